"""The heater's outputs, series, limits and cautions, and those of its layers, which the wall shares."""

from dataclasses import replace
from functools import partial

from heatfront.models import Note, Output, Series
from heatfront.models.products.shorthand import amount, caution, gain, headline, limit
from heatfront.models.products.storage_heater.costs import COSTS
from heatfront.models.products.storage_heater.faces import FACES
from heatfront.models.products.storage_heater.inputs import FAN, ROOM, STACKED

MIN_CORE_WIDTH, MIN_PLINTH = 200, 100  # mm, assumed
_FACE_NAMES = {face: face for face in FACES} | {"side": "sides"}

_loss, _electric = partial(amount, part_of="standing_loss"), partial(amount, kind="electricity")

SERVICE_MARGIN = Output("service_margin", "K", "Least margin of a layer below its service limit, where that is known")
OUTPUTS = (
    headline("outer_volume", "L", "Volume of all the heaters' casings, with their plinths", kind="solid"),
    headline("insulation_thickness", "mm", "The front's solid layers"),
    Output("surface_temperature", "°C", "Hottest of front, sides and top, at full charge", headline=True),
    headline("retention", "", "Share of a full charge left after the test's hours, outlet shut", high=1, gain=True),
    headline("stored_heat", "kWh", Note("One heater's full charge, above {}", ROOM), gain=True),
    *(replace(cost, headline=True) if cost.name == "annual_bill" else cost for cost in COSTS.outputs),
    amount("outer_width", "mm", "Width of the casing"),
    amount("outer_height", "mm", "Height of the casing, with its plinth"),
    amount("outer_depth", "mm", "Depth of the casing"),
    amount("core_width", "mm", "Width of the core"),
    amount("total_mass", "kg", "One heater's core, insulation and casing"),
    amount("brick_count", "", "Own bricks in one heater", when=STACKED),
    _electric("charge_acceptance", "kWh", "Electricity that takes one cold core to full, outlet shut", gain=True),
    amount("charge_hours", "h", "Cheap hours in a typical day of the tariff", high=24),
    amount("recharge_time", "h", "From a spent core to full, outlet shut"),
    gain("firm_output", "kW", "Steady demand that a full core meets through the day-rate hours"),
    _electric("charge_power", "kW", "Unless given, the least that recharges the core in the cheap hours"),
    _electric("direct_power", "kW", "Unless given, its share of the design heat loss, up to the circuit limit"),
    _electric("circuit_load", "kW", "The larger of the two elements"),
    amount("day_rate_share", "", "Share of the electricity bought at the day rate", high=1),
    amount("direct_share", "", "Share of the heat that comes from the direct element", high=1),
    amount("comfort_shortfall", "K·h/yr", "Degree-hours below the set point on heating days"),
    Output("tariff_saving", "EUR/yr", "A direct heater's bill on the same thermostat and tariff, less this one"),
    _electric("annual_energy", "kWh/yr", "Electricity bought"),
    _electric("night_energy", "kWh/yr", "In the cheap hours", part_of="annual_energy", label="Night rate"),
    _electric("day_energy", "kWh/yr", "In all other hours", part_of="annual_energy", label="Day rate"),
    Output("annual_heat", "kWh/yr", "Heat given to the room"),
    Output("standing_heat", "kWh/yr", "Through the casing, uncontrolled", part_of="annual_heat", label="Casing"),
    Output("released_heat", "kWh/yr", "Drawn from the core on demand", part_of="annual_heat", label="Outlet"),
    amount("direct_heat", "kWh/yr", "From the direct element", part_of="annual_heat", label="Direct element"),
    amount("fan_heat", "kWh/yr", "From the fan's motor", part_of="annual_heat", label="Fan motor", when=FAN),
    amount("vented_heat", "kWh/yr", "The heater's heat that is aired out of an overheated room"),
    amount("standing_loss", "W", "One heater's uncontrolled output at full charge; it heats the room"),
    *(_loss(f"{face}_loss", "W", f"Through the {name}", label=name.title()) for face, name in _FACE_NAMES.items()),
    _loss("leak_loss", "W", "Through fixings and the damper", label="Leaks"),
    *(Output(f"{face}_temperature", "°C", f"Casing at the {face}, at full charge") for face in FACES),
    Output("hidden_surface_temperature", "°C", "Hotter of rear and bottom, at full charge"),
    SERVICE_MARGIN,
    Output("core_margin", "K", "How far the full core is below its limit"),
    amount("floor_area", "m²", "Floor under all the heaters"),
    amount("storage_mass", "kg", "Bricks in all the heaters"),
    amount("insulation_volume", "L", "Insulation in all the heaters", kind="solid"),
    amount("casing_area", "m²", "Sheet metal in all the heaters"),
    _electric("element_power", "kW", "Charging and direct elements in all the heaters"),
    amount("circuits", "", "Circuits to wire"),
)

