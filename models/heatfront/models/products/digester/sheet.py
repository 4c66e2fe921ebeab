"""The digester's data sheet beyond its outputs: remarks, what to check before ordering, tables and drawings."""

from collections.abc import Iterator

import numpy as np

from heatfront.models import Climate, Dimension, Drawing, Note, Quantity, Shape, Table
from heatfront.models.arrays import Design, as_columns
from heatfront.models.climate.climate import DAYS
from heatfront.models.contract.declarations import Value
from heatfront.models.contract.exhibits import Look, Point
from heatfront.models.physics.constants import GRAVITY, MM
from heatfront.models.physics.ground import DAY
from heatfront.models.products.digester.compute import COIL_CIRCLE, compute
from heatfront.models.products.digester.defaults import size_baseline, without_additions
from heatfront.models.products.digester.fermentation import KINETICS_FROM, MELTING_HEAT
from heatfront.models.products.digester.inputs import BIOGAS, DEMAND

_CONCRETE_WEIGHT = 0.025  # kPa for each mm
_THICKNESSES = np.arange(10.0, 301, 10)
_LABELS = ("Measure", "Thickness", "Capital", "Heat saved", "Net saving", "Payback")
_COLUMNS = tuple(zip(_LABELS, ("", "mm", "EUR", "MWh/yr", "EUR/yr", "yr"), strict=True))
_TOTALS = ("capital_cost", "annual_heat", "annual_cost", "annual_capital")
_ADDITIONS = {"heat_recovery": "Recover heat from the digestate", "cover": "Add a greenhouse"}
_Row = tuple[str, float | None, float, float, float, float | None]

DrawnLayer = tuple[str, Look, float]
"""A name as in the tables, a look, and a thickness [mm]."""


def remarks(design: Design, climate: Climate) -> Iterator[str]:
    yield Note("The tank holds {volume}, and is {diameter} across and {wall_height} high.")
    if design["insulation_volume"]:
        yield Note("The new insulation is taken at {insulation_conductivity}.")
    if design["tank"] == "existing" and design["cladding_area"] + design["deck_area"]:
        access = design["access_price"] * (design["cladding_area"] + design["deck_area"])
        yield Note("Of the bill, {} is for scaffolding and access.", Quantity(access, "EUR"))
    if design["roof"].endswith("membrane") and not design["roof_insulation_fitted"] and design["heater_power"]:
        yield Note("The bare membrane loses {roof_loss}, which is uncertain by about 40 %.")
    if design["temperature_shortfall"] > 0.05 or not design["heater_power"]:
        yield Note("The contents drift from {lowest_temperature} to {highest_temperature} (mean {mean_temperature}).")
    if design["ice_share"] >= 0.005:
        yield Note("Up to {ice_share:%} of the contents freezes.")
    yield from _heating(design, climate) if design["heater_power"] else ()
    yield from _gas(design)


def _heating(design: Design, climate: Climate) -> Iterator[str]:
    yield Note(
        "The heater {} {heater_power}. At the design temperature of {} the load is {design_heat}, or {outage_heat} "
        "with no help from mixers, recovery or reaction. Warming the tank in {startup_time} takes {startup_heat}.",
        "is rated at" if design["tank"] == "new" else "in place is taken to give",
        Quantity(climate.design_temperature, "°C"),
    )
    if design["tank"] == "new" and not DEMAND.connected(design):
        yield Note(
            "The rating needs {coil_length} of {coil_diameter} {coil_material} coil, with water in at "
            "{supply_temperature} and out at {return_temperature}."
        )
    if design["annual_heat"] > 0 and min(design["feed_heat"], design["envelope_loss"]) > 0:
        share = design["feed_heat"] / (design["feed_heat"] + design["envelope_loss"] + design["vapour_loss"])
        yield Note("Warming the feed takes {:%} of the gross demand, which no insulation changes.", share)


def _gas(design: Design) -> Iterator[str]:
    if design["roof"] == "open":
        yield "The tank is open, so its methane escapes and earns nothing."
    elif BIOGAS.connected(design):
        yield Note("It makes {methane_flow} of methane on average.")
    elif design["heat_source"] == "chp":
        yield Note(
            "The engine of {chp_power} makes {electricity} of electricity, and the plant uses {own_electricity}. "
            "{dumped_heat} of heat finds no use, and {:%} of the methane is flared.",
            design["flared_methane"] / max(design["gross_methane"], 1e-9),
        )
        if design["annual_heat"] > 0:
            mean = Quantity(design["heat_cost"] / design["annual_heat"], "EUR/MWh")
            yield Note("The tank's heat costs {} on average, in sales forgone and in {bought_heat} bought.", mean)
    elif design["annual_heat"] > 0 and design["lowest_temperature"] >= KINETICS_FROM and design["methane_flow"] > 0:
        burns = "The boiler burns" if design["heat_source"] == "boiler" else "A boiler would burn"
        yield Note("{} {self_consumption:%} of the methane, and {peak_self_consumption:%} on the hardest day.", burns)
    elif not design["heater_power"]:
        yield Note("It makes {methane_flow} of methane on average, and {lowest_methane_flow} on its poorest day.")


