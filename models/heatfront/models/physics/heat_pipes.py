"""An upright, smooth-bored gravity heat pipe: its fluid, envelope, resistances and limits. °C, all else SI.

data/saturation.csv was computed with CoolProp (Bell, Wronski, Quoilin and Lemort, 2014) at every 5 K.
"""

import csv
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heatfront.models.arrays import Array, lookup, records, select
from heatfront.models.physics.constants import ATMOSPHERE, GRAVITY, ZERO_CELSIUS
from heatfront.models.physics.walls import shell_resistance

__all__ = ["ENVELOPES", "Envelope", "Saturation", "Thermosyphon", "WorkingFluid"]

IDEAL = "ideal"
CRITICAL_TEMPERATURES = {"water": 373.95, "methanol": 240.23, "r245fa": 153.86, "r134a": 101.06, "r1234ze": 109.36}
FREEZING_POINTS = {"water": 0, "methanol": -97.6, "r245fa": -102.1, "r134a": -103.3, "r1234ze": -104.5, IDEAL: -273.15}
_TABLE_STEP, _CRITICAL_MARGIN = 5.0, 20.0
_WATER_IN_COPPER_LIMIT = 150.0


class Envelope(NamedTuple):
    """A pipe's metal. Conductivity and density are recalled, and the rest is assumed.

    Attributes:
        conductivity: Thermal conductivity [W/(m K)].
        density: Density [kg/m³].
        allowable_stress: When hot and annealed [Pa].
        service_temperature: The hottest that it may get [°C].
        corrosion_allowance: The wall that corrosion may take [m].
        price: As tube [EUR/kg].
    """

    conductivity: float
    density: float
    allowable_stress: float
    service_temperature: float
    corrosion_allowance: float
    price: float


ENVELOPES = {
    "steel": Envelope(50, 7850, 80e6, 400, 0.0005, 2.5),
    "stainless": Envelope(16, 7950, 90e6, 400, 0, 8),
    # Titanium keeps 1.4571 from sensitising above 425 °C (BSSA). The stress is half of its 1 % proof strength at
    # 550 °C, where the table of DIN 17440 ends (at second hand).
    "stainless-316ti": Envelope(16, 8000, 78e6, 550, 0, 11),
    "copper-nickel": Envelope(45, 8900, 45e6, 300, 0, 22),
    "copper": Envelope(380, 8940, 20e6, 200, 0, 14),
    "aluminium": Envelope(200, 2700, 10e6, 150, 0, 6),
}
"""The metals, by name."""


class Saturation(NamedTuple):
    """A boiling fluid.

    Attributes:
        pressure: Vapour pressure [Pa].
        liquid_density: Density [kg/m³].
        vapour_density: Density [kg/m³].
        latent_heat: Heat of evaporation [J/kg].
        viscosity: Of the liquid [Pa s].
        conductivity: Of the liquid [W/(m K)].
        specific_heat: Of the liquid [J/(kg K)].
        surface_tension: Surface tension [N/m].
    """

    pressure: Array
    liquid_density: Array
    vapour_density: Array
    latent_heat: Array
    viscosity: Array
    conductivity: Array
    specific_heat: Array
    surface_tension: Array


@cache
def _saturation_table() -> tuple[Array, Array, list[dict[str, float]]]:
    """The logarithms of all fluids' properties and their rise to the next row; each fluid's first row and its range."""
    table = files("heatfront.models.physics") / "data/saturation.csv"
    _, *lines = csv.reader(table.read_text(encoding="utf-8").splitlines())
    names, numbers = np.array([line[0] for line in lines]), np.array([line[1:] for line in lines], dtype=float)
    rows = {name: np.flatnonzero(names == name) for name in CRITICAL_TEMPERATURES}
    rows[IDEAL] = rows["water"]  # Never used in a result: it only keeps a mixed batch finite.
    coldest, hottest = ({name: numbers[index[end], 0] for name, index in rows.items()} for end in (0, -1))
    logarithms = np.log(numbers[:, 1:].T.copy())
    return logarithms, np.diff(logarithms), [{name: index[0] for name, index in rows.items()}, coldest, hottest]


class WorkingFluid(NamedTuple):
    """A fluid for each design, made by `named`: water, methanol, r245fa, r134a or r1234ze.

    Attributes:
        first_row: Its place in the table.
        coldest: Where its data begin [°C]. Beyond the data, the end values are held.
        hottest: Where its data end [°C].

    Examples:
        >>> print(f"{WorkingFluid.named('water').at(100).pressure / 1e5:.2f} bar")
        1.01 bar
    """

    first_row: Array
    coldest: Array
    hottest: Array

    @classmethod
    def named(cls, names: NDArray[Any] | str) -> "WorkingFluid":
        """Find the fluids of these names."""
        return cls._make(lookup(names, column) for column in _saturation_table()[2])

    def at(self, temperature: Array) -> Saturation:
        """The state at a temperature [°C]."""
        logarithms, rises, _ = _saturation_table()
        inside = np.minimum(np.maximum(temperature, self.coldest), self.hottest - 1e-9)
        position = (inside - self.coldest) / _TABLE_STEP + self.first_row
        row = position.astype(int)
        values = rises.take(row, axis=1)
        values *= position - row
        values += logarithms.take(row, axis=1)
        return Saturation._make(np.exp(values, out=values))


