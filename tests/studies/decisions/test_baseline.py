"""The verdict and the cash flow against a baseline."""

import re
from dataclasses import replace

import numpy as np
import numpy_financial as npf
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heatfront.models import Input, InputError, Model, Output
from heatfront.models.economics.cash_flow import discounted_payback, internal_rate
from heatfront.models.economics.items import Charge, CostItem, Costs
from heatfront.studies import Study

COSTS = Costs(
    (CostItem("lagging_cost", "", (Charge("quote"),)), CostItem("bill", "", (Charge("price", "bought"),), yearly=True)),
    interest=5,
    lifetime=12,
    upkeep=2,
)


def lagging(x, climate):
    loss = 1000 / (1 + x["thickness"] / 20)
    return {"loss": loss} | COSTS.compute({**x, "quote": 500 + 10 * x["thickness"], "bought": loss - x["credit"]})


LAGGING = Model(
    name="lagging",
    compute=lagging,
    uses_climate=False,
    seconds_per_design=1e-6,
    inputs=(
        Input("thickness", "mm", 0, low=0, high=500, role="hardware"),
        Input("price", "EUR/kWh", 0.5),
        Input("credit", "kWh/yr", 0),
        *COSTS.inputs,
    ),
    outputs=(Output("loss", "kWh/yr"), *COSTS.outputs),
)
STUDY = {"model": LAGGING, "minimize": "annual_cost", "vary": {"thickness": [60, 80]}, "baseline": {"thickness": 20}}


def sized(**changes):
    results = Study.load(STUDY | changes).run()
    return results.outcomes["lagging"].sheet, str(results.sheets())


def test_the_cash_flow_matches_numpy_financial():
    sums = [{"year": 0, "amount": "100 EUR", "name": "grant"}, {"year": 6, "amount": -50}]
    sheet, text = sized(cash_flow={"escalation": "3 %", "lump_sums": sums})
    flows = np.r_[-400 + 100, 125 * 1.03 ** np.arange(12) - 0.02 * 400] - 50 * (np.arange(13) == 6)
    assert sheet.design.inputs["thickness"] == 60
    assert [year.net for year in sheet.baseline.cash_flow] == pytest.approx(flows)
    assert sheet.baseline.npv == pytest.approx(npf.npv(0.05, flows))
    assert sheet.baseline.irr == pytest.approx(npf.irr(flows))
    assert "Discounted balance" in text


def test_with_level_flows_the_present_value_is_the_annual_saving_capitalised():
    versus = sized()[0].baseline
    assert versus.npv == pytest.approx(npf.pv(0.05, 12, -versus.saving))
    assert versus.discounted_payback_years == pytest.approx(npf.nper(0.05, 117, -400), abs=0.02)


@given(st.lists(st.integers(-1000, 1000), min_size=2, max_size=12))
def test_a_rate_of_return_is_a_root_that_agrees_with_the_present_value(flows):
    rate, value = internal_rate(np.array(flows, float), 0.05), npf.npv(0.05, flows)
    if rate is not None:
        assert abs(npf.npv(rate, flows)) <= 1e-6 * npf.npv(rate, np.abs(flows))
        assert abs(value) < 1e-2 or (rate > 0.05) == (value > 0)
    if flows[0] < 0 <= min(flows[1:]) and max(flows) > 0:
        assert rate == pytest.approx(npf.irr(flows), abs=1e-6)


def test_a_cost_of_removal_does_not_make_the_rate_of_return_negative():
    """Of this cash flow's two rates, numpy-financial returns the negative one."""
    versus = sized(fixed={"price": 2}, cash_flow={"lump_sums": [{"year": 12, "amount": -800}]})[0].baseline
    flows = [year.net for year in versus.cash_flow]
    assert npf.irr(flows) < 0 < versus.npv
    assert versus.irr > 0.5 and npf.npv(versus.irr, flows) == pytest.approx(0, abs=1e-6)


def test_the_sheet_says_why_there_is_no_rate_of_return():
    sheet, text = sized(cash_flow={"lump_sums": [{"year": 0, "amount": 500}]})
    assert sheet.baseline.irr is None
    assert "no internal rate of return, because it pays at any higher interest" in text


