"""The report's choice of data sheets, and its tables on the searches."""

from heatfront.models.messages import number
from heatfront.studies.presentation.display import STATUS_WORDS, shown
from heatfront.studies.presentation.figures.key import spread_of_climates
from heatfront.studies.presentation.text.blocks import TextTable
from heatfront.studies.presentation.text.run import MAX_SHEETS
from heatfront.studies.results.outcome import Outcome
from heatfront.studies.results.run import Run


def detailed(run: Run) -> list[Outcome]:
    """The cases that get a full data sheet: all, or some that span the climates."""
    return spread_of_climates(run.sized, MAX_SHEETS)


def searches_table(run: Run) -> TextTable:
    def row(outcome: Outcome) -> tuple[str, ...]:
        search, designs = outcome.search, run.fronts.sizes.get(outcome.key, 0)
        ending = "Converged" if search.converged else "Stopped before it converged"
        counts = (number(count, 12) for count in (search.evaluations, search.failed, designs))
        return shown(run.study, outcome.title), *counts, STATUS_WORDS.get(outcome.status, ending)

    return TextTable("Searches", ("", "Evaluated", "Failed", "On the front", "Result"), list(map(row, run.outcomes)))
