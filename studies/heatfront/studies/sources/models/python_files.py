"""Imports a user's Python file from its bundled text.

The file and its siblings become modules of a package of their own. So they can have any name, two studies' files never
meet, and a worker runs the text that the client read, whatever its own disk holds.
"""

import atexit
import builtins
import hashlib
import importlib
import inspect
import pickle
import posixpath
import shutil
import sys
import tempfile
import threading
import traceback
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from heatfront.models import InputError, Model
from heatfront.models.errors import match_name
from heatfront.studies.sources.models.bundle import Bundle
from heatfront.studies.sources.models.watching import UNPACKED_PREFIX, output_to_stderr

_LOCK = threading.RLock()
_IMPORTERS: dict[str, "_Importer"] = {}


@dataclass(frozen=True, eq=False)
class Member:
    """A function or Model in a file, or one callable `part` of that Model. It is imported where it is first used."""

    bundle: Bundle
    file: str
    name: str
    part: str = ""

    @cached_property
    def _package(self) -> str:
        place = f"{self.bundle.root} {self.bundle.home} {self.bundle.digest}"
        return f"heatfront_own_{hashlib.sha256(place.encode(errors='replace')).hexdigest()[:16]}"

    def load(self, *, afresh: bool = False) -> Any:
        with _LOCK:
            if self._package not in _IMPORTERS:
                _install(self._package, self.bundle)
                _offer_to_child_processes(self._package, self.bundle)
            if afresh:
                for name in [name for name in sys.modules if name.partition(".")[0] == self._package]:
                    del sys.modules[name]
            module = _IMPORTERS[self._package].module(self.file)
        name = self.name
        if not hasattr(module, name):
            own = [key for key, value in vars(module).items() if _is_defined_in(module, value)]
            name = match_name(name, own, f"function in {self.file},")
        return getattr(getattr(module, name), self.part) if self.part else getattr(module, name)

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        return self.load()(*arguments, **keywords)


def _install(package: str, bundle: Bundle) -> None:
    _IMPORTERS[package] = _Importer(package, bundle)
    sys.meta_path.insert(0, _IMPORTERS[package])


def _offer_to_child_processes(package: str, bundle: Bundle) -> None:
    """A process pool that does not fork finds the model's functions by importing their package from `sys.path`."""
    if bundle.mentions(b"multiprocessing") or bundle.mentions(b"ProcessPool"):
        folder = _scratch_folder()
        (folder / f"{package}.pickle").write_bytes(pickle.dumps(bundle))
        (folder / f"{package}.py").write_text(f"from {__name__} import adopt\nadopt(__name__, __file__)\n")
        sys.path.append(str(folder))


def adopt(package: str, stub: str) -> None:
    """In a child process, put the real package in the place of the stub that is being imported."""
    _install(package, pickle.loads(Path(stub).with_suffix(".pickle").read_bytes()))
    del sys.modules[package]
    importlib.import_module(package)


def _scratch_folder() -> Path:
    folder = tempfile.mkdtemp(prefix=UNPACKED_PREFIX)
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def _is_defined_in(module: ModuleType, value: object) -> bool:
    return isinstance(value, Model) or (inspect.isfunction(value) and value.__module__ == module.__name__)


class _Importer(MetaPathFinder, Loader):
    def __init__(self, package: str, bundle: Bundle) -> None:
        self._package = package
        self._home = Path(bundle.root, bundle.home)
        if not bundle.is_in_place():
            self._home = bundle.unpack(_scratch_folder())
        sources = {posixpath.relpath(name, bundle.home): data for name, data in bundle.contents.items()}
        self._sources = {name: data for name, data in sources.items() if name.endswith(".py")}
        self._files: dict[str, str] = {package: ""}
        for file in self._sources:
            if not file.startswith("../"):
                name = self._module_name(file)
                self._files[name] = file
                while name := name.rpartition(".")[0]:
                    self._files.setdefault(name, "")

    def _module_name(self, file: str) -> str:
        parts = file.removesuffix(".py").removesuffix("/__init__").replace(".", "_").split("/")
        return ".".join([self._package, *parts])

    def module(self, file: str) -> ModuleType:
        name = self._module_name(file)
        if name in sys.modules:
            return sys.modules[name]
        try:
            with output_to_stderr():
                return importlib.import_module(name)
        except (Exception, SystemExit) as error:
            raise InputError(self._import_error(file, error)) from error

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name not in self._files:
            return None
        file = self._files[name]
        is_package = not file or file.endswith("/__init__.py")
        spec = ModuleSpec(name, self, origin=str(self._home / file), is_package=is_package)
        spec.has_location = bool(file)
        return spec

    def exec_module(self, module: ModuleType) -> None:
        if file := self._files[module.__name__]:
            vars(module)["__builtins__"] = vars(builtins) | {"__import__": self._import}
            exec(compile(self._sources[file], self._home / file, "exec", dont_inherit=True), vars(module))

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Sequence[str] = (), level: int = 0
    ) -> ModuleType:
        """The import statement, for which a sibling's name means the sibling."""
        sibling = f"{self._package}.{name.partition('.')[0]}"
        if level or sibling not in self._files:
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{self._package}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[sibling]

    def _import_error(self, file: str, error: BaseException) -> str:
        ours = {str(self._home / name) for name in self._sources}
        places = [(frame.filename, frame.lineno) for frame in traceback.extract_tb(error.__traceback__)]
        if isinstance(error, SyntaxError):
            places.append((error.filename or "", error.lineno))
        where = next((f"{name}, line {line}," for name, line in reversed(places) if name in ours), file)
        cause = str(error.msg if isinstance(error, SyntaxError) else error).replace(f"{self._package}.", "")
        if isinstance(error, ModuleNotFoundError):
            fix = "Install that package where heatfront is installed, or put the module beside the model's file."
        elif isinstance(error, SystemExit):
            fix = 'Put what the file does as a script under `if __name__ == "__main__":`.'
        elif isinstance(error, FileNotFoundError):
            fix = "Open data files from Path(__file__).parent, and list them in the model's `files`."
        else:
            fix = "Correct the file."
        return f"{where} cannot be imported: {type(error).__name__}: {cause}. {fix}"
