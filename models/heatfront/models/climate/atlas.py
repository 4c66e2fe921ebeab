"""Weather stations: the 58 built-in ones, and the world atlas of some 17,000.

The built-in stations' monthly means and daily ranges are WMO 1991-2020 normals (WMO Member Nations, NOAA NCEI Accession
0253808). The 99 % design temperatures are ASHRAE-derived figures from the Climate.OneBuilding.Org station index; the
99.6 % values and 50-year minima of 19 stations are from ASHRAE's 2009-2017 tables, and the other minima are the world
atlas's estimates.
"""

import csv
import gzip
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heatfront.models.arrays import Array
from heatfront.models.climate.geography import DATA, Area, distance, folded, rows_named

KM_PER_METRE = 0.2  # in choosing a station, 100 m of height weighs as much as 20 km
TYPICAL_YEAR_KM = 20.0  # and design values from a typical year, not from a long record, weigh as much as this
_INDEXED = {"country": "U2", "wmo": "U6", "lat": float, "lon": float, "elevation_m": float}
_INDEXED |= {"suspect": int, "design_typical": int}


@dataclass(frozen=True)
class Station:
    """Only a built-in one has a `key`. `wmo` has six digits, of which the last is 0 for a number of five."""

    key: str
    name: str
    area: Area
    wmo: str
    latitude: float
    longitude: float
    elevation: float
    utc_offset: float
    means: tuple[float, ...]
    daily_ranges: tuple[float, ...]
    design_temperature: float
    fifty_year_minimum: float
    is_measured: bool
    is_minimum_estimated: bool
    is_design_borrowed: bool
    is_design_typical: bool
    is_suspect: bool

    @classmethod
    def of(cls, row: Mapping[str, str]) -> "Station":
        """From a row of the built-in table or of the atlas."""
        return cls(
            key=row.get("key", ""),
            name=row["name"],
            area=Area(row["country"], row.get("state", "")),
            wmo=row["wmo"].ljust(6, "0") if row["wmo"] else "",
            latitude=float(row["lat"]),
            longitude=float(row["lon"]),
            elevation=float(row["elevation_m"]),
            utc_offset=float(row["utc_offset_h"]),
            means=tuple(float(row[f"mean_{month:02}"]) for month in range(1, 13)),
            daily_ranges=tuple(float(row[f"range_{month:02}"]) for month in range(1, 13)),
            design_temperature=float(row["design_99_c"]),
            fifty_year_minimum=float(row["min_50yr_c"]),
            is_measured=row.get("measured") != "0",
            is_minimum_estimated=row.get("min_estimated") != "0",
            is_design_borrowed=row.get("design_borrowed") == "1",
            is_design_typical=row.get("design_typical") == "1",
            is_suspect=row.get("suspect") == "1",
        )

    def distance(self, latitude: float, longitude: float) -> float:
        return float(distance(self.latitude, self.longitude, latitude, longitude))


@cache
def stations() -> dict[str, Station]:
    """The built-in ones, by key."""
    text = files("heatfront.models.climate").joinpath("stations.csv").read_text(encoding="utf-8")
    return {row["key"]: Station.of(row) for row in csv.DictReader(text.splitlines())}


class _Atlas(NamedTuple):
    """Rows stay text until they are needed, since a command needs only a few. `columns` are those of `_INDEXED`."""

    header: list[str]
    lines: list[str]
    names: list[str]
    columns: NDArray[Any]


@cache
def _atlas() -> _Atlas:
    first, *lines = gzip.decompress(DATA.joinpath("stations.csv.gz").read_bytes()).decode().splitlines()
    header = first.split(",")
    columns = np.loadtxt(lines, [*_INDEXED.items()], None, ",", usecols=[header.index(name) for name in _INDEXED])
    return _Atlas(header, lines, [line.partition(",")[0] for line in lines], columns)


@cache
def _station(index: int) -> Station:
    return Station.of(dict(zip(_atlas().header, _atlas().lines[index].split(","), strict=True)))


def stations_named(key: str, *, as_prefix: bool = False) -> Iterator[Station]:
    return map(_station, rows_named(_atlas().names, key, as_prefix=as_prefix))


def stations_with_words(key: str) -> Iterator[Station]:
    """Those whose names hold these whole words, as "heathrow" or "dyce"."""
    longest = max(key.split(), key=len, default="?")
    near = (index for index, name in enumerate(_atlas().names) if longest in name.lower())
    return (_station(index) for index in near if f" {key} " in f" {folded(_atlas().names[index])} ")


def stations_with(column: str, value: str) -> list[Station]:
    """By their `country` or their `wmo` number of six digits."""
    return [_station(index) for index in np.flatnonzero(_atlas().columns[column] == value)]


def is_in_mountains(station: Station) -> bool:
    columns = _atlas().columns
    band = columns[np.abs(columns["lat"] - station.latitude) < 0.3]
    is_near = distance(band["lat"], band["lon"], station.latitude, station.longitude) < 30
    return bool(np.ptp(np.r_[band["elevation_m"][is_near], station.elevation]) > 800)


def remoteness(latitude: float, longitude: float, elevation: float | None) -> Array:
    """How badly [km] each station stands for a site, whose height counts if it is given. Infinite for suspect ones."""
    columns = _atlas().columns
    away = distance(columns["lat"], columns["lon"], latitude, longitude)
    away = away if elevation is None else np.hypot(away, KM_PER_METRE * (columns["elevation_m"] - elevation))
    return np.where(columns["suspect"], np.inf, away + TYPICAL_YEAR_KM * columns["design_typical"])


def station_for(latitude: float, longitude: float, elevation: float | None = None) -> Station:
    """The sound station that best stands for a site."""
    return _station(int(remoteness(latitude, longitude, elevation).argmin()))
