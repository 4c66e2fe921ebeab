"""The core of the model contract: a pure batch function from named arrays and a climate to named arrays."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from itertools import product
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from heatfront.models.arrays import Array, Columns, Design
from heatfront.models.climate.climate import DAYS, HOURS, Climate, as_climate
from heatfront.models.contract.declarations import (
    Caution,
    DefaultStudy,
    Economics,
    Input,
    Job,
    Limit,
    Output,
    Series,
    Value,
    When,
    conditions,
    matches,
)
from heatfront.models.errors import InputError, match_name

# Large batches are cut to this many rows, so that a model's memory does not grow with the batch.
_CHUNK_ROWS = 2048
# A data sheet rates a few thousand designs, which at this cost take about a minute.
_SLOW_SECONDS = 0.01


def _column_or_blank(outputs: Columns, name: str) -> NDArray[Any]:
    if name in outputs:
        return outputs[name]
    return np.full(max(map(len, outputs.values()), default=0), "" if name == "error" else np.nan)


@dataclass(frozen=True, kw_only=True, eq=False)
class BatchFunction:
    """The physics of a `Model` with its declarations: all that a search needs. `Model` describes the fields."""

    name: str
    compute: Callable[[Columns, Any], Mapping[str, ArrayLike]]
    inputs: tuple[Input, ...]
    outputs: tuple[Output, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    uses_climate: bool = True
    seconds_per_design: float | None = None
    broadcasts: bool = False
    limits: tuple[Limit, ...] = ()
    cautions: tuple[Caution, ...] = ()
    jobs: tuple[Job, ...] = ()
    series: Callable[[Design, Any], Mapping[str, ArrayLike]] | None = None
    series_outputs: tuple[Series, ...] = ()
    title: str = ""
    description: str = ""
    study: DefaultStudy = field(default_factory=DefaultStudy)
    economics: Economics = field(default_factory=Economics)
    sources: tuple[str, ...] = ()
    designs: Mapping[str, Mapping[str, Value]] = field(default_factory=dict)
    baseline: str = ""

    def __getstate__(self) -> dict[str, Any]:
        """Without what it has cached, so that a digest of it does not depend on how it has been used."""
        return {item.name: getattr(self, item.name) for item in fields(self)}

    @property
    def declarations(self) -> tuple[Input | Output | Series, ...]:
        """Its inputs, outputs and series."""
        return (*self.inputs, *self.outputs, *self.series_outputs)

    @cached_property
    def _inputs(self) -> dict[str, Input]:
        return {declared.name: declared for declared in self.inputs}

    @cached_property
    def _defaults(self) -> dict[str, Value | None]:
        return {declared.name: declared.default for declared in self.inputs}

    @cached_property
    def derived(self) -> tuple[str, ...]:
        """The inputs that the model works out itself unless they are given."""
        reported = {output.name for output in self.outputs}
        return tuple(name for name, default in self._defaults.items() if default is None and name in reported)

    @cached_property
    def _required(self) -> list[str]:
        return [name for name, default in self._defaults.items() if default is None and name not in self.derived]

    @cached_property
    def _conditions(self) -> set[When]:
        return {when for declared in self.declarations for when in conditions(declared.when)}

    @cached_property
    def conditions(self) -> list[When]:
        """Every condition that its declarations carry, with the alternatives."""
        return [option for when in self._conditions for option in when.options]

    @property
    def slow(self) -> bool:
        """Whether calls must be spared."""
        return self.seconds_per_design is None or self.seconds_per_design > _SLOW_SECONDS

    def input(self, name: str) -> Input:
        """Find an input's declaration.

        Args:
            name: Its name, in any letter case, with hyphens, underscores or spaces.

        Returns:
            The declaration.

        Raises:
            InputError: If there is none of that name.
        """
        if name in self._inputs:
            return self._inputs[name]
        if (shared := name.rpartition(".")[2]) in self._inputs:
            raise InputError(f"Unknown {self.name} input {name!r}. Did you mean {shared!r}?", field=name, value=name)
        listing = "`heatfront models PRODUCT` lists a product's inputs."
        for output in (output for output in self.outputs if output.name == name):
            listing = f"{name} is an output ({output.meaning or output.label}). {listing}"
        return self._inputs[match_name(name, self._inputs, f"{self.name} input", listing=listing, field=name)]

    def with_defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Complete a design, or a batch of designs, with the defaults of its job.

        Args:
            given: Values or arrays by name. Names that are not inputs are passed over.

        Returns:
            Every input's value; None where it is derived or required.
        """
        inputs: dict[str, Any] = self._defaults | {
            name: value for name, value in given.items() if name in self._defaults
        }
        for job in self.jobs:
            rows = matches(job.when, inputs)
            for name in (name for name in job.defaults if name not in given) if np.count_nonzero(rows) else ():
                others: Any = np.nan if inputs[name] is None else inputs[name]
                inputs[name] = np.where(rows, job.defaults[name], others) if np.ndim(rows) else job.defaults[name]
        return inputs

    def jobs_of(self, given: Mapping[str, Any]) -> list[Job]:
        """Find the jobs that one design's choices select.

        Args:
            given: Its inputs. The rest take their defaults.

        Returns:
            The jobs, in the order declared.
        """
        inputs = self.with_defaults(given)
        return [job for job in self.jobs if matches(job.when, inputs)]

    def __call__(self, climate: Climate | str | float | None = None, /, **inputs: ArrayLike) -> dict[str, NDArray[Any]]:
        """Rate a batch of designs.

        Args:
            climate: A Climate, a station's name or a constant temperature [°C]; none for a model that uses none.
            **inputs: Numbers, names or flat arrays of one length, in the declared units. The rest take their defaults.

        Returns:
            Every output and every caution's flag, as an array with one value for each design.

        Raises:
            InputError: If an input is unknown, missing or outside its limits.
        """
        if self.uses_climate and not isinstance(climate, Climate | str | Real):
            raise InputError(f"{self.name} needs a Climate as its first argument, or 'kyiv', or -20.", field="climate")
        climate = None if climate is None else as_climate(climate)
        columns = self._columns(inputs)
        if (rows := rows_of(columns)) <= _CHUNK_ROWS:
            return self._outputs(columns, climate)
        chunks = [
            self._outputs({name: column[start : start + _CHUNK_ROWS] for name, column in columns.items()}, climate)
            for start in range(0, rows, _CHUNK_ROWS)
        ]
        # Without declared outputs, a chunk in which every design failed may hold nothing but `error`.
        names = dict.fromkeys(name for chunk in chunks for name in chunk)
        return {name: np.concatenate([_column_or_blank(chunk, name) for chunk in chunks]) for name in names}

    def year(self, design: Design, climate: Climate | None) -> dict[str, Array]:
        """One design's series, all on the finest of their time steps.

        Args:
            design: Its inputs and outputs. Inputs that it leaves out take their defaults.
            climate: Where it stands.

        Returns:
            Arrays of one length, by name.

        Raises:
            InputError: If the model has no series, or returns a wrong one.
        """
        if self.series is None:
            raise InputError(f"{self.name} has no series, so its year cannot be shown.", field="model")
        returned = self.series({**self.with_defaults(design), **design}, climate)
        year = {name: np.asarray(values, dtype=float) for name, values in returned.items()}
        for name in [series.name for series in self.series_outputs] or year or ["any series"]:
            if name not in year or year[name].shape not in ((DAYS,), (HOURS,), (2 * HOURS,)):
                problem = f"{self.name} must return {name} with {DAYS}, {HOURS} or {2 * HOURS} values"
                raise InputError(f"{problem}, but gave {year[name].size if name in year else 'none'}.", field="model")
        steps = max(map(len, year.values()))
        return {name: np.repeat(values, steps // len(values)) for name, values in year.items()}

    def _columns(self, inputs: Mapping[str, ArrayLike]) -> Columns:
        given: dict[str, Any] = {}
        numbers: dict[str, Any] = {}
        for name, values in inputs.items():
            declared = self._inputs.get(name) or self.input(name)
            is_numbers = isinstance(values, np.ndarray) and values.size > 1 and values.dtype == np.float64
            if is_numbers and not (declared.choices or declared.whole):
                given[declared.name] = numbers[declared.name] = values
            else:
                checked = declared.checked(values)
                given[declared.name] = checked.item() if checked.shape in ((), (1,)) else checked
        shapes = {name: values.shape for name, values in given.items() if isinstance(values, np.ndarray)}
        (shape, *others) = set(shapes.values()) or [(1,)]
        if others or len(shape) > 1:
            raise InputError(f"Inputs must be numbers or flat arrays of one length, but their shapes are {shapes}.")
        for name in (name for name in self._required if name not in given):
            raise InputError(f"{self.name} has no default for {name}. Fix it at a value, or vary it.", field=name)
        single, varying = self._checked_together(numbers) if numbers else ({}, {})
        complete = self.with_defaults(given | single)
        rest = {name: value for name, value in complete.items() if name not in varying}
        return complete | batch_of(rest, shape[0], broadcasts=self.broadcasts) | varying

    def _checked_together(self, numbers: Mapping[str, Array]) -> tuple[dict[str, float], dict[str, Array]]:
        """Check what may be a hundred arrays at once. Those that hold one value give it, and the rest a copy."""
        block, single, varying = _read_only(np.array(list(numbers.values()))), {}, {}
        for name, row, low, high in zip(numbers, block, block.min(1).tolist(), block.max(1).tolist(), strict=True):
            declared = self._inputs[name]
            if not (declared.low <= low <= high <= declared.high and high - low < math.inf):
                declared.checked(row)
            if low == high:
                single[name] = low
            else:
                varying[name] = row
        return single, varying

    @cached_property
    def _returned(self) -> list[str]:
        return [output.name for output in self.outputs] + [caution.name for caution in self.cautions]

    def _outputs(self, columns: Columns, climate: Climate | None) -> dict[str, NDArray[Any]]:
        computed = self.compute(columns, climate)
        names = [*(() if self.outputs else computed), *self._returned, *(["error"] if "error" in computed else [])]
        outputs = shaped(self.name, computed, names, (rows_of(columns),), copy=True)
        for name in () if self.outputs else outputs:
            is_changed = name in columns and "error" not in outputs and (outputs[name] != columns[name]).any()
            if is_changed or name == "climate":
                problem = f"{self.name} returned {name}, which is the name of one of its inputs."
                raise InputError(problem, fix="Rename the output.")
        return outputs


def _read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.setflags(write=False)
    return array


def rows_of(columns: Columns) -> int:
    """The number of designs in a batch. A model without inputs has one."""
    return len(next(iter(columns.values()), [0]))


def batch_of(values: Mapping[str, Any], rows: int, *, broadcasts: bool) -> dict[str, NDArray[Any]]:
    """Single values and arrays as read-only columns. None is NaN. With `broadcasts`, single values are not copied."""

    def repeated(array: NDArray[Any]) -> NDArray[Any]:
        if broadcasts:
            return np.ndarray((*array.shape, rows), array.dtype, _read_only(array), strides=(*array.strides, 0))
        return _read_only(array[..., None].repeat(rows, axis=-1))

    others = {name: value for name, value in values.items() if isinstance(value, (str, np.ndarray))}
    numbers = [name for name in values if name not in others]
    columns = dict(zip(numbers, repeated(np.array([values[name] for name in numbers], dtype=float)), strict=True))
    for name, value in others.items():
        if isinstance(value, str):
            columns[name] = repeated(np.array(value))
        else:
            columns[name] = _read_only(value.astype(value.dtype if value.dtype.kind == "U" else float))
    return columns


def shaped(
    model: str, computed: Mapping[str, ArrayLike], names: Iterable[str], shape: tuple[int, ...], *, copy: bool = False
) -> dict[str, NDArray[Any]]:
    """What a model returned, in this shape. One number may stand for all designs, and a port's value for all days."""
    outputs, as_array = {}, np.array if copy else np.asarray
    for name in names:
        if name not in computed:
            raise InputError(f"{model} declares {name} but returned only {', '.join(computed)}.")
        values = outputs[name] = as_array(computed[name])
        if not values.ndim:
            outputs[name] = values.repeat(math.prod(shape)).reshape(shape)
        elif values.shape != shape:
            by_day = values[:, None] if values.ndim == 1 else values
            if len(shape) == 1 or by_day.shape not in product((1, shape[0]), (1, DAYS)):
                problem = f"{model} returned {name} with shape {values.shape} for {shape[0]} designs."
                raise InputError(problem, allowed=f"one number, or an array of shape {shape}")
            outputs[name] = np.full(shape, by_day)
    return outputs
