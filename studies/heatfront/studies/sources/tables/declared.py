"""A table's columns as a model declares them: checked, and in the declared units."""

import re
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heatfront.models import Input, InputError, Output
from heatfront.models.arrays import Array
from heatfront.studies.common.currencies import declared_money, typed_money
from heatfront.studies.common.units import tidy, to_unit
from heatfront.studies.sources.tables.cells import split_header
from heatfront.studies.sources.tables.table import FileTable

NO_UNIT = ("", "-", "–", "1")
_TAX = re.compile(r"(?i)[ ,]*\b((in|e[xk]s?)[ck]?l?\w*|ex|zzgl|plus|net of)\.? ?(VAT|tax(es)?|MwSt|USt|moms|mva)\b\.?")
QUANTITY = re.compile(r"([^\d\s.,(+−-]*) ?([-+−(]?[\d.,](?:[\d\s.,'’]|[eE][-+]?\d)*[-–)]*) ?(.*)")


def input_column(table: FileTable, position: int, declared: Input) -> list[Any]:
    """The values of an input, which may have no gaps."""
    values = checked(table, position, declared, (choices if declared.choices else numbers)(table, position, declared))
    if None in values:
        cell = table.cite(position, values.index(None))
        raise InputError(f"{cell} is a gap in an input. Fill it, or remove the row.")
    return values


def choices(table: FileTable, position: int, declared: Input) -> NDArray[Any]:
    truths = {"true": "yes", "false": "no"} if set(declared.choices) == {"yes", "no"} else {}
    return np.array([truths.get(cell.casefold(), cell) for cell in table.text(position)])


def checked(table: FileTable, position: int, declared: Input, values: NDArray[Any]) -> list[Any]:
    """A column's values within the input's limits, with None for gaps."""
    known: dict[Any, Any] = {}
    for row, value in enumerate(values.tolist()):
        if value != "" and not pd.isna(value) and value not in known:
            try:
                known[value] = declared.checked(value).item()
            except InputError as error:
                raise InputError(f"{table.cite(position, row)}: {error}") from None
    return [known.get(value) for value in values.tolist()]


def stated_unit(table: FileTable, position: int) -> str:
    """The header's unit, or else the one that the cells share, as in 120 mm or $140."""
    matches = map(QUANTITY.fullmatch, map(tidy, table.sample(position, 50)))
    in_cells = {f"{match[1]}{match[3]}" for match in matches if match}
    unit = split_header(table.headers[position])[1] or (in_cells.pop() if len(in_cells) == 1 else "")
    return _TAX.sub("", unit).strip()


def conversion(unit: str, declared: Input | Output) -> tuple[float, float]:
    """The declared value of 0, and the slope. An InputError says why `unit` does not fit."""
    if unit in (*NO_UNIT, declared.unit):
        return 0.0, 1.0
    context = declared.name, declared.meaning, declared.gas_temperature if isinstance(declared, Input) else 0
    zero, million = (to_unit(f"{number} {unit}", declared.unit, *context) for number in (0, 10**6))
    return zero, (million - zero) / 10**6


def numbers(table: FileTable, position: int, declared: Input | Output, unit: str | None = None) -> Array:
    """From `unit`, or the one that the column states, to the declared one, with NaN for gaps."""
    stated = stated_unit(table, position)
    unit = stated if unit is None else unit
    try:
        zero, slope = conversion(unit, declared)
    except InputError as error:
        problem = f"the unit of the column {table.headers[position]!r} does not fit {declared.name}"
        raise InputError(f"{table.name}: {problem}: {error}") from None
    money = typed_money(unit) or declared_money(declared.unit)

    def without_unit(cell: str) -> str:
        """A spreadsheet saves a price as it shows it. The sign of another currency stays, to be refused."""
        if not (match := QUANTITY.fullmatch(re.sub("^-([€$£])", r"\1-", tidy(cell[:80])))):
            return cell
        rest = f"{match[1]}{match[3]}"
        sign = typed_money(rest)
        is_alike = money and sign and sign.size == money.size and {*sign.currencies} & {*money.currencies}
        is_ours = is_alike and sign and sign.word == rest
        return match[2].strip() if rest == tidy(stated) or is_ours else cell

    if money and "/" not in declared.unit and any(table.decimal_mark in cell for cell in table.sample(position)):
        table = replace(table, decimal_mark="")  # A sum has no three decimals, whatever the other columns have.
    low, high = ((limit - zero) / slope for limit in (declared.low, declared.high))
    values = table.numbers(position, clean=without_unit, is_money=bool(money), limits=(low, high))
    if (zero, slope) == (0, 1):
        return values
    converted = np.round(zero + values * slope, 9) + 0.0 if zero else values * slope  # 32 °F is exactly 0 °C.
    return np.array([float(f"{value:.11g}") for value in converted.tolist()])
