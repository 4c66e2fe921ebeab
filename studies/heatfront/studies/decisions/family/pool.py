"""The candidates for a family, with each one's least cost in each climate."""

import itertools
import math
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heatfront.models.arrays import Array
from heatfront.optimizer import Space, Variable
from heatfront.optimizer.analysis.set_cover import cheapest_of_fewest
from heatfront.studies.decisions.buildable import with_best_settings
from heatfront.studies.decisions.family.sites import Target
from heatfront.studies.decisions.risk import risk_of
from heatfront.studies.decisions.work import Work
from heatfront.studies.problem.designs import Row

_MAX_SETTINGS = 64
# A design evaluated in another batch may differ in its last digits.
ROUNDING = 1e-9

Pair = tuple[int, int]
"""A candidate's row, and a climate's index."""


class Pool:
    """Hardware for climates ordered cold to warm. Each pair has its `costs`, and the site `settings` that give that.

    `menu` lists every combination of the site settings, if they are few. `choose` sets `served_by`, which is each
    climate's candidate, and `exact`, which says whether no better choice exists.
    """

    def __init__(self, targets: Sequence[Target], tolerance: float, work: Work) -> None:
        self.targets, self.tolerance, self.work, self.case = targets, tolerance, work, targets[0].case
        self.menu = grid(self.case.setting_variables, _MAX_SETTINGS)
        self.hardware: list[Row] = []
        self.costs: Array = np.empty((0, len(targets)))
        self.settings: dict[Pair, Row] = {}
        self.reliabilities: dict[Pair, float | None] = {}
        self.served_by: list[int] = []
        self.exact = False
        self._rows: dict[tuple[object, ...], int] = {}

    @property
    def best(self) -> Array:
        """A climate's best is its own pick, or any candidate that has beaten it."""
        best: Array = np.minimum(self.costs.min(axis=0), [target.best for target in self.targets])
        return best

    @property
    def excess(self) -> Array:
        """Candidates × climates, as shares."""
        shares: Array = (self.costs - self.best) / [target.scale for target in self.targets]
        return shares

    @property
    def variants(self) -> dict[int, list[int]]:
        """The climates that each chosen candidate serves."""
        return {row: np.flatnonzero(np.equal(self.served_by, row)).tolist() for row in dict.fromkeys(self.served_by)}

    @property
    def chosen(self) -> list[Pair]:
        return [(row, index) for index, row in enumerate(self.served_by)]

    def within(self, tolerance: float) -> NDArray[np.bool_]:
        """Candidates × climates: whether a candidate is within the tolerance, and is worth building there.

        A climate's cheapest candidate always counts as such.
        """
        scales, max_costs = np.transpose([(target.scale, target.max_cost) for target in self.targets])
        limits = np.maximum(np.minimum(self.best + tolerance * scales, max_costs), self.costs.min(axis=0))
        within: NDArray[np.bool_] = self.costs <= limits + ROUNDING * scales
        return within

    def choose(self) -> None:
        cover = cheapest_of_fewest(np.where(self.within(self.tolerance), self.costs - self.best, math.inf))
        self.served_by, self.exact = cover.served_by.tolist(), cover.exact

    def rows_of(self, designs: Sequence[Row]) -> list[int]:
        """The designs' candidates. Hardware that is new joins the pool, at an infinite cost everywhere."""
        names, rows = [*self.case.hardware_variables, *self.case.derived_hardware], []
        for design in designs:
            hardware = {name: design[name] for name in names}
            rows.append(self._rows.setdefault(tuple(hardware.values()), len(self._rows)))
            if rows[-1] == len(self.hardware):
                self.hardware.append(hardware)
        self.costs = np.pad(self.costs, [(0, len(self.hardware) - len(self.costs)), (0, 0)], constant_values=math.inf)
        return rows

    def record(self, pair: Pair, cost: float, design: Row) -> None:
        if cost < self.costs[pair]:
            self.costs[pair], self.settings[pair] = cost, self.targets[0].settings_of(design)

    def add(self, designs: Sequence[Row], share: float) -> None:
        """Evaluate designs in every climate: with the whole menu, or else their own settings and the climate's."""
        rows, own = self.rows_of(designs), map(self.targets[0].settings_of, designs)
        pairs = itertools.product(dict.fromkeys(rows), self.menu) if self.menu else zip(rows, own, strict=True)
        options = {(row, *settings.values()): self.hardware[row] | settings for row, settings in pairs}
        tasks = [(target, list(options.values()), not self.menu) for target in self.targets if options]
        for index, (costs, tried) in enumerate(self.work.map(_evaluated, tasks, share)):
            for (row, *_), cost, design in zip(options, costs, tried, strict=True):
                self.record((row, index), cost, design)

    def tune(self, pairs: Sequence[Pair], share: float) -> None:
        """Search the site settings of these pairs, unless the menu has covered them."""
        if self.menu:
            return
        tasks = [
            (self.targets[index], self.hardware[row], self.settings.get((row, index), self.targets[index].pick))
            for row, index in pairs
        ]
        for pair, (cost, design) in zip(pairs, self.work.map(_tuned, tasks, share), strict=True):
            self.record(pair, cost, design)

    def sample(self, share: float) -> None:
        """Find the `reliabilities` of the chosen pairs, on fresh samples."""
        new = [pair for pair in self.chosen if pair not in self.reliabilities]
        tasks = [(self.targets[index], self.hardware[row] | self.settings[row, index]) for row, index in new]
        self.reliabilities.update(zip(new, self.work.map(_reliability, tasks, share), strict=True))


def grid(variables: Mapping[str, Variable], max_size: int) -> list[Row]:
    """Every combination of discrete variables, or none if there are more than `max_size`. No variables make one."""
    space = Space(variables)
    if space.size is None or space.size > max_size:
        return []
    return pd.DataFrame(space.columns_of(space.all_codes())).to_dict("records") or [{}]


def _evaluated(target: Target, designs: list[Row], with_local_settings: bool) -> tuple[Array, list[Row]]:
    """Each design's cost, and the design with whichever settings cost less: its own, or those of the climate's pick."""
    if not with_local_settings:
        return target.costs(designs), designs
    local = [design | target.settings_of(target.pick) for design in designs]
    costs = target.costs(designs + local).reshape(2, -1)
    return costs.min(axis=0), [(designs, local)[side][place] for place, side in enumerate(costs.argmin(axis=0))]


def _tuned(target: Target, hardware: Row, start: Row) -> tuple[float, Row]:
    design = with_best_settings(target.case, hardware, start)
    return target.costs([design])[0], design


def _reliability(target: Target, design: Row) -> float | None:
    risk = risk_of(target.case, target.case.evaluate(design).row(), design)
    return risk.reliability if risk else None
