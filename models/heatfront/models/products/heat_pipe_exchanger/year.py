"""A batch of exchangers at its operating points, and its year, in which each 1 K bin lies between two of them."""

import numpy as np

from heatfront.models.arrays import Array, Columns, Design, Flags, Outputs, as_columns, select
from heatfront.models.climate.climate import HOURS, Climate
from heatfront.models.contract.declarations import holds
from heatfront.models.physics.moist_air import latent_heat
from heatfront.models.physics.season import daily_hours, heating_hours, hourly_bins
from heatfront.models.products.heat_pipe_exchanger import inputs as when
from heatfront.models.products.heat_pipe_exchanger.exchanger import flows, operate
from heatfront.models.products.heat_pipe_exchanger.inputs import HOT_STREAM
from heatfront.models.products.heat_pipe_exchanger.outputs import SERIES
from heatfront.models.products.heat_pipe_exchanger.plant import plant_of

# A dry core is almost linear in the weather. Condensation and the controls bend it, and need more steps.
_STRAIGHT, _BENT = 1, 8

# The annual output that each series adds up to, and what an hour of it adds.
_TOTALS = {item.name: (item.total, item.per_hour) for item in SERIES}
_NONE: Array = np.zeros(())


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
    load = inputs["heat_loss_coefficient"] * np.maximum(inputs["indoor_temperature"] - temperatures[:, None], 0)
    process = climate.bins[1][:, None] * inputs["process_hours"] / HOURS
    return select(holds(when.HEATING, inputs), heated.T * np.minimum(load / output, 1), process)


class Operation:
    """Arrays are points × designs: first the rating point, then `steps` from the coldest weather to the mildest.

    A design with fewer steps than others repeats its mildest point. Where no design follows the weather, the rating
    point is the only one. Heat and power are in W.
    """

    def __init__(self, inputs: Columns, climate: Climate) -> None:
        self.plant, self.climate = plant_of(inputs, climate.design_temperature), climate
        values, service, core, controls, *_ = self.plant
        streams, bins = service.streams, climate.bins[0][:, None]
        self.recovering = ~service.ventilation | (bins < values["heating_limit"])
        running = running_hours(values, climate, 1000 * values["boiler_output"]) > 0
        self.mildest_weather = np.where(self.recovering & running, bins, bins[0]).max(axis=0)

        span = self.mildest_weather - bins[0]
        follows = service.outdoor_air | (streams.water & (values["return_reset"] > 0))
        bent = controls.bypass | controls.preheater | (values["min_wall_margin"] < 0) | ~service.flue
        self.bent = bent & follows & (span > 0)
        self.steps = np.where(self.bent, _BENT, _STRAIGHT)
        self.step, self.coldest = span / self.steps, int(follows.any())
        numbers = np.arange(self.coldest * (self.steps.max(initial=1) + 1))[:, None]
        self.outdoor = np.full((len(numbers) + 1, len(core.count)), climate.design_temperature, dtype=float)
        self.outdoor[1:] = bins[0] + np.minimum(numbers, self.steps) * self.step

        self.inlet = select(service.outdoor_air, self.outdoor, self._reset_inlet())
        self.rated = rated = operate(core, streams, controls, self.inlet)
        self.flows = flows(core, streams, rated)
        # Of the whole cold stream [W/K], with what takes the bypass.
        self.capacity = rated.cold_capacity * streams.cold_flow / rated.cold_flow
        self.preheat = self.capacity * (rated.cold_inlet - self.inlet)
        self.latent = rated.condensate * latent_heat(rated.hot_outlet)
        filters = service.ventilation * values["filter_pressure_drop"] * values["hot_volume_flow"] / 3600
        moved = self.flows.hot_power + ~streams.water * self.flows.cold_power + filters
        self.fan_power = when.FAN.holds(values) / values["fan_efficiency"] * moved
        self.pump_power = streams.water / values["pump_efficiency"] * self.flows.cold_power

    @classmethod
    def of(cls, design: Design, climate: Climate) -> "Operation":
        return cls(as_columns(design), climate)

    def _reset_inlet(self) -> Array:
        """The given cold inlet. Water falls from there in milder weather, at most to the rooms' temperature."""
        values, water = self.plant.values, self.plant.service.streams.water
        rated, milder = values["cold_inlet_temperature"], np.maximum(self.outdoor - self.climate.design_temperature, 0)
        least = np.minimum(rated, values["indoor_temperature"])
        return np.asarray(np.maximum(rated - water * values["return_reset"] * milder, least))


