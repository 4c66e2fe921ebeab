"""Publishers' layouts: made-up weather written as each of them writes it, and their own files where present."""

import csv
import json

import numpy as np
import pytest

from heatfront.models import InputError
from reference_data import SHARED
from weather_samples import described, fahrenheit, lines, made_up, published

LOCAL = made_up("2021-01-10", "2021-01-24 23:00")
UTC = LOCAL.shift(-2, "h")
DAYS = made_up("2021-05-01", "2021-06-29 23:00").resample("D").mean().round(1)
MEANS = [-3.5, -2.5, 2.5, 10.0, 15.5, 19.5, 21.5, 20.5, 15.0, 8.5, 2.5, -1.5]
MONTHS = "JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC"
GHCN = "UPM00033345"


def epw(series, design="0", zone="2.0"):
    header = (
        f'LOCATION,Made, up,-,UKR,test,000000,50.40,30.50,{zone},170\nDESIGN CONDITIONS,{design}\nCOMMENTS 1,"a, b\n'
        "DATA PERIODS,1,1,Data,Friday, 1/ 1,12/31"
    )
    return lines(header, series, lambda t, v: f"{t.year},{t.month},{t.day},{t.hour + 1},60,?9?9,{v},-20.5,80,99000")


def power(clock, columns):
    return (
        f"-BEGIN HEADER-\nNASA/POWER Hourly Data\nDates (month/day/year): 01/10/2021 through 01/24/2021 in {clock}\n"
        "Location: Latitude  50.4   Longitude 30.5\nT2MDEW  Dew/Frost Point at 2 Meters (C)\n"
        f"T2M     MERRA-2 Temperature at 2 Meters (C) \n-END HEADER-\n{columns}"
    )


def open_meteo(offset, zone, columns):
    return f"latitude,longitude,elevation,utc_offset_seconds,timezone\n50.4,30.5,170.0,{offset},{zone}\n\n{columns}"


def tenths(value):
    return round(10 * value)


def dly(element, by):
    return "".join(
        f"{GHCN}{month:%Y%m}{element}" + "".join(f"{tenths(v + by):5}  S" for v in days).ljust(248) + "\n"
        for month, days in DAYS.resample("MS")
    )


