"""What the report, the workbook and the terminal open with: the job, the decision, its conditions and what to check."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from heatfront.models import Output
from heatfront.models.contract.declarations import NOTHING, listing_source
from heatfront.models.messages import Note, Quantity
from heatfront.studies.common.formatting import in_words
from heatfront.studies.common.records import finite
from heatfront.studies.decisions.baseline import as_it_stands, measure_of
from heatfront.studies.presentation.display import is_given, listed, shown, span_text, study_title
from heatfront.studies.presentation.text import cells, verdict
from heatfront.studies.presentation.text.blocks import Block, Heading, TextTable
from heatfront.studies.presentation.text.cells import CARBON, Cell, Line, change_cell, text_line
from heatfront.studies.presentation.text.sheet import rate_text
from heatfront.studies.results.outcome import Comparison, DataSheet, Outcome
from heatfront.studies.results.run import Run
from heatfront.studies.study.catalogues import NO_PART
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.lines import LINE
from heatfront.studies.study.wording import DESIGN_DIGITS, chance_text, words

_MAX_SIZES, _MAX_COLUMNS = 5, 7
_OUTDOORS = Output("load_temperature", "°C", basic=True, label="Design outdoor temperature")
_ASK_CODE = Note("If your national code is colder, run again with its {design_temperature!o}.")


@dataclass(frozen=True)
class Entry:
    """One design in a table. `names` are the inputs that describe it, and `versus` compares it with the baseline."""

    study: Definition
    heading: str
    verdict: str
    values: Mapping[str, Any] = field(default_factory=dict)
    names: Sequence[str] = ()
    versus: Comparison | None = None
    reliability: float | None = None


def _pick_entry(study: Definition, heading: str, sheet: DataSheet) -> Entry:
    values = {name: value for name, value in sheet.design.values.items() if name not in sheet.unused}
    names = [*study.vary, *verdict.left_at_defaults(study, sheet.design)]
    advice = "Not worth building" if sheet.verdict == "keep" else verdict.sheet_heading(study, sheet)
    reliability = sheet.risk.reliability if sheet.risk and sheet.design.margins else None
    return Entry(study, heading, advice, values, names, sheet.baseline, reliability)


def _baseline_entry(study: Definition, heading: str, sheet: DataSheet, versus: Comparison) -> Entry:
    names, values = verdict.baseline_inputs(study, sheet, versus), as_it_stands(study, versus.design.values)
    values = {name: values.get(name) for name in (*names, *versus.design.outputs) if name not in versus.unused}
    if sheet.verdict == "keep":
        advice = verdict.sheet_heading(study, sheet)
    else:
        advice = "" if versus.design.feasible else "Not feasible"
        names = [name for name in names if values[name] != sheet.design.values.get(name)]
    return Entry(study, heading, advice, values, names, reliability=versus.reliability)


def advised_entry(study: Definition, heading: str, outcome: Outcome) -> Entry:
    """What the verdict says to build or to keep."""
    sheet = outcome.sheet
    if sheet is None or sheet.verdict == "nothing":
        return Entry(study, heading, verdict.heading(study, outcome))
    if sheet.verdict == "keep" and sheet.baseline:
        return _baseline_entry(study, heading, sheet, sheet.baseline)
    return _pick_entry(study, heading, sheet)


def decision_tables(study: Definition, outcomes: Sequence[Outcome]) -> list[TextTable]:
    """The decision table. For many sites, further tables follow it with what does not fit across a page."""
    if len(outcomes) > 1:
        entries = [advised_entry(study, shown(study, outcome.title), outcome) for outcome in outcomes]
    elif sheet := outcomes[0].sheet:
        versus = sheet.baseline
        entries = [_pick_entry(study, "Design to build" if sheet.verdict == "build" else "Best design found", sheet)]
        if versus and versus.name != NOTHING:
            baseline = _baseline_entry(study, verdict.baseline_name(study, versus, as_title=True), sheet, versus)
            entries.insert(0 if sheet.verdict == "keep" else 1, baseline)
    else:
        return [TextTable()]
    headings, note = [entry.heading for entry in entries], savings_note(entries)
    lines, leading = decision_lines(entries)
    if len(entries) <= cells.MAX_SIDE_BY_SIDE:
        return [cells.in_columns("Decision", headings, lines, note)]
    rest = [line for line in lines if line and line not in leading]
    parts = (rest[start : start + _MAX_COLUMNS] for start in range(0, len(rest), _MAX_COLUMNS))
    further = [cells.in_rows("More about each design", headings, part) for part in parts]
    return [cells.in_rows("Decision", headings, [line for line in lines if line in leading], note), *further]


def savings_note(entries: Iterable[Entry]) -> str:
    """It speaks of the last entry that has a saving."""
    compared = [(entry.study, entry.versus) for entry in entries if entry.versus and entry.versus.saving is not None]
    if not compared:
        return ""
    study, versus = compared[-1]
    note = f"Savings are counted against {verdict.baseline_name(study, versus)}."
    if versus.running_saving is not None and measure_of(study) == study.model.economics.annual_cost:
        note += " The net saving counts the capital too, repaid with interest"
        note += f" over {len(versus.cash_flow) - 1} years." if versus.cash_flow else "."
    return f"{note} Yearly figures are at today's prices." if study.cash_flow.escalation else note


def decision_lines(entries: Sequence[Entry]) -> tuple[list[Line], list[Line]]:
    """All the lines, and those that matter most."""
    study = entries[-1].study
    totals = study.model.economics.capital, study.model.economics.annual_cost, CARBON
    capital, annual_cost, carbon = (_value_line(entries, name) for name in totals)
    objectives = dict.fromkeys([*study.pick.measures(), *study.objectives])
    aims = [_value_line(entries, name) for name in objectives if name not in (*study.vary, *totals)]
    verdicts, design = text_line("Verdict", (entry.verdict for entry in entries)), _design_lines(entries)
    extra, running, saving, payback, *returns, carbon_saving = _return_lines(entries)
    differing_first = sorted(design, key=lambda line: len(set(line.cells) - {Cell()}) == 1)
    main = [saving, payback, carbon_saving] if saving else [annual_cost, carbon] if annual_cost else [*aims, carbon]
    if all(entry.versus and entry.versus.name == NOTHING for entry in entries if entry.values):
        annual_cost = carbon = Line("", [])  # they would repeat the savings
    chances = ("" if entry.reliability is None else chance_text(entry.reliability) for entry in entries)
    lines = [verdicts, *design, *aims, capital, annual_cost, extra, running, saving, payback, *returns]
    lines += [carbon, carbon_saving, text_line("Chance that all limits hold", chances)]
    return lines, [verdicts, *differing_first[:_MAX_SIZES], capital, *main]


def _value_line(entries: Sequence[Entry], name: str, suffix: str = "", digits: int | None = None) -> Line:
    """Two runs that are compared may differ in their currencies and their catalogues."""
    study = next((entry.study for entry in entries if name in entry.values), None)
    if study is None:
        return Line("", [])
    values = [cells.value_cell(entry.study, name, entry.values.get(name), digits) for entry in entries]
    return Line(study.declaration(name).label + suffix, values).with_gains(study, name)


def _design_lines(entries: Sequence[Entry]) -> list[Line]:
    """The hardware, and then the site settings."""
    on_site = {name: entry.study.model.input(name).role == "setting" for entry in entries for name in entry.names}
    digits = 6 if entries[-1].study.unit_system == "SI" else 4
    names = sorted(on_site, key=on_site.__getitem__)
    lines = (_value_line(entries, name, ", set on site" if on_site[name] else "", digits) for name in names)
    return list(filter(None, lines))


def _return_lines(entries: Sequence[Entry]) -> list[Line]:
    """Each design against the baseline."""
    study, rows = entries[-1].study, list(map(_returns, entries))
    measure, net = measure_of(study), ("Net saving", "Net loss", "loss")
    if measure != study.model.economics.annual_cost and any(rows):
        net = (f"Improvement in {words(study, measure)}", f"Loss in {words(study, measure)}", "worse")

    def line(label: str, key: str) -> Line:
        return Line(label, [row.get(key, Cell()) for row in rows])

    return [
        line("Extra capital", "capital").unsigned("Capital saved", "saved"),
        line("Running cost saved", "running").unsigned("Extra running cost", "more"),
        line(net[0], "net").unsigned(*net[1:]),
        line("Payback", "payback"),
        line("Discounted payback", "discounted"),
        line("Net present value", "npv"),
        line("Internal rate of return", "irr"),
        line("Carbon saving", "carbon").unsigned("Extra carbon", "more"),
    ]


def _returns(entry: Entry) -> dict[str, Cell]:
    study, versus, money = entry.study, entry.versus, entry.study.model.economics
    if versus is None or versus.saving is None:
        return {}
    extra, discounted, ours = versus.extra_capital, versus.discounted_payback_years, finite(entry.values.get(CARBON))
    theirs = 0.0 if versus.name == NOTHING else finite(versus.design.values.get(CARBON))
    return {
        "capital": change_cell(study, money.capital, None if extra == entry.values.get(money.capital) else extra),
        "running": change_cell(study, money.annual_cost, versus.running_saving),
        "net": change_cell(study, measure_of(study), versus.saving),
        "payback": payback_cell(versus),
        "discounted": Cell(discounted, "years", 2) if discounted else Cell(),
        "npv": change_cell(study, money.capital, versus.npv),
        "irr": Cell(100 * versus.irr, "%", 2) if (extra or 0) > 0 and versus.irr is not None else Cell(),
        "carbon": change_cell(study, CARBON, None if ours is None or theirs is None else theirs - ours),
    }


def payback_cell(versus: Comparison) -> Cell:
    extra, running, payback = versus.extra_capital, versus.running_saving, versus.payback_years
    if extra is None or running is None:
        return Cell()
    if payback and (payback <= len(versus.cash_flow) - 1 or not versus.cash_flow):
        return Cell(payback, "years", 2)
    if extra > 0 and versus.discounted_payback_years is None:
        return Cell("not in its life" if running > 0 else "never")
    return Cell("at once") if running > 0 or (running == 0 and extra < 0) else Cell()


@dataclass(frozen=True)
class Opening:
    """`lists` hold sentences by their heading, and `said` holds them without their sites.

    `further` tables hold what does not fit across the `decision` table.
    """

    outcomes: Sequence[Outcome]
    title: str
    date: str
    verdict: str
    job: TextTable
    decision: TextTable
    break_even: TextTable
    lists: dict[str, list[str]]
    said: set[str]
    further: list[TextTable]

    def blocks(self) -> Iterator[Block]:
        yield from (Heading(f"{self.title} ({self.date})" if self.date else self.title), Heading(self.verdict))
        yield from (self.job, self.decision, self.break_even)
        for heading, texts in self.lists.items():
            yield from ("", Heading(heading), *("- " + text for text in texts)) if texts else ()
        yield from self.further


def opening_of(run: Run, outcome: Outcome | None = None, whole: Opening | None = None) -> Opening:
    """Of the whole run, or of one outcome. It leaves out what the opening of the `whole` run gives."""
    study, outcomes = run.study, [outcome] if outcome else run.outcomes
    sized, alone = [outcome for outcome in outcomes if outcome.sheet], len(outcomes) == 1
    built = [outcome for outcome in sized if outcome.sheet and outcome.sheet.verdict == "build"]
    place = shown(study, outcomes[0].title) if alone else f"{len(outcomes)} {_case_word(run)}s"
    job, (decision, *further) = job_table(run, outcomes), decision_tables(study, outcomes)

    def cautions(outcome: Outcome) -> Iterator[str]:
        yield from (outcome.message, verdict.near_tie(study, outcome.sheet) if outcome.sheet and not alone else "")
        yield from (*verdict.doubts(study, outcome), *outcome.warnings, *verdict.notes_of(run, outcome))

    def conditions(outcome: Outcome) -> Iterator[str]:
        assert outcome.sheet
        sheet = outcome.sheet
        if not alone and sheet.verdict != "build":
            yield verdict.rejection(study, sheet)
        yield from verdict.grounds(study, sheet)
        if sheet.verdict == "build" and (years := [year for year, rated in sheet.years.items() if rated.feasible]):
            yield f"The design also keeps its limits in {in_words(map(verdict.year_name, years))}."
        if _outdoors_origin(run, outcome) == "computed":
            yield "The design outdoor temperature comes from the weather data. " + _ASK_CODE
        yield rate_text(study)

    points = {
        "Cautions": _merged(run, outcomes, cautions),
        "Conditions": _merged(run, sized, conditions),
        "Before ordering": _merged(run, built, lambda outcome: outcome.sheet.checks if outcome.sheet else ()),
    }
    said = whole.said if whole else {text for pairs in points.values() for _, text in pairs}
    return Opening(
        outcomes=outcomes,
        title=f"{study_title(run)}: {place}" if study.climates or study.compare else study_title(run),
        date="" if whole else date_text(run),
        verdict=_verdicts_text(run, outcomes),
        job=replace(job, rows=[row for row in job.rows if row not in whole.job.rows]) if whole else job,
        decision=decision,
        break_even=verdict.break_even_table(study, outcomes),
        lists={
            heading: [where + text for where, text in pairs if not (whole and text in said)]
            for heading, pairs in points.items()
        },
        said=said,
        further=further,
    )


def date_text(run: Run) -> str:
    return f"{run.date.day} {run.date:%B %Y}" if run.date else ""


def _case_word(run: Run) -> str:
    return "case" if run.study.compare or not run.study.climates else "site"


def _verdicts_text(run: Run, outcomes: Sequence[Outcome]) -> str:
    study, places = run.study, defaultdict(list)
    if len(outcomes) == 1:
        sheet = outcomes[0].sheet
        return verdict.verdict_text(study, sheet) if sheet else f"{verdict.heading(study, outcomes[0])}."
    for outcome in outcomes:
        places[verdict.heading(study, outcome)].append(shown(study, outcome.title))
    if len(places) == 1:
        return f'The verdict is "{next(iter(places))}" for every {_case_word(run)}.'
    shares = [
        f'"{heading}" for {listed(titles) if len(titles) <= 3 else f"{len(titles)} {_case_word(run)}s"}'
        for heading, titles in places.items()
    ]
    return f"The verdict is {'; '.join(shares[:-1])}; and {shares[-1]}."


def job_table(run: Run, outcomes: Sequence[Outcome]) -> TextTable:
    """The basic inputs, any others that the study gives, and the job's size. A range covers the outcomes."""
    study, model, cases = run.study, run.study.model, [run.cases[outcome.key] for outcome in outcomes]
    origins = {item.name: "computed" for item in model.outputs if item.basic}
    sources = ("computed", *map(listing_source, study.listings))
    origins |= {item.name: "computed" for item in model.inputs if item.source in sources}
    if outdoors := sorted({_outdoors_origin(run, outcome) for outcome in outcomes} - {""}):
        origins[_OUTDOORS.name] = " or ".join(outdoors)
    origins |= dict.fromkeys(study.part_inputs, "from the catalogue")
    given = {name for case in cases for name, value in case.fixed.items() if is_given(study, name, value)}
    designs = [_values_in_use(run, outcome) for outcome in outcomes]
    titles = dict.fromkeys(job.title for case in cases for job in model.jobs_of(case.inputs))
    rows = [("Job", "; ".join(titles), "")] if titles else []
    for key, listing in study.listings.items():
        names = dict.fromkeys(str(row["name"]) for row in listing if row.get("name"))
        rows.append((key.capitalize(), in_words(names, 4) or f"{len(listing):,} rows", "given"))
    inputs = {item.name: item for item in model.inputs if item.basic or item.name in given}
    sizes = {item.name: item for item in (*model.outputs, _OUTDOORS) if item.basic}
    for name, declared in (inputs | sizes).items():
        values = [design[name] for design in designs if design.get(name) not in (None, NO_PART)]
        if values and name not in (*study.vary, LINE) and (name in given or name in sizes or any(values)):
            text = span_text(study, declared, values, DESIGN_DIGITS if name in given else 3)
            rows.append((declared.label, text, "given" if name in given else origins.get(name, "default")))
    return TextTable("The job", ("", "", ""), rows)


