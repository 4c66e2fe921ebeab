"""The choice among a design, the baseline and building nothing. Every comparison of designs takes its verdict here."""

from collections.abc import Iterable

import numpy as np

from heatfront.models import Caution
from heatfront.models.contract.declarations import NOTHING
from heatfront.models.economics.costs import capital_recovery_factor
from heatfront.studies.decisions.baseline import (
    advantage,
    against_baseline,
    compared,
    has_uneven_years,
    interest_of,
    with_reliability,
)
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.rating import Rating
from heatfront.studies.results.outcome import Comparison, DataSheet, Outcome, Risk, Verdict
from heatfront.studies.study.definition import Definition

VERDICTS = {"build": "Build this", "keep": "Keep what you have", "nothing": "Build nothing"}


def judge(case: Case, design: Rating, risk: Risk | None) -> tuple[Comparison | None, Verdict]:
    """Compare a design with the case's baseline, and give the verdict."""
    versus = against_baseline(case, design)
    if versus and min(versus.saving or 0, annual_gain(case.study, design, versus) or 0) < 0:
        # The baseline may be cheaper only because it has less margin.
        versus = with_reliability(case, versus)
    return versus, decide(case.study, design, versus, risk)


def rejudge(
    case: Case, design: Rating, earlier: Comparison | None, risk: Risk | None
) -> tuple[Comparison | None, Verdict]:
    """Compare a design with the baseline of an `earlier` comparison, and give the verdict."""
    versus = None
    if earlier:
        facts = {"given": earlier.given, "unused": earlier.unused, "fails_in": earlier.fails_in}
        versus = with_reliability(case, compared(case.study, design, earlier.design).model_copy(update=facts))
    return versus, decide(case.study, design, versus, risk)


def decide(study: Definition, design: Rating, versus: Comparison | None, risk: Risk | None) -> Verdict:
    """Return "build" unless the pick is by cost, and the baseline or building nothing is sound and costs less."""
    if not picks_by_cost(study):
        return "build"
    if rejecting_cautions(study, design):
        return "nothing"
    if versus is None or (gain := annual_gain(study, design, versus)) is None:
        return "build"
    adds_nothing = gain == 0 and design.values.get(study.model.economics.capital) == 0
    if adds_nothing or (gain < 0 and baseline_is_sound(study, design, versus, risk)):
        return "nothing" if versus.name == NOTHING else "keep"
    return "build"


def picks_by_cost(study: Definition) -> bool:
    return study.pick.measure == study.model.economics.annual_cost and study.pick.sign > 0


def annual_gain(study: Definition, design: Rating, versus: Comparison) -> float | None:
    """The yearly saving against the baseline. Where the years differ, it is the annuity of the net present value."""
    if versus.npv is None or not has_uneven_years(study):
        return versus.saving
    rate, lifetime = interest_of(study, design), design.inputs[study.model.economics.lifetime]
    return versus.npv * float(capital_recovery_factor(np.asarray(rate), np.asarray(lifetime)))


def nominal_gain(study: Definition, sheet: DataSheet) -> float:
    """What the best design with no margin would gain in a year, where that is another design than the pick."""
    if sheet.nominal is None or sheet.baseline is None:
        return 0.0
    return annual_gain(study, sheet.nominal, compared(study, sheet.nominal, sheet.baseline.design)) or 0.0


def baseline_is_sound(study: Definition, design: Rating, versus: Comparison, risk: Risk | None) -> bool:
    """Whether a feasible baseline meets all that was asked of the design, so that cost decides between them."""
    if versus.name == NOTHING:
        return True
    required = min(study.reliability_sought, risk.reliability if risk else 1)
    if versus.fails_in or (versus.reliability is not None and versus.reliability < required):
        return False
    # A conventional design has yet to be built, so it is held to the reliable pick's rule on cautions.
    conventional = isinstance(study.baseline, str) and not baseline_exists(study, versus)
    if study.reliability_sought and conventional and further_cautions(study, versus.design, design):
        return False
    return meets_pick_limits(study, versus.design)


def regret(
    study: Definition, followed: Verdict, kept: Rating, verdict: Verdict, best: Rating, versus: Comparison | None
) -> float | None:
    """What following an earlier verdict loses against the new `verdict` on the `best` design.

    `kept` is the design that was advised, evaluated again. The result is None if an option has no known cost, as when a
    product advises a simpler appliance that it cannot evaluate.
    """
    if followed == "keep" and not baseline_exists(study, versus):
        followed = "build"  # the conventional design was built for the earlier duty
    if followed == verdict:
        return advantage(study, best, kept) if verdict == "build" else 0.0
    if versus is None or ("nothing" in (followed, verdict) and versus.name != NOTHING):
        return None
    if verdict == "build":
        gain = annual_gain(study, best, versus)
        return gain if gain is not None and gain >= 0 else None
    gain = annual_gain(study, kept, compared(study, kept, versus.design))
    return None if gain is None else -gain


def verdict_words(study: Definition, verdict: Verdict, *, exists: bool) -> str:
    """The verdict's heading. `exists` says whether the baseline stands already."""
    if verdict == "keep" and isinstance(study.baseline, str) and not exists:
        return f"Keep to the {study.baseline} design"
    return VERDICTS[verdict]


def pick_name(outcomes: Iterable[Outcome]) -> str:
    """What to call the picks of these outcomes in a title."""
    all_built = all(outcome.sheet.verdict == "build" for outcome in outcomes if outcome.sheet)
    return "the design to build" if all_built else "the best design found"


def baseline_exists(study: Definition, versus: Comparison | None) -> bool:
    """Whether the baseline is paid for, or costs nothing to have."""
    return study.cash_flow.sunk or (versus is not None and versus.design.values.get(study.model.economics.capital) == 0)


def rejecting_cautions(study: Definition, design: Rating) -> list[Caution]:
    return [caution for caution in study.model.cautions if caution.futile and caution.name in design.cautions]


def further_cautions(study: Definition, design: Rating, other: Rating) -> list[Caution]:
    """The cautions that a design carries and the other does not."""
    names = set(design.cautions) - set(other.cautions)
    return [caution for caution in study.model.cautions if caution.name in names]


def meets_pick_limits(study: Definition, design: Rating) -> bool:
    values = {name: np.array([value]) for name, value in design.values.items()}
    return all(set(limit.names) <= set(values) and limit.met(values)[0] for limit in study.pick.where)