def _new_structure(design: Design, climate: Climate) -> Iterator[str]:
    if design["heat_source"] == "chp" and design["annual_cost"] > 0:
        yield Note(
            "The plant costs {annual_cost} more than it earns. Give your {export_price!n}. If the feed must be treated "
            'anyway, set baseline = "conventional".'
        )
    if climate.mean < 0:
        yield "Have the ground surveyed for permafrost, which a warm tank thaws. It needs a foundation of its own."
    if design["roof"] == "single-membrane" and design["cover"] == "none" and climate.daily_means.min() < 0:
        yield "Have the single membrane rated for snow, as only the gas holds it up. A double one is the usual answer."
    if design["heater_power"] and not design["floor_insulation"]:
        yield "Find the water table: a bare floor pays only on ground through which no water moves."
    lid = Note(" and {roof_thickness} for the roof") if design["roof"] == "solid" else ""
    yield Note("Have the structure designed: {concrete_thickness} of wall and slab{} is a rule for pricing.", lid)
    if design["floor_insulation"]:
        slurry = design["slurry_density"] * GRAVITY * design["wall_height"] / 1000
        load = Quantity(slurry + _CONCRETE_WEIGHT * design["concrete_thickness"], "kPa", digits=2)
        yield Note("The floor's boards must bear {} for life, and more under the wall.", load)


def _old_structure(design: Design) -> Iterator[str]:
    if design["old_wall_insulation"]:
        yield Note(
            "Open the cladding and sample the wall's {old_wall_insulation} of old insulation, which is taken at "
            "{old_conductivity}. Compare the heat of the tank as it stands with a winter's meter readings."
        )
    if design["roof_insulation_fitted"]:
        yield "Have the roof's new load checked."


def checks(design: Design, climate: Climate) -> Iterator[str]:
    yield from _new_structure(design, climate) if design["tank"] == "new" else _old_structure(design)
    mass = design["feed_rate"] * design["slurry_density"]  # kg/d
    if design["heater_power"] and design["feed_ice"]:
        yield Note(
            "In frost, {feed_ice:%} of the feed is taken to arrive as ice, which needs {} of heat. If its store cannot "
            "freeze, set {feed_ice!n} = 0.",
            Quantity(design["feed_ice"] * mass * MELTING_HEAT / DAY / 1000, "kW"),
        )
    if design["heater_power"]:
        per_kelvin = (1 - design["heat_recovery"]) * mass * design["slurry_specific_heat"] * DAYS / 3.6e9
        colder = Quantity(1, "K"), Quantity(per_kelvin, "MWh/yr")
        yield Note("Measure the feed's temperature, taken at {feed_temperature}. Every {} colder adds {}.", *colder)
    if design["kinetics"] == "mix":
        yield "Have the feeds tested for methane, and for the nitrogen and acids that would inhibit it."
    if design["cover"] == "greenhouse":
        yield "Vent the greenhouse at its ridge, where leaking gas collects. Its warming is an unmeasured estimate."
    if climate.sun is None and (design["cover"] == "greenhouse" or design["roof"] == "open"):
        yield Note("This climate has no record of sun, so {irradiance} is taken all year. Winter will be colder.")
    if design["plant_cost"]:
        yield Note(
            "Get a quotation for the balance of plant, taken at {plant_cost}, and set {plant_price!n}. It must include "
            "pressure relief, a flame trap, desulphurising and a way to burn spare gas."
        )


