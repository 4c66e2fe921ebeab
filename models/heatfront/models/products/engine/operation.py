"""A CHP engine with its flare and its heat customers. It knows nothing of the tank.

`dispatch` takes each day's methane and the plant's own heat demand, and `annual` gives `OUTPUTS` and the quantities
that `COST_ITEMS` charge. The model round it must also declare `HEAT_PRICE_SWING`.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from heatfront.models import Climate, Input, Note, Quantity
from heatfront.models.arrays import Array, Columns, Outputs, given_or
from heatfront.models.economics.carbon import ELECTRICITY_CARBON, HEAT_CARBON
from heatfront.models.economics.costs import price
from heatfront.models.economics.items import Charge
from heatfront.models.economics.prices import CHP_ENGINE, ELECTRICITY_PRICE, STOCK_RATINGS
from heatfront.models.economics.sales import CUSTOMERS, HEAT_SALE_PRICE, annual_kwh, customer_demand, winter_kwh
from heatfront.models.physics.heat_sources import chp_output
from heatfront.models.products.shorthand import amount, caution, hardware, part, power_series, yearly

_MAX_RATING = 1e6  # kW
_MIN_BURNT = 0.95  # Of the methane, while the engine runs.
_WHOLESALE = 0.08  # EUR/kWh
# EUR/kW at the priced engine: reception, digestate store, pipes, controls, grid connection and planning.
SITE_WORKS = 2200.0
_BAVARIA = "sourced: Bavarian plants average 0.37 to 0.39 (LfL, 2024)"
_OWN_USE = "fitted: with the mixers, to the 8.8 % that Bavarian plants use (LfL, 2024)"

_share, _power = partial(Input, low=0, high=1), partial(Input, low=0, kind="electricity")
_electric = partial(_share, low=0.1, high=0.46, source=_BAVARIA, spread=(0.93, 1.05), label="CHP electric efficiency")
_thermal = partial(_share, high=0.54, source="recalled", spread=(0.85, 1.05), label="CHP heat efficiency")
_rating = partial(hardware, kind="electricity", stock=STOCK_RATINGS)
INPUTS = (
    _rating("chp_power", "kW", None, 0, _MAX_RATING, "Enough for all the gas", label="CHP rating"),
    _electric("chp_efficiency", "", 0.38, "Electricity over the fuel's lower heating value"),
    _thermal("chp_heat_efficiency", "", 0.43, "Recovered heat over the fuel's lower heating value"),
    _share("chp_availability", "", 0.92, "Share of the time it runs", spread=(0.93, 1.04), label="CHP availability"),
    _share("auxiliary_share", "", 0.043, "Of output, for feeder, pumps and fans", source=_OWN_USE, spread=(0.6, 1.4)),
    *CUSTOMERS,
    _share("export_price_swing", "", 0, "Share by which sold electricity is dearer in midwinter and cheaper in summer"),
)

OUTPUTS = (
    amount("engine_heat", "MWh/yr", "The plant's own heat from the engine"),
    amount("sold_heat", "MWh/yr", "The engine's heat that others take", gain=True),
    amount("dumped_heat", "MWh/yr", "The engine's heat that nobody takes"),
    amount("electricity", "MWh/yr", "Made by the engine", gain=True, kind="electricity"),
    amount("flared_methane", "MWh/yr", "What the engine cannot take: beyond its rating, or while it stands"),
)
SERIES = (
    power_series("from_engine", "The plant's own heat from the engine", "engine_heat", label="Heat from engine"),
    power_series("to_others", "The engine's heat that others take", "sold_heat", label="Heat sold"),
    power_series("to_cooler", "The engine's heat that nobody takes", "dumped_heat", label="Heat dumped"),
    power_series("electric_power", "Made by the engine", "electricity", kind="electricity"),
)
CAUTIONS = (caution("small_engine", "The engine is too small, so gas is flared. Raise {chp_power!n}, or unset it."),)

_TARIFF = Note("Annual mean for sold electricity: a wholesale {}", Quantity(_WHOLESALE, "EUR/kWh", "electricity"))
_EXPORT = _power("export_price", "EUR/kWh", None, _TARIFF, high=18, spread=(0.7, 1.4), basic=True)
_SERVICE = price("chp_service_price", "EUR/kWh", 0.015, "On its output", kind="electricity", label="CHP service price")
_AUXILIARIES = (Charge(ELECTRICITY_PRICE, "auxiliary_kwh", carbon=ELECTRICITY_CARBON),)
_POWER_SALES = (Charge(_EXPORT, "export_kwh", carbon=ELECTRICITY_CARBON), Charge(_EXPORT, "export_winter"))
_HEAT_SALES = (Charge(HEAT_SALE_PRICE, "saleable_kwh", carbon=HEAT_CARBON), Charge(HEAT_SALE_PRICE, "saleable_winter"))
FORGONE_SALES = (
    Charge(HEAT_SALE_PRICE.name, "forgone_kwh", carbon=HEAT_CARBON),
    Charge(HEAT_SALE_PRICE.name, "forgone_winter"),
)
"""What the plant's own heat costs: the sales that it displaces."""

