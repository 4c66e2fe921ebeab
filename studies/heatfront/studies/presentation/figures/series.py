"""A year: one design's monthly balance, coldest week and duration curves, or one climate's temperatures."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib import dates
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox, BboxTransformFrom

from heatfront.models import Series
from heatfront.models.arrays import Array
from heatfront.models.climate.climate import DAYS, HOURS
from heatfront.studies.common.formatting import axis_label, lower_first, quantity
from heatfront.studies.common.year import (
    FIRST_DAYS,
    MONTHS,
    WEEK,
    coldest_week,
    date_of,
    dates_text,
    duration_curve,
    monthly_means,
)
from heatfront.studies.presentation.display import ShownYear
from heatfront.studies.presentation.figures import style
from heatfront.studies.presentation.figures.scales import AxisScale
from heatfront.studies.presentation.figures.style import BLUE, INK, MUTED, PALETTE, RED, wrapped
from heatfront.studies.results.series import OUTDOOR

_MAX_BALANCES = 2
_MAX_ROWS = 5
_CURVE_POINTS = 300
# A series that changes by less than this share is told in words.
_LEVEL = 1e-5
_BAR = 0.36


@style.styled()
def year_figure(title: str, year: ShownYear) -> Figure:
    """Months at the top. Below, a row for each headline or limited series: its coldest week and its duration curve."""
    values, rows = year.values, main_series(year)
    level = [series for series in rows if np.ptp(values[series.name]) <= _LEVEL * abs(values[series.name][0])]
    level = level if len(level) < len(rows) else []
    rows = [series for series in rows if series not in level][:_MAX_ROWS]
    parts = {total: [part for part in year.declared.values() if part.part_of == total] for total in year.declared}
    totals = [total for total in parts if parts[total]][:_MAX_BALANCES]

    # Without a balance, each row begins with its monthly means.
    heights = [2.0] * len(totals) + [1.15] * len(rows)
    figure = style.new_figure(height=sum(heights) + 0.3 * len(heights) + 0.8, title=title)
    grid = figure.add_gridspec(len(heights), 2 if totals else 3, height_ratios=heights)
    for place, total in enumerate(totals):
        _draw_balance(figure.add_subplot(grid[place, :]), values, year.declared[total], parts[total])
    outdoor = values.get(OUTDOOR, np.zeros_like(values[rows[0].name]))
    week = coldest_week(outdoor)
    heading = ("Coldest week, " if np.ptp(outdoor) else "") + dates_text(week, len(outdoor))
    for place, series in enumerate(rows, len(totals)):
        first = figure.add_subplot(grid[place, 0])
        axes = [first, *(figure.add_subplot(grid[place, column], sharey=first) for column in range(1, grid.ncols))]
        _draw_row(axes, series, values[series.name], year.limits.get(series.name), week)
        for ax, words in zip(axes[::-1], ("Duration curves", heading, "Monthly means"), strict=False):
            ax.set_title(wrapped(words, 44 if totals else 26) if series is rows[0] else "")
            ax.label_outer(remove_inner_ticks=True)
    if level:
        told = "; ".join(_in_words(series, values[series.name][0], year.limits.get(series.name)) for series in level)
        figure.supxlabel(wrapped(f"The same all year: {told}.", 115), x=0.012, ha="left", size=8)
    return figure


def main_series(year: ShownYear) -> list[Series]:
    """The outdoor temperature, the headline series or else the first few, and those with a limit."""
    names = dict.fromkeys([OUTDOOR, *year.headlines(3), *year.limits])
    return [year.declared[name] for name in names if name in year.declared]


def _in_words(series: Series, value: float, limit: float | None) -> str:
    beside = "" if limit is None else f" (limit {quantity(limit, series.unit)})"
    return f"{lower_first(series.label)} {quantity(value, series.unit)}{beside}"


def _draw_balance(ax: Axes, year: Mapping[str, Array], total: Series, parts: Sequence[Series]) -> None:
    """Parts stack upwards from zero where they add to the total, and downwards where they take from it."""
    months, above, below = np.arange(12), np.zeros(12), np.zeros(12)
    entries: dict[str, Artist] = {}
    for place, part in enumerate(part for part in parts if year[part.name].any()):
        means = monthly_means(year[part.name])
        starts = np.where(means < 0, below, above)
        above, below = above + np.maximum(means, 0), below + np.minimum(means, 0)
        boxes = [
            [(month - _BAR, start), (month + _BAR, start), (month + _BAR, end), (month - _BAR, end)]
            for month, start, end in zip(months, starts, starts + means, strict=True)
        ]
        bars = PolyCollection(boxes, fc=f"C{place}", ec="white", lw=0.4, alpha=1 if place < len(PALETTE) else 0.45)
        entries[wrapped(part.label, 24)] = ax.add_collection(bars)
    (dots,) = ax.plot(months, monthly_means(year[total.name]), "D", color=INK, mec="white", mew=0.6, markersize=5)
    ax.axhline(0, color=MUTED, linewidth=0.7)
    ax.set_xticks(months, [name[:3] for name in MONTHS])
    ax.set(xlim=(-0.6, 11.6), title="Monthly balance, as means")
    ax.tick_params(axis="x", gridOn=False, bottom=False)
    AxisScale(axis_label(total.label, total.unit)).apply(ax.yaxis)
    entries = {wrapped(total.label, 24): dots} | dict(reversed(entries.items()))
    style.set_legend(ax, entries, loc="center left", bbox_to_anchor=(1, 0.5))


def _draw_row(axes: Sequence[Axes], series: Series, values: Array, limit: float | None, week: slice) -> None:
    """The monthly means if there is a panel for them, the week, and the duration curve."""
    (*monthly, weekly, durations), colour = axes, MUTED if series.name == OUTDOOR else BLUE
    for ax in monthly:
        ax.plot(monthly_means(values), color=colour, marker="o", markersize=3, linewidth=1.1)
        ax.set_xticks(range(0, 12, 3), [name[:3] for name in MONTHS[::3]])
    days, months = zip(*(date_of(week.start * DAYS // len(values) + day) for day in range(WEEK)), strict=True)
    weekly.add_line(_week_line(values[week], colour))
    weekly.set_xticks(range(WEEK), list(map(str, days)), ha="left")
    weekly.set(xlim=(0, WEEK), xlabel=" and ".join(dict.fromkeys(months)))
    hours, levels = duration_curve(values)
    # Closer together at both ends, where the rare extremes are.
    kept = np.unique(np.round((len(hours) - 1) * np.sin(np.linspace(0, np.pi / 2, _CURVE_POINTS)) ** 2).astype(int))
    durations.plot(hours[kept], levels[kept], color=colour, linewidth=1.3, clip_on=False)
    durations.set(xticks=range(0, HOURS, 2000), xlim=(0, HOURS), xlabel="Hours a year at or above")
    if limit is not None and np.isfinite(limit):
        for ax in axes:
            ax.axhline(limit, color=RED, linestyle="--", linewidth=1)
        # The limit's words stand outside the panels, where they hide nothing.
        name = series.limit if isinstance(series.limit, str) else "limit"
        words = "\n".join([*name.capitalize().split("_"), quantity(limit, series.unit)]).replace("-", "−")
        durations.text(1.02, limit, words, transform=durations.get_yaxis_transform(), color=RED, va="center", size=8)
    axes[0].set_ylim(_span(values, limit))
    AxisScale(axis_label(series.label, series.unit)).apply(axes[0].yaxis)


def _week_line(values: Array, colour: str) -> Line2D:
    """Each value is a mean over its step, so it is drawn as a step."""
    days = np.linspace(0, WEEK, len(values) + 1)
    return Line2D(days, np.r_[values, values[-1]], drawstyle="steps-post", color=colour, linewidth=1.1)


def _span(values: Array, limit: float | None) -> tuple[float, float]:
    """An axis for the values and their limit. It is never so short that it magnifies rounding errors."""
    reach = np.ma.masked_invalid(np.r_[values, values[0] if limit is None else limit])
    room = max(0.08 * np.ma.ptp(reach), 0.01 * np.abs(reach).max()) or 1
    return reach.min() - room, reach.max() + room


@style.styled()
def week_figure(values: Array, limit: float | None) -> Figure:
    """One series through a week, for a page that gives its name and range. It has no axes, which makes it quick."""
    figure, (low, high) = Figure(figsize=(3.5, 0.6), facecolor="none"), _span(values, limit)
    days = Line2D(np.repeat(range(1, WEEK), 3), [low, high, np.nan] * (WEEK - 1), color="white")
    level = Line2D([0, WEEK], np.full(2, limit, float), color=RED, linestyle="--", linewidth=1)
    to_page = BboxTransformFrom(Bbox([[0, low], [WEEK, high]])) + figure.transFigure
    for line in (days, level, _week_line(values, BLUE)):
        figure.add_artist(line).set_transform(to_page)
    return figure


@style.styled()
def weather_figure(
    series: pd.Series, design_temperature: float | None = None, extreme_minimum: float | None = None
) -> Figure:
    """Daily means and ranges of temperatures in °C, indexed by time or by the hour of the year. Gaps stay empty."""
    figure = style.new_figure(height=3.8, title=series.name if isinstance(series.name, str) else "")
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
    style.set_legend(figure, entries)
    return figure
