"""What the heaters cost to make, wire and run. All prices are assumed, and those of parts are a maker's."""

from functools import partial

from heatfront.models.arrays import Array, Columns
from heatfront.models.economics.carbon import ELECTRICITY_CARBON
from heatfront.models.economics.costs import capital_recovery_factor, price
from heatfront.models.economics.items import Charge, Costs
from heatfront.models.products.shorthand import charge, part, yearly
from heatfront.models.products.storage_heater.inputs import FAN, FOIL, STATIC

_PANEL_SHARE = 0.5  # of the controls' price, assumed for a direct heater's
_BOTH = "Charging and direct elements"

_BRICKS = charge("storage_mass", "brick_price", "EUR/kg", 1, "Storage brick")
_CASING = (
    charge("casing_area", "casing_price", "EUR/m²", 30, "Casing"),
    charge("foil_area", "foil_price", "EUR/m²", 8, "Foil that lines an air channel", when=FOIL),
)
_ELEMENTS = charge("element_power", "element_price", "EUR/kW", 15, _BOTH, kind="electricity")
_CONTROLS = (
    charge("fans", "fan_controls_price", "EUR", 150, "Fan and controls", when=FAN),
    charge("dampers", "damper_controls_price", "EUR", 80, "A static heater's damper and controls", when=STATIC),
)
_WIRING = charge("circuits", "circuit_price", "EUR", 80, "Wiring one circuit")
_FLOOR = charge("floor_area", "floor_price", "EUR/(m²·yr)", 100, "Rent of the floor under the heaters")
_ITEMS = (
    yearly("annual_bill", "", "Electricity", Charge("price_paid", "annual_energy", carbon=ELECTRICITY_CARBON)),
    yearly("floor_cost", "Floor space", "Rent of the floor taken", _FLOOR),
    part("core_cost", "Core", "storage_mass", _BRICKS, meaning="Bricks"),
    part("insulation_cost", "Insulation", "insulation_volume", Charge("boards"), meaning="All layers"),
    part("casing_cost", "Casing", "casing_area", *_CASING, meaning="Sheet metal, and any foil"),
    part("element_cost", "Elements", "element_power", _ELEMENTS, meaning=_BOTH),
    part("controls_cost", "Controls", "heaters", *_CONTROLS, meaning="Fan or damper, and controls"),
    part("wiring_cost", "Wiring", "circuits", _WIRING, meaning="Circuits to the heaters"),
)
COSTS = Costs(_ITEMS, interest=6, lifetime=15, upkeep=1)

_rate = partial(price, kind="electricity", basic=True)
PRICES = (
    _rate("night_price", "EUR/kWh", 0.14, "Electricity at the night rate", label="Night rate"),
    _rate("day_price", "EUR/kWh", 0.30, "Electricity at the day rate", label="Day rate"),
    price("tariff_factor", "", 1, "Multiplies every price of a tariff"),
    *COSTS.inputs,
)


def gain_over_direct_heater(design: Columns) -> Array:
    """What storing heat saves a year [EUR/yr] against one direct heater, which hangs on the wall."""
    elements = design["heaters"] * design["direct_power"] * design["element_price"]
    direct_heater = elements + design["circuit_price"] + _PANEL_SHARE * design["controls_cost"] / design["heaters"]
    share = capital_recovery_factor(design["interest_rate"] / 100, design["lifetime"]) + design["upkeep"] / 100
    carbon = (design["annual_energy"] - design["rival_energy"]) * design["electricity_carbon"] / 1000
    extra = share * (design["capital_cost"] - direct_heater) + design["floor_cost"] + carbon * design["carbon_price"]
    gain: Array = design["tariff_saving"] - extra
    return gain
