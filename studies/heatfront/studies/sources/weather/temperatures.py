"""A column's cells, in whatever unit and with missing codes, as clean °C."""

import re
from collections import Counter
from functools import cache

import numpy as np
import pandas as pd

from heatfront.models.arrays import Array, Flags
from heatfront.models.climate.climate import COLDEST_AIR, WARMEST_AIR
from heatfront.models.errors import InputError
from heatfront.models.messages import Note
from heatfront.studies.sources.tables.cells import is_missing, split_header, tidy
from heatfront.studies.sources.tables.table import FileTable
from heatfront.studies.sources.weather.columns import unit_named
from heatfront.studies.sources.weather.dates import DAY
from heatfront.studies.sources.weather.formats import Format
from heatfront.studies.sources.weather.options import CELSIUS, FAHRENHEIT, KELVIN, TENTHS, Question
from heatfront.studies.sources.weather.times import FEW_UNREADABLE

_UNIT_IN_CELL = re.compile(r"(?i)(?<=[\d ])(?:[°º]\s?[CFС]?|(?:deg\s?)?[CFKС])$")
_AFTER_NUMBER = re.compile(r"(?<=\d)(?:\s*\([-\d.,]+\)|[*#†]+)$")  # the value in a second unit, or a footnote's mark
_UNIT_COLUMN = re.compile(r"(?i).*\b(units?|einheit|ед\w*|од\w*)\b.*|.*_units?")
_CODES = (999, 999.9, 999.99, 9999, 9999.9, 9900, 99999, 8888, 7777, 6999, 32767, 32768)
_STUCK_DAYS = 5
_SMALL_CODES = (99, 99.9, 99.99)
# Days, and a mean over them [°C] a little above those of Death Valley's hottest month and of the Danakil's year.
_HOTTEST_MEANS = {30: 44, 350: 35}
_CONVERSIONS = {CELSIUS: (0, 1), FAHRENHEIT: (32, 1.8), KELVIN: (273.15, 1), TENTHS: (0, 10)}


def read_values(table: FileTable, column: int, flags: str) -> Array:
    """A few unreadable cells are gaps. More could hide a pattern, such as every negative value, and are refused.

    `flags` is the publisher's pattern of what a cell holds besides its number, if it has one.
    """
    unit = split_header(table.headers[column])[1] or "%"

    @cache
    def clean(cell: str) -> str:
        return _UNIT_IN_CELL.sub("", re.sub(flags or _AFTER_NUMBER, "", tidy(cell[:80].removesuffix(unit))))

    values = table.numbers(column, lenient=True, clean=clean, limits=(-1000, 1000))
    cells, which = table.distinct(column)
    has_digits = np.array([any(map(str.isdigit, clean(cell))) and not is_missing(cell) for cell in cells])[which]
    if (unreadable := has_digits & np.isnan(values)).sum() > FEW_UNREADABLE * has_digits.sum():
        raise InputError(
            f"{table.cite(column, unreadable)} is not a number ({unreadable.sum():,} such cells). "
            "Correct them; a spreadsheet may have turned numbers into dates."
        )
    # Unquoted decimal commas spill into the next column. Every digit is as common there, as in no weather quantity.
    if table.separator == "," and column + 1 < len(table.headers) and len(table) >= 300 and not np.nansum(values % 1):
        digits = Counter(table.sample(column + 1, 2000))
        if all(len(cell) == 1 for cell in digits) and all(digits[d] > digits.total() / 20 for d in "123456789"):
            problem = "seems to have decimal commas, which cut its numbers in two. Separate the cells with semicolons."
            raise InputError(f"{table.name}, column {table.headers[column]!r} {problem}")
    return values


def _labelled_unit(table: FileTable, column: int) -> str | None:
    """What the header says, or else the cells, a column of units beside them, or a legend."""
    units = [match[0] for cell in table.distinct(column)[0] if (match := _UNIT_IN_CELL.search(tidy(cell)))]
    if _UNIT_COLUMN.fullmatch("".join(table.headers[column + 1 : column + 2])):
        units += table.distinct(column + 1)[0]
    header, in_cells = table.headers[column], {unit_named(f"({unit})") for unit in set(units)} - {None}
    if len(in_cells) > 1:
        raise InputError(f"{table.name}, column {header!r} mixes units in its cells. Convert them to one.")
    return unit_named(header) or next(iter(in_cells), None) or unit_named(table.legend(header))


