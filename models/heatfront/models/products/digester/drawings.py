"""The digester's section to scale, and its layers."""

import numpy as np

from heatfront.models import Dimension, Drawing, Note, Quantity, Shape
from heatfront.models.arrays import Design
from heatfront.models.contract.exhibits import Look, Point
from heatfront.models.physics.constants import MM
from heatfront.models.products.digester.compute import COIL_CIRCLE
from heatfront.models.products.digester.ports import DEMAND

DrawnLayer = tuple[str, Look, float]
"""A name as in the tables, a look, and a thickness [mm]."""


def drawings(design: Design) -> list[Drawing]:
    layers = _layers(design)
    return [_section(design, layers), _build_ups(layers)]


def _layers(design: Design) -> dict[str, list[DrawnLayer]]:
    """Of each part, from the inside."""
    existing, concrete = design["tank"] == "existing", design["concrete_thickness"]
    kept, fitted = existing and design["strip"] == "no", design["roof_insulation_fitted"]
    parts: dict[str, list[DrawnLayer]] = {
        "Wall": [
            ("Concrete", "solid", concrete),
            ("Old wall insulation", "insulation", kept * design["old_wall_insulation"]),
            ("Wall insulation", "insulation", design["wall_insulation"]),
        ],
        "Floor": [
            ("Concrete", "solid", concrete),
            ("Old floor insulation", "insulation", existing * design["old_floor_insulation"]),
            ("Floor insulation", "insulation", (not existing) * design["floor_insulation"]),
        ],
        "Roof": [
            ("Roof concrete", "solid", design["roof_thickness"]),
            ("Old roof insulation", "insulation", (kept and design["roof"] != "open") * design["old_roof_insulation"]),
            ("Roof insulation" if design["roof"] == "solid" else "Membrane insulation", "insulation", fitted),
        ],
    }
    return {part: [layer for layer in layers if layer[2]] for part, layers in parts.items()}


def _section(design: Design, layers: dict[str, list[DrawnLayer]]) -> Drawing:
    """Through the axis, with grade at y = 0."""
    radius, height, bottom = design["diameter"] / 2, design["wall_height"], -design["buried_depth"]
    rise = design["roof_rise"] * (design["roof"] != "open")
    wall, floor, roof = (MM * sum(layer[2] for layer in part) for part in layers.values())
    shell, top = radius + design["concrete_thickness"] * MM, bottom + height
    liquid, margin = design["volume"] / (np.pi * radius**2), 0.15 * max(radius, height)

    def centred(label: str, look: Look, half_width: float, y: float, tall: float) -> Shape:
        return Shape.box(label, look, -half_width, y, 2 * half_width, tall)

    def vault(label: str, look: Look, half_width: float, rise: float, base: float, thickness: float) -> Shape:
        under = _arc(half_width, rise, base)
        return Shape(label, look, under + tuple((x, y + thickness) for x, y in reversed(under)))

    def stacked(part: str) -> list[tuple[str, Look, float, float]]:
        """Each layer's label and look, and how far from the inside it starts and ends [m]."""
        ends = MM * np.cumsum([0, *(layer[2] for layer in layers[part])])
        return [(name + ", " + _mm(mm), look, ends[i], ends[i + 1]) for i, (name, look, mm) in enumerate(layers[part])]

    lowest, beside = bottom - floor - margin, radius + wall + margin
    shapes = [centred(f"Ground ({design['soil']})", "ground", beside + margin, lowest, -lowest)]
    shapes += [centred(label, look, radius + end, bottom, height) for label, look, _, end in stacked("Wall")[::-1]]
    shapes += [centred(label, look, shell, bottom - end, end - start) for label, look, start, end in stacked("Floor")]
    above = "Air" if design["roof"] == "open" else "Biogas"
    shapes += [
        Shape(above, "air", _arc(shell, rise, top)),
        centred(above, "air", radius, bottom + liquid, height - liquid),
        centred(Note("Slurry, {}", Quantity(design["volume"], "m³", "liquid")), "fluid", radius, bottom, liquid),
    ]
    solid = design["roof"] == "solid"
    shapes += [
        vault(label, look, shell, solid * rise, top + start, end - start) for label, look, start, end in stacked("Roof")
    ]
    line = radius / 100  # A membrane is too thin to draw to scale.
    if design["roof"].endswith("membrane"):
        shapes.append(vault(design["roof"].replace("-", " ").capitalize(), "metal", shell, rise, top + roof, line))
    if design["cover"] == "greenhouse":
        span, eaves = np.sqrt(design["greenhouse_area"] / np.pi), max(top, 0) + roof
        shapes.append(vault("Greenhouse", "metal", span, rise + span / 3, eaves, line))
        shapes += [Shape.box("Greenhouse", "metal", side * span - line / 2, 0, line, eaves) for side in (-1, 1)]
        beside = max(beside, span + margin / 2)
    if design["heater_power"] and design["tank"] == "new" and not DEMAND.connected(design):
        coil, pipe = Note("Heating coil, {}", Quantity(design["coil_length"], "m")), design["coil_diameter"] * MM
        band = min(max(design["coil_height"], pipe), 0.8 * liquid)
        shapes += [
            Shape.box(coil, "hot", side * COIL_CIRCLE * radius - pipe / 2, bottom + 0.1 * liquid, pipe, band)
            for side in (-1, 1)
        ]
    middle, apex = bottom + 0.6 * liquid, top + roof + rise
    spans = [((beside, bottom), (beside, top)), ((-beside, bottom), (-beside, 0)), ((0, top + roof), (0, apex))]
    dimensions = [Dimension((-radius, middle), (radius, middle), "Ø " + _metres(2 * radius))]
    dimensions += [Dimension(low, high, _metres(high[1] - low[1])) for low, high in spans if high[1] > low[1]]
    return Drawing("Section through the tank", "m", tuple(shapes), tuple(dimensions))


def _build_ups(layers: dict[str, list[DrawnLayer]]) -> Drawing:
    """Roof, wall and floor one above the other, with the inside to the left."""
    shapes, dimensions = [], []
    parts = [part for part in ("Floor", "Wall", "Roof") if layers[part]]
    band = max(sum(layer[2] for layer in part) for part in layers.values()) / 14
    for row, part in enumerate(parts):
        x, y = 0.0, 2.6 * band * row
        for name, look, thickness in layers[part]:
            shapes.append(Shape.box(name + ", " + _mm(thickness), look, x, y, thickness, band))
            text = _mm(thickness) if x else part + ": " + _mm(thickness)
            dimensions.append(Dimension((x, y - band / 3), (x + thickness, y - band / 3), text))
            x += thickness
    return Drawing("Layers, from the inside", "mm", tuple(shapes), tuple(dimensions))


def _mm(thickness: float) -> str:
    """A board as it is sold, so that 203.2 mm is still 8 in, and a computed thickness to the millimetre."""
    sold = abs(thickness - round(thickness, 2)) < 1e-6
    return Note("{:6}", Quantity(thickness if sold else round(thickness), "mm"))


def _metres(length: float) -> str:
    return Note("{:4}", Quantity(round(length, 2), "m"))


def _arc(half_width: float, rise: float, base: float) -> tuple[Point, ...]:
    if rise < 1e-6 * half_width:
        return ((-half_width, base), (half_width, base))
    sphere = (half_width**2 + rise**2) / (2 * rise)
    angles = 2 * np.arctan2(rise, half_width) * np.linspace(-1, 1, 41)
    return tuple((float(sphere * np.sin(a)), float(base + rise - sphere * (1 - np.cos(a)))) for a in angles)
