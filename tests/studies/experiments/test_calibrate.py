import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from command_line import heatfront, heatfront_json
from heatfront.models import Climate, InputError, product
from heatfront.studies import Study
from heatfront.studies.presentation.figures import saving
from reference_data import ROOT

pytestmark = pytest.mark.usefixtures("here")
STUDIES = ROOT / "studies"
MODEL = """
def wall(climate, inside=20.0, thickness=100.0, k=0.05, film=0.2, factor=1.0, colour="red", price=3.0):
    return {"flux": factor * (inside - climate.mean) / (film + thickness / 1000 / k), "cost": price * thickness}
"""
STUDY = """
model = "m.py:wall"
climates = ["kyiv"]
minimize = ["flux", "cost"]
vary = { thickness = { from = 10, to = 200 }, factor = { from = 0.5, to = 1.1 } }
units = { inside = "°C", thickness = "mm", flux = "W/m2" }
"""
HEADER = "outdoor_temperature [°F],thickness [in],flux [kW/m2]"


@pytest.fixture(autouse=True)
def files(here):
    Path("m.py").write_text(MODEL)
    Path("s.toml").write_text(STUDY)
    runs = [(32, 1), (14, 2), (50, 4), (-4, 0.5), (41, 3)]
    rows = [f"{t},{inches},{(68 - t) / 1.8 / (0.15 + 0.0254 * inches / 0.035) / 1000:.8f}" for t, inches in runs]
    Path("runs.csv").write_text("\n".join([HEADER, *rows]), encoding="utf-8")


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr(saving, "save_all", lambda *arguments: None)


@pytest.mark.drawn("svg")
def test_the_heat_pipe_rig():
    document = heatfront_json(f"calibrate '{STUDIES}/heat-pipe-rig.toml' '{STUDIES}/heat-pipe-rig.csv' --out c")
    assert document["outputs"]["duty"]["leave_one_out_percent"] <= 5
    assert document["outputs"]["pressure_drop"]["leave_one_out_percent"] <= 3
    # An independent implementation needs 1.23 and 0.54. Its loss is the VDI's (ours is 0.76 of that for this bank),
    # with dummy pipes (without them, three rows of 23 mm free and two of 31 mm lose 0.83 as much).
    assert list(document["values"].values()) == pytest.approx([1.23, 0.54 / 0.76 / 0.83], rel=0.03)
    assert [product("heat-pipe-exchanger").input(name).default for name in document["values"]] == [1, 1]
    second_run = heatfront_json("evaluate c/calibrated.toml")["outputs"]
    assert second_run["duty"] == pytest.approx(pd.read_csv("c/calibration.csv")["duty_fitted [kW]"][1], rel=1e-6)
    assert "Measured (kW)" in Path("c/parity.svg").read_text()


def test_a_table_takes_an_encoding_and_new_names_for_columns(no_figures):
    text = Path("runs.csv").read_text(encoding="utf-8").replace("flux", "Поток")
    Path("dos.csv").write_text(text, encoding="cp866")
    document = heatfront_json(
        "calibrate s.toml dos.csv --fit k --fit film --encoding cp866 --columns Поток=flux --set factor=1"
    )
    assert document["values"] == pytest.approx({"k": 0.035, "film": 0.15}, rel=1e-4)


def test_a_part_from_a_catalogue_sets_its_inputs_in_each_run():
    def wall(thickness=0.1, k=0.05):
        return {"u": k / thickness}

    boards = [{"name": "thin", "thickness": 0.05}, {"name": "thick", "thickness": 0.2}]
    runs = pd.DataFrame({"board": ["thin", "thick", "thin"], "u": [0.8, 0.2, 0.8]})
    fitted = Study.load({"model": wall, "catalogues": {"board": boards}}).calibrate(runs, fit="k")
    assert fitted.values["k"] == pytest.approx(0.04)


def test_known_inputs_come_back_from_noisy_data():
    rng, truth = np.random.default_rng(1), {"emissivity": 0.6, "room_temperature": 26.0}
    runs = {"core_temperature": rng.uniform(200, 700, 40), "thickness": rng.uniform(10, 60, 40)}
    exact = product("heater-wall")(**runs, **truth)
    runs["surface_temperature [K]"] = exact["surface_temperature"] + 273.15 + rng.normal(0, 0.5, 40)
    runs["heat_flux"] = exact["heat_flux"] * rng.normal(1, 0.02, 40)
    found = Study.load("heater-wall").calibrate(pd.DataFrame(runs), fit=list(truth))
    for name, row in found.inputs.iterrows():
        assert row.low < truth[name] < row.high < row.low + 0.1 * truth[name]
    assert found.errors.loc["heat_flux", "leave_one_out_percent"] == pytest.approx(2, rel=0.3)
    assert found.errors.loc["surface_temperature", "leave_one_out"] == pytest.approx(0.5, rel=0.3)
    assert np.isnan(found.errors.loc["surface_temperature", "leave_one_out_percent"])
    assert found.study.evaluate().inputs["emissivity"] == found.values["emissivity"]