_heat = partial(Series, unit="kW", part_of="heat_output")
_supply = partial(Series, kind="electricity")

SERIES = (
    Series("outdoor_temperature", "°C", "Outdoor air"),
    Series("room_temperature", "°C", "The room", limit="setback_temperature", headline=True),
    Series("core_temperature", "°C", "The bricks", limit="core_limit", headline=True),
    _supply("electric_power", "kW", "Bought by all the heaters", total="annual_energy", headline=True),
    _supply("charging", "kW", "The part of it that goes into the cores"),
    _supply("price", "EUR/kWh", "Electricity"),
    Series("spending", "EUR/h", "Power times price", total="annual_bill"),
    Series("heat_output", "kW", "Heat given to the room", total="annual_heat"),
    _heat("standing_output", meaning="Through the casing, uncontrolled", total="standing_heat", label="Casing"),
    _heat("released_output", meaning="Drawn from the core on demand", total="released_heat", label="Outlet"),
    _heat("direct_output", meaning="From the direct element", total="direct_heat", label="Direct element"),
    _heat("fan_output", meaning="From the fan's motor", total="fan_heat", label="Fan motor", when=FAN),
)

_TOO_HOT = "The casing is too hot to touch. Thicken the insulation, or lower {core_temperature!n}."
_BURNT = "A layer is hotter than it can bear. Put a hardier one inside it, or lower {core_temperature!n}."
_SCORCHING = "The rear or the bottom is too hot for the wall or the floor. Thicken its insulation."
_SLOW = "The core cannot be recharged in the cheap hours. Raise {charge_power!n}, or store less."
_COLD = "The room is too often below its set point. Raise {direct_power!n}, the store or the number of heaters."
_DEAR = "Too much is bought at the day rate. Store more, in more heaters if need be, or raise {day_rate_limit!n}."
_DIRECT = "The direct element gives too much of the heat. Store more, or raise {charge_margin!n} or {direct_limit!n}."
_OVERLOAD = "An element overloads its circuit. Store less, for less {charge_power!n}, or raise {circuit_limit!n}."
LAYER_LIMITS = (limit("surface_temperature", "<=", "surface_limit", _TOO_HOT), limit("service_margin", ">=", 0, _BURNT))
LIMITS = (
    *LAYER_LIMITS,
    limit("core_margin", ">=", 0, "The core is too hot for its bricks and elements. Lower {core_temperature!n}."),
    limit("hidden_surface_temperature", "<=", "hidden_surface_limit", _SCORCHING),
    limit("recharge_time", "<=", "charge_hours", _SLOW, nominal_only=True),
    limit("comfort_shortfall", "<=", "shortfall_limit", _COLD),
    limit("day_rate_share", "<=", "day_rate_limit", _DEAR, unless="flat_tariff", nominal_only=True),
    limit("direct_share", "<=", "direct_limit", _DIRECT, unless="flat_tariff", nominal_only=True),
    limit("circuit_load", "<=", "circuit_limit", _OVERLOAD),
    limit("outer_depth", "<=", "depth_limit", "The heater is too deep. Use a flatter core or thinner insulation."),
    limit("outer_height", "<=", "height_limit", "The heater is too tall. Use a lower core."),
    limit("outer_width", "<=", "width_limit", "The heater is too wide. Use a taller or deeper core, or more heaters."),
    limit("total_mass", "<=", "mass_limit", "The heater is too heavy. Use a smaller, hotter core, or more heaters."),
)

_EXTRAPOLATED = (
    "A layer is hotter than its conductivity data reach (basalt's end at {}), so its conductivity is extrapolated and "
    "the casing may run hotter than stated."
)
_CRAMPED = "The core is under {} wide, or the fan's plinth under {} high: the elements or the fan may not fit."
_NO_GAIN = "The cheap hours save less than storing heat costs a year: a plain direct heater is cheaper here."
LAYER_CAUTIONS = (
    caution("hotter_than_data", _EXTRAPOLATED, (300, "°C")),
    caution("colder_than_data", "A layer's cold side is below its conductivity data, which are extrapolated there."),
)
CAUTIONS = (
    *LAYER_CAUTIONS,
    caution("cramped", _CRAMPED, (MIN_CORE_WIDTH, "mm"), (MIN_PLINTH, "mm")),
    caution("flat_tariff", "The tariff has no cheaper hours to charge in, so the best store is none.", futile=True),
    caution("store_does_not_pay", _NO_GAIN, futile=True),
)
