"""A plain function as a Model, whether it was written for arrays or for one design at a time.

Its inputs are declared from their defaults, their annotations and the study's values.
"""

import builtins
import inspect
import math
import re
import typing
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Real
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from heatfront.models import Climate, Input, InputError, Model
from heatfront.models.arrays import Columns, Design
from heatfront.models.errors import about, canonical, match_name
from heatfront.optimizer import Choice, ProblemError
from heatfront.studies.sources.models.watching import Guarded, output_to_stderr

SWITCH = ("yes", "no")
_RESERVED = ("climate", "status", "error", "warnings")
_NUMBER = r"\s*[+\-−]?[.,]?\d"
OutputRow = Mapping[str, float | str]
Kinds = Mapping[str, type | None]

_ABOUT_ARRAYS = re.compile(r"ambiguous|broadcast|shape|sequence|scalar|dimension", re.I)
# What this process has learnt of each function: that arrays do not suit it, or the traits of batches that passed.
_UNSUITED_TO_ARRAYS: set[str] = set()
_CHECKED_TRAITS: dict[str, set[object]] = defaultdict(set)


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


def _parameters_of(function: Callable[..., Any]) -> Mapping[str, inspect.Parameter]:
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


def _function_inputs(name: str, parameters: Mapping[str, inspect.Parameter], stated: Stated) -> tuple[Input, ...]:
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


def function_model(
    function: Callable[..., Any], guarded: Guarded, name: str, stated: Stated, vectorised: bool | None
) -> Model:
    """`guarded` calls the same function, in a form that can be sent to workers."""
    parameters = _parameters_of(function)
    return Model(
        name=name,
        compute=_Compute(guarded, name, _kinds(parameters), vectorised),
        inputs=_function_inputs(name, parameters, stated),
        units=dict(stated.units),
        description=(inspect.getdoc(function) or "").partition("\n\n")[0] if inspect.isfunction(function) else "",
        uses_climate="climate" in parameters,
    )


def with_series(model: Model, function: Callable[..., Any], guarded: Guarded) -> Model:
    """The model with a function that gives one design's year. That takes what it names of the design, and `climate`."""
    parameters = _parameters_of(function)
    named = {name: given for name, given in parameters.items() if given.kind is not given.VAR_KEYWORD}
    required = [name for name, given in named.items() if given.default is given.empty and name != "climate"]
    series = partial(_series, guarded, _kinds(named), required, len(named) < len(parameters))
    return replace(model, series=series, uses_climate=model.uses_climate or "climate" in parameters)


@about("model.series")
def _series(
    function: Guarded, kinds: Kinds, required: Sequence[str], takes_any: bool, design: Design, climate: Climate | None
) -> Mapping[str, Any]:
    for name in set(required) - design.keys():
        match_name(name, design, "argument of the series function,")
    arguments = {
        name: _typed(np.array(value), kinds.get(name)).item()
        for name, value in design.items()
        if takes_any or name in kinds
    }
    try:
        returned = function(**arguments, **_weather(kinds, climate))
    except Exception as error:
        raise InputError(f"The series function failed with {_failure(error)['error']}.") from error
    if not hasattr(returned, "items"):
        raise InputError(f"The series function returned {type(returned).__name__}. It must return a dict.")
    return dict(returned.items())


def _kinds(parameters: Mapping[str, inspect.Parameter]) -> Kinds:
    """The type that each argument asks for, by its annotation or its default."""
    kinds: dict[str, type | None] = {}
    for name, parameter in parameters.items():
        default = type(parameter.default) if isinstance(parameter.default, bool | float) else None
        kinds[name] = next((kind for kind in (bool, int, float) if kind in (parameter.annotation, default)), None)
    return kinds


def _typed(values: NDArray[Any], kind: type | None) -> Any:
    return values == "yes" if kind is bool else values.astype(int) if kind is int else values


def _weather(kinds: Kinds, climate: Climate | None) -> dict[str, Climate | None]:
    return {"climate": climate and replace(climate)} if "climate" in kinds else {}


