"""Finds and compares a case's best designs. Every search of the studies layer goes through `run_search`."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from heatfront.models.arrays import Array, Columns
from heatfront.optimizer import Best, Constraint, Result, Variable, optimize
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.designs import Designs, Row
from heatfront.studies.study.definition import Definition

FEASIBLE = {"status": "feasible"}


def run_search(case: Case, **options: Any) -> Result:
    """Search with the study's seed. `options` are arguments of `optimize`, and replace those that state the case."""
    return optimize(**case.arguments | options, seed=case.study.search.seed, quick=case.effort.thorough)


def best_design(
    case: Case, vary: Mapping[str, Variable], starts: pd.DataFrame | Mapping[str, Any], evaluations: int, **options: Any
) -> Row | None:
    """Search `vary` for the design that the study's rule picks. A rule with one measure needs no front."""
    rule = case.study.pick
    if rule.measure:
        minimize, maximize = ([rule.measure], []) if rule.sign > 0 else ([], [rule.measure])
        options |= {"minimize": minimize, "maximize": maximize, "constraints": case.constraints + rule.where}
    if isinstance(starts, Mapping):
        starts = pd.DataFrame([{name: starts[name] for name in vary}] if vary.keys() <= starts.keys() else [])
    return _picked(run_search(case, vary=vary, start=starts, evaluations=evaluations, **options))


def least_design(
    case: Case, function: Callable[..., Columns], goal: str, constraints: Sequence[Constraint], **options: Any
) -> Row | None:
    """Search a function that is built on the case for the least value of its output `goal`."""
    aim = {"minimize": [goal], "maximize": [], "pick": goal}
    return _picked(run_search(case, function=function, constraints=constraints, **aim, **options))


def _picked(result: Result) -> Row | None:
    return None if result.pick is None else result.pick.to_dict() | FEASIBLE


def variables_of(study: Definition, row: Mapping[str, Any]) -> Row:
    return {name: row[name] for name in study.vary}


def score(study: Definition, designs: Columns, aim: Mapping[str, Any]) -> Array:
    """Lower is better, and infinite where a design does not qualify. A knee or weights aim at the pick's objectives."""
    feasible = np.asarray(designs["status"] == "feasible")
    if not feasible.any():
        return np.full(len(feasible), np.inf)
    if isinstance(study.pick, Best):
        return np.where(feasible, study.pick.score(designs), np.inf)
    distances = ((designs[name] - aim[name]) / (abs(aim[name]) or 1) for name in study.objectives)
    return np.where(feasible, sum(distance**2 for distance in distances), np.inf)


def score_of(study: Definition, design: Row, aim: Mapping[str, Any]) -> float:
    columns = {name: np.array([design[name]]) for name in (*study.used_names, "status") if name in design}
    return float(score(study, columns, aim)[0])


def best_row(study: Definition, designs: Designs, aim: Mapping[str, Any]) -> Row | None:
    """The first of the best-scoring rows, or None if none qualifies."""
    scores = score(study, designs, aim)
    return designs.row(int(scores.argmin())) if np.isfinite(scores).any() else None


def better_of(study: Definition, design: Row, rival: Row | None) -> Row:
    """The design, unless the rival scores better."""
    return min(filter(None, [design, rival]), key=lambda row: score_of(study, row, design))


def cost_scale(study: Definition, best: Mapping[str, Any]) -> float:
    """What "within x % of the best" is a share of. An annual cost can be near zero, so its capital part is a floor."""
    measure, money = study.pick.measure, study.model.economics
    capital = best.get(money.annual_capital) if money.annual_cost in measure else None
    return float(max(abs(best[measure]), capital or 0))
