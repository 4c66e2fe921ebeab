"""Values in words, in the study's unit system. Runs and models keep their declared units: only values convert."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from heatfront.models import Input, Output, Series
from heatfront.models.contract.conversion import Conversion, Scale
from heatfront.models.messages import Name, Note, Option, number, unit_text
from heatfront.studies.common.formatting import axis_label, in_words, lower_first, quantity
from heatfront.studies.common.units import difference_unit
from heatfront.studies.common.us_units import USUnits
from heatfront.studies.problem.rating import Rating, Year
from heatfront.studies.results.run import Run
from heatfront.studies.results.series import OUTDOOR, declared_series, series_limits
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.distributions import uncertain_input
from heatfront.studies.study.lines import LINE
from heatfront.studies.study.wording import digits_for

Named = str | Input | Output | Series
"""A declaration, or the name of one of the study's."""

OUTDOOR_MEAN = Output("outdoor_mean", "°C", label="Mean outdoor temperature")
STATUS_WORDS = {"infeasible": "No feasible design", "none needed": "None needed", "failed": "The search failed"}
_SYSTEMS = {"SI": Conversion(), "US": USUnits()}


def study_title(run: Run, place: str = "") -> str:
    title = run.study.title or run.study.model.title or run.study.model.name
    return f"{title} ({shown(run.study, place)})" if place else title


def subject(run: Run) -> str:
    """A figure's title: the study's, with the climate if there is only one."""
    return study_title(run, run.study.climates[0].title if len(run.study.climates) == 1 else "")


def listed(labels: Sequence[str], most: int = 6) -> str:
    """Cases by name. Labels that hold commas are set apart by semicolons."""
    if len(labels) > most:
        labels = [*labels[: most - 1], f"{len(labels) - most + 1} more"]
    return "; ".join(labels) if any("," in label for label in labels) else in_words(labels, most)


def is_given(study: Definition, name: str, value: object) -> bool:
    """Whether a fixed value is the user's. A study in US units also fixes the model's US defaults."""
    return study.unit_system != "US" or value != study.model.input(name).us_default


def units_of(study: Definition) -> Conversion:
    return _SYSTEMS[study.unit_system]


def shown(study: Definition, text: str) -> str:
    """A note with its quantities in the study's units. Call it before the note goes into an f-string."""
    return units_of(study).text(text)


def labelled(study: Definition | None, text: str) -> str:
    """A note for a page: as `shown`, with labels in place of the model's names, and words in place of arguments."""
    text = shown(study, text) if study else text
    if not isinstance(text, Note):
        return text
    parts: list[object] = []
    for part in text.parts:
        if isinstance(part, Name) and study:
            label = next((item.label for item in study.model.declarations if item.name == part.name), part.name)
            part = label if Note.of(parts).strip()[-1:] in ("", ".") else lower_first(label)
        elif isinstance(part, Option):
            value = "" if part.value is None else f" = {json.dumps(part.value, ensure_ascii=False)}"
            part = "it a value" if part.name == "fixed" else part.name.replace("_", " ") + value
        parts.append(part)
    return Note.of(parts)


def _declared(study: Definition, named: Named) -> Input | Output | Series:
    return study.declaration(named) if isinstance(named, str) else named


def scale_of(study: Definition, named: Named) -> Scale:
    declared = _declared(study, named)
    return units_of(study).scale(declared.unit, declared.kind)


def unit_of(study: Definition, named: Named) -> str:
    return unit_text(scale_of(study, named).unit)


def full_label(study: Definition, named: Named) -> str:
    """A minor part is named with its total, since "Roof" alone may be a cost or a heat loss."""
    item = _declared(study, named)
    if isinstance(item, Output) and item.part_of and not (item.headline or item.name in study.objectives):
        return f"{study.declaration(item.part_of).label}: {lower_first(item.label)}"
    return item.label


def label_of(study: Definition, named: Named) -> str:
    """The label with its unit, for an axis or a column."""
    return axis_label(full_label(study, named), scale_of(study, named).unit)


