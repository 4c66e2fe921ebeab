"""A building's heating season, for the products that serve one."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from heatfront.models.arrays import Array, Design
from heatfront.models.climate.climate import DAYS, Climate
from heatfront.models.contract.declarations import Input
from heatfront.models.messages import Note, Quantity

__all__ = ["heating_hours"]

HEATING_LIMIT = Input("heating_limit", "°C", 15, "Outdoor temperature from which no heating is needed", low=0, high=25)
HEATING_SEASON = Input(
    "heating_season",
    "d",
    200,
    "Days of heating a year at a constant outdoor temperature; a real climate's weather sets its own",
    low=1,
    high=DAYS,
)


def season_share(climate: Climate, heating_season: Array) -> Array:
    """The share of the climate's hours that count: a constant temperature lasts one season, not all year."""
    return heating_season / DAYS if climate.is_constant else np.ones_like(heating_season)


def heating_hours(climate: Climate, heating_limit: Array, heating_season: Array) -> tuple[Array, Array]:
    """Count a year's hours of heating at each outdoor temperature.

    Args:
        climate: The climate.
        heating_limit: For each design, the outdoor temperature from which no heating is needed [°C].
        heating_season: For each design, the length of the season, if the climate is one constant temperature [d].

    Returns:
        The temperature of each bin [°C], and the hours in it [h/yr], with a row for each design.

    Range:
        A building that follows the outdoor temperature without delay.

    Examples:
        >>> heating_hours(Climate.constant(0), heating_limit=15, heating_season=200)[1].sum().round().item()
        4800.0

    Source:
        The bin method, with bins of 1 K.
    """
    temperatures, hours = climate.bins
    heated = temperatures < np.reshape(heating_limit, (-1, 1))
    return temperatures, heated * hours * np.reshape(season_share(climate, heating_season), (-1, 1))


@lru_cache(maxsize=32)
def hourly_bins(climate: Climate) -> NDArray[np.intp]:
    """The place of each hour among the climate's bins."""
    return np.unique(np.floor(climate.hourly), return_inverse=True)[1]


@lru_cache(maxsize=32)
def daily_hours(climate: Climate) -> Array:
    """The hours of each day in each of the climate's bins (days × bins)."""
    bins = hourly_bins(climate).reshape(DAYS, 24, 1)
    return np.asarray((bins == np.arange(bins.max() + 1)).sum(axis=1), dtype=float)


def no_heating_needed(inputs: Design, climate: Climate) -> str:
    """Why the climate needs no heating, or "" if it needs some."""
    limit = inputs["heating_limit"]
    if climate.bins[0][0] < limit:
        return ""
    return Note("the outdoor air never falls below the heating limit of {}", Quantity(limit, "°C"))
