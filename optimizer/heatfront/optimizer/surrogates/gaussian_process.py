"""Gaussian-process regression that also learns how far to bend each input, and the output, towards a logarithm.

Engineering responses are steep at one end (the first millimetres of insulation, a thin beam's stress), which a
stationary kernel fits badly. The kernel is Matérn 5/2 with a length for each input and a constant mean. scikit-learn's
process learns no such bends, and its gradient holds a rows × rows × inputs array, too slow for dozens of outputs.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import cho_solve, lapack, solve_triangular
from scipy.optimize import minimize
from scipy.spatial.distance import cdist
from scipy.special import exprel

from heatfront.optimizer.problem.variables import Floats

_LOG_LENGTHS = (-3.5, 7.0)
_INPUT_BENDS = (-12.0, 12.0)
_LOG_NOISE = (-23.0, 2.0)
_STEP = 1e-4


def bend(share: Floats, strength: Floats | float) -> Floats:
    """Map 0..1 onto itself: straight at strength 0, and ever more like a logarithm that stretches the low end above it.

    A negative strength stretches the high end. Beyond the ends the map goes on with a slope of one.
    """
    strength = np.where(np.abs(strength) < 1e-9, 1e-9, strength)
    inside = np.clip(share, 0, 1)
    bent: Floats = np.log1p(np.expm1(strength) * inside) / strength + (share - inside)
    return bent


def restore(bent: Floats, strength: float, low: float, span: float) -> Floats:
    """Bent shares as values in their own unit."""
    # One span beyond the data is as far as the exponential is trusted.
    near = np.clip(bent, -10, 10)
    share: Floats = np.clip(near * exprel(strength * near) / exprel(strength), -1, 2)
    return low + span * share


@dataclass(frozen=True, eq=False)
class Kernel:
    """What tuning chooses. `noise` is the variance of the scatter, as a share of the process's."""

    lengths: Floats
    input_bends: Floats
    noise: float
    output_bend: float

    @classmethod
    def tuned(cls, features: Floats, values: Floats, start: "Kernel | None" = None, *, steps: int = 35) -> Self:
        """The most probable kernel for these rows, under weak priors that matter only when the rows are few."""
        count = features.shape[1]
        share = _shares(values)[0]
        bounds = np.array([*[_LOG_LENGTHS] * count, *[_INPUT_BENDS] * count, _LOG_NOISE, _output_bends(share)])
        first = np.r_[np.full(count, 0.5), np.zeros(count), -7.0, 0.0]
        if start is not None:
            first = np.r_[np.log(start.lengths), start.input_bends, np.log(start.noise), start.output_bend]
        optimum = minimize(
            _negative_log_posterior,
            np.clip(first, *bounds.T),
            args=(features, share, np.unique(share)),
            jac=True,
            method="L-BFGS-B",
            bounds=bounds,
            options={"maxfun": steps, "maxiter": steps, "ftol": 1e-4, "maxcor": 20},
        ).x
        return cls(np.exp(optimum[:count]), optimum[count:-2], float(np.exp(optimum[-2])), float(optimum[-1]))

    def place(self, features: Floats) -> Floats:
        """Coordinates in which the kernel depends on plain distance."""
        return bend(features, self.input_bends) / self.lengths


class GaussianProcess:
    """A kernel conditioned on rows."""

    def __init__(self, kernel: Kernel, features: Floats, values: Floats) -> None:
        self.kernel = kernel
        share, self.low, self.span = _shares(values)
        self._bent = bend(share, kernel.output_bend)
        self._places = kernel.place(features)
        self._factor = _cholesky(matern(cdist(self._places, self._places)), kernel.noise)
        self.mean, self.weights = _condition(self._factor, self._bent)
        self._variance = float((self._bent - self.mean) @ self.weights) / len(values)

    def draw(self, features: Floats, deviations: Floats) -> Floats:
        """The values at these numbers of standard deviations from the prediction: one row for each number."""
        near = matern(cdist(self.kernel.place(features), self._places))
        bent = (self.mean + near @ self.weights)[None]
        if deviations.any():
            explained = (solve_triangular(self._factor, near.T, lower=True, check_finite=False) ** 2).sum(axis=0)
            bent = bent + deviations[:, None] * np.sqrt(self._variance * np.maximum(1 - explained, 0))
        return restore(bent, self.kernel.output_bend, self.low, self.span)

    @property
    def left_out(self) -> Floats:
        """Each row's value as the other rows predict it (Dubrule's closed form, with the mean estimated anew)."""
        ones = cho_solve((self._factor, True), np.ones(len(self._bent)), check_finite=False)
        diagonal = (lapack.dtrtri(self._factor, lower=True)[0] ** 2).sum(axis=0) - ones**2 / ones.sum()
        bent = self._bent - self.weights / np.maximum(diagonal, 1e-300)
        return restore(bent, self.kernel.output_bend, self.low, self.span)


