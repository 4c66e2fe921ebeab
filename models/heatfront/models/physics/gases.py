"""Properties of air, of the gases in a flue and of their mixtures, near one atmosphere."""

from dataclasses import dataclass

import numpy as np

from heatfront.models.arrays import Array
from heatfront.models.physics.constants import ATMOSPHERE, GAS_CONSTANT, ZERO_CELSIUS
from heatfront.models.physics.fluids import Fluid
from heatfront.models.physics.moist_air import WATER_MOLAR_MASS

__all__ = ["AIR", "GASES", "Gas", "Mixture", "humid_air"]

Spline = tuple[float | Array, ...]
"""A cubic in `u = t/100`, and the factors of `(u - 3)²` and `(u - 3)³`, which are added above 300 °C."""


def _evaluate(temperature: Array | float, *splines: Spline) -> list[Array]:
    u = np.divide(temperature, 100)
    values = [c[0] + u * (c[1] + u * (c[2] + u * c[3])) for c in splines]
    if (u > 3).any():
        hot = np.maximum(u - 3, 0)
        values = [value + hot * hot * (c[4] + hot * c[5]) for value, c in zip(values, splines, strict=True)]
    return values


@dataclass(frozen=True)
class Gas:
    """An ideal gas. Those in `GASES` are within 0.25 % of CoolProp from 1 to 600 °C, and air from -50 °C.

    Attributes:
        molar_mass: Molar mass [kg/mol].
        specific_heat: The spline of its specific heat [J/(kg K)].
        viscosity: The spline of its viscosity [Pa s].
        conductivity: The spline of its conductivity [W/(m K)].

    Examples:
        >>> print(f"{AIR.at(20).density:.3f}, {GASES['CO2'].at(500).specific_heat:.0f}")
        1.204, 1158
    """

    molar_mass: float | Array
    specific_heat: Spline
    viscosity: Spline
    conductivity: Spline

    def density(self, temperature: Array | float) -> Array:
        """The density [kg/m³] at a temperature [°C]."""
        return ATMOSPHERE / GAS_CONSTANT * self.molar_mass / np.add(temperature, ZERO_CELSIUS)

    def at(self, temperature: Array | float) -> Fluid:
        """The properties at a temperature [°C]."""
        values = _evaluate(temperature, self.specific_heat, self.viscosity, self.conductivity)
        return Fluid(self.density(temperature), *values)

    def enthalpy_rise(self, start: float, end: Array | float) -> Array:
        """The heat [J/kg] that warms it from `start` to `end` [°C], with the specific heat at their mean."""
        return _evaluate((start + end) / 2, self.specific_heat)[0] * (end - start)


GASES = {
    "N2": Gas(
        28.0134e-3,
        (1039.5747, -0.45254933, 3.0608992, 0.13369348, -3.2912, -0.24366),
        (1.6579726e-05, 4.7598767e-06, -3.4657113e-07, 2.8478092e-08, -6.0095e-08, -1.3853e-08),
        (0.024009048, 0.0072658365, -0.00044974964, 6.2395693e-05, -0.00019483, -4.7331e-05),
    ),
    "O2": Gas(
        31.9988e-3,
        (914.73735, 10.812325, 9.4886724, -1.4031997, 2.3088, 1.0994),
        (1.9123838e-05, 5.7064843e-06, -3.6775181e-07, 2.5055297e-08, -3.9327e-08, -1.0923e-08),
        (0.024302242, 0.0080545157, -0.00035544265, 2.3395154e-05, -3.4456e-05, -1.0059e-05),
    ),
    "CO2": Gas(
        44.0095e-3,
        (817.12322, 110.34738, -12.134943, 0.78409299, -0.42938, -0.45683),
        (1.3698857e-05, 4.869109e-06, -1.5496508e-07, -3.0236934e-09, 5.2968e-08, 4.9554e-09),
        (0.014671709, 0.0075518105, 0.00033343156, -5.8044468e-05, 0.00015575, 3.382e-05),
    ),
    "H2O": Gas(
        WATER_MOLAR_MASS,
        (1858.999, 17.849342, 14.660417, -1.6730525, 4.0536, 1.1553),
        (8.9263558e-06, 3.0502737e-06, 4.1346157e-07, -5.5009228e-08, 1.8145e-07, 2.6468e-08),
        (0.016755364, 0.0064798674, 0.00098263155, -6.2419823e-05, 0.00010184, 2.3832e-05),
    ),
    "air": Gas(
        28.9647e-3,
        (1005.5989, 1.3541461, 4.5466986, -0.1959743, -2.5678, 0.12599),
        (1.7200006e-05, 5.009916e-06, -3.506504e-07, 2.7163232e-08, -7.0459e-08, -9.8806e-09),
        (0.024321697, 0.0076644397, -0.00042099613, 3.2686846e-05, -8.2994e-05, -1.1966e-05),
    ),
}
"""The pure gases and dry air, by name. Air has the real gas's specific heat, which is 0.2 % above the ideal one."""
AIR = GASES["air"]
"""Dry air."""

