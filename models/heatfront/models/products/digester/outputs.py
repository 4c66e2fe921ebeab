"""The digester's outputs, series, cautions and limits, but for the engine's and the costs."""

from functools import partial

from heatfront.models import Output, Series, When
from heatfront.models.contract.declarations import only
from heatfront.models.products.digester import inputs as case
from heatfront.models.products.digester.fermentation import KINETICS_FROM, MAX_MANURE_SOLIDS, MAX_TEMPERATURE, REGIMES
from heatfront.models.products.digester.inputs import EXISTING, HEATED, MIXED, NEW, ROOFED, UNHEATED
from heatfront.models.products.shorthand import amount, caution, gain, headline, limit, power_series

# Where the cautions begin. All are assumptions, from the trade's practice.
MAX_PIT, MAX_ROOF, MAX_GREENHOUSE, MIN_FREEBOARD = 2.0, 25.0, 10.0, 0.5  # m
MAX_CONTENTS = 90.0  # kg of volatile solids in a m³
MIN_MIX_RETENTION = 20.0  # d
MIN_MIXING = 2.0  # W/m³
MAX_COIL_WATER = 70.0  # °C

_REACTS = When("reaction_fraction", ">", 0, "the reaction gives no heat")
_OWN_GAS = (HEATED, When("heat_source", "!=", "bought", "all the heat is bought"))
_BURNS = When("heat_source", "==", "boiler", "the tank has no biogas boiler")
_BURIED = When("buried_fraction", ">", 0, "the tank stands on grade")
_BOILER = (ROOFED, HEATED, case.NO_ENGINE)

_heat = partial(Output, unit="MWh/yr", part_of="annual_heat")
_load = partial(power_series, part_of="heating")

OUTPUTS = (
    headline("annual_heat", "MWh/yr", "Heat that the heater supplies", when=HEATED),
    headline("peak_heat", "kW", "Mean heat supplied on the year's hardest day", when=HEATED),
    headline("heater_power", "kW", "Heater's rating", label="Heater rating"),
    headline("wall_resistance", "m²K/W", "Of the exposed wall on its inner area, with both films"),
    Output("wall_heat_flux", "W/m²", "Annual mean through the exposed wall, on its inner area"),
    Output("envelope_loss", "MWh/yr", "Through wall, roof and ground", headline=True),
    Output("net_methane", "MWh/yr", "Left if a boiler burns the plant's gas", headline=True, gain=True, when=_BOILER),
    Output("net_income", "EUR/yr", "Sales less running costs, before the capital is repaid", gain=True),
    _heat("feed_heat", meaning="Thaws and warms the feed, after any recovery", label="Feed"),
    _heat("wall_loss", meaning="Through the exposed wall", label="Wall"),
    _heat("roof_loss", meaning="Through the roof", label="Roof"),
    _heat("ground_loss", meaning="Through the floor and the buried wall", label="Ground"),
    _heat("vapour_loss", meaning="Latent heat in the saturated biogas", low=0, label="Vapour"),
    _heat("mixing_heat", meaning="Gain from the mixers, negative", high=0, label="Mixing", when=MIXED),
    _heat("reaction_heat", meaning="Gain from the fermentation, negative", high=0, label="Reaction", when=_REACTS),
    *only(
        HEATED,
        _heat("surplus_heat", meaning="Must be shed to stay at the set point", low=0, label="Surplus"),
        amount("design_heat", "kW", "Load at the design temperature, with the coldest feed and ground and no sun"),
        amount("outage_heat", "kW", "That load with no help from recovery, mixers or reaction"),
        amount("startup_heat", "kW", "Warms the full tank in the time allowed, unfed, against the design losses"),
        Output("heater_reserve", "", "Ratio of rating to load, less the margin asked; 0 for an unheated tank"),
        amount("temperature_shortfall", "K", "Deepest fall below the set point"),
        Output("cooling_rate", "K/d", "At the design temperature, with feed, mixers and heater stopped", when=ROOFED),
        amount("lost_methane", "MWh/yr", "Escapes from a heated tank that has no roof", when=case.OPEN),
        amount("self_consumption", "", "Share of the methane that a boiler would burn", label="Self-consumption"),
        amount("peak_self_consumption", "", "The same on the hardest day", label="Peak self-consumption", when=ROOFED),
        amount("boiler_gas_share", "", "The same, where the tank's own boiler depends on it", when=_BURNS),
        amount("coil_area", "m²", "Outer area that passes the heater's rating"),
        amount("coil_length", "m", "Of the coil's pipe"),
        amount("coil_height", "m", "Of the wall that the coil takes, at a pitch of two diameters"),
        Output("coil_approach", "K", "Return water above the set point"),
        Output("water_cooling", "K", "Supply water above the return"),
    ),
    amount("bought_heat", "MWh/yr", "The tank's heat that its own gas does not give", when=_OWN_GAS),
    amount("own_electricity", "MWh/yr", "Used by mixers and auxiliaries", kind="electricity", when=case.ENGINE),
    Output("mean_temperature", "°C", "Annual mean of the contents", label="Mean tank temperature"),
    Output("lowest_temperature", "°C", "Of the contents in the year", label="Lowest tank temperature"),
    Output("highest_temperature", "°C", "Of the contents in the year", label="Highest tank temperature"),
    amount("ice_share", "", "Most of the contents that is frozen at once", high=1, when=UNHEATED),
    gain("methane_flow", "m3/d", "Mean methane made, dry at normal conditions"),
    gain("annual_methane", "m³/yr", "Methane made, dry at normal conditions"),
    gain("lowest_methane_flow", "m3/d", "Methane on the year's poorest day"),
    gain("gross_methane", "MWh/yr", "Lower heating value of the methane made"),
    amount("washout_ratio", "", "Growth rate times retention time at the lowest temperature; 1 is washout"),
    amount("organic_loading", "kg/(m³·d)", "Volatile solids fed, over the liquid's volume"),
    amount("volume", "m³", "Of the liquid", kind="liquid", basic=True, label="Tank volume"),
    amount("hydraulic_retention", "d", "The liquid's volume over the feed", when=EXISTING),
    amount("diameter", "m", "Inside the wall", basic=True, label="Tank diameter"),
    amount("wall_height", "m", "Liquid and freeboard", basic=True),
    amount("buried_depth", "m", "Of the floor below grade", when=_BURIED),
    amount("roof_insulation_fitted", "mm", "New insulation on a solid roof, or under a membrane", when=ROOFED),
    amount("wall_conductance", "W/K", "Of the exposed wall"),
    amount("roof_conductance", "W/K", "Of the roof"),
    amount("ground_conductance", "W/K", "Of floor and buried wall, to the annual mean air"),
    amount("ground_periodic_conductance", "W/K", "Of floor and buried wall, to the air's annual swing"),
    amount("concrete_volume", "m³", "Of wall and slab", when=NEW),
    amount("roof_area", "m²", "To the concrete's outer face", when=ROOFED),
    amount("roof_thickness", "mm", "Of a solid roof's concrete, which grows with its span", when=(NEW, case.SOLID)),
    amount("excavation_volume", "m³", "The pit, or a trench round an existing wall"),
    amount("insulation_volume", "m³", "New insulation of wall, solid roof and floor"),
    amount("cladding_area", "m²", "Over the new insulation"),
    amount("deck_area", "m²", "Of an insulated deck under a membrane", when=case.MEMBRANE),
    amount("peak_biogas", "m3/d", "Collected on the year's best day", when=ROOFED),
    amount("stripped_area", "m²", "Of old insulation removed", when=EXISTING),
    amount("gas_store_volume", "m³", "Of a holder for the gas that the roof does not hold", when=(NEW, ROOFED)),
    amount("greenhouse_area", "m²", "On the plan", when=case.GREENHOUSE),
    amount("mixer_power", "kW", "Mean electric power of the mixers", kind="electricity", when=MIXED),
    amount("recovery_conductance", "W/K", "UA of the feed heat exchanger", when=case.RECOVERY),
)

