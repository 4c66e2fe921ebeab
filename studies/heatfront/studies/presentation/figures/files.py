"""Which figures a run has, as jobs that any process can do. The report shows some of them too, and draws none twice."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from weakref import WeakKeyDictionary

from matplotlib.figure import Figure

from heatfront.studies.common.files import write_file
from heatfront.studies.presentation.display import ShownYear, study_title, units_of
from heatfront.studies.presentation.figures.analyses import profile_figure, profiled
from heatfront.studies.presentation.figures.exhibits import chart_figure, design_figure, drawings_of
from heatfront.studies.presentation.figures.map import map_figure, mapped
from heatfront.studies.presentation.figures.pareto import pareto_figure
from heatfront.studies.presentation.figures.saving import FORMATS, rendered
from heatfront.studies.presentation.figures.series import year_figure
from heatfront.studies.presentation.figures.sizing import sizing_figure
from heatfront.studies.results.outcome import Outcome
from heatfront.studies.results.run import Run

_MAX_YEARS = 6
_OWN_NAMES = ("pareto", "sizing", "map", "profile", "design", "year")
_SVGS: WeakKeyDictionary[Run, dict[str, bytes]] = WeakKeyDictionary()


@dataclass(frozen=True)
class FigureJob:
    """One figure. The job can be pickled, and a call writes its files into `folder`, if any, and returns its SVG."""

    name: str
    make: Callable[[], Figure]
    folder: Path | None = None

    def __call__(self) -> bytes:
        # Publishers ask for TrueType fonts, but embedding them is slow, so only the main figure has them.
        files = rendered(self.make(), FORMATS if self.folder else ["svg"], true_type=self.name == "pareto")
        if self.folder:
            for kind, content in files.items():
                write_file(self.folder / f"{self.name}.{kind}", content)
        return files["svg"]


def figure_jobs(run: Run, folder: Path | None = None) -> list[FigureJob]:
    """The figures that have files, with the slow ones first."""
    jobs = [FigureJob("pareto", partial(pareto_figure, run))]
    if run.sized:
        first = run.sized[0]
        jobs += [FigureJob("sizing", partial(sizing_figure, run)), *_year_jobs(run, first)]
        if mapped(run):
            jobs.append(FigureJob("map", partial(map_figure, run)))
        if profiled(run):
            jobs.append(FigureJob("profile", partial(profile_figure, run)))
        if drawings := drawings_of(run, first):
            jobs.append(FigureJob("design", partial(design_figure, drawings, _title(run, first))))
    for chart in run.study.source.model.charts() if run.study.source.model.charts else ():
        name = re.sub(r"[^\w-]+", "-", chart.name)
        make = partial(chart_figure, units_of(run.study).chart(chart))
        jobs.append(FigureJob(f"chart-{name}" if name in _OWN_NAMES else name, make))
    return [replace(job, folder=folder) for job in jobs]


def report_jobs(run: Run) -> list[FigureJob]:
    """The further figures of the report, which have no files: the other picks' years."""
    return [job for outcome in run.sized[1:_MAX_YEARS] for job in _year_jobs(run, outcome)]


def _year_jobs(run: Run, outcome: Outcome) -> Iterator[FigureJob]:
    """One pick's year, and the product's charts of it. In a long sweep only the first pick has them."""
    suffix = "" if outcome.key == run.sized[0].key else f" {outcome.key}"
    if suffix and len(run.sized) > _MAX_YEARS:
        return
    if outcome.sheet and (year := run.years.get(outcome.key)):
        make = partial(year_figure, _title(run, outcome), ShownYear.of(run.study, outcome.sheet.design, year))
        yield FigureJob(f"year{suffix}", make)
    for chart in run.charts.get(outcome.key, ()):
        name = re.sub(r"[^0-9A-Za-z-]+", "-", chart.name)
        yield FigureJob(f"design-{name}{suffix}", partial(chart_figure, units_of(run.study).chart(chart)))


def _title(run: Run, outcome: Outcome) -> str:
    return study_title(run, outcome.title if outcome.climate or outcome.settings else "")


def drawn_svgs(run: Run) -> dict[str, bytes]:
    """What the jobs have returned, by their names. The report draws only what is missing here."""
    return _SVGS.setdefault(run, {})


def write_figures(run: Run, folder: Path, **choices: str | None) -> list[Path]:
    """Do every job in this process. `x`, `y` and `colour` name result columns for `pareto.*`."""
    jobs = figure_jobs(run, folder)
    for job in jobs:
        if job.name == "pareto" and any(choices.values()):
            replace(job, make=partial(pareto_figure, run, **choices))()
        else:
            drawn_svgs(run)[job.name] = job()
    return [folder / f"{job.name}.{kind}" for job in jobs for kind in FORMATS]


def _svg(run: Run, job: FigureJob) -> bytes:
    if job.name not in drawn_svgs(run):
        drawn_svgs(run)[job.name] = job()
    return drawn_svgs(run)[job.name]


def figure_svg(run: Run, name: str) -> bytes | None:
    """One of the run's figures as it is drawn by default, if the run has that figure."""
    return next((_svg(run, job) for job in figure_jobs(run) if job.name == name), None)


def year_svgs(run: Run, outcome: Outcome) -> list[bytes]:
    return [_svg(run, job) for job in _year_jobs(run, outcome)]


def stored_drawing(run: Run) -> bytes | None:
    """The drawing that a model which has since changed made of the first design."""
    path = run.folder.path / "design.svg"
    return path.read_bytes() if run.study.source.changed and not run.altered and path.is_file() else None
