"""Telling a caller how far the work has got, and letting it, or Ctrl-C, stop the work."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from threading import Event
from typing import Protocol


@dataclass(frozen=True)
class Progress:
    """What a `progress` callback is told.

    Attributes:
        stage: What is going on, such as "Searching", "Sizing" or "Writing"; "" for a note alone.
        done: How much of the stage is done, out of `total`. A search counts climates, with fractions.
        total: The size of the stage.
        finished: The label of a climate that has just finished this stage, if one has.
        note: Something to tell the user.
        ended: Whether this is the stage's last report. Unless `done` equals `total`, it was broken off.
    """

    stage: str = ""
    done: float = 0
    total: float = 0
    finished: str = ""
    note: str = ""
    ended: bool = False


class Cancelled(RuntimeError):
    """The `cancel` event was set. What a results folder has saved is kept, and the same run carries on from there."""


class Report(Protocol):
    def __call__(self, done: float, finished: str = "") -> None: ...


@dataclass(frozen=True)
class Reporter:
    """Every report is also a point at which the work can be cancelled."""

    callback: Callable[[Progress], None] = lambda progress: None
    cancel: Event | None = None

    def note(self, text: str) -> None:
        self.callback(Progress(note=text))

    @contextmanager
    def stage(self, title: str, total: float) -> Iterator[Report]:
        reached = 0.0

        def report(done: float, finished: str = "") -> None:
            nonlocal reached
            reached = done
            self.callback(Progress(title, done, total, finished))
            if self.cancel and self.cancel.is_set():
                raise Cancelled("The run was cancelled.")

        try:
            report(0)
            yield report
            reached = total
        finally:
            self.callback(Progress(title, reached, total, ended=True))


@contextmanager
def interrupts_remembered() -> Iterator[Callable[[], None]]:
    """Gives a check that raises KeyboardInterrupt if Ctrl-C was pressed in this block. Its end checks too."""
    pressed = False

    def interrupt(*_: object) -> None:
        nonlocal pressed
        pressed = True
        raise KeyboardInterrupt

    def check() -> None:
        if pressed:
            raise KeyboardInterrupt

    ours = threading.current_thread() is threading.main_thread()
    ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if ours:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield check
    except Exception:
        check()  # an interrupted import, for one, comes out as an ImportError
        raise
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    check()
