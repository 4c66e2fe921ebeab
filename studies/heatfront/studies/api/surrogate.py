"""`fit_surrogate`, and what it returns."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import tomli_w

from heatfront.models import InputError, Model, Output
from heatfront.models.errors import about
from heatfront.optimizer.surrogates.fitting import METHODS, candidates, fit_table
from heatfront.studies import Study
from heatfront.studies.api.console import Text, Watcher, reporter_for
from heatfront.studies.api.publishing import write_files
from heatfront.studies.api.results import PathLike
from heatfront.studies.common.files import TABLE_SUFFIXES, write_file
from heatfront.studies.common.formatting import in_words, quantity
from heatfront.studies.common.outputs import OutputFiles
from heatfront.studies.common.progress import Reporter
from heatfront.studies.common.records import as_list, checked
from heatfront.studies.experiments.data import Data
from heatfront.studies.experiments.surrogate.study_runs import StudySampler
from heatfront.studies.experiments.surrogate.table_runs import table_runs
from heatfront.studies.presentation.text.blocks import Heading
from heatfront.studies.presentation.text.experiments import r2_text, surrogate_table
from heatfront.studies.results.tables import write_csv
from heatfront.studies.search.workers import Workers
from heatfront.studies.sources.models.surrogate import Runs, StandIn, as_input_errors
from heatfront.studies.study.file import Search

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MAX_PANELS = 12
_ENDINGS = {"surrogate": ".json", "study": "-study.toml", "parity": "-parity.png", "runs": "-runs.csv"}


class FittedSurrogate:
    """A surrogate with the evidence for it. Make one with `fit_surrogate`."""

    def __init__(self, runs: Runs, methods: Any, seed: int, /) -> None:
        with as_input_errors():
            surrogate = fit_table(
                runs.table, inputs=runs.inputs, outputs=runs.outputs, methods=methods, ranges=runs.ranges, seed=seed
            )
        # pydantic would warn of every whole number that stands where a float or a text is declared.
        about = json.loads(runs.description.model_dump_json(warnings=False))
        self._surrogate = replace(surrogate, notes=runs.notes + surrogate.notes, about=about)
        self._stand_in = StandIn(self._surrogate, runs.description)
        self._runs = runs
        self._files: dict[str, Path] = {}
        self._declared = {name: Output(name) for name in runs.outputs} | {o.name: o for o in runs.description.outputs}

    @cached_property
    def model(self) -> Model:
        """The surrogate under the model contract, to call or to name as a study's `model`."""
        return self._stand_in.model()

    @property
    def runs(self) -> pd.DataFrame:
        """The table that it was fitted to."""
        return self._runs.table.copy()

    @property
    def errors(self) -> pd.DataFrame:
        """For each output, the study's own first: `unit`, `method`, `rows`, `r2`, `rms`, `p95`, `worst` and `poor`.

        Each row of the data was predicted by a formula that was tuned, chosen and fitted without it.
        """
        errors = self._surrogate.errors.loc[self._stand_in.leading_outputs]
        errors.insert(0, "unit", [self._declared[name].unit for name in errors.index])
        return errors

    @property
    def warnings(self) -> list[str]:
        """Poor fits, and what the fit left out or had too little of."""
        poor, fits = self._stand_in.poor_outputs, self._surrogate.fits
        listed = in_words((f"{name} (R² {fits[name].accuracy.r2:.2f})" for name in poor), most=8)
        advice = "Add runs, narrow the ranges, or search the true model with surrogate = true."
        return ([f"Poor fit of {listed}. {advice}"] if poor else []) + list(self._surrogate.notes)

    def save(self, path: PathLike) -> None:
        """Write the `.json` file that `load_surrogate` reads and that a study can name as its `model`.

        Args:
            path: The file to write.
        """
        path = Path(path).expanduser()
        if path.suffix != ".json":
            raise InputError(f"A surrogate is saved as JSON, but {path} does not end in .json. Change the ending.")
        with as_input_errors(), _outputs(path).replacing() as stage:
            write_file(stage / path.name, self._surrogate.to_json())

    def parity(self) -> "Figure":
        """A figure of held-out predictions against actual values, for the twelve leading outputs that vary."""
        from heatfront.studies.presentation.figures.experiments import Panel, parity_figure

        fits, leading = self._surrogate.fits, self._stand_in.leading_outputs
        panels = []
        for name in ([n for n in leading if not (fits[n].constant or fits[n].boolean)] or leading)[:_MAX_PANELS]:
            fit, declared = fits[name], self._declared[name]
            assert fit.held_out is not None
            note = f"R² {r2_text(fit.accuracy.r2)}\nrms {quantity(fit.accuracy.rms, declared.unit, 2)}"
            panels.append(Panel(declared, *fit.held_out, note + "\npoor fit" if fit.poor else note, fit.poor))
        return parity_figure(f"{self.model.title}: held-out runs", "Actual", panels)

    def summary(self) -> Text:
        """What `heatfront surrogate` prints."""
        runs, outdoor = self._runs, self._runs.description.outdoor
        inputs = ", ".join(f"{name} (from the climate)" if name in outdoor else name for name in runs.inputs)
        heading = Heading(f"{self.model.title}: error on held-out runs")
        return Text([heading, f"Inputs: {inputs}", surrogate_table(self.errors)])

    def to_dict(self) -> dict[str, Any]:
        """What `heatfront surrogate --json` prints."""
        return {
            "runs": len(self._runs.table),
            "inputs": list(self._runs.inputs),
            "outputs": self.errors.to_dict("index"),
            "warnings": self.warnings,
            "files": {kind: str(path) for kind, path in self._files.items()},
        }

    def _publish(self, files: dict[str, Path]) -> None:
        model, path = self.model, files["surrogate"]
        study = tomli_w.dumps({"model": path.name})
        if not (model.study.minimize or model.study.maximize):
            names = [output.name for output in model.outputs[:2]]
            study += f"\n# To search it, name the objectives:\n# minimize = {names}\n"
        with as_input_errors():
            texts = {path.name: self._surrogate.to_json(), files["study"].name: study}
        write_files(_outputs(path), {**texts, files["parity"].name: self.parity()}, overwrite=True)
        self._files = files

    def __repr__(self) -> str:
        return repr(self._surrogate)


