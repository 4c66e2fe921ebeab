"""Prices as exchanges and suppliers export them. The layouts are the publishers'; the prices are made up."""

import gzip
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heatfront.models import InputError
from heatfront.models.products.storage_heater.tariff import read_tariff
from heatfront.studies import Study

pytestmark = pytest.mark.usefixtures("here")
FILES = Path(__file__).parents[2] / "data" / "files"
DAY = np.repeat([0.11] * 6 + [0.27] * 10 + [0.44] * 3 + [0.27] * 5, 2)


def load(entry, climate="berlin", **keys):
    return Study.load({"model": "storage-heater", "climates": [climate], "tariff": entry, **keys})._definition


def prices(entry, climate="berlin", **keys):
    """The year's half hours as the heater receives them."""
    return read_tariff(load(entry, climate, **keys).listings["tariff"]).prices


def saved(text, name="p.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def price_at(standard):
    """[EUR/MWh] It differs for every month, day and hour of standard time."""
    return 100 * standard.month + standard.day + standard.hour / 100


YEAR = np.asarray(price_at(pd.date_range("2023-01-01", periods=17520, freq="30min"))) / 1000


def export(header, row, zone="Europe/Berlin", start="2023-01-01", end="2024-01-01", step="h"):
    """A file with `row(start, end, price)` for each step, in the site's zone."""
    standard = pd.date_range(start, end, freq=step, inclusive="left")
    local = (standard - pd.Timestamp("2023-01-01", tz=zone).utcoffset()).tz_localize("UTC").tz_convert(zone)
    ends = local + (local[1] - local[0])
    rows = map(row, local.to_pydatetime(), ends.to_pydatetime(), price_at(standard).tolist())
    return "\n".join([header, *rows] if header else rows) + "\n"


def utc(time):
    return (time - time.utcoffset()).replace(tzinfo=None)


def plain(**keys):
    return export("timestamp,price [EUR/MWh]", lambda t, _, p: f"{t:%F %R},{p:.2f}", **keys)


def without(text, *starts):
    return "".join(line for line in text.splitlines(keepends=True) if not line.startswith(starts))


def german(price):
    return f"{price:,.2f}".translate(str.maketrans(",.", ".,"))


YEARS = {
    "ENTSO-E": lambda: export(
        '"MTU (CET/CEST)","Day-ahead Price [Currency/MWh]","Currency","BZN|DE-LU"',
        lambda t, u, p: f'"{t:%d.%m.%Y %R} - {u:%d.%m.%Y %R}","{p:.2f}","EUR"',
    ).replace('"26.03.2023 03:00 -', '"26.03.2023 02:00 - 26.03.2023 03:00","",""\n"26.03.2023 03:00 -'),
    "ENTSO-E, with sequences": lambda: export(
        "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Period (CET/CEST),Intraday Price (EUR/MWh)",
        lambda t, u, p: "\n".join(
            f"{t:%d/%m/%Y %T}{f' ({t:%Z})' if t.utcoffset() != u.utcoffset() else ''} - {u:%d/%m/%Y %T},BZN|DE-LU,"
            f"Sequence {number},{p * number:.2f},,"
            for number in (1, 2)
        ),
    ),
    "ENTSO-E in UTC": lambda: export(
        "MTU (UTC),Day-ahead Price (EUR/MWh)", lambda t, u, p: f"{utc(t):%d/%m/%Y %T} - {utc(u):%d/%m/%Y %T},{p:.2f}"
    ),
    "SMARD": lambda: export(
        "\ufeffDatum von;Datum bis;Deutschland/Luxemburg [€/MWh] Originalauflösungen",
        lambda t, u, p: f"{t:%d.%m.%Y %R};{u:%d.%m.%Y %R};{german(p)}",
    ),
    "SMARD, older": lambda: export(
        "Datum;Anfang;Ende;Deutschland/Luxemburg [€/MWh]", lambda t, u, p: f"{t:%d.%m.%Y;%R};{u:%R};{german(p)}"
    ),
    "Nord Pool": lambda: export(
        "Delivery Start (CET);Delivery End (CET);GER Price (EUR)",
        lambda t, u, p: f"{t:%d.%m.%Y %T};{u:%d.%m.%Y %T};{p:.2f}",
    ),
    "Nord Pool, older": lambda: export(
        "Elspot Prices in EUR/MWh;;\nData was last updated 31-12-2023;;\n;Hours;SYS",
        lambda t, u, p: f"{t:%d-%m-%Y};{t:%H}\xa0-\xa0{u:%H};{german(p)}",
    ),
    "offsets and cents": lambda: export(
        "start,price (ct/kWh incl. VAT)", lambda t, _, p: f"{t.isoformat()},{p / 10:.3f}"
    ),
    "a unit in the name": lambda: export("unix_time,price_eur_mwh", lambda t, _, p: f"{t.timestamp():.0f},{p:.2f}"),
    "signs in the cells": lambda: export("time,price per MWh", lambda t, _, p: f"{t:%F %R},€{p:.2f}"),
    "newest first": lambda: "time,price [EUR/MWh]\n" + "\n".join(plain().splitlines()[:0:-1]),
    "any order": lambda: (
        "time,price [EUR/MWh]\n"
        + "\n".join(np.random.default_rng(1).permutation(export("", lambda t, _, p: f"{utc(t)}Z,{p:.2f}").splitlines()))
    ),
    "a change of step": lambda: plain(end="2023-10-01") + plain(start="2023-10-01", step="15min").partition("\n")[2],
    "a leap year": lambda: plain(start="2024-01-01", end="2025-01-01"),
    "from July": lambda: plain(start="2022-07-01", end="2023-07-01"),
    "American": lambda: export("Date,Time,Price (EUR/MWh)", lambda t, _, p: f"{t:%m/%d/%Y,%I:%M %p},{p:.2f}"),
    "dates alone": lambda: export("date,price [EUR/MWh]", lambda t, _, p: f"{t:%Y/%m/%d},{p:.2f}", "UTC"),
    "hours 1 to 24": lambda: export(
        "day,hour,price [EUR/MWh]", lambda t, _, p: f"{t:%d %b %Y},{t.hour + 1},{p:.2f}", "UTC"
    ),
    "bare, in a leap year": lambda: export(
        "price [EUR/MWh]", lambda t, _, p: f"{p:.2f}", "UTC", "2024-01-01", "2025-01-01"
    ),
}


@pytest.mark.parametrize("layout", YEARS)
def test_a_years_prices_land_on_their_hours_of_standard_time(layout):
    np.testing.assert_allclose(prices(saved(YEARS[layout]())), YEAR)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        (
            "value_exc_vat,value_inc_vat,valid_from,valid_to",
            lambda t, u, p: f"1.5,{p / 10:.3f},{utc(t):%FT%TZ},{utc(u):%FT%TZ}",
        ),
        (
            "Period from,Period to,Agile Import price (p/kWh),Agile Export price (p/kWh)",
            lambda t, u, p: f"{t:%d/%m/%Y %R},{u:%d/%m/%Y %R},{p / 10:.3f},1.5",
        ),
    ],
    ids=["its API", "an archive"],
)
def test_octopus(header, row):
    file = saved(export(header, row, "Europe/London", step="30min"))
    np.testing.assert_allclose(prices(file, "london", currency="GBP"), YEAR)


