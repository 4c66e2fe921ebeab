"""What `Study.load` and the command line's options change in a study file."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from heatfront.models.errors import Faults, canonical, match_name
from heatfront.studies.common.records import checked, with_known_keys
from heatfront.studies.sources.models.loading import ModelSource
from heatfront.studies.sources.models.stored import is_stored
from heatfront.studies.study.catalogues import Parts
from heatfront.studies.study.file import StudyFile
from heatfront.studies.study.money import currency_code
from heatfront.studies.study.readings import FILE_KEYS


@dataclass(frozen=True, kw_only=True)
class Overrides:
    """What `Study.load` changes in a study. `weather` holds options for reading climates."""

    climates: Sequence[object] = ()
    weather: Mapping[str, Any] = field(default_factory=dict)
    fixed: Mapping[str, object] = field(default_factory=dict)
    vary: Mapping[str, object] | None = None
    constraints: Sequence[str] = ()
    search: Mapping[str, Any] = field(default_factory=dict)
    pick: object = None
    reliability: object = None
    withstand: object = None
    pathway: str | None = None
    profile: str | None = None
    currency: str | None = None
    exchange_rate: object = None
    unit_system: str | None = None
    catalogues: Mapping[str, object] = field(default_factory=dict)

    @property
    def need_a_search(self) -> bool:
        """Whether stored results cannot answer them. Those can be cut to some climates, and picked again."""
        given = (*self.search.values(), self.vary, self.withstand, self.pathway, self.currency, self.exchange_rate)
        return any(each is not None for each in given) or any(
            (self.weather, self.profile, self.fixed, self.constraints, self.catalogues)
        )

    @property
    def need_a_pick(self) -> bool:
        return self.pick is not None or self.reliability is not None


def with_overrides(stated: StudyFile, overrides: Overrides) -> StudyFile:
    """Also moves each `{ catalogue = FILE }` from the variables to the catalogues."""
    keys = (
        "pick",
        "reliability",
        "withstand",
        "pathway",
        "profile",
        "currency",
        "exchange_rate",
        "unit_system",
        "vary",
    )
    given = {key: value for key in keys if (value := getattr(overrides, key)) is not None}
    checked(StudyFile, {"model": None, **given})
    changes = dict(given)
    if stated.currency and "currency" in given and currency_code(stated.currency) != currency_code(given["currency"]):
        changes.setdefault("exchange_rate", None)
    if "vary" in given:
        varied = set(map(canonical, given["vary"]))
        for key in ("fixed", "compare"):
            changes[key] = {name: each for name, each in getattr(stated, key).items() if canonical(name) not in varied}
    vary = changes.get("vary", stated.vary) or {}
    tables = {name: each for name, each in vary.items() if isinstance(each, Mapping) and "catalogue" in each}
    files = {name: each if len(each) > 1 else each["catalogue"] for name, each in tables.items()}
    added = {name: _from_here(entry) for name, entry in overrides.catalogues.items()}
    if tables or set(added) & set(vary):
        changes["vary"] = {name: each for name, each in vary.items() if name not in tables | added}
    if "vary" in given:
        files = {name: _from_here(entry) for name, entry in files.items()}
    return stated.model_copy(update=changes | {"catalogues": stated.catalogues | files | added})


def _from_here(entry: object) -> object:
    """A file that an override names lies from the working folder, and not from the study's."""
    if isinstance(entry, Mapping):
        return {key: _from_here(value) if key in FILE_KEYS else value for key, value in entry.items()}
    return Path(entry).expanduser().absolute() if isinstance(entry, str | os.PathLike) else entry


def split_additions(
    source: ModelSource, others: Mapping[str, Any], stated: StudyFile, overrides: Overrides, faults: Faults
) -> tuple[dict[str, Any], StudyFile, dict[str, object]]:
    """The model's listings and entries among the file's `others` keys, its fixed inputs or the overrides.

    Also returns those two without them.
    """
    model = source.model
    if is_stored(model):
        return dict(others), stated, dict(overrides.fixed)
    keys = [listing.key for listing in model.listings]
    known = [*StudyFile.model_fields, *keys, *([model.catalogue.section] if model.catalogue else [])]
    sound = {key: entry for key, entry in others.items() if faults.attempt("", "", match_name, key, known, "study key")}
    listed = with_known_keys(sound, known, "study key")
    fixed, held = dict(stated.fixed), dict(overrides.fixed)
    for key in keys:
        listed |= {key: fixed.pop(key)} if key in fixed else {}
        listed |= {key: _from_here(held.pop(key))} if key in held else {}
    return listed, stated.model_copy(update={"fixed": fixed}), held


def displaced(stated: StudyFile, overrides: Overrides, catalogues: Mapping[str, Parts]) -> StudyFile:
    """A catalogue that is laid over a study takes its columns from the study's own tables.

    One that could not be read takes its name with it, so that its fault brings no others.
    """
    taken = {column for name in overrides.catalogues.keys() & catalogues.keys() for column in catalogues[name].columns}
    taken |= {canonical(name) for name in stated.catalogues if name not in catalogues}
    tables = {key: table for key in ("fixed", "compare", "vary") if (table := getattr(stated, key))}
    kept = {key: {name: table[name] for name in table if canonical(name) not in taken} for key, table in tables.items()}
    return stated.model_copy(update=kept)


def keywords_of(overrides: Overrides, listed: Mapping[str, Any]) -> dict[str, Any]:
    """The overrides that a resolved study cannot give back. Of the fixed inputs, those are the listings' files."""
    keys = ("currency", "exchange_rate", "unit_system", "catalogues", "weather")
    files = {name: file for name, file in overrides.fixed.items() if name in listed}
    return {key: getattr(overrides, key) for key in keys} | {"fixed": files}
