"""The model's outputs from its inputs: the rating point, the year, the checks and the costs."""

import numpy as np

from heatfront.models.arrays import Array, Columns, Outputs, given_or, lookup, select
from heatfront.models.climate.climate import HOURS, Climate
from heatfront.models.physics.combustion import natural_draught
from heatfront.models.physics.constants import ATMOSPHERE, MM
from heatfront.models.physics.gases import AIR
from heatfront.models.physics.heat_pipes import FREEZING_POINTS, incompatible, pressure_rating, temperature_limit
from heatfront.models.physics.moist_air import saturation_temperature
from heatfront.models.physics.tube_banks import outside
from heatfront.models.products.heat_pipe_exchanger.costs import costs
from heatfront.models.products.heat_pipe_exchanger.exchanger import rate
from heatfront.models.products.heat_pipe_exchanger.inputs import HEAT
from heatfront.models.products.heat_pipe_exchanger.plant import Plant
from heatfront.models.products.heat_pipe_exchanger.rows import DRY
from heatfront.models.products.heat_pipe_exchanger.year import ExchangerYear, Operation

_BAR = 1e5
_MIN_BOND = 2.0
_HOTTEST_ROOM = 50.0
_TEST_EXTRACT, _TEST_OUTDOOR = 25.0, 5.0


def compute(inputs: Columns, climate: Climate) -> Outputs:
    operation = Operation(inputs, climate)
    plant, year = operation.plant, ExchangerYear(operation)
    outputs = {**plant.values, **_geometry(plant), **_envelope(plant), **year.totals()}
    for part in _heat, _heaters, _pressures, _pipes, _freezing:
        outputs |= part(operation)
    if HEAT.connected(inputs):
        outputs |= {"heat.power": year.daily_heat(), "heat.temperature": outputs["cold_outlet_temperature"]}
        outputs["heat.availability"] = inputs.get("hot_stream.availability", outputs["running_hours"] / HOURS)
    return outputs | _wetness(operation, outputs) | costs(plant, outputs)


def _share(part: Array, whole: Array) -> Array:
    return part / np.where(whole == 0, 1, whole)


def _heat(operation: Operation) -> Outputs:
    service, rated = operation.plant.service, operation.rated
    latent, capacity = operation.latent[0], operation.capacity[0]
    streams, duty, condensate = service.streams, rated.duty[0], rated.condensate[0]
    difference = streams.hot_inlet - rated.cold_inlet[0]
    available = rated.hot_capacity[0] * difference + latent
    most = np.sign(difference) * np.minimum(np.abs(available), np.abs(capacity * difference))
    vapour = np.maximum(streams.moisture.vapour - condensate / streams.hot_flow, 0)
    return {
        "duty": duty / 1000,
        "latent_duty": latent / 1000,
        "condensate": 3600 * condensate,
        "stack_loss": (available - duty) / 1000,
        "available_heat": available / 1000,
        "effectiveness": np.maximum(_share(duty, most), 0),
        "temperature_efficiency": _share(duty, capacity * difference),
        "dry_efficiency": _dry_efficiency(operation),
        "efficiency_gain": 100 / service.fuel * service.flue * duty,
        "hot_outlet_temperature": rated.hot_outlet[0],
        "hot_outlet_humidity": 1000 / (1 - streams.moisture.vapour) * vapour,
        "cold_outlet_temperature": rated.cold_inlet[0] + duty / capacity,
        "wall_temperature": rated.wall[0],
        "bypass_share": 1 - rated.cold_flow[0] / streams.cold_flow,
        "pipe_resistance": rated.pipe_resistance[0],
    }


def _dry_efficiency(operation: Operation) -> Array:
    """At the rating point; for ventilation as Ecodesign rates it, with equal flows of dry air that are 20 K apart."""
    service = operation.plant.service
    offered = operation.capacity[0] * (service.streams.hot_inlet - operation.inlet[0])
    efficiency = _share(operation.rated.dry_duty[0], offered)
    if not service.ventilation.any():
        return efficiency
    flow = service.streams.cold_flow
    streams = service.streams._replace(hot_inlet=np.array(_TEST_EXTRACT), hot_flow=flow, gas=AIR, moisture=DRY)
    tested = rate(operation.plant.core, streams, np.full((1, len(offered)), _TEST_OUTDOOR), flow)
    rise = tested.duty[0] / tested.cold_capacity[0]
    return select(service.ventilation, rise / (_TEST_EXTRACT - _TEST_OUTDOOR), efficiency)


