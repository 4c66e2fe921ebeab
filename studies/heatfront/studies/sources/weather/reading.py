"""From a weather record to a climate, with an account of every step."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from heatfront.models.arrays import Array
from heatfront.models.climate.climate import (
    COLDEST_AIR,
    LIMITS,
    WARMEST_AIR,
    Climate,
    estimated_extreme_minimum,
)
from heatfront.models.climate.estimates import by_height_of_sun
from heatfront.models.climate.synthetic_year import MONTH_DAYS, synthetic_year
from heatfront.models.errors import about
from heatfront.models.messages import Note
from heatfront.studies.sources.weather import year
from heatfront.studies.sources.weather.advice import with_advice
from heatfront.studies.sources.weather.clock import correction, daily_peak, without_summer_time
from heatfront.studies.sources.weather.dates import DAY
from heatfront.studies.sources.weather.description import (
    DEGREE_HOUR_BASE,
    Description,
    channel_facts,
    describe,
    rounded,
)
from heatfront.studies.sources.weather.options import USUAL_RANGE, Options, adjusted, shifted_name, spelled
from heatfront.studies.sources.weather.record import WeatherRecord, file_record, file_tables, series_record
from heatfront.studies.sources.weather.temperatures import doubts
from heatfront.studies.sources.weather.times import as_datetimes, usual_step
from heatfront.studies.sources.weather.year import YEARS_FOR_EXTREMES, Calendar, Hours

_WIDEST_MEAN_RANGE = 22


def describe_file(path: Path, name: str, options: Options) -> Description:
    tables = file_tables(path, options)
    return with_advice(lambda tried: _describe(file_record(path.name, tables, tried), name, path.name, tried), options)


def describe_series(series: object, options: Options) -> Description:
    label = getattr(series, "name", None)
    name = label if isinstance(label, str) and label else "series"
    return with_advice(lambda tried: _describe(series_record(series, tried), name, "The Series", tried), options)


def _describe(record: WeatherRecord, name: str, origin: str, options: Options) -> Description:
    step = usual_step(record.seconds)
    is_typical = record.has_year and step < 1.5 * DAY and year.is_typical_year(record.seconds)
    ends = as_datetimes(record.seconds[[0, -1]])
    period = " to ".join(ends.strftime(("%Y-%m-%d" if step < 20 * DAY else "%Y-%m") if record.has_year else "%d %b"))
    record.facts |= {
        "period": f"typical year of months from {ends[0].year} to {ends[1].year}" if is_typical else period,
        "time_step": _step_text(record.seconds, step),
        "records": len(record.celsius),
        "min": float(record.celsius.min() + options.shift),
        "max": float(record.celsius.max() + options.shift),
    }
    if not _is_even(record.seconds, step):
        record.facts["mean_of_records"] = float(record.celsius.mean() + options.shift)
    if record.facts["masked_values"]:
        record.notes.append(f"{record.facts['masked_values']:,} missing codes or impossible values are masked.")
    if step >= 1.5 * DAY:
        return _from_months(record, name, origin, options)
    grid, others = _grids(record, step, is_typical, options)
    calendar = Calendar.of(grid)
    _report_gaps(record, grid, 0 if calendar.shortfall else calendar.hours_never_recorded)
    if calendar.shortfall:
        problem = f"{origin} is not a full year: its record ({period}) {calendar.shortfall}"
        return _part_year(record, pd.Series(grid.celsius, grid.times), 1, name, problem, options)
    if calendar.years > 1:
        record.notes.append(
            f"The year stands for {calendar.years:.3g} years: each month is a real one, given the spread of "
            "temperatures that this month has in the whole record."
        )
    elif calendar.leap_days.size:
        record.notes.append("29 February counts in the record's figures, but is left out of the year that models see.")
    hourly = np.clip(calendar.representative(), COLDEST_AIR, WARMEST_AIR)
    design, extreme = _design_values(record, calendar, min(float(np.nanmin(grid.celsius)), float(record.celsius.min())))
    channels = {}
    for channel, hours in others.items():
        if not (other := Calendar.of(hours)).shortfall:
            channels[channel] = calendar.alongside(other, is_scaled=channel != "dew_point")
        else:
            record.notes.append(f"The {channel.replace('_', ' ')} is left out: it has too many gaps for a year.")
    climate = _climate(record, name, hourly, design, extreme, channels)
    climate = replace(climate, severest_winter=calendar.severest_winter())
    facts = record.facts | _statistics(*calendar.weighted, options.shift) | {"years": calendar.years}
    return describe(adjusted(climate, options), facts)


def _climate(
    record: WeatherRecord, name: str, hourly: Array, design: float, extreme: float, channels: dict[str, Array]
) -> Climate:
    north, east = record.site.latitude, record.site.longitude
    if "sun" in channels and record.is_by_day:
        channels["sun"] = by_height_of_sun(channels["sun"], north or 0.0)
        record.notes.append("Each day's sunshine is spread over its hours as the sun's height is.")
    if "dew_point" in channels:
        channels["dew_point"] = np.minimum(channels["dew_point"], hourly)
    given: dict[str, Any] = {name: np.clip(values, *LIMITS[name][:2]) for name, values in channels.items()}
    given["is_design_computed"] = True
    if north is not None and east is not None:
        given |= {"latitude": north, "longitude": east - 360 * round(east / 360)}
    return Climate(name, hourly, design, extreme, source=record.facts["source"], notes=tuple(record.notes), **given)


def _step_text(seconds: Array, step: float) -> str:
    if 27 * DAY <= step <= 32 * DAY:
        return "1 month"
    size, unit = next((size, unit) for size, unit in ((DAY, "day"), (3600, "h"), (60, "min"), (1, "s")) if step >= size)
    text = f"{step / size:.3g} {unit}" + ("s" if unit == "day" and step > size else "")
    return text if _is_even(seconds, step) else f"uneven, mostly {text}"


def _is_even(seconds: Array, step: float) -> bool:
    return len(seconds) < 2 or 27 * DAY <= step <= 32 * DAY or bool(np.mean(np.diff(seconds) == step) > 0.9)


def _statistics(celsius: Array, weights: Array, shift: float) -> dict[str, Any]:
    below = np.maximum(DEGREE_HOUR_BASE - celsius - shift, 0)
    return {"mean": float(np.average(celsius, weights=weights) + shift), "heating_degree_hours": float(below @ weights)}


def _grids(record: WeatherRecord, step: float, is_typical: bool, options: Options) -> tuple[Hours, dict[str, Hours]]:
    """The hours of the temperature, and of each channel."""
    seconds = record.seconds
    record.notes += doubts(seconds, record.celsius, step)
    is_daily = step > DAY * 0.75 and len(np.unique(seconds // 3600)) < 1.5 * len(np.unique(seconds // DAY))
    if not is_daily and not (record.site.zone or record.site.clock == "utc") and record.has_year:
        standard = without_summer_time(seconds)
        if standard is not None:
            seconds = standard
            record.notes.append("The times follow summer time, and are moved back to standard time.")
    if is_typical:
        seconds = year.in_one_year(seconds)
    dated = replace(record, seconds=seconds).rows(~np.isnan(seconds))
    seconds, celsius, ranges = dated.seconds, dated.celsius, dated.ranges
    if is_daily:
        source = "each day's range" if not np.isnan(ranges).all() else f"an assumed range of {USUAL_RANGE:g} K"
        record.notes.append(
            f"The values are taken as daily means, to which min and max refer. Hours are built from them and {source}."
        )
        if (hour := int(np.median(seconds % DAY) // 3600)) not in (0, 23):
            record.notes.append(f"They are stamped {hour:02}:00: readings at one time of day would bias every figure.")
        record.facts["clock"], record.is_by_day = "whole days", True
        others = {name: year.from_days(seconds, values, 0 * seconds) for name, values in dated.channels.items()}
        return year.from_days(seconds, celsius, ranges), others
    if step > 4 * 3600:
        record.notes.append("Straight lines between so few readings a day flatten the daily cycle.")
    offset, record.facts["clock"], note = correction(record.site, daily_peak(seconds, celsius), options.utc_offset)
    record.notes += [note] if note else []
    # A pause of over half a day is a gap even if it comes daily: readings by day alone would make the year too warm.
    seconds, step = seconds + 3600 * offset, min(step, DAY / 2)
    others = {name: year.from_readings(seconds, values, step) for name, values in dated.channels.items()}
    return year.from_readings(seconds, celsius, step), others


def _report_gaps(record: WeatherRecord, grid: Hours, at_the_ends: int) -> None:
    filled, longest = int(grid.filled.sum()) + at_the_ends, int(grid.gaps.max(initial=0))
    unfilled = int(np.isnan(grid.celsius).sum())
    record.facts |= {"gaps": len(grid.gaps), "longest_gap_hours": longest, "filled_hours": filled}
    if filled:
        record.notes.append(f"{filled:,} missing hour(s) are filled from the hours and days around them.")
    if unfilled:
        record.notes.append(f"{unfilled:,} hours lie in gaps of over a week (the longest {longest // 24:,} days).")


def _part_year(
    record: WeatherRecord, series: pd.Series, hours: float, name: str, problem: str, options: Options
) -> Description:
    """Each value of `series` stands for so many `hours`."""
    facts = {"name": shifted_name(name, options)} | record.facts
    facts |= _statistics(series.dropna().to_numpy(), np.full(series.count(), hours), options.shift)
    facts.update(degree_hour_base=DEGREE_HOUR_BASE, design_temperature=None, extreme_minimum=None, full_year=False)
    facts["channels"] = channel_facts(record.channels, (), options.shift)
    notes = (*record.notes, "The mean and the degree-hours are of this period only, not of a full year.")
    advice = " Give a longer record, a built-in station, or twelve `monthly_means`."
    return Description(rounded(facts), notes, None, problem + advice, (series + options.shift).rename(facts["name"]))


def _design_values(record: WeatherRecord, calendar: Calendar, coldest: float) -> tuple[float, float]:
    own, site = calendar.design_temperature(), (record.site.latitude, record.site.longitude)
    if record.design is not None and abs(record.design - own) < 15:
        design, extreme = record.design, record.extreme
        record.notes.append("The design temperature is the 99 % heating value in the file's header.")
        origin = "the 50-year minimum in the file's header"
    else:
        design, extreme = own, calendar.fifty_year_minimum()
        origin = "the 50-year minimum, from a Gumbel fit to the record's annual minima"
        if record.design is not None:
            record.notes.append(
                f"The header's design value, {record.design:g} °C, does not fit the data and is not used."
            )
        span = "this one year" if calendar.years == 1 else f"these {calendar.years:.3g} years"
        doubt = Note(
            " That is only an estimate, which may be several kelvin off; {design_temperature!o} sets a code's value."
        )
        note = f"The design temperature is what 99 % of the hours of {span} exceed."
        record.notes.append(note + doubt if calendar.years < YEARS_FOR_EXTREMES else note)
    if extreme is None:
        extreme = coldest if np.ptp(record.celsius) == 0 else estimated_extreme_minimum(design, *site)
        origin = "estimated from the design temperature"
    record.notes.append(f"The extreme minimum is {origin if extreme <= coldest else 'the coldest hour in the record'}.")
    return design, max(min(extreme, coldest, design), COLDEST_AIR - 20)


def _from_months(record: WeatherRecord, name: str, origin: str, options: Options) -> Description:
    """Monthly means, or weekly or ten-day ones averaged by month, give a synthetic year."""
    times = as_datetimes(record.seconds)
    values = pd.DataFrame({"mean": record.celsius, "range": record.ranges, **record.channels})
    months = values.groupby(times.month).mean()
    record.facts |= {"clock": "whole months", "gaps": 12 - len(months), "filled_hours": 0}
    record.is_by_day = True
    if len(months) < 12:
        problem = f"{origin} is not a full year: it has means for {len(months)} of the 12 months."
        hours = usual_step(record.seconds) / 3600
        return _part_year(record, pd.Series(record.celsius, times), hours, name, problem, options)
    has_ranges = bool((months["range"] <= _WIDEST_MEAN_RANGE).all())
    ranges = months["range"].tolist() if has_ranges else USUAL_RANGE
    with about("design_temperature"):
        hourly = synthetic_year(months["mean"].tolist(), ranges, options.design_temperature)
    record.notes.append(
        "The year is synthetic, built from the monthly means and "
        + ("daily ranges." if has_ranges else f"an assumed daily range of {USUAL_RANGE:g} K.")
    )
    design = options.design_temperature
    if design is None:
        design = float(np.percentile(hourly, 1))
        record.notes.append(
            "The design temperature is only a rough estimate from the monthly means, and may be several kelvin off. "
            + Note("Set {}.", spelled("design_temperature", round(design)))
        )
    record.notes.append("The extreme minimum is estimated from the design temperature.")
    extreme = min(estimated_extreme_minimum(design, record.site.latitude, record.site.longitude), float(hourly.min()))
    whole = [channel for channel in record.channels if months[channel].notna().all()]
    channels = {channel: np.repeat(months[channel].to_numpy(), 24 * MONTH_DAYS) for channel in whole}
    climate = _climate(record, name, hourly, design, extreme, channels)
    facts = {key: value for key, value in record.facts.items() if key not in ("min", "max")}
    return describe(adjusted(climate, options), facts)
