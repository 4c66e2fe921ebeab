"""What a study adds to its model: `[materials.NAME]` and `[fluids.NAME]` tables, and listings such as `[[substrates]]`.

They are kept in the study's currency, and reach the model in its own.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from heatfront.models import Climate, Input, InputError
from heatfront.models.contract.model import Catalogue
from heatfront.models.economics.currencies import Currency
from heatfront.models.errors import Faults, about, match_name
from heatfront.studies.common.records import respelt, with_known_keys
from heatfront.studies.sources.models.loading import ModelSource
from heatfront.studies.sources.models.stored import is_stored
from heatfront.studies.study.file import Search, StudyFile
from heatfront.studies.study.names import input_value, input_values
from heatfront.studies.study.readings import Reading, Schema
from heatfront.studies.study.rows import read_rows


def with_additions(
    source: ModelSource,
    added: Mapping[str, Any],
    base: Path,
    currency: Currency,
    climates: Sequence[Climate],
    faults: Faults,
) -> tuple[ModelSource, dict[str, Any], dict[str, Reading]]:
    """The model with what the study's further keys add to it; its entries by section; and its listings by key."""
    if is_stored(source.model):  # Its declarations have the entries already, and its code gets the listings.
        entries = {key: table for key, table in added.items() if isinstance(table, Mapping)}
        return source, entries, {key: Reading(rows) for key, rows in added.items() if key not in entries}
    catalogue, entries = source.model.catalogue, {}
    known = [*StudyFile.model_fields, *(listing.key for listing in source.model.listings)]
    known += [catalogue.section] if catalogue else []
    added = respelt(added, known)
    for key in added:
        if key in Search.model_fields:
            faults.append(InputError(f"{key} is a key of [search].", field=key, fix="Move it into that table."))
        else:
            faults.attempt("", "", match_name, key, known, "study key")
    if catalogue and added.get(catalogue.section):
        with faults.about(catalogue.section):
            tables = _checked_entries(catalogue, added[catalogue.section], currency)
            declared = (*catalogue.columns, *catalogue.scalars)
            model = catalogue.extend({name: _for_model(declared, table, currency) for name, table in tables.items()})
            source, entries = replace(source, model=model), {catalogue.section: tables}
    source, listings = faults.attempt("", (source, {}), with_listings, source, added, base, currency, climates)
    return source, entries, listings


def with_listings(
    source: ModelSource, stated: Mapping[str, Any], base: Path, currency: Currency, climates: Sequence[Climate] = ()
) -> tuple[ModelSource, dict[str, Reading]]:
    """The model that uses the study's listings, and their rows by key. Times move to the zone of the `climates`."""
    model, readings = source.model, {}
    for key in [listing.key for listing in model.listings if listing.key in stated]:
        # Each listing gives a new model, and the next one is that model's.
        listing = next(listing for listing in model.listings if listing.key == key)
        columns = {column.name: currency.declared(column) for column in listing.columns}
        schema = Schema(key, columns, listing.texts, tuple(kind for kind in model.buys if kind.name == key))
        with about(key):
            if listing.over_time:
                from heatfront.studies.study.prices import read_prices

                readings[key] = read_prices(stated[key], base, schema, climates)
            else:
                readings[key] = read_rows(stated[key], base, key, schema)
            rows = [_for_model(listing.columns, row, currency, listing.texts) for row in readings[key].rows]
            model = listing.apply(model, rows)
    return replace(source, model=model), readings


def _for_model(
    columns: Sequence[Input], row: Mapping[str, Any], currency: Currency, texts: Sequence[str] = ()
) -> dict[str, Any]:
    values: dict[str, Any] = {column.name: column.default for column in columns}
    for column in (column for column in columns if column.name in row):
        given, in_euros = row[column.name], currency.scale(column.unit).inverse
        values[column.name] = list(map(in_euros, given)) if isinstance(given, list) else in_euros(given)
    return values | {name: row.get(name) for name in texts}


def _checked_entries(catalogue: Catalogue, tables: object, currency: Currency) -> dict[str, Any]:
    """Each entry has a list of numbers for each of the catalogue's columns, and a number for each of its scalars."""
    section, columns = catalogue.section, [column.name for column in catalogue.columns]
    inputs = {item.name: currency.declared(item) for item in (*catalogue.columns, *catalogue.scalars)}
    if not (isinstance(tables, Mapping) and all(isinstance(table, Mapping) for table in tables.values())):
        fix = f"Write [{section}.NAME] for each, with {', '.join(inputs)}."
        raise InputError(f"{section} is not a table of tables.", value=tables, fix=fix)
    entries: dict[str, Any] = {name: {} for name in tables}
    for name, entry in entries.items():
        where = f"{section}.{name}"
        given = with_known_keys(tables[name], inputs, f"key in [{where}]")
        for key, declared in inputs.items():
            field, value = f"{where}.{key}", given.get(key, declared.default)
            if value is None:
                fix = f"Add it: {declared.meaning or declared.label}."
                raise InputError(f"[{where}] has no {key}.", allowed=declared.allowed, fix=fix)
            entry[key] = (input_values if key in columns else input_value)(declared, value, field)
        lengths = {key: len(entry[key]) for key in columns}
        if len(set(lengths.values())) > 1:
            raise InputError(
                f"The lists of [{where}] differ in length: {lengths}.", fix="Give one number for each row."
            )
    return entries
