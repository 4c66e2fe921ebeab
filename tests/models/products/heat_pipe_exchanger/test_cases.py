"""The exchanger's physics against the reference cases of an independent implementation."""

import numpy as np
import pytest

from heatfront.models import Climate
from heatfront.models.physics import tube_banks
from heatfront.models.physics.combustion import Fuel, burn, flue_dew_point, natural_draught
from heatfront.models.physics.fluids import Fluid
from heatfront.models.physics.gases import GASES, Mixture
from heatfront.models.physics.heat_pipes import Saturation, Thermosyphon
from heatfront.models.products.heat_pipe_exchanger import EXCHANGER
from heatfront.models.products.heat_pipe_exchanger.rows import Ends, TubeRows, dry_rows, film
from heatfront.models.products.heat_pipe_exchanger.year import running_hours
from reference_data import reference_case


def gas_of(given):
    return Fluid(*np.array([given["gas"][name] for name in ("rho", "cp", "mu", "k")]))


def bank_of(given):
    d, length = given["d"], given.get("length", 1.0)
    face = given.get("face") or given["per_row"] * given["st"] * length
    return tube_banks.Bank(*np.array([d, given["st"] / d, given["sl"] / d, given["rows"], length, face]))


def narrowest(bank, opening, given):
    """Reynolds number and velocity head."""
    gas, flux = gas_of(given), given["m"] / (opening * bank.face_area)
    return flux * bank.diameter / gas.viscosity, flux**2 / (2 * gas.density)


def rows_of(given, hot_in, cold_in):
    """Each row's duty and its two walls."""
    pipes, hot, cold = np.array(given["pipes"], float)[:, None], given["c_hot"], given["c_cold"]
    in_pipe = given["r_pipe"] / pipes
    behind = in_pipe + 1 / film(pipes * given["ua_cold_per_pipe"], cold)
    rows = TubeRows(film(pipes * given["ua_hot_per_pipe"], hot), behind, 0, in_pipe)
    heat = dry_rows(rows, pipes > 0, Ends(hot_in, cold_in, hot, cold, np.array([given["counterflow"]]), 1000))
    return heat.duty, heat.surface, heat.surface - heat.duty * in_pipe


def textbook_bank_zukauskas(given):
    bank, gas = bank_of(given), gas_of(given)
    reynolds, _ = narrowest(bank, bank.open_fraction(), given)
    h = tube_banks.PlainPipes(bank).zukauskas(reynolds, gas.prandtl) * gas.conductivity / bank.diameter
    capacity = given["m"] * gas.specific_heat
    duty = film(h * bank.bare_area * given["rows"] * given["per_row"], capacity) * (given["wall"] - given["inlet"])
    return {"re": reynolds, "h": h, "outlet": given["inlet"] + duty / capacity, "duty": duty}


def plain_bank(given):
    """The VDI's pair, which close banks no longer use: test_oracles.py says how far that moves them."""
    bank, gas = bank_of(given), gas_of(given)
    pipes, (reynolds, head) = tube_banks.PlainPipes(bank), narrowest(bank, bank.open_fraction(), given)
    h = pipes.gnielinski(reynolds, gas.prandtl) * gas.conductivity / bank.diameter
    return {"re": reynolds, "h": h, "dp": pipes.gaddis_gnielinski(reynolds) * head}


def finned_bank(given):
    bank, count = bank_of(given), given["rows"] * given["per_row"]
    fins = tube_banks.Fins(given["fin_height"], given["fin_thickness"], given["fin_pitch"], given["k_fin"], np.False_)
    side, pipes = tube_banks.Side(bank, fins, np.True_, np.zeros(2)), tube_banks.FinnedPipes(bank, fins)
    flow = side.flow(given["m"], gas_of(given))
    return {
        "a_fin": count * pipes.fin_area,
        "a_root": count * pipes.root_area,
        "area_ratio": side.area / bank.bare_area,
        "sigma": pipes.opening,
        "a_min": side.free_area,
        "re": flow.reynolds,
        "h": flow.coefficient,
        "fin_efficiency": pipes.efficiency(flow.coefficient),
        "ua": count * side.conductance(flow.coefficient),
        "dp": flow.pressure_drop,
    }


