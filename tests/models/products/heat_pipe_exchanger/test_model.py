"""The whole exchanger: its contract, its physics, its year, and the paper's rig."""

import csv

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import least_squares

from audit import unexplained_bounds
from heatfront.models import Climate, check_model, product
from heatfront.models.products.heat_pipe_exchanger.references import measured_runs, run_inputs
from heatfront.studies import Study
from moist_air import psychrolib
from reference_data import DATA, ROOT

MODEL = product("heat-pipe-exchanger")
KYIV, YAKUTSK, ROOM = Climate.station("kyiv"), Climate.station("yakutsk"), Climate.constant(20)
ECONOMISER, VENTILATION = {"cold_side": "water"}, {"operation": "ventilation"}
ENGINE = {"hot_gas": "engine-exhaust"}
GROSS = 890.6 / 802.3  # Methane's gross and lower heats of combustion, in kJ/mol.
RIG = {**MODEL.designs["paper-rig"], **run_inputs()}

designs = st.fixed_dictionaries(
    {
        "construction": st.sampled_from(["heat-pipes", "recuperator"]),
        "arrangement": st.sampled_from(["counterflow", "parallel"]),
        "hot_fins": st.sampled_from(["no", "yes"]),
        "cold_fins": st.sampled_from(["no", "yes"]),
        "pipe_diameter": st.floats(12, 32),
        "rows": st.integers(5, 16),
        "pipes_per_row": st.integers(3, 20),
        "transverse_pitch": st.floats(2, 3),
        "longitudinal_pitch": st.floats(1.8, 3),
        "pipe_length": st.floats(200, 1200),
        "evaporator_share": st.floats(0.3, 0.8),
    }
)


def rated(climate=KYIV, **inputs):
    return MODEL.with_defaults(inputs) | {name: values.item() for name, values in MODEL(climate, **inputs).items()}


def broken(design):
    excess = {limit: design[limit.output] - design.get(limit.bound, limit.bound) for limit in MODEL.limits}
    return {limit.output for limit, over in excess.items() if (over > 0 if limit.sense == "<=" else over < 0)}


def firing_hours(climate, duty):
    """In each bin, of the 24 kW boiler with the flue's `duty` [kW] added to its output, in a house of 600 W/K."""
    temperatures, hours = climate.bins
    return hours * (temperatures < 15) * np.minimum(0.6 * (20 - temperatures) / (24 + duty), 1)


def enthalpy(fluid, temperature, pressure=101325):
    return PropsSI("H", "T", temperature + 273.15, "P", pressure, fluid)


def flags(design):
    return {caution.name for caution in MODEL.cautions if design[caution.name]}


@pytest.mark.parametrize(
    "climate", [KYIV, YAKUTSK, Climate.station("singapore"), ROOM, Climate.constant(-20)], ids=lambda c: c.name
)
def test_contract(climate):
    check_model(MODEL, climate, rows=16)


@pytest.mark.parametrize("inputs", [{}, ECONOMISER, VENTILATION])
def test_ready_made_designs_are_feasible_and_carry_no_warning(inputs):
    design = rated(**inputs)
    assert broken(design) == flags(design) == set()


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


@pytest.mark.parametrize(
    "inputs",
    [
        {},
        {"construction": "recuperator", "min_wall_margin": -200},
        {"bypass": "yes", "arrangement": "counterflow", "rows": 14},
        {"bypass": "yes", "rows": 20},
    ],
)
def test_year_agrees_with_rating_every_bin_on_its_own(inputs):
    each = MODEL(YAKUTSK, cold_inlet_temperature=YAKUTSK.bins[0], **inputs)
    year, firing = rated(YAKUTSK, heat_loss_coefficient=600, **inputs), firing_hours(YAKUTSK, each["duty"])
    assert year["annual_recovery"] == pytest.approx(firing @ each["duty"], rel=0.005)
    assert year["fan_energy"] == pytest.approx(firing @ each["fan_power"] / 1000, rel=0.03)
    assert year["wet_hours"] == pytest.approx(firing @ (each["wall_margin"] < 0), abs=0.03 * firing.sum())


