"""What one item of a study's `climates` stands for: a place, a few numbers, a Series, or a path, folder or glob."""

import difflib
import glob
import math
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import islice
from numbers import Integral, Real
from pathlib import Path, PureWindowsPath
from typing import TYPE_CHECKING, Any, Literal

from heatfront.models.climate.climate import COLDEST_AIR, Climate, climate_of, estimated_extreme_minimum
from heatfront.models.climate.places import Place, find_places, is_known, place_at, stations_at
from heatfront.models.climate.years import DEFAULT_PATHWAY, TYPICAL
from heatfront.models.errors import InputError, about, match_name
from heatfront.models.messages import Note, Quantity
from heatfront.studies.common.files import PACKED, TABLE_SUFFIXES
from heatfront.studies.common.records import StudyTable, checked
from heatfront.studies.sources.weather.description import Description, describe
from heatfront.studies.sources.weather.options import (
    OPTION_KEYS,
    READING_KEYS,
    USUAL_RANGE,
    Options,
    adjusted,
    air_temperature,
    number,
    spelled,
)

if TYPE_CHECKING:
    import pandas as pd

_KINDS = ("file", "station", "temperature", "monthly_means", "latitude")
_YEAR_KEYS = ("year", "pathway")
_KEYS = (*_KINDS, "longitude", "daily_range", "origin", *OPTION_KEYS, *_YEAR_KEYS)
ORIGIN_FACTS, ORIGIN_FILES = ("years", "is_from_normals", "is_remote"), ("severest_winter", "typical_hourly")
_SIGNED = r"[-+−–]?\s*(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d+)?"
_TEMPERATURE = rf"({_SIGNED})\s*((?:[°º]|deg(?:rees?)?[ _]?)?\s*(?:[CСFK℃℉]|celsius|fahrenheit|kelvin)?)"
_DEGREES = r"([-+−]?\d+(?:[.,]\d+)??)\s*°?\s*"
_POINT = re.compile(rf"{_DEGREES}(?:([NS])\s*[,;]?|[,;])\s*{_DEGREES}([EW]?)", re.IGNORECASE)
MAX_CLIMATES = 10_000
_SUFFIXES = (".epw", ".tm2", ".dly", ".psv", ".json", *TABLE_SUFFIXES)


def load_climates(entry: object, *, base: Path, options: Mapping[str, object] | None = None) -> list[Climate]:
    """The climates that an entry means. Paths are relative to `base`; `options` go on top of the entry's own."""
    return [_whole_year(description) for description in _descriptions(entry, base, options or {})]


def describe_climates(entry: object, *, base: Path, options: Mapping[str, object] | None = None) -> list[Description]:
    """What was understood of each climate that an entry means. Unlike `load_climates`, it takes part of a year."""
    return list(_descriptions(entry, base, options or {}))


