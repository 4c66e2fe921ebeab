"""The loop's data sheet beyond its outputs: remarks, what to check before ordering, tables and drawings."""

from collections.abc import Iterator

import numpy as np

from heatfront.models import Chart, Climate, Curve, Dimension, Drawing, Note, Quantity, Shape, Table
from heatfront.models.arrays import Design, as_columns
from heatfront.models.physics.constants import GRAVITY
from heatfront.models.physics.fluids import GLYCOLS, MAX_FRACTION, MAX_TEMPERATURE, Liquid, glycol
from heatfront.models.physics.heat_sources import DRY_RETURN
from heatfront.models.physics.pipes import OUTSIDE_OVER_BORE
from heatfront.models.products.glycol_loop.compute import LoopPlant
from heatfront.models.products.glycol_loop.fill import Tables
from heatfront.models.products.glycol_loop.inputs import RATING_POINT
from heatfront.models.products.glycol_loop.piping import pipe_of
from heatfront.models.products.glycol_loop.ports import DEMAND, FREE_HEAT, MAIN
from heatfront.models.products.shorthand import note

# All assumed: a double panel 600 mm high [kW/m], and the supply [°C] from which it can scald.
_PANEL_RATING, _SCALDING_RADIATOR = 1.7, 75
_CURVE_ROWS = 6
_RATIOS = {"flow": "flow_ratio", "pressure drop": "pressure_drop_ratio", "pump energy": "pump_energy_ratio"}
_RATIOS |= {"boiler film coefficient": "film_coefficient_ratio", "expansion vessel": "vessel_ratio"}

_MAX_DRAWN_BRANCHES = 12


def _is_water(design: Design) -> bool:
    return bool(design["glycol"] == "water" or (design["glycol"] in GLYCOLS and design["mass_fraction"] == 0))


def checks(tables: Tables, design: Design, climate: Climate) -> Iterator[str]:
    """What to confirm before ordering, the gravest first."""
    if design["frost_temperature"] > climate.extreme_minimum + 0.05:
        text = "That no part of the loop can get colder than {frost_temperature}, even in a long power cut: "
        yield note(text + "outdoors it can reach {}.", (climate.extreme_minimum, "°C"))
    if design["boiler_type"] == "tube":
        yield from _boiler_checks(design)
    if Liquid(design["glycol"], design["mass_fraction"], tables).toxic:
        yield "Confirm that the loop heats no tap water through one wall: this fill is toxic. Propylene glycol is not."
    if design["heat_source"] == "heat-pump":
        yield Note(
            "Confirm with the heat pump's maker: {heat_pump_rating} at {} on this fill, running down to "
            "{heat_pump_cutoff}, and whether {system_volume} is enough to defrost. The electric supply must also "
            "carry the {} backup heater, which can heat the building alone.",
            RATING_POINT,
            Quantity(design["boiler_rating"], "kW", "electricity"),
        )
    if any(pipe_of(design, part)[1] == "plastic" for part in ("main", "branch")):
        rated = Note("and is rated for {supply_temperature} at {relief_pressure}.")
        yield "Confirm that the plastic pipe has an oxygen barrier, " + rated
    yield note(
        "Check the load of {heat_load}, and the runs against the plans: {main_length} of main and {branch_length} "
        "in each branch ({branches} in all), rising {static_height}. The vessel serves up to {} of fill.",
        (design["system_volume"] * design["vessel_volume"] / design["vessel_needed"], "L"),
    )
    if design["emitter"] == "coil":
        text = "Confirm that the fouled coil still passes {coil_coefficient}, which sets its length. "
        yield Note(text + "In slurry, make it of stainless steel with the bore shown, never of copper.")
    else:
        guards = ", with guards near children." if design["supply_temperature"] > _SCALDING_RADIATOR else "."
        text = "Confirm that the walls have room for the radiators: about {:2} of double panel, {} high" + guards
        yield note(text, (design["radiator_rating"] / _PANEL_RATING, "m"), (600, "mm"))


