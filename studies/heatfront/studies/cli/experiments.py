"""The commands that explore, fit a surrogate and calibrate."""

from pathlib import Path
from typing import Any

from click import Argument

from heatfront import studies
from heatfront.studies.cli import options
from heatfront.studies.cli.options import STUDY, TABLE, WORKERS, WRITING, given, load_study, option, repeated, workers
from heatfront.studies.cli.terminal import command, fail, show

_SAMPLE = [
    option("--method", "NAME", "grid, sobol or lhs. With --samples, sobol."),
    option("--levels", "N", "A grid with N values of each variable.", type=int),
    option("--samples --evaluations", "N", "Designs in each climate.", type=int),
    *options.AXES,
]
_FIT = [
    option("--samples --evaluations", "N", "Designs to evaluate. 500 for a product.", type=int),
    repeated("--output outputs", "NAME", "What to predict."),
    repeated("--input inputs", "NAME", "A table's input. By default, all its other columns."),
    repeated("--method methods", "NAME", "Try only polynomial, rbf or gaussian-process."),
    options.SEED,
]


@command(*STUDY, *_SAMPLE, options.SEED, *WORKERS, *WRITING)
def explore(out: Path | None, overwrite: bool, **values: Any) -> None:
    """Map a grid or a sample of designs. The maps show where they are feasible in each climate.

    By default, a grid of about 1,000 designs. The files go to results/NAME-explore unless --out is given.
    """
    study = load_study(values)
    folder = out or study.default_folder("explore", overwrite=overwrite)
    exploration = study.explore(folder, overwrite=overwrite, **given(_SAMPLE, values), **workers(values))
    document = exploration.to_dict()
    names = [path.name for path in map(Path, document["files"]) if path.suffix not in (".svg", ".pdf")]
    _show(document, exploration, f"Written to {folder}: {', '.join(names)}.")
    if not exploration.counts[["feasible", "infeasible"]].any(axis="columns").all():
        fail("Error: every design failed in some climate.")


@command(
    *STUDY,
    *_FIT,
    *TABLE,
    *WORKERS,
    option("--out", "PATH", "A .json file, or a folder.", type=Path),
    options.OVERWRITE,
    options.JSON,
)
def surrogate(out: Path | None, overwrite: bool, **values: Any) -> None:
    """Fit a fast approximation to a model, and state its error.

    STUDY may also be a CSV or xlsx table with headers `name [unit]`; --output then names the columns to predict.
    The files go to results/NAME-surrogate unless --out is given.
    """
    from heatfront.models import InputError
    from heatfront.studies.api.surrogate import is_table
    from heatfront.studies.common.files import default_folder

    source = options.table_entry(values["study"], values)
    if not is_table(source):
        source = load_study(values | {"seed": None})  # the seed is the fit's
    elif given(options.CASES, values):
        raise InputError("A table needs no study options. Leave out the options for climates and --set.")
    out = out or default_folder(f"{Path(values['study']).stem}-surrogate", replaceable=lambda _: overwrite)
    fitted = studies.fit_surrogate(source, out=out, overwrite=overwrite, **given(_FIT, values), **workers(values))
    document = fitted.to_dict()
    written = "Written to {surrogate}, with the parity plot {parity}.\n{study} names it as a study's model."
    _show(document, fitted, written.format(**document["files"]))


@command(
    *STUDY,
    Argument(["data"], help="A CSV or xlsx table of runs, with headers `name [unit]`."),
    repeated("--fit", "NAME", "An input to fit."),
    repeated("--output outputs", "NAME", "A measured output to match. By default, all in DATA."),
    *TABLE,
    *WRITING,
)
def calibrate(fit: tuple[str, ...], outputs: tuple[str, ...], out: Path | None, overwrite: bool, **values: Any) -> None:
    """Fit inputs to measurements. It writes a study that uses the fitted values.

    The columns of DATA are inputs and measured outputs. The files go to results/NAME-calibration unless --out is given.
    """
    study, runs = load_study(values), options.table_entry(values["data"], values)
    folder = out or study.default_folder("calibration", overwrite=overwrite)
    names = [name.strip() for word in fit for name in word.split(",")]
    fitted = study.calibrate(runs, fit=names, outputs=outputs, out=folder, overwrite=overwrite, progress=True)
    document = fitted.to_dict() | {"folder": str(folder), "study": str(folder / "calibrated.toml")}
    _show(document, fitted, f"Written to {folder}: calibrated.toml is the study with these values; open parity.png.")


def _show(
    document: object, result: "studies.Exploration | studies.FittedSurrogate | studies.Calibration", written: str
) -> None:
    warnings = ["Warning: " + warning for warning in result.warnings]
    show(lambda: document, lambda: [*result.summary().blocks, "", written], warnings)


COMMANDS = [explore, surrogate, calibrate]
