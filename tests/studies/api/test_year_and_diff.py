"""`simulate`, `Results.series` and `diff`."""

import re
import shutil
from contextlib import chdir
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

from command_line import heatfront, heatfront_json
from heatfront.models import InputError, product
from heatfront.models.registry import built_in_models
from heatfront.studies import Results, Study
from toy_wall import WALL, annual_cost, economic_thickness
from undrawn import skip_drawing

SMALL = 'model = "digester"\nclimates = ["kyiv", "madrid"]\nreliability = 0\n[vary]\nwall_insulation = [50, 150]\n'
QUICK = {"model": replace(WALL, seconds_per_design=1e-6)}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    with chdir(path := tmp_path_factory.mktemp("project")), pytest.MonkeyPatch.context() as patch:
        skip_drawing(patch.setattr)
        Path("s.toml").write_text(SMALL)
        heatfront("run s.toml --out digester")
    return path


@pytest.fixture
def folder(here, project):
    shutil.copytree(project, here, dirs_exist_ok=True)
    return "digester"


def test_simulate_writes_the_picks_year_which_adds_up(folder):
    heatfront(f"simulate {folder} --climate kyiv --out year")
    series, monthly = pd.read_csv("year/series.csv"), pd.read_csv("year/monthly.csv")
    pick = Results.load(folder).sizing.set_index("climate").loc["kyiv"]
    assert list(series)[:2] == ["climate", "time"]
    assert series["heating [kW]"].mean() * 8.76 == pytest.approx(pick["annual_heat"], rel=1e-3)
    assert monthly["heating_total [MWh]"].sum() == pytest.approx(pick["annual_heat"], rel=1e-3)
    months = pd.to_datetime(series["time"]).dt.month
    assert monthly["heating [kW]"].tolist() == pytest.approx(series.groupby(months)["heating [kW]"].mean().tolist())
    assert series["outdoor_temperature [°C]"].mean() == pytest.approx(pick["outdoor_mean"])
    assert Path("year/year.png").exists()


def test_a_change_is_laid_over_the_pick(folder):
    study = Study.load(f"./{folder}", climates="kyiv", fixed={"temperature": 40})
    (entry,) = study.simulate().to_dict()["climates"]
    assert (entry["inputs"]["wall_insulation"], entry["inputs"]["temperature"]) == (150, 40)
    with pytest.raises(InputError, match="no one design for Oslo"):
        Study.load(f"./{folder}", climates="oslo").simulate()


def test_stored_series_outlive_a_change_of_model(folder, monkeypatch):
    before = Results.load(folder).series("madrid")
    monkeypatch.setitem(built_in_models(), "digester", replace(product("digester"), title="Later", series=None))
    assert Results.load(folder).model_change
    pd.testing.assert_frame_equal(Results.load(folder).series("madrid"), before)


def test_a_folder_with_a_products_name_is_what_size_means(folder):
    assert [each["climate"] for each in heatfront_json("size digester")["climates"]] == ["kyiv", "madrid"]


def test_a_model_without_series_says_so():
    with pytest.raises(InputError, match="has no series"):
        Study.load(QUICK).simulate()


def test_the_cost_of_keeping_a_design_is_the_closed_form():
    before = Study.load(QUICK, climates=[0, 10]).run()
    after = Study.load(QUICK, climates=[0, -10], fixed={"heat_price": 0.3}).run()
    found = before.diff(after)
    old, new = economic_thickness(0), economic_thickness(0, heat_price=0.3)
    assert found.changed == {"heat_price": (0.1, 0.3)}
    assert found.climates["0 °C"].cost_of_keeping == pytest.approx(
        annual_cost(old, 0, 0.3) - annual_cost(new, 0, 0.3), rel=2e-3
    )
    assert found.warnings == ["Warning: Only the earlier run has 10 °C.", "Warning: Only the later run has -10 °C."]


