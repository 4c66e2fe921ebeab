"""Which stored searches a run may reuse, and where it saves new ones.

A user's model may read data files. A folder records each of them in the state in which it was first met.
"""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from heatfront.models.messages import number
from heatfront.studies.common.files import refuse_to_replace, write_file
from heatfront.studies.common.formatting import in_words
from heatfront.studies.problem.case import Case
from heatfront.studies.results.folder import Folder, Plan, expected_files, search_contents
from heatfront.studies.search.job import Finished
from heatfront.studies.search.journal import Batches, load_batches, save_batches
from heatfront.studies.sources.models.bundle import is_file, normal
from heatfront.studies.sources.models.watching import opened_files

_CHECKED_CASES = _CHECKED_DESIGNS = 3
_MAX_HASHED_BYTES = 200_000_000
_NO_DATA = "written by the model"


class SearchStore:
    """The searches of one run. Nothing is written until there is new work, so bad input costs nothing.

    Beside finished results, the searches go to a work folder. `overwrite` reuses only an interrupted run of the same
    plan.

    Attributes:
        folder: Where the searches are saved.
        reuse: A sentence on what is reused, or "".
    """

    files_of = staticmethod(search_contents)

    def __init__(self, target: Folder, cases: Sequence[Case], *, overwrite: bool) -> None:
        self._plan, self._study, self._begun = Plan.of(cases), cases[0].study, False
        target.outputs.require_free(expected_files(cases), overwrite=True)
        refuse_to_replace(target.path, target.conflict(self._plan), overwrite=overwrite)
        finished = target.run_file.exists()
        self.folder = target.work_folder(overwrite=overwrite) if finished else target
        self._sources: dict[Folder, set[str]] = {}
        for folder in dict.fromkeys([self.folder] if overwrite else [self.folder, target]):
            stored = folder.stored_plan()
            if stored is None or not folder.has_searches or folder.conflict(self._plan):
                continue
            if overwrite and not stored.same_searches(self._plan):
                continue
            if stale := self._staleness(folder, cases):
                refuse_to_replace(target.path, stale, overwrite=overwrite or folder != target)
            else:
                self._sources[folder] = set(stored.cases)
        done = [case.label for case in cases if self._holder(case.key)]
        reused = f"results for {in_words(done, 4)}" if done else "evaluations"
        self.reuse = f"Reusing the stored {reused} in {target.path}." if self._sources else ""
        if self.reuse and self._study.source.own:
            self.reuse += " Overwrite them if something that the model depends on has changed."

    def _staleness(self, folder: Folder, cases: Sequence[Case]) -> str:
        """A user's model may depend on data files, or on anything else that the digest of its code does not show."""
        if not self._study.source.own:
            return ""
        if changed := changed_data(folder, self._study.origin.base):
            return f"results from before a change in {in_words(changed)}, which the model reads"
        finished = [case for case in cases if case.effort.thorough and folder.summary(case.key)]
        for case in finished[:_CHECKED_CASES]:
            if difference := _difference(case, folder.evaluations(case.key)):
                return f"results that the model no longer gives ({difference})"
        return ""

    def begin(self) -> None:
        """Gather the reusable searches in `folder`, and record the data files that the model has read so far."""
        if not self._begun:
            self.folder.begin(self._plan, afresh=self.folder not in self._sources)
            for source in self._sources.keys() - {self.folder}:
                self.folder.copy_searches(source, [key for key in self._plan.cases if not self.folder.summary(key)])
            self._sources, self._begun = {self.folder: set(self._plan.cases)}, True
        if self._study.source.own:
            self._record_data()

    def _record_data(self) -> None:
        """Paths in the study's folder are kept relative to it, so that a project can be moved with its results."""
        stored, base = _recorded(self.folder), normal(self._study.origin.base)
        states = dict(stored)
        for name, is_data in opened_files().get(self._study.source.digest, {}).items():
            path = Path(name)
            key = path.relative_to(base).as_posix() if path.is_relative_to(base) else name
            states[key] = (states.get(key) or _state(path)) if is_data else _NO_DATA
        if states != stored:
            write_file(self.folder.data_file, json.dumps(states, indent=1, sort_keys=True))

    def _holder(self, key: str) -> Folder | None:
        return next((folder for folder, keys in self._sources.items() if key in keys and folder.summary(key)), None)

    def checkpoint(self, key: str) -> Batches:
        return load_batches(self.folder.checkpoints / key) if key in self._sources.get(self.folder, ()) else {}

    def search(self, key: str) -> Finished | None:
        folder = self._holder(key)
        return folder.search(key) if folder else None

    def save_checkpoint(self, key: str, batches: Batches) -> None:
        self.begin()
        save_batches(self.folder.checkpoints / key, batches)

    def save_search(self, key: str, files: Sequence[bytes]) -> None:
        self.begin()
        self.folder.save_search(key, files)


def _difference(case: Case, stored: pd.DataFrame) -> str:
    """How a few stored designs evaluate differently today. A model that disagrees with itself proves nothing."""
    stored = stored[stored["status"] != "failed"]
    if stored.empty:
        return ""
    stored = stored.iloc[np.linspace(0, len(stored) - 1, _CHECKED_DESIGNS).astype(int) if case.study.vary else [0]]
    designs = stored[list(case.study.vary)]
    today = case.table(designs)
    if (today["status"] == "failed").any():
        return f"it now fails with {max(today['error'], key=len)}"
    for name in today.select_dtypes("number").columns.intersection(stored.columns):
        before, now = stored[name].to_numpy(float), today[name].to_numpy(float)
        moved = ~np.isclose(before, now, rtol=1e-6, atol=1e-12, equal_nan=True)
        if moved.any() and today[name].equals(case.table(designs).get(name)):
            return f"{name} was {number(before[moved][0], 7)}, and is now {number(now[moved][0], 7)}"
    return ""


def changed_data(folder: Folder, base: Path) -> list[str]:
    return [name for name, state in _recorded(folder).items() if state != _NO_DATA and state != _state(base / name)]


def _recorded(folder: Folder) -> dict[str, str]:
    try:
        return dict(json.loads(folder.data_file.read_bytes()))
    except (OSError, ValueError, TypeError):
        return {}


def _state(path: Path) -> str:
    try:
        if not is_file(path):
            return "absent"
        if (status := path.stat()).st_size > _MAX_HASHED_BYTES:
            return f"{status.st_size} bytes at {status.st_mtime_ns}"
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return "unreadable"
