"""From a record's own clock to local standard time, on which night tariffs run."""

import datetime as dt
import re
from dataclasses import dataclass
from functools import cache
from itertools import chain
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd
from tzfpy import get_tz

from heatfront.models.arrays import Array
from heatfront.models.messages import Note, Option
from heatfront.studies.common.units import parse_number
from heatfront.studies.sources.tables.table import FileTable
from heatfront.studies.sources.weather.dates import DAY
from heatfront.studies.sources.weather.formats import Clock, Format, stated
from heatfront.studies.sources.weather.times import as_datetimes, as_seconds

_USUAL_PEAK = 15.0
_AFTERNOON = (11.5, 18.0)
# One place for each rule of summer time; naive times differ only in the hour at which the clocks change.
_SUMMER_RULES = ("Europe/Berlin", "Europe/Kyiv", "Europe/London", "America/New_York", "Australia/Sydney", "NZ")
_zone_names = cache(available_timezones)


@dataclass(frozen=True)
class RecordSite:
    """`zone` [h] is the offset from UTC of the record's clock, and `standard` that of the site's standard time."""

    clock: Clock = "unstated"
    zone: float | None = None
    standard: float | None = None
    latitude: float | None = None
    longitude: float | None = None


def zone_at(latitude: float | None, longitude: float | None) -> ZoneInfo | None:
    name = "" if latitude is None or longitude is None else get_tz(longitude, latitude)
    return ZoneInfo(name) if name in _zone_names() else None


def standard_offset(zone: dt.tzinfo) -> float:
    """[h] ahead of UTC."""
    offsets = (zone.utcoffset(dt.datetime(2025, month, 15)) or dt.timedelta() for month in (1, 7))
    return min(offsets) / dt.timedelta(hours=1)


def _number(text: str, limit: float) -> float | None:
    value = parse_number(text)
    return value if abs(value) <= limit else None


def site_of(table: FileTable, publisher: Format, time_columns: list[int]) -> RecordSite:
    place = re.search(f"(?im){publisher.site}", table.heading) if publisher.site else None
    north, east = (place[name] if place else stated(table, f"{name}|{name[:3]}") for name in ("latitude", "longitude"))
    zone = _number(place.groupdict().get("zone", ""), 14) if place else publisher.zone
    standard, longitude = publisher.standard, _number(east, 360)
    if (seconds := _number(stated(table, "utc_offset_seconds"), 14 * 3600)) is not None:
        name = stated(table, "timezone")
        is_a_place = "/" in name and not name.startswith("Etc") and name in _zone_names()
        zone, standard = seconds / 3600, standard_offset(ZoneInfo(name)) if is_a_place else None
    elif publisher.name == "NSRDB":
        zone, standard = _number(stated(table, "time zone"), 14), _number(stated(table, "local time zone"), 14)
    names = " ".join(table.headers[column] for column in time_columns)
    if publisher.clock == "unstated" and zone is None and "local" not in names.casefold():
        above = " ".join(chain.from_iterable(table.preamble))
        names += "".join(re.findall(r"(?i)\b(?:time|zeit|время|час)\D{0,20}( (?:UTC|GMT)[-+\d:]*)", above)[:1])
    if named := re.search(r"(?i)(?<![a-z])(?:UTC|GMT)(?![a-z])\s*(?:([-+]\d\d?):?(\d\d)?)?", names):
        zone = _number(f"{named[1] or 0}.{int(named[2] or 0) * 100 // 60:02}", 14)
    # A zone of 0 alone proves nothing: EPW headers carry it for want of a better one.
    is_utc = zone == 0 and bool(named or publisher.clock == "local")
    clock: Clock = "local" if zone else "utc" if is_utc else publisher.clock
    longitude = longitude and longitude - 360 * round(longitude / 360)
    return RecordSite(clock, 0.0 if clock == "utc" else zone, standard, _number(north, 90), longitude)


def without_summer_time(seconds: Array) -> Array | None:
    """Sorted times less their summer hour, if they skip an hour just where a rule of summer time does; or None."""
    steps, times = np.diff(seconds), as_datetimes(seconds)
    skips = np.flatnonzero((steps[1:-1] - 3600 == steps[2:]) & (steps[2:] == steps[:-2])) + 1
    for rule in _SUMMER_RULES if skips.size else ():
        local = times.tz_localize(rule, ambiguous=~times.duplicated(), nonexistent="NaT")
        offsets = as_seconds(local) - as_seconds(local.tz_convert(None))
        springs = np.flatnonzero((np.diff(offsets) > 0) & (steps > 3600))
        if not local.hasnans and springs.size and np.isin(springs, skips).mean() > 0.5:
            return np.where(offsets > offsets.min(), seconds - 3600, seconds)
    return None


def daily_peak(air: pd.Series) -> float | None:
    """The hour at which the mean daily cycle of temperatures, by their seconds, peaks; None if it is not clear."""
    days, hours = air.index // DAY, air.index % DAY // 3600
    cycle = (air - air.groupby(days).transform("mean")).groupby(hours).mean()
    turns = np.exp(2j * np.pi * cycle.index.to_numpy() / 24)
    wave = 2 * np.mean((cycle.to_numpy() - cycle.mean()) * turns)
    if days.nunique() < 7 or len(cycle) < 4 or abs(turns.mean()) > 0.2 or abs(wave) < 0.4:
        return None
    return float(np.angle(wave) / (2 * np.pi) * 24 % 24)


def correction(site: RecordSite, peak: float | None, given: float | None, notes: list[str]) -> tuple[float, str]:
    """The hours to add to reach local standard time, and what the clock then shows. `notes` receives the reasons."""
    own, zone = site.zone or 0, zone_at(site.latitude, site.longitude)
    is_odd = peak is not None and not _AFTERNOON[0] <= peak <= _AFTERNOON[1]
    by_peak = None if peak is None else (round(_USUAL_PEAK - peak) + 11) % 24 - 11
    estimate = standard_offset(zone) if zone else by_peak
    standard, why = (site.standard, "the site's zone") if given is None else (given, "as given")
    if site.clock == "local" and site.zone is None and given is not None:
        standard = None
        notes.append(Note("{utc_offset!o} is not applied: this publisher's times are local already."))
    elif standard is None and (site.clock == "utc" or (site.zone == 0 and is_odd)):
        basis = f"the zone {zone}" if zone else "judged by the daily peak"
        standard, why = estimate, Note("{}; {utc_offset!o} sets another", basis)
    if standard is not None:
        clock = f"local standard time, {_utc(standard)}"
        if standard != own or site.clock == "utc":
            notes.append(Note("The file's times are in {}, and are brought to {} ({}).", _utc(own), clock, why))
        return standard - own, clock if standard == own else f"{_utc(own)}, moved to {clock}"
    if is_odd:
        warmest = f"The days are warmest around {round(peak or 0) % 24:02}:00, not in the afternoon"
        notes.append(f"{warmest}, so the file's clock may be wrong, which matters to night tariffs.")
    if site.clock == "local":
        return 0, "local time" if site.zone is None else f"local standard time, {_utc(own)}"
    offset = Option("utc_offset", estimate if is_odd or zone else None)
    if site.clock == "utc":
        notes.append(Note("Times are in UTC and are left so, which matters to night tariffs. Give {}.", offset))
        return 0, "UTC"
    notes.append(Note("Times are taken as local standard time; if they are in UTC, give {}.", offset))
    return 0, "taken as local standard time"


def _utc(offset: float) -> str:
    return f"UTC{offset:+g}" if offset else "UTC"
