"""Runs tasks here or on workers, behind one interface."""

import multiprocessing
import pickle
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, Self, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from heatfront.models import InputError
from heatfront.models.arrays import Columns
from heatfront.models.messages import Note
from heatfront.studies.search.clusters import (
    ClusterWatch,
    WorkersLost,
    available_cores,
    cluster_client,
    connected,
    local_client,
)
from heatfront.studies.search.journal import Halt
from heatfront.studies.sources.models.watching import Opened, add_opened_files, opened_files

T = TypeVar("T")
MAX_WORKERS = 512
_START_METHODS = multiprocessing.get_all_start_methods()


@dataclass(frozen=True)
class Answer:
    value: Any
    opened: Opened


class Task:
    """A call as bytes. dask would otherwise search its arguments for tasks, and unpickle them on the scheduler too."""

    def __init__(self, function: Callable[..., Any], arguments: Sequence[object] = ()) -> None:
        import cloudpickle

        self.call = cloudpickle.dumps(partial(function, *arguments))
        self.__name__ = f"heatfront-{getattr(function, '__name__', 'task')}"
        self.start_method = multiprocessing.get_start_method(allow_none=True) or _START_METHODS[0]

    def __call__(self) -> Answer:
        if multiprocessing.parent_process():
            # A model starts its own processes here as it would in the client.
            multiprocessing.current_process().daemon = False
            if self.start_method in _START_METHODS:
                multiprocessing.set_start_method(self.start_method, force=True)
        return Answer(pickle.loads(self.call)(), opened_files())


