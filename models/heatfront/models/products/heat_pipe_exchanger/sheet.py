"""The exchanger's data sheet beyond its outputs: remarks, what to check before ordering, tables and drawings."""

from collections.abc import Iterator

import numpy as np

from heatfront.models import Climate, Dimension, Drawing, Note, Quantity, Shape, Table
from heatfront.models.arrays import Design
from heatfront.models.climate.climate import HOURS
from heatfront.models.contract.declarations import holds
from heatfront.models.contract.exhibits import Look
from heatfront.models.messages import Kind
from heatfront.models.products.heat_pipe_exchanger import inputs as when
from heatfront.models.products.heat_pipe_exchanger.inputs import HEAT, HOT_STREAM
from heatfront.models.products.heat_pipe_exchanger.year import Operation


def remarks(design: Design, climate: Climate) -> Iterator[str]:
    operation, water = Operation.of(design, climate), holds(when.WATER, design)
    hot, cold = "extract air" if holds(when.VENTILATION, design) else "hot gas", "water" if water else "air"
    inlet = operation.plant.service.streams.hot_inlet
    text = Note("The {} cools from {} to {hot_outlet_temperature}, ", hot, Quantity(inlet.item(), "°C"))
    text += Note("and the {} warms from {cold_inlet_temperature} to {cold_outlet_temperature}", cold)
    if design["bypass_share"] > 0:
        text += Note(", with {bypass_share:%} of it bypassed")
    if (preheat := operation.preheat[0].item()) > 0:
        text += Note(", with the help of {} from the preheater", Quantity(preheat / 1000, "kW", "electricity"))
    yield text + "."
    fluid = Note(" Their working fluid is {working_fluid}.") if holds(when.HEAT_PIPES, design) else ""
    yield Note("The pipes have a {wall_thickness} {envelope} wall.") + fluid
    if design["fin_mass"]:
        yield Note("The fins are {fin_thickness} thick, and conduct {fin_conductivity}.")
    if holds((*when.FLUE, when.NO_ENGINE), design):
        yield _efficiency(design)
    if holds(when.VENTILATION, design):
        yield Note("Its dry efficiency is {} %, as Ecodesign rates it.", 100 * design["dry_efficiency"])
    coldest = Quantity(float(operation.rated.wall.min()), "°C")
    text = Note("The year's coldest wall is at {} and the dew point {dew_point}", coldest)
    if design["wet_hours"] > 0 or design["wall_margin"] < 0:
        gain = Note(", and condensation gives {annual_latent} of heat.") if design["annual_latent"] > 0 else "."
        yield text + Note(". It is wet for {wet_hours}") + gain
    else:
        yield text + "; the wall stays dry in steady running."
    if holds(when.ANY_WEATHER, design) and design["process_hours"] < HOURS and not HOT_STREAM.connected(design):
        yield "Its running hours are spread evenly, so the year's extremes and series are means over running and idle."
    if not water and abs(design["cold_inlet_temperature"] - climate.design_temperature) >= 1e-6:
        yield Note("The air enters at {cold_inlet_temperature} all year, whatever the weather.")
    load = design["heat_loss_coefficient"] * (design["indoor_temperature"] - climate.design_temperature) / 1000
    if holds(when.HEATING, design) and load > design["boiler_output"]:
        yield Note(
            "The building needs {} of heat at the design temperature, more than the boiler's {boiler_output}, which "
            "then never stops. Check {boiler_output!n} and {heat_loss_coefficient!n}.",
            Quantity(load, "kW"),
        )


def _efficiency(design: Design) -> Note:
    before, gain = 100 * design["boiler_efficiency"], design["efficiency_gain"]
    if before + design["flue_loss"] > 100:
        return Note(
            "The boiler's efficiency cannot be the {} % taken here, as the flue alone takes {flue_loss}: lower "
            "{boiler_efficiency!n}.",
            before,
        )
    text = "At the rating point the boiler's efficiency rises from {} % to {} %, on the lower heating value."
    return Note(text, before, before + gain)


