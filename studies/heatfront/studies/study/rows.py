"""Rows that a study gives, as `[[key]]` tables or as a file: a catalogue's parts, or a listing."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import compress, pairwise
from pathlib import Path
from typing import Any

from heatfront.models import InputError
from heatfront.models.contract.parts import PartKind
from heatfront.models.messages import Name, Note
from heatfront.studies.common.formatting import in_words
from heatfront.studies.common.records import with_known_keys
from heatfront.studies.common.units import to_unit
from heatfront.studies.sources.weather.options import Options
from heatfront.studies.study.names import input_value
from heatfront.studies.study.readings import ColumnsError, Reading, Rows, Schema, named_file, on_basis, plain_unit

MAX_ROWS = 40_000  # This allows a year of quarter hours.
_SAME_SIZE = 0.03  # A section of 89 mm fits a pipe of 88.9 mm.


def read_rows(entry: object, base: Path, field: str, schema: Schema) -> Reading:
    """Each row's values in the declared units, without those that it leaves blank."""
    if file := named_file(entry, base, field):
        return _from_file(*file, schema)
    if not isinstance(entry, list | tuple) or not all(isinstance(row, Mapping) for row in entry):
        raise InputError(f"{field} is neither a file's name nor a list of tables. Write [[{field}]] above each row.")
    _check_count(field, len(entry))
    rows = []
    for place, row in enumerate(entry, 1):
        try:
            rows.append(_from_table(row, schema))
        except InputError as error:
            raise InputError(f"Row {place} of {field}: " + error.message, field=error.field) from None
    return Reading(rows)


def _check_count(name: str, count: int) -> None:
    if not 0 < count <= MAX_ROWS:
        raise InputError(f"{name} has {count:,} rows. Give 1 to {MAX_ROWS:,}, or leave it out.")


def _from_table(table: Mapping[str, Any], schema: Schema) -> dict[str, Any]:
    row = with_known_keys(table, [*schema.texts, *schema.inputs], "key")
    columns = {column.input: column for kind in schema.kinds for column in kind.columns if column.bases}
    for name in [*(name for name in row if name not in columns), *(name for name in columns if name in row)]:
        typed = isinstance(row[name], str) and re.fullmatch(r"\s*([-\d.,]+) *([^\d.,\s].*)", row[name])
        if typed and name in columns:
            plain = to_unit(f"{typed[1]} {plain_unit(typed[2], columns[name])}", schema.inputs[name].unit, name)
            (row[name],) = on_basis([plain], typed[2], columns[name], [row], name, [])
        row[name] = str(row[name]) if name in schema.texts else input_value(schema.inputs[name], row[name], name)
    return row


def _from_file(path: Path, options: Options, schema: Schema) -> Reading:
    from heatfront.studies.sources.tables.layout import IGNORE, answers, read_tables
    from heatfront.studies.study.columns import kind_of, read_headers, read_values

    tables, notes = read_tables(path, options.sheet, options.encoding, max_rows=MAX_ROWS)
    answered = answers(tables, options.columns or {})
    kind = kind_of(tables, schema, answered)
    headers = {table: read_headers(table, schema, kind, answered) for table in tables}
    used = [table for table in tables if any(column.meaning in schema.inputs for column in headers[table])] or tables
    notes += [
        f"In {t.name}, the table from line {t.lines[0]} is left out: it sets no input." for t in tables if t not in used
    ]
    columns = tuple(column for table in used for column in headers[table])
    if unknown := dict.fromkeys(repr(column.header) for column in columns if not column.meaning):
        raise ColumnsError(f"{path.name} has columns whose meaning is not known: {in_words(unknown, 8)}.", columns)
    rows: Rows = []
    for table in used:
        try:
            new, inferred = read_values(table, headers[table], schema, kind)
        except InputError as error:
            raise ColumnsError(error.message, columns) from None
        new, unfit = _fitting(new, table.lines.tolist(), schema, kind)
        if not any(column.header.casefold() == "name" for column in headers[table]):
            _tell_apart(new)
        if repeated := {row.get("name") for row in new} & {row.get("name") for row in rows} - {None}:
            raise InputError(f"{table.name} repeats {min(map(str, repeated))!r}. Keep one table, or name its `sheet`.")
        rows += new
        notes += [*table.notes, *inferred, *(f"In {table.name}, {text}" for text in unfit)]
    if not rows:
        raise InputError(f"No part of {path.name} fits. {notes[-1]}")
    _check_count(path.name, len(rows))
    traded = {c.header: c.meaning for c in columns if c.meaning in schema.inputs and not c.header.startswith(c.meaning)}
    if named := [Note("{} as {}", repr(header), Name(traded[header])) for header in traded if header not in answered]:
        notes.insert(0, Note("{} is read with {}.", path.name, in_words(named)))
    if ignored := dict.fromkeys(repr(c.header) for c in columns if c.meaning == IGNORE and c.header not in answered):
        notes.append(f"In {path.name}, these columns are passed over: {in_words(ignored, 8)}.")
    return Reading(rows, columns, tuple(notes), kind.name if kind else "")


def _fitting(rows: Rows, lines: list[int], schema: Schema, kind: PartKind | None) -> tuple[Rows, list[str]]:
    """The parts of the site's size, and what to say of the others."""
    notes = []
    for name, size in schema.site(kind).items():
        fits = [abs(float(row.pop(name, size)) - size) <= _SAME_SIZE * size for row in rows]
        if others := [str(line) for line, is_fitting in zip(lines, fits, strict=True) if not is_fitting]:
            own = f"{name} is not {size:g} {schema.inputs[name].unit}"
            notes.append(f"{len(others):,} part(s) are left out, as their {own}: lines {in_words(others, 8)}.")
        rows, lines = list(compress(rows, fits)), list(compress(lines, fits))
    return rows, notes


def _tell_apart(rows: Rows) -> None:
    """A merchant lists one product in several sizes, so each gets its first number after its name."""
    for above, row in pairwise(rows):
        if "name" in above:
            row.setdefault("name", above["name"])
    counts = Counter(row.get("name") for row in rows)
    for row in rows:
        sizes = [value for value in row.values() if isinstance(value, float)]
        if "name" in row and counts[row["name"]] > 1 and sizes:
            row["name"] = f"{row['name']} {sizes[0]:g}"
