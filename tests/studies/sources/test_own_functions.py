"""Users' Python functions and files as models."""

import math
import pickle
import shutil
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np
import pytest

from command_line import finish, heatfront, heatfront_json, start
from heatfront.models import Input, InputError, Model, check_model, product, registry
from heatfront.optimizer import ProblemError
from heatfront.studies import Results, Study
from heatfront.studies.sources.models.loading import load_model
from reference_data import ROOT

pytestmark = pytest.mark.usefixtures("here")
STUDIES = ROOT / "studies"
STUDY = 'model = "{}"\nminimize = ["cost", "loss"]\n[vary]\nx = {{ from = 1, to = 2 }}\n[search]\nevaluations = 40\n'


def write(**files):
    for name, text in files.items():
        path = Path(name.replace("__", "/", name.count("__") == 1) + ".py")
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)


def digest(entry):
    return load_model(entry, Path.cwd(), {}).digest


def grid(model, vary, **more):
    return Study.load({"model": model, "vary": vary, **more}).explore(levels=200).table


def test_the_worked_model_agrees_with_a_hand_calculation_and_keeps_the_contract():
    study = Study.load(STUDIES / "own-model.toml", climates="-10 degC")
    rating = study.evaluate(thickness="5 cm", diameter="0.1 m")
    # The wool conducts 0.0371 W/(m K) on average from -9 to 90 °C, and the film in the wind is 16 W/(m² K).
    assert rating.outputs["peak_loss"] == pytest.approx(100 / (2.974 + 0.099), rel=0.01)
    check_model(study.model)


def test_a_file_with_siblings_travels_by_value():
    write(
        lib__prices="from . import rates\nPRICE = 3 * rates.RATE",
        lib__rates="RATE = 2",
        optimizer="def loss(x): return 1 / x",
        models="from __future__ import annotations\nimport dataclasses, pathlib\nfrom lib.prices import PRICE\n"
        "@dataclasses.dataclass\nclass Wall:\n    x: float\n"
        "def f(x):\n    import optimizer\n    extra = float(pathlib.Path(__file__).with_name('t.txt').read_text())\n"
        "    return {'cost': PRICE * Wall(x).x + extra, 'loss': optimizer.loss(x)}",
    )
    Path("t.txt").write_text("0.5")
    entry = {"function": "models.py:f", "files": ["t.txt"]}
    sent = pickle.dumps(load_model(entry, Path.cwd(), {}).model)
    digests = {digest(entry), digest(entry)}
    for name in ("lib/rates.py", "optimizer.py", "t.txt"):
        Path(name).write_text(Path(name).read_text() + "1" * name.endswith("txt") + "\n")
        digests.add(digest(entry))
    assert len(digests) == 4
    assert not {"models", "optimizer", "lib"} & set(sys.modules)
    shutil.rmtree("lib")
    Path("models.py").write_text("raise SystemExit")
    code = "import pickle, sys; print(pickle.load(sys.stdin.buffer)(x=2)['cost'][0])"
    assert subprocess.run([sys.executable, "-c", code], input=sent, capture_output=True).stdout.strip() == b"12.5"


@pytest.mark.parametrize(("use", "is_input"), [("read_text()", True), ("open('a').close()", False)])
def test_a_data_file_that_the_code_names_is_part_of_the_model_but_a_log_is_not(use, is_input):
    write(m=f"import pathlib\ndef f(x): (pathlib.Path(__file__).parent / 'data' / 'k.csv').{use}")
    Path("data").mkdir()
    Path("data/k.csv").write_text("1")
    before = digest("m.py:f")
    Path("data/k.csv").write_text("2")
    assert (digest("m.py:f") != before) == is_input


@pytest.mark.parametrize(("line", "follows"), [("from heatfront.models import product", True), ("", False)])
def test_a_new_release_changes_only_a_model_that_calls_the_products(monkeypatch, line, follows):
    write(m=f"{line}\ndef f(x): pass")
    before = digest("m.py:f")
    monkeypatch.setattr("heatfront.studies.sources.models.loading.products_digest", lambda: "newer")
    assert (digest("m.py:f") != before) == follows


