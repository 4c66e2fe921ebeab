"""A study while it is being written: what a form shows of it, and whether it is sound."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from heatfront.models import InputError, Model
from heatfront.models.errors import Faults
from heatfront.models.messages import Name, Note, Quantity
from heatfront.optimizer import Choice
from heatfront.studies.common.formatting import SENSES
from heatfront.studies.common.records import as_list, respelt
from heatfront.studies.presentation.display import shown
from heatfront.studies.problem.case import cases_of
from heatfront.studies.results.folder import Folder, Plan
from heatfront.studies.results.study_text import study_toml
from heatfront.studies.sources.models.bundle import is_file, listed_files, named_data, normal, with_siblings
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.file import StudyFile, read_toml
from heatfront.studies.study.money import stated_prices
from heatfront.studies.study.overrides import Overrides
from heatfront.studies.study.readings import ColumnReading, ColumnsError
from heatfront.studies.study.resolve import examine, resolve


@dataclass(frozen=True)
class ValidationResult:
    """A draft's `study` without what is unsound, and the faults of the rest."""

    study: Definition
    faults: list[InputError]

    @cached_property
    def inactive(self) -> dict[str, str]:
        """Why an input or an output plays no part, for those that play none in any design of any compared case."""
        names = {declared.name for declared in self.study.model.declarations}
        reasons = [case.inactive(names) for case in cases_of(replace(self.study, climates=self.study.climates[:1]))]
        return {name: reason for name, reason in reasons[0].items() if all(name in others for others in reasons)}

    def columns(self, key: str, known: Iterable[str] = ()) -> tuple[ColumnReading, ...]:
        """How the file under a study's key was read. If a fault does not say, its `known` headers stand in."""
        reading = self.study.readings.get(key.removeprefix("catalogues."))
        unread = (fault.columns for fault in self.faults if isinstance(fault, ColumnsError) and fault.field == key)
        return reading.columns if reading else next(unread, tuple(ColumnReading("", name, "") for name in known))

    def prices(self) -> list[str]:
        """What the study gives in money."""
        return stated_prices(self.study, ())


@dataclass(frozen=True)
class StudyDraft:
    """`document` has a study file's keys, and its paths start from `base`."""

    document: Mapping[str, Any]
    base: Path

    @classmethod
    def read(cls, path: Path) -> "StudyDraft":
        return cls(respelt(read_toml(path), StudyFile.model_fields), path.parent)

    def with_keys(self, **keys: Any) -> "StudyDraft":
        """None removes a key."""
        document = {**self.document, **keys}
        return replace(self, document={key: value for key, value in document.items() if value is not None})

    def table(self, key: str) -> dict[str, Any]:
        entry = self.document.get(key)
        return dict(entry) if isinstance(entry, Mapping) else {}

    def definition(self) -> Definition:
        return resolve(self.document, Overrides(), origin="", base=self.base)

    def validate(self, fallback: "StudyDraft | None" = None) -> ValidationResult:
        """The `fallback` is displayed where no part of this draft makes a study."""
        study, faults = self._sound_part(fallback)
        if not faults:
            faults.attempt("", None, lambda: cases_of(study)[0].problem())
        return ValidationResult(study, [*faults, *_contradictions(study)])

    def bare_model(self) -> Model:
        """The study's model, without the rows of any listing."""
        draft = self.with_keys(climates=None)
        model = draft._sound_part()[0].source.model
        listed = {listing.key: None for listing in model.listings if listing.key in draft.document}
        return draft.with_keys(**listed).bare_model() if listed else model

    def _sound_part(self, fallback: "StudyDraft | None" = None) -> tuple[Definition, Faults]:
        try:
            study, faults = examine(self.document, Overrides(), origin="", base=self.base)
        except InputError as error:
            if fallback is None:
                raise
            return fallback._sound_part()[0], Faults(error.faults)
        if (unpriced := [fault for fault in faults if fault.field == "exchange_rate"]) and "currency" in self.document:
            # What is typed can be checked in its own currency before the rate is known.
            study, faults = self.with_keys(exchange_rate=1)._sound_part(fallback)
            faults += unpriced
        return study, faults

    def with_variables(self, typed: Mapping[str, Any], fallback: "StudyDraft") -> "StudyDraft":
        """With these; and with the product's ranges for this duty, which a first `[vary]` table would hide."""
        if not typed:
            return self
        own, held = self.table("vary"), self.table("fixed")
        if "vary" not in self.document:
            study = self._sound_part(fallback)[0]
            own = study.document()["vary"]
            held |= study.catalogues
        return self.with_keys(vary={name: entry for name, entry in own.items() if name not in held} | dict(typed))

    def case_titles(self) -> dict[str, str]:
        """By the label that a `Progress` gives the case."""
        return {case.label: shown(case.study, case.title) for case in cases_of(self.definition())}

    def continues(self, folder: Path) -> bool:
        """Whether a run of this study carries on with whatever the folder has stored."""
        plan = Folder(folder).stored_plan()
        return plan is None or plan.same_searches(Plan.of(cases_of(self.definition())))

    def model_files(self, named: Iterable[Path]) -> list[Path]:
        """The `named` files, those of a `[model]` table, and what the Python files among them import and name."""
        entry = self.table("model")
        home = self.base / entry.get("folder", "")
        words = [home / word.rpartition("=")[2] for word in entry.get("command", ())]
        files = [*named, *filter(is_file, words), *listed_files(home, as_list(entry.get("files", [])))]
        modules = [module for file in files if file.suffix == ".py" for module in with_siblings(file)]
        return list(dict.fromkeys(map(normal, (*files, *modules, *named_data(modules)))))

    def text(self) -> str:
        return study_toml(self.document)


def _contradictions(study: Definition) -> Iterator[InputError]:
    """The study's limits that no design can keep, as they cross another limit, a range, or what is possible."""
    for limit in study.added_constraints:
        declared, variable, is_upper = study.declaration(limit.name), study.vary.get(limit.name), limit.sense[0] == "<"
        bounds: dict[str, Any] = {"it can only be": declared.low if is_upper else declared.high}
        if variable:
            values = variable.options if isinstance(variable, Choice) else (variable.low, variable.high)
            bounds["the search keeps it"] = min(values) if is_upper else max(values)
        for other in study.limits:
            if other.name == limit.name and other.sense[0] != limit.sense[0] and not other.unless:
                bounds["another limit keeps it"] = other.limit
        for reason, bound in bounds.items():
            if isinstance(bound, str) or isinstance(limit.limit, str):
                continue
            if bound > limit.limit if is_upper else bound < limit.limit:
                ours, theirs = (Quantity(value, declared.unit, declared.kind, 6) for value in (limit.limit, bound))
                senses = SENSES[limit.sense], SENSES[">=" if is_upper else "<="]
                words = Name(limit.name), senses[0], ours, reason, senses[1], theirs
                yield InputError(Note("{} cannot be {} {}: {} {} {}.", *words), field="constraints")