HOURLY = {
    "EPW": lambda: epw(LOCAL),
    "TMY3": lambda: lines(
        '000000,"MADE UP",XX,2.0,50.400,30.500,170\n'
        "Date (MM/DD/YYYY),Time (HH:MM),Dry-bulb (C),Dry-bulb source,Dew-point (C)",
        LOCAL,
        lambda t, v: f"{t:%m/%d/%Y},{t.hour + 1:02}:00,{v},A,-20.0",
    ),
    "PVGIS: series": lambda: (
        lines(
            "Latitude (decimal degrees):\t50.400\nLongitude (decimal degrees):\t30.500\n\n\n"
            "time,G(i),H_sun,T2m,WS10m,Int",
            UTC,
            lambda t, v: f"{t:%Y%m%d:%H}10,0.0,0.0,{v},2.1,0.0",
        )
        + "\nT2m: 2-m air temperature (degree Celsius)\n\nPVGIS (c) European Union, 2001-2025\n"
    ),
    "PVGIS: JSON": lambda: json.dumps(
        {
            "inputs": {"location": {"latitude": 50.4, "longitude": 30.5}},
            "outputs": {"hourly": [{"time": f"{t:%Y%m%d:%H}10", "G(i)": 0.0, "T2m": v} for t, v in UTC.items()]},
        }
    ),
    "NASA POWER: LST": lambda: lines(
        power("LST", "YEAR,MO,DY,HR,T2MDEW,TS,T2M"), LOCAL, lambda t, v: f"{t:%Y,%m,%d,%H},1,2,{v}"
    ),
    "NASA POWER: UTC": lambda: lines(
        power("UTC", "YEAR,MO,DY,HR,T2MWET,T2M"), UTC, lambda t, v: f"{t:%Y,%m,%d,%H},1,{v}"
    ),
    "NASA POWER: JSON": lambda: json.dumps(
        {
            "geometry": {"type": "Point", "coordinates": [30.5, 50.4, 170]},
            "properties": {"parameter": {"T2M": {f"{t:%Y%m%d%H}": v for t, v in UTC.items()}}},
            "header": {"title": "NASA/POWER Hourly Data", "time_standard": "UTC"},
        }
    ),
    "Open-Meteo: GMT": lambda: (
        lines(
            open_meteo(0, "GMT", "time,temperature_80m (°C),temperature_2m (°C)"), UTC, lambda t, v: f"{t:%FT%R},1,{v}"
        )
        + "\ntime,temperature_2m_max (°C)\n2021-01-10,40\n"
    ),
    "Open-Meteo: summer offset": lambda: lines(
        open_meteo(10800, "Europe/Kyiv", "time,temperature_2m (°F)"),
        LOCAL.shift(1, "h"),
        lambda t, v: f"{t:%FT%R},{fahrenheit(v)}",
    ),
    "Open-Meteo: JSON in Unix time": lambda: json.dumps(
        {
            "latitude": 50.4,
            "longitude": 30.5,
            "utc_offset_seconds": 7200,
            "timezone": "Europe/Kyiv",
            "hourly_units": {"time": "unixtime", "temperature_2m": "°F"},
            "hourly": {"time": [int(t.timestamp()) for t in UTC.index], "temperature_2m": list(map(fahrenheit, UTC))},
        }
    ),
    "Meteostat: export": lambda: lines("time,temp,dwpt,rhum,prcp", LOCAL, lambda t, v: f"{t},{v},-20,80,"),
    "Meteostat: old bulk": lambda: lines("", UTC, lambda t, v: f"{t:%F,%H},{v},-20.0,80,,,250,9.4,,1020.1,,"),
    "Meteostat: new bulk": lambda: lines(
        "year,month,day,hour,temp,temp_source,rhum,rhum_source", UTC, lambda t, v: f"{t:%Y,%m,%d,%H},{v},metar,80,metar"
    ),
    "NOAA ISD-Lite": lambda: lines(
        "", UTC, lambda t, v: f"{t:%Y %m %d %H}{tenths(v):6}  -200 10200 250 40 4 -9999 -9999"
    ),
    "NOAA ISD: CSV": lambda: lines(
        '"STATION","DATE","LATITUDE","LONGITUDE","NAME","TMP","DEW"',
        UTC,
        lambda t, v: "\n".join(
            f'"33345099999","{t:%FT%T}","50.4","30.5","MADE, UP","{cell}","-0200,1"'
            for cell in (f"{tenths(v):+05},1", "+9999,9", "+0300,3")
        ),
    ),
    "NOAA ISD: fixed widths": lambda: lines(
        "",
        UTC,
        lambda t, v: f"000033345099999{t:%Y%m%d%H%M}4+50400+030500{'FM-12':46}{tenths(v):+05}1-02001102001",
    ),
    "NOAA LCD v2": lambda: lines(
        "STATION,DATE,LATITUDE,REPORT_TYPE,"
        "HourlyDewPointTemperature,HourlyDryBulbTemperature,DailyAverageDryBulbTemperature",
        LOCAL,
        lambda t, v: (
            f"USW00000001,{t:%FT%H}:52:00,50.4,FM-15,-20,{v}{'s' * (t.hour == 3)},"
            + f"\nUSW00000001,{t:%F}T23:59:00,50.4,SOD,,,5.5" * (t.hour == 23)
        ),
    ),
    "NSRDB": lambda: lines(
        "Source,Location ID,City,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\nNSRDB,1,-,50.4,30.5,0,170,2\n"
        "Year,Month,Day,Hour,Minute,Dew Point,Temperature,Pressure",
        UTC,
        lambda t, v: f"{t:%Y,%m,%d,%H},30,-20,{v},990",
    ),
    "DWD station": lambda: lines(
        "STATIONS_ID;MESS_DATUM;QN_9;TT_TU;RF_TU;eor",
        LOCAL.shift(-1, "h"),
        lambda t, v: f"  1;{t:%Y%m%d%H};  3;{v:6};  80.0;eor",
    ),
    "DWD station: 10 minutes": lambda: lines(
        "STATIONS_ID;MESS_DATUM;  QN;PP_10;TT_10;TM5_10;RF_10;TD_10;eor",
        LOCAL.shift(-1, "h"),
        lambda t, v: f"  1;{t:%Y%m%d%H%M};  3; 990.1;{v:6};  1.0;  80.0; -20.0;eor",
    ),
    "DWD station: moisture": lambda: lines(
        "STATIONS_ID;MESS_DATUM;QN_8;TF_STD;TT_STD;TD_STD",
        LOCAL.shift(-1, "h"),
        lambda t, v: f"1;{t:%Y%m%d%H};3;1;{v};-20",
    ),
    "ERA5": lambda: lines(
        "valid_time,d2m,t2m,latitude,longitude", UTC, lambda t, v: f"{t},250,{v + 273.15:.2f},50.4,30.5"
    ),
    "Environment Canada: French": lambda: lines(
        "ID climatologique,Date/Heure (HNL),Point de rosée (°C),Temp (°C)",
        LOCAL,
        lambda t, v: f'6100000,{t:%F %R},"-20,0","{str(v).replace(".", ",")}"',
    ),
    "Environment Canada": lambda: lines(
        '"Longitude (x)","Station Name","Climate ID","Date/Time (LST)","Year","Month","Day","Time (LST)","Temp (°C)",'
        '"Temp Flag","Dew Point Temp (°C)","Wind Chill"',
        LOCAL,
        lambda t, v: f'"-79.6","MADE UP","6100000","{t:%F %R}",{t:"%Y","%m","%d","%R"},"{v}","","-20","-25"',
    ).encode("utf-8-sig"),
    "rp5": lambda: lines(
        "# Метеостанція Вигадана, Україна, WMO_ID=00000, вибірка з 10.01.2021 по 24.01.2021, всі дні\n#\n"
        '"Місцевий час у Вигаданій";"T";"Po";"P";"U";"DD";"Tn";"Tx";"Td";"Tg"',
        LOCAL[::-1],
        lambda t, v: f'"{t:%d.%m.%Y %R}";"{v}";"745.1";"761.0";"80";"Вітер; слабкий";"-9";"9";"-20";"";',
    ).encode("cp1251"),
}
DAILY = {
    "NOAA GHCN-Daily: metric": lambda: lines(
        "STATION,NAME,DATE,TAVG,TMAX,TMIN",
        DAYS,
        lambda t, v: f"{GHCN},UP,{t:%F},{v if t.day % 2 else ''},{v + 4:.1f},{v - 4:.1f}",
    ),
    "NOAA GHCN-Daily: tenths": lambda: lines(
        '"STATION","DATE","LATITUDE","LONGITUDE","ELEVATION","NAME","TMAX","TMAX_ATTRIBUTES","TMIN","TMIN_ATTRIBUTES"',
        DAYS,
        lambda t, v: f'"{GHCN}","{t:%F}","50.4","30.5","170","UP","{tenths(v + 4):5}",",,E","{tenths(v - 4):5}",",,E"',
    ),
    "NOAA GHCN-Daily: one element a row": lambda: lines(
        "",
        DAYS,
        lambda t, v: "\n".join(
            f"{GHCN},{t:%Y%m%d},{element},{tenths(v + by)},,{flag},E,"
            for element, by, flag in (("TMAX", 4, ""), ("TMIN", -4, ""), ("TAVG", 9, "I"), ("PRCP", 0, ""))
        ),
    ),
    "NOAA GHCN-Daily: fixed widths": lambda: dly("PRCP", 0) + dly("TMAX", 4) + dly("TMIN", -4),
    "NOAA GSOD": lambda: lines(
        "STATION,DATE,TEMP,TEMP_ATTRIBUTES,DEWP,MAX,MIN,FRSHTT",
        DAYS,
        lambda t, v: f"1,{t:%F},{fahrenheit(v)},24,30.0,{fahrenheit(v + 4)},{fahrenheit(v - 4)},000000",
    ),
    "Meteostat: export": lambda: lines("date,tavg,tmin,tmax,prcp", DAYS, lambda t, v: f"{t},{v},{v - 4},{v + 4},"),
    "Meteostat: old bulk": lambda: lines(
        "", DAYS, lambda t, v: f"{t:%F},{v},{v - 4:.1f},{v + 4:.1f},0.0,,,9.4,,1020.1,"
    ),
    "Open-Meteo": lambda: lines(
        open_meteo(0, "GMT", "time,temperature_2m_max (°C),temperature_2m_min (°C),apparent_temperature_mean (°C)"),
        DAYS,
        lambda t, v: f"{t:%F},{v + 4},{v - 4},1",
    ),
    "DWD station": lambda: lines(
        "STATIONS_ID;MESS_DATUM;QN_4; TMK; UPM; TXK; TNK; TGK;eor",
        DAYS,
        lambda t, v: f"1;{t:%Y%m%d};3;{v};80;{v + 4};{v - 4};1;eor",
    ),
    "Environment Canada": lambda: lines(
        "Climate ID,Date/Time,Year,Month,Day,Max Temp (°C),Min Temp (°C),Mean Temp (°C),"
        "Mean Temp Flag,Heat Deg Days (°C)",
        DAYS,
        lambda t, v: f"6100000,{t:%F,%Y,%m,%d},{v + 4},{v - 4},{v},,1",
    ),
}