def test_a_declared_model_in_a_file_keeps_its_declarations():
    write(
        mine="from heatfront.models import *\n"
        "MODEL = Model(name='rod', compute=lambda c, _: {'mass': 2 * c['length']}, uses_climate=False,\n"
        "    inputs=(Input('length', 'm', 1, high=5),), outputs=(Output('mass', 'kg'),), remarks=lambda d, _: ['hi'])"
    )
    study = Study.load({"model": "mine.py:MODEL"})
    assert study.evaluate(length="50 cm").outputs == {"mass": 1}
    assert pickle.loads(pickle.dumps(study.model)).remarks({}, None) == ["hi"]
    with pytest.raises(InputError, match="declares its own units"):
        Study.load({"model": "mine.py:MODEL", "units": {"length": "mm"}})


@pytest.mark.parametrize(
    ("entry", "text", "message"),
    [
        ("absent.py:f", "", r"absent.py does not exist"),
        ("m.py", "", 'Write "m.py:name"'),
        ("m.py:wal", "def wall(x): pass", "Did you mean 'wall'"),
        ("m.py:f", "x = 1\ndef f(:", r"m.py, line 2, .*SyntaxError"),
        ("m.py:f", "\n\nimport no_such_package", r"m.py, line 3, .*no_such_package.*Install"),
        ("m.py:f", "import broken", r"broken.py, line 2, .*ZeroDivisionError"),
        ("m.py:f", "import sys\nsys.exit(0)", r"line 2, .*__main__"),
        ("m.py:f", "f = 3", "not a function or a Model"),
        ("m.py:f", "def f(x, /): pass", "by position only"),
        ("m.py:f", "def f(status=1): pass", "Rename it"),
        ("m:f", "", "is not a model"),
        (3, "", "not a function or a Model"),
        ({"function": "m.py:f", "vectorise": False}, "", "Did you mean 'vectorised'"),
        ({"function": "m.py:f", "vectorised": "no"}, "", "model.vectorised"),
        ({"function": "m.py:f", "files": ["t.csv"]}, "", "t.csv does not exist"),
        ({}, "", "needs either function"),
        ("absent.json", "", "does not exist"),
    ],
)
def test_bad_entries(entry, text, message):
    write(m=text, broken="\n1 / 0")
    with pytest.raises(InputError, match=message):
        Study.load({"model": entry})


def with_if(x):
    return {"y": math.sqrt(x) if x > 4 else 2.0}


def with_reduction(x):
    return {"y": np.sqrt(np.max([x, 0 * x + 4])) + 0 * x}


def with_swallowed_error(x):
    try:
        return {"y": math.sqrt(max(x, 4))}
    except ValueError:
        return {"y": 1e9}


def with_alias(x):
    more = x
    more += 1
    return {"y": np.sqrt(np.maximum(x * (more - x), 4))}


def with_arrays_only(x):
    x[x < 4] = 4
    return {"y": [math.sqrt(each) for each in x]}


@pytest.mark.parametrize("function", [with_if, with_reduction, with_swallowed_error, with_alias, with_arrays_only])
def test_a_function_is_called_as_it_was_written(function):
    table = grid(function, {"x": {"from": 0, "to": 199}})
    assert table["x"].tolist() == pytest.approx(range(200))
    assert table["y"].tolist() == pytest.approx([math.sqrt(max(x, 4)) for x in range(200)])


@pytest.mark.parametrize(("vectorised", "sizes"), [(None, [3, 1, 1, 3]), (True, [3, 3]), (False, [1] * 6)])
def test_finding_out_costs_two_designs_once(vectorised, sizes):
    calls = []
    model = load_model(
        {"function": lambda x: calls.append(np.size(x)) or {"y": x}, "vectorised": vectorised}, Path(), {}
    )
    model.model(x=[1, 2, 3])
    model.model(x=[4, 5, 6])
    assert calls == sizes


