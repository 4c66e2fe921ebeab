"""The verdict in sentences: why it stands, and what weakens it. The decision table holds its figures."""

from collections.abc import Collection, Iterator, Mapping

from heatfront.models import Caution
from heatfront.models.contract.declarations import NOTHING
from heatfront.models.messages import Note, Option, joined
from heatfront.studies.common.formatting import in_words, lower_first
from heatfront.studies.decisions.baseline import advantage, has_uneven_years
from heatfront.studies.decisions.verdict import (
    baseline_exists,
    further_cautions,
    meets_pick_limits,
    rejecting_cautions,
    verdict_words,
)
from heatfront.studies.presentation.display import shown
from heatfront.studies.presentation.text.break_even import proviso
from heatfront.studies.presentation.text.conditions import year_failures, year_name
from heatfront.studies.presentation.text.premises import outside_their_ranges, relaxed_limits, unlikely_rate
from heatfront.studies.problem.rating import Rating
from heatfront.studies.results.outcome import NOT_CONVERGED, Comparison, DataSheet, NearBest, Outcome
from heatfront.studies.study.catalogues import NO_PART
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.wording import TIE_RATIO, tie_breakers, words

_RELIABLE = Option("reliability", 0.95)


def verdict_heading(study: Definition, sheet: DataSheet) -> str:
    return verdict_words(study, sheet.verdict, exists=baseline_exists(study, sheet.baseline))


def verdict_text(study: Definition, sheet: DataSheet) -> str:
    if sheet.verdict == "build":
        return f"Build this{proviso(study, sheet) or ' design'}."
    reason = lower_first(shown(study, rejection(study, sheet)))
    return f"{verdict_heading(study, sheet)}{proviso(study, sheet)}: {reason}"


def rejection(study: Definition, sheet: DataSheet) -> str:
    """Why the verdict is not to build."""
    if rejections := rejecting_cautions(study, sheet.design):
        return rejections[0].text
    saving = sheet.baseline.saving if sheet.baseline else None
    if sheet.nominal and saving is not None and (advantage(study, sheet.nominal, sheet.design) or 0) > -saving:
        return "No design in this study that is reliable and free of cautions pays for itself."
    return "No design in this study pays for itself."


def grounds(study: Definition, sheet: DataSheet) -> list[str]:
    """How the design was chosen, and what limits the comparison with the baseline."""
    sentences = ["The design was chosen for " + sheet.why + "."]
    if sheet.guards and sheet.verdict == "build" and (ties := [words(study, name) for name in tie_breakers(study)]):
        sentences.append(
            f"Up to 1 % more {words(study, study.pick.measure)} is accepted if it improves {in_words(ties)} "
            f"by {TIE_RATIO} times that percentage."
        )
    if cautions := _avoided(study, sheet):
        sentences.append(_with_caution("The best design with no margin was not chosen.", cautions[0]))
    return sentences + list(_baseline_grounds(study, sheet, sheet.baseline) if sheet.baseline else ())


def _with_caution(sentence: str, caution: Caution) -> str:
    return f"{sentence} It carries this caution: " + lower_first(caution.text)


def _baseline_grounds(study: Definition, sheet: DataSheet, versus: Comparison) -> Iterator[str]:
    name = baseline_name(study, versus)
    if not versus.design.feasible:
        yield (
            f"The verdict does not depend on a saving against {name}, which is not feasible: "
            + versus.design.reasons[0]
        )
        return
    if (versus.saving or 0) < 0:
        if flaws := _flaws(study, versus):
            yield f"The baseline would be better, but it {in_words(flaws)}."
        for caution in further_cautions(study, versus.design, sheet.design)[:1]:
            yield _with_caution("The baseline is better only as the model rates it.", caution)
    yield from _unnamed_hardware(study, versus)
    if unlike := _other_conditions(study, sheet.design, versus.design):
        yield f"The comparison is not like for like: the baseline also differs in {in_words(unlike)}."
    if versus.npv is not None and (versus.extra_capital or 0) > 0 and versus.irr is None and has_uneven_years(study):
        reason = "it pays at any higher interest" if versus.npv > 0 else "no lower interest would make it pay"
        yield f"The design has no internal rate of return, because {reason}."
    if versus.cash_flow and any(lump_sum.year >= len(versus.cash_flow) for lump_sum in study.cash_flow.lump_sums):
        yield "A lump sum that falls after the design's life is left out."


def left_at_defaults(study: Definition, design: Rating, unused: Collection[str]) -> list[str]:
    """What the product would have searched, but a study with its own [vary] never mentions."""
    model = study.model
    if study.source.model.ranges is None or "vary" in study.defaults:
        return []
    named = {*study.vary, *study.fixed, *study.compare, *study.part_inputs, *model.designs.get(study.design or "", ())}
    inputs = {item.name: design.inputs.get(item.name, item.default) for item in model.inputs}
    return [
        name
        for name in study.product.ranges(inputs, next(iter(study.climates), None))
        if name not in {*named, *unused} and model.input(name).role == "hardware" and design.inputs.get(name)
    ]


def _avoided(study: Definition, sheet: DataSheet) -> list[Caution]:
    """The cautions of the best design with no margin that the pick is free of."""
    return further_cautions(study, sheet.nominal, sheet.design) if sheet.nominal else []


def baseline_name(study: Definition, versus: Comparison) -> str:
    if versus.name == NOTHING:
        return "building nothing"
    if isinstance(study.baseline, str):
        return "what stands now" if baseline_exists(study, versus) else f"the {versus.name} design"
    return versus.name


