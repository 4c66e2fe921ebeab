"""A run's fronts, picks and schedule as tables, and as CSV."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import compress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from heatfront.studies.common.files import write_pieces
from heatfront.studies.common.formatting import column_header
from heatfront.studies.results.outcome import Outcome
from heatfront.studies.results.run import Run
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.lines import LINE, line_inputs

OUTDOORS = {"outdoor_mean": "mean_temperature", "outdoor_design": "design_temperature"}
_COORDINATES = ("latitude", "longitude")
_FRONTS_AT_ONCE = 50
_BYTE_ORDER_MARK = "\ufeff"  # Without it, Excel reads a CSV file in an old code page.
# A spreadsheet runs a cell that starts with one of these; a negative temperature is harmless.
_FORMULA = re.compile(r"(?!-[\d.]+( °C)?$)[=+\-@\t\r]")


def front_table(run: Run, fronts: Mapping[str, pd.DataFrame] | None = None) -> pd.DataFrame:
    """`climate`, the compared and varied inputs, every output, the names of each row's `warnings`, and OUTDOORS.

    `fronts` may be some of the run's, or some of their rows.
    """
    outcomes, fronts = {outcome.key: outcome for outcome in run.outcomes}, run.fronts if fronts is None else fronts
    if not fronts:
        return _in_order(run, pd.DataFrame())
    table = pd.concat(fronts.values(), ignore_index=True)
    owners = [outcomes[key] for key, front in fronts.items() for _ in range(len(front))]
    added = {name: [outcome.settings[name] for outcome in owners] for name in run.study.compare}
    added["climate"] = [outcome.climate for outcome in owners]
    added |= {name: [getattr(outcome, field) for outcome in owners] for name, field in _outdoors(run).items()}
    if cautions := run.study.model.cautions:
        flags = [caution.name for caution in cautions if caution.name in table]
        added["warnings"] = [" ".join(compress(flags, row)) for row in (table[flags] == 1).to_numpy().tolist()]
    return _in_order(run, pd.concat([table.drop(columns=list(added), errors="ignore"), pd.DataFrame(added)], axis=1))


def profile_table(run: Run) -> pd.DataFrame:
    """The designs of each profile in the columns of the front, and then any other input that tells its curves apart."""
    rows = {
        outcome.key: pd.DataFrame([row for curve in profile.curves for row in curve.designs])
        for outcome in run.outcomes
        if outcome.sheet and (profile := outcome.sheet.profile)
    }
    table = front_table(run, rows)
    designs = pd.concat([pd.DataFrame(), *rows.values()], ignore_index=True)
    held = [item.name for item in run.study.model.inputs if item.name in designs and item.name not in table]
    return table.join(designs[[name for name in held if designs[name].nunique() > 1]])


def sizing_table(run: Run) -> pd.DataFrame:
    """The pick in each climate that has one, in the columns of the front, then any coordinates, and the `verdict`."""
    sheets, outdoors = [(outcome, outcome.sheet) for outcome in run.outcomes if outcome.sheet], _outdoors(run)
    rows = [
        {"warnings": " ".join(sheet.design.cautions), **sheet.design.values, "climate": outcome.climate}
        | {name: getattr(outcome, field) for name, field in outdoors.items()}
        for outcome, sheet in sheets
    ]
    table = _in_order(run, pd.DataFrame(rows))
    climates = {climate.name: climate for climate in run.study.climates}
    last: dict[str, list[Any]] = {}
    if any(climate.latitude is not None for climate in climates.values()):
        last = {name: [getattr(climates[outcome.climate], name) for outcome in run.sized] for name in _COORDINATES}
    last["verdict"] = [sheet.verdict for _, sheet in sheets]
    added = {name: column for name, column in last.items() if name not in table}  # a model may have such an output
    return pd.concat([table, pd.DataFrame(added)], axis=1)


def schedule_table(run: Run) -> pd.DataFrame:
    """A row for each line of a line list, and a total for each climate and combination of other compared inputs."""
    study = run.study
    others, totals = [name for name in study.compare if name != LINE], _summed_outputs(study)
    groups = defaultdict(list)
    for outcome in run.outcomes if study.lines else ():
        groups[outcome.climate, *(outcome.settings[name] for name in others)].append(_line_row(run, outcome))
    rows = []
    for key, lines in groups.items():
        advised = [line for line in lines if line["verdict"] in ("build", "keep", "nothing", "none needed")]
        label = "Total" if len(advised) == len(lines) else f"Total of {len(advised)} of the {len(lines)} lines"
        sums = {name: sum(line.get(name) or 0 for line in advised) for name in totals}
        rows += [*lines, {LINE: label, **dict(zip(["climate", *others], key, strict=True)), **sums}]
    headlines = [output.name for output in study.model.outputs if output.headline]
    names = [LINE, "climate", *others, *line_inputs(study.lines), "verdict", *study.vary, *headlines, *totals]
    return pd.DataFrame(rows, columns=list(dict.fromkeys(names)))


def _summed_outputs(study: Definition) -> list[str]:
    """The capital, and the leading outputs that are amounts for a year."""
    leading = [output for output in study.model.outputs if output.headline or output.name in study.used_names]
    return [item.name for item in leading if item.name == study.model.economics.capital or item.unit.endswith("/yr")]


def _line_row(run: Run, outcome: Outcome) -> dict[str, Any]:
    case, sheet = run.cases[outcome.key], outcome.sheet
    row = {"climate": outcome.climate, **case.fixed, "verdict": sheet.verdict if sheet else outcome.status}
    if sheet is None or sheet.verdict == "nothing":
        return row
    unused = case.unused(sheet.advised.inputs)
    return row | {name: None if name in unused else value for name, value in sheet.advised.values.items()}


def _outdoors(run: Run) -> dict[str, str]:
    return {name: field for name, field in OUTDOORS.items() if run.study.climates and name not in run.columns}


def _in_order(run: Run, table: pd.DataFrame) -> pd.DataFrame:
    last = [*(["warnings"] if run.study.model.cautions else []), *_outdoors(run)]
    table = table.reindex(columns=list(dict.fromkeys(["climate", *run.columns, *last])))
    whole = [declared.name for declared in run.study.model.inputs if declared.whole and declared.name in table]
    return table.astype({name: np.int64 for name in whole if table[name].notna().all()})


def headers_of(study: Definition, table: pd.DataFrame) -> dict[str, str]:
    """`name [unit]` for each column that the study declares."""
    plain = ("climate", "warnings", "status", "verdict", "error", *(caution.name for caution in study.model.cautions))
    fixed = {name: name for name in plain} | {name: f"{name} [°C]" for name in OUTDOORS}
    own = {declared.name for declared in study.model.declarations}
    fixed |= {name: f"{name} [deg]" for name in _COORDINATES if name not in own}
    return {name: fixed.get(name) or column_header(study.declaration(name)) for name in table}


def as_text(cell: object) -> object:
    """A cell that a spreadsheet will show and not run."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def write_tables(run: Run, folder: Path) -> None:
    """The fronts go a few at a time, as a large sweep's table would double what the run holds."""
    keys = list(run.fronts)
    groups = (keys[first : first + _FRONTS_AT_ONCE] for first in range(0, max(len(keys), 1), _FRONTS_AT_ONCE))
    tables = (front_table(run, {key: run.fronts[key] for key in group}) for group in groups)
    write_pieces(folder / "front.csv", _lines(table.rename(columns=headers_of(run.study, table)) for table in tables))
    others = {"sizing.csv": sizing_table(run), "profile.csv": profile_table(run), "schedule.csv": schedule_table(run)}
    for name, table in others.items():
        if len(table) or name == "sizing.csv":
            write_csv(folder / name, table, headers_of(run.study, table))


