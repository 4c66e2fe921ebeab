"""The first screen of the report and the terminal, and the page that compares two runs."""

import datetime
import itertools
import json
import re
from dataclasses import replace

import numpy_financial as npf
import pytest

from command_line import heatfront
from heatfront.models import InputError, Output, product
from heatfront.studies import Condition, Results, Study
from heatfront.studies.presentation.report.explorer import Trial
from heatfront.studies.presentation.text.opening import opening_of
from heatfront.studies.presentation.text.sections import sensitivity_section
from toy_recovery import RECOVERY, SEVEN


def run(study=(), **options):
    return Study.load({"model": RECOVERY, **dict(study)}, **options).run(workers=1)


def rows_of(table):
    return {row[0]: row[1:] for row in table.rows}


@pytest.fixture(scope="module")
def seven():
    return run(climates=SEVEN)


def test_one_site_opens_with_the_job_and_calls_a_gain_a_gain():
    results = run(fixed={"price": 3})
    opening = opening_of(results._run)
    assert rows_of(opening.job) == {"Price": ("3 EUR/kWh", "given"), "Saved": ("10 kWh/yr", "computed")}
    decision = {label: cells[0] for label, cells in rows_of(opening.decision).items()}
    assert decision.items() >= {"Verdict": "Build this", "Area": "10 m²", "Capital cost": "150 EUR"}.items()
    assert decision.items() >= {"Net saving": "15 EUR/yr", "Payback": "5 years", "Carbon saving": "2 t/yr"}.items()
    text = str(results.sheets())
    assert re.search(r"Annual gain +15 EUR/yr", text) and "-15" not in text


def test_a_negative_running_cost_is_a_gain_in_a_trial_and_in_its_breakdown():
    def compute(x, climate):
        income, upkeep = -3 * x["area"], 0.5 * x["area"]
        return RECOVERY.compute(x, climate) | {"income": income, "upkeep": upkeep, "running_cost": income + upkeep}

    parts = [Output(name, "EUR/yr", part_of="running_cost") for name in ("income", "upkeep")]
    model = replace(RECOVERY, compute=compute, outputs=(*RECOVERY.outputs, *parts, Output("running_cost", "EUR/yr")))
    study = Study.load({"model": model, "minimize": ["running_cost"], "pick": "running_cost"})
    results = study.run(workers=1)
    assert re.search(r"Total +25 gain", str(results.sheets()))
    larger = Study.load({"model": model}, fixed={"area": 12}).evaluate()
    trial = Trial(results._run.study, larger, {}, [], None)
    pick = results._run.sized[0].sheet.design
    assert trial.tiles(pick)[0] == ("Running cost", "30", "EUR/yr gain", "+5 against the pick")


def test_seven_sites_each_have_a_verdict_and_a_saving(seven):
    opening = opening_of(seven._run)
    assert opening.decision.headers[1:] == (
        "Verdict",
        "Area (m²)",
        "Capital cost (EUR)",
        "Net saving (EUR/yr)",
        "Payback (years)",
        "Carbon saving (t/yr)",
    )
    assert rows_of(opening.decision)["-10 °C"] == ("Build this", "10", "150", "15", "5", "3")
    assert rows_of(opening.decision)["15 °C"] == ("Build nothing", "", "", "", "", "")
    assert opening.verdict.endswith('"Build nothing" for 10 °C and 15 °C.')
    assert opening.decision in seven.summary().blocks and opening.decision in seven.sheets().blocks


def test_a_sentence_stands_once_with_the_range_of_its_figures(seven):
    assert opening_of(seven._run).lists["Before ordering"] == ["Confirm 10 to 30 kWh/yr at price."]
    text = str(seven.sheets())
    assert text.count("was chosen for") == 1
    assert "Confirm 15 kWh/yr" in text


def test_the_date_is_stored_and_changes_no_table(tmp_path):
    today = run()._run
    assert today.date == datetime.date.today()
    for name, stored in {"new": today, "old": replace(today, date=datetime.date(2020, 3, 1))}.items():
        Results(stored).save(tmp_path / name)
    assert "(1 March 2020)" in str(Results.load(tmp_path / "old").summary())
    for name in ("front.csv", "sizing.csv"):
        assert (tmp_path / "new" / name).read_bytes() == (tmp_path / "old" / name).read_bytes()


def test_a_sensitivity_names_the_part_that_changes():
    """The twin wall costs 3 a year and saves 2 × price, so it wins above a price of 1.5."""
    study = {"vary": {"area": [10], "casing": ["plain", "twin-wall"]}, "uncertain": {"price": [1.2, 4]}}
    results = run(study | {"baseline": {"area": 0}, "fixed": {"price": 1.3}, "reliability": 0})
    table = sensitivity_section(results._run.study, results.sensitivity(workers=1)).tables[0]
    assert ("Price", "4 EUR/kWh", "Casing: plain → twin wall", "5 EUR/yr") in table.rows


def test_a_family_rates_its_heaters_in_stock_sizes():
    study = {"model": "digester", "vary": {"heat_recovery": [0.5]}, "reliability": 0, "withstand": []}
    results = Study.load(study, climates=[-10, -9, -8, -7]).run(workers=1)
    needed, stock = results.sizing["heater_power"], product("digester").input("heater_power").stock
    assert needed.nunique() == 4
    ratings = [variant.inputs["heater_power"] for variant in results.family(0.0001, workers=1).variants]
    assert ratings and set(ratings) <= {min(size for size in stock if size >= power) for power in needed}
    assert len(ratings) < 4


