"""Finds room for labels on a page, so that none covers a mark, a line or another label. Lengths are in points."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from heatfront.models.arrays import Array

_CLEARANCE = 1.0
# Up and to the right first, which is the empty side of a front of costs. Never level to the right, where a leader
# would read as a minus sign.
_ANGLES = np.radians([45, 25, 90, 135, 315, 180, 270, 225, 70, 110, 335, 155, 290, 205, 250])
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]).round(9)


def _along(corners: Array) -> Array:
    """Points close together on a line through these corners. NaN breaks the line."""
    if len(corners) < 2:
        return corners
    lengths = np.nan_to_num(np.hypot(*np.diff(corners, axis=0).T)).clip(0.01, 1e4)
    reached = np.r_[0, lengths.cumsum()]
    samples = np.arange(0, reached[-1], 2 * _CLEARANCE)
    return np.vstack([corners, np.column_stack([np.interp(samples, reached, axis) for axis in corners.T])])


class Room:
    """Block all that is drawn, and then place the labels. None is placed within an outline in `filled`."""

    def __init__(self) -> None:
        # A column for each box, with its lower corner and its negated upper corner, so one comparison finds overlaps.
        self._blocked: Array = np.empty((4, 0))
        self.labels: list[Bbox] = []
        self.filled: list[Path] = []

    def block(self, lows: Array, highs: Array) -> None:
        """One box, or a row for each of several."""
        self._blocked = np.ascontiguousarray(np.hstack([self._blocked, np.hstack([lows, -highs]).reshape(-1, 4).T]))

    def block_line(self, corners: Array) -> None:
        points = _along(corners)
        self.block(points, points)

    def claim(self, centre: Array, size: Array) -> bool:
        """Place a label here, if the room is clear."""
        low, high = centre - size / 2 - _CLEARANCE, centre + size / 2 + _CLEARANCE
        overlaps = (self._blocked < np.concatenate([high, -low])[:, None]).all(axis=0)
        if overlaps.any() or any(outline.contains_point(tuple(centre)) for outline in self.filled):
            return False
        self.block(low, high)
        self.labels.append(Bbox([low, high]))
        return True

    def beside(self, point: Array, size: Array, distances: Sequence[float]) -> tuple[Array, Array] | None:
        """Place a label near a point, with a leader that crosses no label. Returns its centre and the leader's end."""
        for distance, direction in product(distances, _DIRECTIONS):
            end = point + distance * direction
            centre, leader = end + (2 * direction).clip(-1, 1) * (size / 2 + _CLEARANCE), Path([point, end])
            if not any(map(leader.intersects_bbox, self.labels)) and self.claim(centre, size):
                self.block_line(np.array([point, end]))
                return centre, end
        return None
