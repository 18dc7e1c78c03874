"""Measures, their intervals and draws, abridged life tables, and differences."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import norm

import mortlib as ml
from mortlib.models.measures import as_measure

from ..cases import ITALY, WOMEN, fit

pytestmark = pytest.mark.filterwarnings("ignore::mortlib.FitWarning")

AGES = [0, 1, *range(5, 90, 5)]
TOWNS = ml.simulate(ITALY, 20_000, samples=3, rng=0)


def rows(counts, which, order=slice(None)):
    D = counts.deaths[which][..., order]
    return ml.Counts(
        counts.lower[order], counts.upper[order], D, counts.exposure[order]
    )


A, B = (fit(rows(TOWNS, i), "prior") for i in (0, 1))


def modal_age(log_rates):
    return ml.life_table(log_rates).dx[5:100].idxmax()


def test_named_measures_agree_with_the_life_table():
    table = A.life_table()
    for age in (0, 1, 65, 99, 100):
        assert A.measure(f"e{age}") == pytest.approx(table.ex[age])
    assert A.measure("45q15") == pytest.approx(1 - table.lx[60] / table.lx[15])
    assert A.measure("1q99") == pytest.approx(table.qx[99])


@pytest.mark.parametrize(
    "function",
    [
        lambda log_rates: log_rates[40],  # would take a row of a stack
        lambda log_rates: log_rates[..., 40],
        lambda log_rates: float(log_rates[40]),
        lambda log_rates: np.add(log_rates, 1, out=log_rates)[..., 40] - 1,
    ],
)
def test_the_interval_of_a_log_rate_is_its_band(function):
    stack = fit(TOWNS, "D-1")
    assert_allclose(stack.measure(function), stack.log_rates[:, 40])
    band = np.array(stack.band(0.9))[..., 40].T
    assert_allclose(stack.interval(function, 0.9), band, atol=1e-3)


@pytest.mark.parametrize(
    "measure",
    [
        lambda x: -np.expm1(-np.exp(x[..., 15:60]).sum(axis=-1)),
        lambda x: np.abs(x[..., 40] - A.log_rates[40]),  # not monotone
        lambda x: x[..., 20:30].max(axis=-1),
    ],
)
def test_any_interval_matches_plain_simulation(measure):
    thetas = np.random.default_rng(1).multivariate_normal(A.coef, A.cov, 20_000)
    plain = np.quantile(measure(thetas @ ml.cubic_basis().T), [0.1, 0.9])
    assert_allclose(A.interval(measure, draws=2000), plain, atol=0.04 * np.ptp(plain))


def test_a_measure_may_move_in_steps():
    low, high = A.interval(modal_age, draws=30)
    assert 80 <= low <= A.measure(modal_age) <= high <= 92


@pytest.mark.parametrize("method", ["TOPALS", "D-1", "prior"])
@pytest.mark.parametrize("level", [0.2, 0.8, 0.95, 0.999])
def test_the_interval_is_that_of_all_the_draws(method, level):
    N = np.outer(np.geomspace(3e-5, 1e-2, 20), ITALY.exposure)
    D = np.random.default_rng(0).poisson(N * ITALY.deaths / ITALY.exposure)
    stack = fit(ml.Counts(ITALY.lower, ITALY.upper, D, N), method)
    tails = [(1 - level) / 2, (1 + level) / 2]
    draws = stack.e0_draws(500)
    whole = np.quantile(draws, tails, axis=1, method="hazen").T
    gap = np.abs(stack.e0_interval(level) - whole) / draws.std(axis=1)[:, None]
    assert np.nanmedian(gap) < 1e-9
    assert np.nanmax(gap) < 0.01  # a stray draw may put a limit one rank out


@pytest.mark.parametrize("measure", ["e65", "45q15", "5q0", "asr_esp2013"])
def test_intervals_cover_truths_drawn_from_the_prior(measure):
    rng = np.random.default_rng(0)
    truths = rng.multivariate_normal(WOMEN.mean, WOMEN.cov, 500)
    stack = fit(ml.simulate(ITALY, 3e4, log_rates=truths, rng=rng), "prior")
    low, high = stack.interval(measure, draws=150).T
    truth = as_measure(measure).value(truths)
    assert np.mean((low < truth) & (truth < high)) == pytest.approx(0.8, abs=0.055)


@pytest.mark.parametrize("seed", [{}, {"rng": 7}])
def test_draws_of_different_populations_are_independent(seed):
    twins = fit(rows(TOWNS, [0, 1, 0]), "prior").e0_draws(4000, **seed)
    as_men = fit(A.counts, "prior", ml.reference("male"))
    for draws in (twins, [f.e0_draws(4000, **seed) for f in (A, B, as_men)]):
        assert_allclose(np.corrcoef(draws), np.eye(3), atol=0.06)


def test_draws_repeat_alone_in_a_stack_and_in_any_order():
    assert_array_equal(A.e0_draws(50), A.e0_draws(50))
    stack = fit(rows(TOWNS, [2, 1, 0], order=slice(None, None, -1)), "prior")
    assert_allclose(stack.e0_draws(50)[2], A.e0_draws(50))
    assert_allclose(stack.interval("asr_who")[2], A.interval("asr_who"))


@pytest.mark.parametrize("other", [A, B])
def test_the_variances_of_a_difference_add(other):
    gap, low, high = ml.difference(A, other, "e65", level=0.95)
    sd = np.hypot(*(np.ptp(f.interval("e65")) / 2 / norm.ppf(0.9) for f in (A, other)))
    assert gap == A.measure("e65") - other.measure("e65")
    assert_allclose([low, high], norm.interval(0.95, gap, sd), atol=0.1 * sd)
    assert_allclose(ml.difference(other, A, "e65", 0.95), [-gap, -high, -low])


def test_a_stack_is_compared_row_by_row_or_with_one_fit():
    stack = fit(rows(TOWNS, [0, 1]), "prior")
    for other in (B, fit(rows(TOWNS, [1, 0]), "prior")):
        assert_allclose(
            np.array(ml.difference(stack, other))[:, 0], ml.difference(A, B)
        )
    with pytest.raises(ml.DataError, match="stacks of 2 and 3"):
        ml.difference(stack, fit(TOWNS, "prior"))


def test_a_population_with_no_estimate_has_no_measure():
    D = [TOWNS.deaths[0], np.zeros(18)]
    stack = fit(ml.Counts(TOWNS.lower, TOWNS.upper, D, TOWNS.exposure), "TOPALS")
    found = [stack.measure(ml.life_expectancy), *stack.interval(ml.life_expectancy).T]
    assert_array_equal(np.isnan([*found, *ml.difference(stack, A)]), [[0, 1]] * 6)
    table = stack.life_table([0, 65]).set_index(["population", "age"])
    assert_array_equal(table[["qx", "ex", "ex_low"]].isna().sum(axis=1), [0, 0, 3, 3])


def test_the_abridged_table_is_the_whole_one_in_groups():
    whole, table = A.life_table(), A.life_table(AGES, 0.95).set_index("age")
    assert list(table.reset_index()) == [*whole, "ex_low", "ex_high"]
    assert_allclose(table[["lx", "Tx", "ex"]], whole.loc[AGES, ["lx", "Tx", "ex"]])
    assert_allclose([table.dx.sum(), table.Lx.sum()], [1, A.e0])
    assert_allclose(table.qx[[1, 60, 85]], [A.measure("4q1"), A.measure("5q60"), 1])
    assert table.mx[85] == pytest.approx(1 / table.ex[85])
    assert_allclose(table.loc[65, ["ex_low", "ex_high"]], A.interval("e65", 0.95))
    stacked = fit(TOWNS, "prior").life_table(AGES, 0.95).query("population == 0")
    assert_allclose(stacked[list(table)], table)
    pd.testing.assert_frame_equal(A.life_table(level=0.8)[list(whole)], whole)


@pytest.mark.parametrize(
    "measure, message",
    [
        ("e101", "ends at age 100"),
        ("50q60", "end by age 100"),
        ("0q5", "a year or more"),
        ("asr", "unknown measure 'asr'.*asr_who"),
        (["e0"], "not list"),
        ({}, "at least one group"),
        ({0.5: 1}, "whole ages"),
        ({"0-4": 1}, "must be an array of numbers"),
        ({0: 1, 5: -1}, "zero or more"),
        (np.exp, "into one number"),
        (lambda: 1, "take one argument"),
    ],
)
def test_a_wrong_measure_is_named(measure, message):
    with pytest.raises(ml.DataError, match=message):
        A.interval(measure)


@pytest.mark.parametrize("ages", [[], 5, [5, 1], [0, 0], [0, 2.5], [0, 105]])
def test_wrong_ages_are_refused(ages):
    with pytest.raises(ml.DataError, match="ages must list"):
        A.life_table(ages)
