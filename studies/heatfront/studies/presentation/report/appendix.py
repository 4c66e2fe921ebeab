"""The tables that end a report: all that the run took as given, and how its searches went."""

from collections.abc import Mapping, Sequence
from typing import Any

from heatfront.models import Input
from heatfront.models.messages import joined, number
from heatfront.optimizer import Choice, Integer, Real
from heatfront.studies.common.formatting import SENSES, axis_label, in_words, lower_first
from heatfront.studies.common.records import as_list
from heatfront.studies.presentation import display
from heatfront.studies.presentation.display import OUTDOOR_MEAN, STATUS_WORDS, scale_of, shown, value_text
from heatfront.studies.presentation.text.blocks import TextTable
from heatfront.studies.presentation.text.products import ROLES
from heatfront.studies.results.run import Run
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.distributions import YEAR_SHIFT
from heatfront.studies.study.lines import line_inputs
from heatfront.studies.study.wording import DESIGN_DIGITS, why, words

_MAX_LISTED, _MAX_OPTIONS = 48, 24


def assumption_tables(study: Definition) -> list[TextTable]:
    model, tables = study.source.model, [_study_table(study), *(_inputs_table(study, role) for role in ROLES)]
    columns = {listing.key: list(map(study.currency.declared, listing.columns)) for listing in model.listings}
    for key, rows in study.listings.items():
        tables.append(_rows_table(key, {str(place): row for place, row in enumerate(rows, 1)}, columns.get(key, ())))
    properties = (*model.catalogue.columns, *model.catalogue.scalars) if model.catalogue else ()
    return tables + [_rows_table(section, rows, properties) for section, rows in study.entries.items()]


def _study_table(study: Definition) -> TextTable:
    def bound(name: str, value: object) -> str:
        return words(study, value) if isinstance(value, str) else value_text(study, name, value, 6)

    limits = [f"{words(study, item.name)} {SENSES[item.sense]} {bound(item.name, item.limit)}" for item in study.limits]
    baseline, search = study.baseline or "", study.search
    if not isinstance(baseline, str):
        baseline = "; ".join(f"{words(study, name)}: {value_text(study, name, baseline[name], 6)}" for name in baseline)
    budget = f"at most {number(search.evaluations, 12)} evaluations each" if search.evaluations else "until converged"
    rows = [
        ("Model", study.model.title or study.model.name),
        ("Starting from", f"the {study.design} design" if study.design else ""),
        ("Minimised", in_words(words(study, name) for name in study.minimize)),
        ("Maximised", in_words(words(study, name) for name in study.maximize)),
        ("The pick", shown(study, why(study))),
        ("Constraints", "; ".join(limits)),
        ("Baseline", baseline),
        ("Search", f"algorithm {search.algorithm}, seed {search.seed}, {budget}"),
    ]
    return TextTable("The study", (), [(name, text) for name, text in rows if text])


def _inputs_table(study: Definition, role: str) -> TextTable:
    rows = []
    for declared in (*study.model.inputs, *([YEAR_SHIFT] if YEAR_SHIFT.name in study.uncertain else [])):
        if declared.role == role:
            value, source = _value_and_source(study, declared)
            doubt = display.uncertainty_text(study, declared.name) if declared.name in study.uncertain else ""
            rows.append((declared.label, value, doubt, shown(study, source), shown(study, declared.meaning)))
    headers = ("", "Value", "Uncertainty", "Source", "Meaning")
    return TextTable(ROLES[role] if study.model.outputs else "Inputs", headers, rows)


def _value_and_source(study: Definition, declared: Input) -> tuple[str, str]:
    name, variable = declared.name, study.vary.get(declared.name)
    source = "varied by the search" if variable else "compared in the study"
    if options := variable.options if isinstance(variable, Choice) else study.compare.get(name):
        return in_words((value_text(study, declared, value, DESIGN_DIGITS) for value in options), _MAX_OPTIONS), source
    if isinstance(variable, Integer | Real):
        step = scale_of(study, declared).difference.convert(1 if isinstance(variable, Integer) else variable.step)
        span = display.span_text(study, declared, [variable.low, variable.high], DESIGN_DIGITS)
        return f"{span}, in steps of {number(step, DESIGN_DIGITS)}" if step else span, source
    if name in study.part_inputs:
        return "the part's", "your catalogue"
    if name in line_inputs(study.lines):
        return "each line's", "your line list"
    design = study.model.designs[study.design] if study.design else {}
    jobs = reversed(study.model.jobs_of({**design, **study.fixed}))
    is_given = name in study.fixed and display.is_given(study, name, study.fixed[name])
    layers: list[tuple[Mapping[str, Any], str]] = [
        (study.fixed, "given in the study" if is_given else "the default in US units"),
        (design, f"the {study.design} design"),
        *((job.defaults, f"{lower_first(job.title)}: {job.source}") for job in jobs),
        ({name: declared.default}, declared.source),
    ]
    value, source = next((values[name], source) for values, source in layers if name in values)
    return "derived" if value is None else value_text(study, declared, value, DESIGN_DIGITS), source


def _rows_table(key: str, rows: Mapping[str, Mapping[str, Any]], columns: Sequence[Input]) -> TextTable:
    """A listing, or the study's own materials or fluids, as the study gave them."""
    known = {column.name: column for column in columns}
    used = [known.get(name, Input(name)) for name in dict.fromkeys(name for row in rows.values() for name in row)]
    cells = []
    for name, row in list(rows.items())[:_MAX_LISTED]:
        entries = (as_list(row.get(item.name)) or () for item in used)
        cells.append((name, *(", ".join(number(value, DESIGN_DIGITS) for value in entry) for entry in entries)))
    note = f"The first {_MAX_LISTED} of {len(rows):,} rows." if len(rows) > _MAX_LISTED else ""
    return TextTable(key.capitalize(), ("", *(axis_label(item.label, item.unit) for item in used)), cells, note)


def climates_table(run: Run) -> TextTable:
    scale, rows = scale_of(run.study, OUTDOOR_MEAN), []
    for climate in run.study.climates:
        temperatures = map(scale.convert, (climate.mean, climate.design_temperature, climate.extreme_minimum))
        notes = shown(run.study, joined([climate.source and climate.source.rstrip(".") + ".", *climate.notes]))
        rows.append((shown(run.study, climate.title), *(f"{value:z.1f}" for value in temperatures), notes))
    headers = (f"{name} ({scale.unit})" for name in ("Mean", "Design", "Extreme minimum"))
    return TextTable("Climates", ("", *headers, "Source and notes"), rows)


def searches_table(run: Run) -> TextTable:
    rows = []
    for outcome in run.outcomes:
        search, designs = outcome.search, run.fronts.sizes.get(outcome.key, 0)
        ending = STATUS_WORDS.get(outcome.status, "Converged" if search.converged else "Stopped before it converged")
        counts = (number(count, 12) for count in (search.evaluations, search.failed, designs))
        rows.append((shown(run.study, outcome.title), *counts, ending))
    return TextTable("Searches", ("", "Evaluated", "Failed", "On the front", "Result"), rows)
