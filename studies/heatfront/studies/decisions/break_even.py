"""Break-even values: where a price or an assumption turns the verdict, with the design picked again from those tried.

All inputs are tried at both ends of their ranges in one batch. Only those that turn the verdict are then narrowed down.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from heatfront.models.economics.costs import PRICE_SPREAD
from heatfront.optimizer import Choice
from heatfront.studies.common.records import finite
from heatfront.studies.decisions.baseline import compared, has_uneven_years
from heatfront.studies.decisions.near_best import NEAR_BEST
from heatfront.studies.decisions.robust import starting_designs
from heatfront.studies.decisions.verdict import baseline_exists, decide, judge, picks_by_cost
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.designs import Designs, Row
from heatfront.studies.problem.rating import Rating, rating_of
from heatfront.studies.results.outcome import Comparison, Condition, DataSheet, Verdict
from heatfront.studies.search.optimum import cost_scale, score, variables_of
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.distributions import Distribution, default_distributions
from heatfront.studies.study.money import price_inputs

# Assumed. A main price that the user did not give may be that of another country, or of another kind of contract.
_UNKNOWN_PRICE = (0.4, 2.5)
_ROUNDS, _STEPS = 3, 6
_CLASSES = 6
_SCREENED = 12
_TURNS_IN_FULL = 4
InputValue = tuple[str, float]


@dataclass(frozen=True)
class _Trial:
    """The verdict with one input changed, or None if the designs in hand cannot tell. `design` is the best of them."""

    verdict: Verdict | None
    design: Row
    saving: float | None = None


def conditions_of(case: Case, sheet: DataSheet, tried: Designs) -> list[Condition]:
    """`case` holds the constraints that the pick keeps. The inputs that a user must look at first come first."""
    study = case.study
    has_rival = sheet.baseline and not _could_be_found(case, sheet, sheet.baseline)
    can_turn = has_rival or any(caution.futile for caution in study.model.cautions)
    if not (case.effort.thorough and picks_by_cost(study) and can_turn):
        return []
    # Picking again can only favour building, so that verdict stands wherever the pick itself keeps it.
    pick, ends = pd.DataFrame([variables_of(study, sheet.design.values)]), _range_ends(case, sheet)
    few = pick if sheet.verdict == "build" else _candidates(case, sheet, tried)
    few = few.iloc[:: -(-len(few) // _SCREENED)]
    screened = _trials(case.with_scenarios(()).withstanding(()), sheet, few, ends, exact=False)
    ends = [end for end in ends if _may_turn(case, sheet, screened[end])]
    if not ends:
        return []
    # Many inputs turn only a verdict that is nearly a tie. They do so close by, where fewer designs serve.
    designs = _candidates(case, sheet, tried).iloc[:: 1 + len(ends) // _TURNS_IN_FULL]
    conditions = [_condition(case, sheet, *turn) for turn in _turns(case, sheet, designs, ends)]
    return sorted(
        filter(None, conditions),
        key=lambda turn: (not study.model.input(turn.input).basic, abs(turn.break_even / (turn.value or 1) - 1)),
    )


def _range_ends(case: Case, sheet: DataSheet) -> list[InputValue]:
    """Both ends of each input's plausible range: the study's, or else the model's, or else that of any price."""
    study, values = case.study, sheet.design.values
    ranges = {price.name: Distribution("uniform", PRICE_SPREAD, "factor") for price in price_inputs(study)}
    unknown = [name for name in ranges if study.model.input(name).basic and name not in case.fixed]
    ranges |= default_distributions(study.model)
    ranges |= {name: Distribution("uniform", _UNKNOWN_PRICE, "factor") for name in unknown}
    ranges |= study.stated_uncertain or {}
    skipped = {*study.vary, *study.part_inputs, *sheet.unused}
    return [
        (declared.name, end)
        for declared in study.model.inputs
        if declared.name in ranges.keys() - skipped and not declared.whole
        if (value := finite(values.get(declared.name))) is not None
        for end in ranges[declared.name].ends(declared, value)
        if end != value
    ]


