"""The set-up form: what is typed becomes the study that was meant."""

import math
import re
import shutil
import tomllib
from pathlib import Path

import pytest

from heatfront.models import product, product_names
from heatfront.studies import Study
from heatfront.studies.web.form import entry_of, with_unit
from reference_data import ROOT
from web_forms import ODD, faults_of, fields_of, limits, shown_inputs, words_of

KYIV = {"climate": '"kyiv"'}


@pytest.fixture
def written(client):
    """The study file of the last run that was asked for. Nothing is run."""
    client.runs = False
    return lambda: tomllib.loads(client.started[-1].read_text("utf-8"))


@pytest.mark.parametrize(
    ("text", "unit", "entry"),
    [
        (" ", "mm", None),
        ("140", "mm", "140 mm"),
        ("4 in", "mm", "4 in"),
        ("1,200", "kg", "1,200 kg"),
        ("0.5 1/d", "1/h", "0.5 1/d"),
        ("0.5", "", 0.5),
        ("50-200", "mm", {"from": "50 mm", "to": "200 mm"}),
        ("1-1/2 in", "mm", "1-1/2 in"),
        ("5,10,15", "mm", ["5 mm", "10 mm", "15 mm"]),
        ("1,200,000", "EUR", "1,200,000 EUR"),
        ("10 to 12p", "GBP/kWh", {"from": "10 p/kWh", "to": "12p/kWh"}),
        ("80; 100, 120", "mm", ["80 mm", "100 mm", "120 mm"]),
        ("2; 4 in", "mm", ["2 in", "4 in"]),
        ("2 to 10 in by 1", "mm", {"from": "2 in", "to": "10 in", "step": "1 in"}),
        ("100 to 300 by 1 cm", "mm", {"from": "100 mm", "to": "300 mm", "step": "1 cm"}),
        ("-5 to 40, in steps of 5", "°C", {"from": "-5 °C", "to": "40 °C", "step": "5 K"}),
    ],
)
def test_what_can_be_typed_for_a_number(text, unit, entry):
    assert entry_of(text, unit) == entry


@pytest.mark.parametrize(
    ("text", "kept"),
    [("140", "140 mm"), ("4  in", "4  in"), ("1; 2", "1 mm; 2 mm"), ("1 to 5", "1 mm to 5 mm"), ("", "")],
)
def test_a_text_means_the_same_beside_another_unit(text, kept):
    assert with_unit(text, "mm", "in") == kept


@pytest.mark.parametrize("name", product_names())
def test_a_product_has_a_field_for_every_input(name, form):
    page, model = form(name), product(name)
    assert {key.removeprefix("input.") for key in page.fields if key.startswith("input.")} == {
        each.name for each in model.inputs
    }
    assert ("place" in page.fields) == model.uses_climate
    assert faults_of(page.answer) == {}


@pytest.mark.parametrize("name", sorted(each.name for each in (ROOT / "studies").glob("*.toml")))
def test_a_worked_study_passes_through_its_form_unchanged(name, client, form, written):
    shutil.copytree(ROOT / "studies", "worked", ignore=shutil.ignore_patterns("heatfront"))
    form(f"worked/{name}").send(run=True)
    before, after = (Study.load(each)._definition for each in (f"worked/{name}", client.started[0]))
    assert (after.document(), list(after.vary)) == (before.document(), list(before.vary))
    assert [each.fingerprint for each in after.climates] == [each.fingerprint for each in before.climates]


def test_a_product_asks_where_it_will_stand(form, written):
    page = form("digester")
    assert faults_of(page.send()) == {}
    assert list(faults_of(page.send(run=True))) == ["climates"]
    page.send({"place": "Aberdeen, UK"}, run=True)
    assert written() == {"model": "digester", "climates": ["Aberdeen, UK"]}


