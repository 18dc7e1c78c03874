import pandas as pd
import pytest

from mortlib.errors import DataError
from mortlib.read import read_table

from .tables import INF, MALE_ROWS, PLAIN, PLAIN_ROWS, keys, read_with_warnings, rows

BODY = PLAIN.partition("\n")[2]
MALE_BODY = "0,15,2150\n1-4,4,8700\n5-64,520,129000\n65+,1810,15100\n"
WIDE = """0,12,15,2050,2150
1-4,3,4,8400,8700
5-64,310,520,131000,129000
65+,1905,1810,19800,15100
"""


def prefixed(prefix, body=BODY):
    return "".join(prefix + line for line in body.splitlines(keepends=True))


def suffixed(values, body=BODY):
    return "".join(f"{a},{b}\n" for a, b in zip(body.splitlines(), values, strict=True))


@pytest.mark.parametrize(
    "header",
    [
        "AGE,DEATHS,POPULATION",
        " Age group , Number of deaths , Mid-year population ",
        "x,nDx,nNx",
        "x,Dx,Ex",
        "age,D,N",
        "AgeGrp,deathCount,personYears",
        "Age at death,Total deaths,Person-years at risk",
        "Faixa etária,Óbitos,População",
        "Grupo de edad,Defunciones,Población",
        "Âge,Décès,Population moyenne",
        "Altersgruppe,Sterbefälle,Bevölkerung",
        "grupo,nDx_media,nPx_media",
        ",deaths_2020,pop_2020",
        "AGEGROUP,NDEATHS,TOTPOP",
        "Age,Deaths per year,Average population",
    ],
)
def test_usual_headers(write, header):
    table = read_table(write(f"{header}\n{BODY}"))
    assert (keys(table), rows(table)) == ([], PLAIN_ROWS)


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
    ("name", "values"),
    [
        ("death rate", [0.1, 0.2, 0.3, 0.4]),
        ("Deaths per 1,000".replace(",", ""), [6, 0, 2, 96]),
        ("95% CI", ["1-2", "2-3", "3-4", "4-5"]),
        ("notes", ["", "checked", "", "revised"]),
        ("check", ["ok", "ok", "", "again"]),
        ("id", [1, 2, 3, 4]),
        ("n", [1, 4, 60, ""]),
        ("stage", ["child", "child", "adult", "adult"]),
        ("income", [41000] * 4),
        ("covid_deaths", [0, 0, 5, 90]),
        ("population density", [1.5] * 4),
        ("year of birth", [2020, 2018, 1990, 1940]),
        ("Age code", ["A", "B", "C", "D"]),
    ],
)
def test_other_columns_are_no_keys(write, name, values):
    table = read_table(write(f"age,deaths,population,{name}\n{suffixed(values)}"))
    assert (keys(table), rows(table)) == ([], PLAIN_ROWS)


def test_life_table_columns_are_no_counts(write):
    extra = [
        "100000,585,79.1",
        "99415,140,78.5",
        "99275,13000,74.7",
        "86275,86275,19.2",
    ]
    assert (
        rows(read_table(write(f"x,nDx,nNx,lx,ndx,ex\n{suffixed(extra)}"))) == PLAIN_ROWS
    )
    with pytest.raises(DataError, match="no column of deaths"):
        read_table(write(f"x,a,b,lx,dx,ex\n{suffixed(extra)}"))


def test_person_years_are_preferred_to_population(write):
    table = read_table(
        write(f"age,deaths,exposure,population\n{suffixed([1, 2, 3, 4])}")
    )
    assert rows(table) == PLAIN_ROWS


@pytest.mark.parametrize(
    "header",
    [
        "age,deaths_female,deaths_male,pop_female,pop_male",
        "ageGroup,femaleDeaths,maleDeaths, popFemale,popMale",
        "AGE,FEMALEDEATHS,MALEDEATHS,POPFEMALE,POPMALE",
        "age,deaths_f,deaths_m,pop_f,pop_m",
        "edad,defunciones_m,defunciones_h,poblacion_m,poblacion_h",
        "Alter,Gestorbene weiblich,Gestorbene männlich,"
        "Einwohner weiblich,Einwohner männlich",
        "Age,Deaths,,Population,\n,Women,Men,Women,Men",
        "A title\n,Deaths,,Population,\nAge,Women,Men,Women,Men",
    ],
)
def test_a_column_for_each_sex(write, header):
    table = read_table(write(f"{header}\n{WIDE}"))
    assert keys(table) == ["sex"]
    assert (rows(table, sex="female"), rows(table, sex="male")) == (
        PLAIN_ROWS,
        MALE_ROWS,
    )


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