COST_ITEMS = (
    part("chp_cost", "CHP unit", "chp_power", CHP_ENGINE, meaning="Engine and generator"),
    yearly("auxiliary_cost", "Auxiliaries", "Electricity of feeder, pumps and fans", *_AUXILIARIES),
    yearly("engine_service", "Engine service", "Oil and overhauls", Charge(_SERVICE, "export_kwh")),
    yearly("power_credit", "Electricity sold", "Value of the electricity, negative", *_POWER_SALES, credit=True),
    yearly("heat_credit", "Heat for sale", "What others would pay for all of it, negative", *_HEAT_SALES, credit=True),
)


class Engine(NamedTuple):
    """Its rating [kW], and daily means [W] (designs × days, or a single column). The first four are `SERIES`."""

    from_engine: Array
    to_others: Array
    to_cooler: Array
    electric_power: Array
    flared: Array
    forgone: Array  # What others would have bought, had the plant not taken it.
    rating: Array


def dispatch(inputs: Columns, climate: Climate, methane: Array, heat: Array) -> Engine:
    """Burn each day's `methane` [W, lower heating value]. The engine's stops are spread evenly over the year.

    Its heat goes first to the plant's own demand `heat` [W], then to other users, and the rest to a cooler.
    """
    enough = np.minimum(inputs["chp_efficiency"] * methane.max(axis=1) / 1000, _MAX_RATING)
    rating = given_or(inputs["chp_power"], enough)
    if not methane.any():
        return Engine._make((*[methane[:, :1]] * 6, rating))
    efficiencies = inputs["chp_efficiency"][:, None], inputs["chp_heat_efficiency"][:, None]
    burnt, power, recovered = chp_output(methane, 1000 * rating[:, None], *efficiencies)
    running, wanted = inputs["chp_availability"][:, None], customer_demand(inputs, climate)
    taken = np.minimum(heat, recovered)
    sold = np.minimum(recovered - taken, wanted)
    return Engine(
        from_engine=running * taken,
        to_others=running * sold,
        to_cooler=running * (recovered - taken - sold),
        electric_power=running * power,
        flared=methane - running * burnt,
        forgone=running * (np.minimum(recovered, wanted) - sold),
        rating=rating,
    )


def annual(inputs: Columns, climate: Climate, engine: Engine) -> Outputs:
    """The outputs, the derived inputs, the quantities that are charged, and the `site_works` [EUR] that it needs."""
    taken, sold, dumped, power, flared, forgone = map(annual_kwh, engine[:-1])
    sold_winter, forgone_winter = (winter_kwh(daily, climate) for daily in (engine.to_others, engine.forgone))
    methane = flared + power / inputs["chp_efficiency"]
    return {
        "chp_power": engine.rating,
        "export_price": given_or(inputs["export_price"], np.minimum(inputs["electricity_price"], _WHOLESALE)),
        "engine_heat": taken / 1000,
        "sold_heat": sold / 1000,
        "dumped_heat": dumped / 1000,
        "electricity": power / 1000,
        "flared_methane": flared / 1000,
        "small_engine": flared > (1 - inputs["chp_availability"] * _MIN_BURNT) * methane,
        "auxiliary_kwh": inputs["auxiliary_share"] * power,
        "export_kwh": power,
        "export_winter": inputs["export_price_swing"] * winter_kwh(engine.electric_power, climate),
        "saleable_kwh": sold + forgone,
        "saleable_winter": inputs["heat_price_swing"] * (sold_winter + forgone_winter),
        "forgone_kwh": forgone,
        "forgone_winter": inputs["heat_price_swing"] * forgone_winter,
        "site_works": CHP_ENGINE.cost({"chp_price": SITE_WORKS, "chp_power": engine.rating}),
    }
