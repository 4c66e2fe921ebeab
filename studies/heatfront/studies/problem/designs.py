"""Evaluated designs as plain arrays. A DataFrame of a hundred columns takes longer to build than a product to run."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from heatfront.models.arrays import Flags

Row = dict[str, Any]


class Designs(dict[str, NDArray[Any]]):
    """The variables, the outputs, `status` and `error`, by name."""

    @classmethod
    def of(cls, table: pd.DataFrame, names: Iterable[str]) -> "Designs":
        """Those of the named columns that a table has."""
        return cls({name: table[name].to_numpy() for name in names if name in table})

    @property
    def count(self) -> int:
        return len(self["status"])

    @property
    def feasible(self) -> Flags:
        return np.asarray(self["status"] == "feasible")

    @property
    def failed(self) -> Flags:
        return np.asarray(self["status"] == "failed")

    def take(self, rows: Any) -> "Designs":
        return Designs({name: values[rows] for name, values in self.items()})

    def row(self, place: int = 0) -> Row:
        return {name: values.item(place) for name, values in self.items()}