def column_unit(
    table: FileTable, raw: dict[int, Array], publisher: Format, given: str | None, step: float, notes: list[str]
) -> str:
    """The unit of the `raw` columns. The publisher's unit comes first, then the given and the stated."""
    column, columns = next(iter(raw)), list(raw.values())
    labelled = _labelled_unit(table, column)
    if publisher.unit and not labelled:
        if given not in (None, publisher.unit):
            notes.append(Note("{unit!o} is not applied: {} files are in {}.", publisher.name, publisher.unit))
        return publisher.unit
    if unit := given or labelled:
        if labelled not in (None, unit):
            notes.append(f"The unit is {unit} as asked, though the file says {labelled}.")
        return unit
    # A title's "above 90 °F" names a limit, and not the unit.
    lines = (re.sub(r"(?<![\d.,])(?!0[.,]1 ?°)[\d.,]*\d ?°", "", " ".join(row).strip()) for row in table.preamble)
    if len(titles := {unit for line in lines if (unit := unit_named(f"{line} ."))}) == 1:
        notes.append(f"The column states no unit; {min(titles)} is taken from the text above the table.")
        return min(titles)
    where = f"{table.name}, column {table.headers[column]!r},"
    has_points = any(re.search(r"\d[.,]\d", cell) for cell in table.sample(column))
    unit = unit_of_values(columns, step, where, notes, None if has_points else publisher.whole_numbers)
    if publisher.whole_numbers and unit == CELSIUS and not np.nansum(np.mod(columns, 1)):
        raise Question("unit", f"{where} states no unit, and {publisher.name} files come in several.", "C", "F")
    return unit


def _is_code(values: Array, unit: str | None) -> Flags:
    """99.9 is a code too, except where it is a real temperature."""
    small = () if unit == TENTHS else [-code for code in _SMALL_CODES] + ([] if unit == FAHRENHEIT else [*_SMALL_CODES])
    return np.isin(np.abs(values), _CODES) | np.isin(values, small) | (np.abs(values) > 1e6)


def _is_hotter_than_anywhere(values: Array, step: float) -> bool:
    """Whether a month's or a year's mean is too high for °C, as that of a cool coast in °F is."""
    series = pd.Series(values[values < 140])
    spans = ((max(round(days * DAY / step), 1), limit) for days, limit in _HOTTEST_MEANS.items())
    return any(count <= len(series) and series.rolling(count).mean().max() > limit for count, limit in spans)


def unit_of_values(
    columns: list[Array], step: float, where: str, notes: list[str], whole_numbers: str | None = None
) -> str:
    """The unit of unlabelled temperatures `step` seconds apart. Highs and lows are the last two columns."""

    def assumed(unit: str, reason: str = "nothing says otherwise") -> str:
        notes.append(Note("No unit is stated; {} is assumed, as {}. {unit!o} sets another.", unit, reason))
        return unit

    values, means = np.concatenate(columns), np.mean(columns, axis=0)
    known = values[~(np.isnan(values) | _is_code(values, None))]
    if not known.size:
        return assumed(CELSIUS)
    lowest, middle, highest = np.percentile(known, [1, 50, 99])
    are_whole = bool((known == np.round(known)).all())
    hottest = 57 if step < DAY / 2 else 49 if step < 20 * DAY else 44
    too_hot = known[(known > hottest) & (known < 140)]
    if are_whole and whole_numbers:
        is_tenths = whole_numbers == TENTHS or highest > 135 or lowest < -85
        has_no_summer = known.size * step > 700 * DAY and highest < 45
        if is_tenths or not has_no_summer:
            is_wide = len(columns) > 1 and pd.Series(columns[-2] - columns[-1]).median() > 45
            reason = "this publisher writes that unit in whole numbers"
            return assumed(TENTHS if is_tenths or is_wide else whole_numbers, reason)
    elif lowest > 180 and highest < 335 and not (are_whole and highest - lowest > 60):
        return assumed(KELVIN, f"its values lie around {middle:.0f}")
    elif highest < 140 or (highest > 400 and middle < 140 and not are_whole):
        if middle > 39 or (too_hot.size > known.size / 200 and len(set(too_hot)) > min(3, known.size / 50)):
            return assumed(FAHRENHEIT, f"its values reach {known[known < 140].max():g}")
        if _is_hotter_than_anywhere(means[~_is_code(means, None)], step):
            return assumed(FAHRENHEIT, "no place is that warm for weeks on end in °C")
        if not (hottest - 8 < highest < 140 and lowest < -8):
            return assumed(CELSIUS)
    problem = f"{where} states no unit, and its values, from {lowest:g} to {highest:g}, do not settle it."
    raise Question("unit", problem, "F", "C", "K", *(["0.1C"] if are_whole else []))


