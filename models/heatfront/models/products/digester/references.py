"""Published values beside the ones that the model gives."""

import csv
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

import numpy as np

from heatfront.models import Climate, Model, Reference
from heatfront.models.arrays import Array, find_root
from heatfront.models.climate.climate import DAYS, HOURS
from heatfront.models.climate.synthetic_year import MONTH_DAYS
from heatfront.models.contract.declarations import Value
from heatfront.models.products.digester.substrates import SUBSTRATES
from heatfront.models.products.shorthand import compared

_PAPER = "Ratushniak and Anokhina"
# Half of the last printed digit, ties included.
_PRINTED = 0.05 + 1e-6
# Digester temperature, resistance and outdoor temperature of the cells that the paper cuts short.
_TRUNCATED = {(10, 3, 15), (15, 3, 20), (32, 3, 0), (32, 3, -15), (45, 3, 10), (45, 3, -5)}
_PINNED = "The accepted gap pins our own result, and validates nothing."
_FOOT, _BTU_AN_HOUR, _IMPERIAL_U = 0.3048, 0.29307107, 5.678263

# Diameter, wall, buried depth and mean level [m], and the year's rises of level [m] (Hafner and Mjöfors, 2023).
STORES = {"A": (36, 3, 0, 2.5, 4.17), "B": (22, 4, 3, 1.99, 5.4), "D": (36, 4, 2, 1.34, 2.33)}


def insulation_for(model: Model, resistance: Array, **inputs: float) -> Array:
    """The wall insulation [mm] that gives the wall each resistance [m² K/W]."""

    def miss(thickness: Array) -> Array:
        return np.asarray(model(0, wall_insulation=thickness, **inputs)["wall_resistance"] - resistance)

    return find_root(miss, np.zeros_like(resistance), np.full_like(resistance, 1000))


def references(model: Model) -> Iterator[Reference]:
    for rows in (_paper, _boiler_shares, _feed_heating, _handbook_tanks, _slab, _farm_plants, _stores):
        yield from rows(model)


def _rows(name: str) -> list[list[str]]:
    """Of a data file, without its first line, which says where it comes from."""
    return list(csv.reader(files(__package__).joinpath("data", name).read_text(encoding="utf-8").splitlines()[1:]))


def _paper(model: Model) -> Iterator[Reference]:
    """Every cell of its tables, and the extremes that its text gives."""
    header, *rows = _rows("paper_heat_flux.csv")
    table, outdoors = np.array(rows, dtype=float), [int(air) for air in header[2:]]
    walls = {"temperature": table[:, 0], "wall_insulation": insulation_for(model, table[:, 1])}
    fluxes = np.transpose([model(air, **walls)["wall_heat_flux"] for air in outdoors])
    cells = [(int(inside), int(resistance), air) for inside, resistance in table[:, :2] for air in outdoors]
    computed = dict(zip(cells, fluxes.flat, strict=True))
    for cell, flux in sorted(zip(cells, table[:, 2:].ravel().tolist(), strict=True)):
        what = "Wall heat flux at {} °C inside, R = {} m²K/W, {} °C outside".format(*cell)
        # A truncated cell lacks up to one unit of its last digit.
        fault = {"erratum": "The cell is truncated.", "expected_gap": (0, 0.1) if flux > 0 else (-0.1, 0)}
        yield compared(_PAPER, what, "W/m²", flux, computed[cell], _PRINTED, **fault if cell in _TRUNCATED else {})
    extremes = "The conclusion gives the 50 °C row at -20 °C as the extremes, and writes °C for W/m²."
    frost = "The text disagrees with the paper's own table."
    coldest = [flux for cell, flux in computed.items() if cell[2] == -20]
    # What the text says, ours, and what the paper's own tables give instead, to the text's precision.
    claims = [
        ("Largest flux of all", 70, max(computed.values()), 75, extremes),
        ("Smallest flux at -20 °C", 17.5, min(coldest), 7.5, extremes),
        ("Smallest psychrophilic flux in frost, R = 1", 20, computed[10, 1, -5], 15, frost),
        ("Largest psychrophilic flux in frost, R = 1", 35, computed[15, 1, -20], 35, ""),
        ("Smallest mesophilic flux in frost, R = 1", 45, computed[32, 1, -5], 37, frost),
        ("Largest mesophilic flux in frost, R = 1", 65, computed[45, 1, -20], 65, ""),
    ]
    for what, said, ours, tabled, why in claims:
        gap = tabled - said - 0.5, tabled - said + 0.5
        yield compared(_PAPER, what, "W/m²", said, ours, 0.5, erratum=why, expected_gap=gap)


