"""The commands, in the order in which the help lists them."""

import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import click
from anyascii import anyascii
from click import Argument, Option

from heatfront import studies
from heatfront.studies.cli import options
from heatfront.studies.cli.options import JSON, STUDY, WRITING, given, load_study, option, repeated, workers
from heatfront.studies.cli.terminal import Commands, fail, show, write
from heatfront.studies.common.shell import shell_line

_SEARCHING = [*STUDY, *options.SEARCH, *options.WORKERS, *WRITING]
_RESULTS = Argument(["results"], type=Path, help="A results folder.")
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
_ONE_PRODUCT = Argument(["product"], required=False, help="Only this product.")


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120})
@click.version_option(package_name="heatfront", message="heatfront %(version)s")
def app() -> None:
    """Find the design to build for your climate, and compare it with the alternatives.

    Start with `heatfront serve`, or: heatfront run digester --climate kyiv --climate madrid
    """


def command(*parameters: click.Parameter) -> Callable[[Callable[..., None]], click.Command]:
    return app.command(params=list(parameters))


@command(
    option("--port", "N", "By default 8642, or a free one if that is taken.", type=int),
    Option(["--no-browser"], is_flag=True, help="Only print the address."),
)
def serve(port: int | None, no_browser: bool) -> None:
    """Open the web app. Only this computer can reach it, and it works in the current folder."""
    import webbrowser

    from heatfront.studies.web.app import listening, server_on

    with listening(port) as listener:
        address = "http://{}:{}/".format(*listener.getsockname())
        server = server_on(listener, Path.cwd())
        write(f"heatfront is at {address} and works in {Path.cwd()}. Ctrl-C stops it.\n")
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        with suppress(KeyboardInterrupt):
            server.run([listener])


@command(*_SEARCHING)
def run(out: Path | None, overwrite: bool, **values: Any) -> None:
    """Find the Pareto front in every climate.

    The results go to results/NAME unless --out is given. To continue an interrupted run, repeat the command.
    """
    study = load_study(values)
    folder = out or study.default_folder(overwrite=overwrite)
    results = study.run(folder, overwrite=overwrite, **workers(values))
    sheets = shell_line(["heatfront", "size", str(folder)])
    written = ["", f"Written to {folder}: open report.html or pareto.png.", f"`{sheets}` prints the data sheets."]
    _finish(results, lambda: results.to_dict() | {"folder": str(folder)}, lambda: results.summary().blocks + written)


@command(*_SEARCHING)
def size(out: Path | None, overwrite: bool, **values: Any) -> None:
    """Print the design to build in each climate, and why.

    A results folder needs no new search, even with another --pick. Nothing is written unless --out is given.
    """
    results = load_study(values, stored_first=True).size(out, overwrite=overwrite, **workers(values))
    _finish(results, results.to_dict, lambda: results.sheets().blocks)


@command(*STUDY, JSON)
def evaluate(**values: Any) -> None:
    """Evaluate one design.

    Inputs take the values of --set, then the study's fixed values, then their defaults.
    """
    ratings = load_study(values, stored_first=True).evaluate_all()
    show(ratings.to_dict, lambda: ratings.summary().blocks, ratings.warnings)
    if any(rating.failed for rating in ratings.values()):
        sys.exit(1)


@command(*STUDY, *WRITING)
def simulate(out: Path | None, overwrite: bool, **values: Any) -> None:
    """Run one design through the year.

    It writes the series, the months and a figure of a results folder's pick, or else of what `evaluate` would rate.
    """
    study = load_study(values, stored_first=True)
    year = study.simulate()
    folder = year.save(out or study.default_folder("simulation", overwrite=overwrite), overwrite=overwrite)
    written = f"Written to {folder}: series.csv, monthly.csv and the year's figure."
    show(lambda: year.to_dict() | {"folder": str(folder)}, lambda: [*year.summary().blocks, written], year.warnings)


@command(
    Argument(["before"], metavar="A", type=Path, help="The earlier results folder."),
    Argument(["after"], metavar="B", type=Path, help="The later results folder."),
    option("--out", "FILE.html", "Also write the comparison as a page.", type=Path),
    options.OVERWRITE,
    JSON,
)
def diff(before: Path, after: Path, out: Path | None, overwrite: bool) -> None:
    """Compare two results folders. It shows the cost of keeping A's design in study B."""
    difference = studies.Results.load(before).diff(after)
    written = [f"Written to {difference.write_report(out, overwrite=overwrite)}."] if out else []
    show(difference.to_dict, lambda: difference.summary().blocks, difference.warnings + written)


