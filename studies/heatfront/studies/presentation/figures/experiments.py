"""An exploration's scatter matrix and contour maps, and a fit's parity plot."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.tri import Triangulation
from numpy.typing import ArrayLike

from heatfront.models import Input, Output
from heatfront.models.arrays import Array
from heatfront.models.messages import number
from heatfront.optimizer import Choice
from heatfront.studies.common.formatting import axis_label, in_words, lower_first
from heatfront.studies.experiments.exploration.tally import EXCESS, NamePair, Tally
from heatfront.studies.presentation.display import label_of, shown, shown_table
from heatfront.studies.presentation.figures import style
from heatfront.studies.presentation.figures.scales import AxisScale, add_panels, in_rows
from heatfront.studies.presentation.figures.style import BLUE, INK, MUTED, PALETTE, RED, symbol, wrapped

_MAX_PANELS, _MAX_OUTPUTS = 7, 3
_FEW_VALUES = 12
_GREY = "#c3cad1"
_CASE_COLOURS = (PALETTE[0], PALETTE[2], PALETTE[4])
_SHADES = LinearSegmentedColormap.from_list("shades", ["#f4f8fb", "#b5d4e8", "#5d9ccb"])
_STAR: dict[str, Any] = {"marker": "*", "markersize": 12, "color": RED, "markeredgecolor": "white"}
# Values that span this ratio would crowd into one corner of linear axes.
_LOGARITHMIC_RATIO = 300


@style.styled()
def scatter_matrix(tallies: Sequence[Tally]) -> Figure | None:
    """Every pair of the leading variables and outputs, for a random share of the designs."""
    first, study = tallies[0], tallies[0].case.study
    parts = {index: pd.concat(tally.scatter) for index, tally in enumerate(tallies) if tally.scatter}
    table = pd.concat(parts, names=["case", "row"]).sample(frac=1, random_state=0)
    wanted = [*study.objectives, *(tally.colour for tally in tallies), *(table if not study.objectives else ())]
    numeric = [name for name in dict.fromkeys(wanted) if name in table and table[name].dtype.kind in "fiu"]
    outputs = [name for name in numeric if name and name not in study.vary][:_MAX_OUTPUTS]
    names = [*list(study.vary)[: _MAX_PANELS - len(outputs)], *outputs]
    if len(names) < 2:
        return None
    count = f"{len(table):,} of its rows" if len(table) < first.sampling.designs * len(tallies) else "every design"
    omitted = in_words(lower_first(study.declaration(name).label) for name in study.vary if name not in names)
    title = f"{study.title}: {first.sampling.words}, {count}" + (f" (not drawn: {omitted})" if omitted else "")
    figure = style.new_figure(max(1.5 * len(names) - 0.6, 6), max(1.4 * len(names), 4.6), title)
    places = dict(_placed(first, table[name]) for name in names)
    rows = [[(x, y) for x in list(places)[:row]] for row, y in enumerate(places) if row]
    status, case = table["status"].to_numpy(), table.index.get_level_values("case").to_numpy()
    size = 14 if len(table) < 300 else 4
    layers: dict[str, dict[str, Any]] = {
        "infeasible": {"color": _GREY, "linewidths": 0},
        "failed": {"color": RED, "marker": "x", "linewidths": 0.5},
        "feasible": {"color": np.array(_CASE_COLOURS)[case[status == "feasible"]], "linewidths": 0, "alpha": 0.7},
    }
    for ax, (x, y) in zip(add_panels(figure, rows), (pair for row in rows for pair in row), strict=True):
        for kind, look in layers.items():
            ax.scatter(places[x][status == kind], places[y][status == kind], size, rasterized=True, **look)
    entries = {}
    for tally, colour in zip(tallies, _CASE_COLOURS, strict=False):
        where = "" if tally.case.label == study.model.name else f" in {shown(study, tally.case.title)}"
        entries[f"Feasible{where}"] = symbol("o", color=colour)
    entries |= {"Infeasible": symbol("o", color=_GREY)} if "infeasible" in status else {}
    entries |= {"Failed": symbol("x", color=RED)} if "failed" in status else {}
    style.set_legend(figure, entries)
    return figure


def _placed(tally: Tally, values: "pd.Series") -> tuple[AxisScale, Array]:
    """A column's scale, and its positions on that. A variable with few values is jittered, so that points show."""
    name, space = str(values.name), tally.sampling.space
    variable = space.vary.get(name)
    scale = AxisScale.of(tally.case.study, name, [variable.options if isinstance(variable, Choice) else (), values])
    distinct = np.unique(places := scale.place(values))
    if variable and 1 < len(distinct) <= _FEW_VALUES and len(places) > 3 * len(distinct):
        jitter = np.random.default_rng(space.names.index(name)).uniform(-1, 1, len(places))
        places = places + 0.15 * np.diff(distinct).min() * jitter
    return scale, places