@pytest.mark.usefixtures("no_figures")
def test_units_convert_and_the_written_study_runs_from_anywhere(monkeypatch):
    document = heatfront_json("calibrate s.toml runs.csv --fit k --fit film --shift 2")
    assert document["values"] == pytest.approx({"k": 0.035, "film": 0.15}, rel=1e-5)
    assert "--overwrite" in heatfront(f"calibrate s.toml runs.csv --fit k --out {document['folder']}", status=2).stderr
    written = Path(document["study"]).absolute()
    monkeypatch.chdir(written.parents[1])
    study = Study.load(written)
    # The file records the channels that were estimates.
    assert study.climates[0].fingerprint == replace(Climate.station("kyiv").shifted(2), estimated=()).fingerprint
    assert study.evaluate("0 degC", thickness=35).outputs["flux"] == pytest.approx(20 / 1.15, rel=1e-5)
    assert len(Study.load(written, evaluations=40).run().front) > 3


@pytest.mark.usefixtures("no_figures")
def test_a_program_is_calibrated_and_found_again():
    Path("sim.awk").write_text('{ printf "{\\"y\\": %.6g}", $2 * $4 }')
    Path("p.toml").write_text('model = { command = ["awk", "-F[:,}]", "-f", "sim.awk"], inputs = { x = 1, a = 1 } }')
    Path("p.csv").write_text("x,y\n1,2.5\n2,5\n4,10")
    if not shutil.which("awk"):
        pytest.skip("needs awk")
    heatfront("calibrate p.toml p.csv --fit a --out deep/er")
    assert heatfront_json("evaluate deep/er/calibrated.toml --set x=3")["outputs"]["y"] == pytest.approx(7.5, rel=1e-4)


def test_a_climate_for_each_row():
    names = ["kyiv", "madrid", "-5 degC"]
    means = np.array([Climate.station("kyiv").mean, Climate.station("madrid").mean, -5])
    table = pd.DataFrame({"Climate": names, "Flux": (23 - means) / 2.2, "operator": list("abc")})
    found = Study.load("s.toml").calibrate(table, fit="inside")
    assert found.values == pytest.approx({"inside": 23})
    assert "does not use: operator" in found.warnings[0]
    assert "varies thickness and factor" in found.warnings[1]


@pytest.mark.parametrize(
    ("fit", "warning"),
    [
        (["k", "film", "factor"], "cannot tell k, film and factor apart"),
        (["k", "price"], "price has no effect on flux"),
    ],
)
def test_inputs_that_the_data_do_not_determine(fit, warning):
    assert any(warning in each for each in Study.load("s.toml").calibrate("runs.csv", fit=fit).warnings)


def test_a_fit_on_a_bound_and_a_poor_one():
    found = Study.load("s.toml", fixed={"k": 0.001}).calibrate("runs.csv", fit="factor")
    assert "factor ended on its bound, 1.1" in found.warnings[0]
    assert "explains little" in found.warnings[1]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (None, "", "Name the inputs to fit"),
        (None, "--fit flim", "Did you mean 'film'"),
        (None, "--fit colour", "cannot be fitted"),
        (None, "--fit thickness", "both fitted and a column"),
        (None, "--fit k --output cost", "Unknown column"),
        ("thickness,flux\n10,5", "--fit k", "Add rows"),
        ("thickness,flux\n10,5\n,6\n30,2", "--fit k", "line 3"),
        ("thickness,flux\n10,5\n20,6\n30,high", "--fit k", "line 4"),
        ("thickness,flux\n10,5\n-10,6\n30,2", "--fit k --set film=0.5 --set k=0.02", "fails on runs.csv, line 3"),
        ("thickness [kg],flux\n10,5\n20,6", "--fit k", "does not fit thickness"),
        ("thicknes,flux\n10,5\n20,6", "--fit k", "Did you mean 'thickness'"),
        ("thickness,power\n10,5\n20,6", "--fit k", "flux and cost"),
        ("thickness,flux\n10,5\n20,6", "--fit k --outdoor=0:5:5", "2 climates"),
        ("climate,flux\nkyiv,5\nkyyiv,6", "--fit k", "line 3"),
        ("outdoor_temperature,flux\n270,5\n280,6", "--fit k", "outside its limits"),
    ],
)
@pytest.mark.filterwarnings("ignore:divide by zero")
def test_bad_input(table, options, message):
    if table:
        Path("runs.csv").write_text(table)
    assert message in heatfront(f"calibrate s.toml runs.csv {options}", status=2).stderr
    assert not list(Path().rglob("calibrat*.*"))


def test_a_passed_function_has_no_study_file():
    found = Study.load({"model": lambda x, a=1: {"y": a * x}}).calibrate(
        pd.DataFrame({"x": [1, 2], "y": [3, 6]}), fit="a"
    )
    assert found.study.evaluate(x=5).outputs["y"] == pytest.approx(15)
    with pytest.raises(InputError, match="passed in Python"):
        found.save("c")
