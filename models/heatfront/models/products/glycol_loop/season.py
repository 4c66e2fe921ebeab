"""The loop through the year, and what its ports then give and take.

The year is in 1 K bins of outdoor temperature, or in days. Arrays are bins × designs, in SI and °C.
"""

from typing import NamedTuple

import numpy as np

from heatfront.models.arrays import Array, Outputs, select
from heatfront.models.climate.climate import DAYS
from heatfront.models.economics.sales import customer_demand
from heatfront.models.physics import emitters, heat_sources
from heatfront.models.physics.combustion import FUELS, flue_stream
from heatfront.models.physics.pipes import OUTSIDE_OVER_BORE
from heatfront.models.physics.season import daily_hours, heating_hours, season_share
from heatfront.models.products.glycol_loop.loop import MIN_SHARE, Loop, Running
from heatfront.models.products.glycol_loop.ports import DEMAND, FLUE, FREE_HEAT, MAIN

# The circuit's resistance changes slowly with the load, so it is found at these few shares of the season's span.
_RESISTANCE_NODES = np.linspace(0, 1, 6)[:, None]
# Of a heat pump's lift at the design load, what the film in its condenser takes with water [K]. Assumed.
_CONDENSER_FILM = 2.0

_AIR_RATIO = 1.3  # As in the boiler's efficiency.
_LOWER_OVER_GROSS = float(FUELS["methane"].heating_value / FUELS["methane"].heating_values(0)[1])


class Water(NamedTuple):
    """The loop's temperatures at some load, and its flow as a share of the design's."""

    supply: Array
    mean: Array
    return_temperature: Array
    flow_share: Array


class Energy(NamedTuple):
    """What the heat source takes [W]: fuel, and electricity for a compressor and for its backup heater."""

    fuel: Array
    compressor: Array
    backup: Array
    beyond_data: Array
    """The heat that a heat pump gives at a greater lift than its curve covers."""


def heating_curve(loop: Loop, load_share: Array) -> Water:
    """With compensation, just warm enough for the emitters to give the load. Without, a bypass takes the surplus."""
    inputs = loop.inputs
    flow_share = select(inputs["minimum_flow_share"] < 1, np.maximum(load_share, inputs["minimum_flow_share"]), 1.0)
    cooling = inputs["temperature_drop"] * (load_share / flow_share)
    exponent = select(loop.has_coil, 1, inputs["radiator_exponent"])
    excess = emitters.return_excess(loop.mean_excess * load_share ** (1 / exponent), cooling)
    compensated = inputs["weather_compensation"] == "yes"
    back = select(compensated, inputs["room_temperature"] + excess, inputs["supply_temperature"] - cooling)
    return Water(back + cooling, back + cooling / 2, back, flow_share)


