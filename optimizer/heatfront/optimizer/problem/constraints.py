"""Limits on a design's variables and outputs."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from heatfront.optimizer.problem.errors import ProblemError
from heatfront.optimizer.problem.variables import Floats, Mask, is_finite_number, numbers_of

_MIRRORED = {"<=": ">=", ">=": "<=", "<": ">", ">": "<"}
_NAME = re.compile(r"[^\W\d][\w.]*")
_MIN_VIOLATION = 1e-12


@dataclass(frozen=True)
class Constraint:
    """`name sense limit`, such as stress <= 200. Wherever a constraint is taken, its text will do.

    The methods that take `columns` read a table or a dict of arrays, and return one value for each design.

    Attributes:
        name: A variable or an output.
        sense: "<=", ">=", "<" or ">".
        limit: A number, or the name of another variable or output.
        unless: A true/false output that waives the constraint where it is true.

    Examples:
        >>> from heatfront.optimizer import Constraint
        >>> limit, designs = Constraint("stress", "<=", 200), {"stress": [150, 250]}
        >>> limit.met(designs), limit.margin(designs), limit.violation(designs)
        (array([ True, False]), array([ 50., -50.]), array([0.  , 0.25]))
    """

    name: str
    sense: str
    limit: float | str
    unless: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not isinstance(self.unless, str | None):
            raise ProblemError(f"{self!r}: name and unless must be the names of variables or outputs.")
        if self.sense not in _MIRRORED:
            raise ProblemError(f"The constraint on {self.name} has the sense {self.sense!r}. Use <=, >=, < or >.")
        if not (isinstance(self.limit, str) or is_finite_number(self.limit)):
            raise ProblemError(f"The limit on {self.name} is {self.limit!r}. Use a finite number or a column's name.")

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read a constraint from text.

        Args:
            text: Such as "stress <= 200", "load < capacity" or "frost <= 0 unless drained". No units or arithmetic.

        Returns:
            The constraint, with a name on its left.

        Raises:
            ProblemError: The text is not one such comparison.

        Examples:
            >>> from heatfront.optimizer import Constraint
            >>> print(Constraint.parse("200 >= stress"))
            stress <= 200
        """
        comparison, *waiver = re.split(r"\s+unless\s+", text.strip(), maxsplit=1)
        parts = [part.strip() for part in re.split(r"(<=|>=|<|>)", comparison.replace("≤", "<=").replace("≥", ">="))]
        if len(parts) != 3:
            raise ProblemError(
                f"The constraint {text!r} must hold exactly one of <=, >=, < and >, as in 'stress <= 200'. "
                "Write a range, or an equality with its tolerance, as two constraints."
            )
        left, sense, right = _operand(parts[0], text), parts[1], _operand(parts[2], text)
        if isinstance(left, str):
            return cls(left, sense, right, *waiver)
        if isinstance(right, str):
            return cls(right, _MIRRORED[sense], left, *waiver)
        raise ProblemError(f"The constraint {text!r} names no variable or output. Write it as in 'stress <= 200'.")

    def __str__(self) -> str:
        limit = self.limit if isinstance(self.limit, str) else repr(float(self.limit)).removesuffix(".0")
        return f"{self.name} {self.sense} {limit}" + (f" unless {self.unless}" if self.unless else "")

    @property
    def names(self) -> tuple[str, ...]:
        """Every column that the constraint reads."""
        return tuple(name for name in (self.name, self.limit, self.unless) if isinstance(name, str))

    def waived(self, columns: Mapping[str, Any]) -> Mask:
        """Where `unless` lifts the constraint."""
        if self.unless is None:
            return np.zeros(np.shape(numbers_of(columns, self.name)), dtype=bool)
        return np.abs(numbers_of(columns, self.unless)) > 0

    def margin(self, columns: Mapping[str, Any]) -> Floats:
        """The room left, in the column's unit: negative when broken, and infinite where waived."""
        value, limit = numbers_of(columns, self.name), self._limit(columns)
        with np.errstate(invalid="ignore", over="ignore"):
            margin = limit - value if self.sense[0] == "<" else value - limit
        return margin if self.unless is None else np.where(self.waived(columns), np.inf, margin)

    def met(self, columns: Mapping[str, Any]) -> Mask:
        """Where the constraint holds or is waived."""
        margin = self.margin(columns)
        return margin >= 0 if self.sense.endswith("=") else margin > 0

    def excess(self, columns: Mapping[str, Any]) -> Floats:
        """Minus the margin as a share of the limit (of 1, if that is zero): positive exactly when broken."""
        margin = self.margin(columns)
        if isinstance(self.limit, str):
            size = np.abs(self._limit(columns))
            excess = -margin / np.where((size > 0) & (size < np.inf), size, 1.0)
        else:
            excess = margin / -(abs(self.limit) or 1.0)
        return excess if self.sense.endswith("=") else np.where(margin == 0, _MIN_VIOLATION, excess)

    def violation(self, columns: Mapping[str, Any]) -> Floats:
        """How far the constraint is broken, as a share of the limit: 0 when met, infinite for a missing value."""
        excess = self.excess(columns)
        return np.where(np.isnan(excess), np.inf, np.where(excess > 0, excess, 0.0))

    def _limit(self, columns: Mapping[str, Any]) -> Floats | float:
        return numbers_of(columns, self.limit) if isinstance(self.limit, str) else self.limit


def as_constraints(given: Iterable[str | Constraint] | str | Constraint) -> tuple[Constraint, ...]:
    """Constraint objects from any mix of objects and text, without repeats."""
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    for item in items:
        if not isinstance(item, str | Constraint):
            raise ProblemError(f"{item!r} is not a constraint. Write it as text, such as 'stress <= 200'.")
    return tuple(dict.fromkeys(item if isinstance(item, Constraint) else Constraint.parse(str(item)) for item in items))


def excess_for_regression(excess: Floats) -> Floats:
    """Constraint excesses (rows by constraints, or a stack of such tables) made fit for regression.

    A flag, or a shortfall cut off at zero, is never negative, and a waived constraint is infinitely so. Such rows count
    as met by half of what the others typically miss by.
    """
    broken = excess.clip(0, 1e100)
    typical = broken.sum(axis=-2, keepdims=True) / np.maximum((broken > 0).sum(axis=-2, keepdims=True), 1)
    waived = np.isneginf(excess)
    flat = ((excess >= 0) | waived).all(axis=-2, keepdims=True)
    return np.where(waived | (flat & (excess == 0)), -0.5 * typical, excess.clip(-1e100, 1e100))


def _operand(word: str, text: str) -> str | float:
    if _NAME.fullmatch(word) and word.lower() not in ("nan", "inf", "infinity"):
        return word
    try:
        return float(word.replace("−", "-"))
    except ValueError:
        raise ProblemError(
            f"In the constraint {text!r}, {word!r} is neither a name nor a plain number. "
            "Leave units out, and let the function return any expression as an output."
        ) from None
