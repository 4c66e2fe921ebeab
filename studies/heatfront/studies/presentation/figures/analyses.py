"""The figures that analyse a run: a profile, the searches' convergence, a product family, and the sensitivity."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from heatfront.studies.common.formatting import in_words, lower_first
from heatfront.studies.common.records import Values
from heatfront.studies.presentation.display import shown
from heatfront.studies.presentation.figures import style
from heatfront.studies.presentation.figures.map import Map, draw_variants, mapped
from heatfront.studies.presentation.figures.scales import AxisScale, Key, add_panels, group_of, spread_of_climates
from heatfront.studies.presentation.figures.style import INK, MUTED, new_figure, set_legend, symbol, wrapped
from heatfront.studies.results.analyses import Analysis, Family, Sensitivity
from heatfront.studies.results.outcome import DataSheet, Outcome, Profile
from heatfront.studies.results.run import Run
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.distributions import uncertain_input
from heatfront.studies.study.wording import words

_MAX_CLIMATES = 3
_END_MARKERS = "sD^vPX"
_MAX_LINES = 40
_MAX_LABELS = 24
_MAX_INPUTS = 12
_MIN_DRAWN = 0.005
_HATCHES = ("", "////", "....", "xxxx")


def profiled(run: Run) -> list[tuple[Outcome, DataSheet, Profile]]:
    """The outcomes whose profile has something to draw."""
    fewest = 1 if run.study.profile else 2
    sheets = [(case, case.sheet, case.sheet.profile) for case in run.outcomes if case.sheet and case.sheet.profile]
    return [entry for entry in sheets if any(len(curve.designs) >= fewest for curve in entry[2].curves)]


@style.styled()
def profile_figure(run: Run) -> Figure:
    """The best design at each value: a row of panels for each of the first climates, a column for each objective."""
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
            entries |= _draw_curves(ax, study, sheet, profile, scales, markers)
            if scales is row[0] and (outcome.climate or outcome.settings):
                ax.set_title(shown(study, outcome.title or outcome.label))
    set_legend(figure, entries)
    return figure


def _draw_curves(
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
    for curve, colour in zip(profile.curves, cycle(style.PALETTE)):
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


@style.styled()
def convergence_figure(run: Run) -> Figure | None:
    """How each search's front improved with its evaluations."""
    searched = [case for case in run.outcomes if len(case.search.history) > 1 and case.search.history[-1][1] > 0]
    if not searched:
        return None
    figure, key = new_figure(height=3.3), Key(run)
    (ax,) = add_panels(figure, [[(AxisScale("Designs evaluated"), AxisScale("Hypervolume (% of final)"))]])
    for outcome in (drawn := spread_of_climates(searched, _MAX_LINES)):
        counts, volumes = np.array(outcome.search.history).T
        dashes = key.group_style(group_of(run, outcome))["linestyle"]
        ax.plot(counts, 100 * volumes / volumes[-1], color=key.colour(outcome), linestyle=dashes, linewidth=1.1)
    ax.set_xlim(left=0)
    if len(drawn) < len(searched):
        key.explain(f"{len(drawn)} of {len(searched)} searches drawn")
    key.add_legend(figure, key.colour_entries(figure, run.outcomes) | key.group_entries(), run.outcomes)
    return figure


def analysis_figure(run: Run, analysis: Analysis) -> Figure | None:
    if isinstance(analysis, Family):
        return family_figure(run, analysis) if analysis.variants else None
    assert isinstance(analysis, Sensitivity)
    return sensitivity_figure(run, analysis) if analysis.climates else None


@style.styled()
def family_figure(run: Run, family: Family) -> Figure:
    sites = sum(len(variant.sites) for variant in family.variants)
    height, chart = min(2.2 + 0.2 * sites, 6.5), Map(run) if mapped(run) and not run.study.compare else None
    heights = [min(5.2 * chart.shape, 4.5) + 0.4, min(height, 4)] if chart else [height]
    figure = new_figure(height=sum(heights))
    grid = figure.add_gridspec(len(heights), 1, height_ratios=heights)
    if chart:
        draw_variants(figure.add_subplot(grid[0]), chart, family)
    below = grid[-1].subgridspec(1, 2, width_ratios=(3, 2))
    tolerance = 100 * (family.tolerance_needed or family.tolerance)
    _draw_excess(figure.add_subplot(below[0]), Key(run), family, tolerance)
    _draw_counts(figure.add_subplot(below[1]), family, tolerance)
    return figure


