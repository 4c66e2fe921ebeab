"""The digester's prices and cost items, and the quantities that they charge."""

from dataclasses import replace
from functools import partial

import numpy as np

from heatfront.models import Climate, When
from heatfront.models.arrays import Columns, Outputs, given_or, select
from heatfront.models.climate.climate import DAYS, HOURS
from heatfront.models.contract.ports import replaced
from heatfront.models.economics import prices
from heatfront.models.economics.carbon import ELECTRICITY_CARBON, FUEL_CARBON, HEAT_CARBON
from heatfront.models.economics.costs import price
from heatfront.models.economics.items import Charge, Costs
from heatfront.models.economics.sales import HEAT_PRICE_SWING, winter_kwh
from heatfront.models.physics.constants import MM
from heatfront.models.physics.pipes import OUTSIDE_OVER_BORE
from heatfront.models.products.digester import inputs as case
from heatfront.models.products.digester.fermentation import GROSS_OVER_LOWER
from heatfront.models.products.digester.inputs import ENGINE, EXISTING, GREENHOUSE, HEATED, MEMBRANE, NEW, ROOFED, SOLID
from heatfront.models.products.digester.tank import cap_area
from heatfront.models.products.engine import operation as engine
from heatfront.models.products.shorthand import charge, note, number, part, yearly

_TRENCH = 1.0  # m of working space round a buried wall.
_THIN_WALLED = 100.0  # mm, beyond which a steel coil's wall thickens with its diameter.
# EUR/m for a plastic coil: its brackets and labour, and a pipe of 60 mm, whose weight goes with its diameter squared.
_PLASTIC_FIXING, _PLASTIC_PIPE = 8.0, 6.0
# EUR for each m³/d of biogas: relief valves, flame trap, desulphurising and flare; and a feeder for solids.
_GAS_PLANT, _FEEDER = 30.0, 30.0
_MAX_PLANT = 1e9  # EUR
GAS_VALUE = 0.06  # EUR/kWh, gross
_QSDSAN = "sourced: the sludge digester of QSDsan, with USD taken at par"

_boards = partial(charge, unit="EUR/m³", default=None, high=25_000)
_CONCRETE = (
    charge("wall_concrete", "wall_concrete_price", "EUR/m³", 850, "Concrete of the wall", source=_QSDSAN),
    charge("slab_concrete", "slab_price", "EUR/m³", 460, "Concrete of the floor slab", source=_QSDSAN),
)
_SINGLE, _DOUBLE = (When("roof", "==", f"{n}-membrane", f"the roof is no {n} membrane") for n in ("single", "double"))
_ROOF = (
    charge("roof_concrete", "roof_concrete_price", "EUR/m³", 850, "A solid roof, with its formwork", when=SOLID),
    charge("single_membrane", "single_membrane_price", "EUR/m²", 80, "Roof of one membrane", when=_SINGLE),
    charge("double_membrane", "double_membrane_price", "EUR/m²", 120, "Roof of two membranes", when=_DOUBLE),
)
_DIGGING = charge("excavation_volume", "excavation_price", "EUR/m³", 10, "Digging, with no shoring", source=_QSDSAN)
_BOARDS = (
    _boards("wall_boards", "insulation_price", meaning="Boards as sold; the material's own unless given"),
    _boards("roof_boards", "roof_insulation_price", meaning="The wall's unless given", spread=None, when=SOLID),
    _boards("floor_boards", "floor_insulation_price", meaning="The wall's unless given", spread=None, when=NEW),
)
_CLADDING = (
    charge("clad_wall", "cladding_price", "EUR/m²", 25, "Fixing and cladding a wall's insulation"),
    charge("covered_boards", "covering_price", "EUR/m²", 10, "Laying and covering roof and floor insulation"),
    charge("scaffolded", "access_price", "EUR/m²", 45, "Scaffolding and repairs, for a new layer", when=EXISTING),
)
_DECK = (
    charge("deck_area", "deck_price", "EUR/m²", 110, "Gas-proof deck that carries insulation under a membrane"),
    charge("deck_boards", "deck_insulation_price", "EUR/m³", 250, "Closed-cell boards on that deck"),
    charge("emptied", "opening_price", "EUR/m³", 10, "Emptying and restarting the tank to fit a deck", when=EXISTING),
    Charge("access_price", "scaffolded_deck"),
)
_STRIPPING = charge("stripped_area", "stripping_price", "EUR/m²", 20, "Removing and disposing of old insulation")
_HOLDER = charge("gas_store_volume", "gas_store_price", "EUR/m³", 100, "Separate gas holder")
_FILM = charge("greenhouse_area", "greenhouse_price", "EUR/m²", 20, "Frame and film, on the plan")
_MIXERS = charge("mixer_power", "mixer_price", "EUR/kW", 3000, "Mixers, on their mean power", kind="electricity")
_HEATER = (
    prices.renamed(prices.BOILER, "heater_price", "heater_power"),
    prices.renamed(prices.BOILER_BASE, "heater_base_price"),
)
_COIL = charge("coil_length", "coil_price", "EUR/m", None, "Installed; by material and diameter", high=5000)
_EXCHANGER = charge("recovery_conductance", "recovery_price", "EUR/(W/K)", 10, "Feed heat exchanger, on its UA")
_PLANT = charge("", "plant_price", "EUR", None, "Balance of plant; by the gas and the engine", high=_MAX_PLANT)

