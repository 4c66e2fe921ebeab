"""From a study file, a product's name or a mapping to a Definition. All bad input is refused here, before any work."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from heatfront.models import InputError, product_names
from heatfront.models.contract.product import Product
from heatfront.models.economics.currencies import Currency
from heatfront.models.errors import Faults, about, canonical, match_name
from heatfront.models.messages import Note, Option
from heatfront.studies.sources.models.functions import Stated
from heatfront.studies.sources.models.loading import ModelSource, is_system, load_model
from heatfront.studies.sources.models.stored import with_code
from heatfront.studies.study.aims import with_aims
from heatfront.studies.study.catalogues import first_values, read_catalogues, with_parts
from heatfront.studies.study.climates import marked_unused, study_climates
from heatfront.studies.study.definition import Definition, Origin
from heatfront.studies.study.entries import with_additions
from heatfront.studies.study.expressions import parse_pick
from heatfront.studies.study.file import StudyFile, dotted_tables, read_toml, reliability_of, sound_keys, study_file
from heatfront.studies.study.inputs import with_inputs
from heatfront.studies.study.lines import named_lines, read_lines, with_lines
from heatfront.studies.study.money import currency_of, refuse_relabelling
from heatfront.studies.study.overrides import Overrides, from_here, listings_apart, with_overrides, without_inputs
from heatfront.studies.study.readings import Reading


def load_definition(study: str | os.PathLike[str] | Mapping[str, Any], overrides: Overrides) -> Definition:
    """`study` is a product's name, a study file, or a mapping with a study file's keys."""
    if isinstance(study, Mapping):
        return resolve(study, overrides, origin="", base=Path.cwd())
    if names_a_product(study):
        name = match_name(str(study), product_names(), "product")
        return resolve({"model": name}, overrides, origin=name, base=Path.cwd())
    path = Path(study).expanduser()
    if os.path.lexists(path) and path.suffix.lower() in (".json", ".csv", ".xlsx", ".epw", ".py", ".html"):
        raise InputError(
            f"{study} is not a study file. Give a .toml study (its model and climates name other files), "
            "a product's name, or a whole results folder."
        )
    if os.path.lexists(path):
        return resolve(read_toml(path), overrides, origin=str(study), base=path.absolute().parent)
    nearby = sorted(file.name for file in path.parent.glob("*.toml"))[:8] if os.path.lexists(path.parent) else []
    if not path.suffix and len(path.parts) <= 1:
        match_name(str(study), [*product_names(), *nearby], "product or study")
    hint = f"Study files there: {', '.join(nearby)}." if nearby else "`heatfront new PRODUCT` prints a study file."
    raise InputError(f"The study file or results folder {study} does not exist. Check the path. {hint}")


def names_a_product(study: object) -> bool:
    return isinstance(study, str) and canonical(study) in map(canonical, product_names())


def is_results_folder(study: str | os.PathLike[str]) -> bool:
    """Whether STUDY means a folder. A product's name means the product; write ./NAME for a folder of that name."""
    path = Path(study).expanduser()
    return bool(str(study)) and os.path.lexists(path) and path.is_dir() and not names_a_product(study)


def resolve(
    document: Mapping[str, Any], overrides: Overrides, *, origin: str, base: Path, source: ModelSource | None = None
) -> Definition:
    """The study, or an InputError that holds all its faults."""
    study, faults = examine(document, overrides, origin=origin, base=base, source=source)
    faults.raise_all()
    return study


def examine(
    document: Mapping[str, Any], overrides: Overrides, *, origin: str, base: Path, source: ModelSource | None = None
) -> tuple[Definition, Faults]:
    """The sound part of a study, and the faults of the rest. It raises only if there is no model to check against."""
    faults = Faults()
    written, given = study_file(document, faults), sound_keys(overrides, faults)
    stated = with_overrides(written, given)
    source = source or faults.attempt("", None, _loaded, stated, given.fixed, base)
    if source is None:
        raise faults.as_one()
    # A ready-made system's parts are known only from its inputs.
    parts = {declared.name.partition(".")[0] for declared in source.model.inputs if "." in declared.name}
    stated = stated.model_copy(update=faults.attempt("", {}, dotted_tables, dict(stated), parts))
    (stated, listed), (given, files) = listings_apart(stated, source.model), listings_apart(given, source.model)
    added = (written.model_extra or {}) | listed | {key: from_here(entry) for key, entry in files.items()}
    own_climates = source.model.study.climates if stated.climates is None else stated.climates
    weather = overrides.get("weather", {})
    climates, typed_climates = faults.attempt(
        "climates", ([], {}), study_climates, own_climates, base, given.climates or (), weather, stated.pathway
    )
    currency = faults.attempt("", Currency(), currency_of, stated.currency, stated.exchange_rate, source.model)
    source, entries, listings = with_additions(source, added, base, currency, climates, faults)
    product, model = Product(source.model, currency), source.model
    keywords = {key: overrides.get(key) for key in ("currency", "exchange_rate", "unit_system")}
    keywords |= {"catalogues": given.catalogues, "weather": weather, "fixed": files}
    study = Definition(
        pathway=stated.pathway,
        units=stated.units,
        unit_system=stated.unit_system,
        search=stated.search,
        title=stated.title or model.title or model.name,
        origin=Origin(origin, base, keywords, typed_climates),
        source=source,
        product=product,
        model=product.function(),
        currency=currency,
        climates=tuple(climate if model.uses_climate else marked_unused(climate, model) for climate in climates),
        entries=entries,
        listings={key: reading.rows for key, reading in listings.items()},
        readings=listings,
        design=stated.design and faults.attempt("design", None, match_name, stated.design, model.designs, "design"),
        defaults=tuple(key for key in ("vary", "pick", "reliability", "exchange_rate") if getattr(stated, key) is None),
    )
    study = _with_tables(study, stated, given, faults)
    study = _with_jobs_held(with_aims(study, stated, given.constraints or (), faults))
    if not faults:
        faults.attempt("", None, _check_whole, study)
        faults.attempt("", None, refuse_relabelling, study, written.currency, given.fixed)
    return study, faults


