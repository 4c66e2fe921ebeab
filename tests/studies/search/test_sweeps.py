"""Reuse, workers and recovery. The kills are of real processes, and all traffic stays on loopback."""

import json
import os
import resource
import signal
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from threading import Event

import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client

from command_line import finish, heatfront, start, wait_until
from heatfront.models import Climate, InputError
from heatfront.studies import Cancelled, Results, Study
from heatfront.studies.problem.case import cases_of
from heatfront.studies.results.folder import Folder
from heatfront.studies.search.warm_start import warm_starts

pytestmark = pytest.mark.usefixtures("here")

MODEL = """\
import os
import time

import numpy as np


def wall(thickness, ribs, climate):
    with open(os.environ["CALL_LOG"], "a") as log:
        log.write(f"{os.getpid()} {climate.mean} {len(thickness)}\\n")
    time.sleep(float(os.environ.get("BATCH_SECONDS", 0)))
    loss = (30 - climate.mean) / (0.5 + 25 * thickness) + (ribs - 0.3) ** 2
    cost = 300 * thickness + ribs
    # HOOK
    return {"cost": cost, "loss": loss, "total": 0.1 * cost + loss}
"""
STUDY = """\
model = { function = "wall.py:wall", vectorised = true }
climates = [-10, 10]
minimize = ["cost", "loss"]
pick = "total"
vary = { thickness = { from = 0, to = 0.4 }, ribs = { from = 0, to = 1 } }
search = { evaluations = 600 }
"""


@pytest.fixture(autouse=True)
def job(here, monkeypatch):
    monkeypatch.setenv("CALL_LOG", str(here / "calls.log"))
    (here / "calls.log").touch()
    (here / "wall.py").write_text(MODEL)
    (here / "study.toml").write_text(STUDY)


def hook(code):
    Path("wall.py").write_text(MODEL.replace("# HOOK", code))


def calls():
    return pd.read_csv("calls.log", sep=" ", names=["pid", "outdoor", "rows"])


def designs_rated(line, status=0):
    before = calls()["rows"].sum()
    heatfront(line, status)
    return calls()["rows"].sum() - before


def front(folder):
    return Path(folder, "front.csv").read_bytes()


def slowly(seconds):
    return {"env": os.environ | {"BATCH_SECONDS": str(seconds)}}


def test_stored_work_is_reused_for_the_same_run_a_larger_budget_and_added_climates():
    assert designs_rated("run study.toml --out out") == 1200
    assert set(calls()["pid"]) == {os.getpid()}
    first = Results.load("out").evaluations("10 °C")
    assert designs_rated("run study.toml --out out") == 0
    assert designs_rated("run study.toml --out out --evaluations 700") == 200
    assert designs_rated("run study.toml --out out --evaluations 700 --outdoor=-10:10:10") == 700
    pd.testing.assert_frame_equal(Results.load("out").evaluations("10 °C").iloc[:600], first)
    assert designs_rated("run study.toml --out out --overwrite") == 1200


@pytest.mark.parametrize(
    "change", ["--seed 2", "--set ribs=0.5", "--outdoor=10", "--evaluations 300", "model", "weather"]
)
def test_another_studys_results_are_neither_reused_nor_overwritten(change):
    heatfront("run study.toml --out out")
    before = front("out")
    if change == "model":
        hook("cost = 2 * cost")
    if change == "weather":
        Path("study.toml").write_text(
            STUDY.replace("[-10, 10]", '[-10, { temperature = 11, name = "10 °C" }]'), "utf-8"
        )
    options = change if change.startswith("--") else ""
    assert "--overwrite" in heatfront(f"run study.toml --out out {options}", status=2).stderr
    assert front("out") == before
    heatfront(f"run study.toml --out out {options} --overwrite")
    heatfront(f"run study.toml --out fresh {options}")
    assert front("out") == front("fresh") != before


def test_the_default_folder_steps_aside_and_a_users_files_stay():
    heatfront("run study.toml")
    heatfront("run study.toml --seed 2")
    assert front("results/study") != front("results/study-2")
    Path("mine/store").mkdir(parents=True)
    Path("mine/front.csv").write_text("mine")
    Path("mine/store/photo.png").write_text("mine")
    assert "front.csv" in heatfront("run study.toml --out mine", status=2).stderr
    Path("mine/front.csv").unlink()
    heatfront("run study.toml --out mine --overwrite")
    assert Path("mine/store/photo.png").read_text() == "mine"


