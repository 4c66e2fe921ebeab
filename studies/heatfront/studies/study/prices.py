"""A listing of prices over time: which column holds them, in which unit, and in which zone the site lies."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from heatfront.models import Climate, InputError
from heatfront.models.errors import match_name
from heatfront.studies.common.currencies import typed_money
from heatfront.studies.common.formatting import in_words
from heatfront.studies.sources.tables import declared
from heatfront.studies.sources.tables.cells import split_header
from heatfront.studies.sources.tables.layout import IGNORE, answers, joined, read_tables
from heatfront.studies.sources.tables.table import FileTable
from heatfront.studies.sources.weather.clock import standard_offset, zone_at
from heatfront.studies.sources.weather.options import Options
from heatfront.studies.sources.weather.prices import PriceSeries, period_role, role
from heatfront.studies.sources.weather.reshaping import one_record_a_row
from heatfront.studies.sources.weather.times import TIME_WORD, named_parts
from heatfront.studies.study.readings import ColumnReading, ColumnsError, Reading, Schema, named_file
from heatfront.studies.study.rows import read_rows

MAX_PRICES = 200_000  # This allows five years of quarter hours.
_TIME_KEYS = ("date", "time", "hour", "timestamp", "datetime", "valid_from", "valid_to", "start", "end")
_PRICE = re.compile(r"(?i)pri[cs]|preis|prix|hinta|rate|tarif|cost|value|цін|цен|[€£$]|/ ?[kM]Wh")
_OTHER_PRICE = re.compile(r"(?i)export|outgoing|feed.?in|intraday|standing|(?<![a-z])ex[ck]?l?[._ ]+vat")
_UNIT = re.compile(r"(?i)(?<![^\W_])([^\W\d_]{1,5}|[€£$¢])(?:[ _]?/ ?|[ _]per[ _]|_)([kM]Wh)")
# Octopus and Nord Pool leave the unit, or the half of it, unsaid.
_UNSAID = {r"value_(inc|exc)_vat": "p/kWh", r"[\w ]+ Price \(([A-Z]{3})\)": r"\1/MWh"}


def read_prices(entry: object, base: Path, schema: Schema, climates: Sequence[Climate]) -> Reading:
    """Rows without dates, from a file or from a study's own rows."""
    if file := named_file(entry, base, schema.key):
        path, options = file
        tables, notes = read_tables(path, options.sheet, options.encoding, max_rows=MAX_PRICES)
        table = joined(tables)
    else:
        rows = read_rows(entry, base, schema.key, replace(schema, texts=(*schema.texts, *_TIME_KEYS))).rows
        keys = dict.fromkeys(["price", *(key for row in rows for key in row)])
        cells = {key: [str(row.get(key, "")) for row in rows] for key in keys}
        table, options, notes = FileTable.of(f"the {schema.key}", cells), Options(), []
    answered = answers([table], options.columns or {})
    meanings = {header: split_header(answer)[0] for header, answer in answered.items()}
    allowed = ["price", *schema.texts, *_TIME_KEYS, IGNORE]
    meanings = {header: match_name(meaning, allowed, "meaning in `columns`,") for header, meaning in meanings.items()}
    table = _one_price_a_row(table, meanings, notes)
    position = _price_column(table, meanings)
    header, price = table.headers[position], schema.inputs["price"]
    unit = split_header(answered.get(header, ""))[1] or _unit(table, position)
    prices = declared.numbers(table, position, price, unit)
    declared.checked(table, position, price, np.where((prices < price.low) | (prices > price.high), prices, np.nan))
    others = [p for p, name in enumerate(table.headers) if p != position and meanings.get(name) != IGNORE]
    rest = table.subset(others)
    rest = replace(rest, headers=tuple(meanings.get(name, name) for name in rest.headers))
    is_southern = bool(climates) and all((climate.latitude or 0) < 0 for climate in climates)
    # A study whose climates were refused has none here, and the prices are not at fault for that.
    is_strict = bool(file and climates)
    series = PriceSeries(rest, prices, _zone(climates, options.utc_offset), is_southern, is_strict=is_strict)
    rows = series.rows()
    uses = {name: series.uses.get(meanings.get(name, name), IGNORE) for name in table.headers} | {header: "price"}
    columns = [ColumnReading(table.name, name, uses[name], unit if name == header else "") for name in table.headers]
    ignored = [repr(name) for name in table.headers if uses[name] == IGNORE and not (role(name) or name in meanings)]
    if ignored:
        notes.append(f"In {table.name}, these columns are passed over: {in_words(ignored, 8)}.")
    if split_header(header)[0].casefold() != "price":
        source = f"its column {header!r}, in {unit or price.unit}"
        notes.append(f"The prices of {table.name} are {source}, with nothing added.")
    return Reading(rows, tuple(columns) if file else (), (*notes, *table.notes, *series.notes))


