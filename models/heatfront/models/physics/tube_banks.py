"""A fluid flowing across a staggered bank of plain or finned pipes. All is SI.

A Reynolds number is that of the narrowest section, on the pipe's diameter, and a loss is in that section's heads.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from heatfront.models.arrays import Array, Flags
from heatfront.models.physics.fluids import Fluid

__all__ = ["Bank", "Fins", "Flow", "Side"]

# Pipes that touch or overlap are refused by a limit; this much opening keeps their numbers finite.
_MIN_OPENING = 0.02
_ZUKAUSKAS_ROWS = (1, 2, 3, 4, 5, 7, 10, 13, 16, 20), (0.64, 0.76, 0.84, 0.89, 0.92, 0.95, 0.97, 0.98, 0.99, 1)


class Flow(NamedTuple):
    """A stream through a bank.

    Attributes:
        reynolds: Reynolds number [-].
        coefficient: The clean film coefficient [W/(m² K)].
        pressure_drop: Pressure drop [Pa].
        extrapolated: Whether a correlation left its data.
    """

    reynolds: Array
    coefficient: Array
    pressure_drop: Array
    extrapolated: Flags


def outside(values: Array, low: Array | float, high: Array | float) -> Flags:
    return (values < low) | (values > high)


@dataclass(frozen=True, eq=False)
class Bank:
    """The staggered pipes in one duct.

    Attributes:
        diameter: Outer diameter, without fins [m].
        across: The pitch within a row, in diameters [-].
        along: The pitch between rows, in diameters [-].
        rows: Rows along the flow [-].
        length: One pipe's length in the duct [m].
        face_area: The section of the empty duct [m²].
    """

    diameter: Array
    across: Array
    along: Array
    rows: Array
    length: Array
    face_area: Array

    @cached_property
    def diagonal(self) -> Array:
        return np.hypot(self.along, self.across / 2)

    @cached_property
    def bare_area(self) -> Array:
        """Of one pipe without fins."""
        return np.pi * self.diameter * self.length

    def open_fraction(self, blockage: Array | float = 1.0) -> Array:
        """The narrowest section as a share of the face, where each pipe blocks `blockage` diameters."""
        gap = np.minimum(self.across - blockage, 2 * (self.diagonal - blockage))
        return np.maximum(gap / self.across, _MIN_OPENING)


@dataclass(frozen=True, eq=False)
class PlainPipes:
    """Zukauskas and Gunter and Shaw for close banks, where they meet the measurements; the VDI's pair elsewhere."""

    bank: Bank

    def nusselt(self, reynolds: Array, prandtl: Array) -> Array:
        wide = self.gnielinski(reynolds, prandtl)
        return wide + self._closeness(reynolds) * (self.zukauskas(reynolds, prandtl) - wide)

    def loss(self, reynolds: Array) -> Array:
        wide = self.gaddis_gnielinski(reynolds)
        return wide + self._closeness(reynolds) * (self.gunter_shaw(reynolds) - wide)

    def extrapolated(self, reynolds: Array) -> Flags:
        bank = self.bank
        shape = (bank.rows < 5) | (bank.across > 3) | (bank.along > 3)
        return shape | outside(reynolds * self._streamed, 10, 1e5) | outside(reynolds, 1, 3e5)

    def _closeness(self, reynolds: Array) -> Array:
        """1 from Re 1,000 at pitches of 1 to 1.5, and fading without a step to 0 at Re 300 or a pitch of 0.8 or 2."""
        return self._close_pitches * np.interp(reynolds, (300, 1000), (0, 1))

    @cached_property
    def _close_pitches(self) -> Array:
        across, along = (np.interp(p, (0.8, 1, 1.5, 2), (0, 1, 1, 0)) for p in (self.bank.across, self.bank.along))
        return np.minimum(across, along)

    @cached_property
    def _streamed(self) -> Array:
        """From our Reynolds number to Gnielinski's, which is on half the circumference and the voids' velocity."""
        bank = self.bank
        void = np.maximum(1 - np.pi / (4 * bank.across * np.minimum(bank.along, 1)), _MIN_OPENING)
        return np.pi / 2 * bank.open_fraction() / void

    @cached_property
    def _gnielinski_shape(self) -> Array:
        rows, inner_row = self.bank.rows, 1 + 2 / (3 * self.bank.along)
        return 2 / np.pi * np.where(rows >= 10, inner_row, (1 + (rows - 1) * inner_row) / rows)

    @cached_property
    def _zukauskas_shape(self) -> Array:
        return 0.35 * np.interp(self.bank.rows, *_ZUKAUSKAS_ROWS) * (self.bank.across / self.bank.along) ** 0.2

    def gnielinski(self, reynolds: Array, prandtl: Array) -> Array:
        streamed, root = reynolds * self._streamed, np.cbrt(prandtl)
        # The turbulent term has a pole below Re = 0.01, far outside its data, where it no longer counts.
        damping = 1 + 2.443 * np.maximum(streamed, 1) ** -0.1 * (root * root - 1)
        laminar, turbulent = 0.664 * np.sqrt(streamed) * root, 0.037 * streamed**0.8 * prandtl / damping
        nusselt: Array = self._gnielinski_shape * (0.3 + np.sqrt(laminar**2 + turbulent**2))
        return nusselt

    def zukauskas(self, reynolds: Array, prandtl: Array) -> Array:
        return self._zukauskas_shape * reynolds**0.6 * prandtl**0.36

    def gaddis_gnielinski(self, reynolds: Array) -> Array:
        a, b, c, rows = self.bank.across, self.bank.along, self.bank.diagonal, self.bank.rows
        diagonal_gap = b < 0.5 * np.sqrt(2 * a + 1)
        free = np.maximum(4 * a * b - np.pi, _MIN_OPENING) * np.where(diagonal_gap, c, a) ** 1.6
        laminar = 280 * np.pi * ((np.sqrt(b) - 0.6) ** 2 + 0.75) / (free * reynolds)
        longer, wider = b / a - 1, a / b - 1
        shape = 2.5 + 1.2 / (a - 0.85) ** 1.08 + 0.4 * longer * longer**2 - 0.01 * wider * wider**2
        ends = np.where(diagonal_gap, 2 * (c - 1) / (a * (a - 1)), 1 / a) ** 2 * np.maximum(1 / rows - 0.1, 0)
        turbulent = -(shape / reynolds**0.25 + ends) * np.expm1(-(reynolds + 200) / 1000)
        loss: Array = (laminar + turbulent) * (rows - diagonal_gap)
        return loss

    def gunter_shaw(self, reynolds: Array) -> Array:
        a, b = self.bank.across, self.bank.along
        volumetric = np.maximum(4 / np.pi * a * b - 1, _MIN_OPENING)
        return 1.92 * (reynolds * volumetric) ** -0.145 * self.bank.rows * b / a * (b / volumetric) ** 0.6


