"""What a careful engineer would assume, on the jobs that clients bring."""

import numpy as np
import pytest

from digesters import DEFAULTS, KYIV, SINGAPORE, YAKUTSK, broken, rate
from heatfront.models import Climate
from heatfront.models.products.digester import DIGESTER
from heatfront.studies import Study
from heatfront.studies.study.overrides import Overrides
from heatfront.studies.study.resolve import load_definition

FEEDS = [{"name": "cattle-slurry", "rate": 36}, {"name": "maize-silage", "rate": 5}]
FARM = DIGESTER.listings[0].apply(DIGESTER, FEEDS)
HOUSEHOLD = DIGESTER.designs["unheated"] | {"feed_rate": 0.125, "retention_time": 80, "mixing_power": 0}


def sheet_of(**study):
    results = Study.load({"model": "digester", "search": {"evaluations": 400}, **study}).run(workers=1)
    return results.outcomes["kyiv"].sheet


def test_retention_follows_the_feeds_loading():
    assert DIGESTER(KYIV, volatile_solids=[40, 64, 90, 150])["retention_time"].tolist() == [25, 25, 30, 50]
    plant = rate(model=FARM, heat_source="chp")
    assert plant["retention_time"] == 35
    assert not broken(plant)


def test_an_engine_exports_at_a_wholesale_price_which_does_not_pay_for_maize():
    assert DIGESTER(KYIV, electricity_price=[0.3, 0.18, 0.05])["export_price"].tolist() == [0.08, 0.08, 0.05]
    sheet = sheet_of(substrates=FEEDS, fixed={"heat_source": "chp"})
    assert sheet.verdict == "nothing"
    assert "more than it earns" in " ".join(sheet.checks)


@pytest.mark.parametrize(
    ("fixed", "objectives", "baseline"),
    [
        ({}, ("capital_cost", "annual_heat"), "conventional"),
        ({"heat_source": "chp"}, ("capital_cost", "net_income"), "nothing"),
        ({"heat_source": "chp", "tank": "existing"}, ("capital_cost", "annual_heat"), "conventional"),
        ({"heater_power": 0}, ("capital_cost", "methane_flow"), "conventional"),
    ],
)
def test_the_job_sets_the_objectives_and_the_baseline(fixed, objectives, baseline):
    study = load_definition({"model": "digester", "fixed": fixed}, Overrides())
    assert (study.minimize + study.maximize, study.baseline) == (objectives, baseline)


def test_a_heater_of_no_power_is_the_unheated_design():
    assert rate(heater_power=0) == rate(**DIGESTER.designs["unheated"])


@pytest.mark.parametrize(
    "change",
    [{"vary": {"heater_power": [0, 90]}}, {"compare": {"heater_power": [0, 90]}}, {"baseline": {"heater_power": 0}}],
)
def test_a_study_that_changes_the_heater_keeps_one_tank_and_one_gas_price(change):
    rated = load_definition({"model": "digester", **change}, Overrides()).model(KYIV, heater_power=[0, 90])
    assert (rated["volume"].tolist(), rated["methane_price"].tolist()) == ([1000, 1000], [0, 0])


def test_a_year_takes_the_defaults_of_the_substrates():
    assert FARM.year({}, KYIV)["methane_flow"].mean() == pytest.approx(rate(model=FARM)["methane_flow"])


def test_carbon_by_hand():
    tank, plant = rate(), rate(heat_source="chp", other_heat=500)
    bought = 0.216 * tank["annual_heat"] + 0.253 * 5 * 8.76
    assert tank["annual_carbon"] == pytest.approx(bought - 0.184 * 39.8 / 35.8 * tank["gross_methane"])
    power, heat = plant["own_electricity"] - plant["electricity"], plant["bought_heat"] - plant["sold_heat"]
    assert plant["annual_carbon"] == pytest.approx(0.253 * power + 0.216 * heat)


def test_a_chp_plant_pays_for_its_own_electricity_and_its_balance_of_plant():
    plant = rate(model=FARM, heat_source="chp")
    assert plant["own_electricity"] / plant["electricity"] == pytest.approx(0.088, abs=0.005)  # Bavaria's, fitted.
    assert plant["mixing_cost"] + plant["auxiliary_cost"] == pytest.approx(250 * plant["own_electricity"])
    assert 5500 < plant["capital_cost"] / plant["chp_power"] < 7500  # Farm plants of 150 to 250 kW, recalled.
    quoted = rate(model=FARM, heat_source="chp", plant_price=400_000)
    assert quoted["capital_cost"] - plant["capital_cost"] == pytest.approx(400_000 - plant["plant_cost"])
    assert rate()["plant_cost"] > 0 == rate(tank="existing")["plant_cost"]


