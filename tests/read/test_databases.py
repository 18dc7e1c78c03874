"""Made-up numbers, as the databases of statistical offices export them."""

import pytest

from mortlib.errors import DataError, DataWarning
from mortlib.read import read_table

from .tables import INF, keys, read_with_warnings, rows

LABELS = ["0 years", "1-4 years", "5-84 years", "85+ years"]
DEATHS, PEOPLE = [12, 3, 110, 1905], [2050, 8400, 131000, 9800]
EXPECTED = list(zip([0, 1, 5, 85], [1, 5, 85, INF], DEATHS, PEOPLE, strict=True))


def lines(pattern, values, labels=LABELS):
    pairs = zip(labels, values, strict=True)
    return "".join(pattern.format(age=age, n=n) + "\n" for age, n in pairs)


# The header and the pattern of a row, for the deaths and then for the population.
LONG = {
    "the title heads the counts": (
        'kjønn;alder;år;statistikkvariabel;"1: Døde, etter kjønn, alder og år"',
        "1 Menn;{age};2021;Dode Døde;{n}",
        'kjønn;alder;år;statistikkvariabel;"2: Befolkning, etter kjønn, alder og år"',
        "1 Menn;{age};2021;Personer1 Personer;{n}",
    ),
    "the same in English": (
        'sex;age;year;contents;"1: Deaths, by sex, age and year"',
        "1 Males;{age};2021;Dode Deaths;{n}",
        'sex;age;year;contents;"2: Population, by sex, age and year"',
        "1 Males;{age};2021;Personer1 Persons;{n}",
    ),
    "keys bear the name of the table": (
        "SEX_DTH_001,Sex,Age,AREA_DTH_001,Area,OBS_VALUE",
        "1,Male,{age},01,North,{n}",
        "SEX_POP_006,Sex,Age,AREA_POP_006,Area,OBS_VALUE",
        "1,Male,{age},01,North,{n}",
    ),
    "a year and a reference date": (
        "Statistik_Code;Zeit_Label;Zeit;Alter;BEV002__Gestorbene__Anzahl",
        "12613;Jahr;2021;{age};{n}",
        "Statistik_Code;Zeit_Label;Zeit;Alter;BEVSTD__Bevoelkerungsstand__Anzahl",
        "12411;Stichtag;31.12.2021;{age};{n}",
    ),
    "a date in Spanish": (
        "Edad;Periodo;Total",
        "{age};2021;{n}",
        "Edad;Periodo;Total",
        "{age};1 de julio de 2021;{n}",
    ),
    "a provisional year": (
        "Age;Periods;Deaths",
        "{age};2022*;{n}",
        "Age;Periods;Population",
        "{age};2022;{n}",
    ),
    "footnotes in a header": (
        "Age group 4,2021",
        "{age},{n}",
        "Age group 3 5,2021",
        '{age},"{n:,}"',
    ),
}


@pytest.mark.parametrize("name", LONG)
def test_pairs(write, name):
    top, row, other_top, other_row = LONG[name]
    deaths = write(f"{top}\n{lines(row, DEATHS)}")
    people = write(f"{other_top}\n{lines(other_row, PEOPLE)}")
    assert rows(read_table(deaths, people)) == EXPECTED


def test_dutch_labels(write):
    labels = ["Totaal leeftijd", "0 jaar", "1 tot 5 jaar", "5 tot 85 jaar"]
    labels += ["85 jaar of ouder"]
    files = [
        write(
            f"Geslacht;Leeftijd;{name}\n"
            + lines("Totaal mannen en vrouwen;{age};{n}", [sum(x), *x], labels)
        )
        for name, x in (("Overledenen", DEATHS), ("Bevolking", PEOPLE))
    ]
    assert rows(read_table(*files), sex="total") == EXPECTED


def test_a_total_that_looks_like_a_year_starts_no_other_table(write):
    row = "Deaths by age and sex,{age},{n}"
    body = lines(row, [*DEATHS, 2030], [*LABELS, "Total"])
    deaths = write("STRUCTURE_NAME,age,OBS_VALUE\n" + body)
    people = write("age,OBS_VALUE\n" + lines("{age},{n}", PEOPLE))
    assert rows(read_table(deaths, people)) == EXPECTED


