"""The Python way in: a Study, and its calibration, which gives a Study again."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from threading import Event
from typing import TYPE_CHECKING, Any, cast

from heatfront.models import Climate, InputError, Model, product
from heatfront.models.contract.declarations import Value
from heatfront.models.errors import about
from heatfront.models.messages import number
from heatfront.optimizer.analysis.least_squares import CONFIDENCE
from heatfront.studies.api.console import Text, Watcher, reporter_for
from heatfront.studies.api.exploration import Exploration, explore_study
from heatfront.studies.api.publishing import write_files
from heatfront.studies.api.ratings import Ratings
from heatfront.studies.api.results import PathLike, Results
from heatfront.studies.api.runner import run_study
from heatfront.studies.api.simulation import Simulation, simulated, simulation_of, stored_pick
from heatfront.studies.common.files import default_folder
from heatfront.studies.common.formatting import quantity
from heatfront.studies.common.outputs import OutputFiles
from heatfront.studies.common.records import as_list
from heatfront.studies.decisions.family.choice import checked_tolerance
from heatfront.studies.decisions.sensitivity import check_sensitivity
from heatfront.studies.decisions.sizing import repicked
from heatfront.studies.experiments.calibration.fit import CalibrationFit
from heatfront.studies.experiments.data import Data
from heatfront.studies.presentation.text.blocks import Heading
from heatfront.studies.presentation.text.experiments import calibration_tables, error_text, interval_text
from heatfront.studies.presentation.text.products import study_template
from heatfront.studies.problem.case import Case, case_named, cases_of
from heatfront.studies.problem.rating import Rating, rate
from heatfront.studies.results.folder import default_run_folder
from heatfront.studies.results.run import Run, stored_definition
from heatfront.studies.results.study_text import study_files
from heatfront.studies.search.workers import Workers
from heatfront.studies.sources.models.stored import require_code
from heatfront.studies.sources.weather import load_climates
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.names import input_value
from heatfront.studies.study.overrides import Overrides
from heatfront.studies.study.resolve import is_results_folder, load_definition, with_model_code

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STUDY_FILE = "calibrated.toml"
_PARITY_FILES = ("parity.png", "parity.svg", "parity.pdf")
_CALIBRATION_FILES = (_STUDY_FILE, "calibration.json", "calibration.csv", *_PARITY_FILES)


class Study:
    """A model, its climates, and what to vary and trade off. Make one with `Study.load`.

    Examples:
        >>> study = Study.load("digester", climates=["kyiv", -20], fixed={"feed_rate": "30 m3/d"})
        >>> [climate.name for climate in study.climates]
        ['kyiv', '-20 °C']
        >>> study.evaluate("kyiv", wall_insulation="4 in").inputs["wall_insulation"]
        101.6
    """

    def __init__(self, definition: Definition, stored: tuple[Path, Overrides] | None = None, /) -> None:
        self._definition, self._stored = definition, stored

    @cached_property
    def _cases(self) -> list[Case]:
        return cases_of(self._definition)

    @classmethod
    def load(
        cls,
        study: PathLike | Mapping[str, Any],
        *,
        climates: object = (),
        weather: Mapping[str, object] | None = None,
        fixed: Mapping[str, object] | None = None,
        vary: Mapping[str, object] | None = None,
        constraints: str | Sequence[str] = (),
        catalogues: Mapping[str, object] | None = None,
        pick: object = None,
        reliability: float | str | None = None,
        withstand: str | int | Sequence[str | int] | None = None,
        pathway: str | None = None,
        profile: str | None = None,
        currency: str | None = None,
        exchange_rate: float | str | None = None,
        unit_system: str | None = None,
        evaluations: int | None = None,
        seed: int | None = None,
        algorithm: str | None = None,
    ) -> "Study":
        """Read a study, and change it as the keywords say.

        Args:
            study: A study file, a product's name, a results folder, or a dict with a file's keys. In a dict, `model`
                may also be a Model or a function.
            climates: One or several, in place of the study's: names, files, temperatures [°C] or Climates.
            weather: Options for reading those, as `read_weather` names them.
            fixed: Inputs to fix, whether the study varies them or not.
            vary: What to vary, in place of the study's `[vary]` table.
            constraints: Limits such as "peak_heat <= 80 kW". They add to the study's, and replace one on the same
                side of the same output.
            catalogues: By the name of a new choice, a CSV or xlsx file of parts to choose among, or its rows as dicts.
            pick: The rule that chooses the design to build.
            reliability: The share of uncertain cases in which the pick must keep all its limits; 0 for none.
            withstand: The other years that the pick must get through: "cold", 2050, both, or [] for none.
            pathway: Of emissions until 2050: "ssp126", "ssp245", "ssp370" or "ssp585".
            profile: A variable or an output at each of whose values to find the best design; "none" for no profile.
            currency: The ISO code of all money. Your prices are taken to be in it; the defaults are converted.
            exchange_rate: How much of that currency one euro buys; by default, a dated built-in rate.
            unit_system: "SI" or "US", for what is displayed. Tables and JSON stay in the declared units.
            evaluations: The designs to try in each climate.
            seed: The same seed gives the same results.
            algorithm: "auto", "native", "nsga2", "nsga3" or "smsemoa".

        Returns:
            The study, checked.

        Raises:
            InputError: On bad input, before any work.
        """
        overrides = Overrides.of({key: value for key, value in locals().items() if key not in ("cls", "study")})
        if isinstance(study, Mapping) or not is_results_folder(study):
            return cls(load_definition(study, overrides))
        folder = Path(study).expanduser()
        return cls(stored_definition(folder, overrides), (folder, overrides))

    @staticmethod
    def template(name: str) -> str:
        """A commented study file, to save and edit. As it stands, it is the product's default study.

        Args:
            name: The product's.
        """
        return study_template(product(name))

    @property
    def model(self) -> Model:
        """The model, with any materials or fluids that the study adds."""
        return cast(Model, self._definition.model)

    @property
    def climates(self) -> tuple[Climate, ...]:
        """The climates, as the model receives them."""
        return self._definition.climates

    def default_folder(self, purpose: str = "", *, overwrite: bool = False) -> Path:
        """Where the command line writes without `--out`: `results/NAME`, or a numbered sibling if that is taken.

        Args:
            purpose: "explore", "simulation", "calibration" or "surrogate", for `results/NAME-PURPOSE`; "" for a run.
            overwrite: Whether this study's earlier folder may be replaced.
        """
        if purpose:
            return default_folder(f"{self._definition.name}-{purpose}", replaceable=lambda _: overwrite)
        return default_run_folder(self._cases, overwrite=overwrite)

    def run(
        self,
        out: PathLike | None = None,
        *,
        workers: int | None = None,
        client: Any = None,
        overwrite: bool = False,
        progress: Watcher = False,
        cancel: Event | None = None,
    ) -> Results:
        """Find the front and the design to build in every climate.

        Args:
            out: The results folder to write. What it holds of this study is reused, so a stopped run carries on.
            workers: How many local processes to use. With neither it nor `client`, only a long job starts any.
            client: A dask Client, or a scheduler's address.
            overwrite: Whether to replace another study's results in `out`.
            progress: True for bars on standard error, or a function that takes each `Progress`.
            cancel: An event that another thread, or that function, can set to stop the run.

        Returns:
            The results.

        Raises:
            Cancelled: Once `cancel` is set.
        """
        reporter = reporter_for(progress, cancel)
        pool = Workers(workers, client, reporter.note)
        return Results(run_study(self._definition, _path(out), pool, reporter, overwrite=overwrite))

    def size(self, out: PathLike | None = None, **options: Any) -> Results:
        """Like `run`; but a study from a results folder is answered from there, if only its climates and pick changed.

        Args:
            out: A results folder to write. One other than the study's own calls for a run.
            **options: Those of `run`.

        Returns:
            The results.
        """
        if self._stored:
            folder, overrides = self._stored
            same_files = _path(out) == folder and not overrides.need_a_pick and "unit_system" not in overrides
            if (out is None or same_files) and (run := self._stored_run()):
                pick, reliability = overrides.get("pick"), overrides.get("reliability")
                return Results(repicked(run, pick, reliability) if overrides.need_a_pick else run)
        return self.run(out, **options)

    def _stored_run(self) -> Run | None:
        """The folder's run in the chosen climates and units, or None if this study needs another search."""
        if self._stored is None:
            return None
        folder, overrides = self._stored
        names = overrides.get("climates", ())
        if overrides.need_a_search or not all(isinstance(name, str) for name in names):
            return None
        run = Run.open(folder).only(names) if names else Run.open(folder)
        return run and replace(run, study=replace(run.study, unit_system=self._definition.unit_system))

    def evaluate(self, climate: object = None, /, **inputs: object) -> Rating:
        """Rate one design.

        Args:
            climate: One of the study's by name, or any other: a station, a file, a temperature [°C] or a Climate. It
                may be left out if the study has only one.
            **inputs: Values, which may carry units. Those left out take the study's fixed values or the defaults.

        Returns:
            Its inputs, outputs and margins.
        """
        return rate(self._case(climate), self._design(inputs))

    def evaluate_all(self, /, **inputs: object) -> Ratings:
        """Rate one design in each of the study's climates, as `heatfront evaluate` does.

        Args:
            **inputs: As in `evaluate`.

        Returns:
            A Rating for each climate.
        """
        changed = self._stored is not None and Run.open(self._stored[0]).study.source.changed
        return Ratings(self._cases, self._design(inputs), changed)

    def simulate(self, /, **inputs: object) -> Simulation:
        """Run one design through the year in each climate: a results folder's pick, or else as in `evaluate`.

        Args:
            **inputs: As in `evaluate`. They replace the pick's own values.

        Returns:
            The series, step by step and by month.
        """
        design = self._design(inputs)
        if self._stored is None:
            return simulated(dict.fromkeys(self._cases, design))
        if not design and (run := self._stored_run()):
            return simulation_of(run, run.sized)
        stored, study = Run.open(self._stored[0]), with_model_code(self._definition)
        return simulated({case: stored_pick(stored, case) | design for case in cases_of(study)})

    def explore(
        self,
        out: PathLike | None = None,
        *,
        method: str | None = None,
        levels: int | None = None,
        samples: int | None = None,
        x: str | None = None,
        y: str | None = None,
        colour: str | None = None,
        workers: int | None = None,
        client: Any = None,
        overwrite: bool = False,
        progress: Watcher = False,
    ) -> Exploration:
        """Rate a grid or a space-filling sample of designs in every climate. By default, a grid of about 1,000.

        Args:
            out: A folder for the table and its maps.
            method: "grid", "sobol" or "lhs".
            levels: A grid's number of values of each variable.
            samples: The designs in each climate.
            x: The maps' horizontal variable.
            y: The maps' vertical variable.
            colour: The output to colour by.
            workers: As in `run`, like those that follow.
            client: A dask Client, or a scheduler's address.
            overwrite: Whether to replace files in `out`.
            progress: Whether to show progress, or a function to tell it to.

        Returns:
            The rated designs.
        """
        reporter = reporter_for(progress)
        return explore_study(
            self._definition,
            _path(out),
            sizes=(method, levels, samples),
            axes=(x, y, colour),
            pool=Workers(workers, client, reporter.note),
            overwrite=overwrite,
            reporter=reporter,
        )

    def calibrate(
        self,
        data: Data,
        *,
        fit: str | Sequence[str] = (),
        outputs: str | Sequence[str] = (),
        out: PathLike | None = None,
        overwrite: bool = False,
        progress: Watcher = False,
    ) -> "Calibration":
        """Fit inputs to measurements.

        Args:
            data: A file or DataFrame of runs, whose columns are inputs and measured outputs, headed `name [unit]`.
                A file may come with `sheet`, `encoding` or `columns`, as in `{"file": "runs.xlsx", "sheet": "May"}`.
            fit: The inputs to fit; by default, those under the study's `[calibrate]`.
            outputs: The measured outputs to match; by default, all.
            out: A folder to save the calibration in.
            overwrite: Whether to replace files there.
            progress: Whether to show progress, or a function to tell it to.

        Returns:
            The fitted values, with the evidence for them.
        """
        if folder := _path(out):
            _calibration_outputs(folder).require_free(_CALIBRATION_FILES, overwrite=overwrite)
        calibration = Calibration(self._definition, data, as_list(fit), as_list(outputs), reporter_for(progress))
        if folder:
            calibration.save(folder, overwrite=overwrite)
        return calibration

    def problem(self, climate: object = None) -> dict[str, Any]:
        """The study in one climate, as keyword arguments for `heatfront.optimizer.optimize`.

        Args:
            climate: As in `evaluate`.
        """
        return self._case(climate).problem()

    def _design(self, inputs: Mapping[str, object]) -> dict[str, Value]:
        require_code(self.model)
        pairs = ((self.model.input(name), value) for name, value in inputs.items())
        return {declared.name: input_value(declared, value, declared.name) for declared, value in pairs}

    @about("climate")
    def _case(self, climate: object) -> Case:
        cases = self._cases
        if climate is None:
            return cases[0] if len({case.climate_name for case in cases}) == 1 else case_named(cases, None)
        if named := [case for case in cases if isinstance(climate, str) and climate in (case.label, case.climate_name)]:
            return named[0]
        climates = load_climates(climate, base=Path.cwd())
        if len(climates) != 1:
            raise InputError(f"{climate!r} names {len(climates)} climates. Give one.")
        return Case(cases[0].study, climates[0], cases[0].settings)

    def __repr__(self) -> str:
        study = self._definition
        return f"<Study of {study.model.name}: {' against '.join(study.objectives)}, {len(study.climates)} climates>"


