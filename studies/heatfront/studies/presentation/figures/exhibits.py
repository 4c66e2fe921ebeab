"""A product's own drawings, laid out with room for each dimension's words, and its charts."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle, product

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Patch
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, Transform

from heatfront.models.arrays import Array
from heatfront.models.contract.exhibits import Chart, Drawing, Look
from heatfront.models.messages import Note, with_parts
from heatfront.studies.common.formatting import axis_label
from heatfront.studies.presentation.display import units_of
from heatfront.studies.presentation.figures import style
from heatfront.studies.presentation.figures.labels import Room
from heatfront.studies.presentation.figures.saving import add_fallback_fonts
from heatfront.studies.presentation.figures.scales import AxisScale, add_panels, spans_decades
from heatfront.studies.presentation.figures.style import INK, MUTED, PALETTE, POINTS_PER_INCH, symbol, wrapped
from heatfront.studies.results.outcome import Outcome
from heatfront.studies.results.run import Run

LETTER_SIZE = 8
_LINE = 1.25 * LETTER_SIZE
_TICK = 3
_FONT = FontProperties(family="DejaVu Sans", size=LETTER_SIZE)
_DISTANCES = (8, 13, 19, 26, 35, 46, 60, 80, 105, 140, 190, 260)
_LETTERS_IN_CALLOUT = 14
_MIN_SHARE = 0.45
# In points. Shrunk to a phone's width, the words are still 9 px high.
_SKETCH = (320, 260)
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


@dataclass(frozen=True)
class Layout:
    """In points, with y upwards: the drawing's coordinates times `scale`. All lies between `low` and `high`.

    Each of `words` is a text, its centre, and the degrees by which it is turned anticlockwise.
    """

    scale: float
    low: Array
    high: Array
    strokes: list[Array]
    leaders: list[Array]
    words: list[tuple[str, Array, float]]


def extent(drawing: Drawing) -> tuple[Array, Array]:
    """The lower left corner of everything drawn, and its width and height."""
    points = [point for shape in drawing.shapes for point in shape.outline]
    corners = np.array([*points, *(end for line in drawing.dimensions for end in (line.start, line.end))], dtype=float)
    size = np.ptp(corners, axis=0)
    return corners.min(axis=0), np.where(size > 0, size, 1)


def laid_out(drawing: Drawing, width: float, height: float) -> Layout:
    """As large as fits in this many points with its words, which keep their size."""
    page, (corner, size) = np.array([width, height]), extent(drawing)
    scale = largest = float((page / size).min())
    for _ in range(4):
        layout = _at_scale(drawing, scale, scale * corner, scale * (corner + size))
        excess = layout.high - layout.low - page
        if (excess <= 0).all():
            break
        scale = max(scale + float(((-excess - 2) / size).min()), _MIN_SHARE * largest)
    return layout


def _at_scale(drawing: Drawing, scale: float, low: Array, high: Array) -> Layout:
    lines = [scale * np.array([line.start, line.end], dtype=float) for line in drawing.dimensions]
    ticks = [end + np.outer([-_TICK, _TICK], _direction(line)[2]) for line in lines for end in line]
    outlines = [scale * np.array([*shape.outline, shape.outline[0]]) for shape in drawing.shapes]
    room = Room()
    room.block_line(np.vstack([part for line in (*outlines, *lines, *ticks) for part in (line, (np.nan, np.nan))]))
    for shape, outline in zip(drawing.shapes, outlines, strict=True):
        # Words can be read on every fill but a metal's.
        if shape.look == "metal" and np.ptp(outline, axis=0).min() > _LINE:
            room.filled.append(Path(outline))
    words, leaders, called_out = [], [], []
    for dimension, line in zip(drawing.dimensions, lines, strict=True):
        if dimension.text and (centre := _on_the_line(room, line, dimension.text, (low + high) / 2)) is not None:
            words.append((dimension.text, centre, _direction(line)[0]))
        elif dimension.text:
            called_out.append((line.mean(axis=0), dimension.text))
    for point, text in called_out:
        # A quantity stays on one line.
        text = wrapped(with_parts(text, lambda part: str(part).replace(" ", "\u00a0")), _LETTERS_IN_CALLOUT)
        if spot := room.beside(point, _size_of(text), _DISTANCES):
            words.append((text, spot[0], 0))
            leaders.append(np.array([point, spot[1]]))
    corners = np.vstack([low, high, *(label.get_points() for label in room.labels)])
    return Layout(scale, corners.min(0) - _TICK - 1, corners.max(0) + _TICK + 1, lines + ticks, leaders, words)


def _size_of(text: str) -> Array:
    """In DejaVu Sans, which is wider than the fonts that a browser would take instead."""
    lines = text.split("\n")
    widths = [text_to_path.get_text_width_height_descent(line, _FONT, ismath=False)[0] for line in lines]
    return np.array([max(widths), _LINE * len(lines)])


def _direction(line: Array) -> tuple[float, Array, Array]:
    """The angle at which words along the line read from below or from the right, and unit steps along and across."""
    run, rise = line[1] - line[0]
    angle = (math.degrees(math.atan2(rise, run)) + 89) % 180 - 89
    cosine, sine = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return angle, np.array([cosine, sine]), np.array([-sine, cosine])


def _on_the_line(room: Room, line: Array, text: str, middle: Array) -> Array | None:
    """Place words beside a line that is long enough for them, if possible away from the drawing's middle."""
    (_, along, across), (width, height) = _direction(line), _size_of(text)
    spare, centre = (np.hypot(*(line[1] - line[0])) - width) / 2, line.mean(axis=0)
    if spare < 2:
        return None
    outwards = across * (height / 2 + 2.5) * (1 if across @ (centre - middle) >= 0 else -1)
    shifts = product((0, -0.5, 0.5, -0.9, 0.9), (1, -1))
    places = (centre + side * outwards + share * spare * along for share, side in shifts)
    return next((place for place in places if room.claim(place, np.abs(along) * width + np.abs(across) * height)), None)


