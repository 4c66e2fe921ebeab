"""Predicted against actual values: a good fit lies on the diagonal."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from heatfront.models import Input, Output
from heatfront.studies.common.formatting import axis_label
from heatfront.studies.presentation.figures.scales import AxisScale, in_rows
from heatfront.studies.presentation.figures.style import BLUE, MUTED, RED, new_figure, styled, wrapped

# Values that span this ratio would crowd into one corner of linear axes.
_LOGARITHMIC_RATIO = 300


@dataclass(frozen=True)
class Panel:
    """One quantity. `note` stands in the upper left corner."""

    declared: Input | Output
    actual: ArrayLike
    predicted: ArrayLike
    note: str
    poor: bool = False


@styled()
def parity_figure(title: str, actual_word: str, panels: Sequence[Panel]) -> Figure:
    rows, columns = len(in_rows(panels)), len(in_rows(panels)[0])
    figure = new_figure(max(2.9 * columns, 4.2), 2.9 * rows + 0.6, title)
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
