"""Runs as the app shows them: deciding, changing a price, comparing and taking away."""

import html
import io
import json
import re
import shutil
import threading
import zipfile
from pathlib import Path

import pytest

from command_line import heatfront, heatfront_json
from heatfront.models import product, product_names
from heatfront.studies import Results, Study
from heatfront.studies.api.folders import DesignEvaluator
from heatfront.studies.common.progress import Cancelled
from heatfront.studies.results.folder import Folder
from heatfront.studies.web.workspace import Workspace
from reference_data import ROOT
from web_forms import ODD, fields_of, limits, words_of


def rated(client, name, **typed):
    """With the sliders as the run's page has them, but for those that are typed."""
    key = next(iter(Results.load(name).outcomes.values())).key
    fields = fields_of(client.get("/run", params={"name": name, "case": key}))
    answer = client.get("/rate", params={key: each[0] for key, each in fields.items()} | {"unfolded": "yes"} | typed)
    values = re.search(r'data-values="([^"]*)"', answer.text)
    return answer, values and json.loads(html.unescape(values[1]))


def taken(client, name):
    return client.post("/study", params={"name": name}, data={"action": "download"})


@pytest.mark.parametrize("name", product_names())
def test_the_sliders_start_on_the_picks_own_numbers(name, client):
    study = {"model": name, "search": {"evaluations": 200, "samples": 16}, "reliability": 0}
    (outcome, *_) = Study.load(study).run("made", workers=1).outcomes.values()
    answer, values = rated(client, "made")
    assert {key: values[key] for key in outcome.sheet.design.outputs} == pytest.approx(outcome.sheet.design.outputs)
    assert "Keeps all its limits" in answer.text
    assert "against the pick" not in answer.text
    assert ("The design, to scale" in answer.text) == bool(product(name).drawings)
    has_weather = any(series.name.endswith("outdoor_temperature") for series in product(name).series_outputs)
    assert ("The coldest week" in answer.text) == has_weather


def test_a_slider_in_us_units_gives_the_closed_form_and_a_command_that_repeats_it(client):
    heatfront("run lagging.toml --unit-system US --out made --workers 1")
    answer, values = rated(client, "made", **{"input.thickness": "2", "input.wool": "plain"})
    assert values["loss"] == pytest.approx(1.5 * 30 / 50.8 * 3.41214, rel=1e-5)
    command = re.search(r"heatfront (evaluate made .*?) Copy", words_of(answer))[1]
    assert heatfront_json(command)["outputs"]["loss"] == pytest.approx(1.5 * 30 / 50.8)


def test_users_text_stays_text(client, form):
    answers = [form("lagging.toml").answer, form("lagging.toml").send(run=True), client.get("/")]
    answers += [client.get(path, params={"name": ODD, "study": ODD}) for path in ("/run", "/new")]
    assert "<img" not in rated(client, f"results/{client.started[0].stem}", **{"input.wool": ODD})[0].text
    for answer in answers:
        assert "<img" not in answer.text
        assert "<img src=x onerror=alert(1)> `a_b`" in words_of(answer)


def test_with_no_feasible_design_the_sliders_start_on_the_nearest_miss(client, form):
    answer = form("lagging.toml").send(limits(("loss\tW", "<=", "0.2")) | {"title": "tight"}, run=True)
    assert "-10 °C (infeasible)" in words_of(answer)
    outcome = Results.load("results/tight").outcomes["-10 °C"]
    answer = client.get("/run", params={"name": "results/tight", "case": outcome.key})
    assert "No design keeps all the limits" in answer.text
    assert float(fields_of(answer)["input.thickness"][0]) == 80
    answer = client.get("/rate", params={"name": "results/tight", "case": outcome.key})
    assert "Not feasible in -10 °C: Loss" in words_of(answer)


def test_a_climate_that_needs_none_and_a_model_that_fails_say_so(client, form):
    assert "None is needed here" in form("storage-heater").send({"climate": "30"}, run=True).text
    Path("broken.py").write_text("def wall(depth):\n    raise ValueError('no licence')")
    Path("broken.toml").write_text('model = "broken.py:wall"\nminimize = "loss"\nvary = { depth = [1, 2] }')
    words = words_of(form("broken.toml").send(run=True))
    assert "The model failed" in words
    assert "the model failed" in words_of(client.get("/"))
    assert "no licence" in words


