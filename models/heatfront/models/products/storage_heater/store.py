"""The core's bricks, and the core as one node: how it cools, recharges and sustains an output in a room at 20 °C.

All is SI. The state of a core is its `level`: the heat that it holds above 20 °C, as a share of a full charge.
"""

import math
from dataclasses import dataclass
from functools import cache, reduce
from operator import itemgetter

import numpy as np

from heatfront.models.arrays import Array, find_root
from heatfront.models.contract.parts import PRICE, Basis, Column, PartKind
from heatfront.models.physics.constants import ZERO_CELSIUS
from heatfront.models.physics.materials import PropertyTable

TEST_ROOM = 20.0
HOUR, KW = 3600.0, 1e3
LEVELS = np.array([0.06, 0.35, 0.72, 1.0])
"""The levels at which the walls are solved. Cubics through them stand for the walls and the brick at any level."""

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_SHARES, _SHARE_WEIGHTS = (1 + _POINTS[:, None]) / 2, _WEIGHTS[:, None] / 2
_SHARES_AND_END = np.vstack([_SHARES, [1]])
_TO_COEFFICIENTS = np.linalg.inv(np.vander(LEVELS, increasing=True))
_COOLING_STEPS = _NEWTON_STEPS = 4
_MIN_LEVEL = 1e-6
# Elements that cannot outrun the loss still get a finite time, which falls as they grow and so guides a search.
_MIN_SURPLUS = 0.01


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


@dataclass(frozen=True, kw_only=True, eq=False)
class HeatStore:
    """`capacity` is a full charge [J]. `rise` and `conductance` are cubics in the level, lowest power first.

    The core is `level × rise` above 20 °C, and loses `conductance` [W/K] with its outlet shut. Wide open, the outlet
    draws `outlet` [W/K] more.
    """

    capacity: Array
    outlet: Array
    rise: Array
    conductance: Array

    @classmethod
    def through(cls, capacity: Array, outlet: Array, temperatures: Array, losses: Array) -> "HeatStore":
        """From the core's temperature [°C] and standing loss [W] at each of LEVELS."""
        excess = temperatures - TEST_ROOM
        points = np.stack([excess / LEVELS[:, None], losses / excess], axis=1)
        rise, conductance = _total(_TO_COEFFICIENTS.T[:, None, :, None] * points[:, :, None, :])
        return cls(capacity=capacity, outlet=outlet, rise=rise, conductance=conductance)

    def excess(self, level: Array | float) -> Array:
        """The core's temperature above the room's [K]."""
        return level * _cubic(self.rise, level)

    def output(self, level: Array | float, opening: Array | float = 0.0) -> Array:
        """The heat given off [W], with the outlet shut (0) or wide open (1)."""
        return (_cubic(self.conductance, level) + opening * self.outlet) * self.excess(level)

    def cooled(self, duration: Array | float, opening: Array | float = 0.0) -> Array:
        """The level that a full core falls to in that time."""

        def decay(logarithm: Array) -> Array:
            level = np.exp(np.minimum(logarithm, 0))
            return _cubic(conductance, level) * _cubic(rise, level)

        # Runge-Kutta on the level's logarithm, which falls almost linearly.
        step = duration / _COOLING_STEPS / self.capacity
        conductance = [-step * term for term in (self.conductance[0] + opening * self.outlet, *self.conductance[1:])]
        rise, logarithm = list(self.rise), np.zeros_like(step)
        for _ in range(_COOLING_STEPS):
            first = decay(logarithm)
            second = decay(logarithm + first / 2)
            third = decay(logarithm + second / 2)
            logarithm = logarithm + (first + 2 * second + 2 * third + decay(logarithm + third)) / 6
        return np.exp(logarithm)

    def recharge_time(self, power: Array, start: Array | float) -> Array:
        """Seconds from the level `start` to full, with the outlet shut."""
        surplus = np.maximum(power - self.output(start + (1 - start) * _SHARES), _MIN_SURPLUS * power)
        return self.capacity * (1 - start) * _total(_SHARE_WEIGHTS / surplus)

    def recharge_power(self, duration: Array, start: Array) -> Array:
        """The least power [W] that recharges the core from the level `start` in that time, and keeps it full."""
        needed, losses = self.capacity * (1 - start) / duration, self.output(start + (1 - start) * _SHARES)
        full_loss = self.output(1.0)
        # Newton's method on the harmonic mean of the surplus, which is concave in the power and almost linear.
        power = np.maximum(needed + _total(_SHARE_WEIGHTS * losses), full_loss)
        for _ in range(_NEWTON_STEPS):
            surplus = np.maximum(power - losses, _MIN_SURPLUS * power)
            mean = 1 / _total(_SHARE_WEIGHTS / surplus)
            power = np.maximum(power + (needed - mean) / _total(_SHARE_WEIGHTS * (mean / surplus) ** 2), full_loss)
        return power

    def firm_output(self, duration: Array) -> Array:
        """The largest steady demand [W] that a full core meets throughout. Standing loss above it is not held back."""

        def spare_time(logarithm: Array) -> Array:
            levels = np.exp(logarithm * _SHARES_AND_END)
            excess, conductance = self.excess(levels), _cubic(self.conductance, levels)
            drain = np.maximum(conductance[:-1] * excess[:-1], (conductance[-1] + self.outlet) * excess[-1])
            return -logarithm * self.capacity * _total(_SHARE_WEIGHTS * levels[:-1] / drain) - duration

        # A linear core would end between these two levels. A bracket round them saves half the iterations.
        shut, wide = self.output(1.0, np.array([[0], [1]])) * duration / self.capacity
        low, high = -1.5 * (np.log1p(wide) + shut), -0.5 * np.log1p(wide)
        return self.output(np.exp(find_root(spare_time, low.clip(np.log(_MIN_LEVEL)), high, tolerance=1e-4)), 1)


def _cubic(coefficients: Array | list[Array], level: Array | float) -> Array:
    value: Array = coefficients[0] + level * (coefficients[1] + level * (coefficients[2] + level * coefficients[3]))
    return value


def _total(terms: Array) -> Array:
    """The sum along the first axis, in order. numpy's own sum rounds a batch of one differently from a larger one."""
    total: Array = reduce(np.add, terms)
    return total