@dataclass(frozen=True, eq=False)
class Fins:
    """Fins of even thickness: a disc on each pipe or, where `plate`, sheets that all the pipes pass through.

    Attributes:
        height: From the pipe to a disc's tip [m].
        thickness: Thickness [m].
        pitch: From one fin to the next [m].
        conductivity: Thermal conductivity [W/(m K)].
        plate: Whether they are sheets.
    """

    height: Array
    thickness: Array
    pitch: Array
    conductivity: Array
    plate: Flags


@dataclass(frozen=True, eq=False)
class FinnedPipes:
    """Discs follow Briggs and Young, and ESDU 86022. Plates follow Kim, Youn and Webb, and Gray and Webb for the loss.

    Neither kind tends to the plain bank.
    """

    bank: Bank
    fins: Fins

    @cached_property
    def _tip(self) -> Array:
        """A fin's diameter. A pipe's share of a plate counts as the disc of the same area."""
        bank = self.bank
        plate = bank.diameter * np.sqrt(np.maximum(4 / np.pi * bank.across * bank.along, 1 + _MIN_OPENING))
        return np.where(self.fins.plate, plate, bank.diameter + 2 * self.fins.height)

    @cached_property
    def volume(self) -> Array:
        """Of one pipe's fins."""
        return np.pi / 4 * (self._tip**2 - self.bank.diameter**2) * self.bank.length * self._solid

    @cached_property
    def _solid(self) -> Array:
        return self.fins.thickness / self.fins.pitch

    @cached_property
    def fin_area(self) -> Array:
        """Of one pipe, with the rims of discs."""
        rims = np.logical_not(self.fins.plate) * np.pi * self._tip * self.bank.length * self._solid
        return 2 * self.volume / self.fins.thickness + rims

    @cached_property
    def root_area(self) -> Array:
        return self.bank.bare_area * (1 - self._solid)

    @cached_property
    def opening(self) -> Array:
        discs = self.bank.open_fraction(1 + 2 * self.fins.height * self._solid / self.bank.diameter)
        return np.where(self.fins.plate, self.bank.open_fraction() * (1 - self._solid), discs)

    def efficiency(self, coefficient: Array) -> Array:
        """The Bessel solution with an insulated tip, in scaled functions so that it cannot overflow."""
        from scipy.special import i0e, i1e, k0e, k1e

        m = np.sqrt(2 * coefficient / (self.fins.conductivity * self.fins.thickness))
        root, tip = m * self.bank.diameter / 2, m * self._tip / 2
        growing, decaying = i1e(tip), k1e(tip) * np.exp(2 * (root - tip))
        shape = (k1e(root) * growing - i1e(root) * decaying) / (k0e(root) * growing + i0e(root) * decaying)
        efficiency: Array = 2 * root / (tip**2 - root**2) * shape
        return efficiency

    @cached_property
    def _nusselt_law(self) -> tuple[Array, Array]:
        bank, fins = self.bank, self.fins
        gap = fins.pitch - fins.thickness
        discs = 0.134 * (gap / fins.height) ** 0.2 * (gap / fins.thickness) ** 0.1134
        plates = 0.163 * (bank.across / bank.along) ** 0.106 * (gap / bank.diameter) ** 0.0138 * bank.across**0.13
        return np.where(fins.plate, plates, discs), np.where(fins.plate, 1 - 0.369, 0.681)

    def nusselt(self, reynolds: Array, prandtl: Array) -> Array:
        constant, exponent = self._nusselt_law
        return constant * reynolds**exponent * np.cbrt(prandtl)

    def loss(self, reynolds: Array) -> Array:
        bank = self.bank
        area_ratio = (self.fin_area + self.root_area) / bank.bare_area
        row = 4.567 * reynolds**-0.242 * area_ratio**0.504 * bank.across**-0.376 * bank.along**-0.546
        free = self.opening * bank.across * bank.diameter * bank.length
        sheets = 0.508 * reynolds**-0.521 * bank.across**1.318 * bank.rows * self.fin_area / free
        plates = sheets + (1 - self._solid) * PlainPipes(bank).loss(reynolds)
        return np.where(self.fins.plate, plates, 1 + self.opening**2 + bank.rows * row)

    def extrapolated(self, reynolds: Array) -> Flags:
        bank, fins = self.bank, self.fins
        # For discs, these are the ranges that the data for heat and those for loss have in common.
        discs = outside(reynolds, 5000, 8000) | outside(bank.diameter, 0.011, 0.041)
        discs |= outside(fins.pitch, 0.0023, 0.00406) | outside(fins.height, 0.008, 0.016)
        discs |= outside(fins.thickness, 0.00033, 0.00202) | outside(self._tip / bank.diameter, 1.2, 2.4)
        discs |= outside(bank.across * bank.diameter, 0.0245, 0.111) | outside(bank.along / bank.across, 0.65, 1.15)
        plates = outside(reynolds, 500, 24_700) | outside(bank.across, 1.97, 2.55) | outside(bank.along, 1.7, 2.58)
        plates |= outside((fins.pitch - fins.thickness) / bank.diameter, 0.08, 0.64)
        return np.where(fins.plate, plates, discs) | (bank.rows < 4)


