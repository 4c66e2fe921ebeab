"""Turns a study's `model` entry into a Model. Its files are read first, and its code runs only afterwards."""

import hashlib
import os
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields, replace
from functools import cache, partial
from importlib.metadata import entry_points
from importlib.resources import files
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeGuard

from pydantic import Field, StrictBool

from heatfront.models import Climate, InputError, Model, Port, System, product, product_names
from heatfront.models.arrays import Columns
from heatfront.models.errors import about, canonical, match_name
from heatfront.models.registry import ENTRY_POINT_GROUP, built_in_models
from heatfront.studies.common.records import Names, StudyTable, checked, with_known_keys
from heatfront.studies.sources.models import bundle
from heatfront.studies.sources.models.fingerprint import fingerprint, folder_digest, source_digest
from heatfront.studies.sources.models.functions import Stated, function_model, with_series
from heatfront.studies.sources.models.programs import Program, ProgramEntry
from heatfront.studies.sources.models.python_files import Member
from heatfront.studies.sources.models.watching import Guarded, output_to_stderr, watching

_IN_FILE = re.compile(r"(.+\.py)(?::+\s*(.*))?", re.S)
_SAVED = re.compile(r"\.json$", re.I)
_KINDS = 'Give a product\'s name, "my_model.py:function", a saved surrogate, or { command = ["python", "sim.py"] }.'


class _FunctionEntry(StudyTable):
    function: Any
    series: Any = None
    vectorised: StrictBool | None = None
    files: Names = None
    seconds_per_design: float | None = Field(default=None, gt=0, strict=True)


class _SystemEntry(StudyTable):
    parts: dict[str, Any]
    connect: dict[str, Any] = {}


class _PortTable(StudyTable):
    direction: Literal["in", "out"]
    kind: str
    daily: dict[str, str] = {}
    values: dict[str, str] = {}
    sets: dict[str, str] = {}
    implies: dict[str, float | str] = {}


@dataclass(frozen=True)
class ModelSource:
    """A model and where it came from.

    `entry` is what a study file would give to load it again, or None for an object passed in Python. `digest`
    changes whenever the model's results might. A user's `own` model is code that heatfront did not ship. A `changed`
    model is the declarations of stored results whose code is no longer to be had.
    """

    model: Model
    entry: Any
    digest: str
    own: bool
    changed: bool = False


class _Unloaded(NamedTuple):
    """A `ModelSource` before any of a user's code has run."""

    load: Callable[[Stated], Model]
    entry: Any
    digest: str
    own: bool = True


def load_model(entry: object, base: Path, units: Mapping[str, str], stated: Stated | None = None) -> ModelSource:
    """`stated` shapes the declarations of a model that has none. It never changes the digest or what is computed."""
    load, entry, digest, own = _read(entry, base)
    return ModelSource(load(replace(stated or Stated(), units=units)), entry, digest, own)


def model_digest(entry: object, base: Path) -> str | None:
    """The digest that `load_model` would give, without running a user's code. None if the model is not to be found."""
    try:
        return _read(entry, base).digest if entry else None
    except (InputError, ImportError):
        return None


def moved_entry(entry: Any, base: Path, folder: Path) -> Any:
    """The entry for a study file in `folder` that means what `entry` means in `base`."""

    def moved(path: str) -> str:
        if Path(path).is_absolute() or path.startswith("~"):
            return path
        try:
            return Path(os.path.relpath(base / path, folder)).as_posix()
        except ValueError:  # another drive
            return (base / path).as_posix()

    if not isinstance(entry, Mapping):
        in_file = _IN_FILE.fullmatch(entry)
        return f"{moved(in_file[1])}:{in_file[2]}" if in_file else moved(entry) if _SAVED.search(entry) else entry
    if is_system(entry):
        return {**entry, "parts": {name: moved_entry(part, base, folder) for name, part in entry["parts"].items()}}
    if "command" in entry:
        return {**entry, "folder": moved(entry.get("folder", "."))}
    data = {"files": list(map(moved, entry["files"]))} if "files" in entry else {}
    code = {key: moved_entry(entry[key], base, folder) for key in ("function", "series") if key in entry}
    return {**entry, **code, **data}


