"""A finished run: `run.json` and the stored tables. Reading one never runs a user's code."""

import datetime
import json
import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from importlib.metadata import distributions
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import Field, ValidationError

from heatfront.models import Climate, InputError, product_names
from heatfront.models.contract.exhibits import Chart
from heatfront.models.errors import canonical
from heatfront.models.messages import STORING, Message
from heatfront.studies.common.files import write_pieces
from heatfront.studies.common.outputs import undo_interrupted_swap
from heatfront.studies.common.records import Record
from heatfront.studies.problem.case import Case, cases_of
from heatfront.studies.problem.rating import Year, output_names
from heatfront.studies.results.folder import FORMAT_VERSION, Folder, StoredFronts
from heatfront.studies.results.outcome import Outcome
from heatfront.studies.results.reuse import changed_data
from heatfront.studies.results.upgrade import upgrade
from heatfront.studies.sources.models.loading import ModelSource, load_model, model_digest
from heatfront.studies.sources.models.stored import StoredModel
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.entries import with_listings
from heatfront.studies.study.money import currency_of
from heatfront.studies.study.overrides import Overrides
from heatfront.studies.study.resolve import names_a_product, resolve

_LIBRARIES = (
    "heatfront",
    "numpy",
    "scipy",
    "pandas",
    "pymoo",
    "moocore",
    "numba",
    "dask",
    "matplotlib",
    "scikit-learn",
)


class _Weather(Record):
    """A climate without its hourly arrays, which are Parquet files."""

    name: str
    design_temperature: float
    extreme_minimum: float
    source: str
    notes: tuple[Message, ...]
    title: str = ""
    latitude: float | None = None
    longitude: float | None = None
    estimated: tuple[str, ...] = ()
    is_from_normals: bool = False
    is_remote: bool = False
    is_design_computed: bool = True
    years: tuple[str, ...] = ()
    channels_stored: bool = Field(default=True, exclude=True)


class _RunFile(Record):
    """`base` leads from the folder to where the study's paths start."""

    format_version: int
    date: datetime.date | None = None
    seed: int
    versions: dict[str, str]
    origin: str
    base: str
    study: dict[str, Any]
    defaults: tuple[str, ...] = ()
    model: StoredModel
    weather: list[_Weather]
    climates: list[Outcome]

    @property
    def is_product(self) -> bool:
        return not self.model.own and self.study.get("model") in product_names()


