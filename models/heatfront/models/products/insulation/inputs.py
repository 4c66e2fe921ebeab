"""The inputs but for prices: what is sold, their conditions, and the merchants' lists and the port that set them."""

import math
from functools import partial
from typing import Any, NamedTuple

from heatfront.models import Port, When
from heatfront.models.arrays import Design, given_or, lookup, select
from heatfront.models.contract.declarations import grouped
from heatfront.models.contract.parts import CONDUCTIVITY, PRICE, THICKNESS, Basis, Column, PartKind, board
from heatfront.models.physics.constants import MM
from heatfront.models.physics.materials import MATERIALS
from heatfront.models.physics.pipes import PIPES
from heatfront.models.products.insulation.rules import ENERGY_CLASSES
from heatfront.models.products.shorthand import basic, choice, hardware, note, number, variant

CLOSED_CELL = ("cellular-glass", "polyisocyanurate", "elastomeric")
INSULATIONS = {
    name: MATERIALS[name] for name in ("mineral-wool", "glass-wool", "calcium-silicate", "aerogel", *CLOSED_CELL)
}


class Jacket(NamedTuple):
    """Its emissivity is from ASHRAE's Fundamentals, at second hand. Its price is installed [EUR/m²]."""

    emissivity: float
    price: float
    weatherproof: bool


JACKETS = {
    "aluminium": Jacket(0.1, 60, True),
    "galvanised": Jacket(0.3, 60, True),
    "stainless": Jacket(0.32, 100, True),
    "painted-metal": Jacket(0.8, 70, True),
    "plastic": Jacket(0.9, 45, True),
    "laminate": Jacket(0.9, 38, False),
    "none": Jacket(0.9, 0, False),
}

# The usual steps of makers' ranges [mm], assumed. The thicker ones are laid in several layers.
_METRIC = (20, 25, *range(30, 100, 10), *range(100, 300, 20), *range(300, 601, 50))
_METRIC_BY_MATERIAL = {"elastomeric": (9, 13, 19, 25, 32, 40, 50, 64, 80, 100), "aerogel": (5, *range(10, 151, 10))}
_INCHES = (0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, *range(7, 13), 14, 16, 18)
_OUTSIDES = {name: pipe.outside / MM for name, pipe in PIPES.items()}


def sold_thicknesses(material: str, series: str, pipe: str) -> tuple[float, ...]:
    if series == "inch" or (series == "by-pipe" and pipe.startswith("NPS")):
        return tuple(round(25.4 * inches, 1) for inches in _INCHES)
    return _METRIC_BY_MATERIAL.get(material, _METRIC)


def bare_diameter(inputs: Design) -> Any:
    """The outside diameter [mm] of a named pipe, or else the one that is given."""
    return given_or(select(inputs["shape"] == "pipe", lookup(inputs["pipe"], _OUTSIDES), math.nan), inputs["diameter"])


def _section_volume(metres: float, row: Design) -> float:
    return float(metres * math.pi * row["thickness"] * (row["diameter"] + row["thickness"]) * MM**2)


_BORE = r"(pipe |inner |internal |inside )?(diameter|dia\.?|bore|ø)|pipe (od|size|outside diameter)|innendurchmesser"
_BY_LENGTH = Basis(r"/ ?(m|lm|lfm|met(re|er))$", "/m³", partial(_section_volume, 1))
_BY_FOOT = Basis(r"/ ?(ft|lf|foot)$", "/m³", partial(_section_volume, 0.3048))
_SECTION = (
    Column("diameter", _BORE, site=bare_diameter),
    Column("thickness", THICKNESS),
    Column("conductivity", CONDUCTIVITY),
    Column("insulation_price", PRICE, (_BY_LENGTH, _BY_FOOT)),
)
PARTS = (
    PartKind("pipe section", _SECTION, "section|pipe|sleeve|tube"),
    board("thickness", "conductivity", "insulation_price", "board|slab|blanket"),
)


BY_DIAMETER = "by-diameter"
_COOLED_BELOW = 20.0

