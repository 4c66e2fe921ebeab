"""One design's year as tables: its months, its coldest week and its durations; and the other years that it faces."""

from collections.abc import Mapping

import numpy as np

from heatfront.models.climate.years import COLD
from heatfront.models.contract.declarations import Series
from heatfront.models.messages import number
from heatfront.studies.common.formatting import SENSES, axis_label, in_words
from heatfront.studies.common.year import MONTHS, coldest_week, dates_text, monthly_means, monthly_totals
from heatfront.studies.presentation.display import ShownYear, change_text, label_of, scale_of, value_text
from heatfront.studies.presentation.text.blocks import TextTable
from heatfront.studies.presentation.text.cells import CARBON, in_columns, value_line
from heatfront.studies.problem.rating import Rating, Year
from heatfront.studies.results.outcome import DataSheet
from heatfront.studies.results.series import OUTDOOR, declared_series, monthly_sum
from heatfront.studies.study.definition import Definition
from heatfront.studies.study.wording import words

_MAX_UNDECLARED = 6
_SHARES_OF_YEAR = (1, 10, 50)


def year_tables(study: Definition, design: Rating, year: Year) -> list[TextTable]:
    declared, converted = declared_series(study, year), ShownYear.of(study, design, year)
    main = [name for name in converted.headlines(_MAX_UNDECLARED) if year[name].any()]
    tables = [_monthly_table(study, "Month by month", [OUTDOOR, *main] if OUTDOOR in year else main, year, declared)]
    for whole in declared.values():
        parts = [name for name, series in declared.items() if series.part_of == whole.name and year[name].any()]
        if len(parts) > 1:
            tables.append(_monthly_table(study, f"{whole.label}: balance", [*parts, whole.name], year, declared))
    names = dict.fromkeys([*main, *converted.limits])
    moving = [name for name in names if np.ptp(year[name]) > 1e-9 * np.abs(year[name]).max()]
    return [*tables, _extremes_table(study, moving, converted)]


def _monthly_table(
    study: Definition, title: str, names: list[str], year: Year, declared: Mapping[str, Series]
) -> TextTable:
    headers, columns = [""], []
    for name in names:
        series = declared[name]
        if summed := monthly_sum(study, declared, name):
            scale = scale_of(study, declared.get(series.part_of, series).total or series.total)
            monthly = monthly_totals(year[name], summed[1])
            headers.append(axis_label(series.label, scale.unit.removesuffix("/yr")))
            values = scale.convert(np.append(monthly, monthly.sum()))
        else:
            headers.append(label_of(study, series))
            values = scale_of(study, series).convert(np.append(monthly_means(year[name]), year[name].mean()))
        # All get the decimal place that gives the largest month three figures.
        largest = np.abs(values[:-1]).max()
        places = max(2 - int(np.floor(np.log10(largest))), 0) if 0 < largest < np.inf else 0
        columns.append([f"{value:.{places}f}" if places else number(value, 12) for value in values.round(places) + 0])
    return TextTable(title, headers, list(zip([*MONTHS, "Year"], *columns, strict=True)))


def _extremes_table(study: Definition, names: list[str], converted: ShownYear) -> TextTable:
    year, limits, rows = converted.values, converted.limits, []
    week = coldest_week(year[OUTDOOR]) if OUTDOOR in year and np.ptp(year[OUTDOOR]) else None
    for name in names:
        series, values = converted.declared[name], year[name]
        cold = f"{number(values[week].min())} to {number(values[week].max())}" if week else ""
        durations = np.percentile(values, [100, *(100 - share for share in _SHARES_OF_YEAR), 0]).round(6)
        limit = number(limits[name]) if name in limits else ""
        limit += f" ({words(study, series.limit)})" if limit and isinstance(series.limit, str) else ""
        rows.append((axis_label(series.label, series.unit), cold, *map(number, durations), limit))
    headers = ("", "Coldest week", "Highest", *(f"{share} %" for share in _SHARES_OF_YEAR), "Lowest", "Limit")
    note = f"The coldest week is {dates_text(week, len(year[OUTDOOR]))}. " if week else ""
    note += "Each percentage is the share of the year for which that value is exceeded."
    return TextTable("Extremes and duration", headers, rows, note)


def year_name(year: str) -> str:
    return "the cold year" if year == COLD else year


def other_years_table(study: Definition, sheet: DataSheet) -> TextTable:
    """The yearly energy, cost and carbon, and each year's nearest limit."""
    if not (years := sheet.years):
        return TextTable()
    totals = [series.total for series in study.model.series_outputs if series.headline]
    yearly = (item for item in study.model.outputs if item.unit.endswith("Wh/yr"))
    energy = [item.name for item in yearly if item.headline or item.name in totals]
    names = [*(energy or study.objectives), *study.pick.measures(), study.model.economics.annual_cost, CARBON]
    suffixes = dict.fromkeys(names, "")
    for margin in filter(None, (rated.nearest for rated in years.values())):
        suffixes[margin.name] = f", {SENSES[margin.sense]} {value_text(study, margin.name, margin.limit)}"
    columns, lines = [sheet.design.outputs, *(rated.outputs for rated in years.values())], []
    for name, suffix in suffixes.items():
        if name not in sheet.unused and all(name in outputs for outputs in columns):
            line = value_line(study, name, [outputs[name] for outputs in columns])
            lines.append(line._replace(label=line.label + suffix))
    added = [
        f"{'+' if change > 0 else ''}{change_text(study, name, change, 2)} in {words(study, name)}"
        for name, change in sheet.years_add.items()
        if change
    ]
    note = f"The same design gets through {in_words(map(year_name, years))}, where it may use up its design margins. "
    note += f"That makes a difference of {in_words(added)}." if added else "That adds nothing to its price."
    headings = ("Typical", *("Cold, 1 in 20" if year == COLD else f"{year}, {study.pathway}" for year in years))
    return in_columns("Years", headings, lines, note if sheet.years_add else "It does not get through every year.")
