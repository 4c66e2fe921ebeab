"""The names that a study can speak of: its model's inputs, outputs and cautions, and statistics under uncertainty."""

import re

from heatfront.models import Input, InputError, Model, Output
from heatfront.models.declarations import Value
from heatfront.models.errors import canonical, match_name
from heatfront.studies.formatting import lower_first
from heatfront.studies.units import to_unit

RELIABILITY = Output("reliability", "", "Chance of meeting every constraint", low=0, high=1, headline=True, gain=True)
_STATISTIC = re.compile(r"(mean|p[1-9]\d?)\s*\(\s*(.+?)\s*\)", re.I)


def statistic_of(name: str) -> tuple[str, str] | None:
    """("p95", "annual_cost") for "p95(annual_cost)", and None for a plain name."""
    found = _STATISTIC.fullmatch(name.strip())
    return (found[1].lower(), found[2]) if found else None


def declaration(model: Model, name: str) -> Input | Output:
    """What `name` spells, or an InputError. A model that declares no outputs may have any."""
    if statistic := statistic_of(name):
        kind, of = statistic[0], declaration(model, statistic[1])
        words = "Mean" if kind == "mean" else f"P{kind[1:]}"
        label, gain = f"{words} {lower_first(of.label)}", isinstance(of, Output) and of.gain
        return Output(f"{kind}({of.name})", of.unit, label=label, headline=True, gain=gain)
    declared: dict[str, Input | Output] = {each.name: each for each in model.inputs}
    declared |= {each.name: each for each in model.outputs}
    if name in declared:
        return declared[name]
    declared |= {each.name: Output(each.name, "", each.text, low=0, high=1) for each in model.cautions}
    if not model.outputs and canonical(name) not in map(canonical, declared):
        return RELIABILITY if name == RELIABILITY.name else Output(name, model.units.get(name, ""))
    declared.setdefault(RELIABILITY.name, RELIABILITY)
    listing = f"`heatfront models {model.name}` lists the inputs and outputs."
    return declared[match_name(name, declared, f"{model.name} output", listing=listing)]


def input_value(declared: Input, value: object, field: str) -> Value:
    """One value for an input, in its declared unit and spelling."""
    if declared.choices:
        if "yes" in declared.choices:
            value = {"true": "yes", "false": "no"}.get(str(value).lower(), value)
        if not isinstance(value, str):
            raise InputError(f"{field} = {value!r} is not one of its choices: {declared.allowed}.")
        return str(declared.checked(value))
    return float(declared.checked(to_unit(value, declared.unit, field)))
