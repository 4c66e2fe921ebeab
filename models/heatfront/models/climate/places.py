"""From what a user types to a place: a town, a station, a WMO number or a point, and the station that stands for it."""

import difflib
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import chain, islice

from heatfront.models.climate import atlas, towns
from heatfront.models.climate.atlas import Station, stations
from heatfront.models.climate.geography import Area, folded
from heatfront.models.climate.towns import Town, area_in_words, areas, towns_named
from heatfront.models.errors import InputError
from heatfront.models.messages import Note, Quantity

FAR_KM, TOO_FAR_KM, MUCH_HIGHER_M = 100, 300, 200
LAPSE = 0.004  # K/m, fitted to pairs of stations that are 200 m or more apart in height
_INVERSIONS_BELOW = -20.0  # °C: in colder design weather the cold air lies in the valleys, and height explains nothing
_CODED_COUNTRIES = ("US", "CA", "AU")  # their states are known by name or code alone
_AT_A_TOWN_KM = 10
_SMALL_TOWN = 20_000
_LISTED = 6
_LONGEST = 120
_WMO = re.compile(r"(?i)(?:(.*?)\(?WMO[ :#-]*)?(\d{5,6})\)?")
_ESTIMATED_MEANS = "The station's monthly means are estimates, typically {} off, and so are its daily ranges."
_ESTIMATED_MINIMUM = "The extreme minimum is an estimate of the lowest in 50 years, with a margin of about {}."

TownOrStation = Town | Station


@dataclass(frozen=True)
class Place:
    """Somewhere with a `station`'s climate. That lies `distance` km from the site and `rise` m above it, if known."""

    name: str
    title: str
    source: str
    station: Station
    latitude: float
    longitude: float
    notes: tuple[str, ...] = ()
    distance: float | None = None
    rise: float | None = None
    is_remote: bool = False


def find_places(text: str) -> list[Place]:
    """What a name means as a climate: one place, a country's built-in stations, or every station of "all:Norway"."""
    if sweep := re.fullmatch(r"(?is)\s*all\s*:(.*)", text):
        return places_in(sweep[1].strip())
    return [_named_place(text, station) for station in stations_at(text)] or [find_place(text)]


def find_place(text: str) -> Place:
    """The town or station of that name or WMO number, which may be followed by its region and its country."""
    if len(built_in := stations_at(text)) == 1:
        return _named_place(text, built_in[0])
    candidates = _candidates(text)
    if (chosen := _chosen(text, candidates)) is None:
        raise _refusal(text, candidates)
    if isinstance(chosen, Station):
        postcodes = " It is read as a WMO number. Postcodes are not read: name the town."
        note = f"{text!r} is taken as the station {_in_words(chosen)}.{postcodes if text.strip().isdigit() else ''}"
        return _named_place(text, chosen, note)
    # "Heathrow" is a village in Florida.
    airports = atlas.stations_with_words(folded(text)) if chosen.population < _SMALL_TOWN else ()
    far = (station for station in airports if station.distance(chosen.latitude, chosen.longitude) > FAR_KM)
    others = [f"Another place of that name is {_listed(other)}." for other in (*candidates[1:2], *islice(far, 1))]
    return _named_place(text, chosen, *others)


def stations_at(text: str) -> list[Station]:
    """The built-in station of that name, or all in the country of that name or ISO code; none if it is neither."""
    key = folded(text[:_LONGEST])
    if key in _built_in_names():
        return [_built_in_names()[key]]
    return [station for station in stations().values() if station.area in areas().get(key, [])]


@cache
def _built_in_names() -> dict[str, Station]:
    names = {folded(name): station for station in stations().values() for name in (station.key, station.name)}
    return names | {"odessa": names["odesa"]}  # GeoNames gives this spelling to the town in Texas


def _named_place(text: str, site: TownOrStation, *notes: str) -> Place:
    """With a note on each state that the text may mean too, as "MD" is both Moldova and Maryland."""
    states = [] if folded(text) in _built_in_names() else _states_named(text)
    notes += tuple(
        f"{text!r} is taken to mean {area_in_words(Area(site.area.country))}, not {area_in_words(state)}. For that, "
        f"name a town there, or write {_sweep(state)!r}."
        for state in states
        if not state.holds(site.area)
    )
    place = _place(site)
    return replace(place, notes=(*notes, *place.notes))


def is_known(text: str) -> bool:
    """Whether the text is the whole name of some town or station, with a slash in it just where that has one."""
    return any(folded(site.name.partition("/")[0]) == folded(text.partition("/")[0]) for site in _candidates(text))


