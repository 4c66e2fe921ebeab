"""The whole heater: reference cases, the traps of its optimisation, and the contract."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heatfront.models import Climate, InputError, check_model, product
from heatfront.models.products.storage_heater.faces import Box
from heatfront.models.products.storage_heater.store import LEVELS, HeatStore
from reference_data import reference_case

HEATER = product("storage-heater")
KYIV = Climate.station("kyiv")


def points(case):
    return [(each["inputs"], each["outputs"]) for each in reference_case("storage-heater", case)["points"]]


def brick(inputs):
    return {"core_mass": inputs["mass_kg"], "core_material": "feolite" if inputs["cp"] == 920 else inputs["cp"]}


def boxed(inputs):
    """A reference box as the model's inputs. Its walls must be one of the ready-made designs."""
    box = inputs["box"]
    design = HEATER.designs["paper-static" if box["layers"]["front"][0][1] == 0.012 else "paper-dynamic"]
    return {**design, **brick(inputs), "leak_conductance": box["bridge_W_K"]}


def one_design(model=HEATER, climate=KYIV, **inputs):
    defaults = {each.name: each.default for each in model.inputs}
    return defaults | inputs | {name: values[0] for name, values in model(climate, **inputs).items()}


def broken(design):
    def holds(limit):
        value, bound = design[limit.output], design.get(limit.bound, limit.bound)
        return design.get(limit.unless) or (value <= bound if limit.sense == "<=" else value >= bound)

    return [limit.output for limit in HEATER.limits if not holds(limit)]


def test_stored_heat_matches_the_reference():
    for inputs, expected in points("H6"):
        assert HEATER(KYIV, **brick(inputs))["stored_heat"] == pytest.approx(expected["stored_kWh"], rel=1e-4)


def linear_store(capacity, conductance):
    excess = 580 * LEVELS[:, None]
    return HeatStore.through(np.array([capacity * 580.0]), np.array([4.0]), 20 + excess, conductance * excess)


def test_cooling_matches_the_reference():
    ((inputs, expected),) = points("H7")
    store = linear_store(inputs["mass_kg"] * inputs["cp"], inputs["UA_W_K"])
    retention = store.cooled(3600 * inputs["hours"])
    assert retention == pytest.approx(expected["retention"], rel=1e-3)
    assert store.excess(retention) == pytest.approx(expected["end_C"] - 20, rel=1e-3)


def test_recharging_matches_its_closed_form():
    expected = 1e5 / 1.5 * np.log((2000 - 1.5 * 58) / (2000 - 1.5 * 580))
    assert linear_store(1e5, 1.5).recharge_time(np.array([2000.0]), np.array([0.1])) == pytest.approx(expected)


def test_the_papers_constructions_match_the_reference():
    for inputs, expected in points("H8"):
        rated = HEATER(KYIV, **boxed(inputs))
        assert rated["standing_loss"] == pytest.approx(expected["standing_loss_W"], rel=0.01)
        assert rated["stored_heat"] == pytest.approx(expected["stored_kWh"], rel=0.01)
        assert rated["retention"] == pytest.approx(expected["retention"], rel=0.01)
        for face, values in expected["faces"].items():
            assert rated[f"{face}_loss"] == pytest.approx(values["loss_W"], rel=0.01)
            assert rated[f"{face}_temperature"] - 20 == pytest.approx(values["surface_C"] - 20, rel=0.01)


def test_recharge_time_matches_the_reference():
    for inputs, expected in points("H9"):
        charged = {"core_temperature": expected["end_C"], "charge_power": inputs["power_W"] / 1e3}
        rated = HEATER(KYIV, **boxed(inputs), **charged, recharge_from=inputs["start_C"])
        assert rated["recharge_time"] == pytest.approx(expected["hours_on"], rel=0.01)


def test_firm_output_matches_the_reference():
    for inputs, expected in points("H10"):
        outlet = dict.fromkeys(("fan_conductance", "damper_conductance"), inputs["fan_W_K"])
        rated = HEATER(KYIV, **boxed(inputs), **outlet, cheap_hours=24 - inputs["hours"])
        assert 1e3 * rated["firm_output"] == pytest.approx(expected["firm_output_W"], rel=0.01)


@given(st.lists(st.floats(0, 0.2), min_size=5, max_size=5))
def test_layers_pay_for_their_corners(thicknesses):
    core, thickness = Box(*np.array([[0.7], [0.42], [0.13]])), np.array(thicknesses)[:, None]
    front, rear, side, top, bottom = thicknesses
    shell = (0.7 + 2 * side) * (0.42 + top + bottom) * (0.13 + front + rear) - 0.7 * 0.42 * 0.13
    assert core.layer_volumes(thickness).sum() == pytest.approx(shell, abs=1e-12)


