import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from command_line import heatfront, heatfront_json
from heatfront.models import InputError
from heatfront.studies import Results, Study

MAIN_JOB = "run digester --climate kyiv --climate yakutsk --climate madrid"


def as_settings(inputs):
    return " ".join(f"--set {name}={value}" for name, value in inputs.items())


@pytest.mark.drawn
@pytest.mark.pinned
def test_the_main_job(here):
    heatfront(f"{MAIN_JOB} --workers 1")
    folder = here / "results" / "digester"
    written = {path.name for path in folder.iterdir()}
    assert written >= {"run.json", "front.csv", "sizing.csv", "pareto.png", "pareto.svg", "pareto.pdf", "report.html"}
    assert {path.stem for path in (folder / "evaluations").iterdir()} == {"kyiv", "yakutsk", "madrid"}
    front, sizing = pd.read_csv(folder / "front.csv"), pd.read_csv(folder / "sizing.csv", index_col="climate")
    assert [*list(front)[1:], "latitude [deg]", "longitude [deg]", "verdict"] == list(sizing)
    assert front["climate"].value_counts().min() >= 30
    for _, designs in front.groupby("climate"):
        assert (np.diff(designs["capital_cost [EUR]"]) > 0).all()
        assert (np.diff(designs["annual_heat [MWh/yr]"]) < 0).all()
    # This pins our own result. The reference model, which has no upkeep, gives 133, 151 and 193 mm.
    # In Yakutsk, 170 and 180 mm cost the same within 1 EUR/yr, so either is right.
    walls = sizing["wall_insulation [mm]"]
    assert (walls["madrid"], walls["kyiv"]) == (120, 140)
    assert walls["yakutsk"] in (170, 180)

    sized = heatfront_json(f"size {folder} --climate yakutsk")
    (entry,) = sized["climates"]
    assert sized["units"]["annual_heat"] == "MWh/yr"
    again = heatfront_json(f"evaluate digester --climate yakutsk {as_settings(entry['inputs'])}")
    assert again["feasible"]
    assert again["outputs"] == pytest.approx(entry["outputs"])
    command = heatfront(f"size {folder} --climate kyiv").stdout.split("To rate it again: heatfront ")[1].splitlines()[0]
    assert heatfront_json(command)["outputs"]["annual_cost"] == pytest.approx(
        sizing.loc["kyiv", "annual_cost [EUR/yr]"]
    )
    assert json.loads((folder / "run.json").read_text(encoding="utf-8"))["format_version"] == 3


@pytest.mark.parametrize(
    ("name", "grows_with_cold"),
    [("storage-heater", "annual_energy"), ("heat-pipe-exchanger", None), ("glycol-loop", "mass_fraction")],
)
def test_each_product_has_a_front_and_a_pick_that_rates_the_same_again(name, grows_with_cold):
    study = Study.load(name, climates=["kyiv", "helsinki"], evaluations=2000, reliability=0, withstand=[])
    results = study.run(workers=1)
    # With its floor space paid for, a heater's cheapest design is only a dozen sizes from its smallest.
    assert results.front["climate"].value_counts().min() >= (10 if name == "storage-heater" else 20)
    kyiv, helsinki = (results.outcomes[climate].sheet.design for climate in ("kyiv", "helsinki"))
    again = study.evaluate("helsinki", **helsinki.inputs)
    assert again.feasible
    assert again.outputs["annual_cost"] == pytest.approx(helsinki.outputs["annual_cost"])
    if grows_with_cold:
        assert helsinki.values[grows_with_cold] > kyiv.values[grows_with_cold]


@pytest.mark.parametrize(
    "climate", ["--climate w/kyiv.csv --design-temperature=-30", "--climate kyiv --shift=-5", "--outdoor=-7.5"]
)
def test_the_command_on_a_data_sheet_rates_the_same_climate(here, climate):
    Path("w").mkdir()
    Path("w/kyiv.csv").write_text(
        "month,temperature (C)\n" + "".join(f"{month},{month - 9}\n" for month in range(1, 13))
    )
    line = f"size digester {climate} --evaluations 50 --reliability 0 --withstand none"
    command = heatfront(line).stdout.split("To rate it again: heatfront ")[1].splitlines()[0]
    assert heatfront_json(command)["outputs"] == pytest.approx(heatfront_json(line)["climates"][0]["outputs"])


def test_an_own_output_keeps_its_values_or_is_refused_for_its_name():
    study = {"vary": {"x": [1, 2]}, "minimize": ["warnings"]}
    results = Study.load(study | {"model": lambda x: {"warnings": 3 * x, "x": x}}).run()
    assert list(results.front["warnings"]) == list(results.sizing["warnings"]) == [3]
    with pytest.raises(InputError, match="returned x, which is the name of one of its inputs"):
        Study.load(study | {"model": lambda x: {"warnings": x, "x": 2 * x}}).run()


