"""From each case's search to its outcome: the pick is made buildable, tried against its neighbours', and described."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd

from heatfront.models import InputError
from heatfront.models.errors import about
from heatfront.models.messages import Note, Quantity
from heatfront.optimizer import Best, Constraint, choose
from heatfront.studies.common.formatting import lower_first
from heatfront.studies.common.progress import Report
from heatfront.studies.common.records import compact, plain
from heatfront.studies.common.units import difference_unit
from heatfront.studies.decisions.buildable import buildable
from heatfront.studies.decisions.data_sheet import data_sheet
from heatfront.studies.problem.case import Case, cases_of
from heatfront.studies.problem.designs import Designs, Row
from heatfront.studies.problem.effort import MANY_CLIMATES
from heatfront.studies.problem.rating import ignored_notes
from heatfront.studies.results.commands import require_unchanged
from heatfront.studies.results.outcome import NOT_CONVERGED, Comparison, DataSheet, Outcome
from heatfront.studies.results.run import Run
from heatfront.studies.search.job import Failed, Finished, SearchSummary
from heatfront.studies.search.optimum import FEASIBLE, best_row, cost_scale, variables_of
from heatfront.studies.search.warm_start import nearest
from heatfront.studies.search.workers import Workers
from heatfront.studies.sources.models.stored import require_code
from heatfront.studies.study.expressions import pick_text
from heatfront.studies.study.resolve import with_pick
from heatfront.studies.study.wording import why

_MIN_GAIN = 5e-4  # of the cost, for which a climate is sized again
_NO_FAMILY = "This pick is the site's own. Only `heatfront family` holds the inputs under [family] in common."


@dataclass(frozen=True)
class Sized:
    """A case's outcome, and its best buildable design with no margin. The `hints` led to its reliable pick."""

    outcome: Outcome
    nominal: Row | None
    hints: Sequence[Row]


def size(
    case: Case,
    search: Finished,
    hints: Sequence[Row] = (),
    nominal: Row | None = None,
    baseline: Comparison | None = None,
) -> Sized:
    """All the work on one case after its search.

    The `hints` are those of similar climates, `nominal` replaces the search's pick, and `baseline` is one stored.
    """
    summary, sheet = search.summary, None
    facts: dict[str, Any] = _facts(case) | {"search": summary.progress}
    if summary.pick:
        tried = case.shortlist(search.evaluations)
        nominal = nominal or buildable(case, summary.pick | FEASIBLE)
        sheet, hints = data_sheet(case, nominal, summary.pick | FEASIBLE, tried, hints, baseline)
        remarks = [*sheet.remarks, *_caution_free_remark(case, sheet, tried)]
        facts |= {"status": "ok", "sheet": sheet.model_copy(update={"remarks": remarks})}
    elif summary.nearest_miss:
        message = f"No feasible design in {summary.progress.evaluations} tried. In the nearest miss, " + summary.blocked
        facts |= {"status": "infeasible", "message": message, "nearest_miss": summary.nearest_miss}
    else:
        message = Note("There is a front, but no design fits the pick: {}. Relax the pick's limit.", why(case.study))
        facts |= {"status": "infeasible", "message": message}
    outcome = Outcome(**facts, warnings=_warnings(case, summary, sheet, search.front))
    compact(outcome)
    return Sized(outcome, nominal, hints if sheet else ())


def outcomes_of(
    cases: Sequence[Case],
    results: Mapping[str, Sized | Failed],
    search_of: Callable[[Case], Finished],
    workers: Workers,
    report: Report,
) -> list[Outcome]:
    """Size again each case in which a neighbour's pick beats its own. A case with no result needs no such product."""
    sized = {key: result for key, result in results.items() if isinstance(result, Sized)}
    designs = {key: result.nominal for key, result in sized.items() if result.nominal}
    _adopt_better_neighbours([case for case in cases if case.key in designs], designs, workers)
    beaten = [case for case in cases if case.key in designs and designs[case.key] is not sized[case.key].nominal]
    again = workers.map(size, ((case, search_of(case), (), designs[case.key]) for case in beaten))
    outcomes = []
    for case in cases:
        result = next(again) if case in beaten else results.get(case.key)
        if isinstance(result, Sized):
            outcomes.append(result.outcome)
        elif result:
            outcomes.append(Outcome(**_facts(case), status="failed", message=result.message))
        else:
            message = Note("None needed: {}.", case.not_needed())
            outcomes.append(Outcome(**_facts(case), status="none needed", message=message))
        report(len(outcomes), case.label if outcomes[-1].sheet else "")
    return outcomes


