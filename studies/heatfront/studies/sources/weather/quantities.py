"""A column's cells, in whatever unit and with missing codes, as clean °C; and likewise the sun, wind and dew point."""

import re
from collections import Counter
from functools import cache

import numpy as np
import pandas as pd

from heatfront.models.arrays import Array, Flags
from heatfront.models.climate.climate import COLDEST_AIR, LIMITS, WARMEST_AIR
from heatfront.models.errors import InputError
from heatfront.models.messages import Note
from heatfront.models.physics.moist_air import dew_point
from heatfront.studies.common.units import tidy
from heatfront.studies.sources.tables.cells import is_missing, split_header
from heatfront.studies.sources.tables.table import FileTable
from heatfront.studies.sources.weather.columns import unit_named
from heatfront.studies.sources.weather.dates import DAY
from heatfront.studies.sources.weather.formats import Format
from heatfront.studies.sources.weather.options import CELSIUS, FAHRENHEIT, KELVIN, TENTHS, Question
from heatfront.studies.sources.weather.times import FEW_UNREADABLE, as_datetimes, usual_step

_UNIT_IN_CELL = re.compile(r"(?i)(?<=[\d ])(?:[°º]\s?[CFС]?|(?:deg\s?)?[CFKС])$")
_AFTER_NUMBER = re.compile(r"(?<=\d)(?:\s*\([-\d.,]+\)|[*#†]+)$")  # the value in a second unit, or a footnote's mark
_UNIT_COLUMN = re.compile(r"(?i).*\b(units?|einheit|ед\w*|од\w*)\b.*|.*_units?")
_CODES = (999, 999.9, 999.99, 9999, 9999.9, 9900, 99999, 8888, 7777, 6999, 32767, 32768)
_STUCK_DAYS = 5
_SMALL_CODES = (99, 99.9, 99.99)
# Days, and a mean over them [°C] a little above those of Death Valley's hottest month and of the Danakil's year.
_HOTTEST_MEANS = {30: 44, 350: 35}
_CONVERSIONS = {CELSIUS: (0, 1), FAHRENHEIT: (32, 1.8), KELVIN: (273.15, 1), TENTHS: (0, 10)}
_KINDS = ("sun", "wind", "dew_point", "humidity")
_SUN = r"sun|ghi|(global|solar)( horizontal)? (radiation|irradiance) [W/m²]"
# A pattern of the header of each of the `_KINDS`, and the unit unless one is stated. Columns joined by " + " are added.
_HEADERS: dict[str, tuple[str, ...]] = {
    "table": (_SUN, "wind( ?speed)? [m/s]", "dew ?point( temp(erature)?)?", "(relative )?humidity|rh"),
    "EPW": ("sun [W/m²]", "wind [m/s]", "dew point"),
    "TMY2": ("sun [W/m²]", "wind [0.1 m/s]", "dew point"),
    "TMY3": ("GHI", "Wspd", "Dew point"),
    "NSRDB": ("GHI [W/m²]", "Wind Speed [m/s]", "Dew Point"),
    "PVGIS": (r"G\(h\) [W/m²]", "WS10m [m/s]", "", "RH"),
    "NASA POWER": ("ALLSKY SFC SW DWN", "WS10M [m/s]", "T2MDEW", "RH2M"),
    "Open-Meteo": (
        "shortwave radiation( sum)?",
        *(f"{name}( mean)?" for name in ("wind ?speed 10m", "dew ?point 2m", "relative ?humidity 2m")),
    ),
    "Meteostat": ("", "wspd [km/h]", "dwpt", "rhum"),
    "NOAA ISD-Lite": ("", "wind [0.1 m/s]", "dew point"),
    "NOAA ISD": ("", "WND [0.1 m/s]", "DEW"),
    "NOAA GHCN-Hourly": ("", "wind speed [m/s]", "dew point temperature"),
    "NOAA LCD": ("", "Hourly ?Wind ?Speed [as the air]", "Hourly ?Dew ?Point ?Temp.*"),
    "NOAA GSOD": ("", "WDSP [kn]", "DEWP"),
    "DWD TRY": ("B + D [W/m²]", "WG [m/s]", "", "RF"),
    "DWD station": ("", "FM [m/s]", "TD( 10| STD)?", "RF( .*)?|UPM"),
    "ERA5": ("ssrd [J/m²/h]", "", "d2m"),
    "Environment Canada": ("", "Wind Spd|Vit. du vent", "Dew Point Temp|Point de rosée"),
    "rp5": ("", "Ff [m/s]", "Td", "U"),
}
_PER_SECOND = {"m/s|ms-1": 1, "0.1m/s": 0.1, "km/?hr?|kph": 1 / 3.6, "mp/?h": 0.44704, "kn|kts?|knots?": 1852 / 3600}
_JOULES = {"j": 1, "kj": 1e3, "mj": 1e6, "wh": 3600, "kwh": 3.6e6}
_SUN_UNIT = re.compile(r"(k?wh?|[km]?j)(?:/(c?)m2|(c?)m-2|(?=/h))(?:/(d|day|h|hr))?")
_LONG_TERM_SUN = (30, 400)  # W/m²: the dullest and the sunniest years on earth lie well within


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


def _in_celsius(values: Array, unit: str) -> Array:
    """NaN for missing codes."""
    zero, degree = _CONVERSIONS[unit]
    known = np.where(_is_code(values, unit), np.nan, values)
    return known if unit == CELSIUS else np.round((known - zero) / degree, 9)


def to_celsius(values: Array, unit: str, where: str) -> Array:
    """NaN for missing codes and impossible values. Many different impossible values mean that the unit is wrong."""
    celsius = _in_celsius(values, unit)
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


