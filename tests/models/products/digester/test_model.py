"""The digester's behaviour: its contract, options, limits, costs and transient balance."""

import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from digesters import KYIV, SINGAPORE, YAKUTSK, broken, cautions, cosine, rate
from heatfront.models import Climate, InputError, check_model
from heatfront.models.products.digester import DIGESTER

CLIMATES = [KYIV, YAKUTSK, SINGAPORE, Climate.constant(-20), Climate.constant(20)]
FEED_W_PER_K = 40 * 4e6 / 86400
OMEGA = 2 * np.pi / 365


def air_conductance(design):
    return design["wall_conductance"] + design["roof_conductance"]


def soil_admittance(design):
    """Of the default floor on deep sand, to the tank's own annual swing [W/K], less the steady conductance."""
    floor = 0.005 + design["concrete_thickness"] / 2300 + 0.08 / 0.035
    soil = np.sqrt(1j * OMEGA / 86400 * 2 * 2e6)
    return np.pi / 4 * design["diameter"] ** 2 / (floor + 1 / soil) - design["ground_conductance"]


@pytest.mark.parametrize("climate", CLIMATES, ids=lambda climate: climate.name)
def test_contract_and_a_feasible_default(climate):
    check_model(DIGESTER, climate, rows=12)
    design = rate(climate)
    assert not broken(design)
    assert not cautions(design)


@pytest.mark.parametrize("name", DIGESTER.designs)
def test_ready_made_designs_are_feasible(name):
    assert not broken(rate(**DIGESTER.designs[name]))


