"""What `Study.load` and the command line's options change in a study file."""

import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from heatfront.models import Model
from heatfront.models.errors import canonical
from heatfront.studies.study.file import Search, StudyFile
from heatfront.studies.study.readings import FILE_KEYS

# Any other key takes the place of the study's own.
_MERGED = ("climates", "weather", "fixed", "constraints", "catalogues", "search")


class Overrides(dict[str, Any]):
    """The keywords of `Study.load` that were given, as a study file would hold them, and `weather`."""

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> "Overrides":
        given = {key: value for key, value in keywords.items() if value is not None}
        climates = given.get("climates", ())
        given["climates"] = list(climates) if isinstance(climates, list | tuple | range | np.ndarray) else [climates]
        given["search"] = {key: given.pop(key) for key in Search.model_fields if key in given}
        return cls({key: value for key, value in given.items() if key not in _MERGED or value})

    @property
    def need_a_search(self) -> bool:
        """Whether stored results cannot answer them. Those can be cut to some climates, and picked again."""
        return bool(self.keys() - {"climates", "pick", "reliability", "unit_system"})

    @property
    def need_a_pick(self) -> bool:
        return "pick" in self or "reliability" in self


def with_overrides(stated: StudyFile, given: StudyFile) -> StudyFile:
    """The `given` climates, fixed inputs and constraints stay apart. A `{ catalogue = FILE }` joins the catalogues."""
    changes = {key: getattr(given, key) for key in given.model_fields_set.difference(_MERGED)}
    changes["search"] = stated.search.model_copy(update=given.search.model_dump(exclude_unset=True))
    if stated.currency and given.currency not in (None, stated.currency):
        changes.setdefault("exchange_rate", None)
    stated = without_inputs(stated, given.vary or (), ("fixed", "compare")).model_copy(update=changes)
    files = {
        name: entry if len(entry) > 1 else entry["catalogue"]
        for name, entry in (stated.vary or {}).items()
        if isinstance(entry, Mapping) and "catalogue" in entry
    }
    if given.vary:
        files = {name: from_here(entry) for name, entry in files.items()}
    files |= {name: from_here(entry) for name, entry in given.catalogues.items()}
    return without_inputs(stated, files, ("vary",)).model_copy(update={"catalogues": stated.catalogues | files})


def without_inputs(stated: StudyFile, names: Collection[str], keys: Collection[str]) -> StudyFile:
    """The study with these inputs taken out of its tables under `keys`."""
    taken, tables = set(map(canonical, names)), {key: table for key in keys if (table := getattr(stated, key))}
    kept = {key: {name: table[name] for name in table if canonical(name) not in taken} for key, table in tables.items()}
    return stated.model_copy(update=kept)


def listings_apart(stated: StudyFile, model: Model) -> tuple[StudyFile, dict[str, Any]]:
    """The study without the listings that it gives like inputs, as in `--set tariff=prices.csv`; and those."""
    keys = [listing.key for listing in model.listings]
    listed = {canonical(name): entry for name, entry in stated.fixed.items() if canonical(name) in keys}
    return without_inputs(stated, listed, ("fixed",)), listed


def from_here(entry: object) -> object:
    """A file that an override names lies from the working folder, and not from the study's."""
    if isinstance(entry, Mapping):
        return {key: from_here(value) if key in FILE_KEYS else value for key, value in entry.items()}
    return Path(entry).expanduser().absolute() if isinstance(entry, str | os.PathLike) else entry
