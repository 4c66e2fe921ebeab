"""The whole exchanger at steady operating points, with its preheater and bypass. Arrays are points × designs.

Temperatures are in °C, and all else is SI.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heatfront.models.arrays import Array, Columns, Flags, reused, select
from heatfront.models.physics.fluids import Fluid, Liquid
from heatfront.models.physics.gases import AIR, Gas
from heatfront.models.physics.heat_pipes import Thermosyphon, WorkingFluid
from heatfront.models.physics.tube_banks import Fins, Flow, Side
from heatfront.models.physics.walls import shell_resistance
from heatfront.models.products.heat_pipe_exchanger.batches import Places, put, take
from heatfront.models.products.heat_pipe_exchanger.recuperator import Tube, slices
from heatfront.models.products.heat_pipe_exchanger.rows import (
    Ends,
    Moisture,
    RowHeat,
    TubeRows,
    film,
    repeated,
    warmed,
    wet_rows,
)

_GUESSED_EFFECTIVENESS = 0.4
_LAST_STEPS = (3.0, 0.05)
_MIN_LOAD = 1e-6
_TURN_HEADS = 2.0
# Into and out of a water jacket: 1.5 heads at the 1 m/s for which its connections are sized.
_CONNECTION_LOSS = 750.0

_MIN_THROUGH = 0.05
# Both aim this many kelvin high, so that rounding cannot break the limits that they are there to keep.
_AIM = 0.01
_TOLERANCE, _MAX_STEPS = 1e-3, 40


@dataclass(frozen=True, kw_only=True, eq=False)
class TubeCore:
    """A batch of exchangers. A recuperator has its gas in the `tube`, and its `cold` side is that of one pass.

    `pipes` are those in each row along the hot stream, and `per_row` those in the first two. `present` tells which
    rows, or slices of a recuperator, each design has.
    """

    tubular: Flags
    counterflow: Flags
    passes: Array
    per_row: Array
    pipes: Array
    count: Array
    present: Flags
    fins: Fins
    hot: Side
    cold: Side
    tube: Tube
    pipe: Thermosyphon
    fluid: WorkingFluid
    charged: Flags
    heat_transfer_factor: Array
    pressure_drop_factor: Array
    wet_friction: Array


@reused("glycol", "glycol_fraction")
def liquid_of(inputs: Columns) -> Liquid:
    return Liquid(inputs["glycol"], inputs["glycol_fraction"] / 100)


class Streams(NamedTuple):
    """The hot gas, and the cold air or, where `water`, the `liquid`. Flows are in kg/s."""

    hot_inlet: Array
    hot_flow: Array
    gas: Gas
    moisture: Moisture
    dew_point: Array
    fouling: Array
    cold_flow: Array
    water: Flags
    glycol: NDArray[np.str_]
    glycol_fraction: Array
    cold_fouling: Array

    @property
    def liquid(self) -> Liquid:
        return liquid_of(self._asdict())

    def cold_at(self, temperature: Array) -> Fluid:
        if self.water.all() or not self.water.any():
            return (self.liquid if self.water.any() else AIR).at(temperature)
        pairs = zip(vars(self.liquid.at(temperature)).values(), vars(AIR.at(temperature)).values(), strict=True)
        return Fluid(*(np.where(self.water, *pair) for pair in pairs))


class Performance(NamedTuple):
    """The core at a point. Duties are in W, `condensate` is in kg/s, and `pipe_resistance` is one pipe's.

    The cold stream's flow, inlet and capacity rate are those in the core, behind any preheater and bypass.
    `wall` is the coldest in the hot gas. `hot_walls` and `cold_walls` are each row's two outer walls.
    """

    cold_inlet: Array
    cold_flow: Array
    hot_capacity: Array
    cold_capacity: Array
    duty: Array
    dry_duty: Array
    condensate: Array
    hot_outlet: Array
    wall: Array
    wet_share: Array
    pipe_resistance: Array
    row_duties: Array
    hot_walls: Array
    cold_walls: Array


def rate(core: TubeCore, streams: Streams, cold_inlet: Array, cold_flow: Array) -> Performance:
    """Rate the core in two rounds.

    Each takes the streams' properties at their mean temperatures, and the pipes' inner resistance at their mean load
    and temperature: the first from a guess, and the second from the first.
    """
    hot_inlet, hot_flow = streams.hot_inlet, streams.hot_flow
    cold_capacity = cold_flow * select(streams.water, 4000.0, 1000.0)
    duty = _GUESSED_EFFECTIVENESS * np.minimum(1000 * hot_flow, cold_capacity) * (hot_inlet - cold_inlet)
    hot_outlet, vapour = hot_inlet - duty / (1000 * hot_flow), (hot_inlet + cold_inlet) / 2
    heat: RowHeat | None = None
    for kelvin in _LAST_STEPS:
        gas, cold = streams.gas.at((hot_inlet + hot_outlet) / 2), streams.cold_at(cold_inlet + duty / cold_capacity / 2)
        hot_capacity, cold_capacity = hot_flow * gas.specific_heat, cold_flow * cold.specific_heat
        resistance, head = _inside_pipes(core, duty, vapour, hot_inlet - cold_inlet)
        # To the hot gas, the kelvins lost in every pipe are as a cold stream that is so much warmer.
        ends = Ends(hot_inlet, cold_inlet + head, hot_capacity, cold_capacity, core.counterflow, gas.specific_heat)
        outer = core.cold.conductance(_fouled(core, core.cold.coefficient(cold_flow, cold), streams.cold_fouling))
        rows, corner = _rows(core, streams, ends, gas, outer, resistance)
        heat, dry_duty = wet_rows(rows, core.present, ends, streams.moisture, heat, kelvin)
        duty = heat.duty.sum(axis=0)
        cooled = hot_inlet - duty / hot_capacity
        hot_outlet = warmed(cooled, heat.condensed[-1], gas.specific_heat)
        hot_walls = heat.surface - heat.duty * repeated(rows.to_wall, core.present)
        cold_walls = hot_walls - heat.duty * repeated(rows.in_pipe, core.present) - head
        vapour = (core.pipes * cold_walls).sum(axis=0) / core.count
    assert heat is not None
    condensed = streams.moisture.with_fog(cooled, heat.condensed[-1], gas.specific_heat)
    wet = core.present & (heat.surface < streams.moisture.onset)
    return Performance(
        cold_inlet=cold_inlet,
        cold_flow=np.full(duty.shape, cold_flow),
        hot_capacity=hot_capacity,
        cold_capacity=cold_capacity,
        duty=duty,
        dry_duty=dry_duty,
        condensate=hot_flow * condensed,
        hot_outlet=warmed(cooled, condensed, gas.specific_heat),
        wall=np.minimum(np.where(core.present, hot_walls, np.inf).min(axis=0), corner),
        wet_share=wet.sum(axis=0) / core.present.sum(axis=0),
        pipe_resistance=resistance,
        row_duties=heat.duty,
        hot_walls=hot_walls,
        cold_walls=cold_walls,
    )


def _fouled(core: TubeCore, coefficient: Array, fouling: Array) -> Array:
    return 1 / (1 / (core.heat_transfer_factor * coefficient) + fouling)


def _inside_pipes(core: TubeCore, duty: Array, vapour: Array, difference: Array) -> tuple[Array, Array]:
    """The mean pipe's resistance [K/W], and its head loss [K], which stays below the inlet `difference`."""
    pipe, load, state = core.pipe, np.maximum(np.abs(duty) / core.count, _MIN_LOAD), core.fluid.at(vapour)
    resistance = pipe.wall_resistance + core.charged * np.add(*pipe.fluid_resistances(load, state))
    if core.tubular.any():
        open_tube = shell_resistance(pipe.bore, pipe.diameter, pipe.wall_conductivity) / core.tube.length
        resistance = np.where(core.tubular, open_tube, resistance)
    head = pipe.head_loss(vapour, state)
    return resistance, core.charged * head * np.maximum(difference, 0) / np.hypot(difference, head)