def write_csv(path: Path, table: pd.DataFrame, headers: Mapping[str, str] | None = None) -> None:
    """Numbers keep every digit, so that a row typed back in is the same design."""
    write_pieces(path, _lines([table.rename(columns=headers or {})]))


def _lines(tables: Iterable[pd.DataFrame]) -> Iterator[str]:
    """Tables of the same columns as one CSV file. The csv module would search every number for a comma."""
    for place, table in enumerate(tables):
        if not place:
            yield _BYTE_ORDER_MARK + ",".join(map(_text_cell, table)) + "\n"
        yield from (",".join(row) + "\n" for row in zip(*(_cells(column) for _, column in table.items()), strict=True))


def _cells(column: pd.Series) -> list[str]:
    """Each distinct value is formatted once, as a front repeats most of its values. A missing one is left empty."""
    places, distinct = pd.factorize(column.to_numpy() + 0.0 if column.dtype.kind == "f" else column)  # no -0.0
    if column.dtype.kind == "M":
        distinct = distinct.strftime("%Y-%m-%d %H:%M:%S")
    texts = map(_text_cell if column.dtype.kind == "O" else str, distinct.tolist())
    cells: list[str] = np.array([*texts, ""], dtype=object)[places].tolist()
    return cells


def _text_cell(cell: object) -> str:
    text = str(as_text(cell))
    return '"' + text.replace('"', '""') + '"' if re.search('[,"\r\n]', text) else text
