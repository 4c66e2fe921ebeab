"""Whatever a command does, Python does."""

import re
from pathlib import Path
from threading import Event

import pandas as pd
import pytest
from matplotlib.figure import Figure

from command_line import heatfront, heatfront_json
from heatfront.models import Climate, InputError, Model, product
from heatfront.studies import Cancelled, Results, Study, describe_climate

WALLS = {"wall_insulation": [50, 100, 150, 200]}


@pytest.fixture(scope="module")
def results():
    return Study.load("digester", climates=["kyiv", -20], vary=WALLS).run(workers=1)


def test_saved_results_are_those_of_a_run_into_a_folder(results, here):
    results.family()
    saved = results.save("saved")
    Study.load("digester", climates=["kyiv", -20], vary=WALLS).run("direct", workers=1)
    assert saved.folder == Path("saved")
    for name in ("front.csv", "sizing.csv", "store/plan.json"):
        assert Path("saved", name).read_bytes() == Path("direct", name).read_bytes()
    assert Path("saved/family.json").exists()
    pd.testing.assert_frame_equal(Results.load("saved").evaluations(-20), results.evaluations("-20 °C"))


def test_another_pick_is_saved_only_when_asked(results, here):
    cheapest = results.save("r").repick("capital_cost")
    with pytest.raises(InputError, match="`overwrite=True`"):
        cheapest.save("r")
    cheapest.save("r", overwrite=True)
    assert Results.load("r").sizing["wall_insulation"].tolist() == [50, 50]


def test_the_command_line_prints_what_python_gives(results, here):
    stored = results.save("r")
    assert heatfront_json("size r") == Results.load("r").to_dict()
    # Each front end spells an option in its own way.
    sheets = str(stored.sheets()).replace("`design_temperature`", "--design-temperature")
    assert heatfront("size r").stdout.split() == sheets.split()
    assert heatfront_json("evaluate r") == Study.load("r").evaluate_all().to_dict()
    assert heatfront_json("climate kyiv") == describe_climate("kyiv").to_dict()
    assert heatfront("new digester").stdout == Study.template("digester")


def test_a_folders_study_is_sized_with_no_search_unless_it_changes(results, here):
    results.save("r")
    stages = []
    Study.load("r", climates="Kyiv", pick="capital_cost").size(progress=stages.append)
    assert stages == []
    Study.load("r", fixed={"heat_price": 0.2}).size(progress=stages.append)
    assert stages[0].stage == "Searching"


def test_vary_replaces_the_table_and_constraints_add_to_it():
    stated = {
        "model": "digester",
        "fixed": {"wall_insulation": 80},
        "constraints": ["peak_heat <= 1", "capital_cost <= 1e6"],
    }
    problem = Study.load(stated, vary=WALLS, constraints="peak_heat <= 500 kW").problem()
    assert list(problem["vary"]) == ["wall_insulation"]
    limits = [(each.name, each.limit) for each in problem["constraints"] if each.name in ("peak_heat", "capital_cost")]
    assert limits == [("capital_cost", 1e6), ("peak_heat", 500)]


def test_a_climate_is_a_name_or_a_number_wherever_one_is_taken(results):
    model, study = product("digester"), Study.load("digester", climates=-20)
    expected = model(Climate.constant(-20))["annual_heat"][0]
    assert model(-20)["annual_heat"][0] == study.evaluate(-20).outputs["annual_heat"] == expected
    assert model("kyiv")["annual_heat"] == model(Climate.station("kyiv"))["annual_heat"]
    assert results.plot_design(Figure().add_subplot(), climate=-20).collections


def test_progress_names_each_climate_as_it_finishes():
    reports = []
    Study.load("digester", climates=["kyiv", "madrid"], vary=WALLS).run(progress=reports.append)
    assert [each.finished for each in reports if each.stage == "Searching" and each.finished] == ["kyiv", "madrid"]
    assert [(each.stage, each.done) for each in reports if each.ended] == [("Searching", 2), ("Sizing", 2)]


def test_a_cancelled_run_carries_on_to_the_same_front(here):
    study = Study.load("digester", climates=["kyiv", "madrid"], evaluations=400, reliability=0, withstand=[])
    cancel = Event()
    with pytest.raises(Cancelled):
        study.run("r", workers=1, cancel=cancel, progress=lambda report: report.done > 1.3 and cancel.set())
    assert list(Path("r/store/checkpoints/madrid").iterdir())
    assert not Path("r/run.json").exists()
    pd.testing.assert_frame_equal(study.run("r", workers=1).front, study.run(workers=1).front)


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"fixed": {"heat_price": -1}}, "fixed.heat_price"),
        ({"fixed": {"Heat Price": "dear"}}, "fixed.heat_price"),
        ({"vary": {"wall_insulation": {"from": 5}}}, "vary.wall_insulation"),
        ({"compare": {"roof": ["thatch"]}}, "compare.roof"),
        ({"constraints": "peak_heat < a + b"}, "constraints"),
        ({"pick": "nothing"}, "pick"),
        ({"climates": "no/such.csv"}, "climates"),
        ({"search": {"seed": -1}}, "search.seed"),
        ({"model": "digestor"}, "model"),
    ],
)
def test_an_error_carries_its_field(changes, field):
    with pytest.raises(InputError) as caught:
        Study.load({"model": "digester"} | changes)
    assert f"{caught.value.field}.".startswith(f"{field}.")


def test_each_front_end_words_the_fix(here):
    Path("m.py").write_text("def f(x, k):\n    return {'y': k * x}")
    Path("s.toml").write_text('model = "m.py:f"\nminimize = "y"\nvary = { x = [1, 2] }')
    with pytest.raises(InputError, match=re.escape('`fixed={"k": "VALUE"}`')):
        Study.load("s.toml").run()
    assert "Give --set k=VALUE," in heatfront("size s.toml", status=2).stderr


@pytest.mark.parametrize(("seconds", "scanned"), [(1e-6, True), (2.0, False), (None, False)])
def test_only_a_model_that_says_it_is_quick_is_called_beyond_the_search(seconds, scanned):
    def lid(x):
        return {"y": (x - 3) ** 2 + 100}

    model = {"function": lid} | ({"seconds_per_design": seconds} if seconds else {})
    study = Study.load({"model": model, "minimize": "y", "vary": {"x": {"from": 0, "to": 10}}}, evaluations=200)
    sheet = next(iter(study.run(workers=1).outcomes.values())).sheet
    assert isinstance(study.model, Model)
    assert sheet.leeway_from_search is not scanned
    if scanned:
        assert (sheet.leeway[0].low, sheet.leeway[0].high) == pytest.approx((2, 4), abs=0.25)
