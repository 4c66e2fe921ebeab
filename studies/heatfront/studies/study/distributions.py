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
from heatfront.studies.common.formatting import number, quantity
from heatfront.studies.common.records import with_known_keys
from heatfront.studies.common.units import difference_unit, to_unit
from heatfront.studies.study.names import input_value

YEAR_SHIFT = Input(
    "year_shift",
    "K",
    0,
    "A warmer or colder year; the climate's design values stay",
    low=-15,
    high=15,
    label="Warmer year",
)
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
            drawn = np.where(rising <= mode, rising, high - np.sqrt((1 - shares) * (high - low) * (high - mode)))
            drawn = drawn if mode > low else high - np.sqrt(1 - shares) * (high - low)
        else:
            drawn = self.parameters[0] + shares * (self.parameters[1] - self.parameters[0])
        values: Array = {"value": drawn + 0 * nominal, "factor": drawn * nominal, "offset": drawn + nominal}[
            self.acts_as
        ]
        return values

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
        each.name: Distribution("uniform", each.spread, "offset" if each.unit in ("°C", "°F") else "factor")
        for each in model.inputs
        if each.spread
    }
    if ranges and model.uses_climate:
        ranges[YEAR_SHIFT.name] = USUAL_YEARS
    return ranges


def parse_distribution(declared: Input, entry: object) -> Distribution:
    field = f"uncertain.{declared.name}"
    if declared.choices or declared.whole:
        raise InputError(f"{field} is not a continuous input, so it has no distribution. Put it under [compare].")
    if isinstance(entry, list | tuple) and len(entry) == 2:
        entry = dict(zip(("from", "to"), entry, strict=True))
    if not isinstance(entry, Mapping):
        raise InputError(f"{field} = {entry!r} is not a distribution. Write {_FORMS}.")
    table = with_known_keys(entry, ("from", "to", "mode", "mean", "sd", "factor", "offset"), f"key in {field}")

    def value(key: str) -> float:
        return float(input_value(declared, table[key], f"{field}.{key}"))

    if set(table) in ({"sd"}, {"mean", "sd"}):
        deviation = to_unit(table["sd"], difference_unit(declared.unit), f"{field}.sd")
        if deviation <= 0:
            raise InputError(f"{field}.sd = {table['sd']!r} must be above zero. To leave it certain, remove it.")
        if "mean" in table:
            return Distribution("normal", (value("mean"), deviation))
        return Distribution("normal", (0, deviation), "offset")
    if set(table) == {"from", "to"}:
        found = Distribution("uniform", (value("from"), value("to")))
    elif set(table) == {"from", "mode", "to"}:
        found = Distribution("triangular", (value("from"), value("mode"), value("to")))
    elif set(table) in ({"factor"}, {"offset"}) and np.shape(*table.values()) == (2,):
        kind: Any = next(iter(table))
        unit = "" if kind == "factor" else difference_unit(declared.unit)
        found = Distribution("uniform", tuple(to_unit(end, unit, f"{field}.{kind}") for end in table[kind]), kind)
    else:
        raise InputError(f"{field} = {dict(entry)} is not a distribution. Write {_FORMS}.")
    if list(found.parameters) != sorted(found.parameters) or found.parameters[0] == found.parameters[-1]:
        raise InputError(f"{field} = {dict(entry)} is reversed or empty. Give its values from the lowest up.")
    return found