PIPE = When("shape", "==", "pipe", "it is not a pipe")
NOT_PIPE = When("shape", "!=", "pipe", "it is a pipe")
TANK = When("shape", "==", "tank", "it is not a tank")
ROUND = When("shape", "!=", "flat", "the surface is flat")
INDOORS = When("location", "==", "indoors", "it is outdoors")
OUTDOORS = When("location", "==", "outdoors", "it is indoors")
COOLED = (
    When("duty", "!=", "heated", "it is heated"),
    When("duty", "==", "cooled") | When("process_temperature", "<", _COOLED_BELOW, "it is heated"),
)
HEATED = (
    When("duty", "!=", "cooled", "it is cooled"),
    When("duty", "==", "heated") | When("process_temperature", ">", math.nextafter(_COOLED_BELOW, 0), "it is cooled"),
)
MAY_SWEAT = When("process_temperature", "<", 45, "it is warmer than any dew point")
MAY_FREEZE = (ROUND, OUTDOORS, When("process_temperature", ">", 0, "it holds no water"))
STORE = (TANK, INDOORS, *HEATED)
NEW = When("thickness", ">", 0, "there is no new insulation")
TWO_LAYERS = When("inner_thickness", ">", 0, "there is one layer")
EXISTING = When("existing_thickness", ">", 0, "the surface is bare today")
JACKETED = TWO_LAYERS | EXISTING | NEW
VALVES = (PIPE, When("valves", ">", 0, "there are no valves"))

_FLAT = When("shape", "==", "flat", "it is round")
_UNNAMED = (ROUND, TANK | When("pipe", "==", BY_DIAMETER, "the pipe's name gives it"))
_SEASONAL = (OUTDOORS, When("operating_hours", "<", 8760, "it runs all year"))

_SIZES = (BY_DIAMETER, *(name for name, pipe in PIPES.items() if pipe.material != "plastic"))
_CODES = {"none": "none", "ashrae-90.1": "ASHRAE 90.1", "geg": "GEG"}
_ASHRAE, _TIASA = "sourced: ASHRAE, steel or dull copper", "sourced: TIASA's Thermal Insulation Handbook (2001)"
_ISO = "recalled: ISO 12241, for pipes outdoors"
_STORES = "fitted to two hot-water stores; fitted to either alone, it meets the other within 5 %"

_BASE = "A raised base is insulated too. A base on the ground is left out of the heat and the cost"
_DUTY = note("Whether the surface is heated or cooled. By default it is cooled below {}", (_COOLED_BELOW, "°C"))
_SEASON = "Whether the operating hours are spread evenly, the coldest or the warmest"
_WIND = "Unless given: still air indoors, and outdoors the weather file's mean or the NIA's usual wind"
_SUMMER = "Air on a hot day: unless given, what 1 % of the outdoor hours exceed, or the room's if higher"
_HUMID = "Air in those hours: unless given, it has the dew point that 0.4 % of the outdoor hours exceed"
_THICKNESS = "Thickness of the new insulation; with none, the surface stays as it is"
_AGEING = "Conductivity in service, over that of the data: ageing, joints and compression"
_SUPPORTS = "Further loss through supports and spacers, as a share of the plain insulation's"
_CONNECTIONS = "Through a tank's connections and feet"
_TOUCH = "Hottest that the surface may be; raise it where nobody can reach"

_layer = partial(hardware, stock=5)

