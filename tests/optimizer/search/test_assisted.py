import numpy as np
import pandas as pd
import pytest

from heatfront.optimizer import Best, Choice, EvaluationError, Integer, Real, optimize
from heatfront.optimizer.fronts.dominance import FrontScale
from heatfront.optimizer.problem.variables import Space
from heatfront.optimizer.search.archive import Archive, Budget
from heatfront.optimizer.search.assisted import assisted_converged, assisted_search

SQUARE = {"x": Real(0, 1), "y": Real(0, 1)}
CUBE = {**SQUARE, "z": Real(0, 1)}


def curve(x, y, z=0.3):
    """The front is b = 1 - √a, at y = 0.6 and z = 0.3."""
    return {"a": x, "b": 1 - np.sqrt(x) + 4 * (y - 0.6) ** 2 + 4 * (z - 0.3) ** 2}


def share_of_true_front(result):
    x = np.linspace(0, 1, 5000)
    true = np.column_stack([x, 1 - np.sqrt(x)])
    return FrontScale.of(true).hypervolume(result.front[["a", "b"]].to_numpy()) / FrontScale.of(true).hypervolume(true)


def assisted(function=curve, vary=SQUARE, **options):
    return optimize(function, vary, **{"minimize": ["a", "b"], "evaluations": 40, "surrogate": True, **options})


def test_it_nears_a_known_front_and_beats_the_plain_search():
    found = share_of_true_front(assisted(vary=CUBE, evaluations=64))
    assert found > 0.98
    assert found > share_of_true_front(assisted(vary=CUBE, evaluations=64, surrogate=False))


def test_the_front_holds_true_evaluations_only_and_the_budget_is_exact():
    calls = []

    def counted(x, y):
        calls.extend(zip(x, y, strict=True))
        return curve(x, y)

    result = assisted(counted, evaluations=31)
    assert len(calls) == len(set(calls)) == len(result.evaluations) == 31
    assert set(zip(result.front.x, result.front.y, strict=True)) <= set(calls)
    assert np.array_equal(result.front.b, curve(result.front.x, result.front.y)["b"])


def test_the_seed_decides_the_result():
    first, again, other = (assisted(evaluations=24, seed=seed).evaluations for seed in (3, 3, 4))
    pd.testing.assert_frame_equal(first, again, check_exact=True)
    assert not first.equals(other)


def test_it_finds_a_tiny_feasible_region_and_its_best_point():
    def disc(x, y):
        return {"sum": x + y, "distance": np.hypot(x - 0.7, y - 0.2)}

    result = assisted(disc, minimize="sum", constraints=["distance <= 0.03"], evaluations=56)
    assert result.front["sum"].item() == pytest.approx(0.9 - 0.03 * np.sqrt(2), abs=3e-3)


def test_it_learns_to_keep_away_from_failures():
    def fragile(x, y):
        if (y > 0.5).any():
            raise RuntimeError("diverged")
        return curve(x, y)

    result = assisted(fragile, evaluations=60)
    # The best designs would lie at y = 0.6, so a search blind to failures would lose nearly every run.
    assert (result.evaluations.status[20:] == "failed").mean() < 0.5
    assert result.front.y.median() > 0.44


def test_a_function_that_always_fails_is_reported():
    with pytest.raises(EvaluationError, match="failed on all 40"):
        assisted(lambda x, y: {"a": x * np.nan, "b": y})


def test_with_nothing_feasible_it_returns_the_nearest_miss():
    result = assisted(constraints=["b <= -1"], evaluations=28)
    assert result.front.empty
    assert result.nearest_miss["b"] < 0.02


def test_mixed_variables_reach_the_enumerated_best():
    def beam(depth, ribs, steel):
        price = np.select([steel == "S235", steel == "S355"], [1.3, 1.0], 1.6)
        return {"cost": price * (1 + (depth - 0.35) ** 2 + 0.02 * (ribs - 6) ** 2)}

    vary = {"depth": Real(0, 1, 0.05), "ribs": Integer(1, 12), "steel": Choice("S235", "S355", "S460")}
    best = assisted(beam, vary, minimize="cost").front.iloc[0]
    assert (best.depth, best.ribs, best.steel) == (0.35, 6, "S355")


def test_a_waived_constraint_does_not_bar_designs():
    def drained(x, y):
        return {**curve(x, y), "frost": np.where(x > 0.5, np.nan, 1 + y), "drained": x > 0.5}

    front = assisted(drained, constraints=["frost <= 0 unless drained"]).front
    assert len(front) > 5
    assert (front.x > 0.5).all()


def test_a_pick_off_the_front_is_refined():
    def with_gain(x, y):
        return {**curve(x, y), "gain": 5 - (x - 0.8) ** 2 - (y - 0.1) ** 2}

    pick = assisted(with_gain, pick=Best("gain", maximize=True, where=["x <= 0.6"]), evaluations=56).pick
    assert (pick.x, pick.y) == pytest.approx((0.6, 0.1), abs=0.02)


def test_it_carries_on_from_known_evaluations_and_tries_a_start_first():
    earlier = assisted(evaluations=20)
    later = assisted(known=earlier.evaluations, start=pd.DataFrame({"x": [0.25], "y": [0.6]}), evaluations=36)
    pd.testing.assert_frame_equal(later.evaluations[:20], earlier.evaluations)
    assert later.evaluations.loc[20, ["x", "y"]].tolist() == [0.25, 0.6]
    assert share_of_true_front(later) > share_of_true_front(earlier)


def test_a_long_history_is_thinned_for_the_fit():
    earlier = assisted(evaluations=400, surrogate=False)
    later = assisted(known=earlier.evaluations, evaluations=416)
    assert later.evaluations.y[400:].to_numpy() == pytest.approx(0.6, abs=0.05)


def test_without_a_budget_it_stops_once_settled():
    result = assisted(lambda x, y: {"a": 1 + (x - 0.3) ** 2 + (y - 0.6) ** 2}, minimize="a", evaluations=None)
    assert len(result.evaluations) < 100
    assert result.front.a.item() == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("evaluations", [1, 5])
def test_tiny_budgets_and_flat_objectives_work(evaluations):
    result = assisted(lambda x, y: {"a": x, "b": 0 * y}, evaluations=evaluations)
    assert len(result.evaluations) == evaluations


def test_convergence_is_judged_on_few_evaluations():
    archive, rng = Archive(curve, Space(SQUARE), minimize=["b"]), np.random.default_rng(1)
    assisted_search(archive, Budget(24), rng)
    assert not assisted_converged(archive)
    assisted_search(archive, Budget(300, until_converged=True), rng)
    assert assisted_converged(archive)
    assert archive.objectives.min() < 1e-3
