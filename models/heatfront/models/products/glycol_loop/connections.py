"""What the loop's connected ports give to other parts, and what becomes of the heat that it is given."""

import numpy as np

from heatfront.models.arrays import Array, Outputs
from heatfront.models.physics import heat_sources
from heatfront.models.physics.combustion import FUELS, flue_stream
from heatfront.models.physics.pipes import OUTSIDE_OVER_BORE
from heatfront.models.products.glycol_loop.ports import DEMAND, FLUE, FREE_HEAT, MAIN
from heatfront.models.products.glycol_loop.season import Season

_AIR_RATIO = 1.3  # As in the boiler's efficiency.
_LOWER_OVER_GROSS = float(FUELS["methane"].heating_value / FUELS["methane"].heating_values(0)[1])


def connections(season: Season, efficiency: Array) -> Outputs:
    """`efficiency` is the source's over the year, on the gross heating value."""
    inputs, outputs = season.loop.inputs, Outputs()
    for port, values in (DEMAND, _demand), (FREE_HEAT, _free_heat), (FLUE, _flue), (MAIN, _main):
        outputs |= values(season) if port.connected(inputs) else {}
    return outputs | {"flue.efficiency": efficiency / _LOWER_OVER_GROSS, "main.efficiency": efficiency}


def _demand(season: Season) -> Outputs:
    """A tank may state `coil_room` [m²]: the most that the coil's length times its outer diameter can be."""
    loop = season.loop
    taken = loop.has_coil * loop.branches * loop.branch.length * OUTSIDE_OVER_BORE * loop.branch.bore
    return {"coil_crowding": taken / loop.inputs.get("demand.coil_room", np.inf)}


def _free_heat(season: Season) -> Outputs:
    inputs, (used, sold, dumped) = season.loop.inputs, season.free_heat
    return {
        "free_heat_used": used.sum(axis=0) * 24 / 1000,
        "sold_heat": sold.sum(axis=0) * 24 / 1000,
        "dumped_heat": dumped.sum(axis=0) * 24 / 1000,
        "plate_rating": (used + sold).max(axis=0) / 1000 / np.maximum(inputs["free_heat.availability"], 1e-9),
        "free_heat_supply": inputs["free_heat.temperature"],
    }


def _flue(season: Season) -> Outputs:
    """The flue gas at full fire, for as long as burns each day's fuel, at the year's mean temperatures."""
    fuel, returned = season.fuel(), season.water.return_temperature
    leaving = _mean(heat_sources.flue_temperature(returned, season.fire, False), season.hours * fuel)
    mass, share = flue_stream(FUELS["methane"], _AIR_RATIO, leaving)
    daily = _LOWER_OVER_GROSS * season.daily(fuel)
    most = np.maximum(season.loop.full_fire * _mean(fuel, season.hours) / _mean(season.generated, season.hours), 1e-9)
    most = np.maximum(_LOWER_OVER_GROSS * most, daily.max(axis=1))
    return {
        "flue.power": daily * share[:, None] / 1000,
        "flue.running": daily / most[:, None],
        "flue.flow": most * mass,
        "flue.temperature": leaving,
        "flue.air_ratio": np.full_like(most, _AIR_RATIO),
        "flue.availability": np.ones_like(most),
        "flue.return_temperature": _mean(returned, season.hours * fuel),
    }


def _main(season: Season) -> Outputs:
    """The exposed part of the main, with its hottest water and the mean while it runs."""
    loop = season.loop
    return {
        "main.diameter": 1000 * OUTSIDE_OVER_BORE * loop.main.bore,
        "main.length": loop.inputs["main_exposure"] * loop.main.length,
        "main.temperature": loop.inputs["supply_temperature"],
        "main.mean_temperature": _mean(season.water.mean, season.hours),
        "main.hours": season.hours.sum(axis=0),
    }


def _mean(values: Array, weights: Array) -> Array:
    """Over the season. Where nothing has a weight, all count alike."""
    return np.asarray(((values + 1e-12) * (weights + 1e-12)).sum(axis=0) / (weights + 1e-12).sum(axis=0))
