"""The optimizer and the digester together: the closed-form economic thickness, and the default study's fronts."""

import itertools
from functools import partial

import numpy as np
import pytest

from heatfront.models import Climate, Range
from heatfront.models.products.digester import DIGESTER
from heatfront.optimizer import Choice, Real, optimize
from reference_data import reference_case


@pytest.mark.parametrize("point", range(4))
def test_the_search_finds_the_closed_form_thickness_of_a_flat_wall(point):
    case = reference_case("digester", "D11")["points"][point]
    given = case["inputs"]
    # The closed form knows a flat wall alone: so a huge tank, a free heater, free cladding and no upkeep.
    flat_wall = partial(
        DIGESTER,
        Climate.constant(given["mean_C"]),
        feed_rate=5000,
        retention_time=100,
        mixing_power=0,
        heater_price=0,
        coil_price=0,
        upkeep=0,
        cladding_price=0,
        concrete_thickness=1000 * 2.3 * (given["R_base"] - 0.045),
        temperature=given["digester_C"],
        insulation_conductivity=given["k_W_mK"],
        insulation_price=given["insulation_price_per_m3"],
        heat_price=given["heat_price_per_kWh"],
        interest_rate=100 * given["rate"],
        lifetime=given["years"],
    )
    pick = optimize(
        flat_wall,
        {"wall_insulation": Real(0, 300)},
        minimize=["capital_cost", "annual_heat"],
        pick="annual_cost",
        evaluations=600,
    ).pick
    assert pick["wall_insulation"] == pytest.approx(1000 * case["outputs"]["thickness_m"], rel=0.01)
    assert pick["wall_resistance"] == pytest.approx(case["outputs"]["total_R_m2K_W"], rel=0.01)


def test_a_colder_climate_gets_a_thicker_wall():
    study = DIGESTER.study
    vary = {
        name: Real(values.low, values.high, values.step) if isinstance(values, Range) else Choice(*values)
        for name, values in study.vary.items()
    }
    near_the_best = itertools.product(range(110, 220, 10), range(100, 200, 10), range(60, 150, 10), (0.7, 0.75, 0.8))
    grid = dict(zip(vary, np.transpose(list(near_the_best)), strict=False))
    walls = []
    for climate in map(Climate.station, ("madrid", "kyiv", "yakutsk")):
        result = optimize(
            partial(DIGESTER, climate, upkeep=0),
            vary,
            minimize=study.minimize,
            constraints=["cooling_rate < 1", "peak_self_consumption < 1", "wall_height <= 12"],
            pick=study.pick,
            evaluations=3000,
        )
        assert len(result.front) >= 30
        assert result.pick["annual_cost"] <= DIGESTER(climate, upkeep=0, **grid)["annual_cost"].min() * (1 + 1e-4)
        walls.append(result.pick["wall_insulation"])
    assert walls == pytest.approx([133, 151, 193], abs=10)
