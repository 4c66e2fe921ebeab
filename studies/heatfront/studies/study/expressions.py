"""Constraints and pick rules written as text with units. They are parsed, never evaluated as code."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from heatfront.models import Input, InputError, Output
from heatfront.models.contract.function import BatchFunction
from heatfront.models.errors import about, match_name
from heatfront.optimizer import Best, Constraint, Knee, Rule, Weights
from heatfront.studies.common.formatting import exact, quoted
from heatfront.studies.common.units import to_unit
from heatfront.studies.study.names import declaration

_SENSE = re.compile(r"(<=|>=|≤|≥|<|>)")
_SPELLINGS = {"≤": "<=", "≥": ">="}
_MIRRORED = {"<=": ">=", ">=": "<=", "<": ">", ">": "<"}
_NAME = re.compile(r"(?!(?i:nan|inf|infinity)$)[^\W\d][\w .-]*(\([\w .-]+\))?")


def numeric_name(model: BatchFunction, name: str, field: str) -> str:
    name = _number_or_caution(model, name, field).name
    if any(caution.name == name for caution in model.cautions):
        fix = f'To avoid it, add the constraint "{name} <= 0".'
        raise InputError(f"{field} names {name}, which is a caution.", value=name, fix=fix)
    return name


def _number_or_caution(model: BatchFunction, name: str, field: str) -> Input | Output:
    declared = declaration(model, name.strip())
    if isinstance(declared, Input) and declared.choices:
        problem = f"{field} names {declared.name}, which is a choice and not a number."
        raise InputError(problem, value=name, fix="Fix it or vary it.")
    return declared


def parse_constraints(model: BatchFunction, text: str) -> list[Constraint]:
    """`peak_heat <= 80 kW`, `duty >= required_duty`, or both ends at once: `0.2 <= velocity <= 1.2 m/s`."""
    parts, field = [part.strip() for part in _SENSE.split(text)], f"The constraint {quoted(text)}"
    with about("", text):
        if len(parts) not in (3, 5) or not all(parts):
            raise InputError(f"{field} cannot be read.", fix='Write a name, <= or >=, and a limit: "x <= 80 kW".')
        sides = zip(parts[:-2:2], parts[1::2], parts[2::2], strict=True)
        return [_constraint(model, left, _SPELLINGS.get(sign, sign), right, field) for left, sign, right in sides]


def _constraint(model: BatchFunction, left: str, sense: Any, right: str, field: str) -> Constraint:
    if not _NAME.fullmatch(left):
        left, sense, right = right, _MIRRORED[sense], left
    if not _NAME.fullmatch(left):
        raise InputError(f"{field} names no output.", fix="Write one name on one side, with no arithmetic.")
    declared = _number_or_caution(model, left, field)
    if _NAME.fullmatch(right):
        other = declaration(model, numeric_name(model, right, field))
        if other.unit != declared.unit:
            raise InputError(
                f"{field} compares {declared.unit!r} with {other.unit!r}.", fix="Give the limit as a number."
            )
        return Constraint(declared.name, sense, other.name)
    limit = to_unit(right, declared.unit, f"The limit on {left}", declared.meaning)
    if not declared.unit and declared.high == 1 < limit and sense[0] == ">":
        fix = f"Write {limit / 100:g} or {limit:g} %."
        raise InputError(f"{field} can never be met: {left} is a share.", allowed="up to 1", fix=fix)
    return Constraint(declared.name, sense, limit)


def constraint_text(constraint: Constraint) -> str:
    return f"{constraint.name} {constraint.sense} {exact(constraint.limit)}"


def parse_pick(model: BatchFunction, pick: object, minimize: Sequence[str], maximize: Sequence[str]) -> Rule:
    """ "knee", "annual_cost", "max net_methane where capital_cost <= 2e5", or weights: "a=0.7, b=0.3" or a table."""
    if isinstance(pick, Rule):
        return pick
    if isinstance(pick, str) and "=" in pick and not _SENSE.search(pick):
        pick = dict(part.partition("=")[::2] for part in re.split(r"[,;](?=\s*[^\W\d])", pick))
    if isinstance(pick, Mapping):
        objectives = [*minimize, *maximize]
        weights = {
            match_name(name.strip(), objectives, "objective in the pick's weights"): to_unit(value, "", f"pick.{name}")
            for name, value in pick.items()
        }
        if min(weights.values(), default=0) < 0 or not any(weights.values()):
            raise InputError(f"pick = {quoted(pick)} cannot be used.", allowed="weights of 0 or more, not all 0")
        return Weights(weights)
    if not isinstance(pick, str) or not pick.strip():
        raise InputError(f"pick = {quoted(pick)} is not a rule.", allowed='an output, "knee", or a table of weights')
    if pick.strip().casefold() == "knee":
        return Knee()
    goal, *limits = re.split(r" (?:where|with|and) ", " ".join(pick.split()), flags=re.I)
    direction, name = re.fullmatch(r"(?:(min|max)\s+)?(.*)", goal, flags=re.I | re.S).groups()  # type: ignore[union-attr]
    name = numeric_name(model, name, "pick")
    where = tuple(constraint for text in limits for constraint in parse_constraints(model, text))
    declared = declaration(model, name)
    wanted = name in maximize or (name not in minimize and isinstance(declared, Output) and declared.gain)
    return Best(name, direction.lower() == "max" if direction else wanted, where)


def pick_text(rule: Rule) -> str:
    """The rule as `parse_pick` reads it."""
    if isinstance(rule, Knee):
        return "knee"
    if isinstance(rule, Weights):
        return ", ".join(f"{name}={exact(weight)}" for name, weight in rule.weights.items())
    goal = f"{'max' if rule.maximize else 'min'} {rule.name}"
    return f"{goal} where {' and '.join(map(constraint_text, rule.where))}" if rule.where else goal
