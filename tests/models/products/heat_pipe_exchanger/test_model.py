"""The exchanger's contract, limits, cautions and data sheet."""

import numpy as np
import pytest

from audit import unexplained_bounds
from exchangers import ECONOMISER, ENGINE, KYIV, MODEL, ROOM, VENTILATION, YAKUTSK, broken, flags, rated
from heatfront.models import Climate, check_model


@pytest.mark.parametrize(
    "climate", [KYIV, YAKUTSK, Climate.station("singapore"), ROOM, Climate.constant(-20)], ids=lambda c: c.name
)
def test_contract(climate):
    check_model(MODEL, climate, rows=16)


@pytest.mark.parametrize("inputs", [{}, ECONOMISER, VENTILATION])
def test_ready_made_designs_are_feasible_and_carry_no_warning(inputs):
    design = rated(**inputs)
    assert broken(design) == flags(design) == set()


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
        (VENTILATION | {"air_humidity": 200, "hot_flow": 1e-4, "climate": ROOM}, "relative_humidity"),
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


@pytest.mark.parametrize("inputs", [{}, {"layout": "equal", "construction": "recuperator", "rows": 7}])
def test_drawing_shows_every_pipe_inside_the_duct(inputs):
    design = rated(**inputs)
    section, side = MODEL.drawings(design)
    pipes = np.array([shape.outline for shape in section.shapes if shape.label == "Pipe"])
    assert len(pipes) == design["pipes"]
    assert 0 < pipes[..., 1].min() < pipes[..., 1].max() < design["width"]
    assert np.ptp(pipes[..., 0]) == pytest.approx(design["depth"])
    assert max(y for shape in side.shapes if shape.label == "Pipe" for _, y in shape.outline) == design["pipe_length"]


def test_a_recuperators_gas_duct_is_its_tube_sheet():
    unit = rated(**ECONOMISER | {"construction": "recuperator", "rows": 30})
    assert unit["face_area"] == pytest.approx(unit["width"] * unit["depth"] / 1e6)
    assert unit["duct_aspect"] == pytest.approx(unit["depth"] / unit["width"])


def test_an_efficiency_that_the_flue_rules_out_is_not_added_to():
    # Siegert's formula for natural gas, at the default 20 % excess air or so.
    assert rated()["flue_loss"] == pytest.approx((140 - 20) * (0.66 / (21 - 3.8) + 0.009), rel=0.1)
    sentences = " ".join(MODEL.remarks(rated(hot_inlet_temperature=220, boiler_efficiency=0.97), KYIV))
    assert "cannot be the 97 %" in sentences and "rises from" not in sentences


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
    assert "fail-safe" in next(MODEL.checks(rated(**ENGINE), KYIV))