def test_central_european_times_and_ore_in_another_zone():
    text = export("Start (CET),Pris (öre/kWh)", lambda t, _, p: f"{t:%F %R},{p / 10:.3f}")
    np.testing.assert_allclose(prices(saved(text), "helsinki", currency="SEK"), np.roll(YEAR, 2))


def test_of_several_zones_the_study_names_one():
    file = saved("time;DK1 [EUR/MWh];DK2 [EUR/MWh]\n" + "".join(f"{hour}:00;50;{60 + hour}\n" for hour in range(24)))
    with pytest.raises(InputError, match=r'several columns.*DK2.*columns = { "DK1 \[EUR/MWh\]" = "price" }'):
        load(file)
    study = load({"file": file, "columns": {"DK2": "price"}})
    assert [row["price"] for row in study.listings["tariff"][:3]] == [0.06, 0.06, 0.061]
    assert [column.meaning for column in study.readings["tariff"].columns] == ["from", "ignore", "price"]


@pytest.mark.parametrize(
    "name", ["utc_day", "hours_from_one_pm", "exchange_export", "one_week", "hour_ranges", "price_with_vat"]
)
def test_a_day_or_a_week_repeats(name):
    climate = "helsinki" if name == "utc_day" else "berlin"
    np.testing.assert_allclose(prices(str(FILES / f"{name}.csv"), climate), np.tile(DAY, 365))


