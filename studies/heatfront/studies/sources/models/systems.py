"""A study's `[parts]` and `[connect]` as a System."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Literal, TypeGuard

from heatfront.models import Climate, InputError, Model, Port
from heatfront.models.arrays import Columns
from heatfront.models.errors import canonical
from heatfront.studies.common.records import StudyTable, checked


class SystemEntry(StudyTable):
    parts: dict[str, Any]
    connect: dict[str, Any] = {}


class _PortTable(StudyTable):
    direction: Literal["in", "out"]
    kind: str
    daily: dict[str, str] = {}
    values: dict[str, str] = {}
    sets: dict[str, str] = {}
    implies: dict[str, float | str] = {}


def is_system(entry: object) -> TypeGuard[Mapping[str, Any]]:
    return isinstance(entry, Mapping) and "parts" in entry


def dotted(table: Mapping[str, Any], parts: Collection[str]) -> dict[str, Any]:
    """The table with each part's own subtable written out as "part.name" keys, which TOML's dotted keys mean."""
    flat: dict[str, Any] = {}
    for key, entry in table.items():
        nested = isinstance(entry, Mapping) and canonical(str(key)) in map(canonical, parts)
        for name, value in ((f"{key}.{name}", value) for name, value in entry.items()) if nested else [(key, entry)]:
            if name in flat:
                raise InputError(f"{name} is given twice, with and without quotes.", fix="Keep one.")
            flat[name] = value
    return flat


def own_entries(table: Mapping[str, Any], part: str) -> dict[str, Any]:
    """A part's entries in a table of dotted names, under the names that its model has."""
    split = ((*name.partition("."), value) for name, value in dotted(table, [part]).items())
    return {name: value for owner, dot, name, value in split if dot and canonical(owner) == canonical(part)}


def with_ports(model: Model, tables: object) -> Model:
    """The part with the ports that its tables declare. It must say what it returns, as the system declares that."""
    if not isinstance(tables, Mapping):
        raise InputError(f"ports = {tables!r} is not a table.", fix="Write [parts.NAME.ports.PORT] for each.")
    ports = [Port(name, **dict(checked(_PortTable, table, f"ports.{name}"))) for name, table in tables.items()]
    inputs = [item.name for item in model.inputs]
    if not model.outputs and not model.units.keys() - inputs:
        fix = 'Name them under [units], as in "shed.capital_cost" = "EUR".'
        raise InputError(f"{model.name} does not declare its outputs, which a system must know.", fix=fix)
    compute = model.compute if model.outputs or model.ports else partial(_on_inputs, model.compute, inputs)
    return replace(model, compute=compute, ports=(*model.ports, *ports))


def _on_inputs(compute: Callable[..., Any], names: Collection[str], columns: Columns, climate: Climate | None) -> Any:
    """A plain function or a program takes its inputs and nothing else."""
    return compute({name: columns[name] for name in names}, climate)
