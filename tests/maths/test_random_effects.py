"""The restricted likelihood is that of one large normal distribution."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag
from scipy.stats import multivariate_normal

import mortlib as ml
from mortlib.maths.likelihood import Point
from mortlib.maths.random_effects import Regression, evidence, working_regression

from ..cases import CANADA, random_table, slopes

RNG = np.random.default_rng(0)
STACKS = [
    Regression(RNG.normal(size=(n, G, 3)), RNG.normal(size=(n, G)), np.ones(n))
    for n, G in [(4, 2), (3, 5)]
]
S, P = np.diag([0.5, 1, 2]) + 0.2, np.diag([1.0, 0.3, 2])


def joint(S):
    """The design, response and covariance of all the areas at once, given m."""
    Zs = [Z for stack in STACKS for Z in stack.Z]
    V = block_diag(*[np.eye(len(Z)) + Z @ S @ Z.T for Z in Zs])
    return np.vstack(Zs), np.concatenate([stack.y.ravel() for stack in STACKS]), V


def test_the_value_and_the_center_match_scipy():
    def log_density(S):
        Z, y, V = joint(S)
        return multivariate_normal(cov=V + Z @ np.linalg.inv(P) @ Z.T).logpdf(y)

    found, (Z, y, V) = evidence(STACKS, S, P), joint(S)
    change = evidence(STACKS, 3 * S, P).value - found.value
    assert change == pytest.approx(log_density(3 * S) - log_density(S))
    assert_allclose(found.information, Z.T @ np.linalg.solve(V, Z))
    assert_allclose(found.score, Z.T @ np.linalg.solve(V, y))


def test_the_slope_matches_finite_differences_whatever_each_areas_say():
    stacks = [s._replace(say=np.linspace(0.2, 1, len(s.y))) for s in STACKS]

    def value(cells):
        change = cells.reshape(3, 3)
        return evidence(stacks, S + (change + change.T) / 2, P).value

    wanted = slopes(value, np.zeros(9)).reshape(3, 3)
    assert_allclose(evidence(stacks, S, P).slope, wanted, atol=1e-7)


@pytest.mark.parametrize("B", [ml.linear_basis(), ml.cubic_basis()])
def test_the_working_regression_has_the_likelihoods_slope_and_information(B):
    likelihood = ml.Likelihood(random_table(0, hide=True), B, CANADA)
    theta = np.full((1, B.shape[1]), -0.3)
    (Z,), (y,) = working_regression(Point(likelihood, theta), theta)
    assert_allclose(Z.T @ Z, likelihood.information(theta[0]), atol=1e-8)
    assert_allclose(Z.T @ (y - Z @ theta[0]), likelihood.gradient(theta[0]), atol=1e-6)