def _boiler_shares(model: Model) -> Iterator[Reference]:
    why = f"The paper names no plant or climate, and a milder one needs less. {_PINNED}"
    for station, gap in {"kyiv": (-8, -5), "vinnytsia": (-8, -5), "yakutsk": (5, 8)}.items():
        what = f"Boiler's share of the gas, 30-40 % (our default tank in {station.title()})"
        yield compared(_PAPER, what, "%", 35, 100 * model(station)["self_consumption"], 5, reason=why, expected_gap=gap)


def _feed_heating(model: Model) -> Iterator[Reference]:
    bsm2 = model(10, feed_rate=178.467, feed_temperature=14.858, temperature=35, slurry_specific_heat=4186)
    ours = bsm2["feed_heat"] * 1000 / DAYS
    yield compared("BSM2 (worked from its digester's inflow)", "Feed heating to 35 °C", "kWh/d", 4180, ours, 0.5)
    textbook = model(10, feed_rate=90.7, feed_temperature=10, temperature=32, slurry_specific_heat=4200)
    ours = textbook["feed_heat"] * 1000 / HOURS
    yield compared("Metcalf & Eddy (inputs recalled)", "Heating 90.7 t/d from 10 to 32 °C", "kW", 97.0, ours, 0.05)


def _handbook_tanks(model: Model) -> list[Reference]:
    """Two tanks of 48 by 15 ft at 95 °F, with fixed U-values. This checks areas and units, not the ground's model."""
    diameter, height = 48 * _FOOT, 15 * _FOOT
    volume = np.pi / 4 * diameter**2 * height
    tank = {"feed_rate": volume / 25, "aspect_ratio": height / diameter, "freeboard": 0, "temperature": 35}

    def loss(output: str, fahrenheit: float, **inputs: float) -> float:
        return 2 * float(model((fahrenheit - 32) / 1.8, **tank, **inputs)[output][0]) * 1e6 / HOURS / _BTU_AN_HOUR

    dry, wet = insulation_for(model, 1 / (_IMPERIAL_U * np.array([0.18, 0.25])), **tank)
    # A floor of fixed U is a flat disc, which in this model is the roof.
    disc = loss("roof_loss", 40, roof_insulation=0, roof_base_resistance=1 / (_IMPERIAL_U * 0.12))
    losses = [
        ("Wall in dry soil", 42_751, loss("wall_loss", 25, wall_insulation=dry, buried_fraction=0.25)),
        ("Wall in groundwater", 15_551, loss("wall_loss", 40, wall_insulation=wet, buried_fraction=0.75)),
        ("Floor", 23_886, disc),
    ]
    source = "civilengineeringhandbook.tk, primary digester heating"
    return [Reference(source, f"{what}, at a fixed U", "Btu/h", said, ours, 0.5) for what, said, ours in losses]