def test_every_mistake_stands_beside_its_field_and_nothing_is_lost(client, form):
    typed = {
        "input.heat_price": ["9 bananas"],
        "input.wall_insulation": ["200 to 100"],
        "input.feed_rate": ["25"],
        "limit.value": ["peak_heet <= 3", ODD, ""],
        "reliability": ["950"],
        "climate": ['"Xyzzyqq"'],
        "title": [ODD],
    }
    page = form("digester")
    faults = faults_of(page.send(typed, run=True))
    assert set(faults) == {"input.heat_price", "input.wall_insulation", "constraints", "reliability", "climates"}
    assert faults["input.heat_price"].startswith("Heat price = '9 bananas'")
    assert faults["input.wall_insulation"].startswith("Wall insulation has reversed bounds")
    assert {key: page.fields[key] for key in typed} == typed
    assert client.started == []


def test_a_bare_number_keeps_its_unit_in_another_system_and_follows_the_currency(client, form, written):
    page = form("digester")
    typed = {"input.temperature": "38", "input.heat_price": "0.07", "row.substrates.name": "cattle-slurry"}
    faults = faults_of(page.send(KYIV | typed | {"row.substrates.rate": "30", "currency": "USD", "unit_system": "US"}))
    assert (page.fields["input.temperature"], page.fields["unit.input.temperature"]) == (["38 °C"], ["°F"])
    assert page.fields["row.substrates.rate"] == ["30 t/d", ""]
    assert (faults, page.fields["input.heat_price"]) == ({}, ["0.07 USD/kWh"])
    page.send({"input.heat_price": "20", "input.wall_insulation": "4"}, run=True)
    fixed = Study.load(client.started[0])._definition.fixed
    assert fixed == pytest.approx({"temperature": 38, "heat_price": 20 / 293.071, "wall_insulation": 101.6}, rel=1e-5)


def test_a_value_out_of_range_is_refused_in_the_units_shown(form):
    page = form("digester")
    page.send({"unit_system": "US"})
    fault = faults_of(page.send({"input.wall_insulation": "80"}))["input.wall_insulation"]
    assert "80 in" in fault
    assert "mm" not in fault


def test_a_study_files_bare_prices_are_not_relabelled_unannounced(form):
    Path("priced.toml").write_text(
        'model = "digester"\n[fixed]\nheat_price = 0.05\n[compare]\nelectricity_price = [0.1]'
    )
    answer = form("priced.toml").send({"currency": "GBP"})
    assert "never converted" in faults_of(answer)["input.heat_price"]
    assert "electricity price are now read as GBP" in words_of(answer).lower().replace("gbp", "GBP")


def test_a_typed_range_joins_the_products_own(form, written):
    typed = {"input.temperature": "35; 40", "input.roof_insulation": "100", "input.heat_source": "bought\tboiler"}
    form("digester").send(KYIV | typed, run=True)
    assert written()["fixed"] == {"roof_insulation": "100 mm"}
    assert set(written()["vary"]) == {*product("digester").study.vary, "temperature", "heat_source"} - {
        "roof_insulation"
    }
    assert written()["vary"]["heat_source"] == ["bought", "boiler"]


def test_rows_are_typed_or_uploaded(form, written):
    page = form("storage-heater")
    bands = {
        "name": ["Day", "", "Night"],
        "from": ["", "", "23:30"],
        "to": ["", "", "06:30"],
        "price": ["0.3", "", "0.1"],
    }
    page.send(KYIV | {f"row.tariff.{name}": cells for name, cells in bands.items()} | {"column.tariff": "months"})
    assert (page.fields["row.tariff.name"], page.fields["row.tariff.months"]) == (["Day", "Night", ""], [""] * 3)
    typed = page.fields
    page.send(run=True)
    night = {"name": "Night", "from": "23:30", "to": "06:30", "price": "0.1 EUR/kWh"}
    assert written()["tariff"] == [{"name": "Day", "price": "0.3 EUR/kWh"}, night]
    page.fields = typed
    page.send(files={"tariff": ("flat.csv", b"name,price [EUR/kWh]\nAll day,0.2\n")}, run=True)
    assert written()["tariff"] == "uploads/flat.csv"


