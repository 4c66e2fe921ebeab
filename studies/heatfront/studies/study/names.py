"""The names that a study can speak of: its model's inputs, outputs and cautions, and statistics under uncertainty."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from heatfront.models import Input, InputError, Output, Range
from heatfront.models.contract.declarations import Value
from heatfront.models.contract.function import BatchFunction
from heatfront.models.errors import canonical, match_name
from heatfront.optimizer import Choice, Integer, Real
from heatfront.optimizer.problem.variables import Variable
from heatfront.studies.common.formatting import lower_first
from heatfront.studies.common.records import with_known_keys
from heatfront.studies.common.units import difference_unit, to_unit

RELIABILITY = Output("reliability", "", "Chance of meeting every constraint", low=0, high=1, headline=True, gain=True)
_STATISTIC = re.compile(r"(mean|p[1-9]\d?)\s*\(\s*(.+?)\s*\)", re.I)


def statistic_of(name: str) -> tuple[str, str] | None:
    """("p95", "annual_cost") for "p95(annual_cost)", and None for a plain name."""
    found = _STATISTIC.fullmatch(name.strip())
    return (found[1].lower(), found[2]) if found else None


@lru_cache(maxsize=1024)
def declaration(model: BatchFunction, name: str) -> Input | Output:
    """What `name` spells, or an InputError. A model that declares no outputs may have any."""
    if statistic := statistic_of(name):
        kind, of = statistic[0], declaration(model, statistic[1])
        words = "Mean" if kind == "mean" else f"P{kind[1:]}"
        label, gain = f"{words} {lower_first(of.label)}", isinstance(of, Output) and of.gain
        return Output(f"{kind}({of.name})", of.unit, label=label, headline=True, gain=gain, kind=of.kind)
    declared: dict[str, Input | Output] = {each.name: each for each in model.inputs}
    declared |= {each.name: each for each in model.outputs}
    if name in declared:
        return declared[name]
    declared |= {each.name: Output(each.name, "", each.text, low=0, high=1) for each in model.cautions}
    if not model.outputs and canonical(name) not in map(canonical, declared):
        return RELIABILITY if name == RELIABILITY.name else Output(name, model.units.get(name, ""))
    declared.setdefault(RELIABILITY.name, RELIABILITY)
    labels = {canonical(item.label): item for item in declared.values()}
    if canonical(name) in labels.keys() - set(map(canonical, declared)):
        return labels[canonical(name)]
    listing = f"`heatfront models {model.name}` lists the inputs and outputs."
    return declared[match_name(name, declared, f"{model.name} output", listing=listing)]


def input_names(model: BatchFunction, names: Iterable[str]) -> tuple[str, ...]:
    """The inputs that these names spell, each once."""
    return tuple(dict.fromkeys(model.input(name).name for name in names))


def input_value(declared: Input, value: object, field: str) -> Value:
    """One value for an input, in its declared unit and spelling."""
    if declared.choices:
        if "yes" in declared.choices:
            value = {"true": "yes", "false": "no"}.get(str(value).lower(), value)
        if not isinstance(value, str):
            raise InputError(f"{field} = {value!r} is not one of its choices: {declared.allowed}.")
        return value if value in declared.choices else str(declared.checked(value))
    return float(declared.checked(to_unit(value, declared.unit, field, declared.meaning, declared.gas_temperature)))


def _as_list(entry: Any) -> Any:
    """An array, a pandas Series or a `range` as a list."""
    return list(entry) if isinstance(entry, range) else entry.tolist() if hasattr(entry, "tolist") else entry


def listed_values(declared: Input, entry: object, field: str) -> tuple[Value, ...]:
    entry = _as_list(entry)
    if not isinstance(entry, list | tuple) or not entry:
        raise InputError(f"{field} = {entry!r} is not a list of values. Write them in brackets, such as [1, 2].")
    return tuple(dict.fromkeys(input_value(declared, value, field) for value in entry))


def parse_variable(declared: Input, entry: object) -> Variable:
    field = f"vary.{declared.name}"
    if isinstance(entry, Choice):
        entry = entry.options
    elif isinstance(entry, Range | Real | Integer):
        step = 1 if isinstance(entry, Integer) else entry.step
        entry = {"from": entry.low, "to": entry.high} | ({} if step is None else {"step": step})
    if isinstance(_as_list(entry), list | tuple):
        return Choice(*listed_values(declared, entry, field))
    if declared.choices:
        raise InputError(f"{field} = {entry!r} is not a list of its choices. Write some of {list(declared.choices)}.")
    if not isinstance(entry, Mapping):
        raise InputError(
            f"{field} = {entry!r} is not a range. Write {{ from = 0, to = 10 }} or a list of values; "
            "a single value belongs under [fixed]."
        )
    table = with_known_keys(entry, ("from", "to", "step"), f"key in {field}")
    for key in ("from", "to"):
        if key not in table:
            raise InputError(f"{field} has no {key!r}. Write {{ from = 0, to = 10 }}. Allowed: {declared.allowed}.")
    low, high = (float(input_value(declared, table[key], f"{field}.{key}")) for key in ("from", "to"))
    if low > high:
        raise InputError(
            f"{field} has reversed bounds: from = {table['from']!r} is above to = {table['to']!r}. Swap them."
        )
    if "step" not in table:
        return Integer(int(low), int(high)) if declared.whole else Real(low, high)
    step = to_unit(table["step"], difference_unit(declared.unit), f"{field}.step")
    if step <= 0 or (low < high and step > (high - low) * (1 + 1e-9)) or (declared.whole and step != round(step)):
        kind = "a whole number" if declared.whole else "above 0 and"
        raise InputError(
            f"{field}.step = {table['step']!r} does not fit its range. "
            f"It must be {kind} at most {high - low:g} {difference_unit(declared.unit)}".rstrip()
            + "."
        )
    return Integer(int(low), int(high)) if declared.whole and step == 1 else Real(low, high, step)
