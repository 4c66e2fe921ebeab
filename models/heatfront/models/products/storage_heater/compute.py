"""From the heater's inputs to its outputs, in their declared units: size, walls, store, a year in a room, and cost."""

from typing import Any, NamedTuple

import numpy as np

from heatfront.models import Climate
from heatfront.models.arrays import Array, Columns, Design, Outputs, as_columns, given_or, lookup
from heatfront.models.physics.constants import MM
from heatfront.models.physics.materials import Materials, index_of
from heatfront.models.products.storage_heater import faces
from heatfront.models.products.storage_heater.costs import COSTS, gain_over_direct_heater
from heatfront.models.products.storage_heater.faces import FACES, PREFIXES, THICKNESSES, Box, Wall, WallProfile
from heatfront.models.products.storage_heater.inputs import FOIL, MAX_ELEMENT, RATED_MASS
from heatfront.models.products.storage_heater.materials import AS_FRONT, NO_SERVICE_LIMIT, layer_prices
from heatfront.models.products.storage_heater.outputs import MIN_CORE_WIDTH, MIN_PLINTH
from heatfront.models.products.storage_heater.store import (
    BRICKS,
    HOUR,
    KW,
    LEVELS,
    OWN_BRICK,
    TEST_ROOM,
    HeatStore,
    specific_heat_table,
)
from heatfront.models.products.storage_heater.tariff import Tariff, cheap_hours, is_flat

_MIN_DIRECT_POWER = 2.0  # kW
_CASING_MASS = 6.0  # kg/m², assumed: steel sheet of 0.75 mm
_DENSITIES = {name: brick.density for name, brick in BRICKS.items()}


class Core(NamedTuple):
    """Its size, its mass [kg], and the whole bricks in it, which are none if it is cut to size."""

    box: Box
    mass: Array
    bricks: Array


class Heater(NamedTuple):
    """A batch of heaters. `rated` has what each does at full charge, and the level of a `spent` core."""

    core: Core
    walls: Wall
    store: HeatStore
    rated: Outputs


def compute(materials: Materials, tariff: Tariff | None, inputs: Columns, climate: Climate) -> dict[str, Any]:
    from heatfront.models.products.storage_heater.year import annual_outputs  # It imports numba, which is slow.

    design = {**inputs, **face_thicknesses(inputs)}
    heater = assemble(materials, design)
    design |= heater.rated
    design |= _elements(design, heater.store, cheap_hours(inputs, tariff), climate)
    design |= _construction(materials, design, heater) | annual_outputs(design, heater.store, climate, tariff)
    design |= COSTS.compute(design)
    return design | {"store_does_not_pay": gain_over_direct_heater(design) < 0, "flat_tariff": is_flat(inputs, tariff)}


def series(materials: Materials, tariff: Tariff | None, design: Design, climate: Climate) -> dict[str, Array]:
    """One design's year, by the half hour."""
    from heatfront.models.products.storage_heater.year import half_hours  # It imports numba, which is slow.

    inputs = as_columns(design)
    return half_hours(inputs, assemble(materials, inputs).store, climate, tariff)


def face_thicknesses(inputs: Columns) -> dict[str, Array]:
    """The thicknesses [mm] in use on the other faces, which are the front's unless they are given."""
    return {face + name: given_or(inputs[face + name], inputs[name]) for face in PREFIXES[1:] for name in THICKNESSES}


def assemble(materials: Materials, inputs: Columns) -> Heater:
    """Build the heaters from inputs that hold every face's thicknesses."""
    core = heater_core(inputs)
    walls = heater_walls(materials, inputs, core.box.height)
    top, room = inputs["core_temperature"], np.full_like(core.mass, TEST_ROOM)
    heats, brick = specific_heat_table(), index_of(inputs["core_material"], BRICKS)
    full, spent = heats.integral(brick, room, np.array([top, np.minimum(inputs["recharge_from"], top)]))
    temperatures = np.vstack([heats.reached(brick, room, LEVELS[:-1, None] * full), top])
    profiles = faces.solve_faces(walls, temperatures[:, None, :], room)
    face_losses = profiles.flux * faces.conducting_areas(core.box, walls)
    size = core.mass / RATED_MASS
    # Fixings, joints and seals go with the core's surface, and the outlet with its ducts.
    leaks = inputs["leak_conductance"] * size ** (2 / 3) * (temperatures - room)
    outlet = size * np.where(inputs["heater_type"] == "fan", inputs["fan_conductance"], inputs["damper_conductance"])
    capacity = core.mass * full * np.where(core.bricks > 0, inputs["brick_specific_heat"], 1)
    store = HeatStore.through(capacity, outlet, temperatures, face_losses.sum(axis=1) + leaks)
    surfaces = profiles.surface[-1]
    checks = layer_checks(walls, materials, top, WallProfile(*np.array(profiles)[:, -1]))
    rated = {
        **{f"{face}_loss": loss for face, loss in zip(FACES, face_losses[-1], strict=True)},
        **{f"{face}_temperature": surface for face, surface in zip(FACES, surfaces, strict=True)},
        **{name: rows.min(axis=0) if name == "service_margin" else rows.any(axis=0) for name, rows in checks.items()},
        "leak_loss": leaks[-1],
        "standing_loss": sum(face_losses[-1], leaks[-1]),
        "surface_temperature": surfaces[faces.TOUCHABLE].max(axis=0),
        "hidden_surface_temperature": surfaces[faces.HIDDEN].max(axis=0),
        "core_margin": inputs["core_limit"] - top,
        "stored_heat": capacity / (KW * HOUR),
        "spent": spent / full,
    }
    return Heater(core, walls, store, rated)


