"""The loop's inputs but for prices, the conditions under which they apply, and the merchants' lists that set them."""

from heatfront.models import Note, Quantity
from heatfront.models.contract.declarations import When, grouped, only
from heatfront.models.contract.parts import PRICE, Column, PartKind
from heatfront.models.economics.prices import STOCK_RATINGS
from heatfront.models.physics.fluids import GLYCOLS, MAX_FRACTION, MAX_TEMPERATURE
from heatfront.models.physics.heat_sources import DEFAULT_COP, RATING_AIR
from heatfront.models.physics.pipes import PIPES, ROUGHNESS
from heatfront.models.physics.season import HEATING_LIMIT, HEATING_SEASON
from heatfront.models.physics.vessels import STOCK_VOLUMES
from heatfront.models.products.glycol_loop.piping import BY_BORE, DEFAULT_MATERIAL, standard_pipes
from heatfront.models.products.shorthand import basic, choice, hardware, number, setting, variant

FILLING_TEMPERATURE = 10.0
MAX_MAIN_LENGTH, MAX_BRANCH_LENGTH, MAX_BRANCHES, MAX_DROP, MAX_HEAD = 2000, 2000, 200, 50, 80
BOILER_FLUXES = (10.0, 15.0, 20.0, 25.0, 30.0, 40.0, 50.0, 60.0, 70.0, 80.0, 100.0, 120.0, 150.0, 200.0, 290.0)
# Assumed [°C]. A colder fill is too thick to carry the minimum fire away, and a plain boiler's is the larger.
LOCKOUT, DRY_BOILER_LOCKOUT = -30.0, -10.0
_BORES = tuple(standard_pipes(DEFAULT_MATERIAL))
_SMALLEST_PIPE = ("the smallest pipe of the trade", "")
_BY_SIZE = "assumed, from the building's size"

RATING_POINT = Quantity(RATING_AIR, "°C")

BURNER = When("heat_source", "!=", "heat-pump", "a heat pump burns no fuel")
HEAT_PUMP = When("heat_source", "==", "heat-pump", "there is no heat pump")
RADIATORS = When("emitter", "==", "radiators", "a coil heats its tank all year, with no radiators")
COIL = When("emitter", "==", "coil", "there is no coil")
GLYCOL = When("glycol", "!=", "water", "the fill is plain water")
MIXED = When("glycol", "==", GLYCOLS, "the fill is not mixed on site")
_MAIN_BY_BORE = When("main_pipe", "==", BY_BORE, "the pipe is named")
_BRANCH_BY_BORE = When("branch_pipe", "==", BY_BORE, "the pipe is named")

# A row gives the name, the unit, the default, the limits and the meaning. Any options follow it.
# fmt: off
_FILL = (
    choice("glycol", (*GLYCOLS, "water"),
           "The antifreeze; ethylene is toxic. With no frost risk, both mean plain water", basic=True,
           default="propylene", role="setting"),
    setting("mass_fraction", "", None, 0, MAX_FRACTION,
            "Glycol by mass; by default the least that gives the freeze margin", source="computed",
            label="Glycol mass fraction"),
    setting("volume_fraction", "", None, 0, 0.61,
            "Glycol by volume, as it is sold and mixed; give one fraction or the other", source="computed",
            label="Glycol volume fraction", when=MIXED),
    number("frost_temperature", "°C", None, -110, 60,
           "The coldest that the fill can get; by default the extreme minimum", source="computed"),
    number("freeze_margin", "K", 3, 0, 30, "How far below the frost temperature the fill must stay liquid",
           source="recalled"),
    number("minimum_fraction", "", 0.3, 0, MAX_FRACTION, "Weakest mixture that holds enough corrosion inhibitor",
           source="sourced: 30 % by volume in a maker's table, taken here by mass", when=MIXED),
    choice("drinking_water", ("no", "yes"), "Whether one wall separates the fill from drinking water, as in a cylinder",
           basic=True),
    number("breakdown_temperature", "°C", 150, 80, 300, "Film temperature at which glycol decomposes", source="printed",
           when=GLYCOL),
    number("breakdown_margin", "K", 10, 0, 50, "How far the film must stay below breakdown and boiling"),
    number("fluid_life", "yr", None, 0.5, 50,
           "Years between changes of the fill; by default 10, and fewer on a hot film",
           source="assumed: the trade quotes 2 to 15", spread=(0.5, 1.5), when=GLYCOL),
)

