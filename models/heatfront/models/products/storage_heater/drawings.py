"""Sections of the heater and of its wall, and charts of the materials."""

from collections.abc import Callable, Sequence

import numpy as np

from heatfront.models import Chart, Curve, Drawing, Note, Quantity, Shape
from heatfront.models.arrays import Array, Design, as_columns
from heatfront.models.contract.exhibits import Look
from heatfront.models.physics.constants import MM
from heatfront.models.physics.materials import Material, Materials
from heatfront.models.products.shorthand import dimension
from heatfront.models.products.storage_heater.bricks import OWN_BRICK
from heatfront.models.products.storage_heater.compute import heater_core
from heatfront.models.products.storage_heater.faces import FACES, PREFIXES
from heatfront.models.products.storage_heater.materials import AS_FRONT

_CHARTED = (20.0, 800.0)  # °C
_PREFIX = dict(zip(FACES, PREFIXES, strict=True))
_SIDES = ("inner", "outer")
_SHEET = 1.5  # mm, thick enough to be seen
_STRIP = 0.6  # The drawn piece of a wall is this tall for its thickness.


def charts(materials: Materials) -> list[Chart]:
    known = [board for board in materials.values() if board.density and board.specific_heat]
    conductivity = tuple(curve for board in materials.values() for curve in _curves(board, board.conductivity, 1))
    diffusivity = tuple(curve for board in known for curve in _curves(board, board.diffusivity, 1e6))
    return [
        Chart("conductivity", "Temperature", "Conductivity", conductivity, ("°C", "W/(m·K)")),
        Chart("diffusivity", "Temperature", "Diffusivity", diffusivity, ("°C", "mm²/s")),
    ]


def _curves(material: Material, value: Callable[[Array], Array], scale: float) -> list[Curve]:
    """A solid line over the material's data, and dashed ones beyond, up to its service limit."""
    coldest, hottest = _CHARTED[0], min(_CHARTED[1], material.service_limit)
    first, last = np.clip(material.data_range, coldest, hottest)
    curves = []
    for low, high, dashed in ((first, last, False), (coldest, first, True), (last, hottest, True)):
        if high > low:
            temperatures = np.linspace(low, high, 80)
            curves.append(Curve(material.label, temperatures, scale * value(temperatures), dashed))
    return curves


def drawings(materials: Materials, design: Design) -> list[Drawing]:
    layers = [(_layer_label(materials, design, "front", side), design[f"{side}_thickness"]) for side in _SIDES]
    core, casing = (Quantity(round(design[f"{part}_temperature"]), "°C") for part in ("core", "front"))
    title = Note("The front wall, from {} to {}", core, casing)
    return [
        _section(materials, design, "Section from the side, front on the left", "front", "rear", "depth"),
        _section(materials, design, "Section from the front", "side", "side", "width"),
        _wall_section(title, layers, design["air_gap"], _core_label(design)),
    ]


def wall_drawings(materials: Materials, design: Design) -> list[Drawing]:
    layers = [(materials[design[f"{side}material"]].label, design[f"{side}thickness"]) for side in ("", "outer_")]
    core, casing = (Quantity(round(design[f"{part}_temperature"]), "°C") for part in ("core", "surface"))
    return [_wall_section(Note("The wall, from {} to {}", core, casing), layers, design["air_gap"], "Core")]


def _core_label(design: Design) -> str:
    return "Bricks" if design["core_material"] == OWN_BRICK else f"Core ({design['core_material']})"


def _wall_section(title: str, solids: Sequence[tuple[str, float]], gap: float, core: str) -> Drawing:
    """A piece of wall with each layer dimensioned, from the solid layers' labels and millimetres."""
    layers: list[tuple[str, Look, float]] = [(label, "insulation", thickness) for label, thickness in solids]
    size = max(gap + sum(thickness for _, thickness in solids), 10)
    height = _STRIP * size
    shapes = [Shape.box(core, "hot", -size / 3, 0, size / 3, height)]
    dimensions, x = [], 0.0
    layers.append(("Air gap", "air", gap))
    for label, look, thickness in layers:
        if thickness > 0:
            shapes.append(Shape.box(label, look, x, 0, thickness, height))
            dimensions.append(dimension((x, -height / 8), (x + thickness, -height / 8)))
            x += thickness
    shapes.append(Shape.box("Casing", "metal", x, 0, size / 60, height))
    return Drawing(title, "mm", tuple(shapes), tuple(dimensions))


def _layer_label(materials: Materials, design: Design, face: str, side: str) -> str:
    chosen = design.get(f"{face}_{side}_material", AS_FRONT)
    material = materials[design[f"{side}_material"] if chosen == AS_FRONT else chosen]
    return f"{side.title()} layer: {material.label}"


def _section(materials: Materials, design: Design, title: str, left: str, right: str, across: str) -> Drawing:
    """The core at the origin, wrapped in mitred layers."""
    core = heater_core(as_columns(design)).box
    core_width, core_height = (round(getattr(core, way).item() / MM, 6) for way in (across, "height"))
    x0, y0, x1, y1 = 0.0, 0.0, core_width, core_height
    shapes = [Shape.box(_core_label(design), "hot", x0, y0, x1, y1)]
    if design["core_material"] == OWN_BRICK:
        width, height = design[f"brick_{across}"], design["brick_height"]
        places = np.ndindex(round(core_width / width), round(core_height / height))
        shapes = [Shape.box(_core_label(design), "hot", i * width, j * height, width, height) for i, j in places]
    faces = (left, "top", right, "bottom")
    for side in (*_SIDES, ""):
        thicknesses = [design[_PREFIX[face] + (f"{side}_thickness" if side else "air_gap")] for face in faces]
        inside = ((x0, y0), (x0, y1), (x1, y1), (x1, y0), (x0, y0))
        x0, y1, x1, y0 = x0 - thicknesses[0], y1 + thicknesses[1], x1 + thicknesses[2], y0 - thicknesses[3]
        outside = ((x0, y0), (x0, y1), (x1, y1), (x1, y0), (x0, y0))
        for k, face in enumerate(faces):
            if thicknesses[k] > 0:
                label = _layer_label(materials, design, face, side) if side else "Air gap"
                outline = (inside[k], inside[k + 1], outside[k + 1], outside[k])
                shapes.append(Shape(label, "insulation" if side else "air", outline))
    floor = y1 - design["outer_height"]
    if design["heater_type"] == "fan":
        shapes.append(Shape.box("Fan plinth", "solid", x0, floor, x1 - x0, y0 - floor))
    casing = Shape.box("Casing", "metal", x0 - _SHEET, floor - _SHEET, x1 - x0 + 2 * _SHEET, y1 - floor + 2 * _SHEET)
    clear = 0.07 * (y1 - floor)
    dimensions = (
        dimension((x0, floor - clear), (x1, floor - clear)),
        dimension((x1 + clear, floor), (x1 + clear, y1)),
        dimension((0, y1 + clear), (core_width, y1 + clear)),
        dimension((x0 - clear, 0), (x0 - clear, core_height)),
    )
    return Drawing(title, "mm", (casing, *shapes), dimensions)
