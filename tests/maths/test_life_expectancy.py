"""Life tables, Chiang's method, intervals, and simulated populations."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import mortlib as ml
from mortlib.maths.lifetable import e0_gradient

from ..cases import CANADA, ITALY, WOMEN, fit, slopes

LOWER = np.r_[0, 1, 5:86:5]
UPPER = np.r_[LOWER[1:], np.inf]


@pytest.mark.parametrize("rate", [0.002, 0.02, 0.1])
def test_a_constant_rate_gives_its_reciprocal(rate):
    e0 = ml.life_expectancy(np.full(100, np.log(rate)))
    assert e0 == pytest.approx(1 / rate, rel=1e-3)


def test_the_life_table_adds_up_and_agrees_with_e0():
    found = fit(ITALY, "D-1")
    table = found.life_table()
    assert table.ex[0] == pytest.approx(found.e0)
    assert table.dx.sum() == pytest.approx(1)
    assert_allclose(-np.diff(table.lx), table.dx[:-1])
    assert_allclose(table.dx / table.Lx, table.mx, rtol=0.04)


def test_the_gradient_of_e0_matches_finite_differences():
    numeric = slopes(ml.life_expectancy, CANADA)
    assert_allclose(e0_gradient(np.exp(CANADA)), numeric, atol=1e-7)


@pytest.mark.parametrize("size", [2_000, 200_000])
def test_the_interval_matches_plain_simulation(size):
    found = fit(ml.simulate(ITALY, size, rng=0), "prior")
    thetas = np.random.default_rng(1).multivariate_normal(found.coef, found.cov, 40_000)
    plain = np.quantile(ml.life_expectancy(thetas @ ml.cubic_basis().T), [0.1, 0.9])
    assert_allclose(found.e0_interval(), plain, atol=0.03 * np.ptp(plain))


def test_the_interval_repeats_unless_given_another_seed():
    found = fit(ml.simulate(ITALY, 10_000, rng=0), "D-LC")
    assert_array_equal(found.e0_interval(), found.e0_interval())
    assert (found.e0_interval() != found.e0_interval(rng=1)).all()
    assert np.ptp(found.e0_interval(0.95)) > 1.4 * np.ptp(found.e0_interval(0.8))


@pytest.mark.filterwarnings("ignore::mortlib.FitWarning")
@pytest.mark.parametrize("suppressed", [None, (0, 9)])
def test_the_priors_intervals_cover_truths_drawn_from_it(suppressed):
    rng = np.random.default_rng(0)
    root = np.linalg.cholesky(WOMEN.cov + 1e-10 * np.eye(100))
    truths = WOMEN.mean + rng.standard_normal((600, 100)) @ root.T
    counts = ml.simulate(ITALY, 1e4, log_rates=truths, suppressed=suppressed, rng=rng)
    low, high = fit(counts, "prior").e0_interval(draws=200).T
    e0 = ml.life_expectancy(truths)
    assert np.mean((low < e0) & (e0 < high)) == pytest.approx(0.8, abs=0.05)


def test_chiang_by_hand():
    q0, q1 = 0.01 / (1 + 0.9 * 0.01), 59 * 0.002 / (1 + 0.5 * 59 * 0.002)
    e0 = 0.1 * q0 + (1 - q0) * (1 + 29.5 * q1 + (1 - q1) * (59 + 1 / 0.05))
    counts = ml.Counts([60, 0, 1], [np.inf, 1, 60], [50, 10, 100], [1e3, 1e3, 5e4])
    assert ml.chiang(counts)[0] == pytest.approx(e0)


def test_chiangs_interval_matches_the_spread_of_samples():
    N = np.r_[ITALY.exposure, 4e5] / 100
    mean = np.r_[ITALY.deaths, 7e4] / 100
    D = np.random.default_rng(0).poisson(mean, (4000, 19))
    e0, low, high = ml.chiang(ml.Counts(LOWER, UPPER, D, N))
    spread = np.ptp(np.quantile(e0, [0.1, 0.9]))
    assert np.mean(high - low) == pytest.approx(spread, rel=0.1)


def test_chiang_needs_every_age_and_a_death_in_the_open_group():
    with pytest.raises(ml.DataError, match="no group starts at age 85"):
        ml.chiang(ITALY)
    D, N = np.r_[np.ones(18), 0], np.full(19, 100)
    with pytest.raises(ml.FitError, match=r"group 85\+ has no usable rate"):
        ml.chiang(ml.Counts(LOWER, UPPER, D, N))
    stack = ml.chiang(ml.Counts(LOWER, UPPER, [D, D + 1], N))
    assert_array_equal(np.isnan(stack), [[True, False]] * 3)


def test_chiang_says_when_a_rate_is_too_high_for_its_group():
    groups, D = ([0, 10, 15], [10, 15, np.inf]), [0, 1, 100]
    with pytest.warns(ml.FitWarning, match="too high for age group 10-14"):
        found = ml.chiang(ml.Counts(*groups, D, [1000, 2, 6000]))
    assert_array_equal(found, [12.5, np.nan, np.nan])
    stack = ml.Counts(*groups, [D, D], [[1000, 3, 6000], [1000, 2.5, 6000]])
    with pytest.warns(ml.FitWarning, match=r"10-14 of population 1 \(1 of 2"):
        assert_array_equal(np.isnan(ml.chiang(stack)[1]), [False, True])


def test_chiang_passes_on_a_caveat():
    rows = dict(lower=[0, 1], upper=[1, np.inf], deaths=5, exposure=400, caveat="look")
    with pytest.warns(ml.FitWarning, match="^look$"):
        ml.chiang(ml.Counts.from_frame(pd.DataFrame(rows)))


def test_simulated_deaths_are_poisson_at_the_scaled_rates():
    sample = ml.simulate(ITALY, 1e6, samples=4000, rng=0)
    expected = ITALY.deaths * 1e6 / ITALY.exposure.sum()
    assert sample.exposure.sum() == pytest.approx(1e6)
    assert_allclose(sample.deaths.mean(axis=0), expected, rtol=0.02)
    assert_allclose(sample.deaths.var(axis=0), expected, rtol=0.1)


def test_simulation_hides_just_the_counts_in_the_range():
    whole = ml.simulate(ITALY, 2e4, rng=3).deaths
    hidden = ml.simulate(ITALY, 2e4, suppressed=(1, 9), rng=3).deaths
    assert_array_equal(hidden, np.where((whole >= 1) & (whole <= 9), np.nan, whole))


def test_simulation_invents_no_range_for_a_group_without_a_rate():
    alachua = ml.datasets.florida("Alachua", "male")
    low, _ = ml.simulate(alachua, suppressed=(1, 9), rng=0).suppressed
    assert_array_equal(np.isnan(low), np.isnan(alachua.deaths))


def test_chiangs_interval_allows_for_the_open_groups_deaths():
    """With one group, e0 is N / D, and 400 deaths give it an error of a twentieth."""
    found = ml.chiang(ml.Counts([0], [np.inf], [400], [32_000]), level=0.95)
    assert found == pytest.approx((80, 80 - 1.96 * 4, 80 + 1.96 * 4), abs=1e-3)
