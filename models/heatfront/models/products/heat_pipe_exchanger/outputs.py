"""The exchanger's outputs and series, and the limits and cautions on them."""

from functools import partial

from heatfront.models.contract.declarations import Caution, Limit, Output, Series, When
from heatfront.models.messages import Note, Quantity
from heatfront.models.products.heat_pipe_exchanger import conditions as when

NEVER = 100.0
"""The payback [yr] of an exchanger that takes at least this long, or saves nothing."""


_DRY_WALL = When("min_wall_margin", "!=", when.WET, "the walls may be wet")
_DRY_OUTLET = When("min_outlet_margin", "!=", when.WET, "the gas may leave saturated")
_PRESSED = when.either(when.CHARGED, when.WATER, "nothing presses on the tubes")
# The pipes are free unless there are fins, and those are plates.
_FREE = when.either(
    When("fin_type", "==", "annular"),
    (when.TUBES | When("hot_fins", "==", "no"), *when.either(when.WATER, When("cold_fins", "==", "no"), "")),
    "the plates hold the pipes",
)
_electric = partial(Output, low=0, kind="electricity")

OUTPUTS = (
    Output("area", "m²", "Outer surface in both ducts, with all fins", low=0, headline=True),
    Output("pressure_drop", "Pa", "Of the hot gas, at its highest in the year", low=0, headline=True),
    Output("duty", "kW", "Heat recovered at the rating point", part_of="available_heat", headline=True, gain=True),
    Output(
        "stack_loss",
        "kW",
        "Sensible heat that leaves with the hot gas",
        part_of="available_heat",
        label="Sensible heat not recovered",
    ),
    Output("available_heat", "kW", "Sensible heat of the hot gas above the cold inlet, and the latent duty"),
    Output("latent_duty", "kW", "The part of the duty that condensation gives", low=0, gain=True),
    Output("condensate", "kg/h", "Water that the hot gas loses, fog included", low=0),
    Output(
        "flue_loss", "%", "Sensible heat of the flue gas above the boiler room, as a share of the fuel", when=when.FLUE
    ),
    Output(
        "efficiency_gain", "%", "Points added to the efficiency, on the lower heating value", gain=True, when=when.FLUE
    ),
    Output(
        "temperature_efficiency",
        "",
        "The air's rise over the inlet difference, wet and with any bypass",
        gain=True,
        when=when.AIR,
    ),
    Output(
        "dry_efficiency",
        "",
        "The same with no condensation, bypass or preheat; for ventilation, as Ecodesign rates it",
        gain=True,
        when=when.AIR,
    ),
    Output("effectiveness", "", "Duty over the most that the two streams allow", low=0, gain=True),
    Output(
        "air_pressure_drop",
        "Pa",
        "Of the cold air; if a bypass opens, in the mildest running hour",
        low=0,
        when=when.AIR,
    ),
    Output("water_pressure_drop", "kPa", "Through the jacket and its connections", low=0, when=when.WATER),
    Output("available_pressure", "Pa", "What the fan or the stack leaves for the hot gas"),
    Output("stack_draught", "Pa", "Natural draught of the cooled gas in the mildest running hour", when=when.NATURAL),
    _electric("fan_power", "W", "Electric power to drive the gases through the core and any filter", when=when.FAN),
    _electric("pump_power", "W", "Electric power to drive the water through the jacket", when=when.WATER),
    _electric("preheater_power", "kW", "The preheater's rating", when=when.PREHEATER),
    _electric("preheat_needed", "kW", "At the design temperature, or in a colder hour", when=when.PREHEATER),
    Output("afterheat_needed", "kW", "At the design temperature, or in a colder hour", low=0, when=when.VENTILATION),
    Output("cold_inlet_temperature", "°C", "Cold stream entering at the rating point"),
    Output("cold_outlet_temperature", "°C", "Cold stream leaving, mixed with any that took the bypass"),
    Output("hot_outlet_temperature", "°C", "Hot gas leaving"),
    Output("hot_outlet_humidity", "g/kg", "Vapour that leaves with a kilogram of dry gas", low=0),
    Output("relative_humidity", "%", "Of the hot gas as it enters", low=0, when=when.HOT_AIR),
    Output("dew_point", "°C", "Of water, or of acid where that is higher"),
    Output("wall_temperature", "°C", "Coldest wall in the hot gas", label="Coldest wall"),
    Output("wall_margin", "K", "Coldest wall above the dew point", headline=True, when=_DRY_WALL),
    Output("outlet_margin", "K", "Leaving gas above its dew point", when=_DRY_OUTLET),
    Output(
        "condensation_margin",
        "K",
        "The year's coldest wall above the dew point, plus any wetness that is allowed",
        when=_DRY_WALL,
    ),
    Output("frost_margin", "K", "Coldest wall of the year above the onset of frost"),
    Output("coldest_pipe_temperature", "°C", "In the extreme minimum, running or idle"),
    Output(
        "freezing_margin",
        "K",
        "The working fluid, and any water side, above freezing at their coldest",
        when=when.MAY_FREEZE,
    ),
    Output("boiling_margin", "K", "Hottest wall in the water below its boiling point; 100 for air", when=when.WATER),
    Output(
        "bypass_share", "", "Cold stream that goes round the core at the rating point", low=0, high=1, when=when.BYPASS
    ),
    Output("hot_reynolds", "", "In the narrowest gap, or in a recuperator's tubes", low=0, label="Hot Re"),
    Output("cold_reynolds", "", "In the narrowest gap", low=0, label="Cold Re"),
    Output("hot_film_coefficient", "W/(m²·K)", "Clean, on the hot side", low=0),
    Output("cold_film_coefficient", "W/(m²·K)", "Clean, on the cold side", low=0),
    Output("pipe_resistance", "K/W", "Through one pipe, from hot surface to cold", low=0),
    Output(
        "first_row_temperature",
        "°C",
        "Pipes that meet the hot gas first; a recuperator's coldest wall",
        when=when.HEAT_PIPES,
    ),
    Output(
        "last_row_temperature",
        "°C",
        "Pipes that meet the hot gas last; a recuperator's coldest wall",
        when=when.HEAT_PIPES,
    ),
    Output("flooding_load", "", "Worst pipe's load over its flooding limit", low=0, when=when.CHARGED),
    Output("sonic_load", "", "Worst pipe's load over its sonic limit", low=0, when=when.CHARGED),
    Output("boiling_load", "", "Worst pipe's load over its boiling limit", low=0, when=when.CHARGED),
    Output("stagnation_temperature", "°C", "The pipes at the gas's peak, with the cold stream stopped"),
    Output("temperature_rating", "°C", "The most that the fluid and its envelope allow"),
    Output(
        "stagnation_pressure",
        "bar",
        "Of the working fluid then, or of the water round open tubes; absolute",
        low=0,
        when=_PRESSED,
    ),
    Output("pressure_rating", "bar", "What the pipe's wall may hold, less its corrosion allowance", low=0),
    Output("fluid_attacks_envelope", "", "1 if the two are incompatible", low=0, high=1, when=when.CHARGED),
    Output("pipes", "", "Pipes or tubes in all", low=1),
    Output("width", "mm", "Flow width of the ducts", low=0),
    Output("depth", "mm", "Of the bank, along the flow", low=0),
    Output("face_area", "m²", "Section of the larger duct across the bank", low=0),
    Output("duct_aspect", "", "Longer side over shorter, of the flatter duct", low=1),
    Output("slenderness", "", "Longest unsupported length of a pipe, in diameters", low=0, when=_FREE),
    Output("clearance", "mm", "Between the nearest pipes, or their fin tips"),
    Output("diagonal_pitch", "", "To the nearest pipe of the next row, in diameters", low=0),
    Output("sooty_fin_area", "m²", "Finned surface in the flue gas of wood or oil", low=0, when=when.SOOTY),
    Output("annual_recovery", "kWh/yr", "Heat recovered in a year", low=0, headline=True, gain=True),
    Output("annual_latent", "kWh/yr", "The part of it that condensation gives", low=0),
    Output("annual_condensate", "kg/yr", "Water to drain", low=0),
    Output(
        "annual_efficiency",
        "",
        "Share of the air's heat, up to the set point or the hot inlet, that is recovered",
        low=0,
        gain=True,
        when=when.AIR,
    ),
    Output(
        "annual_dry_efficiency", "", "The same with no condensation, bypass or preheat", low=0, gain=True, when=when.AIR
    ),
    _electric("preheat_energy", "kWh/yr", "Electricity to prevent frost", when=when.PREHEATER),
    Output(
        "afterheat_energy",
        "kWh/yr",
        "Heat still needed to bring the supply air to its set point",
        low=0,
        when=when.VENTILATION,
    ),
    _electric("fan_energy", "kWh/yr", "Electricity to drive the gases through the core", when=when.FAN),
    _electric("pump_energy", "kWh/yr", "Electricity to drive the water through the jacket", when=when.WATER),
    Output("running_hours", "h/yr", "Time for which the hot gas flows", low=0),
    Output("wet_hours", "h/yr", "Running time with a wall below the dew point", low=0),
    Output("frost_hours", "h/yr", "Running time with frost growing on a wall", low=0),
    Output("pipe_mass", "kg", "Metal of the pipes", low=0),
    Output("fin_mass", "kg", "Metal of the fins", low=0, when=when.ANY_FINS),
    Output("casing_area", "m²", "Sheet in the casing, its plates and its dummy pipes", low=0),
    Output("size_factor", "", "What the lump prices are multiplied by", low=1),
    Output(
        "payback",
        "yr",
        f"Capital over net savings; {NEVER:g} means that long or never",
        low=0,
        high=NEVER,
        headline=True,
    ),
)

