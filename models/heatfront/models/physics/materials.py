"""Insulation materials: one table for every product. `MATERIALS` holds them by name."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatfront.models.arrays import Array, lookup

__all__ = ["MATERIALS", "Insulation", "Material", "TabulatedInsulation"]

Index = NDArray[np.intp]
Points = tuple[tuple[float, float], ...]
"""A property against temperature, as (temperature, value) pairs with the temperature rising."""


@dataclass(frozen=True, kw_only=True)
class Material:
    """What is known of an insulation beside its conductivity.

    Attributes:
        label: Its name in tables and figures.
        price: An assumed price [EUR/m³] of boards or mats.
        source: Where the conductivity and the service limit come from.
        density: Density [kg/m³], or zero if unknown.
        specific_heat: Pairs of temperature [°C] and specific heat [J/(kg K)], or none if unknown.
        service_limit: The hottest that it may be [°C].
        data_range: The temperatures [°C] between which its conductivity is known.
        trusted_from: A lower temperature [°C] from which the conductivity may be used too.

    Examples:
        >>> wool = MATERIALS["mineral-wool"]
        >>> print(f"{wool.conductivity(200):.4f} W/(m K), up to {wool.service_limit} °C")
        0.0639 W/(m K), up to 649 °C
    """

    label: str
    price: float
    source: str
    density: float = 0.0
    specific_heat: Points = ()
    service_limit: float = math.inf
    data_range: tuple[float, float] = (-math.inf, math.inf)
    trusted_from: float = math.inf

    def conductivity(self, temperature: Array) -> Array:
        """Thermal conductivity [W/(m K)]."""
        raise NotImplementedError

    def diffusivity(self, temperature: Array) -> Array:
        """Thermal diffusivity [m²/s], of a material whose density and specific heat are known."""
        specific_heat = np.interp(temperature, *np.transpose(self.specific_heat))
        diffusivity: Array = self.conductivity(temperature) / (self.density * specific_heat)
        return diffusivity


@dataclass(frozen=True, kw_only=True)
class Insulation(Material):
    """A material whose conductivity is a quadratic in temperature.

    Attributes:
        coefficients: Those of `k = c0 + c1 t + c2 t²` [W/(m K)], with `t` in °C.
    """

    coefficients: tuple[float, float, float]

    def conductivity(self, temperature: Array) -> Array:
        c0, c1, c2 = self.coefficients
        return c0 + temperature * (c1 + temperature * c2)


@dataclass(frozen=True, kw_only=True)
class TabulatedInsulation(Material):
    """A material whose conductivity is linear between `points`.

    It is constant below the first point, and above the last it keeps the last slope, unless that falls. A fitted
    curve would miss the points, and could turn negative beyond them.

    Attributes:
        points: Pairs of temperature [°C] and conductivity [W/(m K)], with the temperature rising.
    """

    points: Points

    def conductivity(self, temperature: Array) -> Array:
        temperatures, values = np.transpose(self.points)
        slope = (values[-1] - values[-2]) / (temperatures[-1] - temperatures[-2]) if len(values) > 1 else 0.0
        beyond = max(slope, 0.0) * np.maximum(temperature - temperatures[-1], 0)
        conductivity: Array = np.interp(temperature, temperatures, values) + beyond
        return conductivity


Materials = Mapping[str, Material]

_HT = "sourced: material tables of the ht library"
_NIA = "sourced: the NIA's calculator, for ASTM C547"
_MEASUR = "sourced: the US Department of Energy's MEASUR; service limit of ASTM"
_CHART = "sourced: the NIA's chart of ASTM's greatest conductivities, at second hand; ASTM"
_LYSAK = "printed in Lysak (2017); service limit"
_ANY = (-math.inf, math.inf)

# Each material's label, price [EUR/m³], service limit [°C], data range [°C] and source.
_FACTS = {
    "mineral-wool": ("Mineral wool", 300, 649, (0, 649), f"{_NIA} types II and III"),
    "glass-wool": ("Glass wool", 250, 454, (0, 454), f"{_NIA} type I"),
    "calcium-silicate": ("Calcium silicate", 1000, 649, (20, 500), f"{_MEASUR} C533 type I"),
    "aerogel": ("Aerogel blanket", 6000, 649, (0, 600), f"{_MEASUR} C1728 type III"),
    "cellular-glass": ("Cellular glass", 650, 427, (-73, 204), f"{_CHART} C552"),
    "polyisocyanurate": ("Polyisocyanurate", 450, 149, (-73, 93), f"{_CHART} C591"),
    "elastomeric": ("Elastomeric foam", 1000, 104, (-18, 93), f"{_CHART} C534 grade 1"),
    "generic": ("Aged insulation board", 250, math.inf, _ANY, "assumed"),
    "polystyrene": ("Moulded polystyrene", 220, math.inf, _ANY, _HT),
    "polyurethane": ("Sprayed polyurethane", 400, math.inf, _ANY, _HT),
    "microtherm": ("Microtherm Super G", 4000, 1000, (100, 800), f"{_LYSAK} recalled"),
    "basalt": ("Basalt fibre", 400, 700, (25, 300), f"{_LYSAK} recalled"),
    "mkrp340": ("MKRP-340 board", 800, 1000, (200, 800), f"{_LYSAK} assumed"),
    "vermiculite": ("Vermiculite board (assumed)", 1200, 1000, (20, 800), "assumed"),
    "ceramic_fibre": ("Ceramic fibre (assumed)", 800, 1000, (20, 800), "assumed"),
}
# The conductivity, as a quadratic's coefficients or as points.
_COEFFICIENTS = {
    "mineral-wool": (0.0324731977, 9.37934566e-5, 3.17095316e-7),
    "glass-wool": (0.0315264034, 9.5388205e-5, 5.34055269e-7),
    "generic": (0.035, 0, 0),
    "polystyrene": (0.0355, 0, 0),
    "polyurethane": (0.026, 0, 0),
    "microtherm": (0.0224, -5.46e-6, 2.54e-8),
    "basalt": (0.0370, 1.17e-4, 8.83e-8),
    "mkrp340": (0.0853, -4.75e-6, 1.81e-7),
    "vermiculite": (0.13, 1.0e-4, 0.0),
    "ceramic_fibre": (0.035, 6.0e-5, 1.5e-7),
}
_POINTS = {
    "calcium-silicate": ((20, 0.0542), (100, 0.0593), (200, 0.0686), (300, 0.0799), (400, 0.0929), (500, 0.1076)),
    "aerogel": ((0, 0.0199), (100, 0.0232), (200, 0.0278), (300, 0.0349), (400, 0.0464), (500, 0.0638), (600, 0.0891)),
    "cellular-glass": ((-73, 0.0332), (-18, 0.0418), (24, 0.0490), (93, 0.0620), (204, 0.0909)),
    "polyisocyanurate": ((-73, 0.0260), (-18, 0.0274), (24, 0.0274), (93, 0.0375)),
    "elastomeric": ((-18, 0.0375), (24, 0.0404), (93, 0.0447)),
}
_MICROTHERM_HEAT = ((0, 680), (200, 920), (400, 1000), (600, 1040), (800, 1080))
_FURTHER: dict[str, dict[str, Any]] = {
    "microtherm": {"density": 320, "specific_heat": _MICROTHERM_HEAT, "trusted_from": 20},
    "basalt": {"density": 160, "specific_heat": ((20, 900),)},
    "mkrp340": {"density": 340, "specific_heat": ((1000, 1047),)},
    "vermiculite": {"density": 450, "specific_heat": ((20, 900),)},
    "ceramic_fibre": {"density": 128, "specific_heat": ((20, 1000),)},
}


def _built_in(name: str) -> Material:
    fields = ("label", "price", "service_limit", "data_range", "source")
    facts: dict[str, Any] = dict(zip(fields, _FACTS[name], strict=True)) | _FURTHER.get(name, {})
    if name in _POINTS:
        return TabulatedInsulation(points=_POINTS[name], **facts)
    return Insulation(coefficients=_COEFFICIENTS[name], **facts)


MATERIALS: Materials = {name: _built_in(name) for name in _FACTS}
"""Every built-in material, by name."""


class PropertyTable:
    """One property of several materials at every kelvin, so that any mix of materials is read at one cost."""

    COLDEST, HOTTEST = -110, 1050  # °C

    def __init__(self, properties: Iterable[Callable[[Array], Array]]) -> None:
        self._grid = np.arange(self.COLDEST, self.HOTTEST + 1, dtype=float)
        self._values = np.array([each(self._grid) for each in properties])
        self._slopes = np.diff(self._values, append=self._values[:, -1:])
        steps = self._values + self._slopes / 2
        self._integrals = np.cumsum(steps, axis=1) - steps

    def at(self, material: Index, temperature: Array) -> tuple[Array, Array]:
        """The property, and its integral over temperature from a fixed origin."""
        position = np.asarray(temperature - self.COLDEST)
        cell = position.astype(np.intp)
        within = position - cell
        cell = cell + material * len(self._grid)
        start, rise = self._values.take(cell), self._slopes.take(cell) * within
        return start + rise, self._integrals.take(cell) + (start + rise / 2) * within

    def integral(self, material: Index, low: Array, high: Array) -> Array:
        return self.at(material, high)[1] - self.at(material, low)[1]

    def reached(self, material: Index, start: Array, integral: Array) -> Array:
        """The temperature at which the integral from `start` has that value, or the table's end."""
        total = self.at(material, start)[1] + integral
        temperature = np.empty_like(total)
        for row, integrals in enumerate(self._integrals):
            chosen = np.broadcast_to(material == row, total.shape)
            temperature[chosen] = np.interp(total[chosen], integrals, self._grid)
        return temperature


@lru_cache(maxsize=16)
def conductivity_table(materials: tuple[Material, ...]) -> PropertyTable:
    return PropertyTable(each.conductivity for each in materials)


def index_of(names: NDArray[Any], known: Iterable[str]) -> Index:
    """Each row's place among the known names."""
    return lookup(names, {name: place for place, name in enumerate(known)}).astype(np.intp)
