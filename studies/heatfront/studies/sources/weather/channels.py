"""Sun, wind and dew point beside the temperature: which columns hold them, and their values in the climate's units."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from heatfront.models.arrays import Array
from heatfront.models.climate.climate import LIMITS
from heatfront.models.errors import InputError
from heatfront.models.physics.moist_air import dew_point
from heatfront.studies.sources.tables.cells import split_header, tidy
from heatfront.studies.sources.tables.table import Table
from heatfront.studies.sources.weather.columns import unit_named
from heatfront.studies.sources.weather.dates import DAY
from heatfront.studies.sources.weather.formats import Format
from heatfront.studies.sources.weather.options import FAHRENHEIT
from heatfront.studies.sources.weather.temperatures import in_celsius, read_values
from heatfront.studies.sources.weather.times import as_datetimes, usual_step


class Column(NamedTuple):
    """`name` is a pattern of the header; several, joined by " + ", are added up. `unit` holds unless one is stated.

    `missing` is the publisher's code, and `cell` a pattern whose group is the number in a cell with flags.
    """

    name: str
    unit: str = ""
    missing: float = np.nan
    cell: str = ""


_AIR_UNIT = "as the air"
_TYPED = {
    "sun": Column(r"sun|ghi|(global|solar)( horizontal)? (radiation|irradiance)", "W/m²"),
    "wind": Column(r"wind( ?speed)?", "m/s"),
    "dew_point": Column(r"dew ?point( temp(erature)?)?"),
    "humidity": Column(r"(relative )?humidity|rh"),
}
_BY_PUBLISHER = {
    "EPW": {"sun": Column("sun", "W/m²"), "wind": Column("wind", "m/s"), "dew_point": Column("dew point")},
    "TMY2": {"sun": Column("sun", "W/m²"), "wind": Column("wind", "0.1 m/s", 999), "dew_point": Column("dew point")},
    "TMY3": {"sun": Column("GHI"), "wind": Column("Wspd"), "dew_point": Column("Dew point")},
    "NSRDB": {"sun": Column("GHI", "W/m²"), "wind": Column("Wind Speed", "m/s"), "dew_point": Column("Dew Point")},
    "PVGIS": {"sun": Column(r"G\(h\)", "W/m²"), "wind": Column("WS10m", "m/s"), "humidity": Column("RH")},
    "NASA POWER": {
        "sun": Column("ALLSKY SFC SW DWN"),
        "wind": Column("WS10M", "m/s"),
        "dew_point": Column("T2MDEW"),
        "humidity": Column("RH2M"),
    },
    "Open-Meteo": {
        "sun": Column("shortwave radiation( sum)?"),
        "wind": Column("wind ?speed 10m( mean)?"),
        "dew_point": Column("dew ?point 2m( mean)?"),
        "humidity": Column("relative ?humidity 2m( mean)?"),
    },
    "Meteostat": {"wind": Column("wspd", "km/h"), "dew_point": Column("dwpt"), "humidity": Column("rhum")},
    "NOAA ISD-Lite": {"wind": Column("wind", "0.1 m/s"), "dew_point": Column("dew point")},
    "NOAA ISD": {
        "wind": Column("WND", "0.1 m/s", cell=r"(?:\d+,\w,\w,)?(\d{4}),[^2367]|.*"),
        "dew_point": Column("DEW"),
    },
    "NOAA GHCN-Hourly": {"wind": Column("wind speed", "m/s"), "dew_point": Column("dew point temperature")},
    "NOAA LCD": {"wind": Column("Hourly ?Wind ?Speed", _AIR_UNIT), "dew_point": Column("Hourly ?Dew ?Point ?Temp.*")},
    "NOAA GSOD": {"wind": Column("WDSP", "kn"), "dew_point": Column("DEWP")},
    "DWD TRY": {"sun": Column("B + D", "W/m²"), "wind": Column("WG", "m/s"), "humidity": Column("RF")},
    "DWD station": {
        "wind": Column("FM", "m/s"),
        "dew_point": Column("TD( 10| STD)?"),
        "humidity": Column("RF( .*)?|UPM"),
    },
    "ERA5": {"sun": Column("ssrd", "J/m²/h"), "dew_point": Column("d2m")},
    "Environment Canada": {
        "wind": Column("Wind Spd|Vit. du vent"),
        "dew_point": Column("Dew Point Temp|Point de rosée"),
    },
    "rp5": {"wind": Column("Ff", "m/s"), "dew_point": Column("Td"), "humidity": Column("U")},
    "table": _TYPED,
}
_PER_SECOND = {"m/s|ms-1": 1, "0.1m/s": 0.1, "km/?hr?|kph": 1 / 3.6, "mp/?h": 0.44704, "kn|kts?|knots?": 1852 / 3600}
_JOULES = {"j": 1, "kj": 1e3, "mj": 1e6, "wh": 3600, "kwh": 3.6e6}
_SUN_UNIT = re.compile(r"(k?wh?|[km]?j)(?:/(c?)m2|(c?)m-2|(?=/h))(?:/(d|day|h|hr))?")
_LONG_TERM_SUN = (30, 400)  # W/m²: the dullest and the sunniest years on earth lie well within


def read_channels(
    table: Table, publisher: Format, seconds: Array, air: Array, air_unit: str, notes: list[str]
) -> dict[str, Array]:
    """Each row's values, NaN where it has none. A column that cannot be used is left out with a note."""
    columns = _BY_PUBLISHER.get(re.sub(r" \(.*| v\d", "", publisher.name), {})
    channels: dict[str, Array] = {}
    for kind, column in columns.items():
        name, positions = kind.replace("humidity", "dew_point"), _positions(table, column)
        if name in channels or not positions:
            continue
        header = table.headers[positions[0]]
        try:
            values = sum(read_values(table, place, column.cell or publisher.cell) for place in positions)
            values = np.where((values == column.missing) | (np.abs(values) > 1e12), np.nan, values)
            stated = _stated_unit(table, header)
            if kind == "sun":
                values = _irradiance(values, stated or column.unit, seconds)
                notes += _doubts_of_sun(values, seconds, is_guess=columns is _TYPED and not stated)
            elif kind == "wind":
                values = _speed(values, stated or column.unit, air_unit)
            else:
                values = _dew_point(values, kind, unit_named(f"({stated})") or air_unit, air)
        except InputError as error:
            notes.append(f"Column {header!r} is not used: {error}")
            continue
        if not np.isnan(values).all():
            channels[name] = values
            if columns is _TYPED and column.unit and not stated:
                notes.append(f"Column {header!r} states no unit; {column.unit} is assumed.")
    return channels


