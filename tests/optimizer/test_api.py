import itertools
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from heatfront.optimizer import Best, Choice, EvaluationError, Integer, ProblemError, Real, optimize

ALGORITHMS = ["native", "nsga2", "nsga3", "smsemoa"]


def beam(depth, ribs, steel, flange):
    stress = 30 / depth / (1 + flange) * np.where(steel == "S235", 1, 0.7)
    mass = 100 * depth + ribs + 8 * flange
    return {"mass": mass, "sag": 1 / (depth * ribs), "stress": stress, "cost": mass + 20 / ribs, "deep": depth > 0.3}


BEAM = {
    "function": beam,
    "vary": {
        "depth": Real(0.1, 0.5),
        "ribs": Integer(1, 9),
        "steel": Choice("S235", "S355"),
        "flange": Real(0, 1, 0.1),
    },
    "minimize": ["mass", "sag"],
    "constraints": ["stress <= 150"],
}
CATALOGUE = BEAM | {"vary": BEAM["vary"] | {"depth": Choice(0.1, 0.15, 0.3, 0.5)}}


def parabolas(x, y, z, shift=0.0):
    """The front is sqrt(near) + sqrt(far) = 1."""
    off = (y - 0.3 - shift) ** 2 + (z - 0.6) ** 2
    return {"near": x**2 + off, "far": (x - 1) ** 2 + off}


PARABOLAS = {"function": parabolas, "vary": dict.fromkeys("xyz", Real(-2, 2)), "minimize": ["near", "far"]}


def counted(problem):
    rows = []

    def function(**columns):
        rows.extend(zip(*(values.tolist() for values in columns.values()), strict=True))
        return problem["function"](**columns)

    return problem | {"function": function}, rows


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("budget", [1, 437])
def test_mixed_variables_exact_budget_and_repeatability(algorithm, budget):
    problem, rows = counted(BEAM)
    result = optimize(**problem, evaluations=budget, algorithm=algorithm, pick="cost")
    assert len(rows) == len(set(rows)) == len(result.evaluations) == budget
    assert (result.front["stress"] <= 150).all()
    assert set(result.evaluations["flange"]) <= {k / 10 for k in range(11)}
    assert result.evaluations.equals(optimize(**BEAM, evaluations=budget, algorithm=algorithm, pick="cost").evaluations)
    other_seed = optimize(**BEAM, evaluations=budget, algorithm=algorithm, pick="cost", seed=2)
    assert not result.evaluations.equals(other_seed.evaluations)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_default_run_converges_on_the_closed_form_front(seed):
    result = optimize(**PARABOLAS, seed=seed)
    front = result.front
    assert result.converged
    assert len(front) == 100
    assert front["near"].is_monotonic_increasing
    assert np.median(np.sqrt(front["near"]) + np.sqrt(front["far"])) < 1.003
    assert result.hypervolume == pytest.approx((1.21 - 1 / 6) / 1.21, abs=0.02)
    assert result.history.iloc[-1].tolist() == [len(result.evaluations), result.hypervolume]
    assert not optimize(**PARABOLAS, seed=seed, evaluations=120).converged


@pytest.mark.parametrize("count", [3, 4, 6])
def test_many_objectives_land_on_the_sphere(count):
    def sphere(radius, **direction):
        vector = np.array(list(direction.values()))
        return {f"f{i}": row for i, row in enumerate(radius * vector / np.linalg.norm(vector, axis=0))}

    names = [f"f{i}" for i in range(count)]
    vary = {"radius": Real(1, 3)} | {f"x{i}": Real(0.01, 1) for i in range(count)}
    front = optimize(sphere, vary, minimize=names, evaluations=800, front_size=30).front
    assert len(front) == 30
    assert front["radius"].median() < 1.02
    assert (front[names].max() > 0.8).all()


