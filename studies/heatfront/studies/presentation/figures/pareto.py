"""The main figure of a run: its fronts and picks, laid out for its objectives, climates and compared cases."""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize, to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from heatfront.models.arrays import Array
from heatfront.models.contract.declarations import NOTHING
from heatfront.models.errors import match_name
from heatfront.optimizer import Best, Knee
from heatfront.studies.common.formatting import lower_first
from heatfront.studies.decisions.verdict import baseline_exists
from heatfront.studies.presentation.display import STATUS_WORDS, labelled, listed, shown, subject, value_text
from heatfront.studies.presentation.figures import scales, style
from heatfront.studies.presentation.figures.labels import Labels
from heatfront.studies.presentation.figures.saving import add_fallback_fonts
from heatfront.studies.presentation.figures.scales import AxisScale, Key, add_panels, group_of, in_rows
from heatfront.studies.presentation.figures.style import ink, paper, symbol, wrapped
from heatfront.studies.problem.rating import Rating
from heatfront.studies.results.outcome import Outcome
from heatfront.studies.results.run import Run

_MAX_FRONTS = 45
_MAX_FRONTS_OVERLAID = 21
_MAX_SEARCHES_READ = 10
_MAX_WITH_BASELINES = 6
_MAX_LABELS_TRIED = 30
_BINS = 40
# Frames, which are wider than a star, so that neither hides the other where the designs are alike.
_FRAMES = (("s", 13.5), ("D", 12), ("p", 17), ("h", 16))
_NOMINAL = "best with no margin"
# A design for comparison may stretch an axis by this share of its length.
_REACH = 0.6
_MAX_OVERLAID = 6
_MAX_PANELS = 12
_MAX_STRIPS = 3
_MAX_LABELLED = 4


