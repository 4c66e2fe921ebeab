"""What was understood of climates, as tables."""

from collections.abc import Iterator, Sequence

from heatfront.models.climate.climate import CHANNELS
from heatfront.models.messages import number
from heatfront.studies.presentation.text.blocks import Block, TextTable
from heatfront.studies.sources.weather import Description

_LENGTHS = {"elevation_m": "m", "distance_km": "km", "height_above_site_m": "m"}
_LABELS = {"heating_degree_hours": "Heating K·h below 18 °C", "wmo": "WMO number"}
_NOT_SHOWN = ("channels", "title", "degree_hour_base")
_TEMPERATURES = ("mean", "min", "max", "design_temperature", "extreme_minimum")


def climate_blocks(descriptions: Sequence[Description]) -> Iterator[Block]:
    """All the facts of one climate, or a row for each of several."""
    if len(descriptions) > 1:
        keys = ("name", "mean", "design_temperature", "extreme_minimum", "heating_degree_hours", "source")
        headers = ("", "Mean", "Design", "Extreme", "K·h below 18 °C", "Source")
        rows = [tuple(_fact_text(key, item.facts.get(key)) for key in keys) for item in descriptions]
        yield TextTable("Climate", headers, rows)
        return
    (description,) = descriptions
    facts = {key: value for key, value in description.facts.items() if value is not None and key not in _NOT_SHOWN}
    labels = {key: key.removesuffix(f"_{_LENGTHS.get(key)}").replace("_", " ").capitalize() for key in facts} | _LABELS
    rows = [(labels[key], _fact_text(key, value)) for key, value in facts.items()]
    for name, channel in description.facts["channels"].items():
        kind = ", estimated" if channel["estimated"] else ""
        rows.append((f"Mean {name.replace('_', ' ')}", f"{channel['mean']:.1f} {CHANNELS[name]}{kind}"))
    yield TextTable(rows=rows)
    yield from ("- " + note for note in (*description.notes, description.refusal) if note)


def _fact_text(key: str, value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float | int) and key in _TEMPERATURES:
        return f"{value:.1f} °C"
    if key in _LENGTHS:
        return f"{value:,.0f} {_LENGTHS[key]}"
    return number(value, 4 if key == "heating_degree_hours" else 9)