@dataclass(frozen=True, eq=False)
class Run:
    """`temporary` holds the scratch folder of a run that was given no `out`, and so keeps it alive.

    An `altered` run is cut to some of its folder's climates, or picked by another rule. `years` and `charts` are those
    of some picks, by key; the years are stored. `date` is the day of the run, which an older folder lacks.
    """

    study: Definition
    outcomes: tuple[Outcome, ...]
    folder: Folder
    versions: Mapping[str, str]
    temporary: object = None
    altered: bool = False
    years: Mapping[str, Year] = field(default_factory=dict)
    charts: Mapping[str, Sequence[Chart]] = field(default_factory=dict)
    date: datetime.date | None = field(default_factory=datetime.date.today)

    @cached_property
    def cases(self) -> dict[str, Case]:
        return {case.key: case for case in cases_of(self.study)}

    @cached_property
    def fronts(self) -> StoredFronts:
        """By key, each front that has designs: the variables, the outputs, and a true/false column for each caution."""
        return StoredFronts(self.folder, (outcome.key for outcome in self.outcomes if outcome.search.evaluations))

    @property
    def sized(self) -> list[Outcome]:
        """The outcomes that have a data sheet."""
        return [outcome for outcome in self.outcomes if outcome.sheet]

    @cached_property
    def columns(self) -> list[str]:
        """The names in a row of results, after its climate: compared inputs, varied inputs, then every output."""
        outputs = output_names(self.study, next(iter(self.fronts.values()), ()))
        return list(dict.fromkeys([*self.study.compare, *self.study.vary, *self.study.part_inputs, *outputs]))

    @property
    def units(self) -> dict[str, str]:
        names = [*(declared.name for declared in self.study.model.inputs), *self.columns]
        return {name: self.study.declaration(name).unit for name in names}

    def guarded_case(self, outcome: Outcome) -> Case:
        """The case with the further constraints that keep its pick reliable, and the years that it gets through."""
        case, sheet = self.cases[outcome.key], outcome.sheet
        if sheet is None:
            return case
        withstood = all(year.feasible for year in sheet.years.values())
        return case.with_scenarios(sheet.guards).withstanding(sheet.years if withstood else ())

    def only(self, names: Sequence[str]) -> "Run | None":
        """The run in just the named climates, or None if it lacks one of them."""
        wanted = set(map(canonical, names))
        climates = tuple(climate for climate in self.study.climates if canonical(climate.name) in wanted)
        outcomes = tuple(outcome for outcome in self.outcomes if canonical(outcome.climate) in wanted)
        if len(climates) < len(wanted):
            return None
        study = replace(self.study, climates=climates)
        return replace(self, study=study, outcomes=outcomes, altered=outcomes != self.outcomes)

    def built_names(self, outcome: Outcome, design: Mapping[str, Any] | None = None) -> list[str]:
        """What makes a design, by default the pick: the variables, and the hardware that the model derived for it."""
        study = self.study
        design = design or (outcome.sheet.design.inputs if outcome.sheet else {})
        given = {*self.cases[outcome.key].unused(design), *study.part_inputs, *study.fixed, *study.compare}
        derived = (name for name in study.model.derived if study.model.input(name).role == "hardware")
        sized = (name for name in derived if name not in given and design.get(name) is not None)
        return list(dict.fromkeys([*study.vary, *sized]))

    def save(self) -> None:
        study = self.study
        self.folder.save_weather(study.climates)
        self.folder.save_years({key: year for key, year in self.years.items() if key in self.cases})
        stored = _RunFile(
            format_version=FORMAT_VERSION,
            date=self.date,
            seed=study.search.seed,
            versions=dict(self.versions),
            origin=study.origin.name,
            base=_relative(study.origin.base, self.folder.final_path),
            study=study.document(),
            defaults=study.defaults,
            model=StoredModel.of(study.source),
            weather=[_Weather.model_validate(climate, from_attributes=True) for climate in study.climates],
            climates=[],
        )
        # One outcome at a time, as a large sweep's file has over 100 MB.
        head, _, tail = stored.model_dump_json(indent=1, context=STORING).rpartition('"climates": []')
        outcomes = (
            (",\n" if place else "\n") + outcome.model_dump_json(indent=1, context=STORING)
            for place, outcome in enumerate(self.outcomes)
        )
        write_pieces(self.folder.run_file, chain([head, '"climates": ['], outcomes, ["]", tail, "\n"]))

    @classmethod
    def open(cls, path: Path) -> "Run":
        stored, folder = _read(path), Folder(path)
        study = _as_stored(path, stored)
        return cls(study, tuple(stored.climates), folder, stored.versions, years=folder.years(), date=stored.date)


@cache
def library_versions() -> dict[str, str]:
    installed = {name: next(iter(distributions(name=name)), None) for name in _LIBRARIES}
    return {name: library.version if library else "not installed" for name, library in installed.items()}


def stored_definition(path: Path, overrides: Overrides) -> Definition:
    """The study of a results folder, to run again: its weather as it was then, and a product as it is today."""
    stored = _read(path)
    if stored.is_product:
        stated = {key: entry for key, entry in stored.study.items() if key not in stored.defaults}
        stored = stored.model_copy(update={"study": stated})
    study = _definition(path, stored, overrides)
    return replace(study, origin=replace(study.origin, name=folder_word(path)))


def folder_word(path: Path) -> str:
    """The folder as a command's STUDY, where a product's bare name would mean the product."""
    return f"./{path}" if len(path.parts) == 1 and names_a_product(str(path)) else str(path)


