"""Catalogues: tables of named parts. Choosing a part sets every input that has a column."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatfront.models import Caution, Input, InputError, Output
from heatfront.models.arrays import Columns
from heatfront.models.contract.function import BatchFunction
from heatfront.models.contract.parts import PartKind
from heatfront.models.errors import about, canonical
from heatfront.studies.common.formatting import in_words
from heatfront.studies.study.names import input_value
from heatfront.studies.study.readings import Reading, Rows, Schema, named_file
from heatfront.studies.study.rows import MAX_ROWS, read_rows

NO_PART = ""
"""In place of a part's name: the inputs keep the values that they have without the catalogue."""


@dataclass(frozen=True, eq=False)
class Parts:
    """One catalogue. Every row has a `name` and the same inputs."""

    rows: Rows
    reading: Reading

    @cached_property
    def places(self) -> dict[str, int]:
        return {str(row["name"]): place for place, row in enumerate(self.rows)}

    @cached_property
    def columns(self) -> dict[str, NDArray[Any]]:
        return {name: np.array([row[name] for row in self.rows]) for name in self.rows[0] if name != "name"}

    def inputs(self, names: Any) -> dict[str, Any]:
        """What one part sets, or an array of parts."""
        if np.all(np.asarray(names) == NO_PART):
            return {}
        if np.ndim(names) == 0:
            return {name: value for name, value in self.rows[self.places[str(names)]].items() if name != "name"}
        places = [self.places[name] for name in np.asarray(names).tolist()]
        return {name: column[places] for name, column in self.columns.items()}


def read_catalogues(
    model: BatchFunction,
    buys: Sequence[PartKind],
    entries: Mapping[str, object],
    base: Path,
    fixed: Mapping[str, object],
) -> dict[str, Parts]:
    """`fixed` are the study's inputs as it states them. Some parts must fit them, as a section must fit its pipe."""
    inputs = {declared.name: declared for declared in model.inputs}
    kinds = tuple(kind for kind in buys if all(column.input in inputs for column in kind.columns))
    valid = {}
    for name, value in fixed.items() if entries else ():
        with suppress(InputError, KeyError):  # A bad name or value is reported with the study's other inputs.
            valid[canonical(name)] = input_value(inputs[canonical(name)], value, name)
    design = model.with_defaults(valid)
    catalogues: dict[str, Parts] = {}
    declared: tuple[Input | Output | Caution, ...] = (*model.inputs, *model.outputs, *model.cautions)
    taken = {canonical(item.name) for item in declared}
    for name, entry in entries.items():
        with about(f"catalogues.{name}"):
            if canonical(name) in {*taken, "climate", "status", "error", "warnings"} or not name.isidentifier():
                raise InputError(f"{name!r} cannot name a catalogue. Use one word that {model.name} does not use.")
            reading = read_rows(entry, base, f"catalogues.{name}", Schema(name, inputs, ("name",), kinds, design))
            _check_whole(reading.rows, reading.columns[0].table if reading.columns else f"The catalogue {name}")
            parts = Parts(reading.rows, reading)
            for other, earlier in catalogues.items():
                if shared := [column for column in parts.columns if column in earlier.columns]:
                    raise InputError(f"The catalogues {other} and {name} both set {in_words(shared)}. Keep it in one.")
            catalogues[name] = parts
    return catalogues


def _check_whole(rows: Rows, title: str) -> None:
    names = dict.fromkeys(name for row in rows for name in row)
    if "name" not in names or len(names) < 2:
        raise InputError(f"{title} needs a column `name`, and one for each input that a part sets: `input [unit]`.")
    for place, row in enumerate(rows, 1):
        if lacking := [name for name in names if name not in row]:
            raise InputError(f"{title} has no {lacking[0]} for {row.get('name', f'part {place}')}. Fill it in.")
    name, count = Counter(row["name"] for row in rows).most_common(1)[0]
    if count > 1:
        raise InputError(f"{title} has {count} parts named {name!r}. Give each a name of its own.")


def with_parts(model: BatchFunction, catalogues: Mapping[str, Parts]) -> BatchFunction:
    """The model with a choice for each catalogue, which it ignores: a `Case` gives it the part's inputs instead."""
    if not catalogues:
        return model
    choices = [
        Input(
            name,
            default=NO_PART,
            meaning=f"A part from the catalogue, which sets {in_words(parts.columns)}",
            choices=tuple(parts.places),
            source="your catalogue",
            role="setting" if all(model.input(column).role == "setting" for column in parts.columns) else "hardware",
        )
        for name, parts in catalogues.items()
    ]
    return replace(model, inputs=(*choices, *model.inputs), compute=WithoutInputs(model.compute, tuple(catalogues)))


@dataclass(frozen=True)
class WithoutInputs:
    __wrapped__: Callable[[Columns, Any], Any]
    names: tuple[str, ...]

    def __call__(self, columns: Columns, climate: Any) -> Any:
        return self.__wrapped__({name: values for name, values in columns.items() if name not in self.names}, climate)


def first_values(entry: object, base: Path) -> dict[str, object]:
    """What a catalogue says of its inputs, for a model that takes its declarations from the study."""
    if isinstance(entry, list | tuple) and entry and all(isinstance(row, Mapping) for row in entry):
        return {name: [row.get(name) for row in entry] for name in entry[0] if name != "name"}
    if not (file := named_file(entry, base, "the catalogue")):
        return {}
    from heatfront.studies.sources.tables.cells import split_header
    from heatfront.studies.sources.tables.layout import read_table

    path, options = file
    table = read_table(path, options.sheet, options.encoding, options.columns, MAX_ROWS)
    names = {split_header(header)[0]: place for place, header in enumerate(table.headers)}
    numbers = {name: table.numbers(place, lenient=True) for name, place in names.items() if canonical(name) != "name"}
    return {name: float(values[0]) for name, values in numbers.items() if np.isfinite(values).all()}
