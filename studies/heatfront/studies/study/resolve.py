"""From a study file, a product's name or a mapping to a Definition. All bad input is refused here, before any work."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from heatfront.models import InputError, product_names
from heatfront.models.climate.years import DEFAULT_PATHWAY, PATHWAYS
from heatfront.models.contract.declarations import NOTHING, Value
from heatfront.models.contract.function import BatchFunction
from heatfront.models.contract.product import Product
from heatfront.models.economics.currencies import Currency
from heatfront.models.errors import Faults, about, canonical, match_name
from heatfront.models.messages import Note, Option
from heatfront.optimizer import Knee
from heatfront.optimizer.api import ALGORITHMS, usual_spelling
from heatfront.studies.common.formatting import quoted
from heatfront.studies.common.records import checked
from heatfront.studies.common.units import to_unit
from heatfront.studies.sources.models.inputs import Stated
from heatfront.studies.sources.models.loading import ModelSource, load_model
from heatfront.studies.sources.models.stored import with_code
from heatfront.studies.sources.models.systems import is_system
from heatfront.studies.study.catalogues import first_values, read_catalogues, with_parts
from heatfront.studies.study.climates import MAX_CASES, marked_unused, study_climates, withstood_years
from heatfront.studies.study.definition import Definition, Origin, with_limits_replaced
from heatfront.studies.study.distributions import Distribution, parse_distribution, uncertain_input
from heatfront.studies.study.entries import is_section, with_entries, with_listings
from heatfront.studies.study.expressions import numeric_name, parse_constraints, parse_pick
from heatfront.studies.study.file import CashFlow, Search, StudyFile, study_file
from heatfront.studies.study.inputs import Inputs, parsed, study_inputs
from heatfront.studies.study.lines import named_lines, read_lines, with_lines
from heatfront.studies.study.money import (
    checked_cash_flow,
    currency_code,
    currency_of,
    refuse_relabelling,
    stated_prices,
)
from heatfront.studies.study.names import declaration, input_names, input_value
from heatfront.studies.study.overrides import Overrides, displaced, keywords_of, split_additions, with_overrides
from heatfront.studies.study.readings import Reading
from heatfront.studies.study.systems import with_dotted_names, with_system
from heatfront.studies.study.toml import read_toml

MAX_OBJECTIVES = 4
DEFAULT_RELIABILITY = 0.95
UNIT_SYSTEMS = {"SI": "SI", "metric": "SI", "US": "US", "IP": "US", "imperial": "US"}


def load_definition(study: str | os.PathLike[str] | Mapping[str, Any], overrides: Overrides) -> Definition:
    """`study` is a product's name, a study file, or a mapping with a study file's keys."""
    if isinstance(study, Mapping):
        return resolve(study, overrides, origin="", base=Path.cwd())
    if names_a_product(study):
        return resolve(
            {"model": study}, overrides, origin=match_name(str(study), product_names(), "product"), base=Path.cwd()
        )
    path = Path(study).expanduser()
    if os.path.lexists(path) and path.suffix.lower() in (".json", ".csv", ".xlsx", ".epw", ".py", ".html"):
        raise InputError(
            f"{study} is not a study file. Give a .toml study (its model and climates name other files), "
            "a product's name, or a whole results folder."
        )
    if os.path.lexists(path):
        return resolve(read_toml(path), overrides, origin=str(study), base=path.absolute().parent)
    nearby = sorted(each.name for each in path.parent.glob("*.toml"))[:8] if os.path.lexists(path.parent) else []
    if not path.suffix and len(path.parts) <= 1:
        match_name(str(study), [*product_names(), *nearby], "product or study")
    hint = f"Study files there: {', '.join(nearby)}." if nearby else "`heatfront new PRODUCT` prints a study file."
    raise InputError(f"The study file or results folder {study} does not exist. Check the path. {hint}")


def names_a_product(study: object) -> bool:
    return isinstance(study, str) and canonical(study) in map(canonical, product_names())


def is_results_folder(study: str | os.PathLike[str]) -> bool:
    """Whether STUDY means a folder. A product's name means the product; write ./NAME for a folder of that name."""
    path = Path(study).expanduser()
    if not (str(study) and os.path.lexists(path) and path.is_dir()):
        return False
    return not names_a_product(study)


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
    written, others = study_file(with_system(document), faults)
    stated = with_overrides(written, overrides)
    stated = stated.model_copy(update={"unit_system": faults.attempt("", "SI", unit_system_of, stated.unit_system)})
    source = source or _loaded(stated, overrides, base)
    stated = faults.attempt("", stated, with_dotted_names, stated, source.model)
    currency = faults.attempt("", Currency(), currency_of, stated.currency, stated.exchange_rate, source.model)
    own_climates = source.model.study.climates if stated.climates is None else stated.climates
    typed = stated.pathway or DEFAULT_PATHWAY
    pathway = faults.attempt("pathway", DEFAULT_PATHWAY, match_name, typed, PATHWAYS, "pathway")
    climates, typed_climates = faults.attempt(
        "climates", ([], {}), study_climates, own_climates, base, overrides.climates, overrides.weather, pathway
    )
    added, stated, held = split_additions(source, others, stated, overrides, faults)
    tables = {key: entry for key, entry in added.items() if is_section(source, key, entry)}
    listed = {key: entry for key, entry in added.items() if key not in tables}
    source, entries = faults.attempt("", (source, {}), with_entries, source, tables, currency)
    source, listings = faults.attempt("", (source, {}), with_listings, source, listed, base, currency, climates)
    product = Product(source.model, currency)
    priced = product.function()
    catalogues = faults.attempt(
        "", {}, read_catalogues, priced, source.model.buys, stated.catalogues, base, stated.fixed | held
    )
    line_list = faults.attempt("", Reading([]), read_lines, priced, stated.lines, base)
    lines = faults.attempt("", {}, named_lines, line_list.rows, [*held, *(overrides.vary or ())])
    model = with_lines(with_parts(priced, catalogues), lines)
    design = faults.attempt("design", None, _design, model, stated.design)
    stated = displaced(stated, overrides, catalogues)
    inputs = study_inputs(product, model, climates, stated, held, catalogues, lines, design, faults)
    fixed = {**model.designs.get(design or "", {}), **inputs.fixed}
    aims = _aims(model, stated, overrides, fixed, faults)
    changing = {*inputs.vary, *inputs.compare, *(name for parts in catalogues.values() for name in parts.columns)}
    changing.update(aims["baseline"] if isinstance(aims["baseline"], Mapping) else ())
    model = _with_jobs_held(model, fixed, changing)
    definition = Definition(
        title=stated.title or model.title or model.name,
        origin=Origin(origin, base, keywords_of(overrides, listed), typed_climates),
        source=source,
        product=product,
        model=model,
        climates=tuple(climate if model.uses_climate else marked_unused(climate, model) for climate in climates),
        vary=inputs.vary,
        fixed=inputs.fixed,
        compare=inputs.compare,
        catalogues=catalogues,
        listings={key: reading.rows for key, reading in listings.items()},
        readings=listings
        | {name: parts.reading for name, parts in catalogues.items()}
        | ({"lines": line_list} if lines else {}),
        lines=lines,
        design=design,
        withstand=faults.attempt("withstand", (), withstood_years, model, stated.withstand),
        pathway=pathway,
        profile=faults.attempt("profile", None, _profile, model, stated.profile, inputs),
        currency=currency,
        unit_system=stated.unit_system,
        cash_flow=faults.attempt("", CashFlow(), checked_cash_flow, stated.cash_flow, currency),
        defaults=tuple(key for key in ("vary", "pick", "reliability", "exchange_rate") if getattr(stated, key) is None),
        units=stated.units,
        entries=entries,
        search=faults.attempt("search", Search(), _search, stated.search, overrides.search),
        **aims,
        stated_uncertain=None if stated.uncertain is None else _uncertain(model, stated.uncertain, inputs, faults),
    )
    if not faults:
        faults.attempt("", None, _check_whole, definition)
    if written.currency and not faults:
        prices = stated_prices(definition, overrides.fixed)
        faults.attempt("", None, refuse_relabelling, currency_code(written.currency), currency.code, prices)
    return definition, faults