class ExchangerYear:
    """`rates` hold while the gas flows, which is for `hours`. They are the series' values, as bins × designs."""

    def __init__(self, operation: Operation) -> None:
        self.operation, rated, (values, service, *_) = operation, operation.rated, operation.plant
        bins, streams, in_bins = operation.climate.bins[0][:, None], service.streams, self._in_bins
        position = np.minimum((bins - bins[0]) / np.maximum(operation.step, 1e-9), operation.steps)
        self._below = np.minimum(position.astype(int), operation.steps - 1)
        self._beyond = position - self._below

        self._wall, self._wetness = in_bins(rated.wall), _NONE
        if (below_dew := np.maximum(streams.moisture.onset - rated.wall, 0)).any():
            # What condenses at one point fades out where the wall crosses the dew point, and not at the next point.
            self._wetness = np.maximum(streams.moisture.onset - self._wall, 0) / np.maximum(in_bins(below_dew), 1e-12)
        # It is the duty per kelvin that changes evenly with the weather, through the gases' properties.
        difference = streams.hot_inlet - operation.inlet
        scale = np.where(difference.min(axis=0) > 1, difference, 1)
        self._dry_duty = in_bins(rated.dry_duty / scale) * in_bins(scale)
        beyond_dry = in_bins(rated.duty - rated.dry_duty) * np.where(operation.bent, 1, self._wetness)
        duty = offered = np.maximum(self._dry_duty + beyond_dry, 0)

        # The cold stream can use heat up to ventilation's set point, or to the hot inlet.
        target = select(service.ventilation, values["supply_temperature"], streams.hot_inlet)
        self._wanted = operation.recovering * np.maximum(in_bins(operation.capacity * (target - operation.inlet)), 0)
        preheat, afterheat, self._used = operation.recovering * in_bins(operation.preheat), _NONE, np.sign(offered)
        if service.ventilation.any():
            lacking = np.maximum(self._wanted - preheat, 0)
            duty = select(service.ventilation, np.minimum(offered, lacking), offered)
            afterheat, self._used = service.ventilation * (lacking - duty), duty / np.maximum(offered, 1e-12)
        wet = self._used * self._wetness
        self.rates = {
            "duty": duty / 1000,
            "latent_duty": wet * in_bins(operation.latent / 1000),
            "condensate": wet * in_bins(3600 * rated.condensate),
            "preheat": preheat / 1000,
            "afterheat": afterheat / 1000,
            "fan_power": in_bins(operation.fan_power),
            "pump_power": in_bins(operation.pump_power),
        }
        # Heat from the flue adds to the boiler's output, so the boiler fires for less long.
        output = 1000 * values["boiler_output"] * (1 + service.flue / service.output * duty)
        self.hours = np.broadcast_to(running_hours(values, operation.climate, output), (len(bins), len(scale[0])))

    def _in_bins(self, at_points: Array) -> Array:
        if not at_points.any():
            return _NONE
        year = at_points[self.operation.coldest :]
        if len(year) <= 2:
            return np.asarray(year[0] + self._beyond * (year[-1] - year[0]))
        places = self._below, np.arange(year.shape[1])
        return np.asarray(year[places] + self._beyond * np.diff(year, axis=0)[places])

    def totals(self) -> Outputs:
        streams, recovering = self.operation.plant.service.streams, self.operation.recovering

        def total(rate: Array | Flags) -> Array:
            return np.asarray((self.hours * rate).sum(axis=0) if rate.any() else np.zeros(self.hours.shape[1]))

        year = {_TOTALS[name][0]: _TOTALS[name][1] * total(rate) for name, rate in self.rates.items()}
        wanted = np.maximum(total(self._wanted), 1e-9)
        return year | {
            "annual_efficiency": 1000 * year["annual_recovery"] / wanted,
            "annual_dry_efficiency": total(np.minimum(np.maximum(self._dry_duty, 0), self._wanted)) / wanted,
            "running_hours": self.hours.sum(axis=0),
            "wet_hours": total(recovering & (self._wall < streams.dew_point)),
            "frost_hours": total(recovering & (self._wall < streams.moisture.frost_point)),
        }

    def schedule(self) -> tuple[Array, Array]:
        """Two factors, one in days and one in bins, whose product is the share of an hour for which the gas flows."""
        hours = daily_hours(self.operation.climate)
        days = self.operation.plant.values.get("hot_stream.running", np.ones((1, len(hours)))).T
        return days, self.hours / np.maximum(hours.T @ days, 1e-12)

    def daily_heat(self) -> Array:
        """The mean [kW] that is recovered on each day (designs × days)."""
        days, bins = self.schedule()
        return np.asarray(days * (daily_hours(self.operation.climate) @ (bins * self.rates["duty"])) / 24).T

    def temperatures(self) -> dict[str, Array]:
        """As when running. Where heat is declined, the hot side is that much nearer to its inlet."""
        operation, service = self.operation, self.operation.plant.service
        hot_inlet, bins = service.streams.hot_inlet, operation.climate.bins[0][:, None]
        inlet = np.where(service.outdoor_air & ~operation.recovering, bins, self._in_bins(operation.inlet))
        heat = 1000 * (self.rates["preheat"] + self.rates["duty"])
        return {
            "cold_outlet_temperature": inlet + heat / self._in_bins(operation.capacity),
            "hot_outlet_temperature": hot_inlet + self._used * (self._in_bins(operation.rated.hot_outlet) - hot_inlet),
            "wall_temperature": hot_inlet + self._used * (self._wall - hot_inlet),
        }


def series(design: Design, climate: Climate) -> dict[str, Array]:
    """Each hour takes the values of its bin, and a rate counts for the share of the hour that the plant runs."""
    year = ExchangerYear(Operation.of(design, climate))

    def hourly(values: Array) -> Array:
        return np.broadcast_to(values, year.hours.shape).take(hourly_bins(climate))

    days, bins = year.schedule()
    running = np.repeat(days[:, 0], 24) * hourly(bins)
    values = {name: running * hourly(rate) for name, rate in year.rates.items()}
    values |= {name: hourly(temperature) for name, temperature in year.temperatures().items()}
    values |= {"running_share": running, "sensible_duty": values["duty"] - values["latent_duty"]}
    return {"outdoor_temperature": climate.hourly} | values