@style.styled()
def contour_maps(tallies: Sequence[Tally]) -> Figure | None:
    """A map for each pair of variables in each climate, hatched where it is infeasible."""
    tallies = [tally for tally in tallies if tally.maps]
    if not tallies:
        return None
    first, study, view = tallies[0], tallies[0].case.study, tallies[0].view
    most = max(len(tally.maps) for tally in tallies)
    rows, columns = (most, len(tallies)) if len(tallies) > 1 else (1, most)
    title = f"{study.title}: {lower_first(label_of(study, str(first.colour)))}"
    others = "with the other variables as in the starred design" if view.sliced else "at the other variables' best"
    title += f", {others}" if len(study.vary) > 2 else ""
    figure = style.new_figure(max(3.4 * columns, 6), (3.0 if columns > 1 else 4) * rows + 1, title)
    for column, tally in enumerate(tallies, start=1):
        for row, pair in enumerate(tally.maps):
            ax = figure.add_subplot(rows, columns, row * len(tallies) + column)
            ax.set(xlabel=label_of(study, pair[0]), ylabel=label_of(study, pair[1]))
            ax.set_title(wrapped(shown(study, tally.case.title), 40) if tally.case.label != study.model.name else "")
            ax.grid(visible=False)
            _draw_map(ax, tally, pair)
    entries: dict[str, Artist] = {}
    if any((points[EXCESS] > 0).any() for tally in tallies for points in tally.maps.values()):
        whole = view.sliced or len(study.vary) == 2
        entries["Infeasible" if whole else "No feasible design found"] = Patch(fc="white", ec=MUTED, hatch="///")
    if any(tally.counts["failed"] for tally in tallies):
        entries["Failed, or not sampled"] = Patch(facecolor="white", edgecolor=MUTED)
    best = "Best design explored" if all(tally.counts["feasible"] for tally in tallies) else "Best, or nearest miss"
    style.set_legend(figure, entries | {best: symbol(**_STAR)})
    return figure


def _draw_map(ax: Axes, tally: Tally, pair: NamePair) -> None:
    points = shown_table(tally.case.study, tally.maps[pair])
    points = points[np.isfinite(points[tally.colour])]
    x, y, values, excess = (points[name].to_numpy(float) for name in (*pair, tally.colour, EXCESS))
    mesh = _mesh(x, y)
    if mesh is None:
        ax.scatter(x, y, color=np.where(excess > 0, _GREY, PALETTE[0]))
    else:
        if np.ptp(values) > 1e-9 * np.abs(values).max():
            levels = _levels(values)
            margin = np.ptp(values)
            shades = _SHADES(np.linspace(0, 1, len(levels) + 1))
            ax.tricontourf(mesh, values, [values.min() - margin, *levels, values.max() + margin], colors=shades)
            lines = ax.tricontour(mesh, values, levels, colors=INK, linewidths=0.5, linestyles="solid", zorder=3)
            ax.clabel(lines, fmt=lambda level: number(level, 8), fontsize=7)
        else:
            ax.text(0.04, 0.96, f"{number(values[0], 4)} throughout", transform=ax.transAxes, va="top")
        if (excess > 0).any():
            excess = np.clip(excess, -1, 1)
            region = ax.tricontourf(mesh, excess, [0, 2], colors=[(1, 1, 1, 0.6)], hatches=["///"], zorder=2)
            region.set(edgecolor=MUTED, linewidth=0)
            if (excess < 0).any():
                ax.tricontour(mesh, excess, [0], colors=RED, linewidths=1.4, zorder=4)
    if tally.best is not None:
        best = shown_table(tally.case.study, tally.best)
        ax.plot(best[pair[0]], best[pair[1]], linestyle="", clip_on=False, zorder=5, **_STAR)


