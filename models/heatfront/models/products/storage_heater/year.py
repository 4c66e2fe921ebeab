"""The heaters of one room through a year: from their inputs to the kernel, and back to totals and series."""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from statistics import NormalDist
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatfront.models.arrays import Array, Columns, Flags
from heatfront.models.climate.climate import DAYS, Climate
from heatfront.models.physics.season import season_share
from heatfront.models.products.storage_heater import kernel
from heatfront.models.products.storage_heater.kernel import LANES, LOOK_AHEAD, TOTALS, TRACED
from heatfront.models.products.storage_heater.store import HOUR, KW, TEST_ROOM, HeatStore
from heatfront.models.products.storage_heater.tariff import HALF_HOURS, YEAR, Tariff, clock, night_window

RowNumbers = NDArray[np.intp]
Periods = tuple[int, ...]
"""The hours of warm-up, and each occupied period's start and hours."""

_WARM_UP = 14 * HALF_HOURS
_STEPS = np.arange(-_WARM_UP, YEAR + LOOK_AHEAD)
_WITHIN = _STEPS % YEAR
_STEP_HOURS = 24 / HALF_HOURS
# How much warmer than forecast each day is, in standard deviations: normal scores, mixed evenly by the golden ratio.
_SURPRISES = np.array([NormalDist().inv_cdf((day + 0.5) * (1 + 5**0.5) / 2 % 1) for day in range(DAYS)])
_MIN_ENERGY = 1.0  # kWh. It keeps the shares defined, and small, in a climate that buys next to nothing.
_HEAT = ("standing", "released", "direct", "fan")
_PERIODS = ("warm_up_hours", "morning_start", "morning_hours", "evening_start", "evening_hours")
_BLOCKS_AT_ONCE = 6  # As many as stay in the processor's nearest cache.
_CACHE_LINE = 64  # bytes
_NO_TRACE = np.empty((0, len(TRACED)))


def annual_outputs(inputs: Columns, store: HeatStore, climate: Climate, tariff: Tariff | None) -> dict[str, Array]:
    fields, sums = kernel_fields(inputs, store, climate), np.empty((len(TOTALS), len(store.capacity)))
    for rows, prices, summer_time, periods in _by_timetable(inputs, tariff):
        totals = simulate(packed(fields, rows, periods), timetable(climate, prices, summer_time, periods))
        sums[:, rows] = totals[:, : len(rows)]
    year = dict(zip(TOTALS, sums * _STEP_HOURS / KW, strict=True))
    energy, (base, scale) = year["cheap"] + year["dear"], _price_terms(inputs, tariff)
    bill = base * energy + scale * year["spent"]
    return {
        **{f"{name}_heat": year[name] for name in _HEAT},
        "annual_heat": sum((year[name] for name in _HEAT), np.zeros(1)),
        "annual_energy": energy,
        "night_energy": year["cheap"],
        "day_energy": year["dear"],
        "price_paid": np.divide(bill, energy, out=np.zeros_like(bill), where=energy != 0),
        "rival_energy": year["rival"],
        "day_rate_share": year["dear"] / np.maximum(energy, _MIN_ENERGY),
        "direct_share": np.minimum(year["direct"] / np.maximum(energy, _MIN_ENERGY), 1),
        "vented_heat": year["wasted"],
        "comfort_shortfall": year["shortfall"] * KW,
        "tariff_saving": base * year["rival"] + scale * year["rival_spent"] - bill,
    }


