"""Dates and times of day as people and programs write them, and whether the day, month or year comes first."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from babel.dates import get_day_names, get_month_names

from heatfront.studies.common.units import DASHES, tidy
from heatfront.studies.sources.weather.options import DATE_ORDERS, DAY_FIRST, MONTH_FIRST, YEAR_FIRST, Question

DAY = 86400
FIRST_YEAR, LAST_YEAR = 1700, 2200
NO_YEAR = 1696  # A leap year that no record has.
ROMAN_MONTHS = ("I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII")
ZONES = {"Z": 0, "UTC": 0, "GMT": 0, "BST": 1, "CET": 1, "MEZ": 1, "CEST": 2, "MESZ": 2, "EET": 2, "EEST": 3, "MSK": 3}
_LANGUAGES = ("en", "de", "de_AT", "uk", "ru")
_FILLER = re.compile(r"(?i)st|nd|rd|th|of|at|um|[грпов]|года|року|об|ятниц[яю]|tues|thurs")
# A date's shape is its four digits (Y), one or two digits (n) and month's name (b). Three formats are those of the
# three DATE_ORDERS.
_FORMATS = {"Ynn": "Ymd", "Yn": "Ym", "nY": "mY", "nbY": "dmY", "bnY": "mdY", "Ybn": "Ymd", "nbn": "dmy", "bnn": "mdy"}
_FORMATS |= {"bY": "mY", "Yb": "Ym", "nb": "dm", "b": "m"}
_FORMATS |= {"bn": "md|md|my", "nn": "dm|md|", "nnY": "dmY|mdY|", "nnn": "dmy|mdy|ymd"}
_IN_HEADER = (r"(?i)(dd|tt|дд)\W(mm|мм)\W[yjгр]", r"(?i)mm\Wdd\Wy", r"(?i)(yy|jj)\Wmm\W[dt]")
_TIME_OF_DAY = re.compile(
    r"(?i)(?P<hour>\d\d?)(?:[:.h-]?(?P<minute>\d\d)(?:[:.-]?(?P<second>\d\d)(?:[.,]\d+)?)?)?\s*"
    r"(?:(?P<half>[AP])(?:\.? ?M\.?|$))?\s*\(?"
    r"(?P<zone>[A-Z]{1,4})?\s*(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?(?:\s*[A-Z]{3,4})?\)?"
)
_SPLITS = (
    r"(?P<date>\d{1,4}[-./]\d\d?[-./]\d{1,4})\.?(?:[T_ ,]+(?P<time>\d.*))?",
    r"(?P<date>\d{8})[T:_ ]?(?P<time>\d\d(?::?\d\d){0,2}Z?)",
    r"(?P<date>[^:]*?[^\s,:])[\s,-]+(?P<time>\d\d?(?::\d\d|\s?[AaPp]\.?[Mm]\b|(?:\.\d\d)? Uhr).*)",
    r"(?P<time>\d\d?:\d\d(?::\d\d)?(?:\s?[AaPp][Mm])?)[\s,]+(?P<date>[^:]*[-./ ][^:]*)",
    r"(?P<date>.*)(?P<time>)",
)


@cache
def _words() -> dict[str, int]:
    """Each month by its names and their beginnings, and 0 for the days of the week."""
    words = {"mrz": 3, "maerz": 3}
    for language in _LANGUAGES:
        days = (name for width in ("wide", "abbreviated") for name in get_day_names(width, locale=language).values())
        words |= dict.fromkeys((name.casefold().rstrip(".") for name in days), 0)
        for context in ("format", "stand-alone"):
            for month, name in get_month_names("wide", context, language).items():
                words |= {name.casefold()[:length]: month for length in range(3, len(name) + 1)}
    return words | {numeral: month for month, numeral in enumerate(ROMAN_MONTHS, 1)}


def month_named(text: str) -> int | None:
    name = tidy(text).rstrip(".")
    return _words().get(name) or _words().get(name.casefold()) or None


def split_stamps(cells: "Sequence[str] | pd.Series") -> tuple[pd.Series, pd.Series]:
    """Each cell's date, and its time of day, which may be empty. The first of `_SPLITS` that fits a cell cuts it."""
    texts = pc.utf8_trim_whitespace(pc.utf8_normalize(pa.array(cells, pa.large_string()), "NFKC"))
    texts = pc.replace_substring_regex(texts, f"[{DASHES}]", "-")
    date = time = pa.nulls(len(texts), texts.type)
    for pattern in _SPLITS:
        cut = pc.extract_regex(pc.if_else(pc.is_null(date), texts, None), f"(?s)^{pattern}$")
        date, time = pc.coalesce(date, pc.struct_field(cut, "date")), pc.coalesce(time, pc.struct_field(cut, "time"))
    return date.to_pandas(), time.to_pandas()


def read_time_of_day(cell: str) -> tuple[float, float]:
    """Seconds into the day, and the zone [h]; NaN for either that it does not give. Of "13:00 - 14:00", the start."""
    if not (match := _TIME_OF_DAY.fullmatch(tidy(cell[:70]).partition(" - ")[0])):
        return np.nan, np.nan
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["half"] and hour <= 12:
        hour = hour % 12 + (12 if match["half"] in "Pp" else 0)
    zone = ZONES.get((match["zone"] or "").upper(), np.nan)
    if match["sign"]:
        zone = (int(match["hours"]) + int(match["minutes"] or 0) / 60) * (1 if match["sign"] == "+" else -1)
    seconds = 3600 * hour + 60 * minute + second
    return (np.nan, np.nan) if minute > 59 or second > 60 or seconds > DAY or abs(zone) > 14 else (seconds, zone)