def read_weather(
    path_or_series: "str | os.PathLike[str] | pd.Series",
    *,
    name: str | None = None,
    column: str | None = None,
    unit: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    date_order: str | None = None,
    utc_offset: float | None = None,
    design_temperature: float | str | None = None,
    extreme_minimum: float | str | None = None,
    shift: float | str = 0,
) -> Climate:
    """The climate in a weather file, or in a pandas Series of temperatures.

    Short gaps are filled, times are moved to local standard time, and several years become one that stands for them.

    Args:
        path_or_series: An EPW file, a weather service's download or any table of times and temperatures (CSV, xlsx
            or JSON, packed or not); or a Series with a DatetimeIndex.
        name: The climate's name; by default the file's or the Series'.
        column: The air temperature's header, or its number from 1.
        unit: "C", "F", "K", or "0.1C" for tenths of °C.
        sheet: The sheet of a workbook to read.
        encoding: The text's encoding, where that is a rare one such as "cp866".
        columns: What columns hold, by their headers, where the file is ambiguous.
        date_order: "day-first", "month-first" or "year-first".
        utc_offset: Hours by which the site's standard time is ahead of UTC. Times with no stated zone are then UTC.
        design_temperature: Replaces the 99 % heating temperature found [°C], say with a national code's.
        extreme_minimum: Replaces the extreme minimum found [°C].
        shift: Then added to every hour and to both design values [K].

    Returns:
        A year of hourly temperatures with its design values. Its `notes` say what was assumed.

    Raises:
        InputError: The data are unreadable, ambiguous or less than a year. If an argument settles it, `field` says
            which.

    Examples:
        >>> import pandas as pd
        >>> hours = pd.date_range("2023-01-01", periods=8760, freq="h")
        >>> fahrenheit = pd.Series([32, 50] * 4380, index=hours)
        >>> climate = read_weather(fahrenheit, name="Farm", unit="F", design_temperature=-12)
        >>> print(climate.name, climate.mean, climate.design_temperature)
        Farm 5.0 -12.0
    """
    from heatfront.studies.sources.weather.reading import describe_file, describe_series

    options = Options().updated({key: value for key, value in locals().items() if key in OPTION_KEYS})
    if not isinstance(path_or_series, str | os.PathLike):
        return _whole_year(describe_series(path_or_series, options))
    with about("path_or_series"):
        path, *others = _weather_files(os.fspath(path_or_series), Path()).values()
        if others:
            raise InputError(f"{os.fspath(path_or_series)!r} means {len(others) + 1} files. Give one at a time.")
    return _whole_year(describe_file(path, _climate_name(path), options))


def _whole_year(description: Description) -> Climate:
    if description.climate is None:
        raise InputError(description.refusal)
    return description.climate


def _descriptions(entry: object, base: Path, on_top: Mapping[str, object]) -> Iterator[Description]:
    own = _known_keys(entry, _KEYS, "climate key") if isinstance(entry, Mapping) else {}
    on_top = _known_keys(on_top, (*OPTION_KEYS, *_YEAR_KEYS), "climate option")
    given = own | on_top
    if "pathway" in own and "year" not in given:
        problem = Note("The climate key {pathway!o} goes with `year = 2050`.")
        raise InputError(problem, field="pathway", fix="Add that, or remove it.")
    options = Options()
    for layer in (own, on_top):
        options = options.updated({key: layer[key] for key in OPTION_KEYS if key in layer})
    typical = _from_mapping(own, base, options) if isinstance(entry, Mapping) else _from_value(entry, base, options)
    year, pathway = str(given.get("year", TYPICAL)), str(given.get("pathway", DEFAULT_PATHWAY))
    return (_in_year(description, year, pathway, options) for description in typical)


def _known_keys(table: Mapping[Any, object], known: Iterable[str], what: str) -> dict[str, object]:
    return {match_name(str(key), known, what): value for key, value in table.items() if value is not None}


def _in_year(description: Description, year: str, pathway: str, options: Options) -> Description:
    if year == TYPICAL and description.climate is None:
        return description
    climate = _whole_year(description).in_year(year, pathway=pathway)
    if climate is description.climate:
        return description
    climate = replace(climate, name=options.name, title=options.name) if options.name else climate
    return describe(climate, description.facts | describe(climate).facts)


def _from_value(entry: object, base: Path, options: Options) -> Iterator[Description]:
    entry = _as_wmo(entry)
    if isinstance(entry, Climate):
        yield describe(adjusted(entry, options))
    elif isinstance(entry, os.PathLike):
        yield from _files(os.fspath(entry), base, options)
    elif isinstance(entry, str):
        yield from _from_text(entry.strip(), base, options)
    elif isinstance(entry, Real):
        yield from _constants(entry, options)
    elif hasattr(entry, "iloc"):
        from heatfront.studies.sources.weather.reading import describe_series

        yield describe_series(entry, options)
    else:
        raise InputError(
            f"{entry!r:.80} is not a climate. Give a place, a weather file, a temperature, or a table such as "
            "{ monthly_means = [...], design_temperature = -20 }."
        )


