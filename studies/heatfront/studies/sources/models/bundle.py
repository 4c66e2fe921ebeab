"""The files of a user's model, held by value so that they travel with a job and can be told from a changed copy."""

import ast
import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path

from heatfront.models import InputError

MAX_BYTES = 200_000_000
_MAX_UNLISTED_BYTES = 20_000_000
_MAY_WRITE = re.compile(
    rb"""open\(.*["'][wax][bt+]*["']|\.(write\w*|save\w*|to_(csv|json|excel|parquet|pickle)|dump|touch|system)\("""
    rb"|subprocess|logging|sqlite|shelve"
)


@dataclass(frozen=True, eq=False)
class Bundle:
    """`contents` are keyed by their paths from `root`, the folder that held them all. `home` is such a path too."""

    root: str
    home: str
    contents: Mapping[str, bytes] = field(repr=False)
    executable: frozenset[str]

    @classmethod
    def of(cls, home: Path, paths: Iterable[Path]) -> "Bundle":
        home, files = normal(home), sorted(set(map(normal, paths)))
        root = Path(os.path.commonpath([home, *(path.parent for path in files)]))
        if sum(path.stat().st_size for path in files) > MAX_BYTES:
            raise InputError(
                f"The model's files exceed the {MAX_BYTES // 10**6} MB that can be sent to the workers. "
                "Let the model read its large files by their absolute paths."
            )
        names = {path.relative_to(root).as_posix(): path for path in files}
        return cls(
            str(root),
            home.relative_to(root).as_posix(),
            {name: read_bytes(path) for name, path in names.items()},
            frozenset(name for name, path in names.items() if os.access(path, os.X_OK)),
        )

    @cached_property
    def digest(self) -> str:
        parts = [(name, hashlib.sha256(data).hexdigest()) for name, data in self.contents.items()]
        return hashlib.sha256(repr(parts).encode()).hexdigest()

    def mentions(self, *words: bytes) -> bool:
        """Whether one of the files holds all these words."""
        return any(all(word in text for word in words) for text in self.contents.values())

    def is_in_place(self) -> bool:
        """Whether this machine has the very same files where they came from."""
        try:
            return all(Path(self.root, name).read_bytes() == data for name, data in self.contents.items())
        except OSError:
            return False

    def unpack(self, folder: Path) -> Path:
        """Write the files under `folder`, and return their home there."""
        (folder / self.home).mkdir(parents=True, exist_ok=True)
        for name, data in self.contents.items():
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(data)
            if name in self.executable:
                path.chmod(0o700)
        return folder / self.home


def normal(path: Path) -> Path:
    return Path(os.path.normpath(path.absolute()))


def is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (Path.is_file raises on a name that is too long)


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"The model's file {path} cannot be read: {error.strerror}. Check the path.") from None


def file_digest(path: Path) -> str:
    return hashlib.sha256(read_bytes(path)).hexdigest()


def existing(base: Path, name: str) -> Path:
    """The file that a study names, or an InputError."""
    path = normal(base / os.path.expanduser(name))  # noqa: PTH111 (Path.expanduser raises on an unknown user)
    if not is_file(path):
        raise InputError(f"The model's file {name} does not exist in {base}. Paths start at the study file's folder.")
    return path


def listed_files(base: Path, names: Iterable[str]) -> Iterator[Path]:
    """The files of a model's `files` list, where a folder stands for all that it holds."""
    for name in names:
        if os.path.lexists(base / name) and (base / name).is_dir():
            inside = (base / name).rglob("*")
            yield from (path for path in inside if path.is_file() and "__pycache__" not in path.parts)
        else:
            yield existing(base, name)


def with_siblings(script: Path) -> list[Path]:
    """A Python file, and the modules in its folder that its import statements reach."""
    modules = [script]
    for path in modules:
        for folder, dotted in _imports(path, script.parent):
            modules += [file for file in _module_files(folder, dotted.split(".")) if file not in modules]
    return modules


def named_data(modules: Sequence[Path]) -> Iterator[Path]:
    """Files beside these modules whose names they spell out; none if the code may write, as a log is no input."""
    if any(_MAY_WRITE.search(read_bytes(path)) for path in modules):
        return
    for module in modules:
        constants = (node.value for node in _nodes(module) if isinstance(node, ast.Constant))
        texts = {text for text in constants if isinstance(text, str) and re.fullmatch(r"\w[\w ./-]{0,100}", text)}
        folders = [module.parent, *(module.parent / text for text in texts if (module.parent / text).is_dir())]
        paths = (folder / text for folder in folders for text in texts if "." in text)
        yield from (path for path in paths if is_file(path) and path.stat().st_size <= _MAX_UNLISTED_BYTES)


def _nodes(path: Path) -> Iterable[ast.AST]:
    try:
        return ast.walk(ast.parse(read_bytes(path), str(path)))
    except (SyntaxError, ValueError):  # reported, with its line, if the file is ever imported
        return ()


def _imports(path: Path, home: Path) -> Iterator[tuple[Path, str]]:
    """Each name that a file may import, with the folder in which to look for it."""
    for node in _nodes(path):
        if isinstance(node, ast.Import):
            yield from ((home, alias.name) for alias in node.names if _is_local(home, alias.name))
        elif isinstance(node, ast.ImportFrom):
            folder = path.parents[min(node.level, len(path.parents)) - 1] if node.level else home
            if folder.is_relative_to(home) and (node.level or _is_local(home, node.module or "")):
                yield from ((folder, ".".join(filter(None, [node.module, alias.name]))) for alias in node.names)


def _is_local(home: Path, dotted: str) -> bool:
    """Python's own rule: a bare folder gives way to an installed package, and a module or package does not."""
    top = dotted.partition(".")[0]
    if is_file(home / f"{top}.py") or is_file(home / top / "__init__.py"):
        return True
    return top != "heatfront" and (home / top).is_dir() and getattr(find_spec(top), "origin", None) is None


def _module_files(folder: Path, parts: Iterable[str]) -> Iterator[Path]:
    for part in parts:
        if is_file(folder / part / "__init__.py"):
            yield folder / part / "__init__.py"
        elif is_file(folder / f"{part}.py"):
            yield folder / f"{part}.py"
            return
        folder /= part