def checks(design: Design, climate: Climate) -> Iterator[str]:
    flue, water = holds(when.FLUE, design), holds(when.WATER, design)
    if holds(when.ENGINE, design):
        yield Note(
            "With the pump stopped, the tubes reach {stagnation_temperature}. The exhaust must then take a fail-safe "
            "bypass. Have the maker design the shell for that temperature, its expansion and a safety valve."
        )
        yield Note("Get the engine maker's approval for {pressure_drop} more back pressure.")
        yield Note("Take the exhaust from the engine's data sheet: {hot_flow} at {hot_inlet_temperature} is assumed.")
        if not HEAT.connected(design):
            yield Note("Confirm that the heat is needed for all of {running_hours}: it is all valued as fuel saved.")
    else:
        yield from _boiler_checks(flue, water)
    if holds(when.DAMPED, design) and climate.extreme_minimum < 0:
        yield Note(
            "Air at {} would freeze the water in idle pipes. Order an intake damper that springs shut without power, "
            "and site the unit in a frost-free room.",
            Quantity(climate.extreme_minimum, "°C"),
        )
    if holds(when.VENTILATION, design):
        yield Note("Confirm the rooms' winter humidity of {relative_humidity:2}: it sets the condensate and the frost.")
        if design["afterheater_power"] > 0:
            yield Note(
                "Confirm that the afterheater and its boiler give {afterheater_power}, to reach {supply_temperature} "
                "in the coldest hour. If the building has an air heater already, set {afterheater_price!n} to 0."
            )
    if design["preheater_power"] > 0:
        yield Note("Confirm that the electric supply carries the preheater's {preheater_power}.")
    if holds(when.DRAINED, design):
        most = float(3600 * Operation.of(design, climate).rated.condensate.max())
        flow = Note(" for {}", Quantity(most, "kg/h", digits=2)) if most > 0 else ""
        yield "Fit a trapped, frost-free drain" + flow + (". The condensate is acid: neutralise it." if flue else ".")
    if holds(when.WATER_FILLED, design) and design["envelope"] in ("steel", "stainless", "stainless-316ti"):
        yield "Order the pipes passivated: water in bare steel gives off hydrogen, which blocks the condensers."


def _boiler_checks(flue: bool, water: bool) -> Iterator[str]:
    if flue:
        burner = "." if water else Note(", and its burner for air at {cold_outlet_temperature}.")
        yield Note("Get the boiler maker's approval for {pressure_drop} more in the flue") + burner
    if water:
        yield Note(
            "With the pump stopped, gas at {stagnation_temperature} can boil the jacket: fit a safety valve that "
            "cannot be shut off, and let a flow switch stop the heat."
        )
    if flue:
        yield Note(
            "Measure the flue gas while firing. The design rests on {hot_inlet_temperature}; the flue of a boiler that "
            "already condenses is far cooler, and has little left to give."
        )
    if flue and water:
        yield Note(
            "Measure the return water. The design rests on {cold_inlet_temperature}. Below the dew point of "
            "{dew_point} it gains far more, but a mixing valve must then keep the boiler's own inlet warm."
        )


def details(design: Design, climate: Climate) -> list[Table]:
    operation = Operation.of(design, climate)
    rated, streams = operation.rated, operation.plant.service.streams
    columns = {
        ("Duty", "kW"): rated.duty / 1000,
        ("Cold outlet", "°C"): rated.cold_inlet + rated.duty / operation.capacity,
        ("Hot outlet", "°C"): rated.hot_outlet,
        ("Coldest wall", "°C"): rated.wall,
        ("Condensate", "kg/h"): 3600 * rated.condensate,
        ("Bypassed", "%"): 100 * (1 - rated.cold_flow / streams.cold_flow),
        ("Preheat", "kW"): operation.preheat / 1000,
    }
    shown = {name: values[1:, 0] for name, values in columns.items() if name[1] == "°C" or values[1:].any()}
    tables = []
    if np.ptp(operation.inlet[operation.coldest :]) > 0:
        points = np.transpose([operation.outdoor[1:, 0], *shown.values()]).tolist()
        rows = tuple((Note("{}", Quantity(outdoor, "°C")), *values) for outdoor, *values in points)
        note = "While running, and before any heat above a set point is declined."
        kinds: tuple[Kind, ...] = ("", *("electricity" if label == "Preheat" else "" for label, _ in shown))
        tables.append(Table("By outdoor temperature", (("Outdoor", ""), *shown), rows, note, kinds))
    if holds(when.HEAT_PIPES, design):
        pipes = operation.plant.core.pipes
        loads = np.hstack(
            [values[:, 0] for values in (pipes, rated.row_duties / pipes, rated.hot_walls, rated.cold_walls)]
        )
        heads = ("Row", ""), ("Pipes", ""), ("Load of one", "W"), ("Evaporator", "°C"), ("Condenser", "°C")
        rows = tuple((str(row), *values) for row, values in enumerate(loads.tolist(), start=1))
        tables.append(Table("Row by row", heads, rows, "Outer walls at the rating point, along the hot gas."))
    return tables


def drawings(design: Design) -> tuple[Drawing, Drawing]:
    return _section(design), _side_view(design)


def _streams(design: Design) -> tuple[tuple[str, Look], tuple[str, Look]]:
    hot = "Extract air" if holds(when.VENTILATION, design) else "Hot gas"
    return (hot, "hot"), ("Water", "fluid") if holds(when.WATER, design) else ("Air", "air")


