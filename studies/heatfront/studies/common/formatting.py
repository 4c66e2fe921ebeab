"""Numbers, units and names as people read them."""

from collections.abc import Iterable
from typing import Any

from heatfront.models import Input, Output, Series
from heatfront.models.messages import Note, Option, Quantity, joined, number, unit_text

SENSES = {"<=": "at most", ">=": "at least", "<": "below", ">": "above"}


def quantity(value: object, unit: str, digits: int = 3) -> str:
    return f"{number(value, digits)} {unit_text(unit)}".rstrip()


def quantity_of(declared: Input | Output | Series, value: Any, digits: int = 3) -> Note:
    """A value with its declared unit, for a message that is shown in the reader's units."""
    return Note("{}", value if isinstance(value, str) else Quantity(value, declared.unit, declared.kind, digits))


def exact(value: object) -> str:
    """A value with every digit that it has, for typing back in."""
    return repr(float(value)).removesuffix(".0") if isinstance(value, float) else str(value)


def clipped(text: str, most: int = 80) -> str:
    """A user's text for a message: only its two ends, if it is long."""
    return text if len(text) <= most else f"{text[: most * 3 // 4]}…{text[-(most // 4 - 1) :]}"


def quoted(value: object) -> str:
    """A user's value for a message, as Python writes it."""
    try:
        return clipped(repr(value))
    except (ValueError, RecursionError):  # thousands of digits or of brackets
        return "…"


def axis_label(words: str, unit: str) -> str:
    """Words with a unit, for figures and pages."""
    return f"{words} ({unit_text(unit)})" if unit else words


def column_header(declared: Input | Output) -> str:
    """`name [unit]`, for tables that programs read."""
    return f"{declared.name} [{declared.unit}]" if declared.unit else declared.name


def lower_first(label: str) -> str:
    """A label for the middle of a sentence. Abbreviations keep their capitals."""
    if isinstance(label, Note) and label.parts:
        first, *rest = label.parts
        return Note.of([lower_first(first) if isinstance(first, str) else first, *rest])
    return label if label[1:2].isupper() else label[:1].lower() + label[1:]


def without_full_stop(text: str) -> str:
    if isinstance(text, Note) and text.parts:
        *rest, last = text.parts
        return Note.of([*rest, last.rstrip(".") if isinstance(last, str) else last])
    return text.rstrip(".")


def in_words(items: Iterable[str], most: int = 6) -> str:
    names = list(items)
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    text = joined([joined(names[:-1], ", "), *names[-1:]], " and ")
    return text if any(isinstance(name, Note) for name in names) else str(text)


def fixing(name: str) -> str:
    """The argument that fixes an input, for the advice in a message."""
    return Note("{}", Option("fixed", {name: "VALUE"}))