def test_overwrite_finds_the_same_files_folder_and_spares_a_namesakes():
    Path("other").mkdir()
    Path("other/study.toml").write_text(STUDY.replace("wall.py", "../wall.py").replace("600", "200"))
    heatfront("run study.toml")
    heatfront("run other/study.toml")
    first, second = front("results/study"), front("results/study-2")
    heatfront("run other/study.toml --seed 2 --overwrite")
    assert front("results/study") == first
    assert front("results/study-2") != second


@pytest.mark.parametrize(
    "mistake",
    [
        "--overwrite --pick totl",
        "--overwrite --scheduler nonsense://",
        "--outdoor=-10:10:10 --scheduler tcp://127.0.0.1:port",
    ],
)
def test_bad_input_leaves_finished_results_as_they_were(mistake):
    heatfront("run study.toml --out out")
    before = {path: path.read_bytes() for path in Path("out").rglob("*.*") if path.name != ".lock"}
    heatfront(f"run study.toml --out out {mistake}", status=2)
    assert {path: path.read_bytes() for path in Path("out").rglob("*.*") if path.name != ".lock"} == before


def test_an_analysis_goes_when_its_assumptions_change():
    Path("study.toml").write_text(STUDY + "uncertain = { year_shift = [-2, 2] }")
    Study.load("study.toml").run("out").sensitivity()
    Study.load("study.toml").run("out")
    assert Path("out/sensitivity.json").exists()
    Path("study.toml").write_text(STUDY + "uncertain = { year_shift = [-1, 1] }")
    Study.load("study.toml").run("out")
    assert not Path("out/sensitivity.json").exists()


def test_figures_are_not_drawn_into_another_runs_folder():
    heatfront("run study.toml --out one")
    heatfront("run study.toml --out two --seed 2")
    assert "another run's results" in heatfront("plot one --out two", status=2).stderr


def test_two_runs_cannot_write_one_folder():
    with Folder(Path("out")).locked():
        assert "Another run is writing" in finish(start("run study.toml --out out"), status=2)


def test_failed_designs_are_recorded_and_one_failing_climate_costs_no_other():
    hook(
        "assert climate.mean > 0, 'frozen'\n"
        "    if (ribs > 0.9).any(): raise ValueError('too ribbed')\n"
        "    loss[thickness < 0.01] = np.nan"
    )
    told = heatfront("run study.toml --out out", status=1).stderr
    assert told.count("designs failed") == told.count("frozen") == 1
    results = Results.load("out")
    assert [each.status for each in results.outcomes.values()] == ["failed", "ok"]
    rows = results.evaluations("10 °C")
    assert list(rows["status"] == "failed") == list((rows["ribs"] > 0.9) | (rows["thickness"] < 0.01))
    assert results.outcomes["10 °C"].search.failed == (rows["status"] == "failed").sum() > 0


def test_a_misspelt_output_of_an_own_model_is_bad_input_and_does_not_spoil_the_folder():
    assert "Did you mean 'total'" in heatfront("run study.toml --out out --pick totl", status=2).stderr
    heatfront("run study.toml --out out")


@pytest.mark.parametrize(
    ("death", "workers"), [(signal.SIGINT, 1), (signal.SIGINT, 2), (signal.SIGKILL, 1), (signal.SIGKILL, 2)]
)
def test_a_killed_run_carries_on_to_the_same_front(death, workers):
    heatfront("run study.toml --out unbroken")
    process = start(f"run study.toml --out out --workers {workers}", drawn=False, **slowly(0.5))
    wait_until(lambda: any(Path("out/store/checkpoints").glob("*/[!.]*.npz")), process)
    os.killpg(process.pid, death)
    finish(process, status=130 if death == signal.SIGINT else -death)
    with pytest.raises(InputError, match="has not finished"):
        Results.load("out")
    assert 0 < designs_rated("run study.toml --out out") < 1200
    assert front("out") == front("unbroken")


def test_a_run_that_cannot_write_says_so_and_carries_on_later():
    heatfront("run study.toml --out unbroken")

    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (15_000, 15_000))

    assert "same command to continue" in finish(start("run study.toml --out out", preexec_fn=little_room), status=1)
    assert not list(Path("out").rglob("*.parquet"))
    heatfront("run study.toml --out out")
    assert front("out") == front("unbroken")


