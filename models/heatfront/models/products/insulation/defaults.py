"""What follows from the job: its defaults, what to vary, and the baseline."""

from collections.abc import Collection
from typing import Any

from heatfront.models import Job, Range
from heatfront.models.arrays import Design
from heatfront.models.contract.declarations import Value
from heatfront.models.products.insulation.compute import is_cooled, present_emissivity
from heatfront.models.products.insulation.inputs import INSULATIONS, bare_diameter, sold_thicknesses


def _job(name: str, title: str, shape: str, location: str, source: str = "assumed", **defaults: Value) -> Job:
    place: dict[str, Value] = {"location": location} if location else {}
    indoors: dict[str, Value] = {"jacket": "laminate", "humidity": 70} if location == "indoors" else {}
    return Job(name, title, when={"shape": shape, **place}, defaults=indoors | defaults, source=source)


_ISO = "assumed; the allowance is recalled from ISO 12241"
_TANK: dict[str, Any] = {"diameter": 3000, "height": 5, "process_temperature": 80}
_STORE: dict[str, Any] = {"diameter": 790, "height": 1.6, "process_temperature": 65}
JOBS = (
    _job("outdoor-pipe", "Pipe outdoors", "pipe", "outdoors"),
    _job("indoor-pipe", "Pipe indoors", "pipe", "indoors", _ISO, support_allowance=0.15),
    _job("outdoor-tank", "Tank outdoors", "tank", "outdoors", **_TANK, support_allowance=0.1),
    _job("store", "Tank or hot-water store indoors", "tank", "indoors", **_STORE, support_allowance=0),
    _job("wall", "Flat surface", "flat", "", support_allowance=0.1),
    _job("indoor-wall", "Flat surface indoors", "flat", "indoors"),
)
AS_IT_IS: dict[str, Value] = {"thickness": 0, "inner_thickness": 0}


def ranges(inputs: Design) -> dict[str, Range | tuple[Value, ...]]:
    """The sold thicknesses. A cold surface gets a closed-cell foam. Paint helps a jacket to keep its limits."""
    material, jackets = inputs["material"], (inputs["jacket"],)
    indoors = inputs["location"] == "indoors"
    if is_cooled(inputs):
        flexible = indoors and inputs["process_temperature"] >= INSULATIONS["elastomeric"].data_range[0]
        if material == "mineral-wool":
            material = "elastomeric" if flexible else "polyisocyanurate"
        jackets += ("none",) if indoors else ()
    jackets += () if indoors else ("painted-metal",)
    thicknesses = sold_thicknesses(material, inputs["sold_in"], inputs["pipe"])
    if inputs["shape"] == "pipe":
        # About twice the economic thickness at the default prices [mm]. More would only crowd the front.
        thickest = 150 + 0.5 * bare_diameter(inputs) + 0.5 * abs(inputs["process_temperature"] - 20)
        thicknesses = tuple(thickness for thickness in thicknesses if thickness <= thickest)
    return {"material": (material,), "thickness": thicknesses, "jacket": tuple(dict.fromkeys(jackets))}


def as_it_is(inputs: Design, _climate: object, _held: Collection[str] = ()) -> dict[str, Value]:
    """Today's surface keeps its own emissivity, whatever the study gives the new jacket."""
    return AS_IT_IS | {"emissivity": float(present_emissivity(inputs))}
