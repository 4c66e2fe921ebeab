"""The contract check that any model can be put through."""

from __future__ import annotations  # or naming numpy's Generator would import it

import math
import pickle
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatfront.models.arrays import Columns, Design
from heatfront.models.climate.climate import HOURS, Climate, as_climate
from heatfront.models.contract.declarations import NOTHING, Input, Range, Value
from heatfront.models.contract.model import Model

_SERIES_ROWS = 3


def check_model(model: Model, climate: Climate | str | float | None = None, *, rows: int = 24, seed: int = 1) -> None:
    """Check that a model keeps the contract on random designs.

    A design's outputs must not depend on its batch, must be finite and within their declared limits, and must add up
    to their totals, as must its series.

    Designs are drawn from the default study's ranges and, a second time, from every input's limits.

    Args:
        model: The model to check.
        climate: Where to rate it: a Climate, a station or a temperature [°C]; Kyiv by default.
        rows: How many designs to draw each time.
        seed: Sets the draws.

    Raises:
        AssertionError: Naming every breach.

    Examples:
        >>> from heatfront.models import product
        >>> check_model(product("heater-wall"), rows=4)
    """
    climate = as_climate("kyiv" if climate is None else climate) if model.uses_climate else None
    rng = np.random.default_rng(seed)
    breaches = list(_declaration_breaches(model))
    whole_range = {declared.name: values for declared in model.inputs if (values := _declared_range(declared))}
    for ranges in filter(None, (model.study.vary, whole_range)):
        try:
            designs = {name: _draw(model.input(name), values, rows, rng) for name, values in ranges.items()}
            breaches += _changed_inputs(model, climate, designs) or _behaviour_breaches(model, climate, designs, rng)
        except Exception as error:
            breaches.append(f"it raised {error!r}")
    if not model.study.vary and not whole_range:
        breaches.append("no input declares finite limits or choices, so there is nothing to draw designs from")
    if breaches:
        raise AssertionError(f"{model.name} breaks the model contract:\n- " + "\n- ".join(dict.fromkeys(breaches)))


def _declared_range(declared: Input) -> Range | tuple[Value, ...]:
    finite = math.isfinite(declared.low) and math.isfinite(declared.high)
    return Range(declared.low, declared.high) if finite and not declared.choices else declared.choices


def _draw(declared: Input, values: Range | tuple[Value, ...], rows: int, rng: np.random.Generator) -> NDArray[Any]:
    if not isinstance(values, Range):
        return rng.choice(np.array(values), rows)
    # One draw in six lands on a bound, where divisions by zero live.
    shares = np.clip(rng.uniform(-0.1, 1.1, rows), 0, 1)
    drawn = np.clip(values.low + shares * (values.high - values.low), values.low, values.high)
    return np.round(drawn) if declared.whole else drawn


def _declaration_breaches(model: Model) -> Iterator[str]:
    inputs, outputs = [item.name for item in model.inputs], [item.name for item in model.outputs]
    returned, study = outputs + [caution.name for caution in model.cautions], model.study
    for names in (inputs, returned):
        yield from (f"{name} is declared twice" for name in names if names.count(name) > 1)
    for name in sorted(set(inputs).intersection(outputs).difference(model.derived)):
        yield f"{name} is an input with a default and also an output"
    for baseline in sorted({model.baseline, *(job.baseline for job in model.jobs)} - {"", NOTHING, *model.designs}):
        yield f"its baseline {baseline!r} is not among its designs"
    named: list[object] = [*study.vary, *study.minimize, *study.maximize, *study.show]
    named += [study.pick] if study.pick.isidentifier() and study.pick != "knee" else []
    named += [name for limit in model.limits for name in (limit.output, limit.bound, limit.unless)]
    named += [name for design in model.designs.values() for name in design]
    named += [name for job in model.jobs for name in (*job.when, *job.defaults, *job.minimize, *job.maximize)]
    named += sorted(when.name for when in model.conditions)
    named += [name for output in model.outputs for name in (output.part_of, output.quantity)]
    named += [name for series in model.series_outputs for name in (series.total, series.limit)]
    for used in named if outputs else ():
        if isinstance(used, str) and used not in ("", *inputs, *returned):
            yield f"{used} is used but not declared"
    values: list[tuple[str, Any]] = [(item.name, item.default) for item in model.inputs if item.default is not None]
    values += [pair for job in model.jobs for pair in (*job.when.items(), *job.defaults.items()) if pair[0] in inputs]
    for name, value in values:
        try:
            model.input(name).checked(value)
        except ValueError as error:
            yield f"its default {error}"