def _boiler_checks(design: Design) -> Iterator[str]:
    heater = "backup heater" if design["heat_source"] == "heat-pump" else "boiler"
    mixer = note(" A mixing valve must keep its return at {}.", (DRY_RETURN, "°C"))
    yield Note(
        "Confirm that the {}'s maker allows this fill at {flow}, and what is rated and priced: an output of "
        "{boiler_rating}, {} of wetted wall or more ({boiler_flux}) in tubes of {boiler_bore}, and a start on at most "
        "{minimum_fire:%} of full fire at {cold_start_temperature}, with {cold_start_flow_share:%} of that flow.{}",
        heater,
        Quantity(design["boiler_rating"] / design["boiler_flux"], "m²"),
        mixer if design["heat_source"] == "boiler" else "",
    )
    if design["frost_safe_fire"] < design["minimum_fire"] and design["cold_start_film_margin"] >= 0:
        yield Note("Confirm that the {} is locked out on a return below {cold_start_temperature}.", heater)


def remarks(design: Design, climate: Climate) -> Iterator[str]:
    """What the loop is sized for, what its glycol costs, and how to commission it."""
    where = ", which the heat source can give alone" if DEMAND.connected(design) else " at {load_temperature} outdoors"
    yield Note("The loop is sized for a load of {heat_load}" + where + ". ") + _fill(design, climate)
    supplied = max(design["annual_heat_supplied"], 1e-9)
    if FREE_HEAT.connected(design):
        text = "Free heat meets {:%} of the load. Of the spare heat, {sold_heat} is sold and {dumped_heat} is dumped."
        yield Note(text, design["free_heat_used"] / supplied)
    if MAIN.connected(design):
        yield Note("The source and the pump are sized as if the main had {main_insulation} of insulation.")
    if design["heat_source"] == "heat-pump":
        text = "The backup heater gives {:%} of the heat. With it, the seasonal COP is {seasonal_efficiency}."
        yield Note(text, round(design["backup_electricity"] / supplied, 3))
    if not _is_water(design):
        ratios = _RATIOS | {design["emitter"]: "radiator_ratio"}
        changes = ", ".join(f"{words} {100 * (design[name] - 1):+.0f} %" for words, name in ratios.items())
        text = "Penalty against plain water in the same loop at the same duty: {}. "
        yield Note(text + "With the fill, its yearly test and its changes, that costs {glycol_penalty}.", changes)
    yield Note(
        "Set the pump to {flow}; at full speed it gives {pump_flow}. Put the vessel on the return, indoors, "
        "precharged to {vessel_precharge}. Fill the cold loop to {fill_pressure}."
    )


def _fill(design: Design, climate: Climate) -> str:
    name, lacking = design["glycol"], design["too_cold_for_any_glycol"] + design["frost_shortfall"]
    outdoors = abs(design["frost_temperature"] - climate.extreme_minimum) < 0.05
    frost = Note("the {} of {frost_temperature}", "extreme minimum" if outdoors else "frost temperature")
    if _is_water(design):
        if lacking == 0:
            return Note("Fill with {system_volume} of plain water: {} brings no risk of frost.", frost)
        name = "plain water"
    elif name in GLYCOLS:
        shares = (f"{100 * design[fraction]:.1f} %" for fraction in ("mass_fraction", "volume_fraction"))
        concentrate = Quantity(design["system_volume"] * design["volume_fraction"], "L")
        name = Note("{} {glycol} glycol by mass ({} by volume: {} of concentrate)", *shares, concentrate)
    verdict = Note("falls {} short of", Quantity(lacking, "K")) if lacking > 0 else "keeps"
    fill = Note("The fill, {system_volume} of {}, freezes at {freezing_point}, ", name)
    return fill + Note("and so {} the {freeze_margin} margin below {}.", verdict, frost)


def details(tables: Tables, design: Design, climate: Climate) -> list[Table | Chart]:
    """The pipe schedule, the heating curve and the pump's chart."""
    plant = LoopPlant(tables, as_columns(design), climate)
    curve = [] if plant.season.by_day else [_heating_curve(design, plant)]
    return [_pipe_schedule(design, plant), *curve, _pump_chart(plant)]