def drawings_of(run: Run, outcome: Outcome) -> list[Drawing]:
    sheet, climate = outcome.sheet, run.cases[outcome.key].climate
    views = run.study.product.drawings(sheet.design.values, climate) if sheet else ()
    return list(map(units_of(run.study).drawing, views))


def fills(drawings: Iterable[Drawing]) -> dict[str, str]:
    """Each label's colour, the same in every view of a design."""
    shades, colours = {look: cycle(shades) for look, shades in _SHADES.items()}, dict[str, str]()
    for shape in (shape for drawing in drawings for shape in drawing.shapes):
        colours[shape.label] = colours.get(shape.label) or next(shades[shape.look])
    return colours


def caption(drawing: Drawing) -> str:
    """The title, with the unit if a dimension ends without one."""
    plain = [line.text for line in drawing.dimensions if not isinstance(line.text, Note)]
    is_bare = drawing.unit and any(text[-1:].isdigit() for text in plain)
    return f"{drawing.title} ({drawing.unit})" if is_bare else drawing.title


@style.in_users_style()
def draw_design(drawing: Drawing, ax: Axes) -> Axes:
    """One view of a design, to scale."""
    (width, height), parts = np.array(ax.bbox.size) * POINTS_PER_INCH / ax.figure.dpi, fills([drawing])
    _draw_view(ax, drawing, laid_out(drawing, 0.75 * width, height), parts, 70)
    style.set_legend(ax, _swatches(parts), loc="center left", bbox_to_anchor=(1, 0.5))
    add_fallback_fonts(ax)
    return ax


@style.styled()
def sketch_figure(drawing: Drawing, parts: Mapping[str, str]) -> Figure:
    """One view alone, for a page that gives the caption and the legend. It has no axes, which makes it quick."""
    layout = laid_out(drawing, *_SKETCH)
    figure = Figure(figsize=tuple((layout.high - layout.low) / POINTS_PER_INCH), facecolor="none")
    to_inches = Affine2D().scale(layout.scale).translate(*-layout.low).scale(1 / POINTS_PER_INCH)
    _add_parts(figure, to_inches + figure.dpi_scale_trans, drawing, layout, parts)
    return figure


