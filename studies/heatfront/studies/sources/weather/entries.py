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
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from heatfront.models.climate.climate import COLDEST_AIR, Climate, climate_of, estimated_extreme_minimum
from heatfront.models.climate.places import Place, find_places, is_known, place_at, stations_at
from heatfront.models.climate.years import TYPICAL
from heatfront.models.errors import InputError, about, match_name
from heatfront.models.messages import Note, Option, Quantity
from heatfront.studies.common.files import PACKED, TABLE_SUFFIXES
from heatfront.studies.common.records import StudyTable, checked
from heatfront.studies.sources.weather.description import Description, describe
from heatfront.studies.sources.weather.options import OPTION_KEYS, USUAL_RANGE, Options, number

if TYPE_CHECKING:
    import pandas as pd

_KINDS = ("file", "station", "temperature", "monthly_means", "latitude")
_READING_KEYS = ("column", "unit", "date_order", "utc_offset", "sheet", "encoding", "columns", "origin")
_OWNERS = {"daily_range": "monthly_means"} | dict.fromkeys(_READING_KEYS, "file")
_KEYS = (*_KINDS, "longitude", "daily_range", "origin", *OPTION_KEYS)
ORIGIN_FACTS, ORIGIN_FILES = ("years", "is_from_normals", "is_remote"), ("severest_winter", "typical_hourly")
_SIGNED = r"[-+−–]?\s*(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d+)?"
_TEMPERATURE = rf"({_SIGNED})\s*((?:[°º]|deg(?:rees?)?[ _]?)?\s*(?:[CСFK℃℉]|celsius|fahrenheit|kelvin)?)"
_DEGREES = r"([-+−]?\d+(?:[.,]\d+)??)\s*°?\s*"
_POINT = re.compile(rf"{_DEGREES}(?:([NS])\s*[,;]?|[,;])\s*{_DEGREES}([EW]?)", re.IGNORECASE)
MAX_CLIMATES = 10_000
_SUFFIXES = (".epw", ".tm2", ".dly", ".psv", ".json", *TABLE_SUFFIXES)

Item = TypeVar("Item")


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
        (name, path), *others = _weather_files(os.fspath(path_or_series), Path()).items()
        if others:
            raise InputError(f"{os.fspath(path_or_series)!r} means {len(others) + 1} files. Give one at a time.")
    return _whole_year(describe_file(path, name, options))


def _whole_year(description: Description) -> Climate:
    if description.climate is None:
        raise InputError(description.refusal)
    return description.climate


def _descriptions(entry: object, base: Path, on_top: Mapping[str, object]) -> Iterator[Description]:
    given: dict[str, object] = {}
    typical: Iterable[Description]
    if isinstance(entry, Mapping):
        given = {match_name(str(key), _KEYS, "climate key"): value for key, value in entry.items() if value is not None}
    options = Options().updated({key: given[key] for key in OPTION_KEYS if key in given}).updated(on_top)
    if "pathway" in given and "year" not in given and options.year == TYPICAL:
        problem = Note("The climate key {pathway!o} goes with `year = 2050`.")
        raise InputError(problem, field="pathway", fix="Add that, or remove it.")
    if isinstance(entry, Climate):
        typical = [describe(entry, options)]
    elif hasattr(entry, "iloc"):
        from heatfront.studies.sources.weather.reading import describe_series

        typical = [describe_series(entry, options)]
    elif isinstance(entry, Mapping):
        typical = _from_table(given, base, options, "station")
    else:
        typical = _from_table(_as_table(entry, base), base, options)
    return (_in_year(description, options) for description in typical)


def _in_year(description: Description, options: Options) -> Description:
    if options.year == TYPICAL and description.climate is None:
        return description
    climate = _whole_year(description).in_year(options.year, pathway=options.pathway)
    if climate is description.climate:
        return description
    other = describe(climate, Options(name=options.name))
    return replace(other, facts=description.facts | other.facts)