def _from_text(text: str, base: Path, options: Options) -> Iterator[Description]:
    if _is_there(text, base) and not _is_path(text) and stations_at(text):
        hidden = f"{text!r} is taken as a built-in place; write './{text}' for the file or folder of that name."
        yield from _described(find_places(text), options, hidden)
    elif _is_there(text, base):
        yield from _files(text, base, options)
    elif re.fullmatch(r"[-+−]?\d+,\d", text):
        point, temperature = text.replace(",", ", "), text.replace(",", ".")
        raise InputError(f"{text!r} may be a temperature or a place. Write '{temperature} °C', or '{point}'.")
    elif point_match := _POINT.fullmatch(text):
        north, hemisphere, east, side = (part or "" for part in point_match.groups())
        latitude, longitude = (float(item.replace(",", ".").replace("−", "-")) for item in (north, east))
        latitude = -abs(latitude) if hemisphere.upper() == "S" else latitude
        longitude = -abs(longitude) if side.upper() == "W" else longitude
        yield from _described([place_at(*_point(latitude, longitude))], options)
    elif re.fullmatch(rf"(?i)(?!\d{{5,6}}$){_TEMPERATURE}(?:\s*:\s*{_TEMPERATURE})*", text):
        yield from _constants(text, options)
    elif _is_path(text):
        yield from _files(text, base, options)
    else:
        yield from _described(find_places(text), options)


def _is_path(text: str) -> bool:
    """Some towns have two names, as Biel/Bienne has."""
    if "/" in text and not re.search(r"[.~\\*?]|^/|/$", text):
        return not is_known(text)
    return any(sign in text for sign in "/\\*?") or text.lower().endswith(_SUFFIXES)


def _as_wmo(value: object) -> object:
    """A number written without quotes has lost any leading zero."""
    return f"{value:05}" if isinstance(value, Integral) and 1000 <= int(value) < 10**6 else value


def _from_mapping(given: Mapping[str, object], base: Path, options: Options) -> Iterator[Description]:
    kinds = [kind for kind in _KINDS if kind in given]
    is_placed = kinds in (["file", "latitude"], ["monthly_means", "latitude"])
    if (len(kinds) != 1 and not is_placed) or ("latitude" in given) != ("longitude" in given):
        raise InputError(
            f"A climate with the keys {', '.join(given) or '(none)'} is not allowed. Give exactly one of `file`, "
            "`station`, `temperature`, `monthly_means`, or `latitude` with `longitude`."
        )
    kind = kinds[0]
    value = _as_wmo(given[kind]) if kind == "station" else given[kind]
    for key, owner in (("daily_range", "monthly_means"), *((key, "file") for key in (*READING_KEYS, "origin"))):
        if key in given and kind != owner:
            raise InputError(f"The climate key `{key}` goes with `{owner}`, not with `{kind}`. Remove it.", field=key)
    point = _point(given["latitude"], given["longitude"]) if "latitude" in given else None
    if kind == "temperature":
        yield from _constants(value, options)
    elif point and not is_placed:
        yield from _described([place_at(*point)], options)
    elif kind == "monthly_means":
        yield _monthly(value, given.get("daily_range"), point, options)
    elif not isinstance(value, str | os.PathLike) or not os.fspath(value).strip():
        raise InputError(f"{kind} = {value!r} is not allowed. Give a name in quotes.", field=kind)
    elif kind == "station":
        with about("station"):
            places = find_places(os.fspath(value))
        yield from _described(places, options)
    else:
        facts = _origin(given["origin"], base, options) if "origin" in given else {}
        facts |= {"latitude": point[0], "longitude": point[1]} if point else {}
        for description in _files(os.fspath(value).strip(), base, options):
            climate = description.climate
            yield replace(description, climate=replace(climate, **facts)) if facts and climate else description


class _Origin(StudyTable):
    """What an hourly file cannot hold of the climate that it was written from. Two of the keys name further files."""

    years: tuple[Literal["cold", "2050"], ...] = ()
    is_from_normals: bool = False
    is_remote: bool = False
    severest_winter: str = ""
    typical_hourly: str = ""


def _origin(table: Any, base: Path, options: Options) -> dict[str, Any]:
    facts = checked(_Origin, table, "origin").model_dump(exclude_defaults=True)
    for key in facts.keys() & ORIGIN_FILES:
        facts[key] = _whole_year(next(_files(facts[key], base, Options(shift=options.shift)))).hourly
    return facts


