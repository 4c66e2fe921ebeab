"""Which inputs a study fixes, compares and varies."""

import itertools
import math
import warnings
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from heatfront.models import Climate, Input, InputError, Range
from heatfront.models.arrays import Design
from heatfront.models.contract.declarations import Value
from heatfront.models.contract.function import BatchFunction
from heatfront.models.errors import Faults, about, canonical
from heatfront.models.messages import Name, Note
from heatfront.optimizer import Choice
from heatfront.optimizer.problem.variables import Variable
from heatfront.studies.common.us_units import round_range
from heatfront.studies.study.climates import MAX_CASES
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.file import StudyFile
from heatfront.studies.study.lines import LINE, line_inputs, with_line
from heatfront.studies.study.names import distinct_values, input_value, parse_variable

T = TypeVar("T")


def with_inputs(study: Definition, stated: StudyFile, held: Mapping[str, object], faults: Faults) -> Definition:
    """`held` are fixed whatever the study says. A catalogue that nothing names is varied over all its parts."""
    model, lines, catalogues = study.model, study.lines, study.catalogues
    fixed = parsed(model, stated.fixed, "fixed", input_value, faults)
    compare = parsed(model, stated.compare, "compare", distinct_values, faults)
    vary = parsed(model, stated.vary or {}, "vary", _stated_variable, faults)
    faults += _overlaps({"fixed": fixed, "compare": compare, "vary": vary})
    fixed |= parsed(model, held, "fixed", lambda item, value, _: input_value(item, value, item.name), faults)
    compare = ({LINE: tuple(lines)} if lines else {}) | compare
    compare = {name: values for name, values in compare.items() if name not in fixed}
    columns = line_inputs(lines)
    faults += _overlaps({"compare": compare, "lines": columns})
    from_parts = {column: name for name, parts in catalogues.items() for column in parts.columns}
    for title, names in ("fixed", fixed), ("compare", compare), ("vary", vary), ("lines", columns):
        for name in (name for name in names if name in from_parts):
            problem = Note("{} is set by the catalogue {}.", Name(name), Name(from_parts[name]))
            faults.append(InputError(problem, field=f"{title}.{name}", fix="Change it there, or remove that column."))
    if (searches := max(len(study.climates), 1) * math.prod(map(len, compare.values()))) > MAX_CASES:
        problem = Note("The climates and [compare] make {} searches.", f"{searches:,}")
        faults.append(InputError(problem, field="compare", allowed=f"up to {MAX_CASES:,}", fix="Split the study."))
        compare = {}
    if stated.vary is None and study.unit_system == "US":
        named = {*compare, *columns, *from_parts, *study.stated_inputs}
        sold = (item for item in model.inputs if item.name not in named)
        fixed = {item.name: item.us_default for item in sold if item.us_default is not None} | fixed
    if stated.vary is None:
        duties = [with_line(lines, study.stated_inputs | fixed | values) for values in combinations(compare)]
        ranges = _default_variables(study, duties, study.climates)
        vary = {name: variable for name, variable in ranges.items() if name not in from_parts}
    vary = {name: Choice(*parts.places) for name, parts in catalogues.items() if name not in vary} | vary
    vary = {name: variable for name, variable in vary.items() if name not in fixed and name not in compare}
    return replace(study, fixed=fixed, compare=compare, vary=vary)


def line_variables(
    study: Definition, inputs: Mapping[str, Value], line: Mapping[str, Value], climates: Sequence[Climate], *, own: bool
) -> dict[str, Variable]:
    """One line's variables. Its cells hold them, and the product's `own` ranges follow the line's duty."""
    narrowed = _default_variables(study, [inputs], climates) if own else {}
    narrowed |= {name: Choice(value) for name, value in line.items()}
    return {name: narrowed.get(name, variable) for name, variable in study.vary.items()}


def combinations(lists: Mapping[str, Sequence[Any]]) -> Iterator[dict[str, Any]]:
    return (dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values()))


def parsed(
    model: BatchFunction, table: Mapping[str, Any], title: str, parse: Callable[[Input, Any, str], T], faults: Faults
) -> dict[str, T]:
    """A table of inputs under their declared names. `parse` takes an input, its entry and its field."""
    entries: dict[str, T] = {}
    for name, entry in table.items():
        with faults.about(title), about(canonical(str(name)), entry):
            if name in StudyFile.model_fields and all(declared.name != name for declared in model.inputs):
                problem = f"{name} stands under a [table], where it is read as an input."
                raise InputError(problem, fix="Move it above the first table.")
            declared = model.input(str(name))
            if declared.name in entries:
                raise InputError(f"{declared.name} is given twice, in two spellings.", fix="Keep one.")
            field = Note("{}", Name(declared.name, f"{title}.{declared.name}"))
            entries[declared.name] = parse(declared, entry, field)
    return entries


def _stated_variable(declared: Input, entry: object, field: str) -> Variable:
    if isinstance(entry, tuple) and len(entry) == 2 and not declared.choices:
        low, high = entry
        warnings.warn(
            f"{field} = {entry!r} means these two values alone. For all between them, write "
            f"{{'from': {low!r}, 'to': {high!r}}}; for just the two, a list.",
            stacklevel=8,
        )
    return parse_variable(declared, entry)


def _overlaps(tables: Mapping[str, Collection[str]]) -> Iterator[InputError]:
    for name in dict.fromkeys(name for table in tables.values() for name in table):
        holders = [f"[{title}]" for title, table in tables.items() if name in table]
        if len(holders) > 1:
            problem = f"{name} stands under both {' and '.join(holders)}."
            yield InputError(problem, field=f"vary.{name}", fix="Keep it in one of them.")


def _default_variables(study: Definition, duties: Sequence[Design], climates: Sequence[Climate]) -> dict[str, Variable]:
    """The product's own ranges for all these duties, from the coldest climate to the warmest. US steps are round."""
    model, by_cold = study.model, sorted(climates, key=lambda climate: climate.design_temperature)
    extremes: list[Climate | None] = [*by_cold[:1], *by_cold[1:][-1:]] or [None]
    tables = [study.product.ranges(model.with_defaults(duty), climate) for duty in duties for climate in extremes]
    if study.unit_system == "US":
        tables = [{name: round_range(model.input(name), span) for name, span in table.items()} for table in tables]
    return {name: parse_variable(model.input(name), span) for name, span in _widest(tables).items()}


def _widest(tables: Sequence[Mapping[str, Range | tuple[Value, ...]]]) -> dict[str, Range | tuple[Value, ...]]:
    """Compared cases share their ranges, so that one design can serve several."""
    widest: dict[str, Range | tuple[Value, ...]] = {}
    for name, new in (item for table in tables for item in table.items()):
        old = widest.setdefault(name, new)
        if isinstance(old, Range) and isinstance(new, Range):
            step = old.step and new.step and min(old.step, new.step)
            widest[name] = Range(min(old.low, new.low), max(old.high, new.high), step)
        elif isinstance(old, tuple) and isinstance(new, tuple) and not set(new) <= set(old):
            both = dict.fromkeys(old + new)
            widest[name] = tuple(both if isinstance(old[0], str) else sorted(both))
    return widest
