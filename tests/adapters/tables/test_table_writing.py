import io
from io import StringIO

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from milepost.adapters.tables.columns import TableColumn
from milepost.adapters.tables.reading import read_table
from milepost.adapters.tables.writing import TableWriter, number_cells, text_cell


def test_formulas_become_text_and_numbers_stay_numbers():
    file = io.StringIO()
    TableWriter(file, ["=a"]).write(["=1+1", " @x", "-1+1", "-71.5", -2.5, None, 0])
    assert file.getvalue() == "'=a\n'=1+1,' @x,'-1+1,-71.5,-2.5,,0\n"


@given(st.text("=+-@'\",;\r\n\t 1aü").map(str.strip), st.floats(-1e12, 1e12))
@example("a\r=1", 0.0)
@example("'=1", 1.234)
def test_what_is_written_reads_back(tmp_path, text, number):
    path = tmp_path / "table.csv"
    with path.open("w", encoding="utf-8", newline="") as file:
        TableWriter(file, ["name", "value"]).write([text, number])
    columns = [TableColumn("name", required=False), TableColumn("value", "number")]
    assert list(read_table(path, columns)) == [(2, [text, number])]


@pytest.mark.parametrize("text", ["", "T1", "=1+1", "a,b", 'say "null"', "a\rb", "a,\n", "-12"])
def test_ready_made_cells_give_the_same_row(text):
    numbers, file = (0.0, -49.9970366, None, 60.0, 3), StringIO(newline="")
    table = TableWriter(file, (text, *numbers))
    whole = file.getvalue()
    table.write_cells(text_cell(text), number_cells(*numbers))
    assert file.getvalue() == whole * 2
