"""What a chosen variant is made of, and what it costs and saves in each of its climates."""

import numpy as np

from heatfront.studies.common.records import finite, plain
from heatfront.studies.decisions.family.pool import ROUNDING, Pool
from heatfront.studies.decisions.family.sites import Target
from heatfront.studies.decisions.verdict import rejudge
from heatfront.studies.problem.designs import Row
from heatfront.studies.problem.rating import rate
from heatfront.studies.results.analyses import Site, Variant
from heatfront.studies.results.commands import evaluate_command
from heatfront.studies.results.run import Run


def variant_of(run: Run, pool: Pool, row: int, ordinal: int) -> Variant:
    hardware, best, excess, sign = pool.hardware[row], pool.best, pool.excess[row], run.study.pick.sign
    outcomes = {outcome.key: outcome for outcome in run.outcomes}
    sites, ratings = [], []
    for index in pool.variants[row]:
        target, settings = pool.targets[index], pool.settings[row, index]
        outcome = outcomes[target.case.key]
        assert outcome.sheet
        ratings.append(rate(run.cases[outcome.key], hardware | settings))
        versus, verdict = rejudge(run.cases[outcome.key], ratings[-1], outcome.sheet.baseline, outcome.sheet.risk)
        sites.append(
            Site(
                climate=outcome.climate,
                label=outcome.label,
                title=outcome.title,
                settings={name: plain(value) for name, value in settings.items()},
                cost=sign * pool.costs[row, index],
                best=sign * best[index],
                excess=excess[index],
                pick_cost=finite(outcome.sheet.design.values[run.study.pick.measure]),
                saving=versus.saving if versus else None,
                verdict=verdict,
                reliability=pool.reliabilities.get((row, index)),
                unavoidable=_unavoidable(run, target),
                warnings=ratings[-1].warnings,
                command=evaluate_command(run, outcome, hardware | settings, also=hardware),
            )
        )
    model, values = run.study.model, ratings[0].values
    inputs = {**pool.case.settings, **hardware, **_common_settings(pool, row)}
    lines = [line for line in model.outputs if model.economics.capital in (line.part_of, line.name)]
    return Variant(
        name=chr(ord("A") + ordinal % 26) + str(ordinal // 26 or ""),
        inputs={name: plain(value) for name, value in inputs.items()},
        climates=[site.climate for site in sites],
        sites=sites,
        materials={name: values.get(name) for line in lines for name in (line.name, line.quantity) if name},
        unused=[name for name in pool.case.unused(values) if name in inputs],
    )


def _common_settings(pool: Pool, row: int) -> Row:
    """One set of site settings that keeps the variant within tolerance in all its climates, if one of theirs does."""
    served, best = pool.variants[row], pool.best
    menu = [dict(items) for items in dict.fromkeys(tuple(pool.settings[row, index].items()) for index in served)]
    if len(menu) == 1:
        return menu[0]
    designs = [pool.hardware[row] | settings for settings in menu]
    excess = [(pool.targets[index].costs(designs) - best[index]) / pool.targets[index].scale for index in served]
    worst = np.max(excess, axis=0)
    return menu[int(worst.argmin())] if worst.min() <= pool.tolerance + ROUNDING else {}


def _unavoidable(run: Run, target: Target) -> float | None:
    parts = [output.name for output in run.study.model.outputs if output.part_of == run.study.pick.measure]
    if not parts or run.study.pick.sign < 0:
        return None
    evaluations = run.folder.evaluations(target.case.key)
    least = evaluations.loc[evaluations["status"] == "feasible", parts].min()
    return float(sum(min(least[name], target.pick[name]) for name in parts))
