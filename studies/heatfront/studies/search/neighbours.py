"""Which climates are searched from nothing, and whose designs the others start from. The workers play no part."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from heatfront.models import Climate
from heatfront.models.arrays import Array
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.effort import MANY_CLIMATES

_MIN_COLD_STARTS = 4
_SOURCES = 3
_REACH = 2


def features(climate: Climate) -> tuple[float, float, float]:
    """What sizes a design, each in K: the year's level, its swing, and its cold spell."""
    return climate.mean, climate.harmonic.amplitude, climate.design_temperature


def _cold_to_warm(cases: Sequence[Case]) -> Iterator[tuple[list[str], Array]]:
    """For each combination of compared values, its cases' keys and their climates' features."""
    groups: dict[tuple[object, ...], list[tuple[tuple[float, ...], str]]] = defaultdict(list)
    for case in cases:
        if case.climate:
            groups[tuple(case.settings.values())].append((features(case.climate), case.key))
    for group in map(sorted, groups.values()):
        yield [key for _, key in group], np.array([point for point, _ in group])


def warm_starts(cases: Sequence[Case]) -> dict[str, list[str]]:
    """For each case that starts from other climates' designs, by key, those climates, with the nearest first.

    The extremes start cold. Each later climate fills the widest gap, so it lies between those that it starts from.
    They come in waves that double in size. None waits for another of its own wave, so a wave can run in parallel.
    """
    sources: dict[str, list[str]] = {}
    for keys, points in _cold_to_warm(cases):
        if len(keys) < MANY_CLIMATES:
            continue
        order, earlier = _farthest_first(points), max(_MIN_COLD_STARTS, math.isqrt(len(keys)) // 2)
        for place in range(earlier, len(keys)):
            earlier = place if place == 2 * earlier else earlier
            distances = np.linalg.norm(points[order[:earlier]] - points[order[place]], axis=1)
            sources[keys[order[place]]] = [keys[order[row]] for row in distances.argsort(kind="stable")[:_SOURCES]]
    return sources


def _farthest_first(points: Array) -> list[int]:
    """The first row, and then always the row that lies farthest from those taken."""
    order, gaps = [0], np.full(len(points), np.inf)
    while len(order) < len(points):
        gaps = np.minimum(gaps, np.linalg.norm(points - points[order[-1]], axis=1))
        gaps[order[-1]] = -1
        order.append(int(gaps.argmax()))
    return order


def nearest(cases: Sequence[Case], *, least: int) -> dict[str, list[str]]:
    """For each case in a sweep of at least `least`: the next two colder and warmer, and the four most alike."""
    neighbours = {}
    for keys, points in _cold_to_warm(cases):
        for row, key in enumerate(keys if len(keys) >= least else ()):
            alike = np.argsort(((points - points[row]) ** 2).sum(axis=1), kind="stable")[: 2 * _REACH + 1]
            rows = sorted({*range(max(row - _REACH, 0), min(row + _REACH + 1, len(keys))), *alike} - {row})
            neighbours[key] = [keys[other] for other in rows]
    return neighbours