def envelope_properties(names: NDArray[Any]) -> Envelope:
    """Each design's, as arrays."""
    return Envelope._make(records(names, ENVELOPES))


def incompatible(fluids: NDArray[Any], envelopes: NDArray[Any]) -> NDArray[np.bool_]:
    """Water and methanol attack aluminium, and the gas that they give off blocks the condenser."""
    attacked: NDArray[np.bool_] = (envelopes == "aluminium") & ((fluids == "water") | (fluids == "methanol"))
    return attacked


def temperature_limit(fluids: NDArray[Any], envelopes: NDArray[Any], metal: Envelope) -> Array:
    """The hottest that a pipe may get: short of its fluid's critical point, and within its envelope's service."""
    critical = lookup(fluids, {**CRITICAL_TEMPERATURES, IDEAL: np.inf})
    service = select((fluids == "water") & (envelopes == "copper"), _WATER_IN_COPPER_LIMIT, metal.service_temperature)
    return np.asarray(np.minimum(critical - _CRITICAL_MARGIN, service))


def pressure_rating(metal: Envelope, diameter: Array, wall: Array) -> Array:
    """The inner pressure [Pa] that brings the wall's hoop stress to the allowable one: `2 S t/(d - t)`."""
    return 2 * metal.allowable_stress * wall / (diameter - wall)


class Capacities(NamedTuple):
    """The Bond number, and the loads [W] at which the pipe stops working. The formulas are recalled."""

    bond: Array
    flooding: Array
    sonic: Array
    boiling: Array


@dataclass(frozen=True, eq=False)
class Thermosyphon:
    """A gravity heat pipe.

    Attributes:
        diameter: Outer diameter [m].
        bore: Inner diameter [m].
        evaporator: The heated length [m].
        condenser: The cooled length [m].
        wall_conductivity: Thermal conductivity [W/(m K)].
        fill: The share of the evaporator that the liquid fills [-].

    Range:
        Upright, with a smooth bore, a Bond number above 2 and a fill of 0.4 to 0.6.

    Examples:
        >>> pipe, water = Thermosyphon(0.025, 0.022, 1, 1, 50, 0.5), WorkingFluid.named("water").at(80)
        >>> print(f"{sum(pipe.fluid_resistances(1000, water)):.4f} K/W, {pipe.capacities(water).flooding:.0f} W")
        0.0038 K/W, 5008 W

    Source:
        ESDU 81038, at second hand. The operating limits are recalled.
    """

    diameter: Array
    bore: Array
    evaporator: Array
    condenser: Array
    wall_conductivity: Array | float
    fill: Array

    @cached_property
    def wall_resistance(self) -> Array:
        """K/W, in through the evaporator's wall and out through the condenser's."""
        per_metre = shell_resistance(self.bore, self.diameter, self.wall_conductivity)
        return per_metre * (1 / self.evaporator + 1 / self.condenser)

    def fluid_resistances(self, load: Array, s: Saturation) -> tuple[Array, Array]:
        """Of evaporation and of condensation [K/W] at a `load` [W], after ESDU 81038."""
        film_merit = np.cbrt(s.latent_heat * s.conductivity**3 * s.liquid_density**2 / s.viscosity)
        film = 0.235 * np.cbrt(load / (self.bore**4 * GRAVITY)) / film_merit
        liquid = s.liquid_density**0.65 * s.conductivity**0.3 * s.specific_heat**0.7 / s.viscosity**0.1
        pool_merit = 0.32 * liquid * (s.pressure / ATMOSPHERE) ** 0.23 / (s.vapour_density**0.25 * s.latent_heat**0.4)
        pool = 1 / (pool_merit * GRAVITY**0.2 * load**0.4 * (np.pi * self.bore * self.evaporator) ** 0.6)
        # Above a film Reynolds number of 1,300 the condensate is turbulent, and conducts better.
        reynolds = 4 * load / (s.latent_heat * s.viscosity * np.pi * self.bore)
        condensation = film / self.condenser * np.minimum(191 * reynolds**-0.733, 1)
        return np.minimum(pool, self.fill * pool + (1 - self.fill) * film / self.evaporator), condensation

    def head_loss(self, temperature: Array, s: Saturation) -> Array:
        """The kelvins lost because the pool boils under its own weight, after ESDU 81038 and by Clausius-Clapeyron."""
        head = s.liquid_density * GRAVITY * self.fill * self.evaporator / s.pressure
        at_foot = (temperature + ZERO_CELSIUS) * s.pressure / (s.vapour_density * s.latent_heat) * np.log1p(head)
        return self.fill * at_foot / 2

    def capacities(self, s: Saturation) -> Capacities:
        """Flooding after Faghri; the sonic limit; and the pool's burn-out."""
        buoyancy = GRAVITY * (s.liquid_density - s.vapour_density)
        bond, section = self.bore * np.sqrt(buoyancy / s.surface_tension), np.pi / 4 * self.bore**2
        carried, ratio = s.latent_heat * np.sqrt(s.vapour_density), s.vapour_density / s.liquid_density
        flux = carried * (buoyancy * s.surface_tension) ** 0.25
        flooding = section * flux * ratio**-0.14 * (np.tanh(bond**0.25) / (1 + ratio**0.25)) ** 2
        boiling = 0.12 * np.pi * self.bore * self.evaporator * flux
        return Capacities(bond, flooding, 0.474 * section * carried * np.sqrt(s.pressure), boiling)
