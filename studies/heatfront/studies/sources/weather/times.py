"""When each row of a table was measured, from one column or several."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heatfront.models.arrays import Array, Flags
from heatfront.models.errors import InputError
from heatfront.studies.common.units import parse_number, tidy
from heatfront.studies.sources.tables.cells import split_header
from heatfront.studies.sources.tables.table import FileTable
from heatfront.studies.sources.weather import dates
from heatfront.studies.sources.weather.dates import DAY
from heatfront.studies.sources.weather.options import DATE_ORDERS, Question

_PARTS = {
    "year": r"year|yr|yyyy|yy|jahr|jjjj|год|рік",
    "month": r"month|mo|mon|mm|monat|месяц|місяць",
    "day": r"day|dy|dd|tag|день|число( м\w+)?|day of month",
    "hour": r"hour|hours|hr|hh|h|hhmm|hrmn|stunde|std|час|часы|година|срок|строк|hour of (the )?(day|year)|hour ending",
    "minute": r"minute|minutes|min|mi|mn|минута|минуты|хвилина|хвилини",
    "day of year": r"doy|day of (the )?year|julian day|jday",
}
_LETTERS = {"y": "year", "m": "month", "d": "day"}
TIME_WORD = re.compile(r"(?i)date|time|datum|zeit|дата|время|час|stamp|epoch|period|valid|yyyy|^(dt|ts|utc|day|month)$")
# A spreadsheet's days, Unix seconds and Unix milliseconds: their likely range, seconds per count, and count at 1970.
_COUNTS = ((10_000, 80_000, DAY, 25569), (1e8, 4e9, 1, 0), (1e11, 4e12, 1e-3, 0))
FEW_UNREADABLE = 0.01  # the share of times or temperatures that may be left out as unreadable
_MOST = 0.6  # the share of a column's cells that tells what it holds
_HOLDS_A_CLOCK = re.compile(r"(?i)(^|[T ])\d\d?(:\d\d|( ?\d\d)? ?[ap]\.?m\b)")
_YEAR_STEPS = {8760: "h", 8784: "h", 17520: "30min", 35040: "15min", 365: "D", 366: "D", 12: "MS"}


@dataclass
class Times:
    """`seconds` since 1970 on the file's own clock, NaN where unreadable. `zones` [h] are offsets written in the cells.

    Times without a year are put in 2001, or in 2000 if they have a 29 February.
    """

    seconds: Array
    columns: list[int]
    has_year: bool = True
    zones: Array | None = None
    notes: list[str] = field(default_factory=list)


def read_times(table: FileTable, date_order: str | None, *, has_values: bool = True) -> Times:
    """With `has_values`, a table of one column holds no times."""
    parts = named_parts(table)
    stamp = stamp_column(table) if len(table.headers) > has_values else None
    if stamp is not None:
        times = _from_stamps(table, stamp, parts, date_order)
    elif "month" in parts or "day of year" in parts:
        times = _from_parts(table, parts)
    else:
        return _from_row_order(table, parts)
    if not np.nansum(times.seconds % DAY):
        _add_time_of_day(table, times, parts)
    after = max(times.columns) + 1
    if after < len(table.headers) and _most(table, after, re.compile(r"(?i)[ap]\.?m\.?").fullmatch):
        is_pm = table.cells[after].str.contains("p", case=False).to_numpy(dtype=bool)
        times.seconds = times.seconds // DAY * DAY + times.seconds % (DAY / 2) + is_pm * (DAY / 2)
    times.columns += [position for position in parts.values() if position not in times.columns]
    return times


def named_parts(table: FileTable) -> dict[str, int]:
    parts: dict[str, int] = {}
    letters = _LETTERS if {"m", "d"} <= {header.casefold() for header in table.headers} else {}
    for position, (name, unit) in enumerate(map(split_header, table.headers)):
        name = re.sub(r"^(local|utc) | (lst|utc)$", "", " ".join(re.split(r"[\s_.]+", name.casefold())).strip())
        part = next((part for part, names in _PARTS.items() if re.fullmatch(names, name)), None)
        part = "minute" if name == "mm" and "month" in parts else letters.get(name, part)
        if "month" in parts and re.fullmatch(r"d|date|datum|дата", name) and _counts_to(table, position, 31):
            part = "day"
        if part and "°" not in unit and (part != "minute" or ("hour" in parts and _counts_to(table, position, 60))):
            parts.setdefault(part, position)
    return parts


def _counts_to(table: FileTable, column: int, highest: int) -> bool:
    return _most(table, column, lambda cell: parse_number(cell) in range(highest + 1))


def _most(table: FileTable, column: int, test: Callable[[str], object]) -> bool:
    cells = table.sample(column, 30)
    return bool(cells) and sum(bool(test(cell)) for cell in cells) >= _MOST * len(cells)


def _are_dates(cells: list[str]) -> bool:
    return any(cells) and dates.read_dates(dates.split_stamps(cells)[0].tolist()).count(axis=1).gt(0).mean() >= _MOST


def _counting(cells: list[str]) -> tuple[float, float] | None:
    """The seconds per count and the count at 1970, if the cells are numbers that count time."""
    numbers = np.array([parse_number(cell) for cell in cells])
    fitting = (kind for kind in _COUNTS if ((kind[0] < numbers) & (numbers < kind[1])).sum() > _MOST * len(cells))
    return next((kind[2:] for kind in fitting), None)


def stamp_column(table: FileTable) -> int | None:
    """The column of dates. Of several: one with a heading of time, that tells most rows apart, in local time."""
    parts, everywhere = named_parts(table), range(len(table.headers))
    named = [place for place in everywhere if TIME_WORD.search(split_header(table.headers[place])[0])]
    named = sorted({*named, *(() if table.has_header else [0])} - {parts.get("month") if "day" in parts else None})
    ranks: dict[int, tuple[int, int]] = {}
    for places in (named, () if "month" in parts and "day" in parts else everywhere):
        for position in () if ranks else places:
            cells, header = table.sample(position, 30), table.headers[position].casefold()
            # Without a heading of time, a bare number such as 12.10 is no date.
            texts = cells if places is named else [re.sub(r"^\d{1,7}([.,]\d+)?[*#†]*$", "", cell) for cell in cells]
            is_whole = not ranks or (table.cells[position] != "").sum() > len(table) / 50
            varies = len(set(cells)) > 1 or len(table) < 1500
            if is_whole and varies and (_are_dates(texts) or (places is named and _counting(cells))):
                ranks[position] = (round(len(set(cells)) / len(cells)), ("local" in header) - ("utc" in header))
    return max(ranks, key=ranks.__getitem__, default=None)


def _from_stamps(table: FileTable, column: int, parts: dict[str, int], order: str | None) -> Times:
    if (counting := _counting(sample := table.sample(column))) and not _are_dates(sample):
        scale, zero = counting
        seconds = (np.clip(table.numbers(column, lenient=True), -1e14, 1e14) - zero) * scale
        seconds = np.where(np.abs(seconds) < 7e9, np.round(seconds / 60) * 60, np.nan)
        return Times(seconds, [column], zones=None if zero else np.zeros(len(table)))
    (which_date, texts), (which_clock, clocks) = map(pd.factorize, dates.split_stamps(table.cells[column]))
    notes: list[str] = []
    settled = dates.settled_dates(texts.tolist(), table.headers[column], table.name, order, notes)
    year, month, day = np.array([settled.dt.year, settled.dt.month, settled.dt.day], dtype=float)[:, which_date]
    if not (year > dates.NO_YEAR).any() and "year" in parts:
        year = _whole_numbers(table, parts["year"])
    start, has_year = _midnights(year, month, day)
    of_day, zones = _clock_times(clocks.tolist(), which_clock)
    return Times(start + of_day, [column], has_year, zones, notes)


def _from_parts(table: FileTable, parts: dict[str, int]) -> Times:
    ones = np.ones(len(table))
    values = {name: _whole_numbers(table, place) for name, place in parts.items()}
    year = values.get("year", 0 * ones)
    year = np.where((year == 0) & (year > 0).any(), 2000, year)
    if "day of year" in parts and not ("month" in parts and "day" in parts):
        seconds, has_year = _midnights(year, ones, values["day of year"], "Y")
    else:
        seconds, has_year = _midnights(year, values["month"], values.get("day", ones))
    return Times(seconds, [parts["month" if "month" in parts else "day of year"]], has_year)


def _whole_numbers(table: FileTable, column: int) -> Array:
    """An empty cell repeats the one above, as under a merged cell."""
    cells, which = table.distinct(column)
    numbers = np.array([dates.month_named(cell) or parse_number(cell) if cell else np.inf for cell in cells])[which]
    values = numbers[np.maximum.accumulate(np.where(np.isinf(numbers), 0, np.arange(len(numbers))))]
    return np.where((values >= 0) & (values < 1e6), values, np.nan)


def _midnights(year: Array, month: Array, day: Array, within: str = "M") -> tuple[Array, bool]:
    """Seconds at the start of each day, which must lie within its month ("M") or its year ("Y")."""
    year = np.where((year > 0) & (year < 100), year + np.where(year < 50, 2000, 1900), year)
    is_year = (year >= dates.FIRST_YEAR) & (year <= dates.LAST_YEAR)
    has_year = bool(is_year.mean() > 0.5)
    if not has_year:
        is_leap = (((month == 2) & (day == 29)) | (day == 366)).any()
        year, is_year = np.full(len(day), 2000.0 if is_leap else 2001.0), np.full(len(day), True)
    valid = is_year & np.isin(month, range(1, 13)) & np.isin(day, range(1, 367))
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype(np.int64)
    valid &= days.astype(f"datetime64[{within}]") == months
    return np.where(valid, days.astype(np.int64) * float(DAY), np.nan), has_year


def _from_row_order(table: FileTable, parts: dict[str, int]) -> Times:
    """A year's values with no dates, alone or beside a column that counts them."""
    count, counters = len(table), [place for place in range(min(len(table.headers), 3)) if table.counts_rows(place)]
    is_year = count in _YEAR_STEPS and (count > 12 or not {"hour", "day"} & set(parts))
    if not is_year or not (counters or len(table.headers) == 1):
        first = ", ".join(map("{} = {!r:.30}".format, table.headers, table.cells.iloc[0]))
        raise InputError(
            f"{table.name} has no column of dates that change from row to row. Give times such as 2024-01-31 13:00, "
            f"or columns named year, month, day and hour. Its first row has {first:.300}."
        )
    times = pd.date_range("2000" if count % 366 == 0 else "2001", periods=count, freq=_YEAR_STEPS[count])
    note = f"There are no dates; the {count:,} rows are taken as one year from 1 January."
    return Times(as_seconds(times), counters, has_year=False, notes=[note])


