"""The search for one best design: local searches from well-separated starts, raced against each other."""

from collections.abc import Callable

import numpy as np

from heatfront.optimizer.fronts.picking import Best
from heatfront.optimizer.problem.variables import Floats, Space
from heatfront.optimizer.search.archive import Archive
from heatfront.optimizer.search.local import LocalSearch, Scores, propose

Refiner = Callable[[Archive, Best, int, np.random.Generator], bool]

# The race. More searches, kept for longer, find the best valley more often, but take more evaluations.
_SEARCHES_AT_ONCE = 8
_MAX_EXPLORATION = 10_000  # evaluations during which new searches start
_SMALL_BUDGET = 1500  # they start throughout one this small
_EVALUATIONS_PER_SEARCH = 150  # of those, what must be left for each search
_STARTS_IN_VAIN = 28  # after which no more are made, counted from when another search last took the lead
_PATIENCE, _CATCH_UP = 60, 4  # the designs that a search's gain is judged over, and how many such gains it may lag by
_NEAR_TIE = 3e-3  # a relative lag that never ends a search
_STALLED, _CONVERGED = 1e-6, 1e-4  # the relative gains that end a search, and that count as converged
_SAME_PLACE = 0.03  # the distance at which the worse of two searches ends
_MIN_SEPARATION = 0.25  # of a start, as a share of the greatest on offer: more tries farther but worse designs

# A round. A larger one makes fewer calls; a smaller one learns from each result sooner.
_ROUND, _QUICK_ROUND, _MIN_DESIGNS = 96, 224, 12  # designs in all, and for one search
_LEAST_SEARCHES = 3  # fewer do not fill a round
_MIN_ROUNDS = 6  # rounds shrink until a small budget holds this many


def refine(archive: Archive, rule: Best, limit: int, rng: np.random.Generator) -> bool:
    """Improve the best design until it converges (True) or the archive holds `limit` evaluations (False).

    New searches start until many have been in vain, or the archive has doubled: an easy front gets a short race.
    """
    scores = Scores(archive, rule)
    starts = _Starts(scores)
    left = limit - len(archive)
    last_start = min(limit, len(archive) + (left if left <= _SMALL_BUDGET else min(len(archive), _MAX_EXPLORATION)))
    size = _QUICK_ROUND if archive.quick else min(_ROUND, left // _MIN_ROUNDS)
    most = max(size, _ROUND) // _LEAST_SEARCHES
    searches = [LocalSearch(scores, starts.take(rng))] if starts.any_left else []
    incumbent, converged, leader, in_vain = (np.inf, np.inf), False, None, 0
    while len(archive) < limit:
        while starts.any_left and len(searches) < _SEARCHES_AT_ONCE and in_vain < _STARTS_IN_VAIN:
            if len(archive) + _EVALUATIONS_PER_SEARCH * (len(searches) + 1) > last_start:
                break
            searches.append(LocalSearch(scores, starts.take(rng)))
            in_vain += 1
        if not searches or archive.exhausted:
            return True
        proposals = propose(scores, searches, min(max(size // len(searches), _MIN_DESIGNS), most), rng)
        archive.add(np.vstack(proposals), limit - len(archive))
        scores.update()
        for search, proposed in zip(searches, proposals, strict=True):
            search.update(proposed)
        searches.sort(key=lambda search: search.history[-1])
        if searches[0].history[-1] < incumbent:
            in_vain = in_vain if searches[0] is leader else len(searches) - 1
            leader, incumbent, converged = searches[0], searches[0].history[-1], False
        running: list[LocalSearch] = []
        for search in searches:
            gaps = (_separation(archive.space, search.position, other.position) for other in running)
            overtaken = any(gap.max() < _SAME_PLACE for gap in gaps)
            if overtaken or _should_stop(search, incumbent):
                starts.avoid(search.position)
                converged = converged or (not overtaken and search.history[-1] == incumbent)
            else:
                running.append(search)
        searches = running
    leaders = (search for search in searches if search.history and search.history[-1] == incumbent)
    return converged or any(search.gain(_PATIENCE) <= _CONVERGED * abs(incumbent[1]) for search in leaders)


def _should_stop(search: LocalSearch, incumbent: tuple[float, float]) -> bool:
    """Whether the search has stalled, or gains too slowly to catch up with the best design so far."""
    violation, score = search.history[-1]
    size, gap = (violation, violation - incumbent[0]) if violation > 0 else (abs(score), score - incumbent[1])
    patience = 2 * _PATIENCE if search.history[-1] == incumbent else _PATIENCE
    stalled = search.gain(patience) <= _STALLED * max(size, _STALLED * abs(search.history[0][1]) * (violation == 0))
    return stalled or gap > max(_CATCH_UP * search.gain(_PATIENCE), _NEAR_TIE * size)


class _Starts:
    """Hands out the best design, then good ones that lie far from where any search began or ended."""

    def __init__(self, scores: Scores) -> None:
        self._space = scores.archive.space
        self._rows = scores.ranked(np.arange(len(scores.violation)))
        self._unit = scores.archive.unit[self._rows]
        self._distance = np.full(len(self._rows), np.inf)

    @property
    def any_left(self) -> bool:
        return bool(self._distance.any())

    def take(self, rng: np.random.Generator) -> int:
        index = (self._distance >= rng.uniform(_MIN_SEPARATION, 1) * self._distance.max()).argmax()
        self.avoid(self._unit[index])
        return int(self._rows[index])

    def avoid(self, position: Floats) -> None:
        self._distance = np.minimum(
            self._distance, np.linalg.norm(_separation(self._space, self._unit, position), axis=1)
        )


def _separation(space: Space, unit: Floats, position: Floats) -> Floats:
    gap = np.abs(unit - position)
    return np.where(space.unordered, gap > 0, gap)
