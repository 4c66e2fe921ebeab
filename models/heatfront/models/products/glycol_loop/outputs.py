"""The outputs and series of the glycol loop, other than its costs, with its limits and cautions."""

from functools import partial

from heatfront.models import Output, Series, When
from heatfront.models.physics.heat_sources import MAX_LIFT
from heatfront.models.physics.vessels import NARROWEST_WINDOW
from heatfront.models.products.glycol_loop.inputs import BURNER, COIL, GLYCOL, HEAT_PUMP, RADIATORS
from heatfront.models.products.shorthand import amount, caution, headline, limit, note

MIN_RETURN_EXCESS = 1.0
LIFT_SHARE, LOSSY_MAIN = 0.05, 0.1
"""Shares that earn a caution: of the year's heat beyond the heat pump's curve, and of the design load lost."""
CHOKED_BOILER = 60  # kPa, assumed: over three times what it takes at the usual flow

# fmt: off
OUTPUTS = (
    headline("mass_fraction", "", "Glycol in the fill, by mass", high=1, label="Glycol mass fraction"),
    Output("freezing_point", "°C", "Where ice starts to form in the fill"),
    amount("too_cold_for_any_glycol", "K", "How far the frost, with its margin, lies below what any fluid stands"),
    amount("frost_shortfall", "K", "Protection that this fill lacks and another would give"),
    amount("outside_fluid_data", "K", "How far the loop's temperatures reach beyond the fluid's data"),
    amount("toxic_near_drinking_water", "", "1 if a single wall parts a toxic fill from drinking water", high=1,
           when=When("drinking_water", "==", "yes", "no drinking water is near the fill")),
    headline("fluid_life", "yr", "Years between changes of the fill", when=GLYCOL),
    amount("glycol_mass", "kg", "Concentrate in one fill", when=GLYCOL),
    headline("heat_load", "kW", "The load for which the loop is sized"),
    amount("source_load", "kW", "That load with the main's loss, which sets the flow"),
    amount("pipe_length", "m", "The main and all branches"),
    amount("flow", "L/s", "Flow at the design load"),
    headline("pressure_drop", "kPa", "Round the index circuit at the design flow"),
    amount("main_drop", "kPa", "Friction in the main", part_of="pressure_drop", label="Main"),
    amount("branch_drop", "kPa", "Friction in a branch", part_of="pressure_drop", label="Branch"),
    amount("fittings_drop", "kPa", "Elbows, tees and radiators", part_of="pressure_drop", label="Fittings"),
    amount("boiler_drop", "kPa", "Boiler and valves", part_of="pressure_drop", label="Boiler and valves"),
    amount("highest_velocity", "m/s", "In the main or a branch, at the design flow"),
    amount("allowed_velocity", "m/s", "The most that both pipes' bores allow, against noise and erosion"),
    amount("lowest_velocity", "m/s", "In the main or a branch, at the design flow"),
    amount("pressure_gradient", "Pa/m", "The steeper friction gradient of main and branch"),
    amount("main_reynolds", "", "Reynolds number in the main at the design flow"),
    amount("branch_reynolds", "", "Reynolds number in a branch at the design flow"),
    amount("pump_flow", "L/s", "Flow where the pump's full-speed curve meets the hot loop's"),
    amount("pump_head_used", "m", "The loop's head at the design flow, plus the fall of the pump's curve there"),
    amount("pump_power", "W", "Electrical power at the design flow", kind="electricity"),
    amount("pump_hours", "h/yr", "Hours of heating"),
    headline("pump_electricity", "kWh/yr", "A year's electricity for the pump", kind="electricity"),
    headline("annual_heat", "kWh/yr", "Heat that the building or the tank takes"),
    amount("annual_main_loss", "kWh/yr", "Heat lost from the main"),
    amount("annual_heat_supplied", "kWh/yr", "Heat that the source gives: those two together"),
    amount("annual_fuel", "kWh/yr", "Gas, on its gross heating value", when=BURNER),
    amount("source_electricity", "kWh/yr", "For the heat pump and its backup heater",
           label="Heat pump and backup electricity", kind="electricity", when=HEAT_PUMP),
    amount("backup_electricity", "kWh/yr", "For the backup heater alone", kind="electricity", when=HEAT_PUMP),
    headline("seasonal_efficiency", "", "The year's heat over its gas (gross), or over a heat pump's and its backup's "
             "electricity", gain=True),
    Output("hottest_supply", "°C", "The hottest supply that the heat pump and the coil allow",
           when=HEAT_PUMP | When("emitter", "==", "coil", "only a heat pump or a coil limits it")),
    amount("widest_drop", "K", "The widest temperature drop that the heat pump allows", when=HEAT_PUMP),
    amount("film_coefficient", "W/(m²·K)", "At the boiler's outlet, at the design flow"),
    Output("film_temperature", "°C", "Hottest liquid on the boiler's wall, at full fire", headline=True),
    Output("boiling_point", "°C", "Bubble point at the boiler's pressure under the design load"),
    Output("film_margin", "K", "Of the film at full fire, from the allowed approach to boiling or breakdown"),
    Output("part_load_film_margin", "K", "The same, in the worst hour of the heating season"),
    Output("cold_start_film_margin", "K", "The same, at the cold start on minimum fire"),
    Output("breakdown_or_boiling_flux", "kW/m²", "The mean boiler flux that would use up the least of these margins"),
    Output("cold_start_temperature", "°C", "The loop's temperature when the boiler is lit"),
    amount("cold_start_viscosity", "mm²/s", "Kinematic viscosity at the cold start"),
    amount("cold_start_flow_share", "", "The flow at the cold start, over the design flow"),
    Output("cold_start_film_temperature", "°C", "Hottest liquid on the boiler's wall at the cold start"),
    amount("frost_flow_share", "", "The flow at the frost temperature, over the design flow"),
    amount("frost_safe_fire", "", "Highest share of full fire that the film stands at the frost temperature", high=1),
    Output("return_temperature", "°C", "Temperature entering the boiler at the design load"),
    Output("return_excess", "K", "Return less room temperature"),
    amount("radiator_derating", "", "Share of their output with water that the radiators keep", when=RADIATORS),
    amount("radiator_needed", "kW", "Rating that meets the design load", label="Radiator rating needed",
           when=RADIATORS),
    headline("radiator_rating", "kW", "All radiators' output as rated by EN 442", when=RADIATORS),
    amount("coil_needed", "m", "Length of each branch that meets the design load as a coil", label="Coil length needed",
           when=COIL),
    amount("coil_area", "m²", "The coil's inner surface", when=COIL),
    amount("coldest_day_load", "kW", "Mean load of the coldest day; above the design load only in a cold year"),
    amount("max_load", "kW", "The load that both the boiler and the emitters can carry"),
    Output("sizing_reserve", "", "The lesser ratio of boiler and emitters to the load, less the sizing margin"),
    amount("radiator_output", "kW", "What the radiators give at the design flow and supply temperature",
           when=RADIATORS),
    amount("expansion_volume", "L", "Growth of the fill from coldest to hottest"),
    amount("vessel_needed", "L", "Least nominal size of the vessel", label="Vessel volume needed"),
    headline("vessel_volume", "L", "Nominal size of the expansion vessel"),
    amount("vessel_precharge", "bar", "Gauge pressure of the empty vessel's gas"),
    amount("fill_pressure", "bar", note("Gauge pressure to fill to, with the loop at {}", (10, "°C"))),
    Output("pressure_window", "bar", "Highest working pressure less the precharge"),
    amount("working_pressure", "bar", "Gauge pressure at the boiler under the design load"),
    amount("flow_ratio", "", "Design flow, over that with water in the same loop at the same duty"),
    amount("pressure_drop_ratio", "", "Pressure drop, over that with water"),
    amount("pump_energy_ratio", "", "A year's pump electricity, over that with water"),
    amount("film_coefficient_ratio", "", "The boiler's film coefficient, over that with water"),
    amount("vessel_ratio", "", "Vessel volume needed, over that with water"),
    amount("radiator_ratio", "", "Radiator rating or coil length needed, over that with water"),
    Output("glycol_penalty", "EUR/yr", "What the same loop would save on plain water: the fill and its care, "
           "electricity, and smaller emitters and vessel", headline=True, when=GLYCOL),
)

