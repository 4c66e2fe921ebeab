"""A year of charging and release, compiled, with designs in the inner loop. SI, with temperatures in °C.

Designs come in blocks: records whose every field holds LANES designs. The compiler can then see that no two fields
overlap, and works on several designs with each instruction, on twice as many in single precision. A time step follows
the implicit midpoint rule, in stages. Each stage runs through several blocks, so that the processor can overlap
them. The stages have no branches, so that the benchmark can run the very same code on numpy arrays.

The controller plans anew whenever the price changes. It forecasts the room's need, and then works backwards to the
least that the core must hold so that nothing is bought at a higher price than the present one.

Numba's cache watches only this file, so nothing that is compiled here may come from another.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 16
STEPS_PER_DAY = 48
LOOK_AHEAD = STEPS_PER_DAY
"""Steps that a plan sees beyond its own, of which it has at most a day's."""

# A bare literal would turn the arithmetic into double precision.
_ZERO, _HALF, _ONE, _TINY = np.float32(0), np.float32(0.5), np.float32(1), np.float32(1e-9)
# The temperature from which a core's level counts.
_EMPTY = np.float32(20)
# Taken off a goal or a target to switch it off.
_FAR = np.float32(1e3)


class Moment(NamedTuple):
    """What all designs share in one step. Warmth and preheat are shares; the `first` ones hold as the step starts."""

    outdoor: Any
    day_mean: Any
    surprise: Any
    price: Any
    cheap: Any
    occupied: Any
    first_warmth: Any
    warmth: Any
    first_preheat: Any
    preheat: Any


STEP = np.dtype([(name, np.float32) for name in Moment._fields] + [("day", np.int32), ("planned", np.int32)])
"""One step of the timetable. `planned` is the length of a plan that starts here. Outside plans nothing is charged."""

_BOUGHT = ("cheap", "dear", "spent", "rival", "rival_spent")
TOTALS = (*_BOUGHT, "standing", "released", "direct", "fan", "wasted", "shortfall")
_CHEAP, _DEAR, _SPENT, _RIVAL, _RIVAL_SPENT, _STANDING, _RELEASED, _DIRECT, _FAN, _WASTED, _SHORTFALL = range(11)
_COUNT = len(TOTALS)
TRACED = (*TOTALS, "charge", "level", "room")

_HEATER = ("level_power", "level_step", "core_step", "fastest", "outlet", "charge_power", "direct_power", "supply")
_ROOM = ("fan_power", "room_step", "room_inertia", "heat_loss", "gains", "vent_above", "season")
_THERMOSTAT = ("setback", "comfort_step", "climb", "heating_limit")
_CONTROLLER = ("margin", "reserve", "preheat", "direct_first", "forecast_error", "level_per_watt", "full_loss")
_STATE = ("level", "room", "rival_room", "room_ahead", "level_ahead", "need", "target")
_WITHIN_STEP = ("to_target", "excess", "leak", "least", "most", "spare", "free", "output", "top_up", "charge")
BLOCK = np.dtype(
    [(name, np.float32, (LANES,)) for name in (*_HEATER, *_ROOM, *_THERMOSTAT, *_CONTROLLER, *_STATE, *_WITHIN_STEP)]
    + [(name, np.float32, (4, LANES)) for name in ("rise", "conductance")]
    + [("plan", np.float32, (STEPS_PER_DAY + LOOK_AHEAD, LANES)), ("recent", np.float32, (_COUNT, LANES))]
)


