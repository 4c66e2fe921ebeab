"""Standard pipes by name, such as `PIPES["DN80"]`, and the pressure drop and heat transfer of the flow in them."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from heatfront.models.arrays import Array
from heatfront.models.physics.constants import MM
from heatfront.models.physics.fluids import Fluid
from heatfront.models.physics.heat_transfer import LAMINAR_REYNOLDS, darcy_friction, pipe_nusselt

__all__ = ["PIPES", "Circuit", "Pipe", "Segment", "film_coefficient"]

ROUGHNESS = {"copper": 1.5e-6, "plastic": 7e-6, "steel": 45e-6}  # m, recalled
OUTSIDE_OVER_BORE = 1.12
"""A typical ratio of the diameters, for a pipe of which only one is known."""


class Pipe(NamedTuple):
    """A standard pipe.

    Attributes:
        material: "copper", "steel" or "plastic".
        outside: Outside diameter [m].
        bore: Inside diameter [m].

    Examples:
        >>> print(f"{PIPES['DN80'].outside:.4f}")
        0.0889
    """

    material: str
    outside: float
    bore: float


# Outside diameter and wall in mm. Recalled: EN 1057; EN 10255 medium, and EN 10220 from DN150.
# fmt: off
_COPPER = ((12, 1), (15, 1), (18, 1), (22, 1), (28, 1), (35, 1.5), (42, 1.5), (54, 1.5), (64, 2), (76.1, 2), (88.9, 2),
           (108, 2.5), (133, 3), (159, 3), (219, 3), (267, 3))
_STEEL = {10: (17.2, 2.3), 15: (21.3, 2.6), 20: (26.9, 2.6), 25: (33.7, 3.2), 32: (42.4, 3.2), 40: (48.3, 3.2),
          50: (60.3, 3.6), 65: (76.1, 3.6), 80: (88.9, 4), 100: (114.3, 4.5), 125: (139.7, 5), 150: (168.3, 4.5),
          200: (219.1, 6.3), 250: (273, 6.3), 300: (323.9, 7.1), 350: (355.6, 8), 400: (406.4, 8.8), 450: (457, 10),
          500: (508, 11), 600: (610, 12.5)}
# EN ISO 15875.
_PEX = ((14, 2), (16, 2), (20, 2), (25, 2.3), (32, 2.9), (40, 3.7), (50, 4.6), (63, 5.8), (75, 6.8), (90, 8.2),
        (110, 10), (125, 11.4), (160, 14.6))
# ASME B36.10, standard weight.
_INCH = {0.5: (21.3, 2.77), 0.75: (26.7, 2.87), 1: (33.4, 3.38), 1.25: (42.2, 3.56), 1.5: (48.3, 3.68),
         2: (60.3, 3.91), 2.5: (73, 5.16), 3: (88.9, 5.49), 4: (114.3, 6.02), 5: (141.3, 6.55), 6: (168.3, 7.11),
         8: (219.1, 8.18), 10: (273, 9.27), 12: (323.8, 9.53), 14: (355.6, 9.53), 16: (406.4, 9.53), 18: (457, 9.53),
         20: (508, 9.53), 24: (610, 9.53)}
# fmt: on


def _pipe(material: str, outside: float, wall: float) -> Pipe:
    return Pipe(material, outside * MM, (outside - 2 * wall) * MM)


PIPES = {
    **{f"DN{size}": _pipe("steel", *sizes) for size, sizes in _STEEL.items()},
    **{f"NPS{size}": _pipe("steel", *sizes) for size, sizes in _INCH.items()},
    **{f"Cu{outside:.0f}": _pipe("copper", outside, wall) for outside, wall in _COPPER},
    **{f"PEX{outside}": _pipe("plastic", outside, wall) for outside, wall in _PEX},
}
"""Every standard pipe, by name."""


class Fitting(NamedTuple):
    """A loss of `turbulent + laminar/Re` velocity heads."""

    turbulent: float
    laminar: float


# Recalled after Hooper's two-constant method, but for the radiator with its valve open, which is assumed.
ELBOW, TEE_RUN, TEE_BRANCH, RADIATOR = Fitting(0.9, 800), Fitting(0.4, 200), Fitting(1.5, 500), Fitting(10, 1500)


class PipeFlow(NamedTuple):
    """Velocity [m/s], Reynolds number, friction gradient [Pa/m] and the loss in the fittings [Pa]."""

    velocity: Array
    reynolds: Array
    gradient: Array
    fittings: Array


@dataclass(frozen=True, eq=False)
class Segment:
    """A run of pipe with its fittings, which lose `turbulent_loss + laminar_loss/Re` velocity heads.

    Attributes:
        share: The share of the circuit's flow that it carries [-].
        bore: Inside diameter [m].
        length: Length [m].
        roughness: Roughness of the wall [m].
        turbulent_loss: The sum of its fittings' loss coefficients in turbulent flow [-].
        laminar_loss: The sum of their laminar constants [-].
    """

    share: Array
    bore: Array
    length: Array
    roughness: Array
    turbulent_loss: Array
    laminar_loss: Array

    @cached_property
    def area(self) -> Array:
        """The bore's cross-section [m²]."""
        return np.pi / 4 * self.bore**2

    def carrying(self, flow: Array, fluid: Fluid) -> PipeFlow:
        """Its state where the circuit carries `flow` [m³/s], with Churchill's friction factor (1977)."""
        velocity = self.share / self.area * flow
        flux = velocity * fluid.density
        reynolds, dynamic = flux * self.bore / fluid.viscosity, flux * velocity / 2
        gradient = darcy_friction(reynolds, self.roughness / self.bore) / self.bore * dynamic
        return PipeFlow(velocity, reynolds, gradient, (self.turbulent_loss + self.laminar_loss / reynolds) * dynamic)


