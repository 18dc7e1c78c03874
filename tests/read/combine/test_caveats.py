"""What would bias an estimate must travel from the file to the estimate's status."""

import pickle

import pandas as pd
import pytest

from mortlib import fit_areas
from mortlib.errors import DataError
from mortlib.read import read_table

from ..tables import (
    BODY,
    CASES,
    HMD_DEATHS,
    HMD_EXPOSURES,
    INF,
    PLAIN,
    PLAIN_ROWS,
    keys,
    prefixed,
    read_with_warnings,
    rows,
    suffixed,
    wonder,
)

COUNTS = {  # in groups narrow enough to raise no doubt of their own
    "< 1 year": (3, 500),
    "1-14 years": (1, 7000),
    "15-44 years": (20, 16000),
    "45-64 years": (70, 11000),
    "65-74 years": (70, 4000),
    "75-84 years": (120, 2000),
    "85+ years": (120, 800),
}
LINES = [(age, age, *n) for age, n in COUNTS.items()]
GROUPS = ["Ten-Year Age Groups"]
MONTHS = [
    "Jan.",
    "Feb.",
    "Mar.",
    "Apr.",
    "May",
    "Jun.",
    "Jul.",
    "Aug.",
    "Sep.",
    "Oct.",
    "Nov.",
    "Dec.",
]
ZEROS = CASES / "absent_zero_deaths.csv", CASES / "absent_zero_pop.csv"


def statuses(*sources, **options):
    table, said = read_with_warnings(*sources, **options)
    assert ("caveat" in table) == any("will be doubtful" in text for text in said)
    return fit_areas(table)["status"].tolist()


def test_omitted_zeros():
    westbay, bigtown = statuses(*ZEROS)
    assert westbay.startswith("doubtful") and "zero or missing" in westbay
    assert "absent=" not in bigtown
    results = fit_areas(read_table(*ZEROS, absent="zero"))
    assert results["e0"][0] == pytest.approx(79.91, abs=0.005)
    assert results["status"][0] == "ok"
    table, said = read_with_warnings(*ZEROS, absent="missing")
    assert "caveat" not in table and len(table) == 16 and "no match" in said[0]


def test_omitted_zeros_within_a_group_and_at_both_ends(write):
    deaths = write("age,deaths\n1,2\n3,1\n4,1\n5-89,900\n")
    people = write("age,pop\n0,900\n1-4,4000\n5-89,50000\n90+,3\n")
    assert rows(read_table(deaths, people, absent="zero")) == [
        (0, 1, 0, 900),
        (1, 5, 4, 4000),
        (5, 90, 900, 50000),
        (90, INF, 0, 3),
    ]


@pytest.mark.parametrize("absent", [None, "zero"])
def test_ages_that_were_not_asked_for_are_no_zeros(write, absent):
    deaths = write("age,deaths\n5-64,310\n65+,1905\n")
    table, _ = read_with_warnings(deaths, write(PLAIN), absent=absent)
    assert rows(table) == PLAIN_ROWS[2:] and "caveat" not in table


def test_one_table_that_omits_its_zeros(write):
    text = "sex,area,age,deaths,pop\n" + prefixed("F,A,") + prefixed("F,B,")
    path = write(text.replace("F,B,1-4,3,8400\n", ""))
    whole, lacking = statuses(path)
    assert "omitted" in lacking and "omitted" not in whole
    assert "caveat" not in read_table(path, absent="missing")


