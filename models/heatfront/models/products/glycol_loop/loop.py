"""The loop as built, and its state at the design load. SI and °C; designs lie along the last axis."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from heatfront.models import Climate
from heatfront.models.arrays import Array, Columns, Design, Outputs, given_or, select, stacked
from heatfront.models.climate.years import COLD
from heatfront.models.physics import emitters, heat_sources, pipes, pumps
from heatfront.models.physics.fluids import Fluid, Liquid
from heatfront.models.physics.heat_transfer import log_mean
from heatfront.models.physics.pipes import ELBOW, RADIATOR, TEE_BRANCH, TEE_RUN, Fitting, film_coefficient
from heatfront.models.physics.vessels import Expansion
from heatfront.models.products.glycol_loop import piping
from heatfront.models.products.glycol_loop.inputs import (
    FILLING_TEMPERATURE,
    MAX_BRANCH_LENGTH,
    MAX_BRANCHES,
    MAX_MAIN_LENGTH,
)
from heatfront.models.products.glycol_loop.outputs import MIN_RETURN_EXCESS
from heatfront.models.products.glycol_loop.ports import DEMAND

# What is not given is scaled from this assumed house: W/K, and its plant in kW, K, mm, m³/h and L/s.
MODEL_HOUSE = 600.0
MODEL_RATING, MODEL_DROP, MODEL_BORE, MODEL_KV, MODEL_RUNOUT = 20.0, 20.0, 20.0, 2.5, 0.9
MIN_SHARE = 1e-9
# A house's circulator gives up to the first head [m]. More head comes only in a larger pump, whose least run-out flow
# grows as the square of the head up to the second. Assumed.
_FRAME_HEADS = 6.0, 12.0
_MAX_VALVE_DROP = 0.5  # bar, assumed
# One boiler tube carries up to this many times the model house's flow, in twice its bore.
_MAX_TUBE_SCALE = 4
_Counts = Mapping[Fitting, Array | int]


def kilowatts(watts: Array) -> Array:
    """Without the last digits' noise, which would decide whether a rating just meets its load."""
    return (watts / 1000).round(9)


def rounded_up(needed: Array, decimals: int) -> Array:
    nearest = needed.round(decimals)
    return np.asarray((nearest + (nearest < needed) * 10.0**-decimals).round(decimals))


def default_drop(inputs: Design) -> Array:
    """The temperature drop [K] that the trade uses, and that the plant's waterways are made for."""
    return np.where(inputs["heat_source"] == "heat-pump", 7.0, np.where(inputs["emitter"] == "coil", 10.0, MODEL_DROP))


def sizing_load(inputs: Design, climate: Climate) -> tuple[Array, Array]:
    """The load [kW] and its outdoor temperature: the colder of `load_temperature` and the design temperature."""
    load, stated = (np.asarray(inputs[name], dtype=float) for name in ("heat_load", "load_temperature"))
    stated = given_or(stated, climate.design_temperature)
    outdoor = np.minimum(stated, climate.design_temperature)
    # Where no heating is needed the loop is sized for 1 K, which keeps every ratio defined.
    difference, stated_difference = (np.maximum(inputs["room_temperature"] - air, 1) for air in (outdoor, stated))
    default = kilowatts(inputs["heat_loss_coefficient"] * difference)
    return given_or(load * (difference / stated_difference), default), outdoor


def default_layout(heat_loss_coefficient: ArrayLike) -> dict[str, Array]:
    """The main and the number of branches grow with the building's width, and the branches with the root of that."""
    width = np.sqrt(np.asarray(heat_loss_coefficient) / MODEL_HOUSE)
    return {
        "main_length": np.minimum(np.round(30 * width), MAX_MAIN_LENGTH),
        "branches": np.clip(np.round(4 * width), 1, MAX_BRANCHES),
        "branch_length": np.minimum(np.round(16 * np.sqrt(width)), MAX_BRANCH_LENGTH),
    }


