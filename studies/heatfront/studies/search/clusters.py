"""dask clusters: starting one on this machine, which listens on loopback only, or joining and watching a user's."""

import logging
import signal
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from importlib.metadata import version
from multiprocessing import resource_tracker, spawn
from typing import Any

from heatfront.models import InputError

# With every core busy, dask's monitoring takes its time from the searches, and its eager freeing of memory makes
# numpy fault the same pages in again and again.
_LOCAL_SETTINGS = {
    "distributed.admin.large-graph-warning-threshold": "1GB",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.tick.interval": "1s",
    "distributed.nanny.pre-spawn-environ.MALLOC_TRIM_THRESHOLD_": None,
    "distributed.scheduler.active-memory-manager.start": False,
    "distributed.scheduler.work-stealing": False,
    # Compiled code can hold the interpreter, and so the heartbeat, for any time. A worker's death is seen without it.
    "distributed.scheduler.worker-ttl": None,
    # As in the command line, the libraries' objects are not searched for garbage. A worker also ends far sooner.
    "distributed.worker.preload": ["import atexit, gc\ngc.set_threshold(20_000)\natexit.register(gc.freeze)\n"],
    "distributed.worker.profile.enabled": False,
}
_CONNECT_SECONDS = 10


def available_cores() -> int:
    """Those that this process may use, within a container's quota."""
    from dask.system import CPU_COUNT

    return CPU_COUNT


@contextmanager
def local_client(count: int) -> Iterator[Any]:
    import dask
    from distributed import Client, LocalCluster

    _keep_interrupts_from_children()
    with (
        _script_not_run_again(),
        dask.config.set(_LOCAL_SETTINGS),
        LocalCluster(
            n_workers=count,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            worker_dashboard_address=None,
            memory_limit=None,
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def _keep_interrupts_from_children() -> None:
    """Ctrl-C is for this process, which then stops the workers. They inherit the signal mask of this thread."""
    if hasattr(signal, "pthread_sigmask"):
        resource_tracker.ensure_running()  # Starting it later would clear the mask.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})


@contextmanager
def _script_not_run_again() -> Iterator[None]:
    """Keeps dask's processes from running the user's script again, so that it needs no `if __name__ == "__main__"`."""
    original = spawn.get_preparation_data

    def without_script(name: str) -> dict[str, Any]:
        ours = name.startswith("Dask")
        return {key: value for key, value in original(name).items() if not (ours and key.startswith("init_main"))}

    spawn.get_preparation_data = without_script
    try:
        yield
    finally:
        spawn.get_preparation_data = original


class WorkersLost(RuntimeError):
    def __init__(self, cause: str = "The connection to the dask scheduler was lost.") -> None:
        super().__init__(f"{cause} The saved work is kept. Run the same command to continue.")


@contextmanager
def cluster_client(scheduler: Any) -> Iterator[Any]:
    """`scheduler` is an address, or a Client that stays its owner's to close."""
    from distributed import Client
    from distributed.comm.addressing import get_address_host_port

    if isinstance(scheduler, Client):
        yield scheduler
        return
    with _dask_logs_hidden():
        client = Client.__new__(Client)
        try:
            get_address_host_port(scheduler)
            Client.__init__(client, scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, NotImplementedError) as error:
            client.status = "closed"  # or its finalizer waits for a connection that was only half made
            raise InputError(
                f"No dask scheduler answers at {scheduler!r} ({error}). Give the address that `dask scheduler` "
                f"prints, such as tcp://127.0.0.1:8786. {_same_release()}",
                field="client",
            ) from None
        with client:
            yield client


@contextmanager
def connected(client: Any) -> Iterator[None]:
    """dask raises errors of many kinds once its scheduler is gone."""
    try:
        yield
    except Exception as error:
        if client.status == "running" and not isinstance(error, OSError):
            raise
        raise WorkersLost from None


class ClusterWatch:
    """Says when there is no worker. One with another release of dask may work, or may die of its first task."""

    def __init__(self, notify: Callable[[str], None]) -> None:
        self._notify = notify
        self._met: set[str] = set()
        self._other_releases: dict[str, str] = {}
        self._alone = self.answered = False

    def check(self, client: Any, workers: set[str]) -> None:
        if not self.answered:
            if workers - self._met:
                self._compare_releases(client)
            for worker in self._other_releases.keys() - workers - {"scheduler"}:
                raise WorkersLost(
                    f"A worker with dask {self._other_releases[worker]} ended before any result. {_same_release()}"
                )
        if not workers and not self._alone:
            self._notify(f"The scheduler has no workers {'left' if self._met else 'yet'}; the run waits for one.")
        self._alone = not workers
        self._met |= workers

    def _compare_releases(self, client: Any) -> None:
        with connected(client):
            versions = client.get_versions()
        ours = versions["client"]["packages"]["distributed"]
        parts = {"scheduler": versions["scheduler"], **versions["workers"]}
        others = {name: release for name, part in parts.items() if (release := part["packages"]["distributed"]) != ours}
        if others and not self._other_releases:
            self._notify(f"The cluster has dask {min(others.values())}, so the run may fail or hang. {_same_release()}")
        self._other_releases |= others


def _same_release() -> str:
    return f"The cluster needs this release of dask and distributed, {version('distributed')}."


@contextmanager
def _dask_logs_hidden() -> Iterator[None]:
    """A lost scheduler is reported in one message, in place of the client's tracebacks."""
    with ExitStack() as restore:
        for logger in map(logging.getLogger, ("distributed", "distributed.client", "tornado.application")):
            restore.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        yield
