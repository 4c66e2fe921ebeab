"""A sensitivity analysis in words and tables."""

from collections.abc import Iterable, Iterator

from heatfront.models.messages import Note
from heatfront.studies.common.formatting import in_words, lower_first
from heatfront.studies.decisions.sensitivity import MOST_CLIMATES, moves
from heatfront.studies.decisions.verdict import verdict_words
from heatfront.studies.presentation.display import change_text, number_text, shown, uncertainty_text, value_text
from heatfront.studies.presentation.text.blocks import Section, TextTable
from heatfront.studies.results.analyses import ClimateSensitivity, Redesign, Sensitivity
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.distributions import uncertain_input
from heatfront.studies.study.wording import words

_MIN_SHARE = 0.0005  # less would be printed as zero
_MAX_CHANGES = 3


def sensitivity_section(study: Definition, analysis: Sensitivity) -> Section:
    paragraphs, tables = [], []
    for climate in analysis.climates:
        place = shown(study, climate.title or climate.label)
        paragraphs.append(f"{place}: {' '.join(_conclusion(study, climate))}")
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


def _conclusion(study: Definition, climate: ClimateSensitivity) -> Iterator[str]:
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
    note += (
        " The design does not move with the others." if len(climate.decision) > len({row[0] for row in rows}) else ""
    )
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
            uncertainty_text(study, effect.name) if effect.name in study.uncertain else analysis.ranges[effect.name],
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
