"""From the digester's inputs to its outputs and its series, in their declared units."""

import numpy as np

from heatfront.models import Climate
from heatfront.models.arrays import Array, Columns, Design, Outputs, as_columns, given_or, select
from heatfront.models.climate.climate import DAYS, HOURS
from heatfront.models.physics.constants import MM
from heatfront.models.physics.emitters import coil_length
from heatfront.models.physics.ground import DAY
from heatfront.models.products.digester import fermentation
from heatfront.models.products.digester import outputs as declared
from heatfront.models.products.digester.costs import costs
from heatfront.models.products.digester.fermentation import DAILY_VOLUME
from heatfront.models.products.digester.inputs import BIOGAS, DEMAND, MAX_COOLING, MAX_WATER
from heatfront.models.products.digester.year import ANNUAL_WAVES, loads, run_year, wave_weights, weather_of
from heatfront.models.products.engine import operation

_MWH_A_YEAR = HOURS / 1e6  # Of one watt.
_TYPED = 0.999  # A value typed back in with a few digits raises no caution.
COIL_CIRCLE, _COIL_PITCH = 0.92, 2  # In the tank's radii, and in the pipe's diameters.
_COIL_REACH = 0.8  # The share of the liquid's depth that a coil may take.
_MAX_SHARE = 100.0


def compute(inputs: Columns, climate: Climate) -> Outputs:
    tank, days, engine = run_year(inputs, climate)
    tank |= _energy(tank, days, climate) | _coil(tank) | _fermentation(tank, days)
    tank |= operation.annual(tank, climate, engine)
    tank |= costs(tank, days, climate)
    if DEMAND.connected(tank):
        tank |= {"demand.design_load": tank["heater_power"], "demand.temperature": tank["temperature"]}
        tank["demand.demand"] = days["heat"] / 1000
        tank["demand.coil_room"] = 2 * COIL_CIRCLE * _COIL_REACH * tank["volume"] / tank["radius"] / _COIL_PITCH
    if BIOGAS.connected(tank):
        tank["biogas.power"] = days["collected"] / 1000
    return tank | _cautions(tank)


def series(design: Design, climate: Climate) -> dict[str, Array]:
    """One design's year, day by day."""
    (tank, days, engine), weather, air = run_year(as_columns(design), climate), weather_of(climate), climate.harmonic
    feed = tank["feed_shift"] + tank["feed_scale"] * tank["feed_course"]
    wave = wave_weights(air.amplitude, air.coldest_day + tank["ground_lag"]) @ ANNUAL_WAVES
    sun, icy = tank["irradiance"] * weather.sunshine, feed - tank["feed_melting"] * weather.frost
    paths = loads(tank, days["temperature"], air=climate.daily_means, sun=sun, ground=air.mean, wave=wave, feed=icy)
    # A gain is subtracted from 0, so that no gain is not shown as -0.
    watts = {
        "heating": days["heat"],
        **{f"{name}_load": load for name, load in paths.items()},
        "vapour_load": days["vapour"],
        "mixing_gain": 0 - 1000 * tank["mixer_power"],
        "reaction_gain": 0 - tank["reaction_fraction"] * days["methane"],
        "surplus": days["heat"] - days["supplied"],
        "storing": days["stored"],
        "bought": days["bought"],
        **{flow.name: getattr(engine, flow.name) for flow in operation.SERIES},
    }
    daily = {name: values / 1000 for name, values in watts.items()} | {
        "outdoor_temperature": climate.daily_means,
        "tank_temperature": days["temperature"],
        "inflow_temperature": feed,
        "methane_flow": days["methane"] * DAILY_VOLUME,
        "ice": days["ice"],
    }
    return {name: np.broadcast_to(np.ravel(values), DAYS) for name, values in daily.items()}


def _mean(daily: Array) -> Array:
    return daily[:, 0] if daily.shape[1] == 1 else daily @ np.full(DAYS, 1 / DAYS)


def _share_of(heat: Array, methane: Array) -> Array:
    """`heat/methane`, with a maximum so that it stays finite where there is no methane."""
    return heat / np.maximum(np.maximum(methane, heat / _MAX_SHARE), 1e-30)


def _energy(tank: Columns, days: Columns, climate: Climate) -> Outputs:
    inside, heat, methane, collected = (_mean(days[name]) for name in ("temperature", "heat", "methane", "collected"))
    peak, sun, air = np.maximum(tank["peak_demand"], 0), tank["irradiance"], climate.mean
    feed = tank["feed_temperature"] - tank["feed_melting"] * (weather_of(climate).frost.sum() / DAYS)
    paths = loads(tank, inside, air=air, sun=sun, ground=air, wave=0, feed=feed)
    watts = {
        "annual_heat": heat,
        "envelope_loss": paths["wall"] + paths["roof"] + paths["ground"],
        "feed_heat": paths.pop("feed"),
        **{f"{name}_loss": load for name, load in paths.items()},
        "vapour_loss": _mean(days["vapour"]),
        "mixing_heat": 0 - 1000 * tank["mixer_power"],
        "reaction_heat": 0 - tank["reaction_fraction"] * methane,
        "surplus_heat": np.maximum(heat - _mean(days["supplied"]), 0),
        "bought_heat": _mean(days["bought"]),
        "boiler_heat": _mean(days["from_boiler"]),
        "gross_methane": methane,
        "collected_methane": collected,
        "net_methane": collected - heat / tank["boiler_efficiency"],
        "lost_methane": (tank["heater_power"] > 0) * (methane - collected),
    }
    hardest = _share_of(peak[:, None] if days["collected"].shape[1] == 1 else days["heat"], days["collected"])
    peak_share = tank["is_roofed"] * hardest.max(axis=1) / tank["boiler_efficiency"]
    return {name: values * _MWH_A_YEAR for name, values in watts.items()} | {
        "mean_temperature": inside,
        "wall_heat_flux": tank["shelter"] * (inside - air - tank["wall_sun"] * sun) / tank["wall_resistance"],
        "peak_heat": peak / 1000,
        "methane_flow": methane * DAILY_VOLUME,
        "annual_methane": methane * (DAILY_VOLUME * DAYS),
        "self_consumption": _share_of(heat, collected) / tank["boiler_efficiency"],
        "peak_self_consumption": peak_share,
        "boiler_gas_share": np.where(tank["heat_source"] == "boiler", peak_share, 0),
    }


