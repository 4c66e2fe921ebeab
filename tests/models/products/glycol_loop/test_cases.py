"""The glycol loop's physics against reference cases from an independent implementation."""

from functools import partial

import numpy as np
import pytest

from heatfront.models import Climate
from heatfront.models.physics import emitters, pipes, pumps
from heatfront.models.physics.fluids import Fluid, Liquid, glycol
from heatfront.models.physics.heat_transfer import darcy_friction
from heatfront.models.physics.vessels import Expansion
from heatfront.models.products.glycol_loop import glycol_loop
from heatfront.models.products.glycol_loop.fill import Ratios
from heatfront.models.products.glycol_loop.loop import Loop
from reference_data import reference_case

NAMES = {"MEG": "ethylene", "MPG": "propylene"}


def fluid(given):
    return Fluid(*(np.array(float(given[key])) for key in ("rho", "cp", "mu", "k")))


def circuit(segments, kv):
    keys = ("share", "d", "length", "roughness", "k_turbulent", "k_laminar")
    return pipes.Circuit(tuple(pipes.Segment(*(each[key] for key in keys)) for each in segments), kv)


def paper_ratios(glycol, water):
    ratios = Ratios(fluid(glycol), fluid(water))
    head, velocity = ratios.friction_head(ratios.flow_at_equal_duty), ratios.velocity_for_equal_film
    return {
        "flow_equal_duty": ratios.flow_at_equal_duty,
        "head_equal_duty": head,
        "dp_equal_duty": head * ratios.density,
        "h_equal_velocity": ratios.film_at_equal_velocity,
        "velocity_equal_h": velocity,
        "friction_dp_equal_h": ratios.friction_head(velocity) * ratios.density,
        "fitting_dp_equal_h": velocity**2 * ratios.density,
    }


def properties(glycol, x, t):
    state = Liquid(NAMES[glycol], x).at(t)
    return {"rho": state.density, "cp": state.specific_heat, "mu": state.viscosity, "k": state.conductivity}


def concentration(**given):
    return glycol(NAMES[given["glycol"]]).fraction_for(np.array(given["freeze"]))


def friction(re, rel_roughness):
    return darcy_friction(np.array(float(re)), rel_roughness)


def loop_pressure_drop(flow, segments, kv_m3_h, f):
    return circuit(segments, kv_m3_h).pressure_drop(flow, fluid(f))


def pump_operating_point(shutoff_head, runout_flow, segments, kv_m3_h, f):
    flow = pumps.operating_flow(circuit(segments, kv_m3_h), fluid(f), shutoff_head, runout_flow)
    drop = loop_pressure_drop(flow, segments, kv_m3_h, f)
    return {"flow": flow, "dp": drop, "hydraulic_power": flow * drop}


def boiler_film(flow, d, length, mean_flux, peak_factor, bulk, f):
    h = pipes.film_coefficient(flow, d, length, fluid(f))
    reynolds = pipes.tube_reynolds(flow, d, fluid(f))
    return {"re": reynolds, "h": h, "film_temperature": bulk + peak_factor * mean_flux / h}


def bubble_point(glycol, x, p_abs):
    return Liquid(NAMES[glycol], x).boiling_point(p_abs)


def expansion_vessel(volume_l, rho_cold, rho_hot, static_height, relief_bar):
    loop = Expansion(volume_l, rho_cold, rho_hot, static_height, relief_bar)
    return {
        "expansion_l": loop.growth(rho_hot),
        "reserve_l": loop.reserve,
        "precharge_bar": loop.precharge,
        "final_bar": loop.final_pressure,
        "nominal_l": loop.nominal_volume,
    }


def radiator(rated, exponent, supply, room, capacity_rate, derating):
    output = emitters.radiator_output(rated * derating, exponent, np.array(supply - room), capacity_rate)
    return {"output": output, "return_temperature": supply - output / capacity_rate}


def annual_pump_energy(bins, indoor, design_outdoor, design_load, segments, kv_m3_h, f, **given):
    """The case's pump keeps its best efficiency everywhere. So does ours, if one is sized for each bin's duty."""
    outdoor, hours = np.array(bins, dtype=float).T
    share = np.clip((indoor - outdoor) / (indoor - design_outdoor), given["min_flow_share"], 1)
    flow = share * design_load / (f["rho"] * f["cp"] * given["design_drop"])
    drop = loop_pressure_drop(flow, segments, kv_m3_h, f)
    head, runout, idle = 1.5 * drop / (f["rho"] * 9.80665), np.sqrt(3) * flow, given["idle_power"]
    most = pumps.default_max_power(pumps.hydraulic_power(head, runout), given["efficiency"], idle)
    power = pumps.Pump(head, runout, idle, idle + pumps.SHUTOFF_SHARE * (most - idle), most).power(flow, drop, f["rho"])
    return {"electricity_kwh": power @ (hours * (outdoor < given["heating_limit"])) / 1000}


