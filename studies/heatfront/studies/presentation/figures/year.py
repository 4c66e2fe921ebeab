"""A climate's outdoor temperatures through the year."""

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from heatfront.studies.common.year import FIRST_DAYS, MONTHS
from heatfront.studies.presentation.figures.scales import AxisScale
from heatfront.studies.presentation.figures.style import BLUE, INK, RED, new_figure, set_legend, styled


@styled()
def weather_figure(
    series: pd.Series, design_temperature: float | None = None, extreme_minimum: float | None = None
) -> Figure:
    """Daily means and ranges of temperatures in °C, indexed by time or by the hour of the year. Gaps stay empty."""
    figure = new_figure(height=3.8, title=series.name if isinstance(series.name, str) else "")
    ax = figure.add_subplot()
    dated = isinstance(series.index, pd.DatetimeIndex)
    times = dates.date2num(series.index.tz_localize(None)) if dated else np.arange(len(series)) / 24  # type: ignore[no-untyped-call]
    days = np.floor(times)
    daily = series.astype(float).groupby(days).agg(["min", "mean", "max"])
    # Readings that are days apart, such as monthly means, are joined; longer silences are not.
    steps = np.diff(daily.index)
    silences = daily.index[:-1][steps > 1.5 * np.median(steps)] + 0.5 if len(steps) else []
    daily = daily.reindex(daily.index.union(silences))
    x = daily.index.to_numpy() + 0.5
    entries: dict[str, Artist] = {}
    entries["Daily mean"] = ax.plot(x, daily["mean"], color=BLUE, linewidth=1, marker="." if len(x) < 40 else "")[0]
    if (daily["max"] > daily["min"]).any():
        entries["Daily range"] = ax.fill_between(x, daily["min"], daily["max"], color=BLUE, alpha=0.22, linewidth=0)
    for words, level, colour, dashes in (
        ("Design temperature", design_temperature, RED, "--"),
        ("Extreme minimum", extreme_minimum, INK, ":"),
    ):
        if level is not None:
            label = f"{words}, {level:.1f} °C".replace("-", "−")
            entries[label] = ax.axhline(level, color=colour, linestyle=dashes, linewidth=1)
    if dated:
        ax.xaxis.set_major_locator(locator := dates.AutoDateLocator(maxticks=13))  # type: ignore[no-untyped-call]
        # A typical year's number is only a placeholder, so years are named only where there are several.
        firsts = ["", "%Y" if np.ptp(days) > 366 else "%b", "%b", "%d %b", "%H:%M", "%H:%M"]
        ax.xaxis.set_major_formatter(dates.ConciseDateFormatter(locator, zero_formats=firsts, show_offset=False))  # type: ignore[no-untyped-call]
    else:
        ax.set_xticks(FIRST_DAYS, [name[:3] for name in MONTHS], ha="left")
    ax.set_xlim(days.min(), days.max() + 1)
    AxisScale("Outdoor temperature (°C)").apply(ax.yaxis)
    set_legend(figure, entries)
    return figure