def _coil(tank: Columns) -> Outputs:
    """The coil that passes the heater's rating at the set point."""
    set_point, pipe = tank["temperature"], tank["coil_diameter"] * MM
    default_return, default_drop = select(set_point > 45, 62.0, 50.0), select(set_point > 45, 8.0, 10.0)
    default_supply = np.minimum(given_or(tank["return_temperature"], default_return) + default_drop, MAX_WATER)
    supply = given_or(tank["supply_temperature"], default_supply)
    returned = given_or(tank["return_temperature"], supply - default_drop)
    # Water that is too cold breaks a limit; the floor only keeps the length finite.
    excesses = np.maximum(supply - set_point, 0.01), np.maximum(returned - set_point, 0.01)
    length = coil_length(1000 * tank["heater_power"], np.pi * pipe * tank["coil_coefficient"], *excesses)
    return {
        "supply_temperature": supply,
        "return_temperature": returned,
        "coil_approach": returned - set_point,
        "water_cooling": supply - returned,
        "coil_area": np.pi * pipe * length,
        "coil_length": length,
        "coil_height": length / (2 * np.pi * COIL_CIRCLE * tank["radius"]) * _COIL_PITCH * pipe,
    }


def _fermentation(tank: Columns, days: Columns) -> Outputs:
    lowest, envelope = days["temperature"].min(axis=1), tank["wall_conductance"] + tank["roof_conductance"]
    losing = tank["design_envelope"] - (envelope + tank["ground_conductance"]) * (tank["temperature"] - lowest)
    # No small tank can keep to a large one's rate, and it is sooner mended. An existing one has lived with its own.
    tolerable = np.maximum(np.cbrt(150 / tank["volume"]), select(tank["is_new"], 1.0, 3.0))
    tolerable = select((tank["heater_power"] > 0) & tank["is_roofed"], tolerable, MAX_COOLING)
    return {
        "lowest_temperature": lowest,
        "highest_temperature": days["temperature"].max(axis=1),
        "temperature_shortfall": np.maximum(tank["temperature"] - lowest, 0),
        "ice_share": days["ice"].max(axis=1),
        "cooling_rate": losing * DAY / tank["heat_capacity"],
        "max_cooling_rate": given_or(tank["max_cooling_rate"], tolerable),
        "lowest_methane_flow": days["methane"].min(axis=1) * DAILY_VOLUME,
        "peak_biogas": days["collected"].max(axis=1) * DAILY_VOLUME / tank["methane_fraction"],
        "washout_ratio": fermentation.growth_rate(lowest) * tank["hydraulic_retention"],
        "organic_loading": tank["volatile_solids"] / tank["hydraulic_retention"],
    }


def _cautions(tank: Columns) -> Outputs:
    rating, new, liquid, mean = tank["heater_power"], tank["is_new"], tank["liquid_depth"], tank["mean_temperature"]
    heated, solids, diameter = rating > 0, tank["volatile_solids"], tank["diameter"]
    stirred = heated | (tank["mixing_power"] > 0)
    digested = fermentation.biogas_mass(tank["methane_flow"], tank["methane_fraction"]) / tank["feed_rate"]
    hasty = tank["hydraulic_retention"] < _TYPED * declared.MIN_MIX_RETENTION
    strong_mix = hasty | (solids - digested > declared.MAX_CONTENTS)
    covered = tank["wall_board"] * tank["old_wall"] + tank["roof_insulation_fitted"] * tank["old_roof"]
    wide = new & (tank["is_solid"] | (tank["roof"] == "single-membrane")) & (diameter > declared.MAX_ROOF)
    return {
        "methane_extrapolated": tank["lowest_temperature"] < fermentation.KINETICS_FROM,
        "between_regimes": fermentation.between_regimes(mean) & (heated | (mean > 25)),
        "strong_feed": select(tank["kinetics"] == "manure", solids > fermentation.MAX_MANURE_SOLIDS, strong_mix),
        "buried": new & (tank["buried_depth"] > declared.MAX_PIT),
        "needs_cooling": tank["least_demand"] < 0,
        "small_heater": heated & (rating < _TYPED * tank["design_heat"]),
        "small_backup": heated & (rating < _TYPED * np.maximum(tank["outage_heat"], tank["startup_heat"])),
        "weak_mixing": stirred & (tank["mixing_power"] < declared.MIN_MIXING),
        "hot_coil": heated & (tank["supply_temperature"] > declared.MAX_COIL_WATER),
        "crowded_coil": new & (tank["coil_height"] > _COIL_REACH * liquid),
        "thin_wall": new & (tank["concrete_thickness"] < _TYPED * tank["min_concrete"]),
        "low_freeboard": new & (tank["freeboard"] < np.minimum(liquid / 10, declared.MIN_FREEBOARD)),
        "wide_roof": wide | (tank["is_housed"] & (diameter > declared.MAX_GREENHOUSE)),
        "open_surface": stirred & ~tank["is_roofed"],
        "wet_layer": (tank["old_condition"] == "wet") & (covered > 0),
    }