def test_a_retrofit_puts_the_boards_that_are_sold_on_the_wall_alone():
    tank = {"tank": "existing", "existing_diameter": 18, "existing_height": 6, "roof": "double-membrane"}
    old = {"old_wall_insulation": 50, "old_condition": "wet", "feed_rate": 41}
    wool = {"name": "Wool 120", "wall_insulation": 120, "insulation_conductivity": 0.038, "insulation_price": 140}
    sheet = sheet_of(fixed=tank | old, catalogues={"board": [wool]})
    (measures,) = DIGESTER.details(sheet.design.values, KYIV)
    assert sheet.design.inputs["membrane_insulation"] > 0
    assert sheet.design.outputs["insulation_volume"] == pytest.approx(np.pi * 18.614 * 0.12 * 6, rel=1e-3)
    assert [row[1] for row in measures.rows if "wall" in row[0]] == [120]
    assert "50 mm of old insulation" in sheet.checks[0]


def test_an_existing_tank_has_no_new_layer_unless_one_is_given():
    assert rate(tank="existing")["capital_cost"] == 0


def test_an_unstirred_tank_converts_less_and_slows_smoothly_in_the_cold():
    def converted(air):
        tank = rate(Climate.constant(air), **HOUSEHOLD, feed_warming=0)
        return tank["methane_flow"] / (0.125 * 64 * 0.22)

    lead = (0.013 * 20 - 0.129) * 80 - 1
    assert converted(20) == pytest.approx(lead / (lead + 6), rel=0.01)
    assert 1.1 < converted(12) / converted(11) < 1.35
    assert (rate(**HOUSEHOLD)["still_resistance"], rate(**DIGESTER.designs["store"])["still_resistance"]) == (0.4, 0.8)


def test_an_unheated_tank_needs_no_insulation_to_reach_a_regime():
    tank = rate(Climate.constant(20), **HOUSEHOLD)
    assert 20 < tank["mean_temperature"] < 25
    assert not tank["between_regimes"]


def test_frozen_feed_takes_its_latent_heat_on_days_of_frost():
    icy, liquid = rate(YAKUTSK), rate(YAKUTSK, feed_ice=0)
    melting = 4000 * 334 / 86400  # kW, for a tenth of 40 t a day.
    assert icy["design_heat"] - liquid["design_heat"] == pytest.approx(melting)
    frost = (YAKUTSK.daily_means < 0).sum()
    assert icy["annual_heat"] - liquid["annual_heat"] == pytest.approx(melting * 24 * frost / 1000)
    assert rate(SINGAPORE, feed_ice=0.5)["design_heat"] == rate(SINGAPORE)["design_heat"]


@pytest.mark.parametrize("store", [{"feed_temperature": 12}, {"feed_minimum": 8}])
def test_a_store_that_is_known_to_be_warm_makes_no_ice(store):
    assert rate(YAKUTSK, **store)["feed_ice"] == rate(KYIV)["feed_ice"] == 0


def test_the_walls_foot_is_a_bridge():
    design = rate(concrete_thickness=250)
    bridge = design["ground_conductance"] - rate(concrete_thickness=250, foot_bridge=0)["ground_conductance"]
    assert bridge == pytest.approx(np.pi * design["diameter"] * 2.3 * 0.25, rel=0.01)


@pytest.mark.parametrize("duty", [{}, {"feed_rate": 15, "temperature": 53}, {"feed_rate": 6, "volatile_solids": 25}])
def test_the_search_may_use_whatever_the_baseline_may(duty):
    inputs = DEFAULTS | duty | {"roof": "double-membrane"}
    ranges = DIGESTER.ranges(inputs)
    assert "heat_recovery" in ranges
    for name, value in DIGESTER.size_baseline(inputs, YAKUTSK).items():
        assert value in ranges[name] if name == "roof" else ranges[name].low <= value <= ranges[name].high


def test_a_heated_open_tank_is_refused_for_its_gas_alone():
    assert broken(rate(roof="open")) == {"lost_methane"}


def test_gas_is_priced_on_its_gross_heating_value():
    design = rate(methane_price=0.05)
    assert design["methane_credit"] == pytest.approx(-0.05 * 39.8 / 3.6 * design["annual_methane"], rel=1e-3)


def test_only_a_tank_that_burns_its_own_gas_needs_a_margin_of_gas():
    def chance_of_too_little_gas(source):
        fixed = {"feed_rate": 0.12, "heat_source": source, "roof_insulation": 450, "floor_insulation": 400}
        study = Study.load("digester", climates="yakutsk", fixed=fixed, vary={"wall_insulation": [450]})
        (outcome,) = study.run(workers=1).outcomes.values()
        margins, chances = outcome.sheet.design.margins, outcome.sheet.risk.chances
        assert 0.8 < outcome.sheet.design.outputs["peak_self_consumption"] < 1
        return sum(chance for margin, chance in zip(margins, chances, strict=True) if margin.name != "cooling_rate")

    assert chance_of_too_little_gas("bought") == 0
    assert chance_of_too_little_gas("boiler") > 0.1
