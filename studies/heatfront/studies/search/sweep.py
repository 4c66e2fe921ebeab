"""Runs every case's search and sizing, in this process or on workers, and saves each search as it ends."""

import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, replace
from graphlib import TopologicalSorter
from typing import Any, Generic, Protocol, TypeVar

from heatfront.studies.common.progress import Cancelled, Report
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.designs import Row
from heatfront.studies.search.job import Failed, Finished, JobResult, Paused, SearchJob, search, search_for, trial_of
from heatfront.studies.search.journal import Batches, Halt, Journal
from heatfront.studies.search.warm_start import Shared, warm_starts
from heatfront.studies.search.workers import Workers

T = TypeVar("T")
Sizer = Callable[[Case, Finished, Sequence[Row]], tuple[T, Sequence[Row]]]
"""Makes a case's result from its search. It takes the hints of similar climates, and returns its own too."""
_CHECKPOINT_SECONDS = 1.0
_WORK_PER_SAVE = 40
_WORKER_CHECKPOINT_SECONDS = 3.0
# Local workers take a few seconds to start, so a job must promise to last well beyond that.
_WORTH_WORKERS_SECONDS = 10.0
_PACE_KNOWN_SECONDS = 0.5
_SLOW_BATCH_SECONDS = 0.15
_DEFAULT_EVALUATIONS = 4000


class Store(Protocol):
    """Where a sweep finds earlier work and saves its own, by each case's key."""

    @property
    def files_of(self) -> Callable[[Finished], list[bytes]]: ...
    def search(self, key: str) -> Finished | None: ...
    def checkpoint(self, key: str) -> Batches: ...
    def save_checkpoint(self, key: str, batches: Batches) -> None: ...
    def save_search(self, key: str, files: Sequence[bytes]) -> None: ...


@dataclass(frozen=True)
class _Done(Generic[T]):
    """All that a sweep keeps of a case. `files` are those of a search that is not saved yet."""

    sized: T
    shared: Shared
    evaluations: int
    files: Sequence[bytes] = ()


def _size(job: SearchJob, finished: Finished, size: Sizer[T]) -> _Done[T]:
    sized, hints = size(job.case, finished, [hint for source in job.sources for hint in source.hints])
    return _Done(sized, Shared.of(job.case, finished.evaluations, finished.front, hints), len(finished.evaluations))


def _search_and_size(
    job: SearchJob, seconds: float, size: Sizer[T], files_of: Callable[[Finished], list[bytes]]
) -> _Done[T] | JobResult:
    """A climate's whole work on a worker. A slow model's search comes back first, to be saved before it is sized."""
    if job.finished:
        return _size(job, job.finished, size)
    result = search_for(job, seconds)
    if not isinstance(result, Finished) or job.case.study.model.slow:
        return result
    return replace(_size(job, result, size), files=files_of(result))


