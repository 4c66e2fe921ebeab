"""Workbooks (xlsx, xls or ods), and text with separators or aligned columns, as numbered rows of cells."""

import csv
import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import pandas as pd
from python_calamine import SheetVisibleEnum, load_workbook

from heatfront.models.errors import InputError, match_name
from heatfront.studies.sources.tables.cells import is_missing, is_value
from heatfront.studies.sources.tables.files import PackedFile, text_of

MAX_COLUMNS = 2000
ALIGNED = " "
_MAX_LINE = 100 * MAX_COLUMNS
_LINES_IN_A_CELL = 8
_SAMPLE = 400

SheetRow = tuple[int, list[str]]
_WORD = re.compile(r'"[^"]*"(?!\S)|\S+')
_SINGLE_SPACE = re.compile(r"(?<=\S) (?=\S)")
_JOINT = "\u2423"  # This stands for a space inside a cell.
_TWO_CELLS = r"[-+−]?[\d.][\d.,:/*#-]* +(?:[-+−]?[\d.,]+(?: |$)|[^\W\d]{3}(?!\w*\.? \d{4}))"
# The library holds every cell of a sheet's rectangle, filled or not: in 32 bytes for xlsx, and 64 for the others.
_MAX_AREA = 12_000_000
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00..\0\0(..[\0\1]\0).\0(.[\0\1])\0\0", re.DOTALL)
_COLUMN = re.compile(rb'<c r="([A-Z]{1,3})\d{1,9}"[^>/]*>')
_LAST_CELL = re.compile(rb'.*<c r="[A-Z]{1,3}(\d{1,9})"[^>/]*>', re.DOTALL)
_ODS_TAG = re.compile(rb'<table:(?:covered-)?table(-row|-cell|)(?=[ />])(?:(?=[^>]*-repeated="(\d{1,9})"))?([^>]*)>')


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
    for name, width, rows in _workbook_pages(member, sheet, MAX_COLUMNS):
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
    rows = enumerate(_aligned_rows(lines), 1) if separator == ALIGNED else _rows(lines, separator)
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
    return is_value(cell) and not re.search(r"\d,[A-Za-z]|\d {2,}[-−]?\d+(\.\d|\s|$)", cell)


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


def words(line: str) -> list[str]:
    return [word.strip('"') for word in _WORD.findall(line)] if '"' in line else line.split()


def _phrases(line: str) -> list[str]:
    return [cell.strip('"') for cell in re.split(r" {2,}", line.strip())]


def _aligned_rows(lines: list[str]) -> Iterator[list[str]]:
    """Columns that spaces set apart. Where they line up, a cell may be blank and a heading several words."""
    lines = [line.replace("\xa0", " ").expandtabs() for line in lines]
    head = [index for index, line in enumerate(lines[:_SAMPLE]) if re.search(r"\w", line)]
    last = next((index for index in reversed(head) if _is_record(lines[index])), 0)
    header = max((index for index in head if index < last and _is_heading(lines[index], lines[last])), default=-1)
    start = next((index for index in head if index > header and _is_record(lines[index])), len(lines))
    # The names may have a row of units below them, or `header` may be that row.
    lower = [index for index in head if 0 <= header <= index < start]
    headings = [header - 1, *lower] if header > 0 and _is_heading(lines[header - 1], lines[last]) else lower
    records = [index for index in range(start, len(lines)) if _is_record(lines[index])]
    for index in headings:
        lines[index] = re.sub(r"^(\s*)[#%](?=\s+\S)", r"\1 ", lines[index])
    cut: dict[int, list[str]] = {}
    attempts = [(above, joint) for joint in (_JOINT, " ") for above in (headings, lower, lower[:1]) if above]
    by_gaps = {index: _phrases(lines[index]) for index in lower[:1] + records}
    if lower and len({len(row) for row in by_gaps.values()}) == 1 < len(by_gaps[header]):
        cut = {} if any(re.match(_TWO_CELLS, cell) for row in by_gaps.values() for cell in row) else by_gaps
    for above, joint in [*attempts, ([], " ")] if records and not cut else []:
        texts = [_SINGLE_SPACE.sub(joint, lines[index]) for index in above + records]
        if _fixed_widths(texts[:_SAMPLE], len(above)) and (rows := _fixed_widths(texts, len(above))):
            cut = dict(zip(above + records, rows, strict=True))
            break
    width = len(cut.get(last) or words(lines[last]))
    for index, line in enumerate(lines):
        phrases = _phrases(line) if index in headings else []
        yield cut.get(index) or (phrases if len(phrases) == width else words(line))


