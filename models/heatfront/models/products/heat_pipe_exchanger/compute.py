"""The model's outputs from its inputs: the rating point, the year, the checks and the costs."""

import numpy as np

from heatfront.models.arrays import Array, Columns, Outputs, given_or, lookup
from heatfront.models.climate.climate import HOURS, Climate
from heatfront.models.physics.combustion import natural_draught
from heatfront.models.physics.constants import ATMOSPHERE, MM
from heatfront.models.physics.gases import humid_air
from heatfront.models.physics.heat_pipes import (
    FREEZING_POINTS,
    incompatible,
    pressure_rating,
    temperature_limit,
)
from heatfront.models.physics.moist_air import saturation_pressure, saturation_temperature
from heatfront.models.physics.tube_banks import outside
from heatfront.models.products.heat_pipe_exchanger.costs import costs
from heatfront.models.products.heat_pipe_exchanger.physics.batches import take
from heatfront.models.products.heat_pipe_exchanger.physics.exchanger import rate
from heatfront.models.products.heat_pipe_exchanger.physics.moisture import Moisture
from heatfront.models.products.heat_pipe_exchanger.plant import Plant, plant_of
from heatfront.models.products.heat_pipe_exchanger.ports import HEAT
from heatfront.models.products.heat_pipe_exchanger.year import Operation

_BAR = 1e5
_MIN_BOND = 2.0
_HOTTEST_ROOM = 50.0
_TEST_EXTRACT, _TEST_OUTDOOR = 25.0, 5.0


def compute(inputs: Columns, climate: Climate) -> Outputs:
    plant = plant_of(inputs, climate.design_temperature)
    operation = Operation(plant, climate)
    outputs = dict(plant.values) | _geometry(plant) | _envelope(plant)
    outputs |= _heat(operation) | _pressures(operation) | _pipes(operation) | _freezing(operation) | operation.totals()
    if HEAT.connected(inputs):
        outputs |= {"heat.power": operation.daily_heat(), "heat.temperature": outputs["cold_outlet_temperature"]}
        outputs["heat.availability"] = inputs.get("hot_stream.availability", outputs["running_hours"] / HOURS)
    return outputs | _wetness(operation, outputs) | costs(plant, outputs)


def _share(part: Array, whole: Array) -> Array:
    return part / np.where(whole == 0, 1, whole)


def _heat(operation: Operation) -> Outputs:
    streams, at = operation.plant.service.streams, operation.rating
    rated, latent, capacity = operation.rated, operation.latent[at], operation.capacity[at]
    duty, core_inlet = rated.duty[at], rated.cold_inlet[at]
    difference = streams.hot_inlet - core_inlet
    available = rated.hot_capacity[at] * difference + latent
    most = np.sign(difference) * np.minimum(np.abs(available), np.abs(capacity * difference))
    flue, fuel = operation.plant.service.flue, operation.plant.service.fuel
    preheat, afterheat, unaided = (
        np.round(operation.most(watts) / 1000, 9) for watts in (operation.preheat, operation.afterheat, operation.load)
    )
    needed = {"preheater_power": preheat, "afterheater_power": afterheat, "baseline_heater_power": unaided}
    vapour = np.maximum(streams.moisture.vapour - rated.condensate[at] / streams.hot_flow, 0)
    return {
        "duty": duty / 1000,
        "latent_duty": latent / 1000,
        "condensate": 3600 * rated.condensate[at],
        "stack_loss": (available - duty) / 1000,
        "available_heat": available / 1000,
        "effectiveness": np.maximum(_share(duty, most), 0),
        "temperature_efficiency": _share(duty, capacity * difference),
        "dry_efficiency": _dry_efficiency(operation),
        "efficiency_gain": flue * 100 * duty / fuel,
        "flue_loss": 100 * operation.plant.service.flue_loss,
        "hot_outlet_temperature": rated.hot_outlet[at],
        "hot_outlet_humidity": 1000 * vapour / (1 - streams.moisture.vapour),
        "cold_outlet_temperature": core_inlet + duty / capacity,
        "wall_temperature": rated.wall[at],
        "bypass_share": 1 - rated.cold_flow[at] / streams.cold_flow,
        "preheat_needed": preheat,
        "afterheat_needed": afterheat,
        **{name: given_or(operation.plant.values[name], np.ceil(100 * power) / 100) for name, power in needed.items()},
        "pipe_resistance": rated.pipe_resistance[at],
    }


