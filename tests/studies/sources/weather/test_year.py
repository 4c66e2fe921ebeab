"""From a record to a year: bad values, gaps, clocks, many years and design values."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import gumbel_l

from heatfront.models import InputError
from heatfront.studies.sources.weather import describe_climates, read_weather
from weather_samples import described, fahrenheit, lines, made_up, plain

YEAR = made_up()


def describe(series, **options):
    return describe_climates(series, base=None, options=options)[0]


def without(series, start, end):
    return series.drop(series[start:end].index)


def test_a_series_is_taken_as_it_is():
    climate = read_weather(YEAR.rename("Roof"))
    assert climate.name == "Roof"
    np.testing.assert_array_equal(climate.hourly, YEAR)
    assert climate.design_temperature == np.sort(YEAR)[87]
    # The median drop is 15.4 K about a design temperature of -12.5 °C, and 14.2 K about -7.5 °C.
    assert 14.2 < climate.design_temperature - climate.extreme_minimum < 15.4


@pytest.mark.parametrize("bad", [YEAR.reset_index(drop=True), YEAR.to_frame(), YEAR[:0], YEAR.map(lambda _: "cold"), 3])
def test_other_objects_are_refused(bad):
    with pytest.raises(InputError):
        read_weather(bad)


@pytest.mark.parametrize("code", [-999, 99.9, -9999, -829.6, -70, np.inf])
def test_codes_and_impossible_values_are_masked_and_filled(code):
    spoilt = YEAR.copy()
    spoilt.iloc[[4000, 4001, 5000]] = code
    found = describe(spoilt)
    assert (found.facts["masked_values"], found.facts["filled_hours"], found.facts["min"]) == (3, 3, YEAR.min())
    assert found.climate.hourly[5000] == pytest.approx((YEAR.iloc[4999] + YEAR.iloc[5001]) / 2)


def test_minus_99_is_a_code_in_fahrenheit_too():
    spoilt = YEAR.map(fahrenheit)
    spoilt.iloc[100:140] = -99
    assert describe(spoilt).facts["min"] >= YEAR.min()


@pytest.mark.parametrize("shift", [-55, 24])
def test_the_coldest_and_the_hottest_places_stay_in_celsius(shift):
    np.testing.assert_allclose(read_weather(YEAR * 0.8 + shift).hourly, YEAR * 0.8 + shift)


def test_frequent_readings_weigh_no_more_than_their_time():
    winter = YEAR["2021-01-01":"2021-02-28"]
    uneven = pd.concat([YEAR, *(winter.shift(minutes, "min") for minutes in (10, 20, 30, 40, 50))])
    found = describe(uneven)
    assert found.facts["mean_of_records"] < YEAR.mean() - 4
    assert found.facts["mean"] == pytest.approx(YEAR.mean(), abs=1e-3)


def test_a_gap_of_days_keeps_the_daily_cycle():
    found = describe(without(YEAR, "2021-06-10", "2021-06-13"))
    assert found.facts["filled_hours"] == 96
    assert any("96 missing hour" in note for note in found.notes)
    assert found.series["2001-06-11"].idxmax().hour in (14, 15, 16)


@pytest.mark.parametrize(
    "part",
    [
        YEAR[:"2021-11-30"],
        without(YEAR, "2021-01-10", "2021-01-25"),
        YEAR.between_time("08:00", "17:00"),
        YEAR[YEAR.index.hour.isin([10, 15])],
        YEAR[:1],
    ],
    ids=["eleven months", "long gap", "daytime", "twice by day", "one hour"],
)
def test_part_of_a_year_is_described_but_never_used(part):
    found = describe(part)
    assert (found.facts["full_year"], found.climate, found.facts["design_temperature"]) == (False, None, None)
    with pytest.raises(InputError, match="not a full year"):
        read_weather(part)


def test_years_of_one_reading_a_day_do_not_spoil_an_hourly_one():
    climate = read_weather(pd.concat([made_up("2019-01-01", "2020-12-31", "D"), YEAR]))
    np.testing.assert_array_equal(climate.hourly, YEAR)


def test_two_winters_are_not_a_year():
    winters = made_up("2019-10-01", "2021-03-31")
    assert not describe(winters[~winters.index.month.isin(range(4, 10))]).facts["full_year"]


@pytest.mark.parametrize("start, end", [("2021-07-15", "2022-07-14 23:00"), ("2021-01-01 01:00", "2022-01-01")])
def test_a_year_may_start_at_any_time(start, end):
    series = made_up(start, end)
    by_calendar = series.set_axis([time.replace(year=2001) for time in series.index]).sort_index()
    np.testing.assert_array_equal(read_weather(series).hourly, by_calendar)


def test_a_second_winter_does_not_count_twice():
    longer = pd.concat([YEAR, YEAR[:"2021-03-31"].shift(365, "D")])
    assert describe(longer).facts["mean"] == pytest.approx(YEAR.mean(), abs=1e-3)


def test_many_years_keep_their_energy_and_their_cold_tail():
    record = made_up("2001-01-01", "2012-12-31 23:00")
    found = describe(record)
    climate, degree_hours = found.climate, np.maximum(18 - record, 0).sum() / 12
    assert found.facts["heating_degree_hours"] == pytest.approx(degree_hours, rel=1e-6)
    assert climate.heating_degree_hours() == pytest.approx(degree_hours, rel=0.002)
    assert climate.design_temperature == pytest.approx(record.quantile(0.01), abs=0.1)
    assert np.percentile(climate.hourly, [0.4, 1, 5]) == pytest.approx(record.quantile([0.004, 0.01, 0.05]), abs=0.15)
    assert found.series.groupby(found.series.index.hour).mean().idxmax() == 15
    minima = record.groupby(record.index.year).min()
    scale = minima.std() * np.sqrt(6) / np.pi
    fifty_years = gumbel_l.ppf(1 / 50, minima.mean() + np.euler_gamma * scale, scale)
    assert climate.extreme_minimum == pytest.approx(min(fifty_years, record.min()))


def test_the_extreme_minimum_is_never_above_the_record():
    record = YEAR + 20
    record["2021-01-20"] -= 20
    assert read_weather(record).extreme_minimum <= record.min()


def test_utc_is_moved_by_the_given_offset_and_suspected_without_it():
    utc = YEAR.shift(-9, "h")
    np.testing.assert_array_equal(read_weather(utc, utc_offset=9).hourly, YEAR)
    notes = " ".join(read_weather(utc).notes)
    assert "06:00" in notes and "`utc_offset=9`" in notes


@pytest.mark.parametrize("zone, offset", [("Europe/Kyiv", 2), ("America/Chicago", -6), ("Australia/Sydney", 10)])
def test_summer_time_is_taken_out(tmp_path, zone, offset):
    aware = YEAR.shift(-offset, "h").tz_localize("UTC").tz_convert(zone)
    np.testing.assert_array_equal(read_weather(aware).hourly, YEAR)
    np.testing.assert_array_equal(read_weather(aware.tz_localize(None)).hourly, YEAR)
    written = described(tmp_path, lines("time,temp", aware[::3], lambda t, v: f"{t.isoformat()},{v}"))
    np.testing.assert_allclose(written.climate.hourly[::3], YEAR[::3])


def test_a_run_of_zeros_is_pointed_out():
    stuck = YEAR.copy()
    stuck["2021-03-01":"2021-03-10"] = 0
    assert any("stays at 0 °C for 10 days" in note for note in read_weather(stuck).notes)


def test_a_loggers_own_code_is_masked_but_a_cold_snap_is_kept():
    for value, masked in ((-55, 72), (-28, 0)):
        spoilt = YEAR.copy()
        spoilt["2021-01-10":"2021-01-12"] = value
        found = describe(spoilt)
        assert found.facts["masked_values"] == masked
        assert any("stays at" in note for note in found.notes) == (not masked)


def test_a_change_of_unit_is_pointed_out():
    mixed = YEAR.where(YEAR.index.month > 1, YEAR.map(fahrenheit))
    assert any("on 2021-02-01" in note for note in read_weather(mixed).notes)


def test_a_shift_moves_the_facts_of_a_file(tmp_path):
    facts = described(tmp_path, plain(YEAR), shift=-2, design_temperature=-22).facts
    assert (facts["name"], facts["design_temperature"]) == ("site -2 K", -24)
    found = [facts[key] for key in ("mean", "min", "heating_degree_hours")]
    assert found == pytest.approx([YEAR.mean() - 2, YEAR.min() - 2, np.maximum(20 - YEAR, 0).sum()], abs=1e-3)
