"""US units. Expected values are from the definitions of the foot, the pound, the gallon and the Btu."""

import html
import re
from pathlib import Path

import pytest
from starlette.testclient import TestClient

from heatfront.models import Climate, Input, Model, Note, Output, Quantity, product, product_names
from heatfront.models.economics.currencies import Currency
from heatfront.studies import Results, Study
from heatfront.studies.common.us_units import USUnits
from heatfront.studies.presentation.figures.files import figure_jobs
from heatfront.studies.web.app import create_app

SI_UNIT = re.compile(
    r"(?:\d |\(|\[|[A-Z]{3}/)(?:°C|K|mm|cm|m|km|m[²³]|kg|L|k?Pa|bar|[kM]?J|[kM]?Wh?|W/\(?[mK]²?)(?![\w²³'-])|°C"
)


@pytest.mark.parametrize(
    ("unit", "kind", "value", "shown", "expected"),
    [
        ("m²K/W", "", 3.522, "h·ft²·°F/Btu", 20),
        ("kW", "", 1, "Btu/h", 3412.14),
        ("kW", "electricity", 1, "kW", 1),
        ("W/m²", "electricity", 1, "W/ft²", 0.092903),
        ("m3/d", "liquid", 1, "gal/d", 264.172),
        ("m³", "", 1, "ft³", 35.3147),
        ("m³/h", "metric", 1, "m³/h", 1),
        ("USD/kWh", "", 0.03071, "USD/MMBtu", 9),
        ("USD/(m·mm)", "", 1, "USD/(ft·in)", 7.74192),
        ("degC", "", 100, "°F", 212),
        ("°C", "temperature difference", 10, "Δ°F", 18),
        ("W/m", "", 1, "Btu/(h·ft)", 1.04002),
        ("W/m2/K", "", 1, "Btu/(h·ft²·°F)", 0.17611),
        ("kg/m", "", 1, "lb/ft", 0.671969),
        ("widgets", "", 3, "widgets", 3),
    ],
)
def test_a_unit_converts_by_its_kind_however_it_is_spelt(unit, kind, value, shown, expected):
    scale = USUnits().scale(unit, kind)
    assert (scale.unit, scale.convert(value)) == (shown, pytest.approx(expected, rel=1e-3))


def test_only_the_quantities_of_a_note_convert():
    note = Note("Site at 300 m needs {} at {}.", Quantity(254, "mm"), Quantity(-20, "°C"))
    assert USUnits().text(note) == "Site at 300 m needs 10 in at -4 °F."
    assert Currency("JPY", 170).text(Note("{}, not 5 EUR", Quantity(0.1, "EUR/kWh"))) == "17 JPY/kWh, not 5 EUR"


def test_a_count_is_no_length():
    """The word "in" after a count is not the inch. The branches are 16 m long."""
    summary = Study.load("glycol-loop", unit_system="US").evaluate_all().summary()
    assert "52.5 ft in each branch (4 in all)" in " ".join(str(summary).split())


def test_a_products_own_charts_follow_the_unit_system():
    metric = product("glycol-loop").charts()[0]
    run = Study.load("glycol-loop", unit_system="US", vary={}, reliability=0).run(workers=1)._run
    (ax,) = next(job for job in figure_jobs(run) if job.name == metric.name).make().axes
    assert ax.get_ylabel() == "Freezing point (°F)"
    assert ax.lines[0].get_ydata() == pytest.approx(1.8 * metric.curves[0].y + 32)


def pipe(inputs, climate):
    loss = (inputs["water"] - climate.mean) * 10 / inputs["thickness"]
    return {"loss": loss, "total": loss + inputs["thickness"] / 20, "surface": climate.mean + loss}


PIPE = Model(
    name="pipe",
    compute=pipe,
    seconds_per_design=1e-6,
    inputs=(Input("water", "degC", 100), Input("thickness", "mm", 50, low=10, high=300, stock=10, role="hardware")),
    outputs=(Output("loss", "W/m"), Output("total", "W/m"), Output("surface", "degC")),
    remarks=lambda design, climate: [Note("The water is at {water}.")],
)


def test_a_users_model_is_shown_in_us_units_and_their_names_stay(here):
    site = Climate("Site at 300 m", Climate.constant(0).hourly, 0, 0)
    options = {"vary": {"thickness": {"from": 10, "to": 300}}, "minimize": ["total"]}
    study = Study.load(
        {"model": PIPE, **options},
        climates=[site, -10],
        constraints=["surface <= 30"],
        unit_system="US",
        evaluations=200,
    )
    study.run(out="out", workers=1)
    results = Results.load("out")
    text = str(results.sheets())
    for expected in ("Site at 300 m", "14 °F", "The water is at 212 °F.", "Btu/(h·ft)", "at most 86 °F"):
        assert expected in text
    assert not SI_UNIT.search(text.replace("Site at 300 m", "").replace('"-10 °C"', ""))
    # The least total is at 141 mm, or 5.57 in, and the 10 mm stock becomes half inches.
    assert results.sizing["thickness"][0] == pytest.approx(5.5 * 25.4)
    assert results.to_dict()["climates"][0]["remarks"] == ["The water is at 100 degC."]


