"""The digester against the reference cases, the paper's tables and the oracle libraries."""

import csv

import numpy as np
import pytest

from heatfront.models import Climate
from heatfront.models.physics import ground
from heatfront.models.products.digester import DIGESTER, fermentation
from heatfront.models.products.digester.references import insulation_for
from heatfront.models.products.digester.year import ANNUAL_WAVES, wave_weights
from reference_data import DATA, reference_case


def points(key):
    case = reference_case("digester", key)
    assert case["points"]
    return [(point["inputs"], pytest.approx(point["outputs"], rel=case["rtol"], abs=1e-9)) for point in case["points"]]


def rate(climate, **inputs):
    return {name: values.item() for name, values in DIGESTER(climate, **inputs).items()}


def cylinder(radius, height):
    """The inputs of a tank that is full to the brim."""
    return {"feed_rate": np.pi * radius**2 * height / 25, "aspect_ratio": height / (2 * radius), "freeboard": 0}


def test_d1_the_papers_equation():
    for given, expected in points("D1"):
        thickness = insulation_for(DIGESTER, np.array([float(given["R_m2K_W"])]))
        got = rate(Climate.constant(given["outdoor_C"]), temperature=given["digester_C"], wall_insulation=thickness)
        assert {"loss_W_m2": got["wall_heat_flux"]} == expected


def test_d2_layered_cylinder_wall():
    for given, expected in points("D2"):
        (shell, k_shell), (board, k_board) = given["layers_m_W_mK"]
        got = rate(
            Climate.constant(given["outdoor_C"]),
            **cylinder(given["radius_m"], given["height_m"]),
            temperature=given["digester_C"],
            concrete_thickness=1000 * shell,
            concrete_conductivity=k_shell,
            wall_insulation=1000 * board,
            insulation_conductivity=k_board,
        )
        flat = given["R_si"] + shell / k_shell + board / k_board + given["R_se"]
        assert expected == {
            "H_W_K": got["wall_conductance"],
            "loss_W": got["wall_loss"] * 1e6 / 8760,
            "ratio_to_flat_wall_on_inner_area": flat / got["wall_resistance"],
        }


@pytest.mark.pinned
def test_d3_iso_13370_understates_a_round_tanks_ground():
    """The case is ISO 13370, which is made for long buildings. Finite volumes lose more, most of all when buried.

    The ratios pin our own result. The ground's own tests compare it with a second solver.
    """
    ratios = []
    for point in reference_case("digester", "D3")["points"]:
        given = {name: np.array([value], dtype=float) for name, value in point["inputs"].items()}
        penetration = ground.penetration_depth(given["soil_W_mK"], given["soil_J_m3K"])
        assert penetration == pytest.approx(point["outputs"]["penetration_m"], rel=1e-4)
        ours = ground.round_tank(
            given["radius_m"],
            given["buried_m"],
            foot=given["wall_thickness_m"],
            floor=given["R_floor"] + given["R_si"],
            wall=given["R_wall"] + given["R_si"],
            soil=given["soil_W_mK"],
            penetration=penetration,
        )
        ratios.append(ours.steady.item() / point["outputs"]["H_steady_W_K"])
    assert ratios == pytest.approx([1.08, 1.02, 1.02, 1.15], abs=0.01)


def test_d4_undisturbed_soil():
    for given, expected in points("D4"):
        penetration = ground.penetration_depth(given["soil_W_mK"], given["soil_J_m3K"])
        share, lag = ground.soil_wave(given["depth_m"], penetration)
        # The case counts whole days, and the model's days are at noon.
        below = wave_weights(share * given["amplitude_K"], given["coldest_day"] + lag + 0.5) @ ANNUAL_WAVES
        assert {"soil_C": given["mean_C"] - below[given["day"]]} == expected


def test_d5_methane_yield():
    for given, expected in points("D5"):
        got = rate(
            Climate.constant(10),
            temperature=given["digester_C"],
            retention_time=given["hrt_d"],
            volatile_solids=given["S0_kgVS_m3"],
            methane_potential=given["B0_Nm3_kgVS"],
        )
        assert {"yield_Nm3_kgVS": got["methane_flow"] / (40 * given["S0_kgVS_m3"])} == expected


def test_d6_vapour():
    for given, expected in points("D6"):
        joules = fermentation.vapour_heat(given["digester_C"], given["pressure_Pa"])
        assert {"loss_W": joules * given["dry_biogas_Nm3_d"] / 86400} == expected


def test_d7_feed_heating_at_a_measured_temperature():
    for given, expected in points("D7"):
        got = rate(
            Climate.station("kyiv"),
            feed_rate=given["feed_m3_d"],
            feed_temperature=given["feed_C"],
            temperature=given["digester_C"],
            slurry_density=given["kg_m3"],
            slurry_specific_heat=given["J_kgK"],
        )
        assert {"heating_kWh_d": got["feed_heat"] * 1000 / 365} == expected


def test_d8_handbook_tanks():
    ((_, expected),) = points("D8")
    ours = [each.computed for each in DIGESTER.references() if each.unit == "Btu/h"]
    assert dict(zip(("dry_wall_Btu_h", "wet_wall_Btu_h", "floor_Btu_h"), ours, strict=True)) == expected


