"""The glycol loop as a product: its contract, its trends, its refusals and what it shows."""

import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from glycol_loops import (
    COIL,
    HEAT_PUMP,
    HELSINKI,
    KYIV,
    MODEL,
    YAKUTSK,
    broken,
    checks,
    design,
    limits_met,
    rated,
    remarks,
)
from heatfront.models import Climate, InputError, check_model
from heatfront.models.physics.fluids import Liquid
from heatfront.studies import Study


def grid(**levels):
    return dict(zip(levels, map(np.array, zip(*itertools.product(*levels.values()), strict=True)), strict=True))


def feasible(values):
    return np.all(list(limits_met(values).values()), axis=0)


COARSE = grid(
    main_bore=MODEL.study.vary["main_bore"],
    branch_bore=MODEL.study.vary["branch_bore"],
    pump_head=(4, 12),
    supply_temperature=(45, 60, 75, 85),
    temperature_drop=(5, 8, 10, 14, 18, 22),
)

designs = st.fixed_dictionaries(
    {
        "glycol": st.sampled_from(["ethylene", "propylene"]),
        "main_bore": st.floats(13, 51),
        "branch_bore": st.floats(10, 20),
        "supply_temperature": st.floats(55, 90),
        "temperature_drop": st.floats(5, 30),
        "minimum_flow_share": st.floats(0.2, 1),
    }
)


@pytest.mark.parametrize(
    "climate", [KYIV, YAKUTSK, Climate.station("singapore"), Climate.constant(-20), Climate.constant(20)]
)
def test_contract(climate):
    check_model(MODEL, climate, rows=12)


@pytest.mark.parametrize("climate", [KYIV, HELSINKI])
def test_the_conventional_design_is_feasible_and_stays_so_when_typed_back(climate):
    inputs = MODEL.designs[MODEL.baseline]
    values = design(climate, **inputs)
    assert broken(climate, **inputs) == set()
    assert broken(climate, **inputs, **{name: float(f"{values[name]:.6g}") for name in MODEL.derived}) == set()


@pytest.mark.parametrize("climate", [KYIV, HELSINKI])
def test_the_front_has_forty_designs(climate):
    levels = {"main_bore": (26, 32), "branch_bore": (13, 16), "pump_head": (2, 3)}
    values = rated(
        climate, **grid(**levels, supply_temperature=range(76, 91), temperature_drop=np.arange(200, 270) / 10)
    )
    capital, energy = (values[name][feasible(values)] for name in MODEL.study.minimize)
    assert len(np.unique(np.minimum.accumulate(energy[np.lexsort((energy, capital))]))) >= 40


@pytest.mark.parametrize("outdoor", [14, 10, 3, 0, -10, -20])
def test_the_default_study_is_feasible_from_mild_to_cold(outdoor):
    values = rated(Climate.constant(outdoor), **COARSE)
    assert feasible(values).any()
    assert values["heat_load"] == pytest.approx(0.6 * (20 - outdoor))
    assert values["pump_hours"] == pytest.approx(200 * 24)


def test_a_warm_climate_needs_no_loop():
    assert "never falls below" in MODEL.not_needed({"heating_limit": 15}, Climate.constant(20))


@pytest.mark.parametrize("name", ["ethylene", "propylene"])
def test_colder_climates_get_more_glycol(name):
    climates = [Climate.station(each) for each in ("singapore", "london", "berlin", "kyiv", "helsinki")]
    fractions = [design(climate, glycol=name)["mass_fraction"] for climate in climates]
    assert fractions[0] == 0
    assert design(Climate.station("miami"), glycol=name)["mass_fraction"] == 0.3  # it freezes once in 50 years
    assert design(Climate.constant(0), glycol=name)["mass_fraction"] == 0.3
    assert np.all(np.diff(fractions) > 0)
    assert design(HELSINKI, glycol=name, freeze_margin=5)["freezing_point"] == pytest.approx(-41.5, abs=0.02)


def test_without_frost_either_glycol_is_water_with_no_penalty():
    values = design(Climate.constant(5), glycol="propylene")
    assert values["mass_fraction"] == values["fill_cost"] == values["refill_cost"] == 0
    assert {value for name, value in values.items() if name.endswith("_ratio")} == {1}


def test_a_climate_too_cold_is_refused_by_that_name_alone():
    met = limits_met(rated(YAKUTSK, glycol="ethylene", **COARSE))
    assert not met.pop("too_cold_for_any_glycol").any()
    assert np.all(list(met.values()), axis=0).any()


