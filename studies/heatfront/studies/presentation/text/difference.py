"""What changed between two runs, in words."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from heatfront.models.messages import number
from heatfront.studies.common.formatting import clipped, in_words, lower_first, quantity
from heatfront.studies.common.records import finite
from heatfront.studies.decisions.baseline import measure_of
from heatfront.studies.decisions.difference import Move, changed_inputs, changed_keys, changed_parts
from heatfront.studies.decisions.verdict import further_cautions, meets_pick_limits
from heatfront.studies.presentation import display
from heatfront.studies.presentation.display import change_text, labelled, number_text, shown
from heatfront.studies.presentation.text import opening, verdict
from heatfront.studies.presentation.text.blocks import Block, Heading, TextTable
from heatfront.studies.presentation.text.cells import Cell, Line, change_cell, in_columns, in_rows, text_line
from heatfront.studies.results.outcome import Outcome
from heatfront.studies.results.run import Run
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.wording import words

_LONGEST = 70
_MAX_PARTS = 20


def difference_blocks(before: Run, after: Run, moves: Sequence[Move]) -> Iterator[Block]:
    study, earlier, later = after.study, *({item.label: item for item in run.outcomes} for run in (before, after))
    yield from (Heading(f"{display.study_title(after)}: what changed"), _changes_table(before, after))
    if len(moves) > 1:
        losses = [change_cell(study, measure_of(study), move.cost_of_keeping) for move in moves]
        lines = [
            text_line("Verdict before", (verdict.heading(before.study, earlier[move.label]) for move in moves)),
            text_line("Verdict after", (verdict.heading(study, later[move.label]) for move in moves)),
            Line("Loss with the earlier advice", losses).unsigned("Gain with the earlier advice", "gain"),
        ]
        yield in_rows("Sites", [shown(study, move.title) for move in moves], lines)
    for move in moves:
        outcome = later[move.label]
        yield from ("", Heading(f"{shown(study, move.title)}: {_conclusion(study, move, outcome)}"))
        yield _move_table(study, move, opening.advised_entry(before.study, "Before", earlier[move.label]), outcome)
    yield replace(opening.job_table(after, [later[move.label] for move in moves]), title="The job of the later run")


def _changes_table(before: Run, after: Run) -> TextTable:
    studies = before.study, after.study

    def row(name: str, pair: tuple[Any, Any], suffix: str = "") -> tuple[str, ...]:
        label = next(item.label for study in studies[::-1] for item in study.model.inputs if item.name == name)
        return label + suffix, *map(_stated, studies, (name, name), pair)

    parts = changed_parts(*studies)
    rows = [row(name, pair) for name, pair in changed_inputs(*studies).items()]
    rows += [row(name, pair, f" of {part}") for (part, name), pair in islice(parts.items(), _MAX_PARTS)]
    for key, pair in changed_keys(before, after).items():
        rows.append((key[0].upper() + key[1:].replace("_", " "), *(_plain(shown(after.study, side)) for side in pair)))
    note = f"There are {len(parts) - _MAX_PARTS:,} more changes to parts." if len(parts) > _MAX_PARTS else ""
    dates = ("Date of the run", *(opening.date_text(run) or "–" for run in (before, after)))
    return TextTable("", ("", "Before", "After"), [dates, *rows], note if rows else "The two studies are the same.")


def _stated(study: Definition, name: str, value: Any) -> str:
    declared = next((item for item in study.model.inputs if item.name == name), None)
    if declared is None or value is None:
        return "computed" if declared else "–"
    if isinstance(value, str):
        return number_text(study, declared, value)
    return quantity(_plain(display.shown_entry(study, declared, value)), display.unit_of(study, declared))


def _plain(value: Any) -> str:
    if isinstance(value, dict):
        return clipped(", ".join(f"{key} {_plain(item)}" for key, item in value.items()), _LONGEST)
    return clipped("; ".join(map(_plain, value)), _LONGEST) or "none" if isinstance(value, list) else number(value, 6)


def _move_table(study: Definition, move: Move, before: opening.Entry, outcome: Outcome) -> TextTable:
    entries, capital = [before, opening.advised_entry(study, "After", outcome)], study.model.economics.capital
    if move.kept and before.values:
        values = {name: value for name, value in move.kept.values.items() if name in before.values}
        versus = move.returns.get("kept")
        entries.append(opening.Entry(study, "Earlier design, now", "", values, (), versus, move.kept_reliability))
    lines, _ = opening.decision_lines(entries)
    if (change := move.returns.get("change")) and (change.saving or change.extra_capital):
        over = "against the earlier design"

        def line(label: str, cell: Cell) -> Line:
            return Line(f"{label} {over}", [Cell(), cell, Cell()][: len(entries)])

        extra = line("Extra capital", change_cell(study, capital, change.extra_capital))
        lines += [extra.unsigned(f"Capital saved {over}"), line("Payback", opening.payback_cell(change))]
        lines.append(line("Net present value", change_cell(study, capital, change.npv)))
    notes = [opening.savings_note(entries), *_caveats(study, move)]
    return in_columns("", [entry.heading for entry in entries], lines, " ".join(notes).strip())


def _conclusion(study: Definition, move: Move, outcome: Outcome) -> str:
    verdicts, cost = (move.verdict_before, move.verdict_after), move.cost_of_keeping
    note = labelled(study, move.note)
    change = change_text(study, measure_of(study), abs(cost), 3) if cost else ""
    if None not in verdicts and verdicts != ("build", "build"):
        verb = "is still" if move.verdict_before == move.verdict_after else "becomes"
        loser = "Building nothing" if move.verdict_before == "nothing" else "Keeping the earlier design"
        loss = f"{loser} loses {change}." if cost and cost > 0 else note
        return f'the verdict {verb} "{verdict.heading(study, outcome)}". {loss}'.rstrip()
    if note or move.after is None or move.kept is None:
        return lower_first(note) or "the later run has no design."
    if not cost:
        return f"the earlier design is still {'feasible' if cost is None else 'the pick'}."
    text = f"keeping the earlier design is {change} {'worse' if cost > 0 else 'better'}"
    sound = (move.kept_reliability or 0) >= study.reliability_sought and meets_pick_limits(study, move.kept)
    can_stay = cost < 0 and sound and not further_cautions(study, move.kept, move.after)
    return f"{text} in {words(study, measure_of(study))} than the new pick.{' It can be kept.' if can_stay else ''}"


def _caveats(study: Definition, move: Move) -> Iterator[str]:
    """Where the earlier design, as rated now, is not what could be bought now or what was built then."""
    if move.before is None or move.kept is None:
        return
    then, now = move.before.values, move.kept.values
    if gone := [str(then[name]) for name in study.catalogues if then.get(name) and not now[name]]:
        yield f"The catalogue no longer has {in_words(gone)}, so the earlier listing is used."
    resized = [
        lower_first(line.label)
        for line in study.model.outputs
        if (old := finite(then.get(line.quantity)))
        and not math.isclose(old, finite(now[line.quantity]) or 0, rel_tol=0.02)
    ]
    if resized:
        yield f"The earlier choices are kept, but the later study gives another size of {in_words(resized, 4)}."
