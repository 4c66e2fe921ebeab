"""Where a design's money goes: its bill of materials, the prices that it uses, and its cash flow."""

import numpy as np

from heatfront.models.economics.currencies import EURO, RATES_SOURCE
from heatfront.models.messages import number
from heatfront.studies.common.records import finite
from heatfront.studies.decisions.baseline import interest_of
from heatfront.studies.presentation.display import unit_of, value_text
from heatfront.studies.presentation.text.blocks import TextTable
from heatfront.studies.presentation.text.verdict import baseline_name
from heatfront.studies.results.outcome import DataSheet
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.lines import line_inputs
from heatfront.studies.study.money import is_in_euros
from heatfront.studies.study.wording import DESIGN_DIGITS


def bill_of_materials(study: Definition, sheet: DataSheet) -> TextTable:
    """Its lines are rounded together, so that they add up to the total as shown."""
    values, capital = sheet.design.values, study.model.economics.capital
    lines = [output for output in study.model.outputs if output.part_of == capital and finite(values[output.name])]
    if not lines:
        return TextTable()
    costs, rows = np.array([values[line.name] for line in lines]), []
    running = costs.cumsum().round(0 if abs(costs.sum()) >= 100 else 2)
    for line, cost, share in zip(lines, np.diff(running, prepend=0), costs / costs.sum(), strict=True):
        bought = value_text(study, line.quantity, values[line.quantity], 3) if line.quantity else ""
        parts = ", ".join(sheet.parts.get(line.name, ()))
        rows.append((line.label, parts, bought, number(cost, 11), f"{100 * share:.0f} %"))
    rows.append(("Total", "", "", number(running[-1], 11), ""))
    return TextTable("Bill of materials", ("", "Part", "Quantity", unit_of(study, capital), "Share"), rows)


def rate_text(study: Definition) -> str:
    currency = study.currency
    if currency.code == EURO or not is_in_euros(study.source.model):
        return ""
    source = RATES_SOURCE if "exchange_rate" in study.defaults else "your rate"
    return f"Default prices are converted at {currency.rate:g} {currency.code} for 1 {EURO}, {source}."


def price_table(study: Definition, sheet: DataSheet, *, with_names: bool) -> TextTable:
    """The prices that this design uses, the weightiest first. `with_names` adds what a study calls them."""
    rows = []
    for name in _used_prices(study, sheet):
        declared, given = study.model.input(name), name in (*study.fixed, *study.compare, *line_inputs(study.lines))
        source = "given" if given else "your catalogue" if name in study.part_inputs else declared.source
        price = value_text(study, declared, sheet.design.values[name], DESIGN_DIGITS if given else 3)
        rows.append((declared.label, price, number(sheet.prices[name]), source, name if with_names else ""))
    unit = unit_of(study, study.model.economics.annual_cost) if rows else ""
    headers = ("", "Price", f"Part of the annual cost ({unit})", "Source", "Name in a study")
    return TextTable("Prices", headers, rows, "Prices that you did not give are assumptions, not quotes.")


def _used_prices(study: Definition, sheet: DataSheet) -> list[str]:
    """A price of zero has no share to show whether it counts, so it is listed if it is the user's."""
    free = [name for name in study.fixed if not sheet.design.values.get(name)]
    used = [name for name, share in sheet.prices.items() if (share or name in free) and name not in sheet.unused]
    return sorted(used, key=lambda name: -abs(sheet.prices[name]))


def changeable_prices(study: Definition, sheet: DataSheet) -> list[str]:
    held = (*study.part_inputs, *study.vary, *study.compare)
    return [name for name in _used_prices(study, sheet) if name not in held]


def cash_flow_table(study: Definition, sheet: DataSheet) -> TextTable:
    versus, terms = sheet.baseline, study.cash_flow
    if versus is None or not versus.cash_flow:
        return TextTable()
    rows = []
    for year in versus.cash_flow:
        amounts = year.capital, year.running, year.upkeep, year.lump_sums, year.net, year.balance
        rows.append((str(year.year), *(number(round(amount), 12) if amount else "" for amount in amounts)))
    unit, rate = unit_of(study, study.model.economics.capital), 100 * (interest_of(study, sheet.design) or 0)
    note = f"Each row is a year, in {unit} against {baseline_name(study, versus)}. Savings are positive."
    note += " The baseline is already paid for." if terms.sunk else ""
    note += f" The discount rate is {number(rate)} % a year."
    note += f" Running costs rise by {terms.escalation:g} % a year." if terms.escalation else ""
    headers = ("", "Capital", "Running", "Upkeep", "Lump sums", "Net", "Discounted balance")
    return TextTable("Cash flow", headers, rows, note)
