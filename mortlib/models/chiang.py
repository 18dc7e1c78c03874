"""Chiang's abridged life table: the usual method, with no model of the schedule."""

import numpy as np
from scipy.special import ndtri

from ..checks import Array, check_level
from ..counts import Counts, group_label
from ..errors import DataError, FitError

INFANT_FRACTION = 0.1  # of their first year, lived by infants who die; others get half


def chiang(counts: Counts, level: float = 0.8) -> tuple[Array, Array, Array]:
    """Life expectancy by Chiang's abridged life table, with its interval.

    A group of width ``n`` and rate ``M = D / N`` has the chance of dying
    ``q = n M / (1 + (1 - a) n M)``, at most 1, where ``a`` is 0.1 at age 0 and 0.5
    later. Those who reach the open group live ``1 / M`` more years. The interval is
    normal, with Chiang's variance plus a Poisson term for the open group.

    Parameters
    ----------
    counts : Counts
        Groups that run without a gap from age 0 to an open group.
    level : float

    Returns
    -------
    e0, low, high
        In a stack, NaN for a population that has no estimate.

    Raises
    ------
    FitError
        If a single population has a group without a rate, or no deaths in its open
        group.

    Examples
    --------
    >>> import mortlib as ml
    >>> counts = ml.Counts([0, 1], [1, float("inf")], [10, 1000], [1000, 75_000])
    >>> print("{:.1f} ({:.1f} to {:.1f})".format(*ml.chiang(counts)))
    75.2 (72.2 to 78.3)
    """
    check_level(level)
    order = np.argsort(counts.lower)
    lower, upper = counts.lower[order], counts.upper[order]
    breaks = np.r_[lower, np.inf] != np.r_[0, upper]
    if breaks.any():
        raise DataError(
            "Chiang's life table needs every age from 0 to an open group, but no group "
            f"starts at age {np.r_[0, upper][breaks][0]:g}"
        )
    D, N = np.broadcast_arrays(counts.deaths[..., order], counts.exposure[..., order])
    faulty = ~((D >= 0) & (N > 0))
    faulty[..., -1] |= D[..., -1] == 0
    if D.ndim == 1 and faulty.any():
        g = faulty.argmax()
        raise FitError(
            f"age group {group_label(lower[g], upper[g])} has no usable rate: Chiang's "
            "table needs deaths and exposure in every group, and a death in the last; "
            "merge groups, or fit a model"
        )
    D, N = np.where(faulty, np.nan, D), np.where(faulty, np.nan, N)
    e0, variance = _e0_and_variance(lower, upper, D, N)
    margin = ndtri((1 + level) / 2) * np.sqrt(variance)
    return e0, e0 - margin, e0 + margin


def _e0_and_variance(
    lower: Array, upper: Array, D: Array, N: Array
) -> tuple[Array, Array]:
    """Work down from the open group: both quantities for those alive at each bound."""
    e = N[..., -1] / D[..., -1]
    variance = e**2 / D[..., -1]
    for g in reversed(range(len(lower) - 1)):
        n, a = upper[g] - lower[g], INFANT_FRACTION if upper[g] == 1 else 0.5
        q_per_death = n / (N[..., g] + (1 - a) * n * D[..., g])
        q = np.minimum(q_per_death * D[..., g], 1)
        variance_q = q * (1 - q) * q_per_death  # q**2 (1 - q) / D, also where D = 0
        variance = (1 - q) ** 2 * variance + ((1 - a) * n + e) ** 2 * variance_q
        e = q * a * n + (1 - q) * (n + e)
    return e, variance