def test_hardware_that_was_derived_is_kept_too():
    before, after = (Study.load(QUICK, fixed={"conductivity": each}).run() for each in (0.02, 0.08))
    (move,) = before.diff(after).climates.values()
    assert move.cost_of_keeping is None
    assert "The heater is too small" in move.note


@pytest.mark.pinned
def test_the_diff_command(folder):
    heatfront("run s.toml --set heat_price=0.005 --out cheap")
    document = heatfront_json(f"diff {folder} cheap")
    assert document["changed"] == {
        "heat_price": {"before": product("digester").input("heat_price").default, "after": 0.005}
    }
    kyiv = document["climates"][0]
    assert (kyiv["before"]["inputs"]["wall_insulation"], kyiv["after"]["inputs"]["wall_insulation"]) == (150, 50)
    assert kyiv["cost_of_keeping"] > 0
    assert "Kyiv: keeping the earlier design is" in heatfront(f"diff {folder} cheap").stdout
    assert [each["cost_of_keeping"] for each in heatfront_json("diff cheap cheap")["climates"]] == [0, 0]


def with_boards(boards, **options):
    parts = [{"name": name, "thickness": size, "board_price": price} for name, size, price in boards]
    return Study.load(QUICK, catalogues={"board": parts}, **options).run()


def test_diff_names_the_parts_that_changed_and_those_that_are_gone():
    before = with_boards([("thin", 20, 100), ("thick", 150, 100)])
    found = before.diff(with_boards([("thin", 20, 90), ("other", 100, 100)]))
    assert found.to_dict()["other_changes"] == {"board_price of thin": {"before": 100, "after": 90}}
    assert "The catalogue no longer has thick, so the earlier listing is used." in str(found.summary())


def test_a_part_that_is_gone_is_not_repriced_in_another_currency():
    before, after = with_boards([("thick", 150, 100)]), Study.load(QUICK, currency="JPY").run()
    (move,) = before.diff(after).climates.values()
    assert move.cost_of_keeping is None
    assert "thick is priced in EUR" in move.note


def test_diff_says_when_the_kept_design_is_another_size():
    before, after = (
        Study.load("digester", vary={}, fixed={"feed_rate": each}, reliability=0).run() for each in (40, 20)
    )
    assert "another size of wall and slab" in str(before.diff(after).summary())
    assert "another size" not in str(before.diff(before).summary())


def test_a_stored_program_has_no_year_but_keeps_its_inputs(here):
    Path("sim.py").write_text("import json, sys\nprint(json.dumps({'cost': json.load(sys.stdin)['size']}))")
    Study.load({"model": {"command": ["python", "sim.py"]}, "minimize": "cost", "vary": {"size": [1]}}).run("stored")
    assert "has no series" in heatfront("simulate stored", status=2).stderr


def test_the_command_for_other_prices_keeps_the_pick_and_the_climates(folder):
    for study in (folder, "s.toml"):
        text = heatfront(f"size {study} --climate madrid --pick capital_cost --unit-system US").stdout
        again = heatfront(text.rpartition("edit: heatfront ")[2]).stdout
        assert again.splitlines()[:2] == text.splitlines()[:2]
        assert "Kyiv" not in again


def test_a_frost_is_not_taken_for_the_warmth_of_the_same_number(here):
    heatfront("run digester --outdoor=-10 --outdoor=10 --evaluations 20 --reliability 0 --out both")
    for name in ("-10 °C", "10 °C"):
        assert heatfront_json(f'evaluate both --climate "{name}"')["climate"] == name
        assert [each["climate"] for each in heatfront_json(f'size both --climate "{name}"')["climates"]] == [name]


def test_diff_says_when_keeping_a_design_takes_a_second_one():
    study = {"model": "storage-heater", "baseline": {"core_mass": 130}}
    stated = {"vary": {"heaters": [1, 2], "core_mass": [130]}, "reliability": 0}
    before, after = (
        Study.load(study, fixed={"heat_loss_coefficient": loss}, **stated).run(workers=1) for loss in (35, 80)
    )
    assert re.search(r"Heaters in the room, set on site +1 +\d +2", str(before.diff(after).summary()))
