"""We replace only files that we wrote, and only when their successors are whole."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from threading import Event

import pandas as pd
import pytest

from command_line import heatfront
from heatfront.models import InputError
from heatfront.studies import Cancelled, Results, Study
from heatfront.studies.common.outputs import OutputFiles, undo_interrupted_swap
from heatfront.studies.results.tables import write_csv
from reference_data import ROOT
from toy_wall import WALL

pytestmark = pytest.mark.drawn

MODEL = """\
def wall(thickness, ribs, price=300.0):
    loss = 30 / (0.5 + 25 * thickness) + (ribs - 0.3) ** 2
    return {"cost": price * thickness + ribs, "loss": loss, "total": 0.1 * (price * thickness + ribs) + loss}
"""
STUDY = """\
model = { function = "wall.py:wall", vectorised = true }
minimize = ["cost", "loss"]
pick = "total"
vary = { thickness = { from = 0, to = 0.4 }, ribs = { from = 0, to = 1 } }
search = { evaluations = 200 }
"""
RUN = "run s.toml --out r --workers 1"
MINE = b"the user's own work"


@pytest.fixture(autouse=True)
def project(here, monkeypatch):
    """Figures are written but not rendered."""
    Path("wall.py").write_text(MODEL)
    Path("s.toml").write_text(STUDY)
    Path("runs.csv").write_text("thickness,ribs,cost\n0.1,0,20\n0.2,0,40\n0.3,0,60\n")

    def rendered(figure, kinds=("png", "svg", "pdf"), **_):
        return {kind: b"<svg>" + os.urandom(4).hex().encode() + b"</svg>" for kind in kinds}

    for module in ("saving", "files"):
        monkeypatch.setattr(f"heatfront.studies.presentation.figures.{module}.rendered", rendered)


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file() and "_heatfront" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def put(path):
    Path(path).parent.mkdir(exist_ok=True)
    Path(path).write_bytes(MINE)


def hold_open(monkeypatch, name):
    """Windows refuses to move or replace a file that Excel has open."""
    replace = Path.replace

    def guarded(source, target):
        if Path(name) in (source, target):
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", guarded)


WRITERS = {
    "run digester --out job --overwrite": "design.pdf",
    "run digester --out job": "year.png",
    "run s.toml --out job --overwrite": "Pareto.PNG",
    "size s.toml --out job --overwrite": "front.csv",
    "explore s.toml --levels 2 --out job --overwrite": "explore.csv",
    "simulate digester --out job --overwrite": "series.csv",
    "calibrate s.toml runs.csv --fit price --out job --overwrite": "calibrated.toml",
    "surrogate s.toml --samples 20 --out job --overwrite": "surrogate.json",
    "climate kyiv --plot job/year.png": "year.png",
    "plot r --out job": "pareto.pdf",
    "report r --out job": "report.html",
}


@pytest.mark.parametrize(("line", "name"), WRITERS.items())
def test_no_command_replaces_a_users_file(line, name):
    if " r " in line:
        heatfront(RUN)
    put(f"job/{name}")
    assert f"{name}, which heatfront did not write" in heatfront(line, status=2).stderr
    assert contents("job") == {name: MINE}


def test_the_default_folder_avoids_a_users_figure():
    put(Path("results").mkdir() or "results/s/sizing.svg")
    heatfront("run s.toml --workers 1")
    assert contents("results/s") == {"sizing.svg": MINE}
    assert Path("results/s-2/run.json").exists()


@pytest.mark.parametrize(
    ("line", "name"),
    [
        (f"{RUN} --overwrite", "results.xlsx"),
        (RUN, "pareto.png"),
        ("explore s.toml --levels 2 --out r --overwrite", "explore.csv"),
        ("calibrate s.toml runs.csv --fit price --out r --overwrite", "calibrated.toml"),
    ],
)
def test_an_edited_file_is_set_aside_and_the_others_are_replaced(line, name, caplog):
    heatfront(line)
    put(f"r/{name}")
    heatfront(line)
    assert contents("r/kept") == {name: MINE}
    assert Path("r", name).read_bytes() != MINE
    assert name in caplog.text


@pytest.mark.parametrize("overwrite", [False, True])
def test_old_results_stay_until_the_new_are_whole(overwrite):
    heatfront(RUN)
    shutil.copytree("r", "unbroken")
    before, stop = contents("r"), Event()
    longer = Study.load("s.toml", evaluations=600)
    with pytest.raises(Cancelled):
        longer.run("r", overwrite=overwrite, cancel=stop, progress=lambda report: report.done > 0.5 and stop.set())
    assert contents("r") == before
    assert any(Path("r").rglob("*.npz"))
    assert len(Results.load("r").evaluations()) == 200
    assert len(longer.run("r", overwrite=overwrite).evaluations()) == 600
    longer.run("unbroken", overwrite=overwrite)
    assert contents("r")["front.csv"] == contents("unbroken")["front.csv"]
    assert contents("r").keys() == before.keys()


def test_a_workbook_that_is_open_changes_nothing_and_costs_no_search(monkeypatch):
    heatfront(RUN)
    before, line = contents("r"), f"{RUN} --seed 2 --overwrite"
    with monkeypatch.context() as patch:
        hold_open(patch, "r/results.xlsx")
        assert "results.xlsx cannot be replaced" in heatfront(line, status=1).stderr
    assert contents("r") == before
    assert "Reusing the stored results" in heatfront(line).stderr
    assert contents("r")["front.csv"] != before["front.csv"]


def test_an_exploration_that_cannot_replace_its_table_keeps_both(monkeypatch):
    heatfront("explore s.toml --levels 2 --out r")
    before = contents("r")
    hold_open(monkeypatch, "r/explore.csv")
    assert "9 rows so far" in heatfront("explore s.toml --levels 3 --out r --overwrite", status=1).stderr
    assert before.items() < contents("r").items()


KILLED = """\
import os, pathlib, shutil
from heatfront.studies.common.outputs import OutputFiles

