"""The Climate value: one hourly year, a design temperature and an extreme minimum."""

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property, lru_cache, partial
from typing import Any, NamedTuple, cast

import numpy as np

from heatfront.models.arrays import Array
from heatfront.models.climate.atlas import station_for
from heatfront.models.climate.places import Place, find_place
from heatfront.models.climate.synthetic_year import estimated_dew_point, estimated_sun, synthetic_year
from heatfront.models.climate.years import COLD, DEFAULT_PATHWAY, PATHWAYS, TYPICAL, YEARS, cold_year, year_2050
from heatfront.models.errors import InputError, about, match_name
from heatfront.models.messages import EXACT_DIGITS, Note, Quantity

DAYS = 365
HOURS = 24 * DAYS
COLDEST_AIR, WARMEST_AIR = -90.0, 60.0
LIMITS = {
    **dict.fromkeys(("hourly", "design_temperature"), (COLDEST_AIR, WARMEST_AIR, "°C")),
    "extreme_minimum": (COLDEST_AIR - 20, WARMEST_AIR, "°C"),
    "sun": (0.0, 1500.0, "W/m²"),
    "wind": (0.0, 75.0, "m/s"),
    "dew_point": (-150.0, WARMEST_AIR, "°C"),
    "latitude": (-90.0, 90.0, "°"),
    "longitude": (-180.0, 180.0, "°"),
}
CHANNELS = {name: LIMITS[name][2] for name in ("sun", "wind", "dew_point")}
# Design temperatures [°C], and how far [K] the 50-year minimum lies below them: medians over 5,553 stations.
_DESIGN_TEMPERATURES = (-42, -30, -22.5, -17.5, -12.5, -7.5, -3.75, -1.25, 2.5, 7.5, 12.5, 20)
_DROPS = (11.8, 15.0, 15.6, 15.4, 15.4, 14.2, 11.7, 9.1, 7.3, 7.7, 7.8, 7.2)


class Harmonic(NamedTuple):
    """The year's first harmonic, `mean - amplitude cos(2π (day - coldest_day)/365)`; day 0.5 is noon on 1 January."""

    mean: float
    amplitude: float
    coldest_day: float


def estimated_extreme_minimum(
    design_temperature: float, latitude: float | None = None, longitude: float | None = None
) -> float:
    """A 50-year minimum [°C], as far below the 99 % design temperature as at the nearest station, or as is usual."""
    if latitude is None or longitude is None:
        return design_temperature - float(np.interp(design_temperature, _DESIGN_TEMPERATURES, _DROPS))
    station = station_for(latitude, longitude)
    return design_temperature - (station.design_temperature - station.fifty_year_minimum)


@lru_cache(maxsize=16)
def _estimated(climate: "Climate", estimate: Callable[[Array], Array]) -> Array:
    values = estimate(climate.hourly)
    values.flags.writeable = False
    return values


