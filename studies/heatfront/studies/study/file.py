"""A study file: its TOML, read within limits, and its keys, with the checks that need no model."""

import re
import tomllib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, StrictBool, StrictInt

from heatfront.models import Input, InputError
from heatfront.models.climate.years import DEFAULT_PATHWAY, PATHWAYS
from heatfront.models.errors import Faults, about, match_name
from heatfront.optimizer.api import ALGORITHMS, usual_spelling
from heatfront.studies.common.currencies import currency_code
from heatfront.studies.common.formatting import clipped, quoted
from heatfront.studies.common.records import Names, StudyTable, as_list, checked, respelt
from heatfront.studies.common.units import to_unit
from heatfront.studies.sources.models.loading import dotted, is_system
from heatfront.studies.sources.tables.files import decode_text
from heatfront.studies.study.names import input_value

T = TypeVar("T")
NOT_SEARCHED = "not searched"
NotSearched = Annotated[T, NOT_SEARCHED]
"""Marks a key on which the search of a climate does not depend, so that a stored search serves when it changes."""

_Whole = Annotated[StrictInt, BeforeValidator(lambda value: value.item() if isinstance(value, np.generic) else value)]
_UNIT_SYSTEMS = {"SI": "SI", "metric": "SI", "US": "US", "IP": "US", "imperial": "US"}
_TABLES_OF_INPUTS = ("fixed", "vary", "compare", "uncertain", "baseline", "units")
MAX_BYTES = 1_000_000
# The parser's time and memory grow with the square of a key's depth.
MAX_LEVELS = 16
MAX_KEYS = 50_000
_TEXT_OR_COMMENT = re.compile(
    r"""#.*|"{3}(?:[^"\\]|\\[\s\S]|"{1,2}+(?!"))*+"{0,5}|'{3}(?:[^']|'{1,2}+(?!'))*+'{0,5}"""
    r"""|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?"""
)


def _number(name: str, unit: str, low: float, high: float) -> BeforeValidator:
    """A number within limits, which may be written with its unit."""
    return BeforeValidator(lambda value: input_value(Input(name, unit, low=low, high=high), value, name))


def _algorithm(typed: str) -> str:
    return match_name(usual_spelling(typed), ALGORITHMS, "algorithm")


def _pathway(typed: str) -> str:
    return match_name(typed, PATHWAYS, "pathway")


def _unit_system(typed: str) -> str:
    return _UNIT_SYSTEMS[match_name(typed, _UNIT_SYSTEMS, "unit_system")]


def reliability_of(stated: object) -> float:
    share = to_unit(stated, "", "reliability")
    if not 0 <= share <= 1:
        fix = f"Write {share / 100:g}, or {share:g} %." if 1 < share <= 100 else "Give one such as 0.95."
        problem = f"reliability = {quoted(stated)} is not a share."
        raise InputError(problem, field="reliability", value=stated, allowed="0 to 1", fix=fix)
    return share


class Search(StudyTable):
    """`evaluations` is the budget for each climate; None stops when the front has converged.

    `samples` is the number of draws of the uncertain inputs; None leaves it to each analysis.
    """

    evaluations: Annotated[_Whole, Field(ge=1, le=10_000_000)] | None = None
    seed: _Whole = Field(default=1, ge=0, le=2**32 - 1)
    algorithm: Annotated[str, AfterValidator(_algorithm)] = "auto"
    surrogate: StrictBool = False
    samples: Annotated[_Whole, Field(ge=16, le=65_536)] | None = None


class Calibrate(StudyTable):
    fit: Names = None


class FamilyTable(StudyTable):
    """`common` names the hardware that every variant shares."""

    common: Names = None


class LumpSum(StudyTable):
    """Money that the pick brings in one year, against the baseline: positive for a grant, negative for an overhaul."""

    year: _Whole = Field(ge=0, le=100)
    amount: Any
    name: str = ""


class CashFlow(StudyTable):
    """`escalation` [% a year] raises the running costs but upkeep. With `sunk`, the baseline is already paid for."""

    escalation: Annotated[float, _number("escalation", "%", -20, 50)] = 0
    sunk: StrictBool = False
    lump_sums: list[LumpSum] = []


