"""The default search for a front: an evolving population held in plain arrays.

Five ways of making offspring share each generation according to how far each has lately pushed the front.
"""

import numpy as np

from heatfront.optimizer.archive import Archive
from heatfront.optimizer.budget import Budget
from heatfront.optimizer.descent import STEPS_PER_FIT, descend
from heatfront.optimizer.fronts import Scale, best_front
from heatfront.optimizer.variables import Floats, Indices
from heatfront.optimizer.variation import crossover, jog, mutate

FIRST_BATCH = 96
_LARGEST_BATCH = 256
_BATCH_GROWTH = 30
_FRONT_SIZE = 100
_FIRST_POPULATION = 20
_POPULATION_GROWTH = 50
_NEIGHBOURS = 12
_END_SHARE = 0.25
_LEAST_SHARES = np.array([0.04, 0.1, 0.08, 0.03, 0.1, 0.06])
_VP=.7
_MEMORY = 0.8
_HOPE=.006
_POWER=.5
_MOST_SPARES = 8


def native_search(archive: Archive, budget: Budget, rng: np.random.Generator) -> None:
    """The engine."""
    evolution = Evolution(archive)
    while left := budget.remaining(archive):
        proposals = evolution.propose(rng)
        if not len(proposals):
            return
        archive.add(proposals, left)


def survivors(objectives: Floats, violation: Floats, size: int) -> Indices:
    """The best `size` rows: feasible ones front by front, the last thinned by hypervolume; then the least infeasible."""
    return _select(objectives, violation, size, size)[0]


def _select(objectives: Floats, violation: Floats, size: int, front_size: int) -> tuple[Indices, int]:
    """As `survivors`, but the first front may hold `front_size` rows. Also returns how many it does."""
    left = np.flatnonzero(violation == 0)
    layer = best_front(objectives[left], front_size)
    kept = [left[layer]]
    size -= len(layer)
    while size > 0 and len(left) > len(layer):
        left = np.delete(left, layer)
        layer = best_front(objectives[left], size)
        kept.append(left[layer])
        size -= len(layer)
    if size > 0:
        others = np.flatnonzero(violation > 0)
        kept.append(others[np.argsort(violation[others], kind="stable")[:size]])
    return np.concatenate(kept), len(kept[0])


