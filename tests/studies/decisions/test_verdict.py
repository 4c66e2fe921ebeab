"""The sheet, diff, sensitivity, families and figures give one verdict."""

import json
import re
import shlex
from dataclasses import replace

import numpy as np
import pytest

from heatfront.models import Caution, DefaultStudy, Input, Limit, Model, Output, product, product_names
from heatfront.studies import Results, Study


def recovery(x, climate):
    saved = (20 - climate.mean) * x["area"] / (10 + x["area"])
    capital = 50 + 10 * x["area"] + 20 * x["deck"]
    return {
        "saved": saved,
        "cooling": 2 - x["deck"],
        "capital_cost": capital,
        "annual_capital": 0.1 * capital,
        "annual_cost": 0.1 * capital - x["price"] * saved - x["deck_gain"] * x["deck"],
    }


# With 10 m² it costs 15 a year, and saves price × (20 - outdoor) / 2.
RECOVERY = Model(
    name="recovery",
    compute=recovery,
    seconds_per_design=1e-6,
    inputs=(
        Input("area", "m²", 10, low=0, high=100, role="hardware"),
        Input("deck", "mm", 0, low=0, high=5, role="hardware"),
        Input("price", "EUR/kWh", 2, low=0, high=100),
        Input("deck_gain", "", 0),
    ),
    outputs=(
        Output("saved"),
        Output("cooling"),
        Output("capital_cost", "EUR"),
        Output("annual_capital", "EUR/yr"),
        Output("annual_cost", "EUR/yr"),
    ),
    baseline="nothing",
    study=DefaultStudy(
        vary={"area": (5, 10, 20)}, minimize=("capital_cost",), maximize=("saved",), pick="annual_cost", climates=("0",)
    ),
)


def run(study=(), **options):
    return Study.load({"model": RECOVERY, **dict(study)}, **options).run(workers=1)


def sheet_of(results):
    (outcome,) = results.outcomes.values()
    return outcome.sheet


def test_diff_counts_a_loss_against_building_nothing():
    dear, cheap = run(), run(fixed={"price": 1})
    (move,) = dear.diff(cheap).climates.values()
    assert (move.verdict_before, move.verdict_after, move.cost_of_keeping) == ("build", "nothing", pytest.approx(5))
    text = str(dear.diff(cheap).summary())
    assert 'the verdict becomes "Build nothing". Keeping the earlier design loses 5 EUR/yr' in text
    (back,) = cheap.diff(dear).climates.values()
    assert back.cost_of_keeping == pytest.approx(5)
    assert 'the verdict is still "Build nothing"' in str(cheap.diff(run(fixed={"price": 0.5})).summary())


@pytest.mark.parametrize(
    ("price", "words", "regrets"),
    [(2, '1 EUR/kWh +The verdict becomes "Build nothing" +5 EUR', (5, 0)), (1, '3 EUR/kWh .*"Build this"', (0, 15))],
)
def test_sensitivity_finds_where_the_verdict_changes(price, words, regrets):
    results = run({"uncertain": {"price": {"from": 1, "to": 3}}, "search": {"samples": 16}}, fixed={"price": price})
    sensitivity = results.sensitivity()
    (shift,) = sensitivity.climates[0].decision
    assert (shift.low.verdict, shift.high.verdict) == ("nothing", "build")
    assert (shift.low.regret, shift.high.regret) == pytest.approx(regrets)
    assert re.search(words, str(results.summary(sensitivity)))


def test_a_family_and_the_figures_leave_out_a_site_where_nothing_pays():
    results = run(climates=[0, 15])
    family = results.family(0.5)
    assert [variant.climates for variant in family.variants] == [["0 °C"]]
    assert family.left_out["15 °C"].startswith("Build nothing")
    labels = [text.get_text() for text in results.plot_front().get_legend().get_texts()]
    assert "Best found, but not worth building" in labels
    alone = [text.get_text() for text in run(climates=[15]).plot_front().get_legend().get_texts()]
    assert not any(label.startswith("To build") for label in alone)


def test_a_variant_within_the_tolerance_must_still_pay_at_each_site():
    """At 4.5 °C only 5 and 10 m² pay, and at -40 °C only 20 m² is within half of the best."""
    results = run(climates=[4.5, -40], vary={"area": [5, 20]})
    sites = [site for variant in results.family(1).variants for site in variant.sites]
    assert all(site.saving > 0 and site.verdict == "build" for site in sites)
    assert len(sites) == 2


