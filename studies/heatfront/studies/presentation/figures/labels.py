"""Places words so that none covers a mark, a line or another label. Lengths are in points."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.collections import PathCollection
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.text import Annotation
from matplotlib.transforms import Affine2D, Bbox

from heatfront.models.arrays import Array

_CLEARANCE = 1.0
# Up and to the right first, which is the empty side of a front of costs. Never level to the right, where a leader
# would read as a minus sign.
_ANGLES = np.radians([45, 25, 90, 135, 315, 180, 270, 225, 70, 110, 335, 155, 290, 205, 250])
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)]).round(9)
_NEAR, _FAR = (6.0, 10.0), (10.0, 15.0, 22.0, 30.0, 42.0, 56.0)
# In points: the leader of a mark's label starts at the mark's edge.
_MARK_RADIUS = 7
# Of the axes' width.
_SPACING = 0.13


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


class Labels(Artist):
    """`marks` are each labelled, at some distance if need be. Of each row in `fronts`, a few points are."""

    zorder = -1

    def __init__(self, ax: Axes) -> None:
        super().__init__()
        self.set_in_layout(False)
        self._ax = ax
        self.marks: list[Annotation] = []
        self.fronts: list[list[Annotation]] = []
        ax.add_artist(self)

    def text(self, x: float, y: float, words: str, colour: str) -> Annotation:
        text = self._ax.annotate(words, (x, y), (0, 0), textcoords="offset points", color=colour)
        text.set(fontsize="small", ha="center", va="center", in_layout=False)
        return text

    def draw(self, renderer: RendererBase) -> None:
        if not self.marks and not self.fronts:
            return
        pixels = float(np.asarray(renderer.points_to_pixels(1.0)))
        room, spacing = _room_in(self._ax, pixels), _SPACING * self._ax.bbox.width / pixels

        def point_of(text: Annotation) -> Array:
            return np.asarray(self._ax.transData.transform(text.xy) / pixels)

        def place(text: Annotation, distances: tuple[float, ...], radius: float) -> bool:
            text.set_visible(True)
            point, size = point_of(text), np.divide(text.get_window_extent(renderer).size, pixels)
            if not np.isfinite(point).all() or (spot := room.beside(point, size, distances)) is None:
                return False
            text.xyann, step = tuple(spot[0] - point), spot[1] - point
            ends = np.transpose([point + step * radius / np.hypot(*step), spot[1]])
            Line2D(*ends, color=text.get_color(), lw=0.5, transform=Affine2D().scale(pixels)).draw(renderer)
            return True

        for text in self.marks:
            text.set_visible(place(text, _FAR, _MARK_RADIUS))
        for front in self.fronts:
            last_point, last_words = np.full(2, np.inf), ""
            for text in front:
                # A label near a mark would seem to be the mark's value.
                is_apart = all(np.hypot(*point_of(text) - point_of(mark)) >= spacing / 2 for mark in self.marks)
                is_new = text.get_text() != last_words and np.hypot(*point_of(text) - last_point) >= spacing
                text.set_visible(is_apart and is_new and place(text, _NEAR, 0))
                if text.get_visible():
                    last_point, last_words = point_of(text), text.get_text()


def _room_in(ax: Axes, pixels: float) -> Room:
    """The axes, less their lines and marks."""
    room, (low, high) = Room(), ax.bbox.get_points() / pixels
    room.block(np.full((2, 2), -np.inf), np.array([(low[0], np.inf), (np.inf, low[1])]))
    room.block(np.array([(high[0], -np.inf), (-np.inf, high[1])]), np.full((2, 2), np.inf))
    for line in ax.lines:
        room.block_line(line.get_transform().transform(line.get_xydata()) / pixels)
    for marks in (marks for marks in ax.collections if isinstance(marks, PathCollection)):
        points = ax.transData.transform(np.asarray(marks.get_offsets())) / pixels
        reach = np.abs(np.asarray(marks.get_paths()[0].vertices)).max()
        radii = reach * np.sqrt(marks.get_sizes())[:, None] + 0.5
        room.block(points - radii, points + radii)
    return room