def test_a_wet_design_that_was_meant_to_be_dry_has_a_rougher_year():
    for share in (0.4, 0.6, 0.7):
        inputs = {"arrangement": "counterflow", "evaporator_share": share, "heat_loss_coefficient": 600}
        duty = MODEL(YAKUTSK, cold_inlet_temperature=YAKUTSK.bins[0], **inputs)["duty"]
        expected = firing_hours(YAKUTSK, duty) @ duty
        assert rated(YAKUTSK, **inputs)["annual_recovery"] == pytest.approx(expected, rel=0.03)


def test_bypass_opens_just_enough():
    inputs = {"arrangement": "counterflow", "evaporator_share": 0.5}
    without, fitted = rated(**inputs), rated(bypass="yes", **inputs)
    assert "wall_margin" in broken(without)
    assert "wet_wall" in flags(without)
    assert fitted["wall_margin"] == pytest.approx(5, abs=0.02)
    assert "wall_margin" not in broken(fitted)
    assert fitted["wet_hours"] == 0 < without["wet_hours"]
    assert fitted["duty"] == pytest.approx(
        rated(cold_flow=fitted["cold_flow"] * (1 - fitted["bypass_share"]), **inputs)["duty"]
    )
    assert rated(bypass="yes")["bypass_share"] == 0


def test_the_air_is_checked_when_the_bypass_has_closed():
    core = {"arrangement": "counterflow", "evaporator_share": 0.8, "rows": 10, "pipe_length": 400}
    mildest = KYIV.bins[0][KYIV.bins[0] < 15].max()
    all_the_air = rated(Climate.constant(mildest), **core)
    assert not broken(all_the_air) & {"wall_margin", "outlet_margin"}

    fitted = rated(bypass="yes", **core)
    assert fitted["bypass_share"] > 0.3
    assert fitted["air_pressure_drop"] == pytest.approx(all_the_air["air_pressure_drop"])
    assert "air_pressure_drop" in broken(fitted)
    natural = rated(bypass="yes", draught="natural", **core)
    assert natural["available_pressure"] == pytest.approx(
        natural["stack_draught"] - 10 - all_the_air["air_pressure_drop"]
    )


@pytest.mark.parametrize("inputs", [{"cold_inlet_temperature": 20}, ECONOMISER])
def test_a_given_inlet_lasts_all_year(inputs):
    design = rated(operation="process", **inputs)
    assert design["annual_recovery"] == pytest.approx(4000 * design["duty"])
    assert design["annual_condensate"] == pytest.approx(4000 * design["condensate"])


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


@pytest.mark.parametrize("inputs", [{}, ECONOMISER])
def test_the_gas_saved_follows_from_the_gain_in_efficiency_and_is_billed_on_its_gross_value(inputs):
    design = rated(Climate.constant(0), **inputs)
    need, before, after = 0.6 * 20 * 4800, 0.9, 0.9 + design["efficiency_gain"] / 100
    assert -design["fuel_cost"] == pytest.approx(0.08 * GROSS * need * (1 / before - 1 / after), rel=1e-3)
    assert after < GROSS


def test_an_economiser_gets_the_return_that_a_boiler_without_condensation_needs():
    core = {"pipe_diameter": 25, "rows": 26, "pipes_per_row": 46, "pipe_length": 890, "evaporator_share": 0.68}
    design = rated("warsaw", cold_side="water", boiler_output=1000, **core)
    assert design["cold_inlet_temperature"] == 60 > design["dew_point"]
    assert design["annual_latent"] == 0
    # At most the flue's sensible heat above the return: Siegert's formula, for 1,111 kW of fuel.
    assert design["duty"] == pytest.approx(11.11 * (140 - 60) * (0.66 / (21 - 3.8) + 0.009), rel=0.03)
    assert design["payback"] > 3
    assert rated(**ECONOMISER, return_reset=1)["annual_latent"] > 0


def test_wet_flue_gas_brings_a_stack_liner_and_stainless_fins():
    tubes = {"construction": "recuperator", "inner_fins": 4}
    dry, wet = rated(**tubes), rated(**tubes, **ECONOMISER)
    assert (dry["liner_cost"], dry["fin_conductivity"]) == (0, 200)
    assert (wet["liner_cost"], wet["fin_conductivity"]) == (8 * 60, 16)
    assert (rated(**VENTILATION)["liner_cost"], rated(**VENTILATION)["fin_conductivity"]) == (0, 200)