def test_no_feasible_design_exits_3_names_the_limit_and_writes_the_rest(here):
    Path("tight.toml").write_text('model = "digester"\nconstraints = ["peak_heat <= 30 kW"]')
    told = heatfront("run tight.toml --climate singapore --climate kyiv --evaluations 300 --out out", status=3).stderr
    assert "Error (Kyiv): No feasible design" in told
    assert "but must be at most 30 kW" in told
    assert "Nearest miss: wall_insulation" in told
    assert set(Results.load("out").front["climate"]) == {"singapore"}


def test_a_climate_that_needs_no_heating_needs_no_product(here):
    (entry,) = heatfront_json("size glycol-loop --outdoor=20 --out out")["climates"]
    assert (entry["status"], entry["inputs"]) == ("none needed", {})
    assert Results.load("out").front.empty


def test_an_infeasible_design_is_rated_in_full():
    rated = heatfront_json("evaluate digester --outdoor=-20 --set retention_time=10")
    assert not rated["feasible"]
    assert rated["outputs"]["organic_loading"] == pytest.approx(6.4)
    assert rated["reasons"][0].startswith("organic_loading is 6.4 kg/(m³·d), but must be at most 4")
    assert "not feasible" in heatfront("evaluate digester --outdoor=-20 --set retention_time=10").stdout


def test_compare_gives_a_front_for_each_value():
    study = {"model": "digester", "climates": [0], "minimize": ["wall_resistance", "wall_heat_flux"]}
    study |= {"compare": {"temperature": [32, 50]}, "vary": {"wall_insulation": [50, 100, 150]}}
    front = Study.load(study).run().front
    assert list(front["temperature"]) == [32] * 3 + [50] * 3
    assert list(front["wall_heat_flux"]) == pytest.approx(list(front["temperature"] / front["wall_resistance"]))


def test_a_users_material_conducts_as_its_table_says():
    cork = {"temperature": [0, "1273.15 K"], "conductivity": [0.05, "50 mW/(m K)"], "price": 500}
    rated = Study.load({"model": "heater-wall", "materials": {"Cork": cork}}).evaluate(material="cork", thickness=100)
    drop = rated.inputs["core_temperature"] - rated.outputs["surface_temperature"]
    assert rated.outputs["heat_flux"] == pytest.approx(0.05 * drop / 0.1)


def test_formulas_in_names_stay_text_in_the_csv(here):
    climates = [{"temperature": 0, "name": "=1+1"}, {"temperature": 5, "name": "../up"}, -20]
    Study.load({"model": "digester", "climates": climates, "vary": {"wall_insulation": [100]}}).run("out")
    assert list(pd.read_csv("out/sizing.csv")["climate"]) == ["'=1+1", "../up", "-20 °C"]
    assert len(list(Path("out/evaluations").iterdir())) == 3
    assert list(Results.load("out").sizing["climate"]) == ["=1+1", "../up", "-20 °C"]


def test_listings():
    assert heatfront_json("climate kyiv")["design_temperature"] == -13.4
    assert len(heatfront_json("climate")["climates"]) == 58
    assert "glycol-loop" in heatfront("models").stdout
    described = {each["name"]: each for each in heatfront_json("models digester")["inputs"]}
    assert (described["feed_rate"]["unit"], described["feed_rate"]["default"]) == ("m3/d", 40)


def test_validate_explains_every_difference():
    found = heatfront_json("validate")
    assert set(found["verdicts"]) == {"reproduced", "source in error", "differs"}
    assert len({row["product"] for row in found["references"]}) >= 4


@pytest.mark.parametrize("line", ["--help", "run --help"])
def test_help_imports_no_numerical_library(line):
    command = [sys.executable, "-X", "importtime", "-m", "heatfront.studies.cli", *line.split()]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {row.split("|")[-1].strip().split(".")[0] for row in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "scipy", "pandas", "pymoo", "dask", "matplotlib", "numba", "pint"}


def test_the_summary_gives_the_chance_that_the_limits_hold(here):
    Path("tight.toml").write_text(
        'model = "digester"\nconstraints = ["feed_rate <= 42"]\n[vary]\nwall_insulation = [100, 150]\n'
        "[uncertain]\nfeed_rate = { from = 36, to = 44 }\n"
    )
    (line,) = (line for line in heatfront("run tight.toml").stdout.splitlines() if "all limits hold" in line)
    assert line.split()[-2:] == ["75", "%"]
