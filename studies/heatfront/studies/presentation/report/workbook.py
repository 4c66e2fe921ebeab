"""results.xlsx: the report's tables, with the picks and fronts as numbers."""

import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import zip_longest
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook

from heatfront.models import Output
from heatfront.models.messages import Note
from heatfront.studies.common.files import write_file
from heatfront.studies.common.formatting import axis_label
from heatfront.studies.presentation.display import OUTDOOR_MEAN, label_of, labelled, scale_of, shown, shown_table
from heatfront.studies.presentation.figures.scales import spread_of_climates
from heatfront.studies.presentation.report import appendix
from heatfront.studies.presentation.text.blocks import Block, Heading, Section, TextTable
from heatfront.studies.presentation.text.opening import opening_of
from heatfront.studies.presentation.text.run import MAX_SHEETS, sheet_text
from heatfront.studies.results.commands import change_note
from heatfront.studies.results.run import Run
from heatfront.studies.results.tables import OUTDOORS, front_table, sizing_table

_MAX_FRONT_CELLS = 50_000
_WIDEST = 60
_NUMBER = re.compile(r"-?(0|[1-9][\d\u202f]*)(\.\d+)?")
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")
# With one date for all, the same results give the same bytes.
_NO_DATE = datetime(1980, 1, 1)
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 13},
    "header": {"bold": True, "bg_color": "#E8EDF2", "text_wrap": True, "valign": "top"},
    "wrapped": {"text_wrap": True, "valign": "top"},
    "plain": {},
}


def write_workbook(run: Run, sections: Sequence[Section], path: Path) -> None:
    study, opening, designs = run.study, opening_of(run), sum(run.fronts.sizes.values())
    stride = 1 + designs * len(run.columns) // _MAX_FRONT_CELLS
    # Each front is thinned evenly, from a start that moves on from front to front. A slice would keep all its rows.
    fronts = {key: front.iloc[place % stride :: stride].copy() for place, (key, front) in enumerate(run.fronts.items())}
    thinned = f"The Front sheet holds 1 in {stride} of the {designs} designs; front.csv has them all."
    pages: dict[str, list[Block]] = {"Data sheets": [], "The year": [], "Cash flow": []}
    for outcome in spread_of_climates(run.sized, MAX_SHEETS):
        text, title = sheet_text(run, outcome, with_names=True), Heading(shown(study, outcome.title))
        pages["Data sheets"] += [*opening_of(run, outcome, opening).blocks(), *text.design, *text.details]
        pages["Data sheets"] += [*text.breakdowns, text.prices, *text.notes, *text.commands.values()]
        pages["The year"] += [title, *text.year] if text.year else []
        pages["Cash flow"] += [title, text.cash_flow] if text.cash_flow else []
    pages |= {section.title: [Heading(section.title), *section.paragraphs, *section.tables] for section in sections}
    pages["Assumptions"] = ["Prices are assumptions, not quotes.", *appendix.assumption_tables(study)]
    pages["Climates"] = [appendix.climates_table(run)]
    versions = TextTable("Library versions", (), list(run.versions.items()))
    pages["Method"] = [appendix.searches_table(run), Heading("Sources"), *study.model.sources, versions]
    # The rows go to temporary files, so that a large sweep's picks take no memory.
    with Workbook(content := io.BytesIO(), {"constant_memory": True}) as book:
        book.set_properties({"author": "heatfront", "created": _NO_DATE})
        notes = [change_note(run), thinned if stride > 1 else ""]
        _Sheet(book, "Summary", run).add_blocks([*replace(opening, date="").blocks(), *notes])
        _Sheet(book, "Sizing", run).add_numbers(sizing_table(run))
        _Sheet(book, "Front", run).add_numbers(front_table(run, fronts))
        for name, blocks in pages.items():
            if any(blocks):
                _Sheet(book, name, run).add_blocks(blocks)
    write_file(path, content.getvalue())


class _Sheet:
    """A worksheet that is filled row by row."""

    def __init__(self, book: Any, title: str, run: Run) -> None:
        self._page, self._row, self._run = book.add_worksheet(title), 0, run
        self._styles = {name: book.add_format(look) for name, look in _STYLES.items()}
        self._quoted = {name: book.add_format(look | {"quote_prefix": True}) for name, look in _STYLES.items()}

    def _append(self, values: Iterable[Any], style: str = "plain") -> None:
        """Text stays text, even if it looks like a formula or an error code, and also once it is edited."""
        for column, value in enumerate(values):
            if value and isinstance(value, str):
                text = _CONTROL_CHARACTERS.sub(" ", labelled(self._run.study, value))
                styles = self._quoted if text[0] in "=+-@#" else self._styles
                self._page.write_string(self._row, column, text, styles[style])
            elif isinstance(value, int | float | np.number) and -np.inf < value < np.inf:
                self._page.write_number(self._row, column, value)
        self._row += 1

    def add_numbers(self, table: pd.DataFrame) -> None:
        study, page = self._run.study, self._page
        page.freeze_panes("B2")
        page.autofilter(0, 0, len(table), table.shape[1] - 1)
        page.set_column(0, table.shape[1] - 1, 16)
        table, scale = shown_table(study, table), scale_of(study, OUTDOOR_MEAN)
        labels = {name: label_of(study, name) for name in self._run.columns}
        for name in set(OUTDOORS).intersection(table).difference(labels):
            table[name], labels[name] = scale.convert(table[name]), axis_label(Output(name).label, scale.unit)
        # A constant climate is titled by its temperature, which must be in the units shown.
        constant = (climate for climate in study.climates if isinstance(climate.title, Note))
        table["climate"] = table["climate"].replace({climate.name: shown(study, climate.title) for climate in constant})
        self._append([labels.get(name, name.capitalize()) for name in table], "header")
        for row in table.to_numpy(object).tolist():
            self._append(row)

    def add_blocks(self, contents: Iterable[Block]) -> None:
        """Headings, sentences and tables, one under another."""
        blocks = [block if isinstance(block, str) else block.without_empty_columns() for block in contents if block]
        rows = [row for block in blocks if isinstance(block, TextTable) for row in block.rows]
        for place, cells in enumerate(zip_longest(*rows, fillvalue="")):
            self._page.set_column(place, place, min(max(*map(len, cells), 12) + 2, _WIDEST))
        for place, block in enumerate(blocks):
            self._row += bool(place and isinstance(block, TextTable | Heading))
            if isinstance(block, str):
                self._append([block], "title" if isinstance(block, Heading) else "plain")
                continue
            self._append([text or " " for text in (block.title, *block.headers[1:])], "header")
            for name, *texts in block.rows:
                values = [float(text.replace("\u202f", "")) if _NUMBER.fullmatch(text) else text for text in texts]
                self._append([name, *values], "wrapped")
            if block.note:
                self._append([block.note])