def _unnamed_hardware(study: Definition, versus: Comparison) -> Iterator[str]:
    """Where the user's baseline gets the hardware that it does not name."""
    if isinstance(study.baseline, Mapping) and versus.given:
        skipped = {*study.baseline, *versus.unused, *study.catalogues}
        unnamed = [name for name in study.vary if name not in skipped and study.model.input(name).role != "setting"]
        for source, given in (("the pick's", True), ("the default", False)):
            if names := [words(study, name) for name in unnamed if (name in versus.given) == given]:
                yield f"The baseline takes {source} {in_words(names, 99)}, which it does not name."


def baseline_inputs(study: Definition, sheet: DataSheet, versus: Comparison) -> list[str]:
    """Every input that makes the baseline what it is."""
    theirs, model = versus.design, study.model
    stated = study.baseline if isinstance(study.baseline, Mapping) else model.designs.get(versus.name, {})
    unlike = [name for name in study.fixed if theirs.inputs.get(name) != sheet.design.inputs.get(name)]
    if isinstance(study.baseline, str) and theirs.values.get(model.economics.capital) == 0:
        # Nothing is added to what stands, and a list of zeros would read as a description of it.
        return unlike
    names = [*stated, *study.vary, *versus.given, *left_at_defaults(study, theirs, versus.unused), *unlike]
    return [
        name
        for name in dict.fromkeys(names)
        if theirs.values.get(name) not in (None, NO_PART) and name not in versus.unused
    ]


def _flaws(study: Definition, versus: Comparison) -> list[str]:
    """What speaks against a baseline that is better than the pick."""
    flaws = [] if meets_pick_limits(study, versus.design) else ["is outside the pick's own limits"]
    if versus.reliability is not None and versus.reliability < study.reliability:
        flaws.append("keeps its limits in too few of the uncertain cases")
    return flaws + [f"does not get through {year_name(year)}" for year in versus.fails_in]


def _other_conditions(study: Definition, pick: Rating, baseline: Rating) -> list[str]:
    """The duties, prices and properties that the baseline changes. A plain function tells none from hardware."""
    model, stated = study.model, study.baseline
    if stated == NOTHING or all(item.role == "condition" for item in model.inputs):
        return []
    names = stated if isinstance(stated, Mapping) else model.designs.get(stated or "", {})
    # A part has its own price and properties, but its life writes off the whole product.
    compared = [name for name in names if name not in (*study.vary, *study.part_inputs)]
    compared += [name for name in model.economics.finance if name in study.part_inputs]
    return [
        words(study, name)
        for name in compared
        if model.input(name).role == "condition" and baseline.values.get(name) != pick.values.get(name)
    ]


def doubts(study: Definition, outcome: Outcome) -> list[str]:
    """What weakens the pick: its premises, cautions, a want of margin, a short range, an unfinished search.

    A design that is not to be built gets no advice on improving it.
    """
    sheet = outcome.sheet
    if sheet is None:
        return []
    relaxed = [] if sheet.verdict == "nothing" else relaxed_limits(study, sheet.advised)
    texts = [*unlikely_rate(study), *outside_their_ranges(study, sheet.design), *relaxed, *sheet.advised.warnings]
    texts += [_fragility(study, sheet), *(year_failures(sheet) if sheet.verdict == "build" else ())]
    if sheet.verdict == "build":
        edges = [leeway for leeway in sheet.leeway if leeway.bound and leeway.name not in sheet.unused]
        if short := in_words([words(study, edge.name) for edge in edges if _could_widen(study, edge, sheet)]):
            texts.append(f"The design is at an end of the study's range in {short}. A wider range may do better.")
    if not outcome.search.converged:
        texts.append(NOT_CONVERGED)
    return [shown(study, text) for text in texts if text]


def _fragility(study: Definition, sheet: DataSheet) -> str:
    risk = sheet.risk
    if risk is None or not sheet.design.margins or "reliability" in study.statistics:
        return ""
    chance, margin = max(zip(risk.chances, sheet.design.margins, strict=True), key=lambda pair: pair[0])
    broken = Note("{}, which is broken in {:%} of the uncertain cases.", words(study, margin.name), chance)
    if study.reliability and risk.falls_short_of(study.reliability):
        return (
            f"No design in the study's ranges keeps its limits in {100 * study.reliability:g} % of the uncertain "
            "cases. The design shown is about as reliable as any. It is blocked by the limit on "
        ) + joined([broken, margin.reason])
    if risk.fragile and not study.reliability and sheet.verdict == "build":
        return Note("The design has little margin. Its weakest limit is on {} For more, give {}.", broken, _RELIABLE)
    return ""


def end_reason(study: Definition, leeway: NearBest, sheet: DataSheet) -> str:
    """Why the pick may rest on this end of its range. A product's reasons are for its own ranges and limits."""
    declared, upper = study.model.input(leeway.name), leeway.bound == "upper"
    at_limit = sheet.design.inputs[leeway.name] == (declared.high if upper else declared.low)
    reason = lower_first(shown(study, declared.ends[upper])) if at_limit or "vary" in study.defaults else ""
    moved = sheet.nominal is not None and sheet.nominal.inputs[leeway.name] != sheet.design.inputs[leeway.name]
    reliable = sheet.nominal_reliability is None or sheet.nominal_reliability >= study.reliability
    return "held here to avoid a caution" if reason and moved and reliable and _avoided(study, sheet) else reason


def _could_widen(study: Definition, leeway: NearBest, sheet: DataSheet) -> bool:
    declared = study.model.input(leeway.name)
    limit = declared.low if leeway.bound == "lower" else declared.high
    return sheet.design.inputs[leeway.name] != limit and not end_reason(study, leeway, sheet)
