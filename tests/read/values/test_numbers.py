import pytest

from mortlib.errors import DataError
from mortlib.read import read_table

from ..tables import read_with_warnings


@pytest.fixture
def table_of(write):
    def table_of(deaths, exposure=("50000", "60000", "70000"), separator=";"):
        lines = zip(
            ["age", "0", "1-4", "5+"],
            ["deaths", *deaths],
            ["pop", *exposure],
            strict=True,
        )
        return write(
            "\n".join(separator.join(f'"{c}"' for c in line) for line in lines)
        )

    return table_of


@pytest.mark.parametrize(
    "exposure",
    [
        ("950.5", "1234", "1234567"),
        ("950,5", "1234", "1234567"),
        ("950.5", "1,234", "1,234,567"),
        ("950,5", "1.234", "1.234.567"),
        ("950,5", "1 234", "1\u202f234\u202f567,0"),
        ("950.5", "1'234", "1’234’567"),
        ("950.5", "1,234", "12,34,567"),
        ("9.505e2", "1.234E+03", "+1234567"),
        ("９５０．５", "１２３４", "１，２３４，５６７"),
        ("950.5 p", "1234*", "1234567 [note 2]"),
    ],
)
def test_ways_to_write_numbers(table_of, exposure):
    table = read_table(table_of("123", exposure))
    assert table["exposure"].tolist() == [950.5, 1234, 1234567]


@pytest.mark.parametrize(
    ("deaths", "exposure", "separator", "expected"),
    [
        (("1", "2", "3"), ("950", "1.234", "5.678"), ";", 1234),
        (("1", "2", "3"), ("9,501", "1,234", "5,678"), ",", 1234),
        (("10", "20", "30"), ("9.501", "1.234", "5.678"), ";", 1234),
        (("0,1", "0,2", "0,3"), ("9.501", "1.234", "5.678"), ";", 1234),
        (("0.1", "0.2", "0.3"), ("9.501", "1.234", "5.678"), ",", 1.234),
    ],
)
def test_the_table_settles_a_doubtful_mark(
    table_of, deaths, exposure, separator, expected
):
    assert read_table(table_of(deaths, exposure, separator))["exposure"][1] == expected


def test_a_doubtful_mark_needs_decimal(table_of):
    path = table_of("011", ("90.501", "81.234", "75.678"))
    with pytest.raises(DataError, match="row 2, column 'pop': '90.501'.*decimal="):
        read_table(path)
    assert read_table(path, decimal=".")["exposure"][0] == 90.501
    assert read_table(path, decimal=",")["exposure"][0] == 90501


def test_a_workbook_number_is_never_doubtful(workbook):
    path = workbook(data=[["age", "deaths", "pop"], ["0-4", 1.234, 90.501]])
    assert read_table(path, decimal=",").iloc[0, 2:4].tolist() == [1.234, 90.501]


@pytest.mark.parametrize(
    "cell", ["-3", "inf", "1e999", "about 5", "1,5.5", "5%", "1 2"]
)
def test_no_count(table_of, cell):
    with pytest.raises(DataError, match="row 3, column 'deaths'"):
        read_table(table_of(("1", cell, "3")))


def test_mixed_marks(table_of):
    with pytest.raises(DataError, match="'2,5'.*'1.5'"):
        read_table(table_of(("1.5", "2,5", "3")))


def ranges(table):
    return table[["deaths_min", "deaths_max"]].dropna().to_numpy().tolist()


@pytest.mark.parametrize(
    ("deaths", "expected"),
    [
        (("12", "<10", "30"), [0, 9]),
        (("0", "<5", "30"), [1, 4]),
        (("12", "1-9", "30"), [1, 9]),
    ],
)
def test_a_cell_states_its_range(table_of, deaths, expected):
    assert ranges(read_table(table_of(deaths))) == [expected]


@pytest.mark.parametrize("sign", ["*", "x", "Suppressed", "[c]"])
def test_a_hidden_count_needs_its_range(table_of, sign):
    path = table_of(("12", sign, "30"))
    with pytest.raises(DataError, match="row 3.*suppressed="):
        read_table(path)
    assert ranges(read_table(path, suppressed=(1, 4))) == [[1, 4]]
    table, _ = read_with_warnings(path, recode={"deaths": {sign: None}})
    assert ranges(table) == []


@pytest.mark.parametrize("sign", ["", "NA", ".", ":", "..."])
def test_missing_is_not_zero(table_of, sign):
    path = table_of(("12", sign, "30"))
    table, said = read_with_warnings(path)
    assert table["deaths"].isna().tolist() == [False, True, False]
    assert "without deaths" in said[0]
    assert ranges(read_table(path, suppressed=(1, 9))) == [[1, 9]]


def test_dash(table_of):
    table, said = read_with_warnings(table_of(("12", "-", "30")))
    assert table["deaths"][1] == 0
    assert "as zero in 1 cell" in said[0]
    path = table_of(("0", "-", "30"))
    assert read_with_warnings(path)[0]["deaths"].isna()[1]
    assert read_table(path, recode={"deaths": {"-": 0}})["deaths"][1] == 0


@pytest.mark.parametrize(
    "header", ["Population (thousands)", "pop ('000)", "pop x 1000"]
)
def test_thousands(write, header):
    table, said = read_with_warnings(
        write(f"age,deaths,{header}\n0-4,3,10.5\n5+,90,200\n")
    )
    assert table["exposure"].tolist() == [10500, 200000]
    assert table["deaths"].tolist() == [3, 90]
    assert "multiplied" in said[0]
