import pandas as pd
import pytest

from mortlib.errors import DataError
from mortlib.read import read_table

from ..tables import (
    HMD_DEATHS,
    HMD_EXPOSURES,
    INF,
    PLAIN,
    PLAIN_ROWS,
    keys,
    read_with_warnings,
    rows,
)

DEATHS = "age,deaths\n0,12\n1-4,3\n5-64,310\n65+,1905\n"
PEOPLE = "age,population\n0,2050\n1-4,8400\n5-64,131000\n65+,19800\n"


def test_hmd(write):
    deaths, exposures = write(HMD_DEATHS, "a.txt"), write(HMD_EXPOSURES, "b.txt")
    table = read_table(deaths, exposures)
    assert keys(table) == ["year", "sex", "country"]
    assert rows(table, sex="female", year=2000, country="Freedonia") == [
        (0, 1, 12, 2050.1),
        (1, 5, 3, 8400),
        (5, 110, 310.25, 131000),
        (110, INF, 1, 1.5),
    ]
    pd.testing.assert_frame_equal(read_table([exposures, deaths]), table)


def test_hmd_missing_value(write):
    deaths = write(HMD_DEATHS.replace(" 15.50", "     ."))
    table, _ = read_with_warnings(deaths, write(HMD_EXPOSURES))
    assert rows(table, sex="male")[0] == (0, 1, None, 2150)


@pytest.mark.parametrize(
    ("deaths", "exposure", "message"),
    [
        (HMD_EXPOSURES, HMD_DEATHS, "holds exposure.*given as deaths"),
        (HMD_DEATHS.replace("Deaths", "Death rates"), HMD_EXPOSURES, "death rates"),
        (
            HMD_DEATHS,
            HMD_EXPOSURES.replace("Freedonia", "Sylvania"),
            "match.*Sylvania",
        ),
        (HMD_DEATHS, HMD_EXPOSURES.replace(" 2000", " 2001"), "match.*2001"),
        (PEOPLE, DEATHS, "no column of deaths"),
        (DEATHS, DEATHS, "no column of exposure"),
        ("area,age,deaths\nA,0+,1\nB,0+,2\n", PEOPLE, "deaths is split by area"),
        (DEATHS, "year,age,pop\n2000,0,9\n2001,0,8\n", "exposure is split by year"),
    ],
)
def test_refusals(write, deaths, exposure, message):
    with pytest.raises(DataError, match=message):
        read_table(write(deaths), write(exposure))


def test_groups_are_summed_to_common_ones(write):
    deaths = "age,deaths\n0,12\n1-4,<10\n5-14,20\n15-19,4\n20-24,30\n25+,900\n"
    people = "age,pop\n0-4,1000\n5-9,1100\n10-19,2200\n20+,40000\n"
    table = read_table(write(deaths), write(people), suppressed=(1, 9))
    assert rows(table) == [(0, 5, None, 1000), (5, 20, 24, 3300), (20, INF, 930, 40000)]
    assert table.iloc[0, -2:].tolist() == [13, 21]


def test_a_group_with_an_absent_part_is_not_summed(write):
    deaths = "age,deaths\n0,12\n1,2\n3,1\n4,1\n5+,900\n"
    table, said = read_with_warnings(
        write(deaths), write("age,pop\n0,900\n1-4,4000\n5+,50000"), absent="missing"
    )
    assert [row[3] for row in rows(table)] == [900, None, None, None, 50000]
    assert len(said) == 1
    assert "3 rows with 4 deaths in file1.csv" in said[0]
    assert "1 row with 4,000 person-years in file2.csv" in said[0]


def test_keys_match_despite_their_names_and_spelling(write):
    deaths = "Town,age,deaths\nSão João,0+,10\nElm,0+,20\nOak,0+,30\n"
    people = "name,age,pop\nELM,0+,2000\nSao Joao,0+,1000\nAsh,0+,4000\n"
    table, said = read_with_warnings(write(deaths), write(people))
    assert rows(table, town="São João") == [(0, INF, 10, 1000)]
    assert rows(table, town="Oak") == [(0, INF, 30, None)]
    assert "'Oak'" in said[0] and "'Ash'" in said[0]


def test_codes_outrank_names(write):
    deaths = "code,town,age,deaths\n01,St Ann,0+,10\n02,Elm,0+,20\n"
    people = "code,town,age,pop\n2,Elm,0+,2000\n1,Saint Ann,0+,1000\n"
    assert rows(read_table(write(deaths), write(people)), code="01") == [
        (0, INF, 10, 1000)
    ]


@pytest.mark.parametrize("code", ["7.0", "007", "７"])
def test_a_code_matches_however_its_number_is_written(write, code):
    deaths = write(f"code,age,deaths\n{code},0+,10\n")
    assert rows(read_table(deaths, write("code,age,pop\n7,0+,90\n"))) == [
        (0, INF, 10, 90)
    ]


def test_both_sexes_get_the_sum(write):
    people = write("age,male,female\n0-4,100,90\n5+,2000,2200\n")
    table = read_table(write("sex,age,deaths\nboth,0-4,1\nboth,5+,40\n"), people)
    assert rows(table) == [(0, 5, 1, 190), (5, INF, 40, 4200)]


def test_the_second_file_gives_the_exposure(write):
    assert (
        rows(read_table(write(PLAIN.replace("2050", "9")), write(PEOPLE))) == PLAIN_ROWS
    )


def test_two_sheets(workbook):
    sheets = {
        n: [x.split(",") for x in t.split()] for n, t in (("d", DEATHS), ("p", PEOPLE))
    }
    assert (
        rows(read_table(workbook(**sheets), sheet="d", exposure_sheet="p"))
        == PLAIN_ROWS
    )


def test_stacking_needs_the_same_keys(write):
    with pytest.raises(DataError, match="file1.csv.* lacks the key 'sex'"):
        read_table([write(PLAIN), write("sex,age,deaths,pop\nF,0,1,90\n")])
