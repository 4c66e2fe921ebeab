"""How tables are found in a sheet: their headers, their records, and the rows that are left out."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain, islice, zip_longest
from pathlib import Path

import pandas as pd

from heatfront.models.errors import InputError, canonical, match_name
from heatfront.studies.common.units import tidy
from heatfront.studies.sources.tables.cells import decimal_marks, is_missing, is_unit, is_value, split_header
from heatfront.studies.sources.tables.files import MAX_LINES, check_lines, unpack
from heatfront.studies.sources.tables.sheets import ALIGNED, MAX_COLUMNS, Sheet, SheetRow, sheets
from heatfront.studies.sources.tables.table import TEXT, FileTable

IGNORE = "ignore"
NO_NUMBERS = "has no rows of numbers. Check that the export holds data below its header."
MAX_CELLS = 200_000_000
_HEAD_ROWS = 300
_MAX_WORDY_ROWS = 50_000
_MAX_BLOCKS = 200
_SUM = re.compile(r"(?i)((sub-?|grand )?totals?|(zwischen)?summe|gesamt|итого|всего|всього|разом)\s*:?")
_CLOSING = re.compile(r"(?i)(sum|mean|average|mittel(wert)?)\s*:?")


def read_tables(
    path: Path, sheet: str | None = None, encoding: str | None = None, max_rows: int = MAX_LINES
) -> tuple[list[FileTable], list[str]]:
    """Every table in a file, and notes that name the sheets without one."""
    members = unpack(path)
    # Blank lines may stand between the rows.
    check_lines(members, min(3 * max_rows, MAX_LINES))
    pages = (page for member in members for page in sheets(member, sheet, encoding))
    blocks = [(page.name, list(find_tables(page, max_rows=max_rows))) for page in pages]
    if not any(tables for _, tables in blocks):
        raise InputError(f"{path.name} {NO_NUMBERS}")
    notes = [f"{name} is left out: it has no rows of numbers." for name, tables in blocks if not tables]
    return [table for _, tables in blocks for table in tables], notes


def read_table(
    path: Path,
    sheet: str | None = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    max_rows: int = MAX_LINES,
) -> FileTable:
    """A file's main table, under the names that `columns` gives to its headers."""
    table = joined(read_tables(path, sheet, encoding, max_rows)[0])
    return renamed(table, answers([table], columns))


def joined(tables: list[FileTable]) -> FileTable:
    """The largest table, joined with those of the same columns. The others are named as left out."""
    main = max(tables, key=lambda table: table.cells.size)
    alike = [table for table in tables if sorted(table.headers) == sorted(main.headers)]
    cells = [t.cells if t is main else t.subset(list(map(t.headers.index, main.headers))).cells for t in alike]
    others = [(int(table.lines[0]), f"another table, in {table.name}") for table in tables if table not in alike]
    return replace(main, cells=pd.concat(cells), left_out=(*chain(*(table.left_out for table in alike)), *others))


def answers(tables: list[FileTable], columns: Mapping[str, str] | None) -> dict[str, str]:
    """A study's `columns` by the headers that they mean. A key may leave out the header's unit."""
    headers = list(dict.fromkeys(header for table in tables for header in table.headers))
    result: dict[str, str] = {}
    for key, meaning in (columns or {}).items():
        named = [header for header in headers if canonical(key) in map(canonical, (header, split_header(header)[0]))]
        result |= dict.fromkeys(named or [match_name(key, headers, "header in `columns`,")], meaning.strip())
    return result


def renamed(table: FileTable, names: Mapping[str, str]) -> FileTable:
    """The table with new `names` for some headers, or IGNORE. A new name without a unit keeps the old unit."""
    headers = []
    for header in table.headers:
        name, unit = split_header(names.get(header, ""))
        headers.append(f"{name} [{unit or split_header(header)[1]}]".removesuffix(" []") if name else header)
    kept = [place for place, header in enumerate(table.headers) if names.get(header) != IGNORE]
    return replace(table, headers=tuple(headers)).subset(kept)


