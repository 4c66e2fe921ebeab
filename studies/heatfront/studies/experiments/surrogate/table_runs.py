"""Runs from the user's own table, whose headers read `name [unit]`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heatfront.models import DefaultStudy, Input, InputError, Output, Range
from heatfront.models.contract.declarations import Value
from heatfront.models.errors import canonical, match_name
from heatfront.models.messages import Note, Option
from heatfront.optimizer.problem.variables import RESERVED_NAMES
from heatfront.studies.common.formatting import exact, in_words
from heatfront.studies.experiments.data import Data, read_data
from heatfront.studies.experiments.surrogate.bookkeeping import endings, is_numeric, left_out
from heatfront.studies.sources.models.surrogate import OUTDOOR, OWN_FLAGS, Runs, SurrogateDescription
from heatfront.studies.sources.tables.cells import is_missing, split_header
from heatfront.studies.sources.tables.declared import numbers
from heatfront.studies.sources.tables.table import FileTable

_TRUTHS = {"true": True, "yes": True, "false": False, "no": False}


def table_runs(source: Data, inputs: Sequence[str], outputs: Sequence[str]) -> Runs:
    """Without `inputs`, every other column is one, except counters, times and remarks."""
    cells, path = read_data(source.replace([np.inf, -np.inf], np.nan) if isinstance(source, pd.DataFrame) else source)
    cells, origin = _with_full_names(cells, [*inputs, *outputs]), path.name if path else cells.name
    headers = [split_header(header) for header in cells.headers]
    names = [_identifier(name) for name, _ in headers]
    units = {name: unit for name, (_, unit) in zip(names, headers, strict=True)}
    if not outputs:
        numeric = [name for position, name in enumerate(names) if is_numeric(cells, position)] or names
        example, listed = Option("outputs", numeric[-1]), ", ".join(names)
        raise InputError(Note("Say which columns of {} to predict, as in {}. It has {}.", origin, example, listed))
    outputs, inputs = (
        list(dict.fromkeys(match_name(_identifier(split_header(n)[0]), names, "column") for n in given))
        for given in (outputs, inputs)
    )
    others = [position for position, name in enumerate(names) if name not in (*outputs, *inputs)]
    unused = {} if inputs else left_out(cells, [p for p in others if names[p] not in RESERVED_NAMES])
    inputs = inputs or [names[p] for p in others if p not in unused and names[p] not in RESERVED_NAMES]
    cells, failed, notes = _finished(cells, others)
    if unused:
        reasons = {why: [names[p] for p in unused if unused[p] == why] for why in unused.values()}
        listed = "; ".join(f"{in_words(columns)} ({why})" for why, columns in reasons.items())
        notes.insert(0, f"Not taken for inputs: {listed}. " + Note("{inputs!o} names others."))
    if not inputs:
        raise InputError(" ".join([f"No column of {origin} is left as an input.", *notes]), field="inputs")
    for name in (*inputs, *outputs):
        if names.count(name) > 1 or name in (*OWN_FLAGS, *RESERVED_NAMES):
            raise InputError(f"In {origin}, the column name {name!r} is repeated or reserved. Rename the column.")
        if name in inputs and name in outputs:
            raise InputError(f"{name} is named as an input and as an output. Name it once.")

    # What a failed run wrote in place of its results need not be a number.
    results = replace(cells, cells=cells.cells.mask(np.broadcast_to(failed[:, None], cells.cells.shape), ""))
    table = pd.DataFrame(
        {name: _column(cells, names.index(name), False) for name in inputs}
        | {name: _column(results, names.index(name), True) for name in outputs}
    )
    notes += [note for name in outputs for note in _stray_values(cells, names.index(name), table[name])]
    if failed.any():
        table["status"] = np.where(failed, "failed", "")
    outdoor = (OUTDOOR.name,) if OUTDOOR.name in inputs else ()
    for name in outdoor:
        table[name] = numbers(cells, names.index(name), OUTDOOR)
    vary = {name: _range(table[name].dropna(), units[name]) for name in inputs if name not in outdoor}
    temperatures = sorted({table[name].agg(end) for name in outdoor for end in ("min", "max")})
    description = SurrogateDescription(
        name=f"{path.stem if path else 'table'}-surrogate",
        title=f"Surrogate of {origin}",
        origin=origin,
        inputs=tuple(_input(name, units[name], table[name].dropna(), values) for name, values in vary.items()),
        outputs=tuple(Output(name, units[name], headline=True) for name in outputs),
        study=DefaultStudy(vary=vary, climates=tuple(f"{exact(float(value))} °C" for value in temperatures)),
        outdoor=outdoor,
    )
    return Runs(table, tuple(inputs), tuple(outputs), description, {}, (*cells.notes, *notes))


def _with_full_names(cells: FileTable, asked: Sequence[str]) -> FileTable:
    """Codes such as P1 give way to what a legend calls them, unless the user speaks of the codes."""
    above = " ".join(map(" ".join, cells.preamble))
    codes = [header for header in cells.headers if re.fullmatch(r"[A-Za-z]\d+", header) and f"{header} - " in above]
    full = {code: cells.legend(code) or code for code in codes}
    if {canonical(split_header(name)[0]) for name in asked} & set(map(canonical, full)):
        full = {code: f"{code} [{split_header(name)[1]}]" for code, name in full.items()}
    return replace(cells, headers=tuple(full.get(header, header) for header in cells.headers))


def _finished(cells: FileTable, others: Sequence[int]) -> tuple[FileTable, NDArray[np.bool_], list[str]]:
    """The table without the runs that were cut short, which say nothing of their designs; and which others failed."""
    said = {position: np.array(ends) for position in others if (ends := endings(cells, position))}
    failed, unfinished, notes = np.full(len(cells), False), np.full(len(cells), False), []
    for position, ending in said.items():
        failed |= ending == "failed"
        unfinished |= (is_cut := ending == "unfinished")
        if is_cut.any():
            words = in_words(dict.fromkeys(np.array(cells.text(position))[is_cut].tolist()), 3)
            notes.append(
                f"{is_cut.sum()} of {len(cells)} runs are left out: their {cells.headers[position]} is {words}."
            )
    return replace(cells, cells=cells.cells[~unfinished]), failed[~unfinished], notes


def _stray_values(cells: FileTable, position: int, column: pd.Series) -> list[str]:
    """Names a result that is further from all the others, as a ratio, than they are from each other."""
    values = column.dropna().sort_values()
    if len(values) < 8 or values.dtype != float or values.iloc[0] <= 0:
        return []
    lowest, low, high, highest = values.iloc[[0, 1, -2, -1]]
    ends = {values.index[-1]: (highest / high, "larger"), values.index[0]: (low / lowest, "smaller")}
    return [
        f"{cells.cite(position, int(row))} is {ratio:.0f} times {side} than any other. Check it for a typing error."
        for row, (ratio, side) in ends.items()
        if ratio > max(5, high / low)
    ]


def _identifier(words: str) -> str:
    """A name that a constraint can hold."""
    name = re.sub(r"\W+", "_", words).strip("_")
    name = name if name[:1].isalpha() else f"column_{name or 0}"
    return canonical(name) if canonical(name) in (OUTDOOR.name, *RESERVED_NAMES) else name


def _column(cells: FileTable, position: int, is_output: bool) -> Any:
    texts = cells.text(position)
    filled = {cell.casefold() for cell in texts if not is_missing(cell)}
    if is_output and filled and filled <= set(_TRUTHS):
        return pd.Series([_TRUTHS.get(cell.casefold()) for cell in texts], dtype=object)
    if is_output or is_numeric(cells, position):
        return cells.numbers(position)
    # Only an empty cell is a gap here: "none" is a fair name for an option. Spellings that differ in case are one.
    spellings = {canonical(cell): cell for cell in reversed(texts) if cell}
    return pd.Series([spellings[canonical(cell)] if cell else None for cell in texts], dtype=object)


def _range(values: "pd.Series", unit: str) -> Range | tuple[Value, ...]:
    """The data's extent. Whole numbers with no unit are taken for counts."""
    if values.dtype.kind != "f":
        return tuple(dict.fromkeys(values))
    counts = not unit and (values == values.round()).all() and values.nunique() > 1
    return Range(float(values.min()), float(values.max()), 1 if counts else None)


def _input(name: str, unit: str, values: "pd.Series", extent: Range | tuple[Value, ...]) -> Input:
    if not len(values):
        raise InputError(f"The column {name} is empty. Fill it, or name the inputs without it.")
    if isinstance(extent, tuple):
        return Input(name, unit, extent[0], choices=tuple(map(str, extent)), source="computed", role="hardware")
    middle = float(values.quantile(0.5, interpolation="lower"))
    return Input(name, unit, middle, source="computed", role="hardware")