def _as_table(entry: object, base: Path) -> dict[str, object]:
    """The table that a path, a number or a text is short for."""
    if isinstance(entry := _as_wmo(entry), os.PathLike | Real):
        return {"temperature" if isinstance(entry, Real) else "file": entry}
    if not isinstance(entry, str):
        raise InputError(
            f"{entry!r:.80} is not a climate. Give a place, a weather file, a temperature, or a table such as "
            "{ monthly_means = [...], design_temperature = -20 }."
        )
    if _is_there(text := entry.strip(), base):
        return {"station" if not _is_path(text) and stations_at(text) else "file": text}
    if re.fullmatch(r"[-+−]?\d+,\d", text):
        point, temperature = text.replace(",", ", "), text.replace(",", ".")
        raise InputError(f"{text!r} may be a temperature or a place. Write '{temperature} °C', or '{point}'.")
    if match := _POINT.fullmatch(text):
        north, east = (float(item.replace(",", ".").replace("−", "-")) for item in match.group(1, 3))
        is_south, is_west = match[2] in ("S", "s"), match[4] in ("W", "w")
        return {"latitude": -abs(north) if is_south else north, "longitude": -abs(east) if is_west else east}
    if re.fullmatch(rf"(?i)(?!\d{{5,6}}$){_TEMPERATURE}(?:\s*:\s*{_TEMPERATURE})*", text):
        return {"temperature": text}
    return {"file" if _is_path(text) else "station": text}


def _is_path(text: str) -> bool:
    """Some towns have two names, as Biel/Bienne has."""
    if "/" in text and not re.search(r"[.~\\*?]|^/|/$", text):
        return not is_known(text)
    return any(sign in text for sign in "/\\*?") or text.lower().endswith(_SUFFIXES)


def _as_wmo(value: object) -> object:
    """A number written without quotes has lost any leading zero."""
    return f"{value:05}" if isinstance(value, Integral) and 1000 <= int(value) < 10**6 else value


def _from_table(given: Mapping[str, object], base: Path, options: Options, field: str = "") -> Iterable[Description]:
    """`field` is the key at fault if a place is unknown."""
    kinds = [kind for kind in _KINDS if kind in given]
    is_placed = kinds in (["file", "latitude"], ["monthly_means", "latitude"])
    if (len(kinds) != 1 and not is_placed) or ("latitude" in given) != ("longitude" in given):
        raise InputError(
            f"A climate with the keys {', '.join(given) or '(none)'} is not allowed. Give exactly one of `file`, "
            "`station`, `temperature`, `monthly_means`, or `latitude` with `longitude`."
        )
    kind, point = kinds[0], {}
    value = _as_wmo(given[kind]) if kind == "station" else given[kind]
    for key in (key for key in given if _OWNERS.get(key, kind) != kind):
        raise InputError(f"The climate key `{key}` goes with `{_OWNERS[key]}`, not `{kind}`. Remove it.", field=key)
    if "latitude" in given:
        east = number(given["longitude"], "longitude", "deg", -180, 360)
        point["latitude"] = number(given["latitude"], "latitude", "deg", -90, 90)
        point["longitude"] = east - 360 if east > 180 else east
    if kind == "latitude":
        return [_of_place(place_at(**point), options)]
    if kind == "monthly_means":
        return [_monthly(value, given.get("daily_range"), point, options)]
    if kind == "temperature":
        with about(kind):
            temperatures = _range(value) if isinstance(value, str) and ":" in value else [number(value, kind)]
        return (describe(Climate.constant(celsius), options) for celsius in _one_if_named(temperatures, options))
    if not isinstance(value, str | os.PathLike) or not (text := os.fspath(value).strip()):
        raise InputError(f"{kind} = {value!r} is not allowed. Give a name in quotes.", field=kind)
    if kind == "file":
        return _files(text, base, options, point | _origin(given.get("origin", {}), base, options))
    with about(field):
        places = find_places(text)
    if _is_there(text, base):
        hidden = f"{text!r} is taken as a place; write './{text}' for the file or folder of that name."
        places = [replace(place, notes=(*place.notes, hidden)) for place in places]
    return (_of_place(place, options) for place in _one_if_named(places, options))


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
        facts[key] = _whole_year(next(_files(facts[key], base, Options(shift=options.shift), {}))).hourly
    return facts


def _one_if_named(items: list[Item], options: Options) -> list[Item]:
    if options.name and len(items) > 1:
        raise InputError(f"`name` cannot name {len(items)} climates. Remove it, or list them one by one.", field="name")
    return items


