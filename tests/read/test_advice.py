"""A refusal that names an argument must be right: with it, the file reads."""

import ast
import re

import pytest

from mortlib.errors import DataError
from mortlib.read import read_table

from .tables import (
    BODY,
    PLAIN,
    PLAIN_ROWS,
    WIDE,
    prefixed,
    read_with_warnings,
    rows,
    wonder,
)

FIELDS = [line.split(",") for line in BODY.split()]
DEATHS = "age,deaths\n" + "".join(f"{a},{d}\n" for a, d, _ in FIELDS)
PEOPLE = "age,pop\n" + "".join(f"{a},{p}\n" for a, _, p in FIELDS)
LINES = [(a, a, d, "Not Applicable") for a, d, _ in FIELDS]
NUMBERED = dict(enumerate([*(f"{a}-{a + 4}" for a in range(0, 40, 5)), "40+"], 1))


def keyed(text, name, value):
    header, _, body = text.partition("\n")
    return f"{name},{header}\n" + prefixed(f"{value},", body)


def value(text):
    return text.replace("deaths", "value").replace("pop", "value")


# The sources, what the message says, and the arguments that do as it says.
REFUSALS = [
    (
        [PLAIN.replace("age", "when").replace("1-4", "1").replace("5-64", "5")],
        "columns={'age': ...}",
        {"columns": {"age": "when"}},
    ),
    (
        ["age,a,b\n" + BODY],
        "columns={'deaths': ..., 'exposure': ...}",
        {"columns": {"deaths": "a", "exposure": "b"}},
    ),
    (["age,a,pop\n" + BODY], "columns={'deaths': ...}", {"columns": {"deaths": "a"}}),
    (
        ["age,deaths,b\n" + BODY],
        "columns={'exposure': ...}",
        {"columns": {"exposure": "b"}},
    ),
    (
        ["Rates\n" + value(DEATHS), PEOPLE],
        "columns={'deaths': ...}",
        {"columns": {"deaths": "value"}},
    ),
    (
        [DEATHS, "Rates\n" + value(PEOPLE)],
        "columns={'exposure': ...}",
        {"columns": {"exposure": "value"}},
    ),
    (
        [DEATHS, "Deaths\n" + value(PEOPLE)],
        "columns={'exposure': ...}",
        {"columns": {"exposure": "value"}},
    ),
    (
        ["rate,age,deaths,pop\n" + prefixed("1,") + prefixed("2,").replace("12", "13")],
        "columns={'keys': [...]}",
        {"columns": {"keys": ["rate"]}},
    ),
    ([DEATHS], "exposure=", {"exposure": PEOPLE}),
    ([value(DEATHS)], "exposure=...", {"exposure": PEOPLE}),
    (["0,1-4,5-64,65+\n12,3,310,1905\n"], "exposure=...", {"exposure": PEOPLE}),
    ([wonder(["Age Group"], LINES)], "exposure=", {"exposure": PEOPLE}),
    (
        [PLAIN.replace("1-4", "young")],
        "recode={'age': {'young': ...}}",
        {"recode": {"age": {"young": "1-4"}}},
    ),
    (
        [PLAIN.replace("1-4", "a" * 70)],
        f"recode={{'age': {{'{'a' * 70}': ...}}}}",
        {"recode": {"age": {"a" * 70: "1-4"}}},
    ),
    (
        [PLAIN.replace("1-4", "1-9")],
        "recode={'age': {...: ...}}",
        {"recode": {"age": {"1-9": "1-4"}}},
    ),
    (
        [keyed(PLAIN, "sex", "Z")],
        "recode={'sex': {'Z': ...}}",
        {"recode": {"sex": {"Z": "total"}}},
    ),
    (
        [PLAIN.replace(",3,", ",three,")],
        "recode={'deaths': {'three': ...}}",
        {"recode": {"deaths": {"three": 3}}},
    ),
    (
        [PLAIN.replace("8400", "-1")],
        "recode={'exposure': {'-1': ...}}",
        {"recode": {"exposure": {"-1": 8400}}},
    ),
    (
        [
            "age,deaths,pop\n0,12,2.050\n1-4,3,8.400\n5-64,310,131.000\n65+,1905,19800\n".replace(
                ",", "\t"
            )
        ],
        "decimal=','",
        {"decimal": ","},
    ),
]


