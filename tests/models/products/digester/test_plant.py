"""A client's plant: its substrates, its source of heat, and its retrofit."""

import pickle

import numpy as np
import pytest

from digesters import DEFAULTS, KYIV, broken, cautions, cosine, rate
from heatfront.models import Climate, InputError, check_model
from heatfront.models.products.digester import DIGESTER

(SUBSTRATES,) = DIGESTER.listings
STEADY = Climate.constant(5)


def fed(**tonnes):
    return SUBSTRATES.apply(DIGESTER, [{"name": name, "rate": rate} for name, rate in tonnes.items()])


def test_five_tonnes_more_maize_give_about_their_standard_yield():
    tank = {"tank": "existing", "existing_diameter": 21, "existing_height": 6.5}
    less, more = (rate(model=fed(cattle_slurry=35, maize_silage=maize), **tank) for maize in (10, 15))
    assert more["methane_flow"] - less["methane_flow"] == pytest.approx(5 * 106, rel=0.05)
    assert more["substrate_cost"] == pytest.approx(15 * 40 * 365)
    assert not cautions(more)


def test_stronger_manure_gives_more_gas_and_a_caution():
    found = DIGESTER(KYIV, volatile_solids=np.arange(60, 200, 10), retention_time=40)
    assert (np.diff(found["methane_flow"]) > 0).all()
    assert found["strong_feed"].tolist() == [False] * 5 + [True] * 9


def test_a_mix_yields_the_sum_of_its_feeds():
    tonnes = {"pig_slurry": 20, "grass_silage": 6, "food_waste": 4}
    model = fed(**tonnes)
    design = rate(model=model, retention_time=30)
    alone = [rate(model=fed(**{name: mass}), retention_time=30) for name, mass in tonnes.items()]
    assert design["methane_flow"] == pytest.approx(sum(each["methane_flow"] for each in alone), rel=3e-3)
    biogas = sum(each["methane_flow"] / each["methane_fraction"] for each in alone)
    assert design["methane_flow"] / design["methane_fraction"] == pytest.approx(biogas, rel=5e-3)
    (table,) = pickle.loads(pickle.dumps(model)).details(design, KYIV)
    assert [row[5] for row in table.rows] == pytest.approx([each["methane_flow"] for each in alone], rel=3e-3)


def test_a_feed_of_ones_own_and_a_changed_preset():
    whey = {"name": "Whey", "rate": 10, "dry_matter": 6, "volatile_solids": 90, "methane_yield": 0.4, "price": -5}
    silo = {"name": "North silo", "preset": "Maize silage", "rate": 10, "dry_matter": 30}
    design = rate(model=SUBSTRATES.apply(DIGESTER, [whey, silo]))
    assert design["volatile_solids"] == pytest.approx((60 * 0.9 + 300 * 0.965) / 2)
    assert (design["feed_rate"], design["substrate_price"]) == (20, 17.5)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ({"name": "maize-silage"}, "has no rate"),
        ({"name": "maise silage", "rate": 1}, "Did you mean 'maize-silage'"),
        ({"name": "Whey", "rate": 1, "dry_matter": 6}, "give volatile_solids, methane_yield"),
        ({"name": "Silo", "preset": "hay", "rate": 1}, "cattle-slurry"),
        ({"name": "maize-silage", "rate": 1, "dry_matter": 0.33}, "write 33"),
        ({"name": "maize-silage", "rate": 1, "volatile_solids": 0.95}, "write 95"),
        ({"name": "water", "rate": 1}, "no methane"),
        ({"name": "pig-slurry", "rate": 0.001}, "feed_rate = 0.001"),
    ],
)
def test_bad_substrates_name_the_fix(row, message):
    with pytest.raises(InputError, match=message):
        SUBSTRATES.apply(DIGESTER, [row])


def test_a_mix_keeps_the_contract_and_is_cautioned_when_too_thick():
    check_model(fed(cattle_slurry=30, food_waste=5), rows=3)
    assert "strong_feed" in cautions(rate(model=fed(cattle_manure=10), retention_time=60))


def test_a_boiler_pays_in_gas_and_buys_what_the_gas_cannot_give():
    rich, poor = (rate(STEADY, heat_source="boiler", methane_price=0.04, volatile_solids=each) for each in (64, 10))
    assert rich["heat_cost"] == pytest.approx(40 * 39.8 / 35.8 * rich["annual_heat"] / 0.85)
    assert poor["bought_heat"] == pytest.approx(poor["annual_heat"] - 0.85 * poor["gross_methane"])
    assert poor["heat_cost"] + poor["methane_credit"] == pytest.approx(60 * poor["bought_heat"])
    assert rate(heat_source="boiler")["heat_cost"] > 0


