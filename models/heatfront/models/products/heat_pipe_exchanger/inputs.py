"""The exchanger's inputs, the conditions under which they apply, and the ports that set them."""

from dataclasses import replace
from functools import partial
from typing import Any

from heatfront.models import Note, Port, Quantity
from heatfront.models.climate.climate import COLDEST_AIR, HOURS
from heatfront.models.contract.declarations import Input, When, conditions, grouped, only
from heatfront.models.physics.combustion import FUELS
from heatfront.models.physics.heat_pipes import CRITICAL_TEMPERATURES, ENVELOPES, IDEAL
from heatfront.models.physics.season import HEATING_LIMIT, HEATING_SEASON
from heatfront.models.products.shorthand import choice, hardware, number, variant

Conditions = When | tuple[When, ...]
WET = -200.0
"""A margin over the dew point that asks for nothing."""


def either(first: Conditions, second: Conditions, reason: str) -> tuple[When, ...]:
    return tuple(replace(a | b, reason=reason) for a in conditions(first) for b in conditions(second))


# Ventilation overrules `hot_gas` and `cold_side`.
VENTILATION = When("operation", "==", "ventilation", "only ventilation has that")
NOT_VENTILATION = When("operation", "!=", "ventilation", "ventilation warms outdoor air with room air")
WATER = (NOT_VENTILATION, When("cold_side", "==", "water", "the cold side is air"))
AIR = VENTILATION | When("cold_side", "==", "air", "the cold side is water")
FLUE = (NOT_VENTILATION, When("hot_gas", "!=", "air", "the hot gas is air"))
HOT_AIR = VENTILATION | When("hot_gas", "==", "air", "the hot gas is a flue's")
ENGINE = (NOT_VENTILATION, When("hot_gas", "==", "engine-exhaust", "there is no engine"))
NO_ENGINE = VENTILATION | When("hot_gas", "!=", "engine-exhaust", "the gas comes from an engine")
HEATING = (When("operation", "==", "heating", "it runs in any weather"), NO_ENGINE)
SEASONAL = (When("operation", "!=", "process", "it runs in any weather"), NO_ENGINE)
ANY_WEATHER = either(When("operation", "!=", "heating"), ENGINE, "the boiler follows the building's load")
SOOTY = (*FLUE, When("fuel", "==", ("wood", "oil"), "the hot gas has no soot"))

HEAT_PIPES = When("construction", "==", "heat-pipes", "a recuperator has open tubes, with the hot gas inside")
TUBES = When("construction", "==", "recuperator", "only a recuperator has that")
CHARGED = (HEAT_PIPES, When("working_fluid", "!=", "ideal", "there is no working fluid to check"))
WATER_FILLED = (HEAT_PIPES, When("working_fluid", "==", "water", "the pipes hold no water"))
MAY_FREEZE = either(WATER_FILLED, WATER, "nothing in it can freeze")
HOT_FINS = (HEAT_PIPES, When("hot_fins", "==", "yes", "the hot duct has no fins"))
COLD_FINS = (AIR, When("cold_fins", "==", "yes", "the cold duct has no fins"))
FINNED = either(HOT_FINS, COLD_FINS, "the pipes are plain")
ANY_FINS = either(FINNED, TUBES, "the pipes are plain")
DISCS = (*FINNED, When("fin_type", "==", "annular", "there are no annular fins"))
PLATES = (*FINNED, When("fin_type", "==", "plate", "there are no plate fins"))

DAMPED = (*WATER_FILLED, AIR, When("intake_damper", "==", "yes", "there is no intake damper"))
BYPASS = When("bypass", "==", "yes", "there is no bypass")
PREHEATER = (AIR, When("preheater", "==", "yes", "there is no preheater"))
FAN = When("draught", "==", "fan", "there is no fan")
NATURAL = When("draught", "==", "natural", "a fan moves the gases")
DRAINED = When("min_wall_margin", "<", 0, "the walls are to stay dry")
LINED = (*FLUE, When("min_outlet_margin", "<", 1e-9, "the stack needs no liner"))


NO_YES = ("no", "yes")
DIAMETERS = (8, 10, 12, 14, 16, 18, 20, 22, 25, 28, 32, 38, 45, 51, 57)
_EDGE = "the edge of the correlations' data"
_FIN_METAL = "the fins' metal: by default aluminium, or stainless steel in flue gas that may condense or is very hot"
_BOILER = (NOT_VENTILATION, NO_ENGINE)
_WOOD = When("fuel", "==", "wood", "no wood is burnt")
_GLYCOL = When("glycol_fraction", ">", 0, "the water has no glycol")
_STACK = either(NATURAL, LINED, "a fan moves the gases")


