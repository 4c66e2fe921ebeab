"""The keys of a study that say what is sought and what it is compared with. Each is checked against the model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from typing import Any

from heatfront.models import InputError
from heatfront.models.contract.declarations import NOTHING, Value
from heatfront.models.errors import Faults, about, canonical, match_name
from heatfront.optimizer import Rule
from heatfront.studies.common.formatting import quoted
from heatfront.studies.study.climates import withstood_years
from heatfront.studies.study.definition import Definition, with_limits_replaced
from heatfront.studies.study.distributions import Distribution, parse_distribution, uncertain_input
from heatfront.studies.study.expressions import numeric_name, parse_constraints, parse_pick
from heatfront.studies.study.file import StudyFile
from heatfront.studies.study.inputs import parsed
from heatfront.studies.study.money import checked_cash_flow
from heatfront.studies.study.names import declaration, input_names, input_value

MAX_OBJECTIVES = 4
DEFAULT_RELIABILITY = 0.95


def with_aims(study: Definition, stated: StudyFile, constraints: Sequence[str], faults: Faults) -> Definition:
    """`constraints` add to the study's own. A key that is refused keeps the default of its field."""
    model = study.model
    aimed = [job for job in model.jobs_of(study.stated_inputs) if job.minimize or job.maximize]
    default = aimed[-1] if aimed else model.study
    study = replace(study, minimize=default.minimize, maximize=default.maximize)
    if stated.minimize is not None or stated.maximize:
        study = faults.attempt("", study, _with_objectives, study, stated)
    own, added = (
        [limit for text in texts for limit in faults.attempt("constraints", [], parse_constraints, model, text)]
        for texts in (stated.constraints or (), constraints)
    )
    study = replace(study, added_constraints=with_limits_replaced(own, added))
    for key, (name, check) in _CHECKS.items():
        value = attrgetter(key)(stated)
        with faults.about(key, value):
            study = replace(study, **{name: check(study, value)})
    return study


def _with_objectives(study: Definition, stated: StudyFile) -> Definition:
    for key, typed in ("minimize", stated.minimize), ("maximize", stated.maximize):
        with about(key, typed):
            numeric: Any = tuple(numeric_name(study.model, name, "An objective") for name in typed or ())
        study = replace(study, **{key: numeric})
    names = study.objectives
    if len(names) > MAX_OBJECTIVES or len(set(names)) < len(names):
        fix = f"Name one to {MAX_OBJECTIVES} in minimize and maximize, each once; turn the others into constraints."
        raise InputError(f"The objectives are {', '.join(names)}.", field="minimize", value=stated.minimize, fix=fix)
    return study


def _pick(study: Definition, stated: object) -> Rule:
    pick = study.model.study.pick if stated is None else stated
    if pick == "knee" and len(study.objectives) == 1:
        pick = study.objectives[0]
    return parse_pick(study.model, pick, study.minimize, study.maximize)


def _reliability(study: Definition, stated: float | None) -> float:
    """By default the model's own figure, or 0.95 if its inputs declare their uncertainty."""
    is_uncertain = any(declared.spread for declared in study.model.inputs)
    default = study.model.study.reliability or (DEFAULT_RELIABILITY if is_uncertain else 0.0)
    return default if stated is None else stated


def _baseline(study: Definition, stated: object) -> str | Mapping[str, Value] | None:
    model, faults = study.model, Faults()
    if isinstance(stated, Mapping):
        inputs = parsed(model, stated, "baseline", input_value, faults)
        faults.raise_all()
        return inputs
    if stated is not None:
        return match_name(str(stated), [*model.designs, NOTHING], f"{model.name} design for the baseline")
    jobs = reversed(model.jobs_of(study.stated_inputs))
    return next((job.baseline for job in jobs if job.baseline), model.baseline or None)


def _shown(study: Definition, stated: Sequence[str] | None) -> tuple[str, ...]:
    names = study.model.study.show if stated is None else stated
    return tuple(numeric_name(study.model, name, "show") for name in names)


def _profile(study: Definition, name: str | None) -> str | None:
    if name is None or canonical(name) in ("", "none"):
        return name and ""
    declared = declaration(study.model, name)
    if declared.name not in (*study.vary, *study.model.derived) and declared in study.model.inputs:
        problem = f"profile = {quoted(name)} names an input that the study does not vary."
        raise InputError(problem, fix="Put it under [vary], or name a variable or an output.")
    return declared.name if declared.name in study.vary else numeric_name(study.model, name, "profile")


def _uncertain(study: Definition, stated: Mapping[str, Any] | None) -> dict[str, Distribution] | None:
    distributions, faults = {}, Faults()
    for name, entry in (stated or {}).items():
        with faults.about(canonical(name), entry):
            declared = uncertain_input(study.model, name)
            distribution = distributions[declared.name] = parse_distribution(declared, entry)
            if distribution.acts_as == "value" and declared.name in (*study.vary, *study.compare):
                problem = f"uncertain.{declared.name} would replace a value that the study varies."
                raise InputError(problem, fix="Give its tolerance instead, as { factor = [0.9, 1.1] } or { sd = 2 }.")
    faults.raise_all()
    return None if stated is None else distributions


# For each key of the file: the field of `Definition` that it fills, and the function that gives that field.
_CHECKS: dict[str, tuple[str, Callable[[Definition, Any], Any]]] = {
    "pick": ("pick", _pick),
    "reliability": ("reliability", _reliability),
    "withstand": ("withstand", lambda study, years: withstood_years(study.model, years)),
    "uncertain": ("stated_uncertain", _uncertain),
    "baseline": ("baseline", _baseline),
    "cash_flow": ("cash_flow", checked_cash_flow),
    "show": ("show", _shown),
    "profile": ("profile", _profile),
    "family.common": ("common", lambda study, names: input_names(study.model, names or ())),
    "calibrate.fit": ("fit", lambda study, names: input_names(study.model, names or ())),
}