replace = pathlib.Path.replace
for step in range(1, 12):
    shutil.copytree("r", f"r{step}")
    if os.fork() == 0:
        moves = []
        def dying(source, target):
            replace(source, target)
            moves.append(target)
            if len(moves) == step:
                os._exit(0)
        pathlib.Path.replace = dying
        with OutputFiles(pathlib.Path(f"r{step}"), "test").replacing(obsolete=["c"]) as stage:
            for name in "abd":
                (stage / name).write_text("new")
        os._exit(0)
    os.wait()
"""


@pytest.mark.skipif(sys.platform == "win32", reason="It forks.")
def test_a_kill_after_any_step_leaves_all_the_old_files_or_all_the_new():
    with OutputFiles(Path("r"), "test").replacing() as stage:
        for name in "abc":
            (stage / name).write_text("old")
    put("r/b")
    old, new = contents("r"), dict.fromkeys("abd", b"new") | {"kept/b": MINE}
    subprocess.run([sys.executable, "-c", KILLED], check=True)
    folders = [Path(f"r{step}") for step in range(1, 12)]
    for folder in folders:
        undo_interrupted_swap(folder)
    assert list(map(contents, folders)) == [old] * 10 + [new]
    with OutputFiles(folders[4], "test").replacing():
        assert len(list(folders[4].glob("_heatfront/stage-*"))) == 1


def test_analyses_outlast_a_change_of_units_and_are_set_aside_with_their_results():
    Path("s.toml").write_text(STUDY + "uncertain = { price = [200, 400] }")
    heatfront(RUN)
    heatfront("sensitivity r --workers 1")
    analysis = contents("r")["sensitivity.json"]
    heatfront("run r --unit-system US --out r")
    Path("s.toml").write_text('title = "Renamed"\n' + Path("s.toml").read_text())
    heatfront(RUN)
    assert contents("r")["sensitivity.json"] == analysis
    assert b"What moves the decision" in contents("r")["report.html"]
    assert "sensitivity.png" in contents("r")
    heatfront(f"{RUN} --evaluations 300")
    assert contents("r/kept") == {"sensitivity.json": analysis}
    assert not list(Path("r").glob("sensitivity.*"))


@pytest.mark.parametrize("release", ["format-1", "format-2"])
def test_a_folder_without_a_record_loses_nothing(release):
    shutil.copytree(ROOT / "tests" / "fixtures" / release / "results", "r")
    for name in ("pareto.png", "results.xlsx", "notes.png"):
        put(f"r/{name}")
    visible = {name: content for name, content in contents("r").items() if "/" not in name}
    heatfront(f"{RUN} --overwrite")
    assert contents("r/kept") | {"notes.png": contents("r")["notes.png"]} == visible
    assert len(list(Path("r/evaluations").iterdir())) == 1
    heatfront(f"{RUN} --overwrite")
    assert not Path("r/kept-2").exists()


def test_saving_over_a_users_file_is_refused():
    results = Study.load("s.toml").run()
    put("job/report.html")
    with pytest.raises(InputError, match="did not write"):
        results.save("job", overwrite=True)
    assert contents("job") == {"report.html": MINE}


def test_the_records_of_a_received_folder_reach_nothing_outside_it():
    heatfront(RUN)
    Path("r/_heatfront/swap.json").write_text(json.dumps([["taken", "../s.toml"]]))
    Path("r/_heatfront/written.json").write_text(json.dumps({"run": {"../runs.csv": ""}}))
    assert OutputFiles(Path("r"), "run").written() == []
    Results.load("r")
    assert Path("s.toml").exists()


def test_a_users_profile_file_stops_a_run_before_its_search():
    Path("out").mkdir()
    Path("out/profile.csv").write_text("mine")
    with pytest.raises(InputError, match=r"profile\.csv, which heatfront did not write"):
        Study.load({"model": WALL}, profile="thickness").run("out")
    assert not Path("out/evaluations").exists()


def test_any_text_comes_back_from_a_csv_file():
    table = pd.DataFrame({'a, "b"': ["x,y", 'a "z"', "two\nlines", "one\rline", None], "n": [0.1, 1e-7, None, 3, 1e22]})
    write_csv(Path("table.csv"), table)
    pd.testing.assert_frame_equal(pd.read_csv("table.csv"), table)