def _as_stored(path: Path, stored: _RunFile) -> Definition:
    """The study as its results were made. This is the one place that asks whether the model has changed since."""
    if not stored.is_product:
        base = (path.resolve() / stored.base).resolve()
        other_code = model_digest(stored.study["model"], base) not in (None, stored.model.digest)
        return _definition(path, stored, Overrides(), changed=other_code or bool(changed_data(Folder(path), base)))
    if stored.model.digest == load_model(stored.study["model"], path, {}).digest:
        with suppress(InputError):
            if StoredModel.of((today := _definition(path, stored, Overrides())).source) == stored.model:
                return today
    return _definition(path, stored, Overrides(), changed=True)


def _relative(base: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(base, folder.resolve())).as_posix()
    except ValueError:  # another drive
        return str(base)


def _built_in(climate: Climate) -> Climate:
    return Climate.constant(climate.hourly[0]) if climate.is_constant else Climate.station(climate.name)


def is_built_in(climate: Climate) -> bool:
    try:
        known = _built_in(climate)
    except InputError:
        return False
    return (known.name, known.fingerprint) == (climate.name, climate.fingerprint)


def _read(path: Path) -> _RunFile:
    folder = Folder(path)
    undo_interrupted_swap(path)
    if not os.path.isfile(folder.run_file):  # noqa: PTH113 (Path.is_file raises on a name that is too long)
        if folder.stored_plan():
            raise InputError(f"The run in {path} has not finished. Run the same command again to continue.")
        raise InputError(f"{path} is not a results folder: it has no run.json. `heatfront run STUDY` makes one.")
    try:
        document = json.loads(folder.run_file.read_bytes())
        if (written := document["format_version"]) > FORMAT_VERSION:
            raise InputError(
                f"{path} has format version {written}; this release reads up to {FORMAT_VERSION}. Upgrade heatfront."
            )
        return _RunFile.model_validate(upgrade(document))
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        fault = ".".join(map(str, error.errors()[0]["loc"])) if isinstance(error, ValidationError) else error
        raise InputError(f"{folder.run_file} is damaged ({fault}). Run the study again to remake it.") from None


def _definition(path: Path, stored: _RunFile, overrides: Overrides, *, changed: bool = False) -> Definition:
    base = (path.resolve() / stored.base).resolve()
    document = stored.study
    source = None
    if changed or not stored.is_product:
        source = stored.model.source(document["model"], partial(_code, document, base), changed=changed)
    document = document | {"climates": _climates(path, stored.weather)}
    study = resolve(document, overrides, origin=stored.origin, base=base, source=source)
    left = (key for key in stored.defaults if key not in overrides)
    return replace(study, defaults=tuple(dict.fromkeys([*left, *study.defaults])))


def _code(document: Mapping[str, Any], base: Path) -> ModelSource:
    """The model that a stored study names, as it is today, with the study's listings."""
    source = load_model(document["model"], base, document.get("units", {}))
    listed = {listing.key: document[listing.key] for listing in source.model.listings if listing.key in document}
    currency = currency_of(document["currency"], document.get("exchange_rate"), source.model)
    return with_listings(source, listed, base, currency)[0]


def _climates(path: Path, weather: Sequence[_Weather]) -> list[Climate]:
    channels, climates = Folder(path).weather() if weather else {}, []
    for stored in weather:
        arrays = {name: table[stored.name].to_numpy() for name, table in channels.items() if stored.name in table}
        facts: dict[str, Any] = stored.model_dump() | {"notes": stored.notes}
        climate = Climate(**arrays, **facts)
        climates.append(climate if stored.channels_stored else _with_station_channels(climate))
    return climates


def _with_station_channels(climate: Climate) -> Climate:
    """If the temperatures are a station's, add its sun, wind and dew point. The stored design values stay."""
    with suppress(InputError):
        station = _built_in(climate)
        if station.name == climate.name and np.array_equal(station.hourly, climate.hourly):
            return replace(
                station, design_temperature=climate.design_temperature, extreme_minimum=climate.extreme_minimum
            )
    return climate
