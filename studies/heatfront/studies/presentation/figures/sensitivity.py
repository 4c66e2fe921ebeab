"""What moves the cost beside what moves the decision."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from heatfront.studies.common.formatting import lower_first
from heatfront.studies.presentation.display import shown
from heatfront.studies.presentation.figures.key import Key, group_of
from heatfront.studies.presentation.figures.style import INK, new_figure, set_legend, styled, wrapped
from heatfront.studies.results.analyses import Sensitivity
from heatfront.studies.results.run import Run
from heatfront.studies.study.distributions import uncertain_input

_MAX_INPUTS = 12
_MIN_DRAWN = 0.005
_HATCHES = ("", "////", "....", "xxxx")


@styled()
def sensitivity_figure(run: Run, sensitivity: Sensitivity) -> Figure:
    study, key = run.study, Key(run)
    labels = {name: uncertain_input(study.model, name).label for name in sensitivity.ranges}
    measure = lower_first(study.declaration(sensitivity.measure).label)
    effects = [{effect.name: effect for effect in climate.cost} for climate in sensitivity.climates]
    shifts = [{shift.name: shift.score for shift in climate.decision} for climate in sensitivity.climates]
    by_cost = {name: max(effect[name].total for effect in effects) for name in labels}
    strength = {name: max(by_cost[name], *(shift.get(name, 0) for shift in shifts)) for name in labels}
    strongest = sorted(labels, key=lambda name: -strength[name])[:_MAX_INPUTS]
    names = [name for name in strongest if strength[name] >= _MIN_DRAWN] or strongest
    names.sort(key=lambda name: -by_cost[name])
    figure = new_figure(height=1.5 + len(names) * min(0.2 + 0.045 * len(effects), 0.6))
    cost, decision = figure.subplots(1, 2, sharey=True)
    height, bars, colours = 0.75 / len(effects), {}, key.colours_by_label()
    groups = {outcome.label: key.groups.index(group_of(run, outcome)) for outcome in run.outcomes}
    for index, (climate, effect, shift) in enumerate(zip(sensitivity.climates, effects, shifts, strict=True)):
        places = np.arange(len(names)) + (index - (len(effects) - 1) / 2) * height
        hatch = _HATCHES[groups.get(climate.label, 0) % len(_HATCHES)] if key.groups_share_colours else ""
        look: dict[str, Any] = {"fc": colours[climate.label], "hatch": hatch, "ec": "white", "lw": 0}
        cost.barh(places, [100 * effect[name].total for name in names], height, **look)
        cost.hlines(places, *100 * np.transpose([effect[name].total_interval for name in names]), color=INK, lw=0.8)
        decision.barh(places, [100 * shift.get(name, 0) for name in names], height, **look)
        bars[shown(study, climate.title or climate.label)] = Patch(**look)
    cost.set_yticks(range(len(names)), [wrapped(labels[name], 30, lines=2) for name in names])
    cost.set(xlabel="Share of the variance (%),\nwith its 95 % interval", ylim=(len(names) - 0.4, -0.6))
    decision.set(xlabel="Furthest move of the design\n(% of its range)")
    for ax, title in ((cost, f"What moves the {measure}"), (decision, "What moves the decision")):
        ax.set_title(wrapped(title, 36))
        ax.set_xlim(left=0)
        ax.grid(axis="y", visible=False)
    set_legend(figure, bars)
    return figure
