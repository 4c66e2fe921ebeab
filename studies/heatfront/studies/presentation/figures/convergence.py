"""How outcome search's front improved with its evaluations."""

import numpy as np
from matplotlib.figure import Figure

from heatfront.studies.presentation.figures.key import Key, group_of, spread_of_climates
from heatfront.studies.presentation.figures.scales import AxisScale, add_panels
from heatfront.studies.presentation.figures.style import new_figure, styled
from heatfront.studies.results.run import Run

_MAX_LINES = 40


@styled()
def convergence_figure(run: Run) -> Figure | None:
    searched = [
        outcome for outcome in run.outcomes if len(outcome.search.history) > 1 and outcome.search.history[-1][1] > 0
    ]
    if not searched:
        return None
    figure, key = new_figure(height=3.3), Key(run)
    (ax,) = add_panels(figure, [[(AxisScale("Designs evaluated"), AxisScale("Hypervolume (% of final)"))]])
    for outcome in (drawn := spread_of_climates(searched, _MAX_LINES)):
        counts, volumes = np.array(outcome.search.history).T
        dashes = key.group_style(group_of(run, outcome))["linestyle"]
        ax.plot(counts, 100 * volumes / volumes[-1], color=key.colour(outcome), linestyle=dashes, linewidth=1.1)
    ax.set_xlim(left=0)
    if len(drawn) < len(searched):
        key.explain(f"{len(drawn)} of {len(searched)} searches drawn")
    key.add_legend(figure, key.colour_entries(figure, run.outcomes) | key.group_entries(), run.outcomes)
    return figure
