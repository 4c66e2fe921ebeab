import hashlib
import pickle
from dataclasses import replace

import numpy as np
import pytest

from heatfront.models import Climate, InputError
from heatfront.models.climate.synthetic_year import sun_outside_atmosphere

KYIV = Climate.station("kyiv")
ONES = np.ones(8760)


@pytest.mark.filterwarnings("ignore:DatetimeIndex.dayofyear")
@pytest.mark.parametrize("place", [(50.4, 30.5, 2), (-33.9, 151.2, 10), (69, 33, 3), (40.5, -3.6, 1)])
def test_the_sun_above_the_air_against_pvlib(place):
    pvlib, pd = pytest.importorskip("pvlib"), pytest.importorskip("pandas")
    latitude, longitude, offset = place
    times = pd.date_range("2001-01-01 00:30", periods=8760, freq="h", tz="UTC") - pd.Timedelta(hours=offset)
    zenith = pvlib.solarposition.ephemeris(times, latitude, longitude)["zenith"]
    theirs = (pvlib.irradiance.get_extra_radiation(times) * np.maximum(np.cos(np.radians(zenith)), 0)).to_numpy()
    ours = sun_outside_atmosphere(*place).ravel()
    assert ours.mean() == pytest.approx(theirs.mean(), rel=0.005)
    assert np.abs(ours - theirs).max() < 15


def test_a_station_has_a_title_and_estimates():
    assert (KYIV.name, KYIV.title, KYIV.estimated, KYIV.wind) == ("kyiv", "Kyiv", ("sun", "dew_point"), None)
    assert (Climate.station("st-petersburg").title, Climate.constant(5).title) == ("St Petersburg", "5 °C")
    june = slice(151 * 24, 181 * 24)
    outside = sun_outside_atmosphere(KYIV.latitude, KYIV.longitude, 2).ravel()
    assert KYIV.sun[june].mean() / outside[june].mean() == pytest.approx(0.16 * 9.8**0.5, rel=0.01)
    assert 19.5 - KYIV.dew_point[june].mean() == pytest.approx(9.8 / 2, rel=0.02)
    assert not KYIV.sun.flags.writeable


def test_only_recorded_channels_count_in_the_fingerprint():
    temperatures = np.r_[KYIV.hourly, KYIV.design_temperature, KYIV.extreme_minimum]
    assert KYIV.fingerprint == hashlib.sha256(temperatures.tobytes()).hexdigest()
    bare = Climate("site", 5 * ONES, 0, 0)
    changed = [replace(bare, **{name: value * ONES}) for name in ("sun", "wind", "dew_point") for value in (1, 2)]
    assert len({each.fingerprint for each in (bare, *changed)}) == 7


def test_a_shift_moves_the_dew_point_alone():
    warmer = KYIV.shifted(3)
    assert warmer.dew_point == pytest.approx(KYIV.dew_point + 3)
    assert np.array_equal(warmer.sun, KYIV.sun)


def test_the_dew_point_never_exceeds_the_air():
    assert Climate("site", 5 * ONES, 0, 0, dew_point=5.3 * ONES).dew_point.max() == 5
    colder = replace(KYIV, hourly=KYIV.hourly - 10)
    assert (colder.dew_point <= colder.hourly).all()


@pytest.mark.parametrize(
    "field, value",
    [
        ("sun", ONES[:10]),
        ("sun", 3600 * ONES),
        ("wind", -ONES),
        ("wind", np.nan * ONES),
        ("dew_point", 55 * ONES),
        ("estimated", "sun"),
        ("latitude", 91),
        ("longitude", np.nan),
    ],
)
def test_impossible_channels(field, value):
    with pytest.raises(InputError, match=field) as caught:
        Climate("site", 5 * ONES, 0, 0, **{field: value})
    assert caught.value.field == field


def test_a_stations_estimates_take_no_room_and_travel_with_it():
    oslo = Climate.station("oslo")
    packed = pickle.dumps(oslo)
    assert len(packed) < 1.1 * oslo.hourly.nbytes
    assert pickle.loads(packed).sun.tolist() == oslo.sun.tolist()
    assert oslo.shifted(2).dew_point == pytest.approx(oslo.dew_point + 2)