@cache
def products_digest() -> str:
    """The atlas is left out: it is large, and a case's own digest holds the weather that came from it."""
    return folder_digest(Path(str(files("heatfront.models"))), without="atlas_data")


def _digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _read(entry: Any, base: Path) -> _Unloaded:
    entry = os.fspath(entry) if isinstance(entry, os.PathLike) else entry
    if isinstance(entry, Model) and entry is built_in_models().get(entry.name):
        return _product(entry.name)
    if isinstance(entry, System):
        titles = {"name": entry.name, "title": entry.title, "description": entry.description}
        system = _system(_SystemEntry(parts=dict(entry.parts), connect=dict(entry.connect)), base, titles)
        return system if entry.name == System.name else system._replace(entry=None)
    if is_system(entry):
        return _system(checked(_SystemEntry, entry), base, {})
    if isinstance(entry, str) and not _IN_FILE.fullmatch(entry):
        return _surrogate(entry, base) if _SAVED.search(entry) else _product(entry)
    if not isinstance(entry, Mapping):
        return _python(_FunctionEntry(function=entry), base)
    respelt = {"vectorised" if key == "vectorized" else key: value for key, value in entry.items()}
    table = with_known_keys(respelt, _FunctionEntry.model_fields | ProgramEntry.model_fields, "key in [model]")
    if ("function" in table) == ("command" in table):
        raise InputError('[model] needs either function = "my_model.py:name" or command = ["python", "sim.py"].')
    if "function" in table:
        return _python(checked(_FunctionEntry, table, "model"), base)
    program = Program(table, base)
    digest = _digest(program.digest, program.entry.model_dump_json(exclude={"folder", "seconds_per_design"}))
    return _Unloaded(program.model, program.entry.model_dump(exclude_defaults=True), digest)


def _system(table: _SystemEntry, base: Path, titles: Mapping[str, str]) -> _Unloaded:
    """Each part is loaded as a study's model is. Its table may also declare ports."""
    parts, ports, entries = {}, {}, {}
    for name, entry in table.parts.items():
        if isinstance(entry, Mapping):
            entry = dict(entry)
            ports[name] = entry.pop("ports", {})
        with about(f"parts.{name}"):
            parts[name] = _read(entry, base)
        entries[name] = written = parts[name].entry
        if written and ports.get(name):
            entries[name] = (written if isinstance(written, dict) else {"function": written}) | {"ports": ports[name]}
    connect = dotted(table.connect, table.parts)
    connect = {target: list(port) if isinstance(port, tuple) else port for target, port in connect.items()}

    def load(stated: Stated) -> Model:
        models = {}
        for name, part in parts.items():
            with about(f"parts.{name}"):
                own = Stated(_own_entries(stated.values, name), units=_own_entries(stated.units, name))
                models[name] = _with_ports(part.load(own), ports.get(name, {}))
        return System(parts=models, connect=connect, **titles).model()

    # All the built-in products have one digest, so their names count too.
    contents = [(name, part.digest, part.own or part.entry, ports.get(name)) for name, part in parts.items()]
    entry = {"parts": entries, "connect": connect} if all(entries.values()) else None
    own = any(part.own for part in parts.values())
    return _Unloaded(load, entry, _digest(contents, connect, products_digest()), own)


def _product(name: str) -> _Unloaded:
    if re.search(r"[:./\\]", name) and canonical(name) not in map(canonical, product_names()):
        raise InputError(f"model = {name!r} is not a model. {_KINDS}")
    name = name if name in built_in_models() else match_name(name, product_names(), "product")
    if name in built_in_models():
        return _Unloaded(lambda stated: _with_units(product(name), stated), name, products_digest(), own=False)
    point = entry_points(group=ENTRY_POINT_GROUP)[name]
    digest = _digest(point.value, point.dist and point.dist.version, source_digest(point.module), products_digest())

    def load(stated: Stated) -> Model:
        with output_to_stderr():
            return _with_units(_guarded(product(name), digest), stated)

    return _Unloaded(load, name, digest)


def _surrogate(entry: str, base: Path) -> _Unloaded:
    from heatfront.studies.sources.models.surrogate import load_surrogate

    path = bundle.existing(base, entry)
    digest = bundle.file_digest(path)
    return _Unloaded(lambda stated: _with_units(load_surrogate(path), stated), entry, digest, own=False)