_MOLAR_MASSES = np.array([gas.molar_mass for gas in GASES.values()])
_SPLINES = np.array([[gas.specific_heat, gas.viscosity, gas.conductivity] for gas in GASES.values()])
_ROOTS = np.sqrt([gas.at(100).viscosity for gas in GASES.values()])
_MASS_RATIOS = _MOLAR_MASSES / _MOLAR_MASSES[:, None]
# Wilke's coefficients hardly change with the temperature, so a mixture's properties are splines as its parts' are.
_WILKE = (1 + _ROOTS / _ROOTS[:, None] * _MASS_RATIOS**-0.25) ** 2 / np.sqrt(8 * (1 + _MASS_RATIOS))


def _weighted(by_gas: Array, weights: Array) -> Array:
    """A matrix product over the first axes, written out so that its rounding is the same in every batch."""
    return np.asarray(sum(map(np.multiply.outer, by_gas, weights)))


@dataclass(frozen=True, eq=False)
class Mixture:
    """An ideal mixture of gases.

    Attributes:
        fractions: Mole fractions [-], along the first axis in the order of `GASES`.

    Examples:
        >>> print(f"{Mixture(np.array([0.79, 0.21, 0, 0, 0])).properties.at(20).density:.2f}")
        1.20
    """

    fractions: Array

    @property
    def molar_mass(self) -> Array:
        """Molar mass [kg/mol]."""
        return _weighted(_MOLAR_MASSES, self.fractions)

    @property
    def water(self) -> Array:
        """The mole fraction of water vapour [-]."""
        return np.asarray(self.fractions[list(GASES).index("H2O")])

    @property
    def properties(self) -> Gas:
        """The mixture as one gas: specific heat weighted by mass, and viscosity and conductivity by Wilke's rule."""
        molar_mass, wilke = self.molar_mass, self.fractions / _weighted(_WILKE, self.fractions)
        specific_heat = _weighted(_SPLINES[:, 0] * _MOLAR_MASSES[:, None], self.fractions) / molar_mass
        return Gas(molar_mass, *map(tuple, (specific_heat, *_weighted(_SPLINES[:, 1:], wilke))))


def humid_air(humidity: Array | float) -> Mixture:
    """Mix dry air with water vapour.

    Args:
        humidity: The vapour for a kilogram of dry air [kg/kg].

    Returns:
        The mixture.

    Range:
        Up to saturation, which is not checked.

    Examples:
        >>> print(f"{humid_air(0.01).water:.4f}")
        0.0158

    Source:
        Dalton's law.
    """
    water = humidity / (humidity + WATER_MOLAR_MASS / AIR.molar_mass)
    none = np.zeros_like(water)
    return Mixture(np.array([none, none, none, water, 1 - water]))
