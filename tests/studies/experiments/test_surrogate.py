import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from heatfront.models import Caution, Climate, DefaultStudy, Input, InputError, Limit, Model, Output, Range, check_model
from heatfront.optimizer.analysis.sampling import sample
from heatfront.optimizer.problem.variables import Space
from heatfront.studies import Study
from heatfront.studies.api.surrogate import fit_surrogate
from heatfront.studies.cli.commands import surrogate
from heatfront.studies.sources.models.surrogate import load_surrogate
from reference_data import ROOT

FIXTURE = ROOT / "tests" / "fixtures" / "format-1" / "surrogate.json"


def wall(columns, climate):
    thickness, wool = columns["thickness"], columns["material"] == "wool"
    flux = (20 - climate.mean) / (0.2 + thickness / np.where(wool, 40, 25))
    cost = columns["price"] * thickness * np.where(wool, 1, 2)
    return {"flux": flux, "cost": cost, "total": cost + 10 * flux, "area": 1.0, "thick": thickness > 150}


WALL = Model(
    name="wall",
    compute=wall,
    inputs=(
        Input("thickness", "mm", 100, low=0, high=500),
        Input("material", "", "wool", choices=("wool", "foam", "cork")),
        Input("price", "EUR/mm", 0.5, low=0, high=9, spread=(0.5, 2)),
    ),
    outputs=(Output("flux", "W/m²", low=0), Output("cost", "EUR"), Output("total", "EUR"), Output("area", "m²")),
    limits=(Limit("flux", "<=", 30, "Add insulation."),),
    cautions=(Caution("thick", "Too thick to fix."),),
    study=DefaultStudy(
        vary={"thickness": Range(10, 200), "material": ("wool", "foam")}, minimize=("cost", "flux"), pick="total"
    ),
    not_needed=lambda inputs, climate: "No heating." if climate.mean >= 18 else "",
)


def wall_surrogate(*climates, samples=60, **study):
    return fit_surrogate(Study.load({"model": WALL, "climates": list(climates), **study}), samples=samples)


def fresh_errors(product, samples, outputs):
    """The stated errors, and the misses and R² on designs that the fit has not seen."""
    study, kyiv = Study.load(product, climates="kyiv"), Climate.station("kyiv")
    fitted = fit_surrogate(study, samples=samples, outputs=outputs)
    problem = study.problem()
    designs = sample(Space(problem["vary"]), "lhs", 1000, seed=7)
    true, predicted = pd.DataFrame(problem["function"](**designs)), pd.DataFrame(fitted.model(kyiv, **designs))
    misses = (predicted[outputs] - true[outputs]).abs()
    return fitted.errors.loc[outputs], misses, 1 - (misses**2).mean() / true[outputs].var()


def test_the_digesters_surrogate_is_accurate_on_fresh_designs():
    _, _, r2 = fresh_errors("digester", 500, ["capital_cost", "annual_cost", "annual_heat"])
    assert r2.min() >= 0.99


def test_fresh_designs_confirm_the_storage_heaters_stated_error():
    outputs = ["outer_volume", "annual_cost", "annual_bill", "surface_temperature", "day_rate_share"]
    stated, misses, r2 = fresh_errors("storage-heater", 300, outputs)
    # 300 rows place a 95th percentile within about 2.5 points (two standard errors), and 1,000 count it within 1.4.
    assert (misses <= stated.p95).mean().between(0.91, 0.995).all()
    assert (stated.poor | (r2 > 0.9)).all()


@pytest.fixture(scope="module")
def in_kyiv(tmp_path_factory):
    path = tmp_path_factory.mktemp("surrogate") / "wall.json"
    wall_surrogate("kyiv", constraints=["cost <= 150"]).save(path)
    return path


def test_a_saved_surrogate_keeps_the_contract_and_its_sources_study(in_kyiv):
    model = load_surrogate(in_kyiv)
    check_model(model)
    assert (model.input("thickness").unit, model.input("material").choices) == ("mm", ("wool", "foam"))
    assert model.limits == (*WALL.limits, Limit("cost", "<=", 150))
    assert model.study.vary == WALL.study.vary