def test_coded_sexes(write):
    text = "sex,age,deaths,pop\n" + prefixed("2,") + prefixed("1,", MALE_BODY)
    table, said = read_with_warnings(write(text))
    assert rows(table, sex="female") == PLAIN_ROWS
    assert "1 as male" in said[0]
    path = write(text.replace("\n2,", "\n0,"))
    with pytest.raises(DataError, match="row 2, column 'sex': '0'.*recode="):
        read_table(path)
    table = read_table(path, recode={"sex": {0: "female", 1: "male"}})
    assert rows(table, sex="female") == PLAIN_ROWS


def test_unknown_sex_is_reported(write):
    text = "sex,age,deaths,pop\n" + prefixed("F,") + "Unknown,65+,7,\n"
    table, said = read_with_warnings(write(text))
    assert rows(table) == PLAIN_ROWS
    assert said == [
        "Rows of unknown sex were left out: 1 row with 7 deaths in file1.csv."
    ]


@pytest.mark.parametrize("header", ["county", "parish", "Kommune"])
@pytest.mark.parametrize(
    "name",
    ['<b>$x$ & "y"', "NA", "None", "Total Creek", "007", "São Tomé", "=1+1", "a\nb"],
)
def test_names_come_through_unchanged(write, header, name):
    cell = '"' + name.replace('"', '""') + '",'
    text = f"{header},age,deaths,pop\n" + prefixed(cell) + prefixed("B,", MALE_BODY)
    assert rows(read_table(write(text)), **{header.lower(): name}) == PLAIN_ROWS


def test_one_name_in_two_spellings(write):
    names = ["São João", "SÃO JOÃO", "Sa\u0303o Joa\u0303o", "São\xa0João"]
    table = read_table(write(f"age,deaths,pop,town\n{suffixed(names)}"))
    assert rows(table, town="São João") == PLAIN_ROWS


def test_unknown_numeric_key(write):
    text = "unit,age,deaths,pop\n" + prefixed("17,") + prefixed("23,", MALE_BODY)
    assert rows(read_table(write(text)), unit="23") == MALE_ROWS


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


def test_years_in_headers(write):
    table = read_table(write("age,deaths_2019,deaths_2020,pop_2019,pop_2020\n" + WIDE))
    assert rows(table, year=2020) == MALE_ROWS


def test_rows_say_what_they_count(write):
    lines = [line.split(",") for line in BODY.splitlines()]
    text = "".join(f"{a},Deaths,{d}\n{a},Population,{p}\n" for a, d, p in lines)
    table = read_table(write("age,indicator,value\n" + text))
    assert (keys(table), rows(table)) == ([], PLAIN_ROWS)


def test_populations_side_by_side(write):
    path = write("grupo,nDxB,nDxW,nPxB,nPxW\n" + WIDE)
    with pytest.raises(DataError, match="'nDxB', 'nDxW'.*'nPxB', 'nPxW'.*columns="):
        read_table(path)
    table = read_table(path, columns={"deaths": "nDxW", "exposure": "nPxW"})
    assert (keys(table), rows(table)) == ([], MALE_ROWS)


def test_named_columns(write):
    path = write("title\nika,kuolleet,vaesto\n" + BODY)
    with pytest.raises(DataError, match="'kuolleet', 'vaesto'.*columns="):
        read_table(path)
    columns = {"age": "ika", "deaths": "Kuolleet", "exposure": "vaesto"}
    assert rows(read_table(path, columns=columns)) == PLAIN_ROWS
    with pytest.raises(DataError, match="'vasto' for exposure"):
        read_table(path, columns=columns | {"exposure": "vasto"})


def test_keys_and_ignore(write):
    path = write("region,batch,age,deaths,pop\n" + prefixed("North,b1,"))
    assert keys(read_table(path)) == ["region", "batch"]
    assert keys(read_table(path, columns={"keys": ["batch"]})) == ["batch"]
    assert keys(read_table(path, columns={"ignore": "batch"})) == ["region"]


