"""A profile: the best design's objectives at each value of one variable or output."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from heatfront.studies.common.formatting import in_words
from heatfront.studies.common.records import Values
from heatfront.studies.presentation.display import shown
from heatfront.studies.presentation.figures.scales import AxisScale, add_panels
from heatfront.studies.presentation.figures.style import INK, PALETTE, new_figure, set_legend, styled, symbol
from heatfront.studies.results.outcome import DataSheet, Outcome, Profile
from heatfront.studies.results.run import Run
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.wording import words

_MAX_CLIMATES = 3
_END_MARKERS = "sD^vPX"


def profiled(run: Run) -> list[tuple[Outcome, DataSheet, Profile]]:
    """The outcomes whose profile has something to draw."""
    fewest = 1 if run.study.profile else 2
    sheets = [(case, case.sheet, case.sheet.profile) for case in run.outcomes if case.sheet and case.sheet.profile]
    return [entry for entry in sheets if any(len(curve.designs) >= fewest for curve in entry[2].curves)]


@styled()
def profile_figure(run: Run) -> Figure:
    """A row of panels for each of the first climates, and a column for each objective."""
    study, drawn = run.study, profiled(run)[:_MAX_CLIMATES]
    name, measure = drawn[0][2].name, drawn[0][2].measure
    columns = [aim for aim in dict.fromkeys([*study.objectives, measure]) if aim != name] or [name]
    curves = [curve for *_, profile in drawn for curve in profile.curves]
    designs = [row for curve in curves for row in (*curve.designs, *curve.beyond)]
    designs += [sheet.design.values for _, sheet, _ in drawn]
    markers = dict(zip(dict.fromkeys(end for curve in curves for end in curve.ends if end), cycle(_END_MARKERS)))

    def scale(key: str) -> AxisScale:
        return AxisScale.of(study, key, [[row[key] for row in designs]])

    title = f"The best design by {words(study, measure)} at each {words(study, name)}"
    figure, x = new_figure(height=1.6 + 2.7 * len(drawn), title=title), scale(name)
    rows = [[(x, scale(key)) for key in columns] for _ in drawn]
    panels, entries = iter(add_panels(figure, rows)), dict[str, Artist]()
    for (outcome, sheet, profile), row in zip(drawn, rows, strict=True):
        for scales, ax in zip(row, panels, strict=False):
            entries |= _draw(ax, study, sheet, profile, scales, markers)
            if scales is row[0] and (outcome.climate or outcome.settings):
                ax.set_title(shown(study, outcome.title or outcome.label))
    set_legend(figure, entries)
    return figure


def _draw(
    ax: Axes,
    study: Definition,
    sheet: DataSheet,
    profile: Profile,
    scales: Sequence[AxisScale],
    markers: Mapping[str, str],
) -> dict[str, Artist]:
    """Returns the legend's entries."""

    def plot(rows: Sequence[Values], style: str, **look: Any) -> Artist:
        return ax.plot(*(scale.place([row[scale.name] for row in rows]) for scale in scales), style, **look)[0]

    curves: dict[str, Artist] = {}
    marks: dict[str, Artist] = {}
    for curve, colour in zip(profile.curves, cycle(PALETTE)):
        line = plot(curve.designs, ".-", color=colour, markersize=4)
        if curve.label:
            curves[curve.label + ("" if curve.designs else ": none found within the limits")] = line
        if curve.beyond:
            plot(curve.beyond, "--", color=colour, linewidth=0.9, alpha=0.7)
            broken = in_words([words(study, name) for name in curve.broken])
            marks[f"Beyond the limit on {broken}"] = symbol(linestyle="--", linewidth=0.9)
        if cautioned := [row for row in curve.designs if any(row.get(flag.name) for flag in study.model.cautions)]:
            plot(cautioned, "o", color=colour, markerfacecolor="white", markersize=3.5)
            marks["Carries a caution"] = symbol("o", markerfacecolor="white", markersize=3.5)
        for limit, place in zip(curve.ends, (0, -1), strict=True):
            if limit:
                plot([curve.designs[place]], markers[limit], color=colour, markersize=5.5, markeredgecolor=INK)
                marks[f"Ends at the limit on {words(study, limit)}"] = symbol(markers[limit], markerfacecolor="white")
    pick = plot([sheet.design.values], "*", color=INK, markersize=11, markeredgecolor="white", mew=0.5)
    return curves | marks | {"The pick, with its margins" if sheet.nominal else "The pick": pick}
