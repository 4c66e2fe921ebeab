"""Makes a design buildable: stock sizes, round numbers, catalogue parts and tuned site settings."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from heatfront.optimizer import Choice, Real, Variable
from heatfront.studies.common.records import finite
from heatfront.studies.common.us_units import round_step
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.designs import Designs, Row
from heatfront.studies.problem.rating import output_names
from heatfront.studies.search.optimum import best_design, best_row, better_of, score, variables_of
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.names import parse_variable

_MAX_CANDIDATES = 512
_REFIT_EVALUATIONS = 1500
_TUNING_EVALUATIONS = 300
_DIGITS = 4
_SHORTLIST = 12


def _stock(study: Definition, name: str) -> float | tuple[float, ...] | None:
    """A US study buys lengths in round inches or feet. Listed sizes are those of real parts, so they stay."""
    declared = study.model.input(name)
    if study.unit_system == "US" and isinstance(declared.stock, int | float):
        return round_step(declared, declared.stock)
    return declared.stock


def stock_sizes(study: Definition, name: str) -> list[float]:
    """The stock sizes within a continuous variable's range. A step or a list in the study is taken as buildable."""
    variable, stock = study.vary[name], _stock(study, name)
    if stock is None or not isinstance(variable, Real) or variable.step is not None:
        return []
    if not isinstance(stock, tuple):
        steps = range(math.ceil(variable.low / stock - 1e-9), math.floor(variable.high / stock + 1e-9) + 1)
        stock = tuple(float(f"{step * stock:.12g}") for step in steps)
    return sorted(size for size in stock if variable.low <= size <= variable.high)


def stock_variables(study: Definition) -> dict[str, Variable]:
    """The variables, each held to its stock sizes."""
    variables = dict(study.vary)
    for name in study.vary:
        if len(sizes := stock_sizes(study, name)) > 1:
            stock = _stock(study, name)
            variables[name] = Choice(*sizes) if isinstance(stock, tuple) else Real(sizes[0], sizes[-1], stock)
    return variables


def next_stock_size(study: Definition, name: str, value: Any) -> Any:
    """The least stock size that is no smaller than a value. Without one, the value."""
    stock = _stock(study, name)
    if stock is None or finite(value) is None:
        return value
    sizes = stock if isinstance(stock, tuple) else [float(f"{math.ceil(value / stock - 1e-9) * stock:.12g}")]
    high = study.model.input(name).high
    return min((size for size in sizes if value - 1e-9 <= size <= high), default=value)


def stock_ratings(case: Case, design: Row) -> Row:
    """The hardware that the model derived for a design, rounded up to stock sizes."""
    return {name: next_stock_size(case.study, name, design[name]) for name in case.derived_hardware}


def with_stock_ratings(case: Case, design: Row) -> Row:
    """The design evaluated with its derived hardware in stock sizes, if it is feasible so."""
    ratings = stock_ratings(case, design)
    if all(size == design[name] for name, size in ratings.items()):
        return design
    return best_row(case.study, case.evaluate(variables_of(case.study, design) | ratings), design) or design


def buildable(case: Case, pick: Row) -> Row:
    """The best feasible design near the pick, in stock sizes and otherwise to four digits. Failing that, the pick."""
    return rounded(case, with_best_parts(case, pick)) if case.effort.evaluates else pick


def rounded(case: Case, pick: Row) -> Row:
    study = case.study
    continuous = _continuous(study.vary)
    stocked = {name: sizes for name in continuous if (sizes := stock_sizes(study, name))}
    if any(pick[name] not in sizes for name, sizes in stocked.items()):
        pick = _in_stock_sizes(case, pick, stocked) or pick
    if not case.effort.thorough:
        return pick
    loose = {name: _round_numbers(pick[name], continuous[name]) for name in continuous if name not in stocked}
    if any(pick[name] not in values for name, values in loose.items()):
        pick = _best_nearby(case, pick, loose) or pick
    return _without_idle_parts(case, pick)


def _continuous(variables: Mapping[str, Variable]) -> dict[str, Real]:
    return {name: real for name, real in variables.items() if isinstance(real, Real) and real.step is None}


def with_best_parts(case: Case, pick: Row) -> Row:
    """Every part of each catalogue is tried in the pick's place, since a search cannot tell which parts are alike."""
    study = case.study
    offers = {
        name: parts for name, parts in study.vary.items() if name in study.catalogues and isinstance(parts, Choice)
    }
    if not (offers and case.effort.thorough and study.pick.measure):
        return pick
    while True:
        before, shortlists = pick, {}
        for name, parts in offers.items():
            table = case.evaluate(variables_of(study, pick) | {name: list(parts.options)})
            pick = better_of(study, pick, best_row(study, table, pick))
            # A part that breaks a limit here may still be the best, once the other variables suit it.
            promise = table[study.pick.measure] * study.pick.sign
            best = (np.argsort(key, kind="stable")[:_SHORTLIST] for key in (score(study, table, pick), promise))
            shortlists[name] = Choice(*dict.fromkeys([pick[name], *table[name][np.concatenate([*best])].tolist()]))
        if len(study.vary) > 1:
            pick = better_of(study, pick, best_design(case, {**study.vary, **shortlists}, pick, _REFIT_EVALUATIONS))
        if all(pick[name] == before[name] for name in offers):
            return pick