def test_a_death_without_exposure_at_an_old_age():
    table, said = read_with_warnings(CASES / "zero_exposure_old_age.csv")
    assert rows(table)[-2:] == [(98, 100, 2, 2), (100, INF, 1, 1)]
    assert len(said) == 1 and "merging" in said[0] and "age 99" in said[0]
    result = fit_areas(table).iloc[0]
    assert (result["e0"], result["status"]) == (pytest.approx(79.9, abs=0.1), "ok")


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("97,1,2 98,0,0 99,1,0 100+,2,0", [(97, INF, 4, 2)]),
        ("97,1,0 98,0,0 99,1,3 100+,0,0", [(97, 100, 2, 3), (100, INF, 0, 0)]),
        ("0,1,0 1-4,0,6", [(0, 5, 1, 6)]),
        ("90-94,3,9 95+,<5,0", [(90, INF, None, 9)]),
        # Too many deaths to be strays: the exposure is at fault.
        ("80-84,50,900 85+,70,0", [(80, 85, 50, 900), (85, INF, 70, 0)]),
        ("20-39,5,900 40-59,4,0", [(20, 40, 5, 900), (40, 60, 4, 0)]),
        ("80-84,5,90 90+,1,0", [(80, 85, 5, 90), (90, INF, 1, 0)]),
    ],
)
def test_which_ages_are_merged(write, lines, expected):
    text = "\n".join(
        ["area,age,deaths,pop", "A,0-79,9,900", *("B," + x for x in lines.split())]
    )
    table, _ = read_with_warnings(write(text), suppressed=(1, 4), absent="missing")
    assert rows(table, area="B") == expected
    assert rows(table, area="A") == [(0, 80, 9, 900)]


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ("Year/Month: 2023", "ok"),
        ("Year/Month: 2023 (provisional)", "ok"),
        ("Year/Month: " + "; ".join(f"{m}, 2021" for m in MONTHS), "ok"),
        ("UCD - ICD-10 Codes: All Causes of Death", "ok"),
        ("Single Race 6: Asian", "ok"),
        ("2013 Urbanization: Small Metro", "ok"),
        ("Year/Month: 2023; 2024 (provisional and partial)", "part of a year"),
        ("Year/Month: 2020; Jan., 2021; Feb., 2021", "part of a year"),
        ("Year/Month: 2021/01; 2021/02", "part of a year"),
        ("Weekday: Sunday", "part of a year"),
        ("MMWR Year/Week: 2021 Week 01", "part of a year"),
        ("ICD-10 Codes: C00-D48 (Neoplasms)", "some causes"),
        ("MCD - ICD-10 Codes: U07.1 (COVID-19)", "some causes"),
        ("ICD-10 113 Cause List: All other diseases (Residual)", "some causes"),
        ("Injury Intent: Suicide", "some causes"),
        ("Drug/Alcohol Induced Causes: Drug-Induced Causes", "some causes"),
        ("Place of Death: Hospice facility", "some causes"),
    ],
)
def test_what_a_query_restricts(write, setting, cause):
    (status,) = statuses(write(wonder(GROUPS, LINES, [setting])))
    assert status == "ok" if cause == "ok" else cause in status


@pytest.mark.parametrize(
    ("last", "query"),
    [("2024 (provisional and partial)", []), ("2024", ["Year/Month: 2023; May, 2024"])],
)
def test_only_the_partial_year_is_doubtful(write, last, query):
    lines = [(year, year[:4], *line) for year in ("2023", last) for line in LINES]
    whole, partial = statuses(write(wonder(["Year", *GROUPS], lines, query)))
    assert whole == "ok" and partial.startswith("doubtful") and "part of a" in partial


def test_a_query_of_all_years_through_last_week(write):
    for query, is_ok in (([], False), (["Year/Month: 2022"], True)):
        text = wonder(GROUPS, LINES, query).replace("-2023,", " through Last Week,")
        assert (statuses(write(text)) == ["ok"]) == is_ok


def test_an_ignored_restriction_still_holds(write):
    path = write(wonder(GROUPS, LINES, ["Injury Intent: Suicide"]))
    assert "some causes" in statuses(path, columns={"ignore": "injury_intent"})[0]


def test_causes_in_a_column_or_a_title(write):
    text = "cause,cause code,age,deaths,pop\n" + prefixed("All causes,1,")
    table, _ = read_with_warnings(write(text + prefixed("Cancer,2,")))
    assert table["caveat"].notna().tolist() == [False] * 4 + [True] * 4
    table, _ = read_with_warnings(write("Capítulo CID-10: II. Neoplasias\n" + PLAIN))
    assert table["caveat"].str.contains("some causes").all()
    assert "caveat" not in read_table(write("Deaths by age, all causes\n" + PLAIN))


