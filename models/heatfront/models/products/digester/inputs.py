"""The digester's inputs but for the engine's and the prices, with the ports and the merchants' lists that set them.

The defaults are a 1000 m³ tank for cattle slurry.
"""

import math
from functools import partial

import numpy as np

from heatfront.models import Input, Port, When
from heatfront.models.arrays import Design
from heatfront.models.contract.declarations import grouped, only
from heatfront.models.contract.parts import PRICE, Basis, Column, PartKind, board
from heatfront.models.economics.prices import STOCK_RATINGS
from heatfront.models.physics.materials import MATERIALS
from heatfront.models.products.digester.fermentation import MAX_TEMPERATURE
from heatfront.models.products.shorthand import basic, choice, hardware, note, number, setting, variant

# W/(m K), at a wall's mean temperature of 20 °C.
BOARD_CONDUCTIVITY = {
    name: round(float(MATERIALS[name].conductivity(np.array(20.0))), 4)
    for name in ("generic", "polystyrene", "polyurethane", "cellular-glass")
}
OLD_CONDUCTIVITY = {"dry": 0.035, "aged": 0.045, "wet": 0.12}
SOIL_CONDUCTIVITY = {"sand": 2.0, "clay": 1.5, "rock": 3.5}
SOIL_HEAT_CAPACITY = {"sand": 2.0, "clay": 3.0, "rock": 2.0}  # MJ/(m³ K)
# From the liquid to the outdoor air, with the gas space and without any board [m² K/W].
ROOF_RESISTANCE = {"solid": 0.30, "single-membrane": 0.20, "double-membrane": 0.35}
COIL_COEFFICIENT = {"steel": 150.0, "plastic": 40.0}  # From the water to the slurry, fouled [W/(m² K)].

# The upper limits of derived inputs, which their rules keep to.
MAX_WATER, MAX_THICKNESS, MAX_RISE, MAX_POWER = 130.0, 1000.0, 20.0, 1e6
MAX_SUN, MAX_COOLING, MAX_BRIDGE = 400.0, 1000.0, 5.0

NEW = When("tank", "==", "new", "the tank and its plant stand already")
EXISTING = When("tank", "==", "existing", "it belongs to tank = existing")
ROOFED = When("roof", "!=", "open", "the tank has no roof")
OPEN = When("roof", "==", "open", "the tank has a roof")
SOLID = When("roof", "==", "solid", note("only a solid roof has it; a membrane takes {membrane_insulation!n}"))
MEMBRANE = When("roof", "==", ("single-membrane", "double-membrane"), "the roof is no membrane")
GREENHOUSE = When("cover", "==", "greenhouse", "there is no greenhouse")
HEATED = When("heater_power", "!=", 0, "the tank is unheated")
UNHEATED = When("heater_power", "==", 0, "the tank is heated")
MIXED = When("mixing_power", ">", 0, "there are no mixers")
RECOVERY = When("heat_recovery", ">", 0, "no heat is recovered")
ENGINE = When("heat_source", "==", "chp", note("there is no engine; see {heat_source!n}"))
NO_ENGINE = When("heat_source", "!=", "chp", "the engine takes all the gas")
_OUTDOORS = When("cover", "==", "none", "the greenhouse takes the sun")
_SUNLIT = OPEN | When("sol_air", "==", "yes", note("sun and sky do not act on this roof; see {sol_air!n}"))
_STILL = (UNHEATED, When("mixing_power", "==", 0, "the contents are stirred"))
_MIX = (When("kinetics", "==", "mix", "it belongs to kinetics = mix"), HEATED | MIXED)
_SUPPLIED = HEATED | When("heat_source", "!=", "bought", "the tank is unheated")
_STORE_ON_GRADE = When("feed_store_depth", "==", 0, "a buried store follows the soil")

