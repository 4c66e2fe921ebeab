"""Designs rated over the uncertain inputs. Every design meets the same samples, so differences are not noise."""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from heatfront.models.arrays import Array, Columns
from heatfront.models.climate import COLDEST_AIR, WARMEST_AIR, Climate
from heatfront.models.errors import match_name
from heatfront.optimizer import Constraint
from heatfront.studies.definition import Definition
from heatfront.studies.distributions import YEAR_SHIFT
from heatfront.studies.names import RELIABILITY, statistic_of

if TYPE_CHECKING:
    from heatfront.studies.case import Case

# Enough to tell 95 % from 93 % by two standard errors, even if the points were plainly random.
USUAL_SAMPLES = 512
# A model takes one climate for each call, so the year's shift is drawn in this many equally likely steps at most.
_MOST_YEARS = 32
_SAMPLES_PER_YEAR = 16


@lru_cache(maxsize=8)
def sample_shares(inputs: int, samples: int, seed: int) -> Array:
    """Scrambled Sobol points (samples × inputs) in the unit cube, rounded up to a power of two."""
    from scipy.stats import qmc

    shares: Array = qmc.Sobol(inputs, rng=np.random.default_rng(seed)).random_base2((samples - 1).bit_length())
    return shares


def year_shifted(climate: Climate, kelvin: float) -> Climate:
    """A warmer or colder year. Design values are statistics of many years, so they stay."""
    return replace(climate, hourly=np.clip(climate.hourly + kelvin, COLDEST_AIR, WARMEST_AIR))


def plain_constraints(study: Definition) -> list[Constraint]:
    """The constraints that each sample either meets or breaks."""
    plain = [each for each in study.constraints if not set(each.names) & set(study.statistics)]
    return [each for each in plain if not study.product_limit(each).nominal_only]


def sampled(case: "Case", designs: Columns, nominal: Columns, shares: Array, names: Iterable[str]) -> dict[str, Array]:
    """The named columns (designs × samples), with a row of `shares` for each sample and a column for each input.

    What the model derived for the `nominal` case is built and set by then, so it does not follow the samples.
    """
    study, model = case.study, case.study.model
    rows = len(next(iter(nominal.values())))
    # A design whose nominal rating failed has no derived values to build with.
    sound = np.flatnonzero(np.all([np.isfinite(nominal[name]) for name in model.derived] or [np.ones(rows)], axis=0))
    built = {name: nominal[name] for name in model.derived if model.input(name).role != "condition"}
    held = {name: values[sound] for name, values in {**built, **designs}.items()}
    draws = dict(zip(study.uncertain, shares.T, strict=True))
    shifts = np.zeros(len(shares))
    if case.climate and YEAR_SHIFT.name in draws:
        steps = min(_MOST_YEARS, max(len(shares) // _SAMPLES_PER_YEAR, 4))
        middles = (np.minimum(np.floor(draws.pop(YEAR_SHIFT.name) * steps), steps - 1) + 0.5) / steps
        shifts = study.uncertain[YEAR_SHIFT.name].at(middles, 0.0)
    follows_weather = any(name in model.derived and name not in held for name in draws)
    results = {name: np.full((rows, len(shares)), np.nan) for name in names}
    for shift in np.unique(shifts) if len(sound) else ():
        chosen = np.flatnonzero(shifts == shift)
        cells = np.ix_(sound, chosen)
        climate = year_shifted(case.climate, shift) if case.climate and shift else None
        # A derived condition, such as the feed's temperature, is uncertain about the value that this year gives it.
        centres = case.inputs | (case.nominal(held, climate) if follows_weather else {}) | held
        batch = {name: np.repeat(values, len(chosen)) for name, values in held.items()}
        for name, column in draws.items():
            declared, centre = model.input(name), np.full(len(sound), 0.0 if centres[name] is None else centres[name])
            batch[name] = np.clip(
                study.uncertain[name].at(column[chosen], centre[:, None]), declared.low, declared.high
            ).ravel()
        columns = case.nominal(batch, climate) | batch
        for name, values in results.items():
            found = columns[match_name(name, columns, f"{model.name} output")]
            values[cells] = np.broadcast_to(found, values[cells].size).reshape(len(sound), -1)
    return results


def breaches(study: Definition, samples: Columns) -> NDArray[np.bool_]:
    """Constraints × designs × samples: true where a plain constraint is broken, or its value is missing."""
    shape = next(iter(samples.values())).shape if samples else (1, 1)
    return np.array([~each.met(samples) for each in plain_constraints(study)], dtype=bool).reshape(-1, *shape)


def constrained_names(study: Definition) -> list[str]:
    return [name for each in plain_constraints(study) for name in each.names]


def statistics(case: "Case", designs: Columns, nominal: Columns) -> dict[str, NDArray[Any]]:
    """The means, percentiles and reliability that the study names, for each design."""
    study = case.study
    wanted = {name: statistic for name in study.statistics if (statistic := statistic_of(name))}
    names = [of for _, of in wanted.values()]
    if RELIABILITY.name in study.statistics:
        names += constrained_names(study)
    shares = sample_shares(len(study.uncertain), study.search.samples or USUAL_SAMPLES, study.search.seed)
    samples = sampled(case, designs, nominal, shares, names)
    found = {
        name: samples[of].mean(axis=1) if kind == "mean" else np.percentile(samples[of], int(kind[1:]), axis=1)
        for name, (kind, of) in wanted.items()
    }
    if RELIABILITY.name in study.statistics:
        rows = len(next(iter(nominal.values())))
        found[RELIABILITY.name] = np.ones(rows) - breaches(study, samples).any(axis=0).mean(axis=1)
    return found
