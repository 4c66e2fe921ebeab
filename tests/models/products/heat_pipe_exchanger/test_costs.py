"""What the exchanger costs and saves."""

import numpy as np
import pytest

from exchangers import ECONOMISER, GROSS, KYIV, MODEL, VENTILATION, rated
from heatfront.models import Climate


@pytest.mark.parametrize("inputs", [{}, ECONOMISER])
def test_the_gas_saved_follows_from_the_gain_in_efficiency_and_is_billed_on_its_gross_value(inputs):
    design = rated(Climate.constant(0), **inputs)
    need, before, after = 0.6 * 20 * 4800, 0.9, 0.9 + design["efficiency_gain"] / 100
    assert -design["fuel_cost"] == pytest.approx(0.08 * GROSS * need * (1 / before - 1 / after), rel=1e-3)
    assert after < GROSS


def test_wet_flue_gas_brings_a_stack_liner_and_stainless_fins():
    tubes = {"construction": "recuperator", "inner_fins": 4}
    dry, wet = rated(**tubes), rated(**tubes, **ECONOMISER)
    assert (dry["liner_cost"], dry["fin_conductivity"]) == (0, 200)
    assert (wet["liner_cost"], wet["fin_conductivity"]) == (8 * 60, 16)
    assert (rated(**VENTILATION)["liner_cost"], rated(**VENTILATION)["fin_conductivity"]) == (0, 200)


@pytest.mark.parametrize("name", ["longitudinal_pitch", "transverse_pitch", "wall_thickness", "fin_thickness"])
def test_space_and_metal_cost_money(name):
    inputs = {"cold_fins": "yes", "fan_power_price": 0, name: MODEL.input(name).default * np.array([1, 1.5])}
    assert np.diff(MODEL(KYIV, **inputs)["capital_cost"]) > 1


def test_with_the_new_prices_at_zero_the_capital_is_the_first_releases():
    free = dict.fromkeys(("metal_price", "sheet_price", "damper_price", "fan_power_price", "scale_exponent"), 0)
    design = rated(boiler_output=1000, **free)
    assert design["capital_cost"] == pytest.approx(36 * 6 + 36 * np.pi * 0.012 * 0.45 * 60 + 150 + 100 + 400)


def test_limits_ranges_and_lump_prices_follow_the_boiler():
    house, works = rated(), rated(boiler_output=1000)
    assert (house["required_duty"], house["max_face_area"], house["heat_loss_coefficient"]) == (0.6, 0.04, 600)
    assert (works["required_duty"], works["heat_loss_coefficient"]) == (25, 25_000)
    assert works["installation_cost"] == pytest.approx(400 * (1000 / 24) ** 0.7, rel=0.01)
    assert MODEL.ranges(house) == MODEL.study.vary
    assert MODEL.ranges(works)["pipe_length"].high > 3 * MODEL.study.vary["pipe_length"].high


def test_payback_is_capital_over_net_savings():
    paying, slow, never = (rated(fuel_price=price) for price in (0.08, 0.03, 0))
    net = paying["annual_recovery"] / 0.9 * GROSS * 0.08 - paying["fan_energy"] * 0.25 - 0.02 * paying["capital_cost"]
    assert paying["payback"] == pytest.approx(paying["capital_cost"] / net, rel=1e-3)
    assert never["payback"] == 100
    assert [design["annual_cost"] > 0 for design in (paying, slow, never)] == [False, True, True]


def test_recovered_heat_saves_the_carbon_of_its_fuel():
    design = rated()
    fuel = design["annual_recovery"] / 0.9 * GROSS
    assert design["annual_carbon"] == pytest.approx((0.253 * design["fan_energy"] - 0.184 * fuel) / 1000, rel=1e-3)
    assert rated(carbon_price=100)["annual_cost"] == pytest.approx(
        design["annual_cost"] + 100 * design["annual_carbon"]
    )
    assert rated(fuel="wood")["fuel_carbon"] < 0.05
