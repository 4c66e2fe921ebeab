"""A climate as the user's options make it, and what was understood of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from heatfront.models.arrays import Array
from heatfront.models.climate.climate import HOURS, Climate
from heatfront.models.errors import about
from heatfront.models.messages import Note, Quantity
from heatfront.studies.sources.weather.options import Options

if TYPE_CHECKING:
    import pandas as pd

DEGREE_HOUR_BASE = 18.0


@dataclass(frozen=True, eq=False)
class Description:
    """`facts` are ready for JSON, in °C and K·h. `climate` is None for part of a year; `refusal` then says why."""

    facts: dict[str, Any]
    notes: tuple[str, ...]
    climate: Climate | None
    refusal: str = ""
    part_year: "pd.Series | None" = field(default=None, repr=False)

    @property
    def series(self) -> "pd.Series":
        """°C by local standard time: the year that models see (dated 2001), or else the part that there is."""
        import pandas as pd

        if self.climate is None:
            return self.part_year
        hours = pd.date_range("2001-01-01", periods=HOURS, freq="h")
        return pd.Series(self.climate.hourly, hours, name=self.climate.name)


def describe(climate: Climate, options: Options, facts: Mapping[str, Any] | None = None) -> Description:
    """A whole year's description. `facts` add to the climate's own, and replace them where a record knows better."""
    if options.name or options.shift or (options.design_temperature, options.extreme_minimum) != (None, None):
        climate = _adjusted(climate, options)
    own = {"name": climate.name, "title": climate.title, "source": climate.source, "mean": climate.mean}
    own |= {
        "min": float(climate.hourly.min()),
        "max": float(climate.hourly.max()),
        "heating_degree_hours": climate.heating_degree_hours(DEGREE_HOUR_BASE),
        "degree_hour_base": DEGREE_HOUR_BASE,
        "design_temperature": float(climate.design_temperature),
        "extreme_minimum": float(climate.extreme_minimum),
        "full_year": True,
        "channels": channel_facts(climate.channels, climate.estimated),
    }
    return Description(rounded(own | dict(facts or {})), climate.notes, climate)


def _adjusted(climate: Climate, options: Options) -> Climate:
    """The climate with the user's design values, then shifted, then named."""
    design = climate.design_temperature if options.design_temperature is None else options.design_temperature
    extreme = min(climate.extreme_minimum, design) if options.extreme_minimum is None else options.extreme_minimum
    changes = {"design temperature": (design, climate.design_temperature)}
    changes |= {"extreme minimum": (extreme, climate.extreme_minimum)}
    notes = [
        Note("The {} is then set to {:4}, not {}.", name, Quantity(new, "°C"), Quantity(old, "°C"))
        for name, (new, old) in changes.items()
        if new != old
    ]
    if options.shift:
        sign, shift = "+" if options.shift > 0 else "", Quantity(options.shift, "K")
        notes.append(Note("Every hour and both design values are then shifted by {}{:4}.", sign, shift))
    is_computed = climate.is_design_computed and options.design_temperature is None
    climate = replace(climate, name=options.named(climate.name), title=options.named(climate.title))
    climate = replace(climate, notes=(*climate.notes, *notes), is_design_computed=is_computed)
    climate = replace(climate, design_temperature=design, extreme_minimum=extreme)
    with about("shift"):
        return climate.shifted(options.shift)


def channel_facts(channels: Mapping[str, Array], estimated: tuple[str, ...], shift: float = 0) -> dict[str, Any]:
    """Of the values that are known. A `shift` [K] still to come moves the dew point."""
    return {
        name: rounded({"mean": np.nanmean(values) + shift * (name == "dew_point"), "estimated": name in estimated})
        for name, values in channels.items()
        if not np.isnan(values).all()
    }


def rounded(facts: Mapping[str, Any]) -> dict[str, Any]:
    return {key: round(float(value), 3) + 0.0 if isinstance(value, float) else value for key, value in facts.items()}
