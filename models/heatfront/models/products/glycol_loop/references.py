"""Every number of Khavanov's paper, and the other outside values, beside ours."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from heatfront.models import Model, Reference
from heatfront.models.physics.constants import GRAVITY
from heatfront.models.physics.emitters import derating
from heatfront.models.physics.fluids import Fluid, Liquid, glycol
from heatfront.models.physics.heat_sources import DEFAULT_COP, boiler_efficiency, heat_pump_cop
from heatfront.models.physics.pumps import Pump
from heatfront.models.physics.vessels import Expansion
from heatfront.models.products.glycol_loop.fill import Ratios
from heatfront.models.products.shorthand import compared

PAPER = "Khavanov, water-glycol heat carriers"
_PINNED = " The expected gap is our own earlier result: it guards against a change, and validates nothing."

# The paper's table: kg/m³, J/(kg K), W/(m K) and mm²/s. Its glycol is an ethylene product that freezes at -30 °C.
PAPER_TABLE = {
    ("water", 80): (972, 4195, 0.669, 0.366),
    ("water", 20): (998, 4183, 0.599, 1.006),
    ("glycol", 80): (1029, 3680, 0.469, 1.351),
    ("glycol", 20): (1062, 3436, 0.455, 3.686),
}
_PROPERTIES = {"Density": "kg/m³", "Specific heat": "J/(kg·K)", "Conductivity": "W/(m·K)"}
_PROPERTIES["Kinematic viscosity"] = "mm²/s"
# How far Melinder's plain mixture lies off the paper's product [%], as found. Handbooks' 1.5 % is allowed round it.
_OFF_THE_PRODUCT = {80: (0, 0, -5, -37), 20: (0, 0, -11, -17)}
_ONE_PRODUCT = "The paper tabulates one commercial product, and the model Melinder's fits for the plain mixture."
_makers = partial(compared, kind="makers")

_ASHRAE_FREEZING = ("ethylene", 30, -15.7), ("ethylene", 50, -37.1), ("propylene", 30, -13.1), ("propylene", 50, -33.7)
_CONDENSING_CURVE = {30: 96.9, 40: 93.9, 50: 89.4, 60: 87.5, 70: 86.9}
# By air and water [°C]: the median of 1,399 certified air-to-water units at the test points of EN 14825.
_KEYMARK_COP = {(-7, 34): 2.98, (2, 30): 4.5, (7, 27): 6.16, (12, 24): 7.95}
_KEYMARK_COP |= {(-7, 52): 2.14, (2, 42): 3.32, (7, 36): 4.56, (12, 30): 6.27}
# Shut-off head [m] and run-out flow [L/s] of the best parabola, shut-off and greatest power [W]; a flow, and its power.
_WILO_PUMPS = (
    ("Stratos 25/1-6", (3.67, 2.37, 27.8, 75.2), 1.10, 62.4),
    ("Stratos 50/1-12", (8.18, 9.78, 205.3, 531.3), 3.04, 400.6),
    ("TOP-S 40/10", (10.24, 7.02, 433.0, 676.9), 3.35, 630.1),
)
_VAILLANT_VESSELS = {50: 5.4, 200: 21.8, 500: 54.5}


def paper_fluid(liquid: str, temperature: int) -> Fluid:
    density, specific_heat, conductivity, kinematic = np.array(PAPER_TABLE[liquid, temperature], dtype=float)
    return Fluid(density, specific_heat, density * kinematic * 1e-6, conductivity)


def references(model: Model) -> list[Reference]:
    return [*_worked_numbers(), *_paper_properties(), *_mixtures(), *_heat_sources(), *_pumps(), *_vessels()]


def _worked_numbers() -> list[Reference]:
    """From the paper's own table, so that only its arithmetic and its method are compared."""
    hot, cool = (Ratios(paper_fluid("glycol", t), paper_fluid("water", t)) for t in (80, 20))
    starting = Ratios(paper_fluid("glycol", 20), paper_fluid("water", 80))
    misprinted = Ratios(replace(hot.liquid, conductivity=np.array(0.169)), hot.water)
    flow = np.round(hot.flow_at_equal_duty, 2)  # The paper goes on with the rounded figure.
    hot_head, start_head, velocity = hot.friction_head(flow), starting.friction_head(flow), hot.velocity_for_equal_film
    radiator_loss = {outer: 100 * (1 - derating(hot.film_at_equal_velocity, outer, 500)) for outer in (10, 20)}
    as_head = "It leaves out the density ratio, so its figure is one of head in metres of each liquid, not of pressure."
    cut_short = "It cuts the velocity ratio of 2.45 down to 2.4, and squares that."
    row = partial(compared, PAPER)
    # Each expected gap is what its erratum works out to, such as a density ratio of 1.06, give or take the rounding.
    # fmt: off
    return [
        row("Flow at equal duty, 80 °C, over water's", "", 1.08, hot.flow_at_equal_duty, 0.005),
        row("Friction head at equal duty, 80 °C, over water's", "", 1.54, hot_head, 0.005),
        row("The same as a pressure", "", 1.54, hot_head * hot.density, 0.005, (5.3, 6.4), erratum=as_head),
        row("Friction head of glycol at 20 °C over water's at 80 °C", "", 1.93, start_head, 0.005),
        row("The same as a pressure, at 20 °C", "", 1.93, start_head * starting.density, 0.005, (8.8, 9.8),
            erratum=as_head),
        row("Film coefficient at equal velocity, 80 °C, over water's", "", 0.488, hot.film_at_equal_velocity, 0.0005),
        row("The same with the conductivity in its worked formula", "", 0.488, misprinted.film_at_equal_velocity,
            0.0005, (-45, -43), erratum="The formula shows 0.169 W/(m·K); its table and its result both need 0.469."),
        row("Film coefficient at equal velocity, 20 °C (printed as below 0.5)", "", 0.5, cool.film_at_equal_velocity,
            0.05),
        row("Velocity for an equal film coefficient, over water's", "", 2.4, velocity, 0.05, (2, 2.5),
            erratum=cut_short),
        row("Its square", "", 5.8, velocity**2, 0.05, (3, 4.5), erratum=cut_short),
        row("Pump pressure for an equal film coefficient, over water's", "", 8.7,
            hot.friction_head(velocity) * hot.density, 0.05, (-21, -18.5),
            erratum="Its 5.8 × 1.5 counts the extra 8 % of flow twice, and puts a friction ratio on a square law. "
            "Unrounded, that method gives 9.0; pipe friction gives 7.0, and fittings 6.4."),
        row("Flux of 35 kW on 4.9 m² of fins", "kW/m²", 7.1, 35 / 4.9, 0.05),
        row("Flux of 35 kW on 0.12 m² of bore", "kW/m²", 290, 35 / 0.12, 5),
        row("Radiator output lost (printed as 2-3 %), outer coefficient 10 W/(m²·K)", "%", 2.5, radiator_loss[10], 0.5),
        row("The same at its stated 20 W/(m²·K)", "%", 2.5, radiator_loss[20], 0.5, (52, 58),
            erratum="Its 2-3 % needs an outer coefficient of 10 W/(m²·K), not the 20 that it states."),
    ]
    # fmt: on


