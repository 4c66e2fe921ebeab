"""The designs to build on a map. It shows the borders and the large towns."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from heatfront.models.arrays import Array
from heatfront.models.climate.geography import outlines
from heatfront.models.climate.towns import large_towns
from heatfront.models.messages import number
from heatfront.studies.decisions.verdict import pick_name
from heatfront.studies.presentation.display import STATUS_WORDS, label_of, shown_table, study_title
from heatfront.studies.presentation.figures import style
from heatfront.studies.presentation.figures.scales import NOT_BUILT, group_of
from heatfront.studies.presentation.figures.style import INK, MUTED, RULE, new_figure, set_legend, symbol, wrapped
from heatfront.studies.results.analyses import Family
from heatfront.studies.results.outcome import Outcome
from heatfront.studies.results.run import Run

_MIN_PLACES = 8
_MAX_CLASSES = 7
_MIN_DEGREES = 3
_LAND, _SWEPT_LAND = "#eceff2", "#fbfaf5"
_MAX_TOWNS = 8
_LEGEND_INCHES = 1.25
_BESIDE: dict[str, Any] = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "handlelength": 1, "borderaxespad": 0}

Entries = dict[str, Artist]
Marked = dict[tuple[str, str], list[int]]
"""Rows among a map's places, by their label and their marker."""


def mapped(run: Run) -> list[Outcome]:
    """The outcomes of the first compared case whose places are known, or none if they are too few for a map."""
    located = {climate.name: climate for climate in run.study.climates if climate.latitude is not None}
    first = run.outcomes[0].settings
    outcomes = [outcome for outcome in run.outcomes if outcome.climate in located and outcome.settings == first]
    has_design = any(outcome.sheet and not located[outcome.climate].is_remote for outcome in outcomes)
    return outcomes if len(outcomes) >= _MIN_PLACES and has_design else []


