"""A study's climates, under names that differ."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from heatfront.models import Climate, InputError
from heatfront.models.climate.years import COLD, FUTURE
from heatfront.models.contract.function import BatchFunction
from heatfront.models.errors import canonical, match_name
from heatfront.studies.sources.weather import load_climates

MAX_CASES = 10_000


def study_climates(
    own: Sequence[object], base: Path, instead: Sequence[object], weather: Mapping[str, Any], pathway: str
) -> tuple[list[Climate], dict[str, str]]:
    """The climates under distinct names; and by name, for those that have one, the text that gives each again."""
    # A name that the study gave to one of its own climates means that climate.
    named = {canonical(name): entry for entry in own if (name := _stated_name(entry))}
    entries: list[tuple[object, Path, object]] = [
        (named[canonical(entry)], base, entry)
        if isinstance(entry, str) and canonical(entry) in named
        else (entry, Path.cwd(), entry)
        for entry in instead
    ]
    for entry in () if instead else own:
        name = _stated_name(entry)
        entries.append((entry, base, entry if not name else name if named[canonical(name)] is entry else None))
    climates: dict[str, Climate] = {}
    texts = {}
    for entry, folder, typed in entries:
        default = {} if isinstance(entry, Mapping) and "pathway" in entry else {"pathway": pathway}
        found = load_climates(entry, base=folder, options=default | dict(weather))
        for climate in found:
            name, copies = climate.name, 1
            while name in climates and climates[name].fingerprint != climate.fingerprint:
                copies += 1
                name = f"{climate.name} ({copies})"
            climates[name] = climate if name == climate.name else replace(climate, name=name)
            if isinstance(typed, str) and len(found) == 1:
                texts[name] = typed
        if len(climates) > MAX_CASES:
            raise InputError(f"The study has more than {MAX_CASES:,} climates. Take a coarser step, or split it.")
    return list(climates.values()), texts


def withstood_years(model: BatchFunction, stated: object) -> tuple[str, ...]:
    """From a list, or from a text such as "cold, 2050" or "none"."""
    listed = model.study.withstand if stated is None else stated if isinstance(stated, list | tuple) else [stated]
    words = [word for entry in listed for word in str(entry).replace(",", " ").split()]
    named = {match_name(word, (COLD, FUTURE, "none"), "year to withstand") for word in words}
    years = tuple(year for year in (COLD, FUTURE) if year in named)
    if years and not model.uses_climate:
        raise InputError(f"{model.name} does not depend on the climate, so it has no years. Remove withstand.")
    return years


def marked_unused(climate: Climate, model: BatchFunction) -> Climate:
    note = (
        f"{model.name} does not take the climate, so its results are the same in every one. "
        "A function asks for it with an argument named climate, and a program with climate = true."
    )
    return replace(climate, notes=(note,))


def _stated_name(entry: object) -> str:
    """The name of an entry that is a Climate, a named table or a file; "" for a station or a temperature."""
    if isinstance(entry, Climate):
        return entry.name
    if isinstance(entry, Mapping):
        return str(entry.get("name") or Path(str(entry.get("file", ""))).stem)
    is_file = isinstance(entry, str) and ("/" in entry or Path(entry).suffix[1:].isalpha())
    return Path(str(entry)).stem if is_file else ""
