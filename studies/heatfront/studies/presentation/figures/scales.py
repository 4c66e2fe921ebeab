"""How results become positions, colours and markers, with the axes and the legends that say so."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_hex
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, NullLocator
from matplotlib.transforms import ScaledTranslation

from heatfront.models.arrays import Array
from heatfront.models.messages import Note, number
from heatfront.studies.presentation.display import OUTDOOR_MEAN, STATUS_WORDS, label_of, listed, scale_of, shown
from heatfront.studies.presentation.figures import style
from heatfront.studies.presentation.figures.style import PALETTE, set_legend, symbol, wrapped
from heatfront.studies.results.outcome import Outcome
from heatfront.studies.results.run import Run
from heatfront.studies.study.definition import Definition

NOT_BUILT = "Best found, but not worth building"
MARKERS = ("o", "^", "s", "D", "v", "P", "<", ">", "p", "X")
_DASHES = ("-", "--", ":", "-.")
_MAX_IN_LEGEND = 10
T = TypeVar("T")

_LOGARITHMIC_RATIO = 60
_MAX_OPTIONS_NAMED = 12


def spread(items: Sequence[T], most: int) -> list[T]:
    """At most `most` items, evenly spaced, with the first and the last."""
    return [items[row] for row in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)]


def group_of(run: Run, outcome: Outcome) -> str:
    """The compared values in words, or "" if the study compares none."""
    return shown(run.study, run.cases[outcome.key].settings_text) if outcome.settings else ""


def cold_to_warm(outcomes: Iterable[Outcome]) -> list[Outcome]:
    return sorted(outcomes, key=lambda outcome: outcome.mean_temperature or 0)


def spread_of_climates(outcomes: Sequence[Outcome], most: int) -> list[Outcome]:
    """About `most` outcomes that span the temperatures, in their own order, with every compared case of theirs."""
    climates = list(dict.fromkeys(outcome.climate for outcome in cold_to_warm(outcomes)))
    kept = set(spread(climates, max(2, most * len(climates) // max(1, len(outcomes)))))
    return spread([outcome for outcome in outcomes if outcome.climate in kept], 2 * most)


class Key:
    """Colour tells climates apart, and markers the compared cases. With one climate, colour goes to the cases.

    Every figure and page of a run takes its colours from here. A single case has the colour `alone`.
    """

    def __init__(self, run: Run, alone: str = style.BLUE) -> None:
        self.run, study = run, run.study
        titles = Counter(climate.title for climate in study.climates)
        # Namesakes keep the names that tell them apart.
        self.places = {
            climate.name: shown(study, climate.title) if titles[climate.title] == 1 else climate.name
            for climate in study.climates
        }
        # These are titled by their temperature, so their mean is not given again.
        self.constant = {climate.name for climate in study.climates if isinstance(climate.title, Note)}
        drawn = cold_to_warm([outcome for outcome in run.outcomes if outcome.key in run.fronts] or run.outcomes)
        self._degrees = scale_of(study, OUTDOOR_MEAN)
        self._means = {outcome.climate: self._degrees.convert(outcome.mean_temperature or 0) for outcome in drawn}
        self.groups = list(dict.fromkeys(group_of(run, outcome) for outcome in run.outcomes))
        self.by_climate = len(study.climates) > 1 or len(self.groups) == 1
        self.groups_share_colours = self.by_climate and len(self.groups) > 1
        names = list(self._means) if self.by_climate else self.groups
        self.many = len(names) > (_MAX_IN_LEGEND if self.by_climate else len(PALETTE))
        # A few climates are spaced evenly in their order, so that two similar ones still differ.
        levels = np.array(list(self._means.values()) if self.by_climate and self.many else range(len(names)), float)
        inset = 0.2 if len(names) <= 3 else 0
        ramp = style.COLD_TO_WARM if self.by_climate else "viridis"
        self._ramp = ScalarMappable(Normalize(levels.min() - inset, levels.max() + inset), ramp)
        colours = map(to_hex, self._ramp.to_rgba(levels)) if self.by_climate or self.many else PALETTE
        self._colours = dict(zip(names, [alone] if len(names) == 1 else colours, strict=False))
        self.symbols: dict[str, Artist] = {}

    def _coloured_by(self, outcome: Outcome) -> str:
        return outcome.climate if self.by_climate else group_of(self.run, outcome)

    def colour(self, outcome: Outcome) -> str:
        return self._colours.get(self._coloured_by(outcome), style.MUTED)

    def colours_by_label(self) -> dict[str, str]:
        return defaultdict(lambda: style.MUTED, {outcome.label: self.colour(outcome) for outcome in self.run.outcomes})

    def group_style(self, group: str) -> dict[str, Any]:
        place = self.groups.index(group)
        dashes = _DASHES[place % len(_DASHES)] if self.by_climate else "-"
        return {"marker": MARKERS[place % len(MARKERS)], "linestyle": dashes}

    def explain(self, label: str, marker: str = "", **look: Any) -> None:
        """Add a symbol to the legend; with no look, words alone."""
        self.symbols[label] = symbol(marker, **look)

    def _label(self, name: str) -> str:
        if name in self.constant:
            return self.places[name].replace("-", "−") if self._means[name] < 0 else self.places[name]
        mean = f"{round(self._means[name], 1) + 0:.1f}".replace("-", "−")
        return f"{self.places[name]}, mean {mean} {self._degrees.unit}"

    def colour_entries(self, owner: Axes | Figure, present: Iterable[Outcome]) -> dict[str, Artist]:
        """The legend's entries for these outcomes' colours. If they are too many, a colour bar is drawn instead."""
        if self.many:
            bar = style.add_colour_bar(
                self._ramp, owner, label_of(self.run.study, OUTDOOR_MEAN) if self.by_climate else ""
            )
            if not self.by_climate:
                places = spread(range(len(self.groups)), 7)
                bar.set_yticks(places, [wrapped(self.groups[place], 22) for place in places], parse_math=False)
            return {}
        names = set(map(self._coloured_by, present))
        colours = {name: colour for name, colour in self._colours.items() if name in names}
        if not self.by_climate:
            return {name: symbol(color=colour, **self.group_style(name)) for name, colour in colours.items()}
        if len(self.places) <= 1:
            return {}
        return {self._label(name): symbol("o", color=colour, linestyle="-") for name, colour in colours.items()}

    def group_entries(self) -> dict[str, Artist]:
        """The legend's entries for the compared cases, where only their markers tell them apart."""
        groups = spread(self.groups, _MAX_IN_LEGEND) if self.groups_share_colours else []
        entries: dict[str, Artist] = {group: symbol(linewidth=1, **self.group_style(group)) for group in groups}
        if 0 < len(groups) < len(self.groups):
            entries[f"{len(groups)} of {len(self.groups)} compared cases named"] = symbol()
        return entries

    def add_legend(
        self, owner: Axes | Figure, first: Mapping[str, Artist], present: Iterable[Outcome], **options: Any
    ) -> None:
        """The `first` entries, the symbols that were explained, and why any outcome is not `present`."""
        keys = {outcome.key for outcome in present}
        absent = [outcome for outcome in self.run.outcomes if outcome.key not in keys]
        for status, words in STATUS_WORDS.items():
            if titles := [shown(self.run.study, outcome.title) for outcome in absent if outcome.status == status]:
                self.explain(f"{words}: {listed(titles, 3)}")
        if isinstance(owner, Axes):
            _set_legend_below(owner, {**first, **self.symbols})
        else:
            set_legend(owner, {**first, **self.symbols}, **options)


