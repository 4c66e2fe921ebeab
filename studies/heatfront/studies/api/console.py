"""Text and progress as a terminal shows them. All text is taken literally."""

import io
import sys
import textwrap
from collections.abc import Callable, Iterable, Sequence
from itertools import zip_longest
from threading import Event
from typing import TYPE_CHECKING, TextIO

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table

from heatfront.studies.common.progress import Progress, Reporter
from heatfront.studies.presentation.text.blocks import Block, Command, Heading, TextTable

if TYPE_CHECKING:
    from rich import progress

Watcher = bool | Callable[[Progress], None]
PIPED_WIDTH = 160
_GAP = 3


class Text:
    """Headings, sentences and tables, as a command prints them. `print` it, or take its `str`."""

    def __init__(self, blocks: Iterable[Block], /) -> None:
        self.blocks = list(blocks)

    def __repr__(self) -> str:
        print_blocks(plain_console(text := io.StringIO(), PIPED_WIDTH), self.blocks)
        return text.getvalue().rstrip()


def plain_console(stream: TextIO, width: int) -> Console:
    return Console(file=stream, width=width, markup=False, highlight=False, emoji=False, force_jupyter=False)


def print_blocks(console: Console, blocks: Iterable[Block], reword: Callable[[str], str] = str) -> None:
    for place, block in enumerate(blocks):
        if isinstance(block, str):
            whole = isinstance(block, Command) or not console.is_terminal
            console.print(reword(block), style="bold" if isinstance(block, Heading) else None, soft_wrap=whole)
        elif block:
            console.line(1 if place else 0)
            console.print(_table(console, block.without_empty_columns()), crop=False)
            print_blocks(console, [block.note] if block.note else [], reword)


def _table(console: Console, block: TextTable) -> Table:
    """Cells wrap between words. Where even that is too wide, a terminal folds words and a pipe gets longer lines.

    Left to itself, rich would also break a number at its thin space.
    """
    columns = list(zip_longest((block.title, *block.headers[1:]), *block.rows, fillvalue=""))
    gaps = _GAP * (len(columns) - 1)
    widths = _widths(columns, console.width - gaps)
    headers, *rows = (list(map(_wrapped, row, widths)) for row in zip(*columns, strict=True))
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, show_header=any(headers))
    table.width = sum(widths) + gaps if sum(widths) + gaps > console.width and not console.is_terminal else None
    for header in headers:
        table.add_column(header, overflow="fold")
    for row in rows:
        table.add_row(*row)
    return table


def _widths(columns: Sequence[Sequence[str]], room: int) -> list[int]:
    """The widest columns give way first, but none is narrower than its longest word."""
    full = [max(map(cell_len, column)) for column in columns]
    least = [max(cell_len(word) for cell in column for word in cell.split(" ")) for column in columns]
    for most in range(max(min(max(full), room), 1), 0, -1):
        widths = [max(word, min(line, most)) for word, line in zip(least, full, strict=True)]
        if sum(widths) <= room:
            break
    return widths


def _wrapped(cell: str, width: int) -> str:
    return textwrap.fill(cell, width, break_long_words=False, break_on_hyphens=False)


def reporter_for(watcher: Watcher, cancel: Event | None = None) -> Reporter:
    if callable(watcher):
        return Reporter(watcher, cancel)
    return Reporter(_Bars() if watcher else _notes_alone, cancel)


def _notes_alone(report: Progress) -> None:
    """A reused result or a wait is worth a line even where nobody asked for progress."""
    if not report.stage:
        print(report.note, file=sys.stderr)


class _Bars:
    """Progress on standard error. Off a terminal, a stage leaves one line at its end in place of a bar."""

    def __init__(self) -> None:
        self._console = Console(stderr=True, markup=False, highlight=False, soft_wrap=True)
        self._bar: progress.Progress | None = None

    def __call__(self, report: Progress) -> None:
        from rich import progress

        if not report.stage:
            self._console.print(report.note)
            return
        if self._bar is None:
            title = progress.TextColumn("{task.description:<10}")
            columns = (title, progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn())
            self._bar = progress.Progress(*columns, console=self._console, refresh_per_second=4, redirect_stdout=False)
            self._bar.add_task(report.stage, total=1)
            self._bar.start()
        self._bar.update(self._bar.task_ids[0], completed=report.done / report.total if report.total else 1)
        if report.ended:
            self._bar.stop()
            self._bar = None