def test_a_sweep_is_the_same_on_two_workers_even_if_one_is_killed():
    sweep = "run study.toml --outdoor=-20:5:5 --evaluations 200"
    heatfront(f"{sweep} --out one --workers 1")
    before = len(calls())
    process = start(f"{sweep} --out two --workers 2", drawn=False, **slowly(0.03))
    wait_until(lambda: len(calls()) > before + 5, process)
    family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(recursive=True)]
    listening = {each.laddr.ip for member in family for each in member.net_connections() if each.status == "LISTEN"}
    assert listening == {"127.0.0.1"}
    os.kill(int(calls()["pid"].iloc[-1]), signal.SIGKILL)
    finish(process)
    assert front("one") == front("two")
    assert Path("one/sizing.csv").read_bytes() == Path("two/sizing.csv").read_bytes()


def test_a_script_without_a_main_guard_spreads_a_slow_models_batches():
    Path("script.py").write_text(
        "from heatfront.studies import Study\n"
        "print(Study.load('study.toml', climates=[0], evaluations=200).run(workers=2).front.to_csv(), end='')"
    )
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, check=True, **slowly(0.25))
    assert calls()["pid"].iloc[-6:].nunique() == 2
    assert done.stdout == Study.load("study.toml", climates=[0], evaluations=200).run().front.to_csv()