def _mesh(x: Array, y: Array) -> Triangulation | None:
    """Triangles between neighbouring points. None spans a gap, such as failed designs leave."""
    if len(x) < 3 or not (np.ptp(x) and np.ptp(y)):
        return None
    ranks = np.column_stack([_evened(x), _evened(y)])
    try:
        triangles = Triangulation(ranks[:, 0], ranks[:, 1]).triangles
    except (RuntimeError, ValueError):  # all in a line
        return None
    longest = np.linalg.norm(ranks[triangles] - ranks[np.roll(triangles, 1, axis=1)], axis=2).max(axis=1)
    gridded = len(np.unique(x)) * len(np.unique(y)) < 4 * len(x)
    return Triangulation(x, y, triangles, longest > (1.2 if gridded else 3) * np.median(longest))


def _evened(values: Array) -> Array:
    """Positions from 0 to 1 that space the distinct values evenly."""
    distinct, index = np.unique(values, return_inverse=True)
    return np.asarray(index / (len(distinct) - 1))


def _levels(values: Array) -> Array:
    """Round levels that part the map into bands of like area, so that the valley of an optimum shows."""
    quantiles = np.unique(np.quantile(values, [0, 0.04, 0.13, 0.26, 0.42, 0.58, 0.74, 0.88, 0.96, 1]))
    if len(quantiles) < 3:
        return np.array([quantiles.mean()])
    gaps = np.minimum(np.diff(quantiles)[:-1], np.diff(quantiles)[1:])
    steps = 10 ** np.floor(np.log10(np.maximum(gaps, 1e-4 * np.ptp(values)) / 1.5))
    return np.unique(np.round(quantiles[1:-1] / steps) * steps)


@dataclass(frozen=True)
class Panel:
    """One quantity. `note` stands in the upper left corner."""

    declared: Input | Output
    actual: ArrayLike
    predicted: ArrayLike
    note: str
    poor: bool = False


@style.styled()
def parity_figure(title: str, actual_word: str, panels: Sequence[Panel]) -> Figure:
    rows, columns = len(in_rows(panels)), len(in_rows(panels)[0])
    figure = style.new_figure(max(2.9 * columns, 4.2), 2.9 * rows + 0.6, title)
    for place, panel in enumerate(panels, start=1):
        _draw(figure.add_subplot(rows, columns, place), panel, actual_word)
    return figure


def _draw(ax: Axes, panel: Panel, actual_word: str) -> None:
    pairs = np.array([panel.actual, panel.predicted], dtype=float)
    pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
    is_wide = 0 < _LOGARITHMIC_RATIO * pairs.min(initial=np.inf) < pairs.max(initial=0)
    scale = AxisScale.over(axis_label(actual_word, panel.declared.unit), [pairs.ravel()], logarithmic=is_wide)
    scale.apply(ax.xaxis)
    replace(scale, label=axis_label("Predicted", panel.declared.unit)).apply(ax.yaxis)
    colour, few = RED if panel.poor else BLUE, pairs.shape[1] < 60
    ax.scatter(pairs[0], pairs[1], s=28 if few else 9, color=colour, alpha=0.9 if few else 0.55, linewidths=0)
    lows, highs = zip(ax.get_xlim(), ax.get_ylim(), strict=True)
    limits = min(lows), max(highs)
    ax.plot(limits, limits, color=MUTED, linewidth=0.8, zorder=0.9)
    ax.set(xlim=limits, ylim=limits, box_aspect=1, title=wrapped(panel.declared.label, 34))
    ax.text(0.04, 0.96, panel.note, transform=ax.transAxes, va="top", size="small", color=colour)
