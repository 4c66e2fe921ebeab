"""A run's hold on its folder. Nothing stored is touched until there is new work to save, so bad input costs nothing."""

import pandas as pd

from heatfront.models import InputError
from heatfront.studies.folder import Folder, Plan
from heatfront.studies.journal import Batches
from heatfront.studies.searching import Findings, Finished


class Claim:
    """Overwriting starts `afresh`, unless this very run was interrupted."""

    def __init__(self, folder: Folder, plan: Plan, *, overwrite: bool) -> None:
        if (conflict := folder.conflict(plan)) and not overwrite:
            raise InputError(
                f"{folder.path} holds {conflict}. Choose another --out, or add --overwrite to replace them."
            )
        stored = folder.stored_plan()
        unchanged = stored is not None and stored.model_copy(update={"origin": plan.origin}) == plan
        self.folder, self._plan, self._begun = folder, plan, False
        self.afresh = overwrite and (folder.run_file.exists() or not unchanged)
        self._reusable = set(stored.cases if stored and not self.afresh else ())

    def begin(self) -> None:
        if not self._begun:
            self.folder.begin(self._plan, afresh=self.afresh)
            self._begun = True

    def findings(self, key: str) -> Findings | None:
        return self.folder.findings(key) if key in self._reusable else None

    def checkpoint(self, key: str) -> Batches:
        return self.folder.checkpoint(key) if key in self._reusable else {}

    def front(self, key: str) -> pd.DataFrame:
        return self.folder.front(key)

    def evaluations(self, key: str, findings: Findings) -> pd.DataFrame:
        """Only the rows of the search that `findings` describe: a longer one may have died while it was saving."""
        return self.folder.evaluations(key).iloc[: findings.progress.evaluations]

    def save_checkpoint(self, key: str, batches: Batches) -> None:
        self.begin()
        self.folder.save_checkpoint(key, batches)

    def save_search(self, key: str, finished: Finished) -> None:
        self.begin()
        self.folder.save_search(key, finished)
