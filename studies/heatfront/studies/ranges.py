"""The `[vary]` and `[compare]` tables: the values that a study gives an input."""

from collections.abc import Mapping

from heatfront.models import Input, InputError, Range
from heatfront.models.declarations import Value
from heatfront.optimizer import Choice, Integer, Real
from heatfront.optimizer.variables import Variable
from heatfront.studies.names import input_value
from heatfront.studies.study_file import with_known_keys
from heatfront.studies.units import difference_unit, to_unit


def listed_values(declared: Input, entry: object, field: str) -> tuple[Value, ...]:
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
    if isinstance(entry, list | tuple):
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