def _with_jobs_held(model: BatchFunction, fixed: Mapping[str, Value], changing: set[str]) -> BatchFunction:
    """A number that the study changes must not switch the job, or one end of its range would get other defaults."""
    numbers = {name for job in model.jobs for name in changing & job.when.keys() if not model.input(name).choices}
    if not numbers:
        return model
    jobs = (
        replace(job, when={name: value for name, value in job.when.items() if name not in numbers})
        for job in model.jobs
        if all(fixed.get(name) == job.when[name] for name in numbers & job.when.keys())
    )
    return replace(model, jobs=tuple(jobs))


def _aims(
    model: BatchFunction, stated: StudyFile, overrides: Overrides, fixed: Mapping[str, Value], faults: Faults
) -> dict[str, Any]:
    """The fields of a Definition that say what is sought and what it is compared with."""
    aimed = [job for job in model.jobs_of(fixed) if job.minimize or job.maximize]
    default = aimed[-1] if aimed else model.study
    objectives = default.minimize, default.maximize
    if stated.minimize is not None or stated.maximize:
        objectives = faults.attempt("minimize", objectives, _objectives, model, stated)
    pick = model.study.pick if stated.pick is None else stated.pick
    if pick == "knee" and len(sole := objectives[0] + objectives[1]) == 1:
        pick = sole[0]
    own, added = (
        [limit for text in texts for limit in faults.attempt("constraints", [], parse_constraints, model, text)]
        for texts in (stated.constraints or (), overrides.constraints)
    )
    return {
        "minimize": objectives[0],
        "maximize": objectives[1],
        "pick": faults.attempt("pick", Knee(), parse_pick, model, pick, *objectives),
        "added_constraints": with_limits_replaced(own, added),
        "reliability": faults.attempt("", 0.0, reliability_of, stated.reliability, default_reliability(model)),
        "baseline": faults.attempt("baseline", None, _baseline, model, stated.baseline, fixed, faults),
        "show": faults.attempt("show", (), _shown, model, model.study.show if stated.show is None else stated.show),
        "common": faults.attempt("family.common", (), input_names, model, stated.family.common or ()),
        "fit": faults.attempt("calibrate.fit", (), input_names, model, stated.calibrate.fit or ()),
    }


