"""Runs in the background. Each has a process of its own, so that the pages stay quick."""

import _thread
import multiprocessing
import os
import signal
import threading
import time
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from heatfront.models import InputError
from heatfront.studies.api.study import Study
from heatfront.studies.common.progress import Cancelled, Progress

_PROCESSES = multiprocessing.get_context("spawn")
_SECONDS_TO_STOP = 10
_SECONDS_TO_INTERRUPT = 2
_NICENESS = 10


@dataclass
class BackgroundRun:
    """`state` is "running", "finished", "cancelled" or "failed". `passed` holds each case's last finished stage.

    `study` and `folder` lead from `root`, and the report's commands name them so.
    """

    root: Path
    study: Path
    folder: Path
    titles: dict[str, str]
    state: str = "running"
    message: str = ""
    progress: Progress = field(default_factory=Progress)
    passed: dict[str, str] = field(default_factory=dict)

    def start(self) -> None:
        self._cancel = _PROCESSES.Event()
        ours, theirs = _PROCESSES.Pipe(duplex=False)
        self._process = _PROCESSES.Process(target=_run, args=(self.root, self.study, self.folder, theirs, self._cancel))
        self._process.start()
        theirs.close()
        threading.Thread(target=self._listen, args=(ours,), daemon=True).start()

    @property
    def stopping(self) -> bool:
        return self.state == "running" and self._cancel.is_set()

    def cancel(self) -> None:
        self._cancel.set()

    def stop(self) -> None:
        """Give a cancelled run a moment to store what it has done."""
        self._process.join(_SECONDS_TO_STOP)
        self._process.kill()

    def _listen(self, pipe: Connection) -> None:
        ending = ("failed", "The run's process ended without a word. It may have run out of memory.")
        with pipe, suppress(EOFError, OSError):
            while isinstance(news := pipe.recv(), Progress):
                self.progress = news if news.stage else self.progress
                self.message = news.note or self.message
                self.passed |= {news.finished: news.stage} if news.finished else {}
            ending = news
        self.message, self.state = ending[1], ending[0]
        self._process.join()


def _interrupt_when_cancelled(cancel: Any) -> None:
    """A search looks for a cancellation between batches. A slow model's batch is broken off, as by Ctrl-C."""
    while not cancel.is_set():  # a process that ends during `cancel.wait()` would block the server's `set()`
        time.sleep(0.2)
    time.sleep(_SECONDS_TO_INTERRUPT)
    _thread.interrupt_main(signal.SIGTERM)


def _run(root: Path, path: Path, folder: Path, pipe: Connection, cancel: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server stops its runs itself, at a checkpoint
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    threading.Thread(target=_interrupt_when_cancelled, args=(cancel,), daemon=True).start()
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    try:
        os.chdir(root)
        Study.load(path).run(folder, progress=pipe.send, cancel=cancel)
        pipe.send(("finished", ""))
    except (Cancelled, KeyboardInterrupt):
        pipe.send(("cancelled", ""))
    except InputError as error:
        pipe.send(("failed", error.message))
    except Exception as error:  # a user's model may raise anything
        pipe.send(("failed", str(error) if isinstance(error, RuntimeError | OSError) else repr(error)))
