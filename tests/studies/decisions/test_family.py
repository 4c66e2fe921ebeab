import itertools
import os
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from command_line import heatfront, heatfront_json, start
from heatfront.models import Climate, InputError, product
from heatfront.optimizer.analysis.set_cover import cheapest_of_fewest
from heatfront.studies import Study
from heatfront.studies.presentation.text.sections import family_section
from toy_wall import WALL, annual_cost, economic_thickness

DIGESTER = product("digester")
OUTDOOR = [-30, -15, 0, 12, 22]


def brute_force(costs):
    """The fewest rows that leave no column infinite, and the least total among those."""
    for count in itertools.count(1):
        least = min(costs[list(rows)].min(axis=0).sum() for rows in itertools.combinations(range(len(costs)), count))
        if np.isfinite(least):
            return count, least
    return None


@pytest.mark.parametrize("seed", range(12))
def test_the_cover_equals_brute_force(seed):
    rng = np.random.default_rng(seed)
    costs = np.where(rng.random((10, 8)) < 0.35, rng.random((10, 8)), np.inf)
    costs[rng.integers(10, size=8), np.arange(8)] = rng.random(8)
    cover = cheapest_of_fewest(costs)
    assert cover.exact
    assert (len(set(cover.served_by)), costs[cover.served_by, np.arange(8)].sum()) == pytest.approx(brute_force(costs))


@pytest.mark.parametrize("tolerance", [0, 0.005, 0.03, 0.3])
def test_the_family_equals_brute_force(tolerance):
    sizes = np.arange(40, 301, 20)
    results = Study.load({"model": WALL, "climates": OUTDOOR, "vary": {"thickness": sizes.tolist()}}).run()
    costs = annual_cost(sizes[:, None], np.array(OUTDOOR))
    excess = costs - costs.min(axis=0)
    family = results.family(tolerance)
    total = sum(site.cost - site.best for variant in family.variants for site in variant.sites)
    expected = brute_force(np.where(excess <= tolerance * costs.min(axis=0), excess, np.inf))
    assert (len(family.variants), total) == pytest.approx(expected)
    assert dict(family.counts)[tolerance] == expected[0]


def test_a_compromise_serves_where_neither_pick_does_and_settings_stay_local():
    vary = {"thickness": {"from": 0, "to": 400}, "timer": {"from": -5, "to": 5}}
    study = Study.load({"model": WALL, "climates": [-20, 10], "vary": vary, "fixed": {"timer_penalty": 1}})
    assert annual_cost(economic_thickness(-20), 10) > 1.05 * annual_cost(economic_thickness(10), 10)
    assert annual_cost(economic_thickness(10), -20) > 1.05 * annual_cost(economic_thickness(-20), -20)
    (variant,) = study.run(workers=1).family(0.03).variants
    assert set(variant.inputs) == {"thickness", "rating"}
    assert [site.settings["timer"] for site in variant.sites] == pytest.approx([-2, 1], abs=0.05)
    for site, outdoor in zip(variant.sites, (-20, 10), strict=True):
        rated = study.evaluate(outdoor, **variant.inputs, **site.settings)
        assert rated.feasible
        assert rated.outputs["annual_cost"] <= 1.03001 * annual_cost(economic_thickness(outdoor), outdoor)


def test_a_long_sweep_needs_as_few_variants_as_a_fine_grid_shows():
    outdoor = np.arange(-30, 21, 5)
    family = Study.load({"model": WALL, "climates": outdoor.tolist()}, evaluations=200).run(workers=1).family(0.01)
    costs = annual_cost(np.arange(400.0)[:, None], outdoor)
    serves, needed, first = costs <= 1.01 * costs.min(axis=0), 0, 0
    while first < len(outdoor):
        needed, first = needed + 1, first + serves[serves[:, first], first:].sum(axis=1).max()
    assert len(family.variants) == needed


def in_stock(name, size):
    stock = DIGESTER.input(name).stock
    return min(step for step in stock if step >= size) if isinstance(stock, tuple) else stock * np.ceil(size / stock)


