"""How sure a design's figures are, and how likely it is to keep its limits."""

from collections.abc import Iterable

import numpy as np

from heatfront.studies.common.records import finite
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.designs import Row
from heatfront.studies.problem.rating import output_names
from heatfront.studies.problem.sampling import (
    breaches,
    constrained_names,
    plain_constraints,
    reliabilities,
    sample_shares,
    sampled,
)
from heatfront.studies.results.outcome import Band, Risk
from heatfront.studies.study.names import statistic_of


def risk_of(case: Case, design: Row, given: Iterable[str]) -> Risk | None:
    """Bands and chances on samples that the search has not seen. `given` are the inputs that make the design."""
    study = case.study
    if not (study.uncertain and case.effort.risk_samples):
        return None
    shares = sample_shares(len(study.uncertain), case.effort.risk_samples, study.search.seed + 1)
    outputs = [name for name in output_names(study, design) if name not in study.statistics]
    aims = [*study.pick.measures(), *study.objectives]
    headlines = [output.name for output in study.model.outputs if output.headline]
    shown = [(statistic_of(name) or ("", name))[1] for name in aims] + headlines
    shown = [name for name in dict.fromkeys(shown) if name in outputs]
    designs = {name: np.array([design[name]]) for name in given}
    nominal = {name: np.array([design[name]]) for name in outputs}
    samples = sampled(case, designs, nominal, shares, [*shown, *constrained_names(study)])
    if lost := [name for name in shown if not np.isfinite(samples[name]).all()]:
        raise ValueError(f"{lost[0]} is not a number in {np.mean(~np.isfinite(samples[lost[0]])):.0%} of the samples.")
    broken = breaches(study, samples)[:, 0]
    chances = dict(zip(plain_constraints(study), broken.mean(axis=1), strict=True))
    percentiles = {
        name: map(finite, np.percentile(samples[name], [5, 50, 95])) for name in shown if np.ptp(samples[name]) != 0
    }
    return Risk(
        samples=len(shares),
        bands=[Band(name=name, p5=low, p50=middle, p95=high) for name, (low, middle, high) in percentiles.items()],
        chances=[chances.get(limit, 0.0) for limit in study.limits],
        reliability=reliabilities(study, samples)[0],
    )
