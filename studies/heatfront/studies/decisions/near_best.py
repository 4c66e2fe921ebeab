"""How flat the optimum is: each variable's values within 1 % of the best, and the constraints that bind."""

from typing import Any, Literal

import numpy as np

from heatfront.optimizer import Choice, Constraint, Integer, Real, Variable
from heatfront.studies.decisions.buildable import moved_alone, stock_sizes
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.designs import Designs, Row
from heatfront.studies.results.outcome import NearBest
from heatfront.studies.search.optimum import cost_scale, score
from heatfront.studies.study.definition import Definition

NEAR_BEST = 0.01
_SCAN_POINTS = 60


def near_best(study: Definition, table: Designs, pick: Row) -> Any:
    """Which rows qualify and lie within 1 % of the pick."""
    best = pick[study.pick.measure] * study.pick.sign
    return score(study, table, pick) <= best + NEAR_BEST * cost_scale(study, pick)


def leeway_among(study: Definition, pick: Row, evaluations: Designs | None) -> list[NearBest]:
    """The span of each variable over the near-best designs already evaluated; without them, only the bounds."""
    near = None if evaluations is None else evaluations.take(near_best(study, evaluations, pick))
    return [
        _leeway(study, name, pick, [] if near is None else [pick[name], *near[name].tolist()]) for name in study.vary
    ]


def scanned_leeway(case: Case, pick: Row) -> tuple[list[NearBest], set[Constraint]]:
    """Each variable moved alone; and the constraints that forbid a better design one step away."""
    study = case.study
    lines = {name: _scan_values(study, name, pick[name]) for name in study.vary}
    if not lines:
        return [], set()
    table = moved_alone(case, pick, [(name, value) for name, values in lines.items() for value in values])
    if table.failed.all():
        return leeway_among(study, pick, None), set()
    near = near_best(study, table, pick)
    better = (table[study.pick.measure] - pick[study.pick.measure]) * study.pick.sign < 0
    broken = [~limit.met(table) & better & ~table.failed for limit in case.constraints]
    limits = [*study.limits, *(None if held.caution else study.limits[held.limit] for held in case.scenarios)]
    limits += [None] * len(case.years)
    leeways, binding, first = [], set(), 0
    for name, values in lines.items():
        here, within = values.index(pick[name]), near[first : first + len(values)]
        if isinstance(pick[name], str):
            kept = [value for value, good in zip(values, within, strict=True) if good]
        else:
            outside = np.flatnonzero(~within)
            below, above = outside[outside < here].max(initial=-1), outside[outside > here].min(initial=len(values))
            kept = values[below + 1 : above]
            steps = [first + step for step in (here - 1, here + 1) if 0 <= step < len(values)]
            binding |= {limit for limit, rows in zip(limits, broken, strict=True) if limit and rows[steps].any()}
        leeways.append(_leeway(study, name, pick, kept))
        first += len(values)
    return leeways, binding


def _scan_values(study: Definition, name: str, value: Any) -> list[Any]:
    variable = study.vary[name]
    if isinstance(variable, Choice):
        return list(variable.options) if isinstance(value, str) else sorted(variable.options)
    low, high = _reachable_ends(variable)
    step = 1 if isinstance(variable, Integer) else variable.step
    # Fine near the pick, where a narrow optimum ends, and coarse towards the bounds.
    offsets = (high - low) * np.linspace(0, 1, _SCAN_POINTS // 2 + 1)[1:] ** 2
    if sizes := stock_sizes(study, name):
        values = sizes
    elif step and (high - low) / step <= 2 * _SCAN_POINTS:
        values = [float(f"{low + count * step:.12g}") for count in range(round((high - low) / step) + 1)]
    elif step:
        offsets = np.maximum(np.round(offsets / step), 1) * step
        values = [float(f"{point:.12g}") for point in np.r_[value - offsets, value + offsets]]
    else:
        values = [float(f"{point:.4g}") for point in np.r_[value - offsets, value + offsets]]
    return sorted({min(max(point, low), high) for point in (*values, value)})


def _reachable_ends(variable: Variable) -> tuple[float, float]:
    if not isinstance(variable, Real) or variable.step is None:
        return variable.low, variable.high
    steps = int((variable.high - variable.low) / variable.step + 1e-9)
    return variable.low, float(f"{variable.low + steps * variable.step:.12g}")


def _leeway(study: Definition, name: str, pick: Row, values: list[Any]) -> NearBest:
    if isinstance(pick[name], str):
        return NearBest(name=name, options=list(dict.fromkeys(map(str, values))))
    low, high = _reachable_ends(study.vary[name])
    close = 1e-4 * (high - low)
    bound: Literal["", "lower", "upper"] = ""
    if low < high:
        bound = "lower" if pick[name] <= low + close else "upper" if pick[name] >= high - close else ""
    return NearBest(name=name, low=min(values, default=None), high=max(values, default=None), bound=bound)
