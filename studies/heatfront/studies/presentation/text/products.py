"""What is printed of a product itself: its declarations, its commented study file, and its outside references."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import groupby
from typing import Any

from heatfront.models import Input, Model, Range
from heatfront.models.contract.declarations import Value
from heatfront.models.contract.exhibits import Reference
from heatfront.models.messages import number, unit_text
from heatfront.studies.common.formatting import exact
from heatfront.studies.common.records import as_list
from heatfront.studies.presentation.text.blocks import Block, Heading, TextTable

ROLES = {"hardware": "Hardware inputs", "setting": "Site settings", "condition": "Conditions and prices"}
_KINDS = {"measured": "measurements", "makers": "makers' figures", "computed": "computed values"}
References = Mapping[str, Sequence[Reference]]


def declaration_tables(model: Model) -> list[TextTable]:
    def input_row(item: Input) -> tuple[str, ...]:
        unset = "derived" if item.name in model.derived else "required"
        default = unset if item.default is None else number(item.default, 6)
        return item.name, default, unit_text(item.unit), item.allowed, item.meaning, item.source

    headers = ("", "Default", "Unit", "Allowed", "Meaning", "Source")
    inputs = {title: [input_row(item) for item in model.inputs if item.role == role] for role, title in ROLES.items()}
    jobs = [(job.title, _assignments(job.when), _assignments(job.defaults), job.source) for job in model.jobs]
    outputs = [(output.name, unit_text(output.unit), output.meaning) for output in model.outputs]
    limits = [(f"{limit.output} {limit.sense} {exact(limit.bound)}", limit.reason) for limit in model.limits]
    designs = [(name, _assignments(values)) for name, values in model.designs.items()]
    tables = [
        *(TextTable(title, headers, rows) for title, rows in inputs.items()),
        TextTable("Defaults that follow the job", ("", "When", "Defaults", "Source"), jobs),
        TextTable("Outputs", ("", "Unit", "Meaning"), outputs),
        TextTable("Limits", ("", "When it is broken"), limits),
        TextTable("Cautions", ("", "Meaning"), [(caution.name, caution.text) for caution in model.cautions]),
        TextTable("Ready-made designs", ("", "Inputs"), designs),
    ]
    return list(filter(None, tables))


def _assignments(inputs: Mapping[str, object]) -> str:
    return ", ".join(f"{name}={' or '.join(map(exact, as_list(value) or [None]))}" for name, value in inputs.items())


def declaration_blocks(model: Model) -> list[Block]:
    sources = ["", "Sources", *(f"- {source}" for source in model.sources)] if model.sources else []
    return [Heading(model.title or model.name), model.description, *declaration_tables(model), *sources]


def declaration_document(model: Model) -> Any:
    """The same for JSON, where a missing limit is null."""
    lists = {key: list(map(asdict, getattr(model, key))) for key in ("inputs", "outputs", "limits", "cautions", "jobs")}
    document = {"name": model.name, "title": model.title, **lists, "designs": model.designs, "sources": model.sources}
    return json.loads(json.dumps(document, default=dict), parse_constant=lambda _: None)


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


def reference_document(products: References) -> dict[str, Any]:
    rows = [{"product": name, **asdict(row), "verdict": row.verdict} for name in products for row in products[name]]
    return {"references": rows, "verdicts": Counter(row["verdict"] for row in rows)}


def reference_blocks(products: References) -> Iterator[Block]:
    for name, references in products.items():
        for kind, words in _KINDS.items():
            for source, group in groupby((row for row in references if row.kind == kind), key=lambda row: row.source):
                yield from (Heading(f"{name}, against {words}: {source}"), *_source_blocks(group), "")
        if not any(row.kind == "measured" for row in references):
            yield from (f"{name} is not checked against any measurement.", "")
    for kind, words in _KINDS.items():
        counts = Counter(row.verdict for references in products.values() for row in references if row.kind == kind)
        yield f"Against {words}: {'; '.join(f'{verdict}: {count}' for verdict, count in counts.items()) or 'none'}"


def _source_blocks(references: Iterable[Reference]) -> Iterator[Block]:
    explanations: dict[str, int] = {}
    rows = []
    for row in references:
        verdict: str = row.verdict
        if verdict != "reproduced":
            gap, in_kelvin = row.computed - row.published, row.unit in ("°C", "K")
            size = f"{gap:+.3g} K" if in_kelvin else f"{gap:+.3g}"
            size = f"{100 * gap / abs(row.published):+.3g} %" if row.published and not in_kelvin else size
            verdict = f"the paper is in error ({size})" if verdict == "source in error" else f"{verdict} by {size}"
            if why := row.erratum or row.reason:
                verdict += f" [{explanations.setdefault(why, len(explanations) + 1)}]"
        rows.append((row.quantity, unit_text(row.unit), number(row.published, 6), number(row.computed, 4), verdict))
    yield TextTable("", ("", "Unit", "Published", "Computed", "Verdict"), rows)
    yield from (f"[{index}] {why}" for why, index in explanations.items())