@pytest.fixture
def cluster(tmp_path_factory):
    """A real scheduler and one worker, in a folder of their own."""
    elsewhere = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:

        def launch(*arguments):
            loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", "dask", *arguments, *loopback, "--scheduler-file", "scheduler.json"]
            process = stack.enter_context(subprocess.Popen(command, cwd=elsewhere, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        scheduler = launch("scheduler", "--port", "0")
        worker = launch("worker", "--nthreads", "1", "--no-nanny")
        announcement = elsewhere / "scheduler.json"
        wait_until(lambda: announcement.exists() and announcement.read_text().endswith("}"), scheduler)
        address = json.loads(announcement.read_text())["address"]
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
        yield address, scheduler, worker


def test_a_lost_scheduler_is_one_message_and_the_same_command_carries_on(cluster):
    address, scheduler, _ = cluster
    hook("while climate.mean > 0 and os.getcwd() != os.path.dirname(os.environ['CALL_LOG']): time.sleep(1)")
    heatfront("run study.toml --out unbroken --workers 1")
    process = start(f"run study.toml --out out --scheduler {address}")
    wait_until(lambda: any(Path("out/store/fronts").glob("[!.]*")), process)
    scheduler.kill()
    assert "connection to the dask scheduler was lost" in finish(process, status=1)
    assert designs_rated("run study.toml --out out --workers 1") == 600
    assert front("out") == front("unbroken")


def test_a_run_says_that_its_clusters_last_worker_has_died(cluster):
    address, _, worker = cluster
    hook("os.kill(os.getpid(), 9)")
    notes, stop = [], Event()

    def watch(report):
        notes.extend(filter(None, [report.note]))
        if notes:
            stop.set()

    with pytest.raises(Cancelled):
        Study.load("study.toml").run(client=address, progress=watch, cancel=stop)
    assert notes == ["The scheduler has no workers left; the run waits for one."]
    assert worker.wait() == -signal.SIGKILL


def test_a_real_cluster_needs_none_of_the_clients_files(cluster):
    address, _, worker = cluster
    months = "".join(f"{month},{month - 4}\n" for month in range(1, 13))
    Path("site.csv").write_text(f"month,temperature (C)\n{months}")
    options = {"climates": [{"file": "site.csv", "design_temperature": -15}, 0]}
    study = Study.load("study.toml", **options)
    expected = study.run().front
    heatfront(f"run study.toml --out remote --scheduler {address}")
    assert calls()["pid"].iloc[-1] == worker.pid
    Path("wall.py").unlink()
    Path("site.csv").unlink()
    with Client(address) as client:
        pd.testing.assert_frame_equal(study.run(client=client).front, expected)
        assert client.status == "running"


def test_warm_starts_save_evaluations_and_no_neighbours_pick_is_better():
    study = Study.load("digester", climates=["-6:5:1"])
    results = study.run(workers=1)
    spent = np.sort([each.search.evaluations for each in results.outcomes.values()])
    assert np.median(spent) < spent[-2] / 2
    picks = results.sizing[list(study.problem("0 °C")["vary"])]
    for index, climate in enumerate(study.climates):
        rivals = picks.iloc[max(index - 2, 0) : index + 3]
        costs = study.model(climate, **{name: rivals[name].to_numpy() for name in rivals})["annual_cost"]
        assert results.sizing["annual_cost"][index] <= costs.min() * (1 + 1e-12)


def test_warm_starts_join_climates_that_are_alike_in_more_than_their_mean():
    def climate(mean, swing):
        months = mean - swing * np.cos(np.arange(12) * np.pi / 6)
        return Climate.from_monthly(f"{swing}-{mean}", months, mean - swing - 5)

    climates = [climate(8 + place / 10, (4, 15)[place % 2]) for place in range(12)]
    sources = warm_starts(cases_of(Study.load("study.toml", climates=climates)._definition))
    assert len(sources) == 8
    assert all(key.split("-")[0] == nearest.split("-")[0] for key, (nearest, *_) in sources.items())


def test_the_longest_chain_of_warm_starts_grows_with_the_logarithm_of_the_sweep():
    sources = warm_starts(cases_of(Study.load("study.toml", climates="-16:15.5:0.5")._definition))
    depths = {}
    for key, earlier in sources.items():
        depths[key] = 1 + max(depths.get(source, 0) for source in earlier)
    assert len(sources) == 60 and max(depths.values()) == 4


def test_a_long_sweep_of_close_climates_makes_few_calls_and_finds_the_closed_form():
    Path("study.toml").write_text(STUDY.replace("vectorised = true", "vectorised = true, seconds_per_design = 1e-5"))
    study = Study.load("study.toml", climates="-12:12:0.5", evaluations=200)
    results = study.run(workers=1)
    assert {each.search.evaluations for each in results.outcomes.values()} == {200}
    assert calls().groupby("outdoor").size().median() < 15
    load = 30 - results.sizing["outdoor_mean"]
    least = 2 * np.sqrt(1.2 * load) - 0.6 + 0.0275
    assert (results.sizing["total"] / least).between(1 - 1e-9, 1.001).all()


STOVES = """\
import numpy as np


def room(stoves, size, shape, climate):
    load = 30 - climate.mean
    # One stove is cheapest, but only a narrow range of shapes lets it carry a large load.
    output = stoves * size * np.where(stoves == 1, 0.7 + 0.6 * np.exp(-(((shape - 0.8) / 0.05) ** 2)), 1)
    return {"cost": 20 * stoves + size * stoves + 9 * (shape - 0.2) ** 2, "spare": output - load}
"""


def stove_sweep():
    Path("room.py").write_text(STOVES)
    study = {
        "model": {"function": "room.py:room", "vectorised": True, "seconds_per_design": 1e-5},
        "vary": {"stoves": [1, 2, 3], "size": {"from": 1, "to": 30}, "shape": {"from": 0, "to": 1}},
        "minimize": ["cost"],
        "constraints": ["spare >= 0"],
    }
    return Study.load(study, climates="-20:20:4")


def test_a_pick_that_jumps_between_climates_matches_enumeration():
    sizing = stove_sweep().run(workers=1).sizing
    shape = np.linspace(0, 1, 20_001)
    for load, cost in zip(30 - sizing["outdoor_mean"], sizing["cost"], strict=True):
        size = load / (0.7 + 0.6 * np.exp(-(((shape - 0.8) / 0.05) ** 2)))
        one = (20 + size + 9 * (shape - 0.2) ** 2)[size <= 30].min(initial=np.inf)
        assert cost == pytest.approx(min(one, 40 + load), rel=1e-3)
    assert set(sizing["stoves"]) == {1, 2}


def test_a_sweep_of_a_quick_model_is_the_same_on_workers_and_after_a_stop():
    study, stop = stove_sweep(), Event()
    study.run("one", workers=1)
    with pytest.raises(Cancelled):
        study.run("two", workers=2, cancel=stop, progress=lambda report: report.done > 6 and stop.set())
    study.run("two", workers=1)
    files = [path.relative_to("one") for path in Path("one").rglob("*.*") if "_heatfront" not in path.parts]
    assert len(files) > 22
    assert [path for path in files if ("one" / path).read_bytes() != ("two" / path).read_bytes()] == []