def _candidates(case: Case, sheet: DataSheet, tried: Designs) -> pd.DataFrame:
    """The pick, some designs from best to worst, and the best in each class of each objective and variable."""
    study, pick = case.study, sheet.design.values
    scores = score(study, tried, pick)
    ranked = tried.take(np.argsort(scores, kind="stable")[: np.isfinite(scores).sum()])
    orders = [np.arange(ranked.count)]
    for name in (*study.objectives, *study.vary):
        column = pd.Series(ranked[name])
        classes = column if isinstance(pick[name], str) else np.ceil(column.rank(pct=True) * _CLASSES)
        orders += [np.array([place]) for place in classes.drop_duplicates().index[:_SCREENED]]
    return starting_designs(study, [pick], ranked, orders) if study.vary else pd.DataFrame(index=[0])


def _may_turn(case: Case, sheet: DataSheet, trial: _Trial) -> bool:
    """A baseline that is yet to be built would change with a new search too, so a small difference may mean nothing."""
    study, versus, turned = case.study, sheet.baseline, trial.verdict != sheet.verdict
    if not (turned and versus) or _is_settled(study, versus) or "nothing" in (trial.verdict, sheet.verdict):
        return turned
    if _could_be_found(case, sheet, versus):
        return False
    clear = abs(trial.saving or 0) > NEAR_BEST * cost_scale(study, sheet.design.values)
    resized = study.baseline == study.model.baseline and study.source.model.size_baseline is not None
    return clear or (not resized and trial.verdict is not None and trial.design["@place"] == 0)


def _is_settled(study: Definition, versus: Comparison) -> bool:
    """Whether no new search changes the baseline: it exists, or is the user's and takes nothing from the pick."""
    stated = study.baseline
    is_whole = isinstance(stated, Mapping) and not (study.vary.keys() - stated.keys()) & set(versus.given)
    return is_whole or not versus.given or baseline_exists(study, versus)


def _could_be_found(case: Case, sheet: DataSheet, versus: Comparison) -> bool:
    """Whether a new search could find the baseline itself, so that the baseline cannot beat it."""
    allowed = all(_allows(case, name, versus.design.values[name]) for name in versus.given)
    return allowed and sheet.verdict == "build" and not _is_settled(case.study, versus)


def _allows(case: Case, name: str, value: Any) -> bool:
    variable = case.study.vary.get(name, Choice(value) if case.inputs[name] == value else None)
    if isinstance(variable, Choice):
        return value in variable.options
    return variable is not None and bool(variable.low <= value <= variable.high)


def _turns(
    case: Case, sheet: DataSheet, designs: pd.DataFrame, ends: Sequence[InputValue]
) -> list[tuple[str, float, float, _Trial]]:
    """For each input, its break-even value on the way to an end, and a value beyond that with its trial."""
    brackets = {(name, end): (float(sheet.design.values[name] or 0), end) for name, end in ends}
    beyond: dict[InputValue, tuple[float, _Trial]] = {}
    for _ in range(_ROUNDS):
        steps = {end: np.linspace(*bracket, _STEPS + 1).tolist() for end, bracket in brackets.items()}
        points = [(end[0], value) for end, values in steps.items() for value in values[1:]]
        trials, brackets = _trials(case, sheet, designs, points, exact=True), {}
        for end, values in steps.items():
            line = [trials[end[0], value] for value in values[1:]]
            if turned := [step for step, trial in enumerate(line) if trial.verdict not in (None, sheet.verdict)]:
                brackets[end] = values[turned[0]], values[turned[0] + 1]
                beyond.setdefault(end, (values[turned[-1] + 1], line[turned[-1]]))
        if not brackets:
            break
        designs = designs.iloc[sorted({0, *(trial.design["@place"] for trial in trials.values())})]
    return [(end[0], sum(bracket) / 2, *beyond[end]) for end, bracket in brackets.items()]


def _condition(case: Case, sheet: DataSheet, name: str, turn: float, beyond: float, trial: _Trial) -> Condition | None:
    """A baseline that is kept on either side is sized, tuned and sampled anew, which may show that nothing turns."""
    verdict = trial.verdict
    if "keep" in (verdict, sheet.verdict):
        changed = case.holding({name: beyond})
        verdict = judge(changed, rating_of(changed, trial.design), sheet.risk)[1]
    if verdict is None or verdict == sheet.verdict or not _may_turn(case, sheet, trial):
        return None
    value = float(sheet.design.values[name] or 0)
    return Condition(
        input=name, value=value, break_even=float(f"{turn:.4g}"), given=name in case.fixed, verdict=verdict
    )


