"""A model's declarations as tables, for `heatfront models` and the product pages."""

import json
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from heatfront.models import Input, Model
from heatfront.models.messages import number, unit_text
from heatfront.studies.common.formatting import exact
from heatfront.studies.common.records import as_list
from heatfront.studies.presentation.text.blocks import Block, Heading, TextTable

ROLES = {"hardware": "Hardware inputs", "setting": "Site settings", "condition": "Conditions and prices"}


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
    keys = ("inputs", "outputs", "limits", "cautions", "jobs")
    declared = {key: list(map(asdict, getattr(model, key))) for key in keys}
    document = {
        "name": model.name,
        "title": model.title,
        **declared,
        "designs": model.designs,
        "sources": model.sources,
    }
    return json.loads(json.dumps(document, default=dict), parse_constant=lambda _: None)
