"""Awkward files of one invented town, each read right or refused for its real fault.

A test follows the advice of a message, and checks the counts that come of it.
"""

import pytest

import mortlib as ml
from mortlib.errors import DataError

from .tables import CASES, read_with_warnings

AGES = [0, 1, 5, 15, 45, 65, 75, 85]
DEATHS = {
    "female": [2, 1, 1, 12, 52, 78, 150, 204],
    "male": [3, 1, 1, 24, 81, 110, 168, 132],
}
PEOPLE = {
    "female": [510, 2050, 5300, 19000, 13500, 5600, 3500, 1400],
    "male": [530, 2150, 5500, 19500, 13000, 5100, 2700, 750],
}
for counts in (DEATHS, PEOPLE):
    counts["total"] = [a + b for a, b in zip(*counts.values(), strict=True)]
SEXES, BOTH = ["female", "male"], ["total"]


def read(names, **arguments):
    paths = (CASES / "awkward" / f"{name}.csv" for name in names.split())
    return read_with_warnings(*paths, **arguments)


def refusal(names, **arguments):
    with pytest.raises(DataError) as caught:
        read(names, **arguments)
    return caught.value


def assert_is_the_town(table, sexes, times=1):
    assert "caveat" not in table and len(table) == 8 * len(sexes)
    for sex in sexes:
        rows = table[table["sex"] == sex] if "sex" in table else table
        assert rows["lower"].tolist() == AGES
        assert rows["deaths"].tolist() == [times * n for n in DEATHS[sex]]
        assert rows["exposure"].tolist() == [times * n for n in PEOPLE[sex]]


@pytest.mark.parametrize(
    ("names", "sexes"),
    [
        ("deaths pop", SEXES),
        ("title_control title_pop", BOTH),
        ("soft_hyphen pop", SEXES),
        ("code_and_label pop", SEXES),
        ("measure_column", SEXES),
        ("deaths pop_age_on_own_row", SEXES),
    ],
)
def test_read_with_no_argument(names, sexes):
    table, said = read(names)
    assert_is_the_town(table, sexes)
    assert said == []


@pytest.mark.parametrize(
    ("names", "arguments", "sexes"),
    [
        ("records pop", {"records": True}, SEXES),
        ("records_with_ones pop", {"records": True}, SEXES),
        ("causes_with_total pop", {"sum_over": "chapter"}, SEXES),
        ("causes_with_total pop", {"only": {"chapter": "Total"}}, SEXES),
        ("months pop", {"sum_over": "month"}, SEXES),
        ("deaths pop_two_dates", {"only": {"period": "1 July 2022"}}, SEXES),
        ("deaths pop_both_sexes", {"sum_over": "sex"}, BOTH),
        (
            "deaths pop_by_marriage",
            {"columns": {"exposure": ["Total Males", "H"]}},
            SEXES,
        ),
        ("deaths pop_dates_over_ages", {"columns": {"exposure": "AM:AU"}}, SEXES),
        ("counts_then_rates pop", {"columns": {"deaths": "C:J"}}, SEXES),
        ("counts_then_rates pop", {"cells": "A:J"}, SEXES),
        ("deaths_both_sexes pop_footnotes", {"exposure_cells": "A3:C11"}, BOTH),
    ],
)
def test_read_with_the_argument_that_the_refusal_names(names, arguments, sexes):
    (name,) = arguments
    error = refusal(names)
    assert f" {name}=" in str(error) and "--preview" in str(error)
    assert_is_the_town(read(names, **arguments)[0], sexes)


@pytest.mark.parametrize("header", [{}, {"header_rows": 3}])
def test_weeks_above_a_row_of_column_numbers(header):
    advice = refusal("column_numbers pop", **header).advice
    only = {"sex": "female"}
    table, _ = read(
        "column_numbers pop", sum_over=advice["sum_over"], only=only, **header
    )
    assert_is_the_town(table, ["female"])


def test_weeks_are_not_confused_with_the_areas_of_the_exposure():
    advice = refusal("column_numbers pop_female").advice
    table, _ = read("column_numbers pop_female", sum_over=advice["sum_over"])
    assert table["deaths"].tolist() == DEATHS["female"]
    assert table["exposure"].tolist() == [2 * n for n in PEOPLE["female"]]  # Corrin's


