"""The reliable pick: the best design that keeps its limits in a given share of the uncertain cases.

Sampling a design costs hundreds of evaluations. So only one design is sampled, and for each limit the worst
case that must still hold becomes a `ScenarioConstraint`. A short search under those gives the next design to sample.
"""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from heatfront.models.arrays import Array, Columns
from heatfront.optimizer import Choice, Constraint
from heatfront.studies.decisions.buildable import rounded, stock_variables, with_best_parts
from heatfront.studies.decisions.near_best import NEAR_BEST
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.designs import Designs, Row
from heatfront.studies.problem.rating import output_names
from heatfront.studies.problem.sampling import (
    NO_YEAR_SHIFT,
    ScenarioConstraint,
    bounded_excess,
    constrained_names,
    plain_constraints,
    sample_shares,
    sampled,
)
from heatfront.studies.search.optimum import best_design, cost_scale, least_design, score, score_of, variables_of
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.distributions import YEAR_SHIFT
from heatfront.studies.study.wording import TIE_RATIO, tie_breakers

Scenarios = tuple[ScenarioConstraint, ...]
_MAX_ROUNDS = 5
_EVALUATIONS_PER_VARIABLE = 100
_SHORTLIST = 24
_NEGLIGIBLE_EFFECT = 0.03  # of a limit's spread over the samples
_MIN_GAIN = 0.0015  # of the cost
_GOAL = "@goal"
_SCENARIO_SCORE = 1.645  # the normal distribution's 95th percentile
_LOGISTIC_SLOPE = 1.7  # makes the logistic function close to the normal distribution


@dataclass(frozen=True)
class ReliablePick:
    """`hints` are the variables of the designs that led to it, from which similar climates can start."""

    design: Row
    scenarios: Scenarios = ()
    nominal_reliability: float | None = None
    hints: tuple[Row, ...] = ()


@dataclass(frozen=True)
class _Trial:
    """A design over the samples. `excess` is limits × samples, and `scenarios` are those that it was found under."""

    design: Row
    excess: Array
    scenarios: Scenarios

    @property
    def failures(self) -> int:
        return int((self.excess > 0).any(axis=0).sum())


@dataclass(frozen=True)
class _Goal:
    """Something to make small in place of the study's pick, with further constraints."""

    value: Callable[[Columns], Array]
    where: tuple[Constraint, ...] = ()
    under_scenarios: bool = True


def reliable_pick(
    case: Case, nominal: Row, tried: Designs, hints: Sequence[Row] = (), settled: ReliablePick | None = None
) -> ReliablePick:
    """Start from the `nominal` pick, the feasible designs `tried`, and the `hints` of similar climates.

    If the reliability is out of reach, return the best of the designs that are about as reliable as any can be.
    A pick that was `settled` before `nominal` was made from it stands, if `nominal` is still reliable.
    """
    if not (case.study.vary and case.study.reliability_sought):
        return replace(settled, design=nominal) if settled else ReliablePick(nominal)
    search = _Search(case, tried, hints)
    first = search.trial(nominal, ())
    if settled and first.failures <= search.allowed + search.noise / 2:
        return replace(settled, design=nominal)
    nominal_reliability = 1 - first.failures / len(search.shares) if search.places else None
    best = search.solve_without_cautions(first)
    if best is None:
        safest = search.safest(first)
        search = search.on_samples_passed_by(safest)
        safest, first = (search.trial(trial.design, ()) for trial in (safest, first))
        solutions = filter(None, map(search.solve_without_cautions, (first, safest)))
        best = min(solutions, key=search.rank, default=safest)
    cheapest, best = best, search.break_ties(best)
    design = best.design if best.design is nominal else rounded(case.with_scenarios(best.scenarios), best.design)
    own_hints = variables_of(case.study, cheapest.design), variables_of(case.study, design)
    return ReliablePick(design, best.scenarios, nominal_reliability, own_hints)


