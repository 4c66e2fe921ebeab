"""Profiles against closed forms and enumeration."""

import itertools

import numpy as np
import pandas as pd
import pytest

from heatfront.models import Input, InputError, Model, Output
from heatfront.studies import Results, Study
from heatfront.studies.presentation.figures.files import figure_svg

CONDUCTIVITY = {"foam": 1, "wool": 2}


def wall(inner, outer, fan, material="foam"):
    thickness = inner + outer
    loss = 100 * np.vectorize(CONDUCTIVITY.get)(material) / thickness
    return {"thickness": thickness, "loss": loss, "cost": loss + (inner**2 + 3 * outer**2) / 100 + (fan - 3) ** 2}


def study(**changes):
    vary = {"inner": {"from": 1, "to": 60}, "outer": {"from": 1, "to": 60}, "fan": {"from": 0, "to": 10}}
    keys = {"model": wall, "vary": vary, "minimize": ["cost"], "constraints": ["loss <= 6"], "profile": "thickness"}
    return keys | changes


def quick(**changes):
    inputs = (
        *(Input(name, "mm", 1) for name in ("inner", "outer", "fan")),
        Input("material", "", "foam", choices=("foam", "wool")),
    )
    outputs = tuple(map(Output, ("thickness", "loss", "cost")))
    model = Model(
        name="wall",
        compute=lambda x, _: wall(**x),
        inputs=inputs,
        outputs=outputs,
        seconds_per_design=1e-6,
        uses_climate=False,
    )
    return study(model=model, **changes)


def test_an_outputs_profile_follows_the_closed_form_and_ends_at_its_limit(tmp_path):
    results = Study.load(quick()).run(tmp_path, workers=1)
    profile = results.profile
    # Three quarters of any thickness are best made inner, and the loss allows 100 / 6 at least.
    thickness = profile["thickness"].to_numpy()
    assert profile["cost"].to_numpy() == pytest.approx(100 / thickness + 0.0075 * thickness**2, rel=0.01)
    assert len(profile) >= 12
    assert thickness[0] == pytest.approx(100 / 6, rel=0.01)
    (outcome,) = Results.load(tmp_path).outcomes.values()
    assert outcome.sheet.profile.curves[0].ends == ["loss", ""]
    assert list(pd.read_csv(tmp_path / "profile.csv")) == list(pd.read_csv(tmp_path / "front.csv"))


def test_a_variables_profile_has_a_curve_for_each_choice_and_equals_enumeration():
    vary = {"inner": [10, 20, 30], "outer": [5, 10, 20], "fan": [2, 3], "material": ["foam", "wool"]}
    profile = Study.load(quick(vary=vary), profile="inner").run(workers=1).profile
    designs = pd.DataFrame(itertools.product(*vary.values()), columns=list(vary))
    designs = designs.assign(**wall(**designs)).query("loss <= 6")
    expected = designs.groupby(["material", "inner"])["cost"].min().to_dict()
    assert profile.set_index(["material", "inner"])["cost"].to_dict() == pytest.approx(expected)


def test_a_slow_models_profile_costs_about_as_much_as_its_search():
    calls = []

    def counted(inner, outer, fan):
        calls.append(inner)
        return {name: float(value) for name, value in wall(inner, outer, fan).items()}

    results = Study.load(study(model=counted), evaluations=60).run(workers=1)
    before = len(calls)
    assert len(results.profile) > 5
    assert before / 2 < len(calls) - before <= 1.4 * before


@pytest.mark.parametrize(
    ("name", "message"), [("insulation_thicknes", "insulation_thickness"), ("night_price", "does not vary")]
)
def test_a_wrong_profile_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        Study.load("storage-heater", profile=name)


def test_the_heaters_run_shows_thickness_against_size_and_cost_by_material():
    results = Study.load("storage-heater", climates="helsinki", evaluations=800, reliability=0, withstand=[]).run(
        workers=1
    )
    assert results.outcomes["helsinki"].sheet.profile is None  # sizing alone does not pay for it
    profile = results.profile
    spans = profile.groupby("inner_material")["insulation_thickness"].agg(["min", "max"])
    assert spans.loc["microtherm", "min"] < 30 < spans.loc["basalt", "min"]
    assert spans.loc["microtherm", "max"] > 60
    assert profile["outer_depth"].max() <= results.outcomes["helsinki"].sheet.design.inputs["depth_limit"]
    assert b"Ends at the limit on surface temperature" in figure_svg(results._drawn_run, "profile")