def _add_time_of_day(table: FileTable, times: Times, parts: dict[str, int]) -> None:
    others = [position for position in range(len(table.headers)) if position not in times.columns]
    named = [position for position in others if re.search(r"(?i)time|zeit|время|^utc$", table.headers[position])]
    column = parts.get("hour")
    if column is None and len(np.unique(times.seconds)) <= 0.9 * len(table):
        clocks = (place for place in [*named, *others][:40] if _most(table, place, _HOLDS_A_CLOCK.search))
        # In aligned text, the heading of a date and its time may stand above the time.
        dated = (place for place in others if re.fullmatch(r"(?i)date|datum|дата", table.headers[place]))
        column = next(chain(clocks, named, dated), None)
    if column is None:
        return
    of_day, zones = times_of_day(table, column)
    times.zones = times.zones if zones is None else zones
    if "minute" in parts and table.holds_numbers(column):
        minutes = _whole_numbers(table, parts["minute"])
        of_day = of_day + 60 * np.where(minutes <= 60, minutes % 60, np.nan)
    is_blank = (table.cells[times.columns[0]].str.strip() == "").to_numpy(dtype=bool)
    times.seconds = np.where(is_blank, pd.Series(times.seconds).ffill(), times.seconds) + of_day
    times.columns.append(column)


