"""An hourly year where there is no record. See docs/explanation/climates.md.

Its temperatures follow monthly means, daily ranges and a design temperature. Its sun and dew point follow the rules of
FAO Irrigation and Drainage Paper 56.
"""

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
SOLAR_CONSTANT = 1367.0  # W/m²
_HARGREAVES = 0.16  # K^-0.5, inland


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


def sun_outside_atmosphere(latitude: float, longitude: float, utc_offset: float) -> Array:
    """Sunshine [W/m²] on a level plane above the air, at the middle of each hour of standard time: 365 days by 24."""
    day = np.arange(1, 366)[:, None]
    year_angle, season = 2 * np.pi * day / 365, 2 * np.pi * (day - 81) / 364
    # FAO-56's plain sine misses that the northern summer is the longer one, which shows in the Arctic.
    from_equinox = year_angle - 1.41 + 0.0334 * np.sin(year_angle - 0.05)
    declination = np.arcsin(np.sin(np.radians(23.44)) * np.sin(from_equinox))
    equation_of_time = 0.1645 * np.sin(2 * season) - 0.1255 * np.cos(season) - 0.025 * np.sin(season)
    hour_angle = np.pi / 12 * (np.arange(24) + 0.5 + longitude / 15 - utc_offset + equation_of_time - 12)
    north = np.radians(latitude)
    height = np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(hour_angle)
    sun: Array = SOLAR_CONSTANT * (1 + 0.033 * np.cos(year_angle)) * np.maximum(height, 0)
    return sun


def estimated_sun(hourly: Array, latitude: float, longitude: float, utc_offset: float) -> Array:
    """Global sunshine [W/m²] by Hargreaves' formula: the clearer the sky, the wider a day's range of temperature."""
    clearness = _HARGREAVES * np.sqrt(np.ptp(hourly.reshape(-1, 24), axis=1, keepdims=True))
    sun: Array = (clearness * sun_outside_atmosphere(latitude, longitude, utc_offset)).ravel()
    return sun


def by_height_of_sun(sun: Array, latitude: float) -> Array:
    """A year's sunshine with each day's mean kept, and its hours shaped like those above the air, in solar time."""
    above = sun_outside_atmosphere(latitude, 0, 0) + 1e-9  # twilight in the polar night is spread evenly
    shaped: Array = above * (sun.reshape(-1, 24).mean(axis=1) / above.mean(axis=1))[:, None]
    return shaped.ravel()


def estimated_dew_point(hourly: Array) -> Array:
    """Each day's lowest temperature [°C], since the air is about saturated at dawn. It is too humid for a desert."""
    return np.repeat(hourly.reshape(-1, 24).min(axis=1), 24)