class Fronts:
    """The fronts of one figure. Points take their climate's colour, unless `colour` names a column.

    With `tried`, the points are the best designs that a search for one objective tried at each value.
    """

    def __init__(self, run: Run, colour: str | None = None, *, tried: bool = False) -> None:
        self.run, self.key, self._tried = run, Key(run, to_hex("C0")), tried
        self.present = [outcome for outcome in run.outcomes if outcome.key in run.fronts]
        most = _MAX_SEARCHES_READ if tried else min(_MAX_FRONTS, _MAX_FRONTS_OVERLAID * len(self.key.groups))
        self.drawn = scales.spread_of_climates(self.present, most)
        self._tables = {outcome.key: self._table(outcome) for outcome in self.drawn}
        self.scale = cache(self._scale)
        self._shade = self.scale(colour) if colour else None
        # With colour taken, markers tell a few outcomes apart.
        is_marked = colour and 1 < len(self.drawn) <= len(scales.MARKERS)
        self._markers = dict(zip(self._tables, scales.MARKERS, strict=False)) if is_marked else {}

    def _table(self, outcome: Outcome) -> pd.DataFrame:
        if not self._tried:
            return self.run.fronts[outcome.key]
        table, (aim,) = self.run.folder.evaluations(outcome.key), self.run.study.objectives
        return table[table["status"] == "feasible"].sort_values(aim, ascending=aim in self.run.study.minimize)

    def _facts(self, outcome: Outcome) -> dict[str, Any]:
        """The columns that are the same for all of an outcome's designs."""
        place = self.key.places.get(outcome.climate) or shown(self.run.study, outcome.title)
        return {"climate": place, **outcome.settings}

    def _column(self, outcome: Outcome, name: str) -> Any:
        table, facts = self._tables[outcome.key], self._facts(outcome)
        return [facts[name]] * len(table) if name in facts else table[name].to_numpy()

    def _picks(self, sized: Sequence[Outcome], name: str) -> list[Any]:
        return [self._facts(case).get(name, case.sheet.design.values.get(name)) for case in sized if case.sheet]

    def has(self, name: str) -> bool:
        return all(name in self._tables[outcome.key] or name in self._facts(outcome) for outcome in self.drawn)

    def _scale(self, name: str) -> AxisScale:
        series = [self._column(outcome, name) for outcome in self.drawn]
        return AxisScale.of(self.run.study, name, [*series, *([pick] for pick in self._picks(self.run.sized, name))])

    def draw(self, ax: Axes, x: AxisScale, y: AxisScale, group: str | None = None, *, small: bool = False) -> None:
        """One compared case, or all. Lines join designs only where the axes are the study's two objectives."""
        run, shade = self.run, self._shade
        size = (0.37 if small or len(self.drawn) > 10 else 0.55) * mpl.rcParams["lines.markersize"]
        for outcome in (outcome for outcome in self.drawn if group in (None, group_of(run, outcome))):
            look = self.key.group_style(group_of(run, outcome) if group is None else self.key.groups[0])
            xs, ys = (scale.place(self._column(outcome, scale.name)) for scale in (x, y))
            if sorted([x.name, y.name]) == sorted(run.study.objectives):
                order = np.argsort(xs, kind="stable")
                breaks = np.flatnonzero(scales.gaps(x.even(xs[order]), y.even(ys[order]))) + 1
                line = (np.insert(values[order], breaks, np.nan) for values in (xs, ys))
                colour = "#b8c0c8" if shade else self.key.colour(outcome)
                ax.plot(*line, color=colour, linestyle=look["linestyle"], lw=mpl.rcParams["lines.linewidth"] / 1.5)
            self._draw_points(ax, outcome, xs, ys, self._markers.get(outcome.key, look["marker"]), size)
        for build in (True, False):
            sized = [case for case in run.sized if case.sheet and (case.sheet.verdict == "build") == build]
            if sized := [case for case in sized if group in (None, group_of(run, case))]:
                self._draw_picks(ax, x, y, sized, small, build)

    def _draw_points(self, ax: Axes, outcome: Outcome, xs: Array, ys: Array, marker: str, size: float) -> None:
        table, shade = self._tables[outcome.key], self._shade
        warned = (table.filter([caution.name for caution in self.run.study.model.cautions]).to_numpy() == 1).any(axis=1)
        bins = pd.Series(np.round(_BINS * (xs - xs.min()) / (np.ptp(xs) or 1)))
        kept = ~bins.duplicated().to_numpy() if self._tried else True
        for rows, is_hollow in ((kept & warned, True), (kept & ~warned, False)):
            if rows.any():
                colour = self._shades(self._column(outcome, shade.name))[rows] if shade else self.key.colour(outcome)
                look: dict[str, Any] = {"fc": paper() if is_hollow else colour, "ec": colour, "lw": 0.7, "zorder": 2.1}
                ax.scatter(xs[rows], ys[rows], (size * (1.35 if shade else 1)) ** 2, marker=marker, **look)
        self._explain_hollow(warned)

    def _explain_hollow(self, warned: Any) -> None:
        if np.any(warned):
            self.key.explain("Hollow: carries a warning", "o", markerfacecolor=paper(), markeredgewidth=0.7)

    def _draw_picks(self, ax: Axes, x: AxisScale, y: AxisScale, sized: list[Outcome], small: bool, build: bool) -> None:
        """Stars mark designs to build, and crosses mark picks with another verdict."""
        shade = self._shade
        colours = self._shades(self._picks(sized, shade.name)) if shade else list(map(self.key.colour, sized))
        warned = [bool(outcome.sheet and outcome.sheet.design.warnings) for outcome in sized]
        crowd = len(self.run.sized) > _MAX_FRONTS
        size = 45 if crowd else 60 if small or len(self.run.sized) > 10 else 150
        ax.scatter(
            x.place(self._picks(sized, x.name)),
            y.place(self._picks(sized, y.name)),
            s=size if build else size / 2,
            marker="*" if build else "X",
            facecolors=[paper() if hollow else colour for colour, hollow in zip(colours, warned, strict=True)],
            edgecolors=[colour if hollow else ink() for colour, hollow in zip(colours, warned, strict=True)],
            linewidths=[1.1 if hollow else 0.2 if crowd else 0.6 for hollow in warned],
            path_effects=[] if crowd else [withStroke(linewidth=2.6, foreground=paper())],
            zorder=4,
        )
        if build:
            self.key.explain(f"To build: {_rule(self.run)}", "*", markersize=9)
        else:
            self.key.explain(scales.NOT_BUILT, "X", markersize=7)
        self._explain_hollow(warned)

    def _shades(self, values: Any) -> Any:
        assert self._shade
        return _ramp(self._shade).to_rgba(self._shade.place(values))

    def draw_comparisons(self, ax: Axes, x: AxisScale, y: AxisScale, labels: Labels) -> None:
        """The best design with no margin, the baseline and the ready-made designs, where they lie near the fronts."""
        comparisons = [] if x.options or y.options else list(_comparisons(self.run))
        names = list(dict.fromkeys(name for _, name, _ in comparisons if name != _NOMINAL))
        low, high = np.transpose([x.even(ax.dataLim.intervalx), y.even(ax.dataLim.intervaly)])
        for outcome, name, rating in comparisons:
            across, up = (scale.place([rating.values.get(scale.name)]) for scale in (x, y))
            distance = np.abs(np.r_[x.even(across), y.even(up)] - (low + high) / 2)
            if (distance <= (0.5 + _REACH) * (high - low)).all():
                marker, size = ("o", 14) if name == _NOMINAL else _FRAMES[names.index(name) % len(_FRAMES)]
                colour, alpha = self._plain_colour(outcome), 1 if rating.feasible else 0.4
                ax.scatter(across, up, size**2, marker=marker, fc="none", ec=colour, lw=1.1, alpha=alpha, zorder=4.5)
                if self.key.groups_share_colours and name != _NOMINAL:
                    labels.marks.append(labels.text(across[0], up[0], wrapped(group_of(self.run, outcome), 20), colour))
                words = name[:1].upper() + name[1:] + ("" if rating.feasible else ", not feasible")
                self.key.explain(words, marker, markersize=0.6 * size, markerfacecolor="none", alpha=alpha)

    def _plain_colour(self, outcome: Outcome) -> Any:
        return ink() if self._shade else self.key.colour(outcome)

    def label_along(self, x: AxisScale, y: AxisScale, name: str, labels: Labels) -> None:
        """Write a column's value beside each pick and a few other designs."""
        study = self.run.study

        def text(outcome: Outcome, across: Any, up: Any, value: Any) -> Any:
            words = value_text(study, name, value, 3)
            return labels.text(x.place([across])[0], y.place([up])[0], words, self._plain_colour(outcome))

        columns = x.name, y.name, name
        for outcome in self.run.sized:
            labels.marks.append(text(outcome, *(self._picks([outcome], column)[0] for column in columns)))
        for outcome in self.drawn:
            rows = sorted(zip(*(self._column(outcome, column) for column in columns), strict=True))
            labels.fronts.append([text(outcome, *row) for row in scales.spread(rows, _MAX_LABELS_TRIED)])
        self.key.explain(f"Numbers: {lower_first(study.declaration(name).label)}")

    def add_legend(self, owner: Axes | Figure, *, grouped: bool = True, **options: Any) -> None:
        """`grouped` says that the compared cases share a panel."""
        shade, key = self._shade, self.key
        first: dict[str, Artist] = {}
        if shade is None:
            first = key.colour_entries(owner, self.present)
        elif 0 < len(shade.options) <= len(style.PALETTE):
            first = {f"{shade.label}: {option}": Patch(color=self._shades([option])[0]) for option in shade.options}
        else:
            shade.apply(style.add_colour_bar(_ramp(shade), owner).yaxis)
        if self._markers:
            first |= {shown(self.run.study, case.title): symbol(self._markers[case.key]) for case in self.drawn}
        elif grouped:
            first |= key.group_entries()
        if self._tried:
            key.explain("The best design tried at each value", "o", markersize=3)
        if len(self.drawn) < len(self.present):
            key.explain(f"{len(self.drawn)} of {len(self.present)} fronts drawn, and every pick")
        key.add_legend(owner, first, self.present, **options)