def test_a_dearer_price_moves_the_pick_and_the_runs_can_be_compared(client, form):
    typed = {"input.wall_insulation": "50; 300", "input.roof": "solid", "reliability": "0", "climate": '"kyiv"'}
    typed |= {f"input.{name}": "0.5" for name in ("roof_insulation", "floor_insulation", "aspect_ratio")}
    form("digester").send(typed | {"input.heat_price": "0.005", "title": "tank"}, run=True)
    assert "has the unit 'pears'" in words_of(rated(client, "results/tank", **{"price.heat_price": "3 pears"})[0])
    moved = client.post("/reprice", data={"name": "results/tank", "price.heat_price": "300 EUR/MWh"})
    picks = [Results.load(f"results/{name}").sizing["wall_insulation"].item() for name in ("tank", "tank-2")]
    assert picks == [50, 300]
    compared = client.get("/compare", params={"name": ["results/tank-2", "results/tank"]})
    assert "With heat price 0.3 EUR/kWh" in words_of(client.get("/"))
    for answer in (moved, compared):
        assert "Heat price 0.005 EUR/kWh 0.3 EUR/kWh" in words_of(answer)
        # At the low price the conventional 100 mm wall is advised, so the comparison starts from it.
        assert "Keep to the conventional design Build this Wall insulation 100 mm 300 mm" in words_of(answer)


def test_the_study_taken_away_gives_the_same_numbers_elsewhere(client, form, tmp_path, monkeypatch):
    wools = {"catalogues": ("wools.csv", b"name,inside [degF]\nWarm,80\nCool,60\n")}
    form("lagging.toml").send(
        {"title": "job", "input.thickness": "1 to 3 in", "currency": "GBP"}, files=wools, run=True
    )
    zipfile.ZipFile(io.BytesIO(taken(client, "results/job").content)).extractall(tmp_path / "elsewhere")
    front = Path("results/job/front.csv").read_bytes()
    monkeypatch.chdir(tmp_path / "elsewhere")
    heatfront("run job.toml --out again --workers 1")
    assert Path("again/front.csv").read_bytes() == front


def test_a_folder_from_the_command_line_gets_one_study_file_that_gives_its_numbers(client):
    heatfront(
        "run digester --climate madrid --set temperature=40 --evaluations 150 --reliability 0 --out made --workers 1"
    )
    assert 'href="/run?name=made"' in client.get("/").text
    assert taken(client, "made").text == taken(client, "made").text
    assert [each.name for each in Path().glob("made*.toml")] == ["made-study.toml"]
    heatfront("run made-study.toml --out again --workers 1")
    assert Path("again/front.csv").read_bytes() == Path("made/front.csv").read_bytes()


def test_a_study_file_that_was_edited_since_is_not_passed_off_as_the_runs(client):
    heatfront("run lagging.toml --out made --workers 1")
    Path("lagging.toml").write_text(Path("lagging.toml").read_text("utf-8").replace("to = 80", "to = 40"), "utf-8")
    edited = client.post("/study", params={"name": "made"}, data={"action": "edit"})
    assert fields_of(edited)["input.thickness"] == ["10 to 80 by 5"]


def test_a_released_folder_opens_without_sliders_and_leads_to_a_new_run(client):
    shutil.copytree(ROOT / "tests" / "fixtures" / "format-1" / "results", "old")
    answer = client.get("/run", params={"name": "old", "case": next(iter(Results.load("old").outcomes.values())).key})
    assert "Wall insulation 150 mm" in words_of(answer)
    assert "The model has changed" in answer.text
    assert 'id="knobs"' not in answer.text
    edited = client.post("/study", params={"name": "old"}, data={"action": "edit"})
    assert fields_of(edited)["input.wall_insulation"] == ["50 to 200 by 50"]


@pytest.mark.parametrize(
    ("title", "mine"), [("Farm", "farm.toml"), ("Farm", "FARM.toml"), ("pyproject", "pyproject.toml")]
)
def test_a_new_study_file_replaces_none_of_the_users(title, mine, client, form):
    (folder := Path("clients/smith")).mkdir(parents=True)
    (folder / "lagging.toml").write_text(f'model = "digester"\ntitle = "{title}"\nclimates = ["kyiv"]')
    (folder / mine).write_text("# mine")
    client.runs = False
    form("clients/smith/lagging.toml").send(run=True)
    assert client.started == [folder / f"{title.lower()}-2.toml"]
    assert (folder / mine).read_text() == "# mine"


