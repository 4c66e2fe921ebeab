"""What a page lets its reader do: explore the fronts, which it holds as columns of JSON, and try one design."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

from heatfront.models import Input, Output
from heatfront.models.arrays import Array
from heatfront.models.contract.exhibits import Drawing
from heatfront.models.messages import number
from heatfront.studies.common.formatting import axis_label
from heatfront.studies.common.records import finite, plain
from heatfront.studies.common.year import coldest_week, dates_text
from heatfront.studies.decisions.verdict import pick_name
from heatfront.studies.presentation import display
from heatfront.studies.presentation.display import label_of, labelled, number_text, scale_of, shown, unit_of
from heatfront.studies.presentation.figures.scales import MARKERS, Key, group_of, spans_decades
from heatfront.studies.presentation.figures.series import main_series, week_figure
from heatfront.studies.presentation.text.blocks import TextTable
from heatfront.studies.presentation.text.cells import value_line
from heatfront.studies.presentation.text.sheet import changeable_prices, headline_names, margin_table
from heatfront.studies.problem.rating import Margin, Rating
from heatfront.studies.results.commands import evaluate_command
from heatfront.studies.results.outcome import DataSheet
from heatfront.studies.results.run import Run
from heatfront.studies.results.series import OUTDOOR
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.wording import digits_for

_MAX_ROWS = 10_000
_MAX_AXES = 10
_OUTPUT_DIGITS = 6
_SYMBOLS = dict(zip(MARKERS, ("circle", "triangle-up", "square", "diamond", "triangle-down", "cross"), strict=False))
_OUTDOORS = replace(display.OUTDOOR_MEAN, name=" outdoors")  # no model's name has a space
_MAX_TRACES = 4
_MAX_TILES = 4
_MAX_PRICES = 6
_FINE_STEPS = 200


def explorer_data(run: Run) -> dict[str, Any] | None:
    """Every pick, then every front; the fronts of a large sweep are thinned evenly. None if there are no designs."""
    study, key, cautions, aims = run.study, Key(run), run.study.model.cautions, run.study.objectives
    outcomes = [outcome for outcome in run.outcomes if outcome.key in run.fronts]
    if not outcomes:
        return None
    sheets = {place: outcome.sheet for place, outcome in enumerate(outcomes) if outcome.sheet}
    picks = [sheet.design.values | dict.fromkeys(sheet.design.cautions, 1) for sheet in sheets.values()]
    share = max(2, _MAX_ROWS // len(outcomes))
    fronts = [_thinned(run.fronts[outcome.key], share, place) for place, outcome in enumerate(outcomes)]
    cases = [*sheets, *(place for place, front in enumerate(fronts) for _ in range(len(front)))]
    # Tables with the same columns join many times faster, so the picks come in afterwards.
    table = pd.concat([pd.DataFrame(picks), pd.concat(fronts)], ignore_index=True)
    table = table.reindex(columns=[*run.columns, *(caution.name for caution in cautions)])
    table = table.assign(**{name: [outcomes[place].settings[name] for place in cases] for name in study.compare})
    sheet = next(iter(sheets.values()), None)
    headlines, unused = (headline_names(study, sheet.design), sheet.unused) if sheet else ([], {})
    kinds = dict.fromkeys([*aims, *study.show, *headlines], "main") | dict.fromkeys(study.compare, "compared")
    kinds |= dict.fromkeys(study.vary, "variable")
    columns = [
        _column(study, study.declaration(name), kinds.get(name, "other"), table[name], cases, digits_for(study, name))
        for name in run.columns
        if name not in unused or name in (*study.vary, *aims) or table[name].nunique() > 1
    ]
    axes = list(dict.fromkeys([*aims, *headlines[:1], *study.vary]))[:_MAX_AXES]
    if len(study.climates) > 1:
        means = pd.Series([outcomes[place].mean_temperature or 0.0 for place in cases])
        columns.append(_column(study, _OUTDOORS, "climate", means, cases, 3))
        axes = [_OUTDOORS.name, *axes] if key.many else axes
    return {
        "columns": columns,
        "x": aims[0] if len(aims) > 1 else next(iter(study.vary), aims[0]),
        "y": aims[1] if len(aims) > 1 else aims[0],
        "axes": axes,
        "picks": len(picks),
        "omitted": sum(run.fronts.sizes.values()) - sum(map(len, fronts)),
        "caseOf": cases,
        "cautions": [
            {"text": labelled(study, caution.text), "rows": np.flatnonzero(table[caution.name] == 1).tolist()}
            for caution in cautions
        ],
        "colouredBy": "place" if key.by_climate else "group",
        "cases": [
            {
                "label": shown(study, outcome.title),
                "key": outcome.key,
                "pickName": pick_name([outcome]),
                "build": outcome.sheet is not None and outcome.sheet.verdict == "build",
                "climate": outcome.climate,
                "place": key.places.get(outcome.climate, ""),
                "group": group_of(run, outcome),
                "colour": key.colour(outcome),
                "symbol": _SYMBOLS.get(key.group_style(group_of(run, outcome))["marker"], "circle"),
                "command": evaluate_command(run, outcome),
            }
            for outcome in outcomes
        ],
    }


def _thinned(front: pd.DataFrame, most: int, place: int) -> pd.DataFrame:
    """Both ends and evenly spaced designs between, shifted from front to front so that they form no stripes."""
    if len(front) <= most:
        return front
    shares = (np.arange(most - 2) + place * np.sqrt(2) % 1) / max(most - 2, 1)
    return front.iloc[[0, *(1 + shares * (len(front) - 2)).astype(int), -1]]


def _column(
    study: Definition, declared: Input | Output, kind: str, values: pd.Series, cases: list[int], digits: int
) -> dict[str, Any]:
    """Variables keep every digit, as they are typed back in. A constant column holds one value."""
    scale, values = scale_of(study, declared), values.infer_objects()
    values = values if values.nunique(dropna=False) > 1 else values.iloc[:1]
    numbers = scale.convert(pd.to_numeric(values, errors="coerce").to_numpy(dtype=float))
    is_wide = kind != "climate" and spans_decades([numbers])
    typed = list(map(plain, values.tolist())) if kind == "variable" or values.dtype.kind not in "if" else []
    label = cache(partial(number_text, study, declared))
    cells = [label(value) if isinstance(value, str) else scale.convert(value) for value in typed] or _rounded(numbers)
    return {
        "name": declared.name,
        "typed": typed if typed and typed != cells else None,
        "label": display.full_label(study, declared),
        "title": label_of(study, declared),
        "unit": unit_of(study, declared),
        "kind": kind,
        "digits": digits,
        "log": is_wide and spans_decades(list(pd.Series(numbers).groupby(np.array(cases)).agg(["min", "max"]).values)),
        "values": cells,
    }


def _rounded(numbers: Array) -> Any:
    """To a few significant figures, which keeps the page short. JSON has null for a number that is missing."""
    known = np.isfinite(numbers)
    exponents = np.floor(np.log10(np.abs(numbers), where=known & (numbers != 0), out=np.zeros(len(numbers))))
    factors = 10 ** np.clip(_OUTPUT_DIGITS - 1 - exponents, 0, 300)
    return np.where(known, np.round(numbers * factors) / factors, np.array(None)).tolist()


def sliders_of(study: Definition, start: Rating) -> list[tuple[Input, Any, list[Any]]]:
    """For each variable its declaration, its value, and the values or the choices that it steps through."""
    sliders = []
    for name, entry in study.document()["vary"].items():
        options = entry = display.shown_entry(study, name, entry)
        if isinstance(entry, dict):
            step = entry.get("step", (entry["to"] - entry["from"]) / _FINE_STEPS)
            steps = int((entry["to"] - entry["from"]) / (step or 1) + 1e-6)
            counts = np.unique(np.linspace(0, steps, min(steps, 5 * _FINE_STEPS) + 1).round())
            options = [min(float(f"{entry['from'] + step * count:.11g}"), entry["to"]) for count in counts]
        declared, value = (
            display.shown_input(study, study.model.input(name)),
            display.shown_entry(study, name, start.inputs[name]),
        )
        sliders.append((declared, value, options if declared.choices else sorted(options)))
    return sliders


def prices_of(study: Definition, sheet: DataSheet) -> list[tuple[Input, str]]:
    """The pick's weightiest prices that can be changed, each with its value."""
    prices = map(study.model.input, changeable_prices(study, sheet)[:_MAX_PRICES])
    values = sheet.design.values
    return [(display.shown_input(study, price), number_text(study, price, values[price.name], 4)) for price in prices]


@dataclass(frozen=True)
class Trial:
    """One design, with its drawings and its year in the study's units. `unused` says why a name plays no part in it."""

    study: Definition
    rating: Rating
    unused: Mapping[str, str]
    drawings: list[Drawing]
    year: display.ShownYear

    def tiles(self, pick: Rating | None) -> list[tuple[str, str, str, str]]:
        """The main results: label, value, unit, and the difference from the pick. A negative cost is a gain."""
        study, tiles = self.study, []
        for name in [name for name in headline_names(study, self.rating) if name not in self.unused][:_MAX_TILES]:
            ours, theirs = finite(self.rating.values[name]), finite(pick.values[name] if pick else None)
            (label, (cell,)), moved = value_line(study, name, [self.rating.values[name]], 4), ""
            if ours is not None and theirs is not None and not math.isclose(ours, theirs, rel_tol=1e-7):
                is_gain = ours < 0 and not cell.is_negative
                change = scale_of(study, name).difference.convert(abs(ours - theirs))
                moved = f"{'+' if (ours > theirs) != is_gain else '−'}{number(change)} against the pick"
            tiles.append((label, cell.figure, f"{unit_of(study, name)} {cell.remark}".strip(), moved))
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
