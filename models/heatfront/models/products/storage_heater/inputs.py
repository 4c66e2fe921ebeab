"""The heater's inputs, and those of its layers, which the wall shares. Prices are with the costs."""

from functools import partial

from heatfront.models import Input, Note, Quantity, When
from heatfront.models.contract.declarations import grouped, only
from heatfront.models.physics.materials import Materials
from heatfront.models.physics.season import HEATING_LIMIT, HEATING_SEASON
from heatfront.models.products.shorthand import basic, choice, hardware, note, number, setting, variant
from heatfront.models.products.storage_heater.faces import FACES, PREFIXES
from heatfront.models.products.storage_heater.materials import AS_FRONT, material_input, material_prices
from heatfront.models.products.storage_heater.store import BRICKS, OWN_BRICK, TEST_ROOM
from heatfront.models.products.storage_heater.tariff import SUMMER_TIMES

MAX_ELEMENT = 30  # kW
RATED_MASS = 130.0  # kg, the core for which the outlet and the leak are stated
FOIL_BELOW = 0.5  # An air channel of a lower emissivity is lined with foil.
ROOM = Quantity(TEST_ROOM, "°C")

FAN = When("heater_type", "==", "fan", "a static heater has no fan")
STATIC = When("heater_type", "==", "static", "a fan heater has no damper")
STACKED = When("core_material", "==", OWN_BRICK, f'only core_material = "{OWN_BRICK}" stacks whole bricks')
CUT = When("core_material", "!=", OWN_BRICK, "the core is stacked from whole bricks")
FOIL = When("gap_emissivity", "<", FOIL_BELOW, "no channel is lined with foil")

thickness_input = partial(Input, role="hardware", low=0, high=500, stock=1, ends=("the other layers suffice", ""))
gap_input = partial(thickness_input, high=50, ends=("no channel is needed", ""))
_whole, _element = partial(number, whole=True), partial(hardware, stock=0.1, kind="electricity")
_count, _edge = partial(hardware, whole=True, ends=("bricks are not cut", "")), partial(hardware, basic=True)
_printed = partial(hardware, stock=10, source="printed")

_BLACK = "nothing radiates more than a black surface"
_AGEING = "Conductivity of the solid layers in service, over their data's: ageing, joints and compression"
_LINING = f"Both sides of an air channel; below {FOIL_BELOW} they are lined with foil"
LAYER_INPUTS = (
    number("conductivity_factor", "", 1, 0.5, 3, _AGEING, spread=(0.95, 1.15)),
    hardware("emissivity", "", 0.9, 0, 1, "Casing: 0.9 for paint, 0.2 for bright metal", ends=("", _BLACK)),
    hardware("gap_emissivity", "", 0.9, 0.02, 1, _LINING, ends=("no foil is brighter", _BLACK)),
    basic("surface_limit", "°C", 60, 40, 300, "Hottest that a touchable surface may be", source="printed"),
)