def _positions(table: Table, column: Column) -> list[int]:
    names = [[re.sub(r"[-_\s]+", " ", text) for text in (header, split_header(header)[0])] for header in table.headers]
    matches = [
        [place for place, forms in enumerate(names) if any(re.fullmatch(f"(?i){part}", name) for name in forms)]
        for part in column.name.split(" + ")
    ]
    return [places[0] for places in matches] if all(matches) else []


def _stated_unit(table: Table, header: str) -> str:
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


def _speed(values: Array, unit: str, air_unit: str) -> Array:
    unit = ("mph" if air_unit == FAHRENHEIT else "m/s") if unit == _AIR_UNIT else unit
    factor = next((factor for names, factor in _PER_SECOND.items() if re.fullmatch(names, _plain(unit))), None)
    if factor is None:
        raise InputError(f"its unit is {unit or 'not stated'}, and wind is read in m/s, km/h, mph or kn.")
    return _possible(np.where(np.abs(values) >= 999, np.nan, values) * factor, "wind")


def _irradiance(values: Array, unit: str, seconds: Array) -> Array:
    """An amount of energy is that of one record, unless the unit says of an hour or a day."""
    if not (parts := _SUN_UNIT.fullmatch(_plain(unit))):
        raise InputError(f"its unit is {unit or 'not stated'}, and sun is read in W/m², kWh/m² or MJ/m².")
    kind, centi, period = parts[1], parts[2] or parts[3], parts[4]
    step = usual_step(seconds)
    span = as_datetimes(np.nan_to_num(seconds)).days_in_month.to_numpy() * DAY if step > 20 * DAY else step
    span = {"d": DAY, "h": 3600}[period[0]] if period else span
    watts = values * ({"w": 1, "kw": 1000}.get(kind) or _JOULES[kind] / span) * (1e4 if centi else 1)
    # A pyranometer reads a little below zero at night.
    return _possible(np.where(np.isin(values, (-999, -99, 9999)), np.nan, watts), "sun", slack=30)


def _doubts_of_sun(watts: Array, seconds: Array, is_guess: bool) -> list[str]:
    """Days' or months' figures without a unit may well be hours of sunshine."""
    known = ~np.isnan(watts + seconds)
    if not known.any() or np.ptp(seconds[known]) < 300 * DAY:
        return []
    if _LONG_TERM_SUN[0] < (mean := watts[known].mean()) < _LONG_TERM_SUN[1]:
        return []
    if is_guess and usual_step(seconds) > DAY / 2:
        raise InputError(f"it states no unit, and a year's mean of {mean:.3g} cannot be in W/m².")
    return [f"Doubtful: the sun's mean is {mean:.3g} W/m², as no place's is over a year. Check its unit in the file."]


def _dew_point(values: Array, kind: str, unit: str, air: Array) -> Array:
    if kind == "humidity":
        is_fraction = pd.Series(values).quantile(0.95) <= 1
        values = values * (100 if is_fraction else 1)
        if np.mean((values > 105) & (values < 900)) > 0.02:
            raise InputError("too many of its values lie above 100 %.")
        return dew_point(air, np.where((values > 0) & (values <= 105), np.minimum(values, 100) / 100, np.nan))
    celsius = _possible(in_celsius(values, unit), "dew_point")
    if np.sum(celsius > air + 2) > np.isfinite(celsius).sum() / 10:
        raise InputError(f"in {unit}, it often lies above the air temperature. Check its unit.")
    return np.where(celsius < -98, np.nan, celsius)
