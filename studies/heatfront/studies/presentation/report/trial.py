"""The controls with which a design is tried, and what is shown of it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from heatfront.models import Input
from heatfront.models.contract.exhibits import Drawing
from heatfront.models.messages import number
from heatfront.studies.common.formatting import axis_label
from heatfront.studies.common.records import finite
from heatfront.studies.common.year import coldest_week, dates_text
from heatfront.studies.presentation.display import ShownYear, number_text, scale_of, shown_entry, shown_input, unit_of
from heatfront.studies.presentation.figures.series import main_series, week_figure
from heatfront.studies.presentation.text.blocks import TextTable
from heatfront.studies.presentation.text.cells import value_line
from heatfront.studies.presentation.text.sheet import changeable_prices, headline_names, margin_table
from heatfront.studies.problem.rating import Margin, Rating
from heatfront.studies.results.outcome import DataSheet
from heatfront.studies.results.series import OUTDOOR
from heatfront.studies.study.definition import Definition

_MAX_TRACES = 4
_MAX_TILES = 4
_MAX_PRICES = 6
_FINE_STEPS = 200


def sliders_of(study: Definition, start: Rating) -> list[tuple[Input, Any, list[Any]]]:
    """For each variable its declaration, its value, and the values or the choices that it steps through."""
    sliders = []
    for name, entry in study.document()["vary"].items():
        options = entry = shown_entry(study, name, entry)
        if isinstance(entry, dict):
            step = entry.get("step", (entry["to"] - entry["from"]) / _FINE_STEPS)
            steps = int((entry["to"] - entry["from"]) / (step or 1) + 1e-6)
            counts = np.unique(np.linspace(0, steps, min(steps, 5 * _FINE_STEPS) + 1).round())
            options = [min(float(f"{entry['from'] + step * count:.11g}"), entry["to"]) for count in counts]
        declared, value = shown_input(study, study.model.input(name)), shown_entry(study, name, start.inputs[name])
        sliders.append((declared, value, options if declared.choices else sorted(options)))
    return sliders


def prices_of(study: Definition, sheet: DataSheet) -> list[tuple[Input, str]]:
    """The pick's weightiest prices that can be changed, each with its value."""
    prices = map(study.model.input, changeable_prices(study, sheet)[:_MAX_PRICES])
    values = sheet.design.values
    return [(shown_input(study, price), number_text(study, price, values[price.name], 4)) for price in prices]


@dataclass(frozen=True)
class Trial:
    """One design, with its drawings and its year in the study's units. `unused` says why a name plays no part in it."""

    study: Definition
    rating: Rating
    unused: Mapping[str, str]
    drawings: list[Drawing]
    year: ShownYear

    def tiles(self, pick: Rating | None) -> list[tuple[str, str, str, str]]:
        """The main results: label, value, unit, and the difference from the pick."""
        study, tiles = self.study, []
        for name in [name for name in headline_names(study, self.rating) if name not in self.unused][:_MAX_TILES]:
            ours, theirs = finite(self.rating.values[name]), finite(pick.values[name] if pick else None)
            line, moved = value_line(study, name, [self.rating.values[name]], 4), ""
            if ours is not None and theirs is not None and not math.isclose(ours, theirs, rel_tol=1e-7):
                # A negative cost is shown as a gain, under another label.
                is_gain = line.label != study.declaration(name).label
                change = scale_of(study, name).difference.convert(abs(ours - theirs))
                moved = f"{'+' if (ours > theirs) != is_gain else '−'}{number(change)} against the pick"
            tiles.append((line.label, line.cells[0].figure, unit_of(study, name), moved))
        return tiles

    def limits(self, start: Rating | None) -> TextTable:
        """The broken limits first, then those that hold the start, then those with the least room for their size."""
        binding = [(limit.name, limit.sense) for limit in (start.margins if start else ()) if limit.binds]

        def room(limit: Margin) -> tuple[bool, bool, bool, float]:
            size = max(abs(limit.value or 0), abs(limit.limit or 0))
            share = (limit.margin or 0) / size if size else 1
            return limit.met, limit.waived, (limit.name, limit.sense) not in binding, share

        ordered = self.rating.model_copy(update={"margins": sorted(self.rating.margins, key=room)})
        return margin_table(self.study, ordered, unused=self.unused).without_empty_columns()

    def coldest_week(self) -> tuple[str, list[tuple[str, str, float | None, Any]]] | None:
        """Its dates, and for each main series its label, range and limit, and a figure unless it is steady."""
        year = self.year
        if OUTDOOR not in year.values:
            return None
        week, traces = coldest_week(year.values[OUTDOOR]), []
        for series in main_series(year)[:_MAX_TRACES]:
            values, limit = np.nan_to_num(year.values[series.name][week]), year.limits.get(series.name)
            ends = dict.fromkeys(number(round(end, 6)) for end in (values.min(), values.max()))
            figure = week_figure(values, limit) if len(ends) > 1 else None
            traces.append((axis_label(series.label, series.unit), " to ".join(ends), limit, figure))
        return dates_text(week, len(year.values[OUTDOOR])), sorted(traces, key=lambda trace: trace[-1] is None)
