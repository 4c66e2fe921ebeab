import gzip
import io
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from heatfront.models import InputError
from heatfront.studies.sources.tables import files
from heatfront.studies.sources.tables.cells import split_header
from heatfront.studies.sources.tables.layout import read_table

FILES = Path(__file__).parents[3] / "data" / "files"


@pytest.fixture
def table(tmp_path):
    def read(content):
        (tmp_path / "runs.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(tmp_path / "runs.csv")

    return read


@pytest.mark.parametrize(
    "text",
    [
        "roof,depth [mm],duty [kW]\nsolid,100,-1.5\nsoft,200,\nsolid,300,1234.5\n",
        "sep=;\nRig 2\n\nroof;depth;duty\n-;mm;kW\nsolid;100;−1,5\n;;\nsoft;200;n/a\nsolid;300;1.234,5\nTotal;600;1\n",
        '# roof\tdepth [mm]\tduty [kW]\t\nsolid\t100\t-1.5 kW\t\n# again, 2024\nsoft\t200\nsolid\t300\t"1,234.5"\t\n',
        "roof depth duty\n[] [mm] (kW)\nsolid 1e2 -1.5\nsoft 200 NaN\nsolid 300 1234.5",
    ],
)
def test_one_table_in_many_guises(table, text):
    found = table(text)
    assert found.headers == ("roof", "depth [mm]", "duty [kW]")
    assert found.text("Roof") == ["solid", "soft", "solid"]
    np.testing.assert_array_equal(found.numbers("depth"), [100, 200, 300])
    np.testing.assert_array_equal(found.numbers(2), [-1.5, np.nan, 1234.5])


@pytest.mark.parametrize(
    "text, expected",
    [
        ("a;b\n1,250;3\n", 1.25),
        ("a;b\n1.250;3,5\n", 1250),
        ("a;b\n1.250;3.5\n", 1.25),
        ('a,b\n"1,250",3.5\n', 1250),
        ('a,b\n"1,250","3,5"\n', 1.25),
        ("a;b\n1\u00a0250,5;3\n", 1250.5),
        ("a\n1,25\n", 1.25),
        ("a,b\n1.250,1\n1.234.567,2\n", 1250),
        ("a,article\n1.250,100.200.300\n", 1.25),
    ],
)
def test_the_rest_of_the_table_settles_a_doubtful_mark(table, text, expected):
    assert table(text).numbers("a")[0] == expected


@pytest.mark.parametrize(
    "text, message",
    [
        ("a,b\n1,2\n\nabout 3,4\n5,6\n", "line 4, column 'a': 'about 3' is not a number"),
        ('a,note\n1,"two\nlines"\n2 kW,x\n', "line 4"),
        ("a,b\ninf,2\n1,2\n3,4\n", "'inf' is not a number"),
        ('a,b\n"1,250",3\n', "may be 1.25 or, with grouped thousands, 1250"),
        ("a,b\n1,2\n1,5,3\n", "line 3 has 3 cells"),
        ("aa,b\n1,2\n", "Did you mean 'aa'"),
    ],
)
def test_faults_name_their_place(table, text, message):
    with pytest.raises(InputError, match=message):
        table(text).numbers("a")


@pytest.mark.parametrize(
    "text, rows",
    [
        ("name       kind   k\nWool 120   soft   0.04\nPIR 80     hard   0.02", "Wool 120,soft,0.04|PIR 80,hard,0.02"),
        ("name     x     y\nPIR 80         2\nwool     3     4", "PIR 80,,2|wool,3,4"),
        ("x y state\n1 2 ok\n3 4 not converged\n5 6 ok", "1,2,ok|3,4,not converged|5,6,ok"),
        ("x   y   z\n1       3\n2   5   4\n    6   7", "1,,3|2,5,4|,6,7"),
        ("time              x   y\n2021-01-01 00:00  5   6", "2021-01-01 00:00,5,6"),
    ],
)
def test_aligned_cells_may_be_blank_or_hold_spaces(table, text, rows):
    found = table(text)
    assert found.headers == tuple(text.split()[:3])
    assert "|".join(map(",".join, found.cells.to_numpy())) == rows


def test_rows_that_failed_stay_rows(table):
    found = table("x,y,z\n1,2,3\n2,failed,failed\n3,4,5\n4,#DIV/0!,#N/A\n")
    np.testing.assert_array_equal(found.numbers("y", lenient=True), [2, np.nan, 4, np.nan])
    assert list(found.lines) == [2, 3, 4, 5]


def test_a_workbooks_numbers_are_never_regrouped(table):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in (["a", "b"], [1.234, "2,5"], ["3,5", "4,5"]):
        book.active.append(row)
    book.save(data)
    assert list(table(data.getvalue()).numbers("a")) == [1.234, 3.5]


@pytest.mark.parametrize("packing", ["plain", "gzip", "zip", "gzip in zip"])
def test_the_size_limit_holds_however_the_file_is_packed(table, monkeypatch, packing):
    monkeypatch.setattr(files, "MAX_BYTES", 10_000)
    content = b"a,b\n" + b"1,2\n" * 1500 * (1 if "in zip" in packing else 2)
    content = gzip.compress(content) if "gzip" in packing else content
    if packing.split()[-1] == "zip":
        with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("a", content)
            archive.writestr("b", content)
        content = data.getvalue()
    with pytest.raises(InputError, match="too large"):
        table(content)


@pytest.mark.parametrize(
    "text, encoding",
    [
        *(('name = "Київ", 5 °C', each) for each in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1251")),
        ("Т;°С", "cp1251"),
        ("Date;Température extérieure (°F)", "cp1252"),
        ("Дата;Температура воздуха", "cp1251"),
        ("name,price [£/m²]", "cp1252"),
        ("Wełna mineralna;Grubość [mm]", "cp1250"),
        ("Venkovní teplota;Tloušťka stěny", "cp1250"),
        ("Año;Presión;Ø [mm];à côté;µm;ºC", "cp1252"),
        ("Außentemperatur für März, Größe", "cp1252"),
        ('feed = "40 m³/d" # 5 °C, 2 €, m²', "cp1252"),
    ],
)
def test_decode_text(text, encoding):
    assert files.decode_text("a", text.encode(encoding)) == text


def test_split_header():
    assert split_header("k [W/(m K)]") == split_header("k (W/(m K))") == ("k", "W/(m K)")
    assert split_header("rows") == ("rows", "")


def opendocument(rows):
    namespaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table")
    )
    with zipfile.ZipFile(data := io.BytesIO(), "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        sheet = f'<table:table table:name="S">{rows}</table:table>'
        book.writestr("content.xml", f"<office:document-content {namespaces}>{sheet}</office:document-content>")
    return data.getvalue()


WORD = '<table:table-cell office:value-type="string" office:string-value="a"/>'
NUMBER = '<table:table-cell office:value-type="float" office:value="1.25"/>'
BLANKS = '<table:table-cell table:number-columns-repeated="1000"/>'
BLANK_ROWS = f'<table:table-row table:number-rows-repeated="20000">{BLANKS}</table:table-row>'


def test_an_opendocument_workbook_with_formatted_blanks(table):
    rows = "".join(f"<table:table-row>{2 * cell}{BLANKS}</table:table-row>" for cell in (WORD, NUMBER))
    assert list(table(opendocument(rows + BLANK_ROWS)).numbers(1)) == [1.25]


def test_an_excel_97_workbook():
    runs = read_table(FILES / "runs.xls", sheet="may", columns={"Q": "duty", "remark": "ignore"})
    assert runs.headers == ("time", "duty [kW]")
    assert runs.text("time") == ["2024-05-01 06:30:00", "2024-05-02 06:30:00"]
    assert list(runs.numbers("duty")) == [1.234, -20]


def test_a_workbook_with_a_far_cell_is_refused_before_it_fills_the_memory(table):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = 1
    book.active["A2"] = 2
    book.active["Z1000000"].number_format = "0.0"
    book.save(data)
    assert list(table(data.getvalue()).numbers(0)) == [1, 2]
    book.active["Z1000000"] = 1
    book.save(data := io.BytesIO())
    stray = (
        f"<table:table-row>{NUMBER}</table:table-row>{BLANK_ROWS}<table:table-row>{BLANKS}{NUMBER}</table:table-row>"
    )
    for content in (data.getvalue(), opendocument(stray), (FILES / "far_cell.xls").read_bytes()):
        with pytest.raises(InputError, match="stray cell"):
            table(content)