@pytest.mark.parametrize("layout", HOURLY)
def test_hourly_layouts_give_the_record_in_local_standard_time(tmp_path, layout):
    found = described(tmp_path, HOURLY[layout]())
    assert found.facts["format"] == layout.split(":")[0]
    assert list(found.series.index) == list(LOCAL.index)
    np.testing.assert_allclose(found.series, LOCAL, atol=1e-6)


@pytest.mark.parametrize("layout", DAILY)
def test_daily_layouts_give_means_and_ranges(tmp_path, layout):
    found = described(tmp_path, DAILY[layout]())
    days = found.series.resample("D")
    assert found.facts["format"] == layout.split(":")[0]
    np.testing.assert_allclose(days.mean(), DAYS, atol=1e-6)
    np.testing.assert_allclose(days.max() - days.min(), 8, rtol=0.02)


def test_cold_whole_numbers_are_fahrenheit_where_the_publisher_says_so(tmp_path):
    text = lines(
        "STATION,DATE,HourlyDryBulbTemperature", LOCAL, lambda t, v: f"72000000001,{t:%FT%T},{14 + t.hour % 2 * 9}"
    )
    facts = described(tmp_path, text).facts
    assert (facts["min"], facts["max"]) == (-10, -5)


def test_power_monthly_averages_its_years_and_ignores_monthly_extremes(tmp_path):
    rows = [("T2M", 2020, -1), ("T2M", 2021, 1), ("T2M_MAX", 2020, 9), ("T2M_MIN", 2020, -9), ("TS", 2020, 3)]
    body = "".join(f"\n{name},{year},{','.join(str(mean + by) for mean in MEANS)},9.0" for name, year, by in rows)
    found = described(tmp_path, power("LST", f"PARAMETER,YEAR,{MONTHS},ANN") + body)
    np.testing.assert_allclose(found.series.resample("MS").mean(), MEANS, atol=1e-9)
    assert np.ptp(found.climate.hourly[:24]) == pytest.approx(8, rel=0.02)


