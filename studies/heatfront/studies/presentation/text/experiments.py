"""An exploration, a calibration and a surrogate in words and tables."""

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from heatfront.models.messages import number, unit_text
from heatfront.studies.common.formatting import in_words, lower_first, quantity
from heatfront.studies.experiments.exploration.tally import STATUSES, Tally
from heatfront.studies.presentation.display import label_of, number_text, shown
from heatfront.studies.presentation.text.blocks import Block, Heading, TextTable


def exploration_blocks(tallies: Sequence[Tally]) -> Iterator[Block]:
    first, study = tallies[0], tallies[0].case.study
    colour = next((tally.colour for tally in tallies if tally.colour), None)
    yield Heading(f"{study.title}: {first.sampling.designs:,} designs, {first.sampling.words}")
    extreme = "Most" if first.view.maximize else "Least"
    heading = f"{extreme} feasible {lower_first(label_of(study, colour))}" if colour else ""
    rows = []
    for tally in tallies:
        best = number_text(study, colour, (tally.best_design or {}).get(colour), 4) if colour else ""
        rows.append((shown(study, tally.case.title), *(f"{tally.counts[status]:,}" for status in STATUSES), best))
    yield TextTable("", ("", *map(str.capitalize, STATUSES), heading), rows)


def calibration_tables(inputs: pd.DataFrame, errors: pd.DataFrame) -> Iterator[TextTable]:
    fitted = [
        (name, number(row.start, 4), number(row.value, 4), interval_text(row), unit_text(row.unit))
        for name, row in inputs.iterrows()
    ]
    yield TextTable("Input", ("", "Start", "Fitted", "95 % interval", "Unit"), fitted)
    kinds = {"before": "rms before", "fitted": "rms fitted", "leave_one_out": "rms leave-one-out", "worst": "Worst"}
    rows = [(name, str(row.rows), *(error_text(row, kind) for kind in kinds)) for name, row in errors.iterrows()]
    yield TextTable("Output", ("", "Runs", *kinds.values()), rows)


def error_text(row: pd.Series, kind: str) -> str:
    percent = row[f"{kind}_percent"]
    return quantity(row[kind], row["unit"], 2) if math.isnan(percent) else quantity(percent, "%", 2)


def interval_text(row: pd.Series) -> str:
    if not math.isfinite(row["high"] - row["low"]):
        return "not determined"
    return f"{number(row['low'], 4)} to {number(row['high'], 4)}"


def surrogate_table(errors: pd.DataFrame) -> TextTable:
    constant, rows = errors["method"] == "constant", []
    for name, row in errors[~constant].iterrows():
        sizes = (number(error, 2) for error in (row.rms, row.p95, row.worst))
        rows.append((name, row.method, r2_text(row.r2), *sizes, unit_text(row.unit), "poor" if row.poor else ""))
    note = f"The same in every run: {in_words(errors.index[constant], 8)}." if constant.any() else ""
    return TextTable("Output", ("", "Method", "R²", "rms", "95 % within", "Worst", "Unit", ""), rows, note)


def r2_text(r2: float) -> str:
    """Rounded down, so that only a perfect fit reads 1."""
    return f"{math.floor(r2 * 1e4 + 1e-6) / 1e4:.4f}" if r2 > -10 else "< -10"
