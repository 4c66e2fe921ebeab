"""One case's search: the task that a sweep runs, in this process or on a worker."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import pandas as pd

from heatfront.models.arrays import Columns
from heatfront.models.messages import Message, joined
from heatfront.optimizer import EvaluationError, Result
from heatfront.studies.common.records import Record, Values, plain
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.rating import Rating, breach_text, rating_of
from heatfront.studies.search.journal import Batches, Halt, Journal
from heatfront.studies.search.optimum import run_search
from heatfront.studies.search.warm_start import Shared, warm_search

# A paused search is replayed to go on, which repeats all but the model's work. So it pauses only once it has worked
# this many times as long as that will take; or, with a quick model, at long and growing intervals.
_WORK_PER_REPLAY = 15
_LONG_SECONDS = 60


class Convergence(Record):
    """How a search went.

    Attributes:
        evaluations: The designs tried.
        failed: Those on which the model failed.
        converged: Whether the front had stopped improving.
        hypervolume: The front's quality at the end.
        history: Pairs of a count of evaluations and the hypervolume reached by then.
    """

    evaluations: int = 0
    failed: int = 0
    converged: bool = False
    hypervolume: float = 0
    history: list[tuple[int, float]] = []


class SearchSummary(Record):
    """What a search found, beside its tables. `pick` is the picked row before any rounding."""

    budget: int | None
    progress: Convergence
    pick: Values | None = None
    nearest_miss: Rating | None = None
    blocked: Message = ""
    failures: str = ""


@dataclass(frozen=True)
class Finished:
    summary: SearchSummary
    front: pd.DataFrame
    evaluations: pd.DataFrame


@dataclass(frozen=True)
class SearchJob:
    """`sources` are similar climates' designs. `stored` is an earlier search, and `batches` are a checkpoint."""

    case: Case
    sources: Sequence[Shared]
    stored: Finished | None
    batches: Batches

    @property
    def finished(self) -> Finished | None:
        """The stored search, unless it had a smaller budget."""
        return self.stored if self.stored and self.stored.summary.budget == self.case.study.search.evaluations else None


@dataclass(frozen=True)
class Paused:
    batches: Batches
    batch_seconds: float


@dataclass(frozen=True)
class Failed:
    message: str


JobResult = Finished | Paused | Failed


def search(
    job: SearchJob, after_batch: Callable[[Journal], None], function: Callable[..., Columns] | None = None
) -> JobResult:
    """Search until done, or until `after_batch` raises Halt. `function` may stand in for the case."""
    settings = job.case.study.search
    journal = Journal(function or job.case, job.batches, after_batch)
    options = {"evaluations": settings.evaluations, "algorithm": settings.algorithm, "surrogate": settings.surrogate}
    run = partial(run_search, job.case, function=journal, **options)
    try:
        result = run(known=job.stored.evaluations) if job.stored else warm_search(job.case, job.sources, run)
    except Halt as halt:
        if halt.cause:
            raise halt.cause from None
        return Paused(journal.unsaved, journal.last_batch_seconds)
    except EvaluationError as error:
        return Failed(str(error))
    return Finished(_summary(job.case, result), result.front, result.evaluations)


def search_for(job: SearchJob, seconds: float, function: Callable[..., Columns] | None = None) -> JobResult:
    """Search for a while. A worker shares no folder with the client, so it checkpoints by handing its batches back."""

    def pause_when_due(journal: Journal) -> None:
        worked = journal.working_seconds
        next_replay = journal.replay_seconds + worked - journal.model_seconds
        long = max(_LONG_SECONDS, _WORK_PER_REPLAY * journal.replay_seconds)
        due = worked > min(max(seconds, _WORK_PER_REPLAY * next_replay), long)
        if due and (job.batches or journal.new_batches > 1):
            raise Halt

    return search(job, pause_when_due, function)


def trial_of(case: Case, journal: Journal) -> Callable[[], str]:
    """A task that evaluates again a design which has just succeeded here, and returns its error if there is one."""
    outputs = journal.last_outputs
    errors = outputs.get("error", [""] * len(next(iter(outputs.values()), ())))
    rows = [row for row, error in enumerate(errors) if not (isinstance(error, str) and error)][:1]
    return partial(
        _error_on, case, {name: values[rows] for name, values in journal.last_designs.items()} if rows else {}
    )


def _error_on(case: Case, design: Columns) -> str:
    error = case.nominal(design).get("error", [""])[0] if design else ""
    return error if isinstance(error, str) else ""


def _summary(case: Case, result: Result) -> SearchSummary:
    errors = Counter(result.evaluations.loc[result.evaluations["status"] == "failed", "error"])
    progress = Convergence(
        evaluations=len(result.evaluations),
        failed=errors.total(),
        converged=result.converged,
        hypervolume=result.hypervolume,
        history=list(result.history.itertuples(index=False, name=None)),
    )
    failures = ""
    if errors:
        failures = (
            f"{errors.total()} of {progress.evaluations} designs failed, most often with: {errors.most_common(1)[0][0]}"
        )
    miss, blocked = None, ""
    if result.nearest_miss is not None:
        miss = rating_of(case, result.nearest_miss.to_dict() | dict.fromkeys(case.optional_parts.values(), "yes"))
        margins = dict(zip(case.search_constraints, miss.margins, strict=False))
        blocked = joined(breach_text(case.study, margins[constraint]) for constraint in result.blocking)
    return SearchSummary(
        budget=case.study.search.evaluations,
        progress=progress,
        pick=None if result.pick is None else {name: plain(value) for name, value in result.pick.items()},
        nearest_miss=miss,
        blocked=blocked,
        failures=failures,
    )
