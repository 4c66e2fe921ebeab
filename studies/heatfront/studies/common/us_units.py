"""US customary units for display. A unit that has no counterpart stays as it is."""

import re
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import pairwise
from math import ceil, floor, isclose, log
from typing import Any

from heatfront.models import Input, Range
from heatfront.models.contract.conversion import Conversion, Scale
from heatfront.models.messages import EXACT_DIGITS, Kind, Quantity, unit_text
from heatfront.studies.common.currencies import declared_money
from heatfront.studies.common.units import US_R_VALUE, convert, difference_unit

_ALWAYS = {
    "°C": "°F", "K": "Δ°F", "K/d": "Δ°F/d", "K·h/yr": "°F·h/yr",
    "mm": "in", "cm": "in", "m": "ft", "km": "mi", "m²": "ft²", "m/s": "ft/s", "L": "gal", "L/s": "gpm", "L/min": "gpm",
    "kg": "lb", "kg/h": "lb/h", "kg/s": "lb/h", "kg/yr": "lb/yr", "t": "short ton", "t/d": "short ton/d",
    "kg/m³": "lb/ft³", "m³/kg": "ft³/lb", "kg/(m³·d)": "lb/(ft³·d)",
    "Pa": "inH2O", "kPa": "psi", "bar": "psi", "MPa": "psi", "Pa/m": "psi/ft",
    "m²K/W": US_R_VALUE, "m²·K/W": US_R_VALUE, "K/W": "h·°F/Btu", "W/K": "Btu/(h·°F)", "(W/K)": "(Btu/(h·°F))",
    "W/(m·K)": "Btu·in/(h·ft²·°F)", "W/(m²·K)": "Btu/(h·ft²·°F)",
    "J/(kg·K)": "Btu/(lb·°F)", "MJ/K": "Btu/°F", "MJ/(m³·K)": "Btu/(ft³·°F)", "g/kg": "grain/lb",
}  # fmt: skip
_OF_HEAT = {
    "W": "Btu/h", "kW": "Btu/h", "MW": "MMBtu/h", "Wh": "Btu", "kWh": "kBtu", "MWh": "MMBtu", "GWh": "MMBtu",
    "kJ": "Btu", "MJ": "kBtu", "GJ": "MMBtu", "kWh/yr": "MMBtu/yr", "MWh/yr": "MMBtu/yr",
    "W/m": "Btu/(h·ft)", "W/m²": "Btu/(h·ft²)", "kW/m²": "Btu/(h·ft²)",
}  # fmt: skip
_OF_LIQUID = {"m³": "gal", "m³/h": "gpm", "m³/s": "gpm"}
_OF_GAS_OR_SOLID = {"m³": "ft³", "m³/h": "cfm", "m³/s": "cfm"}
_OF_PRICES = {"kBtu": "MMBtu", "Btu/h": "MBH"}
_SYMBOL = re.compile(r"°?[A-Za-z]+[²³]?")
_ROUND_STEPS = (1 / 64, 1 / 32, 1 / 16, 1 / 8, 1 / 4, 1 / 2, 1, 2, 5, 10, 20, 50, 100, 200, 500)
CONVERTED_DIGITS = 4


class USUnits(Conversion):
    """Electricity stays in watts, as it does in the US."""

    def scale(self, unit: str, kind: Kind = "") -> Scale:
        return _scale(unit, kind)

    def quantity(self, quantity: Quantity) -> Quantity:
        """A value that was shown as given has no exact counterpart, so it is rounded."""
        converted = super().quantity(quantity)
        if converted.unit == quantity.unit or converted.value is None or quantity.digits < EXACT_DIGITS:
            return converted
        return replace(converted, value=round(converted.value, 6), digits=CONVERTED_DIGITS)


def round_step(declared: Input, step: float) -> float:
    """For a length, the nearest round step in inches or feet, in the declared unit. Any other step stays."""
    scale = _scale(declared.unit, declared.kind)
    if scale.unit not in ("in", "ft") or scale.is_identity or declared.whole:
        return step
    nearest = min(_ROUND_STEPS, key=lambda size: abs(log(size / scale.convert(step))))
    return float(f"{scale.inverse(nearest):.10g}")


def round_range(declared: Input, span: Range | tuple[Any, ...]) -> Range | tuple[Any, ...]:
    """The part of a stepped range that lies on round steps. A list of real parts' sizes stays."""
    old = span.step if isinstance(span, Range) else declared.stock
    if not isinstance(old, int | float) or (step := round_step(declared, old)) == old:
        return span
    sizes = [span.low, span.high] if isinstance(span, Range) else [size for size in span if size] or [0]
    counts = range(ceil(sizes[0] / step - 1e-9), floor(sizes[-1] / step + 1e-9) + 1)
    steps = [float(f"{count * step:.10g}") for count in counts]
    if len(steps) < 2:
        return span
    if isinstance(span, Range):
        return Range(steps[0], steps[-1], step)
    # A list of every stock size is a range too, with perhaps a zero for leaving the part out.
    is_every_size = all(isclose(larger - smaller, old) for smaller, larger in pairwise(sizes))
    return (*(size for size in span if not size), *steps) if is_every_size else span


@cache
def _scale(unit: str, kind: Kind) -> Scale:
    money, _, per = unit.partition("/")
    if kind == "metric" or not unit:
        return Scale(unit)
    if per and declared_money(money):
        target = _scale(per, kind).unit
        target = _OF_PRICES.get(target, target)
        return Scale(f"{money}/{target}", 1 / convert(1.0, per, target))
    source = difference_unit(unit) if kind == "temperature difference" else unit
    target = _counterpart(unit_text(source), kind)
    with suppress(ValueError):
        zero = convert(0.0, source, target)
        return Scale(target, convert(1.0, source, target) - zero, zero)
    return Scale(unit)


def _counterpart(unit: str, kind: Kind) -> str:
    """The listed counterpart, however the unit is spelt. Failing that, each symbol in it is replaced by its own."""
    listed = _ALWAYS | (_OF_LIQUID if kind == "liquid" else _OF_GAS_OR_SOLID)
    listed |= {"L": "ft³"} if kind == "solid" else {}
    listed |= {} if kind == "electricity" else _OF_HEAT
    if unit in listed:
        return listed[unit]
    for known, counterpart in listed.items():
        with suppress(ValueError):
            if convert(0.0, unit, known) == 0 and isclose(convert(1.0, unit, known), 1):
                return counterpart

    def replaced(symbol: re.Match[str]) -> str:
        counterpart = "°F" if symbol[0] == "K" else listed.get(symbol[0], symbol[0])
        return f"({counterpart})" if "/" in counterpart else counterpart

    return _SYMBOL.sub(replaced, unit)
