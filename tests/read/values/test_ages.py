import datetime

import pandas as pd
import pytest

from mortlib.errors import DataError
from mortlib.read import read_table

from ..tables import INF, read_with_warnings, rows


def frame(labels, **more):
    exposure = [1000 + i for i in range(len(labels))]
    return pd.DataFrame({**more, "age": labels, "deaths": 1, "exposure": exposure})


def edges(table):
    assert (table["lower"].to_numpy()[1:] == table["upper"].to_numpy()[:-1]).all()
    return [*table["lower"], table["upper"].iloc[-1]]


@pytest.mark.parametrize(
    "labels",
    [
        "<1|1-4|5-9|10-14|15+",
        "0|1 to 4|5 to 9|10 to 14|15 and over",
        "Under 1 year|1–4 years|5 — 9 yrs|Aged 10 to 14|Aged 15 years or older",
        "0-1|1-4|5-9|10-14|>14",
        "0-1|1-5|5-10|10-15|>15",
        "0-0|01-04|05-09|10-14|>=15",
        "0|1-4|5-|10-|15-",
        "0-|1-|5-|10-|15+",
        "[0,1)|[1,5)|[5,10)|[10,15)|[15,Inf)",
        "[0,1[|[1;5[|[5, 10[|[10,15)|[15,Inf]",
        "(-1,0]|(0,4]|(4,9]|(9,14]|(14,inf]",
        "Y_LT1|Y1-4|Y5-9|Y10-14|Y_GE15",
        "Y0|Y1T4|Y5T9|Y10T14|Y_OPEN",
        "Less than 1 year|From 1 to 4 years|From 5 to 9 years|"
        "From 10 to 14 years|15 years or over",
        "Menor 1 ano|1 a 4 anos|5 a 9 anos|10 a 14 anos|15 anos e mais",
        "Menos de 1 ano|1 até 4|De 5 a 9 anos de idade|10 a 14 anos|15 anos ou mais",
        "Menores de un año|De 1 a 4 años|De 5 a 9 años|De 10 a 14 años|"
        "De 15 y más años",
        "0 años|1-4|5-9|10-14|Más de 14 años",
        "Moins d'un an|1 à 4 ans|De 5 à 9 ans|10-14 ans|15 ans ou plus",
        "Moins de 1 an|1 à 4 ans|5 à moins de 10 ans|10 à 14 ans|15 ans et +",
        "unter 1 Jahr|1 bis unter 5 Jahre|5 - unter 10|10 bis 14 Jahre|"
        "15 Jahre und älter",
        "UNTER 1|1-4-Jährige|5 bis 9|10 b. u. 15|15 und mehr",
        "age_0|age_1_4|age_5_9|age_10_14|age_15_plus",
        "0|1 ⊢ 5|5 ⊢ 10|10 ⊢ 15|15 +",
        "Weniger als 1 Jahr|1-4 år|5-9 jaar|10-14 ára|15 år eller eldre",
        "000 0 years|F01-04 1-4 years|Y5-9:From 5 to 9 years|Age at death, 10 to 14|"
        "15+ 15 years or older",
        "In 1st year|１－４|５－９|１０－１４|１５＋",
        "0|4-Jan|9-May|Oct-14|15+",
        "0|01-Apr|05-Sep|14-Oct|15+",
        "0|01/abr|05/set|out/14|15+",
        "0|01. Apr|05. Sep|Okt 14|15+",
        "0|1/4/2024|5/9/2024|10/14/2024|15+",
        "0|01.04.2024|05.09.2024|01.10.2014|15+",
        "0|2024-01-04 00:00:00|2024-09-05|2014-10-01|15+",
        "0|45295|45421|41913|15+",
    ],
)
def test_ways_to_write_the_same_groups(labels):
    labels = [label.replace("⊢", "|-") for label in labels.split("|")]
    assert edges(read_table(frame(labels))) == [0, 1, 5, 10, 15, INF]
    assert edges(read_table(frame(labels[::-1]))) == [0, 1, 5, 10, 15, INF]


def test_dates_in_a_workbook(workbook):
    ages = [0, datetime.date(2025, 1, 4), datetime.datetime(2025, 9, 5)]
    ages += [datetime.date(2014, 10, 1), "15+"]
    sheet = [["age", "deaths", "pop"]] + [[a, 1, 900 + i] for i, a in enumerate(ages)]
    assert edges(read_table(workbook(data=sheet))) == [0, 1, 5, 10, 15, INF]


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ([0, 1, *range(5, 90, 5)], [0, 1, *range(5, 90, 5), INF]),
        ([0, 1, 5, *range(15, 95, 10)], [0, 1, 5, *range(15, 95, 10), INF]),
        (range(111), [*range(111), INF]),
        (range(100), range(101)),
        (range(20, 65), range(20, 66)),
        ([*range(20), *range(20, 85, 5)], [*range(20), *range(20, 85, 5), INF]),
        ([*range(5), *range(5, 85, 5)], [*range(5), *range(5, 85, 5), INF]),
        (["0-1", "1-2", "2-3"], [0, 1, 2, 3]),
        (["0", "1-5", "6-10", "11-15"], [0, 1, 6, 11, 16]),
        (["70-75", "75-80", "80-85"], [70, 75, 80, 85]),
        (["70-74", "75-79", "80-84"], [70, 75, 80, 85]),
        (["0-14", "15-64", "65-999"], [0, 15, 65, INF]),
        (["0-17", "18-24", "25-64", "65+"], [0, 18, 25, 65, INF]),
        (["0", "1", "5", "10", "15+"], [0, 1, 5, 10, 15, INF]),
        ([f"{a} años" for a in (0, 1, 2)], [0, 1, 2, 3]),
    ],
)
def test_neighbours_settle_the_bounds(labels, expected):
    assert edges(read_table(frame(list(labels)))) == list(expected)


