"""The default search for a front: an evolving population held in plain arrays."""

import numpy as np

from heatfront.optimizer.archive import Archive
from heatfront.optimizer.budget import Budget
from heatfront.optimizer.fronts import Scale, best_front
from heatfront.optimizer.variables import Floats, Indices, Space
from heatfront.optimizer.variation import crossover, mutate

BATCH = 32


def survivors(objectives: Floats, violation: Floats, size: int) -> Indices:
    """Feasible designs front by front, the last thinned by hypervolume; then the least infeasible."""
    left = np.flatnonzero(violation == 0)
    if len(left) <= size:
        return np.argsort(violation, kind="stable")[:size]
    kept = []
    while size:
        front = best_front(objectives[left], size)
        kept.append(left[front])
        left = np.delete(left, front)
        size -= len(front)
    return np.concatenate(kept)


def native_search(archive: Archive, budget: Budget, rng: np.random.Generator) -> None:
    space: Space = archive.space
    if len(archive) < BATCH and (left := budget.remaining(archive)):
        archive.add(archive.unseen(min(left, BATCH), rng))
    rows = np.arange(len(archive))
    while left := budget.remaining(archive):
        rows = rows[survivors(archive.objectives[rows], archive.violation[rows], min(100, 30 + len(archive) // 30))]
        unit, objectives = archive.unit[rows], np.nan_to_num(archive.objectives[rows], posinf=0, neginf=0)
        scaled = Scale.of(objectives)(objectives)
        base = rng.integers(len(rows), size=2 * BATCH)
        near = ((scaled[base, None] - scaled) ** 2).sum(axis=2).argsort(axis=1)[:, :10]
        a, b = np.take_along_axis(near, rng.integers(near.shape[1], size=(len(base), 2)), axis=1).T
        stepped = unit[base] + 0.6 * (unit[a] - unit[b])
        children = np.where(rng.random((len(base), 1)) < 0.5, stepped, crossover(unit[base], unit[a], rng))
        start = len(archive)
        if not len(archive.add(mutate(children, space, rng, 0.5), min(left, BATCH))) and not len(
            archive.add(archive.unseen(min(left, BATCH), rng))
        ):
            return
        rows = np.concatenate([rows, np.arange(start, len(archive))])
