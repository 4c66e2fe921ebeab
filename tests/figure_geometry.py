"""What covers what in a figure, measured on the figure as it is saved."""

import itertools

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from matplotlib.text import Text

from heatfront.studies.presentation.figures.saving import rendered
from heatfront.studies.presentation.figures.style import styled


@styled()
def collisions(figure):
    """Each text that overlaps another, leaves the figure, or covers a line or a mark of the axes that it is in."""
    rendered(figure, ["svg"])
    figure.set_layout_engine("none")
    figure.set_dpi(72)
    renderer, drawn = FigureCanvasAgg(figure).get_renderer(), {}
    for text in figure.findobj(Text):
        text.draw = lambda renderer, text=text, draw=text.draw: (draw(renderer), drawn.setdefault(text))
    figure.draw(renderer)
    boxes = {
        text: text.get_window_extent(renderer).padded(-0.3)
        for text in drawn
        if text.get_visible() and text.get_text().strip() and text.get_rotation() % 90 == 0
    }
    found = [(a.get_text(), b.get_text()) for a, b in itertools.combinations(boxes, 2) if boxes[a].overlaps(boxes[b])]
    page = figure.bbox.padded(1)
    found += [(text.get_text(), "the edge") for text, box in boxes.items() if page.count_contains(box.corners()) < 4]
    for ax in figure.axes:
        for text in (each for each in ax.texts if each in boxes):
            found += [(text.get_text(), what) for what in set(_covered(ax, boxes[text]))]
    return found


def _covered(ax, box):
    def near(points, radii):
        return (np.abs(points - box.get_points().mean(axis=0)) < box.size / 2 + radii).all(axis=1).any()

    for line in ax.lines:
        points = line.get_transform().transform(line.get_xydata())
        if line.get_linestyle() != "None" and Path(points).intersects_bbox(box, filled=False):
            yield "a line"
        if line.get_marker() != "None" and near(points, line.get_markersize() / 2):
            yield "a point"
    for marks in ax.collections:
        if isinstance(marks, PathCollection):
            points = marks.get_offset_transform().transform(np.asarray(marks.get_offsets()))
            if near(points, np.sqrt(marks.get_sizes())[:, None] / 2):
                yield "a point"
