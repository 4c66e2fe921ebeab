"""From a weather record to a climate, with an account of every step."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from heatfront.models.arrays import Array
from heatfront.models.climate.climate import CHANNELS, LIMITS, Climate, estimated_extreme_minimum
from heatfront.models.climate.synthetic_year import MONTH_DAYS, by_height_of_sun, synthetic_year
from heatfront.models.messages import Note, Option
from heatfront.studies.sources.weather import clock, description, year
from heatfront.studies.sources.weather.dates import DAY
from heatfront.studies.sources.weather.description import DEGREE_HOUR_BASE, Description, describe
from heatfront.studies.sources.weather.options import USUAL_RANGE, Options, with_advice
from heatfront.studies.sources.weather.quantities import doubts
from heatfront.studies.sources.weather.record import WeatherRecord, file_record, file_tables, series_record
from heatfront.studies.sources.weather.times import as_datetimes, usual_step
from heatfront.studies.sources.weather.year import YEARS_FOR_EXTREMES, Calendar

_WIDEST_MEAN_RANGE = 22


def describe_file(path: Path, name: str, options: Options) -> Description:
    tables = file_tables(path, options)
    return with_advice(lambda tried: _Year(file_record(path.name, tables, tried), name, tried).describe(), options)


def describe_series(series: object, options: Options) -> Description:
    label = getattr(series, "name", None)
    name = label if isinstance(label, str) and label else "series"
    return with_advice(lambda tried: _Year(series_record(series, tried), name, tried).describe(), options)


class _Year:
    """Makes a year of a record, and adds to the record's facts and notes on the way."""

    def __init__(self, record: WeatherRecord, name: str, options: Options) -> None:
        self.record, self.name, self.options = record, name, options
        self.facts, self.notes, self.air = record.facts, record.notes, record.values["air"]
        self.step, self.channels = usual_step(record.seconds), [name for name in record.values if name in CHANNELS]
        self.is_typical = record.has_year and self.step < 1.5 * DAY and year.is_typical_year(record.seconds)
        self.is_by_day = self.step >= 1.5 * DAY

    def describe(self) -> Description:
        seconds, step, shift = self.record.seconds, self.step, self.options.shift
        ends = as_datetimes(seconds[[0, -1]])
        period = ends.strftime(("%Y-%m-%d" if step < 20 * DAY else "%Y-%m") if self.record.has_year else "%d %b")
        typical = f"typical year of months from {ends[0].year} to {ends[1].year}"
        size, unit = next(pair for pair in ((DAY, "day"), (3600, "h"), (60, "min"), (1, "s")) if step >= pair[0])
        is_monthly = 27 * DAY <= step <= 32 * DAY
        step_text = "1 month" if is_monthly else f"{step / size:.3g} {unit}{'s' if step > DAY else ''}"
        is_even = len(seconds) < 2 or is_monthly or np.mean(np.diff(seconds) == step) > 0.9
        self.facts["period"] = typical if self.is_typical else " to ".join(period)
        self.facts |= {"time_step": step_text if is_even else f"uneven, mostly {step_text}", "records": len(seconds)}
        self.facts |= {"min": self.air.min() + shift, "max": self.air.max() + shift}
        self.facts |= {} if is_even else {"mean_of_records": self.air.mean() + shift}
        if self.facts["masked_values"]:
            self.notes.append(f"{self.facts['masked_values']:,} missing codes or impossible values are masked.")
        return self._from_months() if self.is_by_day else self._from_hours()

    def _calendars(self) -> dict[str, Calendar]:
        """The hours of the air's temperature and of each channel, in local standard time."""
        seconds, site, notes = self.record.seconds, self.record.site, self.notes
        notes += doubts(seconds, self.air.to_numpy(), self.step)
        days, hours = len(np.unique(seconds // DAY)), len(np.unique(seconds // 3600))
        self.is_by_day = self.step > DAY * 0.75 and hours < 1.5 * days
        may_follow_summer_time = self.record.has_year and not (self.is_by_day or site.zone or site.clock == "utc")
        if may_follow_summer_time and (standard := clock.without_summer_time(seconds)) is not None:
            seconds = standard
            notes.append("The times follow summer time, and are moved back to standard time.")
        seconds = year.in_one_year(seconds) if self.is_typical else seconds
        values = self.record.values.set_axis(seconds)[~np.isnan(seconds)]
        if self.is_by_day:
            source = "each day's range" if values["range"].count() else f"an assumed range of {USUAL_RANGE:g} K"
            notes.append(f"The values are daily means, to which min and max refer. Hours are built with {source}.")
            if (hour := int(np.median(values.index % DAY) // 3600)) not in (0, 23):
                notes.append(f"They are stamped {hour:02}:00: readings at one time of day would bias every figure.")
            self.facts["clock"] = "whole days"
            others = {name: Calendar.of_days(values[name], 0 * values["air"]) for name in self.channels}
            return {"air": Calendar.of_days(values["air"], values["range"])} | others
        if self.step > 4 * 3600:
            notes.append("Straight lines between so few readings a day flatten the daily cycle.")
        peak = clock.daily_peak(values["air"])
        offset, self.facts["clock"] = clock.correction(site, peak, self.options.utc_offset, notes)
        # A pause of over half a day is a gap even if it comes daily: readings by day alone would make a warm year.
        values, step = values.set_axis(values.index + 3600 * offset), min(self.step, DAY / 2)
        return {name: Calendar.of_readings(values[name], step) for name in ("air", *self.channels)}

    def _from_hours(self) -> Description:
        others, notes = self._calendars(), self.notes
        air = others.pop("air")
        filled = air.filled_hours + (0 if air.shortfall else int(np.isnan(air.values).all(axis=0).sum()))
        longest, unfilled = int(air.gaps.max(initial=0)), int(air.hours.isna().sum())
        self.facts |= {"gaps": len(air.gaps), "longest_gap_hours": longest, "filled_hours": filled}
        if filled:
            notes.append(f"{filled:,} missing hour(s) are filled from the hours and days around them.")
        if unfilled:
            notes.append(f"{unfilled:,} hours lie in gaps of over a week (the longest {longest // 24:,} days).")
        if air.shortfall:
            return self._part_year(air.hours, 1, f"its record ({self.facts['period']}) {air.shortfall}")
        if air.years > 1:
            notes.append(
                f"The year stands for {air.years:.3g} years: each month is a real one, given the spread of "
                "temperatures that this month has in the whole record."
            )
        elif air.leap_days.size:
            notes.append("29 February counts in the record's figures, but is left out of the year that models see.")
        design_values, values = self._design_values(air), {"hourly": air.representative()}
        for name, other in others.items():
            if other.shortfall:
                notes.append(f"The {name.replace('_', ' ')} is left out: it has too many gaps for a year.")
            else:
                values[name] = air.alongside(other, is_scaled=name != "dew_point")
        self.facts |= self._statistics(*air.weighted) | {"years": air.years}
        return self._whole_year(values, *design_values, air.severest_winter())

    def _design_values(self, air: Calendar) -> tuple[float, float]:
        (design, extreme), own, site = self.record.design, air.design_temperature(), self.record.site
        if design is not None and abs(design - own) < 15:
            self.notes.append("The design temperature is the 99 % heating value in the file's header.")
            origin = "the 50-year minimum in the file's header"
        else:
            if design is not None:
                self.notes.append(f"The header's design value, {design:g} °C, does not fit the data and is not used.")
            design, extreme = own, air.fifty_year_minimum()
            origin = "the 50-year minimum, from a Gumbel fit to the record's annual minima"
            span = "this one year" if air.years == 1 else f"these {air.years:.3g} years"
            note = f"The design temperature is what 99 % of the hours of {span} exceed."
            doubt = " That is only an estimate, which may be several kelvin off; {design_temperature!o} sets another."
            self.notes.append(note + Note(doubt) if air.years < YEARS_FOR_EXTREMES else note)
        coldest = float(min(air.hours.min(), self.air.min()))
        if extreme is None:
            estimate = estimated_extreme_minimum(design, site.latitude, site.longitude)
            extreme, origin = estimate if self.air.nunique() > 1 else coldest, "estimated from the design temperature"
        origin = origin if extreme <= coldest else "the coldest hour in the record"
        self.notes.append(f"The extreme minimum is {origin}.")
        return design, max(min(extreme, coldest, design), LIMITS["extreme_minimum"][0])

    def _from_months(self) -> Description:
        """Monthly means, or weekly or ten-day ones averaged by month, give a synthetic year."""
        times, design, site = as_datetimes(self.record.seconds), self.options.design_temperature, self.record.site
        months = self.record.values.groupby(times.month).mean()
        self.facts |= {"clock": "whole months", "gaps": 12 - len(months), "filled_hours": 0}
        if len(months) < 12:
            problem = f"it has means for {len(months)} of the 12 months."
            return self._part_year(self.air.set_axis(times), self.step / 3600, problem)
        has_ranges = bool((months["range"] <= _WIDEST_MEAN_RANGE).all())
        hourly = synthetic_year(months["air"].tolist(), months["range"].tolist() if has_ranges else USUAL_RANGE, design)
        ranges = "daily ranges" if has_ranges else f"an assumed daily range of {USUAL_RANGE:g} K"
        self.notes.append(f"The year is synthetic, built from the monthly means and {ranges}.")
        if design is None:
            design = float(np.percentile(hourly, 1))
            text = "The design temperature is only a rough estimate, and may be several kelvin off. Set {}."
            self.notes.append(Note(text, Option("design_temperature", round(design))))
        self.notes.append("The extreme minimum is estimated from the design temperature.")
        extreme = min(estimated_extreme_minimum(design, site.latitude, site.longitude), float(hourly.min()))
        whole = months[self.channels].dropna(axis=1)
        channels = {name: np.repeat(whole[name].to_numpy(), 24 * MONTH_DAYS) for name in whole}
        del self.facts["min"], self.facts["max"]
        return self._whole_year({"hourly": hourly} | channels, design, extreme, None)

    def _statistics(self, celsius: Array, hours: Array) -> dict[str, float]:
        """Each value stands for so many `hours`."""
        below, mean = np.maximum(DEGREE_HOUR_BASE - celsius - self.options.shift, 0), np.average(celsius, weights=hours)
        return {"mean": float(mean + self.options.shift), "heating_degree_hours": float(below @ hours)}

    def _whole_year(self, values: dict[str, Array], design: float, extreme: float, winter: Array | None) -> Description:
        site = self.record.site
        if "sun" in values and self.is_by_day:
            values["sun"] = by_height_of_sun(values["sun"], site.latitude or 0.0)
            self.notes.append("Each day's sunshine is spread over its hours as the sun's height is.")
        if "dew_point" in values:
            values["dew_point"] = np.minimum(values["dew_point"], values["hourly"])
        given: dict[str, Any] = {name: np.clip(hours, *LIMITS[name][:2]) for name, hours in values.items()}
        given |= {"source": self.facts["source"], "notes": tuple(self.notes), "severest_winter": winter}
        if site.latitude is not None and site.longitude is not None:
            given |= {"latitude": site.latitude, "longitude": site.longitude}
        climate = Climate(self.name, given.pop("hourly"), design, extreme, is_design_computed=True, **given)
        return describe(climate, self.options, self.facts)

    def _part_year(self, series: pd.Series, hours: float, problem: str) -> Description:
        """Each value of `series` stands for so many `hours`."""
        name, shift = self.options.named(self.name), self.options.shift
        known = series.dropna().to_numpy()
        facts = {"name": name} | self.facts | self._statistics(known, np.full(len(known), hours))
        facts.update(degree_hour_base=DEGREE_HOUR_BASE, design_temperature=None, extreme_minimum=None, full_year=False)
        facts["channels"] = description.channel_facts(dict(self.record.values[self.channels]), (), shift)
        notes = (*self.notes, "The mean and the degree-hours are of this period only, not of a full year.")
        advice = "Give a longer record, a built-in station, or twelve `monthly_means`."
        refusal = f"The weather of {self.name!r} is not a full year: {problem} {advice}"
        return Description(description.rounded(facts), notes, None, refusal, (series + shift).rename(name))
