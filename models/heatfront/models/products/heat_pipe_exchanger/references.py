"""The paper's rig, Kays and London's banks and a textbook example beside ours. Nothing here is fitted.

The expected gaps pin our own output, so they catch a change and validate nothing. A run's is the span of all eight,
widened by about 0.4 K or a few percent. A single figure's is its own gap, give or take one or two percent.
"""

import csv
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, partial
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from heatfront.models import Climate, Model, Reference
from heatfront.models.arrays import Array, Columns, find_root
from heatfront.models.physics.fluids import Fluid
from heatfront.models.physics.gases import AIR
from heatfront.models.physics.tube_banks import Bank, FinnedPipes, Fins, PlainPipes
from heatfront.models.products.shorthand import compared

_paper, _banks = partial(compared, "Heat-pipe paper"), partial(compared, "Kays and London")
_book = partial(compared, "Incropera, staggered bank (recalled)")
# Temperatures are printed to 0.1 K, which is this many watts of the cold stream.
_DUTY_PRECISION = 1.7

_UNBALANCED = "the measured cold side gains 26-43 % more heat than the hot side loses; ours lies between the two"
_UNKNOWN_DUCT = "the duct's width is not given, and a millimetre more would close the gap; the trend with flow agrees"
_PIPE_SPREAD = "ours is one temperature for a whole pipe, and falls about twice as much along the rows as measured"
_OVERSIZED = "it implies a recuperator with U = 8-11 W/(m² K); the same tubes, with a 7.1 mm bore, do far better"

# The bare bank of pitches 1.5 by 1.25: Re on the hydraulic diameter, 1000 j (Colburn) and 1000 f (Fanning).
BARE_BANK = (
    (15000, 12000, 10000, 8000, 6000, 5000, 4000, 3000, 2500, 2000, 1500, 1200, 1000, 800),
    (6.32, 6.98, 7.55, 8.32, 9.41, 10.2, 11.2, 12.7, 13.7, 14.9, 16.6, 17.8, 18.9, 20.1),
    (50.8, 53, 55, 57.8, 61.4, 64, 67, 70.2, 72.5, 75, 78, 80, 81.2, 82.7),
)
# Two finned surfaces, with the power laws in Re/1000 that NREL's System Advisor Model holds for the book's curves.
_PLATES = "Plate fins 8.0-3/8T", True, (10.2, 25.4, 22, 1, 0.33, 3.175), ((0.010533, -0.4001), (0.029493, -0.2081))
_DISC_SIZES = 26.01, 78.18, 52.4, 9.055, 0.305, 2.89
_DISCS = "Annular fins CF-8.8-1.0J(b)", False, _DISC_SIZES, ((0.014871, -0.3821), (0.060675, -0.2563))

# Misprints that data/rig_runs.csv, the paper's Table 1, puts right: by column and run, the value as printed.
REPAIRS = {"hot_outlet_c": {1: 85.3}, "first_row_2_c": {2: 511.0, 5: 48.7}}


@cache
def measured_runs() -> dict[str, Array]:
    header, *lines = csv.reader(files(__package__).joinpath("data/rig_runs.csv").read_text("utf-8").splitlines())
    return dict(zip(header, np.array(lines, dtype=float).T, strict=True))


def run_inputs() -> dict[str, Array]:
    """The inputs that change from run to run."""
    runs = measured_runs()
    return {
        "hot_flow": runs["hot_flow_kg_s"],
        "hot_inlet_temperature": runs["hot_inlet_c"],
        "cold_inlet_temperature": runs["cold_inlet_c"],
    }


def references(model: Model) -> list[Reference]:
    rated = _on_rig(model)
    plates = _finned_bank(*_PLATES, (500, 1000, 2000, 4000, 8000), ((-9, -7, -5, -3, -1), (51, 37, 21, 7, -5)))
    discs = _finned_bank(*_DISCS, (2000, 4000, 8000), ((-13,), (23,)))
    measured = [replace(row, kind="measured") for row in (*_runs(rated), *_bare_bank(), *plates, *discs)]
    return [*measured, *_balance(rated), *_correlation(model, rated), *_recuperator(model, rated), *_textbook()]