@dataclass(frozen=True)
class _Compute:
    """With `vectorised` None, a kind of batch is trusted only once two of its designs give the same when alone.

    Code for one design can run on arrays and be wrong, as `np.max([a, b])` is.
    """

    function: Guarded
    name: str
    kinds: Kinds
    vectorised: bool | None

    def __call__(self, columns: Columns, climate: Climate | None) -> Mapping[str, Any]:
        count, model = row_count(columns), self.function.model
        with output_to_stderr():
            if self.vectorised:
                return self._together(columns, climate)
            undecided = self.vectorised is None and model not in _UNSUITED_TO_ARRAYS
            tried = undecided and (count != 1 or bool(_CHECKED_TRAITS[model]))
            if tried and (together := self._if_trusted(columns, climate)) is not None:
                return together
            apart = as_columns([self._alone(columns, row, climate) for row in range(count)])
        if tried and not all(apart["error"]):
            _UNSUITED_TO_ARRAYS.add(model)
        return apart

    def _if_trusted(self, columns: Columns, climate: Climate | None) -> Columns | None:
        """The results of one call with arrays, unless that fails or disagrees with single calls."""
        count, checked = row_count(columns), _CHECKED_TRAITS[self.function.model]
        try:
            together = self._together(columns, climate)
        except Exception as error:
            if not _is_about_arrays(error) or (checked and not isinstance(error, ProblemError)):
                raise
            return None
        traits, varies = _traits(columns, together), _varying(_numbers(together))
        if count > 1 and not (varies and traits <= checked):
            if not all(_agrees(together, row, self._alone(columns, row, climate)) for row in (0, count - 1)):
                return None
            checked.update(traits if varies else ())
        return together

    def _together(self, columns: Columns, climate: Climate | None) -> dict[str, NDArray[Any]]:
        count = row_count(columns)
        outputs = {
            name: np.ma.filled(value.astype(float), np.nan) if np.ma.is_masked(value) else np.array(value)
            for name, value in self._call(columns, climate, np.copy).items()
        }
        for name, values in outputs.items():
            if values.shape not in ((), (count,)):
                raise ProblemError(
                    f"{self.name} returned {name} with the shape {values.shape} for {count} designs. "
                    "Return one value for each design, or set vectorised = false to be given one design at a time."
                )
        return outputs

    def _alone(self, columns: Columns, row: int, climate: Climate | None) -> OutputRow:
        """One design as plain values or, if that fails and the function may be written for arrays, as arrays of one."""
        design = {name: values[row : row + 1] for name, values in columns.items()}
        errors = []
        for call in (partial(self._call, form=np.ndarray.item), self._together):
            try:
                return _as_row(call(design, climate))
            except ProblemError:
                raise
            except Exception as error:
                errors.append(error)
                # Code for arrays may loop over a text, or divide by zero in a branch that np.where drops.
                may_want_arrays = _is_about_arrays(error) or isinstance(error, ArithmeticError | LookupError)
                if self.vectorised is False or not may_want_arrays:
                    break
        return _failure(errors[-1] if _is_about_arrays(errors[0]) else errors[0])

    def _call(self, columns: Columns, climate: Climate | None, form: Callable[[Any], Any]) -> Mapping[str, Any]:
        """Numbers go in as floats, as integer arrays truncate silently; as integers if the function then objects."""

        def call(kinds: Kinds) -> Any:
            arguments = {name: form(_typed(values, kinds.get(name))) for name, values in columns.items()}
            return self.function(**arguments, **_weather(kinds, climate))

        try:
            returned = call(self.kinds)
        except (TypeError, LookupError):
            whole = {name: int for name, values in columns.items() if not self.kinds.get(name) and _are_whole(values)}
            if not whole:
                raise
            returned = call({**self.kinds, **whole})
        if returned is None:
            raise ValueError(f"{self.name} returned nothing, instead of a dict of outputs")
        if not hasattr(returned, "items"):
            raise ProblemError(
                f"{self.name} returned {type(returned).__name__}. It must return a dict, as in {{'mass': mass}}."
            )
        return dict(returned.items())


def row_count(columns: Columns) -> int:
    return max(map(len, columns.values()), default=1)


def as_columns(rows: Sequence[OutputRow]) -> dict[str, NDArray[Any]]:
    """An output that is a number in any row is NaN in the rows that lack one. There is always an `error` column."""
    columns: dict[str, NDArray[Any]] = {}
    for name in dict.fromkeys([*(name for row in rows for name in row), "error"]):
        cells = [row.get(name, "") for row in rows]
        if all(isinstance(cell, str) for cell in cells):
            columns[name] = np.array(cells, dtype=object)
        else:
            columns[name] = np.array([np.nan if isinstance(cell, str) else cell for cell in cells], dtype=float)
    return columns


def _failure(error: BaseException) -> OutputRow:
    return {"error": f"{type(error).__name__}: {error}".removesuffix(": ")}


def _are_whole(values: NDArray[Any]) -> bool:
    return values.dtype.kind == "f" and bool(((values == np.round(values)) & (np.abs(values) < 2**53)).all())


def _numbers(outputs: Columns) -> Columns:
    return {name: np.nan_to_num(values.ravel()) for name, values in outputs.items() if values.dtype.kind in "biuf"}


def _varying(columns: Columns) -> set[str]:
    return {name for name, values in columns.items() if (values != values[:1]).any()}


def _traits(columns: Columns, outputs: Columns) -> set[object]:
    """What varies in a batch, and the value of each output that does not, which may be a reduction over the batch."""
    numbers = _numbers(outputs)
    varying = _varying({**columns, **numbers})
    return {*varying, *((name, values[:1].tobytes()) for name, values in numbers.items() if name not in varying)}


def _is_about_arrays(error: Exception) -> bool:
    """Whether an error looks like arrays given for plain values, or the reverse, and not like a design that fails."""
    return isinstance(error, TypeError | IndexError | AttributeError) or bool(_ABOUT_ARRAYS.search(str(error)))


def _as_row(returned: Mapping[str, Any]) -> OutputRow:
    row: dict[str, float | str] = {}
    for name, value in returned.items():
        if np.size(value) != 1:
            raise TypeError(f"{name} has the shape {np.shape(value)} for one design; return one number")
        cell = np.asarray(value).item()
        if isinstance(cell, complex):
            raise ArithmeticError(f"{name} is a complex number")
        if not (name == "error" and cell is None):
            row[name] = cell if isinstance(cell, str) else np.nan if cell is None else float(cell)
    if "error" in row and not isinstance(row["error"], str):
        raise ProblemError("The output 'error' is kept for the text of a failure, but holds numbers. Rename it.")
    return row or {"error": "The function returned no outputs"}


def _agrees(together: Mapping[str, NDArray[Any]], row: int, alone: OutputRow) -> bool:
    cells = {name: values[row] if values.ndim else values.item() for name, values in together.items()}
    numbers = {name: cell for name, cell in cells.items() if isinstance(cell, float | int | np.number | np.bool_)}
    if alone.get("error"):  # where plain values raise, arrays give NaN or infinity
        return bool(cells.get("error")) or not np.isfinite(np.array([*numbers.values()], dtype=float)).all()
    return all(
        isinstance(value := alone.get(name), float) and np.isclose(cell, value, rtol=1e-6, atol=0, equal_nan=True)
        for name, cell in numbers.items()
    )
