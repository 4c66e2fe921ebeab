"""The heater's data sheet beyond its outputs: remarks, what to check before ordering, tables and drawings."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from heatfront.models import Chart, Climate, Curve, Drawing, Note, Quantity, Shape, Table
from heatfront.models.arrays import Array, Columns, Design, as_columns
from heatfront.models.contract.exhibits import Look
from heatfront.models.physics.constants import MM
from heatfront.models.physics.materials import Material, Materials
from heatfront.models.products.shorthand import dimension
from heatfront.models.products.storage_heater.compute import Heater, assemble, heater_core, series
from heatfront.models.products.storage_heater.faces import FACES, PREFIXES
from heatfront.models.products.storage_heater.inputs import ROOM, STACKED
from heatfront.models.products.storage_heater.materials import AS_FRONT, layer_prices
from heatfront.models.products.storage_heater.store import HOUR, KW, OWN_BRICK, HeatStore
from heatfront.models.products.storage_heater.tariff import Tariff, night_window

_HIGH_RETENTION, _RATING_HOURS = 45, 16  # %, h
_TABULATED_HOURS = (0, 2, 4, 8, 12, 16, 20, 24)
_ESTIMATE = "An estimate in the manner of EN 60531, not a test result."

_CHARTED = (20.0, 800.0)  # °C
_PREFIX = dict(zip(FACES, PREFIXES, strict=True))
_SIDES = ("inner", "outer")
_SHEET = 1.5  # mm, thick enough to be seen
_STRIP = 0.6  # The drawn piece of a wall is this tall for its thickness.


def remarks(design: Design, _climate: Climate) -> Iterator[str]:
    size = Note("is {outer_width} wide, {outer_height} high and {outer_depth} deep, and weighs {total_mass}.")
    totals = " Volume, energy and costs are those of all; ratings are those of one."
    several = Note("The room takes {heaters} like heaters. Each {}{}", size, totals)
    yield several if design["heaters"] > 1 else "The heater " + size
    if STACKED.holds(design):
        yield Note("Its core is laid {bricks_wide} bricks wide, {bricks_high} high and {bricks_deep} deep.")
    if design["charge_hours"] < 24:
        dearer = 24 - design["charge_hours"]
        yield Note("A full charge gives {firm_output:2} of heat through the {} dearer hours.", dearer)
    if design["annual_energy"] > 1:
        direct = Quantity(design["annual_bill"] + design["tariff_saving"], "EUR/yr")
        yield Note("The bill is {annual_bill}, against {} for a direct heater on the same tariff.", direct)
    if design["vented_heat"] > max(0.02 * design["annual_heat"], 1):
        yield Note("{vented_heat} overheats the room and is aired out. Charge less.")


def checks(tariff: Tariff | None, design: Design, _climate: Climate) -> Iterator[str]:
    count, load = design["heaters"], design["charge_power"] + design["direct_power"]
    circuits = Note("two circuits, of {charge_power} for charging and {direct_power} for the direct element")
    if design["circuits"] == count:
        load = min(load, design["circuit_limit"])
        circuits = Note("one circuit of {}", Quantity(load, "kW", "electricity"))
    yield Note(
        "Measure a prototype's casing at full charge. Its {surface_temperature} is the mean of the hottest face that "
        "can be touched; the outlet grille and the fixings will be hotter."
    )
    yield Note(
        "Have the retention tested before you quote it: the {retention:%} after {retention_hours} depends on your "
        f"damper and fixings. A high-retention rating needs {_HIGH_RETENTION} % after {_RATING_HOURS} hours. "
        "Then calibrate {leak_conductance!n} on the result."
    )
    supply, floor = Quantity(count * load, "kW", "electricity"), Quantity(design["floor_area"] / count, "m²", digits=2)
    confirm = Note("Confirm that the supply carries {}, and that the floor carries {total_mass} on {}.", supply, floor)
    yield Note("{} needs {}. {}", "Each heater" if count > 1 else "It", circuits, confirm)
    if tariff and tariff.in_standard_time:
        yield "Use the weather of the same year as the prices: otherwise cold days are not the dear ones."


def details(materials: Materials, tariff: Tariff | None, design: Design, climate: Climate) -> list[Table | Chart]:
    inputs = as_columns(design)
    heater = assemble(materials, inputs)
    bands = (tariff or night_window(int(design["cheap_start"]), int(design["cheap_hours"]))).names
    bill = _bill(bands, series(materials, tariff, design, climate))
    store, fills = heater.store, design["charge_power"] * KW > design["standing_loss"]
    return [_ratings(design, store, fills), *_cycle(design, store, fills), bill, _boards(materials, inputs, heater)]


def _ratings(design: Design, store: HeatStore, fills: bool) -> Table:
    columns: dict[tuple[str, str], float | str | None] = {
        ("Input", "kW"): design["charge_power"],
        ("Charge acceptance", "kWh"): design["charge_acceptance"] if fills else None,
        ("Charging time", "h"): design["charge_acceptance"] / design["charge_power"] if fills else "never full",
        ("Heat stored", "kWh"): design["stored_heat"],
        (f"Retention, {_RATING_HOURS} h", "%"): 100 * store.cooled(_RATING_HOURS * HOUR).item(),
    }
    note = Note("Charged from {} with the outlet shut, until the core is full. {}", ROOM, _ESTIMATE)
    rows = (("One heater", *columns.values()),)
    return Table("Ratings, estimated", (("", ""), *columns), rows, note, ("", "electricity", "electricity", "", "", ""))


def _cycle(design: Design, store: HeatStore, fills: bool) -> list[Table | Chart]:
    """A core charged from cold, and then through 24 hours in a room at 20 °C, with its outlet shut and wide open."""
    hours, rising = np.arange(0, 24.1, 0.5), np.linspace(0, 1, 21)
    # Each course has its hours from full charge, its levels and its outlet's opening.
    courses = {
        "Outlet shut": (hours, store.cooled(hours * HOUR), 0),
        "Outlet open": (hours, store.cooled(hours * HOUR, 1), 1),
    }
    if fills:
        courses["Charging"] = (-store.recharge_time(np.array([design["charge_power"] * KW]), rising) / HOUR, rising, 0)
    output = tuple(Curve(name, x, store.output(level, opening) / KW) for name, (x, level, opening) in courses.items())
    left = tuple(Curve(name, x, 100 * level) for name, (x, level, _) in courses.items())
    columns = (("Output, shut", "kW"), ("Heat left, shut", "%"), ("Output, open", "kW"), ("Heat left, open", "%"))
    tabulated = output[0].y, left[0].y, output[1].y, left[1].y
    rows = tuple((f"{hour} h", *(y[2 * hour].round(3).item() for y in tabulated)) for hour in _TABULATED_HOURS)
    note = Note("One heater from full charge, with its outlet shut and wide open, in a room at {}. ", ROOM)
    return [
        Table("Output over 24 hours, estimated", (("After", ""), *columns), rows, note + _ESTIMATE),
        Chart("output", "Time from full charge", "Output, estimated", output, ("h", "kW")),
        Chart("retention", "Time from full charge", "Heat held, estimated", left, ("h", "%")),
    ]


def _bill(names: tuple[str, ...], year: Columns) -> Table:
    bands = year["band"].astype(int)
    summed = (None, year["price"], year["electric_power"], year["spending"])
    hours, prices, energy, cost = (np.bincount(bands, weights, len(names)) / 2 for weights in summed)
    paid = np.where(energy > 1, cost / np.maximum(energy, 1), prices / np.maximum(hours, 0.5))
    rows: list[tuple[float | str | None, ...]] = [
        (names[k], *(float(column[k]) for column in (hours, paid, energy.round(1), cost.round(2))))
        for k in np.argsort(paid, kind="stable")
        if hours[k]
    ]
    total = float(energy.sum()), float(cost.sum())
    rows.append(("All", float(hours.sum()), total[1] / total[0] if total[0] > 1 else None, *total))
    columns = (("Band", ""), ("Hours", "h/yr"), ("Price paid", "EUR/kWh"), ("Energy", "kWh/yr"), ("Cost", "EUR/yr"))
    return Table("Bill by band", columns, tuple(rows), kinds=("", "", "electricity", "electricity", ""))


def _boards(materials: Materials, inputs: Columns, heater: Heater) -> Table:
    """The insulation by material and thickness, as it is ordered."""
    boards: dict[tuple[int, float], list[tuple[str, float, float]]] = defaultdict(list)
    places, sizes = np.concatenate(heater.walls.material), np.concatenate(heater.walls.thickness[:2])
    volumes = heater.core.box.board_volumes(heater.walls)
    costs = volumes * layer_prices(inputs, materials, places)
    for face, (place, size, volume, cost) in zip(2 * FACES, np.hstack([places, sizes, volumes, costs]), strict=True):
        if size > 0:
            boards[int(place), size].append((face, volume / size, cost))
    rows = []
    for (material, thickness), pieces in boards.items():
        faces, areas, prices = zip(*pieces, strict=True)
        where = "all" if set(faces) == set(FACES) else ", ".join(dict.fromkeys(faces))
        rows.append((list(materials.values())[material].label, where, thickness / MM, sum(areas), sum(prices)))
    columns = (("Material", ""), ("Faces", ""), ("Thickness", "mm"), ("Area", "m²"), ("Cost", "EUR"))
    return Table("Insulation of one heater", columns, tuple(rows), "Areas include edges and corners, but no offcuts.")


def charts(materials: Materials) -> list[Chart]:
    known = [board for board in materials.values() if board.density and board.specific_heat]
    conductivity = tuple(curve for board in materials.values() for curve in _curves(board, board.conductivity, 1))
    diffusivity = tuple(curve for board in known for curve in _curves(board, board.diffusivity, 1e6))
    return [
        Chart("conductivity", "Temperature", "Conductivity", conductivity, ("°C", "W/(m·K)")),
        Chart("diffusivity", "Temperature", "Diffusivity", diffusivity, ("°C", "mm²/s")),
    ]


def _curves(material: Material, value: Callable[[Array], Array], scale: float) -> list[Curve]:
    """A solid line over the material's data, and dashed ones beyond, up to its service limit."""
    coldest, hottest = _CHARTED[0], min(_CHARTED[1], material.service_limit)
    first, last = np.clip(material.data_range, coldest, hottest)
    curves = []
    for low, high, dashed in ((first, last, False), (coldest, first, True), (last, hottest, True)):
        if high > low:
            temperatures = np.linspace(low, high, 80)
            curves.append(Curve(material.label, temperatures, scale * value(temperatures), dashed))
    return curves


