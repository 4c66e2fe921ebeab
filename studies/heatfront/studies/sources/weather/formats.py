"""What each publisher's files leave unsaid, and how any layout becomes one record a row.

A new format is one more of `FORMATS`. The other layouts are JSON, fixed widths, one quantity a row, and times across.
"""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from heatfront.models.errors import InputError
from heatfront.studies.common.units import parse_number
from heatfront.studies.sources.tables.files import PackedFile, text_of
from heatfront.studies.sources.tables.layout import find_tables
from heatfront.studies.sources.tables.sheets import sheets, text_sheet
from heatfront.studies.sources.tables.table import TEXT, FileTable
from heatfront.studies.sources.weather.dates import ROMAN_MONTHS, month_named
from heatfront.studies.sources.weather.options import CELSIUS, FAHRENHEIT, TENTHS, Options

EPW_LAST_HEADER_ROW = "DATA PERIODS"

Clock = Literal["utc", "local", "unstated"]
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


@dataclass(frozen=True)
class Format:
    """`signature` is sought in the table's heading.

    `columns` name a table that has no header, and `air` is a pattern of the temperature's header. `whole_numbers` is
    the unit of a column without decimals. `clock` is what the times show, `zone` their offset from UTC [h], and
    `standard` that of standard time. `site` is a pattern of the place and zone, and `flags` of a cell's other text.
    """

    name: str
    signature: str
    columns: tuple[str, ...] = ()
    air: str = ""
    unit: str | None = None
    whole_numbers: str | None = None
    clock: Clock = "unstated"
    zone: float | None = None
    standard: float | None = None
    site: str = ""
    flags: str = ""
    has_monthly_extremes: bool = False


_NORTH, _EAST, _ZONE = (rf"(?P<{name}>[-+]?[\d.]+)" for name in ("latitude", "longitude", "zone"))
_EPW_COLUMNS: tuple[str, ...] = ("year", "month", "day", "hour", "minute", "", "dry bulb temperature", "dew point")
_EPW_COLUMNS += ("",) * 5 + ("sun",) + ("",) * 7 + ("wind",)
_EPW_SITE = rf"^LOCATION,.*?,{_NORTH},{_EAST},{_ZONE},[-+]?[\d.]+,*$"
_EPW = Format("EPW", rf"^{EPW_LAST_HEADER_ROW},", _EPW_COLUMNS, unit=CELSIUS, site=_EPW_SITE)
_PVGIS_EPW = r"^LOCATION,unknown,-,unknown,ECMWF/ERA|^COMMENTS 2,Irradiance Time Offset"
_TMY_SITE = rf"^\d+,.*?,{_ZONE},{_NORTH},{_EAST},[-\d.]+,*$"
_POWER = r"(-BEGIN HEADER-|NASA/POWER)"
_METEOSTAT_COLUMNS = ("date", "hour", "temp", "dwpt", "rhum", "", "", "", "wspd")
_ISD_LITE_COLUMNS = ("year", "month", "day", "hour", "air temperature", "dew point", "", "", "wind")
# ISD's quality codes 2, 3, 6 and 7 mark suspect and wrong values. A wind's speed follows its direction and two codes.
_ISD_FLAGS = r".*,[2367]$|^\d+,\w,\w,|,\w$"
_GHCN_STATION = r"(?-i:\b[A-Z]{2}[A-Z\d]{5}\d{4}\b)"
_GHCN_LONG = rf"^(ID,DATE,ELEMENT,|{_GHCN_STATION},\d{{8}},[A-Z][A-Z\d]{{3}},)"
_GHCN_ORDERED = rf"\bT(MAX|AVG)\b.*\n.*{_GHCN_STATION}|(?-i:^STATION,NAME,.*DATE,.*\bT(MAX|AVG)\b)"
_LCD = r"Hourly_?Dry_?Bulb_?Temp"