def place_at(latitude: float, longitude: float) -> Place:
    """The station for a point. Its height is unknown, so it is compared with that of a town there, if there is one."""
    station, town = atlas.station_for(latitude, longitude), towns.town_at(latitude, longitude, _AT_A_TOWN_KM)
    place = _standing_in(station, f"{latitude:g}, {longitude:g}", latitude, longitude, town)
    if town and abs(place.rise or 0) >= MUCH_HIGHER_M:
        note = f"Height is not corrected for. If the site is in the town, write {_spelling(town)!r}."
        return replace(place, notes=(*place.notes, note))
    return place


def places_in(text: str) -> list[Place]:
    """Every sound station of the atlas in a country, or in a region such as "Wisconsin" or "Victoria, AU"."""
    readings = ([area for area in areas().get(key, []) if _lies_in(area, outer)] for key, outer in _readings(text))
    named = next(filter(None, readings), [])
    named = [area for area in named if area.is_country] or named
    if len(named) != 1:
        close = difflib.get_close_matches(folded(text[:_LONGEST]), areas(), n=1, cutoff=0.75)
        fixes = [repr(_sweep(area)) for area in named[:_LISTED] or (areas()[close[0]][:1] if close else [Area("NO")])]
        problem = "names several regions" if named else "names no country or region"
        raise InputError(f"'all:{text:.80}' {problem}. Write, say, {' or '.join(fixes)}.")
    if not (inside := _stations_in(named[0])):
        raise InputError(f"The atlas has no station in {area_in_words(named[0])}. Name a town, or give coordinates.")
    inhabited = {site for site in inside if towns.has_town(site.latitude, site.longitude, site.elevation)}
    places = (replace(_place(site), is_remote=bool(inhabited) and site not in inhabited) for site in inside)
    return list({place.name: place for place in places}.values())


def places_starting(prefix: str, limit: int = 10) -> dict[str, str]:
    """For a search box, texts and labels: what the prefix itself means, then the stations and towns that start so."""
    name, *rest = prefix[:_LONGEST].split(",")
    # A last word such as "fort" may be whole, and so short for "ft", or only begun.
    keys = (folded(name), folded(f"{name.strip()}x")[:-1].strip()) if name.strip()[:1].isalpha() else ()
    begun = filter(None, map(folded, rest))
    outer = [[area for key, named in areas().items() if key.startswith(part) for area in named] for part in begun]
    meant = stations_at(prefix) or filter(None, [_chosen(prefix, _candidates(prefix))])
    built_in = (station for station in stations().values() if folded(station.name).startswith(keys))
    others = (site for key in keys for site in atlas.stations_named(key, as_prefix=True) if not site.is_suspect)
    matches: dict[str, str] = {}
    for site in _inside(chain(meant, built_in, towns.towns_starting(keys), others), outer):
        same = _built_in(site)
        matches.setdefault(same.key if same else _spelling(site), _in_words(site))
        if len(matches) >= limit:
            break
    return matches


def _readings(text: str) -> Iterator[tuple[str, list[list[Area]]]]:
    """Each way of reading the words as a name, then up to two areas that it lies in; the longest name first."""
    words = folded(text[:_LONGEST]).split()
    for end in range(len(words), 0, -1):
        for cut in range(len(words), end - (end == len(words)), -1):
            keys = [" ".join(part) for part in (words[end:cut], words[cut:]) if part]
            if all(key in areas() for key in keys):
                yield " ".join(words[:end]), [areas()[key] for key in keys]


def _lies_in(inner: Area, outer: list[list[Area]]) -> bool:
    return all(any(area.holds(inner) for area in meant) for meant in outer)


def _inside(sites: Iterable[TownOrStation], outer: list[list[Area]]) -> Iterator[TownOrStation]:
    return (site for site in sites if _lies_in(site.area, outer))


def _stations_in(area: Area) -> list[Station]:
    """The sound ones. Where there is none, neighbours will stand in for the suspect ones."""
    inside = [station for station in atlas.stations_with("country", area.country) if area.holds(station.area)]
    return [station for station in inside if not station.is_suspect] or inside


def _candidates(text: str) -> Sequence[TownOrStation]:
    """Towns, largest first; failing those, stations of that name; failing those, stations with it in their names."""
    if number := _WMO.fullmatch(text.strip()):
        wmo = number[2].ljust(6, "0")
        sites = atlas.stations_with("wmo", wmo) or [site for site in stations().values() if site.wmo == wmo]
        return [site for site in sites if folded(site.name) == folded(number[1] or "")] or sites[:1]
    for searches in ((towns_named, atlas.stations_named), (atlas.stations_with_words,)):
        for key, outer in _readings(text):
            for search in searches:
                if inside := list(_inside(search(key), outer)):
                    return inside
    return []


