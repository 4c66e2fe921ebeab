"""The schedule of a line list, as text."""

import pandas as pd

from heatfront.models.messages import number
from heatfront.studies.decisions.verdict import VERDICTS
from heatfront.studies.presentation.display import STATUS_WORDS, label_of, number_text, shown_table
from heatfront.studies.presentation.text.blocks import Section, TextTable
from heatfront.studies.results.run import Run
from heatfront.studies.results.schedule import schedule_table
from heatfront.studies.study.lines import LINE, line_inputs
from heatfront.studies.study.wording import digits_for


def schedule_section(run: Run) -> Section:
    """The lines as given, the design for each, and its results: one table of them all would not fit a page."""
    if not run.study.lines:
        return Section("Schedule")
    study, schedule = run.study, shown_table(run.study, schedule_table(run))
    keys = [LINE, *(["climate"] if len(study.climates) > 1 else []), *(name for name in study.compare if name != LINE)]
    given = [name for name in line_inputs(study.lines) if name not in study.vary]
    advice = ["verdict", *study.vary]
    results = [name for name in schedule if name not in (*keys, "climate", *given, *advice)]

    def cell(name: str, value: object) -> str:
        if isinstance(value, str) and name == "verdict":
            return (VERDICTS | STATUS_WORDS)[value]
        if isinstance(value, str):
            return value if name == "climate" else number_text(study, name, value)
        return "" if pd.isna([value])[0] else number(value, 6 if name in given else max(digits_for(study, name), 4))

    def table(title: str, names: list[str], rows: pd.DataFrame) -> TextTable:
        columns = [*keys, *names]
        labels = (name.title() if name in ("climate", "verdict") else label_of(study, name) for name in columns)
        cells = [tuple(cell(name, row[name]) for name in columns) for _, row in rows.iterrows()]
        return TextTable(title, tuple(labels), cells)

    lines = schedule[schedule["verdict"].notna()]
    tables = [table("Lines", given, lines), table("Designs", advice, lines), table("Results", results, schedule)]
    return Section("Schedule", [], tables)
