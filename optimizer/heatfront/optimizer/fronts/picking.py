"""Rules that pick the one design to build."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from heatfront.optimizer.fronts.dominance import FrontScale, objective_matrix
from heatfront.optimizer.problem.constraints import Constraint, as_constraints
from heatfront.optimizer.problem.errors import ProblemError, suggestion
from heatfront.optimizer.problem.variables import RESERVED_NAMES, Floats, Indices, is_finite_number, numbers_of


@dataclass(frozen=True)
class Best:
    """Picks the feasible design that is best in one output, on the front or off it. It gets a search of its own.

    Attributes:
        name: The output or variable to judge by.
        maximize: Pick its greatest value instead of its least.
        where: Further constraints, as objects or text, which bind the pick but not the front.

    Examples:
        >>> from heatfront.optimizer import Best, Integer, optimize
        >>> def beam(ribs):
        ...     return {"mass": 6 * ribs, "sag": 1 / ribs}
        >>> rule = Best("sag", where=("mass <= 30",))
        >>> optimize(beam, {"ribs": Integer(1, 9)}, minimize=["mass", "sag"], pick=rule).pick["ribs"]
        5
    """

    name: str
    maximize: bool = False
    where: tuple[Constraint, ...] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise ProblemError(f"Best({self.name!r}): give the name of an output, as in Best('cost').")
        object.__setattr__(self, "where", as_constraints(self.where))

    @property
    def measure(self) -> str:
        """The one output that the rule judges by. It is "" for the rules that judge the whole front."""
        return self.name

    @property
    def sign(self) -> int:
        """The factor that makes a lower measure the better one."""
        return -1 if self.maximize else 1

    @property
    def required(self) -> list[str]:
        """The outputs that must be numbers for a design to be judged."""
        return [self.name, *(name for limit in self.where if not limit.unless for name in limit.names)]

    def measures(self, objectives: Sequence[str] = ()) -> list[str]:
        """The outputs that the rule judges by. For the other rules, these are the `objectives`."""
        return [self.name]

    def score(self, columns: Mapping[str, Any]) -> Floats:
        """Each design's measure, signed so that lower is better. It is infinite where a design breaks `where`."""
        scores = self.sign * numbers_of(columns, self.name)
        for constraint in self.where:
            scores[~constraint.met(columns)] = np.inf
        return scores


class _FrontRule:
    """A rule that judges the whole front. It has the attributes of `Best`, so that callers need not tell them apart."""

    measure: ClassVar[str] = ""
    sign: ClassVar[int] = 1
    where: ClassVar[tuple[Constraint, ...]] = ()

    def measures(self, objectives: Sequence[str] = ()) -> list[str]:
        return list(objectives)


@dataclass(frozen=True)
class Knee(_FrontRule):
    """Picks where the front bulges most: the least sum of the objectives, each scaled to the front's range.

    Examples:
        >>> from heatfront.optimizer import Integer, Knee, optimize
        >>> def beam(ribs):
        ...     return {"mass": 6 * ribs, "sag": 1 / ribs}
        >>> optimize(beam, {"ribs": Integer(1, 9)}, minimize=["mass", "sag"], pick=Knee()).pick["ribs"]
        3
    """


@dataclass(frozen=True)
class Weights(_FrontRule):
    """Picks the design on the front with the least weighted sum of objectives, each scaled to the front's range.

    Attributes:
        weights: By objective: zero or more, and not all zero. Only their ratios count; an objective left out has none.

    Examples:
        >>> from heatfront.optimizer import Integer, Weights, optimize
        >>> def beam(ribs):
        ...     return {"mass": 6 * ribs, "sag": 1 / ribs}
        >>> rule = Weights({"mass": 1, "sag": 4})
        >>> optimize(beam, {"ribs": Integer(1, 9)}, minimize=["mass", "sag"], pick=rule).pick["ribs"]
        6
    """

    weights: Mapping[str, float]

    def __post_init__(self) -> None:
        values = list(self.weights.values()) if isinstance(self.weights, Mapping) else []
        if not (all(is_finite_number(value) and value >= 0 for value in values) and any(values)):
            raise ProblemError(
                f"{self!r}: give weights of zero or more, not all zero, as in Weights({{'mass': 2, 'sag': 1}})."
            )
        object.__setattr__(self, "weights", dict(self.weights))

    def vector(self, objectives: Sequence[str]) -> Floats:
        """The weights in the order of `objectives`, summing to 1."""
        for name in self.weights:
            if name not in objectives:
                raise ProblemError(
                    f"A weight is given to {name!r}, which is not an objective. {suggestion(name, objectives)}"
                )
        total = sum(self.weights.values())
        return np.array([self.weights.get(name, 0) / total for name in objectives])


Rule = Best | Knee | Weights


def choose(
    rule: Rule,
    evaluations: pd.DataFrame,
    front: pd.DataFrame,
    *,
    minimize: Sequence[str] = (),
    maximize: Sequence[str] = (),
) -> "pd.Series | None":
    """The design that the rule picks, or None if no design qualifies.

    `Best` looks at every feasible evaluation, the other rules at the front. A tie goes to the better first objective,
    then the next objective, then the earlier row; on a straight front, the knee is the design nearest its middle.
    """
    designs = evaluations[evaluations["status"] == "feasible"] if rule.measure else front
    designs = designs.drop(columns=list(RESERVED_NAMES), errors="ignore")
    if not len(designs):
        return None
    objectives = objective_matrix(designs, minimize, maximize)
    row = chosen_row(rule, designs, np.arange(len(designs)), objectives, [*minimize, *maximize])
    # As objects, so that whole numbers and flags keep their types beside floats.
    return None if row is None else designs.iloc[[row]].astype(object).iloc[0]


def chosen_row(
    rule: Rule, columns: Mapping[str, Any], rows: Indices, objectives: Floats, names: Sequence[str]
) -> int | None:
    """The place among `rows` of the one that the rule picks. `objectives` are theirs, minimised, and go by `names`."""
    if isinstance(rule, Best):
        keys = [rule.score(columns)[rows]]
    else:
        scaled = FrontScale.of(objectives)(objectives)
        if isinstance(rule, Knee):
            keys = [scaled.sum(axis=1).round(12), scaled.max(axis=1).round(12)]
        else:
            keys = [(scaled @ rule.vector(names)).round(12)]
    order = np.lexsort([*keys, *objectives.T][::-1])
    order = order[np.isfinite(keys[0][order])]
    return int(order[0]) if len(order) else None