@pytest.mark.parametrize(
    "header", ["age,covid_deaths,pop", "Deaths due to stroke\nage,deaths,pop"]
)
def test_a_cause_in_plain_words(write, header):
    table, _ = read_with_warnings(write(f"{header}\n{BODY}"))
    assert table["caveat"].str.contains("some causes").all()


@pytest.mark.parametrize(("cause", "is_some"), [("Total", False), ("Neoplasms", True)])
def test_a_cause_in_a_column_with_no_header(write, cause, is_some):
    text = '"Deaths by region, cause of death and age"\n,,,Deaths,Population\n'
    table, _ = read_with_warnings(write(text + prefixed(f"Elm,{cause},")))
    assert ("caveat" in table) == is_some


def test_rows_hidden_as_suppressed_are_no_zeros(write):
    deaths = write(wonder(GROUPS, LINES[1:], shown=False))
    with pytest.raises(DataError, match="Show Suppressed"):
        read_table(deaths, write(PLAIN), absent="zero")


def test_a_month_needs_its_person_years(write):
    text = "month,age,deaths,pop\n" + prefixed("May,")
    assert "part of a year" in read_with_warnings(write(text))[0]["caveat"][0]
    assert "caveat" not in read_table(write(text.replace("pop", "person-years")))


def test_population_by_year_of_birth(write):
    (status,) = statuses(CASES / "half_infants.csv")
    assert status.startswith("doubtful") and "year of birth" in status
    by_chance = write("age,deaths,pop\n0,0,9\n1,0,18\n2+,9,900\n")
    assert "caveat" not in read_table(by_chance)


def test_hmd_population_points_to_the_exposures(write):
    deaths = write(HMD_DEATHS)
    people = HMD_EXPOSURES.replace("Exposure to risk (period 5x1)", "Population size")
    assert all("Exposures file" in text for text in statuses(deaths, write(people)))
    lines = people.splitlines()
    changed = [x.replace("2000 ", f"2000{sign}") for sign in "-+" for x in lines[3:]]
    from_r = "Year,Age,Female1,Male1,Female2,Male2\n2000,0+,80,90,81,91\n"
    for text in ("\n".join(lines[:3] + changed), from_r):
        with pytest.raises(DataError, match="Exposures file"):
            read_table(deaths, write(text))


def test_hmd_cohorts_do_not_join_periods(write):
    with pytest.raises(DataError, match="cohort and period"):
        read_table(write(HMD_DEATHS), write(HMD_EXPOSURES.replace("period", "cohort")))


def test_a_caveat_survives_saving(write):
    table, _ = read_with_warnings(*ZEROS)
    assert keys(table) == ["year", "region", "sex"]
    for again in (write(table.to_csv()), pickle.loads(pickle.dumps(table))):
        pd.testing.assert_frame_equal(read_with_warnings(again)[0], table)
    fewer, _ = read_with_warnings(
        table.drop(columns=["deaths_min", "deaths_max"]), absent="missing"
    )
    pd.testing.assert_frame_equal(fewer, table)
    assert "caveat" not in read_table(table.drop(columns="caveat"))
    assert "caveat" not in read_table(table[table["region"] == "Bigtown"])


def test_a_key_called_caveat_is_kept(write):
    text = "caveat,age,deaths,pop\n" + prefixed("a,") + prefixed("b,")
    table, said = read_with_warnings(write(text))
    assert keys(table) == ["caveat_key"] and "caveat_key" in said[0]
    stored = table.rename(columns={"caveat_key": "caveat"})
    pd.testing.assert_frame_equal(read_with_warnings(stored)[0], table)
    after = write("age,deaths,pop,caveat\n" + suffixed(["", "", "recheck", ""], BODY))
    assert read_with_warnings(after)[0]["caveat"][2] == "recheck"
