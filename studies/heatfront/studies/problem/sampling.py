"""Evaluates designs over samples of the uncertain inputs: statistics, reliability and scenario constraints."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatfront.models import Climate
from heatfront.models.arrays import Array, Columns
from heatfront.models.climate.years import COLD
from heatfront.models.contract.declarations import Value
from heatfront.models.errors import match_name
from heatfront.optimizer import Constraint
from heatfront.studies.common.records import Record
from heatfront.studies.problem.effort import DEFAULT_SAMPLES
from heatfront.studies.problem.nominal import NominalCase
from heatfront.studies.problem.sobol import sobol_points
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.distributions import USUAL_YEARS, YEAR_SHIFT
from heatfront.studies.study.money import price_inputs
from heatfront.studies.study.names import RELIABILITY, statistic_of

# A model takes one climate for each call, so the year's shift is drawn in this many equally likely steps at most.
_MAX_YEARS = 32
_SAMPLES_PER_YEAR = 16
_CONSERVATIVE_YEARS = 8
# A product's own range is narrow and uniform. Simpson's rule has its mean and its variance, and errs towards its ends.
_SIMPSON = np.array([0, 0.5, 0.5, 0.5, 0.5, 1])
NO_YEAR_SHIFT = -1.0
"""In place of a share of the year's shift: no shift."""


class ScenarioConstraint(Record):
    """The study's limit at the place `limit` must hold in the uncertain case with these `shares`.

    With a `caution` instead, the design must be free of that caution.
    """

    limit: int = 0
    shares: tuple[float, ...] = ()
    caution: str = ""


@lru_cache(maxsize=8)
def sample_shares(inputs: int, samples: int, seed: int) -> Array:
    """Scrambled Sobol points (samples × inputs) in the unit cube, rounded up to a power of two."""
    return sobol_points(inputs, (samples - 1).bit_length(), seed)


@lru_cache(maxsize=64)
def year_shifted(climate: Climate, kelvin: float) -> Climate:
    """A warmer or colder year. Design values are statistics of many years, so they stay."""
    return climate.with_hours(climate.hourly + kelvin)


def plain_constraints(study: Definition) -> list[Constraint]:
    """The constraints that each sample either meets or breaks."""
    plain = [limit for limit in study.limits if not set(limit.names) & set(study.statistics)]
    return [limit for limit in plain if not study.product_limit(limit).nominal_only]


def sampled(
    case: NominalCase,
    designs: Columns,
    nominal: Columns,
    shares: Array,
    names: Iterable[str],
    conservative: bool = False,
) -> dict[str, Array]:
    """The named columns (designs × samples), with a row of `shares` for each sample and a column for each input."""
    study, climate = case.study, case.climate
    draws = dict(zip(study.uncertain, shares.T, strict=True))
    years = [climate] * len(shares)
    if climate and YEAR_SHIFT.name in draws:
        shifts = _year_shifts(study, draws.pop(YEAR_SHIFT.name), conservative)
        # The product's own range of years is not laid on top of a cold one.
        if study.stated_uncertain or COLD not in climate.years:
            years = [year_shifted(climate, shift) if shift else climate for shift in shifts.tolist()]
    return in_years(case, designs, nominal, years, names, draws)


def in_years(
    case: NominalCase,
    designs: Columns,
    nominal: Columns,
    years: Sequence[Climate | None],
    names: Iterable[str],
    draws: Mapping[str, Array] = {},
) -> dict[str, Array]:
    """The named columns (designs × samples). Each sample has one of the `years`, and a share of each of the `draws`.

    What the model derived for the `nominal` case is built and set by then, so it does not follow the samples.
    """
    study, model = case.study, case.study.model
    rows = len(next(iter(nominal.values())))
    # A design whose nominal evaluation failed has no derived values to build with.
    sound = np.flatnonzero(np.all([np.isfinite(nominal[name]) for name in model.derived] or [np.ones(rows)], axis=0))
    # A derived price may follow the uncertain inputs, but never the weather alone.
    prices = () if draws else price_inputs(study)
    kept = (item for item in map(model.input, model.derived) if item.role != "condition" or item in prices)
    built = {item.name: nominal[item.name] for item in kept}
    parts = {name: np.broadcast_to(values, rows) for name, values in case.parts(designs).items()}
    held = {name: values[sound] for name, values in {**parts, **built, **designs}.items()}
    conditions = {name: nominal[name][sound] for name in draws if name in model.derived and name not in held}
    results = {name: np.full((rows, len(years)), np.nan) for name in names}
    centres = case.inputs_of(held) | conditions | held

    def drawn(name: str, centre: Any, samples: Any = slice(None)) -> Array:
        declared, centre = model.input(name), np.full(len(sound), 0.0 if centre is None else centre)[:, None]
        return np.clip(study.uncertain[name].at(draws[name][samples], centre), declared.low, declared.high)

    typical = {name: drawn(name, centres[name]) for name in draws}
    for climate in dict.fromkeys(years) if len(sound) else ():
        chosen = np.flatnonzero([year is climate for year in years])
        cells = np.ix_(sound, chosen)
        batch = {name: np.repeat(values, len(chosen)) for name, values in held.items()}
        batch |= {name: values.take(chosen, axis=1).ravel() for name, values in typical.items()}
        # A derived condition, such as the feed's temperature, is uncertain about the value that this year gives it.
        if conditions and climate is not case.climate and _follows_weather(study, *case.settings.items()):
            derived = case.nominal(held, climate)
            batch |= {name: drawn(name, derived[name], chosen).ravel() for name in conditions}
        columns = case.nominal(batch, climate) | batch
        for name, values in results.items():
            column = columns[match_name(name, columns, f"{model.name} output")]
            values[cells] = column.reshape(len(sound), -1) if column.size > 1 else column
    return results


