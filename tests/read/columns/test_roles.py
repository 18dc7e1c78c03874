import pytest

from mortlib.errors import DataError
from mortlib.read import read_table

from ..tables import (
    BODY,
    MALE_BODY,
    MALE_ROWS,
    PLAIN_ROWS,
    WIDE,
    keys,
    prefixed,
    read_with_warnings,
    rows,
    suffixed,
)


@pytest.mark.parametrize(
    "header",
    [
        "AGE,DEATHS,POPULATION",
        " Age group , Number of deaths , Mid-year population ",
        "x,nDx,nNx",
        "age,deaths,pops",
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


@pytest.mark.parametrize("header", ["county", "parish", "Kommune"])
@pytest.mark.parametrize(
    "name",
    ['<b>$x$ & "y"', "NA", "None", "Total Creek", "007", "São Tomé", "=1+1", "a\nb"],
)
def test_names_come_through_unchanged(write, header, name):
    cell = '"' + name.replace('"', '""') + '",'
    text = f"{header},age,deaths,pop\n" + prefixed(cell) + prefixed("B,", MALE_BODY)
    assert rows(read_table(write(text)), **{header.lower(): name}) == PLAIN_ROWS


@pytest.mark.parametrize(
    ("header", "key", "value"), [("År", "ar", 2020), ("Year Code", "year_code", "2020")]
)
def test_other_columns_of_years(write, header, key, value):
    text = (
        f"{header},age,deaths,pop\n" + prefixed("2019,") + prefixed("2020,", MALE_BODY)
    )
    assert rows(read_table(write(text)), **{key: value}) == MALE_ROWS


def test_unknown_numeric_key(write):
    text = "unit,age,deaths,pop\n" + prefixed("17,") + prefixed("23,", MALE_BODY)
    assert rows(read_table(write(text)), unit="23") == MALE_ROWS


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


def test_labels_outrank_the_numbers_of_groups(write):
    numbered = "".join(f"{i},{line}\n" for i, line in enumerate(BODY.split(), 1))
    assert (
        rows(read_table(write("agegrp,agelabel,deaths,pop\n" + numbered))) == PLAIN_ROWS
    )


def test_an_interval_is_no_age_group(write):
    text = "age,deaths,pop,lower,upper\n" + suffixed(["6,20", "1,8", "27,35", "90,99"])
    assert rows(read_table(write(text))) == PLAIN_ROWS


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
