"""Towns, the atlas's stations and points. Expected places are read off a map."""

import re

import numpy as np
import pytest

from heatfront.models import Climate, InputError
from heatfront.models.climate import atlas
from heatfront.models.climate.atlas import stations
from heatfront.models.climate.climate import climate_of
from heatfront.models.climate.geography import DATA, folded
from heatfront.models.climate.places import find_place, find_places, place_at, places_in, places_starting
from heatfront.models.climate.towns import _texts, areas


@pytest.mark.parametrize(
    "text, title, north, east",
    [
        ("Green Bay, US", "Green Bay", 44.5, -88.0),
        ("green bay wisconsin", "Green Bay", 44.5, -88.0),
        ("ABERDEEN, Scotland", "Aberdeen", 57.1, -2.1),
        ("Aberdeen, SD, USA", "Aberdeen, SD, US", 45.5, -98.5),
        ("London, Ontario", "London, CA", 43.0, -81.2),
        ("Paris TX", "Paris, US", 33.7, -95.6),
        ("Odessa, Texas", "Odessa, US", 31.8, -102.4),
        ("Tromso", "Tromsø", 69.6, 19.0),
        ("lodz", "Łódź", 51.8, 19.5),
        ("München", "Munich", 48.1, 11.6),
        ("Roma", "Rome", 41.9, 12.5),
        ("York", "York", 54.0, -1.1),
        ("Біла Церква", "Bila Tserkva", 49.8, 30.1),
        ("Saint Louis, MO", "St. Louis", 38.6, -90.2),
        ("Newcastle, UK", "Newcastle upon Tyne", 55.0, -1.6),
        ("Luxembourg", "Luxembourg", 49.6, 6.1),
        ("London-Heathrow Intl AP", "London", 51.5, -0.5),
        ("Straubel", "Green Bay-Straubel Intl AP", 44.5, -88.1),
        ("WMO 72645", "Green Bay-Straubel Intl AP", 44.5, -88.1),
    ],
)
def test_a_place_is_found_and_its_name_finds_it_again(text, title, north, east):
    climate = Climate.station(text)
    assert (climate.title, climate.latitude, climate.longitude) == pytest.approx((title, north, east), abs=0.1)
    again = Climate.station(climate.name)
    assert (again.name, again.fingerprint) == (climate.name, climate.fingerprint)


def test_the_built_in_stations_stand_for_their_own_towns_and_numbers():
    for key, station in stations().items():
        assert find_place(f"{station.name}, {station.area.country}").name == key
        assert find_place(station.wmo[:5]).name == key
    assert Climate.station("Wien").fingerprint == Climate.station("vienna").fingerprint


def test_a_town_says_which_station_stands_for_it():
    place = find_place("Aberdeen, UK")
    # Dyce, at 66 m, lies 0.06° north and 0.11° west of the harbour town.
    assert (place.station.wmo, place.station.design_temperature) == ("030910", -2.4)
    assert (place.distance, place.rise) == (pytest.approx(9.5, abs=1), pytest.approx(50, abs=20))
    notes = " ".join(climate_of(place).notes)
    assert re.search(r"Dyce stands for Aberdeen, Scotland.* 10 km away .* m higher.*minimum is an estimate", notes)
    assert "corrected" not in notes


@pytest.mark.parametrize(
    "place, warning",
    [
        (lambda: find_place("La Paz, Bolivia"), r"Height is corrected for.* \+1\.1 K"),
        (lambda: place_at(47.21, 11.46), "If the site is in the town, write 'Sistrans, AT'"),
        (lambda: place_at(0, -30), "too far"),
        (lambda: place_at(57.5, 0.5), "own height is not known"),
        (lambda: find_place("58102"), "read as a WMO number. Postcodes are not read"),
        (lambda: find_place("MD"), "Moldova, not Maryland"),
        (lambda: find_place("Wa"), "Ghana, not Washington"),
        (lambda: find_place("Zermatt"), "Among mountains"),
        (lambda: find_place("Portland"), "Another place of that name is 'Portland, ME, US'"),
        (lambda: find_place("Heathrow"), "Another place of that name is 'London-Heathrow"),
    ],
)
def test_doubts_travel_with_the_climate(place, warning):
    assert re.search(warning, " ".join(climate_of(place()).notes))


@pytest.mark.parametrize("text", ["Lysaker", "Oslo-Fornebu AP", "014881"])
def test_a_suspect_station_gives_way_to_a_sound_neighbour(text):
    """Fornebu's listed design temperature is +1.2 °C, 7 km from Oslo's -11.5."""
    climate = Climate.station(text)
    assert climate.fingerprint == Climate.station("oslo").fingerprint
    assert any("are not used" in note for note in climate.notes) == (text != "Lysaker")
    assert Climate.station(climate.name).name == climate.name != "oslo"


def test_no_sweep_has_a_suspect_stations_figures():
    assert "Oslo-Fornebu AP" not in {place.title for place in places_in("Norway")}
    assert {place.station.is_suspect for place in places_in("Bhutan")} == {False}