@dataclass(frozen=True, eq=False)
class Circuit:
    """Segments in series with a plant and its valves.

    Attributes:
        segments: The runs of pipe.
        kv: The flow of water through the plant and its valves at a loss of 1 bar [m³/h].

    Examples:
        >>> from heatfront.models.physics.fluids import Liquid
        >>> circuit = Circuit((Segment(1, 0.026, 30, 1.5e-6, 9, 8000),), kv=2.5)
        >>> print(f"{circuit.pressure_drop(0.25e-3, Liquid('water').at(70)):.0f} Pa")
        16634 Pa
    """

    segments: tuple[Segment, ...]
    kv: Array

    def valve_drop(self, flow: Array, fluid: Fluid) -> Array:
        """The loss [Pa] in the plant and its valves at `flow` [m³/s]."""
        return 100 * 3600**2 * fluid.density * (flow / self.kv) ** 2

    def pressure_drop(self, flow: Array, fluid: Fluid) -> Array:
        """`Σ (f L/d + K_t + K_l/Re) ρ w²/2 + 10⁵ (ρ/1000) (3600 V/Kv)²` [Pa], at a flow above zero."""
        drop = self.valve_drop(flow, fluid)
        for segment in self.segments:
            pipe = segment.carrying(flow, fluid)
            drop = drop + pipe.gradient * segment.length + pipe.fittings
        return drop


def tube_reynolds(flow: Array, bore: Array, fluid: Fluid) -> Array:
    """The Reynolds number of `flow` [m³/s] in a round tube."""
    return 4 / np.pi * flow / bore * fluid.density / fluid.viscosity


def film_coefficient(flow: Array, bore: Array, length: Array, fluid: Fluid) -> Array:
    """Calculate the local heat transfer coefficient inside a uniformly heated tube.

    In laminar flow `Nu = [4.364³ + 1 + (1.302 (Re Pr d/L)^⅓ - 1)³]^⅓`.

    Args:
        flow: Volume flow [m³/s].
        bore: Inside diameter [m].
        length: Distance from the start of the heating [m].
        fluid: The properties at the bulk temperature.

    Returns:
        The coefficient [W/(m² K)].

    Range:
        Re up to 5·10⁶, and Pr from 0.5 to 2000. Buoyancy and a thinner liquid at the wall raise the true value.

    Examples:
        >>> from heatfront.models.physics.fluids import Liquid
        >>> print(f"{film_coefficient(0.25e-3, 0.02, 2, Liquid('water').at(70)):.0f}")
        5581

    Source:
        Gnielinski's correlation from Re = 10⁴, and linear in Re from 2300 to there. The laminar form is recalled.
    """
    reynolds, prandtl = tube_reynolds(flow, bore, fluid), fluid.prandtl
    graetz = np.minimum(reynolds, LAMINAR_REYNOLDS) * prandtl * (bore / length)
    entry = 1.302 * np.cbrt(graetz) - 1
    laminar = np.cbrt(4.364**3 + 1 + entry * entry**2)
    return pipe_nusselt(reynolds, prandtl, laminar) * fluid.conductivity / bore
