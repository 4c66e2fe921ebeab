"""The inputs of the glycol loop, other than its prices, and the conditions under which they apply."""

from heatfront.models.contract.declarations import Input, When, grouped, only
from heatfront.models.economics.prices import STOCK_RATINGS
from heatfront.models.messages import Note, Quantity
from heatfront.models.physics.fluids import GLYCOLS, MAX_FRACTION, MAX_TEMPERATURE
from heatfront.models.physics.heat_sources import DEFAULT_COP, RATING_AIR
from heatfront.models.physics.pipes import PIPES, ROUGHNESS
from heatfront.models.physics.season import HEATING_LIMIT, HEATING_SEASON
from heatfront.models.physics.vessels import STOCK_VOLUMES
from heatfront.models.products.glycol_loop.piping import DEFAULT_MATERIAL, standard_pipes

BY_BORE = "by-bore"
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

# fmt: off
_FILL = (
    Input("glycol", "", "propylene", "The antifreeze; ethylene is toxic. With no frost risk, both mean plain water",
          choices=(*GLYCOLS, "water"), role="setting", basic=True),
    Input("mass_fraction", "", None, "Glycol by mass; by default the least that gives the freeze margin",
          low=0, high=MAX_FRACTION, source="computed", role="setting", label="Glycol mass fraction"),
    Input("volume_fraction", "", None, "Glycol by volume, as it is sold and mixed; give one fraction or the other",
          low=0, high=0.61, source="computed", role="setting", label="Glycol volume fraction", when=MIXED),
    Input("frost_temperature", "°C", None, "The coldest that the fill can get; by default the extreme minimum",
          low=-110, high=60, source="computed"),
    Input("freeze_margin", "K", 3, "How far below frost_temperature the fill must stay liquid",
          low=0, high=30, source="recalled"),
    Input("minimum_fraction", "", 0.3, "Weakest mixture that holds enough corrosion inhibitor",
          low=0, high=MAX_FRACTION, source="sourced: 30 % by volume in a maker's table, taken here by mass",
          when=MIXED),
    Input("drinking_water", "", "no", "Whether one wall separates the fill from drinking water, as in a cylinder",
          choices=("no", "yes"), basic=True),
    Input("breakdown_temperature", "°C", 150, "Film temperature at which glycol decomposes",
          low=80, high=300, source="printed", when=GLYCOL),
    Input("breakdown_margin", "K", 10, "How far the film must stay below breakdown and boiling", low=0, high=50),
    Input("fluid_life", "yr", None, "Years between changes of the fill; by default 10, and fewer on a hot film",
          low=0.5, high=50, source="assumed: the trade quotes 2 to 15", spread=(0.5, 1.5), when=GLYCOL),
)

_BUILDING = (
    Input("heat_load", "kW", None, "The load at load_temperature; by default from heat_loss_coefficient",
          low=0.01, high=20_000, source="computed", spread=(0.85, 1.15), basic=True),
    Input("load_temperature", "°C", None,
          "Outdoor temperature at which heat_load was worked out; by default the climate's design temperature",
          low=-90, high=60, source="computed", role="setting", basic=True),
    Input("heat_loss_coefficient", "W/K", 600, "The building's heat loss for each kelvin from indoors to outdoors",
          low=20, high=100_000),
    Input("room_temperature", "°C", 20, "Indoor temperature, or with a coil the tank's", low=5, high=60, basic=True),
    Input("heat_gains", "K", 3, "How much sun, people and appliances warm the building; the design load ignores them",
          low=0, high=15, spread=(0.5, 1.5), when=RADIATORS),
    *only(RADIATORS, HEATING_LIMIT, HEATING_SEASON),
    Input("supply_temperature", "°C", 80, "Temperature leaving the heat source at the design load",
          low=25, high=MAX_TEMPERATURE, role="setting", stock=1),
    Input("temperature_drop", "K", 20, "Supply less return at the design load, which sets the flow",
          low=2, high=MAX_DROP, role="setting"),
    Input("weather_compensation", "", "yes", "Whether the supply temperature falls with the load",
          choices=("yes", "no"), role="setting"),
    Input("cold_start", "", "heated", "A heated building is relit at start_temperature, an unheated one in any frost",
          choices=("heated", "unheated")),
    Input("start_temperature", "°C", None,
          Note("The coldest loop on which the boiler is lit; by default {frost_temperature!n}, but not below {} "
               "({} if it does not condense)", Quantity(LOCKOUT, "°C"), Quantity(DRY_BOILER_LOCKOUT, "°C")),
          low=-60, high=40, role="setting", when=When("cold_start", "==", "heated", "the boiler is lit in any frost")),
)