def test_there_is_one_answer_on_payback_under_escalation():
    """At today's price it would take 400 / (37.5 - 8) = 13.6 years, and it lasts 12."""
    sheet, text = sized(fixed={"price": 0.15}, cash_flow={"escalation": "10 %"})
    balance = np.cumsum([-400, *(37.5 * 1.1 ** np.arange(12) - 8)])
    assert sheet.baseline.payback_years == pytest.approx(np.interp(0, balance, np.arange(13)))
    assert sheet.verdict == "build" and sheet.baseline.discounted_payback_years < 12
    assert re.search(r"Payback +8\.5 years", text)


def test_a_payback_that_is_lost_again_does_not_count():
    assert discounted_payback(np.array([-100.0, 150, -100, 100]), 0) == 2.5
    assert discounted_payback(np.array([-100.0, 10]), 0) is None


def test_a_baseline_that_is_paid_for_is_kept_unless_the_whole_new_price_pays():
    assert sized()[0].verdict == "build"
    sheet, text = sized(cash_flow={"sunk": True})
    assert (sheet.verdict, sheet.baseline.extra_capital) == ("keep", 1100)
    assert text.splitlines()[1].startswith("Keep what you have")


@pytest.mark.parametrize(
    ("price", "verdict", "opening"), [(0.5, "build", "Build this"), (0, "nothing", "Build nothing")]
)
def test_against_building_nothing(price, verdict, opening):
    sheet, text = sized(baseline="nothing", fixed={"credit": 1000, "price": price})
    assert sheet.verdict == verdict
    assert sheet.baseline.saving == -sheet.design.outputs["annual_cost"]
    assert text.splitlines()[1].startswith(opening)


def test_a_design_that_is_not_to_be_built_gets_no_advice():
    narrow = {"vary": {"thickness": {"from": 80, "to": 90}}}
    assert "A wider range" in sized(**narrow)[1]
    text = sized(**narrow, cash_flow={"sunk": True})[1]
    assert "A wider range" not in text
    assert "Before ordering" not in text


def test_a_payback_beyond_the_lifetime_is_none():
    assert "not in its life" in sized(fixed={"price": 0.2}, cash_flow={"sunk": True})[1]


def test_no_saving_is_claimed_against_an_infeasible_baseline():
    sheet, text = sized(constraints=["loss <= 300"])
    assert (sheet.baseline.saving, sheet.baseline.npv, sheet.baseline.payback_years) == (None, None, None)
    assert "depend on a saving against your present design" in text and re.search(r"Thickness .* 20 mm", text)


def test_the_baseline_is_sized_for_the_duty():
    model = replace(
        LAGGING, designs={"usual": {}}, baseline="usual", size_baseline=lambda x, *_: {"thickness": 40 * x["price"]}
    )
    assert sized(model=model, baseline=None, fixed={"price": 0.75})[0].baseline.design.inputs["thickness"] == 30


@pytest.mark.parametrize(
    ("table", "words"),
    [({"lump_sums": [{"amount": 5}]}, "year is missing"), ({"escalaton": 2}, "Did you mean 'escalation'")],
)
def test_bad_input(table, words):
    with pytest.raises(InputError, match=words):
        Study.load(STUDY | {"cash_flow": table})


def test_a_heater_whose_store_cannot_pay_is_not_advised():
    results = Study.load("storage-heater", fixed={"night_price": 0.3, "day_price": 0.3}, vary={}, reliability=0).run()
    assert str(results.sheets()).splitlines()[1].startswith("Build nothing: the tariff has no cheaper hours")
    assert not results.to_dict()["climates"][0]["extrapolated"]


def sheet_of(product, **options):
    """In the typical year alone. test_years.py has the baseline in other years."""
    results = Study.load(product, evaluations=300, withstand=[], **options).run(workers=1)
    (outcome,) = results.outcomes.values()
    return outcome.sheet, str(results.sheets())


@pytest.mark.parametrize(
    ("product", "held"),
    [("glycol-loop", {"supply_temperature": 45, "temperature_drop": 10}), ("storage-heater", {"heaters": 2})],
)
def test_the_conventional_design_works_to_the_settings_that_the_study_fixes(product, held):
    baseline = sheet_of(product, fixed=held, reliability=0)[0].baseline.design
    assert baseline.feasible
    assert {name: baseline.inputs[name] for name in held} == held


