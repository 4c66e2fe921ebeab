"""The preheater and the bypass, which keep the coldest wall and the leaving gas warm enough. °C, all else SI."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from heatfront.models.arrays import Array, Flags
from heatfront.models.products.heat_pipe_exchanger.batches import Places, put, take
from heatfront.models.products.heat_pipe_exchanger.exchanger import Performance, Streams, TubeCore, rate

_MIN_THROUGH = 0.05
# Both aim this many kelvin high, so that rounding cannot break the limits that they are there to keep.
_AIM = 0.01
_TOLERANCE, _MAX_STEPS = 1e-3, 40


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