def _calibration_outputs(folder: Path) -> OutputFiles:
    names = [*_CALIBRATION_FILES, *(path.name for path in folder.glob("calibrated-weather-*.csv"))]
    return OutputFiles.marked_by(folder, "calibrate", names, marks=[_STUDY_FILE, "calibration.json"])


def _path(place: PathLike | None) -> Path | None:
    return None if place is None else Path(place).expanduser()


def sized_for_analysis(study: Study, tolerance: object, out: Path | None, **options: Any) -> Results:
    """Results to add a family (given its `tolerance`) or a sensitivity to. Bad input costs no search.

    Without `out`, an analysis joins the study's own folder. It makes none beside a folder that holds other results.
    """
    if tolerance is None:
        check_sensitivity(study._definition)
    else:
        checked_tolerance(study._definition, tolerance)
    if out is None and study._stored is None:
        usual = Path("results", study._definition.name)
        if not options["overwrite"] and (run := _part_of(usual, study._definition)):
            return Results(run)
        folder = study.default_folder(overwrite=options["overwrite"])
        out = folder if folder == usual or folder.exists() else None
    return study.size(out, **options)


def _part_of(folder: Path, study: Definition) -> Run | None:
    """The folder's run in this study's climates, if it is the same study with further climates."""
    try:
        run = Run.open(folder).only([climate.name for climate in study.climates])
    except InputError:
        return None
    if not run or not run.altered or run.study.source.changed:
        return None
    stored, wanted = ({climate.fingerprint for climate in own.climates} for own in (run.study, study))
    return run if stored == wanted and run.study.document() == study.document() else None


