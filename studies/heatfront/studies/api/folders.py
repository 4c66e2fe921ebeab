"""Results folders for the web app: what a list of runs says of each, and one held open to try designs in."""

import json
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

from heatfront.models import InputError
from heatfront.models.contract.conversion import Conversion
from heatfront.models.errors import about
from heatfront.models.messages import Quantity, number
from heatfront.studies.api.drafts import StudyDraft
from heatfront.studies.common.formatting import SENSES, lower_first
from heatfront.studies.common.us_units import USUnits
from heatfront.studies.decisions.details import with_years
from heatfront.studies.presentation.display import ShownYear, scale_of, shown_input, units_of
from heatfront.studies.presentation.report.explorer import Trial
from heatfront.studies.problem.case import Case, cases_of
from heatfront.studies.problem.rating import Rating, rate, year_of
from heatfront.studies.results.commands import require_unchanged
from heatfront.studies.results.folder import Folder
from heatfront.studies.results.run import Run
from heatfront.studies.results.study_text import study_files
from heatfront.studies.study.names import input_value
from heatfront.studies.study.resolve import with_model_code


@dataclass(frozen=True)
class RunHeading:
    """`verdicts` counts the cases by their verdict or else their status. `settings` are what the study gives."""

    title: str = ""
    places: tuple[str, ...] = ()
    verdicts: Counter[str] = field(default_factory=Counter)
    settings: tuple[str, ...] = ()


def folder_state(path: Path) -> str:
    """ "finished", "unfinished", or "" for what is no results folder."""
    folder = Folder(path)
    plan = folder.stored_plan()  # this also undoes an interrupted swap
    return "finished" if folder.run_file.is_file() else "unfinished" if plan else ""


def is_being_written(path: Path) -> bool:
    with suppress(InputError), Folder(path).locked():
        return False
    return True


def run_heading(path: Path) -> RunHeading:
    """It is empty unless the run has finished."""
    try:
        stored = json.loads(Folder(path).run_file.read_bytes())
        places = tuple(str(place.get("title") or place["name"]) for place in stored["weather"])
        verdicts = Counter((case.get("sheet") or {}).get("verdict") or case["status"] for case in stored["climates"])
        return RunHeading(str(stored["study"]["title"]), places, verdicts, _settings(stored["study"], stored["model"]))
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return RunHeading()


def _settings(study: dict[str, Any], model: dict[str, Any]) -> tuple[str, ...]:
    declarations = {declared["name"]: declared for declared in (*model["outputs"], *model["inputs"])}
    units, currency = USUnits() if study.get("unit_system") else Conversion(), study.get("currency", "EUR")
    listed = {key: rows for key, rows in study.items() if isinstance(rows, list)}

    def text(name: str, sense: str, value: Any) -> str:
        declared = declarations.get(name, {})
        unit = declared.get("unit", "").replace("EUR", currency)
        with suppress(ValueError):
            value = units.quantity(Quantity(float(value), unit, declared.get("kind", ""), 4))
        return " ".join(filter(None, [lower_first(declared.get("label", name)), SENSES.get(sense), str(value)]))

    return (
        *(text(name, "", value) for name, value in study["fixed"].items()),
        *(text(*limit.rsplit(" ", 2)) for limit in study["constraints"]),
        *(f"{len(parts)} parts of {name}" for name, parts in study.get("catalogues", {}).items()),
        *(f"{len(rows)} rows of {key}" for key, rows in listed.items() if any(isinstance(row, dict) for row in rows)),
        f"reliability {Quantity(100 * study.get('reliability', 0), '%')}",
        f"in {currency}",
    )


class DesignEvaluator:
    """Opening the `run` runs no code of a user's; trying a design does."""

    def __init__(self, folder: Path) -> None:
        self.run = with_years(Run.open(folder))
        self.outcomes = {outcome.key: outcome for outcome in self.run.outcomes}
        # Each case's trials set out from its pick, or else from its nearest miss.
        self.starts = {case.key: case.sheet.design if case.sheet else case.nearest_miss for case in self.run.outcomes}

    @cached_property
    def cases(self) -> dict[str, Case]:
        """Asking for them loads the model's code."""
        study = with_model_code(require_unchanged(self.run).study)
        return {case.key: case for case in cases_of(study)}

    def rated(self, key: str, typed: Mapping[str, str]) -> Rating:
        """A case's start with these inputs instead. A bare number is in the unit that is displayed."""
        case, start = self.cases[key], self.starts[key]
        design = {name: start.inputs[name] for name in case.study.vary if start}
        given = design | self.declared(typed)
        if start and all(number(given[name], 8) == number(value, 8) for name, value in design.items()):
            # The pick's derived hardware may be larger than the typical year needs.
            given = {name: start.inputs[name] for name in self.run.built_names(self.outcomes[key])} | given
        return rate(case, given)

    def tried(self, key: str, typed: Mapping[str, str]) -> Trial:
        """As `rated`, with all that is shown of it."""
        rating, case = self.rated(key, typed), self.cases[key]
        study = case.study
        if rating.failed:
            return Trial(study, rating, {}, [], ShownYear({}, {}, {}))
        year = ShownYear.of(study, rating, year_of(case, rating) if study.model.series else {})
        drawings = list(map(units_of(study).drawing, study.product.drawings(rating.values, case.climate)))
        return Trial(study, rating, case.unused(rating.inputs), drawings, year)

    def declared(self, typed: Mapping[str, str]) -> dict[str, Any]:
        """Inputs as they were typed, in the declared units."""
        study, values = self.run.study, {}
        for name, text in typed.items():
            with about(name):
                declared = study.model.input(name)
                value = input_value(shown_input(study, declared), text, declared.label)
                scale = scale_of(study, declared)
                values[declared.name] = value if scale.is_identity else float(f"{scale.inverse(value):.10g}")
        return values

    def is_of(self, draft: StudyDraft) -> bool:
        """Whether these are the draft's results."""
        then, now = self.run.study, draft.definition()
        weather = [[(climate.name, climate.fingerprint) for climate in study.climates] for study in (then, now)]
        return then.document() == now.document() and weather[0] == weather[1]

    def study_files(self, path: Path) -> dict[str, str]:
        """The study in full for `path`, and a file beside it for each climate that has no name: their texts by name."""
        if self.run.study.source.entry is None:
            raise InputError("A study file cannot name a model that was passed in Python.")
        return study_files(self.run.study, path, [f"The study of {self.run.folder.path.name}."])