def heater_core(inputs: Columns) -> Core:
    own = inputs["core_material"] == OWN_BRICK
    density = inputs["core_fill"] * lookup(inputs["core_material"], _DENSITIES)
    height, depth = inputs["core_height"] * MM, inputs["core_depth"] * MM
    cut = [inputs["core_mass"] / (density * height * depth), height, depth]
    counts = np.array([inputs[f"bricks_{way}"] for way in ("wide", "high", "deep")])
    stacked = counts * [inputs[f"brick_{edge}"] for edge in ("width", "height", "depth")] * MM
    bricks = own * counts.prod(axis=0)
    mass = np.where(own, bricks * inputs["brick_mass"], inputs["core_mass"])
    return Core(Box(*np.where(own, stacked, cut)), mass, bricks)


def heater_walls(materials: Materials, inputs: Columns, height: Array) -> Wall:
    """The five faces' walls."""
    laid = np.array([[inputs[face + name] for face in PREFIXES] for name in THICKNESSES]) * MM
    names = np.array([[inputs[f"{face}{side}_material"] for face in PREFIXES] for side in ("inner", "outer")])
    return Wall.of(materials, inputs, np.where(names == AS_FRONT, names[:, :1], names), laid, height)


def _elements(inputs: Columns, store: HeatStore, hours: Array, climate: Climate) -> Outputs:
    """The elements, and the ratings that follow. Only the direct element is sized on the design temperature."""
    charge, spent = inputs["charge_power"], inputs["spent"]
    if np.isnan(charge).any():
        # A watt to spare, so that the solver's tolerance cannot put the recharge time over its limit.
        charge = given_or(charge, _stock_element((store.recharge_power(hours * HOUR, spent) + 1) / KW))
    design_loss = inputs["heat_loss_coefficient"] * (inputs["comfort_temperature"] - climate.design_temperature) / KW
    share = _stock_element(np.maximum(design_loss, _MIN_DIRECT_POWER) / inputs["heaters"])
    direct = given_or(inputs["direct_power"], np.minimum(share, inputs["circuit_limit"]))
    return {
        "charge_hours": hours,
        "charge_power": charge,
        "direct_power": direct,
        "circuit_load": np.maximum(charge, direct),
        "element_power": inputs["heaters"] * (charge + direct),
        "recharge_time": store.recharge_time(charge * KW, spent) / HOUR,
        "charge_acceptance": charge * store.recharge_time(charge * KW, 0.0) / HOUR,
        "retention": store.cooled(inputs["retention_hours"] * HOUR),
        "firm_output": store.firm_output((24 - hours) * HOUR) / KW,
    }


def _stock_element(kilowatts: Array) -> Array:
    """The next rating up, in steps of 0.1 kW."""
    rating: Array = (np.ceil((kilowatts * 10).round(6)) / 10).clip(0.1, MAX_ELEMENT)
    return rating


def _construction(materials: Materials, inputs: Columns, heater: Heater) -> dict[str, Array]:
    """One heater's size and mass, and the quantities that all of them take."""
    count, fan, core, walls = inputs["heaters"], inputs["heater_type"] == "fan", heater.core, heater.walls
    volumes, material = core.box.board_volumes(walls), np.concatenate(walls.material)
    insulation_mass = sum(volumes * np.array([board.density for board in materials.values()])[material])
    box = core.box.wrapped(walls.thickness.sum(axis=0))
    casing = Box(box.width, box.height + fan * inputs["plinth_height"] * MM, box.depth)
    sheet = casing.areas.sum(axis=0)
    # Rounded, so that whole millimetres that add up to a limit meet it.
    sizes = (np.array([*casing, core.box.width]) / MM).round(9)
    return {
        **dict(zip(("outer_width", "outer_height", "outer_depth", "core_width"), sizes, strict=True)),
        "insulation_thickness": inputs["inner_thickness"] + inputs["outer_thickness"],
        "total_mass": core.mass + insulation_mass + _CASING_MASS * sheet,
        "brick_count": core.bricks,
        "outer_volume": count * (casing.width * casing.height * casing.depth) * 1e3,
        "floor_area": count * casing.width * casing.depth,
        "storage_mass": count * core.mass,
        "insulation_volume": count * sum(volumes) * 1e3,
        "boards": count * sum(volumes * layer_prices(inputs, materials, material)),
        "casing_area": count * sheet,
        "foil_area": count * 2 * (box.areas * (walls.thickness[2] > 0)).sum(axis=0) * FOIL.holds(inputs),
        "fans": count * fan,
        "dampers": count * ~fan,
        "circuits": count * (1 + (inputs["direct_circuit"] == "separate") * (inputs["direct_power"] > 0)),
        "cramped": (core.box.width < MIN_CORE_WIDTH * MM) | (fan & (inputs["plinth_height"] < MIN_PLINTH)),
    }


def layer_checks(wall: Wall, materials: Materials, core: Array, profile: WallProfile) -> dict[str, Any]:
    """The service margin and the flags of LAYER_CAUTIONS, for each wall."""
    limits = [(board.service_limit, board.trusted_from, *board.data_range) for board in materials.values()]
    service, trusted, lowest, highest = np.transpose(limits)
    material, present = wall.material, wall.thickness[:2] > 0
    # Without an inner layer the outer one touches the core, and rounding must not put it over a limit that it meets.
    hot = np.array(np.broadcast_arrays(core, np.where(present[0], profile.interface, core)))
    cold = np.array([profile.interface, profile.channel])
    return {
        "service_margin": (np.where(present, service[material], NO_SERVICE_LIMIT) - hot).min(axis=0),
        "hotter_than_data": (present & (hot > highest[material])).any(axis=0),
        "colder_than_data": (present & (cold < np.minimum(lowest, trusted)[material])).any(axis=0),
    }
