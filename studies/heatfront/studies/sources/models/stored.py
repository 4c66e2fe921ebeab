"""A model's declarations as a results folder keeps them, so that its results never mix with another model's."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from pydantic import ConfigDict

from heatfront.models import Caution, Climate, Input, InputError, Job, Limit, Model, Output, Series
from heatfront.models.arrays import Columns
from heatfront.models.contract.declarations import Economics, Value
from heatfront.models.contract.function import BatchFunction
from heatfront.studies.common.records import Record
from heatfront.studies.sources.models.loading import ModelSource


class ModelChanged(InputError):
    def __init__(self, message: str) -> None:
        super().__init__(message, field="model")


class StoredModel(Record):
    model_config = ConfigDict(
        frozen=True, ser_json_inf_nan="strings", from_attributes=True, revalidate_instances="always"
    )

    name: str
    title: str
    description: str
    uses_climate: bool
    seconds_per_design: float | None = None
    inputs: tuple[Input, ...]
    outputs: tuple[Output, ...]
    units: Mapping[str, str]
    limits: tuple[Limit, ...]
    cautions: tuple[Caution, ...]
    series_outputs: tuple[Series, ...] = ()
    jobs: tuple[Job, ...] = ()
    economics: Economics = Economics()
    sources: tuple[str, ...]
    designs: Mapping[str, Mapping[str, Value]]
    digest: str = ""
    own: bool = True

    @classmethod
    def of(cls, source: ModelSource) -> "StoredModel":
        return cls.model_validate(source.model).model_copy(update={"digest": source.digest, "own": source.own})

    def source(self, entry: object, load: Callable[[], ModelSource], *, changed: bool = False) -> ModelSource:
        """The model as it was declared. `load` is called only if a design is evaluated, and must give the same code."""
        declared = {name: value for name, value in self if name not in ("digest", "own")}
        model = Model(compute=_LoadedOnUse(entry, load, "" if changed else self.digest), **declared)
        return ModelSource(model, entry, self.digest, self.own, changed)


@dataclass(frozen=True)
class _LoadedOnUse:
    entry: object
    load: Callable[[], ModelSource]
    digest: str

    @cached_property
    def model(self) -> Model:
        if self.entry is None:
            raise InputError("These results came from a model passed in Python. Evaluate new designs from that Study.")
        source = self.load()
        if source.digest != self.digest:
            raise ModelChanged(
                f"The model {self.entry} has changed since these results were made. Run the study again."
            )
        return source.model

    def __call__(self, columns: Columns, climate: Climate | None) -> Any:
        return self.model.compute(columns, climate)


def require_code(model: BatchFunction) -> None:
    """Load a stored model's code now, so that a missing or changed file is bad input and not a failed design."""
    if isinstance(compute := inspect.unwrap(model.compute), _LoadedOnUse):
        _ = compute.model


def is_stored(model: Model) -> bool:
    return isinstance(model.compute, _LoadedOnUse)


def with_code(source: ModelSource) -> ModelSource:
    """A stored model with all its functions, such as its series. It keeps the inputs that its study declared."""
    if not isinstance(source.model.compute, _LoadedOnUse):
        return source
    return replace(source, model=replace(source.model.compute.model, inputs=source.model.inputs))