def _set_legend_below(ax: Axes, entries: Mapping[str, Artist]) -> None:
    """Under the axis label, where it covers no data."""
    figure, outer = ax.figure, ax.get_tightbbox(bbox_extra_artists=[]) or ax.bbox
    below = ax.transAxes + ScaledTranslation(0, (outer.y0 - ax.bbox.y0) / figure.dpi, figure.dpi_scale_trans)
    width = (ax.bbox.x1 - outer.x0) * style.POINTS_PER_INCH / figure.dpi
    place = {"loc": "upper right", "bbox_to_anchor": (1, 0), "bbox_transform": below}
    set_legend(ax, entries, width, borderaxespad=0, frameon=False, **place)
    if (legend := ax.get_legend()) and figure.get_layout_engine() is None:
        # No layout will make room, so the axes give it up, as they do for a colour bar.
        box, share = ax.get_position(), min(legend.get_window_extent().height / ax.bbox.height, 0.6)
        ax.set_position(box.shrunk(1, 1 - share).anchored("N", box))
        ax.set_in_layout(True)


def spans_decades(series: Sequence[Array]) -> bool:
    """Whether a logarithmic axis is both possible for all of these, and needed by one."""
    known = [kept for values in series if len(kept := values[np.isfinite(values)])]
    is_needed = any(values.max() >= _LOGARITHMIC_RATIO * values.min() for values in known)
    return is_needed and all(values.min() > 0 for values in known)


