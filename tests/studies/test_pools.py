"""The studies of pools, on made-up places whose truth is known."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

import mortlib as ml
from benchmarks import study
from benchmarks.pools import (
    change,
    contest,
    examples,
    florida,
    held_out,
    joint,
    mgcv,
    rates,
    real,
    thinned,
    world,
)
from benchmarks.pools.simulated import Truth, italy, keys_of
from benchmarks.speed.pools import grid

from ..cases import CANADA

pytestmark = pytest.mark.filterwarnings("ignore::mortlib.FitWarning")


def places(size, years=(2020,), fall=0.0):
    """Twenty areas in a row, the richer living longer, and their true e0."""
    keys = keys_of(area=range(20), year=years)
    level = -0.02 * keys[["area"]].to_numpy() - fall * (
        keys[["year"]].to_numpy() - years[0]
    )
    truth = Truth.of(keys, italy() + 0.2 + level, size)
    pairs = pd.DataFrame({"area": range(19), "neighbour": range(1, 20)})
    incomes = pd.DataFrame({"area": range(20), "income": np.linspace(9, 11, 20)})
    return real.Places(truth.table(np.random.default_rng(0)), pairs, incomes), truth


def test_coverage_allows_for_the_noise_of_the_truth():
    rng, z = np.random.default_rng(0), norm.ppf(0.9)
    estimate, truth = rng.normal(0, [[1], [2]], (2, 20_000))
    marks = study.marked(estimate, estimate - z, estimate + z, truth, noise=2)
    assert marks["covered"].mean() == pytest.approx(0.8, abs=0.01)
    lopsided = study.marked([0, 0, np.nan], [-1, -1, -1], [3, 3, 3], [2, -2, 0])
    assert_allclose(lopsided["covered"], [1, 0, np.nan])


def test_each_sex_has_columns_of_its_own():
    scores = pd.DataFrame({"Method": "A", "sex": ["male", "female"], "x": [1, np.nan]})
    _, header, _, row = study.markdown(
        scores, ["Method"], {"x": lambda s: f"{s.x.mean()}"}
    )
    assert (header, row) == ("| Method | x (F) | x (M) |", "| A |  | 1.0 |")


@pytest.mark.parametrize("test", held_out.TESTS)
def test_the_held_out_truth_follows_each_area_and_the_trend(test):
    known, _ = places(1e7, range(2001, 2010), fall=0.03)
    scores = held_out.study(known, test, models=["Chiang", "national", "plain"])
    errors = scores.error.abs().groupby(scores.Model).mean()
    assert set(scores.Year) == {2005}
    assert errors["Chiang"] < 0.1 and errors["plain"] < 0.3 and errors["national"] > 0.9


def test_no_contestant_sees_the_years_that_mark_it():
    known, _ = places(1e4, range(2001, 2010))
    table = known.table
    worse = replace(
        known, table=table.assign(deaths=table.deaths * (1 + (table.year > 2005)))
    )
    for model in ("five-year Chiang", "around", "neighbours+years"):
        first, second = (held_out.estimate(p, model, 2005) for p in (known, worse))
        assert_allclose(first.e0, second.e0)
    with pytest.raises(ValueError, match="would see the truth"):
        held_out.score(known, "other", 2005, "female", ["years"])


def test_the_contest_finds_a_five_year_table_out_of_date():
    known, truth = places(1e7, range(2001, 2010), fall=0.03)
    scores = held_out.study(known, "next", models=["five-year Chiang"])
    (row,) = contest.results(scores).itertuples()
    e0 = truth.e0.reshape(20, -1).mean(axis=0)
    assert row.bias == pytest.approx(e0[2] - e0[4], abs=0.05) and row.covers < 5


def test_a_shuffled_map_has_the_same_shape_and_other_neighbours():
    known = grid(3, 4)
    shuffled = known.terms("shuffled", np.random.default_rng(0))["neighbours"]
    before, after = (
        sorted(p.stack().value_counts()) for p in (known.neighbours, shuffled)
    )
    assert before == after == [2] * 4 + [3] * 6 + [4] * 2
    assert len(shuffled.merge(known.neighbours)) < 8


def test_thinned_counties_are_marked_against_the_deaths_not_kept():
    known, truth = places(1e7)
    known.table.loc[12, "deaths"] = np.nan  # so the first county is left out
    known = thinned.eligible(known)
    few, marks = thinned.thin(known, np.random.default_rng(0))
    assert_allclose(few.table.groupby("area").exposure.sum(), [2000] * 19)
    assert_allclose(
        marks.truth, thinned.years_lived(np.log(truth.rates[1:])), atol=0.15
    )
    scores = thinned.study(known, ["plain", "covariates"]).groupby("Model")
    gaps = {name: abs(thinned.gap(rows, "error")) for name, rows in scores}
    assert gaps["covariates"] < gaps["plain"]


def test_years_between_two_ages_agree_with_the_life_table():
    life = ml.life_table(CANADA)
    expected = life.Lx[5:85].sum() / life.lx[5]
    assert florida.years(CANADA) == pytest.approx(expected)


def test_the_table_for_the_book_has_no_counts_and_rests_on_enough_deaths():
    known, truth = places(1e6)
    rows = florida.estimates(known.where(known.table.lower.between(5, 80)))
    assert list(rows) == ["area", "model", "years", "years_low", "years_high", "status"]
    assert_allclose(
        rows.years, np.tile(florida.years(np.log(truth.rates)), 4), atol=0.3
    )
    with pytest.raises(ValueError, match="too few deaths"):
        florida.estimates(places(500)[0])


def test_the_change_between_years_is_that_of_the_same_area():
    known, _ = places(1e7, [2001, 2002], fall=0.1)
    scores = change.study(known, ["plain"])
    assert len(scores) == 20 and scores.error.abs().max() < 0.4


def test_the_true_slope_index_spans_the_whole_population():
    _, truth = places(1e4)
    expected = (truth.e0[-1] - truth.e0[0]) * 20 / 19
    assert joint.slope_index(truth, np.arange(20)) == pytest.approx(expected, rel=0.01)


def test_every_joint_claim_is_marked_against_its_own_truth():
    errors = joint.study(1).groupby("Of").error.agg(lambda e: e.abs().mean())
    assert len(errors) == 11 and errors.pop("an area's rank") < 20
    assert errors.max() < 1.3


def test_a_dip_is_measured_against_the_years_either_side():
    figures = examples.study("shock", 1).iloc[0]
    assert figures["true dip"] == pytest.approx(1.8, abs=0.1)
    assert figures["kept, %"] == pytest.approx(100, abs=30)


def test_rates_are_marked_against_the_full_data():
    whole = rates.largest(
        places(1e7)[0].table.query("lower < 85")[
            ["area", "lower", "upper", "deaths", "exposure"]
        ]
    )
    scores = rates.score(whole, "female", 1e4, True, np.random.default_rng(0))
    pooled = scores[scores.Method == "pooled"]
    assert len(pooled) == 20
    assert 0.05 < pooled.gap.mean() < 0.4 and 0.6 < pooled.covered.mean() < 0.99


def test_single_ages_keep_the_life_expectancy_of_an_abridged_table():
    life, lower = ml.life_table(CANADA), np.r_[0, 1, 5:91:5]
    deaths, years = np.add.reduceat(life[["dx", "Lx"]].to_numpy(), lower).T
    found = world.single_ages(pd.DataFrame({"age": lower, "rate": deaths / years}))
    assert ml.life_expectancy(np.log(found[:100])) == pytest.approx(life.ex[0], abs=0.1)


@pytest.mark.skipif(not mgcv.installed(), reason="needs R with mgcv")
def test_mgcv_returns_each_rows_own_rate():
    known, _ = places(1e7)
    table = known.table.query("lower >= 45")
    log_rates, seconds = mgcv.fit(table, known.covariates, known.neighbours)
    assert_allclose(log_rates[0], np.log(table.deaths / table.exposure), atol=0.1)
    assert seconds > 0
