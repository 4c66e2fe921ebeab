"""A square metre of heated wall, whose optima are known in closed form."""

import numpy as np

from heatfront.models import DefaultStudy, Input, Limit, Model, Output, Range

CONDUCTIVITY, BARE, ANNUITY, INSIDE = 0.04, 0.5, 0.1, 30.0


def _compute(x, climate):
    flux = (INSIDE - climate.mean) / (BARE + x["thickness"] / 1000 / x["conductivity"])
    rating = np.where(np.isnan(x["rating"]), flux * x["rating_margin"], x["rating"])
    capital = 20 + x["board_price"] * x["thickness"] / 1000 + x["rating_price"] * rating
    bill = x["heat_price"] * 8.76 * flux + x["timer_penalty"] * (x["timer"] - climate.mean / 10) ** 2
    return {
        "flux": flux,
        "rating": rating,
        "capital_cost": capital,
        "annual_capital": ANNUITY * capital,
        "bill": bill,
        "annual_cost": ANNUITY * capital + bill,
    }


WALL = Model(
    name="toy-wall",
    compute=_compute,
    inputs=(
        Input("thickness", "mm", 100, low=0, high=1000, role="hardware"),
        Input("rating", "W", None, low=0, high=1000, role="hardware"),
        Input("timer", "", 0, low=-5, high=5, role="setting"),
        Input("conductivity", "W/(m·K)", CONDUCTIVITY, low=0.001, high=1),
        Input("heat_price", "EUR/kWh", 0.1, low=0, high=10),
        Input("board_price", "EUR/m³", 300, low=0, high=1e4),
        Input("rating_price", "EUR/W", 0, low=0, high=10),
        Input("rating_margin", "", 2, low=1, high=10),
        Input("timer_penalty", "EUR/yr", 0, low=0, high=10),
    ),
    outputs=(
        Output("flux", "W"),
        Output("rating", "W"),
        Output("capital_cost", "EUR"),
        Output("annual_capital", "EUR/yr", part_of="annual_cost"),
        Output("bill", "EUR/yr", part_of="annual_cost"),
        Output("annual_cost", "EUR/yr"),
    ),
    limits=(Limit("flux", "<=", "rating", "The heater is too small."),),
    study=DefaultStudy(
        vary={"thickness": Range(0, 400)}, minimize=("capital_cost", "flux"), pick="annual_cost", climates=("0",)
    ),
)


def economic_thickness(outdoor, heat_price=0.1, board_price=300):
    metres = np.sqrt(8.76 * CONDUCTIVITY * (INSIDE - outdoor) * heat_price / (ANNUITY * board_price))
    return 1000 * (metres - CONDUCTIVITY * BARE)


def annual_cost(thickness, outdoor, heat_price=0.1):
    flux = (INSIDE - outdoor) / (BARE + thickness / 1000 / CONDUCTIVITY)
    return ANNUITY * (20 + 0.3 * thickness) + heat_price * 8.76 * flux
