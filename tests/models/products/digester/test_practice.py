"""Ranges, baselines and unused inputs follow the duty, and nothing that can be varied is free."""

import numpy as np
import pytest

from audit import unexplained_bounds
from digesters import DEFAULTS, KYIV, YAKUTSK, broken, cautions, rate
from heatfront.models import Climate, Range
from heatfront.models.products.digester import DIGESTER

CONSTRUCTIONS = [
    {},
    {"roof": "double-membrane", "heat_source": "chp", "kinetics": "mix"},
    {"roof": "single-membrane", "heat_source": "boiler", "feed_store_depth": 2},
    {"tank": "existing", "sol_air": "yes"},
    {"cover": "greenhouse", **DIGESTER.designs["unheated"]},
    DIGESTER.designs["store"],
]


@pytest.mark.parametrize(
    "job",
    [
        {},
        {"fixed": {"heat_source": "chp", "other_heat": 500}},
        {"fixed": {"tank": "existing", "roof": "double-membrane"}},
        {"design": "unheated", "climates": ["singapore"], "fixed": {"feed_rate": 1, "mixing_power": 0}},
    ],
    ids=["default", "chp", "retrofit", "unheated"],
)
def test_no_hardware_runs_to_a_bound_unexplained(job):
    assert unexplained_bounds({"model": "digester", **job}, evaluations=100) == {}


@pytest.mark.parametrize("climate", [Climate.station("dublin"), YAKUTSK], ids=lambda climate: climate.name)
@pytest.mark.parametrize("volume", [3, 30, 300, 1000, 3000, 10_000])
def test_the_baseline_is_sound_and_the_best_design_lies_inside_the_ranges(climate, volume):
    duty = {"feed_rate": volume / 25}
    baseline = rate(climate, **duty, **DIGESTER.size_baseline(DEFAULTS | duty, climate))
    assert not broken(baseline) | cautions(baseline)

    ranges = DIGESTER.ranges(DEFAULTS | duty)
    ranges.pop("heat_recovery", None)  # Its range ends where slurry exchangers do.
    options = {
        name: np.arange(each.low, each.high + each.step / 2, each.step) if isinstance(each, Range) else np.array(each)
        for name, each in ranges.items()
    }
    roofs = []
    for roof in options.pop("roof"):
        best = {name: baseline[name] for name in options}
        for name in 2 * list(options):
            found = DIGESTER(climate, **duty, roof=roof, **best | {name: options[name]})
            costs = np.where(found["wall_height"] <= 12, found["annual_cost"], np.inf)
            best[name] = options[name][costs.argmin()]
        roofs.append((costs.min(), best))
    _, best = min(roofs, key=lambda each: each[0])
    assert [name for name in options if best[name] >= options[name][-1]] == []
    assert best["aspect_ratio"] > options["aspect_ratio"][0]


def test_the_default_duty_keeps_the_conventional_design():
    assert DIGESTER.size_baseline(DEFAULTS, KYIV) == DIGESTER.designs["conventional"] | {"membrane_insulation": 0}


@pytest.mark.parametrize("construction", CONSTRUCTIONS)
def test_what_is_unused_changes_no_cost_and_no_temperature(construction):
    design, idle = rate(**construction), DIGESTER.inactive(DEFAULTS | construction)
    assert set(idle) <= {each.name for each in (*DIGESTER.inputs, *DIGESTER.outputs, *DIGESTER.series_outputs)}
    changes = {
        each.name: next(name for name in each.choices if name != design[each.name])
        if each.choices
        else np.clip(1.3 * design[each.name] + 1e-3, each.low, each.high)
        for each in DIGESTER.inputs
        if each.name in idle
    }
    changed = rate(**construction | changes)
    for name in ("annual_cost", "mean_temperature", "methane_flow"):
        assert changed[name] == pytest.approx(design[name])
    hidden = [each.name for each in DIGESTER.outputs if each.part_of and each.name in idle]
    assert [name for name in hidden if design[name]] == []