def test_a_family_says_why_it_beats_a_pick_that_broke_a_tie():
    def compute(x, climate):
        return {"annual_cost": 100 + 0.04 * (x["size"] - 10) ** 2 + 0 * climate.mean, "volume": x["size"]}

    model = Model(
        name="flat",
        compute=compute,
        seconds_per_design=1e-6,
        inputs=(Input("size", low=1, high=20, role="hardware"),),
        outputs=(Output("annual_cost"), Output("volume")),
        study=DefaultStudy(
            vary={"size": (6, 10)}, minimize=("volume", "annual_cost"), pick="annual_cost", reliability=0.95
        ),
    )
    results = run({"model": model}, climates=[0, 5])
    assert "beats the data sheet's pick by up to 0.64. That pick gives up" in str(results.summary(results.family()))


def test_a_baseline_to_keep_is_printed_whole_and_its_command_rates_it():
    model = replace(
        RECOVERY,
        designs={"usual": {"area": 10}},
        baseline="usual",
        size_baseline=lambda *_: {"deck": 1.2345},
        limits=(Limit("cooling", "<=", 2),),
    )
    results = run({"model": model}, fixed={"deck_gain": 5})
    text = str(results.sheets())
    assert re.search(r"Verdict +Keep .*\nArea +10 m² .*\nDeck +1\.2345 mm", text)
    command = shlex.split(re.search("To rate the design to keep: (.*)", text)[1])
    assert {"area=10", "deck=1.2345"} <= set(command)


def test_a_conventional_design_that_was_sized_for_another_duty_is_not_free_to_keep():
    """The trade builds 10 m² at a price of 2, and 20 m² at 5. At 5 they cost -35 and -41.67 a year."""

    def size_baseline(inputs, *_):
        return {"area": 10 if inputs["price"] < 3 else 20}

    model = replace(RECOVERY, designs={"usual": {}}, baseline="usual", size_baseline=size_baseline)
    study = {"model": model, "vary": {"area": [1, 2]}, "uncertain": {"price": {"from": 2, "to": 5}}}
    before, after = run(study), run(study, fixed={"price": 5})
    (move,) = before.diff(after).climates.values()
    end = before.sensitivity().climates[0].decision[0].high
    assert move.verdict_before == move.verdict_after == end.verdict == "keep"
    assert (move.cost_of_keeping, end.regret) == pytest.approx((20 / 3, 20 / 3))


def test_a_baseline_changes_only_what_it_names():
    """A deck costs 2 a year and gains 3. The baseline must not also fall back to the default area."""
    study = {"baseline": {"deck": 0}, "vary": {"area": [5, 20], "deck": [0, 1]}}
    results = run(study, fixed={"deck_gain": 3, "price": 5})
    assert sheet_of(results).baseline.saving == pytest.approx(1)
    assert "takes the pick's area" in str(results.sheets())
    assert "takes the default area" in str(run(study | {"cash_flow": {"sunk": True}}).sheets())


def test_the_verdict_rests_on_a_cautions_name():
    def compute(x, climate):
        return recovery(x, climate) | {"mild": x["area"] > 0, "useless": x["area"] < 0}

    cautions = (Caution("mild", "Take care."), Caution("useless", "Take care.", futile=True))
    sheet = sheet_of(run({"model": replace(RECOVERY, compute=compute, cautions=cautions)}))
    assert (sheet.design.cautions, sheet.verdict) == (["mild"], "build")


def test_a_design_that_pays_but_carries_a_caution_is_named():
    """At a price of 2, 1 m² loses 6 - 40 / 11 a year, and 10 m² gain 20 - 15."""

    def compute(x, climate):
        return recovery(x, climate) | {"untested": x["area"] > 7}

    model = replace(RECOVERY, compute=compute, cautions=(Caution("untested", "The area is beyond the data."),))
    study = {"model": model, "vary": {"area": [1, 10]}, "uncertain": {"deck_gain": [0, 1]}, "reliability": 0.95}
    text = " ".join(str(run(study).sheets()).split())
    assert "Build nothing: no design in this study that is reliable and free of cautions pays" in text
    assert "(area 10 m²) would save 5 EUR/yr, but it carries a caution" in text
    assert "would save" not in str(run(study, fixed={"price": 1}).sheets())


def test_a_pick_within_its_own_limit_does_not_speak_for_all_designs():
    results = run({"vary": {"area": [1, 10]}}, pick="annual_cost where capital_cost <= 100")
    assert "Build nothing: the design that was chosen does not pay" in str(results.sheets())