def test_a_sheltered_loop_is_protected_to_its_own_frost_and_says_so_first():
    values = design(YAKUTSK, frost_temperature=-25)
    assert values["freezing_point"] == pytest.approx(-28, abs=0.02)
    assert values["too_cold_for_any_glycol"] == 0
    assert "colder than -25 °C" in checks(values, YAKUTSK)[0]


def test_a_fraction_by_volume_is_the_concentrate_in_the_fill():
    values = design(glycol="ethylene", volume_fraction=0.5)
    assert values["glycol_mass"] / 1.113 == pytest.approx(values["system_volume"] / 2, rel=1e-3)
    assert not values["fraction_not_used"]


def test_a_share_typed_by_volume_is_read_as_one():
    study = Study.load("glycol-loop", fixed={"volume_fraction": "50 % v/v"})
    assert study.evaluate().outputs["mass_fraction"] == design(volume_fraction=0.5)["mass_fraction"]


def test_a_wall_hung_boiler_is_refused_by_that_name_alone():
    assert not feasible(rated(boiler_flux=292, supply_temperature=70, temperature_drop=np.arange(10, 30))).any()
    assert broken(boiler_flux=292) == {"breakdown_or_boiling_flux"}


@pytest.mark.parametrize(
    ("inputs", "limit"),
    [
        ({"glycol": "water"}, "frost_shortfall"),
        ({"mass_fraction": 0.4}, "frost_shortfall"),
        ({"drinking_water": "yes", "glycol": "ethylene"}, "toxic_near_drinking_water"),
        ({"cold_start": "unheated", "minimum_fire": 0.3}, "breakdown_or_boiling_flux"),
        ({"minimum_flow_share": 0.1}, "breakdown_or_boiling_flux"),
        ({"start_temperature": -40, "minimum_fire": 0.05}, "outside_fluid_data"),
        ({"overshoot": 25}, "outside_fluid_data"),
        ({"pump_head": 2, "start_temperature": 20}, "pump_head_used"),
        ({"branch_bore": 13}, "pressure_gradient"),
        ({"main_bore": 51}, "lowest_velocity"),
        ({"supply_temperature": 40, "boiler_flux": 30}, "return_excess"),
        ({"supply_temperature": 89, "temperature_drop": 18}, "return_temperature"),
        ({"radiator_rating": 21}, "sizing_reserve"),
        ({"boiler_rating": 21}, "sizing_reserve"),
        ({"vessel_volume": 35}, "vessel_volume"),
        ({"static_height": 25}, "pressure_window"),
        ({"volume_fraction": 0.4}, "frost_shortfall"),
        (HEAT_PUMP | {"heat_pump_supply": 45}, "hottest_supply"),
        (HEAT_PUMP | {"heat_pump_drop": 5}, "widest_drop"),
        (COIL | {"coil_supply": 55}, "hottest_supply"),
    ],
)
def test_each_fault_breaks_its_own_limit(inputs, limit):
    assert broken(**inputs) == {limit}


def test_hardware_sized_for_kyiv_falls_short_in_helsinki():
    sized = design()
    hardware = {name: sized[name] for name in MODEL.derived if MODEL.input(name).role == "hardware"}
    assert broken(HELSINKI, **hardware) == {"sizing_reserve"}
    assert broken(HELSINKI, **hardware, heat_loss_coefficient=650) >= {"radiator_rating", "boiler_rating"}


@pytest.mark.parametrize(
    ("inputs", "caution"),
    [
        ({"boiler_type": "large-volume", "boiler_flux": 500}, "film_not_checked"),
        ({"cold_start": "unheated", "frost_temperature": -36, "minimum_fire": 0.03}, "viscous_start"),
        ({"system_volume": 20}, "volume_too_small"),
        ({"main_insulation": 0, "main_exposure": 1, "main_length": 80, "main_bore": 32}, "lossy_main"),
        ({"mass_fraction": 0.55, "volume_fraction": 0.58}, "fraction_not_used"),
        ({"volume_fraction": 0.6, "glycol": "ethylene"}, "fraction_not_used"),
        (HEAT_PUMP | {"supply_temperature": 60, "weather_compensation": "no"}, "lift_beyond_data"),
        ({"mass_fraction": 0.55, "minimum_fraction": 0.58}, "weak_inhibitor"),
    ],
)
def test_a_doubtful_design_is_feasible_with_its_caution(inputs, caution):
    assert {each.name for each in MODEL.cautions if design(**inputs)[each.name]} == {caution}
    assert broken(**inputs) == set()