def test_a_total_row_that_adds_up_the_ages_too(write):
    text = "area,age,deaths,pop\nA,0,1,90\nA,60,9,800\nA,80,30,200\n"
    clean = read_table(write(text))
    assert read_table(write(text + "Total,140,40,1090\n")).equals(clean)
    with pytest.raises(DataError, match="'141' is no age"):
        read_table(write(text + "Total,141,40,1090\n"))


def test_total_area(write):
    sums = "0,27,4200\n1-4,7,17100\n5-64,830,260000\n65+,3715,34900\n"
    text = "area,age,deaths,pop\n" + prefixed("A,") + prefixed("B,", MALE_BODY)
    table = read_table(write(text + prefixed("Total,", sums) + "Total,,4579,316200\n"))
    assert set(table["area"]) == {"A", "B"}
    table, said = read_with_warnings(write(text + prefixed("Total,")))
    assert rows(table, area="Total") == PLAIN_ROWS
    assert "kept as an area" in said[0]


@pytest.mark.parametrize(
    ("line", "warning"),
    [
        ("Total,2239,161250", "Totals differ.*row 6"),
        ("Idade ignorada,9,", "unknown age.*1 row with 9 deaths"),
        (",9,", "unknown age.*1 row with 9 deaths"),
        ("0-4,16,10450", "overlap.*1 row with 16 deaths"),
        ("1-4,3,8400", "Repeated rows"),
    ],
)
def test_what_is_left_out_is_reported(write, line, warning):
    with pytest.warns(UserWarning, match=warning):
        assert rows(read_table(write(f"{PLAIN}{line}\n"))) == PLAIN_ROWS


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
        (PLAIN.replace("65+", "Over 65s: all"), "row 5.*no age"),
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


def test_suspect_counts(write):
    flat = "".join(f"{a}-{a + 4},3,5000\n" for a in range(0, 25, 5))
    assert (
        "same at every age"
        in read_with_warnings(write("age,deaths,pop\n" + flat))[1][0]
    )
    table, said = read_with_warnings(write(PLAIN.replace("19800", "1500")))
    assert rows(table)[-1] == (65, INF, 1905, 1500)
    assert "exceed the exposure" in said[0]
    _, said = read_with_warnings(write("age,pop,deaths\n" + BODY))
    assert "too high" in said[-1]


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


def test_labels_outrank_the_numbers_of_groups(write):
    numbered = "".join(f"{i},{line}\n" for i, line in enumerate(BODY.split(), 1))
    assert (
        rows(read_table(write("agegrp,agelabel,deaths,pop\n" + numbered))) == PLAIN_ROWS
    )


def test_an_interval_is_no_age_group(write):
    text = "age,deaths,pop,lower,upper\n" + suffixed(["6,20", "1,8", "27,35", "90,99"])
    assert rows(read_table(write(text))) == PLAIN_ROWS


def test_pivot_table(write):
    text = "Area,Age,Deaths,Pop\nNorth" + prefixed(",") + "North Total,,2230,161250\n"
    text += "South" + prefixed(",", MALE_BODY) + "South Total,,2349,154950\n"
    table = read_table(write(text + "Grand Total,,4579,316200\n"))
    assert rows(table, area="South") == MALE_ROWS


def test_areas_across_keep_every_column(write):
    names = ["TX", "Isle of Man", "Total Creek", "Kansas City", "NA", "Elm"]
    deaths = write(f"age,{','.join(names)}\n0+,1,2,3,4,5,6\n")
    people = write("area,age,pop\n" + "".join(f"{name},0+,900\n" for name in names))
    table = read_table(deaths, people)
    assert (table["area"].tolist(), table["deaths"].tolist()) == (
        names,
        [1, 2, 3, 4, 5, 6],
    )


def test_deaths_of_more_years_than_the_population(write):
    _, said = read_with_warnings(write("age,Deaths 2018-2022,Population 2020\n" + BODY))
    assert "several years" in said[0]


def test_blank_key_is_suspect(write):
    text = "age,deaths,pop,area\n" + suffixed(["A", "A", "", "A"])
    assert "area in 1 row with 310 deaths" in read_with_warnings(write(text))[1][0]