SERIES = (
    Series("outdoor_temperature", "°C", "The outdoor air"),
    Series("supply_temperature", "°C", "Leaving the heat source; the room's while the heating is off", headline=True),
    Series("return_temperature", "°C", "Entering the heat source"),
    Series("heat_supplied", "kW", "What the heat source gives", total="annual_heat_supplied", limit="boiler_rating",
           headline=True),
    Series("heat_load", "kW", "What the building or the tank takes", total="annual_heat", part_of="heat_supplied"),
    Series("main_loss", "kW", "Lost from the main", total="annual_main_loss", part_of="heat_supplied"),
    Series("fuel", "kW", "Gas, on its gross heating value", total="annual_fuel", when=BURNER),
    Series("source_power", "kW", "Electricity for the heat pump and its backup heater", total="source_electricity",
           headline=True, label="Electricity for heating", kind="electricity", when=HEAT_PUMP),
    Series("backup_power", "kW", "Electricity for the backup heater alone", total="backup_electricity",
           label="Backup electricity", kind="electricity", when=HEAT_PUMP),
    Series("pump_power", "W", "Electricity for the circulator", total="pump_electricity", per_hour=0.001,
           kind="electricity"),
)

CAUTIONS = (
    caution("film_not_checked", "In a large-volume boiler buoyancy cools the wall, which the tube model leaves out. "
            "The film figures do not apply: ask the boiler's maker whether it takes glycol."),
    caution("viscous_start", "At the cold start the fill is so thick that the pump's loss of flow is extrapolated."),
    caution("weak_inhibitor", "The mixture is weaker than {minimum_fraction!n}, and may not prevent corrosion."),
    caution("fraction_not_used", "A given fraction is not used: water and tabulated fluids come as they are, "
            "{mass_fraction!n} goes before {volume_fraction!n}, and no mixture is stronger than 60 % by mass."),
    caution("lift_beyond_data", "The heat pump gives over {} of the year's heat at a lift above {}, where its curve "
            "is extrapolated.", (100 * LIFT_SHARE, "%"), (MAX_LIFT, "K")),
    caution("lossy_main", "The main loses over {} of the load. Check {main_insulation!n}.", (100 * LOSSY_MAIN, "%")),
    caution("choked_boiler", "The given {boiler_kv!n} takes over {}. A larger one needs less pump.",
            (CHOKED_BOILER, "kPa")),
    caution("volume_too_small", "The given {system_volume!n} is less than the pipes alone hold."),
)