def test_two_materials_trade_size_against_cost_and_one_does_not():
    two = HEATER(KYIV, charge_power=3.3, inner_thickness=[32, 25, 18, 6], outer_thickness=[0, 20, 40, 80])
    assert two["outer_volume"] == pytest.approx([108, 130, 155, 215], abs=1)
    assert np.diff(two["capital_cost"]) == pytest.approx(np.diff([508, 490, 475, 464]), abs=1.5)
    one = HEATER(KYIV, inner_thickness=[20, 30, 40], outer_thickness=0)
    assert (np.diff(one["outer_volume"]) > 0).all()
    assert (np.diff(one["capital_cost"]) > 0).all()


@pytest.mark.pinned
def test_standing_loss_is_not_waste_once_the_controller_is_tuned():
    margins, reserves = (grid.ravel() for grid in np.meshgrid(np.arange(0.5, 2.6, 0.25), [0, 50, 100, 150]))
    thin, thick = (
        HEATER(KYIV, inner_thickness=mm, outer_thickness=0, charge_margin=margins, charge_reserve=reserves)
        for mm in (12, 50)
    )
    assert thin["front_loss"][0] > 2 * thick["front_loss"][0]
    assert thin["annual_bill"].min() == pytest.approx(thick["annual_bill"].min(), rel=0.04)
    # This pins our own output: it shows only that the grid of settings is wide enough to matter.
    assert thick["annual_bill"].max() > 1.1 * thick["annual_bill"].min()


def test_insulation_starves_a_static_heater():
    shut = {"heater_type": "static", "damper_conductance": 0, "charge_margin": 2.5, "charge_reserve": 200}
    thin, thick = HEATER(KYIV, **shut, inner_thickness=[12, 50], outer_thickness=0)["day_energy"]
    assert thick > 2 * thin


def test_a_flat_tariff_is_best_without_charging_and_says_so():
    never = one_design(day_price=0.14, charge_margin=0, charge_reserve=0)
    assert never["annual_bill"] < one_design(day_price=0.14)["annual_bill"]
    assert never["flat_tariff"] and never["store_does_not_pay"]
    assert broken(never) == []
    assert broken(one_design(charge_margin=0, charge_reserve=0)) == ["day_rate_share", "direct_share"]


@pytest.mark.parametrize(
    ("inputs", "output"),
    [
        ({"side_inner_thickness": 10}, "surface_temperature"),
        ({"bottom_inner_thickness": 3}, "hidden_surface_temperature"),
        ({"rear_inner_material": "basalt", "rear_inner_thickness": 90, "core_temperature": 710}, "service_margin"),
        ({"charge_power": 2.5}, "recharge_time"),
        ({"direct_power": 0, "core_mass": 60}, "comfort_shortfall"),
        ({"charge_power": 3.8}, "circuit_load"),
        ({"core_depth": 260}, "outer_depth"),
        ({"core_height": 600}, "outer_height"),
        ({"core_depth": 50}, "outer_width"),
        ({"core_temperature": 710}, "core_margin"),
        ({"night_heat": "direct"}, "direct_share"),
        ({"mass_limit": 140}, "total_mass"),
    ],
)
def test_each_limit_catches_its_fault(inputs, output):
    assert broken(one_design()) == []
    assert output in broken(one_design(**inputs))


def test_faces_follow_the_front_unless_given():
    design = one_design(inner_material="mkrp340", inner_thickness=40, top_inner_material="microtherm", rear_air_gap=0)
    assert design["side_temperature"] == design["front_temperature"] == design["surface_temperature"]
    assert design["top_temperature"] < design["front_temperature"] < design["rear_temperature"]
    assert (design["rear_inner_thickness"], design["outer_depth"]) == (40, 130 + 2 * 50 + 12)


@given(st.floats(20, 400), st.floats(5, 50), st.integers(3, 12))
def test_the_derived_element_is_the_smallest_that_recharges_in_time(mass, thickness, hours):
    design = {"core_mass": mass, "inner_thickness": thickness, "cheap_hours": hours}
    rated = one_design(**design)
    assert rated["recharge_time"] <= hours
    smaller = one_design(**design, charge_power=rated["charge_power"] - 0.102)
    assert smaller["recharge_time"] > hours or 1e3 * smaller["charge_power"] < smaller["standing_loss"]


def test_the_direct_element_follows_the_design_heat_loss():
    powers = [HEATER(Climate.constant(outdoor))["direct_power"][0] for outdoor in (0, -46, -80)]
    assert powers == [2, 2.7, 3.7]


def test_a_warm_climate_needs_no_heater():
    design = one_design(climate=Climate.constant(20))
    assert (design["annual_energy"], design["day_rate_share"], design["comfort_shortfall"]) == (0, 0, 0)
    assert "15 °C" in HEATER.not_needed(design, Climate.constant(20))
    assert HEATER.not_needed(design, KYIV) == ""
    assert HEATER.remarks(design, Climate.constant(20))