@pytest.mark.parametrize("station", ["edmonton", "yakutsk", "kyiv"])
def test_the_default_building_is_one_that_its_boiler_can_heat(station):
    climate = Climate.station(station)
    design = rated(climate)
    assert 18e3 < design["heat_loss_coefficient"] * (20 - climate.design_temperature) <= 24e3
    assert "never stops" not in " ".join(MODEL.remarks(design, climate))


@pytest.mark.parametrize("inputs", [{"fuel": "wood"}, {"hot_inlet_temperature": 280}])
def test_the_default_efficiency_leaves_room_for_the_flues_loss(inputs):
    design = rated(**inputs)
    assert 100 * design["boiler_efficiency"] + design["flue_loss"] == pytest.approx(98)


def test_dry_efficiency_is_rated_and_held_as_ecodesign_asks():
    at_test_point = rated(Climate.constant(5), **VENTILATION, indoor_temperature=25, air_humidity=0)
    unbalanced = rated(YAKUTSK, **VENTILATION, hot_volume_flow=1300, cold_volume_flow=1000)
    assert unbalanced["dry_efficiency"] == pytest.approx((at_test_point["cold_outlet_temperature"] - 5) / 20)
    assert f"dry efficiency is {100 * unbalanced['dry_efficiency']:.1f} %" in " ".join(
        MODEL.remarks(unbalanced, YAKUTSK)
    )
    shallow = rated(**VENTILATION, rows=10)
    assert 0.65 < shallow["dry_efficiency"] < 0.73
    assert broken(shallow) == {"dry_efficiency"}


@pytest.mark.parametrize("job", [{"fixed": {"operation": "ventilation"}}, {"design": "ventilation"}])
def test_one_choice_brings_a_ventilation_unit_that_is_worth_building(job):
    study = Study.load({"model": "heat-pipe-exchanger", **job})
    unit = study.evaluate("oslo", hot_volume_flow=1000)
    problem = study.problem()
    assert list(problem["minimize"]) == ["area", "fan_power"]
    assert problem["vary"]["fin_pitch"].low == 2
    assert unit.feasible
    assert unit.outputs["payback"] < 4


def test_ventilation_extracts_what_it_supplies_and_pays_for_its_filter():
    unit, unfiltered = (rated(**VENTILATION, cold_volume_flow=1800, filter_pressure_drop=loss) for loss in (50, 0))
    assert unit["hot_volume_flow"] == pytest.approx(1800)
    assert unit["fan_energy"] - unfiltered["fan_energy"] == pytest.approx(0.5 * 50 / 0.55 * 8.76)


def test_frost_needs_both_cold_and_humidity():
    open_core = VENTILATION | {"bypass": "no"}
    hours = [rated(**open_core | {"air_humidity": humidity})["frost_hours"] for humidity in (0, 2.5, 5)]
    assert hours[0] == 0 < hours[1] < hours[2]
    assert rated(YAKUTSK, **open_core | {"air_humidity": 0})["frost_hours"] == 0
    assert "frost_margin" in broken(rated(**open_core))


@pytest.mark.parametrize("control", [{}, {"bypass": "no", "preheater": "yes"}])
def test_ventilation_holds_off_frost_and_its_year_agrees_with_rating_every_bin(control):
    temperatures, hours = YAKUTSK.bins
    year = rated(YAKUTSK, **VENTILATION | control)
    assert year["frost_hours"] == 0
    assert year["frost_margin"] == pytest.approx(1, abs=0.02)

    each = MODEL(YAKUTSK, **VENTILATION | control, cold_inlet_temperature=temperatures)
    need, heated = 1000 / 3600 * 1.204 * 1.006 * (18 - temperatures), hours * (temperatures < 15)
    assert year["annual_recovery"] == pytest.approx(heated @ np.minimum(each["duty"], need), rel=0.01)
    assert year["preheat_energy"] == pytest.approx(heated @ each["preheater_power"], rel=0.02)
    assert year["annual_condensate"] == pytest.approx(heated @ each["condensate"], rel=0.1)
    supplied = year["annual_recovery"] + year["preheat_energy"] + year["afterheat_energy"]
    assert supplied == pytest.approx(heated @ need, rel=2e-3)
    assert year["annual_efficiency"] < year["annual_dry_efficiency"]


