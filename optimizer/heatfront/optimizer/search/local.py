"""Local searches for one best design, which take each step together, and their race from well-separated starts.

Each is a small population whose offspring a quadratic fit screens before they are tried. The fit covers the constraints
too, and is only ever asked about allowed designs. So a search follows several active constraints at once, and finds the
moves in which stepped variables must change together. Arrays of designs are laid out by search, design and variable.
"""

from bisect import bisect_right
from collections.abc import Callable, Sequence

import numpy as np

from heatfront.optimizer.fronts.picking import Best
from heatfront.optimizer.problem.constraints import excess_for_regression
from heatfront.optimizer.problem.variables import Floats, Indices, Space
from heatfront.optimizer.search.archive import Archive
from heatfront.optimizer.search.operators import mutate
from heatfront.optimizer.search.quadratics import Quadratics, least, term_count

# One search.
_MEMBERS, _FIRST_RADIUS, _FIRST_CELLS = 12, 0.1, 0.6  # more of each sees more, but closes in later
# It looks further than its members spread after a success, lest they huddle on a slope, and less far after a failure.
_ZOOM_OUT, _ZOOM_IN, _ZOOMS = 1.4, 0.6, (0.02, 2)
_ZOOM_CELLS = 4  # of a discrete variable, within which it never zooms in
_UNSCREENED_SHARE = 0.3  # more guards against a wrong fit, but wastes a right one
_MUTATIONS = 2  # variables changed at random in a design: more escapes further, but succeeds less often
_MIN_WEIGHT, _WEIGHT_RANGE = 0.3, 0.8  # of a differential step: larger reaches further, smaller succeeds more often
_GREED = 4  # offspring are pulled towards the best one in this many: higher is quicker, but more easily trapped
_TRIAL_GENERATIONS, _TRIAL_MEMBERS = 4, 20  # on the fit: more is surer, but slower
_TRIALS_PER_DESIGN, _QUICK_TRIALS_PER_DESIGN = 8, 3  # in each such generation, for each design proposed
_SHORTLIST_STEP = 4  # more makes the screened designs more varied, but less promising

# Its quadratic fit.
_ROWS_PER_TERM, _SPARE_ROWS = 1.5, 4  # more steadies the fit, but makes it less local
_ROWS_REMEMBERED = 6  # for each row fitted: more finds old neighbours again, but slows a round
_MIN_CELLS, _MIN_ASPECT = 1.5, 0.05  # floors of a variable's reach: higher keeps it moving, but blurs a valley
_OTHER_OPTION = 100.0  # the squared distance to another string, in reaches: less borrows more rows that may not apply
_WEIGHT_SOFTENING, _WEIGHT_DECAY = 0.3, 1.5  # less softening or more decay is truer at the centre, but noisier
_SLOPE_RIDGE, _CURVATURE_RIDGE = 1e-6, 1e-5  # more is steadier on few rows, but flattens what is truly there
_TRUST_REGION, _DISTRUST = 4, 1e3  # mean squared reaches, and the penalty beyond: wider steps further on a worse fit
_COMPRESSION = 3  # of large excesses: more keeps a gross miss from bending the fit, but bends a true plane

Refiner = Callable[[Archive, Best, int, np.random.Generator], bool]

# The race. More searches, kept for longer, find the best valley more often, but take more evaluations.
_SEARCHES_AT_ONCE = 8
_MAX_EXPLORATION = 10_000  # evaluations during which new searches start
_SMALL_BUDGET = 1500  # they start throughout one this small
_EVALUATIONS_PER_SEARCH = 150  # of those, what must be left for each search
_STARTS_IN_VAIN = 28  # after which no more are made, counted from when another search last took the lead
_PATIENCE, _CATCH_UP = 60, 4  # the designs that a search's gain is judged over, and how many such gains it may lag by
_NEAR_TIE = 3e-3  # a relative lag that never ends a search
_STALLED, _CONVERGED = 1e-6, 1e-4  # the relative gains that end a search, and that count as converged
_SAME_PLACE = 0.03  # the distance at which the worse of two searches ends
_MIN_SEPARATION = 0.25  # of a start, as a share of the greatest on offer: more tries farther but worse designs

# A round. A larger one makes fewer calls; a smaller one learns from each result sooner.
_ROUND, _QUICK_ROUND, _MIN_DESIGNS = 96, 224, 12  # designs in all, and for one search
_LEAST_SEARCHES = 3  # fewer do not fill a round
_MIN_ROUNDS = 6  # rounds shrink until a small budget holds this many


