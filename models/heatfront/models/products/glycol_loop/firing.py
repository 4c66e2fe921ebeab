"""The boiler's film wherever it is at risk: at full fire, through the season, and when a cold loop is lit."""

from typing import NamedTuple

import numpy as np

from heatfront.models.arrays import Array, Outputs, given_or, select, stacked
from heatfront.models.physics.constants import ATMOSPHERE
from heatfront.models.physics.pumps import operating_flow, viscous_runout
from heatfront.models.physics.vessels import Expansion
from heatfront.models.products.glycol_loop.fill import fluid_life
from heatfront.models.products.glycol_loop.inputs import DRY_BOILER_LOCKOUT, LOCKOUT
from heatfront.models.products.glycol_loop.loop import Running
from heatfront.models.products.glycol_loop.season import Season, heating_curve

# Shares of the tube's length. In slow flow the cooler, thicker liquid upstream can have a hotter film than the outlet.
_STATIONS = np.array([0.05, 0.12, 0.2, 0.3, 0.45, 0.6, 0.8, 1.0])
_WARMEST_START = 20.0  # °C


class Film(NamedTuple):
    """The liquid in the boiler's tube [°C], the wall's excess over it [K], and the hottest film allowed [°C]."""

    bulk: Array
    excess: Array
    allowed: Array

    @property
    def temperature(self) -> Array:
        return self.bulk + self.excess

    @property
    def margin(self) -> Array:
        return self.allowed - self.temperature

    @property
    def headroom(self) -> Array:
        """The factor on the flux that would use up the margin."""
        return (self.allowed - self.bulk) / self.excess


class Firing:
    """A boiler, or a heat pump's backup heater, in a running loop with this vessel."""

    def __init__(self, run: Running, expansion: Expansion, vessel_volume: Array) -> None:
        self.run, self.loop, self.inputs = run, run.loop, run.loop.inputs
        self._expansion, self._vessel_volume = expansion, vessel_volume
        self._peak_flux = 1000 * self.inputs["boiler_flux"] * self.inputs["peak_flux_factor"]
        self._breakdown = select(run.fill.is_water, np.inf, self.inputs["breakdown_temperature"])

    def outputs(self, season: Season) -> Outputs:
        run, inputs = self.run, self.inputs
        locked_out = select(inputs["heat_source"] == "boiler", DRY_BOILER_LOCKOUT, LOCKOUT)
        relit = given_or(inputs["start_temperature"], np.clip(run.frost, locked_out, _WARMEST_START))
        start = select(inputs["cold_start"] == "heated", relit, run.frost)
        # Three states: the whole loop hot, at the start temperature, and in the worst frost.
        temperature = stacked(self.loop.mean_temperature, start, run.frost)
        fluid, low_fire = run.fill.at(temperature), inputs["minimum_fire"]
        pump, viscosity = self.loop.pump, 1e6 * fluid.viscosity / fluid.density
        # The pump is set to the design flow, and nothing speeds it up for a cold start. So spare head is of no help.
        head = np.minimum(run.head_used, pump.head)
        cold_runout, beyond_method = viscous_runout(head, pump.runout * np.sqrt(head / pump.head), viscosity[1:])
        heads, runouts = stacked(pump.head, head, head), stacked(pump.runout + 0 * head, *cold_runout)
        flow = operating_flow(self.loop.circuit, fluid, heads, runouts)
        warming = low_fire * self.loop.full_fire / (flow * fluid.density * fluid.specific_heat)
        lit = self._film(temperature + warming, low_fire, self.loop.film_coefficient(flow, fluid), fluid.density)
        safe_fire = low_fire * (lit.allowed - temperature) / (lit.temperature - temperature)

        burning = self._burning(season)
        margins, pressure = burning.margin.min(axis=0), self._pressure(run.fluid.density)
        headroom = np.minimum(burning.headroom.min(axis=(0, 1)), lit.headroom[1])
        coldest = stacked(self.loop.mean_temperature, run.coldest, start, inputs["room_temperature"]).min(axis=0)
        film = (burning.bulk[:, 0] + burning.excess[:, 0]).max(axis=0)
        not_checked = inputs["boiler_type"] == "large-volume"
        return {
            "fluid_life": given_or(inputs["fluid_life"], fluid_life(select(not_checked, run.hottest, film))),
            "pump_flow": 1000 * flow[0],
            "working_pressure": pressure,
            "boiling_point": self._boiling_point(pressure),
            "film_coefficient": run.film_coefficient,
            "film_temperature": film,
            "film_margin": margins[0],
            "part_load_film_margin": margins.min(axis=0),
            "cold_start_film_margin": lit.margin[1],
            "breakdown_or_boiling_flux": inputs["boiler_flux"] * headroom,
            "start_temperature": relit,
            "cold_start_temperature": start,
            "cold_start_viscosity": viscosity[1],
            "cold_start_flow_share": flow[1] / run.flow,
            "cold_start_film_temperature": lit.temperature[1],
            "frost_flow_share": flow[2] / run.flow,
            "frost_safe_fire": np.clip(safe_fire[2], 0, 1),
            "outside_fluid_data": run.fill.overrun(coldest, run.hottest),
            "viscous_start": beyond_method[0],
            "film_not_checked": not_checked,
        }

    def _burning(self, season: Season) -> Film:
        """The film along the tube (stations × states × designs): first at full fire, then at part loads."""
        run, loop, inputs = self.run, self.loop, self.inputs
        supply, drop, low_fire = inputs["supply_temperature"], inputs["temperature_drop"], inputs["minimum_fire"]
        # The film is worst at an end of the season or where the flow or the fire stops following the load.
        shares = [low_fire * loop.full_fire / loop.load, season.lightest, (season.lightest + season.heaviest) / 2, 1.0]
        shares += [inputs["minimum_flow_share"]] if (inputs["minimum_flow_share"] < 1).any() else []
        # The first row is for full fire, and its temperatures are set below.
        share = stacked(supply, *shares).clip(season.lightest, season.heaviest)
        water = heating_curve(loop, share)
        fire = np.maximum(share * loop.load / loop.full_fire, low_fire)
        # Below its minimum fire the boiler cycles, and while it burns its outlet overshoots the heating curve.
        rise = drop * fire * loop.full_fire / (loop.load * water.flow_share)

        inlet, outlet = water.return_temperature, np.minimum(water.return_temperature + rise, run.hottest)
        flow, mean = run.flow * water.flow_share + 0 * share, water.mean
        inlet[0], outlet[0], mean[0], flow[0], fire[0] = supply - drop, supply, loop.mean_temperature, run.flow, 1
        along = _STATIONS[:, None, None]
        bulk = inlet + along * (outlet - inlet)
        return self._film(bulk, fire, loop.film_coefficient(flow, run.fill.at(bulk), along), run.fill.at(mean).density)

    def _film(self, bulk: Array, fire: Array, coefficient: Array, loop_density: Array) -> Film:
        harmful = np.minimum(self._breakdown, self._boiling_point(self._pressure(loop_density)))
        return Film(bulk, fire * self._peak_flux / coefficient, harmful - self.inputs["breakdown_margin"])

    def _pressure(self, loop_density: Array) -> Array:
        return self._expansion.pressure(self._vessel_volume, loop_density)

    def _boiling_point(self, gauge_pressure: Array) -> Array:
        return self.run.fill.boiling_point(ATMOSPHERE + 1e5 * gauge_pressure)