_STORES = "fitted: to three open slurry stores in Sweden (Hafner and Mjöfors, 2023)"
_SMALL_TANKS, _OPEN_SLURRY = f"{_STORES}, and four small tanks", f"{_STORES}; assumed for a roof"
_LIBRARY = "sourced: the library of materials; assumed for the generic board"
_HT, _ISO = "sourced: material tables of the ht library", "recalled: ISO 13370"
_FILMS = "sourced: Vilms Pedersen et al. (2020) give 177-244 W/(m²·K)"

_board = partial(Input, role="hardware", low=0, high=1000, stock=10, ends=("no board pays for itself here", ""))
_conductivity = partial(Input, unit="W/(m·K)", low=0.005, high=0.5)
_share = partial(Input, low=0, high=1)

_RETENTION = note("Sets the volume: 25 d, or as long as keeps the loading to {}", (3, "kg/(m³·d)"))
_SUPPLY = note("Into the coil: {}, or {} for a thermophilic tank", (60, "°C"), (70, "°C"))
_RETURN = note("Out of the coil: {} below the supply, or {} if thermophilic", (10, "K"), (8, "K"))
_COOLING = note("In an outage: {}; more for a small tank, and three times that for an existing one", (1, "K/d"))
_SOURCE = "Bought, or from the gas in a boiler or an engine"
_SOURCES = {"bought": "bought heat", "boiler": "biogas boiler", "chp": "CHP engine"}
_BURIAL = ("the tank stands on grade", "the whole wall is buried")
_RECOVERY = ("no exchanger pays for itself here", "a fouled slurry exchanger recovers no more")

_DUTY = (
    basic("feed_rate", "m3/d", 40, 0.005, 5000, "Slurry fed each day", kind="liquid"),
    hardware("retention_time", "d", None, 5, 400, _RETENTION, basic=True, when=NEW),
    setting("temperature", "°C", 37, 5, MAX_TEMPERATURE, "Set point", label="Digester temperature", basic=True),
)

_TANK = (
    _board("wall_insulation", "mm", 100, "Insulation outside the wall"),
    _board("roof_insulation", "mm", 100, "Insulation on a solid roof; a membrane takes none", when=(ROOFED, SOLID)),
    _board("membrane_insulation", "mm", 0, "Closed-cell insulation on a deck under a membrane roof", when=MEMBRANE),
    _board("floor_insulation", "mm", 80, "Load-bearing insulation under the slab", when=NEW),
    variant("insulation_material", BOARD_CONDUCTIVITY, "Of wall, solid roof and floor"),
    hardware("aspect_ratio", "", 0.5, 0.02, 3, "Liquid height over diameter", label="Height/diameter", when=NEW),
    hardware("buried_fraction", "", 0, 0, 1, "Share of the wall's height below grade", ends=_BURIAL),
    variant("roof", (*ROOF_RESISTANCE, "open"), "Concrete roof, flexible gas membrane, or none", basic=True),
    hardware("roof_rise", "m", None, 0, MAX_RISE, "Of the roof's dome", ends=("the roof is flat", ""), when=ROOFED),
    variant("cover", ("none", "greenhouse"), "A greenhouse of plastic film over a small tank"),
    hardware("freeboard", "m", 0.5, 0, 3, "Wall above the liquid"),
    hardware("concrete_thickness", "mm", None, 1, MAX_THICKNESS, "Wall and slab; by default from hoop force", stock=10),
    number("thinnest_concrete", "mm", 150, 1, 500, "Least thickness that can be cast, at any load"),
    number("hoop_stress", "MPa", 5, 0.5, 300, "Hoop force over the extra thickness that carries it"),
    number("roof_slenderness", "", 40, 10, 1000, "Diameter over thickness, on a central column", when=(NEW, SOLID)),
    number("gas_storage", "h", 6, 0, 72, "Hours of biogas to store, under a membrane or in a holder", when=ROOFED),
    number("max_wall_height", "m", 12, 1, 100, "Tallest wall that the structure allows", label="Maximum wall height"),
    choice("tank", ("new", "existing"), "Whether the tank and its plant are new or already exist"),
)

