"""A whole run: take the folder, search every case, size each, and write everything out."""

import tempfile
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from heatfront.studies.api.publishing import write_run
from heatfront.studies.common.progress import Progress, Reporter, interrupts_remembered
from heatfront.studies.decisions.details import with_details
from heatfront.studies.decisions.profile import keys_to_profile, with_profile
from heatfront.studies.decisions.sizing import Sized, outcomes_of, size
from heatfront.studies.problem.case import Case, cases_of
from heatfront.studies.problem.designs import Row
from heatfront.studies.results.folder import Folder, Plan
from heatfront.studies.results.reuse import SearchStore
from heatfront.studies.results.run import Run, library_versions
from heatfront.studies.search.job import Finished
from heatfront.studies.search.sweep import Sweep
from heatfront.studies.search.workers import Workers
from heatfront.studies.sources.models.stored import require_code
from heatfront.studies.study.definition import Definition


def run_study(study: Definition, out: Path | None, pool: Workers, reporter: Reporter, *, overwrite: bool) -> Run:
    """Without `out`, the searches go to a scratch folder that lasts as long as the Run, and nothing is drawn."""
    with interrupts_remembered() as check:

        def tell(progress: Progress) -> None:
            reporter.callback(progress)
            check()

        return _run(study, out, pool, replace(reporter, callback=tell), overwrite)


def _run(study: Definition, out: Path | None, pool: Workers, reporter: Reporter, overwrite: bool) -> Run:
    cases = cases_of(study)
    cases[0].problem()
    require_code(study.model)
    needed = [case for case in cases if not case.not_needed()]
    scratch = None if out else tempfile.TemporaryDirectory(prefix="heatfront-")
    folder = Folder(out or Path(scratch.name if scratch else ""))
    with folder.locked():
        store = SearchStore(folder, cases, overwrite=overwrite)
        if store.reuse:
            reporter.note(store.reuse)
        earlier = _earlier_run(study, folder, Plan.of(cases))
        if earlier and not overwrite and _is_whole(earlier) and _settings(earlier.study) == _settings(study):
            with reporter.stage("Writing", 1):
                return write_run(with_details(replace(earlier, study=study)), folder, analyses=folder, workers=pool)
        with pool:
            with reporter.stage("Searching", len(needed)) as report:
                profiled = keys_to_profile(study, [case.key for case in needed] if out else [])
                sized = Sweep(needed, partial(_size, profiled), store, pool, report).run()
            store.begin()
            with reporter.stage("Sizing", len(cases)) as report:
                outcomes = outcomes_of(cases, sized, lambda case: store.folder.search(case.key), pool, report)
            del sized  # in a large sweep, writing needs this memory
            run = Run(study, tuple(outcomes), store.folder, library_versions(), scratch)
            if not out:
                return run
            with reporter.stage("Writing", 1):
                analyses = folder if earlier and _picks(earlier) == _picks(run) else None
                return write_run(with_details(run), folder, analyses=analyses, workers=pool)


def _size(profiled: Collection[str], case: Case, search: Finished, hints: Sequence[Row]) -> tuple[Sized, Sequence[Row]]:
    sized = size(case, search, hints)
    if sized.outcome.sheet and case.key in profiled:
        sized = replace(sized, outcome=with_profile(case, sized.outcome, search.evaluations))
    return sized, sized.hints


def _earlier_run(study: Definition, folder: Folder, plan: Plan) -> Run | None:
    """The folder's finished run, if it differs from this one at most in how it is presented."""
    try:
        stored = Run.open(folder.path)
    except ValueError:
        return None
    stored_plan = folder.stored_plan()
    same_cases = stored_plan and stored_plan.same_searches(plan) and list(stored.cases) == list(plan.cases)
    same_study = _settings(stored.study, "title", "show") == _settings(study, "title", "show")
    return stored if same_cases and same_study else None


def _settings(study: Definition, *ignored: str) -> dict[str, Any]:
    return {key: value for key, value in study.document().items() if key not in ("unit_system", *ignored)}


def _is_whole(run: Run) -> bool:
    return all(outcome.status == "none needed" or run.folder.summary(outcome.key) for outcome in run.outcomes)


def _picks(run: Run) -> list[str | None]:
    return [outcome.sheet.design.model_dump_json() if outcome.sheet else None for outcome in run.outcomes]
