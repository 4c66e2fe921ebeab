"""A speed-controlled circulator, from four figures of its data sheet and the affinity laws. All is SI."""

from dataclasses import dataclass

import numpy as np

from heatfront.models.arrays import Array
from heatfront.models.physics.constants import GRAVITY
from heatfront.models.physics.fluids import Fluid
from heatfront.models.physics.pipes import Circuit

__all__ = ["Pump", "operating_flow"]

BEST_FLOW = 3**-0.5
"""The share of the run-out flow at which a parabolic curve gives most hydraulic power."""
# Fitted to seven Wilo Stratos curves.
SHUTOFF_SHARE = 0.40
"""Of the greatest power, what the pump draws against a shut valve; both are counted above the idle power."""
EFFICIENCY_SLOPE = 0.066
"""The gain in efficiency from a pump to one of e times its hydraulic power."""

_TEST_DENSITY = 1000.0


def hydraulic_power(head: Array, runout: Array) -> Array:
    """The most that a pump of this shut-off head and run-out flow gives to water."""
    return _TEST_DENSITY * GRAVITY * head * runout * BEST_FLOW * (1 - BEST_FLOW**2)


def default_efficiency(hydraulic: Array) -> Array:
    """0.45 up to a house's circulator of 17 W, then rising with size to 0.75."""
    return np.clip(0.45 + EFFICIENCY_SLOPE * np.log(hydraulic / 17), 0.45, 0.75)


def default_max_power(hydraulic: Array, efficiency: Array, idle_power: Array) -> Array:
    """The greatest power of a pump that draws `idle_power + hydraulic/efficiency` at BEST_FLOW."""
    return idle_power + hydraulic / efficiency / (SHUTOFF_SHARE + (1 - SHUTOFF_SHARE) * BEST_FLOW * (2 - BEST_FLOW))


@dataclass(frozen=True, eq=False)
class Pump:
    """A circulator whose speed is set to give just the flow that is wanted.

    At full speed and a share `q` of the run-out flow, it gives `head (1 - q²)` and draws `P0 + (P1 - P0) q (2 - q)`.

    Attributes:
        head: Head at no flow and full speed [m].
        runout: Flow at no head and full speed [m³/s].
        idle_power: The power that does not fall with the speed [W].
        shutoff_power: `P0`, the power at no flow and full speed [W].
        max_power: `P1`, the greatest power [W].

    Examples:
        >>> print(f"{Pump(5, 0.9e-3, 4, 20, 50).power(0.25e-3, 20e3, 1000):.1f} W")
        15.9 W
    """

    head: Array
    runout: Array
    idle_power: Array
    shutoff_power: Array
    max_power: Array

    def head_used(self, flow: Array, pressure_drop: Array, density: Array) -> Array:
        """The shut-off head [m] at the speed that just drives `flow` [m³/s] against `pressure_drop` [Pa]."""
        return pressure_drop / (density * GRAVITY) + self.head * (flow / self.runout) ** 2

    def power(self, flow: Array, pressure_drop: Array, density: Array) -> Array:
        """The electrical power [W] at that speed, in a liquid of this `density` [kg/m³]."""
        share = flow / self.runout
        squared = pressure_drop / (GRAVITY * self.head) / density + share**2
        shut, open_ = (np.maximum(p - self.idle_power, 0) / _TEST_DENSITY for p in (self.shutoff_power, self.max_power))
        rise = (open_ - shut) * share
        turning = np.sqrt(squared) * (shut * squared - rise * share) + 2 * rise * squared
        return np.asarray(self.idle_power + turning * density)


def viscous_runout(head: Array, runout: Array, viscosity: Array) -> tuple[Array, Array]:
    """The run-out flow in a liquid of this viscosity [mm²/s], and whether that is beyond the method's range.

    By ANSI/HI 9.6.7, as recalled, at an assumed 2,900 rpm: flow and head at the best point fall by one factor, and
    the shut-off head stays.
    """
    best_flow, best_head = 3600 * BEST_FLOW * runout, (1 - BEST_FLOW**2) * head
    parameter = 16.5 * np.sqrt(viscosity) * best_head**0.0625 / (best_flow**0.375 * 2900**0.25)
    factor = np.exp(-0.165 * np.log10(np.maximum(parameter, 1)) ** 3.15)
    return runout * factor / np.sqrt(3 - 2 * factor), parameter > 40


def operating_flow(circuit: Circuit, fluid: Fluid, shutoff_head: Array, runout_flow: Array) -> Array:
    """Find the flow at which a pump's full-speed curve, a parabola, meets a circuit's curve.

    Args:
        circuit: The pipes and valves.
        fluid: The liquid's properties.
        shutoff_head: The pump's head at no flow [m].
        runout_flow: Its flow at no head [m³/s].

    Returns:
        The flow [m³/s].

    Range:
        Laminar to rough flow. The pump's curve must be the one for this liquid's viscosity.

    Examples:
        >>> from heatfront.models.physics.fluids import Liquid
        >>> print(f"{operating_flow(Circuit((), kv=2.5), Liquid('water').at(70), 5.0, 0.9e-3):.6f}")
        0.000428

    Source:
        The balance of the two curves.
    """
    shutoff = fluid.density * GRAVITY * shutoff_head
    # In logarithms the balance is nearly straight, with a slope from 1 (laminar) to 4 (in the transition). So a few
    # secant steps find a trickle as precisely as a full flow, at a third of the cost of bracketing.
    log_share, slope = np.full_like(shutoff, -1.0), np.full_like(shutoff, 1.8)
    step = before = None
    for _ in range(6):
        share = np.exp(log_share)
        imbalance = np.log(circuit.pressure_drop(share * runout_flow, fluid) / shutoff + share**2)
        if step is not None:
            slope = np.minimum(np.maximum((imbalance - before) * step / (step**2 + 1e-300), 1), 4)
        step, before = -imbalance / slope, imbalance
        log_share = log_share + step
    return np.asarray(np.exp(log_share) * runout_flow)
