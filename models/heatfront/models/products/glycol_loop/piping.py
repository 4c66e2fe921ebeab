"""The trade's choice of pipes, and the insulation on the main. Sizes are in mm, and all else is SI."""

import numpy as np

from heatfront.models.arrays import Array, Columns, Design, given_or, lookup, select
from heatfront.models.physics.pipes import OUTSIDE_OVER_BORE, PIPES, ROUGHNESS
from heatfront.models.physics.walls import shell_resistance

BY_BORE, DEFAULT_MATERIAL = "by-bore", "copper-or-steel"
WIDEST_COPPER = 54.0
"""The bore above which the trade changes from copper to steel."""
BORES = {name: round(1000 * pipe.bore, 1) for name, pipe in PIPES.items()}
_ROUGHNESSES = {name: ROUGHNESS[pipe.material] for name, pipe in PIPES.items()}
_INSULATION_CONDUCTIVITY, _OUTER_FILM = 0.04, 10.0


def material_of(material: str, bore: float) -> str:
    """The material of a pipe of this bore, where `material` may leave it to the trade."""
    if material != DEFAULT_MATERIAL:
        return material
    return "copper" if bore <= WIDEST_COPPER else "steel"


def standard_pipes(material: str) -> dict[float, str]:
    """The names of the metric pipes on offer, by their rising bores."""
    metric = sorted((bore, name) for name, bore in BORES.items() if not name.startswith("NPS"))
    return {bore: name for bore, name in metric if PIPES[name].material == material_of(material, bore)}


def pipe_of(design: Design, part: str) -> tuple[str, str, float]:
    """The standard name of the main or the branch (or else its material), its material, and its bore [mm]."""
    name, bore, choice = design[f"{part}_pipe"], design[f"{part}_bore"], design["pipe_material"]
    if name != BY_BORE:
        return name, PIPES[name].material, BORES[name]
    if (part, design["emitter"], choice) == ("branch", "coil", DEFAULT_MATERIAL):
        return "stainless steel", "steel", bore
    material = material_of(choice, bore)
    return standard_pipes(material).get(bore, material), material, bore


def bore_and_roughness(inputs: Columns, part: str) -> tuple[Array, Array]:
    """Of the main or the branches [m]: those of the named pipe, or else as given."""
    names, bore = inputs[f"{part}_pipe"], inputs[f"{part}_bore"]
    default = select(bore <= WIDEST_COPPER, ROUGHNESS["copper"], ROUGHNESS["steel"])
    roughness = given_or(lookup(inputs["pipe_material"], ROUGHNESS), default)
    return given_or(lookup(names, BORES), bore) / 1000, given_or(lookup(names, _ROUGHNESSES), roughness)


def allowed_velocity(bore: Array) -> Array:
    """Against noise and erosion [m/s]: 1.2 up to a bore of 54 mm, then rising as its root to 2.5. Assumed."""
    return np.clip(1.2 * np.sqrt(bore / WIDEST_COPPER), 1.2, 2.5)


def insulation_section(bore: Array, thickness: Array) -> Array:
    """m³ for each metre of pipe."""
    return np.pi * thickness * (OUTSIDE_OVER_BORE * bore + thickness) / 1e6


def loss_coefficient(bore: Array, thickness: Array) -> Array:
    """W/(m K) from the liquid to still air."""
    inner = OUTSIDE_OVER_BORE * bore / 2000
    outer = inner + thickness / 1000
    return 1 / (shell_resistance(inner, outer, _INSULATION_CONDUCTIVITY) + 1 / (2 * np.pi * outer * _OUTER_FILM))