_SURFACE = (
    choice("shape", ("pipe", "tank", "flat"), "A horizontal pipe, an upright tank or a wall", basic=True),
    choice("pipe", _SIZES, "A standard size, in place of the diameter", when=PIPE, basic=True, label="Pipe size"),
    basic("diameter", "mm", 88.9, 5, 100_000, "Outside diameter, bare", when=_UNNAMED),
    basic("length", "m", 100, 0.1, 100_000, "Length of the run", when=PIPE),
    basic("height", "m", 2, 0.1, 50, "Height of the tank or the wall", when=NOT_PIPE),
    basic("area", "m²", 10, 0.01, 1e5, "Area of the wall", when=_FLAT),
    choice("base", ("raised", "ground"), _BASE, when=TANK),
    number("bare_emissivity", "", 0.8, 0.02, 1, "Of the bare metal", source=_ASHRAE),
    basic("process_temperature", "°C", 150, -70, 800, "Temperature of the metal wall"),
    choice("duty", ("by-temperature", "heated", "cooled"), _DUTY),
    basic("operating_hours", "h/yr", 8760, 0, 8760, "Hours at that temperature"),
    choice("season", ("all-year", "winter", "summer"), _SEASON, when=_SEASONAL),
    number("efficiency", "", 0.85, 0.2, 6, "Boiler, on the gross heating value", spread=(0.92, 1.08), when=HEATED),
    number("cop", "", None, 0.2, 15, "Chiller: 45 % of Carnot's unless given", when=COOLED, label="COP"),
)
_AIR = (
    choice("location", ("outdoors", "indoors"), "Where it is", basic=True),
    basic("room_temperature", "°C", 20, -60, 60, "The room's air, through the year", when=INDOORS),
    number("wind_speed", "m/s", None, 0, 40, _WIND),
    number("summer_temperature", "°C", None, -60, 60, _SUMMER),
    number("humidity", "%", 90, 20, 95, "Relative humidity in the most humid hours", when=MAY_SWEAT),
    number("humid_temperature", "°C", None, -60, 60, _HUMID, when=MAY_SWEAT),
)
_COVER = (
    variant("material", INSULATIONS, "The insulation", when=NEW, basic=True),
    _layer("thickness", "mm", 50, 0, 600, _THICKNESS, ends=("no thinner layer is sold", "no thicker one is usual")),
    choice("sold_in", ("by-pipe", "metric", "inch"), "Sold thicknesses: inches for an NPS pipe", us_default="inch"),
    variant("jacket", JACKETS, "Cladding; a laminate is foil and paper", when=JACKETED),
    number("emissivity", "", None, 0, 1, "Of the outermost surface: the jacket's or the bare metal's unless given"),
    number("conductivity", "W/(m·K)", None, 0.003, 0.5, "A declared value, which scales the material's curve"),
    number("declared_at", "°C", 40, -50, 500, "Mean temperature at which that conductivity holds"),
    number("service_limit", "°C", None, 30, 1500, "Hottest that the material may be"),
    number("conductivity_factor", "", 1, 0.5, 3, _AGEING, spread=(0.95, 1.15)),
    _layer("inner_thickness", "mm", 0, 0, 300, "A further layer under the insulation", ends=("one layer suffices", "")),
    variant("inner_material", INSULATIONS, "That layer", default="calcium-silicate", when=TWO_LAYERS),
    number("existing_thickness", "mm", 0, 0, 600, "Present insulation, which new insulation replaces"),
    choice("existing_material", INSULATIONS, "The present insulation", when=EXISTING),
    number("existing_factor", "", 1.3, 0.5, 10, "Its conductivity over that as new", spread=(0.8, 1.3), when=EXISTING),
)
_ALLOWANCES = (
    number("support_allowance", "", 0.25, 0, 3, _SUPPORTS, spread=(0.6, 1.4), source=_ISO),
    number("valves", "", 0, 0, 10_000, "Flanged valves in the run", whole=True, when=PIPE),
    number("valve_length", "m", 1.2, 0, 10, "Bare pipe that loses as much as a valve", spread=(0.7, 1.4), when=VALVES),
    variant("valve_covers", ("yes", "no"), "New insulation includes removable covers", when=VALVES),
    number("connection_loss", "W/K", 0.42, 0, 1000, _CONNECTIONS, spread=(0.7, 1.4), source=_STORES, when=TANK),
)
_LIMITS = (
    number("touch_limit", "°C", 55, 30, 800, _TOUCH, source=_TIASA, when=HEATED),
    number("standstill", "h", 0, 0, 1000, "Time for which still water must not freeze", when=MAY_FREEZE),
    choice("code", _CODES, "Whose least thickness applies", choice_labels=_CODES, when=PIPE),
    choice("energy_class", ("none", *ENERGY_CLASSES), "EU label that a store must reach", when=STORE),
)

INPUTS = grouped(
    {
        "Surface and duty": _SURFACE,
        "Surroundings": _AIR,
        "Insulation": _COVER,
        "Supports and valves": _ALLOWANCES,
        "Requirements": _LIMITS,
    }
)

HOT_PIPE = Port(
    "pipe",
    "in",
    "hot pipe",
    values={"diameter": "mm", "length": "m", "temperature": "°C", "mean_temperature": "°C", "hours": "h/yr"},
    sets={
        "diameter": "diameter",
        "length": "length",
        "process_temperature": "temperature",
        "operating_hours": "hours",
        "efficiency": "efficiency",
    },
    holds={"shape": "pipe", "pipe": BY_DIAMETER, "duty": "heated", "season": "winter"},
)
