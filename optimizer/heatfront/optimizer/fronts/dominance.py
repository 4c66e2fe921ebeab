"""Dominance, hypervolume, and choosing a few designs to stand for a whole front.

Arrays here hold one finite row per design and one column per objective, all minimised.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import moocore
import numpy as np
import pandas as pd

from heatfront.optimizer.problem.variables import Floats, Indices, numbers_of

REFERENCE = 1.1  # the hypervolume's corner on the front's scale: further out values the ends more, the middle less
_STEEPEST_TRADE_OFF = 1000.0  # higher keeps more extreme designs, which stretch the scale
_ROWS_PER_OUTLIER = 10  # at each end of a front: fewer resists more outliers, but measures on less of it
_ROWS_PER_DROP, _EXACT_SURPLUS = 10, 3  # in thinning (the second with four objectives): more is more exact, but slower
_MAX_OBJECTIVES_FOR_EXACT_VOLUME = 5  # the exact volume's cost grows steeply with their number
_VOLUME_SAMPLES = 20_000  # beyond that: more is more exact, but slower


@dataclass(frozen=True)
class FrontScale:
    """Maps a front's best value of each objective to 0 and its worst to 1."""

    ideal: Floats
    span: Floats

    @classmethod
    def of(cls, front: Floats) -> Self:
        ideal = front.min(axis=0)
        span = front.max(axis=0) - ideal
        if not span.all():
            span = np.where(span > 0, span, np.where(ideal != 0, np.abs(ideal), 1.0))
        return cls(ideal, span)

    def __call__(self, objectives: Floats) -> Floats:
        return (objectives - self.ideal) / self.span

    def hypervolume(self, objectives: Floats) -> float:
        """The share of the box from 0 to 1.1 in each scaled objective that the designs dominate."""
        if not len(objectives):
            return 0.0
        scaled = self(objectives) / REFERENCE
        corner = np.ones(scaled.shape[1])
        if len(corner) > _MAX_OBJECTIVES_FOR_EXACT_VOLUME:
            return float(moocore.hv_approx(scaled, ref=corner, nsamples=_VOLUME_SAMPLES, method="DZ2019-HW"))
        return float(moocore.hypervolume(scaled, ref=corner))


def nondominated(objectives: Floats) -> Indices:
    """The rows that no other beats, by rising first objective. Of equal rows, the first."""
    order: Indices = np.lexsort(objectives.T[::-1])
    if len(order) < 2 or objectives.shape[1] == 1:
        return order[:1]
    if objectives.shape[1] == 2:
        second = objectives[order, 1]
        keep = np.ones(len(order), dtype=bool)
        np.less(second[1:], np.minimum.accumulate(second)[:-1], out=keep[1:])
        return order[keep]
    ordered = objectives[order]
    keep = moocore.is_nondominated(ordered, keep_weakly=True)
    keep[1:] &= (ordered[1:] != ordered[:-1]).any(axis=1)
    return np.asarray(order[keep])


def lead_over(front: Floats, scaled: Floats) -> Floats:
    """How much worse each design could be in every scaled objective before the front dominates it."""
    if front.shape[1] == 2:
        # Along a front of two objectives their difference rises, so the two rows beside a design's diagonal decide.
        front = front[(front[:, 0] - front[:, 1]).argsort()]
        after = np.searchsorted(front[:, 0] - front[:, 1], scaled[:, 0] - scaled[:, 1])
        gaps = front.take([after - 1, after], axis=0, mode="clip") - scaled
        return np.asarray(np.maximum(gaps[..., 0], gaps[..., 1]).min(axis=0))
    lead = front[:, 0, None] - scaled[:, 0]
    for old, new in zip(front.T[1:], scaled.T[1:], strict=True):
        np.maximum(lead, old[:, None] - new, out=lead)
    return np.asarray(lead.min(axis=0))


