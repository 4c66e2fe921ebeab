"""The kinds of variable, and the unit cube in which every search sees them."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cache
from numbers import Real as Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatfront.optimizer.problem.errors import ProblemError, suggestion

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]
Columns = dict[str, NDArray[Any]]

RESERVED_NAMES = ("status", "error")
_MAX_LEVELS = 2**50
_SEPARATIONS = (0.1, 0.3, 0.6)


def is_finite_number(value: Any) -> bool:
    return isinstance(value, Number) and math.isfinite(value)


def numbers_of(columns: Mapping[str, Any], name: str) -> Floats:
    """The column of an objective or a constraint, from a table or a dict of arrays."""
    if name not in columns:
        raise ProblemError(f"{name!r} is not a variable or an output. {suggestion(name, columns.keys())}")
    values = np.asarray(columns[name])
    try:
        return values.astype(float, casting="unsafe" if values.dtype == object else "same_kind", copy=False)
    except (TypeError, ValueError):
        problem = f"{name!r} holds values such as {values.ravel().tolist()[0]!r}."
        raise ProblemError(f"{problem} An objective or a constraint needs real numbers.") from None


def _check_bounds(kind: str, low: float, high: float) -> None:
    if not (is_finite_number(low) and is_finite_number(high) and math.isfinite(high - low)):
        raise ProblemError(f"{kind}({low!r}, {high!r}): both bounds must be finite numbers.")
    if low > high:
        raise ProblemError(f"{kind}({low!r}, {high!r}): the bounds are reversed. Write {kind}({high!r}, {low!r}).")


@dataclass(frozen=True)
class Real:
    """A variable that takes any number in a range, or only those on a grid.

    Attributes:
        low: The least value, included.
        high: The greatest value, included if it lies on the grid.
        step: If given, only low, low + step, ... up to `high` are allowed.

    Examples:
        >>> from heatfront.optimizer import Real, optimize
        >>> vary = {"thickness": Real(0.1, 0.35, step=0.1)}
        >>> result = optimize(lambda thickness: {"loss": 4 / thickness}, vary, minimize="loss")
        >>> sorted(result.evaluations["thickness"])
        [0.1, 0.2, 0.3]
    """

    low: float
    high: float
    step: float | None = None

    def __post_init__(self) -> None:
        _check_bounds("Real", self.low, self.high)
        if self.step is None:
            return
        if not is_finite_number(self.step) or self.step <= 0:
            raise ProblemError(f"{self!r}: the step must be a positive number. Leave it out for a continuous range.")
        if (self.high - self.low) / self.step > _MAX_LEVELS:
            raise ProblemError(f"{self!r}: the step is too fine to count. Leave it out for a continuous range.")


@dataclass(frozen=True)
class Integer:
    """A variable that takes whole numbers.

    Attributes:
        low: The least value, included.
        high: The greatest value, included.

    Examples:
        >>> from heatfront.optimizer import Integer, optimize
        >>> result = optimize(lambda ribs: {"sag": 1 / ribs}, {"ribs": Integer(1, 4)}, minimize="sag")
        >>> sorted(result.evaluations["ribs"])
        [1, 2, 3, 4]
    """

    low: int
    high: int

    def __post_init__(self) -> None:
        _check_bounds("Integer", self.low, self.high)
        if self.low != int(self.low) or self.high != int(self.high):
            raise ProblemError(f"{self!r}: the bounds must be whole. For other steps use Real(low, high, step).")
        if max(-self.low, self.high, self.high - self.low) > _MAX_LEVELS:
            raise ProblemError(f"{self!r}: the range is too large to count. Use Real(low, high).")


@dataclass(frozen=True, init=False, repr=False)
class Choice:
    """A variable that takes one of the given options. Numbers close in value are taken to be alike; strings are not.

    Attributes:
        options: All strings or all finite numbers, given one per argument and each once.

    Examples:
        >>> from heatfront.optimizer import Choice, optimize
        >>> vary = {"bore": Choice(13, 16, 20), "metal": Choice("copper", "steel")}
        >>> result = optimize(lambda bore, metal: {"cost": bore + 9 * (metal == "copper")}, vary, minimize="cost")
        >>> result.front.to_dict("records")
        [{'bore': 13, 'metal': 'steel', 'cost': 13}]
    """

    options: tuple[Any, ...]

    def __init__(self, *options: str | float) -> None:
        object.__setattr__(self, "options", options)
        if not options:
            raise ProblemError("Choice() needs at least one option, as in Choice('S235', 'S355').")
        if not (all(isinstance(option, str) for option in options) or all(map(is_finite_number, options))):
            raise ProblemError(
                f"{self!r}: the options must be all strings or all finite numbers, one per argument, "
                "as in Choice('S235', 'S355') or Choice(*sizes)."
            )
        if len(set(options)) < len(options):
            raise ProblemError(f"{self!r}: an option is repeated. Give each once.")

    @property
    def low(self) -> Any:
        """The least option."""
        return min(self.options)

    @property
    def high(self) -> Any:
        """The greatest option."""
        return max(self.options)

    def __repr__(self) -> str:
        return f"Choice({', '.join(map(repr, self.options))})"


Variable = Real | Integer | Choice


def _level_count(variable: Variable) -> int:
    """How many values the variable takes; 0 for a continuum."""
    if isinstance(variable, Choice):
        return len(variable.options)
    if isinstance(variable, Integer):
        return int(variable.high - variable.low) + 1
    if variable.step is None:
        return int(variable.low == variable.high)
    return math.floor((variable.high - variable.low) / variable.step + 1e-9) + 1


@cache
def _decimals(number: float) -> int:
    return max(0, -int(Decimal(repr(float(number))).as_tuple().exponent))


class Space:
    """Named variables as a unit cube.

    A design has three forms: a row of the unit cube, where a discrete variable's n values own n equal cells; a row of
    codes, which identifies it exactly (a continuous variable's value, a discrete one's cell number); and named columns.

    Attributes:
        levels: how many values each variable takes, 0 for a continuum.
        cell: the width of a value's cell in the unit cube, 0 for a continuum.
        unordered: true for a choice of strings, where neighbouring cells have nothing in common.
        size: the number of designs, or None if any variable is continuous.
    """

    def __init__(self, vary: Mapping[str, Variable]) -> None:
        _check_vary(vary)
        self.vary = dict(vary)
        self.names = tuple(vary)
        counts = [_level_count(variable) for variable in vary.values()]
        self.size: int | None = math.prod(counts) or None
        self.levels = np.array(counts, dtype=np.int64)
        self.discrete: Mask = self.levels > 0
        given = {name: np.array(variable.options) for name, variable in vary.items() if isinstance(variable, Choice)}
        self._options = {name: array if array.dtype.kind == "U" else np.sort(array) for name, array in given.items()}
        self.unordered = np.array([name in given and given[name].dtype.kind == "U" for name in vary], dtype=bool)
        ranges = [
            (v.low, v.high) if isinstance(v, Real) and not count else (0, count - 1)
            for v, count in zip(vary.values(), counts, strict=True)
        ]
        self._low, self._high = np.array(ranges, dtype=float).reshape(-1, 2).T
        self._span = self._high - self._low + self.discrete
        self.cell = self.discrete / self._span

    def __len__(self) -> int:
        return len(self.names)

    def decode(self, unit: Floats) -> Columns:
        """The designs at these rows of the unit cube."""
        return self.columns_of(self.codes_at(unit))

    def encode(self, columns: Mapping[str, Any]) -> Floats:
        """The rows of the unit cube of the nearest allowed designs."""
        return self.unit_of(self.codes_of(columns))

    def snap(self, unit: Floats) -> Floats:
        """The nearest allowed rows of the unit cube."""
        return self.unit_of(self.codes_at(unit))

    def apart(self, unit: Floats, count: int) -> Indices:
        """The places of the first `count` rows that lie apart, by a small, by a middling and by a large distance."""
        columns = np.ascontiguousarray((unit * np.where(self.unordered, 1e12, 1)).T)
        distances = cache(lambda place: np.abs(columns - columns[:, place, None]).max(axis=0, initial=0))
        places = set()
        for separation in _SEPARATIONS:
            left = np.ones(len(unit), dtype=bool)
            for _ in range(count):
                if left.any():
                    places.add(place := int(left.argmax()))
                    left &= distances(place) >= separation
        return np.array(sorted(places), dtype=np.intp)

    def codes_at(self, unit: Floats) -> Floats:
        unit = np.asarray(unit, dtype=float)
        codes = np.where(unit >= 1, self._high, self._low + np.maximum(unit, 0) * self._span)
        if self.discrete.any():
            codes = np.where(self.discrete, np.floor(codes), codes)
        return np.ascontiguousarray(np.minimum(codes, self._high))

    def unit_of(self, codes: Floats) -> Floats:
        return np.asarray((codes - self._low + 0.5 * self.discrete) / self._span)

    def columns_of(self, codes: Floats) -> Columns:
        return {name: self._values(name, code) for name, code in zip(self.names, codes.T, strict=True)}

    def codes_of(self, columns: Mapping[str, Any]) -> Floats:
        missing = [name for name in self.names if name not in columns]
        if missing:
            raise ProblemError(f"The designs have no column for {', '.join(missing)}. Give one for every variable.")
        if not self.names:
            return np.empty((max((len(columns[name]) for name in columns), default=1), 0))
        codes = np.column_stack([self._codes(name, np.asarray(columns[name])) for name in self.names])
        return np.clip(codes, self._low, self._high) + 0.0  # adding zero turns -0.0 into 0.0

    def all_codes(self) -> Floats:
        """Every design of a discrete space."""
        return np.indices(tuple(self.levels), dtype=float).reshape(len(self), self.size or 0).T.copy()

    def _values(self, name: str, code: Floats) -> NDArray[Any]:
        variable = self.vary[name]
        if isinstance(variable, Choice):
            return self._options[name][code.astype(np.intp)]
        if isinstance(variable, Integer):
            return code.astype(np.int64) + int(variable.low)
        if variable.low == variable.high:
            return np.full(len(code), float(variable.low))
        if variable.step is None:
            return code.copy()
        values = variable.low + code * variable.step
        largest = max(abs(variable.low), abs(variable.high))
        digits = min(max(_decimals(variable.low), _decimals(variable.step)), 14 - math.floor(math.log10(largest)))
        return np.clip(values.round(digits) + 0.0, variable.low, variable.high)

    def _codes(self, name: str, values: NDArray[Any]) -> Floats:
        variable = self.vary[name]
        if isinstance(variable, Choice) and isinstance(variable.options[0], str):
            cells = {option: cell for cell, option in enumerate(variable.options)}
            for value in values.tolist():
                if value not in cells:
                    raise ProblemError(f"{name} has no option {value!r}. {suggestion(value, cells)}")
            return np.array([cells[value] for value in values.tolist()], dtype=float)
        try:
            numbers = values.astype(float)
        except (TypeError, ValueError) as error:
            raise ProblemError(f"The designs' column {name} must hold numbers: {error}.") from None
        if not np.isfinite(numbers).all():
            raise ProblemError(f"The designs' column {name} has a missing or infinite value. Drop that row.")
        if isinstance(variable, Choice):
            return np.asarray(np.abs(numbers[:, None] - self._options[name]).argmin(axis=1), dtype=float)
        step = 1 if isinstance(variable, Integer) else variable.step
        return numbers if step is None else np.round((numbers - variable.low) / step)


def _check_vary(vary: Mapping[str, Variable]) -> None:
    if not isinstance(vary, Mapping):
        raise ProblemError(f"vary must map names to variables, as in {{'depth': Real(0.1, 0.5)}}, not {vary!r}.")
    for name, variable in vary.items():
        if not isinstance(name, str) or name in RESERVED_NAMES:
            raise ProblemError(f"{name!r} cannot name a variable. Use any string but 'status' and 'error'.")
        if not isinstance(variable, Variable):
            raise ProblemError(f"vary[{name!r}] is {variable!r}. Use Real(low, high), Integer(...) or Choice(...).")
