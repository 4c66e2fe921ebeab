"""Sun, wind and dew point from weather files, against pvlib's readers and PsychroLib."""

from importlib.resources import files
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pvlib import iotools

from heatfront.models.physics.moist_air import dew_point
from heatfront.studies import read_weather
from reference_data import shared_file
from weather_samples import described, fahrenheit, lines, made_up, published

YEAR = made_up(step="3h")
DAYS = made_up(step="D")
PVLIB = {"sun": "ghi", "wind": "wind_speed", "dew_point": "temp_dew"}


def means(found):
    return {name: each["mean"] for name, each in found.facts["channels"].items()}


def sun(time):
    return 600 * (time.hour == 12) + 300 * (time.hour in (9, 15))


@pytest.mark.parametrize("name", ["tmyx_santiago", "latin1_essen", "leap_amy_clallam", "pvgis_45n8e", "30min_guilford"])
def test_epw_means_are_pvlibs(name):
    path = shared_file(f"climate/files/epw_{name}.epw")
    with path.open(encoding="latin-1") as file:
        data, site = iotools.read_epw(file)
    data, climate = data[(data["month"] != 2) | (data["day"] != 29)], published(path.name).climate
    for channel, column in PVLIB.items():
        assert climate.channels[channel].mean() == pytest.approx(data[column].mean(), rel=2e-3)
    assert (climate.latitude, climate.longitude, climate.estimated) == (site["latitude"], site["longitude"], ())


def test_tmy3_hours_are_pvlibs():
    path = Path(str(files("pvlib") / "data" / "723170TYA.CSV"))
    (data, site), climate = iotools.read_tmy3(path), read_weather(path)
    for channel, column in PVLIB.items():
        np.testing.assert_allclose(climate.channels[channel], data[column], atol=0.11)
    assert (climate.latitude, climate.longitude) == (site["latitude"], site["longitude"])


def test_tmy2_hours_are_pvlibs():
    path = Path(str(files("pvlib") / "data" / "12839.tm2"))
    (data, site), climate = iotools.read_tmy2(path), read_weather(path)
    ours = np.c_[10 * climate.hourly, climate.sun, 10 * climate.wind, 10 * climate.dew_point]
    np.testing.assert_allclose(ours, data[["DryBulb", "GHI", "Wspd", "DewPoint"]], atol=1e-6)
    assert (climate.latitude, climate.longitude) == pytest.approx((site["latitude"], site["longitude"]), abs=1e-3)


@pytest.mark.parametrize("suffix", ["csv", "json"])
def test_pvgis_means_are_pvlibs_and_its_humidity_gives_its_own_dew_point(suffix):
    path = shared_file(f"climate/files/pvgis_tmy_45n8e.{suffix}")
    data, climate = iotools.read_pvgis_tmy(path)[0], published(path.name).climate
    assert (climate.sun.mean(), climate.wind.mean()) == pytest.approx(data[["ghi", "wind_speed"]].mean().tolist(), 1e-3)
    twin = pd.read_csv(shared_file("climate/files/epw_pvgis_45n8e.epw"), skiprows=8, header=None)
    assert climate.dew_point.mean() == pytest.approx(twin[7].mean(), abs=0.02)


def test_other_publishers_means_are_their_columns():
    folder = shared_file("climate/files/expected.csv").parent
    dwd = np.loadtxt(folder / "dwd_try2015_aachen.dat", skiprows=34, encoding="latin-1")
    isd = pd.read_csv(folder / "isdlite_chicago_2016.gz", sep=r"\s+", header=None, na_values=-9999) / 10
    power = pd.read_csv(folder / "power_daily_gabes.csv", skiprows=15)
    for name, expected in {
        "dwd_try2015_aachen.dat": {"sun": (dwd[:, 12] + dwd[:, 13]).mean(), "wind": dwd[:, 8].mean()},
        "isdlite_chicago_2016.gz": {"wind": isd[8].mean(), "dew_point": isd[5].mean()},
        "power_daily_gabes.csv": {"wind": power["WS10M"].mean()},
    }.items():
        found = published(name).facts["channels"]
        assert {key: found[key]["mean"] for key in expected} == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    "air, humidity, expected",
    [(5, 90, np.float64(3.5)), (20, 50, np.float64(9.27)), (35, 20, np.float64(8.71)), (30, 100, np.float64(30.0))],
)
def test_the_dew_point_is_psychrolibs(air, humidity, expected):
    assert dew_point(air, humidity / 100) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    "header, row",
    [
        ("time,temperature,sun,wind,dew_point", lambda t, v: f"{t},{v},{sun(t)},5,{v - 3:.1f}"),
        (
            "time,Temp (°F),GHI [kW/m²],Wind speed (km/h),Dew point",
            lambda t, v: f"{t},{fahrenheit(v)},{sun(t) / 1000},18,{fahrenheit(v - 3)}",
        ),
        (
            "time,temp,sun [MJ/m2],wind [mph],dew point [K]",
            lambda t, v: f"{t},{v},{1e308 if t.hour == t.day == 3 else sun(t) * 0.0108},11.1847,{v + 270.15:.2f}",
        ),
        (
            "latitude,longitude,utc_offset_seconds\n50,30,7200\n\n"
            "time,temperature_2m (°C),shortwave_radiation (W/m²),wind_speed_10m (kn),dew_point_2m (°C)",
            lambda t, v: f"{t},{v},{sun(t)},9.7192,{v - 3:.1f}",
        ),
        (
            "-BEGIN HEADER-\nALLSKY_SFC_SW_DWN  All Sky Irradiance (MJ/hr)\n-END HEADER-\n"
            "YEAR,MO,DY,HR,T2M,ALLSKY_SFC_SW_DWN,WS10M,T2MDEW",
            lambda t, v: f"{t:%Y,%m,%d,%H},{v},{-999 if t.hour == t.day == 3 else sun(t) * 0.0036},5,{v - 3:.1f}",
        ),
    ],
    ids=["typed", "US", "energy", "Open-Meteo", "POWER"],
)
def test_channels_in_any_unit(tmp_path, header, row):
    found = described(tmp_path, lines(header, YEAR, row))
    assert means(found) == pytest.approx({"sun": 150, "wind": 5, "dew_point": YEAR.mean() - 3}, rel=0.005)
    assert found.climate.sun[12] == pytest.approx(600)
    assert not any(each["estimated"] for each in found.facts["channels"].values())


