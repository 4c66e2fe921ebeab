"""A year of charging and release, compiled, with designs in the inner loop. SI, with temperatures in °C.

Designs come in blocks: records whose every field holds LANES designs. The compiler can then see that no two fields
overlap, and works on several designs with each instruction. The two steps use only what numpy also has for arrays,
apart from `min` and `max`, so that the benchmark can run the very same steps through numpy.
"""

from typing import Any

import numpy as np
from numba import njit

from heatfront.models.arrays import Array

LANES = 16
STEPS_PER_HOUR = 2
STEPS_PER_DAY = 24 * STEPS_PER_HOUR
STEP = 3600 / STEPS_PER_HOUR
WARM_UP_DAYS = 14
# The temperature from which a core's level counts. It is repeated here because numba's cache watches only this file.
EMPTY = 20.0
_FAR = 1e3

_PARAMETERS = (
    *(
        "capacity",
        "level_step",
        "core_step",
        "fastest",
        "outlet",
        "charge_power",
        "direct_power",
        "supply",
        "fan_power",
    ),
    *(
        "room_step",
        "room_inertia",
        "heat_loss",
        "gains",
        "vent_above",
        "heating_limit",
        "day_set_point",
        "margin",
        "reserve",
    ),
)
_STATE = ("level", "room", "target", "idle")
TOTALS = ("cheap", "dear", "standing", "released", "direct", "fan", "dear_release", "wasted", "escaped", "shortfall")
BLOCK = np.dtype(
    [(name, float, (LANES,)) for name in (*_PARAMETERS, *_STATE, *TOTALS)]
    + [(name, float, (4, LANES)) for name in ("rise", "conductance")]
    + [(name, float, (STEPS_PER_DAY, LANES)) for name in ("first_goal", "goal", "required")]
)


@njit(inline="always")  # type: ignore[untyped-decorator]
def plan_day(b: Any, i: int, day_mean: float, dear_mean: float, dear_seconds: float) -> None:
    """Set the level to charge to, from the mean outdoor temperatures of the coming day and of its day-rate hours."""
    need = max(b.heat_loss[i] * (b.day_set_point[i] - dear_mean) - b.gains[i], 0.0) * dear_seconds
    target = min(b.reserve[i] + b.margin[i] * need / b.capacity[i], 1.0)
    b.idle[i] = _FAR * (day_mean >= b.heating_limit[i])
    b.target[i] = target - b.idle[i] - _FAR * (target <= 0.0)


@njit(inline="always")  # type: ignore[untyped-decorator]
def advance(b: Any, i: int, step: int, outdoor: float, cheap: float) -> None:
    """One step by the implicit midpoint rule. `cheap` is 1 in the charging window and 0 outside it."""
    level, room, core_step, room_step = b.level[i], b.room[i], b.core_step[i], b.room_step[i]
    x = max(level, 0.0)
    excess = EMPTY - room + level * (b.rise[0, i] + x * (b.rise[1, i] + x * (b.rise[2, i] + x * b.rise[3, i])))
    leak = b.conductance[0, i] + x * (b.conductance[1, i] + x * (b.conductance[2, i] + x * b.conductance[3, i]))

    to_target = (b.target[i] - level) * b.capacity[i] * (1 / STEP)
    most_charge = cheap * b.charge_power[i]
    likely_charge = min(max(to_target + leak * excess, 0.0), most_charge)
    excess += 0.5 * core_step * likely_charge
    # However bare or small the core, one step may not cool it below the room.
    fastest = b.fastest[i]
    leak, wide = min(leak, fastest), min(leak + b.outlet[i], fastest)
    least = leak * excess / (1 + 0.5 * core_step * leak)
    most = max(wide * excess / (1 + 0.5 * core_step * wide), least)

    free = b.gains[i] - b.heat_loss[i] * (room - outdoor)
    demand = (b.goal[step, i] - b.idle[i] - room) * b.room_inertia[i] - free
    spare_circuit = min(max(b.supply[i] - likely_charge, 0.0), b.direct_power[i])
    # Power that would close the gap to the thermostat in one step. A room above it waits for part of the step, and
    # one below it takes full power for part: averaging over the step would let the core do the direct element's work.
    behind = (b.first_goal[step, i] - room) * b.room_inertia[i]
    lacking, catching_up = max(demand - least, 0.0), max(behind, 0.0)
    heated = lacking / (lacking + max(-behind, 0.0) + 1e-9)
    flat_out = catching_up / max(most + spare_circuit - demand + catching_up, catching_up + 1e-9)
    most_direct = heated * spare_circuit
    # While power is cheap the direct element goes first, and leaves the store for the day.
    output = min(max(demand - max(cheap, flat_out) * most_direct, least), least + heated * (most - least))
    direct = min(max(demand - output, 0.0), most_direct)
    fan = b.fan_power[i] * (output - least) / max(most - least, 1.0)
    charge = min(max(to_target + output, 0.0), min(most_charge, b.supply[i] - direct))
    heat = output + direct + fan
    unvented = room + room_step * (free + heat)
    after = min(unvented, b.vent_above[i])
    vented = (unvented - after) * b.room_inertia[i]

    # The area under the set point, of a room that warms at full power until it gets there.
    short = b.required[step, i] - b.idle[i] - room
    still_short = short - room_step * (free + most + spare_circuit)
    below = max(short, 0.0) + max(still_short, 0.0)
    b.shortfall[i] += 0.5 * below * below / (abs(short) + abs(still_short) + 1e-12)

    standing = min(leak * (excess - 0.5 * core_step * output), output)
    bought = charge + direct + fan
    b.level[i] = level + (charge - output) * b.level_step[i]
    b.room[i] = after
    b.cheap[i] += cheap * bought
    b.dear[i] += (1 - cheap) * bought
    b.standing[i] += standing
    b.released[i] += output - standing
    b.direct[i] += direct
    b.fan[i] += fan
    b.dear_release[i] += (1 - cheap) * output
    b.wasted[i] += min(vented, max(heat, 0.0))
    b.escaped[i] += b.heat_loss[i] * (0.5 * (room + after) - outdoor) + vented


@njit(cache=True, error_model="numpy", fastmath={"contract", "nnan", "nsz"}, nogil=True)  # type: ignore[untyped-decorator]
def run_days(blocks: Any, outdoor: Array, cheap_hours: int) -> None:
    """Advance the blocks through `outdoor` (days × 24 hours, each day starting as the charging window opens)."""
    for b in blocks:
        for hours in outdoor:
            day_mean, dear_mean = hours.mean(), hours[cheap_hours:].mean()
            for i in range(LANES):
                plan_day(b, i, day_mean, dear_mean, 3600.0 * (24 - cheap_hours))
            for step in range(STEPS_PER_DAY):
                hour = step // STEPS_PER_HOUR
                temperature, cheap = hours[hour], 1.0 if hour < cheap_hours else 0.0
                for i in range(LANES):
                    advance(b, i, step, temperature, cheap)
