"""The conditions under which the exchanger's inputs, outputs and costs play a part."""

from dataclasses import replace

from heatfront.models.contract.declarations import When, conditions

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
