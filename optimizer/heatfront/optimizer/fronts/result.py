"""What a search returns."""

from dataclasses import dataclass, field
from functools import cached_property
from html import escape

import numpy as np
import pandas as pd

from heatfront.optimizer.fronts.dominance import FrontScale, best_front
from heatfront.optimizer.fronts.picking import Rule, chosen_row
from heatfront.optimizer.problem.constraints import Constraint
from heatfront.optimizer.problem.evaluation import Batch
from heatfront.optimizer.problem.variables import Floats, Indices

_HISTORY_POINTS = 20
_QUICK_VOLUME_OBJECTIVES = 3  # with more, it is quicker to thin a front before it is measured


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The outcome of `optimize`, which alone makes one. Its tables are built when first read.

    Attributes:
        converged: Whether the front, and the pick if it was refined, had stopped improving.

    Examples:
        >>> from heatfront.optimizer import Integer, optimize
        >>> def beam(ribs):
        ...     return {"mass": 6 * ribs, "sag": 1 / ribs}
        >>> result = optimize(beam, {"ribs": Integer(1, 9)}, minimize=["mass", "sag"], constraints="mass <= 20")
        >>> result
        <Result: a front of 3 from 9 evaluations, converged>
        >>> result.front["ribs"].tolist()
        [1, 2, 3]
    """

    converged: bool
    _batch: Batch = field(kw_only=True)
    _objectives: Floats = field(kw_only=True)
    _minimize: tuple[str, ...] = field(kw_only=True)
    _maximize: tuple[str, ...] = field(kw_only=True)
    _constraints: tuple[Constraint, ...] = field(kw_only=True)
    _front_size: int = field(kw_only=True)
    _rule: Rule | None = field(kw_only=True)

    @cached_property
    def evaluations(self) -> pd.DataFrame:
        """Every design in the order tried: variables, outputs, `status` (feasible, infeasible, failed) and `error`."""
        return self._batch.table()

    @cached_property
    def front(self) -> pd.DataFrame:
        """Feasible, distinct, non-dominated designs, by rising first objective. Empty if none is feasible."""
        return pd.DataFrame({name: values[self._front_rows] for name, values in self._batch.columns.items()})

    @cached_property
    def pick(self) -> "pd.Series | None":
        """The design that the `pick` rule chose; None without a rule, or if no design qualifies."""
        rule, columns = self._rule, self._batch.columns
        if rule is None or not len(self._feasible):
            return None
        rows = self._feasible if rule.measure else self._front_rows
        place = chosen_row(rule, columns, rows, self._objectives[rows], self._minimize + self._maximize)
        if place is None:
            return None
        row = int(rows[place])
        design = [values.item(row) if values.dtype.kind in "biufU" else values[row] for values in columns.values()]
        # As objects, so that whole numbers and flags keep their types beside floats.
        return pd.Series(design, list(columns), dtype=object, name=row if rule.measure else place)

    @cached_property
    def hypervolume(self) -> float:
        """The share of the box from 0 to 1.1 that the front dominates, each objective scaled to the front's range.

        The scale is the front's own, so the figure does not compare two runs.
        """
        front = self._objectives[self._front_rows]
        return FrontScale.of(front).hypervolume(front) if len(front) else 0.0

    @cached_property
    def history(self) -> pd.DataFrame:
        """The `hypervolume`, on the final front's scale, after growing numbers of `evaluations`."""
        counts = np.unique(np.ceil(np.linspace(0, len(self._objectives), _HISTORY_POINTS + 1)[1:]).astype(int))
        volumes = np.zeros(len(counts))
        if len(self._front_rows):
            scale = FrontScale.of(self._objectives[self._front_rows])
            fronts = [self._objectives[self._feasible[self._feasible < count]] for count in counts]
            if self._objectives.shape[1] > _QUICK_VOLUME_OBJECTIVES:
                fronts = [front[best_front(front, self._front_size)] for front in fronts]
            # Whole fronts hold a little more than the final front, which is thinned.
            volumes = np.array([scale.hypervolume(front) for front in fronts])
            volumes = volumes / volumes[-1] * self.hypervolume
        return pd.DataFrame({"evaluations": counts, "hypervolume": volumes})

    @cached_property
    def nearest_miss(self) -> "pd.Series | None":
        """When no design is feasible, the one that breaks the constraints least."""
        if len(self._front_rows):
            return None
        row = self._batch.violation.argmin()
        return self.evaluations.iloc[row].drop(["status", "error"])

    @cached_property
    def blocking(self) -> tuple[Constraint, ...]:
        """When no design is feasible: the constraints that no design met, then the others that the nearest miss breaks.

        Within each group, the one that the nearest miss breaks most comes first.
        """
        if len(self._front_rows):
            return ()
        excess, violation = self._batch.excess, self._batch.violation
        ever_met = (excess[np.isfinite(violation)] <= 0).any(axis=0)
        miss = excess[violation.argmin()]
        return tuple(self._constraints[index] for index in np.lexsort((-miss, ever_met)) if miss[index] > 0)

    @cached_property
    def _feasible(self) -> Indices:
        return np.flatnonzero(self._batch.violation == 0)

    @cached_property
    def _front_rows(self) -> Indices:
        """By rising first objective."""
        rows = self._feasible[best_front(self._objectives[self._feasible], self._front_size)]
        return rows if self._minimize else rows[::-1]

    def _summary(self) -> str:
        failed = int(np.isinf(self._batch.violation).sum())
        effort = f"{len(self._objectives):,} evaluations" + (f" ({failed:,} failed)" if failed else "")
        if not len(self._front_rows):
            return f"no feasible design in {effort}, blocked by {', '.join(map(str, self.blocking))}"
        return f"a front of {len(self._front_rows)} from {effort}, {'converged' if self.converged else 'not converged'}"

    def __repr__(self) -> str:
        return f"<Result: {self._summary()}>"

    def _repr_html_(self) -> str:
        parts = [f"<p><b>Result:</b> {escape(self._summary())}</p>"]
        for title, design in (("Pick", self.pick), ("Nearest miss", self.nearest_miss)):
            if design is not None:
                parts.append(f"<p>{title}</p>{design.to_frame().T.infer_objects().to_html(index=False)}")
        if len(self.front):
            parts.append(f"<p>Front</p>{self.front.to_html(max_rows=10)}")
        return "".join(parts)
