"""The heater's data sheet beyond its outputs: remarks, what to check, the ratings, the bill by band and the boards."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from heatfront.models import Chart, Climate, Curve, Note, Quantity, Table
from heatfront.models.arrays import Columns, Design, as_columns
from heatfront.models.physics.constants import MM
from heatfront.models.physics.materials import Materials
from heatfront.models.products.storage_heater.compute import Heater, assemble, series
from heatfront.models.products.storage_heater.faces import FACES
from heatfront.models.products.storage_heater.inputs import ROOM, STACKED
from heatfront.models.products.storage_heater.materials import layer_prices
from heatfront.models.products.storage_heater.store import HOUR, KW, HeatStore
from heatfront.models.products.storage_heater.tariff import Tariff, night_window

_HIGH_RETENTION, _RATING_HOURS = 45, 16  # %, h
_TABULATED_HOURS = (0, 2, 4, 8, 12, 16, 20, 24)
_ESTIMATE = "An estimate in the manner of EN 60531, not a test result."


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
