"""The pick against what would be built or kept without it: the baseline, the savings and the cash flow."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from heatfront.models import InputError
from heatfront.models.contract.declarations import NOTHING, Input
from heatfront.models.economics.cash_flow import discounted, discounted_payback, internal_rate
from heatfront.studies.common.formatting import in_words
from heatfront.studies.common.records import Values, finite
from heatfront.studies.common.us_units import round_step
from heatfront.studies.decisions.buildable import with_best_settings
from heatfront.studies.decisions.risk import risk_of
from heatfront.studies.decisions.withstand import other_years
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.designs import Row
from heatfront.studies.problem.rating import Rating, rate
from heatfront.studies.results.outcome import CashYear, Comparison
from heatfront.studies.study.catalogues import NO_PART
from heatfront.studies.study.definition import Definition


def against_baseline(case: Case, pick: Rating) -> Comparison | None:
    """The baseline's site settings are tuned under the case's scenario constraints, as the pick's were."""
    study, stated = case.study, case.study.baseline
    if stated is None:
        return None
    if stated == NOTHING and stated not in study.model.designs:
        outputs: Values = {name: 0.0 if name in study.model.economics.totals else None for name in pick.outputs}
        nothing = Rating(
            inputs=dict.fromkeys(pick.inputs), outputs=outputs, feasible=True, reasons=[], warnings=[], margins=[]
        )
        return compared(study, pick, nothing)
    inputs = _named_baseline(case, stated) if isinstance(stated, str) else dict(stated)
    # In a US study the product's own baseline takes sizes in round inches, unless only its own keep the limits.
    roundings = (round, math.ceil) if study.unit_system == "US" and stated == study.model.baseline else ()
    tried = []
    for sizes in [*(_in_round_steps(study, inputs, rounding) for rounding in roundings), inputs]:
        site, design = ready_made(case, _unnamed_inputs(case, sizes, pick) | sizes, pick)
        baseline = rate(site, design)
        tried.append((site, design, baseline))
        if baseline.feasible:
            break
    case, design, baseline = tried[-1 if baseline.feasible else 0]
    facts = {"given": list(design), "unused": list(case.unused(design))}
    facts["fails_in"] = [year for year, rated in other_years(case, baseline, design).items() if not rated.feasible]
    return compared(study, pick, baseline).model_copy(update=facts)


def _in_round_steps(study: Definition, inputs: Row, rounding: Callable[[float], int]) -> Row:
    rounded = dict(inputs)
    for declared in map(study.model.input, inputs):
        if isinstance(declared.stock, int | float) and (step := round_step(declared, declared.stock)) != declared.stock:
            rounded[declared.name] = round(step * rounding(inputs[declared.name] / step), 6)
    return rounded


def _named_baseline(case: Case, name: str) -> Row:
    """A ready-made design. The product's own baseline is sized for the duty, with the settings that the study fixes."""
    study, model = case.study, case.study.model
    inputs = dict(model.designs[name])
    if name != model.baseline:
        return inputs
    settings = {declared.name for declared in model.inputs if declared.role == "setting"} - set(study.vary)
    held = {name: value for name, value in case.fixed.items() if name in settings}
    duty = {declared.name: case.inputs[declared.name] for declared in study.source.model.inputs}
    inputs |= study.product.size_baseline(duty, case.climate, list(held))
    return inputs | {name: value for name, value in held.items() if name in inputs}


def _unnamed_inputs(case: Case, named: Row, pick: Rating) -> Row:
    """The values of the variables that a baseline does not name, where they are not the defaults."""
    study, model = case.study, case.study.model
    # An input with no default can only take the pick's value.
    free = (name for name in (*study.vary, *study.part_inputs) if name not in model.derived)
    inputs = {name: pick.inputs[name] for name in free if case.inputs[name] is None}
    if study.cash_flow.sunk:
        counts = {name: case.inputs[name] for name in study.vary if is_count(model.input(name))}
        inputs |= {name: count for name, count in counts.items() if count is not None}
    elif isinstance(study.baseline, Mapping):
        # The user's alternative differs from the pick only in what it names.
        replaced = [name for name, parts in study.catalogues.items() if named.keys() & set(parts.columns)]
        skipped = {*replaced, *case.unused(pick.inputs)}
        inputs |= {name: pick.inputs[name] for name in case.hardware_variables if name not in skipped}
    return inputs


def with_reliability(case: Case, versus: Comparison) -> Comparison:
    """The comparison with the baseline's reliability, where the study asks for one."""
    if not (case.study.reliability_sought and versus.design.feasible and versus.given):
        return versus
    risk = risk_of(case.with_scenarios(()), versus.design.values, versus.given)
    return versus.model_copy(update={"reliability": risk and risk.reliability})


def measure_of(study: Definition) -> str:
    """The output by which two designs are compared."""
    return study.pick.measure or study.model.economics.annual_cost


def advantage(study: Definition, design: Rating, other: Rating) -> float | None:
    """How much better a design is than another, in the pick's measure."""
    saving = _saving(other.values, design.values, measure_of(study))
    return saving and study.pick.sign * saving


def _saving(before: Values, after: Values, name: str) -> float | None:
    old, new = finite(before.get(name)), finite(after.get(name))
    if old is None or new is None:
        return None
    return 0.0 if math.isclose(old, new) else old - new


