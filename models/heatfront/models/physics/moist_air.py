"""Water vapour: its saturation over water and over ice, and its latent heat."""

import numpy as np

from heatfront.models.arrays import Array
from heatfront.models.physics.constants import ZERO_CELSIUS

__all__ = ["dew_point", "latent_heat", "saturation_pressure", "saturation_temperature"]

WATER_MOLAR_MASS = 18.0153e-3  # kg/mol
LATENT_SLOPE = 4186.0 - 1860.0
"""The specific heat of water less that of its vapour [J/(kg K)]."""

# The saturation line of IAPWS-IF97, equations 30 and 31.
_N1, _N2, _N3, _N4, _N5 = 1167.0521452767, -724213.16703206, -17.073846940092, 12020.82470247, -3232555.0322333
_N6, _N7, _N8, _N9, _N10 = 14.91510861353, -4823.2657361591, 405113.40542057, -0.23855557567849, 650.17534844798
# Buck's formulas, `p = p0 exp((a - t/b) t/(c + t))`, as (a, b, c). They start from IF97's pressure [Pa] at 0 °C.
_OVER_WATER, _OVER_ICE = (18.678, 234.5, 257.14), (23.036, 333.7, 279.82)
_AT_ZERO = 611.212677444345
# Dry gas has no dew point; this vapour pressure [Pa] puts it below any weather.
_MIN_PRESSURE = 1e-4


def saturation_pressure(temperature: Array | float, *, ice: bool = False) -> Array:
    """Calculate the vapour pressure of water.

    Args:
        temperature: Temperature [°C].
        ice: Whether the surface is ice below 0 °C, and not supercooled water.

    Returns:
        The pressure [Pa].

    Range:
        From -80 °C over ice, or -40 °C over water, to the critical point. Above that the critical pressure is returned.

    Examples:
        >>> print(f"{saturation_pressure(20):.0f}, {saturation_pressure(-20, ice=True):.1f}")
        2339, 103.3

    Source:
        IAPWS-IF97, equation 30, from 0 °C upwards. Below, Buck's formulas (recalled; ice is checked with PsychroLib).
    """
    kelvin = np.minimum(np.maximum(temperature, 0), 373.946) + ZERO_CELSIUS
    theta = kelvin + _N9 / (kelvin - _N10)
    a, b, c = (theta + _N1) * theta + _N2, (_N3 * theta + _N4) * theta + _N5, (_N6 * theta + _N7) * theta + _N8
    pressure: Array = 1e6 * np.square(np.square(2 * c / (np.sqrt(b * b - 4 * a * c) - b)))
    frost = np.minimum(temperature, 0)
    if frost.any():
        first, second, third = _OVER_ICE if ice else _OVER_WATER
        pressure = pressure * np.exp((first - frost / second) * frost / (third + frost))
    return pressure


def saturation_temperature(pressure: Array | float, *, ice: bool = False) -> Array:
    """Calculate the boiling point at a pressure, which is also the dew point of vapour at that partial pressure.

    Args:
        pressure: Absolute pressure [Pa].
        ice: Whether to give the frost point below 0 °C.

    Returns:
        The temperature [°C].

    Range:
        As for `saturation_pressure`, of which it is the inverse.

    Examples:
        >>> print(f"{saturation_temperature(101_325):.2f}")
        99.97

    Source:
        IAPWS-IF97, equation 31, and Buck's formulas below 0 °C.
    """
    beta = np.sqrt(np.sqrt(np.maximum(pressure, _AT_ZERO) / 1e6))
    e, f, g = (beta + _N3) * beta + _N6, (_N1 * beta + _N4) * beta + _N7, (_N2 * beta + _N5) * beta + _N8
    d = 2 * g / (-f - np.sqrt(f * f - 4 * e * g))
    temperature: Array = (_N10 + d - np.sqrt((_N10 + d) ** 2 - 4 * (_N9 + _N10 * d))) / 2 - ZERO_CELSIUS
    if np.greater(pressure, _AT_ZERO).all():
        return temperature
    logarithm = np.log(np.clip(pressure, _MIN_PRESSURE, _AT_ZERO) / _AT_ZERO)
    a, b, c = _OVER_ICE if ice else _OVER_WATER
    frost: Array = b / 2 * (a - logarithm - np.sqrt((a - logarithm) ** 2 - 4 * c * logarithm / b))
    return temperature + frost


def dew_point(temperature: Array | float, relative_humidity: Array | float) -> Array:
    """Calculate the dew point of moist air, over liquid water.

    Args:
        temperature: Air temperature [°C].
        relative_humidity: Relative humidity over liquid water, as a share [-].

    Returns:
        The dew point [°C].

    Range:
        As for `saturation_pressure`.

    Examples:
        >>> print(f"{dew_point(20, 0.5):.1f}")
        9.3

    Source:
        The definition of relative humidity, with vapour as an ideal gas.
    """
    return saturation_temperature(relative_humidity * saturation_pressure(temperature))


def latent_heat(temperature: Array | float) -> Array:
    """Calculate the heat of evaporation of water: `2501 - 2.326 t` kJ/kg.

    Args:
        temperature: Temperature [°C].

    Returns:
        The latent heat [J/kg].

    Range:
        From 0 to 100 °C, within 0.6 %; up to 60 °C, within 0.2 %.

    Examples:
        >>> print(f"{latent_heat(40) / 1000:.0f}")
        2408

    Source:
        The psychrometric enthalpies of vapour and water (ASHRAE Handbook, Fundamentals), as in PsychroLib.
    """
    return np.asarray(2.501e6 - LATENT_SLOPE * temperature)