def _trials(
    case: Case, sheet: DataSheet, designs: pd.DataFrame, points: Sequence[InputValue], *, exact: bool
) -> dict[InputValue, _Trial]:
    """An input that the model derives is given in all rows of a batch or in none.

    So if `exact`, each has its own batch. Otherwise they share one, in which the others keep their values in the pick.
    """
    batches: dict[object, list[InputValue]] = {}
    for point in points:
        derived = point[0] in case.study.model.derived and point[0] not in case.fixed
        batches.setdefault(derived and (point[0] if exact else True), []).append(point)
    return {
        point: trial
        for batch in batches.values()
        for point, trial in zip(batch, _batch(case, sheet, designs, batch), strict=True)
    }


def _batch(case: Case, sheet: DataSheet, designs: pd.DataFrame, points: Sequence[InputValue]) -> list[_Trial]:
    study, versus, count = case.study, sheet.baseline, len(designs)
    columns = {name: designs[name].to_numpy() for name in designs}
    table = case.evaluate(_changed(case, columns, count, sheet.design, points))
    if table.failed.all():
        return [_Trial(None, {"@place": 0})] * len(points)
    # A design that keeps the pick's margins comes first. Sizing would give them up only if no design could keep them.
    sound = np.all([~table.failed, *(limit.met(table) for limit in study.limits)], axis=0)
    costs = score(study, table | {"status": np.where(sound, "feasible", "")}, {}).reshape(-1, count)
    places = np.lexsort((costs, ~table.feasible.reshape(-1, count) | np.isinf(costs)))[:, 0]
    rows = [table.row(place + count * point) | {"@place": place} for point, place in enumerate(places.tolist())]
    baselines = [versus.design if versus else None] * len(points)
    if versus and any(value is not None for value in versus.design.inputs.values()):
        nominal = case.with_scenarios(()).withstanding(())
        given = {name: np.array([versus.design.values[name]]) for name in versus.given}
        theirs = nominal.evaluate(_changed(nominal, given, 1, versus.design, points))
        baselines = [_rating(case, versus.design, theirs.row(row), ok) for row, ok in enumerate(theirs.feasible)]
    trials = []
    for row, baseline, feasible in zip(rows, baselines, np.isfinite(costs.min(axis=1)), strict=True):
        design, again = _rating(case, sheet.design, row, feasible), None
        if versus and baseline:
            facts = {"reliability": versus.reliability, "fails_in": versus.fails_in}
            again = compared(study, design, baseline, cash_flow=has_uneven_years(study)).model_copy(update=facts)
        verdict = decide(study, design, again, sheet.risk) if feasible else None
        trials.append(_Trial(verdict, row, again.saving if again and feasible else None))
    return trials


def _changed(case: Case, designs: Mapping[str, Any], count: int, rated: Rating, points: Sequence[InputValue]) -> Row:
    """The columns of `count` designs at each point. An input that the designs give is not changed."""
    inputs, columns = case.inputs_of(designs), {}
    for name in dict.fromkeys(name for name, _ in points):
        usual = np.full(count, np.nan if inputs[name] is None else inputs[name], dtype=float)
        usual[np.isnan(usual)] = rated.values.get(name) or 0
        columns[name] = np.concatenate([np.full(count, value) if moved == name else usual for moved, value in points])
    return columns | {name: np.tile(values, len(points)) for name, values in designs.items()}


def _rating(case: Case, like: Rating, row: Row, feasible: bool) -> Rating:
    """As much of a row's rating as a verdict reads."""
    money = case.study.model.economics
    names = (
        *money.totals,
        *money.finance,
        money.upkeep,
        *(name for limit in case.study.pick.where for name in limit.names),
    )
    changes = {
        "inputs": {name: row.get(name, like.inputs[name]) for name in names if name in like.inputs},
        "outputs": {name: row.get(name) for name in names if name in like.outputs},
        "cautions": [caution.name for caution in case.study.model.cautions if row.get(caution.name) == 1],
    }
    return like.model_copy(update=changes | {"feasible": bool(feasible)})
