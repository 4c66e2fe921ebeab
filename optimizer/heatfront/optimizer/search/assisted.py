"""Surrogate-assisted search: fit, propose a batch, evaluate it on the true function, repeat.

Each objective and constraint gets a Gaussian process, and so does failure once a design has failed. The built-in search
runs on those stand-ins. Of what it finds, the batch takes the designs expected to push the true front furthest.
Predictions only ever choose designs: they never enter the archive.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri
from threadpoolctl import threadpool_limits

from heatfront.optimizer.fronts.dominance import FrontScale, nondominated, without_extremes
from heatfront.optimizer.fronts.picking import Best
from heatfront.optimizer.problem.constraints import Constraint
from heatfront.optimizer.problem.variables import Columns, Floats, Indices, Space
from heatfront.optimizer.search.archive import Archive, Budget, latin_hypercube
from heatfront.optimizer.search.evolution import native_search, survivors
from heatfront.optimizer.search.local import Scores
from heatfront.optimizer.search.operators import mutate
from heatfront.optimizer.surrogates.gaussian_process import GaussianProcess, Kernel

# Batches. Larger ones need fewer fits and suit parallel workers; smaller ones learn from each result sooner.
_BATCH, _SMALL_BUDGET, _EVALUATIONS_PER_BATCH_ROW = 8, 60, 25  # halved on a small budget, and growing with the archive

# The opening sample. A larger one gives a better first fit, but leaves it fewer designs to choose.
_MIN_OPENING, _OPENING_PER_VARIABLE, _MIN_SUCCESSES = 16, 3, 4
_BUDGET_PER_OPENING_ROW = 3

# Fitting and choosing. More of each chooses better designs, but takes longer.
_MAX_TRAINING_ROWS, _BEST_ROWS, _LATEST_ROWS = 250, 125, 50  # the rest of them are drawn at random
_PREDICTIONS, _SCATTER = 1200, 100  # in the search on the stand-ins, and the random designs that it starts with
_BEST_DESIGNS, _PROMISING, _OTHER_CANDIDATES = 60, 150, 250  # true ones that it starts from; its best; its others
_SCENARIOS = 32

_GROWTH_BEFORE_TUNING = 1.25  # of the archive: more saves time, but works with staler kernels
_FAILURE_THRESHOLD = 0.4  # the predicted chance that rules a design out: less wastes fewer, but shuns a failing edge
_MIN_SEPARATION = 0.03  # within a batch while nothing is feasible: more tries more places, but less likely ones
_FALLBACK_PARENTS, _FALLBACK_SURPLUS, _MUTATIONS = 20, 4, 2.0  # more makes mutants likelier to be new, less to be good
_FRONT_TOLERANCE, _BEST_TOLERANCE = 3e-3, 1e-3  # relative gains that count as none: less is finer, but stops later
_MIN_WINDOW = 32  # evaluations that progress is judged over: more outlasts a lull, but stops later


class _Pick(NamedTuple):
    """What the search reads of the true evaluations, as an archive names it, when one output is to be improved."""

    objectives: Floats
    excess: Floats
    violation: Floats


_Goal = Archive | _Pick


def assisted_search(archive: Archive, budget: Budget, rng: np.random.Generator) -> None:
    """The engine for a front. Without a set number of evaluations, it also stops once the front has converged."""
    _search(archive, budget, lambda: archive, lambda: assisted_converged(archive), rng)


def assisted_converged(archive: Archive) -> bool:
    """Whether the front has converged. The plain search's test needs more evaluations than an assisted one makes."""
    return bool(len(archive)) and _has_converged(archive, first=len(archive.batches[0].errors))


def assisted_refine(archive: Archive, rule: Best, limit: int, rng: np.random.Generator) -> bool:
    """Improve the best design until it converges (True) or the archive holds `limit` evaluations (False)."""
    scores, first = Scores(archive, rule), len(archive)

    def goal() -> _Pick:
        scores.update()
        return _Pick(scores.score[:, None], scores.excess(np.arange(len(archive))), scores.violation)

    def converged() -> bool:
        return archive.exhausted or _has_converged(goal(), first)

    _search(archive, Budget(limit, until_converged=True), goal, converged, rng)
    return converged()


