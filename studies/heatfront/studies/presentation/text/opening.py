"""What the report, the workbook and the terminal open with: the job, the decision, its conditions and what to check."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from heatfront.models import Output
from heatfront.models.contract.declarations import listing_source
from heatfront.models.messages import Note, Quantity
from heatfront.studies.common.formatting import in_words
from heatfront.studies.presentation.display import is_given, listed, shown, span_text, study_title
from heatfront.studies.presentation.text import verdict
from heatfront.studies.presentation.text.blocks import Block, Heading, TextTable
from heatfront.studies.presentation.text.decision import decision_tables
from heatfront.studies.presentation.text.money import rate_text
from heatfront.studies.presentation.text.year import year_name
from heatfront.studies.results.outcome import Outcome
from heatfront.studies.results.run import Run
from heatfront.studies.study.catalogues import NO_PART
from heatfront.studies.study.lines import LINE
from heatfront.studies.study.wording import DESIGN_DIGITS

_OUTDOORS = Output("load_temperature", "°C", basic=True, label="Design outdoor temperature")
_ASK_CODE = Note("If your national code is colder, run again with its {design_temperature!o}.")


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
            yield f"The design also keeps its limits in {in_words(map(year_name, years))}."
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
