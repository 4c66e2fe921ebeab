import re

import numpy as np
import pytest

from command_line import heatfront
from heatfront.models import InputError
from heatfront.studies import Study
from heatfront.studies.presentation.text.sections import sensitivity_section
from toy_wall import WALL, annual_cost, economic_thickness


def ishigami(x1=0.0, x2=0.0, x3=0.0, lever=0.0):
    return {"y": np.sin(x1) + 7 * np.sin(x2) ** 2 + 0.1 * x3**4 * np.sin(x1) + lever}


def test_sobol_indices_are_the_ishigami_functions():
    uncertain = {name: {"from": -np.pi, "to": np.pi} for name in ("x1", "x2", "x3")}
    study = {"model": ishigami, "minimize": ["y"], "vary": {"lever": [0, 1]}, "uncertain": uncertain}
    (found,) = Study.load(study).run().sensitivity().climates
    first, second, joint = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * np.pi**8 * (1 / 18 - 1 / 50)
    exact = {"x1": (first, first + joint), "x2": (second, second), "x3": (0, joint)}
    assert [effect.name for effect in found.cost] == ["x1", "x2", "x3"]
    for effect in found.cost:
        alone, total = np.divide(exact[effect.name], first + second + joint)
        assert (effect.first_order, effect.total) == pytest.approx((alone, total), abs=0.02)
        assert effect.total_interval[0] < total < effect.total_interval[1] < effect.total_interval[0] + 0.12


def test_the_decision_moves_as_the_closed_form_says():
    uncertain = {"board_price": {"from": 200, "to": 500}, "timer_penalty": [0, 1], "year_shift": [-5, 5]}
    study = Study.load({"model": WALL, "uncertain": uncertain, "search": {"samples": 16}}, evaluations=300)
    board, year, idle = study.run().sensitivity().climates[0].decision
    thickness = [end.design["thickness"] for shift in (board, year) for end in (shift.low, shift.high)]
    expected = [*(economic_thickness(0, board_price=price) for price in (200, 500)), *map(economic_thickness, (-5, 5))]
    # The optimum is so flat that 1 % of the thickness is 0.005 % of the cost.
    assert thickness == pytest.approx(expected, rel=0.01)
    assert (idle.name, idle.score) == ("timer_penalty", 0)


def test_insulation_price_hardly_moves_a_digesters_cost_but_moves_its_design():
    vary = {"wall_insulation": {"from": 50, "to": 300, "step": 10}, "floor_insulation": [50, 80, 110]}
    study = Study.load({"model": "digester", "search": {"samples": 256}}, vary=vary, reliability=0, withstand=[])
    (found,) = study.run(workers=1).sensitivity(workers=1).climates
    assert found.cost[0].name == "heat_price"
    assert next(each.total for each in found.cost if each.name == "insulation_price") < 0.01
    assert "insulation_price" in [each.name for each in found.decision[:3]]


def test_one_uncertain_input_explains_all_and_a_fixed_design_does_not_move():
    study = Study.load({"model": WALL, "vary": {}, "uncertain": {"heat_price": [0.05, 0.2]}})
    (found,) = study.run().sensitivity().climates
    assert (found.cost[0].first_order, found.cost[0].total) == pytest.approx((1, 1), abs=0.01)
    assert (found.decision[0].score, found.decision[0].low.design) == (0, {})


def test_a_model_with_nothing_uncertain_is_told_what_to_add():
    with pytest.raises(InputError, match=r"Add an \[uncertain\] table"):
        Study.load({"model": WALL}, evaluations=50).run().sensitivity()


def section_of(**stated):
    results = Study.load({"model": WALL, "search": {"samples": 512}} | stated, evaluations=300).run(workers=1)
    found = results.sensitivity(workers=1)
    return found.climates[0], sensitivity_section(results._run.study, found)


