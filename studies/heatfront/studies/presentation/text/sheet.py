"""The tables that describe one design: its sizes, performance, limits, breakdowns, money and year."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from heatfront.models import Output
from heatfront.models.climate.years import COLD
from heatfront.models.contract.declarations import Series
from heatfront.models.contract.exhibits import Table
from heatfront.models.economics.currencies import EURO, RATES_SOURCE
from heatfront.models.messages import joined, number
from heatfront.studies.common.formatting import SENSES, axis_label, in_words
from heatfront.studies.common.records import Values, finite
from heatfront.studies.common.year import MONTHS, coldest_week, dates_text, monthly_means, monthly_totals
from heatfront.studies.decisions.baseline import interest_of
from heatfront.studies.decisions.profile import measure_sign
from heatfront.studies.presentation import display
from heatfront.studies.presentation.display import ShownYear, change_text, number_text, shown, unit_of, value_text
from heatfront.studies.presentation.text.blocks import Block, Heading, TextTable
from heatfront.studies.presentation.text.cells import CARBON, Line, in_columns, value_line
from heatfront.studies.presentation.text.verdict import baseline_name, end_reason, year_name
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.rating import Rating, Year
from heatfront.studies.results.outcome import DataSheet, NearBest, Profile, Risk
from heatfront.studies.results.series import OUTDOOR, declared_series, monthly_sum
from heatfront.studies.study.catalogues import NO_PART
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.lines import line_inputs
from heatfront.studies.study.money import is_in_euros
from heatfront.studies.study.wording import DESIGN_DIGITS, chance_text, words

_MIN_PART = 5e-4
_MAX_OPTIONS = 5
_MAX_UNDECLARED = 6
_SHARES_OF_YEAR = (1, 10, 50)


def headline_names(study: Definition, design: Rating) -> list[str]:
    """The pick's own measure, the objectives, and the model's headline outputs."""
    outputs = [output.name for output in study.model.outputs if output.headline] or list(design.outputs)[:8]
    names = dict.fromkeys([*study.pick.measures(), *study.objectives, *study.statistics, *outputs])
    return [name for name in names if name not in study.vary]


def design_table(study: Definition, sheet: DataSheet) -> TextTable:
    leeways, values = {leeway.name: leeway for leeway in sheet.leeway}, sheet.design.values
    derived = [name for name in study.model.derived if study.model.input(name).role != "condition" and values[name]]
    names = [*study.vary, *(name for name in study.catalogues if values[name]), *study.part_inputs, *derived]
    nominal, rows = sheet.nominal.values if sheet.nominal else values, []
    for name in dict.fromkeys(name for name in names if name not in sheet.unused):
        value, other = (value_text(study, name, design[name]) for design in (values, nominal))
        cells = (value, _leeway_text(study, leeways.get(name)), "" if other == value else other)
        rows.append((study.model.input(name).label, *cells, _origin_text(study, sheet, name, leeways.get(name))))
    if sheet.nominal and (name := study.pick.measure) and name not in study.vary:
        label, (ours, theirs) = value_line(study, name, [values[name], nominal[name]])
        rows.append((label, ours.text, "", theirs.text, ""))
    if sheet.risk and sheet.nominal_reliability is not None and sheet.nominal_reliability < study.reliability:
        chance, nominal_chance = map(chance_text, (sheet.risk.reliability, sheet.nominal_reliability))
        rows.append(("Chance that all limits hold", chance, "", nominal_chance, ""))
    note = "Each range applies while the other values stay as they are."
    if sheet.leeway_from_search:
        note = "The ranges span the near-best designs that the search met."
    heading = "Build" if sheet.verdict == "build" else "Best found"
    headers = ("", heading, "Within 1 % of the best", "With no margin", "")
    return TextTable("Design", headers, rows, note if any(row[2] for row in rows) else "")


def _origin_text(study: Definition, sheet: DataSheet, name: str, leeway: NearBest | None) -> str:
    """Where a value comes from, or why it lies at an end of its range."""
    notes = ["set on site"] if study.model.input(name).role == "setting" else []
    if leeway is None and name not in study.vary:
        given = name in study.fixed or name in study.compare
        notes.append("given" if given else "from the catalogue" if name in study.part_inputs else "computed")
    elif leeway and leeway.bound:
        notes.append(end_reason(study, leeway, sheet) or f"at the {leeway.bound} end of its range")
    if name in sheet.optimum and number(sheet.optimum[name]) != number(sheet.design.inputs[name]):
        notes.append(f"rounded from {number_text(study, name, sheet.optimum[name], 4)}")
    return joined(notes, ", ")


def _leeway_text(study: Definition, leeway: NearBest | None) -> str:
    if leeway is None:
        return ""
    if leeway.low is None:
        return in_words((value_text(study, leeway.name, option) for option in leeway.options), _MAX_OPTIONS)
    low, high = number_text(study, leeway.name, leeway.low, 4), value_text(study, leeway.name, leeway.high, 4)
    return f"only {high}" if leeway.low == leeway.high else f"{low} to {high}"


def performance_table(study: Definition, sheet: DataSheet) -> TextTable:
    bands, lines = {band.name: (band.p5, band.p50, band.p95) for band in sheet.risk.bands} if sheet.risk else {}, []
    for name in dict.fromkeys([*headline_names(study, sheet.design), *bands]):
        label, (value, *spread) = value_line(study, name, [sheet.design.values[name], *bands.get(name, [None] * 3)])
        if label != study.declaration(name).label:  # the highest cost is the lowest gain
            spread.reverse()
        lines += [] if name in sheet.unused else [Line(label, [value, *(cell._replace(digits=3) for cell in spread)])]
    whose = "the product assumes" if study.stated_uncertain is None else "the study gives"
    note = f"With the uncertainty that {whose}, nine cases of ten lie between low and high." if bands else ""
    return in_columns("Performance", ("Value", "Low", "Median", "High"), lines, note)


def profile_table(study: Definition, profile: Profile) -> TextTable:
    """Where each curve starts and ends, and its best design."""
    name, measure, sign, rows = profile.name, profile.measure, measure_sign(study, profile.measure), []

    def at(design: Values, phrase: str, *limits: str) -> str:
        named = in_words(words(study, limit) for limit in limits if limit)
        return value_text(study, name, design[name]) + (f", {phrase} {named}" if named else "")

    for curve in profile.curves:
        if designs := curve.designs or curve.beyond:
            ends = [at(designs[end], "by", curve.ends[end]) if curve.designs else "None found" for end in (0, -1)]
            best = min(designs, key=lambda design: sign * float(design[measure] or 0))
            where = at(best, "past the limit on", *(() if curve.designs else curve.broken))
            rows.append((curve.label, *ends, where, value_text(study, measure, best[measure])))
    headers = ("", "From", "To", "Best at", study.declaration(measure).label)
    note = "These designs keep their limits with no margin. A run's profile.csv lists them."
    return TextTable(f"The best design at each {words(study, name)}", headers, rows, note)


def breakdown_table(study: Definition, design: Rating, total: Output) -> TextTable:
    """A total's parts that are not negligible. It has no rows unless there are several."""
    outputs = [output for output in study.model.outputs if output.part_of == total.name]
    values = {part: finite(design.outputs[part.name]) or 0.0 for part in outputs}
    parts = {part: value for part, value in values.items() if abs(value) > _MIN_PART * sum(map(abs, values.values()))}
    if len(parts) < 2:
        return TextTable()
    gross = sum(value for value in parts.values() if value > 0) or 1
    # Shares of the outgoings mislead where savings cancel much of them.
    shared = sum(parts.values()) > gross / 2
    rows = [
        (part.label, number_text(study, total, value), f"{100 * value / gross:.0f} %" if value > 0 and shared else "")
        for part, value in parts.items()
    ]
    label, (whole,) = value_line(study, total.name, [design.outputs[total.name]], 3)
    rows.append(("Total" if label == total.label else label, whole._replace(unit="").text, ""))
    return TextTable(total.label, ("", unit_of(study, total), "Share"), rows, bars=list(parts.values()))


