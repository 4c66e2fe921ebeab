"""What moves the cost (Sobol indices), and what moves the decision (the best design at each assumption's ends)."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from heatfront.models import InputError
from heatfront.models.contract.declarations import NOTHING
from heatfront.optimizer import Constraint, EvaluationError, Variable
from heatfront.optimizer.analysis.sobol import sobol_indices
from heatfront.studies.common.progress import Reporter
from heatfront.studies.common.records import Values, plain
from heatfront.studies.decisions.buildable import stock_sizes, stock_variables
from heatfront.studies.decisions.verdict import baseline_exists, judge, picks_by_cost, regret
from heatfront.studies.decisions.work import Work
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.designs import Row
from heatfront.studies.problem.effort import DEFAULT_SAMPLES
from heatfront.studies.problem.rating import rate, rating_of
from heatfront.studies.problem.sampling import sampled, year_shifted
from heatfront.studies.results.analyses import ClimateSensitivity, Effect, Redesign, Sensitivity, Shift
from heatfront.studies.results.outcome import DataSheet, Outcome, Verdict
from heatfront.studies.results.run import Run
from heatfront.studies.search.optimum import best_design, cost_scale, score, variables_of
from heatfront.studies.search.workers import Workers
from heatfront.studies.sources.models.stored import require_code
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.distributions import YEAR_SHIFT, uncertain_input
from heatfront.studies.study.names import statistic_of

MOST_CLIMATES = 3
_EVALUATIONS_PER_VARIABLE = 70
_ROBUST_SAMPLES = 64
_SOBOL_EVALUATIONS = 40_000
# A gain this small, as a share of the cost, is the search's noise on a flat optimum and no reason to redesign.
_MIN_GAIN = 2e-5
_RESIZED = 0.1


def check_sensitivity(study: Definition) -> None:
    """Refuse before any search a study with nothing uncertain."""
    if not study.uncertain:
        raise InputError(
            f"{study.model.name} has no uncertain inputs. Add an [uncertain] table to the study, "
            "with lines such as price = { from = 0.04, to = 0.09 }."
        )


def find_sensitivity(run: Run, workers: Workers, reporter: Reporter) -> Sensitivity:
    """In a longer sweep, for its coldest, middle and warmest climates."""
    study = run.study
    require_code(study.model)
    samples = _sobol_samples(study) * (len(study.uncertain) + 2)
    reporter.note(f"In each climate: evaluating {samples:,} samples, then searching at both ends of each range.")
    cold_to_warm = sorted(run.sized, key=lambda outcome: outcome.mean_temperature or 0)
    names = list(dict.fromkeys(outcome.climate for outcome in cold_to_warm))
    kept = names if len(names) <= MOST_CLIMATES else [names[0], names[len(names) // 2], names[-1]]
    outcomes = [outcome for outcome in run.sized if outcome.climate in kept]
    with reporter.stage("Sensitivity", len(outcomes)) as report:
        work = Work(workers, report)
        climates = [_in_climate(run, outcome, work) for outcome in outcomes]
    return Sensitivity(
        measure=_measure(study),
        ranges={name: law.text(uncertain_input(study.model, name).unit) for name, law in study.uncertain.items()},
        climates=climates,
        climates_in_run=len(names),
    )


def _sobol_samples(study: Definition) -> int:
    """The base sample, a power of two. The model evaluates `inputs + 2` times as many designs."""
    default = max(_SOBOL_EVALUATIONS // (len(study.uncertain) + 2), DEFAULT_SAMPLES)
    return 1 << ((study.search.samples or default) - 1).bit_length()


def _measure(study: Definition) -> str:
    name = study.pick.measures(study.objectives)[0]
    return (statistic_of(name) or ("", name))[1]


def _in_climate(run: Run, outcome: Outcome, work: Work) -> ClimateSensitivity:
    assert outcome.sheet
    case, pick, study = run.guarded_case(outcome), outcome.sheet.design.values, run.study
    evaluations = case.effort.evaluations(_EVALUATIONS_PER_VARIABLE * (len(study.vary) + 1), outcome.search.evaluations)
    (effects,) = work.map(_effects, [(case, pick)], 0.15)
    idle, versus = case.inactive(set(study.uncertain)).keys(), outcome.sheet.baseline
    skipped = {*study.vary, *(idle & versus.unused if versus and versus.name != NOTHING else idle)}
    names = [name for name in study.uncertain if name not in skipped]
    starts = run.fronts[outcome.key][list(study.vary)]
    if study.pick.measure:
        (starts,) = work.map(_optimum, [(case, pick, evaluations)])
    tasks = [
        (case, name, value, outcome.sheet, starts, evaluations)
        for name in names
        for value in study.uncertain[name].ends(uncertain_input(study.model, name), float(pick.get(name) or 0))
    ]
    redesigns = work.map(_redesign, tasks, 0.85)
    shifts = [
        Shift(name=name, score=_distance(study, pick, low.design, high.design), low=low, high=high)
        for name, low, high in zip(names, redesigns[::2], redesigns[1::2], strict=True)
    ]
    return ClimateSensitivity(
        climate=outcome.climate,
        label=outcome.label,
        title=outcome.title,
        scale=cost_scale(study, pick) if study.pick.measure else None,
        verdict=outcome.sheet.verdict,
        baseline_exists=baseline_exists(study, outcome.sheet.baseline),
        pick=variables_of(study, pick),
        cost=effects,
        decision=sorted(shifts, key=partial(_importance, outcome.sheet.verdict)),
    )


def _importance(verdict: Verdict, shift: Shift) -> tuple[bool, float, float]:
    """Inputs that change the verdict come first, then those that move the design furthest."""
    low, high = shift.low, shift.high
    return low.verdict == high.verdict == verdict, -round(shift.score, 6), -max(low.regret or 0, high.regret or 0)


def _effects(case: Case, pick: Row) -> list[Effect]:
    """The largest come first."""
    study, measure = case.study, _measure(case.study)
    nominal = {name: np.array([value]) for name, value in pick.items()}
    indices = sobol_indices(
        lambda shares: sampled(case, variables_of(study, nominal), nominal, shares, [measure])[measure][0],
        len(study.uncertain),
        _sobol_samples(study),
        study.search.seed,
    )
    rows = zip(study.uncertain, indices.first_order.tolist(), indices.total.tolist(), strict=True)
    return [
        Effect(name=name, first_order=alone[0], first_order_interval=alone[1:], total=both[0], total_interval=both[1:])
        for name, alone, both in sorted(rows, key=lambda row: -row[2][0])
    ]


def _variables(study: Definition, pick: Row) -> dict[str, Variable]:
    """In stock sizes wherever the pick is."""
    stocked = stock_variables(study)
    return {name: stocked[name] if pick[name] in stock_sizes(study, name) else study.vary[name] for name in study.vary}


def _optimum(case: Case, pick: Row, evaluations: int) -> pd.DataFrame:
    """The best design as things stand. A pick may have given up a little, which no assumption is to be blamed for."""
    best = best_design(case, _variables(case.study, pick), pick, case.effort.evaluations(3 * evaluations, evaluations))
    return pd.DataFrame([best or pick])


def _with_input_at(case: Case, name: str, value: float) -> Case:
    """The case with one input at a value, and no longer uncertain. The others keep their places in each scenario."""
    study, shifted = case.study, case.climate is not None and name == YEAR_SHIFT.name
    if study.statistics or case.scenarios:
        held = 0.0 if shifted else value
        point = replace(study.uncertain[name], shape="uniform", parameters=(held, held), acts_as="value")
        study = replace(study, stated_uncertain={**study.uncertain, name: point})
    if study.statistics:
        study = replace(study, search=study.search.model_copy(update={"samples": _ROBUST_SAMPLES}))
    if case.climate and shifted:
        return replace(case, study=study, climate=year_shifted(case.climate, value), years=())
    return replace(case, study=study).holding({name: value})


def _redesign(
    case: Case, name: str, value: float, sheet: DataSheet, starts: pd.DataFrame, evaluations: int
) -> Redesign:
    """The best design with the input `name` at a value, and what following the sheet then loses or breaks."""
    case, pick = _with_input_at(case, name, value), sheet.design.values
    study, rule, kept = case.study, case.study.pick, variables_of(case.study, pick)
    built = {key: pick[key] for key in case.derived_hardware if pick.get(key) is not None}
    table = case.evaluate(kept | built)
    if table.failed[0]:
        raise EvaluationError(
            f"The model failed with {name} = {value:g}: {table['error'][0]}. Narrow its [uncertain] range."
        )
    broken = [limit for limit in (*study.limits, *rule.where) if not limit.met(table)[0]]
    breaks, keeps_margin, loss = _broken(study, broken), not broken, None
    judged = advised = rating_of(case, table.row())
    best = best_design(case, _variables(study, pick) if rule.measure else study.vary, starts, evaluations)
    if rule.measure:
        noise, unmoved = _MIN_GAIN * cost_scale(study, pick), score(study, case.evaluate(starts[list(kept)]), pick)[0]
        keeps_margin &= bool(np.isfinite(unmoved))
        if best and not breaks:
            given_up = max(rule.sign * (pick[rule.measure] - starts[rule.measure].iloc[0]), 0)
            loss = float(rule.sign * (table[rule.measure][0] - best[rule.measure]) - given_up)
            loss = loss if loss > noise else 0.0
        if best and (loss or not keeps_margin):
            judged = rating_of(case, best)
        if best and unmoved <= rule.sign * best[rule.measure] + noise:
            best |= kept
    has_verdict = picks_by_cost(study) and judged.feasible
    versus, verdict = judge(case, judged, sheet.risk) if has_verdict else (None, sheet.verdict)
    if sheet.verdict != "build":
        breaks, keeps_margin = [], True
    if sheet.verdict == "keep" and sheet.baseline:
        values, names = sheet.advised.values, {*sheet.baseline.given, *case.derived_hardware} - {name}
        advised = rate(case.with_scenarios(()), {key: values[key] for key in names if values[key] is not None})
        margins = zip(study.limits, advised.margins, strict=False)  # a failed evaluation has none
        breaks = _broken(study, (limit for limit, margin in margins if not margin.met))
    if not verdict == sheet.verdict == "build":
        loss = None if breaks else regret(study, sheet.verdict, advised, verdict, judged, versus)
    unused = case.unused(best) if best else {}
    return Redesign(
        value=value,
        design=best and {key: plain(kept[key] if key in unused else best[key]) for key in kept},
        resized=_resized(built, best or {}),
        verdict=verdict,
        regret=loss and max(loss, 0.0),
        pick_feasible=not breaks,
        breaks=breaks,
        keeps_margin=keeps_margin,
    )


def _broken(study: Definition, limits: Iterable[Constraint]) -> list[str]:
    """The outputs that these limits hold, but for design margins, which an assumption may use up."""
    return list(dict.fromkeys(limit.name for limit in limits if not study.product_limit(limit).nominal_only))


def _resized(built: Row, best: Row) -> Values:
    """The derived hardware that the best design has in a clearly other size, the most changed first."""
    changes = {name: abs(best[name] / size - 1) for name, size in built.items() if size and name in best}
    most_first = sorted(changes, key=changes.__getitem__, reverse=True)
    return {name: plain(best[name]) for name in most_first if changes[name] > _RESIZED}


def moves(study: Definition, *designs: Mapping[str, Any]) -> dict[str, float]:
    """How far each piece of hardware moves among the designs, as a share of its range, furthest first."""
    shares = {}
    for name, variable in study.vary.items():
        values = [design[name] for design in designs]
        if len(set(values)) > 1 and study.model.input(name).role != "setting":
            shares[name] = 1.0 if isinstance(values[0], str) else float(np.ptp(values) / (variable.high - variable.low))
    return dict(sorted(shares.items(), key=lambda item: -item[1]))


def _distance(study: Definition, pick: Row, low: Values | None, high: Values | None) -> float:
    return 1.0 if low is None or high is None else max(moves(study, pick, low, high).values(), default=0.0)