def test_a_fraction_given_for_water_is_not_passed_over_in_silence():
    assert design(glycol="water", mass_fraction=0.4)["fraction_not_used"]


def test_the_safe_fire_in_frost_uses_up_the_margin():
    fire = design()["frost_safe_fire"]
    assert design(cold_start="unheated", minimum_fire=fire)["cold_start_film_margin"] == pytest.approx(0, abs=1e-6)


def test_the_tolerable_flux_uses_up_the_margin():
    flux = design(start_temperature=20)["breakdown_or_boiling_flux"]
    assert design(start_temperature=20, boiler_flux=flux)["film_margin"] == pytest.approx(0, abs=1e-6)


def test_at_low_pressure_the_film_boils_before_it_breaks_down():
    values = design(static_height=3, relief_pressure=1.8)
    assert values["film_temperature"] + values["film_margin"] == pytest.approx(values["boiling_point"] - 10)
    assert values["boiling_point"] < 135


@pytest.mark.parametrize(("name", "film"), [("water", 112), ("ethylene", 138), ("propylene", 148)])
def test_film_in_the_papers_boiler(name, film):
    """35 kW on 0.12 m² at 0.429 L/s, protected to -30 °C; the figures are from an independent calculation."""
    inputs = {"glycol": name, "heat_loss_coefficient": 35_000 / 47, "boiler_flux": 35 / 0.12, "boiler_bore": 20}
    climate, drop = Climate.constant(-27), np.linspace(19, 23, 41)
    values = rated(climate, **inputs, peak_flux_factor=1, main_exposure=0, temperature_drop=drop)
    assert np.interp(-0.429, -values["flow"], values["film_temperature"]) == pytest.approx(film, abs=0.7)


def test_refills_cost_what_their_cash_flows_do():
    values = design(lifetime=16, fluid_life=2, interest_rate=5)
    present = sum(values["fill_cost"] / 1.05**year for year in range(2, 16, 2))
    assert values["refill_cost"] == pytest.approx(present / sum(1.05**-year for year in range(1, 17)))


@given(designs)
def test_energy_closes_and_glycol_is_a_penalty(inputs):
    inputs = inputs | {"sizing_margin": 1, "main_exposure": 0}
    values = design(**inputs)
    drop = inputs["temperature_drop"]
    fluid = Liquid(inputs["glycol"], values["mass_fraction"]).at(inputs["supply_temperature"] - drop / 2)
    assert values["flow"] * fluid.density * fluid.specific_heat * drop / 1e6 == pytest.approx(values["heat_load"])
    assert values["heat_load"] <= values["radiator_output"] <= 1.001 * values["heat_load"]
    assert values["film_temperature"] > inputs["supply_temperature"]
    assert min(values[f"{name}_ratio"] for name in ("flow", "pressure_drop", "vessel", "radiator")) > 1
    assert values["film_coefficient_ratio"] < 1
    assert (values["pump_flow"] >= values["flow"]) == (values["pump_head_used"] <= values["pump_head"])


@given(designs, st.floats(0.01, 10_000))
def test_no_radiator_cools_the_return_below_the_room(inputs, rating):
    values = design(**inputs, radiator_rating=rating)
    cooling = inputs["temperature_drop"] * values["radiator_output"] / values["heat_load"]
    assert 0 < cooling <= inputs["supply_temperature"] - 20 + 1e-6


@given(designs, st.sampled_from(["main_bore", "branch_bore"]), st.floats(1.01, 2))
def test_a_wider_pipe_costs_more_and_loses_less(inputs, bore, factor):
    values = rated(**inputs | {bore: np.array([1, factor]) * inputs[bore]})
    assert np.diff(values["capital_cost"]) > 0
    assert np.diff(values["pressure_drop"]) < 0
    assert np.diff(values["pump_electricity"]) < 0


MAKERS_FLUID = {
    "temperature": [100, 20, -40],
    "density": [1010, 1060, 1090],
    "specific_heat": [3700, 3400, 3100],
    "conductivity": [0.45, 0.41, 0.37],
    "viscosity": [0.6, 3.2, 90],
    "freezing_point": -40,
    "price": 2,
}


def with_fluid(**changes):
    return MODEL.catalogue.extend({"maker": MAKERS_FLUID | changes})


