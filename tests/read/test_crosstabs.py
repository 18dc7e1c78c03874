"""One made-up population, in the many shapes that PxWeb and its relatives export."""

import csv
import io
import itertools

import pytest

from mortlib.read import read_table

from .tables import INF, keys, read_with_warnings

AREAS = [("0114", "Norrvik"), ("1880", "Östra Sand"), ("2021", "Ås")]
YEARS = [("2018", "2018"), ("2019", "2019")]
WORDS = {
    "en": ("{} years", "{}+ years", "Age, total", "men", "women"),
    "sv": ("{} år", "{}+ år", "totalt", "män", "kvinnor"),
    "da": ("{} år", "{} år og derover", "Alder i alt", "Mænd", "Kvinder"),
    "no": ("{} år", "{} år eller eldre", "I alt", "Menn", "Kvinner"),
    "fi": ("{}", "{} -", "Yhteensä", "Miehet", "Naiset"),
    "de": ("{} Jahre", "{} Jahre und mehr", "Insgesamt", "Mann", "Frau"),
    "es": ("{} años", "{} y más años", "Todas las edades", "Hombres", "Mujeres"),
}
FOOTER = [
    "",
    "From 1 January 2019 the ages are those at the time of the event.",
    "age:",
    "Age is attained age.",
    "Latest update:",
    "20240222 08:00",
    "Contact:",
    "+00 010-000 00 00",
    "Reference period:",
    "31 December",
    "Units:",
    "number",
    "XX0101D9",
]
TOP = 4


def count(measure, area, age, sex, year):
    if age > TOP:
        return sum(count(measure, area, a, sex, year) for a in range(TOP + 1))
    mixed = 7 * area + 3 * age + 5 * sex + year
    return mixed % 6 if measure == "Deaths" else 36_000 + 41 * mixed


def export(measure, stubs, heads, labels="text", steps=False, tongue="en", total=False):
    """Rows of cells, with ``stubs`` down the side and ``heads`` across the top."""
    single, last, every, *sexes = WORDS[tongue]
    ages = [(str(a), single.format(a)) for a in range(TOP)]
    ages += [(f"{TOP}+", last.format(TOP)), ("TOT", every)]
    levels = {"area": AREAS, "age": ages, "year": YEARS}
    levels["sex"] = list(zip("12", sexes, strict=True))
    ranges = {name: range(len(values)) for name, values in levels.items()}
    ranges["age"] = [TOP + 1] * total + list(range(TOP + 1))

    def cells(name, i):
        code, text = levels[name][i]
        joined = [text] if name in ("year", "age") else [f"{code} {text}"]
        return {"text": [text], "both": [code, text], "joined": joined}[labels]

    def printed_once(names, combinations):
        before = ()
        for now in combinations:
            yield [
                [c if now[: k + 1] != before[: k + 1] else "" for c in cells(n, now[k])]
                for k, n in enumerate(names)
            ]
            before = now

    down, across = (
        list(itertools.product(*map(ranges.get, x))) for x in (stubs, heads)
    )
    width = len(stubs) * len(cells("sex", 0))
    tops = [[texts[-1] for texts in column] for column in printed_once(heads, across)]
    rows = [[f"{measure} by {', '.join(stubs + heads)}"], []]
    rows += [[""] * width + list(row) for row in zip(*tops, strict=True)]
    for at, side in zip(down, printed_once(stubs, down), strict=True):
        for k, texts in enumerate(side[:-1] if steps else []):
            if any(texts):
                rows.append([""] * (k * len(texts)) + texts)
                side[k] = [""] * len(texts)
        places = (dict(zip(stubs + heads, at + x, strict=True)) for x in across)
        rows.append(sum(side, []) + [count(measure, **place) for place in places])
    return rows + [[line] for line in FOOTER]


def as_csv(rows, delimiter=","):
    stream = io.StringIO()
    csv.writer(stream, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC).writerows(
        rows
    )
    return stream.getvalue()


def check(table):
    text = table[keys(table)].astype(str).agg(" ".join, axis=1)
    found = {}
    for words, row in zip(text, table.itertuples(), strict=True):
        (area,) = (i for i, (_, name) in enumerate(AREAS) if name in words)
        assert row.upper == (INF if row.lower == TOP else row.lower + 1)
        place = area, int(row.lower), ["male", "female"].index(row.sex), row.year - 2018
        found[place] = row.deaths, row.exposure
    places = itertools.product(range(3), range(TOP + 1), range(2), range(2))
    assert found == {x: (count("Deaths", *x), count("Population", *x)) for x in places}
    assert len(table) == len(found)


SHAPES = [
    ("area age sex", "year"),
    ("sex age area", "year"),
    ("age year area", "sex"),
    ("area age", "year sex"),
    ("age", "area sex year"),
    ("year area", "sex age"),
    ("area sex year", "age"),
]
SHAPES = [(a.split(), b.split()) for a, b in SHAPES]


