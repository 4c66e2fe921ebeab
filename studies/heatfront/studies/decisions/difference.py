"""Two runs of one model: what changed, how each pick moved, and what keeping the earlier design would cost."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from heatfront.models import InputError
from heatfront.models.messages import Message, Note, Quantity
from heatfront.studies.common.records import Number, Record
from heatfront.studies.decisions.baseline import compared
from heatfront.studies.decisions.buildable import with_best_settings
from heatfront.studies.decisions.risk import risk_of
from heatfront.studies.decisions.verdict import baseline_exists, regret
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.rating import Rating, rate
from heatfront.studies.results.outcome import Comparison, Outcome, Verdict
from heatfront.studies.results.run import Run
from heatfront.studies.sources.models.stored import require_code
from heatfront.studies.study.catalogues import NO_PART
from heatfront.studies.study.definition import Definition

Changes = dict[str, tuple[Any, Any]]
"""By name, the earlier and the later value of what differs."""
_SHOWN_OTHERWISE = ("fixed", "vary", "compare", "design", "title", "show", "unit_system", "model", "catalogues")


class Move(Record):
    """One climate's pick in two runs.

    Attributes:
        climate: The climate's name.
        label: The climate with any compared values.
        title: The same with the place's proper name.
        before: The earlier pick as it was rated then, or the baseline if the verdict was to keep that.
        after: The same for the later run.
        kept: The earlier hardware under the later study, with its site settings tuned again.
        cost_of_keeping: What following the earlier verdict loses against the later one, in the pick's measure. None if
            the earlier design is not feasible, or if an option has no known cost.
        kept_reliability: The share of uncertain cases in which it keeps its limits.
        note: Why there is no such cost.
        verdict_before: The earlier run's verdict, if it has a design.
        verdict_after: The later run's.
        baseline_exists: Whether the baseline is already built.
        returns: The saving, payback and net present value of the designs "before", "after" and "kept" against their
            baseline. Under "change" are those of building the later design in place of the earlier one.
    """

    climate: str
    label: str
    title: Message
    before: Rating | None
    after: Rating | None
    kept: Rating | None = None
    cost_of_keeping: Number = None
    kept_reliability: Number = None
    note: Message = ""
    verdict_before: Verdict | None = None
    verdict_after: Verdict | None = None
    baseline_exists: bool = False
    returns: dict[str, Comparison] = {}


def _differing(first: Mapping[str, Any], second: Mapping[str, Any]) -> Changes:
    return {key: (first.get(key), second.get(key)) for key in {**first, **second} if first.get(key) != second.get(key)}


def changed_inputs(before: Definition, after: Definition) -> Changes:
    """A varied input is its range, and a compared one its list.

    A default that only follows the currency has not changed, nor has one that only one release of the model has.
    """
    first, second = _stated(before), _stated(after)
    names = first.keys() & second.keys()
    if before.currency != after.currency:
        names &= _differing(*(study.source.model.with_defaults({}) for study in (before, after))).keys()
    names |= {*before.fixed, *after.fixed, *before.vary, *after.vary, *before.compare, *after.compare}
    return {name: pair for name, pair in _differing(first, second).items() if name in names}


def _stated(study: Definition) -> dict[str, Any]:
    document = study.document()
    from_parts = dict.fromkeys(study.part_inputs if study.vary.keys() & study.catalogues else (), "the part's")
    return {**Case(study, None, {}).inputs, **from_parts, **document["compare"], **document["vary"]}


def changed_parts(before: Definition, after: Definition) -> dict[tuple[str, str], tuple[Any, Any]]:
    """By part and input, the two values of each part that both studies offer, where they differ."""
    catalogues = ((before.catalogues[key], new) for key, new in after.catalogues.items() if key in before.catalogues)
    return {
        (part, name): pair
        for old, new in catalogues
        for part in new.places
        if part in old.places
        for name, pair in _differing(old.inputs(part), new.inputs(part)).items()
    }


def changed_keys(before: Run, after: Run) -> Changes:
    """The rest of what differs between the studies, such as their constraints, their listings or their weather."""
    documents = (run.study.document() | {"currency": run.study.currency.code} for run in (before, after))
    changed = {key: pair for key, pair in _differing(*documents).items() if key not in _SHOWN_OTHERWISE}
    earlier = {climate.name: climate for climate in before.study.climates}
    for new in after.study.climates:
        if (old := earlier.get(new.name)) and old.fingerprint != new.fingerprint:
            changed[f"weather of {new.name}"] = tuple(  # type: ignore[assignment]
                Note("mean {}, design {}", Quantity(climate.mean, "°C"), Quantity(climate.design_temperature, "°C"))
                for climate in (old, new)
            )
    if before.study.source.digest != after.study.source.digest:
        changed["model"] = ("as it was", "changed")
    return changed


def moves(before: Run, after: Run) -> list[Move]:
    if before.study.model.name != after.study.model.name:
        raise InputError(
            f"These are results of {before.study.model.name} and {after.study.model.name}. Give two of one model."
        )
    earlier = {old.label: old for old in before.outcomes}
    return [_move(before, after, earlier[new.label], new) for new in after.outcomes if new.label in earlier]


def _move(before: Run, after: Run, old: Outcome, new: Outcome) -> Move:
    study, sheets = after.study, {"before": old.sheet, "after": new.sheet}
    to_build = {name: sheet for name, sheet in sheets.items() if sheet and sheet.verdict == "build"}
    returns = {name: sheet.baseline for name, sheet in to_build.items() if sheet.baseline}
    move = partial(
        Move,
        climate=new.climate,
        label=new.label,
        title=new.title,
        before=old.sheet.advised if old.sheet else None,
        after=new.sheet.advised if new.sheet else None,
        verdict_before=old.sheet.verdict if old.sheet else None,
        verdict_after=new.sheet.verdict if new.sheet else None,
        baseline_exists=baseline_exists(study, new.sheet.baseline if new.sheet else None),
        returns=returns,
    )
    if old.sheet is None:
        return move(note="There was no design before. " + old.message)
    try:
        require_code(study.model)
        case, design = _kept(before, after, old, new)
        kept = rate(case, design)
    except InputError as error:
        return move(note=f"The earlier design cannot be rated again. {error}")
    if old.sheet.verdict != "nothing" and not kept.feasible:
        return move(kept=kept, note="The earlier design is no longer feasible: " + kept.reasons[0])
    risk = risk_of(case, kept.values | design, design) if study.reliability_sought and kept.feasible else None
    move = partial(move, kept=kept, kept_reliability=risk.reliability if risk else None)
    if new.sheet is None:
        return move()
    if "before" in to_build and new.sheet.baseline:
        returns["kept"] = compared(study, kept, new.sheet.baseline.design)
    if len(to_build) == 2:
        # Neither design is built yet, and both get any lump sums.
        terms = study.cash_flow.model_copy(update={"sunk": False, "lump_sums": []})
        returns["change"] = compared(replace(study, cash_flow=terms), new.sheet.design, kept)
    cost = regret(study, old.sheet.verdict, kept, new.sheet.verdict, new.sheet.design, new.sheet.baseline)
    return move(cost_of_keeping=cost, returns=returns)


def _kept(before: Run, after: Run, old: Outcome, new: Outcome) -> tuple[Case, dict[str, Any]]:
    """The earlier hardware under the later study, with the site settings that suit it there."""
    assert old.sheet
    study, inputs, case = after.study, old.sheet.advised.inputs, after.guarded_case(new)
    baseline = old.sheet.baseline if old.sheet.verdict == "keep" else None
    unused = baseline.unused if baseline else old.sheet.unused
    decided = {*before.study.vary, *study.vary}
    untuned = set(baseline.given if baseline else ()) - set(study.vary)
    roles = {declared.name: declared.role for declared in study.model.inputs if declared.name not in unused}
    hardware = {
        name: inputs[name]
        for name, role in roles.items()
        if inputs.get(name) is not None
        and (role == "hardware" or name in untuned or (role == "condition" and name in decided))
    }
    # A part that is still on offer is bought at its new price. Another keeps its own.
    gone = [name for name, parts in study.catalogues.items() if inputs.get(name) not in parts.places]
    hardware |= dict.fromkeys(gone, NO_PART)
    for name, parts in before.study.catalogues.items():
        if name in study.catalogues and name not in gone:
            hardware = {key: value for key, value in hardware.items() if key not in study.catalogues[name].columns}
        elif inputs[name] != NO_PART:
            own = {key: inputs[key] for key in parts.columns if key in case.inputs}
            if any(before.study.declaration(key).unit != study.declaration(key).unit for key in own):
                raise InputError(
                    f"{inputs[name]} is priced in {before.study.currency.code}, and your prices are never converted. "
                    "List it in the later study's catalogue."
                )
            hardware |= own
    # What the earlier design did not use, and still does not, is shown as it was.
    hardware |= {name: inputs[name] for name in case.unused(hardware) if name in study.vary and name in inputs}
    case = case.holding(dict.fromkeys(gone, NO_PART))
    later = new.sheet.advised.inputs if new.sheet else {}
    start = inputs | later
    if later and all(later[name] == value for name, value in hardware.items() if name in later):
        design = hardware | {name: start[name] for name in study.vary if start.get(name) is not None}
    else:
        design = with_best_settings(case, hardware, start)
    return case.with_scenarios(()), design
