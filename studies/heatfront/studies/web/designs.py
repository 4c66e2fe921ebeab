"""The controls with which a design is tried, and what is shown of it."""

import math
from typing import Any

import numpy as np

from heatfront.models import Input
from heatfront.models.messages import number
from heatfront.studies import DataSheet, Margin, Rating
from heatfront.studies.api.evaluator import Trial
from heatfront.studies.common.formatting import axis_label
from heatfront.studies.common.records import finite
from heatfront.studies.common.year import coldest_week, dates_text
from heatfront.studies.presentation.display import ShownYear, number_text, scale_of, shown_entry, shown_input, unit_of
from heatfront.studies.presentation.figures.series import main_series, week_figure
from heatfront.studies.presentation.text.blocks import TextTable
from heatfront.studies.presentation.text.cells import value_line
from heatfront.studies.presentation.text.money import changeable_prices
from heatfront.studies.presentation.text.sheet import headline_names, margin_table
from heatfront.studies.results.run import Run
from heatfront.studies.results.series import OUTDOOR

_MAX_TRACES = 4
_MAX_TILES = 4
_MAX_PRICES = 6
_FINE_STEPS = 200


def sliders_of(run: Run, start: Rating) -> list[tuple[Input, Any, list[Any]]]:
    """For each variable its declaration, its value, and the values or the choices that it steps through."""
    study, sliders = run.study, []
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


def prices_of(run: Run, sheet: DataSheet) -> list[tuple[Input, str]]:
    """The pick's weightiest prices that can be changed, each with its value."""
    study = run.study
    prices = map(study.model.input, changeable_prices(study, sheet)[:_MAX_PRICES])
    return [
        (shown_input(study, price), number_text(study, price, sheet.design.values[price.name], 4)) for price in prices
    ]


def tiles_of(run: Run, trial: Trial, pick: Rating | None) -> list[tuple[str, str, str, str]]:
    """The main results: label, value, unit, and the difference from the pick."""
    study, tiles = run.study, []
    for name in [name for name in headline_names(study, trial.rating) if name not in trial.unused][:_MAX_TILES]:
        ours, theirs = finite(trial.rating.values[name]), finite(pick.values[name] if pick else None)
        line, moved = value_line(study, name, [trial.rating.values[name]], 4), ""
        if ours is not None and theirs is not None and not math.isclose(ours, theirs, rel_tol=1e-7):
            # A negative cost is shown as a gain, under another label.
            is_gain = line.label != study.declaration(name).label
            change = scale_of(study, name).difference.convert(abs(ours - theirs))
            moved = f"{'+' if (ours > theirs) != is_gain else '−'}{number(change)} against the pick"
        tiles.append((line.label, line.cells[0].figure, unit_of(study, name), moved))
    return tiles


def limits_of(run: Run, trial: Trial, start: Rating | None) -> TextTable:
    """The broken limits first, then those that hold the start, then those with the least room for their size."""
    binding = [(limit.name, limit.sense) for limit in (start.margins if start else ()) if limit.binds]

    def room(limit: Margin) -> tuple[bool, bool, bool, float]:
        size = max(abs(limit.value or 0), abs(limit.limit or 0))
        share = (limit.margin or 0) / size if size else 1
        return limit.met, limit.waived, (limit.name, limit.sense) not in binding, share

    ordered = trial.rating.model_copy(update={"margins": sorted(trial.rating.margins, key=room)})
    return margin_table(run.study, ordered, unused=trial.unused).without_empty_columns()


def coldest_week_of(year: ShownYear) -> tuple[str, list[tuple[str, str, float | None, Any]]] | None:
    """Its dates, and for each main series its label, range and limit, and a figure unless it is steady."""
    if OUTDOOR not in year.values:
        return None
    week, traces = coldest_week(year.values[OUTDOOR]), []
    for series in main_series(year)[:_MAX_TRACES]:
        values, limit = np.nan_to_num(year.values[series.name][week]), year.limits.get(series.name)
        ends = dict.fromkeys(number(round(end, 6)) for end in (values.min(), values.max()))
        figure = week_figure(values, limit) if len(ends) > 1 else None
        traces.append((axis_label(series.label, series.unit), " to ".join(ends), limit, figure))
    return dates_text(week, len(year.values[OUTDOOR])), sorted(traces, key=lambda trace: trace[-1] is None)
