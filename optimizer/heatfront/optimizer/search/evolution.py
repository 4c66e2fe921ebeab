"""The default search for a front: a population that evolves, and rivals started afresh while it stalls.

The operators share each generation according to how far each has lately pushed the front. A rival learns nothing from
the main population, so it may find another valley. Its best designs compete for a place in the main population, which
polishes them.
"""

import numpy as np

from heatfront.optimizer.fronts.dominance import FrontScale, best_front, lead_over
from heatfront.optimizer.problem.variables import Floats, Indices
from heatfront.optimizer.search.archive import Archive, Budget
from heatfront.optimizer.search.gradients import SCREENING_NEIGHBOURS, STEPS_PER_ORIGIN, Gradients
from heatfront.optimizer.search.operators import OPERATORS, Parents

# Batches. Larger ones cost less time for each design; smaller ones learn from each result sooner.
_SMALLEST_BATCH, _BATCH, _QUICK_BATCH, _RIVAL_BATCH, _LARGEST_BATCH = 12, 96, 224, 64, 320
_LEAST_GENERATIONS = 12  # batches shrink until a small budget holds this many; after a warm start, only to a block
_EVALUATIONS_PER_BATCH_ROW = 28  # and grow with a population's age at this rate
_BLOCK = 32  # by whole blocks, which fill the vector lanes of a compiled model

# Stalling, judged by the hypervolume gained in a window of evaluations. Higher limits try more valleys, less fully.
_WINDOW, _STALLED, _RIVAL_STALLED = 300, 5e-3, 5e-2
_GENERATIONS_PER_FIT = 2  # while stalled: more saves time, but polishes less

# What rivals get. More finds the best valley more often, at the expense of the polish.
_RIVAL_SHARE = 0.75  # of the evaluations while the main population stalls
_KEPT_FROM_RIVALS, _USUAL_ALLOWANCE, _LEAST_ALLOWANCE_SHARE = 2000, 3000, 0.125  # of a set budget

# The population. A larger one keeps more variety; a smaller one converges sooner.
_FIRST_POPULATION, _LARGEST_POPULATION = 60, 100  # the front may always hold the largest
_EVALUATIONS_PER_MEMBER = 80  # it grows at this rate

_REMEMBERED = 1000  # of its latest designs, for fits: more finds nearer ones and sees wider trends, but takes longer

# Parents.
_NEIGHBOURS = 9  # more gives longer and more varied steps, which follow the front less closely
_RANK_PRESSURE = 3  # higher breeds from the best members alone: quicker, but more easily trapped
_AGE_OFFSET, _AGE_PRESSURE = 200.0, 0.7  # less offset or more pressure follows recent gains, and neglects old members
_END_SHARE = 0.25  # extra weight of the front's ends: more widens the front, less refines its middle

# The operators' shares.
_MEMORY = 0.75  # of rewards, from batch to batch: more is steadier, but adapts later
_SHARE_PRESSURE = 1.5  # higher gives more to the best operator, and learns less about the others
_MATURE = 5000  # designs, from which base rewards grow: sooner leaves a local front more often, but polishes less
_SURVIVAL_REWARD = 0.01  # until there is a front: more lets the way to feasibility sway the later shares
_VIOLATION_OFFSET, _VIOLATION_PRESSURE = 1e-3, 0.7  # less offset or more pressure repairs near misses before big leads

# Screening, with discrete variables.
_CANDIDATES_PER_DESIGN = 3  # more saves evaluations, but takes longer and leans harder on the fit
_LEAST_NEW_SHARE = 0.25  # lower fills batches when most offspring are repeats, but breeds more in vain
_UNSCREENED_SHARE = 0.25  # more guards against a wrong fit, but wastes a right one
_DISTANCE_OFFSET = 0.01  # less favours predictions close to a member, which are surer but gain little


