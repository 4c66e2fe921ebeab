"""Sun, wind and dew point beside the temperature: which columns hold them, and their values in the climate's units."""

import re

import numpy as np
import pandas as pd

from heatfront.models.arrays import Array
from heatfront.models.climate.climate import LIMITS
from heatfront.models.errors import InputError
from heatfront.models.physics.moist_air import dew_point
from heatfront.studies.sources.tables.cells import split_header, tidy
from heatfront.studies.sources.tables.table import FileTable
from heatfront.studies.sources.weather.columns import unit_named
from heatfront.studies.sources.weather.dates import DAY
from heatfront.studies.sources.weather.formats import Format
from heatfront.studies.sources.weather.options import FAHRENHEIT
from heatfront.studies.sources.weather.temperatures import in_celsius, read_values
from heatfront.studies.sources.weather.times import as_datetimes, usual_step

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
    celsius = _possible(in_celsius(values, unit), "dew_point")
    if np.sum(celsius > air + 2) > np.isfinite(celsius).sum() / 10:
        raise InputError(f"in {unit}, it often lies above the air temperature. Check its unit.")
    return np.where(celsius < -98, np.nan, celsius)
