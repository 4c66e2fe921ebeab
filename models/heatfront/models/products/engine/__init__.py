"""A gas engine that makes electricity and heat. The digester has the same one built in."""

from dataclasses import replace
from functools import partial

import numpy as np

from heatfront.models import Climate, Job, Note, Output, Port, Range
from heatfront.models.arrays import Array, Columns, Design, Outputs, as_columns
from heatfront.models.climate.climate import DAYS
from heatfront.models.contract.declarations import NOTHING
from heatfront.models.contract.ports import replaced
from heatfront.models.economics.carbon import FUEL_CARBON
from heatfront.models.economics.costs import price
from heatfront.models.economics.items import Charge, Costs
from heatfront.models.economics.prices import CHP_ENGINE
from heatfront.models.economics.sales import HEAT_PRICE_SWING, annual_kwh
from heatfront.models.physics.combustion import FUELS, flue_stream
from heatfront.models.products.engine import operation
from heatfront.models.products.shorthand import (
    amount,
    default_study,
    limit,
    number,
    part,
    power_series,
    product_model,
    yearly,
)

_GROSS_OVER_LOWER = float(FUELS["methane"].heating_values(0)[1] / FUELS["methane"].heating_value)
_GAS = price("methane_price", "EUR/kWh", 0.06, "Biogas, on its gross heating value", basic=True)
_SITE = price("site_price", "EUR/kW", operation.SITE_WORKS, "The site's works, as for the engine", kind="electricity")
_SITE_WORKS = "Reception, digestate store, pipes, controls, grid connection and planning"
_ITEMS = (
    part("site_cost", "Site works", "chp_power", replace(CHP_ENGINE, price=_SITE), meaning=_SITE_WORKS),
    yearly("gas_cost", "Gas", "The biogas", Charge(_GAS, "gas_kwh", carbon=FUEL_CARBON)),
)
COSTS = Costs(operation.COST_ITEMS + _ITEMS, interest=6, lifetime=20, upkeep=2)

_recalled = partial(number, source="recalled")
_POWER = {"power": "kW"}
FUEL = Port(
    "fuel", "in", "methane", daily=_POWER, replaces=("methane_power", "methane_price", "fuel_carbon", "gas_cost")
)
HEAT = Port(
    "heat",
    "out",
    "heat",
    daily=_POWER,
    values={"temperature": "°C", "availability": ""},
    replaces=(
        *("other_heat", "other_heat_steady", "heat_sale_price", "heat_price_swing", "heat_carbon", "heat_credit"),
        *("sold_heat", "dumped_heat", "to_others", "to_cooler"),
    ),
    adds=(_recalled("usable_temperature", "°C", 80, 40, 110, "The hottest supply that its cooling water gives"),),
)
# fmt: off
EXHAUST = Port(
    "exhaust", "out", "hot gas",
    daily=_POWER | {"running": ""},
    values={"flow": "kg/s", "temperature": "°C", "air_ratio": "", "availability": ""},
    implies={"hot_gas": "engine-exhaust", "fuel": "biogas", "draught": "fan"},
    replaces=("chp_heat_efficiency",),
    adds=(
        _recalled("jacket_efficiency", "", 0.22, 0, 0.4, "Heat of jacket and oil, over the fuel's lower heating value",
                  spread=(0.85, 1.05)),
        _recalled("exhaust_temperature", "°C", 480, 200, 700, "At full load", spread=(-20, 20), basic=True),
        _recalled("air_ratio", "", 1.6, 1, 2.5, "Air over the least that burns the gas"),
        number("exchanger_share", "", 0.05, 0, 0.3, "Share of the unit's price that its own exhaust exchanger takes"),
        Output("energy_share", "", "Electricity, jacket and exhaust together, over the fuel's lower heating value"),
        limit("energy_share", "<=", 1, "It gives more than its fuel holds. Check {jacket_efficiency!n}, "
              "{exhaust_temperature!n} and {air_ratio!n} against its data sheet.", nominal_only=True),
    ),
)
# fmt: on
PORTS = (FUEL, HEAT, EXHAUST)

_SUPPLY = number("methane_power", "kW", 650, 10, 50_000, "Steady gas, on its lower heating value", basic=True)
_INPUTS = (_SUPPLY, *operation.INPUTS, HEAT_PRICE_SWING, *COSTS.inputs)
_OUTPUTS = (
    *COSTS.outputs,
    Output("chp_power", "kW", "Electric rating", headline=True, label="CHP rating", kind="electricity"),
    amount("annual_gas", "MWh/yr", "Supplied, on its lower heating value"),
    amount("annual_heat", "MWh/yr", "Heat that its cooling water takes up", gain=True),
    *(replace(item, headline=item.name == "electricity") for item in operation.OUTPUTS if item.name != "engine_heat"),
)
_SERIES = (
    power_series("gas", "Supplied, on its lower heating value", "annual_gas"),
    power_series("heat", "Heat that its cooling water takes up", "annual_heat", headline=True),
    *(item for item in operation.SERIES if item.name != "from_engine"),
)


