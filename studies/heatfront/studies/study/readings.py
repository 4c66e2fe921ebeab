"""A table that a study names: what may be in it, on which basis the trade gives its values, and how it was read."""

import math
import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from heatfront.models import Input, InputError
from heatfront.models.arrays import Design
from heatfront.models.contract.declarations import Value
from heatfront.models.contract.parts import Basis, Column, PartKind
from heatfront.studies.common.records import with_known_keys
from heatfront.studies.sources.weather.options import Options

Rows = list[dict[str, Value]]
FILE_KEYS = ("file", "catalogue")


@dataclass(frozen=True)
class Schema:
    """What the rows under the study's `key` may hold. `design` has the study's fixed inputs and the defaults.

    With `by_cells`, a column under any header sets the one input that has all its cells among its choices.
    """

    key: str
    inputs: Mapping[str, Input]
    texts: tuple[str, ...]
    kinds: tuple[PartKind, ...] = ()
    design: Design = field(default_factory=dict)
    by_cells: bool = False

    def site(self, kind: PartKind | None) -> dict[str, float]:
        """The sizes that a part of this kind must fit."""
        return {column.input: column.site(self.design) for column in (kind.columns if kind else ()) if column.site}


@dataclass(frozen=True)
class ColumnReading:
    """How one column was read.

    Attributes:
        table: The file, and the sheet if there are several.
        header: The column's header, which is its key in `columns`.
        meaning: An input's name, a text's key such as "name", "time", "ignore", or "" if the user must say.
        unit: The unit in which it was read; "" for the declared one.
        suggestions: For a column without a meaning, the inputs that fit its unit and the kind of part.
    """

    table: str
    header: str
    meaning: str
    unit: str = ""
    suggestions: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reading:
    """A table's rows in the declared units. For a file, also its columns, its kind of part, and what was left out."""

    rows: Rows
    columns: tuple[ColumnReading, ...] = ()
    notes: tuple[str, ...] = ()
    kind: str = ""


class ColumnsError(InputError):
    """A table cannot be used with its `columns` as they were read. The study's key `columns` gives them meanings."""

    def __init__(self, problem: str, columns: tuple[ColumnReading, ...] = ()) -> None:
        unknown = {column.header: column for column in columns if not column.meaning}
        likely = {header: column.suggestions[0] for header, column in unknown.items() if column.suggestions}
        hints = [f"Did you mean {name!r} for {header!r}?" for header, name in likely.items()]
        typed = {header: f"{name} [{unknown[header].unit}]".removesuffix(" []") for header, name in likely.items()}
        answers = ", ".join(f'"{header}" = "{typed.get(header, "ignore")}"' for header in list(unknown)[:8])
        fix = f"Rename or remove columns, or write beside the file's name in the study: columns = {{ {answers} }}."
        super().__init__(problem, fix=" ".join([*hints[:3], fix]) if unknown else "")
        self.columns = columns


def named_file(entry: object, base: Path, key: str) -> tuple[Path, Options] | None:
    """The file that an entry names, alone or as `{ file = ..., columns = ..., sheet = ..., encoding = ... }`."""
    if isinstance(entry, str | os.PathLike):
        entry = {"file": entry}
    if not isinstance(entry, Mapping):
        return None
    given = with_known_keys(entry, [*FILE_KEYS, "columns", "sheet", "encoding", "utc_offset"], f"key in {key}")
    names = [given.pop(name) for name in FILE_KEYS if name in given]
    if len(names) != 1 or not isinstance(names[0], str | os.PathLike):
        raise InputError(f'{key} must name one file. Write {{ file = "list.csv" }}, or [[{key}]] above each row.')
    return base / Path(names[0]).expanduser(), Options().updated(given)


def plain_unit(unit: str, column: Column | None) -> str:
    """The unit without the words of its basis."""
    for basis in column.bases if column and unit else ():
        unit = re.sub(basis.pattern, basis.replacement, unit, flags=re.IGNORECASE).strip()
    return unit


def on_basis(
    values: list[float], unit: str, column: Column | None, rows: Sequence[Design], where: str, notes: list[str]
) -> list[float]:
    """Values that were converted from `plain_unit`, on the input's own basis. `rows` hold the other inputs."""
    if column is None:
        return values
    stated = [basis for basis in column.bases if unit and re.search(basis.pattern, unit, re.IGNORECASE)]
    for basis in stated:
        try:
            values = _divided(values, basis, rows)
        except KeyError as error:
            raise InputError(f"{where} is in {unit}, so each row needs its {error.args[0]} too. Add it.") from None
    if column.usual is None:
        return values
    low, high = column.usual
    for basis in column.bases:
        if basis.implied and re.search(basis.implied, unit, re.IGNORECASE):
            try:
                other = _divided(values, basis, rows)
            except KeyError:
                continue
            own_fits, other_fits = (not any(0 < v < low or v > high for v in side) for side in (values, other))
            if own_fits and other_fits and other != values:
                raise InputError(
                    f"{where}: {unit} may be of {basis.name} or not, and both are possible. "
                    f"Name the basis, as in {unit} FM or {unit} VS."
                )
            if other_fits and not own_fits:
                notes.append(f"{where} is read as {unit} of {basis.name}, the only basis on which it is possible.")
                values = other
    if absurd := [value for value in values if 0 < value < low]:
        bases = " or ".join(basis.name for basis in column.bases if basis.implied)
        raise InputError(
            f"{where} gives {column.input} = {absurd[0]:.3g}, but real values start at {low:g}. It looks like a figure "
            f"per tonne of {bases}: if so, name that basis in its unit."
        )
    return values


def _divided(values: list[float], basis: Basis, rows: Sequence[Design]) -> list[float]:
    if basis.amount is None:
        return values
    amounts = [
        basis.amount(row) if value and not math.isnan(value) else 1 for value, row in zip(values, rows, strict=True)
    ]
    return [
        float(f"{value / amount:.11g}") if amount else math.inf for value, amount in zip(values, amounts, strict=True)
    ]