_PIPES = (
    Input("main_bore", "mm", 26, "Inner diameter of the main",
          low=6, high=600, role="hardware", stock=_BORES, ends=_SMALLEST_PIPE, when=_MAIN_BY_BORE),
    Input("branch_bore", "mm", 16, "Inner diameter of the branches",
          low=6, high=600, role="hardware", stock=_BORES, ends=_SMALLEST_PIPE, when=_BRANCH_BY_BORE),
    Input("pipe_material", "", DEFAULT_MATERIAL,
          "Sets the available bores and the roughness; by default copper for small pipes, and steel for large ones",
          choices=(DEFAULT_MATERIAL, *ROUGHNESS), source="recalled", role="hardware",
          when=_MAIN_BY_BORE | _BRANCH_BY_BORE),
    Input("main_pipe", "", BY_BORE, "A standard pipe for the main, in place of its bore and material",
          choices=(BY_BORE, *PIPES), source="recalled", role="hardware"),
    Input("branch_pipe", "", BY_BORE, "A standard pipe for the branches, in place of their bore and material",
          choices=(BY_BORE, *PIPES), source="recalled", role="hardware"),
    Input("main_length", "m", None, "Length of the main, out and back; by default it grows with the building",
          low=1, high=MAX_MAIN_LENGTH, source=_BY_SIZE, role="setting"),
    Input("branch_length", "m", None, "Length of each branch, out and back; by default from the building or the coil",
          low=1, high=MAX_BRANCH_LENGTH, source=_BY_SIZE, role="setting"),
    Input("branches", "", None, "Parallel branches, which share the flow equally; by default 4 in a house",
          low=1, high=MAX_BRANCHES, whole=True, source=_BY_SIZE, role="setting", ends=("one circuit will do", "")),
    Input("main_insulation", "mm", 20, "Mineral wool on the main",
          low=0, high=200, role="hardware", stock=10, ends=("the main loses too little to pay for any", "")),
    Input("main_exposure", "", 0.5, "Share of the main in unheated space, halfway from indoor to outdoor temperature",
          low=0, high=1),
    Input("main_elbows", "", 10, "Elbows in the main", low=0, high=200, whole=True),
    Input("branch_elbows", "", 4, "Elbows in each branch", low=0, high=100, whole=True),
    Input("branch_radiators", "", 2, "Radiators in series in each branch, with open valves",
          low=1, high=20, whole=True, when=RADIATORS),
    Input("fitting_factor", "", 1, "Multiplies the losses in all fittings", low=0, high=10, spread=(0.7, 1.3)),
)

_PUMP = (
    Input("pump_head", "m", 5, "The pump's head at no flow and full speed",
          low=0.5, high=MAX_HEAD, role="hardware", stock=1, ends=("the smallest circulator", "")),
    Input("pump_runout", "L/s", None, "The pump's flow at no head; by default twice the design flow, or more",
          low=0.05, high=10_000, role="hardware", label="Pump run-out flow"),
    Input("pump_max_power", "W", None, "The most that the pump draws at full speed; by default from pump_efficiency",
          low=0, high=1e7, source="computed", kind="electricity"),
    Input("pump_shutoff_power", "W", None, "What it draws at full speed and no flow; by default 40 % of the way from "
          "idle to its most", low=0, high=1e7, source="fitted to a maker's curves", label="Pump shut-off power",
          kind="electricity"),
    Input("pump_efficiency", "", None, "Hydraulic power for each watt above the idle power, at the pump's best; by "
          "default 0.45, rising with size to 0.75",
          low=0.05, high=0.9, source="fitted to a maker's curves", spread=(0.7, 1.15)),
    Input("pump_idle_power", "W", 4, "What the pump's electronics draw at any speed",
          low=0, high=500, spread=(0.7, 1.5), kind="electricity"),
    Input("minimum_flow_share", "", 1, "The flow follows the load down to this share; 1 is constant flow",
          low=0.1, high=1, role="setting"),
)

_SOURCE = (
    Input("heat_source", "", "condensing-boiler",
          "A gas boiler, one that condenses, or an air-to-water heat pump with an electric backup heater",
          choices=("boiler", "condensing-boiler", "heat-pump"), role="hardware", basic=True),
    Input("boiler_loss", "%", 2, "Share of the fuel lost from the boiler's casing and by cycling",
          low=0, high=30, spread=(0.5, 2), when=BURNER),
    Input("heat_pump_rating", "kW", None,
          Note("Output in air at {}; by default the load at that temperature", RATING_POINT),
          low=0, high=40_000, source="computed", role="hardware", stock=STOCK_RATINGS, when=HEAT_PUMP),
    Input("heat_pump_cop", "", DEFAULT_COP, "The data sheet's COP at the test point A7/W35",
          low=2, high=7, spread=(0.85, 1.1), label="Heat pump COP", basic=True, when=HEAT_PUMP),
    Input("heat_pump_cutoff", "°C", -20, "Outdoor temperature below which the heat pump stops", low=-40, high=10,
          when=HEAT_PUMP),
    Input("heat_pump_supply", "°C", 60, "The hottest supply that the heat pump can make", low=35, high=90,
          when=HEAT_PUMP),
    Input("heat_pump_drop", "K", 10, "The widest temperature drop that the heat pump's least flow allows",
          low=3, high=MAX_DROP, when=HEAT_PUMP),
)

