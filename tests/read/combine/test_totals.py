import pytest

from mortlib.read import read_table

from ..tables import (
    BODY,
    INF,
    MALE_BODY,
    PLAIN,
    PLAIN_ROWS,
    prefixed,
    read_with_warnings,
    rows,
    suffixed,
)


def test_unknown_sex_is_reported(write):
    text = "sex,age,deaths,pop\n" + prefixed("F,") + "Unknown,65+,7,\n"
    table, said = read_with_warnings(write(text))
    assert rows(table) == PLAIN_ROWS
    assert said == [
        "Rows of unknown sex were left out: 1 row with 7 deaths in file1.csv."
    ]


def test_one_name_in_two_spellings(write):
    names = ["São João", "SÃO JOÃO", "Sa\u0303o Joa\u0303o", "São\xa0João"]
    table = read_table(write(f"age,deaths,pop,town\n{suffixed(names)}"))
    assert rows(table, town="São João") == PLAIN_ROWS


def test_total_area(write):
    sums = "0,27,4200\n1-4,7,17100\n5-64,830,260000\n65+,3715,34900\n"
    text = "area,age,deaths,pop\n" + prefixed("A,") + prefixed("B,", MALE_BODY)
    table = read_table(write(text + prefixed("Total,", sums) + "Total,,4579,316200\n"))
    assert set(table["area"]) == {"A", "B"}
    table, said = read_with_warnings(write(text + prefixed("Total,")))
    assert rows(table, area="Total") == PLAIN_ROWS
    assert "kept as an area" in said[0]


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("Total,2239,161250", "Totals differ.*row 6"),
        ("Idade ignorada,9,", "unknown age.*1 row with 9 deaths"),
        (",9,", "unknown age.*1 row with 9 deaths"),
        ("0-4,16,10450", "overlap.*1 row with 16 deaths"),
        ("1-4,3,8400", "Repeated rows"),
    ],
)
def test_what_is_left_out_is_reported(write, line, warning):
    with pytest.warns(UserWarning, match=warning):
        assert rows(read_table(write(f"{PLAIN}{line}\n"))) == PLAIN_ROWS


def test_suspect_counts(write):
    flat = "".join(f"{a}-{a + 4},3,5000\n" for a in range(0, 25, 5))
    assert (
        "same at every age"
        in read_with_warnings(write("age,deaths,pop\n" + flat))[1][0]
    )
    table, said = read_with_warnings(write(PLAIN.replace("19800", "1500")))
    assert rows(table)[-1] == (65, INF, 1905, 1500)
    assert "exceed the exposure" in said[0]
    _, said = read_with_warnings(write("age,pop,deaths\n" + BODY))
    assert "too high" in said[-1]


def test_blank_key_is_suspect(write):
    text = "age,deaths,pop,area\n" + suffixed(["A", "A", "", "A"])
    assert "area in 1 row with 310 deaths" in read_with_warnings(write(text))[1][-1]
