"""The heater as a box: a brick core inside five kinds of face. SI, with faces along the first axis of each array."""

from dataclasses import dataclass

import numpy as np

from heatfront.models.arrays import Array
from heatfront.models.products.storage_heater.wall import Wall

FACES = ("front", "rear", "side", "top", "bottom")
TOUCHABLE, HIDDEN = [0, 2, 3], [1, 4]
_COUNTS = np.array([[1], [1], [2], [1], [1]])


@dataclass(frozen=True, eq=False)
class Box:
    width: Array
    height: Array
    depth: Array

    @property
    def volume(self) -> Array:
        return self.width * self.height * self.depth

    @property
    def edges(self) -> tuple[Array, Array]:
        """The two edges of each face."""
        w, h, d = self.width, self.height, self.depth
        return np.array([w, w, d, w, w]), np.array([h, h, h, d, d])

    @property
    def areas(self) -> Array:
        """Each face's area, with both sides in one."""
        x, y = self.edges
        areas: Array = _COUNTS * x * y
        return areas

    def wrapped(self, thickness: Array) -> "Box":
        """The box with a layer on each face."""
        front, rear, side, top, bottom = thickness
        return Box(self.width + 2 * side, self.height + top + bottom, self.depth + front + rear)

    def layer_volumes(self, thickness: Array) -> Array:
        """Each face's share of a wrapping, mitred at the edges, so that they add up to the difference of the boxes."""
        return thickness * (self.areas + 4 * self.wrapped(thickness / 2).areas + self.wrapped(thickness).areas) / 6


def conducting_areas(core: Box, walls: Wall) -> Array:
    """Each face's area with its share of the edges and corners: `x y + 0.54 s (x + y) + 0.2 s²` (recalled)."""
    x, y = core.edges
    solid = walls.inner.thickness + walls.outer.thickness
    areas: Array = _COUNTS * (x * y + 0.54 * solid * (x + y) + 0.2 * solid**2)
    return areas
