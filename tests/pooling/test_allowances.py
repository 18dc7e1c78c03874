"""What a pool allows for, so that it does not claim to know more than it does."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import poisson

import mortlib as ml
from mortlib.pooling import learn, terms
from mortlib.pooling.rows import Rows

from ..areas.test_pool import W, table_of
from ..cases import ITALY, slopes


def town(size):
    """Italy's rates in a smaller place, with no noise."""
    share = size / ITALY.exposure.sum()
    return ITALY.lower, ITALY.upper, share * ITALY.deaths, share * ITALY.exposure


def e0_variance_alone(size):
    alone = ml.fit_dspline(ml.Counts(*town(size)), ml.reference("female"), "D-1")
    return alone.e0_draws(500).var()


@pytest.mark.parametrize("n", [2, 3])
def test_the_center_of_n_areas_is_only_as_sure_as_that_of_the_others(n):
    learned = ml.Reference.from_areas(n * [ml.Counts(*town(50_000))], "female")
    slope = slopes(ml.life_expectancy, learned.mean)
    between = slope @ learned.cov @ slope - learned.e0_se**2
    of_one = e0_variance_alone(50_000) + between
    assert learned.e0_se**2 == pytest.approx(of_one / (n - 1), rel=0.15)


def test_the_center_of_identical_towns_is_as_sure_as_their_sum():
    learned = ml.fit_pool(table_of(np.zeros(100), 5000)).learned
    center = learned.set_index("kind").loc["center"]
    wanted = 2 * 1.28 * e0_variance_alone(100 * 5000) ** 0.5
    assert center.e0_high - center.e0_low == pytest.approx(wanted, rel=0.2)


def test_the_open_groups_error_outlasts_pooling_and_cancels_between_years():
    """The ages within 80+ are a guess, with an error of about 5% in all areas alike."""
    year, town = np.divmod(np.arange(200), 100)
    table = table_of(np.zeros(200), 1e6, town=town, year=2020 + year)
    pool = ml.fit_pool(table.replace({"upper": {85: np.inf}}))
    draws = pool.draws(lambda log_rates: log_rates[..., 85:90].mean(axis=-1), by=[])
    assert (draws.std(axis=1) > 0.04).all()
    assert np.corrcoef(draws)[0, 1] > 0.5


def test_a_hidden_count_weighs_its_mean_less_its_variance_in_the_range():
    counts = ml.simulate(ITALY, 20_000, samples=1, suppressed=(1, 9), rng=0)
    rows = Rows([(np.arange(1), counts)], "female", "equal", "discount")
    theta, k = rows.start(), np.arange(1, 10)[:, None]
    Dhat = counts.exposure * (W @ np.exp(terms.B @ theta[0]))
    chance = poisson.pmf(k, Dhat) / poisson.pmf(k, Dhat).sum(axis=0)
    variance = (chance * k**2).sum(axis=0) - (chance * k).sum(axis=0) ** 2
    hidden, weights = np.isnan(counts.deaths[0]), rows.regression(theta)[1][0]
    assert hidden.sum() > 5
    assert_allclose(weights[hidden], (Dhat - variance)[hidden])


def test_years_are_alike_by_the_time_between_them_and_not_by_their_order():
    path = terms.own_path(np.array([2010.0, 2011, 2015]))
    assert_allclose(path.covariance(np.array([1.0, 0]))[0], [1, 0.8, 0.32768])


def test_a_row_that_is_still_moving_is_not_ok(monkeypatch):
    table = table_of([-0.1, 0, 0.1], 1e6)
    assert set(ml.fit_pool(table).summary().status) == {"ok"}
    monkeypatch.setattr(learn, "MAX_ROUNDS", 1)
    assert ml.fit_pool(table).summary().status.str.contains("did not settle").all()