def _check_single(count: int, options: Options) -> None:
    if options.name and count > 1:
        raise InputError(f"`name` cannot name {count} climates. Remove it, or list them one by one.", field="name")


def _files(text: str, base: Path, options: Options) -> Iterator[Description]:
    from heatfront.studies.sources.weather.reading import describe_file

    with about("file"):
        files = _weather_files(text, base)
    _check_single(len(files), options)
    for name, path in files.items():
        try:
            yield describe_file(path, name, options)
        except InputError as error:
            others = f" It is one of {len(files)} files in {text!r}; a glob can leave it out." if len(files) > 1 else ""
            raise InputError(error.message + others, field=error.field or "file") from None


def _described(places: list[Place], options: Options, *notes: str) -> Iterator[Description]:
    _check_single(len(places), options)
    for place in places:
        station = place.station
        facts = {
            "station": station.name,
            "wmo": station.wmo[:5] + station.wmo[5:].strip("0") or None,
            "country": station.area.country,
            "latitude": station.latitude,
            "longitude": station.longitude,
            "elevation_m": station.elevation,
            "distance_km": place.distance,
            "height_above_site_m": place.rise,
        }
        climate = adjusted(climate_of(place), options, *notes)
        yield describe(climate, {key: value for key, value in facts.items() if value is not None})


def _point(north: object, east: object) -> tuple[float, float]:
    with about("latitude"):
        latitude = number(north, "deg", "latitude", -90, 90)
    with about("longitude"):
        longitude = number(east, "deg", "longitude", -180, 360)
    return latitude, longitude - 360 if longitude > 180 else longitude


def _constants(value: object, options: Options) -> Iterator[Description]:
    is_range = isinstance(value, str) and ":" in value
    with about("temperature"):
        temperatures = _range(str(value)) if is_range else [air_temperature(value, "outdoor temperature")]
    _check_single(len(temperatures), options)
    return (describe(adjusted(Climate.constant(temperature), options)) for temperature in temperatures)


def _range(text: str) -> list[float]:
    """A unit written once holds for all three parts."""
    parts = [re.fullmatch(_TEMPERATURE, part.strip(), re.IGNORECASE) for part in text.split(":")]
    quantities = [(part[1], part[2].strip()) for part in parts if part]
    if len(quantities) != 3 or len(parts) != 3:
        raise InputError(f"{text!r} is not a range of temperatures. Write first:last:step, such as -20:20:5.")
    units = [unit for _, unit in quantities[:2] if unit] or [unit for _, unit in quantities[2:] if unit.upper() != "K"]
    typed = [f"{value} {unit or (units[0] if units else '')}".strip() for value, unit in quantities]
    first, last = (air_temperature(item, "outdoor temperature") for item in typed[:2])
    step = abs(number(typed[2], "K", "the range's step", -1000, 1000))
    if step == 0:
        raise InputError(f"The range {text!r} has a step of 0. Write first:last:step, such as -20:20:5.")
    if abs(last - first) / step >= MAX_CLIMATES:
        raise InputError(f"The range {text!r} has more than {MAX_CLIMATES:,} climates, the limit. Use a larger step.")
    steps = math.ceil(abs(last - first) / step - 1e-6)
    return [*(round(first + math.copysign(step, last - first) * index, 9) for index in range(steps)), last]


def _twelve(value: object, key: str) -> list[object]:
    values = list(value) if hasattr(value, "__iter__") and not isinstance(value, str | Mapping) else [value]
    if len(values) != 12:
        raise InputError(f"{key} has {len(values)} value(s). Give a list of twelve, January first.")
    return values


