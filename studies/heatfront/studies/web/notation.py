"""What can be typed for a number: "140" holds it, and "0 to 300 by 10" or "100; 150" varies it."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from heatfront.models import InputError
from heatfront.models.messages import number
from heatfront.studies.common.currencies import declared_money, typed_money
from heatfront.studies.common.formatting import exact
from heatfront.studies.common.records import as_list
from heatfront.studies.common.units import difference_unit

_RANGE = re.compile(r"(.+?)\s+to\s+(.+?)(?:,?\s+(?:by|step|in steps of)\s+(.+))?", re.I | re.S)
_NUMBER = re.compile(r"[-+−]?[\d\s.,]*\d\.?(?:e[-+]?\d+)?(?![\d/])", re.I)
_PLAIN = re.compile(r"-?\d{1,15}(\.\d+)?")
_DASHED = re.compile(r"^([-+−]?[\d.,]+)\s*[-–]\s*(?=[\d.,]+(?![\d.,]*/\d))")
_COMMAS = re.compile(r"([\d.]+(?:,[\d.]+){2,})(.*)", re.S)
_THOUSANDS = re.compile(r"\d{1,3}(,\d{3})+(\.\d+)?")
_LONGEST_RANGE = 200
_KEYS = ("from", "to", "step")


def entry_of(text: str, unit: str) -> Any:
    """What a study file would give, or None. A bare number takes a unit written in the text, or else `unit`."""
    text = _with_commas_read(_DASHED.sub(r"\1 to ", text.strip()))
    span = _RANGE.fullmatch(text) if len(text) < _LONGEST_RANGE else None
    parts = [each.strip() for each in (span.groups("") if span else re.split(r";|,\s", text)) if each.strip()]
    parts = [_whole_price(part, unit) for part in parts]
    written = [part[digits.end() :].strip() for part in parts[: 2 if span else None] if (digits := _NUMBER.match(part))]
    unit = next(filter(None, written), unit)
    if span:
        return dict(zip(_KEYS, map(value_of, parts, (unit, unit, difference_unit(unit))), strict=False))
    values = [value_of(each, unit) for each in parts]
    return values if len(values) > 1 else next(iter(values), None)


def _with_commas_read(text: str) -> str:
    """ "5,10,15" is a list, and "1,200,000" a number. "80,100,120" may be either."""
    if not (parts := _COMMAS.fullmatch(text)):
        return text
    listed = parts[1].replace(",", "; ")
    if not _THOUSANDS.fullmatch(parts[1]):
        return listed + parts[2]
    if ",0" not in parts[1]:
        number = parts[1].replace(",", "")
        raise InputError(f"{parts[1]} may be a list or one number. Write {listed} for the list, or {number}.")
    return text


def _whole_price(text: str, unit: str) -> str:
    """ "$0.08" and "12p" are for as much as the field's unit says."""
    sign, (_, slash, per) = _NUMBER.sub("", text).strip(), unit.partition("/")
    money = typed_money(sign) if declared_money(unit) else None
    return f"{text}{slash}{per}" if money and money.word == sign else text


def value_of(text: str, unit: str) -> Any:
    if unit:
        return f"{text} {unit}" if _NUMBER.fullmatch(text) else _whole_price(text, unit)
    return (float(text) if "." in text else int(text)) if _PLAIN.fullmatch(text) else text


def text_of(entry: Any, unit: str = "", digits: int | None = None) -> str:
    """The reverse of `entry_of`. Numbers stay bare, unless they stand among texts. `digits` rounds them."""
    values = [entry[key] for key in _KEYS if key in entry] if isinstance(entry, Mapping) else as_list(entry)
    unit = unit if any(isinstance(value, str) for value in values) else ""

    def text(value: Any, unit: str = unit) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        written = number(value, digits) if digits else exact(value)
        return str(value_of(written, unit)) if unit else written

    if isinstance(entry, Mapping):
        step = f" by {text(entry['step'], difference_unit(unit))}" if "step" in entry else ""
        return f"{text(entry.get('from', '?'))} to {text(entry.get('to', '?'))}{step}"
    return "; ".join(map(text, values))


def with_unit(text: str, was: str, now: str) -> str:
    """The text for a field whose unit has changed, so that it means what it did."""
    with suppress(InputError):
        if (meant := entry_of(text, was)) != entry_of(text, now):
            return text_of(meant)
    return text