def _switch(name: str, default: str, meaning: str, **options: Any) -> Input:
    return variant(name, NO_YES, meaning, default=default, **options)


_count, _computed = partial(hardware, whole=True, stock=1), partial(number, source="computed")

# A row gives the name, the unit, the default, the limits and the meaning. Any options follow it.
# fmt: off
_CORE = (
    variant("construction", ("heat-pipes", "recuperator"), "Sealed heat pipes, or open tubes with the hot gas inside"),
    hardware("pipe_diameter", "mm", 12, 6, 60, "Outer diameter, without fins", stock=DIAMETERS,
             ends=("narrower pipes are outside the data", "")),
    _count("rows", "", 8, 2, 40, "Rows along the flow", ends=("fewer rows are outside the banks' data", "")),
    _count("pipes_per_row", "", 5, 2, 100, "Pipes in a full row", ends=("fewer than three make no staggered bank", "")),
    variant("layout", ("alternating", "equal"), "Every second row one pipe short, or all equal"),
    hardware("transverse_pitch", "", 1.25, 1.25, 4, "Pitch within a row, in diameters", stock=0.05,
             ends=("the closest that can be drilled, or was tested", _EDGE)),
    hardware("longitudinal_pitch", "", 1.1, 0.6, 4, "Pitch between rows, in diameters", stock=0.05,
             ends=("closer rows have hardly been tested", _EDGE)),
    hardware("duct_width", "mm", None, 10, 25_000, "By default half a gap beyond the outer pipes", source="computed"),
    _switch("dummy_pipes", "yes", "Half pipes that close the staggered rows' gaps at the walls"),
    hardware("pipe_length", "mm", 450, 50, 6000, "Length in both ducts together", stock=10),
    hardware("evaporator_share", "", 0.6, 0.1, 0.9, "Share of a heat pipe's length in the hot duct", stock=0.01,
             ends=("", "the condenser needs the rest"), when=HEAT_PIPES),
    variant("arrangement", ("counterflow", "parallel"),
           "Direction of the cold stream past heat pipes, or from pass to pass", default="parallel"),
    _count("passes", "", 1, 1, 8, "Times that the cold stream crosses a recuperator's tubes",
           ends=("no baffle is needed", ""), when=TUBES),
    _count("inner_fins", "", 0, 0, 12, "Straight fins in each tube of a recuperator, from its wall to its axis",
           ends=("plain tubes will do", "no more fit on an insert"), when=TUBES),
    _switch("hot_fins", "no", "Fins in the hot duct of heat pipes", when=HEAT_PIPES),
    _switch("cold_fins", "no", "Fins in the air duct", when=AIR),
    variant("fin_type", ("annular", "plate"), "A disc on each pipe, or plates across all of them", when=FINNED),
    hardware("fin_height", "mm", 5, 2, 20, "From the pipe to an annular fin's tip", stock=1, ends=(_EDGE, _EDGE),
             when=DISCS),
    hardware("fin_pitch", "mm", 3, 1.5, 10, "From one fin to the next", stock=0.1,
             ends=("closer fins clog, or were not tested", _EDGE), when=FINNED),
    hardware("fin_thickness", "mm", 0.4, 0.1, 1.2, "Of one fin", stock=0.05,
             ends=("the thinnest foil that can be cleaned", ""), when=ANY_FINS),
    number("fin_conductivity", "W/(m·K)", None, 10, 400, f"Of {_FIN_METAL}", source="recalled", when=ANY_FINS),
    number("fin_density", "kg/m³", None, 1000, 10_000, f"Of {_FIN_METAL}", source="recalled", when=ANY_FINS),
    variant("working_fluid", (*CRITICAL_TEMPERATURES, IDEAL),
           "In the pipes; an ideal one has no resistance and no limits",
           choice_labels={"r245fa": "R245fa", "r134a": "R134a", "r1234ze": "R1234ze"}, when=HEAT_PIPES),
    variant("envelope", ENVELOPES, "The pipes' metal; steel must be passivated for water",
           choice_labels={"stainless": "stainless steel", "stainless-316ti": "stainless steel 316Ti"}),
    hardware("wall_thickness", "mm", 1, 0.3, 2.5, "Of a pipe", stock=0.1,
             ends=("the thinnest that is welded to the plate", "")),
    number("corrosion_allowance", "mm", None, 0, 2, "Wall that may be lost; by default only steel's"),
    hardware("fill", "", 0.5, 0.2, 1, "Share of the evaporator that the liquid fills", when=CHARGED),
    _switch("bypass", "no", "Passes the cold stream round the core, to prevent dew and frost"),
    _switch("preheater", "no", "Warms the air electrically before the core, to prevent frost", when=AIR),
    hardware("preheater_power", "kW", None, 0, 5000, "The preheater's rating; by default what the coldest hour needs",
             source="computed", kind="electricity", when=PREHEATER),
    hardware("afterheater_power", "kW", None, 0, 5000, "Its rating; by default what the coldest hour needs",
             source="computed", when=VENTILATION),
    hardware("baseline_heater_power", "kW", None, 0, 5000, "The air heater that would be needed without the unit",
             source="computed", ends=("", "it is a saving and is not bought, so leave it to be computed"),
             when=VENTILATION, label="Air heater without the unit"),
    _switch("intake_damper", "yes", "Shuts out the cold air while water-filled pipes are idle",
            when=(*WATER_FILLED, AIR)),
    variant("draught", ("fan", "natural"), "What moves the gases: a fan or the engine, or the stack alone"),
)

