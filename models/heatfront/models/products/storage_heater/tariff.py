"""A year of prices by the half hour, the clock that they follow, and how a study's rows give them.

The year starts on a Monday. Rows are bands of the clock, or a day's or a year's prices from its start.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from heatfront.models import Input, InputError, Model
from heatfront.models.arrays import Array, Flags
from heatfront.models.climate.climate import DAYS
from heatfront.models.climate.synthetic_year import MONTH_DAYS, MONTHS
from heatfront.models.contract.model import Listing

HALF_HOURS = 48
YEAR = DAYS * HALF_HOURS

SUMMER_TIMES = {"none": (0, 0), "europe": (83, 300), "north-america": (69, 307), "australia": (279, 90)}
"""The days, counted from 0, on which clocks go forward and back."""
_CHANGE_AT = 4  # half hours

TariffRow = Mapping[str, Any]

_MAX_NAMED_PRICES = 6
_MAX_BANDS = 12 * 3 * HALF_HOURS
_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SPANS = {r"week ?days?|work(ing )?days?": "mon-fri", r"week ?ends?": "sat-sun", r"all( .*)?|daily|every ?day": ""}
_CLOCK = re.compile(r"(\d{1,2})(?:[:.h](\d\d)(?::00)?|\.0)? ?(?:([ap])\.?m\.?)?")

_EXAMPLE = """\
[[tariff]]
name = "Day"    # without hours: whenever no other band applies
price = 0.27

[[tariff]]
name = "Night"
from = "23:30"
to = "06:30"
price = 0.12

