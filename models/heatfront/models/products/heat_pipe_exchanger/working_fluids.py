"""Working fluids at saturation, and the envelopes that hold them. °C, all else SI.

saturation.csv was computed with CoolProp (Bell, Wronski, Quoilin and Lemort, 2014) at every 5 K.
"""

import csv
from functools import cache
from importlib.resources import files
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from heatfront.models.arrays import Array, lookup

IDEAL = "ideal"
CRITICAL_TEMPERATURES = {"water": 373.95, "methanol": 240.23, "r245fa": 153.86, "r134a": 101.06}
_CRITICAL_MARGIN = 20.0
_WATER_IN_COPPER_LIMIT = 150.0


class Envelope(NamedTuple):
    """Conductivity (recalled); allowable stress when hot and annealed, and service temperature (both assumed)."""

    conductivity: float
    allowable_stress: float
    service_temperature: float


ENVELOPES = {
    "steel": Envelope(50, 80e6, 400),
    "stainless": Envelope(16, 90e6, 400),
    "copper-nickel": Envelope(45, 45e6, 300),
    "copper": Envelope(380, 20e6, 200),
    "aluminium": Envelope(200, 10e6, 150),
}


class Saturation(NamedTuple):
    pressure: Array
    liquid_density: Array
    vapour_density: Array
    latent_heat: Array
    viscosity: Array
    conductivity: Array
    specific_heat: Array
    surface_tension: Array


@cache
def _table() -> tuple[Array, Array, dict[str, float], dict[str, float], dict[str, float]]:
    """Every fluid's temperatures and logarithms in one table; each fluid's first row and its range."""
    _, *lines = csv.reader(files(__package__).joinpath("saturation.csv").read_text(encoding="utf-8").splitlines())
    names, numbers = np.array([line[0] for line in lines]), np.array([line[1:] for line in lines], dtype=float)
    temperatures = numbers[:, 0]
    rows = {name: np.flatnonzero(names == name) for name in CRITICAL_TEMPERATURES}
    rows[IDEAL] = rows["water"]  # Never used in a result: it only keeps a mixed batch finite.
    return (
        temperatures,
        np.log(numbers[:, 1:].T),
        {name: float(index[0]) for name, index in rows.items()},
        {name: float(temperatures[index[0]]) for name, index in rows.items()},
        {name: float(temperatures[index[-1]]) for name, index in rows.items()},
    )


class WorkingFluid:
    """Each design's fluid, with data from `coldest` to `hottest`; beyond them the end values are held."""

    def __init__(self, names: NDArray[Any]) -> None:
        self._first_row, self.coldest, self.hottest = (lookup(names, each) for each in _table()[2:])

    def at(self, temperature: Array) -> Saturation:
        temperatures, logarithms, *_ = _table()
        inside = np.clip(temperature, self.coldest, self.hottest - 1e-9)
        position = self._first_row + (inside - self.coldest) / (temperatures[1] - temperatures[0])
        row = position.astype(int)
        below, above = logarithms[:, row], logarithms[:, row + 1]
        return Saturation(*np.exp(below + (position - row) * (above - below)))


def envelope_property(envelopes: NDArray[Any], name: str) -> Array:
    return lookup(envelopes, {key: getattr(envelope, name) for key, envelope in ENVELOPES.items()})


def incompatible(fluids: NDArray[Any], envelopes: NDArray[Any]) -> NDArray[np.bool_]:
    """Water and methanol attack aluminium, and the gas that they give off blocks the condenser."""
    attacked: NDArray[np.bool_] = (envelopes == "aluminium") & ((fluids == "water") | (fluids == "methanol"))
    return attacked


def temperature_limit(fluids: NDArray[Any], envelopes: NDArray[Any]) -> Array:
    """The hottest that a pipe may get: short of its fluid's critical point, and within its envelope's service."""
    critical = lookup(fluids, {**CRITICAL_TEMPERATURES, IDEAL: np.inf})
    service = envelope_property(envelopes, "service_temperature")
    service = np.where((fluids == "water") & (envelopes == "copper"), _WATER_IN_COPPER_LIMIT, service)
    return np.minimum(critical - _CRITICAL_MARGIN, service)


def pressure_rating(envelopes: NDArray[Any], diameter: Array, wall: Array) -> Array:
    """The inner pressure [Pa] that brings the wall's hoop stress to the allowable one: `2 S t/(d - t)`."""
    return 2 * envelope_property(envelopes, "allowable_stress") * wall / (diameter - wall)