@lru_cache(maxsize=8)
def _follows_weather(study: Definition, *settings: tuple[str, Value]) -> bool:
    """Whether the model derives an uncertain condition from the year's weather. If not, each year saves a call."""
    case, model = NominalCase(study, None, dict(settings)), study.model
    names = [name for name in study.uncertain if name in model.derived and model.input(name).role == "condition"]
    if not names:
        return False
    designs = {name: np.array([variable.low, variable.high]) for name, variable in study.vary.items()}
    try:
        cold, warm = (case.nominal(designs, year_shifted(Climate.station("kyiv"), shift)) for shift in (-10, 10))
    except Exception:  # a user's model may fail at the ends of its ranges
        return True
    return not all(np.array_equal(cold[name], warm[name]) for name in names)


def _year_shifts(study: Definition, shares: Array, conservative: bool) -> Array:
    """The shift at the middle of each step. If `conservative`, there are fewer, and the outermost lie far out."""
    steps = _CONSERVATIVE_YEARS if conservative else min(_MAX_YEARS, max(len(shares) // _SAMPLES_PER_YEAR, 4))
    nodes = (np.arange(steps) + 0.5) / steps
    law = study.uncertain[YEAR_SHIFT.name]
    if law == USUAL_YEARS and (conservative or not (study.stated_uncertain or len(shares) > DEFAULT_SAMPLES)):
        steps, nodes = len(_SIMPSON), _SIMPSON
    elif conservative:
        nodes[[0, -1]] = 0.02, 0.98
    shifts = law.at(nodes, 0.0)
    return np.where(shares == NO_YEAR_SHIFT, 0.0, shifts[np.clip(shares * steps, 0, steps - 1).astype(int)])


def breaches(study: Definition, samples: Columns) -> NDArray[np.bool_]:
    """Constraints × designs × samples: true where a plain constraint is broken, or its value is missing."""
    shape = next(iter(samples.values())).shape if samples else (1, 1)
    return np.array([~limit.met(samples) for limit in plain_constraints(study)], dtype=bool).reshape(-1, *shape)


def reliabilities(study: Definition, samples: Columns) -> Array:
    """For each design, the share of the samples in which all the plain constraints hold."""
    shares: Array = 1 - breaches(study, samples).any(axis=0).mean(axis=1)
    return shares


def constrained_names(study: Definition) -> list[str]:
    return [name for limit in plain_constraints(study) for name in limit.names]


def statistics(case: NominalCase, designs: Columns, nominal: Columns) -> dict[str, NDArray[Any]]:
    """The means, percentiles and reliability that the study names, for each design."""
    study = case.study
    wanted = {name: statistic for name in study.statistics if (statistic := statistic_of(name))}
    names = [of for _, of in wanted.values()]
    if RELIABILITY.name in study.statistics:
        names += constrained_names(study)
    shares = sample_shares(len(study.uncertain), study.search.samples or DEFAULT_SAMPLES, study.search.seed)
    samples = sampled(case, designs, nominal, shares, names)
    columns = {
        name: samples[of].mean(axis=1) if kind == "mean" else np.percentile(samples[of], int(kind[1:]), axis=1)
        for name, (kind, of) in wanted.items()
    }
    if RELIABILITY.name in study.statistics:
        rows = len(next(iter(nominal.values())))
        columns[RELIABILITY.name] = np.full(rows, reliabilities(study, samples))
    return columns


def scenario_excesses(
    case: NominalCase, scenarios: Sequence[ScenarioConstraint], designs: Columns, nominal: Columns
) -> dict[str, Array]:
    """How far each design breaks each scenario constraint, under the names "@0", "@1" and so on."""
    limits, sampling = case.study.limits, [scenario for scenario in scenarios if not scenario.caution]
    points = list(dict.fromkeys(scenario.shares for scenario in sampling))
    names = [name for scenario in sampling for name in limits[scenario.limit].names]
    samples = sampled(case, designs, nominal, np.array(points), names, conservative=True) if points else {}
    return {
        f"@{place}": nominal[scenario.caution].astype(float)
        if scenario.caution
        else bounded_excess(limits[scenario.limit], samples)[:, points.index(scenario.shares)]
        for place, scenario in enumerate(scenarios)
    }


def bounded_excess(limit: Constraint, samples: Columns) -> Array:
    """The excess as a number, also where the limit is waived or its value is missing."""
    return np.nan_to_num(limit.excess(samples), nan=1e3, posinf=1e3, neginf=-1.0)
