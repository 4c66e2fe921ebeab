"""Which stored searches a run may reuse, and where it saves new ones."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from heatfront.models.messages import number
from heatfront.studies.common.files import refuse_to_replace
from heatfront.studies.common.formatting import in_words
from heatfront.studies.problem.case import Case
from heatfront.studies.results.data_files import changed_data, record_data
from heatfront.studies.results.folder import Folder, Plan, expected_files, search_contents
from heatfront.studies.search.job import Finished
from heatfront.studies.search.journal import Batches
from heatfront.studies.sources.models.watching import opened_files

_CHECKED_CASES = _CHECKED_DESIGNS = 3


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
            record_data(self.folder, self._study.origin.base, opened_files().get(self._study.source.digest, {}))

    def _holder(self, key: str) -> Folder | None:
        return next((folder for folder, keys in self._sources.items() if key in keys and folder.summary(key)), None)

    def checkpoint(self, key: str) -> Batches:
        return self.folder.checkpoint(key) if key in self._sources.get(self.folder, ()) else {}

    def search(self, key: str) -> Finished | None:
        folder = self._holder(key)
        return folder.search(key) if folder else None

    def save_checkpoint(self, key: str, batches: Batches) -> None:
        self.begin()
        self.folder.save_checkpoint(key, batches)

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
