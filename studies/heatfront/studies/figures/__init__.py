"""Figures of a run."""

from pathlib import Path

from heatfront.studies.figures.style import axes_or_new, new_figure, save, save_all, styled
from heatfront.studies.formatting import axis_label
from heatfront.studies.run_record import Run

__all__ = ["save", "write_figures"]


@styled()
def write_figures(
    run: Run, folder: Path, *, x: str | None = None, y: str | None = None, colour: str | None = None
) -> list[Path]:
    figure = new_figure()
    ax = axes_or_new(figure.add_subplot())
    x, y = x or run.study.objectives[0], y or run.study.objectives[-1]
    for front in run.fronts.values():
        ax.plot(front[x], front[y], ".")
    ax.set(xlabel=axis_label(run.study.declaration(x)), ylabel=axis_label(run.study.declaration(y)))
    return save_all(figure, folder, "pareto")