def test_long_labels_and_average_ages(write):
    row = '"Age at time of death, {age}",{n}'
    body = lines(row, [2030, *DEATHS], ["all ages", *LABELS])
    deaths = write("Age at time of death,VALUE\n" + body)
    body = lines("{age},{n}", [41.3, *PEOPLE], ["Median age", *LABELS])
    assert rows(read_table(deaths, write("Age group,VALUE\n" + body))) == EXPECTED


def test_a_block_for_each_sex_and_date(write):
    def blocks(values):
        return "".join(
            f"Gender   :,{sex}\nDate     :,{year}\n\nAge,Elm,Oak,Column Total\n"
            + lines(
                "{age},{n[0]},{n[1]},{n[2]}", [(k * n, n, k * n + n) for n in values]
            )
            + "\n,Some small counts have been changed.\n\n"
            for k, (sex, year) in enumerate(
                [("Male", 2021), ("Male", 2022), ("Female", 2021)], 1
            )
        )

    table = read_table(write(blocks(DEATHS)), write(blocks(PEOPLE)))
    assert sorted(keys(table)) == ["area", "date", "sex"]
    assert rows(table, area="Elm", sex="male", date="2021") == EXPECTED
    sums = table.groupby(["area", "sex", "date"])["deaths"].sum()
    assert list(sums) == [3 * 2030, 2030, 2 * 2030, 2030, 2030, 2030]


def test_a_subgroup_on_one_side_only(write):
    deaths = write("age,deaths\n" + lines("{age},{n}", DEATHS))
    top = "marital status,age,population\n"
    read_table(deaths, write(top + lines("total,{age},{n}", PEOPLE)))
    with pytest.warns(DataWarning, match="deaths does not state its marital_status"):
        read_table(deaths, write(top + lines("single,{age},{n}", PEOPLE)))


@pytest.mark.parametrize(
    ("name", "value", "caveat"),
    [
        ("Indicator", "Deaths due to cancer", "some causes"),
        ("STRUCTURE_NAME", "Cancer deaths", "some causes"),
        ("dödsorsak", "C00-D48 Tumörer", "some causes"),
        ("Todesursachen", "Neubildungen", "some causes"),
        ("månad", "januari", "part of a year"),
        ("unit", "RT", "are rates"),
        ("Characteristics", "Mortality rate per 1000 population", "are rates"),
        ("dödsorsak", "Samtliga dödsorsaker", None),
        ("Doodsoorzaken", "Totaal alle onderliggende doodsoorzaken", None),
        ("STRUCTURE_NAME", "Deaths and mortality rates", None),
        ("unit", "NR", None),
    ],
)
def test_a_column_says_what_is_counted(write, name, value, caveat):
    deaths = write(f"{name},age,Value\n" + lines(value + ",{age},{n}", DEATHS))
    people = write("age,Value\n" + lines("{age},{n}", PEOPLE))
    table, _ = read_with_warnings(deaths, people)
    assert rows(table) == EXPECTED
    assert (
        table["caveat"].str.contains(caveat).all() if caveat else "caveat" not in table
    )


@pytest.mark.parametrize("unit", ["unit,THS", "SCALAR_FACTOR,thousands"])
def test_a_column_says_thousands(write, unit):
    name, value = unit.split(",")
    deaths = write("age,Value\n" + lines("{age},{n}", DEATHS))
    body = lines(value + ",{age},{n}", [n / 1000 for n in PEOPLE])
    with pytest.warns(DataWarning, match="multiplied by 1,000"):
        table = read_table(deaths, write(f"{name},age,Value\n{body}"))
    assert list(table["exposure"]) == pytest.approx(PEOPLE)


def test_deaths_of_three_years_and_people_of_one(write):
    deaths = write("year,age,deaths\n" + lines("2019-2021,{age},{n}", DEATHS))
    people = write("year,age,population\n" + lines("2020,{age},{n}", PEOPLE))
    with pytest.raises(DataError, match="must span the same years"):
        read_table(deaths, people)
