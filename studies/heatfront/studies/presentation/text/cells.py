"""Tables that compare a few things side by side, or many in rows."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from heatfront.models import Output
from heatfront.models.messages import number
from heatfront.studies.common.currencies import declared_money
from heatfront.studies.common.formatting import axis_label, quantity
from heatfront.studies.common.units import difference_unit
from heatfront.studies.presentation.display import number_text, scale_of
from heatfront.studies.presentation.text.blocks import TextTable
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.wording import digits_for

CARBON = "annual_carbon"
MAX_SIDE_BY_SIDE = 4


class Cell(NamedTuple):
    """A number with its unit and a remark such as "gain"; or words; or nothing."""

    value: Any = ""
    unit: str = ""
    digits: int = 3
    remark: str = ""

    @property
    def figure(self) -> str:
        return number(self.value, self.digits)

    @property
    def text(self) -> str:
        return f"{quantity(self.figure, self.unit)} {self.remark}".strip()

    @property
    def is_negative(self) -> bool:
        return not isinstance(self.value, str) and self.value < 0


class Line(NamedTuple):
    """One quantity, with a cell for each of the things that are compared."""

    label: str
    cells: Sequence[Cell]

    def __bool__(self) -> bool:
        return any(cell.value != "" for cell in self.cells)

    def unsigned(self, opposite: str, remark: str = "") -> "Line":
        """Without minus signs. It takes the `opposite` label, if any, where no cell is positive; or else a `remark`."""
        label, signs = self.label, {cell.is_negative for cell in self.cells if cell.value}
        if opposite and signs == {True}:
            label, remark = opposite, ""
        cells = [cell._replace(value=-cell.value, remark=remark) if cell.is_negative else cell for cell in self.cells]
        return Line(label, cells)

    def with_gains(self, study: Definition, name: str) -> "Line":
        """A negative cost is called a gain, and negative carbon is called avoided."""
        if name == CARBON:
            return self.unsigned("Net carbon avoided", "avoided")
        if name == study.model.economics.annual_cost:
            return self.unsigned("Annual gain", "gain")
        declared = study.declaration(name)
        is_cost = isinstance(declared, Output) and name in study.minimize and declared_money(declared.unit)
        return self.unsigned("", "gain") if is_cost else self


def value_cell(study: Definition, name: str, value: object, digits: int | None = None) -> Cell:
    if value is None or value == "":
        return Cell()
    scale = scale_of(study, name)
    converted = number_text(study, name, value) if isinstance(value, str) else scale.convert(value)
    return Cell(converted, scale.unit, digits or digits_for(study, name))


def change_cell(study: Definition, name: str, change: float | None) -> Cell:
    if change is None:
        return Cell()
    scale = scale_of(study, name).difference
    return Cell(scale.convert(change), difference_unit(scale.unit))


def text_line(label: str, texts: Iterable[str]) -> Line:
    return Line(label, list(map(Cell, texts)))


def value_line(study: Definition, name: str, values: Iterable[object], digits: int | None = None) -> Line:
    cells = [value_cell(study, name, value, digits) for value in values]
    return Line(study.declaration(name).label, cells).with_gains(study, name)


def in_columns(title: str, headings: Sequence[str], lines: Iterable[Line], note: str = "") -> TextTable:
    """A column for each heading. The units stand in the cells."""
    rows = [(line.label, *(cell.text for cell in line.cells)) for line in lines if line]
    return TextTable(title, ("", *headings), rows, note)


def in_rows(title: str, headings: Sequence[str], lines: Iterable[Line], note: str = "") -> TextTable:
    """A row for each heading that has cells. A column's unit stands in its header, unless its cells differ in it."""
    headers, columns = [""], []
    for line in filter(None, lines):
        units = {cell.unit for cell in line.cells} - {""}
        unit = units.pop() if len(units) == 1 else ""
        headers.append(axis_label(line.label, unit))
        columns.append([(cell._replace(unit="") if unit else cell).text for cell in line.cells])
    return TextTable(title, tuple(headers), [row for row in zip(headings, *columns, strict=True) if any(row[1:])], note)


def compared_table(title: str, headings: Sequence[str], lines: Iterable[Line], note: str = "") -> TextTable:
    return (in_columns if len(headings) <= MAX_SIDE_BY_SIDE else in_rows)(title, headings, lines, note)