def test_a_catalogue_that_clashes_with_a_typed_value_can_be_mended(form, written):
    page = form("heater-wall")
    boards = {"catalogues": ("boards.csv", b"name,thickness [in]\nThin,1\nThick,4\n")}
    faults = faults_of(page.send({"input.thickness": "50", "new_part": "my board"}, files=boards))
    assert "set by the catalogue my board" in faults["input.thickness"]
    page.send({"input.thickness": ""}, run=True)
    assert written()["catalogues"] == {"my_board": "uploads/boards.csv"}


def test_a_weather_file_that_needs_an_answer_gets_it_on_the_form(client, form, written):
    import pandas as pd

    table = pd.DataFrame(
        {"time": pd.date_range("2023", periods=8760, freq="h"), "a": [32, 50] * 4380, "b": [40, 61] * 4380}
    )
    page = form("digester")
    answer = page.send(files={"climates": ("farm.csv", table.to_csv(index=False))})
    assert 'column = "a"' in faults_of(answer)["climates"]
    page.send({"weather.column.uploads/farm.csv": "a", "weather.unit.uploads/farm.csv": "F"}, run=True)
    assert Study.load(client.started[0]).climates[0].mean == pytest.approx(5)
    assert form(str(client.started[0])).fields["weather.unit.uploads/farm.csv"] == ["F"]


def test_an_unticked_choice_of_an_undeclared_model_stays_on_offer(form):
    page = form("lagging.toml")
    assert page.fields["input.wool"] == ["", "plain", ODD]
    assert ODD in words_of(page.send({"input.wool": "plain", "title": ""}))
    assert page.fields["input.wool"] == ["", "plain"]


def test_a_study_file_with_mistakes_opens_with_them_marked(form):
    Path("slips.toml").write_text('model = "digester"\nclimates = "gone.csv"\n[fixed]\nheat_prize = 1\nheat_price = -3')
    faults = faults_of(form("slips.toml").answer)
    assert set(faults) == {"unplaced", "climates", "input.heat_price"}
    assert "Did you mean 'heat_price'" in faults["unplaced"]


def test_a_bare_function_is_set_up_on_the_form_alone(form, written):
    Path("wall.py").write_text("def wall(climate, depth):\n    return {'loss': (20 - climate.mean) / depth}")
    Path("wall.toml").write_text('model = "wall.py:wall"\nminimize = "loss"')
    page = form("wall.toml")
    assert list(faults_of(page.send(KYIV, run=True))) == ["input.depth"]
    page.send({"input.depth": "1; 2"}, run=True)
    assert written()["vary"] == {"depth": [1, 2]}


def test_a_limit_is_chosen_by_label_and_read_in_the_unit_shown(form, written):
    page = form("storage-heater")
    option = re.search(r'<option value="(surface_temperature[^"]*)">Surface', page.send({"unit_system": "US"}).text)[1]
    page.send(
        KYIV | limits((option, "<=", "120"), ("", "", "Heaters in the room <= 2")) | {"reliability": "90"}, run=True
    )
    study = Study.load(written())._definition
    assert {limit.name: limit.limit for limit in study.added_constraints} == pytest.approx(
        {"surface_temperature": (120 - 32) / 1.8, "heaters": 2}
    )
    assert study.reliability == 0.9


def test_an_exchange_rate_goes_with_its_currency(form, written):
    page = form("digester")
    page.send(KYIV | {"currency": "USD", "exchange_rate": "1.08"})
    page.send({"title": "The same currency"})
    assert page.fields["exchange_rate"] == ["1.08"]
    page.send({"currency": "SEK"}, run=True)
    assert "exchange_rate" not in written()


@pytest.mark.parametrize("name", [name for name in product_names() if "." not in product(name).inputs[0].name])
def test_each_job_is_offered_and_selects_itself(name, client, form):
    page, jobs = form(name), [job for job in product(name).jobs if job.when]
    for job in jobs[::-1] if jobs[1:] else ():
        assert faults_of(page.send({"job": job.name})) == {}
        assert page.fields["job"] == [job.name]
        assert f"study={name}&amp;job={job.name}" in client.get("/").text


