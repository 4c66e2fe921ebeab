"""The exchanger's outputs and series, and the limits and cautions on them."""

from functools import partial
from typing import Any

from heatfront.models import Limit, Output, Series, When
from heatfront.models.contract.declarations import Value
from heatfront.models.products.heat_pipe_exchanger import inputs as when
from heatfront.models.products.shorthand import amount, caution, gain, headline, limit

NEVER = 100.0
"""The payback [yr] of an exchanger that takes at least this long, or saves nothing."""

_DRY_WALL = When("min_wall_margin", "!=", when.WET, "the walls may be wet")
_DRY_OUTLET = When("min_outlet_margin", "!=", when.WET, "the gas may leave saturated")
_PRESSED = when.either(when.CHARGED, when.WATER, "nothing presses on the tubes")
# The pipes are free unless there are fins, and those are plates.
_PLAIN = (when.TUBES | When("hot_fins", "==", "no"), *when.either(when.WATER, When("cold_fins", "==", "no"), ""))
_FREE = when.either(When("fin_type", "==", "annular"), _PLAIN, "the plates hold the pipes")
_electric, _available = partial(amount, kind="electricity"), partial(Output, part_of="available_heat")
_of_flue, _of_air = partial(Output, when=when.FLUE), partial(Output, gain=True, when=when.AIR)

