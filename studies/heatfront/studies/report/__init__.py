"""A run as one page, and as a workbook."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from heatfront.studies.run_record import Run


def write_report(run: "Run", folder: Path) -> None:
    """Write report.html and results.xlsx, with any family or sensitivity that is stored beside the run."""
    from heatfront.studies.family import family_section
    from heatfront.studies.files import write_text
    from heatfront.studies.report.page import report_page
    from heatfront.studies.report.workbook import write_workbook
    from heatfront.studies.sensitivity_text import sensitivity_section

    sections = [section for section in (family_section(run), sensitivity_section(run)) if section]
    write_text(folder / "report.html", report_page(run, sections))
    write_workbook(run, sections, folder / "results.xlsx")
