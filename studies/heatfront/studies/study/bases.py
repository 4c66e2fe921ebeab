"""Values that the trade gives on another basis than the model's, such as a price by the m² or a yield by the tonne."""

import math
import re
from collections.abc import Sequence

from heatfront.models import InputError
from heatfront.models.arrays import Design
from heatfront.models.contract.parts import Basis, Column


def plain_unit(unit: str, column: Column | None) -> str:
    """The unit without the words of its basis."""
    for basis in column.bases if column and unit else ():
        unit = re.sub(basis.pattern, basis.replacement, unit, flags=re.IGNORECASE).strip()
    return unit


def on_basis(
    values: list[float], unit: str, column: Column | None, rows: Sequence[Design], where: str, notes: list[str]
) -> list[float]:
    """Values that were converted from `plain_unit`, on the input's own basis. `rows` hold the other inputs."""
    if column is None:
        return values
    stated = [basis for basis in column.bases if unit and re.search(basis.pattern, unit, re.IGNORECASE)]
    for basis in stated:
        try:
            values = _divided(values, basis, rows)
        except KeyError as error:
            raise InputError(f"{where} is in {unit}, so each row needs its {error.args[0]} too. Add it.") from None
    if column.usual is None:
        return values
    low, high = column.usual
    for basis in column.bases:
        if basis.implied and re.search(basis.implied, unit, re.IGNORECASE):
            try:
                other = _divided(values, basis, rows)
            except KeyError:
                continue
            own_fits, other_fits = (not any(0 < v < low or v > high for v in side) for side in (values, other))
            if own_fits and other_fits and other != values:
                raise InputError(
                    f"{where}: {unit} may be of {basis.name} or not, and both are possible. "
                    f"Name the basis, as in {unit} FM or {unit} VS."
                )
            if other_fits and not own_fits:
                notes.append(f"{where} is read as {unit} of {basis.name}, the only basis on which it is possible.")
                values = other
    if absurd := [value for value in values if 0 < value < low]:
        bases = " or ".join(basis.name for basis in column.bases if basis.implied)
        raise InputError(
            f"{where} gives {column.input} = {absurd[0]:.3g}, but real values start at {low:g}. It looks like a figure "
            f"per tonne of {bases}: if so, name that basis in its unit."
        )
    return values


def _divided(values: list[float], basis: Basis, rows: Sequence[Design]) -> list[float]:
    if basis.amount is None:
        return values
    amounts = [
        basis.amount(row) if value and not math.isnan(value) else 1 for value, row in zip(values, rows, strict=True)
    ]
    return [
        float(f"{value / amount:.11g}") if amount else math.inf for value, amount in zip(values, amounts, strict=True)
    ]
