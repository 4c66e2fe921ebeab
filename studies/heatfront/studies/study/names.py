"""The names that a study can speak of: its model's inputs, outputs and cautions, and statistics under uncertainty."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

from heatfront.models import Input, InputError, Output, Range
from heatfront.models.contract.declarations import Value
from heatfront.models.contract.function import BatchFunction
from heatfront.models.errors import canonical, match_name
from heatfront.models.messages import Name, Note
from heatfront.optimizer import Choice, Integer, Real
from heatfront.optimizer.problem.variables import Variable
from heatfront.studies.common.formatting import lower_first, quantity, quoted
from heatfront.studies.common.records import with_known_keys
from heatfront.studies.common.units import difference_unit, to_unit

RELIABILITY = Output("reliability", "", "Chance of meeting every constraint", low=0, high=1, headline=True, gain=True)
_STATISTIC = re.compile(r"(mean|p[1-9]\d?)\s*\(\s*(.+?)\s*\)", re.I)


def statistic_of(name: str) -> tuple[str, str] | None:
    """("p95", "annual_cost") for "p95(annual_cost)", and None for a plain name."""
    match = _STATISTIC.fullmatch(name.strip())
    return (match[1].lower(), match[2]) if match else None


@lru_cache(maxsize=1024)
def declaration(model: BatchFunction, name: str) -> Input | Output:
    """What `name` spells, or an InputError. A model that declares no outputs may have any."""
    if statistic := statistic_of(name):
        kind, of = statistic[0], declaration(model, statistic[1])
        words = "Mean" if kind == "mean" else f"P{kind[1:]}"
        label, gain = f"{words} {lower_first(of.label)}", isinstance(of, Output) and of.gain
        return Output(f"{kind}({of.name})", of.unit, label=label, headline=True, gain=gain, kind=of.kind)
    declared: dict[str, Input | Output] = {item.name: item for item in model.inputs}
    declared |= {item.name: item for item in model.outputs}
    if name in declared:
        return declared[name]
    declared |= {item.name: Output(item.name, "", item.text, low=0, high=1) for item in model.cautions}
    if not model.outputs and canonical(name) not in map(canonical, declared):
        return RELIABILITY if name == RELIABILITY.name else Output(name, model.units.get(name, ""))
    declared.setdefault(RELIABILITY.name, RELIABILITY)
    labels = {canonical(item.label): item for item in declared.values()}
    if canonical(name) in labels.keys() - set(map(canonical, declared)):
        return labels[canonical(name)]
    listing = "`heatfront models PRODUCT` lists a product's inputs and outputs."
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
            raise InputError(field + f" = {quoted(value)} is not one of its choices.", allowed=declared.allowed)
        return value if value in declared.choices else str(declared.checked(value))
    return float(declared.checked(to_unit(value, declared.unit, field, declared.meaning, declared.gas_temperature)))


def _as_list(entry: Any) -> Any:
    """An array, a pandas Series or a `range` as a list."""
    return list(entry) if isinstance(entry, range) else entry.tolist() if hasattr(entry, "tolist") else entry


def input_values(declared: Input, entry: object, field: str) -> list[Value]:
    """A list of values for an input."""
    values = _as_list(entry)
    if not isinstance(values, list | tuple) or not values:
        problem = field + f" = {quoted(entry)} is not a list of values."
        raise InputError(problem, allowed=declared.allowed, fix="Write them in square brackets, with commas between.")
    return [input_value(declared, value, field) for value in values]


def distinct_values(declared: Input, entry: object, field: str) -> tuple[Value, ...]:
    return tuple(dict.fromkeys(input_values(declared, entry, field)))


def range_table(span: Range | Real | Integer) -> dict[str, float]:
    """A range as a study file gives it."""
    step = 1 if isinstance(span, Integer) else span.step
    return {"from": span.low, "to": span.high} | ({} if step is None else {"step": step})


def parse_variable(declared: Input, entry: object) -> Variable:
    field = Note("{}", Name(declared.name, f"vary.{declared.name}"))
    if isinstance(entry, Range | Real | Integer | Choice):
        entry = entry.options if isinstance(entry, Choice) else range_table(entry)
    if declared.choices or isinstance(_as_list(entry), list | tuple):
        return Choice(*distinct_values(declared, entry, field))
    table = with_known_keys(entry, ("from", "to", "step"), f"key in {field}") if isinstance(entry, Mapping) else {}
    if not {"from", "to"} <= table.keys():
        fix = "Write { from = 0, to = 10 } or a list of values; a single value belongs under [fixed]."
        raise InputError(field + f" = {quoted(entry)} is not a range.", allowed=declared.allowed, fix=fix)
    low, high = (float(input_value(declared, table[key], field + f".{key}")) for key in ("from", "to"))
    if low > high:
        problem = field + f" has reversed bounds: from = {table['from']!r} is above to = {table['to']!r}."
        raise InputError(problem, fix="Swap them.")
    if "step" not in table:
        return Integer(int(low), int(high)) if declared.whole else Real(low, high)
    unit = difference_unit(declared.unit)
    step = to_unit(table["step"], unit, field + ".step")
    if step <= 0 or (low < high and step > (high - low) * (1 + 1e-9)) or (declared.whole and step != round(step)):
        allowed = f"{'a whole number' if declared.whole else 'a step'} above 0, up to {quantity(high - low, unit, 6)}"
        raise InputError(field + f".step = {table['step']!r} does not fit its range.", allowed=allowed)
    return Integer(int(low), int(high)) if declared.whole and step == 1 else Real(low, high, step)
