"""Where the loop joins other parts: the load that it serves, heat that it is given, its flue and its main."""

from dataclasses import replace

from heatfront.models import Output, Port, Series
from heatfront.models.economics.carbon import HEAT_CARBON
from heatfront.models.economics.items import Charge
from heatfront.models.economics.sales import CUSTOMERS, HEAT_SALE_PRICE
from heatfront.models.products.glycol_loop.inputs import COIL
from heatfront.models.products.shorthand import amount, charge, gain, limit, part, yearly

_PLATES = charge("plate_rating", "plate_price", "EUR/kW", 40, "Plate exchanger and valves; less for a large one")
_SALES = Charge(HEAT_SALE_PRICE, "sold_heat", carbon=HEAT_CARBON)
FREE_HEAT_COSTS = (
    part("plate_cost", "Plate exchanger", "plate_rating", replace(_PLATES, exponent=0.7, reference=100)),
    yearly("heat_credit", "Heat sold", "Spare heat that others buy, negative", _SALES, credit=True),
)

# fmt: off
DEMAND = Port(
    "demand", "in", "heat demand",
    daily={"demand": "kW"},
    values={"design_load": "kW", "temperature": "°C"},
    sets={"heat_load": "design_load", "room_temperature": "temperature"},
    replaces=("load_temperature", "heat_loss_coefficient", "heat_gains", "heating_limit", "heating_season",
              "steady_load"),
    adds=(
        amount("coil_crowding", "", "The share that the coil takes of the room in its tank, if known", when=COIL),
        limit("coil_crowding", "<=", 1,
              "The coil does not fit in the tank. Raise {supply_temperature!n}, which shortens it.", when=COIL),
    ),
)
FREE_HEAT = Port(
    "free_heat", "in", "heat",
    daily={"power": "kW"},
    values={"temperature": "°C", "availability": ""},
    adds=(
        *CUSTOMERS,
        *(price for item in FREE_HEAT_COSTS for price in item.inputs),
        *(item.output for item in FREE_HEAT_COSTS),
        gain("free_heat_used", "kWh/yr", "The free heat that the loop takes", headline=True),
        gain("sold_heat", "kWh/yr", "The free heat that others buy"),
        amount("dumped_heat", "kWh/yr", "The free heat that nobody takes"),
        amount("plate_rating", "kW", "The most free heat that passes, to the loop and to others"),
        Output("free_heat_supply", "°C", "The hottest supply that the free heat can make"),
        Series("from_free_heat", "kW", "The free heat that the loop takes", total="free_heat_used", headline=True),
        Series("to_others", "kW", "The free heat that others buy", total="sold_heat", label="Heat sold"),
        Series("to_cooler", "kW", "The free heat that nobody takes", total="dumped_heat", label="Heat dumped"),
        limit("free_heat_supply", ">=", "supply_temperature",
              "The free heat is too cool for this supply. Lower {supply_temperature!n}."),
    ),
)
FLUE = Port(
    "flue", "out", "hot gas",
    daily={"power": "kW", "running": ""},
    values={"flow": "kg/s", "temperature": "°C", "air_ratio": "", "availability": "", "return_temperature": "°C",
            "efficiency": ""},
    # A condensing boiler has taken the heat of its flue gas already.
    holds={"heat_source": "boiler"},
    implies={"hot_gas": "flue-gas", "fuel": "methane", "cold_side": "water", "return_reset": 0},
)
MAIN = Port(
    "main", "out", "hot pipe",
    values={"diameter": "mm", "length": "m", "temperature": "°C", "mean_temperature": "°C", "hours": "h/yr",
            "efficiency": ""},
    replaces=("main_insulation", "insulation_price", "insulation_cost", "annual_main_loss", "main_loss"),
)
# fmt: on
PORTS = (DEMAND, FREE_HEAT, FLUE, MAIN)
