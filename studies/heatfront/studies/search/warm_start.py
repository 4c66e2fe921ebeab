"""Warm starts: which climates start from whose designs, and the search that does so. The workers play no part.

A climate is searched fully after all if its pick may have jumped.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from heatfront.models import Climate
from heatfront.models.arrays import Array
from heatfront.optimizer import Best, Integer, Result, Space
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.designs import Row
from heatfront.studies.problem.effort import MANY_CLIMATES
from heatfront.studies.study.definition import Definition

_MIN_COLD_STARTS = 4
_SOURCES = 3
_REACH = 2
_CLOSE = 2.0  # K between two climates, beyond which shared designs need the usual search, and not only a polish
_LEADERS = 11  # at each separation
# A count, such as of heaters in a room, or any other variable with no more values than this is part of a design's kind.
_SMALL_COUNT, _SHORT_LIST = 10, 4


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


@dataclass(frozen=True)
class Shared:
    """What a climate passes on. The `leaders` are its pick, then the best of other valleys.

    They and the `front` are rows of the unit cube. The `hints` are the designs that led to its reliable pick,
    and the `features` are those of its climate.
    """

    leaders: Array
    front: Array
    hints: Sequence[Row]
    features: tuple[float, ...]

    @classmethod
    def of(cls, case: Case, evaluations: pd.DataFrame, front: pd.DataFrame, hints: Sequence[Row]) -> "Shared":
        space, rule = Space(case.study.vary), case.study.pick
        leaders = np.empty((0, len(space)))
        if isinstance(rule, Best) and len(front):
            scores = rule.score(tried := case.shortlist(evaluations))
            ranked = space.encode(tried)[np.argsort(scores, kind="stable")[: np.isfinite(scores).sum()]]
            leaders = ranked[space.apart(ranked, _LEADERS)]
        return cls(
            leaders,
            space.encode(front) if len(front) else leaders,
            hints,
            features(case.climate) if case.climate else (),
        )


def warm_search(case: Case, sources: Sequence[Shared], search: Callable[..., Result]) -> Result:
    """`sources` has the nearest climate first, and `search` takes the further arguments of `optimize`."""
    study, space = case.study, Space(case.study.vary)
    budget = study.search.evaluations
    pool = pd.DataFrame(space.decode(_pooled(space, sources, budget))) if sources and len(space) else pd.DataFrame()
    if pool.empty:
        return search()
    if not _suits_large_batches(study):
        return search(start=pool)
    if budget:
        result = search(start=pool, polish=True)
        return result if len(result.evaluations) == budget else search(known=result.evaluations)
    kinds, tried = [_kind(space, source.leaders[:1]) for source in sources[:2]], []
    if kinds[0] == kinds[-1]:
        result = search(start=pool, polish=_is_close(case, sources[0]))
        pick = pd.DataFrame([result.pick]) if study.pick.measure and result.pick is not None else None
        stayed = pick is not None and _kind(space, space.encode(pick)) == kinds[0]
        if result.converged and (stayed or not study.pick.measure):
            return result
        tried.append(result.evaluations)
    # The climate is searched as if it were run alone, so that its result is at least as good.
    return search(known=pd.concat([*tried, search().evaluations]), start=pool, polish=True)


def _is_close(case: Case, source: Shared) -> bool:
    return case.climate is not None and math.dist(features(case.climate), source.features) <= _CLOSE


def _suits_large_batches(study: Definition) -> bool:
    return not (study.model.slow or study.search.surrogate) and study.search.algorithm in ("auto", "native")


def _kind(space: Space, unit: Array) -> list[list[float]]:
    """The designs' choices and small counts. No small step leads from one kind to another."""
    counts = np.array([isinstance(variable, Integer) for variable in space.vary.values()])
    few = space.discrete & (space.levels <= np.where(counts, _SMALL_COUNT, _SHORT_LIST))
    kinds: list[list[float]] = unit[:, space.unordered | few].tolist()
    return kinds


def _pooled(space: Space, sources: Sequence[Shared], budget: int | None) -> Array:
    """The picks, other leaders and two nearest fronts, and designs halfway between those two climates'.

    A design on a limit is infeasible in a colder climate and oversized in a warmer one, but moves steadily.
    """
    first, second = (np.vstack([source.leaders, source.front]) for source in (sources[0], sources[:2][-1]))
    picks = np.vstack([source.leaders[:1] for source in sources])
    others = [first, second, *(source.leaders for source in sources[2:])]
    if len(first) and len(second):
        gaps = np.abs(first[:, None] - second)
        partners = second[np.where(space.unordered, gaps > 0, gaps).sum(axis=2).argmin(axis=1)]
        others.append(np.where(space.unordered, first, (first + partners) / 2))
    pool = np.vstack(others)
    if budget and len(pool) > (room := max(budget // 2 - len(picks), 0)):
        pool = pool[np.linspace(0, len(pool) - 1, room).astype(int)]
    return np.vstack([picks, pool])