def in_celsius(values: Array, unit: str) -> Array:
    """NaN for missing codes."""
    zero, degree = _CONVERSIONS[unit]
    known = np.where(_is_code(values, unit), np.nan, values)
    return known if unit == CELSIUS else np.round((known - zero) / degree, 9)


def to_celsius(values: Array, unit: str, where: str) -> Array:
    """NaN for missing codes and impossible values. Many different impossible values mean that the unit is wrong."""
    celsius = in_celsius(values, unit)
    impossible = (celsius < COLDEST_AIR) | (celsius > WARMEST_AIR)
    count, different = int(impossible.sum()), len(np.unique(values[impossible]))
    known = np.count_nonzero(~np.isnan(celsius))
    if (count > known / 50 and different > 2) or (count and count == known):
        units = ("F", "C", "K") if np.nansum(values % 1) else ("F", "C", "K", "0.1C")
        problem = f"{where}: {count:,} of {known:,} values, such as {values[impossible][0]:g}, cannot be air"
        raise Question("unit", f"{problem} temperatures in {unit}. Check the column and the unit.", *units)
    return np.where(impossible, np.nan, celsius)


def spikes(celsius: Array, step: float) -> Flags:
    """The values that leap away from their neighbours in time and back, further than any weather does.

    A logger repeats its own missing code, so a run of one value is also judged as a single reading.
    """
    starts = np.r_[True, np.diff(celsius) != 0]
    in_wild_run = (_departures(celsius[starts]) > 40)[np.cumsum(starts) - 1] & (starts.mean() > 0.1)
    return np.asarray(in_wild_run | (_departures(celsius) > (25 if step <= 3 * 3600 else 40)))


def _departures(celsius: Array) -> Array:
    usual: Array = pd.Series(celsius).rolling(7, center=True, min_periods=4).median().to_numpy()
    return np.abs(celsius - usual)


def doubts(seconds: Array, celsius: Array, step: float) -> list[str]:
    """Notes on what weather hardly does, but a faulty logger or a change of unit does."""
    notes, leaps = [], np.r_[0, np.abs(np.diff(celsius)), 0]
    changes = np.r_[0, np.flatnonzero(leaps), len(celsius)]
    days = np.diff(changes) * step / DAY
    is_apart = (np.minimum(leaps[changes[:-1]], leaps[changes[1:]]) > 8) & (np.diff(changes) > 3)
    stuck = np.flatnonzero(days > np.where(is_apart, 1, _STUCK_DAYS * (3 if step > DAY / 2 else 1)))
    if len(days) > 1 and stuck.size:
        run = stuck[np.argmax(days[stuck])]
        value = celsius[changes[run]]
        notes.append(f"The temperature stays at {value:g} °C for {days[run]:.0f} days: is that a gap in disguise?")
    sudden = np.flatnonzero((leaps[1:-1] > 25) & (np.diff(seconds) <= DAY))
    if sudden.size:
        day = pd.Timestamp(seconds[sudden[0] + 1], unit="s").date()
        notes.append(f"The temperature leaps by {leaps[sudden[0] + 1]:.0f} K on {day}: did the unit or sensor change?")
    return notes
