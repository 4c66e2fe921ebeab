"""Profiles: the best design at each value of one variable or output.

One population holds the best design in each class of that value. Neighbouring classes have similar designs, so they
breed with each other, and each generation is one batch for all the classes.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from heatfront.models.arrays import Array
from heatfront.models.contract.declarations import Range
from heatfront.models.errors import match_name
from heatfront.optimizer import Choice
from heatfront.optimizer.problem.evaluation import join
from heatfront.optimizer.problem.variables import Space
from heatfront.studies.common.records import plain
from heatfront.studies.decisions.buildable import stock_variables
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.designs import Designs, Row
from heatfront.studies.problem.effort import MANY_CLIMATES
from heatfront.studies.problem.sampling import bounded_excess
from heatfront.studies.results.outcome import Outcome, Profile, ProfileCurve
from heatfront.studies.results.run import Run
from heatfront.studies.sources.models.stored import require_code
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.inputs import line_variables
from heatfront.studies.study.names import parse_variable

_DEFAULT_CLIMATES = 3
_CLASSES, _MAX_LEVELS, _MAX_CURVES = 14, 61, 8
_EVALUATIONS, _GENERATIONS, _MIN_BATCH = 4800, 24, 20
# The useful range of an output, as the share by which a design may be worse than the curve's best: within the
# limits, and beyond them.
_USEFUL = (0.5, 0.05)
_FITTED, _OFFSPRING, _PENALTY = 800, 12, 2
_MAX_FITTED_EXCESS = 0.1


def with_profiles(run: Run) -> Run:
    wanted = keys_to_profile(run.study, [outcome.key for outcome in run.sized])
    outcomes = (
        with_profile(run.cases[outcome.key], outcome, run.folder.evaluations(outcome.key))
        if outcome.key in wanted and outcome.sheet and not outcome.sheet.profile
        else outcome
        for outcome in run.outcomes
    )
    return replace(run, outcomes=tuple(outcomes))


def keys_to_profile(study: Definition, keys: Sequence[str]) -> set[str]:
    """A profile that the study states is found in every climate, and the model's own in the first one or few."""
    if not (_profile_name(study) and study.vary) or study.source.changed:
        return set()
    return set(keys[: None if study.profile else 1 if len(study.climates) >= MANY_CLIMATES else _DEFAULT_CLIMATES])


def _profile_name(study: Definition) -> str:
    return (study.model.study.profile if study.profile is None else study.profile) or ""


