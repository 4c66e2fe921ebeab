"""A table whose cells are still text. A column is a header, in any letter case, or a position from 0."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from unicodedata import normalize

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heatfront.models.arrays import Array, Flags
from heatfront.models.errors import InputError, match_name
from heatfront.studies.common.units import readings
from heatfront.studies.sources.tables.cells import decimal_marks, is_missing, is_value, split_header

TEXT = "string[pyarrow]"
_MAX_NAMED_ROWS = 8


@dataclass(frozen=True, eq=False)
class FileTable:
    """`cells` has a column of text for each header, by position, and is indexed by line. `preamble` is the rows above.

    `decimal_mark` is what the table as a whole proves, if anything. `left_out` has the rows that are not records.
    """

    name: str
    headers: tuple[str, ...]
    cells: pd.DataFrame
    preamble: tuple[tuple[str, ...], ...] = ()
    has_header: bool = True
    decimal_mark: str = "."
    separator: str = ""
    left_out: tuple[tuple[int, str], ...] = ()

    @classmethod
    def of(cls, name: str, columns: Mapping[str, Sequence[str]], preamble: Sequence[Sequence[str]] = ()) -> "FileTable":
        cells = pd.DataFrame(dict(enumerate(columns.values())), dtype=TEXT)
        return cls(name, tuple(columns), cells.set_axis(cells.index + 1), tuple(tuple(row) for row in preamble if row))

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def lines(self) -> NDArray[np.int64]:
        return np.asarray(self.cells.index, dtype=np.int64)

    @cached_property
    def heading(self) -> str:
        """The rows down to the first record, written with commas whatever their separator was."""
        rows = [*self.preamble, *([self.headers] if self.has_header else []), *self.cells[:1].to_numpy()]
        return "\n".join(",".join(map(str.strip, row))[:6000].replace("\n", " ") for row in rows)

    def position(self, column: str | int) -> int:
        if isinstance(column, int):
            return column
        names = [split_header(header)[0] for header in self.headers]
        spellings = [*self.headers, *(name if names.count(name) == 1 else "" for name in names)]
        return spellings.index(match_name(column, filter(None, spellings), f"column of {self.name}")) % len(names)

    def legend(self, header: str) -> str:
        """What the rows above say of a column: the rest of a line or a cell that starts with its name."""
        entry = re.compile(rf"[#%\s]*{re.escape(split_header(header)[0])}(?:\s*[=:]\s*|\s+-\s+|\s+)(\S.*)")
        lists = (cell for row in self.preamble for cell in row if " - " in cell)
        texts = chain(lists, (" ".join(row) for row in self.preamble))
        return next((match[1].strip() for text in texts if (match := entry.fullmatch(text[:500]))), "")

    def text(self, column: str | int) -> list[str]:
        """The cells as they can be typed in a command: without line breaks, and with accents joined to letters."""
        return [" ".join(normalize("NFC", cell).split()) for cell in self.cells[self.position(column)].tolist()]

    def distinct(self, column: str | int) -> tuple[list[str], NDArray[np.intp]]:
        """The column's different cells, and for each row which of them it holds."""
        which, cells = pd.factorize(self.cells[self.position(column)])
        return [cell.strip() for cell in cells.tolist()], which

    def sample(self, column: int, size: int = 200) -> list[str]:
        """Filled cells from all along the column."""
        cells = self.cells[column]
        filled = cells[cells != ""]
        return [cell.strip() for cell in filled.iloc[:: len(filled) // size + 1].tolist() if not is_missing(cell)]

    @property
    def notes(self) -> list[str]:
        """Names the rows that are left out."""
        rows = "; ".join(f"line {line} ({text[:40]!r})" for line, text in self.left_out[:_MAX_NAMED_ROWS])
        more = f"; and others up to line {self.left_out[-1][0]}" if len(self.left_out) > _MAX_NAMED_ROWS else ""
        return [f"In {self.name}, {len(self.left_out):,} row(s) are left out: {rows}{more}."] if rows else []

    def subset(self, columns: Sequence[int]) -> "FileTable":
        cells = self.cells[list(columns)].set_axis(range(len(columns)), axis=1)
        return replace(self, headers=tuple(self.headers[column] for column in columns), cells=cells)

    def holds_numbers(self, column: int) -> bool:
        """Whether it has values, most of which are not dates or times."""
        cells = [cell for cell in self.sample(column, 20) if is_value(cell)]
        return 2 * sum(not re.search(r"\d:\d\d|\d[-/.]\d\d?[-/.]\d", cell) for cell in cells) > len(cells)

    def counts_rows(self, column: int) -> bool:
        """Whether it numbers the rows, from 0 or from 1."""
        numbers = np.array([readings(cell)[0] for cell in self.cells[column].iloc[:500].tolist()])
        return bool(numbers[0] in (0, 1) and (np.diff(numbers) == 1).all())

    def numbers(
        self,
        column: str | int,
        *,
        lenient: bool = False,
        clean: Callable[[str], str] | None = None,
        is_money: bool = False,
        limits: tuple[float, float] = (-math.inf, math.inf),
    ) -> Array:
        """The column as floats, with NaN for gaps and, if `lenient`, for text. `clean` rewrites each cell first.

        1.250 and 1,250 have two readings. The column's other cells settle that, or else the table's, or the `limits`.
        """
        position = self.position(column)
        cells, which = self.distinct(position)
        unit = split_header(self.headers[position])[1]
        texts = [clean(cell) if clean else cell.removesuffix(unit) or cell for cell in cells]
        point, comma = np.array(list(map(readings, texts))).reshape(-1, 2).T
        point, comma = np.where(np.isnan(point), comma, point), np.where(np.isnan(comma), point, comma)
        ungrouped = np.where(np.abs(comma) < np.abs(point), comma, point)
        # Grouping is suspected of money, and of the mark that is not the decimal one beside this separator.
        marks = [".,", *(".," if is_money else "," if self.separator == ";" else ".")]
        if np.nansum(np.abs(point - comma)) and (proven := decimal_marks(texts, self.separator) or self.decimal_mark):
            marks = [proven]
        ways = [np.asarray({".": point, ",": comma}.get(mark, ungrouped), dtype=float) for mark in marks]
        values, *others = [way for way in ways if not ((way < limits[0]) | (way > limits[1])).any()] or ways
        if (doubtful := np.flatnonzero(np.any([np.abs(other - values) > 0 for other in others], axis=0))).size:
            first, second = sorted((point[doubtful[0]], comma[doubtful[0]]), key=abs)
            raise InputError(
                f"{self.cite(position, which == doubtful[0])} may be {first:g} or, with grouped thousands, {second:g}. "
                "Save the table without grouping, or show two or four decimals."
            )
        unreadable = [index for index in np.flatnonzero(np.isnan(values)) if not is_missing(texts[index])]
        if unreadable and not lenient:
            cell = self.cite(position, which == unreadable[0])
            raise InputError(f"{cell} is not a number. Correct the cell or empty it.")
        return values[which]

    def cite(self, column: int, faulty: int | Flags) -> str:
        """Where a column's `faulty` row is, or the first of several, and what it holds, to open a message."""
        row = faulty if isinstance(faulty, int) else int(np.argmax(faulty))
        cell = self.cells[column].iloc[row].strip()
        return f"{self.name}, line {self.lines[row]}, column {self.headers[column]!r}: {cell[:60]!r}"
