"""The further sections of a run: a line list's schedule, a product family, and a sensitivity analysis."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from heatfront.models.contract.declarations import NOTHING
from heatfront.models.messages import Note, number
from heatfront.studies.common.formatting import in_words, lower_first
from heatfront.studies.decisions.sensitivity import MOST_CLIMATES, moves
from heatfront.studies.decisions.verdict import VERDICTS, verdict_words
from heatfront.studies.presentation import display
from heatfront.studies.presentation.display import change_text, number_text, shown, value_text
from heatfront.studies.presentation.text import cells
from heatfront.studies.presentation.text.blocks import Section, TextTable
from heatfront.studies.presentation.text.cells import Cell, Line, in_rows, text_line, value_cell, value_line
from heatfront.studies.problem.case import cases_of
from heatfront.studies.results.analyses import ClimateSensitivity, Family, Redesign, Sensitivity, Site
from heatfront.studies.results.outcome import RELIABLE
from heatfront.studies.results.run import Run
from heatfront.studies.results.tables import schedule_table
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.distributions import uncertain_input
from heatfront.studies.study.lines import LINE, line_inputs
from heatfront.studies.study.wording import COST_DIGITS, digits_for, tie_breakers, words

_MIN_SHARE = 0.0005  # less would be printed as zero
_MAX_CHANGES = 3


def schedule_section(run: Run) -> Section:
    """The lines as given, the design for each, and its results: one table of them all would not fit a page."""
    if not run.study.lines:
        return Section("Schedule")
    study, schedule = run.study, schedule_table(run).astype(object).fillna("")
    keys = [*(["climate"] if len(study.climates) > 1 else []), *(name for name in study.compare if name != LINE)]
    given, advice = [name for name in line_inputs(study.lines) if name not in study.vary], ["verdict", *study.vary]
    results = [name for name in schedule if name not in (LINE, "climate", *keys, *given, *advice)]

    def column(name: str, values: list[str]) -> Line:
        if name in ("climate", "verdict"):
            return text_line(name.title(), ((VERDICTS | display.STATUS_WORDS).get(value, value) for value in values))
        return value_line(study, name, values, 6 if name in given else max(digits_for(study, name), 4))

    def table(title: str, names: list[str], rows: pd.DataFrame) -> TextTable:
        return in_rows(title, rows[LINE].tolist(), [column(name, rows[name].tolist()) for name in keys + names])

    lines = schedule[schedule["verdict"] != ""]
    tables = [table("Lines", given, lines), table("Designs", advice, lines), table("Results", results, schedule)]
    return Section("Schedule", [], tables)


def family_section(study: Definition, family: Family) -> Section:
    titles = {case.label: case.title for case in cases_of(study)} if family.left_out else {}
    reasons = defaultdict(list)
    for label, reason in family.left_out.items():
        reasons[reason].append(titles.get(label, label))
    left_out = [shown(study, Note("Left out, {}: {}", in_words(at, 12), reason)) for reason, at in reasons.items()]
    if not family.variants:
        return Section("Product family", ["No climate has a design to build, so there is no family.", *left_out])
    sites = [site for variant in family.variants for site in variant.sites]
    paragraphs = [" ".join(_family_conclusion(study, family, sites)), *_excess_notes(study, family, sites), *left_out]
    paragraphs += ["Caution: " + shown(study, text) for text in _cautions(study, sites)]
    proof = "No smaller family exists" if family.exact else "There was no time to rule out a smaller family"
    paragraphs.append(f"{proof} among the {family.candidates} designs that were tried.")
    if study.compare:
        paragraphs.append("Each compared case has its own variants, which are not tried in the others.")
    counts = TextTable(
        "Tolerance",
        ("", *(_percent(share) for share, _ in family.counts)),
        [("Variants needed", *(str(count) for _, count in family.counts))],
        "Away from the chosen tolerance, these are upper bounds.",
    )
    hardware, materials = _variant_tables(study, family)
    return Section("Product family", paragraphs, [hardware, _site_table(study, family, sites), materials, counts])


def _percent(share: float, digits: int = 2) -> str:
    return f"{number(round(100 * share, 4), digits)} %"


def _places(study: Definition, sites: Sequence[Site], most: int = 4) -> str:
    return in_words([shown(study, site.title or site.label) for site in sites], most)


def _family_conclusion(study: Definition, family: Family, sites: Sequence[Site]) -> Iterator[str]:
    # Each compared case has its own variants, so several may have the same hardware.
    builds: dict[object, list[str]] = defaultdict(list)
    for variant in family.variants:
        hardware = tuple(item for item in variant.inputs.items() if study.model.input(item[0]).role == "hardware")
        builds[hardware or variant.name].append(variant.name)
    if len(family.variants) == 1:
        yield f"Build one design: it serves {_places(study, sites, 6)}."
    else:
        yield "Build one design." if len(builds) == 1 else f"Build {len(builds)} designs."
    yield from (f"Variants {in_words(names)} have the same hardware." for names in builds.values() if len(names) > 1)
    measure, worst = words(study, family.measure), _percent(max(site.excess for site in sites))
    tolerance = "" if family.tolerance_needed else f" (the tolerance is {_percent(family.tolerance, 3)})"
    yield f"At the worst site, the {measure} is {worst} from the best for that site alone{tolerance}."
    if 0 < family.groups < len(family.variants):
        one = "One design for all" if family.groups == 1 else "One design for each compared case"
        if family.excess_of_one is None:
            yield "No one design was found that keeps its limits in all the climates."
        else:
            yield f"{one} would be up to {_percent(family.excess_of_one)} from the best."


def _excess_notes(study: Definition, family: Family, sites: Sequence[Site]) -> Iterator[str]:
    """Why a site's best is not the pick of its data sheet, what sharing costs, and what no design can avoid."""
    gains = [
        (site, study.pick.sign * (site.pick_cost - site.best))
        for site in sites
        if site.pick_cost is not None and number(site.pick_cost, COST_DIGITS) != number(site.best, COST_DIGITS)
    ]
    if losses := [-gain for _, gain in gains if gain < 0]:
        most = change_text(study, family.measure, max(losses), 2)
        yield f"Each site's best is in stock sizes here, which loses up to {most} against its data sheet's pick."
    if beaten := [site for site, gain in gains if gain > 0]:
        most = change_text(study, family.measure, max(gain for _, gain in gains), 2)
        reason = "The search for that pick either kept a little more margin, or missed this design."
        if ties := in_words([words(study, name) for name in tie_breakers(study)]):
            reason = f"That pick gives up as much as 1 % to gain in {ties}, which a family does not count."
        yield f"In {_places(study, beaten)}, the best here beats the data sheet's pick by up to {most}. {reason}"
    if family.common:
        cost = f"That alone costs at most {_percent(family.common_excess or 0)} at any site."
        if family.tolerance_needed:
            cost = f"No such values were found that keep every site within {_percent(family.tolerance, 3)}; these need "
            cost += f"{_percent(family.tolerance_needed)}. Accept that, or hold fewer inputs common."
        yield f"All variants have the same {in_words([words(study, name) for name in family.common], 99)}. {cost}"
    floors = [(site, site.unavoidable) for site in sites if site.unavoidable and site.best > site.unavoidable]
    if floors and all(floor > 0 for _, floor in floors):
        shares = [round(100 * floor / site.best) for site, floor in floors]
        span = " to ".join(map(str, sorted({min(shares), max(shares)})))
        worst = max(abs(site.cost - site.best) / (site.best - floor) for site, floor in floors)
        yield (
            f"No design can avoid {span} % of the {words(study, family.measure)}, which makes any tolerance look easy. "
            f"As a share of the rest, the largest excess is {_percent(worst)}."
        )