_RETROFIT = only(
    EXISTING,
    basic("existing_diameter", "m", 14, 0.5, 80, "Inside an existing tank's wall"),
    basic("existing_height", "m", 7, 0.5, 40, "Wall height of an existing tank, with freeboard"),
    basic("old_wall_insulation", "mm", 60, 0, 500, "What an existing wall carries"),
    number("old_roof_insulation", "mm", 0, 0, 500, "What an existing roof carries", when=ROOFED),
    number("old_floor_insulation", "mm", 0, 0, 500, "What lies under an existing slab"),
    choice("old_condition", OLD_CONDUCTIVITY, "Of the old insulation", default="aged", basic=True),
    number("old_conductivity", "W/(m·K)", None, 0.005, 1, "Of the old insulation; by condition", spread=(0.7, 1.4)),
    variant("strip", ("no", "yes"), "Whether the old insulation comes off wall and roof", label="Strip old insulation"),
)

_HEATING = (
    hardware("heater_power", "kW", None, 0, MAX_POWER, "Heater's rating; 0 is an unheated tank", stock=STOCK_RATINGS),
    choice("heat_source", _SOURCES, _SOURCE, choice_labels=_SOURCES, basic=True, when=_SUPPLIED),
    _share("allowed_ice", "", 0.01, "Share of the contents that may freeze", when=UNHEATED),
    number("allowed_shortfall", "K", 1, 0, MAX_TEMPERATURE, "How far the tank may fall below its set point"),
    hardware("heat_recovery", "", 0, 0, 0.9, "Share of the feed's heat recovered from the digestate", ends=_RECOVERY),
    basic("mixing_power", "W/m³", 5, 0, 50, "Mean power of the mixers, which becomes heat", kind="electricity"),
    *only(
        HEATED,
        number("heater_margin", "", 1.25, 0.1, 3, "Least ratio of the heater's rating to the load"),
        number("startup_time", "d", 30, 1, 365, "Time allowed to warm a full, cold tank in winter"),
        number("max_cooling_rate", "K/d", None, 0.01, MAX_COOLING, _COOLING, when=ROOFED),
        variant("coil_material", COIL_COEFFICIENT, "Pipe of the heating coil"),
        hardware("coil_diameter", "mm", 60, 10, 300, "Outer diameter of the coil's pipe"),
        number("coil_coefficient", "W/(m²·K)", None, 5, 2000, "Fouled coil's U-value; by its material"),
        setting("supply_temperature", "°C", None, 10, MAX_WATER, _SUPPLY),
        setting("return_temperature", "°C", None, 0, MAX_WATER, _RETURN),
        number("boiler_efficiency", "", 0.85, 0.3, 1.1, "On the lower heating value", spread=(0.94, 1.06)),
    ),
)

_FEED = (
    basic("feed_temperature", "°C", None, 0, 90, "Annual mean: measured, or estimated from the air", spread=(-2, 2)),
    number("feed_warming", "K", 2, 0, 20, "How far a store's annual mean lies above the air's", source=_STORES),
    _share("feed_swing", "", 0.6, "Share of the air's annual swing that the feed follows", when=_STORE_ON_GRADE),
    number("feed_lag", "d", 20, 0, 120, "Lag of a store above ground behind the air", when=_STORE_ON_GRADE),
    number("feed_store_depth", "m", 0, 0, 20, "Depth of a store that follows the soil; 0 is above ground"),
    number("feed_minimum", "°C", 2, 0, 30, "Coldest that the feed's liquid gets"),
    _share("feed_ice", "", None, "Frozen share in frost: up to 0.1 by default; 0 is liquid feed", spread=(0.5, 1.5)),
    number("slurry_density", "kg/m³", 1000, 800, 1300, "Of feed and contents"),
    number("slurry_specific_heat", "J/(kg·K)", 4000, 2500, 4300, "Of feed and contents"),
    basic("volatile_solids", "kg/m³", 64, 1, 1000, "Volatile solids in the feed", spread=(0.85, 1.15)),
    choice("kinetics", ("manure", "mix"), "Cattle manure's K, which rises with the solids; or a given constant"),
    number("kinetic_constant", "", 1.2, 0.1, 20, "Hashimoto's K; larger is slower", spread=(0.6, 1.8), when=_MIX),
    number("still_constant", "", 6, 0.1, 20, "Kinetic constant of an unstirred tank", spread=(0.6, 1.8), when=_STILL),
    number("methane_potential", "m³/kg", 0.22, 0.01, 1, "Ultimate yield of the volatile solids", spread=(0.8, 1.2)),
    number("methane_fraction", "", 0.6, 0.3, 1, "Methane in the dry biogas, by volume"),
    number("reaction_fraction", "", 0, 0, 0.1, "Heat of reaction over the methane's: up to 0.05 for crops"),
    number("gas_pressure", "kPa", 101.325, 50, 200, "Absolute pressure of the gas space"),
)

