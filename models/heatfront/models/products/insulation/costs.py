"""What the insulation costs to install, and what the heat that still passes it costs each year."""

from heatfront.models.economics.carbon import ELECTRICITY_CARBON, FUEL_CARBON
from heatfront.models.economics.items import Charge, Costs
from heatfront.models.economics.prices import ELECTRICITY_PRICE, FUEL_PRICE
from heatfront.models.products.insulation import inputs as case
from heatfront.models.products.shorthand import charge, part, yearly

_FITTED = "fitted, for wool on pipes, to the NIA's installed prices of 2020, with a dollar taken as a euro"
_LAYERS = (
    charge("insulation_volume", "insulation_price", "EUR/m³", None, "The material, as it is sold"),
    charge("inner_volume", "inner_price", "EUR/m³", None, "The inner layer's material", when=case.TWO_LAYERS),
    charge("all_layers", "fitting_price", "EUR/m³", None, "Fitting the layers; 0 if their prices include it"),
)
_JACKET = (
    charge("jacket_area", "jacket_price", "EUR/m²", None, "The jacket, installed"),
    charge("barrier_area", "barrier_price", "EUR/m²", 15, "Vapour barrier on cold fibre", when=case.MAY_SWEAT),
)
_LABOUR = (
    charge("new_length", "pipe_labour_price", "EUR/m", 37, "Access and fixing", source=_FITTED, when=case.PIPE),
    charge("new_wall", "wall_labour_price", "EUR/m²", 40, "Access and fixing", when=case.NOT_PIPE),
)
_COVERS = charge("covered_area", "cover_price", "EUR/m²", 450, "Valve covers, by the valves' surface")
_STRIPPING = charge("stripped_area", "stripping_price", "EUR/m²", 20, "Removing the present insulation")
_FUEL = Charge(FUEL_PRICE, "annual_fuel", carbon=FUEL_CARBON)
_POWER = Charge(ELECTRICITY_PRICE, "annual_electricity", carbon=ELECTRICITY_CARBON)

_ITEMS = (
    part("insulation_cost", "Insulation", "insulation_volume", *_LAYERS, meaning="All layers"),
    part("jacket_cost", "Jacket", "jacket_area", *_JACKET, meaning="Cladding, and any vapour barrier"),
    part("labour_cost", "Access and fixing", "", *_LABOUR, meaning="Work that does not grow with the thickness"),
    part("cover_cost", "Valve covers", "valves", _COVERS, meaning="Removable covers", when=case.VALVES),
    part("stripping_cost", "Stripping", "", _STRIPPING, meaning="Removing the present insulation", when=case.EXISTING),
    yearly("fuel_cost", "Fuel", "Fuel that makes up the loss", _FUEL, when=case.HEATED),
    yearly("electricity_cost", "Electricity", "Power that removes the gain", _POWER, when=case.COOLED),
)
COSTS = Costs(_ITEMS, interest=6, lifetime=20, upkeep=1)