def _caution_sets(study: Definition, tried: Designs) -> list[Scenarios]:
    """Sets of cautions to try to be free of, the most ambitious first."""
    names = np.array([caution.name for caution in study.model.cautions])
    flags = np.array([tried[name] == 1 for name in names], dtype=bool).reshape(len(names), tried.count)
    clearest = flags[:, flags.sum(axis=0).argmin()] if tried.count else flags.all(axis=1)
    sets = (names[~raised].tolist() for raised in (flags.all(axis=1), clearest))
    return list(dict.fromkeys([*(tuple(ScenarioConstraint(caution=name) for name in clear) for clear in sets), ()]))


class _Search:
    def __init__(self, case: Case, tried: Designs, hints: Sequence[Row]) -> None:
        study = case.study
        self.case, self.study, self.vary = case, study, stock_variables(study)
        self.tried, self.hints = tried, hints
        sampled_limits = plain_constraints(study) if study.uncertain else []
        self.places = [place for place, limit in enumerate(study.limits) if limit in sampled_limits]
        risk = 1 - study.reliability
        count = case.effort.design_samples
        self.shares = sample_shares(len(study.uncertain), count, study.search.seed) if self.places else np.zeros((1, 0))
        # Aiming a standard error high lets fresh samples confirm the figure.
        self.noise = math.sqrt(len(self.shares) * risk * (1 - risk))
        self.allowed = max(int(len(self.shares) * risk - self.noise), 0)
        wanted = _EVALUATIONS_PER_VARIABLE * (len(study.vary) + 1) // (2 if hints else 1)
        self.evaluations = case.effort.evaluations(wanted, max(tried.count // 4, 10))

    def trial(self, design: Row, scenarios: Scenarios) -> _Trial:
        return _Trial(design, self._excess(design, self.shares) if self.places else np.zeros((0, 1)), scenarios)

    def _excess(self, design: Row, shares: Array) -> Array:
        designs = {name: np.array([design[name]]) for name in self.vary}
        nominal = {name: np.array([design[name]]) for name in output_names(self.study, design)}
        samples = sampled(self.case, designs, nominal, shares, constrained_names(self.study), conservative=True)
        return np.array([bounded_excess(self.study.limits[place], samples)[0] for place in self.places])

    def solve(self, trial: _Trial, allowed: int, cautions: Scenarios, goal: _Goal | None = None) -> _Trial | None:
        """The best design that is free of the `cautions` and fails in about `allowed` samples at most."""
        enough = allowed + self.noise / 2
        scenarios = self._scenarios(trial, allowed) + cautions
        clear = not any(trial.design[scenario.caution] for scenario in cautions)
        if trial.failures <= enough and clear and goal is None and not trial.scenarios:
            return replace(trial, scenarios=scenarios)
        first, best, overshoots = trial, None, 0
        for turn in range(_MAX_ROUNDS):
            design = self._optimum(scenarios, trial, goal, self.evaluations // (2 if turn else 1))
            if design is None:
                break
            same = variables_of(self.study, design) == variables_of(self.study, trial.design)
            trial = replace(trial, scenarios=scenarios) if same else self.trial(design, scenarios)
            if trial.failures <= enough:
                best = min(filter(None, [best, trial]), key=lambda kept: self._value(kept.design, goal))
                if same or not self._worth_loosening(first, trial, allowed):
                    break
            # The worst cases change places as the design moves, so a search that keeps overshooting aims lower.
            overshoots = overshoots + 1 if trial.failures > enough else 0
            aim = allowed - (trial.failures - allowed if overshoots > 1 else 0)
            if (scenarios := self._scenarios(trial, max(aim, allowed // 4)) + cautions) == trial.scenarios:
                break
        return best

    def _worth_loosening(self, first: _Trial, trial: _Trial, allowed: int) -> bool:
        """Whether a design is so much safer than asked that it matters. A margin costs in step with its z-score."""
        study, rule = self.study, self.study.pick
        if trial.failures >= allowed - self.noise or not rule.measure:
            return trial.failures < allowed - self.noise
        start, reached, wanted = (
            NormalDist().inv_cdf((count + 0.5) / (len(self.shares) + 1))
            for count in (first.failures, trial.failures, allowed)
        )
        spare = (wanted - reached) / max(start - reached, wanted - reached)
        margin_cost = abs(trial.design[rule.measure] - first.design[rule.measure])
        return bool(spare * margin_cost > _MIN_GAIN * cost_scale(study, trial.design))

    def solve_without_cautions(self, trial: _Trial) -> _Trial | None:
        """The best reliable design that is free of as many cautions as it can be."""
        # A caution that goes with building a part of a system at all is no reason to leave that part out.
        alike = self.tried
        for switch in self.case.optional_parts.values():
            alike = alike.take(alike[switch] == trial.design[switch])
        solutions = (self.solve(trial, self.allowed, cautions) for cautions in _caution_sets(self.study, alike))
        return next(filter(None, solutions), None)

    def rank(self, trial: _Trial) -> tuple[int, float]:
        """Better designs come first: they avoid more cautions, and then score better."""
        return -sum(bool(scenario.caution) for scenario in trial.scenarios), self._value(trial.design, None)

    def safest(self, trial: _Trial) -> _Trial:
        """The most reliable design, whatever it costs."""
        for _ in range(3):
            scenarios = self._scenarios(trial, self.allowed)
            spreads = [trial.excess[self.places.index(scenario.limit)].std() or 1.0 for scenario in scenarios]

            def risk(columns: Columns, spreads: Sequence[float] = spreads) -> Array:
                # About -log(reliability), if each limit's excess is normal and independent of the others.
                scores = [columns[f"@{place}"] / spread - _SCENARIO_SCORE for place, spread in enumerate(spreads)]
                return np.logaddexp(0, _LOGISTIC_SLOPE * np.array(scores)).sum(axis=0)  # type: ignore[no-any-return]

            goal = _Goal(risk, under_scenarios=False)
            design = self._optimum(scenarios, trial, goal, self.evaluations) if scenarios else None
            if design is None or (safer := self.trial(design, scenarios)).failures >= trial.failures:
                break
            trial = safer
        return trial

    def on_samples_passed_by(self, trial: _Trial) -> "_Search":
        """This search on the samples that a design passes, of which about one standard error more may fail."""
        passed = ~(trial.excess > 0).any(axis=0)
        search = copy.copy(self)
        if trial.failures > self.allowed and passed.any():
            search.shares = self.shares[passed]
            search.noise = math.sqrt(trial.failures * passed.mean())
            search.allowed = int(search.noise / 2)
        else:
            search.allowed = max(trial.failures, self.allowed)
        return search

    def break_ties(self, best: _Trial) -> _Trial:
        """Among the designs that cost practically the same, one that is much better on the other objectives."""
        study, rule, design = self.study, self.study.pick, best.design
        others = {name: abs(design[name]) * (1 if name in study.minimize else -1) for name in tie_breakers(study)}
        if not (others and all(others.values()) and cost_scale(study, design)):
            return best
        scale = cost_scale(study, design) * rule.sign

        def merit(columns: Columns) -> Array:
            elsewhere = sum(columns[name] / size for name, size in others.items()) / len(others)
            return columns[rule.measure] / scale + elsewhere / TIE_RATIO

        goal = _Goal(
            merit,
            (Constraint(rule.measure, "<=" if rule.sign > 0 else ">=", design[rule.measure] + NEAR_BEST * scale),),
        )
        cautions = tuple(scenario for scenario in best.scenarios if scenario.caution)
        rival = self.solve(best, max(best.failures, self.allowed), cautions, goal)
        return rival if rival and self._value(rival.design, goal) < self._value(design, goal) else best

    def _value(self, design: Row, goal: _Goal | None) -> float:
        if goal is None:
            return score_of(self.study, design, design)
        return float(goal.value(design))

    def _scenarios(self, trial: _Trial, allowed: int) -> Scenarios:
        """Every limit may fail in its `rank` worst samples: as many as keeps the design's failures within `allowed`."""
        worst_first = np.argsort(-trial.excess, axis=1, kind="stable")
        ranks = np.where(trial.excess > 0, np.argsort(worst_first, axis=1), len(self.shares))
        lost_at = np.sort(ranks.min(axis=0, initial=len(self.shares)))
        rank = min(int(lost_at[min(allowed, len(lost_at) - 1)]), allowed, len(lost_at) - 1)
        scenarios = {scenario.limit: scenario for scenario in trial.scenarios if not scenario.caution}
        critical = {}
        for row, (excess, order) in enumerate(zip(trial.excess, worst_first, strict=True)):
            near = excess.max() + np.ptp(excess) / 2 > 0
            # An excess that is cut off, such as hours of frost, ranks no sample where the design is safe.
            if near and (excess[order[rank]] > excess.min() or excess.min() > 0):
                critical[row] = order[rank]
        for row, shares in zip(critical, self._without_idle_year_shifts(trial, critical), strict=True):
            scenarios[self.places[row]] = ScenarioConstraint(limit=self.places[row], shares=tuple(shares.tolist()))
        return tuple(scenarios[place] for place in sorted(scenarios))

    def _without_idle_year_shifts(self, trial: _Trial, critical: Mapping[int, int]) -> Array:
        """Each limit's sample, with no year shift where the shift has no effect: every other year costs a call."""
        rows, own = list(critical), self.shares[list(critical.values())]
        if not critical or YEAR_SHIFT.name not in self.study.uncertain:
            return own
        unshifted = np.where([name == YEAR_SHIFT.name for name in self.study.uncertain], NO_YEAR_SHIFT, own)
        change = self._excess(trial.design, unshifted)[rows].diagonal() - trial.excess[rows, list(critical.values())]
        return np.where(
            (np.abs(change) <= _NEGLIGIBLE_EFFECT * trial.excess[rows].std(axis=1))[:, None], unshifted, own
        )

    def _optimum(self, scenarios: Scenarios, trial: _Trial, goal: _Goal | None, evaluations: int) -> Row | None:
        case, rule, starts = self.case.with_scenarios(scenarios), self.study.pick, self._starts(scenarios, trial)
        # With hints, a few large batches find the same designs with half the calls.
        polish = bool(self.hints) and case.effort.thorough and bool(rule.measure)
        if goal is None:
            # A rule without a measure needs its whole front.
            design = best_design(case, self.vary, starts, evaluations * (1 if rule.measure else 4), polish=polish)
            return design and with_best_parts(case, design)

        def function(**designs: Any) -> dict[str, Any]:
            outputs = case(**designs)
            return outputs | {_GOAL: goal.value(outputs | designs)}

        limits = (case if goal.under_scenarios else self.case).constraints + rule.where + goal.where
        options = {"vary": self.vary, "start": starts, "evaluations": evaluations, "polish": polish}
        return least_design(case, function, _GOAL, limits, **options)

    def _starts(self, scenarios: Scenarios, trial: _Trial) -> pd.DataFrame:
        """The design in hand, the hints, the best tried that seem to have the margin, and some from best to worst."""
        study, tried = self.study, self.tried
        likely = np.ones(tried.count, dtype=bool)
        for scenario in scenarios:
            if scenario.caution:
                likely &= tried[scenario.caution] != 1
            else:
                limit, row = study.limits[scenario.limit], trial.excess[self.places.index(scenario.limit)]
                here = bounded_excess(limit, {name: np.array([trial.design[name]]) for name in limit.names})
                margin = np.sort(row)[-1 - min(self.allowed, len(row) - 1)] - here
                likely &= bounded_excess(limit, tried) + margin <= 0
        order = np.argsort(score(study, tried, trial.design), kind="stable")
        return starting_designs(study, [trial.design, *self.hints], tried, [order[likely[order]], order])


def starting_designs(study: Definition, first: Sequence[Row], tried: Designs, orders: Sequence[Any]) -> pd.DataFrame:
    """The `first` designs, and a few of those tried from each of the `orders`, in stock sizes."""
    chosen = np.concatenate([_thinned(order) for order in orders])
    starts = {name: [*(design[name] for design in first), *tried[name][chosen].tolist()] for name in study.vary}
    for name, variable in stock_variables(study).items():
        if isinstance(variable, Choice) and not isinstance(study.vary[name], Choice):
            sizes = np.array(variable.options)
            starts[name] = sizes[np.abs(np.array(starts[name])[:, None] - sizes).argmin(axis=1)].tolist()
    return pd.DataFrame(list(dict.fromkeys(zip(*starts.values(), strict=True))), columns=list(starts))


def _thinned(rows: Any) -> Any:
    """The first few, and ever fewer of the rest."""
    return rows[np.unique(np.geomspace(1, len(rows), _SHORTLIST).astype(int)) - 1] if len(rows) else rows