def read_channels(
    table: FileTable, publisher: Format, seconds: Array, air: Array, air_unit: str, notes: list[str]
) -> dict[str, Array]:
    """Each row's values, NaN where it has none. A column that cannot be used is left out with a note."""
    channels: dict[str, Array] = {}
    for kind, text in zip(_KINDS, _HEADERS.get(re.sub(r" \(.*| v\d", "", publisher.name), ()), strict=False):
        name, (pattern, _, usual) = kind.replace("humidity", "dew_point"), text.removesuffix("]").partition(" [")
        if name in channels or not (positions := _positions(table, pattern)):
            continue
        header = table.headers[positions[0]]
        stated = _stated_unit(table, header)
        usual = usual.replace("as the air", "mph" if air_unit == FAHRENHEIT else "m/s")
        is_assumed = bool(usual) and not (stated or publisher.signature)
        try:
            values = np.sum([read_values(table, place, publisher.flags) for place in positions], axis=0)
            values = np.where(np.abs(values) > 1e12, np.nan, values)
            if kind == "sun":
                values = _irradiance(values, stated or usual, seconds, is_assumed, notes)
            elif kind == "wind":
                values = _speed(values, stated or usual)
            else:
                values = _dew_point(values, kind, unit_named(f"({stated})") or air_unit, air)
        except InputError as error:
            notes.append(f"Column {header!r} is not used: {error}")
            continue
        if not np.isnan(values).all():
            channels[name] = values
            notes += [f"Column {header!r} states no unit; {usual} is assumed."] if is_assumed else []
    return channels


def _positions(table: FileTable, pattern: str) -> list[int]:
    names = [[re.sub(r"[-_\s]+", " ", text) for text in (header, split_header(header)[0])] for header in table.headers]
    matches = [
        [place for place, forms in enumerate(names) if any(re.fullmatch(f"(?i){part}", name) for name in forms)]
        for part in pattern.split(" + ")
    ]
    return [places[0] for places in matches] if pattern and all(matches) else []


def _stated_unit(table: FileTable, header: str) -> str:
    """In the header, or at the end of its line in a legend. The letter of PVGIS's G(h) is none."""
    name, unit = split_header(header)
    in_legend = re.findall(r"[(\[]([^()\[\]]*)[)\]]\s*$", table.legend(header))
    return unit if len(name) > 1 and unit else "".join(in_legend)


def _plain(unit: str) -> str:
    return re.sub(r"[\s^*·()]|^in ", "", tidy(unit).casefold()).replace("w-hr", "wh")


def _possible(values: Array, name: str, slack: float = 0) -> Array:
    """NaN for missing codes. Many different impossible values mean that the unit is wrong."""
    lowest, highest, _ = LIMITS[name]
    impossible = (values < lowest - slack) | (values > highest)
    if impossible.sum() > np.isfinite(values).sum() / 50 and len(np.unique(values[impossible])) > 3:
        raise InputError("too many of its values are impossible. Check its unit.")
    return np.where(impossible, np.nan, np.maximum(values, lowest) + 0.0)


def _speed(values: Array, unit: str) -> Array:
    factor = next((factor for names, factor in _PER_SECOND.items() if re.fullmatch(names, _plain(unit))), None)
    if factor is None:
        raise InputError(f"its unit is {unit or 'not stated'}, and wind is read in m/s, km/h, mph or kn.")
    return _possible(np.where(np.abs(values) >= 999, np.nan, values) * factor, "wind")


def _irradiance(values: Array, unit: str, seconds: Array, is_assumed: bool, notes: list[str]) -> Array:
    """An amount of energy is that of one record, unless the unit says of an hour or a day."""
    if not (parts := _SUN_UNIT.fullmatch(_plain(unit))):
        raise InputError(f"its unit is {unit or 'not stated'}, and sun is read in W/m², kWh/m² or MJ/m².")
    kind, centi, period, step = parts[1], parts[2] or parts[3], parts[4], usual_step(seconds)
    span = as_datetimes(np.nan_to_num(seconds)).days_in_month.to_numpy() * DAY if step > 20 * DAY else step
    span = {"d": DAY, "h": 3600}[period[0]] if period else span
    watts = values * ({"w": 1, "kw": 1000}.get(kind) or _JOULES[kind] / span) * (1e4 if centi else 1)
    # A pyranometer reads a little below zero at night.
    watts = _possible(np.where(np.isin(values, (-999, -99, 9999)), np.nan, watts), "sun", slack=30)
    known = pd.Series(watts, seconds)[~np.isnan(watts + seconds)]
    if known.index.max() - known.index.min() >= 300 * DAY and not _LONG_TERM_SUN[0] < known.mean() < _LONG_TERM_SUN[1]:
        if is_assumed and step > DAY / 2:  # Days' or months' figures without a unit may be hours of sunshine.
            raise InputError(f"it states no unit, and a year's mean of {known.mean():.3g} cannot be in W/m².")
        notes.append(f"Doubtful: the sun's mean is {known.mean():.3g} W/m², as no place's is. Check its unit.")
    return watts


def _dew_point(values: Array, kind: str, unit: str, air: Array) -> Array:
    if kind == "humidity":
        values = values * (100 if pd.Series(values).quantile(0.95) <= 1 else 1)
        if np.mean((values > 105) & (values < 900)) > 0.02:
            raise InputError("too many of its values lie above 100 %.")
        return dew_point(air, np.where((values > 0) & (values <= 105), np.minimum(values, 100) / 100, np.nan))
    celsius = _possible(_in_celsius(values, unit), "dew_point")
    if np.sum(celsius > air + 2) > np.isfinite(celsius).sum() / 10:
        raise InputError(f"in {unit}, it often lies above the air temperature. Check its unit.")
    return np.where(celsius < -98, np.nan, celsius)
