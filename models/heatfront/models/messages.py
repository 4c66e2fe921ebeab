"""Messages as values: words with quantities and names in them, which are turned into text when they are shown."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, replace
from numbers import Real
from string import Formatter
from typing import Annotated, Any, Literal

Kind = Literal["", "heat", "electricity", "liquid", "solid", "temperature difference", "metric"]
"""What a quantity measures, where its unit does not say. With no kind, watts are heat and m³ are gas or solid."""

EXACT_DIGITS = 10
"""The digits of a value that is shown as it was given."""

_THIN_SPACE = "\u202f"
_DEGREES = ("°C", "°F", "K", "Δ°F")


def number(value: object, digits: int = 3) -> str:
    """A value to `digits` significant figures, with thousands set apart. Text stays as it is."""
    if not isinstance(value, int | float) and not hasattr(value, "dtype"):
        return "–" if value is None else str(value)
    if isinstance(value, str):
        return str(value)
    rounded = float(f"{value:.{digits}g}") + 0.0
    if not math.isfinite(rounded):
        return "–"
    if rounded and not 1e-4 <= abs(rounded) < 1e12:
        return f"{rounded:.{digits}g}"
    if abs(rounded) < 1e4:
        return f"{rounded:.12g}"
    return f"{rounded:,.12g}".replace(",", _THIN_SPACE)


def unit_text(unit: str) -> str:
    return re.sub(r"(?<=m)[23]", lambda power: "²" if power[0] == "2" else "³", unit)


@dataclass(frozen=True)
class Quantity:
    """A number with its unit, for a `Note`.

    Attributes:
        value: The number.
        unit: Its unit. "EUR" is converted to the study's currency.
        kind: What it measures, as for an `Input`.
        digits: The significant figures to show. With the default of 3, temperatures are also rounded to a tenth.
        bare: Whether to leave out the unit, as at the lower end of a range.

    Examples:
        >>> str(Quantity(85.47, "kW")), str(Quantity(0.312, "°C"))
        ('85.5 kW', '0.3 °C')
    """

    value: float | None
    unit: str = ""
    kind: Kind = ""
    digits: int = 3
    bare: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.value, Real):
            object.__setattr__(self, "value", float(self.value))

    def __str__(self) -> str:
        in_tenths = self.unit in _DEGREES and self.digits <= 3
        value = round(self.value, 1) if self.value is not None and in_tenths else self.value
        return f"{number(value, self.digits)} {'' if self.bare else unit_text(self.unit)}".rstrip()


@dataclass(frozen=True)
class Name:
    """An input or output that a message names. A form shows its label, and plain text shows any `key` of a study."""

    name: str
    key: str = ""

    def __str__(self) -> str:
        return self.key or self.name


@dataclass(frozen=True)
class Option:
    """An argument that a message advises. Python shows it as a keyword, and the command line as a flag."""

    name: str
    value: Any = None

    def __str__(self) -> str:
        return f"`{self.name}`" if self.value is None else f"`{self.name}={self.value!r}`".replace("'", '"')


@dataclass(frozen=True)
class Blank:
    """A place for one of a design's values, which `Model.fill` puts in."""

    name: str
    spec: str = ""

    def __str__(self) -> str:
        return f"{{{self.name}}}"


NotePart = str | Quantity | Name | Option | Blank
_PARTS = {part.__name__: part for part in (Quantity, Name, Option, Blank)}


class Note(str):
    """A message whose quantities are shown in the reader's units and currency. As a string, it is in the given units.

    In a template, `{load}` is a value, `{load:4}` has four significant figures, `{share:%}` is a share in per cent,
    `{load!n}` is the name itself, and `{seed!o}` is the `Option` of that name. In a model's remarks and checks, a name
    with no value given is the design's input or output. Notes can be added to each other and to strings; an
    f-string makes plain text of them.

    Examples:
        >>> Note("Keep it above {} or add {heater!n}.", Quantity(5, "°C"))
        'Keep it above 5 °C or add heater.'
    """

    parts: tuple[NotePart, ...]

    def __new__(cls, template: str, /, *values: object, **named: object) -> "Note":
        parts: list[object] = []
        positional = iter(values)
        for words, name, spec, conversion in Formatter().parse(template):
            parts.append(words)
            if name and conversion in ("n", "o"):
                parts.append(Name(name) if conversion == "n" else Option(name))
            elif name and name not in named:
                parts.append(Blank(name, spec or ""))
            elif name is not None:
                parts.append(with_spec(named[name] if name else next(positional), spec or ""))
        return cls.of(parts)

    @classmethod
    def of(cls, parts: Iterable[Any]) -> "Note":
        """Join texts, quantities and other notes.

        Args:
            parts: They follow each other with no space between them.

        Returns:
            The note.
        """
        flat = tuple(item for part in parts for item in (part.parts if isinstance(part, Note) else (part,)) if item)
        note = str.__new__(cls, "".join(map(str, flat)))
        note.parts = flat
        return note

    def __add__(self, other: str) -> "Note":
        return Note.of((self, other))

    def __radd__(self, other: str) -> "Note":
        return Note.of((other, self))

    def __reduce__(self) -> tuple[Any, ...]:
        return Note.of, (self.parts,)


def with_spec(value: object, spec: str) -> object:
    """A template's value as a part of its note."""
    if spec == "%":
        share = value.value if isinstance(value, Quantity) else value
        percent = round(100 * share, 9) if isinstance(share, int | float) else None  # without the noise of a difference
        return Quantity(percent, "%", digits=2 if share != 1 else 3)
    if isinstance(value, Quantity):
        return replace(value, digits=int(spec)) if spec else value
    return value if isinstance(value, NotePart) else number(value, int(spec or 3))


def joined(texts: Iterable[str], separator: str = " ") -> Note:
    """As `separator.join`, but it keeps the quantities of notes and leaves out empty texts."""
    return Note.of([part for text in texts if text for part in (separator, text)][1:])


def with_parts(text: str, change: Callable[[Any], object]) -> str:
    """A note with each of its quantities, names and options changed. Plain text stays as it is."""
    if not isinstance(text, Note):
        return text
    return Note.of(part if isinstance(part, str) else change(part) for part in text.parts)


STORING = "storing"
"""The pydantic context in which a note is written with its parts. In any other, it is written as its text."""


class _NoteSchema:
    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        from pydantic_core import core_schema

        written = core_schema.plain_serializer_function_ser_schema(_written, info_arg=True)
        return core_schema.no_info_plain_validator_function(_read, serialization=written)


def _written(text: str, info: Any) -> Any:
    if info.context != STORING or not isinstance(text, Note) or all(isinstance(part, str) for part in text.parts):
        return str.__str__(text)
    return [part if isinstance(part, str) else {type(part).__name__: asdict(part)} for part in text.parts]


def _read(stored: str | list[str | Mapping[str, Any]]) -> str:
    if isinstance(stored, str):
        return stored
    return Note.of(
        part if isinstance(part, str) else next(_PARTS[kind](**fields) for kind, fields in part.items())
        for part in stored
    )


Message = Annotated[str, _NoteSchema()]
"""Plain text or a `Note`. A stored record with a field of this type keeps a note's parts."""