class Evolution:
    """Proposes batches of new designs. Each call takes in whatever the archive has gained since the last."""

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self._rows = np.empty(0, dtype=np.intp)
        self._rows_read = self._front_size = 0
        self._scale = Scale(np.zeros(1), np.ones(1))
        self._scaled = np.empty((0, 1))
        self._operators = np.empty(0, dtype=np.intp)
        self._gain, self._use = np.full(len(_LEAST_SHARES), 1e-9), np.ones(len(_LEAST_SHARES))
        self._near_misses = np.empty(0, dtype=np.intp)
        self._new_share = 1.0

    def population(self) -> Indices:
        """The archive's rows that breed: the front, then the next best."""
        archive = self._archive
        if len(archive) > self._rows_read:
            rows = np.concatenate([self._rows, np.arange(self._rows_read, len(archive))])
            rows = rows[archive.violation[rows] < np.inf]
            size = min(_FRONT_SIZE, _FIRST_POPULATION + len(archive) // _POPULATION_GROWTH)
            kept, front_size = _select(archive.objectives[rows], archive.violation[rows], size, _FRONT_SIZE)
            self._credit(rows[kept])
            self._rows, self._rows_read, self._front_size = rows[kept], len(archive), front_size
        return self._rows

    def propose(self, rng: np.random.Generator) -> Floats:
        """Rows of the unit cube, none yet evaluated; none at all only if the space is used up."""
        archive = self._archive
        count = min(max(FIRST_BATCH, len(archive) // _BATCH_GROWTH), _LARGEST_BATCH)
        if len(self.population()) >= 3 and len(archive) >= FIRST_BATCH:
            # Among stepped variables many offspring are old designs. Spares keep the batches full.
            offspring, operators = self._breed(int(count / max(self._new_share, 1 / _MOST_SPARES)), rng)
            new = archive.is_new(offspring)
            self._new_share = len(new) / len(offspring) if archive.space.discrete.any() else 1.0
            if len(new):
                new = rng.permutation(new)[:count]
                self._operators = operators[new]
                return offspring[new]
        return archive.unseen(count, rng)

    def _breed(self, count: int, rng: np.random.Generator) -> tuple[Floats, Indices]:
        archive, rows, space = self._archive, self._rows, self._archive.space
        unit, objectives = archive.unit[rows], archive.objectives[rows]
        self._scale = Scale.of(objectives[: self._front_size] if self._front_size > 2 else objectives)
        self._scaled = self._scale(objectives).clip(-1e100, 1e100)
        apart = sum(np.abs(column[:, None] - column) for column in self._scaled.T)
        assert isinstance(apart, np.ndarray)
        draws = rng.random((5, count))
        fitness = self._fitness(apart).cumsum()
        parent, mate = np.searchsorted(fitness, draws[:2] * fitness[-1])
        near = apart[parent].argsort(axis=1, kind="stable")[:, 1 : _NEIGHBOURS + 1]
        first = (draws[2] * near.shape[1]).astype(int)
        second = (first + 1 + (draws[3] * (near.shape[1] - 1)).astype(int)) % near.shape[1]
        plus, minus = unit[near[np.arange(count), [first, second]]]

        rate = self._gain / self._use + _HOPE*np.array([.2,.5,1,.1,.2,.2])
        shares = rate / rate.sum() + _LEAST_SHARES
        shares[-1] *= len(self._near_misses) > 0
        shares = shares.cumsum()
        operators = np.searchsorted(shares, (np.arange(count) + rng.random()) * shares[-1] / count)
        edges = np.searchsorted(operators, np.arange(len(shares) + 1)).tolist()
        stepped, crossed, jogged, slid, descended, repaired = map(slice, edges[:-1], edges[1:])
        offspring, size = unit[parent], draws[4, :, None]
        offspring[stepped] += (0.35 + 0.7 * size[stepped]) * (plus[stepped] - minus[stepped])
        offspring[crossed] = mutate(crossover(offspring[crossed], unit[mate[crossed]], rng), space, rng, rate=0.5)
        offspring[jogged] = jog(offspring[jogged], space, rng)
        offspring[slid] += (2 * size[slid] - 1.3) * (plus[slid] - offspring[slid])
        origins = np.concatenate([rows[parent[descended]], np.resize(self._near_misses, count)[: count - repaired.start].repeat(STEPS_PER_FIT)])[: count - descended.start : STEPS_PER_FIT]
        offspring[descended.start :] = descend(archive, rows, origins, self._scale, rng)[: count - descended.start]
        return offspring, operators

    def _fitness(self, apart: Floats) -> Floats:
        """Each member's weight as a parent: most at the front's ends and beside its gaps, least far behind it."""
        count, front = len(apart), self._front_size
        fitness = (1 - np.arange(count) / count) ** 1.5
        if front > 2:
            gaps = np.sort(apart[:front, :front], axis=1)[:, 1:3].sum(axis=1) + 1e-12
            fitness[:front] = gaps * (front / gaps.sum())
            ends = self._scaled[:front].argmin(axis=0)
            fitness[ends] += _END_SHARE * fitness.sum() / len(ends)
        return fitness

    def _credit(self, survivors: Indices) -> None:
        """Reward each operator for its offspring that survive, by how far beyond the old front they lie."""
        archive, first = self._archive, self._rows_read
        operators, self._operators = self._operators[: len(archive) - first], self._operators[:0]
        latest = slice(first, first + len(operators))
        violation = archive.violation[latest]
        reward = np.full(len(operators), 0.01)
        self._near_misses = operators[:0]
        if self._front_size and len(operators):
            front, offspring = self._scaled[: self._front_size], self._scale(archive.objectives[latest])
            lead = np.max([old[:, None] - new for old, new in zip(front.T, offspring.T, strict=True)], axis=0)
            lead = np.where(violation < np.inf, lead.min(axis=0).clip(0, 1), 0)
            reward = (lead * (violation == 0))**_POWER
            promise = lead * (violation > 0) / (violation + 1e-3) ** _VP
            self._near_misses = first + np.argsort(-promise, kind="stable")[: np.count_nonzero(promise)]
        kept = survivors[(survivors >= first) & (survivors < latest.stop)] - first
        self._gain = _MEMORY * self._gain + np.bincount(operators[kept], reward[kept], len(self._gain))
        self._use = _MEMORY * self._use + np.bincount(operators, minlength=len(self._use)) + 1e-3
