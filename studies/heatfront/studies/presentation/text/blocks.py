"""The parts that text is made of. All of it is plain, never markup."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from heatfront.models.contract.function import BatchFunction
from heatfront.models.messages import Name, Note, Option, with_parts
from heatfront.studies.common.formatting import lower_first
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
    """The first column names each row.

    `note` goes under the table. A page draws `bars`, one for each row, to scale.
    """

    title: str
    headers: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]
    note: str = ""
    bars: Sequence[float] = ()

    def without_empty_columns(self) -> "TextTable":
        used = [place for place, cells in enumerate(zip(*self.rows, strict=True)) if not place or any(cells)]
        headers = tuple(self.headers[place] for place in used) if self.headers else ()
        return replace(self, headers=headers, rows=[tuple(row[place] for place in used) for row in self.rows])


class Heading(str):
    """A line that heads what follows."""


class Command(str):
    """A line to be pasted, so it is never wrapped."""


Block = TextTable | str


@dataclass(frozen=True)
class Section:
    """A further analysis, as the terminal, the report and the workbook show it."""

    title: str
    paragraphs: list[str] = field(default_factory=list)
    tables: list[TextTable] = field(default_factory=list)


def with_flags(text: str) -> str:
    """A note with the arguments that it advises as the command line's flags."""
    return with_parts(text, lambda part: _flag(part) if isinstance(part, Option) else part)


def with_labels(text: str, model: BatchFunction) -> str:
    """A note with the labels that pages show, in place of the names that a study file uses."""
    labels = {declared.name: declared.label for declared in reversed(model.declarations)}
    parts: list[object] = []
    for part in text.parts if isinstance(text, Note) else [text]:
        label = labels.get(part.name) if isinstance(part, Name) else None
        starts_sentence = Note.of(parts).strip()[-1:] in ("", ".")
        parts.append(part if label is None else label if starts_sentence else lower_first(label))
    return Note.of(parts)


def _flag(option: Option) -> str:
    flag, value = _FLAGS.get(option.name, f"--{option.name.replace('_', '-')}"), option.value
    if value is None or value is True:
        return flag
    word = " ".join(f"{name}={item}" for name, item in value.items()) if isinstance(value, dict) else str(value)
    return f"{flag}{'=' if word.startswith('-') else ' '}{shell_word(word)}"