def test_a_study_of_a_surrogate_finds_the_economic_thickness(in_kyiv):
    results = Study.load({"model": str(in_kyiv)}, evaluations=400).run(workers=1)
    # Where the slope of 0.5 t + 10 ΔT / (0.2 + t/40) is zero.
    best = 40 * (np.sqrt(10 * (20 - Climate.station("kyiv").mean) / 20) - 0.2)
    assert results.sizing.material.item() == "wool"
    assert results.sizing.thickness.item() == pytest.approx(best, rel=0.02)


def test_it_flags_what_it_has_not_seen_and_refuses_what_it_cannot_know(in_kyiv):
    study = Study.load({"model": str(in_kyiv)})
    assert study.evaluate(thickness=10, price=0.5).warnings == []
    assert [w[:23].split(" to ")[0] for w in study.evaluate(thickness=210).warnings] == [
        "Too thick",
        "The design lies outside",
    ]
    with pytest.raises(InputError, match=r"price = 0\.6"):
        study.evaluate(price=0.6)
    with pytest.raises(InputError, match="climate kyiv alone"):
        Study.load({"model": str(in_kyiv)}, climates="madrid").run(workers=1)
    with pytest.raises(InputError, match="climate kyiv alone"):
        study.model(Climate.station("kyiv").shifted(0.1))


def test_a_surrogate_runs_with_a_warning_in_its_station_after_that_is_corrected():
    today = Climate.station("madrid")
    earlier = replace(today, extreme_minimum=-14.4)
    model = wall_surrogate(earlier).model
    assert [model(climate)["other_climate"].item() for climate in (earlier, today)] == [False, True]
    assert "other figures" in Study.load({"model": model}, climates="madrid").evaluate(thickness=80).warnings[-1]


def test_outdoor_temperature_becomes_an_input():
    model = wall_surrogate("-20 degC", "0 degC", "20 degC").model
    between = Climate.constant(-7.3)
    assert model(between, thickness=80)["flux"] == pytest.approx(27.3 / 2.2, rel=0.01)
    assert [model(Climate.constant(t))["outside_data"].item() for t in (-7.3, -25)] == [False, True]
    assert model.not_needed({}, Climate.constant(20)) == "No heating."
    with pytest.raises(InputError, match="constant outdoor temperatures"):
        model(Climate.station("kyiv"))


def test_a_surrogate_of_several_climates_warns_in_any_other():
    model = wall_surrogate("kyiv", "madrid").model
    for climate in map(Climate.station, ("kyiv", "madrid")):
        assert model(climate)["flux"] == pytest.approx(WALL(climate)["flux"], rel=0.01)
        assert not model(climate)["other_climate"]
    assert model(Climate.station("kyiv").shifted(1))["other_climate"]


def test_a_small_discrete_study_is_rated_whole_and_compared_values_become_inputs():
    vary = {"thickness": {"from": 20, "to": 100, "step": 20}}
    fitted = wall_surrogate("kyiv", vary=vary, compare={"price": [0.5, 1]})
    assert len(fitted.runs) == 10
    assert fitted.model(Climate.station("kyiv"), thickness=60, price=1)["cost"] == pytest.approx(60, rel=1e-3)


def test_failed_runs_cost_only_themselves():
    def fragile(x):
        if (x > 0.8).any():
            raise RuntimeError("diverged")
        return {"f": x**2, "regime": np.where(x > 0.5, "high", "low")}

    fitted = fit_surrogate(Study.load({"model": fragile, "minimize": ["f"], "vary": {"x": {"from": 0, "to": 1}}}))
    predicted = fitted.model(x=[0.5, 0.95])
    assert predicted["f"][0] == pytest.approx(0.25)
    assert predicted["outside_data"].tolist() == [False, True]
    assert "5 of 25 runs failed" in " ".join(fitted.warnings)
    assert "regime" in fitted.warnings[0]


def test_a_poor_fit_is_reported_and_stays_with_the_model():
    noise = pd.DataFrame(np.random.default_rng(0).random((30, 2)), columns=["x [m]", "$\\oops$ [kW]"])
    fitted = fit_surrogate(noise, outputs="oops")
    assert fitted.warnings[0].startswith("Poor fit of oops")
    assert "fits oops poorly" in Study.load({"model": fitted.model}).evaluate(x="50 cm").warnings[0]
    assert fitted.parity().axes[0].collections[0].get_offsets()[:, 0].sum() == pytest.approx(noise.iloc[:, 1].sum())