def _rule(run: Run) -> str:
    """How the picks were chosen."""
    rule = run.study.pick
    margin = ", with margin" if any(case.sheet and case.sheet.nominal for case in run.sized) else ""
    if not isinstance(rule, Best):
        return ("the knee" if isinstance(rule, Knee) else "best weighted sum") + margin
    words = f"{'greatest' if rule.maximize else 'least'} {lower_first(run.study.declaration(rule.name).label)}"
    return words + (" within limits" if rule.where else "") + margin


def _ramp(shade: AxisScale) -> ScalarMappable:
    if count := len(shade.options):
        colours = ListedColormap(style.PALETTE[:count]) if count <= len(style.PALETTE) else "viridis"
        return ScalarMappable(Normalize(-0.5, count - 0.5), colours)
    low, high = np.nan_to_num(shade.extent)
    norm = (LogNorm if shade.logarithmic else Normalize)(low, high) if low < high else Normalize(low - 1, low + 1)
    return ScalarMappable(norm, ListedColormap(mpl.colormaps["viridis"](np.linspace(0, 0.92, 256))))


def _comparisons(run: Run) -> Iterator[tuple[Outcome, str, Rating]]:
    for outcome in run.sized if len(run.sized) <= _MAX_WITH_BASELINES else []:
        assert outcome.sheet
        ratings, versus = {_NOMINAL: outcome.sheet.nominal} if outcome.sheet.nominal else {}, outcome.sheet.baseline
        if versus and versus.name != NOTHING:
            ratings["what stands now" if baseline_exists(run.study, versus) else versus.name] = versus.design
        for name, rating in (ratings | (outcome.sheet.alternatives or {})).items():
            yield outcome, f"{name} design" if name in run.study.model.designs else name, rating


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


