"""The tank that a row of inputs describes: its materials, sizes, conductances and cost."""

from dataclasses import dataclass

import numpy as np

from heatfront.models.arrays import Array, Columns, given_or, lookup
from heatfront.models.products.digester import envelope, tables


@dataclass(frozen=True, eq=False)
class Tank:
    """Sizes in m, conductances in W/K, and `wall_resistance` in m² K/W on the inner area."""

    volume: Array
    radius: Array
    height: Array
    depth: Array
    roof_board: Array
    penetration: Array
    wall_resistance: Array
    wall: Array
    roof: Array
    ground: Array
    periodic: Array


def properties(inputs: Columns, air_mean: float) -> dict[str, Array]:
    """The properties that follow from a choice, unless the user gives them."""
    material, soil = inputs["insulation_material"], inputs["soil"]
    layer_temperature = (inputs["temperature"] + air_mean) / 2
    boards = tables.INSULATIONS.items()
    tabulated = {
        "insulation_conductivity": np.select(
            [material == name for name, _ in boards], [board.conductivity(layer_temperature) for _, board in boards]
        ),
        "insulation_price": lookup(material, {name: board.price for name, board in boards}),
        "roof_base_resistance": lookup(inputs["roof"], tables.ROOF_RESISTANCE),
        "soil_conductivity": lookup(soil, tables.SOIL_CONDUCTIVITY),
        "soil_heat_capacity": lookup(soil, tables.SOIL_HEAT_CAPACITY),
        "coil_coefficient": lookup(inputs["coil_material"], tables.COIL_COEFFICIENT),
    }
    return {name: given_or(inputs[name], values) for name, values in tabulated.items()}


def build_tank(inputs: Columns) -> Tank:
    """The tank, from inputs whose `properties` are filled in. The freeboard's wall counts as wetted."""
    volume = inputs["feed_rate"] * inputs["retention_time"]
    radius = envelope.tank_radius(volume, inputs["aspect_ratio"])
    height = 2 * radius * inputs["aspect_ratio"] + inputs["freeboard"]
    depth = inputs["buried_fraction"] * height
    concrete, wall_board = inputs["concrete_thickness"] / 1000, inputs["wall_insulation"] / 1000
    roof_board = np.where(inputs["roof"] == "solid", inputs["roof_insulation"] / 1000, 0.0)
    k_concrete, k_board = inputs["concrete_conductivity"], inputs["insulation_conductivity"]
    films = inputs["inner_film_resistance"], inputs["outer_film_resistance"]
    resistance = envelope.wall_resistance(radius, [(concrete, k_concrete), (wall_board, k_board)], *films)
    bare = sum(films) + concrete / k_concrete
    penetration = envelope.penetration_depth(inputs["soil_conductivity"], inputs["soil_heat_capacity"] * 1e6)
    ground = envelope.ground_conductances(
        radius,
        depth,
        wall_thickness=concrete + wall_board,
        floor=bare + inputs["floor_insulation"] / 1000 / k_board,
        wall=bare + wall_board / k_board,
        soil=inputs["soil_conductivity"],
        penetration=penetration,
    )
    return Tank(
        volume=volume,
        radius=radius,
        height=height,
        depth=depth,
        roof_board=roof_board,
        penetration=penetration,
        wall_resistance=resistance,
        wall=2 * np.pi * radius * (height - depth) / resistance,
        roof=envelope.cap_area(radius, inputs["roof_rise"]) / (inputs["roof_base_resistance"] + roof_board / k_board),
        ground=ground.floor + ground.buried_wall,
        periodic=ground.periodic,
    )


def tank_costs(inputs: Columns, tank: Tank) -> dict[str, Array]:
    """The tank's share of the capital [EUR]. The slab and the roof reach the concrete's outer face."""
    concrete = inputs["concrete_thickness"] / 1000
    wall_board, floor_board = inputs["wall_insulation"] / 1000, inputs["floor_insulation"] / 1000
    shell = tank.radius + concrete
    slab_area, roof_area = np.pi * shell**2, envelope.cap_area(shell, inputs["roof_rise"])
    wall_concrete = np.pi * (shell**2 - tank.radius**2) * tank.height
    roof_price = np.select(
        [inputs["roof"] == "single-membrane", inputs["roof"] == "double-membrane"],
        [inputs["single_membrane_price"], inputs["double_membrane_price"]],
        inputs["roof_concrete_price"] * concrete,
    )
    boards = np.pi * ((shell + wall_board) ** 2 - shell**2) * tank.height
    boards = boards + slab_area * floor_board + roof_area * tank.roof_board
    clad = (wall_board > 0) * 2 * np.pi * (shell + wall_board) * tank.height
    covered = (floor_board > 0) * slab_area + (tank.roof_board > 0) * roof_area
    return {
        "concrete_cost": inputs["wall_concrete_price"] * wall_concrete + inputs["slab_price"] * slab_area * concrete,
        "roof_cost": roof_price * roof_area,
        "excavation_cost": inputs["excavation_price"] * slab_area * (tank.depth + concrete + floor_board),
        "insulation_cost": inputs["insulation_price"] * boards,
        "cladding_cost": inputs["cladding_price"] * clad + inputs["covering_price"] * covered,
    }