def margin_table(
    study: Definition, design: Rating, risk: Risk | None = None, unused: Collection[str] = ()
) -> TextTable:
    """A limit is left out if it plays no part, or if it reads "0, at most 0" in every case."""
    added = {constraint.name for constraint in study.added_constraints}
    idle = {*unused, *({limit.output for limit in study.model.limits if not limit.applies(design.values)} - added)}
    rows, remark = [], ""
    for place, margin in enumerate(design.margins):
        chance = risk.chances[place] if risk else 0
        if margin.met and (margin.name in idle or not (chance or margin.binds or margin.value or margin.limit)):
            continue
        odds = "" if chance == 0 else "under 1 %" if chance < 0.005 else f"{100 * chance:.0f} %"
        if risk and study.product_limit(study.limits[place]).nominal_only:
            odds, remark = "design margin", " A design margin may be used up, so those cases are not held to it."
        value, limit = (value_text(study, margin.name, figure, 4) for figure in (margin.value, margin.limit))
        room = change_text(study, margin.name, margin.margin, 2) + ("" if margin.met else ", broken")
        cells = (value, f"{SENSES[margin.sense]} {limit}", "waived" if margin.waived else room, odds)
        rows.append((study.declaration(margin.name).label, *cells))
    note = f"All the limits hold in {chance_text(risk.reliability)} of {risk.samples} random cases." if risk else ""
    return TextTable("Constraints", ("", "Value", "Limit", "Margin", "Chance of breaking it"), rows, note + remark)