@style.styled()
def design_figure(drawings: Sequence[Drawing], title: str) -> Figure:
    """Every view: side by side, or one over another if they are wide. Each gets the room that it was laid out for."""
    shapes = [min(max(size[0] / size[1], 0.8), 4) for _, size in map(extent, drawings)]
    stacked = sum(shapes) > 2.6 or len(drawings) == 1
    width = (style.WIDTH - 0.2 * len(drawings)) * POINTS_PER_INCH
    widths = [width if stacked else width * shape / sum(shapes) for shape in shapes]
    tallest = min(4.2, max(6.3 / len(drawings), 2.1) if stacked else 4.2) * POINTS_PER_INCH
    layouts = [laid_out(drawing, room, tallest) for drawing, room in zip(drawings, widths, strict=True)]
    sizes, parts = np.array([layout.high - layout.low for layout in layouts]) / POINTS_PER_INCH, fills(drawings)
    views = (sizes[:, 1] + 0.35).sum() if stacked else sizes[:, 1].max() + 0.5
    figure = style.new_figure(height=views + 0.7 + 0.09 * len(parts), title=title)
    if stacked:
        grid = figure.subplots(len(drawings), height_ratios=list(sizes[:, 1]), squeeze=False)
    else:
        grid = figure.subplots(1, len(drawings), width_ratios=list(sizes[:, 0]), squeeze=False)
    for ax, drawing, layout, room in zip(grid.flat, drawings, layouts, widths, strict=True):
        _draw_view(ax, drawing, layout, parts, int(room / 5.2))
    style.set_legend(figure, _swatches(parts))
    return figure


def _swatches(parts: Mapping[str, str]) -> dict[str, Artist]:
    return {label: Patch(facecolor=fill, edgecolor=INK, linewidth=0.3) for label, fill in parts.items()}


def _add_parts(
    owner: Axes | Figure, to_page: Transform, drawing: Drawing, layout: Layout, parts: Mapping[str, str]
) -> None:
    """`to_page` transforms the drawing's own coordinates."""
    outlines, colours = zip(*((shape.outline, parts[shape.label]) for shape in drawing.shapes), strict=True)
    lines = [line / layout.scale for line in (*layout.strokes, *layout.leaders)]
    widths = [0.6] * len(layout.strokes) + [0.35] * len(layout.leaders)
    owner.add_artist(PolyCollection(outlines, facecolors=colours, edgecolors=INK, lw=0.25, transform=to_page))
    owner.add_artist(LineCollection(lines, colors=style.ink(), linewidths=widths, transform=to_page))
    for words, centre, angle in layout.words:
        x, y = centre / layout.scale
        text = Text(x, y, words, rotation=angle, ha="center", va="center", size=LETTER_SIZE)
        owner.add_artist(text).set(transform=to_page, in_layout=False, clip_on=False)


def _draw_view(ax: Axes, drawing: Drawing, layout: Layout, parts: Mapping[str, str], letters: int) -> None:
    """The axes are in the drawing's own unit."""
    _add_parts(ax, ax.transData, drawing, layout, parts)
    (left, bottom), (right, top) = layout.low / layout.scale, layout.high / layout.scale
    ax.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    ax.set_axis_off()
    ax.set_title(style.wrapped(caption(drawing), letters), loc="center", fontsize="medium", parse_math=False)


@style.styled()
def chart_figure(chart: Chart) -> Figure:
    figure, values = style.new_figure(height=4.2), [curve.y for curve in chart.curves]
    # One curve that dies away, such as a heater's output, must not flatten the others.
    logarithmic = sum(spans_decades([curve]) for curve in values) > len(values) / 2 and spans_decades(values)
    y = AxisScale.over(axis_label(chart.y_label, chart.units[1]), values, logarithmic=logarithmic)
    (ax,) = add_panels(figure, [[(AxisScale(axis_label(chart.x_label, chart.units[0])), y)]])
    entries = {
        label: symbol(linestyle="-", color=f"C{place}", linewidth=1.6 if place < len(PALETTE) else 0.8)
        for place, label in enumerate(dict.fromkeys(curve.label for curve in chart.curves))
    }
    for curve in chart.curves:
        look = entries[curve.label]
        ax.plot(curve.x, curve.y, "--" if curve.dashed else "-", color=look.get_color(), lw=look.get_linewidth())
    if any(curve.dashed for curve in chart.curves):
        entries["Extrapolated"] = symbol(linestyle="--", color=MUTED)
    style.set_legend(figure, entries)
    return figure