class Loop:
    """The load, and the plant and pipes that serve it. `derived` holds the inputs that it worked out."""

    def __init__(self, inputs: Columns, climate: Climate, fill: Liquid) -> None:
        self.inputs, self.climate = inputs, climate
        self.has_coil, self.has_heat_pump = inputs["emitter"] == "coil", inputs["heat_source"] == "heat-pump"
        room, drop = inputs["room_temperature"], inputs["temperature_drop"]
        heat_load, self.outdoor = sizing_load(inputs, climate)
        if DEMAND.connected(inputs):
            heat_load = np.fmax(heat_load, inputs["demand.demand"].max(axis=1))
        self.design_difference = np.maximum(room - self.outdoor, 1)
        self.load = 1000 * heat_load
        # A building's mass evens out the hours of a day. In other years, the design load stands for the worst day.
        coldest_day = self.load_share(climate.daily_means.min())
        if DEMAND.connected(inputs):
            coldest_day = np.nan_to_num(inputs["demand.demand"].max(axis=1) / heat_load)
        self.coldest_day = coldest_day if COLD in climate.years else np.minimum(coldest_day, 1)
        self.margin = np.maximum(inputs["sizing_margin"], self.coldest_day)
        self.mean_temperature = inputs["supply_temperature"] - drop / 2
        self.return_excess = inputs["supply_temperature"] - drop - room
        self.least_excess = np.maximum(self.return_excess, MIN_RETURN_EXCESS)
        self.mean_excess = log_mean(self.least_excess + drop, self.least_excess)

        self.derived: Outputs = {"heat_load": heat_load, "load_temperature": self.outdoor}
        self._add_main()
        self.source_load = self.load + self.main_loss(self.mean_temperature, self.outdoor)
        fluid = fill.at(self.mean_temperature)
        flow = self.design_flow(fluid)
        self._add_source(flow, fluid)
        self._add_pump(flow)
        self._add_branches(fill)

    def load_share(self, outdoor: Array) -> Array:
        """The load at an outdoor temperature, less the gains, as a share of the design load."""
        inputs = self.inputs
        balance = inputs["room_temperature"] - select(self.has_coil, 0, inputs["heat_gains"])
        steady = self.has_coil * inputs["steady_load"]
        return np.asarray(steady + (1 - steady) * np.maximum((balance - outdoor) / self.design_difference, MIN_SHARE))

    def _derive(self, name: str, default: Array) -> Array:
        self.derived[name] = value = given_or(self.inputs[name], default)
        return value

    def _add_source(self, flow: Array, fluid: Fluid) -> None:
        inputs = self.inputs
        needed = self.source_load + (self.margin - 1) * self.load
        rating = self._derive("boiler_rating", rounded_up(kilowatts(needed), 1))
        # The waterways follow the flow, which the margin does not raise.
        scale = rating / self.margin / MODEL_RATING * MODEL_DROP / default_drop(inputs)
        default_tubes = select(np.isnan(inputs["boiler_bore"]), np.ceil(scale / _MAX_TUBE_SCALE), 1)
        self._tubes = tubes = self._derive("boiler_tubes", default_tubes)
        bore = self._derive("boiler_bore", np.maximum(np.round(MODEL_BORE * np.sqrt(scale / tubes), 1), 1))
        least_kv = 3600 * flow * np.sqrt(fluid.density / (1000 * _MAX_VALVE_DROP))
        # A given bore pays for its whole pressure drop.
        default_kv = np.maximum(MODEL_KV * tubes * (bore / MODEL_BORE) ** 2, least_kv * np.isnan(inputs["boiler_bore"]))
        self._derive("boiler_kv", np.clip(np.round(default_kv, 3), 0.01, 25_000))
        self.full_fire, self._tube_bore = 1000 * rating, bore / 1000
        self._tube_length = rating / (tubes * inputs["boiler_flux"] * np.pi * self._tube_bore)

        unaided = np.maximum(self.outdoor, heat_sources.RATING_AIR)
        share = np.clip((inputs["room_temperature"] - unaided) / self.design_difference, 0, 1)
        default = np.round(self.load / 1000 * share / heat_sources.heat_pump_capacity(unaided), 1)
        self._derive("heat_pump_rating", default * self.has_heat_pump)

    def _add_pump(self, flow: Array) -> None:
        inputs = self.inputs
        smallest = MODEL_RUNOUT * (np.clip(inputs["pump_head"], *_FRAME_HEADS) / _FRAME_HEADS[0]) ** 2
        # With twice the design flow, the duty lies near the pump's best point.
        runout = self._derive("pump_runout", np.round(np.maximum(2000 * flow, smallest), 2)) / 1000
        idle, hydraulic = inputs["pump_idle_power"], pumps.hydraulic_power(inputs["pump_head"], runout)
        efficiency = self._derive("pump_efficiency", pumps.default_efficiency(hydraulic))
        most = self._derive("pump_max_power", pumps.default_max_power(hydraulic, efficiency, idle))
        shutoff = self._derive("pump_shutoff_power", idle + pumps.SHUTOFF_SHARE * (most - idle))
        self.pump = pumps.Pump(inputs["pump_head"], runout, idle, shutoff, most)

    def _add_main(self) -> None:
        inputs = self.inputs
        self._layout = default_layout(self.load / self.design_difference)
        self.branches = self._derive("branches", self._layout["branches"])
        self._derive("main_length", np.maximum(self._layout["main_length"], 1))
        tees = {TEE_RUN: 2 * (self.branches - 1)}
        self.main = self._segment("main", np.ones(()), piping.bore_and_roughness(inputs, "main"), tees)
        exposed = inputs["main_exposure"] * self.main.length
        self._main_conductance = exposed * piping.loss_coefficient(1000 * self.main.bore, inputs["main_insulation"])

    def _add_branches(self, fill: Liquid) -> None:
        inputs, pipe = self.inputs, piping.bore_and_roughness(self.inputs, "branch")
        self._branch_bore = pipe[0]
        self.coil_needed = self.coil_length(fill)
        sized = np.minimum(rounded_up(self.margin * self.coil_needed, 1), MAX_BRANCH_LENGTH)
        # A coil is hardware, which grows for a cold year. A building's branches are what its plan makes them.
        coil_length = self._derive("coil_length", self.has_coil * given_or(inputs["branch_length"], sized))
        default_length = select(self.has_coil, coil_length, self._layout["branch_length"])
        self._derive("branch_length", np.maximum(default_length, 1))
        radiators = select(self.has_coil, 0, inputs["branch_radiators"])
        self.branch = self._segment("branch", 1 / self.branches, pipe, {TEE_BRANCH: 2, RADIATOR: radiators})
        self.circuit = pipes.Circuit((self.main, self.branch), self.derived["boiler_kv"])

    def _segment(self, part: str, share: Array, pipe: tuple[Array, Array], fittings: _Counts) -> pipes.Segment:
        counts, factor = {ELBOW: self.inputs[f"{part}_elbows"], **fittings}, self.inputs["fitting_factor"]
        turbulent = factor * sum(fitting.turbulent * count for fitting, count in counts.items())
        laminar = factor * sum(fitting.laminar * count for fitting, count in counts.items())
        return pipes.Segment(share, pipe[0], self.derived[f"{part}_length"], pipe[1], turbulent, laminar)

    def design_flow(self, fluid: Fluid) -> Array:
        """The flow [m³/s] that carries the load and the main's loss."""
        return np.asarray(self.source_load / (fluid.density * fluid.specific_heat * self.inputs["temperature_drop"]))

    def coil_length(self, fill: Liquid) -> Array:
        """What each branch needs, as a coil, to give the design load; 0 with radiators."""
        if not self.has_coil.any():
            return np.zeros_like(self.load)
        fluid = fill.at(self.mean_temperature)
        flow = self.design_flow(fluid) / self.branches
        conductance = emitters.coil_conductance(flow, self._branch_bore, fluid, self.inputs["coil_coefficient"])
        supply_excess = self.least_excess + self.inputs["temperature_drop"]
        length = emitters.coil_length(self.load / self.branches, conductance, supply_excess, self.least_excess)
        return np.asarray(np.round(self.has_coil * length, 9))

    def main_loss(self, mean_temperature: Array, outdoor: Array | float) -> Array:
        """From the exposed part of the main, to air halfway between indoors and outdoors."""
        around = (self.inputs["room_temperature"] + outdoor) / 2
        return np.asarray(self._main_conductance * np.maximum(mean_temperature - around, 0))

    @property
    def pipe_volume(self) -> Array:
        """The liquid in the main and the branches [L]."""
        return np.asarray(1000 * sum(run.area * run.length / run.share for run in self.circuit.segments))

    def film_coefficient(self, flow: Array, fluid: Fluid, share_of_length: Array | float = 1.0) -> Array:
        return film_coefficient(flow / self._tubes, self._tube_bore, share_of_length * self._tube_length, fluid)