def test_power_monthly_extremes_alone_give_no_mean(tmp_path):
    body = "".join(f"\n{name},2020{f',{value}' * 13}" for name, value in (("T2M_MAX", 20), ("T2M_MIN", -9)))
    with pytest.raises(InputError, match="each month's extreme"):
        described(tmp_path, power("LST", f"PARAMETER,YEAR,{MONTHS},ANN") + body)


def test_try_2010(tmp_path):
    header = (
        "TRY04   Erfunden   (Klimaregion  4)\nLage: 52°23'N <- B.  13°04'O <- L.    81 Meter über NN\n"
        "t  Lufttemperatur in 2m Höhe über Grund   [°C]\n\nRG IS MM DD HH  N  WR  WG  t  p  x RF\n***"
    )
    text = lines(
        header, LOCAL, lambda t, v: f" 4  1 {t.month:2} {t.day:2} {t.hour + 1:2}  7 230 5.7 {v:6} 1005.3 2.2 93"
    )
    found = described(tmp_path, text.encode("cp1252"))
    assert found.facts["format"] == "DWD TRY"
    np.testing.assert_allclose(found.series, LOCAL)


@pytest.mark.parametrize("winds", ["9.1,8.0,7.0", "9.1,8.0,7.0,26.5"], ids=["2017", "2009"])
def test_epw_design_values_come_from_the_header_of_any_edition(tmp_path, winds):
    design = f"1,Handbook,,Heating,1,-18.5,-15.5,Cooling,7,Extremes,{winds},-21,33,4,2,-24,34,-26,35,-28,36,-31.5,37"
    climate = described(tmp_path, epw(made_up(), design)).climate
    assert (climate.design_temperature, climate.extreme_minimum) == (-15.5, -31.5)


