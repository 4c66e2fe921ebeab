"""The exchanger at one operating point: its balances, dry and wet, and how they follow its geometry."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

from exchangers import ECONOMISER, ENGINE, KYIV, MODEL, VENTILATION, broken, designs, rated
from heatfront.models import Climate
from moist_air import psychrolib


def enthalpy(fluid, temperature, pressure=101325):
    return PropsSI("H", "T", temperature + 273.15, "P", pressure, fluid)


@given(designs)
def test_energy_closes_and_no_outlet_crosses_an_inlet(inputs):
    d = rated(hot_gas="air", air_humidity=0, hot_flow=0.012, cold_flow=0.009, **inputs)
    for stream, sign in (("hot", -1), ("cold", 1)):
        inlet, outlet = d[f"{stream}_inlet_temperature"], d[f"{stream}_outlet_temperature"]
        gained = d[f"{stream}_flow"] * (enthalpy("Air", outlet) - enthalpy("Air", inlet))
        assert sign * gained == pytest.approx(1000 * d["duty"], rel=1e-3)
        assert KYIV.design_temperature < outlet < 140
    assert KYIV.design_temperature < d["wall_temperature"] < d["hot_outlet_temperature"]


@given(designs)
def test_more_rows_recover_more_and_cost_more_pressure_and_fouling_recovers_less(inputs):
    out = MODEL(KYIV, **inputs | {"rows": inputs["rows"] + np.array([0, 2, 0]), "fouling": [0, 0, 0.002]})
    assert out["air_pressure_drop"][1] > out["air_pressure_drop"][0]
    assert out["duty"][2] < out["duty"][0]
    if inputs["construction"] == "heat-pipes":
        assert out["duty"][1] > out["duty"][0] * (1 - 1e-6)


def test_counterflow_recovers_more_but_parallel_flow_and_a_long_evaporator_keep_the_wall_warm():
    out = MODEL(KYIV, arrangement=["counterflow", "parallel", "counterflow"], evaporator_share=[0.5, 0.5, 0.8])
    assert out["duty"].argmax() == out["wall_temperature"].argmin() == 0


def test_flows_and_dew_point_of_a_methane_boiler():
    design, fuel_flow = rated(air_humidity=0), 24e3 / (0.9 * 50e6)
    air = 1.2 * 2 / 0.21 * 28.85 / 16.043
    assert (design["cold_flow"], design["hot_flow"]) == pytest.approx(
        (air * fuel_flow, (air + 1) * fuel_flow), rel=1e-3
    )
    assert design["dew_point"] == pytest.approx(55.7, abs=0.05)


@pytest.mark.parametrize("construction", ["heat-pipes", "recuperator"])
@pytest.mark.parametrize(("humidity", "outdoor"), [(6, -8), (6, -25), (9, 0), (14, -5)])
def test_wet_extract_air_closes_its_balances_against_psychrolib(construction, humidity, outdoor):
    d = rated(
        Climate.constant(outdoor), **VENTILATION | {"bypass": "no", "air_humidity": humidity}, construction=construction
    )
    entering, leaving, outlet = humidity / 1000, d["hot_outlet_humidity"] / 1000, d["hot_outlet_temperature"]
    dry_flow, water = d["hot_flow"] / (1 + entering), d["condensate"] / 3600
    assert water == pytest.approx(dry_flow * (entering - leaving), rel=1e-3)
    lost = psychrolib.GetMoistAirEnthalpy(20, entering) - psychrolib.GetMoistAirEnthalpy(outlet, leaving)
    assert dry_flow * lost - water * 4186 * outlet == pytest.approx(1000 * d["duty"], rel=1e-3)
    assert d["cold_flow"] * 1006 * (d["cold_outlet_temperature"] - outdoor) == pytest.approx(1000 * d["duty"], rel=1e-3)
    assert leaving <= 1.001 * psychrolib.GetSatHumRatio(outlet, 101325)
    assert water > 0 or construction == "recuperator"


@pytest.mark.parametrize("changes", [{}, {"rows": 4}, {"construction": "recuperator", "passes": 4, "inner_fins": 4}])
@pytest.mark.parametrize("water_inlet", [15, 45])
def test_condensing_flue_gas_closes_its_balances_against_coolprop(changes, water_inlet):
    d = rated(**ECONOMISER | changes, cold_inlet_temperature=water_inlet, air_humidity=0)
    moles = {"CO2": 1, "Water": 2, "Oxygen": 0.4, "Nitrogen": 2.4 * 79 / 21}
    masses = {name: count * PropsSI("M", name) for name, count in moles.items()}
    flows = {name: d["hot_flow"] * mass / sum(masses.values()) for name, mass in masses.items()}
    outlet, water = d["hot_outlet_temperature"], d["condensate"] / 3600
    sensible = sum(flow * (enthalpy(name, 140, 600) - enthalpy(name, outlet, 600)) for name, flow in flows.items())
    latent = water * (enthalpy("Water", outlet, 600) - enthalpy("Water", outlet, 5e5))
    gained = enthalpy("Water", d["cold_outlet_temperature"]) - enthalpy("Water", water_inlet)
    assert water > 0
    assert (sensible + latent, d["cold_flow"] * gained) == pytest.approx((1000 * d["duty"],) * 2, rel=1e-3)
    left = (d["hot_flow"] - flows["Water"]) * d["hot_outlet_humidity"] / 1000
    assert left + water == pytest.approx(flows["Water"], rel=1e-3)


@given(designs, st.integers(2, 8), st.sampled_from([0, 12]), st.sampled_from(["air", "water"]))
def test_condensation_never_lifts_the_cold_stream_above_what_the_gas_allows(inputs, passes, inner_fins, cold_side):
    cold = {"cold_side": cold_side, "cold_flow": 0.008} | (
        {"cold_inlet_temperature": 40} if cold_side == "water" else {}
    )
    d = rated(**inputs, **cold, passes=passes, inner_fins=inner_fins)
    outlet, inlet = d["cold_outlet_temperature"], d["cold_inlet_temperature"]
    if inputs["arrangement"] == "parallel":
        assert outlet <= d["hot_outlet_temperature"] + 0.01
    # Above the dew point only the gas's sensible heat is on offer, at 1.13 kJ/(kg K).
    above_dew = d["duty"] * (outlet - d["dew_point"]) / (outlet - inlet)
    assert above_dew <= d["hot_flow"] * 1.13 * (140 - d["dew_point"])


def test_the_wet_rating_becomes_the_dry_one_without_a_step():
    out = MODEL(KYIV, **ECONOMISER, cold_inlet_temperature=np.arange(50, 60, 0.1))
    dry = out["wall_margin"] > 0.05
    assert 10 < dry.sum() < 90
    assert not out["condensate"][dry].any()
    assert out["temperature_efficiency"][dry] == pytest.approx(out["dry_efficiency"][dry], rel=1e-12)
    assert -0.015 < np.diff(out["duty"]).min() < np.diff(out["duty"]).max() < 0


def test_an_economiser_gets_the_return_that_a_boiler_without_condensation_needs():
    core = {"pipe_diameter": 25, "rows": 26, "pipes_per_row": 46, "pipe_length": 890, "evaporator_share": 0.68}
    design = rated("warsaw", cold_side="water", boiler_output=1000, **core)
    assert design["cold_inlet_temperature"] == 60 > design["dew_point"]
    assert design["annual_latent"] == 0
    # At most the flue's sensible heat above the return: Siegert's formula, for 1,111 kW of fuel.
    assert design["duty"] == pytest.approx(11.11 * (140 - 60) * (0.66 / (21 - 3.8) + 0.009), rel=0.03)
    assert design["payback"] > 3
    assert rated(**ECONOMISER, return_reset=1)["annual_latent"] > 0


@pytest.mark.parametrize("inputs", [{"fuel": "wood"}, {"hot_inlet_temperature": 280}])
def test_the_default_efficiency_leaves_room_for_the_flues_loss(inputs):
    design = rated(**inputs)
    assert 100 * design["boiler_efficiency"] + design["flue_loss"] == pytest.approx(98)


def test_passes_and_inner_fins_recover_more_and_pay_for_it():
    out = MODEL(KYIV, construction="recuperator", arrangement="counterflow", passes=[1, 3, 3], inner_fins=[0, 0, 4])
    for name in ("duty", "capital_cost", "fan_power"):
        assert (np.diff(out[name]) > 0).all()


def test_open_walls_and_a_wider_duct_lower_the_loss_and_are_flagged():
    out = MODEL(KYIV, dummy_pipes=["yes", "no", "yes"], duct_width=[75, 75, 78])
    # Five gaps of 3 mm; four of the eight rows gain a pipe's 12 mm, or all of them 3 mm.
    expected = [1, (1 + (15 / 27) ** 1.8) / 2, (15 / 18) ** 1.8]
    assert out["pressure_drop"] / out["pressure_drop"][0] == pytest.approx(expected, rel=0.02)
    assert out["duty"][2] < out["duty"][0]
    assert out["duct_extrapolated"].tolist() == [False, True, True]


def test_natural_draught_needs_no_fan_but_a_much_opener_bank():
    tight = rated(draught="natural")
    assert broken(tight) == {"pressure_drop"}
    assert tight["fan_energy"] == tight["fan_cost"] == 0
    assert broken(rated(draught="natural", transverse_pitch=1.9, rows=10)) == set()
    cooled = rated(Climate.constant(10))
    outdoor, flue = 1.2467, 101325 * 0.0278 / (8.314 * (cooled["hot_outlet_temperature"] + 273.15))
    assert cooled["stack_draught"] == pytest.approx(9.807 * 8 * (outdoor - flue), rel=0.01)


def test_a_flue_flow_stands_for_the_boiler_that_makes_it():
    by_output = rated(**ECONOMISER | {"boiler_output": 500})
    by_flow = rated(**ECONOMISER | {"boiler_output": 24, "hot_flow": by_output["hot_flow"]})
    for name in ("duty", "efficiency_gain", "running_hours", "annual_recovery"):
        assert by_flow[name] == pytest.approx(by_output[name])


def test_an_engines_exhaust_at_550_degrees_gives_the_heat_that_coolprop_says():
    design = rated(**ENGINE, hot_inlet_temperature=550, air_humidity=0)
    moles = {"CO2": 1, "Water": 2, "Oxygen": 0.6 * 2, "Nitrogen": 1.6 * 2 * 79 / 21}
    outlet, methane = design["hot_outlet_temperature"], 250e3 / 0.38 / 802.3e3
    heat = sum(
        n * PropsSI("M", gas) * (enthalpy(gas, 550, 1e3) - enthalpy(gas, outlet, 1e3)) for gas, n in moles.items()
    )
    assert 1000 * design["duty"] == pytest.approx(methane * heat, rel=0.005)
    assert broken(design) == set()
    assert design["fan_cost"] == 0 < design["diverter_cost"]