def test_a_folder_of_an_earlier_release_keeps_its_nominal_pick_and_its_cautions(tmp_path):
    """Such a folder has no key for a reliability of 0, and only the texts of its cautions."""
    fixed = {"temperature": 45}
    Study.load("digester", vary={"wall_insulation": [100, 150]}, fixed=fixed, reliability=0).run(tmp_path, workers=1)
    written, file = Results.load(tmp_path), tmp_path / "run.json"
    stored = json.loads(file.read_bytes())
    del stored["study"]["reliability"]
    assert stored["climates"][0]["sheet"]["design"].pop("cautions")
    file.write_text(json.dumps(stored), encoding="utf-8")
    opened = Results.load(tmp_path)
    assert opened.outcomes == written.outcomes
    assert str(opened.summary()) == str(written.summary())


def weightiest_input(name, sheet):
    """The price with the largest share of the cost or, for a product without prices, its first uncertain input."""
    if sheet.prices:
        return max(sheet.prices, key=lambda key: abs(sheet.prices[key]))
    return next(each.name for each in product(name).inputs if each.spread and each.name not in sheet.unused)


@pytest.mark.parametrize("name", product_names())
def test_the_sheet_diff_sensitivity_and_family_agree(name):
    """Each study is small enough to enumerate, so that two searches of it cannot differ by chance."""
    rng = np.random.default_rng([0, *name.encode()])
    base, default = {"model": name, "reliability": 0}, product(name).study
    if default.pick == "knee":  # a family needs one measure
        base["pick"] = default.minimize[0]
    if product(name).uses_climate:
        base["climates"] = [str(rng.choice(["kyiv", "oslo", "london", "madrid", "warsaw"]))]
    first = sheet_of(Study.load(base, evaluations=300).run(workers=1))
    design = {leeway.name: first.design.inputs[leeway.name] for leeway in first.leeway}
    ranges = [leeway for leeway in first.leeway if leeway.low != leeway.high] or first.leeway
    varied = ranges[rng.integers(len(ranges))]
    vary = {key: [value] for key, value in design.items()}
    vary[varied.name] = sorted({design[varied.name], varied.low, varied.high} - {None})
    price = weightiest_input(name, first)
    shares = ([0.1, 0.7, 2], [0.4, 1.4, 4]) if first.prices else ([0.9, 1, 1.02], [0.98, 1, 1.1])
    low, middle, high = (float(f"{first.design.values[price] * share:.3g}") for share in rng.uniform(*shares))
    study = base | {"vary": vary, "uncertain": {price: {"from": low, "to": high}}, "search": {"samples": 16}}
    runs = {value: Study.load(study, fixed={price: value}).run(workers=1) for value in (low, middle, high)}
    verdicts = {value: sheet.verdict for value, results in runs.items() if (sheet := sheet_of(results))}

    (climate,) = runs[middle].sensitivity().climates
    assert climate.verdict == verdicts[middle]
    for end in (climate.decision[0].low, climate.decision[0].high):
        if end.value not in verdicts:
            assert end.design is None
            continue
        (move,) = runs[middle].diff(runs[end.value]).climates.values()
        assert end.verdict == move.verdict_after == verdicts[end.value]
        if end.verdict != climate.verdict:
            assert end.regret == (move.cost_of_keeping and pytest.approx(move.cost_of_keeping, rel=0.02))
        family = runs[end.value].family()
        served = [site.verdict for variant in family.variants for site in variant.sites]
        assert served == (["build"] if end.verdict == "build" else [])


@pytest.mark.parametrize(
    ("name", "fixed"),
    [
        *((name, {}) for name in product_names() if product(name).size_baseline),
        ("digester", {"roof": "double-membrane", "temperature": 53, "feed_rate": 15}),
    ],
)
def test_the_search_may_use_whatever_the_baseline_may(name, fixed):
    sheet = sheet_of(Study.load(name, fixed=fixed, reliability=0, withstand=[], evaluations=200).run(workers=1))
    versus, model = sheet.baseline, product(name)
    searched = {*(leeway.name for leeway in sheet.leeway), *model.derived, *fixed, *versus.unused}
    hardware = [key for key in versus.given if model.input(key).role == "hardware" and key not in searched]
    assert [key for key in hardware if versus.design.inputs[key] != sheet.design.inputs[key]] == []