def _python(table: _FunctionEntry, base: Path) -> _Unloaded:
    """A function or a Model, in a file or passed as it is."""
    data = list(bundle.listed_files(base, table.files or ()))
    code, digest = _code(table.function, base, data)
    may_use_products = not isinstance(code, Member) or code.bundle.mentions(b"heatfront", b"product")
    digest = _digest(digest, table.vectorised, may_use_products and products_digest())
    series = None
    if table.series is not None:
        series, series_digest = _code(table.series, base, data)
        digest = _digest(digest, series_digest)

    def load(stated: Stated) -> Model:
        with watching(digest):
            year, loaded = (part.load(afresh=True) if isinstance(part, Member) else part for part in (series, code))
        if not callable(loaded) or isinstance(loaded, type):
            raise InputError(f"model = {table.function!r} is not a function or a Model. {_KINDS}")
        if not isinstance(loaded, Model):
            name = code.name if isinstance(code, Member) else getattr(code, "__name__", "model").strip("<>")
            model = function_model(loaded, Guarded(code, digest), name, stated, table.vectorised)
        elif table.vectorised is False:
            raise InputError("A Model always takes arrays. Remove vectorised = false, or name a plain function.")
        else:
            model = _with_units(_guarded(loaded, digest, code if isinstance(code, Member) else None), stated)
        if series is not None:
            if not callable(year) or isinstance(year, type | Model):
                raise InputError(f'model.series = {table.series!r} is not a function. Write "my_model.py:name".')
            model = with_series(model, year, Guarded(series, digest))
        return replace(model, seconds_per_design=table.seconds_per_design or model.seconds_per_design)

    if not (isinstance(code, Member) and isinstance(series, Member | None)):
        return _Unloaded(load, None, digest)
    options = table.model_dump(exclude_none=True)
    return _Unloaded(load, options if len(options) > 1 else table.function, digest)


def _code(given: Any, base: Path, data: list[Path]) -> tuple[Any, str]:
    """The `Member` of a file that a text names, or else the object itself; and its digest."""
    if not isinstance(given, str):
        return given, _digest(fingerprint(given), bundle.Bundle.of(base, data).digest)
    parts = _IN_FILE.fullmatch(given)
    if not (parts and parts[2]):
        raise InputError(f'model = {given!r} names no function. Write "{parts[1] if parts else "my_model.py"}:name".')
    path = bundle.existing(base, parts[1])
    modules = bundle.with_siblings(path)
    carried = bundle.Bundle.of(path.parent, [*modules, *bundle.named_data(modules), *data])
    member = Member(carried, path.name, parts[2].strip())
    return member, _digest(member.file, member.name, member.bundle.digest)


def _guarded(model: Model, digest: str, member: Member | None = None) -> Model:
    """The model with all its code guarded and, if it is a file's `member`, fit to travel."""
    parts: dict[str, Any] = {
        attribute.name: Guarded(replace(member, part=attribute.name) if member else code, digest)
        for attribute in fields(model)
        if callable(code := getattr(model, attribute.name))
    }
    return replace(model, catalogue=None if member else model.catalogue, **parts)


def _with_units(model: Model, stated: Stated) -> Model:
    """[units] can name the units of outputs that a Model leaves undeclared, but cannot change a declaration."""
    declared = {**model.units, **{item.name: item.unit for item in model.inputs}}
    declared |= {item.name: item.unit for item in model.outputs}
    for name, unit in stated.units.items():
        if declared.get(name, None if model.outputs else unit) != unit:
            raise InputError(
                f"units.{name} = {unit!r} cannot apply: {model.name} declares its own units. "
                'Remove it, and write a unit with each value instead, as in "4 in".'
            )
    return replace(model, units={**model.units, **stated.units}) if stated.units and not model.outputs else model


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


def _own_entries(table: Mapping[str, Any], part: str) -> dict[str, Any]:
    """A part's entries in a table of dotted names, under the names that its model has."""
    split = ((*name.partition("."), value) for name, value in dotted(table, [part]).items())
    return {name: value for owner, dot, name, value in split if dot and canonical(owner) == canonical(part)}


def _with_ports(model: Model, tables: object) -> Model:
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
