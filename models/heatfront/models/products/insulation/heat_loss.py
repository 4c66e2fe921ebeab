"""The heat that passes a pipe, a tank or a wall under its cover. SI, with temperatures in °C."""

from typing import Any, NamedTuple

import numpy as np

from heatfront.models.arrays import Array, Flags
from heatfront.models.physics.surfaces import cylinder_convection, plate_convection
from heatfront.models.physics.walls import Solid, flattened, solve_wall


class Body(NamedTuple):
    """The bare surface: a cylinder of some `length`, and a `flat_area`. A tank has both, with one or two `ends`.

    Air rises along the `height` of all but a pipe.
    """

    is_pipe: Flags
    diameter: Array
    length: Array
    ends: Array
    flat_area: Array
    height: Array

    @property
    def volume(self) -> Array:
        return np.pi / 4 * self.diameter**2 * self.length


class Covering(NamedTuple):
    """Two layers from the inside outwards, and the factors on their conductivities. Either may have no thickness."""

    layers: tuple[Solid, Solid]
    factors: tuple[Array, Array]
    emissivity: Array
    is_new: Flags

    @property
    def thickness(self) -> Array:
        return self.layers[0].thickness + self.layers[1].thickness


class Transfer(NamedTuple):
    """The `heat` [W] that leaves the whole plain surface, and the `flux` [W/m²] and temperatures of its side.

    The ends of a tank are nearer the temperature inside than its side, so `worst_surface` is theirs.
    """

    heat: Array
    flux: Array
    interface: Array
    surface: Array
    worst_surface: Array


def transfer(body: Body, cover: Covering, inside: Array, air: Array, wind: Array) -> Transfer:
    outer = body.diameter + 2 * cover.thickness

    def convection(surface: Array, air: Array) -> Array:
        if body.is_pipe.all():
            return cylinder_convection(surface, air, outer, wind)
        upright = plate_convection(surface, air, body.height, wind)
        return np.where(body.is_pipe, cylinder_convection(surface, air, outer, wind), upright)

    def solved(layers: Any) -> Array:
        scaled = [layer._replace(thickness=layer.thickness / k) for layer, k in zip(layers, cover.factors, strict=True)]
        flux, temperatures = solve_wall(scaled, inside, air, convection, cover.emissivity)
        return np.array([flux, *temperatures])

    curved = solved(flattened(cover.layers, body.diameter))
    flat = solved(cover.layers) if body.flat_area.any() else curved
    flux, interface, surface = np.where(body.length > 0, curved, flat)
    heat = np.pi * outer * body.length * curved[0] + body.flat_area * flat[0]
    return Transfer(heat, flux, interface, surface, np.where(body.flat_area > 0, flat[2], surface))