def _row_positions(design: Design) -> list[float]:
    pitch, rows = design["longitudinal_pitch"] * design["pipe_diameter"], int(design["rows"])
    first = (design["depth"] - (rows - 1) * pitch) / 2
    return [first + row * pitch for row in range(rows)]


def _mm(length: float) -> Quantity:
    return Quantity(length, "mm", digits=4)


def _section(design: Design) -> Drawing:
    diameter, per_row, depth = design["pipe_diameter"], int(design["pipes_per_row"]), design["depth"]
    inside = diameter - 2 * design["wall_thickness"]
    pitch, equal = design["transverse_pitch"] * diameter, design["layout"] == "equal"
    width, finned, plates = design["width"], holds(when.FINNED, design), design["fin_type"] == "plate"
    edge = (width - (per_row + equal / 2) * pitch) / 2
    (hot, cold), tubular = _streams(design), holds(when.TUBES, design)
    bore: tuple[str, Look] = hot if tubular else ("Working fluid", "fluid")
    shapes = [Shape.box(*(cold if tubular else hot), -diameter, 0, depth + 2 * diameter, width)]
    if finned and plates:
        shapes.append(Shape.box("Fins", "solid", 0, edge, depth, width - 2 * edge))
    for row, x in enumerate(_row_positions(design)):
        staggered = row % 2
        for place in range(per_row - (staggered and not equal)):
            y = edge + (place + (1 + staggered) / 2) * pitch
            if finned and not plates:
                shapes.append(Shape.disc("Fins", "solid", x, y, diameter + 2 * design["fin_height"]))
            shapes += [Shape.disc("Pipe", "metal", x, y, diameter), Shape.disc(*bore, x, y, inside)]
        for y, open_here in ((0, staggered), (width, staggered != equal)):
            if open_here and design["dummy_pipes"] == "yes":
                outline = Shape.disc("", "ground", x, y, diameter).outline
                shapes.append(Shape("Dummy half pipe", "ground", tuple((a, min(max(b, 0), width)) for a, b in outline)))
    pipes = Note("{} pipes, {} × {}", f"{design['pipes']:.0f}", _mm(diameter), _mm(design["wall_thickness"]))
    title = Note("Section: pitch {} across, {} along", _mm(pitch), _mm(design["longitudinal_pitch"] * diameter))
    left, below, above = -2 * diameter, -diameter, width + diameter
    dimensions = (
        Dimension((left, 0), (left, width), Note("Width {}", _mm(width))),
        Dimension((0, below), (depth, below), Note("Depth {}", _mm(depth))),
        Dimension((0, above), (depth, above), pipes),
    )
    return Drawing(title, "mm", tuple(shapes), dimensions)


def _side_view(design: Design) -> Drawing:
    diameter, length, depth = design["pipe_diameter"], design["pipe_length"], design["depth"]
    tubular, hot_fins, cold_fins = (holds(kind, design) for kind in (when.TUBES, when.HOT_FINS, when.COLD_FINS))
    hot, cold = _streams(design)
    if tubular:
        passes = int(design["passes"])
        title = f"Side view: {hot[0].lower()} in the tubes"
        ducts = [(cold, f"Pass {i + 1}:", i * length / passes, length / passes, cold_fins) for i in range(passes)]
    else:
        split = length * design["evaporator_share"]
        direction = "against" if design["arrangement"] == "counterflow" else "with"
        title = f"Side view: {hot[0].lower()} from left to right, {cold[0].lower()} {direction} it"
        ducts = [(hot, "Evaporator", 0, split, hot_fins), (cold, "Condenser", split, length - split, cold_fins)]
    left, span, plate = -diameter, depth + 2 * diameter, length / 150
    shapes = [Shape.box(*stream, left, foot, span, height) for stream, _, foot, height, _ in ducts]
    plates = design["fin_type"] == "plate"
    tip = design["longitudinal_pitch"] * diameter / 2 if plates else diameter / 2 + design["fin_height"]
    for x in _row_positions(design):
        shapes += [Shape.box("Fins", "solid", x - tip, foot, 2 * tip, high) for *_, foot, high, fins in ducts if fins]
    shapes += [Shape.box("Pipe", "metal", x - diameter / 2, 0, diameter, length) for x in _row_positions(design)]
    levels = (*(foot for _, _, foot, _, _ in ducts), length)
    shapes += [Shape.box("Plate", "ground", left, level - plate / 2, span, plate) for level in levels]
    beside = left - length / 15
    dimensions = [
        Dimension((beside, foot), (beside, foot + high), Note("{} {}", name, _mm(high)))
        for _, name, foot, high, _ in ducts[: 1 if tubular else 2]
    ]
    return Drawing(title, "mm", tuple(shapes), tuple(dimensions))
