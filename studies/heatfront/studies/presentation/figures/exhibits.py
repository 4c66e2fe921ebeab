"""A product's own drawings and charts."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from heatfront.models.contract.exhibits import Chart, Drawing, Look
from heatfront.models.messages import Note
from heatfront.studies.common.formatting import axis_label
from heatfront.studies.presentation.display import units_of
from heatfront.studies.presentation.figures.dimensions import LETTER_SIZE, Layout, extent, laid_out
from heatfront.studies.presentation.figures.fonts import add_fallback_fonts
from heatfront.studies.presentation.figures.scales import AxisScale, spans_decades
from heatfront.studies.presentation.figures.style import (
    INK,
    MUTED,
    PALETTE,
    POINTS_PER_INCH,
    WIDTH,
    axes_or_new,
    in_users_style,
    ink,
    new_figure,
    set_legend,
    set_title,
    styled,
    wrapped,
)
from heatfront.studies.results.outcome import Outcome
from heatfront.studies.results.run import Run

# Parts that share a look take its shades in turn.
_SHADES: dict[Look, tuple[str, ...]] = {
    "insulation": ("#f4c542", "#ee9a3c", "#b9cf5a", "#e9b8d4"),
    "solid": ("#b4b9bf", "#d3d6da", "#969ca4"),
    "metal": ("#55616e", "#8793a0", "#39424c"),
    "fluid": ("#9cc7e4", "#6fa9d2", "#c3deef"),
    "hot": ("#e58066", "#f0b09c", "#c9533a"),
    "air": ("#f0f6fa", "#e2f1ea", "#f7f3e3"),
    "ground": ("#dccbb0", "#c2ab86", "#ebe0cd"),
}


def drawings_of(run: Run, outcome: Outcome) -> list[Drawing]:
    sheet, climate = outcome.sheet, run.cases[outcome.key].climate
    views = run.study.product.drawings(sheet.design.values, climate) if sheet else ()
    return list(map(units_of(run.study).drawing, views))


@in_users_style()
def draw_design(drawing: Drawing, ax: Axes | None = None) -> Axes:
    """One view of a design, to scale."""
    ax, parts = axes_or_new(ax), fills([drawing])
    width, height = np.array(ax.bbox.size) * POINTS_PER_INCH / ax.figure.dpi
    _draw_view(ax, drawing, laid_out(drawing, 0.75 * width, height), parts, 70)
    set_legend(ax, _swatches(parts), loc="center left", bbox_to_anchor=(1, 0.5))
    add_fallback_fonts(ax)
    return ax


@styled()
def design_figure(drawings: Sequence[Drawing], title: str) -> Figure:
    """Every view: side by side, or one over another if they are wide. Each gets the room that it was laid out for."""
    shapes = [min(max(size[0] / size[1], 0.8), 4) for _, size in map(extent, drawings)]
    stacked, width = sum(shapes) > 2.6 or len(drawings) == 1, (WIDTH - 0.2 * len(drawings)) * POINTS_PER_INCH
    widths = [width if stacked else width * shape / sum(shapes) for shape in shapes]
    tallest = min(4.2, max(6.3 / len(drawings), 2.1) if stacked else 4.2) * POINTS_PER_INCH
    layouts = [laid_out(each, room, tallest) for each, room in zip(drawings, widths, strict=True)]
    sizes, parts = np.array([each.high - each.low for each in layouts]) / POINTS_PER_INCH, fills(drawings)
    views = (sizes[:, 1] + 0.35).sum() if stacked else sizes[:, 1].max() + 0.5
    figure = new_figure(height=views + 0.7 + 0.09 * len(parts))
    if stacked:
        grid = figure.subplots(len(drawings), height_ratios=list(sizes[:, 1]), squeeze=False)
    else:
        grid = figure.subplots(1, len(drawings), width_ratios=list(sizes[:, 0]), squeeze=False)
    for ax, drawing, layout, room in zip(grid.flat, drawings, layouts, widths, strict=True):
        _draw_view(ax, drawing, layout, parts, int(room / 5.2))
    set_legend(figure, _swatches(parts))
    set_title(figure, title)
    return figure


def _swatches(parts: dict[str, str]) -> dict[str, Artist]:
    return {label: Patch(facecolor=fill, edgecolor=INK, linewidth=0.3) for label, fill in parts.items()}


def _draw_view(ax: Axes, drawing: Drawing, layout: Layout, parts: dict[str, str], letters: int) -> None:
    """The axes are in the drawing's own unit."""
    outlines = [shape.outline for shape in drawing.shapes]
    colours = [parts[shape.label] for shape in drawing.shapes]
    ax.add_collection(PolyCollection(outlines, facecolors=colours, edgecolors=INK, linewidths=0.25))
    for lines, width in ((layout.strokes, 0.6), (layout.leaders, 0.35)):
        for line in lines:
            ax.add_line(Line2D(*line.T / layout.scale, color=ink(), linewidth=width))
    for each in layout.words:
        x, y = each.centre / layout.scale
        ax.text(x, y, each.text, rotation=each.angle, ha="center", va="center", size=LETTER_SIZE, in_layout=False)
    (left, bottom), (right, top) = layout.low / layout.scale, layout.high / layout.scale
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    ax.set_title(wrapped(caption(drawing), letters), loc="center", fontsize="medium", parse_math=False)


@styled()
def chart_figure(chart: Chart) -> Figure:
    figure = new_figure(height=4.2)
    ax = figure.add_subplot()
    labels = list(dict.fromkeys(curve.label for curve in chart.curves))
    looks = {
        label: {"color": PALETTE[place % len(PALETTE)], "linewidth": 1.6 if place < len(PALETTE) else 0.8}
        for place, label in enumerate(labels)
    }
    for curve in chart.curves:
        ax.add_line(Line2D(curve.x, curve.y, linestyle="--" if curve.dashed else "-", **looks[curve.label]))  # type: ignore[arg-type]
    ax.autoscale_view()
    entries: dict[str, Artist] = {label: Line2D([], [], **look) for label, look in looks.items()}  # type: ignore[arg-type]
    if any(curve.dashed for curve in chart.curves):
        entries["Extrapolated"] = Line2D([], [], color=MUTED, linestyle="--")
    AxisScale("", axis_label(chart.x_label, chart.units[0])).apply(ax.xaxis, ticks=8)
    # One curve that dies away, such as a heater's output, must not flatten the others.
    spanning = sum(spans_decades([each.y]) for each in chart.curves) > len(chart.curves) / 2
    logarithmic = spanning and spans_decades([each.y for each in chart.curves])
    AxisScale("", axis_label(chart.y_label, chart.units[1]), logarithmic=logarithmic).apply(ax.yaxis)
    set_legend(figure, entries)
    return figure


def fills(drawings: Iterable[Drawing]) -> dict[str, str]:
    """Each label's colour, the same in every view of a design."""
    found: dict[str, str] = {}
    used: Counter[Look] = Counter()
    for shape in (shape for drawing in drawings for shape in drawing.shapes):
        if shape.label not in found:
            shades = _SHADES[shape.look]
            found[shape.label] = shades[used[shape.look] % len(shades)]
            used[shape.look] += 1
    return found


def caption(drawing: Drawing) -> str:
    """The title, with the unit if the dimensions leave it out."""
    plain = [line.text for line in drawing.dimensions if not isinstance(line.text, Note)]
    stated = any(drawing.unit in text for text in plain)
    return f"{drawing.title} ({drawing.unit})" if any(plain) and not stated else drawing.title
