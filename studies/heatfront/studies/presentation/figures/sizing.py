"""The design to build against the climate's temperature, with its leeway."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.transforms import offset_copy

from heatfront.models import InputError
from heatfront.models.errors import match_name
from heatfront.optimizer import Choice
from heatfront.studies.decisions.verdict import pick_name
from heatfront.studies.presentation.display import OUTDOOR_MEAN, label_of, number_text, scale_of, shown, subject
from heatfront.studies.presentation.figures import scales
from heatfront.studies.presentation.figures.saving import add_fallback_fonts
from heatfront.studies.presentation.figures.scales import AxisScale, Key, add_panels, group_of
from heatfront.studies.presentation.figures.style import MUTED, RULE, in_users_style, ink, new_figure, styled, wrapped
from heatfront.studies.results.outcome import DataSheet, NearBest
from heatfront.studies.results.run import Run
from heatfront.studies.study.wording import digits_for

_MAX_PANELS = 12
_MAX_BARS = 60
_MAX_VECTOR_MARKS = 500
_MAX_NAMED_INSIDE = 4
_MAX_CASES_IN_RANGES = 8
_PALE = 0.28
_BAND = "#d4d8db"


@dataclass(frozen=True)
class _Pick:
    """`place` is its climate's mean temperature or, if there is only one climate, its case's name."""

    sheet: DataSheet
    group: str
    place: float | str | None
    colour: str

    def leeway(self, name: str) -> NearBest:
        return next((near for near in self.sheet.leeway if near.name == name), NearBest(name=name))


class _Sizing:
    """A run's picks, from cold to warm, and the variables that play a part in any of them."""

    def __init__(self, run: Run, key: Key) -> None:
        self.study, self.key, self.picks = run.study, key, list[_Pick]()
        is_sweep = len(run.study.climates) > 1
        for outcome in scales.cold_to_warm(run.sized):
            assert outcome.sheet
            group = group_of(run, outcome)
            place = outcome.mean_temperature if is_sweep else group or shown(run.study, outcome.title)
            self.picks.append(_Pick(outcome.sheet, group, place, key.colour(outcome)))
        self.variables = [name for name in run.study.vary if any(name not in pick.sheet.unused for pick in self.picks)]
        self.across = AxisScale(label_of(run.study, OUTDOOR_MEAN), convert=scale_of(run.study, OUTDOOR_MEAN).convert)
        if not is_sweep:
            self.across = AxisScale("", options=tuple(str(pick.place) for pick in self.picks))

    def names(self) -> list[str]:
        """The variables, the main sizes that the model derives, and what the pick is chosen by."""
        study = self.study
        derived = [name for name in study.model.derived if getattr(study.declaration(name), "headline", False)]
        aims = study.pick.measures(study.objectives)
        sizes = [name for name in dict.fromkeys([*self.variables, *derived]) if name not in aims]
        return [*sizes[: _MAX_PANELS - len(aims)], *aims]

    def scale(self, name: str) -> AxisScale:
        """Of a long list of options, only those that are picked, or nearly."""
        values, variable = [pick.sheet.design.values.get(name) for pick in self.picks], self.study.vary.get(name)
        options = variable.options if isinstance(variable, Choice) else ()
        if len(options) > _MAX_NAMED_INSIDE and isinstance(options[0], str):
            near = {*values, *(option for pick in self.picks for option in pick.leeway(name).options)}
            options = tuple(option for option in options if option in (near if len(near) <= _MAX_PANELS else values))
        return AxisScale.of(self.study, name, [options, *([value] for value in values)])

    def draw(self, ax: Axes, scale: AxisScale) -> None:
        for place, group in enumerate(self.key.groups):
            picks, look = [pick for pick in self.picks if pick.group == group], self.key.group_style(group)
            xs = self.across.place([pick.place for pick in picks])
            ys = scale.place([pick.sheet.design.values.get(scale.name) for pick in picks])
            is_crowd = len(picks) > _MAX_BARS
            self._draw_leeway(ax, scale, picks, nudge=place - (len(self.key.groups) - 1) / 2)
            if not scale.options and not is_crowd:
                ax.plot(xs, ys, color=MUTED, linewidth=0.7, linestyle=look["linestyle"])
            if rows := [row for row, pick in enumerate(picks) if pick.sheet.verdict != "build"]:
                self._cross_out(ax, xs[rows], ys[rows], 3 if is_crowd else 8)
            size, colours = 4 if is_crowd else 12 if len(picks) > 10 else 26, [pick.colour for pick in picks]
            marks = ax.scatter(xs, ys, size, colours, marker=look["marker"], linewidths=0, zorder=3)
            marks.set_rasterized(len(picks) > _MAX_VECTOR_MARKS)
        ax.margins(0.08, 0.12)
        low, high = ax.dataLim.intervaly
        if not scale.options and high - low <= 1e-9 * abs(high):
            ax.set_ylim(low - (abs(low) or 10) / 10, high + (abs(high) or 10) / 10)

    def _cross_out(self, ax: Axes, xs: Any, ys: Any, size: float) -> None:
        ax.plot(xs, ys, "x", color=ink(), markeredgewidth=0.8, markersize=size, zorder=4)
        self.key.explain(scales.NOT_BUILT, "x", markeredgewidth=0.8)

    def _explain_leeway(self) -> None:
        self.key.symbols["Within 1 % of the best"] = Patch(facecolor=MUTED, alpha=_PALE)

    def _draw_leeway(self, ax: Axes, scale: AxisScale, picks: Sequence[_Pick], nudge: float) -> None:
        """Compared cases share their temperatures, so each one's bars are moved sideways by `nudge` widths."""
        width = 6 if len(self.picks) <= 10 else 3.5 if len(picks) <= 20 else 1.5
        width = width if len(self.key.groups) == 1 else min(width, 3.5 if len(picks) <= 4 else 2.2)
        leeways = [(pick, pick.leeway(scale.name)) for pick in scales.spread(picks, 3 * _MAX_BARS)]
        if spans := [
            (pick.place, pick.colour, (near.low, near.high)) for pick, near in leeways if near.low is not None
        ]:
            places, colours, ends = zip(*spans, strict=True)
            # Bars that overlap would darken, and hide the picks.
            colour, alpha = (_BAND, None) if len(picks) > _MAX_BARS / 2 else (list(colours), _PALE)
            bars = ax.vlines(self.across.place(places), *scale.place(ends).T, color=colour, alpha=alpha, lw=width)
            shift = nudge * width if self.key.by_climate else 0
            bars.set_transform(offset_copy(ax.transData, ax.figure.figure, shift, units="points"))
            self._explain_leeway()
        elif spots := [(pick.place, pick.colour, option) for pick, near in leeways for option in near.options]:
            places, colours, options = zip(*spots, strict=True)
            xs, ys = self.across.place(places), scale.place(options)
            ax.scatter(xs, ys, width**2, list(colours), marker="s", alpha=_PALE, lw=0)
            self._explain_leeway()

    def draw_ranges(self, ax: Axes) -> None:
        """For a single climate: where each variable's value and leeway lie in the range that was searched."""
        names = self.variables
        for row, name in enumerate(names):
            self._draw_range(ax, row, name)
        self.key.explain("The range searched", color=RULE, linestyle="-", linewidth=2)
        ax.set_yticks(range(len(names)), [wrapped(label_of(self.study, name), 34) for name in names], fontsize=8.5)
        ax.set(xlim=(-0.2, 1.2), ylim=(len(names) - 0.5, -0.7), xticks=[], frame_on=False)
        ax.tick_params(length=0, gridOn=False)

    def _draw_range(self, ax: Axes, row: int, name: str) -> None:
        variable, digits = self.study.vary[name], digits_for(self.study, name)
        values = variable.options if isinstance(variable, Choice) else (variable.low, variable.high)
        scale = AxisScale.of(self.study, name, [values])
        ends = (values[0], values[-1]) if scale.options else (min(values), max(values))
        low, high = scale.place(ends)
        for x, end, side in ((-0.025, ends[0], "right"), (1.025, ends[1], "left")):
            words = wrapped(number_text(self.study, name, end, digits), 14)
            ax.text(x, row, words, ha=side, va="center", color=MUTED, fontsize=7.5)
        for place, pick in enumerate(self.picks):
            y = row + 0.8 * (place - (len(self.picks) - 1) / 2) / len(self.picks)
            value, near = pick.sheet.design.values[name], pick.leeway(name)
            x, *leeway = (scale.place([value, *(near.options or (near.low, near.high))]) - low) / (high - low or 1)
            ax.plot([0, 1], [y, y], color=RULE, linewidth=2)
            if np.isfinite(leeway).all():
                look: dict[str, Any] = {"color": pick.colour, "alpha": _PALE, "ms": 7, "mew": 0, "lw": 7}
                ax.plot(leeway, [y] * len(leeway), "s" if near.options else "-", solid_capstyle="butt", **look)
                self._explain_leeway()
            ax.plot(x, y, self.key.group_style(pick.group)["marker"], color=pick.colour, markersize=5)
            if pick.sheet.verdict != "build":
                self._cross_out(ax, x, y, 8)
            words = number_text(self.study, name, value, digits)
            side = "left" if x < 0.03 else "right" if x > 0.97 else "center"
            ax.annotate(words, (x, y), (0, 4.5), textcoords="offset points", ha=side, fontsize=7.5)

    def add_legend(self, owner: Axes | Figure) -> None:
        """Many climates need no colour bar, as their temperatures are on an axis."""
        key, sized = self.key, self.key.run.sized
        key.add_legend(owner, ({} if key.many else key.colour_entries(owner, sized)) | key.group_entries(), sized)


