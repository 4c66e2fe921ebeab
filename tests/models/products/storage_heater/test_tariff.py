"""Tariffs: bands, summer time, and the bill by band."""

import pickle
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from heatfront.models import Climate, InputError, check_model, product
from heatfront.models.products.storage_heater.tariff import clock, read_tariff

HEATER = product("storage-heater")
KYIV = Climate.station("kyiv")


def band(name, price, start=None, end=None, **more):
    return {"name": name, "price": price, "from": start, "to": end, **more}


THREE = [band("Day", 0.27), band("Night", 0.12, "23:30", "06:30"), band("Peak", 0.42, "16:00", "19:00", days="mon-fri")]


def on(rows, model=HEATER):
    return model.listings[0].apply(model, rows)


def one_design(model, **inputs):
    defaults = {each.name: each.default for each in model.inputs}
    return defaults | inputs | {name: values[0] for name, values in model(KYIV, **inputs).items()}


def test_bands_fall_on_their_half_hours_and_days_in_any_order():
    monday = [0.12] * 13 + [0.27] * 19 + [0.42] * 6 + [0.27] * 9 + [0.12]
    saturday = [0.12] * 13 + [0.27] * 34 + [0.12]
    for rows in (THREE, THREE[::-1]):
        tariff = read_tariff(rows)
        assert tariff.prices[: 8 * 48].tolist() == 5 * monday + 2 * saturday + monday
        assert tariff.cheap_hours == 7
        assert (tariff.cheap == (tariff.prices == 0.12)).all()


@pytest.mark.parametrize(
    ("cells", "hours"),
    [
        ({"from": "11:30 pm", "to": "7am"}, 365 * 7.5),
        ({"from": 22, "to": 24}, 365 * 2),
        ({"from": "12:00:00", "to": "12.30"}, 365 / 2),
        ({"days": "Weekends"}, 104 * 24),
        ({"days": "Fri to Mon, Wednesdays"}, (5 * 52 + 1) * 24),
        ({"months": "Nov-Feb"}, 120 * 24),
        ({"months": "6, 7", "from": "0:00", "to": "1:00", "days": "all"}, 61),
    ],
)
def test_bands_are_read_as_people_write_them(cells, hours):
    assert (read_tariff([{"price": 0.3}, {"price": 0.1, **cells}]).prices == 0.1).sum() / 2 == hours


PLAIN_YEAR = [{"price": hour / 1e5} for hour in range(8760)]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (THREE[1:], "no band covers 06:30 on a Monday in January"),
        ([*THREE, band("Weekend", 0.2, days="sat-sun")], "both cover 00:00 on a Saturday"),
        ([band("A", 0.1), band("B", 0.2)], "'A' and 'B' both cover"),
        ([band("A", 0.1, "07:15", "09:00")], "on the half hour"),
        ([band("A", 0.1, "07:00")], "both `from` and `to`"),
        ([band("A", 0.1, "25:00", "09:00")], "'25:00' is not a time of day"),
        ([band("A", 0.1, days="holidays")], "days = 'holidays'"),
        ([band("A", None)], "row 1 has no price"),
        ([], "0 rows"),
        (PLAIN_YEAR[:-3], "8,757 rows"),
    ],
)
def test_a_bad_tariff_is_refused(rows, message):
    with pytest.raises(InputError, match=message) as caught:
        read_tariff(rows)
    assert caught.value.field == "tariff"


@pytest.mark.parametrize(
    ("name", "zone"),
    [("europe", "Europe/Berlin"), ("north-america", "America/Chicago"), ("australia", "Australia/Sydney")],
)
def test_summer_time_is_that_of_2018_which_starts_on_a_monday(name, zone):
    noons = [datetime(2018, 1, 1, 12, tzinfo=ZoneInfo(zone)) + timedelta(days=day) for day in range(365)]
    assert (clock(name)[24::48] % 48 - 24).tolist() == [each.dst().seconds // 1800 for each in noons]


def test_bands_and_the_thermostat_follow_summer_time_and_a_years_prices_do_not():
    def april(model, summer_time):
        design = one_design(model, summer_time=summer_time)
        return {name: values[95 * 48 : 96 * 48] for name, values in model.year(design, Climate.constant(0)).items()}

    winter, summer = (april(on(THREE), each) for each in ("none", "europe"))
    for name in ("price", "room_temperature"):
        assert summer[name][:-2] == pytest.approx(winter[name][2:], abs=0.02)
    assert april(on(PLAIN_YEAR), "europe")["price"].tolist() == april(on(PLAIN_YEAR), "none")["price"].tolist()


def test_two_bands_rate_as_the_two_rates():
    bands = one_design(on([band("Day", 0.30), band("Night", 0.14, "22:00", "06:00")]))
    rates = one_design(HEATER, cheap_start=22, cheap_hours=8)
    for each in HEATER.outputs:
        assert bands[each.name] == pytest.approx(rates[each.name], rel=1e-5)


def test_a_small_store_is_topped_up_by_day_to_keep_out_of_the_peak():
    model = on(THREE)
    design = one_design(model, core_mass=70, charge_power=2)
    (bill,) = (each for each in model.details(design, KYIV) if getattr(each, "title", "") == "Bill by band")
    night, day, peak, total = bill.rows
    assert [row[:3] for row in (night, day, peak)] == [
        ("Night", 7 * 365, pytest.approx(0.12)),
        ("Day", 17 * 365 - 3 * 261, pytest.approx(0.27)),
        ("Peak", 3 * 261, pytest.approx(0.42)),
    ]
    assert total[3:] == pytest.approx((design["annual_energy"], design["annual_bill"]), rel=1e-5)
    year = model.year(design, KYIV)
    assert year["charging"][year["price"] == 0.27].sum() / 2 > 100
    assert year["charging"][year["price"] == 0.42].sum() == 0
    assert peak[3] < 0.1 * year["heat_output"][year["price"] == 0.42].sum() / 2


def test_a_tariff_and_users_materials_go_together_in_either_order():
    board = {"board": {"temperature": [20], "conductivity": [0.03], "price": 100}}
    first, second = on(THREE, HEATER.catalogue.extend(board)), on(THREE).catalogue.extend(board)
    second = pickle.loads(pickle.dumps(second))
    assert one_design(first, inner_material="board") == one_design(second, inner_material="board")
    assert "night_price" in second.unused(one_design(second))


@pytest.mark.parametrize("rows", [THREE, [band("Flat", 0.2)], [{"price": np.sin(k) / 5} for k in range(48)]])
def test_contract(rows):
    check_model(on(rows), rows=4)
