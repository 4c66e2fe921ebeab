"""The `heater-wall` model: one steady wall of a storage heater, between a hot core and a room."""

from functools import partial
from typing import Any

import numpy as np

from heatfront.models import DefaultStudy, Job, Model, Note, Output, Quantity, Range
from heatfront.models.arrays import Columns, Design
from heatfront.models.messages import joined
from heatfront.models.physics.constants import MM
from heatfront.models.physics.materials import Materials
from heatfront.models.physics.surfaces import radiated_flux
from heatfront.models.products.shorthand import amount, basic, headline, product_model
from heatfront.models.products.storage_heater import references, sheet
from heatfront.models.products.storage_heater.compute import layer_checks
from heatfront.models.products.storage_heater.faces import Wall, required_thickness, wall_profile
from heatfront.models.products.storage_heater.inputs import LAYER_INPUTS, gap_input, thickness_input
from heatfront.models.products.storage_heater.materials import (
    layer_prices,
    material_catalogue,
    material_input,
    material_prices,
)
from heatfront.models.products.storage_heater.outputs import LAYER_CAUTIONS, LAYER_LIMITS, SERVICE_MARGIN

_OUTPUTS = (
    headline("heat_flux", "W/m²", "Heat that crosses the wall"),
    Output("surface_temperature", "°C", "Temperature of the casing", headline=True),
    headline("required_thickness", "mm", "The thickness that just meets the surface limit"),
    headline("total_thickness", "mm", "Both layers and the air channel"),
    headline("insulation_cost", "EUR/m²", "Both layers, at the assumed prices"),
    Output("convected_flux", "W/m²", "Carried off by the room's air", part_of="heat_flux", label="Convection"),
    Output("radiated_flux", "W/m²", "Radiated to the room", part_of="heat_flux", label="Radiation"),
    amount("surface_coefficient", "W/(m²·K)", "Convection and radiation together"),
    Output("interface_temperature", "°C", "Cold side of the first layer"),
    SERVICE_MARGIN,
)


def wall_model(materials: Materials) -> Model:
    return product_model(
        name="heater-wall",
        title="Storage heater wall",
        description="One steady wall of a storage heater: its heat flux, its surface temperature, and the thickness "
        "of each insulation that a surface limit needs.",
        compute=partial(_compute, materials),
        seconds_per_design=1e-5,
        inputs=(
            material_input("material", "microtherm", "Insulation next to the core", materials, basic=True),
            thickness_input("thickness", "mm", 31, "Thickness of that layer"),
            material_input("outer_material", "basalt", "A second layer outside it", materials, basic=True),
            thickness_input("outer_thickness", "mm", 0, "Thickness of the second layer"),
            gap_input("air_gap", "mm", 0, "Sealed air channel behind the casing", basic=True),
            basic("core_temperature", "°C", 600, 50, 1000, "Hot side of the wall", source="printed"),
            basic("room_temperature", "°C", 20, -30, 35, "The room's air and walls", source="printed"),
            basic("height", "m", 0.42, 0.05, 5, "Height, for natural convection", source="printed"),
            *LAYER_INPUTS,
            *material_prices(materials, ("material", "outer_material")),
        ),
        outputs=_OUTPUTS,
        uses_climate=False,
        limits=LAYER_LIMITS,
        cautions=LAYER_CAUTIONS,
        study=DefaultStudy(
            vary={"thickness": (0, *range(6, 61)), "outer_thickness": Range(0, 200, 1)},
            minimize=("total_thickness", "insulation_cost"),
            reliability=0.95,
            show=("thickness",),
        ),
        jobs=(Job("wall", "Wall round a hot core", when={}),),
        sources=references.SOURCES,
        designs={"paper-static": {"thickness": 12, "air_gap": 12}, "paper-dynamic": {"thickness": 25, "air_gap": 12}},
        catalogue=material_catalogue(wall_model, materials),
        remarks=partial(_remarks, materials),
        drawings=partial(sheet.wall_drawings, materials),
        charts=partial(sheet.charts, materials),
        references=references.wall_references,
    )


def _compute(materials: Materials, inputs: Columns, _climate: object) -> dict[str, Any]:
    names = np.array([inputs["material"], inputs["outer_material"]])
    laid = np.array([inputs["thickness"], inputs["outer_thickness"], inputs["air_gap"]])
    wall = Wall.of(materials, inputs, names, laid * MM, inputs["height"])
    core, room = inputs["core_temperature"], inputs["room_temperature"]
    profile = wall_profile(wall, core, room)
    radiated = radiated_flux(profile.surface, room, wall.emissivity)
    # Rounded up to a micrometre, so that it meets the limit when it is typed back in.
    required = np.ceil(np.round(required_thickness(wall, core, room, inputs["surface_limit"]) * 1e6, 9)) / 1e3
    return {
        "heat_flux": profile.flux,
        "surface_temperature": profile.surface,
        "required_thickness": required,
        "total_thickness": sum(laid),
        "insulation_cost": sum(wall.thickness[:2] * layer_prices(inputs, materials, wall.material)),
        "convected_flux": profile.flux - radiated,
        "radiated_flux": radiated,
        "surface_coefficient": profile.flux / (profile.surface - room),
        "interface_temperature": profile.interface,
        **layer_checks(wall, materials, core, profile),
    }


def _remarks(materials: Materials, design: Design, _climate: object) -> list[str]:
    model = wall_model(materials)
    alone: dict[str, Any] = model.with_defaults(design) | {"material": list(materials), "outer_thickness": 0}
    needed = model(**alone)["required_thickness"]
    # How far a material is extrapolated depends on the temperatures that it spans at that thickness.
    alone["thickness"] = np.minimum(needed, model.input("thickness").high)
    rated = model(**alone)
    faults = [rated["service_margin"] < 0, rated["hotter_than_data"] | rated["colder_than_data"]]
    warnings = np.select(faults, [" (too hot for it)", " (extrapolated)"], "").tolist()
    options = zip(materials, (Quantity(millimetres, "mm") for millimetres in needed), warnings, strict=True)
    listed = joined((Note("{} {}{}", *option) for option in options), "; ")
    layer = "One layer with the air channel" if design["air_gap"] else "One layer alone"
    return [
        Note("{} holds the surface at {surface_limit} with: {}.", layer, listed),
        Note("Radiation carries {:%} of the heat from the casing.", design["radiated_flux"] / design["heat_flux"]),
    ]
