"""The tank's temperature through a repeating year, when the heater cannot hold it. Importing this loads numba."""

import numpy as np
from numba import njit

from heatfront.models.arrays import Array, Columns, Flags, Outputs
from heatfront.models.physics.ground import DAY, soil_admittance
from heatfront.models.products.digester.fermentation import MAX_TEMPERATURE, MELTING_HEAT, Culture

_MAX_YEARS = 2000
_TOLERANCE = 1e-7
_GAS_STEP = 0.25  # K
_GAS_GRID = np.arange(0, MAX_TEMPERATURE + _GAS_STEP, _GAS_STEP)[:, None]
# What is read of the tank. Any of it may be one value for all rows.
_READ = (
    *(f"{path}_conductance" for path in ("wall", "roof", "ground", "feed", "soil")),
    *("soil_conductivity", "penetration", "floor_resistance", "buried_resistance", "radius", "buried_depth", "volume"),
    *("heat_capacity", "slurry_density", "heater_power", "temperature", "reaction_fraction", *Culture._fields),
)


def drifting_days(tank: Columns, held: Columns, drifts: Flags) -> Outputs:
    """The days with the real heater, from those in which the set point is `held`. Only the rows `drifts` change."""
    tank = {name: np.broadcast_to(tank[name], drifts.shape)[drifts] for name in _READ}
    soil, radius = (tank["soil_conductivity"], tank["penetration"]), tank["radius"]
    under, beside = (np.array(soil_admittance(tank[f"{path}_resistance"], *soil)) for path in ("floor", "buried"))
    swing, storage = np.pi * radius * (radius * under + 2 * tank["buried_depth"] * beside)
    conductance = sum(tank[f"{path}_conductance"] for path in ("wall", "roof", "ground", "feed"))
    swing, storage = np.maximum(swing - tank["soil_conductance"], 0), (tank["heat_capacity"] + storage) / DAY
    melting = MELTING_HEAT * tank["slurry_density"] * tank["volume"] / DAY
    nodes = np.column_stack([conductance, swing, storage, melting, 1000 * tank["heater_power"], tank["temperature"]])
    culture, reaction = Culture._make(tank[name] for name in Culture._fields), tank["reaction_fraction"]
    methane, vapour = culture.gas(_GAS_GRID)
    gas_heat = np.ascontiguousarray((reaction * methane - vapour).T)
    drifted = _periodic_year(held["supplied"][drifts], nodes, gas_heat)
    names, days = ("supplied", "temperature", "ice", "stored", "methane", "vapour"), {}
    for name, values in zip(names, (*drifted, *(gas.T for gas in culture.gas(drifted[1].T))), strict=True):
        days[name] = np.broadcast_to(held[name], held["supplied"].shape).copy()
        days[name][drifts] = values
    return days


@njit(cache=True)
def _interpolate(values: Array, temperature: float) -> float:
    position = min(max(temperature / _GAS_STEP, 0.0), len(values) - 1.0)
    index = min(int(position), len(values) - 2)
    return float(values[index] + (position - index) * (values[index + 1] - values[index]))


@njit(cache=True)
def _periodic_year(demand: Array, nodes: Array, gas_heat: Array) -> tuple[Array, Array, Array, Array]:
    """Each day's heat supplied [W], starting temperature [°C] and frozen share, and heat stored [W] (designs × days).

    Solves `C dθ/dτ = Q - demand - G θ + gas_heat(t) - gas_heat(set point)` for `θ = t - set point`, exactly over each
    day with that day's heat flows held, until the year repeats itself. `demand` [W] would hold the set point, and
    `gas_heat` [W] is tabulated over the temperature. A row of `nodes` has G [W/K], `soil_swing`, C over one day [W/K],
    the contents' latent heat over one day [W], the heater's rating [W] and the set point.

    The soil also stores `soil_swing` [W/K] times the tank's departure from last year's mean.

    The state is the enthalpy, in kelvins of liquid: below 0 °C the temperature waits until all has frozen.

    A heater aims at the set point, up to its rating, and a negative supply is the surplus that must be shed to stay
    there. A tank without a heater has no control and floats both ways.
    """
    supplied, temperature = np.empty_like(demand), np.empty_like(demand)
    ice, stored = np.empty_like(demand), np.empty_like(demand)
    for row in range(demand.shape[0]):
        conductance, soil_swing, storage, melting, heater, target = nodes[row]
        total = conductance + soil_swing
        response = -np.expm1(-total / storage) / total
        plateau, at_set_point = melting * response, _interpolate(gas_heat[row], target)
        steady = target + (heater - demand[row].mean()) / conductance
        enthalpy = mean = min(steady, target) if heater > 0 else steady
        for _ in range(_MAX_YEARS):
            new_year, last_mean = enthalpy, mean
            for day in range(demand.shape[1]):
                latent = min(max(-enthalpy, 0.0), plateau)
                temperature[row, day], ice[row, day] = enthalpy + latent, latent / plateau
                gas = _interpolate(gas_heat[row], enthalpy + latent) - at_set_point
                to_soil = soil_swing * (enthalpy + latent - mean)
                loss = demand[row, day] + conductance * (enthalpy + latent - target) - gas + to_soil
                wanted = loss + (target - enthalpy) / response
                held = heater > 0 and wanted <= heater
                supplied[row, day] = wanted if held else heater
                after = target if held else enthalpy + response * (heater - loss)
                stored[row, day], enthalpy = (after - enthalpy) / response + to_soil, after
            mean = temperature[row].mean()
            if abs(enthalpy - new_year) + abs(mean - last_mean) < _TOLERANCE:
                break
    return supplied, temperature, ice, stored
