"""The core of the model contract: a pure batch function from named arrays and a climate to named arrays."""

from collections import ChainMap
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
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
        return {each.name: each for each in self.inputs}

    @cached_property
    def _default_numbers(self) -> tuple[dict[str, int], Array]:
        """Each number's place among them, and their defaults, so that one copy fills a batch."""
        numbers = [each for each in self.inputs if not each.choices]
        defaults = np.array([np.nan if each.default is None else each.default for each in numbers], dtype=float)
        return {each.name: place for place, each in enumerate(numbers)}, defaults[:, None]

    @cached_property
    def _limits(self) -> Array:
        """The numbers' lower and upper limits, as two columns."""
        limits = [(declared.low, declared.high) for declared in self.inputs if not declared.choices]
        return np.array(limits, dtype=float).reshape(-1, 2).T[:, :, None]

    @cached_property
    def derived(self) -> tuple[str, ...]:
        """The inputs that the model works out itself unless they are given."""
        reported = {each.name for each in self.outputs}
        return tuple(each.name for each in self.inputs if each.default is None and each.name in reported)

    @cached_property
    def _conditions(self) -> set[When]:
        return {when for declared in self.declarations for when in conditions(declared.when)}

    @property
    def conditions(self) -> list[When]:
        """Every condition that its declarations carry, with the alternatives."""
        listed = list(self._conditions)
        for when in listed:
            listed += [when.alternative] if when.alternative else []
        return listed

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
        listing = f"`heatfront models {self.name}` lists the inputs."
        for output in (output for output in self.outputs if output.name == name) if name not in self._inputs else ():
            listing = f"{name} is an output ({output.meaning or output.label}). {listing}"
        return self._inputs[match_name(name, self._inputs, f"{self.name} input", listing=listing, field=name)]

    def with_defaults(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Complete a design, or a batch of designs, with the defaults of its job.

        Args:
            given: Values or arrays by name. Names that are not inputs are passed over.

        Returns:
            Every input's value; None where it is derived or required.
        """
        inputs = {name: given.get(name, declared.default) for name, declared in self._inputs.items()}
        return inputs | self._job_defaults(inputs, given)

    def jobs_of(self, given: Mapping[str, Any]) -> list[Job]:
        """Find the jobs that one design's choices select.

        Args:
            given: Its inputs. The rest take their defaults.

        Returns:
            The jobs, in the order declared.
        """
        inputs = self.with_defaults(given)
        return [job for job in self.jobs if matches(job.when, inputs)]

    def _job_defaults(self, inputs: Mapping[str, Any], given: Collection[str]) -> dict[str, Any]:
        defaults: dict[str, Any] = {}
        current = ChainMap(defaults, dict(inputs))
        for job in self.jobs:
            rows = matches(job.when, current)
            for name in job.defaults.keys() - given if np.any(rows) else ():
                others = np.nan if current[name] is None else current[name]
                defaults[name] = np.where(rows, job.defaults[name], others) if np.ndim(rows) else job.defaults[name]
        return defaults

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
        if (rows := len(next(iter(columns.values()), [0]))) <= _CHUNK_ROWS:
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
        design = {**self.with_defaults(design), **design}
        found = {name: np.asarray(values, dtype=float) for name, values in self.series(design, climate).items()}
        for name in [each.name for each in self.series_outputs] or found or ["any series"]:
            if name not in found or found[name].shape not in ((DAYS,), (HOURS,), (2 * HOURS,)):
                raise InputError(
                    f"{self.name} must return {name} with {DAYS}, {HOURS} or {2 * HOURS} values, but gave "
                    f"{found[name].size if name in found else 'none'}.",
                    field="model",
                )
        steps = max(map(len, found.values()))
        return {name: np.repeat(values, steps // len(values)) for name, values in found.items()}

    def _columns(self, inputs: Mapping[str, ArrayLike]) -> dict[str, NDArray[Any]]:
        given = {}
        for name, values in inputs.items():
            declared = self._inputs.get(name) or self.input(name)
            # A batch may give a hundred numbers, so their limits are checked together below.
            in_bulk = (
                isinstance(values, np.ndarray) and values.dtype == float and not (declared.choices or declared.whole)
            )
            given[declared.name] = np.asarray(values) if in_bulk else declared.checked(values)
        shapes = {name: values.shape for name, values in given.items() if values.shape not in ((), (1,))}
        if len(set(shapes.values())) > 1 or any(len(shape) > 1 for shape in shapes.values()):
            raise InputError(f"Inputs must be numbers or flat arrays of one length, but their shapes are {shapes}.")
        shape = next(iter(shapes.values()), (1,))
        places, defaults = self._default_numbers
        numbers = np.repeat(defaults, shape[0], axis=1)
        names = [name for name in given if name in places]
        rows = [places[name] for name in names]
        for name, row in zip(names, rows, strict=True):
            numbers[row] = given[name]
        block, (low, high) = numbers[rows], self._limits[:, rows]
        for place in np.flatnonzero(~(np.isfinite(block) & (block >= low) & (block <= high)).all(axis=1)):
            self._inputs[names[place]].checked(block[place])
        numbers.flags.writeable = False
        columns = {}
        for name, each in self._inputs.items():
            if each.default is None and name not in given and name not in self.derived:
                raise InputError(f"{self.name} has no default for {name}. Fix it at a value, or vary it.", field=name)
            if name in places:
                columns[name] = numbers[places[name]]
            elif name in given or each.choices:
                columns[name] = np.full(shape, given.get(name, np.nan if each.default is None else each.default))
                columns[name].flags.writeable = False
        for name, values in self._job_defaults(columns, given).items():
            columns[name] = np.broadcast_to(values if self._inputs[name].choices else np.asarray(values, float), shape)
        return columns

    def _outputs(self, columns: Columns, climate: Climate | None) -> dict[str, NDArray[Any]]:
        computed = self.compute(columns, climate)
        rows = len(next(iter(columns.values()), [0]))
        names = [each.name for each in self.outputs] or list(computed)
        names += [each.name for each in self.cautions] + (["error"] if "error" in computed else [])
        outputs = {}
        for name in names:
            if name not in computed:
                raise InputError(f"{self.name} declares {name} but returned only {', '.join(computed)}.")
            values = np.asarray(computed[name])
            if values.shape not in ((), (rows,)):
                raise InputError(
                    f"{self.name} returned {name} with shape {values.shape} for {rows} designs. "
                    "Each output must be one number, or an array with one number for each design."
                )
            outputs[name] = values.copy() if values.ndim else np.full(rows, values)
            if not self.outputs and (
                name == "climate"
                or (name in columns and (outputs[name] != columns[name]).any() and "error" not in computed)
            ):
                raise InputError(
                    f"{self.name} returned {name}, which is the name of one of its inputs. Rename the output."
                )
        return outputs
