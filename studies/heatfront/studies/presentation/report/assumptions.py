"""Everything that a run took as given, as tables."""

from collections.abc import Mapping
from typing import Any

from heatfront.models import Input
from heatfront.models.messages import joined
from heatfront.optimizer import Choice, Constraint, Integer
from heatfront.optimizer.problem.variables import Variable
from heatfront.studies.common.formatting import SENSES, in_words, lower_first, number, quantity
from heatfront.studies.common.records import as_list
from heatfront.studies.presentation.display import (
    OUTDOOR_MEAN,
    number_text,
    scale_of,
    shown,
    span_text,
    uncertainty_text,
    unit_of,
    value_text,
)
from heatfront.studies.presentation.text.blocks import TextTable
from heatfront.studies.presentation.text.money import rate_text
from heatfront.studies.results.run import Run
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.distributions import YEAR_SHIFT
from heatfront.studies.study.lines import line_inputs
from heatfront.studies.study.readings import Rows
from heatfront.studies.study.wording import DESIGN_DIGITS, why, words

_ROLES = {"hardware": "Hardware", "setting": "Site settings", "condition": "Conditions and prices"}
_MAX_LISTED = 48


def assumption_tables(study: Definition) -> list[TextTable]:
    tables = [_study_table(study), *(_inputs_table(study, role) for role in _ROLES), _entries_table(study)]
    tables += [_rows_table(study, key, rows) for key, rows in study.listings.items()]
    return [table for table in tables if table.rows]


def _study_table(study: Definition) -> TextTable:
    budget = study.search.evaluations
    rows = [
        ("Model", study.model.title or study.model.name),
        ("Starting from", f"the {study.design} design" if study.design else ""),
        ("Minimised", in_words(words(study, name) for name in study.minimize)),
        ("Maximised", in_words(words(study, name) for name in study.maximize)),
        ("The pick", shown(study, why(study))),
        ("Constraints", "; ".join(_constraint_text(study, each) for each in study.limits)),
        ("Baseline", _settings_text(study, study.baseline) if isinstance(study.baseline, Mapping) else study.baseline),
        ("Currency", rate_text(study)),
        ("Search", f"algorithm {study.search.algorithm}, seed {study.search.seed}, "
         + (f"at most {number(budget, 12)} evaluations each" if budget else "until converged")),
    ]  # fmt: skip
    return TextTable("The study", (), [(name, text) for name, text in rows if text])


def _constraint_text(study: Definition, constraint: Constraint) -> str:
    name, limit = constraint.name, constraint.limit
    bound = words(study, limit) if isinstance(limit, str) else value_text(study, name, limit, 6)
    return f"{words(study, name)} {SENSES[constraint.sense]} {bound}"


def _settings_text(study: Definition, inputs: Mapping[str, object]) -> str:
    return "; ".join(f"{words(study, name)}: {value_text(study, name, value, 6)}" for name, value in inputs.items())


def _inputs_table(study: Definition, role: str) -> TextTable:
    inputs = [each for each in study.model.inputs if each.role == role]
    if role == "condition" and YEAR_SHIFT.name in study.uncertain:
        inputs.append(YEAR_SHIFT)
    rows: list[tuple[str, ...]] = []
    for each in inputs:
        value, source = _value_and_source(study, each)
        doubt = uncertainty_text(study, each.name) if each.name in study.uncertain else ""
        rows.append((each.label, value, doubt, shown(study, source), shown(study, each.meaning)))
    headers = ("", "Value", "Uncertainty", "Source", "Meaning")
    return TextTable(_ROLES[role] if study.model.outputs else "Inputs", headers, rows)


def _value_and_source(study: Definition, declared: Input) -> tuple[str, str]:
    name = declared.name
    if name in study.vary:
        return _range_text(study, declared, study.vary[name]), "varied by the search"
    if name in study.compare:
        return _listed(study, declared, study.compare[name]), "compared in the study"
    if name in study.part_inputs:
        return "the part's", "your catalogue"
    if name in line_inputs(study.lines):
        return "each line's", "your line list"
    design = study.model.designs[study.design] if study.design else {}
    jobs = reversed(study.model.jobs_of({**design, **study.fixed}))
    layers: list[tuple[Mapping[str, Any], str]] = [
        (study.fixed, "given in the study"),
        (design, f"the {study.design} design"),
        *((job.defaults, f"{lower_first(job.title)}: {job.source}") for job in jobs),
        ({name: declared.default}, declared.source),
    ]
    value, source = next((values[name], source) for values, source in layers if name in values)
    return "derived" if value is None else value_text(study, declared, value, DESIGN_DIGITS), source


def _listed(study: Definition, declared: Input, values: tuple[object, ...]) -> str:
    listed = [number_text(study, declared, value, DESIGN_DIGITS) for value in values]
    return quantity(
        ", ".join(listed if len(listed) <= 12 else [*listed[:3], "…", listed[-1]]), unit_of(study, declared)
    )


def _range_text(study: Definition, declared: Input, variable: Variable) -> str:
    if isinstance(variable, Choice):
        return _listed(study, declared, variable.options)
    step = scale_of(study, declared).difference.convert(1 if isinstance(variable, Integer) else variable.step)
    span = span_text(study, declared, [variable.low, variable.high], DESIGN_DIGITS)
    return f"{span}, in steps of {number(step, DESIGN_DIGITS)}" if step else span


def _entries_table(study: Definition) -> TextTable:
    catalogue = study.source.model.catalogue
    declared = {each.name: each for each in (*catalogue.columns, *catalogue.scalars)} if catalogue else {}
    rows: list[tuple[str, ...]] = []
    for name, entry in (item for section in study.entries.values() for item in section.items()):
        for key, values in entry.items():
            listed = ", ".join(number(value, DESIGN_DIGITS) for value in as_list(values))
            each = declared.get(key, Input(key))
            rows.append((name, each.label, quantity(listed, each.unit)))
    return TextTable("Added by the study", ("", "Property", "Values"), rows)


def _rows_table(study: Definition, key: str, rows: Rows) -> TextTable:
    """A listing as the study gave it."""
    listing = next((each for each in study.source.model.listings if each.key == key), None)
    units = {each.name: study.currency.scale(each.unit).unit for each in listing.columns} if listing else {}
    names = list(dict.fromkeys(name for row in rows for name in row))
    cells = [
        (
            str(place),
            *(quantity(row[name], units.get(name, ""), DESIGN_DIGITS) if name in row else "" for name in names),
        )
        for place, row in enumerate(rows[:_MAX_LISTED], 1)
    ]
    note = f"The first {_MAX_LISTED} of {len(rows):,} rows." if len(rows) > _MAX_LISTED else ""
    return TextTable(key.capitalize(), ("", *(Input(name).label for name in names)), cells, note)


def climates_table(run: Run) -> TextTable:
    scale = scale_of(run.study, OUTDOOR_MEAN)
    rows: list[tuple[str, ...]] = [
        (
            shown(run.study, each.title),
            *(
                f"{round(scale.convert(value), 1) + 0:.1f}"
                for value in (each.mean, each.design_temperature, each.extreme_minimum)
            ),
            shown(run.study, joined([each.source and each.source.rstrip(".") + ".", *each.notes])),
        )
        for each in run.study.climates
    ]
    headers = (f"{name} ({scale.unit})" for name in ("Mean", "Design", "Extreme minimum"))
    return TextTable("Climates", ("", *headers, "Source and notes"), rows)
