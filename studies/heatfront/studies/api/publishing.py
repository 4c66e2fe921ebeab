"""Writes what people read: a run's tables, figures and report, and the files of a fit. It evaluates no design.

matplotlib and the report's libraries are slow to import, so each waits until something is drawn.
"""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from heatfront.models.messages import STORING
from heatfront.studies.common.files import write_file, write_pieces
from heatfront.studies.common.outputs import OutputFiles
from heatfront.studies.presentation.text.blocks import Section
from heatfront.studies.presentation.text.sections import family_section, schedule_section, sensitivity_section
from heatfront.studies.results.analyses import ANALYSIS_FILES, Analysis, Family, Sensitivity, stored_analyses
from heatfront.studies.results.folder import FIGURE_SUFFIXES, Folder, figure_files
from heatfront.studies.results.run import Run
from heatfront.studies.results.tables import write_csv, write_tables
from heatfront.studies.search.workers import Workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_CASES_SENT = 300  # a worker that helps to write holds a copy of the whole run


def write_run(run: Run, target: Folder, *, analyses: Folder | None, workers: Workers | None = None) -> Run:
    """Replace the results in `target` by the run, with the analyses stored in `analyses`. Returns it as stored."""
    with target.replacing(run.folder, list(run.cases), keep=list(ANALYSIS_FILES.values())) as stage:
        if analyses:
            stage.copy_files(analyses, ANALYSIS_FILES.values())
        if analyses and run.study.source.changed:  # the model can no longer draw its figures
            stage.copy_files(analyses, [name for name in analyses.outputs.written() if name.endswith(FIGURE_SUFFIXES)])
        run = replace(run, folder=stage, temporary=None, altered=False)
        workers = workers if workers and len(run.outcomes) <= _MAX_CASES_SENT else Workers(1)
        with workers.alongside([partial(write_tables, run, stage.path)]):
            run.save()
            publish(run, workers)
    return replace(run, folder=target)


def publish(run: Run, workers: Workers) -> None:
    """One worker is left for the tables and the workbook, and the others share the figures with this process."""
    from heatfront.studies.presentation.figures.files import drawn_svgs, figure_jobs, report_jobs

    folder = run.folder.path
    with workers.alongside([partial(_write_workbook, run, folder)]):
        jobs = [*figure_jobs(run, folder), *report_jobs(run)]
        ours = jobs[:: max(workers.local_count - 1, 1)]
        theirs = [job for job in jobs if job not in ours]
        with workers.alongside(theirs) as svgs:
            drawn_svgs(run).update({job.name: job() for job in ours})
            for analysis in stored_analyses(run):
                _draw_analysis(run, analysis, folder)
        drawn_svgs(run).update(zip((job.name for job in theirs), svgs, strict=True))
        _write_page(run, folder)


def draw_figures(run: Run, folder: Path, **choices: str | None) -> list[Path]:
    """With those of any family or sensitivity that is stored beside the run."""
    from heatfront.studies.presentation.figures.files import write_figures

    paths = write_figures(run, folder, **choices)
    return paths + [path for analysis in stored_analyses(run) for path in _draw_analysis(run, analysis, folder)]


def _draw_analysis(run: Run, analysis: Analysis, folder: Path) -> list[Path]:
    from heatfront.studies.presentation.figures.analyses import analysis_figure
    from heatfront.studies.presentation.figures.saving import save_all

    figure = analysis_figure(run, analysis)
    return save_all(figure, folder, Path(ANALYSIS_FILES[type(analysis)]).stem) if figure else []


def write_report(run: Run, folder: Path) -> list[Path]:
    """With any family or sensitivity that is stored beside the run."""
    return [_write_page(run, folder), _write_workbook(run, folder)]


def _write_page(run: Run, folder: Path) -> Path:
    from heatfront.studies.presentation.figures.analyses import analysis_figure
    from heatfront.studies.presentation.report.page import report_page

    sections = [(section, analysis_figure(run, analysis) if analysis else None) for section, analysis in _sections(run)]
    return write_pieces(folder / "report.html", report_page(run, sections))


def _write_workbook(run: Run, folder: Path) -> Path:
    from heatfront.studies.presentation.report.workbook import write_workbook

    write_workbook(run, [section for section, _ in _sections(run)], path := folder / "results.xlsx")
    return path


def _sections(run: Run) -> list[tuple[Section, Analysis | None]]:
    schedule = [(schedule_section(run), None)] if run.study.lines else []
    return [*schedule, *((section_of(run, analysis), analysis) for analysis in stored_analyses(run))]


def section_of(run: Run, analysis: Analysis) -> Section:
    if isinstance(analysis, Family):
        return family_section(run.study, analysis)
    assert isinstance(analysis, Sensitivity)
    return sensitivity_section(run.study, analysis)


def write_analysis(run: Run, analysis: Analysis) -> None:
    """Store the analysis beside the run, with its figure unless the folder is temporary."""
    name = ANALYSIS_FILES[type(analysis)]
    with run.folder.outputs.replacing(obsolete=figure_files([Path(name).stem])) as stage:
        write_file(stage / name, analysis.model_dump_json(indent=1, context=STORING) + "\n")
        if not run.temporary:
            _draw_analysis(run, analysis, stage)


def write_files(outputs: OutputFiles, files: Mapping[str, "str | pd.DataFrame | Figure"], *, overwrite: bool) -> None:
    """Write texts, tables and figures under their names: all of them, or none."""
    from heatfront.studies.presentation.figures.saving import save

    outputs.require_free(files, overwrite=overwrite)
    with outputs.replacing() as stage:
        for name, content in files.items():
            if isinstance(content, str):
                write_file(stage / name, content)
            elif isinstance(content, pd.DataFrame):
                write_csv(stage / name, content)
            else:
                save(content, stage / name)
