"""A fitted surrogate: it predicts, knows its error and its data's extent, and is saved as one JSON file."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from heatfront.optimizer.problem.errors import ProblemError, suggestion
from heatfront.optimizer.problem.variables import Columns, Floats, Mask
from heatfront.optimizer.surrogates.predictors import STORABLE, Predictor, Regressor

# In an evenly filled box, even the corners stay within these multiples of the samples' own figures.
_GAP_FACTOR = 2.5
_LEVERAGE_FACTOR = 3.0

OUTSIDE = "outside_data"
GOOD_R2 = 0.95
# A true/false output cannot be nearly right, so a few wrong rows along its border cost it far more R².
GOOD_FLAG_R2 = 0.7

_FORMAT, _VERSION = "heatfront surrogate", 1
_CHUNK_ROWS = 256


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


@dataclass(frozen=True)
class Accuracy:
    """The error on rows that neither tuned, chose nor fitted the formula that predicted them.

    `rms`, `p95` (which 95 % of the errors stay within) and `worst` are in the output's unit. For a true/false output,
    `rms` squared is the share of wrong rows.
    """

    rows: int
    r2: float
    rms: float
    p95: float
    worst: float

    @classmethod
    def of(cls, actual: Floats, predicted: Floats) -> Self:
        miss = np.abs(predicted - actual)
        square = float(np.mean(miss**2))
        r2 = 1 - square / float(actual.var()) if np.ptp(actual) else float(not square)
        return cls(len(actual), r2, square**0.5, float(np.quantile(miss, 0.95, method="higher")), float(miss.max()))


@dataclass(frozen=True, eq=False)
class Fit:
    """One output. `held_out` has the actual values and their held-out predictions; it is not saved."""

    predictor: Predictor
    accuracy: Accuracy
    boolean: bool = False
    constant: bool = False
    held_out: tuple[Floats, Floats] | None = None

    @property
    def method(self) -> str:
        return "constant" if self.constant else self.predictor.method

    @property
    def poor(self) -> bool:
        return self.accuracy.r2 < (GOOD_FLAG_R2 if self.boolean else GOOD_R2)


@dataclass(frozen=True, eq=False, repr=False)
class Surrogate:
    """Call it with one keyword array for each input, as `optimize` does.

    It returns an array for each output, and `outside_data`, which is true where the data does not cover the query.

    Attributes:
        notes: what the fit left out, or had too little of.
        about: any JSON data to keep with the file.
    """

    domain: Domain
    fits: Mapping[str, Fit]
    notes: tuple[str, ...] = ()
    about: Mapping[str, Any] = field(default_factory=dict)

    def __call__(self, /, **inputs: Any) -> Columns:
        features = features_of(self.domain.axes, inputs)
        chunks = np.split(features, range(_CHUNK_ROWS, len(features), _CHUNK_ROWS))
        outputs: Columns = {}
        for name, fit in self.fits.items():
            values = np.concatenate([fit.predictor(chunk, self.domain.samples) for chunk in chunks])
            outputs[name] = values > 0.5 if fit.boolean else values
        return {**outputs, OUTSIDE: self.domain.outside(features)}

    @property
    def errors(self) -> pd.DataFrame:
        """One row for each output: its `method`, the fields of its `Accuracy`, and whether the fit is `poor`."""
        rows = [{"method": fit.method, **asdict(fit.accuracy), "poor": fit.poor} for fit in self.fits.values()]
        return pd.DataFrame(rows, index=pd.Index(list(self.fits), name="output"))

    def __repr__(self) -> str:
        poor = [name for name, fit in self.fits.items() if fit.poor]
        summary = f"{len(self.fits)} outputs of {len(self.domain.axes)} inputs from {len(self.domain.samples)} runs"
        return f"<Surrogate: {summary}{'; poor fit of ' + ', '.join(poor) if poor else ''}>"

    def to_json(self) -> str:
        """The text of its file, which holds numbers and names, and no code."""
        content = {
            "inputs": [asdict(axis) for axis in self.domain.axes],
            "outputs": [_stored(name, fit) for name, fit in self.fits.items()],
            "samples": self.domain.samples,
            "failures": self.domain.failures,
            "notes": self.notes,
            "about": self.about,
        }
        content = json.loads(json.dumps(content, default=lambda array: array.tolist(), allow_nan=False))
        document = {"format": _FORMAT, "version": _VERSION, "checksum": _checksum(content), **content}
        return json.dumps(document, separators=(",", ":")) + "\n"

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Read a file that holds the text of `to_json`."""
        content = _read(Path(path))
        axes = tuple(Axis(**{**axis, "options": tuple(axis["options"])}) for axis in content["inputs"])
        samples = np.array(content["samples"], dtype=float)
        domain = Domain(axes, samples, np.array(content["failures"], dtype=float).reshape(-1, samples.shape[1]))
        fits = {stored["name"]: _restored(stored) for stored in content["outputs"]}
        return cls(domain, fits, tuple(content["notes"]), content["about"])


def _stored(name: str, fit: Fit) -> dict[str, Any]:
    if isinstance(fit.predictor, Regressor):
        raise ProblemError(
            f"{name} is fitted by {fit.method}, which could only be saved as a pickle, and a pickle can run any code "
            f"when it is opened. Use this surrogate in the script that fits it, or fit it with {', '.join(STORABLE)}."
        )
    kind = {"name": name, "method": fit.predictor.method, "boolean": fit.boolean, "constant": fit.constant}
    return {**kind, "accuracy": asdict(fit.accuracy), "formula": asdict(fit.predictor)}


def _restored(stored: Mapping[str, Any]) -> Fit:
    formula: dict[str, Any] = {
        key: np.array(value, dtype=float) if isinstance(value, list) else value
        for key, value in dict(stored["formula"]).items()
    }
    predictor = STORABLE[stored["method"]](**formula)
    return Fit(predictor, Accuracy(**stored["accuracy"]), stored["boolean"], stored["constant"])


def _read(path: Path) -> dict[str, Any]:
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise ProblemError(f"The surrogate file {path} cannot be read: {error.strerror}. Check the path.") from None
    except (ValueError, RecursionError):
        raise ProblemError(
            f"{path} is damaged, or is not a surrogate file: its JSON is incomplete. Restore it, or fit it again."
        ) from None
    if not isinstance(document, dict) or document.pop("format", None) != _FORMAT:
        raise ProblemError(f"{path} is not a surrogate file. Name the file that fitting a surrogate wrote.")
    version, checksum = document.pop("version", None), document.pop("checksum", None)
    if isinstance(version, int) and version > _VERSION:
        raise ProblemError(
            f"{path} has format version {version}, but this release reads {_VERSION}. Upgrade heatfront."
        )
    if version != _VERSION or checksum != _checksum(document):
        raise ProblemError(f"{path} is damaged or was edited: its checksum is wrong. Restore it, or fit it again.")
    return document


def _checksum(content: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
