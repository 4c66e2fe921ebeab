"""The commands that find, rate and show designs."""

import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from click import Argument, Option

from heatfront import studies
from heatfront.studies.cli import options
from heatfront.studies.cli.options import JSON, OUT, STUDY, WRITING, load_study, option, workers
from heatfront.studies.cli.terminal import command, show, write
from heatfront.studies.common.shell import shell_line

_SEARCHING = [*STUDY, *options.SEARCH, *options.WORKERS, *WRITING]
_RESULTS = Argument(["results"], type=Path, help="A results folder.")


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
    options.repeated("--common", "NAME", "Hardware that all variants share."),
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


@command(_RESULTS, *options.AXES, OUT, JSON)
def plot(results: Path, out: Path | None, **axes: str | None) -> None:
    """Redraw the figures of a results folder."""
    stored = studies.Results.load(results)
    _list_files(stored, stored.write_figures(out, **axes))


@command(_RESULTS, OUT, JSON)
def report(results: Path, out: Path | None) -> None:
    """Write a results folder's report and workbook again."""
    stored = studies.Results.load(results)
    _list_files(stored, stored.write_report(out))


def _list_files(results: "studies.Results", paths: list[Path]) -> None:
    files = list(map(str, paths))
    show(lambda: {"files": files}, lambda: files, [f"Warning: {results.model_change}"] if results.model_change else [])


COMMANDS = [serve, run, size, evaluate, simulate, diff, family, sensitivity, plot, report]