def test_heat_beyond_the_set_point_is_not_counted():
    climate = Climate.constant(8)
    design = rated(climate, **VENTILATION, supply_temperature=12)
    assert design["cold_outlet_temperature"] > 14
    assert MODEL.year(design, climate)["cold_outlet_temperature"] == pytest.approx(12)
    assert design["annual_recovery"] == pytest.approx(8760 * 1000 / 3600 * 1.204 * 1.006 * 4, rel=1e-3)


def test_water_filled_pipes_need_shelter_only_from_freezing_air():
    exposed = rated(intake_damper="no")
    assert exposed["freezing_margin"] == KYIV.extreme_minimum
    assert exposed["capital_cost"] == pytest.approx(rated()["capital_cost"] - 80)
    for sound in (
        rated(Climate.station("singapore"), intake_damper="no"),
        rated(intake_damper="no", working_fluid="methanol"),
        rated(intake_damper="no", construction="recuperator"),
        rated(**ECONOMISER, cold_inlet_temperature=-5, glycol_fraction=30, working_fluid="methanol"),
    ):
        assert "freezing_margin" not in broken(sound)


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


@pytest.mark.parametrize(
    "inputs",
    [
        {},
        ECONOMISER,
        VENTILATION,
        {"construction": "recuperator", "draught": "natural", "operation": "process"},
        ENGINE,
    ],
)
def test_an_input_that_is_called_unused_changes_no_cost_and_no_duty(inputs):
    design = rated(**inputs)
    unused, declared = MODEL.inactive(design), {each.name: each for each in MODEL.inputs}
    assert unused.keys() <= {each.name for each in (*MODEL.inputs, *MODEL.outputs, *MODEL.series_outputs)}
    for each in map(declared.get, unused.keys() & declared.keys()):
        out = MODEL(KYIV, **inputs | {each.name: each.choices or [each.low, each.high]})
        for name in ("duty", "annual_cost"):
            assert out[name] == pytest.approx(design[name]), each.name


@pytest.mark.parametrize(
    ("job", "evaluations"), [({}, 150), (ECONOMISER | {"boiler_output": 500}, 100), (VENTILATION, 100), (ENGINE, 100)]
)
def test_no_hardware_input_runs_to_a_bound_unexplained(job, evaluations):
    assert unexplained_bounds({"model": "heat-pipe-exchanger", "fixed": job}, evaluations) == {}


def test_the_tables_and_checks_speak_of_this_design():
    design = rated(**ECONOMISER, cold_inlet_temperature=40)
    (rows,) = MODEL.details(design, KYIV)
    assert sum(pipes * load for _, pipes, load, *_ in rows.rows) == pytest.approx(1000 * design["duty"])
    said = [" ".join(MODEL.checks(each, KYIV)) for each in (rated(), design)]
    assert [("springs shut" in text, "safety valve" in text, "drain" in text) for text in said] == [
        (True, False, False),
        (False, True, True),
    ]


def test_constant_climates_follow_the_building_load():
    for outdoor, load in ((20, 0), (10, 6), (0, 12), (-20, 24)):
        design = rated(Climate.constant(outdoor))
        assert design["running_hours"] == pytest.approx(4800 * load / (24 + design["duty"]))
    assert MODEL.not_needed(rated(ROOM), ROOM)
    assert not MODEL.not_needed(rated(ROOM, **MODEL.designs["paper-rig"]), ROOM)


def test_natural_draught_needs_no_fan_but_a_much_opener_bank():
    tight = rated(draught="natural")
    assert broken(tight) == {"pressure_drop"}
    assert tight["fan_energy"] == tight["fan_cost"] == 0
    assert broken(rated(draught="natural", transverse_pitch=1.9, rows=10)) == set()
    cooled = rated(Climate.constant(10))
    outdoor, flue = 1.2467, 101325 * 0.0278 / (8.314 * (cooled["hot_outlet_temperature"] + 273.15))
    assert cooled["stack_draught"] == pytest.approx(9.807 * 8 * (outdoor - flue), rel=0.01)


