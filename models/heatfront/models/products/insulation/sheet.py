"""The insulation's data sheet beyond its outputs: remarks, what to check before ordering, tables and drawings."""

from collections.abc import Iterator

from heatfront.models import Climate, Drawing, Note, Quantity, Shape, Table
from heatfront.models.arrays import Design, as_columns
from heatfront.models.contract.exhibits import Look
from heatfront.models.products.insulation.compute import compute, is_cooled
from heatfront.models.products.insulation.inputs import INSULATIONS, bare_diameter, sold_thicknesses
from heatfront.models.products.insulation.rules import ENERGY_CLASSES, class_loss
from heatfront.models.products.shorthand import dimension

_LARGEST_STORE = 2000  # L, up to which the EU's rules for stores reach (recalled)
_LONG_FROST = 200  # h
_NEIGHBOURS = 4
_YEAR = (
    ("annual_heat", "Annual heat", "kWh/yr"),
    ("capital_cost", "Installed", "EUR"),
    ("annual_cost", "Annual cost", "EUR/yr"),
)


def remarks(design: Design, _climate: Climate) -> Iterator[str]:
    if design["bill_saved"] > design["annual_upkeep"]:
        today = "the present insulation" if design["existing_thickness"] else "the bare surface"
        payback = Quantity(design["capital_cost"] / (design["bill_saved"] - design["annual_upkeep"]), "yr", digits=2)
        saving = Note("{heat_saved} of heat, {bill_saved} and {carbon_saved} of CO₂")
        yield Note("Against {} it saves {}, which repays it in {}.", today, saving, payback)
    if design["shape"] == "pipe":
        bare = Quantity(bare_diameter(design), "mm", digits=4)
        yield Note("The pipe measures {} bare, and {outer_diameter:4} over its insulation.", bare)
    elif design["location"] == "indoors" and 0 < design["volume"] <= _LARGEST_STORE and not is_cooled(design):
        reached = (name for name in ENERGY_CLASSES if design["standing_loss"] < class_loss(name, design["volume"]))
        yield Note("A store of {volume} that loses {standing_loss} is in class {}.", next(reached, "G"))
    if design["process_temperature"] < 100 and design["freeze_time"] < _LONG_FROST:
        yield Note("In the severest frost, still water in it starts to freeze after {freeze_time:2}.")


def checks(design: Design, _climate: Climate) -> Iterator[str]:
    if design["process_temperature"] < design["dew_point"]:
        humid = "It stays dry up to {humidity} relative humidity at {humid_temperature}: confirm that for the site."
        yield Note("Seal every joint against vapour: the metal is below the dew point. " + humid)
    if design["location"] == "outdoors" and -12 < design["process_temperature"] < 175:
        yield "Have any steel coated first: at this temperature it corrodes under wet insulation."
    if design["shape"] == "pipe" and not design["valves"]:
        yield Note("Count the flanged valves, and set {valves!n}. A bare valve loses much heat.")
    yield Note("Confirm the maker's conductivity. It is taken as {conductivity} at {declared_at}.")


def details(design: Design, climate: Climate) -> list[Table]:
    """The sold thicknesses round the design's."""
    if not design["thickness"]:
        return []
    sold = sorted({*sold_thicknesses(design["material"], design["sold_in"], design["pipe"]), design["thickness"]})
    place = sold.index(design["thickness"])
    thicknesses = sold[max(place - _NEIGHBOURS, 0) : place + _NEIGHBOURS + 1]
    rated = compute(as_columns(design, thickness=thicknesses), climate)
    loss = ("linear_heat_loss", "Heat loss", "W/m") if design["shape"] == "pipe" else ("heat_flux", "Heat flux", "W/m²")
    dry, cool = ("condensation_margin", "Above dew point", "K"), ("touch_temperature", "Hot day", "°C")
    columns = (loss, ("surface_temperature", "Surface", "°C"), dry if is_cooled(design) else cool, *_YEAR)
    rows = tuple(
        (Note("{}", Quantity(thickness, "mm", digits=4)), *(rated[name][row] for name, _, _ in columns))
        for row, thickness in enumerate(thicknesses)
    )
    headers = (("Thickness", ""), *((label, unit) for _, label, unit in columns))
    return [Table("Other thicknesses", headers, rows, "The values are nominal, with no margin for uncertainty.")]


def drawings(design: Design) -> list[Drawing]:
    pairs = [(design["inner_material"], design["inner_thickness"]), (design["material"], design["thickness"])]
    pairs = [pair for pair in pairs if pair[1]] or [(design["existing_material"], design["existing_thickness"])]
    total, is_pipe = sum(thickness for _, thickness in pairs), design["shape"] == "pipe"
    radius = float(bare_diameter(design)) / 2 if is_pipe else max(total, 20) / 2
    size = radius + total

    def outline(label: str, look: Look, edge: float) -> Shape:
        return Shape.disc(label, look, 0, 0, 2 * edge) if is_pipe else Shape.box(label, look, 0, 0, edge, size)

    shapes = [outline("Pipe" if is_pipe else "Contents", "fluid" if is_cooled(design) else "hot", radius)]
    dimensions, edge, level = [], radius, -size * (1.15 if is_pipe else 0.1)
    for material, thickness in pairs if total else ():
        dimensions.append(dimension((edge, level), (edge + thickness, level), 4))
        edge += thickness
        shapes.append(outline(INSULATIONS[material].label, "insulation", edge))
    if total and design["jacket"] != "none":
        shapes.append(outline(f"Jacket: {design['jacket']}", "metal", 1.015 * edge))
    if is_pipe:
        dimensions += [dimension((-half, y), (half, y), 4) for half, y in ((radius, level), (edge, -level))]
    title = "Section through the pipe" if is_pipe else "Section through the wall"
    return [Drawing(title, "mm", tuple(reversed(shapes)), tuple(dimensions))]