def test_a_table_of_a_built_in_mixture_gives_the_same_loop():
    mixture, temperature = design(glycol="ethylene", mass_fraction=0.5), np.arange(-35.0, 101)
    fill = Liquid("ethylene", 0.5)
    fluid = fill.at(temperature[:, None])
    columns = {name: getattr(fluid, name).ravel() for name in ("density", "specific_heat", "conductivity")}
    scalars = {"freezing_point": mixture["freezing_point"], "price": 1.5, "boiling_point": 107.3, "mass_fraction": 0.5}
    model = with_fluid(temperature=temperature, viscosity=1000 * fluid.viscosity.ravel(), **columns, **scalars)
    table = design(model=pickle.loads(pickle.dumps(model)), glycol="maker")
    for name in {each.name for each in MODEL.outputs} - {"volume_fraction"}:
        assert table[name] == pytest.approx(mixture[name], rel=3e-3), name


def test_a_model_with_a_table_keeps_the_contract():
    check_model(with_fluid(), KYIV)


def test_a_table_is_never_stretched_in_silence():
    assert broken(model=with_fluid(), glycol="maker") == set()
    assert broken(model=with_fluid(temperature=[85, 20, -40]), glycol="maker") == {"outside_fluid_data"}
    assert broken(model=with_fluid(temperature=[100, 20, -20]), glycol="maker") == {"outside_fluid_data"}


def test_a_users_fluid_can_serve_a_climate_too_cold_for_glycol():
    model = with_fluid(temperature=[100, 20, -70], freezing_point=-70)
    assert feasible(rated(YAKUTSK, model, glycol="maker", **COARSE)).any()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"density": [1010, 1060]}, "lists of one length"),
        ({"temperature": [20, 20, -40]}, "two rows at temperature = 20"),
        ({"temperature": [-40, 20, 100]}, "density that rises"),
        ({"viscosity": [0.0006, 0.0032, 0.09]}, "viscosity = 0.0006 mPa·s"),
        ({"temperature": [-41, -45, -50]}, "still frozen"),
    ],
)
def test_a_bad_table_is_explained(changes, message):
    with pytest.raises(InputError, match=message):
        with_fluid(**changes)


def test_a_table_cannot_take_a_built_in_name():
    with pytest.raises(InputError, match="built-in"):
        MODEL.catalogue.extend({"Water": MAKERS_FLUID})


def test_remarks_give_the_penalty_against_water():
    values = design()
    on_water = design(glycol="water", system_volume=values["system_volume"])
    text = " ".join(remarks(values, KYIV))
    for words, name in {
        "flow": "flow",
        "pressure drop": "pressure_drop",
        "pump energy": "pump_electricity",
        "film coefficient": "film_coefficient",
        "vessel": "vessel_needed",
        "radiators": "radiator_needed",
    }.items():
        assert f"{words} {100 * (values[name] / on_water[name] - 1):+.0f} %" in text
    assert f"costs {values['glycol_penalty']:.0f} EUR/yr" in text


def test_remarks_say_when_water_will_do_and_when_no_fill_will():
    mild = Climate.constant(10)
    assert "plain water" in remarks(design(mild), mild)[0]
    assert "falls 13 K short" in remarks(design(YAKUTSK, frost_temperature=-60), YAKUTSK)[0]


def test_drawings_and_charts_are_true_to_the_numbers():
    layout, sections = MODEL.drawings(design(main_bore=32, branches=3, main_insulation=30))
    assert sum(shape.label.startswith("Radiators") for shape in layout.shapes) == 6
    assert "Pump, 5 m" in {shape.label for shape in layout.shapes}
    lagging, wall, bore = (np.ptp(np.array(shape.outline)[:, 0]) for shape in sections.shapes[:3])
    assert (lagging - wall, bore) == pytest.approx((60, 32))
    assert {"Main insulation 30 mm", "Main bore 32 mm, Cu35"} <= {each.text for each in sections.dimensions}
    freezing, _ = MODEL.charts()
    assert [curve.y[-1] for curve in freezing.curves] == pytest.approx([-51.2, -50.0], abs=0.05)


def test_every_published_number_has_a_verdict():
    verdicts = {(each.published, each.verdict) for each in MODEL.references()}
    assert "unexplained" not in {verdict for _, verdict in verdicts}
    assert {(1.54, "reproduced"), (1.93, "reproduced"), (0.488, "reproduced"), (8.7, "source in error")} <= verdicts
    assert (1.351, "differs") in verdicts
