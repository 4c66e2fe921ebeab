"""Calls users' code so that its printing and its exits cannot spoil a run, and notes the files that it reads.

Results that were made from other data are then never taken for its own.
"""

import ctypes
import multiprocessing
import os
import site
import sys
import sysconfig
import tempfile
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import heatfront

UNPACKED_PREFIX = "heatfront-model-"
# By model, each file's absolute path and whether it is data. It is not if the model's own work writes it.
Opened = dict[str, dict[str, bool]]
_OPENED: Opened = defaultdict(dict)
_CALL = threading.local()
_LOCK = threading.Lock()
_REDIRECTION = ExitStack()
_C_LIBRARY = ctypes.CDLL(None) if os.name == "posix" else None
_callers = 0


@contextmanager
def watching(model: str) -> Iterator[None]:
    _listen()
    outer = getattr(_CALL, "watch", None)
    _CALL.watch = _OPENED[model], time.time_ns()
    try:
        yield
    finally:
        _CALL.watch = outer


def opened_files() -> Opened:
    """What this process has seen, without the scratch files that are gone."""
    for files in list(_OPENED.values()):
        for path in [path for path, is_data in list(files.items()) if not (is_data or os.path.lexists(path))]:
            files.pop(path, None)
    return {model: dict(files) for model, files in list(_OPENED.items())}


def add_opened_files(seen: Mapping[str, Mapping[str, bool]]) -> None:
    """Take in what a worker has seen."""
    for model, files in seen.items():
        for path, is_data in files.items():
            _OPENED[model][path] = is_data and _OPENED[model].get(path, True)


@cache
def _listen() -> None:
    _other_folders()
    sys.addaudithook(_on_event)


def _on_event(event: str, arguments: tuple[Any, ...]) -> None:
    if event != "open" or not (watch := getattr(_CALL, "watch", None)) or isinstance(arguments[0], int):
        return
    files, began = watch
    with suppress(OSError, ValueError, TypeError):  # the model's own call reports these
        path = os.path.abspath(os.fsdecode(arguments[0]))  # noqa: PTH100 (far quicker, and this runs on every open)
        if files.get(path, True) and not path.startswith(_other_folders()) and "__pycache__" not in path:
            files[path] = not arguments[2] & (os.O_WRONLY | os.O_RDWR)
            # A file that is newer than the call is the output of a program that the model ran.
            files[path] &= Path(path).stat().st_mtime_ns < began


@cache
def library_folders() -> list[str]:
    return [*map(sysconfig.get_path, ("purelib", "platlib")), *site.getsitepackages(), site.getusersitepackages()]


@cache
def _other_folders() -> tuple[str, ...]:
    """Where the system, libraries and their caches lie, and the copies of files that travelled with a job."""
    caches = [os.path.expanduser(f"~/{name}") for name in (".cache", ".config")]  # noqa: PTH111 (there may be no home)
    system = [sysconfig.get_path("stdlib"), "/dev", "/etc", "/proc", "/sys"]
    folders = [*system, *library_folders(), *heatfront.__path__, *caches]
    return (*(f"{Path(folder)}{os.sep}" for folder in folders), str(Path(tempfile.gettempdir(), UNPACKED_PREFIX)))


@dataclass(frozen=True)
class Guarded:
    """`model` is the digest under which the files that it opens are noted."""

    function: Callable[..., Any]
    model: str

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        try:
            with output_to_stderr(), watching(self.model):
                return self.function(*arguments, **keywords)
        except SystemExit as stop:
            raise RuntimeError(f"the model called sys.exit({stop.code!r})") from None

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrived, (self.function, self.model)


def _arrived(function: Callable[..., Any], model: str) -> Guarded:
    """A script's function comes to a worker by value, but its process pool looks its helpers up by name."""
    if multiprocessing.parent_process() and getattr(function, "__module__", "") == "__main__":
        for name, value in getattr(function, "__globals__", {}).items():
            if getattr(value, "__module__", "") == "__main__":
                setattr(sys.modules["__main__"], name, value)
    return Guarded(function, model)


@contextmanager
def output_to_stderr() -> Iterator[None]:
    """Also what compiled code and child processes print. Threads share one redirection, which the last one ends."""
    global _callers
    with _LOCK:
        if not _callers:
            _redirect()
        _callers += 1
    try:
        yield
    finally:
        with _LOCK:
            _callers -= 1
            if not _callers:
                _REDIRECTION.close()


def _redirect() -> None:
    _REDIRECTION.enter_context(redirect_stdout(sys.stderr))
    with suppress(OSError):  # a process without standard streams
        _flush()
        saved = os.dup(1)
        _REDIRECTION.callback(os.close, saved)
        _REDIRECTION.callback(os.dup2, saved, 1)
        _REDIRECTION.callback(_flush)
        os.dup2(2, 1)


def _flush() -> None:
    if sys.__stdout__ and not sys.__stdout__.closed:
        sys.__stdout__.flush()
    if _C_LIBRARY:
        _C_LIBRARY.fflush(None)
