"""The heater's jobs, ready-made designs, default search ranges and baseline."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from heatfront.models import Climate, Job, Model, Note, Quantity, Range
from heatfront.models.arrays import Array, Design
from heatfront.models.contract.declarations import Value
from heatfront.models.physics.materials import Materials
from heatfront.models.products.storage_heater.faces import PREFIXES, THICKNESSES
from heatfront.models.products.storage_heater.store import OWN_BRICK
from heatfront.models.products.storage_heater.tariff import Tariff, cheap_hours, is_flat

# The ranges serve any climate, so they reach to a room that is this much warmer than its coldest day.
_MAX_LIFT = 75  # K
_MIN_STORED = 0.11  # kWh/kg, of a core at 450 °C
_MIN_WALL, _MAX_MICROTHERM, _MIN_DEPTH = 15, 60, 40  # mm
_MEAN = np.array(400.0)  # °C, of an inner layer
_TWO_RATES = ("cheap_start", "cheap_hours", "night_price", "day_price")

JOBS = (
    Job("fan", "Storage heater with a fan", when={"heater_type": "fan"}),
    Job("static", "Static storage heater", when={"heater_type": "static"}),
    Job("own-brick", "Storage heater of your own bricks", when={"core_material": OWN_BRICK}),
)


def _paper_design(boards: tuple[str, ...], thicknesses: tuple[int, ...], gaps: tuple[int, ...]) -> dict[str, Value]:
    """A design from each face's board, and its millimetres of board and of air."""
    design: dict[str, Value] = {"outer_material": "ceramic_fibre"}
    for face, board, thickness, gap in zip(PREFIXES, boards, thicknesses, gaps, strict=True):
        design |= {f"{face}inner_material": board, f"{face}inner_thickness": thickness}
        design |= {f"{face}outer_thickness": 0, f"{face}air_gap": gap}
    return design


_STATIC_BOARDS = ("microtherm", "microtherm", "ceramic_fibre", "vermiculite", "vermiculite")
_DYNAMIC_BOARDS = ("microtherm", "microtherm", "vermiculite", "microtherm", "vermiculite")
_GAPS = (12, 15, 16, 0, 0)
_STATIC = _paper_design(_STATIC_BOARDS, (12, 12, 25, 45, 20), _GAPS)
DESIGNS: dict[str, dict[str, Value]] = {
    "conventional": {"inner_thickness": 27, "outer_thickness": 0},
    "paper-static": {"heater_type": "static", **_STATIC, "rear_outer_thickness": 13},
    "paper-dynamic": _paper_design(_DYNAMIC_BOARDS, (25, 25, 50, 30, 52), _GAPS),
}


