"""The exchanger as a ventilation unit: its efficiency, frost and heaters."""

import numpy as np
import pytest

from exchangers import MODEL, VENTILATION, YAKUTSK, broken, rated
from heatfront.models import Climate
from heatfront.studies import Study


def test_dry_efficiency_is_rated_and_held_as_ecodesign_asks():
    at_test_point = rated(Climate.constant(5), **VENTILATION, indoor_temperature=25, air_humidity=0)
    unbalanced = rated(YAKUTSK, **VENTILATION, hot_volume_flow=1300, cold_volume_flow=1000)
    assert unbalanced["dry_efficiency"] == pytest.approx((at_test_point["cold_outlet_temperature"] - 5) / 20)
    assert f"dry efficiency is {100 * unbalanced['dry_efficiency']:.1f} %" in " ".join(
        MODEL.remarks(unbalanced, YAKUTSK)
    )
    shallow = rated(**VENTILATION, rows=10)
    assert 0.65 < shallow["dry_efficiency"] < 0.73
    assert broken(shallow) == {"dry_efficiency"}


@pytest.mark.parametrize("job", [{"fixed": {"operation": "ventilation"}}, {"design": "ventilation"}])
def test_one_choice_brings_a_ventilation_unit_that_is_worth_building(job):
    study = Study.load({"model": "heat-pipe-exchanger", **job})
    unit = study.evaluate("oslo", hot_volume_flow=1000)
    problem = study.problem()
    assert list(problem["minimize"]) == ["area", "fan_power"]
    assert problem["vary"]["fin_pitch"].low == 2
    assert unit.feasible
    assert unit.outputs["payback"] < 4


def test_ventilation_extracts_what_it_supplies_and_pays_for_its_filter():
    unit, unfiltered = (rated(**VENTILATION, cold_volume_flow=1800, filter_pressure_drop=loss) for loss in (50, 0))
    assert unit["hot_volume_flow"] == pytest.approx(1800)
    assert unit["fan_energy"] - unfiltered["fan_energy"] == pytest.approx(0.5 * 50 / 0.55 * 8.76)


def test_frost_needs_both_cold_and_humidity():
    open_core = VENTILATION | {"bypass": "no"}
    hours = [rated(**open_core | {"air_humidity": humidity})["frost_hours"] for humidity in (0, 2.5, 5)]
    assert hours[0] == 0 < hours[1] < hours[2]
    assert rated(YAKUTSK, **open_core | {"air_humidity": 0})["frost_hours"] == 0
    assert "frost_margin" in broken(rated(**open_core))


@pytest.mark.parametrize("control", [{}, {"bypass": "no", "preheater": "yes"}])
def test_ventilation_holds_off_frost_and_its_year_agrees_with_rating_every_bin(control):
    temperatures, hours = YAKUTSK.bins
    year = rated(YAKUTSK, **VENTILATION | control)
    assert year["frost_hours"] == 0
    assert year["frost_margin"] == pytest.approx(1, abs=0.02)

    each = MODEL(YAKUTSK, **VENTILATION | control, cold_inlet_temperature=temperatures)
    need, heated = 1000 / 3600 * 1.204 * 1.006 * (18 - temperatures), hours * (temperatures < 15)
    assert year["annual_recovery"] == pytest.approx(heated @ np.minimum(each["duty"], need), rel=0.01)
    assert year["preheat_energy"] == pytest.approx(heated @ each["preheater_power"], rel=0.02)
    assert year["annual_condensate"] == pytest.approx(heated @ each["condensate"], rel=0.1)
    supplied = year["annual_recovery"] + year["preheat_energy"] + year["afterheat_energy"]
    assert supplied == pytest.approx(heated @ need, rel=2e-3)
    assert year["annual_efficiency"] < year["annual_dry_efficiency"]


def test_heat_beyond_the_set_point_is_not_counted():
    climate = Climate.constant(8)
    design = rated(climate, **VENTILATION, supply_temperature=12)
    assert design["cold_outlet_temperature"] > 14
    assert MODEL.year(design, climate)["cold_outlet_temperature"] == pytest.approx(12)
    assert design["annual_recovery"] == pytest.approx(8760 * 1000 / 3600 * 1.204 * 1.006 * 4, rel=1e-3)


def test_ventilation_names_its_preheater_and_its_afterheater():
    unit = rated(YAKUTSK, **VENTILATION | {"preheater": "yes"})
    most = MODEL.year(unit, YAKUTSK)["afterheat"].max()
    assert "kW from the preheater" in " ".join(MODEL.remarks(unit, YAKUTSK))
    assert f"boiler give {most:.3g} kW" in " ".join(MODEL.notes_on(unit, YAKUTSK)[1])


def test_the_afterheater_is_rated_for_the_cold_year_and_priced_as_the_heater_that_it_replaces():
    study = {"model": MODEL.name, "design": "ventilation", "climates": ["tromso"], "vary": {"rows": [14]}}
    fixed = {"hot_volume_flow": 3000, "pipes_per_row": 24, "pipe_length": 2050, "min_dry_efficiency": 0}
    (entry,) = Study.load(study, fixed=fixed, reliability=0).size(workers=1).to_dict()["climates"]
    unit, cold = entry["outputs"], Climate.station("tromso").in_year("cold")
    capacity, coldest = 3000 / 3600 * 1.204 * 1.006, cold.hourly.min()
    supplied = rated(Climate.constant(coldest), **VENTILATION, **fixed, rows=14)["cold_outlet_temperature"]
    assert unit["afterheater_power"] == pytest.approx(capacity * (18 - supplied), rel=0.02)
    assert unit["afterheater_power"] > 1.3 * unit["afterheat_needed"]
    assert unit["baseline_heater_power"] == pytest.approx(capacity * (18 - coldest), rel=0.02)
    ours, baseline = (170 * 20 * (unit[name] / 20) ** 0.85 for name in ("afterheater_power", "baseline_heater_power"))
    assert unit["afterheater_cost"] == pytest.approx(ours)
    assert unit["heater_credit"] == pytest.approx(-baseline * (0.05 / (1 - 1.05**-15) + 0.02))


def test_only_a_unit_that_must_be_efficient_shows_that_limit():
    (limit,) = (limit for limit in MODEL.limits if limit.output == "dry_efficiency")
    assert [limit.applies(MODEL.with_defaults(job)) for job in ({}, VENTILATION)] == [False, True]
