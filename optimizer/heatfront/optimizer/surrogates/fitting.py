"""From a table of runs to a surrogate whose stated error can be believed."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from heatfront.optimizer.problem.errors import ProblemError, suggestion
from heatfront.optimizer.problem.variables import Floats, Indices, Mask
from heatfront.optimizer.surrogates.domain import Axis, Domain, features_of
from heatfront.optimizer.surrogates.predictors import STORABLE
from heatfront.optimizer.surrogates.recipes import TrainingRows, choose_recipe
from heatfront.optimizer.surrogates.surrogate import Accuracy, Fit, Surrogate

METHODS = tuple(STORABLE)
MOST_ROWS = 2000

_MIN_ROWS = 5
_ROWS_PER_INPUT = 10
_MAX_OPTIONS = 30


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
    methods: Sequence[Any], rows: Callable[[Indices], TrainingRows], known: Indices, column: Floats, boolean: bool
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
