"""Values, notes, declarations and exhibits in other units."""

import math
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any

import numpy as np

from heatfront.models.contract.declarations import Declared, Input, Range, Series
from heatfront.models.contract.exhibits import Chart, Drawing, Table
from heatfront.models.messages import Kind, Quantity, with_parts


@dataclass(frozen=True)
class Scale:
    """From an old unit to `unit`: `factor * value + offset`. Names and blanks pass unchanged."""

    unit: str
    factor: float = 1.0
    offset: float = 0.0

    def convert(self, value: Any) -> Any:
        """A number, an array, a tuple of numbers or a `Range`."""
        if isinstance(value, Range):
            return Range(self.convert(value.low), self.convert(value.high), self.difference.convert(value.step))
        if isinstance(value, tuple):
            return tuple(map(self.convert, value))
        return self._mapped(value, self.factor, self.offset)

    def inverse(self, value: Any) -> Any:
        return self._mapped(value, 1 / self.factor, -self.offset / self.factor)

    @property
    def difference(self) -> "Scale":
        return replace(self, offset=0.0)

    @property
    def is_identity(self) -> bool:
        return (self.factor, self.offset) == (1, 0)

    @staticmethod
    def _mapped(value: Any, factor: float, offset: float) -> Any:
        if value is None or isinstance(value, str) or (factor, offset) == (1, 0):
            return value
        if isinstance(value, int | float):
            # A round figure stays round. Any other must equal the same value converted in an array.
            mapped = factor * value + offset
            return rounded if math.isclose(rounded := float(f"{mapped:.10g}"), mapped, rel_tol=1e-14) else mapped
        return factor * np.asarray(value) + offset


class Conversion:
    """Units to show things in. This class keeps every unit as it is; a subclass overrides `scale`."""

    def scale(self, unit: str, kind: Kind = "") -> Scale:
        return Scale(unit)

    def quantity(self, quantity: Quantity) -> Quantity:
        scale = self.scale(quantity.unit, quantity.kind)
        return replace(quantity, value=scale.convert(quantity.value), unit=scale.unit)

    def text(self, text: str) -> str:
        """A note with its quantities converted. Plain text stays as it is."""
        return with_parts(text, lambda part: self.quantity(part) if isinstance(part, Quantity) else part)

    def declared(self, declared: Declared) -> Declared:
        """An input, an output or a series, with every value and note that it holds converted."""
        scale = self.scale(declared.unit, declared.kind)
        values = ("limit",) if isinstance(declared, Series) else ("low", "high")
        changes = {name: scale.convert(getattr(declared, name)) for name in values}
        if isinstance(declared, Input):
            stock, spread = declared.stock, declared.spread
            changes |= {
                "default": scale.convert(declared.default),
                "stock": (scale if isinstance(stock, tuple) else scale.difference).convert(stock),
                "spread": scale.difference.convert(spread) if scale.offset else spread,
                "ends": tuple(map(self.text, declared.ends)),
            }
        return replace(declared, unit=scale.unit, meaning=self.text(declared.meaning), **changes)

    def table(self, table: Table) -> Table:
        scales = [self.scale(unit, kind or "") for (_, unit), kind in zip_longest(table.columns, table.kinds)]

        def cell(value: float | str | None, scale: Scale) -> float | str | None:
            return self.text(value) if isinstance(value, str) else scale.convert(value)

        columns = tuple((label, scale.unit) for (label, _), scale in zip(table.columns, scales, strict=True))
        rows = tuple(tuple(map(cell, row, scales)) for row in table.rows)
        return Table(self.text(table.title), columns, rows, self.text(table.note), table.kinds)

    def chart(self, chart: Chart) -> Chart:
        x, y = map(self.scale, chart.units)
        curves = tuple(
            replace(curve, label=self.text(curve.label), x=x.convert(curve.x), y=y.convert(curve.y))
            for curve in chart.curves
        )
        return replace(chart, curves=curves, units=(x.unit, y.unit))

    def drawing(self, drawing: Drawing) -> Drawing:
        """Its coordinates and their unit stay, as only their ratios show."""
        return replace(
            drawing,
            title=self.text(drawing.title),
            shapes=tuple(replace(shape, label=self.text(shape.label)) for shape in drawing.shapes),
            dimensions=tuple(replace(line, text=self.text(line.text)) for line in drawing.dimensions),
        )