@pytest.mark.parametrize(
    ("inputs", "limit"),
    [
        ({"working_fluid": "r134a"}, "stagnation_temperature"),
        ({"working_fluid": "r245fa"}, "stagnation_temperature"),
        ({"envelope": "copper"}, "stagnation_temperature"),
        ({"envelope": "aluminium", "peak_temperature": 140}, "fluid_attacks_envelope"),
        ({"working_fluid": "methanol", "pipe_diameter": 32, "wall_thickness": 0.5}, "stagnation_pressure"),
        ({"pipe_diameter": 6, "wall_thickness": 2.2}, "flooding_load"),
        ({"hot_fins": "yes"}, "clearance"),
        ({"hot_fins": "yes", "fuel": "wood"}, "sooty_fin_area"),
        ({"fuel": "oil"}, "wall_margin"),
        ({"pipe_length": 1200}, "duct_aspect"),
        ({"pipe_length": 1700}, "slenderness"),
        ({"duct_width": 70}, "clearance"),
        ({"wall_thickness": 0.5}, "stagnation_pressure"),
        ({"intake_damper": "no"}, "freezing_margin"),
        ({"plant_room_temperature": -5}, "freezing_margin"),
        (VENTILATION | {"working_fluid": "water"}, "freezing_margin"),
        (VENTILATION | {"air_humidity": 20}, "relative_humidity"),
        (ECONOMISER | {"cold_inlet_temperature": -5}, "freezing_margin"),
        (ECONOMISER | {"cold_flow": 0.001, "water_pressure": 0}, "boiling_margin"),
        (ECONOMISER | {"cold_flow": 5}, "water_pressure_drop"),
    ],
)
def test_unsound_designs_are_refused_by_name(inputs, limit):
    assert limit in broken(rated(**inputs))


def test_extrapolation_and_frost_are_flagged():
    assert flags(rated(hot_fins="yes", transverse_pitch=2.5, longitudinal_pitch=2)) == {"hot_side_extrapolated"}
    assert "frost" in flags(rated(YAKUTSK, construction="recuperator"))
    assert flags(rated(**ECONOMISER, envelope="steel", cold_inlet_temperature=40)) == {"envelope_corrodes"}
    assert flags(rated(**ECONOMISER, fuel="oil")) == {"acid_condensate"}
    assert "hot_side_extrapolated" in flags(rated(**VENTILATION | {"longitudinal_pitch": 4}))


def test_payback_is_capital_over_net_savings():
    paying, slow, never = (rated(fuel_price=price) for price in (0.08, 0.03, 0))
    net = paying["annual_recovery"] / 0.9 * GROSS * 0.08 - paying["fan_energy"] * 0.25 - 0.02 * paying["capital_cost"]
    assert paying["payback"] == pytest.approx(paying["capital_cost"] / net, rel=1e-3)
    assert never["payback"] == 100
    assert [design["annual_cost"] > 0 for design in (paying, slow, never)] == [False, True, True]


@pytest.mark.parametrize("inputs", [{}, {"layout": "equal", "construction": "recuperator", "rows": 7}])
def test_drawing_shows_every_pipe_inside_the_duct(inputs):
    design = rated(**inputs)
    section, side = MODEL.drawings(design)
    pipes = np.array([shape.outline for shape in section.shapes if shape.label == "Pipe"])
    assert len(pipes) == design["pipes"]
    assert 0 < pipes[..., 1].min() < pipes[..., 1].max() < design["width"]
    assert np.ptp(pipes[..., 0]) == pytest.approx(design["depth"])
    assert max(y for shape in side.shapes if shape.label == "Pipe" for _, y in shape.outline) == design["pipe_length"]


