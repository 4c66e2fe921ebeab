"""A product family: each climate's excess cost, and the variants that each tolerance needs."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from heatfront.studies.presentation.display import shown
from heatfront.studies.presentation.figures.key import Key
from heatfront.studies.presentation.figures.map import Map, draw_variants, mapped
from heatfront.studies.presentation.figures.scales import AxisScale
from heatfront.studies.presentation.figures.style import INK, MUTED, new_figure, styled, wrapped
from heatfront.studies.results.analyses import Family
from heatfront.studies.results.run import Run

_MAX_LABELS = 24


@styled()
def family_figure(run: Run, family: Family) -> Figure:
    sites = sum(len(variant.sites) for variant in family.variants)
    height, chart = min(2.2 + 0.2 * sites, 6.5), Map(run) if mapped(run) and not run.study.compare else None
    heights = [min(5.2 * chart.shape, 4.5) + 0.4, min(height, 4)] if chart else [height]
    figure = new_figure(height=sum(heights))
    grid = figure.add_gridspec(len(heights), 1, height_ratios=heights)
    if chart:
        draw_variants(figure.add_subplot(grid[0]), chart, family)
    excess, counts = map(figure.add_subplot, grid[-1].subgridspec(1, 2, width_ratios=(3, 2)))
    tolerance = 100 * (family.tolerance_needed or family.tolerance)
    _draw_excess(excess, Key(run), family, tolerance)
    _draw_counts(counts, family, tolerance)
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