OUTPUTS = (
    headline("area", "m²", "Outer surface in both ducts, with all fins"),
    headline("pressure_drop", "Pa", "Of the hot gas, at its highest in the year"),
    _available("duty", "kW", "Heat recovered at the rating point", headline=True, gain=True),
    _available("stack_loss", "kW", "Sensible heat that leaves with the hot gas", label="Sensible heat not recovered"),
    Output("available_heat", "kW", "Sensible heat of the hot gas above the cold inlet, and the latent duty"),
    gain("latent_duty", "kW", "The part of the duty that condensation gives"),
    amount("condensate", "kg/h", "Water that the hot gas loses, fog included"),
    _of_flue("flue_loss", "%", "Sensible heat of the flue gas above the boiler room, as a share of the fuel"),
    _of_flue("efficiency_gain", "%", "Points added to the efficiency, on the lower heating value", gain=True),
    _of_air("temperature_efficiency", "", "The air's rise over the inlet difference, wet and with any bypass"),
    _of_air("dry_efficiency", "", "The same when dry, with no bypass or preheat; for ventilation, after Ecodesign"),
    gain("effectiveness", "", "Duty over the most that the two streams allow"),
    amount("air_pressure_drop", "Pa", "Of the cold air; if a bypass opens, in the mildest running hour", when=when.AIR),
    amount("water_pressure_drop", "kPa", "Through the jacket and its connections", when=when.WATER),
    Output("available_pressure", "Pa", "What the fan or the stack leaves for the hot gas"),
    Output("stack_draught", "Pa", "Natural draught of the cooled gas in the mildest running hour", when=when.NATURAL),
    _electric("fan_power", "W", "Electric power to drive the gases through the core and any filter", when=when.FAN),
    _electric("pump_power", "W", "Electric power to drive the water through the jacket", when=when.WATER),
    _electric("preheater_power", "kW", "The preheater's rating", when=when.PREHEATER),
    _electric("preheat_needed", "kW", "At the design temperature, or in a colder hour", when=when.PREHEATER),
    amount("afterheat_needed", "kW", "At the design temperature, or in a colder hour", when=when.VENTILATION),
    Output("cold_inlet_temperature", "°C", "Cold stream entering at the rating point"),
    Output("cold_outlet_temperature", "°C", "Cold stream leaving, mixed with any that took the bypass"),
    Output("hot_outlet_temperature", "°C", "Hot gas leaving"),
    amount("hot_outlet_humidity", "g/kg", "Vapour that leaves with a kilogram of dry gas"),
    amount("relative_humidity", "%", "Of the hot gas as it enters", when=when.HOT_AIR),
    Output("dew_point", "°C", "Of water, or of acid where that is higher"),
    Output("wall_temperature", "°C", "Coldest wall in the hot gas", label="Coldest wall"),
    Output("wall_margin", "K", "Coldest wall above the dew point", headline=True, when=_DRY_WALL),
    Output("outlet_margin", "K", "Leaving gas above its dew point", when=_DRY_OUTLET),
    Output("condensation_margin", "K", "The year's coldest wall above the lowest that is allowed", when=_DRY_WALL),
    Output("frost_margin", "K", "Coldest wall of the year above the onset of frost"),
    Output("coldest_pipe_temperature", "°C", "In the extreme minimum, running or idle"),
    Output("freezing_margin", "K", "The working fluid and any water side above freezing", when=when.MAY_FREEZE),
    Output("boiling_margin", "K", "Hottest wall in the water below its boiling point; 100 for air", when=when.WATER),
    amount("bypass_share", "", "Cold stream that goes round the core at the rating point", high=1, when=when.BYPASS),
    amount("hot_reynolds", "", "In the narrowest gap, or in a recuperator's tubes", label="Hot Re"),
    amount("cold_reynolds", "", "In the narrowest gap", label="Cold Re"),
    amount("hot_film_coefficient", "W/(m²·K)", "Clean, on the hot side"),
    amount("cold_film_coefficient", "W/(m²·K)", "Clean, on the cold side"),
    amount("pipe_resistance", "K/W", "Through one pipe, from hot surface to cold"),
    Output("first_row_temperature", "°C", "Pipes that meet the hot gas first", when=when.HEAT_PIPES),
    Output("last_row_temperature", "°C", "Pipes that meet the hot gas last", when=when.HEAT_PIPES),
    amount("flooding_load", "", "Worst pipe's load over its flooding limit", when=when.CHARGED),
    amount("sonic_load", "", "Worst pipe's load over its sonic limit", when=when.CHARGED),
    amount("boiling_load", "", "Worst pipe's load over its boiling limit", when=when.CHARGED),
    Output("stagnation_temperature", "°C", "The pipes at the gas's peak, with the cold stream stopped"),
    Output("temperature_rating", "°C", "The most that the fluid and its envelope allow"),
    amount("stagnation_pressure", "bar", "Absolute, of the fluid then or of the water round tubes", when=_PRESSED),
    amount("pressure_rating", "bar", "What the pipe's wall may hold, less its corrosion allowance"),
    amount("fluid_attacks_envelope", "", "1 if the two are incompatible", high=1, when=when.CHARGED),
    Output("pipes", "", "Pipes or tubes in all", low=1),
    amount("width", "mm", "Flow width of the ducts"),
    amount("depth", "mm", "Of the bank, along the flow"),
    amount("face_area", "m²", "Section of the larger duct across the bank"),
    Output("duct_aspect", "", "Longer side over shorter, of the flatter duct", low=1),
    amount("slenderness", "", "Longest unsupported length of a pipe, in diameters", when=_FREE),
    Output("clearance", "mm", "Between the nearest pipes, or their fin tips"),
    amount("diagonal_pitch", "", "To the nearest pipe of the next row, in diameters"),
    amount("sooty_fin_area", "m²", "Finned surface in the flue gas of wood or oil", when=when.SOOTY),
    headline("annual_recovery", "kWh/yr", "Heat recovered in a year", gain=True),
    amount("annual_latent", "kWh/yr", "The part of it that condensation gives"),
    amount("annual_condensate", "kg/yr", "Water to drain"),
    _of_air("annual_efficiency", "", "Recovered share of the air's heat, up to the set point or the hot inlet", low=0),
    _of_air("annual_dry_efficiency", "", "The same with no condensation, bypass or preheat", low=0),
    _electric("preheat_energy", "kWh/yr", "Electricity to prevent frost", when=when.PREHEATER),
    amount("afterheat_energy", "kWh/yr", "Heat that brings the supply air to its set point", when=when.VENTILATION),
    _electric("fan_energy", "kWh/yr", "Electricity to drive the gases through the core", when=when.FAN),
    _electric("pump_energy", "kWh/yr", "Electricity to drive the water through the jacket", when=when.WATER),
    amount("running_hours", "h/yr", "Time for which the hot gas flows"),
    amount("wet_hours", "h/yr", "Running time with a wall below the dew point"),
    amount("frost_hours", "h/yr", "Running time with frost growing on a wall"),
    amount("pipe_mass", "kg", "Metal of the pipes"),
    amount("fin_mass", "kg", "Metal of the fins", when=when.ANY_FINS),
    amount("casing_area", "m²", "Sheet in the casing, its plates and its dummy pipes"),
    Output("size_factor", "", "What the lump prices are multiplied by", low=1),
    headline("payback", "yr", f"Capital over net savings; {NEVER:g} means that long or never", high=NEVER),
)