def find_tables(sheet: Sheet, *, marker: str = "", max_rows: int = MAX_LINES) -> Iterator[FileTable]:
    """A table for each header. A row that starts with `marker` is the last above a body without one."""
    rows: Iterator[SheetRow] = (row for row in sheet.rows if "".join(row[1]).strip())
    for _ in range(_MAX_BLOCKS):
        head = [(line, [cell.strip() for cell in row]) for line, row in islice(rows, _HEAD_ROWS)]
        cells = [row for _, row in head]
        if not (valued := _value_columns(cells)):
            return
        if max(map(len, cells)) > MAX_COLUMNS:
            raise InputError(f"{sheet.name} has over {MAX_COLUMNS:,} columns, the limit. Put each record in a row.")
        marked = [index + 1 for index, row in enumerate(cells) if marker and row[0].upper() == marker]
        if marked or (above := _names_row(cells, valued)) is None:
            above = start = next(chain(marked, (at for at, row in enumerate(cells) if _is_record(row, valued))), 0)
            names = [""] * max(map(len, cells[start:]), default=1)
        else:
            names, start = _headers(cells, above, valued)
        rows, skipped = chain(head[start:], rows), [row for row in head[:above] if _is_record(row[1], valued)]
        ahead: list[SheetRow] = []
        frame = _frame(sheet, _records(sheet, rows, valued, head[above:start], skipped, ahead), len(names), max_rows)
        headers = tuple(name or f"column {column + 1}" for column, name in enumerate([*names, ""]))
        # An article's number, such as 100.200.300, proves nothing of the other columns.
        mark = decimal_marks({cell for cell in chain(*cells[start:]) if cell.count(".") < 2}, sheet.separator)[:1]
        left_out = tuple(sorted((line, " ".join(filter(None, row)).strip()) for line, row in skipped))
        preamble = tuple(map(tuple, cells[:above]))
        table = FileTable(sheet.name, headers, frame, preamble, start > above, mark, sheet.separator, left_out)
        if len(table):
            is_named = [*(name or start == above for name in names), ""]
            yield table.subset([column for column in frame if is_named[column] or (frame[column] != "").any()])
        rows = chain(ahead, rows)
    raise InputError(f"{sheet.name} has more than {_MAX_BLOCKS} different headers, the limit. Keep one table in it.")


def _value_columns(rows: list[list[str]]) -> list[int]:
    """The columns that hold numbers or times in most of the rows that hold any."""
    filled = [values for row in rows if (values := [column for column, cell in enumerate(row) if is_value(cell)])]
    counts = Counter(chain.from_iterable(filled))
    return sorted(column for column, count in counts.items() if count >= max(counts.values()) / 2)


def _tally(row: list[str], valued: list[int]) -> tuple[int, int]:
    """How many of the value columns hold values in this row, and how many hold words."""
    filled = [row[column] for column in valued if column < len(row) and not is_missing(row[column])]
    values = sum(map(is_value, filled))
    return values, len(filled) - values


def _is_header(row: list[str], valued: list[int]) -> bool:
    values, words = _tally(row, valued)
    if 2 * words < len(valued) or 4 * values > words or is_value(row[min(valued[0], len(row) - 1)]):
        return False
    return len(row) > valued[-1] or words > 1 or (valued[0] == 0 and len(valued) == 2 and "#" not in row[0])


def _has_unit(header: str) -> bool:
    return is_unit(split_header(header)[1])


def _is_units(row: list[str]) -> bool:
    filled = [cell for cell in row if not is_missing(cell) and not re.fullmatch(r"(?i)units?|einheit(en)?", cell)]
    units = sum(map(is_unit, filled))
    return bool(filled) and 3 * units >= 2 * len(filled) and not any(is_value(cell) and cell != "1" for cell in filled)


def _is_record(row: list[str], valued: list[int]) -> bool:
    values, words = _tally(row, valued)
    return values > words and (2 * values > len(valued) or is_value(row[min(valued[0], len(row) - 1)]))


def _names_row(rows: list[list[str]], valued: list[int]) -> int | None:
    """The first header of the kind that has most records below it; titles and blocks of metadata have few."""
    records: Counter[int | None] = Counter()
    current: int | None = None
    for index, row in enumerate(rows):
        if not _is_header(row, valued):
            records[current] += _is_record(row, valued)
        elif records[current] > 24:
            break
        elif current is None or not _continues(rows[current], row, valued, bool(records[current])):
            current = index
    return max(reversed(records), key=records.__getitem__, default=None)


def _continues(header: list[str], row: list[str], valued: list[int], has_records: bool) -> bool:
    """Whether a row of words belongs to the table of `header`: as its units, a sub-header or a further block."""
    if row == header or len(row) <= valued[-1] < len(header):
        return True
    if has_records:
        return bool(set(row) & set(header) - {""}) or (any(map(_has_unit, row)) and any(map(_has_unit, header)))
    is_sparser = not row[0] and _tally(row, valued[1:])[1] < _tally(header, valued[1:])[1] == len(valued) - 1
    return len(header) > valued[-1] and (_is_units(row) or is_sparser)