class Workers:
    """Where tasks run. Without a `count` or a `scheduler` (an address or a dask Client), workers start on request."""

    def __init__(self, count: int | None = None, scheduler: Any = None, notify: Callable[[str], None] = print) -> None:
        if count is not None and (
            isinstance(count, bool) or not isinstance(count, int) or not 1 <= count <= MAX_WORKERS
        ):
            raise InputError(
                f"workers = {count!r} is not allowed. Give a whole number from 1 to {MAX_WORKERS}.", field="workers"
            )
        if count is not None and scheduler is not None:
            raise InputError(
                "A cluster has its own workers. " + Note("Give {workers!o} or {client!o}, not both."), field="workers"
            )
        self.count, self._scheduler, self._notify = count, scheduler, notify
        self.may_start_workers = count is None and scheduler is None
        self._client: Any = None
        self._starting: Future[None] | None = None
        self._closing = False
        self._watch = ClusterWatch(notify)
        self._stack = ExitStack()
        self._threads = ThreadPoolExecutor(32)

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._use(self._stack.enter_context(cluster_client(self._scheduler)))
        elif self.count and self.count > 1:
            self._starting = self._threads.submit(self._start_locally, self.count)
            try:
                self._starting.result()
            except BaseException:
                self.__exit__()
                raise
        return self

    def __exit__(self, *_: object) -> None:
        self._closing = True
        if self._starting:
            self._starting.exception()
        self._stack.close()
        self._threads.shutdown(wait=False, cancel_futures=True)

    @property
    def ready(self) -> bool:
        return self._client is not None

    @property
    def local_count(self) -> int:
        return self.slots if self.ready and self._scheduler is None else 0

    @property
    def slots(self) -> int:
        """How many tasks run at once."""
        with connected(self._client):
            threads = self._client.nthreads()
        if self._scheduler is not None:
            self._watch.check(self._client, set(threads))
        return max(1, sum(threads.values()))

    def start_workers(self, sample: object, trial: Callable[[], str] | None = None) -> None:
        """Start local workers in the background, unless a `sample` of the work cannot be sent to them.

        They are not used if `trial`, run on one of them, says what is wrong there.
        """
        import cloudpickle

        self.may_start_workers = False
        if available_cores() < 2:
            return
        try:
            cloudpickle.dumps(sample)
        except Exception:  # a model that holds a lock or a connection
            return
        self._starting = self._threads.submit(self._start_locally, available_cores(), trial)

    def submit(self, function: Callable[..., T], *arguments: object) -> Future[T]:
        """Run on a worker."""
        with connected(self._client):
            future: Future[T] = self._executor.submit(Task(function, arguments))
        return future

    def submit_here(self, function: Callable[..., T], *arguments: object) -> Future[T]:
        """Run on a thread of this process, for a search that sends its batches to the workers."""
        return self._threads.submit(function, *arguments)

    @contextmanager
    def alongside(self, jobs: Sequence[Callable[[], T]]) -> Iterator[list[T]]:
        """Do jobs on local workers during the block, at whose end the list has their results.

        A cluster shares no folder with us, so without local workers the jobs are done here first.
        """
        futures = [self.submit(job) for job in jobs] if self.local_count else []
        results = [] if futures else [job() for job in jobs]
        try:
            yield results
        finally:
            # A failed block's folder is removed next, and no job may write into it after that.
            wait(futures)
        results += map(self.result, futures)

    def map(self, function: Callable[..., T], arguments: Iterable[Sequence[object]]) -> Iterator[T]:
        """Results in order, from the workers if there are any."""
        if not self.ready:
            yield from (function(*task) for task in arguments)
            return
        pending: list[Future[T]] = []
        max_pending = 4 * self.slots
        for task in arguments:
            pending.append(self.submit(function, *task))
            if len(pending) > max_pending:
                yield self.result(pending.pop(0))
        yield from map(self.result, pending)

    def result(self, future: Future[T]) -> T:
        while not wait([future], timeout=1).done and not future.cancelled():
            _ = self.slots
        try:
            answer = future.result()
        except CancelledError:
            raise WorkersLost from None
        if not isinstance(answer, Answer):
            return answer
        self._watch.answered = True
        add_opened_files(answer.opened)
        return cast(T, answer.value)

    def spread(self, function: Callable[..., Columns], pieces: int) -> Callable[..., Columns]:
        """The batch function with each batch cut into pieces for the workers."""

        def spread_function(**designs: NDArray[Any]) -> Columns:
            if self._closing:
                raise Halt
            rows = len(next(iter(designs.values()), [0]))
            parts = np.array_split(np.arange(rows), min(pieces, rows))
            futures = [
                self.submit(partial(function, **{name: values[part] for name, values in designs.items()}))
                for part in parts
            ]
            try:
                results = [self.result(future) for future in futures]
            except WorkersLost as error:
                raise Halt(error) from None
            return _joined(results, parts)

        return spread_function

    @staticmethod
    def killed_its_workers(error: BaseException) -> bool:
        from distributed import KilledWorker

        return isinstance(error, KilledWorker)

    def _start_locally(self, count: int, trial: Callable[[], str] | None = None) -> None:
        client = self._stack.enter_context(local_client(count))
        if trial and (fault := self._fault_in(trial, client)):
            self._notify(f"The run stays in one process, because the model does not work on a worker: {fault}")
        elif not self._closing:
            self._use(client)

    def _fault_in(self, trial: Callable[[], str], client: Any) -> str:
        future = client.submit(Task(trial), pure=False)
        while not self._closing:
            try:
                return str(future.result(timeout=0.2).value)
            except TimeoutError:
                continue
            except Exception as error:
                return f"{type(error).__name__}: {error}"
        return ""

    def _use(self, client: Any) -> None:
        self._executor = client.get_executor(pure=False)
        self._stack.callback(self._executor.shutdown, wait=False)
        self._client = client


def _joined(results: Sequence[Columns], parts: Sequence[NDArray[Any]]) -> Columns:
    """A piece in which every design failed may lack the outputs, and one in which none did may lack `error`."""
    fullest = max(results, key=len)
    names = dict.fromkeys([*fullest, *(name for result in results for name in result)])
    return {
        name: np.concatenate(
            [
                result.get(name, np.full(len(part), "" if name == "error" else np.nan))
                for result, part in zip(results, parts, strict=True)
            ]
        )
        for name in names
    }