def _changed_inputs(model: Model, climate: Climate | None, designs: Columns) -> list[str]:
    """A model's columns are read-only. Here it gets copies that are not, to show which of them it writes to."""
    changed: list[str] = []

    def on_copies(columns: Columns, climate: Climate | None) -> Any:
        copies = {name: column.copy() for name, column in columns.items()}
        outputs = model.compute(dict(copies), climate)
        changed.extend(name for name in columns if copies[name].tobytes() != columns[name].tobytes())
        return outputs

    replace(model, compute=on_copies)(climate, **designs)
    return [f"it changes {name}, but a model must leave its inputs unchanged" for name in changed]


def _behaviour_breaches(model: Model, climate: Climate | None, designs: Columns, rng: np.random.Generator) -> list[str]:
    batch = model(climate, **designs)
    order = rng.permutation(len(next(iter(designs.values()))))
    singles = [model(climate, **{name: column[row] for name, column in designs.items()}) for row in range(len(order))]
    shuffled = model(climate, **{name: column[order] for name, column in designs.items()})
    others = {
        "on a second call": model(climate, **designs),
        "between a batch and row by row": {name: np.concatenate([one[name] for one in singles]) for name in batch},
        "with the order of the rows": {name: column[np.argsort(order)] for name, column in shuffled.items()},
    }
    derived = {name: batch[name] for name in model.derived if name not in designs}
    if derived and all(np.isfinite(values).all() for values in derived.values()):
        others["when the derived inputs are typed back in"] = model(climate, **designs, **derived)
    copy = model
    with suppress(pickle.PicklingError, AttributeError):  # dask ships a local function by value, but pickle cannot.
        copy = pickle.loads(pickle.dumps(model))
    others["after pickling"] = copy(climate, **designs)
    breaches = [
        f"{name} changes {when}"
        for when, other in others.items()
        for name in batch
        if not _same(batch[name], other[name])
    ]
    for row in range(min(len(order), _SERIES_ROWS)) if model.series else ():
        design = {name: column[row].item() for name, column in {**designs, **batch}.items()}
        breaches += _series_breaches(model, model.year(design, climate), model.with_defaults(design) | design)
    return [*breaches, *_output_breaches(model, batch)]


def _series_breaches(model: Model, year: Columns, design: Design) -> Iterator[str]:
    yield from (f"the series {name} is not finite" for name, values in year.items() if not np.isfinite(values).all())
    for series in model.series_outputs:
        name, values = series.name, year[series.name]
        # A total that is a small difference of large terms is held to the size of the terms.
        total, size = (HOURS * series.per_hour * np.mean(terms) for terms in (values, np.abs(values)))
        if series.total and abs(total - design[series.total]) > 1e-3 * size + 1e-9:
            yield f"the series {name} adds up to {total:.6g}, but {series.total} is {design[series.total]:.6g}"
        parts = [year[part.name] for part in model.series_outputs if part.part_of == name]
        if parts and np.abs(np.sum(parts, axis=0) - values).mean() > 1e-3 * np.abs(parts).sum(axis=0).mean() + 1e-9:
            yield f"the parts of the series {name} do not add up to it"


def _output_breaches(model: Model, batch: Columns) -> Iterator[str]:
    for name, values in batch.items():
        if values.dtype.kind == "f" and not np.isfinite(values).all():
            yield f"{name} is not finite within the inputs' limits"
    for output in model.outputs:
        values = batch[output.name]
        if values.dtype.kind in "fi" and ((values < output.low) | (values > output.high)).any():
            yield f"{output.name} leaves its declared limits, {output.low:g} to {output.high:g}"
        parts = [batch[part.name] for part in model.outputs if part.part_of == output.name]
        if parts and (np.abs(np.sum(parts, axis=0) - values) > 1e-3 * np.abs(parts).sum(axis=0) + 1e-9).any():
            yield f"the parts of {output.name} do not add up to it"


def _same(first: NDArray[Any], second: NDArray[Any]) -> bool:
    if first.dtype.kind != "f":
        return bool(np.array_equal(first, second))
    return bool(np.allclose(first, second, rtol=1e-7, atol=1e-8, equal_nan=True))
