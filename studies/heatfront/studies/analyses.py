"""Further analyses of a run, stored beside it so that they join its report."""

from collections.abc import Callable
from typing import TypeVar

from heatfront.models import InputError
from heatfront.studies.files import write_text
from heatfront.studies.folder import FORMAT_VERSION
from heatfront.studies.records import Record
from heatfront.studies.report.section import Section
from heatfront.studies.run_record import Run


class Analysis(Record):
    """Stored as NAME.json, where NAME is the class's name in lower case."""

    format_version: int = FORMAT_VERSION


Kind = TypeVar("Kind", bound=Analysis)


def stored_analysis(run: Run, kind: type[Kind]) -> Kind | None:
    path = run.folder.path / f"{kind.__name__.lower()}.json"
    if not path.exists():
        return None
    try:
        return kind.model_validate_json(path.read_bytes())
    except (OSError, ValueError):
        raise InputError(f"{path} is damaged. Delete it, or give `heatfront {path.stem}` again.") from None


def add_to_results(run: Run, analysis: Kind, section_of: Callable[[Run, Kind], Section | None]) -> bool:
    """Store the analysis with its figure, and write the report again. A run without a folder has nowhere to add it."""
    if run.temporary:
        return False
    from heatfront.studies.figures.style import save_all
    from heatfront.studies.report import write_report

    name, folder = type(analysis).__name__.lower(), run.folder
    with folder.locked():
        write_text(folder.path / f"{name}.json", analysis.model_dump_json(indent=1) + "\n")
        section = section_of(run, analysis)
        for figure in section.figures if section else ():
            folder.note_figures(save_all(figure, folder.path, name))
        # The run in hand may be cut to a few climates, or picked by another rule; the report is of the stored one.
        write_report(Run.open(folder.path), folder.path)
    return True