def _monthly(value: object, daily_range: object, point: tuple[float, float] | None, options: Options) -> Description:
    with about("monthly_means"):
        means = [air_temperature(item, "monthly_means") for item in _twelve(value, "monthly_means")]
    if options.design_temperature is None:
        problem = "Monthly means need a design temperature, the one that 99 % of the year's hours exceed."
        example = spelled("design_temperature", max(round(min(means)) - 10, COLDEST_AIR))
        raise InputError(Note("{} Set {}.", problem, example), field="design_temperature")
    assumed = Note("A daily range of {} is assumed; `daily_range` sets it.", Quantity(USUAL_RANGE, "K"))
    notes: list[str] = [assumed] if daily_range is None else []
    given = USUAL_RANGE if daily_range is None else daily_range
    with about("daily_range"):
        ranges = [given] * 12 if isinstance(given, str | Real) else _twelve(given, "daily_range")
        kelvin = [number(item, "K", "daily_range", 0, 40) for item in ranges]
    with about("design_temperature"):
        climate = Climate.from_monthly("monthly means", means, options.design_temperature, daily_range=kelvin)
    if point:
        minimum = min(estimated_extreme_minimum(options.design_temperature, *point), float(climate.hourly.min()))
        climate = replace(climate, extreme_minimum=minimum, latitude=point[0], longitude=point[1])
    return describe(adjusted(climate, options, *notes))


def _is_there(text: str, base: Path) -> bool:
    return bool(text) and os.path.exists(_path(text, base))  # noqa: PTH110  Path.exists raises on over-long names


def _path(text: str, base: Path) -> Path:
    """Backslashes separate folders too, so that a study written on Windows runs anywhere."""
    return base / os.path.expanduser(PureWindowsPath(text).as_posix())  # noqa: PTH111  Path's raises on unknown users


def _weather_files(text: str, base: Path) -> dict[str, Path]:
    """Each file by its climate's name, sorted."""
    path = _path(text, base)
    if not _is_there(text, base):
        if not any(sign in text for sign in "*?["):
            raise InputError(f"There is no weather file {text!r} (looked for {path.absolute()}).{_suggestion(path)}")
        matches = glob.iglob(str(_path(text, Path())), root_dir=base, recursive=True)  # noqa: PTH207  absolute ones too
        return _named((base / match for match in matches), f"{text!r} in {base.absolute()}")
    if not path.is_dir():
        return {_climate_name(path): path}
    try:
        inside = (file for file in path.iterdir() if _is_weather(file))
        return _named(inside, f"the folder {text!r} (looked for {', '.join(_SUFFIXES)})")
    except OSError as error:
        raise InputError(f"The folder {text!r} cannot be read: {error.strerror}.") from None


def _is_weather(path: Path) -> bool:
    """NOAA names unpacked files by station and year alone."""
    name = path.name.lower()
    is_data = name.endswith(_SUFFIXES) or re.fullmatch(r"[\d-]+", name)
    return bool(is_data) and not name.startswith((".", "~$", "readme", "license", "licence"))


def _climate_name(path: Path) -> str:
    unpacked = path.with_suffix("") if path.suffix.lower() in PACKED else path
    return unpacked.stem if unpacked.suffix.lower() in _SUFFIXES else unpacked.name


def _named(candidates: Iterable[Path], where: str) -> dict[str, Path]:
    paths = sorted(islice((path for path in candidates if path.is_file()), MAX_CLIMATES + 1))
    if not paths:
        raise InputError(f"No weather file matches {where}.")
    if len(paths) > MAX_CLIMATES:
        raise InputError(f"More than {MAX_CLIMATES:,} files match {where}, which is the limit. Use a narrower glob.")
    stems, common = Counter(map(_climate_name, paths)), os.path.commonpath([path.absolute() for path in paths])
    return {
        _climate_name(path) if stems[_climate_name(path)] == 1 else path.absolute().relative_to(common).as_posix(): path
        for path in paths
    }


def _suggestion(path: Path) -> str:
    try:
        names = {file.name.casefold(): file.name for file in islice(path.parent.iterdir(), MAX_CLIMATES)}
    except (OSError, ValueError):
        return " Its folder does not exist; paths in a study are relative to the study file."
    close = difflib.get_close_matches(path.name.casefold(), names, n=1)
    return f" Did you mean {names[close[0]]!r}?" if close else " Paths in a study are relative to the study file."
