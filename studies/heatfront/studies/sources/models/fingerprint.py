"""A digest of a Python object that follows its code and the data that this reads, and is the same in any process."""

import dis
import hashlib
import io
import pickle
import sys
import uuid
from collections.abc import Iterator
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, MethodType, ModuleType
from typing import Any

from heatfront.studies.sources.models.bundle import Bundle, with_siblings
from heatfront.studies.sources.models.watching import library_folders

# Bookkeeping that Python keeps in a class, which is no part of what it computes.
_BOOKKEEPING = {"__dict__", "__weakref__", "__dataclass_fields__", "__dataclass_params__", "__annotations__"}
_BOOKKEEPING |= {"_abc_impl", "__firstlineno__", "__slotnames__", "__doc__"}


def fingerprint(thing: object) -> str:
    """Unique if some part cannot be read, so that nothing stale is ever reused."""
    stream = io.BytesIO()
    try:
        _Describer(stream).dump(thing)
    except Exception:
        return uuid.uuid4().hex
    return hashlib.sha256(stream.getvalue()).hexdigest()


class _Describer(pickle.Pickler):
    """Pickles a user's code by its content, where pickle itself would write only its name. Nothing reads the result."""

    def __init__(self, stream: io.BytesIO) -> None:
        super().__init__(stream)
        self.fast = True  # pickle's own memo depends on which equal texts are one object
        # Each object is kept beside its number, so that no other can take its id.
        self._seen: dict[int, tuple[int, object]] = {}

    def persistent_id(self, thing: Any) -> object:
        if isinstance(thing, int | float | str | bytes | tuple | None):
            return None
        if isinstance(thing, set | frozenset):
            return "set", sorted(thing, key=repr)
        if isinstance(thing, CodeType):
            names = (thing.co_names, thing.co_varnames, thing.co_freevars, thing.co_argcount, thing.co_kwonlyargcount)
            return thing.co_code, thing.co_consts, thing.co_exceptiontable, names
        if id(thing) in self._seen:
            return self._seen[id(thing)][0]
        self._seen[id(thing)] = len(self._seen), thing
        if isinstance(thing, ModuleType):
            return _module_parts(thing.__name__)
        if isinstance(thing, FunctionType | type) and _is_library_name(thing):
            return _module_parts(thing.__module__), thing.__qualname__
        if isinstance(thing, FunctionType):
            return _function_parts(thing)
        if isinstance(thing, type):
            return thing.__name__, thing.__bases__, {k: v for k, v in vars(thing).items() if k not in _BOOKKEEPING}
        if isinstance(thing, MappingProxyType):
            return dict(thing)
        if isinstance(thing, MethodType):
            return thing.__func__, thing.__self__
        if isinstance(thing, property | cached_property):
            return (thing.fget if isinstance(thing, property) else thing.func,)
        if hasattr(thing, "__wrapped__") and _is_library_name(type(thing)):
            return type(thing), thing.__wrapped__
        return None


def _function_parts(function: FunctionType) -> list[Any]:
    steps = [step for code in _codes(function.__code__) for step in dis.get_instructions(code)]
    names = dict.fromkeys(step.argval for step in steps if step.opcode in dis.hasname)
    read = {name: function.__globals__[name] for name in names if name in function.__globals__}
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    imported = [step.argval for step in steps if step.opname == "IMPORT_NAME"]
    # A module's values can be changed after its import, which its text does not show.
    attributes = [
        {name: vars(module)[name] for name in names if name in vars(module)}
        for module in (*read.values(), *cells)
        if isinstance(module, ModuleType) and not _is_library(module.__name__)
    ]
    defaults = (function.__defaults__, function.__kwdefaults__, vars(function), repr(function.__annotations__))
    return [function.__code__, *defaults, cells, read, attributes, *map(_module_parts, imported)]


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


def _module_parts(name: str) -> list[Any]:
    top = name.partition(".")[0]
    if _is_library(name):
        return [name, str(getattr(sys.modules.get(top), "__version__", ""))]
    return [name, source_digest(name)]


def source_digest(module: str) -> str:
    """The digest of a module's text with its siblings', or of its whole package."""
    spec = find_spec(module.partition(".")[0])
    if spec is None:
        raise ModuleNotFoundError(module)
    if folders := [Path(folder) for folder in spec.submodule_search_locations or ()]:
        return folder_digest(*folders)
    file = Path(spec.origin or "")
    return Bundle.of(file.parent, [file] if _is_library(module) else with_siblings(file)).digest


def folder_digest(*folders: Path, without: str = "") -> str:
    """`without` names subfolders to pass over."""
    digest = hashlib.sha256()
    for folder in folders:
        for path in sorted(folder.rglob("*")):
            if {"__pycache__", without}.isdisjoint(path.parts[len(folder.parts) : -1]) and path.is_file():
                digest.update(path.read_bytes())
    return digest.hexdigest()


def _is_library_name(thing: Any) -> bool:
    """Whether this is what an installed module holds under its name, and not something that one made for a user."""
    member: Any = sys.modules.get(thing.__module__)
    for name in thing.__qualname__.split("."):
        member = getattr(member, name, None)
    return (member is thing or isinstance(thing, type)) and _is_library(thing.__module__)


def _is_library(module: str) -> bool:
    top = module.partition(".")[0]
    if top == "heatfront" or top in sys.stdlib_module_names:
        return True
    spec = None if top in sys.modules else find_spec(top)
    file = spec.origin if spec else getattr(sys.modules.get(module) or sys.modules.get(top), "__file__", None)
    return top != "__main__" and bool(file) and any(map(Path(str(file)).is_relative_to, library_folders()))
