"""The one rule for writing where a user keeps files: replace only our own, and only with whole successors.

Each folder has a record of the files that each command wrote there, with their digests. New files are written to a
staging folder and then swapped in together. A journal lets a swap be undone, even after the process was killed.
"""

import hashlib
import json
import logging
import os
import shutil
import uuid
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from filelock import FileLock, Timeout

from heatfront.models import InputError
from heatfront.models.messages import Note
from heatfront.studies.common.files import numbered, refuse_to_replace, require_writable, write_file
from heatfront.studies.common.formatting import in_words

PRIVATE = "_heatfront"
_RECORD, _JOURNAL, _LOCK = (f"{PRIVATE}/{name}" for name in ("written.json", "swap.json", "swap.lock"))
_UNKNOWN_DIGEST = ""


@dataclass(frozen=True)
class OutputFiles:
    """The files of one command in one folder. Names are relative paths, and are compared in any letter case.

    A file that is as this command wrote it is replaced. One that was edited since, or that another command wrote, is
    moved to a subfolder `kept`. Any other file belongs to the user, and stops the command.

    Attributes:
        unrecorded: What a release that kept no record may have written. These files count as edited.
        internal: Files that only heatfront reads. They are replaced without a check.
    """

    folder: Path
    command: str
    unrecorded: Collection[str] = ()
    internal: Collection[str] = ()

    @classmethod
    def marked_by(cls, folder: Path, command: str, names: Collection[str], marks: Iterable[str]) -> "OutputFiles":
        """If the files `marks` are all there without a record, an earlier release is taken to have written `names`."""
        return cls(folder, command, names if all(os.path.lexists(folder / name) for name in marks) else ())

    def written(self) -> list[str]:
        """The files that this command wrote and that are still there."""
        return self._existing(self._record()[self.command])

    def foreign(self, names: Iterable[str]) -> list[str]:
        """The user's files that have these names."""
        ours = {name.casefold() for files in (*self._record().values(), self.internal) for name in files}
        return [name for name in self._existing(names) if name.casefold() not in ours or (self.folder / name).is_dir()]

    def require_free(self, names: Collection[str], *, overwrite: bool) -> None:
        """Say before any work if these files cannot be written. Without `overwrite`, none of them may exist."""
        require_writable(self.folder)
        undo_interrupted_swap(self.folder)
        self._refuse_foreign(names)
        refuse_to_replace(self.folder, in_words(self._existing(names)), overwrite=overwrite)

    @contextmanager
    def replacing(
        self, obsolete: Collection[str] = (), keep: Collection[str] = (), rescue: Callable[[Path], None] | None = None
    ) -> Iterator[Path]:
        """Give an empty folder. Once the block has ended well, its files all move into place, or none does.

        Args:
            obsolete: Our files that go at the same time, even if they have no successor.
            keep: Our files that are moved to `kept` if they go, even if they were not edited.
            rescue: Called with the staged files before they are discarded, if they could not be moved into place.
        """
        require_writable(self.folder)
        (self.folder / PRIVATE).mkdir(exist_ok=True)
        with ExitStack() as cleanup:
            with FileLock(self.folder / _LOCK):
                _undo(self.folder)
                _remove_abandoned_stages(self.folder)
                stage = self.folder / PRIVATE / f"stage-{uuid.uuid4().hex[:8]}"
                (stage / "new").mkdir(parents=True)
                cleanup.callback(self._discard, stage)
                cleanup.enter_context(FileLock(stage / "lock"))
            try:
                yield stage / "new"
                with FileLock(self.folder / _LOCK):
                    _undo(self.folder)
                    self._swap(stage, obsolete, keep)
            except BaseException:
                if rescue:
                    rescue(stage / "new")
                raise

    def _discard(self, stage: Path) -> None:
        # While there is a journal, the stage may hold the only copy of the old files.
        if not (self.folder / _JOURNAL).exists():
            shutil.rmtree(stage, ignore_errors=True)

    def _swap(self, stage: Path, obsolete: Collection[str], keep: Collection[str]) -> None:
        folder, new, staged = self.folder, stage / "new", stage.relative_to(self.folder).as_posix()
        digests = {path.relative_to(new).as_posix(): _digest(path) for path in sorted(new.rglob("*")) if path.is_file()}
        self._refuse_foreign(digests)
        record, internal = self._record(), {name.casefold() for name in self.internal}
        ours, foreign = record[self.command], self.foreign(obsolete)
        present = {
            name: _digest(folder / name) for name in self._existing([*digests, *obsolete]) if name not in foreign
        }
        unchanged = {name for name, digest in present.items() if digests.get(name) == digest}
        leaving = [name for name in present if name not in unchanged]
        kept = [
            name
            for name in leaving
            if name in keep or (name.casefold() not in internal and ours.get(name.casefold()) != present[name])
        ]
        shelf = next(name for name in numbered("kept") if not self._existing([name]))
        arriving = [name for name in digests if name not in unchanged]
        for files in record.values():
            for name in leaving:
                files.pop(name.casefold(), None)
        ours |= {name.casefold(): digests[name] for name in arriving}
        write_file(new / _RECORD, json.dumps(record, indent=1))
        moves = [
            (name, f"{shelf if name in kept else f'{staged}/old'}/{name}")
            for name in (*leaving, *self._existing([_RECORD]))
        ]
        _move_all(folder, moves + [(f"{staged}/new/{name}", name) for name in (*arriving, _RECORD)])
        if kept:
            logging.getLogger(__name__).warning("The earlier %s can be found in %s.", in_words(kept, 4), folder / shelf)

    def _refuse_foreign(self, names: Iterable[str]) -> None:
        if foreign := self.foreign(names):
            raise InputError(
                f"{self.folder} holds {in_words(foreign)}, which heatfront did not write and will not replace. "
                + Note("Move or rename what is yours, or choose another {out!o}."),
                field="out",
            )

    def _record(self) -> dict[str, dict[str, str]]:
        """For each command, the digests of its files by their names in lower case."""
        try:
            stored = json.loads((self.folder / _RECORD).read_bytes())
            record = {command: dict(files) for command, files in stored.items()}
        except (OSError, ValueError, TypeError, AttributeError):
            record = {}
        if self.command not in record:
            record[self.command] = {name.casefold(): _UNKNOWN_DIGEST for name in self._existing(self.unrecorded)}
        return record

    def _existing(self, names: Iterable[str]) -> list[str]:
        """The entries that have these names in any letter case, as they are spelt on the disk."""

        @cache
        def entries(parent: Path) -> dict[str, list[str]]:
            spellings: dict[str, list[str]] = {}
            if (self.folder / parent).is_dir() and not (parent.anchor or ".." in parent.parts):
                for path in (self.folder / parent).iterdir():
                    spellings.setdefault(path.name.casefold(), []).append((parent / path.name).as_posix())
            return spellings

        matches = (entries(path.parent).get(path.name.casefold(), ()) for path in map(Path, names))
        return list(dict.fromkeys(name for spellings in matches for name in spellings))