def _dry_efficiency(operation: Operation) -> Array:
    """At the rating point; for ventilation as Ecodesign rates it, with equal flows of dry air that are 20 K apart."""
    service, at = operation.plant.service, operation.rating
    offered = operation.capacity[at] * (service.streams.hot_inlet - operation.inlet[at])
    efficiency = _share(operation.rated.dry_duty[at], offered)
    if not service.ventilation.any():
        return efficiency
    flow, zeros = service.streams.cold_flow, np.zeros_like(offered)
    dry_air = humid_air(zeros)
    streams = service.streams._replace(
        hot_inlet=zeros + _TEST_EXTRACT, hot_flow=flow, gas=dry_air.properties, moisture=Moisture.of(dry_air)
    )
    tested = rate(operation.plant.core, streams, zeros + _TEST_OUTDOOR, flow)
    return np.where(
        service.ventilation, tested.duty / tested.cold_capacity / (_TEST_EXTRACT - _TEST_OUTDOOR), efficiency
    )


def _pressures(operation: Operation) -> Outputs:
    plant, at, mildest = operation.plant, operation.rating, operation.mildest
    values, streams = plant.values, plant.service.streams
    hot, cold = take(operation.flows.hot, at), take(operation.flows.cold, at)
    # A bypass closes as the weather gets milder, so the core takes the most air in the mildest running hour.
    opened = operation.rated.cold_flow[at] < streams.cold_flow
    cold_drop = np.maximum(cold.pressure_drop, opened * operation.flows.cold.pressure_drop[mildest])
    cooled, molar_mass = operation.rated.hot_outlet[mildest], streams.gas.molar_mass
    draught = natural_draught(values["stack_height"], operation.mildest_weather, cooled, molar_mass)
    # With no fan, the stack has to pull the air through the core as well.
    spare_draught = draught - values["draught_reserve"] - ~streams.water * cold_drop
    return {
        "pressure_drop": operation.most(operation.flows.hot.pressure_drop),
        "air_pressure_drop": ~streams.water * cold_drop,
        "water_pressure_drop": streams.water * cold_drop / 1000,
        "stack_draught": draught,
        "available_pressure": np.where(values["draught"] == "fan", values["max_pressure_drop"], spare_draught),
        "fan_power": operation.fan_power[at],
        "pump_power": operation.pump_power[at],
        "hot_reynolds": hot.reynolds,
        "cold_reynolds": cold.reynolds,
        "hot_film_coefficient": hot.coefficient,
        "cold_film_coefficient": cold.coefficient,
        "hot_side_extrapolated": hot.extrapolated,
        "cold_side_extrapolated": cold.extrapolated,
    }


def _wetness(operation: Operation, outputs: Outputs) -> Outputs:
    values, service = operation.plant.values, operation.plant.service
    streams, moisture, envelope = service.streams, service.streams.moisture, values["envelope"]
    wall_margin = outputs["wall_temperature"] - streams.dew_point
    coldest_wall = operation.least(operation.rated.wall)
    frost_margin = coldest_wall - moisture.frost_point
    wet = (wall_margin < 0) | (outputs["wet_hours"] > 0)
    sour = service.sooty | (values["so3"] > 0)
    stainless = (envelope == "stainless") | (envelope == "stainless-316ti")
    resists = stainless | (~sour & np.where(service.flue, envelope == "aluminium", envelope != "steel"))
    partial_pressure = ATMOSPHERE * moisture.vapour / (moisture.vapour + moisture.per_mole_ratio)
    return {
        "dew_point": streams.dew_point,
        "relative_humidity": 100 * partial_pressure / saturation_pressure(streams.hot_inlet),
        "wall_margin": wall_margin,
        "condensation_margin": coldest_wall - streams.dew_point - np.minimum(values["min_wall_margin"], 0),
        "outlet_margin": outputs["hot_outlet_temperature"] - streams.dew_point,
        "frost_margin": frost_margin,
        "wet_wall": wet & (values["min_wall_margin"] >= 0),
        "acid_condensate": wet & sour,
        "envelope_corrodes": wet & ~resists,
        "frost": frost_margin < 0,
    }


def _freezing(operation: Operation) -> Outputs:
    """The pipes' fluid and the water side against freezing, running or idle, and the water side against boiling."""
    plant, rated, coldest = operation.plant, operation.rated, operation.coldest
    values, service, streams = plant.values, plant.service, plant.service.streams
    intake = np.where(service.outdoor_air, operation.climate.extreme_minimum, operation.least(operation.inlet))
    condenser = rated.cold_walls.min(axis=0, where=operation.core.present, initial=np.inf)
    # A cold snap beyond the year's coldest hour takes the pipes down in proportion.
    follows = _share(streams.hot_inlet - condenser[coldest], streams.hot_inlet - operation.inlet[coldest])
    running = operation.least(condenser) - np.clip(follows, 0, 1) * np.maximum(operation.inlet[coldest] - intake, 0)
    room = values["plant_room_temperature"]
    idle = np.where(values["intake_damper"] == "yes", room, np.minimum(room, intake))
    pipes = np.minimum(running, np.where(streams.water, room, idle))
    margin, boiling = pipes - lookup(plant.fluid_names, FREEZING_POINTS), np.full_like(pipes, 100)
    if streams.water.any():
        liquid = np.minimum(intake, room) - streams.liquid.freezing_point
        margin = np.where(streams.water, np.minimum(margin, liquid), margin)
        hottest = operation.most(rated.cold_walls.max(axis=0, where=operation.core.present, initial=-np.inf))
        boils = saturation_temperature(values["water_pressure"] * _BAR + ATMOSPHERE)
        boiling = np.where(streams.water, boils - hottest, boiling)
    return {"coldest_pipe_temperature": pipes, "freezing_margin": margin, "boiling_margin": boiling}


