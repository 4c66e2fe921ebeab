"""The storage heater's controller against a linear programme with perfect foresight, and its kernel against numpy.

Run `python benchmarks/heater.py`. It prints its tables, and exits with 1 if a target is missed. Times are CPU times,
on one core.
"""

import itertools
import sys
import time
import timeit
from collections.abc import Callable
from types import FunctionType
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from heatfront.models import Climate, Model, product
from heatfront.models.products.storage_heater import kernel, year
from heatfront.models.products.storage_heater.compute import assemble, face_thicknesses
from heatfront.models.products.storage_heater.materials import INSULATIONS
from heatfront.models.products.storage_heater.tariff import night_window

MOST_GAP = 0.15
YEAR_DESIGNS, LEAST_SPEED_UP = 128, 50

# With this wall the core's loss is in proportion to its temperature, so that the programme is linear.
LINEAR_BOARD = {"board": {"temperature": [0, 1000], "conductivity": [0.024, 0.024], "price": 4000}}
HEATER = {"inner_material": "board", "inner_thickness": 34, "outer_thickness": 0, "air_gap": 0, "fan_power": 0}
HEATER |= {"core_mass": 150, "charge_power": 3.7, "direct_power": 2}


def day_ahead(days: int = 365) -> list[dict[str, Any]]:
    """Made-up half-hourly prices: two daily peaks, scaled at random each day, with noise."""
    rng, hours = np.random.default_rng(1), np.arange(48) / 2
    shape = 0.2 - 0.09 * np.exp(-(((hours - 3.5) / 3) ** 2)) + 0.05 * np.exp(-(((hours - 8.5) / 1.5) ** 2))
    shape += 0.2 * np.exp(-(((hours - 17.5) / 1.7) ** 2))
    prices = shape * rng.lognormal(0, 0.2, (days, 1)) + rng.normal(0, 0.01, (days, 48))
    return [{"price": each} for each in np.resize(prices, 365 * 48)]


def band(price: float, start: str = "", end: str = "") -> dict[str, Any]:
    return {"price": price, "from": start, "to": end}


TARIFFS = {
    "Two rates": [band(0.30), band(0.14, "00:00", "07:00")],
    "Three bands": [band(0.27), band(0.12, "23:30", "06:30"), band(0.42, "16:00", "19:00")],
    "Three cheap spells": [
        *(band(0.28), band(0.42, "16:00", "19:00")),
        *(band(0.14, "04:00", "07:00"), band(0.14, "13:00", "16:00"), band(0.14, "22:00", "24:00")),
    ],
    "A new price every half hour": day_ahead(),
}


def heater_on(rows: list[dict[str, Any]]) -> Model:
    model = product("storage-heater").catalogue.extend(LINEAR_BOARD)
    return model.listings[0].apply(model, rows)


def tuned_bill(model: Model, climate: Climate, **settings: Any) -> float:
    """The least bill over a grid of the controller's settings, among those that keep the room warm."""
    margin, reserve, preheat = np.transpose(list(itertools.product(np.arange(0.6, 1.5, 0.1), (0, 40, 80), (0, 1, 2))))
    rated = model(climate, **HEATER, **settings, charge_margin=margin, charge_reserve=reserve, night_preheat=preheat)
    return float(rated["annual_bill"][rated["comfort_shortfall"] < 10].min())


def foresight_bill(model: Model, climate: Climate, days: int = 365) -> float:
    """The least that any control could pay with the same heater, room and set points, over days that repeat.

    It knows the whole year, needs no warm-up ramp, and may use the room as a store, up to `vent_temperature`.
    """
    design = {each.name: each.default for each in model.inputs} | HEATER
    design |= {name: values[0] for name, values in model(climate, **HEATER).items()}
    steps, span = 48 * days, design["core_temperature"] - 20
    prices, outdoor = model.year(design, climate)["price"][:steps], np.repeat(climate.hourly, 2)[:steps]
    # In kW, kWh and K: the core's and the room's heat capacities, and the conductances.
    core, room = design["stored_heat"] / span, design["room_capacity"] / 3.6
    leak, loss = -np.log(design["retention"]) * core / 16, design["heat_loss_coefficient"] / 1e3
    outlet = design["fan_conductance"] * design["core_mass"] / 130e3
    one = sparse.eye(steps, format="csr")
    later = one[np.roll(np.arange(steps), -1)]
    rise, mean = 2 * (later - one), (later + one) / 2
    # The unknowns: charge, release, direct heat and aired-out heat in each step; core and room as it starts.
    balances = sparse.bmat(
        [
            [-one, one, None, None, core * rise + leak * mean, -leak * mean],
            [None, -one, -one, one, -leak * mean, room * rise + (leak + loss) * mean],
        ]
    )
    nothing = sparse.csr_matrix((steps, steps))
    release = sparse.hstack([nothing, one, nothing, nothing, -outlet * mean, nothing])
    hour = np.arange(steps) % 48 / 2
    occupied = ((hour >= 7) & (hour <= 9)) | ((hour >= 16) & (hour <= 23))
    heating = np.repeat(climate.daily_means < design["heating_limit"], 48)[:steps]
    coldest = np.where(heating & np.roll(heating, 1), np.where(occupied, 20, 16), -50)
    lows = [0, 0, 0, 0, 0, coldest]
    highs = [design["charge_power"], np.inf, design["direct_power"], np.inf, 20 + span, design["vent_temperature"]]
    solved = linprog(
        np.r_[prices, 0 * prices, prices, np.zeros(3 * steps)] / 2,
        A_ub=release,
        b_ub=np.full(steps, -outlet * design["setback_temperature"]),
        A_eq=balances,
        b_eq=np.r_[np.zeros(steps), design["internal_gains"] / 1e3 + loss * outdoor],
        bounds=np.transpose([np.concatenate([np.broadcast_to(end, steps) for end in ends]) for ends in (lows, highs)]),
    )
    assert solved.success, solved.message
    return float(solved.fun * 365 / days)