def test_hours_and_days_are_known_by_their_cells_under_any_header():
    file = saved("Godzina,price\n" + "".join(f"{hour % 24},{DAY[2 * (hour % 24)]}\n" for hour in range(13, 37)))
    np.testing.assert_allclose(prices(file)[:48], DAY)
    file = saved("from,to,when,price\n,,,0.3\n16:00,19:00,sat-sun,0.5\n")
    assert prices(file)[32 : 7 * 48 : 48].tolist() == [0.3] * 5 + [0.5] * 2


def test_a_price_holds_for_its_whole_month():
    file = saved("date,price\n" + "".join(f"2023-{month:02}-01,{month / 100}\n" for month in range(1, 13)))
    np.testing.assert_allclose(prices(file), pd.date_range("2023-01-01", periods=17520, freq="30min").month / 100)


def test_a_summer_day_in_utc_follows_the_clock():
    hours = pd.date_range("2023-06-30 22:00", periods=24, freq="h")
    file = saved(
        "time,price\n" + "".join(f"{time:%FT%RZ},{price}\n" for time, price in zip(hours, DAY[::2], strict=True))
    )
    np.testing.assert_allclose(prices(file)[:48], DAY)
    with pytest.raises(InputError, match=r"UTC.*utc_offset"):
        load(file, 0)
    np.testing.assert_allclose(prices({"file": file, "utc_offset": 2}, 0)[:48], DAY)


def test_a_week_starts_on_its_own_weekday():
    hours = pd.date_range("2024-02-01", periods=168, freq="h")
    file = saved("time,price\n" + "".join(f"{time:%m/%d/%Y %R},0.{time.day_of_week + 1}\n" for time in hours))
    assert prices(file)[: 8 * 48 : 48].tolist() == [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.1]


def test_seasons_are_those_of_the_sites_hemisphere():
    north, south = (prices(str(FILES / "four_seasons.csv"), place).reshape(365, 48) for place in ("berlin", "Sydney"))
    np.testing.assert_allclose([north[15], north[100], south[196]], [1.5 * DAY, DAY, 1.5 * DAY])


@pytest.mark.parametrize(
    "text",
    [
        "month,hour,price\n" + "".join(f"{m},{h},{m / 10 + h / 1e3:.3f}\n" for m in range(1, 13) for h in range(24)),
        "Hour,Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec\n"
        + "".join(f"{h:02}:00" + "".join(f",{m / 10 + h / 1e3:.3f}" for m in range(1, 13)) + "\n" for h in range(24)),
    ],
    ids=["down", "across"],
)
def test_a_profile_for_each_month(text):
    times = pd.date_range("2023-01-01", periods=17520, freq="30min")
    np.testing.assert_allclose(prices(saved(text)), times.month / 10 + times.hour / 1e3)


def test_bands_in_a_file_and_rows_with_dates_in_a_study():
    file = saved("Band;Start;End;Price (ct/kWh)\nDay;;;27\nNight;00:00;06:00;11\nPeak;16:00;19:00;44\n")
    np.testing.assert_allclose(prices(file)[:48], DAY)
    rows = [{"timestamp": f"2024-01-10 {hour:02}:00", "price": DAY[2 * hour]} for hour in range(24)]
    np.testing.assert_allclose(prices(rows[5:] + rows[:5])[:48], DAY)