def _rows(
    core: TubeCore, streams: Streams, ends: Ends, gas: Fluid, outer: Array, resistance: Array
) -> tuple[TubeRows, Array | float]:
    """The rows and any colder corner, where `outer` [W/K] leads from one pipe to the cold stream in one pass."""
    if core.tubular.all():
        return _tube_slices(core, streams, ends, gas, outer, resistance)
    count, coefficient = core.per_row, core.hot.coefficient(streams.hot_flow, gas)
    contact = film(count * (core.heat_transfer_factor * coefficient * core.hot.area), ends.hot_capacity)
    inner = core.hot.conductance(_fouled(core, coefficient, streams.fouling))
    to_wall, in_pipe = 1 / film(count * inner, ends.hot_capacity) - 1 / contact, resistance / count
    rows = TubeRows(contact, to_wall + in_pipe + 1 / film(count * outer, ends.cold_capacity), to_wall, in_pipe)
    if not core.tubular.any():
        return rows, np.inf
    tubes, corner = _tube_slices(core, streams, ends, gas, outer, resistance)
    pairs = zip(tubes, rows, strict=True)
    return TubeRows._make(np.where(core.tubular, *pair) for pair in pairs), np.where(core.tubular, corner, np.inf)


def _tube_slices(
    core: TubeCore, streams: Streams, ends: Ends, gas: Fluid, outer: Array, resistance: Array
) -> tuple[TubeRows, Array]:
    coefficient = core.tube.coefficient(streams.hot_flow / core.count, gas)
    clean = core.heat_transfer_factor * coefficient * core.tube.area
    inner = core.tube.conductance(_fouled(core, coefficient, streams.fouling))
    total = 1 / (1 / inner + resistance + 1 / (core.passes * outer))
    return slices(core.count * clean, core.count * inner, core.count * total, core.passes, ends)


class Flows(NamedTuple):
    """Both streams in the core, and the power [W] that each takes: its volume flow times its pressure drop."""

    hot: Flow
    cold: Flow
    hot_power: Array
    cold_power: Array


