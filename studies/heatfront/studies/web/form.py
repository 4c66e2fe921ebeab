"""Between a study and what is typed in its form. Whatever the form has no field for stays as the study file has it.

`input.NAME` holds an input, and `row.KEY.COLUMN` a listing's cells. `unit.` before either names the unit that stands
beside it. `limit.name`, `limit.sense` and `limit.value` hold the limits; a name is followed by a tab and its unit.
`weather.OPTION.SITE` holds an option of a place or a weather file. `file.KEY` names the file of a listing,
of the line list or of `catalogues.NAME`, and `read.KEY.PART` says how to read that.
"""

import json
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import zip_longest
from pathlib import Path
from typing import Any

from starlette.requests import Request

from heatfront.models import InputError, Model
from heatfront.models.contract.declarations import matches
from heatfront.models.errors import Faults, canonical
from heatfront.models.messages import number
from heatfront.studies.api.drafts import StudyDraft, ValidationResult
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
WEATHER_OPTIONS = {
    "column": "the temperature's header",
    "unit": "C, F or K",
    "date_order": "day-first or month-first",
    "utc_offset": "hours ahead of UTC",
}
"""With a hint for each."""
_SITE_OPTIONS = (*WEATHER_OPTIONS, "design_temperature")
FILE_OPTIONS = ("sheet", "encoding", "utc_offset")
_PLAIN_KEYS = ("title", "design", "currency", "exchange_rate", "unit_system", "reliability", "pathway")
_MAX_TYPED_ROWS = 60
_MAX_FIELDS = 20_000
_TOWN = re.compile(r"[^\W\d][^/\\:*]*(?<!\.\w\w\w)(?<!\.\w\w\w\w)")
_LIMIT = re.compile(r"([^<>]+?)\s*(<=|>=)\s*([^<>≤≥]+)")


@dataclass(frozen=True)
class FormData:
    """A request's query and form values by their fields, and its uploads, each with its field, name and content."""

    typed: dict[str, list[str]]
    files: list[tuple[str, str, bytes]] = field(default_factory=list)

    @classmethod
    async def of(cls, request: Request) -> "FormData":
        data = cls({})
        async with request.form(max_fields=_MAX_FIELDS) as form:
            for key, value in (*request.query_params.multi_items(), *form.multi_items()):
                if isinstance(value, str):
                    data.typed.setdefault(key, []).append(value)
                elif value.filename:
                    data.files.append((key, value.filename, await value.read()))
        return data

    def __getitem__(self, key: str) -> str:
        return next(iter(self.typed.get(key, ())), "")

    def all(self, key: str) -> list[str]:
        return self.typed.get(key, [])

    def under(self, prefix: str) -> dict[str, str]:
        """The fields with this prefix that are not blank, by the rest of their names."""
        keys = (key for key in self.typed if key.startswith(prefix) and self[key].strip())
        return {key.removeprefix(prefix): self[key].strip() for key in keys}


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


def typed_of(draft: StudyDraft, validation: ValidationResult) -> FormData:
    """The form as a draft fills it. Its bare prices get their units, so that another currency cannot relabel them."""
    document, study = draft.document, validation.study
    model, currency = study.source.model, study.currency.code
    typed = {key: [text_of(document[key])] for key in _PLAIN_KEYS if key in document}

    def text(entry: Any, unit: str) -> str:
        unit = unit.replace("EUR", currency)
        return with_unit(text_of(entry, unit), unit, "" if currency in unit else unit)

    for entry in as_list(document.get("climates", [])):
        if isinstance(entry, Mapping) and (site := site_of(entry)):
            typed |= {f"weather.{key}.{site}": [text_of(entry[key])] for key in _SITE_OPTIONS if key in entry}
            typed[f"unit.weather.design_temperature.{site}"] = ["°C"]
            entry = {key: value for key, value in entry.items() if key not in _SITE_OPTIONS}
        typed.setdefault("climate", []).append(json.dumps(entry, default=str))
    for limit in map(str, as_list(document.get("constraints", []))):
        name, sense, value = "", "", limit
        with suppress(InputError):
            if parts := _LIMIT.fullmatch(limit.strip()):
                declared = study.declaration(parts[1])
                name, sense, value = f"{declared.name}\t{declared.unit}", parts[2], text(parts[3], declared.unit)
        for key, cell in (("name", name), ("sense", sense), ("value", value)):
            typed.setdefault(f"limit.{key}", []).append(cell)
    inputs = {canonical(declared.name): declared for declared in model.inputs}
    files = {f"catalogues.{name}": entry for name, entry in draft.table("catalogues").items()}
    for name, entry in (draft.table("fixed") | draft.table("vary")).items():
        if _is_catalogue(entry):
            files[f"catalogues.{name}"] = entry
        elif (item := inputs.get(canonical(name))) and item.choices:
            typed[f"input.{item.name}"] = list(map(text_of, as_list(entry)))
        elif item:
            typed[f"input.{item.name}"] = [text(entry, item.unit)]
            typed[f"unit.input.{item.name}"] = [item.unit.replace("EUR", currency)]
    for listing in model.listings:
        key, units = listing.key, {column.name: column.unit for column in listing.columns}
        rows = files[key] = document.get(key)
        typed |= {f"unit.row.{key}.{name}": [unit.replace("EUR", currency)] for name, unit in units.items()}
        if isinstance(rows, list) and is_typeable(rows):
            for name in dict.fromkeys(name for row in rows for name in row):
                unit = units.get(canonical(name), "")
                typed[f"row.{key}.{canonical(name)}"] = [text(row[name], unit) if name in row else "" for row in rows]
    for key, entry in (files | {"lines": document.get("lines")}).items():
        typed |= _file_fields(key, {"file": entry} if isinstance(entry, str) else entry)
    return FormData(typed)


