import pandas as pd
import pytest

from mortlib.errors import DataError
from mortlib.read import read_table

from .tables import (
    COUNTIES,
    COUNTY_GROUPS,
    COUNTY_LINES,
    INF,
    keys,
    read_with_warnings,
    rows,
    wonder,
)

NA = "Not Applicable"
FIVE, TEN = ["Five-Year Age Groups"], ["Ten-Year Age Groups"]
OLD = [
    ("80-84 years", "80-84", 60, 1000),
    ("85-89 years", "85-89", 50, NA),
    ("90-94 years", "90-94", 30, NA),
    ("95-99 years", "95-99", 10, NA),
    ("100+ years", "100+", "Suppressed", NA),
]


@pytest.mark.parametrize("separator", [",", "\t"])
def test_export(write, separator):
    query = ["Sex: Female", "Year/Month: 2019; 2020"]
    table = read_table(write(wonder(COUNTY_GROUPS, COUNTY_LINES, query, separator)))
    assert keys(table) == ["county", "county_code", "sex", "year"]
    assert table.iloc[0, :4].tolist() == [
        "Elm County, AL",
        "01001",
        "female",
        "2019-2020",
    ]
    assert rows(table, county_code="01003") == [
        (0, 1, None, 300),
        (1, 5, None, 1300),
        (5, 10, 0, 1500),
    ]
    hidden = table[table["deaths"].isna()]
    assert hidden[["deaths_min", "deaths_max"]].to_numpy().tolist() == [[1, 9], [1, 9]]
    assert table["deaths_min"].count() == 2


def test_suppressed_overrules_the_range(write):
    table = read_table(write(COUNTIES), suppressed=(0, 15))
    assert (table["deaths_min"].min(), table["deaths_max"].max()) == (0, 15)


def test_single_years_gender_and_unknown_age(write):
    lines = [
        ("< 1 year", "0", "Male", "M", 20, 3000),
        ("1 year", "1", "Male", "M", 12, 3100),
        ("7 years", "7", "Male", "M", 11, 3200),
        ("85 years", "85", "Male", "M", 90, 1200),
        ("Not Stated", "NS", "Male", "M", 13, NA),
    ]
    table, said = read_with_warnings(
        write(wonder(["Single-Year Ages", "Gender"], lines))
    )
    assert [row[:2] for row in rows(table, sex="male")] == [
        (0, 1),
        (1, 2),
        (7, 8),
        (85, 86),
    ]
    assert said == [
        "Rows of unknown age were left out: 1 row with 13 deaths in file1.csv."
    ]


def test_footer_gives_keys(write):
    query = [
        "States: Florida (12)",
        "Single Race 6: Asian",
        "Year/Month: 2019; 2021;",
        "2023",
    ]
    table = read_table(write(wonder(FIVE, OLD[:1], query)))
    assert table.iloc[0, :-6].to_dict() == {
        "sex": "total",
        "state": "Florida",
        "state_code": "12",
        "single_race_6": "Asian",
        "year": "2019; 2021; 2023",
    }


def test_downloads_stack_into_one_schedule(write):
    query = ["Sex: Female", "Year/Month: 2019; 2020"]
    young = wonder(COUNTY_GROUPS, COUNTY_LINES[:3], ["States: Alabama (01)", *query])
    old = wonder(COUNTY_GROUPS, COUNTY_LINES[3:], query)
    table, _ = read_with_warnings([write(old), write(young)])
    pd.testing.assert_frame_equal(table, read_table(write(COUNTIES)))


def test_downloads_of_each_sex_stay_apart(write):
    table = read_table([write(COUNTIES), write(COUNTIES.replace("Female", "Male"))])
    assert table["sex"].value_counts().to_dict() == {"female": 6, "male": 6}


def test_downloads_of_other_ages_and_other_years_are_suspect(write):
    young = wonder(COUNTY_GROUPS, COUNTY_LINES[:3], ["Year/Month: 2019"])
    old = wonder(COUNTY_GROUPS, COUNTY_LINES[3:], ["Year/Month: 2020"])
    _, said = read_with_warnings([write(young), write(old)])
    assert "year 2019, year 2020" in said[0]


def test_open_group_replaces_groups_without_exposure(write):
    top = wonder(TEN, [("85+ years", "85+", 94, 700)])
    table, said = read_with_warnings([write(wonder(FIVE, OLD)), write(top)])
    assert rows(table) == [(80, 85, 60, 1000), (85, INF, 94, 700)]
    assert len(said) == 1
    assert "4 rows with 90 deaths and 1 hidden count (ages 85-89," in said[0]


def test_rows_without_exposure_stay(write):
    table, said = read_with_warnings(write(wonder(FIVE, OLD)))
    assert rows(table)[1] == (85, 90, 50, None)
    assert "4 rows with 90 deaths" in said[0]


def test_doubled_download_counts_once(write):
    path = write(COUNTIES)
    table, said = read_with_warnings([path, path])
    pd.testing.assert_frame_equal(table, read_table(path))
    assert said == ["Repeated rows were counted once: 6 rows in file1.csv."]


def test_conflicting_downloads(write):
    with pytest.raises(
        DataError, match="Elm.*age 0: file1.csv, row 2, and file2.csv, row 2"
    ):
        read_table([write(COUNTIES), write(COUNTIES.replace(",11,", ",17,"))])


def test_absent_row_is_no_zero(write):
    lines = [line for line in COUNTY_LINES if line[4] != 0]
    table, said = read_with_warnings(write(wonder(COUNTY_GROUPS, lines, shown=False)))
    assert rows(table, county_code="01001") == [(0, 1, 11, 900), (5, 10, 10, 4600)]
    assert "Show Zero Values" in said[0]
    assert table["caveat"].str.contains("Show Zero Values").all()


def test_without_population(write):
    path = write(wonder(TEN, [("85+ years", "85+", 94)], population=False))
    with pytest.raises(DataError, match="no column of population.*exposure="):
        read_table(path)


def test_by_month(write):
    lines = [
        ("85+ years", "85+", f"{m}., 2019", f"2019/{m}", 20, NA) for m in ("Jan", "Feb")
    ]
    with pytest.raises(DataError, match="no population.*grouped by month"):
        read_table(write(wonder([*TEN, "Month"], lines)))


def test_downloads_pasted_into_one_file(write):
    with pytest.raises(DataError, match="several WONDER downloads"):
        read_table(write(COUNTIES + COUNTIES.replace("Female", "Male")))


def test_export_that_went_through_pandas(write):
    path = write(COUNTIES)
    pd.testing.assert_frame_equal(read_table(pd.read_csv(path)), read_table(path))