def ranges(materials: Materials, tariff: Tariff | None, inputs: Design) -> dict[str, Range | tuple[Value, ...]]:
    nightly = inputs["circuit_limit"] * float(cheap_hours(inputs, tariff))
    daily = inputs["heat_loss_coefficient"] * _MAX_LIFT * 24 / 1e3
    heaviest = min(min(nightly, daily) / _MIN_STORED, inputs["mass_limit"])
    width, height, depth = _room_for_core(inputs, _MIN_WALL + inputs["air_gap"])
    if inputs["core_material"] == OWN_BRICK:
        core = {
            "bricks_wide": _counts(width / inputs["brick_width"]),
            "bricks_high": _counts(height / inputs["brick_height"]),
            "bricks_deep": _counts(depth / inputs["brick_depth"]),
        }
    else:
        core = {
            "core_mass": _steps(10, min(heaviest, 1000), 5),
            "core_depth": _steps(_MIN_DEPTH, min(depth, 600), 10),
            "core_height": _steps(150, min(height, 1500), 10),
        }
    hottest = 10 * (inputs["core_limit"] // 10)
    # A room that needs little may be best served by the smallest core, barely charged.
    coolest = 150 if daily < nightly else max(hottest - 300, 150)
    return {
        "inner_thickness": (0, *range(6, _max_inner_thickness(materials, inputs) + 1)),
        "outer_thickness": Range(0, 60, 5),
        **core,
        "core_temperature": _steps(coolest, hottest, 10),
        "heaters": _counts(1 + math.ceil(daily / min(nightly, heaviest * _MIN_STORED))),
        "charge_margin": Range(0 if is_flat(inputs, tariff) else 0.5, 2, 0.1),
        "charge_reserve": Range(0, 160, 20),
        "night_preheat": Range(0, 3, 0.5),
    }


def profile_curves(materials: Materials) -> dict[str, dict[str, Any]]:
    """The study's two layers, and each material alone. The inner layer may grow until a limit ends the curve."""
    alone = {"outer_thickness": 0, "inner_thickness": Range(6, 400, 1)}
    curves = {f"{material.label} alone": {"inner_material": name, **alone} for name, material in materials.items()}
    return {"Both layers, as in the study": {"inner_thickness": Range(6, 150, 1)}, **curves}


def _max_inner_thickness(materials: Materials, inputs: Design) -> int:
    """As much of the inner material [mm] as insulates like the most Microtherm, if the depth limit leaves room."""
    ratio = materials[inputs["inner_material"]].conductivity(_MEAN) / materials["microtherm"].conductivity(_MEAN)
    fitting = (inputs["depth_limit"] - _MIN_DEPTH) / 2 - inputs["air_gap"]
    return math.ceil(max(min(_MAX_MICROTHERM * ratio, fitting, 500), _MAX_MICROTHERM))


def _steps(low: float, high: float, step: float) -> Range:
    return Range(low, low + step * max((high - low) // step, 1), step)


def _counts(high: float) -> Range:
    return _steps(1, min(high, 40), 1)


def _room_for_core(inputs: Design, wall: float) -> list[float]:
    """The width, height and depth [mm] that the limits leave inside walls of that thickness."""
    plinth = inputs["plinth_height"] * (inputs["heater_type"] == "fan")
    outer = inputs["width_limit"], inputs["height_limit"] - plinth, inputs["depth_limit"]
    return [size - 2 * wall for size in outer]


def conventional(model: Model, inputs: Design, climate: Climate, held: Collection[str] = ()) -> Design:
    """One board all round a core of a typical section: the cheapest size and number of such heaters that will do."""
    assert model.ranges
    typical: dict[str, Any] = {"core_temperature": min(600, inputs["core_limit"]), "charge_reserve": 20}
    typical |= {"core_height": 420, "core_depth": 130, "charge_margin": 1.1, "night_preheat": 0}
    typical |= {name: inputs[name] for name in held if name in typical}
    design = {name: value for name, value in inputs.items() if value is not None} | typical | {"outer_thickness": 0}

    # The board must do also when it has aged as far as is thought possible.
    boards = np.arange(6.0, 201.0, 2)
    aged = model.input("conductivity_factor")
    assert aged.spread
    worn: dict[str, Any] = {aged.name: min(aged.spread[1] * design[aged.name], aged.high), "inner_thickness": boards}
    cool = model(climate, **design | worn)["surface_temperature"] <= inputs["surface_limit"]
    design["inner_thickness"] = float(boards[cool.argmax() if cool.any() else -1])

    _, *fitting = _room_for_core(inputs, design["inner_thickness"] + inputs["air_gap"])
    height, depth = np.minimum([design["core_height"], design["core_depth"]], fitting)
    section = {"core_height": max(height, 150), "core_depth": max(depth, _MIN_DEPTH)}
    size = "core_mass"
    if inputs["core_material"] == OWN_BRICK:
        size, high, deep = "bricks_wide", height // inputs["brick_height"], depth // inputs["brick_depth"]
        section = {"bricks_high": min(max(high, 1), 40), "bricks_deep": max(deep, 1)}
    design |= section
    spans: Mapping[str, Any] = model.ranges(inputs)
    sizes = np.arange(spans[size].low, spans[size].high + 1, 1 if size == "bricks_wide" else 10)
    counts = [inputs["heaters"]] if "heaters" in held else 1 + np.arange(spans["heaters"].high)
    grid = dict(zip((size, "heaters"), np.meshgrid(sizes, counts), strict=True))
    tried: dict[str, Any] = design | {name: values.ravel() for name, values in grid.items()}
    rated = tried | model(climate, **tried)
    best = np.lexsort((rated["annual_cost"], _excess(model, rated)))[0]
    names = [name for name in typical if name not in ("core_height", "core_depth")]
    chosen = [*names, "outer_thickness", "inner_thickness", *section]
    return {name: float(design[name]) for name in chosen} | {name: float(tried[name][best]) for name in grid}


def _excess(model: Model, rated: Mapping[str, Any]) -> Array:
    """By what share of their bounds each design breaks the limits, in all."""
    excess = np.zeros_like(rated["annual_cost"])
    for limit in model.limits:
        bound = rated[limit.bound] if isinstance(limit.bound, str) else limit.bound
        over = (rated[limit.output] - bound) * (1 if limit.sense == "<=" else -1) / np.maximum(bound, 0.1)
        excess += np.maximum(over, 0) * (~rated[limit.unless] if limit.unless else 1)
    return np.asarray(excess)


def unused(tariff: Tariff | None, inputs: Design) -> dict[str, str]:
    """What no condition on one input can say: which of the prices count, and which faces are as the front."""
    reasons = dict.fromkeys(_TWO_RATES, "the tariff sets the prices and their hours")
    fronts = {face + name: inputs[name] for face in PREFIXES[1:] for name in THICKNESSES}
    # An evaluated design holds the thicknesses in use, which are worth showing only if one differs.
    alike = inputs["charge_power"] is not None and all(inputs[name] == front for name, front in fronts.items())
    as_front = {name: "it is as the front's" for name in fronts if alike or inputs[name] is None}
    return (reasons if tariff else {"tariff_factor": "the study has no tariff"}) | as_front


def no_heating_day(inputs: Design, climate: Climate) -> str:
    limit = inputs["heating_limit"]
    if climate.daily_means.min() < limit:
        return ""
    return Note("no day's mean outdoor temperature is below the heating limit of {}", Quantity(limit, "°C"))