def native_search(archive: Archive, budget: Budget, rng: np.random.Generator) -> None:
    """The engine."""
    total = budget.limit - len(archive)
    # A search that stops once it stalls has nothing to spare, and a rival's evaluations would pass for convergence.
    spare = 0 if budget.until_converged else total - _KEPT_FROM_RIVALS
    allowance = min(spare, max(_USUAL_ALLOWANCE, int(_LEAST_ALLOWANCE_SHARE * total)))
    smallest = max(_SMALLEST_BATCH, min(total // 3, _BLOCK) if len(archive) else 0)
    batch = _QUICK_BATCH if archive.quick else min(max(total // _LEAST_GENERATIONS, smallest), _BATCH)
    evolution = Evolution(archive, batch, allowance)
    while left := budget.remaining(archive):
        if not len(proposals := evolution.propose(rng)):
            return
        archive.add(proposals, left)


class Evolution:
    """Proposes batches of new designs. Each call takes in whatever the archive has gained since the last.

    Rivals may spend about `allowance` evaluations in all. They get none if the main population took longer than that to
    stall, since no rival could then catch up with it.
    """

    def __init__(self, archive: Archive, batch: int = _BATCH, allowance: int = 0) -> None:
        self._archive, self._allowance = archive, allowance
        self._main = self._breeding = _Lineage(archive, batch)
        self._rival: _Lineage | None = None
        self._rows_read, self._owed_to_rivals, self._has_stalled = 0, 0.0, False

    def population(self) -> Indices:
        """The archive's rows that breed: the front, then the next best."""
        if len(new := np.arange(self._rows_read, len(self._archive))):
            self._rows_read = len(self._archive)
            self._breeding.take_in(new)
            if self._breeding is self._rival:
                front = self._rival.population.front
                self._main.population.admit(front[front >= new[0]])
                self._allowance -= len(new)
                if self._rival.gain < _RIVAL_STALLED:
                    self._rival = None
        return self._main.population.rows

    def propose(self, rng: np.random.Generator) -> Floats:
        """Rows of the unit cube; none at all only if the space is used up."""
        self.population()
        stalled = self._main.gain < _STALLED
        self._breeding = self._main
        if stalled and not self._has_stalled:
            self._has_stalled = True
            if self._main.population.shown > self._allowance:
                self._allowance = 0
        if stalled and self._allowance > 0 and self._owed_to_rivals > 0:
            self._breeding = self._rival = self._rival or _Lineage(self._archive, _RIVAL_BATCH)
        proposals = self._breeding.propose(rng, sparing=stalled)
        if stalled:
            self._owed_to_rivals += len(proposals) * (_RIVAL_SHARE - (self._breeding is self._rival))
        return proposals


class _Lineage:
    """A population from its first sample on.

    Attributes:
        gain: the hypervolume that its front gained in the last window; infinite until that is known.
    """

    def __init__(self, archive: Archive, batch: int) -> None:
        self.population, self.gain = Population(archive), np.inf
        self._archive, self._batch, self._generations = archive, batch, 0
        self._earlier_front, self._window_start = self.population.front, 0

    def propose(self, rng: np.random.Generator, *, sparing: bool) -> Floats:
        shown = self.population.shown
        count = min(max(self._batch, shown // _EVALUATIONS_PER_BATCH_ROW // _BLOCK * _BLOCK), _LARGEST_BATCH)
        if shown < self._batch:
            return self._archive.unseen(count, rng)
        self._generations += 1
        return self.population.propose(count, rng, fits=not (sparing and self._generations % _GENERATIONS_PER_FIT))

    def take_in(self, new: Indices) -> None:
        population, objectives = self.population, self._archive.objectives
        population.take_in(new)
        if (spent := population.shown - self._window_start) >= _WINDOW:
            if len(self._earlier_front):
                now, before = objectives[population.front], objectives[self._earlier_front]
                scale = FrontScale.of(now)
                self.gain = (scale.hypervolume(now) - scale.hypervolume(before)) * _WINDOW / spent
            self._earlier_front, self._window_start = population.front, population.shown


def survivors(objectives: Floats, violation: Floats, size: int) -> Indices:
    """The best rows: feasible ones front by front, the last thinned by hypervolume; then the least infeasible."""
    return _select(objectives, violation, size, size)[0]


def _select(objectives: Floats, violation: Floats, size: int, front_size: int) -> tuple[Indices, int]:
    """As `survivors`, but the first front may hold `front_size` rows. Also returns how many it does."""
    left = np.flatnonzero(violation == 0)
    layer = best_front(objectives[left], front_size)
    kept = [left[layer]]
    size -= len(layer)
    while size > 0 and len(left) > len(layer):
        left = np.delete(left, layer)
        layer = best_front(objectives[left], size)
        kept.append(left[layer])
        size -= len(layer)
    if size > 0:
        others = np.flatnonzero(violation > 0)
        kept.append(others[np.argsort(violation[others], kind="stable")[:size]])
    return np.concatenate(kept), len(kept[0])


class Population:
    """The best of the designs that it has been shown, and what it has learnt about breeding from them.

    Attributes:
        rows: its members as rows of the archive: the front, then the next best.
        shown: how many designs it has been shown.
    """

    def __init__(self, archive: Archive) -> None:
        self._archive = archive
        self.rows = self._latest = self._operators = self._near_misses = np.empty(0, dtype=np.intp)
        self.shown = self._front_size = 0
        self._scale, self._scaled_front = FrontScale(np.zeros(1), np.ones(1)), np.empty((0, 1))
        self._gain, self._use = np.zeros(len(OPERATORS)), np.ones(len(OPERATORS))
        self._suited = np.array([each.suits(archive) for each in OPERATORS])
        self._repairs = np.array([each.repairs for each in OPERATORS])
        self._fitted = np.array([each.fitted for each in OPERATORS])
        self._new_share = 1.0

    @property
    def front(self) -> Indices:
        return self.rows[: self._front_size]

    def take_in(self, new: Indices) -> None:
        """Let new rows compete for a place. They begin with the last proposal's, if there was one."""
        self.shown += len(new)
        usable = new[self._archive.violation[new] < np.inf]
        self._latest = np.concatenate([self._latest, usable])[-_REMEMBERED:]
        self.admit(usable)
        self._assign_credit(new[: len(self._operators)])

    def admit(self, candidates: Indices) -> None:
        """Let rows that did not fail compete for a place, without learning from them."""
        archive, rows = self._archive, np.concatenate([self.rows, candidates])
        size = min(_LARGEST_POPULATION, _FIRST_POPULATION + self.shown // _EVALUATIONS_PER_MEMBER)
        kept, self._front_size = _select(archive.objectives[rows], archive.violation[rows], size, _LARGEST_POPULATION)
        self.rows = rows[kept]

    def propose(self, count: int, rng: np.random.Generator, *, fits: bool) -> Floats:
        """Up to `count` new rows of the unit cube; none at all only if the space is used up.

        Without `fits`, the operators that fit models rest.
        """
        archive = self._archive
        if len(self.rows) < 3:  # a parent needs two neighbours
            return archive.unseen(count, rng)
        # Among discrete variables many offspring are old designs or break a limit, so many more are bred and screened.
        screened = archive.space.discrete.any()
        surplus = _CANDIDATES_PER_DESIGN / max(self._new_share, _LEAST_NEW_SHARE) if screened else 1
        known = archive.union(self.rows, self._latest)
        offspring, operators = self._breed(int(count * surplus), known, fits, rng)
        if not len(new := rng.permutation(archive.is_new(offspring))):
            return archive.unseen(count, rng)
        self._new_share = len(new) / len(offspring)
        if len(new) > count and self._front_size:
            candidates = new[int(_UNSCREENED_SHARE * count) :]
            candidates[:] = candidates[self._screen(offspring[candidates], known)]
        self._operators = operators[new[:count]]
        return np.asarray(offspring[new[:count]])

    def _breed(self, count: int, known: Indices, fits: bool, rng: np.random.Generator) -> tuple[Floats, Indices]:
        """Offspring, and the operator that made each."""
        archive, rows, objectives = self._archive, self.rows, self._archive.objectives[self.rows]
        self._scale = FrontScale.of(objectives[: self._front_size] if self._front_size > 2 else objectives)
        scaled = self._scale(objectives).clip(-1e100, 1e100)
        self._scaled_front = scaled[: self._front_size]
        distances = np.abs(scaled.T[:, :, None] - scaled.T[:, None], order="C").sum(axis=0)
        draws = rng.random((5, count))
        fitness = self._fitness(distances).cumsum()
        parent, mate = np.searchsorted(fitness, draws[:2] * fitness[-1])
        near = distances.argsort(axis=1)[:, 1 : _NEIGHBOURS + 1]
        first = (draws[2] * near.shape[1]).astype(int)
        second = (first + 1 + (draws[3] * (near.shape[1] - 1)).astype(int)) % near.shape[1]
        chosen = rows[np.array([parent, mate, near[parent, first], near[parent, second]])]

        operators = self._allocate(count, fits, rng)
        repairs = self._repairs[operators]
        chosen[0, repairs] = self._near_misses.take(np.arange(repairs.sum()) // STEPS_PER_ORIGIN, mode="wrap")
        offspring = np.empty((count, len(archive.space)))
        for vary in dict.fromkeys(each.vary for each in OPERATORS):
            if len(own := np.array([each.vary is vary for each in OPERATORS])[operators].nonzero()[0]):
                parents = Parents._make(
                    [archive, rows, known, self._scale, self._scaled_front, *chosen[:, own], draws[4, own, None]]
                )
                offspring[own] = vary(parents, rng)
        return offspring, operators

    def _fitness(self, distances: Floats) -> Floats:
        """Each member's weight as a parent: most for the young, the front's ends and the edges of its gaps."""
        count, front = len(distances), self._front_size
        fitness = (1 - np.arange(count) / count) ** _RANK_PRESSURE
        if front > 2:
            gaps = np.sort(distances[:front, :front], axis=1)[:, 1:3].sum(axis=1) + 1e-12
            fitness[:front] = gaps * (front / gaps.sum())
            fitness *= (len(self._archive) - self.rows + _AGE_OFFSET) ** -_AGE_PRESSURE
            ends = self._scaled_front.argmin(axis=0)
            fitness[ends] += _END_SHARE * fitness.sum() / len(ends)
        return fitness

    def _allocate(self, count: int, fits: bool, rng: np.random.Generator) -> Indices:
        """For each offspring, its operator's place in the table."""
        base = np.array([each.base_reward for each in OPERATORS]) * max(self.shown / _MATURE, 1) ** 2
        rate = (self._gain / self._use + base) ** _SHARE_PRESSURE
        shares = rate / rate.sum() + [each.least_share for each in OPERATORS]
        resting = (self._repairs & (not len(self._near_misses))) | (self._fitted & (not fits))
        usable = np.flatnonzero(self._suited & ~resting)
        limits = shares[usable].cumsum()
        return np.asarray(usable[np.searchsorted(limits[:-1], (np.arange(count) + rng.random()) * limits[-1] / count)])

    def _screen(self, offspring: Floats, known: Indices) -> Indices:
        """First those expected to be feasible and to lead the front. Far from any member a lead is trusted less."""
        space = self._archive.space
        gradients = Gradients(self._archive, known, self.rows, self._scale, SCREENING_NEIGHBOURS)
        objectives, infeasible, distance = gradients.predict(space.snap(offspring))
        return np.lexsort((-lead_over(self._scaled_front, objectives) / (distance + _DISTANCE_OFFSET), infeasible))

    def _assign_credit(self, offspring: Indices) -> None:
        """Reward operators for survivors by their lead, and note the infeasible offspring most worth repairing."""
        archive, operators = self._archive, self._operators[: len(offspring)]
        self._operators = self._near_misses = operators[:0]
        reward = np.full(len(operators), _SURVIVAL_REWARD)
        if len(self._scaled_front) and len(operators):
            violation = archive.violation[offspring]
            lead = lead_over(self._scaled_front, self._scale(archive.objectives[offspring]))
            lead = np.where(violation < np.inf, lead.clip(0, 1), 0)
            reward = np.sqrt(lead * (violation == 0))
            priority = lead * (violation > 0) / (violation + _VIOLATION_OFFSET) ** _VIOLATION_PRESSURE
            self._near_misses = offspring[np.argsort(-priority, kind="stable")[: np.count_nonzero(priority)]]
        survived = np.zeros(len(archive), dtype=bool)
        survived[self.rows] = True
        self._gain = _MEMORY * self._gain + np.bincount(operators, reward * survived[offspring], len(self._gain))
        self._use = _MEMORY * self._use + np.bincount(operators, minlength=len(self._use)) + 1e-3