def test_it_opens_with_the_most_that_one_assumption_can_cost_and_drops_rows_of_zero():
    _, section = section_of(uncertain={"heat_price": [0.05, 0.3], "board_price": [250, 350], "timer_penalty": [0, 1]})
    regret = annual_cost(economic_thickness(0), 0, 0.3) - annual_cost(economic_thickness(0, 0.3), 0, 0.3)
    loss = re.search(r"can lose is ([\d.]+) EUR/yr, with the heat price", section.paragraphs[0])[1]
    assert float(loss) == pytest.approx(regret, rel=0.02)
    assert section.tables[0].rows[0][:2] == ("Heat price", "0.3 EUR/kWh")
    assert [{row[0] for row in table.rows} for table in section.tables] == [{"Heat price", "Board price"}] * 2


def test_a_broken_limit_comes_first():
    _, section = section_of(constraints=["flux <= 6"], uncertain={"conductivity": [0.03, 0.05]})
    assert "Confirm conductivity before ordering" in section.paragraphs[0]
    first = section.tables[0].rows[0]
    assert (first[1], first[-1]) == ("0.05 W/(m·K)", "It breaks the limit on flux")


def test_a_reliable_pick_is_compared_only_with_designs_that_have_its_margin():
    uncertain = {"conductivity": [0.03, 0.05], "board_price": [300, 500]}
    found, _ = section_of(constraints=["flux <= 4"], uncertain=uncertain, reliability=0.95)
    shifts = {each.name: each for each in found.decision}
    # The limit needs 7000 mm for each unit of conductivity. A dearer board is no reason to give up the margin.
    assert found.pick["thickness"] == pytest.approx(7000 * 0.049, rel=0.03)
    assert (shifts["board_price"].score, shifts["board_price"].low.regret) == (0, 0)
    ends = shifts["conductivity"].low, shifts["conductivity"].high
    assert [each.design["thickness"] for each in ends] == pytest.approx([210, 350], rel=0.01)


def test_a_regret_names_the_rating_behind_it_and_no_idle_size_moves():
    """The engine must pay: where the verdict is to build nothing at both ends, there is nothing to regret."""
    fixed = {"heat_source": "chp", "export_price": 0.4}
    board = {"from": 50, "to": 300, "step": 10}
    vary = {"wall_insulation": board, "roof_insulation": board, "roof": ["solid", "double-membrane"]}
    uncertain = {"methane_potential": [0.2, 0.3], "wall_concrete_price": [700, 1000]}
    study = {"model": "digester", "fixed": fixed, "vary": vary, "uncertain": uncertain, "search": {"samples": 16}}
    results = Study.load(study, evaluations=100, reliability=0, withstand=[]).run(workers=1)
    (found,) = results.sensitivity(workers=1).climates
    ends = [end for shift in found.decision for end in (shift.low, shift.high)]
    assert found.pick["roof"] == "double-membrane"
    assert {end.design["roof_insulation"] for end in ends} == {found.pick["roof_insulation"]}
    richer, pick = max(ends, key=lambda end: end.regret or 0), results.sizing.iloc[0]
    assert (pick["verdict"], richer.value) == ("build", 0.3)
    assert richer.regret > 0
    potential = results.outcomes["kyiv"].sheet.design.inputs["methane_potential"]
    assert richer.resized["chp_power"] == pytest.approx(pick["chp_power"] * 0.3 / potential)


def test_a_climate_of_the_study_is_answered_from_its_folder_and_another_makes_no_folder(here):
    study = (
        'model = "digester"\nclimates = ["kyiv", "madrid"]\nreliability = 0\nvary = { wall_insulation = [100, 150] }'
    )
    (here / "s.toml").write_text(study + "\nuncertain = { heat_price = [0.05, 0.1] }\nsearch = { samples = 16 }")
    heatfront("run s.toml")
    told = heatfront("sensitivity s.toml --climate madrid").stderr
    assert "Searching" not in told and "Sensitivity" in told
    stored = (here / "results/s/sensitivity.json").read_bytes()
    for options in ("--climate oslo", "--climate madrid --reliability 0.9"):
        assert "Searching" in heatfront(f"sensitivity s.toml {options}").stderr
    assert [path.name for path in (here / "results").iterdir()] == ["s"]
    assert (here / "results/s/sensitivity.json").read_bytes() == stored