def test_an_engine_by_hand():
    design = rate(STEADY, heat_source="chp", other_heat=500, export_price=0.2)
    gas, heat = design["gross_methane"], design["annual_heat"]
    spare = 0.43 * gas - heat
    assert 0 < spare < 500
    assert design["chp_power"] == pytest.approx(0.38 * gas / 8.76)
    assert design["power_credit"] == pytest.approx(-200 * 0.92 * 0.38 * gas)
    assert (design["sold_heat"], design["dumped_heat"]) == pytest.approx((0.92 * spare, 0), abs=1e-9)
    assert design["heat_cost"] + design["heat_credit"] == pytest.approx(60 * 0.08 * heat - 50 * 0.92 * spare)
    assert rate(STEADY, heat_source="chp", chp_power=40)["electricity"] == pytest.approx(0.92 * 40 * 8.76)


def test_what_a_small_engine_cannot_burn_is_flared_and_flagged():
    whole, small = (rate(STEADY, heat_source="chp", **given) for given in ({}, {"chp_power": 40}))
    assert whole["flared_methane"] == pytest.approx(0.08 * whole["gross_methane"])
    assert small["flared_methane"] == pytest.approx(small["gross_methane"] - small["electricity"] / 0.38)
    assert (whole["small_engine"], small["small_engine"], rate(STEADY)["small_engine"]) == (False, True, False)


def test_waste_heat_is_free_in_july_and_other_users_decide_the_insulation():
    model, walls = fed(cattle_slurry=30, maize_silage=10), np.arange(0, 300, 10)
    plant = {"heat_source": "chp", "retention_time": 45}
    year = model.year(rate(model=model, **plant, other_heat=2500), KYIV)
    assert year["to_cooler"][196] > 100
    assert year["to_cooler"][15] == 0
    np.testing.assert_allclose(year["from_engine"] + year["bought"], year["heating"])
    alone, shared = (model(KYIV, **plant, other_heat=each, wall_insulation=walls)["annual_cost"] for each in (0, 2500))
    assert walls[shared.argmin()] >= walls[alone.argmin()] + 30


def test_a_winter_price_weighs_each_days_heat():
    climate = cosine(10, 10)
    design = rate(climate, heat_price_swing=0.5)
    prices = 0.06 * (1 + 0.5 * np.cos(2 * np.pi * (np.arange(365) + 0.5) / 365))
    assert design["heat_cost"] == pytest.approx(24 * prices @ DIGESTER.year(design, climate)["heating"])


OLD = {"tank": "existing", "existing_diameter": 20, "existing_height": 6, "roof": "double-membrane", "feed_rate": 45}
NOTHING_DONE = OLD | DIGESTER.size_baseline(DEFAULTS | OLD, KYIV)


def test_an_existing_tank_is_the_same_tank_with_its_capital_spent():
    old = rate(**NOTHING_DONE, old_condition="dry", old_floor_insulation=80)
    new = rate(**OLD | {"tank": "new"}, retention_time=np.pi * 550 / 45, aspect_ratio=5.5 / 20, wall_insulation=60)
    for name in ("annual_heat", "methane_flow", "heater_power", "diameter"):
        assert old[name] == pytest.approx(new[name])
    assert old["capital_cost"] == 0
    assert not broken(old)


def test_stripping_costs_and_leaves_only_the_new_layer():
    stripped = rate(**OLD, strip="yes", wall_insulation=120)
    assert stripped["wall_resistance"] == rate(**OLD, old_wall_insulation=0, wall_insulation=120)["wall_resistance"]
    assert stripped["stripping_cost"] == pytest.approx(20 * np.pi * (20 + stripped["concrete_thickness"] / 500) * 6)
    assert rate(**OLD, buried_fraction=0.5, wall_insulation=100)["excavation_cost"] > 0 == stripped["excavation_cost"]


def test_the_measures_are_ranked_by_what_each_saves_alone():
    old = OLD | {"old_roof_insulation": 10}
    (table,) = DIGESTER.details(rate(**old, wall_insulation=300, membrane_insulation=300, startup_time=90), KYIV)
    savings, nothing = [row[4] for row in table.rows], NOTHING_DONE | old
    assert savings == sorted(savings, reverse=True)
    rows = {row[0]: row for row in table.rows}
    _, thickness, capital, heat, net, payback = rows["Insulate the roof"]
    before, after = rate(**nothing), rate(**nothing | {"membrane_insulation": thickness})
    assert (capital, heat) == pytest.approx((after["capital_cost"], before["annual_heat"] - after["annual_heat"]))
    assert net == pytest.approx(before["annual_cost"] - after["annual_cost"])
    assert payback == pytest.approx(capital / (60 * heat - 0.02 * capital))
    _, thickness, _, heat, *_ = rows["Strip the wall and insulate it anew"]
    rewalled = rate(**nothing | {"wall_insulation": thickness}, old_wall_insulation=0)
    assert heat == pytest.approx(before["annual_heat"] - rewalled["annual_heat"])
