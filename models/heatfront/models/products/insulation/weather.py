"""The air round the surface: through the hours of operation, and in the hours that set the limits."""

from functools import lru_cache

import numpy as np

from heatfront.models.arrays import Array, Columns, given_or
from heatfront.models.climate.climate import HOURS, Climate
from heatfront.models.climate.estimates import estimated_dew_point
from heatfront.models.climate.years import FUTURE
from heatfront.models.physics.moist_air import dew_point

_USUAL_WIND = 3.58  # m/s, which the NIA's calculator advises where the wind is not known


def design_air(inputs: Columns, climate: Climate) -> dict[str, Array]:
    """The derived wind and air temperatures, and the dew point of the most humid hours."""
    outdoors, humidity = inputs["location"] == "outdoors", inputs["humidity"] / 100
    # These are design values of many summers. One year does not move them, but a warmer climate does.
    hot_day, humid_dew_point, wind = _statistics(climate if FUTURE in climate.years else climate.typical)
    room = np.where(outdoors, -np.inf, inputs["room_temperature"])
    # A constant temperature has no dew point, so it is the humid hours' own.
    humid = np.full_like(room, hot_day) if humid_dew_point is None else dew_point(humid_dew_point, 1 / humidity)
    humid = given_or(inputs["humid_temperature"], np.maximum(humid, room).clip(-60, 60))
    return {
        "wind_speed": given_or(inputs["wind_speed"], np.where(outdoors, wind, 0)),
        "summer_temperature": given_or(inputs["summer_temperature"], np.maximum(hot_day, room).clip(-60, 60)),
        "humid_temperature": humid,
        "dew_point": dew_point(humid, humidity),
    }


@lru_cache(maxsize=16)
def _statistics(climate: Climate) -> tuple[float, float | None, float]:
    """The air that 1 % of the hours exceed, the dew point that 0.4 % exceed, and the mean wind."""
    hourly = estimated_dew_point(climate.hourly) if climate.dew_point is None else climate.dew_point
    humid = None if climate.is_constant and climate.dew_point is None else float(np.percentile(hourly, 99.6))
    wind = _USUAL_WIND if climate.wind is None else float(climate.wind.mean())
    return float(np.percentile(climate.hourly, 99)), humid, wind


def degree_hours(inputs: Columns, climate: Climate, inside: Array, direction: Array) -> tuple[Array, Array]:
    """The kelvin hours in which heat flows outwards (`direction` 1) or inwards (-1), and their typical air [°C].

    The conductance in that air, times the kelvin hours, gives the year's heat.
    """
    temperatures, hours = climate.bins
    outdoors, operating = (inputs["location"] == "outdoors")[:, None], inputs["operating_hours"][:, None]
    air = np.where(outdoors, temperatures, inputs["room_temperature"][:, None])
    colder = np.cumsum(hours) - hours
    winter, summer = (np.clip(operating - before, 0, hours) for before in (colder, HOURS - colder - hours))
    season = inputs["season"][:, None]
    counted = np.select([season == "winter", season == "summer"], [winter, summer], hours * operating / HOURS)
    difference = np.maximum(direction[:, None] * (inside[:, None] - air), 0)
    total = (counted * difference).sum(axis=1)
    return total, inside - direction * np.maximum((counted * difference**2).sum(axis=1) / np.maximum(total, 1e-9), 0.1)
