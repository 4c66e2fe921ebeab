"""The parts that text is made of. All of it is plain, never markup."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from heatfront.models.messages import Option, with_parts
from heatfront.studies.common.shell import shell_word

_FLAGS = {
    "catalogues": "--catalogue",
    "client": "--scheduler",
    "climates": "--climate",
    "fixed": "--set",
    "inputs": "--input",
    "outputs": "--output",
}


@dataclass(frozen=True)
class TextTable:
    """The first column names each row. A table without rows is not shown, and nor is a column without cells.

    `note` goes under the table. A page draws `bars`, one for each row, to scale.
    """

    title: str = ""
    headers: Sequence[str] = ()
    rows: Sequence[Sequence[str]] = ()
    note: str = ""
    bars: Sequence[float] = ()

    def __bool__(self) -> bool:
        return bool(self.rows)

    def without_empty_columns(self) -> "TextTable":
        used = [place for place, cells in enumerate(zip(*self.rows, strict=True)) if not place or any(cells)]
        headers = [self.headers[place] for place in used] if self.headers else ()
        return replace(self, headers=headers, rows=[[row[place] for place in used] for row in self.rows])


class Heading(str):
    """A line that heads what follows."""


class Command(str):
    """A line to be pasted, so it is never wrapped."""


Block = TextTable | str


@dataclass(frozen=True)
class Section:
    """A further analysis, as the terminal, the report and the workbook show it."""

    title: str
    paragraphs: Sequence[str] = ()
    tables: Sequence[TextTable] = ()


def with_flags(text: str) -> str:
    """A note for the terminal, with the arguments that it advises as flags."""
    return with_parts(text, lambda part: _flag(part) if isinstance(part, Option) else part)


def _flag(option: Option) -> str:
    flag, value = _FLAGS.get(option.name, f"--{option.name.replace('_', '-')}"), option.value
    if value is None or value is True:
        return flag
    word = " ".join(f"{name}={item}" for name, item in value.items()) if isinstance(value, dict) else str(value)
    return f"{flag}{'=' if word.startswith('-') else ' '}{shell_word(word)}"
