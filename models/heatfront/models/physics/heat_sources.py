"""Gas boilers, air-to-water heat pumps and CHP engines. Fuel is counted on its gross heating value."""

import numpy as np

from heatfront.models.arrays import Array
from heatfront.models.physics.combustion import flue_efficiency

__all__ = ["boiler_efficiency", "chp_output", "heat_pump_cop"]

_AIR_TEMPERATURE = 20.0

# How far the flue gas leaves above the return [K], with no fire and at full fire. Assumed.
_CONDENSING_APPROACH, _DRY_APPROACH = (2.0, 10.0), (60.0, 100.0)
DRY_RETURN = 55.0
"""A boiler that must not condense has its return mixed up to this."""

RATING_AIR, RATED_LIFT = -7.0, 28.0
"""A heat pump's output is stated in air at -7 °C, and its COP from air at 7 °C to water at 35 °C."""
DEFAULT_COP = 4.5
MIN_LIFT, MAX_LIFT = 12.0, 60.0
"""Where the data behind the COP's curve end [K]."""
# Fitted to the certified medians: what both heat exchangers add to the lift [K], and the COP lost per K of frosty air.
APPROACH, FROST_LOSS, FROSTY_AIR = 7.6, 0.0115, 2.0
# Recalled from EN 14825: the loss by cycling. Assumed: the least steady output, as a share of the rating.
_CYCLING_LOSS, _MIN_OUTPUT = 0.1, 0.4
_CAPACITY_SLOPE, _FULL_CAPACITY_AIR = 0.025, 7.0


def boiler_efficiency(return_temperature: Array, fire: Array, condensing: Array | bool) -> Array:
    """Calculate a gas boiler's efficiency from the loss in its flue gas.

    Args:
        return_temperature: The water that enters it [°C].
        fire: The firing rate, as a share of full fire [-].
        condensing: Whether it may condense [-]. If not, its return is mixed up to 55 °C.

    Returns:
        The efficiency on the gross heating value [-], before losses from the casing and from cycling.

    Range:
        Methane with 30 % excess air, and returns from 20 to 90 °C.

    Examples:
        >>> print(f"{boiler_efficiency(40, 0.3, condensing=True):.3f}")
        0.931

    Source:
        An enthalpy balance, with an assumed flue temperature. It is within a point of the UK Home Energy Model's curve.
    """
    return flue_efficiency(flue_temperature(return_temperature, fire, condensing))


def flue_temperature(return_temperature: Array, fire: Array, condensing: Array | bool) -> Array:
    """The gas that leaves such a boiler [°C]."""
    idle, full = (np.where(condensing, wet, dry) for wet, dry in zip(_CONDENSING_APPROACH, _DRY_APPROACH, strict=True))
    inlet = np.maximum(return_temperature, np.where(condensing, _AIR_TEMPERATURE, DRY_RETURN))
    return np.asarray(inlet + (idle + (full - idle) * fire))


def heat_pump_cop(lift: Array, outdoor: Array, rated_cop: Array | float) -> Array:
    """Calculate an air-to-water heat pump's COP in steady running, inverse to the refrigerant's lift.

    Args:
        lift: The water that leaves it, less the outdoor air [K].
        outdoor: The outdoor air [°C].
        rated_cop: The data sheet's COP from air at 7 °C to water at 35 °C [-].

    Returns:
        The COP [-], with defrosting.

    Range:
        Lifts from 12 to 60 K, and air from -7 to 12 °C.

    Examples:
        >>> print(f"{heat_pump_cop(48, 2, 4.5):.2f}")
        2.88

    Source:
        Fitted to the medians of Heat Pump Keymark's certified points, and within 6 % of those left out of the fit.
    """
    frost = 1 - FROST_LOSS * np.maximum(FROSTY_AIR - outdoor, 0)
    return np.maximum(rated_cop * frost * (RATED_LIFT + APPROACH) / (np.maximum(lift, MIN_LIFT) + APPROACH), 1)


def cycling_factor(output_share: Array) -> Array:
    """What is left of the COP where the output, as a share of the rating, is too small for steady running."""
    running = np.clip(output_share / _MIN_OUTPUT, 0.01, 1)
    return running / (running + _CYCLING_LOSS * (1 - running))


def heat_pump_capacity(outdoor: Array) -> Array:
    """Greatest output as a share of the rating: 2.5 % more for each kelvin of warmer air, up to 7 °C. Assumed."""
    return np.maximum(1 + _CAPACITY_SLOPE * (np.minimum(outdoor, _FULL_CAPACITY_AIR) - RATING_AIR), 0)


def chp_output(
    fuel: Array, rating: Array, electrical_efficiency: Array, heat_efficiency: Array
) -> tuple[Array, Array, Array]:
    """Calculate what a running CHP engine makes of the fuel on offer, up to its rating.

    Args:
        fuel: The fuel on offer [W], on the same heating value as the efficiencies.
        rating: The greatest electrical output [W].
        electrical_efficiency: Electricity over fuel [-].
        heat_efficiency: Recovered heat over fuel [-].

    Returns:
        The fuel that it burns, its electricity and its heat [W].

    Range:
        Constant efficiencies, as for an engine that runs near its rating or stands.

    Examples:
        >>> [float(watts) for watts in chp_output(300e3, 100e3, 0.4, 0.45)]
        [250000.0, 100000.0, 112500.0]

    Source:
        The definitions of the efficiencies.
    """
    burnt = np.minimum(fuel, rating / electrical_efficiency)
    return burnt, electrical_efficiency * burnt, heat_efficiency * burnt
