"""The verdict in sentences: what it rests on, why it stands and what weakens it. Its figures are in the decision."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from math import isclose

import numpy as np

from heatfront.models import Caution
from heatfront.models.climate.years import COLD
from heatfront.models.contract.declarations import NOTHING
from heatfront.models.economics.currencies import RATES
from heatfront.models.messages import Name, Note, Option, joined
from heatfront.optimizer import Constraint
from heatfront.studies.common.formatting import in_words, lower_first
from heatfront.studies.common.records import finite
from heatfront.studies.decisions import verdict as rules
from heatfront.studies.decisions.baseline import has_uneven_years
from heatfront.studies.presentation.display import STATUS_WORDS, listed, number_text, shown, span_text, value_text
from heatfront.studies.presentation.text.blocks import TextTable
from heatfront.studies.problem.rating import Rating
from heatfront.studies.results.outcome import NOT_CONVERGED, Comparison, Condition, DataSheet, NearBest, Outcome
from heatfront.studies.results.run import Run
from heatfront.studies.study.catalogues import NO_PART
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.wording import TIE_RATIO, tie_breakers, words

_MAX_IN_VERDICT = 2
_MAX_CONDITIONS = 4
_NEAR = 0.05
_LIKELY_RATES = 1.5  # times the built-in rate, either way
_RELIABLE = Option("reliability", 0.95)


def sheet_heading(study: Definition, sheet: DataSheet) -> str:
    return rules.verdict_words(study, sheet.verdict, exists=rules.baseline_exists(study, sheet.baseline))


def heading(study: Definition, outcome: Outcome) -> str:
    return sheet_heading(study, outcome.sheet) if outcome.sheet else STATUS_WORDS[outcome.status]


def verdict_text(study: Definition, sheet: DataSheet) -> str:
    """The heading, with the main conditions on inputs that the user did not give."""
    clauses = [
        f"{words(study, item.input)} is {_side(item)} {value_text(study, item.input, item.break_even, 3)} "
        f"(assumed: {number_text(study, item.input, item.value)})"
        for item in sheet.conditions
        if not item.given
    ]
    proviso = f" if {in_words(clauses[:_MAX_IN_VERDICT])}" if clauses else ""
    if sheet.verdict == "build":
        return f"Build this{proviso or ' design'}. {near_tie(study, sheet)}".rstrip()
    reason = lower_first(shown(study, rejection(study, sheet)))
    verdict = f"{sheet_heading(study, sheet)}{proviso}: {reason}"
    return " ".join(filter(None, [verdict, _passed_over(study, sheet), near_tie(study, sheet)]))


def _passed_over(study: Definition, sheet: DataSheet) -> str:
    """The best design with no margin, if it pays where the pick does not."""
    nominal, gain = sheet.nominal, rules.nominal_gain(study, sheet)
    if nominal is None or gain <= 0 or rules.rejecting_cautions(study, nominal):
        return ""
    moved = [name for name in study.vary if nominal.values[name] != sheet.design.values[name]]
    sizes = in_words((f"{words(study, name)} {value_text(study, name, nominal.values[name])}" for name in moved), 4)
    named = f" ({sizes})" if moved else ""
    flaw = ", but it carries a caution" if _avoided_cautions(study, sheet) else ""
    return f"The best design with no margin{named} would save {value_text(study, study.pick.measure, gain)}{flaw}."


def near_tie(study: Definition, sheet: DataSheet) -> str:
    """A verdict is one if many inputs can each turn it, or if a price does so within a few per cent of its value."""
    near = [item.input for item in sheet.conditions if isclose(item.value, item.break_even, rel_tol=_NEAR)]
    if len(sheet.conditions) <= _MAX_CONDITIONS and sheet.prices.keys().isdisjoint(near):
        return ""
    rival = rules.verdict_words(study, sheet.conditions[0].verdict, exists=rules.baseline_exists(study, sheet.baseline))
    return f'It is a near tie with "{rival}": a small change in a price or an assumption turns the verdict.'


def year_name(year: str) -> str:
    return "the cold year" if year == COLD else year


def _side(condition: Condition) -> str:
    return "above" if condition.value > condition.break_even else "below"


def break_even_table(study: Definition, outcomes: Sequence[Outcome]) -> TextTable:
    """A row for each input and side. A range covers its sites."""
    groups, rows, note = defaultdict(list), [], ""
    for outcome in outcomes:
        for place, condition in enumerate(outcome.sheet.conditions if outcome.sheet else ()):
            if place < _MAX_CONDITIONS:
                groups[condition.input, _side(condition)].append((shown(study, outcome.title), condition))
            else:
                note = "These conditions matter most. The JSON output and run.json have all the others."
    for (name, side), group in groups.items():
        titles, conditions = zip(*group, strict=True)
        limit = span_text(study, name, [condition.break_even for condition in conditions])
        value = span_text(study, name, [condition.value for condition in conditions])
        source, where = "given" if conditions[0].given else "assumed", listed(titles, 4) if len(outcomes) > 1 else ""
        rows.append((study.declaration(name).label, f"{side} {limit}", f"{value}, {source}", where))
    return TextTable("The verdict holds if", ("", "Is", "In this study", "Where"), rows, note)


def rejection(study: Definition, sheet: DataSheet) -> str:
    """Why the verdict is not to build."""
    if rejections := rules.rejecting_cautions(study, sheet.design):
        return rejections[0].text
    other_pays = rules.nominal_gain(study, sheet) > 0
    # The pick is chosen at today's prices and within its own limits, so it does not speak for all designs.
    if study.cash_flow.escalation or study.pick.where or (other_pays and not _avoided_cautions(study, sheet)):
        return "The design that was chosen does not pay for itself."
    return f"No design in this study {'that is reliable and free of cautions ' if other_pays else ''}pays for itself."


def grounds(study: Definition, sheet: DataSheet) -> Iterator[str]:
    """How the design was chosen, and what limits the comparison with the baseline."""
    yield "The design was chosen for " + sheet.why + "."
    if sheet.guards and sheet.verdict == "build" and (ties := [words(study, name) for name in tie_breakers(study)]):
        yield (
            f"Up to 1 % more {words(study, study.pick.measure)} is accepted if it improves {in_words(ties)} "
            f"by {TIE_RATIO} times that percentage."
        )
    for caution in _avoided_cautions(study, sheet)[:1]:
        yield "The best design with no margin was not chosen. It carries this caution: " + lower_first(caution.text)
    if (versus := sheet.baseline) and not versus.design.feasible:
        name, reason = baseline_name(study, versus), versus.design.reasons[0]
        yield f"The verdict does not depend on a saving against {name}, which is not feasible: " + reason
    elif versus:
        yield from _baseline_flaws(study, sheet, versus) if (versus.saving or 0) < 0 else ()
        yield from _differences(study, sheet.design, versus)
        if (versus.extra_capital or 0) > 0 and versus.npv and versus.irr is None and has_uneven_years(study):
            reason = "it pays at any higher interest" if versus.npv > 0 else "no lower interest would make it pay"
            yield f"The design has no internal rate of return, because {reason}."
        if versus.cash_flow and any(lump.year >= len(versus.cash_flow) for lump in study.cash_flow.lump_sums):
            yield "A lump sum that falls after the design's life is left out."


def _avoided_cautions(study: Definition, sheet: DataSheet) -> list[Caution]:
    """The cautions of the best design with no margin that the pick is free of."""
    return rules.further_cautions(study, sheet.nominal, sheet.design) if sheet.nominal else []


def _baseline_flaws(study: Definition, sheet: DataSheet, versus: Comparison) -> Iterator[str]:
    """What speaks against a baseline that is better than the pick."""
    flaws = [] if rules.meets_pick_limits(study, versus.design) else ["is outside the pick's own limits"]
    if versus.reliability is not None and versus.reliability < study.reliability:
        flaws.append("keeps its limits in too few of the uncertain cases")
    flaws += [f"does not get through {year_name(year)}" for year in versus.fails_in]
    if flaws:
        yield f"The baseline would be better, but it {in_words(flaws)}."
    for caution in rules.further_cautions(study, versus.design, sheet.design)[:1]:
        yield "The baseline is better only as the model rates it. It carries this caution: " + lower_first(caution.text)


def _differences(study: Definition, pick: Rating, versus: Comparison) -> Iterator[str]:
    """Where the user's baseline gets the hardware that it does not name, and which conditions a baseline changes."""
    model, stated, theirs = study.model, _stated_baseline(study), versus.design.values
    if isinstance(study.baseline, Mapping) and versus.given:
        skipped = {*stated, *versus.unused, *study.catalogues}
        unnamed = [name for name in study.vary if name not in skipped and model.input(name).role != "setting"]
        for source, given in (("the pick's", True), ("the default", False)):
            if names := [words(study, name) for name in unnamed if (name in versus.given) == given]:
                yield f"The baseline takes {source} {in_words(names, 99)}, which it does not name."
    # A plain function tells no conditions from its hardware.
    if versus.name != NOTHING and any(item.role != "condition" for item in model.inputs):
        # A part has its own price and properties, but its life writes off the whole product.
        names = [name for name in stated if name not in (*study.vary, *study.part_inputs)]
        names += [name for name in model.economics.finance if name in study.part_inputs]
        conditions = (name for name in names if model.input(name).role == "condition")
        if unlike := [words(study, name) for name in conditions if theirs.get(name) != pick.values.get(name)]:
            yield f"The comparison is not like for like: the baseline also differs in {in_words(unlike)}."


