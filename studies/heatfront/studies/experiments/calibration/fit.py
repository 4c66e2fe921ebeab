"""A calibration, with the evidence for it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from heatfront.models.messages import Note
from heatfront.optimizer.analysis.least_squares import CONFIDENCE, fit_parameters
from heatfront.studies.common.formatting import column_header, in_words, quantity
from heatfront.studies.common.progress import Reporter
from heatfront.studies.common.records import plain
from heatfront.studies.common.units import difference_unit
from heatfront.studies.experiments.calibration.rig import Rig
from heatfront.studies.experiments.data import Data
from heatfront.studies.sources.models.stored import require_code
from heatfront.studies.study.definition import Definition

MAX_REFITTED_ROWS = 30
# A fit that predicts held-out runs this much worse than their own mean would, has explained little.
_POOR_SHARE_OF_SPREAD = 0.7
_SMALL_ERROR = 0.01


class CalibrationFit:
    """Inputs fitted to measurements."""

    def __init__(
        self, study: Definition, data: Data, fit: Sequence[str], outputs: Sequence[str], reporter: Reporter, /
    ) -> None:
        require_code(study.model)
        self._study, self._rig = study, Rig(study, data, fit, outputs)
        rig, self._refitted = self._rig, len(self._rig.rows) <= MAX_REFITTED_ROWS
        self._before = rig(rig.start[None], rig.rows)[0]
        with reporter.stage("Fitting", len(rig.rows)) as report:
            self._fit = fit_parameters(rig, rig.measured, rig.start, rig.bounds, refit=self._refitted, report=report)

    @property
    def values(self) -> dict[str, float]:
        """The fitted inputs, in their declared units."""
        rounded = np.clip([float(f"{value:.8g}") for value in self._fit.values], *self._rig.bounds)
        return dict(zip(self._rig.fit, rounded.tolist(), strict=True))

    @property
    def inputs(self) -> pd.DataFrame:
        """For each fitted input: `unit`, `start`, `value`, and its 95 % confidence interval from `low` to `high`."""
        rig, fit = self._rig, self._fit
        units = [self._study.model.input(name).unit for name in rig.fit]
        columns = {"start": rig.start, "value": list(self.values.values()), "low": fit.lower, "high": fit.upper}
        return pd.DataFrame({"unit": units, **columns}, index=list(rig.fit))

    @cached_property
    def errors(self) -> pd.DataFrame:
        """For each output, the rms error `before` the fit, once `fitted` and in `leave_one_out`, and its `worst`.

        Each is in `unit`, and again with `_percent` as a share of each measured value, where that has a meaning.
        """
        predictions = {"before": self._before, "fitted": self._fit.predicted, "leave_one_out": self._fit.held_out}
        rows = {}
        for column, name in enumerate(self._rig.outputs):
            unit, measured = self._study.declaration(name).unit, pd.Series(self._rig.measured[:, column])
            relative = difference_unit(unit) == unit and (measured.min() > 0 or measured.max() < 0)
            row: dict[str, Any] = {"unit": difference_unit(unit), "rows": measured.count()}
            for suffix, factor in (("", 1), ("_percent", 100 / measured if relative else math.nan)):
                errors = {key: (values[:, column] - measured) * factor for key, values in predictions.items()}
                row |= {key + suffix: (error**2).mean() ** 0.5 for key, error in errors.items()}
                row["worst" + suffix] = errors["leave_one_out"].abs().max()
            rows[name] = row | {"scatter": "proportional" if self._fit.proportional[column] else "constant"}
        return pd.DataFrame.from_dict(rows, orient="index")

    @property
    def predictions(self) -> pd.DataFrame:
        """Each run's inputs and measurements, with NAME_fitted and NAME_held_out beside each measured output."""
        rig = self._rig
        table: dict[str, Any] = {"climate": [site.name for site in rig.climates if site]} if rig.climates[0] else {}
        table |= rig.conditions
        for column, name in enumerate(rig.outputs):
            kinds = {"": rig.measured, "_fitted": self._fit.predicted, "_held_out": self._fit.held_out}
            table |= {name + suffix: values[:, column] for suffix, values in kinds.items()}
        return pd.DataFrame(table)

    @cached_property
    def warnings(self) -> list[str]:
        """What the data cannot determine, and what the model cannot explain."""
        fit, rig = self._fit, self._rig
        warnings: list[str] = [] if fit.converged else [Note("The fit did not converge. Start nearer, with {fixed!o}.")]
        for group in fit.confounded:
            warnings.append(
                f"The data cannot tell {in_words(rig.fit[index] for index in group)} apart: other combinations fit as "
                "well, so do not trust these values one by one. Fit fewer of them, or add runs that separate them."
            )
        grouped = {index for group in fit.confounded for index in group}
        for index, (name, row) in enumerate(self.inputs.iterrows()):
            if fit.inert[index]:
                warnings.append(f"{name} has no effect on {in_words(rig.outputs)} in these runs, so it was not fitted.")
            elif fit.on_bound[index]:
                low, high = (ends[index] for ends in rig.bounds)
                bound = quantity(low if row.value - low <= high - row.value else high, row.unit, 6)
                warnings.append(
                    f"{name} ended on its bound, {bound}. The data ask for more than it may give, so its interval does "
                    "not hold: check the model and the units."
                )
            elif index not in grouped and row.high - row.low > 2 * max(abs(row.value), abs(row.start)):
                warnings.append(f"The data hardly determine {name}: its interval is wider than its value. Add runs.")
        return warnings + self._output_warnings() + rig.notes

    def _output_warnings(self) -> list[str]:
        warnings, rig = [], self._rig
        for (name, row), measured in zip(self.errors.iterrows(), rig.measured.T, strict=True):
            tolerable = max(_POOR_SHARE_OF_SPREAD * np.nanstd(measured), _SMALL_ERROR * np.nanmean(np.abs(measured)))
            if row.leave_one_out > tolerable:
                warnings.append(
                    f"The model explains little of how {name} differs between the runs: its leave-one-out error is "
                    f"{quantity(row.leave_one_out, row.unit, 2)} rms. Check the units, or fit other inputs."
                )
        unchecked = (np.isfinite(rig.measured) & ~np.isfinite(self._fit.held_out)).any(axis=1)
        if unchecked.any():
            lines = in_words(map(str, rig.table.lines[unchecked]))
            warnings.append(f"The leave-one-out error omits what the other runs cannot predict: line {lines}.")
        cautions = self._study.model.cautions
        flags = rig.at(self._fit.values[None], rig.rows).columns if cautions else {}
        for caution in cautions:
            if count := int(np.sum(flags.get(caution.name, 0) == 1)):
                warnings.append(f"In {count} of {len(rig.rows)} runs: {caution.text}")
        return warnings

    def _calibrated(self) -> Definition:
        study, values = self._study, self.values
        vary = {name: entry for name, entry in study.vary.items() if name not in values}
        compare = {name: entry for name, entry in study.compare.items() if name not in values}
        origin, fixed = replace(study.origin, name=""), {**study.fixed, **values}
        return replace(study, origin=origin, fixed=fixed, vary=vary, compare=compare, fit=self._rig.fit)

    def _headers(self) -> dict[str, str]:
        declared = [self._study.declaration(name) for name in (*self._rig.conditions, *self._rig.outputs)]
        return {
            item.name + suffix: column_header(replace(item, name=item.name + suffix))
            for item in declared
            for suffix in ("_fitted", "_held_out", "")
        }

    def to_dict(self) -> dict[str, Any]:
        """What `heatfront calibrate --json` prints, and `calibration.json` holds."""

        def nested(table: pd.DataFrame) -> dict[str, Any]:
            return {
                name: {key: int(cell) if key == "rows" else plain(cell) for key, cell in row.items()}
                for name, row in table.iterrows()
            }

        return {
            "runs": len(self._rig.rows),
            "values": self.values,
            "confidence": CONFIDENCE,
            "inputs": nested(self.inputs),
            "outputs": nested(self.errors),
            "leave_one_out": "refitted" if self._refitted else "linearised",
            "warnings": self.warnings,
        }
