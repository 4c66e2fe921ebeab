"""Prices as inputs, and the yearly cost of capital."""

from typing import Any

import numpy as np

from heatfront.models.arrays import Array
from heatfront.models.contract.declarations import Input

__all__ = ["capital_recovery_factor", "price"]

PRICE_SPREAD = (0.7, 1.4)
"""The assumed uncertainty of a price, as factors."""


def capital_recovery_factor(rate: Array, years: Array) -> Array:
    """Calculate the share of a capital sum that repays it each year: `i/(1 - (1 + i)^-n)`, or `1/n` without interest.

    Args:
        rate: Yearly interest, as a share of zero or more [-].
        years: Time over which the sum is repaid [yr].

    Returns:
        The factor [1/yr].

    Examples:
        >>> print(f"{capital_recovery_factor(0.06, 20):.4f}")
        0.0872
    """
    interest = np.maximum(rate, 1e-12)
    factor: Array = interest / -np.expm1(-years * np.log1p(interest))
    return factor


def price(name: str, unit: str, default: float | None, meaning: str, **options: Any) -> Input:
    """Declare a price, which may be anything from free to a hundred times its default.

    Args:
        name: The name of the input.
        unit: Its unit, such as "EUR/m³".
        default: The price that is assumed [in that unit], or None if the model derives it. It may then be up to 10⁶.
        meaning: A phrase for help and data sheets.
        **options: Any other field of an `Input`.

    Returns:
        The input, which is uncertain by -30 to +40 % unless `spread` is given.

    Examples:
        >>> price("board_price", "EUR/m³", 80, "Boards").allowed
        '0 to 8000 EUR/m³'
    """
    high = 1e6 if default is None else 100 * default
    return Input(name, unit, default, meaning, **{"low": 0, "high": high, "spread": PRICE_SPREAD, **options})
