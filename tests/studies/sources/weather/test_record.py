"""The same record, saved in every way that people save it, is the same climate."""

import bz2
import gzip
import io
import json
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

from heatfront.models import InputError
from weather_samples import described, fahrenheit, lines, made_up, plain

FILES = Path(__file__).parents[3] / "data" / "files"
YEAR = made_up(step="6h")
CLEAN = plain(YEAR)
DAYS = made_up().resample("D").mean().round(1)
MEANS = [-3.5, -2.5, 2.5, 10.0, 15.5, 19.5, 21.5, 20.5, 15.0, 8.5, 2.5, -1.5]
MONTHS = {
    "en": "January February March April May June July August September October November December",
    "short": "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec",
    "de": "Januar Februar März April Mai Juni Juli August September Oktober November Dezember",
    "uk": "Січень Лютий Березень Квітень Травень Червень Липень Серпень Вересень Жовтень Листопад Грудень",
    "ru": "января февраля марта апреля мая июня июля августа сентября октября ноября декабря",
    "roman": "I II III IV V VI VII VIII IX X XI XII",
    "numbers": "1 2 3 4 5 6 7 8 9 10 11 12",
}


def comma(value):
    return str(value).replace(".", ",")


def stamped(pattern, header="time,temperature"):
    return lines(header, YEAR, lambda t, v: f"{t:{pattern}},{v}")


def european(header, series=YEAR):
    return lines(header, series, lambda t, v: f"{t:%d.%m.%Y};{t:%H:%M};{comma(v - 3)};{comma(v)}")


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook(**pages):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in pages.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def serial(time):
    return (time - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)