def _loaded(stated: StudyFile, held: Mapping[str, Any], base: Path) -> ModelSource:
    tables = [stated.vary or {}, stated.compare, stated.fixed, held]
    tables = [{name: entry for name, entry in table.items() if name not in stated.catalogues} for table in tables]
    if not names_a_product(stated.model):
        tables += [first_values(entry, base) for entry in stated.catalogues.values()]
    expressions = (*(stated.minimize or ()), *(stated.maximize or ()), *(stated.constraints or ()))
    with about("" if is_system(stated.model) else "model"):
        return load_model(stated.model, base, stated.units, Stated.of(tables, expressions))


def _with_tables(study: Definition, stated: StudyFile, given: StudyFile, faults: Faults) -> Definition:
    """The study with its catalogues, its line list, and the inputs that it fixes, compares and varies."""
    model, base, buys = study.model, study.origin.base, study.source.model.buys
    fixed = stated.fixed | given.fixed
    catalogues = faults.attempt("", {}, read_catalogues, model, buys, stated.catalogues, base, fixed)
    line_list = faults.attempt("", Reading([]), read_lines, model, stated.lines, base)
    lines = faults.attempt("", {}, named_lines, line_list.rows, [*given.fixed, *(given.vary or ())])
    readings = {**study.readings, **{name: parts.reading for name, parts in catalogues.items()}}
    readings |= {"lines": line_list} if lines else {}
    model = with_lines(with_parts(model, catalogues), lines)
    study = replace(study, model=model, catalogues=catalogues, lines=lines, readings=readings)
    # A catalogue that is laid over the study takes its columns from it. One that is refused brings no further faults.
    taken = [column for name in given.catalogues.keys() & catalogues for column in catalogues[name].columns]
    taken += stated.catalogues.keys() - catalogues
    return with_inputs(study, without_inputs(stated, taken, ("fixed", "compare", "vary")), given.fixed, faults)


def _with_jobs_held(study: Definition) -> Definition:
    """A number that the study changes must not switch the job, or one end of its range would get other defaults."""
    model, baseline = study.model, study.baseline if isinstance(study.baseline, Mapping) else ()
    changing = {*study.vary, *study.compare, *study.part_inputs, *baseline}
    numbers = {name for job in model.jobs for name in changing & job.when.keys() if not model.input(name).choices}
    jobs = tuple(
        replace(job, when={name: value for name, value in job.when.items() if name not in numbers})
        for job in model.jobs
        if all(study.stated_inputs.get(name) == job.when[name] for name in numbers & job.when.keys())
    )
    return replace(study, model=replace(model, jobs=jobs)) if numbers else study


def with_model_code(study: Definition) -> Definition:
    """A stored study of a user's model knows only its declarations. This loads its functions, such as its series."""
    source = with_code(study.source)
    product = Product(source.model, study.currency)
    model = replace(study.model, series=product.function().series)
    return replace(study, source=source, product=product, model=model)


def with_pick(study: Definition, pick: object, reliability: object) -> Definition:
    """The study with another pick or reliability. Either may be None, to keep the study's own."""
    changes: dict[str, Any] = {} if reliability is None else {"reliability": reliability_of(reliability)}
    if pick is not None:
        with about("pick", pick):
            changes["pick"] = parse_pick(study.model, pick, study.minimize, study.maximize)
    study = replace(study, defaults=tuple(key for key in study.defaults if key not in changes), **changes)
    _check_whole(study)
    return study


def _check_whole(study: Definition) -> None:
    model, search = study.model, study.search
    is_reliable = study.reliability and "reliability" not in study.defaults
    if (study.statistics or is_reliable) and not study.uncertain:
        name = study.statistics[0] if study.statistics else f"reliability = {study.reliability:g}"
        fix = "Add an [uncertain] table, with lines such as conductivity = { factor = [0.9, 1.2] }."
        raise InputError(f"{name} needs uncertain inputs.", field="uncertain", fix=fix)
    if search.surrogate and search.algorithm not in ("auto", "native"):
        problem = f"surrogate = true is a search of its own, so algorithm = {search.algorithm!r} cannot apply."
        raise InputError(problem, field="search", fix="Remove one.")
    if model.uses_climate and not study.climates:
        fix = Note('Add {}, or climates = ["kyiv"] in the study file.', Option("climates", "kyiv"))
        raise InputError(f"{model.name} needs a climate.", field="climates", fix=fix)
    if not model.uses_climate and study.climates and not study.source.own:
        raise InputError(f"{model.name} does not depend on the climate.", field="climates", fix="Give it none.")