def _heaters(operation: Operation) -> Outputs:
    """Each is rated for its worst point, to the next 10 W. Without the unit, one heater would carry the whole load."""
    values, ventilation = operation.plant.values, operation.plant.service.ventilation
    load = ventilation * operation.capacity * np.maximum(values["supply_temperature"] - operation.inlet, 0)
    lacking = (load > 0) * np.maximum(load - operation.preheat - operation.rated.duty, 0)
    needed = (np.array([operation.preheat, lacking, load]).max(axis=1) / 1000).round(9)
    names, ratings = ("preheater_power", "afterheater_power", "baseline_heater_power"), np.ceil(100 * needed) / 100
    outputs = {name: given_or(values[name], rating) for name, rating in zip(names, ratings, strict=True)}
    return outputs | {"preheat_needed": needed[0], "afterheat_needed": needed[1]}


def _pressures(operation: Operation) -> Outputs:
    values, streams = operation.plant.values, operation.plant.service.streams
    hot, cold, *_ = operation.flows
    # A bypass closes as the weather gets milder, so the core takes the most air in the mildest running hour.
    opened = operation.rated.cold_flow[0] < streams.cold_flow
    cold_drop = np.maximum(cold.pressure_drop[0], opened * cold.pressure_drop[-1])
    cooled, air_drop = operation.rated.hot_outlet[-1], ~streams.water * cold_drop
    draught = natural_draught(values["stack_height"], operation.mildest_weather, cooled, streams.gas.molar_mass)
    # With no fan, the stack has to pull the air through the core as well.
    spare_draught = draught - values["draught_reserve"] - air_drop
    outputs = {
        "pressure_drop": hot.pressure_drop.max(axis=0),
        "air_pressure_drop": air_drop,
        "water_pressure_drop": streams.water / 1000 * cold_drop,
        "stack_draught": draught,
        "available_pressure": select(values["draught"] == "fan", values["max_pressure_drop"], spare_draught),
        "fan_power": operation.fan_power[0],
        "pump_power": operation.pump_power[0],
    }
    for side, flow in ("hot", hot), ("cold", cold):
        outputs[f"{side}_reynolds"], outputs[f"{side}_side_extrapolated"] = flow.reynolds[0], flow.extrapolated[0]
        outputs[f"{side}_film_coefficient"] = values["heat_transfer_factor"] * flow.coefficient[0]
    return outputs


def _wetness(operation: Operation, outputs: Outputs) -> Outputs:
    service, envelope, margin = operation.plant.service, outputs["envelope"], outputs["min_wall_margin"]
    dew_point, coldest_wall = service.streams.dew_point, operation.rated.wall.min(axis=0)
    wall_margin = outputs["wall_temperature"] - dew_point
    frost_margin = coldest_wall - service.streams.moisture.frost_point
    wet, sour = (wall_margin < 0) | (outputs["wet_hours"] > 0), service.sooty | (outputs["so3"] > 0)
    stainless = (envelope == "stainless") | (envelope == "stainless-316ti")
    resists = stainless | (~sour & select(service.flue, envelope == "aluminium", envelope != "steel"))
    return {
        "wall_margin": wall_margin,
        "condensation_margin": coldest_wall - dew_point - np.minimum(margin, 0),
        "outlet_margin": outputs["hot_outlet_temperature"] - dew_point,
        "frost_margin": frost_margin,
        "wet_wall": wet & (margin >= 0),
        "acid_condensate": wet & sour,
        "envelope_corrodes": wet & ~resists,
        "frost": frost_margin < 0,
    }


def _freezing(operation: Operation) -> Outputs:
    """The pipes' fluid and the water side against freezing, running or idle, and the water side against boiling."""
    values, service, core, *_ = plant = operation.plant
    streams, walls, inlet = service.streams, operation.rated.cold_walls, operation.inlet[operation.coldest]
    intake = select(service.outdoor_air, operation.climate.extreme_minimum, operation.inlet.min(axis=0))
    condenser = np.where(core.present, walls, np.inf).min(axis=0)
    # A cold snap beyond the year's coldest hour takes the pipes down in proportion.
    follows = _share(streams.hot_inlet - condenser[operation.coldest], streams.hot_inlet - inlet)
    running = condenser.min(axis=0) - follows.clip(0, 1) * np.maximum(inlet - intake, 0)
    room = values["plant_room_temperature"]
    exposed = np.minimum(room, intake)
    pipes = np.minimum(running, select(streams.water | (values["intake_damper"] == "yes"), room, exposed))
    margin, boiling = pipes - lookup(plant.fluid_names, FREEZING_POINTS), np.array(100.0)
    if streams.water.any():
        margin = select(streams.water, np.minimum(margin, exposed - streams.liquid.freezing_point), margin)
        boils = saturation_temperature(values["water_pressure"] * _BAR + ATMOSPHERE)
        boiling = select(streams.water, boils - np.where(core.present, walls, -np.inf).max(axis=(0, 1)), boiling)
    return {"coldest_pipe_temperature": pipes, "freezing_margin": margin, "boiling_margin": boiling}


