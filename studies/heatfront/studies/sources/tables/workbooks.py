"""The cells of a workbook (xlsx, xls or ods) as text."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator

from python_calamine import SheetVisibleEnum, load_workbook

from heatfront.models.errors import InputError, match_name
from heatfront.studies.sources.tables.files import PackedFile

# The library holds every cell of a sheet's rectangle, filled or not: in 32 bytes for xlsx, and 64 for the others.
_MAX_AREA = 12_000_000
_XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00..\0\0(..[\0\1]\0).\0(.[\0\1])\0\0", re.DOTALL)
_COLUMN = re.compile(rb'<c r="([A-Z]{1,3})\d{1,9}"[^>/]*>')
_LAST_CELL = re.compile(rb'.*<c r="[A-Z]{1,3}(\d{1,9})"[^>/]*>', re.DOTALL)
_ODS_TAG = re.compile(rb'<table:(?:covered-)?table(-row|-cell|)(?=[ />])(?:(?=[^>]*-repeated="(\d{1,9})"))?([^>]*)>')


def workbook_pages(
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