SERIES = (
    Series("outdoor_temperature", "°C", "Daily mean of the air"),
    Series("tank_temperature", "°C", "Of the contents", headline=True),
    Series("inflow_temperature", "°C", "Of the feed, before any recovery", label="Feed temperature"),
    power_series("heating", "From the heater", "annual_heat", limit="heater_power", headline=True),
    _load("feed_load", "Warms the feed", "feed_heat", label="Feed"),
    _load("wall_load", "Through the exposed wall", "wall_loss", label="Wall"),
    _load("roof_load", "Through the roof", "roof_loss", label="Roof"),
    _load("ground_load", "Through the floor and the buried wall", "ground_loss", label="Ground"),
    _load("vapour_load", "Leaves with the biogas", "vapour_loss", label="Vapour"),
    _load("mixing_gain", "From the mixers, negative", "mixing_heat", label="Mixing", when=MIXED),
    _load("reaction_gain", "Fermentation, negative", "reaction_heat", label="Reaction", when=_REACTS),
    _load("surplus", "Shed to stay at the set point", "surplus_heat", when=HEATED),
    _load("storing", "Warms or thaws the contents and the soil beside them", label="Stored"),
    Series("methane_flow", "m3/d", "Dry at normal conditions", total="annual_methane", per_hour=1 / 24, headline=True),
    Series("ice", "", "Share of the contents that is frozen", limit="allowed_ice", when=UNHEATED),
    power_series("bought", "Heat that the gas does not give", "bought_heat", label="Heat bought", when=_OWN_GAS),
)

