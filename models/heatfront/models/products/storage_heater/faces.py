"""Steady heat flow from a hot core through two solid layers, a sealed air channel and a casing.

Temperatures are in °C, all else is SI. Any layer may have no thickness.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from heatfront.models.arrays import Array, Columns, find_root
from heatfront.models.physics.materials import Index, Materials, PropertyTable, conductivity_table, index_of
from heatfront.models.physics.surfaces import plate_convection, radiated_flux
from heatfront.models.physics.walls import AirGap, Solid, solve_wall

_TOLERANCE = 0.01  # K. The error that is left after such a step of Newton's method is far smaller.

FACES = ("front", "rear", "side", "top", "bottom")
PREFIXES = ("", "rear_", "side_", "top_", "bottom_")  # Of each face's inputs.
THICKNESSES = ("inner_thickness", "outer_thickness", "air_gap")
TOUCHABLE, HIDDEN = [0, 2, 3], [1, 4]
_COUNTS = np.array([[1], [1], [2], [1], [1]])
_SIMPSON = np.array([[0], [0.5], [1]])


class Wall(NamedTuple):
    """The layers from the core outwards, along the first axis: two solids' `material`, and three `thickness`es."""

    conductivities: PropertyTable
    material: Index
    thickness: Array
    height: Array
    conductivity_factor: Array
    gap_emissivity: Array
    emissivity: Array

    @classmethod
    def of(cls, materials: Materials, inputs: Columns, names: Any, thickness: Array, height: Array) -> "Wall":
        properties = (inputs[name] for name in cls._fields[4:])
        table = conductivity_table(tuple(materials.values()))
        return cls(table, index_of(names, materials), thickness, height, *properties)

    @property
    def layers(self) -> tuple[Solid, Solid, AirGap]:
        """The solids have the thicknesses that would resist as much at the tabulated conductivities."""
        solids = zip(self.material, self.thickness[:2] / self.conductivity_factor, strict=True)
        inner, outer = (Solid(self.conductivities, *solid) for solid in solids)
        return inner, outer, AirGap(self.thickness[2], self.gap_emissivity)


class WallProfile(NamedTuple):
    """The flux [W/m²], and the temperatures on the cold side of the inner layer, the outer layer and the channel."""

    flux: Array
    interface: Array
    channel: Array
    surface: Array


def casing_flux(surface: Array, room: Array, emissivity: Array, height: Array) -> Array:
    """Convection and radiation [W/m²] into a room whose walls are at the temperature of its air."""
    return plate_convection(surface, room, height) * (surface - room) + radiated_flux(surface, room, emissivity)


def wall_profile(wall: Wall, core: Array, room: Array, tolerance: float = 1e-6) -> WallProfile:
    convection = partial(plate_convection, length=wall.height)
    flux, temperatures = solve_wall(wall.layers, core, room, convection, wall.emissivity, tolerance=tolerance)
    return WallProfile(flux, *temperatures)


def solve_faces(walls: Wall, core: Array, room: Array) -> WallProfile:
    """As `wall_profile`, where each layer has a row for each of FACES. Faces that are alike are solved once."""
    layers = [face.tobytes() for face in np.concatenate([walls.material, walls.thickness]).swapaxes(0, 1)]
    twins = [layers.index(face) for face in layers]
    distinct = sorted(set(twins))
    walls = walls._replace(material=walls.material[:, distinct], thickness=walls.thickness[:, distinct])
    solved = wall_profile(walls, core, room, _TOLERANCE)
    return WallProfile(*np.array(solved).take([distinct.index(twin) for twin in twins], axis=-2))


def required_thickness(wall: Wall, core: Array, room: Array, limit: Array) -> Array:
    """The inner layer's thickness that holds the surface at `limit`: `∫ k dt / q`. Zero if the other layers do it."""
    flux = casing_flux(limit, room, wall.emissivity, wall.height)
    hottest, (inner, outer, gap) = np.maximum(core, limit), wall.layers
    channel = find_root(lambda hot: gap.crossing(hot, limit).flow - flux * gap.thickness, limit, hottest)
    interface = wall.conductivities.reached(outer.material, channel, flux * outer.thickness)
    integral = np.maximum(wall.conductivities.integral(inner.material, interface, core), 0)
    return wall.conductivity_factor * integral / flux


class Box(NamedTuple):
    """The core, or the core with layers round it. FACES lie along the first axis of its arrays."""

    width: Array
    height: Array
    depth: Array

    @property
    def areas(self) -> Array:
        """Each face's area, with both sides in one."""
        front, end, top = self.width * self.height, self.depth * self.height, self.width * self.depth
        return np.array([front, front, 2 * end, top, top])

    def wrapped(self, thickness: Array) -> "Box":
        """The box with a layer on each face."""
        front, rear, side, top, bottom = thickness
        return Box(self.width + 2 * side, self.height + top + bottom, self.depth + front + rear)

    def layer_volumes(self, thickness: Array) -> Array:
        """Each face's share of a wrapping, mitred at the edges, so that they add up to the difference of the boxes."""
        inside, middle, outside = self.wrapped(thickness[:, None] * _SIMPSON).areas.swapaxes(0, 1)
        volumes: Array = thickness * (inside + 4 * middle + outside) / 6
        return volumes

    def board_volumes(self, walls: Wall) -> Array:
        """The volume [m³] of each face's inner layer, followed by those of the outer layers."""
        inner, outer, _ = walls.thickness
        return np.vstack([self.layer_volumes(inner), self.wrapped(inner).layer_volumes(outer)])


def conducting_areas(core: Box, walls: Wall) -> Array:
    """Each face's area with its share of the edges and corners: `x y + 0.54 s (x + y) + 0.2 s²` (recalled)."""
    w, h, d = core
    x, y = np.array([w, w, d, w, w]), np.array([h, h, h, d, d])
    solid = walls.thickness[0] + walls.thickness[1]
    areas: Array = _COUNTS * (x * y + 0.54 * solid * (x + y) + 0.2 * solid**2)
    return areas