class _Channel:
    """A field that may hold the function that estimates it. Thousands of stations then keep a third as much."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, climate: Any, owner: type) -> Array | None:
        held = None if climate is None else vars(climate)[self._name]
        return _estimated(climate, held) if callable(held) else held

    def __set__(self, climate: object, values: object) -> None:
        vars(climate)[self._name] = None if values is self else values


@dataclass(frozen=True, eq=False)
class Climate:
    """A place's outdoor air through one year.

    Attributes:
        name: Its label in results.
        hourly: 8,760 temperatures [°C] in local standard time, from 00:00-01:00 on 1 January. Energy is counted on it.
        design_temperature: The temperature [°C] on which capacity is sized.
        extreme_minimum: The temperature [°C] on which frost protection is sized.
        source: Where the year comes from.
        notes: What was assumed or estimated.
        sun: Hourly global sunshine on level ground [W/m²], if known.
        wind: Hourly wind speed [m/s], if known.
        dew_point: Hourly dew point [°C], if known. An hour above the air temperature is lowered to it.
        estimated: Which of those three channels are estimates, and not records.
        title: The place's proper name, for people to read; by default `name`.
        latitude: Degrees north, if known.
        longitude: Degrees east, if known.
        severest_winter: The 8,760 temperatures [°C] around the severest winter of a long record, if there is one.
        is_remote: Whether it is a station of a country's sweep that stands for no town, as on a summit.
        is_design_computed: Whether the design temperature comes from weather data, and not from the user.
        is_from_normals: Whether the year stands for 1991-2020. Otherwise it is taken to stand for 2004-2025.
        years: What `in_year` has made of the typical year: "cold", "2050", both or neither.
        typical_hourly: The temperatures [°C] of the typical year, if this is another one.

    Examples:
        >>> import numpy as np
        >>> Climate("site", np.tile([2.0, 8.0], 4380), design_temperature=-12, extreme_minimum=-25).mean
        5.0
    """

    name: str
    hourly: Array = field(repr=False)
    design_temperature: float
    extreme_minimum: float
    _: KW_ONLY
    source: str = ""
    notes: tuple[str, ...] = ()
    sun: Array | None = field(default=cast(None, _Channel()), repr=False)
    wind: Array | None = field(default=None, repr=False)
    dew_point: Array | None = field(default=cast(None, _Channel()), repr=False)
    estimated: tuple[str, ...] = ()
    title: str = ""
    latitude: float | None = None
    longitude: float | None = None
    severest_winter: Array | None = field(default=None, repr=False)
    is_from_normals: bool = False
    years: tuple[str, ...] = ()
    typical_hourly: Array | None = field(default=None, repr=False)
    is_remote: bool = False
    is_design_computed: bool = False

    def __post_init__(self) -> None:
        held = [name for name in CHANNELS if vars(self)[name] is not None]
        for name in ("design_temperature", "extreme_minimum", "latitude", "longitude"):
            self._check_limits(name, np.array(getattr(self, name) or 0, dtype=float))
        for name in ("hourly", *held):
            if not callable(vars(self)[name]):
                object.__setattr__(self, name, self._checked_year(name))
        if self.extreme_minimum > self.design_temperature:
            fault = f"an extreme minimum of {self.extreme_minimum:g} °C, above its design temperature"
            raise self._fault("extreme_minimum", f"{fault} of {self.design_temperature:g} °C. Give one at or below it.")
        if not set(self.estimated) <= set(CHANNELS):
            raise self._fault("estimated", f"estimated = {self.estimated!r}. Give a tuple of {', '.join(CHANNELS)}.")
        object.__setattr__(self, "estimated", tuple(name for name in held if name in self.estimated))
        # A constant climate is named after its temperature, which readers see in their own units.
        title, temperature = self.title or self.name, Quantity(self.design_temperature, "°C", digits=EXACT_DIGITS)
        object.__setattr__(self, "title", Note("{}", temperature) if title == str(temperature) else title)

    def _fault(self, name: str, text: str) -> InputError:
        return InputError(f"Climate {self.name!r} has {text}", field=name)

    def _check_limits(self, name: str, values: Array) -> None:
        lowest, highest, unit = LIMITS[name]
        if (impossible := values[~((values >= lowest) & (values <= highest))]).size:
            allowed = f"Allowed: {lowest:g} to {highest:g} {unit}"
            raise self._fault(name, f"{name} = {impossible[0]:g} {unit}. {allowed}. Check the unit, and fill any gaps.")

    def _checked_year(self, name: str) -> Array:
        values = np.array(getattr(self, name), dtype=float)
        if values.shape != (HOURS,):
            raise self._fault(name, f"{values.size} values in {name}; a year needs {HOURS}.")
        self._check_limits(name, values)
        if name == "dew_point":
            if name not in self.estimated and np.mean(values > self.hourly + 2) > 0.1:
                raise self._fault(name, "a dew_point above the air temperature. Give it in °C, not as a humidity.")
            values = np.minimum(values, self.hourly)
        values.flags.writeable = False
        return values

    @classmethod
    def constant(cls, temperature: float) -> "Climate":
        """A climate of one temperature.

        Args:
            temperature: Of every hour, and also the design temperature and the extreme minimum [°C].

        Returns:
            The climate, named after its temperature.

        Examples:
            >>> Climate.constant(-10).name
            '-10 °C'
        """
        temperature = float(temperature) + 0.0
        name, source = f"{temperature:.10g} °C", "constant outdoor temperature"
        return cls(name, np.full(HOURS, temperature), temperature, temperature, source=source)

    @classmethod
    def station(cls, name: str) -> "Climate":
        """The climate of a station, or of the one that stands for a town.

        Args:
            name: A built-in station, or a country that has only one; a town, with its region or country if wanted; or
                a station of the world atlas, by name or WMO number.

        Returns:
            A synthetic year from the station's monthly means, with estimates of its sun and dew point. Its `notes` say
            how well the station stands for the town.

        Raises:
            InputError: If there is no such place, or there are several.

        Examples:
            >>> Climate.station("Kiev").name, Climate.station("aberdeen, uk").title
            ('kyiv', 'Aberdeen')
        """
        with about("station"):
            return climate_of(find_place(name))

    @classmethod
    def from_monthly(
        cls, name: str, means: Sequence[float], design_temperature: float, *, daily_range: Sequence[float] | float = 8.0
    ) -> "Climate":
        """A climate from monthly means.

        Args:
            name: Its label in results.
            means: Twelve monthly means [°C], January first.
            design_temperature: The temperature [°C] that 99 % of the year's hours exceed.
            daily_range: From a day's lowest to its highest [K]: one number or twelve.

        Returns:
            A synthetic year with those means, and an estimated extreme minimum.

        Examples:
            >>> round(Climate.from_monthly("site", [10] * 12, design_temperature=2).mean, 6)
            10.0
        """
        hourly = synthetic_year(means, daily_range, design_temperature)
        extreme = min(estimated_extreme_minimum(design_temperature), float(hourly.min()))
        notes: tuple[str, ...] = ("The extreme minimum is estimated from the design temperature.",)
        if abs((reached := np.percentile(hourly, 1)) - design_temperature) > 1:
            text = "With these means, the year's coldest 1 % ends at {}, not at the design value."
            notes += (Note(text, Quantity(reached, "°C")),)
        return cls(name, hourly, design_temperature, extreme, source="synthetic year from monthly means", notes=notes)

    def shifted(self, kelvin: float) -> "Climate":
        """The same climate, warmer or colder.

        Args:
            kelvin: What is added to every hour and to both design values. The dew point moves too, which about keeps
                the relative humidity; sun and wind stay.

        Returns:
            A new climate of the same name.

        Examples:
            >>> Climate.constant(5).shifted(2).design_temperature
            7.0
        """
        names = ("hourly", "design_temperature", "extreme_minimum", "dew_point", "severest_winter", "typical_hourly")
        moved = {name: values + kelvin for name in names if (values := getattr(self, name)) is not None}
        try:
            return replace(self, **moved)
        except InputError as error:
            raise InputError(*error.args) from None  # No field is at fault but the shift, which the caller names.

    def in_year(self, year: str | int, *, pathway: str = DEFAULT_PATHWAY) -> "Climate":
        """Another year of the same place.

        The design temperature and the extreme minimum stay those of the typical year, so a building that is described
        by them stays the same building. The dew point moves with the air; sun and wind stay.

        Args:
            year: "cold" for the winter of one year in twenty or, from a record of ten years or more, its severest real
                one; 2050 for the climate of 2041-2060; or "typical".
            pathway: Of emissions until 2050: "ssp126", "ssp245", "ssp370" or "ssp585".

        Returns:
            A climate that is named after the year, and whose last note says how it was made. A climate that already is
            such a year is returned as it is.

        Raises:
            InputError: For a constant temperature, which has no other years.

        Examples:
            >>> cold = Climate.station("kyiv").in_year("cold")
            >>> cold.name, cold.design_temperature
            ('kyiv cold year', -13.4)
        """
        year = match_name(str(year), YEARS, "year", field="year")
        pathway = match_name(pathway, PATHWAYS, "pathway", field="pathway")
        if year in (TYPICAL, *self.years):
            return self
        if self.is_constant:
            problem = f"{self.name} is a constant temperature, which has no other years."
            raise InputError(problem, field="year", fix=Note("Remove {year!o}, or name a place."))
        winter, label = None, "cold year"
        if year != COLD:
            site = (self.latitude, self.longitude)
            hourly, note = year_2050(self.hourly, *site, pathway, is_from_normals=self.is_from_normals)
            winter = None if self.severest_winter is None else self.severest_winter + hourly - self.hourly
            label = year if pathway == DEFAULT_PATHWAY else f"{year} {pathway}"
        elif self.severest_winter is None:
            _, amplitude, coldest_day = self.harmonic
            hourly, note = cold_year(self.hourly, coldest_day, amplitude, self.extreme_minimum)
        else:
            hourly = self.severest_winter
            note = "This is the record's real winter with the most degree-days, from one midsummer to the next."
        return replace(
            self.with_hours(hourly),
            name=f"{self.name} {label}",
            title=f"{self.title}, {label}",
            notes=(*self.notes, f"{note} The design temperature and the extreme minimum are the typical year's."),
            severest_winter=winter,
            years=(*self.years, year),
        )

    def with_hours(self, hourly: Array) -> "Climate":
        """The same place in other weather. The design values stay, and the dew point moves with the air.

        Args:
            hourly: 8,760 temperatures [°C].

        Returns:
            A climate of the same name, whose `typical` year is this one's.
        """
        hourly = np.clip(hourly, COLDEST_AIR, WARMEST_AIR)
        dew_point = None if self.dew_point is None else hourly - (self.hourly - self.dew_point)
        typical = self.hourly if self.typical_hourly is None else self.typical_hourly
        return replace(self, hourly=hourly, dew_point=dew_point, typical_hourly=typical)

    @cached_property
    def typical(self) -> "Climate":
        """The typical year. What describes a building or a duty is derived from it, and so stays in other years."""
        if self.typical_hourly is None:
            return self
        return replace(self.with_hours(self.typical_hourly), typical_hourly=None, years=())

    @property
    def channels(self) -> dict[str, Array]:
        """Those of `sun`, `wind` and `dew_point` that are known, by name."""
        return {name: values for name in CHANNELS if (values := getattr(self, name)) is not None}

    @cached_property
    def mean(self) -> float:
        """The year's mean temperature [°C]."""
        return math.fsum(self.hourly.tolist()) / HOURS

    @cached_property
    def is_constant(self) -> bool:
        """Whether every hour is as warm as the next."""
        return bool(np.ptp(self.hourly) == 0)

    @cached_property
    def daily_means(self) -> Array:
        """The mean temperature [°C] of each of the 365 days."""
        means: Array = self.hourly.reshape(DAYS, 24).mean(axis=1)
        return means

    @cached_property
    def harmonic(self) -> Harmonic:
        """The annual cosine that fits best: its `mean` [°C], `amplitude` [K] and `coldest_day`."""
        angle = 2 * np.pi * (np.arange(DAYS) + 0.5) / DAYS
        wave = -2 * np.mean((self.daily_means - self.mean) * np.exp(1j * angle))
        return Harmonic(self.mean, float(abs(wave)), float(np.angle(wave) / (2 * np.pi) * DAYS % DAYS))

    @cached_property
    def bins(self) -> tuple[Array, Array]:
        """The mean temperature and the hours of each occupied 1 K bin, coldest first. Bins start at whole degrees."""
        _, index, hours = np.unique(np.floor(self.hourly), return_inverse=True, return_counts=True)
        return np.round(np.bincount(index, self.hourly) / hours, 9), hours.astype(float)

    @cached_property
    def fingerprint(self) -> str:
        """Equal for two climates exactly when their temperatures and recorded channels are. Estimates do not count."""
        digest = hashlib.sha256(np.r_[self.hourly, self.design_temperature, self.extreme_minimum].tobytes())
        for name in CHANNELS:
            if name not in self.estimated and (values := getattr(self, name)) is not None:
                digest.update(name.encode() + values.tobytes())
        return digest.hexdigest()

    def heating_degree_hours(self, base: float = 18.0) -> float:
        """How much of the year lies below a base temperature.

        Args:
            base: The temperature [°C] below which heat is needed.

        Returns:
            K·h a year.

        Examples:
            >>> Climate.constant(17).heating_degree_hours()
            8760.0
        """
        return float(np.maximum(base - self.hourly, 0).sum())


def climate_of(place: Place) -> Climate:
    station = place.station
    year = Climate.from_monthly(place.name, station.means, station.design_temperature, daily_range=station.daily_ranges)
    sun = partial(estimated_sun, latitude=station.latitude, longitude=station.longitude, utc_offset=station.utc_offset)
    return replace(
        year,
        extreme_minimum=min(station.fifty_year_minimum, float(year.hourly.min())),
        source=place.source,
        notes=place.notes + (year.notes[1:] if not station.key else ()),
        sun=cast(Array, sun),
        dew_point=cast(Array, estimated_dew_point),
        estimated=("sun", "dew_point"),
        title=place.title,
        latitude=place.latitude,
        longitude=place.longitude,
        is_from_normals=bool(station.key),
        is_remote=place.is_remote,
        is_design_computed=True,
    )


def as_climate(climate: Climate | str | float) -> Climate:
    """A place's name, or a constant temperature [°C], as a Climate."""
    if isinstance(climate, Climate):
        return climate
    return Climate.station(climate) if isinstance(climate, str) else Climate.constant(climate)
