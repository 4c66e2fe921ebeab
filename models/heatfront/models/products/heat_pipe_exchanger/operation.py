"""A batch of exchangers at its operating points, from which the year is interpolated."""

import numpy as np

from heatfront.models.arrays import Array, Columns, Design, as_columns, select
from heatfront.models.climate.climate import HOURS, Climate
from heatfront.models.contract.declarations import holds
from heatfront.models.physics.moist_air import latent_heat
from heatfront.models.physics.season import daily_hours, heating_hours
from heatfront.models.products.heat_pipe_exchanger import conditions as when
from heatfront.models.products.heat_pipe_exchanger.physics.control import operate
from heatfront.models.products.heat_pipe_exchanger.physics.exchanger import flows
from heatfront.models.products.heat_pipe_exchanger.plant import plant_of
from heatfront.models.products.heat_pipe_exchanger.ports import HOT_STREAM

# A dry core is almost linear in the weather. Condensation and the controls bend it, and need more steps.
_STRAIGHT, _BENT = 1, 8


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
