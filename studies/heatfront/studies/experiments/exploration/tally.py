"""What is kept in memory as an exploration's rows stream past: counts, the best design, and the figures' points."""

import itertools
import math
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from heatfront.models import InputError
from heatfront.models.arrays import Array
from heatfront.models.errors import match_name
from heatfront.models.messages import Note
from heatfront.optimizer import Space
from heatfront.optimizer.analysis.sampling import even_shape, grid_chunks
from heatfront.studies.common.records import plain
from heatfront.studies.experiments.exploration.design_set import Sampling
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.effort import Effort
from heatfront.studies.problem.rating import output_names
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.expressions import constraint_text, numeric_name

NamePair = tuple[str, str]
# The name of a column that no output can share: the worst excess over a constraint, positive where one is broken.
EXCESS = "worst excess"
STATUSES = ("feasible", "infeasible", "failed")
SCATTER_POINTS = 1500
_MAX_CELLS = 64
_SLICE_LEVELS = 31
_SAMPLES_IN_A_CELL = 25


@dataclass(frozen=True)
class View:
    """What the maps show. With `sliced`, they are new slices through the best design, for a fast model.

    Otherwise each point of a map is the best of the explored designs near it, whatever their other variables.
    """

    x: str | None
    y: str | None
    others: tuple[str, ...]
    colour: str | None
    maximize: bool
    sliced: bool

    @classmethod
    def of(cls, study: Definition, space: Space, x: str | None, y: str | None, colour: str | None) -> "View":
        counts = dict(zip(space.names, space.levels, strict=True))
        ordered = [name for name, is_text in zip(space.names, space.unordered, strict=True) if not is_text]
        finest = sorted((name for name in ordered if counts[name] != 1), key=lambda name: 0 < counts[name] < 8)
        x, y = (name and match_name(name, finest, "numeric variable for a map's axis,") for name in (x, y))
        if x and x == y:
            raise InputError(Note("{x!o} and {y!o} are both {}. Name two different variables.", x), field="y")
        others = tuple(name for name in finest if name not in (x, y))
        by_pick = "" if colour else study.pick.measure
        name = numeric_name(study.model, colour, Note("{colour!o}")) if colour else by_pick
        name = name or next(iter(study.objectives), "")
        maximize = study.pick.sign < 0 if by_pick else name in study.maximize
        return cls(x, y, others, name or None, maximize, sliced=Effort.of(study).thorough and len(space) > 2)

    def pairs(self, unused: Container[str] = ()) -> list[NamePair]:
        """An axis that was not named takes the first three variables in turn. `unused` ones come last."""
        if self.x and self.y:
            return [(self.x, self.y)]
        first = sorted(self.others, key=lambda name: name in unused)[:3]
        if self.x or self.y:
            return [(self.x or name, self.y or name) for name in first]
        return list(itertools.combinations(first, 2))


