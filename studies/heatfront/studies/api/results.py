"""The results of a run, for Python and for notebooks."""

import os
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from heatfront.models import InputError
from heatfront.models.errors import about
from heatfront.models.messages import Note
from heatfront.studies.api import publishing
from heatfront.studies.api.console import Text, Watcher, reporter_for
from heatfront.studies.api.difference import Difference
from heatfront.studies.api.simulation import simulation_of
from heatfront.studies.common.files import refuse_to_replace
from heatfront.studies.common.outputs import OutputFiles
from heatfront.studies.common.progress import Reporter
from heatfront.studies.common.records import as_list
from heatfront.studies.decisions.details import with_details, with_years
from heatfront.studies.decisions.family.choice import checked_tolerance, choose_family
from heatfront.studies.decisions.profile import with_profiles
from heatfront.studies.decisions.sensitivity import check_sensitivity, find_sensitivity
from heatfront.studies.decisions.sizing import repicked
from heatfront.studies.presentation.text.run import run_warnings, sheet_blocks, summary_blocks
from heatfront.studies.problem.case import case_named
from heatfront.studies.results.analyses import Family, Sensitivity
from heatfront.studies.results.commands import change_note, require_unchanged
from heatfront.studies.results.folder import Folder, Plan, drawn_figures
from heatfront.studies.results.outcome import Outcome
from heatfront.studies.results.run import Run
from heatfront.studies.results.tables import front_table, profile_table, schedule_table, sizing_table
from heatfront.studies.search.workers import Workers
from heatfront.studies.study.names import input_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PathLike = str | os.PathLike[str]
_NOT_PRINTED = {"alternatives", "guards", "profile"}


