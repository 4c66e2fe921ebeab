"""What the loop costs to build and to run, and how much of that is owed to its glycol. Money is in EUR."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from heatfront.models import Input, Output, When
from heatfront.models.arrays import Array, Columns, Outputs, select
from heatfront.models.contract.ports import replaced
from heatfront.models.economics import prices
from heatfront.models.economics.carbon import ELECTRICITY_CARBON, FUEL_CARBON
from heatfront.models.economics.costs import capital_recovery_factor
from heatfront.models.economics.items import Charge, Costs
from heatfront.models.economics.prices import BOILER, BOILER_BASE, ELECTRICITY_PRICE, FUEL_PRICE
from heatfront.models.physics.fluids import GLYCOLS
from heatfront.models.physics.materials import MATERIALS
from heatfront.models.products.glycol_loop.inputs import BURNER, COIL, GLYCOL, HEAT_PUMP, RADIATORS
from heatfront.models.products.glycol_loop.loop import MODEL_RUNOUT, Loop
from heatfront.models.products.glycol_loop.piping import insulation_section
from heatfront.models.products.glycol_loop.ports import FREE_HEAT, FREE_HEAT_COSTS, PORTS
from heatfront.models.products.shorthand import charge, number, part, yearly

# All assumed. A pump's price follows its run-out flow to this power.
_PUMP_SCALING = 0.7
# The share of `boiler_price` that buys the heated wall. A wall-hung boiler, at 290 kW/m², then costs 80 EUR/kW.
_WALL_SHARE = 2 / 3
# A boiler that must not condense is cheaper, but needs a mixing valve on its return.
_DRY_BOILER_SHARE, _DRY_BOILER_VALVES = 0.75, 4
_PRICED_PRESSURE = 3.0  # bar


def _quote(name: str, unit: str, meaning: str) -> Input:
    """A price from a quotation or a catalogue, which takes the place of the estimate."""
    return number(name, unit, 0, 0, 1e7, f"Your price for {meaning}; 0 uses the estimate")


def _burner(shared: Charge, quantity: str) -> Charge:
    """A shared charge for a boiler, which a heat pump does not pay."""
    assert isinstance(shared.price, Input)
    return replace(shared, price=replace(shared.price, when=BURNER), quantity=quantity)


def _scaled(*declaration: Any, **options: Any) -> Charge:
    """A charge on a rating, with a boiler's economy of scale."""
    return replace(charge(*declaration, **options), exponent=BOILER.exponent, reference=BOILER.reference)


def _concentrate(name: str, default: float) -> Charge:
    chosen = When("glycol", "==", name, f"the fill is not {name} glycol")
    return charge(f"{name}_mass", f"{name}_price", "EUR/kg", default, f"{name.capitalize()} glycol", when=chosen)


# fmt: off
_BACKUP = _scaled("priced_backup", "backup_price", "EUR/kW", 55, "The backup heater, on its rating", when=HEAT_PUMP)
_HEAT_PUMP = (
    charge("", "heat_pump_base_price", "EUR", 4000, "Fitting a heat pump, whatever its size"),
    _scaled("estimated_heat_pump", "heat_pump_price", "EUR/kW", 600, "On its rating; less for a large heat pump"),
    Charge(_quote("heat_pump_list_price", "EUR", "the heat pump alone, to which fitting is added")),
)
_VALVES = charge("priced_kv", "valve_price", "EUR/(m3/h)", 40,
                 "Valves and strainer, on their Kv; 4 times this with a mixer", kind="metric")
_PIPES = (
    Charge(prices.PIPE_BASE_PRICE, "estimated_length"),
    Charge(prices.PIPE_BORE_PRICE, "estimated_bores"),
    Charge(_quote("main_quote", "EUR/m", "the main, installed"), "main_length"),
    Charge(_quote("branch_quote", "EUR/m", "the branches, installed"), "all_branches"),
)
_WOOL_PRICE = MATERIALS["mineral-wool"].price + prices.PIPE_FITTING
_WOOL = charge("insulation_volume", "insulation_price", "EUR/m3", _WOOL_PRICE, "Mineral wool, fitted to new pipe")
_PUMP = (
    charge("", "pump_base_price", "EUR", 120, "The pump, whatever its size"),
    charge("priced_head", "pump_head_price", "EUR/m", 25, "A house's pump, on its head; more for more flow"),
)
_RADIATORS = charge("radiator_rating", "radiator_price", "EUR/kW", 90, "Radiators, on their rating")
_VESSEL = (
    charge("vessel_strength", "vessel_base_price", "EUR", 25, "The vessel, whatever its size"),
    charge("priced_vessel", "vessel_volume_price", "EUR/L", 1.2, "On its volume; more for a higher relief pressure"),
)
_FILL = _concentrate("ethylene", 3), _concentrate("propylene", 4.5), Charge("own_fluid_price", "fill_mass")
_TEST = charge("tests", "fluid_test_price", "EUR/yr", 30, "A test of the fill's freezing point and inhibitor")
_electricity = partial(Charge, ELECTRICITY_PRICE, carbon=ELECTRICITY_CARBON)

