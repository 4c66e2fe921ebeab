"""The inputs that a surrogate has seen: how they become numbers, and whether a query lies among them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from heatfront.optimizer.problem.errors import ProblemError, suggestion
from heatfront.optimizer.problem.variables import Floats, Mask

# In an evenly filled box, even the corners stay within these multiples of the samples' own figures.
_GAP_FACTOR = 2.5
_LEVERAGE_FACTOR = 3.0


@dataclass(frozen=True)
class Axis:
    """One input: a number from `low` to `high`, or one of `options`."""

    name: str
    low: float = 0.0
    high: float = 0.0
    options: tuple[str, ...] = ()

    def features(self, values: Any) -> Floats:
        """One column that runs from 0 to 1 over the range, or one 0/1 column for each option."""
        if self.options:
            texts = np.asarray(values, dtype=str)
            matches = texts[:, None] == np.array(self.options)
            if not (known := matches.any(axis=1)).all():
                unknown = str(texts[~known][0])
                raise ProblemError(f"The data has no {self.name} {unknown!r}. {suggestion(unknown, self.options)}")
            return np.asarray(matches, dtype=float)
        numbers = np.asarray(values, dtype=float)
        return np.asarray((numbers[:, None] - self.low) / (self.high - self.low or abs(self.low) or 1.0))


def features_of(axes: tuple[Axis, ...], columns: Mapping[str, Any]) -> Floats:
    arrays = np.broadcast_arrays(*(np.atleast_1d(columns[axis.name]) for axis in axes))
    return np.hstack([axis.features(values) for axis, values in zip(axes, arrays, strict=True)])


@dataclass(frozen=True, eq=False)
class Domain:
    """The inputs, with the features of the runs that succeeded and of those that failed."""

    axes: tuple[Axis, ...]
    samples: Floats
    failures: Floats

    def outside(self, features: Floats) -> Mask:
        """Whether each row is beyond a range, off the plane of correlated inputs, in a gap, or nearest a failed run."""
        top = np.concatenate([[1.0] * len(axis.options) or [float(axis.high > axis.low)] for axis in self.axes])
        distance = self._tree.query(features)[0]
        outside: Mask = ((features < -1e-9) | (features > top + 1e-9)).any(axis=1) | (distance > self._widest_gap)
        outside |= self._leverage(features) > self._most_leverage
        if len(self.failures):
            outside |= KDTree(self.failures).query(features)[0] < distance
        return outside

    @cached_property
    def _tree(self) -> Any:
        return KDTree(self.samples)

    @cached_property
    def _widest_gap(self) -> float:
        return _GAP_FACTOR * float(np.quantile(self._tree.query(self.samples, k=2)[0][:, 1], 0.9))

    @cached_property
    def _whitening(self) -> Floats:
        variances, directions = np.linalg.eigh(np.atleast_2d(np.cov(self.samples.T)))
        return np.asarray(directions / np.sqrt(np.abs(variances) + 1e-6))

    @cached_property
    def _most_leverage(self) -> float:
        return _LEVERAGE_FACTOR * float(self._leverage(self.samples).max())

    def _leverage(self, features: Floats) -> Floats:
        """The squared Mahalanobis distance from the middle of the samples."""
        return np.asarray((((features - self.samples.mean(axis=0)) @ self._whitening) ** 2).sum(axis=1))