D9_INPUTS = [
    {},
    {},
    {},
    {"roof": "double-membrane"},
    {"retention_time": 15, "temperature": 55, "buried_fraction": 3 / 6.25882382},
    {"feed_rate": 0.4},
    {"heat_recovery": 0.5, "reaction_fraction": 0.05},
]
D9_OUTPUTS = {
    "diameter_m": "diameter",
    "wall_height_m": "wall_height",
    "H_wall_W_K": "wall_conductance",
    "H_roof_W_K": "roof_conductance",
    "H_ground_W_K": "ground_conductance",
    "H_periodic_W_K": "ground_periodic_conductance",
    "wall_kWh": "wall_loss",
    "roof_kWh": "roof_loss",
    "ground_kWh": "ground_loss",
    "feed_kWh": "feed_heat",
    "vapour_kWh": "vapour_loss",
    "mixing_kWh": "mixing_heat",
    "reaction_kWh": "reaction_heat",
    "heating_kWh": "annual_heat",
    "surplus_kWh": "surplus_heat",
    "peak_kW": "peak_heat",
    "methane_Nm3_d": "methane_flow",
    "gross_methane_kWh": "gross_methane",
    "self_consumption": "self_consumption",
    "peak_self_consumption": "peak_self_consumption",
}


# The cases have 250 mm of concrete, a flat membrane, no bridge, and liquid feed that averages the air.
D9_TANK = {"concrete_thickness": 250, "roof_rise": 0, "feed_warming": 0, "feed_ice": 0, "foot_bridge": 0}
GROUND = ("H_ground_W_K", "H_periodic_W_K", "ground_kWh")
# Ours over the case's, steady and periodic, for the half-buried tank and for the small one. They pin our own result.
D9_GROUND = {4: (1.20, 1.04), 5: (1.06, 0.47)}


@pytest.mark.parametrize("index", range(len(D9_INPUTS)))
@pytest.mark.pinned
def test_d9_annual_balances_move_by_the_ground_alone(index):
    case = reference_case("digester", "D9")
    given, expected = case["points"][index]["inputs"], case["points"][index]["outputs"]
    day = (np.arange(8760) + 0.5) / 24
    air = given["mean_C"] - given["amplitude_K"] * np.cos(2 * np.pi * (day - given["coldest_day"]) / 365)
    rated = rate(Climate("cosine", air, air.min(), air.min()), **D9_TANK, **D9_INPUTS[index])
    got = {key: rated[name] * (1000 if key.endswith("kWh") else 1) for key, name in D9_OUTPUTS.items()}

    # The case's ground is ISO 13370's: see test_d3.
    steady, wave, loss = (got.pop(key) / expected[key] for key in GROUND)
    assert (steady, wave) == pytest.approx(D9_GROUND.get(index, (1.02, 0.72)), abs=0.01)
    assert loss == pytest.approx(steady, rel=case["rtol"])
    got["heating_kWh"] -= got.pop("surplus_kWh") + (loss - 1) * expected["ground_kWh"]
    rest = {key: expected[key] for key in got} | {"heating_kWh": expected["heating_kWh"] - expected["surplus_kWh"]}
    for key in ("peak_kW", "self_consumption", "peak_self_consumption"):
        assert got.pop(key) == pytest.approx(rest.pop(key), rel=0.015)
    assert got == pytest.approx(rest, rel=case["rtol"], abs=1e-9)


def test_d10_coil():
    for given, expected in points("D10"):
        got = rate(Climate.constant(10), heater_power=given["duty_W"] / 1000)
        difference = given["duty_W"] / (given["U_W_m2K"] * got["coil_area"])
        assert {"lmtd_K": difference, "area_m2": got["coil_area"], "length_m": got["coil_length"]} == expected


def test_the_papers_216_cells():
    table = (DATA / "digester/ratushniak_tables1-3_heat_loss.csv").read_text(encoding="utf-8")
    cells = list(csv.DictReader(table.splitlines()))
    ours = {each.quantity: each for each in DIGESTER.references()}
    assert len(cells) == 216
    for cell in cells:
        name = "Wall heat flux at {digester_temperature_C} °C inside, R = {resistance_m2K_W} m²K/W, "
        reference = ours[(name + "{outdoor_temperature_C} °C outside").format(**cell)]
        assert reference.published == float(cell["printed_loss_W_m2"])
        assert reference.computed == pytest.approx(reference.published, abs=0.07)
        assert reference.computed == pytest.approx(float(cell["exact_loss_W_m2"]), abs=1e-4)


def test_every_published_value_is_reproduced_or_explained():
    references = DIGESTER.references()
    assert not [each for each in references if each.verdict == "unexplained"]
    assert not [each for each in references if each.erratum and each.verdict == "reproduced"]
    assert sum(each.verdict == "source in error" for each in references) == 6 + 4


def test_vapour_agrees_with_coolprop():
    from CoolProp.CoolProp import PropsSI

    for celsius in np.linspace(0.5, 60, 13):
        pressure, steam, water = (
            PropsSI(what, "T", celsius + 273.15, "Q", quality, "Water")
            for what, quality in (("P", 0), ("Hmolar", 1), ("Hmolar", 0))
        )
        expected = pressure / (90_000 - pressure) * (steam - water) / 0.022414
        # The library's latent heat treats steam as an ideal gas, which is 0.16 % high at 60 °C.
        assert fermentation.vapour_heat(celsius, 90_000) == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("radius", [0.4, 7, 25])
def test_wall_agrees_with_ht(radius):
    from ht.conduction import cylindrical_heat_transfer

    oracle = cylindrical_heat_transfer(310, 260, 200, 25, 2 * radius, [0.25, 0.12], [2.3, 0.026])
    got = rate(
        Climate.constant(-13),
        **cylinder(radius, radius),
        concrete_thickness=250,
        wall_insulation=120,
        insulation_material="polyurethane",
    )
    assert got["wall_heat_flux"] == pytest.approx(oracle["Q"] / (2 * np.pi * radius))