def _file_fields(key: str, entry: Any) -> dict[str, list[str]]:
    if not isinstance(entry, Mapping):
        return {}
    columns = entry["columns"] if isinstance(entry.get("columns"), Mapping) else {}
    answers = [str(answer).removesuffix("]").partition(" [") for answer in columns.values()]
    return {
        f"file.{key}": [str(entry[word]) for word in ("file", "catalogue") if word in entry],
        f"read.{key}.header": list(columns),
        f"read.{key}.meaning": [meaning for meaning, _, _ in answers],
        f"read.{key}.unit": [unit for _, _, unit in answers],
        **{f"read.{key}.{option}": [text_of(entry[option])] for option in FILE_OPTIONS if option in entry},
    }


def is_typeable(rows: object) -> bool:
    """Whether a study file's listing fits the form. A year of prices, say, stays in the file."""
    return not isinstance(rows, list) or (len(rows) <= _MAX_TYPED_ROWS and all(isinstance(r, Mapping) for r in rows))


def _is_catalogue(entry: object) -> bool:
    return isinstance(entry, Mapping) and "catalogue" in entry


def follow_currency(data: FormData) -> None:
    """When another currency is chosen, bare prices are read in it, and the old one's exchange rate is dropped."""
    old, _, rate = data["rate_shown"].partition(" ")
    money = typed_money(data["currency"].strip() or "EUR")
    if old and money and len(money.currencies) == 1 and old not in money.currencies:
        for key in [key for key in data.typed if key.startswith("unit.") or key == "limit.name"]:
            data.typed[key] = [unit.replace(old, money.currencies[0]) for unit in data.all(key)]
        if old != "EUR" and rate == data["exchange_rate"]:
            data.typed.pop("exchange_rate", None)


def follow_job(data: FormData, model: Model) -> None:
    """When another job is chosen, the inputs that select it take the place of those that select the others."""
    chosen = next((job for job in model.jobs if job.name == data["job"] != data["job_shown"]), None)
    if chosen is None:
        return
    for name, options in (pair for job in model.jobs for pair in job.when.items()):
        if data[f"input.{name}"].partition(" ")[0] in map(text_of, as_list(options)):
            data.typed[f"input.{name}"] = [""]
    for name, options in chosen.when.items():
        is_default = isinstance(options, tuple) and matches({name: options}, {name: model.input(name).default})
        data.typed[f"input.{name}"] = ["" if is_default else text_of(as_list(options)[0])]


def draft_of(origin: StudyDraft, model: Model, data: FormData, faults: Faults) -> tuple[StudyDraft, dict[str, Any]]:
    """The origin with what the form says in place of its own, and apart from that the variables that were typed."""
    fixed: dict[str, Any] = {}
    vary: dict[str, Any] = {}
    names = [key.removeprefix("input.") for key in data.typed if key.startswith("input.")]
    # Variables keep the file's order, on which the search's random numbers depend.
    places = {canonical(name): place for place, name in enumerate(origin.table("vary"))}
    names.sort(key=lambda name: places.get(canonical(name), len(places)))
    for name in names:
        if (entry := faults.attempt(f"fixed.{name}", None, _input_entry, data, f"input.{name}")) is not None:
            (vary if isinstance(entry, dict | list) else fixed)[name] = entry

    def kept(key: str, replaced: Any) -> dict[str, Any]:
        gone, entries = set(map(canonical, replaced)), origin.table(key).items()
        return {name: each for name, each in entries if canonical(name) not in gone and not _is_catalogue(each)}

    parts = {name: _file_entry(data, f"catalogues.{name}") for name in data.under("file.catalogues.")}
    inline = {name: rows for name, rows in origin.table("catalogues").items() if isinstance(rows, list)}
    lines = origin.document.get("lines")
    plain = {key: data[key].strip() or None for key in _PLAIN_KEYS}
    if isinstance(share := value_of(data["reliability"].strip(), ""), int | float) and share > 1:
        plain["reliability"] = f"{share:g} %"
    if "withstand" in data.typed:
        years = choices_of(data, "withstand")
        origin = origin.with_keys(withstand=None if tuple(years) == model.study.withstand else years)
    draft = origin.with_keys(
        **plain,
        **{listing.key: _listing_entry(origin, data, listing.key) for listing in model.listings},
        climates=[_climate_entry(data, text) for text in data.all("climate")] or None,
        constraints=[_limit_text(**row) for row in rows_of(data, "limit.") if "value" in row] or None,
        fixed=kept("fixed", names) | fixed or None,
        compare=kept("compare", fixed | vary) or None,
        vary=kept("vary", names) if "vary" in origin.document else None,
        catalogues=inline | parts or None,
        lines=_file_entry(data, "lines") or (lines if isinstance(lines, list) else None),
    )
    return draft, vary


