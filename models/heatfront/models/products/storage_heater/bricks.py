"""The core's bricks, and how merchants list them."""

import math
from dataclasses import dataclass
from functools import cache
from operator import itemgetter

import numpy as np

from heatfront.models.arrays import Array
from heatfront.models.contract.parts import PRICE, Basis, Column, PartKind
from heatfront.models.physics.constants import ZERO_CELSIUS
from heatfront.models.physics.materials import PropertyTable


@dataclass(frozen=True)
class Brick:
    """A core material [kg/m³], with `c = A + B T + C T² + D T³ + E/T²` [J/(kg K)] divided by `per` [kg].

    Above `curie_point` [°C] the specific heat is `beyond`.
    """

    density: float
    shomate: tuple[float, float, float, float, float]
    per: float = 1.0
    curie_point: float = math.inf
    beyond: float = math.nan

    def specific_heat(self, temperature: Array) -> Array:
        a, b, c, d, e = self.shomate
        kelvin = temperature + ZERO_CELSIUS
        fitted = (a + kelvin * (b + kelvin * (c + kelvin * d)) + e / kelvin**2) / self.per
        return np.where(temperature > self.curie_point, self.beyond, fitted)


OWN_BRICK = "own-brick"
BRICKS = {
    "feolite": Brick(3900, (920, 0, 0, 0, 0)),
    # Past its Curie peak magnetite's specific heat falls back to NIST's 200.832 J/(mol K).
    "magnetite": Brick(3900, (104.2096, 0.1785108, 1.06151e-5, 1.132534e-9, -994202), 0.231533, 627, 867),
    "magnesia": Brick(3000, (47.25995, 0.005681621, -8.72665e-7, 1.043e-10, -1053955), 0.0403044),
    # It stands for any brick: its density and specific heat are factors for the user's figures.
    OWN_BRICK: Brick(1, (1, 0, 0, 0, 0)),
}


@cache
def specific_heat_table() -> PropertyTable:
    return PropertyTable(brick.specific_heat for brick in BRICKS.values())


_EACH = Basis(r"^([^/]+?)( each|/ ?(piece|pcs?|brick|unit|st(ück|k)))?$", r"\1/kg", itemgetter("brick_mass"))

_COLUMNS = (
    Column("brick_width", "width|breite"),
    Column("brick_height", "height|höhe"),
    Column("brick_depth", "depth|thickness|tiefe|dicke"),
    Column("brick_mass", "(unit )?(mass|weight)|gewicht"),
    Column("brick_specific_heat", "specific heat( capacity)?|cp"),
    Column("brick_price", PRICE, (_EACH,)),
)
PARTS = (PartKind("brick", _COLUMNS, "brick"),)
