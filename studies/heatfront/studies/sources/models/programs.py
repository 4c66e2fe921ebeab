"""An external program as a Model: one run for each design, with JSON on its standard input and output."""

import json
import math
import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from tempfile import TemporaryFile
from typing import IO, Any, NamedTuple

from pydantic import Field, StrictBool

from heatfront.models import Climate, InputError, Model
from heatfront.models.arrays import Columns
from heatfront.models.errors import canonical
from heatfront.optimizer import ProblemError
from heatfront.studies.common.records import Names, StudyTable, checked
from heatfront.studies.common.units import to_unit
from heatfront.studies.sources.models import bundle
from heatfront.studies.sources.models.functions import OutputRow, Stated, as_columns, infer_input, row_count

_SCRIPTS = (".py", ".sh", ".m", ".jl", ".r", ".js", ".jar", ".pl", ".rb", ".ps1")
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


class ProgramEntry(StudyTable):
    """`inputs` are names, or names with defaults. Without them, the inputs are those that the study gives values.

    The paths in `command` and `files` start at `folder`.
    """

    seconds_per_design: float | None = Field(default=None, gt=0, strict=True)
    command: list[str]
    timeout: Any = "10 min"
    inputs: Any = None
    climate: StrictBool = False
    files: Names = None
    folder: str = "."


class Program:
    """A checked `[model]` table with its files. `digest` covers those files and the program itself."""

    def __init__(self, table: Mapping[str, Any], base: Path) -> None:
        command, inputs = table["command"], table.get("inputs")
        if not (_is_words(command) and command and command[0]):
            raise InputError(
                f'model.command = {command!r} is not a list of quoted arguments. Write it as ["python", "sim.py"]; '
                "no shell reads it."
            )
        if not (inputs is None or isinstance(inputs, dict) or _is_words(inputs)):
            raise InputError(f'model.inputs = {inputs!r} is not allowed. Write ["length"], or {{ length = 2.5 }}.')
        self.entry = entry = checked(ProgramEntry, table, "model")
        self._defaults = inputs if isinstance(inputs, dict) else {}
        self._seconds = to_unit(entry.timeout, "s", "model.timeout")
        if self._seconds <= 0:
            raise InputError(f'model.timeout = {entry.timeout!r} is too short. Give a limit such as "30 s".')
        base = bundle.normal(base / entry.folder)
        self._command, carried, installed = _files_of(entry.command, base)
        self._bundle = bundle.Bundle.of(base, [*carried, *bundle.listed_files(base, entry.files or ())])
        self.digest = " ".join([self._bundle.digest, *map(bundle.file_digest, installed)])

    def model(self, stated: Stated) -> Model:
        names = stated.values if self.entry.inputs is None else self.entry.inputs
        defaults = dict(self._defaults)
        for name, default in defaults.items():
            if name in stated.units or not isinstance(default, str | bool):
                defaults[name] = to_unit(default, stated.units.get(name, ""), f"model.inputs.{name}")
        needed = [name for name in stated.needed if canonical(name) not in map(canonical, names)]
        return Model(
            name=Path(next(filter(_is_script, self._command), self._command[0])).stem,
            compute=partial(self._compute, needed),
            inputs=tuple(infer_input(name, defaults.get(name), stated) for name in names),
            units=dict(stated.units),
            uses_climate=self.entry.climate,
            seconds_per_design=self.entry.seconds_per_design,
        )

    def _compute(self, needed: Sequence[str], columns: Columns, climate: Climate | None) -> Columns:
        """`needed` are the outputs without which a result is of no use to the study."""
        weather = {}
        if self.entry.climate and climate:
            figures = {key: getattr(climate, key) for key in ("name", "mean", "design_temperature", "extreme_minimum")}
            weather["climate"] = figures | {"hourly": climate.hourly.tolist()}
        designs = (
            {name: self._cell(name, values[row].item()) for name, values in columns.items()}
            for row in range(row_count(columns))
        )
        return as_columns([self._run(design | weather, needed) for design in designs])

    def _cell(self, name: str, value: float | str) -> object:
        if isinstance(self._defaults.get(name), bool):
            return value == "yes"
        return int(value) if isinstance(value, float) and value.is_integer() and abs(value) < 2**53 else value

    def _run(self, document: Mapping[str, object], needed: Sequence[str]) -> OutputRow:
        program, *arguments = self._command
        with tempfile.TemporaryDirectory(prefix="heatfront-design-", ignore_cleanup_errors=True) as scratch:
            folder = self._bundle.unpack(Path(scratch))
            path = str(folder / program) if program.startswith("./") else _installed(program) or program
            try:
                finished = _run_program([path, *arguments], folder, f"{json.dumps(document)}\n".encode(), self._seconds)
            except OSError as error:
                raise ProblemError(
                    f"The program {program} cannot be started: {error.strerror}. "
                    "Check that it runs by hand on every worker; a script needs its interpreter first in the command."
                ) from None
        if finished.fault:
            said = _last_line(finished.stderr).replace(scratch, "")
            return {"error": f"The program {finished.fault}: {said}".removesuffix(": ")}
        return _outputs(finished.stdout, needed)