def test_a_ventilation_unit_shows_its_own_fields_first(client):
    answer = client.get("/new", params={"study": "heat-pipe-exchanger", "job": "ventilation"})
    shown = shown_inputs(answer)
    assert fields_of(answer)["input.operation"] == ["ventilation"]
    assert {"hot_volume_flow", "indoor_temperature"} <= set(shown[:10])
    assert not {"boiler_output", "engine_power", "air_ratio"} & set(shown)


def test_the_form_has_named_groups_and_no_code(form):
    words = words_of(form("insulation").answer) + words_of(form("storage-heater").answer)
    assert "Supports and valves" in words
    assert "Conditions and prices" not in words
    assert not re.search(r"(\d+; ){8}", form("insulation").answer.text)
    typed = {"row.tariff.name": "Day", "row.tariff.price": "3 pears"}
    assert faults_of(form("storage-heater").send(typed))["tariff"].startswith("Row 1")


def test_a_tariff_hides_the_cheap_window(form):
    page = form("storage-heater")
    assert "cheap_start" in shown_inputs(page.answer)
    assert "cheap_start" not in shown_inputs(page.send({"row.tariff.name": "Day", "row.tariff.price": "0.2"}))


def test_a_herd_gives_the_feed_and_a_typed_feed_rate_is_named_as_a_conflict(form, written):
    page = form("digester")
    answer = page.send(KYIV | {"row.substrates.name": "cattle slurry", "row.substrates.animals": "400"})
    assert "feed_rate" not in shown_inputs(answer)
    assert "This overrides the substrates" in words_of(page.send({"input.feed_rate": "50"}))
    page.send({"input.feed_rate": ""}, run=True)
    inputs = Study.load(written()).evaluate("kyiv").inputs
    # A cow gives 10 m³ in six months (Düngeverordnung, Anlage 9).
    assert inputs["feed_rate"] == pytest.approx(400 * 10 / 182.5, rel=0.03)


SUPPLIER = (
    "Product,SKU,Thickness (mm),Lambda (W/mK),Price (EUR/m2)\nXPS 80,X-8,80,0.035,14.40\nPIR,P-1,100,0.022,28.50\n"
)


def test_a_suppliers_list_is_shown_as_read_and_can_be_read_otherwise(client, form, written):
    page = form("digester")
    answer = page.send(KYIV, files={"catalogues": ("supplier list.csv", SUPPLIER.replace("14.40", "1.44"))})
    assert faults_of(answer) == {}
    assert "Thickness (mm) Wall insulation" in words_of(answer)
    page.send(files={"catalogues": ("supplier list.csv", SUPPLIER)})
    roof = ["", "", "floor_insulation", "floor_insulation_conductivity", "floor_insulation_price"]
    page.send({"read.catalogues.supplier_list.meaning": roof}, run=True)
    (parts,) = Study.load(client.started[0])._definition.catalogues.values()
    assert parts.rows[0] == pytest.approx(
        {"name": "XPS 80", **dict(zip(roof[2:], (80, 0.035, 14.4 / 0.08), strict=True))}
    )
    before = written()["catalogues"]
    form(str(client.started[0])).send(run=True)
    assert written()["catalogues"] == before


def test_pipe_sections_are_priced_by_the_foot(form, written):
    sections = {"catalogues": ("sections.csv", "Product,Thickness (in),Price ($/ft)\nThin,1,4\nThick,2,8\n")}
    form("insulation").send(KYIV | {"currency": "USD", "input.diameter": "4 in"}, files=sections, run=True)
    cubic_metres = math.pi * (3**2 - 2**2) * 12 * 0.0254**3
    thin = Study.load(written())._definition.catalogues["sections"].rows[0]
    assert thin["insulation_price"] == pytest.approx(4 / cubic_metres)


def test_a_column_of_unknown_meaning_or_wrong_values_is_settled_on_the_page(form):
    page, key = form("digester"), "read.catalogues.boards."
    answer = page.send(files={"catalogues": ("boards.csv", "name,wall_insulation,Pack size\nA,80,8000\nB,100,6000\n")})
    assert "'Pack size'. Choose what they hold" in faults_of(answer)["catalogues"]
    assert faults_of(page.send({key + "meaning": ["", "", "roof_insulation"]}))
    assert page.fields[key + "header"] == ["name", "wall_insulation", "Pack size"]
    assert faults_of(page.send({key + "meaning": ["", "", "ignore"]})) == {}


