"""Frees each hardware input of a product in turn, and finds those that then run to a bound unexplained."""

import numpy as np
import pandas as pd

from heatfront.optimizer import Best, Integer, Real, evaluate, optimize
from heatfront.studies import Study

WORTH_HAVING = 1e-4


def unexplained_bounds(study, evaluations=300):
    """By input, the declared limit at which the cheapest design within its data lies, if `ends` gives no reason.

    One batch tries an input's whole range in the pick, and its bounds in other good designs. Only where a design near
    a bound then beats the pick does a search settle it.
    """
    study = Study.load(study)
    problem = study.problem()
    case, vary, model = problem["function"], problem["vary"], study.model
    limits = [*problem["constraints"], *(f"{caution.name} <= 0" for caution in model.cautions)]

    def cheapest(variables, start, budget):
        aim = {"minimize": "annual_cost", "constraints": limits, "pick": Best("annual_cost")}
        return optimize(case, variables, start=start, evaluations=budget, **aim)

    search = cheapest(vary, None, 10 * evaluations)
    pick = search.pick
    assert pick is not None, "no design is feasible and within its data"
    ranked = search.evaluations.query("status == 'feasible'").sort_values("annual_cost")[list(vary)]
    others = ranked.iloc[np.unique(np.geomspace(1, len(ranked), evaluations // 2).astype(int)) - 1]
    design, max_cost = {**case.inputs, **pick}, pick["annual_cost"] - WORTH_HAVING * pick["annual_capital"]
    unused, bounds = model.inactive(design), {}
    for declared in model.inputs:
        name, low, high = declared.name, declared.low, declared.high
        if declared.role != "hardware" or declared.choices or name in unused or all(declared.ends):
            continue
        line = np.r_[low, high, np.geomspace(max(low, 1e-4 * high), high, 16), design[name]]
        line = np.unique(np.clip(np.round(line) if declared.whole else line, low, high))
        sides = zip((low, high), line[[1, -2]], declared.ends, strict=True)
        ends = {end: abs(neighbour - end) for end, neighbour, reason in sides if not reason}
        along = pd.DataFrame({key: pick[key] for key in vary} | {name: line})
        designs = pd.concat([along, *(others.assign(**{name: end}) for end in ends)])
        tried = evaluate(case, {key: np.array(designs[key].tolist()) for key in designs}, constraints=limits)
        better = tried[(tried["status"] == "feasible") & (tried["annual_cost"] < max_cost)].sort_values("annual_cost")
        if not any((abs(better[name] - end) <= step).any() for end, step in ends.items()):
            continue
        variable = Integer(int(low), int(high)) if declared.whole else Real(low, high)
        best = cheapest({**vary, name: variable}, better[list(along)], 5 * evaluations).pick
        for end, step in ends.items():
            if abs(best[name] - end) < 0.05 * step:
                bounds[name] = end
    return bounds
