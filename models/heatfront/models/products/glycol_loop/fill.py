"""The loop's fill: its strength and life, how it compares with water, and a user's own `[fluids.NAME]` tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from heatfront.models import Note, Quantity
from heatfront.models.arrays import Array, Columns, Outputs, given_or, lookup, reused, select
from heatfront.models.errors import InputError, canonical
from heatfront.models.physics.fluids import GLYCOLS, MAX_FRACTION, Fluid, Liquid, TabulatedFluid, glycol
from heatfront.models.products.glycol_loop.inputs import FILLING_TEMPERATURE, INPUTS
from heatfront.models.products.shorthand import number

Tables = Mapping[str, TabulatedFluid]
_celsius = partial(Quantity, unit="°C", digits=6)

FLUID_COLUMNS = (
    number("temperature", "°C", None, -100, 250, "Temperature of each row"),
    number("density", "kg/m³", None, 500, 2500, "Density"),
    number("specific_heat", "J/(kg·K)", None, 500, 6000, "Specific heat"),
    number("conductivity", "W/(m·K)", None, 0.03, 2, "Thermal conductivity"),
    number("viscosity", "mPa·s", None, 0.1, 100_000, "Dynamic viscosity"),
)
FLUID_SCALARS = (
    number("freezing_point", "°C", None, -100, 10, "Where ice starts to form"),
    number("price", "EUR/kg", None, 0, 1000, "Price of the ready-mixed fluid"),
    number("boiling_point", "°C", 100, 70, 200, "Boiling point at one atmosphere"),
    number("mass_fraction", "", 0, 0, MAX_FRACTION, "Glycol by mass, only to be reported"),
    number("toxic", "", 1, 0, 1, "0 if the fluid may be one wall away from drinking water", whole=True),
)
FRICTION_EXPONENT = 0.226
"""The friction factor falls as Re to this power."""


def fluid_life(film_temperature: Array) -> Array:
    """Years that an inhibited glycol lasts, at least a half: `10/(1 + 2^((T - 120 °C)/10 K))`.

    Breakdown doubles every 10 K, as the trade has it. The 10 years of a cool loop, and 2 at 140 °C, are assumed.
    """
    breakdown: Array = np.exp2(np.minimum(film_temperature - 120, 100) / 10)
    return np.maximum(10 / (1 + breakdown), 0.5)


@cache
def plain_water() -> Liquid:
    return Liquid("water")


def _default_fraction(inputs: Columns, freezing_point: Array) -> Array:
    """What `volume_fraction` makes, or else the least for `freezing_point`: 0, or at least `minimum_fraction`."""
    fraction = np.zeros(())
    for name in GLYCOLS:
        if (chosen := inputs["glycol"] == name).any():
            least = np.maximum(glycol(name).fraction_for(freezing_point), inputs["minimum_fraction"])
            mixed = given_or(glycol(name).by_mass(inputs["volume_fraction"]), select(freezing_point < 0, least, 0.0))
            fraction = select(chosen, mixed, fraction)
    return fraction


@reused(*(item.name for item in INPUTS if item.group == "Fill" and not item.spread))
def fill_of(inputs: Columns, extreme_minimum: float, *tables: tuple[str, TabulatedFluid]) -> tuple[Liquid, Outputs]:
    """The fill, and what follows from it alone."""
    frost = given_or(inputs["frost_temperature"], extreme_minimum)
    protection = frost - inputs["freeze_margin"]
    fraction = given_or(inputs["mass_fraction"], _default_fraction(inputs, protection))
    fill = Liquid(inputs["glycol"], fraction, dict(tables))
    on_offer = [glycol(name).lowest_freezing_point for name in GLYCOLS] + [fluid.freezing_point for _, fluid in tables]
    # The lack of protection is split in two, so that a hopeless climate and a poor choice each get their own reason.
    attainable = np.maximum(protection, min(on_offer))
    other_mass = np.abs(inputs["mass_fraction"] - fill.fraction) > 1e-6
    other_volume = np.abs(inputs["volume_fraction"] - fill.volume_fraction) > 1e-3
    return fill, {
        "frost_temperature": frost,
        "mass_fraction": fill.fraction,
        "volume_fraction": fill.volume_fraction,
        "freezing_point": fill.freezing_point,
        "too_cold_for_any_glycol": attainable - protection,
        "frost_shortfall": np.maximum(fill.freezing_point - attainable, 0),
        "toxic_near_drinking_water": (fill.toxic & (inputs["drinking_water"] == "yes")).astype(float),
        "weak_inhibitor": fill.is_mixture & (fill.fraction < inputs["minimum_fraction"]),
        "fraction_not_used": other_mass | other_volume,
        "room_density": fill.at(20.0).density,
        "filling_density": fill.at(FILLING_TEMPERATURE).density,
        "own_fluid_price": given_or(lookup(inputs["glycol"], {name: fluid.price for name, fluid in tables}), 0.0),
    }


@dataclass(frozen=True, eq=False)
class Ratios:
    """Khavanov's comparison of a liquid with water in turbulent pipe flow. Every figure is liquid over water."""

    liquid: Fluid
    water: Fluid

    @property
    def density(self) -> Array:
        return self.liquid.density / self.water.density

    @property
    def kinematic_viscosity(self) -> Array:
        return self.liquid.viscosity / self.water.viscosity / self.density

    @property
    def flow_at_equal_duty(self) -> Array:
        return self.water.specific_heat / self.liquid.specific_heat / self.density

    def friction_head(self, velocity: Array) -> Array:
        """In metres of each liquid; times `density` it is a ratio of pressures."""
        return velocity ** (2 - FRICTION_EXPONENT) * self.kinematic_viscosity**FRICTION_EXPONENT

    @property
    def film_at_equal_velocity(self) -> Array:
        """From `Nu = 0.021 Re^0.8 Pr^0.43`: `k^0.57 ν^-0.37 (ρ c)^0.43`."""
        conductivity = self.liquid.conductivity / self.water.conductivity
        return conductivity**0.57 * self.kinematic_viscosity**-0.37 * self.flow_at_equal_duty**-0.43

    @property
    def velocity_for_equal_film(self) -> Array:
        return self.film_at_equal_velocity**-1.25


