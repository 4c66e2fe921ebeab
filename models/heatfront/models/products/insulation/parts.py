"""The materials, jackets and thicknesses that are sold, and sections and slabs as merchants list them."""

import math
from functools import partial
from typing import Any, NamedTuple

from heatfront.models.arrays import Design, given_or, lookup, select
from heatfront.models.contract.parts import CONDUCTIVITY, PRICE, THICKNESS, Basis, Column, PartKind, board
from heatfront.models.physics.constants import MM
from heatfront.models.physics.materials import MATERIALS
from heatfront.models.physics.pipes import PIPES

CLOSED_CELL = ("cellular-glass", "polyisocyanurate", "elastomeric")
INSULATIONS = {
    name: MATERIALS[name] for name in ("mineral-wool", "glass-wool", "calcium-silicate", "aerogel", *CLOSED_CELL)
}


class Jacket(NamedTuple):
    """Its emissivity is from ASHRAE's Fundamentals, at second hand. Its price is installed [EUR/m²]."""

    emissivity: float
    price: float
    weatherproof: bool


JACKETS = {
    "aluminium": Jacket(0.1, 60, True),
    "galvanised": Jacket(0.3, 60, True),
    "stainless": Jacket(0.32, 100, True),
    "painted-metal": Jacket(0.8, 70, True),
    "plastic": Jacket(0.9, 45, True),
    "laminate": Jacket(0.9, 38, False),
    "none": Jacket(0.9, 0, False),
}

# The usual steps of makers' ranges [mm], assumed. The thicker ones are laid in several layers.
_METRIC = (20, 25, *range(30, 100, 10), *range(100, 300, 20), *range(300, 601, 50))
_METRIC_BY_MATERIAL = {"elastomeric": (9, 13, 19, 25, 32, 40, 50, 64, 80, 100), "aerogel": (5, *range(10, 151, 10))}
_INCHES = (0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, *range(7, 13), 14, 16, 18)
_OUTSIDES = {name: pipe.outside / MM for name, pipe in PIPES.items()}


def sold_thicknesses(material: str, series: str, pipe: str) -> tuple[float, ...]:
    if series == "inch" or (series == "by-pipe" and pipe.startswith("NPS")):
        return tuple(round(25.4 * inches, 1) for inches in _INCHES)
    return _METRIC_BY_MATERIAL.get(material, _METRIC)


def bare_diameter(inputs: Design) -> Any:
    """The outside diameter [mm] of a named pipe, or else the one that is given."""
    return given_or(select(inputs["shape"] == "pipe", lookup(inputs["pipe"], _OUTSIDES), math.nan), inputs["diameter"])


def _section_volume(metres: float, row: Design) -> float:
    return float(metres * math.pi * row["thickness"] * (row["diameter"] + row["thickness"]) * MM**2)


_BORE = r"(pipe |inner |internal |inside )?(diameter|dia\.?|bore|ø)|pipe (od|size|outside diameter)|innendurchmesser"
_BY_LENGTH = Basis(r"/ ?(m|lm|lfm|met(re|er))$", "/m³", partial(_section_volume, 1))
_BY_FOOT = Basis(r"/ ?(ft|lf|foot)$", "/m³", partial(_section_volume, 0.3048))
_SECTION = (
    Column("diameter", _BORE, site=bare_diameter),
    Column("thickness", THICKNESS),
    Column("conductivity", CONDUCTIVITY),
    Column("insulation_price", PRICE, (_BY_LENGTH, _BY_FOOT)),
)
PARTS = (
    PartKind("pipe section", _SECTION, "section|pipe|sleeve|tube"),
    board("thickness", "conductivity", "insulation_price", "board|slab|blanket"),
)
