"""Messages, conditions and faults as values."""

import pickle

import numpy as np
import pytest
from pydantic import TypeAdapter

from heatfront.models import Input, InputError, Model, Note, Output, Quantity, When
from heatfront.models.economics.currencies import Currency
from heatfront.models.errors import Faults
from heatfront.models.messages import STORING, Message, Option

ENGINE = When("source", "==", "chp", "there is no engine")
PLANT = Model(
    name="plant",
    compute=lambda inputs, climate: {},
    inputs=(
        Input("source", default="boiler", choices=("boiler", "chp")),
        Input("mixing", "kW", 0, kind="electricity"),
        Input("export_price", "EUR/kWh", 0.1, when=ENGINE),
        Input("grid_price", "EUR/kWh", 0.2, when=ENGINE | When("mixing", ">", 0, "no power is bought or sold")),
    ),
    outputs=(Output("share"),),
)


def test_a_note_takes_its_values_and_units_from_the_design():
    note = Note("The {source} needs {mixing:4}, or {share:%}, at {}.", Quantity(-11.26, "°C")) + " Ask."
    (filled,) = PLANT.fill([note], {"source": "chp", "mixing": 12.345678, "share": 0.256})
    assert filled == "The chp needs 12.35 kW, or 26 %, at -11.3 °C. Ask."
    assert Quantity(12.345678, "kW", "electricity", 4) in filled.parts


def test_plain_text_with_braces_stays_text():
    assert PLANT.fill(["Set {mixing} to 3 kW."], {"mixing": 1}) == ["Set {mixing} to 3 kW."]
    assert Note("Read {}.", "{file}") == "Read {file}."


def test_only_the_quantities_of_a_note_change_currency():
    note = Note("{} costs {}.", "The 5 EUR board", Quantity(100, "EUR/m²"))
    assert Currency("USD", 2).text(note) == "The 5 EUR board costs 200 USD/m²."


def test_a_note_keeps_its_parts_when_it_is_stored_or_pickled_and_is_text_in_other_json():
    note, adapter = Note("Over {}: give {}.", Quantity(5, "m"), Option("out", "x")), TypeAdapter(Message)
    assert adapter.validate_json(adapter.dump_json(note, context=STORING)).parts == note.parts
    assert pickle.loads(pickle.dumps(note)).parts == note.parts
    assert adapter.dump_python(note, mode="json") == 'Over 5 m: give `out="x"`.'


@pytest.mark.parametrize(
    ("given", "inactive"),
    [
        ({}, {"export_price": "there is no engine", "grid_price": "no power is bought or sold"}),
        ({"mixing": 2}, {"export_price": "there is no engine"}),
        ({"source": "chp"}, {}),
    ],
)
def test_an_input_says_when_it_applies(given, inactive):
    assert PLANT.inactive(PLANT.with_defaults(given)) == inactive


def test_a_condition_tests_each_row_of_a_batch():
    batch = {"roof": np.array(["solid", "open", "membrane"])}
    assert When("roof", "!=", ("solid", "open")).holds(batch).tolist() == [False, False, True]


def test_faults_are_raised_together_and_each_keeps_its_field_and_value():
    faults = Faults()
    for name, value in {"source": "coal", "mixing": "much"}.items():
        with faults.about("fixed"):
            PLANT.input(name).checked(value)
    with pytest.raises(InputError, match=r"(?s)coal.*much") as raised:
        faults.raise_all()
    assert [(fault.field, fault.value, fault.allowed) for fault in raised.value.faults] == [
        ("fixed.source", "coal", "boiler, chp"),
        ("fixed.mixing", "much", "any finite number"),
    ]


def test_a_share_that_is_only_rounding_noise_reads_as_none():
    assert Note("{:%} is flared", 1.7e-16) == "0 % is flared"
