"""Weather that is not laid out as one record a row: JSON, fixed widths, one quantity a row, times across."""

import json
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from heatfront.models.errors import InputError
from heatfront.studies.sources.tables.files import PackedFile, text_of
from heatfront.studies.sources.tables.layout import find_tables
from heatfront.studies.sources.tables.sheets import sheets, text_sheet
from heatfront.studies.sources.tables.table import TEXT, FileTable
from heatfront.studies.sources.weather.dates import ROMAN_MONTHS, month_named
from heatfront.studies.sources.weather.formats import EPW_LAST_HEADER_ROW
from heatfront.studies.sources.weather.options import Options

_ISD_RECORD = re.compile(
    r"^\d{4}(\w{11})(\d{12}).([-+]\d{5})([-+]\d{6}).{24}(.{4})(.).{17}([-+]\d{4})(\w)(.{5})?(.)?", re.MULTILINE
)
_TMY2_HEADER = re.compile(r" ?\d{5} .*? ([-+]?\d\d?) +([NS]) +(\d\d?) +(\d\d?) +([EW]) +(\d{1,3}) +(\d\d?) +-?\d+ *\n")
_TMY2_RECORD = re.compile(r"^ ?(\d\d)(\d\d)(\d\d)(\d\d)\d{8}(\d{4}).{46}(.{4})..(.{4}).{18}(.{3})", re.MULTILINE)
_DLY_RECORD = re.compile(r"^([A-Z]{2}[A-Z\d]{9})(\d{6})([A-Z][A-Z\d]{3})([ \d-]{5}.*)", re.MULTILINE)
_JSON_DEPTH = 4
_MAX_QUANTITIES = 200
# The headers of a quantity's name, its value and its quality flag, in a table with one quantity a row.
_LONG_COLUMNS = (("element", "parameter", "datatype", "variable"), ("value", "data_value"), ("q_flag",))
_RECORD_KEY = re.compile(r"(station_?)?id|station|date.*|time.*|year|month|day|hour")


def weather_tables(member: PackedFile, options: Options) -> list[FileTable]:
    text = "" if member.is_workbook else text_of(member, options.encoding)
    if (table := _fixed_layout(member.name, text)) is not None:
        return [table]
    pages = [text_sheet(member.name, text)] if text else sheets(member, options.sheet)
    return [table for page in pages for table in find_tables(page, marker=EPW_LAST_HEADER_ROW)]


def _fixed_layout(name: str, text: str) -> FileTable | None:
    if re.match(r'\s*(\{\s*"|\[\s*\{)', text):
        return _from_json(name, text)
    if _ISD_RECORD.match(text):
        rows = [
            (station, time, f"{int(north) / 1000}", f"{int(east) / 1000}", *map("{},{}".format, rest[::2], rest[1::2]))
            for station, time, north, east, *rest in _ISD_RECORD.findall(text)
        ]
        return _of_rows(name, ("STATION", "DATE", "LATITUDE", "LONGITUDE", "WND", "TMP", "DEW"), rows)
    if (site := _TMY2_HEADER.match(text[:200])) and (hours := _TMY2_RECORD.findall(text)):
        place = [f"{'-' if site[at] in 'SW' else ''}{int(site[at + 1]) + int(site[at + 2]) / 60:.3f}" for at in (2, 5)]
        headers = ("year", "month", "day", "hour", "sun", "dry bulb temperature", "dew point", "wind")
        return replace(_of_rows(name, headers, hours), preamble=(("0", "TMY2", site[1], *place, "0"),))
    days = [
        (station, f"{month}{day + 1:02}", element, values[8 * day : 8 * day + 5], values[8 * day + 6 : 8 * day + 7])
        for station, month, element, values in (_DLY_RECORD.findall(text) if _DLY_RECORD.match(text) else ())
        for day in range(31 if element in ("TAVG", "TMAX", "TMIN") else 1)
        if values[8 * day : 8 * day + 5].strip() not in ("", "-9999")
    ]
    return _of_rows(name, ("ID", "DATE", "ELEMENT", "VALUE", "Q_FLAG"), days) if days else None


def _of_rows(name: str, headers: tuple[str, ...], rows: Sequence[tuple[str, ...]]) -> FileTable:
    return FileTable.of(name, dict(zip(headers, zip(*rows, strict=True), strict=True)))


def _from_json(name: str, text: str) -> FileTable:
    """The largest list of records, or set of columns, is the weather. The rest of the document gives the labels."""
    try:
        records = document = json.loads(text)
        units = {}
        for _ in range(_JSON_DEPTH):
            texts = {key: json.dumps(part) for key, part in records.items()} if isinstance(records, dict) else {}
            key = max(texts, key=lambda key: len(texts[key]), default="")
            if texts and re.search(r"[\]}]", texts[key][:-1]):  # A single column has no brackets within.
                records, units = records.pop(key), records.get(f"{key}_units", {})
        frame = pd.DataFrame(records if isinstance(records, dict) else map(dict, records), dtype=object)
        labels = {} if records is document else pd.json_normalize(document).to_dict("records")[0]
        labels |= dict(zip(("longitude", "latitude"), labels.get("geometry.coordinates", ()), strict=False))
        headers = [f"{key} ({units[key]})" if key in units else key for key in frame]
    except (ValueError, TypeError, RecursionError):
        frame = pd.DataFrame()
    if frame.empty or "utc_offset_seconds" in frame:
        said = re.search(r'"(?:reason|message)s?": ?\[?\s*"([^"]*)', text)
        raise InputError(
            f"{name} is not one place's weather in JSON{f'; it says: {said[1]:.200}' if said else ''}. Download it "
            "again from PVGIS, NASA POWER or Open-Meteo, or save it as CSV."
        )
    frame = frame.set_axis(headers, axis=1)
    if not isinstance(frame.index, pd.RangeIndex):  # NASA POWER's keys are times, and its 13th month is the year.
        frame = frame[~frame.index.str.fullmatch(r"\d{4}13|ANN")].reset_index(names="date", allow_duplicates=True)
    columns = {_printable(key): list(map(_printable, cells.fillna(""))) for key, cells in frame.items()}
    above = [[_printable(key).rpartition(".")[2] for key in labels], [_printable(v)[:200] for v in labels.values()]]
    return FileTable.of(name, columns, above)


