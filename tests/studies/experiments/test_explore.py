import itertools
import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from command_line import heatfront, heatfront_json
from heatfront.models import Climate, product
from heatfront.studies import Study
from heatfront.studies.experiments.exploration import streaming
from heatfront.studies.experiments.exploration.design_set import Sampling
from heatfront.studies.experiments.exploration.tally import EXCESS, Tally, View
from heatfront.studies.presentation.figures import experiments
from heatfront.studies.problem.case import cases_of

pytestmark = pytest.mark.usefixtures("here")
UNIT = {"from": 0, "to": 1}
MODEL = """
import numpy as np
def f(x, y, climate):
    return {"cost": np.where(x > 0.9, np.nan, x + 2 * y), "reach": np.hypot(x, y) + climate.mean}
"""
STUDY = """
model = "m.py:f"
climates = ["0 degC"]
minimize = ["cost"]
constraints = ["reach >= 0.6"]
vary = { x = { from = 0, to = 1 }, y = { from = 0, to = 1 } }
units = { x = "m", cost = "EUR" }
"""


@pytest.fixture
def files(here):
    Path("m.py").write_text(MODEL)
    Path("s.toml").write_text(STUDY)


@pytest.fixture
def no_figures(monkeypatch):
    for name in ("scatter_matrix", "contour_maps"):
        monkeypatch.setattr(experiments, name, lambda tallies: None)


def test_a_grid_is_every_combination_in_every_climate():
    vary = {"wall_insulation": {"from": 0, "to": 200}, "roof_insulation": {"from": 50, "to": 100, "step": 50}}
    vary["roof"] = ["solid", "double-membrane"]
    study = Study.load(
        {"model": "digester", "vary": vary, "climates": ["kyiv", "madrid"], "compare": {"feed_rate": [30, 60]}}
    )
    table = study.explore(levels=3).table
    expected = itertools.product(["kyiv", "madrid"], [30, 60], [0, 100, 200], [50, 100], vary["roof"])
    assert list(table[["climate", "feed_rate", *vary]].itertuples(index=False, name=None)) == list(expected)
    alone = product("digester")(Climate.station("madrid"), **table.iloc[-1][["feed_rate", *vary]])
    assert table["annual_cost"].iloc[-1] == pytest.approx(alone["annual_cost"][0])


@pytest.mark.usefixtures("files")
@pytest.mark.parametrize("method", ["sobol", "lhs"])
def test_samples_fill_the_space_and_follow_the_seed(method):
    first, again, other = (Study.load("s.toml", seed=seed).explore(method=method, samples=64) for seed in (1, 1, 2))
    assert sorted((64 * first.table["x"]).astype(int)) == list(range(64))
    assert first.table.equals(again.table)
    assert not first.table.equals(other.table)


@pytest.mark.usefixtures("files")
@pytest.mark.drawn("svg")
def test_the_command_writes_tables_and_figures():
    document = heatfront_json("explore s.toml --levels 5 --out e")
    # By hand: x = 1 fails, and 8 of the other 20 points lie within 0.6 of the origin.
    assert [document["climates"][0][key] for key in ("feasible", "infeasible", "failed")] == [12, 8, 5]
    assert document["climates"][0]["best"] == {"x": 0.75, "y": 0, "cost": 0.75, "reach": 0.75}
    assert "5 of 25 designs failed. The first: cost is NaN" in document["warnings"][0]
    assert list(pd.read_csv("e/explore.csv")) == ["climate", "x [m]", "y", "cost [EUR]", "reach", "status", "error"]
    assert all(word in Path("e/contour-maps.svg").read_text() for word in ("Infeasible", "X (m)", "cost (EUR)"))
    assert "Failed" in Path("e/scatter-matrix.svg").read_text()


@pytest.mark.usefixtures("files", "no_figures")
def test_nothing_is_overwritten_unasked():
    heatfront("explore s.toml --levels 2")
    heatfront("explore s.toml --evaluations 3")
    assert "--overwrite" in heatfront("explore s.toml --levels 3 --out results/s-explore", status=2).stderr
    assert [len(pd.read_parquet(f"results/s-explore{end}/explore.parquet")) for end in ("", "-2")] == [4, 3]
    heatfront("explore s.toml --levels 3 --overwrite")
    assert len(pd.read_csv("results/s-explore/explore.csv")) == 9