def is_table(source: object) -> bool:
    named = isinstance(source, str | os.PathLike) and Path(source).suffix.lower() in TABLE_SUFFIXES
    return named or isinstance(source, pd.DataFrame) or (isinstance(source, Mapping) and "file" in source)


def fit_surrogate(
    source: Study | Data,
    *,
    outputs: str | Sequence[str] = (),
    inputs: str | Sequence[str] = (),
    samples: int | None = None,
    methods: Any = METHODS,
    seed: int | None = None,
    out: PathLike | None = None,
    overwrite: bool = False,
    workers: int | None = None,
    client: Any = None,
    progress: Watcher = False,
) -> FittedSurrogate:
    """Fit a fast stand-in to samples of a study, or to a table of runs.

    Args:
        source: A Study or what `Study.load` takes; or a DataFrame, a CSV or an xlsx file with headers `name [unit]`.
            A file may come with `sheet`, `encoding` or `columns`, as in `{"file": "runs.xlsx", "sheet": "May"}`.
        outputs: What to predict. A table needs them. A study fits all by default, and always those that it reads.
        inputs: A table's input columns. By default, all the others.
        samples: How many designs of a study to rate.
        methods: Any of "polynomial", "rbf" and "gaussian-process", and any scikit-learn regressors. Each output gets
            the one that predicts it best under cross-validation.
        seed: The same seed gives the same surrogate. By default, the study's.
        out: A `.json` file or a folder, for the surrogate, a study that names it, its parity plot and a study's runs.
        overwrite: Whether to replace files there.
        workers: How many local processes rate the samples.
        client: A dask Client, or a scheduler's address, to rate them instead.
        progress: Whether to show progress, or a function to tell it to.

    Returns:
        The surrogate, with its error on runs that it was not fitted to.

    Examples:
        >>> import pandas as pd
        >>> runs = pd.DataFrame({"gap [mm]": range(20), "duty [kW]": range(0, 40, 2)})
        >>> fitted = fit_surrogate(runs, outputs="duty", methods="polynomial")
        >>> round(float(fitted.errors.loc["duty", "r2"]), 6)
        1.0
    """
    outputs, inputs, reporter = as_list(outputs), as_list(inputs), reporter_for(progress)
    with about("methods"), as_input_errors():
        methods = candidates(methods)
    seeded = {} if seed is None else {"seed": seed}
    if is_table(source) and not isinstance(source, Study):
        if samples is not None:
            raise InputError("A number of samples applies to a study. A table's rows are all used.", field="samples")
        runs, search = table_runs(source, inputs, outputs), checked(Search, seeded)
        files = _free_files(out, ("study", "parity"), overwrite)
    else:
        if inputs:
            raise InputError("Inputs are named for a table only. A study's are those under [vary].", field="inputs")
        study = (source if isinstance(source, Study) else Study.load(source))._definition
        search = checked(Search, study.search.model_dump() | seeded)
        sampler = StudySampler(replace(study, search=search), samples, outputs)
        files = _free_files(out, ("study", "parity", "runs"), overwrite)
        runs = _sampled(sampler, Workers(workers, client, reporter.note), reporter, files)
    reporter.note(f"Fitting {in_words(runs.outputs, 3)} to {len(runs.table)} runs.")
    fitted = FittedSurrogate(runs, methods, search.seed)
    if files:
        fitted._publish(files)
    return fitted


def _free_files(out: PathLike | None, companions: Iterable[str], overwrite: bool) -> dict[str, Path]:
    """Where everything goes. A study may name an earlier surrogate, so none is replaced unasked."""
    if out is None:
        return {}
    path = Path(out).expanduser()
    path = path if path.suffix == ".json" else path / "surrogate.json"
    files = {kind: path.with_name(path.stem + _ENDINGS[kind]) for kind in ("surrogate", *companions)}
    _outputs(path).require_free([file.name for file in files.values()], overwrite=overwrite)
    return files


def _outputs(path: Path) -> OutputFiles:
    """A saved surrogate and its companions. One from an earlier release is known by its first bytes."""
    names = [path.stem + ending for ending in _ENDINGS.values()]
    with suppress(OSError), path.open("rb") as file:
        if file.read(20) == b'{"format":"heatfront':
            return OutputFiles(path.parent, f"surrogate {path.stem}", unrecorded=names)
    return OutputFiles(path.parent, f"surrogate {path.stem}")


def _sampled(sampler: StudySampler, pool: Workers, reporter: Reporter, files: dict[str, Path]) -> Runs:
    """Rate the samples, and keep those that have ended whatever happens next: they may have taken days."""
    finished = False
    try:
        with pool:
            runs, finished = sampler.runs(pool, reporter), True
        return runs
    finally:
        if files and sampler.evaluated:
            path, table = files["runs"], sampler.table()
            with _outputs(files["surrogate"]).replacing(keep=() if finished else [path.name]) as stage:
                write_csv(stage / path.name, table, sampler.headers(table))
            if not finished:
                reporter.note(f"The {len(table)} runs so far are in {path}, which can be fitted as a table.")