def with_profile(case: Case, outcome: Outcome, evaluations: pd.DataFrame) -> Outcome:
    """A slow model is called about as often again as in the search that made the `evaluations`."""
    study, name, stored = case.study, _profile_name(case.study), case.with_fixed(evaluations)
    require_code(study.model)
    measure = next((aim for aim in (study.pick.measure, *study.objectives) if aim and aim != name), name)
    match_name(name, stored.columns.drop(["status", "error"]), f"{study.model.name} output", field="profile")
    cases, curves = _curves(case, name), []
    wanted = min(_EVALUATIONS, study.search.evaluations or _EVALUATIONS)
    budget = case.effort.evaluations(wanted, len(stored) // max(len(cases), 1))
    starts = _Search(case, name, measure).best(_sound(Designs.of(stored, stored), name))
    held = dict.fromkeys(key for own in cases.values() for key in own.settings if key not in stored)
    for label, own in cases.items():
        search = _Search(own, name, measure)
        table = search.improved(starts, budget)
        starts = _joined([starts, search.best(table)])
        curves.append(search.curve(label, table, {key: own.inputs[key] for key in held}))
    return outcome.with_sheet(profile=Profile(name=name, measure=measure, curves=curves))


def measure_sign(study: Definition, measure: str) -> int:
    """1 where less is better, and -1 where more is."""
    return study.pick.sign if measure == study.pick.measure else -1 if measure in study.maximize else 1


def _curves(case: Case, name: str) -> dict[str, Case]:
    """Each curve's case, by its label: the model's own curves, or one for each option of a choice."""
    study, model = case.study, case.study.model
    declared: Mapping[str, Mapping[str, Any]] = {"": {}}
    choices = {key: item.options for key, item in study.vary.items() if isinstance(item, Choice) and key != name}
    choices = {key: options for key, options in choices.items() if model.input(key).choices and len(options) > 1}
    if name == model.study.profile and "vary" in study.defaults and model.study.profile_curves:
        declared = model.study.profile_curves
    elif few := [key for key, options in choices.items() if len(options) <= _MAX_CURVES]:
        declared = {model.input(few[0]).choice_label(str(option)): {few[0]: option} for option in choices[few[0]]}
    curves = {}
    for label, entries in declared.items():
        values = {key: entry for key, entry in entries.items() if not isinstance(entry, Range)}
        if any(case.fixed.get(key, value) != value or key in study.part_inputs for key, value in values.items()):
            continue
        varied = {key: value for key, value in values.items() if key in study.vary}
        own = "vary" in study.defaults and varied != values
        vary = line_variables(study, case.fixed | values, varied, [case.climate] if case.climate else [], own=own)
        vary |= {key: parse_variable(model.input(key), entries[key]) for key in vary.keys() & entries - values.keys()}
        curves[label] = case.varying(vary).holding(values)
    return curves


def _space(study: Definition, name: str) -> Space:
    """In stock sizes. The profile's own variable takes a limited number of values."""
    vary = stock_variables(study)
    if name in vary and not 0 < (line := Space({name: vary[name]})).levels[0] <= _MAX_LEVELS:
        values = line.decode(np.linspace(0, 1, _CLASSES + 1)[:, None])[name]
        vary[name] = vary[name] if values.dtype.kind == "U" else Choice(*np.unique(values).tolist())
    return Space(vary)


class _Search:
    """Each class keeps its best design within all the limits, and its best one if those in `profile_beyond` are lifted.

    A design's scores are its value of the profile, its cost, the scale of that cost, and its excess over each limit.
    """

    def __init__(self, case: Case, name: str, measure: str) -> None:
        study = self.study = case.study
        beyond = study.model.study.profile_beyond if name == study.model.study.profile else ()
        self.case, self.name, self.measure, self.space = case, name, measure, _space(study, name)
        self.limits = [*study.limits, *study.pick.where]
        kept = [limit.name not in beyond for limit in self.limits]
        self.held = [np.ones(len(kept)), np.array(kept, dtype=float)][: 2 if beyond else 1]

    def improved(self, tried: Designs, budget: int) -> Designs:
        """Every design of a small space, or else those that a search from the designs `tried` has met."""
        space, search = self.space, self.study.search
        batch = max(budget // _GENERATIONS, math.isqrt(4 * budget), _MIN_BATCH)
        if space.size and space.size <= max(budget, batch):
            return _sound(self.case.evaluate(space.columns_of(space.all_codes())), self.name)
        rng = np.random.default_rng(search.seed)
        single = {name: np.full(tried.count, item.low) for name, item in space.vary.items() if item.low == item.high}
        unit = np.vstack([space.encode(tried | single), rng.random((batch, len(space)))])
        tables, units, scores = [], np.empty((0, len(space))), np.empty((0, 3 + len(self.limits)))
        for _ in range(max(budget // batch, 1)):
            tables.append(table := _sound(self.case.evaluate(space.decode(unit)), self.name))
            if table.count:
                units, scores = np.vstack([units, space.encode(table)]), np.vstack([scores, self.scores(table)])
            unit = self._children(units, scores, batch, rng) if len(units) else rng.random(unit.shape)
        return _joined(tables)

    def scores(self, table: Designs) -> Array:
        name, cost = self.name, measure_sign(self.study, self.measure) * table[self.measure].astype(float)
        varied = name in self.space.vary
        values = Space({name: self.space.vary[name]}).codes_of(table)[:, 0] if varied else table[name]
        scale = np.fmax(np.abs(cost), table.get(self.study.model.economics.annual_capital, 0))
        excess = (bounded_excess(limit, table).clip(-1, 1e3) for limit in self.limits)
        return np.column_stack([values, cost, scale, *excess])

    def winners(self, scores: Array) -> list[tuple[Any, Array, Any]]:
        """With all the limits, and with some lifted: each class's best row, its violation, and whether it is useful."""
        values, cost, scale = scores[:, :3].T
        winners = []
        for held, share in zip(self.held, _USEFUL, strict=False):
            violation, classes = scores[:, 3:].clip(0) @ held, values
            useful = violation == 0
            if self.name not in self.space.vary:
                best = np.lexsort((cost, violation))[0]
                if self.study.pick.measure == self.measure:
                    useful &= cost <= cost[best] + share * scale[best]
                span = values[useful] if useful.any() else values
                # The ends are classes of their own, and one more on each side holds what is outside the useful range.
                edges = np.linspace(span.min(), span.max(), _CLASSES + 1)
                classes = np.searchsorted(edges, values, side="right") + (values > edges[-1]) - (values <= edges[0])
            order = np.lexsort((cost, violation, classes))
            rows = order[np.unique(classes[order], return_index=True)[1]]
            winners.append((rows, violation[rows], useful[rows]))
        return winners

    def best(self, table: Designs) -> Designs:
        return table.take(self.winners(self.scores(table))[0][0]) if table.count else table

    def _children(self, units: Array, scores: Array, count: int, rng: np.random.Generator) -> Array:
        """Of each parent's many offspring, the one that is best by a quadratic fit to the latest designs."""
        terms, latest = _quadratic(units[-_FITTED:]), scores[-_FITTED:]
        targets = np.hstack([latest[:, :3], latest[:, 3:].clip(max=_MAX_FITTED_EXCESS)])
        fit = np.linalg.solve(terms.T @ terms + 1e-4 * np.eye(terms.shape[1]), terms.T @ targets)
        children, seen = [], {row.tobytes() for row in units}
        for (rows, violation, _), held, share in zip(self.winners(scores), self.held, (0.8, 0.2), strict=False):
            places = rng.integers(len(rows), size=int(share * count))
            parents = rows[places].repeat(_OFFSPRING)
            offspring = self._offspring(units[rows], places.repeat(_OFFSPRING), rng)
            expected = scores[parents] + (_quadratic(offspring) - _quadratic(units[parents])) @ fit
            scale = scores[rows, 2].min() or 1
            merit = expected[:, 1] / scale + _PENALTY * expected[:, 3:].clip(0) @ held
            to_beat = np.interp(expected[:, 0], scores[rows, 0], scores[rows, 1] / scale + _PENALTY * violation)
            loss = np.where([row.tobytes() in seen for row in offspring], np.inf, merit - to_beat)
            best = loss.reshape(-1, _OFFSPRING).argmin(axis=1)
            children.append(offspring[best + _OFFSPRING * np.arange(len(places))])
        return np.unique(np.vstack(children), axis=0)

    def _offspring(self, parents: Array, places: Any, rng: np.random.Generator) -> Array:
        """Each steps along the difference of two neighbours, takes some values from one, and changes a few."""
        space, shape, column = self.space, (len(places), len(self.space)), (len(places), 1)
        first, second = parents[np.clip(places + rng.integers(-2, 3, (2, len(places))), 0, len(parents) - 1)]
        unit = parents[places] + (first - second) * rng.uniform(-1, 1, column).clip(0)
        unit = np.where(rng.random(shape) < 0.1, first, unit)
        step = rng.normal(size=shape) * np.maximum(10 ** rng.uniform(-2.5, -0.7, column), space.cell)
        moved = np.where(space.unordered, rng.random(shape), unit + step)
        return space.snap(np.where(rng.random(shape) < rng.uniform(1, 5, column) / len(space), moved, unit))

    def curve(self, label: str, table: Designs, held: Row) -> ProfileCurve:
        if not table.count:
            return ProfileCurve(label=label)
        scores = self.scores(table)
        (rows, _, useful), (lifted, _, worth) = (winners := self.winners(scores))[0], winners[-1]
        names = ["", *(limit.name for limit in self.limits)]
        worst = np.array(names)[np.column_stack([np.zeros(table.count), scores[:, 3:]]).argmax(axis=1)]
        # The limit that ends a curve is the one that the best design of the next class breaks most.
        nearby = (np.flatnonzero(useful)[[0, -1]] + [-1, 1]).tolist() if useful.any() else [-1, -1]
        ends = [str(worst[rows[place]]) if 0 <= place < len(rows) else "" for place in nearby]
        beyond = lifted[worth & (worst[lifted] != "")]
        columns = Designs({name: values for name, values in table.items() if name not in ("status", "error")})
        designs, others = (
            [{name: plain(value) for name, value in (columns.row(place) | held).items()} for place in places]
            for places in (rows[useful], beyond)
        )
        broken = sorted(set(worst[beyond].tolist()))
        return ProfileCurve(label=label, designs=designs, ends=ends, beyond=others, broken=broken)


def _sound(table: Designs, name: str) -> Designs:
    return table.take(~table.failed & pd.notna(table.get(name, np.nan)))


def _joined(tables: Sequence[Designs]) -> Designs:
    return Designs(join(tables, [table.count for table in tables]))


def _quadratic(unit: Array) -> Array:
    """The terms of a polynomial of the second degree."""
    centred = np.column_stack([np.ones(len(unit)), unit - 0.5])
    first, second = np.triu_indices(centred.shape[1])
    return np.asarray(centred[:, first] * centred[:, second])
