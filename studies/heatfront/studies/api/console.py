"""Text and progress as a terminal shows them. All text is taken literally."""

import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import zip_longest
from threading import Event
from typing import Any

from rich.cells import cell_len

from heatfront.studies.common.progress import Progress, Reporter
from heatfront.studies.presentation.text.blocks import Block, Command, Heading

Watcher = bool | Callable[[Progress], None]
PIPED_WIDTH = 160
_GAP = "   "


class Text:
    """Headings, sentences and tables, as a command prints them. `print` it, or take its `str`."""

    def __init__(self, blocks: Iterable[Block], /) -> None:
        self.blocks = list(blocks)

    def __repr__(self) -> str:
        return "\n".join(text_lines(self.blocks)).rstrip()


def text_lines(blocks: Iterable[Block], width: int = 0) -> Iterator[str]:
    """For a terminal of this width; without one, for a pipe, where no sentence is wrapped."""
    for place, block in enumerate(blocks):
        if isinstance(block, str) and (isinstance(block, Command) or not 0 < width < len(block)):
            yield block
        elif isinstance(block, str):
            yield from map(Heading if isinstance(block, Heading) else str, _wrapped(block, width))
        elif block:
            yield from [""] if place else []
            table = block.without_empty_columns()
            columns = zip_longest((table.title, *table.headers[1:]), *table.rows, fillvalue="")
            yield from _table_lines(list(columns), width or PIPED_WIDTH)
            yield from text_lines([block.note] if block.note else [], width)


def _table_lines(columns: Sequence[Sequence[str]], width: int) -> Iterator[str]:
    """The widest columns give way first, but none is narrower than its longest word: a wider table is cut in two.

    rich's own tables would break a number at its thin space, and are slow for a large sweep.
    """
    full = [max(map(cell_len, column)) for column in columns]
    least = [max(cell_len(word) for cell in column for word in cell.split(" ")) for column in columns]
    gaps, half = len(_GAP) * (len(columns) - 1), len(columns) // 2 + 1
    if sum(least) + gaps > width and len(columns) > 2:
        yield from (*_table_lines(columns[:half], width), "", *_table_lines([columns[0], *columns[half:]], width))
        return
    for most in range(width, 0, -1):
        widths = [max(word, min(line, most)) for word, line in zip(least, full, strict=True)]
        if sum(widths) + gaps <= width:
            break
    for place, row in enumerate(zip(*columns, strict=True)):
        for cells in zip_longest(*map(_wrapped, row, widths), fillvalue=""):
            padded = (cell + " " * (size - cell_len(cell)) for cell, size in zip(cells, widths, strict=True))
            yield _GAP.join(padded).rstrip()
        if place == 0 and any(row):
            yield "─" * (sum(widths) + gaps)


def _wrapped(text: str, width: int) -> list[str]:
    """Only at plain spaces."""
    return textwrap.wrap(text, max(width, 1), break_long_words=False, break_on_hyphens=False)


def reporter_for(watcher: Watcher, cancel: Event | None = None) -> Reporter:
    return Reporter(watcher if callable(watcher) else _Bars(shown=watcher), cancel)


class _Bars:
    """Progress on standard error. Off a terminal, a stage leaves one line at its end in place of a bar."""

    def __init__(self, *, shown: bool) -> None:
        self._shown = shown
        self._bar: Any = None

    def __call__(self, report: Progress) -> None:
        if not report.stage:  # a reused result or a wait is worth a line even where nobody asked for progress
            print(report.note, file=sys.stderr)
        elif self._shown:
            self._bar = self._bar or _started_bar(report.stage)
            self._bar.update(self._bar.task_ids[0], completed=report.done / report.total if report.total else 1)
            if report.ended:
                self._bar.stop()
                self._bar = None


def _started_bar(stage: str) -> Any:
    from rich import console, progress

    title = progress.TextColumn("{task.description:<10}")
    columns = (title, progress.BarColumn(), progress.TaskProgressColumn(), progress.TimeElapsedColumn())
    bar = progress.Progress(*columns, console=console.Console(stderr=True), refresh_per_second=4, redirect_stdout=False)
    bar.add_task(stage, total=1)
    bar.start()
    return bar