SAVED = {
    "tabs": lambda: CLEAN.replace(",", "\t"),
    "aligned": lambda: lines("date time temp", YEAR, lambda t, v: f"{t:%Y-%m-%d  %H:%M} {v:7}"),
    "crlf and a mark": lambda: CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": lambda: CLEAN.replace("\n", "\r"),
    "utf-16": lambda: plain(YEAR, "Час,Температура (°C)").encode("utf-16"),
    "utf-16 unmarked": lambda: CLEAN.encode("utf-16-be"),
    "ukrainian": lambda: european("Дата;Час;Точка роси;Температура повітря, °С").encode("cp1251"),
    "russian": lambda: european("Дата;Время;Температура точки росы;Температура").encode("cp1251"),
    "german": lambda: european("Datum;Uhrzeit;Gefühlte Temperatur;Außentemperatur (°C)").encode("cp1252"),
    "newest first": lambda: plain(YEAR[::-1]),
    "shuffled": lambda: plain(YEAR.sample(frac=1, random_state=1)),
    "rows twice": lambda: CLEAN + CLEAN,
    "title and total": lambda: f'Our "roof, 2021\nExported:,2022-01-05\n\n{CLEAN}Average,8.1\n\nChecked, 2022\n',
    "empty rows": lambda: CLEAN.replace("0\n", "0\n,\n\n"),
    "row of units": lambda: lines("time,temp\n,°F", YEAR, lambda t, v: f"{t},{fahrenheit(v)}"),
    "above ground": lambda: plain(YEAR, "time,Temperature 2 m above ground"),
    "no header": lambda: plain(YEAR, ""),
    "pandas": lambda: YEAR.to_csv(),
    "unknown name": lambda: lines("time,Rivne,wind", YEAR, lambda t, v: f"{t},{v},3"),
    "typographic minus": lambda: CLEAN.replace(",-", ",−"),
    "brackets": lambda: lines("time,temp", YEAR, lambda t, v: f"{t},{v if v >= 0 else f'({-v})'}"),
    "quoted commas": lambda: lines("time,temp", YEAR, lambda t, v: f'{t},"{comma(v)}"'),
    "fahrenheit": lambda: lines("time,Temp (°F)", YEAR, lambda t, v: f"{t},{fahrenheit(v)}"),
    "unlabelled fahrenheit": lambda: lines("time,temp", YEAR, lambda t, v: f"{t},{fahrenheit(v)}"),
    "unit in cells": lambda: lines("time,temp", YEAR, lambda t, v: f"{t},{fahrenheit(v)} °F"),
    "both units": lambda: lines("time,temp_f,temp_c", YEAR, lambda t, v: f"{t},{fahrenheit(v)},{v}"),
    "kelvin": lambda: lines("valid_time,d2m,t2m", YEAR, lambda t, v: f"{t},{v + 270:.2f},{v + 273.15:.2f}"),
    "tenths": lambda: lines("time,T (0.1 °C)", YEAR, lambda t, v: f"{t},{round(10 * v)}"),
    "decoys": lambda: lines(
        "time,Dew Point Temp,Feels like (°C),Indoor temperature,Soil temp,Pressure,Temp",
        YEAR,
        lambda t, v: f"{t},1.5,2.5,21.5,9.5,1013,{v}",
    ),
    "day first": lambda: stamped("%d/%m/%Y %H:%M"),
    "month first": lambda: lines("Date,Temp", YEAR, lambda t, v: f"{t.month}/{t.day}/{t:%y %I:%M %p},{v}"),
    "typographic dashes": lambda: stamped("%Y–%m–%dT%H:%M"),
    "json records": lambda: json.dumps({"count": 1, "results": [{"time": str(t), "temp": v} for t, v in YEAR.items()]}),
    "json columns": lambda: pd.DataFrame({"date": YEAR.index.astype(str), "temp": YEAR.to_numpy()}).to_json(),
    "two-digit years": lambda: stamped("%d.%m.%y %H:%M"),
    "year first": lambda: stamped("%y-%m-%d %H:%M"),
    "iso": lambda: stamped("%Y-%m-%dT%H:%M:%S.000"),
    "offset": lambda: stamped("%Y-%m-%dT%H:%M+02:00"),
    "compact": lambda: stamped("%Y%m%d%H"),
    "month names": lambda: stamped('"%a, %b %d, %Y %I %p"'),
    "excel's months": lambda: stamped("%d-%b-%y %H:%M"),
    "russian months": lambda: lines(
        "Дата;Т", YEAR, lambda t, v: f"{t.day} {MONTHS['ru'].split()[t.month - 1]} {t:%Y} г. {t:%H:%M};{v}"
    ),
    "no year": lambda: stamped("%m/%d  %H:%M:%S"),
    "time first": lambda: stamped("%H:%M %d.%m.%Y"),
    "serial days": lambda: lines("time,temp", YEAR, lambda t, v: f"{serial(t)},{v}"),
    "parts": lambda: stamped("%Y,%m,%d,%H,%M", "Jahr,Monat,Tag,Stunde,Minute,Temperatur"),
    "day of year": lambda: stamped("%Y,%j,%H", "year,doy,hour,t"),
    "date and hour": lambda: stamped("%d.%m.%Y,%H", "Дата,Година,Температура"),
    "date and hhmm": lambda: stamped("%Y%m%d,%H%M", "date,time,temp"),
    "date and am/pm": lambda: stamped("%m/%d/%Y,%I:%M %p", "Date,Time,Temp"),
    "spans": lambda: lines("time,temp", YEAR, lambda t, v: f"{t:%F %R} - {t.hour + 1:02}:00,{v}"),
    "a and p": lambda: lines(
        "Date,Time,Temp Out,In Temp", YEAR, lambda t, v: f"{t:%F,%I:%M} {'ap'[t.hour > 11]},{v},21"
    ),
    "groups": lambda: lines(",Dew point,Air\nTime,Temperature,Temperature", YEAR, lambda t, v: f"{t},1,{v}"),
    "utc in the title": lambda: plain(YEAR.shift(-6, "h"), "All times are UTC\ntime,temp"),
    "local time beside utc": lambda: lines(
        "time,local_time,temp", YEAR, lambda t, v: f"{t - pd.Timedelta('2h')},{t},{v}"
    ),
    "merged dates": lambda: lines("date,time,temp", YEAR, lambda t, v: f"{'' if t.hour else t.date()},{t:%H:%M},{v}"),
    "gzip": lambda: gzip.compress(CLEAN.encode()),
    "bzip2": lambda: bz2.compress(CLEAN.encode()),
    "zip": lambda: zipped({"readme.txt": "Our site", "__MACOSX/._a.csv": "\0\5", "data/a.csv": CLEAN}),
    "zip of halves": lambda: zipped({"b.csv": plain(YEAR[:700]), "a.csv": plain(YEAR[700:])}),
    "xlsx": lambda: workbook(
        Notes=[["Roof"]], Data=[["Site"], [], [None, "Time", "T"], *((None, *r) for r in YEAR.items())]
    ),
    "xlsx date and time": lambda: workbook(
        S=[["Date", "Time", "T"], *((t.date(), t.time(), v) for t, v in YEAR.items())]
    ),
    "lines in quotes": lambda: "".join(f'"{line}"\n' for line in CLEAN.splitlines()),
    "plus signs and a preposition": lambda: lines("Дата;Температура", YEAR, lambda t, v: f"{t:%d %b %Y о %R};{v:+}"),
    "uhr": lambda: lines("Zeitpunkt;T in °C", YEAR, lambda t, v: f"{t:%d.%m.%Y, %H.%M} Uhr;{v}"),
    "am and pm apart": lambda: stamped("%m/%d/%y,%I:%M,%p", "Date,Time,AM/PM,Temp"),
    "date for day": lambda: stamped("%Y,%b,%d,%H", "Year,Month,Date,Hour,Temp"),
    "initials": lambda: stamped("%Y,%m,%d,%H", "Y,M,D,H,Temp"),
    "midnight as 24:00": lambda: lines(
        "date,time,temp", YEAR, lambda t, v: f"{t:%F,%R},{v}" if t.hour else f"{t - pd.Timedelta('1D'):%F},24:00,{v}"
    ),
    "min is no minute": lambda: lines("date,hour,min,temp", YEAR, lambda t, v: f"{t:%F,%H},{v - 1.05:.2f},{v}"),
    "a second early": lambda: plain(YEAR[:1]) + lines("", YEAR[1:].shift(-1, "s"), lambda t, v: f"{t},{v}"),
    "outside beside a shed": lambda: lines("time,Shed air temperature,Outside", YEAR, lambda t, v: f"{t},15,{v}"),
    "a limit in the title": lambda: plain(YEAR, "Alarm above 90 °F\ntime,temp"),
    "a second unit in brackets": lambda: lines("time,T °C (°F)", YEAR, lambda t, v: f"{t},{v} ({fahrenheit(v)})"),
    "subtotals": lambda: (
        "time,temp\n" + "".join(plain(days, "") + "Mean of month,3\n" for _, days in YEAR.resample("MS"))
    ),
    "days swapped by a spreadsheet": lambda: lines(
        "time,temp", YEAR, lambda t, v: f"{t:{'%Y-%d-%m' if t.day < 13 else '%d/%m/%Y'} %R},{v}"
    ),
    "two forms of date": lambda: lines(
        "time,temp", YEAR, lambda t, v: f"{t:{'%F' if t.day < 13 else '%d/%m/%Y'} %R},{v}"
    ),
    "a second header": lambda: (
        lines("time,temp,dew", YEAR[:700], lambda t, v: f"{t},{v},-30")
        + lines("time,dew,temp", YEAR[700:], lambda t, v: f"{t},-30,{v}")
    ),
    "csv in one column": lambda: workbook(S=[[line] for line in CLEAN.splitlines()]),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_year(tmp_path, way):
    found = described(tmp_path, SAVED[way]())
    np.testing.assert_allclose(found.climate.hourly[::6], YEAR, atol=1e-6)
    assert (found.facts["masked_values"], found.facts["filled_hours"]) == (0, 5)  # the hours after the last reading


@pytest.mark.parametrize(
    "header, row",
    [
        ("date,hour,temp", lambda t, v: f"{t:%Y-%m-%d},{t.hour + 1},{v}"),
        ("time,temp", lambda t, v: f"{t:%d.%m.%Y} {t.hour + 1:02}:00,{v}"),
        ("hour,temp", lambda t, v: f"{(t.timetuple().tm_yday - 1) * 24 + t.hour + 1},{v}"),
        ("temp", lambda t, v: comma(v)),
        ("", lambda t, v: str(v)),
    ],
)
def test_hours_counted_from_one_and_bare_columns_start_at_midnight(tmp_path, header, row):
    year = made_up()
    np.testing.assert_allclose(described(tmp_path, lines(header, year, row)).climate.hourly, year)


@pytest.mark.parametrize("language", MONTHS)
def test_twelve_monthly_means_by_name(tmp_path, language):
    rows = "".join(f"{month};{comma(mean)}\n" for month, mean in zip(MONTHS[language].split(), MEANS, strict=True))
    found = described(tmp_path, f"Month;Temperature\n{rows}Year;9\n", design_temperature=-14)
    np.testing.assert_allclose(found.series.resample("MS").mean(), MEANS, atol=1e-9)
    assert np.percentile(found.climate.hourly, 1) == pytest.approx(-14, abs=0.01)


@pytest.mark.parametrize("pattern", ["%Y-%m", "%b-%y", "%B %Y", "%m/%Y", "%Y%m", "%d.%m.%Y", "%Y-%m-15"])
def test_monthly_means_by_date_have_an_estimated_design_temperature(tmp_path, pattern):
    months = pd.Series(MEANS, pd.date_range("2021-01-01", periods=12, freq="MS"))
    found = described(tmp_path, lines("date,mean temperature", months, lambda t, v: f"{t:{pattern}},{v}"))
    np.testing.assert_allclose(found.series.resample("MS").mean(), MEANS, atol=1e-9)
    assert any("rough estimate" in note and "`design_temperature=" in note for note in found.notes)


@pytest.mark.parametrize("language", ["short", "numbers"])
def test_months_across_with_a_row_for_each_quantity(tmp_path, language):
    rows = {"Record high °C": 15, "Mean daily maximum °C": 3, "Daily mean °C": 0, "Mean daily minimum °C": -3}
    body = "".join(f"{name},{','.join(str(mean + by) for mean in MEANS)},9\n" for name, by in rows.items())
    found = described(tmp_path, f"Month,{MONTHS[language].replace(' ', ',')},Year\n{body}")
    np.testing.assert_allclose(found.series.resample("MS").mean(), MEANS, atol=1e-9)
    assert np.ptp(found.climate.hourly[:24]) == pytest.approx(6, rel=0.02)


def test_daily_means_keep_their_means_and_ranges(tmp_path):
    found = described(tmp_path, lines("date,max,min,mean temp", DAYS, lambda t, v: f"{t.date()},{v + 7},{v - 5},{v}"))
    np.testing.assert_allclose(found.climate.daily_means, DAYS, atol=1e-9)
    assert np.ptp(found.climate.hourly[:24]) == pytest.approx(12, rel=0.02)


def grid(values, rows, columns):
    return values.groupby([rows, columns]).mean().unstack().to_csv(index_label="Date")


@pytest.mark.parametrize("days_down", [True, False])
def test_a_calendar_of_days_and_months(tmp_path, days_down):
    days, months = DAYS.index.day, DAYS.index.month
    names = pd.Categorical(DAYS.index.strftime("%b"), MONTHS["short"].split())
    text = grid(DAYS, days, months) if days_down else grid(DAYS, names, days)
    np.testing.assert_allclose(described(tmp_path, text).climate.daily_means, DAYS, atol=1e-9)


@pytest.mark.parametrize("first", [0, 1])
def test_hours_across(tmp_path, first):
    year = made_up()
    found = described(tmp_path, grid(year, year.index.date, year.index.hour + first))
    np.testing.assert_allclose(found.climate.hourly, year)


def test_years_across(tmp_path):
    rows = "".join(f"{month},{mean - 1},{mean + 1}\n" for month, mean in zip(MONTHS["en"].split(), MEANS, strict=True))
    found = described(tmp_path, f"Month,2020,2021\n{rows}")
    np.testing.assert_allclose(found.series.resample("MS").mean(), MEANS, atol=1e-9)


@pytest.mark.parametrize(("form", "rows"), [("%m.%d.%Y", DAYS[59:69]), ("%y.%m.%d", DAYS.sample(99, random_state=1))])
def test_dots_do_not_prove_that_the_day_comes_first(tmp_path, form, rows):
    with pytest.raises(InputError, match="date_order"):
        described(tmp_path, lines("date;temp", rows, lambda t, v: f"{t:{form}};{v}"))


@pytest.mark.parametrize("keys", [["weather"], ["result", "rows"]])
@pytest.mark.parametrize("orient", ["list", "records"])
def test_json_is_read_under_any_keys(tmp_path, keys, orient):
    document = pd.DataFrame({"date": DAYS.index.strftime("%F"), "temp": DAYS.to_numpy()}).to_dict(orient)
    for key in keys:
        document = {"stations": [{"id": 1}], key: document}
    assert described(tmp_path, json.dumps(document)).facts["mean"] == pytest.approx(DAYS.mean(), abs=0.001)


def test_a_saved_index_is_not_taken_for_the_temperature(tmp_path):
    frame = pd.DataFrame({"date": DAYS.index, "value": DAYS.to_numpy()})[::-1]
    assert described(tmp_path, frame.to_csv()).facts["column"] == "value"


@pytest.mark.parametrize("form", ["%Y.%m.%d. %H.%M", "%b %d, %Y %H:%M"])
def test_aligned_dates_may_have_commas_and_dotted_times(tmp_path, form):
    text = pd.DataFrame({"Date": YEAR.index.strftime(form), "Temp [C]": YEAR.to_numpy()}).to_string(index=False)
    assert (described(tmp_path, text).climate.hourly == described(tmp_path, CLEAN).climate.hourly).all()


def test_years_of_months_settle_the_order_of_their_dates(tmp_path):
    shuffled = made_up(end="2022-12-01", step="MS").sample(frac=1, random_state=1)
    for form in "%m/%d/%Y", "%m.%d.%Y", "%d/%m/%Y":
        months = lines("date,temp", shuffled, lambda t, v, form=form: f"{t:{form}},{v}")
        assert described(tmp_path, months).facts["period"] == "2021-01 to 2022-12"
    weeks = lines("date,temp", DAYS[::7], lambda t, v: f"{t:%b %d},{v}")
    assert described(tmp_path, weeks).facts["period"] == "01 Jan to 31 Dec"


def test_the_year_00_is_2000(tmp_path):
    days = made_up("1999-07-01", "2000-06-30", "D")
    facts = described(tmp_path, lines("yy,mm,dd,temp", days, lambda t, v: f"{t:%y,%m,%d},{v}")).facts
    assert facts["period"] == "1999-07-01 to 2000-06-30"


@pytest.mark.parametrize("other, mean", [("9am temperature", 1), ("Normal temp", 1), ("Mean temp at Rivne", -2)])
def test_a_days_high_and_low_beat_anything_but_its_mean(tmp_path, other, mean):
    text = lines(f"date,High,Low,{other}", DAYS, lambda t, v: f"{t.date()},{v + 5},{v - 3},{v - 2}")
    np.testing.assert_allclose(described(tmp_path, text).climate.daily_means, DAYS + mean, atol=1e-9)


@pytest.mark.parametrize(
    "header, beside, scale, shift",
    [("Temp (oF)", "", 0.8, -19), ("Temperature in F", "", 0.8, -19), ("temp,unit", ",F", 0.8, -19), ("t", "", 0.3, 1)],
)
def test_fahrenheit_that_never_gets_too_hot_for_celsius(tmp_path, header, beside, scale, shift):
    days = DAYS * scale + shift
    found = described(tmp_path, lines(f"date,{header}", days, lambda t, v: f"{t.date()},{fahrenheit(v)}{beside}"))
    np.testing.assert_allclose(found.climate.daily_means, days, atol=0.01)


def test_a_name_that_may_not_be_the_weathers_is_pointed_out(tmp_path):
    assert any("'Shed temp' is taken" in note for note in described(tmp_path, plain(DAYS, "date,Shed temp")).notes)


def test_sub_headers_do_not_hide_the_names(tmp_path):
    assert described(tmp_path, (FILES / "sub_header_rows.csv").read_bytes()).facts["mean"] == pytest.approx(
        13.16, abs=0.01
    )


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("date,LTEMP,mean temp,HTEMP", lambda t, v: f"{t:%F},{v - 3},{v},{v + 5}"),
        ("Date           Temp", lambda t, v: f"{t:%d %b %Y} {v:7}"),
    ],
)
def test_ordinary_days_need_no_question(tmp_path, header, row):
    np.testing.assert_allclose(described(tmp_path, lines(header, DAYS, row)).climate.daily_means, DAYS, atol=1e-9)


