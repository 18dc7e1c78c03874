"""A Poisson count that is only known to lie in a range. Chapter 13."""

import numpy as np
from scipy.special import gammaln

from ..checks import Array


def in_range(mean: Array, low: Array, high: Array) -> tuple[Array, Array, Array]:
    """``log P(range)``, ``E[D | range]`` and ``Var[D | range]``, for 1-D arrays.

    ``D`` is Poisson with the given mean, and the range includes both its ends. The sum
    is done in logs, so all three stay finite however far the mean is from the range.
    """
    if (low == low[0]).all() and (high == high[0]).all():  # as in most tables
        low, high = low[:1], high[:1]
    k = low + np.arange((high - low).max() + 1)[:, None]  # a row for each value
    log_mean = np.log(np.maximum(mean, np.finfo(float).tiny))
    log_terms = k * log_mean - np.where(k <= high, gammaln(k + 1), np.inf)
    largest = log_terms.max(axis=0)
    terms = np.exp(log_terms - largest)
    total = terms.sum(axis=0)
    chance = terms / total
    expected = (chance * k).sum(axis=0)
    variance = (chance * (k - expected) ** 2).sum(axis=0)
    return largest + np.log(total) - mean, expected, variance


def likeliest_mean(low: Array, high: Array) -> Array:
    """The Poisson mean that gives the range its greatest probability.

    There ``P(D = low - 1) = P(D = high)``, so it is the geometric mean of the whole
    numbers in the range, and 0 if the range includes 0.
    """
    return np.exp((gammaln(high + 1) - gammaln(low)) / (high - low + 1))