def _stated_baseline(study: Definition) -> Mapping[str, object]:
    return study.baseline if isinstance(study.baseline, Mapping) else study.model.designs.get(study.baseline or "", {})


def baseline_name(study: Definition, versus: Comparison, *, as_title: bool = False) -> str:
    if versus.name == NOTHING:
        name = "building nothing"
    elif not isinstance(study.baseline, str):
        name = versus.name
    elif rules.baseline_exists(study, versus):
        name = "what stands now"
    else:
        name = f"{'' if as_title else 'the '}{versus.name} design"
    return name[0].upper() + name[1:] if as_title else name


def baseline_inputs(study: Definition, sheet: DataSheet, versus: Comparison) -> list[str]:
    """Every input that makes the baseline what it is."""
    theirs = versus.design
    unlike = [name for name in study.fixed if theirs.inputs.get(name) != sheet.design.inputs.get(name)]
    if isinstance(study.baseline, str) and theirs.values.get(study.model.economics.capital) == 0:
        # Nothing is added to what stands, and a list of zeros would read as a description of it.
        return unlike
    names = dict.fromkeys(
        [*_stated_baseline(study), *study.vary, *versus.given, *left_at_defaults(study, theirs), *unlike]
    )
    return [name for name in names if theirs.values.get(name) not in (None, NO_PART) and name not in versus.unused]


