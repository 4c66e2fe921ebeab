"""Array types, and the array helpers that every model needs."""

from collections.abc import Callable, Mapping
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]
Columns = Mapping[str, NDArray[Any]]
Outputs = dict[str, NDArray[Any]]
Design = Mapping[str, Any]
"""One design's inputs and outputs, as plain numbers and strings."""
Returned = TypeVar("Returned")
_MAX_REUSED = 64

# glibc hands the memory of large arrays back to the system, and fetching it again slows a large batch by a third.
# Once it has seen a block of this size freed, it keeps up to twice as much. The block is never touched.
np.empty(30_000_000, dtype=np.uint8)


def as_columns(design: Design, **changes: Any) -> Outputs:
    """One design as a batch, with a row for each value of the `changes`. A value of None is derived again.

    A port's daily values stay as they are.
    """
    values = {name: np.nan if value is None else value for name, value in {**design, **changes}.items()}
    daily: dict[str, Any] = {name: values.pop(name) for name in list(values) if getattr(values[name], "ndim", 0) == 2}
    columns = np.broadcast_arrays(*map(np.atleast_1d, values.values()))
    numbers = (column.astype(float) if column.dtype.kind in "iu" else column for column in columns)
    return dict(zip(values, numbers, strict=True)) | daily


class SingleChoice(str):
    """One choice for a whole batch. It compares as an array does, giving a boolean that `~` can negate."""

    ndim = 0
    __hash__ = str.__hash__

    def __eq__(self, other: object) -> Any:
        return np.True_ if str.__eq__(self, other) is True else np.False_

    def __ne__(self, other: object) -> Any:
        return np.False_ if str.__eq__(self, other) is True else np.True_


_AS_NUMPY: dict[type, Any] = {str: SingleChoice, float: np.float64, int: np.float64}


def compact(columns: Columns, *kept: str) -> Outputs:
    """The columns, where one that repeats a single value without storing it becomes that value, unless it is `kept`.

    Most inputs are the same for a whole batch, and numpy calculates far faster with a number than with an array.
    """
    single = {name: column[0] for name, column in columns.items() if column.strides == (0,) and column.size}
    choices: dict[str, Any] = {name: SingleChoice(value) for name, value in single.items() if isinstance(value, str)}
    return {**columns, **single, **choices, **{name: columns[name] for name in kept if name in single}}


def reused(*names: str) -> Callable[[Callable[..., Returned]], Callable[..., Returned]]:
    """Keep the results of `function(columns, *others)` while the named columns are single values. It sees no others."""

    def decorate(function: Callable[..., Returned]) -> Callable[..., Returned]:
        results: dict[tuple[Any, ...], Returned] = {}

        @wraps(function)
        def reusing(columns: Columns, *others: Any) -> Returned:
            columns = {name: columns[name] for name in names}
            if np.ndarray in map(type, columns.values()):
                return function(columns, *others)
            key = (*others, *[value if value == value else None for value in columns.values()])
            if (result := results.get(key)) is None:
                if len(results) >= _MAX_REUSED:
                    results.clear()
                result = results[key] = function(columns, *others)
            return result

        return reusing

    return decorate


def select(condition: Flags | bool, chosen: Any, other: Any) -> NDArray[Any]:
    """As `np.where`, but a single condition selects a whole side, which keeps its own shape."""
    side = np.where(condition, chosen, other) if isinstance(condition, np.ndarray) else chosen if condition else other
    result: NDArray[Any] = _AS_NUMPY[type(side)](side) if type(side) in _AS_NUMPY else side
    return result


def stacked(first: Array, *others: Array | float) -> Array:
    """The arrays along a new first axis. The others broadcast to the shape of the `first`."""
    result = np.empty((1 + len(others), *first.shape))
    for place, values in enumerate((first, *others)):
        result[place] = values
    return result


def lookup(keys: NDArray[Any] | str, table: Mapping[str, float]) -> Array:
    """The table's number for each row's choice."""
    if isinstance(keys, str):
        return cast(Array, np.float64(table.get(keys, np.nan)))
    values = np.full(np.shape(keys), np.nan)
    for key in table.keys() & set(keys.ravel().tolist()):
        values[keys == key] = table[key]
    return values


def records(keys: NDArray[Any] | str, table: Mapping[str, tuple[Any, ...]]) -> Array:
    """The table's numbers for each row's choice (fields × rows)."""
    if isinstance(keys, str):
        return np.array(table[keys], dtype=float)
    places = lookup(keys, {key: place for place, key in enumerate(table)}).astype(int)
    return np.array(list(table.values()), dtype=float).T[:, places]


def given_or(given: Array, derived: Array | float) -> Array:
    """A derived input's value in use: the user's where there is one (not NaN), otherwise the model's."""
    return select(given != given, derived, given)


def find_root(residual: Callable[[Array], Array], low: Array, high: Array, *, tolerance: float = 1e-11) -> Array:
    """The root of each element of `residual` between `low` and `high`, by Chandrupatla's method.

    `tolerance` is a share of the bracket. Where the bracket holds no root, the end with the smaller residual is
    returned. An element stops moving once it has converged, so its result does not depend on its batch. scipy's
    elementwise solver drops converged elements, which a residual that closes over its design's arrays cannot follow.
    """
    a, b = np.asarray(low, dtype=float), np.asarray(high, dtype=float)
    a, b, fa, fb = np.broadcast_arrays(a, b, residual(a), residual(b))
    width = tolerance * np.abs(b - a)
    root = np.where(np.isnan(fa + fb), np.nan, np.where(np.abs(fa) < np.abs(fb), a, b))
    active = np.sign(fa) * np.sign(fb) < 0
    step = np.full(a.shape, 0.5)
    for _ in range(100):
        if not active.any():
            break
        x = np.where(active, a + step * (b - a), root)
        fx = residual(x)
        same_side = np.sign(fx) == np.sign(fa)
        c, fc = np.where(same_side, a, b), np.where(same_side, fa, fb)
        b, fb = np.where(same_side, b, a), np.where(same_side, fb, fa)
        a, fa = x, fx
        root = np.where(active, np.where(np.abs(fa) < np.abs(fb), a, b), root)
        root[active & np.isnan(fx)] = np.nan
        with np.errstate(all="ignore"):
            least = width / np.abs(b - a)
            active = active & (least < 0.5) & (np.abs(fa) > 0)
            xi, phi = (a - b) / (c - b), (fa - fb) / (fc - fb)
            quadratic = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
            trusted = (phi**2 < xi) & ((1 - phi) ** 2 < 1 - xi)
            step = np.where(active, np.clip(np.where(trusted, quadratic, 0.5), least, 1 - least), 0.5)
    return root