def without_extremes(front: Floats) -> Indices:
    """The rows of a front that are not extreme: that give up less than 1000 parts of one objective for 1 of another.

    Parts are measured on the middle 80 % of the front, which an outlier cannot stretch.
    """
    count = len(front)
    if count < 5:
        return np.arange(count)
    ordered = np.sort(front, axis=0)
    cut = max(1, count // _ROWS_PER_OUTLIER)
    span = ordered[-1 - cut] - ordered[cut]
    scaled = (front - ordered[0]) / np.where(span > 0, span, FrontScale.of(front).span)
    return np.sort(nondominated(scaled + scaled.sum(axis=1, keepdims=True) / _STEEPEST_TRADE_OFF))


def best_front(objectives: Floats, size: int) -> Indices:
    """At most `size` non-dominated rows that keep the most hypervolume, by rising first objective."""
    rows = nondominated(objectives)
    if len(rows) <= size:
        return rows
    front = objectives[rows]
    core = without_extremes(front)
    scaled = FrontScale.of(front[core])(front)
    if len(core) > size:
        return rows[core[thin(scaled[core], size)]]
    extremity = scaled.max(axis=1)
    extremity[core] = -np.inf
    return rows[np.sort(np.argsort(extremity, kind="stable")[:size])]


def thin(scaled: Floats, size: int) -> Indices:
    """Drop the rows of a scaled, sorted front that add least hypervolume, keeping the best of each objective."""
    if scaled.shape[1] == 2:
        return _thin_curve(scaled, size)
    rows = np.arange(len(scaled))
    exact_up_to = {3: len(rows), 4: _EXACT_SURPLUS * size}.get(scaled.shape[1], 0)
    if len(rows) > max(exact_up_to, size):
        rows = _spread(scaled, max(exact_up_to, size))
    while len(rows) > size:
        points = scaled[rows]
        worth = moocore.hv_contributions(points, ref=np.full(points.shape[1], REFERENCE))
        worth[points.argmin(axis=0)] = np.inf
        # Neighbours hide each other's worth, so only a few may go before it is measured again.
        drop = max(1, min((len(rows) - size + 1) // 2, len(rows) // _ROWS_PER_DROP))
        rows = rows[np.sort(np.argsort(worth, kind="stable")[drop:])]
    return rows


def _thin_curve(scaled: Floats, size: int) -> Indices:
    """Dropping a row only adds to its neighbours' worth, so many rows can go at once if no two are neighbours."""
    if size < 2:
        return np.array([np.prod(REFERENCE - scaled, axis=1).argmax()])
    rows, (x, y) = np.arange(len(scaled)), scaled.T
    while (surplus := len(rows) - size) > 0:
        worth = (x[2:] - x[1:-1]) * (y[:-2] - y[1:-1])
        drop = np.zeros(len(rows), dtype=bool)
        drop[1 + worth.argpartition(surplus - 1)[:surplus]] = True
        # Of two neighbours the one worth more stays. Rounded to factors of two, worths tie often, and a tie spares
        # the odd row: so even a run of steadily rising worths thins out in a few rounds.
        rank = np.frexp(worth + 1e-300)[1] * 2
        rank[1::2] += 1
        rising, both = rank[1:] > rank[:-1], drop[1:-2] & drop[2:-1]
        drop[2:-1] &= ~(both & rising)
        drop[1:-2] &= ~(both & ~rising)
        rows, x, y = rows[keep := ~drop], x[keep], y[keep]
    return rows


def _spread(scaled: Floats, size: int) -> Indices:
    """Starting from the best of each objective, add the row that the chosen ones come least near to dominating."""
    chosen = list(dict.fromkeys(scaled.argmin(axis=0).tolist()))[:size]
    columns = np.ascontiguousarray(scaled.T)
    gap = np.min([(scaled[row, :, None] - columns).max(axis=0) for row in chosen], axis=0)
    gap[chosen] = -np.inf
    while len(chosen) < size:
        chosen.append(row := int(gap.argmax()))
        gap = np.minimum(gap, (scaled[row, :, None] - columns).max(axis=0))
        gap[row] = -np.inf
    return np.sort(chosen)


def objective_matrix(table: pd.DataFrame, minimize: Sequence[str], maximize: Sequence[str]) -> Floats:
    """The objectives of a table, with the maximised ones negated."""
    columns = [numbers_of(table, name) for name in minimize] + [-numbers_of(table, name) for name in maximize]
    return np.reshape(columns, (len(columns), len(table))).T
