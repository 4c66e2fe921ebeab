"""Grids and space-filling samples of a `Space`, in chunks, so that memory does not grow with the number of rows.

The rows depend on the method, the count and the seed, never on the size of the chunks.
"""

import math
import warnings
from collections.abc import Iterator, Mapping

import numpy as np
from numpy.typing import NDArray

from heatfront.optimizer.problem.variables import Columns, Floats, Space

CHUNK_ROWS = 65_536
_SHUFFLE_ROUNDS = 6

Words = NDArray[np.uint64]


def sample_chunks(
    space: Space, method: str, count: int, *, seed: int = 1, chunk_rows: int = CHUNK_ROWS
) -> Iterator[Columns]:
    """`count` designs by "sobol" or "lhs" (Latin hypercube)."""
    draw = {"sobol": _sobol, "lhs": _latin_hypercube}[method]
    return map(space.decode, draw(count, len(space), np.random.default_rng(seed), chunk_rows))


def sample(space: Space, method: str, count: int, *, seed: int = 1) -> Columns:
    """The designs of `sample_chunks`, in one piece."""
    return next(sample_chunks(space, method, count, seed=seed, chunk_rows=count))


def even_shape(space: Space, count: int) -> dict[str, int]:
    """`count` values of each variable, or as many as it allows. A choice of strings has all of its own."""
    axes = zip(space.names, space.levels.tolist(), space.unordered, strict=True)
    return {name: levels if unordered else min(count, levels or count) for name, levels, unordered in axes}


def grid_shape(space: Space, count: int) -> dict[str, int]:
    """The number of values of each variable in the most even grid of at most `count` designs.

    Every option of a choice of strings and both ends of every range are kept, even if that takes more designs.
    """
    most = [int(levels) or count for levels in space.levels]
    shape = list(even_shape(space, 2).values())
    growing = [axis for axis in range(len(space)) if shape[axis] < most[axis]]
    # The axes with few values go first, and leave their share of the count to the others.
    for done, axis in enumerate(sorted(growing, key=most.__getitem__)):
        left = len(growing) - done
        room = count // (math.prod(shape) // 2**left)
        even = round(room ** (1 / left))
        shape[axis] = max(2, min(most[axis], even - (even**left > room)))
    return dict(zip(space.names, shape, strict=True))


def grid_chunks(space: Space, shape: Mapping[str, int], *, chunk_rows: int = CHUNK_ROWS) -> Iterator[Columns]:
    """Every combination of so many evenly spread values of each variable, ends included; the last changes fastest."""
    counts, total = tuple(shape.values()), math.prod(shape.values())
    for start in range(0, total, chunk_rows):
        cells = np.unravel_index(np.arange(start, min(start + chunk_rows, total)), counts)
        shares = np.column_stack([np.linspace(0, 1, count)[cell] for count, cell in zip(counts, cells, strict=True)])
        yield space.decode(np.where(space.discrete, (np.round(shares * (space.levels - 1)) + 0.5) * space.cell, shares))


def _sobol(count: int, dimensions: int, rng: np.random.Generator, chunk_rows: int) -> Iterator[Floats]:
    from scipy.stats import qmc

    sequence = qmc.Sobol(dimensions, rng=rng)
    for start in range(0, count, chunk_rows):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The balance properties")
            unit = sequence.random(min(chunk_rows, count - start))
        yield unit


def _latin_hypercube(count: int, dimensions: int, rng: np.random.Generator, chunk_rows: int) -> Iterator[Floats]:
    keys = rng.integers(2**63, size=(dimensions, _SHUFFLE_ROUNDS), dtype=np.uint64)
    for start in range(0, count, chunk_rows):
        rows = np.arange(start, min(start + chunk_rows, count), dtype=np.uint64)
        cells = np.column_stack([_shuffled(rows, count, key) for key in keys])
        yield (cells + rng.random(cells.shape)) / count


def _shuffled(rows: Words, count: int, keys: Words) -> Words:
    """Where a random permutation of range(count) sends these rows, without holding the permutation.

    A Feistel network permutes the next power of four; a row that lands beyond `count` goes through it again.
    """
    half = np.uint64(max(1, ((count - 1).bit_length() + 1) // 2))
    mask = (np.uint64(1) << half) - np.uint64(1)
    cells, pending = rows.copy(), np.arange(len(rows))
    while len(pending):
        left, right = cells[pending] >> half, cells[pending] & mask
        for key in keys:
            mixed = (right + key) * np.uint64(0x9E3779B97F4A7C15)
            mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xBF58476D1CE4E5B9)
            left, right = right, left ^ (mixed >> (np.uint64(64) - half))
        cells[pending] = (left << half) | right
        pending = pending[cells[pending] >= count]
    return cells
