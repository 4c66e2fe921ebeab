"""The built-in stations.

Monthly means and daily ranges are WMO 1991-2020 normals (WMO Member Nations, NOAA NCEI Accession 0253808). The 99 %
design temperatures are ASHRAE-derived figures from the Climate.OneBuilding.Org station index; the 99.6 % values and
50-year minima are from ASHRAE's 2009-2017 tables.
"""

import csv
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files

from heatfront.models.climate import Climate
from heatfront.models.errors import match_name


@dataclass(frozen=True)
class Station:
    key: str
    name: str
    country: str
    latitude: float
    longitude: float
    utc_offset: float
    means: tuple[float, ...]
    daily_ranges: tuple[float, ...]
    design_temperature: float
    fifty_year_minimum: float | None

    def climate(self) -> Climate:
        climate = Climate.from_monthly(self.key, self.means, self.design_temperature, daily_range=self.daily_ranges)
        climate = replace(climate, source=f"{self.name}, {self.country}: synthetic year from WMO 1991-2020 normals")
        if self.fifty_year_minimum is None:
            return climate
        return replace(climate, extreme_minimum=self.fifty_year_minimum, notes=())


@cache
def stations() -> dict[str, Station]:
    rows = csv.DictReader(files("heatfront.models").joinpath("stations.csv").read_text(encoding="utf-8").splitlines())
    return {
        row["key"]: Station(
            row["key"],
            row["name"],
            row["country"],
            float(row["lat"]),
            float(row["lon"]),
            float(row["utc_offset_h"]),
            tuple(float(row[f"mean_{month:02}"]) for month in range(1, 13)),
            tuple(float(row[f"range_{month:02}"]) for month in range(1, 13)),
            float(row["design_99_c"]),
            float(row["min_50yr_c"]) if row["min_50yr_c"] else None,
        )
        for row in rows
    }


def find_station(name: str) -> Station:
    return stations()[match_name(name, stations(), "station", listing="`heatfront climate` lists the stations.")]