def _slab(model: Model) -> Iterator[Reference]:
    """A bare slab of 12 by 12 m, as a disc of that area, whose concrete only gives the wall's foot its width."""
    tank = {"tank": "existing", "existing_diameter": 24 / np.sqrt(np.pi), "old_wall_insulation": 0}
    layers = {"concrete_thickness": 240, "concrete_conductivity": 60, "inner_film_resistance": 1 / 7.95 - 0.004}
    inputs: dict[str, Any] = {**tank, **layers, "soil_conductivity": 1.9, "foot_bridge": 0}
    watts = 20 * model(10, **inputs)["ground_conductance"]
    source = "IEA BESTEST (Neymark and Judkoff, 2008), case GC60b by TRNSYS"
    why = "A disc has 11 % less edge than the square, and our soil has no fixed temperature at 15 m."
    yield compared(source, "Heat through a bare slab", "W", 2113, watts, 25, reason=why, percent=(-15, 0))


def _farm_plants(model: Model) -> Iterator[Reference]:
    """Yields are the presets' after 60 days, diluted so that they can be stirred. The ordinance names no time."""
    drier = f"The ordinance's yield implies a thicker slurry than the preset's 4.8 % of dry matter. {_PINNED}"
    rounded = f"Standard yields count all of a laboratory's yield, which a stirred tank does not reach. {_PINNED}"
    source = "German Biomass Ordinance (2012)"
    for name, standard in {"cattle-slurry": 17, "pig-slurry": 12, "maize-silage": 106, "food-waste": 57}.items():
        fed = SUBSTRATES.apply(model, [{"name": name, "rate": 1}, {"name": "water", "rate": 3}])
        what, ours = f"Methane from a tonne of {name.replace('-', ' ')}", fed(10, retention_time=60)["methane_flow"]
        why, gap = (drier, (-40, -30)) if name == "pig-slurry" else (rounded, (-10, 0))
        yield compared(source, what, "m³/t", standard, ours, 0.07 * standard, reason=why, percent=gap)
    farm = SUBSTRATES.apply(model, [{"name": "cattle-slurry", "rate": 36}, {"name": "maize-silage", "rate": 5}])
    rated, source = farm(10, heat_source="chp"), "Bavarian plants (LfL, 2024), to which auxiliary_share is fitted"
    ours = 100 * rated["own_electricity"] / rated["electricity"]
    yield compared(source, "Own use of a farm plant's electricity", "%", 8.8, ours, 2, kind="measured")


def store_inputs(model: Model, name: str) -> dict[str, Value]:
    """A measured store, at its mean level all year."""
    diameter, wall, buried, level, rises = STORES[name]
    return {
        **model.designs["store"],
        "tank": "existing",
        "existing_diameter": diameter,
        "existing_height": wall,
        "freeboard": wall - level,
        "buried_fraction": buried / wall,
        "old_wall_insulation": 0,
        "feed_rate": np.pi / 4 * diameter**2 * rises / DAYS,
    }


_STORE_GAPS = {("B", "annual mean"): (-2, -1), ("B", "warmest month"): (-3.5, -2.5)}


def _stores(model: Model) -> Iterator[Reference]:
    """From monthly weather. still_resistance, feed_warming and open slurry's absorptance are fitted to these."""
    source = "Hafner and Mjöfors (2023), to which three defaults are fitted"
    why = f"The level is held at its mean, and the store's crust and inflow are not recorded. {_PINNED}"
    rows = _rows("stores.csv")
    for name in STORES:
        air, sun, measured = np.array([row[2:] for row in rows if row[0] == name], dtype=float).T
        climate = Climate(name, np.repeat(air, 24 * MONTH_DAYS), -15, -25, sun=np.repeat(sun, 24 * MONTH_DAYS))
        days = model.year(store_inputs(model, name), climate)["tank_temperature"]
        ours = np.add.reduceat(days, np.cumsum(MONTH_DAYS) - MONTH_DAYS) / MONTH_DAYS
        for what, of in (("annual mean", np.mean), ("coldest month", np.min), ("warmest month", np.max)):
            values = round(float(of(measured)), 1), float(of(ours))
            explained: Any = {"kind": "measured", "reason": why, "expected_gap": _STORE_GAPS.get((name, what))}
            # The tolerance is 1 K, since the record is the mean of two sensors and not of the volume.
            yield Reference(source, f"Open store {name}, {what}", "°C", *values, 1, **explained)
