"""``only`` and ``sum_over``, and titles that are compared before the join."""

import numpy as np
import pandas as pd
import pytest

from mortlib.errors import DataError
from mortlib.read import read_table

from ..tables import BODY, PLAIN_ROWS, keys, read_with_warnings, rows, wonder

AGES = ["0", "1-4", "5-64", "65+"]
D, N = np.array([12, 3, 310, 1905]), np.array([2050, 8400, 131000, 19800])
PEOPLE = pd.DataFrame({"age": AGES, "population": N})
THIRD = D // 3


def split(key, parts, measure="deaths", **more):
    """A table with a block of ages for each value of a key."""
    blocks = ({key: v, "age": AGES, measure: x, **more} for v, x in parts.items())
    return pd.concat(map(pd.DataFrame, blocks), ignore_index=True)


def read(*sources, **arguments):
    return read_with_warnings(*sources, **arguments)[0]


def test_hidden_counts_keep_their_ranges():
    parts = {"A": ["<10", "<10", 300, 900], "B": [10, "<10", 10, 1005]}
    table = read(split("kind", parts), PEOPLE, sum_over="kind", suppressed=(1, 9))
    assert table["deaths_min"][:2].tolist() == [11, 2]
    assert table["deaths_max"][:2].tolist() == [19, 18]
    assert rows(table)[2:] == PLAIN_ROWS[2:] and table["deaths"][:2].isna().all()


@pytest.mark.parametrize("total", ["Total", "All causes", "TT: Total"])
def test_a_total_is_used_in_place_of_its_parts(total):
    parts = {"A": ["<10", "<10", 100, 200], total: D, "B": ["<10", 0, 10, 20]}
    deaths = split("cause", parts)
    table = read_table(deaths, PEOPLE, sum_over="cause", suppressed=(1, 9))
    assert rows(table) == PLAIN_ROWS and keys(table) == []


def test_a_total_in_an_unknown_language_is_never_added_in():
    deaths = split("powód", {"Ogółem": D, "A": THIRD, "B": D - THIRD})
    for arguments in ({}, {"sum_over": "powód"}):
        with pytest.raises(DataError, match="only={'powod': ") as refusal:
            read_table(deaths, PEOPLE, **arguments)
        assert "sum_over=" not in str(refusal.value)
    assert rows(read_table(deaths, PEOPLE, only={"powód": "Ogółem"})) == PLAIN_ROWS