SERIES = (
    Series("outdoor_temperature", "°C", "Outdoor air"),
    Series("duty", "kW", "Heat recovered and used", total="annual_recovery", headline=True, label="Heat recovered"),
    Series("sensible_duty", "kW", "From cooling the hot gas", part_of="duty"),
    Series("latent_duty", "kW", "From condensation", total="annual_latent", part_of="duty"),
    Series("condensate", "kg/h", "Water to drain", total="annual_condensate"),
    Series(
        "preheat",
        "kW",
        "Electricity to prevent frost",
        total="preheat_energy",
        kind="electricity",
        when=when.PREHEATER,
    ),
    Series("afterheat", "kW", "Heat still needed for the supply air", total="afterheat_energy", when=when.VENTILATION),
    Series("fan_power", "W", "For the gases", total="fan_energy", per_hour=0.001, kind="electricity", when=when.FAN),
    Series(
        "pump_power", "W", "For the water", total="pump_energy", per_hour=0.001, kind="electricity", when=when.WATER
    ),
    Series("running_share", "", "Share of the hour for which the hot gas flows", total="running_hours", headline=True),
    Series("wall_temperature", "°C", "While running", limit="dew_point", headline=True, label="Coldest wall"),
    Series("hot_outlet_temperature", "°C", "While running"),
    Series("cold_outlet_temperature", "°C", "While running", headline=True),
)

