"""The tank in its climate: its loads, the heater that they call for, and its year day by day. Heat flows are in W."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from heatfront.models import Climate
from heatfront.models.arrays import Array, Columns, Outputs, compact, given_or, stacked
from heatfront.models.climate.climate import DAYS
from heatfront.models.climate.years import COLD
from heatfront.models.physics.ground import DAY, soil_wave
from heatfront.models.products.digester.fermentation import MELTING_HEAT
from heatfront.models.products.digester.inputs import MAX_POWER, MAX_SUN
from heatfront.models.products.digester.tank import build_tank
from heatfront.models.products.engine.operation import Engine, dispatch

# A derived rating is never 0, which would mean an unheated tank and give up the set point [W/m³].
_MIN_HEATER = 1.0
_CONCRETE_HEAT_CAPACITY = 2.3e6  # J/(m³ K)
_DEFAULT_SUN = 130.0  # W/m²
_MAX_ICE = 0.1  # Of a feed that can still be pumped.
_THAWING = (2.0, 6.0)  # °C of the coldest feed, between which its ice is taken to vanish.
_NOONS = 2 * np.pi * (np.arange(DAYS) + 0.5) / DAYS
ANNUAL_WAVES = np.array([np.cos(_NOONS), np.sin(_NOONS)])


class TankYear(NamedTuple):
    """`tank` has a value for each design. `days` are designs × days, or a single column if they are all alike.

    `supplied` is negative where a surplus must be shed. Its positive part is the `heat`, which is `bought`, or comes
    `from_boiler` or from the engine. `collected` is the `methane` that does not escape, and `ice` the frozen share.
    """

    tank: Outputs
    days: Outputs
    engine: Engine


class Weather(NamedTuple):
    """`days` has the rows on which the loads depend linearly: 1, the air, `sunshine`, `frost` and ANNUAL_WAVES."""

    irradiance: float
    sunshine: Array  # Each day's share of the irradiance.
    frost: Array
    days: Array


@lru_cache(maxsize=16)
def weather_of(climate: Climate) -> Weather:
    """A climate without sun gets a typical one, with no seasons."""
    sun = np.full(DAYS, _DEFAULT_SUN) if climate.sun is None else climate.sun.reshape(DAYS, 24).mean(axis=1)
    sunshine, frost = sun / sun.mean() if sun.any() else np.ones(DAYS), (climate.daily_means < 0).astype(float)
    days = np.array([np.ones(DAYS), climate.daily_means, sunshine, frost, *ANNUAL_WAVES])
    return Weather(min(sun.mean(), MAX_SUN), sunshine, frost, days)


def wave_weights(amplitude: Array | float, peak_day: Array | float) -> Array:
    """What multiplies ANNUAL_WAVES to give each design an annual cosine (designs × 2)."""
    phase = 2 * np.pi / DAYS * peak_day
    return np.array([amplitude * np.cos(phase), amplitude * np.sin(phase)]).T


def loads(tank: Columns, inside: Any, *, air: Any, sun: Any, ground: Any, wave: Any, feed: Any) -> Outputs:
    """`ground` is the air's annual mean, and `wave` how far its annual wave lay below that, a ground's lag ago."""
    return {
        "wall": tank["wall_conductance"] * (inside - air - tank["wall_sun"] * sun),
        "roof": tank["roof_conductance"] * (inside - air - tank["roof_sun"] * sun + tank["sky"]),
        "ground": tank["ground_conductance"] * (inside - ground) + tank["ground_periodic_conductance"] * wave,
        "feed": tank["feed_conductance"] * (inside - feed),
    }


def run_year(inputs: Columns, climate: Climate) -> TankYear:
    tank = build_tank(compact(inputs, "feed_rate", "temperature"), climate)
    tank |= _exposure(tank, climate) | _feed(tank, climate)
    demand = _demand(tank, climate)
    tank["peak_demand"], tank["least_demand"] = demand.max(axis=1), demand.min(axis=1)
    tank |= _size_heater(tank, climate)
    nothing = np.zeros((len(demand), 1))
    steady = {"temperature": tank["temperature"], "methane": tank["set_methane"], "vapour": tank["set_vapour"]}
    days = {name: values[:, None] for name, values in steady.items()}
    days |= {"supplied": demand, "ice": nothing, "stored": nothing, "from_boiler": nothing}
    # Only the designs whose heater falls short on some day, or that have none, pay for the transient balance.
    if (drifts := (tank["heater_power"] == 0) | (tank["peak_demand"] > 1000 * tank["heater_power"])).any():
        from heatfront.models.products.digester.transient import drifting_days

        days |= drifting_days(tank, days, drifts)
        tank["peak_demand"], tank["least_demand"] = days["supplied"].max(axis=1), days["supplied"].min(axis=1)
    heat = bought = np.maximum(days["supplied"], 0) if (tank["least_demand"] < 0).any() else days["supplied"]
    collected, boiler = tank["is_roofed"][..., None] * days["methane"], tank["heat_source"] == "boiler"
    engine = dispatch(inputs, climate, (tank["heat_source"] == "chp")[..., None] * collected, heat)
    if np.count_nonzero(boiler):
        days["from_boiler"] = np.minimum(heat, (boiler * tank["boiler_efficiency"])[..., None] * collected)
    if np.count_nonzero(boiler) or engine.from_engine.any():
        bought = heat - days["from_boiler"] - engine.from_engine
    return TankYear(tank, days | {"heat": heat, "bought": bought, "collected": collected}, engine)


def _exposure(tank: Columns, climate: Climate) -> Outputs:
    """The `sun` terms warm the air by so many K for each W/m², and `sky` cools it [K]. `gains` are at the set point."""
    greenhouse = tank["is_housed"] * tank["greenhouse_gain"] / tank["greenhouse_loss"]
    sunlit = ~tank["is_housed"] & ((tank["sol_air"] == "yes") | ~tank["is_roofed"])
    film = sunlit * np.minimum(tank["outer_film_resistance"], tank["roof_base_resistance"])
    return {
        "irradiance": given_or(tank["irradiance"], weather_of(climate).irradiance),
        "wall_sun": greenhouse,
        "roof_sun": greenhouse + film * tank["roof_absorptance"],
        "sky": film * tank["roof_emissivity"] * tank["sky_deficit"],
        "feed_conductance": (1 - tank["heat_recovery"]) * tank["heat_capacity"] / (tank["hydraulic_retention"] * DAY),
        "gains": 1000 * tank["mixer_power"] + tank["reaction_fraction"] * tank["set_methane"] - tank["set_vapour"],
    }


def _feed(tank: Columns, climate: Climate) -> Outputs:
    """The feed's daily temperature is `feed_shift + feed_scale × feed_course`. Its ice is worth `feed_melting` [K].

    The course is that of the feed's store, which all designs may share. It is moved to a measured mean,
    with its swing narrowed where it would cross the minimum. The heat that the store would lose below 0 °C makes ice.
    """
    air, depth, minimum = climate.harmonic, tank["feed_store_depth"], tank["feed_minimum"]
    swing, lag = tank["feed_swing"], tank["feed_lag"]
    if np.count_nonzero(depth):
        buried_swing, buried_lag = soil_wave(depth, tank["penetration"])
        swing, lag = np.where(depth > 0, buried_swing, swing), np.where(depth > 0, buried_lag, lag)
    course = wave_weights(-air.amplitude * swing, air.coldest_day + lag) @ ANNUAL_WAVES
    course = course + (air.mean + tank["feed_warming"])[..., None]
    lowest, course = course.min(axis=-1), np.maximum(course, minimum[..., None])
    estimate = course.sum(axis=-1) / DAYS
    mean, dip = given_or(tank["feed_temperature"], estimate), estimate - np.maximum(lowest, minimum)
    scale = np.minimum(np.maximum(mean - minimum, 0) / np.maximum(dip, 1e-9), 1)
    coldest, melting = mean - scale * dip, MELTING_HEAT / tank["slurry_specific_heat"]
    frozen = np.minimum(np.maximum(-lowest, 0) / melting, _MAX_ICE) * np.interp(coldest, _THAWING, (1, 0))
    ice = given_or(tank["feed_ice"], frozen)
    daily = {"feed_course": course, "feed_scale": scale, "feed_shift": mean - scale * estimate}
    return daily | {"feed_temperature": mean, "coldest_feed": coldest, "feed_ice": ice, "feed_melting": ice * melting}


def _demand(tank: Columns, climate: Climate) -> Array:
    """The heat that holds the set point. It is linear in the weather, so one product of matrices gives every day."""
    wall, roof, feed, air = *(tank[f"{path}_conductance"] for path in ("wall", "roof", "feed")), climate.harmonic
    at_zero = loads(tank, tank["temperature"], air=0, sun=0, ground=air.mean, wave=0, feed=tank["feed_shift"])
    sun = tank["irradiance"] * (wall * tank["wall_sun"] + roof * tank["roof_sun"])
    waves = wave_weights(tank["ground_periodic_conductance"] * air.amplitude, air.coldest_day + tank["ground_lag"])
    by_weather = sum(at_zero.values(), -tank["gains"]), -wall - roof, -sun, feed * tank["feed_melting"], *waves.T
    weights, days = stacked(*by_weather, -feed * tank["feed_scale"]).T, weather_of(climate).days
    if tank["feed_course"].ndim == 1:
        return np.asarray(weights @ np.concatenate([days, tank["feed_course"][None]]))
    return np.asarray(weights[:, :-1] @ days + weights[:, -1:] * tank["feed_course"])


def _size_heater(tank: Columns, climate: Climate) -> Outputs:
    """The duties and the rating [kW], at the design temperature, with the coldest feed and ground and no sun."""
    set_point, margin, radius, air = tank["temperature"], tank["heater_margin"], tank["radius"], climate.harmonic
    frost = climate.design_temperature
    feed = tank["coldest_feed"] - (tank["feed_melting"] if frost < 0 else 0)
    worst = loads(tank, set_point, air=frost, sun=0, ground=air.mean, wave=air.amplitude, feed=feed)
    envelope = worst["wall"] + worst["roof"] + worst["ground"]
    design = np.maximum(envelope + worst["feed"] - tank["gains"], 0)
    # The margin is there for a cold spell, so it is not added to one.
    peak = tank["peak_demand"] / margin if COLD in climate.years else tank["peak_demand"]
    needed = np.maximum(np.maximum(design, peak), _MIN_HEATER * tank["volume"])
    outage = np.maximum(envelope + worst["feed"] / (1 - tank["heat_recovery"]) + tank["set_vapour"], 0)
    concrete = np.pi * radius * (2 * tank["wall_height"] + radius) * tank["concrete"]
    warming = (tank["heat_capacity"] + _CONCRETE_HEAT_CAPACITY * concrete) * (set_point - tank["coldest_feed"])
    startup = np.maximum(envelope + warming / (tank["startup_time"] * DAY), 0)
    enough = np.maximum(margin * needed, np.maximum(outage, startup))
    rating = given_or(tank["heater_power"], np.minimum(enough / 1000, MAX_POWER))
    # To four decimals, so that a rating typed back in with six digits still keeps its margin.
    reserve = np.where(rating > 0, (1000 * rating / needed - margin).round(4), 0)
    duties = {"design_heat": design / 1000, "outage_heat": outage / 1000, "startup_heat": startup / 1000}
    return duties | {"heater_power": rating, "heater_reserve": reserve, "design_envelope": envelope}