_BUILDING = (
    basic("heat_load", "kW", None, 0.01, 20_000, "The design load; by default from the heat loss coefficient",
          source="computed", spread=(0.85, 1.15)),
    setting("load_temperature", "°C", None, -90, 60,
            "Outdoor temperature at which the load was worked out; by default the climate's design temperature",
            source="computed", basic=True),
    number("heat_loss_coefficient", "W/K", 600, 20, 100_000,
           "The building's heat loss for each kelvin from indoors to outdoors"),
    basic("room_temperature", "°C", 20, 5, 60, "Indoor temperature, or with a coil the tank's"),
    number("heat_gains", "K", 3, 0, 15,
           "How much sun, people and appliances warm the building; the design load ignores them", spread=(0.5, 1.5),
           when=RADIATORS),
    *only(RADIATORS, HEATING_LIMIT, HEATING_SEASON),
    setting("supply_temperature", "°C", 80, 25, MAX_TEMPERATURE,
            "Temperature leaving the heat source at the design load", stock=1),
    setting("temperature_drop", "K", 20, 2, MAX_DROP, "Supply less return at the design load, which sets the flow"),
    choice("weather_compensation", ("yes", "no"), "Whether the supply temperature falls with the load", role="setting"),
    choice("cold_start", ("heated", "unheated"),
           "A heated building is relit at the start temperature, an unheated one in any frost"),
    setting("start_temperature", "°C", None, -60, 40,
            Note("The coldest loop on which the boiler is lit; by default {frost_temperature!n}, but not below {} "
                 "({} if it does not condense)", Quantity(LOCKOUT, "°C"), Quantity(DRY_BOILER_LOCKOUT, "°C")),
            when=When("cold_start", "==", "heated", "the boiler is lit in any frost")),
)

_PIPES = (
    hardware("main_bore", "mm", 26, 6, 600, "Inner diameter of the main", stock=_BORES, ends=_SMALLEST_PIPE,
             when=_MAIN_BY_BORE),
    hardware("branch_bore", "mm", 16, 6, 600, "Inner diameter of the branches", stock=_BORES, ends=_SMALLEST_PIPE,
             when=_BRANCH_BY_BORE),
    variant("pipe_material", (DEFAULT_MATERIAL, *ROUGHNESS),
           "Sets the available bores and the roughness; by default copper for small pipes, and steel for large ones",
           source="recalled", when=_MAIN_BY_BORE | _BRANCH_BY_BORE),
    variant("main_pipe", (BY_BORE, *PIPES), "A standard pipe for the main, in place of its bore and material",
           source="recalled"),
    variant("branch_pipe", (BY_BORE, *PIPES), "A standard pipe for the branches, in place of their bore and material",
           source="recalled"),
    setting("main_length", "m", None, 1, MAX_MAIN_LENGTH,
            "Length of the main, out and back; by default it grows with the building", source=_BY_SIZE),
    setting("branch_length", "m", None, 1, MAX_BRANCH_LENGTH,
            "Length of each branch, out and back; by default from the building or the coil", source=_BY_SIZE),
    setting("branches", "", None, 1, MAX_BRANCHES,
            "Parallel branches, which share the flow equally; by default 4 in a house", whole=True, source=_BY_SIZE,
            ends=("one circuit will do", "")),
    hardware("main_insulation", "mm", 20, 0, 200, "Mineral wool on the main", stock=10,
             ends=("the main loses too little to pay for any", "")),
    number("main_exposure", "", 0.5, 0, 1,
           "Share of the main in unheated space, halfway from indoor to outdoor temperature"),
    number("main_elbows", "", 10, 0, 200, "Elbows in the main", whole=True),
    number("branch_elbows", "", 4, 0, 100, "Elbows in each branch", whole=True),
    number("branch_radiators", "", 2, 1, 20, "Radiators in series in each branch, with open valves", whole=True,
           when=RADIATORS),
    number("fitting_factor", "", 1, 0, 10, "Multiplies the losses in all fittings", spread=(0.7, 1.3)),
)

