"""The user's own table of runs or measurements."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from heatfront.models import InputError
from heatfront.studies.sources.tables.layout import read_table
from heatfront.studies.sources.tables.table import FileTable
from heatfront.studies.study.readings import named_file

Data: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | pd.DataFrame


def read_data(data: Data) -> tuple[FileTable, Path | None]:
    """The table, and its file if it has one."""
    if file := named_file(data, Path(), "the table"):
        path, options = file
        return read_table(path, options.sheet, options.encoding, options.columns), path
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"A table is a file's name or a DataFrame, not a {type(data).__name__}.")
    if data.columns.has_duplicates:
        raise InputError(f"The table has two columns named {data.columns[data.columns.duplicated()][0]!r}.")
    cells = {str(name): ["" if pd.isna(cell) else str(cell) for cell in data[name].tolist()] for name in data}
    return FileTable.of("the table", cells), None
