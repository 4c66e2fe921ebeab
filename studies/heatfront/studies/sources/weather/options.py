"""What a user may say about a climate or a file, and the refusals that one of these options may settle."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Annotated, Any, TypeVar

from heatfront.models.climate.climate import COLDEST_AIR, WARMEST_AIR
from heatfront.models.climate.years import DEFAULT_PATHWAY, TYPICAL
from heatfront.models.errors import InputError, about, canonical, match_name
from heatfront.models.messages import Note, Option, joined
from heatfront.studies.common.units import to_unit

CELSIUS, FAHRENHEIT, KELVIN, TENTHS = "°C", "°F", "K", "0.1 °C"
USUAL_RANGE = 8.0  # K from a day's lowest to its highest, assumed where none is given
DATE_ORDERS = DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day-first", "month-first", "year-first"
_UNITS = {CELSIUS: "c|с|℃|celsius", FAHRENHEIT: "f|℉|fahrenheit", KELVIN: "k|к|kelvin", TENTHS: "0[.,]1c|tenths(ofc)?"}
_ORDERS = {"dmy": DAY_FIRST, "dayfirst": DAY_FIRST, "mdy": MONTH_FIRST, "monthfirst": MONTH_FIRST, "ymd": YEAR_FIRST}
_MAX_TRIED, _MAX_ADVISED = 8, 3

Read = TypeVar("Read")


def number(value: object, key: str, unit: str = "°C", low: float = COLDEST_AIR, high: float = WARMEST_AIR) -> float:
    """A number or a quantity's text, in `unit` and within limits. By default it is an air temperature."""
    with about(key):
        result = to_unit(value, unit, key)
        if not low <= result <= high:
            raise InputError(f"{key} = {value!r} is out of range. Allowed: {low:g} to {high:g} {unit}.")
    return round(result, 10)


def _text(value: object, key: str) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int) or not str(value).strip():
        raise InputError(f"{key} = {value!r} is not allowed. Give a text in quotes.")
    return str(value).strip()


def _unit(value: object, key: str) -> str:
    typed = re.sub(r"°|º|degrees?|deg|[\s_]", "", _text(value, key).casefold())
    for unit, spellings in _UNITS.items():
        if re.fullmatch(spellings, typed):
            return unit
    raise InputError(f"{key} = {value!r} is not a unit of temperature. Allowed: C, F, K, and 0.1C for tenths of °C.")


def _date_order(value: object, key: str) -> str:
    return _ORDERS.get(canonical(_text(value, key))) or match_name(str(value), DATE_ORDERS, key)


def _utc_offset(value: object, key: str) -> float:
    if clock := re.fullmatch(r"(?i)\s*(?:UTC|GMT)?\s*([-+−]?)(\d\d?)(?::([0-5]\d))?\s*", str(value)):
        value = math.copysign(int(clock[2]) + int(clock[3] or 0) / 60, 1 if clock[1] in ("", "+") else -1)
    return number(value, key, "h", -12, 14)


def _column_names(value: object, key: str) -> dict[str, str]:
    if not isinstance(value, Mapping):
        raise InputError(f'{key} = {value!r:.80} is not a table. Write {{ "a header" = "what it holds" }}.')
    return {str(header): _text(name, key) for header, name in value.items()}


@dataclass(frozen=True)
class Options:
    """Each option is annotated with the function that reads its value."""

    name: Annotated[str | None, _text] = None
    column: Annotated[str | None, _text] = None
    unit: Annotated[str | None, _unit] = None
    date_order: Annotated[str | None, _date_order] = None
    utc_offset: Annotated[float | None, _utc_offset] = None
    sheet: Annotated[str | None, _text] = None
    encoding: Annotated[str | None, _text] = None
    columns: Annotated[Mapping[str, str] | None, _column_names] = None
    design_temperature: Annotated[float | None, number] = None
    extreme_minimum: Annotated[float | None, partial(number, low=COLDEST_AIR - 20)] = None
    shift: Annotated[float, partial(number, unit="K", low=-50, high=50)] = 0.0
    year: Annotated[str, _text] = TYPICAL
    pathway: Annotated[str, _text] = DEFAULT_PATHWAY

    def updated(self, given: Mapping[str, object]) -> "Options":
        """These options with the given ones on top. Shifts add up, so that a study's climates stay apart."""
        parsed: dict[str, Any] = {}
        for typed, value in given.items():
            with about(key := match_name(str(typed), OPTION_KEYS, "climate option")):
                parsed |= {} if value is None else {key: Options.__annotations__[key].__metadata__[0](value, key)}
        return replace(self, **parsed | {"shift": self.shift + parsed.get("shift", 0)})

    def named(self, name: str) -> str:
        """What a climate of that name is called with these options."""
        return self.name or (f"{name} {self.shift:+g} K" if self.shift else name)


OPTION_KEYS = tuple(Options.__annotations__)


class Question(InputError):
    """A problem, the option that may settle it, and the values worth trying, likeliest first."""

    def __init__(self, key: str, problem: str, *values: str) -> None:
        super().__init__(problem, field=key)
        self.values = values


def with_advice(read: Callable[[Options], Read], options: Options) -> Read:
    """What `read` gives. If it has a `Question`, a value is advised only once the record has been read with it."""
    obstacles: list[InputError] = []

    def fixes(options: Options, question: Question, asked: list[str]) -> Iterator[str]:
        """A setting that leads to another question comes with the answer to that."""
        for value in question.values[:_MAX_TRIED]:
            tried, setting = options.updated({question.field: value}), Note("{}", Option(question.field, value))
            try:
                read(tried)
                yield setting
            except InputError as error:
                if isinstance(error, Question) and error.field not in asked:
                    further = fixes(tried, error, [*asked, error.field])
                    yield from (setting + " with " + answer for answer in islice(further, 2))
                obstacles.append(error)

    try:
        return read(options)
    except Question as question:
        settings = joined(islice(fixes(options, question, [question.field]), _MAX_ADVISED), " or ")
        besides = next(("Besides, " + error.message for error in obstacles if error.field != question.field), "")
        fix = Note("Set {}.", settings) if settings else besides
        raise InputError(question.message, field=question.field, fix=fix) from None