_HEAT_PRICE = price("heat_price", "EUR/kWh", 0.06, "Annual mean price of heat that is bought", basic=True)
_GAS = note("On the gross value: none, or {} with a boiler or no heater", (GAS_VALUE, "EUR/kWh"))
_HEAT = (
    Charge(_HEAT_PRICE, "bought_kwh", carbon=HEAT_CARBON),
    Charge(_HEAT_PRICE, "bought_winter"),
    Charge("methane_price", "burnt_kwh", carbon=FUEL_CARBON),
    *engine.FORGONE_SALES,
)
_MIXING = Charge(prices.ELECTRICITY_PRICE, "mixing_kwh", carbon=ELECTRICITY_CARBON)
_FEED = charge(
    "feed_mass", "substrate_price", "EUR/t", 0, "A gate fee is negative", low=-1000, high=1000, spread=(0.8, 1.25)
)
_SALES = replace(charge("gas_kwh", "methane_price", "EUR/kWh", None, _GAS, high=5, basic=True), carbon=FUEL_CARBON)
_PRICED_FEED = When("substrate_price", "!=", 0, "the feed is free")
_ITEMS = (
    part("concrete_cost", "Wall and slab", "concrete_volume", *_CONCRETE, when=NEW),
    part("roof_cost", "Roof", "roof_area", *_ROOF, when=(NEW, ROOFED), life="roof_life"),
    part("excavation_cost", "Excavation", "excavation_volume", _DIGGING),
    part("insulation_cost", "Insulation", "insulation_volume", *_BOARDS, meaning="Of wall, solid roof and floor"),
    part("cladding_cost", "Cladding or covering", "cladding_area", *_CLADDING, meaning="With any access"),
    part("deck_cost", "Insulated deck", "deck_area", *_DECK, when=MEMBRANE, meaning="With any access and emptying"),
    part("stripping_cost", "Stripping", "stripped_area", _STRIPPING, when=EXISTING, meaning="Of old insulation"),
    part("gas_store_cost", "Gas holder", "gas_store_volume", _HOLDER, when=(NEW, ROOFED)),
    part("greenhouse_cost", "Greenhouse", "greenhouse_area", _FILM, when=GREENHOUSE, life="membrane_life"),
    part("mixer_cost", "Mixers", "mixer_power", _MIXERS, when=(NEW, case.MIXED)),
    part("heater_cost", "Heating plant", "heater_power", *_HEATER, when=(NEW, HEATED), meaning="Without its coil"),
    part("coil_cost", "Heating coil", "coil_length", _COIL, when=(NEW, HEATED)),
    part("recovery_cost", "Heat recovery", "recovery_conductance", _EXCHANGER, when=case.RECOVERY),
    part("plant_cost", "Balance of plant", "peak_biogas", _PLANT, when=(NEW, ROOFED)),
    yearly("heat_cost", "Heat", "Heat bought, gas burnt and heat sales forgone", *_HEAT, when=HEATED),
    yearly("mixing_cost", "Mixing", "Electricity of the mixers", _MIXING, when=case.MIXED),
    yearly("substrate_cost", "Substrates", "Feed bought, less gate fees", _FEED),
    yearly("methane_credit", "Methane", "Negative", _SALES, credit=True, when=(ROOFED, case.NO_ENGINE)),
    *(replace(item, when=ENGINE if item.yearly else (ENGINE, NEW)) for item in engine.COST_ITEMS),
)
COSTS = Costs(_ITEMS, interest=6, lifetime=20, upkeep=2)

_RENEWED = (GREENHOUSE | NEW, GREENHOUSE | MEMBRANE)
_WHEN = {"electricity_price": (case.MIXED | ENGINE,), "substrate_cost": (_PRICED_FEED,), "renewal_cost": _RENEWED}
INPUTS = (
    HEAT_PRICE_SWING,
    number("membrane_life", "yr", 12, 1, 100, "Service life of a membrane or a film", when=_RENEWED),
    *(replace(line, when=_WHEN.get(line.name, line.when)) for line in COSTS.inputs),
)
OUTPUTS = tuple(replace(line, when=_WHEN.get(line.name, line.when)) for line in COSTS.outputs)


def costs(tank: Columns, days: Columns, climate: Climate) -> Outputs:
    """Every cost, with the quantities and the derived prices."""
    quantities = _structure(tank) | _plant(tank, days, climate)
    lines = COSTS.compute({**tank, **quantities}, without=replaced(case.PORTS, tank))
    return quantities | lines | {"net_income": lines["annual_capital"] - lines["annual_cost"]}