def test_rig_unfitted_lies_between_the_two_measured_duties_and_near_the_pressure_drop():
    runs, out = measured_runs(), MODEL(ROOM, **RIG)
    hot_side = runs["hot_flow_kg_s"] * 1008.6 * (runs["hot_inlet_c"] - runs["hot_outlet_c"])
    duty = 1000 * out["duty"]
    assert ((hot_side < duty) & (duty < runs["duty_w"])).all()
    assert duty == pytest.approx(runs["duty_w"], rel=0.2)
    assert duty == pytest.approx((runs["duty_w"] + hot_side) / 2, rel=0.1)
    for row in ("first_row", "last_row"):
        assert out[f"{row}_temperature"] == pytest.approx((runs[f"{row}_1_c"] + runs[f"{row}_2_c"]) / 2, abs=9)
    assert out["pressure_drop"] / runs["pressure_drop_pa"] == pytest.approx(1, abs=0.2)
    assert broken(rated(ROOM, **MODEL.designs["paper-rig"])) == set()


def test_two_factors_predict_each_run_left_out_of_their_fit():
    measured = np.array([measured_runs()["duty_w"] / 1000, measured_runs()["pressure_drop_pa"]])

    def errors(factors):
        out = MODEL(ROOM, heat_transfer_factor=factors[0], pressure_drop_factor=factors[1], **RIG)
        return np.array([out["duty"], out["pressure_drop"]]) / measured - 1

    def left_out(run):
        return errors(least_squares(lambda x: np.delete(errors(x), run, axis=1).ravel(), [1, 1], xtol=1e-4).x)[:, run]

    duty, pressure_drop = np.sqrt(np.mean([left_out(run) ** 2 for run in range(8)], axis=0))
    assert duty < 0.05
    assert pressure_drop < 0.03


def test_every_reference_has_a_verdict_and_the_misses_are_shown():
    references = {each.quantity: each for each in MODEL.references()}
    assert "unexplained" not in {each.verdict for each in references.values()}
    assert references["Surface in both ducts"].verdict == "reproduced"
    ours = MODEL(ROOM, **RIG)["pressure_drop"]
    for run in range(8):
        shown = references[f"Run {run + 1}: pressure drop"]
        assert (shown.verdict, shown.computed) == ("differs", ours[run])


def columns(path):
    header, *lines = csv.reader(path.read_text(encoding="utf-8").splitlines())
    return dict(zip(header, zip(*lines, strict=True), strict=True))


def test_calibration_table_holds_the_packaged_runs():
    table = {
        name.split()[0]: np.array(values, float) for name, values in columns(ROOT / "studies/heat-pipe-rig.csv").items()
    }
    expected = run_inputs() | {
        "duty": measured_runs()["duty_w"] / 1000,
        "pressure_drop": measured_runs()["pressure_drop_pa"],
    }
    assert table.keys() == expected.keys()
    for name, values in expected.items():
        assert table[name] == pytest.approx(values)


def test_packaged_runs_are_the_papers_table():
    table = columns(DATA / "heat-pipe-exchanger/heat_pipe_table1.csv")
    kept = [values for name, values in table.items() if name not in ("run", "nozzle_velocity_m_s", "repaired_cells")]
    assert np.array_equal(np.array(kept, float), list(measured_runs().values()))


def test_limits_hold_at_the_return_of_mild_weather_too():
    unit = ECONOMISER | {"construction": "heat-pipes", "cold_inlet_temperature": 65}
    hot_return, reset = rated(**unit, return_reset=0), rated(**unit, return_reset=3)
    cold_return = rated(**unit | {"cold_inlet_temperature": 20}, return_reset=0)
    assert cold_return["flooding_load"] > 1.2 * hot_return["flooding_load"]
    for name in ("flooding_load", "boiling_load", "pressure_drop"):
        assert reset[name] >= 0.999 * max(cold_return[name], hot_return[name])


def test_a_flue_flow_stands_for_the_boiler_that_makes_it():
    by_output = rated(**ECONOMISER | {"boiler_output": 500})
    by_flow = rated(**ECONOMISER | {"boiler_output": 24, "hot_flow": by_output["hot_flow"]})
    for name in ("duty", "efficiency_gain", "running_hours", "annual_recovery"):
        assert by_flow[name] == pytest.approx(by_output[name])


def test_a_recuperators_gas_duct_is_its_tube_sheet():
    unit = rated(**ECONOMISER | {"construction": "recuperator", "rows": 30})
    assert unit["face_area"] == pytest.approx(unit["width"] * unit["depth"] / 1e6)
    assert unit["duct_aspect"] == pytest.approx(unit["depth"] / unit["width"])