def measures(design: Design, climate: Climate) -> list[Table]:
    """Each measure that an existing tank could take, alone, against doing nothing."""
    if design["tank"] != "existing":
        return []
    # The heater that suits the design would let the bare tank run cold, and so hide much of what a measure saves.
    as_it_is = {**design, **size_baseline(design, climate), "heater_power": None if design["heater_power"] else 0}
    before = {name: values[0] for name, values in compute(as_columns(as_it_is), climate).items()}

    def rated(name: str, layer: str = "", **others: Value) -> _Row:
        # The design's own thickness is one that the study allows, such as a board that is sold.
        thicknesses = np.array([design[layer]]) if design.get(layer) else _THICKNESSES
        after = compute(as_columns(as_it_is | others, **{layer: thicknesses} if layer else {}), climate)
        best = after["annual_cost"].argmin()
        capital, heat, net, repaid = (float(before[total] - after[total][best]) for total in _TOTALS)
        payback = -capital / (net - repaid) if net > repaid else None
        return name, float(thicknesses[best]) if layer else None, -capital, heat, net, payback

    roof = "roof_insulation" if design["roof"] == "solid" else "membrane_insulation"
    wet = design["old_condition"] == "wet" and design["old_wall_insulation"]
    rows = [] if wet else [rated("Add a layer to the wall", "wall_insulation")]
    if design["old_wall_insulation"]:
        rows.append(rated("Strip the wall and insulate it anew", "wall_insulation", **_wall_stripped(design)))
    if design["roof"] != "open":
        rows.append(rated("Insulate the roof", roof))
    rows += [rated(_ADDITIONS[name], **{name: design[name]}) for name in without_additions(design)]
    rows.append(("Do nothing", None, 0, 0, 0, None))
    note = (
        "Each measure alone, with any heater ample, at the design's thickness or else at its best. The net saving is "
        "after capital and upkeep; payback is simple."
    )
    return [Table("Measures against doing nothing", _COLUMNS, tuple(sorted(rows, key=lambda row: -row[4])), note)]


def _wall_stripped(design: Design) -> dict[str, Value]:
    """Leaves the roof as it is while the wall is stripped, by counting its old layer as part of the roof itself."""
    old = design["old_roof_insulation"] / 1000 / design["old_conductivity"] * (design["roof"] != "open")
    return {"strip": "yes", "old_roof_insulation": 0, "roof_base_resistance": design["roof_base_resistance"] + old}


def drawings(design: Design) -> list[Drawing]:
    layers = _layers(design)
    return [_section(design, layers), _build_ups(layers)]


def _layers(design: Design) -> dict[str, list[DrawnLayer]]:
    """Of each part, from the inside."""
    existing, concrete = design["tank"] == "existing", design["concrete_thickness"]
    kept, fitted = existing and design["strip"] == "no", design["roof_insulation_fitted"]
    parts: dict[str, list[DrawnLayer]] = {
        "Wall": [
            ("Concrete", "solid", concrete),
            ("Old wall insulation", "insulation", kept * design["old_wall_insulation"]),
            ("Wall insulation", "insulation", design["wall_insulation"]),
        ],
        "Floor": [
            ("Concrete", "solid", concrete),
            ("Old floor insulation", "insulation", existing * design["old_floor_insulation"]),
            ("Floor insulation", "insulation", (not existing) * design["floor_insulation"]),
        ],
        "Roof": [
            ("Roof concrete", "solid", design["roof_thickness"]),
            ("Old roof insulation", "insulation", (kept and design["roof"] != "open") * design["old_roof_insulation"]),
            ("Roof insulation" if design["roof"] == "solid" else "Membrane insulation", "insulation", fitted),
        ],
    }
    return {part: [layer for layer in layers if layer[2]] for part, layers in parts.items()}


