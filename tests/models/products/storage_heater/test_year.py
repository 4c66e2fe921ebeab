"""The compiled year against a plain one-minute simulation and a linear programme, and its energy balance."""

import runpy
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numba import njit
from scipy.integrate import quad

from heatfront.models import Climate, product
from heatfront.models.arrays import as_columns
from heatfront.models.products.storage_heater.compute import face_thicknesses, heater_core, heater_walls
from heatfront.models.products.storage_heater.faces import conducting_areas, wall_profile
from heatfront.models.products.storage_heater.materials import INSULATIONS
from heatfront.models.products.storage_heater.store import BRICKS

HEATER = product("storage-heater")
KYIV = Climate.station("kyiv")
CORE_TEMPERATURES = np.linspace(21, 1000, 200)
MINUTES = 24 * 60


def columns_of(design):
    values = {each.name: np.nan if each.default is None else each.default for each in HEATER.inputs}
    values |= {"direct_power": 2, **design}
    columns = as_columns(values)
    return columns | face_thicknesses(columns)


def one_design(model, climate, **inputs):
    defaults = {each.name: each.default for each in model.inputs}
    return defaults | inputs | {name: values[0] for name, values in model(climate, **inputs).items()}


def thermostat(d):
    """For each minute from the opening of the cheap window: the set point, and what the thermostat aims at."""
    periods = [(d[f"{name}_start"], d[f"{name}_hours"]) for name in ("morning", "evening") if d[f"{name}_hours"]]
    comfort, setback, lead = d["comfort_temperature"], d["setback_temperature"], d["warm_up_hours"]
    required, goal = [], []
    for minute in range(MINUTES):
        elapsed = (minute + 0.5) / 60
        clock = d["cheap_start"] + elapsed
        occupied = any((clock - start) % 24 < hours for start, hours in periods)
        wait = min((start - clock) % 24 for start, _ in periods)
        required.append(comfort if occupied else setback)
        climbing = not occupied and wait < lead
        preheat = d["night_preheat"] * elapsed / d["cheap_hours"] if elapsed < d["cheap_hours"] else 0
        goal.append((comfort - (comfort - setback) * wait / lead if climbing else required[-1]) + preheat)
    return np.array(required), np.array(goal)


@njit
def between(x, xs, ys):
    """Linear interpolation. numpy's takes seconds to compile."""
    k = 1
    while xs[k] < x:
        k += 1
    return ys[k - 1] + (ys[k] - ys[k - 1]) * (x - xs[k - 1]) / (xs[k] - xs[k - 1])


