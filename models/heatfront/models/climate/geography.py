"""What stations and towns share: areas, distances, and names in an index that ignores how they are typed."""

import re
import unicodedata
from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from anyascii import anyascii
from numpy.typing import ArrayLike

from heatfront.models.arrays import Array

DATA = files("heatfront.models.climate") / "atlas_data"
EARTH_RADIUS_KM = 6371.0
_FOREIGN = re.compile(r"[^\x00-\x7f\u0400-\u04ff]")  # neither ASCII nor Cyrillic
_SHORT = {"saint": "st", "sankt": "st", "sainte": "ste", "fort": "ft", "mount": "mt", "airport": "ap"}


class Area(NamedTuple):
    """A country, by its ISO code, or a region in it, with the code that its stations carry and its name if known."""

    country: str
    code: str = ""
    name: str = ""

    @property
    def is_country(self) -> bool:
        return not (self.code or self.name)

    def holds(self, inner: "Area") -> bool:
        return self.country == inner.country and (self.is_country or self == inner or inner.code == self.code != "")


def distance(latitude: ArrayLike, longitude: ArrayLike, to_latitude: float, to_longitude: float) -> Array:
    """Kilometres along the great circle between points given in degrees north and east."""
    here, there, east = np.radians(latitude), np.radians(to_latitude), np.radians(np.subtract(to_longitude, longitude))
    haversine = np.sin((there - here) / 2) ** 2 + np.cos(here) * np.cos(there) * np.sin(east / 2) ** 2
    kilometres: Array = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
    return kilometres


def outlines() -> list[Array]:
    """The longitudes and latitudes round each country's mainland and round its islands."""
    with DATA.joinpath("borders.npz").open("rb") as file, np.load(file) as table:
        return np.split(table["steps"].cumsum(axis=1).T / 100, table["ends"][:-1])


@lru_cache(maxsize=50_000)
def folded(name: str) -> str:
    """A name without case, accents or punctuation. Cyrillic stays, since in Latin letters it would name other towns."""
    letters = _FOREIGN.sub(lambda letter: anyascii(letter[0]), unicodedata.normalize("NFKD", name).casefold())
    words = re.findall(r"[^\W_]+", re.sub("['`]", "", letters).lower())
    return " ".join(_SHORT.get(word, word) for word in words)


def rows_named(names: Sequence[str], key: str, *, as_prefix: bool = False) -> range:
    """Where a folded `key` lies in `names`, which are sorted by their folded forms."""
    end = key + ("\U0010ffff" if as_prefix else "\0")
    return range(bisect_left(names, key, key=folded), bisect_left(names, end, key=folded))