@pytest.mark.parametrize("budget", [None, 10_000])
def test_a_small_space_is_enumerated(budget):
    grid = itertools.product([0.1, 0.15, 0.3, 0.5], range(1, 10), ["S235", "S355"], np.arange(11) / 10)
    outputs = pd.DataFrame(beam(*map(np.array, zip(*grid, strict=True)))).query("stress <= 150")
    pairs = outputs[["mass", "sag"]].to_numpy()
    expected = {tuple(a) for a in pairs if not ((pairs <= a).all(axis=1) & (pairs < a).any(axis=1)).any()}
    result = optimize(**CATALOGUE, evaluations=budget, pick="cost")
    assert len(result.evaluations) == 792
    assert result.converged
    assert list(zip(result.front["mass"], result.front["sag"], strict=True)) == sorted(expected)
    assert result.pick["cost"] == outputs["cost"].min()


@pytest.mark.parametrize("algorithm", ["native", "nsga2"])
def test_the_budget_is_kept_in_a_space_that_is_nearly_used_up(algorithm):
    problem, rows = counted(CATALOGUE)
    optimize(**problem, evaluations=791, algorithm=algorithm, pick="cost")
    assert len(rows) == len(set(rows)) == 791


@pytest.mark.parametrize("vary", [{}, {"x": Real(2, 2)}])
def test_a_single_design(vary):
    result = optimize(lambda x=2: {"y": x * 3}, vary, minimize="y", pick="y", evaluations=50)
    assert len(result.evaluations) == len(result.front) == 1
    assert result.pick["y"] == 6


def test_maximising_an_output_against_a_variable():
    result = optimize(lambda x: {"lift": x * (2 - x)}, {"x": Real(0, 3)}, minimize="x", maximize="lift", pick="lift")
    assert result.front["x"].between(0, 1.01).all()
    assert result.pick["x"] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_failed_designs_stay_off_the_front(algorithm):
    def fragile(x, y, z):
        if (z < -1.5).any():
            raise ArithmeticError("diverged")
        outputs = parabolas(x, y, z)
        return outputs | {"far": np.where(y > 1, np.nan, np.where(y < -1, -np.inf, outputs["far"]))}

    result = optimize(**PARABOLAS | {"function": fragile}, evaluations=600, algorithm=algorithm)
    table = result.evaluations
    assert (table["status"] == "failed").equals((table["z"] < -1.5) | (table["y"].abs() > 1))
    assert len(result.front) > 5
    assert result.front["y"].abs().max() <= 1


@pytest.mark.parametrize("budget", [5, 100_000])
def test_a_function_that_always_fails_stops_the_search_early(budget):
    problem, rows = counted(PARABOLAS | {"function": lambda **_: {}["mesh"]})
    with pytest.raises(EvaluationError, match="KeyError: 'mesh'"):
        optimize(**problem, evaluations=budget)
    assert len(set(rows)) < 300


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_with_nothing_feasible_the_blocking_constraint_is_named(algorithm):
    limits = ["mass <= 500", "stress <= 15"]
    result = optimize(**BEAM | {"constraints": limits}, evaluations=600, algorithm=algorithm, pick="cost")
    assert result.front.empty
    assert result.pick is None
    assert result.hypervolume == 0
    assert not result.converged
    assert [str(each) for each in result.blocking] == ["stress <= 15"]
    assert result.nearest_miss["stress"] == pytest.approx(30 / 0.5 / 2 * 0.7, rel=0.1)
    assert "stress &lt;= 15" in result._repr_html_()


def test_a_larger_budget_carries_on_from_stored_evaluations(tmp_path):
    first = optimize(**BEAM, evaluations=300, pick="cost")
    first.evaluations.to_parquet(tmp_path / "known.parquet")
    problem, rows = counted(BEAM)
    second = optimize(**problem, evaluations=500, pick="cost", known=pd.read_parquet(tmp_path / "known.parquet"))
    assert len(rows) == 200
    pd.testing.assert_frame_equal(second.evaluations[:300], first.evaluations)
    assert not second.evaluations.duplicated(list(BEAM["vary"])).any()


