"""Flue gas from a fuel and its excess air: its composition, its loss, its dew points and its draught."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from heatfront.models.arrays import Array
from heatfront.models.errors import match_name
from heatfront.models.physics import moist_air
from heatfront.models.physics.constants import ATMOSPHERE, GAS_CONSTANT, GRAVITY, ZERO_CELSIUS
from heatfront.models.physics.gases import AIR, GASES, Gas, Mixture
from heatfront.models.physics.moist_air import WATER_MOLAR_MASS

__all__ = ["FUELS", "Combustion", "Fuel", "burn", "flue_dew_point", "flue_efficiency", "natural_draught"]

_CARBON, _HYDROGEN, _OXYGEN = 12.011e-3, 2.016e-3, 31.998e-3  # kg/mol of C, H2 and O2
_NITROGEN_PER_OXYGEN = 79 / 21
_EVAPORATION_HEAT = 2.44e6  # J/kg at 25 °C, where heating values are stated
_AIR_TEMPERATURE = 20.0


class Fuel(NamedTuple):
    """A dry fuel. The analyses in `FUELS` are recalled; its biogas is 55 % methane and 45 % CO₂ by volume.

    Attributes:
        carbon: Its mass fraction [-].
        hydrogen: Its mass fraction [-].
        oxygen: Its mass fraction [-].
        heating_value: Lower heating value [J/kg].

    Examples:
        >>> [round(value / 1e6, 1) for value in FUELS["wood"].heating_values(moisture=0.2)]
        [14.3, 15.8]
    """

    carbon: Array | float
    hydrogen: Array | float
    oxygen: Array | float
    heating_value: Array | float

    def heating_values(self, moisture: Array | float = 0.0) -> tuple[Array | float, Array | float]:
        """The lower and the gross heating value [J/kg] as fired, where water is this share of the fuel's mass."""
        gross = self.heating_value + self.hydrogen * WATER_MOLAR_MASS / _HYDROGEN * _EVAPORATION_HEAT
        return (1 - moisture) * self.heating_value - moisture * _EVAPORATION_HEAT, (1 - moisture) * gross


FUELS = {
    "methane": Fuel(0.74868, 0.25132, 0, 50e6),
    "biogas": Fuel(0.41956, 0.07746, 0.50298, 15.41e6),
    "propane": Fuel(0.8171, 0.1829, 0, 46.35e6),
    "oil": Fuel(0.866, 0.134, 0, 42.6e6),
    "wood": Fuel(0.5, 0.06, 0.44, 18.5e6),
}
"""Common fuels, by name."""


class Combustion(NamedTuple):
    """What a kilogram of fuel takes and gives.

    Attributes:
        gas: The flue gas.
        dry_air: The air that is supplied [kg/kg].
        flue: The flue gas that leaves [kg/kg].
    """

    gas: Mixture
    dry_air: Array
    flue: Array


def burn(
    fuel: Fuel, air_ratio: Array | float, *, moisture: Array | float = 0.0, humidity: Array | float = 0.0
) -> Combustion:
    """Burn a fuel completely.

    Args:
        fuel: The dry fuel's analysis.
        air_ratio: The air that is supplied, over the least that burns the fuel [-].
        moisture: Water in the fuel as fired, as a share of its mass [-].
        humidity: The vapour in a kilogram of dry combustion air [kg/kg].

    Returns:
        The flue gas, and the masses of air and gas.

    Range:
        An air ratio of at least 1. Sulphur, ash and the fuel's nitrogen are left out.

    Examples:
        >>> print(f"{burn(FUELS['methane'], 1.2).flue:.1f}")
        21.6

    Source:
        A balance of the elements, with air of 21 % oxygen and 79 % nitrogen.
    """
    carbon, water = (1 - moisture) * fuel.carbon / _CARBON, (1 - moisture) * fuel.hydrogen / _HYDROGEN
    needed = carbon + water / 2 - (1 - moisture) * fuel.oxygen / _OXYGEN
    nitrogen = _NITROGEN_PER_OXYGEN * air_ratio * needed
    dry_air = np.asarray(nitrogen * GASES["N2"].molar_mass + air_ratio * needed * GASES["O2"].molar_mass)
    water = water + (moisture + humidity * dry_air) / WATER_MOLAR_MASS
    moles = np.array(np.broadcast_arrays(nitrogen, (air_ratio - 1) * needed, carbon, water, 0))
    return Combustion(Mixture(moles / moles.sum(axis=0)), dry_air, 1 + dry_air * (1 + humidity))


