"""Chooses the family among the candidates."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from heatfront.models import InputError
from heatfront.models.messages import Note
from heatfront.optimizer.analysis.set_cover import fewest
from heatfront.studies.common.formatting import in_words
from heatfront.studies.common.progress import Reporter
from heatfront.studies.common.records import finite, plain
from heatfront.studies.common.units import to_unit
from heatfront.studies.decisions.baseline import with_reliability
from heatfront.studies.decisions.buildable import stock_sizes, stock_variables
from heatfront.studies.decisions.family.candidates import fill
from heatfront.studies.decisions.family.common import Rank, Sharing, common_variables, every_sharing, searched_sharings
from heatfront.studies.decisions.family.pool import Pool
from heatfront.studies.decisions.family.sites import Target
from heatfront.studies.decisions.family.variants import variant_of
from heatfront.studies.decisions.verdict import (
    annual_gain,
    baseline_exists,
    baseline_is_sound,
    picks_by_cost,
    verdict_words,
)
from heatfront.studies.decisions.work import Work
from heatfront.studies.problem.case import Case
from heatfront.studies.problem.designs import Row
from heatfront.studies.results.analyses import Family
from heatfront.studies.results.outcome import DataSheet, Outcome
from heatfront.studies.results.run import Run
from heatfront.studies.search.optimum import cost_scale
from heatfront.studies.search.workers import Workers
from heatfront.studies.sources.models.stored import require_code
from heatfront.studies.study.definition import Definition

_TOLERANCES = (0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2)
_EVALUATIONS_PER_VARIABLE = 150
_MAX_SHARINGS = 40
_MAX_CHECKS = 12
# Two standard errors of a reliability of 95 % on 512 samples.
_SAMPLING_ERROR = 0.02


def checked_tolerance(study: Definition, tolerance: object) -> float:
    """Refuse before any search what cannot give a family."""
    share = to_unit(tolerance, "", "tolerance")
    if not 0 <= share <= 1:
        raise InputError(
            f"tolerance = {tolerance} is not a share of the best cost, from 0 to 1. For 2 %, give 0.02.",
            field="tolerance",
        )
    if not study.pick.measure:
        raise InputError(
            "A family needs one cost to compare designs by. " + Note("Name it with {pick!o}, or as the study's pick."),
            field="pick",
        )
    for name in study.common:
        if name in study.compare or name in study.part_inputs:
            reason = "[compare] sets it" if name in study.compare else "a catalogue sets it; name the catalogue"
            raise InputError(
                f"{name} cannot be common to all variants, as {reason}. The study varies {in_words(study.vary, 20)}.",
                field="family.common",
            )
    return share


def choose_family(run: Run, tolerance: float, workers: Workers, reporter: Reporter) -> Family:
    """Each combination of the `[compare]` values gets variants of its own. All of them share the common inputs."""
    study = run.study
    require_code(study.model)
    left_out = {outcome.label: reason for outcome in run.outcomes if (reason := _why_left_out(run, outcome))}
    sheets = {outcome.key: outcome.sheet for outcome in run.outcomes if outcome.sheet and outcome.label not in left_out}
    targets = _targets(run, sheets)
    sharings = [Sharing({}, targets)]
    if common := common_variables(study, targets):
        with reporter.stage("Sharing", 1) as report:
            work = Work(workers, report)
            sharings = every_sharing(targets, common) or searched_sharings(targets, common, tolerance, work)

    tried: list[tuple[Rank, Sharing, list[Pool]]] = []
    untried = sorted(sharings, key=lambda sharing: sharing.rank(tolerance))
    while untried and len(tried) < _MAX_SHARINGS:
        sharing = untried.pop(0)
        sharing = replace(sharing, targets=[target.stocked() for target in sharing.targets])
        served, needed, _, _ = sharing.rank(tolerance)
        with reporter.stage("Variants", len(sharing.groups)) as report:
            work = Work(workers, report)
            pools = [_chosen(Pool(group, needed, work), sheets) for group in sharing.groups]
        total = sum(pool.costs[pair] for pool in pools for pair in pool.chosen)
        rank = (served, needed, sum(len(pool.variants) for pool in pools), total)
        tried.append((rank, sharing, pools))
        untried = [other for other in untried if other.rank(tolerance) < rank]
    (_, needed, _, _), sharing, pools = min(tried, key=lambda family: family[0])

    rows = [(pool, row) for pool in pools for row in pool.variants]
    held = {target.case.key for target in sharing.targets}
    unserved = [target.case.label for target in targets if target.case.key not in held]
    return Family(
        tolerance=tolerance,
        measure=study.pick.measure,
        variants=[variant_of(run, pool, row, ordinal) for ordinal, (pool, row) in enumerate(rows)],
        counts=[
            (share, sum(len(set(fewest(pool.within(share)).served_by)) for pool in pools))
            for share in sorted({*_TOLERANCES, needed})
            if share >= sharing.rank(0)[1]
        ],
        candidates=sum(len(pool.hardware) for pool in pools),
        exact=not untried and all(pool.exact for pool in pools),
        left_out=left_out | dict.fromkeys(unserved, "No design with the common inputs is feasible there."),
        common={name: plain(value) for name, value in sharing.values.items()},
        common_excess=float(max((pool.excess.min(axis=0).max() for pool in pools), default=0)) if common else None,
        tolerance_needed=needed if needed > tolerance else None,
        groups=len(pools),
        excess_of_one=finite(max((pool.excess.max(axis=1).min() for pool in pools), default=0)),
        baseline=next((sheet.baseline.name for sheet in sheets.values() if sheet.baseline), ""),
        verdicts={outcome.label: outcome.sheet.verdict for outcome in run.outcomes if outcome.sheet},
    )


def _why_left_out(run: Run, outcome: Outcome) -> str:
    study, sheet, climate = run.study, outcome.sheet, run.cases[outcome.key].climate
    if climate and climate.is_remote:
        return "It stands for no town."
    if sheet is None:
        return outcome.message
    if sheet.verdict == "build":
        return ""
    return f"{verdict_words(study, sheet.verdict, exists=baseline_exists(study, sheet.baseline))}, as its sheet says."


def _targets(run: Run, sheets: Mapping[str, DataSheet]) -> list[Target]:
    """By their compared values, and then from cold to warm.

    They have the scenario constraints that keep each pick reliable, and are in stock sizes wherever all the picks are.
    """
    picks = [sheet.design.values for sheet in sheets.values()]
    stocked = [name for name in run.study.vary if {pick[name] for pick in picks} <= set(stock_sizes(run.study, name))]
    groups = list(dict.fromkeys(tuple(outcome.settings.values()) for outcome in run.outcomes))

    def place(outcome: Outcome) -> tuple[int, float, str]:
        return groups.index(tuple(outcome.settings.values())), outcome.mean_temperature or 0, outcome.label

    targets = []
    for outcome in sorted((outcome for outcome in run.outcomes if outcome.key in sheets), key=place):
        case, sheet = run.guarded_case(outcome), sheets[outcome.key]
        vary = {**case.study.vary, **{name: stock_variables(case.study)[name] for name in stocked}}
        pick: Row = sheet.design.values
        best, scale = case.study.pick.sign * pick[case.study.pick.measure], cost_scale(case.study, pick) or 1.0
        budget = case.effort.evaluations(_EVALUATIONS_PER_VARIABLE * (len(vary) + 1), outcome.search.evaluations)
        target = Target(case.varying(vary), pick, best, scale, best + _max_excess(case, sheet), budget).stocked()
        # A variant is in stock sizes, so it is compared with a pick that is too.
        targets.append(replace(target, best=target.cost_of(target.pick)))
    return targets


def _max_excess(case: Case, sheet: DataSheet) -> float:
    """How much more than the pick a design may cost, and still be worth building."""
    study = case.study
    if sheet.baseline is None or not picks_by_cost(study):
        return math.inf
    gain = annual_gain(study, sheet.design, sheet.baseline)
    sound = baseline_is_sound(study, sheet.design, with_reliability(case, sheet.baseline), sheet.risk)
    return gain if gain is not None and sound else math.inf


def _chosen(pool: Pool, sheets: Mapping[str, DataSheet]) -> Pool:
    """Each choice is sampled, as the scenarios of a climate's own pick may miss how another design fails."""
    fill(pool)
    study = pool.case.study
    if not study.reliability_sought:
        return pool
    risks = [sheets[target.case.key].risk for target in pool.targets]
    required = [min(study.reliability, risk.reliability) - _SAMPLING_ERROR if risk else 0 for risk in risks]
    pool.sample(0.1)
    for _ in range(_MAX_CHECKS):
        reliabilities = np.array([pool.reliabilities[pair] for pair in pool.chosen], float)
        # A candidate stays where no other could serve.
        fragile = np.flatnonzero((reliabilities < required) & (pool.within(pool.tolerance).sum(axis=0) > 1))
        if not len(fragile):
            break
        pool.costs[np.take(pool.served_by, fragile), fragile] = math.inf
        pool.choose()
        pool.sample(0)
    return pool