def times_of_day(table: FileTable, column: int) -> tuple[Array, Array | None]:
    """Seconds into the day from a column of hours or clock times, and the zones that it names."""
    cells, which = table.distinct(column)
    numbers = np.array([parse_number(cell) for cell in cells])
    if np.isnan(numbers).mean() <= 0.5:
        return _hour_starts(_seconds_of_numbers(numbers)[which]), None
    clocks = zip(dates.split_stamps(cells)[1], cells, strict=True)
    return _clock_times([clock or tidy(cell) or "?" for clock, cell in clocks], which)


def _clock_times(cells: list[str], which: NDArray[np.intp]) -> tuple[Array, Array | None]:
    """Each row's seconds into its day, and its zone if the cells name one."""
    ends = [re.sub(r"^[\d:.]+ ?(?=-)|.+", "", cell, count=1) for cell in cells]
    if len(set(ends)) > 4:  # In 13:00-14:00 the second time is an end, as zones do not change so often.
        cells = [cell.removesuffix(end) for cell, end in zip(cells, ends, strict=True)]
    seconds, zones = np.array([dates.read_time_of_day(cell or "0") for cell in cells])[which].T
    return _hour_starts(seconds), pd.Series(zones).ffill().bfill().to_numpy() if np.isnan(zones).mean() < 0.5 else None