_BOILER = (
    Input("boiler_type", "", "tube", "A flow-through tube, or a large-volume boiler whose film cannot be checked",
          choices=("tube", "large-volume"), role="hardware"),
    Input("sizing_margin", "", 1.15, "Least ratio of the boiler and the radiators or coil to the design load",
          low=1, high=3),
    Input("boiler_rating", "kW", None,
          "Output of the boiler, or a heat pump's backup heater; by default the load, its margin and the main's loss",
          low=0.1, high=60_000, source="computed", role="hardware", stock=STOCK_RATINGS),
    Input("boiler_flux", "kW/m²", 60,
          Note("Mean heat flux on the wetted wall at full fire; a wall-hung boiler has {}", Quantity(290, "kW/m²")),
          low=5, high=1000, role="hardware", stock=BOILER_FLUXES, ends=("", "no boiler is more compact")),
    Input("peak_flux_factor", "", 1.5, "Highest local flux over the mean", low=1, high=4, spread=(0.85, 1.15)),
    Input("minimum_fire", "", 0.1, "Lowest firing rate, as a share of full fire",
          low=0.02, high=1, role="hardware", ends=("no burner turns down further", "")),
    Input("boiler_tubes", "", None, "Tubes in parallel; by default from the flow, or 1 if the bore is given",
          low=1, high=10_000, whole=True, role="hardware", ends=("one tube will do", "")),
    Input("boiler_bore", "mm", None, "Bore of each tube; by default its area is in proportion to the flow",
          low=1, high=2000, role="hardware"),
    Input("boiler_kv", "m3/h", None, "Flow coefficient of the boiler with its valves; by default from its tubes",
          low=0.01, high=25_000, role="hardware", label="Boiler Kv", kind="metric"),
)

_EMITTERS_AND_VESSEL = (
    Input("emitter", "", "radiators", "Radiators on the branches, or the branches themselves as a coil in a tank",
          choices=("radiators", "coil"), basic=True),
    Input("coil_length", "m", None, "Length of each branch of the coil; by default with sizing_margin",
          low=0, high=MAX_BRANCH_LENGTH, source="computed", role="hardware", when=COIL),
    Input("coil_coefficient", "W/(m²·K)", 150, "Through the coil's wall and outer film, at its most fouled",
          low=10, high=5000, spread=(1, 1.6), when=COIL),
    Input("coil_supply", "°C", 60, "The hottest supply allowed in the tank; slurry cakes on a hotter coil",
          low=30, high=MAX_TEMPERATURE, source="recalled", when=COIL),
    Input("steady_load", "", 0.3, "Share of a coil's design load that does not follow the weather", low=0, high=1,
          when=COIL),
    Input("radiator_rating", "kW", None, "All radiators' output as rated by EN 442; by default with sizing_margin",
          low=0, high=1e7, source="computed", role="hardware", when=RADIATORS),
    Input("radiator_exponent", "", 1.3, "Output grows as the excess temperature to this power",
          low=1, high=1.5, source="recalled", when=RADIATORS),
    Input("radiator_outer_film", "W/(m²·K)", 10, "Coefficient on the radiators' air side", low=3, high=100,
          when=RADIATORS),
    Input("radiator_water_film", "W/(m²·K)", 500, "Coefficient inside the radiators with water",
          low=50, high=5000, source="printed", when=RADIATORS),
    Input("radiator_content", "L/kW", 8, "Liquid in the radiators, on their rating", low=0, high=30, when=RADIATORS),
    Input("plant_content", "L/kW", 2, "Liquid in boiler and headers, on the boiler's rating", low=0, high=100),
    Input("system_volume", "L", None, "Liquid in the whole loop; by default that of pipes, radiators and plant",
          low=0.01, high=1e8, source="computed", role="hardware"),
    Input("vessel_volume", "L", None, "Nominal size of the expansion vessel; by default the next stock size",
          low=1, high=1e9, source="computed", role="hardware", stock=STOCK_VOLUMES),
    Input("static_height", "m", 7, "Height of the loop's top above the boiler and vessel",
          low=0, high=100, basic=True),
    Input("relief_pressure", "bar", 3, "Gauge pressure at which the safety valve opens",
          low=1, high=16, role="hardware"),
    Input("overshoot", "K", 10, "How far above the supply temperature the vessel is sized for", low=0, high=30),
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