def test_a_warm_start_converges_sooner():
    neighbour = optimize(**PARABOLAS).front
    problem = PARABOLAS | {"function": lambda x, y, z: parabolas(x, y, z, shift=0.002)}
    cold, warm = optimize(**problem), optimize(**problem, start=neighbour)
    assert warm.converged
    assert len(warm.evaluations) < 0.6 * len(cold.evaluations)
    assert np.median(np.sqrt(warm.front["near"]) + np.sqrt(warm.front["far"])) < 1.003
    tight = optimize(**problem, start=neighbour, evaluations=10).evaluations
    assert tight.loc[0, ["x", "y", "z"]].tolist() == neighbour.loc[0, ["x", "y", "z"]].tolist()


def test_a_result_survives_pickling():
    result = optimize(**BEAM | {"function": lambda **columns: beam(**columns)}, evaluations=100, pick="cost")
    assert pickle.loads(pickle.dumps(result)).pick.equals(result.pick)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"minimize": ["mas", "sag"]}, "Did you mean 'mass'"),
        ({"minimize": []}, "no objective"),
        ({"minimize": ["steel"]}, "real numbers"),
        ({"maximize": ["mass"]}, "listed twice"),
        ({"constraints": ["stres <= 1"]}, "Did you mean 'stress'"),
        ({"constraints": [len]}, "not a constraint"),
        ({"pick": "kost"}, "Did you mean 'cost'"),
        ({"pick": Best("cost", where=("sagg < 1",))}, "Did you mean 'sag'"),
        ({"pick": 3}, "not a rule"),
        ({"algorithm": "nsag2"}, "Did you mean 'nsga2'"),
        ({"algorithm": dict}, "pymoo algorithm object"),
        ({"algorithm": "nsga2", "surrogate": True}, "Leave algorithm out"),
        ({"evaluations": 0}, "at least 1"),
        ({"evaluations": 10.5}, "whole number"),
        ({"seed": -1}, "seed"),
        ({"vary": None}, "what to vary"),
        ({"vary": {"dept": Real(0, 1)}}, "Did you mean 'depth'"),
        ({"vary": {"depth": Real(0, 1)}}, "'ribs'"),
        ({"function": "beam"}, "neither a function"),
        ({"start": [1, 2]}, "DataFrame"),
        ({"known": pd.DataFrame({"depth": [9], "ribs": [1], "steel": ["S235"], "flange": [0]})}, "values of depth"),
    ],
)
def test_bad_input_is_explained_within_one_batch(change, message):
    problem, rows = counted(BEAM)
    with pytest.raises(ProblemError, match=message):
        optimize(**(BEAM if "vary" in change else problem) | change)
    assert len(rows) < 100


def test_the_default_search_loads_no_slow_library():
    script = """
import sys
from heatfront.optimizer import Real, optimize
optimize(lambda x: {"a": x, "b": 1 - x}, {"x": Real(0, 1)}, minimize=["a", "b"], pick="b", evaluations=200).pick
assert not {"pymoo", "scipy.stats", "sklearn"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_quick_function_gets_fewer_calls_unless_it_has_a_budget():
    def calls_and_pick(**options):
        calls = []

        def wall(thickness, layers):
            calls.append(len(thickness))
            price, loss = 100 * thickness + (layers - 3) ** 2, 4 / thickness
            return {"price": price, "loss": loss, "total": price + loss}

        vary = {"thickness": Real(0.05, 0.5), "layers": Integer(1, 9)}
        return calls, optimize(wall, vary, minimize=["price", "loss"], pick="total", **options).pick["total"]

    (usual, _), (quick, total) = calls_and_pick(), calls_and_pick(quick=True)
    assert len(quick) < len(usual)
    assert total == pytest.approx(2 * (100 * 4) ** 0.5, rel=1e-6)
    assert calls_and_pick(evaluations=200, quick=True) == calls_and_pick(evaluations=200)
