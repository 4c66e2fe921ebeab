"""A run's summary, data sheets and warnings. The terminal, the report, the workbook and the web app share them."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from heatfront.models.messages import Note
from heatfront.studies.common.formatting import in_words
from heatfront.studies.presentation.display import scale_of, shown, value_text
from heatfront.studies.presentation.text import sheet as tables
from heatfront.studies.presentation.text.blocks import Block, Command, TextTable
from heatfront.studies.presentation.text.opening import opening_of
from heatfront.studies.presentation.text.sections import schedule_section
from heatfront.studies.presentation.text.verdict import baseline_inputs, notes_of
from heatfront.studies.results.commands import change_note, evaluate_command, size_command
from heatfront.studies.results.outcome import DataSheet, Outcome
from heatfront.studies.results.run import Run
from heatfront.studies.study.wording import words

MAX_SHEETS = 12
_PRICES_IN_COMMAND = 3


@dataclass(frozen=True)
class SheetText:
    """What follows a data sheet's opening. Its `commands` go by their purposes."""

    design: list[TextTable]
    details: list[TextTable]
    breakdowns: list[TextTable]
    year: list[TextTable]
    prices: TextTable
    cash_flow: TextTable
    notes: list[str]
    commands: dict[str, str]


def sheet_text(run: Run, outcome: Outcome, *, with_names: bool = False) -> SheetText:
    """`with_names` adds what a study calls each price."""
    study, sheet, year = run.study, outcome.sheet, run.years.get(outcome.key)
    assert sheet
    totals = [output for output in study.model.outputs if output.name != study.model.economics.capital]
    notes = [shown(study, remark) for remark in sheet.remarks]
    if binding := dict.fromkeys(words(study, margin.name) for margin in sheet.design.margins if margin.binds):
        where = ", if only in a hard year or in too many uncertain cases" if sheet.guards or sheet.years else ""
        notes.insert(0, f"A slightly better design would break the limit on {in_words(binding)}{where}.")
    return SheetText(
        design=[tables.design_table(study, sheet), tables.performance_table(study, sheet)],
        details=[
            tables.profile_table(study, sheet.profile) if sheet.profile else TextTable(),
            tables.other_years_table(study, sheet),
            tables.margin_table(study, sheet.design, sheet.risk, sheet.unused),
            tables.bill_of_materials(study, sheet),
            *(tables.detail_table(study, table) for table in sheet.details),
        ],
        breakdowns=list(filter(None, (tables.breakdown_table(study, sheet.design, total) for total in totals))),
        year=tables.year_tables(study, sheet.design, year) if year else [],
        prices=tables.price_table(study, sheet, with_names=with_names),
        cash_flow=tables.cash_flow_table(study, sheet),
        notes=notes,
        commands={purpose: command for purpose, command in _commands(run, outcome, sheet) if command},
    )


def _commands(run: Run, outcome: Outcome, sheet: DataSheet) -> Iterator[tuple[str, str]]:
    study, versus, purpose = run.study, sheet.baseline, "To rate it again"
    if sheet.verdict == "keep" and versus:
        names, purpose = baseline_inputs(study, sheet, versus), "To rate the best found"
        yield "To rate the design to keep", evaluate_command(run, outcome, versus.design.values, also=names)
    yield purpose, evaluate_command(run, outcome, sheet.design.inputs)
    # The prices are there to be edited, so they are rounded, and converted ones have their units.
    prices = {}
    for name in tables.changeable_prices(study, sheet)[:_PRICES_IN_COMMAND]:
        scale = scale_of(study, name)
        prices[name] = f"{scale.convert(sheet.design.values[name]):.6g}{'' if scale.is_identity else f' {scale.unit}'}"
    yield "For other prices, edit", size_command(run, prices) if prices else ""


def summary_blocks(run: Run) -> list[Block]:
    return [*opening_of(run).blocks(), *schedule_section(run).tables]


def sheet_blocks(run: Run) -> Iterator[Block]:
    whole = opening_of(run)
    yield from (*whole.blocks(), *schedule_section(run).tables)
    if len(run.outcomes) > MAX_SHEETS:
        yield from ("", Note("For full data sheets, name a few climates with {climates!o}."))
        return
    for outcome in run.sized:
        text = sheet_text(run, outcome, with_names=True)
        yield from ("", *opening_of(run, outcome, whole).blocks()) if len(run.outcomes) > 1 else ()
        yield from (*text.design, *text.details, *text.breakdowns, *text.year, text.prices)
        if run.study.cash_flow.model_dump(exclude_defaults=True):  # otherwise every year is alike
            yield text.cash_flow
        yield from ("", *("- " + note for note in text.notes))
        for purpose, command in text.commands.items():
            yield from ("", Command(f"{purpose}: {command}"))


def run_warnings(run: Run) -> list[str]:
    """Each note and warning once, with the climates that it concerns; then why any climate has no design."""
    places: dict[tuple[str, str], list[str]] = defaultdict(list)
    errors: list[str] = []
    for outcome in run.outcomes:
        if climate := run.cases[outcome.key].climate:
            for text in climate.notes:
                places["Note", text].append(climate.title)
        for kind, texts in (("Note", notes_of(run, outcome)), ("Warning", outcome.warnings)):
            for text in texts:
                places[kind, text].append(outcome.title)
        if outcome.status in ("infeasible", "failed"):
            errors.append(Note("Error ({}): {}", outcome.title, outcome.message))
        if miss := outcome.nearest_miss:
            values = (f"{name} = {value_text(run.study, name, miss.inputs[name])}" for name in run.study.vary)
            errors.append(f"  Nearest miss: {', '.join(values) or 'the one design that the study states'}")
    notes_first = sorted(places, key=lambda pair: pair[0])
    lines = [
        Note("{} ({}): {}", kind, in_words(dict.fromkeys(places[kind, text]), 4), text) for kind, text in notes_first
    ]
    changed = [f"Warning: {change_note(run)}"] if run.study.source.changed else []
    return [shown(run.study, line) for line in (*lines, *errors, *changed)]
