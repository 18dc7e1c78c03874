import pandas as pd
import pytest

from mortlib.errors import DataError
from mortlib.read import read_table

from ..tables import (
    BODY,
    MALE_BODY,
    MALE_ROWS,
    PLAIN,
    PLAIN_ROWS,
    WIDE,
    keys,
    prefixed,
    rows,
    suffixed,
)


@pytest.mark.parametrize(
    "text",
    [
        "Deaths by age, 2020\n\n" + PLAIN,
        "Table 3,,\nAge:,All,\nUnit:,persons,\n,,\n" + PLAIN,
        "sep=,\n# exported today\n" + PLAIN,
        PLAIN.replace("\n", "\n\n"),
        PLAIN.replace("\n", ",,\r"),
        prefixed(",", PLAIN),
        PLAIN + "Total,2230,161250\n\nSource: Registrar, 2021, table 4\n",
        PLAIN + ",2230,161250\n",
        PLAIN + "\nNotes\n1,Figures are provisional\n2,Late returns are included\n",
        PLAIN.replace("\n", "\nAll ages,2230,161250\n", 1),
        PLAIN.replace("5-64", "0-4,15,10450\n5-64"),
        PLAIN.replace("5-64", "age,deaths,population\n5-64"),
        PLAIN.replace("\n", "\n(years),number,persons\n", 1),
        PLAIN.replace("\n", "\n---,---,---\n", 1),
        PLAIN + "Unknown,0,\n",
        PLAIN.replace(",", "   "),
        PLAIN.replace(",", " "),
        PLAIN.replace(",", "|"),
        PLAIN.replace(",", "   ").replace("65+", "65 and over"),
    ],
)
def test_furniture_changes_nothing(write, text):
    table = read_table(write(text))
    assert (keys(table), rows(table)) == ([], PLAIN_ROWS)


@pytest.mark.parametrize(
    "text",
    [
        "sex,age,deaths,pop\n" + prefixed("F,") + prefixed("M,", MALE_BODY),
        "Sexo,age,deaths,pop\n" + prefixed("M,") + prefixed("H,", MALE_BODY),
        "Sexe,age,deaths,pop\n" + prefixed("F,") + prefixed("H,", MALE_BODY),
        "Geschlecht,age,deaths,pop\n" + prefixed("w,") + prefixed("m,", MALE_BODY),
        "who,age,deaths,pop\n" + prefixed("MULHERES,") + prefixed("Homens,", MALE_BODY),
        "sex,age,deaths,pop\nFemale"
        + prefixed(",")
        + "Male"
        + prefixed(",", MALE_BODY),
        "age,deaths,pop\nWomen,2230,161250\n" + BODY + "Men,2349,154950\n" + MALE_BODY,
        "age,sex,deaths,pop\n"
        + "".join(
            f"{f.replace(',', ',F,', 1)}\n,M,{m.partition(',')[2]}\n"
            for f, m in zip(BODY.split(), MALE_BODY.split(), strict=True)
        ),
        "age,deaths,pop\nFemales\n" + BODY + "\nMales\n" + MALE_BODY,
        "Females\n" + PLAIN + "\nMales\nage,deaths,population\n" + MALE_BODY,
        "Females,,,Males,,\nage,deaths,pop,age,deaths,pop\n"
        + suffixed(MALE_BODY.splitlines()),
    ],
)
def test_other_ways_to_give_the_sex(write, text):
    table = read_table(write(text))
    assert keys(table) == ["sex"]
    assert (rows(table, sex="female"), rows(table, sex="male")) == (
        PLAIN_ROWS,
        MALE_ROWS,
    )


def test_areas_as_headings(write):
    table = read_table(write("age,deaths,pop\nNorth\n" + BODY + "South\n" + MALE_BODY))
    assert (rows(table, area="North"), rows(table, area="South")) == (
        PLAIN_ROWS,
        MALE_ROWS,
    )


def test_areas_above_the_counts(write):
    table = read_table(
        write("Age,Deaths,,Population,\n,North,South,North,South\n" + WIDE)
    )
    assert rows(table, area="South") == MALE_ROWS


def test_a_total_row_that_adds_up_the_ages_too(write):
    text = "area,age,deaths,pop\nA,0,1,90\nA,60,9,800\nA,80,30,200\n"
    clean = read_table(write(text))
    assert read_table(write(text + "Total,140,40,1090\n")).equals(clean)
    with pytest.raises(DataError, match="'141' is not an age"):
        read_table(write(text + "Total,141,40,1090\n"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("age,deaths,pop\n", "no rows"),
        (BODY, "no header"),
        ("name,score\nA,1\nB,2\n", "no column of ages"),
        (PLAIN + "1-4,5,8400\n", "different counts.*row 3.*row 6"),
        (PLAIN.replace("131000", "131,000"), "row 4 has 4 fields"),
        (PLAIN.replace(",", " ").replace(" 310", ""), "row 4 has 2 fields"),
        (PLAIN.replace("1-4", '"1-4'), "row 3: a quote"),
        (PLAIN + "age,population,deaths\n" + MALE_BODY, "another table"),
        ("age,deaths,deaths,pop,pop\n" + WIDE, "several columns"),
        ("age,rate\n0,0.1\n1-4,0.2\n", "no column of deaths"),
        (PLAIN.replace("65+", "Over 65s: all"), "row 5.*not an age"),
        (
            "agegrp,deaths,pop\n" + "".join(f"{i},1,9{i}\n" for i in range(1, 19)),
            "number the",
        ),
        ("<html><table><tr><td>age", "HTML"),
    ],
)
def test_refusals(write, text, message):
    with pytest.raises(DataError, match=message):
        read_table(write(text))


def test_warning_points_at_the_caller(write):
    with pytest.warns(UserWarning) as caught:
        read_table(write(PLAIN + "unknown,3,\n"))
    assert caught[0].filename == __file__


def test_frames_with_indexes(write):
    flat = pd.read_csv(write(PLAIN))
    assert rows(read_table(flat.set_index("age"))) == PLAIN_ROWS
    long = pd.concat([flat.assign(sex="female"), flat.assign(sex="male")])
    for frame in (
        long.set_index(["sex", "age"]),
        long.pivot(index="age", columns="sex"),
    ):
        assert rows(read_table(frame), sex="male") == PLAIN_ROWS


def test_pivot_table(write):
    text = "Area,Age,Deaths,Pop\nNorth" + prefixed(",") + "North Total,,2230,161250\n"
    text += "South" + prefixed(",", MALE_BODY) + "South Total,,2349,154950\n"
    table = read_table(write(text + "Grand Total,,4579,316200\n"))
    assert rows(table, area="South") == MALE_ROWS