def has_uneven_years(study: Definition) -> bool:
    """Whether later years of the cash flow differ from the first."""
    return bool(study.cash_flow.escalation or study.cash_flow.lump_sums)


def is_count(declared: Input) -> bool:
    """A site setting that counts things, such as heaters in a room, is tuned like any other, but must be bought."""
    return declared.role == "setting" and declared.whole


def ready_made(case: Case, inputs: Mapping[str, Any], pick: Rating) -> tuple[Case, Row]:
    """A design that takes no part from the study's catalogues unless it names one, with its site settings tuned."""
    parts = {name: inputs.get(name, NO_PART) for name in case.study.catalogues}
    case = case.holding(parts)
    design = with_best_settings(case, {**parts, **inputs}, pick.inputs)
    return case.with_scenarios(()), design


def compared(study: Definition, pick: Rating, baseline: Rating, *, cash_flow: bool = True) -> Comparison:
    """No saving is claimed against a baseline that is not feasible."""
    name = study.baseline if isinstance(study.baseline, str) else "your present design"
    if not baseline.feasible:
        return Comparison(name=name, design=baseline, saving=None)
    _require_for_cash_flow(study, pick)
    theirs, ours, money = as_it_stands(study, baseline.values), pick.values, study.model.economics
    saving = advantage(study, pick, baseline.model_copy(update={"outputs": theirs}))
    capital, annual_capital, annual = (_saving(theirs, ours, name) for name in money.totals)
    if capital is None or annual_capital is None or annual is None:
        return Comparison(name=name, design=baseline, saving=saving, extra_capital=capital and -capital)
    running, extra = annual - annual_capital, -capital if capital else 0.0
    upkeep = _saving(theirs, ours, money.upkeep)
    if upkeep is None:
        upkeep = -(finite(ours.get(money.upkeep)) or 0)
    figures: dict[str, Any] = {"payback_years": extra / running if extra > 0 and running > 0 else None}
    figures |= _cash_flow(study, pick, extra, running - upkeep, upkeep) if cash_flow else {}
    return Comparison(name=name, design=baseline, saving=saving, running_saving=running, extra_capital=extra, **figures)


def as_it_stands(study: Definition, baseline: Values) -> Values:
    """A baseline's values, without its capital if that is already paid for."""
    money = study.model.economics
    if not study.cash_flow.sunk or any(finite(baseline.get(name)) is None for name in money.totals):
        return baseline
    running_cost = float(baseline[money.annual_cost] or 0) - float(baseline[money.annual_capital] or 0)
    return baseline | {money.capital: 0.0, money.annual_capital: 0.0, money.annual_cost: running_cost}


def _require_for_cash_flow(study: Definition, pick: Rating) -> None:
    """A `[cash_flow]` table changes the verdict, so it is never passed over."""
    money = study.model.economics
    needed = [*money.totals, *(money.finance if has_uneven_years(study) else ())]
    lacking = [name for name in needed if name not in pick.values]
    if lacking and (has_uneven_years(study) or study.cash_flow.sunk):
        raise InputError(
            f"[cash_flow] needs {in_words(lacking)} of the model. Its inputs must include {in_words(money.finance)}, "
            f"and its outputs {money.capital}, {money.annual_cost} and {money.annual_capital}, which is the capital's "
            "part of that. Add what is missing, or remove the table.",
            field="cash_flow",
        )


def interest_of(study: Definition, design: Rating) -> float | None:
    """As a share. A user's model may give it no unit, and then 0.05 and 5 both mean 5 %."""
    name = study.model.economics.interest
    if (rate := finite(design.inputs.get(name))) is None:
        return None
    return rate if rate < 1 and "%" not in study.declaration(name).unit else rate / 100


def _cash_flow(study: Definition, pick: Rating, extra: float, running: float, upkeep: float) -> dict[str, Any]:
    """Over the pick's lifetime. `running` and `upkeep` are the first year's savings."""
    rate, lifetime = interest_of(study, pick), finite(pick.inputs.get(study.model.economics.lifetime))
    if rate is None or not lifetime:
        return {}
    terms, years = study.cash_flow, np.arange(math.ceil(lifetime) + 1)
    in_service = np.clip(lifetime - years + 1, 0, 1) * (years > 0)
    columns = {
        "capital": -extra * (years == 0),
        "running": in_service * running * (1 + terms.escalation / 100) ** (years - 1.0),
        "upkeep": in_service * upkeep,
        "lump_sums": sum((lump.amount * (years == lump.year) for lump in terms.lump_sums), np.zeros(len(years))),
    }
    flows = np.sum([*columns.values()], axis=0)
    columns |= {"net": flows, "balance": np.cumsum(discounted(flows, rate))}
    payback = {"payback_years": discounted_payback(flows, 0) or None} if has_uneven_years(study) else {}
    return payback | {
        "npv": columns["balance"][-1],
        "irr": internal_rate(flows, rate),
        "discounted_payback_years": discounted_payback(flows, rate),
        "cash_flow": [
            CashYear(year=year, **{name: column[year] + 0.0 for name, column in columns.items()})
            for year in years.tolist()
        ],
    }
