"""A tubular recuperator: hot gas in the tubes, and the cold stream across them in passes. °C, all else SI."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from heatfront.models.arrays import Array
from heatfront.models.physics.fluids import Fluid
from heatfront.models.physics.heat_transfer import LAMINAR_REYNOLDS, darcy_friction, pipe_nusselt
from heatfront.models.physics.tube_banks import Flow
from heatfront.models.products.heat_pipe_exchanger.rows import Ends, TubeRows, film

SLICES = 12
"""The tubes' length is cut into this many, which condense one by one as rows of heat pipes do."""

_ENTRY_AND_EXIT_HEADS = 1.5
# Laminar Nusselt numbers at one wall temperature: a round tube's, and a triangle's for the sectors between fins.
_ROUND, _SECTOR = 3.66, 2.47


@dataclass(frozen=True, eq=False)
class Tube:
    """A smooth tube, whose bore may be divided into sectors by a star of straight `fins` that meet on its axis."""

    bore: Array
    length: Array
    fins: Array
    fin_thickness: Array
    fin_conductivity: Array

    @cached_property
    def fin_area(self) -> Array:
        return self.fins * self.bore * self.length

    @cached_property
    def area(self) -> Array:
        return np.pi * self.bore * self.length + self.fin_area

    @cached_property
    def _section(self) -> Array:
        blocked = self.fins * self.fin_thickness * self.bore / 2
        return np.maximum(np.pi * self.bore**2 / 4 - blocked, 0.02 * self.bore**2)

    @cached_property
    def _hydraulic_diameter(self) -> Array:
        return 4 * self._section * self.length / self.area

    def reynolds(self, mass_flow: Array, gas: Fluid) -> Array:
        return mass_flow / self._section * self._hydraulic_diameter / gas.viscosity

    def coefficient(self, mass_flow: Array, gas: Fluid) -> Array:
        """After Gnielinski, with his mean laminar value for a wall at one temperature."""
        reynolds, diameter = self.reynolds(mass_flow, gas), self._hydraulic_diameter
        graetz = np.minimum(reynolds, LAMINAR_REYNOLDS) * gas.prandtl * diameter / self.length
        developed = np.where(self.fins > 0, _SECTOR, _ROUND)
        laminar = np.cbrt(developed**3 + 0.7**3 + (1.615 * np.cbrt(graetz) - 0.7) ** 3)
        return pipe_nusselt(reynolds, gas.prandtl, laminar) * gas.conductivity / diameter

    def conductance(self, coefficient: Array) -> Array:
        """From the gas to the wall [W/K]."""
        reach = self.bore / 2 * np.sqrt(2 * coefficient / (self.fin_conductivity * self.fin_thickness))
        return coefficient * (self.area - (1 - np.tanh(reach) / reach) * self.fin_area)

    def flow(self, mass_flow: Array, gas: Fluid) -> Flow:
        reynolds = self.reynolds(mass_flow, gas)
        heads = darcy_friction(reynolds, 0.0) * self.length / self._hydraulic_diameter + _ENTRY_AND_EXIT_HEADS
        pressure_drop = heads * (mass_flow / self._section) ** 2 / (2 * gas.density)
        return Flow(reynolds, self.coefficient(mass_flow, gas), pressure_drop, reynolds > 1e6)


def cross_flow(total: Array, inside: Array, hot_capacity: Array, cold_capacity: Array) -> tuple[Array, Array]:
    """One pass's duty [W], and its coldest wall's drop below the entering gas [K], per kelvin of inlet difference.

    `total` is the conductance from gas to air and `inside` that from gas to wall. The air is mixed and the gas is not.
    The coldest wall is where the gas leaves the tubes that meet the incoming air.
    """
    cooled = -np.expm1(-total / hot_capacity)
    return film(cooled * hot_capacity, cold_capacity), cooled + (1 - cooled) * total / inside


def in_series(one: Array, count: Array, ends: Ends) -> Array:
    """The duty per kelvin of `count` stages (whole or not) in the direction of `ends`, from that of `one`."""
    hot, cold = 1 / ends.hot_capacity, 1 / ends.cold_capacity
    against = ends.counterflow * cold
    closing = hot + cold - 2 * against
    closing = np.where(np.abs(closing) < 1e-9 * hot, 1e-9 * hot, closing)
    # On the difference at the hot inlet, which each stage multiplies by `1 - closing * local`.
    local = one / np.maximum(1 - one * against, 1e-12)
    local = -np.expm1(count * np.log1p(-np.minimum(closing * local, 1 - 1e-12))) / closing
    return local / (1 + local * against)


def slices(clean: Array, inside: Array, total: Array, passes: Array, ends: Ends) -> tuple[TubeRows, Array]:
    """One of the SLICES that together recover what the passes do when dry, and the tubes' coldest corner.

    The conductances [W/K] lead from the gas to the surface, to the wall and to the cold stream. The streams mix
    between passes. The corner is rated dry, and condensation only warms it.
    """
    one, corner = cross_flow(total / passes, inside / passes, ends.hot_capacity, ends.cold_capacity)
    per_slice, whole = in_series(one, passes / SLICES, ends), in_series(one, passes, ends)
    # As in a row of pipes, the surface lies between both leaving streams. What resistance that leaves is shared out.
    hot, cold = 1 / ends.hot_capacity, 1 / ends.cold_capacity
    spare = np.maximum(1 / per_slice - hot - cold, 0)
    gas_film = 1 / film(clean / SLICES, ends.hot_capacity) - hot
    the_rest = 1 / film(1 / (1 / total - 1 / clean) / SLICES, ends.cold_capacity) - cold
    beyond = spare * the_rest / (gas_film + the_rest + 1e-12 * cold)
    to_wall = beyond * (1 / inside - 1 / clean) / (1 / total - 1 / clean)
    one_slice = TubeRows(1 / (hot + spare - beyond)[None], (cold + beyond)[None], to_wall[None], 0 * spare[None])

    difference = ends.hot - ends.cold
    last = one * (1 - whole / ends.hot_capacity) / np.maximum(1 - one / ends.hot_capacity, 1e-12)
    earlier = difference * np.where(ends.counterflow, whole - last, in_series(one, passes - 1, ends))
    gas, air = ends.hot - earlier * hot, ends.cold + ~ends.counterflow * earlier * cold
    coldest = np.minimum(gas - corner * (gas - air), ends.hot - corner * difference)
    return one_slice, coldest
