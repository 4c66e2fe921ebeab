"""A table of measured runs, and the model at each run's conditions as a function of the inputs to fit."""

import difflib
import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from heatfront.models import Climate, Input, InputError, Output
from heatfront.models.arrays import Array, Columns
from heatfront.models.errors import canonical, match_name
from heatfront.models.messages import Note
from heatfront.optimizer import Real
from heatfront.optimizer.problem.evaluation import Batch, evaluate_batch, join
from heatfront.optimizer.problem.variables import Indices
from heatfront.studies.common.formatting import fixing, in_words
from heatfront.studies.experiments.data import Data, read_data
from heatfront.studies.problem.case import cases_of
from heatfront.studies.sources.tables.cells import split_header
from heatfront.studies.sources.tables.declared import NO_UNIT, input_column, numbers
from heatfront.studies.sources.weather import load_climates
from heatfront.studies.study.definition import Definition

InputOrOutput = TypeVar("InputOrOutput", bound=Input | Output)

_OUTDOOR = Input("outdoor_temperature", "°C", low=-90, high=60)
_MISSPELT = 0.8
# No input or output can have this name.
_ROW = "row number"


class Rig:
    """Call it with sets of the inputs to fit, and with row numbers. All bad input is refused when it is made.

    Attributes:
        conditions: The inputs that the table gives.
        climates: Each row's climate.
        outputs: The names of what the table measures.
        measured: Rows × outputs, with NaN for gaps.
        notes: What the user should know about the table.
    """

    def __init__(self, study: Definition, data: Data, fit: Sequence[str], outputs: Sequence[str]) -> None:
        table, path = read_data(data)
        names = [canonical(split_header(header)[0]) for header in table.headers]
        if repeated := [name for name in names if name and names.count(name) > 1]:
            raise InputError(f"{table.name} has two columns for {repeated[0]}. Keep one.")
        if not len(table):
            raise InputError(f"{table.name} has no rows. Give one row for each measured run.")
        self.table, self.rows, self.notes = table, np.arange(len(table)), table.notes
        self._study, self._case, self._folder = study, cases_of(study)[0], path.parent if path else study.origin.base
        self._positions = {name: position for position, name in enumerate(names)}
        self._unread = dict(self._positions)
        for name in outputs:
            match_name(name, names, f"column of {table.name},")

        self.fit = _fitted_names(study, fit)
        self.conditions = self._read_conditions({study.declaration(name).name for name in outputs})
        self.climates = self._read_climates()
        self.bounds = _bounds(study, self.fit)
        self.start = self._starting_values()
        first = self.at(self.start[None], self.rows)
        self._refuse_failures(first.errors)
        self.outputs, self.measured = self._read_outputs(outputs, first)
        lost = np.isfinite(self.measured) & ~np.isfinite([first.numbers(name) for name in self.outputs]).T
        self._refuse_failures(f"{self.outputs[row.argmax()]} is not finite" if row.any() else "" for row in lost)
        if unset := [name for name in study.vary if name not in (*self.conditions, *self.fit, *self._case.fixed)]:
            self.notes.append(
                f"The study varies {in_words(unset)}, which {table.name} does not give, so the fit used the "
                "model's defaults. " + Note("If the runs differ from those, add columns or use {fixed!o}.")
            )

    def __call__(self, sets: Array, rows: Indices) -> Array:
        batch = self.at(sets, rows)
        predicted = np.column_stack([batch.numbers(name) for name in self.outputs])
        predicted[batch.errors.astype(bool)] = np.nan
        return predicted.reshape(len(sets), len(rows), -1)

    def at(self, sets: Array, rows: Indices) -> Batch:
        """Every set of values in every row."""
        inputs = dict(zip(self.fit, np.repeat(sets, len(rows), axis=0).T, strict=True))
        return evaluate_batch(self._model, {**inputs, _ROW: np.tile(rows, len(sets))}, len(sets) * len(rows), (), ())

    def _model(self, /, **designs: NDArray[Any]) -> Columns:
        """Rows that share a climate go in one call."""
        rows = designs.pop(_ROW)
        designs |= {name: values[rows] for name, values in self.conditions.items()}
        sites = np.array([id(self.climates[row]) for row in rows])
        groups = [np.flatnonzero(sites == site) for site in dict.fromkeys(sites.tolist())]
        parts = [
            self._case.nominal({name: values[group] for name, values in designs.items()}, self.climates[rows[group[0]]])
            for group in groups
        ]
        order = np.argsort(np.concatenate(groups))
        return {name: values[order] for name, values in join(parts, list(map(len, groups))).items()}

    def _take(self, declared: InputOrOutput) -> tuple[int, InputOrOutput]:
        """The position of a column. A user's model that declares no unit is taken to work in the column's."""
        position = self._unread.pop(canonical(declared.name))
        unit = split_header(self.table.headers[position])[1]
        if declared.unit or unit in (*NO_UNIT, "%") or not self._study.source.own:
            return position, declared
        self.notes.append(f"{declared.name} has no declared unit, so the model is taken to work in {unit}.")
        return position, replace(declared, unit=unit)

    def _read_conditions(self, asked: set[str]) -> dict[str, NDArray[Any]]:
        study, table = self._study, self.table
        given = {item.name: item for item in study.model.inputs if canonical(item.name) in self._unread}
        given = {name: item for name, item in given.items() if name not in asked}
        if both := [name for name in self.fit if name in given]:
            raise InputError(f"{both[0]} is both fitted and a column of {table.name}. Remove it from one of them.")
        if open_choices := [name for name in study.compare if name not in (*given, *self.fit)]:
            raise InputError(
                f"The study compares values of {open_choices[0]}, but a run was measured at one. "
                + Note("Add it as a column, or give {}.", fixing(open_choices[0]))
            )
        self._case.require(dict.fromkeys([*given, *(name for name in self.fit if name in study.vary)]))
        return {name: np.array(input_column(table, *self._take(item))) for name, item in given.items()}

    def _read_climates(self) -> list[Climate | None]:
        """Each row's own climate or outdoor temperature, or else the study's one climate."""
        study, table = self._study, self.table
        named = [name for name in ("climate", _OUTDOOR.name, "outdoor") if name in self._unread]
        if not (named and study.model.uses_climate):
            if study.model.uses_climate and len(study.climates) > 1:
                raise InputError(
                    f"The study has {len(study.climates)} climates, and {table.name} does not say in which it was "
                    "measured. "
                    + Note("Add a column `climate` or `outdoor_temperature [°C]`, or give {climates!o} just one.")
                )
            return [next(iter(study.climates), None)] * len(table)
        if len(named) > 1:
            raise InputError(f"{table.name} has both {named[0]} and {named[1]}. Keep one of those columns.")
        position = self._unread.pop(named[0])
        cells = table.text(position) if named[0] == "climate" else input_column(table, position, _OUTDOOR)
        known: dict[Any, Climate] = {climate.name: climate for climate in study.climates}
        for row, cell in enumerate(cells):
            if cell not in known:
                try:
                    climates = [] if cell == "" else load_climates(cell, base=self._folder)
                except InputError as error:
                    raise InputError(f"{table.cite(position, row)}. {error}") from None
                if len(climates) != 1:
                    raise InputError(f"{table.cite(position, row)} names {len(climates)} climates. Give one.")
                known[cell] = climates[0]
        return [known[cell] for cell in cells]

    def _read_outputs(self, asked: Sequence[str], first: Batch) -> tuple[list[str], Array]:
        model, table = self._study.model, self.table
        numeric = [name for name, values in first.columns.items() if values.dtype.kind in "fiu"]
        known = [name for name in numeric if name not in (_ROW, *self.conditions, *self.fit)]
        names = list(dict.fromkeys(match_name(name, known, f"{model.name} output") for name in asked))
        names = names or [name for name in known if canonical(name) in self._unread]
        columns = [numbers(table, *self._take(self._study.declaration(name))) for name in names]
        self._note_unread([*known, *(item.name for item in model.inputs)])
        if not names:
            raise InputError(
                f"No column of {table.name} is an output of {model.name}. "
                f"Head each measured column with an output's name: {in_words(known, 12)}."
            )
        for name, column in zip(names, columns, strict=True):
            if not np.isfinite(column).any():
                raise InputError(f"{table.name}: the column {name} holds no measurement. Fill it or remove it.")
        return names, np.column_stack(columns)

    def _note_unread(self, known: Iterable[str]) -> None:
        """A misspelt input would silently keep its default, so a near miss is refused."""
        spellings = {canonical(name): name for name in known}
        missing = [name for name in spellings if name not in self._positions]
        headers = {name: self.table.headers[position] for name, position in self._unread.items()}
        for name, header in headers.items():
            if name not in spellings and (close := difflib.get_close_matches(name, missing, 1, _MISSPELT)):
                raise InputError(
                    f"{self.table.name}: the column {header!r} is not an input or output of {self._study.model.name}. "
                    f"Did you mean {spellings[close[0]]!r}? Rename it, or remove it."
                )
        if headers:
            self.notes.append(f"Columns of {self.table.name} that the fit does not use: {in_words(headers.values())}.")

    def _starting_values(self) -> Array:
        """The study's value, the middle of its range, or what the model derives."""
        values = {name: self._case.inputs[name] for name in self.fit}
        for name, low, high in zip(self.fit, *self.bounds, strict=True):
            if values[name] is None and name not in self._study.model.derived:
                varied = self._study.vary.get(name)
                if not isinstance(varied, Real):
                    raise InputError(Note("{} has no value to start from. Give {}.", name, fixing(name)))
                values[name] = (max(low, varied.low) + min(high, varied.high)) / 2
        if derived := [name for name, value in values.items() if value is None]:
            known = {name: np.full(1, value) for name, value in values.items() if value is not None}
            first = evaluate_batch(self._model, {**known, _ROW: self.rows[:1]}, 1, (), ())
            values |= {name: float(np.nan_to_num(first.numbers(name)[0], nan=1.0)) for name in derived}
        return np.asarray(np.clip(np.array(list(values.values()), dtype=float), *self.bounds))

    def _refuse_failures(self, errors: Iterable[str]) -> None:
        for line, error in zip(self.table.lines, errors, strict=True):
            if error:
                raise InputError(
                    f"At the starting values, the model fails on {self.table.name}, line {line}: {error.rstrip('.')}. "
                    + Note("Correct that row, or start elsewhere with {fixed!o}.")
                )


def _fitted_names(study: Definition, fit: Sequence[str]) -> tuple[str, ...]:
    declared = [study.model.input(name) for name in fit or study.fit]
    if not declared:
        raise InputError(Note('Name the inputs to fit, with {fit!o} or fit = ["NAME"] under [calibrate].'), field="fit")
    for item in declared:
        if item.choices or item.whole or item.low == item.high:
            raise InputError(
                f"{item.name} cannot be fitted, as it takes only {item.allowed}. "
                + Note("Fix it at each value with {fixed!o}, fit the others, and compare the errors.")
            )
    return tuple(dict.fromkeys(item.name for item in declared))


def _bounds(study: Definition, names: Sequence[str]) -> tuple[Array, Array]:
    """The model's limits or, for an input that has none, its range under [vary]."""
    ends = []
    for name in names:
        declared, varied = study.model.input(name), study.vary.get(name)
        unlimited = math.isinf(declared.low) and math.isinf(declared.high)
        source = varied if unlimited and isinstance(varied, Real) and varied.low < varied.high else declared
        ends.append((source.low, source.high))
    low, high = np.array(ends, dtype=float).T
    return low, high