def row_rating(given):
    duties, evaporators, condensers = rows_of(given, given["hot_in"], given["cold_in"])
    duty = duties.sum()
    return {
        "duty": duty,
        "hot_out": given["hot_in"] - duty / given["c_hot"],
        "cold_out": given["cold_in"] + duty / given["c_cold"],
        "effectiveness": duty / (min(given["c_hot"], given["c_cold"]) * (given["hot_in"] - given["cold_in"])),
        "row_duty": duties,
        "evaporator_wall": evaporators,
        "condenser_wall": condensers,
    }


def thermosyphon(given):
    state = Saturation(*(given["s"][name] for name in ("p", "rho_l", "rho_v", "hfg", "mu_l", "k_l", "cp_l", "sigma")))
    pipe, vapour_core = (
        Thermosyphon(given["d_out"], given[bore], given["l_evap"], given["l_cond"], given["k_wall"], given["fill"])
        for bore in ("d_in", "d_vapour")
    )
    evaporation, condensation = pipe.fluid_resistances(given["q"], state)
    return {
        "r_wall": pipe.wall_resistance,
        "r_evap": evaporation,
        "r_cond": condensation,
        "r_pipe": pipe.wall_resistance + evaporation + condensation,
        "bond": vapour_core.capacities(state).bond,
        "q_flooding": vapour_core.capacities(state).flooding,
        "q_sonic": vapour_core.capacities(state).sonic,
        "q_boiling": pipe.capacities(state).boiling,
    }


def combustion(given):
    # The case gives the elements as fired, and a fuel takes them dry.
    fuel = Fuel(*(np.array([given[name] / (1 - given["moisture"])]) for name in "CHO"), 0)
    burnt = burn(fuel, given["air_ratio"], moisture=given["moisture"], humidity=given["air_humidity"])
    return {
        "y": dict(zip(GASES, burnt.gas.fractions, strict=True)),
        "dry_air_per_fuel": burnt.dry_air,
        "flue_per_fuel": burnt.flue,
        "dew_point": flue_dew_point(burnt.gas.water, np.zeros(1)),
    }


def flue_properties(given):
    mixture = Mixture(np.array([[given["y"].get(name, 0)] for name in GASES]))
    gas = mixture.properties.at(np.array([[given["t"]]]))
    return {"rho": gas.density, "cp": gas.specific_heat, "mu": gas.viscosity, "k": gas.conductivity}


def acid_dew_point(given):
    return flue_dew_point(np.array(given["y_h2o"]), np.array(given["so3_ppm"] * 1e-6))


def draught(given):
    return natural_draught(given["height"], given["outdoor"], given["flue"], given["flue_molar_mass"] / 1000)


def annual_on_off(given):
    climate = Climate("bins", np.repeat(*np.array(given["bins"]).T), given["design_outdoor"], given["design_outdoor"])
    inputs = {each.name: each.default for each in EXCHANGER.inputs} | {
        "heating_limit": given["heating_limit"],
        "indoor_temperature": given["indoor"],
        "boiler_output": 1,
        "heat_loss_coefficient": 1000 / (given["indoor"] - given["design_outdoor"]),
    }
    hours = running_hours({name: np.array([value]) for name, value in inputs.items()}, climate, 1000)[:, 0]
    duties, walls, _ = rows_of(given, given["flue_in"], climate.bins[0])
    return {
        "recovered_kwh": hours @ duties.sum(axis=0) / 1000,
        "fan_kwh": hours.sum() * given["fan_power"] / 1000,
        "wet_firing_hours": hours @ (walls.min(axis=0) < given["dew_point"]),
    }


def assert_matches(computed, expected, case, where):
    if isinstance(expected, dict):
        for name, value in expected.items():
            assert_matches(computed[name], value, case, f"{where} {name}")
    else:
        np.testing.assert_allclose(np.squeeze(computed), expected, rtol=case["rtol"], atol=case["atol"], err_msg=where)


@pytest.mark.parametrize(
    "compute",
    [
        textbook_bank_zukauskas,
        plain_bank,
        finned_bank,
        row_rating,
        thermosyphon,
        combustion,
        flue_properties,
        acid_dew_point,
        draught,
        annual_on_off,
    ],
)
def test_reference_case(compute):
    case = reference_case("heat-pipe-exchanger", compute.__name__)
    for number, point in enumerate(case["points"]):
        assert_matches(compute(point["inputs"]), point["expected"], case, f"point {number}")
