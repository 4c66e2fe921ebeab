"""The bases of what is stored as JSON, and of the tables that users write."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from heatfront.models import InputError
from heatfront.models.errors import Faults, canonical, match_name
from heatfront.studies.common.formatting import quoted

Number = float | None
Values = dict[str, float | str | None]
_ALIASES = {"minimise": "minimize", "maximise": "maximize"}
# What pydantic asks for in each type of its errors.
_ALLOWED = {
    "bool_type": "true or false, without quotes",
    "int_type": "a whole number, without quotes or a decimal point",
    "float_type": "a number, without quotes",
    "string_type": "text in quotes",
    "list_type": "a list in brackets",
    "dict_type": "a table, written [{field}]",
    "model_type": "a table, written [{field}]",
    "literal_error": "{expected}",
    "greater_than": "more than {gt}",
    "greater_than_equal": "{ge} or more",
    "less_than_equal": "up to {le}",
}
_FIELD_SETS: dict[frozenset[str], set[str]] = {}


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)


def compact(value: object) -> None:
    """Let the records within share their sets of given fields, which otherwise take a third of a sheet's memory."""
    if isinstance(value, Record):
        given = value.model_fields_set
        object.__setattr__(value, "__pydantic_fields_set__", _FIELD_SETS.setdefault(frozenset(given), given))
        compact(list(vars(value).values()))
    elif isinstance(value, list):
        for item in value:
            compact(item)


def as_list(value: Any) -> Any:
    return value if value is None or isinstance(value, list | tuple) else [value]


Names = Annotated[list[str] | None, BeforeValidator(as_list)]


class StudyTable(BaseModel):
    """Its keys are read in any letter case."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    @model_validator(mode="before")
    @classmethod
    def _respelt(cls, table: Any) -> Any:
        return respelt(table, cls.model_fields) if isinstance(table, Mapping) else table


TableType = TypeVar("TableType", bound=StudyTable)


def respelt(table: Mapping[str, Any], known: Iterable[str]) -> dict[str, Any]:
    """The table with the known keys in their own spelling, and the others as they are."""
    spellings = {canonical(name): name for name in known}
    entries: dict[str, Any] = {}
    for key, value in table.items():
        typed = canonical(str(key))
        name = spellings.get(_ALIASES.get(typed, typed), str(key))
        if name in entries:
            raise InputError(f"The key {name!r} is given twice.", field=name, fix="Keep one.")
        entries[name] = value
    return entries


def with_known_keys(table: Mapping[str, Any], known: Collection[str], what: str) -> dict[str, Any]:
    """As `respelt`, but any other key is refused."""
    return {match_name(key, known, what): value for key, value in respelt(table, known).items()}


def checked(schema: type[TableType], table: Mapping[str, Any], where: str = "") -> TableType:
    """The table as `schema`, or an InputError with all its faults. `where` is the table's own key."""
    try:
        return schema.model_validate(table)
    except ValidationError as error:
        faults = Faults()
        for fault in error.errors():
            path = [key for key in fault["loc"] if isinstance(key, str)]
            field = ".".join(filter(None, [where, *path]))
            with faults.about(field, fault["input"]):
                _refuse(schema, path, field, fault)
        raise faults.as_one() from None


def _refuse(schema: Any, path: list[str], field: str, fault: Mapping[str, Any]) -> None:
    """Raise one of pydantic's faults in our words."""
    kind, context = fault["type"], fault.get("ctx", {})
    if isinstance(context.get("error"), InputError):
        raise context["error"]
    if kind == "missing":
        raise InputError(f"{field} is missing.", fix="Add it.")
    if kind == "extra_forbidden":
        for key in path[:-1]:
            inner = schema.model_fields[key].annotation
            schema, *_ = get_args(inner) or [inner]
        match_name(path[-1], schema.model_fields, f"key in [{field.rpartition('.')[0] or 'the table'}]")
    allowed = _ALLOWED[kind].format(field=field, **context) if kind in _ALLOWED else ""
    problem = f"{field} = {quoted(fault['input'])} cannot be used."
    raise InputError(problem, allowed=allowed, fix="" if allowed else f"{fault['msg']}.")


def plain(value: Any) -> float | str | None:
    """A cell as JSON can hold it."""
    if isinstance(value, str) or value is None:
        return value and str(value)
    try:
        return float(value) + 0.0 if math.isfinite(value) else None
    except TypeError:
        return str(value)


def finite(value: Any) -> float | None:
    cell = plain(value)
    return cell if isinstance(cell, float) else None
