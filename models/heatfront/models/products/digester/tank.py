"""The tank that the inputs describe: its size, its layers and their conductances [W/K].

Each step adds its columns to those before. Sizes that are not outputs are in metres.
"""

import numpy as np

from heatfront.models import Climate
from heatfront.models.arrays import Array, Columns, Outputs, given_or, lookup, select
from heatfront.models.physics import ground
from heatfront.models.physics.constants import GRAVITY, MM
from heatfront.models.physics.materials import MATERIALS
from heatfront.models.physics.moist_air import saturation_pressure
from heatfront.models.products.digester import fermentation
from heatfront.models.products.digester import inputs as declared

_WALKWAY = 0.5  # m between the tank and a greenhouse round it.
_BRIDGE_LENGTH = 1.0  # m of concrete between the slurry and the outdoors, at the wall's foot.
_MIN_RISE = 0.3  # Of the radius: a flatter membrane would pond.
_BOARD_PRICES = {name: MATERIALS[name].price for name in declared.BOARD_CONDUCTIVITY}
_PSYCHROMETER = 66.0  # Pa/K
_CONVECTIVE_SHARE = 0.8  # Of an outdoor film; the rest is radiation.
_STILL_VOLUMES, _STILL_RESISTANCES = np.log([20, 500]), np.array([0.4, 0.8])  # m³, m² K/W
_BY_CHOICE = {
    "insulation_conductivity": ("insulation_material", declared.BOARD_CONDUCTIVITY),
    "insulation_price": ("insulation_material", _BOARD_PRICES),
    "old_conductivity": ("old_condition", declared.OLD_CONDUCTIVITY),
    "soil_conductivity": ("soil", declared.SOIL_CONDUCTIVITY),
    "soil_heat_capacity": ("soil", declared.SOIL_HEAT_CAPACITY),
    "coil_coefficient": ("coil_material", declared.COIL_COEFFICIENT),
}


def build_tank(inputs: Columns, climate: Climate) -> Outputs:
    """The inputs with their derived values, and all that follows for the tank without its weather."""
    tank = {**inputs, **_kind(inputs)}
    tank |= {name: given_or(tank[name], lookup(tank[key], table)) for name, (key, table) in _BY_CHOICE.items()}
    for name in ("insulation_conductivity", "insulation_price"):
        tank |= {part + name: given_or(tank[part + name], tank[name]) for part in ("roof_", "floor_")}
    tank |= _size(tank)
    tank |= fermentation.at_set_point(tank)
    tank |= _roof(tank, climate) | _layers(tank)
    return tank | _conductances(tank)


def cap_area(radius: Array, rise: Array) -> Array:
    """Area of a spherical cap, which is a flat disc when it has no rise."""
    return np.pi * (radius**2 + rise**2)


def _kind(inputs: Columns) -> Outputs:
    new, solid, roofed = inputs["tank"] == "new", inputs["roof"] == "solid", inputs["roof"] != "open"
    return {
        "is_new": new,
        "is_stripped": ~new & (inputs["strip"] == "yes"),
        "is_solid": solid,
        "is_roofed": roofed,
        "is_membrane": roofed & ~solid,
        "is_housed": inputs["cover"] == "greenhouse",
        "is_still": (inputs["heater_power"] == 0) & (inputs["mixing_power"] == 0),
    }


def _size(tank: Columns) -> Outputs:
    new, existing_height = tank["is_new"], tank["existing_height"]
    days = given_or(tank["retention_time"], fermentation.default_retention(tank["volatile_solids"]))
    planned = tank["feed_rate"] * days
    radius = select(new, np.cbrt(planned / (2 * np.pi * tank["aspect_ratio"])), tank["existing_diameter"] / 2)
    filled = np.maximum(existing_height - tank["freeboard"], existing_height / 10)
    liquid = select(new, 2 * radius * tank["aspect_ratio"], filled)
    volume = select(new, planned, np.pi * radius**2 * liquid)
    height = select(new, liquid + tank["freeboard"], existing_height)
    hoop_force = tank["slurry_density"] * GRAVITY * liquid * radius
    min_concrete = tank["thinnest_concrete"] + hoop_force / (1e3 * tank["hoop_stress"])  # mm
    return {
        "retention_time": days,
        "hydraulic_retention": volume / tank["feed_rate"],
        "volume": volume,
        "heat_capacity": tank["slurry_density"] * tank["slurry_specific_heat"] * volume,  # J/K
        "mixer_power": tank["mixing_power"] * volume / 1000,
        "radius": radius,
        "diameter": 2 * radius,
        "liquid_depth": liquid,
        "wall_height": height,
        "buried_depth": tank["buried_fraction"] * height,
        "min_concrete": min_concrete,
        "concrete_thickness": given_or(tank["concrete_thickness"], np.minimum(min_concrete, declared.MAX_THICKNESS)),
    }


