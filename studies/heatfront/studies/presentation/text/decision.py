"""The decision table: the verdict, the design, and what it costs and saves, for any number of sites."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from heatfront.models.contract.declarations import NOTHING
from heatfront.studies.common.records import finite
from heatfront.studies.decisions.baseline import as_it_stands, measure_of
from heatfront.studies.presentation.display import shown
from heatfront.studies.presentation.text import cells, verdict
from heatfront.studies.presentation.text.blocks import TextTable
from heatfront.studies.presentation.text.cells import CARBON, Cell, Line, change_cell, text_line
from heatfront.studies.results.outcome import Comparison, DataSheet, Outcome
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.wording import chance_text, words

_MAX_SIZES, _MAX_COLUMNS = 5, 7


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
    sheets = [outcome.sheet for outcome in outcomes if outcome.sheet]
    if len(outcomes) > 1:
        entries = [advised_entry(study, shown(study, outcome.title), outcome) for outcome in outcomes]
    elif sheets:
        sheet, versus = sheets[0], sheets[0].baseline
        entries = [_pick_entry(study, "Design to build" if sheet.verdict == "build" else "Best design found", sheet)]
        if versus and versus.name != NOTHING:
            baseline = _baseline_entry(study, verdict.baseline_name(study, versus, as_title=True), sheet, versus)
            entries.insert(0 if sheet.verdict == "keep" else 1, baseline)
    else:
        return [TextTable()]
    headings, note = [entry.heading for entry in entries], savings_note(study, sheets)
    lines, leading = decision_lines(entries)
    if len(entries) <= cells.MAX_SIDE_BY_SIDE:
        return [cells.in_columns("Decision", headings, lines, note)]
    rest = [line for line in lines if line and line not in leading]
    parts = (rest[start : start + _MAX_COLUMNS] for start in range(0, len(rest), _MAX_COLUMNS))
    further = [cells.in_rows("More about each design", headings, part) for part in parts]
    return [cells.in_rows("Decision", headings, [line for line in lines if line in leading], note), *further]


def savings_note(study: Definition, sheets: Iterable[DataSheet]) -> str:
    versus = next((sheet.baseline for sheet in sheets if sheet.baseline and sheet.baseline.saving is not None), None)
    if versus is None:
        return ""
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