@pytest.mark.pinned
def test_a_format_1_file_still_opens_and_predicts_its_pinned_values():
    model = load_surrogate(FIXTURE)
    predicted = model(Climate.constant(-7), thickness=[40, 180], material=["foam", "wool"])
    # Regression pins, one output for each method. The true fluxes are 15 and 5.745 W/m².
    assert predicted["flux"] == pytest.approx([15.00134, 5.744651], rel=1e-5)
    assert predicted["cost"] == pytest.approx([40, 90], rel=1e-5)
    assert predicted["total"] == pytest.approx([200.2531, 147.8172], rel=1e-5)
    assert predicted["thick"].tolist() == [False, True]
    assert predicted["area"].tolist() == [1, 1]
    assert (model.input("thickness").unit, model.study.pick) == ("mm", "min total")


@pytest.fixture
def command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = [
        f"{run};{pitch};{fin};{outdoor};{pitch * (20 - outdoor) * (1.5 if fin == 'Wavy' else 1) / 8:.4f}".replace(
            ".", ","
        )
        for run, (pitch, fin, outdoor) in enumerate(
            (p, f, t) for p in (2, 3, 4, 5) for f in ("none", "Wavy") for t in (-20, -10, 0, 10)
        )
    ]
    header = "Run;Fin pitch [mm];fin;Outdoor temperature [°C];duty [kW]"
    Path("runs.csv").write_text("\n".join([header, *rows, "32;2,5;none;-10;n/a"]), encoding="utf-8")
    return lambda line: CliRunner().invoke(surrogate, line.split())


@pytest.mark.drawn("png")
def test_the_command_fits_a_table(command):
    done = command("runs.csv --output duty --json")
    document = json.loads(done.stdout)
    assert document["inputs"] == ["Fin_pitch", "fin", "outdoor_temperature"]
    assert document["outputs"]["duty"]["unit"] == "kW"
    assert "1 of 33 runs failed" in done.stderr
    assert Path(document["files"]["parity"]).read_bytes().startswith(b"\x89PNG")
    rating = Study.load(document["files"]["study"]).evaluate("5 degC", fin_pitch="0.45 cm", fin="wavy")
    assert rating.outputs["duty"] == pytest.approx(4.5 * 15 * 1.5 / 8, rel=1e-3)


def test_the_command_samples_a_study_and_replaces_nothing_unasked(command):
    line = "heater-wall --samples 20 --output heat_flux --method rbf --out wall.json"
    done = command(line)
    assert done.exit_code == 0, done.stderr
    assert "heat_flux" in done.stdout
    assert len(pd.read_csv("wall-runs.csv")["heat_flux [W/m²]"]) == 20
    assert "add --overwrite" in command(line).stderr


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("runs.csv", "--output duty"),
        ("runs.csv --output dutty", "Did you mean 'duty'"),
        ("runs.csv --output fin", "line 6"),
        ("runs.csv --output duty --input duty", "as an input and as an output"),
        ("runs.csv --output duty --samples 9", "applies to a study"),
        ("runs.csv --output duty --climate kyiv", "needs no study options"),
        ("missing.csv --output duty", "missing.csv"),
        ("heater-wall --samples 2", "from 5 to 2000"),
        ("heater-wall --output thickness", "is an input"),
        ("heater-wall --input thickness", "for a table only"),
        ("heater-wall --method gaussian", "Did you mean 'gaussian-process'"),
        ("heater-wall --out runs.csv", "cannot be written"),
    ],
)
def test_bad_input_exits_with_2_and_writes_nothing(command, line, message):
    done = command(line)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert not Path("results").exists()


def test_a_surrogate_is_saved_under_the_home_folder(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    runs = pd.DataFrame({"gap [mm]": range(20), "duty [kW]": range(0, 40, 2)})
    fit_surrogate(runs, outputs="duty", methods="polynomial").save("~/duty.json")
    assert (tmp_path / "duty.json").is_file()