_STREAMS = (
    choice("hot_gas", ("flue-gas", "air", "engine-exhaust"), "What the hot stream is", when=NOT_VENTILATION),
    choice("fuel", FUELS, "What the boiler or the engine burns", basic=True),
    number("wood_moisture", "%", 20, 0, 60, "Water in the wood as fired", when=_WOOD),
    number("air_ratio", "", None, 1, 5, "Air over the least that burns the fuel: 1.2, or 1.8 for wood", when=FLUE),
    number("air_humidity", "g/kg", 3, 0, 200,
           "Vapour in the combustion air, or in hot or extract air, for a kilogram of dry air", spread=(0.7, 1.3)),
    number("so3", "ppm", None, 0, 100, "SO3 in the hot gas: 1 for oil and biogas, otherwise none", label="SO3"),
    number("fouling", "m²K/W", None, 0, 0.02, "Hot side's fouling; the default follows the fuel"),
    number("boiler_output", "kW", 24, 1, 2000, "Heat output while firing", basic=True, when=_BOILER),
    *only(
        ENGINE,
        number("engine_power", "kW", 250, 5, 3000, "Electric output", basic=True, kind="electricity"),
        number("engine_efficiency", "", 0.38, 0.25, 0.5, "Electric, on the lower heating value"),
    ),
    number("boiler_efficiency", "", None, 0.3, 1,
        "Of the boiler whose fuel is saved, on the lower heating value: by default 0.9, or what its flue's loss leaves",
           source="printed"),
    number("hot_inlet_temperature", "°C", 140, 10, 550, "Hot gas entering",
           source="assumed, within the printed 110-160 °C", spread=(-15, 15), basic=True, when=NOT_VENTILATION,
           label="Hot gas temperature"),
    number("peak_temperature", "°C", 200, 10, 700, "The hottest that the gas ever gets", source="printed",
           when=NOT_VENTILATION),
    choice("cold_side", ("air", "water"), "What is warmed: air, or water as in an economiser", basic=True,
           when=NOT_VENTILATION),
    _computed("cold_inlet_temperature", "°C", None, COLDEST_AIR, 95,
        "Cold stream entering, all year. By default it is a boiler's return, or outdoor air, which follows the weather",
              basic=True),
    _computed("hot_flow", "kg/s", None, 1e-4, 30, "By default the boiler's flue gas"),
    _computed("cold_flow", "kg/s", None, 5e-5, 30,
              "By default the combustion air, as much as the hot air, or the boiler's own flow of water"),
    _computed("hot_volume_flow", "m³/h", None, 0.25, 90_000,
              Note("As air at {}. By default the flue gas, or {} of ventilation, supplied and extracted",
              Quantity(20, "°C"), Quantity(1000, "m³/h")), basic=True, gas_temperature=20, label="Air or gas flow"),
    _computed("cold_volume_flow", "m³/h", None, 1e-4, 90_000,
              "In place of the mass flow: air as on the hot side, or water as it enters", gas_temperature=20),
)

_WATER = (
    number("glycol_fraction", "%", 0, 0, 60, "Glycol in the water, by mass"),
    choice("glycol", ("propylene", "ethylene"), "Which glycol", when=_GLYCOL),
    number("return_reset", "", 0, 0, 3, "Fall of the inlet water for each kelvin that the weather is milder"),
    number("water_pressure", "bar", 1.5, 0, 16, "Gauge pressure in the jacket"),
    number("water_fouling", "m²K/W", 0.0001, 0, 0.005, "Water side, in a closed circuit"),
    number("pump_efficiency", "", 0.4, 0.05, 0.9, "Hydraulic power over electric power"),
)