def _operate(given: Columns, climate: Climate) -> tuple[Columns, Array, operation.Engine]:
    """The inputs in use, the daily methane [W], and the engine's year."""
    inputs = dict(given)
    if EXHAUST.connected(given):
        inputs["chp_heat_efficiency"] = given["jacket_efficiency"]
        inputs["chp_price"] = given["chp_price"] * (1 - given["exchanger_share"])
    methane = 1000 * (given["fuel.power"] if FUEL.connected(given) else given["methane_power"][:, None])
    return inputs, methane, operation.dispatch(inputs, climate, methane, np.zeros((1, 1)))


def _compute(given: Columns, climate: Climate) -> Outputs:
    inputs, methane, engine = _operate(given, climate)
    heat, gas = engine.to_others + engine.to_cooler, annual_kwh(methane)
    columns = {**inputs, **operation.annual(inputs, climate, engine), "gas_kwh": _GROSS_OVER_LOWER * gas}
    columns |= {"annual_gas": gas / 1000, "annual_heat": annual_kwh(heat) / 1000}
    if HEAT.connected(given):
        columns |= {"heat.temperature": given["usable_temperature"], "heat.availability": given["chp_availability"]}
        columns["heat.power"] = heat / 1000
    if EXHAUST.connected(given):
        columns |= _exhaust(inputs, engine)
    return columns | COSTS.compute(columns, without=replaced(PORTS, given))


def _exhaust(inputs: Columns, engine: operation.Engine) -> Outputs:
    """The engine runs at its rating or stands."""
    mass, share = flue_stream(FUELS["biogas"], inputs["air_ratio"], inputs["exhaust_temperature"])
    efficiency, power = inputs["chp_efficiency"], engine.electric_power / 1000
    return {
        "exhaust.power": power * (share / efficiency)[:, None],
        "exhaust.running": power / np.maximum(engine.rating, 1e-9)[:, None],
        "exhaust.flow": 1000 * engine.rating / efficiency * mass,
        "exhaust.temperature": inputs["exhaust_temperature"],
        "exhaust.air_ratio": inputs["air_ratio"],
        "exhaust.availability": inputs["chp_availability"],
        "energy_share": efficiency + inputs["jacket_efficiency"] + share,
    }


def _series(design: Design, climate: Climate) -> dict[str, Array]:
    _, methane, engine = _operate(as_columns(design), climate)
    watts = engine._asdict() | {"gas": methane, "heat": engine.to_others + engine.to_cooler}
    return {item.name: np.broadcast_to(watts[item.name].ravel() / 1000, DAYS) for item in _SERIES}


def _ranges(inputs: Design) -> dict[str, Range]:
    """In a plant it is rated for all the gas, which differs from design to design."""
    enough = inputs["methane_power"] * inputs["chp_efficiency"]
    return {} if FUEL.connected(inputs) else {"chp_power": Range(enough // 2 + 1, 1.2 * enough // 1 + 2, 1)}


def _remarks(design: Design, climate: Climate) -> list[str]:
    flared = design["flared_methane"] / max(design["annual_gas"], 1e-9)
    text = "It is rated at {chp_power}, and makes {electricity} of electricity. {:%} of the methane is flared."
    return [Note(text, flared)]


def _checks(design: Design, climate: Climate) -> list[str]:
    text = (
        "Get quotations for the unit and the site's works, taken at {chp_cost} and {site_cost}. The maker must confirm "
        "an electric efficiency of {chp_efficiency:%} at this size, and the buyer a price of {export_price}."
    )
    return [Note(text)]


ENGINE = product_model(
    name="engine",
    title="Biogas engine for heat and power",
    description="A CHP unit with constant efficiencies, its flare and its heat customers, day by day through a year.",
    compute=_compute,
    seconds_per_design=1e-5,
    inputs=_INPUTS,
    outputs=_OUTPUTS,
    cautions=operation.CAUTIONS,
    study=default_study("capital_cost", maximize=("electricity",), reliability=0.0),
    # As a job's, this baseline is also that of any system: a plant that sells power is judged against building none.
    jobs=(Job("chp", "Engine on biogas", when={}, baseline=NOTHING),),
    sources=("Bavarian State Research Centre for Agriculture (github.com/mast-lfl/Biogas-potential-paper-2022).",),
    ports=PORTS,
    ranges=_ranges,
    remarks=_remarks,
    checks=_checks,
    series=_series,
    series_outputs=_SERIES,
)
MODELS = (ENGINE,)