def test_an_efficiency_that_the_flue_rules_out_is_not_added_to():
    # Siegert's formula for natural gas, at the default 20 % excess air or so.
    assert rated()["flue_loss"] == pytest.approx((140 - 20) * (0.66 / (21 - 3.8) + 0.009), rel=0.1)
    sentences = " ".join(MODEL.remarks(rated(hot_inlet_temperature=220, boiler_efficiency=0.97), KYIV))
    assert "cannot be the 97 %" in sentences and "rises from" not in sentences


def test_ventilation_names_its_preheater_and_its_afterheater():
    unit = rated(YAKUTSK, **VENTILATION | {"preheater": "yes"})
    most = MODEL.year(unit, YAKUTSK)["afterheat"].max()
    assert "kW from the preheater" in " ".join(MODEL.remarks(unit, YAKUTSK))
    assert f"boiler give {most:.3g} kW" in " ".join(MODEL.notes_on(unit, YAKUTSK)[1])


def test_the_afterheater_is_rated_for_the_cold_year_and_priced_as_the_heater_that_it_replaces():
    study = {"model": MODEL.name, "design": "ventilation", "climates": ["tromso"], "vary": {"rows": [14]}}
    fixed = {"hot_volume_flow": 3000, "pipes_per_row": 24, "pipe_length": 2050, "min_dry_efficiency": 0}
    (entry,) = Study.load(study, fixed=fixed, reliability=0).size(workers=1).to_dict()["climates"]
    unit, cold = entry["outputs"], Climate.station("tromso").in_year("cold")
    capacity, coldest = 3000 / 3600 * 1.204 * 1.006, cold.hourly.min()
    supplied = rated(Climate.constant(coldest), **VENTILATION, **fixed, rows=14)["cold_outlet_temperature"]
    assert unit["afterheater_power"] == pytest.approx(capacity * (18 - supplied), rel=0.02)
    assert unit["afterheater_power"] > 1.3 * unit["afterheat_needed"]
    assert unit["baseline_heater_power"] == pytest.approx(capacity * (18 - coldest), rel=0.02)
    ours, baseline = (170 * 20 * (unit[name] / 20) ** 0.85 for name in ("afterheater_power", "baseline_heater_power"))
    assert unit["afterheater_cost"] == pytest.approx(ours)
    assert unit["heater_credit"] == pytest.approx(-baseline * (0.05 / (1 - 1.05**-15) + 0.02))


def test_a_dry_wall_must_stay_dry_in_the_years_coldest_hour():
    unit = rated(arrangement="counterflow")
    coldest = MODEL.year(unit, KYIV)["wall_temperature"].min()
    assert coldest < unit["wall_temperature"] - 0.4
    assert unit["condensation_margin"] == pytest.approx(coldest - unit["dew_point"])


def test_recovered_heat_saves_the_carbon_of_its_fuel():
    design = rated()
    fuel = design["annual_recovery"] / 0.9 * GROSS
    assert design["annual_carbon"] == pytest.approx((0.253 * design["fan_energy"] - 0.184 * fuel) / 1000, rel=1e-3)
    assert rated(carbon_price=100)["annual_cost"] == pytest.approx(
        design["annual_cost"] + 100 * design["annual_carbon"]
    )
    assert rated(fuel="wood")["fuel_carbon"] < 0.05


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


def test_only_open_tubes_of_stabilised_steel_stand_an_exhaust_with_the_water_stopped():
    for change in (
        {"envelope": "stainless"},
        {"envelope": "steel"},
        {"construction": "heat-pipes"},
        {"peak_temperature": 600},
    ):
        assert "stagnation_temperature" in broken(rated(**ENGINE | change)), change
    assert "boiling_margin" in broken(rated(**ENGINE, cold_flow=0.4))
    assert rated(**ENGINE, min_wall_margin=5, inner_fins=4)["fin_conductivity"] == 16
    assert "fail-safe" in MODEL.checks(rated(**ENGINE), KYIV)[0]


def test_only_a_unit_that_must_be_efficient_shows_that_limit():
    (limit,) = (limit for limit in MODEL.limits if limit.output == "dry_efficiency")
    assert [limit.applies(MODEL.with_defaults(job)) for job in ({}, VENTILATION)] == [False, True]