def test_short_gaps_are_filled_and_an_earlier_year_is_named():
    text = without(plain(start="2022-06-01"), "2023-01-05 03", "2023-01-05 04", "2023-01-05 05")
    Path("p.csv.gz").write_bytes(gzip.compress(text.encode()))
    study, expected = load("p.csv.gz"), YEAR.copy()
    expected[4 * 48 + 6 : 4 * 48 + 12] -= 0.001
    np.testing.assert_allclose(read_tariff(study.listings["tariff"]).prices, expected)
    notes = " ".join(study.readings["tariff"].notes)
    assert "3 hour(s) have no price, the first at 2023-01-05 03:00" in notes
    assert "before 2023-01-01 00:00 are left out" in notes


def test_an_hour_that_is_missing_in_spring_is_no_summer_time():
    july = slice(181 * 48, 182 * 48)
    np.testing.assert_allclose(prices(saved(without(plain(zone="UTC"), "2023-03-26 02")))[july], YEAR[july])


def test_a_blank_row_for_the_hour_that_spring_skips():
    text = plain().replace("2023-03-26 03:00", "2023-03-26 02:00,\n2023-03-26 03:00")
    np.testing.assert_allclose(prices(saved(text)), YEAR)


REFUSED = {
    "no price from 2023-02-10 00:00 to 2023-02-19 23:45": lambda: without(plain(), "2023-02-1"),
    "price is 0 from 2023-11-20 00:00": lambda: export(
        "time,price", lambda t, _, p: f"{t:%F %R},{0.2 if f'{t:%m%d}' < '1120' else 0}"
    ),
    "from 2023-01-01 00:00 to 2023-01-31 23:45, which is neither": lambda: plain(end="2023-02-01"),
    "2023-01-01 00:00 has different prices": lambda: export(
        "time,price", lambda t, _, p: f"{t:%F %R},1\n{t:%F %R},2", end="2023-01-02"
    ),
    "each hour repeats": lambda: "hour,price\n" + "".join(f"{hour % 24},0.{hour + 1}\n" for hour in range(96)),
    "8,757 prices without dates": lambda: "price\n" + "0.2\n" * 8757,
    "line 2.*outside its limits": lambda: "price\n" + "110\n" * 24,
    "in SEK.*never converted": lambda: "price [SEK/MWh]\n" + "110\n" * 24,
    "no row has both": lambda: (
        "time,price\n2024-01-13 25:00,0.1\n" + "2024-01-14 25:00,0.1\n" + "2024-01-15 25:00,\n" * 14
    ),
    "is not a date and time": lambda: "x,day,price\n" + "".join(f"1,2024-01-{day} 25:00,0.1\n" for day in (13, 14)),
    "in UTC, and have no date": lambda: "Hour (UTC),price\n" + "".join(f"{hour},0.1\n" for hour in range(24)),
    "line 3 has no price": lambda: "hour,price\n0,0.1\n1,\n2,0.1\n",
    "no column of prices": lambda: "hour,zone\n" + "".join(f"{hour},SE\n" for hour in range(24)),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_cannot_be_billed_is_refused_for_its_cause(cause):
    with pytest.raises(InputError, match=cause) as refusal:
        load(saved(REFUSED[cause]()))
    assert refusal.value.field == "tariff"


@settings(max_examples=25)
@given(
    st.permutations(range(24)),
    st.sampled_from(["{}", "{:02}:00", "{}:00:00", "13.01.2024 {:02}:00", "{0:02}:00-{1:02}:00", "{0} - {1}"]),
    st.sampled_from([(",", "."), (";", ","), ("\t", ","), (";", ".")]),
    st.sampled_from(["", "Our tariff\n\n"]),
)
def test_a_day_is_read_however_it_is_saved(order, form, marks, title):
    rows = (f"{form.format(h, h + 1)}{marks[0]}{str(DAY[2 * h]).replace('.', marks[1])}\n" for h in order)
    np.testing.assert_allclose(prices(saved(f"{title}time{marks[0]}price\n" + "".join(rows)))[:48], DAY)


def test_a_refused_climate_is_not_blamed_on_prices_in_utc():
    file = saved("time,price\n" + "".join(f"2023-01-01T{hour:02}:00Z,0.2\n" for hour in range(24)))
    with pytest.raises(InputError, match="several places") as raised:
        load(file, "Aberdeen")
    assert "utc_offset" not in str(raised.value)