def test_era5_gives_one_hours_sun_at_any_step(tmp_path):
    text = lines("valid_time,t2m,ssrd", YEAR, lambda t, v: f"{t},{v + 273.15:.2f},360000")
    assert described(tmp_path, text).facts["channels"]["sun"]["mean"] == pytest.approx(100)


def test_summer_time_is_taken_out_of_half_hours(tmp_path):
    year = made_up(step="30min")
    clock = year.shift(-1, "h").tz_localize("UTC").tz_convert("Europe/Berlin").tz_localize(None)
    np.testing.assert_allclose(described(tmp_path, plain(clock)).climate.hourly, year.resample("h").mean())


def test_columns_sheet_and_encoding_settle_a_file(tmp_path):
    book = workbook(Shed=[["Time", "T"], *(YEAR + 5).items()], Roof=[["Time", "T"], *YEAR.items()])
    dos = lines("Дата,Датчик 1 (°F),Датчик 2", YEAR, lambda t, v: f"{t},{fahrenheit(v)},1.5").encode("cp866")
    for content, options in (
        (book, {"sheet": "roof"}),
        (dos, {"encoding": "cp866", "columns": {"Датчик 1": "temperature"}}),
    ):
        np.testing.assert_allclose(described(tmp_path, content, **options).climate.hourly[::6], YEAR, atol=1e-6)