def _states_named(text: str) -> list[Area]:
    named = areas().get(folded(text[:_LONGEST]), [])
    return [area for area in named if area.country in _CODED_COUNTRIES and not area.is_country]


def _areas_named(text: str) -> list[Area]:
    """Most regions' codes count only after a name."""
    key, states = folded(text[:_LONGEST]), _states_named(text)
    return [area for area in areas().get(key, []) if key == folded(area.name) or area.is_country or area in states]


def _hidden_by_alias(text: str, town: TownOrStation) -> list[Station]:
    """Stations elsewhere that bear a name which the town has only in another language, as Jerusalem has "Sion"."""
    key = folded(text)
    if not text.isascii() or folded(town.name).startswith(key):
        return []
    named = [station for end in ("", " ap", " intl ap") for station in atlas.stations_named(key + end)]
    is_local = (station.distance(town.latitude, town.longitude) < FAR_KM for station in atlas.stations_with_words(key))
    return named if named and not any(is_local) else []


def _chosen(text: str, sites: Sequence[TownOrStation]) -> TownOrStation | None:
    """The only one, or a town twice as large as any namesake: "Italy" is not the village in Texas."""
    if not sites or _hidden_by_alias(text, sites[0]):
        return None
    (first, *others), rivals = sites, _areas_named(text)
    is_own_name = folded(first.name) == folded(text)
    if any(area.holds(first.area) and (is_own_name or not area.is_country) for area in rivals):
        rivals = [state for state in _states_named(text) if not state.holds(first.area)]
    if first.name == text.strip():  # "Wa" is a town, and "WA" a state
        rivals = [area for area in rivals if area.is_country or folded(area.name) == folded(text)]
    if not isinstance(first, Town):
        return None if others or rivals else first
    sizes = [*map(towns.population_of, rivals), *(town.population for town in others[:1] if isinstance(town, Town))]
    return first if first.population >= 2 * max(sizes, default=0) else None


def _refusal(text: str, sites: Sequence[TownOrStation]) -> InputError:
    named = [area for area in _areas_named(text) if _stations_in(area)]
    sites = [site for site in sites if isinstance(site, Town) or not named]
    sites += _hidden_by_alias(text, sites[0]) if sites else []
    if named or sites:
        listed = [f"{_sweep(area)!r} (all {len(_stations_in(area))} stations)" for area in named]
        more = f"; and {len(sites) - _LISTED} more" if len(sites) > _LISTED else ""
        choices = "; ".join([*listed, *map(_listed, sites[:_LISTED])])
        advice = "Name a town, or write" if named else "Write"
        return InputError(f"{text!r} may mean several places. {advice} one of: {choices}{more}.")
    close = " or ".join(map(repr, _suggestions(text)))
    return InputError(
        f"Unknown climate {text[:80]!r}.{f' Did you mean {close}?' if close else ''} A climate may be a town of 1,000 "
        "people or more, a station or its WMO number, 'latitude,longitude', a temperature such as '-20 °C', or a "
        "weather file. Postcodes are not read."
    )


def _suggestions(text: str) -> list[str]:
    """The name without what follows it, or else the nearest well-known name."""
    name, _, rest = text[:_LONGEST].partition(",")
    if rest and (sites := _candidates(name)):
        return [_spelling(site) for site in sites[:3]]
    countries = (area_in_words(station.area) for station in stations().values())
    names = {known.casefold(): known for known in (*towns.large_town_names(), *countries)}
    names |= {station.name.casefold(): key for key, station in stations().items()}
    close = [names[match] for match in difflib.get_close_matches(name.casefold(), names, n=3, cutoff=0.75)]
    spelt = (known if stations_at(known) else _spelling(_candidates(known)[0]) for known in close)
    return sorted(dict.fromkeys(spelt), key=lambda known: not stations_at(known))


def _spelling(site: TownOrStation) -> str:
    """The shortest text, with its country, that finds just this town, or just this station's climate."""
    for region in ("", site.area.code, site.area.name):
        text = ", ".join(filter(None, (site.name, region, site.area.country)))
        chosen = _chosen(text, _candidates(text))
        if chosen == site or (isinstance(chosen, Town) and _station_of(chosen) == site):
            return text
    wmo = site.wmo if isinstance(site, Station) else ""
    return f"{site.name} (WMO {wmo})" if wmo else f"{site.latitude:g}, {site.longitude:g}"


def _sweep(area: Area) -> str:
    return f"all:{area_in_words(area)}" if area.name or area.is_country else f"all:{area.code}, {area.country}"


def _in_words(site: TownOrStation) -> str:
    return f"{site.name}, {area_in_words(site.area).removeprefix(f'{site.name}, ')}"