def test_a_catalogue_is_refused_at_its_row_limit(form):
    answer = form("digester").send(files={"catalogues": ("big.csv", "name,wall_insulation\n" + "a,1\n" * 50_000)})
    assert "40,000" in faults_of(answer)["catalogues"]


def test_a_line_list_is_uploaded(form, written):
    form("insulation").send(KYIV, files={"lines": ("lines.csv", "Tag,pipe,length\nL1,DN50,10\nL2,DN80,25\n")}, run=True)
    assert list(Study.load(written())._definition.lines) == ["L1", "L2"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("peak_heat\tkW", "<=", "50"), ("peak_heat\tkW", ">=", "90")], "another limit keeps it at least 90 kW"),
        ([("capital_cost\tEUR", "<=", "-5")], "Capital cost cannot be at most -5 EUR"),
        ([("wall_insulation\tmm", ">=", "900")], "the search keeps it at most"),
    ],
)
def test_a_limit_that_nothing_can_keep_is_caught_before_the_run(rows, words, client, form):
    assert words in faults_of(form("digester").send(KYIV | limits(*rows), run=True))["constraints"]
    assert client.started == []


@pytest.mark.parametrize(
    ("currency", "text", "price"),
    [("USD", "$0.08", 0.08), ("GBP", "£0.38", 0.38), ("GBP", "12p", 0.12), ("USD", "0.08", 0.08)],
)
def test_a_price_is_read_in_the_chosen_currency(currency, text, price, form, written):
    form("digester").send(KYIV | {"currency": currency, "input.heat_price": text}, run=True)
    assert Study.load(written())._definition.fixed["heat_price"] == pytest.approx(price)


def test_a_currency_without_a_rate_is_shown_at_once_and_its_rate_asked_for(form, written):
    page = form("digester")
    assert list(faults_of(page.send(KYIV | {"currency": "UAH", "input.heat_price": "3"}))) == ["exchange_rate"]
    assert page.fields["unit.input.heat_price"] == ["UAH/kWh"]
    page.send({"exchange_rate": "48"}, run=True)
    assert written()["fixed"] == {"heat_price": "3 UAH/kWh"}


@pytest.mark.parametrize(
    ("name", "text", "advice", "mended"),
    [
        ("feed_rate", "12,000 gal/d", "Write 12000", "12000 gal/d"),
        ("wall_insulation", "80,100,120", "Write 80; 100; 120", "80; 100; 120"),
        ("feed_rate", "30 t/d", "about 1 m³", "30"),
        ("heat_price", "0.9 EUR/m3", "about 11 kWh", "0.082"),
    ],
)
def test_what_cannot_be_read_gets_a_fix_that_works(name, text, advice, mended, form):
    page = form("digester")
    assert advice in faults_of(page.send({f"input.{name}": text}))[f"input.{name}"]
    assert faults_of(page.send({f"input.{name}": mended})) == {}


def test_a_codes_design_temperature_and_the_years_to_withstand_are_kept(client, form, written):
    page = form("glycol-loop")
    page.send({"climate": '"Warsaw"', "unit_system": "US"})
    page.send({"weather.design_temperature.Warsaw": "-4", "withstand": ["", "2050"], "pathway": "ssp585"}, run=True)
    form(str(client.started[0])).send(run=True)
    study = Study.load(written())._definition
    assert study.climates[0].design_temperature == pytest.approx(-20)
    assert (study.withstand, study.pathway) == (("2050",), "ssp585")


def test_no_two_results_to_limit_share_a_label(form):
    listed = re.search(r'<optgroup label="All, from A to Z">.*', form("digester").answer.text)[0]
    labels = re.findall(r">([^<]+)</option>", listed)
    assert {"Capital cost: roof", "Annual heat: roof"} <= set(labels) and len(set(labels)) == len(labels)