def _paper_properties() -> Iterator[Reference]:
    """The paper's table against the properties that the model uses, to the 1.5 % by which handbooks differ."""
    fills = {"water": Liquid("water"), "glycol": Liquid("ethylene", glycol("ethylene").fraction_for(-30))}
    for (liquid, temperature), printed in PAPER_TABLE.items():
        fluid, reason = fills[liquid].at(temperature), _ONE_PRODUCT + _PINNED if liquid == "glycol" else ""
        ours = fluid.density, fluid.specific_heat, fluid.conductivity, 1e6 * fluid.viscosity / fluid.density
        gaps = _OFF_THE_PRODUCT[temperature] if reason else (0, 0, 0, 0)
        for (name, unit), theirs, value, off in zip(_PROPERTIES.items(), printed, ours, gaps, strict=True):
            what = f"{name} of {liquid} at {temperature} °C"
            yield compared(PAPER, what, unit, theirs, value, 0.015 * theirs, (off - 1.5, off + 1.5), reason=reason)


def _mixtures() -> Iterator[Reference]:
    reason = "The table gives one figure for both glycols, and it lies between those of Melinder's two fits." + _PINNED
    # The gap as found [%], give or take a point of volume.
    for name, band in ("ethylene", (-10, -6)), ("propylene", (2, 6)):
        ours = 100 * glycol(name).by_volume(glycol(name).fraction_for(-29))
        what = f"{name.capitalize()} glycol by volume for a freezing point of -29 °C"
        yield _makers("Liebert XD specifications, after Dow", what, "%", 46, ours, 0.5, band, reason=reason)
    # Makers' products of one strength freeze up to 1.5 K apart.
    for name, percent, published in _ASHRAE_FREEZING:
        ours = glycol(name).freezing_point(glycol(name).by_mass(np.array(percent / 100)))
        what = f"Freezing point of {percent} % {name} glycol by volume"
        yield compared("ASHRAE 2001, as fitted in CoolProp", what, "°C", published, ours, 2)