@pytest.mark.parametrize(
    ("texts", "advice", "options"), REFUSALS, ids=range(len(REFUSALS))
)
def test_advice_works(write, texts, advice, options):
    sources = [write(text) for text in texts]
    with pytest.raises(DataError, match=re.escape(advice)):
        read_table(*sources)
    options = {k: write(v) if k == "exposure" else v for k, v in options.items()}
    assert rows(read_with_warnings(*sources, **options)[0])[:4] == PLAIN_ROWS


def follow(*sources, **given):
    """Read with each argument that the refusal spells out, just as it is written."""
    with pytest.raises(DataError) as refusal:
        read_table(*sources, **given)
    advice = re.findall(r"(\w+)=(\{.*\}|\(.*?\)|'.*?')", str(refusal.value))
    assert advice
    return [
        read_with_warnings(*sources, **given | {name: ast.literal_eval(text)})[0]
        for name, text in advice
    ]


def test_advice_for_hidden_counts(write):
    ranged, unused = follow(write(PLAIN.replace(",3,", ",*,")))
    assert ranged["deaths_max"][1] == 9 and unused["deaths_max"].isna().all()


def test_advice_for_several_columns(write):
    path = write("age,nDxA,nDxB,nPxA,nPxB\n" + WIDE)
    with pytest.raises(DataError, match="'nDxA', 'nDxB'.*'nPxA', 'nPxB'") as refusal:
        read_table(path)
    assert refusal.value.advice["columns"] == {"deaths": ..., "exposure": ...}
    assert (
        rows(read_table(path, columns={"deaths": "B", "exposure": "D"})) == PLAIN_ROWS
    )


@pytest.mark.parametrize(
    ("deaths", "people"),
    [
        (keyed(DEATHS, "county", "Elm"), keyed(PEOPLE, "county", "Elmshire")),
        (keyed(DEATHS, "year", 2020), keyed(PEOPLE, "year", 2021)),
        (DEATHS.replace("deaths", "2020"), PEOPLE.replace("pop", "2021")),
    ],
    ids=range(3),
)
def test_advice_for_a_key_that_differs(write, deaths, people):
    (table,) = follow(write(deaths), write(people))
    assert rows(table) == PLAIN_ROWS


@pytest.mark.parametrize(
    ("deaths", "people"),
    [
        ("Sex: Male\n" + DEATHS, keyed(PEOPLE, "sex", "F")),
        (keyed(DEATHS, "", "Elm"), keyed(PEOPLE, "", "Oak")),
        (keyed(DEATHS, "race", "Asian"), keyed(PEOPLE, "race", "White")),
        (keyed(DEATHS, "year", 2000), keyed(PEOPLE, "year", 2020)),
    ],
    ids=range(4),
)
def test_nobody_is_advised_to_join_two_populations(write, deaths, people):
    with pytest.raises(DataError, match="in the deaths, but") as refusal:
        read_table(write(deaths), write(people))
    assert "=" not in str(refusal.value)


def test_advice_for_a_key_that_one_file_lacks(write):
    young, old = PLAIN.split("5-64")
    files = [keyed(young, "sex", "F"), "age,deaths,pop\n5-64" + old]
    (table,) = follow([write(text) for text in files])
    assert rows(table) == PLAIN_ROWS


def test_advice_for_an_encoding(write):
    text = keyed(PLAIN, "town", "Ås").encode("cp1252")
    for mark in (b"", b"\xef\xbb\xbf"):
        (table,) = follow(write(mark + text), encoding="utf-8")
        assert rows(table, town="Ås") == PLAIN_ROWS


