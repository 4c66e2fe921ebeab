"""Improves designs that are nearly right, such as those of a similar problem, in a few large batches.

A quick function costs as much for a call as for hundreds of rows. So each batch holds offspring of the front, and the
steps of local searches that refine the good designs and repair the infeasible ones that promise more.
"""

import numpy as np

from heatfront.optimizer.fronts.dominance import FrontScale, nondominated
from heatfront.optimizer.fronts.picking import Best
from heatfront.optimizer.problem.variables import Floats, Space
from heatfront.optimizer.search.archive import Archive
from heatfront.optimizer.search.evolution import Evolution
from heatfront.optimizer.search.local import LocalSearch, Scores, propose

# A batch. A larger one makes fewer calls; a smaller one learns from each result sooner.
_OFFSPRING, _STEPS, _FITTED = 160, 128, 24  # of the front, of all the local searches, and of each of them
_MIN_ROUNDS = 3  # batches shrink until a small budget holds this many
_SURPLUS = 4  # steps drawn for each that is wanted, as many are old designs

# The local searches. More of them, kept for longer, find the best valley more often.
_STARTS, _REPAIRS = 3, 2  # at each separation
_PATIENCE = 2  # rounds without a gain that end a search which leads, or may yet lead
_FEW_VARIABLES = 5  # among which one round tries every short step, so that it ends the race if it gains nothing
_NEAR_TIE, _CATCH_UP = 5e-3, 4  # the relative lag that counts as leading, and how many gains another may lag by
_SAME_PLACE = 0.03
_PICK_TOLERANCE, _FRONT_TOLERANCE = 1e-4, 2e-3  # the relative gains that count as none
_MAX_INFEASIBLE_ROUNDS = 8


def polish(archive: Archive, rule: Best | None, limit: int, rng: np.random.Generator) -> bool:
    """Go on until the front and the pick gain no more (True), or the archive holds `limit` evaluations (False)."""
    scale = min((limit - len(archive)) / (_MIN_ROUNDS * (_OFFSPRING + 2 * _STEPS)), 1)
    race = _Race(Scores(archive, rule), scale) if rule else None
    evolution = Evolution(archive, max(min(round(scale * _OFFSPRING), len(archive)), 1))
    fronts = [_front(archive)]
    has_front = rule is None or archive.objective_names != (rule.name,)
    front_moves = has_front
    while front_moves or (race and race.searches):
        if len(archive) >= limit or (len(fronts) > _MAX_INFEASIBLE_ROUNDS and not len(fronts[-1])):
            return False
        steps = race.propose(rng) if race else []
        archive.add(np.vstack([evolution.propose(rng), *steps] if front_moves else steps), limit - len(archive))
        if race:
            race.update(steps)
        # The last third of the rounds is judged, so that a start that was far off outlasts a lull.
        before = fronts[2 * len(fronts) // 3]
        fronts.append(front := _front(archive))
        front_moves = has_front and (not len(front) or _has_gained(before, front))
    return bool(len(fronts[-1]))


def _front(archive: Archive) -> Floats:
    feasible: Floats = archive.objectives[archive.violation == 0]
    return feasible[nondominated(feasible)] if len(feasible) else feasible


def _has_gained(before: Floats, front: Floats) -> bool:
    scale = FrontScale.of(front)
    return scale.hypervolume(before) < (1 - _FRONT_TOLERANCE) * scale.hypervolume(front)


class _Race:
    """Local searches from separate valleys. `scale` is the share of a full batch that the budget allows."""

    def __init__(self, scores: Scores, scale: float) -> None:
        self._scores, self._scale, self._space = scores, scale, scores.archive.space
        rows = scores.ranked(np.arange(len(scores.score)))
        promising = rows[(scores.violation[rows] > 0) & (scores.score[rows] < scores.score[rows[:1]].sum())]
        starts = [
            row
            for group, count in ((rows, _STARTS), (promising, _REPAIRS))
            for row in group[self._space.apart(scores.archive.unit[group], count)].tolist()
        ]
        starts = list(dict.fromkeys(starts))
        self.searches = [LocalSearch(scores, row) for row in starts[: max(round(scale * len(starts)), 1)]]
        self._bests = [self._best()]

    def _best(self) -> float:
        return float(self._scores.score[self._scores.violation == 0].min(initial=np.inf))

    def _has_settled(self) -> bool:
        """Whether the best score has stopped falling, whatever the searches that lag may still gain."""
        rounds = 1 if len(self._space) <= _FEW_VARIABLES else _PATIENCE
        before, best = self._bests[-1 - rounds] if len(self._bests) > rounds else np.inf, self._bests[-1]
        return before < np.inf and before - best <= _PICK_TOLERANCE * abs(best)

    def propose(self, rng: np.random.Generator) -> list[Floats]:
        if not self.searches:
            return []
        count = max(round(self._scale * _STEPS / len(self.searches)), 1)
        proposals = []
        for search, fitted in zip(self.searches, propose(self._scores, self.searches, _FITTED, rng), strict=True):
            steps = _steps_from(search.position, self._space, _SURPLUS * count, rng)
            proposals.append(np.vstack([fitted, steps[self._scores.archive.is_new(steps)[:count]]]))
        return proposals

    def update(self, proposals: list[Floats]) -> None:
        scores = self._scores
        scores.update()
        for search, proposed in zip(self.searches, proposals, strict=True):
            search.update(proposed)
        self._bests.append(best := self._best())
        running: list[LocalSearch] = []
        for search in sorted(self.searches, key=lambda search: search.history[-1]):
            overtaken = any(np.abs(search.position - other.position).max() < _SAME_PLACE for other in running)
            if not overtaken and _may_gain(search.history, best):
                running.append(search)
        self.searches = [] if self._has_settled() else running


def _may_gain(history: list[tuple[float, float]], best: float) -> bool:
    """Whether a search still improves, and fast enough to reach the `best` feasible score."""
    violation, score = history[-1]
    leads = score < best if violation else score - best <= _NEAR_TIE * abs(best)
    if len(history) <= (rounds := _PATIENCE if leads else 1):
        return True
    old_violation, old_score = history[-1 - rounds]
    if violation:
        return _CATCH_UP * (old_violation - violation) > violation
    gain = np.inf if old_violation else old_score - score
    size = max(abs(best), _PICK_TOLERANCE * abs(history[0][1]))  # the best score may tend to zero
    return gain > _PICK_TOLERANCE * size and (leads or _CATCH_UP * gain >= score - best)


def _steps_from(centre: Floats, space: Space, count: int, rng: np.random.Generator) -> Floats:
    """Each moves two or three variables: a stepped one by a cell or two, another by 0.2 to 10 % of its range."""
    shape = (count, len(space))
    lengths = np.maximum(np.exp(rng.uniform(np.log(0.002), np.log(0.1), (count, 1))), space.cell)
    moved = np.where(space.unordered, rng.random(shape), centre + lengths * rng.standard_normal(shape))
    return np.where(rng.random(shape) < 2.5 / len(space), moved, centre)