def test_the_comparison_is_a_page_with_payback_and_net_present_value(here):
    before, after = (run({"vary": {"area": [10, 30]}, "fixed": {"price": price}}) for price in (2, 8))
    before.save("before"), after.save("after")
    difference = before.diff(after)
    (returns,) = (move["returns"] for move in json.loads(json.dumps(difference.to_dict()))["climates"])
    flows = {"before": (150, 20), "after": (350, 120), "kept": (150, 80), "change": (200, 40)}
    for name, (capital, saving) in flows.items():
        assert returns[name]["payback_years"] == pytest.approx(capital / saving)
        assert returns[name]["npv"] == pytest.approx(npf.npv(0.05, [-capital, *[saving] * 15]))
    words = " ".join(re.sub(r"<[^>]*>", " ", difference.write_report("a.html").read_text("utf-8")).split())
    assert "Price 2 EUR/kWh 8 EUR/kWh" in words and "Payback 7.5 years 2.9 years 1.9 years" in words
    assert "Net present value against the earlier design 215 EUR" in words
    with pytest.raises(InputError, match="overwrite"):
        difference.write_report("a.html")
    assert heatfront("diff before after --out b.html").exit_code == 0
    assert "Net present value" in (here / "b.html").read_text("utf-8")


def test_the_heaters_sheet_has_labels_in_place_of_code_names():
    results = Study.load("storage-heater", vary={"inner_thickness": [44]}, reliability=0, profile="none").run(workers=1)
    text = str(results.sheets())
    assert "Price of Microtherm" in text
    assert not re.search("carbon_price|fresh samples|binds|Not used here", text)


def test_a_family_counts_the_same_hardware_once():
    results = run({"compare": {"price": [3, 4]}})
    assert "Build one design. Variants A and B have the same hardware." in str(results.summary(results.family()))


def test_the_job_does_not_call_a_feed_from_the_substrates_a_default():
    study = {"model": "digester", "substrates": [{"name": "pig-slurry", "rate": 30}], "vary": {}, "reliability": 0}
    job = rows_of(opening_of(Study.load(study).run(workers=1)._run).job)
    assert (job["Feed rate"][1], job["Heat price"][1]) == ("computed", "default")


def test_a_given_design_temperature_is_called_given_and_is_not_asked_for(tmp_path):
    months = tmp_path / "months.csv"
    months.write_text("month,temperature\n" + "".join(f"{month},{12 - abs(month - 7)}\n" for month in range(1, 13)))
    study = {"model": "insulation", "vary": {"thickness": [80]}, "reliability": 0, "withstand": [2050]}
    for climate, origin in [
        ({"station": "warsaw"}, "computed"),
        ({"station": "warsaw", "design_temperature": -20}, "given"),
        ({"file": str(months)}, "computed"),
        ({"file": str(months), "design_temperature": -8}, "given"),
    ]:
        opening = opening_of(Study.load(study | {"climates": [climate]}).size(workers=1)._run)
        conditions = " ".join(opening.lists["Conditions"])
        assert rows_of(opening.job)["Design outdoor temperature"][1] == origin
        assert ("national code" in conditions) == (origin == "computed")
        assert "also keeps its limits in 2050" in conditions


def test_a_near_tie_is_called_one_and_names_a_few_conditions():
    clear = run(fixed={"price": 3})._run
    (outcome,) = clear.outcomes
    assert "near tie" not in opening_of(clear).verdict
    turns = itertools.product(("area", "price", "lifetime"), (1, 3))
    many = [Condition(input=name, value=2, break_even=turn, given=False, verdict="nothing") for name, turn in turns]
    close = [Condition(input="price", value=3, break_even=2.9, given=True, verdict="nothing")]
    for conditions, rows in ((many, 4), (close, 1)):
        sheet = outcome.sheet.model_copy(update={"conditions": conditions})
        opening = opening_of(clear, outcome.model_copy(update={"sheet": sheet}))
        assert 'near tie with "Build nothing"' in opening.verdict
        assert (len(opening.break_even.rows), bool(opening.break_even.note)) == (rows, rows < len(conditions))


def test_a_price_that_one_line_uses_is_not_called_unused():
    study = {"model": "insulation", "vary": {"thickness": [80]}, "reliability": 0, "fixed": {"fuel_price": 0.06}}
    cold, hot = ({"name": name, "process_temperature": value} for name, value in (("Chilled", 6), ("Steam", 180)))
    for lines, noted in (([cold, hot], False), ([cold], True)):
        results = Study.load(study | {"lines": lines}, climates=10).size(workers=1)
        assert ("fuel_price plays no part" in str(results.summary())) == noted
        assert ("fuel_price plays no part" in " ".join(results.warnings)) == noted


def test_the_default_of_us_units_is_not_called_given():
    study = Study.load("insulation", climates=10, unit_system="US", reliability=0, evaluations=20)
    assert "Sold in" not in rows_of(opening_of(study.size(workers=1)._run).job)


def test_an_unheated_digesters_job_names_no_heat_source():
    study = {"model": "digester", "vary": {}, "reliability": 0, "withstand": [], "climates": [25]}
    for fixed, named in (({}, True), ({"heater_power": 0, "retention_time": 90}, False)):
        sized = Study.load(study, fixed=fixed).size(workers=1)._run
        assert sized.sized and ("Heat source" in rows_of(opening_of(sized).job)) == named
