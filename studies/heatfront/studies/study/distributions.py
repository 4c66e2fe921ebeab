"""The `[uncertain]` table: what each uncertain input may turn out to be."""

from collections.abc import Mapping
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, Literal

import numpy as np

from heatfront.models import Input, InputError
from heatfront.models.arrays import Array
from heatfront.models.contract.function import BatchFunction
from heatfront.models.errors import canonical
from heatfront.models.messages import number
from heatfront.studies.common.formatting import quantity, quoted
from heatfront.studies.common.records import as_list, with_known_keys
from heatfront.studies.common.units import difference_unit, to_unit
from heatfront.studies.study.names import input_value

_SHIFT_MEANING = "A warmer or colder year; the climate's design values stay"
YEAR_SHIFT = Input("year_shift", "K", 0, _SHIFT_MEANING, low=-15, high=15, label="Warmer year")
_KEYS = ("from", "mode", "to", "mean", "sd", "factor", "offset")
_FORMS = "{from, to}, {from, mode, to}, {mean, sd}, {sd}, {factor = [0.8, 1.2]} or {offset = [-2, 2]}"
_z_scores = np.vectorize(NormalDist().inv_cdf, otypes=[float])


@dataclass(frozen=True)
class Distribution:
    """Uniform (low, high), triangular (low, mode, high) or normal (mean, sd): of the value, or of a change to it."""

    shape: Literal["uniform", "triangular", "normal"]
    parameters: tuple[float, ...]
    acts_as: Literal["value", "factor", "offset"] = "value"

    def at(self, shares: Array, nominal: Any) -> Array:
        """The input's values at these cumulative shares, for a `nominal` value in use."""
        if self.shape == "normal":
            drawn: Array = self.parameters[0] + self.parameters[1] * _z_scores(np.clip(shares, 1e-6, 1 - 1e-6))
        elif self.shape == "triangular":
            low, mode, high = self.parameters
            rising = low + np.sqrt(shares * (high - low) * (mode - low))
            falling = high - np.sqrt((1 - shares) * (high - low) * (high - mode))
            drawn = np.where(shares * (high - low) <= mode - low, rising, falling)
        else:
            drawn = self.parameters[0] + shares * (self.parameters[1] - self.parameters[0])
        if self.acts_as == "factor":
            return np.asarray(drawn * nominal)
        return np.asarray(drawn + (nominal if self.acts_as == "offset" else 0 * nominal))

    def ends(self, declared: Input, nominal: float) -> list[float]:
        """A range's ends, or a normal distribution's 5th and 95th percentiles, within the input's limits."""
        shares = np.array([0.05, 0.95] if self.shape == "normal" else [0.0, 1.0])
        return [float(f"{end:.12g}") for end in np.clip(self.at(shares, nominal), declared.low, declared.high)]

    def table(self) -> dict[str, Any]:
        """The distribution as a study file gives it."""
        if self.shape == "normal":
            mean, deviation = self.parameters
            return {"sd": deviation} | ({"mean": mean} if self.acts_as == "value" else {})
        if self.acts_as != "value":
            return {self.acts_as: list(self.parameters)}
        keys = ("from", "to") if self.shape == "uniform" else ("from", "mode", "to")
        return dict(zip(keys, self.parameters, strict=True))

    def text(self, unit: str) -> str:
        first, last = self.parameters[0], self.parameters[-1]
        if self.shape == "normal":
            centre = quantity(first, unit) if self.acts_as == "value" else "its value"
            return f"normal about {centre}, deviation {quantity(last, difference_unit(unit))}"
        if self.acts_as == "factor":
            return f"{100 * (first - 1):+.0f} to {100 * (last - 1):+.0f} %"
        if self.acts_as == "offset":
            return f"{first:+g} to {last:+g} {difference_unit(unit)}".rstrip()
        likeliest = f", most likely {quantity(self.parameters[1], unit)}" if self.shape == "triangular" else ""
        return f"{number(first)} to {quantity(last, unit)}{likeliest}"


# Single years lie about 10 % either side of a decade's degree-hours, which is 1.2 K over a heating season.
USUAL_YEARS = Distribution("uniform", (-1.2, 1.2))


def uncertain_input(model: BatchFunction, name: str) -> Input:
    return YEAR_SHIFT if model.uses_climate and canonical(name) == YEAR_SHIFT.name else model.input(name)


def default_distributions(model: BatchFunction) -> dict[str, Distribution]:
    """The product's own ranges, which are assumptions."""
    ranges = {
        declared.name: Distribution("uniform", declared.spread, "offset" if declared.unit in ("°C", "°F") else "factor")
        for declared in model.inputs
        if declared.spread
    }
    return ranges | ({YEAR_SHIFT.name: USUAL_YEARS} if ranges and model.uses_climate else {})


def parse_distribution(declared: Input, entry: object) -> Distribution:
    field, step_unit = f"uncertain.{declared.name}", difference_unit(declared.unit)
    if declared.choices or declared.whole:
        raise InputError(
            f"{field} is not a continuous input, so it has no distribution.", fix="Put it under [compare]."
        )
    if isinstance(entry, list | tuple) and len(entry) == 2:
        entry = dict(zip(("from", "to"), entry, strict=True))
    table = with_known_keys(entry, _KEYS, f"key in {field}") if isinstance(entry, Mapping) else {}
    values = [float(input_value(declared, table[key], f"{field}.{key}")) for key in _KEYS[:4] if key in table]
    if set(table) in ({"sd"}, {"mean", "sd"}):
        if (deviation := to_unit(table["sd"], step_unit, f"{field}.sd")) <= 0:
            raise InputError(f"{field}.sd = {table['sd']!r} must be above zero.", fix="To leave it certain, remove it.")
        return (
            Distribution("normal", (*values, deviation)) if values else Distribution("normal", (0, deviation), "offset")
        )
    acts_as: Any = "value"
    if set(table) in ({"factor"}, {"offset"}) and len(ends := as_list(*table.values()) or ()) == 2:
        (acts_as,) = table
        values = [to_unit(end, step_unit if acts_as == "offset" else "", f"{field}.{acts_as}") for end in ends]
    elif set(table) - {"mode"} != {"from", "to"}:
        raise InputError(f"{field} = {quoted(entry)} is not a distribution.", allowed=_FORMS)
    if values != sorted(values) or values[0] == values[-1]:
        raise InputError(f"{field} = {quoted(entry)} is reversed or empty.", fix="Give its values from the lowest up.")
    return Distribution("triangular" if "mode" in table else "uniform", tuple(values), acts_as)
