"""From the inputs to the outputs, in their declared units."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from heatfront.models.arrays import Array, Columns, Design, Flags, Outputs, given_or, lookup
from heatfront.models.climate.climate import HOURS, Climate
from heatfront.models.contract.declarations import holds
from heatfront.models.economics.prices import PIPE_FITTING, WALL_FITTING
from heatfront.models.physics.constants import MM, ZERO_CELSIUS
from heatfront.models.physics.materials import conductivity_table, index_of
from heatfront.models.physics.pipes import PIPES
from heatfront.models.physics.walls import Solid
from heatfront.models.products.insulation import rules
from heatfront.models.products.insulation.costs import COSTS
from heatfront.models.products.insulation.heat_loss import Body, Covering, degree_hours, design_air, transfer
from heatfront.models.products.insulation.inputs import CLOSED_CELL, COOLED, INSULATIONS, JACKETS, bare_diameter

_WATER = 4.19e6  # J/(m³ K); a steel or copper wall holds nearly as much, so it counts as water
_COVERED_VALVE = 0.2  # of a bare valve's loss, assumed
_PATHS = ("plain_heat", "support_heat", "valve_heat", "connection_heat")
_BORES = {name: pipe.bore for name, pipe in PIPES.items()}
_STEEL = np.transpose([(0, 0), *(pipe[1:] for name, pipe in PIPES.items() if name.startswith("NPS"))])
_PRICES = {name: material.price for name, material in INSULATIONS.items()}
_SERVICE_LIMITS = np.array([material.service_limit for material in INSULATIONS.values()], dtype=float)
_DATA_RANGES = np.array([material.data_range for material in INSULATIONS.values()])


def is_cooled(inputs: Design) -> Any:
    return holds(COOLED, inputs)


def compute(given: Columns, climate: Climate) -> Outputs:
    inputs = {**given, "is_new": given["thickness"] + given["inner_thickness"] > 0, "is_cooled": is_cooled(given)}
    inputs |= design_air(inputs, climate) | _derived(inputs)
    body, cover = _body(inputs), _cover(inputs, inputs["is_new"], inputs["emissivity"])
    conditions, kelvin_hours = _conditions(inputs, climate)
    states = _solve(inputs, body, conditions)
    inputs |= _year(inputs, states, kelvin_hours) | _ratings(inputs, climate, body, states) | _code(inputs, body, cover)
    inputs |= _service(inputs, cover, states["hot"]["interface"]) | _label(inputs, body, states["label"]["conductance"])
    inputs |= _quantities(inputs, body)
    return inputs | COSTS.compute(inputs) | {"outer_diameter": (body.diameter + 2 * cover.thickness) / MM}


def _body(inputs: Columns) -> Body:
    pipe, tank, diameter = inputs["shape"] == "pipe", inputs["shape"] == "tank", bare_diameter(inputs) * MM
    ends, length = tank * np.where(inputs["base"] == "raised", 2, 1), pipe * inputs["length"] + tank * inputs["height"]
    flat_area = np.where(pipe | tank, ends * np.pi / 4 * diameter**2, inputs["area"])
    return Body(pipe, diameter, length, ends, flat_area, inputs["height"])


def present_emissivity(inputs: Design) -> Array:
    """Of the bare metal, or of the present insulation, which is taken to have a jacket like the new one."""
    return np.where(inputs["existing_thickness"] > 0, _of_jacket(inputs, "emissivity"), inputs["bare_emissivity"])


def _of_jacket(inputs: Design, name: str) -> Array:
    return lookup(inputs["jacket"], {key: getattr(jacket, name) for key, jacket in JACKETS.items()})


def _conductivity(layer: Solid, temperature: Array) -> Array:
    return layer.conductivities.at(layer.material, temperature)[0]


def _layer(inputs: Columns, prefix: str = "") -> Solid:
    table = conductivity_table(tuple(INSULATIONS.values()))
    return Solid(table, index_of(inputs[f"{prefix}material"], INSULATIONS), inputs[f"{prefix}thickness"] * MM)


def _derived(inputs: Columns) -> Outputs:
    layer = _layer(inputs)
    listed = _conductivity(layer, inputs["declared_at"])
    # The chiller evaporates 5 K below the process and condenses at 35 °C.
    evaporation = inputs["process_temperature"] - 5
    usual = {
        "cop": np.minimum(0.45 * (evaporation + ZERO_CELSIUS) / np.maximum(35 - evaporation, 1), 8),
        "emissivity": np.where(inputs["is_new"], _of_jacket(inputs, "emissivity"), present_emissivity(inputs)),
        "conductivity": listed,
        "service_limit": _SERVICE_LIMITS[layer.material],
        "insulation_price": lookup(inputs["material"], _PRICES),
        "inner_price": lookup(inputs["inner_material"], _PRICES),
        "fitting_price": np.where(inputs["shape"] == "pipe", PIPE_FITTING, WALL_FITTING),
        "jacket_price": _of_jacket(inputs, "price"),
    }
    return {name: given_or(inputs[name], value) for name, value in usual.items()} | {"listed_conductivity": listed}


def _cover(inputs: Columns, is_new: Flags, emissivity: Array) -> Covering:
    """The new layers where `is_new`, and elsewhere what is there today."""
    new, old, inner = (_layer(inputs, prefix) for prefix in ("", "existing_", "inner_"))
    outer = Solid(new.conductivities, *(np.where(is_new, *pair) for pair in zip(new[1:], old[1:], strict=True)))
    declared = inputs["conductivity_factor"] * inputs["conductivity"] / inputs["listed_conductivity"]
    factors = inputs["conductivity_factor"], np.where(is_new, declared, inputs["existing_factor"])
    return Covering((inner._replace(thickness=is_new * inner.thickness), outer), factors, emissivity, is_new)


def _conditions(inputs: Columns, climate: Climate) -> tuple[Mapping[str, tuple[Array, ...]], Array]:
    """For each state: the temperature inside, that of the air, and the wind. And the year's kelvin hours."""
    inside, wind, summer = inputs["process_temperature"], inputs["wind_speed"], inputs["summer_temperature"]
    cooled, still, outdoors = inputs["is_cooled"], np.zeros_like(inside), inputs["location"] == "outdoors"
    mean, design, extreme = (
        np.where(outdoors, air, inputs["room_temperature"])
        for air in (climate.mean, climate.design_temperature, climate.extreme_minimum)
    )
    # The limits hold at a connected pipe's hottest, but it loses heat at its mean temperature.
    running = inputs.get("pipe.mean_temperature", inside)
    kelvin_hours, typical = degree_hours(inputs, climate, running, np.where(cooled, -1.0, 1.0))
    states = {
        "mean": (inside, mean, wind),
        "hot": (inside, summer, still),
        "humid": (inside, inputs["humid_temperature"], still),
        "peak": (inside, np.where(cooled, np.maximum(summer, inside + 0.1), np.minimum(design, inside - 0.1)), wind),
        "frost": (np.clip(inside, 0.1, 100) / 2, np.minimum(extreme, -0.1), wind),
        "label": (still + rules.LABEL_WATER, still + rules.LABEL_ROOM, still),
        "year": (running, typical, wind),
        "today": (running, typical, wind),
    }
    return states, kelvin_hours


