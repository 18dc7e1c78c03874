"""Weights within groups, and groups that reach past age 99."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import mortlib as ml
from mortlib.maths.survivorship import past_99

from ..cases import ITALY, METHODS, WOMEN, fit

# A truth that TOPALS can match exactly, and a population that thins out with age.
TRUTH = np.r_[WOMEN.mean, WOMEN.mean[-1] + past_99(111)] - 0.2
PEOPLE = 1e6 * np.exp(-np.cumsum(np.exp(TRUTH) + 0.015))


def table(open_from, people=PEOPLE, rates=None):
    """Expected deaths in five-year groups and an open one."""
    lower = np.r_[0, 1, 5 : open_from + 1 : 5]
    deaths = people * (np.exp(TRUTH) if rates is None else rates)
    D, N = np.add.reduceat(deaths, lower), np.add.reduceat(people, lower)
    return ml.Counts(lower, np.r_[lower[1:], np.inf], D, N)


def error(counts, **options):
    return abs(fit(counts, "TOPALS", **options).e0 - ml.life_expectancy(TRUTH[:100]))


def test_exposures_give_each_age_its_share():
    W = ml.weight_matrix([2, 0], [5, 2], exposure=[1, 3, 2, 2, 4])
    assert_allclose(W[:, :5], [[0, 0, 0.25, 0.25, 0.5], [0.25, 0.75, 0, 0, 0]])
    assert not W[:, 5:].any()


@pytest.mark.parametrize("open_from", [65, 85, 100, 110])
def test_true_weights_recover_the_truth(open_from):
    found = fit(table(open_from), "TOPALS", weights=PEOPLE)
    assert_allclose(found.log_rates, TRUTH[:100], atol=1e-6)


def test_survivorship_weights_beat_equal_ones():
    assert error(table(85), weights="survivorship") < error(table(85)) / 2


def test_survivorship_weights_follow_the_fitted_survivors():
    found = fit(ITALY, "prior", weights="survivorship")
    mu, row = np.exp(found.log_rates), found.weights[12, 55:60]
    assert_allclose(found.weights.sum(axis=1), 1)
    fall = (mu[55:59] + mu[56:60]) / 2 + 0.01
    assert_allclose(row[1:] / row[:-1], np.exp(-fall), rtol=1e-4)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("open_from", [65, 75, 85, 95, 100, 105, 110])
def test_every_method_fits_any_open_group(open_from, method):
    found = fit(table(open_from, PEOPLE / 100), method)
    assert abs(found.e0 - ml.life_expectancy(TRUTH[:100])) < 1
    assert_allclose(found.fitted_deaths, found.counts.deaths, rtol=0.35, atol=1)


def test_closed_groups_may_reach_past_99():
    single = np.arange(111)
    counts = ml.Counts(single, single + 1, PEOPLE * np.exp(TRUTH), PEOPLE)
    assert error(counts) < 1e-5
    assert_allclose(fit(counts, "TOPALS").fitted_deaths, counts.deaths, rtol=1e-5)


def test_dropping_the_open_group_is_leaving_it_out():
    counts = table(85)
    columns = (counts.lower, counts.upper, counts.deaths, counts.exposure)
    without = fit(ml.Counts(*(column[:-1] for column in columns)), "prior")
    dropped = fit(counts, "prior", open_group="drop")
    assert_allclose(dropped.log_rates, without.log_rates, atol=1e-6)
    assert dropped.df == pytest.approx(without.df)


def test_the_open_group_reveals_an_unusual_old_age():
    rates = np.exp(TRUTH + np.interp(np.arange(111), [84, 90], [0, -0.3]))
    counts, e0 = (
        table(85, PEOPLE / 1000, rates),
        ml.life_expectancy(np.log(rates[:100])),
    )
    used, dropped = (fit(counts, "TOPALS", open_group=o) for o in ("discount", "drop"))
    assert abs(used.e0 - e0) < abs(dropped.e0 - e0)


def test_an_open_group_never_fixes_its_rate_more_closely_than_its_weights_allow():
    huge = ml.Counts([85], [np.inf], [15e6], [100e6])
    with pytest.warns(ml.FitWarning, match="barely determine"):
        assert fit(huge, "TOPALS").se.min() > 0.07


def test_equal_weights_in_a_wide_old_group_warn():
    counts = ml.Counts([0, 60, 80], [60, 80, 100], [90, 300, 500], [6e4, 2e4, 5e3])
    with pytest.warns(ml.FitWarning, match="equal weights suit age group 80-99 badly"):
        fit(counts, "prior")


def test_the_rates_past_99_carry_on_from_real_ones_and_level_off():
    real = ml.reference("total").mean
    beyond = real[99] + past_99(111)
    assert beyond[0] - real[99] == pytest.approx(real[99] - real[98], rel=0.2)
    assert 0.6 < np.exp(beyond[-1]) < 0.9  # at 110, about half survive a year