def _structure(tank: Columns) -> Outputs:
    """Volumes [m³] and areas [m²]. The slab and the roof reach the concrete's outer face."""
    new, concrete, height, depth = tank["is_new"], tank["concrete"], tank["wall_height"], tank["buried_depth"]
    wall_board, roof_board, floor_board = tank["wall_board"], tank["roof_board"], tank["floor_board"]
    shell = tank["radius"] + concrete
    slab_area, roof_area = np.pi * shell**2, tank["is_roofed"] * cap_area(shell, tank["roof_rise"])
    wall_concrete, slab = new * (slab_area - np.pi * tank["radius"] ** 2) * height, new * slab_area * concrete
    lid = tank["is_solid"] * np.maximum(concrete, tank["diameter"] / tank["roof_slenderness"])
    outside = shell + tank["old_wall"] + wall_board
    wall_boards = np.pi * (2 * outside - wall_board) * wall_board * height
    clad, deck = (wall_board > 0) * (2 * np.pi * outside * height), tank["deck_board"] > 0
    covered = (roof_board > 0) * roof_area + (floor_board > 0) * slab_area
    bared_wall = (tank["is_stripped"] & (tank["old_wall_insulation"] > 0)) * (2 * np.pi * shell * height)
    trench = (clad + bared_wall > 0) * (2 * np.pi * _TRENCH * (shell + _TRENCH / 2) * depth)
    return {
        "wall_concrete": wall_concrete,
        "slab_concrete": slab,
        "concrete_volume": wall_concrete + slab,
        "roof_area": roof_area,
        "roof_thickness": lid / MM,
        "roof_concrete": roof_area * lid,
        "single_membrane": _SINGLE.holds(tank) * roof_area,
        "double_membrane": _DOUBLE.holds(tank) * roof_area,
        "roof_life": select(tank["is_solid"], tank["lifetime"], tank["membrane_life"]),
        "excavation_volume": select(new, slab_area * (depth + concrete + floor_board), trench),
        "wall_boards": wall_boards,
        "roof_boards": roof_area * roof_board,
        "floor_boards": slab_area * floor_board,
        "insulation_volume": wall_boards + roof_area * roof_board + slab_area * floor_board,
        "clad_wall": clad,
        "covered_boards": covered,
        "cladding_area": clad + covered,
        "scaffolded": ~new * (clad + covered),
        "deck_area": deck * roof_area,
        "deck_boards": tank["deck_board"] * roof_area,
        "scaffolded_deck": (~new & deck) * roof_area,
        "emptied": (~new & deck) * tank["volume"],
        "stripped_area": bared_wall + (tank["is_stripped"] & (tank["old_roof_insulation"] > 0)) * roof_area,
    }


def _plant(tank: Columns, days: Columns, climate: Climate) -> Outputs:
    """The plant's derived prices, and what it buys and sells in a year."""
    pipe, swing, recovery = tank["coil_diameter"], tank["heat_price_swing"], tank["heat_recovery"]
    plastic = _PLASTIC_FIXING + _PLASTIC_PIPE * (pipe / 60) ** 2
    steel = prices.steel_coil_price(pipe / OUTSIDE_OVER_BORE) * np.maximum(pipe / _THIN_WALLED, 1)
    fed_solids, mixing = (tank["kinetics"] == "mix") & (tank["mixing_power"] > 0), tank["mixer_power"] * HOURS
    plant = (_GAS_PLANT + _FEEDER * fed_solids) * tank["peak_biogas"] + ENGINE.holds(tank) * tank["site_works"]
    return {
        "coil_price": given_or(tank["coil_price"], select(tank["coil_material"] == "steel", steel, plastic)),
        "plant_price": given_or(tank["plant_price"], np.minimum(plant, _MAX_PLANT)),
        "own_electricity": (mixing + tank["auxiliary_kwh"]) / 1000,
        # A counterflow exchanger between equal streams needs UA = C η/(1 - η).
        "recovery_conductance": tank["feed_conductance"] * recovery / (1 - recovery) ** 2,
        # Gas that is worth nothing would make a boiler's heat free.
        "methane_price": given_or(tank["methane_price"], (tank["heat_source"] == "boiler") * GAS_VALUE),
        "bought_kwh": 1000 * tank["bought_heat"],
        "bought_winter": swing * winter_kwh(days["bought"], climate) if swing.any() else swing,
        "burnt_kwh": 1000 * GROSS_OVER_LOWER * tank["boiler_heat"] / tank["boiler_efficiency"],
        "gas_kwh": 1000 * GROSS_OVER_LOWER * tank["collected_methane"],
        "mixing_kwh": mixing,
        "feed_mass": tank["feed_rate"] * tank["slurry_density"] * (DAYS / 1000),
    }
