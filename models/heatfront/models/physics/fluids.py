"""Properties of water and its mixtures with glycol. Temperatures are in °C, and fractions are by mass."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from heatfront.models.arrays import Array
from heatfront.models.errors import InputError
from heatfront.models.physics.constants import ATMOSPHERE
from heatfront.models.physics.moist_air import WATER_MOLAR_MASS, saturation_pressure, saturation_temperature

__all__ = ["Fluid", "Glycol", "Liquid", "TabulatedFluid"]

GLYCOLS = ("ethylene", "propylene")
MAX_FRACTION, MAX_TEMPERATURE = 0.6, 100.0
"""Where Melinder's fits end."""

_MOLAR_MASS = {"ethylene": 62.068e-3, "propylene": 76.094e-3, "water": WATER_MOLAR_MASS}
_CONCENTRATE_DENSITY = {"ethylene": 1113.0, "propylene": 1036.0}  # At 20 °C, recalled.
# Mixtures are made up in steps of 0.01 %, so that a reported fraction protects as well when it is typed back in.
_FRACTIONS = np.arange(6001) / 10_000

Properties = Callable[[Array], Any]
"""From temperatures to density, specific heat, ln(viscosity) and conductivity."""


@dataclass(frozen=True, eq=False)
class Fluid:
    """The state of a liquid or a gas.

    Attributes:
        density: Density [kg/m³].
        specific_heat: Specific heat [J/(kg K)].
        viscosity: Dynamic viscosity [Pa s].
        conductivity: Thermal conductivity [W/(m K)].
    """

    density: Array
    specific_heat: Array
    viscosity: Array
    conductivity: Array

    @property
    def prandtl(self) -> Array:
        return self.specific_heat * self.viscosity / self.conductivity

    def __getitem__(self, index: int) -> "Fluid":
        return Fluid(self.density[index], self.specific_heat[index], self.viscosity[index], self.conductivity[index])


class Glycol:
    """Mixtures of a glycol with water, by Melinder's polynomials (IIR, 2010) as SecondaryCoolantProps holds them.

    They hold up to a fraction of 0.6, and from the freezing point to 100 °C. The name is "ethylene" or "propylene".

    Examples:
        >>> print(Glycol("propylene").fraction_for(-20))
        0.3939
    """

    def __init__(self, name: str) -> None:
        self._name = name
        self._coefficients, self._freezing, self._base_percent, self._base_temperature = _melinder_fits(name)

    def freezing_point(self, fraction: Array) -> Array:
        """The temperature [°C] at which ice starts to form."""
        return np.asarray(polyval(100 * fraction - self._base_percent, self._freezing))

    @property
    def lowest_freezing_point(self) -> float:
        """The freezing point [°C] of the strongest mixture."""
        return -float(self._depression_curve[-1])

    def fraction_for(self, freezing_point: Array | float) -> Array:
        """The weakest mixture that stays liquid down to `freezing_point` [°C], or the strongest if none does."""
        steps = np.searchsorted(self._depression_curve, -freezing_point)
        return _FRACTIONS[np.minimum(steps, len(_FRACTIONS) - 1)]

    def by_volume(self, fraction: Array) -> Array:
        """Litres of concentrate in a litre of the mixture, at 20 °C."""
        return np.interp(fraction, _FRACTIONS, self._volume_curve)

    def by_mass(self, volume_fraction: Array) -> Array:
        """The inverse of `by_volume`, or the strongest mixture if that is too weak."""
        return np.round(np.interp(volume_fraction, self._volume_curve, _FRACTIONS), 4)

    def water_activity(self, fraction: Array) -> Array:
        """The mixture's vapour pressure as a share of water's, by Raoult's law with involatile glycol."""
        water = (1 - fraction) / _MOLAR_MASS["water"]
        return water / (water + fraction / _MOLAR_MASS[self._name])

    @cached_property
    def _depression_curve(self) -> Array:
        return -self.freezing_point(_FRACTIONS)

    @cached_property
    def _volume_curve(self) -> Array:
        density: Array = self._mixed(_FRACTIONS)(np.full_like(_FRACTIONS, 20))[0]
        return _FRACTIONS * density / _CONCENTRATE_DENSITY[self._name]

    def _mixed(self, fraction: Array) -> Properties:
        cubics = np.asarray(polyval(100 * fraction - self._base_percent, self._coefficients), dtype=float)
        return partial(self._properties, cubics)

    def _properties(self, cubics: Array, temperature: Array) -> Array:
        t = temperature - self._base_temperature
        *lower, highest = cubics.reshape(4, 4, *[1] * (t.ndim - cubics.ndim + 2), *cubics.shape[2:])
        values: Array = highest * t
        for coefficient in lower[:0:-1]:
            values += coefficient
            values *= t
        values += lower[0]
        return values