def undo_interrupted_swap(folder: Path) -> None:
    """Put the old files back if a process died during a swap, or wait for a swap that is under way."""
    if os.path.lexists(folder / _JOURNAL):
        with FileLock(folder / _LOCK):
            _undo(folder)


def _move_all(folder: Path, moves: Sequence[tuple[str, str]]) -> None:
    """Deleting the journal is the one step that makes the moves final."""
    try:
        write_file(folder / _JOURNAL, json.dumps(moves))
        for source, target in moves:
            (folder / target).parent.mkdir(parents=True, exist_ok=True)
            try:
                (folder / source).replace(folder / target)
            except PermissionError:
                raise PermissionError(
                    f"{folder / Path(source).name} cannot be replaced, so nothing was changed. "
                    "If it is open in another program, such as Excel, close it"
                ) from None
        (folder / _JOURNAL).unlink()
    finally:
        _undo(folder)


def _undo(folder: Path) -> None:
    """Reverse the moves of the journal that were made. This can itself be interrupted and repeated."""
    if not (folder / _JOURNAL).exists():
        return
    for names in reversed(json.loads((folder / _JOURNAL).read_bytes())):
        source, target = (folder / name for name in names)
        # The folder, and so its journal, may come from someone else.
        inside = all(path.parent.resolve().is_relative_to(folder.resolve()) for path in (source, target))
        if inside and os.path.lexists(target) and not os.path.lexists(source):
            source.parent.mkdir(parents=True, exist_ok=True)
            target.replace(source)
    (folder / _JOURNAL).unlink()


def _remove_abandoned_stages(folder: Path) -> None:
    for stage in (folder / PRIVATE).glob("stage-*"):
        with suppress(Timeout, OSError):
            with FileLock(stage / "lock", timeout=0):
                pass
            shutil.rmtree(stage)


def _digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return "unreadable"