def _roof(tank: Columns, climate: Climate) -> Outputs:
    """A membrane rises to the spherical cap that holds the gas. An open surface has only its film."""
    radius, roofed, membrane = tank["radius"], tank["is_roofed"], tank["is_membrane"]
    to_store = roofed * tank["set_biogas"] * tank["gas_storage"] / 24
    holding = 2 * radius * np.sinh(np.arcsinh(3 * to_store / (np.pi * radius**2 * radius)) / 3)
    dome = np.minimum(np.maximum(holding, _MIN_RISE * radius), radius)
    rise = given_or(tank["roof_rise"], membrane * np.minimum(dome, declared.MAX_RISE))
    in_dome = membrane * np.pi * rise * (3 * radius**2 + rise**2) / 6
    resistance = lookup(tank["roof"], declared.ROOF_RESISTANCE)
    if not roofed.all():
        # A stirred surface also evaporates, into air that is taken as saturated (Lewis's analogy).
        inside = select(tank["heater_power"] == 0, climate.mean, tank["temperature"])
        between = np.maximum((inside + climate.mean) / 2, 1)
        slope = ~tank["is_still"] * (saturation_pressure(between + 0.5) - saturation_pressure(between - 0.5))
        film = tank["outer_film_resistance"] / (1 + _CONVECTIVE_SHARE * slope / _PSYCHROMETER)
        resistance = select(roofed, resistance, film)
    return {
        "roof_rise": rise,
        "gas_store_volume": tank["is_new"] * np.maximum((to_store - in_dome).round(9), 0),
        "roof_base_resistance": given_or(tank["roof_base_resistance"], resistance),
        "roof_absorptance": given_or(tank["roof_absorptance"], select(roofed, 0.6, 0.8)),
    }


def _layers(tank: Columns) -> Outputs:
    """The thicknesses that are there: of the new boards, and of the old insulation that stays."""
    existing = ~tank["is_new"]
    kept, roof = existing & ~tank["is_stripped"], tank["is_solid"] * tank["roof_insulation"]
    deck = tank["is_membrane"] * tank["membrane_insulation"]
    return {
        "concrete": tank["concrete_thickness"] * MM,
        "wall_board": tank["wall_insulation"] * MM,
        "roof_board": roof * MM,
        "deck_board": deck * MM,
        "floor_board": tank["is_new"] * tank["floor_insulation"] * MM,
        "old_wall": kept * tank["old_wall_insulation"] * MM,
        "old_roof": (kept & tank["is_roofed"]) * tank["old_roof_insulation"] * MM,
        "old_floor": existing * tank["old_floor_insulation"] * MM,
        "roof_insulation_fitted": roof + deck,
    }


def _conductances(tank: Columns) -> Outputs:
    """Resistances [m² K/W] are on the inner area. The freeboard's wall counts as wetted."""
    radius, depth, concrete = tank["radius"], tank["buried_depth"], tank["concrete"]
    k_concrete, k_old, soil = (tank[f"{part}_conductivity"] for part in ("concrete", "old", "soil"))
    still = given_or(tank["still_resistance"], np.interp(np.log(tank["volume"]), _STILL_VOLUMES, _STILL_RESISTANCES))
    stillness = tank["is_still"] * still
    to_soil = inner_film = tank["inner_film_resistance"] + stillness
    outside = radius
    for layer, k in (("concrete", k_concrete), ("old_wall", k_old), ("wall_board", tank["insulation_conductivity"])):
        to_soil, outside = to_soil + radius * np.log1p(tank[layer] / outside) / k, outside + tank[layer]
    wall_resistance = to_soil + tank["outer_film_resistance"] * radius / outside
    boards = tank["roof_board"] / tank["roof_insulation_conductivity"] + tank["deck_board"] / tank["deck_conductivity"]
    roof_resistance = stillness + tank["roof_base_resistance"] + tank["old_roof"] / k_old + boards
    floor = inner_film + concrete / k_concrete + tank["old_floor"] / k_old
    floor = floor + tank["floor_board"] / tank["floor_insulation_conductivity"]

    perimeter, foot = 2 * np.pi * radius, outside - radius
    wall = perimeter * (tank["wall_height"] - depth) / wall_resistance
    roof = cap_area(radius, tank["is_roofed"] * tank["roof_rise"]) / roof_resistance
    plan = np.pi * (outside + _WALKWAY) ** 2
    # What a greenhouse leaves of the exposed conductances.
    shelter = 1 / (1 + tank["is_housed"] * (wall + roof) / (tank["greenhouse_loss"] * plan))
    penetration = ground.penetration_depth(soil, tank["soil_heat_capacity"] * 1e6)
    below = ground.round_tank(radius, depth, foot=foot, floor=floor, wall=to_soil, soil=soil, penetration=penetration)
    bridge = 1 / (_BRIDGE_LENGTH / (k_concrete * concrete) + inner_film / _BRIDGE_LENGTH)
    bridge = given_or(tank["foot_bridge"], np.minimum(bridge, declared.MAX_BRIDGE))
    to_ground = below.steady + perimeter * bridge
    return {
        "still_resistance": still,
        "wall_resistance": wall_resistance,
        "floor_resistance": floor,
        "buried_resistance": to_soil,
        "greenhouse_area": tank["is_housed"] * plan,
        "shelter": shelter,
        "penetration": penetration,
        "foot_bridge": bridge,
        "wall_conductance": shelter * wall,
        "roof_conductance": shelter * roof,
        "soil_conductance": below.steady,
        "ground_conductance": to_ground,
        "ground_periodic_conductance": below.wave_share * to_ground,
        "ground_lag": given_or(tank["ground_lag"], below.lag),
    }
