"""What weakens a pick."""

from collections.abc import Iterator

import numpy as np

from heatfront.models.economics.currencies import RATES
from heatfront.models.messages import Name, Note, Option, joined
from heatfront.optimizer import Constraint
from heatfront.studies.common.formatting import in_words, lower_first
from heatfront.studies.common.records import finite
from heatfront.studies.presentation.display import shown, value_text
from heatfront.studies.presentation.text.verdict import avoided_cautions
from heatfront.studies.presentation.text.year import year_name
from heatfront.studies.problem.rating import Rating
from heatfront.studies.results.outcome import NOT_CONVERGED, DataSheet, NearBest, Outcome
from heatfront.studies.results.run import Run
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.wording import words

_LIKELY_RATES = 1.5  # times the built-in rate, either way
_RELIABLE = Option("reliability", 0.95)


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
                    f"The {words(study, name)} of {value_text(study, name, value)} lies outside its range under "
                    "[uncertain], so the percentiles and the reliability do not apply to this value."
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
    is_held = moved and reliable and avoided_cautions(study, sheet)
    return "held here to avoid a caution" if is_held else lower_first(shown(study, reason))
