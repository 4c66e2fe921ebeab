"""The error for bad input, and the wording that its messages share."""

import difflib
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from heatfront.models.messages import Note, joined

T = TypeVar("T")
_SEPARATOR = re.compile(r"_|(?<=\w)-|-(?![\d.])")


class InputError(ValueError):
    """Input that the user can mend. The message names the field, the value, what is allowed and the likely fix.

    Attributes:
        problem: What is wrong, which is the start of the message.
        field: The study key or argument at fault, such as "fixed.heat_price"; "" if no single one is.
        value: What was given there, if it is known.
        allowed: What may be given there, in words; "" if the message does not list it.
        fix: The likely fix, if the message has one apart from its first sentence.
        message: The whole text, as a `Note` that a front end can show in its own words and units.
        faults: Every fault that was found, each as an InputError. A study's faults are raised together.

    Examples:
        >>> from heatfront.models import product
        >>> try:
        ...     product("heater-wall")(thickness="thick")
        ... except InputError as error:
        ...     print(error.field)
        thickness
    """

    def __init__(
        self, problem: str = "", *, field: str = "", value: object = None, allowed: str = "", fix: str = ""
    ) -> None:
        self.problem, self.field, self.value, self.allowed, self.fix = problem, field, value, allowed, fix
        self.message = joined([problem, allowed and Note("Allowed: {}.", allowed), fix])
        self._together: list[InputError] = []
        super().__init__(str(self.message))

    @property
    def faults(self) -> "list[InputError]":
        """This fault, or all those that were raised as one."""
        return self._together or [self]


class Faults(list[InputError]):
    """Gathers bad input, so that the user learns of all of it at once."""

    @contextmanager
    def about(self, field: str, value: object = None) -> Iterator[None]:
        """As `about`, but the block's fault is kept and the work goes on after the block."""
        try:
            with about(field, value):
                yield
        except InputError as error:
            self += error.faults

    def attempt(self, field: str, fallback: Any, work: Callable[..., T], *arguments: Any) -> T:
        """The result of `work(*arguments)`, or `fallback` if that meets bad input."""
        with self.about(field):
            return work(*arguments)
        return cast(T, fallback)

    def as_one(self) -> InputError:
        if len(self) == 1:
            return self[0]
        error = InputError(joined((fault.message for fault in self), "\n"), field=self[0].field)
        error._together = list(self)
        return error

    def raise_all(self) -> None:
        if self:
            raise self.as_one()


@contextmanager
def about(field: str, value: object = None) -> Iterator[None]:
    """Bad input met in this block lies in `field`, which holds `value`, or in the part of it that the error names."""
    try:
        yield
    except InputError as error:
        for fault in {error, *error.faults}:
            fault.value = value if fault.value is None else fault.value
            if field.endswith(f".{fault.field}"):
                fault.field = field
            elif not f"{fault.field}.".startswith(f"{field}."):
                fault.field = ".".join(filter(None, [field, fault.field]))
        raise


def canonical(name: str) -> str:
    """A name without the differences that people do not mean: letter case, and hyphen, underscore or space.

    A number's minus sign is meant.
    """
    return "_".join(_SEPARATOR.sub(" ", name.casefold()).split())


def match_name(name: str, known: Iterable[str], what: str, *, listing: str = "", field: str = "") -> str:
    """The known name that `name` spells, or an InputError with a suggestion.

    `listing` says where to find the names when they are too many to print. `field` goes on the error.
    """
    names = list(known)
    if name in names:
        return name
    spellings = {canonical(option): option for option in names}
    typed = canonical(name)
    if typed in spellings:
        return spellings[typed]
    close = difflib.get_close_matches(typed, spellings, n=1) or [word for word in spellings if typed and typed in word]
    suggestion = f" Did you mean {' or '.join(repr(spellings[word]) for word in close[:3])}?" if close else ""
    shown = name if len(name) <= 80 else f"{name[:77]}..."
    problem = f"Unknown {what} {shown!r}.{suggestion}"
    if listing and len(names) > 12:
        raise InputError(problem, field=field, value=name, fix=listing)
    raise InputError(problem, field=field, value=name, allowed=", ".join(names) or "none")