def _solve(inputs: Columns, body: Body, states: Mapping[str, tuple[Array, ...]]) -> dict[str, Outputs]:
    """Each state's `Transfer` and the conductance [W/K] of each path. They are solved together, which is far quicker.

    The state "today" has the present cover.
    """
    inside, air, wind = np.array(list(states.values())).swapaxes(0, 1)
    is_new = inputs["is_new"] & (np.array(list(states)) != "today")[:, None]
    emissivity = np.where(is_new == inputs["is_new"], inputs["emissivity"], present_emissivity(inputs))
    cover, difference = _cover(inputs, is_new, emissivity), np.where(inside == air, np.inf, inside - air)
    solved = transfer(body, cover, inside, air, wind)
    plain = solved.heat / difference
    valves = body.is_pipe * inputs["valves"] * inputs["valve_length"] / inputs["length"]
    if valves.any():
        bare = _cover({**inputs, "existing_thickness": 0 * valves}, valves < 0, inputs["bare_emissivity"])
        share = np.where(is_new & (inputs["valve_covers"] == "yes"), _COVERED_VALVE, 1)
        valves = valves * share * transfer(body, bare, inside, air, wind).heat / difference
    supports = (cover.thickness > 0) * inputs["support_allowance"] * plain
    paths = np.broadcast_arrays(plain, supports, valves, (inputs["shape"] == "tank") * inputs["connection_loss"])
    rows = {**solved._asdict(), **dict(zip(_PATHS, paths, strict=True)), "conductance": sum(paths)}
    rows |= {"inside": inside, "air": air}
    return {state: {name: values[place] for name, values in rows.items()} for place, state in enumerate(states)}


