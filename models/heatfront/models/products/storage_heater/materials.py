"""The layers' materials as inputs, with their prices, and the materials that a study file adds."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial, reduce
from operator import or_
from typing import Any

import numpy as np

from heatfront.models import Input, InputError, Model, Note, Quantity, When
from heatfront.models.arrays import Array, Columns
from heatfront.models.contract.model import Catalogue
from heatfront.models.economics.costs import price
from heatfront.models.errors import canonical
from heatfront.models.physics.materials import MATERIALS, Index, Material, Materials, TabulatedInsulation
from heatfront.models.products.shorthand import number, variant

INSULATIONS = {name: MATERIALS[name] for name in ("microtherm", "basalt", "mkrp340", "vermiculite", "ceramic_fibre")}
AS_FRONT = "as-front"
NO_SERVICE_LIMIT = 2000.0  # °C
MAX_PRICE = 1e6  # EUR/m³

_COLUMNS = (
    number("temperature", "°C", None, -50, 1500, "Temperatures of the table"),
    number("conductivity", "W/(m·K)", None, 0.002, 5, "Conductivity at each temperature"),
)
_SCALARS = (
    number("price", "EUR/m³", None, 0, MAX_PRICE, "Price of the material"),
    number("density", "kg/m³", 0, 0, 5000, "For the mass and the diffusivity; 0 if unknown"),
    number("specific_heat", "J/(kg·K)", 0, 0, 5000, "For the diffusivity; 0 if unknown"),
    number("service_limit", "°C", NO_SERVICE_LIMIT, 50, NO_SERVICE_LIMIT, "Not checked unless given"),
)


def material_input(name: str, default: str, meaning: str, materials: Materials, **options: Any) -> Input:
    choices = (AS_FRONT, *materials) if default == AS_FRONT else materials
    labels = {choice: material.label for choice, material in materials.items()}
    return variant(name, choices, meaning, default=default, choice_labels=labels, **options)


def material_prices(materials: Materials, layers: Sequence[str]) -> tuple[Input, ...]:
    """Each material's price, which plays a part where one of the inputs `layers` chooses that material."""
    prices = []
    for name, material in materials.items():
        laid = reduce(or_, (When(layer, "==", name, "no layer is made of it") for layer in layers))
        label = f"Price of {material.label}"
        prices.append(price(price_name(name), "EUR/m³", material.price, label, high=MAX_PRICE, when=laid, label=label))
    return tuple(prices)


@cache
def price_name(material: str) -> str:
    return re.sub(r"\W+", "_", canonical(material)) + "_price"


def layer_prices(inputs: Columns, materials: Materials, material: Index) -> Array:
    """The price [EUR/m³] of each layer's material. Designs lie along the last axis."""
    prices = np.array([inputs[price_name(name)] for name in materials])
    chosen: Array = prices[material, np.arange(prices.shape[1])]
    return chosen


def material_catalogue(build: Callable[[Materials], Model], materials: Materials) -> Catalogue:
    """The `[materials.NAME]` tables of a study file. `build` makes the model anew with more materials."""
    extend = partial(_extended, build, materials)
    return Catalogue(section="materials", columns=_COLUMNS, scalars=_SCALARS, extend=extend)


def _extended(build: Callable[[Materials], Model], materials: Materials, entries: Mapping[str, Any]) -> Model:
    known = dict(materials)
    taken = {declared.name for declared in build(materials).inputs} | {price_name(AS_FRONT)}
    for name, entry in entries.items():
        if price_name(name) in taken:
            raise InputError(f"[materials.{name}]: that name is taken. Choose another, such as 'my_{name}'.")
        taken.add(price_name(name))
        known[name] = _user_material(name, entry)
    return build(known)


def _user_material(name: str, entry: Mapping[str, Any]) -> Material:
    temperatures, values = ([float(value) for value in entry[column]] for column in ("temperature", "conductivity"))
    if not temperatures or len(temperatures) != len(values):
        raise InputError(
            f"[materials.{name}] has {len(temperatures)} temperatures and {len(values)} conductivities. "
            "Give at least one temperature, and one conductivity for each."
        )
    if repeated := [value for value in temperatures if temperatures.count(value) > 1]:
        twice = Quantity(repeated[0], "°C", digits=6)
        raise InputError(Note("[materials.{}] lists {} twice. Give each temperature once.", name, twice))
    specific_heat = float(entry.get("specific_heat") or 0)
    return TabulatedInsulation(
        label=name,
        points=tuple(sorted(zip(temperatures, values, strict=True))),
        price=float(entry["price"]),
        source="the study file",
        density=float(entry.get("density") or 0),
        specific_heat=((20, specific_heat),) if specific_heat else (),
        service_limit=float(entry.get("service_limit") or NO_SERVICE_LIMIT),
        data_range=(min(temperatures), max(temperatures)),
    )