def _pipe_schedule(design: Design, plant: LoopPlant) -> Table:
    rows = []
    for part, count, flow in ("main", 1, plant.run.main), ("branch", design["branches"], plant.run.branch):
        name, _, bore = pipe_of(design, part)
        sizes = bore, count * design[f"{part}_length"], design["flow"] / count
        rows.append((part.capitalize(), name, *sizes, flow.velocity.item(), flow.gradient.item()))
    columns = ("Run", ""), ("Pipe", ""), ("Bore", "mm"), ("In all", "m"), ("Flow", "L/s"), ("Velocity", "m/s")
    return Table("Pipe schedule", (*columns, ("Friction", "Pa/m")), tuple(rows))


def _heating_curve(design: Design, plant: LoopPlant) -> Table:
    season, energy = plant.season, plant.season.energy(plant.film_ratio)
    efficiency = season.supplied / (energy.fuel + energy.compressor + energy.backup)
    temperatures = season.water.supply, season.water.return_temperature
    states = np.hstack([season.outdoor, season.load / 1000, *temperatures, efficiency])
    first = max(int(np.sum(season.load_share >= 1)) - 1, 0)
    chosen = np.unique(np.linspace(first, len(states) - 1, _CURVE_ROWS).round().astype(int))
    rows = tuple((f"{100 * season.load_share[row, 0]:.0f} %", *states[row].tolist()) for row in chosen)
    columns = ("Share of load", ""), ("Outdoors", "°C"), ("Load", "kW"), ("Supply", "°C"), ("Return", "°C")
    last = "COP with backup" if design["heat_source"] == "heat-pump" else "Gross efficiency"
    gains = 0 if design["emitter"] == "coil" else design["heat_gains"]
    counted = note("It counts on {} from sun, people and appliances; the design load does not.", (gains, "K"))
    return Table("Heating curve", (*columns, (last, "")), rows, counted if gains else "")


def _pump_chart(plant: LoopPlant) -> Chart:
    pump, run = plant.loop.pump, plant.run
    share = np.linspace(0.005, 1, 200)
    flow = share * pump.runout
    curves = [Curve("Pump at full speed", 1000 * flow, pump.head * (1 - share**2))]
    for label, fluid in ("Loop, hot", run.fluid), ("Loop, in the worst frost", run.fill.at(run.frost)):
        head = plant.loop.circuit.pressure_drop(flow, fluid) / (fluid.density * GRAVITY)
        shown = head <= 1.2 * pump.head
        curves.append(Curve(label, 1000 * flow[shown], head[shown]))
    curves.append(Curve("Design flow", np.repeat(1000 * run.flow, 2), np.r_[0, pump.head]))
    return Chart("pump-curve", "Flow", "Head", tuple(curves), ("L/s", "m"))


def charts() -> list[Chart]:
    """The two glycols' freezing points and viscosities."""
    fraction = np.linspace(0, MAX_FRACTION, 61)
    freezing = [Curve(f"{name} glycol", fraction, glycol(name).freezing_point(fraction)) for name in GLYCOLS]
    temperature = np.linspace(0, MAX_TEMPERATURE, 51)
    water, thickness = Liquid("water").at(temperature).viscosity, []
    for name in GLYCOLS:
        viscosity = Liquid(name, glycol(name).fraction_for(-30)).at(temperature).viscosity
        label = Note("{} glycol, freezing at {}", name, Quantity(-30, "°C"))
        thickness.append(Curve(label, temperature, viscosity / water))
    return [
        Chart("freezing-point", "Glycol mass fraction", "Freezing point", tuple(freezing), ("", "°C")),
        Chart("viscosity", "Temperature", "Viscosity over that of water", tuple(thickness), ("°C", "")),
    ]


def drawings(design: Design) -> list[Drawing]:
    return [_layout(design), _sections(design)]


