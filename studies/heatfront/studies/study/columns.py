"""What each column of a catalogue or a listing means, and its values on the basis that the model declares."""

import difflib
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from heatfront.models import Input, InputError
from heatfront.models.contract.parts import PartKind
from heatfront.models.errors import canonical, match_name
from heatfront.studies.common.currencies import declared_money, typed_money
from heatfront.studies.sources.tables import declared as values
from heatfront.studies.sources.tables.cells import is_unit, split_header
from heatfront.studies.sources.tables.layout import IGNORE
from heatfront.studies.sources.tables.table import FileTable
from heatfront.studies.study.readings import ColumnReading, Rows, Schema, on_basis, plain_unit

_NAME = re.compile(
    r"(product|part|item|model|feed)( name)?|description|designation|substrate?|feedstock|bezeichnung|produkt|назва"
)
# Numbers that describe nothing: a merchant's codes, and the times in a meter's export.
_CODE = r"sku|ean|gtin|id|code|(article|art\.?|artikel|part|item|product|order)[ -]?(n[or]\.?|number|nummer|code|id)"
_REMARK = re.compile(
    rf"{_CODE}|(note|remark|comment)s?|source|supplier|url|#|n[or]\.?|pos\.?|(date)?time(stamp)?|date|hour|period"
)
_PER = re.compile(r"(?i)(.*?)[ ,_]*([€$£]|(?-i:[A-Z]{3}))?(?:[ _](?:per|pro|je)[ _]| ?/ ?)(\S+|sq\.? ?\w+)")
_MISSPELT = 0.8


def _name_and_unit(table: FileTable, position: int, known: Mapping[str, str]) -> tuple[str, str]:
    """Merchants also write `Price per m² (EUR)`, `Thickness mm` and `COP (A7/W35)`."""
    name, unit = split_header(table.headers[position])[0], values.stated_unit(table, position)
    first, _, last = name.replace("_", " ").rpartition(" ")
    if canonical(name) in known:
        return name.casefold(), unit
    if re.fullmatch(r"A ?[-−]?\d+ ?/? ?W ?\d+", unit):
        name, unit = f"{name} {unit}", ""
    elif (per := _PER.fullmatch(name)) and not re.fullmatch(r"W\d+", per[3]) and (per[2] or " " not in per[1].strip()):
        name, unit = per[1] or "price", f"{per[2] or unit}/{per[3]}"
    elif first and (is_unit(last) or last in ("W/mK", "£")) and not split_header(table.headers[position])[1]:
        name, unit = first.removesuffix(" in").rstrip(","), last
    return " ".join(name.casefold().replace("_", " ").replace("−", "-").split()), unit


def _fits(unit: str, declared: Input, kind: PartKind | None) -> bool:
    try:
        values.conversion(plain_unit(unit, kind.column(declared.name) if kind else None), declared)
    except InputError:
        return False
    return not declared.choices


def _holds_quantities(table: FileTable, position: int) -> bool:
    matches = list(map(values.QUANTITY.fullmatch, table.sample(position, 30)))
    rests = [f"{match[1]}{match[3]}" for match in matches if match]
    return 2 * sum(bool(not rest or is_unit(rest) or typed_money(rest)) for rest in rests) > len(matches)


def _input_with_choices(cells: Sequence[str], schema: Schema) -> str:
    """The input that these cells choose for, or "". Two choices, such as yes and no, are too few to tell it."""
    typed = {canonical(cell).replace("_", "") for cell in cells}
    known = {name: {canonical(word).replace("_", "") for word in schema.inputs[name].choices} for name in schema.inputs}
    names = [name for name, choices in known.items() if len(choices) > 2 and typed <= choices]
    return names[0] if len(names) == 1 else ""