@pytest.mark.parametrize("labels", ["text", "both", "joined"])
@pytest.mark.parametrize("i", range(len(SHAPES)))
def test_any_shape_joins_another(write, i, labels):
    deaths = export("Deaths", *SHAPES[i], labels, total=i % 2 == 1)
    people = export("Population", *SHAPES[i - 1], labels, total=i % 3 == 0)
    check(read_table(write(as_csv(deaths)), write(as_csv(people, ";"))))


@pytest.mark.parametrize("labels", ["text", "both"])
@pytest.mark.parametrize("i", [0, 1, 2, 3, 6])
def test_each_label_on_a_row_of_its_own(write, i, labels):
    deaths = export("Deaths", *SHAPES[i], labels, steps=True, total=i % 2 == 1)
    people = export("Population", *SHAPES[0], labels)
    check(read_table(write(as_csv(deaths)), write(as_csv(people))))


@pytest.mark.parametrize("tongue", WORDS)
def test_languages_in_a_workbook(workbook, tongue):
    shape = {"labels": "both", "tongue": tongue, "total": True}
    path = workbook(
        deaths=export("Deaths", *SHAPES[0], **shape),
        people=export("Population", *SHAPES[1], **shape),
    )
    check(read_table(path, sheet=0, exposure_sheet=1))


def test_a_margin_to_the_left_of_the_titles(write):
    def make(measure):
        return write(
            as_csv([["", *row] for row in export(measure, *SHAPES[0], "both")])
        )

    table = read_table(make("Deaths"), make("Population"))
    assert keys(table) == ["column_2", "column_3", "sex", "year"]
    check(table)


def test_totals_may_fill_the_first_hundreds_of_rows(write):
    def make(n):
        lines = ["Title", ",,2020"]
        for age, times in (("Total", 3), ("0-4", 1), ("5-64", 1), ("65+", 1)):
            lines += [f"{age * (i == 0)},Town {i},{times * n}" for i in range(250)]
        return write("\n".join(lines))

    table = read_table(make(2), make(900))
    assert (len(table), table["deaths"].sum()) == (750, 1500)


def test_one_area_keeps_its_name(write):
    deaths = ",,,2020\n01,Elm,0-4,1\n,,5-64,20\n,,65+,90\n"
    table = read_table(
        [write(deaths), write(deaths.replace("01,Elm", "02,Oak"))],
        write(
            "town,year,age,pop\n"
            "Oak,2020,0-64,9000\nOak,2020,65+,2000\nElm,2020,0+,7000\n"
        ),
    )
    assert table[["column_2", "deaths", "exposure"]].to_numpy().tolist() == [
        ["Elm", 111, 7000],
        ["Oak", 21, 9000],
        ["Oak", 90, 2000],
    ]


def test_a_missing_code_is_not_taken_from_above(write):
    text = "code,name,0-4,5-64,65+\n1,Elm,{0}\n,Oak,{0}\n3,Ash,{0}\n"
    files = (write(text.format(counts)) for counts in ("1,2,30", "90,900,800"))
    table, _ = read_with_warnings(*files)
    assert table["code"].unique().tolist() == ["1", "", "3"]


def test_omitted_zeros_among_labels_printed_once(write):
    deaths = (
        ",,,2020\nElm,0-4,men,1\n,5-64,men,9\n,,women,7\n,65+,women,30\n"
        "Oak,5-64,women,4\n,65+,men,20\n"
    )
    people = "town,age,men,women\n" + "".join(
        f"{town},{age},900,800\n"
        for town in ("Elm", "Oak")
        for age in ("0-4", "5-64", "65+")
    )
    table = read_table(write(deaths), write(people), absent="zero")
    assert table["deaths"].tolist() == [1, 9, 0, 0, 7, 30, 0, 4, 0, 0, 0, 20]


@pytest.mark.parametrize("date", ["2020Q3", "31.12.2020", "1 July 2020", "2020-01-01"])
def test_a_population_at_a_date_is_that_of_its_year(write, date):
    ages = ["0-4", "5-64", "65+"]
    deaths = write(",2020,2021\n" + "".join(f"{age},1,2\n" for age in ages))
    dates = [date, date.replace("2020", "2021")]
    across = f",{dates[0]},{dates[1]}\n" + "".join(f"{age},80,90\n" for age in ages)
    down = ",,Population\n" + "".join(
        f"{when},{age},{n}\n"
        for when, n in zip(dates, (80, 90), strict=True)
        for age in ages
    )
    for people in (across, down):
        table = read_table(deaths, write(people))
        assert keys(table) == ["year"]
        assert table["exposure"].tolist() == [80] * 3 + [90] * 3


def test_one_year_above_the_header_finds_its_partner(write):
    ages = ["0-4", "5-64", "65+"]
    deaths = ",2021,\n,Male,Female\n" + "".join(f"{age},1,2\n" for age in ages)
    people = ",2020,,2021,\n,Male,Female,Male,Female\n"
    people += "".join(f"{age},70,80,90,95\n" for age in ages)
    table, _ = read_with_warnings(write(deaths), write(people))
    assert table["exposure"].tolist() == [90] * 3 + [95] * 3
    assert set(table["year"]) == {2021}
