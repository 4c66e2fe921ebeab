"""Outside values beside ours: real heaters' retention, and the numbers of Lysak's paper on the wall."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import numpy as np

from heatfront.models import Climate, Model, Reference
from heatfront.models.contract.exhibits import Gap
from heatfront.models.physics.surfaces import air_film, radiated_flux
from heatfront.models.products.shorthand import compared
from heatfront.models.products.storage_heater.faces import casing_flux
from heatfront.models.products.storage_heater.materials import INSULATIONS

SOURCES = (
    "O. V. Lysak, Unregulated heat output of a storage heater (2017, in Ukrainian)",
    "Churchill and Chu (1975): natural convection from a vertical plate",
)
_PAPER = "Lysak (2017)"
_ROOM, _HEIGHT = np.array(20.0), np.array(0.42)

# Printed values are text, because their last digit is their precision.
_THICKNESSES = {0.2: "31", 0.8: "18.5"}
_FLUXES = {0.2: ("170", "245"), 0.8: ("288", "410")}
_MICROTHERM = ("0.0221", "0.0222", "0.0230", "0.0244", "0.0260", "0.0281", "0.0343")
_TABLE_2 = {
    "microtherm": dict(zip((100, 200, 300, 400, 500, 600, 800), _MICROTHERM, strict=True)),
    "basalt": {25: "0.040", 125: "0.053", 300: "0.080"},
    "mkrp340": {200: "0.09", 400: "0.12", 600: "0.14", 800: "0.20", 1000: "0.33"},
}
_TABLE_3 = {
    "microtherm": ("0.0224", "-5.46e-6", "2.54e-8", "1.00"),
    "basalt": ("0.0370", "1.17e-4", "8.83e-8", "1.00"),
    "mkrp340": ("0.0853", "-4.75e-6", "1.81e-7", "0.98"),
}
_MKRP_FIT = "The printed curve is not the fit of the table's five points; it holds only up to 800 °C."
# How far the true fit's c0, c1 and c2, and the printed curve's R², lie off the printed ones [%].
_MKRP_REFIT = ((49, 51), (4800, 4870), (135, 139), (-12.5, -10.5))

_RECORD = "Gabarron SOLARHHR40, a record in a software test (github.com/communitiesuk/epb-ecaas-pcdb)"
_CERTIFIED = "Dimplex Quantum, tested to EN 60531 (UK Product Characteristics Database, Crown copyright 2015)"
# The listings give no mass and no walls, so the default construction is scaled to each capacity.
_HEATERS = (
    (_CERTIFIED, "QM 070", 11.61, 0.46, 0.03),
    (_CERTIFIED, "QM 100", 15.42, 0.49, 0.03),
    (_CERTIFIED, "QM 125", 19.45, 0.52, 0.03),
    (_CERTIFIED, "QM 150", 23.1, 0.54, 0.03),
    (_RECORD, "to which the leak is fitted", 20.0, 0.51, 0.005),
)


def heater_references(heater: Model) -> Iterator[Reference]:
    anywhere = Climate.constant(0)
    per_kilogram = heater(anywhere, core_mass=100)["stored_heat"] / 100
    for source, name, stored, retention, tolerance in _HEATERS:
        ours = heater(anywhere, core_mass=stored / per_kilogram)["retention"]
        yield compared(source, f"Retention of {stored:g} kWh, {name}", "", retention, ours, tolerance, kind="makers")


def _printed(quantity: str, unit: str, text: str, ours: Any, percent: Gap | None = None, **why: Any) -> Reference:
    """`percent` is the band in which ours lies off the printed value. It pins our result, and validates nothing."""
    half_digit = 0.5 * 10.0 ** int(Decimal(text).as_tuple().exponent)
    return compared(_PAPER, quantity, unit, float(text), ours, half_digit, percent=percent, **why)


def wall_references(wall: Model) -> list[Reference]:
    return [*_thicknesses(wall), *_fluxes(), *_conductivities(), *_fits()]


def _thicknesses(wall: Model) -> Iterator[Reference]:
    too_thin = (
        "The paper's own formula gives 51.5 and 30.8 mm. Its thicknesses are 40 % too thin, and would need a "
        "conductivity of 0.0141 W/(m·K), below all of its table."
    )
    for emissivity, printed in _THICKNESSES.items():
        rated = wall(emissivity=emissivity, thickness=float(printed))
        needed, surface = rated["required_thickness"][0], rated["surface_temperature"][0]
        case = f"emissivity {emissivity}"
        yield _printed(f"Microtherm for 60 °C, {case}", "mm", printed, needed, (59, 67), erratum=too_thin)
        yield _printed(f"Surface on {printed} mm, {case}", "°C", "60", surface, (27, 32), erratum=too_thin)
    basalt, microtherm = wall(material=["basalt", "microtherm"])["required_thickness"]
    yield _printed("Basalt's thickness over Microtherm's (nearly four)", "", "4", basalt / microtherm)


def _fluxes() -> Iterator[Reference]:
    for emissivity, (low, high) in _FLUXES.items():
        name, grey = f"Casing flux at {{}} °C, emissivity {emissivity}", np.array(emissivity)
        at_40, at_60 = casing_flux(np.array([40.0, 60.0]), _ROOM, grey, _HEIGHT)
        misplaced = "The printed flux belongs to 50 °C, not 40 °C."
        yield _printed(name.format(40), "W/m²", low, at_40, (-38, -34), erratum=misplaced)
        other = "We use Churchill and Chu's correlation; the paper's fluxes follow Nu = 0.59 Ra^¼, which gives less."
        yield _printed(name.format(60), "W/m²", high, at_60, (3, 7), reason=other)
        for surface, printed in ((np.array(50.0), low), (np.array(60.0), high)):
            film = air_film(surface, _ROOM, _HEIGHT)
            convected = 0.59 * film.rayleigh**0.25 * film.conductivity / _HEIGHT * (surface - _ROOM)
            quantity = name.format(f"{surface:g}") + ", with Nu = 0.59 Ra^¼"
            ours = float(convected + radiated_flux(surface, _ROOM, grey))
            close = "Within 1.5 %, about the spread between tables of air's properties."
            yield _printed(quantity, "W/m²", printed, ours, (-1.5, 1.5), reason=close)


def _conductivities() -> Iterator[Reference]:
    beside = "We use the paper's fitted curve, which passes beside this point."
    for name, table in _TABLE_2.items():
        for temperature, printed in table.items():
            ours = float(INSULATIONS[name].conductivity(np.array(temperature)))
            erratum = _MKRP_FIT if temperature > INSULATIONS[name].data_range[1] else ""
            quantity = f"{INSULATIONS[name].label}, conductivity at {temperature} °C"
            scatter = 7 if name == "mkrp340" else 1  # Of the table's points about the curve [%].
            band = (-22, -19) if erratum else (-scatter, scatter)
            yield _printed(quantity, "W/(m·K)", printed, ours, band, erratum=erratum, reason=beside)
    ours = float(INSULATIONS["microtherm"].conductivity(np.array(800.0)))
    quantity = "Microtherm Super G, conductivity at 800 °C in the text"
    yield _printed(quantity, "W/(m·K)", "0.030", ours, (13.5, 15), erratum="The paper's own table has 0.0343.")


def _fits() -> Iterator[Reference]:
    for name, (*coefficients, r_squared) in _TABLE_3.items():
        material, erratum = INSULATIONS[name], _MKRP_FIT if name == "mkrp340" else ""
        bands = _MKRP_REFIT if erratum else (None,) * 4
        temperatures, values = np.array(list(_TABLE_2[name].items()), dtype=float).T
        refitted = np.polynomial.polynomial.polyfit(temperatures, values, 2)
        for power, (printed, ours) in enumerate(zip(coefficients, refitted, strict=True)):
            unit = ("W/(m·K)", "W/(m·K²)", "W/(m·K³)")[power]
            yield _printed(f"{material.label}, fitted c{power}", unit, printed, ours, bands[power], erratum=erratum)
        explained = 1 - np.mean((material.conductivity(temperatures) - values) ** 2) / values.var()
        yield _printed(f"{material.label}, R² of the printed fit", "", r_squared, explained, bands[3], erratum=erratum)