def _is_record(line: str) -> bool:
    cells = [cell for cell in line.split()[:12] if not is_missing(cell)]
    return 3 * sum(map(is_value, cells)) >= len(cells) > 0 and not line.lstrip().startswith(("#", "%"))


def _is_heading(line: str, record: str) -> bool:
    """Whether a line has no numbers and is about as wide as a record."""
    is_wide = len(line.split()) >= len(record.split()) / 2 + 0.5 or len(_phrases(line)) == len(_phrases(record)) > 1
    return is_wide and not any(map(is_value, line.split()[:100]))


def _fixed_widths(lines: list[str], headings: int) -> list[list[str]]:
    """The lines' cells; none if the columns do not line up with each other, or with the `headings` first lines."""
    text = io.StringIO("\n".join(lines))
    frame = pd.read_fwf(text, header=None, dtype=str, na_filter=False, infer_nrows=len(lines))
    frame = frame.apply(lambda cells: cells.str.replace(_JOINT, " ").str.strip('"'))
    for _, cells in frame.iloc[:, 1:].items() if headings else ():
        if not cells.iloc[0] and cells.iloc[headings:].str.fullmatch(r"[-+−]?[\d.,]+").any():
            return []
    is_ragged = any(cells.iloc[headings:].str.match(_TWO_CELLS).any() for _, cells in frame.items())
    is_loose = not re.search(r"\S  +\S", lines[0]) and frame.shape[1] != len(words(lines[0].replace(_JOINT, " ")))
    return [] if is_ragged or is_loose or frame.shape[1] < 2 or len(frame) != len(lines) else frame.to_numpy().tolist()


def _workbook_pages(
    member: PackedFile, sheet: str | None, columns: int
) -> Iterator[tuple[str, int, Iterator[list[str]]]]:
    """The name, width and rows of each visible sheet, or of the one named `sheet`. Rows end after `columns` cells."""
    try:
        if any(area > _MAX_AREA for area in _areas(member.data)):
            raise InputError(
                f"{member.name} has a sheet that spans more cells than the limit allows. Delete any stray cell far "
                "from the table (Ctrl+End finds it), or save the table as CSV."
            )
        book = load_workbook(io.BytesIO(member.data))
        titles = [entry.name for entry in book.sheets_metadata if entry.visible == SheetVisibleEnum.Visible]
        for title in [match_name(sheet, book.sheet_names, f"sheet of {member.name},")] if sheet else titles:
            page = book.get_sheet_by_name(title, load_merged_cells=False)
            rows = (list(map(_cell_text, row[:columns])) for row in page.iter_rows(preserve_errors=True))
            yield member.name if len(book.sheet_names) == 1 else f"{member.name}, sheet {title!r}", page.width, rows
    except InputError:
        raise
    except Exception as error:  # A damaged archive raises errors of many kinds.
        raise InputError(f"{member.name} cannot be read as a workbook ({error!s:.80}). Save it as CSV.") from None


def _areas(data: bytes) -> Iterator[int]:
    """Rows times columns up to the far corner of each sheet, counted twice for xls and ods."""
    if not data.startswith(b"PK"):
        for rows, columns in _XLS_DIMENSIONS.findall(data):
            yield 2 * int.from_bytes(rows, "little") * int.from_bytes(columns, "little")
        return
    archive = zipfile.ZipFile(io.BytesIO(data))
    for name in archive.namelist():
        if name == "content.xml":
            yield from _ods_areas(archive.read(name))
        elif "worksheets/" in name and (last := _LAST_CELL.match(xml := archive.read(name))):
            letters = max(set(_COLUMN.findall(xml)), key=lambda column: (len(column), column))
            yield int(last[1]) * sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters)))


def _ods_areas(xml: bytes) -> Iterator[int]:
    row = column = width = 0
    for tag in _ODS_TAG.finditer(xml):
        count = int(tag[2] or 1)
        if tag[1] != b"-cell":
            row, column, width = (row + count, 0, width) if tag[1] else (0, 0, 0)
            continue
        column += count
        if b"value-type" in tag[3]:
            width = max(width, column)
            yield 2 * row * width


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text  # 1.2340 cannot pass for thousands.
    if isinstance(value, dt.time):
        value = dt.datetime.combine(dt.date.min, value) - dt.datetime.min
    elif isinstance(value, dt.date) and value.year <= 1900 and f"{value:%m%d}" in ("1231", "0101"):
        value = dt.timedelta(days=1)  # This is a spreadsheet's 24:00.
    if isinstance(value, dt.timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    if isinstance(value, dt.datetime) and value.year < dt.MAXYEAR:
        return (value + dt.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    return str(getattr(value, "value", value))  # An error's value is its text, such as #DIV/0!