_YEAR = (
    choice("operation", ("heating", "process", "ventilation"),
           "A boiler that follows a building's load, a process in any weather, or a building's ventilation",
           basic=True),
    number("heat_loss_coefficient", "W/K", None, 10, 1e5,
           "Heat loss of the heated building; the default follows the boiler's output", spread=(0.8, 1.2), basic=True,
           when=HEATING, label="Building heat loss"),
    number("indoor_temperature", "°C", 20, 5, 35, "Temperature of the rooms and of the extract air", basic=True),
    number("supply_temperature", "°C", 18, 0, 35, "Ventilation's set point: heat beyond it is of no use",
           when=VENTILATION, basic=True),
    number("plant_room_temperature", "°C", 10, -60, 40, "The coldest that the idle exchanger's room gets",
           when=MAY_FREEZE),
    *only(SEASONAL, HEATING_LIMIT),
    *only(HEATING, HEATING_SEASON),
    number("process_hours", "h/yr", 4000, 0, HOURS, "Running time of a process, or of ventilation",
           when=ANY_WEATHER, basic=True, label="Operating hours"),
    number("fan_efficiency", "", 0.3, 0.05, 0.9, "Air power over electric power", spread=(0.7, 1.3), when=FAN),
    number("filter_pressure_drop", "Pa", 50, 0, 500, "Pressure drop of the extract air's filter",
           when=VENTILATION),
    number("stack_height", "m", 8, 0, 100, "Above the exchanger", when=_STACK),
    number("draught_reserve", "Pa", 10, 0, 200, "Natural draught that the boiler and its flue need", when=NATURAL),
)

_REQUIREMENTS = (
    number("required_duty", "kW", None, 0, 1000,
           "Least heat recovered at the rating point: by default 2.5 % of the boiler's output, a fifth of what hot air "
           "offers, or half of what an exhaust offers"),
    number("min_dry_efficiency", "", 0, 0, 1, "Least dry efficiency; Ecodesign asks 0.73 of ventilation",
           when=AIR),
    number("max_pressure_drop", "Pa", 150, 0, 5000, "What a fan or an engine can spare for the hot gas", when=FAN,
           basic=True, label="Allowed pressure drop"),
    number("max_air_pressure_drop", "Pa", 150, 0, 5000, "What a fan can spare for the air", when=AIR),
    number("max_water_pressure_drop", "kPa", 20, 0, 500, "What a pump can spare for the water", when=WATER),
    number("max_face_area", "m²", None, 0.001, 20, "Largest section of either duct; the default grows with the flow"),
    number("max_duct_aspect", "", 4, 1, 100, "Longer side of a duct over its shorter, for an even flow"),
    number("min_wall_margin", "K", None, WET, 50,
           "Coldest wall above the dew point; the default follows the job. Below 0 it may be wet, and gets a drain"),
    number("min_outlet_margin", "K", None, WET, 100,
           "Leaving gas above its dew point, for a dry stack; the default follows the job"),
    number("min_frost_margin", "K", 1, WET, 20, "Coldest wall of the year above the onset of frost"),
)

_CALIBRATION = (
    number("heat_transfer_factor", "", 1, 0.2, 5, "On both film coefficients, for calibration", spread=(0.8, 1.25)),
    number("pressure_drop_factor", "", 1, 0.1, 10, "On both pressure drops, for calibration", spread=(0.7, 1.3)),
    number("wet_friction", "", 1.4, 1, 3, "Pressure drop of wet fins over that of dry ones", spread=(0.8, 1.3),
           when=HOT_FINS),
    number("scale_exponent", "", 0.7, 0, 1, "Lump prices grow as the hot flow over a house's, to this power"),
)
# fmt: on

INPUTS = grouped(
    {
        "Construction": _CORE,
        "Streams": (*_STREAMS, *only(WATER, *_WATER)),
        "Operation": _YEAR,
        "Requirements": _REQUIREMENTS,
        "Calibration": _CALIBRATION,
    }
)

HOT_STREAM = Port(
    "hot_stream",
    "in",
    "hot gas",
    daily={"running": ""},
    values={"flow": "kg/s", "temperature": "°C", "availability": ""},
    sets={
        "hot_flow": "flow",
        "hot_inlet_temperature": "temperature",
        "air_ratio": "air_ratio",
        "cold_inlet_temperature": "return_temperature",
        "boiler_efficiency": "efficiency",
    },
    holds={"operation": "process"},
    replaces=("process_hours", "hot_volume_flow", "boiler_output", "engine_power", "engine_efficiency"),
)
HEAT = Port(
    "heat",
    "out",
    "heat",
    daily={"power": "kW"},
    values={"temperature": "°C", "availability": ""},
    holds={"cold_side": "water"},
    replaces=("fuel_cost", "fuel_price", "fuel_carbon", "boiler_efficiency", "efficiency_gain", "payback"),
)
PORTS = (HOT_STREAM, HEAT)
