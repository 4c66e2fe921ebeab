"""The outputs, but for costs, with the limits and the cautions."""

from functools import partial

from heatfront.models import Caution, Output, When
from heatfront.models.products.insulation import inputs as case
from heatfront.models.products.insulation.inputs import HEATED, MAY_SWEAT, PIPE, STORE, TANK, TWO_LAYERS
from heatfront.models.products.shorthand import amount, gain, headline, limit

_STANDS = (*case.MAY_FREEZE, When("standstill", ">", 0, "no standstill is given"))
_CODE = (PIPE, When("code", "!=", "none", "no code is chosen"))
_CLASS = (*STORE, When("energy_class", "!=", "none", "no class is asked for"))
_MEAN = "at the year's mean air temperature"
_FREEZING = "Until still water starts to freeze, at the climate's extreme minimum; a year at most"
DRY_MARGIN = 0.42  # K, as in the NIA's calculator and 3E Plus
_path = partial(amount, part_of="annual_heat")

OUTPUTS = (
    Output("linear_heat_loss", "W/m", f"Of the plain run, {_MEAN}; negative for a gain", headline=True, when=PIPE),
    Output("heat_flux", "W/m²", f"Out of the plain outer surface, {_MEAN}; negative for a gain"),
    Output("surface_temperature", "°C", f"The outer surface, {_MEAN}", headline=True),
    headline("annual_heat", "kWh/yr", "Heat that is lost, or gained if cooled, with all allowances"),
    _path("plain_heat", "kWh/yr", "Through the plain surface", label="Plain surface"),
    _path("support_heat", "kWh/yr", "Through supports and spacers", label="Supports"),
    _path("valve_heat", "kWh/yr", "Through valves", label="Valves", when=case.VALVES),
    _path("connection_heat", "kWh/yr", "Through connections", label="Connections", when=TANK),
    amount("peak_heat", "W", "The whole loss at the design temperature, or the gain on a hot day"),
    amount("annual_fuel", "kWh/yr", "Fuel, on its gross heating value", when=HEATED),
    amount("annual_electricity", "kWh/yr", "Electricity for the chiller", kind="electricity", when=case.COOLED),
    Output("heat_saved", "kWh/yr", "Against the bare surface or the present insulation", gain=True),
    Output("bill_saved", "EUR/yr", "The fuel or electricity that this saves", gain=True, headline=True),
    Output("carbon_saved", "t/yr", "The CO₂ equivalent that this saves", gain=True, headline=True),
    Output("touch_temperature", "°C", "The surface in still air and shade, on a hot day", when=HEATED),
    Output("dew_point", "°C", "In the most humid hours", when=MAY_SWEAT),
    Output("condensation_margin", "K", "The surface above that dew point, in still air", gain=True, when=MAY_SWEAT),
    gain("freeze_time", "h", _FREEZING, when=_STANDS),
    Output("interface_temperature", "°C", "Between the two layers, on a hot day", when=TWO_LAYERS),
    Output("service_margin", "K", "Least margin of a layer below its service limit"),
    amount("code_thickness", "mm", "The code's least thickness, in this material", when=_CODE),
    Output("code_margin", "mm", "Thickness beyond that", gain=True, when=_CODE),
    amount("standing_loss", "W", "The store's loss in the test for the energy label", when=STORE),
    Output("class_margin", "W", "The loss that the class allows beyond that", gain=True, when=_CLASS),
    amount("volume", "L", "What the tank holds", when=TANK),
    amount("outer_diameter", "mm", "Over the insulation", when=case.ROUND),
    amount("insulation_volume", "m³", "The new outer layer, without offcuts"),
    amount("inner_volume", "m³", "The new inner layer", when=TWO_LAYERS),
    amount("jacket_area", "m²", "New jacket, without overlaps"),
)

_TOO_HOT = "The surface is too hot to touch. Use more insulation or a painted jacket, or raise {touch_limit!n}."
_SWEATS = "The surface sweats in the most humid hours. Use more insulation, or a jacket that is not bright metal."
_FREEZES = "Still water freezes too soon. Insulation only delays that: drain the line, or heat it."
LIMITS = (
    limit("touch_temperature", "<=", "touch_limit", _TOO_HOT),
    limit("condensation_margin", ">=", DRY_MARGIN, _SWEATS),
    limit("service_margin", ">=", 0, "A layer is too hot for its material. Choose another, or add an inner layer."),
    limit("freeze_time", ">=", "standstill", _FREEZES),
    limit("code_margin", ">=", 0, "The insulation is thinner than the code allows.", nominal_only=True),
    limit("class_margin", ">=", 0, "The store loses too much for its energy class.", nominal_only=True),
)

CAUTIONS = (
    Caution("beyond_data", "A layer is hotter or colder than its conductivity data reach, so they are extrapolated."),
    Caution("unprotected", "The jacket does not protect this insulation: outdoors from rain, or fibre from damage."),
)
