"""The rows of heat pipes as one linear system, solved for one kelvin between the two inlets."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from heatfront.models.arrays import Array


class Stream(NamedTuple):
    """A stream's capacity rate, and its conductance to the wall of one pipe, both in W/K."""

    capacity: Array
    per_pipe: Array


class Rows(NamedTuple):
    """Each row's duty [W], and how far its walls lie below the hot inlet [K], per kelvin of inlet difference."""

    duty: Array
    evaporator_drop: Array
    condenser_drop: Array


def pipes_in_rows(rows: Array, per_row: Array, alternating: NDArray[np.bool_]) -> Array:
    """Pipes in each row along the hot stream, as rows × 1 × designs, with zeros after a design's last row."""
    index = np.arange(int(rows.max(initial=1)))[:, None, None]
    return np.where(index < rows, per_row - (index % 2) * alternating, 0.0)


def solve_rows(pipes: Array, hot: Stream, cold: Stream, resistance: Array, counterflow: NDArray[np.bool_]) -> Rows:
    """Rate every row, where `resistance` [K/W] lies between one pipe's two outer walls.

    A row passes `K` times the difference between the streams that enter it, with `1/K = 1/G_hot + R/n + 1/G_cold`
    and `G = C (1 - exp(-n UA/C))`. It therefore multiplies the difference between the streams by a fixed ratio, and
    the whole system is a running product. Rows without pipes carry nothing and have no drop.
    """
    present, count = pipes > 0, np.maximum(pipes, 1)
    hot_film, cold_film = (-side.capacity * np.expm1(-count * side.per_pipe / side.capacity) for side in (hot, cold))
    row = present / (1 / hot_film + resistance / count + 1 / cold_film)
    hot_share, cold_share = row / hot.capacity, row / cold.capacity
    leaving = np.where(counterflow, 1 - cold_share, 1)
    ratio = (1 - hot_share - np.where(counterflow, 0, cold_share)) / leaving
    # In logarithms, since very unequal streams would overflow the product.
    steps = np.log(np.maximum(ratio, 1e-300))
    logarithm = np.cumsum(steps, axis=0) - steps
    difference = np.exp(logarithm - logarithm.max(axis=0))
    duty = row * difference / leaving
    duty /= difference[0] + counterflow * duty.sum(axis=0) / cold.capacity
    evaporator = present * ((np.cumsum(duty, axis=0) - duty) / hot.capacity + duty / hot_film)
    return Rows(duty, evaporator, evaporator + duty * resistance / count)