_power = partial(Series, kind="electricity")
SERIES = (
    Series("outdoor_temperature", "°C", "Outdoor air"),
    Series("duty", "kW", "Heat recovered and used", total="annual_recovery", headline=True, label="Heat recovered"),
    Series("sensible_duty", "kW", "From cooling the hot gas", part_of="duty"),
    Series("latent_duty", "kW", "From condensation", total="annual_latent", part_of="duty"),
    Series("condensate", "kg/h", "Water to drain", total="annual_condensate"),
    _power("preheat", "kW", "Electricity to prevent frost", total="preheat_energy", when=when.PREHEATER),
    Series("afterheat", "kW", "Heat still needed for the supply air", total="afterheat_energy", when=when.VENTILATION),
    _power("fan_power", "W", "For the gases", total="fan_energy", per_hour=0.001, when=when.FAN),
    _power("pump_power", "W", "For the water", total="pump_energy", per_hour=0.001, when=when.WATER),
    Series("running_share", "", "Share of the hour for which the hot gas flows", total="running_hours", headline=True),
    Series("wall_temperature", "°C", "While running", limit="dew_point", headline=True, label="Coldest wall"),
    Series("hot_outlet_temperature", "°C", "While running"),
    Series("cold_outlet_temperature", "°C", "While running", headline=True),
)

# What is wrong with a design that breaks the limit on an output, and what helps.
_REASONS = {
    "duty": "Too little heat is recovered. Add surface, or lower {required_duty!n}. If the gas must stay dry, its dew "
    "point caps the duty: to let stainless walls run wet, set {min_wall_margin!n} and {min_outlet_margin!n} to -100.",
    "dry_efficiency": "The unit is not efficient enough. Add rows, or lower {min_dry_efficiency!n} where Ecodesign "
    "does not apply.",
    "pressure_drop": "The fan or the stack cannot drive the hot gas through. Use fewer rows or a larger face, a taller "
    "stack, or a fan with a higher {max_pressure_drop!n}.",
    "air_pressure_drop": "The air cannot be driven through. Give it a larger face or fewer rows, or raise "
    "{max_air_pressure_drop!n}.",
    "water_pressure_drop": "The water cannot be driven through. Give it more of the pipes' length, or less flow.",
    "face_area": "The ducts are too large. Use fewer or shorter pipes in a row, or raise {max_face_area!n}.",
    "duct_aspect": "A duct is too flat for an even flow. Bring a row's width nearer to the pipes' length in that duct.",
    "wall_margin": "The coldest wall is too near the dew point and would corrode. Raise {evaporator_share!n}, use "
    "parallel flow, hot fins or a bypass; with a drain and resistant metal, lower {min_wall_margin!n}.",
    "condensation_margin": "A wall that is meant to stay dry gets wet. Fit a bypass, use parallel flow, or raise "
    "{evaporator_share!n}.",
    "outlet_margin": "The gas leaves too cool for a dry stack. Recover less, fit a bypass, or set "
    "{min_outlet_margin!n} to 0, which prices a liner.",
    "frost_margin": "In the coldest hours frost would block the core. Fit a preheater or a bypass; or keep the wall "
    "warmer, with no {cold_fins!n} or, in heat pipes, a higher {evaporator_share!n}.",
    "freezing_margin": "Water would freeze in the pipes or the jacket. Fit an {intake_damper!n} and keep the plant "
    "room frost-free, or use another {working_fluid!n}, or glycol.",
    "preheat_needed": "The preheater cannot hold off the frost. Raise {preheater_power!n}, or leave it unset.",
    "afterheat_needed": "The supply air stays too cold in a cold hour. Raise {afterheater_power!n}, or leave it unset.",
    "boiling_margin": "The water boils at the first row. Raise its flow or {water_pressure!n}.",
    "relative_humidity": "The hot gas cannot hold that much vapour. Lower {air_humidity!n}.",
    "clearance": "Pipes or fins touch each other or the duct. Widen the pitches or the duct, or lower the fins.",
    "slenderness": "The pipes would bow and vibrate. Use wider or shorter ones, or more passes.",
    "diagonal_pitch": "The rows are too close to drill the plate. Raise {longitudinal_pitch!n}.",
    "sooty_fin_area": "Soot from wood or oil blocks fins. Use plain pipes in the hot duct.",
    "flooding_load": "The vapour holds up the returning liquid. Use wider or more pipes, or water in them.",
    "sonic_load": "The vapour chokes. Use wider or more pipes, or a more volatile working fluid.",
    "boiling_load": "The evaporator is near burn-out. Use wider or more pipes, or water in them.",
    "stagnation_temperature": "With the cold stream stopped, the fluid nears its critical point or the envelope "
    "overheats. Use water in steel, a recuperator of stainless-316ti for an exhaust, or a lower {peak_temperature!n}.",
    "stagnation_pressure": "With the cold stream stopped, the pipe is overloaded. Use a thicker wall, a narrower pipe "
    "or better metal.",
    "fluid_attacks_envelope": "Water and methanol attack aluminium. Choose another envelope.",
}


