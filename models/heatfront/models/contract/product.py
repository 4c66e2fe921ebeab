"""The edge between a study and its model, at which money changes from the study's currency to euros and back."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from heatfront.models.arrays import Design
from heatfront.models.climate.climate import Climate
from heatfront.models.contract.conversion import Conversion, Scale
from heatfront.models.contract.declarations import Range, Series, Value
from heatfront.models.contract.exhibits import Chart, Drawing, Table
from heatfront.models.contract.function import BatchFunction
from heatfront.models.contract.model import Model

Scales = Mapping[str, Scale]


class SitedDesign(dict[str, Any]):
    """A design that knows its climate. A system needs that in the functions that receive nothing but a design."""

    climate: Climate | None = None


class Product:
    """A model as a study meets it. The model stays as it was written, and each value is converted as it passes."""

    def __init__(self, model: Model, currency: Conversion | None = None) -> None:
        self.model, self.currency = model, currency or Conversion()
        units = {**model.units, **{item.name: item.unit for item in model.inputs}}
        self._scales = self._changed(units | {item.name: item.unit for item in model.outputs})

    def _changed(self, units: Mapping[str, str]) -> Scales:
        changed = {unit: scale for unit in set(units.values()) if (scale := self.currency.scale(unit)).unit != unit}
        return {name: changed[unit] for name, unit in units.items() if unit in changed}

    def _own(self, design: Design, climate: Climate | None) -> SitedDesign:
        own = SitedDesign(_in_euros(self._scales, design))
        own.climate = climate
        return own

    def function(self) -> BatchFunction:
        """The function that the study evaluates, with its prices declared in the study's currency."""
        model, currency, scales = self.model, self.currency, self._scales
        series_scales = self._changed({item.name: item.unit for item in model.series_outputs})
        if not (scales or series_scales):
            return model
        return replace(
            Model(**{item.name: getattr(model, item.name) for item in fields(BatchFunction)}),
            compute=_Exchange(model.compute, scales, scales),
            series=model.series and _Exchange(model.series, scales, {**scales, **series_scales}),
            inputs=tuple(map(currency.declared, model.inputs)),
            outputs=tuple(map(currency.declared, model.outputs)),
            series_outputs=tuple(map(self._series, model.series_outputs)),
            units={name: currency.scale(unit).unit for name, unit in model.units.items()},
            limits=tuple(
                replace(item, bound=self._scale(item.output).convert(item.bound), reason=currency.text(item.reason))
                for item in model.limits
            ),
            cautions=tuple(replace(item, text=currency.text(item.text)) for item in model.cautions),
            designs={name: _from_euros(scales, inputs) for name, inputs in model.designs.items()},
            jobs=tuple(replace(job, defaults=_from_euros(scales, job.defaults)) for job in model.jobs),
            study=replace(model.study, vary=_from_euros(scales, model.study.vary)),
        )

    def _scale(self, name: str) -> Scale:
        return self._scales.get(name, Scale(""))

    def _series(self, series: Series) -> Series:
        per_hour = series.per_hour * self._scale(series.total).factor / self.currency.scale(series.unit).factor
        return replace(self.currency.declared(series), per_hour=per_hour)

    def ranges(self, inputs: Design, climate: Climate | None) -> dict[str, Range | tuple[Value, ...]]:
        """What to vary for this duty and construction."""
        model = self.model
        return _from_euros(self._scales, model.ranges(self._own(inputs, climate)) if model.ranges else model.study.vary)

    def size_baseline(self, inputs: Design, climate: Climate | None, held: Collection[str]) -> dict[str, Value]:
        """The baseline's inputs that follow the duty."""
        size = self.model.size_baseline
        return _from_euros(self._scales, size(self._own(inputs, climate), climate, held)) if size else {}

    def inactive(self, inputs: Design, climate: Climate | None) -> dict[str, str]:
        """The inputs, outputs and series that play no part in a design, each with the reason."""
        return self.model.inactive(self._own(inputs, climate))

    def not_needed(self, inputs: Design, climate: Climate | None) -> str:
        """Why this climate needs no such product, or "" if it does."""
        if not (self.model.not_needed and climate):
            return ""
        own = self._own(inputs, climate)
        return self.currency.text(*self.model.fill([self.model.not_needed(own, climate)], own))

    def notes_on(self, design: Design, climate: Climate | None) -> tuple[list[str], list[str]]:
        """The remarks on a design, and the things to check before ordering it."""
        remarks, checks = self.model.notes_on(self._own(design, climate), climate)
        return list(map(self.currency.text, remarks)), list(map(self.currency.text, checks))

    def details(self, design: Design, climate: Climate | None) -> list[Table | Chart]:
        details = self.model.details(self._own(design, climate), climate) if self.model.details else ()
        return [self.currency.table(item) if isinstance(item, Table) else self.currency.chart(item) for item in details]

    def drawings(self, design: Design, climate: Climate | None) -> list[Drawing]:
        """The views that show anything."""
        views = self.model.drawings(self._own(design, climate)) if self.model.drawings else ()
        return [self.currency.drawing(view) for view in views if view.shapes]


@dataclass(frozen=True)
class _Exchange:
    """A function of prices in euros, called with prices in another currency."""

    __wrapped__: Callable[[Any, Any], Mapping[str, Any]]
    taken: Scales
    returned: Scales

    def __call__(self, values: Design, climate: Climate | None) -> dict[str, Any]:
        return _from_euros(self.returned, self.__wrapped__(_in_euros(self.taken, values), climate))


def _from_euros(scales: Scales, values: Mapping[str, Any]) -> dict[str, Any]:
    return {**values, **{name: scale.convert(values[name]) for name, scale in scales.items() if name in values}}


def _in_euros(scales: Scales, values: Mapping[str, Any]) -> dict[str, Any]:
    return {**values, **{name: scale.inverse(values[name]) for name, scale in scales.items() if name in values}}