def test_a_users_material_serves_any_face():
    same_as_vermiculite = {"temperature": [0, 1000], "conductivity": [0.13, 0.23], "price": 1200, "density": 450}
    model = HEATER.catalogue.extend({"slab": same_as_vermiculite})
    rated = model(KYIV, top_outer_material=["vermiculite", "slab", "basalt"])
    for name in ("annual_cost", "total_mass", "top_temperature"):
        assert rated[name][1] == pytest.approx(rated[name][0], rel=1e-9)
        assert rated[name][1] != pytest.approx(rated[name][2], rel=1e-6)
    with pytest.raises(InputError, match="name is taken"):
        HEATER.catalogue.extend({"brick": same_as_vermiculite})


@pytest.mark.parametrize("name", HEATER.designs)
def test_drawings_span_the_casing(name):
    design = one_design(**HEATER.designs[name])
    for drawing, across in zip(HEATER.drawings(design)[:2], ("outer_depth", "outer_width"), strict=True):
        corners = np.array([point for shape in drawing.shapes[1:] for point in shape.outline])
        assert np.ptp(corners, axis=0) == pytest.approx([design[across], design["outer_height"]])


def test_the_remarks_compare_with_a_direct_heater():
    steady = Climate.constant(0)
    direct_bill = (40 * 20 - 150) * 200 * (7 * 0.14 + 17 * 0.30) / 1e3
    remarks, _ = HEATER.notes_on(one_design(HEATER, steady, setback_temperature=20), steady)
    assert f"against {direct_bill:.0f} EUR" in " ".join(remarks)


def test_wasting_cheap_heat_does_not_make_a_store_pay():
    thrifty, wasteful = (
        one_design(climate=Climate.station("dublin"), heat_loss_coefficient=12, core_mass=20, **settings)
        for settings in ({"charge_reserve": 0}, {"charge_reserve": 400, "night_preheat": 3})
    )
    assert wasteful["tariff_saving"] < 0 < thrifty["tariff_saving"]
    assert thrifty["store_does_not_pay"] and wasteful["store_does_not_pay"]
    assert not one_design()["store_does_not_pay"]


def test_carbon_follows_the_electricity_and_its_price_counts_against_a_store():
    free, priced = (one_design(electricity_carbon=0.4, carbon_price=price) for price in (0, 100))
    assert free["annual_carbon"] == pytest.approx(0.4 * free["annual_energy"] / 1000)
    assert priced["annual_cost"] - free["annual_cost"] == pytest.approx(100 * free["annual_carbon"])
    # A store loses heat when none is needed, so it buys more than a direct heater.
    assert one_design(electricity_carbon=2, carbon_price=5000)["store_does_not_pay"]


@given(st.floats(0.05, 30), st.floats(1, 20), st.floats(0, 0.95))
def test_the_recharge_power_follows_a_linear_cores_closed_form(conductance, hours, start):
    store, full_loss = linear_store(130 * 920, conductance), 580 * conductance
    decay = np.exp(-3600 * hours * conductance / (130 * 920))
    expected = full_loss * (1 - start * decay) / (1 - decay)
    assert store.recharge_power(np.array([3600 * hours]), np.array([start])) == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(("material", "depth_limit"), [("microtherm", 280), ("basalt", 400), ("mkrp340", 600)])
def test_the_range_of_one_material_reaches_past_the_thinnest_wall_that_is_cool(material, depth_limit):
    duty = {"inner_material": material, "depth_limit": depth_limit, "outer_thickness": 0}
    thicknesses = np.array(HEATER.ranges(HEATER.with_defaults(duty))["inner_thickness"])
    cool = HEATER(KYIV, **duty, inner_thickness=thicknesses)["surface_temperature"] <= 60
    assert thicknesses.max() > 1.3 * thicknesses[cool].min()


def test_the_leak_goes_with_the_cores_surface():
    rated = HEATER(KYIV, core_mass=[130 / 8, 130, 130 * 27 / 8])
    assert rated["leak_loss"] == pytest.approx(0.77 * 580 * np.array([1 / 4, 1, 9 / 4]))


OWN = {"core_material": "own-brick", "bricks_wide": 4, "bricks_high": 3, "bricks_deep": 2}


def test_whole_bricks_rate_as_a_cut_core_of_their_size():
    kilograms = 0.87 * 3900 * 0.23 * 0.14 * 0.065
    stacked, cut = one_design(**OWN, brick_mass=kilograms), one_design(core_mass=24 * kilograms)
    assert (stacked["brick_count"], stacked["core_width"], cut["brick_count"]) == (24, 920, 0)
    for name in ("stored_heat", "outer_volume", "retention", "surface_temperature", "total_mass", "annual_cost"):
        assert stacked[name] == pytest.approx(cut[name], rel=1e-5)
    assert one_design(**OWN, brick_specific_heat=1100)["stored_heat"] == pytest.approx(24 * 7 * 1100 * 580 / 3.6e6)
    side, front, _ = HEATER.drawings(stacked)
    assert [sum(each.label == "Bricks" for each in view.shapes) for view in (side, front)] == [6, 12]