def _values_in_use(run: Run, outcome: Outcome) -> dict[str, Any]:
    sheet = outcome.sheet
    outdoors = {_OUTDOORS.name: outcome.design_temperature} if _outdoors_origin(run, outcome) else {}
    if sheet is None:
        return outdoors | run.cases[outcome.key].fixed
    return outdoors | {name: value for name, value in sheet.design.values.items() if name not in sheet.unused}


def _outdoors_origin(run: Run, outcome: Outcome) -> str:
    """Where the design outdoor temperature comes from, if a product is sized on a place's weather."""
    climate = run.cases[outcome.key].climate
    if climate is None or climate.is_constant or run.study.source.own or not run.study.model.uses_climate:
        return ""
    return "computed" if climate.is_design_computed else "given"


def _merged(
    run: Run, outcomes: Sequence[Outcome], texts_of: Callable[[Outcome], Iterable[str]]
) -> list[tuple[str, str]]:
    """Each sentence once, with ranges for the figures that differ. Before it stand its sites, if it is not for all."""
    groups: dict[tuple[Any, ...], dict[str, Sequence[Any]]] = defaultdict(dict)
    for outcome in outcomes:
        for text in dict.fromkeys(shown(run.study, text) for text in texts_of(outcome) if text):
            parts = Note.of([text]).parts
            wording = tuple(part.unit if isinstance(part, Quantity) else str(part) for part in parts)
            # Two sentences of one site stay apart, even if they are worded alike.
            groups[(*wording, text) if outcome.key in groups[wording] else wording][outcome.key] = parts
    titles = {outcome.key: shown(run.study, outcome.title) for outcome in outcomes}
    sized = {outcome.key for outcome in outcomes if outcome.sheet}
    sentences: list[tuple[str, str]] = []
    for group in groups.values():
        everywhere = len(group) == len(outcomes) or (len(sized) > 1 and set(group) == sized)
        where = "" if everywhere else f"{listed([titles[key] for key in group])}: "
        sentences.append((where, Note.of(map(_span, zip(*group.values(), strict=True)))))
    return sentences


def _span(parts: Sequence[Any]) -> Any:
    if not isinstance(parts[0], Quantity):
        return parts[0]
    low, *_, high = sorted([parts[0], *parts], key=lambda part: part.value or 0)
    return high if str(low) == str(high) else Note("{} to {}", replace(low, bare=True), high)