def test_advice_for_numbered_groups(write):
    path = write("agegrp,deaths,pop\n" + "".join(f"{i},1,9{i}\n" for i in NUMBERED))
    with pytest.raises(DataError, match="recode={'age'"):
        read_table(path)
    assert read_table(path, recode={"age": NUMBERED})["lower"].max() == 40


def test_advice_for_sheets(write, workbook):
    sheets = {
        n: [x.split(",") for x in t.split()] for n, t in (("d", DEATHS), ("p", PEOPLE))
    }
    book = workbook(**sheets)
    for sources, given, argument, title in (
        ((book, write(PEOPLE)), {}, "sheet", "d"),
        ((book, write(PEOPLE)), {"sheet": "z"}, "sheet", "d"),
        ((write(DEATHS), book), {}, "exposure_sheet", "p"),
        ((write(DEATHS), book), {"sheet": "z"}, "exposure_sheet", "p"),
    ):
        with pytest.raises(DataError, match=f" {argument}=.*'{title}'"):
            read_table(*sources, **given)
        assert rows(read_table(*sources, **given | {argument: title})) == PLAIN_ROWS


def places(text, key, names):
    blocks = [keyed(text, key, f'"{name}"').partition("\n") for name in names]
    return blocks[0][0] + "\n" + "".join(body for _, _, body in blocks)


def test_advice_for_names_that_all_carry_a_note(write):
    deaths = places(DEATHS, "geo", ["Elm, place of residence", "Oak [note 2]"])
    (table,) = follow(write(deaths), write(places(PEOPLE, "geo", ["Oak", "Elm"])))
    assert rows(table, geo="Elm") == rows(table, geo="Oak") == PLAIN_ROWS


@pytest.mark.parametrize(
    "pair", [("North Ayrton", "South Ayrton"), ("District 11", "District 12")]
)
def test_two_places_with_like_names_are_listed_but_not_paired(write, pair):
    deaths = write(places(DEATHS, "area", ["Elm", pair[0]]))
    _, said = read_with_warnings(
        deaths, write(places(PEOPLE, "area", ["Elm", pair[1]]))
    )
    assert all(name in said[0] for name in pair) and "{...: ...}" in said[0]


def test_advice_for_codes_of_two_vintages(write):
    deaths, people = (
        places(text, "code,area", [f'{year}A1","Elm', f'{year}A2","Oak'])
        for text, year in ((DEATHS, 2016), (PEOPLE, 2021))
    )
    (table,) = follow(write(deaths), write(people))
    assert rows(table, area="Oak") == PLAIN_ROWS


def test_advice_for_a_sex_among_other_words(write):
    people = places(PEOPLE, "item", ["Residents (male)", "Residents (female)"])
    people = people.replace('(male)",0,2050', '(male)",0,2150')
    (table,) = follow(write(places(DEATHS, "sex", "FM")), write(people))
    assert rows(table, sex="female") == PLAIN_ROWS
    assert rows(table, sex="male")[0] == (0, 1, 12, 2150)


def test_advice_for_measures_in_codes(write):
    text = keyed(value(DEATHS), "what", "M4") + prefixed(
        "M1,", PEOPLE.partition("\n")[2]
    )
    given = {}
    for advice, argument in (
        ("columns={'measure': ...}", {"columns": {"measure": "what"}}),
        ("recode={'measure': {...: ...}}", {"recode": {"measure": {"M1": "exposure"}}}),
        (
            "{...: 'deaths'}",
            {"recode": {"measure": {"M1": "exposure", "M4": "deaths"}}},
        ),
    ):
        with pytest.raises(DataError, match=re.escape(advice)):
            read_table(write(text), **given)
        given |= argument
    assert rows(read_table(write(text), **given)) == PLAIN_ROWS


def test_advice_for_a_file_with_no_header(write):
    with pytest.raises(DataError, match="header_rows=0 and name the columns"):
        read_table(write(BODY))
    letters = {"age": "A", "deaths": "B", "exposure": "C"}
    assert rows(read_table(write(BODY), header_rows=0, columns=letters)) == PLAIN_ROWS