class StudyFile(StudyTable):
    """None leaves a key to the product's default study. Further keys are the model's own, such as its listings.

    A key is stored with the results from the field of `Definition` that has its name, unless `document` says how.
    """

    model_config = ConfigDict(extra="allow")

    model: NotSearched[Any] = None
    title: NotSearched[str] = ""
    climates: Annotated[list[Any] | None, BeforeValidator(as_list)] = None
    design: str | None = None
    minimize: Names = None
    maximize: Names = None
    constraints: Names = None
    pick: Any = None
    show: NotSearched[Names] = None
    baseline: NotSearched[Any] = None
    fixed: dict[str, Any] = {}
    vary: dict[str, Any] | None = None
    compare: dict[str, Any] = {}
    uncertain: dict[str, Any] | None = None
    units: dict[str, str] = {}
    search: Search = Search()
    calibrate: NotSearched[Calibrate] = Calibrate()
    reliability: NotSearched[Annotated[float, BeforeValidator(reliability_of)] | None] = None
    withstand: NotSearched[Any] = None
    pathway: NotSearched[Annotated[str, AfterValidator(_pathway)]] = DEFAULT_PATHWAY
    profile: NotSearched[str | None] = None
    currency: Annotated[str, AfterValidator(currency_code)] | None = None
    exchange_rate: Annotated[float, _number("exchange_rate", "", 1e-6, 1e7)] | None = None
    unit_system: NotSearched[Annotated[str, AfterValidator(_unit_system)]] = "SI"
    cash_flow: NotSearched[CashFlow] = CashFlow()
    family: NotSearched[FamilyTable] = FamilyTable()
    catalogues: dict[str, Any] = {}
    lines: Any = None


def sound_keys(table: Mapping[str, Any], faults: Faults) -> StudyFile:
    """The keys without those that are refused, whose faults are added to `faults`."""
    table = {key: value for key, value in table.items() if value is not None}
    try:
        return checked(StudyFile, table)
    except InputError as error:
        faults += error.faults
        refused = {fault.field.partition(".")[0] for fault in error.faults}
        return checked(StudyFile, {key: value for key, value in table.items() if key not in refused})


def study_file(document: Mapping[str, Any], faults: Faults) -> StudyFile:
    """The sound keys of a study. Its `[parts]` and `[connect]` become its `model`."""
    known = [*StudyFile.model_fields, "parts", "connect"]
    table = respelt(document, known)
    if system := {key: table.pop(key) for key in ("parts", "connect") if key in table}:
        if "model" in table or "parts" not in system:
            problem = "[parts] and [connect] describe a system, in place of model."
            raise InputError(problem, field="parts", fix="Name all the parts under [parts], and give no model.")
        table["model"] = system
    if "model" not in table:
        for key in table:
            match_name(key, known, "study key")
        raise InputError("The study names no model.", field="model", fix='Add a first line such as model = "digester".')
    parts = table["model"]["parts"] if is_system(table["model"]) else getattr(table["model"], "parts", None)
    return sound_keys(table | dotted_tables(table, parts if isinstance(parts, Mapping) else ()), faults)


def dotted_tables(document: Mapping[str, Any], parts: Collection[str]) -> dict[str, Any]:
    """The study's tables of inputs, with the subtables of a system's parts written out as "part.name"."""
    tables = {}
    for key in (key for key in _TABLES_OF_INPUTS if isinstance(document.get(key), Mapping)):
        with about(key):
            tables[key] = dotted(document[key], parts)
    return tables


def read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"The study file {path} cannot be read: {error.strerror}. Check the path.") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"{path} is larger than the 1 MB that a study may have. Weather goes in a file of its own.")
    text = decode_text(str(path), data).replace("\xa0", " ")
    if fenced := re.fullmatch(r"(\s*)```\w*(\n.*\n)```\s*", text, re.S):  # as copied from a page or a chat
        text = fenced[1] + fenced[2]
    _check_size(path, text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(_toml_message(path, text, str(error))) from None


def _check_size(path: Path, text: str) -> None:
    bare = _TEXT_OR_COMMENT.sub(lambda match: "\n" * match[0].count("\n"), text)
    advice = "that a study may have. Check that it is a study file, and that text is in quotes."
    row, dots, brackets, keys = 1, 0, 0, 0
    for mark in re.findall(r"[][{}.,=\n]", bare):
        row += int(mark == "\n")
        keys += dots + 1 if mark in "=]" else 0
        dots = dots + 1 if mark == "." else 0
        brackets = max(brackets + (mark in "[{") - (mark in "]}"), 0)
        if max(dots + 1, brackets) > MAX_LEVELS:
            raise InputError(f"{path}, line {row}, nests keys or brackets deeper than the {MAX_LEVELS} levels {advice}")
        if keys > MAX_KEYS:
            raise InputError(f"{path} has more than the {MAX_KEYS:,} keys and lists {advice}")


def _toml_message(path: Path, text: str, complaint: str) -> str:
    lines = text.rstrip().split("\n")
    match = re.search(r"at line (\d+)", complaint)
    row = min(int(match[1]), len(lines)) if match else len(lines)
    line = lines[row - 1].strip()[:120]
    if re.search("[“”„«»‘’]", line):
        fix = 'Use straight quotes (").'
    elif "\\" in line:
        fix = "Write a Windows path with / or inside 'single quotes'."
    elif "overwrite" in complaint or "twice" in complaint:
        fix = "Each key and each table may stand only once."
    else:
        fix = 'Text and values with a unit or a decimal comma need quotes ("100 mm"), and each bracket must be closed.'
    return f"{path}, line {row}, is not valid TOML: {clipped(complaint.split(' (at ')[0], 120)}.\n  {line}\n{fix}"
