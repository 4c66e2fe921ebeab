"""The climates that a family serves, and the search for hardware that several of them can share."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heatfront.models.arrays import Array, Columns
from heatfront.optimizer import Choice, Constraint, Variable
from heatfront.studies.decisions.buildable import next_stock_size, with_stock_ratings
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.designs import Row
from heatfront.studies.search.optimum import least_design, score

T = TypeVar("T")


@dataclass(frozen=True)
class Target:
    """A climate to serve, with its best design under any common inputs. Costs are signed so that lower is better.

    An excess is counted from `best`, as a share of `scale`. Above `max_cost`, the verdict would go to the baseline.
    One search may try `budget` designs.
    """

    case: Case
    pick: Row
    best: float
    scale: float
    max_cost: float
    budget: int

    def cost_of(self, outputs: Mapping[str, Any]) -> Any:
        rule = self.case.study.pick
        return rule.sign * outputs[rule.measure]

    def costs(self, designs: Sequence[Row]) -> Array:
        """Infinite where a design is not feasible here."""
        return score(self.case.study, self.case.evaluate(pd.DataFrame(designs)), self.pick)

    def settings_of(self, design: Row) -> Row:
        return {name: design[name] for name in self.case.setting_variables}

    def stocked(self) -> "Target":
        """With the pick's derived ratings in stock sizes, unless those alone make it not worth building."""
        stocked = with_stock_ratings(self.case, self.pick)
        return self if self.cost_of(self.pick) <= self.max_cost < self.cost_of(stocked) else replace(self, pick=stocked)

    def holding(self, values: Row, pick: Row) -> "Target":
        held = {name: Choice(value) for name, value in values.items()}
        return replace(self, case=self.case.varying({**self.case.study.vary, **held}), pick=pick)


def spread(items: Sequence[T], count: int) -> list[T]:
    """Up to `count` of the items, evenly spaced from the first to the last."""
    return [items[place] for place in np.unique(np.linspace(0, len(items) - 1, count).round().astype(int))]


def compromise(
    targets: Sequence[Target],
    starts: Iterable[Sequence[Row]],
    tolerance: float | None = None,
    common: Mapping[str, Variable] | None = None,
) -> tuple[list[Row], float]:
    """A design for each climate with the least worst excess, and that excess. The list is empty if none is feasible.

    Given a tolerance, the designs have the least total excess within it. They share all hardware, or only what is
    `common`. Each of `starts` has a design for every climate.
    """
    first = targets[0].case
    shared, derived = (common, []) if common else (first.hardware_variables, first.derived_hardware)
    variables = [{**target.case.study.vary, **shared} for target in targets]
    # The search knows an input that is not shared by the climate's place and its name.
    keys = [
        {name: name if name in shared else f"{place}:{name}" for name in own} for place, own in enumerate(variables)
    ]

    def joined(rows: Sequence[Mapping[str, T]]) -> dict[str, T]:
        return {key: row[name] for own, row in zip(keys, rows, strict=True) for name, key in own.items()}

    goal, limits = ("@worst", []) if tolerance is None else ("@total", [Constraint("@worst", "<=", tolerance)])
    best = least_design(
        first,
        partial(_excesses, targets, keys, derived),
        goal,
        [Constraint("@shortfall", "<=", 0), *limits],
        vary=joined(variables),
        start=pd.DataFrame(map(joined, starts)),
        evaluations=targets[0].budget * (len(targets) if common else 1),
        polish=first.effort.thorough,
    )
    if best is None:
        return [], math.inf
    ratings = {name: best[name] for name in derived}
    return [ratings | {name: best[key] for name, key in own.items()} for own in keys], best["@worst"]


def _excesses(
    targets: Sequence[Target], keys: Sequence[Mapping[str, str]], derived: Sequence[str], /, **columns: NDArray[Any]
) -> Columns:
    """Several climates as one function. Each `derived` rating is the stock size for the most that any asks for."""
    designs = [{name: columns[key] for name, key in own.items()} for own in keys]
    pairs = list(zip(targets, designs, strict=True))
    asked = [target.case.with_scenarios(())(**design) for target, design in pairs if derived]
    ratings = {}
    for name in derived:
        largest = np.max([outputs[name] for outputs in asked], axis=0)
        ratings[name] = np.array([next_stock_size(targets[0].case.study, name, size) for size in largest])
    excess, shortfall = [], []
    for target, design in pairs:
        outputs = target.case(**design, **ratings) | design
        excess.append(target.cost_of(outputs) - target.best)
        shortfall += [limit.violation(outputs) for limit in target.case.constraints + target.case.study.pick.where]
    worst = np.max([cost / target.scale for cost, target in zip(excess, targets, strict=True)], axis=0)
    return ratings | {"@worst": worst, "@total": np.sum(excess, axis=0), "@shortfall": sum(shortfall, 0 * worst)}
