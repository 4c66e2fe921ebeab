"""Values from the trade's calculators, and two stores' losses, beside ours. All were taken at second hand."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from heatfront.models import Model, Reference
from heatfront.models.products.insulation.outputs import DRY_MARGIN
from heatfront.models.products.shorthand import compared

_NIA, _ASHRAE, _3E_PLUS = "The NIA's calculator", "ASHRAE Fundamentals", "3E Plus 4.1"
# Source, material, inside and outside diameter of the insulation [mm], process and air [°C], wind, emissivity, W/m.
_PIPES = (
    (_NIA, "mineral-wool", 89.662, 193.548, 176.67, 23.89, 3.576, 0.1, 55.5123),
    (_NIA, "glass-wool", 61.214, 114.3, 82.22, 23.89, 0, 0.9, 20.215),
    (_NIA, "mineral-wool", 220.98, 381.0, 315.56, 23.89, 0, 0.1, 188.009),
    (_NIA, "", 88.9, 88.9, 176.67, 23.89, 3.576, 0.8, 1387.07),
    (_NIA, "", 60.325, 60.325, 82.22, 23.89, 0, 0.8, 141.146),
    (_NIA, "", 219.075, 219.075, 315.56, 23.89, 0, 0.8, 4990.01),
    (_3E_PLUS, "", 323.85, 323.85, 423.78, 32.22, 0, 0.8, 13480.5),
    (_ASHRAE, "", 33.401, 33.401, 82.22, 26.67, 0, 0.8, 79.3253),
    (_ASHRAE, "", 168.275, 168.275, 304.44, 26.67, 0, 0.8, 3624.93),
)
# Process and air [°C], relative humidity [%], and the glass wool [mm] that keeps a 16-inch pipe dry.
_DRY = ((1.7, 43.3, 80, 38.1), (1.7, 32.2, 90, 88.9), (7.2, 26.7, 90, 63.5), (12.8, 21.1, 90, 25.4))
_HALF_INCH = 12.7
# Source, kind, diameter [mm], height [m], insulation [mm] and its W/(m K), water and room [°C], and the loss [W].
# The Wolf store has 120 mm on its side and 100 mm on its ends.
_STORES = (
    ("Naturstrom buffer (github.com/oemof/oemof-thermal)", "measured", 1150, 2.96, 100, 0.039, 75.9, 25, 284),
    ("Wolf BSH-800, as declared", "makers", 790, 1.632, 116, 0.038, 65, 20, 96.7),
)


def references(model: Model) -> list[Reference]:
    return [*_pipes(model), *_condensation(model), *_stores(model)]


def _pipes(model: Model) -> Iterator[Reference]:
    for source, material, inner, outer, process, air, wind, emissivity, loss in _PIPES:
        cover: dict[str, Any] = {"thickness": (outer - inner) / 2, "material": material or "mineral-wool"}
        rated = model(air, diameter=inner, process_temperature=process, wind_speed=wind, emissivity=emissivity, **cover)
        quantity = f"Heat loss of {inner:.0f} mm at {process:.0f} °C, {material or 'bare'}"
        yield compared(source, quantity, "W/m", loss, rated["linear_heat_loss"], loss * (0.01 if material else 0.02))


def least_dry_thickness(model: Model, process: float, air: float, humidity: float) -> float:
    """In the steps of the published table, which starts at one inch."""
    steps = _HALF_INCH * np.arange(2, 20)
    duty = {"process_temperature": process, "humidity": humidity, "emissivity": 0.9, "diameter": 406.4}
    margins = model(air, material="glass-wool", thickness=steps, **duty)["condensation_margin"]
    return float(steps[np.argmax(margins >= DRY_MARGIN)])


def _condensation(model: Model) -> Iterator[Reference]:
    for process, air, humidity, thickness in _DRY:
        quantity = f"Thickness against condensation: {process} °C, in {air} °C and {humidity} %"
        ours = least_dry_thickness(model, process, air, humidity)
        yield Reference("Owens Corning's table from 3E Plus", quantity, "mm", thickness, ours, _HALF_INCH + 1e-6)


def _stores(model: Model) -> Iterator[Reference]:
    for source, kind, diameter, height, thickness, conductivity, water, room, loss in _STORES:
        tank = {"diameter": diameter, "height": height, "process_temperature": water, "room_temperature": room}
        cover = {"thickness": thickness, "conductivity": conductivity, "declared_at": (water + room) / 2}
        ours = model(room, shape="tank", location="indoors", **tank, **cover)["peak_heat"]
        quantity = "A store's loss, to which the connections are fitted"
        yield compared(source, quantity, "W", loss, ours, 0.05 * loss, kind=kind)