def _heat_sources() -> Iterator[Reference]:
    """A point of efficiency is within what excess air moves; certified heat pumps scatter by over 10 %."""
    for back, published in _CONDENSING_CURVE.items():
        ours = 100 * boiler_efficiency(np.array(float(back)), np.array(0.3), True)
        what = f"Gross efficiency of a condensing boiler on low fire, return at {back} °C"
        yield compared("UK Home Energy Model, curve for mains gas", what, "%", published, ours, 1)
    for (air, water), published in _KEYMARK_COP.items():
        ours = heat_pump_cop(np.array(float(water - air)), np.array(float(air)), DEFAULT_COP)
        what = f"COP from air at {air} °C to water at {water} °C, median of 1,399 heat pumps (fitted)"
        yield _makers("Heat Pump Keymark, through hplib", what, "", published, ours, 0.1 * published)


def _pumps() -> Iterator[Reference]:
    """A pump from its four figures, at a flow near the middle of its curve. The curves are read from charts."""
    reason = "This pump's curve is flatter than a parabola, and its power peaks sooner." + _PINNED
    for name, (head, runout, shutoff, most), flow, published in _WILO_PUMPS:
        pump = Pump(*np.array([head, runout / 1000, 4, shutoff, most]))
        ours = pump.power(*np.array([flow / 1000, 1000 * GRAVITY * head * (1 - (flow / runout) ** 2), 1000]))
        source, what = "Wilo, as digitised in the IBPSA library", f"Power of a {name} at {flow:g} L/s"
        yield _makers(source, what, "W", published, ours, 0.05 * published, (-8, -5), reason=reason)


def _vessels() -> Iterator[Reference]:
    """For water from 10 to 90 °C. The table gives no temperature, which leaves it open by about 15 %."""
    cold, hot = Liquid("water").at(np.array([[10.0], [90.0]])).density
    reason = "The table is in proportion to the content. EN 12828 keeps a fifth of a small vessel in reserve." + _PINNED
    for litres, published in _VAILLANT_VESSELS.items():
        ours = Expansion(np.array(litres), cold, hot, np.array(0.7e5 / (1000 * GRAVITY)), np.array(3.0)).nominal_volume
        source = "Vaillant turboMAX pro manual"
        what = f"Vessel for {litres} L of water, precharged to 1 bar, relief at 3 bar"
        yield _makers(source, what, "L", published, ours, 0.15 * published, (35, 45), reason=reason)