def _headers(rows: list[list[str]], index: int, valued: list[int]) -> tuple[list[str], int]:
    """The names, joined with groups above or units below, and the index of the first row after them."""
    names = [" ".join(name.split()) for name in rows[index]]
    names[0] = names[0].lstrip("# ") if len(names[0]) > 1 else names[0]
    if rows[index][0] in ("#", "%") and len(names) > max(map(len, rows[index + 1 :]), default=0):
        del names[0]
    groups = rows[index - 1] if index else []
    repeats = len(set(names) - {""}) < sum(map(bool, names)) and len(groups) == len(names)
    may_group = sum(map(bool, groups)) > 1 and not any(map(is_value, groups))
    if may_group and (repeats or (not names[0] and groups[0])):
        group = ""
        merged = [(group := upper or group, lower) for upper, lower in zip_longest(groups, names, fillvalue="")]
        names = [" ".join(pair).strip() for pair in merged]
    below = rows[index + 1] if index + 1 < len(rows) else []
    if not _is_units(below) or not _tally(below, valued)[1]:
        return names, index + 1
    for column, unit in enumerate(cell.strip("[]() ") if cell[:1] in "[(" else cell for cell in below[: len(names)]):
        if is_unit(below[column]) and not is_missing(unit) and not tidy(names[column]).endswith((")", "]")):
            names[column] += f" [{unit}]"
    return names, index + 2


def _records(
    sheet: Sheet,
    rows: Iterator[SheetRow],
    valued: list[int],
    heading: list[SheetRow],
    left_out: list[SheetRow],
    ahead: list[SheetRow],
) -> Iterator[SheetRow]:
    """They end at another header, which goes to `ahead`. Rows of words wait for a record, so a legend is left out."""
    key, header_rows, last_line = valued[0], [row for _, row in heading], heading[-1][0] if heading else 0
    waiting: list[SheetRow] = []
    has_begun = False
    for line, row in rows:
        follows_gap, last_line = line > last_line + 1, line
        if len(waiting) > _MAX_WORDY_ROWS:
            problem = f"from line {waiting[0][0]}, over {_MAX_WORDY_ROWS:,} rows hold no numbers. Remove them."
            raise InputError(f"{sheet.name}: {problem}")
        if len(row) <= key or not (row[key][:1].isdigit() and row[0][:1].isdigit()):
            cells = [cell.strip() for cell in row]
            first, is_record = next(filter(None, cells)), _is_record(cells, valued)
            if cells in header_rows or not re.search(r"[^-=*`_]", "".join(cells)):
                continue
            is_header = bool(header_rows) and _is_header(cells, valued)
            shared = len(set(cells) & set(header_rows[0]) - {""}) if is_header else 0
            if shared > 1 or (is_header and (follows_gap or waiting) and (shared or any(map(_has_unit, cells)))):
                ahead.append((line, row))
                break
            is_part_number = is_record and key > 0 and re.match(r"#\d", first)
            if _SUM.fullmatch(first) or (cells[0][:1] == "#" and not is_missing(first) and not is_part_number):
                left_out.append((line, row))
                continue
            is_legend = (follows_gap or bool(waiting)) and not is_record
            if is_header or is_legend or _CLOSING.fullmatch(first) or not any(map(is_value, cells)):
                waiting.append((line, row))
                continue
        for held in waiting:
            if (has_begun and sum(map(bool, held[1])) > 1) or len(row) == 1:
                yield held
            else:  # A lone word is a heading, and words above the first record go on with the header.
                left_out.append(held)
        waiting.clear()
        has_begun = True
        yield line, row
    left_out += waiting


def _frame(sheet: Sheet, body: Iterator[SheetRow], width: int, max_rows: int) -> pd.DataFrame:
    """`width` columns, and one for remarks. It is packed in batches, as Python's strings take ten times the memory."""
    frames, limit = [pd.DataFrame(index=pd.Index([], dtype=int))], min(max_rows, MAX_CELLS // width)
    # The garbage collector does not track tuples of text, which halves the time.
    rows = ((line, *(row if len(row) <= width else _with_remark(sheet, line, row, width))) for line, row in body)
    while batch := list(islice(rows, 200_000 // width + 1)):
        lines, *columns = zip_longest(*batch, fillvalue="")
        frames.append(pd.DataFrame({at: pd.array(cells, dtype=TEXT) for at, cells in enumerate(columns)}, list(lines)))
        if sum(map(len, frames)) > limit:
            raise InputError(f"{sheet.name} has more than {limit:,} rows, the limit. Keep only the rows needed.")
    return pd.concat(frames).reindex(columns=range(width + 1)).astype(TEXT).fillna("")


def _with_remark(sheet: Sheet, line: int, row: list[str], width: int) -> list[str]:
    """Words beyond the last column are a remark, unless a number or a text seems to be cut in two."""
    remark = " ".join(row[width:]).strip()
    is_cut = sheet.separator == "," and re.search(r"(^|,)-?\d+,\d+,", ",".join(row))
    follows_text = sheet.separator == ALIGNED and not (is_value(row[width - 1]) or is_missing(row[width - 1]))
    if follows_text and not any(map(is_value, row[width:])):
        return [*row[: width - 1], f"{row[width - 1]} {remark}".strip()]
    if remark and (is_cut or follows_text or is_value(remark.split()[0])):
        raise InputError(
            f"{sheet.name}, line {line} has {len(row)} cells, but the header names {width}. Give the last column a "
            "name if it has none. If cells hold decimal commas, spaces or other marks, separate them with semicolons."
        )
    return [*row[:width], remark]