class Scores:
    """The archive as a `Best` rule sees it.

    Attributes:
        score: for each design, the value to minimise.
        violation: as the archive's, with the rule's constraints.
    """

    def __init__(self, archive: Archive, rule: Best) -> None:
        self.archive, self._rule, self._batches_read = archive, rule, 0
        self.score, self.violation, self._own_excess = np.empty(0), np.empty(0), np.empty((0, len(rule.where)))
        self.update()

    def update(self) -> None:
        """Catch up with the archive."""
        rule, score, violation, own_excess = self._rule, [self.score], [self.violation], [self._own_excess]
        for batch in self.archive.batches[self._batches_read :]:
            excess = np.ones((len(batch.errors), len(rule.where)))
            if np.isfinite(batch.violation).any():
                for column, limit in zip(excess.T, rule.where, strict=True):
                    column[:] = np.nan_to_num(limit.excess(batch.columns), nan=1, neginf=-np.inf)
            own_excess.append(excess)
            score.append(rule.sign * batch.numbers(rule.name))
            violation.append(batch.violation + excess.clip(0, 1e100).sum(axis=1))
        self.score, self.violation = np.concatenate(score), np.concatenate(violation)
        self._own_excess = np.concatenate(own_excess)
        self._batches_read = len(self.archive.batches)

    def excess(self, rows: Indices) -> Floats:
        """The excess of every constraint, the rule's own included."""
        return np.concatenate([self.archive.excess[rows], self._own_excess[rows]], axis=-1)

    def ranked(self, rows: Indices) -> Indices:
        """The rows that did not fail: the feasible ones by score, then the others by violation."""
        rows = rows[np.isfinite(self.violation[rows])]
        return rows[np.lexsort((self.score[rows], self.violation[rows]))]


class LocalSearch:
    """A local search from one row of the archive.

    Attributes:
        members: its best rows, best first.
        history: the violation and score of its best design after each round.
        spent: the designs that it had proposed by then.
        nearby: the rows that its next fit chooses from.
    """

    def __init__(self, scores: Scores, row: int) -> None:
        self._scores, self._zoom = scores, 1.0
        self.members = np.array([row])
        self.history: list[tuple[float, float]] = []
        self.spent: list[int] = []
        self.nearby = np.isfinite(scores.violation).nonzero()[0]

    @property
    def position(self) -> Floats:
        return np.asarray(self._scores.archive.unit[self.members[0]])

    def parents(self, rng: np.random.Generator) -> Floats:
        """Its members at the present zoom, best first. Until there are enough, a scatter makes up the rest."""
        archive, centre = self._scores.archive, self.position
        space, offsets = archive.space, archive.unit[self.members] - centre
        if missing := max(_MEMBERS, len(space)) - len(offsets):
            radius = np.maximum(_FIRST_RADIUS, _FIRST_CELLS * space.cell)
            offsets = np.vstack([offsets, radius * rng.standard_normal((missing, len(space)))])
        floor = np.minimum(_ZOOM_CELLS * space.cell / (np.abs(offsets).max(axis=0) + 1e-300), 1)
        return np.asarray(centre + np.maximum(self._zoom, floor) * offsets * ~space.unordered)

    def update(self, proposed: Floats) -> None:
        scores, rows = self._scores, self._scores.archive.find(proposed)
        ranked = scores.ranked(scores.archive.union(self.members, rows[rows >= 0]))
        self._zoom *= _ZOOM_OUT if ranked[0] != self.members[0] else _ZOOM_IN
        self._zoom = min(max(self._zoom, _ZOOMS[0]), _ZOOMS[1])
        self.members = ranked[: max(_MEMBERS, len(scores.archive.space))]
        self.nearby = np.concatenate([self.nearby, ranked])
        self.history.append((float(scores.violation[ranked[0]]), float(scores.score[ranked[0]])))
        self.spent.append(len(proposed) + (self.spent[-1] if self.spent else 0))

    def gain(self, designs: int) -> float:
        """The fall in score (in violation, while infeasible) over its latest designs; infinite if too early to say."""
        earlier = bisect_right(self.spent, self.spent[-1] - designs) if self.spent else 0
        if not earlier:
            return np.inf
        (old_violation, old_score), (violation, score) = self.history[earlier - 1], self.history[-1]
        if violation > 0:
            return old_violation - violation
        return np.inf if old_violation > 0 else old_score - score