def read_headers(
    table: FileTable, schema: Schema, kind: PartKind | None, answers: Mapping[str, str]
) -> list[ColumnReading]:
    """Each column by the study's answer, an input's name, or the trade's word. What is left of the text is ignored."""
    known = {canonical(name): name for name in (*schema.texts, *schema.inputs)}
    typed = [_name_and_unit(table, position, known) for position in range(len(table.headers))]
    meanings, units = [known.get(canonical(name), "") for name, _ in typed], [unit for _, unit in typed]
    for place, header in enumerate(table.headers):
        if header in answers:
            (answer, unit), listing = split_header(answers[header]), "`heatfront models` lists the inputs."
            meanings[place] = match_name(answer, [*known.values(), IGNORE], "input", listing=listing)
            units[place] = unit or units[place]
        elif not table.sample(place):
            meanings[place] = IGNORE
        elif schema.by_cells and not meanings[place]:
            meanings[place] = _input_with_choices(table.sample(place), schema)
    for column in kind.columns if kind else ():
        declared = schema.inputs[column.input]
        # A merchant's bare price may be for a piece, a pack or a square metre.
        bare = money.word if column.bases and (money := declared_money(declared.unit)) else ""
        places = [p for p, (name, _) in enumerate(typed) if not meanings[p] and re.fullmatch(column.words, name)]
        places = [place for place in places if _fits(units[place] or bare, declared, kind)]
        if len(places) == 1 and column.input not in meanings:
            meanings[places[0]], units[places[0]] = column.input, units[places[0]] or bare
    rest = [place for place, meaning in enumerate(meanings) if not meaning]
    texts = [place for place in rest if not _holds_quantities(table, place)]
    if "name" in schema.texts and "name" not in meanings:
        varied = sorted(texts, key=lambda place: -len(set(table.text(place))))
        codes = [place for place in rest if re.fullmatch(_CODE, typed[place][0])]
        for place in ([place for place in rest if _NAME.fullmatch(typed[place][0])] or varied or codes)[:1]:
            meanings[place] = "name"
    free = {name: declared for name, declared in schema.inputs.items() if name not in meanings}
    columns = enumerate(map(partial(ColumnReading, table.name), table.headers, meanings, units))
    return [read if read.meaning else _unknown(read, typed[at][0], at in texts, free, kind) for at, read in columns]


def _unknown(
    column: ColumnReading, name: str, is_text: bool, free: Mapping[str, Input], kind: PartKind | None
) -> ColumnReading:
    """A remark is ignored. Any other column gets the `free` inputs that it may mean."""
    fitting = [key for key, declared in free.items() if is_text or _fits(column.unit, declared, kind)]
    close = difflib.get_close_matches(canonical(name), fitting, 1, _MISSPELT)
    if _REMARK.fullmatch(name) or (is_text and not (close and free[close[0]].choices)):
        return replace(column, meaning=IGNORE, unit="")
    trade = [other for other in (kind.columns if kind else ()) if other.input in free]
    by_unit = [other.input for other in trade if column.unit and other.input in fitting]
    by_word = [other.input for other in trade if re.fullmatch(other.words, name)]
    unit = free[by_word[0]].unit if by_word and not (close or by_unit) else column.unit
    return replace(column, unit=unit, suggestions=tuple(close or by_unit or by_word))


def kind_of(tables: Sequence[FileTable], schema: Schema, answers: Mapping[str, str]) -> PartKind | None:
    """The kind that the catalogue's name tells, or else its columns. Of one kind for several places, the first."""
    scores = {}
    for kind in schema.kinds:
        meanings = [column.meaning for table in tables[:20] for column in read_headers(table, schema, kind, answers)]
        is_named = [bool(kind.words and re.search(kind.words, name, re.I)) for name in (schema.key, tables[0].name)]
        scores[kind] = (is_named[0], sum(kind.column(meaning) is not None for meaning in meanings), is_named[1])
    best = [kind for kind in scores if scores[kind] == max(scores.values())]
    is_clear = len({kind.name for kind in best}) == 1 and (any(scores[best[0]]) or best[0].name == schema.key)
    return best[0] if is_clear else None


def read_values(
    table: FileTable, columns: Sequence[ColumnReading], schema: Schema, kind: PartKind | None
) -> tuple[Rows, list[str]]:
    """Each row's values in the declared units, without those that it leaves blank; and notes on what was inferred."""
    places = {column.meaning: place for place, column in enumerate(columns) if column.meaning != IGNORE}
    for place, column in enumerate(columns):
        if places.get(column.meaning, place) != place:
            raise InputError(f'{table.name} has two columns for {column.meaning}. Keep one, or give one as "ignore".')
    rows: list[dict[str, Any]] = [{} for _ in range(len(table))]
    notes: list[str] = []
    order = [column.input for column in kind.columns] if kind else []
    for name in sorted(places, key=lambda name: order.index(name) if name in order else -1):
        place, trade = places[name], kind.column(name) if kind else None
        if name in schema.texts:
            cells: list[Any] = table.text(place)
        elif (declared := schema.inputs[name]).choices:
            cells = values.checked(table, place, declared, values.choices(table, place, declared))
        else:
            unit = columns[place].unit
            numbers = values.numbers(table, place, declared, plain_unit(unit, trade))
            where = f"{table.name}, column {columns[place].header!r}"
            site = [schema.site(kind) | row for row in rows] if trade and trade.bases else rows
            converted = on_basis(numbers.tolist(), unit, trade, site, where, notes)
            cells = values.checked(table, place, declared, np.array(converted))
        for row, cell in zip(rows, cells, strict=True):
            row |= {} if cell in ("", None) else {name: cell}
    return [{name: row[name] for name in places if name in row} for row in rows], notes
