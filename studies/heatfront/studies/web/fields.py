"""What the set-up form shows: a model's jobs, a field for each input, its tables and limits, and their faults."""

import re
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from operator import attrgetter
from typing import Any

from heatfront.models import Input, InputError, Job, Model, Output
from heatfront.models.contract.model import Listing
from heatfront.models.errors import canonical
from heatfront.studies.api.drafts import StudyDraft, ValidationResult
from heatfront.studies.common.currencies import declared_money
from heatfront.studies.common.formatting import lower_first
from heatfront.studies.common.records import as_list
from heatfront.studies.presentation.display import full_label, labelled, scale_of, shown_entry, shown_input
from heatfront.studies.web import form
from heatfront.studies.web.form import FormData, text_of, with_unit

_OWN_FIELDS = ("climates", "currency", "exchange_rate", "constraints", "reliability", "withstand")
_ROLES = {"condition": "Conditions", "hardware": "Hardware", "setting": "Site settings"}
_FIRST_OF_UNRANKED = 15
_HINT_DIGITS = 4
_MAX_HINTED_SIZES = 6
_TEMPERATURE = re.compile(r"[-+−]?\d\d?(\.\d+)?")


@dataclass(frozen=True)
class Field:
    """`default` applies while it is blank. `section` is "first", "varied" or a group's heading.

    `idle` says why it plays no part, if so, and `from_rows` is true if a listing's rows give its default.
    """

    declared: Input
    text: str
    choices: Mapping[str, bool]
    default: str
    section: str
    idle: str
    from_rows: bool

    @property
    def given(self) -> bool:
        return bool(self.text) or any(self.choices.values())


@dataclass(frozen=True)
class Grid:
    """`columns` are those on show: a declaration, or None for text. The last row is blank."""

    listing: Listing
    columns: Mapping[str, Input | None]
    more: Sequence[str]
    rows: Sequence[Mapping[str, str]]
    example: Mapping[str, str]
    in_study_file: bool