def matern(distance: Floats) -> Floats:
    correlation: Floats = (1 + distance * (1 + distance / 3)) * np.exp(-distance)
    return correlation


def _shares(values: Floats) -> tuple[Floats, float, float]:
    low, span = float(values.min()), float(np.ptp(values)) or 1.0
    return (values - low) / span, low, span


def _output_bends(share: Floats) -> tuple[float, float]:
    """Limits that keep the logarithm's pole clear of the extreme rows, where the likelihood would grow without end."""
    distinct = np.unique(share)
    if len(distinct) < 5:
        return 0.0, 0.0
    low, high = np.quantile(distinct, [0.1, 0.9])
    return -float(np.log1p(3 / max(1 - high, 1e-7))), float(np.log1p(3 / max(low, 1e-7)))


def _cholesky(correlation: Floats, noise: float) -> Floats:
    while True:
        np.fill_diagonal(correlation, 1 + noise)
        factor, failed = lapack.dpotrf(correlation.T, lower=True)
        if not failed:
            return np.asarray(factor)
        noise *= 10


def _condition(factor: Floats, bent: Floats) -> tuple[float, Floats]:
    """The generalised least-squares mean, and the weight of each row."""
    ones, solved = lapack.dpotrs(factor, np.column_stack([np.ones(len(bent)), bent]), lower=True)[0].T
    mean = float(solved.sum() / ones.sum())
    return mean, solved - mean * ones


def _negative_log_posterior(trial: Floats, features: Floats, share: Floats, distinct: Floats) -> tuple[float, Floats]:
    """Minus the log posterior for each row, with the mean and the variance at their best, and its gradient."""
    rows, count = features.shape
    lengths, bends, noise, strength = np.exp(trial[:count]), trial[count:-2], np.exp(trial[-2]), trial[-1]
    places, bent = bend(features, bends) / lengths, bend(share, strength)
    distance = cdist(places, places)
    decay = np.exp(-distance)
    slope = (1 + distance) * decay
    factor = _cholesky(slope + distance * distance * decay / 3, noise)
    mean, weights = _condition(factor, bent)
    misfit = max(float((bent - mean) @ weights), 1e-300)

    def stretch(strength: float) -> float:
        # Over distinct values only: a plateau, such as a heat demand of zero, would otherwise attract the pole.
        return float(rows * (np.log(exprel(strength)) - strength * bend(distinct, strength).mean()))

    value = rows / 2 * np.log(misfit) + np.log(factor.diagonal()).sum() - stretch(strength)

    lower = lapack.dpotri(factor, lower=True)[0]
    by_noise = noise / 2 * (lower.trace() - rows / misfit * weights @ weights)
    pull = (lower + lower.T - np.outer(rows / misfit * weights, weights)) * slope
    np.fill_diagonal(pull, 0)
    by_place = (pull @ places - pull.sum(axis=1)[:, None] * places) / 3
    by_bends = (by_place * (bend(features, bends + _STEP) - bend(features, bends - _STEP))).sum(axis=0) / lengths
    by_strength = rows / misfit * weights @ (bend(share, strength + _STEP) - bend(share, strength - _STEP))
    by_strength -= stretch(strength + _STEP) - stretch(strength - _STEP)
    gradient = np.r_[-(by_place * places).sum(axis=0), by_bends / (2 * _STEP), by_noise, by_strength / (2 * _STEP)]

    centre = np.r_[np.full(count, 0.5), np.zeros(count), -12.0, 0.0]
    width = np.r_[np.full(count, 2.0), np.full(count, 1.5), 8.0, 3.0]
    offset = (trial - centre) / width
    return float(value + offset @ offset / 2) / rows, (gradient + offset / width) / rows