def test_a_typical_year_keeps_the_order_of_its_months(tmp_path):
    year = made_up()
    mixed = year.set_axis([time.replace(year=2000 + time.month * 5 % 13) for time in year.index])
    found = described(tmp_path, epw(mixed))
    np.testing.assert_allclose(found.climate.hourly, year)
    assert any("only an estimate" in note for note in found.notes)


def test_an_epw_zone_of_zero_far_from_greenwich_is_judged_by_the_daily_peak(tmp_path):
    far = [epw(series, zone="0").replace("30.50", "129.7") for series in (LOCAL, LOCAL.shift(-9, "h"))]
    assert [described(tmp_path, text).series.index[0] for text in far] == [LOCAL.index[0]] * 2


def expected_rows():
    path = SHARED / "climate/files/expected.csv"
    return list(csv.DictReader(path.read_text(encoding="utf-8").splitlines())) if path.exists() else []


@pytest.mark.parametrize("row", expected_rows(), ids=lambda row: row["file"])
def test_publishers_own_files(row):
    found = published(row["file"])
    facts = found.facts
    assert facts["records"] == int(row["valid_records"])
    assert facts.get("mean_of_records", facts["mean"]) == pytest.approx(float(row["mean_c"]), abs=0.1)
    assert (facts["min"], facts["max"]) == pytest.approx((float(row["min_c"]), float(row["max_c"])), abs=0.01)
    assert facts["full_year"] == (found.climate is not None) == ("53 days" not in row["quirk"])
    if "hourly-resampled mean 8.48" in row["quirk"]:
        assert facts["mean"] == pytest.approx(8.48, abs=0.1)
    if found.climate:
        assert found.climate.mean == pytest.approx(facts["mean"], abs=0.05)
    if row["hdh18_kh"]:
        both = [facts["heating_degree_hours"], found.climate.heating_degree_hours()]
        assert both == pytest.approx([float(row["hdh18_kh"])] * 2, rel=0.005)


def test_the_pvgis_twins_have_the_same_temperatures():
    names = ("epw_pvgis_45n8e.epw", "pvgis_tmy_45n8e.csv", "pvgis_tmy_45n8e.json")
    assert len({published(name).climate.hourly.tobytes() for name in names}) == 1


def test_isd_lite_finds_chicagos_zone_without_a_position():
    series = published("isdlite_chicago_2016.gz").series
    assert series.groupby(series.index.hour).mean().idxmax() in (14, 15)
