"""The candidate ways to fit one output, and the choice among them by cross-validation.

A recipe is a function from rows and their values to a formula, with every setting fixed.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from heatfront.optimizer.problem.variables import Floats, Indices
from heatfront.optimizer.surrogates.gaussian_process import GaussianProcess, Kernel
from heatfront.optimizer.surrogates.predictors import (
    Polynomial,
    Predictor,
    Process,
    RadialBasis,
    Regressor,
    monomials,
    unlogged,
)

_HIGHEST_DEGREE = 4
_MAX_TERMS = 350
_RIDGE = 1e-9
_MAX_TUNING_ROWS = 250
# A later, more elaborate candidate must cut the error by this factor, and is not tried once the fit is exact.
_WORTHWHILE = 0.95
_EXACT = 1e-6


class TrainingRows:
    """Some rows of the samples, with the linear algebra that all outputs share."""

    def __init__(self, samples: Floats, index: Indices) -> None:
        self.index, self.features, self._total = index, samples[index], len(samples)
        self._least_squares: dict[int, tuple[Floats, Floats, Floats]] = {}
        self._kernels: dict[bytes, Kernel] = {}

    def spread(self, weights: Floats) -> Floats:
        """A weight for every sample: zero for those that are not among these rows."""
        return np.bincount(self.index, weights, minlength=self._total).astype(float)

    @cached_property
    def powers(self) -> list[Floats]:
        """The exponents of the polynomials of degree 0, 1, ..., as far as the rows can bear them."""
        highest = np.array([len(np.unique(column)) - 1 for column in self.features.T])
        by_degree = [np.zeros((1, len(highest)))]
        for degree in range(1, _HIGHEST_DEGREE + 1):
            raised = (by_degree[-1][:, None] + np.eye(len(highest))).reshape(-1, len(highest))
            powers = np.unique(np.vstack([by_degree[-1], raised[(raised <= highest).all(axis=1)]]), axis=0)
            if degree > 1 and len(powers) > min(_MAX_TERMS, len(self.index) - 2):
                break
            by_degree.append(powers)
        return by_degree

    def least_squares(self, degree: int) -> tuple[Floats, Floats, Floats]:
        """The terms, the matrix that turns values into coefficients, and each row's leverage."""
        if degree not in self._least_squares:
            terms = monomials(self.features, self.powers[degree])
            left, singular, right = np.linalg.svd(terms, full_matrices=False)
            solver = (right.T * (singular / (singular**2 + _RIDGE))) @ left.T
            self._least_squares[degree] = terms, solver, (terms * solver.T).sum(axis=1)
        return self._least_squares[degree]

    def kernel(self, values: Floats, start: Kernel | None) -> Kernel:
        """The tuned kernel, which outputs that differ only by a factor and an offset share."""
        key = ((values - values.min()) / np.ptp(values)).round(7).tobytes()
        if key not in self._kernels:
            some = slice(_MAX_TUNING_ROWS)
            self._kernels[key] = Kernel.tuned(self.features[some], values[some], start, steps=10 if start else 35)
        return self._kernels[key]

    @cached_property
    def interpolation(self) -> Floats:
        """The matrix that turns values into the weights of cubic radial functions, then of a linear tail."""
        count, tail = len(self.index), monomials(self.features, self.powers[1])
        radial = cdist(self.features, self.features) ** 3 + _RIDGE * np.eye(count)
        system = np.block([[radial, tail], [tail.T, _RIDGE * np.eye(tail.shape[1])]])
        return np.asarray(np.linalg.inv(system)[:, :count])


class Fitted(NamedTuple):
    """A formula, and each row's value as the other rows predict it."""

    formula: Predictor
    left_out: Floats


Recipe = partial[Fitted]


def _polynomial(degree: int, logarithmic: bool, rows: TrainingRows, values: Floats) -> Fitted:
    degree = min(degree, len(rows.powers) - 1)
    terms, solver, leverage = rows.least_squares(degree)
    mean, centred = _centred(values, logarithmic)
    coefficients = solver @ centred
    miss = (centred - terms @ coefficients) / np.maximum(1 - leverage, 1e-15)
    coefficients[0] += mean
    formula = Polynomial(rows.powers[degree], coefficients, logarithmic)
    return Fitted(formula, unlogged(mean + centred - miss, logarithmic))


def _radial(logarithmic: bool, rows: TrainingRows, values: Floats) -> Fitted:
    """Rows are left out by Rippa's closed form."""
    mean, centred = _centred(values, logarithmic)
    weights, coefficients = np.split(rows.interpolation @ centred, [len(values)])
    coefficients[0] += mean
    formula = RadialBasis(rows.powers[1], coefficients, rows.spread(weights), logarithmic)
    return Fitted(formula, unlogged(mean + centred - weights / rows.interpolation.diagonal(), logarithmic))


def _process(kernel: Kernel, rows: TrainingRows, values: Floats) -> Fitted:
    fit = GaussianProcess(kernel, rows.features, values)
    bends = (kernel.input_bends, kernel.output_bend)
    return Fitted(Process(kernel.lengths, *bends, fit.low, fit.span, fit.mean, rows.spread(fit.weights)), fit.left_out)


def _regressor(estimator: Any, rows: TrainingRows, values: Floats) -> Fitted:
    """Rows are left out in five folds, as there is no closed form. They are in random order already."""
    from sklearn.base import clone
    from sklearn.model_selection import cross_val_predict

    unseeded = [
        name for name, value in estimator.get_params().items() if name.endswith("random_state") and value is None
    ]
    fresh = clone(estimator).set_params(**dict.fromkeys(unseeded, 0))
    left_out = np.ravel(cross_val_predict(fresh, rows.features, values, cv=min(5, len(values))))
    return Fitted(Regressor(fresh.fit(rows.features, values)), left_out)


def choose_recipe(methods: Sequence[Any], rows: TrainingRows, values: Floats, like: Recipe | None = None) -> Recipe:
    """The candidate that predicts left-out rows best. Tuning starts from `like`, the choice for some of these rows."""
    best, least = partial(_polynomial, 0, False), np.inf
    for recipe in _recipes(methods, rows, values, like) if np.ptp(values) else ():
        error = float(np.sqrt(np.mean((recipe(rows, values).left_out - values) ** 2)))
        if error < _WORTHWHILE * least:
            best, least = recipe, error
        if least <= _EXACT * values.std():
            break
    return best


def _recipes(methods: Sequence[Any], rows: TrainingRows, values: Floats, like: Recipe | None) -> Iterator[Recipe]:
    scales = (False, True) if values.min() > 0 else (False,)
    for method in methods:
        if not isinstance(method, str):
            yield partial(_regressor, method)
        elif method == Polynomial.method:
            yield from (partial(_polynomial, degree, scale) for degree in range(len(rows.powers)) for scale in scales)
        elif method == RadialBasis.method:
            yield from (partial(_radial, scale) for scale in scales)
        else:
            start = like.args[0] if like and like.func is _process else None
            yield partial(_process, rows.kernel(values, start))


def _centred(values: Floats, logarithmic: bool) -> tuple[float, Floats]:
    # A recipe chosen on positive values may meet others, which it then predicts badly, as it should.
    scaled = np.log(np.maximum(values, values[values > 0].min())) if logarithmic else values
    middle = float(np.median(scaled))
    return middle, scaled - middle
