"""No column of counts is lost without a word, however it is headed."""

import pandas as pd
import pytest

from mortlib.read import read_table

from ..tables import MALE_ROWS, PLAIN_ROWS, read_with_warnings, rows

AGES = ["0", "1-4", "5-64", "65+"]
GROUPS = ["0", "1-4", *(f"{a}-{a + 4}" for a in range(5, 85, 5)), "85+"]


def two_columns(first, second, measure):
    at = {"deaths": 2, "exposure": 3}[measure]
    counts = ([row[at] for row in table] for table in (PLAIN_ROWS, MALE_ROWS))
    return pd.DataFrame(dict(zip(["age", first, second], [AGES, *counts], strict=True)))


def across(labels, least, head=""):
    counts = {head + age: [least + i, least + 2 * i] for i, age in enumerate(labels)}
    return pd.DataFrame(counts, pd.Index(["A", "B"], name="area"))


@pytest.mark.parametrize("in_both", [True, False])
@pytest.mark.parametrize(
    "mark", ["*", ".0", "p", " r", " (p)", " [r]", " 1)", " (provisional)", " prel."]
)
def test_a_marked_year_is_still_that_year(mark, in_both):
    deaths = two_columns("2015", f"2016{mark}", "deaths")
    people = two_columns("2015", f"2016{mark * in_both}", "exposure")
    table = read_table(deaths, exposure=people)
    assert rows(table) == PLAIN_ROWS + MALE_ROWS
    assert [str(year)[:4] for year in table.year.unique()] == ["2015", "2016"]


def test_codes_that_end_in_a_letter_are_not_marked_years():
    deaths, people = (
        two_columns("12", "13r", measure).melt(
            "age", var_name="code", value_name=measure
        )
        for measure in ("deaths", "exposure")
    )
    table, said = read_with_warnings(deaths, exposure=people.replace("13r", "13"))
    assert table.exposure.isna().tolist() == [False] * 4 + [True] * 4
    assert "lacks the code: '13r'" in said[0] and "no match" in said[1]


@pytest.mark.parametrize(
    ("plain", "odd", "mended"),
    [
        ("2015", "2016 (Jan-Jun)", "2016"),
        ("2015", "2O16", "2016"),
        ("Female", "Mal", "Male"),
    ],
)
def test_a_column_that_is_passed_over_is_named_and_the_advice_works(plain, odd, mended):
    tables = [two_columns(plain, odd, measure) for measure in ("deaths", "exposure")]
    table, (said,) = read_with_warnings(*tables)
    assert rows(table) == PLAIN_ROWS
    assert "left out" in said and repr(odd) in said
    table = read_table(*(table.rename(columns={odd: mended}) for table in tables))
    assert rows(table) == PLAIN_ROWS + MALE_ROWS


@pytest.mark.parametrize("labels", [["babies", *GROUPS[1:]], [*GROUPS[:-1], "oldest"]])
def test_an_age_that_is_passed_over_is_named(labels):
    (odd,) = set(labels) - set(GROUPS)
    apart = [across(labels, least).reset_index() for least in (10, 9000)]
    together = across(labels, 10, "deaths ").join(across(labels, 9000, "pop "))
    for tables in (apart, [together.reset_index()]):
        table, (said,) = read_with_warnings(*tables)
        assert len(table) == 2 * (len(GROUPS) - 1)
        assert "left out" in said and odd in said


@pytest.mark.parametrize("total", ["{}_total", "{} total", "Total {}", "{} all ages"])
def test_a_total_beside_ages_keeps_its_measure(total):
    blocks = []
    for name, least in (("deaths", 10), ("population", 9000)):
        block = across(GROUPS, least, f"{name} ")
        blocks.append(block.assign(**{total.format(name): block.sum(axis=1)}))
    table = read_table(pd.concat(blocks, axis=1).reset_index())
    assert table.deaths.tolist() == across(GROUPS, 10).to_numpy().ravel().tolist()
    assert table.exposure.tolist() == across(GROUPS, 9000).to_numpy().ravel().tolist()


@pytest.mark.parametrize("total", ["Total {}", "{} total", "{}_total"])
def test_a_named_total_does_not_outrank_the_bare_ages_beside_it(total):
    tables = []
    for name, least in (("deaths", 10), ("population", 9000)):
        block = across(GROUPS, least)
        block[total.format(name)] = block.sum(axis=1)
        tables.append(block.reset_index())
    bare = [across(GROUPS, least).reset_index() for least in (10, 9000)]
    assert read_table(*tables).equals(read_table(*bare))


def test_a_column_that_the_user_ignores_is_not_mentioned():
    labels = [*GROUPS[:-1], "oldest"]
    table = across(labels, 10, "deaths ").join(across(labels, 9000, "pop "))
    columns = {"ignore": ["deaths oldest", "pop oldest"]}
    assert read_table(table.reset_index(), columns=columns).upper.max() == 85
