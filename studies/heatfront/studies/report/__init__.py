"""A run as one page, and as a workbook."""

from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from heatfront.studies.run_record import Run


def write_report(run: "Run", folder: Path) -> None:
    from heatfront.studies.files import whole_file, write_text
    from heatfront.studies.result_tables import sizing_table
    from heatfront.studies.sheet_text import recommendation

    lines = [f"{each.label}: {recommendation(run.study, each.sheet)}" for each in run.outcomes if each.sheet]
    write_text(folder / "report.html", "<meta charset=utf-8>" + "".join(f"<p>{escape(line)}" for line in lines))
    with whole_file(folder / "results.xlsx") as partial:
        sizing_table(run).to_excel(partial, index=False)