JANUARY = lines("date,temp", made_up(end="2021-01-12"), lambda t, v: f"{t:%d/%m/%Y %H:%M},{v}")
TWO_SENSORS = lines("time,Temperature 1,Temperature 2", YEAR, lambda t, v: f"{t},{v + 5},{v}")
WHOLE_TENTHS = lines("time,temp", YEAR, lambda t, v: f"{t},{round(10 * v)}")


@pytest.mark.parametrize(
    "content, key, value",
    [(JANUARY, "date_order", "Day-First"), (TWO_SENSORS, "column", "temperature 2"), (WHOLE_TENTHS, "unit", "0.1C")],
    ids=["order", "column", "unit"],
)
def test_ambiguity_is_refused_with_the_option_that_settles_it(tmp_path, content, key, value):
    with pytest.raises(InputError, match=f'Set `{key}="') as refusal:
        described(tmp_path, content)
    assert refusal.value.field == key
    assert described(tmp_path, content, **{key: value}).series.iloc[0] == YEAR.iloc[0]


REFUSED = {
    "plainly the air temperature": lambda: plain(YEAR, "time,dew point (°C)"),
    "it has 'apparenttemp'": lambda: plain(YEAR, "time,apparenttemp"),
    r"it has 'Boiler \[kW\]'": lambda: plain(YEAR, "time,Boiler [kW]"),
    "it has 'Tageshöchsttemperatur'": lambda: plain(DAYS, "Datum,Tageshöchsttemperatur"),
    "it has 'Эффективная температура'": lambda: plain(DAYS, "Дата,Эффективная температура"),
    "it has 'Temperature', 'Value'": lambda: lines(
        ",Dew point,Humidity\nTime,Temperature,Value", YEAR, lambda t, v: f"{t},{v},80"
    ),
    "several columns.*'Shed air temp'": lambda: lines("time,Temp,Shed air temp", YEAR, lambda t, v: f"{t},{v},15"),
    "cut its numbers in two": lambda: lines("time,temp,remark", YEAR, lambda t, v: f"{t},{comma(v)}"),
    "mixes 2 stations in column 'LAT'": lambda: lines("LAT,date,T2M", DAYS, lambda t, v: f"50,{t},{v}\n51,{t},{v - 1}"),
    "no column of dates.*hour = '0', temp": lambda: "hour,temp\n" + "".join(f"{hour},5\n" for hour in range(12)),
    "from line 1462, over 50,000 rows": lambda: CLEAN + "a,b\n" * 50_010,
    "dates that change from row to row": lambda: "time,temp\n" + "2021-01-01,1\n" * 2000,
    "put both in one table": lambda: (FILES / "highs_and_lows.zip").read_bytes(),
    "it has 'Tmax'": lambda: plain(DAYS, "date,Tmax"),
    "line 2 has 3 cells.*decimal commas": lambda: lines("time,temp", YEAR, lambda t, v: f"{t},{comma(v)}"),
    "cannot be air temperatures in °C": lambda: lines("time,T (°C)", YEAR, lambda t, v: f"{t},{fahrenheit(v)}"),
    "different temperatures for the same time": lambda: stamped("%Y-%m-%d %I:%M"),
    "mixes 2 stations": lambda: lines("station,time,temp", YEAR, lambda t, v: f"A,{t},{v}\nB,{t},{v}"),
    "turned numbers into dates": lambda: lines("time;temp", YEAR, lambda t, v: f"{t};{'03. Mai' if 3 < v < 6 else v}"),
    "is not a date and time": lambda: lines(
        "time,temp", YEAR, lambda t, v: f"{t:{'%d/%m' if t.month < 7 else '%m/%d'}/%Y %H:%M},{v}"
    ),
    "has no column of dates": lambda: lines("humidity,temp", YEAR, lambda t, v: f"70,{v}"),
    "holds no temperatures": lambda: plain(0 * YEAR - 999),
    "overlap": lambda: zipped({"mild.csv": CLEAN, "cold.csv": plain(YEAR - 5)}),
    "is empty": lambda: "",
    "no rows of numbers": lambda: "time,temp\n",
    "web page": lambda: "<!DOCTYPE html><html>404</html>",
    "it says: Too many requests": lambda: '{"error": true, "reason": "Too many requests"}',
    "not one place's weather": lambda: '[{"utc_offset_seconds": 0, "hourly": {}}, {"utc_offset_seconds": 0}]',
    "cannot be read as a workbook": lambda: b"\xd0\xcf\x11\xe0" + bytes(600),
    "cannot be unpacked": lambda: gzip.compress(CLEAN.encode())[:900],
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_read_rightly_is_refused_for_its_cause(tmp_path, cause):
    with pytest.raises(InputError, match=cause):
        described(tmp_path, REFUSED[cause]())
