"""Where a command that is no search writes its files, without replacing any unasked."""

import itertools
import os
from collections.abc import Iterable
from pathlib import Path

from heatfront.models import InputError
from heatfront.studies.files import require_writable


def default_destination(origin: str, kind: str, *, overwrite: bool) -> Path:
    """results/NAME-KIND, or the first numbered sibling that is free."""
    name = f"{Path(origin).stem or 'study'}-{kind}"
    siblings = (Path("results", f"{name}-{count}" if count > 1 else name) for count in itertools.count(1))
    return next(each for each in siblings if overwrite or not os.path.lexists(each) or _is_empty(each))


def claim(folder: Path, names: Iterable[str], *, overwrite: bool) -> None:
    """Say before any work if these files cannot be written, or would replace others."""
    require_writable(folder)
    for path in (folder / name for name in names):
        if path.is_dir() or (path.exists() and not overwrite):
            raise InputError(f"{path} exists. Choose another --out{'' if path.is_dir() else ', or add --overwrite'}.")


def _is_empty(folder: Path) -> bool:
    return folder.is_dir() and not any(folder.iterdir())