def _cautions(study: Definition, sites: Sequence[Site]) -> Iterator[str]:
    yield from dict.fromkeys(text for site in sites for text in site.warnings)
    required = min(RELIABLE, study.reliability - 0.02)
    if fragile := [site for site in sites if site.reliability is not None and site.reliability < required]:
        least = _percent(min(site.reliability or 0 for site in fragile))
        yield f"In {_places(study, fragile)}, the variant keeps its limits in as few as {least} of the uncertain cases."
    if rejected := [site for site in sites if site.verdict != "build"]:
        yield f"In {_places(study, rejected)}, the variant is not worth building, though the site's own pick is."


def _variant_tables(study: Definition, family: Family) -> tuple[TextTable, TextTable]:
    """Their hardware, and their bills of materials."""
    variants, model, hardware, materials = family.variants, study.model, [], []
    names = dict.fromkeys(name for variant in variants for name in variant.inputs if name not in variant.unused)
    for name in names:
        values = [None if name in variant.unused else variant.inputs.get(name) for variant in variants]
        label, sizes = value_line(study, name, values, max(digits_for(study, name), 4))
        sizes = [sizes[place] if name in item.inputs else Cell("set on site") for place, item in enumerate(variants)]
        hardware.append(Line(label, sizes))
    hardware.append(text_line("Serves", (_places(study, variant.sites) for variant in variants)))
    rounded = [words(study, name) for name in names if name in model.derived and model.input(name).stock]
    note = f"Stock sizes are used for {in_words(rounded)} wherever they still pay." if rounded else ""
    parts = [part for part in model.outputs if model.economics.capital in (part.part_of, part.name)]
    for part in sorted(parts, key=lambda part: part.name == model.economics.capital):
        costs = []
        for variant in variants:
            cost, amount = variant.materials.get(part.name), variant.materials.get(part.quantity)
            bought = f"({value_text(study, part.quantity, amount, 3)})" if cost and amount else ""
            costs.append(value_cell(study, part.name, cost or None)._replace(remark=bought))
        materials.append(Line(part.label, costs))
    titles = [variant.name for variant in variants]
    bills = cells.compared_table("Bill of materials", titles, materials)
    return cells.compared_table("Variants", titles, hardware, note), bills


