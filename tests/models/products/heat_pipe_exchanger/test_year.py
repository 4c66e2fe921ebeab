"""The exchanger through the year, with its controls."""

import numpy as np
import pytest

from exchangers import ECONOMISER, KYIV, MODEL, ROOM, YAKUTSK, broken, flags, rated
from heatfront.models import Climate


def firing_hours(climate, duty):
    """In each bin, of the 24 kW boiler with the flue's `duty` [kW] added to its output, in a house of 600 W/K."""
    temperatures, hours = climate.bins
    return hours * (temperatures < 15) * np.minimum(0.6 * (20 - temperatures) / (24 + duty), 1)


@pytest.mark.parametrize(
    "inputs",
    [
        {},
        {"construction": "recuperator", "min_wall_margin": -200},
        {"bypass": "yes", "arrangement": "counterflow", "rows": 14},
        {"bypass": "yes", "rows": 20},
    ],
)
def test_year_agrees_with_rating_every_bin_on_its_own(inputs):
    each = MODEL(YAKUTSK, cold_inlet_temperature=YAKUTSK.bins[0], **inputs)
    year, firing = rated(YAKUTSK, heat_loss_coefficient=600, **inputs), firing_hours(YAKUTSK, each["duty"])
    assert year["annual_recovery"] == pytest.approx(firing @ each["duty"], rel=0.005)
    assert year["fan_energy"] == pytest.approx(firing @ each["fan_power"] / 1000, rel=0.03)
    assert year["wet_hours"] == pytest.approx(firing @ (each["wall_margin"] < 0), abs=0.03 * firing.sum())


def test_a_wet_design_that_was_meant_to_be_dry_has_a_rougher_year():
    for share in (0.4, 0.6, 0.7):
        inputs = {"arrangement": "counterflow", "evaporator_share": share, "heat_loss_coefficient": 600}
        duty = MODEL(YAKUTSK, cold_inlet_temperature=YAKUTSK.bins[0], **inputs)["duty"]
        expected = firing_hours(YAKUTSK, duty) @ duty
        assert rated(YAKUTSK, **inputs)["annual_recovery"] == pytest.approx(expected, rel=0.03)


def test_bypass_opens_just_enough():
    inputs = {"arrangement": "counterflow", "evaporator_share": 0.5}
    without, fitted = rated(**inputs), rated(bypass="yes", **inputs)
    assert "wall_margin" in broken(without)
    assert "wet_wall" in flags(without)
    assert fitted["wall_margin"] == pytest.approx(5, abs=0.02)
    assert "wall_margin" not in broken(fitted)
    assert fitted["wet_hours"] == 0 < without["wet_hours"]
    assert fitted["duty"] == pytest.approx(
        rated(cold_flow=fitted["cold_flow"] * (1 - fitted["bypass_share"]), **inputs)["duty"]
    )
    assert rated(bypass="yes")["bypass_share"] == 0


def test_the_air_is_checked_when_the_bypass_has_closed():
    core = {"arrangement": "counterflow", "evaporator_share": 0.8, "rows": 10, "pipe_length": 400}
    mildest = KYIV.bins[0][KYIV.bins[0] < 15].max()
    all_the_air = rated(Climate.constant(mildest), **core)
    assert not broken(all_the_air) & {"wall_margin", "outlet_margin"}

    fitted = rated(bypass="yes", **core)
    assert fitted["bypass_share"] > 0.3
    assert fitted["air_pressure_drop"] == pytest.approx(all_the_air["air_pressure_drop"])
    assert "air_pressure_drop" in broken(fitted)
    natural = rated(bypass="yes", draught="natural", **core)
    assert natural["available_pressure"] == pytest.approx(
        natural["stack_draught"] - 10 - all_the_air["air_pressure_drop"]
    )


@pytest.mark.parametrize("inputs", [{"cold_inlet_temperature": 20}, ECONOMISER])
def test_a_given_inlet_lasts_all_year(inputs):
    design = rated(operation="process", **inputs)
    assert design["annual_recovery"] == pytest.approx(4000 * design["duty"])
    assert design["annual_condensate"] == pytest.approx(4000 * design["condensate"])


@pytest.mark.parametrize("station", ["edmonton", "yakutsk", "kyiv"])
def test_the_default_building_is_one_that_its_boiler_can_heat(station):
    climate = Climate.station(station)
    design = rated(climate)
    assert 18e3 < design["heat_loss_coefficient"] * (20 - climate.design_temperature) <= 24e3
    assert "never stops" not in " ".join(MODEL.remarks(design, climate))


def test_constant_climates_follow_the_building_load():
    for outdoor, load in ((20, 0), (10, 6), (0, 12), (-20, 24)):
        design = rated(Climate.constant(outdoor))
        assert design["running_hours"] == pytest.approx(4800 * load / (24 + design["duty"]))
    assert MODEL.not_needed(rated(ROOM), ROOM)
    assert not MODEL.not_needed(rated(ROOM, **MODEL.designs["paper-rig"]), ROOM)


def test_limits_hold_at_the_return_of_mild_weather_too():
    unit = ECONOMISER | {"construction": "heat-pipes", "cold_inlet_temperature": 65}
    hot_return, reset = rated(**unit, return_reset=0), rated(**unit, return_reset=3)
    cold_return = rated(**unit | {"cold_inlet_temperature": 20}, return_reset=0)
    assert cold_return["flooding_load"] > 1.2 * hot_return["flooding_load"]
    for name in ("flooding_load", "boiling_load", "pressure_drop"):
        assert reset[name] >= 0.999 * max(cold_return[name], hot_return[name])


def test_a_dry_wall_must_stay_dry_in_the_years_coldest_hour():
    unit = rated(arrangement="counterflow")
    coldest = MODEL.year(unit, KYIV)["wall_temperature"].min()
    assert coldest < unit["wall_temperature"] - 0.4
    assert unit["condensation_margin"] == pytest.approx(coldest - unit["dew_point"])