@pytest.mark.parametrize(
    ("product", "column", "sizes"),
    [
        ("digester", "wall_insulation", (100, 150)),
        ("storage-heater", "inner_thickness", (36, 44)),
        ("heat-pipe-exchanger", "pipe_diameter", (18, 22)),
        ("glycol-loop", "pump_head", (6, 8)),
    ],
)
def test_every_product_is_sized_from_a_catalogue(product, column, sizes, small_budgets):
    parts = [{"name": f"size {size}", column: size} for size in sizes]
    sheet, _ = sheet_of(product, catalogues={"part": parts}, reliability=0)
    assert sheet.design.inputs["part"] == f"size {sheet.design.inputs[column]:g}"
    assert sheet.baseline.design.feasible


OLD_TANK = {"tank": "existing", "existing_diameter": 16, "existing_height": 6, "feed_rate": 30, "old_condition": "wet"}
OLD_TANK |= {"old_wall_insulation": 50, "old_roof_insulation": 50}


def test_a_retrofit_is_credited_with_the_heat_recovery_that_it_pays_for():
    as_it_is = Study.load("digester", fixed=OLD_TANK).evaluate(wall_insulation=0, roof_insulation=0)
    sheet, text = sheet_of("digester", fixed=OLD_TANK | {"heat_recovery": 0.5})
    assert sheet.baseline.saving == pytest.approx(as_it_is.outputs["annual_cost"] - sheet.design.outputs["annual_cost"])
    assert "against what stands now" in text and re.search(r"Heat recovery +0\.5 +0\s", text)
    assert "Recover heat from the digestate" in text
    standing, _ = sheet_of("digester", fixed=OLD_TANK | {"heat_recovery": 0.5, "recovery_price": 0})
    assert standing.baseline.design.inputs["heat_recovery"] == 0.5


def test_doing_nothing_is_not_a_design_to_build():
    sheet, text = sheet_of("digester", fixed=OLD_TANK | {"heat_price": 0.001})
    assert (sheet.verdict, sheet.baseline.saving) == ("keep", 0)
    assert "Keep what you have: no design in this study pays for itself" in text


def test_the_verdict_says_when_only_a_design_with_a_caution_pays():
    sheet, text = sheet_of("digester", fixed=OLD_TANK | {"stripping_price": 2000, "heat_recovery": 0})
    assert sheet.verdict == "keep" and sheet.nominal.inputs["wall_insulation"] > 0
    assert "no design in this study that is reliable and free of cautions pays" in text
    assert "carries this caution: new insulation over wet" in text and "held here to avoid a caution" in text


LIDDED = {"roof": "solid", "heat_recovery": 0}


def test_a_cheaper_conventional_design_does_not_win_with_a_wall_that_is_too_thin():
    sheet, text = sheet_of("digester", fixed=LIDDED | {"concrete_thickness": 230})
    assert sheet.verdict == "build" and sheet.baseline.saving < 0 and not sheet.design.warnings
    assert "It carries this caution: the wall is thinner than its hoop force calls for." in text


def test_a_cheaper_baseline_that_is_over_the_budget_is_said_to_be():
    _, text = sheet_of("digester", fixed=LIDDED, pick="annual_cost where capital_cost <= 229000", reliability=0.95)
    assert "The baseline would be better, but it is outside the pick's own limits." in text


def test_the_price_of_avoiding_a_caution_is_that_of_the_pick_that_it_advises():
    results = Study.load("digester", fixed=OLD_TANK, reliability=0, evaluations=300).run(workers=1)
    (remark,) = (each for each in results.outcomes["kyiv"].sheet.remarks if "avoids" in each)
    advised = results.repick(remark.split('"')[1]).sizing["annual_cost"].item()
    stated = float(re.search(r"differs by ([\d.]+)", remark)[1])
    assert stated == pytest.approx(advised - results.sizing["annual_cost"].item(), rel=0.05)


def test_a_design_margin_is_marked():
    _, text = sheet_of("glycol-loop", reliability=0, unit_system="US")
    rows = {line.split("  ")[0]: line for line in text.splitlines()}
    assert "design margin" in rows["Highest velocity"] and "design margin" not in rows["Pump head used"]


OWNED = {"cash_flow": {"sunk": True}}


def test_the_loop_that_is_owned_is_tuned_with_the_picks_margin_and_kept():
    sizes = {"main_bore": 26, "branch_bore": 16, "main_insulation": 20, "pump_head": 4, "boiler_flux": 40}
    sheet, _ = sheet_of({"model": "glycol-loop", "baseline": sizes} | OWNED)
    assert sheet.verdict == "keep" and sheet.baseline.reliability > 0.93