def test_sexes_under_ages():
    table, _ = read("sexes_under_ages pop_female")
    for times, area in enumerate(["Ashby Vale", "Corrin", "Dunmere"], 1):
        rows = table[(table["area"] == area) & table["exposure"].notna()]
        assert_is_the_town(rows, ["female"], times)
    assert table["exposure"][table["sex"] == "male"].isna().all()


def test_a_footnote_on_a_name():
    _, said = read("footnote_on_name pop_female")
    assert "recode={'area': {'Corrin2': 'Corrin'}}" in said[0]
    recode = {"area": {"Corrin2": "Corrin"}}
    table, said = read("footnote_on_name pop_female", recode=recode)
    assert_is_the_town(table[table["area"] == "Corrin"], ["female"], 2)
    assert said == []


def test_numbered_columns_are_no_ages():
    assert "recode={'age': {1: ..., 2: ...}}" in str(refusal("numbered_columns"))
    labels = ["total", *range(5), *(f"{a}-{a + 4}" for a in range(5, 95, 5)), "95+"]
    table, _ = read("numbered_columns", recode={"age": dict(enumerate(labels, 1))})
    assert table[["deaths", "exposure"]].sum().tolist() == [500, 50_700]
    assert table["lower"].tolist() == [*range(5), *range(5, 100, 5)]


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ("title_other_place title_pop", "'Município: Porto Calmo'.*'Vila Serena'"),
        ("title_three_years title_pop", "same years"),
    ],
)
def test_other_people_or_other_years_are_refused_with_no_way_round(names, cause):
    with pytest.raises(DataError, match=cause) as caught:
        read(names)
    assert "=" not in str(caught.value)


def test_no_column_is_picked_for_the_user_and_no_note_is_to_be_recoded():
    error = refusal("deaths pop_by_marriage")
    assert error.advice["columns"] == {"exposure": ...}
    assert "'Total Males'" in str(error)
    assert "recode" not in refusal("deaths_both_sexes pop_footnotes").advice
    assert "only=" not in str(refusal("deaths pop_both_sexes"))
    assert "sum_over=" not in str(refusal("deaths pop_two_dates"))


@pytest.mark.parametrize(
    ("names", "arguments", "cause"),
    [
        ("title_subset title_pop", {}, "Hospital"),
        ("title_cause title_pop", {}, "Algumas causas"),
        ("title_three_years title_pop", {"columns": {"ignore": "year"}}, "years"),
        ("causes_with_total pop", {"only": {"chapter": "Other"}}, "'Other' alone"),
        ("months pop", {"only": {"month": 1}}, "part of a year"),
        (
            "months pop",
            {"only": {"month": "1*"}, "sum_over": "month"},
            "part of a year",
        ),
    ],
)
def test_some_of_the_deaths_give_a_doubtful_estimate(names, arguments, cause):
    table, _ = read(names, **arguments)
    statuses = ml.fit_areas(table, sex=None if "sex" in table else "total")["status"]
    assert statuses.str.match(f"doubtful: .*{cause}").all()


def test_blocks_of_ages_are_listed_by_their_letters():
    assert "AM:AU is '2022 Total' to '2022 85" in str(
        refusal("deaths pop_dates_over_ages")
    )
    assert "C:J is '0' to '85+'. K:R" in str(refusal("counts_then_rates pop"))


def test_a_total_on_its_own_row_above_the_ages(write):
    text = (CASES / "awkward" / "pop_age_on_own_row.csv").read_text()
    total = "Total,,\n    Corrin,49230,50860\n0 years old"
    text = text.replace("National Total", "Corrin").replace("0 years old", total)
    table, _ = read_with_warnings(CASES / "awkward" / "deaths.csv", write(text))
    assert_is_the_town(table, SEXES)


def test_a_measure_that_is_typed_in_two_ways(write):
    text = (CASES / "awkward" / "measure_column.csv").read_text()
    table, _ = read_with_warnings(
        write(text.replace(": Population", ":\xa0population", 1))
    )
    assert_is_the_town(table, SEXES)