def _section(design: Design, layers: dict[str, list[DrawnLayer]]) -> Drawing:
    """Through the axis, with grade at y = 0."""
    radius, height, bottom = design["diameter"] / 2, design["wall_height"], -design["buried_depth"]
    rise = design["roof_rise"] * (design["roof"] != "open")
    wall, floor, roof = (MM * sum(layer[2] for layer in part) for part in layers.values())
    shell, top = radius + design["concrete_thickness"] * MM, bottom + height
    liquid, margin = design["volume"] / (np.pi * radius**2), 0.15 * max(radius, height)

    def centred(label: str, look: Look, half_width: float, y: float, tall: float) -> Shape:
        return Shape.box(label, look, -half_width, y, 2 * half_width, tall)

    def vault(label: str, look: Look, half_width: float, rise: float, base: float, thickness: float) -> Shape:
        under = _arc(half_width, rise, base)
        return Shape(label, look, under + tuple((x, y + thickness) for x, y in reversed(under)))

    def stacked(part: str) -> list[tuple[str, Look, float, float]]:
        """Each layer's label and look, and how far from the inside it starts and ends [m]."""
        ends = MM * np.cumsum([0, *(layer[2] for layer in layers[part])])
        return [(name + ", " + _mm(mm), look, ends[i], ends[i + 1]) for i, (name, look, mm) in enumerate(layers[part])]

    lowest, beside = bottom - floor - margin, radius + wall + margin
    shapes = [centred(f"Ground ({design['soil']})", "ground", beside + margin, lowest, -lowest)]
    shapes += [centred(label, look, radius + end, bottom, height) for label, look, _, end in stacked("Wall")[::-1]]
    shapes += [centred(label, look, shell, bottom - end, end - start) for label, look, start, end in stacked("Floor")]
    above = "Air" if design["roof"] == "open" else "Biogas"
    shapes += [
        Shape(above, "air", _arc(shell, rise, top)),
        centred(above, "air", radius, bottom + liquid, height - liquid),
        centred(Note("Slurry, {}", Quantity(design["volume"], "m³", "liquid")), "fluid", radius, bottom, liquid),
    ]
    solid = design["roof"] == "solid"
    shapes += [
        vault(label, look, shell, solid * rise, top + start, end - start) for label, look, start, end in stacked("Roof")
    ]
    line = radius / 100  # A membrane is too thin to draw to scale.
    if design["roof"].endswith("membrane"):
        shapes.append(vault(design["roof"].replace("-", " ").capitalize(), "metal", shell, rise, top + roof, line))
    if design["cover"] == "greenhouse":
        span, eaves = np.sqrt(design["greenhouse_area"] / np.pi), max(top, 0) + roof
        shapes.append(vault("Greenhouse", "metal", span, rise + span / 3, eaves, line))
        shapes += [Shape.box("Greenhouse", "metal", side * span - line / 2, 0, line, eaves) for side in (-1, 1)]
        beside = max(beside, span + margin / 2)
    if design["heater_power"] and design["tank"] == "new" and not DEMAND.connected(design):
        coil, pipe = Note("Heating coil, {}", Quantity(design["coil_length"], "m")), design["coil_diameter"] * MM
        band = min(max(design["coil_height"], pipe), 0.8 * liquid)
        shapes += [
            Shape.box(coil, "hot", side * COIL_CIRCLE * radius - pipe / 2, bottom + 0.1 * liquid, pipe, band)
            for side in (-1, 1)
        ]
    middle, apex = bottom + 0.6 * liquid, top + roof + rise
    spans = [((beside, bottom), (beside, top)), ((-beside, bottom), (-beside, 0)), ((0, top + roof), (0, apex))]
    dimensions = [Dimension((-radius, middle), (radius, middle), "Ø " + _metres(2 * radius))]
    dimensions += [Dimension(low, high, _metres(high[1] - low[1])) for low, high in spans if high[1] > low[1]]
    return Drawing("Section through the tank", "m", tuple(shapes), tuple(dimensions))


def _build_ups(layers: dict[str, list[DrawnLayer]]) -> Drawing:
    """Roof, wall and floor one above the other, with the inside to the left."""
    shapes, dimensions = [], []
    parts = [part for part in ("Floor", "Wall", "Roof") if layers[part]]
    band = max(sum(layer[2] for layer in part) for part in layers.values()) / 14
    for row, part in enumerate(parts):
        x, y = 0.0, 2.6 * band * row
        for name, look, thickness in layers[part]:
            shapes.append(Shape.box(name + ", " + _mm(thickness), look, x, y, thickness, band))
            text = _mm(thickness) if x else part + ": " + _mm(thickness)
            dimensions.append(Dimension((x, y - band / 3), (x + thickness, y - band / 3), text))
            x += thickness
    return Drawing("Layers, from the inside", "mm", tuple(shapes), tuple(dimensions))


def _mm(thickness: float) -> str:
    """A board as it is sold, so that 203.2 mm is still 8 in, and a computed thickness to the millimetre."""
    sold = abs(thickness - round(thickness, 2)) < 1e-6
    return Note("{:4}", Quantity(thickness, "mm")) if sold else Note("{}", Quantity(round(thickness), "mm"))


def _metres(length: float) -> str:
    return Note("{:4}", Quantity(round(length, 2), "m"))


def _arc(half_width: float, rise: float, base: float) -> tuple[Point, ...]:
    if rise < 1e-6 * half_width:
        return ((-half_width, base), (half_width, base))
    sphere = (half_width**2 + rise**2) / (2 * rise)
    angles = 2 * np.arctan2(rise, half_width) * np.linspace(-1, 1, 41)
    return tuple((float(sphere * np.sin(a)), float(base + rise - sphere * (1 - np.cos(a)))) for a in angles)