@in_users_style()
def draw_sizing(run: Run, ax: Axes, name: str | None = None) -> Axes:
    """One column of the picks, by default the first variable, against the climates' temperatures."""
    if not run.sized:
        raise InputError("These results have no design to build, so there is no sizing to draw.")
    sizing = _Sizing(run, Key(run, to_hex("C0")))
    scale = sizing.scale(sizing.names()[0] if name is None else match_name(name, run.columns, "result column"))
    sizing.across.apply(ax.xaxis)
    scale.apply(ax.yaxis)
    sizing.draw(ax, scale)
    sizing.add_legend(ax)
    add_fallback_fonts(ax)
    return ax


@styled()
def sizing_figure(run: Run) -> Figure:
    sizing, title = _Sizing(run, Key(run)), f"{subject(run)} – {pick_name(run.outcomes)}"
    if len(run.study.climates) <= 1 and sizing.variables and len(run.sized) <= _MAX_CASES_IN_RANGES:
        figure = new_figure(height=1.1 + len(sizing.variables) * (0.26 + 0.2 * len(run.sized)), title=title)
        sizing.draw_ranges(figure.add_subplot())
    else:
        panels = list(map(sizing.scale, sizing.names()))
        rows = scales.in_rows([(sizing.across, replace(scale, label="")) for scale in panels])
        figure = new_figure(height=max(3.8, 1.6 * len(rows) + 1.3), title=title)
        for ax, scale in zip(add_panels(figure, rows), panels, strict=True):
            sizing.draw(ax, scale)
            ax.set_title(wrapped(scale.label, 84 // len(rows[0])), fontsize=8.5)
            if len(scale.options) > _MAX_NAMED_INSIDE:
                ax.tick_params(axis="y", labelsize=6.5)
            elif scale.options:
                _name_options_inside(ax, scale.options)
    sizing.add_legend(figure)
    return figure


def _name_options_inside(ax: Axes, options: Sequence[str]) -> None:
    """Long names beside one panel would squeeze all the others, so each stands clear above its row of marks."""
    across = ax.get_yaxis_transform()
    for place, option in enumerate(options):
        ax.annotate(option, (0.03, place), (0, 4), across, "offset points", va="bottom", size=7.5, in_layout=False)
    ax.set_ylim(-0.35, len(options) - 0.2)
    ax.tick_params(labelleft=False)
