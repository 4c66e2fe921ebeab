"""What each publisher's files leave unsaid, or say in their header. A new format is one more of `FORMATS`."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from heatfront.studies.sources.tables.cells import parse_number
from heatfront.studies.sources.tables.table import FileTable
from heatfront.studies.sources.weather.options import CELSIUS, FAHRENHEIT, TENTHS

EPW_LAST_HEADER_ROW = "DATA PERIODS"

Clock = Literal["utc", "local", "unstated"]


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
