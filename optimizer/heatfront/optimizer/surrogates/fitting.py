"""From a table of runs to a surrogate whose stated error can be believed.

Each output's recipe is chosen by cross-validation. A recipe is a function from rows and their values to a formula, with
every setting fixed.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from threadpoolctl import threadpool_limits

from heatfront.optimizer.problem.errors import ProblemError, suggestion
from heatfront.optimizer.problem.variables import Floats, Indices, Mask
from heatfront.optimizer.surrogates import predictors
from heatfront.optimizer.surrogates.gaussian_process import GaussianProcess, Kernel
from heatfront.optimizer.surrogates.predictors import Polynomial, Process, RadialBasis, monomials, unlogged
from heatfront.optimizer.surrogates.surrogate import Accuracy, Axis, Domain, Fit, Surrogate, features_of

METHODS = tuple(predictors.STORABLE)
MOST_ROWS = 2000

_MIN_ROWS = 5
_ROWS_PER_INPUT = 10
_MAX_OPTIONS = 30

_HIGHEST_DEGREE = 4
_MAX_TERMS = 350
_RIDGE = 1e-9
_MAX_TUNING_ROWS = 250
# A later, more elaborate candidate must cut the error by this factor, and is not tried once the fit is exact.
_WORTHWHILE = 0.95
_EXACT = 1e-6


def fit_table(
    table: pd.DataFrame,
    *,
    inputs: Sequence[str],
    outputs: Sequence[str],
    methods: Any = METHODS,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    seed: int = 1,
) -> Surrogate:
    """Fit each output by whichever of `methods` predicts it best under cross-validation.

    Args:
        table: one run a row. A run has failed if its `status` is "failed" or it has none of the outputs.
        inputs: the columns to predict from: numbers, or text for a choice.
        outputs: the columns to predict: numbers, or true/false.
        methods: any of "polynomial", "rbf" and "gaussian-process", and any scikit-learn regressors.
        ranges: for inputs that were sampled evenly between known ends, those ends. By default, the data's own.
        seed: decides which rows are held out together.
    """
    if not outputs:
        raise ProblemError("There is no output to fit. A surrogate predicts numbers, or true and false.")
    methods, notes = candidates(methods), []
    complete = table[list(inputs)].replace([np.inf, -np.inf, ""], np.nan).notna().all(axis=1).to_numpy()
    if not complete.all():
        notes.append(f"{(~complete).sum()} of {len(table)} rows lack an input, and were left out.")
    table = table[complete]
    values = np.column_stack([_numbers(table, name) for name in outputs])
    if "status" in table:
        values[(table["status"] == "failed").to_numpy(dtype=bool, na_value=False)] = np.nan
    failed: Mask = np.asarray(np.isnan(values).all(axis=1))
    _require_rows("The table", int((~failed).sum()), len(inputs))
    if failed.any():
        notes.append(f"{failed.sum()} of {len(table)} runs failed. Designs near them count as outside the data.")

    axes = tuple(_axis(table[name], (ranges or {}).get(name), failed) for name in inputs)
    features = features_of(axes, {name: table[name].to_numpy() for name in inputs})
    samples, values = _merged(features[~failed], values[~failed], np.random.default_rng(seed))
    notes += _size_notes(len(samples), int((~failed).sum()), len(axes))
    samples, values = samples[:MOST_ROWS], values[:MOST_ROWS]

    @cache
    def shared(index: tuple[int, ...]) -> TrainingRows:
        return TrainingRows(samples, np.array(index))

    fits = {}
    # One thread, because the rounding of threaded algebra would make the result depend on the machine.
    with threadpool_limits(1):
        for name, column in zip(outputs, values.T, strict=True):
            known = np.flatnonzero(~np.isnan(column))
            _require_rows(f"The output {name}", len(known), len(axes))
            if len(known) < len(column):
                shared.cache_clear()
                notes.append(f"{name} has no value in {len(column) - len(known)} runs, but is predicted there too.")
            boolean = pd.api.types.infer_dtype(table[name][~failed]) == "boolean"
            fits[name] = _fit(methods, lambda index: shared(tuple(index.tolist())), known, column, boolean)
    return Surrogate(Domain(axes, samples, features[failed][:MOST_ROWS]), fits, tuple(notes))


def _fit(
    methods: Sequence[Any], rows: "Callable[[Indices], TrainingRows]", known: Indices, column: Floats, boolean: bool
) -> Fit:
    """Fit one output, and measure its error by nested cross-validation.

    The error that picks a winner flatters it. So each fold's rows are predicted by a recipe that was tuned and chosen
    without that fold, and then fitted without the row itself.
    """
    values = (column[known] > 0.5).astype(float) if boolean else column[known]
    constant = bool(np.ptp(values) <= 1e-12 * np.abs(values).max())
    if constant:
        values = np.full(len(values), values[0])
    folds = np.arange(len(known)) % (2 if len(known) >= 200 else 4 if len(known) >= 40 else 10)
    predicted = np.empty(len(known))
    for fold in np.unique(folds):
        held = folds == fold
        recipe = choose_recipe(methods, rows(known[~held]), values[~held])
        predicted[held] = recipe(rows(known), values).left_out[held]
    if boolean:
        predicted = (predicted > 0.5).astype(float)
    predictor = choose_recipe(methods, rows(known), values, like=recipe)(rows(known), values).formula
    return Fit(predictor, Accuracy.of(values, predicted), boolean, constant, (values, predicted))


def _merged(features: Floats, values: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Each distinct design once, in random order, with its mean outputs: a twin would give a held-out row away."""
    samples, group = np.unique(features, axis=0, return_inverse=True)
    by_design = pd.DataFrame(values).groupby(group.ravel()).mean().to_numpy()
    order = rng.permutation(len(samples))
    return samples[order], by_design[order]


