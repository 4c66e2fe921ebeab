"""Text and workbooks as numbered rows of cells."""

import csv
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from heatfront.models.errors import InputError
from heatfront.studies.sources.tables.aligned import aligned_rows, words
from heatfront.studies.sources.tables.cells import is_value
from heatfront.studies.sources.tables.files import PackedFile, text_of
from heatfront.studies.sources.tables.workbooks import workbook_pages

MAX_COLUMNS = 2000
ALIGNED = " "
_MAX_LINE = 100 * MAX_COLUMNS
_LINES_IN_A_CELL = 8
_SAMPLE = 400

SheetRow = tuple[int, list[str]]


class Sheet(NamedTuple):
    """`separator` is empty for a workbook's sheet."""

    name: str
    rows: Iterator[SheetRow]
    separator: str


def sheets(member: PackedFile, sheet: str | None = None, encoding: str | None = None) -> list[Sheet]:
    """A workbook's visible sheets, or the one named `sheet`; or a text as one sheet."""
    if not member.is_workbook:
        return [text_sheet(member.name, text_of(member, encoding))]
    result = []
    for name, width, rows in workbook_pages(member, sheet, MAX_COLUMNS):
        if width == 1:  # This may be a CSV file that was opened with another separator.
            result.append(text_sheet(name, "\n".join(map("".join, rows))))
        elif width:
            result.append(Sheet(name, enumerate(rows, 1), ""))
    return result


def text_sheet(name: str, text: str) -> Sheet:
    if any(text.find("\n", start, start + _MAX_LINE) < 0 for start in range(0, len(text) - _MAX_LINE, _MAX_LINE // 4)):
        raise InputError(f"{name} has a line of over {_MAX_LINE:,} characters, so it is not a table.")
    lines = text.split("\n")
    sample = [line[:2000] for line in islice(filter(str.strip, lines), _SAMPLE)]
    if all(re.fullmatch(r'"?[-−]?\d+(,\d+)?"?\s*', line) for line in sample[1:]) and "," not in "".join(sample[:1]):
        return Sheet(name, _rows(lines, ";"), ";")  # This is one column, perhaps with decimal commas.
    if all(re.fullmatch(r'"(?:[^"]|"")*"', line) and re.search("[,;]", line) for line in sample):
        # A spreadsheet that has opened a CSV file as one column saves each line in quotes.
        return text_sheet(name, "\n".join(line[1:-1].replace('""', '"') for line in lines))
    separator = _separator(sample)
    rows = enumerate(aligned_rows(lines), 1) if separator == ALIGNED else _rows(lines, separator)
    return Sheet(name, rows, separator)


def _separator(sample: list[str]) -> str:
    """The one that cuts most lines into values. General sniffers are misled by titles and by decimal commas."""
    cuts = {mark: [row for _, row in _rows(sample, mark)] for mark in "\t;|,"} | {ALIGNED: list(map(words, sample))}
    scores = {mark: sum(len(row) > 1 and any(map(_is_one_value, row)) for row in rows) for mark, rows in cuts.items()}
    aligned, best = scores.pop(ALIGNED), max(scores.values())
    if best < aligned / (5 if re.search(r"[\t;|,]", "".join(sample[-2:])) else 2):
        return ALIGNED
    return next(mark for mark, score in scores.items() if score >= best / 2)


def _is_one_value(cell: str) -> bool:
    return is_value(cell) and not re.search(r"\d,[A-Za-z]", cell)


def _rows(lines: list[str], separator: str) -> Iterator[SheetRow]:
    """A line with an odd number of quotes goes on in the next few, if one of them closes it."""
    index = 0
    while index < len(lines):
        text, count = lines[index], 1
        if text.count('"') % 2 and re.search(rf'(^|[{separator}])\s*"', text):
            following = lines[index + 1 : index + _LINES_IN_A_CELL]
            count = next((place for place, line in enumerate(following, 2) if line.count('"') % 2), 1)
            text = "\n".join(lines[index : index + count]) if count > 1 else text.replace('"', "")
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True)) if '"' in text else None
        except csv.Error:
            cells, count = None, 1
        yield index + 1, cells or lines[index].replace('"', "").split(separator)
        index += count
