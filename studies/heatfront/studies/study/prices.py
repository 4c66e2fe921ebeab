"""A table of prices over time, as rows without dates: bands of the clock, a day's prices, or a year's."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from heatfront.models import Climate, InputError
from heatfront.models.arrays import Array
from heatfront.models.errors import match_name
from heatfront.studies.common.currencies import typed_money
from heatfront.studies.common.formatting import in_words
from heatfront.studies.sources.tables import declared
from heatfront.studies.sources.tables.cells import split_header
from heatfront.studies.sources.tables.layout import IGNORE, answers, joined, read_tables
from heatfront.studies.sources.tables.table import FileTable
from heatfront.studies.sources.weather import times
from heatfront.studies.sources.weather.clock import site_of, standard_offset, without_summer_time, zone_at
from heatfront.studies.sources.weather.dates import DAY, ZONES, month_named
from heatfront.studies.sources.weather.formats import one_record_a_row, recognise
from heatfront.studies.sources.weather.options import Options, Question
from heatfront.studies.sources.weather.times import TIME_WORD, named_parts
from heatfront.studies.sources.weather.year import run_lengths
from heatfront.studies.study.readings import ColumnReading, ColumnsError, Reading, Schema, named_file
from heatfront.studies.study.rows import read_rows

MAX_PRICES = 200_000  # This allows five years of quarter hours.
_TIME_KEYS = ("date", "time", "hour", "timestamp", "datetime", "valid_from", "valid_to", "start", "end")
_PRICE = re.compile(r"(?i)pri[cs]|preis|prix|hinta|rate|tarif|cost|value|цін|цен|[€£$]|/ ?[kM]Wh")
_OTHER_PRICE = re.compile(r"(?i)export|outgoing|feed.?in|intraday|standing|(?<![a-z])ex[ck]?l?[._ ]+vat")
_UNIT = re.compile(r"(?i)(?<![^\W_])([^\W\d_]{1,5}|[€£$¢])(?:[ _]?/ ?|[ _]per[ _]|_)([kM]Wh)")
# Octopus and Nord Pool leave the unit, or the half of it, unsaid.
_UNSAID = {r"value_(inc|exc)_vat": "p/kWh", r"[\w ]+ Price \(([A-Z]{3})\)": r"\1/MWh"}
PriceRow = dict[str, Any]

MAX_GAP_DAYS, MAX_ZERO_DAYS = 2, 3
_SLOT, _SLOTS = 900, 96  # Prices are laid on quarter hours.
_PER_DAY = (24, 48, 96)
_SEASONS = {"winter": 0, "spring": 1, "summer": 2, "autumn": 3, "fall": 3}
_SEASON_MONTHS = ("dec-feb", "mar-may", "jun-aug", "sep-nov")
_DAYS = re.compile(r"(?i)((mon|tue|wed|thu|fri|sat|sun)\w*[-–, ]*)+|(week|work) ?(day|end)s?")
_ROLES = {
    "to": r"((valid|period|delivery|interval|datum|date|time) )?(to|end|ende|bis|until)( date| time)?",
    "from": r"from|start( time)?|valid from|von|(date)?time(stamp| of day)?|hours?( ending)?|period|stunde|uhrzeit",
    "name": "name|band",
    "days": "days?|weekdays?|day type|day of (the )?week",
    "months": "months?|seasons?",
}


def read_prices(entry: object, base: Path, schema: Schema, climates: Sequence[Climate]) -> Reading:
    """Rows without dates, from a file or from a study's own rows."""
    if file := named_file(entry, base, schema.key):
        path, options = file
        tables, notes = read_tables(path, options.sheet, options.encoding, max_rows=MAX_PRICES)
        table = joined(tables)
    else:
        rows = read_rows(entry, base, schema.key, replace(schema, texts=(*schema.texts, *_TIME_KEYS))).rows
        keys = dict.fromkeys(["price", *(key for row in rows for key in row)])
        cells = {key: [str(row.get(key, "")) for row in rows] for key in keys}
        table, options, notes = FileTable.of(f"the {schema.key}", cells), Options(), []
    answered = answers([table], options.columns or {})
    meanings = {header: split_header(answer)[0] for header, answer in answered.items()}
    allowed = ["price", *schema.texts, *_TIME_KEYS, IGNORE]
    meanings = {header: match_name(meaning, allowed, "meaning in `columns`,") for header, meaning in meanings.items()}
    table = _one_price_a_row(table, meanings, notes)
    position = _price_column(table, meanings)
    header, price = table.headers[position], schema.inputs["price"]
    unit = split_header(answered.get(header, ""))[1] or _unit(table, position)
    prices = declared.numbers(table, position, price, unit)
    declared.checked(table, position, price, np.where((prices < price.low) | (prices > price.high), prices, np.nan))
    others = [p for p, name in enumerate(table.headers) if p != position and meanings.get(name) != IGNORE]
    rest = table.subset(others)
    rest = replace(rest, headers=tuple(meanings.get(name, name) for name in rest.headers))
    is_southern = bool(climates) and all((climate.latitude or 0) < 0 for climate in climates)
    # A study whose climates were refused has none here, and the prices are not at fault for that.
    is_strict = bool(file and climates)
    series = _PriceSeries(rest, prices, _zone(climates, options.utc_offset), is_southern, is_strict=is_strict)
    rows = series.rows()
    uses = {name: series.uses.get(meanings.get(name, name), IGNORE) for name in table.headers} | {header: "price"}
    columns = [ColumnReading(table.name, name, uses[name], unit if name == header else "") for name in table.headers]
    ignored = [repr(name) for name in table.headers if uses[name] == IGNORE and not (role(name) or name in meanings)]
    if ignored:
        notes.append(f"In {table.name}, these columns are passed over: {in_words(ignored, 8)}.")
    if split_header(header)[0].casefold() != "price":
        source = f"its column {header!r}, in {unit or price.unit}"
        notes.append(f"The prices of {table.name} are {source}, with nothing added.")
    return Reading(rows, tuple(columns) if file else (), (*notes, *table.notes, *series.notes))


