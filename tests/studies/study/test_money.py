"""A study in another currency, and shown in US units."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from command_line import heatfront, heatfront_json
from heatfront.models import InputError, Note, Range, Table, product_names
from heatfront.models.economics.currencies import RATES
from heatfront.studies import Results, Study
from heatfront.studies.common.us_units import USUnits
from toy_wall import WALL, economic_thickness

QUICK = {"model": replace(WALL, seconds_per_design=1e-6)}
SMALL = 'model = "digester"\n[vary]\nwall_insulation = [50, 100, 150, 200]\nroof_insulation = [100, 150]\n'


@pytest.mark.parametrize(("currency", "rate"), [("usd", None), ("JPY", None), ("UAH", 48.5)])
def test_the_design_is_the_same_in_every_currency(currency, rate):
    euros = Study.load(QUICK).run()
    other = Study.load(QUICK, currency=currency, exchange_rate=rate).run()
    assert other.sizing["thickness"][0] == euros.sizing["thickness"][0]
    assert other.sizing["annual_cost"][0] == pytest.approx(
        euros.sizing["annual_cost"][0] * (rate or RATES[currency.upper()])
    )
    assert other.units["board_price"] == f"{currency.upper()}/m³"
    assert ("your rate" if rate else "23 November 2026") in str(other.sheets())


def test_a_users_price_is_not_converted_and_its_limits_follow_the_rate():
    results = Study.load(QUICK, currency="JPY", exchange_rate=200, fixed={"heat_price": "40 JPY/kWh"}).run()
    assert results.outcomes["0 °C"].sheet.design.inputs["heat_price"] == 40
    assert results.sizing["thickness"][0] == pytest.approx(economic_thickness(0, heat_price=0.2), rel=1e-3)


def test_a_model_sees_euros_and_the_study_sees_its_own_currency():
    model = replace(
        WALL,
        ranges=lambda x: {"board_price": Range(1000 * x["heat_price"], 500)},
        remarks=lambda x, _: [Note("Heat at {heat_price} is {}.", "cheap" if x["heat_price"] < 1 else "dear")],
        details=lambda x, _: [Table("Bill", (("Item", ""), ("Cost", "EUR/yr")), (("Boards", x["annual_capital"]),))],
    )
    study = Study.load({"model": model}, currency="JPY", exchange_rate=200, fixed={"heat_price": 40})
    prices = study.problem()["vary"]["board_price"]
    assert (prices.low, prices.high) == (40_000, 100_000)
    # 100 mm of board and the fixed part cost 50 euros, of which a tenth is repaid each year.
    text = str(study.evaluate_all().summary())
    assert "Heat at 40 JPY/kWh is cheap." in text
    assert re.search(r"JPY/yr.*Boards +1000", text, re.S)


@pytest.mark.parametrize("name", product_names())
def test_no_euro_is_left_in_a_products_rating(name):
    euros, pounds = (Study.load(name, currency=code).evaluate_all() for code in ("EUR", "GBP"))
    assert "EUR" not in str(pounds.summary())
    units = pounds.to_dict()["units"]
    for key, value in euros.to_dict()["outputs"].items():
        assert pounds.to_dict()["outputs"][key] == pytest.approx(
            value and value * RATES["GBP"] ** ("GBP" in units[key])
        )


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"currency": "UAH"}, "exchange_rate", "no built-in rate for UAH"),
        ({"currency": "$"}, "currency", "may be USD"),
        ({"currency": "bucks"}, "currency", "ISO code"),
        ({"exchange_rate": 1.1}, "currency", "no currency to convert to"),
        ({"currency": "USD", "exchange_rate": 0}, "exchange_rate", "outside its limits"),
        ({"currency": "USD", "fixed": {"heat_price": "0.1 EUR/kWh"}}, "fixed.heat_price", "never converted"),
        ({"unit_system": "UK"}, "unit_system", "Allowed: SI"),
    ],
)
def test_bad_input(changes, field, words):
    with pytest.raises(InputError, match=words) as caught:
        Study.load(QUICK, **changes)
    assert caught.value.field == field


def test_a_folders_prices_are_not_relabelled(here):
    Path("s.toml").write_text(SMALL)
    heatfront("run s.toml --out priced --set heat_price=0.1")
    assert "gives heat_price in EUR" in heatfront("size priced --currency USD", status=2).stderr
    assert heatfront_json("size priced --currency USD --set heat_price=0.2")["units"]["heat_price"] == "USD/kWh"


def test_a_number_converts_as_it_does_in_an_array():
    scale = USUnits().scale("MWh/yr")
    assert scale.convert(435.01894877436) == scale.convert([435.01894877436])[0]
    assert USUnits().scale("mm").convert(203.2) == 8


def test_an_exploration_is_shown_in_us_units_and_stored_in_si():
    study = Study.load("digester", vary={"wall_insulation": [100]}, pick="peak_heat", unit_system="US")
    found = study.explore()
    shown = re.search(r"\(Btu/h\).*Kyiv +1 +0 +0 +([\d\s]+)", str(found.summary()), re.S)[1]
    assert float("".join(shown.split())) == pytest.approx(3412.14 * found.table["peak_heat"][0], rel=1e-3)


@pytest.mark.drawn("svg")
def test_us_units_are_shown_and_never_stored(here):
    Path("s.toml").write_text(SMALL)
    heatfront('run s.toml --climate "Green Bay, US" --currency USD --unit-system US --out "my run"')
    results = Results.load("my run")
    thickness = results.sizing["wall_insulation"][0]
    assert results.units["wall_insulation"] == "mm"
    assert thickness in (50, 100, 150, 200)
    text, page = heatfront('size "my run"').stdout, Path("my run/report.html").read_text(encoding="utf-8")
    for shown in (text, page.partition("<script>")[0]):
        assert re.search(rf"Wall insulation\D+{thickness / 25.4:.4g} in", shown)
        assert "January" in shown
        assert "Btu/h" in shown
        assert " mm" not in shown
        assert not re.search(r"\d K\b", shown)
    assert "°C" not in Path("my run/year.svg").read_text(encoding="utf-8")
    rate, reprice = (line.partition(": heatfront ")[2] for line in text.splitlines() if ": heatfront " in line)
    assert heatfront_json(rate)["outputs"]["annual_cost"] == pytest.approx(results.sizing["annual_cost"][0])
    assert heatfront_json(reprice)["climates"][0]["outputs"]["annual_cost"] == pytest.approx(
        results.sizing["annual_cost"][0], rel=1e-5
    )
