"""A weather record: temperatures in °C at known times, from a file's tables or a pandas Series."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from heatfront.models.arrays import Array
from heatfront.models.errors import Faults, InputError
from heatfront.models.messages import Note
from heatfront.studies.sources.tables import layout
from heatfront.studies.sources.tables.cells import split_header
from heatfront.studies.sources.tables.files import unpack
from heatfront.studies.sources.tables.table import FileTable
from heatfront.studies.sources.weather import formats, quantities
from heatfront.studies.sources.weather.clock import RecordSite, site_of
from heatfront.studies.sources.weather.columns import air_columns, unit_named
from heatfront.studies.sources.weather.dates import DAY
from heatfront.studies.sources.weather.options import Options
from heatfront.studies.sources.weather.times import as_seconds, check_times, chronological, read_times, usual_step

# Climate.OneBuilding.Org and the DWD pack reports and metadata beside the weather.
_MAIN_MEMBER = re.compile(r"(?i).*/([^/]*\.epw|produkt_[^/]*)")
_STATION = re.compile(
    r"(?i)stations?([ _]?id)?|id|stn|location([ _]?id)?|climate id|city|site|ort|город|місто|станц\w+"
    r"|(?-i:LAT|LON|lat(itude)?|lon(gitude)?)"  # grids; NOAA's LATITUDE varies within one station
)


@dataclass
class WeatherRecord:
    """`values` are indexed by seconds since 1970 on the record's own clock, in order.

    Their columns are `air` [°C], `range` [K] from each record's lowest to its highest, and any channels. `design` has
    the design temperature and the extreme minimum [°C] that the file states.
    """

    values: pd.DataFrame
    site: RecordSite
    has_year: bool
    facts: dict[str, Any]
    notes: list[str]
    design: tuple[float | None, float | None] = (None, None)

    @property
    def seconds(self) -> Array:
        return np.asarray(self.values.index, dtype=float)


def file_tables(path: Path, options: Options) -> list[FileTable]:
    """Each table in a file, under the names that `columns` gives. An archive may hold other files too."""
    members, faults = unpack(path), Faults()
    members = [member for member in members if _MAIN_MEMBER.fullmatch(member.name)] or members
    tables = [table for file in members for table in faults.attempt("", [], formats.weather_tables, file, options)]
    if not tables:
        raise faults[0] if faults else InputError(f"{path.name} {layout.NO_NUMBERS}")
    names = layout.answers(tables, options.columns)
    for header, answer in names.items():
        name, unit = split_header(re.sub("^temperature", "outdoor temperature", answer))
        unit = unit or split_header(header)[1] or unit_named(header) or ""
        names[header] = answer if answer == layout.IGNORE else f"{name} [{unit}]"
    return [layout.renamed(table, names) for table in tables]


def file_record(name: str, tables: list[FileTable], options: Options) -> WeatherRecord:
    """Tables that follow one another in time are joined. A small other table or a coarser summary is left out."""
    records, sizes, refusals = {}, [], dict[int, InputError]()
    for table in tables:
        try:
            title = f"{table.name} from line {table.lines[0]}" if table.name in records else table.name
            records[title] = _table_record(table, options)
            sizes.append(len(table))
        except InputError as error:
            refusals.setdefault(len(table), error)
    if max(refusals, default=-1) >= min(sizes, default=0) / 2:
        raise refusals[max(refusals)]
    steps = {title: usual_step(record.seconds) for title, record in records.items()}
    records = {title: records[title] for title, step in steps.items() if step < max(DAY, 4 * min(steps.values()))}
    first, *_ = ordered = sorted(records.values(), key=lambda record: record.seconds[0])
    titles = f"{', '.join(records):.300}"
    if any(b.seconds[0] < a.seconds[-1] - DAY or b.site != a.site for a, b in pairwise(ordered)):
        raise InputError(
            f"{name} holds {len(records)} weather records that overlap or are from different places ({titles}). "
            "Save the one that you want as a file of its own."
        )
    notes = list(dict.fromkeys(note for record in ordered for note in record.notes))
    notes += [f"Of the tables in the file, these are read: {titles}."] if len(tables) > 1 or titles != name else []
    masked = sum(record.facts["masked_values"] for record in ordered)
    facts = first.facts | {"masked_values": masked, "source": f"{name}: {first.facts['format']}"}
    values = pd.concat([record.values for record in ordered]).sort_index(kind="stable")
    return replace(first, values=values, facts=facts, notes=notes)


def _table_record(table: FileTable, options: Options) -> WeatherRecord:
    publisher, column = formats.recognise(table), options.column
    notes: list[str] = []
    if publisher.columns and not table.has_header:
        names = dict(enumerate(publisher.columns))
        table = replace(table, headers=tuple(names.get(index) or old for index, old in enumerate(table.headers)))
        if column and not column.isdigit() and column not in table.headers:
            column = None
            notes.append(Note("{column!o} is not applied: the columns of {} have no names.", publisher.name))
        if not table.preamble:
            notes.append(f"The file has no header; its shape is that of {publisher.name}, whose columns are assumed.")
    table = formats.one_record_a_row(table)
    times = read_times(table, options.date_order)
    step = usual_step(times.seconds)
    # Publishers' headings, legends and credits are known, and are no rows of weather.
    notes += [*times.notes, *(() if publisher.signature else table.notes)]
    places = air_columns(table, publisher, column, times.columns, step, notes)
    main = [places["mean"]] if "mean" in places else list(places.values())
    where = f"{table.name}, column {table.headers[main[0]]!r}"
    raw = {place: quantities.read_values(table, place, publisher.flags) for place in places.values()}
    unit = quantities.column_unit(table, raw, publisher, options.unit, step, notes)
    units = {place: unit if place in main else unit_named(table.headers[place]) or unit for place in raw}
    celsius = {name: quantities.to_celsius(raw[place], units[place], where) for name, place in places.items()}
    mean, high, low = (celsius.get(name, np.full(len(table), np.nan)) for name in ("mean", "high", "low"))
    are_monthly_extremes = publisher.has_monthly_extremes and step > 20 * DAY
    if are_monthly_extremes and "mean" not in places:
        raise InputError(f"{where} holds each month's extreme, which gives no mean. Download the mean temperature too.")
    has_range = (high >= low) & ("mean" not in places or not (step < DAY / 2 or are_monthly_extremes))
    if (halfway := np.isnan(mean) & has_range).any():
        notes.append(f"For {halfway.sum():,} records the mean is taken halfway between the highest and the lowest.")
    mean = np.where(halfway, (high + low) / 2, mean)
    check_times(table, times, ~np.isnan(mean), notes)
    _check_one_station(table, times.seconds, notes)
    is_masked = np.isnan(mean) & ~np.isnan(times.seconds + sum(raw[place] for place in main))
    facts = {"format": publisher.name, "column": " and ".join(table.headers[place] for place in main), "unit": unit}
    values = {"air": mean, "range": np.where(has_range, high - low, np.nan)}
    values |= quantities.read_channels(table, publisher, times.seconds, mean, unit, notes)
    site, design = site_of(table, publisher, times.columns), formats.stated_design_values(table)
    record = WeatherRecord(pd.DataFrame(values, times.seconds), site, times.has_year, facts, notes, design)
    return _in_order(record, times.zones, int(is_masked.sum()), where)


def series_record(series: object, options: Options) -> WeatherRecord:
    if not (isinstance(series, pd.Series) and isinstance(series.index, pd.DatetimeIndex | pd.PeriodIndex)):
        raise InputError(
            "Weather must be a path, or a pandas Series with a DatetimeIndex. From a DataFrame, take the column of "
            "temperatures. To give it times, use series.set_axis(pandas.to_datetime(times))."
        )
    index = series.index.to_timestamp() if isinstance(series.index, pd.PeriodIndex) else series.index
    try:
        raw = pd.to_numeric(series).to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"The Series holds something other than temperatures: {error!s:.80}.") from None
    seconds, where = as_seconds(index), "The Series"
    if np.nanmax(np.abs(seconds), initial=0) > 8e9:
        raise InputError("The Series has times outside the years 1720 to 2220. Check its index.")
    zones = None if index.tz is None else (seconds - as_seconds(index.tz_convert(None))) / 3600
    notes: list[str] = []
    unit = options.unit or unit_named(str(series.name))
    unit = unit or quantities.unit_of_values([raw], usual_step(seconds), where, notes)
    values = pd.DataFrame({"air": quantities.to_celsius(raw, unit, where), "range": np.nan}, seconds)
    facts = {"format": "pandas Series", "column": series.name and str(series.name), "unit": unit}
    record = WeatherRecord(values, RecordSite(), True, facts | {"source": "pandas Series"}, notes)
    return _in_order(record, zones, int((values["air"].isna() & ~np.isnan(raw)).sum()), where)


def _check_one_station(table: FileTable, seconds: Array, notes: list[str]) -> None:
    for position in (place for place, header in enumerate(table.headers) if _STATION.fullmatch(header)):
        names = table.cells[position].str.strip().str.casefold().to_numpy()
        spans = pd.Series(seconds).groupby(names).agg(["min", "max", "count"]).drop("", errors="ignore")
        spans = spans[spans["count"] > 11].sort_values("min")
        listed = f"{len(spans)} stations in column {table.headers[position]!r} ({', '.join(spans.index[:3]):.80})"
        if (spans["min"] < spans["max"].shift()).any():
            raise InputError(f"{table.name} mixes {listed}. Keep one station in a file.")
        notes += [f"The record joins {listed}, one after another."] if len(spans) > 1 else []


def _in_order(record: WeatherRecord, zones: Array | None, masked: int, where: str) -> WeatherRecord:
    """Sorted by time, on one clock, without empty values or spikes. `masked` values are gone already."""
    seconds, air = record.seconds, record.values["air"].to_numpy()
    if not (kept := np.flatnonzero(~np.isnan(seconds + air))).size:
        raise InputError(f"{where} holds no temperatures: every value is empty or a missing code.")
    if zones is not None:  # The lowest common offset is that of standard time.
        offsets, counts = np.unique(zones[kept], return_counts=True)
        zone = float(offsets[counts >= counts.max() / 8][0])
        record.site = replace(record.site, clock="local" if offsets.any() else "utc", zone=zone)
        seconds = seconds + 3600 * (zone - zones)
    kept = chronological(seconds, kept)
    repeats = np.diff(seconds[kept]) == 0
    clashes = repeats & (np.abs(np.diff(air[kept])) > 1.5)
    if clashes.sum() > kept.size / 20 or (kept.size > 3 * (kept.size - repeats.sum()) and clashes.any()):
        time = pd.Timestamp(seconds[kept][np.argmax(clashes)], unit="s")
        raise InputError(
            f"{where} has different temperatures for the same time, first at {time:%Y-%m-%d %H:%M}. "
            "Keep one station in a file, and give each row its hour, with AM or PM on a 12-hour clock."
        )
    steady = kept[~quantities.spikes(air[kept], usual_step(seconds[kept]))]
    record.facts["masked_values"] = masked + int(kept.size - steady.size)
    return replace(record, values=record.values.set_axis(seconds).iloc[steady])
