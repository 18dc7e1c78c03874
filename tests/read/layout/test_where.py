"""The user says where a table lies, how deep its header is, and what it holds."""

import pandas as pd
import pytest

from mortlib.errors import DataError
from mortlib.read import read_table

from ..tables import BODY, MALE_ROWS, PLAIN, PLAIN_ROWS, read_with_warnings, rows

FIELDS = [line.split(",") for line in BODY.split()]
PEOPLE = "age,pop\n" + "".join(f"{a},{p}\n" for a, _, p in FIELDS)


def test_two_tables_of_one_sheet(workbook):
    sheet = [["Rates"], ["age", "rate"], [0, 0.1], [], [None, "Sex: Male"]]
    sheet += [[None, "wiek", "ile", None, "wiek", "ile"]]
    sheet += [[None, a, int(d), "x", a, int(p)] for a, d, p in FIELDS] + [[1, 2, 3, 4]]
    table = read_table(workbook(data=sheet), cells="B6:C10", exposure_cells="e6:f10")
    assert rows(table, sex="male") == PLAIN_ROWS


def test_a_range_keeps_the_titles_just_above_it(write):
    people = (
        "Population in thousands\n\nage,n\n0,2.05\n1-4,8.4\n5-64,131\n65+,19.8\n1,a,b"
    )
    table, _ = read_with_warnings(write(PLAIN), write(people), exposure_cells="A3:B7")
    assert table["exposure"].round().tolist() == [row[3] for row in PLAIN_ROWS]


def test_letters_are_those_of_the_sheet_and_a_header_comes_first(write):
    path = write("".join(f"x,,{line}\n" for line in ["a,D,b", *BODY.split()]))
    columns = {"age": "C", "deaths": "D", "exposure": "E"}
    assert rows(read_table(path, cells="C:E", columns=columns)) == PLAIN_ROWS
    path = write("age,C,B\n" + BODY)
    assert (
        rows(read_table(path, columns={"deaths": "C", "exposure": "B"})) == PLAIN_ROWS
    )


def test_files_with_no_header(write):
    deaths = write("".join(f"{a},{d}\n" for a, d, _ in FIELDS))
    people = write("".join(f"{p},{a}\n" for a, _, p in FIELDS))
    with pytest.raises(DataError, match="no header.*header_rows="):
        read_table(deaths, people)
    columns = {"age": ["A", "exposure:B"], "deaths": "B", "exposure": "A"}
    table = read_table(
        deaths, people, header_rows=0, exposure_header_rows=0, columns=columns
    )
    assert rows(table) == PLAIN_ROWS


def test_a_second_header_row_in_an_unknown_language(write):
    counts = ",".join(
        f"{a[2]},{b[2]}" for a, b in zip(PLAIN_ROWS, MALE_ROWS, strict=True)
    )
    deaths = write(
        f"Zgony\ntown,0,,1-4,,5-64,,65+,\n{',Kobiety,Panowie' * 4}\nElm,{counts}"
    )
    people = pd.DataFrame(
        PLAIN_ROWS + MALE_ROWS, columns=["lower", "upper", "d", "pop"]
    )
    people = people.drop(columns="d").assign(sex=[*"FFFFMMMM"])
    with pytest.raises(DataError, match="header_rows=") as refusal:
        read_table(deaths, people)
    assert "recode" not in refusal.value.advice
    sexes = {"sex": {"Kobiety": "female", "Panowie": "male"}}
    table = read_table(deaths, people, header_rows=2, recode=sexes)
    assert (
        rows(table, sex="female") == PLAIN_ROWS and rows(table, sex="male") == MALE_ROWS
    )


def long(deaths, people, rate):
    lines = (
        f"{kind},{a},{n}\n"
        for a, d, p in FIELDS
        for kind, n in ((deaths, d), (people, p), (rate, 1.5))
    )
    return "what,age,OBS_VALUE\n" + "".join(lines)


def test_a_column_that_says_what_each_value_is(write):
    path = write(long("4: Deaths", "1: Population", "7: Infant deaths"))
    assert rows(read_table(path)) == PLAIN_ROWS
    path = write(long("Zgony", "Ludność", "Współczynnik"))
    with pytest.raises(DataError, match="'Zgony', 'Ludność'.*recode={'measure'"):
        read_table(path, columns={"measure": "what"})
    recode = {"measure": {"Zgony": "deaths", "Ludność": "exposure"}}
    assert rows(read_table(path, recode=recode)) == PLAIN_ROWS


def test_each_measure_has_its_own_unit(write):
    lines = (
        f"Deaths,0,{a},{d}\nPopulation,3,{a},{int(p) / 1000}\n" for a, d, p in FIELDS
    )
    path = write("MEASURE,UNIT_MULT,AGE,OBS_VALUE\n" + "".join(lines))
    table, _ = read_with_warnings(path)
    assert rows(table.round(6)) == PLAIN_ROWS


@pytest.mark.parametrize(
    ("role", "odd"),
    [
        ("age", {"0,": "On 1st year,", "65+": "65 i więcej", "1-4": "małe"}),
        ("deaths", {",12,": ",dwanaście,", ",3,": ",trzy,"}),
    ],
)
def test_all_unknown_labels_are_in_one_message(write, role, odd):
    text = PLAIN
    for old, new in odd.items():
        text = text.replace(old, new, 1)
    with pytest.raises(DataError) as refusal:
        read_table(write(text))
    meanings = {new.strip(","): old.strip(",") for old, new in odd.items()}
    assert set(refusal.value.advice["recode"][role]) == set(meanings)
    assert rows(read_table(write(text), recode={role: meanings})) == PLAIN_ROWS


def test_unknown_ages_in_a_header(write):
    deaths = write("town,0,1-4,5-64,65 i więcej\nElm,12,3,310,1905\n")
    table = read_table(deaths, write(PEOPLE), recode={"age": {"65 i więcej": "65+"}})
    assert rows(table) == PLAIN_ROWS


@pytest.mark.parametrize(
    "arguments",
    [
        {"cells": "A5"},
        {"cells": "X90:Z99"},
        {"header_rows": -1},
        {"header_rows": 40},
        {"exposure_cells": 3},
    ],
)
def test_a_place_where_no_table_lies(write, arguments):
    with pytest.raises(DataError, match=next(iter(arguments))):
        read_table(write(PLAIN), **arguments)
