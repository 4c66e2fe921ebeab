"""When a search stops: at a number of evaluations, or once the front has converged."""

from collections.abc import Callable

import numpy as np

from heatfront.optimizer.fronts.dominance import FrontScale, best_front
from heatfront.optimizer.search.archive import Archive

_MIN_WINDOW, _DEFAULT_WINDOW, _MAX_WINDOW = 300, 1500, 3000  # evaluations judged: more outlasts a lull, but stops later
_TOLERANCE = 1e-3  # the relative gain that counts as none: less gives a finer front for more evaluations
_JUDGED_DESIGNS = 100  # of the front: more notices finer gains, so stops later
_CHECK_GROWTH, _CHECK_GAP = 1.05, 30  # between checks: more takes less time, but overshoots further
_MIN_TRIES_FOR_A_FEASIBLE_DESIGN = 5000  # more finds a smaller feasible region, but gives up later on none


class Budget:
    """Lets the archive grow to `limit` evaluations; with `until_converged`, only until the front stops improving."""

    def __init__(self, limit: int, *, until_converged: bool = False) -> None:
        self.limit = limit
        self.until_converged = until_converged
        self._next_check = 0

    def remaining(self, archive: Archive) -> int:
        """How many more designs may be evaluated; 0 means stop."""
        # Checks grow rarer as the archive grows, so that their cost per evaluation stays level.
        if self.until_converged and len(archive) >= self._next_check:
            if has_converged(archive) or _is_stuck_infeasible(archive):
                return 0
            self._next_check = int(_CHECK_GROWTH * len(archive)) + _CHECK_GAP
        return 0 if archive.exhausted else max(0, self.limit - len(archive))


SearchEngine = Callable[[Archive, Budget, np.random.Generator], None]


def has_converged(archive: Archive) -> bool:
    """Whether the latest evaluations added under 0.1 % to the hypervolume.

    They are the later half, but from 300 to 1500; or the last quarter, up to 3000, if that is more.
    """
    feasible = np.flatnonzero(archive.violation == 0)
    earlier = feasible[feasible < _window_start(archive)]
    if not len(earlier):
        return False
    now, before = archive.objectives[feasible], archive.objectives[earlier]
    now, before = now[best_front(now, _JUDGED_DESIGNS)], before[best_front(before, _JUDGED_DESIGNS)]
    scale = FrontScale.of(now)
    # A front that shrinks to a point, or a single objective that tends to zero, has no range of its own to judge by.
    typical = np.median(archive.objectives[feasible[:_JUDGED_DESIGNS]], axis=0)
    scale = FrontScale(scale.ideal, np.maximum(scale.span, _TOLERANCE * (typical - scale.ideal)))
    return scale.hypervolume(before) >= (1 - _TOLERANCE) * scale.hypervolume(now)


def _is_stuck_infeasible(archive: Archive) -> bool:
    """Whether nothing is feasible, and the least violation has stopped falling."""
    if len(archive) < _MIN_TRIES_FOR_A_FEASIBLE_DESIGN:
        return False
    least = archive.violation.min()
    return bool(least > 0 and least >= (1 - _TOLERANCE) * archive.violation[: _window_start(archive)].min())


def _window_start(archive: Archive) -> int:
    count = len(archive)
    return count - max(_MIN_WINDOW, min(count // 2, _DEFAULT_WINDOW), min(count // 4, _MAX_WINDOW))