def _files(text: str, base: Path, options: Options, known: Mapping[str, Any]) -> Iterator[Description]:
    """`known` are attributes of the climates that their files do not hold."""
    from heatfront.studies.sources.weather.reading import describe_file

    with about("file"):
        files = _weather_files(text, base)
    for name in _one_if_named(list(files), options):
        try:
            read = describe_file(files[name], name, options)
        except InputError as error:
            others = f"It is one of {len(files)} files in {text!r}; a glob can leave it out." if len(files) > 1 else ""
            raise InputError(error.message, field=error.field or "file", fix=others) from None
        yield replace(read, climate=read.climate and replace(read.climate, **known))


def _of_place(place: Place, options: Options) -> Description:
    station = place.station
    facts: dict[str, object] = {"station": station.name, "wmo": station.wmo[:5] + station.wmo[5:].strip("0") or None}
    facts |= {"country": station.area.country, "latitude": station.latitude, "longitude": station.longitude}
    facts |= {"elevation_m": station.elevation, "distance_km": place.distance, "height_above_site_m": place.rise}
    return describe(climate_of(place), options, {key: value for key, value in facts.items() if value is not None})


def _range(text: str) -> list[float]:
    """A unit written once holds for all three parts."""
    parts = [re.fullmatch(_TEMPERATURE, part.strip(), re.IGNORECASE) for part in text.split(":")]
    quantities = [(part[1], part[2].strip()) for part in parts if part]
    if len(quantities) != 3 or len(parts) != 3:
        raise InputError(f"{text!r} is not a range of temperatures. Write first:last:step, such as -20:20:5.")
    units = [unit for _, unit in quantities[:2] if unit] or [unit for _, unit in quantities[2:] if unit.upper() != "K"]
    typed = [f"{value} {unit or (units[0] if units else '')}".strip() for value, unit in quantities]
    first, last = (number(item, "temperature") for item in typed[:2])
    step = abs(number(typed[2], "step", "K", -1000, 1000))
    if abs(last - first) >= MAX_CLIMATES * step:
        raise InputError(f"{text!r} has a step of {step:g}. Use one that gives under {MAX_CLIMATES:,} climates.")
    steps = math.ceil(abs(last - first) / step - 1e-6)
    return [*(round(first + math.copysign(step, last - first) * index, 9) for index in range(steps)), last]


def _twelve(value: object, key: str) -> list[object]:
    values = list(value) if hasattr(value, "__iter__") and not isinstance(value, str | Mapping) else [value]
    if len(values) != 12:
        raise InputError(f"{key} has {len(values)} value(s). Give a list of twelve, January first.", field=key)
    return values


def _monthly(value: object, daily_range: object, point: Mapping[str, Any], options: Options) -> Description:
    means = [number(item, "monthly_means") for item in _twelve(value, "monthly_means")]
    if (design := options.design_temperature) is None:
        problem = "Monthly means need a design temperature, the one that 99 % of the year's hours exceed."
        example = Option("design_temperature", max(round(min(means)) - 10, COLDEST_AIR))
        raise InputError(problem, field="design_temperature", fix=Note("Set {}.", example))
    given = USUAL_RANGE if daily_range is None else daily_range
    ranges = [given] * 12 if isinstance(given, str | Real) else _twelve(given, "daily_range")
    kelvin = [number(item, "daily_range", "K", 0, 40) for item in ranges]
    with about("design_temperature"):
        climate = Climate.from_monthly("monthly means", means, design, daily_range=kelvin)
    assumed = Note("A daily range of {} is assumed; `daily_range` sets it.", Quantity(USUAL_RANGE, "K"))
    notes = (*climate.notes, assumed) if daily_range is None else climate.notes
    minimum = min(estimated_extreme_minimum(design, **point), float(climate.hourly.min()))
    return describe(replace(climate, extreme_minimum=minimum, notes=notes, **point), options)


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
            names = [file.name for file in path.parent.glob("*")] if _is_there(".", path.parent) else []
            close = difflib.get_close_matches(path.name, names[:MAX_CLIMATES], n=1)
            fix = f"Did you mean {close[0]!r}?" if close else "Paths in a study are relative to the study file."
            raise InputError(f"There is no weather file {text!r} (looked for {path.absolute()}).", fix=fix)
        matches = glob.iglob(str(_path(text, Path())), root_dir=base, recursive=True)  # noqa: PTH207  absolute ones too
        return _named((base / match for match in matches), f"{text!r} in {base.absolute()}")
    if not path.is_dir():
        return {_climate_name(path): path}
    return _named(filter(_is_weather, path.glob("*")), f"the folder {text!r} (looked for {', '.join(_SUFFIXES)})")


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
