"""Made-up numbers in the layouts of statistical offices."""

from itertools import pairwise

import pytest

from mortlib.errors import DataError
from mortlib.read import read_table

from .tables import CASES, INF, keys, read_with_warnings, rows

AGES = [(0, 1), (1, 5), (5, 85), (85, INF)]
DEATHS, PEOPLE = [12, 3, 1310, 905], [2050, 8400, 131000, 9800]
EXPECTED = [(*a, d, p) for a, d, p in zip(AGES, DEATHS, PEOPLE, strict=True)]


def lines(pattern, labels, values):
    return "".join(
        pattern.format(a, v) + "\n" for a, v in zip(labels, values, strict=True)
    )


def both(write, make, encoding="utf-8"):
    return [write(make(values), encoding=encoding) for values in (DEATHS, PEOPLE)]


@pytest.mark.parametrize(
    ("name", "which", "starts", "deaths", "exposure"),
    [
        ("pxweb", {}, range(4), 1240, 133_544),
        ("pxweb_long", {}, range(101), 2404, 347_720),
        ("statbank", {}, [0, 1, 60], 2052, 194_460),
        ("infoshare", {"sex": "male", "year": 2022}, [0, 1, 5, 10], 975, 126_650),
        ("infoshare_stub", {"sex": "male", "year": 2017}, range(4), 642, 94_450),
        ("serial_counts", {"sex": "male", "year": 2018}, [0, 1, 4], 30_110, 3_207_900),
        ("unportal", {}, range(10), 9055, 893_600),
        ("nomis", {"date": "2011"}, [60, 65, 70, 80, 90], 295, 9100),
    ],
)
def test_downloads(name, which, starts, deaths, exposure):
    pair = [next(CASES.glob(f"{name}_{part}.*")) for part in ("deaths", "pop")]
    table, said = read_with_warnings(*pair)
    found = rows(table, **which)
    assert {row[:2] for row in found} == set(pairwise([*starts, INF]))
    assert [sum(row[i] for row in found) for i in (2, 3)] == [deaths, exposure]
    assert all("no match" in text and "kept" not in text for text in said)
    if name.startswith("pxweb"):
        assert set(table["column_2"]) == {"Norrvik", "Sandby"}


@pytest.mark.parametrize(("name", "upper"), [("de", 5), ("first_year", 1)])
def test_first_age_group(name, upper):
    assert rows(read_table(CASES / f"age_labels_{name}.csv"))[0][:2] == (0, upper)


def test_a_file_for_each_date(write):
    deaths = (CASES / "nomis_deaths.tsv").read_text()
    files = [write(deaths), write(deaths.replace("2011", "2012"))]
    table = read_table(files, CASES / "nomis_pop.tsv")
    assert table.groupby("date")["exposure"].sum().to_dict() == {
        "2011": 9100,
        "2012": 9105,
    }


def test_eurostat_workbook_with_flags(write):
    def make(values):
        return (
            "Dataset:,A table [demo_x]\nSex,,Males\nTime,,2021\n\n"
            "AGE (Labels),AGE (Labels),Less than 1 year,,From 1 to 4 years,,"
            "From 5 to 84 years,,85 years or over,\nGEO (Codes),GEO (Labels)\n"
            f"XX1,Elm,{',p,'.join(map(str, values))},\n"
            "\nSpecial value\n:,not available\n"
        )

    table = read_table(*both(write, make))
    assert rows(table, geo_labels="Elm", sex="male", year=2021) == EXPECTED


def test_eurostat_tsv(write):
    def make(values):
        labels = ["Y_LT1", "Y1-4", "Y5-84", "Y_GE85", "Y_LT5", "TOTAL", "UNK"]
        values = [*values, sum(values[:2]), sum(values), 0]
        pattern = "A,NR,F,{0},XX1\t{1} \t{1} p"
        header = "freq,unit,sex,age,geo\\TIME_PERIOD\t2021 \t2022 \n"
        return header + lines(pattern, labels, values)

    table = read_table(*both(write, make))
    assert keys(table) == ["sex", "geo", "year"]
    assert rows(table, sex="female", geo="XX1", year=2022) == EXPECTED


def test_eurostat_sdmx(write):
    def make(values):
        header = "DATAFLOW,LAST UPDATE,freq,unit,sex,age,geo,TIME_PERIOD,"
        header += "OBS_VALUE,OBS_FLAG\n"
        pattern = f"ESTAT:T{values[0]}(1.0),0{values[0] % 7}/03/24 23:00:00,"
        pattern += "A,NR,T,{0},XX,2022,{1},"
        return header + lines(pattern, ["Y_LT1", "Y1-4", "Y5-84", "Y_OPEN"], values)

    table = read_table(*both(write, make))
    assert keys(table) == ["sex", "geo", "time_period"]
    assert rows(table, sex="total") == EXPECTED


def test_ine(write):
    def make(values):
        labels = [
            "Todas las edades",
            "0 años",
            "De 1 a 4 años",
            "De 5 a 84 años",
            "85 y más años",
        ]
        values = [f"{v:,}".replace(",", ".") for v in (sum(values), *values)]
        pattern = "02 Ávila;Mujeres;{0};2022;{1}"
        return "Provincias;Sexo;Edad;Periodo;Total\n" + lines(pattern, labels, values)

    table = read_table(*both(write, make, "cp1252"))
    assert rows(table, provincias="02 Ávila", sex="female", periodo=2022) == EXPECTED