_PROPERTIES = (
    _conductivity("insulation_conductivity", meaning="In service; by material", source=_LIBRARY, spread=(0.95, 1.3)),
    _conductivity("roof_insulation_conductivity", meaning="On a solid roof; the wall's unless given", when=SOLID),
    _conductivity("floor_insulation_conductivity", meaning="Under the slab; the wall's unless given", when=NEW),
    _conductivity("deck_conductivity", default=0.035, meaning="Under a membrane", spread=(0.95, 1.3), when=MEMBRANE),
    number("concrete_conductivity", "W/(m·K)", 2.3, 0.1, 60, "Reinforced concrete, or a steel shell", source=_HT),
    number("roof_base_resistance", "m²K/W", None, 0.0001, 5, "Liquid to air, with no boards", spread=(0.6, 1.4)),
    number("inner_film_resistance", "m²K/W", 0.005, 0, 0.5, "Slurry to wall", source=_FILMS),
    number(
        "still_resistance", "m²K/W", None, 0, 3, "Unstirred slurry", source=_SMALL_TANKS, spread=(0.6, 1.3), when=_STILL
    ),
    number("foot_bridge", "W/(m·K)", None, 0, MAX_BRIDGE, "Thermal bridge along the wall's foot", spread=(0.5, 1.5)),
    number("outer_film_resistance", "m²K/W", 0.04, 0.01, 0.5, "Wall to outdoor air", source="recalled"),
    choice("soil", SOIL_CONDUCTIVITY, "Kind of ground"),
    number("soil_conductivity", "W/(m·K)", None, 0.2, 6, "By the kind of ground", source=_ISO, spread=(0.7, 1.3)),
    number("soil_heat_capacity", "MJ/(m³·K)", None, 0.5, 5, "By the kind of ground", source=_ISO),
    number("ground_lag", "d", None, 0, 120, "Lag of the ground's loss behind the air; from its shape"),
    choice("sol_air", ("no", "yes"), "Whether sun and sky act on the roof", label="Sol-air", when=(ROOFED, _OUTDOORS)),
    number("irradiance", "W/m²", None, 0, MAX_SUN, "Annual mean sun", spread=(0.85, 1.15), when=GREENHOUSE | _SUNLIT),
    *only(
        (_OUTDOORS, _SUNLIT),
        number("sky_deficit", "W/m²", 60, 0, 150, "Long-wave loss of a black roof to the sky"),
        _share("roof_absorptance", "", None, "Solar absorptance: 0.6, or 0.8 for open slurry", source=_OPEN_SLURRY),
        _share("roof_emissivity", "", 0.9, "Long-wave emissivity"),
    ),
    *only(
        GREENHOUSE,
        _share("greenhouse_gain", "", 0.5, "Share of the sunshine that warms the greenhouse", spread=(0.7, 1.2)),
        number("greenhouse_loss", "W/(m²·K)", 14, 2, 60, "Its heat loss, per floor area", spread=(0.8, 1.4)),
    ),
)