@pytest.mark.parametrize("vectorised", [None, False])
def test_a_bad_design_costs_only_itself(vectorised):
    def rig(x):
        if x == 1:
            sys.exit(3)
        return None if x == 2 else {"y": math.sqrt(x - 3.5) * {3: 1, 7.5: 1}[float(x)]}

    table = grid({"function": rig, "vectorised": vectorised}, {"x": [1, 2, 3, 4, 7.5]})
    assert table["status"].tolist() == ["failed"] * 4 + ["feasible"]
    for error, word in zip(table["error"], ["sys.exit(3)", "nothing", "domain", "KeyError", ""], strict=True):
        assert word in error


def test_one_design_of_a_function_for_arrays_may_divide_by_zero():
    model = load_model(lambda x: {"y": np.where(x > 0, 1 / x, 7)}, Path(), {}).model
    with np.errstate(divide="ignore"):
        assert model(x=0)["y"] == 7


def test_outputs_survive_a_long_run_of_failures():
    model = load_model(lambda x: {"y": math.sqrt(x)}, Path(), {}).model
    assert model(x=np.arange(-2100, 5))["y"][-1] == 2


def test_a_function_that_breaks_the_contract_is_bad_input():
    with pytest.raises(ProblemError, match="must return a dict"):
        grid(lambda x: (x, x), {"x": [1, 2]})
    with pytest.raises(ProblemError, match="vectorised = false"):
        load_model({"function": lambda x: {"y": np.ones(7)}, "vectorised": True}, Path(), {}).model(x=[1, 2])


def test_texts_counts_switches_and_further_keywords():
    def rig(grade, layers, finned=False, side: Literal["in", "out"] = "in", table=(10, 20), extra=None, **more):
        total = sum(range(layers + 1)) + {"304L": 100, "316": 200}[grade] + table[finned] + (extra or 0)
        return {"y": total + more["gap"] + len(side)}

    document = {"vary": {"grade": ["304L", "316"], "layers": {"from": 2, "to": 3, "step": 1}, "finned": [False, True]}}
    document |= {"fixed": {"gap": "0.5 mm"}, "units": {"gap": "m"}}
    expected = [n + grade + fins + 2.0005 for grade in (100, 200) for n in (3, 6) for fins in (10, 20)]
    assert grid(rig, **document)["y"].tolist() == pytest.approx(expected)
    with pytest.raises(InputError, match="Allowed: in, out"):
        Study.load({"model": rig, **document}, fixed={"side": "up"})
    with pytest.raises(InputError, match="not a finite number"):
        Study.load({"model": rig, **document}, fixed={"layers": "many"})


def test_a_whole_default_does_not_make_an_input_whole_and_a_text_default_is_no_limit():
    study = Study.load({"model": lambda x=2, metal="tin": {"y": np.full(1, x)[0] * len(metal)}})
    assert study.evaluate(x=2.5, metal="iron").outputs["y"] == 10


def test_a_function_cannot_change_the_climate():
    def rig(x, climate):
        days = climate.daily_means
        days += x
        return {"y": days[0]}

    assert grid(rig, {"x": [1, 2, 3]}, climates=["10 degC"])["y"].tolist() == [11, 12, 13]


def test_climates_that_a_function_ignores_are_pointed_out():
    study = Study.load({"model": with_if, "vary": {"x": [1, 9]}, "climates": ["kyiv"]})
    assert "does not take the climate" in study.explore().warnings[0]