def left_at_defaults(study: Definition, design: Rating) -> list[str]:
    """The hardware that the product would have searched, but a study with its own [vary] never mentions."""
    model = study.model
    if study.source.model.ranges is None or "vary" in study.defaults:
        return []
    named = {*study.vary, *study.fixed, *study.compare, *study.part_inputs, *model.designs.get(study.design or "", ())}
    inputs = {item.name: design.inputs.get(item.name, item.default) for item in model.inputs}
    names = study.product.ranges(inputs, next(iter(study.climates), None))
    return [name for name in names if name not in named and model.input(name).role == "hardware" and inputs[name]]


def doubts(study: Definition, outcome: Outcome) -> Iterator[str]:
    """The pick's premises, its cautions, a want of margin, a short range and an unfinished search."""
    if (sheet := outcome.sheet) is None:
        return
    yield from _unlikely_premises(study, sheet.design)
    yield from _relaxed_limits(study, sheet.advised) if sheet.verdict != "nothing" else ()
    yield from sheet.advised.warnings
    yield from _want_of_margin(study, sheet)
    # A design that is not to be built gets no advice on improving it.
    if sheet.verdict == "build":
        for year, rated in sheet.years.items():
            if not rated.feasible:
                yield f"No design was found that gets through {year_name(year)}. There, " + rated.reasons[0]
        ends = [leeway for leeway in sheet.leeway if leeway.bound and leeway.name not in sheet.unused]
        ends = [end for end in ends if not (_is_at_limit(study, end, sheet) or end_reason(study, end, sheet))]
        if short := in_words(words(study, end.name) for end in ends):
            yield f"The design is at an end of the study's range in {short}. A wider range may do better."
    if not outcome.search.converged:
        yield NOT_CONVERGED


