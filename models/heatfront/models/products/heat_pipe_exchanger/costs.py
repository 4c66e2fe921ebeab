"""The bill of materials, and what the exchanger costs and saves in a year."""

from dataclasses import replace
from typing import Any

import numpy as np

from heatfront.models.arrays import Outputs, select
from heatfront.models.contract.ports import replaced
from heatfront.models.economics.carbon import ELECTRICITY_CARBON, FUEL_CARBON
from heatfront.models.economics.costs import capital_recovery_factor
from heatfront.models.economics.items import Charge, CostItem, Costs
from heatfront.models.economics.prices import BOILER, ELECTRICITY_PRICE, FUEL_PRICE, renamed
from heatfront.models.physics.constants import MM
from heatfront.models.products.heat_pipe_exchanger import inputs as when
from heatfront.models.products.heat_pipe_exchanger.inputs import PORTS
from heatfront.models.products.heat_pipe_exchanger.outputs import NEVER
from heatfront.models.products.heat_pipe_exchanger.plant import Plant
from heatfront.models.products.shorthand import charge, part, yearly


def _lump(name: str, default: float, meaning: str, quantity: str = "size_factor", **options: Any) -> Charge:
    return charge(quantity, name, "EUR", default, f"{meaning}, at a size factor of 1", **options)


def _fitting(name: str, label: str, default: float, meaning: str, condition: when.Conditions) -> CostItem:
    return part(f"{name}_cost", label, "", _lump(f"{name}_price", default, meaning), meaning=meaning, when=condition)


_PIPE = charge("heat_pipes", "pipe_price", "EUR", 6, "Filling and sealing one heat pipe", when=when.HEAT_PIPES)
_TUBE = charge("tubes", "tube_price", "EUR", 2, "Fixing one recuperator tube", when=when.TUBES)
_ROUND = charge("round", "surface_price", "EUR/m²", 60, "Making the surface of pipes, and of annular or inner fins")
_PLATES = charge("plates", "plate_price", "EUR/m²", 5, "Making the surface of plate fins", when=when.PLATES)
_METAL = charge("pipe_mass", "metal_price", "EUR/kg", None, "The pipes' metal; by default the envelope's", high=1000)
_FINS = charge("fin_mass", "fin_metal_price", "EUR/kg", None, "By default aluminium or stainless steel", high=1000)
_CASING = (
    charge("casing_area", "sheet_price", "EUR/m²", 100, "Sheet of the casing, its plates and its dummy pipes"),
    _lump("casing_price", 150, "The casing's flanges and assembly"),
    _lump("bypass_price", 100, "Bypass", "bypass_size", when=when.BYPASS),
)
_LINER = charge("liner", "liner_price", "EUR/m", 60, "Lining a house's stack; a wider one costs more")
_PREHEATER = _lump("preheater_price", 40, "The preheater's duct and control")
_ELEMENTS = charge("preheater_power", "element_price", "EUR/kW", 50, "The preheater's elements", kind="electricity")
# An air heater is a coil on the building's boiler, and costs the part of that boiler which it needs.
_AFTERHEATER = renamed(BOILER, "afterheater_price", "afterheater_power")
_BASELINE_HEATER = replace(_AFTERHEATER, quantity="baseline_heater_power")
_SPARED = "Capital and upkeep of the air heater that would be needed without the unit", Charge("spared_heater")
_FAN = _lump("fan_price", 100, "Fan")
_MOTOR = charge("fan_power", "fan_power_price", "EUR/W", 1, "Fan, on the power that it takes", kind="electricity")
_CARBON = replace(FUEL_CARBON, default=None, source="sourced for natural gas, and recalled for the other fuels")
_FUEL = Charge(FUEL_PRICE, "fuel_saved", carbon=_CARBON)
_ELECTRICITY = Charge(ELECTRICITY_PRICE, "electricity", carbon=ELECTRICITY_CARBON)