def half_hours(inputs: Columns, store: HeatStore, climate: Climate, tariff: Tariff | None) -> dict[str, Array]:
    """The series of a batch of one, and each half hour's `band`."""
    ((rows, prices, summer_time, periods),) = _by_timetable(inputs, tariff)
    fields, trace = kernel_fields(inputs, store, climate), np.empty((_WARM_UP + YEAR, len(TRACED)))
    simulate(packed(fields, rows, periods), timetable(climate, prices, summer_time, periods), trace)
    in_season = np.clip(fields["season"] - np.arange(YEAR) // HALF_HOURS, 0, 1)
    kilowatts = dict(zip(TRACED, trace[_WARM_UP:].T * in_season / KW, strict=True))
    middles = dict(zip(TRACED, (trace[_WARM_UP - 1 : -1] + trace[_WARM_UP:]).T / 2, strict=True))
    (base, scale), prices = _price_terms(inputs, tariff), prices.observed(summer_time)
    power, price = kilowatts["cheap"] + kilowatts["dear"], base + scale * prices.prices
    return {
        "outdoor_temperature": np.repeat(climate.hourly, 2),
        "room_temperature": middles["room"],
        "core_temperature": TEST_ROOM + store.excess(middles["level"]),
        "electric_power": power,
        "charging": kilowatts["charge"],
        "price": price,
        "spending": power * price,
        "heat_output": sum((kilowatts[name] for name in _HEAT), np.zeros(1)),
        **{f"{name}_output": kilowatts[name] for name in _HEAT},
        "band": prices.bands.astype(float),
    }


def _price_terms(inputs: Columns, tariff: Tariff | None) -> tuple[Array | float, Array]:
    """A design pays `base + scale × price` for the timetable's price. Two rates are a tariff priced 0 and 1."""
    if tariff:
        return 0.0, inputs["tariff_factor"]
    return inputs["night_price"], inputs["day_price"] - inputs["night_price"]


def _by_timetable(inputs: Columns, tariff: Tariff | None) -> Iterator[tuple[RowNumbers, Tariff, str, Periods]]:
    """The rows that share a tariff's hours, a summer time and a thermostat's hours, with these."""
    times = np.array([inputs[name] for name in ("cheap_start", "cheap_hours", *_PERIODS)], dtype=int)
    left = np.ones(times.shape[1], dtype=bool)
    while left.any():
        first = left.argmax()
        (start, hours, *periods), summer_time = times[:, first].tolist(), inputs["summer_time"][first]
        alike = (times == times[:, [first]]).all(axis=0) & (inputs["summer_time"] == summer_time)
        yield np.flatnonzero(alike), tariff or night_window(start, hours), summer_time, tuple(periods)
        left &= ~alike


def kernel_fields(inputs: Columns, store: HeatStore, climate: Climate) -> dict[str, Array]:
    """The parameters and the first state of the kernel's blocks, with designs along the last axis.

    A room's heaters are alike and work together, so the kernel sees them as one.
    """
    count, span, step = inputs["heaters"], inputs["core_temperature"] - TEST_ROOM, HOUR * _STEP_HOURS
    capacity, full_loss = count * store.capacity, count * store.output(1.0)
    outlet = count * store.outlet
    comfort, setback = inputs["comfort_temperature"], inputs["setback_temperature"]
    room_inertia = inputs["room_capacity"] * 1e6 / step + inputs["heat_loss_coefficient"] / 2
    shared = inputs["direct_circuit"] == "shared"
    return {
        "rise": store.rise,
        "conductance": count * store.conductance,
        "level_power": capacity / step,
        "level_step": step / capacity,
        "core_step": step * span / capacity,
        "fastest": np.minimum(capacity / (step * span), room_inertia),
        "outlet": outlet,
        "full_loss": full_loss,
        "level_per_watt": 1 / (full_loss + outlet * span),
        "charge_power": count * inputs["charge_power"] * KW,
        "direct_power": count * inputs["direct_power"] * KW,
        "supply": np.where(shared, count * inputs["circuit_limit"] * KW, np.inf),
        "fan_power": count * inputs["fan_power"] * (inputs["heater_type"] == "fan"),
        "room_step": 1 / room_inertia,
        "room_inertia": room_inertia,
        "heat_loss": inputs["heat_loss_coefficient"],
        "gains": inputs["internal_gains"],
        "vent_above": inputs["vent_temperature"],
        "season": DAYS * season_share(climate, inputs["heating_season"]),
        "heating_limit": inputs["heating_limit"],
        "forecast_error": inputs["forecast_error"],
        "margin": inputs["charge_margin"],
        "reserve": inputs["charge_reserve"] / span,
        "preheat": inputs["night_preheat"],
        "direct_first": inputs["night_heat"] == "direct",
        "setback": setback,
        "comfort_step": comfort - setback,
        "climb": np.maximum(comfort - setback, 0),
        **dict.fromkeys(("room", "rival_room"), np.full_like(span, TEST_ROOM)),
    }


def packed(fields: Mapping[str, Array], rows: RowNumbers, periods: Periods) -> NDArray[Any]:
    """Those rows as the kernel's blocks. Spare lanes repeat the first rows."""
    lanes = np.resize(rows, (-(-len(rows) // LANES), LANES))
    # Blocks that straddle cache lines take half as long again.
    memory = np.zeros(len(lanes) * kernel.BLOCK.itemsize + _CACHE_LINE, np.uint8)
    blocks = np.ndarray(len(lanes), kernel.BLOCK, memory, offset=-memory.ctypes.data % _CACHE_LINE)
    for name, values in fields.items():
        blocks[name] = values[..., lanes].swapaxes(0, -2)
    # The windows stay shut at every temperature that the thermostat asks for.
    for occupied in set(_thermostat(periods)[0].tolist()):
        asked = blocks["setback"] + occupied * blocks["comfort_step"] + blocks["preheat"]
        blocks["vent_above"] = np.maximum(blocks["vent_above"], asked)
    return blocks


def simulate(blocks: NDArray[Any], table: NDArray[Any], trace: Array = _NO_TRACE) -> Array:
    """The kernel's TOTALS, with a column for each lane of the blocks."""
    totals = np.zeros((len(blocks), len(TOTALS), LANES))
    for first in range(0, len(blocks), _BLOCKS_AT_ONCE):
        group = slice(first, first + _BLOCKS_AT_ONCE)
        kernel.run(blocks[group], table, blocks["heating_limit"][group].max(), totals[group], trace)
    return np.hstack(list(totals))


@lru_cache(maxsize=8)
def timetable(climate: Climate, tariff: Tariff, summer_time: str, periods: Periods) -> NDArray[Any]:
    """What all designs share in each step: two weeks of warm-up, the year, and what its last plan looks ahead to."""
    table = _without_weather(tariff, summer_time, periods).copy()
    table["outdoor"], table["day_mean"] = climate.hourly[_WITHIN // 2], climate.daily_means[_WITHIN // HALF_HOURS]
    # The kernel books its sums when the day changes. Only a constant climate's season can end on any day.
    table["day"] -= 0 if climate.is_constant else table["day"] % 5
    return table


@lru_cache(maxsize=32)
def _without_weather(tariff: Tariff, summer_time: str, periods: Periods) -> NDArray[Any]:
    table, tariff = np.zeros(len(_STEPS), kernel.STEP), tariff.observed(summer_time)
    table["day"], table["surprise"] = _STEPS // HALF_HOURS, _SURPRISES[_WITHIN // HALF_HOURS]
    thermostat = _thermostat(periods)[:, clock(summer_time)[_WITHIN] % HALF_HOURS]
    table["occupied"], table["first_warmth"], table["warmth"] = thermostat
    table["price"], table["cheap"] = tariff.prices[_WITHIN], tariff.cheap[_WITHIN]
    table["first_preheat"], table["preheat"] = _progress(tariff.cheap[_WITHIN])
    table["planned"][:-LOOK_AHEAD] = _plans(table)
    return table


@lru_cache(maxsize=32)
def _thermostat(periods: Periods) -> Array:
    """Whether each half hour of the clock is occupied, and how far the warm-up has come as it starts and ends."""
    lead, (starts, hours) = periods[0], np.reshape(periods[1:], (2, 2, 1)).swapaxes(0, 1)
    since = ((np.arange(HALF_HOURS) + 0.5) * _STEP_HOURS - starts) % 24
    occupied, climbing = (since < hours).any(axis=0), (hours > 0) & (24 - since < lead)
    warmths = (climbing * (1 - (24 - since - end * _STEP_HOURS) / max(lead, 1)) for end in (-0.5, 0.5))
    return np.array([occupied, *(~occupied * warmth.max(axis=0) for warmth in warmths)])


def _runs(starts_anew: Flags) -> tuple[RowNumbers, RowNumbers]:
    """The start and the length of each run of steps, from whether each step but the first starts one."""
    starts = np.flatnonzero(np.r_[True, starts_anew])
    return starts, np.diff(starts, append=len(starts_anew) + 1)


def _progress(cheap: Flags) -> tuple[Array, Array]:
    """How far its cheap spell, or the last day of a longer one, has run as each step starts and ends."""
    starts, lengths = _runs(cheap[1:] != cheap[:-1])
    left = np.repeat(starts + lengths, lengths) - np.arange(len(cheap))
    spell = np.repeat(lengths, lengths).clip(1, HALF_HOURS)
    return cheap * np.maximum(1 - left / spell, 0), cheap * np.maximum(1 - (left - 1) / spell, 0)


def _plans(table: NDArray[Any]) -> RowNumbers:
    """A plan starts when the price changes, and at noon, provided that power is cheap or will be dearer."""
    price, cheap = table["price"][:-LOOK_AHEAD], table["cheap"][:-LOOK_AHEAD] > 0
    noon = np.arange(1, len(price)) % HALF_HOURS == HALF_HOURS // 2
    starts, lengths = _runs((price[1:] != price[:-1]) | (cheap[1:] != cheap[:-1]) | noon)
    dearest = np.lib.stride_tricks.sliding_window_view(table["price"], LOOK_AHEAD)[starts + lengths].max(axis=1)
    planned = np.zeros(len(price), np.intp)
    planned[starts] = np.where(cheap[starts] | (dearest > price[starts]), lengths, 0)
    return planned
