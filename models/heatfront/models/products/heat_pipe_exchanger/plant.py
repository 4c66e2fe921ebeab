"""From the declared inputs to the two streams, the core and its controls, with every derived input filled in."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heatfront.models.arrays import Array, Columns, Flags, Outputs, compact, given_or, records, reused, select
from heatfront.models.contract.declarations import holds
from heatfront.models.economics.carbon import FUEL_CARBON
from heatfront.models.physics.combustion import FUELS, Fuel, burn, flue_dew_point
from heatfront.models.physics.constants import ATMOSPHERE, MM
from heatfront.models.physics.gases import Mixture, humid_air
from heatfront.models.physics.heat_pipes import IDEAL, Envelope, Thermosyphon, WorkingFluid, envelope_properties
from heatfront.models.physics.moist_air import saturation_pressure
from heatfront.models.physics.tube_banks import Bank, Fins, Side
from heatfront.models.products.heat_pipe_exchanger import inputs as when
from heatfront.models.products.heat_pipe_exchanger.exchanger import Controls, Streams, TubeCore, liquid_of
from heatfront.models.products.heat_pipe_exchanger.inputs import INPUTS
from heatfront.models.products.heat_pipe_exchanger.recuperator import SLICES, Tube
from heatfront.models.products.heat_pipe_exchanger.rows import Moisture, repeated

# A house's hot flow [kg/s], for which lump prices and ducts are stated: a 24 kW boiler's flue gas, or 150 m³/h of air.
_HOUSE_FLUE_GAS, _HOUSE_AIR = 0.0116, 0.05
_STANDARD_AIR = 1.204  # kg/m³ at 20 °C
_VENTILATION_FLOW = 1000.0  # m³/h
# A boiler that does not condense needs its return above the dew point of its flue gas.
_BOILER_RETURN, _OTHER_WATER, _BOILER_RISE = 60.0, 40.0, 20.0
_ENGINE_WATER = 80.0
_BOILER_ROOM, _BOILER_EFFICIENCY, _CASING_LOSS = 20.0, 0.9, 0.02
# By fuel: a boiler's air ratio, the fouling [m² K/W] and the SO3 [ppm], all assumed, and the carbon [kg/kWh] of the
# fuel that is saved. Biogas that is saved is taken to replace natural gas.
_FIRING = {
    "methane": (1.2, 0.0002, 0, FUEL_CARBON.default),
    "biogas": (1.2, 0.0005, 1, FUEL_CARBON.default),
    "propane": (1.2, 0.0002, 0, 0.214),
    "oil": (1.2, 0.001, 1, 0.247),
    "wood": (1.8, 0.002, 0, 0.015),
}

_HOTTEST_ALUMINIUM = 300.0  # °C, assumed for fins


class Service(NamedTuple):
    """What the exchanger is put to: the streams, their `size` in houses, and the `derived` values that follow.

    `output` and `fuel` [W] are those of the boiler or engine whose gas the hot flow would be, however it was given.
    `fuel` is on the lower heating value, and `gross_ratio` is the gross value over the lower.
    """

    ventilation: Flags
    flue: Flags
    sooty: Flags
    outdoor_air: Flags
    size: Array
    output: Array
    fuel: Array
    gross_ratio: Array
    streams: Streams
    derived: Outputs


@reused("fuel_carbon", *(item.name for item in INPUTS if item.group in ("Streams", "Operation", "Requirements")))
def service_of(inputs: Columns, design_temperature: float) -> Service:
    ventilation, flue = holds(when.VENTILATION, inputs), holds(when.FLUE, inputs)
    water, engine = holds(when.WATER, inputs), holds(when.ENGINE, inputs)
    fuel, firing = Fuel(*records(inputs["fuel"], FUELS)), records(inputs["fuel"], _FIRING)
    air_ratio = given_or(inputs["air_ratio"], firing[0])
    fouling, so3_ppm = given_or(inputs["fouling"], flue * firing[1]), given_or(inputs["so3"], flue * firing[2])
    hot_inlet = select(ventilation, inputs["indoor_temperature"], inputs["hot_inlet_temperature"])
    water_inlet = select(engine, _ENGINE_WATER, select(flue, _BOILER_RETURN, _OTHER_WATER))
    cold_inlet = given_or(inputs["cold_inlet_temperature"], select(water, water_inlet, design_temperature))

    moisture = (inputs["fuel"] == "wood") * inputs["wood_moisture"] / 100
    humidity = inputs["air_humidity"] / 1000
    burnt = burn(fuel, air_ratio, moisture=moisture, humidity=humidity)
    heating_value, gross_value = map(np.asarray, fuel.heating_values(moisture))
    gas = Mixture(np.where(flue[..., None], burnt.gas.fractions.T, humid_air(humidity).fractions.T).T)
    properties = gas.properties
    flue_loss = flue * burnt.flue * properties.enthalpy_rise(_BOILER_ROOM, hot_inlet) / heating_value
    left = np.clip(1 - ~engine * flue_loss - _CASING_LOSS, 0.3, _BOILER_EFFICIENCY)
    efficiency = given_or(inputs["boiler_efficiency"], left)
    flue_per_kilowatt = 1000 * burnt.flue / (select(engine, inputs["engine_efficiency"], efficiency) * heating_value)
    rating = select(engine, inputs["engine_power"], inputs["boiler_output"])

    by_volume = inputs["hot_volume_flow"] / 3600 * _STANDARD_AIR
    supplied = given_or(inputs["cold_volume_flow"], _VENTILATION_FLOW) / 3600 * _STANDARD_AIR
    default_hot_flow = select(ventilation, given_or(inputs["cold_flow"], supplied), rating * flue_per_kilowatt)
    hot_flow = given_or(inputs["hot_flow"], given_or(by_volume, default_hot_flow))
    output, default_flow = hot_flow / flue_per_kilowatt, hot_flow * (1 - flue / burnt.flue)
    density: Array | float = _STANDARD_AIR
    if water.any():
        entering = liquid_of(inputs).at(cold_inlet)
        default_flow = select(water, 1000 * output / (entering.specific_heat * _BOILER_RISE), default_flow)
        density = select(water, entering.density, density)
    cold_flow = given_or(inputs["cold_flow"], given_or(inputs["cold_volume_flow"] / 3600 * density, default_flow))

    streams = Streams(
        hot_inlet=hot_inlet,
        hot_flow=hot_flow,
        gas=properties,
        moisture=Moisture.of(gas),
        dew_point=flue_dew_point(gas.water, so3_ppm * 1e-6),
        fouling=fouling,
        cold_flow=cold_flow,
        water=water,
        glycol=inputs["glycol"],
        glycol_fraction=inputs["glycol_fraction"],
        cold_fouling=water * inputs["water_fouling"],
    )
    offered = np.minimum(hot_flow, cold_flow) * (hot_inlet - cold_inlet)
    duty = select(engine, 0.5 * offered, select(flue, 0.025 * output, 0.2 * offered))
    size = hot_flow / select(flue, _HOUSE_FLUE_GAS, _HOUSE_AIR)
    most_heated = 1000 / np.maximum(inputs["indoor_temperature"] - design_temperature, 1)  # W/K for each kW
    defaults = {
        "required_duty": np.round(np.clip(duty, 0, 1000), 9),
        "max_face_area": np.clip(0.04 * size, 0.04, 20),
        "heat_loss_coefficient": np.minimum(25, np.floor(10 * most_heated) / 10) * inputs["boiler_output"],
        "fuel_carbon": firing[3],
    }
    derived = {name: given_or(inputs[name], value) for name, value in defaults.items()} | {
        "boiler_efficiency": efficiency,
        "flue_loss": 100 * flue_loss,
        "dew_point": streams.dew_point,
        "relative_humidity": 100 * ATMOSPHERE * gas.water / saturation_pressure(hot_inlet),
        "air_ratio": air_ratio,
        "fouling": fouling,
        "so3": so3_ppm,
        "cold_inlet_temperature": cold_inlet,
        "hot_flow": hot_flow,
        "cold_flow": cold_flow,
        "hot_volume_flow": hot_flow * 3600 / _STANDARD_AIR,
        "cold_volume_flow": cold_flow * 3600 / density,
    }
    # A derived input may be typed back in, so the design temperature itself must still stand for outdoor air.
    outdoor_air = ~water & (np.abs(cold_inlet - design_temperature) < 1e-6)
    sooty, gross_ratio = holds(when.SOOTY, inputs), gross_value / heating_value
    powers = 1000 * output, hot_flow / burnt.flue * heating_value
    return Service(ventilation, flue, sooty, outdoor_air, size, *powers, gross_ratio, streams, derived)


class Plant(NamedTuple):
    """The exchanger in its service. `values` holds every input, derived or given."""

    values: Columns
    service: Service
    core: TubeCore
    controls: Controls
    envelope: Envelope
    fluid_names: NDArray[np.str_]
    snug_width: Array


def plant_of(columns: Columns, design_temperature: float) -> Plant:
    inputs = compact(columns, "rows")
    service, envelope = service_of(inputs, design_temperature), envelope_properties(inputs["envelope"])
    streams, tubular = service.streams, holds(when.TUBES, inputs)
    # Equal rows are staggered by half a pitch, which widens the duct by as much.
    pitches = inputs["pipes_per_row"] + (inputs["layout"] == "equal") / 2
    snug_width = np.round(pitches * inputs["transverse_pitch"] * inputs["pipe_diameter"], 9)
    acid_on_fins = service.flue & (inputs["min_wall_margin"] < 0) & (tubular | (inputs["hot_fins"] == "yes"))
    too_hot = ~service.ventilation & (np.maximum(inputs["peak_temperature"], streams.hot_inlet) > _HOTTEST_ALUMINIUM)
    fin_metal = envelope_properties(select(acid_on_fins | too_hot, "stainless", "aluminium"))
    defaults = {
        "fin_conductivity": fin_metal.conductivity,
        "fin_density": fin_metal.density,
        "fin_metal_price": fin_metal.price,
        "duct_width": snug_width,
        "corrosion_allowance": envelope.corrosion_allowance / MM,
        "metal_price": envelope.price,
    }
    values = {**inputs, **service.derived, **{name: given_or(inputs[name], value) for name, value in defaults.items()}}
    fluid_names = select(tubular, IDEAL, inputs["working_fluid"])
    controls = Controls(
        preheater=holds(when.PREHEATER, inputs),
        bypass=holds(when.BYPASS, inputs),
        frost_free=streams.moisture.frost_point + inputs["min_frost_margin"],
        dry_wall=streams.dew_point + values["min_wall_margin"],
        dry_outlet=streams.dew_point + values["min_outlet_margin"],
    )
    core = _core(values, tubular, snug_width * MM, envelope, fluid_names)
    return Plant(values, service, core, controls, envelope, fluid_names, snug_width)


def _core(inputs: Columns, tubular: Flags, width: Array, envelope: Envelope, fluid_names: NDArray[np.str_]) -> TubeCore:
    diameter, length, passes = inputs["pipe_diameter"] * MM, inputs["pipe_length"] * MM, inputs["passes"] ** tubular
    alternating, rows = inputs["layout"] == "alternating", inputs["rows"]
    evaporator = length * inputs["evaporator_share"]
    number = np.arange(int(rows.max(initial=SLICES if tubular.any() else 2)))[:, None, None]
    built, per_row = number < rows, np.full(rows.shape, inputs["pipes_per_row"]) - number[:2] * alternating
    pipes = built * repeated(per_row, built)
    height, thickness, pitch = (inputs[name] * MM for name in ("fin_height", "fin_thickness", "fin_pitch"))
    fins = Fins(height, thickness, pitch, inputs["fin_conductivity"], inputs["fin_type"] == "plate")
    # Without dummies, a short row lacks half a pipe at each wall, and an equal row half a pipe at one.
    missing, loose = (inputs["dummy_pipes"] == "no") * diameter / 2, np.maximum(inputs["duct_width"] * MM - width, 0)
    wall_gaps = loose + missing * ~alternating, loose + missing * (1 + alternating)

    def side(span: Array, finned: Flags) -> Side:
        pitches = inputs["transverse_pitch"], inputs["longitudinal_pitch"]
        return Side(Bank(diameter, *pitches, rows, span, width * span), fins, finned, wall_gaps)

    bore = diameter - 2 * inputs["wall_thickness"] * MM
    return TubeCore(
        tubular=tubular,
        counterflow=(inputs["arrangement"] == "counterflow") | (tubular & (passes == 1)),
        passes=passes,
        per_row=per_row,
        pipes=pipes,
        count=pipes.sum(axis=(0, 1)),
        present=np.where(tubular, number < SLICES, built),
        fins=fins,
        hot=side(evaporator, holds(when.HOT_FINS, inputs)),
        cold=side(select(tubular, length / passes, length - evaporator), holds(when.COLD_FINS, inputs)),
        tube=Tube(bore, length, inputs["inner_fins"] * tubular, thickness, inputs["fin_conductivity"]),
        pipe=Thermosyphon(diameter, bore, evaporator, length - evaporator, envelope.conductivity, inputs["fill"]),
        fluid=WorkingFluid.named(fluid_names),
        charged=fluid_names != IDEAL,
        heat_transfer_factor=inputs["heat_transfer_factor"],
        pressure_drop_factor=inputs["pressure_drop_factor"],
        wet_friction=inputs["wet_friction"],
    )
