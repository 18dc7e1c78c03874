import pandas as pd
import pytest

from mortlib.errors import DataError
from mortlib.read import read_table

from .tables import COUNTIES, PLAIN, read_with_warnings


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("no-such-file.csv", "not found"),
        (".", "folder"),
        ("https://example.invalid/a.csv", "URL"),
        ([], "empty list"),
        (3, "must be a path"),
        ({"age": [0]}, "must be a path"),
        (pd.DataFrame(), "empty"),
    ],
)
def test_other_sources(source, message):
    with pytest.raises(DataError, match=message):
        read_table(source)


@pytest.mark.parametrize(
    "argument",
    [
        {"columns": ["age"]},
        {"columns": {"death": "d"}},
        {"suppressed": 9},
        {"suppressed": (9, 1)},
        {"decimal": ";"},
        {"encoding": "no-such"},
        {"sheet": [0, 1]},
        {"last_open": "yes"},
        {"absent": 0},
        {"recode": {"sex": "male"}},
    ],
)
def test_bad_arguments_are_named(write, argument):
    with pytest.raises(DataError, match=f"^{next(iter(argument))}"):
        read_table(write(PLAIN), **argument)


@pytest.mark.parametrize(
    "text",
    [
        COUNTIES,
        PLAIN,
        "area,year,sex,age,deaths,pop\nNA,2020,T,0,1.234,90.5\nNA,2020,T,2,<5,\n",
        "race,age,deaths,pop\nTotal,80-84,1,90\nA,80-84,1,90\n",
        "lower,upper,deaths,pop\n0,1,1,90\n2,3,1,91\n80,101,9,92\n",
    ],
    ids=range(5),
)
def test_a_result_reads_as_itself(write, text):
    table, _ = read_with_warnings(write(text.replace("1.234", "1.2340")))
    copy = table.copy()
    for again in (table, write(table.to_csv()), write(table.to_csv(index=False))):
        pd.testing.assert_frame_equal(
            read_with_warnings(again)[0], copy, check_exact=True
        )
    pd.testing.assert_frame_equal(table, copy)


@pytest.mark.parametrize(
    "key",
    [
        "rate_class",
        "notes",
        "unit",
        "deaths_source",
        "age",
        "age_standard",
        "rate",
        "x",
    ],
)
@pytest.mark.parametrize(
    "names", [["007", "NA"], ['<b>$x$ & "y"', "Total"], ["1", "1"], ["0.5", "0.5"]]
)
def test_a_saved_result_keeps_its_keys(write, key, names):
    given = pd.DataFrame(
        {key: names, "years": ["0-4", "5+"], "deaths": [1 / 3, 2], "pop": [90.501, 1e7]}
    )
    table, _ = read_with_warnings(given, columns={"keys": [key], "age": "years"})
    assert table[key].tolist() == names
    again, _ = read_with_warnings(write(table.to_csv(index=False)))
    pd.testing.assert_frame_equal(again, table, check_exact=True)


def test_columns_added_to_a_result_are_no_keys(write):
    table = read_table(write(PLAIN))
    more = table.copy()
    more.insert(0, "rate", table["deaths"] / table["exposure"])
    more.insert(0, "age", ["0", "1-4", "5-64", "65+"])
    pd.testing.assert_frame_equal(read_table(more.reset_index()), table)


def test_a_notebook_shows_a_name_as_text():
    name = '<b>$x$ & "y"'
    given = pd.DataFrame({"area": [name], "age": "0+", "deaths": 1, "pop": 90})
    table = read_table(given)
    assert table["area"][0] == name
    for shown in (table._repr_html_(), table.head()._repr_html_()):
        assert '<td>&lt;b&gt;$x$ &amp; "y"</td>' in shown
        assert "tex2jax_ignore" in shown and "mathjax_ignore" in shown