def _layout(design: Design) -> Drawing:
    """The main to its true length, with radiator branches to theirs. All else is a symbol."""
    coil, branches = design["emitter"] == "coil", int(design["branches"])
    run, drawn = design["main_length"] / 2, min(branches, _MAX_DRAWN_BRANCHES)
    rise = run / 2 if coil else design["branch_length"] / 2
    unit = max(run, rise) / 15
    pitch = run / drawn
    line = min(unit / 10, pitch / 14)
    plant, back = -4 * unit, -1.2 * unit
    shapes = [Shape.box("Tank", "air", 0, 0.2 * rise, run + pitch / 4, 0.9 * rise)] if coil else []
    shapes.append(Shape.box("Supply", "hot", plant, 0, run - plant - 3 * line, line))
    shapes.append(Shape.box("Return", "fluid", plant, back, run - plant, line))
    for x in pitch * np.arange(1, drawn + 1):
        shapes.append(Shape.box("Supply", "hot", x - 4 * line, 0, line, rise))
        shapes.append(Shape.box("Return", "fluid", x - line, back, line, rise - back))
        shapes.append(Shape.box("Return", "fluid", x - 3 * line, rise - line, 2 * line, line))
        shapes += [] if coil else _radiators(design, x - 4 * line, rise, min(1.4 * unit, 0.6 * pitch))
    shapes += _plant(design, plant, back + line / 2, unit, line)

    below, beside = back - 2.2 * unit, run + pitch / 4 + 0.6 * unit
    count = f"{branches} × " if drawn == branches else f"{drawn} drawn of {branches} × "
    length = Quantity(design["branch_length"], "m")
    dimensions = (
        Dimension((0, below), (run, below), note("Main length {:4}, out and back", (2 * run, "m"))),
        Dimension((beside, 0), (beside, rise), Note("Branch length {}{:4}", count, length)),
    )
    symbols = "plant, coil" if coil else "plant"
    title = f"The loop, laid out straight ({symbols} and pipe widths not to scale)"
    return Drawing(title, "m", tuple(shapes), dimensions)


def _radiators(design: Design, right: float, rise: float, width: float) -> list[Shape]:
    tiers = int(design["branch_radiators"])
    label = note("Radiators, {} in all", (design["radiator_rating"], "kW"))
    height = min(width / 2, 0.5 * rise / tiers)
    tops = [rise * tier / tiers for tier in range(1, tiers + 1)]
    return [Shape.box(label, "metal", right - width, top - height, width, height) for top in tops]


def _plant(design: Design, x: float, y: float, unit: float, line: float) -> list[Shape]:
    """Along the return at `y`, which ends at `x`: the vessel, then the pump that draws from it, then the source."""
    rating = Quantity(design["boiler_rating"], "kW")
    source = Note("Boiler, {}", rating)
    if design["heat_source"] == "heat-pump":
        source = Note("Heat pump, {}, and backup, {}", Quantity(design["heat_pump_rating"], "kW"), rating)
    pump = note("Pump, {}", (design["pump_head"], "m"))
    vessel = note("Vessel, {}", (design["vessel_volume"], "L"))
    at, radius = x + 1.3 * unit, 0.5 * unit
    arrow = ((at - radius, y), (at + radius / 2, y + 0.86 * radius), (at + radius / 2, y - 0.86 * radius))
    return [
        Shape.box(source, "solid", x - 1.8 * unit, y - 0.7 * unit, 1.8 * unit, 2.6 * unit),
        Shape.disc("Return", "fluid", at, y, 2.2 * radius),
        Shape(pump, "ground", arrow),
        Shape.box("Return", "fluid", x + 3 * unit - line / 2, y - unit, line, unit),
        Shape.disc(vessel, "air", x + 3 * unit, y - 1.1 * unit, 1.2 * unit),
    ]


def _sections(design: Design) -> Drawing:
    (main_name, _, main), (branch_name, _, branch) = pipe_of(design, "main"), pipe_of(design, "branch")
    wall, lagging = OUTSIDE_OVER_BORE * main / 2, design["main_insulation"]
    outer = wall + lagging
    apart, y = 2.2 * max(outer, branch), -1.25 * max(outer, branch)
    shapes = [Shape.disc("Main insulation", "insulation", 0, 0, 2 * outer)] if lagging else []
    dimensions = [Dimension((wall, -y), (outer, -y), note("Main insulation {}", (lagging, "mm")))] if lagging else []
    for x, part, name, bore in (0, "Main", main_name, main), (apart, "Branch", branch_name, branch):
        shapes.append(Shape.disc("Pipe wall", "metal", x, 0, OUTSIDE_OVER_BORE * bore))
        shapes.append(Shape.disc("Fill", "fluid", x, 0, bore))
        text = Note("{} bore {:4}, {}", part, Quantity(bore, "mm"), name)
        dimensions.append(Dimension((x - bore / 2, y), (x + bore / 2, y), text))
    return Drawing("The pipes in section", "mm", tuple(shapes), tuple(dimensions))