def _copy(_typing: Any, row: Any, to: Any) -> Any:
    """Copy one row of lanes as a whole, which numba's own loops and slices do lane by lane.

    The stages touch only such single rows: beside a table's varying index they too would go lane by lane.
    """

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        source, target = (
            context.make_array(each)(context, builder, value).data
            for each, value in zip((row, to), arguments, strict=True)
        )
        cgutils.raw_memcpy(builder, target, source, cgutils.intp_t(LANES), row.dtype.bitwidth // 8)

    return types.void(row, to), generate


copy: Any = intrinsic(_copy)


@njit(inline="always")
def moment(timetable: Any, step: int) -> Moment:
    """A copy of the step, which the compiler knows to stay as it is while the blocks change."""
    t = timetable[step]
    thermostat = t.occupied, t.first_warmth, t.warmth, t.first_preheat, t.preheat
    return Moment(t.outdoor, t.day_mean, t.surprise, t.price, t.cheap, *thermostat)


@njit(inline="always")
def idle(b: Any, i: int, now: Moment) -> Any:
    return _FAR * np.float32(now.day_mean >= b.heating_limit[i])


@njit(inline="always")
def set_point(b: Any, i: int, now: Moment) -> Any:
    return b.setback[i] + now.occupied * b.comfort_step[i]


@njit(inline="always")
def goal(b: Any, i: int, now: Moment) -> Any:
    """What the thermostat aims at as the step ends, without any preheat."""
    return set_point(b, i, now) + now.warmth * b.climb[i] - idle(b, i, now)


@njit(inline="always")
def forecast(b: Any, i: int, then: Moment) -> None:
    """The heat that the thermostat will ask for in a coming step."""
    room, outdoor = b.room_ahead[i], then.outdoor - then.surprise * b.forecast_error[i]
    coasting = room + b.room_step[i] * (b.gains[i] - b.heat_loss[i] * (room - outdoor))
    room = max(coasting, goal(b, i, then) + b.preheat[i] * then.preheat)
    b.room_ahead[i], b.need[i] = room, b.margin[i] * (room - coasting) * b.room_inertia[i]


@njit(inline="always")
def provide(b: Any, i: int, then: Moment, dearer: Any, cheap: Any) -> None:
    """From the level needed as a step ends, that needed as it starts. Steps no `dearer` than now can charge."""
    after, need = b.level_ahead[i], b.need[i]
    b.target[i] = after - _FAR * np.float32(after <= _ZERO)
    need *= _ONE - cheap * b.direct_first[i]
    drain = max(need, (_ONE - dearer) * b.full_loss[i] * after)
    before = after + (drain - (_ONE - dearer) * b.charge_power[i]) * b.level_step[i]
    # The outlet can give the need only from a core that is hot enough.
    least = dearer * (b.reserve[i] - idle(b, i, then)) + max(dearer, cheap) * need * b.level_per_watt[i]
    b.level_ahead[i] = min(max(before, max(least, _ZERO)), _ONE)


@njit(inline="always")
def offer(b: Any, i: int, now: Moment) -> None:
    """The least and the most that the core can give in this step. It gives the least, unless `control` asks more."""
    level, half_step = b.level[i], _HALF * b.core_step[i]
    x = max(level, _ZERO)
    excess = _EMPTY - b.room[i] + level * (b.rise[0, i] + x * (b.rise[1, i] + x * (b.rise[2, i] + x * b.rise[3, i])))
    leak = b.conductance[0, i] + x * (b.conductance[1, i] + x * (b.conductance[2, i] + x * b.conductance[3, i]))
    to_target = (b.target[i] - level) * b.level_power[i]
    likely_charge = min(max(to_target + leak * excess, _ZERO), b.charge_power[i])
    excess += half_step * likely_charge
    # However bare the core or light the room, one step may not carry either past the other's temperature.
    leak, wide = min(leak, b.fastest[i]), min(leak + b.outlet[i], b.fastest[i])
    least = excess * (leak / (_ONE + half_step * leak))
    b.to_target[i], b.excess[i], b.leak[i], b.least[i] = to_target, excess, leak, least
    b.most[i] = max(excess * (wide / (_ONE + half_step * wide)), least)
    b.spare[i] = min(max(b.supply[i] - likely_charge, _ZERO), b.direct_power[i])
    b.free[i], b.output[i], b.top_up[i] = b.gains[i] - b.heat_loss[i] * (b.room[i] - now.outdoor), least, _ZERO


@njit(inline="always")
def control(b: Any, i: int, now: Moment) -> None:
    """What the thermostat takes from the core and from the direct element, and how far the room falls short."""
    room, least, most, spare, free = b.room[i], b.least[i], b.most[i], b.spare[i], b.free[i]
    demand = (goal(b, i, now) + b.preheat[i] * now.preheat - room) * b.room_inertia[i] - free
    # A room above the thermostat's goal waits for part of the step, and one below it takes full power for part.
    # Averaging over the step would let the core do the direct element's work.
    first_goal = set_point(b, i, now) + now.first_warmth * b.climb[i] + b.preheat[i] * now.first_preheat
    behind = (first_goal - room) * b.room_inertia[i]
    lacking, catching_up = max(demand - least, _ZERO), max(behind, _ZERO)
    heated = lacking / (lacking + max(-behind, _TINY))
    flat_out = catching_up / (catching_up + max(most + spare - demand, _TINY))
    direct = max(now.cheap * b.direct_first[i], flat_out) * heated * spare
    output = min(max(demand - direct, least), least + heated * (most - least))
    b.output[i], b.top_up[i] = output, min(max(demand - output, _ZERO), heated * spare)

    # The area under the set point, of a room that warms at full power until it gets there.
    short = set_point(b, i, now) - idle(b, i, now) - room
    still_short = short - b.room_step[i] * (free + most + spare)
    below = max(short, _ZERO) + max(still_short, _ZERO)
    b.recent[_SHORTFALL, i] += _HALF * below * below / (abs(short) + abs(still_short) + _TINY)


@njit(inline="always")
def advance(b: Any, i: int, now: Moment) -> None:
    """Move core and room to the end of the step, and add to the totals."""
    room, output, direct = b.room[i], b.output[i], b.top_up[i]
    fan = b.fan_power[i] * (output - b.least[i]) / max(b.most[i] - b.least[i], _ONE)
    charge = min(max(b.to_target[i] + output, _ZERO), min(b.charge_power[i], b.supply[i] - direct))
    heat, bought = output + direct + fan, charge + direct + fan
    unvented = room + b.room_step[i] * (b.free[i] + heat)
    after = min(unvented, b.vent_above[i])
    standing = min(b.leak[i] * (b.excess[i] - _HALF * b.core_step[i] * output), output)
    b.recent[_CHEAP, i] += now.cheap * bought
    b.recent[_DEAR, i] += (_ONE - now.cheap) * bought
    b.recent[_SPENT, i] += now.price * bought
    b.recent[_STANDING, i] += standing
    b.recent[_RELEASED, i] += output - standing
    b.recent[_DIRECT, i] += direct
    b.recent[_FAN, i] += fan
    b.recent[_WASTED, i] += min((unvented - after) * b.room_inertia[i], max(heat, _ZERO))
    b.level[i] += (charge - output) * b.level_step[i]
    b.room[i], b.charge[i] = after, charge


@njit(inline="always")
def rival(b: Any, i: int, now: Moment) -> None:
    """The same step in a twin room, with an ample direct heater on the same thermostat."""
    room = b.rival_room[i]
    coasting = min(room + b.room_step[i] * (b.gains[i] - b.heat_loss[i] * (room - now.outdoor)), b.vent_above[i])
    room = max(coasting, goal(b, i, now))
    bought = (room - coasting) * b.room_inertia[i]
    b.recent[_RIVAL, i] += bought
    b.recent[_RIVAL_SPENT, i] += now.price * bought
    b.rival_room[i] = room


@njit(inline="always")
def plan(blocks: Any, timetable: Any, start: int) -> None:
    """Set the level to charge to in each step until the price next changes. `plan` holds the needs meanwhile."""
    steps, price = timetable[start].planned + LOOK_AHEAD, timetable[start].price
    for b in blocks:
        for i in range(LANES):
            b.room_ahead[i], b.level_ahead[i] = b.room[i], _ZERO
    for k in range(steps):
        then = moment(timetable, start + k)
        for b in blocks:
            for i in range(LANES):
                forecast(b, i, then)
            copy(b.need, b.plan[k])
    for k in range(steps - 1, -1, -1):
        then = moment(timetable, start + k)
        dearer, cheap = np.float32(then.price > price), then.cheap * np.float32(then.price >= price)
        for b in blocks:
            copy(b.plan[k], b.need)
            for i in range(LANES):
                provide(b, i, then, dearer, cheap)
            copy(b.target, b.plan[k])


@njit(inline="always")
def book(b: Any, totals: Any, day: int) -> None:
    """Move the recent sums to the totals, before single precision wears them. Days count from 0 until `season`."""
    for i in range(LANES):
        counted = np.float32(day >= 0) * min(max(b.season[i] - np.float32(day), _ZERO), _ONE)
        for total in range(_COUNT):
            totals[total, i] += counted * b.recent[total, i]
            b.recent[total, i] = _ZERO


@njit(cache=True, error_model="numpy", fastmath={"contract", "nnan", "nsz"}, nogil=True)
def run(blocks: Any, timetable: Any, heating_limit: Any, totals: Any, trace: Any) -> None:
    """Advance the blocks through all but the last LOOK_AHEAD steps.

    `heating_limit` is the highest of all designs. `totals` gets each block's TOTALS, and `trace` the first design's
    TRACED in as many steps as it has rows.
    """
    k = planned = 0
    for step in range(len(timetable) - LOOK_AHEAD):
        now, day, steps = moment(timetable, step), timetable[step].day, timetable[step].planned
        # A plan reaches into three days at most. If none is heated, there is nothing to charge for.
        later = min(timetable[step + steps].day_mean, timetable[step + steps + LOOK_AHEAD - 1].day_mean)
        if steps and min(timetable[step].day_mean, later) < heating_limit:
            plan(blocks, timetable, step)
            k, planned = 0, steps
        for b in blocks:
            if k < planned:
                copy(b.plan[k], b.target)
            elif k == planned:
                for i in range(LANES):
                    b.target[i] = -_FAR
            for i in range(LANES):
                offer(b, i, now)
        if timetable[step].day_mean < heating_limit:
            for b in blocks:
                for i in range(LANES):
                    control(b, i, now)
        for b in blocks:
            for i in range(LANES):
                advance(b, i, now)
                rival(b, i, now)
        k += 1
        if step < len(trace):
            for total in range(_COUNT):
                trace[step, total] = blocks[0].recent[total, 0]
            for place, value in enumerate((blocks[0].charge[0], blocks[0].level[0], blocks[0].room[0])):
                trace[step, _COUNT + place] = value
        if step < len(trace) or timetable[step + 1].day != day:
            for block in range(len(blocks)):
                book(blocks[block], totals[block], day)