def _limit(output: str, sense: str, bound: Value, **options: Any) -> Limit:
    return limit(output, sense, bound, _REASONS[output], **options)


_margin = partial(_limit, nominal_only=True)
LIMITS = (
    _limit("duty", ">=", "required_duty"),
    _margin("dry_efficiency", ">=", "min_dry_efficiency", when=When("min_dry_efficiency", ">", 0)),
    _limit("pressure_drop", "<=", "available_pressure"),
    _limit("air_pressure_drop", "<=", "max_air_pressure_drop"),
    _limit("water_pressure_drop", "<=", "max_water_pressure_drop"),
    _limit("face_area", "<=", "max_face_area"),
    _limit("duct_aspect", "<=", "max_duct_aspect"),
    _margin("wall_margin", ">=", "min_wall_margin"),
    _limit("condensation_margin", ">=", 0),
    _margin("outlet_margin", ">=", "min_outlet_margin"),
    _limit("frost_margin", ">=", "min_frost_margin"),
    _limit("freezing_margin", ">=", 0),
    _margin("preheat_needed", "<=", "preheater_power", every_year=True, when=when.PREHEATER),
    _margin("afterheat_needed", "<=", "afterheater_power", every_year=True, when=when.VENTILATION),
    _limit("boiling_margin", ">=", 0),
    _limit("relative_humidity", "<=", 100),
    _limit("clearance", ">=", 1),
    _limit("slenderness", "<=", 80),
    _limit("diagonal_pitch", ">=", 1.25),
    _limit("sooty_fin_area", "<=", 0),
    _margin("flooding_load", "<=", 0.75),
    _margin("sonic_load", "<=", 0.5),
    _margin("boiling_load", "<=", 0.5),
    _limit("stagnation_temperature", "<=", "temperature_rating"),
    _limit("stagnation_pressure", "<=", "pressure_rating"),
    _limit("fluid_attacks_envelope", "<=", 0),
)

_BANK = (
    " side is outside its correlations' data: plain pipes need Re above 10, five rows and pitches up to 3 diameters; "
    "annular fins Re 5,000-8,000, a height of {} to {} and a near-equilateral layout; plate fins Re above 500 and "
    "pitches of about 2-2.5 diameters."
)
_DUCT = (
    "Gas can slip along the duct's walls, so the duty may be overstated. The correlations need a snug duct, dummy "
    "pipes and three pipes in a row."
)
_PIPE = "A pipe is outside its data: water below {}, a Bond number below 2, or a fill outside 0.4-0.6."
CAUTIONS = (
    caution("hot_side_extrapolated", "The hot" + _BANK, (8, "mm"), (16, "mm")),
    caution("cold_side_extrapolated", "The cold" + _BANK, (8, "mm"), (16, "mm")),
    caution("duct_extrapolated", _DUCT),
    caution("pipe_extrapolated", _PIPE, (5, "°C")),
    caution("fluid_unchecked", "The working fluid is ideal: its resistance and its operating limits are left out."),
    caution("wet_wall", "A wall gets wet, and has no drain. To design for that, set {min_wall_margin!n} below 0."),
    caution("acid_condensate", "Sulphuric acid or tar condenses, which attacks even common stainless steel."),
    caution("envelope_corrodes", "The wet pipes corrode. Use stainless in flue gas, and anything but steel in air."),
    caution("frost", "Frost grows on a wall in the hot gas, and its blocking of the core is not counted."),
)
