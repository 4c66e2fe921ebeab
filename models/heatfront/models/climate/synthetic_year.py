"""An hourly year from monthly means, daily ranges and a design temperature. See docs/explanation/climates.md."""

from collections.abc import Sequence
from functools import cache
from statistics import NormalDist

import numpy as np

from heatfront.models.arrays import Array, find_root
from heatfront.models.errors import InputError

MONTHS: tuple[str, ...] = ("January", "February", "March", "April", "May", "June")
MONTHS += ("July", "August", "September", "October", "November", "December")
MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_MONTH_OF_DAY = np.repeat(np.arange(12), MONTH_DAYS)


def daily_wave() -> Array:
    """A day for a range of 1 K, at the middle of each hour: two half-cosines, lowest at 06:00 and highest at 15:00."""
    since_lowest = (np.arange(24) + 0.5 - 6) % 24
    wave = np.where(since_lowest <= 9, -np.cos(np.pi * since_lowest / 9), np.cos(np.pi * (since_lowest - 9) / 15)) / 2
    centred: Array = wave - wave.mean()
    return centred


@cache
def _day_scores() -> Array:
    """Normal scores of each month's days, ordered as one cold spell that is deepest at mid-month."""
    months = []
    for days in MONTH_DAYS:
        scores = np.array([NormalDist().inv_cdf((day + 0.5) / days) for day in range(days)])
        scores /= scores.std()
        months.append(np.r_[scores[1::2][::-1], scores[::2]])
    return np.concatenate(months)


def synthetic_year(
    means: Sequence[float], daily_range: Sequence[float] | float, design_temperature: float | None
) -> Array:
    """8,760 hours [°C] with the given monthly means, whose coldest 1 % ends at the design temperature, if known."""
    monthly, ranges = np.asarray(means, dtype=float), np.asarray(daily_range, dtype=float)
    if monthly.shape != (12,) or not np.isfinite(monthly).all():
        problem = f"monthly_means = {list(means)} is not a year."
        raise InputError(problem, field="monthly_means", fix="Give twelve numbers, January first.")
    if ranges.shape not in ((), (12,)) or not ((ranges >= 0) & (ranges <= 40)).all():
        problem = f"daily_range = {daily_range} is not allowed."
        raise InputError(problem, field="daily_range", fix="Give one number or twelve, from 0 to 40 K.")
    if design_temperature is not None and not design_temperature <= monthly.min():
        raise InputError(
            f"design_temperature = {design_temperature:g} °C is above the coldest monthly mean, {monthly.min():g} °C. "
            "Give the temperature that 99 % of the year's hours exceed; check its sign.",
            field="design_temperature",
        )
    swing = np.ptp(monthly)
    spread = np.clip(1.8 - 0.06 * monthly + 0.1 * swing, 1, 6)
    coldness = (monthly.max() - monthly) / swing if swing else np.ones(12)
    waves = np.broadcast_to(ranges, 12)[_MONTH_OF_DAY, None] * daily_wave()

    def year(winter_factor: Array) -> Array:
        deviation = spread * (1 + (winter_factor - 1) * coldness)
        days = monthly[_MONTH_OF_DAY] + deviation[_MONTH_OF_DAY] * _day_scores()
        hours: Array = (days[:, None] + waves).ravel()
        return hours

    if design_temperature is None:
        return year(np.array(1.0))

    def miss(winter_factor: Array) -> Array:
        return np.asarray(np.percentile(year(winter_factor), 1) - design_temperature)

    return year(find_root(miss, np.array(0.2), np.array(3.0), tolerance=1e-6))