class _PlainNumbers(Formatter):
    """The ticks of a linear axis all have the same count of decimals."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        return number(x, 10).replace("-", "−")

    def format_ticks(self, values: list[float]) -> list[str]:
        noise = 1e-9 * np.ptp(values) if len(values) else 0
        texts = [self(value if abs(value) > noise else 0) for value in values]
        decimals = max((len(text.partition(".")[2]) for text in texts), default=0)
        if not decimals or any("e" in text for text in texts):
            return texts
        return [f"{whole}.{rest:0<{decimals}}" for whole, _, rest in (text.partition(".") for text in texts)]


@dataclass(frozen=True, eq=False)
class AxisScale:
    """A column that holds text has `options`, which stand at 0, 1, 2...

    `convert` gives numbers their units. They then lie about within `extent`, from which the ticks are chosen.
    """

    label: str
    name: str = ""
    options: tuple[str, ...] = ()
    logarithmic: bool = False
    extent: tuple[float, float] = (1, 10)
    convert: Callable[[Any], Any] = np.asarray

    @classmethod
    def over(cls, label: str, series: Sequence[Array], **given: Any) -> "AxisScale":
        """The scale for several series of numbers."""
        values = pd.Series(np.concatenate([[], *series])).replace([-np.inf, np.inf], np.nan)
        return replace(cls(label, logarithmic=spans_decades(series), extent=(values.min(), values.max())), **given)

    @classmethod
    def of(cls, study: Definition, name: str, series: Iterable[Any]) -> "AxisScale":
        """The scale for several series of one column of results."""
        label = "Climate" if name == "climate" else label_of(study, name)
        columns = [np.asarray(values, dtype=object) for values in series]
        if options := tuple(dict.fromkeys(cell for values in columns for cell in values if isinstance(cell, str))):
            return cls(label, name, options)
        convert = scale_of(study, name).convert
        return cls.over(label, [convert(values.astype(float)) for values in columns], name=name, convert=convert)

    def place(self, values: Any) -> Array:
        if self.options:
            places = pd.Index(self.options).get_indexer(np.asarray(values, dtype=object))
            return np.where(places < 0, np.nan, places)
        return np.asarray(self.convert(np.asarray(values, dtype=float)))

    def even(self, places: Array) -> Array:
        """Places as they are spaced on the page."""
        return np.log10(np.where(places > 0, places, np.nan)) if self.logarithmic else places

    def apply(self, axis: Axis, *, labelled: bool = True) -> None:
        """The axis gets as many ticks as its length has room for, and its label is wrapped to that length."""
        ax, is_across = axis.axes, isinstance(axis, XAxis)
        length = (ax.bbox.width if is_across else ax.bbox.height) * style.POINTS_PER_INCH / ax.figure.dpi
        letters = int(length / (style.LETTER_WIDTH * mpl.rcParams["font.size"]))
        axis.set_label_text(wrapped(self.label, max(letters - 4, 16)) if labelled else "", parse_math=False)
        if not labelled:
            axis.set_tick_params(tick1On=False, label1On=False)
        if self.options:
            places = spread(range(len(self.options)), min(_MAX_OPTIONS_NAMED, max(4, letters // 3)))
            is_crowded = is_across and len(places) * max(len(self.options[place]) + 1 for place in places) > letters
            slant: dict[str, Any] = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"} if is_crowded else {}
            names = [wrapped(self.options[place], *(40, 1) if is_crowded else (24, 3)) for place in places]
            axis.set_ticks(places, names, parse_math=False, **slant)
            (ax.set_xlim if is_across else ax.set_ylim)(-0.5, len(self.options) - 0.5)
            return
        low, high = self.extent
        spacing = max(len(number(low)), len(number(high))) + 2 if is_across else 4.5
        ticks = int(np.clip(letters / spacing, 2 if is_across else 3, 7 if is_across else 8))
        if self.logarithmic:
            (ax.set_xscale if is_across else ax.set_yscale)("log")
            steps = (1, 2, 5) if 2 * np.log10(high / low) <= ticks else (1,)
            axis.set_major_locator(LogLocator(subs=steps, numticks=ticks + 4))
            axis.set_minor_locator(NullLocator())
            axis.set_major_formatter(lambda value, _: number(value, 10))
        else:
            axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10], min_n_ticks=min(ticks, 3)))
            axis.set_major_formatter(_PlainNumbers())


def in_rows(items: Sequence[T]) -> list[Sequence[T]]:
    """Panels in rows that fill a page well."""
    count = len(items)
    columns = 2 if count == 4 else 3 if count <= 6 or count == 9 else 4
    return [items[start : start + columns] for start in range(0, count, columns)]


def add_panels(
    figure: Figure, rows: Sequence[Sequence[tuple[AxisScale, AxisScale]]], heights: Sequence[float] | None = None
) -> list[Axes]:
    """Axes for each pair of scales, row by row. Panels with one scale share that axis, and the outermost labels it."""
    grid = figure.add_gridspec(len(rows), max(map(len, rows)), height_ratios=heights)
    cells = {(row, column): pair for row, pairs in enumerate(rows) for column, pair in enumerate(pairs)}
    across: dict[AxisScale, Axes] = {}
    up: dict[AxisScale, Axes] = {}
    for (row, column), (x, y) in cells.items():
        ax = across[x] = up[y] = figure.add_subplot(grid[row, column], sharex=across.get(x), sharey=up.get(y))
        x.apply(ax.xaxis, labelled=x not in cells.get((row + 1, column), ()))
        y.apply(ax.yaxis, labelled=y not in cells.get((row, column - 1), ()))
    return list(figure.axes)


def gaps(x: Array, y: Array) -> np.ndarray:
    """For each step between neighbours on a front, whether it crosses a gap.

    A gap is a long step, or a visible one that is much longer than the step beside it.
    """
    steps = np.hypot(*(np.diff(values) / (np.ptp(values) or 1) for values in (x, y)))
    if not len(steps):
        return np.zeros(0, dtype=bool)
    beside = np.minimum(np.r_[np.inf, steps[:-1]], np.r_[steps[1:], np.inf])
    long = (steps > 1 / 3) | ((steps > 0.12) & (steps > 4 * np.median(steps)) & (steps > 1.8 * beside))
    return np.asarray(long | ((steps > 0.05) & (steps > 3 * beside)))
