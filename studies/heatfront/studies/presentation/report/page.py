"""report.html, the page that compares two runs, and the short view that a notebook shows."""

from collections.abc import Iterator, Sequence
from importlib.resources import files

from matplotlib.figure import Figure

from heatfront.studies.presentation.figures.convergence import convergence_figure
from heatfront.studies.presentation.figures.exhibits import drawings_of, fills
from heatfront.studies.presentation.figures.files import figure_svg, stored_drawing, year_svgs
from heatfront.studies.presentation.figures.key import spread_of_climates
from heatfront.studies.presentation.report import appendix
from heatfront.studies.presentation.report.environment import environment
from heatfront.studies.presentation.report.explorer import explorer_data
from heatfront.studies.presentation.text.blocks import Block, Section
from heatfront.studies.presentation.text.opening import opening_of
from heatfront.studies.presentation.text.run import MAX_SHEETS
from heatfront.studies.results.run import Run
from heatfront.studies.study.definition import Definition

_MAX_ROWS_IN_NOTEBOOK = 20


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