_margin = partial(limit, nominal_only=True)
LIMITS = (
    limit("too_cold_for_any_glycol", "<=", 0,
          "The climate is too cold for any glycol: even 60 % by mass freezes above its extreme minimum less the "
          "{freeze_margin!n}. If the loop is sheltered and cannot get so cold, give its {frost_temperature!n}; "
          "otherwise add a fluid that stands the frost."),
    limit("frost_shortfall", "<=", 0, "This fill would freeze at {frost_temperature!n} less the {freeze_margin!n}. "
          "Raise {mass_fraction!n} or leave it unset, or choose another glycol."),
    limit("breakdown_or_boiling_flux", ">=", "boiler_flux",
          "The boiler's flux would break the glycol down or boil it in the film on the wall. Choose a boiler with a "
          "lower {boiler_flux!n}; more flow, a cooler supply and, at a cold start, a lower {minimum_fire!n} also help.",
          unless="film_not_checked"),
    limit("outside_fluid_data", "<=", 0,
          "The loop gets colder or hotter than the fluid's data go (from freezing to water's boiling point, or the "
          "span of its table). Lower {supply_temperature!n} or overshoot, raise {start_temperature!n}, or extend it."),
    limit("toxic_near_drinking_water", "<=", 0,
          "A toxic fill must not be one wall away from drinking water. Use propylene glycol."),
    limit("pump_head_used", "<=", "pump_head",
          "The pump cannot drive the design flow. Raise {pump_head!n}, widen the pipes or raise {temperature_drop!n}."),
    _margin("highest_velocity", "<=", "allowed_velocity",
            "The flow is noisy and erodes the pipe. Widen it, or raise {temperature_drop!n}."),
    _margin("lowest_velocity", ">=", 0.2,
            "The flow is too slow to carry air to the vents. Narrow the pipe, or lower {temperature_drop!n}."),
    _margin("pressure_gradient", "<=", 300,
            "The friction is too steep for the loop to be balanced. Widen the pipe, or raise {temperature_drop!n}."),
    limit("hottest_supply", ">=", "supply_temperature",
          "The supply is too hot for the heat pump, or for what the coil lies in. Lower {supply_temperature!n}."),
    limit("widest_drop", ">=", "temperature_drop",
          "The flow is too small for the heat pump. Lower {temperature_drop!n}."),
    limit("return_excess", ">=", MIN_RETURN_EXCESS, "No emitter cools the return to {room_temperature!n}. "
          "Raise {supply_temperature!n} or lower {temperature_drop!n}."),
    limit("return_temperature", "<=", 70, "The return is too hot for a standard vessel membrane. "
          "Lower {supply_temperature!n} or raise {temperature_drop!n}."),
    limit("radiator_rating", ">=", "radiator_needed",
          "The radiators cannot give the design load. Enlarge them, or raise {supply_temperature!n}."),
    limit("coil_needed", "<=", "branch_length",
          "The coil cannot give the design load. Lengthen it, add branches, or raise {supply_temperature!n}."),
    limit("boiler_rating", ">=", "source_load",
          "The boiler, or a heat pump's backup heater, must carry the whole load alone. Raise {boiler_rating!n}."),
    _margin("sizing_reserve", ">=", 0,
            "The boiler or the emitters lack their margin over the load. Enlarge them, or lower {sizing_margin!n}."),
    _margin("coldest_day_load", "<=", "max_load",
            "The building cools on the coldest day. Enlarge the boiler or the emitters.", every_year=True),
    limit("vessel_volume", ">=", "vessel_needed",
          "The vessel is too small, so the safety valve would spill the fill. Raise {vessel_volume!n}."),
    limit("pressure_window", ">=", NARROWEST_WINDOW,
          "The loop is too tall for its safety valve, which leaves the vessel no room. Raise {relief_pressure!n}."),
)
# fmt: on