@pytest.mark.parametrize("text, measured", [("Sion, CH", 11.3), ("Cusco", 12.3)])
def test_valleys_have_their_measured_means(text, measured):
    assert Climate.station(text).mean == pytest.approx(measured, abs=0.15)


def test_a_long_record_is_preferred_to_a_typical_year_that_is_about_as_near():
    station = atlas.station_for(64.13, -21.9)  # Reykjavik, where the nearest station has only a typical year
    assert not station.is_design_typical
    assert station.distance(64.13, -21.9) < atlas.TYPICAL_YEAR_KM


def test_a_town_is_brought_to_its_height():
    """La Paz lies 280 m below its airport, which is 1.1 K at 4 K/km."""
    town, station = Climate.station("La Paz, Bolivia"), Climate.station("La Paz-El Alto Intl AP")
    assert (town.mean - station.mean, town.design_temperature - station.design_temperature) == pytest.approx((1.1, 1.1))
    assert town.extreme_minimum == station.extreme_minimum


def test_no_state_lands_abroad_in_silence(accepted):
    states = {area for named in areas().values() for area in named if area.country in ("US", "CA", "AU")}
    for state in states:
        for text in filter(None, (state.code, state.name)):
            try:
                place = find_places(text)[0]
            except InputError:
                continue
            accepted.append(text)
            assert place.station.area.country == state.country or any(
                f"not {state.name}" in note for note in place.notes
            )


@pytest.mark.parametrize("text", ["München", "Kiev", "Wien", "Praha", "Odessa", "Одесса", "Харків", "Chișinău", "Roma"])
def test_a_search_box_leads_with_what_the_text_means(text):
    assert next(iter(places_starting(text))) == find_place(text).name


@pytest.mark.parametrize(
    "text, offered",
    [
        ("Aberdeen", "Aberdeen, HK"),
        ("Springfield, US", "Springfield, IL, US"),
        ("Italy", "all:Italy"),
        ("Mexico", "all:Mexico"),
        ("Georgia", "all:Georgia, United States"),
        ("NY", "all:New York, United States"),
        ("Montana", "all:Montana, United States"),
        ("Sion", "Sion AP, CH"),
        ("Fargo, ND 58102", "Fargo, US"),
        ("Aberden", "Aberdeen, GB"),
        ("Green Bay, France", "Green Bay, US"),
        ("Cherkasy AP", "Cherkasy AP (WMO 334870)"),
    ],
)
def test_a_refusal_offers_names_that_work(text, offered):
    with pytest.raises(InputError) as refusal:
        find_place(text)
    offers = re.findall(r"'([^']+)'", str(refusal.value).partition("A climate may")[0])[1:]
    assert offered in offers
    assert len({find_place(each).name for each in offers if "all:" not in each}) == sum("all:" not in o for o in offers)


def test_a_sweep_has_each_station_once_under_a_name_that_finds_it():
    places = places_in("ukraine")
    assert len(places) == sum(not station.is_suspect for station in atlas.stations_with("country", "UA")) > 170
    assert {"kyiv", "lviv"} < {place.name for place in places}
    assert all(find_place(place.name).station == place.station for place in places[:40])
    assert {place.station.area.code for place in places_in("Rhode Island, US")} == {"RI"}
    with pytest.raises(InputError, match="'all:Victoria, Australia'"):
        places_in("Victoria")


def test_a_search_box_gets_names_that_work():
    assert list(places_starting("lond", 3)) == ["london", "Londrina, BR", "London, CA"]
    assert list(places_starting("Aberdeen, unit", 2)) == ["Aberdeen, GB", "Aberdeen, SD, US"]
    assert {"Fortaleza, BR", "Fort Worth, US"} < set(places_starting("fort"))
    assert places_starting(" ") == places_starting("zzzz") == {}
    for text, label in places_starting("spring").items():
        assert label in " ".join(find_place(text).notes)


def test_the_atlas_is_near_the_measured_normals():
    pairs = [(own, found) for own in stations().values() for found in atlas.stations_with("wmo", own.wmo)]
    means = np.array([np.subtract(found.means, own.means) for own, found in pairs])
    ranges = np.array([np.subtract(found.daily_ranges, own.daily_ranges) for own, found in pairs])
    assert len(pairs) == 57
    assert np.abs(means).mean() < 0.6  # the normals are of an earlier period, about 0.4 K colder
    assert np.abs(ranges).mean() < 0.82


@pytest.mark.parametrize("north, east", [(-90, 0), (-78.5, 106.8), (90, 0), (63.3, 143.2), (36.5, -116.9), (0, 180)])
def test_the_ends_of_the_earth_have_climates(north, east):
    climate = climate_of(place_at(north, east))
    assert climate.extreme_minimum <= climate.hourly.min() < climate.mean


def test_the_data_are_small_and_in_the_order_that_the_index_needs():
    assert sum(len(file.read_bytes()) for file in DATA.iterdir()) < 3_300_000
    for names in (atlas._atlas().names, _texts("name"), _texts("other_name")):
        keys = [folded(name) for name in names[::7]]
        assert keys == sorted(keys)
