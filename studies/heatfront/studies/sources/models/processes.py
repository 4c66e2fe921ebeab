"""Runs a program under a time limit, and leaves none of its processes behind."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, NamedTuple

_MAX_PRINTED_BYTES = 100_000_000
_KEPT_BYTES = 1_000_000
_CHECK_SECONDS = 0.25
# Reads "+group" and "-group" lines until heatfront ends, however it ends, and then kills the groups that are left.
_WATCHDOG = """
import contextlib, os, signal, sys
groups = set()
for line in sys.stdin:
    (groups.add if line[0] == "+" else groups.discard)(int(line[1:]))
for group in groups:
    with contextlib.suppress(OSError):
        os.killpg(group, signal.SIGKILL)
"""


class ProgramRun(NamedTuple):
    """`fault` says what went wrong, or is empty. Of long output, only the end is kept."""

    fault: str
    stdout: str
    stderr: str


def run_program(command: Sequence[str], folder: Path, stdin: bytes, seconds: float) -> ProgramRun:
    """Raises OSError if the program cannot be started. Files replace pipes, which a stray child could hold open."""
    with TemporaryFile() as given, TemporaryFile() as out, TemporaryFile() as err:
        given.write(stdin)
        given.seek(0)
        process = subprocess.Popen(command, cwd=folder, stdin=given, stdout=out, stderr=err, start_new_session=True)
        try:
            _tell_watchdog(f"+{process.pid}")
            fault = _wait(process, seconds, (out, err))
        finally:
            _kill_group(process)
            _tell_watchdog(f"-{process.pid}")
        return ProgramRun(fault, _end_of(out), _end_of(err))


def _wait(process: "subprocess.Popen[bytes]", seconds: float, streams: Sequence[IO[bytes]]) -> str:
    deadline = time.monotonic() + seconds
    while (left := deadline - time.monotonic()) > 0:
        try:
            status = process.wait(min(left, _CHECK_SECONDS))
        except subprocess.TimeoutExpired:
            if sum(os.fstat(stream.fileno()).st_size for stream in streams) > _MAX_PRINTED_BYTES:
                return f"was stopped after printing {_MAX_PRINTED_BYTES // 10**6} MB"
        else:
            return f"was killed by signal {-status}" if status < 0 else f"exited with status {status}" if status else ""
    return f"was stopped at its timeout of {seconds:g} s"


def _kill_group(process: "subprocess.Popen[bytes]") -> None:
    if sys.platform == "win32":
        if process.poll() is None:
            subprocess.run(["taskkill", "/T", "/F", "/PID", str(process.pid)], capture_output=True)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


def _end_of(stream: IO[bytes]) -> str:
    stream.seek(max(os.fstat(stream.fileno()).st_size - _KEPT_BYTES, 0))
    return stream.read(_KEPT_BYTES).decode("utf-8-sig", errors="replace")


def _tell_watchdog(line: str) -> None:
    if sys.platform != "win32":
        with suppress(OSError):
            os.write(_watchdog()[1], f"{line}\n".encode())


@cache
def _watchdog() -> tuple["subprocess.Popen[bytes]", int]:
    reading, writing = os.pipe()
    command, nowhere = [sys.executable, "-I", "-S", "-c", _WATCHDOG], subprocess.DEVNULL
    process = subprocess.Popen(command, stdin=reading, stdout=nowhere, stderr=nowhere, start_new_session=True)
    os.close(reading)
    return process, writing
