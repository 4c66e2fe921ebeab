"""A record as hours with short gaps filled, the one year that stands for them, and their design values."""

import math
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heatfront.models.arrays import Array, Flags
from heatfront.models.climate.climate import HOURS
from heatfront.models.climate.synthetic_year import MONTH_DAYS, daily_wave
from heatfront.studies.sources.weather.dates import DAY
from heatfront.studies.sources.weather.options import USUAL_RANGE
from heatfront.studies.sources.weather.times import as_datetimes

SHORT_GAP = 6
LONGEST_GAP = 7 * 24
_DRIFT = 10  # seconds: hours that a spreadsheet adds up come out as 12:59:59
_MIN_COVERAGE = 0.9
YEARS_FOR_EXTREMES = 10
_MONTH_STARTS = 24 * np.cumsum(MONTH_DAYS)[:-1]
_NEARLY_WHOLE = 0.8


def is_typical_year(seconds: Array) -> bool:
    """Whether the record joins months of different years into one."""
    days = as_datetimes(np.unique(seconds // DAY) * DAY)
    dates = np.unique(days.month * 32 + days.day)
    return bool(len(days) <= len(dates) + 12 and len(dates) > 300 and (days[-1] - days[0]).days > 400)


def in_one_year(seconds: Array) -> Array:
    """The same dates and times in 2001; NaN for 29 February."""
    hours = _hour_of_year(as_datetimes(seconds))
    return np.where(hours < 0, np.nan, pd.Timestamp(2001, 1, 1).timestamp() + hours * 3600.0 + seconds % 3600)


def _hour_of_year(times: pd.DatetimeIndex) -> NDArray[np.int64]:
    """From 0 to 8,759, and -1 on 29 February."""
    day = times.day_of_year - 1 - (times.is_leap_year & (times.month > 2))
    return np.where((times.month == 2) & (times.day == 29), -1, 24 * day + times.hour).astype(np.int64)


def _means(values: pd.Series, slots: pd.Index) -> Array:
    """Of each slot from the first to the last; NaN for one without values."""
    index, known = (slots - slots.min()).to_numpy(np.int64), values.notna().to_numpy()
    counts = np.bincount(index, known)
    return np.where(counts > 0, np.bincount(index, values.fillna(0)) / np.maximum(counts, 1), np.nan)


def run_lengths(flags: Flags) -> NDArray[np.int64]:
    """For each place that is flagged, how long the run of flags is; 0 elsewhere."""
    run = np.cumsum(~flags)
    return np.where(flags, np.bincount(run, flags)[run], 0).astype(np.int64)


def _bridged(values: Array, longest: float = math.inf) -> Array:
    """With a straight line across each gap of up to `longest` values."""
    known = np.flatnonzero(~np.isnan(values))
    line = np.interp(np.arange(len(values)), known, values[known]) if known.size else values
    return np.where(run_lengths(np.isnan(values)) <= longest, line, np.nan)


def _fill(values: Array, straight: int = SHORT_GAP) -> Array:
    """Short gaps by a straight line; longer ones from the same hour of the days on each side."""
    days = np.pad(_bridged(values, straight), (0, -len(values) % 24), constant_values=np.nan).reshape(-1, 24)
    by_hour = np.column_stack([_bridged(hour, LONGEST_GAP / 24 + 1) for hour in days.T]).ravel()[: len(values)]
    return np.where(run_lengths(np.isnan(values)) <= LONGEST_GAP, _bridged(by_hour), np.nan)


def _by_month(hours: Array) -> list[Array]:
    return np.split(hours, _MONTH_STARTS, axis=-1)


class Calendar:
    """One quantity's hours, from the hour `start` after 1970, of which every `step`-th should have a value.

    `hours` has them by time, with NaN in gaps too long to fill, and `gaps` has the length of each gap. `values` has a
    row of 8,760 for each year from the start, without 29 February; each row starts in the column `first_hour`.
    `measured` is `values` without the hours that are filled far from any measurement.
    """

    def __init__(self, start: int, values: Array, step: int = 1) -> None:
        times = as_datetimes((start + np.arange(len(values))) * 3600)
        lengths, columns = run_lengths(np.isnan(values)), _hour_of_year(times)
        kept = columns >= 0
        # A 29 February that is left out whole is no gap.
        in_gap = (lengths >= step) & (kept | (lengths >= 24 + step) | (lengths < 24))
        is_filled, straight = in_gap & (lengths <= LONGEST_GAP), max(SHORT_GAP, step - 1, min(2 * step, 11))
        hours = _fill(values, straight)
        measured = np.where(is_filled & (lengths > straight), np.nan, hours)
        self.hours, self.filled_hours = pd.Series(hours, times), int(is_filled.sum())
        self.gaps = lengths[in_gap & ~np.r_[False, in_gap[:-1]]]
        rows = np.maximum(np.cumsum(kept) - 1, 0) // HOURS
        self.values, self.measured = np.full((2, rows[-1] + 1, HOURS), np.nan)
        self.values[rows[kept], columns[kept]], self.measured[rows[kept], columns[kept]] = hours[kept], measured[kept]
        self.leap_days, self.first_hour = measured[~kept & ~np.isnan(measured)], int(columns[np.argmax(kept)])

    @classmethod
    def of_readings(cls, values: pd.Series, step: float) -> "Calendar":
        """Each hour is the mean of its readings, so that frequent readings weigh no more than the time they span."""
        slots = (values.index + _DRIFT) // 3600
        return cls(int(slots.min()), _means(values, slots), max(round(step / 3600), 1))

    @classmethod
    def of_days(cls, means: pd.Series, ranges: pd.Series) -> "Calendar":
        """Each day's mean with a daily cycle of its range, or of the nearest days' if it has none."""
        slots = means.index // DAY
        waves = np.nan_to_num(_bridged(_means(ranges, slots)), nan=USUAL_RANGE)[:, None] * daily_wave()
        return cls(24 * int(slots.min()), (_means(means, slots)[:, None] + waves).ravel())

    @cached_property
    def _composite(self) -> Array:
        """Each hour from the year that has most of its month, with the gaps left at the record's ends filled."""
        months = []
        for years, measured in zip(_by_month(self.values), _by_month(self.measured), strict=True):
            order = np.argsort(np.isnan(measured).sum(axis=1), kind="stable")
            choices = np.vstack([measured[order], years[order]])
            months.append(choices[np.argmin(np.isnan(choices), axis=0), np.arange(years.shape[1])])
        return _fill(np.tile(np.concatenate(months), 3))[HOURS : 2 * HOURS]

    @cached_property
    def shortfall(self) -> str:
        """What the record lacks for a full year, or "". An hour counts if it was measured, or lies in a short gap."""
        coverage = float(1 - np.isnan(self.measured).all(axis=0).mean())
        hole = min(int(run_lengths(np.isnan(np.tile(self._composite, 2))).max()), HOURS)
        if not hole and coverage >= _MIN_COVERAGE:
            return ""
        missing = f", with {hole / 24:.0f} days in a row missing" if hole else ""
        needs = f"A year needs {_MIN_COVERAGE:.0%}, and no gap over {LONGEST_GAP // 24} days."
        return f"covers {min(coverage, 0.99):.0%} of the year's hours{missing}. {needs}"

    @cached_property
    def _months(self) -> list[Array]:
        """For each month, the years that have nearly all of it; or its composite, if fewer than two do."""
        months = []
        by_month = map(_by_month, (self.values, self.measured, self._composite))
        for years, measured, composite in zip(*by_month, strict=True):
            whole = years[np.isnan(measured).mean(axis=1) <= 1 - _NEARLY_WHOLE]
            months.append(whole if len(whole) > 1 else composite[None])
        return months

    @property
    def years(self) -> float:
        return float(np.mean([len(month) for month in self._months]))

    @cached_property
    def _typical(self) -> list[tuple[int | None, Array]]:
        """For each month, the year nearest to the record's distribution (None for the composite), and its hours.

        They keep their order from coldest to warmest, and so the month's spells and daily cycles; the n-th coldest
        takes the mean of the n-th coldest slice of all years' hours.
        """
        chosen: list[tuple[int | None, Array]] = []
        for years, every, composite in zip(self._months, *map(_by_month, (self.values, self._composite)), strict=True):
            if len(years) == 1:
                chosen.append((None, composite))
                continue
            pooled = np.sort(years[~np.isnan(years)])
            edges = np.linspace(0, len(pooled), years.shape[1] + 1)
            slices = np.diff(np.interp(edges, np.arange(len(pooled) + 1), np.r_[0, np.cumsum(pooled)])) / edges[1]
            misfits = np.abs(np.sort(years) - slices).sum(axis=1)
            nearest = composite if np.isnan(misfits).all() else years[np.nanargmin(misfits)]
            row = next((row for row, month in enumerate(every) if np.array_equal(month, nearest)), None)
            chosen.append((row, np.round(slices, 6)[np.argsort(np.argsort(nearest, kind="stable"), kind="stable")]))
        return chosen

    def representative(self) -> Array:
        """A year of real months, each given the distribution that it has in the whole record."""
        return np.concatenate([hours for _, hours in self._typical])

    def alongside(self, other: "Calendar", *, is_scaled: bool) -> Array:
        """Another quantity in the same real months, each scaled or shifted to its mean in the whole record."""
        year = []
        by_month = map(_by_month, (other.values, other._composite))
        for (row, _), years, every, composite in zip(self._typical, other._months, *by_month, strict=True):
            month = composite if row is None or np.isnan(every[row]).any() else every[row]
            own, mean = month.mean(), np.nanmean(years)
            year.append(month * (mean / own if own else 1) if is_scaled else month + (mean - own))
        return np.concatenate(year)

    @cached_property
    def weighted(self) -> tuple[Array, Array]:
        """All the record's hours, and the hours a year that each stands for, so that no season counts twice."""
        values = [month[~np.isnan(month)] for month in self._months]
        weights = [np.full(len(v), 24 * days / len(v)) for v, days in zip(values, MONTH_DAYS, strict=True)]
        februaries = max(len(self._months[1]), len(self.leap_days) / 24)
        weights.append(np.full(len(self.leap_days), 1 / februaries))
        return np.concatenate([*values, self.leap_days]), np.concatenate(weights)

    def design_temperature(self) -> float:
        """The temperature that 99 % of the hours exceed."""
        values, weights = self.weighted
        return float(np.percentile(values, 1, weights=weights, method="inverted_cdf"))

    def severest_winter(self) -> Array | None:
        """The year from midsummer to midsummer with the most degree-hours, if there are enough years.

        The representative year fills its gaps, and completes the winters at the record's ends.
        """
        if round(self.years) < YEARS_FOR_EXTREMES:
            return None
        typical = self.representative()
        midsummer = int(np.r_[0, _MONTH_STARTS][np.argmax([month.mean() for month in _by_month(typical)])])
        in_order = np.roll(self.values, -self.first_hour, axis=1).ravel()
        before = (self.first_hour - midsummer) % HOURS
        winters = np.pad(in_order, (before, HOURS - before), constant_values=np.nan).reshape(-1, HOURS)
        winters = np.roll(winters, midsummer, axis=1)
        winters = np.where(np.isnan(winters), typical, winters)
        degree_hours = np.maximum(max(18, typical.mean()) - winters, 0).sum(axis=1)
        severest: Array = winters[degree_hours.argmax()]
        return severest

    def fifty_year_minimum(self) -> float | None:
        """From a Gumbel distribution fitted to the annual minima by their moments, if there are enough years."""
        whole = self.values[np.isnan(self.values).mean(axis=1) < 0.05]
        if len(whole) < YEARS_FOR_EXTREMES:
            return None
        minima = np.nanmin(whole, axis=1)
        factor = -math.sqrt(6) / math.pi * (np.euler_gamma + math.log(math.log(50 / 49)))
        return float(minima.mean() - factor * minima.std(ddof=1))