@dataclass
class Tally:
    """The counts and the best design of one case. Only a case that is `drawn` keeps points."""

    case: Case
    sampling: Sampling
    view: View
    drawn: bool
    counts: Counter[str] = field(default_factory=Counter)
    broken: Counter[str] = field(default_factory=Counter)
    cautions: Counter[str] = field(default_factory=Counter)
    first_error: str = ""
    colour: str | None = None
    best: pd.DataFrame | None = None
    scatter: list[pd.DataFrame] = field(default_factory=list)
    maps: dict[NamePair, pd.DataFrame] = field(default_factory=dict)

    def add(self, table: pd.DataFrame) -> None:
        self.counts.update(table["status"].value_counts().to_dict())
        failed = (table["status"] == "failed").to_numpy()
        if failed.any() and not self.first_error:
            self.first_error = table["error"].iloc[failed.argmax()]
        for caution in self.case.study.model.cautions:
            self.cautions[caution.text] += int((table[caution.name] == 1).sum()) if caution.name in table else 0
        if self.drawn:
            rng = np.random.default_rng([self.sampling.seed, self.counts.total()])
            chosen = rng.random(len(table)) < SCATTER_POINTS / self.sampling.designs
            self.scatter += [table[chosen]] if chosen.any() else []
        if not failed.all():
            self._add_evaluated(table[~failed] if failed.any() else table)

    def _add_evaluated(self, table: pd.DataFrame) -> None:
        self.colour = self.colour or self._colour_in(table)
        excesses = _excesses(self.case.study, table)
        self.broken.update({text: int((excess > 0).sum()) for text, excess in excesses.items()})
        table = _with_excess(table, excesses)
        order = self._best_first(table)
        candidates = pd.concat([self.best, table.iloc[order[:1]]])
        self.best = candidates.iloc[self._best_first(candidates)[:1]]
        for pair in self.view.pairs() if self.drawn and not self.view.sliced else ():
            points = table[self._map_columns(pair)].iloc[order]
            points = pd.concat([self.maps.get(pair), self._one_a_cell(points, pair)])
            self.maps[pair] = self._one_a_cell(points.iloc[self._best_first(points)], pair)

    def finish(self) -> None:
        if not (self.drawn and self.view.sliced) or self.best is None:
            return
        through = {name: self.best[name].iloc[0] for name in self.sampling.space.names}
        for pair in self.view.pairs(self.case.unused(through)):
            plane = Space({name: self.sampling.space.vary[name] for name in pair})
            table = self.case.table(through | next(grid_chunks(plane, even_shape(plane, _SLICE_LEVELS))))
            if len(table := table[table["status"] != "failed"]):
                self.maps[pair] = _with_excess(table, _excesses(self.case.study, table))[self._map_columns(pair)]

    @property
    def best_design(self) -> dict[str, Any] | None:
        """The best feasible design among those evaluated."""
        if self.best is None or not self.counts["feasible"]:
            return None
        row = self.best.drop(columns=EXCESS).iloc[0]
        names = (*self.sampling.space.names, *output_names(self.case.study, row.index))
        return {name: plain(row.get(name)) for name in names}

    def warnings(self) -> Iterator[str]:
        case, counts, designs = self.case, self.counts, self.sampling.designs
        yield from case.climate.notes if case.climate else ()
        if reason := case.not_needed():
            yield "None needed: " + reason + "."
        if counts["failed"]:
            yield f"{counts['failed']:,} of {designs:,} designs failed. The first: {self.first_error}"
        if counts["infeasible"] and not counts["feasible"]:
            text, count = self.broken.most_common(1)[0]
            yield f"No design is feasible; {count:,} of {designs:,} break {text}."
        yield from ("Some designs carry a caution: " + text for text, count in self.cautions.items() if count)

    def _colour_in(self, table: pd.DataFrame) -> str:
        numeric = [name for name in table if table[name].dtype.kind in "fiu"]
        if self.view.colour:
            return match_name(self.view.colour, numeric, "output to colour by,")
        outputs = [name for name in numeric if name not in self.sampling.space.names]
        return str(next(iter(outputs or numeric), EXCESS))

    def _map_columns(self, pair: NamePair) -> list[Any]:
        return list(dict.fromkeys([*pair, self.colour, EXCESS]))

    def _best_first(self, table: pd.DataFrame) -> Any:
        """Feasible designs by their value, then the others by how little they miss."""
        values = table[self.colour].to_numpy(float)
        return np.lexsort((-values if self.view.maximize else values, np.maximum(table[EXCESS].to_numpy(), 0)))

    def _one_a_cell(self, points: pd.DataFrame, pair: NamePair) -> pd.DataFrame:
        space, cells = self.sampling.space, _MAX_CELLS
        if self.sampling.shape is None and len(space) > 2:
            cells = min(max(math.isqrt(self.sampling.designs // _SAMPLES_IN_A_CELL), 3), _MAX_CELLS)
        unit = Space({name: space.vary[name] for name in pair}).encode({name: points[name] for name in pair})
        column, row = np.round(unit * (cells - 1)).astype(int).T
        return points.iloc[np.unique(column * cells + row, return_index=True)[1]]


def _excesses(study: Definition, table: pd.DataFrame) -> dict[str, Array]:
    columns = {name: table[name].to_numpy() for limit in study.limits for name in limit.names}
    return {constraint_text(limit): limit.excess(columns) for limit in study.limits}


def _with_excess(table: pd.DataFrame, excesses: dict[str, Array]) -> pd.DataFrame:
    # A limit that is met exactly, as a count of zero is, says nothing of how near the boundary is.
    nonzero: Sequence[Any] = [np.full(len(table), -1.0), *(np.where(v == 0, -1, v) for v in excesses.values())]
    return pd.concat([table, pd.Series(np.fmax.reduce(nonzero), table.index, name=EXCESS)], axis=1)