@style.in_users_style()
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


@style.styled()
def pareto_figure(run: Run, *, x: str | None = None, y: str | None = None, colour: str | None = None) -> Figure:
    is_usual, aims = x is None and y is None, run.study.objectives
    x, y, colour = _chosen(run, x=x, y=y, colour=colour)
    if not run.fronts:
        _draw_absence(run, (figure := style.new_figure(height=2.6, title=subject(run))).add_subplot())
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
    figure = style.new_figure(style.WIDTH + 1.2 * (len(rows[0]) > 2), sum(heights) + 1.5, subject(fronts.run))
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
    figure = style.new_figure(height=height, title=subject(fronts.run))
    for ax, (x, y) in zip(add_panels(figure, rows), (pair for row in rows for pair in row), strict=True):
        fronts.draw(ax, x, y, small=max(map(len, rows)) > 2)
    return figure


def _draw_absence(run: Run, ax: Axes) -> Axes:
    """With no front, the reasons stand in its place."""
    lines = []
    for status, words in STATUS_WORDS.items():
        if absent := [outcome for outcome in run.outcomes if outcome.status == status]:
            first, *others = (shown(run.study, outcome.title) for outcome in absent)
            lines.append(wrapped(f"{first}: {labelled(run.study, absent[0].message)[:420]}", 100))
            lines += [wrapped(f"{words} also in {listed(others)}.", 100)] if others else []
    ax.set_axis_off()
    ax.text(0, 0.92, "There is no front to draw", fontsize=12, color=style.MUTED, va="top", transform=ax.transAxes)
    ax.text(0, 0.74, "\n".join(lines), va="top", linespacing=1.4, transform=ax.transAxes)
    return ax
