"""Which colour and marker stand for which climate and compared case, and the legend that says so."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize, to_hex
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from heatfront.models.messages import Note
from heatfront.studies.presentation.display import OUTDOOR_MEAN, STATUS_WORDS, label_of, listed, scale_of, shown
from heatfront.studies.presentation.figures import style
from heatfront.studies.presentation.figures.style import PALETTE, add_colour_bar, set_legend, symbol, wrapped
from heatfront.studies.results.outcome import Outcome
from heatfront.studies.results.run import Run

T = TypeVar("T")

NOT_BUILT = "Best found, but not worth building"
MARKERS = ("o", "^", "s", "D", "v", "P", "<", ">", "p", "X")
_DASHES = ("-", "--", ":", "-.")
_MAX_IN_LEGEND = 10


def spread(items: Sequence[T], most: int) -> list[T]:
    """At most `most` items, evenly spaced, with the first and the last."""
    return [items[row] for row in np.linspace(0, len(items) - 1, min(most, len(items))).round().astype(int)]


def group_of(run: Run, outcome: Outcome) -> str:
    """The compared values in words, or "" if the study compares none."""
    return shown(run.study, run.cases[outcome.key].settings_text) if outcome.settings else ""


def cold_to_warm(outcomes: Iterable[Outcome]) -> list[Outcome]:
    return sorted(outcomes, key=lambda outcome: outcome.mean_temperature or 0)


def spread_of_climates(outcomes: Sequence[Outcome], most: int) -> list[Outcome]:
    """About `most` outcomes that span the temperatures, in their own order, with every compared case of theirs."""
    climates = list(dict.fromkeys(outcome.climate for outcome in cold_to_warm(outcomes)))
    kept = set(spread(climates, max(2, most * len(climates) // max(1, len(outcomes)))))
    return spread([outcome for outcome in outcomes if outcome.climate in kept], 2 * most)


class Key:
    """Colour tells climates apart, and markers the compared cases. With one climate, colour goes to the cases.

    Every figure and page of a run takes its colours from here. A single case has the colour `alone`.
    """

    def __init__(self, run: Run, alone: str = style.BLUE) -> None:
        self.run, study = run, run.study
        titles = Counter(climate.title for climate in study.climates)
        # Namesakes keep the names that tell them apart.
        self.places = {
            climate.name: shown(study, climate.title) if titles[climate.title] == 1 else climate.name
            for climate in study.climates
        }
        # These are titled by their temperature, so their mean is not given again.
        self.constant = {climate.name for climate in study.climates if isinstance(climate.title, Note)}
        drawn = cold_to_warm([outcome for outcome in run.outcomes if outcome.key in run.fronts] or run.outcomes)
        self._degrees = scale_of(study, OUTDOOR_MEAN)
        self._means = {outcome.climate: self._degrees.convert(outcome.mean_temperature or 0) for outcome in drawn}
        self.groups = list(dict.fromkeys(group_of(run, outcome) for outcome in run.outcomes))
        self.by_climate = len(study.climates) > 1 or len(self.groups) == 1
        self.groups_share_colours = self.by_climate and len(self.groups) > 1
        names = list(self._means) if self.by_climate else self.groups
        self.many = len(names) > (_MAX_IN_LEGEND if self.by_climate else len(PALETTE))
        # A few climates are spaced evenly in their order, so that two similar ones still differ.
        levels = np.array(list(self._means.values()) if self.by_climate and self.many else range(len(names)), float)
        inset = 0.2 if len(names) <= 3 else 0
        ramp = style.COLD_TO_WARM if self.by_climate else "viridis"
        self._ramp = ScalarMappable(Normalize(levels.min() - inset, levels.max() + inset), ramp)
        colours = map(to_hex, self._ramp.to_rgba(levels)) if self.by_climate or self.many else PALETTE
        self._colours = dict(zip(names, [alone] if len(names) == 1 else colours, strict=False))
        self.symbols: dict[str, Artist] = {}

    def _coloured_by(self, outcome: Outcome) -> str:
        return outcome.climate if self.by_climate else group_of(self.run, outcome)

    def colour(self, outcome: Outcome) -> str:
        return self._colours.get(self._coloured_by(outcome), style.MUTED)

    def colours_by_label(self) -> dict[str, str]:
        return defaultdict(lambda: style.MUTED, {outcome.label: self.colour(outcome) for outcome in self.run.outcomes})

    def group_style(self, group: str) -> dict[str, Any]:
        place = self.groups.index(group)
        dashes = _DASHES[place % len(_DASHES)] if self.by_climate else "-"
        return {"marker": MARKERS[place % len(MARKERS)], "linestyle": dashes}

    def explain(self, label: str, marker: str = "", **look: Any) -> None:
        """Add a symbol to the legend; with no look, words alone."""
        self.symbols[label] = symbol(marker, **look)

    def _label(self, name: str) -> str:
        if name in self.constant:
            return self.places[name].replace("-", "−") if self._means[name] < 0 else self.places[name]
        mean = f"{round(self._means[name], 1) + 0:.1f}".replace("-", "−")
        return f"{self.places[name]}, mean {mean} {self._degrees.unit}"

    def colour_entries(self, owner: Axes | Figure, present: Iterable[Outcome]) -> dict[str, Artist]:
        """The legend's entries for these outcomes' colours. If they are too many, a colour bar is drawn instead."""
        if self.many:
            bar = add_colour_bar(self._ramp, owner, label_of(self.run.study, OUTDOOR_MEAN) if self.by_climate else "")
            if not self.by_climate:
                places = spread(range(len(self.groups)), 7)
                bar.set_yticks(places, [wrapped(self.groups[place], 22) for place in places], parse_math=False)
            return {}
        names = set(map(self._coloured_by, present))
        colours = {name: colour for name, colour in self._colours.items() if name in names}
        if not self.by_climate:
            return {name: symbol(color=colour, **self.group_style(name)) for name, colour in colours.items()}
        if len(self.places) <= 1:
            return {}
        return {self._label(name): symbol("o", color=colour, linestyle="-") for name, colour in colours.items()}

    def group_entries(self) -> dict[str, Artist]:
        """The legend's entries for the compared cases, where only their markers tell them apart."""
        groups = spread(self.groups, _MAX_IN_LEGEND) if self.groups_share_colours else []
        entries: dict[str, Artist] = {group: symbol(linewidth=1, **self.group_style(group)) for group in groups}
        if 0 < len(groups) < len(self.groups):
            entries[f"{len(groups)} of {len(self.groups)} compared cases named"] = symbol()
        return entries

    def add_legend(
        self, owner: Axes | Figure, first: Mapping[str, Artist], present: Iterable[Outcome], **options: Any
    ) -> None:
        """The `first` entries, the symbols that were explained, and why any outcome is not `present`."""
        keys = {outcome.key for outcome in present}
        absent = [outcome for outcome in self.run.outcomes if outcome.key not in keys]
        for status, words in STATUS_WORDS.items():
            if titles := [shown(self.run.study, outcome.title) for outcome in absent if outcome.status == status]:
                self.explain(f"{words}: {listed(titles, 3)}")
        if isinstance(owner, Axes):
            _set_legend_below(owner, {**first, **self.symbols})
        else:
            set_legend(owner, {**first, **self.symbols}, **options)


def _set_legend_below(ax: Axes, entries: Mapping[str, Artist]) -> None:
    """Under the axis label, where it covers no data."""
    figure, outer = ax.figure, ax.get_tightbbox(bbox_extra_artists=[]) or ax.bbox
    below = ax.transAxes + ScaledTranslation(0, (outer.y0 - ax.bbox.y0) / figure.dpi, figure.dpi_scale_trans)
    width = (ax.bbox.x1 - outer.x0) * style.POINTS_PER_INCH / figure.dpi
    place = {"loc": "upper right", "bbox_to_anchor": (1, 0), "bbox_transform": below}
    set_legend(ax, entries, width, borderaxespad=0, frameon=False, **place)
    if (legend := ax.get_legend()) and figure.get_layout_engine() is None:
        # No layout will make room, so the axes give it up, as they do for a colour bar.
        box, share = ax.get_position(), min(legend.get_window_extent().height / ax.bbox.height, 0.6)
        ax.set_position(box.shrunk(1, 1 - share).anchored("N", box))
        ax.set_in_layout(True)
