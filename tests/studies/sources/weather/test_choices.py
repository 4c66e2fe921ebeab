"""Awkward but ordinary files: no column is chosen in silence, and whatever is advised works."""

import json
import re

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heatfront.models import InputError
from weather_samples import described, fahrenheit, lines, made_up, plain

YEAR = made_up(step="6h")
DAYS = made_up(step="D")
MONTHS = DAYS.resample("MS").mean().round(1)


def met_office(mark="", remark="  Provisional", blank=False):
    def row(t, v):
        frost = "" if blank and t.month % 2 else 3
        return f"{t.year:7}{t.month:4}{v + 4:7.1f}{mark:1}{v - 4:7.1f}{frost:>8}{45.5:8}" + remark * (t.month > 9)

    return lines(
        "Example\n   yyyy  mm   tmax    tmin      af    rain\n              degC    degC    days      mm", MONTHS, row
    )


READ = {
    "a legend with tenths": lambda: lines(
        "Example station\n\nHH   = hour, UT\nT    = Luchttemperatuur (in 0.1 graden Celsius) op 1.50 m\n"
        "T10N = Minimum temperature (in 0.1 degrees Celsius) at 0.1 m\n\n# STN,YYYYMMDD,   HH,    T, T10N\n",
        YEAR,
        lambda t, v: f"  999,{t:%Y%m%d},{t.hour:5},{round(v * 10):5},{'' if t.hour else round(v * 10) - 20:>5}",
    ),
    "a commented legend": lambda: lines(
        "# TA : air temperature (degrees Fahrenheit)\ntime,TA", YEAR, lambda t, v: f"{t},{fahrenheit(v)}"
    ),
    "a trailing word": met_office,
    "trailing words and footnotes": lambda: met_office("*", "  Site closed", blank=True),
    "a blank cell before the temperature": lambda: lines(
        "date          rain   Air temp   wind",
        DAYS,
        lambda t, v: f"{t:%F}  {'' if t.day % 3 else 2.5:>6} {v:10} {4.5:6}",
    ),
    "a column that is all blank": lambda: lines(
        "date          snow    temp    wind", DAYS, lambda t, v: f"{t:%F}        {v:8}{4.5:8}"
    ),
    "ragged, with a trailing word": lambda: lines(
        "date temp", DAYS, lambda t, v: f"{t:%F} {v}" + " not checked" * (t.day == 5)
    ),
    "TMY2": lambda: lines(
        " 99999 EXAMPLE                XX  -5 N 45 00 W  90 00   100",
        YEAR,
        lambda t, v: (
            f" 85{t:%m%d}{t.hour:02}{'0' * 8}{'0000?0' * 7}05A705A7{round(v * 10):04}A7-400A7070A71000A7180A7030A7"
        ),
    ),
    "one name twice": lambda: lines(
        ",,,,,,Missing Data Codes,\nYear,Month,Day,Hour,DBT,WBT,DBT,WBT",
        YEAR,
        lambda t, v: f"{t:%Y,%m,%d,%H},{v},{v - 1:.1f},0,0",
    ),
    "flags first": lambda: lines("time,temp,temp", YEAR, lambda t, v: f"{t},{t.day % 2},{v}"),
    "a logger": lambda: lines(
        '"Plot Title: yard"\n"#","Date Time, GMT-05:00","Temp, °F (LGR S/N: 1)","Coupler Attached (LGR S/N: 1)"',
        YEAR,
        lambda t, v: f"{t:%j%H},{t:%m/%d/%y %I:%M:%S %p},{fahrenheit(v)},",
    ).encode("utf-8-sig"),
    "a counter and a station beside it": lambda: lines("n,date,post,Rivne", DAYS, lambda t, v: f"{t:%j},{t:%F},17,{v}"),
    **{
        name: lambda name=name: lines(f"date,{name},temp", DAYS, lambda t, v: f"{t:%F},{v - 1:.1f},{v}")
        for name in ("grasstemp", "tempgrass", "roadtemp", "temp_5cm")
    },
}


@pytest.mark.parametrize("layout", READ)
def test_ordinary_layouts_are_read(tmp_path, layout):
    found = described(tmp_path, READ[layout]())
    series = YEAR if found.facts["time_step"] == "6 h" else DAYS
    assert found.facts["mean"] == pytest.approx(series.mean(), abs=0.02)


