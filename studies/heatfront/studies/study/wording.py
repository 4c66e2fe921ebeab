"""A study's names, values and rules in words."""

import math

from heatfront.models import Output
from heatfront.models.messages import number
from heatfront.optimizer import Best, Constraint, Knee
from heatfront.studies.common.currencies import declared_money
from heatfront.studies.common.formatting import in_words, lower_first, quantity_of
from heatfront.studies.common.us_units import CONVERTED_DIGITS
from heatfront.studies.study.definition import Definition

# Designs are given as rated; results carry no more digits than the models deserve.
DESIGN_DIGITS = 6
COST_DIGITS = 4
# A tie is broken only where the other objectives gain this many times what the pick's measure loses, both as shares.
TIE_RATIO = 10


def digits_for(study: Definition, name: str) -> int:
    if name in study.vary or name in study.compare or name in study.part_inputs:
        return DESIGN_DIGITS if study.unit_system == "SI" else CONVERTED_DIGITS
    declared = study.declaration(name)
    return COST_DIGITS if isinstance(declared, Output) and declared_money(declared.unit) else 3


def words(study: Definition, name: str) -> str:
    """A name for the middle of a sentence."""
    return lower_first(study.declaration(name).label)


def chance_text(share: float) -> str:
    """Rounded down, so that one failure never reads as 100 %."""
    tenths = math.floor(1000 * share + 1e-9)
    return f"{tenths / 10 if tenths > 990 else tenths // 10:g} %"


def tie_breakers(study: Definition) -> list[str]:
    """The objectives that settle a reliable pick among designs that cost practically the same.

    There are none if the front trades capital against running cost: the pick's measure has already weighed those.
    """
    is_traded = study.model.economics.capital in study.objectives
    if is_traded or not (study.reliability_sought and isinstance(study.pick, Best)):
        return []
    return [name for name in study.objectives if name != study.pick.name]


def _bound(study: Definition, limit: Constraint) -> str:
    bound = limit.limit
    return words(study, bound) if isinstance(bound, str) else quantity_of(study.declaration(limit.name), bound, 6)


def why(study: Definition, *, reached: bool = True) -> str:
    """The pick rule in words, where some design has `reached` the reliability sought or where none has."""
    rule, share = study.pick, study.reliability_sought if study.uncertain else 0
    keep = "keep" if reached else "come nearest to keeping"
    reliable = f" that {keep} their limits in {100 * share:g} % of the uncertain cases" if share else ""
    among_reliable = f", among the designs{reliable}" if share else ""

    if isinstance(rule, Best):
        limits = [f"{words(study, limit.name)} {limit.sense} " + _bound(study, limit) for limit in rule.where]
        among = " with " + in_words(limits) if limits else ""
        designs = "designs" + among + reliable if reliable else "feasible designs" + among
        return f"the {'greatest' if rule.maximize else 'least'} {words(study, rule.name)} of the " + designs
    if isinstance(rule, Knee):
        aims = in_words(words(study, name) for name in study.objectives)
        return f"the knee of the front, the best balance of {aims}{among_reliable}"
    weights = in_words(f"{words(study, name)} ({number(weight)})" for name, weight in rule.weights.items())
    return f"the best weighted sum of {weights}{among_reliable}"