def _site_table(study: Definition, family: Family, sites: Sequence[Site]) -> TextTable:
    name, baseline = family.measure, family.baseline
    best = value_line(study, name, [site.best for site in sites])
    chances = ("" if site.reliability is None else _percent(site.reliability, 3) for site in sites)
    lines = [
        text_line("Variant", (variant.name for variant in family.variants for _ in variant.sites)),
        value_line(study, name, [site.cost for site in sites]),
        Line(f"{best.label} of the site's best design", best.cells),
        text_line("Excess", (_percent(site.excess) for site in sites)),
        Line("Saving", [cells.change_cell(study, name, site.saving) for site in sites]).unsigned("Loss", "loss"),
        text_line("Chance that all limits hold", chances),
        *(value_line(study, key, [site.settings[key] for site in sites]) for key in sites[0].settings),
    ]
    named = f"the {baseline} design" if baseline in study.model.designs else baseline
    note = f"Savings are counted against {'building nothing' if named == NOTHING else named}." if baseline else ""
    return cells.in_rows("Climates", [_places(study, [site]) for site in sites], lines, note)


def sensitivity_section(study: Definition, analysis: Sensitivity) -> Section:
    paragraphs, tables = [], []
    for climate in analysis.climates:
        place = shown(study, climate.title or climate.label)
        paragraphs.append(f"{place}: {' '.join(_sensitivity_conclusion(study, climate))}")
        tables += [_decision_table(study, climate, place), _cost_table(study, analysis, climate, place)]
    if analysis.climates_in_run > MOST_CLIMATES:
        text = "These are the coldest, the middle and the warmest of {} climates. Name others with {climates!o}."
        paragraphs.append(Note(text, str(analysis.climates_in_run)))
    if study.stated_uncertain is None:
        paragraphs.append("The ranges are the product's assumptions. A study can state its own uncertain inputs.")
    return Section("Sensitivity", paragraphs, list(filter(None, tables)))


def _ends(climate: ClimateSensitivity) -> list[tuple[str, Redesign]]:
    """Each end of each range, by its input. Changed verdicts come first, then broken limits, then large losses."""
    ends = [(shift.name, end) for shift in climate.decision for end in (shift.low, shift.high)]
    return sorted(
        ends, key=lambda pair: (pair[1].verdict == climate.verdict, pair[1].pick_feasible, -(pair[1].regret or 0))
    )


