"""A family in words and tables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from heatfront.models.contract.declarations import NOTHING
from heatfront.models.messages import Note, number
from heatfront.studies.common.formatting import in_words
from heatfront.studies.presentation.display import change_text, shown, value_text
from heatfront.studies.presentation.text import cells
from heatfront.studies.presentation.text.blocks import Section, TextTable
from heatfront.studies.presentation.text.cells import Cell, Line, text_line, value_cell, value_line
from heatfront.studies.problem.case import cases_of
from heatfront.studies.results.analyses import Family, Site
from heatfront.studies.results.outcome import RELIABLE
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.wording import COST_DIGITS, digits_for, tie_breakers, words


def family_section(study: Definition, family: Family) -> Section:
    titles = {case.label: case.title for case in cases_of(study)} if family.left_out else {}
    reasons = defaultdict(list)
    for label, reason in family.left_out.items():
        reasons[reason].append(titles.get(label, label))
    left_out = [shown(study, Note("Left out, {}: {}", in_words(at, 12), reason)) for reason, at in reasons.items()]
    if not family.variants:
        return Section("Product family", ["No climate has a design to build, so there is no family.", *left_out])
    sites = [site for variant in family.variants for site in variant.sites]
    paragraphs = [" ".join(_conclusion(study, family, sites)), *_excess_notes(study, family, sites), *left_out]
    paragraphs += ["Caution: " + shown(study, text) for text in _cautions(study, sites)]
    proof = "No smaller family exists" if family.exact else "There was no time to rule out a smaller family"
    paragraphs.append(f"{proof} among the {family.candidates} designs that were tried.")
    paragraphs += (
        ["Each compared case has its own variants, which are not tried in the others."] if study.compare else []
    )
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


def _conclusion(study: Definition, family: Family, sites: Sequence[Site]) -> Iterator[str]:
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
        pairs = zip(variants, sizes, strict=True)
        hardware.append(
            Line(label, [size if name in variant.inputs else Cell("set on site") for variant, size in pairs])
        )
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