def repicked(run: Run, pick: object, reliability: object = None) -> Run:
    """The run sized by another rule or to another reliability, from its stored evaluations and with no new search."""
    study = with_pick(run.study, pick, reliability)
    with about("pick"):
        if lacking := [name for name in study.statistics if name not in run.study.statistics]:
            raise InputError(f"The stored designs were not rated for {lacking[0]}. Run the study with that pick.")
    if not study.source.changed:
        if not study.model.slow or study.baseline or study.stated_uncertain or study.reliability:
            require_code(study.model)
    elif (study.pick, study.reliability) == (run.study.pick, run.study.reliability):
        return replace(run, study=study, altered=True)
    elif study.reliability_sought:
        if reliability is not None:
            require_unchanged(run)
        study = replace(study, reliability=0.0)
    needed = {outcome.key: outcome for outcome in run.outcomes if outcome.status != "none needed"}
    cases = [case for case in cases_of(study) if case.key in needed]
    results: dict[str, Sized | Failed] = {}
    for case in cases:
        before = needed[case.key]
        if run.folder.summary(case.key):
            baseline = before.sheet.baseline if before.sheet else None
            results[case.key] = size(case, _picked_again(run, case), baseline=baseline)
        else:
            results[case.key] = Failed(before.message or "Its stored search is missing. Run the study again.")
    sized = iter(outcomes_of(cases, results, partial(_picked_again, run), Workers(1), lambda done, finished="": None))
    outcomes = tuple(next(sized) if outcome.key in needed else outcome for outcome in run.outcomes)
    years = run.years if outcomes == run.outcomes else {}
    return replace(run, study=study, outcomes=outcomes, altered=True, years=years, charts={})


def _picked_again(run: Run, case: Case) -> Finished:
    study, search = case.study, run.folder.search(case.key)
    evaluations, front = map(case.with_fixed, (search.evaluations, search.front))
    row = choose(study.pick, evaluations, front, minimize=study.minimize, maximize=study.maximize)
    pick = None if row is None else {name: plain(value) for name, value in row.items()}
    return replace(search, summary=search.summary.model_copy(update={"pick": pick}))


def _adopt_better_neighbours(cases: Sequence[Case], designs: dict[str, Row], workers: Workers) -> None:
    """Go on until no climate's pick is beaten there by a neighbour's. Each change lowers a cost, so it ends."""
    if not (cases and cases[0].study.pick.measure and cases[0].effort.evaluates):
        return
    study, quick = cases[0].study, cases[0].effort.thorough
    neighbours = nearest(cases, least=2 if quick else MANY_CLIMATES)
    # One call of a quick model takes less time than its way to a worker.
    pool = Workers(1) if quick else workers
    tried = {key: [variables_of(study, design)] for key, design in designs.items()}
    while True:
        trials = []
        for case in cases:
            before = len(tried[case.key])
            for other in neighbours.get(case.key, ()):
                if (candidate := variables_of(study, designs[other])) not in tried[case.key]:
                    tried[case.key].append(candidate)
            if candidates := tried[case.key][before:]:
                trials.append((case, designs[case.key], candidates))
        if not trials:
            return
        rivals = zip(trials, pool.map(_better_rival, trials), strict=True)
        designs |= {case.key: rival for (case, *_), rival in rivals if rival}


def _better_rival(case: Case, design: Row, candidates: list[Row]) -> Row | None:
    study = case.study
    rival = best_row(study, case.evaluate({name: [row[name] for row in candidates] for name in study.vary}), design)
    gain = study.pick.sign * (design[study.pick.measure] - rival[study.pick.measure]) if rival else 0
    return rival if gain > _MIN_GAIN * cost_scale(study, design) else None


def _facts(case: Case) -> dict[str, Any]:
    """The fields of an outcome that its search does not change."""
    climate = case.climate
    return {
        "climate": case.climate_name,
        "settings": case.settings,
        "label": case.label,
        "title": case.title,
        "notes": ignored_notes(case) + ([_NO_FAMILY] if case.study.common else []),
        "key": case.key,
        "mean_temperature": climate and climate.mean,
        "design_temperature": climate and climate.design_temperature,
    }


def _caution_free_remark(case: Case, sheet: DataSheet, tried: Designs) -> list[str]:
    """What it costs to build the best design tried that is free of the pick's cautions, if there is one."""
    study = case.study
    flags = sheet.design.cautions
    if not flags or not isinstance(study.pick, Best) or study.reliability_sought:
        return []
    rule = replace(study.pick, where=(*study.pick.where, *(Constraint(name, "<=", 0) for name in flags)))
    other = best_row(replace(study, pick=rule), tried, {})
    if other is None:
        return []
    declared = study.declaration(rule.measure)
    change = abs(other[rule.measure] - sheet.design.values[rule.measure])
    difference = Quantity(change, difference_unit(declared.unit), declared.kind, 2)
    return [
        f"Another design avoids this one's caution{'s' if len(flags) > 1 else ''}, and differs by "
        + Note("{} in ", difference)
        + f'{lower_first(declared.label)}. To size the best such design, pick "{pick_text(rule)}".'
    ]


def _warnings(case: Case, summary: SearchSummary, sheet: DataSheet | None, front: pd.DataFrame) -> list[str]:
    warnings = [summary.failures] if summary.failures else []
    if len(front) and not summary.progress.converged:
        warnings.append(NOT_CONVERGED)
    for caution in case.study.model.cautions:
        if sheet and caution.name in sheet.design.cautions:
            warnings.append(caution.text)
        elif len(front) and front[caution.name].to_numpy().any():
            warnings.append("On part of the front, but not the pick: " + lower_first(caution.text))
    return warnings