def _sensitivity_conclusion(study: Definition, climate: ClimateSensitivity) -> Iterator[str]:
    """Whether any one assumption, anywhere in its range, makes the advice wrong."""

    def named(names: Iterable[str]) -> str:
        return in_words(dict.fromkeys(lower_first(uncertain_input(study.model, name).label) for name in names), 4)

    ends = _ends(climate)
    yield f'the verdict is "{verdict_words(study, climate.verdict, exists=climate.baseline_exists)}".'
    if turning := named(name for name, end in ends if end.verdict != climate.verdict):
        yield f"A wrong value of {turning} alone can change it."
    if breaking := named(name for name, end in ends if not end.pick_feasible):
        yield f"Confirm {breaking} before ordering, because a wrong value can make the design break a limit."
    if not (turning or breaking):
        yield "No single assumption changes it, or makes the design break a limit."
    losses = [(end.regret, name) for name, end in ends if end.regret and end.verdict == climate.verdict]
    if losses and study.pick.measure:
        loss, name = change_text(study, study.pick.measure, max(losses)[0], 3), named(max(losses)[1:])
        yield f"{'Otherwise, the' if turning or breaking else 'The'} most that one wrong assumption can lose is"
        yield f"{loss}, with the {name}."


def _decision_table(study: Definition, climate: ClimateSensitivity, place: str) -> TextTable:
    rows = []
    for name, end in _ends(climate):
        declared, change, loss = uncertain_input(study.model, name), _change(study, climate, end), _loss(study, end)
        if change or loss:
            rows.append((declared.label, value_text(study, declared, end.value, 3), change, loss))
    note = "Each row moves one assumption to an end of its range."
    if len(climate.decision) > len({row[0] for row in rows}):
        note += " The design does not move with the others."
    headers = ("", "If it is", "The better choice", "Loss with the present advice")
    return TextTable(f"What moves the decision: {place}", headers, rows, note)


def _change(study: Definition, climate: ClimateSensitivity, end: Redesign) -> str:
    """How the best choice differs from the pick. A computed rating follows from that, so it is named only alone."""
    if end.verdict != climate.verdict:
        return f'The verdict becomes "{verdict_words(study, end.verdict, exists=climate.baseline_exists)}"'
    if end.design is None:
        return "No design has enough margin" if end.pick_feasible else "No design is feasible"
    changes = {
        name: f"{number_text(study, name, climate.pick[name], 4)} → {value_text(study, name, end.design[name], 4)}"
        for name in moves(study, climate.pick, end.design)
    }
    if not (changes or end.regret or end.breaks):
        return ""
    changes = changes or {name: value_text(study, name, size) for name, size in end.resized.items()}
    texts = [f"{study.declaration(name).label}: {change}" for name, change in changes.items()]
    return "; ".join(texts[:_MAX_CHANGES]) or "The same design, with its ratings and settings adjusted"


def _loss(study: Definition, end: Redesign) -> str:
    if not end.pick_feasible:
        limits = in_words((words(study, name) for name in end.breaks), _MAX_CHANGES)
        return f"It breaks the limit on {limits}" if limits else "It breaks a limit"
    losses = [change_text(study, study.pick.measure, end.regret, 3)] if end.regret and study.pick.measure else []
    return in_words(losses if end.keeps_margin else [*losses, "some of its margin"])


def _cost_table(study: Definition, analysis: Sensitivity, climate: ClimateSensitivity, place: str) -> TextTable:
    def share(*figures: float) -> str:
        return "{:.1f} % ({:.1f} to {:.1f})".format(*(100 * min(max(0.0, figure), 1) for figure in figures))

    rows = [
        (
            uncertain_input(study.model, effect.name).label,
            display.uncertainty_text(study, effect.name)
            if effect.name in study.uncertain
            else analysis.ranges[effect.name],
            share(effect.first_order, *effect.first_order_interval),
            share(effect.total, *effect.total_interval),
        )
        for effect in climate.cost
        if effect.total >= _MIN_SHARE
    ]
    measure = words(study, analysis.measure)
    note = f"These are shares of the variance of the {measure} (Sobol indices), with 95 % intervals."
    note += f" Inputs with under {100 * _MIN_SHARE:g} % are left out." if len(rows) < len(climate.cost) else ""
    headers = ("", "Range", "Share of variance, alone", "With interactions")
    return TextTable(f"What moves the {measure}: {place}", headers, rows, note)