def _year(inputs: Columns, states: Mapping[str, Columns], kelvin_hours: Array) -> Outputs:
    """The year's heat and energy, and what they are less than today's."""
    cooled, parts = inputs["is_cooled"], {path: states["year"][path] * kelvin_hours / 1e3 for path in _PATHS}
    heat, per_energy = sum(parts.values(), np.zeros(1)), np.where(cooled, inputs["cop"], inputs["efficiency"])
    saved = inputs["is_new"] * (states["today"]["conductance"] * kelvin_hours / 1e3 - heat)
    price, carbon = (np.where(cooled, inputs[f"electricity_{of}"], inputs[f"fuel_{of}"]) for of in ("price", "carbon"))
    return parts | {
        "annual_heat": heat,
        "annual_fuel": ~cooled * heat / per_energy,
        "annual_electricity": cooled * heat / per_energy,
        "heat_saved": saved,
        "bill_saved": saved / per_energy * price,
        "carbon_saved": saved / per_energy * carbon / 1e3,
    }


def _ratings(inputs: Columns, climate: Climate, body: Body, states: Mapping[str, Columns]) -> Outputs:
    """What the surface does in the mean air, and in the air that sets each limit."""
    mean, hot, humid, peak, frost = (states[name] for name in ("mean", "hot", "humid", "peak", "frost"))
    cooling = _WATER * body.volume / frost["conductance"] * np.log(1 - 2 * frost["inside"] / frost["air"]) / 3600
    may_freeze = (inputs["location"] == "outdoors") & (climate.extreme_minimum < 0) & (mean["inside"] > 0)
    cooled_touch = np.minimum(hot["surface"], inputs["touch_limit"])
    return {
        "linear_heat_loss": mean["heat"] / inputs["length"] * body.is_pipe,
        "heat_flux": mean["flux"],
        "surface_temperature": mean["surface"],
        "peak_heat": peak["conductance"] * np.abs(peak["inside"] - peak["air"]),
        "touch_temperature": np.where(inputs["is_cooled"], cooled_touch, hot["worst_surface"]),
        "condensation_margin": humid["worst_surface"] - inputs["dew_point"],
        "freeze_time": np.where(may_freeze & (body.length > 0), np.minimum(cooling, HOURS), HOURS),
    }


def _service(inputs: Columns, cover: Covering, interface: Array) -> Outputs:
    """How the inner side of each layer stands to its material's service limit and data."""
    inside, (inner, outer) = inputs["process_temperature"], cover.layers
    # Without an inner layer, rounding must not put the outer one over a limit that it meets.
    sides = np.array([inside, np.where(inner.thickness > 0, interface, inside)])
    laid = np.array([inner.thickness, outer.thickness]) > 0
    outer_limit = np.where(cover.is_new, inputs["service_limit"], _SERVICE_LIMITS[outer.material])
    limits = np.array([_SERVICE_LIMITS[inner.material], outer_limit])
    lowest, highest = np.moveaxis(_DATA_RANGES[[inner.material, outer.material]], -1, 0)
    return {
        "interface_temperature": sides[1],
        "service_margin": (np.where(laid, limits, 1500) - sides).min(axis=0),
        "beyond_data": (laid & ((sides < lowest) | (sides > highest))).any(axis=0),
    }


