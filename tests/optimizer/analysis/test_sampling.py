import itertools
import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import qmc

from heatfront.optimizer import Choice, Integer, Real
from heatfront.optimizer.analysis.sampling import even_shape, grid_chunks, grid_shape, sample, sample_chunks
from heatfront.optimizer.problem.variables import Space

MIXED = Space({"x": Real(1, 3), "steps": Real(0, 300, 10), "ribs": Integer(1, 3), "steel": Choice("a", "b", "c")})
CUBE = Space({name: Real(0, 1) for name in "xyz"})
METHODS = ("grid", "sobol", "lhs")


def in_chunks(space, method, count, **options):
    if method == "grid":
        return grid_chunks(space, grid_shape(space, count), **options)
    return sample_chunks(space, method, count, seed=3, **options)


def test_a_grid_holds_every_combination_with_both_ends():
    (chunk,) = grid_chunks(MIXED, even_shape(MIXED, 4))
    values = [(1, 5 / 3, 7 / 3, 3), (0, 100, 200, 300), (1, 2, 3), "abc"]
    expected = zip(*itertools.product(*values), strict=True)
    for column, wanted in zip(chunk.values(), expected, strict=True):
        assert column.tolist() == pytest.approx(wanted)


def test_a_grid_shares_its_count_evenly():
    assert grid_shape(CUBE, 1000) == {"x": 10, "y": 10, "z": 10}
    assert grid_shape(MIXED, 900) == {"x": 10, "steps": 10, "ribs": 3, "steel": 3}
    assert grid_shape(MIXED, 1) == {"x": 2, "steps": 2, "ribs": 2, "steel": 3}


@given(st.integers(24, 10**8))
def test_a_grid_keeps_within_its_count_and_uses_most_of_it(count):
    assert count / 1.5 < math.prod(grid_shape(MIXED, count).values()) <= count


@pytest.mark.parametrize("method", METHODS)
def test_the_rows_do_not_depend_on_the_chunks(method):
    (whole,) = in_chunks(MIXED, method, 500)
    chunks = list(in_chunks(MIXED, method, 500, chunk_rows=37))
    assert len(whole["x"]) == (np.prod(list(grid_shape(MIXED, 500).values())) if method == "grid" else 500)
    for name, column in whole.items():
        assert np.array_equal(column, np.concatenate([chunk[name] for chunk in chunks]))


@given(st.integers(1, 3000), st.integers(0, 100))
def test_a_latin_hypercube_has_one_row_in_every_slice(count, seed):
    for column in sample(CUBE, "lhs", count, seed=seed).values():
        assert sorted(np.floor(column * count)) == list(range(count))


@pytest.mark.parametrize("method", ["sobol", "lhs"])
def test_samples_fill_the_space_better_than_chance_and_follow_the_seed(method):
    def unit(seed):
        return np.column_stack(list(sample(CUBE, method, 256, seed=seed).values()))

    chance = np.mean([qmc.discrepancy(np.random.default_rng(seed).random((256, 3))) for seed in range(10)])
    assert max(qmc.discrepancy(unit(seed)) for seed in range(10)) < chance / 3
    assert not np.array_equal(unit(1), unit(2))


@pytest.mark.parametrize("method", METHODS)
def test_a_huge_sample_starts_in_little_memory(method):
    next(in_chunks(CUBE, method, 8))
    tracemalloc.start()
    next(in_chunks(CUBE, method, 10**9))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6
