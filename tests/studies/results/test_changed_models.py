"""Stored results keep their own numbers and declarations when the product changes under them."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from command_line import heatfront, heatfront_json
from heatfront.models import InputError
from heatfront.models.registry import built_in_models
from heatfront.studies import Results, Study
from reference_data import ROOT

PRODUCTS = ["digester", "storage-heater", "heat-pipe-exchanger", "glycol-loop"]
NEW_LIFETIME = 77


def change_a_default(monkeypatch, name):
    model = built_in_models()[name]
    inputs = tuple(replace(each, default=NEW_LIFETIME) if each.name == "lifetime" else each for each in model.inputs)
    monkeypatch.setitem(built_in_models(), name, replace(model, inputs=inputs))


def change_a_formula(monkeypatch, name):
    def never(*_):
        pytest.fail("today's code was run on stored results")

    later = replace(built_in_models()[name], compute=never, drawings=never, remarks=never, charts=never)
    monkeypatch.setitem(built_in_models(), name, later)
    monkeypatch.setattr("heatfront.studies.sources.models.loading.products_digest", lambda: "a later release")


def stored_table(name):
    table = pd.read_csv(Path("old", name), float_precision="round_trip")
    return table.rename(columns=lambda header: header.split(" [")[0])


@pytest.fixture(params=PRODUCTS)
def product(request, here):
    shutil.copytree(ROOT / "tests" / "fixtures" / "format-1" / "products" / request.param, "old")
    return request.param


@pytest.mark.parametrize("change", [change_a_default, change_a_formula])
def test_the_first_releases_results_show_their_own_numbers(product, change, monkeypatch):
    written, before = stored_table("sizing.csv").iloc[0], Path("old/run.json").read_bytes()
    lifetime = next(each["default"] for each in json.loads(before)["model"]["inputs"] if each["name"] == "lifetime")
    change(monkeypatch, product)

    sheet = heatfront("size old")
    assert "has changed" in sheet.stderr
    assert "heatfront run old" in sheet.stderr
    assert "heatfront evaluate" not in sheet.stdout
    (sized,) = heatfront_json("size old")["climates"]
    assert sized["outputs"]["annual_cost"] == written["annual_cost"]

    (again,) = heatfront_json("size old --pick capital_cost")["climates"]
    tried = Results.load("old").evaluations()
    assert again["outputs"]["capital_cost"] == tried.loc[tried["status"] == "feasible", "capital_cost"].min()
    assert again["inputs"]["lifetime"] == lifetime
    assert again["risk"] is None
    assert Path("old/run.json").read_bytes() == before


@pytest.mark.drawn("svg")
def test_they_are_drawn_from_their_rows_and_keep_their_drawing(product, monkeypatch):
    drawing = Path("old/design.svg").read_bytes()
    change_a_formula(monkeypatch, product)
    assert "has changed" in heatfront("plot old").stderr
    assert "has changed" in heatfront("report old").stderr
    page = Path("old/report.html").read_text(encoding="utf-8")
    assert "has changed since these results were made" in page
    assert "The design, to scale" in page
    assert Path("old/design.svg").read_bytes() == drawing
    assert Path("old/pareto.png").exists()
    assert len(Results.load("old").front) == len(stored_table("front.csv"))


def test_their_study_runs_afresh_into_another_folder(product, small_budgets):
    Path("results").mkdir()
    Path("old").rename("results/old")
    before = Path("results/old/front.csv").read_bytes()
    document = heatfront_json("run results/old --workers 1")
    assert (document["folder"], document["model_changed"]) == (str(Path("results/old-2")), False)
    assert Path("results/old/front.csv").read_bytes() == before


def test_a_changed_default_is_noticed_within_one_release(here, monkeypatch):
    fresh = Study.load("digester", vary={"wall_insulation": [50, 150]}).run("old")
    assert Results.load("old").model_change == ""
    change_a_default(monkeypatch, "digester")
    stored = Results.load("old")
    again = stored.repick("capital_cost").outcomes["kyiv"].sheet.design
    assert again.inputs["lifetime"] == fresh.outcomes["kyiv"].sheet.design.inputs["lifetime"] != NEW_LIFETIME
    with pytest.raises(InputError, match="has changed"):
        stored.family()
    assert "today's figures" in heatfront("evaluate old").stderr


def test_a_users_changed_file_is_noticed_on_opening_without_running_it(here):
    Path("m.py").write_text("def f(x): return {'cost': x, 'loss': 1 / x}")
    study = {"model": "m.py:f", "minimize": ["cost", "loss"], "vary": {"x": [1, 2]}, "pick": "cost"}
    Study.load(study).run("old", workers=1)
    assert Results.load("old").model_change == ""
    Path("m.py").write_text("open('ran', 'w')")
    stored = Results.load("old")
    assert "has changed" in stored.model_change
    assert stored.repick("loss").sizing["x"].item() == 2
    assert not Path("ran").exists()
