"""A line list: a table whose rows are cases of one study. A row's cells take the place of the study's fixed inputs."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from heatfront.models import Input, InputError
from heatfront.models.contract.declarations import Value
from heatfront.models.contract.function import BatchFunction
from heatfront.models.errors import about, canonical
from heatfront.studies.study.catalogues import WithoutInputs
from heatfront.studies.study.readings import Reading, Rows, Schema
from heatfront.studies.study.rows import read_rows

LINE = "line"
"""The input that names a case's row."""

Lines = Mapping[str, Mapping[str, Value]]
"""Each line's own inputs, by its name."""


@about("lines")
def read_lines(model: BatchFunction, entry: object, base: Path) -> Reading:
    if entry is None:
        return Reading([])
    if any(declared.name == LINE for declared in model.declarations):
        raise InputError(f"{model.name} uses the name {LINE} itself, so it cannot take a line list. Rename that.")
    inputs = {declared.name: declared for declared in model.inputs}
    return read_rows(entry, base, "lines", Schema("lines", inputs, ("name", LINE, "tag"), by_cells=True))


def named_lines(rows: Rows, overridden: Collection[str]) -> Lines:
    """The inputs in `overridden` are set for the whole study by an option, so their columns are dropped."""
    dropped, lines = {"name", LINE, "tag", *map(canonical, overridden)}, {}
    for place, row in enumerate(rows, 1):
        name = str(row.get("tag") or row.get(LINE) or row.get("name") or f"Line {place}")
        if name in lines:
            raise InputError(f"Several lines are named {name!r}. Give each a name of its own.", field="lines")
        lines[name] = {key: value for key, value in row.items() if canonical(key) not in dropped}
    return lines


def line_inputs(lines: Lines) -> list[str]:
    """The inputs that any line gives."""
    return list(dict.fromkeys(name for row in lines.values() for name in row))


def with_line(lines: Lines, inputs: Mapping[str, Value]) -> dict[str, Value]:
    """The inputs, with those of the line that they name."""
    return {**inputs, **lines.get(str(inputs.get(LINE)), {})}


def with_lines(model: BatchFunction, lines: Lines) -> BatchFunction:
    """The model with a choice of line, which it ignores: a `Case` gives it the line's inputs."""
    if not lines:
        return model
    choice = Input(LINE, "", next(iter(lines)), "A row of the line list", choices=tuple(lines), source="your line list")
    return replace(model, inputs=(choice, *model.inputs), compute=WithoutInputs(model.compute, (LINE,)))
