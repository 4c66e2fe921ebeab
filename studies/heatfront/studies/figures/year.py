"""A climate's outdoor temperatures through the year."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from heatfront.studies.figures.style import axes_or_new, styled


@styled()
def draw_year(
    series: pd.Series,
    ax: Axes | None = None,
    *,
    design_temperature: float | None = None,
    extreme_minimum: float | None = None,
) -> Axes:
    ax = axes_or_new(ax)
    ax.plot(series.index, np.asarray(series))
    for level in (design_temperature, extreme_minimum):
        if level is not None:
            ax.axhline(level)
    return ax
