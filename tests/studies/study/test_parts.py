"""Parts as merchants list them, and feeds as laboratories report them."""

import math
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heatfront.models import InputError, product, product_names
from heatfront.studies import Study

pytestmark = pytest.mark.usefixtures("here")
FILES = Path(__file__).parents[2] / "data" / "files"


def saved(text, name="list.csv", encoding="utf-8"):
    Path(name).write_text(text, encoding=encoding)
    return name


def reading(file, model="digester", key="part", fixed=None, **options):
    study = {"model": model, "vary": {key: {"catalogue": str(file), **options}}, "fixed": fixed or {}}
    return Study.load(study)._definition.readings[key]


def parts(*arguments, **options):
    return {row["name"]: {k: v for k, v in row.items() if k != "name"} for row in reading(*arguments, **options).rows}


def test_every_kind_of_part_sets_inputs_that_its_product_has():
    for model in map(product, product_names()):
        inputs = {listing.key: listing.columns for listing in model.listings}
        for kind in model.buys:
            assert {column.input for column in kind.columns} <= {
                each.name for each in inputs.get(kind.name, model.inputs)
            }


@pytest.mark.parametrize(
    ("file", "name", "expected"),
    [
        ("two_sheets.xlsx", "Foam 120", (120, 0.023, 160)),
        ("second_block.csv", "Foam 120", (120, 0.023, 160)),
        ("hash_name.csv", "#410 Foam", (120, 0.023, 160)),
        ("price_per_m2.csv", "Wool 160", (160, 135)),
        ("trade_headers.csv", "Wool 160", (160, 135)),
        ("supplier_list.csv", "PIR board 100", (100, 0.022, 285)),
    ],
)
def test_lists_of_boards(file, name, expected):
    part = parts(FILES / file)[name]
    assert (tuple(part.values()), next(iter(part))) == (expected, "wall_insulation")


def test_grouped_thousands_are_settled_or_refused_with_both_readings():
    assert parts(FILES / "comma_dash.csv", "glycol-loop")["Alpha 9"]["heat_pump_quote"] == 8900
    with pytest.raises(InputError, match=r"line 2.*may be 7.45 or, with grouped thousands, 7450"):
        parts(FILES / "thousands_point.csv", "glycol-loop")


def test_a_decimal_point_elsewhere_does_not_give_a_sum_three_decimals():
    with pytest.raises(InputError, match="7450"):
        parts(saved("name;heat_pump_cop;heat_pump_quote\nA;4.5;7.450 €\n"), "glycol-loop")


def test_each_block_may_have_its_own_words():
    text = "SKU,Thickness (mm),Price (EUR/m2)\n4711,100,12\n\nArtikel,Dicke (cm),Preis (EUR/m3)\nC,8,200\n"
    assert {name: tuple(part.values()) for name, part in parts(saved(text)).items()} == {
        "4711": (100, 120),
        "C": (80, 200),
    }


def test_grouped_thousands_in_a_study_are_refused():
    with pytest.raises(InputError, match=r"10000 or 10\.0000"):
        Study.load("glycol-loop", fixed={"heat_pump_quote": "10.000 EUR"})


@pytest.mark.parametrize(
    "text",
    [
        "Artikelnummer;Bezeichnung;Dicke (cm);λ (W/mK);Preis €/m²\n4711;EPS;12;0,035;14,40\n4712;PUR;8;0,023;20,-\n",
        'Item,Class,Thickness,Conductivity,Price per m2\nEPS,E,120 mm,0.035,€14.40\nPUR,B,80 mm,0.023,"€20"\n',
        "Product\tThickness mm\tLambda [mW/(m K)]\tPrice (EUR/m² excl. VAT)\tPrice (EUR/pack)\nEPS\t120\t35\t14.4\t\n",
        "Product      Thickness (mm)   Lambda   Price (EUR/m3)\nEPS          120              0.035    120\n",
    ],
)
def test_the_trades_words_and_units(text):
    assert parts(saved(text))["EPS"] == {
        "wall_insulation": 120,
        "insulation_conductivity": 0.035,
        "insulation_price": 120,
    }


def test_each_surface_has_its_own_list_and_a_sheet_can_be_named():
    with pd.ExcelWriter("all.xlsx") as book:
        for title, thickness in (("Walls", 100), ("Roofs", 200)):
            table = {"Product": ["EPS"], "Thickness (mm)": [thickness], "Price (EUR/m2)": [20]}
            pd.DataFrame(table).to_excel(book, sheet_name=title, index=False)
    vary = {
        "wall": {"catalogue": "all.xlsx", "sheet": "Walls"},
        "roof_board": {"catalogue": "all.xlsx", "sheet": "roofs"},
    }
    values = Study.load({"model": "digester", "vary": vary}).evaluate(wall="EPS", roof_board="EPS").values
    names = ("wall_insulation", "insulation_price", "roof_insulation", "roof_insulation_price")
    assert [values[name] for name in names] == [100, 200, 200, 100]
    with pytest.raises(InputError, match=r"repeats 'EPS'.*sheet"):
        reading("all.xlsx")


def test_unknown_numbers_are_asked_about_at_once_and_columns_answers():
    file = saved("Product,Depth (mm),Pack size,Strength (kPa),Price,Colour\nEPS,120,4,300,14.4,white\n")
    with pytest.raises(InputError) as refusal:
        reading(file, key="board")
    asked = {column.header: column.suggestions for column in refusal.value.columns if not column.meaning}
    assert asked == {
        "Depth (mm)": ("wall_insulation",),
        "Pack size": (),
        "Strength (kPa)": (),
        "Price": ("insulation_price",),
    }
    assert '"Price" = "insulation_price [EUR/m³]"' in str(refusal.value)
    answers = {
        "depth": "wall_insulation",
        "Pack size": "ignore",
        "Strength": "ignore",
        "Price": "insulation_price [EUR/m2]",
    }
    assert parts(file, key="board", columns=answers) == {"EPS": {"wall_insulation": 120, "insulation_price": 120}}