_ITEMS = (
    part("pipes_cost", "Pipes", "pipes", _PIPE, _TUBE, meaning="Making and fixing the pipes"),
    part("surface_cost", "Surface", "area", _ROUND, _PLATES, meaning="Making the surface of pipes and fins"),
    part("metal_cost", "Pipe metal", "pipe_mass", _METAL),
    part("fin_cost", "Fin metal", "fin_mass", _FINS, when=when.ANY_FINS),
    part("casing_cost", "Casing", "casing_area", *_CASING, meaning="Casing, with any bypass"),
    _fitting("damper", "Intake damper", 80, "Intake damper with a spring return", when.DAMPED),
    _fitting("diverter", "Exhaust bypass", 250, "Exhaust bypass with a fail-safe damper", when.ENGINE),
    _fitting("drain", "Drain", 40, "Tray, trap and any neutraliser", when.DRAINED),
    part("liner_cost", "Stack liner", "stack_height", _LINER, when=when.LINED),
    _fitting("jacket", "Water jacket", 200, "Water jacket, safety valve and pipework", when.WATER),
    part("preheater_cost", "Preheater", "preheater_power", _PREHEATER, _ELEMENTS, when=when.PREHEATER),
    part("afterheater_cost", "Afterheater", "afterheater_power", _AFTERHEATER, when=when.VENTILATION),
    part("fan_cost", "Fan", "fan_power", _FAN, _MOTOR, when=(when.FAN, when.NO_ENGINE)),
    _fitting("installation", "Installation", 400, "Fitting, with the air duct", ()),
    yearly("fuel_cost", "Fuel saved", "Change in the fuel bill", _FUEL, credit=True),
    yearly("heater_credit", "Air heater saved", *_SPARED, credit=True, when=when.VENTILATION),
    yearly("electricity_cost", "Electricity", "For fan, pump and preheater", _ELECTRICITY),
)
COSTS = Costs(_ITEMS, interest=5, lifetime=15, upkeep=2)


def _materials(plant: Plant, outputs: Outputs) -> Outputs:
    values, core, tube = plant.values, plant.core, plant.core.tube
    width, depth = outputs["width"] * MM, outputs["depth"] * MM
    box = 2 * (width * tube.length + width * depth + tube.length * depth)
    plates = select(core.tubular, core.passes - 1, 1) * width * depth
    halves = select(values["layout"] == "equal", values["rows"], 2 * (values["rows"] // 2))
    dummies = (values["dummy_pipes"] == "yes") * halves * np.pi / 2 * core.pipe.diameter * tube.length
    wall = np.pi / 4 * (core.pipe.diameter**2 - tube.bore**2) * tube.length
    fins = core.hot.fin_volume + core.passes * core.cold.fin_volume + tube.fin_area / 2 * tube.fin_thickness
    return {
        "casing_area": box + plates + dummies,
        "pipe_mass": core.count * wall * plant.envelope.density,
        "fin_mass": core.count * fins * values["fin_density"],
        "size_factor": np.maximum(plant.service.size, 1) ** values["scale_exponent"],
    }


def costs(plant: Plant, outputs: Outputs) -> Outputs:
    values, core, service, materials = plant.values, plant.core, plant.service, _materials(plant, outputs)
    plates = (values["fin_type"] == "plate") * core.count * (core.hot.fin_area + core.passes * core.cold.fin_area)
    # The preheater's heat stays in the air, so the boiler is spared that too.
    heat = outputs["annual_recovery"] + outputs["preheat_energy"]
    yearly_share = capital_recovery_factor(values["interest_rate"] / 100, values["lifetime"]) + values["upkeep"] / 100
    quantities = {
        "heat_pipes": ~core.tubular * core.count,
        "tubes": core.tubular * core.count,
        "round": outputs["area"] - plates,
        "plates": plates,
        "bypass_size": plant.controls.bypass * materials["size_factor"],
        "liner": np.sqrt(np.maximum(service.size, 1)) * values["stack_height"],
        "spared_heater": yearly_share * _BASELINE_HEATER.cost(outputs),
        "fuel_saved": heat / values["boiler_efficiency"] * service.gross_ratio,
        "electricity": outputs["fan_energy"] + outputs["pump_energy"] + outputs["preheat_energy"],
    }
    lines = COSTS.compute({**outputs, **materials, **quantities}, without=replaced(PORTS, values))
    capital, net = lines["capital_cost"], lines["annual_capital"] - lines["annual_cost"]
    repaid = net * NEVER > capital
    return materials | lines | {"payback": np.where(repaid, capital / np.where(repaid, net, 1), NEVER)}