def _printable(value: object) -> str:
    return str(value).encode(errors="replace").decode()


def one_record_a_row(table: FileTable) -> FileTable:
    """The table with time running down it and a column for each quantity."""
    months = {position: month for position, name in enumerate(table.headers) if (month := month_named(name))}
    first, numbers = [cell.strip() for cell in table.cells.iloc[0]], [str(month) for month in range(1, 13)]
    if not table.has_header and len(table) > 1 and numbers in (first[:12], first[1:13]) and "24" not in first:
        months = {first.index(number): int(number) for number in numbers}
        table = replace(table, cells=table.cells[1:])
    if sorted(months.values()) == list(range(1, 13)):
        table = _months_down(table, months)
    elif not table.has_header and len(table) > 1 and not first[0][:1].isdigit():
        table = _numbered_times_down(table, first)
    return _quantities_across(table)


def _months_down(table: FileTable, months: dict[int, int]) -> FileTable:
    before = range(min(months))
    year = next((p for p in before if all(re.fullmatch(r"\d{4}", cell) for cell in table.sample(p)[:3])), None)
    label = next((p for p in before if any(re.search(r"[^\W\d]", cell) for cell in table.sample(p)[:3])), None)
    day = next((p for p in before if {"1", "15", "28"} <= {cell.lstrip("0") for cell in table.text(p)}), None)
    days, years = ("" if place is None else table.cells[place] for place in (day, year))
    dates = {position: days + f" {ROMAN_MONTHS[month - 1]} " + years for position, month in months.items()}
    return _stacked(table, dates, "temperature" if label is None else table.cells[label])


def _numbered_times_down(table: FileTable, first: list[str]) -> FileTable:
    """A first row of years, of a month's days or of a day's hours, beside a first column of dates, is a header."""
    years = {position: cell for position, cell in enumerate(first) if re.fullmatch(r"(19|20)\d\d", cell)}
    clocks = [re.fullmatch(r"(\d\d?)(?::00){0,2}", cell) for cell in first[1:25]]
    hours = [int(clock[1]) for clock in clocks if clock]
    if first[1:32] == [str(day) for day in range(1, 32)]:
        across = {day: str(day) for day in range(1, 32)}
    elif hours in (list(range(24)), list(range(1, 25))):
        across = {hour + 1: f"{hour}:00" for hour in range(24)}
    elif len(years) > 1 and list(years) == list(range(1, len(years) + 1)):
        across = years
    else:
        return table
    body = replace(table, cells=table.cells[1:])
    days = body.cells[0].str.replace(" 00:00:00", "")
    return _stacked(body, {position: days + f" {cell}" for position, cell in across.items()}, "temperature")


def _stacked(table: FileTable, dates: dict[int, Any], quantity: Any) -> FileTable:
    """Columns, each with its own dates, one below another. `quantity` names the rows' values."""
    frames = [pd.DataFrame({0: days, 1: quantity, 2: table.cells[key]}, dtype=TEXT) for key, days in dates.items()]
    return replace(table, headers=("date", "parameter", "value"), cells=pd.concat(frames).sort_index(kind="stable"))


def _quantities_across(table: FileTable) -> FileTable:
    """Rows of one quantity each become one for each station and time. A value with NOAA's quality flag is left out."""
    names = [header.casefold() for header in table.headers]
    label, value, flag = (next((names.index(n) for n in words if n in names), None) for words in _LONG_COLUMNS)
    keys = [place for place, name in enumerate(names) if _RECORD_KEY.fullmatch(name)]
    cells = table.cells if flag is None else table.cells[table.cells[flag].str.strip() == ""]
    if label is None or value is None or not keys or not 0 < cells[label].nunique() <= _MAX_QUANTITIES:
        return table
    long = cells[keys].assign(name=cells[label].str.strip(), value=cells[value]).reset_index(names="line")
    long["repeat"] = long.groupby([*keys, "name"]).cumcount()
    long["record"] = long.groupby([*keys, "repeat"], sort=False).ngroup()
    wide = long.pivot(index="record", columns="name", values="value").fillna("")
    first = long.drop_duplicates("record").set_index("line")[keys]
    cells = pd.concat([first, wide.set_axis(first.index)], axis=1, ignore_index=True)
    return replace(table, headers=(*(table.headers[key] for key in keys), *wide.columns), cells=cells, has_header=True)