_HEATERS, _SUFFICES = "Identical heaters in the room", ("the store suffices", "")
_SMALLEST, _HOTTEST = ("no smaller core holds an element", ""), ("", Note("{core_limit!n} allows no more"))
_CIRCUIT = "The direct element has its own circuit, or takes what charging leaves of one"
_CORE = (
    setting("heaters", "", 1, 1, 50, _HEATERS, whole=True, ends=("one is enough", ""), label="Heaters in the room"),
    variant("heater_type", ("fan", "static"), "Heat is drawn by a fan, or through a damper"),
    variant("core_material", BRICKS, f"Storage brick; {OWN_BRICK} stacks whole bricks"),
    hardware("core_mass", "kg", 130, 10, 1000, "Mass of one heater's bricks", stock=5, ends=_SMALLEST, when=CUT),
    _printed("core_height", "mm", 420, 150, 1500, "Height of the core", when=CUT),
    hardware("core_depth", "mm", 130, 40, 600, "Depth of the core; its width follows", stock=10, when=CUT),
    _printed("core_temperature", "°C", 600, 150, 1000, "Core at full charge", ends=_HOTTEST),
    _element("charge_power", "kW", None, 0.1, MAX_ELEMENT, "Charging elements"),
    _element("direct_power", "kW", None, 0, MAX_ELEMENT, "Element that heats the room itself", ends=_SUFFICES),
    variant("direct_circuit", ("separate", "shared"), _CIRCUIT),
)
_SPECIFIC_HEAT = Note("Its mean specific heat, from {} to full charge", ROOM)
_OWN_BRICKS = (
    _count("bricks_wide", "", 3, 1, 40, "Own bricks side by side"),
    _count("bricks_high", "", 3, 1, 40, "Courses of own bricks"),
    _count("bricks_deep", "", 2, 1, 40, "Own bricks from front to rear"),
    _edge("brick_width", "mm", 230, 10, 1000, "Your brick as laid, with its share of ducts and elements"),
    _edge("brick_height", "mm", 140, 10, 1000, "Its height, as laid"),
    _edge("brick_depth", "mm", 65, 10, 1000, "Its depth, as laid"),
    hardware("brick_mass", "kg", 7, 0.2, 100, "Its mass", basic=True),
    number("brick_specific_heat", "J/(kg·K)", 920, 300, 3000, _SPECIFIC_HEAT, spread=(0.95, 1.05)),
)
_RATED = note("for a core of {}", (RATED_MASS, "kg"))
_LEAK = "Fixings and a leaky damper, " + _RATED + "; it goes with the mass to the power 2/3"
_RETENTION = "fitted to one maker's retention; within 2 points of four certified heaters of another maker"
_ENERGY_MODEL = "sourced: Home Energy Model"
_outlet = partial(number, spread=(0.7, 1.4))
_DETAILS = (
    number("core_fill", "", 0.87, 0.4, 1, "Share of the core that is brick, not ducts", when=CUT),
    number("leak_conductance", "W/K", 0.77, 0, 5, _LEAK, spread=(0.7, 1.3), source=_RETENTION),
    _outlet("damper_conductance", "W/K", 1.5, 0, 30, "Output through the open damper, " + _RATED, when=STATIC),
    _outlet("fan_conductance", "W/K", 5, 0, 30, "Output with the fan, " + _RATED, when=FAN),
    number("fan_power", "W", 11, 0, 200, "Fan, while it runs", kind="electricity", source=_ENERGY_MODEL, when=FAN),
    hardware("plinth_height", "mm", 120, 0, 400, "Fan housing under a fan heater", when=FAN),
    number("retention_hours", "h", 16, 0, 48, "When the retention is read", source="sourced: BSRIA"),
)
_RESERVE = "Core temperature kept beyond the need"
_FIRST = "What heats the room first in the cheap hours: the core, or the direct element"
_CONTROLLER = (
    setting("charge_margin", "", 1.1, 0, 5, "Heat stored per unit of forecast need", stock=0.1),
    setting("charge_reserve", "K", 60, 0, 1000, _RESERVE, stock=10, ends=("the margin suffices", "")),
    setting("night_preheat", "K", 0, 0, 6, "Extra room temperature as cheap hours end", stock=0.5, ends=_SUFFICES),
    choice("night_heat", ("core", "direct"), _FIRST, role="setting"),
    number("forecast_error", "K", 1.5, 0, 10, "Standard deviation of the forecast of a day's mean"),
    _whole("warm_up_hours", "h", 4, 0, 12, "The thermostat's climb before occupied hours"),
)
_ROOM = (
    basic("heat_loss_coefficient", "W/K", 40, 1, 500, "Heat loss of the room", spread=(0.8, 1.25)),
    number("room_capacity", "MJ/K", 5, 0.5, 100, "Heat capacity of the room", spread=(0.6, 1.6)),
    number("internal_gains", "W", 150, 0, 3000, "People, appliances and sun", spread=(0.6, 1.4)),
    basic("comfort_temperature", "°C", 20, 5, 28, "Set point in occupied hours", spread=(-1, 1)),
    number("setback_temperature", "°C", 16, 0, 28, "Set point at other times"),
    number("vent_temperature", "°C", 24, 18, 35, "Windows open above this, or above a higher set point"),
    _whole("morning_start", "h", 7, 0, 23, "Clock hour at which the first occupied period starts"),
    _whole("morning_hours", "h", 2, 0, 24, "Length of that period"),
    _whole("evening_start", "h", 16, 0, 23, "Clock hour at which the second occupied period starts"),
    _whole("evening_hours", "h", 7, 0, 24, "Length of that period"),
    choice("summer_time", SUMMER_TIMES, "Whose summer time the thermostat and the tariff keep"),
    HEATING_LIMIT,
    HEATING_SEASON,
)
_SUPPLY = "What one circuit carries; the default is 16 A at 230 V"
_BOUNDS = (
    number("hidden_surface_limit", "°C", 90, 40, 300, "Hottest that the rear and bottom may be"),
    number("core_limit", "°C", 700, 150, 1000, "Hottest that bricks and elements may be run"),
    number("recharge_from", "°C", 100, 20, 500, "Core temperature at the start of a recharge"),
    number("shortfall_limit", "K·h/yr", 100, 0, 1e5, "Degree-hours allowed below the set point"),
    number("day_rate_limit", "", 0.1, 0, 1, "Share of electricity allowed at the day rate"),
    number("direct_limit", "", 0.1, 0, 1, "Share of the heat allowed from the direct element"),
    basic("circuit_limit", "kW", 3.7, 0.5, MAX_ELEMENT, _SUPPLY, kind="electricity"),
    basic("depth_limit", "mm", 280, 50, 3000, "Deepest that a heater may be"),
    basic("height_limit", "mm", 750, 200, 3000, "Tallest that a heater may be, as under a window"),
    number("width_limit", "mm", 1500, 200, 10_000, "Widest that a heater may be"),
    number("mass_limit", "kg", 330, 10, 3000, "Heaviest that a heater may be"),
    basic("cheap_start", "h", 0, 0, 23, "Clock hour when the night rate starts", whole=True, label="Night rate starts"),
    basic("cheap_hours", "h", 7, 1, 20, "Hours of the night rate", whole=True, label="Night rate lasts"),
)