@dataclass(frozen=True)
class Form:
    """`model` is the origin's, before any listing's rows are applied."""

    origin: StudyDraft
    model: Model
    validation: ValidationResult
    data: FormData

    def faults(self) -> dict[str, list[str]]:
        """By the field that they stand beside; under "" those that have none."""
        placed: dict[str, list[str]] = {}
        inputs = {canonical(declared.name): f"input.{declared.name}" for declared in self._inputs}
        tables = {*_OWN_FIELDS, "catalogues", "lines", *(listing.key for listing in self.model.listings)}
        for fault in self.validation.faults:
            table, _, path = fault.field.replace("[", ".").partition(".")
            path = re.sub(r"\.(from|to|step)$", "", path if table in ("fixed", "vary", "compare") else fault.field)
            key = table if table in tables else inputs.get(canonical(path), "")
            placed[key] = list(dict.fromkeys([*placed.get(key, ()), self._message(fault)]))
        return placed

    def _message(self, fault: InputError) -> str:
        """Without advice that suits only a study file."""
        fix = fault.fix
        if isinstance(fault.value, float) and fault.allowed:  # here a bare number has its unit beside it
            fix = ""
        elif fix and self.validation.columns(fault.field):
            fix = "Choose what they hold in the table."
        return InputError(fault.problem, allowed=fault.allowed, fix=fix).message

    @cached_property
    def _inputs(self) -> list[Input]:
        study = self.validation.study
        own = {declared.name for declared in study.source.model.inputs}
        return [shown_input(study, declared) for declared in study.model.inputs if declared.name in own]

    @cached_property
    def _given(self) -> dict[str, Any]:
        study = self.validation.study
        return {**study.model.designs.get(study.design or "", {}), **study.fixed}

    def job(self) -> Job | None:
        """The one that was chosen, unless the inputs describe another."""
        jobs = self.validation.study.model.jobs_of(self._given)[::-1]
        return next((job for job in jobs if job.name == self.data["job"]), next(iter(jobs), None))

    def fields(self) -> list[Field]:
        """A field's section never depends on what is typed in it, so that it stays where it is."""
        study, model, stated = self.validation.study, self.validation.study.model, self.validation.study.document()
        own = {canonical(name): entry for name, entry in self.origin.table("vary").items()}
        ranges = study.product.ranges(model.with_defaults(self._given), next(iter(study.climates), None))
        ranged = own if "vary" in self.origin.document else [*map(canonical, (*model.study.vary, *ranges))]
        held = [declared.name for declared in self._inputs if canonical(declared.name) not in ranged]
        first = [declared.name for declared in self._inputs if declared.basic] or held[:_FIRST_OF_UNRANKED]
        bare = {(item.name, item.default, item.source) for item in self.model.inputs}
        listed = study.source.model.inputs if study.listings else ()
        from_rows = [item.name for item in listed if (item.name, item.default, item.source) not in bare]
        fields = []
        for declared in self._inputs:
            name, key = declared.name, f"input.{declared.name}"
            chosen, is_ranged = form.choices_of(self.data, key), canonical(name) in ranged
            section = "first" if name in (*first, *study.compare) else "varied" if is_ranged else _group(declared)
            # An undeclared model's choices are those that the study names, so one that is unticked would vanish.
            choices = [*declared.choices, *map(text_of, as_list(own.get(canonical(name), []))), *chosen]
            text = "" if declared.choices else self._text(key, self.data[key], declared)
            ticks = {choice: choice in chosen for choice in choices if declared.choices}
            default = self._default(name, stated, is_ranged and "vary" not in self.origin.document)
            idle = lower_first(labelled(study, self.validation.inactive.get(name, ""))).rstrip(".")
            fields.append(Field(declared, text, ticks, default, section, idle, name in from_rows))
        return fields

    def _text(self, key: str, text: str, declared: Input | None) -> str:
        was = self.data.all(f"unit.{key}")
        return with_unit(text, was[0], declared.unit) if was and declared else text

    def _default(self, name: str, stated: Mapping[str, Any], ranged: bool) -> str:
        study = self.validation.study
        if name in (*study.part_inputs, *(column for line in study.lines.values() for column in line)):
            return "from your list"
        if name in study.compare:
            return f"compared: {self._hint(name, stated['compare'][name])}"
        if ranged and form.choices_of(self.data, f"input.{name}"):
            return "the product's choice"
        if ranged and name in study.vary:
            return f"searched: {self._hint(name, stated['vary'][name])}"
        default = study.model.with_defaults({key: value for key, value in self._given.items() if key != name})[name]
        default = study.model.designs.get(study.design or "", {}).get(name, default)
        if default is None:
            return "automatic" if name in study.model.derived else "required"
        has_no_rate = any(fault.field == "exchange_rate" for fault in self.validation.faults)
        return "" if has_no_rate and declared_money(study.model.input(name).unit) else self._hint(name, default)

    def _hint(self, name: str, entry: Any) -> str:
        entry = shown_entry(self.validation.study, name, entry)
        if isinstance(entry, list) and len(entry) > _MAX_HINTED_SIZES and not isinstance(entry[0], str):
            return f"{len(entry)} sizes, {text_of({'from': min(entry), 'to': max(entry)}, digits=_HINT_DIGITS)}"
        if (declared := self.validation.study.model.input(name)).choices:
            entry = list(map(declared.choice_label, as_list(entry)))
        return text_of(entry, digits=_HINT_DIGITS)

    def columns(self, key: str) -> list[tuple[Any, Mapping[str, str]]]:
        """An uploaded file's columns, each with what the form says of it. They stay while the file has a fault."""
        answers = {row["header"]: row for row in form.rows_of(self.data, f"read.{key}.") if "header" in row}
        readings = self.validation.columns(key, answers)
        return list({reading.header: (reading, answers.get(reading.header, {})) for reading in readings}.values())

    def meanings(self, key: str) -> dict[str, str]:
        """What a column of that file may hold, with the labels."""
        listing = next((listing for listing in self.model.listings if listing.key == key), None)
        texts, inputs = (listing.texts, listing.columns) if listing else (("name",), self._inputs)
        labels = {declared.name: declared.label for declared in sorted(inputs, key=lambda declared: declared.label)}
        return {"ignore": "Not used"} | {name: name.capitalize() for name in texts} | labels

    def grids(self) -> list[Grid]:
        """Each shows the columns of its example, those in use, and any that was asked for."""
        study, grids = self.validation.study, []
        for listing in study.source.model.listings:
            key, prefix = listing.key, f"row.{listing.key}."
            priced = {column.name: shown_input(study, study.currency.declared(column)) for column in listing.columns}
            declared = dict.fromkeys(listing.texts) | priced
            examples = tomllib.loads(listing.example).get(key) or [declared]
            typed = [name.removeprefix(prefix) for name in self.data.typed if name.startswith(prefix)]
            wanted = {*(name for row in examples for name in row), *typed, self.data[f"column.{key}"]} - {""}
            wanted |= {column.name for column in listing.columns if column.basic}
            columns = {name: declared.get(name) for name in [*declared, *typed] if name in wanted}
            rows = [
                {name: self._text(prefix + name, text, columns[name]) for name, text in row.items()}
                for row in form.rows_of(self.data, prefix)
            ]
            example = {name: cell for name, cell in max(examples, key=len).items() if isinstance(cell, str)}
            more = [name for name in declared if name not in wanted]
            kept = not form.is_typeable(self.origin.document.get(key))
            grids.append(Grid(listing, columns, more, [*rows, {}], example, kept))
        return grids

    def climates(self) -> list[tuple[str, str, str, bool]]:
        """Each as the form holds it, with its label, the name of its options' fields, and whether it is a file."""
        climates = []
        for text in dict.fromkeys(self.data.all("climate")):
            entry = form.climate_of(text)
            table = entry if isinstance(entry, dict) else {"name": entry}
            label = table.get("name") or table.get("file") or next(iter(table.values()), "")
            label = f"{label} °C" if _TEMPERATURE.fullmatch(str(label)) else str(label)
            climates.append((text, label.rpartition("uploads/")[2], form.site_of(entry), "file" in table))
        return climates

    def design_temperature(self, site: str) -> Field:
        declared = shown_input(self.validation.study, Input("design_temperature", "°C"))
        key = f"weather.{declared.name}.{site}"
        return Field(declared, self._text(key, self.data[key], declared), {}, "automatic", "", "", False)

    def limitable(self) -> list[tuple[Input | Output, str]]:
        """What a limit can be set on, by label, each with the unit in which it is shown."""
        study = self.validation.study
        used = [row.get("name", "").partition("\t")[0] for row in form.rows_of(self.data, "limit.")]
        names = [*(output.name for output in study.model.outputs), *study.model.units, *study.objectives, *study.vary]
        active = [name for name in names if name not in self.validation.inactive]
        declared = (replace(study.declaration(name), label=full_label(study, name)) for name in {*active, *used} - {""})
        numbers = (item for item in declared if not (isinstance(item, Input) and item.choices))
        return [(item, scale_of(study, item).unit) for item in sorted(numbers, key=attrgetter("label", "name"))]

    def limit_rows(self) -> list[tuple[str, str, str]]:
        """Each limit's name, sense and value, and then a blank row."""
        study, rows = self.validation.study, []
        for row in form.rows_of(self.data, "limit."):
            name, _, unit = row.get("name", "").partition("\t")
            value = row.get("value", "")
            if name or value:
                rows.append((name, row.get("sense", ""), with_unit(value, unit, name and scale_of(study, name).unit)))
        return [*rows, ("", "", "")]

    def relabelled(self) -> list[str]:
        """What the study file gives as bare money where the form has no field, once the currency is another."""
        study = self.validation.study
        if study.currency.code == str(self.origin.document.get("currency", "EUR")).upper():
            return []
        hidden = {*self.origin.table("compare"), *self.origin.table("baseline"), *self.origin.table("uncertain")}
        names = [name for name in self.validation.prices() if name in (*hidden, *study.entries, "lump_sums")]
        labels = {declared.name: lower_first(declared.label) for declared in study.model.inputs}
        return [labels.get(name, name.replace("_", " ")) for name in dict.fromkeys(names)]


def _group(declared: Input) -> str:
    """In a system, it stands under the name of the input's part."""
    part = declared.name.rpartition(".")[0]
    group = "Prices and carbon" if declared_money(declared.unit) else _ROLES[declared.role]
    return declared.group or (f"{part.capitalize()}: {group}" if part else group)