def flows(core: TubeCore, streams: Streams, rated: Performance) -> Flows:
    gas = streams.gas.at((streams.hot_inlet + rated.hot_outlet) / 2)
    fluid = streams.cold_at(rated.cold_inlet + rated.duty / rated.cold_capacity / 2)
    hot, cold = core.hot.flow(streams.hot_flow, gas), core.cold.flow(rated.cold_flow, fluid)
    if core.tubular.any():
        pairs = zip(core.tube.flow(streams.hot_flow / core.count, gas), hot, strict=True)
        hot = Flow._make(np.where(core.tubular, *pair) for pair in pairs)
    turn = _TURN_HEADS * (rated.cold_flow / core.cold.bank.face_area) ** 2 / (2 * fluid.density)
    hot_drop = hot.pressure_drop * (1 + core.hot.finned * rated.wet_share * (core.wet_friction - 1))
    cold_drop = core.passes * cold.pressure_drop + (core.passes - 1) * turn + streams.water * _CONNECTION_LOSS
    hot_drop, cold_drop = core.pressure_drop_factor * hot_drop, core.pressure_drop_factor * cold_drop
    # What takes the bypass falls through the same pressure as what crosses the core.
    powers = streams.hot_flow / gas.density * hot_drop, streams.cold_flow / fluid.density * cold_drop
    return Flows(hot._replace(pressure_drop=hot_drop), cold._replace(pressure_drop=cold_drop), *powers)


class Controls(NamedTuple):
    """Which are fitted, and the least temperatures of the wall against frost and against dew, and of the outlet."""

    preheater: Flags
    bypass: Flags
    frost_free: Array
    dry_wall: Array
    dry_outlet: Array

    def shortfall(self, rated: Performance) -> Array:
        wall = np.maximum(self.frost_free, self.dry_wall) - rated.wall
        return np.maximum(wall, self.dry_outlet - rated.hot_outlet) + _AIM


def operate(core: TubeCore, streams: Streams, controls: Controls, cold_inlet: Array) -> Performance:
    """Rate the core as it is run: the preheater holds off frost, and the bypass opens for whatever is still too cold.

    `dry_duty` stays that of the core alone, with neither at work.
    """
    rated = alone = rate(core, streams, cold_inlet, streams.cold_flow)
    warmest = controls.frost_free + _AIM

    def preheated(places: Places, setting: Array) -> tuple[Performance, Array]:
        part, flowing, inlet, rise, aim = take((core, streams, cold_inlet, span, warmest), places)
        trial = rate(part, flowing, inlet + setting * rise, flowing.cold_flow)
        return trial, aim - trial.wall

    def bypassed(places: Places, setting: Array) -> tuple[Performance, Array]:
        part, flowing, inlet, aims = take((core, streams, rated.cold_inlet, controls), places)
        trial = rate(part, flowing, inlet, _MIN_THROUGH**setting * flowing.cold_flow)
        return trial, aims.shortfall(trial)

    if controls.preheater.any():
        span, shortfall = np.maximum(warmest - cold_inlet, _TOLERANCE), controls.preheater * (warmest - alone.wall)
        rated = _adjust(preheated, rated, shortfall, shortfall / span)
    if controls.bypass.any():
        # The wall's distance below the hot gas falls roughly in proportion to the cold flow.
        shortfall = controls.bypass * controls.shortfall(rated)
        through = np.clip(1 - shortfall / np.maximum(streams.hot_inlet - rated.wall, _TOLERANCE), _MIN_THROUGH, 1)
        rated = _adjust(bypassed, rated, shortfall, np.log(through) / np.log(_MIN_THROUGH))
    return rated._replace(dry_duty=alone.dry_duty)


def _adjust(
    evaluate: Callable[[Places, Array], tuple[Performance, Array]], best: Performance, shortfall: Array, guess: Array
) -> Performance:
    """Find the setting from 0 to 1 that leaves no shortfall [K], or else the least. `best` is the performance at 0.

    This is the secant method within a bracket. A point drops out once it has converged, which `find_root` cannot do.
    """
    places = np.flatnonzero(shortfall > _AIM / 2)
    least, setting, error = shortfall.take(places), np.minimum(guess.take(places), 1), shortfall.take(places)
    last, low, high = np.zeros(places.size), np.zeros(places.size), np.full(places.size, np.inf)
    for _ in range(_MAX_STEPS):
        if not places.size:
            break
        trial, (new,) = evaluate(places, setting)
        better = np.flatnonzero(np.abs(new) < least)
        best, least = put(best, places[better], take(trial, better)), np.minimum(least, np.abs(new))
        low, high = np.where(new > 0, setting, low), np.where(new > 0, high, setting)
        secant = setting - new * (setting - last) / np.where(new == error, np.inf, new - error)
        following = np.minimum(np.where((low < secant) & (secant < high), secant, (low + high) / 2), 1)
        moving = (np.abs(new) > _TOLERANCE) & (low < 1)
        state: tuple[Any, ...] = places, least, following, setting, new, low, high
        places, least, setting, last, error, low, high = (values[moving] for values in state)
    return best
