"""The pick that gets through the study's other years, and how a design fares in each of them."""

from collections.abc import Iterable

import numpy as np

from heatfront.studies.common.records import plain
from heatfront.studies.decisions.buildable import buildable, stock_variables
from heatfront.studies.decisions.robust import ReliablePick, reliable_pick, starting_designs
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.designs import Designs, Row
from heatfront.studies.problem.rating import Rating, breach_text, margin_of
from heatfront.studies.problem.sampling import in_years
from heatfront.studies.problem.years import climates_in, yearly_limits
from heatfront.studies.results.outcome import OtherYear
from heatfront.studies.search.optimum import best_design, score, variables_of

_EVALUATIONS_PER_VARIABLE = 150


def withstanding_pick(case: Case, pick: ReliablePick, tried: Designs) -> ReliablePick | None:
    """The `pick` if it gets through the case's years, or else the best design that does. None if none is found."""
    study = case.study
    row = case.evaluate(variables_of(study, pick.design)).row()
    if row["status"] == "feasible":
        if not grown(case, pick.design, row):
            return pick
        # Larger hardware can bring another limit nearer, as a larger boiler does to its glycol's film.
        return reliable_pick(case, pick.design | row, tried, settled=pick)
    if not study.vary:
        return None
    order = np.argsort(score(study, tried, pick.design), kind="stable")
    starts = starting_designs(study, [pick.design], tried, [order])
    wanted = _EVALUATIONS_PER_VARIABLE * (len(study.vary) + 1) * (1 if study.pick.measure else 4)
    budget = case.effort.evaluations(wanted, max(tried.count // 4, 10))
    for held in dict.fromkeys([case.with_scenarios(pick.scenarios), case]):
        if best := best_design(held, stock_variables(study), starts, budget):
            return reliable_pick(case, buildable(held, best), tried)
    return None


def grown(case: Case, before: Row, after: Row) -> bool:
    """Whether the hardware that the model derives has grown."""
    return any(after[name] > before[name] * (1 + 1e-9) for name in case.derived_hardware)


def other_years(case: Case, design: Rating, given: Iterable[str]) -> dict[str, OtherYear]:
    """A design in each of the case's years. `given` are the inputs that make the design."""
    if not case.years or design.failed:
        return {}
    study, values, limits = case.study, design.values, yearly_limits(case.study)
    outputs = [
        name for name in design.outputs if name not in study.statistics and isinstance(values[name], int | float)
    ]
    names = [*outputs, *(caution.name for caution in study.model.cautions)]
    names += [name for limit in limits for name in limit.names]
    designs = {name: np.array([values[name]]) for name in given}
    nominal = {name: np.array([values[name]], dtype=float) for name in (*outputs, *study.model.derived)}
    columns = in_years(case, designs, nominal, climates_in(case, case.years), names)
    typical = [design.margins[study.limits.index(limit)] for limit in limits]
    years = {}
    for place, year in enumerate(case.years):
        row = {name: plain(column[0, place]) for name, column in columns.items()}
        margins = [margin_of(study, limit, row) for limit in limits]
        held = list(zip(margins, typical, strict=True))
        # The nearest limit is the one of whose room this year leaves the smallest share.
        left = [
            (now.met, (now.margin or 0) / (before.margin or 1), index)
            for index, (now, before) in enumerate(held)
            if not now.met or (now.margin or 0) < 0.999 * (before.margin or 0)
        ]
        years[year] = OtherYear(
            feasible=all(now.met for now, _ in held),
            outputs={name: row[name] for name in outputs},
            reasons=[breach_text(study, now) for now, _ in held if not now.met],
            nearest=held[min(left)[2]][0] if left else None,
        )
    return years
