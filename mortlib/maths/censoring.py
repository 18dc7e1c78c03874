"""A Poisson count that is only known to lie in a range. Chapter 13."""

import numpy as np
from scipy.special import gammaln

from ..checks import Array


def log_probability(mean: Array, low: Array, high: Array) -> Array:
    """``log P(low <= D <= high)``, where ``D`` is Poisson. The arrays are 1-D."""
    _, terms, log_scale = _terms(mean, low, high)
    return np.log(terms.sum(axis=0)) + log_scale


def moments(mean: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """The mean and the variance of ``D``, given that it lies in the range."""
    k, terms, _ = _terms(mean, low, high)
    chance = terms / terms.sum(axis=0)
    expected = (chance * k).sum(axis=0)
    return expected, (chance * (k - expected) ** 2).sum(axis=0)


def _terms(mean: Array, low: Array, high: Array) -> tuple[Array, Array, Array]:
    """The values ``k`` of each range; ``P(D = k) / scale``; and ``log(scale)``.

    The scale is the largest of the probabilities. Taking it out in logs keeps all
    finite, however far the mean is from the range.
    """
    k = low + np.arange((high - low).max() + 1)[:, None]  # a row for each value
    log_mean = np.log(np.maximum(mean, np.finfo(float).tiny))
    log_terms = k * log_mean - np.where(k <= high, gammaln(k + 1), np.inf)
    largest = log_terms.max(axis=0)
    return k, np.exp(log_terms - largest), largest - mean


def likeliest_mean(low: Array, high: Array) -> Array:
    """The Poisson mean that gives the range its greatest probability.

    There ``P(D = low - 1) = P(D = high)``, so it is the geometric mean of the whole
    numbers in the range, and 0 if the range includes 0.
    """
    return np.exp((gammaln(high + 1) - gammaln(low)) / (high - low + 1))