class Map:
    """The frame round a run's `outcomes`, with their `places` as longitudes and latitudes, and what lies in it."""

    def __init__(self, run: Run) -> None:
        self.outcomes, climates = mapped(run), {climate.name: climate for climate in run.study.climates}
        sites = [climates[outcome.climate] for outcome in self.outcomes]
        self.remote = np.array([site.is_remote for site in sites])
        self.places = np.array([(site.longitude, site.latitude) for site in sites], float)
        self._cut = _emptiest_meridian(self.places[:, 0])
        self.places[:, 0] = _east_of(self._cut, self.places[:, 0])
        lines = [line + np.array([turn, 0]) for line in outlines() for turn in (-720, -360, 0, 360)]
        # A far island with no town must not shrink the country to a corner.
        framed = self.places[~self.remote]
        low, high, _ = _frame(framed)
        # A station on a border may seem to lie in the neighbouring country.
        least = 0.02 * len(framed)
        self._swept = [line for line in _within(lines, low, high) if Path(line).contains_points(framed).sum() > least]
        whole = np.vstack([framed, *self._swept])
        is_compact = (np.ptp(whole, 0) < 1.5 * (high - low)).all()
        self._low, self._high, self._stretch = _frame(whole if is_compact else framed)
        self.shape = float((self._high - self._low)[1] * self._stretch / (self._high - self._low)[0])
        self._land = _within(lines, self._low, self._high)
        self._towns = self._large_towns()

    def _large_towns(self) -> dict[str, Array]:
        """The largest in the swept countries whose names keep clear of each other."""
        towns: dict[str, Array] = {}
        span, swept = self._high - self._low, [Path(line) for line in self._swept]
        room = np.array([0.3, 0.07 / self.shape]) * span
        for town in large_towns():
            place = np.array([_east_of(self._cut, np.array(town.longitude)), town.latitude])
            inside = (np.abs(place - self._low - span / 2) < 0.46 * span).all()
            clear = inside and all((np.abs(place - other) > room).any() for other in towns.values())
            if clear and any(path.contains_point(tuple(place)) for path in swept):
                towns[town.name] = place
            if len(towns) == _MAX_TOWNS:
                break
        return towns

    def _draw_land(self, ax: Axes) -> None:
        (west, south), (east, north) = self._low, self._high
        ax.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[], aspect=self._stretch)
        ax.spines[:].set(visible=True, color=RULE)
        # A point for each five-hundredth of the frame keeps a world map's file small.
        for lines, fill, edge in ((self._land, _LAND, RULE), (self._swept, _SWEPT_LAND, MUTED)):
            shown = [line[np.diff(line // ((east - west) / 500), axis=0, prepend=np.nan).any(axis=1)] for line in lines]
            land = PolyCollection(shown, facecolors=fill, edgecolors=edge, linewidths=0.5, zorder=0, in_layout=False)
            ax.add_collection(land, autolim=False)
        ax.plot(*np.reshape([*self._towns.values()], (-1, 2)).T, "s", color=INK, markersize=2.2, mew=0, zorder=3)
        look: dict[str, Any] = {"size": 7, "in_layout": False, "bbox": {"fc": "white", "alpha": 0.7, "lw": 0, "pad": 0}}
        for name, (x, y) in self._towns.items():
            ax.annotate(name, (x, y), (0, 4), textcoords="offset points", ha="center", **look)

    def draw(self, ax: Axes, values: pd.Series, marked: Marked, inches: float) -> tuple[Entries, Entries]:
        """The land, and a dot for each value, whose index is its row among the places.

        Returns the legend's entries for the dots' classes, and for the rows that are `marked`.
        """
        self._draw_land(ax)
        size = float(np.clip(22 * inches / math.sqrt(len(self.places)), 1.6, 6))
        (classes, names), is_ordered = _classes(values), pd.api.types.is_numeric_dtype(values)
        colours: Any = mpl.colormaps["viridis"](np.linspace(0.92, 0, len(names))) if is_ordered else style.PALETTE
        dots, marks = Entries(), Entries()
        for place, (name, colour) in enumerate(zip(names, colours, strict=False)):
            if len(rows := values.index[classes == place]):
                ax.plot(*self.places[rows].T, "o", color=colour, markersize=size, markeredgewidth=0, label=name)
                label = wrapped(name.replace("-", "−") if is_ordered else name, 14, lines=3)
                dots[label] = symbol("o", color=colour, markersize=6, markeredgewidth=0)
        if self.remote.any():
            (marks["Stands for no town"],) = ax.plot(*self.places[self.remote].T, "^", color=MUTED, ms=size, mew=0)
        for (label, marker), chosen in marked.items():
            if chosen:
                (marks[label],) = ax.plot(*self.places[chosen].T, marker, color=INK, ms=size + 2, mew=0.7, mfc="none")
        return dict(reversed(dots.items())) if is_ordered else dots, marks


@style.styled()
def map_figure(run: Run) -> Figure:
    """A panel for what the picks are chosen by, and for each of the variables that differ most from place to place."""
    chart = Map(run)
    outcomes, is_wide = chart.outcomes, chart.shape < 0.62
    sized = {row: outcome.sheet for row, outcome in enumerate(outcomes) if outcome.sheet and not chart.remote[row]}
    picks = shown_table(run.study, pd.DataFrame([sheet.design.values for sheet in sized.values()], list(sized)))
    marked = {(NOT_BUILT, "o"): [row for row, sheet in sized.items() if sheet.verdict != "build"]}
    for (status, words), marker in zip(STATUS_WORDS.items(), "x+1", strict=True):
        marked[words, marker] = [row for row, outcome in enumerate(outcomes) if outcome.status == status]
    names = _panel_names(run, picks)[: 3 if is_wide else 4]
    columns = 1 if is_wide or len(names) == 1 else 2
    rows, width = math.ceil(len(names) / columns), style.WIDTH / columns - _LEGEND_INCHES
    case = f", with {group}" if (group := group_of(run, outcomes[0])) else ""
    title = f"{study_title(run)} – {pick_name(outcomes)} in {len(outcomes)} places{case}"
    figure = new_figure(height=rows * (min(max(width * chart.shape, 1.5), 5 / columns + 0.7) + 0.4) + 0.8, title=title)
    for place, name in enumerate(names, start=1):
        # Against the right side of its cell, so that the layout finds all the room that the legend needs.
        ax = figure.add_subplot(rows, columns, place, anchor="E")
        ax.set_title(wrapped(label_of(run.study, name), 76 // columns))
        dots, marks = chart.draw(ax, picks[name], marked, width)
        set_legend(ax, dots, **_BESIDE)
    set_legend(figure, marks)
    return figure


def draw_variants(ax: Axes, chart: Map, family: Family) -> None:
    """Which variant serves where."""
    serving = {site.label: variant.name for variant in family.variants for site in variant.sites}
    names = {row: serving[outcome.label] for row, outcome in enumerate(chart.outcomes) if outcome.label in serving}
    others = [row for row, is_remote in enumerate(chart.remote) if not is_remote and row not in names]
    dots, marks = chart.draw(ax, pd.Series(names, dtype=str), {("Left out", "x"): others}, inches=3)
    set_legend(ax, dots | {wrapped(label, 12): mark for label, mark in marks.items()}, **_BESIDE)
    ax.set_title("Which variant serves where")


def _within(lines: Sequence[Array], low: Array, high: Array) -> list[Array]:
    return [line for line in lines if ((line.max(axis=0) > low) & (line.min(axis=0) < high)).all()]


def _emptiest_meridian(longitudes: Array) -> float:
    """Where to cut the globe open, so that Alaska or Fiji stays in one piece."""
    ordered = np.sort(longitudes)
    gaps = np.diff(ordered, append=ordered[0] + 360)
    return float(ordered[gaps.argmax()] + gaps.max() / 2)


def _east_of(cut: float, longitudes: Array) -> Array:
    return (longitudes - cut) % 360 + cut - 360


def _frame(places: Array) -> tuple[Array, Array, float]:
    """The map's corners, and how much longer a degree of latitude is than one of longitude at its middle."""
    middle = (places.min(axis=0) + places.max(axis=0)) / 2
    stretch = 1 / math.cos(math.radians(min(abs(middle[1]), 75)))
    lengths = np.ptp(places, axis=0) * (1, stretch)
    half = np.maximum(lengths + 0.14 * lengths.max(), max(0.3 * lengths.max(), _MIN_DEGREES)) / (2, 2 * stretch)
    half[0] = min(half[0], 180)
    return np.maximum(middle - half, (-np.inf, -90)), np.minimum(middle + half, (np.inf, 90)), stretch


def _panel_names(run: Run, picks: pd.DataFrame) -> list[str]:
    study = run.study
    aim = study.pick.measures(study.objectives)[0]
    derived = [name for name in study.model.derived if study.model.input(name).role != "condition"]
    sizes = [name for name in (*study.vary, *derived) if name != aim and name in picks]
    varied = [name for name in dict.fromkeys(sizes) if picks[name].nunique() > 1]
    # Hardware that was searched comes first, and of that what the commonest value suits least.
    order = {name: (study.model.input(name).role == "setting", name not in study.vary) for name in varied}
    return [aim, *sorted(varied, key=lambda name: (order[name], picks[name].value_counts().max()))]


def _classes(values: pd.Series) -> tuple[np.ndarray, Sequence[str]]:
    """Each value's class, and the classes' names. A missing value has none of them."""
    distinct = values.dropna().unique()
    if not pd.api.types.is_numeric_dtype(values):
        names = sorted(values.value_counts().index[:_MAX_CLASSES])
        places = pd.Index(names).get_indexer(pd.Index(values))
        return np.where(places < 0, len(names), places), [*names, "Others"] if len(distinct) > len(names) else names
    if len(distinct) <= _MAX_CLASSES:
        return np.searchsorted(np.sort(distinct), values), [number(value, 6) for value in np.sort(distinct)]
    # A few odd places must not take most of the colours.
    low, high = np.percentile(values.dropna(), [2, 98])
    ticks = np.round(MaxNLocator(_MAX_CLASSES, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high), 10)
    edges = [tick for tick in ticks if low < tick <= high] or [high]
    texts = [number(value, 6) for value in edges]
    names = [f"under {texts[0]}", *(f"from {text}" for text in texts)]
    return np.where(values.isna(), -1, np.searchsorted(edges, values, side="right")), names