def _face_inputs(face: str, materials: Materials) -> tuple[Input, ...]:
    meaning = "The front's unless given"
    return (
        material_input(f"{face}_inner_material", AS_FRONT, meaning, materials),
        thickness_input(f"{face}_inner_thickness", "mm", None, meaning),
        material_input(f"{face}_outer_material", AS_FRONT, meaning, materials),
        thickness_input(f"{face}_outer_thickness", "mm", None, meaning),
        gap_input(f"{face}_air_gap", "mm", None, meaning),
    )


def heater_inputs(materials: Materials, prices: tuple[Input, ...]) -> tuple[Input, ...]:
    front = (
        material_input("inner_material", "microtherm", "Front's layer next to the core", materials),
        thickness_input("inner_thickness", "mm", 26, "Thickness of that layer", label="Inner layer"),
        material_input("outer_material", "basalt", "Front's second layer", materials),
        thickness_input("outer_thickness", "mm", 10, "Thickness of that layer", label="Outer layer"),
        gap_input("air_gap", "mm", 12, "Front's sealed air channel, behind the casing"),
    )
    faces = (declared for face in FACES[1:] for declared in _face_inputs(face, materials))
    return (
        *grouped({"Core and insulation": _CORE + front, "Controls": _CONTROLLER, "Room": _ROOM}),
        *grouped({"Core and insulation": LAYER_INPUTS, "Requirements": _BOUNDS}),
        *prices,
        *material_prices(materials, [f"{face}{side}_material" for face in PREFIXES for side in ("inner", "outer")]),
        *grouped({"Bricks": only(STACKED, *_OWN_BRICKS), "Details": _DETAILS, "The other faces": faces}),
    )