def _zone(climates: Sequence[Climate], utc_offset: float | None) -> dt.tzinfo | None:
    """The zone that all the climates share, if they do."""
    if utc_offset is not None:
        return dt.timezone(dt.timedelta(hours=utc_offset))
    zones = [zone_at(climate.latitude, climate.longitude) for climate in climates]
    return zones[0] if len({zone and standard_offset(zone) for zone in zones}) == 1 else None


def _one_price_a_row(table: FileTable, meanings: Mapping[str, str], notes: list[str]) -> FileTable:
    """Hours, seasons, months or days may run across. ENTSO-E lists a second auction among the first one's rows."""
    if not table.has_header:
        table = one_record_a_row(table)
        table = replace(table, headers=tuple(name.replace("temperature", "price") for name in table.headers))
    if "Sequence" in table.headers and (is_second := np.array(table.text("Sequence")) == "Sequence 2").any():
        notes.append(f"In {table.name}, the {is_second.sum():,} rows of Sequence 2 are left out.")
        table = replace(table, cells=table.cells[~is_second])
    names = [split_header(header) for header in table.headers]
    across = [p for p, (name, _) in enumerate(names) if period_role([name]) and table.headers[p] not in meanings]
    across = [place for place in across if table.holds_numbers(place)]
    key = period_role([names[place][0] for place in across])
    if len(across) < 2 or not key or len({names[place][1] for place in across}) > 1:
        return table
    kept = [place for place in range(len(names)) if place not in across]
    parts: list[Any] = [table.subset([*kept, place]).cells.assign(period=names[place][0]) for place in across]
    headers = (*(table.headers[place] for place in kept), f"price [{names[across[0]][1]}]".removesuffix(" []"), key)
    return replace(table, headers=headers, cells=pd.concat(parts).set_axis(range(len(headers)), axis=1))


def _price_column(table: FileTable, meanings: Mapping[str, str]) -> int:
    parts = named_parts(table).values()
    numeric = [p for p, header in enumerate(table.headers) if header not in meanings and table.holds_numbers(p)]
    named = [place for place in numeric if _PRICE.search(table.headers[place])]
    named = [place for place in named if not _OTHER_PRICE.search(table.headers[place])] or named
    exact = [place for place in numeric if split_header(table.headers[place])[0].casefold() == "price"]
    others = [p for p in numeric if not (p in parts or role(table.headers[p]) or TIME_WORD.search(table.headers[p]))]
    others = others[-1:] if not table.has_header and len(table.headers) < 3 else others
    given = [p for p, header in enumerate(table.headers) if meanings.get(header) == "price"]
    places = given or exact or named or others
    if len(places) == 1:
        return places[0]
    if not places:
        raise InputError(f"{table.name} has no column of prices. Give it one, with a header such as price [EUR/MWh].")
    columns = [
        ColumnReading(table.name, header, "" if p == places[0] else IGNORE, "", ("price",))
        for p, header in enumerate(table.headers)
    ]
    listed = in_words([repr(table.headers[place]) for place in places], 20)
    raise ColumnsError(f"{table.name} has several columns that may be the price: {listed}.", tuple(columns))


def _unit(table: FileTable, position: int) -> str:
    """From the header, the title above the table, the publisher's habit, or the cells."""
    header = table.headers[position]
    if "Currency" in table.headers:
        header = header.replace("Currency", "".join(table.sample(table.position("Currency"))[:1]))
    for text in (header, " ".join(map(" ".join, table.preamble))):
        if (match := _UNIT.search(text)) and typed_money(match[1]):
            return f"{match[1]}/{match[2][0].upper().replace('K', 'k')}Wh"
    for pattern, unit in _UNSAID.items():
        if (match := re.fullmatch(pattern, header)) and ("vat" in header or "Delivery Start" in str(table.headers)):
            return match.expand(unit)
    unit, per = declared.stated_unit(table, position), re.search("[kM]Wh", header)
    money = typed_money(unit)
    is_money_alone = (money and money.word == unit) or (per and not unit)
    return f"{unit}/{per[0] if per else 'kWh'}" if is_money_alone else unit