def drawings(materials: Materials, design: Design) -> list[Drawing]:
    layers = [(_layer_label(materials, design, "front", side), design[f"{side}_thickness"]) for side in _SIDES]
    core, casing = (Quantity(round(design[f"{part}_temperature"]), "°C") for part in ("core", "front"))
    title = Note("The front wall, from {} to {}", core, casing)
    return [
        _section(materials, design, "Section from the side, front on the left", "front", "rear", "depth"),
        _section(materials, design, "Section from the front", "side", "side", "width"),
        _wall_section(title, layers, design["air_gap"], _core_label(design)),
    ]


def wall_drawings(materials: Materials, design: Design) -> list[Drawing]:
    layers = [(materials[design[f"{side}material"]].label, design[f"{side}thickness"]) for side in ("", "outer_")]
    core, casing = (Quantity(round(design[f"{part}_temperature"]), "°C") for part in ("core", "surface"))
    return [_wall_section(Note("The wall, from {} to {}", core, casing), layers, design["air_gap"], "Core")]


def _core_label(design: Design) -> str:
    return "Bricks" if design["core_material"] == OWN_BRICK else f"Core ({design['core_material']})"


def _wall_section(title: str, solids: Sequence[tuple[str, float]], gap: float, core: str) -> Drawing:
    """A piece of wall with each layer dimensioned, from the solid layers' labels and millimetres."""
    layers: list[tuple[str, Look, float]] = [(label, "insulation", thickness) for label, thickness in solids]
    size = max(gap + sum(thickness for _, thickness in solids), 10)
    height = _STRIP * size
    shapes = [Shape.box(core, "hot", -size / 3, 0, size / 3, height)]
    dimensions, x = [], 0.0
    layers.append(("Air gap", "air", gap))
    for label, look, thickness in layers:
        if thickness > 0:
            shapes.append(Shape.box(label, look, x, 0, thickness, height))
            dimensions.append(dimension((x, -height / 8), (x + thickness, -height / 8)))
            x += thickness
    shapes.append(Shape.box("Casing", "metal", x, 0, size / 60, height))
    return Drawing(title, "mm", tuple(shapes), tuple(dimensions))