def _pipes(operation: Operation) -> Outputs:
    """Each row's pipes against their operating limits, at every operating point."""
    core, rated, at = operation.core, operation.rated, operation.rating
    vapour, present = (rated.hot_walls + rated.cold_walls) / 2, core.pipes > 0
    load = core.charged * np.abs(rated.row_duties) / np.maximum(core.pipes, 1)
    capacities = core.pipe.capacities(core.fluid.at(vapour))
    beyond_data = outside(vapour, core.fluid.coldest, core.fluid.hottest) | (capacities.bond < _MIN_BOND)
    extrapolated = core.charged & ((present & beyond_data).any(axis=0) | outside(core.pipe.fill, 0.4, 0.6))
    return {
        "first_row_temperature": np.where(core.tubular, rated.wall, vapour[0])[at],
        "last_row_temperature": np.where(core.tubular[at], rated.wall[at], vapour[present[:, at].sum(axis=0) - 1, at]),
        "flooding_load": operation.most((load / capacities.flooding).max(axis=0)),
        "sonic_load": operation.most((load / capacities.sonic).max(axis=0)),
        "boiling_load": operation.most((load / capacities.boiling).max(axis=0)),
        "pipe_extrapolated": extrapolated[at],
        "fluid_unchecked": (~core.tubular & ~core.charged)[at],
    }


def _geometry(plant: Plant) -> Outputs:
    core, water = plant.core, plant.service.streams.water
    bank, fins, finned = core.cold.bank, core.fins, core.hot.finned | core.cold.finned
    width, row_pitch = plant.values["duct_width"] * MM, bank.along * bank.diameter
    over_fins = bank.diameter + 2 * fins.height * (finned & ~fins.plate)
    between = np.minimum(np.minimum(bank.across, bank.diagonal), 2 * bank.along) * bank.diameter - over_fins
    at_walls = bank.across * bank.diameter - over_fins + width - plant.snug_width * MM
    hot_area = core.count * np.where(core.tubular, core.tube.fin_area, core.hot.area)
    depth = (bank.rows - 1) * row_pitch + np.where(finned & fins.plate, row_pitch, over_fins)
    # A recuperator's gas comes through the tube sheet. A water jacket is no duct: it may be as flat as it likes.
    hot_height = np.where(core.tubular, depth, core.hot.bank.length)
    free_length = np.maximum(~core.tubular * core.hot.bank.length, bank.length)
    heights = np.array([hot_height, np.where(water, hot_height, bank.length)])
    loose = width > plant.snug_width * MM + (bank.across - 1) * bank.diameter / 2
    return {
        "duct_extrapolated": loose | (plant.values["dummy_pipes"] == "no") | (plant.values["pipes_per_row"] < 3),
        "area": hot_area + core.count * core.passes * core.cold.area,
        "pipes": core.count,
        "width": plant.values["duct_width"],
        "depth": depth / MM,
        "face_area": width * heights.max(axis=0),
        "duct_aspect": np.round(np.maximum(heights / width, width / heights).max(axis=0), 9),
        "slenderness": ~(finned & fins.plate) * np.round(free_length / bank.diameter, 9),
        "clearance": np.round(np.minimum(between, at_walls) / MM, 9),
        "diagonal_pitch": np.round(bank.diagonal, 9),
        "sooty_fin_area": (plant.service.sooty & (core.hot.finned | core.tubular)) * hot_area,
    }


def _envelope(plant: Plant) -> Outputs:
    """With the cold stream stopped, the pipes reach the peak temperature of the gas."""
    values, core, service = plant.values, plant.core, plant.service
    idle = np.maximum(
        np.where(service.ventilation, _HOTTEST_ROOM, values["peak_temperature"]), service.streams.hot_inlet
    )
    jacket = service.streams.water * (values["water_pressure"] + ATMOSPHERE / _BAR)
    sound_wall = np.maximum(values["wall_thickness"] - values["corrosion_allowance"], 0) * MM
    return {
        "stagnation_temperature": idle,
        "temperature_rating": temperature_limit(plant.fluid_names, values["envelope"], plant.envelope),
        "stagnation_pressure": core.charged * core.fluid.at(idle).pressure / _BAR + core.tubular * jacket,
        "pressure_rating": pressure_rating(plant.envelope, core.pipe.diameter, sound_wall) / _BAR,
        "fluid_attacks_envelope": incompatible(plant.fluid_names, values["envelope"]).astype(float),
    }