def _search(
    archive: Archive, budget: Budget, read: Callable[[], _Goal], converged: Callable[[], bool], rng: np.random.Generator
) -> None:
    """Spend the budget, or less if it allows that and the goal has converged."""
    space, first = archive.space, len(archive)
    affordable = max(_MIN_SUCCESSES, budget.limit // _BUDGET_PER_OPENING_ROW)
    opening = min(max(_MIN_OPENING, _OPENING_PER_VARIABLE * len(space)), affordable)
    # Designs given as a start lie close together, and say little about the rest of the space.
    wanted = max(opening - first, opening // 2 if first < 2 * opening else 0)
    if count := min(wanted, budget.remaining(archive)):
        archive.add(archive.unseen(count, rng))
    proposer, batch = _Proposer(space, rng), _BATCH if budget.limit > _SMALL_BUDGET else _BATCH // 2
    while (left := budget.remaining(archive)) and not (budget.until_converged and converged()):
        goal = read()
        count = min(left, max(batch, len(archive) // _EVALUATIONS_PER_BATCH_ROW))
        added = 0
        if np.isfinite(goal.violation).sum() >= _MIN_SUCCESSES:
            # One thread, because the rounding of threaded algebra would make the result depend on the machine.
            with threadpool_limits(1):
                proposals = proposer.propose(archive, goal, count)
            added = len(archive.add(proposals, count))
        if not added and not len(archive.add(archive.unseen(count, rng))):
            return


def _has_converged(goal: _Goal, first: int) -> bool:
    """Whether the latest third of the evaluations since `first` (at least 32) gained next to nothing."""
    total = len(goal.violation)
    start = total - max(_MIN_WINDOW, (total - first) // 3)
    feasible = np.flatnonzero(goal.violation == 0)
    now, before = goal.objectives[feasible], goal.objectives[feasible[feasible < start]]
    if start < first or not len(before):
        return False
    if now.shape[1] == 1:
        return bool(before.min() - now.min() <= _BEST_TOLERANCE * min(abs(now.min()), np.ptp(now)))
    scale = _scale(now)
    return scale.hypervolume(before) >= (1 - _FRONT_TOLERANCE) * scale.hypervolume(now)


def _scale(objectives: Floats) -> FrontScale:
    front = objectives[nondominated(objectives)]
    return FrontScale.of(front[without_extremes(front)] if len(front) > 2 else objectives)


class _Proposer:
    """Chooses batches. Between them it keeps the tuned kernels and the designs that looked best."""

    def __init__(self, space: Space, rng: np.random.Generator) -> None:
        self._space, self._rng = space, rng
        self._kernels: dict[str, tuple[Kernel, int]] = {}
        self._promising = np.empty((0, len(space)))

    def propose(self, archive: Archive, goal: _Goal, count: int) -> Floats:
        """Rows of the unit cube, best first: up to `count` by prediction, then changes to the best true designs."""
        objectives, limits = self._fit(archive.unit, goal)
        best = archive.unit[survivors(goal.objectives, goal.violation, _BEST_DESIGNS)]
        candidates = self._candidates(best, objectives, limits)
        candidates = candidates[archive.is_new(candidates)]
        chosen = candidates[self._choose(candidates, objectives, limits, goal, count)] if len(candidates) else best[:0]
        parents = best[self._rng.integers(min(len(best), _FALLBACK_PARENTS), size=_FALLBACK_SURPLUS * count)]
        return np.vstack([chosen, mutate(parents, self._space, self._rng, _MUTATIONS)])

    def _features(self, unit: Floats) -> Floats:
        """The unit cube, with a column for each option of a choice of strings."""
        space = self._space
        options = [
            np.floor(unit[:, [axis]] * space.levels[axis]) == np.arange(space.levels[axis])
            for axis in np.flatnonzero(space.unordered)
        ]
        return np.hstack([unit[:, ~space.unordered], *options])

    def _fit(self, unit: Floats, goal: _Goal) -> tuple[list[GaussianProcess], list[GaussianProcess]]:
        features, failed = self._features(unit), np.isinf(goal.violation)

        def fit(key: str, values: Floats, rows: Indices) -> GaussianProcess:
            kernel, tuned_at = self._kernels.get(key, (None, 0))
            if kernel is None or len(unit) >= _GROWTH_BEFORE_TUNING * tuned_at:
                kernel = Kernel.tuned(features[rows], values, kernel)
                self._kernels[key] = kernel, len(unit)
            return GaussianProcess(kernel, features[rows], values)

        rows = self._training_rows(goal, np.flatnonzero(~failed))
        objectives = [fit(f"objective {i}", values, rows) for i, values in enumerate(goal.objectives[rows].T)]
        limits = [
            fit(f"constraint {i}", _without_waivers(excess), rows)
            for i, excess in enumerate(goal.excess[rows].T)
            if (excess > 0).any()
        ]
        if failed.any():
            rows = self._training_rows(goal, np.arange(len(unit)))
            limits.append(fit("failure", failed[rows] - _FAILURE_THRESHOLD, rows))
        return objectives, limits

    def _training_rows(self, goal: _Goal, rows: Indices) -> Indices:
        """All the rows; of too many, the best, the latest and a random share of the others."""
        if len(rows) <= _MAX_TRAINING_ROWS:
            return rows
        best = rows[survivors(goal.objectives[rows], goal.violation[rows], _BEST_ROWS)]
        kept = np.union1d(best, rows[-_LATEST_ROWS:])
        others = self._rng.choice(np.setdiff1d(rows, kept), _MAX_TRAINING_ROWS - len(kept), replace=False)
        return np.union1d(kept, others)

    def _candidates(self, best: Floats, objectives: list[GaussianProcess], limits: list[GaussianProcess]) -> Floats:
        """Designs that the built-in search finds on the stand-ins, and a scatter over the whole space."""
        space, rng = self._space, self._rng
        # Longer than any variable's name, so that they cannot clash with one.
        names = [f"{'_'.join(space.names)}_{i}" for i in range(len(objectives) + len(limits))]

        def predict(**columns: Any) -> Columns:
            features = self._features(space.encode(columns))
            fits = zip(names, objectives + limits, strict=True)
            return {name: fit.draw(features, np.zeros(1))[0] for name, fit in fits}

        constraints = [Constraint(name, "<=", 0.0) for name in names[len(objectives) :]]
        trial = Archive(predict, space, minimize=names[: len(objectives)], constraints=constraints)
        scatter = latin_hypercube(_SCATTER, len(space), rng)
        trial.add(np.vstack([best, self._promising, scatter]))
        native_search(trial, Budget(len(trial) + _PREDICTIONS), rng)
        self._promising = trial.unit[survivors(trial.objectives, trial.violation, _PROMISING)]
        others = trial.unit[rng.permutation(len(trial))[:_OTHER_CANDIDATES]]
        return np.vstack([self._promising, others])

    def _choose(
        self, unit: Floats, objectives: list[GaussianProcess], limits: list[GaussianProcess], goal: _Goal, count: int
    ) -> list[int]:
        """Greedily, the candidates of greatest expected lead over the front and over those chosen before them.

        A design's lead is how much worse it could be in every scaled objective and still not be dominated. It is
        averaged over scenarios, each of which puts every prediction some standard deviations high or low.
        """
        features = self._features(unit)
        quantiles = ndtri((np.arange(_SCENARIOS) + 0.5) / _SCENARIOS)
        values = np.stack([fit.draw(features, self._rng.permutation(quantiles)) for fit in objectives], axis=-1)
        violation = np.zeros(values.shape[:2])
        for fit in limits:
            violation += np.maximum(fit.draw(features, self._rng.permutation(quantiles)), 0)
        feasible = violation == 0
        reached = goal.objectives[goal.violation == 0]
        if not len(reached):
            return self._spread(features, np.lexsort((violation.mean(axis=0), -feasible.mean(axis=0))), count)
        scale = _scale(np.vstack([reached, np.median(values, axis=0)[feasible.mean(axis=0) > 0.5]]))
        values, lead = np.moveaxis(scale(values), -1, 0).copy(), feasible.astype(float)
        for point in scale(reached[nondominated(reached)]):
            lead = np.minimum(lead, (point[:, None, None] - values).max(axis=0))
        chosen: list[int] = []
        while len(chosen) < count and (gain := np.maximum(lead, 0).mean(axis=0)).max() > 1e-9:
            chosen.append(row := int(gain.argmax()))
            beyond = (values[:, :, [row]] - values).max(axis=0)
            lead = np.where(feasible[:, [row]], np.minimum(lead, beyond), lead)
        return chosen

    @staticmethod
    def _spread(features: Floats, order: Indices, count: int) -> list[int]:
        """The first rows of `order` that are not close to one another."""
        chosen: list[int] = []
        for row in order.tolist():
            if len(chosen) < count and (abs(features[chosen] - features[row]).max(axis=1) > _MIN_SEPARATION).all():
                chosen.append(row)
        return chosen


def _without_waivers(excess: Floats) -> Floats:
    """A waived constraint counts as met, by as much as it is typically met or missed."""
    finite = np.isfinite(excess)
    return np.where(finite, excess, -np.median(np.abs(excess[finite])) if finite.any() else -1.0)