class Results:
    """What `Study.run` returns, and what `Results.load` reads back. Tables are in the units of `units`.

    Wherever one climate is wanted, give its name, or the temperature [°C] of a constant one. It may be left out if
    there is only one.

    Examples:
        >>> from heatfront.studies import Study
        >>> results = Study.load("digester", vary={"wall_insulation": [0, 150]}).run()
        >>> results.sizing["wall_insulation"].tolist()
        [150.0]
    """

    def __init__(self, run: Run, /) -> None:
        self._run = run

    @classmethod
    def load(cls, folder: PathLike) -> "Results":
        """Open a results folder. It needs neither the weather files nor the model's code, and runs none.

        Args:
            folder: What `Study.run` or `Results.save` wrote, in this release or an earlier one.

        Returns:
            The results as they were stored, whatever has since changed in the model.
        """
        return cls(Run.open(Path(folder).expanduser()))

    @property
    def folder(self) -> Path | None:
        """The results folder, if these results have one."""
        return None if self._run.temporary else self._run.folder.path

    @cached_property
    def front(self) -> pd.DataFrame:
        """Every climate's front: `climate`, the varied inputs, every output, and each row's `warnings`."""
        return front_table(self._run)

    @cached_property
    def sizing(self) -> pd.DataFrame:
        """The best design in each climate that has one, in the columns of `front`, and the `verdict` on it."""
        return sizing_table(self._run)

    @cached_property
    def profile(self) -> pd.DataFrame:
        """The best design at each value of the study's `profile`, in the columns of `front`; empty without one."""
        return profile_table(self._drawn_run)

    @cached_property
    def schedule(self) -> pd.DataFrame:
        """What is advised for each line of a line list, with totals. It is empty for a study without `lines`."""
        return schedule_table(self._run)

    @property
    def units(self) -> dict[str, str]:
        """The unit of each input and output."""
        return self._run.units

    @property
    def outcomes(self) -> dict[str, Outcome]:
        """By climate: its status and its data sheet, as `run.json` holds them."""
        return {outcome.label: outcome for outcome in self._run.outcomes}

    @property
    def warnings(self) -> list[str]:
        """Notes on the climates, warnings on the designs, why a climate has none, and whether the model has changed."""
        return run_warnings(self._run)

    @property
    def model_change(self) -> str:
        """A notice if the product is no longer the one that made these results, and otherwise ""."""
        return change_note(self._run)

    def evaluations(self, climate: str | float | None = None) -> pd.DataFrame:
        """Every design that one climate's search tried.

        Args:
            climate: Which one.

        Returns:
            The varied inputs and the outputs, with each row's `status` and `error`.
        """
        outcome = self._outcome(climate)
        return self._run.folder.evaluations(outcome.key) if outcome.search.evaluations else pd.DataFrame()

    def series(self, climate: str | float | None = None) -> pd.DataFrame:
        """The design to build, through the year.

        Args:
            climate: Whose design; by default, every climate's.

        Returns:
            `climate`, the `time` at which each step starts, and each series, in the units of `Simulation.units`.
        """
        outcomes = self._run.sized if climate is None else [self._outcome(climate)]
        return simulation_of(self._run, outcomes).series

    def diff(self, later: "Results | PathLike") -> Difference:
        """Compare with other results of the same model. Climates and compared cases are matched by name.

        Args:
            later: Those results, or their folder.

        Returns:
            The inputs that changed, how each pick moved, and what keeping these results' design would cost there.
        """
        other = later if isinstance(later, Results) else Results.load(later)
        return Difference(self._run, other._run)

    def summary(self, analysis: Family | Sensitivity | None = None) -> Text:
        """What `heatfront run` prints: the design to build in each climate, side by side.

        Args:
            analysis: A family or a sensitivity of these results, to describe instead.
        """
        if analysis is None:
            return Text(summary_blocks(self._run))
        section = publishing.section_of(self._run, analysis)
        return Text([*section.paragraphs, *section.tables])

    def sheets(self) -> Text:
        """What `heatfront size` prints: each climate's data sheet."""
        return Text(sheet_blocks(with_years(with_profiles(self._run) if self._run.study.profile else self._run)))

    def to_dict(self, analysis: Family | Sensitivity | None = None) -> dict[str, Any]:
        """What `--json` prints.

        Args:
            analysis: A family or a sensitivity of these results, to give instead.
        """
        if analysis is not None:
            return analysis.model_dump(mode="json") | {"units": self.units}
        climates, cautions = [], self._run.study.model.cautions
        for outcome in self._run.outcomes:
            entry = outcome.model_dump(mode="json", exclude={"sheet": True, "key": True, "search": {"history"}})
            sheet = outcome.sheet.model_dump(mode="json", exclude=_NOT_PRINTED) if outcome.sheet else {}
            design = sheet.pop("design", {"inputs": {}, "outputs": {}, "feasible": False})
            extrapolated = any(caution.name in design.get("cautions", ()) for caution in cautions if not caution.futile)
            nominal = sheet.get("nominal") or (design if sheet else None)
            climates.append(design | sheet | entry | {"extrapolated": extrapolated, "nominal": nominal})
        return {"climates": climates, "units": self.units, "model_changed": self._run.study.source.changed}

    def repick(self, pick: object = None, *, reliability: float | str | None = None) -> "Results":
        """Size the same searches by another rule, with no new search.

        Args:
            pick: A rule such as "knee" or "annual_heat where capital_cost <= 2e5"; by default, the same.
            reliability: The share of uncertain cases in which the pick must keep all its limits.

        Returns:
            New results. The folder stays as it is, unless they are saved over it.
        """
        return Results(repicked(self._run, pick, reliability))

    def save(self, folder: PathLike, *, overwrite: bool = False) -> "Results":
        """Write these results as a whole results folder, with its figures and report.

        Args:
            folder: Where to write.
            overwrite: Whether to replace results that are there.

        Returns:
            The results in that folder.
        """
        run, target = self._run, Folder(Path(folder).expanduser())
        with target.locked():
            holds = target.conflict(Plan.of(list(run.cases.values())))
            refuse_to_replace(target.path, "results" if target.run_file.exists() else holds, overwrite=overwrite)
            return Results(publishing.write_run(self._drawn_run, target, analyses=None if run.altered else run.folder))

    def family(
        self,
        tolerance: float | str = 0.02,
        *,
        common: str | Sequence[str] | None = None,
        workers: int | None = None,
        client: Any = None,
        progress: Watcher = False,
    ) -> Family:
        """Find the fewest hardware variants that serve every climate. The family joins the results' folder and report.

        Args:
            tolerance: The excess allowed over each climate's own best cost, as a share.
            common: The varied hardware that all variants share; by default, the study's `[family] common`.
            workers: As in `Study.run`, like `client` and `progress`.
            client: A dask Client, or a scheduler's address.
            progress: Whether to show progress, or a function to tell it to.

        Returns:
            The variants, and what each costs in the climates that it serves.
        """
        run, reporter = require_unchanged(self._run), reporter_for(progress)
        if common is not None:
            with about("family.common"):
                run = replace(run, study=replace(run.study, common=input_names(run.study.model, as_list(common))))
        share = checked_tolerance(run.study, tolerance)
        with Workers(workers, client, reporter.note) as pool:
            family = choose_family(run, share, pool, reporter)
        # A family of some of a folder's climates must not replace that of all.
        if set(run.cases) == set(plan.cases if (plan := run.folder.stored_plan()) else ()):
            self._add_analysis(family, reporter)
        return family

    def sensitivity(self, *, workers: int | None = None, client: Any = None, progress: Watcher = False) -> Sensitivity:
        """Find what moves the pick's cost, and what moves the decision. That joins the folder as a family does.

        Args:
            workers: As in `Study.run`, like `client` and `progress`.
            client: A dask Client, or a scheduler's address.
            progress: Whether to show progress, or a function to tell it to.

        Returns:
            For up to three climates, each uncertain input's effects.
        """
        run, reporter = require_unchanged(self._run), reporter_for(progress)
        check_sensitivity(run.study)
        with Workers(workers, client, reporter.note) as pool:
            sensitivity = find_sensitivity(run, pool, reporter)
        self._add_analysis(sensitivity, reporter)
        return sensitivity

    def write_figures(
        self, out: PathLike | None = None, *, x: str | None = None, y: str | None = None, colour: str | None = None
    ) -> list[Path]:
        """Draw every figure again, as PNG, SVG and PDF.

        Args:
            out: Where to write; by default, the results' folder.
            x: The column of `front` along the horizontal axis of `pareto.*`.
            y: The column along its vertical axis.
            colour: The column to colour it by.

        Returns:
            The files written.
        """
        return self._write(out, lambda stage: publishing.draw_figures(self._drawn_run, stage, x=x, y=y, colour=colour))

    def write_report(self, out: PathLike | None = None) -> list[Path]:
        """Write `report.html` and `results.xlsx` again.

        Args:
            out: Where to write; by default, the results' folder.

        Returns:
            The files written.
        """
        return self._write(out, lambda stage: publishing.write_report(self._drawn_run, stage))

    def plot_front(
        self, ax: "Axes | None" = None, *, x: str | None = None, y: str | None = None, colour: str | None = None
    ) -> "Axes":
        """Draw the fronts and picks.

        Args:
            ax: Where to draw; by default, on a new pyplot figure.
            x: The column of `front` along the horizontal axis; by default, the first objective.
            y: The column along the vertical axis.
            colour: The column to colour by; by default, the climate.

        Returns:
            The axes.
        """
        from heatfront.studies.presentation.figures.pareto import draw_front

        return draw_front(self._drawn_run, ax or _new_axes(), x=x, y=y, colour=colour)

    def plot_sizing(self, ax: "Axes | None" = None, *, y: str | None = None) -> "Axes":
        """Draw how the design to build changes with the climates' mean temperatures.

        Args:
            ax: Where to draw; by default, on a new pyplot figure.
            y: A column of `sizing`; by default, the first variable.

        Returns:
            The axes.
        """
        from heatfront.studies.presentation.figures.sizing import draw_sizing

        return draw_sizing(self._run, ax or _new_axes(), y)

    def plot_design(self, ax: "Axes | None" = None, *, climate: str | float | None = None, view: int = 0) -> "Axes":
        """Draw one climate's design to scale.

        Args:
            ax: Where to draw; by default, on a new pyplot figure.
            climate: Whose design.
            view: Which of the product's views, counted from 0.

        Returns:
            The axes.
        """
        from heatfront.studies.presentation.figures.exhibits import draw_design, drawings_of

        outcome = self._outcome(climate)
        if outcome.sheet is None:
            raise InputError(f"{outcome.label} has no design to draw. {outcome.message}", field="climate")
        if not (drawings := drawings_of(require_unchanged(self._run), outcome)):
            raise InputError(f"The model {self._run.study.model.name} has no drawings.")
        if view not in range(len(drawings)):
            views = "; ".join(f"{place}: {view.title}" for place, view in enumerate(drawings))
            raise InputError(f"view = {view!r} is not one of this design's views, which are {views}.", field="view")
        return draw_design(drawings[view], ax or _new_axes())

    @cached_property
    def _drawn_run(self) -> Run:
        return with_details(self._run)

    def _add_analysis(self, analysis: Family | Sensitivity, reporter: Reporter) -> None:
        folder = self._run.folder
        with folder.locked():
            # The analysis is stored first, so that a workbook that is open in Excel does not cost it.
            publishing.write_analysis(self._run, analysis)
            if not self._run.temporary:
                # These results may be cut to a few climates, or picked by another rule. The report is the folder's.
                with folder.outputs.replacing() as stage:
                    publishing.write_report(with_years(Run.open(folder.path)), stage)
                reporter.note(f"Added to {folder.path / 'report.html'}.")

    def _write(self, out: PathLike | None, write: Callable[[Path], list[Path]]) -> list[Path]:
        own = self._run.folder
        folder = own.path if out is None else Path(out).expanduser()
        elsewhere = folder.resolve() != own.path.resolve()
        if elsewhere:
            if Folder(folder).stored_plan():
                raise InputError(
                    f"{folder} holds another run's results, whose figures and report would be lost. "
                    + Note("Choose another {out!o}."),
                    field="out",
                )
            report = ["report.html", "results.xlsx"]
            earlier = report if all(os.path.lexists(folder / name) for name in report) else []
            outputs = OutputFiles(folder, "export", unrecorded=[*earlier, *drawn_figures(folder)])
        elif self._run.temporary or self._run.altered:
            raise InputError("These results have no folder. " + Note("Give {out!o}, or save them first."), field="out")
        else:
            outputs = own.outputs
        with nullcontext() if elsewhere else own.locked(), outputs.replacing() as stage:
            return [outputs.folder / path.name for path in write(stage)]

    def _repr_html_(self) -> str:
        from heatfront.studies.presentation.report.page import notebook_view

        return notebook_view(self._drawn_run)

    def _outcome(self, climate: str | float | None) -> Outcome:
        if climate is None and len(self.outcomes) == 1:
            return self._run.outcomes[0]
        return self.outcomes[case_named(list(self._run.cases.values()), climate).label]

    def __repr__(self) -> str:
        return f"<Results of {self._run.study.model.name}: {len(self.front)} designs on {len(self._run.fronts)} fronts>"


def _new_axes() -> "Axes":
    """On a figure that pyplot manages, so that a notebook or `plt.show()` displays it."""
    from matplotlib import pyplot

    return pyplot.figure(layout="constrained").add_subplot()
