"""The controls with which a design is tried, and what is shown of it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from heatfront.models import Input
from heatfront.models.arrays import Array
from heatfront.studies import DataSheet, Margin, Rating
from heatfront.studies.api.evaluator import DesignEvaluator, Trial
from heatfront.studies.common.formatting import axis_label, number
from heatfront.studies.common.records import finite
from heatfront.studies.common.year import coldest_week, dates_text
from heatfront.studies.presentation.display import (
    number_text,
    scale_of,
    shown_entry,
    shown_input,
    unit_of,
)
from heatfront.studies.presentation.text.blocks import TextTable
from heatfront.studies.presentation.text.cells import value_line
from heatfront.studies.presentation.text.money import changeable_prices
from heatfront.studies.presentation.text.sheet import headline_names, margin_table

_MAX_TRACES = 4
_MAX_TILES = 4
_MAX_PRICES = 6
_FINE_STEPS = 200
_WIDTH, _HEIGHT = 336, 60  # as in trial.html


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


@dataclass(frozen=True)
class Trace:
    """One series through the week, as points in its box; a steady one has none. `limit` is a height in the box."""

    label: str
    span: str
    points: str
    limit: float | None
    limit_text: str


def coldest_week_of(trial: Trial) -> tuple[str, list[Trace]] | None:
    """Its dates, and its outdoor temperature and headline series."""
    year = trial.year
    if trial.outdoor is None:
        return None
    outdoor = year.values[trial.outdoor.name]
    week, declared = coldest_week(outdoor), list(year.declared.values())
    main = [series for series in declared if series.headline or series is trial.outdoor]
    traces = [
        _trace(
            axis_label(series.label, series.unit),
            np.nan_to_num(year.values[series.name][week]),
            year.limits.get(series.name),
        )
        for series in (main if len(main) > 1 else declared)[:_MAX_TRACES]
    ]
    return dates_text(week, len(outdoor)), sorted(traces, key=lambda each: not each.points)


def _trace(label: str, values: Array, limit: float | None) -> Trace:
    ends = list(dict.fromkeys(number(round(each, 6)) for each in (values.min(), values.max())))
    reach = values if limit is None else np.r_[values, limit]
    low, high = reach.min(), reach.max()
    heights = _HEIGHT * (0.5 - 0.84 * (reach - (low + high) / 2) / max(high - low, 0.05 * abs(high), 1e-9))
    edges = np.linspace(0, _WIDTH, len(values) + 1)
    steps = zip(edges, edges[1:], heights, strict=False) if len(ends) > 1 else ()
    points = " ".join(f"{x:.1f},{y:.1f} {end:.1f},{y:.1f}" for x, end, y in steps)
    return Trace(label, " to ".join(ends), points, None if limit is None else round(heights[-1], 1), number(limit))