def _zone(climates: Sequence[Climate], utc_offset: float | None) -> dt.tzinfo | None:
    """The zone that all the climates share, if they do."""
    if utc_offset is not None:
        return dt.timezone(dt.timedelta(hours=utc_offset))
    zones = [zone_at(climate.latitude, climate.longitude) for climate in climates]
    return zones[0] if len({zone and standard_offset(zone) for zone in zones}) == 1 else None


def _one_price_a_row(table: FileTable, meanings: Mapping[str, str], notes: list[str]) -> FileTable:
    """Hours, seasons, months or days may run across. ENTSO-E lists a second auction among the first one's rows."""
    if not table.has_header:
        table = one_record_a_row(table)
        table = replace(table, headers=tuple(name.replace("temperature", "price") for name in table.headers))
    if "Sequence" in table.headers and (is_second := np.array(table.text("Sequence")) == "Sequence 2").any():
        notes.append(f"In {table.name}, the {is_second.sum():,} rows of Sequence 2 are left out.")
        table = replace(table, cells=table.cells[~is_second])
    names = [split_header(header) for header in table.headers]
    across = [p for p, (name, _) in enumerate(names) if _period_role([name]) and table.headers[p] not in meanings]
    across = [place for place in across if table.holds_numbers(place)]
    key = _period_role([names[place][0] for place in across])
    if len(across) < 2 or not key or len({names[place][1] for place in across}) > 1:
        return table
    kept = [place for place in range(len(names)) if place not in across]
    parts: list[Any] = [table.subset([*kept, place]).cells.assign(period=names[place][0]) for place in across]
    headers = (*(table.headers[place] for place in kept), f"price [{names[across[0]][1]}]".removesuffix(" []"), key)
    return replace(table, headers=headers, cells=pd.concat(parts).set_axis(range(len(headers)), axis=1))


