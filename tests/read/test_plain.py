"""Tables that are not of deaths by age are opened as those are."""

import pytest

from mortlib.errors import DataError
from mortlib.read.plain import read_plain

ROWS = [["01001", "Ås", "1234.5"], ["01003", "Elm, Upper", ""]]


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ('code,name,income\n01001,Ås,"1,234.5"\n01003,"Elm, Upper",\n', "utf-8-sig"),
        ("Income\n\ncode;name;income\n01001;Ås;1.234,5\n01003;Elm, Upper;\n", "cp1252"),
        (
            "code\tname\tincome\n01001\tÅs\t1234.5\n01003\tElm, Upper\nSource: x",
            "utf-16",
        ),
    ],
)
def test_codes_keep_their_zeros_and_numbers_take_a_point(write, text, encoding):
    table = read_plain(write(text, encoding=encoding))
    assert list(table) == ["code", "name", "income"]
    assert table.to_numpy().tolist() == ROWS


def test_the_first_sheet_of_a_workbook(workbook):
    rows = [["Title"], ["code", "name", "income"], ["01001", "Ås", 1234.5], ROWS[1]]
    assert read_plain(workbook(a=rows, b=[[1]])).to_numpy().tolist() == ROWS


def test_a_list_is_refused(write):
    with pytest.raises(DataError, match="two columns"):
        read_plain(write("name\nElm\nOak\n"))