_ITEMS = (
    part("boiler_cost", "Boiler or backup heater", "boiler_rating",
         _burner(BOILER_BASE, "burner_share"), _burner(BOILER, "priced_burner"), _BACKUP,
         quote=_quote("boiler_quote", "EUR", "the boiler or backup heater, installed")),
    part("heat_pump_cost", "Heat pump", "heat_pump_rating", *_HEAT_PUMP, when=HEAT_PUMP,
         quote=_quote("heat_pump_quote", "EUR", "the heat pump, installed")),
    part("valve_cost", "Valves", "boiler_kv", _VALVES, meaning="The plant's valves and strainer"),
    part("pipe_cost", "Pipes", "pipe_length", *_PIPES, meaning="Main and branches, installed"),
    part("insulation_cost", "Main insulation", "main_length", _WOOL),
    part("pump_cost", "Pump", "pump_max_power", *_PUMP, quote=_quote("pump_quote", "EUR", "the circulator")),
    part("radiator_cost", "Radiators", "radiator_rating", _RADIATORS, when=RADIATORS),
    part("coil_cost", "Coil", "coil_area", Charge(prices.COIL_PRICE, "coil_area"), when=COIL,
         meaning="What the coil costs beyond plain pipe"),
    part("vessel_cost", "Vessel", "vessel_volume", *_VESSEL, meaning="The expansion vessel"),
    part("fill_cost", "Fill", "system_volume", *_FILL, when=GLYCOL, life="fluid_life", renewal="refill_cost"),
    yearly("fuel_cost", "Fuel", "The boiler's gas", Charge(FUEL_PRICE, "annual_fuel", carbon=FUEL_CARBON), when=BURNER),
    yearly("source_electricity_cost", "Heat pump and backup", "Running the heat pump and its backup heater",
           _electricity("source_electricity"), when=HEAT_PUMP),
    yearly("electricity_cost", "Pumping", "Running the pump", _electricity("pump_electricity")),
    yearly("fluid_test_cost", "Fluid tests", "Testing the fill", _TEST, when=GLYCOL),
)
# fmt: on
COSTS = Costs(_ITEMS, interest=5, lifetime=15, upkeep=1.5)
_WITH_FREE_HEAT = replace(COSTS, items=_ITEMS + FREE_HEAT_COSTS)
COST_OUTPUTS = (
    *(line for line in COSTS.outputs if line.name != "refill_cost"),
    Output("refill_cost", "EUR/yr", "Later fills", low=0, part_of="annual_cost", label="Fluid changes", when=GLYCOL),
    Output("running_cost", "EUR/yr", "Energy, fluid and upkeep"),
)


def costs(loop: Loop, columns: Columns, extra_electricity: Array) -> Outputs:
    """Calculate the costs from the inputs and outputs. Plain water would save `extra_electricity` [kWh]."""
    quantities = _priced_quantities(loop, columns)
    items = _WITH_FREE_HEAT if FREE_HEAT.connected(columns) else COSTS
    lines = items.compute({**columns, **quantities}, without=replaced(PORTS, columns))

    estimate = columns["pipe_base_price"] + columns["pipe_bore_price"] * 1000 * loop.branch.bore
    branches = quantities["all_branches"] * select(columns["branch_quote"] > 0, columns["branch_quote"], estimate)
    emitters = lines["radiator_cost"] + lines["coil_cost"] + loop.has_coil * branches
    vessel = columns["vessel_volume_price"] * quantities["priced_vessel"]
    larger = emitters * (1 - 1 / columns["radiator_ratio"]) + vessel * (1 - 1 / columns["vessel_ratio"])
    repaid = capital_recovery_factor(columns["interest_rate"] / 100, columns["lifetime"])
    power_price = columns["electricity_price"] + columns["electricity_carbon"] * columns["carbon_price"] / 1000
    extra_running = lines["refill_cost"] + lines["fluid_test_cost"] + power_price * extra_electricity
    return lines | {
        "running_cost": lines["annual_cost"] - lines["annual_capital"],
        "glycol_penalty": (lines["fill_cost"] + larger) * (repaid + columns["upkeep"] / 100) + extra_running,
    }


def _priced_quantities(loop: Loop, columns: Columns) -> Outputs:
    """The quantities that the charges name. A `priced_` one is the size of the standard part that costs as much."""
    dry = columns["heat_source"] == "boiler"
    burner_share = select(dry, _DRY_BOILER_SHARE, ~loop.has_heat_pump)
    wall = 1 + _WALL_SHARE * (prices.BOILER_FLUX / columns["boiler_flux"] - 1)
    priced_rating = columns["boiler_rating"] * wall ** (1 / BOILER.exponent)
    all_branches = loop.branches * loop.branch.length
    main, branches = (columns["main_quote"] == 0) * loop.main.length, (columns["branch_quote"] == 0) * all_branches
    strength = np.sqrt(np.maximum(columns["relief_pressure"] / _PRICED_PRESSURE, 1))
    return {
        "burner_share": burner_share,
        "priced_burner": priced_rating * burner_share ** (1 / BOILER.exponent),
        "priced_backup": priced_rating * loop.has_heat_pump,
        "estimated_heat_pump": (columns["heat_pump_list_price"] == 0) * columns["heat_pump_rating"],
        "priced_kv": columns["boiler_kv"] * select(dry, _DRY_BOILER_VALVES, 1),
        "all_branches": all_branches,
        "estimated_length": main + branches,
        "estimated_bores": 1000 * (main * loop.main.bore + branches * loop.branch.bore),
        "insulation_volume": loop.main.length * insulation_section(1000 * loop.main.bore, columns["main_insulation"]),
        "priced_head": columns["pump_head"] * (columns["pump_runout"] / MODEL_RUNOUT) ** _PUMP_SCALING,
        "vessel_strength": strength,
        "priced_vessel": strength * columns["vessel_volume"],
        "tests": (columns["glycol_mass"] > 0) | (columns["own_fluid_price"] > 0),
        **{f"{name}_mass": (columns["glycol"] == name) * columns["glycol_mass"] for name in GLYCOLS},
    }
