"""A fitted surrogate: it predicts, knows its error and its data's extent, and is saved as one JSON file."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd

from heatfront.optimizer.problem.errors import ProblemError
from heatfront.optimizer.problem.variables import Columns, Floats
from heatfront.optimizer.surrogates.domain import Axis, Domain, features_of
from heatfront.optimizer.surrogates.predictors import STORABLE, Predictor, Regressor

OUTSIDE = "outside_data"
GOOD_R2 = 0.95
# A true/false output cannot be nearly right, so a few wrong rows along its border cost it far more R².
GOOD_FLAG_R2 = 0.7

_FORMAT, _VERSION = "heatfront surrogate", 1
_CHUNK_ROWS = 256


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
