"""Builds a pick's data sheet: margins, leeway, savings against a baseline, and risk."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from heatfront.optimizer import Constraint
from heatfront.studies.common.formatting import in_words
from heatfront.studies.common.records import finite, plain
from heatfront.studies.decisions.break_even import conditions_of
from heatfront.studies.decisions.buildable import stock_sizes
from heatfront.studies.decisions.near_best import leeway_among, scanned_leeway
from heatfront.studies.decisions.risk import risk_of
from heatfront.studies.decisions.robust import reliable_pick
from heatfront.studies.decisions.verdict import judge, rejudge
from heatfront.studies.decisions.withstand import grown, other_years, withstanding_pick
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.designs import Designs, Row
from heatfront.studies.problem.rating import Margin, Rating, rating_of
from heatfront.studies.results.outcome import Comparison, DataSheet
from heatfront.studies.search.optimum import variables_of
from heatfront.studies.study.money import price_inputs
from heatfront.studies.study.wording import why

_TIGHT = 0.002
_PRICE_STEP = 0.01
_ROUNDING = 1e-12


def data_sheet(
    case: Case, nominal: Row, optimum: Row, tried: Designs, hints: Sequence[Row], stored: Comparison | None
) -> tuple[DataSheet, Sequence[Row]]:
    """Return the sheet, and the hints for similar climates.

    `nominal` is the best design with no margin, and `optimum` that design before it was rounded to stock sizes.
    If the model cannot be evaluated, the design is compared with the `stored` baseline.
    """
    study, effort = case.study, case.effort
    pick = reliable_pick(case, nominal, tried, hints)
    typical, all_years = pick.design, case.withstanding(study.withstand if effort.evaluates else ())
    if all_years.years and (stronger := withstanding_pick(all_years, pick, tried)):
        case, pick = all_years, replace(pick, design=stronger.design, scenarios=stronger.scenarios)
    design, constrained = pick.design, case.with_scenarios(pick.scenarios)
    costs = [study.model.economics.capital, *study.pick.measures(study.objectives)]
    binding: set[Constraint] = set()
    if study.pick.measure and effort.thorough:
        leeway, binding = scanned_leeway(constrained, design)
    else:
        leeway = leeway_among(study, design, tried if study.pick.measure else None)
    rating = rating_of(case, design)
    margins = [
        margin.model_copy(update={"binds": constraint in binding or _is_tight(margin)})
        for constraint, margin in zip(study.limits, rating.margins, strict=True)
    ]
    rating = rating.model_copy(update={"margins": margins})
    unused = case.unused(design)
    unstocked = [name for name in study.vary if (sizes := stock_sizes(study, name)) and design[name] not in sizes]
    remarks, checks = study.product.notes_on(rating.values, case.climate)
    if not effort.evaluates:
        remarks.append("This design is a stored row: it is not rounded to stock sizes, and its risk is not known.")
    elif unstocked := [name for name in unstocked if name not in unused]:
        remarks.append(f"No nearby stock size of {in_words(unstocked)} is feasible, so it is given as found.")
    try:
        risk = risk_of(case, design, study.vary)
    except Exception as error:  # a user's model may raise anything
        risk = None
        remarks.append(f"There are no uncertainty bands, as the model failed within the uncertain ranges: {error}")
    is_nominal = variables_of(study, nominal) == variables_of(study, design) and not grown(case, nominal, design)
    moved = is_nominal and variables_of(study, optimum) != variables_of(study, design)
    kept = [*study.vary, *study.pick.measures(study.objectives)]
    baseline, verdict = judge(constrained, rating, risk) if effort.evaluates else rejudge(case, rating, stored, None)
    sheet = DataSheet(
        design=rating,
        why=why(study, reached=not (risk and risk.falls_short_of(study.reliability_sought))),
        verdict=verdict,
        optimum={name: plain(optimum[name]) for name in kept} if moved else {},
        nominal=None if is_nominal else rating_of(case, nominal),
        nominal_reliability=None if is_nominal else pick.nominal_reliability,
        guards=list(pick.scenarios),
        years=other_years(all_years, rating, study.vary),
        years_add={name: finite(design[name] - typical[name]) for name in costs if name in design and case.years},
        leeway=leeway,
        leeway_from_search=not effort.thorough,
        baseline=baseline,
        risk=risk,
        remarks=remarks,
        checks=checks,
        unused=dict(unused),
        **_pricing(case, rating),
    )
    return sheet.model_copy(update={"conditions": conditions_of(constrained, sheet, tried)}), pick.hints


def _pricing(case: Case, rating: Rating) -> dict[str, Any]:
    """The sheet's `prices` and `parts`, found by lowering each price a little to see what it pays for."""
    study, values, money = case.study, rating.values, case.study.model.economics
    names = [declared.name for declared in price_inputs(study)]
    prices = {name: price for name in names if (price := finite(values.get(name))) is not None}
    if not (case.effort.thorough and prices) or finite(values.get(money.annual_cost)) is None:
        return {}
    rows = np.arange(len(prices) + 1)
    lowered = {
        name: np.maximum(price * (1 - _PRICE_STEP * (rows == place)), study.model.input(name).low)
        for place, (name, price) in enumerate(prices.items())
    }
    built = [*study.vary, *(name for name in case.derived_hardware if case.years and values[name] is not None)]
    outputs = case.nominal({name: np.full(len(rows), values[name]) for name in built} | lowered)

    def due_to(output: str) -> dict[str, float]:
        others, whole = outputs[output][:-1], outputs[output][-1]
        shares = np.where(np.isclose(others, whole, rtol=_ROUNDING, atol=0), 0, (whole - others) / _PRICE_STEP)
        return {name: finite(share) or 0.0 for name, share in zip(prices, shares, strict=True)}

    lines = {line.name: due_to(line.name) for line in study.model.outputs if line.part_of == money.capital}
    bought = {
        line: [str(values[name]) for name, parts in study.catalogues.items() if any(map(shares.get, parts.columns))]
        for line, shares in lines.items()
    }
    return {"prices": due_to(money.annual_cost), "parts": {line: names for line, names in bought.items() if names}}


def _is_tight(margin: Margin) -> bool:
    if margin.margin is None or not margin.limit:
        return False
    return margin.margin <= _TIGHT * abs(margin.limit)
