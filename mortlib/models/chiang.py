"""Chiang's abridged life table: the usual method, with no model of the schedule."""

import warnings

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ..checks import Array, check_level, check_type
from ..counts import Counts, group_label, joined_caveats
from ..errors import DataError, FitError, FitWarning

INFANT_FRACTION = 0.1  # of their first year, lived by infants who die; others get half


def chiang(counts: Counts, level: float = 0.8) -> tuple[Array, Array, Array]:
    """Life expectancy by Chiang's abridged life table, with its interval.

    A group of width ``n`` and rate ``M = D / N`` has the chance of dying
    ``q = n M / (1 + (1 - a) n M)``, where ``a`` is 0.1 at age 0 and 0.5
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

    Warns
    -----
    FitWarning
        If a rate is too high for its group, so that ``q`` reaches 1. The table then
        ends there, and the interval is too narrow, or NaN if it would have no width.
        Also if the counts carry a caveat.

    Examples
    --------
    >>> import mortlib as ml
    >>> counts = ml.Counts([0, 1], [1, float("inf")], [10, 1000], [1000, 75_000])
    >>> print("{:.1f} ({:.1f} to {:.1f})".format(*ml.chiang(counts)))
    75.2 (72.2 to 78.3)
    """
    check_type(counts, "counts", Counts)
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
    too_high = _q_per_death(lower, upper, D, N) * D[..., :-1] >= 1
    too_high &= ~np.isnan(e0)[..., None]
    _warn_if_doubtful(counts, too_high, lower, upper)
    margin = ndtri((1 + level) / 2) * np.sqrt(np.where(variance > 0, variance, np.nan))
    return e0, e0 - margin, e0 + margin


def _e0_and_variance(
    lower: Array, upper: Array, D: Array, N: Array
) -> tuple[Array, Array]:
    """Work back from the open group to birth, updating ``e`` and its variance."""
    e = N[..., -1] / D[..., -1]
    variance = e**2 / D[..., -1]
    fractions, per_death = _fractions(upper), _q_per_death(lower, upper, D, N)
    for g in reversed(range(len(lower) - 1)):
        n, a, q_per_death = upper[g] - lower[g], fractions[g], per_death[..., g]
        q = np.minimum(q_per_death * D[..., g], 1)
        variance_q = q * (1 - q) * q_per_death  # q**2 (1 - q) / D, also where D = 0
        variance = (1 - q) ** 2 * variance + ((1 - a) * n + e) ** 2 * variance_q
        e = q * a * n + (1 - q) * (n + e)
    return e, variance


def _fractions(upper: Array) -> Array:
    return np.where(upper == 1, INFANT_FRACTION, 0.5)


def _q_per_death(lower: Array, upper: Array, D: Array, N: Array) -> Array:
    """``q / D`` for each closed group."""
    n, a = (upper - lower)[:-1], _fractions(upper[:-1])
    return n / (N[..., :-1] + (1 - a) * n * D[..., :-1])


def _warn_if_doubtful(
    counts: Counts, too_high: NDArray[np.bool_], lower: Array, upper: Array
) -> None:
    messages = [joined_caveats(np.atleast_1d(counts.caveat))]
    if too_high.any():
        *row, g = np.argwhere(too_high)[0]
        where = f"age group {group_label(lower[g], upper[g])}"
        if row:
            n = too_high.any(axis=-1).sum()
            where += f" of population {row[0]} ({n:,} of {len(too_high):,} have one)"
        messages.append(
            f"the death rate is too high for {where}: Chiang's table lets nobody "
            "survive it, so e0 ignores all later ages and its interval is too narrow; "
            "check the counts, merge the group with those after it, or fit a model"
        )
    for message in filter(None, messages):
        warnings.warn(message, FitWarning, stacklevel=3)
