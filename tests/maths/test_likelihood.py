"""The likelihood and its derivatives, against SciPy and finite differences."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.special import logsumexp
from scipy.stats import poisson

import mortlib as ml
from benchmarks import literal
from mortlib.maths.censoring import likeliest_mean, log_probability, moments

from ..cases import ITALY, METHODS, WOMEN, model, random_table, slopes


def somewhere(method, seed):
    B, offset, _ = model(method)
    near = np.linalg.pinv(B) @ (WOMEN.mean - offset)
    return near + np.random.default_rng(seed).normal(0, 0.3, near.size)


@pytest.mark.parametrize("hide", [False, True])
@pytest.mark.parametrize("method", ["TOPALS", "D-1"])
@pytest.mark.parametrize("seed", range(4))
def test_derivatives_match_finite_differences(seed, method, hide):
    B, offset, _ = model(method)
    L, theta = (
        ml.Likelihood(random_table(seed, hide), B, offset),
        somewhere(method, seed),
    )
    assert_allclose(L.gradient(theta), slopes(L.value, theta), rtol=1e-6, atol=1e-5)
    assert_allclose(L.hessian(theta), slopes(L.gradient, theta), rtol=1e-6, atol=1e-5)


@pytest.mark.parametrize("seed", range(4))
def test_differences_in_value_are_those_of_poisson_probabilities(seed):
    counts, (B, offset, _) = random_table(seed, hide=True), model("TOPALS")
    hidden, W = np.isnan(counts.deaths), literal.weights(counts.lower, counts.upper)

    def log_probability(theta):
        mean = counts.exposure * (W @ np.exp(offset + B @ theta))
        ranges = poisson.pmf(np.arange(1, 10)[:, None], mean[hidden]).sum(axis=0)
        seen = poisson.logpmf(counts.deaths[~hidden], mean[~hidden])
        return seen.sum() + np.log(ranges).sum()

    L, a, b = ml.Likelihood(counts, B, offset), somewhere("TOPALS", seed), np.zeros(7)
    expected = log_probability(a) - log_probability(b)
    assert L.value(a) - L.value(b) == pytest.approx(expected)


def test_information_is_minus_the_hessian_at_expected_deaths():
    B, theta = ml.cubic_basis(), somewhere("D-1", 0)
    M = ml.weight_matrix(ITALY.lower, ITALY.upper) @ np.exp(B @ theta)
    expected = ml.Counts(ITALY.lower, ITALY.upper, ITALY.exposure * M, ITALY.exposure)
    information = ml.Likelihood(ITALY, B).information(theta)
    assert_allclose(information, -ml.Likelihood(expected, B).hessian(theta), atol=1e-8)


@pytest.mark.parametrize("method", ["D-1", "D-2", "D-LC"])
def test_objective_and_hessian_match_the_literal_formulas(method):
    men, theta = ml.reference("male", "all"), somewhere(method, 1)
    (B, _, penalty), data = model(method, men), (ITALY.deaths, ITALY.exposure)
    W = literal.weights(ITALY.lower, ITALY.upper)
    plain, L = literal.Dspline(W, B, men.mean, men.cov, method), ml.Likelihood(ITALY, B)
    Q = L.value(theta) - penalty.value(theta)
    assert pytest.approx(plain.objective(theta, *data), rel=1e-7) == Q
    H = L.hessian(theta) - penalty.P
    assert_allclose(H, plain.hessian(theta, *data), atol=1e-7 * abs(H).max())


@pytest.mark.parametrize("method", METHODS)
def test_a_penaltys_gradient_and_matrix_are_its_derivatives(method):
    penalty, theta = model(method)[2], somewhere(method, 2)
    scale = abs(penalty.P).max()
    numeric = slopes(penalty.value, theta, h=1e-3)
    assert_allclose(penalty.gradient(theta), numeric, atol=1e-9 * scale)
    assert_allclose(penalty.P, slopes(penalty.gradient, theta), atol=1e-9 * scale)


def test_the_prior_is_the_normal_distribution_of_projected_schedules():
    B, _, penalty = model("prior")
    B_plus = np.linalg.solve(B.T @ B, B.T)
    assert_allclose(penalty.center, B_plus @ WOMEN.mean)
    assert_allclose(penalty.P @ B_plus @ WOMEN.cov @ B_plus.T, np.eye(36), atol=1e-5)


@pytest.mark.parametrize("size", [3, 40])
def test_a_stack_of_coefficients_gives_a_stack_of_results(size):
    L = ml.Likelihood(random_table(0, hide=True), ml.cubic_basis())
    thetas = np.array([somewhere("D-1", seed) for seed in range(size)])
    for f in (L.value, L.gradient, L.information, L.hessian):
        assert_allclose(f(thetas), [f(theta) for theta in thetas], atol=1e-9)


@pytest.mark.parametrize("low, high", [(0, 9), (1, 9), (1, 4), (20, 400)])
@pytest.mark.parametrize("mean", [1e-200, 1e-9, 0.3, 6.0, 800.0, 1e7])
def test_a_range_stays_exact_far_in_the_tails(mean, low, high):
    k = np.arange(low, high + 1)
    logs = poisson.logpmf(k, mean)
    chance = np.exp(logs - logsumexp(logs))
    expected = chance @ k
    arrays = np.array([[mean], [low], [high]])
    found = log_probability(*arrays), *moments(*arrays)
    wanted = logsumexp(logs), expected, chance @ (k - expected) ** 2
    assert_allclose(np.ravel(found), wanted, rtol=1e-6, atol=1e-9)


def test_the_likeliest_mean_of_a_range():
    means = np.linspace(0.01, 12, 12_000)
    best = means[np.argmax(poisson.cdf(9, means) - poisson.cdf(0, means))]
    found = likeliest_mean(np.array([1.0, 0.0]), np.array([9.0, 9.0]))
    assert_allclose(found, [best, 0], atol=1e-3)