_OVERLOADED = "Use wider or more pipes, or water as the working fluid."
LIMITS = (
    Limit(
        "duty",
        ">=",
        "required_duty",
        Note(
            "Too little heat is recovered. Add surface, or lower {required_duty!n}. If the gas must stay dry, its "
            "dew point caps the duty: to let stainless walls run wet, set {min_wall_margin!n} and "
            "{min_outlet_margin!n} to -100."
        ),
    ),
    Limit(
        "dry_efficiency",
        ">=",
        "min_dry_efficiency",
        Note(
            "The unit is not efficient enough. Add rows, or lower {min_dry_efficiency!n} where Ecodesign does not "
            "apply."
        ),
        nominal_only=True,
        when=When("min_dry_efficiency", ">", 0),
    ),
    Limit(
        "pressure_drop",
        "<=",
        "available_pressure",
        Note(
            "The fan or the stack cannot drive the hot gas through. Use fewer rows or a larger face, a taller "
            "stack, or a fan with a higher {max_pressure_drop!n}."
        ),
    ),
    Limit(
        "air_pressure_drop",
        "<=",
        "max_air_pressure_drop",
        Note(
            "The air cannot be driven through. Give it a larger face or fewer rows, or raise {max_air_pressure_drop!n}."
        ),
    ),
    Limit(
        "water_pressure_drop",
        "<=",
        "max_water_pressure_drop",
        "The water cannot be driven through. Give it more of the pipes' length, or send less of it this way.",
    ),
    Limit(
        "face_area",
        "<=",
        "max_face_area",
        Note("The ducts are too large. Use fewer or shorter pipes in a row, or raise {max_face_area!n}."),
    ),
    Limit(
        "duct_aspect",
        "<=",
        "max_duct_aspect",
        "A duct is too flat for an even flow. Bring the width of a row nearer to the pipes' length in that duct.",
    ),
    Limit(
        "wall_margin",
        ">=",
        "min_wall_margin",
        Note(
            "The coldest wall is too near the dew point and would corrode. Raise {evaporator_share!n}, use parallel "
            "flow, hot fins or a bypass; with a drain and resistant metal, lower {min_wall_margin!n}."
        ),
        nominal_only=True,
    ),
    Limit(
        "condensation_margin",
        ">=",
        0,
        Note(
            "A wall that is meant to stay dry gets wet. Fit a bypass, use parallel flow, or raise {evaporator_share!n}."
        ),
    ),
    Limit(
        "outlet_margin",
        ">=",
        "min_outlet_margin",
        Note(
            "The gas leaves too cool for a dry stack. Recover less, fit a bypass, or set {min_outlet_margin!n} to "
            "0, which prices a liner."
        ),
        nominal_only=True,
    ),
    Limit(
        "frost_margin",
        ">=",
        "min_frost_margin",
        Note(
            "In the coldest hours frost would block the core. Fit a preheater or a bypass; or keep the wall warmer, "
            "with no {cold_fins!n} or, in heat pipes, a higher {evaporator_share!n}."
        ),
    ),
    Limit(
        "freezing_margin",
        ">=",
        0,
        Note(
            "Water would freeze in the pipes or the jacket. Fit an {intake_damper!n} and keep the plant room "
            "frost-free, or use another {working_fluid!n}, or glycol."
        ),
    ),
    Limit(
        "preheat_needed",
        "<=",
        "preheater_power",
        Note(
            "The preheater cannot hold off the frost in the coldest hours. Raise {preheater_power!n}, or leave it "
            "unset."
        ),
        nominal_only=True,
        every_year=True,
        when=when.PREHEATER,
    ),
    Limit(
        "afterheat_needed",
        "<=",
        "afterheater_power",
        Note("The supply air stays too cold in the coldest hours. Raise {afterheater_power!n}, or leave it unset."),
        nominal_only=True,
        every_year=True,
        when=when.VENTILATION,
    ),
    Limit("boiling_margin", ">=", 0, Note("The water boils at the first row. Raise its flow or {water_pressure!n}.")),
    Limit("relative_humidity", "<=", 100, Note("The hot gas cannot hold that much vapour. Lower {air_humidity!n}.")),
    Limit(
        "clearance",
        ">=",
        1,
        "Pipes or fins touch each other or the duct. Widen the pitches or the duct, or lower the fins.",
    ),
    Limit("slenderness", "<=", 80, "The pipes would bow and vibrate. Use wider or shorter ones, or more passes."),
    Limit(
        "diagonal_pitch", ">=", 1.25, Note("The rows are too close to drill the plate. Raise {longitudinal_pitch!n}.")
    ),
    Limit("sooty_fin_area", "<=", 0, "Soot from wood or oil blocks fins. Use plain pipes in the hot duct."),
    Limit("flooding_load", "<=", 0.75, f"The vapour holds up the returning liquid. {_OVERLOADED}", nominal_only=True),
    Limit(
        "sonic_load",
        "<=",
        0.5,
        "The vapour chokes. Use wider or more pipes, or a more volatile working fluid.",
        nominal_only=True,
    ),
    Limit("boiling_load", "<=", 0.5, f"The evaporator is near burn-out. {_OVERLOADED}", nominal_only=True),
    Limit(
        "stagnation_temperature",
        "<=",
        "temperature_rating",
        Note(
            "With the cold stream stopped, the fluid nears its critical point or the envelope overheats. Use water "
            "in steel, a recuperator of stainless-316ti for an engine's exhaust, or a lower {peak_temperature!n}."
        ),
    ),
    Limit(
        "stagnation_pressure",
        "<=",
        "pressure_rating",
        "With the cold stream stopped, the pipe is overloaded. Use a thicker wall, a narrower pipe or better metal.",
    ),
    Limit("fluid_attacks_envelope", "<=", 0, "Water and methanol attack aluminium. Choose another envelope."),
)