def propose(scores: Scores, searches: Sequence[LocalSearch], count: int, rng: np.random.Generator) -> list[Floats]:
    """For each search, up to `count` designs to try next, the most promising first."""
    space = scores.archive.space
    parents = np.array([search.parents(rng) for search in searches])
    per_design = _QUICK_TRIALS_PER_DESIGN if scores.archive.quick else _TRIALS_PER_DESIGN
    trials = _evolve_on(_Fits(scores, searches, parents), parents, space, per_design * count, rng)
    unscreened = _offspring(parents, space, count, rng)
    mutants = mutate(parents[:, 0].repeat((count + 1) // 2, axis=0), space, rng, _MUTATIONS)
    unscreened[:, ::2] = mutants.reshape(len(searches), -1, len(space))
    proposals, half = [], max(1, round((1 - _UNSCREENED_SHARE) * count / 2))
    for ranked, others in zip(trials, unscreened, strict=True):
        ranked = ranked[scores.archive.is_new(ranked)]
        proposals.append(np.vstack([ranked[:half], ranked[half::_SHORTLIST_STEP][:half], others])[:count])
    return proposals


class _Fits:
    """For each search, a quadratic of the score and of each constraint, fitted to the rows nearest its best design."""

    def __init__(self, scores: Scores, searches: Sequence[LocalSearch], parents: Floats) -> None:
        archive, space = scores.archive, scores.archive.space
        self._axes, self._centres = ~space.unordered, parents[:, :1]
        reach = np.sqrt(((parents - self._centres) ** 2).mean(axis=1, keepdims=True))
        reach = np.maximum(reach, np.maximum(_MIN_CELLS * space.cell, 1e-9))
        self._reach = np.maximum(reach, _MIN_ASPECT * np.sort(reach, axis=2)[..., len(space) // 2, None])

        rows = archive.union(*(search.nearby for search in searches))
        variables = int(self._axes.sum())
        count, unit = int(_ROWS_PER_TERM * term_count(variables)) + _SPARE_ROWS, archive.unit[rows]
        squares = self._offsets(unit[None])[1]
        # Far rows are forgotten, so that a round's cost does not grow.
        for search, kept in zip(searches, least(squares, _ROWS_REMEMBERED * count), strict=True):
            search.nearby = rows[kept]
        near = rows[least(squares, count)]

        offsets, squares = self._offsets(archive.unit[near])
        excess = scores.excess(near)
        excess = excess_for_regression(excess[..., (excess > 0).any(axis=(0, 1))])
        excess = np.arcsinh(_COMPRESSION * excess) / _COMPRESSION
        score = scores.score[near] - scores.score[[search.members[:1] for search in searches]]
        values = np.concatenate([score.clip(-1e100, 1e100)[..., None], excess], axis=2)
        ridge = np.where(np.arange(term_count(variables)) > variables, _CURVATURE_RIDGE, _SLOPE_RIDGE)
        self._models = Quadratics(offsets, values, (_WEIGHT_SOFTENING + squares / len(space)) ** -_WEIGHT_DECAY, ridge)

    def __call__(self, unit: Floats) -> tuple[Floats, Floats]:
        """The predicted score and violation, by search and design."""
        offsets, squares = self._offsets(unit)
        values = self._models(offsets)
        beyond_the_data = _DISTRUST * np.maximum(squares / unit.shape[2] - _TRUST_REGION, 0)
        return values[:, 0], np.maximum(values[:, 1:], 0).sum(axis=1) + beyond_the_data

    def _offsets(self, unit: Floats) -> tuple[Floats, Floats]:
        """From each centre in reaches, as `Quadratics` takes them; and the squared distances."""
        offsets = (np.ascontiguousarray(unit.mT) - self._centres.mT) / self._reach.mT
        if self._axes.all():
            return offsets, np.einsum("svd,svd->sd", offsets, offsets)
        elsewhere, offsets = (offsets[:, ~self._axes] != 0).sum(axis=1), offsets[:, self._axes]
        return offsets, np.einsum("svd,svd->sd", offsets, offsets) + _OTHER_OPTION * elsewhere


def _evolve_on(fits: _Fits, parents: Floats, space: Space, count: int, rng: np.random.Generator) -> Floats:
    """The best `count` designs of a few generations bred on the fits alone, best first."""
    search = np.arange(len(parents))[:, None]
    tried = space.snap(parents)
    score, violation = fits(tried)
    for _ in range(_TRIAL_GENERATIONS):
        offspring = _offspring(tried[:, :_TRIAL_MEMBERS], space, count, rng)
        tried, score, violation = (
            np.concatenate(pair, axis=1)
            for pair in zip((tried, score, violation), (offspring, *fits(offspring)), strict=True)
        )
        rank = np.where(violation > 0, 1e200 * (1 + violation), score)
        order = rank.argsort(axis=1)
        rank = rank[search, order]
        rank[:, 1:][rank[:, 1:] == rank[:, :-1]] = np.inf  # the same design again
        order = order[search, rank.argsort(axis=1)[:, :count]]
        tried, score, violation = tried[search, order], score[search, order], violation[search, order]
    return tried


def _offspring(ranked: Floats, space: Space, count: int, rng: np.random.Generator) -> Floats:
    """Differential evolution towards the better parents, with Gaussian mutation. Strings are kept."""
    size = ranked.shape[1]
    draws = rng.random((5, count))
    (base, plus, minus), (pull, step), child = (size * draws[:3]).astype(int), draws[3:], np.arange(count)
    # One matrix of blends serves every search.
    blend = np.zeros((count, size))
    blend[child, base] = 1 - pull
    blend[child, base // _GREED] += pull
    blend[child, plus] += (weight := _MIN_WEIGHT + _WEIGHT_RANGE * step)
    blend[child, minus] -= weight
    noise = rng.standard_normal((count, len(space))) * (rng.random((count, len(space))) < _MUTATIONS / len(space))
    spread = np.maximum(ranked.std(axis=1, keepdims=True), space.cell)
    return space.snap(np.where(space.unordered, ranked[:, :1], blend @ ranked + noise * spread))


def refine(archive: Archive, rule: Best, limit: int, rng: np.random.Generator) -> bool:
    """Improve the best design until it converges (True) or the archive holds `limit` evaluations (False).

    New searches start until many have been in vain, or the archive has doubled: an easy front gets a short race.
    """
    scores = Scores(archive, rule)
    starts = _Starts(scores)
    left = limit - len(archive)
    last_start = min(limit, len(archive) + (left if left <= _SMALL_BUDGET else min(len(archive), _MAX_EXPLORATION)))
    size = _QUICK_ROUND if archive.quick else min(_ROUND, left // _MIN_ROUNDS)
    most = max(size, _ROUND) // _LEAST_SEARCHES
    searches = [LocalSearch(scores, starts.take(rng))] if starts.any_left else []
    incumbent, converged, leader, in_vain = (np.inf, np.inf), False, None, 0
    while len(archive) < limit:
        while starts.any_left and len(searches) < _SEARCHES_AT_ONCE and in_vain < _STARTS_IN_VAIN:
            if len(archive) + _EVALUATIONS_PER_SEARCH * (len(searches) + 1) > last_start:
                break
            searches.append(LocalSearch(scores, starts.take(rng)))
            in_vain += 1
        if not searches or archive.exhausted:
            return True
        proposals = propose(scores, searches, min(max(size // len(searches), _MIN_DESIGNS), most), rng)
        archive.add(np.vstack(proposals), limit - len(archive))
        scores.update()
        for search, proposed in zip(searches, proposals, strict=True):
            search.update(proposed)
        searches.sort(key=lambda search: search.history[-1])
        if searches[0].history[-1] < incumbent:
            in_vain = in_vain if searches[0] is leader else len(searches) - 1
            leader, incumbent, converged = searches[0], searches[0].history[-1], False
        running: list[LocalSearch] = []
        for search in searches:
            gaps = (_separation(archive.space, search.position, other.position) for other in running)
            overtaken = any(gap.max() < _SAME_PLACE for gap in gaps)
            if overtaken or _should_stop(search, incumbent):
                starts.avoid(search.position)
                converged = converged or (not overtaken and search.history[-1] == incumbent)
            else:
                running.append(search)
        searches = running
    leaders = (search for search in searches if search.history and search.history[-1] == incumbent)
    return converged or any(search.gain(_PATIENCE) <= _CONVERGED * abs(incumbent[1]) for search in leaders)


def _should_stop(search: LocalSearch, incumbent: tuple[float, float]) -> bool:
    """Whether the search has stalled, or gains too slowly to catch up with the best design so far."""
    violation, score = search.history[-1]
    size, gap = (violation, violation - incumbent[0]) if violation > 0 else (abs(score), score - incumbent[1])
    patience = 2 * _PATIENCE if search.history[-1] == incumbent else _PATIENCE
    stalled = search.gain(patience) <= _STALLED * max(size, _STALLED * abs(search.history[0][1]) * (violation == 0))
    return stalled or gap > max(_CATCH_UP * search.gain(_PATIENCE), _NEAR_TIE * size)


class _Starts:
    """Hands out the best design, then good ones that lie far from where any search began or ended."""

    def __init__(self, scores: Scores) -> None:
        self._space = scores.archive.space
        self._rows = scores.ranked(np.arange(len(scores.violation)))
        self._unit = scores.archive.unit[self._rows]
        self._distance = np.full(len(self._rows), np.inf)

    @property
    def any_left(self) -> bool:
        return bool(self._distance.any())

    def take(self, rng: np.random.Generator) -> int:
        index = (self._distance >= rng.uniform(_MIN_SEPARATION, 1) * self._distance.max()).argmax()
        self.avoid(self._unit[index])
        return int(self._rows[index])

    def avoid(self, position: Floats) -> None:
        self._distance = np.minimum(
            self._distance, np.linalg.norm(_separation(self._space, self._unit, position), axis=1)
        )


def _separation(space: Space, unit: Floats, position: Floats) -> Floats:
    gap = np.abs(unit - position)
    return np.where(space.unordered, gap > 0, gap)
