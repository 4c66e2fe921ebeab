"""The default search for a front: a population that evolves, and rivals started afresh while it stalls.

A rival learns nothing from the main population, so it may find another valley. Its best designs compete for a place in
the main population, which polishes them.
"""

import numpy as np

from heatfront.optimizer.fronts.dominance import FrontScale
from heatfront.optimizer.problem.variables import Floats, Indices
from heatfront.optimizer.search.archive import Archive, Budget
from heatfront.optimizer.search.population import Population

# Batches. Larger ones cost less time for each design; smaller ones learn from each result sooner.
_SMALLEST_BATCH, _BATCH, _QUICK_BATCH, _RIVAL_BATCH, _LARGEST_BATCH = 12, 96, 224, 64, 320
_LEAST_GENERATIONS = 12  # batches shrink until a small budget holds this many; after a warm start, only to a block
_EVALUATIONS_PER_BATCH_ROW = 28  # and grow with a population's age at this rate
_BLOCK = 32  # by whole blocks, which fill the vector lanes of a compiled model

# Stalling, judged by the hypervolume gained in a window of evaluations. Higher limits try more valleys, less fully.
_WINDOW, _STALLED, _RIVAL_STALLED = 300, 5e-3, 5e-2
_GENERATIONS_PER_FIT = 2  # while stalled: more saves time, but polishes less

# What rivals get. More finds the best valley more often, at the expense of the polish.
_RIVAL_SHARE = 0.75  # of the evaluations while the main population stalls
_KEPT_FROM_RIVALS, _USUAL_ALLOWANCE, _LEAST_ALLOWANCE_SHARE = 2000, 3000, 0.125  # of a set budget


def native_search(archive: Archive, budget: Budget, rng: np.random.Generator) -> None:
    """The engine."""
    total = budget.limit - len(archive)
    # A search that stops once it stalls has nothing to spare, and a rival's evaluations would pass for convergence.
    spare = 0 if budget.until_converged else total - _KEPT_FROM_RIVALS
    allowance = min(spare, max(_USUAL_ALLOWANCE, int(_LEAST_ALLOWANCE_SHARE * total)))
    smallest = max(_SMALLEST_BATCH, min(total // 3, _BLOCK) if len(archive) else 0)
    batch = _QUICK_BATCH if archive.quick else min(max(total // _LEAST_GENERATIONS, smallest), _BATCH)
    evolution = Evolution(archive, batch, allowance)
    while left := budget.remaining(archive):
        if not len(proposals := evolution.propose(rng)):
            return
        archive.add(proposals, left)


class Evolution:
    """Proposes batches of new designs. Each call takes in whatever the archive has gained since the last.

    Rivals may spend about `allowance` evaluations in all. They get none if the main population took longer than that to
    stall, since no rival could then catch up with it.
    """

    def __init__(self, archive: Archive, batch: int = _BATCH, allowance: int = 0) -> None:
        self._archive, self._allowance = archive, allowance
        self._main = self._breeding = _Lineage(archive, batch)
        self._rival: _Lineage | None = None
        self._rows_read, self._owed_to_rivals, self._has_stalled = 0, 0.0, False

    def population(self) -> Indices:
        """The archive's rows that breed: the front, then the next best."""
        if len(new := np.arange(self._rows_read, len(self._archive))):
            self._rows_read = len(self._archive)
            self._breeding.take_in(new)
            if self._breeding is self._rival:
                front = self._rival.population.front
                self._main.population.admit(front[front >= new[0]])
                self._allowance -= len(new)
                if self._rival.gain < _RIVAL_STALLED:
                    self._rival = None
        return self._main.population.rows

    def propose(self, rng: np.random.Generator) -> Floats:
        """Rows of the unit cube; none at all only if the space is used up."""
        self.population()
        stalled = self._main.gain < _STALLED
        self._breeding = self._main
        if stalled and not self._has_stalled:
            self._has_stalled = True
            if self._main.population.shown > self._allowance:
                self._allowance = 0
        if stalled and self._allowance > 0 and self._owed_to_rivals > 0:
            self._breeding = self._rival = self._rival or _Lineage(self._archive, _RIVAL_BATCH)
        proposals = self._breeding.propose(rng, sparing=stalled)
        if stalled:
            self._owed_to_rivals += len(proposals) * (_RIVAL_SHARE - (self._breeding is self._rival))
        return proposals


class _Lineage:
    """A population from its first sample on.

    Attributes:
        gain: the hypervolume that its front gained in the last window; infinite until that is known.
    """

    def __init__(self, archive: Archive, batch: int) -> None:
        self.population, self.gain = Population(archive), np.inf
        self._archive, self._batch, self._generations = archive, batch, 0
        self._earlier_front, self._window_start = self.population.front, 0

    def propose(self, rng: np.random.Generator, *, sparing: bool) -> Floats:
        shown = self.population.shown
        count = min(max(self._batch, shown // _EVALUATIONS_PER_BATCH_ROW // _BLOCK * _BLOCK), _LARGEST_BATCH)
        if shown < self._batch:
            return self._archive.unseen(count, rng)
        self._generations += 1
        return self.population.propose(count, rng, fits=not (sparing and self._generations % _GENERATIONS_PER_FIT))

    def take_in(self, new: Indices) -> None:
        population, objectives = self.population, self._archive.objectives
        population.take_in(new)
        if (spent := population.shown - self._window_start) >= _WINDOW:
            if len(self._earlier_front):
                now, before = objectives[population.front], objectives[self._earlier_front]
                scale = FrontScale.of(now)
                self.gain = (scale.hypervolume(now) - scale.hypervolume(before)) * _WINDOW / spent
            self._earlier_front, self._window_start = population.front, population.shown
