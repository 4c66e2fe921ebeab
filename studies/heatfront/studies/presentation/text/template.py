"""The commented study file that `heatfront new` prints. As it stands, it is the product's default study."""

import json
from collections.abc import Iterator

from heatfront.models import Input, Model, Range
from heatfront.models.contract.declarations import Value
from heatfront.studies.common.formatting import exact


def study_template(model: Model) -> str:
    return "".join(f"{line}\n" for line in (*_keys(model), "", *_fixed(model), "", *_varied(model), "", *_rest(model)))


def _keys(model: Model) -> Iterator[str]:
    study = model.study
    yield f"# {model.title or model.name}. Run it with: heatfront run THIS_FILE"
    yield '# A bare number is in the unit shown. You may write another unit, as in "4 in" or "95 degF".'
    yield f"model = {_toml(model.name)}"
    if model.uses_climate:
        yield f'climates = {_toml(study.climates)}  # towns, weather files, "-20 degC" or "-20:20:5"'
        yield "# Your national code's design temperature can be far below the one in the weather data."
        yield '# Give it as: climates = [{ station = "warsaw", design_temperature = "-20 degC" }]'
        yield f'withstand = {_toml(study.withstand)}  # other years in which the pick must work: "cold", 2050'
    yield f"minimize = {_toml(study.minimize)}\nmaximize = {_toml(study.maximize)}"
    yield f'pick = {_toml(study.pick)}  # an output, "knee", or "a where b <= 5"'
    if study.reliability:
        yield f"reliability = {study.reliability:g}  # the share of uncertain cases in which the pick keeps its limits"
    yield '# currency = "USD"  # the currency of your prices and of the results'
    yield '# unit_system = "US"  # the units in which results are shown\n'
    if model.limits:
        yield "# The product's limits are below. Your constraint on the same output replaces its limit."
    yield from (f"#   {limit.output} {limit.sense} {exact(limit.bound)}" for limit in model.limits)
    yield "constraints = []"


def _fixed(model: Model) -> list[str]:
    def line(declared: Input) -> str:
        value = "..." if declared.default is None else _entry(declared, declared.default)
        return f"# {declared.name} = {value}  # {declared.meaning} ({declared.allowed}; {declared.source})"

    inputs = [declared for declared in model.inputs if declared.name not in model.study.vary]
    basic, others = ([line(declared) for declared in inputs if declared.basic == first] for first in (True, False))
    heading = ["# Remove the # to change a default. The prices are assumptions, so enter your own.", "[fixed]"]
    return [*heading, *basic, *(["", "# You will need the other inputs less often."] if basic else []), *others]


def _varied(model: Model) -> list[str]:
    lines = ["[vary]"]
    for name, values in model.study.vary.items():
        lines.append(f"{name} = {_entry(model.input(name), values)}  # {model.input(name).meaning}")
    parts = '# part = { catalogue = "parts.csv" }  # a price list, with a column `name` and one for each input it sets'
    if model.ranges is None:
        return ["# To vary another input, add it here. To fix an input, move it to [fixed].", *lines, parts]
    heading = "# Without [vary], the ranges follow your duty. To set your own, remove the # and edit these."
    return [heading, *(f"# {line}" for line in lines), parts]


def _rest(model: Model) -> Iterator[str]:
    for listing in model.listings:
        yield from (*(f"# {line}".rstrip() for line in [listing.meaning, *listing.example.strip().splitlines()]), "")
    yield "[search]\nseed = 1\n# evaluations = 5000  # for each climate; by default, until converged"


def _toml(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _entry(declared: Input, value: Value | Range | tuple[Value, ...]) -> str:
    """A value, a list or a range, with its unit."""
    if isinstance(value, Range):
        ends = {"from": value.low, "to": value.high, "step": value.step}
        return f"{{ {', '.join(f'{key} = {_entry(declared, end)}' for key, end in ends.items() if end is not None)} }}"
    if isinstance(value, tuple):
        return f"[{', '.join(_entry(declared, item) for item in value)}]"
    return _toml(f"{exact(value)} {declared.unit}" if declared.unit else value)