def tabulated_fluid(name: str, entry: Mapping[str, Any]) -> TabulatedFluid:
    """The fluid that an entry describes in the declared units. Its rows may come in any order."""
    where = f"[fluids.{name}]"
    if canonical(name) in (*GLYCOLS, "water"):
        raise InputError(f"{where} has the name of a built-in fluid. Give it another, such as 'my-{name}'.")
    columns = [np.atleast_1d(item.checked(entry[item.name])) for item in FLUID_COLUMNS]
    lengths = {item.name: len(column) for item, column in zip(FLUID_COLUMNS, columns, strict=True)}
    if len(set(lengths.values())) > 1 or lengths["temperature"] < 2:
        raise InputError(f"{where} needs lists of one length, with two or more rows, but their lengths are {lengths}.")
    temperature, density, specific_heat, conductivity, viscosity = np.array(columns)[:, np.argsort(columns[0])]
    repeated = temperature[1:][np.diff(temperature) == 0]
    if repeated.size:
        raise InputError(Note("{} has two rows at temperature = {}. Keep one of them.", where, _celsius(repeated[0])))
    for column, values in (("density", density), ("viscosity", viscosity)):
        if values[-1] > values[0]:
            first, last = (Note("{:6} at {}", values[row], _celsius(temperature[row])) for row in (0, -1))
            rising = Note("{} has a {} that rises from {} to {}, but a liquid's falls.", where, column, first, last)
            raise InputError(rising + " List it in the same order as temperature.")
    scalars = {item.name: float(item.checked(entry.get(item.name, item.default))) for item in FLUID_SCALARS}
    if scalars["freezing_point"] >= temperature[-1]:
        hottest, freezing = _celsius(temperature[-1]), _celsius(scalars["freezing_point"])
        frozen = Note("{} ends at {}, where it is still frozen (freezing_point = {}).", where, hottest, freezing)
        raise InputError(frozen + " Add rows up to the loop's hottest temperature.")
    return TabulatedFluid(
        temperature=temperature,
        table=Fluid(density, specific_heat, viscosity / 1000, conductivity),
        freezing_point=scalars["freezing_point"],
        boiling_point=scalars["boiling_point"],
        fraction=scalars["mass_fraction"],
        price=scalars["price"],
        toxic=bool(scalars["toxic"]),
    )