INPUTS = grouped(
    {"Duty": _DUTY, "Construction": _TANK + _RETROFIT, "Heating": _HEATING, "Feed": _FEED, "Properties": _PROPERTIES}
)

_OWN_HEATING = (
    *("heater_price", "heater_base_price", "heater_cost", "heat_price", "heat_price_swing", "heat_carbon", "heat_cost"),
    *("coil_material", "coil_diameter", "coil_coefficient", "coil_price", "coil_cost", "hot_coil", "crowded_coil"),
    *("supply_temperature", "return_temperature", "coil_area", "coil_length", "coil_height", "coil_approach"),
    *("water_cooling", "net_income"),
)
_GAS_SALES = ("methane_price", "methane_credit", "fuel_carbon", "net_methane", "net_income", "small_engine")

DEMAND = Port(
    "demand",
    "out",
    "heat demand",
    daily={"demand": "kW"},
    values={"design_load": "kW", "temperature": "°C", "coil_room": "m²"},
    holds={"heat_source": "bought"},
    # The design load is the heater's rating, which has its margin already.
    implies={"emitter": "coil", "sizing_margin": 1},
    replaces=_OWN_HEATING,
)
BIOGAS = Port("biogas", "out", "methane", daily={"power": "kW"}, holds={"heat_source": "bought"}, replaces=_GAS_SALES)
PORTS = (DEMAND, BIOGAS)

_FRESH, _DRY, _VOLATILE = (
    rf"[ _(]*(of |der |d\. ?)?(?<![a-z])({words})\)?"
    for words in (
        r"F[MWS]|WW|fresh( ?(mass|matter|weight))?|wet( weight)?",
        r"T[SMR]|DM|DS|dry( ?(mass|matter|solids))?",
        r"VS|o[TD][SMR]|volatile solids",
    )
)


def _product(names: tuple[str, ...], row: Design) -> float:
    """The product of those columns, which are in per cent."""
    return float(math.prod(row[name] / 100 for name in names))


_SOLIDS = ("dry_matter", "volatile_solids")
_DRY_MATTER = r"dm|ts|tm|total solids|dry (matter|solids)( content)?|trocken(masse|substanz)"
_OF_FRESH = Basis(_FRESH, amount=partial(_product, ("dry_matter",)))
_YIELD_BASES = (
    Basis(r" ?\(?CH[4₄]\)?|(?<=[³3L]) ?(N|STP)\b|^N(?=m?L)"),
    Basis(_VOLATILE),
    Basis(_DRY, amount=partial(_product, ("volatile_solids",))),
    Basis(_FRESH, amount=partial(_product, _SOLIDS), implied=r"/ ?t(onne)?$", name="fresh mass (FM)"),
)
_ANALYSIS = (
    Column("rate", r"(feed|daily) (rate|amount)|amount|quantity|tonnage|mass|menge", (Basis(_FRESH),)),
    Column("dry_matter", _DRY_MATTER, (Basis(_FRESH),)),
    Column("volatile_solids", r"vs|o[td][sm]|organic (dry )?matter", (Basis(_DRY), _OF_FRESH)),
    # The range [m³/kg of volatile solids] is assumed: from woody litter to fatty wastes.
    Column("methane_yield", r"bmp|(specific )?(methane|ch4) (yield|potential)|methanertrag", _YIELD_BASES, (0.05, 0.7)),
    Column("methane_fraction", r"(methane|ch4)( content| share)?|methangehalt"),
    Column("price", PRICE, (Basis(_FRESH),)),
)

PARTS = (
    board("wall_insulation", "insulation_conductivity", "insulation_price", "wall"),
    board("roof_insulation", "roof_insulation_conductivity", "roof_insulation_price", "roof"),
    board("floor_insulation", "floor_insulation_conductivity", "floor_insulation_price", "floor"),
    board("membrane_insulation", "deck_conductivity", "deck_insulation_price", "deck|membrane"),
    PartKind("substrates", _ANALYSIS),
)