def _draw_excess(ax: Axes, key: Key, family: Family, tolerance: float) -> None:
    """Each climate has its colour, and a rule parts one variant's from the next's."""
    sites = [site for variant in family.variants for site in variant.sites]
    places, shares = range(len(sites)), [100 * site.excess for site in sites]
    known = key.colours_by_label()
    colours, few = [known[site.label] for site in sites], len(sites) <= _MAX_LABELS
    ax.hlines(places, 0, shares, colours, linewidth=9 if few else max(380 / len(sites), 0.4))
    ax.scatter(shares, places, 30 if few else 2, colours, linewidths=0, clip_on=False, zorder=3)
    first, named = 0, -float(len(sites))
    for variant in family.variants:
        middle = first + (len(variant.sites) - 1) / 2
        if first:
            ax.axhline(first - 0.5, color=MUTED, linewidth=0.5)
        if middle - named >= len(sites) / (1.5 * _MAX_LABELS):
            ax.text(1.02, named := middle, variant.name, transform=ax.get_yaxis_transform(), va="center")
        first += len(variant.sites)
    stride = -(-len(sites) // _MAX_LABELS)
    titles = [wrapped(shown(key.run.study, site.title or site.label), 32, lines=2) for site in sites[::stride]]
    ax.set_yticks(places[::stride], titles)
    ax.axvline(tolerance, color=INK, linestyle="--", linewidth=0.9)
    AxisScale("Excess over its own best (%)", extent=(0, 0.125)).apply(ax.xaxis)
    ax.set_xlim(0, 1.05 * max(tolerance, *shares) or 1)
    ax.set(title="Each climate and its variant", ylim=(len(sites) - 0.5, -0.5))
    ax.grid(axis="y", visible=False)


def _draw_counts(ax: Axes, family: Family, tolerance: float) -> None:
    points = [(100 * share, count) for share, count in family.counts if share > 0]
    ax.step(*zip(*points, strict=True), where="post", color=MUTED, marker="o", markersize=3)
    if tolerance > 0:
        ax.plot(tolerance, len(family.variants), "o", color=INK, markersize=7)
    AxisScale("Tolerance (%)", logarithmic=True, extent=(0.01, 100)).apply(ax.xaxis)
    ax.set(title="Variants needed", ylabel="Variants", ylim=(0, 1.1 * max(count for _, count in points) + 0.3))
    ax.set_xlim(left=min(0.08, 0.8 * points[0][0]))
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))


@style.styled()
def sensitivity_figure(run: Run, sensitivity: Sensitivity) -> Figure:
    study, key = run.study, Key(run)
    labels = {name: uncertain_input(study.model, name).label for name in sensitivity.ranges}
    measure = lower_first(study.declaration(sensitivity.measure).label)
    effects = [{effect.name: effect for effect in climate.cost} for climate in sensitivity.climates]
    shifts = [{shift.name: shift.score for shift in climate.decision} for climate in sensitivity.climates]
    by_cost = {name: max(effect[name].total for effect in effects) for name in labels}
    strength = {name: max(by_cost[name], *(shift.get(name, 0) for shift in shifts)) for name in labels}
    strongest = sorted(labels, key=lambda name: -strength[name])[:_MAX_INPUTS]
    names = [name for name in strongest if strength[name] >= _MIN_DRAWN] or strongest
    names.sort(key=lambda name: -by_cost[name])
    figure = new_figure(height=1.5 + len(names) * min(0.2 + 0.045 * len(effects), 0.6))
    cost, decision = figure.subplots(1, 2, sharey=True)
    height, bars, colours = 0.75 / len(effects), {}, key.colours_by_label()
    groups = {outcome.label: key.groups.index(group_of(run, outcome)) for outcome in run.outcomes}
    for index, (climate, effect, shift) in enumerate(zip(sensitivity.climates, effects, shifts, strict=True)):
        places = np.arange(len(names)) + (index - (len(effects) - 1) / 2) * height
        hatch = _HATCHES[groups.get(climate.label, 0) % len(_HATCHES)] if key.groups_share_colours else ""
        look: dict[str, Any] = {"fc": colours[climate.label], "hatch": hatch, "ec": "white", "lw": 0}
        cost.barh(places, [100 * effect[name].total for name in names], height, **look)
        cost.hlines(places, *100 * np.transpose([effect[name].total_interval for name in names]), color=INK, lw=0.8)
        decision.barh(places, [100 * shift.get(name, 0) for name in names], height, **look)
        bars[shown(study, climate.title or climate.label)] = Patch(**look)
    cost.set_yticks(range(len(names)), [wrapped(labels[name], 30, lines=2) for name in names])
    cost.set(xlabel="Share of the variance (%),\nwith its 95 % interval", ylim=(len(names) - 0.4, -0.6))
    decision.set(xlabel="Furthest move of the design\n(% of its range)")
    for ax, title in ((cost, f"What moves the {measure}"), (decision, "What moves the decision")):
        ax.set_title(wrapped(title, 36))
        ax.set_xlim(left=0)
        ax.grid(axis="y", visible=False)
    set_legend(figure, bars)
    return figure
