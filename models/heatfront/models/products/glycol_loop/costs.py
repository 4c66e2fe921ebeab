"""What the loop costs to build and to run, and how much of that is owed to its glycol. Money is in EUR."""

from dataclasses import replace

import numpy as np

from heatfront.models.arrays import Array, Columns, Outputs, select
from heatfront.models.contract.declarations import Input, Output, When
from heatfront.models.contract.ports import replaced
from heatfront.models.economics import prices
from heatfront.models.economics.carbon import ELECTRICITY_CARBON, FUEL_CARBON
from heatfront.models.economics.costs import capital_recovery_factor, price
from heatfront.models.economics.items import Charge, CostItem, Costs
from heatfront.models.economics.prices import BOILER, BOILER_BASE, ELECTRICITY_PRICE, FUEL_PRICE
from heatfront.models.physics.fluids import GLYCOLS
from heatfront.models.physics.materials import MATERIALS
from heatfront.models.products.glycol_loop.inputs import BURNER, COIL, GLYCOL, HEAT_PUMP, RADIATORS
from heatfront.models.products.glycol_loop.loop import MODEL_RUNOUT, Loop
from heatfront.models.products.glycol_loop.piping import insulation_section
from heatfront.models.products.glycol_loop.ports import FREE_HEAT, FREE_HEAT_COSTS, PORTS

# All assumed. A pump's price follows its run-out flow to this power.
_PUMP_SCALING = 0.7
# The share of `boiler_price` that buys the heated wall. A wall-hung boiler, at 290 kW/m², then costs 80 EUR/kW.
_WALL_SHARE = 2 / 3
# A boiler that must not condense is cheaper, but needs a mixing valve on its return.
_DRY_BOILER_SHARE, _DRY_BOILER_VALVES = 0.75, 4
_PRICED_PRESSURE = 3.0  # bar


def _quote(name: str, unit: str, meaning: str) -> Input:
    """A price from a quotation or a catalogue, which takes the place of the estimate."""
    return Input(name, unit, 0, f"Your price for {meaning}; 0 uses the estimate", low=0, high=1e7)


def _burner(charge: Charge, quantity: str) -> Charge:
    """A shared charge for a boiler, which a heat pump does not pay."""
    assert isinstance(charge.price, Input)
    return replace(charge, price=replace(charge.price, when=BURNER), quantity=quantity)


def _concentrate(name: str, default: float) -> Charge:
    chosen = When("glycol", "==", name, f"the fill is not {name} glycol")
    return Charge(price(f"{name}_price", "EUR/kg", default, f"{name.capitalize()} glycol", when=chosen), f"{name}_mass")


# fmt: off
_BOILER = (
    _burner(BOILER_BASE, "burner_share"),
    _burner(BOILER, "priced_burner"),
    replace(BOILER, price=price("backup_price", "EUR/kW", 55, "The backup heater, on its rating", when=HEAT_PUMP),
            quantity="priced_backup"),
)
_HEAT_PUMP = (
    Charge(price("heat_pump_base_price", "EUR", 4000, "Fitting a heat pump, whatever its size")),
    replace(BOILER, price=price("heat_pump_price", "EUR/kW", 600, "A heat pump, on its rating; less for a large one"),
            quantity="estimated_heat_pump"),
    Charge(_quote("heat_pump_list_price", "EUR", "the heat pump alone, to which fitting is added")),
)
_VALVES = Charge(price("valve_price", "EUR/(m3/h)", 40, "Valves and strainer, on their Kv; 4 times this with a mixer",
                       kind="metric"), "priced_kv")
_PIPES = (
    Charge(prices.PIPE_BASE_PRICE, "estimated_length"),
    Charge(prices.PIPE_BORE_PRICE, "estimated_bores"),
    Charge(_quote("main_quote", "EUR/m", "the main, installed"), "main_length"),
    Charge(_quote("branch_quote", "EUR/m", "the branches, installed"), "all_branches"),
)
_INSULATION = Charge(price("insulation_price", "EUR/m3", MATERIALS["mineral-wool"].price + prices.PIPE_FITTING,
                           "Sections of mineral wool, fitted to new pipe"), "insulation_volume")
_PUMP = (
    Charge(price("pump_base_price", "EUR", 120, "The pump, whatever its size")),
    Charge(price("pump_head_price", "EUR/m", 25, "A house's pump, on its head; more for more flow"), "priced_head"),
)
_RADIATORS = Charge(price("radiator_price", "EUR/kW", 90, "Radiators, on their rating"), "radiator_rating")
_VESSEL = (
    Charge(price("vessel_base_price", "EUR", 25, "The vessel, whatever its size"), "vessel_strength"),
    Charge(price("vessel_volume_price", "EUR/L", 1.2, "The vessel, on its volume; more for a higher relief pressure"),
           "priced_vessel"),
)
_FILL = _concentrate("ethylene", 3), _concentrate("propylene", 4.5), Charge("own_fluid_price", "fill_mass")
_TEST = Charge(price("fluid_test_price", "EUR/yr", 30, "A test of the fill's freezing point and inhibitor"), "tests")