def test_two_heaters_are_two_half_rooms():
    half = one_design(direct_power=1)
    both = one_design(heaters=2, heat_loss_coefficient=80, room_capacity=10, internal_gains=300, direct_power=1)
    for name in ("annual_bill", "capital_cost", "annual_cost", "outer_volume", "circuits"):
        assert both[name] == pytest.approx(2 * half[name], rel=1e-5)
    for name in ("stored_heat", "total_mass", "charge_power", "day_rate_share", "comfort_shortfall"):
        assert both[name] == pytest.approx(half[name], rel=1e-4)


def test_floor_wiring_and_foil_are_paid_for():
    design = one_design()
    assert design["floor_cost"] == pytest.approx(100 * design["outer_width"] * design["outer_depth"] / 1e6)
    assert [design["wiring_cost"], one_design(direct_circuit="shared")["wiring_cost"]] == [160, 80]
    foil = one_design(gap_emissivity=0.1)["casing_cost"] - design["casing_cost"]
    assert foil == pytest.approx(2 * 8 * design["casing_area"], rel=0.2)


def test_the_data_sheet_follows_a_linear_cores_closed_forms():
    # So much board that only the leak counts: 0.77 W/K shut, and 5.77 W/K open.
    model = HEATER.catalogue.extend({"vacuum": {"temperature": [20], "conductivity": [0.002], "price": 0}})
    walls = {"inner_material": "vacuum", "inner_thickness": 500, "conductivity_factor": 0.5, "charge_power": 3}
    design = one_design(model, **walls)
    ratings, table, output, retention, *_ = model.details(design, KYIV)
    shut, capacity = design["standing_loss"] / 580, 130 * 920
    hours = capacity / shut / 3600 * np.log(3000 / (3000 - shut * 580))
    kept = 100 * np.exp(-16 * 3600 * shut / capacity)
    assert ratings.rows[0][1:] == pytest.approx([3, 3 * hours, hours, capacity * 580 / 3.6e6, kept], rel=1e-3)
    for conductance, given_off, left in zip((shut, shut + 5), output.curves[:2], retention.curves[:2], strict=True):
        decay = np.exp(-left.x * 3600 * conductance / capacity)
        assert left.y == pytest.approx(100 * decay, rel=1e-3)
        assert given_off.y == pytest.approx(0.58 * conductance * decay, rel=1e-3)
    assert retention.curves[2].x[[0, -1]] == pytest.approx([-hours, 0], rel=1e-3)
    assert table.rows[5][0] == "16 h" and table.rows[5][2] == pytest.approx(kept, rel=1e-3)


def test_the_boards_to_order_add_up_to_the_insulation():
    design = one_design(**HEATER.designs["paper-dynamic"])
    boards = HEATER.details(design, KYIV)[-1].rows
    assert [row[1:3] for row in boards] == [("front, rear", 25), ("side", 50), ("top", 30), ("bottom", 52)]
    assert sum(row[2] * row[3] for row in boards) == pytest.approx(design["insulation_volume"])
    assert sum(row[4] for row in boards) == pytest.approx(design["insulation_cost"])


@pytest.mark.parametrize("construction", [{}, {"heater_type": "static"}, OWN])
def test_what_is_called_unused_changes_nothing(construction):
    design = one_design(**construction)
    declared = [each for each in HEATER.inputs if each.name in HEATER.inactive(design) and each.default is not None]
    changed = one_design(**construction | {each.name: each.high for each in declared})
    assert len(declared) >= 10
    assert all(changed[each.name] == design[each.name] for each in HEATER.outputs)


def test_a_face_is_shown_only_if_one_differs():
    assert "rear_air_gap" in HEATER.inactive(one_design())
    assert "rear_air_gap" not in HEATER.inactive(one_design(rear_air_gap=5))


def test_retention_is_within_three_points_of_four_certified_heaters():
    kilograms = np.array([11.61, 15.42, 19.45, 23.1]) * 3.6e6 / (920 * 580)
    assert HEATER(KYIV, core_mass=kilograms)["retention"] == pytest.approx([0.46, 0.49, 0.52, 0.54], abs=0.03)
    assert [each.verdict for each in HEATER.references()] == ["reproduced"] * 5


@pytest.mark.parametrize("climate", ["kyiv", "yakutsk", "singapore", -20, 20])
def test_contract(climate):
    check_model(HEATER, climate, rows=12)