def test_a_held_set_point_needs_no_numba():
    code = (
        "import sys; from heatfront.models import Climate; from heatfront.models.products.digester import DIGESTER;"
        "DIGESTER(Climate.station('kyiv')); sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(("station", "millimetres"), [("madrid", 133), ("kyiv", 151), ("yakutsk", 193)])
def test_least_cost_wall_matches_the_independent_model(station, millimetres):
    walls = np.arange(301.0)
    rated = DIGESTER(Climate.station(station), wall_insulation=walls, upkeep=0, coil_price=0, heater_price=0)
    # The independent model prices the heater at 200 EUR/kW, whatever its size.
    costs = rated["annual_cost"] + 200 * rated["heater_power"] * 0.06 / (1 - 1.06**-20)
    assert walls[costs.argmin()] == pytest.approx(millimetres, abs=2)


@given(
    climate=st.sampled_from(CLIMATES),
    layer=st.sampled_from(["wall_insulation", "roof_insulation", "floor_insulation"]),
    thickness=st.floats(1, 400),
    feed_rate=st.floats(0.1, 500),
    buried=st.floats(0, 0.9),
)
def test_more_insulation_saves_heat_and_costs_more(climate, layer, thickness, feed_rate, buried):
    pair = DIGESTER(climate, feed_rate=feed_rate, buried_fraction=buried, **{layer: [thickness, thickness + 20]})
    assert np.diff(pair["envelope_loss"]) < 0
    assert np.diff(pair["annual_heat"]) < 0
    assert np.diff(pair["insulation_cost"]) > 0


@given(climate=st.sampled_from(CLIMATES), set_point=st.floats(5, 60), wall=st.floats(0, 300))
def test_wall_flux_is_the_papers_equation_in_any_climate(climate, set_point, wall):
    design = rate(climate, temperature=set_point, wall_insulation=wall, sol_air="yes")
    assert design["wall_heat_flux"] * design["wall_resistance"] == pytest.approx(set_point - climate.mean, abs=1e-9)
    assert design["temperature_shortfall"] == 0


@pytest.mark.parametrize("roof", ["single-membrane", "double-membrane"])
def test_a_membrane_takes_no_boards_and_pays_for_none(roof):
    pair = DIGESTER(KYIV, roof=roof, roof_insulation=[0, 300])
    assert all(values[0] == values[1] for values in pair.values())
    assert pair["roof_insulation_fitted"][1] == 0


def test_a_hemisphere_has_twice_the_roof():
    flat = rate()
    assert rate(roof_rise=flat["diameter"] / 2)["roof_loss"] == pytest.approx(2 * flat["roof_loss"])


def test_sol_air_warms_the_roof_but_never_shrinks_the_heater():
    plain, sunny = rate(), rate(sol_air="yes", irradiance=200)
    warming = 0.04 * (0.6 * 200 - 0.9 * 60)
    assert plain["roof_loss"] - sunny["roof_loss"] == pytest.approx(plain["roof_conductance"] * warming * 8760e-6)
    assert sunny["design_heat"] > plain["design_heat"]


@pytest.mark.parametrize(
    ("choice", "same"),
    [
        ({"insulation_material": "cellular-glass"}, {"insulation_conductivity": 0.0483, "insulation_price": 650}),
        ({"soil": "clay"}, {"soil_conductivity": 1.5, "soil_heat_capacity": 3}),
        ({"coil_material": "plastic"}, {"coil_coefficient": 40, "coil_price": 14}),
    ],
)
def test_a_choice_equals_typing_its_properties(choice, same):
    chosen, typed = DIGESTER(KYIV, **choice), DIGESTER(KYIV, **same)
    assert all(chosen[name] == typed[name] for name in chosen)


@pytest.mark.parametrize(("part", "loss"), [("roof", "roof_loss"), ("floor", "ground_loss")])
def test_roof_and_floor_may_have_boards_of_their_own(part, loss):
    usual = rate()
    own = rate(**{f"{part}_insulation_conductivity": 0.07, f"{part}_insulation_price": 350})
    halved = rate(**{f"{part}_insulation": usual[f"{part}_insulation"] / 2})
    assert (own[loss], own["wall_loss"]) == pytest.approx((halved[loss], usual["wall_loss"]))
    volume = usual["roof_area"] * usual[f"{part}_insulation"] / 1000
    assert own["insulation_cost"] - usual["insulation_cost"] == pytest.approx(100 * volume)


def test_capital_by_hand():
    design = rate(
        feed_rate=np.pi * 25 * 5 / 25,
        freeboard=1,
        heater_power=100,
        heat_recovery=0.5,
        concrete_thickness=250,
        roof_slenderness=20,
    )
    disc = np.pi * 5.25**2
    expected = {
        "concrete_cost": 850 * np.pi * (5.25**2 - 25) * 6 + 460 * disc * 0.25,
        "roof_cost": 850 * disc * 10 / 20,
        "excavation_cost": 10 * disc * 0.33,
        "insulation_cost": 250 * (np.pi * (5.35**2 - 5.25**2) * 6 + disc * 0.18),
        "cladding_cost": 25 * 2 * np.pi * 5.35 * 6 + 10 * 2 * disc,
        "gas_store_cost": 100 * design["methane_flow"] / 0.6 / 4,
        "mixer_cost": 3 * 5 * 125 * np.pi,
        "heater_cost": 1500 + 170 * 20 * (100 / 20) ** 0.85,
        "coil_cost": (8 + (0.6 + 0.15 * np.pi) * 60 / 1.12) * design["coil_length"],
        "plant_cost": 30 * design["methane_flow"] / 0.6,
        "recovery_cost": 10 * 5 * np.pi * 4e6 / 86400,
    }
    assert {name: design[name] for name in expected} == pytest.approx(expected)
    running = 60 * design["annual_heat"] + 0.25 * 8.76 * 5 * 125 * np.pi
    assert design["annual_cost"] == pytest.approx((0.0871846 + 0.02) * sum(expected.values()) + running)


def test_stirring_harder_is_dearer_than_the_heat_it_saves():
    assert np.diff(DIGESTER(KYIV, mixing_power=[5, 25])["annual_cost"]) > 20_000


def test_a_membrane_rises_to_hold_the_gas_and_is_renewed():
    design, flat = rate(roof="double-membrane"), rate(roof="double-membrane", roof_rise=0)
    radius, rise = design["diameter"] / 2, design["roof_rise"]
    sphere = (radius**2 + rise**2) / (2 * rise)
    assert np.pi * rise**2 * (sphere - rise / 3) == pytest.approx(design["methane_flow"] / 0.6 * 6 / 24)
    assert design["gas_store_cost"] == pytest.approx(0, abs=1e-6)
    assert flat["gas_store_cost"] == rate()["gas_store_cost"] > 20_000
    assert design["renewal_cost"] == pytest.approx(
        design["roof_cost"] * (0.06 / (1 - 1.06**-12) - 0.06 / (1 - 1.06**-20))
    )


def test_the_wall_thickens_with_its_hoop_force():
    design = rate(feed_rate=np.pi * 100 * 8 / 25, aspect_ratio=0.4)
    assert design["concrete_thickness"] == pytest.approx(150 + 9806.65 * 8 * 10 / 5e3)


def test_the_backup_takes_no_credit_for_recovery_mixers_or_reaction():
    plain = rate(Climate.constant(-10), mixing_power=0)
    helped = rate(Climate.constant(-10), heat_recovery=0.6, mixing_power=10, reaction_fraction=0.05)
    assert helped["design_heat"] < 0.3 * plain["design_heat"]
    assert helped["heater_power"] == pytest.approx(helped["outage_heat"]) == pytest.approx(plain["design_heat"])


def test_a_quick_start_sets_the_rating():
    design = rate(Climate.constant(-13), startup_time=10)
    concrete = (
        np.pi
        * design["diameter"]
        * (design["wall_height"] + design["diameter"] / 4)
        * design["concrete_thickness"]
        / 1000
    )
    losses = 50 * (air_conductance(design) + design["ground_conductance"])
    assert 1000 * design["heater_power"] == pytest.approx((4e9 + 2.3e6 * concrete) * 35 / 864_000 + losses)


def test_methane_is_credited_only_when_it_has_a_price():
    plain, sold = rate(), rate(methane_price=0.05)
    assert plain["annual_cost"] - sold["annual_cost"] == pytest.approx(50 * 39.8 / 35.8 * plain["gross_methane"])
    assert plain["net_methane"] == pytest.approx(plain["gross_methane"] - plain["annual_heat"] / 0.85)


@pytest.mark.parametrize("measured", [0, 2, 4, 12, 30])
def test_a_measured_feed_temperature_is_the_annual_mean_and_never_freezes(measured):
    design = rate(feed_temperature=measured)
    assert design["feed_heat"] == pytest.approx(FEED_W_PER_K * (37 - measured) * 8760e-6)
    assert design["design_heat"] <= rate(feed_temperature=min(measured, 2), feed_swing=0)["design_heat"] + 1e-9


def test_a_buried_feed_store_follows_the_soil():
    climate = cosine(15, 10)
    buried, steady = rate(climate, feed_store_depth=3.1683151), rate(climate, feed_swing=0)
    assert buried["design_heat"] - steady["design_heat"] == pytest.approx(FEED_W_PER_K * 10 / np.e / 1000, rel=1e-4)


def test_the_rating_follows_the_design_temperature_and_the_peak_the_weather():
    mild = cosine(8, 12)
    usual, harsh = rate(mild), rate(Climate("cold snaps", mild.hourly, -24, -30))
    assert harsh["peak_heat"] == usual["peak_heat"]
    assert harsh["design_heat"] - usual["design_heat"] == pytest.approx(20 * air_conductance(usual) / 1000)
    assert harsh["heater_power"] == pytest.approx(1.25 * harsh["design_heat"])


def test_cooling_rate_by_hand():
    design = rate(Climate.constant(-13))
    watts = 50 * (air_conductance(design) + design["ground_conductance"])
    assert design["cooling_rate"] == pytest.approx(watts * 86400 / 4e9)


@pytest.mark.parametrize("climate", CLIMATES, ids=lambda climate: climate.name)
@pytest.mark.parametrize("inputs", [{}, {"heater_margin": 1}, {"temperature": 10}])
def test_rounded_derived_values_give_the_same_design(climate, inputs):
    design = rate(climate, **inputs)
    again = rate(climate, **inputs, **{name: float(f"{design[name]:.6g}") for name in DIGESTER.derived})
    assert not broken(again)
    for name in ("annual_cost", "annual_heat", "mean_temperature", "net_methane"):
        assert again[name] == pytest.approx(design[name], rel=1e-4, abs=1e-3)


def test_a_tropical_heater_fails_in_the_cold():
    design = rate(heater_power=rate(SINGAPORE)["heater_power"])
    assert "temperature_shortfall" in broken(design)
    assert "small_heater" in cautions(design)


def test_a_given_heater_must_keep_the_margin_that_a_derived_one_has():
    load = rate()["heater_power"] / 1.25
    assert broken(rate(heater_power=1.1 * load)) == {"heater_reserve"}
    assert not broken(rate(heater_power=1.1 * load, heater_margin=1.1))


@pytest.mark.parametrize(
    ("inputs", "limits", "flags"),
    [
        ({"temperature": 10}, set(), {"methane_extrapolated", "needs_cooling"}),
        (
            {"temperature": 20, "retention_time": 12, "volatile_solids": 40},
            {"washout_ratio"},
            {"between_regimes", "needs_cooling"},
        ),
        ({"temperature": 45}, set(), {"between_regimes"}),
        ({"temperature": 58}, set(), {"between_regimes"}),
        ({"retention_time": 15}, {"organic_loading"}, set()),
        ({"volatile_solids": 20}, {"peak_self_consumption"}, set()),
        ({"wall_insulation": 0, "volatile_solids": 90}, {"cooling_rate"}, set()),
        ({"aspect_ratio": 1.2}, {"wall_height"}, set()),
        ({"buried_fraction": 0.3}, set(), {"buried"}),
        ({"supply_temperature": 45}, {"coil_approach"}, {"crowded_coil"}),
        ({"supply_temperature": 50, "return_temperature": 55}, {"water_cooling"}, set()),
        ({"supply_temperature": 90}, set(), {"hot_coil"}),
        ({"coil_material": "plastic", "supply_temperature": 49}, set(), {"crowded_coil"}),
        ({"mixing_power": 1}, set(), {"weak_mixing"}),
        ({"concrete_thickness": 150}, set(), {"thin_wall"}),
        ({"freeboard": 0.2}, set(), {"low_freeboard"}),
        ({"feed_rate": 200, "aspect_ratio": 0.25}, set(), {"wide_roof"}),
        ({"cover": "greenhouse"}, set(), {"wide_roof"}),
        ({"volatile_solids": 110, "retention_time": 30}, set(), {"strong_feed"}),
        ({"heat_recovery": 0.5, "heater_power": 55}, set(), {"small_backup"}),
        ({"roof": "open"}, {"lost_methane"}, {"open_surface"}),
        ({"tank": "existing", "old_condition": "wet", "wall_insulation": 100}, set(), {"wet_layer"}),
        ({"heater_power": 0, "allowed_shortfall": 1}, {"temperature_shortfall"}, {"methane_extrapolated"}),
    ],
)
def test_limits_and_cautions(inputs, limits, flags):
    design = rate(**inputs)
    assert (broken(design), cautions(design)) == (limits, flags)


def test_an_unheated_tank_may_neither_freeze_nor_cook():
    unheated = DIGESTER.designs["unheated"]
    assert "ice_share" in broken(rate(YAKUTSK, **unheated, roof="single-membrane"))
    assert "highest_temperature" in broken(rate(SINGAPORE, **unheated, mixing_power=40, heat_recovery=0.6))


@pytest.mark.parametrize("temperature", [4.9, 60.1])
def test_set_points_outside_the_kinetics_are_refused(temperature):
    with pytest.raises(InputError, match="5 to 60 °C"):
        DIGESTER(KYIV, temperature=temperature)


def test_the_coils_water_follows_the_regime():
    water = DIGESTER(KYIV, temperature=[37, 55])
    assert (water["supply_temperature"].tolist(), water["return_temperature"].tolist()) == ([60, 70], [50, 62])


@pytest.mark.parametrize("set_point", [5, 37])
def test_an_unheated_tank_without_gas_follows_the_first_order_lag(set_point):
    no_gas = {"volatile_solids": 1, "methane_potential": 0.01}
    design = rate(cosine(20, 10), heater_power=0, retention_time=25, temperature=set_point, foot_bridge=0, **no_gas)
    conductance = air_conductance(design) + design["ground_conductance"] + FEED_W_PER_K
    forcing = (
        air_conductance(design)
        + design["ground_periodic_conductance"] * np.exp(-1j * design["ground_lag"] * OMEGA)
        + 0.6 * FEED_W_PER_K * np.exp(-20j * OMEGA)
    )
    amplitude = 10 * abs(forcing / (conductance + soil_admittance(design) + 1j * OMEGA * 4e9 / 86400))
    mean = 20 + (5000 + 2 * FEED_W_PER_K) / conductance
    got = [design[f"{which}_temperature"] for which in ("lowest", "mean", "highest")]
    assert got == pytest.approx([mean - amplitude, mean, mean + amplitude], abs=0.002)
    assert design["annual_heat"] == design["surplus_heat"] == design["heater_cost"] == design["coil_area"] == 0


def test_a_limited_heater_agrees_with_fine_euler_steps():
    design = rate(cosine(8, 12), heater_power=55, reaction_fraction=0.03, feed_warming=0, foot_bridge=0)
    step, tank, year, soil = 0.05, 37.0, [], soil_admittance(design)
    capacity = 4e9 + soil.imag / OMEGA * 86400
    for day in np.arange(0, 730, step):
        wave = [12 * np.cos(2 * np.pi * (day - lag) / 365) for lag in (0, design["ground_lag"], 20)]
        methane = 40 * 64 * 0.22 * (1 - 0.8744 / ((0.013 * tank - 0.129) * 25 - 1 + 0.8744)) / 86400
        steam = 611.2 * np.exp(17.62 * tank / (243.12 + tank))
        loss = (
            air_conductance(design) * (tank - 8 + wave[0])
            + design["ground_conductance"] * (tank - 8)
            + design["ground_periodic_conductance"] * wave[1]
            + soil.real * (tank - design["mean_temperature"])
            + FEED_W_PER_K * (tank - max(2, 8 - 0.6 * wave[2]))
            + methane / 0.6 / 0.022414 * steam / (101_325 - steam) * 43_550
            - 5000
            - 0.03 * methane * 9.94 * 3.6e6
        )
        heat = min(55_000, loss + (37 - tank) * capacity / (step * 86400))
        tank += (heat - loss) * step * 86400 / capacity
        if day >= 365:
            year.append((tank, heat, methane * 86400))
    temperatures, heats, gas = np.transpose(year)
    assert design["temperature_shortfall"] > 2
    assert design["lowest_temperature"] == pytest.approx(temperatures.min(), abs=0.01)
    assert design["mean_temperature"] == pytest.approx(temperatures.mean(), abs=0.01)
    assert design["annual_heat"] == pytest.approx(heats.mean() * 8760e-6, rel=5e-4)
    assert design["methane_flow"] == pytest.approx(gas.mean(), rel=1e-4)
    assert design["peak_heat"] == 55


@given(climate=st.sampled_from(CLIMATES), power=st.floats(0.01, 80), recovery=st.floats(0, 0.6))
def test_the_transient_conserves_energy_and_a_larger_heater_is_warmer(climate, power, recovery):
    pair = DIGESTER(climate, heater_power=[power, power + 5], heat_recovery=recovery, reaction_fraction=0.02)
    parts = sum(pair[each.name] for each in DIGESTER.outputs if each.part_of == "annual_heat")
    assert parts == pytest.approx(pair["annual_heat"], abs=0.01)
    assert np.diff(pair["lowest_temperature"]) >= 0
    assert pair["peak_heat"][0] <= power * (1 + 1e-12)


def test_the_transient_meets_the_steady_balance_at_the_peak():
    inputs = {"heat_recovery": 0.5, "reaction_fraction": 0.05}
    held = rate(cosine(22, 9), **inputs)
    barely = rate(cosine(22, 9), **inputs, heater_power=held["peak_heat"] * (1 - 1e-6))
    assert 0 < barely["temperature_shortfall"] < 1e-4
    for name in ("annual_heat", "surplus_heat", "gross_methane", "peak_self_consumption"):
        assert barely[name] == pytest.approx(held[name], rel=1e-5)


@pytest.mark.parametrize(
    "inputs",
    [
        {},
        {"buried_fraction": 0.5, "roof_rise": 2},
        {"cover": "greenhouse"},
        {"wall_insulation": 0},
        *DIGESTER.designs.values(),
    ],
)
def test_the_drawing_is_to_scale(inputs):
    design = rate(**inputs)
    drawing, layers = DIGESTER.drawings(design)
    for shape, dimension in zip(layers.shapes, layers.dimensions, strict=True):
        thickness = f"{np.ptp(shape.outline, axis=0)[0]:.0f} mm"
        assert shape.label.endswith(thickness)
        assert dimension.text.endswith(thickness)
    sizes = {shape.label: np.ptp(shape.outline, axis=0) for shape in drawing.shapes}
    ((width, depth),) = (size for label, size in sizes.items() if label.startswith("Slurry"))
    assert np.pi / 4 * width**2 * depth == pytest.approx(design["volume"])
    assert any(label.startswith("Roof insulation") for label in sizes) == (design["roof"] == "solid")
    assert any(label.startswith("Wall insulation") for label in sizes) == (design["wall_insulation"] > 0)
    assert any(label.startswith("Heating coil") for label in sizes) == (design["heater_power"] > 0)


def test_remarks_fit_the_design():
    def text(**inputs):
        return " ".join(DIGESTER.notes_on(rate(**inputs), KYIV)[0])

    assert "holds 1000 m³" in text()
    assert "holds 25\u202f000 m³" in text(feed_rate=1000)
    assert "bare membrane" in text(roof="double-membrane")
    assert "drift from" in text(heater_power=0)
    assert "boiler" not in text(temperature=15)


def test_checks_name_frozen_feed_and_ground():
    kyiv, yakutsk = (" ".join(DIGESTER.checks(rate(climate), climate)) for climate in (KYIV, YAKUTSK))
    assert "as ice, which needs 15.5 kW" in yakutsk  # 4,000 kg a day at 334 kJ/kg.
    assert "permafrost" in yakutsk
    assert "as ice" not in kyiv
    assert "permafrost" not in kyiv
