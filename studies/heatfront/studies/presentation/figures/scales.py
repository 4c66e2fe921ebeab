"""Putting a column of results on an axis, and axes in a grid of panels."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis, XAxis
from matplotlib.figure import Figure
from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, NullLocator

from heatfront.models.arrays import Array
from heatfront.models.messages import number
from heatfront.studies.presentation.display import label_of, scale_of
from heatfront.studies.presentation.figures.key import spread
from heatfront.studies.presentation.figures.style import LETTER_WIDTH, POINTS_PER_INCH, wrapped
from heatfront.studies.study.definition import Definition

T = TypeVar("T")

_LOGARITHMIC_RATIO = 60
_MAX_OPTIONS_NAMED = 12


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
        length = (ax.bbox.width if is_across else ax.bbox.height) * POINTS_PER_INCH / ax.figure.dpi
        letters = int(length / (LETTER_WIDTH * mpl.rcParams["font.size"]))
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
