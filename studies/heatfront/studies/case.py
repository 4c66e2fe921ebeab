"""One search's worth of a study: one climate, with one combination of the `[compare]` values."""

import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heatfront.models import Climate, InputError
from heatfront.models.arrays import Columns
from heatfront.models.declarations import Value
from heatfront.optimizer.evaluation import evaluate
from heatfront.studies.definition import Definition, digest_of
from heatfront.studies.formatting import exact, in_words, lower_first, quantity
from heatfront.studies.uncertainty import statistics


@dataclass(frozen=True, eq=False)
class Case:
    """Calling a case with arrays of inputs rates those designs. It carries no other climate, so it travels light."""

    study: Definition
    climate: Climate | None
    settings: Mapping[str, Value]

    @property
    def climate_name(self) -> str:
        return self.climate.name if self.climate else ""

    @cached_property
    def label(self) -> str:
        parts = []
        for name, value in self.settings.items():
            declared = self.study.declaration(name)
            parts.append(
                value
                if isinstance(value, str) and value not in ("yes", "no")
                else f"{lower_first(declared.label)} {quantity(value, declared.unit, 10)}"
            )
        return " with ".join(filter(None, [self.climate_name, in_words(parts)])) or self.study.model.name

    @cached_property
    def key(self) -> str:
        """A file name that no other label shares, on any file system."""
        parts = [self.climate_name.replace(" °C", "c").replace("-", "minus", self.climate_name.startswith("-"))]
        plain = "_".join(filter(None, [*parts, *map(exact, self.settings.values())])) or "search"
        safe = re.sub(r"[^a-z0-9._-]+", "-", plain.lower()).strip("-.")[:60]
        return safe if safe == plain else f"{safe or 'climate'}-{digest_of(self.label)[:8]}"

    @cached_property
    def digest(self) -> str:
        return digest_of([self.climate and self.climate.fingerprint, self.settings])

    @cached_property
    def fixed(self) -> dict[str, Value]:
        """The inputs that differ from the model's defaults unless a design gives them."""
        study = self.study
        return {**(study.model.designs[study.design] if study.design else {}), **study.fixed, **self.settings}

    @cached_property
    def inputs(self) -> dict[str, Value | None]:
        """Every input's value unless a design gives it; None where it is derived or required."""
        return {each.name: self.fixed.get(each.name, each.default) for each in self.study.model.inputs}

    def require(self, given: Mapping[str, Any]) -> None:
        """Refuse before any work if an input would have no value."""
        model = self.study.model
        missing = [
            name for name, value in self.inputs.items() if value is None and name not in (*model.derived, *given)
        ]
        if missing:
            raise InputError(
                f"{model.name} has no value for {', '.join(missing)}. "
                f"Give --set {missing[0]}=VALUE, or put it under [fixed] in the study file."
            )

    def not_needed(self) -> str:
        """Why this climate needs no such product, or "" if it does."""
        check = self.study.model.not_needed
        return check(self.inputs, self.climate) if check and self.climate else ""

    def nominal(self, designs: Columns, climate: Climate | None = None) -> dict[str, NDArray[Any]]:
        """The model's outputs, and the fixed inputs that objectives or constraints name."""
        outputs = self.study.model(climate or self.climate, **{**self.fixed, **designs})
        rows = len(next(iter(outputs.values()), ()))
        named = {name: np.full(rows, self.inputs[name]) for name in self.study.used_names if name in self.inputs}
        return {name: values for name, values in named.items() if name not in designs} | outputs

    def __call__(self, /, **designs: NDArray[Any]) -> dict[str, NDArray[Any]]:
        outputs = self.nominal(designs)
        return outputs | statistics(self, designs, outputs) if self.study.statistics else outputs

    def table(self, designs: Mapping[str, Any] | pd.DataFrame) -> pd.DataFrame:
        """The designs with their outputs, `status` and `error`. Single values stand for every row."""
        arrays = np.broadcast_arrays(*(np.atleast_1d(_plain(designs[name])) for name in designs))
        study = self.study
        required = [name for name in study.used_names if name not in study.show]
        return evaluate(self, dict(zip(designs, arrays, strict=True)), constraints=study.constraints, required=required)

    def with_fixed(self, stored: pd.DataFrame) -> pd.DataFrame:
        """A stored table with the fixed inputs that the study names, which a pick made since the search may add to."""
        named = (name for name in self.study.used_names if name in self.inputs and name not in stored)
        return stored.assign(**{name: self.inputs[name] for name in named})

    def problem(self) -> dict[str, Any]:
        """The keyword arguments of `optimize` that state this case."""
        study = self.study
        if not study.objectives:
            raise InputError('The study has no objective. Add minimize = ["name"] with one to four outputs.')
        self.require(study.vary)
        stated = ("vary", "minimize", "maximize", "constraints", "pick")
        return {"function": self} | {name: getattr(study, name) for name in stated}


def _plain(values: Any) -> NDArray[Any]:
    array = np.asarray(values)
    return np.array(array.tolist()) if array.dtype == object else array


def cases_of(study: Definition) -> list[Case]:
    """Every case, climate by climate in the study's order."""
    light = replace(study, climates=(), climate_options={})
    settings = [dict(zip(study.compare, values, strict=True)) for values in itertools.product(*study.compare.values())]
    return [Case(light, climate, each) for climate in study.climates or (None,) for each in settings]