def test_a_boiler_is_not_run_at_a_heat_pumps_temperatures():
    study = {"model": "glycol-loop", "fixed": {"heat_source": "heat-pump"}, "baseline": {"heat_source": "boiler"}}
    boiler = sheet_of(study | OWNED, reliability=0)[0].baseline.design
    assert boiler.feasible and boiler.inputs["temperature_drop"] > 15


def test_an_owner_is_not_given_more_heaters():
    study = {"model": "storage-heater", "fixed": {"heat_loss_coefficient": 80}, "baseline": {"core_mass": 110}}
    assert sheet_of(study | OWNED, reliability=0)[0].baseline.design.inputs["heaters"] == 1
    sheet, text = sheet_of(study, reliability=0)
    assert re.search(rf"Heaters in the room, set on site +\d +{sheet.baseline.design.inputs['heaters']:g}\s", text)


def test_a_layer_that_the_study_leaves_at_its_default_is_named():
    study = {"model": "digester", "vary": {"wall_insulation": [50, 100]}}
    _, text = sheet_of(study | {"baseline": {"wall_insulation": 50}}, reliability=0)
    assert re.search(r"Wall insulation +100 mm +50 mm", text) and re.search(r"Roof insulation +100 mm +100 mm", text)


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ({"model": "heat-pipe-exchanger", "baseline": "economiser"}, "not like for like: the baseline also differs in"),
        ({"model": "digester", "catalogues": {"board": [{"name": "A", "lifetime": 10}]}}, "also differs in lifetime"),
        ({"model": "digester", "cash_flow": {"lump_sums": [{"year": 25, "amount": -9}]}}, "life is left out"),
        (
            {"model": "digester", "substrates": [{"name": "pig-slurry", "rate": 30}], "fixed": {"substrate_price": 5}},
            "5 EUR/t of the whole mix, in place of these prices",
        ),
    ],
)
def test_the_sheet_says_what_its_comparison_rests_on(study, words, small_budgets):
    assert words in sheet_of(study, reliability=0)[1]


@pytest.mark.parametrize("baseline", [None, "nothing"])
@pytest.mark.parametrize(
    ("product", "vary"),
    [
        ("digester", {"wall_insulation": [100, 150]}),
        ("storage-heater", {"inner_thickness": [36, 44]}),
        ("heat-pipe-exchanger", {"rows": [10, 12]}),
        ("glycol-loop", {"branches": [4, 5]}),
    ],
)
def test_every_product_has_a_sheet_with_its_own_variables(product, vary, baseline):
    study = {"model": product, "vary": vary} | OWNED | ({"baseline": baseline} if baseline else {})
    sheet, text = sheet_of(study, reliability=0)
    assert sheet.baseline.design.feasible and "like for like" not in text


def shed(thickness=0.0, interest_rate=0.05, lifetime=15):
    capital, bill = 10 * thickness, 400 / (1 + thickness / 20)
    return {"capital_cost": capital, "annual_capital": 0.1 * capital, "annual_cost": 0.1 * capital + bill}


OWN = {"minimize": "annual_cost", "vary": {"thickness": [60]}, "baseline": {"thickness": 20}}


@pytest.mark.parametrize("rate", [0.05, 5])
def test_an_interest_rate_with_no_unit_is_a_share_or_in_per_cent(rate):
    sheet, text = sheet_of(OWN | {"model": shed, "fixed": {"interest_rate": rate}, "cash_flow": {"escalation": 1e-9}})
    assert sheet.baseline.npv == pytest.approx(npf.npv(0.05, [-400, *[100] * 15]))
    assert "The discount rate is 5 % a year" in text


def test_a_cash_flow_that_the_model_cannot_have_is_refused():
    def model(thickness=0.0):
        return {name: value for name, value in shed(thickness).items() if name != "annual_capital"}

    with pytest.raises(InputError, match=r"\[cash_flow\] needs annual_capital of the model"):
        sheet_of(OWN | OWNED | {"model": model})


@pytest.mark.parametrize(("unit", "currency", "converted"), [("KES", "KES", False), ("EUR", "USD", True)])
def test_an_exchange_rate_is_stated_just_where_it_is_used(unit, currency, converted):
    units = {"capital_cost": unit, "annual_cost": f"{unit}/yr", "annual_capital": f"{unit}/yr"}
    _, text = sheet_of(OWN | {"model": shed, "units": units}, currency=currency)
    assert ("for 1 EUR" in text) == converted