def notes_of(run: Run, outcome: Outcome) -> Iterator[str]:
    """A fixed input that plays no part in one case gets no note if another case uses it."""
    for note in outcome.notes:
        names = {part.name for part in Note.of([note]).parts if isinstance(part, Name)} & set(run.study.fixed)
        if not any(other.sheet and names - other.sheet.unused.keys() for other in run.outcomes if names):
            yield note


def _unlikely_premises(study: Definition, design: Rating) -> Iterator[str]:
    """What a study may state, but seldom means."""
    code, rate = study.currency.code, study.currency.rate
    if code in RATES and not 1 / _LIKELY_RATES < rate / RATES[code] < _LIKELY_RATES:
        yield f"Check the exchange rate: it is {rate:g}, where one euro buys about {RATES[code]:.3g} {code}."
    for name, distribution in (study.stated_uncertain or {}).items():
        if distribution.acts_as == "value" and (value := finite(design.values.get(name))) is not None:
            low, high = distribution.at(np.array([0.0, 1.0]), value)
            if not (low <= value <= high or np.isclose(value, [low, high]).any()):
                yield (
                    f"The {words(study, name)} of {value_text(study, name, value)} lies outside its stated "
                    "uncertainty, so the percentiles and the reliability do not apply to this value."
                )


def _relaxed_limits(study: Definition, design: Rating) -> Iterator[str]:
    """The product's own limits that the design breaks, since the study has put others in their place."""
    values = design.values | {caution.name: caution.name in design.cautions for caution in study.model.cautions}
    for own in study.model.limits:
        limit = Constraint(own.output, own.sense, own.bound, own.unless)
        if limit in study.limits or not set(limit.names) <= set(values):
            continue
        if not limit.met({name: np.array([values[name]]) for name in limit.names})[0]:
            bound = value_text(study, own.output, values[own.bound] if isinstance(own.bound, str) else own.bound, 4)
            value = f"The {words(study, own.output)} of {value_text(study, own.output, values[own.output])}"
            yield f"{value} breaks the product's own limit of {bound}, which the study replaces."


def _want_of_margin(study: Definition, sheet: DataSheet) -> Iterator[str]:
    risk = sheet.risk
    if risk is None or not sheet.design.margins or "reliability" in study.statistics:
        return
    chance, margin = max(zip(risk.chances, sheet.design.margins, strict=True), key=lambda pair: pair[0])
    broken = Note("{}, which is broken in {:%} of the uncertain cases.", words(study, margin.name), chance)
    if study.reliability and risk.falls_short_of(study.reliability):
        yield (
            f"No design in the study's ranges keeps its limits in {100 * study.reliability:g} % of the uncertain "
            "cases. The design shown is about as reliable as any. It is blocked by the limit on "
        ) + joined([broken, margin.reason])
    elif risk.fragile and not study.reliability and sheet.verdict == "build":
        yield Note("The design has little margin. Its weakest limit is on {} For more, give {}.", broken, _RELIABLE)


def _is_at_limit(study: Definition, leeway: NearBest, sheet: DataSheet) -> bool:
    declared = study.model.input(leeway.name)
    return sheet.design.inputs[leeway.name] == (declared.high if leeway.bound == "upper" else declared.low)


def end_reason(study: Definition, leeway: NearBest, sheet: DataSheet) -> str:
    """Why the pick may rest on this end of its range. A product's reasons are for its own ranges and limits."""
    reason = study.model.input(leeway.name).ends[leeway.bound == "upper"]
    if not (reason and ("vary" in study.defaults or _is_at_limit(study, leeway, sheet))):
        return ""
    moved = sheet.nominal is not None and sheet.nominal.inputs[leeway.name] != sheet.design.inputs[leeway.name]
    reliable = sheet.nominal_reliability is None or sheet.nominal_reliability >= study.reliability
    is_held = moved and reliable and _avoided_cautions(study, sheet)
    return "held here to avoid a caution" if is_held else lower_first(shown(study, reason))