@pytest.mark.parametrize(
    "ours",
    [
        paper_ratios,
        properties,
        concentration,
        friction,
        loop_pressure_drop,
        pump_operating_point,
        boiler_film,
        bubble_point,
        expansion_vessel,
        radiator,
        annual_pump_energy,
    ],
)
def test_reference_case(ours):
    case = reference_case("glycol-loop", ours.__name__)
    assert case["points"]
    for point in case["points"]:
        result = ours(**point["inputs"])
        numbers = {key: value.item() for key, value in arrays(result).items()}
        expected = {key: value.item() for key, value in arrays(point["expected"]).items()}
        assert numbers == pytest.approx(expected, rel=case["rtol"], abs=case["atol"])


def arrays(result):
    named = result if isinstance(result, dict) else {"value": result}
    return {key: np.asarray(value) for key, value in named.items()}


def model_with_fixed_properties(f):
    columns = {"density": f["rho"], "specific_heat": f["cp"], "conductivity": f["k"], "viscosity": 1000 * f["mu"]}
    entry = {name: [value, value] for name, value in columns.items()}
    return glycol_loop({"fixed": entry | {"temperature": [-60, 120], "freezing_point": -60, "price": 1}})


@pytest.mark.pinned
def test_whole_model_gives_the_reference_year(monkeypatch):
    for point in reference_case("glycol-loop", "annual_pump_energy")["points"]:
        given = point["inputs"]
        # The case gives each segment's loss constants as sums that no whole numbers of fittings make.
        main, branch = circuit(given["segments"], given["kv_m3_h"]).segments
        segments = {"main": main, "branch": branch}
        monkeypatch.setattr(Loop, "_segment", lambda _, part, *__, segments=segments: segments[part])
        outdoor, hours = np.array(given["bins"]).T
        climate = Climate("bins", np.repeat(outdoor, hours), given["design_outdoor"], -30)
        rate = partial(
            model_with_fixed_properties(given["f"]),
            climate,
            glycol="fixed",
            heat_load=given["design_load"] / 1000,
            minimum_flow_share=given["min_flow_share"],
            heat_gains=0,
            main_exposure=0,
            boiler_kv=given["kv_m3_h"],
        )
        usual, expected = rate(), point["expected"]["electricity_kwh"]
        head = 1500 * usual["pressure_drop"] / (given["f"]["rho"] * 9.80665)
        matched = rate(pump_head=head, pump_runout=np.sqrt(3) * usual["flow"], pump_efficiency=given["efficiency"])
        assert matched["pump_electricity"] == pytest.approx(
            expected, rel=1e-6 if given["min_flow_share"] == 1 else 0.01
        )
        # The default pump runs to the left of its best point, where makers' curves draw more than `P0 + V Δp/η`.
        # The band pins our own output, and validates nothing.
        assert 1.015 < usual["pump_electricity"] / expected < 1.035


def test_whole_model_gives_the_reference_film():
    for point in reference_case("glycol-loop", "boiler_film")["points"][:2]:
        given, f = point["inputs"], point["inputs"]["f"]
        outputs = model_with_fixed_properties(f)(
            Climate.constant(-15),
            glycol="fixed",
            heat_loss_coefficient=1000,
            main_exposure=0,
            temperature_drop=35_000 / (given["flow"] * f["rho"] * f["cp"]),
            boiler_bore=1000 * given["d"],
            boiler_flux=given["mean_flux"] / 1000,
            peak_flux_factor=given["peak_factor"],
        )
        assert outputs["film_temperature"] == pytest.approx(point["expected"]["film_temperature"], rel=1e-6)


@pytest.mark.parametrize(("name", "frost", "row"), [("water", 10, 0), ("ethylene", 10, 1), ("ethylene", -25, 2)])
def test_whole_model_gives_the_reference_vessel(name, frost, row):
    expected = reference_case("glycol-loop", "expansion_vessel")["points"][row]["expected"]
    outputs = glycol_loop({})(Climate.constant(frost), glycol=name, mass_fraction=0.45, system_volume=200)
    assert outputs["vessel_needed"] == pytest.approx(expected["nominal_l"], rel=0.005)
    assert outputs["vessel_volume"] == (25, 35, 35)[row]
