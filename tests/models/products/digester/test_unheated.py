"""Tanks that float: the measured stores, ice, sun and the greenhouse."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from digesters import KYIV, YAKUTSK, broken, cosine, rate
from heatfront.models import Climate
from heatfront.models.arrays import as_columns
from heatfront.models.products.digester import DIGESTER
from heatfront.models.products.digester.references import STORES, store_inputs
from heatfront.models.products.digester.year import run_year
from reference_data import shared_file

STORE = DIGESTER.designs["store"]


def recorded(days):
    return Climate("record", np.repeat(days.air_c, 24), -15, -25, sun=np.repeat(days.sun_w_m2, 24))


def store_errors(**changes):
    """By store, the RMSE of each row of the changes, and the error of its coldest day."""
    found = {}
    for name, days in pd.read_csv(shared_file("measured/slurry_tank_days.csv")).groupby("tank"):
        store = DIGESTER.with_defaults(store_inputs(DIGESTER, name))
        ours = run_year(as_columns(store, **changes), recorded(days)).days["temperature"]
        misses = ours - days.slurry_c.to_numpy()
        found[name] = np.sqrt(np.nanmean(misses**2, axis=1)), ours.min(axis=1) - days.slurry_c.min()
    return found


def test_the_defaults_meet_the_measured_stores():
    rmse, coldest = np.array(list(store_errors().values()))[:, :, 0].T
    assert rmse == pytest.approx([1.24, 2.63, 1.07], abs=0.02)
    assert np.abs(coldest).max() < 1.9


def test_a_store_left_out_of_the_fit():
    still, absorptance = np.array(list(itertools.product(np.arange(0.5, 1.11, 0.05), np.arange(0.6, 1.01, 0.1)))).T
    errors = {
        name: rmse for name, (rmse, _) in store_errors(still_resistance=still, roof_absorptance=absorptance).items()
    }
    left_out = [errors[name][(sum(errors.values()) - errors[name]).argmin()] for name in STORES]
    assert left_out == pytest.approx([1.28, 2.75, 1.44], abs=0.02)


def test_four_small_tanks():
    days = pd.read_csv(shared_file("measured/slurry_small_tank_days.csv"))
    measured = days.filter(like="slurry").mean(axis=1).dropna().iloc[14:]  # They cool from filling for two weeks.
    shape = {"tank": "existing", "existing_diameter": 1.18, "existing_height": 1, "freeboard": 0.45, "roof_rise": 0}
    plastic = {"roof": "single-membrane", "concrete_thickness": 3, "concrete_conductivity": 0.4}
    dawn = DIGESTER.year({**STORE, **shape, **plastic, "old_wall_insulation": 0, "feed_rate": 0.005}, recorded(days))
    noon = (dawn["tank_temperature"] + np.roll(dawn["tank_temperature"], -1)) / 2
    assert np.sqrt(np.mean((noon[measured.index] - measured) ** 2)) < 0.75


def test_ice_holds_the_tank_at_zero_and_stores_its_latent_heat():
    design = rate(cosine(0, 18), **STORE)
    year = DIGESTER.year(design, cosine(0, 18))
    icy = year["ice"] > 0
    assert design["lowest_temperature"] == 0
    assert (year["tank_temperature"][icy] == 0).all()
    freezing = icy & np.roll(icy, -1) & (np.roll(year["ice"], -1) > year["ice"])
    grown = (np.roll(year["ice"], -1) - year["ice"])[freezing] * 334 * 1000 * design["volume"] / 86400
    # The soil gives up a steady flow as well while the tank stays at 0 °C.
    assert np.ptp(year["storing"][freezing] + grown) < 1e-6 * grown.max()
    assert "ice_share" in broken(design | {"allowed_ice": 0.01})


def test_a_small_store_freezes_solid_in_siberia():
    assert {"ice_share", "lowest_temperature"} <= broken(rate(YAKUTSK, **STORE | {"feed_rate": 0.005}))


def test_sun_follows_the_climates_seasons_and_an_open_tank_earns_nothing():
    design = rate(**STORE, methane_price=0.1)
    steady = rate(replace(KYIV, sun=None), **STORE, irradiance=design["irradiance"])
    assert design["irradiance"] == pytest.approx(KYIV.sun.mean())
    assert design["highest_temperature"] > steady["highest_temperature"] + 0.5
    assert design["methane_credit"] == design["roof_cost"] == design["gas_store_cost"] == 0


def test_a_greenhouse_is_a_warmer_room_in_series_with_the_tank():
    small = {"feed_rate": 0.3, "irradiance": 280}
    bare, housed = rate(cosine(8, 3), **small), rate(cosine(8, 3), **small, cover="greenhouse")
    tank, film = bare["wall_conductance"] + bare["roof_conductance"], 14 * housed["greenhouse_area"]
    room = (tank * 37 + film * 8 + 0.5 * 280 * housed["greenhouse_area"]) / (tank + film)
    assert housed["wall_loss"] + housed["roof_loss"] == pytest.approx(tank * (37 - room) * 8760e-6)
    assert housed["greenhouse_cost"] == pytest.approx(20 * housed["greenhouse_area"])


@pytest.mark.parametrize(
    "inputs",
    [{}, STORE, {"heater_power": 50}, {"heat_recovery": 0.7, "reaction_fraction": 0.05, "sol_air": "yes"}],
    ids=["held", "icy", "short", "surplus"],
)
def test_the_balance_closes_in_every_month(inputs):
    year = pd.DataFrame(DIGESTER.year(rate(YAKUTSK, **inputs), YAKUTSK), pd.date_range("2023", periods=365))
    months = year.resample("MS").mean()
    parts = months[[each.name for each in DIGESTER.series_outputs if each.part_of == "heating"]]
    assert ((parts.sum(axis=1) - months["heating"]).abs() < 1e-4 * parts.abs().sum(axis=1)).all()