PASSED = """
import numpy as np
from dataclasses import dataclass
from functools import partial
from heatfront.studies.sources.models.loading import load_model
TABLE = {{"names": {{"a", "b", "c"}}, "values": np.array([1.0, {}])}}
@dataclass
class Wall:
    k: float
    def loss(self, x): return self.k * x + {}
def make(wall):
    def f(x, y={}, z=0): return {{"loss": wall.loss(x) + TABLE["values"][1] + np.exp(y) + z}}
    return f
digest = load_model(partial(make(Wall({})), z={}), __import__("pathlib").Path(), {{}}).digest
"""


def test_a_passed_functions_digest_follows_all_that_it_reads():
    def digest_with(*numbers):
        exec(PASSED.format(*numbers), scope := {"__name__": "__main__"})
        return scope["digest"]

    assert len({digest_with(*row) for row in np.vstack([np.eye(5), np.zeros(5)]).tolist()}) == 6
    script = PASSED.format(1, 1, 1, 1, 1) + "print(digest)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == digest_with(1, 1, 1, 1, 1)


def test_a_passed_function_may_read_objects_that_refer_to_each_other():
    def made(price):
        table = {"price": price}
        table["users"] = {function := lambda x: {"y": x * table["price"]}}
        return function

    assert digest(made(1)) == digest(made(1)) != digest(made(2))


def test_what_cannot_be_read_is_never_taken_for_the_same():
    locked = partial(lambda x, lock: {"y": x}, lock=threading.Lock())
    assert digest(locked) != digest(locked)
    assert not load_model(product("digester"), Path(), {}).own
    declared = Model(name="m", compute=lambda columns, _: {"y": 1}, inputs=(Input("x"),))
    assert digest(declared) == digest(declared)


def test_another_packages_model(monkeypatch):
    write(
        acme="from heatfront.models import *\nM = Model(name='rod', compute=lambda c, _: {'y': 4}, "
        "inputs=(), uses_climate=False)"
    )
    Path("acme-1.dist-info").mkdir()
    Path("acme-1.dist-info/METADATA").write_text("Name: acme\nVersion: 1")
    Path("acme-1.dist-info/entry_points.txt").write_text("[heatfront.models]\nacme-rod = acme:M")
    monkeypatch.syspath_prepend(Path.cwd())
    monkeypatch.setattr(registry, "_offered", registry._offered.__wrapped__)
    assert heatfront_json("evaluate acme-rod")["outputs"] == {"y": 4}
    digests = {digest("acme-rod")}
    for path in map(Path, ("acme-1.dist-info/METADATA", "acme.py")):
        path.write_text(path.read_text() + (".1" if path.name == "METADATA" else "\n"))
        digests.add(digest("acme-rod"))
    assert len(digests) == 3
    del sys.modules["acme"]


def test_stored_results_run_no_code_and_a_changed_sibling_reuses_nothing():
    write(k="K = 1", m="import k\nopen('imported', 'w').close()\ndef f(x): return {'cost': x, 'loss': k.K / x}")
    Path("s.toml").write_text(STUDY.format("m.py:f"))
    heatfront("run s.toml --out r")
    Path("imported").unlink()
    assert len(Results.load("r").front) > 10
    heatfront("size r")
    assert not Path("imported").exists()
    assert heatfront_json("evaluate r --set x=2")["outputs"] == {"cost": 2, "loss": 0.5}
    write(k="K = 2")
    assert "another study" in heatfront("run s.toml --out r", status=2).stderr
    assert "has changed" in heatfront("evaluate r --set x=2", status=2).stderr


def test_nothing_that_a_model_prints_reaches_standard_output():
    write(
        m="import ctypes, os\nprint('loading')\ndef f(x):\n    print('python')\n    os.write(1, b'raw')\n"
        "    ctypes.CDLL(None).puts(b'compiled')\n    return {'cost': x, 'loss': 1 / x}"
    )
    Path("s.toml").write_text(STUDY.format("m.py:f"))
    before, _, after = finish(start("evaluate s.toml --set x=2 --json")).partition("\n}\n")
    assert before.startswith("{")
    assert all(word in after and word not in before for word in ("loading", "python", "raw", "compiled"))