def miss_table(study: Definition, miss: Rating) -> TextTable:
    """The limits that a nearest miss breaks."""
    return margin_table(study, miss, unused=[margin.name for margin in miss.margins])


def detail_table(study: Definition, table: Table) -> TextTable:
    table = display.units_of(study).table(table)
    rows = [["" if cell is None else number(cell) for cell in row] for row in table.rows]
    return TextTable(table.title, [axis_label(label, unit) for label, unit in table.columns], rows, table.note)


def rating_blocks(case: Case, rating: Rating, given: Collection[str]) -> Iterator[Block]:
    """One design as it was rated, with every output; or nothing, if the model failed."""
    if rating.failed:
        return
    study, unused = case.study, case.unused(rating.inputs)
    remarks = [text for texts in study.product.notes_on(rating.values, case.climate) for text in texts]
    details = [detail for detail in study.product.details(rating.values, case.climate) if isinstance(detail, Table)]
    verdict = "feasible" if rating.feasible else "not feasible"
    yield Heading(f"{study.title}{f' in {shown(study, case.title)}' if case.climate else ''}: {verdict}")
    yield from (f"- {shown(study, reason)}" for reason in rating.reasons)
    inputs = [
        (name, value_text(study, name, rating.values[name], 10), "given" if name in given else "default")
        for name in dict.fromkeys([*study.vary, *given])
        if name not in unused and rating.values[name] != NO_PART
    ]
    outputs = [
        (name, value_text(study, name, value, 4), shown(study, study.declaration(name).meaning))
        for name, value in rating.outputs.items()
        if name not in unused
    ]
    yield from (TextTable("Inputs", ("", "Value", ""), inputs), TextTable("Outputs", ("", "Value", ""), outputs))
    yield from (margin_table(study, rating, unused=unused), *(detail_table(study, table) for table in details))
    yield from ("", *(f"- {shown(study, remark)}" for remark in remarks))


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


def year_tables(study: Definition, design: Rating, year: Year) -> list[TextTable]:
    declared, converted = declared_series(study, year), ShownYear.of(study, design, year)
    main = [name for name in converted.headlines(_MAX_UNDECLARED) if year[name].any()]
    tables = [_monthly_table(study, "Month by month", [OUTDOOR, *main] if OUTDOOR in year else main, year, declared)]
    for whole in declared.values():
        parts = [name for name, series in declared.items() if series.part_of == whole.name and year[name].any()]
        if len(parts) > 1:
            tables.append(_monthly_table(study, f"{whole.label}: balance", [*parts, whole.name], year, declared))
    names = dict.fromkeys([*main, *converted.limits])
    moving = [name for name in names if np.ptp(year[name]) > 1e-9 * np.abs(year[name]).max()]
    return [*tables, _extremes_table(study, moving, converted)]