@pytest.mark.usefixtures("files", "no_figures")
def test_when_nothing_is_feasible_or_nothing_works():
    assert "break reach >= 0.6" in heatfront("explore s.toml --levels 3 --outdoor=-5").stderr
    assert "every design failed" in heatfront("explore s.toml --levels 3 --set x=1", status=1).stderr


@pytest.mark.usefixtures("files")
def test_workers_do_not_change_the_table():
    one, two = (Study.load("s.toml").explore(samples=300, workers=count) for count in (1, 2))
    assert one.path.read_bytes() == two.path.read_bytes()


def test_columns_that_turn_up_late_are_kept(monkeypatch):
    monkeypatch.setattr(streaming, "_GROUP_CELLS", 10)

    def late(x):
        return {"y": math.log(x - 20), "side": "=left"} | ({"z": x} if x > 30 else {})

    table = Study.load({"model": late, "vary": {"x": {"from": 1, "to": 40, "step": 1}}}).explore().table
    assert table.notna().sum().to_dict() == {
        "climate": 40,
        "x": 40,
        "y": 20,
        "side": 20,
        "z": 10,
        "status": 40,
        "error": 40,
    }


def test_an_interruption_keeps_the_rows_so_far():
    def stopped(x):
        if x == 3:
            raise KeyboardInterrupt
        return {"y": x}

    with pytest.raises(KeyboardInterrupt):
        Study.load({"model": stopped, "vary": {"x": [1, 2, 3]}}).explore("e")
    assert pd.read_parquet("e/explore-unfinished.parquet")["y"].tolist() == [1, 2]
    assert not Path("e/explore.parquet").exists()


def test_a_map_holds_the_best_feasible_design_over_the_other_variables():
    document = {"model": lambda x, y, z: {"gain": x - z, "sum": x + y + z}, "vary": dict.fromkeys("xyz", UNIT)}
    study = Study.load(document | {"maximize": "gain", "constraints": "sum >= 1.4"})._definition
    sampling, case = Sampling.of(study, 1, None, 5, None), cases_of(study)[0]
    tally = Tally(case, sampling, View.of(study, sampling.space, "x", "y", None), drawn=True)
    for designs in sampling.chunks(7):
        tally.add(case.table(designs))
    points = tally.maps["x", "y"]
    needed = np.maximum(1.5 - points["x"] - points["y"], 0)
    assert len(points) == 25
    assert (points[EXCESS] > 0).tolist() == (needed > 1).tolist()
    assert points["gain"].tolist() == (points["x"] - np.minimum(needed, 1)).tolist()


def test_the_maps_pass_over_a_variable_that_the_best_design_does_not_use():
    sizes = {name: [50, 100] for name in ("wall_insulation", "roof_insulation", "floor_insulation")}
    vary = sizes | {"membrane_insulation": [50, 100], "roof": ["double-membrane"]}
    study = Study.load({"model": "digester", "vary": vary})._definition
    sampling, case = Sampling.of(study, 1, None, 2, None), cases_of(study)[0]
    tally = Tally(case, sampling, View.of(study, sampling.space, None, None, None), drawn=True)
    tally.add(case.table(next(sampling.chunks(16))))
    tally.finish()
    assert {name for pair in tally.maps for name in pair} == set(vary) - {"roof_insulation", "roof"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--levels 1", "at least 2"),
        ("--samples 0", "at least 1"),
        ("--levels 3 --samples 9", "Give it alone"),
        ("--levels 3 --method lhs", "Give it alone"),
        ("--method sobel", "Did you mean 'sobol'"),
        ("--levels 100000", "10,000,000,000 designs (100000 × 100000)"),
        (f"--method grid --samples {10**400}", "rows are allowed"),
        ("--x z", "Allowed: x, y"),
        ("--x y --y y", "two different"),
        ("--colour costs", "Did you mean 'cost'"),
        ("--set x=1 --set y=1", "varies nothing"),
        ("--out m.py", "cannot be written"),
    ],
    ids=lambda text: text[:30],
)
@pytest.mark.usefixtures("files")
def test_bad_input(options, message):
    assert message in heatfront(f"explore s.toml {options}", status=2).stderr
