"""Lagging for an outdoor hot-water pipe: a model to copy. Its properties and prices are assumed round figures."""

import numpy as np

CONDUCTIVITY = {"mineral wool": 0.040, "polyurethane": 0.026}  # W/(m K)
PRICE = {"mineral wool": 350.0, "polyurethane": 700.0}  # EUR/m³, fitted
CLADDING_PRICE = 25.0  # EUR/m²
FILM_COEFFICIENT = 15.0  # W/(m² K), outside
CAPITAL_CHARGE = 0.08  # a year


def lagged_pipe(climate, thickness=50, material="mineral wool", diameter=114.3, temperature=90, heat_price=0.06):
    """One metre of lagged pipe, hot all year, in steady radial conduction."""
    conductivity = np.array([CONDUCTIVITY[name] for name in material])
    price = np.array([PRICE[name] for name in material])
    inner = diameter / 1000
    outer = inner + 2 * thickness / 1000
    resistance = np.log(outer / inner) / (2 * np.pi * conductivity) + 1 / (np.pi * outer * FILM_COEFFICIENT)
    annual_heat = (temperature - climate.mean) / resistance * 8.76
    capital_cost = price * np.pi / 4 * (outer**2 - inner**2) + CLADDING_PRICE * np.pi * outer
    return {
        "capital_cost": capital_cost,
        "annual_heat": annual_heat,
        "peak_loss": (temperature - climate.design_temperature) / resistance,
        "annual_cost": CAPITAL_CHARGE * capital_cost + heat_price * annual_heat,
    }