@dataclass(frozen=True, eq=False)
class Side:
    """The outer surface of a bank, whose `flow` gives the film coefficient and the pressure drop of a stream.

    Attributes:
        bank: The pipes.
        fins: Their fins, if any.
        finned: Which designs of a batch have those fins.
        wall_gaps: The width [m] that the duct leaves open beyond an endless bank's gaps, in odd rows and in even ones.

    Range:
        Plain pipes: Re from 10 to 10⁵, five rows, and pitches up to 3. Discs: Re from 5,000 to 8,000. Plates: Re from
        500 to 24,700. `Flow.extrapolated` tests these, and the fins' proportions.

    Examples:
        >>> from heatfront.models.physics.gases import AIR
        >>> bank = Bank(diameter=0.02, across=2, along=2, rows=10, length=0.5, face_area=0.2)
        >>> flow = Side(bank).flow(1.0, AIR.at(100))
        >>> print(f"{flow.coefficient:.0f} W/(m² K), {flow.pressure_drop:.0f} Pa")
        117 W/(m² K), 193 Pa

    Source:
        Plain pipes: Gnielinski, and Gaddis and Gnielinski (VDI Heat Atlas); Zukauskas, and Gunter and Shaw. Discs:
        Briggs and Young, and ESDU 86022. Plates: Kim, Youn and Webb, and Gray and Webb. All at second hand or recalled.
    """

    bank: Bank
    fins: Fins | None = None
    finned: Flags | bool = True
    wall_gaps: tuple[Array | float, Array | float] = (0.0, 0.0)

    @cached_property
    def _plain(self) -> PlainPipes:
        return PlainPipes(self.bank)

    @cached_property
    def _with_fins(self) -> FinnedPipes | None:
        return FinnedPipes(self.bank, self.fins) if self.fins and np.any(self.finned) else None

    @cached_property
    def fin_area(self) -> Array | float:
        """Of one pipe, as are the other areas and volumes."""
        return self.finned * self._with_fins.fin_area if self._with_fins else 0.0

    @cached_property
    def fin_volume(self) -> Array | float:
        return self.finned * self._with_fins.volume if self._with_fins else 0.0

    @cached_property
    def area(self) -> Array:
        if not self._with_fins:
            return self.bank.bare_area
        return np.where(self.finned, self.fin_area + self._with_fins.root_area, self.bank.bare_area)

    @cached_property
    def free_area(self) -> Array:
        """The narrowest section, which is that of the odd rows."""
        bank, opening = self.bank, self.bank.open_fraction()
        if self._with_fins:
            opening = np.where(self.finned, self._with_fins.opening, opening)
        return opening * bank.face_area + self.wall_gaps[0] * bank.length

    def reynolds(self, mass_flow: Array, fluid: Fluid) -> Array:
        return mass_flow * self.bank.diameter / (self.free_area * fluid.viscosity)

    def coefficient(self, mass_flow: Array, fluid: Fluid) -> Array:
        """The film's [W/(m² K)]."""
        reynolds, prandtl = self.reynolds(mass_flow, fluid), fluid.prandtl
        nusselt = (self._with_fins or self._plain).nusselt(reynolds, prandtl)
        if self._with_fins and not np.all(self.finned):
            nusselt = np.where(self.finned, nusselt, self._plain.nusselt(reynolds, prandtl))
        return nusselt * fluid.conductivity / self.bank.diameter

    def conductance(self, coefficient: Array) -> Array:
        """From the fluid to the wall of one pipe [W/K]."""
        if not self._with_fins:
            return coefficient * self.area
        return coefficient * (self.area - (1 - self._with_fins.efficiency(coefficient)) * self.fin_area)

    def flow(self, mass_flow: Array, fluid: Fluid) -> Flow:
        """Evaluate a stream of this mass flow [kg/s]."""
        reynolds = self.reynolds(mass_flow, fluid)
        loss, extrapolated = self._plain.loss(reynolds), self._plain.extrapolated(reynolds)
        if self._with_fins:
            loss = np.where(self.finned, self._with_fins.loss(reynolds), loss)
            extrapolated = np.where(self.finned, self._with_fins.extrapolated(reynolds), extrapolated)
        # A row loses as about the 1.8th power of its velocity, so wider even rows lose less.
        even_area = self.free_area + (self.wall_gaps[1] - self.wall_gaps[0]) * self.bank.length
        eased = 1 - (1 - (self.free_area / even_area) ** 1.8) * (self.bank.rows // 2) / self.bank.rows
        head = eased * (mass_flow / self.free_area) ** 2 / (2 * fluid.density)
        return Flow(reynolds, self.coefficient(mass_flow, fluid), loss * head, extrapolated)
