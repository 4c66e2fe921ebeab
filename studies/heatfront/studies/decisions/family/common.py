"""Values for the inputs that all of a family's variants share, each with every case's best design under them."""

import itertools
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from heatfront.models import InputError
from heatfront.optimizer import Choice, Real, Variable
from heatfront.studies.decisions.family.candidates import MAX_EVALUATIONS
from heatfront.studies.decisions.family.pool import grid
from heatfront.studies.decisions.family.sites import Target, compromise, spread
from heatfront.studies.decisions.work import Work
from heatfront.studies.problem.designs import Row
from heatfront.studies.search.optimum import best_design, score
from heatfront.studies.study.definition import Definition

_MAX_REPRESENTATIVES = 6

Rank = tuple[int, float, int, float]
"""Minus the cases served, the tolerance needed, the number of variants, and the total cost. Less is better."""


@dataclass(frozen=True)
class Sharing:
    """The `targets` that can be served, with the `values` held, and with their best designs under them as picks."""

    values: Row
    targets: list[Target]

    @cached_property
    def groups(self) -> list[list[Target]]:
        """The targets by their compared values."""
        groups = itertools.groupby(self.targets, key=lambda target: target.case.settings)
        return [list(targets) for _, targets in groups]

    def rank(self, tolerance: float) -> Rank:
        """The best that a family with these values can reach."""
        costs = [target.cost_of(target.pick) for target in self.targets]
        excess = [(cost - target.best) / target.scale for cost, target in zip(costs, self.targets, strict=True)]
        return -len(costs), max([tolerance, *excess]), len(self.groups), sum(costs)


def common_variables(study: Definition, targets: Sequence[Target]) -> dict[str, Variable]:
    """A derived rating may lie anywhere among those of the picks. A fixed input is common already."""
    variables: dict[str, Variable] = {}
    for name in study.common if targets else ():
        if name in study.vary:
            # A case that ignores an input has been left only one value of it.
            ranges = (target.case.study.vary[name] for target in targets if name not in target.case.ignored)
            variables[name] = next(ranges, study.vary[name])
        elif name in study.model.derived and name not in study.fixed:
            if any(target.pick.get(name) is None for target in targets):
                raise InputError(f"{name} cannot be common, as some designs have none.", field="family.common")
            sizes = sorted({float(target.pick[name]) for target in targets})
            variables[name] = Choice(*sizes) if study.model.input(name).stock else Real(sizes[0], sizes[-1])
    return variables


def every_sharing(targets: Sequence[Target], common: Mapping[str, Variable]) -> list[Sharing]:
    """A small discrete space in full, or nothing."""
    max_size = MAX_EVALUATIONS // len(targets) if targets[0].case.effort.thorough else targets[0].budget
    grids = [grid({**target.case.study.vary, **common}, max_size) for target in targets]
    held = defaultdict(list)
    for target, designs in zip(targets, grids, strict=True) if all(grids) else ():
        table = target.case.table(pd.DataFrame(designs))
        costs = score(target.case.study, table, target.pick)
        best_first = table.iloc[np.argsort(costs, kind="stable")[: np.isfinite(costs).sum()]]
        for row in best_first.drop_duplicates(list(common)).to_dict("records"):
            values = {name: row[name] for name in common}
            held[tuple(values.items())].append(target.holding(values, row))
    return [Sharing(dict(values), served) for values, served in held.items()]


def searched_sharings(
    targets: Sequence[Target], common: Mapping[str, Variable], tolerance: float, work: Work
) -> list[Sharing]:
    """The closest and the cheapest of the picks' own values and of compromises, judged on cases that span the rest."""
    few = spread(targets, _MAX_REPRESENTATIVES)
    own = dict.fromkeys(tuple((name, target.pick[name]) for name in common) for target in few)
    sharings = [_sharing(few, dict(values), [target.pick for target in few], work, 0.3 / len(own)) for values in own]
    # First for the least worst excess, which leaves most room to share variants; then for the least total.
    for limit in (None, None, tolerance):
        starts = [[pick | sharing.values for pick in _picks(few, sharing)] for sharing in sharings]
        ((designs, _),) = work.map(compromise, [(few, starts, limit, common)], 0.1)
        if designs:
            sharings.append(_sharing(few, {name: designs[0][name] for name in common}, designs, work, 0.05))
    closest, cheapest = (min(sharings, key=lambda sharing: sharing.rank(limit)) for limit in (0, tolerance))
    best = [closest] if closest is cheapest else [closest, cheapest]
    if len(few) == len(targets):
        return best
    return [_sharing(targets, sharing.values, _picks(targets, sharing), work, 0.25 / len(best)) for sharing in best]


def _picks(targets: Sequence[Target], sharing: Sharing) -> list[Row]:
    """Each target's best design under the sharing, or else its own pick."""
    held = {target.case.key: target.pick for target in sharing.targets}
    return [held.get(target.case.key, target.pick) for target in targets]


def _sharing(targets: Sequence[Target], values: Row, starts: Sequence[Row], work: Work, share: float) -> Sharing:
    tasks = [(target, values, start) for target, start in zip(targets, starts, strict=True)]
    return Sharing(values, list(filter(None, work.map(_best_under, tasks, share))))


def _best_under(target: Target, values: Row, start: Row) -> Target | None:
    held = target.holding(values, target.pick)
    if values.items() <= target.pick.items():
        return held
    best = best_design(held.case, held.case.study.vary, start | values, held.budget, polish=held.case.effort.thorough)
    return replace(held, pick=best) if best else None