CAUTIONS = (
    caution(
        "methane_extrapolated",
        "The tank is below {} for some of the year. The heat balance holds, but the methane is an extrapolation, and "
        "the limits on washout and self-consumption are waived.",
        (KINETICS_FROM, "°C"),
    ),
    caution(
        "between_regimes",
        "The tank runs outside the mesophilic ({} to {}) and thermophilic ({} to {}) bands. The kinetics know nothing "
        "of the instability there, so the methane is optimistic.",
        *((end, "°C") for regime in REGIMES for end in regime),
    ),
    caution(
        "strong_feed",
        "The feed is beyond the kinetics: manure with over {} of volatile solids, or a mix that stays under {} or "
        "leaves over {} to stir. List crops under [[substrates]], dilute the feed, or lengthen {retention_time!n}.",
        *((MAX_MANURE_SOLIDS, "kg/m³"), (MIN_MIX_RETENTION, "d"), (MAX_CONTENTS, "kg/m³")),
    ),
    caution(
        "buried",
        "The pit is over {} deep. It looks better than it is: shoring, groundwater and permafrost are left out.",
        (MAX_PIT, "m"),
    ),
    caution(
        "needs_cooling",
        "On some days the gains exceed the losses. The tank is taken to stay at its set point, but shedding "
        "{surplus_heat!n} is not priced. {heater_power!n} = 0 with the same {retention_time!n} shows where it floats.",
    ),
    caution("small_heater", "The heater is rated below {design_heat!n}, so the tank cools in a cold spell."),
    caution(
        "small_backup",
        "The heater is rated below {outage_heat!n} or {startup_heat!n}. A cold start or a fault needs a hired boiler.",
    ),
    caution("weak_mixing", "Under {} of mixing, solids settle. Gas and coil are optimistic.", (MIN_MIXING, "W/m³")),
    caution("hot_coil", "Slurry bakes onto a coil above {}, so more pipe is needed.", (MAX_COIL_WATER, "°C")),
    caution("crowded_coil", "The coil does not fit on the wall. Use steel, warmer water or an external exchanger."),
    caution(
        "thin_wall",
        "The wall is thinner than its hoop force calls for. For steel or prestressed concrete, give that "
        "construction's {hoop_stress!n}, {thinnest_concrete!n} and prices.",
    ),
    caution("low_freeboard", "The freeboard is small for this depth of liquid: foam can block the gas line."),
    caution(
        "wide_roof",
        "The prices hold for a solid roof or a single membrane up to {} across, and for a greenhouse up to {}.",
        *((MAX_ROOF, "m"), (MAX_GREENHOUSE, "m")),
    ),
    caution("open_surface", "A stirred, open surface mostly loses heat by evaporation. Wind can double the estimate."),
    caution("wet_layer", "New insulation over wet seals in water, which rots the fixings. Set {strip!n} = yes."),
)

_gas_limit, _margin = partial(limit, unless="methane_extrapolated"), partial(limit, nominal_only=True)
_SHORTFALL = "The heater cannot hold the set point. Raise {heater_power!n} or {allowed_shortfall!n}, or add insulation."
_ICE = "The contents freeze. Heat, insulate or bury the tank; for a store that may carry ice, raise {allowed_ice!n}."
_OVERHEATS = "The unheated tank overheats. Use less insulation, {heat_recovery!n} or {mixing_power!n}."
_SHORT_OF_GAS = "On the hardest day a boiler needs more gas than the tank makes. Add insulation or {heat_recovery!n}."
_CHILLS = "A winter outage would chill the culture too fast. Add insulation; a membrane takes {membrane_insulation!n}."
_TOO_TALL = "The wall is too tall for the structure. Lower {aspect_ratio!n}, or raise {max_wall_height!n}."
_COLD_WATER = "The water cannot leave as cold as the tank. Raise {supply_temperature!n} and {return_temperature!n}."
LIMITS = (
    _gas_limit("lost_methane", "<=", 0, "An open tank loses its gas. Give it a roof, or use the design named store."),
    _margin("heater_reserve", ">=", 0, "The heater lacks its margin. Raise {heater_power!n} or cut {heater_margin!n}."),
    limit("temperature_shortfall", "<=", "allowed_shortfall", _SHORTFALL),
    limit("ice_share", "<=", "allowed_ice", _ICE),
    limit("lowest_temperature", ">=", 0, "The contents freeze solid. Heat, insulate or bury the tank."),
    limit("highest_temperature", "<=", MAX_TEMPERATURE, _OVERHEATS),
    _gas_limit("washout_ratio", ">=", 2, "The bacteria are near washout. Raise {retention_time!n} or {temperature!n}."),
    limit("organic_loading", "<=", 4, "The tank is overloaded. Lengthen {retention_time!n} or dilute the feed."),
    # Every tank should make more gas than its heat is worth, but only one that burns its own gas cools if it does not.
    _gas_limit("peak_self_consumption", "<", 1, _SHORT_OF_GAS, nominal_only=True),
    _gas_limit("boiler_gas_share", "<", 1, _SHORT_OF_GAS),
    limit("cooling_rate", "<", "max_cooling_rate", _CHILLS),
    limit("wall_height", "<=", "max_wall_height", _TOO_TALL),
    limit("coil_approach", ">", 0, _COLD_WATER),
    limit("water_cooling", ">", 0, "The water must cool in the coil. Put {supply_temperature!n} above the return."),
)