def _price_column(table: FileTable, meanings: Mapping[str, str]) -> int:
    parts = named_parts(table).values()
    numeric = [p for p, header in enumerate(table.headers) if header not in meanings and table.holds_numbers(p)]
    named = [place for place in numeric if _PRICE.search(table.headers[place])]
    named = [place for place in named if not _OTHER_PRICE.search(table.headers[place])] or named
    exact = [place for place in numeric if split_header(table.headers[place])[0].casefold() == "price"]
    others = [p for p in numeric if not (p in parts or role(table.headers[p]) or TIME_WORD.search(table.headers[p]))]
    others = others[-1:] if not table.has_header and len(table.headers) < 3 else others
    given = [p for p, header in enumerate(table.headers) if meanings.get(header) == "price"]
    places = given or exact or named or others
    if len(places) == 1:
        return places[0]
    if not places:
        raise InputError(f"{table.name} has no column of prices. Give it one, with a header such as price [EUR/MWh].")
    columns = [
        ColumnReading(table.name, header, "" if p == places[0] else IGNORE, "", ("price",))
        for p, header in enumerate(table.headers)
    ]
    listed = in_words([repr(table.headers[place]) for place in places], 20)
    raise ColumnsError(f"{table.name} has several columns that may be the price: {listed}.", tuple(columns))


def _unit(table: FileTable, position: int) -> str:
    """From the header, the title above the table, the publisher's habit, or the cells."""
    header = table.headers[position]
    if "Currency" in table.headers:
        header = header.replace("Currency", "".join(table.sample(table.position("Currency"))[:1]))
    for text in (header, " ".join(map(" ".join, table.preamble))):
        if (match := _UNIT.search(text)) and typed_money(match[1]):
            return f"{match[1]}/{match[2][0].upper().replace('K', 'k')}Wh"
    for pattern, unit in _UNSAID.items():
        if (match := re.fullmatch(pattern, header)) and ("vat" in header or "Delivery Start" in str(table.headers)):
            return match.expand(unit)
    unit, per = declared.stated_unit(table, position), re.search("[kM]Wh", header)
    money = typed_money(unit)
    is_money_alone = (money and money.word == unit) or (per and not unit)
    return f"{unit}/{per[0] if per else 'kWh'}" if is_money_alone else unit


def role(header: str) -> str:
    """What a header says that its column holds, as a key of a band; "" if it says nothing."""
    name = split_header(header)[0].casefold().replace("_", " ")
    return next((key for key, words in _ROLES.items() if re.fullmatch(words, name)), "")


def _period_role(texts: list[str]) -> str:
    """The key of a band, `months` or `days`, if all the texts name such periods."""
    if texts and all(text.casefold() in _SEASONS or month_named(text.partition("-")[0]) for text in texts):
        return "months"
    return "days" if texts and all(map(_DAYS.fullmatch, texts)) else ""


