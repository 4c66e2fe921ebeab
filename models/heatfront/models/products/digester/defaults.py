"""The digester's jobs, ready-made designs, default search ranges and baseline."""

import math
from collections.abc import Collection
from functools import partial

import numpy as np

from heatfront.models import Climate, Job, Range
from heatfront.models.arrays import Design, as_columns
from heatfront.models.contract.declarations import NOTHING, Value
from heatfront.models.products.digester.compute import compute
from heatfront.models.products.digester.costs import GAS_VALUE
from heatfront.models.products.digester.fermentation import default_retention
from heatfront.models.products.digester.inputs import ROOF_RESISTANCE
from heatfront.models.products.digester.outputs import MAX_ROOF

_CONVENTIONAL = {"wall_insulation": 100, "roof_insulation": 100, "floor_insulation": 80, "aspect_ratio": 0.5}
_UNHEATED = {"allowed_shortfall": 60, "retention_time": 60, "methane_price": GAS_VALUE}
_STORE = {"aspect_ratio": 0.12, "retention_time": 180, "feed_rate": 10, "allowed_shortfall": 60, "allowed_ice": 0.5}
_BARE = {"wall_insulation": 0, "floor_insulation": 0}
DESIGNS: dict[str, dict[str, Value]] = {
    "conventional": {**_CONVENTIONAL, "roof": "solid"},
    "farm": {"roof": "double-membrane", "roof_insulation": 0, "roof_rise": 3, "wall_insulation": 80},
    "thermophilic": {"temperature": 51, "retention_time": 18},
    "unheated": {"heater_power": 0, **_UNHEATED},
    "store": {"roof": "open", "heater_power": 0, "mixing_power": 0, **_STORE, **_BARE},
}
_for_capital = partial(Job, minimize=("capital_cost",))
_WITH_ENGINE = {"tank": "new", "heat_source": "chp"}
JOBS = (
    Job("heated", "New digester", when={"tank": "new", "heat_source": ("bought", "boiler")}),
    Job("retrofit", "Retrofit of an existing tank", when={"tank": "existing"}, defaults=_BARE | {"roof_insulation": 0}),
    _for_capital(
        "unheated", "Unheated digester", when={"heater_power": 0}, defaults=_UNHEATED, maximize=("methane_flow",)
    ),
    _for_capital("store", "Open store", when={"heater_power": 0, "roof": "open"}, maximize=("lowest_temperature",)),
    _for_capital("chp", "Biogas plant with CHP", when=_WITH_ENGINE, maximize=("net_income",), baseline=NOTHING),
)

_TYPICAL_DEPTH, _TYPICAL_SPAN = 7.5, 20.0  # Typical maxima [m] of the liquid and of a solid roof (assumed).
_ADDITIONS = (("heat_recovery", "recovery_price", 0), ("cover", "greenhouse_price", "none"))
_SMALL = 150.0  # m³
_MIN_RECOVERED = 5.0  # m³/d of feed, below which no slurry exchanger is sold.
_THICKER = np.array([1, 1.5, 2, 2.5, 3, 4])


def _aspect_ratio(volume: float, liquid: float) -> float:
    """Of the tank that holds a volume at that depth."""
    return math.sqrt(math.pi * max(liquid, 0.1) ** 3 / (4 * volume))


def _diameter(volume: float, aspect_ratio: float) -> float:
    return math.cbrt(4 * volume / (math.pi * aspect_ratio))


def _volume(inputs: Design) -> float:
    return float(inputs["feed_rate"] * (inputs["retention_time"] or default_retention(inputs["volatile_solids"])))


def _max_boards(volume: float) -> dict[str, int]:
    """The thickest boards [mm] of the search and the baseline. The smaller the tank, the more a cold climate asks."""
    thickest = 500 if volume < _SMALL else 300
    return {f"{part}_insulation": thickest - 100 * (part == "floor") for part in ("wall", "roof", "floor", "membrane")}


def ranges(inputs: Design) -> dict[str, Range | tuple[Value, ...]]:
    heated, volume = inputs["heater_power"] != 0, _volume(inputs)
    recovery = {"heat_recovery": Range(0, 0.5, 0.1)} if heated and inputs["feed_rate"] >= _MIN_RECOVERED else {}
    if inputs["tank"] == "existing":
        roof = "roof_insulation" if inputs["roof"] == "solid" else "membrane_insulation"
        return {"wall_insulation": Range(0, 300, 10), roof: Range(0, 300, 10), "strip": ("no", "yes"), **recovery}
    tallest = _aspect_ratio(volume, inputs["max_wall_height"] - inputs["freeboard"])
    if volume < _SMALL:
        shapes = Range(0.25, 2, 0.05)
    elif tallest > 0.7:
        shapes = Range(0.25, 1.2, 0.05)
    else:
        # To one step beyond the tallest wall allowed, so that the limit stops the search and the range does not.
        step = 0.02 if tallest > 0.25 else 0.01
        shapes = Range(round(max(step * (tallest / 4 // step), 0.02), 2), round(step * (tallest // step + 3), 2), step)
    # Only the gas holds up a single membrane, so it is left to the small, unheated tank.
    roofs = ("solid", "double-membrane") if heated or volume >= _SMALL else tuple(ROOF_RESISTANCE)
    return {
        **{name: Range(0, thickest, 10) for name, thickest in _max_boards(volume).items()},
        "aspect_ratio": shapes,
        "roof": ("double-membrane",) if _diameter(volume, tallest) > MAX_ROOF else roofs,
        **recovery,
    }


def size_baseline(inputs: Design, climate: Climate, _held: Collection[str] = ()) -> dict[str, Value]:
    """An existing tank left as it is; or typical boards, thickened until the tank could stand the winter."""
    bare: dict[str, Value] = {f"{part}_insulation": 0 for part in ("wall", "roof", "floor", "membrane")}
    if inputs["tank"] == "existing":
        return bare | {"strip": "no", "roof": inputs["roof"]} | without_additions(inputs)
    volume = _volume(inputs)
    liquid = min(_TYPICAL_DEPTH, inputs["max_wall_height"] - inputs["freeboard"])
    aspect_ratio = min(max(math.floor(100 * _aspect_ratio(volume, liquid)) / 100, 0.02), 0.5)
    roof = "solid" if _diameter(volume, aspect_ratio) <= _TYPICAL_SPAN else "double-membrane"
    shape = {"aspect_ratio": aspect_ratio, "roof": roof if inputs["roof"] == "solid" else inputs["roof"]}
    if inputs["heater_power"] == 0:
        return bare | shape
    boards = {
        "wall_insulation": 100 * _THICKER,
        "roof_insulation": 100 * _THICKER * (shape["roof"] == "solid"),
        "floor_insulation": 80 * _THICKER,
        "membrane_insulation": 100 * (_THICKER - 1) * (shape["roof"] != "solid"),
    }
    boards = {name: np.minimum(boards[name], thickest) for name, thickest in _max_boards(volume).items()}
    rated = compute(as_columns({**inputs, **shape}, **boards), climate)
    sound = (rated["cooling_rate"] < rated["max_cooling_rate"]) & (rated["peak_self_consumption"] < 1)
    return shape | {name: float(values[sound.argmax()]) for name, values in boards.items()}


def without_additions(inputs: Design) -> dict[str, Value]:
    """Takes away the plant that a retrofit pays for. What has no price stands already."""
    return {name: none for name, price, none in _ADDITIONS if inputs[price] and inputs[name] != none}
