"""The heat that passes a pipe, a tank or a wall under its cover, and the air round it. SI, with temperatures in °C."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from heatfront.models.arrays import Array, Columns, Flags, given_or
from heatfront.models.climate.climate import HOURS, Climate
from heatfront.models.climate.synthetic_year import estimated_dew_point
from heatfront.models.climate.years import FUTURE
from heatfront.models.physics.moist_air import dew_point
from heatfront.models.physics.surfaces import cylinder_convection, plate_convection
from heatfront.models.physics.walls import Solid, flattened, solve_wall

_USUAL_WIND = 3.58  # m/s, which the NIA's calculator advises where the wind is not known


class Body(NamedTuple):
    """The bare surface: a cylinder of some `length`, and a `flat_area`. A tank has both, with one or two `ends`.

    Air rises along the `height` of all but a pipe.
    """

    is_pipe: Flags
    diameter: Array
    length: Array
    ends: Array
    flat_area: Array
    height: Array

    @property
    def volume(self) -> Array:
        return np.pi / 4 * self.diameter**2 * self.length


class Covering(NamedTuple):
    """Two layers from the inside outwards, and the factors on their conductivities. Either may have no thickness."""

    layers: tuple[Solid, Solid]
    factors: tuple[Array, Array]
    emissivity: Array
    is_new: Flags

    @property
    def thickness(self) -> Array:
        return self.layers[0].thickness + self.layers[1].thickness


class Transfer(NamedTuple):
    """The `heat` [W] that leaves the whole plain surface, and the `flux` [W/m²] and temperatures of its side.

    The ends of a tank are nearer the temperature inside than its side, so `worst_surface` is theirs.
    """

    heat: Array
    flux: Array
    interface: Array
    surface: Array
    worst_surface: Array


def transfer(body: Body, cover: Covering, inside: Array, air: Array, wind: Array) -> Transfer:
    outer = body.diameter + 2 * cover.thickness

    def convection(surface: Array, air: Array) -> Array:
        if body.is_pipe.all():
            return cylinder_convection(surface, air, outer, wind)
        upright = plate_convection(surface, air, body.height, wind)
        return np.where(body.is_pipe, cylinder_convection(surface, air, outer, wind), upright)

    def solved(layers: Any) -> Array:
        scaled = [layer._replace(thickness=layer.thickness / k) for layer, k in zip(layers, cover.factors, strict=True)]
        flux, temperatures = solve_wall(scaled, inside, air, convection, cover.emissivity)
        return np.array([flux, *temperatures])

    curved = solved(flattened(cover.layers, body.diameter))
    flat = solved(cover.layers) if body.flat_area.any() else curved
    flux, interface, surface = np.where(body.length > 0, curved, flat)
    heat = np.pi * outer * body.length * curved[0] + body.flat_area * flat[0]
    return Transfer(heat, flux, interface, surface, np.where(body.flat_area > 0, flat[2], surface))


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
