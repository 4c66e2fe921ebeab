"""Systems in study files: parts, connections and dotted names, and their stored results."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

import toy_system
from command_line import heatfront
from heatfront.models import InputError, Range
from heatfront.studies import Results, Study
from toy_system import HEATED_SHED, STOVE_MODEL, economic_thickness

STUDY = """
climates = [0]
reliability = 0
constraints = ["shed.thickness <= 0.39 m"]
[parts]
shed = "toy.py:SHED"
stove = "toy.py:STOVE_MODEL"
[connect]
stove.demand = "shed.demand"
[fixed]
stove.grate = 2
[vary]
shed.thickness = { from = 50, to = 400, step = 1 }
"""
FUNCTION = """
climates = [0]
[parts]
loop = "glycol-loop"
[parts.vat]
function = "vat.py:vat"
ports.demand = { direction = "out", kind = "heat demand", daily = { demand = "kW" }, values = { design_load = "kW", \
temperature = "°C" }, implies = { emitter = "coil" } }
[connect]
"loop.demand" = "vat.demand"
[units]
vat.loss = "kW"
vat.area = "m²"
"""
VAT = """
def vat(area=100.0):
    return {"loss": area / 5, "demand.demand": area / 5, "demand.design_load": area / 4, "demand.temperature": 30}
"""


@pytest.fixture
def study(here):
    shutil.copy(toy_system.__file__, "toy.py")
    Path("shed.toml").write_text(STUDY, encoding="utf-8")
    return "shed.toml"


def pick_of(results):
    return next(iter(results.outcomes.values())).sheet.design.values


@pytest.mark.parametrize("model", [HEATED_SHED, HEATED_SHED.model()], ids=["system", "model"])
def test_the_joint_pick_is_the_closed_forms(model):
    results = Study.load({"model": model, "climates": 0, "reliability": 0}).size(workers=1)
    assert pick_of(results)["shed.thickness"] == round(economic_thickness(0))


def test_a_study_files_results_are_stored_resumed_and_compared(study):
    heatfront(f"run {study} --out a --workers 1")
    first = Results.load("a")
    assert pick_of(first)["stove.grate"] == 2 and pick_of(first)["shed.thickness"] == round(economic_thickness(0))
    steps = []
    again = Study.load(study).run("a", workers=1, progress=steps.append)
    assert again.front.equals(first.front) and not again.model_change
    assert pick_of(Study.load("a", seed=2).size(workers=1)) == pick_of(first)
    assert pick_of(first.repick("min annual_cost where shed.thickness <= 100"))["shed.thickness"] == 100

    heatfront(f"run {study} --out b --workers 1 --set stove.stove_price=5000")
    assert "stove price" in heatfront("diff a b").stdout.lower()
    Path("toy.py").write_text(Path("toy.py").read_text(encoding="utf-8") + "\nAREA = 90\n", encoding="utf-8")
    assert Results.load("a").model_change


def test_a_function_declares_its_port_in_the_study_file(here):
    Path("vat.py").write_text(VAT)
    Path("vat.toml").write_text(FUNCTION, encoding="utf-8")
    rated = Study.load("vat.toml", fixed={"vat.area": "200 m²"}).evaluate().values
    assert (rated["vat.loss"], rated["loop.heat_load"], rated["loop.room_temperature"]) == (40, 50, 30)
    assert rated["loop.annual_heat"] == pytest.approx(40 * 8760)
    assert "The loop is sized for a load of 25 kW" in " ".join(
        heatfront("evaluate vat.toml --set loop.pump_head=9").stdout.split()
    )


def test_a_ready_made_system_takes_dotted_keys_substrates_and_the_studys_currency(here):
    Path("plant.toml").write_text(
        'model = "biogas-plant"\ncurrency = "PLN"\nexchange_rate = 4\n[fixed]\ntank.temperature = 38\n'
        '[[substrates]]\nname = "cattle-slurry"\nrate = 30\n'
    )
    in_zloty = Study.load("plant.toml").evaluate().values
    fixed = {"tank.temperature": 38, "substrates": [{"name": "cattle-slurry", "rate": 30}]}
    in_euros = Study.load({"model": "biogas-plant", "fixed": fixed}).evaluate().values
    assert (in_zloty["tank.feed_rate"], in_zloty["loop.room_temperature"]) == (30, 38)
    assert in_zloty["annual_cost"] == pytest.approx(4 * in_euros["annual_cost"])


def test_a_merchants_list_sets_a_parts_inputs(here):
    Path("wall.csv").write_text("Name,Thickness (mm),Price (EUR/m²)\nThin,50,10\nThick,200,30\n", encoding="utf-8")
    rated = Study.load("biogas-plant", catalogues={"wall": "wall.csv"}).evaluate(wall="Thick").values
    assert (rated["tank.wall_insulation"], rated["tank.insulation_price"]) == pytest.approx((200, 150))


def test_a_linked_value_outside_a_parts_limits_is_a_reason():
    rating = Study.load("biogas-plant").evaluate(**{"engine.exhaust_temperature": 600})
    assert not rating.feasible and rating.values["recovery.hot_inlet_temperature"] == 600
    assert any("recovery.hot_inlet_temperature of 10 to 550 °C" in reason for reason in rating.reasons)


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"model": "digester", "parts": {"tank": "digester"}}, "in place of model"),
        ({"connect": {}}, "in place of model"),
        ({"parts": ["digester"]}, "Allowed: a table"),
        ({"parts": {}}, "has no parts"),
        ({"parts": {"tank": "digestor"}}, "Did you mean 'digester'"),
        ({"parts": {"tank": "digester"}, "connect": {"tank.demand": 3}}, "Unknown outgoing port"),
        ({"parts": {"vat": lambda area=1.0: {"loss": area}}}, "does not declare its outputs"),
        ({"model": "biogas-plant", "fixed": {"loop.heat_load": 3}}, r"is an output \(From tank.demand"),
        ({"model": "biogas-plant", "fixed": {"feed_rate": 3}}, "Did you mean 'tank.feed_rate'"),
        ({"model": "biogas-plant", "fixed": {"tank": {"feed_rate": 3}, "tank.feed_rate": 4}}, "given twice"),
    ],
)
def test_a_faulty_system_is_refused(study, message):
    with pytest.raises(InputError, match=message):
        Study.load(study)


def test_default_ranges_follow_the_duty_from_the_coldest_climate_to_the_warmest():
    # The shed's 100 mm lose 0.04 kW for each K below 20 °C.
    stove = replace(STOVE_MODEL, ranges=lambda inputs: {"grate": Range(inputs["load"] / 4, inputs["load"])})
    model = replace(HEATED_SHED, parts={**HEATED_SHED.parts, "stove": stove}).model()
    for climates, low, high in ([0], 0.2, 0.8), ([-20], 0.4, 1.6), ([0, 10, -20], 0.1, 1.6):
        grate = Study.load({"model": model, "climates": climates}).problem(climates[0])["vary"]["stove.grate"]
        assert (grate.low, grate.high) == pytest.approx((low, high))