def number_text(study: Definition, named: Named, value: object, digits: int = 3) -> str:
    """A value without its unit, or a choice in words. Names that the user chose, such as parts', stay as they are."""
    declared = _declared(study, named)
    if not isinstance(value, str):
        return number(scale_of(study, declared).convert(value), digits)
    if not isinstance(declared, Input) or declared.name in (*study.catalogues, LINE):
        return value
    return declared.choice_labels.get(value, value) if study.source.own else declared.choice_label(value)


def value_text(study: Definition, named: Named, value: object, digits: int | None = None) -> str:
    declared = _declared(study, named)
    text = number_text(study, declared, value, digits or digits_for(study, declared.name))
    return quantity(text, scale_of(study, declared).unit)


def span_text(study: Definition, named: Named, values: Sequence[Any], digits: int = 3) -> str:
    """The range of some numbers, or a list of some choices."""
    if isinstance(values[0], str):
        return in_words(dict.fromkeys(value_text(study, named, value) for value in values), 4)
    low, high = (number_text(study, named, value, digits) for value in (min(values), max(values)))
    return quantity(high if low == high else f"{low} to {high}", scale_of(study, named).unit)


def change_text(study: Definition, name: str, change: float | None, digits: int | None = None) -> str:
    """A difference between two values, which for temperatures converts without the offset."""
    scale = scale_of(study, name).difference
    return quantity(scale.convert(change), difference_unit(scale.unit), digits or digits_for(study, name))


def shown_input(study: Definition, declared: Input) -> Input:
    """For a form, where a bare number is in the unit beside it."""
    return units_of(study).declared(declared)


def shown_entry(study: Definition, named: Named, entry: Any) -> Any:
    """An input as a study file gives it: one value, a list, or a range with `from`, `to` and `step`."""
    scale = scale_of(study, named)
    if isinstance(entry, Mapping):
        return {key: (scale.difference if key == "step" else scale).convert(value) for key, value in entry.items()}
    return list(map(scale.convert, entry)) if isinstance(entry, list | tuple) else scale.convert(entry)


def shown_table(study: Definition, table: pd.DataFrame) -> pd.DataFrame:
    """The columns that hold the study's inputs and outputs are converted."""
    declared: list[Input | Output] = [*study.model.inputs, *study.model.outputs]
    known = {*(item.name for item in declared), *study.model.units, *study.statistics}
    scales = {name: scale_of(study, name) for name in table if name in known}
    changed = {name: scale for name, scale in scales.items() if not scale.is_identity}
    return table.assign(**{name: scale.convert(table[name].astype(float)) for name, scale in changed.items()})


def uncertainty_text(study: Definition, name: str) -> str:
    """An uncertain input's distribution in words."""
    distribution, scale = study.uncertain[name], scale_of(study, uncertain_input(study.model, name))
    scales = {"value": scale, "offset": scale.difference, "factor": Scale("")}
    values = list(map(scales[distribution.acts_as].convert, distribution.parameters))
    if distribution.shape == "normal":
        values[1] = scale.difference.convert(distribution.parameters[1])
    return replace(distribution, parameters=tuple(values)).text(scale.unit)


@dataclass(frozen=True)
class ShownYear:
    """One design's series, their declarations and their limits, each by name and in the study's units."""

    values: Year
    declared: dict[str, Series]
    limits: dict[str, float]

    @classmethod
    def of(cls, study: Definition, design: Rating, year: Year) -> "ShownYear":
        declared = declared_series(study, year)
        scales = {name: scale_of(study, series) for name, series in declared.items()}
        return cls(
            {name: scales[name].convert(values) for name, values in year.items()},
            {name: replace(series, unit=scales[name].unit) for name, series in declared.items()},
            {name: scales[name].convert(limit) for name, limit in series_limits(declared, design).items()},
        )

    def headlines(self, most_undeclared: int) -> list[str]:
        """The model's headline series, or else its first few."""
        own = [name for name in self.declared if name != OUTDOOR]
        return [name for name in own if self.declared[name].headline] or own[:most_undeclared]