def _on_rig(model: Model, **changes: Array | float | str) -> Columns:
    return model(Climate.constant(20), **{**model.designs["paper-rig"], **run_inputs(), **changes})


def _each_run(what: str, unit: str, published: Array, ours: Array, *limits: Any, **why: Any) -> list[Reference]:
    pairs = enumerate(zip(published.tolist(), ours, strict=True), start=1)
    return [_paper(f"Run {run}: {what}", unit, *pair, *limits, **why) for run, pair in pairs]


def _runs(rated: Columns) -> list[Reference]:
    runs = measured_runs()
    temperatures = (
        ("hot outlet", "hot_outlet_c", "hot_outlet_temperature", (-2.3, -0.4), _UNBALANCED),
        ("cold outlet", "cold_outlet_c", "cold_outlet_temperature", (-4.1, -0.8), _UNBALANCED),
        ("first row, end 1", "first_row_1_c", "first_row_temperature", (3, 8.4), _PIPE_SPREAD),
        ("first row, end 2", "first_row_2_c", "first_row_temperature", (3, 8.4), _PIPE_SPREAD),
        ("last row, end 1", "last_row_1_c", "last_row_temperature", (-2.3, -0.2), _PIPE_SPREAD),
        ("last row, end 2", "last_row_2_c", "last_row_temperature", (0.4, 3.5), _PIPE_SPREAD),
    )
    rows = _each_run("duty", "W", runs["duty_w"], 1000 * rated["duty"], _DUTY_PRECISION, (-20, -7), reason=_UNBALANCED)
    drops = runs["pressure_drop_pa"], rated["pressure_drop"]
    rows += _each_run("pressure drop", "Pa", *drops, 0.05, (11, 20), reason=_UNKNOWN_DUCT)
    for what, column, output, (low, high), reason in temperatures:
        rows += _each_run(what, "°C", runs[column], rated[output], 0.05, expected_gap=(low, high), reason=reason)
        for run, printed in REPAIRS.get(column, {}).items():
            used, ours = runs[column][run - 1].item(), rated[output][run - 1]
            erratum = f"at odds with the other runs; {used:g} is the probable reading, and is used"
            why = {"expected_gap": (low + used - printed, high + used - printed), "erratum": erratum}
            rows.append(_paper(f"Run {run}: {what}, as printed", "°C", printed, ours, 0.05, **why))
    return rows


def _balance(rated: Columns) -> list[Reference]:
    runs = measured_runs()
    hot = AIR.at((runs["hot_inlet_c"] + runs["hot_outlet_c"]) / 2)
    given_up = runs["hot_flow_kg_s"] * hot.specific_heat * (runs["hot_inlet_c"] - runs["hot_outlet_c"])
    cold, rise = AIR.at(runs["cold_inlet_c"]), runs["cold_outlet_c"] - runs["cold_inlet_c"]
    volume_flow = float(np.mean(runs["duty_w"] / (cold.density * cold.specific_heat * rise)))
    implied = "the tabulated duties and temperatures imply this smaller flow"
    against = "duty against the hot side's measured loss"
    excess = "the cold side cannot gain more heat than the hot side loses"
    return [
        _paper("Pipes, in rows of 8-7-8-7-8", "", 38, rated["pipes"][0], 0),
        _paper("Surface in both ducts", "m²", 0.24, rated["area"][0], 0.005),
        _paper("Cold air flow", "m³/s", 0.02, volume_flow, 0.005, (-30, -28), erratum=implied),
        *_each_run(against, "W", runs["duty_w"], given_up, _DUTY_PRECISION, (-31, -20), erratum=excess),
    ]