class Calibration(CalibrationFit):
    """Inputs fitted to measurements, from `Study.calibrate`.

    Examples:
        >>> import pandas as pd
        >>> def wall(thickness, conductivity=0.05):
        ...     return {"u": conductivity / thickness}
        >>> runs = pd.DataFrame({"thickness": [0.05, 0.1, 0.2], "u": [0.8, 0.4, 0.2]})
        >>> fitted = Study.load({"model": wall}).calibrate(runs, fit="conductivity")
        >>> round(fitted.values["conductivity"], 4)
        0.04
    """

    @property
    def study(self) -> Study:
        """The study with the fitted inputs fixed at their values."""
        return Study(self._calibrated())

    def summary(self) -> Text:
        """What `heatfront calibrate` prints."""
        return Text(
            [Heading(f"{self._study.title}: fitted to {self._runs}"), *calibration_tables(self.inputs, self.errors)]
        )

    def parity(self) -> "Figure":
        """A figure of each run as predicted without it, against its measurement."""
        from heatfront.studies.presentation.figures.experiments import Panel, parity_figure

        panels = [
            Panel(
                self._study.declaration(name),
                self._rig.measured[:, column],
                self._fit.held_out[:, column],
                f"rms {error_text(row, 'leave_one_out')}\nworst {error_text(row, 'worst')}",
            )
            for column, (name, row) in enumerate(self.errors.iterrows())
        ]
        return parity_figure(f"{self._study.title}: each run, predicted without it", "Measured", panels)

    def save(self, folder: PathLike, *, overwrite: bool = False) -> Path:
        """Write the calibrated study, the parity plot, and the figures of the fit as JSON and CSV.

        Args:
            folder: Where to write.
            overwrite: Whether to replace files there.

        Returns:
            The calibrated study's file.
        """
        path = Path(folder).expanduser() / _STUDY_FILE
        if self._study.source.entry is None:
            raise InputError(
                "A study file cannot name a model that was passed in Python. Use `.study` and `.parity()`."
            )
        notes = [
            f"{name} = {quantity(row.value, row.unit, 4)}, {interval_text(row)} at {100 * CONFIDENCE:g} % confidence"
            for name, row in self.inputs.iterrows()
        ]
        files = {
            **study_files(self._calibrated(), path, [f"Fitted to the {self._runs}:", *notes, *self.warnings]),
            "calibration.json": json.dumps(self.to_dict(), indent=1) + "\n",
            "calibration.csv": self.predictions.rename(columns=self._headers()),
            **dict.fromkeys(_PARITY_FILES, self.parity()),
        }
        write_files(_calibration_outputs(path.parent), files, overwrite=overwrite)
        return path

    @property
    def _runs(self) -> str:
        return f"{len(self._rig.rows)} runs of {Path(self._rig.table.name).name}"

    def __repr__(self) -> str:
        return f"<Calibration: {', '.join(f'{name} = {number(value, 4)}' for name, value in self.values.items())}>"