@njit
def planned_heat(outdoor, goal, heating, room, p, full, full_loss):
    """The heat to hold after each half hour of a day that opens with its window, worked backwards."""
    window, top, charge_power, _, _, outlet, _, ua, room_capacity, gains = p[:10]
    margin, reserve, direct_first = p[12:]
    steps = 48 + int(window) // 30
    needs, held = np.zeros(steps), np.zeros(steps + 1)
    for step in range(steps):
        for minute in range(30 * step, 30 * step + 30):
            room += (gains - ua * (room - outdoor[minute // 60])) * 60 / room_capacity
            lacking = max(goal[minute % MINUTES] - room, 0.0) if heating[minute // 60] else 0.0
            room += lacking
            needs[step] += margin * lacking * room_capacity / 1800
    for step in range(steps - 1, -1, -1):
        cheap = 30 * (step % 48) < window
        need = 0.0 if cheap and direct_first else needs[step]
        least = need / (full_loss + outlet * (top - 20)) * full
        if cheap:
            before = held[step + 1] + 1800 * (max(need, full_loss * held[step + 1] / full) - charge_power)
        else:
            before = held[step + 1] + 1800 * need
            least += reserve * full / (top - 20) * heating[step // 2]
        held[step] = min(max(before, least), full)
    return held[1:]


@njit
def minute_by_minute(outdoor, heating_hours, required, goal, conductances, capacities, heats, p):
    """Explicit Euler on the two temperatures. Compiled only to keep the test short."""
    window, top, charge_power, direct_power, supply, outlet, fan_power, ua, room_capacity, gains = p[:10]
    vent, direct_first = p[10], p[14]
    core = room = 20.0
    cheap_energy = dear_energy = shortfall = 0.0
    full = between(top, CORE_TEMPERATURES, heats)
    full_loss = between(top, CORE_TEMPERATURES, conductances) * (top - 20)
    for day in range(-14, 365):
        if day == 0:
            cheap_energy = dear_energy = shortfall = 0.0
        targets = planned_heat(outdoor[day], goal, heating_hours[day], room, p, full, full_loss)
        for minute in range(MINUTES):
            heating, stored = heating_hours[day, minute // 60], targets[minute // 30]
            if minute % 30 == 0:
                target = between(stored, heats, CORE_TEMPERATURES)
            left = 60 * (30 - minute % 30)
            cheap = minute < window
            node = min(max(int((core - 21) / (CORE_TEMPERATURES[1] - 21) + 0.5), 0), len(heats) - 1)
            loss, capacity = conductances[node] * (core - room), capacities[node]
            charging = cheap and stored > 0
            wanted = min(max((target - core) * capacity / left + loss, 0.0), charge_power) if charging else 0.0
            spare = min(direct_power, max(supply - wanted, 0.0))
            drift = gains + loss - ua * (room - outdoor[day, minute // 60])
            demand = max((goal[minute] - room) * room_capacity / 60 - drift, 0.0) if heating else 0.0
            most = max(outlet * (core - room), 0.0)
            if cheap and direct_first:
                direct = min(demand, spare)
                released = min(demand - direct, most)
            else:
                released = min(demand, most)
                direct = min(demand - released, spare)
            fan = fan_power * released / max(most, 1.0)
            charge = 0.0
            if charging:
                charge = min(
                    max((target - core) * capacity / left + loss + released, 0.0), charge_power, supply - direct
                )
            core += (charge - loss - released) * 60 / capacity
            room = min(room + (drift + released + direct + fan) * 60 / room_capacity, vent)
            if cheap:
                cheap_energy += (charge + direct + fan) / 60e3
            else:
                dear_energy += (charge + direct + fan) / 60e3
            if heating:
                shortfall += max(required[minute] - room, 0.0) / 60
    return cheap_energy, dear_energy, shortfall


def reference_year(design, climate):
    columns = columns_of(design)
    d = {name: column[0] for name, column in columns.items()}
    core = heater_core(columns).box
    walls = heater_walls(INSULATIONS, columns, core.height)
    fluxes = wall_profile(walls, CORE_TEMPERATURES[:, None, None], np.array([20.0])).flux
    losses = (fluxes * conducting_areas(core, walls)).sum(axis=(1, 2))
    capacities = d["core_mass"] * BRICKS[d["core_material"]].specific_heat(CORE_TEMPERATURES)
    fan = d["heater_type"] == "fan"
    numbers = (
        *(60 * d["cheap_hours"], d["core_temperature"], 1e3 * d["charge_power"], 1e3 * d["direct_power"]),
        1e3 * d["circuit_limit"] if d["direct_circuit"] == "shared" else np.inf,
        d["fan_conductance" if fan else "damper_conductance"] * d["core_mass"] / 130,
        *(d["fan_power"] * fan, d["heat_loss_coefficient"], 1e6 * d["room_capacity"], d["internal_gains"]),
        *(
            d["vent_temperature"],
            d["heating_limit"],
            d["charge_margin"],
            d["charge_reserve"],
            d["night_heat"] == "direct",
        ),
    )
    heats = capacities[0] + np.r_[0, np.cumsum((capacities[1:] + capacities[:-1]) / 2 * np.diff(CORE_TEMPERATURES))]

    def two_days(hourly):
        days = np.roll(hourly, -int(d["cheap_start"])).reshape(365, 24)
        return np.hstack([days, np.roll(days, -1, axis=0)])

    cheap, dear, shortfall = minute_by_minute(
        two_days(climate.hourly),
        two_days(np.repeat(climate.daily_means < d["heating_limit"], 24)),
        *thermostat(d),
        losses / (CORE_TEMPERATURES - 20) + d["leak_conductance"] * (d["core_mass"] / 130) ** (2 / 3),
        capacities,
        heats,
        np.array(numbers),
    )
    return {
        "annual_energy": cheap + dear,
        "annual_bill": cheap * d["night_price"] + dear * d["day_price"],
        "day_rate_share": dear / (cheap + dear),
        "comfort_shortfall": shortfall,
    }


CASES = {
    "default": ("kyiv", {}),
    "mild": ("madrid", {"core_mass": 50, "charge_power": 1.2, "charge_margin": 1.5}),
    "overwhelmed": ("yakutsk", {"direct_power": 1.5}),
    "paper static": ("helsinki", HEATER.designs["paper-static"]),
    "paper dynamic": ("kyiv", HEATER.designs["paper-dynamic"]),
    "small and hot": ("kyiv", {"core_mass": 40, "core_temperature": 700, "charge_power": 3.7, "night_preheat": 2}),
    "overcharged": ("berlin", {"charge_margin": 2.5, "charge_reserve": 200, "inner_thickness": 8}),
    "magnetite": ("helsinki", {"core_material": "magnetite", "core_temperature": 700, "charge_margin": 1.8}),
    "magnesia": ("kyiv", {"core_material": "magnesia", "charge_margin": 0.5, "charge_reserve": 0}),
    "one circuit": ("omsk", {"direct_circuit": "shared", "charge_margin": 2}),
    "other tariff": ("kyiv", {"cheap_start": 22, "cheap_hours": 8, "night_preheat": 1, "morning_hours": 0}),
    "direct element at night": ("kyiv", {"night_heat": "direct"}),
    "plain timer": ("kyiv", {"warm_up_hours": 0}),
    "light room": ("kyiv", {"warm_up_hours": 1, "room_capacity": 1}),
    "heavy room": ("helsinki", {"warm_up_hours": 2, "room_capacity": 15}),
}


@pytest.mark.parametrize("case", CASES)
def test_year_is_within_one_percent_of_a_one_minute_simulation(case):
    station, design = CASES[case]
    climate, design = Climate.station(station), {"charge_power": 3.3, "direct_power": 2, "forecast_error": 0, **design}
    expected, rated = reference_year(design, climate), HEATER(climate, **design)
    assert rated["annual_energy"] == pytest.approx(expected["annual_energy"], rel=0.01)
    assert rated["annual_bill"] == pytest.approx(expected["annual_bill"], rel=0.01)
    assert rated["day_rate_share"] == pytest.approx(expected["day_rate_share"], abs=0.005)
    assert rated["comfort_shortfall"] == pytest.approx(expected["comfort_shortfall"], rel=0.1, abs=5)


@given(
    st.fixed_dictionaries(
        {
            "heater_type": st.sampled_from(["fan", "static"]),
            "core_material": st.sampled_from(["feolite", "magnetite", "magnesia"]),
            "core_mass": st.floats(10, 400),
            "inner_thickness": st.floats(0, 60),
            "charge_power": st.floats(0.5, 8),
            "charge_margin": st.floats(0.2, 3),
            "night_preheat": st.floats(0, 4),
            "room_capacity": st.floats(0.5, 30),
            "cheap_start": st.integers(0, 23),
        }
    )
)
def test_energy_balance_closes(design):
    rated = one_design(HEATER, KYIV, **design, vent_temperature=35)
    year = HEATER.year(rated, KYIV)
    # The core may end the year fuller than it began. The series start and end a quarter of an hour inside the year.
    kept = quad(BRICKS[design["core_material"]].specific_heat, *year["core_temperature"][[0, -1]])[0]
    filling = (year["electric_power"] - year["heat_output"])[[0, -1]].sum() / 4
    stored = design["core_mass"] * kept / 3.6e6 + filling
    assert rated["annual_heat"] + stored == pytest.approx(rated["annual_energy"], rel=1e-3)
    # In kW, between the middles of two steps.
    room = year["room_temperature"]
    net = year["heat_output"] + 0.150 - 0.040 * (room - year["outdoor_temperature"])
    warming = np.diff(room) * design["room_capacity"] * 1e3 / 1800
    shut = np.convolve(room > 30, np.ones(4), "same")[1:] == 0
    assert np.abs(warming - (net[1:] + net[:-1]) / 2)[shut].max() < 1e-3


@pytest.mark.parametrize("outdoor", [-20, 0, 10])
def test_steady_room_buys_its_heat_loss_for_one_season(outdoor):
    rated = HEATER(Climate.constant(outdoor), setback_temperature=20, charge_margin=0.8, charge_reserve=0)
    assert rated["annual_energy"] == pytest.approx((40 * (20 - outdoor) - 150) * 24 * 200 / 1e3, rel=2e-3)


def test_a_design_has_the_same_year_in_any_batch():
    masses, starts = np.linspace(40, 300, 37), np.arange(37) % 3
    batch = HEATER(KYIV, core_mass=masses, cheap_start=starts)
    for row in (0, 16, 35):
        alone = HEATER(KYIV, core_mass=masses[row], cheap_start=starts[row])
        assert {name: values[row] for name, values in batch.items()} == {name: v[0] for name, v in alone.items()}


BENCHMARK = runpy.run_path(str(Path(__file__).parents[4] / "benchmarks" / "heater.py"))
FIVE_DAYS = Climate("five days", np.resize(np.repeat([-6.0, 1, 9, 4, -1], 24), 8760), -10, -20)


@pytest.mark.parametrize("tariff", ["Two rates", "Three bands", "Three cheap spells", "spot"])
def test_the_controller_comes_close_to_perfect_foresight(tariff):
    model = BENCHMARK["heater_on"](BENCHMARK["TARIFFS"].get(tariff) or BENCHMARK["day_ahead"](days=5))
    gap = BENCHMARK["tuned_bill"](model, FIVE_DAYS) / BENCHMARK["foresight_bill"](model, FIVE_DAYS, days=5) - 1
    assert 0 < gap < (0.12 if tariff == "spot" else 0.06)


def test_a_poor_forecast_costs_money_and_leaves_the_store_short():
    margins = np.arange(0.8, 1.6, 0.05)
    exact, poor = (HEATER(KYIV, charge_margin=margins, charge_reserve=0, forecast_error=k) for k in (0, 4))
    assert poor["annual_bill"].min() > exact["annual_bill"].min()
    assert (poor["day_energy"] > exact["day_energy"]).all()
