"""The feed, the fermentation and its gas. Temperatures are in °C; a normal m³ is dry gas at 0 °C and 1 atm."""

from typing import NamedTuple

import numpy as np

from heatfront.models.arrays import Array, Columns, Flags, Outputs, select
from heatfront.models.physics.constants import ATMOSPHERE, GAS_CONSTANT, ZERO_CELSIUS
from heatfront.models.physics.moist_air import WATER_MOLAR_MASS, latent_heat, saturation_pressure

METHANE_HEATING_VALUE = 9.94 * 3.6e6  # Lower, in J per normal m³.
DAILY_VOLUME = 86_400 / METHANE_HEATING_VALUE  # Normal m³/d for each watt of methane.
GROSS_OVER_LOWER = 39.8 / 35.8  # Methane's two heating values.
KINETICS_FROM, MAX_TEMPERATURE = 20.0, 60.0
REGIMES = ((25, 42), (48, 55))  # Mesophilic and thermophilic.
MAX_MANURE_SOLIDS = 100.0  # kg of volatile solids in a m³.
MELTING_HEAT = 334e3  # J/kg
_ACTIVATION = 19_347 / 1.987  # K: the activation energy over the gas constant, as the IPCC takes it for stored manure.
_DEFAULT_RETENTION, _DEFAULT_LOADING = 25.0, 3.0  # d, and kg of volatile solids a day for each m³.


def cold_activity(temperature: Array) -> Array:
    """What is left below 20 °C of a reaction's rate at 20 °C, by Arrhenius's law."""
    kelvin = np.minimum(np.maximum(temperature, 0), KINETICS_FROM) + ZERO_CELSIUS
    return np.exp(_ACTIVATION * (1 / (KINETICS_FROM + ZERO_CELSIUS) - 1 / kelvin))


def growth_rate(temperature: Array) -> Array:
    """The bacteria's highest specific growth rate [1/d], which follows Hashimoto's line from 20 to 60 °C."""
    return (0.013 * np.maximum(temperature, KINETICS_FROM) - 0.129) * cold_activity(temperature)


def default_retention(solids: Array) -> Array:
    """The whole days for which the trade keeps a feed with these volatile solids [kg/m³]."""
    return np.maximum(np.ceil(solids / _DEFAULT_LOADING), _DEFAULT_RETENTION)


class Culture(NamedTuple):
    """What sets the gas: the normal m³ of methane a day if all were released, and Chen and Hashimoto's `constant` K."""

    potential: Array
    hydraulic_retention: Array
    constant: Array
    methane_fraction: Array
    gas_pressure: Array  # kPa

    def gas(self, temperature: Array) -> tuple[Array, Array]:
        """The methane's heating value and the vapour's latent heat [W], taken to follow the temperature at once.

        A stirred tank yields `1 - K/(μ HRT - 1 + K)` of the potential, and none once the bacteria wash out
        (`μ HRT ≤ 1`). Far from that, it is first-order decay at the rate `μ/K`. Below 20 °C the solids are assumed to
        dissolve more slowly too, which raises K.
        """
        liquid = np.minimum(np.maximum(temperature, 0), MAX_TEMPERATURE)
        lead = np.maximum(growth_rate(liquid) * self.hydraulic_retention - 1, 0)
        methane = self.potential * lead / (lead + self.constant / cold_activity(liquid)) / DAILY_VOLUME
        biogas = methane / (METHANE_HEATING_VALUE * self.methane_fraction)
        return methane, biogas * vapour_heat(liquid, 1000 * self.gas_pressure)


def at_set_point(tank: Columns) -> Outputs:
    """The fields of the tank's `Culture`, and its methane [W], its vapour [W] and its biogas [m³/d]."""
    solids = tank["volatile_solids"]
    # Hashimoto's constant for cattle manure (recalled), held at the end of its data.
    manure = 0.8 + 0.0016 * np.exp(0.06 * np.minimum(solids, MAX_MANURE_SOLIDS))
    stirred = select(tank["kinetics"] == "manure", manure, tank["kinetic_constant"])
    constant = select(tank["is_still"], tank["still_constant"], stirred)
    potential, fraction = tank["feed_rate"] * solids * tank["methane_potential"], tank["methane_fraction"]
    culture = Culture(potential, tank["hydraulic_retention"], constant, fraction, tank["gas_pressure"])
    methane, vapour = culture.gas(tank["temperature"])
    gas = {"set_methane": methane, "set_vapour": vapour, "set_biogas": methane * DAILY_VOLUME / fraction}
    return culture._asdict() | gas


def biogas_mass(methane: Array, methane_fraction: Array) -> Array:
    """The mass [kg] of dry biogas that holds these normal m³ of methane: about that of the solids it came from."""
    return methane * (0.717 + 1.977 * (1 / methane_fraction - 1))


def vapour_heat(temperature: Array, pressure: Array) -> Array:
    """Latent heat [J] that leaves with each normal m³ of biogas, saturated at an absolute `pressure` [Pa]."""
    saturation = saturation_pressure(temperature)
    water = ATMOSPHERE / (GAS_CONSTANT * ZERO_CELSIUS) * saturation / (pressure - saturation) * WATER_MOLAR_MASS
    return water * latent_heat(temperature)


def between_regimes(temperature: Array) -> Flags:
    """Where the temperature lies in neither of the REGIMES, from 20 °C up."""
    mesophilic, thermophilic = ((temperature >= low) & (temperature <= high) for low, high in REGIMES)
    return (temperature >= KINETICS_FROM) & ~(mesophilic | thermophilic)