@pytest.mark.parametrize("name", product_names())
def test_values_that_are_added_or_compared_convert_alike(name):
    model = product(name)
    scales = {item.name: USUnits().scale(item.unit, item.kind) for item in model.declarations}
    units = {item.name: item.unit for item in model.declarations}
    pairs = [(limit.output, limit.bound) for limit in model.limits]
    pairs += [(item.name, getattr(item, key, "")) for item in model.declarations for key in ("part_of", "limit")]
    assert not [(a, b) for a, b in pairs if units.get(a) == units.get(b) and b in scales and scales[a] != scales[b]]


@pytest.mark.parametrize("name", product_names())
def test_electricity_stays_in_watts(name):
    electric = [item for item in product(name).declarations if item.meaning.startswith("Electricity")]
    assert [item.name for item in electric if "Btu" in USUnits().scale(item.unit, item.kind).unit] == []


@pytest.mark.parametrize(
    ("name", "size", "per_inch"),
    [("digester", "wall_insulation", 2), ("insulation", "thickness", 2), ("heater-wall", "thickness", 32)],
)
def test_a_us_study_searches_round_inches(name, size, per_inch):
    variable = Study.load(name, climates=[0] * product(name).uses_climate, unit_system="US")._definition.vary[size]
    sizes = getattr(variable, "options", None) or (variable.low, variable.high, variable.step)
    counts = [size / 25.4 * per_inch for size in sizes]
    assert counts == pytest.approx([round(count) for count in counts])


def visible(page):
    """A page's text, without its scripts and commands."""
    page = re.sub(r"<(script|style|code)\b.*?</\1>", "", page, flags=re.S)
    return html.unescape(re.sub(r"<[^>]+>", "\n", page))


@pytest.mark.parametrize("name", product_names())
@pytest.mark.drawn("svg")
def test_no_si_unit_is_left_on_a_products_pages(name, here, monkeypatch):
    """Electricity and Kv are converted too for this test, so that whatever is left in SI has been missed.

    Citations are left out: they give a publication's figures as it printed them.
    """
    scale = USUnits().scale
    monkeypatch.setattr(
        USUnits, "scale", lambda _, unit, kind="": scale(unit, "" if kind in ("electricity", "metric") else kind)
    )
    citations = {*product(name).sources, *(declared.source for declared in product(name).inputs)}
    climates = ["Stevens Point, US"] * product(name).uses_climate
    study = Study.load(name, climates=climates, unit_system="US", evaluations=200, reliability=0)
    results = study.run(out="out", workers=1)
    client = TestClient(create_app(Path.cwd(), 8642), "http://127.0.0.1:8642")
    key = next(iter(results.outcomes.values())).key
    pages = [
        Path("out/report.html").read_text("utf-8"),
        client.get("/run?name=out").raise_for_status().text,
        client.post("/new", data={"study": name, "unit_system": "US"}).raise_for_status().text,
        client.get(f"/rate?name=out&case={key}&unfolded=1").raise_for_status().text,
    ]
    labels = [
        label for path in Path("out").glob("*.svg") for label in re.findall(r">([^<]+)</text>", path.read_text("utf-8"))
    ]
    assert labels
    sheets = [str(results.sheets()), str(study.evaluate_all().summary()), *results.warnings]
    lines = "\n".join([*sheets, *map(visible, pages), *labels]).splitlines()
    left = {line.strip() for line in lines if SI_UNIT.search(line) and "heatfront " not in line}
    assert not left - citations, "\n".join(left - citations)


def test_the_conventional_digester_has_boards_of_round_inches():
    study = Study.load("digester", unit_system="US", evaluations=100, reliability=0, withstand=[])
    (outcome,) = study.run(workers=1).outcomes.values()
    boards = [outcome.sheet.baseline.design.inputs[f"{part}_insulation"] for part in ("wall", "roof", "floor")]
    assert boards == pytest.approx([4 * 25.4, 4 * 25.4, 3 * 25.4])


def test_a_drawing_gives_inches_to_the_digits_that_a_builder_can_use():
    study = Study.load("digester", unit_system="US", fixed={"wall_insulation": "8 in", "floor_insulation": 80})
    drawings = study._definition.product.drawings(study.evaluate().values, study._definition.climates[0])
    texts = [line.text for line in USUnits().drawing(drawings[1]).dimensions]
    assert {"8 in", "3.15 in"} <= set(texts) and not re.search(r"\.\d{4}", " ".join(texts))