@pytest.mark.parametrize(
    ("labels", "closed"),
    [
        (["70-74", "75-79", "80-100"], 101),
        (list(range(86)), 86),
        ([55, 60, 65, 70], 75),
    ],
)
def test_doubtful_last_group(labels, closed):
    table, said = read_with_warnings(frame(labels))
    assert table["upper"].iloc[-1] == INF
    assert "last_open=" in said[0]
    assert read_table(frame(labels), last_open=True)["upper"].iloc[-1] == INF
    assert read_table(frame(labels), last_open=False)["upper"].iloc[-1] == closed


def test_absent_single_years_leave_gaps():
    table = read_table(frame([0, 3, 5, 10, 17, 18, 19, 40, 45, 71, 72, 77]))
    assert (table["upper"] - table["lower"] == 1).all()


def test_an_area_that_lacks_rows_is_read_with_the_others():
    full = [0, 1, *range(5, 90, 5)]
    table = read_table(
        [pd.concat([frame(full, area="A"), frame([0, 5, 20, 70], area="B")])],
        absent="missing",
    )
    assert [r[:2] for r in rows(table, area="B")] == [
        (0, 1),
        (5, 10),
        (20, 25),
        (70, 75),
    ]


def test_areas_may_differ_in_their_bare_ages():
    five, ten = list(range(0, 90, 5)), list(range(0, 90, 10))
    table, said = read_with_warnings(
        pd.concat([frame(five, area="A"), frame(ten, area="B")])
    )
    assert edges(table[table["area"] == "B"]) == [*ten, INF]
    assert "lower bounds" in said[0]


def test_a_gap_in_bare_ages_is_suspect():
    _, said = read_with_warnings(frame([a for a in range(0, 90, 5) if a != 25]))
    assert "20 as 20-29" in said[0]


@pytest.mark.parametrize(
    "bounds",
    [
        {"lower": [0, 1, 5, 10], "upper": [1, 5, 10, INF]},
        {"age_from": [0, 1, 5, 10], "age_to": [0, 4, 9, None]},
        {"age_from": [0, 1, 5, 10], "age_to": [1, 4, 9, None]},
        {"age": [0, "1-4", "5-9", "10+"], "from": [0, 1, 5, 10], "to": [1, 5, 10, 11]},
        {"AgeStart": [0, 1, 5, 10], "AgeEnd": [1, 5, 10, 999]},
    ],
)
def test_two_columns_of_bounds(bounds):
    table = read_table(pd.DataFrame({**bounds, "deaths": 1, "pop": [90, 91, 92, 93]}))
    assert edges(table) == [0, 1, 5, 10, INF]


def test_named_bounds():
    given = pd.DataFrame({"a": [0, 5], "b": [5, 10], "deaths": 1, "pop": [90, 91]})
    assert edges(read_table(given, columns={"lower": "a", "upper": "b"})) == [0, 5, 10]


def test_pandas_intervals():
    labels = pd.cut([0, 2, 7], [0, 1, 5, INF], right=False)
    assert edges(read_table(frame(labels))) == [0, 1, 5, INF]


@pytest.mark.parametrize(
    "infancy",
    [
        ["0 a 6 dias", "7 a 27 dias", "28 a 364 dias"],
        ["< 1 day", "1-27 days", "1-11 months"],
        ["Under 1 week", "1-3 weeks", "4 weeks to under 1 year"],
    ],
)
def test_days_are_never_years(infancy):
    table = read_table(frame([*infancy, "1 a 4 anos"]))
    assert rows(table) == [(0, 1, 3, 3003), (1, 5, 1, 1003)]


def test_incomplete_infancy_is_left_out():
    table, said = read_with_warnings(frame(["0 a 6 dias", "7 a 27 dias", "1 a 4 anos"]))
    assert rows(table) == [(1, 5, 1, 1002)]
    assert "2 rows with 2 deaths" in said[0]


def test_ages_in_months_are_refused():
    with pytest.raises(DataError, match="are in months"):
        read_table(frame([0, 1, 2]).rename(columns={"age": "age_months"}))


@pytest.mark.parametrize("label", ["2.5", "young", "9-5", "-3", "500", "2024-03-17"])
def test_unreadable_label(label):
    given = frame(["0", label, "5-9"])
    with pytest.raises(DataError, match=f"row 1, column 'age': '{label}'.*recode="):
        read_table(given)
    assert edges(read_table(given, recode={"age": {label: "1-4"}})) == [0, 1, 5, 10]


def test_crossing_groups():
    with pytest.raises(DataError, match="overlap.*row 0.*row 1|overlap.*row 1.*row 0"):
        read_table(frame(["0-9", "5-14", "15+"]))