def test_every_key_that_splits_the_deaths_is_in_one_message():
    halves = {"Nation - Total": D, "A": THIRD, "B": D - THIRD}
    deaths = pd.concat(
        split("half", {1: x // 2, 2: x - x // 2}, nation=name)
        for name, x in halves.items()
    )
    with pytest.raises(DataError) as refusal:
        read_table(deaths, PEOPLE)
    advice = {name: refusal.value.advice[name] for name in ("only", "sum_over")}
    for arguments in (advice, {"sum_over": ["half", "nation"]}):
        assert rows(read(deaths, PEOPLE, **arguments)) == PLAIN_ROWS


def test_a_sum_over_one_cause_is_still_one_cause():
    table = read(split("cause", {"Cancer": D}), PEOPLE, sum_over="cause")
    assert table["caveat"].notna().all()


def test_a_subtotal_is_refused_until_it_is_left_out():
    parts = {"a": D - THIRD, "b1": THIRD // 4, "b2": THIRD - THIRD // 4, "b": THIRD}
    with pytest.raises(DataError, match="'b' is the sum of 'b2', 'b1'"):
        read_table(split("kind", parts), PEOPLE, sum_over="kind")
    chosen = {"only": {"kind": ["a", "b"]}, "sum_over": "kind"}
    assert rows(read(split("kind", parts), PEOPLE, **chosen)) == PLAIN_ROWS


def test_parts_with_other_age_groups_are_summed_to_those_that_they_share():
    fine = split("kind", {"A": D})
    coarse = pd.DataFrame({"kind": "B", "age": ["0-4", "5-64", "65+"], "deaths": 7})
    table = read(pd.concat([fine, coarse]), PEOPLE, sum_over="kind")
    assert table["deaths"].tolist() == [22, 317, 1912] and "caveat" not in table


def test_a_part_that_lacks_an_age_is_a_caveat_unless_absent_rows_are_zero():
    deaths = split("kind", {"A": D - [1, 0, 1, 1], "B": [1, 0, 1, 1]}).drop(5)
    assert read(deaths, PEOPLE, sum_over="kind")["caveat"].notna().sum() == 1
    table = read(deaths, PEOPLE, sum_over="kind", absent="zero")
    assert rows(table) == PLAIN_ROWS and "caveat" not in table


@pytest.mark.parametrize(
    ("key", "parts"),
    [
        ("cause", {"A": THIRD, "B": D - THIRD}),
        ("month", {m: D // 12 + (m <= D % 12) for m in range(1, 13)}),
        ("period", {f"2022Q{q}": D // 4 + (q <= D % 4) for q in range(1, 5)}),
    ],
)
def test_the_same_people_are_not_counted_again(key, parts):
    table = read(split(key, parts, population=N), sum_over=key)
    assert rows(table) == PLAIN_ROWS and "caveat" not in table


def test_a_code_goes_with_its_name_and_places_add_their_people():
    both = split("county", {"Elm": D, "Oak": D}, population=N)
    both["county_code"] = both["county"].map({"Elm": "01", "Oak": "03"})
    table = read(both, sum_over="County")
    assert keys(table) == [] and table["exposure"].tolist() == [*2 * N]


def test_years_are_summed_in_both_tables_or_not_at_all():
    years = {2020: N, 2021: N, 2022: N}
    deaths = split("year", dict.fromkeys(years, D))
    people = split("year", years | {2023: N}, "population")
    with pytest.raises(DataError, match="same years"):
        read_table(deaths, people, sum_over="year")
    chosen = {"only": {"year": list(years)}, "sum_over": "year"}
    for source in (deaths, split("year", {"2020-2022": 3 * D})):
        table = read_table(source, people, **chosen)
        assert table["year"][0] == "2020-2022" and "caveat" not in table
        assert table[["deaths", "exposure"]].sum().tolist() == [
            3 * D.sum(),
            3 * N.sum(),
        ]
    assert read(deaths, PEOPLE, sum_over="year")["caveat"].str.contains("years").all()


def test_no_sum_is_advised_over_years_or_over_the_same_people():
    one = pd.DataFrame({"age": AGES, "deaths": D})
    years = split("rok", dict.fromkeys([2020, 2021, 2022], D))
    dates = split("stan", {"spring": N, "autumn": N + 9}, "population")
    for sources, key, value in (
        ((years, PEOPLE), "rok", 2021),
        ((one, dates), "stan", "spring"),
    ):
        with pytest.raises(DataError, match="only=") as refusal:
            read_table(*sources)
        assert "sum_over=" not in str(refusal.value)
        assert rows(read_table(*sources, only={key: value})) == PLAIN_ROWS
        assert read(*sources, sum_over=key)["caveat"].notna().all()


def test_only_keeps_places_that_the_exposure_spells_otherwise():
    deaths = split("county", {"St. Elm": D, "Oak": 2 * D, "Ash": 4 * D})
    people = split("county", {"Saint Elm": N, "Oak": 2 * N, "Ash": 4 * N}, "population")
    deaths["code"] = people["code"] = np.repeat(["01", "03", "05"], 4)
    for wanted in (["st. *"], ["st. *", "Oak"]):
        table = read_table(deaths, people, only={"county": wanted})
        assert rows(table, county="St. Elm") == PLAIN_ROWS
        assert len(table) == 4 * len(wanted)


def test_only_chooses_among_stacked_files_and_among_units():
    files = [split("year", {year: D * (year - 2020)}, pop=N) for year in (2021, 2022)]
    assert rows(read_table(files, only={"year": 2021})) == PLAIN_ROWS
    people = split("unit", {"Thousands": N / 1000, "Per cent": N / 1612.5}, "value")
    deaths = pd.DataFrame({"age": AGES, "deaths": D})
    table = read(deaths, people, only={"unit": "Thousands"})
    assert np.allclose(table["exposure"], N) and "caveat" not in table


def test_some_of_the_people_are_a_caveat():
    people = split("stav", {"single": N // 3, "other": N - N // 3}, "population")
    table = read(split("year", {2022: D}), people, only={"stav": "other"})
    assert table["caveat"].str.contains("'other' alone").all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"only": {"planet": 1}}, "only names 'planet'.*'kind'"),
        ({"only": {"kind": ["A", "Z"]}}, "no row has the kind 'Z'"),
        ({"only": {"kind": []}}, "only"),
        ({"only": "kind"}, "only must be a dict"),
        ({"sum_over": "age"}, "sum_over names 'age'"),
        ({"recode": {"planet": {1: 2}}}, "recode names 'planet'"),
    ],
)
def test_a_key_or_value_that_is_not_there(arguments, message):
    with pytest.raises(DataError, match=message):
        read_table(split("kind", {"A": D, "B": D}, population=N), **arguments)


def titled(write, *titles):
    fields = [line.split(",") for line in BODY.split()]
    return [
        write(f"{title}\nage;{name}\n" + "".join(f"{x[0]};{x[j]}\n" for x in fields))
        for title, name, j in zip(titles, ("deaths", "pop"), (1, 2), strict=True)
    ]


@pytest.mark.parametrize(
    "titles",
    [
        ("Gmina: 0201 Łąka", "GMINA: Łąka"),
        ("Table 3: Zgony\nSource: Registers", "Table 9: Ludność\nSource: Census"),
        ("Kind: Total\nPrinted: 1 May 2024 10:00", "Printed: 2 May 2024 11:00"),
        ("Unit: Number", "Unit: Persons"),
    ],
)
def test_titles_that_do_not_say_whose_counts_they_are(write, titles):
    table = read_table(*titled(write, *titles))
    assert rows(table) == PLAIN_ROWS and "caveat" not in table


def test_titles_are_compared_in_any_language_until_they_are_ignored(write):
    files = titled(write, "Gmina: Łąka", "Gmina: Łąka Dolna")
    with pytest.raises(DataError, match="'Gmina: Łąka'.*'Łąka Dolna'"):
        read_table(*files)
    assert rows(read_table(*files, columns={"ignore": "gmina"})) == PLAIN_ROWS
    for titles in (
        ("Miejsce: Szpital", ""),
        ("Gmina: Łąka", "Powiat: Górny"),
        ("Year: 2022", "Year: 2022\nCounty: Elm"),
    ):
        assert read(*titled(write, *titles))["caveat"].notna().all()


@pytest.mark.parametrize(
    ("titles", "cause"),
    [
        (("Período: 2020, 2022", "Período: 2022"), "same years"),
        (("Okres: 2020, 2022", "Okres: 2022"), "same years"),
        (("Período: Jan-Jun/2022", "Período: 2022"), "same years"),
        (("Year: 2022\nSex: Female", "Year: 2022"), "Sex: Female"),
        (("Year: 2022", "Year: 2022\nSex: Female"), "Sex: Female"),
    ],
)
def test_titles_of_another_period_or_of_one_sex_are_a_caveat(write, titles, cause):
    assert read(*titled(write, *titles))["caveat"].str.contains(cause).all()


def test_a_sex_may_be_spelt_in_two_ways(write):
    table = read_table(*titled(write, "Sexo: Fem", "Sexo: Feminino"))
    assert rows(table, sex="female") == PLAIN_ROWS and "caveat" not in table


def test_months_are_known_by_their_names_under_any_header():
    names = [
        "Jan",
        "Feb",
        "Mar",
        "Apr",
        "May",
        "Jun",
        "Jul",
        "Aug",
        "Sep",
        "Oct",
        "Nov",
        "Dec",
    ]
    deaths = split("when", {x: D // 12 + (i < D % 12) for i, x in enumerate(names)})
    assert rows(read_table(deaths, PEOPLE, sum_over="when")) == PLAIN_ROWS
    for some in (
        read(deaths[:28], PEOPLE, sum_over="when"),
        read(deaths, PEOPLE, only={"when": "Jan"}),
    ):
        assert some["caveat"].notna().all()


def test_one_quarter_under_an_unknown_header_is_a_caveat():
    deaths = split("okres", {f"2022Q{q}": D // 4 for q in range(1, 5)})
    assert read(deaths, PEOPLE, only={"okres": "2022Q1"})["caveat"].notna().all()


def test_no_sum_is_advised_over_two_counts_of_the_same_deaths():
    ages = [f"{a}-{a + 9}" for a in range(0, 80, 10)] + ["80+"]
    at_home = np.array([40, 20, 50, 90, 200, 500, 1100, 2300, 6000])
    people = pd.DataFrame({"age": ages, "population": 90_000 + np.arange(9)})
    deaths = pd.concat(
        pd.DataFrame({"basis": basis, "age": ages, "deaths": counts})
        for basis, counts in (("lived", at_home), ("occurred", at_home * 1.01 // 1 + 4))
    )
    with pytest.raises(DataError, match="only=") as refusal:
        read_table(deaths, people)
    assert "sum_over=" not in str(refusal.value)
    table = read_table(deaths, people, only={"basis": "lived"})
    assert table["deaths"].tolist() == at_home.tolist()
    assert read(deaths, people, sum_over="basis")["caveat"].notna().all()


def test_a_partial_year_stays_doubtful_in_a_sum_of_years(write):
    lines = [
        (year, year, age, age, d, n)
        for year in ("2023", "2024")
        for age, d, n in zip(AGES, D, N, strict=True)
    ]
    path = write(wonder(["Year", "Age Group"], lines, ["Year/Month: 2023; May, 2024"]))
    assert read(path, sum_over="year")["caveat"].str.contains("part of a year").all()


def test_a_column_that_is_summed_over_is_a_key_whatever_it_holds():
    months = {f"{m}.0": D // 12 + (m <= D % 12) for m in range(1, 13)}
    assert (
        rows(read_table(split("month", months), PEOPLE, sum_over="month")) == PLAIN_ROWS
    )