glycol = cache(Glycol)


@dataclass(frozen=True, kw_only=True, eq=False)
class TabulatedFluid:
    """A ready-mixed liquid, linear between the rows of its table (viscosity in its logarithm).

    Attributes:
        temperature: The rows' temperatures [°C], rising.
        table: The properties in each row.
        freezing_point: Where ice starts to form [°C].
        boiling_point: At one atmosphere [°C].
        fraction: Its glycol [-], which is only reported.
        price: Its price [EUR/kg].
        toxic: Whether it must be kept from drinking water.
    """

    temperature: Array
    table: Fluid
    freezing_point: float
    boiling_point: float
    fraction: float = 0.0
    price: float = 0.0
    toxic: bool = False

    @cached_property
    def _water_activity(self) -> float:
        return ATMOSPHERE / float(saturation_pressure(np.array(self.boiling_point)))

    def _properties(self, temperature: Array) -> list[Array]:
        columns = self.table.density, self.table.specific_heat, np.log(self.table.viscosity), self.table.conductivity
        return [np.interp(temperature, self.temperature, column) for column in columns]


class Liquid:
    """Water or a glycol mixture, for one design or a batch. Its arrays broadcast against temperatures.

    A name is "water", "ethylene", "propylene" or a key of `tables`. `fraction` counts only for a glycol, which is water
    at 0. The attribute `freezing_point` is in °C, and `coldest` and `hottest` are where the data end.

    Examples:
        >>> fill = Liquid("propylene", 0.4)
        >>> print(f"{fill.freezing_point:.1f} °C, {fill.at(60).specific_heat:.0f} J/(kg K)")
        -20.6 °C, 3834 J/(kg K)
    """

    def __init__(
        self, names: ArrayLike, fraction: ArrayLike = 0.0, tables: Mapping[str, TabulatedFluid] | None = None
    ) -> None:
        names, fraction = np.broadcast_arrays(names, np.asarray(fraction, dtype=float))
        self.fraction, self.volume_fraction, self.freezing_point, self.water_activity, self.coldest, self.hottest = (
            np.zeros(names.shape) for _ in range(6)
        )
        self.toxic, self.is_mixture = np.zeros(names.shape, dtype=bool), np.zeros(names.shape, dtype=bool)
        self.is_water = names == "water"
        self._parts: list[tuple[Any, Properties]] = []
        for name in GLYCOLS:
            chosen = names == name
            self.is_water |= chosen & (fraction == 0)
            if (rows := chosen & (fraction > 0) & (fraction <= MAX_FRACTION)).any():
                self._add_mixture(rows, name, fraction)
        for name, table in {"water": _water(), **(tables or {})}.items():
            if (rows := self.is_water if name == "water" else names == name).any():
                self._add_table(rows, table)
        unknown = names[self.water_activity == 0]
        if unknown.size:
            known = ", ".join(("water", *GLYCOLS, *(tables or {})))
            fix = f"Choose from {known}, with a fraction from 0 to {MAX_FRACTION}."
            raise InputError(f"There are no data for '{unknown[0]}' at this fraction.", fix=fix)

    def _add_mixture(self, rows: Any, name: str, fractions: Array) -> None:
        fits, fraction = glycol(name), fractions[rows]
        self.fraction[rows], self.toxic[rows] = fraction, name == "ethylene"
        self.is_mixture[rows], self.volume_fraction[rows] = True, fits.by_volume(fraction)
        self.freezing_point[rows] = self.coldest[rows] = fits.freezing_point(fraction)
        self.hottest[rows], self.water_activity[rows] = MAX_TEMPERATURE, fits.water_activity(fraction)
        self._parts.append((rows, fits._mixed(fractions)))

    def _add_table(self, rows: Any, fluid: TabulatedFluid) -> None:
        self.fraction[rows], self.toxic[rows] = fluid.fraction, fluid.toxic
        self.freezing_point[rows], self.water_activity[rows] = fluid.freezing_point, fluid._water_activity
        self.coldest[rows], self.hottest[rows] = max(fluid.freezing_point, fluid.temperature[0]), fluid.temperature[-1]
        self._parts.append((rows, fluid._properties))

    def at(self, temperature: Array | float) -> Fluid:
        """The properties at a temperature [°C]. Beyond the data they are held at the edge: check with `overrun`."""
        within = np.minimum(np.maximum(temperature, self.coldest), self.hottest)
        values = self._parts[0][1](within)
        for rows, properties in self._parts[1:]:
            values = [np.where(rows, new, old) for new, old in zip(properties(within), values, strict=True)]
        return Fluid(values[0], values[1], np.exp(values[2]), values[3])

    def boiling_point(self, pressure: Array) -> Array:
        """The temperature [°C] at which it starts to boil, at an absolute pressure [Pa]."""
        return saturation_temperature(pressure / self.water_activity)

    def overrun(self, coldest: Array, hottest: Array) -> Array:
        """How far [K] a span of temperatures reaches beyond the data, or 0."""
        return np.maximum(self.coldest - coldest, 0) + np.maximum(hottest - self.hottest, 0)