def _monthly_table(
    study: Definition, title: str, names: list[str], year: Year, declared: Mapping[str, Series]
) -> TextTable:
    headers, columns = [""], []
    for name in names:
        series = declared[name]
        if summed := monthly_sum(study, declared, name):
            scale = display.scale_of(study, declared.get(series.part_of, series).total or series.total)
            monthly = monthly_totals(year[name], summed[1])
            headers.append(axis_label(series.label, scale.unit.removesuffix("/yr")))
            values = scale.convert(np.append(monthly, monthly.sum()))
        else:
            headers.append(display.label_of(study, series))
            values = display.scale_of(study, series).convert(np.append(monthly_means(year[name]), year[name].mean()))
        # All get the decimal place that gives the largest month three figures.
        largest = np.abs(values[:-1]).max()
        places = max(2 - int(np.floor(np.log10(largest))), 0) if 0 < largest < np.inf else 0
        columns.append([f"{value:.{places}f}" if places else number(value, 12) for value in values.round(places) + 0])
    return TextTable(title, headers, list(zip([*MONTHS, "Year"], *columns, strict=True)))


def _extremes_table(study: Definition, names: list[str], converted: ShownYear) -> TextTable:
    year, limits, rows = converted.values, converted.limits, []
    week = coldest_week(year[OUTDOOR]) if OUTDOOR in year and np.ptp(year[OUTDOOR]) else None
    for name in names:
        series, values = converted.declared[name], year[name]
        cold = f"{number(values[week].min())} to {number(values[week].max())}" if week else ""
        durations = np.percentile(values, [100, *(100 - share for share in _SHARES_OF_YEAR), 0]).round(6)
        limit = number(limits[name]) if name in limits else ""
        limit += f" ({words(study, series.limit)})" if limit and isinstance(series.limit, str) else ""
        rows.append((axis_label(series.label, series.unit), cold, *map(number, durations), limit))
    headers = ("", "Coldest week", "Highest", *(f"{share} %" for share in _SHARES_OF_YEAR), "Lowest", "Limit")
    note = f"The coldest week is {dates_text(week, len(year[OUTDOOR]))}. " if week else ""
    note += "Each percentage is the share of the year for which that value is exceeded."
    return TextTable("Extremes and duration", headers, rows, note)


def other_years_table(study: Definition, sheet: DataSheet) -> TextTable:
    """The yearly energy, cost and carbon, and each year's nearest limit."""
    if not (years := sheet.years):
        return TextTable()
    totals = [series.total for series in study.model.series_outputs if series.headline]
    yearly = (item for item in study.model.outputs if item.unit.endswith("Wh/yr"))
    energy = [item.name for item in yearly if item.headline or item.name in totals]
    names = [*(energy or study.objectives), *study.pick.measures(), study.model.economics.annual_cost, CARBON]
    suffixes = dict.fromkeys(names, "")
    for margin in filter(None, (rated.nearest for rated in years.values())):
        suffixes[margin.name] = f", {SENSES[margin.sense]} {value_text(study, margin.name, margin.limit)}"
    columns, lines = [sheet.design.outputs, *(rated.outputs for rated in years.values())], []
    for name, suffix in suffixes.items():
        if name not in sheet.unused and all(name in outputs for outputs in columns):
            line = value_line(study, name, [outputs[name] for outputs in columns])
            lines.append(line._replace(label=line.label + suffix))
    added = [
        f"{'+' if change > 0 else ''}{change_text(study, name, change, 2)} in {words(study, name)}"
        for name, change in sheet.years_add.items()
        if change
    ]
    note = f"The same design gets through {in_words(map(year_name, years))}, where it may use up its design margins. "
    note += f"That makes a difference of {in_words(added)}." if added else "That adds nothing to its price."
    headings = ("Typical", *("Cold, 1 in 20" if year == COLD else f"{year}, {study.pathway}" for year in years))
    return in_columns("Years", headings, lines, note if sheet.years_add else "It does not get through every year.")