def _hour_starts(seconds: Array) -> Array:
    """Hours, or parts of them, that run up to 24:00 mark the end of each interval, and are moved to its start."""
    known = np.unique(seconds[~np.isnan(seconds)])
    ends_intervals = known.size > 1 and 0 < known[0] <= 3600 and known[-1] == DAY
    starts: Array = seconds - known[0] if ends_intervals else seconds
    return starts


def _seconds_of_numbers(numbers: Array) -> Array:
    """Hours, a spreadsheet's fractions of a day, times such as 1330, or hours counted through the year."""
    numbers = np.where((numbers >= 0) & (numbers <= 8784), numbers, np.nan)
    known = numbers[~np.isnan(numbers)]
    if known.size > 2 and known.max() <= 1:
        return np.round(numbers * 1440) * 60
    if (known > 24).sum() <= known.size / 2:
        return np.where(numbers <= 24, np.round(numbers * 3600), np.nan)
    if known.max() <= 2400 and (known % 100 < 60).all():
        return numbers // 100 * 3600 + numbers % 100 * 60
    through_the_year: Array = (numbers - known.min()) % 24 * 3600
    return through_the_year


def check_times(table: FileTable, times: Times, has_value: Flags, notes: list[str]) -> None:
    lost = np.isnan(times.seconds) & has_value
    if not lost.any():
        return
    row = int(np.argmax(lost))
    first = f"line {table.lines[row]}: {' '.join(table.cells[sorted(times.columns)].iloc[row].str.strip())[:60]!r}"
    is_subtotal = table.cells[times.columns[0]][lost].str.fullmatch(r"\D*[^\d\s]\D*").all()
    if lost.sum() > max((0.1 if is_subtotal else FEW_UNREADABLE) * has_value.sum(), min(2, len(table) // 7)):
        problem = f"{table.name}, {first} is not a date and time ({lost.sum():,} such rows)."
        raise Question("date_order", f"{problem} All times must be written one way.", *DATE_ORDERS)
    notes.append(f"{lost.sum():,} row(s) without a readable time are left out, the first on {first}.")


def chronological(seconds: Array, rows: NDArray[np.intp]) -> NDArray[np.intp]:
    """These rows in order of time. A file that runs backwards is reversed first, so a repeated hour keeps its order."""
    rows = rows[::-1] if seconds[rows[0]] > seconds[rows[-1]] else rows
    return rows[np.argsort(seconds[rows], kind="stable")]


def usual_step(seconds: Array) -> float:
    """The step [s] that covers most of the time, long gaps aside; an hour if there is only one time."""
    steps = np.sort(np.diff(np.unique(seconds[~np.isnan(seconds)])))
    if not steps.size:
        return 3600.0
    covered = np.cumsum(np.minimum(steps, 6 * np.median(steps)))
    return float(steps[np.searchsorted(covered, covered[-1] / 2)])


def as_datetimes(seconds: NDArray[Any]) -> pd.DatetimeIndex:
    return pd.to_datetime(seconds.astype(np.int64), unit="s")


def as_seconds(times: pd.DatetimeIndex) -> Array:
    """Since 1970 on the times' own clock; NaN where there is no time."""
    seconds: Array = ((times.tz_localize(None) - pd.Timestamp(0).as_unit("s")) / pd.Timedelta(seconds=1)).to_numpy()
    return seconds.round()