def _label(inputs: Columns, body: Body, conductance: Array) -> Outputs:
    standing_loss = conductance * (rules.LABEL_WATER - rules.LABEL_ROOM)
    litres, margin = body.volume * 1e3, np.zeros_like(standing_loss)
    is_store = (inputs["shape"] == "tank") & (inputs["location"] == "indoors") & ~inputs["is_cooled"]
    for name in rules.ENERGY_CLASSES:
        margin += (is_store & (inputs["energy_class"] == name)) * (rules.class_loss(name, litres) - standing_loss)
    return {"volume": litres, "standing_loss": standing_loss, "class_margin": margin}


def _code(inputs: Columns, body: Body, cover: Covering) -> Outputs:
    """The thickness of the outer layer that resists, with any inner one, as much as the code's own insulation."""
    steel_bore = np.interp(body.diameter, *_STEEL)
    bore, (inner, outer) = given_or(lookup(inputs["pipe"], _BORES), steel_bore), cover.layers
    ashrae = rules.ashrae_requirement(bore, inputs["process_temperature"])
    geg = rules.geg_requirement(bore, inputs["is_cooled"], inputs["location"] == "outdoors")
    thickness, lowest, highest, rated_at = np.where(inputs["code"] == "geg", geg, ashrae)
    # Codes count the declared conductivity, without ageing.
    conductivity = _conductivity(outer, rated_at) * np.where(cover.is_new, cover.factors[1] / cover.factors[0], 1)
    radius = body.diameter / 2
    resistance = np.log1p(thickness / radius) / np.clip(conductivity, lowest, highest)
    lacking = resistance - np.log1p(inner.thickness / radius) / _conductivity(inner, rated_at)
    applies = body.is_pipe & (inputs["code"] != "none")
    needed = np.round(applies * (radius + inner.thickness) * np.expm1(conductivity * np.maximum(lacking, 0)) / MM, 1)
    return {"code_thickness": needed, "code_margin": np.round(outer.thickness / MM - needed, 6)}


def _quantities(inputs: Columns, body: Body) -> Outputs:
    """What is bought, and whether the jacket protects it. The insulation of a tank's side also passes its ends."""
    is_new, inner, outer = inputs["is_new"], inputs["inner_thickness"] * MM, inputs["thickness"] * MM

    def area(at: Array) -> Array:
        corners: Array = body.ends * np.pi * at * (2 * body.diameter + 3 * at)
        return np.pi * (body.diameter + 2 * at) * body.length + body.flat_area + corners

    def volume(start: Array, end: Array) -> Array:
        return (end - start) * (area(start) + 4 * area((start + end) / 2) + area(end)) / 6

    covered = is_new & body.is_pipe & (inputs["valve_covers"] == "yes")
    fibre = ~np.isin(inputs["material"], CLOSED_CELL)
    # A laminate is a vapour barrier itself.
    sealed = is_new & fibre & (inputs["jacket"] != "laminate") & (inputs["process_temperature"] < inputs["dew_point"])
    in_rain = (inputs["location"] == "outdoors") & (_of_jacket(inputs, "weatherproof") == 0)
    return {
        "barrier_area": sealed * area(inner + outer),
        "inner_volume": volume(0 * inner, inner),
        "insulation_volume": volume(inner, inner + outer),
        "all_layers": volume(0 * inner, inner + outer),
        "jacket_area": is_new * (inputs["jacket"] != "none") * area(inner + outer),
        "new_length": is_new * body.is_pipe * body.length,
        "new_wall": is_new * ~body.is_pipe * area(0 * inner),
        "covered_area": covered * inputs["valves"] * inputs["valve_length"] * np.pi * body.diameter,
        "stripped_area": is_new * area(inputs["existing_thickness"] * MM),
        "unprotected": is_new & (in_rain | (fibre & (inputs["jacket"] == "none"))),
    }
