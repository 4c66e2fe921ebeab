"""The controls with which a design is tried, and what is shown of it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from heatfront.models import Input
from heatfront.studies import DataSheet, Margin, Rating
from heatfront.studies.api.evaluator import DesignEvaluator, Trial
from heatfront.studies.common.formatting import axis_label, number
from heatfront.studies.common.records import finite
from heatfront.studies.common.year import coldest_week, dates_text
from heatfront.studies.presentation.display import ShownYear, number_text, scale_of, shown_entry, shown_input, unit_of
from heatfront.studies.presentation.figures.series import main_series, week_figure
from heatfront.studies.presentation.text.blocks import TextTable
from heatfront.studies.presentation.text.cells import value_line
from heatfront.studies.presentation.text.money import changeable_prices
from heatfront.studies.presentation.text.sheet import headline_names, margin_table
from heatfront.studies.results.series import OUTDOOR

_MAX_TRACES = 4
_MAX_TILES = 4
_MAX_PRICES = 6
_FINE_STEPS = 200


@dataclass(frozen=True)
class Slider:
    """It steps through `options`, which are names for a choice."""

    declared: Input
    value: Any
    options: list[Any]


def sliders_of(evaluator: DesignEvaluator, start: Rating) -> list[Slider]:
    study, sliders = evaluator.run.study, []
    for name, entry in study.document()["vary"].items():
        options = entry = shown_entry(study, name, entry)
        if isinstance(entry, dict):
            steps = int((entry["to"] - entry["from"]) / entry["step"] + 1e-6) if "step" in entry else _FINE_STEPS
            step = entry.get("step", (entry["to"] - entry["from"]) / _FINE_STEPS)
            counts = np.unique(np.linspace(0, steps, min(steps, 5 * _FINE_STEPS) + 1).round())
            options = [min(float(f"{entry['from'] + step * count:.11g}"), entry["to"]) for count in counts]
        declared = shown_input(study, study.model.input(name))
        value = shown_entry(study, name, start.inputs[name])
        sliders.append(Slider(declared, value, options if declared.choices else sorted(options)))
    return sliders


def prices_of(evaluator: DesignEvaluator, sheet: DataSheet) -> list[tuple[Input, str]]:
    """The pick's weightiest prices that can be changed, each with its value."""
    study = evaluator.run.study
    names = changeable_prices(study, sheet)[:_MAX_PRICES]
    return [
        (shown_input(study, study.model.input(name)), number_text(study, name, sheet.design.values[name], 4))
        for name in names
    ]


def tiles_of(evaluator: DesignEvaluator, trial: Trial, pick: Rating | None) -> list[tuple[str, str, str, str]]:
    """The main results: label, value, unit, and the difference from the pick."""
    study, tiles = evaluator.run.study, []
    for name in [name for name in headline_names(study, trial.rating) if name not in trial.unused][:_MAX_TILES]:
        declared, value = study.declaration(name), trial.rating.values[name]
        ours, theirs = finite(value), finite(pick.values[name] if pick else None)
        line = value_line(study, name, [value], 4)
        is_gain, moved = line.label != declared.label, ""
        if ours is not None and theirs is not None and not math.isclose(ours, theirs, rel_tol=1e-7):
            change = scale_of(study, name).difference.convert(abs(ours - theirs))
            moved = f"{'+' if (ours > theirs) != is_gain else '−'}{number(change)} against the pick"
        tiles.append((line.label, line.cells[0].figure, unit_of(study, name), moved))
    return tiles


def limits_of(evaluator: DesignEvaluator, trial: Trial, key: str) -> TextTable:
    """The broken limits first, then those that hold the pick, then those with the least room for their size."""
    start = evaluator.start(key)
    binding = [(each.name, each.sense) for each in (start.margins if start else ()) if each.binds]

    def room(each: Margin) -> tuple[bool, bool, bool, float]:
        size = max(abs(each.value or 0), abs(each.limit or 0))
        return each.met, each.waived, (each.name, each.sense) not in binding, (each.margin or 0) / size if size else 1

    ordered = trial.rating.model_copy(update={"margins": sorted(trial.rating.margins, key=room)})
    return margin_table(evaluator.run.study, ordered, unused=trial.unused).without_empty_columns()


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
