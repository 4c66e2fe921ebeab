"""The world's towns, regions and countries, from GeoNames. `scripts/atlas.py` writes the table."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heatfront.models.climate.geography import DATA, Area, distance, folded, rows_named

NO_HEIGHT = -100
SIZE_STEP = 1.02  # populations are stored as its powers
_NEAR_KM, _NEAR_METRES = 60, 200
_LINKS = ("upon", "on", "under", "am", "an", "im", "in", "bei", "ob", "sur", "en", "nad", "de la")
_COUNTRY_NAMES = {
    "AE": ("UAE",),
    "CD": ("DR Congo",),
    "CI": ("Côte d'Ivoire",),
    "CZ": ("Czech Republic",),
    "GB": ("UK", "Great Britain"),
    "KR": ("Korea",),
    "MM": ("Burma",),
    "RU": ("Russian Federation",),
    "TR": ("Türkiye", "Turkey"),
    "US": ("United States of America",),
}


class Town(NamedTuple):
    name: str
    area: Area
    latitude: float
    longitude: float
    elevation: float | None
    population: float


@cache
def _planes(column: str) -> NDArray[np.uint8]:
    with DATA.joinpath("towns.npz").open("rb") as file, np.load(file) as table:
        return np.asarray(table[column])


@cache
def _numbers(column: str) -> NDArray[Any]:
    """They are stored byte by byte, lowest first."""
    return _planes(column).T.copy().view(f"<i{len(_planes(column))}").ravel()


@cache
def _texts(column: str) -> list[str]:
    return _planes(column).tobytes().decode().split("\n")


@cache
def _regions() -> list[Area]:
    return [Area(*line.split(",", 2)) for line in _texts("regions")]


@cache
def _countries() -> dict[str, tuple[str, ...]]:
    rows = (line.split(",", 2) for line in _texts("countries"))
    return {code: (name.removeprefix("The "), name, long, *_COUNTRY_NAMES.get(code, ())) for code, long, name in rows}


def area_in_words(area: Area) -> str:
    region = area.name or next((other.name for other in _regions() if area.code and area.holds(other)), "")
    return ", ".join(filter(None, (region, _countries()[area.country][0])))


@cache
def areas() -> dict[str, list[Area]]:
    """The countries, and then the regions, that each folded name or code can mean."""
    meant = defaultdict(list)
    for code, names in _countries().items():
        for key in dict.fromkeys(map(folded, (code, *names))):
            meant[key].append(Area(code))
    for region in _regions():
        for key in {region.code.lower(), folded(region.name)} - {""}:
            meant[key].append(region)
    return dict(meant)


def population_of(area: Area) -> float:
    """Of its towns."""
    is_inside = np.array([area.holds(region) for region in _regions()])[_numbers("region")]
    return float(np.sum(SIZE_STEP ** _numbers("size")[is_inside]))


def _town(row: int) -> Town:
    region, north, east, height, size = (
        int(_numbers(column)[row]) for column in ("region", "latitude", "longitude", "height", "size")
    )
    elevation = None if height == NO_HEIGHT else 10.0 * height
    return Town(_texts("name")[row], _regions()[region], north / 100, east / 100, elevation, SIZE_STEP**size)


def _largest_first(rows: Iterable[int]) -> Iterable[Town]:
    sizes = _numbers("size")
    return map(_town, sorted(set(rows), key=lambda row: (-sizes[row], row)))


def towns_named(key: str) -> list[Town]:
    """The towns that a folded name means, largest first: in any language, and with an ending such as "upon Tyne"."""
    names = _texts("name")
    longer = (row for link in _LINKS for row in rows_named(names, f"{key} {link} ", as_prefix=True))
    translated = _numbers("other_name_row")[rows_named(_texts("other_name"), key)]
    return list(_largest_first([*rows_named(names, key), *longer, *translated.tolist()]))


def towns_starting(keys: Sequence[str]) -> Iterable[Town]:
    """Largest first; those that start so only in another language come last."""
    own = {row for key in keys for row in rows_named(_texts("name"), key, as_prefix=True)}
    yield from _largest_first(own)
    others = [row for key in keys for row in rows_named(_texts("other_name"), key, as_prefix=True)]
    yield from _largest_first(set(_numbers("other_name_row")[others].tolist()) - own)


def large_town_names() -> list[str]:
    """Those of over 50,000 people, among which a misspelt name is sought."""
    return [_texts("name")[row] for row in np.flatnonzero(SIZE_STEP ** _numbers("size") > 50_000)]


def large_towns() -> Iterable[Town]:
    """Those of over 20,000 people, largest first."""
    return _largest_first(np.flatnonzero(SIZE_STEP ** _numbers("size") > 20_000).tolist())


def _near(latitude: float, longitude: float, within: float) -> NDArray[np.intp]:
    """The rows of the towns `within` so many km, nearest first."""
    rows = np.flatnonzero(np.abs(_numbers("latitude") - 100 * latitude) < within)
    away = distance(_numbers("latitude")[rows] / 100, _numbers("longitude")[rows] / 100, latitude, longitude)
    return rows[away <= within][np.argsort(away[away <= within], kind="stable")]


def has_town(latitude: float, longitude: float, elevation: float) -> bool:
    """Whether a town lies near a station, and at about its height."""
    heights = _numbers("height")[_near(latitude, longitude, _NEAR_KM)]
    known = 10 * heights[heights != NO_HEIGHT].astype(float)
    return bool((np.abs(known - elevation) <= _NEAR_METRES).any() if len(known) else len(heights))


def town_at(latitude: float, longitude: float, within: float) -> Town | None:
    """The nearest town of known height, if there is one `within` so many km."""
    return next((town for town in map(_town, _near(latitude, longitude, within)) if town.elevation is not None), None)
