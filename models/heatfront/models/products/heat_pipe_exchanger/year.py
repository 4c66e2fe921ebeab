"""The year: a few outdoor temperatures are rated in full, and each 1 K bin of the weather lies between two of them."""

from functools import cached_property

import numpy as np

from heatfront.models.arrays import Array, Columns, Design, Flags, Outputs, as_columns
from heatfront.models.climate.climate import HOURS, Climate
from heatfront.models.contract.declarations import holds
from heatfront.models.physics.moist_air import latent_heat
from heatfront.models.physics.season import daily_hours, heating_hours
from heatfront.models.products.heat_pipe_exchanger import conditions as when
from heatfront.models.products.heat_pipe_exchanger.physics.batches import take
from heatfront.models.products.heat_pipe_exchanger.physics.control import operate
from heatfront.models.products.heat_pipe_exchanger.physics.exchanger import flows
from heatfront.models.products.heat_pipe_exchanger.plant import Plant, plant_of
from heatfront.models.products.heat_pipe_exchanger.ports import HOT_STREAM

# A dry core is almost linear in the weather. Condensation and the controls bend it, and need more points.
_STRAIGHT, _BENT = 2, 9


def running_hours(inputs: Columns, climate: Climate, output: Array) -> Array:
    """The hours for which the hot gas flows in each bin of outdoor temperature (bins × designs).

    An on/off boiler of this `output` [W] fires for the share of each hour that meets the building's load. A process,
    an engine or ventilation runs in any weather.
    """
    if HOT_STREAM.connected(inputs):
        # The other part runs for so long without the exchanger. An engine runs no less with it.
        shorter = np.where(inputs["hot_gas"] == "flue-gas", 1000 * inputs["boiler_output"] / output, 1)
        return np.asarray(daily_hours(climate).T @ inputs["hot_stream.running"].T * shorter)
    temperatures, heated = heating_hours(climate, inputs["heating_limit"], inputs["heating_season"])
    load = inputs["heat_loss_coefficient"] * (inputs["indoor_temperature"] - temperatures[:, None])
    process = climate.bins[1][:, None] * inputs["process_hours"] / HOURS
    return np.where(holds(when.HEATING, inputs), heated.T * np.clip(load / output, 0, 1), process)