def test_each_variant_typed_into_evaluate_is_feasible_and_within_tolerance(here):
    """A variant is in stock sizes, so each site's best is its pick in stock sizes."""
    climates = "--climate yakutsk --climate madrid --climate singapore"
    family = heatfront_json(
        f"family digester {climates} --tolerance 0.02 --evaluations 400 --withstand none --workers 1"
    )
    best = {}
    for pick in heatfront_json("size results/digester")["climates"]:
        built = {name: in_stock(name, pick["inputs"][name]) for name in ("heater_power", "concrete_thickness")}
        best[pick["climate"]] = DIGESTER(pick["climate"], **pick["inputs"] | built)["annual_cost"][0]
    verdicts = {site["climate"]: site["verdict"] for variant in family["variants"] for site in variant["sites"]}
    assert verdicts == {climate: verdict for climate, verdict in family["verdicts"].items() if verdict == "build"} != {}
    for variant in family["variants"]:
        assert "heater_power" in variant["inputs"]
        settings = " ".join(f"--set {name}={value}" for name, value in variant["inputs"].items())
        for climate in variant["climates"]:
            rated = heatfront_json(f"evaluate digester --climate {climate} {settings}")
            assert rated["feasible"]
            assert rated["outputs"]["annual_cost"] <= 1.02 * best[climate]
    assert "No design can avoid" in heatfront("family results/digester --climate madrid").stdout


def test_what_stock_sizes_cost_is_said_and_is_not_called_a_gain():
    inputs = [replace(declared, stock=50) if declared.name == "rating" else declared for declared in WALL.inputs]
    study = {"model": replace(WALL, inputs=inputs), "vary": {"thickness": [180]}, "fixed": {"rating_price": 1}}
    results = Study.load(study).run()
    family = results.family()
    # The flux is 6 W, so the rating is 12 W, and 50 W in stock. A watt costs 0.1 EUR/yr.
    (site,) = family.variants[0].sites
    assert (site.pick_cost, site.best) == pytest.approx(annual_cost(180, 0) + np.array([1.2, 5]))
    text = str(results.summary(family))
    assert "loses up to 3.8 EUR/yr" in text and "beats" not in text


def test_a_family_is_kept_when_the_reader_of_its_output_has_left(here):
    (here / "s.toml").write_text('model = "digester"\nreliability = 0\nvary = { wall_insulation = [100, 150] }')
    heatfront("run s.toml --outdoor=0 --outdoor=10 --out results/digester")
    reading, writing = os.pipe()
    os.close(reading)
    process = start("family results/digester --workers 1", drawn=False, stdout=writing)
    os.close(writing)
    process.communicate(timeout=240)
    assert process.returncode == 141
    assert (here / "results/digester/family.json").exists()


def test_progress_moves_through_each_stage():
    results, reports = wall_study({**SMALL, "fan": {"from": 1, "to": 8}}, compare={}).run(workers=1), []
    results.family(0.05, common="lining", workers=1, progress=reports.append)
    for stage in ("Sharing", "Variants"):
        done = [report.done / report.total for report in reports if report.stage == stage]
        first = done[: done.index(1) + 1]
        assert first == sorted(first) and len(set(first)) > 4


@pytest.mark.drawn("svg")
def test_a_family_is_added_to_the_report_with_its_figure(here):
    Study.load({"model": WALL, "climates": [-20, 10], "vary": {"thickness": [120, 220]}}).run("out").family()
    assert "Product family" in (here / "out/report.html").read_text(encoding="utf-8")
    assert (here / "out/family.svg").stat().st_size > 0


def sized_wall(thickness, fan, lining, climate, area=1.0):
    """A wall that a fan serves. Large walls want thicker boards and larger fans."""
    flux = (30 - climate.mean) / (0.5 + thickness / np.where(lining == "foil", 30, 40))
    cost = 0.03 * thickness * area**0.5 + 0.9 * flux * area + 2 * fan + 3 * flux * area / fan + 3 * (lining == "foil")
    return {"cost": cost, "surface": flux / fan}


def wall_study(vary, **stated):
    study = {"model": sized_wall, "climates": [-25, 0, 18], "minimize": ["cost"], "pick": "cost", "vary": vary}
    return Study.load(study | {"compare": {"area": [1, 2, 5]}, "constraints": ["surface <= 2.5"]} | stated)


def enumerated_costs(vary):
    """Designs, and their costs by area, design and climate."""
    designs = pd.DataFrame(itertools.product(*vary.values()), columns=list(vary))
    rated = [
        [sized_wall(**designs, climate=Climate.constant(each), area=area) for each in (-25, 0, 18)]
        for area in (1, 2, 5)
    ]
    costs = np.array([[np.where(each["surface"] <= 2.5, each["cost"], np.inf) for each in row] for row in rated])
    return designs, costs.transpose(0, 2, 1)


SMALL = {"thickness": [100, 160, 220, 300, 400], "fan": [1, 2, 3, 5, 8], "lining": ["bare", "foil"]}


@pytest.fixture(scope="module")
def small_walls():
    return wall_study(SMALL).run(workers=1)


