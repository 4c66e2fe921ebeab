"""The working folder: its study files, uploads and results. Nothing outside it is read or written."""

import glob
import io
import itertools
import json
import os
import re
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PureWindowsPath

from slugify import slugify

from heatfront.models import InputError, product_names
from heatfront.studies.api.drafts import StudyDraft
from heatfront.studies.api.folders import DesignEvaluator, folder_state, is_being_written
from heatfront.studies.common.files import create_file, is_taken, numbered
from heatfront.studies.common.formatting import quoted
from heatfront.studies.common.outputs import PRIVATE

MAX_UPLOAD_BYTES = 50_000_000
UPLOAD_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".epw", ".tm2", ".json", ".gz", ".zip")
_NOT_STUDIES = ("pyproject.toml", "Cargo.toml", "ruff.toml")
_NO_PATHS = ("title", "constraints", "pick", "units")


@dataclass(frozen=True)
class Workspace:
    root: Path

    def inside(self, path: str | Path, base: Path | None = None, field: str = "") -> Path:
        try:
            resolved = ((base or self.root) / Path(path).expanduser()).resolve()
            resolved.exists()  # a name that is too long fails here, and not later
        except (OSError, ValueError, RuntimeError):
            raise InputError(f"{quoted(str(path))} cannot be used here. Check its spelling.", field=field) from None
        if not resolved.is_relative_to(self.root):
            raise InputError(
                f"{quoted(str(path))} lies outside the working folder. Upload the file, or move it there.", field=field
            )
        return resolved

    def confined(self, draft: StudyDraft) -> StudyDraft:
        self.files_of(draft)
        return draft

    def files_of(self, draft: StudyDraft) -> list[Path]:
        """The files that a study names. Any text in it may name one, or be a pattern, so each is checked as such."""
        files = []
        for key, value in draft.document.items():
            for field, text in () if key in _NO_PATHS else _texts(key, value):
                path = self.inside(re.sub(r"(?<=\.py):.*", "", text.strip()), draft.base, field)
                pattern = str(path / "*" if key == "climates" and path.is_dir() else path)
                if re.search(r"[*?[].*\.\.", text, re.S):
                    raise InputError(f"{quoted(text)} may lead outside the working folder.", field=field)
                matches = glob.glob(pattern, recursive=True) if key == "climates" else []  # noqa: PTH207
                files += [self.inside(file, field=field) for file in (path, *map(Path, matches)) if file.is_file()]
        return list(dict.fromkeys(files))

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def study_files(self) -> list[Path]:
        candidates = itertools.chain(self.root.glob("*.toml"), self.root.glob("[!.]*/*.toml"))
        usable = (path for path in candidates if path.name not in _NOT_STUDIES and path.parent.name != "uploads")
        return sorted(path for path in usable if path.resolve().is_relative_to(self.root))

    def draft(self, origin: str) -> StudyDraft:
        """Of a product's name, or of a study file."""
        if origin in product_names():
            return StudyDraft({"model": origin}, self.root)
        path = self.inside(origin)
        if path.suffix != ".toml" or not path.is_file() or path.is_relative_to(self.root / "uploads"):
            raise InputError(f"{quoted(origin)} is neither a product nor a study file in the working folder.")
        return self.confined(StudyDraft.read(path))

    def finished(self, name: str) -> Path:
        """A run's folder, by its path from the working folder."""
        if folder_state(folder := self.inside(name)) != "finished":
            raise InputError(f"There are no finished results in {quoted(name)}.")
        return folder

    def state_of(self, folder: Path) -> str:
        """As `folder_state`; but a run from here that was stopped before it had stored anything is unfinished too."""
        return folder_state(folder) or ("unfinished" if (folder / PRIVATE).is_dir() and self._namesake(folder) else "")

    def runs(self) -> list[Path]:
        """The newest first."""
        candidates = (folder for pattern in ("*/", "results/*/") for folder in self.root.glob(pattern))
        kept = [folder for folder in candidates if folder.resolve().is_relative_to(self.root) and self.state_of(folder)]
        return sorted(kept, key=lambda folder: -folder.stat().st_mtime)

    def new_study(self, draft: StudyDraft, words: str) -> tuple[Path, Path]:
        """Save the draft under a name that no file and no results folder has. Returns the file and that folder."""
        stem = slugify(words, max_length=50, allow_unicode=True) or "study"
        taken = {path.stem.casefold() for path in (*self.study_files(), *map(Path, _NOT_STUDIES))}
        base, results = self.inside(draft.base), self.inside("results")
        free = (name for name in numbered(stem) if name.casefold() not in taken and not is_taken(results / name))
        name = next(name for name in free if create_file(base / f"{name}.toml", draft.text().encode()))
        return base / f"{name}.toml", results / name

    def _namesake(self, folder: Path) -> Path | None:
        return next((path for path in self.study_files() if path.stem == folder.name), None)

    def study_of(self, folder: Path) -> Path | None:
        """The study file with which an unfinished run can carry on. A run with options, or one under way, has none."""
        with suppress(InputError):
            path = self._namesake(folder)
            if path and not (folder.is_dir() and is_being_written(folder)) and self.draft(str(path)).continues(folder):
                return path
        return None

    def keep_upload(self, name: str, content: bytes, field: str) -> Path:
        """Under its own name in `uploads`, beside any other file of that name."""
        plain = slugify(PureWindowsPath(name).name, allow_unicode=True, lowercase=False, regex_pattern=r"[^\w .()-]+")
        typed = Path(plain.strip(". ")[-80:])
        if typed.suffix.lower() not in UPLOAD_SUFFIXES:
            raise InputError(
                f"{quoted(name)} is not a kind of file that can be uploaded: {', '.join(UPLOAD_SUFFIXES)}.", field=field
            )
        stem, dot, suffixes = typed.name.partition(".")
        paths = (self.inside("uploads", field=field) / (name + dot + suffixes) for name in numbered(stem))
        return self.inside(next(path for path in paths if _provide(path, content)), field=field)

    def evaluator(self, name: str, *, afresh: bool = False) -> DesignEvaluator:
        """Only one that is opened `afresh` knows whether the model's files have changed."""
        if afresh:
            _opened.cache_clear()
        folder = self.finished(name)
        # From the current folder, as the commands on the page will name it.
        return _opened(Path(os.path.relpath(folder)), folder, self.inside(folder / "run.json").stat().st_mtime_ns)

    def model_evaluator(self, name: str) -> DesignEvaluator:
        """An evaluator whose model's code may be run."""
        evaluator = self.evaluator(name)
        study = evaluator.run.study
        if not re.fullmatch(r"[\w-]+", str(study.source.entry)):  # as a product is named
            self.inside(study.origin.base)
            self.confined(StudyDraft({"model": study.source.entry}, study.origin.base))
        return evaluator

    def study_file(self, name: str) -> Path:
        """One that gives a run's results: the one that it was run from if that still does, or else a new one."""
        evaluator = self.evaluator(name)
        path = evaluator.run.study.origin.base / Path(evaluator.run.study.origin.name).name
        with suppress(InputError):
            if path.suffix == ".toml" and evaluator.is_of(self.draft(str(path))):
                return self.inside(path)
        for stem in numbered(f"{self.finished(name).name}-study"):
            path = self.root / f"{stem}.toml"
            files = {self.root / file: text.encode() for file, text in evaluator.study_files(path).items()}
            usable = all(_holds(file, content) or not is_taken(file) for file, content in files.items())
            if usable and all(_provide(file, content) for file, content in files.items()):
                break
        return path

    def travelling_files(self, draft: StudyDraft) -> list[Path]:
        """The files in the working folder that a study needs: those that it names, and its model's."""
        return [path for path in draft.model_files(self.files_of(draft)) if path.resolve().is_relative_to(self.root)]

    def packed(self, study: Path, paths: list[Path]) -> bytes:
        """A zip file in which all lie as they do here. The study's absolute paths to them become relative."""
        text = original = StudyDraft.read(study).text()
        for root in (f"{self.root}{os.sep}", f"{self.root.as_posix()}/"):
            text = text.replace(json.dumps(root, ensure_ascii=False)[1:-1], "../" * self.name_of(study).count("/"))
        with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as archive:
            archive.writestr(self.name_of(study), study.read_bytes() if text == original else text)
            for path in paths:
                archive.write(path, self.name_of(path))
        return content.getvalue()


@lru_cache(maxsize=4)
def _opened(folder: Path, *state: object) -> DesignEvaluator:
    return DesignEvaluator(folder)


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and not path.is_symlink() and path.read_bytes() == content


def _provide(path: Path, content: bytes) -> bool:
    """Whether the file has this content, either already or because it could be created."""
    return _holds(path, content) or create_file(path, content)


def _texts(field: str, value: object) -> Iterator[tuple[str, str]]:
    if isinstance(value, str):
        yield field, value
    elif isinstance(value, Mapping):
        for key, item in value.items():
            if (field, key) != ("model", "command"):  # the user's own program, which may be installed anywhere
                yield from _texts(f"{field}.{key}" if field in ("fixed", "vary", "catalogues") else field, item)
    elif isinstance(value, list):
        for item in value:
            yield from _texts(field, item)