def _is_words(value: object) -> bool:
    return isinstance(value, list | tuple) and all(isinstance(word, str) and "\0" not in word for word in value)


def _is_script(word: str) -> bool:
    return word.lower().endswith(_SCRIPTS) and not word.startswith("-") and "\n" not in word


def _files_of(command: list[str], base: Path) -> tuple[list[str], list[Path], list[Path]]:
    """The command, the files that travel with it, and the programs and scripts that it expects to find in place."""
    program, *arguments = command
    carried: list[Path] = []
    installed: list[Path] = []
    if not Path(program).is_absolute() and bundle.is_file(base / program):
        if not os.access(base / program, os.X_OK):
            raise InputError(
                f"The program {program} is not executable. Make it so, or put what runs it first, "
                f'as in command = ["python", "{program}"].'
            )
        carried.append(base / program)
        program = f"./{program}"
    elif location := _installed(program):
        installed += [Path(location)] if os.access(location, os.R_OK) else []
    else:
        hint = "Give each argument as an item of its own: no shell splits them" if " " in program else "Check its name"
        raise InputError(f"The program {program!r} is not in {base} or on the PATH, or is not executable. {hint}.")
    for word in arguments:
        name = word.partition("=")[2] if word.startswith("-") else word
        if Path(name).is_absolute():
            installed += [bundle.existing(base, name)] if _is_script(name) else []
        elif bundle.is_file(base / name) or (_is_script(word) and " " not in word):
            carried.append(bundle.existing(base, name))
    return [program, *arguments], _with_imports(carried), _with_imports(installed)


def _with_imports(paths: list[Path]) -> list[Path]:
    return [file for path in paths for file in (bundle.with_siblings(path) if path.suffix == ".py" else [path])]


def _installed(program: str) -> str | None:
    """Where a program is on this machine. "python" is the Python that runs heatfront, with all its packages."""
    if program == "python":
        return sys.executable
    location = shutil.which(program) if Path(program).is_absolute() or Path(program).name == program else None
    return location and str(Path(location).absolute())


def _outputs(printed: str, needed: Sequence[str]) -> OutputRow:
    """Reads the JSON object that ends the output and starts a line, so that a solver's log may come before it."""
    text = f"\n{printed.lstrip()}"
    try:
        document = json.loads(text[text.rindex("\n{") :], parse_int=float)
    except (ValueError, RecursionError):
        return {"error": f"The program printed no JSON object: {_last_line(printed)}".removesuffix(": ")}
    if document.get("error"):
        return {"error": f"The program reported: {_last_line(str(document['error']))}"}
    numbers = {
        name: math.nan if value is None else float(value)
        for name, value in document.items()
        if name not in ("error", "status") and isinstance(value, float | bool | None)
    }
    if missing := [name for name in needed if name not in numbers] or ([] if numbers else ["any output"]):
        others = f" It gave {', '.join(numbers)[:200]}." if numbers else ""
        return {"error": f"The program gave no number for {', '.join(missing)}.{others}"}
    return numbers


def _last_line(text: str) -> str:
    return "".join(filter(str.isprintable, text.strip().rpartition("\n")[2][:200]))


class _ProgramRun(NamedTuple):
    """`fault` says what went wrong, or is empty. Of long output, only the end is kept."""

    fault: str
    stdout: str
    stderr: str


def _run_program(command: Sequence[str], folder: Path, stdin: bytes, seconds: float) -> _ProgramRun:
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
        return _ProgramRun(fault, _end_of(out), _end_of(err))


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