COSTS = Costs(
    (
        CostItem("boiler_cost", "The boiler, or a heat pump's backup heater", _BOILER, quantity="boiler_rating",
                 quote=_quote("boiler_quote", "EUR", "the boiler or backup heater, installed"),
                 label="Boiler or backup heater"),
        CostItem("heat_pump_cost", "The heat pump, installed", _HEAT_PUMP, when=HEAT_PUMP, quantity="heat_pump_rating",
                 quote=_quote("heat_pump_quote", "EUR", "the heat pump, installed"), label="Heat pump"),
        CostItem("valve_cost", "The plant's valves and strainer", (_VALVES,), quantity="boiler_kv", label="Valves"),
        CostItem("pipe_cost", "Main and branches, installed", _PIPES, quantity="pipe_length", label="Pipes"),
        CostItem("insulation_cost", "On the main", (_INSULATION,), quantity="main_length", label="Main insulation"),
        CostItem("pump_cost", "The circulator", _PUMP, quantity="pump_max_power", label="Pump",
                 quote=_quote("pump_quote", "EUR", "the circulator")),
        CostItem("radiator_cost", "All radiators", (_RADIATORS,), when=RADIATORS, quantity="radiator_rating",
                 label="Radiators"),
        CostItem("coil_cost", "What the coil costs beyond plain pipe", (Charge(prices.COIL_PRICE, "coil_area"),),
                 when=COIL, quantity="coil_area", label="Coil"),
        CostItem("vessel_cost", "The expansion vessel", _VESSEL, quantity="vessel_volume", label="Vessel"),
        CostItem("fill_cost", "The first fill", _FILL, when=GLYCOL, life="fluid_life", renewal="refill_cost",
                 quantity="system_volume", label="Fill"),
        CostItem("fuel_cost", "Gas for the boiler", (Charge(FUEL_PRICE, "annual_fuel", carbon=FUEL_CARBON),),
                 yearly=True, when=BURNER, label="Fuel"),
        CostItem("source_electricity_cost", "Running the heat pump and its backup heater",
                 (Charge(ELECTRICITY_PRICE, "source_electricity", carbon=ELECTRICITY_CARBON),),
                 yearly=True, when=HEAT_PUMP, label="Heat pump and backup"),
        CostItem("electricity_cost", "Running the pump",
                 (Charge(ELECTRICITY_PRICE, "pump_electricity", carbon=ELECTRICITY_CARBON),),
                 yearly=True, label="Pumping"),
        CostItem("fluid_test_cost", "Testing the fill", (_TEST,), yearly=True, when=GLYCOL, label="Fluid tests"),
    ),
    interest=5,
    lifetime=15,
    upkeep=1.5,
)
# fmt: on
COST_OUTPUTS = (
    *(line for line in COSTS.outputs if line.name != "refill_cost"),
    Output("refill_cost", "EUR/yr", "Later fills", low=0, part_of="annual_cost", label="Fluid changes", when=GLYCOL),
    Output("running_cost", "EUR/yr", "Energy, fluid and upkeep"),
)


def costs(loop: Loop, columns: Columns, extra_electricity: Array) -> Outputs:
    """Calculate the costs from the inputs and outputs. Plain water would save `extra_electricity` [kWh]."""
    quantities = _priced_quantities(loop, columns)
    items = replace(COSTS, items=COSTS.items + FREE_HEAT_COSTS) if FREE_HEAT.connected(columns) else COSTS
    lines = items.compute({**columns, **quantities}, without=replaced(PORTS, columns))

    estimate = columns["pipe_base_price"] + columns["pipe_bore_price"] * 1000 * loop.branch.bore
    branches = quantities["all_branches"] * select(columns["branch_quote"] > 0, columns["branch_quote"], estimate)
    emitters = lines["radiator_cost"] + lines["coil_cost"] + loop.has_coil * branches
    vessel = columns["vessel_volume_price"] * quantities["priced_vessel"]
    extra_capital = (
        lines["fill_cost"] + emitters * (1 - 1 / columns["radiator_ratio"]) + vessel * (1 - 1 / columns["vessel_ratio"])
    )
    yearly_share = (
        capital_recovery_factor(columns["interest_rate"] / 100, columns["lifetime"]) + columns["upkeep"] / 100
    )
    power_price = columns["electricity_price"] + columns["electricity_carbon"] * columns["carbon_price"] / 1000
    extra_running = lines["refill_cost"] + lines["fluid_test_cost"] + power_price * extra_electricity
    return lines | {
        "running_cost": lines["annual_cost"] - lines["annual_capital"],
        "glycol_penalty": extra_capital * yearly_share + extra_running,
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