@pytest.mark.parametrize(
    "header, row",
    [
        (
            "STATION,DATE,WND,TMP,DEW",
            lambda t: f'1,{t:%FT%T},"280,1,N,{"9999,9" if t.day == 2 else "0050,1"}","+0100,1","+0070,1"',
        ),
        ("", lambda t: f"000033345099999{t:%Y%m%d%H%M}4+50400+030500{'FM-12':19}2801N00501{'':17}+01001+00701102001"),
        ("STATION,DATE,TEMP,DEWP,WDSP,FRSHTT", lambda t: f"1,{t:%F},50.0,44.6,{999.9 if t.day == 2 else 9.72},0"),
        (
            "STATION,DATE,HourlyDryBulbTemperature,HourlyDewPointTemperature,HourlyWindSpeed",
            lambda t: f"1,{t},50,44.6,11.19",
        ),
        ("time,temp,dwpt,rhum,wspd", lambda t: f"{t},10,7,81,18"),
        ("Climate ID,Date/Time,Temp (°C),Dew Point Temp (°C),Wind Spd (km/h)", lambda t: f"1,{t},10,7,18"),
    ],
    ids=["ISD", "ISD fixed", "GSOD", "LCD", "Meteostat", "Canada"],
)
def test_publishers_wind_and_dew_point(tmp_path, header, row):
    found = described(tmp_path, lines(header, DAYS[:20], lambda t, v: row(t)))
    assert means(found) == pytest.approx({"wind": 5, "dew_point": 7}, abs=0.01)


@pytest.mark.parametrize("humidity", [50, 0.5, "50%"])
def test_humidity_gives_the_dew_point(tmp_path, humidity):
    found = described(tmp_path, lines("date,temp,humidity", YEAR, lambda t, v: f"{t},20,{humidity}"))
    assert means(found) == {"dew_point": pytest.approx(9.27, abs=0.02)}


def test_days_and_months_get_a_sun_that_sets(tmp_path):
    months = DAYS.resample("MS").mean().round(1)
    for series, energy in ((DAYS, lambda t: 2.4), (months, lambda t: 2.4 * pd.Timestamp(t).days_in_month)):
        text = lines("date,temp,sun [kWh/m²]", series, lambda t, v, energy=energy: f"{t:%F},{v},{energy(t):.1f}")
        days = described(tmp_path, text).climate.sun.reshape(365, 24)
        np.testing.assert_allclose(days.mean(axis=1), 100)
        assert days[:, :4].max() < 1e-3 < 250 < days[:, 12].min()


def test_several_years_keep_each_hours_weather_together(tmp_path):
    years = made_up("2021-01-01", "2023-12-31", "D")
    text = lines("date,temp,wind", years, lambda t, v: f"{t:%F},{v},{(40 - v) / 10:.2f}")
    climate = described(tmp_path, text).climate
    assert climate.wind.mean() == pytest.approx((40 - years.mean()) / 10, abs=1e-3)
    assert np.corrcoef(climate.daily_means[:31], climate.wind[: 31 * 24 : 24])[0, 1] < -0.9


def test_a_changed_channel_is_a_changed_climate(tmp_path):
    texts = [lines("date,temp,wind", DAYS, lambda t, v, w=w: f"{t},{v},{w if t.month == 3 else 3}") for w in (3, 3, 4)]
    first, same, changed = (described(tmp_path, text).climate.fingerprint for text in texts)
    assert first == same != changed


@pytest.mark.parametrize(
    "name, cell, reason",
    [
        ("sun [h]", lambda t, v: 5, "its unit is h"),
        ("sun", lambda t, v: t.day % 9, "cannot be in W/m²"),
        ("wind", lambda t, v: 10 * t.day, "impossible"),
        ("wind", lambda t, v: 3 if t.month < 7 else "", "too many gaps"),
        ("dew_point", lambda t, v: 45, "above the air temperature"),
        ("humidity", lambda t, v: 800 + t.day, "above 100 %"),
    ],
)
def test_a_channel_that_cannot_be_used_costs_only_itself(tmp_path, name, cell, reason):
    found = described(tmp_path, lines(f"date,temp,{name}", DAYS, lambda t, v: f"{t:%F},{v},{cell(t, v)}"))
    assert (found.climate.channels, found.facts["mean"]) == ({}, pytest.approx(DAYS.mean(), abs=1e-3))
    assert reason in " ".join(found.notes)
