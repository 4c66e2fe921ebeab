"""The glycol loop, drawn: its layout, and its pipes in section."""

import numpy as np

from heatfront.models.arrays import Design
from heatfront.models.contract.exhibits import Dimension, Drawing, Shape
from heatfront.models.messages import Note, Quantity
from heatfront.models.physics.pipes import OUTSIDE_OVER_BORE
from heatfront.models.products.glycol_loop.piping import pipe_of
from heatfront.models.products.shorthand import note

_MAX_DRAWN_BRANCHES = 12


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
