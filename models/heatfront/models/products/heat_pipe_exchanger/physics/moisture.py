"""The water in a gas near one atmosphere: when it condenses or freezes, and the heat that it gives. °C, all else SI."""

from typing import NamedTuple

import numpy as np

from heatfront.models.arrays import Array
from heatfront.models.physics.constants import ATMOSPHERE
from heatfront.models.physics.gases import Mixture, humid_air
from heatfront.models.physics.moist_air import (
    LATENT_SLOPE,
    WATER_MOLAR_MASS,
    latent_heat,
    saturation_pressure,
    saturation_temperature,
)

_MAX_STEPS = 10


def warmed(cooled: Array, condensed: Array, specific_heat: Array) -> Array:
    """The temperature of a gas and its `condensed` water [kg/kg], which without that would be at `cooled`."""
    return cooled + condensed * latent_heat(cooled) / (specific_heat + condensed * LATENT_SLOPE)


class Moisture(NamedTuple):
    """The `vapour` in a kilogram of the entering gas, and what its dry part holds at a mole ratio of one [kg].

    Water or frost settles on a surface that is colder than the `onset`.
    """

    vapour: Array
    per_mole_ratio: Array
    onset: Array

    @classmethod
    def of(cls, gas: Mixture) -> "Moisture":
        water, mass_ratio = gas.water, WATER_MOLAR_MASS / gas.molar_mass
        onset = saturation_temperature(water * ATMOSPHERE, ice=True)
        return cls(water * mass_ratio, (1 - water) * mass_ratio, onset)

    @property
    def frost_point(self) -> Array:
        """Frost grows on a surface that is colder than this."""
        return np.minimum(self.onset, 0)

    def excess(self, temperature: Array) -> tuple[Array, Array]:
        """The water [kg/kg] that the gas cannot hold at a temperature up to the onset, and its fall for each kelvin."""
        pressure = saturation_pressure(temperature, ice=True)
        # The slope of its logarithm, by Magnus's formulas, only steers the iterations.
        slope = np.where(temperature < 0, 6123 / (272.62 + temperature) ** 2, 4290 / (243.12 + temperature) ** 2)
        ratio = pressure / (ATMOSPHERE - pressure)
        held = self.per_mole_ratio * ratio
        return self.vapour - held, held * slope * (1 + ratio)

    def with_fog(self, cooled: Array, condensed: Array, specific_heat: Array) -> Array:
        """What has `condensed` [kg/kg], and what the gas then holds beyond saturation, which falls out as fog."""
        water, moving = condensed, condensed > 0
        for _ in range(_MAX_STEPS):
            if not moving.any():
                break
            temperature = warmed(cooled, water, specific_heat)
            excess, fall = self.excess(np.minimum(temperature, self.onset))
            step = (excess - water) / (1 + fall * latent_heat(temperature) / specific_heat)
            step = np.where(moving, np.maximum(step, condensed - water), 0)
            water, moving = water + step, np.abs(step) > 1e-5
        return water


DRY = Moisture.of(humid_air(0.0))