@dataclass
class _PriceSeries:
    """`prices` has a value for each row of `table`, which has the other columns. `zone` is the site's, if it is known.

    Unless `is_strict`, runs of zeros and UTC times for an unknown site are taken as they stand, as in stored results.
    `uses` gathers what each header was taken for.
    """

    table: FileTable
    prices: Array
    zone: dt.tzinfo | None
    is_southern: bool
    is_strict: bool
    notes: list[str] = field(default_factory=list)
    uses: dict[str, str] = field(default_factory=dict)

    def rows(self) -> list[PriceRow]:
        table, parts = self.table, times.named_parts(self.table)
        roles = [role(header) for header in table.headers]
        periods = [_period_role(table.sample(place, 30)) for place in range(len(roles))]
        stamps = table.subset([place for place, key in enumerate(roles) if key != "to" and not periods[place]])
        if "day" in parts and "month" in parts and table.holds_numbers(parts["day"]):
            return self._dated(table, None)
        if times.stamp_column(stamps) is not None:
            return self._dated(stamps, roles.index("to") if "to" in roles else None)
        clocks = [place for place in range(len(roles)) if not roles[place] and _holds_hours(table, place)]
        columns = dict(zip(("from", "to"), clocks, strict=False))
        columns |= {key: place for place, key in enumerate(periods) if key and not roles[place]}
        columns |= {key: roles.index(key) for key in roles if key and table.sample(roles.index(key))}
        clock = [table.headers[columns["from"]], *table.sample(columns["from"], 1)] if "from" in columns else []
        if self.is_strict and re.search(r"(?i)utc|gmt|\dZ$", " ".join(clock)):
            raise self._fault("the hours are in UTC, and have no date. Add the date, or give local times.")
        if np.isnan(self.prices).any():
            raise self._fault(f"line {table.lines[np.isnan(self.prices)][0]} has no price. Fill it in.")
        if "to" not in columns:
            columns = {key: place for place, key in enumerate(periods) if key} | columns
        self.uses = {table.headers[place]: key for key, place in columns.items()}
        return self._undated(columns)

    def _fault(self, text: str) -> InputError:
        return InputError(f"In {self.table.name}, {text}")

    def _undated(self, columns: dict[str, int]) -> list[PriceRow]:
        cells = pd.DataFrame({key: self.table.text(place) for key, place in columns.items()}, range(len(self.table)))
        if "months" in cells and cells["months"].str.casefold().isin(_SEASONS).any():
            turn = 2 if self.is_southern else 0
            months = {season: _SEASON_MONTHS[(index + turn) % 4] for season, index in _SEASONS.items()}
            cells["months"] = [months.get(cell.casefold(), cell) for cell in cells["months"]]
            self.notes.append(f"Each season of {self.table.name} is three months, and winter is {months['winter']}.")
        keys = [key for key in ("months", "days") if key in cells]
        groups = list(cells.groupby(keys, sort=False).indices.values()) if keys else [np.arange(len(cells))]
        days = next((days for days in (1, 7, 365, 366) if len(cells) / days in _PER_DAY), 0)
        if not keys and days > 1:
            start = pd.Timestamp(2024 if days == 366 else 2001, 1, 1).timestamp()  # Both are Mondays.
            seconds = np.arange(len(cells)) * DAY * days / len(cells)
            if "from" in columns and not self.table.counts_rows(columns["from"]):
                self._check_hours(times.times_of_day(self.table, columns["from"])[0], seconds % DAY)
            return self._series(start + seconds, start + seconds, self.prices, None, has_year=False)
        sizes = {len(group) for group in groups}
        if not sizes <= set(_PER_DAY) or ("to" in columns and sizes != {_SLOTS}):
            return self._bands(cells)
        profiles = {tuple(cells.loc[group[0], keys]): self._day(group, columns.get("from")) for group in groups}
        if not keys:
            return [{"price": price} for price in profiles[()]]
        return [row for when, day in profiles.items() for row in _as_bands(day, dict(zip(keys, when, strict=True)))]

    def _check_hours(self, seconds: Array, expected: Array) -> None:
        if (wrong := np.flatnonzero(seconds != expected)).size:
            raise self._fault(
                f"the times do not cover each day once, in equal steps: {_clock(expected[wrong[0]])} is missing, or "
                "each hour repeats. Give several days their dates, or a column `season`, `months` or `days`."
            )

    def _day(self, rows: Any, clock: int | None) -> list[float]:
        if clock is not None and not replace(self.table, cells=self.table.cells.iloc[rows]).counts_rows(clock):
            seconds = times.times_of_day(self.table, clock)[0][rows] % DAY
            self._check_hours(np.sort(seconds), np.arange(len(rows)) * DAY / len(rows))
            rows = rows[np.argsort(seconds)]
        return _half_hours(np.repeat(self.prices[rows], _SLOTS // len(rows)))

    def _bands(self, cells: pd.DataFrame) -> list[PriceRow]:
        if "from" in cells and "to" not in cells:
            cells[["from", "to"]] = cells["from"].str.replace("–| to ", "-", regex=True).str.partition("-")[[0, 2]]
        if len(cells) > 12 and not any(key in cells and cells[key].any() for key in ("to", "days", "months")):
            raise self._fault(
                f"there are {len(cells):,} prices without dates. A day has 24, 48 or 96, a week 168 and a year 8,760, "
                "or twice or four times as many. Fill any gaps, or give each price its date and time."
            )
        rows = cells.apply(lambda column: column.str.strip()).assign(price=self.prices).to_dict("records")
        return [{key: cell for key, cell in row.items() if cell != ""} for row in rows]

    def _dated(self, table: FileTable, end: int | None) -> list[PriceRow]:
        has_price = ~np.isnan(self.prices)
        stamps = _read_times(table)
        try:
            times.check_times(table, stamps, has_price, self.notes)
        except Question as question:
            raise InputError(question.message) from None
        self.uses = {table.headers[place]: "time" for place in stamps.columns}
        seconds = stamps.seconds
        ends = self.table.subset([end]) if end is not None else None
        is_dated = ends and times.stamp_column(ends) is not None
        spans = _read_times(ends).seconds - seconds if ends and is_dated else np.full(len(table), np.nan)
        kept = np.flatnonzero(~np.isnan(seconds))
        if not has_price[kept].any():
            raise self._fault("no row has both a time and a price.")
        kept = times.chronological(seconds, kept)
        if not (seconds[kept] % DAY).any() and len(kept) / len(np.unique(seconds[kept])) in _PER_DAY:
            by_date = pd.Series(kept).groupby(seconds[kept])  # Dates alone: a day's prices are in their order.
            seconds[kept] += by_date.cumcount() * DAY / by_date.transform("size")
        kept = kept[has_price[kept]]
        standard, clock = self._local(table, stamps, kept)
        return self._series(standard, clock, self.prices[kept], spans[kept], stamps.has_year)

    def _local(self, table: FileTable, stamps: times.Times, kept: Any) -> tuple[Array, Array]:
        """The times in the site's standard time, and on its clock."""
        shown, zones = stamps.seconds[kept], None if stamps.zones is None else stamps.zones[kept]
        if zones is None and (fixed := site_of(table, recognise(table), stamps.columns).zone) is not None:
            zones = np.full(len(kept), fixed)
        if zones is None:
            labels = " ".join(table.headers[column] for column in stamps.columns) + str(table.preamble[:1])
            label = re.search(r"\b(CET|MEZ|EET)\b", labels.replace("Elspot", "CET"))
            own, standard = ZONES[label[1]] if label else None, without_summer_time(shown)
            # A missing hour in spring is only a gap, unless an hour repeats in autumn or the header names the zone.
            standard = shown if standard is None or not (label or (np.diff(shown) == 0).any()) else standard
        else:
            own, standard = zones.min(), shown - 3600 * (zones - zones.min())
        is_utc = zones is not None and not zones.any()
        if own is None or self.zone is None or (not is_utc and abs(standard_offset(self.zone) - own) > 3):
            if is_utc and self.is_strict:
                raise self._fault(
                    "the times are in UTC, and the climates have no position, or lie in several zones. Give the site's "
                    'hours ahead of UTC: { file = "prices.csv", utc_offset = 1 }.'
                )
            self.notes += [] if own is None else [f"The times of {table.name} are taken as local, not UTC{own:+g}."]
            return standard, shown
        hours = standard_offset(self.zone) - own
        if hours:
            self.notes.append(f"The times of {table.name} are moved from UTC{own:+g} to the site's zone, {self.zone}.")
        if zones is None:
            return standard + 3600 * hours, shown + 3600 * hours
        local = times.as_datetimes(shown - 3600 * zones).tz_localize("UTC").tz_convert(self.zone)
        return standard + 3600 * hours, times.as_seconds(local)

    def _series(
        self, standard: Array, clock: Array, prices: Array, spans: Array | None, has_year: bool
    ) -> list[PriceRow]:
        """A day and a week follow the clock, and a year is in standard time, as the weather is."""
        is_short = np.ptp(standard) <= 7 * DAY
        series = self._on_slots(clock if is_short else standard, prices, spans)
        first, last = series.index[[0, -1]]
        days = next((days for days in (1, 7) if abs(len(series) - days * _SLOTS) <= 4), 0)
        if not days and len(series) < (365 - MAX_GAP_DAYS) * _SLOTS:
            raise self._fault(
                f"the prices run from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}, which is neither a day, a week "
                "nor a year. Export a whole year."
            )
        slots = pd.date_range(end=last, periods=(days or 366) * _SLOTS, freq="15min")
        is_leap_day = (slots.month == 2) & (slots.day == 29)
        slots = slots if days else slots[~is_leap_day][-365 * _SLOTS :]
        if first < slots[0] - pd.Timedelta(days=1):
            self.notes.append(f"In {self.table.name}, prices before {slots[0]:%F %R} are left out, to use one year.")
        series = self._filled(series.reindex(slots), "%Y-%m-%d %H:%M" if has_year else "%d %B %H:%M")
        day = (slots.day_of_week if days == 7 else 0) if days else 32 * slots.month + slots.day
        ordered = _half_hours(series.to_numpy()[np.argsort(1440 * day + 60 * slots.hour + slots.minute)])
        if days == 7:
            names = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
            return [row for k, name in enumerate(names) for row in _as_bands(ordered[48 * k :][:48], {"days": name})]
        return [{"price": price} for price in (ordered[::2] if ordered[::2] == ordered[1::2] else ordered)]

    def _on_slots(self, seconds: Array, prices: Array, spans: Array | None) -> pd.Series:
        """Each price holds until the next one, but no longer than its row says, or than its neighbours do."""
        rows = pd.DataFrame({"start": np.round(seconds / 60) * 60, "price": prices, "span": spans}, dtype=float)
        rows = rows.drop_duplicates(["start", "price"]).sort_values("start", kind="stable")
        repeats = times.as_datetimes(rows["start"][rows["start"].duplicated()].to_numpy())
        # One hour repeats when the clocks go back on a Sunday.
        if len(repeats) > 8 or (repeats.day_of_week != 6).any():
            raise self._fault(f"{repeats[0]:%Y-%m-%d %H:%M} has different prices. Keep one zone or tariff in a file.")
        rows = rows.drop_duplicates("start")
        if np.ptp(rows["start"]) > 50 * 365 * DAY:
            raise self._fault("the dates lie over 50 years apart. Correct the first or the last.")
        steps = -rows["start"].diff(-1)
        usual = rows["span"].where(rows["span"] > 0, steps.rolling(5, center=True, min_periods=1).median())
        month = times.as_datetimes(rows["start"].to_numpy()).days_in_month.to_numpy() * DAY
        usual = usual.mask(usual.between(28 * DAY, 31 * DAY), month).fillna(DAY).clip(upper=366 * DAY)
        counts = np.ceil(steps.where(steps <= 1.2 * usual, np.fmin(usual, steps)) / _SLOT).astype(int)
        long = rows.loc[rows.index.repeat(counts)]
        slots = times.as_datetimes((long["start"] // _SLOT + long.groupby(level=0).cumcount()).to_numpy() * _SLOT)
        return long["price"].groupby(slots).mean().asfreq("15min")

    def _filled(self, series: pd.Series, form: str) -> pd.Series:
        """Short gaps take the prices of the day before."""
        faults = {"there is no price": (series.isna(), MAX_GAP_DAYS if len(series) > _SLOTS else 0)}
        faults |= {"the price is 0": (series == 0, MAX_ZERO_DAYS)} if self.is_strict else {}
        for fault, (is_faulty, days) in faults.items():
            run = series.index[run_lengths(is_faulty.to_numpy()) > days * _SLOTS]
            if len(run):
                raise self._fault(f"{fault} from {run[0]:{form}} to {run[-1]:{form}}. Give the real prices.")
        gaps = series.index[series.isna()]
        by_time = series.groupby(series.index.hour * 60 + series.index.minute)
        series = by_time.ffill().fillna(by_time.bfill())
        if len(gaps):
            missing = f"{len(gaps) / 4:g} hour(s) have no price, the first at {gaps[0]:{form}}"
            if len(gaps) > len(series) / 7 or series.hasnans:
                raise self._fault(f"{missing}. Give the real prices.")
            self.notes.append(f"In {self.table.name}, {missing}. They take the prices of the day before.")
        return series


def _holds_hours(table: FileTable, column: int) -> bool:
    cells = set(table.text(column)[:400]) - {""}
    return all(re.match(r"\d\d?(:\d\d|$)", cell) for cell in cells) and (len(cells) > 23 or ":" in "".join(cells))


def _read_times(table: FileTable) -> times.Times:
    """Where day and month can be read both ways, the order that keeps the dates together."""
    try:
        return times.read_times(table, None, has_values=False)
    except Question as question:
        readings = (times.read_times(table, order, has_values=False) for order in question.values)
        return min(readings, key=lambda reading: np.nanmax(reading.seconds) - np.nanmin(reading.seconds))


def _half_hours(quarters: Array) -> list[float]:
    return [float(f"{price:.11g}") for price in quarters.reshape(-1, 2).mean(axis=1).tolist()]


def _clock(seconds: float) -> str:
    return f"{seconds // 3600:02.0f}:{seconds // 60 % 60:02.0f}"


def _as_bands(day: list[float], when: dict[str, str]) -> list[PriceRow]:
    starts = [index for index, price in enumerate(day) if not index or price != day[index - 1]]
    return [
        {"from": _clock(1800 * start), "to": _clock(1800 * end), **when, "price": day[start]}
        for start, end in zip(starts, [*starts[1:], 48], strict=True)
    ]