@cache
def _melinder_fits(name: str) -> tuple[Array, Array, float, float]:
    """The `c` of `Σ c_ij (100x - x_base)^i (t - t_base)^j`, those of the freezing point, `x_base` and `t_base`."""
    from scp.ethylene_glycol import EthyleneGlycol
    from scp.propylene_glycol import PropyleneGlycol

    def padded(rows: tuple[tuple[float, ...], ...]) -> Array:
        return np.array([row + (0.0,) * (4 - len(row)) for row in rows])

    fits: Any = {"ethylene": EthyleneGlycol, "propylene": PropyleneGlycol}[name](0.0)
    viscosity = padded(fits.coefficient_viscosity())
    viscosity[0, 0] += np.log(1e-3)  # The fit is in mPa s.
    density, specific_heat = padded(fits.coefficient_density()), padded(fits.coefficient_specific_heat())
    coefficients = np.stack([density, specific_heat, viscosity, padded(fits.coefficient_conductivity())], axis=2)
    freezing = padded(fits.coefficient_freezing()) @ fits.t_base ** np.arange(4)
    return coefficients, freezing, fits.x_base, fits.t_base


@cache
def _water() -> TabulatedFluid:
    """Water from SecondaryCoolantProps' own equations, which follow its expansion better than a glycol fit at x = 0."""
    from scp.water import Water

    liquid, temperature = Water(), np.arange(MAX_TEMPERATURE + 1)
    equations = liquid.density, liquid.specific_heat, liquid.viscosity, liquid.conductivity
    table = Fluid(*(np.array([equation(t) for t in temperature]) for equation in equations))
    return TabulatedFluid(temperature=temperature, table=table, freezing_point=0.0, boiling_point=99.974)