def moved_alone(case: Case, pick: Row, moves: Sequence[tuple[str, Any]]) -> Designs:
    """The pick evaluated once for each pair of a variable and a value, with the other variables held."""
    columns = {name: [value if moved == name else pick[name] for moved, value in moves] for name in case.study.vary}
    return case.evaluate(columns)


def _without_idle_parts(case: Case, pick: Row) -> Row:
    """A size that changes no output, such as boards on a roof that takes none, is set to its minimum."""
    study = case.study
    outputs = [name for name in output_names(study, pick) if name not in (*study.vary, *study.statistics)]
    least = {name: variable.low for name, variable in study.vary.items()}
    sizes = [name for name, value in least.items() if not isinstance(value, str) and value != pick[name]]
    while sizes:
        table = moved_alone(case, pick, [(sizes[0], pick[sizes[0]]), *((name, least[name]) for name in sizes)])
        if not table.feasible[0]:
            break
        same = np.all([table.feasible, *(table[name] == table[name][0] for name in outputs)], axis=0)
        if not len(idle := np.flatnonzero(same[1:])):
            break
        name, sizes = sizes[idle[0]], sizes[idle[0] + 1 :]
        pick = pick | {name: least[name]}
    return pick


def _round_numbers(value: float, variable: Real) -> list[float]:
    size = max(abs(value), (variable.high - variable.low) / 100) or 1
    step = 10.0 ** (math.floor(math.log10(size)) - _DIGITS + 1)
    near = (float(f"{(round(value / step) + count) * step:.12g}") for count in range(-3, 4))
    return sorted({min(max(number, variable.low), variable.high) for number in near})


def _around(value: float, sizes: list[float], reach: int) -> list[float]:
    """`reach` sizes on each side of the value."""
    above = int(np.searchsorted(sizes, value))
    return sizes[max(above - reach, 0) : above + reach]


def _best_nearby(case: Case, pick: Row, sizes: Mapping[str, list[float]]) -> Row | None:
    rng = np.random.default_rng(case.study.search.seed)
    for reach in (1, 3):
        options = [_around(pick[name], values, reach) for name, values in sizes.items()]
        if math.prod(map(len, options)) <= _MAX_CANDIDATES:
            columns = list(np.array(list(itertools.product(*options))).T)
        else:
            columns = [rng.choice(values, _MAX_CANDIDATES) for values in options]
        candidates = variables_of(case.study, pick) | dict(zip(sizes, columns, strict=True))
        if best := best_row(case.study, case.evaluate(candidates), pick):
            return best
    return None


def _in_stock_sizes(case: Case, pick: Row, stocked: Mapping[str, list[float]]) -> Row | None:
    study = case.study
    nearby = _best_nearby(case, pick, stocked)
    if not (case.effort.thorough and study.pick.measure) or len(stocked) == len(study.vary):
        return nearby
    # The other variables can make up for the rounding, which matters most where a constraint binds.
    near: dict[str, Variable] = {name: Choice(*_around(pick[name], sizes, 2)) for name, sizes in stocked.items()}
    start = nearby or pick | {name: _around(pick[name], sizes, 1)[-1] for name, sizes in stocked.items()}
    return best_design(case, {**study.vary, **near}, start, _REFIT_EVALUATIONS) or nearby


def with_best_settings(case: Case, hardware: Mapping[str, Any], start: Mapping[str, Any]) -> Row:
    """The hardware with its site settings tuned for this climate, so that it is not judged under another's settings.

    They keep the case's scenario constraints and years if any settings can.
    """
    study = case.study
    settings = _settings_for(case, hardware)
    tuned = None
    if settings and study.pick.measure:
        tuned = best_design(case.holding(hardware), settings, start, _TUNING_EVALUATIONS)
        if tuned is None and (case.scenarios or case.years):
            relaxed = case.with_scenarios(()) if case.scenarios else case.withstanding(())
            return with_best_settings(relaxed, hardware, start)
    loose = _continuous(settings)
    if tuned and loose and case.effort.thorough:
        # A setting that lies on a limit must keep that limit as it is printed.
        held = case.varying(settings).holding(hardware)
        sizes = {name: _round_numbers(tuned[name], variable) for name, variable in loose.items()}
        tuned = _best_nearby(held, tuned, sizes) or tuned
    return {**hardware, **{name: (tuned or start)[name] for name in settings}}


def _settings_for(case: Case, hardware: Mapping[str, Any]) -> dict[str, Variable]:
    """A product's own ranges follow the construction, and this hardware's may be another than the study's."""
    study, model = case.study, case.study.model
    names = [name for name in case.setting_variables if name not in hardware]
    if not (names and study.source.model.ranges and "vary" in study.defaults):
        return {name: study.vary[name] for name in names}
    own = study.product.ranges(case.inputs | case.parts(hardware) | dict(hardware), case.climate)
    return {name: parse_variable(model.input(name), own[name]) if name in own else study.vary[name] for name in names}