class Running:
    """The loop at its design load on one fill. The same loop on water is what the penalties are counted against."""

    def __init__(self, loop: Loop, fill: Liquid, frost: Array) -> None:
        self.loop, self.fill = loop, fill
        inputs = loop.inputs
        # A fill that freezes first is refused by the frost limits, and so need not be refused again for its data.
        self.frost = np.maximum(frost, fill.freezing_point)
        self.coldest = select(fill.is_water, FILLING_TEMPERATURE, np.minimum(self.frost, FILLING_TEMPERATURE))
        self.hottest = inputs["supply_temperature"] + inputs["overshoot"]
        states = fill.at(stacked(loop.mean_temperature, inputs["supply_temperature"], self.coldest, self.hottest))
        self.fluid, self._densities = states[0], (states.density[2], states.density[3])
        self.flow = loop.design_flow(self.fluid)
        self.main, self.branch = (run.carrying(self.flow, self.fluid) for run in loop.circuit.segments)
        self.drops = {
            "main_drop": self.main.gradient * loop.main.length,
            "branch_drop": self.branch.gradient * loop.branch.length,
            "fittings_drop": self.main.fittings + self.branch.fittings,
            "boiler_drop": loop.circuit.valve_drop(self.flow, self.fluid),
        }
        self.pressure_drop = np.asarray(sum(self.drops.values()))
        self.head_used = loop.pump.head_used(self.flow, self.pressure_drop, self.fluid.density)
        self.film_coefficient = loop.film_coefficient(self.flow, states[1])

    def expansion(self, volume: Array) -> Expansion:
        inputs = self.loop.inputs
        return Expansion(volume, *self._densities, inputs["static_height"], inputs["relief_pressure"])
