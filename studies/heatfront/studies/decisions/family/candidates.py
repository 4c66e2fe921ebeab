"""Hardware that might join a family: each climate's pick, compromises between climates, or all of a small space."""

import itertools
from collections.abc import Sequence

import numpy as np
import pandas as pd

from heatfront.studies.decisions.buildable import stock_ratings
from heatfront.studies.decisions.family.pool import Pool, grid
from heatfront.studies.decisions.family.sites import compromise, spread
from heatfront.studies.problem.designs import Row

# Up to this many climates, every run of neighbours gets its compromise.
_FEW_CLIMATES = 5
MAX_EVALUATIONS = 60_000

Compromises = dict[Sequence[int], tuple[list[Row], float]]
"""By a group of climates: the designs of those that represent it, and their worst excess."""


def fill(pool: Pool) -> None:
    """Propose candidates, and choose among them. This is 0.9 of a pool's work."""
    picks = [target.pick for target in pool.targets]
    # A pick serves its own climate, even if rounding has left it a hair beyond its scenario constraints.
    for index, (row, pick) in enumerate(zip(pool.rows_of(picks), picks, strict=True)):
        pool.record((row, index), pool.targets[index].cost_of(pick), pick)
    # In a long sweep only some picks are evaluated everywhere, so that the work grows with the climates.
    picks = spread(picks, max(MAX_EVALUATIONS // len(picks), 2))
    if designs := _every_design(pool):
        pool.add(picks + designs, 0.9)
    else:
        pool.add(picks, 0.05)
        _add(pool, _between_neighbours(pool, 0.4))
        pool.choose()
        groups = [tuple(served) for served in pool.variants.values() if len(served) > 1]
        _add(pool, _compromises(pool, groups, 0.2, pool.tolerance))
        pool.choose()
        pool.tune(pool.chosen, 0.05)
    pool.choose()


def _between_neighbours(pool: Pool, share: float) -> Compromises:
    """For runs of neighbouring climates: all if they are few, else those met in stretching each as far as it goes."""
    count = len(pool.targets)
    if count <= _FEW_CLIMATES:
        runs = [range(first, last + 1) for first, last in itertools.combinations(range(count), 2)]
        return _compromises(pool, runs, share)
    tried: Compromises = {}
    first = 0
    while first < count - 1:
        served, unserved, last = first, count, count - 1
        while last > served:
            run = range(first, last + 1)
            tried |= _compromises(pool, [run], 0)
            served, unserved = (last, unserved) if tried[run][1] <= pool.tolerance else (served, last)
            last = (served + unserved) // 2
        pool.work.done += share * (served + 1 - first) / count
        first = served + 1
    return tried


def _compromises(
    pool: Pool, groups: Sequence[Sequence[int]], share: float, tolerance: float | None = None
) -> Compromises:
    """Each starts from the candidates that are closest to serving its climates, and from their own picks."""
    tasks = []
    for group in groups:
        # The worst excess lies at the ends of a run of climates; the total needs some in between.
        indices = spread(group, 2 if tolerance is None else 4)
        targets, excess = [pool.targets[index] for index in indices], pool.excess[:, indices]
        starts = [
            [
                target.pick | pool.hardware[row] | pool.settings.get((row, index), {})
                for index, target in zip(indices, targets, strict=True)
            ]
            for row in (excess.max(axis=1).argmin(), *excess.argmin(axis=0))
        ]
        tasks.append((targets, starts, tolerance))
    return dict(zip(groups, pool.work.map(compromise, tasks, share), strict=True))


def _add(pool: Pool, compromises: Compromises) -> None:
    """A compromise has the settings of a few climates only. If it promises to serve, the others' must be searched."""
    pool.add([design for designs, _ in compromises.values() for design in designs], 0.05)
    promising = [(group, designs[0]) for group, (designs, worst) in compromises.items() if worst <= pool.tolerance]
    rows, within = pool.rows_of([design for _, design in promising]), pool.within(pool.tolerance)
    pairs = {(row, index): None for row, (group, _) in zip(rows, promising, strict=True) for index in group}
    pool.tune([pair for pair in pairs if not within[pair]], 0.05)


def _every_design(pool: Pool) -> list[Row]:
    """A small discrete space in full, each design with the ratings that each climate, or run of them, derives."""
    case, count, derived = pool.case, len(pool.targets), pool.case.derived_hardware
    evaluations = MAX_EVALUATIONS if case.effort.thorough else pool.targets[0].budget * count
    repeats = count * (2 * count * len(pool.menu) if derived else 1)
    designs = grid(case.study.vary, evaluations // repeats) if pool.menu else []
    if not (designs and derived):
        return designs
    table = pd.DataFrame(designs)
    asked = np.array([target.case.table(table).reindex(columns=derived) for target in pool.targets], float)
    return [
        design | stock_ratings(case, dict(zip(derived, sizes, strict=True)))
        for ratings in (*asked, *np.fmax.accumulate(asked[::-1]))
        for design, sizes in zip(designs, ratings.tolist(), strict=True)
        if np.isfinite(sizes).all()
    ]
