"""Declarations for inputs that nobody declared, from their defaults, their annotations and the study's values."""

import builtins
import inspect
import math
import re
import typing
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from heatfront.models import Input, InputError
from heatfront.models.errors import canonical
from heatfront.optimizer import Choice

SWITCH = ("yes", "no")
_RESERVED = ("climate", "status", "error", "warnings")
_NUMBER = r"\s*[+\-−]?[.,]?\d"


@dataclass(frozen=True)
class Stated:
    """What a study says: its first entry for each input, the names that it optimizes or limits, and its `[units]`."""

    values: Mapping[str, object] = field(default_factory=dict)
    needed: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, tables: Iterable[object], expressions: Iterable[str]) -> "Stated":
        first: dict[str, tuple[str, object]] = {}
        for table in tables:
            for name, entry in table.items() if isinstance(table, Mapping) else ():
                first.setdefault(canonical(str(name)), (str(name), entry))
        leading = (re.match(r"\s*([^\W\d]\w*)\s*([<>≤≥]|$)", text) for text in expressions)
        return cls(dict(first.values()), tuple(match[1] for match in leading if match and match[1] != "reliability"))

    def entry(self, name: str) -> object:
        """The study's value, list or range for an input, if it has one."""
        return next((entry for key, entry in self.values.items() if canonical(key) == canonical(name)), None)


class _Text(Input):
    """An input that takes any text. Its `choices` are only those known so far."""

    def checked(self, values: ArrayLike) -> NDArray[Any]:
        return np.asarray(values, dtype=str)


def infer_input(name: str, default: object, stated: Stated, annotation: object = None) -> Input:
    unit, entry = stated.units.get(name, ""), stated.entry(name)
    if name in _RESERVED:
        raise InputError(f"An input cannot be called {name!r}, which names a column of the results. Rename it.")
    listed = entry.options if isinstance(entry, Choice) else entry if isinstance(entry, list | tuple) else None
    values = [value for value in (default, *(listed or [entry])) if value is not None]
    texts = tuple(dict.fromkeys(value for value in values if isinstance(value, str)))
    text_default = default if isinstance(default, str) else None
    if annotation is bool or isinstance(default, bool):
        return Input(name, "", None if default is None else SWITCH[not default], choices=SWITCH)
    if any(isinstance(value, bool) for value in values):
        raise InputError(f"{name} is given as true or false. Give it a default of true or false in the model too.")
    options = typing.get_args(annotation) if typing.get_origin(annotation) is Literal else ()
    if options and all(isinstance(value, str) for value in options):
        return Input(name, "", text_default, choices=options)
    # In a list, "304L" is a name. Alone it may come from the command line, where numbers are text too.
    quantity = _NUMBER + (r"\S*\s" if listed else "")
    named = default is None and not unit and any(not re.match(quantity, value) for value in texts)
    if annotation is str or text_default is not None or named:
        return _Text(name, "", text_default, choices=texts or ("any text",))
    return Input(name, unit, float(default) if isinstance(default, Real) else None, whole=annotation is int)


def parameters_of(function: Callable[..., Any]) -> Mapping[str, inspect.Parameter]:
    """A function's arguments. If an annotation names what only type checkers import, only plain ones are read."""
    try:
        parameters = dict(inspect.signature(function).parameters)
    except (TypeError, ValueError):
        raise InputError(f"{function!r} does not show its arguments. Wrap it in a Python function.") from None
    with suppress(Exception):
        parameters = dict(inspect.signature(function, eval_str=True).parameters)
    for name, parameter in parameters.items():
        if parameter.annotation in ("bool", "int", "float", "str"):
            parameters[name] = parameter.replace(annotation=getattr(builtins, parameter.annotation))
    return parameters


def function_inputs(name: str, parameters: Mapping[str, inspect.Parameter], stated: Stated) -> tuple[Input, ...]:
    """An argument whose default is no number or text is an input only if the study gives it a value."""
    inputs: list[Input] = []
    for key, parameter in parameters.items():
        default = parameter.default
        is_plain = isinstance(default, str) or (isinstance(default, Real) and math.isfinite(default))
        is_named = key != "climate" and parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
        if is_named and (is_plain or default is parameter.empty or stated.entry(key) is not None):
            inputs.append(infer_input(key, default if is_plain else None, stated, parameter.annotation))
        elif parameter.kind is parameter.POSITIONAL_ONLY and default is parameter.empty:
            raise InputError(f"{name} takes {key} by position only. A model takes its inputs by name.")
        elif parameter.kind is parameter.VAR_KEYWORD:
            taken = {canonical(item.name) for item in inputs}
            inputs += [infer_input(other, None, stated) for other in stated.values if canonical(other) not in taken]
    return tuple(inputs)
