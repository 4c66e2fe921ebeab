"""The exchanger against the paper's rig."""

import csv

import numpy as np
import pytest
from scipy.optimize import least_squares

from exchangers import MODEL, ROOM, broken, rated
from heatfront.models.products.heat_pipe_exchanger.references import measured_runs, run_inputs
from reference_data import DATA, ROOT

RIG = {**MODEL.designs["paper-rig"], **run_inputs()}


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