@pytest.mark.parametrize(
    "taken, rival",
    [
        ("temp.1.5m", "temp.0.2m"),
        ("T_200cm", "T_20cm"),
        ("Temp 6 ft", "Air temp 30 ft"),
        ("temperature_2m", "temperature_12m"),
        ("Temp", "Air temp 10m"),
        ("Air temperature", "Temperature"),
        ("Outside", "Shed temp"),
    ],
)
def test_screen_height_is_preferred_and_the_rival_is_named(tmp_path, taken, rival):
    found = described(tmp_path, lines(f"date,{rival},{taken}", DAYS, lambda t, v: f"{t:%F},{v - 2:.1f},{v}"))
    assert found.facts["mean"] == pytest.approx(DAYS.mean(), abs=1e-3)
    assert f"taken from {taken!r}, not {rival!r}" in " ".join(found.notes)


@pytest.mark.parametrize("start", ["2021-08-22", "2021-01-15", "2020-12-03"])
def test_a_record_from_mid_month_counts_every_day(tmp_path, start):
    days = made_up(start, pd.Timestamp(start) + pd.DateOffset(years=3, days=-1), "D")
    days[:9] += 8
    found = described(tmp_path, plain(days.round(1)))
    assert (found.facts["years"], found.facts["mean"]) == (3, pytest.approx(days.mean(), abs=0.003))


@pytest.mark.parametrize(
    "header, cells, missing",
    [
        ("time,local_time,radiation_surface", "{t},{t},{v}", "no column .* air temperature"),
        ("Station number,date,Maximum temperature (Degree C)", "099999,{t},{v}", "alone gives no mean"),
        ("date,Tmin,rain", "{t},{v},1", "alone gives no mean"),
    ],
)
def test_what_is_missing_is_said_and_nothing_is_advised(tmp_path, header, cells, missing):
    with pytest.raises(InputError, match=missing) as refusal:
        described(tmp_path, lines(header, DAYS, lambda t, v: cells.format(t=t, v=v)))
    assert "Set `" not in str(refusal.value)


def advice(error):
    """Each set of options that a refusal advises."""
    fixes = str(error).partition(" Set `")[2].split("` or `")
    return [{key: json.loads(value) for key, value in re.findall(r'(\w+)=(".*?")', fix)} for fix in fixes if fix]


def test_advice_covers_every_question_on_the_way(tmp_path):
    text = lines("date,T1,T2", YEAR[:48], lambda t, v: f"{t:%d/%m/%Y %H:%M},{v},{v + 1:.1f}")
    with pytest.raises(InputError) as refusal:
        described(tmp_path, text)
    assert advice(refusal.value)[0] == {"date_order": "day-first", "column": "T1"}


NAMES = ["temp", "T", "T (°C)", "Temp (°F)", "temp 2", "DBT", "Tmax", "Tmin", "value", "#", "station", "dew point"]
VALUES = [
    lambda t, v: v,
    lambda t, v: fahrenheit(v + 20),
    lambda t, v: round(10 * v) + 200,
    lambda t, v: round(v + 273.15, 2),
    lambda t, v: 99999,
    lambda t, v: f"{t:%j%H}",
    lambda t, v: "",
]


@settings(max_examples=20)
@given(
    st.lists(st.tuples(st.sampled_from(NAMES), st.sampled_from(VALUES)), min_size=1, max_size=3),
    st.sampled_from(["%F %R", "%d/%m/%Y %R", "%m/%d/%y %R"]),
    st.sampled_from([{}, {}, {"unit": "K"}, {"unit": "C"}, {"column": "temp"}, {"date_order": "year-first"}]),
)
def test_whatever_is_advised_works(tmp_path_factory, accepted, columns, stamp, options):
    folder = tmp_path_factory.getbasetemp()
    header = ",".join(["time", *(name for name, _ in columns)])
    text = lines(header, YEAR[:40], lambda t, v: ",".join([f"{t:{stamp}}", *(str(cell(t, v)) for _, cell in columns)]))
    try:
        described(folder, text, **options)
    except InputError as error:
        assert bool(advice(error)) == (" Set " in str(error))
        for fix in advice(error):
            assert described(folder, text, **options | fix).facts["records"] > 0
            accepted.append(fix)