def _layer_label(materials: Materials, design: Design, face: str, side: str) -> str:
    chosen = design.get(f"{face}_{side}_material", AS_FRONT)
    material = materials[design[f"{side}_material"] if chosen == AS_FRONT else chosen]
    return f"{side.title()} layer: {material.label}"


def _section(materials: Materials, design: Design, title: str, left: str, right: str, across: str) -> Drawing:
    """The core at the origin, wrapped in mitred layers."""
    core = heater_core(as_columns(design)).box
    core_width, core_height = (round(getattr(core, way).item() / MM, 6) for way in (across, "height"))
    x0, y0, x1, y1 = 0.0, 0.0, core_width, core_height
    shapes = [Shape.box(_core_label(design), "hot", x0, y0, x1, y1)]
    if design["core_material"] == OWN_BRICK:
        width, height = design[f"brick_{across}"], design["brick_height"]
        places = np.ndindex(round(core_width / width), round(core_height / height))
        shapes = [Shape.box(_core_label(design), "hot", i * width, j * height, width, height) for i, j in places]
    faces = (left, "top", right, "bottom")
    for side in (*_SIDES, ""):
        thicknesses = [design[_PREFIX[face] + (f"{side}_thickness" if side else "air_gap")] for face in faces]
        inside = ((x0, y0), (x0, y1), (x1, y1), (x1, y0), (x0, y0))
        x0, y1, x1, y0 = x0 - thicknesses[0], y1 + thicknesses[1], x1 + thicknesses[2], y0 - thicknesses[3]
        outside = ((x0, y0), (x0, y1), (x1, y1), (x1, y0), (x0, y0))
        for k, face in enumerate(faces):
            if thicknesses[k] > 0:
                label = _layer_label(materials, design, face, side) if side else "Air gap"
                outline = (inside[k], inside[k + 1], outside[k + 1], outside[k])
                shapes.append(Shape(label, "insulation" if side else "air", outline))
    floor = y1 - design["outer_height"]
    if design["heater_type"] == "fan":
        shapes.append(Shape.box("Fan plinth", "solid", x0, floor, x1 - x0, y0 - floor))
    casing = Shape.box("Casing", "metal", x0 - _SHEET, floor - _SHEET, x1 - x0 + 2 * _SHEET, y1 - floor + 2 * _SHEET)
    clear = 0.07 * (y1 - floor)
    dimensions = (
        dimension((x0, floor - clear), (x1, floor - clear)),
        dimension((x1 + clear, floor), (x1 + clear, y1)),
        dimension((0, y1 + clear), (core_width, y1 + clear)),
        dimension((x0 - clear, 0), (x0 - clear, core_height)),
    )
    return Drawing(title, "mm", (casing, *shapes), dimensions)