def _correlation(model: Model, rated: Columns) -> list[Reference]:
    """The paper's `Nu = 0.41 Re^0.6 Pr^0.33 (Pr/Pr_w)^0.25 ε_i ε_s`, against its own runs and against our bank."""
    runs, reynolds = measured_runs(), rated["hot_reynolds"]
    mean_gas = (runs["hot_inlet_c"] + runs["hot_outlet_c"]) / 2
    mean_pipe = np.mean([values for name, values in runs.items() if "_row_" in name], axis=0)
    gas, diameter = AIR.at(mean_gas), float(model.designs["paper-rig"]["pipe_diameter"]) / 1000
    factors = np.mean([0.6, 0.7, 1, 1, 1]) * (11 / 10) ** (1 / 6) * (gas.prandtl / AIR.at(mean_pipe).prandtl) ** 0.25
    shape = reynolds**0.6 * gas.prandtl**0.33 * factors * gas.conductivity / diameter
    measured = runs["duty_w"] / (rated["area"] / 2 * (mean_gas - mean_pipe))
    exponent = float(np.polyfit(np.log(reynolds), np.log(measured / gas.conductivity), 1)[0])
    worst = float(100 * np.abs(0.41 * shape / measured - 1).max())
    constant = float(np.mean(rated["hot_film_coefficient"] / shape))
    marks = "the paper's figure marks round values, and these are our least and greatest"
    ours, lower = "ours is Zukauskas's correlation", "its own duties and pipe temperatures give lower coefficients"
    return [
        _paper("Exponent of Re, against its own runs", "", 0.6, exponent, 0.05),
        _paper("Constant of its correlation, against our bank", "", 0.41, constant, 0.005, (-13, -9), reason=ours),
        _paper("Worst error of its correlation", "%", 10, worst, 0.5, (120, 140), erratum=lower),
        _paper("Lowest Reynolds number marked", "", 3000, reynolds.min(), 250, (-21, -17), reason=marks),
        _paper("Highest Reynolds number marked", "", 4500, reynolds.max(), 250, (10, 14), reason=marks),
    ]


def _recuperator(model: Model, rated: Columns) -> list[Reference]:
    """The rig's tubes as a recuperator, made as long as each run's tabulated duty needs."""
    runs = measured_runs()

    def tubes(length: Array) -> Columns:
        return _on_rig(model, construction="recuperator", wall_thickness=0.5, pipe_length=length)

    bracket = np.full(8, 50.0), np.full(8, 3000.0)
    length = find_root(lambda length: 1000 * tubes(length)["duty"] - runs["duty_w"], *bracket, tolerance=1e-6)
    published, ours = runs["recuperator_area_m2"], tubes(length)["area"]
    claim, own_table = "Area of a recuperator over that of the heat pipes", "its own table gives 3.2 to 4.5"
    its_ratio, our_ratio = (float(np.mean(area / rated["area"])) for area in (published, ours))
    return [
        *_each_run("area of a recuperator", "m²", published, ours, 0.005, (-76, -61), erratum=_OVERSIZED),
        _paper(f"{claim}, against its own table", "", 4.5, its_ratio, 0.5, (-17, -14), erratum=own_table),
        _paper(f"{claim}, against ours", "", 4.5, our_ratio, 0.5, (-75, -71), erratum=_OVERSIZED),
    ]


def _colburn_and_fanning(
    pipes: PlainPipes | FinnedPipes, opening: Array, area: Array, hydraulic_reynolds: Array
) -> tuple[Array, Array]:
    """In Kays and London's terms, where `area` is that of one pipe."""
    bank, prandtl = pipes.bank, np.array(0.7)
    free = opening * bank.across * bank.diameter * bank.length
    reynolds = hydraulic_reynolds * area / (4 * free * bank.along)
    colburn = pipes.nusselt(reynolds, prandtl) / (reynolds * np.cbrt(prandtl))
    return colburn, pipes.loss(reynolds) / bank.rows * free / area


