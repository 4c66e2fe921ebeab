"""Calling a user's function on a batch of designs, so that a bad design costs only its own row."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.ma import MaskedArray
from numpy.typing import NDArray

from heatfront.optimizer.problem.constraints import Constraint, as_constraints
from heatfront.optimizer.problem.errors import ProblemError
from heatfront.optimizer.problem.variables import Columns, Floats, numbers_of

Function = Callable[..., Mapping[str, Any]]


@dataclass(frozen=True)
class Batch:
    """Evaluated designs.

    Attributes:
        columns: the variables, then the outputs.
        errors: why each row failed; "" if it did not.
        excess: one column per constraint, positive where it is broken (see `Constraint.excess`).
        violation: the sum of the positive excesses: 0 for a feasible row, infinite for a failed one.
    """

    columns: Columns
    errors: NDArray[np.object_]
    excess: Floats
    violation: Floats

    def numbers(self, name: str) -> Floats:
        """A numeric column, which a batch that failed throughout may lack."""
        if name not in self.columns:
            return np.full(len(self.errors), np.nan)
        return np.asarray(self.columns[name], dtype=float)

    def with_status(self) -> Columns:
        """The columns, and then each row's `status` and `error`."""
        status = np.array(["feasible", "infeasible", "failed"])
        index = (self.violation > 0).astype(int) + np.isinf(self.violation)
        return {**self.columns, "status": status[index], "error": self.errors}

    def table(self) -> pd.DataFrame:
        return pd.DataFrame(self.with_status())


def evaluate(
    function: Function,
    columns: Mapping[str, Any],
    *,
    constraints: Iterable[str | Constraint] = (),
    required: Iterable[str] = (),
) -> pd.DataFrame:
    """Evaluate designs: a table of the variables, the outputs, `status` and `error`.

    A row has failed if the function raises on it, gives it a non-empty "error" output, or gives NaN or infinity for a
    `required` or constrained output. With no columns there is one design.
    """
    return evaluate_columns(function, columns, as_constraints(constraints), tuple(required)).table()


def evaluate_columns(
    function: Function, columns: Mapping[str, Any], constraints: Sequence[Constraint], required: Sequence[str]
) -> Batch:
    """As `evaluate`, without building a table. A single value stands for every row."""
    try:
        arrays = np.broadcast_arrays(*(np.atleast_1d(values) for values in columns.values()))
    except ValueError:
        lengths = ", ".join(f"{name} has {np.size(values)}" for name, values in columns.items())
        raise ProblemError(f"The columns must be equally long, but {lengths}.") from None
    designs = dict(zip(columns, arrays, strict=True))
    count = len(arrays[0]) if arrays else 1
    return evaluate_batch(function, designs, count, constraints, required)


def evaluate_batch(
    function: Function, designs: Columns, count: int, constraints: Sequence[Constraint], required: Sequence[str]
) -> Batch:
    outputs, errors = _call(function, designs, count) if count else ({}, _no_errors(0))
    return assess({**designs, **outputs}, errors, constraints, required)


def assess(
    columns: Columns, errors: NDArray[np.object_], constraints: Sequence[Constraint], required: Sequence[str]
) -> Batch:
    """Sort rows into feasible, infeasible and failed."""
    count = len(errors)
    failed = errors.astype(bool)
    if failed.all():
        return Batch(columns, errors, np.full((count, len(constraints)), np.nan), np.full(count, np.inf))
    needed = [(name, None) for name in required] + [(n, c) for c in constraints for n in c.names if n != c.unless]
    values = [numbers_of(columns, name) for name, _ in needed]
    if not np.isfinite(values).all():
        errors = errors.copy()
        for (name, constraint), value in zip(needed, values, strict=True):
            lost = ~np.isfinite(value) & ~failed
            if constraint is not None:
                lost &= ~constraint.waived(columns)
            errors[lost] = [f"{name} is {'NaN' if np.isnan(number) else 'infinite'}" for number in value[lost]]
            failed |= lost
    excess = np.array([constraint.excess(columns) for constraint in constraints]).reshape(-1, count).T
    violation = np.where(failed, np.inf, np.clip(excess, 0, 1e100).sum(axis=1))
    return Batch(columns, errors, excess, violation)


def join(parts: Sequence[Columns], counts: Sequence[int]) -> Columns:
    """Stack batches of columns. Where one lacks a column, its rows get NaN, False or ""."""
    joined = {}
    for name in dict.fromkeys(name for part in parts for name in part):
        pieces = [part.get(name) for part in parts]
        kinds = {piece.dtype.kind for piece in pieces if piece is not None}
        blank = False if kinds == {"b"} else np.nan if kinds <= set("biuf") else ""
        filled = [np.full(n, blank) if piece is None else piece for piece, n in zip(pieces, counts, strict=True)]
        joined[name] = np.concatenate(filled, dtype=object if blank == "" else None)
    return joined


def _call(function: Function, designs: Columns, count: int) -> tuple[Columns, NDArray[np.object_]]:
    """The outputs and each row's error. A batch that raises is halved until each failing row stands alone."""
    try:
        returned = function(**{name: values.copy() for name, values in designs.items()})
    except ProblemError:
        raise
    except Exception as error:
        if count == 1:
            return {}, np.array([f"{type(error).__name__}: {error}".removesuffix(": ")], dtype=object)
    else:
        outputs = _as_columns(returned, count, skip=designs)
        return outputs, error_texts(outputs.pop("error")) if "error" in outputs else _no_errors(count)
    half = count // 2
    first, first_errors = _call(function, {name: values[:half] for name, values in designs.items()}, half)
    second, second_errors = _call(function, {name: values[half:] for name, values in designs.items()}, count - half)
    return join([first, second], [half, count - half]), np.concatenate([first_errors, second_errors])


def error_texts(values: NDArray[Any]) -> NDArray[np.object_]:
    if values.dtype.kind in "biuf" and not pd.isna(values).all():
        raise ProblemError("The output 'error' is kept for the text of a failure, but holds numbers. Rename it.")
    return np.array([value if isinstance(value, str) else "" for value in values.tolist()], dtype=object)


def _no_errors(count: int) -> NDArray[np.object_]:
    return np.full(count, "", dtype=object)


def _as_columns(returned: Any, count: int, skip: Columns) -> Columns:
    if not isinstance(returned, Mapping | pd.DataFrame):
        raise ProblemError(
            f"The function returned {type(returned).__name__}. It must return a dict of arrays, as in {{'mass': mass}}."
        )
    outputs = {}
    for name, value in returned.items():
        if name in skip:
            continue
        if not isinstance(name, str) or name == "status":
            raise ProblemError(f"{name!r} cannot name an output. Use any string but 'status'.")
        try:
            column = np.ma.filled(value.astype(float), np.nan) if isinstance(value, MaskedArray) else np.array(value)
        except ValueError:
            raise ProblemError(
                f"The output {name!r} has rows of unequal length. Return one value for each design."
            ) from None
        if column.shape != (count,) and column.ndim:
            raise ProblemError(
                f"The output {name!r} has the shape {column.shape} for {count} designs. "
                f"Return one value for each design, shape ({count},), or one scalar for all."
            )
        outputs[name] = column if column.ndim else np.full(count, column)
    return outputs
