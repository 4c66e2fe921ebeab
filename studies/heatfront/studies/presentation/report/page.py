"""report.html, the page that compares two runs, a notebook's view, and the templates that the web app shares."""

import base64
import re
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, pass_context
from jinja2.runtime import Context
from matplotlib.figure import Figure

from heatfront.models.messages import Note
from heatfront.studies.presentation.display import labelled
from heatfront.studies.presentation.figures.analyses import convergence_figure
from heatfront.studies.presentation.figures.exhibits import caption, drawings_of, fills, sketch_figure
from heatfront.studies.presentation.figures.files import figure_svg, stored_drawing, year_svgs
from heatfront.studies.presentation.figures.saving import rendered
from heatfront.studies.presentation.figures.scales import spread_of_climates
from heatfront.studies.presentation.report import appendix
from heatfront.studies.presentation.report.explorer import explorer_data
from heatfront.studies.presentation.text.blocks import Block, Heading, Section, TextTable
from heatfront.studies.presentation.text.cells import MAX_SIDE_BY_SIDE
from heatfront.studies.presentation.text.opening import opening_of
from heatfront.studies.presentation.text.run import MAX_SHEETS, sheet_text
from heatfront.studies.presentation.text.sheet import miss_table
from heatfront.studies.results.commands import change_note, evaluate_command
from heatfront.studies.results.run import Run
from heatfront.studies.study.definition import Definition

_STARTS_WITH_NUMBER = re.compile(r"[-+−]?\d|–$")
_LONGEST_FIGURE = 30
_MAX_ROWS_IN_NOTEBOOK = 20


def _image(figure: Figure | bytes) -> str:
    """An SVG as an image's address, which keeps its ids and styles out of the page."""
    svg = figure if isinstance(figure, bytes) else rendered(figure, ["svg"])["svg"]
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def _figure_columns(table: TextTable) -> set[int]:
    """The columns that hold mostly short numbers, which are set flush right."""
    places = set()
    for place, column in enumerate(zip(*table.rows, strict=True)):
        figures = [bool(_STARTS_WITH_NUMBER.match(cell)) for cell in column if cell]
        if place and 2 * sum(figures) > len(figures) and max(map(len, column)) <= _LONGEST_FIGURE:
            places.add(place)
    return places


@pass_context
def _finished(context: Context, value: Any) -> Any:
    """A note that a template prints has the units and the labels of that template's `study`."""
    return labelled(context.get("study"), value) if isinstance(value, Note) else value


@cache
def environment() -> Environment:
    templates = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=_finished,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False, "allow_nan": False}
    templates.filters |= {"image": _image, "shown": _finished, "figure_columns": _figure_columns}
    templates.globals |= {
        **{call.__name__: call for call in (caption, sketch_figure)},
        **{call.__name__: call for call in (change_note, evaluate_command, miss_table, opening_of, sheet_text)},
        "static": lambda name: files(__package__).joinpath("static", name).read_text("utf-8"),
        "side_by_side": MAX_SIDE_BY_SIDE,
    }
    templates.tests["heading"] = lambda block: isinstance(block, Heading)
    return templates


def report_page(run: Run, sections: Sequence[tuple[Section, Figure | None]]) -> Iterator[str]:
    """In pieces, as a large sweep's page is long."""
    explorer = explorer_data(run)
    template = environment().get_template("report.html")
    return template.generate(
        **_context(run),
        explorer=explorer,
        plotly=files("plotly").joinpath("package_data/plotly.min.js").read_text("utf-8") if explorer else "",
        **{name: figure_svg(run, name) for name in ("profile", "sizing", "map")},
        sheets=spread_of_climates(run.sized, MAX_SHEETS),
        sections=sections,
        stored_drawing=stored_drawing(run),
        convergence=convergence_figure(run),
        searches=appendix.searches_table(run),
        assumptions=appendix.assumption_tables(run.study),
        climates=appendix.climates_table(run),
        **{function.__name__: function for function in (drawings_of, fills, year_svgs)},
    )


def notebook_view(run: Run) -> str:
    return environment().get_template("notebook.html").render(**_context(run), most_rows=_MAX_ROWS_IN_NOTEBOOK)


def difference_page(study: Definition, blocks: Sequence[Block]) -> str:
    return environment().get_template("difference.html").render(study=study, contents=blocks)


def _context(run: Run) -> dict[str, object]:
    pareto = figure_svg(run, "pareto") if run.fronts else None
    return {"run": run, "study": run.study, "opening": opening_of(run), "pareto": pareto}