_PUMP = (
    hardware("pump_head", "m", 5, 0.5, MAX_HEAD, "The pump's head at no flow and full speed", stock=1,
             ends=("the smallest circulator", "")),
    hardware("pump_runout", "L/s", None, 0.05, 10_000,
             "The pump's flow at no head; by default twice the design flow, or more", label="Pump run-out flow"),
    number("pump_max_power", "W", None, 0, 1e7,
           "The most that the pump draws at full speed; by default from its efficiency", source="computed",
           kind="electricity"),
    number("pump_shutoff_power", "W", None, 0, 1e7,
           "What it draws at full speed and no flow; by default 40 % of the way from idle to its most",
           source="fitted to a maker's curves", label="Pump shut-off power", kind="electricity"),
    number("pump_efficiency", "", None, 0.05, 0.9,
           "Hydraulic power for each watt above the idle power, at best; by default 0.45, rising with size to 0.75",
           source="fitted to a maker's curves", spread=(0.7, 1.15)),
    number("pump_idle_power", "W", 4, 0, 500, "What the pump's electronics draw at any speed", spread=(0.7, 1.5),
           kind="electricity"),
    setting("minimum_flow_share", "", 1, 0.1, 1, "The flow follows the load down to this share; 1 is constant flow"),
)

_SOURCE = (
    variant("heat_source", ("boiler", "condensing-boiler", "heat-pump"),
           "A gas boiler, one that condenses, or an air-to-water heat pump with an electric backup heater", basic=True,
           default="condensing-boiler"),
    number("boiler_loss", "%", 2, 0, 30, "Share of the fuel lost from the boiler's casing and by cycling",
           spread=(0.5, 2), when=BURNER),
    hardware("heat_pump_rating", "kW", None, 0, 40_000,
             Note("Output in air at {}; by default the load at that temperature", RATING_POINT), source="computed",
             stock=STOCK_RATINGS, when=HEAT_PUMP),
    basic("heat_pump_cop", "", DEFAULT_COP, 2, 7, "The data sheet's COP at the test point A7/W35", spread=(0.85, 1.1),
          label="Heat pump COP", when=HEAT_PUMP),
    number("heat_pump_cutoff", "°C", -20, -40, 10, "Outdoor temperature below which the heat pump stops",
           when=HEAT_PUMP),
    number("heat_pump_supply", "°C", 60, 35, 90, "The hottest supply that the heat pump can make", when=HEAT_PUMP),
    number("heat_pump_drop", "K", 10, 3, MAX_DROP, "The widest temperature drop that the heat pump's least flow allows",
           when=HEAT_PUMP),
)

_BOILER = (
    variant("boiler_type", ("tube", "large-volume"),
           "A flow-through tube, or a large-volume boiler whose film cannot be checked"),
    number("sizing_margin", "", 1.15, 1, 3, "Least ratio of the boiler and the radiators or coil to the design load"),
    hardware("boiler_rating", "kW", None, 0.1, 60_000,
             "Of the boiler or the backup heater; by default the load, its margin and the main's loss",
             source="computed", stock=STOCK_RATINGS),
    hardware("boiler_flux", "kW/m²", 60, 5, 1000,
             Note("Mean heat flux on the wetted wall at full fire; a wall-hung boiler has {}", Quantity(290, "kW/m²")),
             stock=BOILER_FLUXES, ends=("", "no boiler is more compact")),
    number("peak_flux_factor", "", 1.5, 1, 4, "Highest local flux over the mean", spread=(0.85, 1.15)),
    hardware("minimum_fire", "", 0.1, 0.02, 1, "Lowest firing rate, as a share of full fire",
             ends=("no burner turns down further", "")),
    hardware("boiler_tubes", "", None, 1, 10_000,
             "Tubes in parallel; by default from the flow, or 1 if the bore is given", whole=True,
             ends=("one tube will do", "")),
    hardware("boiler_bore", "mm", None, 1, 2000, "Bore of each tube; by default its area is in proportion to the flow"),
    hardware("boiler_kv", "m3/h", None, 0.01, 25_000,
             "Flow coefficient of the boiler with its valves; by default from its tubes", label="Boiler Kv",
             kind="metric"),
)

