"""Each flag does what its argument does, and messages name the flags."""

import inspect
import io

import numpy as np
import pandas as pd
import pytest

import mortlib as ml
from mortlib.command.wording import as_flag

from ..cases import ITALY
from .conftest import fitted, state

ARGUMENTS = {
    *inspect.signature(ml.read_table).parameters,
    *inspect.signature(ml.fit_areas).parameters,
} - {"source", "table", "options"}


def results(run, *words):
    done = run(*words, "-o", "-")
    assert done.status == 0, done.err
    return pd.read_csv(io.StringIO(done.out))


def assert_same(found, expected):
    assert list(found) == list(expected)
    numbers = expected.select_dtypes(float).columns
    assert np.allclose(found[numbers], expected[numbers], rtol=1e-5, equal_nan=True)


def test_a_pool_takes_pairs_of_neighbours_and_several_years_get_a_hint(run):
    pd.concat([state(2020), state(2021)]).to_csv("years.csv", index=False)
    pairs = pd.DataFrame(
        {"a": [100, 101, 102, 103, 104], "b": [101, 102, 103, 104, 105]}
    )
    pairs.to_csv("pairs.csv", index=False)
    assert (
        "--over year" in run("years.csv").out and "--over" not in run("state.csv").out
    )
    found = results(run, "years.csv", "--map", "pairs.csv", "--over", "Year")
    assert_same(found, fitted("years.csv", neighbours=pairs, over="year"))


def test_every_argument_has_a_flag(run):
    text = run("--help").out
    assert [a for a in ARGUMENTS if f"{as_flag(a, None)} " not in text] == []


@pytest.mark.parametrize(
    ("words", "options"),
    [
        ("", {}),
        ("--method topals --level 95", {"method": "TOPALS", "level": 0.95}),
        (
            "--measures e65,45q15 asr_who --details --by County",
            {"measures": ["e65", "45q15", "asr_who"], "details": True, "by": "county"},
        ),
    ],
)
def test_the_results_are_the_library_s_and_pooled_by_default(run, words, options):
    assert_same(results(run, "state.csv", *words.split()), fitted(**options))


def test_years_are_combined_chosen_and_pooled_within_regions(run):
    years = pd.concat([state(2020), state(2021)])
    years.insert(0, "Region", np.where(years.Code < "0103", "North", "South"))
    years.to_csv("years.csv", index=False)
    found = results(run, "years.csv", "--combine", "Year", "--within", "region")
    assert_same(found, fitted("years.csv", combine="year", within="region"))
    found = results(run, "years.csv", "--only", "year=2021", "--only", "region=n*")
    assert found.code.tolist() == [100, 101, 102] and set(found.year) == {2021}


def test_a_nation_is_borrowed_from_as_counts_or_as_a_life_table(run):
    nation = pd.DataFrame({"lower": ITALY.lower, "upper": ITALY.upper})
    nation.assign(deaths=ITALY.deaths, exposure=ITALY.exposure).to_csv(
        "n.csv", index=False
    )
    table = ml.life_table(ml.datasets.canada_1959())[["age", "mx"]]
    table.to_excel("table.xlsx", index=False)
    for name, national in (("n.csv", ITALY), ("table.xlsx", table)):
        around = ml.Reference.around(national, "female", spread=1.5)
        found = results(run, "state.csv", "--reference", name, "--spread", "1.5")
        assert_same(found, fitted(method="prior", reference=around))


@pytest.mark.parametrize(
    "labels", ["Female Male", "F M", "Women Men", "Mujeres Hombres", "M H", "2 1"]
)
def test_a_nations_sexes_are_read_as_any_tables_are(run, labels):
    women, men = (
        ml.life_table(ml.datasets.canada_1959() + shift)[["age", "mx"]]
        for shift in (0, 0.5)
    )
    hers, his = labels.split()
    both = pd.concat([women.assign(sex=hers), men.assign(sex=his)])
    both.to_csv("n.csv", index=False)
    state(sex="male").to_csv("men.csv", index=False)
    for path, sex, table in (("state.csv", "female", women), ("men.csv", "male", men)):
        around = ml.Reference.around(table, sex)
        found = results(run, path, "--reference", "n.csv")
        assert_same(found, fitted(path, method="prior", reference=around))


@pytest.mark.parametrize(
    ("words", "clue"),
    [
        ("", "file of deaths"),
        ("nothing.csv", "not found"),
        ("state.csv --colour", "--colour"),
        ("state.csv --level 100", "--level"),
        ("state.csv --suppressed 9-1", "--suppressed"),
        ("state.csv --recode 1=male", "ROLE:OLD=NEW"),
        ("state.csv --columns deaths=D2", "--columns names 'D2'"),
        ("state.csv --encoding klingon", "--encoding klingon"),
        ("state.csv --measures e-1", "e65"),
        ("state.csv --sex male", "--sex male"),
        ("state.csv --by year", "--by"),
        ("state.csv --within planet", "--within names 'planet'"),
        ("state.csv --within code --method prior", "--within needs --method pooled"),
        ("state.csv --over year --method prior", "--over needs --method pooled"),
        ("state.csv --total-by code --reference state.csv", "or --reference out"),
        ("state.csv --over planet", "--over names 'planet'"),
        ("state.csv --over county", "--over needs a key whose values are times"),
        ("state.csv --over year --combine year", "--combine has joined"),
        ("state.csv --total-by planet", "--total-by names 'planet'"),
        ("state.csv --covariates nothing.csv", "not found"),
        ("state.csv --map nothing.json", "no file"),
        ("state.csv --only code=9", "'0100'"),
        ("state.csv --mark haml", "'Hamlet'"),
        ("state.csv --reference state.csv", "one place"),
        ("state.csv --standard state.csv", "two columns"),
        ("state.csv --recode deaths:0=many", "--recode"),
    ],
)
def test_bad_input_gets_one_line_and_a_failure(run, words, clue):
    done = run(*words.split())
    assert done.status in (1, 2) and done.out == ""
    assert done.err.count("\n") == 1 and clue in done.err