def test_a_sites_tab_holds_only_that_sites_designs_and_a_new_price_stays_there(client):
    key = Study.load("lagging.toml").run("made", workers=1).outcomes["12 °C"].key
    answer = client.get("/run", params={"name": "made", "case": key})
    designs = json.loads(re.search(r'id="designs">(.*?)</script>', answer.text)[1])
    assert [case["key"] for case in designs["cases"]] == [key]
    moved = client.post("/reprice", data={"name": "made", "case": key, "price.heat_price": "0.3"})
    assert fields_of(moved)["case"] == [key]


def stopped(out, **options):
    def stop(progress):
        if progress.done:
            cancel.set()

    cancel = threading.Event()
    with pytest.raises(Cancelled):
        Study.load("lagging.toml", **options).run(out, workers=1, progress=stop, cancel=cancel)


def test_carrying_on_is_offered_only_where_it_works(client):
    stopped("results/lagging", fixed={"inside": 30})
    assert "Carry on" not in client.get("/run", params={"name": "results/lagging"}).text
    stopped("lagging")
    with Folder(Path("lagging")).locked():
        assert "Carry on" not in client.get("/run", params={"name": "lagging"}).text
    assert "Carry on" in client.get("/run", params={"name": "lagging"}).text
    assert "Build this" in client.post("/resume", params={"name": "lagging"}).text


PROGRAM = """
import json, sys
from helper import FACTOR

depth = json.load(sys.stdin)["depth"]
print(json.dumps({"loss": FACTOR * float(open("data/" + "k").read()) / depth}))
"""


def test_a_program_its_folder_of_data_and_an_absolute_path_run_elsewhere(client, tmp_path, monkeypatch):
    Path("sim/data").mkdir(parents=True)
    texts = {
        "sim/run.py": PROGRAM,
        "sim/helper.py": "FACTOR = 3",
        "sim/data/k": "2",
        "list.csv": "name,depth\nA,1\nB,2",
    }
    texts["job.toml"] = (
        'model = { command = ["python", "run.py"], folder = "sim", files = ["data"] }\nminimize = "loss"\n'
        f"catalogues = {{ part = '{Path('list.csv').resolve()}' }}"
    )
    for name, text in texts.items():
        Path(name).write_text(text)
    Study.load("job.toml").run("made", workers=1)
    zipfile.ZipFile(io.BytesIO(taken(client, "made").content)).extractall(tmp_path / "elsewhere")
    monkeypatch.chdir(tmp_path / "elsewhere")
    shutil.rmtree(tmp_path / "work")
    assert Study.load("job.toml").evaluate(part="B").outputs["loss"] == 3


def test_an_edited_model_is_noticed_before_its_study_is_taken_away(client):
    Study.load("lagging.toml").run("made", workers=1)
    assert "The model has changed" not in client.get("/run", params={"name": "made"}).text
    Path("lagging.py").write_text(Path("lagging.py").read_text("utf-8").replace("1.5", "2.5"), "utf-8")
    for answer in (taken(client, "made"), client.get("/run", params={"name": "made"})):
        assert "The model has changed" in answer.text


def test_the_list_of_runs_looks_for_study_files_once(client, monkeypatch):
    Study.load("lagging.toml").run("results/0", workers=1)
    for copy in range(1, 5):
        shutil.copytree("results/0", f"results/{copy}")
    calls = []
    monkeypatch.setattr(Workspace, "study_files", lambda self: calls.append(self) or [])
    assert words_of(client.get("/")).count("build: 2") == 5
    assert len(calls) == 1


def test_a_model_at_work_holds_up_no_other_page(client, monkeypatch):
    key = Study.load("lagging.toml").run("made", workers=1).outcomes["12 °C"].key
    begun, done, tried = threading.Event(), threading.Event(), DesignEvaluator.tried
    monkeypatch.setattr(DesignEvaluator, "tried", lambda *given: (begun.set(), done.wait(60), tried(*given))[-1])
    rating = threading.Thread(target=client.get, args=(f"/rate?name=made&case={key}",))
    rating.start()
    assert begun.wait(60)
    assert client.get("/new?study=lagging.toml").status_code == client.get("/run?name=made").status_code == 200
    assert rating.is_alive()
    done.set()
    rating.join()