def _size_notes(distinct: int, runs: int, inputs: int) -> list[str]:
    notes = []
    if distinct < runs:
        notes.append(f"The {runs} runs hold {distinct} distinct designs. Repeats were averaged.")
    if distinct > MOST_ROWS:
        notes.append(f"{MOST_ROWS} of the {distinct} designs were drawn at random for the fit, which takes no more.")
    if distinct < _ROWS_PER_INPUT * inputs:
        notes.append(
            f"{distinct} designs are few for {inputs} inputs, so the stated error is itself uncertain. "
            f"Aim for {_ROWS_PER_INPUT * inputs} or more."
        )
    return notes


def least_rows(inputs: int) -> int:
    return max(_MIN_ROWS, inputs + 2)


def _require_rows(what: str, count: int, inputs: int) -> None:
    if count < (least := least_rows(inputs)):
        raise ProblemError(
            f"{what} has {count} usable runs, but a fit to {inputs} input{'s' * (inputs > 1)} needs at least {least} "
            "different ones. Add runs, or name fewer inputs."
        )


def _axis(column: "pd.Series", ends: tuple[float, float] | None, failed: Mask) -> Axis:
    name = str(column.name)
    if pd.api.types.is_numeric_dtype(column):
        low, high = ends or (np.inf, -np.inf)
        return Axis(name, float(min(low, column[~failed].min())), float(max(high, column[~failed].max())))
    options = tuple(dict.fromkeys(map(str, column)))
    if len(options) > _MAX_OPTIONS or len(options) == len(column):
        raise ProblemError(
            f"The input {name} holds {len(options)} different texts, such as {options[0]!r}, in {len(column)} rows: "
            "too many for a choice. If it only labels the runs, name the inputs without it."
        )
    return Axis(name, options=options)


def _numbers(table: pd.DataFrame, name: str) -> Floats:
    numbers = pd.to_numeric(table[name], errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if len(stray := table[name][np.isnan(numbers) & table[name].notna() & (table[name] != "")]):
        raise ProblemError(f"The output {name} holds the text {stray.iloc[0]!r}. Leave a failed run's cell empty.")
    return np.where(np.isfinite(numbers), numbers, np.nan)


def candidates(methods: Any) -> list[Any]:
    """The methods, the built-in ones first and from plain to elaborate, which is how ties are broken."""
    given = list(methods) if isinstance(methods, list | tuple) else [methods]
    for method in given or [""]:
        if isinstance(method, str) and method not in METHODS:
            raise ProblemError(f"There is no method {method!r}. {suggestion(method.lower(), METHODS)}")
        usable = all(hasattr(method, name) for name in ("fit", "predict", "get_params"))
        if not isinstance(method, str) and (not usable or isinstance(method, type)):
            raise ProblemError(f"{method!r} is neither a method's name nor a scikit-learn regressor such as SVR().")
    return [name for name in METHODS if name in given] + [method for method in given if not isinstance(method, str)]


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

    formula: predictors.Predictor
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
    return Fitted(predictors.Regressor(fresh.fit(rows.features, values)), left_out)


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
