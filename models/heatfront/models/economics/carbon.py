"""Emission factors of energy, and the price of carbon. They are inputs, so a study can replace each of them."""

from functools import partial

from heatfront.models.contract.declarations import Input

__all__ = ["CARBON_PRICE", "ELECTRICITY_CARBON", "FUEL_CARBON", "HEAT_CARBON"]

_GAS = 0.184  # kg/kWh
_UK = "sourced: natural gas, in the UK government's conversion factors for 2020"
_BOILER = "computed: natural gas, in a boiler with an assumed gross efficiency of 85 %"
_EUROPE = "sourced: the mean of Europe's six largest economies in 2023 (Electricity Maps); the countries from Ember"
_GRID = "CO₂ equivalent of the grid's electricity. In 2023 France had 0.06, Germany 0.38 and India 0.71"
_FUEL = "CO₂ equivalent of the fuel, on its gross heating value"
_HEAT = "CO₂ equivalent of the heat that is bought or sold"
_factor = partial(Input, low=0, high=2)

CARBON_PRICE = Input("carbon_price", "EUR/t", 0, "Price of a tonne of CO₂ equivalent", low=0, high=5000)
FUEL_CARBON = _factor("fuel_carbon", "kg/kWh", _GAS, _FUEL, source=_UK)
HEAT_CARBON = _factor("heat_carbon", "kg/kWh", round(_GAS / 0.85, 3), _HEAT, source=_BOILER)
ELECTRICITY_CARBON = _factor("electricity_carbon", "kg/kWh", 0.253, _GRID, kind="electricity", source=_EUROPE)