def test_rows_that_are_left_out_are_named_among_the_warnings():
    text = "name,wall_insulation\nWools\nA,100\n# B,120\nTotal,220\nFoams\nC,80\nD,ask us\n"
    study = Study.load("digester", catalogues={"board": saved(text)})
    assert study.model.input("board").choices == ("A", "C")
    (note,) = (line for line in study.evaluate_all(board="A").warnings if "list.csv" in line)
    assert all(f"line {line} " in note for line in (2, 4, 5, 6, 8))


def test_a_workbooks_lines_are_its_rows_and_a_rare_encoding_can_be_given():
    pd.DataFrame({"name": ["A", "B"], "wall_insulation": [100, -5]}).to_excel(
        "b.xlsx", index=False, startrow=3, startcol=2
    )
    with pytest.raises(InputError, match="line 6"):
        reading("b.xlsx")
    assert list(parts(saved("name,wall_insulation\nВата,100\n", encoding="cp866"), encoding="cp866")) == ["Вата"]


def test_one_product_in_several_sizes():
    assert list(parts(saved("Product,Thickness (mm)\nEPS,100\n,120\nPUR,80\n"))) == ["EPS 100", "EPS 120", "PUR"]


def test_pipe_sections_must_fit_the_pipe():
    file = saved("Product,Bore (mm),Thickness (mm),Price (EUR/m)\nA,60,40,9\nB,89,40,12\nC,114,40,15\n")
    result = reading(file, "insulation", fixed={"diameter": 88.9})
    volume = math.pi / 4 * (0.169**2 - 0.089**2)
    assert result.rows == [{"name": "B", "thickness": 40, "insulation_price": pytest.approx(12 / volume)}]
    assert "lines 2 and 4" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("model", "text", "expected"),
    [
        (
            "glycol-loop",
            "Model,Max head (m),Max flow (m3/h),Price\nP,6,3.6,180",
            {"pump_head": 6, "pump_runout": 1, "pump_quote": 180},
        ),
        (
            "glycol-loop",
            "Model,Heat output A-7/W35 (kW),COP (A7/W35),Price (EUR)\nP,8,4.6,7900",
            {"heat_pump_rating": 8, "heat_pump_cop": 4.6, "heat_pump_list_price": 7900},
        ),
        ("storage-heater", "Item,Weight (kg),Price each (EUR)\nP,7.5,6", {"brick_mass": 7.5, "brick_price": 0.8}),
    ],
)
def test_pumps_heat_pumps_and_bricks(model, text, expected):
    assert parts(saved(text), model)["P"] == pytest.approx(expected)


@settings(max_examples=25)
@given(
    st.permutations(range(4)),
    st.sampled_from([(",", "."), (";", ","), ("\t", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    st.sampled_from(["", "Price list 2024\n\n"]),
    st.lists(st.integers(20, 300), min_size=1, max_size=4, unique=True),
)
def test_a_list_is_read_however_it_is_saved(order, marks, encoding, title, sizes):
    rows = [["Product", "Thickness (mm)", "Price (€/m²)", "Facing"]]
    rows += [[f"Dämm {size}", str(size), f"{size * 0.15:.2f}".replace(".", marks[1]), "foil"] for size in sizes]
    file = saved(title + "".join(marks[0].join(row[k] for k in order) + "\n" for row in rows), encoding=encoding)
    assert parts(file) == {f"Dämm {size}": {"wall_insulation": size, "insulation_price": 150} for size in sizes}


def mix(entry):
    model = Study.load({"model": "digester", "substrates": entry}).model
    return model.input("feed_rate").default, model.input("methane_potential").default


HEADER = "name,rate [t/d],dry_matter [%],volatile_solids [%],methane_yield"
SLURRY = {"rate": 35, "dry_matter": "9 % FM", "volatile_solids": "7.2 % FM"}


@pytest.mark.parametrize(
    ("entry", "potential"),
    [
        (lambda: str(FILES / "yield_per_tonne.csv"), 16 / 72),
        (lambda: str(FILES / "yield_vs_unit.csv"), 0.22),
        (
            lambda: saved("Substrat;Menge (t FM/a);TS (%);oTS (% TS);Methanertrag (Nl/kg oTS)\nGülle;12775;9;80;220"),
            0.22,
        ),
        (lambda: saved("Feedstock,Amount (t/d),DM %,VS (% of FM),BMP (m3 CH4/t FM)\nSlurry,35,9,7.2,16"), 16 / 72),
        (lambda: [SLURRY | {"methane_yield": "176 Nm³/t TS"}], 0.22),
    ],
)
def test_feeds_in_the_trades_units(entry, potential):
    assert mix(entry()) == pytest.approx((35, potential))


def test_remarks_beyond_the_header_are_passed_over():
    assert mix(str(FILES / "header_one_short.csv"))[0] == 33


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HEADER} [Nm3/t VS]\nSlurry,35,9,80,16", "per tonne of fresh mass"),
        (f"{HEADER} [Nm3/t FM]\nSlurry,35,9,80,220", "outside its limits"),
        (f"{HEADER} [Nm3/t]\nMaize,35,35,96,110", "both are possible"),
        ("name,rate,methane_yield [m3/t FM]\ncattle-slurry,35,16", "needs its dry_matter"),
    ],
)
def test_a_yield_that_is_absurd_or_in_doubt_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        mix(saved(text))
