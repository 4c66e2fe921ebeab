import pytest

from heatfront.studies.api.console import PIPED_WIDTH, Text
from heatfront.studies.presentation.text.blocks import TextTable


@pytest.mark.parametrize("columns", [2, 6, 30])
def test_a_piped_table_keeps_its_words_and_numbers_whole(columns):
    cell = "polyisocyanurate-faced board for 41\u202f700 EUR, plus labour"
    printed = str(Text([TextTable("Design", ("", *["Effectiveness"] * columns), [("kyiv", *[cell] * columns)])]))
    assert [printed.count(word) for word in ["Effectiveness", *cell.split(" ")]] == [columns] * 8
    assert max(map(len, printed.splitlines())) <= PIPED_WIDTH