class Operation:
    """A batch at its operating points: first every design's rating point, then each one's from coldest to mildest.

    `owner` is each point's design. A value "in bins" is bins × designs.
    """

    def __init__(self, plant: Plant, climate: Climate) -> None:
        values, service, controls = plant.values, plant.service, plant.controls
        self.plant, self.climate, bins = plant, climate, climate.bins[0][:, None]
        self._boiler_hours = running_hours(values, climate, 1000 * values["boiler_output"])
        self._recovering = ~service.ventilation | (bins < values["heating_limit"])
        self.mildest_weather = np.where(self._recovering & (self._boiler_hours > 0), bins, bins[0]).max(axis=0)

        span, designs = self.mildest_weather - bins[0], np.arange(len(service.flue))
        steady = ~service.outdoor_air & ~(service.streams.water & (values["return_reset"] > 0))
        bent = controls.bypass | controls.preheater | (values["min_wall_margin"] < 0) | ~service.flue
        count = np.where(bent & ~steady & (span > 0), _BENT, _STRAIGHT)
        self._straight = count == _STRAIGHT
        self.rating, self.coldest = designs, len(designs) + np.cumsum(count) - count
        self.mildest = self.coldest + count - 1
        owners = np.repeat(designs, count)
        self.owner = np.concatenate([designs, owners])
        step = span / (count - 1)
        weather = bins[0] + (len(designs) + np.arange(len(owners)) - self.coldest[owners]) * step[owners]
        self.outdoor = np.concatenate([np.full(len(designs), climate.design_temperature), weather])
        position = np.minimum((bins - bins[0]) / np.maximum(step, 1e-9), count - 1)
        whole = np.minimum(position.astype(int), count - 2)
        self._below, self._beyond = self.coldest + whole, position - whole

        self.streams, self.core = take(service.streams, self.owner), take(plant.core, self.owner)
        self.inlet = self._cold_inlet()
        self.rated = operate(self.core, self.streams, take(controls, self.owner), self.inlet)
        self.flows = flows(self.core, self.streams, self.rated)

    def _cold_inlet(self) -> Array:
        values, owner = self.plant.values, self.owner
        rated, indoors = values["cold_inlet_temperature"][owner], values["indoor_temperature"][owner]
        milder = np.maximum(self.outdoor - self.climate.design_temperature, 0)
        reset = np.maximum(
            rated - self.streams.water * values["return_reset"][owner] * milder, np.minimum(rated, indoors)
        )
        return np.where(self.plant.service.outdoor_air[owner], self.outdoor, reset)

    @cached_property
    def capacity(self) -> Array:
        """Of the whole cold stream at each point [W/K], with what takes the bypass."""
        return self.rated.cold_capacity * self.streams.cold_flow / self.rated.cold_flow

    @cached_property
    def preheat(self) -> Array:
        return self.capacity * (self.rated.cold_inlet - self.inlet)

    @cached_property
    def load(self) -> Array:
        """What brings ventilation's outdoor air to its set point, at each point [W]."""
        ventilation, target = self.plant.service.ventilation, self.plant.values["supply_temperature"]
        return np.where(ventilation[self.owner], self.capacity * np.maximum(target[self.owner] - self.inlet, 0), 0)

    @cached_property
    def afterheat(self) -> Array:
        """What the supply air still lacks behind the unit [W]."""
        return np.where(self.load > 0, np.maximum(self.load - self.preheat - self.rated.duty, 0), 0)

    @cached_property
    def latent(self) -> Array:
        return self.rated.condensate * latent_heat(self.rated.hot_outlet)

    @cached_property
    def fan_power(self) -> Array:
        values, moved = self.plant.values, self.flows.hot_power + ~self.streams.water * self.flows.cold_power
        filters = self.plant.service.ventilation * values["filter_pressure_drop"] * values["hot_volume_flow"] / 3600
        per_watt = when.FAN.holds(values) / values["fan_efficiency"]
        return np.asarray((moved + filters[self.owner]) * per_watt[self.owner])

    @cached_property
    def pump_power(self) -> Array:
        power: Array = self.streams.water * self.flows.cold_power / self.plant.values["pump_efficiency"][self.owner]
        return power

    def least(self, at_points: Array) -> Array:
        """Each design's lowest, over its rating point and its year."""
        in_year = np.minimum.reduceat(at_points, self.coldest) if len(at_points) else at_points
        return np.minimum(at_points[self.rating], in_year)

    def most(self, at_points: Array) -> Array:
        return 0 - self.least(-at_points)

    def in_bins(self, at_points: Array) -> Array:
        if not at_points.any():
            return np.zeros(self._beyond.shape)
        values: Array = at_points.take(self._below) + self._beyond * np.diff(at_points).take(self._below)
        return values

    @cached_property
    def _wall(self) -> Array:
        return self.in_bins(self.rated.wall)

    @cached_property
    def _wetness(self) -> Array:
        """What condenses at one point fades out where the wall crosses the dew point, and not at the next point."""
        below_dew = np.maximum(self.plant.service.streams.moisture.onset - self._wall, 0)
        at_points = np.maximum(self.streams.moisture.onset - self.rated.wall, 0)
        return below_dew / np.maximum(self.in_bins(at_points), 1e-12)

    @cached_property
    def _dry_duty(self) -> Array:
        """It is the duty per kelvin that changes evenly with the weather, through the gases' properties."""
        difference = self.streams.hot_inlet - self.inlet
        scale = np.where(self.least(difference)[self.owner] > 1, difference, 1)
        return self.in_bins(self.rated.dry_duty / scale) * self.in_bins(scale)

    @cached_property
    def _wanted(self) -> Array:
        """The heat [W] that the cold stream can use, in bins: up to ventilation's set point, or to the hot inlet."""
        values, service = self.plant.values, self.plant.service
        target = np.where(service.ventilation, values["supply_temperature"], service.streams.hot_inlet)
        return np.where(self._recovering, self.in_bins(self.capacity * (target[self.owner] - self.inlet)), 0).clip(0)

    @cached_property
    def _preheat(self) -> Array:
        return np.where(self._recovering, self.in_bins(self.preheat), 0)

    @cached_property
    def _offered(self) -> Array:
        beyond_dry = self.in_bins(self.rated.duty - self.rated.dry_duty) * np.where(self._straight, self._wetness, 1)
        return np.maximum(self._dry_duty + beyond_dry, 0)

    @cached_property
    def _duty(self) -> Array:
        useful = np.minimum(self._offered, np.maximum(self._wanted - self._preheat, 0))
        return np.where(self.plant.service.ventilation, useful, self._offered)

    @cached_property
    def _used(self) -> Array:
        return self._duty / np.maximum(self._offered, 1e-12)

    @cached_property
    def hours(self) -> Array:
        """Running hours in bins. Heat from the flue adds to the boiler's output, so the boiler fires for less long."""
        values, service = self.plant.values, self.plant.service
        gain = 1 + service.flue * self._duty / service.output
        return running_hours(values, self.climate, 1000 * values["boiler_output"] * gain)

    @cached_property
    def rates(self) -> dict[str, Array]:
        """In bins while running, under the names and in the units of the series."""
        after = self.plant.service.ventilation * np.maximum(self._wanted - self._preheat - self._duty, 0)
        return {
            "duty": self._duty / 1000,
            "latent_duty": self._used * self._wetness * self.in_bins(self.latent / 1000),
            "condensate": self._used * self._wetness * self.in_bins(3600 * self.rated.condensate),
            "preheat": self._preheat / 1000,
            "afterheat": after / 1000,
            "fan_power": self.in_bins(self.fan_power),
            "pump_power": self.in_bins(self.pump_power),
        }

    @cached_property
    def schedule(self) -> tuple[Array, Array]:
        """Two factors, one in days and one in bins, whose product is the share of an hour for which the gas flows."""
        hours = daily_hours(self.climate)
        days = self.plant.values.get("hot_stream.running", np.ones((1, len(hours)))).T
        return days, self.hours / np.maximum(hours.T @ days, 1e-12)

    def daily_heat(self) -> Array:
        """The mean [kW] that is recovered on each day (designs × days)."""
        days, bins = self.schedule
        return np.asarray(days * (daily_hours(self.climate) @ (bins * self.rates["duty"])) / 24).T

    def totals(self) -> Outputs:
        streams, wall = self.plant.service.streams, self._wall

        def total(rate: Array | Flags) -> Array:
            summed: Array = (self.hours * rate).sum(axis=0)
            return summed

        year = {name: total(rate) for name, rate in self.rates.items()}
        wanted = np.maximum(total(self._wanted), 1e-9)
        return {
            "annual_recovery": year["duty"],
            "annual_latent": year["latent_duty"],
            "annual_condensate": year["condensate"],
            "preheat_energy": year["preheat"],
            "afterheat_energy": year["afterheat"],
            "fan_energy": year["fan_power"] / 1000,
            "pump_energy": year["pump_power"] / 1000,
            "annual_efficiency": 1000 * year["duty"] / wanted,
            "annual_dry_efficiency": total(np.clip(self._dry_duty, 0, self._wanted)) / wanted,
            "running_hours": self.hours.sum(axis=0),
            "wet_hours": total(self._recovering & (wall < streams.dew_point)),
            "frost_hours": total(self._recovering & (wall < streams.moisture.frost_point)),
        }

    def temperatures(self) -> dict[str, Array]:
        """In bins, as when running. Where heat is declined, the hot side is that much nearer to its inlet."""
        hot_inlet, inlet = self.plant.service.streams.hot_inlet, self.in_bins(self.inlet)
        inlet = np.where(self.plant.service.outdoor_air & ~self._recovering, self.climate.bins[0][:, None], inlet)
        return {
            "cold_outlet_temperature": inlet + (self._preheat + self._duty) / self.in_bins(self.capacity),
            "hot_outlet_temperature": hot_inlet + self._used * (self.in_bins(self.rated.hot_outlet) - hot_inlet),
            "wall_temperature": hot_inlet + self._used * (self._wall - hot_inlet),
        }


def operation_of(design: Design, climate: Climate) -> Operation:
    return Operation(plant_of(as_columns(design), climate.design_temperature), climate)


def series(design: Design, climate: Climate) -> dict[str, Array]:
    """Each hour takes the values of its bin, and a rate counts for the share of the hour that the plant runs."""
    operation = operation_of(design, climate)
    hourly, (days, bins) = np.unique(np.floor(climate.hourly), return_inverse=True)[1], operation.schedule
    running = np.repeat(days[:, 0], 24) * bins[hourly, 0]
    year = {name: running * rate[hourly, 0] for name, rate in operation.rates.items()}
    year |= {name: values[hourly, 0] for name, values in operation.temperatures().items()}
    year |= {"running_share": running, "sensible_duty": year["duty"] - year["latent_duty"]}
    return {"outdoor_temperature": climate.hourly} | year