class Sweep(Generic[T]):
    """`report` is told how many cases have ended, with fractions."""

    def __init__(self, cases: Sequence[Case], size: Sizer[T], store: Store, workers: Workers, report: Report) -> None:
        self._cases = {case.key: case for case in cases}
        self._size, self._store, self._workers, self._report = size, store, workers, report
        self._sources = warm_starts(cases)
        self._order = TopologicalSorter({key: self._sources.get(key, ()) for key in self._cases})
        self._order.prepare()
        self._ready = deque(self._order.get_ready())
        self._under_way: dict[str, SearchJob] = {}
        self._slow: set[str] = set()
        self._deaths: Counter[str] = Counter()
        self._ended: dict[str, T | Failed] = {}
        self._shared: dict[str, Shared] = {}
        self._latest_counts: deque[int] = deque(maxlen=8)
        self._first_batch: tuple[float, float] | None = None

    def run(self) -> dict[str, T | Failed]:
        while self._ready and not self._workers.ready:
            job = self._next()
            self._record(job, _size(job, job.finished, self._size) if job.finished else self._search_here(job))
        if self._workers.ready:
            self._run_on_workers()
        return self._ended

    def _next(self) -> SearchJob:
        key = self._ready.popleft()
        sources = [self._shared[source] for source in self._sources.get(key, ()) if source in self._shared]
        resumed = self._under_way.pop(key, None)
        return resumed or SearchJob(self._cases[key], sources, self._store.search(key), self._store.checkpoint(key))

    def _record(self, job: SearchJob, result: _Done[T] | JobResult) -> None:
        key = job.case.key
        if isinstance(result, Paused):
            self._store.save_checkpoint(key, result.batches)
            (self._slow.add if result.batch_seconds > _SLOW_BATCH_SECONDS else self._slow.discard)(key)
            self._resume(replace(job, batches=job.batches | result.batches))
        elif isinstance(result, Finished):
            self._store.save_search(key, self._store.files_of(result))
            self._resume(replace(job, stored=result, batches={}))
        elif isinstance(result, Failed):
            self._end(key, result)
        else:
            if result.files:
                self._store.save_search(key, result.files)
            self._shared[key] = result.shared
            self._latest_counts.append(result.evaluations)
            self._end(key, result.sized)

    def _resume(self, job: SearchJob) -> None:
        self._under_way[job.case.key] = job
        self._ready.appendleft(job.case.key)

    def _end(self, key: str, result: T | Failed) -> None:
        self._ended[key] = result
        self._order.done(key)
        self._ready.extend(self._order.get_ready())
        self._report(len(self._ended), self._cases[key].label)

    def _search_here(self, job: SearchJob) -> JobResult:
        due = time.monotonic() + _CHECKPOINT_SECONDS
        journals: list[Journal] = []
        counts = self._latest_counts or [_DEFAULT_EVALUATIONS]
        expected = job.case.study.search.evaluations or sum(counts) // len(counts)

        def checkpoint(journal: Journal) -> None:
            self._store.save_checkpoint(job.case.key, journal.unsaved)
            job.batches.update(journal.unsaved)
            journal.unsaved = {}

        def after_batch(journal: Journal) -> None:
            nonlocal due
            journals[:] = [journal]
            self._report(done := len(self._ended) + min(journal.rows / expected, 0.95))
            if self._workers.may_start_workers and self._is_worth_workers(done, journal):
                self._workers.start_workers(job.case, trial_of(job.case, journal))
            if self._workers.ready:
                raise Halt
            # The first batch may yet turn out to lack an objective, which is bad input.
            if (began := time.monotonic()) > due and journal.new_batches > 1:
                checkpoint(journal)
                due = time.monotonic() + max(_CHECKPOINT_SECONDS, _WORK_PER_SAVE * (time.monotonic() - began))

        try:
            return search(job, after_batch)
        except (KeyboardInterrupt, Cancelled):
            for journal in journals:
                checkpoint(journal)
            raise

    def _is_worth_workers(self, done: float, journal: Journal) -> bool:
        """The pace is taken from the end of the first batch, which pays for imports."""
        began, done_then = self._first_batch = self._first_batch or (time.monotonic(), done)
        elapsed, left = time.monotonic() - began, len(self._cases) - done
        can_be_shared = left > 1 or journal.last_batch_seconds > _SLOW_BATCH_SECONDS
        is_long = elapsed > _PACE_KNOWN_SECONDS and elapsed * left > _WORTH_WORKERS_SECONDS * (done - done_then)
        return can_be_shared and is_long

    def _run_on_workers(self) -> None:
        running: dict[Future[_Done[T] | JobResult], SearchJob] = {}
        while self._ready or running:
            slots = self._workers.slots
            while self._ready and len(running) < slots * self._tasks_per_slot(slots):
                job = self._next()
                running[self._submit(job, slots, has_spare=slots > len(running) + len(self._ready) + 1)] = job
            self._report(len(self._ended))
            # The time limit lets a cancellation, and workers that join later, be noticed.
            for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                job = running.pop(future)
                self._record(job, self._result_of(future, job.case.key))

    def _tasks_per_slot(self, slots: int) -> int:
        """A waiting task keeps a worker busy while its last result is saved.

        None waits near the end, or once a worker has died, because it would die with the task before it.
        """
        return 2 if len(self._ready) > slots and not (self._deaths or self._slow) else 1

    def _submit(self, job: SearchJob, slots: int, *, has_spare: bool) -> Future[Any]:
        workers = self._workers
        if has_spare and job.case.key in self._slow and not job.finished:
            return workers.submit_here(search_for, job, _CHECKPOINT_SECONDS, workers.spread(job.case, slots))
        seconds = _CHECKPOINT_SECONDS if has_spare else _WORKER_CHECKPOINT_SECONDS
        return workers.submit(_search_and_size, job, seconds, self._size, self._store.files_of)

    def _result_of(self, future: Future[_Done[T] | JobResult], key: str) -> _Done[T] | JobResult:
        try:
            return self._workers.result(future)
        except Exception as error:
            if not self._workers.killed_its_workers(error):
                raise
        # Retry once: another task may have killed the worker.
        self._deaths[key] += 1
        if self._deaths[key] < 2:
            return Paused({}, 0)
        return Failed(
            "Its search killed every worker that ran it. The model may crash or run out of memory; on a cluster, one "
            "call may also outlast dask's distributed.scheduler.worker-ttl."
        )
