"""`Exploration`, and the work of `Study.explore`."""

import tempfile
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.parquet as pq

from heatfront.studies.api.console import Text
from heatfront.studies.common.formatting import in_words
from heatfront.studies.common.outputs import OutputFiles
from heatfront.studies.common.progress import Reporter
from heatfront.studies.experiments.exploration.design_set import Sampling
from heatfront.studies.experiments.exploration.streaming import evaluate_all
from heatfront.studies.experiments.exploration.tally import STATUSES, Tally, View
from heatfront.studies.presentation.display import shown
from heatfront.studies.presentation.text.experiments import exploration_blocks
from heatfront.studies.problem.case import cases_of
from heatfront.studies.results.folder import Folder, figure_files, read_parquet
from heatfront.studies.results.tables import headers_of, write_csv
from heatfront.studies.search.workers import Workers
from heatfront.studies.sources.models.stored import require_code
from heatfront.studies.study.definition import Definition

TABLE, UNFINISHED, CSV = "explore.parquet", "explore-unfinished.parquet", "explore.csv"
FIGURES = ("scatter-matrix", "contour-maps")
FILES = (TABLE, CSV, *figure_files(FIGURES))
MAX_CSV_ROWS = 100_000
_MAX_DRAWN = 3


class Exploration:
    """The designs that `Study.explore` rated.

    Examples:
        >>> from heatfront.studies import Study
        >>> exploration = Study.load("digester", vary={"wall_insulation": [50, 100, 150]}).explore()
        >>> len(exploration.table)
        3
    """

    def __init__(self, tallies: Sequence[Tally], folder: Path, temporary: object, /) -> None:
        self._tallies, self._folder, self._temporary = tallies, folder, temporary

    @property
    def path(self) -> Path:
        """The Parquet file, for reading a large exploration in parts."""
        return self._folder / TABLE

    @cached_property
    def table(self) -> pd.DataFrame:
        """Every row: `climate`, the variables, the outputs, `status` and `error`."""
        return read_parquet(self.path)

    @property
    def counts(self) -> pd.DataFrame:
        """How many designs are feasible, infeasible and failed in each climate."""
        rows = [[tally.counts[status] for status in STATUSES] for tally in self._tallies]
        return pd.DataFrame(rows, [tally.case.label for tally in self._tallies], STATUSES)

    @property
    def warnings(self) -> list[str]:
        """Failures, cautions and the climates' notes."""
        study = self._tallies[0].case.study
        concerned: dict[str, list[str]] = {}
        for tally in self._tallies:
            for warning in tally.warnings():
                concerned.setdefault(warning, []).append(tally.case.title)
        return [shown(study, in_words(titles, 4) + ": " + warning) for warning, titles in concerned.items()]

    def summary(self) -> Text:
        """What `heatfront explore` prints."""
        return Text(exploration_blocks(self._tallies))

    def to_dict(self) -> dict[str, Any]:
        """What `heatfront explore --json` prints."""
        sampling, study = self._tallies[0].sampling, self._tallies[0].case.study
        climates = [
            {"climate": tally.case.climate_name, "settings": dict(tally.case.settings)}
            | {status: tally.counts[status] for status in STATUSES}
            | {"best": tally.best_design}
            for tally in self._tallies
        ]
        names = dict.fromkeys(name for tally in self._tallies for name in tally.best_design or ())
        return {
            "method": sampling.method,
            "designs": sampling.designs,
            "rows": sampling.designs * len(climates),
            "levels": sampling.shape,
            "climates": climates,
            "units": {name: study.declaration(name).unit for name in names},
            "warnings": self.warnings,
            "folder": str(self._folder),
            "files": [str(self._folder / name) for name in FILES if (self._folder / name).exists()],
        }

    def __repr__(self) -> str:
        sampling = self._tallies[0].sampling
        return f"<Exploration of {sampling.designs * len(self._tallies):,} rows: {sampling.words}>"


def explore_study(
    study: Definition,
    out: Path | None,
    *,
    sizes: tuple[str | None, int | None, int | None],
    axes: tuple[str | None, str | None, str | None],
    pool: Workers,
    overwrite: bool,
    reporter: Reporter,
) -> Exploration:
    """`sizes` are the method, levels and samples, and `axes` the maps' x, y and colour."""
    cases = cases_of(study)
    sampling = Sampling.of(study, len(cases), *sizes)
    view = View.of(study, sampling.space, *axes)
    cases[0].require(study.vary)
    require_code(study.model)
    drawn = set(np.linspace(0, len(cases) - 1, _MAX_DRAWN).round().tolist()) if out else set()
    tallies = [Tally(case, sampling, view, index in drawn) for index, case in enumerate(cases)]
    scratch = None if out else tempfile.TemporaryDirectory(prefix="heatfront-")
    folder = out or Path(scratch.name if scratch else "")
    outputs = OutputFiles.marked_by(folder, "explore", [*FILES, UNFINISHED], marks=[TABLE])
    with Folder(folder).locked():
        outputs.require_free(FILES, overwrite=overwrite)

        def rescue(stage: Path) -> None:
            """Keep the rows so far, which may have taken days."""
            with suppress(OSError, ValueError):
                if rows := pq.read_metadata(stage / TABLE).num_rows:
                    with outputs.replacing(keep=[UNFINISHED]) as unfinished:
                        (stage / TABLE).replace(unfinished / UNFINISHED)
                    reporter.note(f"The {rows:,} rows so far are in {folder / UNFINISHED}.")

        with outputs.replacing(obsolete=[*FILES, UNFINISHED], rescue=rescue) as stage:
            with pool:
                evaluate_all(tallies, stage / TABLE, pool, reporter)
            if out:
                with reporter.stage("Writing", 1):
                    _publish(Exploration(tallies, stage, scratch), stage)
    return Exploration(tallies, folder, scratch)


def _publish(done: Exploration, folder: Path) -> None:
    from heatfront.studies.presentation.figures.experiments import contour_maps, scatter_matrix
    from heatfront.studies.presentation.figures.saving import save_all

    tallies = done._tallies
    if tallies[0].sampling.designs * len(tallies) <= MAX_CSV_ROWS:
        write_csv(folder / CSV, done.table, headers_of(tallies[0].case.study, done.table))
    drawn = [tally for tally in tallies if tally.drawn]
    for tally in drawn:
        tally.finish()
    for name, draw in zip(FIGURES, (scatter_matrix, contour_maps), strict=True):
        if figure := draw(drawn):
            save_all(figure, folder, name)