_BANK_DATA = Note(
    " side is outside its correlations' data: plain pipes need Re above 10, five rows and pitches up to 3 diameters; "
    "annular fins Re 5,000-8,000, a height of {} to {} and a near-equilateral layout; plate fins Re above 500 and "
    "pitches of about 2-2.5 diameters.",
    Quantity(8, "mm"),
    Quantity(16, "mm"),
)
CAUTIONS = (
    Caution("hot_side_extrapolated", "The hot" + _BANK_DATA),
    Caution("cold_side_extrapolated", "The cold" + _BANK_DATA),
    Caution(
        "duct_extrapolated",
        "Gas can slip along the duct's walls, so the duty may be overstated. The correlations need a snug duct, dummy "
        "pipes and three pipes in a row.",
    ),
    Caution(
        "pipe_extrapolated",
        Note(
            "A pipe is outside its data: water below {}, a Bond number below 2, or a fill outside 0.4-0.6.",
            Quantity(5, "°C"),
        ),
    ),
    Caution("fluid_unchecked", "The working fluid is ideal: its resistance and its operating limits are left out."),
    Caution(
        "wet_wall",
        Note("A wall gets wet, and no drain is allowed for. To design for that, set {min_wall_margin!n} below 0."),
    ),
    Caution("acid_condensate", "Sulphuric acid or tar condenses, which attacks even common stainless steel."),
    Caution(
        "envelope_corrodes",
        "The pipes' metal corrodes where it is wet. Use stainless in flue gas, and anything but steel in air.",
    ),
    Caution("frost", "Frost grows on a wall in the hot gas, and its blocking of the core is not counted."),
)
