"""Whatever a file or an entry holds, the answer is a description or an InputError."""

import contextlib
import json
from pathlib import Path

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from heatfront.models import InputError
from heatfront.studies.sources.weather import describe_climates
from weather_samples import described, lines, made_up, plain

DAY = made_up(end="2021-01-01 23:00")
WORDS = "|time|date|temp|T (°F)|Tmax|Tmin|year|month|day|hour|station|Jan|°C|Total"
TIMES = "2021-01-31|31.01.2021 24:00|1/2/21|12:30 PM|2021-01-31T05:00+03:00|20210131|44197.5|1600000000"
NUMBERS = '0|1|12|31|2021|-3,5|1e308|-999|nan|"|#|²|٣'
CELLS = st.sampled_from(f"{WORDS}|{TIMES}|{NUMBERS}".split("|"))
SAMPLES = (
    plain(DAY),
    "month;temp\n" + "".join(f"{month};{month},5\n" for month in range(1, 13)),
    lines(
        "LOCATION,A,-,B,C,0,50.4,30.5,2,170\nDESIGN CONDITIONS,1,,,Heating,1,-9,-7,Extremes,9\nDATA PERIODS,1,1",
        DAY,
        lambda t, v: f"{t:%Y,%m,%d},{t.hour + 1},0,?,{v}",
    ),
    lines("", DAY, lambda t, v: f"UPM00033345,202101{t.hour + 1:02},TAVG,{round(10 * v)},,,E,"),
    json.dumps({"utc_offset_seconds": 0, "hourly": {"time": list(map(str, DAY.index)), "temp": list(DAY)}}),
)
LEAVES = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8) | CELLS
KEYS = "file station temperature monthly_means latitude longitude daily_range shift unit utc_offset design_temperature"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("weather")


@pytest.fixture
def check(folder, accepted):
    def check(content):
        with contextlib.suppress(InputError):
            facts = described(folder, content).facts
            assert -90 <= facts["min"] <= facts["max"] <= 60
            accepted.append(json.dumps(facts, allow_nan=False))

    return check


@given(st.sampled_from([b"", b"\x1f\x8b", b"PK\x03\x04", b"\xff\xfe", b'{"']), st.binary(max_size=200))
@example(b"", plain(DAY).encode())
def test_any_bytes(check, start, rest):
    check(start + rest)


@given(st.lists(st.lists(CELLS, max_size=5), max_size=8), st.sampled_from(",;\t "))
@example([line.split(",") for line in plain(DAY).splitlines()], ";")
def test_any_cells(check, rows, separator):
    check("\n".join(separator.join(row) for row in rows))


@given(st.sampled_from(SAMPLES), st.lists(st.tuples(st.floats(0, 1), st.integers(0, 12), CELLS), max_size=4))
def test_damaged_files(check, text, edits):
    for place, length, cell in edits:
        start = int(place * len(text))
        text = text[:start] + cell + text[start + length :]
    check(text)


@given(st.recursive(LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(CELLS, inner, max_size=3)))
@example({"time": list(map(str, DAY.index)), "temp": list(DAY)})
def test_any_json(check, document):
    check(json.dumps({"data": document}))


@given(LEAVES | st.dictionaries(st.sampled_from(KEYS.split()), LEAVES | st.lists(LEAVES, max_size=12), max_size=3))
def test_any_entry(accepted, entry):
    with contextlib.suppress(InputError):
        for description in describe_climates(entry, base=Path("/nowhere/at/all")):
            accepted.append(json.dumps(description.facts, allow_nan=False))


@pytest.mark.parametrize("separator", [",", ";", "\t", "   "])
@pytest.mark.parametrize("title", ["", "Roof\n\n"])
def test_a_sound_file_in_any_order_is_never_refused(folder, separator, title):
    text = title + plain(DAY.sample(frac=1, random_state=len(title) + ord(separator[0]))).replace(",", separator)
    assert described(folder, text).series.tolist() == DAY.tolist()


def test_json_that_holds_nothing_but_its_records(folder):
    year = made_up(step="6h")
    facts = described(folder, json.dumps({"time": list(map(str, year.index)), "temp": list(year)})).facts
    assert (facts["min"], facts["max"]) == (year.min(), year.max())