def _listed(site: TownOrStation) -> str:
    size = f"{float(f'{site.population:.2g}'):,.0f} people" if isinstance(site, Town) else f"{site.elevation:,.0f} m"
    return f"{_spelling(site)!r} ({area_in_words(site.area)}; {size})"


def _built_in(site: TownOrStation) -> Station | None:
    """The built-in station that is this station, or that bears this town's name."""
    if isinstance(site, Station):
        return next((station for station in stations().values() if station.wmo == site.wmo), None)
    named = (station for station in stations().values() if station.area.country == site.area.country)
    return next((station for station in named if site in towns_named(folded(station.name))[:1]), None)


def _station_of(site: TownOrStation) -> Station:
    """The station whose climate a site has: a built-in one, the site itself, or the best of its neighbours."""
    own = _built_in(site) or site
    if isinstance(own, Station) and not own.is_suspect:
        return own
    return atlas.station_for(site.latitude, site.longitude, site.elevation)


def _place(site: TownOrStation) -> Place:
    """A site under its own name, with its station's climate brought to its height."""
    station = _station_of(site)
    if station.key or station == site:
        return _station_place(station)
    place, name = _standing_in(station, _in_words(site), site.latitude, site.longitude, site), _spelling(site)
    notes, title = place.notes, site.name
    if isinstance(site, Station):
        notes = (f"The figures of {site.name} contradict those around it or each other, and are not used.", *notes)
    elif towns_named(folded(site.name))[0] != site or stations_at(site.name):
        title = name
    place = replace(place, name=name, title=title, latitude=site.latitude, longitude=site.longitude, notes=notes)
    if place.rise is None or abs(place.rise) < MUCH_HIGHER_M:
        return place
    station, warming = place.station, round(LAPSE * place.rise, 1)
    means = tuple(mean + warming for mean in station.means)
    design_warming = warming if station.design_temperature >= _INVERSIONS_BELOW else 0.0
    design = min(round(station.design_temperature + design_warming, 1), *means)
    change = design - station.design_temperature
    minimum = round(station.fifty_year_minimum + min(change, 0), 1)  # Frost gathers in low places, so it never rises.
    changes = (Note("+{}" if by >= 0 else "{}", Quantity(by, "K")) for by in (warming, change))
    text = "Height is corrected for, at {} per {}: the monthly means by {}, and the design temperature by {}."
    note = Note(text, Quantity(1000 * LAPSE, "K"), Quantity(1, "km"), *changes)
    corrected = replace(station, means=means, design_temperature=design, fifty_year_minimum=minimum)
    return replace(place, station=corrected, notes=(*notes, note))


def _station_place(station: Station) -> Place:
    is_in_mountains = not station.is_measured and atlas.is_in_mountains(station)
    is_own_design_typical = station.is_design_typical and not station.is_design_borrowed
    doubts = {
        Note(_ESTIMATED_MEANS, Quantity(0.4, "K")): not station.is_measured,
        "Among mountains the estimates are less sure: check them against local records.": is_in_mountains,
        "The design temperature is a neighbouring station's.": station.is_design_borrowed,
        "The design temperature comes from a typical year, not from a long record.": is_own_design_typical,
        Note(_ESTIMATED_MINIMUM, Quantity(2, "K")): station.is_minimum_estimated,
    }
    if station.key:
        source = f"{station.name}, {station.area.country}: synthetic year from WMO 1991-2020 normals"
    else:
        source = f"{_in_words(station)}: synthetic year from the world atlas"
    name, notes = station.key or _spelling(station), tuple(note for note, holds in doubts.items() if holds)
    return Place(name, station.name, source, station, station.latitude, station.longitude, notes)


def _standing_in(station: Station, site: str, north: float, east: float, town: TownOrStation | None) -> Place:
    """The station's place, with an account of how well it stands for the site, which is as high as the `town`."""
    place = _station_place(station := _built_in(station) or station)
    away, rise, height = station.distance(north, east), None, "while the site's own height is not known"
    if town and town.elevation is not None:
        rise = round(station.elevation - town.elevation, -1) + 0.0
        height = Note("{} {} than {}", Quantity(abs(rise), "m"), "lower" if rise < 0 else "higher", town.name)
        height = height if rise else f"level with {town.name}"
    sizes = Quantity(round(away), "km"), Quantity(round(station.elevation), "m", digits=4)
    text = "The station {} stands for {}. It is {} away and at {}, {}."
    notes: list[str] = [Note(text, station.name, site, *sizes, height)]
    if away > FAR_KM:
        verdict = "is too far to stand for the site" if away > TOO_FAR_KM else "is far, and may have another climate"
        notes.append(f"The station {verdict}: prefer a weather file or monthly means.")
    return replace(place, notes=(*notes, *place.notes), distance=away, rise=rise)