def controller() -> bool:
    print("| Climate | Tariff | Perfect foresight, EUR/yr | Untuned | Tuned | Tuned, direct element first |")
    print("|---|---|---|---|---|---|")
    worst = 0.0
    for station, (name, rows) in itertools.product(("dublin", "kyiv"), TARIFFS.items()):
        model, climate = heater_on(rows), Climate.station(station)
        least = foresight_bill(model, climate)
        bills = [model(climate, **HEATER)["annual_bill"][0]]
        bills += [tuned_bill(model, climate, night_heat=first) for first in ("core", "direct")]
        gaps = " | ".join(f"{100 * (bill / least - 1):+.1f} %" for bill in bills)
        print(f"| {climate.title} | {name} | {least:.0f} | {gaps} |")
        worst = max(worst, bills[1] / least - 1)
    return worst <= MOST_GAP


def cpu_seconds(work: Callable[[], object], repeats: int) -> float:
    return min(timeit.repeat(work, timer=time.process_time, number=1, repeat=repeats))


class Uncompiled:
    """A kernel's block whose only lane is an array of all the designs."""

    def __init__(self, blocks: Any) -> None:
        for name in kernel.BLOCK.names:
            rows = np.concatenate(list(blocks[name]), axis=-1)
            setattr(self, name, np.expand_dims(rows, -2))


def numpy_year(blocks: Any, steps: Any) -> Any:
    """The totals by the kernel's own code, on numpy arrays."""
    names = {**vars(kernel), "min": np.minimum, "max": np.maximum, "LANES": 1}
    names["copy"] = lambda row, to: np.copyto(to, row)
    for name, stage in vars(kernel).items():
        if function := getattr(stage, "py_func", None):
            names[name] = FunctionType(function.__code__, names)
    totals = np.zeros((len(kernel.TOTALS), 1, len(blocks) * kernel.LANES))
    run = FunctionType(kernel.run.__wrapped__.__code__, names)
    run([Uncompiled(blocks)], steps.view(np.recarray), blocks["heating_limit"].max(), [totals], [])
    return totals[:, 0]


def speed() -> bool:
    model, climate = product("storage-heater"), Climate.station("kyiv")
    designs = {"core_mass": np.linspace(60, 160, YEAR_DESIGNS), "charge_power": 3.7, "direct_power": 2}
    inputs = {each.name: np.nan if each.default is None else each.default for each in model.inputs} | designs
    inputs = {name: np.full(YEAR_DESIGNS, values) for name, values in inputs.items()}
    fields = year.kernel_fields(inputs, assemble(INSULATIONS, inputs | face_thicknesses(inputs)).store, climate)
    periods = (4, 7, 2, 16, 7)
    steps = year.timetable(climate, night_window(0, 7), "none", periods)

    def blocks() -> Any:
        return year.packed(fields, np.arange(YEAR_DESIGNS), periods)

    np.testing.assert_allclose(year.simulate(blocks(), steps), numpy_year(blocks(), steps), rtol=1e-3, atol=1)
    seconds = {
        "The year in numpy": cpu_seconds(lambda: numpy_year(blocks(), steps), 1),
        "The year, compiled": cpu_seconds(lambda: year.simulate(blocks(), steps), 10),
        "The whole model": cpu_seconds(lambda: model(climate, core_mass=designs["core_mass"]), 10),
    }
    print(f"| Storage heater, {YEAR_DESIGNS} designs | ms a design | Times as fast as numpy's year |\n|---|---|---|")
    for name, taken in seconds.items():
        print(f"| {name} | {1e3 * taken / YEAR_DESIGNS:.3g} | {seconds['The year in numpy'] / taken:.0f} |")
    return seconds["The year in numpy"] >= LEAST_SPEED_UP * seconds["The year, compiled"]


def main() -> int:
    fast = speed()
    print()
    if not (controller() and fast):
        print("A target is missed.", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