def _loaded(stated: StudyFile, overrides: Overrides, base: Path) -> ModelSource:
    tables = [stated.vary or {}, stated.compare, stated.fixed, overrides.fixed]
    tables = [{name: each for name, each in table.items() if name not in stated.catalogues} for table in tables]
    if not names_a_product(stated.model):
        tables += [first_values(entry, base) for entry in stated.catalogues.values()]
    expressions = (*(stated.minimize or ()), *(stated.maximize or ()), *(stated.constraints or ()))
    with about("" if is_system(stated.model) else "model"):
        return load_model(stated.model, base, stated.units, Stated.of(tables, expressions))


def with_model_code(study: Definition) -> Definition:
    """A stored study of a user's model knows only its declarations. This loads its functions, such as its series."""
    source = with_code(study.source)
    product = Product(source.model, study.currency)
    model = with_lines(with_parts(product.function(), study.catalogues), study.lines)
    return replace(study, source=source, product=product, model=model)


def with_pick(study: Definition, pick: object, reliability: object) -> Definition:
    """The study with another pick or reliability. Either may be None, to keep the study's own."""
    given = {key for key, value in (("pick", pick), ("reliability", reliability)) if value is not None}
    with about("pick"):
        rule = study.pick if pick is None else parse_pick(study.model, pick, study.minimize, study.maximize)
    defaults = tuple(key for key in study.defaults if key not in given)
    study = replace(study, pick=rule, reliability=reliability_of(reliability, study.reliability), defaults=defaults)
    _check_whole(study)
    return study


def default_reliability(model: BatchFunction) -> float:
    """The model's own figure, or 0.95 if its inputs declare their uncertainty."""
    uncertain = any(declared.spread for declared in model.inputs)
    return model.study.reliability or (DEFAULT_RELIABILITY if uncertain else 0.0)


@about("reliability")
def reliability_of(stated: object, default: float) -> float:
    share = default if stated is None else to_unit(stated, "", "reliability")
    if not 0 <= share <= 1:
        fix = f"Write {share / 100:g}, or {share:g} %." if 1 < share <= 100 else "Give one such as 0.95."
        raise InputError(f"reliability = {quoted(stated)} is not a share from 0 to 1. {fix}")
    return share


def unit_system_of(typed: str) -> str:
    return UNIT_SYSTEMS[match_name(typed, UNIT_SYSTEMS, "unit_system", field="unit_system")]


def _shown(model: BatchFunction, names: Sequence[str]) -> tuple[str, ...]:
    return tuple(numeric_name(model, name, "show") for name in names)