class Season:
    """The climate's coldest bins, as far as any design heats in them. A coil's tank is heated all year.

    Where a port brings daily values, each day is a bin. `generated` is the part of `supplied` that is not free heat.
    """

    def __init__(self, loop: Loop) -> None:
        self.loop = loop
        inputs, coil = loop.inputs, loop.has_coil
        self.days = select(coil, DAYS, inputs["heating_season"])
        self.by_day = DEMAND.connected(inputs) or FREE_HEAT.connected(inputs)
        self.outdoor, hours, demand = self._demanded() if DEMAND.connected(inputs) else self._weather()
        # Beyond the design load the flow and the temperatures stay, and the plant's margin gives the rest.
        self.load_share = np.minimum(demand, 1)
        self.heaviest = self.load_share.max(axis=0)
        self.lightest = np.where(hours > 0, self.load_share, self.heaviest).min(axis=0)
        self.hours = np.broadcast_to(hours, (len(hours), len(loop.mean_temperature)))
        self.water = heating_curve(loop, self.load_share)
        self.load = loop.load * demand
        self.main_loss = 0 * self.load if MAIN.connected(inputs) else loop.main_loss(self.water.mean, self.outdoor)
        self.supplied = self.generated = self.load + self.main_loss
        self.free_heat: tuple[Array, ...] = ()
        if FREE_HEAT.connected(inputs):
            self._take_free_heat()

        span = self.heaviest - self.lightest
        self._nodes = heating_curve(loop, self.lightest + span * _RESISTANCE_NODES)
        last = len(_RESISTANCE_NODES) - 1
        place = np.maximum(self.load_share - self.lightest, 0) * (last / np.maximum(span, MIN_SHARE))
        below = np.minimum(place.astype(np.intp), last - 1)
        self._below, self._onward = below, place - below

    def _weather(self) -> tuple[Array, Array, Array]:
        """Each bin's outdoor temperature, hours of heating, and share of the design load."""
        loop, inputs, coil = self.loop, self.loop.inputs, self.loop.has_coil
        limit = select(coil, np.inf, inputs["heating_limit"])
        if self.by_day:
            outdoor = loop.climate.daily_means[:, None]
            hours = 24 * (outdoor < limit) * season_share(loop.climate, self.days)
        else:
            outdoor, hours = heating_hours(loop.climate, limit, self.days)
            bins = max(np.count_nonzero(hours.any(axis=0)), 1)
            outdoor, hours = outdoor[:bins, None], np.ascontiguousarray(hours.T[:bins])
        return outdoor, hours, loop.load_share(outdoor)

    def _demanded(self) -> tuple[Array, Array, Array]:
        """The same for each day of another part's demand. The pump stands on a day that has none."""
        share = np.nan_to_num(1000 * self.loop.inputs["demand.demand"].T / self.loop.load)
        return self.loop.climate.daily_means[:, None], 24.0 * (share > 0), np.maximum(share, MIN_SHARE)

    def _take_free_heat(self) -> None:
        """It serves the loop first, and then the customers. While its source stands, it serves nobody."""
        inputs, heating = self.loop.inputs, self.hours / 24
        offered, available = 1000 * inputs["free_heat.power"].T, inputs["free_heat.availability"]
        taken = np.minimum(available * self.supplied, offered)
        spare = offered - heating * taken
        sold = np.minimum(spare, available * customer_demand(inputs, self.loop.climate).T)
        self.generated, self.free_heat = self.supplied - taken, (heating * taken, sold, spare - sold)

    def daily(self, watts: Array) -> Array:
        """Each day's mean (designs × days)."""
        if self.by_day:
            return np.asarray((self.hours * watts).T / 24)
        hours = daily_hours(self.loop.climate)[:, : len(watts)]
        return np.asarray((self.hours * watts).T @ (hours / hours.sum(axis=0)).T / 24)

    def kilowatt_hours(self, watts: Array) -> Array:
        return np.asarray(np.einsum("bd,bd->d", self.hours, watts) / 1000)

    def pump_power(self, run: Running) -> Array:
        fluid, flow = run.fill.at(self._nodes.mean), run.flow * self._nodes.flow_share
        resistance = self._in_bins(self.loop.circuit.pressure_drop(flow, fluid) / flow**2)
        flow = run.flow * self.water.flow_share
        return self.loop.pump.power(flow, resistance * flow**2, self._in_bins(fluid.density))

    def _in_bins(self, at_nodes: Array) -> Array:
        # Designs with one load share their places among the nodes, and whole rows are much faster to pick.
        places = self._below[:, 0] if self._below.shape[1] == 1 else (self._below, np.arange(at_nodes.shape[1]))
        return np.asarray(at_nodes[places] + self._onward * (at_nodes[1:] - at_nodes[:-1])[places])

    def energy(self, film_ratio: Array) -> Energy:
        """`film_ratio` is the fill's film coefficient over water's."""
        electric, nothing = self.loop.has_heat_pump, np.zeros((len(self.hours), 1))
        fuel = nothing if electric.all() else select(electric, 0, self.fuel())
        return Energy(fuel, *(self.heat_pump(film_ratio) if electric.any() else [nothing] * 3))

    @property
    def fire(self) -> Array:
        return (self.generated / self.loop.full_fire).clip(self.loop.inputs["minimum_fire"], 1)

    def fuel(self) -> Array:
        inputs, returned = self.loop.inputs, self.water.return_temperature
        efficiency = heat_sources.boiler_efficiency(returned, self.fire, inputs["heat_source"] == "condensing-boiler")
        return np.asarray(self.generated / (efficiency - inputs["boiler_loss"] / 100))

    def heat_pump(self, film_ratio: Array) -> tuple[Array, Array, Array]:
        """Return compressor power, backup power and extrapolated heat [W]. The backup adds what is lacking."""
        loop, inputs, water = self.loop, self.loop.inputs, self.water
        needed = loop.has_heat_pump * self.generated
        rating = 1000 * loop.derived["heat_pump_rating"]
        capacity = rating * heat_sources.heat_pump_capacity(self.outdoor)
        heat = np.minimum(needed, capacity * (self.outdoor >= inputs["heat_pump_cutoff"]))
        outlet = water.return_temperature + (water.supply - water.return_temperature) * heat / self.supplied
        lift = outlet - self.outdoor + _CONDENSER_FILM * (1 / film_ratio - 1) * heat / loop.load
        cop = heat_sources.heat_pump_cop(lift, self.outdoor, inputs["heat_pump_cop"])
        compressor = heat / (cop * heat_sources.cycling_factor(heat / np.maximum(rating, 1)))
        return compressor, needed - heat, heat * (lift > heat_sources.MAX_LIFT)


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