def _input_entry(data: FormData, key: str) -> Any:
    if f"unit.{key}" in data.typed:
        return entry_of(data[key], data[f"unit.{key}"])
    chosen = choices_of(data, key)
    return chosen if len(chosen) > 1 else next(iter(chosen), None)


def choices_of(data: FormData, key: str) -> list[str]:
    """One option of a list can stand for several choices, with tabs between them."""
    return [choice for each in data.all(key) for choice in each.split("\t") if choice]


def rows_of(data: FormData, prefix: str) -> list[dict[str, str]]:
    """The fields with this prefix as the columns of a table. Blank cells and rows are left out."""
    columns = {name.removeprefix(prefix): cells for name, cells in data.typed.items() if name.startswith(prefix)}
    rows = (zip(columns, cells, strict=True) for cells in zip_longest(*columns.values(), fillvalue=""))
    return [row for row in ({name: cell.strip() for name, cell in each if cell.strip()} for each in rows) if row]


def _limit_text(value: str, name: str = "", sense: str = "<=", **_: str) -> str:
    """Without a name, the value is the whole limit, as a study file writes it."""
    name, _tab, unit = name.partition("\t")
    return f"{name} {sense} {value_of(value, unit)}" if name else value


def _listing_entry(origin: StudyDraft, data: FormData, key: str) -> Any:
    def value(name: str, text: str) -> Any:
        unit = f"unit.row.{key}.{name}"
        return value_of(text, data[unit]) if unit in data.typed else text

    rows = [{name: value(name, text) for name, text in row.items()} for row in rows_of(data, f"row.{key}.")]
    own = origin.document.get(key)
    return _file_entry(data, key) or rows or (None if is_typeable(own) else own)


def _file_entry(data: FormData, key: str) -> Any:
    """The file's name, alone or with how to read it; "" if there is none."""
    file, answers = data[f"file.{key}"], (row for row in rows_of(data, f"read.{key}.") if "meaning" in row)
    columns = {
        row.get("header", ""): f"{row['meaning']} [{row['unit']}]" if "unit" in row else row["meaning"]
        for row in answers
    }
    options = {option: data[f"read.{key}.{option}"].strip() for option in FILE_OPTIONS} | {"columns": columns}
    given = {option: value for option, value in options.items() if value}
    return {"file": file, **given} if file and given else file


def climate_of(text: str) -> Any:
    try:
        entry = json.loads(text)
    except (ValueError, RecursionError):
        return text
    return entry if isinstance(entry, str | dict | int | float) else text


def site_of(entry: object) -> str:
    """The town or the file of a climate that can take options; for any other, no text."""
    if isinstance(entry, Mapping):
        site = entry.get("file") or entry.get("station")
        return f"{site} {entry.get('name', '')} {entry.get('year', '')}".strip() if site else ""
    return entry if isinstance(entry, str) and _TOWN.fullmatch(entry) else ""


def _climate_entry(data: FormData, text: str) -> Any:
    site = site_of(entry := climate_of(text))
    names = {option: f"weather.{option}.{site}" for option in _SITE_OPTIONS}
    given = {key: value_of(typed, data[f"unit.{name}"]) for key, name in names.items() if (typed := data[name].strip())}
    return (entry if isinstance(entry, dict) else {"station": entry}) | given if given else entry


def add_file(data: FormData, key: str, name: str, path: Path, model: Model, base: Path) -> None:
    """Enter an upload in the form. A catalogue is called after its file, so a mended file replaces the first one."""
    typed, file = data.typed, Path(os.path.relpath(path, base)).as_posix()
    if key == "climates":
        typed["climate"] = list(dict.fromkeys([*data.all("climate"), json.dumps({"file": file})]))
        return
    if key == "catalogues":
        word = re.sub(r"\W+", "_", "".join(typed.pop("new_part", ())).strip() or name.partition(".")[0])
        is_free = word.isidentifier() and canonical(word) not in [canonical(item.name) for item in model.declarations]
        key = f"catalogues.{word if is_free else f'list_{word}'}"
    for answer in [answer for answer in typed if answer.startswith(f"read.{key}.")]:
        del typed[answer]
    typed[f"file.{key}"] = [file]