def _profile(model: BatchFunction, name: str | None, inputs: Inputs) -> str | None:
    if name is None or canonical(name) in ("", "none"):
        return name and ""
    declared = declaration(model, name)
    if declared.name not in (*inputs.vary, *model.derived) and declared in model.inputs:
        raise InputError(
            f"profile = {quoted(name)} names an input that the study does not vary.",
            fix="Put it under [vary], or name a variable or an output.",
        )
    return declared.name if declared.name in inputs.vary else numeric_name(model, name, "profile")


def _design(model: BatchFunction, name: str | None) -> str | None:
    return name and match_name(name, model.designs, f"{model.name} design")


def _objectives(model: BatchFunction, stated: StudyFile) -> tuple[tuple[str, ...], tuple[str, ...]]:
    lists = stated.minimize, stated.maximize
    minimize, maximize = (tuple(numeric_name(model, name, "An objective") for name in names or ()) for names in lists)
    names = minimize + maximize
    if len(names) > MAX_OBJECTIVES or len(set(names)) < len(names):
        raise InputError(
            f"The objectives are {', '.join(names)}. Name one to {MAX_OBJECTIVES} in minimize and maximize, "
            "each once; turn the others into constraints."
        )
    return minimize, maximize


def _baseline(
    model: BatchFunction, entry: object, fixed: Mapping[str, Value], faults: Faults
) -> str | Mapping[str, Value] | None:
    if isinstance(entry, Mapping):
        return parsed(model, entry, "baseline", input_value, faults)
    if isinstance(entry, str):
        return match_name(entry, [*model.designs, NOTHING], f"{model.name} design for the baseline")
    if entry is not None:
        raise InputError(f"baseline = {entry!r} is not a design.", fix="Give a [baseline] table of inputs.")
    return next((job.baseline for job in reversed(model.jobs_of(fixed)) if job.baseline), model.baseline or None)


def _uncertain(
    model: BatchFunction, table: Mapping[str, Any], inputs: Inputs, faults: Faults
) -> dict[str, Distribution]:
    distributions = {}
    for name, entry in table.items():
        with faults.about("uncertain"):
            declared = uncertain_input(model, name)
            distribution = parse_distribution(declared, entry)
            if distribution.acts_as == "value" and declared.name in inputs.vary | inputs.compare:
                raise InputError(
                    f"uncertain.{declared.name} would replace a value that the study varies.",
                    fix="Give its tolerance instead, as { factor = [0.9, 1.1] } or { sd = 2 }.",
                )
            distributions[declared.name] = distribution
    return distributions


def _search(stated: Search, changes: Mapping[str, Any]) -> Search:
    given = {
        key: value.item() if isinstance(value, np.generic) else value
        for key, value in changes.items()
        if value is not None
    }
    search = checked(Search, stated.model_dump() | given, "search")
    algorithm = match_name(usual_spelling(search.algorithm), ALGORITHMS, "algorithm")
    if search.surrogate and algorithm not in ("auto", "native"):
        raise InputError(
            f"surrogate = true is a search of its own, so algorithm = {algorithm!r} cannot apply. Remove one."
        )
    return search.model_copy(update={"algorithm": algorithm})


def _check_whole(definition: Definition) -> None:
    model = definition.model
    if definition.statistics and not definition.uncertain:
        raise InputError(
            f"{definition.statistics[0]} needs uncertain inputs. Add an [uncertain] table.", field="uncertain"
        )
    if definition.reliability and "reliability" not in definition.defaults and not definition.uncertain:
        raise InputError(
            f"reliability = {definition.reliability:g} needs uncertain inputs. Add an [uncertain] table, with lines "
            "such as conductivity = { factor = [0.9, 1.2] }.",
            field="uncertain",
        )
    cases = max(len(definition.climates), 1) * math.prod(map(len, definition.compare.values()))
    if cases > MAX_CASES:
        raise InputError(
            f"The climates and [compare] make {cases:,} searches. At most {MAX_CASES:,} are allowed.", field="climates"
        )
    if model.uses_climate and not definition.climates:
        raise InputError(
            f"{model.name} needs a climate. "
            + Note('Add {}, or climates = ["kyiv"] in the study file.', Option("climates", "kyiv")),
            field="climates",
        )
    if not model.uses_climate and definition.climates and not definition.source.own:
        raise InputError(f"{model.name} does not depend on the climate. Leave the climates out.", field="climates")
