"""Models that work in one process work on workers, and no wait is silent. All traffic stays on loopback."""

import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import pytest

from heatfront.studies import Study
from heatfront.studies.results import folder
from heatfront.studies.search.clusters import ClusterWatch, WorkersLost
from heatfront.studies.search.workers import Workers
from toy_wall import WALL

pytestmark = pytest.mark.usefixtures("here")

SCRIPT = """\
import multiprocessing, os
from pathlib import Path

def squared(x):
    return x * x

def wall(thickness):
    price = float(Path(__file__).with_name("price.txt").read_text())
    with multiprocessing.get_context({method!r}).Pool(1) as pool:
        squares = pool.map_async(squared, thickness.tolist()).get(100)
    return {{"cost": price * thickness, "loss": [1 / each for each in squares], "pid": os.getpid()}}
"""
STUDY = {"minimize": ["cost", "loss"], "vary": {"thickness": [1, 2, 4]}}


@pytest.mark.skipif(sys.platform != "linux", reason="Elsewhere a pool does not fork, so the script needs a main guard.")
def test_a_scripts_model_has_its_file_and_its_process_pool_on_workers():
    Path("price.txt").write_text("3")
    Path("script.py").write_text(
        SCRIPT.format(method=None)
        + "from heatfront.studies import Study\nmultiprocessing.set_start_method('fork')\n"
        + f"front = Study.load({{'model': {{'function': wall, 'vectorised': True}}, **{STUDY}}}).run(workers=2).front\n"
        + "print(sorted(front['cost']), sorted(front['loss']), os.getpid() in set(front['pid']))"
    )
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, timeout=200, check=False)
    assert done.stdout == "[3.0, 6.0, 12.0] [0.0625, 0.25, 1.0] False\n", done.stderr


def test_a_files_model_can_start_processes_that_do_not_fork():
    Path("price.txt").write_text("3")
    Path("wall.py").write_text(SCRIPT.format(method="spawn"))
    study = Study.load({"model": {"function": "wall.py:wall", "vectorised": True}, **STUDY})
    assert study.evaluate(thickness=4).outputs["loss"] == 0.0625


def test_workers_that_fail_their_trial_are_not_used(monkeypatch):
    monkeypatch.setattr("heatfront.studies.search.workers.available_cores", lambda: 2)
    notes, deadline = [], time.monotonic() + 100
    with Workers(notify=notes.append) as workers:
        workers.start_workers(None, lambda: "no licence")
        while not (notes or workers.ready) and time.monotonic() < deadline:
            time.sleep(0.05)
        assert not workers.ready
    assert notes == ["The run stays in one process, because the model does not work on a worker: no licence"]


def test_a_local_worker_may_miss_its_heartbeats():
    import dask

    with dask.config.set({"distributed.scheduler.worker-ttl": "1s"}), Workers(2) as workers:
        assert workers._client.cluster.scheduler.worker_ttl is None


def cluster_of(release):
    def part(release):
        return {"packages": {"distributed": release}}

    versions = {"client": part("2026.1"), "scheduler": part("2026.1"), "workers": {"a": part(release)}}
    return SimpleNamespace(get_versions=lambda: versions)


def test_each_wait_for_a_worker_is_announced_once():
    watch = ClusterWatch((notes := []).append)
    for workers in ("", "", "a", "a", "", ""):
        watch.check(cluster_of("2026.1"), set(workers))
    assert notes == [f"The scheduler has no workers {when}; the run waits for one." for when in ("yet", "left")]


@pytest.mark.parametrize("answered", [False, True])
def test_a_worker_of_another_release_ends_the_run_only_if_none_ever_answered(answered):
    watch, cluster = ClusterWatch((notes := []).append), cluster_of("2024.8.0")
    watch.check(cluster, {"a"})
    assert "has dask 2024.8.0" in notes[0]
    watch.answered = answered
    if answered:
        watch.check(cluster, set())
        assert "no workers left" in notes[1]
    else:
        with pytest.raises(WorkersLost, match=r"dask 2024\.8\.0 ended"):
            watch.check(cluster, set())


@pytest.mark.parametrize("becomes", [None, ImportError])
def test_ctrl_c_that_a_library_swallows_still_stops_the_run(monkeypatch, becomes):
    usual = folder.write_file

    def swallowing(*arguments):
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        if becomes:
            raise becomes
        usual(*arguments)

    monkeypatch.setattr(folder, "write_file", swallowing)
    with pytest.raises(KeyboardInterrupt):
        Study.load({"model": WALL}, climates=[0, 5], evaluations=50).run("out")
    assert not Path("out/run.json").exists()
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
