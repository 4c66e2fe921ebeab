"""Evaluates an exploration's designs chunk by chunk, and streams them into one Parquet file."""

import json
import math
import time
from collections.abc import Iterator, Sequence
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from heatfront.optimizer import ProblemError
from heatfront.studies.common.progress import Reporter
from heatfront.studies.experiments.exploration.tally import Tally
from heatfront.studies.problem.case import Case
from heatfront.studies.search.workers import Workers
from heatfront.studies.study.definition import Definition

_CHUNKS, _MIN_ROWS, _MAX_ROWS = 64, 1024, 16_384
# Workers are started only if the job takes this long, and each row this long.
_STARTUP_SECONDS, _ROW_SECONDS = 15.0, 2e-5
_GROUP_CELLS = 1_000_000
_LAST = ("status", "error")


def evaluate_all(tallies: Sequence[Tally], path: Path, pool: Workers, reporter: Reporter) -> None:
    """Write the table to `path`. After a fault or an interruption, it holds the rows so far."""
    designs, writer, rows = tallies[0].sampling.designs, _Writer(path, tallies[0].case.study), 0
    with reporter.stage("Exploring", designs * len(tallies)) as report, closing(writer):
        for table in _tables(tallies, pool):
            tally = tallies[rows // designs]
            labels = pd.DataFrame({"climate": tally.case.climate_name, **tally.case.settings}, table.index)
            writer.add(pd.concat([labels, table.drop(columns=labels.columns, errors="ignore")], axis=1))
            tally.add(table)
            rows += len(table)
            report(rows)


def _tables(tallies: Sequence[Tally], pool: Workers) -> Iterator[pd.DataFrame]:
    """Every chunk, in order. The chunks depend on the study alone, so the workers never change the results."""
    sampling, is_fast = tallies[0].sampling, tallies[0].case.effort.thorough
    left = sampling.designs * len(tallies)
    rows = int(np.clip(math.ceil(left / _CHUNKS), _MIN_ROWS if is_fast else 1, _MAX_ROWS))
    tasks = ((tally.case, designs) for tally in tallies for designs in sampling.chunks(rows))
    fastest, chunks = math.inf, 0
    while not pool.ready and (task := next(tasks, None)):
        start = time.perf_counter()
        table = Case.table(*task)
        fastest = min(fastest, (time.perf_counter() - start) / len(table))
        chunks, left = chunks + 1, left - len(table)
        if pool.may_start_workers and chunks > 1 and fastest > max(_ROW_SECONDS, _STARTUP_SECONDS / max(left, 1)):
            pool.start_workers(task[0])
        yield table
    yield from pool.map(Case.table, tasks)


class _Writer:
    """Designs that failed have no outputs, so columns can turn up late; the file is then copied to a wider one."""

    def __init__(self, path: Path, study: Definition) -> None:
        self._path, self._study = path, study
        self._flags = [caution.name for caution in study.model.cautions]
        self._waiting: list[pa.Table] = []
        self._file: pq.ParquetWriter | None = None

    def add(self, table: pd.DataFrame) -> None:
        exact = {*self._study.vary, *self._flags}
        self._waiting.append(pa.table({name: _column(values, name in exact) for name, values in table.items()}))
        if sum(map(len, self._waiting)) * table.shape[1] >= _GROUP_CELLS:
            self._flush()

    def close(self) -> None:
        try:
            if self._waiting:
                self._flush()
        finally:
            if self._file:
                self._file.close()

    def _flush(self) -> None:
        waiting, self._waiting = self._waiting, []
        table = _joined([self._file.schema.empty_table(), *waiting] if self._file else waiting)
        if not (self._file and table.schema.equals(self._file.schema)):
            self._file = self._widened(table.schema)
        self._file.write_table(table)

    def _widened(self, schema: pa.Schema) -> pq.ParquetWriter:
        narrow = self._path.with_suffix(".narrow")
        if self._file:
            self._file.close()
            self._path.replace(narrow)
        named = [name for name in schema.names if name not in ("climate", *_LAST, *self._flags)]
        units = {name: unit for name in named if (unit := self._study.declaration(name).unit)}
        schema = schema.with_metadata({"heatfront.units": json.dumps(units)})
        texts = [field.name for field in schema if field.type == pa.string()]
        file = pq.ParquetWriter(self._path, schema, compression="zstd", use_dictionary=texts)
        if self._file:
            with pq.ParquetFile(narrow) as earlier:
                for group in range(earlier.num_row_groups):
                    file.write_table(_joined([schema.empty_table(), earlier.read_row_group(group)]))
            narrow.unlink()
        return file


def _column(values: "pd.Series", exact: bool) -> pa.Array:
    """An `exact` column keeps its type. Other numbers become floats."""
    if values.dtype.kind in "biuf" and (exact or values.notna().any()):
        return pa.array(values.to_numpy(None if exact else float))
    if values.isna().all():
        return pa.nulls(len(values))
    if values.dtype == object and pd.api.types.infer_dtype(values) != "string":
        numbers = pd.to_numeric(values, errors="coerce")
        return pa.array(numbers.astype(float) if numbers.notna().any() else values.astype(str).to_numpy(object))
    return pa.array(values).cast(pa.string())


def _joined(tables: Sequence[pa.Table]) -> pa.Table:
    """The rows of these tables, with gaps where one lacks a column."""
    try:
        table = pa.concat_tables(tables, promote_options="default")
    except pa.ArrowException as error:
        raise ProblemError(f"An output is a number for some designs and text for others ({error}).") from None
    return table.select(sorted(table.column_names, key=lambda name: name in _LAST))
