"""The main figure of a run, laid out for its number of objectives, climates and compared cases."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from heatfront.models.errors import match_name
from heatfront.studies.presentation.display import STATUS_WORDS, listed, shown
from heatfront.studies.presentation.figures.fronts import Fronts
from heatfront.studies.presentation.figures.key import subject
from heatfront.studies.presentation.figures.labels import Labels
from heatfront.studies.presentation.figures.saving import add_fallback_fonts
from heatfront.studies.presentation.figures.scales import AxisScale, add_panels, in_rows
from heatfront.studies.presentation.figures.style import MUTED, WIDTH, in_users_style, new_figure, styled, wrapped
from heatfront.studies.results.run import Run

_MAX_OVERLAID = 6
_MAX_PANELS = 12
_MAX_STRIPS = 3
_MAX_LABELLED = 4


def _free_variables(run: Run) -> list[str]:
    """The variables that are not themselves objectives."""
    return [name for name in run.study.vary if name not in run.study.objectives]


def _chosen(run: Run, **typed: str | None) -> tuple[str, str, str | None]:
    """The columns for `x`, `y` and `colour`. An axis that is not named takes an objective."""
    columns, listing = ["climate", *run.columns], "The header of front.csv lists the columns."
    x, y, colour = (
        name and match_name(name, columns, f"result column (for {option})", listing=listing)
        for option, name in typed.items()
    )
    aims = run.study.objectives
    usual = list(aims) if len(aims) > 1 else [next(iter(_free_variables(run)), "climate"), *aims]
    x = x or next(name for name in usual if name != y)
    y = y or next(name for name in (*usual[1:], usual[0]) if name != x)
    return x, y, None if colour == "climate" else colour


@in_users_style()
def draw_front(run: Run, ax: Axes, *, x: str | None = None, y: str | None = None, colour: str | None = None) -> Axes:
    """Every front and pick on one pair of axes."""
    x, y, colour = _chosen(run, x=x, y=y, colour=colour)
    if not run.fronts:
        return _draw_absence(run, ax)
    fronts = Fronts(run, colour)
    fronts.scale(x).apply(ax.xaxis)
    fronts.scale(y).apply(ax.yaxis)
    _draw_main(fronts, ax, fronts.scale(x), fronts.scale(y))
    fronts.add_legend(ax)
    add_fallback_fonts(ax)
    return ax


@styled()
def pareto_figure(run: Run, *, x: str | None = None, y: str | None = None, colour: str | None = None) -> Figure:
    is_usual, aims = x is None and y is None, run.study.objectives
    x, y, colour = _chosen(run, x=x, y=y, colour=colour)
    if not run.fronts:
        _draw_absence(run, (figure := new_figure(height=2.6, title=subject(run))).add_subplot())
        return figure
    if is_usual and len(aims) > 2:
        return _pairs(Fronts(run, colour or (aims[-1] if len(run.outcomes) == 1 else None)))
    if is_usual and len(aims) == 1 and _free_variables(run):
        return _near_the_optimum(Fronts(run, colour, tried=True))
    fronts = Fronts(run, colour)
    return _panels(fronts, fronts.scale(x), fronts.scale(y), strips=is_usual)


def _draw_main(fronts: Fronts, ax: Axes, x: AxisScale, y: AxisScale) -> None:
    labels, strips = Labels(ax), _shown(fronts, x, y)
    fronts.draw(ax, x, y)
    fronts.draw_comparisons(ax, x, y, labels)
    if 0 < len(fronts.drawn) * len(strips) <= _MAX_LABELLED and {x.name, y.name} == set(fronts.run.study.objectives):
        ax.margins(0.09, 0.1)
        fronts.label_along(x, y, strips[0].name, labels)


def _shown(fronts: Fronts, x: AxisScale, y: AxisScale) -> list[AxisScale]:
    names = [name for name in fronts.run.study.show if name not in (x.name, y.name) and fronts.has(name)]
    return list(map(fronts.scale, names[:_MAX_STRIPS]))


def _panels(fronts: Fronts, x: AxisScale, y: AxisScale, *, strips: bool) -> Figure:
    """The fronts, over a strip for each of the study's `show` values. Crowded compared cases get a panel each."""
    key = fronts.key
    is_apart = key.by_climate and 1 < len(key.groups) <= _MAX_PANELS and len(fronts.run.outcomes) > _MAX_OVERLAID
    groups = in_rows(key.groups if is_apart else [None])
    beneath = _shown(fronts, x, y) if strips and len(groups) == 1 and not key.many else []
    rows = [[(group, scale) for group in row] for row in groups for scale in (y, *beneath)]
    heights = [3.3 if len(groups) == 1 else 2.2] * len(groups) + [1.1] * len(beneath)
    figure = new_figure(WIDTH + 1.2 * (len(rows[0]) > 2), sum(heights) + 1.5, subject(fronts.run))
    axes = add_panels(figure, [[(x, scale) for _, scale in row] for row in rows], heights)
    for ax, (group, scale) in zip(axes, (panel for row in rows for panel in row), strict=True):
        if scale is not y:
            fronts.draw(ax, x, scale, group, small=True)
            ax.margins(y=0.12)
        elif group:
            fronts.draw(ax, x, y, group)
            ax.set_title(wrapped(group[:1].upper() + group[1:], 96 // len(rows[0])), fontsize=8.5)
        else:
            _draw_main(fronts, ax, x, y)
    fronts.add_legend(figure, grouped=not is_apart)
    return figure


def _pairs(fronts: Fronts) -> Figure:
    """Each objective against each other."""
    aims = list(map(fronts.scale, fronts.run.study.objectives))
    rows = [[(x, y) for x in aims[:place]] for place, y in enumerate(aims) if place]
    figure = _small_panels(fronts, rows, 6.6)
    fronts.add_legend(figure, loc="upper right", bbox_to_anchor=(0.86, 0.9))
    return figure


def _near_the_optimum(fronts: Fronts) -> Figure:
    """One objective has no front, so this shows how it changes with each variable."""
    aim = fronts.scale(fronts.run.study.objectives[0])
    rows = in_rows([(fronts.scale(name), aim) for name in _free_variables(fronts.run)[:_MAX_PANELS]])
    figure = _small_panels(fronts, rows, max(4.2, 2.2 * len(rows) + 1.2))
    fronts.add_legend(figure)
    return figure


def _small_panels(fronts: Fronts, rows: Sequence[Sequence[tuple[AxisScale, AxisScale]]], height: float) -> Figure:
    figure = new_figure(height=height, title=subject(fronts.run))
    for ax, (x, y) in zip(add_panels(figure, rows), (pair for row in rows for pair in row), strict=True):
        fronts.draw(ax, x, y, small=max(map(len, rows)) > 2)
    return figure


def _draw_absence(run: Run, ax: Axes) -> Axes:
    """With no front, the reasons stand in its place."""
    lines = []
    for status, words in STATUS_WORDS.items():
        if absent := [outcome for outcome in run.outcomes if outcome.status == status]:
            first, *others = (shown(run.study, outcome.title) for outcome in absent)
            lines.append(wrapped(f"{first}: {shown(run.study, absent[0].message)[:420]}", 100))
            lines += [wrapped(f"{words} also in {listed(others)}.", 100)] if others else []
    ax.set_axis_off()
    ax.text(0, 0.92, "There is no front to draw", fontsize=12, color=MUTED, va="top", transform=ax.transAxes)
    ax.text(0, 0.74, "\n".join(lines), va="top", linespacing=1.4, transform=ax.transAxes)
    return ax
