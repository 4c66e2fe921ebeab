import csv
from importlib.resources import files

import numpy as np
import pytest

from heatfront.models import Climate, InputError
from heatfront.models.climate.atlas import stations
from heatfront.models.climate.climate import estimated_extreme_minimum
from heatfront.models.climate.synthetic_year import MONTH_DAYS, daily_wave

ROWS = list(csv.DictReader(files("heatfront.models.climate").joinpath("stations.csv").read_text("utf-8").splitlines()))


@pytest.mark.parametrize("key", stations())
def test_a_stations_year_has_its_normals_and_its_design_temperature(key):
    station, climate = stations()[key], Climate.station(key)
    months = np.split(climate.hourly, 24 * np.cumsum(MONTH_DAYS)[:-1])
    assert [month.mean() for month in months] == pytest.approx(station.means, abs=1e-9)
    reach = 1 if key in ("tokyo", "singapore", "miami") else 1e-3
    assert np.percentile(climate.hourly, 1) == pytest.approx(station.design_temperature, abs=reach)
    assert climate.extreme_minimum <= climate.hourly.min()


def test_the_cold_tail_against_published_design_values():
    published = {row["key"]: float(row["design_996_c"]) for row in ROWS if row["design_996_c"]}
    errors = [np.percentile(Climate.station(key).hourly, 0.4) - value for key, value in published.items()]
    assert len(errors) == 19
    # The 99.6 % values come from older tables, about 1 K colder than those of the 99 % values that are fitted.
    assert 0 < min(errors) < max(errors) < 3.5
    assert Climate.station("kyiv").hourly.min() == pytest.approx(-18.8, abs=0.05)


def test_the_estimated_minimum_against_published_fifty_year_minima():
    known = [station for station in stations().values() if not station.is_minimum_estimated]
    published = np.array([station.fifty_year_minimum for station in known])
    usual = [estimated_extreme_minimum(station.design_temperature) for station in known] - published
    local = [estimated_extreme_minimum(s.design_temperature, s.latitude, s.longitude) for s in known] - published
    assert len(known) == 19
    # The atlas's stated error is 2.4 K, of which about 2 K are a margin on the cold side.
    assert np.abs(usual).mean() < 2.4 and np.abs(local).mean() < 2.4
    assert local.mean() < 0


def test_miami_can_freeze():
    """ASHRAE's 50-year minimum there is -1.5 °C."""
    assert Climate.station("Miami").extreme_minimum == pytest.approx(-1.5, abs=1)


def test_the_day_is_coldest_at_six_and_warmest_at_three():
    wave = daily_wave()
    assert (wave.argmin(), wave.argmax(), wave.mean()) == (5, 15, pytest.approx(0, abs=1e-12))


def test_statistics_of_a_cosine_year():
    days = (np.arange(8760) + 0.5) / 24
    climate = Climate("wave", 18 - 10 * np.cos(2 * np.pi * (days - 20) / 365), 8, 0)
    assert climate.harmonic == pytest.approx((18, 10, 20), abs=1e-3)
    assert climate.heating_degree_hours() == pytest.approx(8760 * 10 / np.pi)
    temperatures, hours = climate.bins
    assert (hours.sum(), temperatures @ hours / 8760) == pytest.approx((8760, 18))


@pytest.mark.parametrize(
    "hourly, design, extreme, message",
    [
        (np.zeros(100), 0, 0, "needs 8760"),
        (np.full(8760, 280), 0, 0, "Check the unit"),
        (np.zeros(8760), -5, 0, "above"),
    ],
)
def test_impossible_climates(hourly, design, extreme, message):
    with pytest.raises(InputError, match=message):
        Climate("site", hourly, design, extreme)


@pytest.mark.parametrize(
    "field, build",
    [
        ("hourly", lambda: Climate("site", np.full(8760, 280), 0, 0)),
        ("design_temperature", lambda: Climate("site", np.zeros(8760), -200, -5)),
        ("extreme_minimum", lambda: Climate("site", np.zeros(8760), -5, 0)),
        ("", lambda: Climate.constant(50).shifted(20)),
        ("station", lambda: Climate.station("nowhere at all")),
        ("monthly_means", lambda: Climate.from_monthly("site", [5] * 11, -5)),
        ("daily_range", lambda: Climate.from_monthly("site", [5] * 12, -5, daily_range=50)),
        ("design_temperature", lambda: Climate.from_monthly("site", [5] * 12, 15)),
    ],
)
def test_an_error_carries_its_field(field, build):
    with pytest.raises(InputError) as caught:
        build()
    assert caught.value.field == field