FORMATS = (
    # PVGIS writes its UTC hours into an EPW file unchanged, whatever zone the header names.
    replace(_EPW, name="EPW (PVGIS)", signature=_PVGIS_EPW, clock="utc", site=_EPW_SITE.replace("?P<zone>", "")),
    _EPW,
    Format("TMY3", r"^Date \(MM/DD/YYYY\),Time \(HH:MM\)", clock="local", site=_TMY_SITE),
    Format("TMY2", r"^\d+,TMY2,", unit=TENTHS, clock="local", site=_TMY_SITE),
    Format("PVGIS", r"\bT2m\b.*\n.*\b\d{8}:\d{4}\b", air="T2m", unit=CELSIUS, clock="utc"),
    Format("NASA POWER", rf"{_POWER}(?s:.*)\bUTC\b", clock="utc", has_monthly_extremes=True),
    Format("NASA POWER", _POWER, clock="local", has_monthly_extremes=True),
    Format("Open-Meteo", r"utc_offset_seconds", clock="local"),
    Format("NSRDB", r"^Source,Location ID,", unit=CELSIUS, clock="local"),
    Format("Meteostat", r"hour,temp,temp_source", unit=CELSIUS, clock="utc"),
    Format("Meteostat", r"\btemp,(temp_source|dwpt,rhum|rhum,prcp)|\btavg,tmin,tmax,prcp", zone=0),
    Format("Meteostat", r"\A\d{4}-\d\d-\d\d,\d\d?(,[-\d.]*){11}\Z", _METEOSTAT_COLUMNS, unit=CELSIUS, clock="utc"),
    Format("Meteostat", r"\A\d{4}-\d\d-\d\d(,[-\d.]*){10}\Z", ("date", "tavg", "tmin", "tmax"), unit=CELSIUS),
    Format("NOAA ISD-Lite", r"\A\d{4}(,\d\d?){3}(,-?\d+){8}\Z", _ISD_LITE_COLUMNS, unit=TENTHS, clock="utc"),
    Format("NOAA ISD", r"\bTMP\b.*\n.*[-+]\d{4},\w", air="TMP", unit=TENTHS, clock="utc", flags=_ISD_FLAGS),
    Format("NOAA GHCN-Hourly", r",temperature_Quality_Code", air="temperature", unit=CELSIUS, clock="utc"),
    Format("NOAA LCD v2", rf"{_LCD}.*\n.*{_GHCN_STATION}", clock="local", flags="s$"),
    Format("NOAA LCD", _LCD, whole_numbers=FAHRENHEIT, clock="local", flags="s$"),
    Format("NOAA GSOD", r"\bFRSHTT\b", air="TEMP", unit=FAHRENHEIT),
    Format("NOAA GHCN-Daily", _GHCN_LONG, ("station", "date", "element", "value", "m_flag", "q_flag"), unit=TENTHS),
    Format("NOAA GHCN-Daily", r"^STATION,DATE,LATITUDE,LONGITUDE,ELEVATION,NAME,.*_ATTRIBUTES", whole_numbers=TENTHS),
    Format("NOAA GHCN-Daily", _GHCN_ORDERED, whole_numbers=FAHRENHEIT),
    Format("DWD TRY", r"^(RW,HW|RG,IS),MM,DD,HH,", air="t", unit=CELSIUS, clock="local", zone=1),
    Format("DWD station", "^STATIONS_ID,MESS_DATUM", air=r"TT(_\w+)?|TMK|MO_TT", unit=CELSIUS, clock="utc", standard=1),
    Format("ERA5", r"^valid_time,.*\bt2m\b", air="t2m", clock="utc"),
    Format("Environment Canada", r"Climate[ _]ID|ID climatologique", clock="local"),
    Format("rp5", r"(Local time in|Местное время|Місцевий час|Ortszeit).*,T,P", air="T", clock="local"),
    Format("table", ""),
)


def recognise(table: FileTable) -> Format:
    return next(known for known in FORMATS if re.search(f"(?im){known.signature}", table.heading))


def stated(table: FileTable, label: str) -> str:
    """What the file gives for a label: in a column, in the row below the label, or after it."""
    exact = re.compile(rf"(?:{label})(?: ?\(.*\))?:?", re.IGNORECASE)
    for position, header in enumerate(table.headers):
        if exact.fullmatch(header) and (cells := table.sample(position)):
            return cells[0]
    for row, below in zip(table.preamble, (*table.preamble[1:], ()), strict=False):
        for position, cell in enumerate(row):
            if exact.fullmatch(cell):
                values = below[position:] if sum(map(bool, row)) > 2 else row[position + 1 :]
                return values[0] if values else ""
    match = re.search(rf"(?i)\b(?:{label})(?: \([^)]*\))?[:=,\s]+([-+]?[\d.]+)", table.heading)
    return match[1] if match else ""


def stated_design_values(table: FileTable) -> tuple[float | None, float | None]:
    """An EPW header's 99 % heating temperature and 50-year minimum."""
    row = next((row for row in table.preamble if row[0].upper() == "DESIGN CONDITIONS"), ())
    heating, extremes = (
        [parse_number(cell) for cell in row[row.index(word) + 1 :]] if word in row else []
        for word in ("Heating", "Extremes")
    )
    design = heating[2] if len(heating) > 2 and heating[1] <= heating[2] else None
    # Three wind speeds, a wet bulb in some editions, two means, two deviations, then pairs for 5, 10, 20 and 50 years.
    for start in (3, 4):
        minima, deviations = extremes[start : start + 12 : 2], extremes[start + 2 : start + 4]
        if len(minima) == 6 and all(0 <= value < 10 for value in deviations):
            falling = [minima[0], *minima[2:]]
            if (np.diff(falling) <= 0).all() and design is not None and falling[-1] <= design:
                return design, falling[-1]
    return design, None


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
