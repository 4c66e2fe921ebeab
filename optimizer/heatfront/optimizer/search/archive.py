"""The record of every evaluation, through which all searches reach the function, and the budget that stops them.

An engine is a function `engine(archive: Archive, budget: Budget, rng: np.random.Generator) -> None`:

    while left := budget.remaining(archive):
        proposals = ...  # rows of the unit cube, from archive.unit, .objectives, .excess and .violation
        if not len(archive.add(proposals, limit=left)):
            archive.add(archive.unseen(min(left, 10), rng))

It carries on from whatever the archive holds, which may be nothing, a warm start or an earlier search, and may be
called twice in a run. It never calls the function itself, and takes all its randomness from `rng`.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heatfront.optimizer.fronts.dominance import FrontScale, best_front
from heatfront.optimizer.problem.constraints import Constraint
from heatfront.optimizer.problem.errors import EvaluationError, ProblemError
from heatfront.optimizer.problem.evaluation import Batch, Function, assess, error_texts, evaluate_batch, join
from heatfront.optimizer.problem.variables import RESERVED_NAMES, Floats, Indices, Space

_FAILURES_BEFORE_GIVING_UP = 150  # more finds a small region that works, but reports a broken function later
_LISTING_RATIO = 4  # a space up to this many times the designs tried is listed: surer than sampling, but takes memory
_SAMPLING_TRIES = 100  # more finds the last new designs, but takes longer when there are none

_MIN_WINDOW, _DEFAULT_WINDOW, _MAX_WINDOW = 300, 1500, 3000  # evaluations judged: more outlasts a lull, but stops later
_TOLERANCE = 1e-3  # the relative gain that counts as none: less gives a finer front for more evaluations
_JUDGED_DESIGNS = 100  # of the front: more notices finer gains, so stops later
_CHECK_GROWTH, _CHECK_GAP = 1.05, 30  # between checks: more takes less time, but overshoots further
_MIN_TRIES_FOR_A_FEASIBLE_DESIGN = 5000  # more finds a smaller feasible region, but gives up later on none


class Archive:
    """Evaluates each design once, and keeps the results as arrays with one row per design, in order.

    Attributes:
        unit: the designs in the unit cube, discrete variables at the middle of their cells.
        objectives: all minimised (the maximised ones are negated); meaningless in a failed row.
        excess: one column per constraint, positive where it is broken and -inf where it is waived.
        violation: 0 for a feasible design, positive for an infeasible one, infinite for a failed one.
        quick: designs cost less than calls and predictions do, so searches take large batches and screen little.
    """

    def __init__(
        self,
        function: Function,
        space: Space,
        *,
        minimize: Sequence[str] = (),
        maximize: Sequence[str] = (),
        constraints: Sequence[Constraint] = (),
        required: Sequence[str] = (),
        quick: bool = False,
    ) -> None:
        self.space, self.quick = space, quick
        self.constraints = tuple(constraints)
        self.batches: list[Batch] = []
        self._function = function
        self.objective_names = (*minimize, *maximize)
        self._required = tuple(dict.fromkeys((*minimize, *maximize, *required)))
        self._signs = np.repeat([1.0, -1.0], [len(minimize), len(maximize)])
        self._rows: dict[bytes, int] = {}
        self._any_success = False
        self._edges = np.cumsum([len(space), len(self._signs), len(constraints)]).tolist()
        self._store = np.empty((1024, self._edges[-1] + 1))
        self._expose(0)

    def __len__(self) -> int:
        return len(self.violation)

    @property
    def exhausted(self) -> bool:
        """Whether every design of a discrete space has been evaluated."""
        return self.space.size is not None and len(self) >= self.space.size

    def add(self, unit: Floats, limit: int | None = None) -> Indices:
        """Evaluate, as one batch, the first `limit` new designs among these rows of the unit cube.

        Returns their positions in `unit`. They become the archive's last rows.
        """
        return self.add_codes(self.space.codes_at(unit), limit)

    def add_codes(self, codes: Floats, limit: int | None = None) -> Indices:
        keys, positions = self._new(codes, limit)
        if keys:
            codes = codes[positions]
            designs = self.space.columns_of(codes)
            batch = evaluate_batch(self._function, designs, len(keys), self.constraints, self._required)
            self._record(keys, codes, batch)
            if len(self) >= _FAILURES_BEFORE_GIVING_UP:
                self.require_success()
        return positions

    def adopt(self, evaluations: pd.DataFrame) -> None:
        """Take in the table of an earlier search of the same problem, without evaluating anything."""
        codes = self.space.codes_of(evaluations)
        for name, values in self.space.columns_of(codes).items():
            stored = evaluations[name].to_numpy()
            if not (values.dtype.kind == "U" or np.allclose(values, stored.astype(float), rtol=1e-9, atol=0)):
                raise ProblemError(f"known has values of {name} that vary does not allow. Pass such designs as start.")
        keys, positions = self._new(codes, None)
        table = evaluations.iloc[positions]
        outputs = {name: table[name].to_numpy() for name in table if name not in (*self.space.names, *RESERVED_NAMES)}
        errors = error_texts(table["error"].to_numpy() if "error" in table else np.full(len(table), ""))
        columns = {**self.space.columns_of(codes[positions]), **outputs}
        self._record(keys, codes[positions], assess(columns, errors, self.constraints, self._required))

    def is_new(self, unit: Floats) -> Indices:
        """The positions of the rows that `add` would evaluate."""
        return self._new(self.space.codes_at(unit), None)[1]

    def find(self, unit: Floats) -> Indices:
        """The archive's row of each design, or -1 for one not yet evaluated."""
        return np.array([self._rows.get(key, -1) for key in _keys(self.space.codes_at(unit))], dtype=np.intp)

    def union(self, *groups: Indices) -> Indices:
        """The rows that are in any of the groups, in order."""
        member = np.zeros(len(self), dtype=bool)
        for rows in groups:
            member[rows] = True
        return member.nonzero()[0]

    def unseen(self, count: int, rng: np.random.Generator) -> Floats:
        """Up to `count` new designs spread over the whole space; none only if none can be found."""
        if self.space.size is not None and self.space.size <= _LISTING_RATIO * (len(self) + count):
            unit = self.space.unit_of(rng.permutation(self.space.all_codes()))
            return unit[self.is_new(unit)[:count]]
        for _ in range(_SAMPLING_TRIES):
            unit = latin_hypercube(count, len(self.space), rng)
            if len(new := self.is_new(unit)):
                break
        return unit[new]

    def require_success(self) -> None:
        if len(self) and not self._any_success:
            raise EvaluationError(
                f"The function failed on all {len(self)} designs tried. The first failure: {self.batches[0].errors[0]}"
            )

    def joined(self) -> Batch:
        """All evaluations as one batch."""
        columns = join([batch.columns for batch in self.batches], [len(batch.errors) for batch in self.batches])
        return Batch(columns, np.concatenate([batch.errors for batch in self.batches]), self.excess, self.violation)

    def _new(self, codes: Floats, limit: int | None) -> tuple[list[bytes], Indices]:
        keys = _keys(codes)
        if self._rows.keys().isdisjoint(keys) and len(set(keys)) == len(keys):
            return keys[:limit], np.arange(len(keys))[:limit]
        first: dict[bytes, int] = {}
        for position, key in enumerate(keys):
            if key not in self._rows:
                first.setdefault(key, position)
        return list(first)[:limit], np.array(list(first.values())[:limit], dtype=np.intp)

    def _record(self, keys: list[bytes], codes: Floats, batch: Batch) -> None:
        start, stop = len(self), len(self) + len(keys)
        if stop > len(self._store):
            self._store = np.concatenate([self._store[:start], np.empty((stop, self._store.shape[1]))])
        self._expose(stop)
        self.unit[start:] = self.space.unit_of(codes)
        self.objectives[start:] = np.array([batch.numbers(name) for name in self.objective_names]).T * self._signs
        self.excess[start:] = batch.excess
        self.violation[start:] = batch.violation
        self._rows.update(zip(keys, range(start, stop), strict=True))
        self.batches.append(batch)
        self._any_success = self._any_success or bool(np.isfinite(batch.violation).any())

    def _expose(self, count: int) -> None:
        first, second, third = self._edges
        self.unit: Floats = self._store[:count, :first]
        self.objectives: Floats = self._store[:count, first:second]
        self.excess: Floats = self._store[:count, second:third]
        self.violation: Floats = self._store[:count, third]


def latin_hypercube(count: int, dimensions: int, rng: np.random.Generator) -> Floats:
    cells = rng.random((count, dimensions)).argsort(axis=0)
    return (cells + rng.random((count, dimensions))) / count


def _keys(codes: NDArray[Any]) -> list[bytes]:
    if not codes.size:
        return [b""] * len(codes)
    keys: list[bytes] = np.ascontiguousarray(codes).view(f"V{8 * codes.shape[1]}").ravel().tolist()
    return keys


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
