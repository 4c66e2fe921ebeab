"""The schedule of a line list, as text."""

import pandas as pd

from heatfront.studies.decisions.verdict import VERDICTS
from heatfront.studies.presentation.display import STATUS_WORDS
from heatfront.studies.presentation.text.blocks import Section, TextTable
from heatfront.studies.presentation.text.cells import Line, in_rows, text_line, value_line
from heatfront.studies.results.run import Run
from heatfront.studies.results.schedule import schedule_table
from heatfront.studies.study.lines import LINE, line_inputs
from heatfront.studies.study.wording import digits_for


def schedule_section(run: Run) -> Section:
    """The lines as given, the design for each, and its results: one table of them all would not fit a page."""
    if not run.study.lines:
        return Section("Schedule")
    study, schedule = run.study, schedule_table(run).astype(object).fillna("")
    keys = [*(["climate"] if len(study.climates) > 1 else []), *(name for name in study.compare if name != LINE)]
    given, advice = [name for name in line_inputs(study.lines) if name not in study.vary], ["verdict", *study.vary]
    results = [name for name in schedule if name not in (LINE, "climate", *keys, *given, *advice)]

    def column(name: str, values: list[str]) -> Line:
        if name in ("climate", "verdict"):
            return text_line(name.title(), ((VERDICTS | STATUS_WORDS).get(value, value) for value in values))
        return value_line(study, name, values, 6 if name in given else max(digits_for(study, name), 4))

    def table(title: str, names: list[str], rows: pd.DataFrame) -> TextTable:
        return in_rows(title, rows[LINE].tolist(), [column(name, rows[name].tolist()) for name in keys + names])

    lines = schedule[schedule["verdict"] != ""]
    tables = [table("Lines", given, lines), table("Designs", advice, lines), table("Results", results, schedule)]
    return Section("Schedule", [], tables)