def _shape(text: str) -> tuple[str, str]:
    """A date's shape, and its parts as numbers."""
    if re.search(r":|^[-+]|\d - \d", text):
        return "", ""
    shape, numbers = "", []
    for part in re.findall(r"[0-9]+|[^\W\d_]+", re.sub(r"^(\d{4})(\d\d)(\d\d)?$", r"\1 \2 \3", text[:70])):
        if part.isdigit():
            shape += {1: "n", 2: "n", 4: "Y"}.get(len(part), "?")
            numbers.append(part)
        elif month := month_named(part):
            shape += "b"
            numbers.append(str(month))
        elif part.casefold() not in _words() and not _FILLER.fullmatch(part):
            return "", ""
    return shape, " ".join(numbers)


def read_dates(texts: Sequence[str]) -> pd.DataFrame:
    """What the texts mean in each of the DATE_ORDERS; NaT where nothing. Dates without a year lie in NO_YEAR."""
    dates = np.full((len(texts), 3), np.datetime64("NaT"), dtype="datetime64[s]")
    shapes, numbers = np.array(list(map(_shape, texts)), dtype=str).reshape(-1, 2).T
    for shape in set(shapes) & set(_FORMATS):
        forms = (_FORMATS[shape].split("|") * 3)[:3]
        for form in set(forms) - {""}:
            year = "" if "y" in form.lower() else f" {NO_YEAR}"
            pattern = " ".join(f"%{code}" for code in form + ("Y" if year else ""))
            parsed = pd.to_datetime(np.char.add(numbers[shapes == shape], year), format=pattern, errors="coerce")
            if "y" in form:
                parsed = parsed.where(parsed.year < 2050, parsed - pd.DateOffset(years=100))
            parsed = parsed.where(bool(year) | ((parsed.year >= FIRST_YEAR) & (parsed.year <= LAST_YEAR)))
            dates[np.ix_(shapes == shape, np.array(forms) == form)] = parsed.to_numpy("datetime64[s]")[:, None]
    return pd.DataFrame(dates, texts, DATE_ORDERS)


def settled_dates(texts: list[str], header: str, where: str, given: str | None, notes: list[str]) -> pd.Series:
    """The date that each of a column's different texts means. `notes` receives what that took to infer."""
    readings = read_dates(texts)
    possible = [order for order in DATE_ORDERS if readings[order].count() == readings.count().max()]
    hinted = [order for order in possible if re.search(_IN_HEADER[DATE_ORDERS.index(order)], header)]
    if not (order := given or next(iter(hinted), "")):
        order = _best_order(readings[possible], header, where)
        if not readings[DAY_FIRST].equals(readings[MONTH_FIRST]):
            notes.append(f"The dates are read {order}, the order that fits them.")
    dates, orders = readings[order], readings.count(axis=1)
    # A spreadsheet set to the other order turns the dates that it can into real ones, and leaves the rest as text.
    if (orders == 1).any() and any(re.match(r"\d{4}-", text) for text in texts):
        swapped = pd.to_datetime(dates.dt.strftime("%Y %d %m"), format="%Y %m %d", errors="coerce")
        swapped = swapped.where((orders == 3) & swapped.notna(), dates)
        if _unbroken(swapped, (1,)) > _unbroken(dates, (1,)):
            notes.append("A spreadsheet has swapped day and month in days 1 to 12; they are put back.")
            return swapped
    return dates


def _best_order(readings: pd.DataFrame, header: str, where: str) -> str:
    """Of the orders in which the dates exist, the one that keeps most in sequence, or else that makes them months."""
    scores = {}
    for order, dates in readings.items():
        in_sequence = count if 2 * (count := _unbroken(dates)) >= dates.count() else 0
        # Twelve firsts of a month could be the first days of January, unless the heading or dots say otherwise.
        is_dotted = order == DAY_FIRST and "." in dates.index[0]
        fewest = 12 if is_dotted or re.match(r"(?i)month|monat|месяц|місяць", header) else 13
        has_year, are_months = dates.dt.year.min() > NO_YEAR, fewest <= dates.count() == (dates.dt.day == 1).sum()
        is_likely = order != YEAR_FIRST or dates.dt.year.nunique() < readings.iloc[:, 0].dt.year.nunique()
        scores[str(order)] = (in_sequence, in_sequence and has_year, is_likely, are_months)
    best = [order for order in scores if scores[order] == max(scores.values())]
    doubtful = readings.index[readings[best[0]].notna() & (readings[best[0]] != readings[best[-1]])]
    if len(doubtful):
        problem = f"the order of day and month is ambiguous, since a date such as {doubtful[0]!r} has two readings"
        raise Question("date_order", f"{where}, column {header!r}: {problem}.", *best)
    return best[0]


def _unbroken(dates: pd.Series, steps: tuple[int, ...] = (1, 7, 28, 29, 30, 31)) -> int:
    """How many dates follow the one before by one of these numbers of days."""
    return int(np.isin(np.abs(np.diff(dates.dropna().to_numpy("datetime64[D]").astype(int))), steps).sum())
