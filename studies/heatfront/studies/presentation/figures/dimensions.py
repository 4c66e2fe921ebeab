"""A drawing laid out on a page, with room for each dimension's words."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.textpath import text_to_path

from heatfront.models.arrays import Array
from heatfront.models.contract.exhibits import Drawing
from heatfront.models.messages import with_parts
from heatfront.studies.presentation.figures.room import Room
from heatfront.studies.presentation.figures.style import wrapped

LETTER_SIZE = 8
_LINE = 1.25 * LETTER_SIZE
_TICK = 3
_FONT = FontProperties(family="DejaVu Sans", size=LETTER_SIZE)
_DISTANCES = (8, 13, 19, 26, 35, 46, 60, 80, 105, 140, 190, 260)
_LETTERS_IN_CALLOUT = 14
_MIN_SHARE = 0.45


@dataclass(frozen=True)
class Layout:
    """In points, with y upwards: the drawing's coordinates times `scale`. All lies between `low` and `high`.

    Each of `words` is a text, its centre, and the degrees by which it is turned anticlockwise.
    """

    scale: float
    low: Array
    high: Array
    strokes: list[Array]
    leaders: list[Array]
    words: list[tuple[str, Array, float]]


def extent(drawing: Drawing) -> tuple[Array, Array]:
    """The lower left corner of everything drawn, and its width and height."""
    points = [point for shape in drawing.shapes for point in shape.outline]
    corners = np.array([*points, *(end for line in drawing.dimensions for end in (line.start, line.end))], dtype=float)
    size = np.ptp(corners, axis=0)
    return corners.min(axis=0), np.where(size > 0, size, 1)


def laid_out(drawing: Drawing, width: float, height: float) -> Layout:
    """As large as fits in this many points with its words, which keep their size."""
    page, (corner, size) = np.array([width, height]), extent(drawing)
    scale = largest = float((page / size).min())
    for _ in range(4):
        layout = _at_scale(drawing, scale, scale * corner, scale * (corner + size))
        excess = layout.high - layout.low - page
        if (excess <= 0).all():
            break
        scale = max(scale + float(((-excess - 2) / size).min()), _MIN_SHARE * largest)
    return layout


def _at_scale(drawing: Drawing, scale: float, low: Array, high: Array) -> Layout:
    lines = [scale * np.array([line.start, line.end], dtype=float) for line in drawing.dimensions]
    ticks = [end + np.outer([-_TICK, _TICK], _direction(line)[2]) for line in lines for end in line]
    outlines = [scale * np.array([*shape.outline, shape.outline[0]]) for shape in drawing.shapes]
    room = Room()
    room.block_line(np.vstack([part for line in (*outlines, *lines, *ticks) for part in (line, (np.nan, np.nan))]))
    for shape, outline in zip(drawing.shapes, outlines, strict=True):
        # Words can be read on every fill but a metal's.
        if shape.look == "metal" and np.ptp(outline, axis=0).min() > _LINE:
            room.filled.append(Path(outline))
    words, leaders, called_out = [], [], []
    for dimension, line in zip(drawing.dimensions, lines, strict=True):
        if dimension.text and (centre := _on_the_line(room, line, dimension.text, (low + high) / 2)) is not None:
            words.append((dimension.text, centre, _direction(line)[0]))
        elif dimension.text:
            called_out.append((line.mean(axis=0), dimension.text))
    for point, text in called_out:
        # A quantity stays on one line.
        text = wrapped(with_parts(text, lambda part: str(part).replace(" ", "\u00a0")), _LETTERS_IN_CALLOUT)
        if spot := room.beside(point, _size_of(text), _DISTANCES):
            words.append((text, spot[0], 0))
            leaders.append(np.array([point, spot[1]]))
    corners = np.vstack([low, high, *(label.get_points() for label in room.labels)])
    return Layout(scale, corners.min(0) - _TICK - 1, corners.max(0) + _TICK + 1, lines + ticks, leaders, words)


def _size_of(text: str) -> Array:
    """In DejaVu Sans, which is wider than the fonts that a browser would take instead."""
    lines = text.split("\n")
    widths = [text_to_path.get_text_width_height_descent(line, _FONT, ismath=False)[0] for line in lines]
    return np.array([max(widths), _LINE * len(lines)])


def _direction(line: Array) -> tuple[float, Array, Array]:
    """The angle at which words along the line read from below or from the right, and unit steps along and across."""
    run, rise = line[1] - line[0]
    angle = (math.degrees(math.atan2(rise, run)) + 89) % 180 - 89
    cosine, sine = math.cos(math.radians(angle)), math.sin(math.radians(angle))
    return angle, np.array([cosine, sine]), np.array([-sine, cosine])


def _on_the_line(room: Room, line: Array, text: str, middle: Array) -> Array | None:
    """Place words beside a line that is long enough for them, if possible away from the drawing's middle."""
    (_, along, across), (width, height) = _direction(line), _size_of(text)
    spare, centre = (np.hypot(*(line[1] - line[0])) - width) / 2, line.mean(axis=0)
    if spare < 2:
        return None
    outwards = across * (height / 2 + 2.5) * (1 if across @ (centre - middle) >= 0 else -1)
    places = (
        centre + side * outwards + share * spare * along for share in (0, -0.5, 0.5, -0.9, 0.9) for side in (1, -1)
    )
    return next((place for place in places if room.claim(place, np.abs(along) * width + np.abs(across) * height)), None)