@pytest.mark.parametrize(
    ("common", "tolerance"),
    [(["lining"], 0.12), (["thickness"], 0.2), (["thickness", "lining"], 0.3), (["thickness", "lining"], 0.01)],
)
def test_a_family_with_common_inputs_equals_enumeration(small_walls, common, tolerance):
    designs, costs = enumerated_costs(SMALL)
    excess = costs - costs.min(axis=1, keepdims=True)
    shares = excess / costs.min(axis=1, keepdims=True)
    families = []
    for rows in designs.groupby(common).indices.values():
        if np.isfinite(needed := max(tolerance, shares[:, rows].min(axis=1).max())):
            covers = [brute_force(each) for each in np.where(shares <= needed + 1e-9, excess, np.inf)[:, rows]]
            families.append((needed, *np.sum(covers, axis=0)))
    family = small_walls.family(tolerance, common=common, workers=1)
    total = sum(site.cost - site.best for variant in family.variants for site in variant.sites)
    assert (family.tolerance_needed or tolerance, len(family.variants), total) == pytest.approx(min(families))
    assert all({name: each.inputs[name] for name in common} == family.common for each in family.variants)
    words = family_section(small_walls._run.study, family).paragraphs
    assert words[0].startswith(f"Build {len(family.variants)} designs")
    assert ("hold fewer inputs common" in words[1]) == (tolerance == 0.01)


def test_a_searched_common_value_is_as_good_as_a_fine_grid_gives():
    vary = {"thickness": {"from": 50, "to": 500}, "fan": {"from": 0.5, "to": 10}, "lining": ["bare", "foil"]}
    family = wall_study(vary, family={"common": ["thickness"]}, climates=[0]).run(workers=1).family(0, workers=1)
    fine = {"thickness": np.arange(50, 501, 2), "fan": np.arange(0.5, 10, 0.05), "lining": ["bare", "foil"]}
    costs = enumerated_costs(fine)[1][:, :, 1].reshape(3, len(fine["thickness"]), -1).min(axis=2)
    least = (costs / costs.min(axis=1, keepdims=True) - 1).max(axis=0).min()
    assert len({each.inputs["thickness"] for each in family.variants}) == 1
    assert len({each.inputs["fan"] for each in family.variants}) == 3
    assert family.tolerance_needed == pytest.approx(least, rel=0.15) and least > 0.001


def test_a_compared_input_cannot_be_common(small_walls):
    with pytest.raises(InputError, match=r"area cannot be common.*\[compare\].*thickness, fan and lining"):
        small_walls.family(common="area")


def test_the_conclusion_says_how_many_to_build_and_what_each_site_still_saves():
    study = {"model": WALL, "climates": [-20, 10], "vary": {"thickness": [120, 180, 220]}}
    results = Study.load(study | {"baseline": {"thickness": 60}}).run()
    one = results.family(0.05)
    savings = [annual_cost(60, outdoor) - annual_cost(180, outdoor) for outdoor in (-20, 10)]
    assert [site.saving for site in one.variants[0].sites] == pytest.approx(savings)
    section = family_section(results._run.study, one)
    advice, sites = section.paragraphs[0], section.tables[1]
    assert advice.startswith("Build one design: it serves -20 °C and 10 °C.")
    assert [row[sites.headers.index("Saving (EUR/yr)")] for row in sites.rows] == [f"{gain:.3g}" for gain in savings]
    worst = annual_cost(180, 10) / annual_cost(120, 10) - 1
    advice = family_section(results._run.study, results.family(0.01)).paragraphs[0]
    assert advice.startswith("Build 2 designs.")
    assert f"One design for all would be up to {100 * worst:.2g} %" in advice


def test_no_variant_sits_on_a_limit_where_the_picks_are_reliable():
    study = {"model": WALL, "climates": [-20, -10], "vary": {"thickness": {"from": 100, "to": 600, "step": 5}}}
    study |= {"constraints": ["flux <= 6"], "uncertain": {"conductivity": [0.03, 0.05]}, "reliability": 0.95}
    family = Study.load(study).run(workers=1).family(0.5, workers=1)
    (variant,) = family.variants
    # In the colder climate the flux is 6 W at this conductivity, which is uniform from 0.03 to 0.05.
    limiting = variant.inputs["thickness"] / 1000 / (50 / 6 - 0.5)
    assert 0.93 <= (limiting - 0.03) / 0.02 <= 1.03
    assert variant.sites[0].reliability == pytest.approx(min((limiting - 0.03) / 0.02, 1), abs=0.01)
