"""One design through the year, from `Study.simulate` and `Results.series`."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd

from heatfront.models import InputError
from heatfront.models.messages import Note
from heatfront.studies.api.console import Text
from heatfront.studies.api.publishing import write_files
from heatfront.studies.common.formatting import in_words
from heatfront.studies.common.outputs import OutputFiles
from heatfront.studies.presentation.display import ShownYear, shown
from heatfront.studies.presentation.text.blocks import Block, Heading
from heatfront.studies.presentation.text.sheet import year_tables
from heatfront.studies.problem.case import Case, cases_of
from heatfront.studies.problem.rating import Rating, Year, rate, year_of
from heatfront.studies.results.commands import require_unchanged
from heatfront.studies.results.folder import figure_files
from heatfront.studies.results.outcome import Outcome
from heatfront.studies.results.run import Run
from heatfront.studies.results.series import monthly_table, series_table
from heatfront.studies.study.resolve import with_model_code

_MAX_CASES = 200
_MAX_SHOWN = 12


class Simulation:
    """One design through the year in each climate, from `Study.simulate`.

    Examples:
        >>> from heatfront.studies import Study
        >>> year = Study.load("glycol-loop", climates="kyiv").simulate()
        >>> len(year.monthly), year.units["heat_load"]
        (12, 'kW')
    """

    def __init__(self, designs: Mapping[Case, tuple[Rating, Year]], /) -> None:
        self._designs = designs
        self._years = {case: year for case, (_, year) in designs.items()}

    @cached_property
    def series(self) -> pd.DataFrame:
        """`climate`, the `time` at which each step starts (standard time; 2001 stands for any year), and the series."""
        return series_table(self._years)

    @property
    def monthly(self) -> pd.DataFrame:
        """Each series' mean by `climate` and `month`, and for each rate its sum as `NAME_total`."""
        return monthly_table(self._years)[0]

    @property
    def units(self) -> dict[str, str]:
        """The unit of each column of `series` and `monthly`."""
        study = next(iter(self._designs)).study
        return {name: study.declaration(name).unit for name in study.compare} | monthly_table(self._years)[1]

    @property
    def warnings(self) -> list[str]:
        """The limits that the design breaks, and its cautions."""
        return [
            shown(case.study, Note("Warning ({}): {}", case.title, text))
            for case, (rating, _) in self._designs.items()
            for text in (*rating.reasons, *rating.warnings)
        ]

    def summary(self) -> Text:
        """What `heatfront simulate` prints: the months, coldest week and durations of up to twelve climates."""
        blocks: list[Block] = []
        for case, (rating, year) in islice(self._designs.items(), _MAX_SHOWN):
            blocks += [Heading(_title(case)), *year_tables(case.study, rating, year), ""]
        return Text(blocks)

    def to_dict(self) -> dict[str, Any]:
        """What `heatfront simulate --json` prints: each climate's design and its months."""
        climates = []
        for case, (rating, year) in self._designs.items():
            months = monthly_table({case: year})[0].drop(columns="climate")
            monthly = months.astype(object).where(months.notna(), None).to_dict("list")
            climates.append({"climate": case.climate_name, **rating.model_dump(mode="json"), "monthly": monthly})
        first, (rating, _) = next(iter(self._designs.items()))
        units = {name: first.study.declaration(name).unit for name in rating.values}
        return {"climates": climates, "units": units, "series_units": self.units}

    def save(self, folder: str | Path, *, overwrite: bool = False) -> Path:
        """Write `series.csv`, `monthly.csv`, and a figure of the year for each of up to twelve climates.

        Args:
            folder: Where to write.
            overwrite: Whether to replace files there.

        Returns:
            The folder.
        """
        from heatfront.studies.presentation.figures.series import year_figure

        headers = {name: f"{name} [{unit}]" for name, unit in self.units.items() if unit}
        tables = {"series.csv": self.series, "monthly.csv": self.monthly}
        files: dict[str, Any] = {name: table.rename(columns=headers) for name, table in tables.items()}
        for case, (rating, year) in islice(self._designs.items(), _MAX_SHOWN):
            stem = "year" if len(self._designs) == 1 else f"year-{case.key}"
            figure = year_figure(_title(case), ShownYear.of(case.study, rating, year))
            files |= dict.fromkeys(figure_files([stem]), figure)
        path = Path(folder).expanduser()
        write_files(OutputFiles.marked_by(path, "simulate", files, marks=tables), files, overwrite=overwrite)
        return path

    def __repr__(self) -> str:
        return f"<Simulation in {in_words(case.title for case in self._designs)}>"


def _title(case: Case) -> str:
    study = case.study
    return f"{study.title}: {shown(study, case.title)}" if case.climate or case.settings else study.title


def simulated(designs: Mapping[Case, Mapping[str, Any]]) -> Simulation:
    _check_count(len(designs))
    years = {}
    for case, design in designs.items():
        if (rating := rate(case, design)).failed:
            raise InputError(f"There is no year in {case.title}. {rating.reasons[0]}")
        years[case] = (rating, year_of(case, rating))
    return Simulation(years)


def simulation_of(run: Run, outcomes: Sequence[Outcome]) -> Simulation:
    """Of the picks: their stored years where there are any, and otherwise the model's, if it is still the same."""
    sheets = {outcome.key: outcome.sheet for outcome in outcomes if outcome.sheet}
    if not sheets:
        reasons = (outcome.message for outcome in outcomes)
        raise InputError(" ".join(["There is no design to simulate.", *reasons]), field="climate")
    _check_count(len(sheets))
    cases = run.cases
    if set(sheets) - set(run.years):
        cases = {case.key: case for case in cases_of(with_model_code(require_unchanged(run).study))}
    years = {key: run.years.get(key) or year_of(cases[key], sheet.design) for key, sheet in sheets.items()}
    return Simulation({cases[key]: (sheet.design, years[key]) for key, sheet in sheets.items()})


def stored_pick(run: Run, case: Case) -> dict[str, Any]:
    """The run's pick for this case, or its only pick, without what the case fixes anew."""
    own = [outcome for outcome in run.sized if outcome.label == case.label] or run.sized
    if len(own) != 1 or own[0].sheet is None:
        raise InputError(
            f"The results have no one design for {case.title}. Name one of their climates: "
            f"{in_words(outcome.label for outcome in run.sized) or 'none has a design'}.",
            field="climates",
        )
    design = own[0].sheet.design.inputs
    anew = {name for name, value in case.study.fixed.items() if run.study.fixed.get(name) != value}
    return {name: design[name] for name in run.built_names(own[0]) if name in case.inputs and name not in anew}


def _check_count(cases: int) -> None:
    if cases > _MAX_CASES:
        raise InputError(
            f"There are {cases:,} years to simulate. " + Note("Name at most {} with {climates!o}.", str(_MAX_CASES)),
            field="climates",
        )
