"""The bill of materials, and what the exchanger costs and saves in a year."""

from dataclasses import replace

import numpy as np

from heatfront.models.arrays import Outputs, select
from heatfront.models.contract.declarations import Input
from heatfront.models.contract.ports import replaced
from heatfront.models.economics.carbon import ELECTRICITY_CARBON, FUEL_CARBON
from heatfront.models.economics.costs import capital_recovery_factor, price
from heatfront.models.economics.items import Charge, CostItem, Costs
from heatfront.models.economics.prices import BOILER, ELECTRICITY_PRICE, FUEL_PRICE, renamed
from heatfront.models.physics.constants import MM
from heatfront.models.products.heat_pipe_exchanger import conditions as when
from heatfront.models.products.heat_pipe_exchanger.outputs import NEVER
from heatfront.models.products.heat_pipe_exchanger.plant import Plant
from heatfront.models.products.heat_pipe_exchanger.ports import PORTS


def _lump(name: str, default: float, meaning: str) -> Charge:
    return Charge(price(name, "EUR", default, f"{meaning}, at a size factor of 1"), "size_factor")


def _fitting(part: str, label: str, default: float, meaning: str, condition: when.Condition) -> CostItem:
    charge = _lump(f"{part}_price", default, meaning)
    return CostItem(f"{part}_cost", meaning, (charge,), when=condition, label=label)


def _metal(name: str, meaning: str, mass: str) -> tuple[Charge]:
    return (Charge(Input(name, "EUR/kg", None, meaning, low=0, high=1000, spread=(0.7, 1.4)), mass),)


_PIPES = (
    Charge(price("pipe_price", "EUR", 6, "Filling and sealing one heat pipe", when=when.HEAT_PIPES), "heat_pipes"),
    Charge(price("tube_price", "EUR", 2, "Fixing one recuperator tube", when=when.TUBES), "tubes"),
)
_SURFACE = (
    Charge(price("surface_price", "EUR/m²", 60, "Making the surface of pipes, and of annular or inner fins"), "round"),
    Charge(price("plate_price", "EUR/m²", 5, "Making the surface of plate fins", when=when.PLATES), "plates"),
)
_METAL = _metal("metal_price", "The pipes' metal; the default follows the envelope", "pipe_mass")
_FINS = _metal("fin_metal_price", "The fins' metal; the default is that of aluminium or stainless steel", "fin_mass")
_CASING = (
    Charge(price("sheet_price", "EUR/m²", 100, "Sheet of the casing, its plates and its dummy pipes"), "casing_area"),
    _lump("casing_price", 150, "The casing's flanges and assembly"),
    Charge(price("bypass_price", "EUR", 100, "Bypass, at a size factor of 1", when=when.BYPASS), "bypass_size"),
)
_LINER = (Charge(price("liner_price", "EUR/m", 60, "Lining a house's stack; a wider one costs more"), "liner"),)
_PREHEATER = (
    _lump("preheater_price", 40, "The preheater's duct and control"),
    Charge(price("element_price", "EUR/kW", 50, "The preheater's elements", kind="electricity"), "preheater_power"),
)
# An air heater is a coil on the building's boiler, and costs the part of that boiler which it needs.
_AFTERHEATER = renamed(BOILER, "afterheater_price", "afterheater_power")
_FAN = (
    _lump("fan_price", 100, "Fan"),
    Charge(price("fan_power_price", "EUR/W", 1, "Fan, on the power that it takes", kind="electricity"), "fan_power"),
)
_CARBON = replace(FUEL_CARBON, default=None, source="sourced for natural gas, and recalled for the other fuels")
_FUEL = (Charge(FUEL_PRICE, "fuel_saved", carbon=_CARBON),)
_ELECTRICITY = (Charge(ELECTRICITY_PRICE, "electricity", carbon=ELECTRICITY_CARBON),)

COSTS = Costs(
    (
        CostItem("pipes_cost", "Making and fixing the pipes", _PIPES, quantity="pipes", label="Pipes"),
        CostItem("surface_cost", "Making the surface of pipes and fins", _SURFACE, quantity="area", label="Surface"),
        CostItem("metal_cost", "Metal of the pipes", _METAL, quantity="pipe_mass", label="Pipe metal"),
        CostItem("fin_cost", "Metal of the fins", _FINS, when=when.ANY_FINS, quantity="fin_mass", label="Fin metal"),
        CostItem("casing_cost", "Casing, with any bypass", _CASING, quantity="casing_area", label="Casing"),
        _fitting("damper", "Intake damper", 80, "Intake damper with a spring return", when.DAMPED),
        _fitting("diverter", "Exhaust bypass", 250, "Exhaust bypass with a fail-safe damper", when.ENGINE),
        _fitting("drain", "Drain", 40, "Tray, trap and any neutraliser", when.DRAINED),
        CostItem("liner_cost", "For wet gas", _LINER, when=when.LINED, quantity="stack_height", label="Stack liner"),
        _fitting("jacket", "Water jacket", 200, "Water jacket, safety valve and pipework", when.WATER),
        CostItem(
            "preheater_cost",
            "Against frost",
            _PREHEATER,
            when=when.PREHEATER,
            quantity="preheater_power",
            label="Preheater",
        ),
        CostItem(
            "afterheater_cost",
            "With its share of the boiler",
            (_AFTERHEATER,),
            when=when.VENTILATION,
            quantity="afterheater_power",
            label="Afterheater",
        ),
        CostItem("fan_cost", "Fan", _FAN, when=(when.FAN, when.NO_ENGINE), quantity="fan_power", label="Fan"),
        _fitting("installation", "Installation", 400, "Fitting, with the air duct", ()),
        CostItem("fuel_cost", "Change in the fuel bill", _FUEL, yearly=True, credit=True, label="Fuel saved"),
        CostItem(
            "heater_credit",
            "Capital and upkeep of the air heater that would be needed without the unit, negative",
            (Charge("baseline_heater_cost", "yearly_share"),),
            yearly=True,
            credit=True,
            when=when.VENTILATION,
            label="Air heater saved",
        ),
        CostItem("electricity_cost", "For fan, pump and preheater", _ELECTRICITY, yearly=True, label="Electricity"),
    ),
    interest=5,
    lifetime=15,
    upkeep=2,
)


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
    quantities = {
        "heat_pipes": ~core.tubular * core.count,
        "tubes": core.tubular * core.count,
        "round": outputs["area"] - plates,
        "plates": plates,
        "bypass_size": plant.controls.bypass * materials["size_factor"],
        "liner": np.sqrt(np.maximum(service.size, 1)) * values["stack_height"],
        "baseline_heater_cost": replace(_AFTERHEATER, quantity="baseline_heater_power").cost(outputs),
        "yearly_share": capital_recovery_factor(values["interest_rate"] / 100, values["lifetime"])
        + values["upkeep"] / 100,
        "fuel_saved": heat / values["boiler_efficiency"] * service.gross_ratio,
        "electricity": outputs["fan_energy"] + outputs["pump_energy"] + outputs["preheat_energy"],
    }
    lines = COSTS.compute({**outputs, **materials, **quantities}, without=replaced(PORTS, values))
    capital, net = lines["capital_cost"], lines["annual_capital"] - lines["annual_cost"]
    repaid = net * NEVER > capital
    return materials | lines | {"payback": np.where(repaid, capital / np.where(repaid, net, 1), NEVER)}