def test_destatis(write):
    def make(values):
        labels = ["unter 1 Jahr", "1 bis unter 5 Jahre", "5 bis unter 85 Jahre"]
        labels += ["85 Jahre und mehr", "Insgesamt"]
        what = "Gestorbene" if values is DEATHS else "Bevölkerung"
        return (
            "GENESIS-Tabelle: 00000-0001\n"
            f"{what}: Jahre, Geschlecht, Altersgruppen;;;\n"
            ";;Geschlecht;\n;;männlich;weiblich\n"
            + lines("2022;{0};{1};{1}", labels, [*values, sum(values)])
            + "__________\n© Ein Amt, 2024\nStand: 01.02.2024 / 10:00:00\n"
        )

    table = read_table(*both(write, make, "cp1252"))
    assert keys(table) == ["year", "sex"]
    assert rows(table, sex="female", year=2022) == EXPECTED


def test_ons_ages_across(write):
    def make(values):
        numbers = ",".join(f'"{v:,}"' for v in (sum(values), *values))
        return (
            "Table 2: by age group and area\nThis worksheet contains one table.\n\n"
            "Area code,Area name,Sex,All ages,<1,01-04,05-84,85+\n"
            f"E01,Elmshire,Females,{numbers}\nE02,Oakshire,Females,{numbers}\n"
            "\nSource: an office\n"
        )

    table = read_table(*both(write, make))
    assert keys(table) == ["area_code", "area_name", "sex"]
    assert rows(table, area_name="Oakshire") == EXPECTED


def test_single_ages_across_by_sex(write):
    header = "code," + ",".join(f"{s}{a}" for s in "MF" for a in [*range(9), "9+"])
    deaths = write(header + "\n001," + ",".join(map(str, range(20))))
    people = write(header + "\n001," + ",".join(map(str, range(900, 920))))
    table = read_table(deaths, people)
    assert rows(table, code="001", sex="female")[-2:] == [
        (8, 9, 18, 918),
        (9, INF, 19, 919),
    ]


def test_undata(write):
    def make(values):
        header = '"Country or Area","Year","Area","Sex","Age","Record Type",'
        header += '"Reliability","Source Year","Value","Value Footnotes"\n'
        pattern = f'"Freedonia","2020","Total","Male","{{0}}","By {values[0]}",'
        pattern += '"Final","2022","{1}","1"'
        body = lines(pattern, ["0", "1 - 4", "5 - 84", "85 +"], values)
        return header + body + '\n"footnoteSeqID","Footnote"\n"1","Data are made up."\n'

    table = read_table(*both(write, make))
    assert rows(table, country_or_area="Freedonia", sex="male") == EXPECTED


def test_insee(write):
    def make(values):
        labels = [
            "Moins de 1 an",
            "1 à 4 ans",
            "5 à 84 ans",
            "85 ans ou plus",
            "Ensemble",
        ]
        values = [f"{v:,}".replace(",", "\xa0") for v in (*values, sum(values))]
        return (
            "Âge révolu;Femmes;Hommes\n"
            + lines("{0};{1};{1}", labels, values)
            + "Champ : X."
        )

    assert rows(read_table(*both(write, make, "cp1252")), sex="male") == EXPECTED


def test_datasus(write):
    deaths = (
        " Mortalidade\nÓbitos por Faixa Etária e Unidade\nSexo: Fem\nPeríodo:2022\n"
        '"Faixa Etária det";"AA";"SE";"Total"\n'
        '"0 a 6 dias";5;1;6\n"7 a 27 dias";3;-;3\n'
        '"28 a 364 dias";4;2;6\n"1 a 4 anos";3;1;4\n"5 anos e mais";900;70;970\n'
        '"Idade ignorada";2;-;2\n"Total";917;74;991\n Fonte: um sistema\n'
    )
    people = "UF;Idade;Feminino\n" + "".join(
        f"{uf};{age};{n}\n"
        for uf in ("AA", "SE")
        for age, n in (
            ("Menor 1 ano", 900),
            ("1 a 4 anos", 3700),
            ("5 anos e mais", 80000),
        )
    )
    table, said = read_with_warnings(write(deaths, encoding="latin-1"), write(people))
    assert set(table["area"]) == {"AA", "SE"}
    assert rows(table, area="SE", sex="female", year=2022)[0] == (0, 1, 3, 900)
    assert "1 row with 2 deaths" in said[1]


def test_headings_that_do_not_line_up_with_their_blocks(write):
    text = (
        "Deaths by age,,,,Males,,,,,Females\n"
        "Area,0,1-4,5-,10+,Area,0,1-4,5-,10+\nElm,1,2,3,40,Elm,2,3,4,50\n"
    )
    with pytest.raises(DataError, match="blocks that cannot be told apart"):
        read_table(write(text), write("age,pop\n0+,9000\n"))
    with pytest.raises(DataError, match="whether its numbers are deaths or people"):
        read_table(write(text.replace("Deaths by age", "Table 1")))