_EMITTERS_AND_VESSEL = (
    choice("emitter", ("radiators", "coil"),
           "Radiators on the branches, or the branches themselves as a coil in a tank", basic=True),
    hardware("coil_length", "m", None, 0, MAX_BRANCH_LENGTH,
             "Length of each branch of the coil; by default with the margin", source="computed", when=COIL),
    number("coil_coefficient", "W/(m²·K)", 150, 10, 5000, "Through the coil's wall and outer film, at its most fouled",
           spread=(1, 1.6), when=COIL),
    number("coil_supply", "°C", 60, 30, MAX_TEMPERATURE,
           "The hottest supply allowed in the tank; slurry cakes on a hotter coil", source="recalled", when=COIL),
    number("steady_load", "", 0.3, 0, 1, "Share of a coil's design load that does not follow the weather", when=COIL),
    hardware("radiator_rating", "kW", None, 0, 1e7,
             "All radiators' output as rated by EN 442; by default with the margin", source="computed",
             when=RADIATORS),
    number("radiator_exponent", "", 1.3, 1, 1.5, "Output grows as the excess temperature to this power",
           source="recalled", when=RADIATORS),
    number("radiator_outer_film", "W/(m²·K)", 10, 3, 100, "Coefficient on the radiators' air side", when=RADIATORS),
    number("radiator_water_film", "W/(m²·K)", 500, 50, 5000, "Coefficient inside the radiators with water",
           source="printed", when=RADIATORS),
    number("radiator_content", "L/kW", 8, 0, 30, "Liquid in the radiators, on their rating", when=RADIATORS),
    number("plant_content", "L/kW", 2, 0, 100, "Liquid in boiler and headers, on the boiler's rating"),
    hardware("system_volume", "L", None, 0.01, 1e8,
             "Liquid in the whole loop; by default that of pipes, radiators and plant", source="computed"),
    hardware("vessel_volume", "L", None, 1, 1e9, "Nominal size of the expansion vessel; by default the next stock size",
             source="computed", stock=STOCK_VOLUMES),
    basic("static_height", "m", 7, 0, 100, "Height of the loop's top above the boiler and vessel"),
    hardware("relief_pressure", "bar", 3, 1, 16, "Gauge pressure at which the safety valve opens"),
    number("overshoot", "K", 10, 0, 30, "How far above the supply temperature the vessel is sized for"),
)
# fmt: on

INPUTS = grouped(
    {
        "Fill": _FILL,
        "Building": _BUILDING,
        "Pipes": _PIPES,
        "Pump": _PUMP,
        "Heat source": _SOURCE + _BOILER,
        "Emitters and vessel": _EMITTERS_AND_VESSEL,
    }
)

_OUTPUT = r"(rated |nominal |heat |heating )*(output|capacity|rating)|(heiz|nenn)leistung"

PARTS = (
    PartKind(
        "pump",
        (
            Column("pump_head", r"(max(imum|\.)? |shut.?off )?(delivery )?head( max\.?)?|h ?max|förderhöhe"),
            Column("pump_runout", r"(max(imum|\.)? |run.?out )flow( rate)?|flow max\.?|q ?max"),
            Column("pump_max_power", r"(max(imum|\.)? )?(power( input| consumption)?|p1)( max\.?)?|leistungsaufnahme"),
            Column("pump_quote", PRICE),
        ),
        r"(?<!heat)(?<!heat.)pump|circulator",
    ),
    PartKind(
        "heat pump",
        (
            # The input is the output in air at -7 °C. A figure for another or an unstated point is asked about.
            Column("heat_pump_rating", rf"({_OUTPUT}) (at )?a ?-7 ?/? ?(w ?35)?"),
            Column("heat_pump_cop", r"cop( (at )?a ?7 ?/? ?w ?35)?"),
            Column("heat_pump_supply", r"max(imum|\.)? (flow|supply|water) temp(erature|\.)?"),
            Column("heat_pump_cutoff", r"min(imum|\.)? (outdoor|ambient|air) temp(erature|\.)?|operating limit"),
            Column("heat_pump_list_price", PRICE),
        ),
        "heat.?pump",
    ),
)