@command(
    option("--tolerance", "SHARE", "Extra cost allowed over each site's best. By default, 0.02.", default="0.02"),
    repeated("--common", "NAME", "Hardware that all variants share."),
    *_SEARCHING,
)
def family(tolerance: str, common: tuple[str, ...], **values: Any) -> None:
    """Find the fewest variants that serve all the climates."""
    results = _sized(tolerance, **values)
    analysis = results.family(tolerance, common=common or None, **workers(values))
    _finish(results, lambda: results.to_dict(analysis), lambda: results.summary(analysis).blocks)


@command(*_SEARCHING)
def sensitivity(**values: Any) -> None:
    """Find what changes the cost, the pick and the verdict."""
    results = _sized(None, **values)
    analysis = results.sensitivity(**workers(values))
    _finish(results, lambda: results.to_dict(analysis), lambda: results.summary(analysis).blocks)


def _sized(tolerance: str | None, out: Path | None, overwrite: bool, **values: Any) -> "studies.Results":
    from heatfront.studies.api.study import sized_for_analysis

    study = load_study(values, stored_first=True)
    return sized_for_analysis(study, tolerance, out, overwrite=overwrite, **workers(values))


def _finish(results: "studies.Results", document: Callable[[], Any], blocks: Callable[[], Iterable[Any]]) -> None:
    show(document, blocks, results.warnings)
    statuses = {outcome.status for outcome in results.outcomes.values()}
    sys.exit(1 if "failed" in statuses else 3 if "infeasible" in statuses else 0)


@command(_RESULTS, *options.AXES, options.OUT, JSON)
def plot(results: Path, out: Path | None, **axes: str | None) -> None:
    """Redraw the figures of a results folder."""
    stored = studies.Results.load(results)
    _list_files(stored, stored.write_figures(out, **axes))


@command(_RESULTS, options.OUT, JSON)
def report(results: Path, out: Path | None) -> None:
    """Write a results folder's report and workbook again."""
    stored = studies.Results.load(results)
    _list_files(stored, stored.write_report(out))


def _list_files(results: "studies.Results", paths: list[Path]) -> None:
    files = list(map(str, paths))
    show(lambda: {"files": files}, lambda: files, [f"Warning: {results.model_change}"] if results.model_change else [])


@command(*STUDY, *_SAMPLE, options.SEED, *options.WORKERS, *WRITING)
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
    *options.TABLE,
    *options.WORKERS,
    option("--out", "PATH", "A .json file, or a folder.", type=Path),
    options.OVERWRITE,
    JSON,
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
    *options.TABLE,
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


@command(Argument(["product"], help="A name from `heatfront models`."))
def new(product: str) -> None:
    """Print a commented study file, to save and edit."""
    from heatfront import models
    from heatfront.studies.presentation.text.products import study_template

    text = study_template(models.product(product))
    # PowerShell's `>` reads our output in an old code page, so there °C is written as degC.
    write(anyascii(text.replace("·", "*")) if sys.platform == "win32" else text)


@command(_ONE_PRODUCT, JSON)
def models(product: str | None) -> None:
    """List the products, or describe one in full."""
    from heatfront import models
    from heatfront.studies.presentation.text.blocks import TextTable
    from heatfront.studies.presentation.text.products import declaration_blocks, declaration_document

    if product is None:
        titles = [(name, models.product(name).title) for name in models.product_names()]
        listed = [{"name": name, "title": title} for name, title in titles]
        show(lambda: {"models": listed}, lambda: [TextTable("Product", ("", ""), titles)])
    else:
        model = models.product(product)
        show(lambda: declaration_document(model), lambda: declaration_blocks(model))


@command(
    Argument(["name"], required=False, help="A town, station, all:COUNTRY, LAT,LON, file, folder or glob."),
    *options.WEATHER,
    option("--plot", "FILE", "Draw the year into a PNG, SVG or PDF file.", type=Path),
    JSON,
)
def climate(name: str | None, plot: Path | None, **values: Any) -> None:
    """List the built-in stations, or show how a climate is read."""
    facts = studies.describe_climate(name, **given(options.WEATHER, values))
    if plot:
        facts.write_figure(plot)
    show(facts.to_dict, lambda: facts.summary().blocks, facts.warnings + ([f"Drawn in {plot}"] if plot else []))


@command(_ONE_PRODUCT, JSON)
def validate(product: str | None) -> None:
    """Compare our values with every outside reference.

    The exit status is 1 if a difference is unexplained, or larger than its explanation allows.
    """
    from heatfront import models
    from heatfront.studies.presentation.text.products import reference_blocks, reference_document

    chosen = [models.product(name) for name in ([product] if product else models.product_names())]
    references = {model.name: list(model.references()) for model in chosen if model.references}
    document = reference_document(references)
    show(lambda: document, lambda: reference_blocks(references))
    sys.exit(1 if document["verdicts"]["unexplained"] else 0)
