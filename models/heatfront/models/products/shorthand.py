"""Short ways to declare a product, which the built-in ones share. `options` are any further fields of the result."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from heatfront.models import Caution, DefaultStudy, Input, Limit, Model, Note, Output, Quantity, Reference, Series
from heatfront.models.contract.declarations import Value, derived_outputs
from heatfront.models.contract.exhibits import Dimension, Point, percent_of
from heatfront.models.economics.costs import price
from heatfront.models.economics.items import Charge, CostItem


def note(template: str, *quantities: tuple[Any, ...]) -> Note:
    """A note whose quantities are given as `(value, unit)`."""
    return Note(template, *(Quantity(*quantity) for quantity in quantities))


def number(name: str, unit: str, default: float | None, low: float, high: float, meaning: str, **options: Any) -> Input:
    return Input(name, unit, default, meaning, low=low, high=high, **options)


def choice(name: str, choices: Iterable[str], meaning: str, **options: Any) -> Input:
    """The first of the choices is the default, unless the options name another."""
    names = tuple(choices)
    return Input(name, meaning=meaning, choices=names, **{"default": names[0], **options})


# Inputs by their role: a number or a choice of the hardware, a setting on site, and a condition that comes first.
hardware, variant = partial(number, role="hardware"), partial(choice, role="hardware")
setting, basic = partial(number, role="setting"), partial(number, basic=True)
# Outputs that are never negative: any such, one that heads the data sheet, and one of which more is better.
amount = partial(Output, low=0)
headline, gain = partial(amount, headline=True), partial(amount, gain=True)


def limit(output: str, sense: Any, bound: Value, reason: str, **options: Any) -> Limit:
    """The reason is a note's template, so it can name inputs."""
    return Limit(output, sense, bound, Note(reason), **options)


def caution(name: str, template: str, *quantities: tuple[Any, ...], futile: bool = False) -> Caution:
    return Caution(name, note(template, *quantities), futile)


def power_series(name: str, meaning: str, total: str = "", **options: Any) -> Series:
    """A series in kW that adds up to a total in MWh/yr."""
    return Series(name, "kW", meaning, total=total, **{"per_hour": 0.001, **options})


def charge(quantity: str, name: str, unit: str, default: float | None, meaning: str, **options: Any) -> Charge:
    """A new price, on a column that the model calculates."""
    return Charge(price(name, unit, default, meaning, **options), quantity)


def part(name: str, label: str, quantity: str, *charges: Charge, meaning: str = "", **options: Any) -> CostItem:
    """A line of the bill of materials."""
    return CostItem(name, meaning or label, charges, quantity=quantity, label=label, **options)


def yearly(name: str, label: str, meaning: str, *charges: Charge, **options: Any) -> CostItem:
    """A line of the yearly costs."""
    return CostItem(name, meaning, charges, yearly=True, label=label, **options)


def dimension(start: Point, end: Point, digits: int = 3) -> Dimension:
    """A dimension line that shows its length in millimetres, to these digits and at least to the millimetre."""
    length = math.dist(start, end)
    return Dimension(start, end, Note("{}", Quantity(length, "mm", digits=max(digits, len(f"{length:.0f}")))))


def compared(
    source: str, what: str, unit: str, theirs: float, ours: Any, tolerance: float, percent: Any = None, **why: Any
) -> Reference:
    """`ours` may be a batch of one. `percent` gives the expected gap as `(low, high)` per cent of theirs."""
    if percent:
        why["expected_gap"] = percent_of(theirs, *percent)
    return Reference(source, what, unit, theirs, float(np.asarray(ours).item()), tolerance, **why)


def default_study(*minimize: str, **options: Any) -> DefaultStudy:
    """A front in Kyiv, with the pick of least annual cost that is reliable and withstands a cold year."""
    usual: dict[str, Any] = {"pick": "annual_cost", "reliability": 0.95, "withstand": ("cold",), "climates": ("kyiv",)}
    return DefaultStudy(minimize=minimize, **usual | options)


def product_model(*, inputs: tuple[Input, ...], outputs: tuple[Output, ...], **options: Any) -> Model:
    """A model that reports its derived inputs, varies its `ranges` by default, and is handed to its `references`."""
    model = Model(inputs=inputs, outputs=(*outputs, *derived_outputs(inputs, outputs)), **options)
    vary: Mapping[str, Any] = model.ranges(model.with_defaults({})) if model.ranges else model.study.vary
    model = replace(model, study=replace(model.study, vary=vary))
    return replace(model, references=partial(_listed, options["references"], model)) if model.references else model


def _listed(references: Callable[[Model], Iterable[Reference]], model: Model) -> list[Reference]:
    return list(references(model))