def _pipes(operation: Operation) -> Outputs:
    """Each row's pipes against their operating limits, at every operating point."""
    core, rated = operation.plant.core, operation.rated
    vapour, built = (rated.hot_walls + rated.cold_walls) / 2, core.pipes[:, 0] > 0
    last = vapour[built.sum(axis=0) - 1, 0, np.arange(len(core.count))]
    outputs: Outputs = dict.fromkeys(("flooding_load", "sonic_load", "boiling_load"), np.zeros(()))
    beyond_data = outside(core.pipe.fill, 0.4, 0.6)
    if core.charged.any():
        load = core.charged / np.maximum(core.pipes, 1) * np.abs(rated.row_duties)
        bond, *capacities = core.pipe.capacities(core.fluid.at(vapour))
        outputs = {name: (load / most).max(axis=(0, 1)) for name, most in zip(outputs, capacities, strict=True)}
        in_rows = outside(vapour[:, 0], core.fluid.coldest, core.fluid.hottest) | (bond[:, 0] < _MIN_BOND)
        beyond_data = beyond_data | (built & in_rows).any(axis=0)
    return outputs | {
        "first_row_temperature": select(core.tubular, rated.wall[0], vapour[0, 0]),
        "last_row_temperature": select(core.tubular, rated.wall[0], last),
        "pipe_extrapolated": core.charged & beyond_data,
        "fluid_unchecked": ~core.tubular & ~core.charged,
    }


def _geometry(plant: Plant) -> Outputs:
    core, water = plant.core, plant.service.streams.water
    bank, fins, finned = core.cold.bank, core.fins, core.hot.finned | core.cold.finned
    width, row_pitch = plant.values["duct_width"] * MM, bank.along * bank.diameter
    over_fins = bank.diameter + 2 * fins.height * (finned & ~fins.plate)
    between = np.minimum(np.minimum(bank.across, bank.diagonal), 2 * bank.along) * bank.diameter - over_fins
    at_walls = bank.across * bank.diameter - over_fins + width - plant.snug_width * MM
    hot_area = core.count * select(core.tubular, core.tube.fin_area, core.hot.area)
    depth = (bank.rows - 1) * row_pitch + select(finned & fins.plate, row_pitch, over_fins)
    # A recuperator's gas comes through the tube sheet. A water jacket is no duct: it may be as flat as it likes.
    hot_height = select(core.tubular, depth, core.hot.bank.length)
    free_length = np.maximum(~core.tubular * core.hot.bank.length, bank.length)
    cold_height = select(water, hot_height, bank.length)
    taller, lower = np.maximum(hot_height, cold_height), np.minimum(hot_height, cold_height)
    loose = width > plant.snug_width * MM + (bank.across - 1) * bank.diameter / 2
    return {
        "duct_extrapolated": loose | (plant.values["dummy_pipes"] == "no") | (plant.values["pipes_per_row"] < 3),
        "area": hot_area + core.count * core.passes * core.cold.area,
        "pipes": core.count,
        "width": plant.values["duct_width"],
        "depth": depth / MM,
        "face_area": width * taller,
        "duct_aspect": np.maximum(taller / width, width / lower).round(9),
        "slenderness": ~(finned & fins.plate) * (free_length / bank.diameter).round(9),
        "clearance": (np.minimum(between, at_walls) / MM).round(9),
        "diagonal_pitch": bank.diagonal.round(9),
        "sooty_fin_area": (plant.service.sooty & (core.hot.finned | core.tubular)) * hot_area,
    }


def _envelope(plant: Plant) -> Outputs:
    """With the cold stream stopped, the pipes reach the peak temperature of the gas."""
    values, core, service = plant.values, plant.core, plant.service
    idle = np.maximum(select(service.ventilation, _HOTTEST_ROOM, values["peak_temperature"]), service.streams.hot_inlet)
    jacket = service.streams.water * (values["water_pressure"] + ATMOSPHERE / _BAR)
    sound_wall = np.maximum(values["wall_thickness"] - values["corrosion_allowance"], 0) * MM
    return {
        "stagnation_temperature": idle,
        "temperature_rating": temperature_limit(plant.fluid_names, values["envelope"], plant.envelope),
        "stagnation_pressure": core.charged * core.fluid.at(idle).pressure / _BAR + core.tubular * jacket,
        "pressure_rating": pressure_rating(plant.envelope, core.pipe.diameter, sound_wall) / _BAR,
        "fluid_attacks_envelope": incompatible(plant.fluid_names, values["envelope"]).astype(float),
    }