[[tariff]]
name = "Peak"
from = "16:00"
to = "19:00"
days = "mon-fri"
price = 0.42
"""


def clock(summer_time: str) -> NDArray[np.intp]:
    """For each half hour of standard time, the half hour of the year that the clock shows."""
    forward, back = (day * HALF_HOURS + _CHANGE_AT for day in SUMMER_TIMES[summer_time])
    standard = np.arange(YEAR)
    return (standard + 2 * ((standard - forward) % YEAR < (back - forward) % YEAR)) % YEAR


@dataclass(frozen=True, eq=False)
class Tariff:
    """Each half hour's price, and its band among `names`. Both follow the clock, unless `in_standard_time`."""

    prices: Array
    bands: NDArray[np.intp]
    names: tuple[str, ...]
    in_standard_time: bool = False

    def observed(self, summer_time: str) -> "Tariff":
        """The tariff in standard time, which is the weather's."""
        if self.in_standard_time:
            return self
        shown = clock(summer_time)
        return replace(self, prices=self.prices[shown], bands=self.bands[shown], in_standard_time=True)

    @cached_property
    def cheap(self) -> NDArray[np.bool_]:
        """The half hours at the night rate: those whose price is nearer the day's lowest than the day's mean."""
        days = self.prices.reshape(DAYS, HALF_HOURS)
        above = days - days.min(axis=1, keepdims=True)
        cheap: NDArray[np.bool_] = (above <= above.mean(axis=1, keepdims=True) / 2).ravel()
        return cheap

    @cached_property
    def cheap_hours(self) -> float:
        """The cheap hours of a typical day that also has dear ones."""
        hours = np.sort(self.cheap.reshape(DAYS, HALF_HOURS).sum(axis=1)) / 2
        hours = hours[hours < 24]
        return float(hours[len(hours) // 2]) if len(hours) else 24.0


@lru_cache(maxsize=32)
def night_window(start: int, hours: int) -> Tariff:
    """One cheap window a day, priced 0 inside and 1 outside, so that designs with different prices can share it."""
    dear = (np.arange(YEAR) - 2 * start) % HALF_HOURS >= 2 * hours
    return Tariff(dear.astype(float), dear.astype(np.intp), ("Night rate", "Day rate"))


def cheap_hours(inputs: Mapping[str, Any], tariff: Tariff | None) -> Any:
    return np.full_like(inputs["cheap_hours"], tariff.cheap_hours, float) if tariff else inputs["cheap_hours"]


def is_flat(inputs: Mapping[str, Any], tariff: Tariff | None) -> Any:
    return np.ptp(tariff.prices) == 0 if tariff else inputs["day_price"] <= inputs["night_price"]


def tariff_listing(build: Callable[[Tariff], Model]) -> Listing:
    """The `[[tariff]]` tables of a study file, or its file of prices. `build` makes the model anew with a tariff."""
    return Listing(
        key="tariff",
        meaning="Electricity prices in place of the two rates: bands on the half hour, a day's 48 prices, or a year's",
        columns=(Input("price", "EUR/kWh", None, "Price of electricity", low=-5, high=5),),
        texts=("name", "from", "to", "days", "months"),
        over_time=True,
        apply=partial(_applied, build),
        example=_EXAMPLE,
    )


def _applied(build: Callable[[Tariff], Model], _model: Model, rows: Sequence[TariffRow]) -> Model:
    return build(read_tariff(rows))


def read_tariff(rows: Sequence[TariffRow]) -> Tariff:
    for number, row in enumerate(rows, 1):
        if row.get("price") is None:
            raise _refusal(f"row {number} has no price. Give every band or half hour one.")
    prices = np.array([row["price"] for row in rows], dtype=float)
    if not any(_text(row, key) for row in rows for key in ("from", "to", "days", "months")):
        if len(rows) in (YEAR // 2, YEAR):
            return _by_price(np.repeat(prices, YEAR // len(rows)), in_standard_time=True)
        if len(rows) in (HALF_HOURS // 2, HALF_HOURS):
            return _by_price(np.tile(np.repeat(prices, HALF_HOURS // len(rows)), DAYS))
    if not 0 < len(rows) <= _MAX_BANDS:
        raise _refusal(f"there are {len(rows):,} rows. Give 1 to {_MAX_BANDS:,} bands, or a year's prices.")
    return _bands(rows, prices)


def _refusal(text: str) -> InputError:
    return InputError(f"In the tariff, {text}", field="tariff")


def _text(row: TariffRow, key: str) -> str:
    return "" if row.get(key) is None else str(row[key]).strip()


def _minutes(text: str) -> int:
    """A time of day, as minutes after midnight."""
    if match := _CLOCK.fullmatch(text.lower()):
        hours, minutes = int(match[1]), int(match[2] or 0)
        if minutes < 60 and 60 * hours + minutes <= 60 * (12 if match[3] else 24) + 59 * bool(match[3]):
            hours = hours % 12 + (12 if match[3] == "p" else 0) if match[3] else hours
            return (60 * hours + minutes) % (24 * 60)
    raise _refusal(f'{text[:40]!r} is not a time of day. Write it as "23:30".')


def _by_price(prices: Array, *, in_standard_time: bool = False) -> Tariff:
    """Prices without names make a band each if they are few, and otherwise one for each quarter of the hours."""
    distinct, bands = np.unique(prices, return_inverse=True)
    names = tuple(f"Rate {number}" for number in range(1, len(distinct) + 1))
    if len(distinct) > _MAX_NAMED_PRICES:
        bands = np.searchsorted(np.quantile(prices, [0.25, 0.5, 0.75]), prices)
        names = ("Cheapest quarter", "Second quarter", "Third quarter", "Dearest quarter")
    return Tariff(prices, bands, names, in_standard_time)


def _bands(rows: Sequence[TariffRow], prices: Array) -> Tariff:
    """Where one band lies wholly within another, the narrower applies."""
    names = [_text(row, "name") or f"Row {number}" for number, row in enumerate(rows, 1)]
    covers = np.array([_cover(row, name) for row, name in zip(rows, names, strict=True)])
    if not (covered := covers.sum(axis=0) > 0).all():
        raise _refusal(f"no band covers {_when(covered)}. Add one; a band without hours covers all other times.")
    sizes = covers.sum(axis=1).astype(np.int16)
    applies = np.where(covers, sizes[:, None], YEAR + 1).argmin(axis=0)
    for row, cover in enumerate(covers):
        for other in set(applies[cover & (prices[applies] != prices[row])].tolist()):
            if sizes[other] == sizes[row] or (covers[other] & ~cover).any():
                raise _refusal(
                    f"{names[other]!r} and {names[row]!r} both cover {_when(~cover | (applies != other))}. Give each "
                    "its own hours or days, or add a band for the times that they share."
                )
    if not any(_text(row, "name") for row in rows):
        return _by_price(prices[applies])
    distinct = tuple(dict.fromkeys(names))
    return Tariff(prices[applies], np.array([distinct.index(name) for name in names])[applies], distinct)


def _when(good: Flags) -> str:
    day, half_hour = divmod(int(good.argmin()), HALF_HOURS)
    month = MONTHS[np.searchsorted(np.cumsum(MONTH_DAYS), day, side="right")]
    return f"{half_hour // 2:02}:{half_hour % 2 * 30:02} on a {_WEEKDAYS[day % 7].title()} in {month}"


def _cover(row: TariffRow, name: str) -> Flags:
    """The half hours of the year in which a band applies. Its days are the calendar's, also after midnight."""
    ends = _text(row, "from"), _text(row, "to")
    if any(ends) and not all(ends):
        raise _refusal(f"{name!r} needs both `from` and `to`, or neither.")
    start, end = (_minutes(text or "0") for text in ends)
    if start % 30 or end % 30:
        raise _refusal(f"{name!r} runs from {ends[0]} to {ends[1]}. Bands start and end on the half hour, as in 07:30.")
    hours = (30 * np.arange(HALF_HOURS) - start) % (24 * 60) <= (end - start - 1) % (24 * 60)
    days = _chosen(_text(row, "days"), _WEEKDAYS, "days", "mon-fri", "sat, sun")[np.arange(DAYS) % 7]
    months = np.repeat(_chosen(_text(row, "months"), MONTHS, "months", "oct-mar", "dec, jan"), MONTH_DAYS)
    return np.outer(days & months, hours).ravel()


def _chosen(text: str, names: Sequence[str], column: str, *examples: str) -> Flags:
    """Which of the names a text such as "mon-fri, sun" means; all of them if it is blank."""

    def place(word: str) -> int:
        matches = [k for k, name in enumerate(names) if len(word) > 1 and f"{name.lower()}s".startswith(word)]
        if column == "months" and word.isdecimal() and 1 <= int(word) <= len(names):
            return int(word) - 1
        if len(matches) != 1:
            raise _refusal(f'{column} = {text[:40]!r} is not understood. Write "{examples[0]}" or "{examples[1]}".')
        return matches[0]

    chosen = np.zeros(len(names), dtype=bool)
    for part in re.split(r"[,;/&]| and ", text.lower()):
        span = next((span for words, span in _SPANS.items() if re.fullmatch(words, part.strip())), part.strip())
        first, _, last = re.sub(r" to |–", "-", span).partition("-")
        low, high = (place(first.strip()), place(last.strip() or first.strip())) if span else (0, len(names) - 1)
        if part.strip() or not text:
            chosen |= (np.arange(len(names)) - low) % len(names) <= (high - low) % len(names)
    return chosen
