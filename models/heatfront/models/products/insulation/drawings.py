"""The section through a pipe, or through the wall of a tank or a flat surface."""

from heatfront.models import Drawing, Shape
from heatfront.models.arrays import Design
from heatfront.models.contract.exhibits import Look
from heatfront.models.products.insulation.compute import is_cooled
from heatfront.models.products.insulation.parts import INSULATIONS, bare_diameter
from heatfront.models.products.shorthand import dimension


def drawings(design: Design) -> list[Drawing]:
    pairs = [(design["inner_material"], design["inner_thickness"]), (design["material"], design["thickness"])]
    pairs = [pair for pair in pairs if pair[1]] or [(design["existing_material"], design["existing_thickness"])]
    total, is_pipe = sum(thickness for _, thickness in pairs), design["shape"] == "pipe"
    radius = float(bare_diameter(design)) / 2 if is_pipe else max(total, 20) / 2
    size = radius + total

    def outline(label: str, look: Look, edge: float) -> Shape:
        return Shape.disc(label, look, 0, 0, 2 * edge) if is_pipe else Shape.box(label, look, 0, 0, edge, size)

    shapes = [outline("Pipe" if is_pipe else "Contents", "fluid" if is_cooled(design) else "hot", radius)]
    dimensions, edge, level = [], radius, -size * (1.15 if is_pipe else 0.1)
    for material, thickness in pairs if total else ():
        dimensions.append(dimension((edge, level), (edge + thickness, level), 4))
        edge += thickness
        shapes.append(outline(INSULATIONS[material].label, "insulation", edge))
    if total and design["jacket"] != "none":
        shapes.append(outline(f"Jacket: {design['jacket']}", "metal", 1.015 * edge))
    if is_pipe:
        dimensions += [dimension((-half, y), (half, y), 4) for half, y in ((radius, level), (edge, -level))]
    title = "Section through the pipe" if is_pipe else "Section through the wall"
    return [Drawing(title, "mm", tuple(reversed(shapes)), tuple(dimensions))]
