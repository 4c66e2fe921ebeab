"""Evaluates one design, and says in words what is wrong with it."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from heatfront.models.arrays import Array
from heatfront.models.messages import Message, Name, Note, joined, number
from heatfront.optimizer import Constraint
from heatfront.studies.common.formatting import SENSES, in_words, lower_first, quantity_of, without_full_stop
from heatfront.studies.common.records import Number, Record, Values, finite, plain
from heatfront.studies.problem.case import Case
from heatfront.studies.study.definition import Definition

Year = dict[str, Array]
# The documented JSON has these derived inputs of the products under `inputs`, as well as under `outputs`.
_LISTED_INPUTS = {
    "digester": ("still_resistance", "foot_bridge", "ground_lag", "irradiance", "roof_absorptance", "methane_price"),
    "glycol-loop": ("start_temperature", "main_length", "branch_length", "branches", "pump_efficiency", "fluid_life"),
    "heat-pipe-exchanger": (
        "fin_conductivity",
        "fin_density",
        "fin_metal_price",
        "boiler_efficiency",
        "heat_loss_coefficient",
        "required_duty",
        "max_face_area",
        "min_wall_margin",
        "min_outlet_margin",
    ),
}


class Margin(Record):
    """One constraint on one design.

    Attributes:
        name: The output that is limited.
        sense: "<=", ">=", "<" or ">".
        limit: The limit, in `unit`.
        value: The design's value.
        margin: The room left; negative when the limit is broken.
        unit: The output's.
        met: Whether the design keeps it.
        waived: Whether a caution stands in its place.
        binds: Whether it holds the pick where it is.
        reason: What is wrong with a design that breaks it.
    """

    name: str
    sense: str
    limit: Number
    value: Number
    margin: Number
    unit: str
    met: bool
    waived: bool = False
    binds: bool = False
    reason: Message = ""


class Rating(Record):
    """One design in one climate.

    Attributes:
        inputs: Every input, but for most of what the model derived for this site.
        outputs: Every output.
        feasible: Whether it keeps all its limits.
        reasons: Why it does not.
        warnings: Where it takes the model beyond its data.
        margins: Each limit, and the room left.
        failed: Whether the model gave no answer.
        cautions: The names of the cautions whose texts are in `warnings`.
    """

    inputs: Values
    outputs: Values
    feasible: bool
    reasons: list[Message]
    warnings: list[Message]
    margins: list[Margin]
    failed: bool = False
    cautions: list[str] = []

    @property
    def values(self) -> Values:
        return self.inputs | self.outputs


def rate(case: Case, design: Mapping[str, Any]) -> Rating:
    """The design's rating; inputs that it leaves out take the study's fixed values or the model's defaults."""
    case.require(design)
    return rating_of(case, case.evaluate(design).row(), given=design)


def rating_of(case: Case, row: Mapping[str, Any], given: Collection[str] = ()) -> Rating:
    """The rating in a row of evaluations.

    Its inputs leave out what the model derived for this site, so that they can be given for another climate.
    """
    study, model = case.study, case.study.model
    listed = {*given, *case.fixed, *study.vary, *study.part_inputs, *_LISTED_INPUTS.get(model.name, ())}
    local = {name for name in model.derived if model.input(name).role != "hardware"} - listed
    inputs = {name: plain(value) for name, value in case.inputs_of(row).items() if name not in local}
    outputs = {name: plain(row.get(name)) for name in output_names(study, row)}
    if row.get("status") == "failed":
        reasons = [f"The model failed: {row['error']}"]
        return Rating(
            inputs=inputs, outputs=outputs, feasible=False, reasons=reasons, warnings=[], margins=[], failed=True
        )
    margins = [margin_of(study, constraint, row) for constraint in study.limits]
    reasons = [breach_text(study, margin) for margin in margins if not margin.met]
    cautions = [caution for caution in model.cautions if row.get(caution.name)]
    return Rating(
        inputs=inputs,
        outputs=outputs,
        feasible=not reasons,
        reasons=reasons,
        warnings=[caution.text for caution in cautions],
        margins=margins,
        cautions=[caution.name for caution in cautions],
    )


def year_of(case: Case, design: Rating) -> Year:
    """The series that play a part in the design."""
    unused = case.unused(design.inputs)
    year = case.study.model.year(design.values, case.climate)
    return {name: values for name, values in year.items() if name not in unused}


def output_names(study: Definition, columns: Any) -> list[str]:
    """The outputs among a table's columns, in the order declared or returned, and then the statistics."""
    model = study.model
    others = {"status", "error", *(declared.name for declared in model.inputs), *study.statistics}
    others |= {caution.name for caution in model.cautions}
    returned = [name for name in columns if name not in others and name[:1] != "@"]
    return [*([output.name for output in model.outputs] or returned), *study.statistics]


def ignored_notes(case: Case, design: Mapping[str, Any] | None = None) -> list[str]:
    """What the study's tables leave out, and why an input that it gives plays no part, in any design or in one."""
    study, names = case.study, defaultdict(list)
    stated = {*study.fixed, *case.settings, *(design or (() if "vary" in study.defaults else study.vary))}
    for name, reason in (case.ignored if design is None else case.unused(design)).items():
        if name in stated:
            names[without_full_stop(reason)].append(Note("{}", Name(name)))
    return [note for reading in study.readings.values() for note in reading.notes] + [
        Note("{} {} no part: {}.", in_words(inputs), "play" if len(inputs) > 1 else "plays", lower_first(reason))
        for reason, inputs in names.items()
    ]


def breach_text(study: Definition, margin: Margin) -> str:
    """With enough digits to tell the value from the limit."""
    digits = next(
        (digits for digits in range(4, 12) if number(margin.value, digits) != number(margin.limit, digits)), 4
    )
    value, limit = (quantity_of(study.declaration(margin.name), side, digits) for side in (margin.value, margin.limit))
    return joined(
        [Note("{} is {}, but must be {} {}.", Name(margin.name), value, SENSES[margin.sense], limit), margin.reason]
    )


def margin_of(study: Definition, constraint: Constraint, row: Mapping[str, Any]) -> Margin:
    columns = {name: np.array([row[name]], dtype=float) for name in constraint.names}
    return Margin(
        name=constraint.name,
        sense=constraint.sense,
        limit=finite(row[constraint.limit] if isinstance(constraint.limit, str) else constraint.limit),
        value=finite(row[constraint.name]),
        margin=finite(constraint.margin(columns)[0]),
        unit=study.declaration(constraint.name).unit,
        met=bool(constraint.met(columns)[0]),
        waived=bool(constraint.waived(columns)[0]),
        reason=study.product_limit(constraint).reason,
    )
