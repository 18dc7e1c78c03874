"""Each single step is the book's. A wrong one would still reach the same maximum."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import poisson

import mortlib as ml
from mortlib.maths.newton import newton_step
from mortlib.maths.pirls import pirls_step

from ..cases import CANADA, ITALY, slopes

B, PENALTY = ml.linear_basis(), ml.topals_penalty()
# Wide groups, in which the exact curvature can point the wrong way.
GROUPS = [0, 1, 15, 45], [1, 15, 45, 85]
DEATHS, EXPOSURE = [np.nan, np.nan, 20, 200], [400, 6000, 15_000, 12_000]
W, TOWN = ml.weight_matrix(*GROUPS), ml.Counts(*GROUPS, DEATHS, EXPOSURE, (1, 9))
HIDDEN, RANGE = np.isnan(TOWN.deaths), np.arange(1, 10)[:, None]


def rates(theta):
    return W @ np.exp(CANADA + B @ theta)


def objective(theta):
    Dhat = TOWN.exposure * rates(theta)
    published = poisson.logpmf(TOWN.deaths[~HIDDEN], Dhat[~HIDDEN])
    hidden = np.log(poisson.pmf(RANGE, Dhat[HIDDEN]).sum(axis=0))
    return published.sum() + hidden.sum() - np.sum(np.diff(theta) ** 2)


def scoring_matrix(theta):
    """``F + P``. A hidden count is worth its mean less its variance in the range."""
    Dhat = TOWN.exposure * rates(theta)
    chance = poisson.pmf(RANGE, Dhat) / poisson.pmf(RANGE, Dhat).sum(axis=0)
    variance = (chance * RANGE**2).sum(axis=0) - (chance * RANGE).sum(axis=0) ** 2
    by_log_rate = slopes(lambda t: np.log(rates(t)), theta)
    return by_log_rate * (Dhat - HIDDEN * variance) @ by_log_rate.T + PENALTY.P


def step(rule, theta):
    stack = ml.Counts(*GROUPS, [DEATHS], EXPOSURE, (1, 9))
    return rule(ml.Likelihood(stack, B, CANADA), PENALTY, theta[None])[1][0]


def test_a_pirls_step_gives_hidden_counts_less_weight():
    theta = np.linspace(-0.5, 0.2, 7)
    wanted = np.linalg.solve(scoring_matrix(theta), slopes(objective, theta))
    assert_allclose(step(pirls_step, theta), wanted, atol=1e-6)


@pytest.mark.parametrize("start, rho", [(0, 0), (-1.08, 0.1), (-1.5, 0.5), (-3, 1)])
def test_newton_blends_in_no_more_of_pirls_than_it_needs(start, rho):
    theta = np.full(7, float(start))
    exact = -slopes(lambda t: slopes(objective, t, 1e-3), theta, 1e-3)
    blends = {r: (1 - r) * exact + r * scoring_matrix(theta) for r in (0, 0.1, 0.5, 1)}
    assert rho == min(r for r in blends if np.linalg.eigvalsh(blends[r])[0] > 0)
    wanted = np.linalg.solve(blends[rho], slopes(objective, theta))
    assert_allclose(step(newton_step, theta), wanted, rtol=5e-3, atol=1e-4)


def test_a_long_step_is_cut_to_ten_and_then_halved():
    first = ml.fit_topals(ITALY, CANADA - 8).history[1]
    assert np.abs(first).max() in [pytest.approx(10), pytest.approx(5)]
