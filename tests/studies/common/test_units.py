import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from heatfront.models import InputError, product, product_names
from heatfront.models.messages import number
from heatfront.studies.common import units
from heatfront.studies.common.units import US_R_VALUE, convert, difference_unit, to_unit
from heatfront.studies.study.names import input_value

# NIST Special Publication 811, as recalled
BTU, FOOT, GALLON, POUND, PSI = 1055.056, 0.3048, 3.785412, 0.4535924, 6.894757


@pytest.mark.parametrize(
    ("typed", "unit", "expected"),
    [
        (150, "mm", 150),
        ("4 in", "mm", 101.6),
        ("0,1 m", "mm", 100),
        ("100 MM", "mm", 100),
        ("95 degF", "°C", 35),
        ("−20 °C", "°C", -20),
        ("310 K", "°C", 36.85),
        ("9 °F", "K", 5),
        ("5 degC", "K", 5),
        ("40 m³/d", "m3/d", 40),
        ("2 L/s", "m3/d", 172.8),
        ("1 000 kg", "kg", 1000),
        ("50 %", "", 0.5),
        ("60 €/MWh", "EUR/kWh", 0.06),
        ("0.06 per kWh", "EUR/kWh", 0.06),
        ("500000 kWh", "MWh/yr", 500),
        ("0.035 W/mK", "W/(m·K)", 0.035),
        ("1 ft²·°F·h/Btu", "m²K/W", 0.17611),
        ("8 W m-2 K-1", "W/(m²·K)", 8),
        *((f"8 {unit}", "W/(m²·K)", 8) for unit in ("W/m2-K", "W/m2.K", "W/m²K", "W·m⁻²·K⁻¹", "W/m2/K", "W/m^2 °C")),
        *((f"1 {unit}", "W/(m²·K)", 5.678263) for unit in ("Btu/hr-ft2-F", "BTU/(h·ft²·°F)", "Btuh/sq ft degF")),
        ("1 Btu-in/hr-ft2-F", "W/(m·K)", 0.1442279),
        ("1 Btu/lb-F", "J/(kg·K)", 4186.8),
        *((f"500 {unit}", "kW", 500 * BTU / 3600) for unit in ("MBH", "mbh", "kBtu/h", "kBTU/hr", "kBtuh")),
        *((f"0.5 {unit}", "kW", 500 * BTU / 3600) for unit in ("MMBtu/h", "mmBtu/hr", "MMBTU per hour")),
        ("1,200,000 Btuh", "kW", 1200 * BTU / 3600),
        ("3 tons", "kW", 36 * BTU / 3600),
        ("100 therms", "kWh/yr", 1e4 * BTU / 3600),
        *((f"60 {unit}", "L/s", GALLON) for unit in ("gpm", "GPM", "US gal/min")),
        ("60 lpm", "L/s", 1),
        ("1 imp gal", "L", 4.54609),
        ("100 cfm", "m3/h", 6000 * FOOT**3),
        *((f"1 {unit}", "Pa", 249.0889) for unit in ("inH2O", "in H₂O", "in. w.c.", "inWG", '" wc', "iwc")),
        ("10 mmH2O", "Pa", 98.0665),
        ("R-20", "m²K/W", 3.522204),
        ("R19", "m²K/W", 3.346093),
        ("RSI 3.5", "m²K/W", 3.5),
        *((f"40 {unit}", "", 0.4) for unit in ("wt%", "wt.%", "% w/w", "% by weight", "%wt", "% (m/m)", "mass-%")),
        ("0.2 metric ton", "kg", 200),
        ("0.2 MT", "kg", 200),
        ("0.2 short ton", "kg", 400 * POUND),
        ("10 mil", "mm", 0.254),
        *((text, "mm", 38.1) for text in ("1 1/2 in", '1-1/2"', "1½ inch", "3/2 in")),
        ("1.234,5 kg", "kg", 1234.5),
        *((text, "USD/kWh", 9 * 3.6 / BTU) for text in ("9 USD/MMBtu", "$9/MMBtu", "9 $/Dth", "usd 9 per MMBtu")),
        *((text, "GBP/kWh", 0.28) for text in ("28p/kWh", "£0.28/kWh", "28 pence per kWh", "£280/MWh", "£0.28 /kWh")),
        *(("12 ct/kWh", f"{code}/kWh", 0.12) for code in ("EUR", "USD", "AUD")),
        *(("¥30000/MWh", f"{code}/kWh", 30) for code in ("JPY", "CNY")),
        ("$1,250.50", "CAD", 1250.5),
        ("-$250k", "USD", -250_000),
        ("1.2 M€", "EUR", 1.2e6),
        ("5000 EUR", "kEUR", 5),
        ("3 UAH/kWh", "UAH/MWh", 3000),
        ("2 MXN/L", "MXN/m³", 2000),
        ("20 °C", "°F", 68),
        ("5 K", difference_unit("°F"), 9),
    ],
)
def test_values_convert(typed, unit, expected):
    assert to_unit(typed, unit, "x") == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    ("typed", "unit", "cause"),
    [
        ("5 kg", "mm", "unit 'kg'"),
        ("80 kW", "MWh/yr", "unit 'kW'"),
        ("5 mm", "°C", "unit 'mm'"),
        ("1,000 kg", "kg", "ambiguous"),
        ("nan", "mm", "finite"),
        (float("inf"), "mm", "finite"),
        (10**400, "mm", "finite"),
        (True, "mm", "not a number"),
        ("1 m**9**9**9", "mm", "does not fit"),
        ("5 cfm", "mm", "does not fit"),
        ("9 Δ°F", "°C", "does not fit"),
        ("1e308 km", "mm", "finite"),
        ("9" * 40_000, "mm", "too long"),
        *((text, "kW", "thousand Btu.*MBH.*million.*MMBtu") for text in ("500 MBtu/h", "500 MBTUH", "500 mbtu/hr")),
        ("9 USD/MBtu", "USD/kWh", "thousand.*million"),
        ("0.2 ton", "kg", "1000 kg.*2000 lb"),
        ("90 EUR/ton", "EUR/kg", "1000 kg.*2000 lb"),
        ("500 gr", "kg", "gram.*grain"),
        ("R2.5", "m²K/W", "RSI 2.5.*R-2.5"),
        ("100 Mm", "mm", "two meanings"),
        ("500 mWh", "MWh/yr", "two meanings"),
        ("40 % v/v", "", "by volume.*by mass"),
        ("2 barg", "kPa", "200 kPa gauge.*301.325 kPa absolute"),
        *((text, "EUR/kWh", "in USD.*in EUR.*`currency=") for text in ("9 USD/MMBtu", "$0.1/kWh", "0.1 usd/kWh")),
        ("28 p/kWh", "USD/kWh", "in GBP.*in USD"),
        ("12 cents/kWh", "JPY/kWh", "in JPY"),
        ("US$ 5", "CAD", "in USD.*in CAD"),
        ("5 EUR", "kg", "does not fit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_values_are_refused_by_field(typed, unit, cause):
    with pytest.raises(InputError, match=f"^depth = .*{cause}") as caught:
        to_unit(typed, unit, "depth")
    assert len(str(caught.value)) < 400


@pytest.mark.parametrize(
    ("model", "name", "typed", "expected"),
    [
        ("glycol-loop", "relief_pressure", "30 psig", 0.3 * PSI),
        ("glycol-loop", "relief_pressure", "3 barg", 3),
        ("glycol-loop", "relief_pressure", "4 bar(a)", 4 - 1.01325),
        ("digester", "gas_pressure", "5 mbar g", 101.825),
        ("digester", "gas_pressure", "15 psia", 15 * PSI),
        ("digester", "methane_fraction", "60 vol%", 0.6),
        ("digester", "methane_fraction", "60 wt%", None),
        ("glycol-loop", "mass_fraction", "40 wt%", 0.4),
        ("glycol-loop", "mass_fraction", "40 % v/v", None),
    ],
)
def test_the_meaning_tells_gauge_from_absolute_and_mass_from_volume(model, name, typed, expected):
    declared = next(each for each in product(model).inputs if each.name == name)
    if expected is None:
        with pytest.raises(InputError, match=r"by volume.*by mass"):
            input_value(declared, typed, name)
    else:
        assert input_value(declared, typed, name) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("unit", "shown", "expected"),
    [
        ("mm", "in", 100 / 25.4),
        ("m", "ft", 100 / FOOT),
        ("m²", "ft²", 100 / FOOT**2),
        ("m³", "ft³", 100 / FOOT**3),
        ("m3/d", "gal/d", 1e5 / GALLON),
        ("°C", "°F", 212),
        ("K", "Δ°F", 180),
        ("K·h/yr", "°F·h/yr", 180),
        ("K/d", "°F/d", 180),
        ("kg", "lb", 100 / POUND),
        ("W", "Btu/h", 360_000 / BTU),
        ("MWh/yr", "MMBtu/yr", 360_000 / BTU),
        ("kPa", "psi", 100 / PSI),
        ("Pa", "inH2O", 100 / 249.0889),
        ("Pa/m", "inH2O/ft", 100 * FOOT / 249.0889),
        ("L/s", "gpm", 6000 / GALLON),
        ("m3/h", "cfm", 100 / 60 / FOOT**3),
        ("m²K/W", US_R_VALUE, 567.8263),
        ("USD/m²", "USD/ft²", 100 * FOOT**2),
    ],
)
def test_values_go_to_us_units_and_back(unit, shown, expected):
    assert convert(np.array([100.0]), unit, shown) == pytest.approx([expected], rel=1e-6)
    assert convert(expected, shown, unit) == pytest.approx(100, rel=1e-6)
    assert to_unit(f"{expected} {shown}", unit, "x") == pytest.approx(100, rel=1e-6)


def test_a_declared_unit_of_any_length_never_reaches_pint(monkeypatch):
    monkeypatch.setattr(units, "_registry", None)
    with pytest.raises(InputError, match="does not fit"):
        to_unit("2 h", "Btu" * 3000, "x")


def test_a_broken_pint_is_not_blamed_on_the_unit(monkeypatch):
    monkeypatch.setitem(sys.modules, "pint", None)
    monkeypatch.setattr(units, "_registry", units._registry.__wrapped__)
    with pytest.raises(ImportError, match="pint"):
        to_unit("1 furlong", "mm", "x")


@given(st.text("0123456789.,-e mkWKC°/*()%²", max_size=12), st.sampled_from(["mm", "°C", "K", "EUR/kWh", ""]))
def test_any_text_gives_a_finite_number_or_an_input_error(accepted, typed, unit):
    try:
        assert abs(to_unit(typed, unit, "x")) < float("inf")
        accepted.append(typed)
    except InputError as error:
        assert repr(typed) in str(error)


def test_every_declared_unit_can_be_converted_to():
    models = [product(name) for name in product_names()]
    units = {each.unit for model in models for each in (*model.inputs, *model.outputs)} - {"", "°C", "K"}
    assert {unit: to_unit(f"2 ({unit})", unit, "x") for unit in units} == dict.fromkeys(units, 2)


@pytest.mark.parametrize(
    ("value", "text"), [(41748.4, "41\u202f700"), (0.012345, "0.0123"), (-0.0, "0"), (999.9, "1000"), (None, "–")]
)
def test_numbers_show_three_figures(value, text):
    assert number(value) == text


def test_a_normal_cubic_metre_is_at_zero_celsius():
    exchanger = product("heat-pipe-exchanger")
    flow = input_value(exchanger.input("hot_volume_flow"), "1000 Nm3/h", "hot_volume_flow")
    assert exchanger(0, hot_volume_flow=flow)["hot_flow"] == pytest.approx(
        1000 / 3600 * 1.2922, rel=1e-3
    )  # Dry air's normal density.
    assert to_unit("1000 Nm³/yr", "m³/yr", "annual_methane") == 1000