def _against_bank(
    name: str, reynolds: Array, published: Iterable[Array], ours: Iterable[Array], gaps: ArrayLike
) -> list[Reference]:
    """`gaps` are those found [%], for j and for f: one for all the points, or one for each. They may move by 6."""
    reason, expected = "a general correlation against one measured surface", np.broadcast_to(gaps, (2, len(reynolds)))
    return [
        _banks(f"{name}, Re {at:,.0f}: {what}", "", one, other, 0.005 * one, (gap - 6, gap + 6), reason=reason)
        for what, *columns in zip(("Colburn j", "Fanning f"), published, ours, expected, strict=True)
        for at, one, other, gap in np.transpose([reynolds, *columns]).tolist()
    ]


def _bare_bank() -> list[Reference]:
    """The figures are those of a deep bank, at second hand."""
    reynolds, *thousandths = np.array(BARE_BANK)
    bank = Bank(*np.array([0.01, 1.5, 1.25, 20, 1, 1]))
    ours = _colburn_and_fanning(PlainPipes(bank), bank.open_fraction(), bank.bare_area, reynolds)
    return _against_bank("Bare bank", reynolds, np.divide(thousandths, 1000), ours, ((9,), (2.7,)))


def _finned_bank(name: str, plate: bool, sizes: Any, laws: Any, at: Any, gaps: Any) -> list[Reference]:
    """`sizes` [mm] are the diameter, both pitches, and the fins' height (not for plates), thickness and pitch."""
    reynolds, (diameter, across, along, height, thickness, pitch) = np.array(at), np.divide(sizes, 1000)
    bank = Bank(diameter, across / diameter, along / diameter, *np.array([20, 1, 1]))
    pipes = FinnedPipes(bank, Fins(height, thickness, pitch, np.array(200), np.array(plate)))
    ours = _colburn_and_fanning(pipes, pipes.opening, pipes.fin_area + pipes.root_area, reynolds)
    published = [constant * (reynolds / 1000) ** exponent for constant, exponent in laws]
    return _against_bank(name, reynolds, published, ours, gaps)


def _textbook() -> list[Reference]:
    """Seven rows of eight 16.4 mm tubes, 1 m long and at 70 °C, in air that arrives at 6 m/s and 15 °C."""
    diameter, across, along, rows, per_row, difference = 0.0164, 0.0313, 0.0343, 7, 8, 70 - 15
    bank = Bank(*np.array([diameter, across / diameter, along / diameter, rows, 1, per_row * across]))
    air = Fluid(*np.array([1.217, 1007, 1.217 * 14.82e-6, 0.0253]))
    mass_flow, pipes = 6 * air.density * bank.face_area, PlainPipes(bank)
    flux, capacity = mass_flow / (bank.open_fraction() * bank.face_area), mass_flow * air.specific_heat
    reynolds = flux * diameter / air.viscosity
    coefficient = pipes.nusselt(reynolds, air.prandtl) * air.conductivity / diameter
    pressure_drop = pipes.loss(reynolds) * flux**2 / (2 * air.density)
    duty = -capacity * difference * np.expm1(-coefficient * rows * per_row * bank.bare_area / capacity)
    reason = "the book uses Zukauskas's correlation and charts, and at these wide pitches we use the VDI's"
    alike = float(pipes.zukauskas(reynolds, air.prandtl) * air.conductivity / diameter)
    rounded = "the book rounds the constant to 0.34 and corrects for the wall's Prandtl number"
    return [
        _book("Film coefficient after Zukauskas", "W/(m²·K)", 135.6, alike, 0.05, (0, 2), reason=rounded),
        _book("Film coefficient", "W/(m²·K)", 135.6, coefficient, 0.05, (4, 6), reason=reason),
        _book("Duty", "kW/m", 19.4, duty / 1000, 0.05, (3, 5.5), reason=reason),
        _book("Pressure drop", "Pa", 246, pressure_drop, 0.5, (-5.5, -3), reason=reason),
    ]
