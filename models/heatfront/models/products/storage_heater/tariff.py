"""A year of prices by the half hour, and the clock that tariffs and thermostats follow. The year starts on a Monday."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatfront.models.arrays import Array
from heatfront.models.climate.climate import DAYS

HALF_HOURS = 48
YEAR = DAYS * HALF_HOURS

SUMMER_TIMES = {"none": (0, 0), "europe": (83, 300), "north-america": (69, 307), "australia": (279, 90)}
"""The days, counted from 0, on which clocks go forward and back."""
_CHANGE_AT = 4  # half hours


def clock(summer_time: str) -> NDArray[np.intp]:
    """For each half hour of standard time, the half hour of the year that the clock shows."""
    forward, back = (day * HALF_HOURS + _CHANGE_AT for day in SUMMER_TIMES[summer_time])
    standard = np.arange(YEAR)
    return (standard + 2 * ((standard - forward) % YEAR < (back - forward) % YEAR)) % YEAR


@dataclass(frozen=True, eq=False)
class Tariff:
    """Each half hour's price, and its band among `names`. Both follow the clock, unless `in_standard_time`."""

    prices: Array
    bands: NDArray[np.intp]
    names: tuple[str, ...]
    in_standard_time: bool = False

    def observed(self, summer_time: str) -> "Tariff":
        """The tariff in standard time, which is the weather's."""
        if self.in_standard_time:
            return self
        shown = clock(summer_time)
        return replace(self, prices=self.prices[shown], bands=self.bands[shown], in_standard_time=True)

    @cached_property
    def cheap(self) -> NDArray[np.bool_]:
        """The half hours at the night rate: those whose price is nearer the day's lowest than the day's mean."""
        days = self.prices.reshape(DAYS, HALF_HOURS)
        above = days - days.min(axis=1, keepdims=True)
        cheap: NDArray[np.bool_] = (above <= above.mean(axis=1, keepdims=True) / 2).ravel()
        return cheap

    @cached_property
    def cheap_hours(self) -> float:
        """The cheap hours of a typical day that also has dear ones."""
        hours = np.sort(self.cheap.reshape(DAYS, HALF_HOURS).sum(axis=1)) / 2
        hours = hours[hours < 24]
        return float(hours[len(hours) // 2]) if len(hours) else 24.0


@lru_cache(maxsize=32)
def night_window(start: int, hours: int) -> Tariff:
    """One cheap window a day, priced 0 inside and 1 outside, so that designs with different prices can share it."""
    dear = (np.arange(YEAR) - 2 * start) % HALF_HOURS >= 2 * hours
    return Tariff(dear.astype(float), dear.astype(np.intp), ("Night rate", "Day rate"))


def cheap_hours(inputs: Mapping[str, Any], tariff: Tariff | None) -> Any:
    return np.full_like(inputs["cheap_hours"], tariff.cheap_hours, float) if tariff else inputs["cheap_hours"]


def is_flat(inputs: Mapping[str, Any], tariff: Tariff | None) -> Any:
    return np.ptp(tariff.prices) == 0 if tariff else inputs["day_price"] <= inputs["night_price"]