@lru_cache(maxsize=16)
def _flue_gas(name: str, air_ratio: float) -> tuple[Gas, Array, Array, Array, Array]:
    """The gas; then for a gross joule: the lower value [J], and the gas, its vapour and its dry part as vapour [kg]."""
    fuel = FUELS[match_name(name, FUELS, "fuel")]
    (lower, gross), burnt = fuel.heating_values(), burn(fuel, air_ratio)
    as_vapour, water = burnt.flue / burnt.gas.molar_mass * WATER_MOLAR_MASS / gross, burnt.gas.water
    return burnt.gas.properties, np.divide(lower, gross), burnt.flue / gross, water * as_vapour, (1 - water) * as_vapour


def flue_efficiency(flue_temperature: Array | float, fuel: str = "methane", air_ratio: float = 1.3) -> Array:
    """Calculate the share of a fuel's gross heat that its flue gas gives up. Below its dew point it leaves saturated.

    Args:
        flue_temperature: The gas that leaves [°C].
        fuel: A name in `FUELS`.
        air_ratio: One ratio of the air that is supplied to the least that burns the fuel [-].

    Returns:
        The efficiency on the gross heating value [-].

    Range:
        Flue gas from 20 to 600 °C, with dry fuel and dry air at 20 °C.

    Examples:
        >>> print(f"{flue_efficiency(140):.3f}, {flue_efficiency(40):.3f}")
        0.846, 0.946

    Source:
        An enthalpy balance.
    """
    gas, lower, mass, vapour, dry = _flue_gas(fuel, air_ratio)
    wet = np.clip(flue_temperature, 0, 80)
    pressure = moist_air.saturation_pressure(wet)
    condensed = np.maximum(vapour - dry * pressure / (ATMOSPHERE - pressure), 0)
    return lower - mass * gas.enthalpy_rise(_AIR_TEMPERATURE, flue_temperature) + condensed * moist_air.latent_heat(wet)


def flue_stream(fuel: Fuel, air_ratio: Array | float, temperature: Array) -> tuple[Array, Array]:
    """The flue gas [kg] for a joule of a dry fuel's lower heating value, and the share of it that the gas carries."""
    burnt = burn(fuel, air_ratio)
    mass = np.asarray(burnt.flue / fuel.heating_value)
    return mass, mass * burnt.gas.properties.enthalpy_rise(_AIR_TEMPERATURE, temperature)


def flue_dew_point(water: Array | float, so3: Array | float = 0.0) -> Array:
    """Calculate the higher of the dew points of water and of sulphuric acid.

    Args:
        water: The mole fraction of water vapour [-].
        so3: The mole fraction of SO₃ [-].

    Returns:
        The dew point [°C].

    Range:
        Gas at one atmosphere. The acid's dew point is an estimate.

    Examples:
        >>> print(f"{flue_dew_point(0.15):.0f}, {flue_dew_point(0.15, 1e-6):.0f}")
        54, 120

    Source:
        Verhoff and Banchero (1974), at second hand.
    """
    acid = np.multiply(so3, water) > 0
    w, s = np.log(760 * np.where(acid, water, 0.1)), np.log(760 * np.where(acid, so3, 1e-6))
    sour = 1000 / (2.276 - 0.02943 * w - 0.0858 * s + 0.0062 * w * s) - ZERO_CELSIUS
    return np.maximum(moist_air.saturation_temperature(water * ATMOSPHERE), np.where(acid, sour, -np.inf))


def natural_draught(height: Array, outdoor: Array, flue: Array, molar_mass: Array | float) -> Array:
    """Calculate the suction at the foot of a stack: `g h (ρ_outdoor - ρ_flue)`.

    Args:
        height: The stack's height [m].
        outdoor: Outdoor air [°C].
        flue: The gas in the stack [°C].
        molar_mass: The gas's molar mass [kg/mol].

    Returns:
        The draught [Pa].

    Range:
        Sea level, with no friction and no cooling in the stack.

    Examples:
        >>> print(f"{natural_draught(10, 0, 150, 0.028):.0f}")
        48

    Source:
        Hydrostatics of ideal gases.
    """
    density = ATMOSPHERE * molar_mass / (GAS_CONSTANT * (flue + ZERO_CELSIUS))
    return GRAVITY * height * (AIR.density(outdoor) - density)
