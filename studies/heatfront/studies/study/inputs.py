"""Which inputs a study fixes, compares and varies."""

import itertools
import math
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from heatfront.models import Climate, Input, InputError, Range
from heatfront.models.arrays import Design
from heatfront.models.contract.declarations import Value
from heatfront.models.contract.function import BatchFunction
from heatfront.models.contract.product import Product
from heatfront.models.errors import Faults, about, canonical
from heatfront.models.messages import Name, Note
from heatfront.optimizer import Choice
from heatfront.optimizer.problem.variables import Variable
from heatfront.studies.common.us_units import round_range
from heatfront.studies.study.catalogues import Parts
from heatfront.studies.study.climates import MAX_CASES
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.file import StudyFile
from heatfront.studies.study.lines import LINE, Lines, line_inputs, with_line
from heatfront.studies.study.names import input_value, listed_values, parse_variable

T = TypeVar("T")


@dataclass(frozen=True)
class Inputs:
    fixed: dict[str, Value]
    compare: dict[str, tuple[Value, ...]]
    vary: dict[str, Variable]


def study_inputs(
    product: Product,
    model: BatchFunction,
    climates: Sequence[Climate],
    stated: StudyFile,
    held: Mapping[str, object],
    catalogues: Mapping[str, Parts],
    lines: Lines,
    design: str | None,
    faults: Faults,
) -> Inputs:
    """`held` are fixed whatever the study says. A catalogue that nothing names is varied over all its parts."""
    fixed = parsed(model, stated.fixed, "fixed", input_value, faults)
    compare = parsed(model, stated.compare, "compare", listed_values, faults)
    vary = parsed(model, stated.vary or {}, "vary", _stated_variable, faults)
    faults += _overlaps({"fixed": fixed, "compare": compare, "vary": vary})
    fixed |= parsed(
        model, held, "fixed", lambda declared, value, _: input_value(declared, value, declared.name), faults
    )
    compare = ({LINE: tuple(lines)} if lines else {}) | compare
    compare = {name: values for name, values in compare.items() if name not in fixed}
    columns = dict.fromkeys(line_inputs(lines))
    faults += _overlaps({"compare": compare, "lines": columns})
    from_parts = {column: name for name, parts in catalogues.items() for column in parts.columns}
    tables: dict[str, Mapping[str, Any]] = {"fixed": fixed, "compare": compare, "vary": vary, "lines": columns}
    for title, table in tables.items():
        for name in (name for name in table if name in from_parts):
            problem = Note("{} is set by the catalogue {}.", Name(name), Name(from_parts[name]))
            faults.append(InputError(problem, field=f"{title}.{name}", fix="Change it there, or remove that column."))
    if (searches := math.prod(map(len, compare.values()))) > MAX_CASES:
        faults.append(
            InputError(f"[compare] makes {searches:,} searches. At most {MAX_CASES:,} are allowed.", field="compare")
        )
        compare = {}
    if stated.vary is None:
        if stated.unit_system == "US":
            named = {*compare, *columns, *from_parts, *(model.designs[design] if design else ())}
            fixed = {
                item.name: item.us_default
                for item in model.inputs
                if item.us_default is not None and item.name not in named
            } | fixed
        given = {**(model.designs[design] if design else {}), **fixed}
        duties = [with_line(lines, given | values) for values in combinations(compare)]
        ranges = _ranges(product, model, duties, climates, stated.unit_system)
        vary = {
            name: parse_variable(model.input(name), each) for name, each in ranges.items() if name not in from_parts
        }
    vary = {name: Choice(*parts.places) for name, parts in catalogues.items() if name not in vary} | vary
    return Inputs(fixed, compare, {name: each for name, each in vary.items() if name not in fixed | compare})


def line_variables(
    study: Definition, inputs: Mapping[str, Value], line: Mapping[str, Value], climates: Sequence[Climate], *, own: bool
) -> dict[str, Variable]:
    """One line's variables. Its cells hold them, and the product's `own` ranges follow the line's duty."""
    ranges = _ranges(study.product, study.model, [inputs], climates, study.unit_system) if own else {}
    narrowed = {name: parse_variable(study.model.input(name), values) for name, values in ranges.items()}
    narrowed |= {name: Choice(value) for name, value in line.items()}
    return {name: narrowed.get(name, variable) for name, variable in study.vary.items()}


def combinations(lists: Mapping[str, Sequence[Any]]) -> Iterator[dict[str, Any]]:
    return (dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values()))


def parsed(
    model: BatchFunction, table: Mapping[str, Any], title: str, parse: Callable[[Input, Any, str], T], faults: Faults
) -> dict[str, T]:
    """A table of inputs under their declared names. `parse` takes an input, its entry and its field."""
    inputs = {each.name for each in model.inputs}
    found: dict[str, T] = {}
    for name, entry in table.items():
        with faults.about(title), about(canonical(str(name))):
            if name in StudyFile.model_fields and name not in inputs:
                raise InputError(
                    f"{name} stands under a [table], where it is read as an input. Move it above the first table."
                )
            declared = model.input(str(name))
            if declared.name in found:
                raise InputError(f"An input is given twice, in two spellings, among {', '.join(table)}. Keep one.")
            found[declared.name] = parse(declared, entry, f"{title}.{declared.name}")
    return found


def _stated_variable(declared: Input, entry: object, field: str) -> Variable:
    if isinstance(entry, tuple) and len(entry) == 2 and not declared.choices:
        low, high = entry
        warnings.warn(
            f"{field} = {entry!r} means these two values alone. For all between them, write "
            f"{{'from': {low!r}, 'to': {high!r}}}; for just the two, a list.",
            stacklevel=8,
        )
    return parse_variable(declared, entry)


def _overlaps(tables: Mapping[str, Mapping[str, Any]]) -> Iterator[InputError]:
    for name in dict.fromkeys(name for table in tables.values() for name in table):
        holders = [f"[{title}]" for title, table in tables.items() if name in table]
        if len(holders) > 1:
            problem = f"{name} stands under both {' and '.join(holders)}."
            yield InputError(problem, field=f"vary.{name}", fix="Keep it in one of them.")


def _ranges(
    product: Product, model: BatchFunction, duties: Sequence[Design], climates: Sequence[Climate], unit_system: str
) -> Mapping[str, Range | tuple[Value, ...]]:
    """The product's own, for all these duties from the coldest climate to the warmest. US steps are round."""
    by_cold = sorted(climates, key=lambda climate: climate.design_temperature)
    extremes: list[Climate | None] = [*by_cold[:1], *by_cold[1:][-1:]] or [None]
    tables = [product.ranges(model.with_defaults(duty), climate) for duty in duties for climate in extremes]
    if unit_system == "US":
        tables = [{name: round_range(model.input(name), span) for name, span in table.items()} for table in tables]
    return _widest(tables)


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
