"""The matrix ``W`` that averages single-year rates into age-group rates."""

import numpy as np
from numpy.typing import ArrayLike

from .checks import N_AGES, Array, as_numbers
from .counts import check_groups, group_label
from .errors import DataError

# The old are fewer than today's life table implies: their cohorts were born smaller, or
# met higher death rates. This is the further fall from one age to the next, by age.
GROWTH = {65: 0.01, 90: 0.04}

# The error allowed for in the log rate of an open group, by its first age. It is about
# twice what recent HMD populations show, since other populations differ more.
TAU = {0: 1.0, 50: 0.3, 65: 0.2, 85: 0.07}


def weight_matrix(
    lower: ArrayLike, upper: ArrayLike, exposure: ArrayLike | None = None
) -> Array:
    """The matrix ``W`` for which ``W @ mu`` holds the death rate of each group.

    Parameters
    ----------
    lower, upper : array_like, shape (G,)
        Age groups ``[lower, upper)`` within ages 0-99.
    exposure : array_like, shape (100,), optional
        Person-years at each single age. Without them, the ages of a group weigh the
        same.

    Returns
    -------
    ndarray, shape (G, 100)
        Each row sums to 1.

    Examples
    --------
    >>> import mortlib as ml
    >>> ml.weight_matrix([0, 1], [1, 5])[:, :6]
    array([[1.  , 0.  , 0.  , 0.  , 0.  , 0.  ],
           [0.  , 0.25, 0.25, 0.25, 0.25, 0.  ]])
    """
    low, high = check_groups(lower, upper)
    if high.max() > N_AGES:
        raise DataError(
            f"age group {group_label(low.max(), high.max())} reaches past age 99, so "
            "its weights depend on the schedule; fit it, and see Fit.weights"
        )
    W = equal_weights(low, high)
    return W if exposure is None else exposure_weights(W, exposure, "exposure")


def equal_weights(lower: Array, upper: Array) -> Array:
    """``W`` with equal weights, at ages 0-99 or as far as the groups need."""
    n_ages = N_AGES
    if upper.max() > N_AGES:
        n_ages = int(max(111, lower.max() + 1, *upper[np.isfinite(upper)]))
    ages = np.arange(n_ages)
    inside = (lower[:, None] <= ages) & (ages < upper[:, None])
    return inside / inside.sum(axis=1, keepdims=True)


def exposure_weights(W: Array, exposure: ArrayLike, name: str) -> Array:
    """``W`` reweighted by single-year exposures that start at age 0.

    A group that reaches past the last of them keeps its row.
    """
    n = as_numbers(exposure, name)
    if n.ndim != 1 or n.size == 0 or not (np.isfinite(n) & (n >= 0)).all():
        raise DataError(
            f"{name} must list an exposure, finite and not negative, "
            "for each single age from 0"
        )
    n_ages = W.shape[1]
    known = np.zeros(n_ages)
    known[: n.size] = n[:n_ages]
    known[-1] += n[n_ages:].sum() if n_ages > N_AGES else 0
    beyond = W[:, n.size :].sum(axis=1) > 0
    if (beyond & ~W[:, N_AGES:].any(axis=1)).any():
        raise DataError(f"{name} ends at age {n.size - 1}, before the age groups do")
    rows = np.where(beyond[:, None], W, (W > 0) * known)
    totals = rows.sum(axis=1, keepdims=True)
    if (totals == 0).any():
        ages = np.flatnonzero(W[totals.argmin()])
        raise DataError(
            f"{name} is zero throughout age group {group_label(ages[0], ages[-1] + 1)}"
        )
    return rows / totals


def log_tilt(W: Array, log_rates: Array) -> Array:
    """The log of the factor that turns equal weights into survivorship weights.

    From age to age, numbers are taken to fall at the rate ``mu + GROWTH``. No age is in
    two groups, so the new weights are ``W diag(tilt)``, and the group rates are
    ``W (tilt * mu)``. The tilt can therefore join the model's offset, and one ``W``
    serves a whole stack. Ages in no group of ``W`` have a tilt of 1.
    """
    inside = (W > 0).astype(float)
    mu = np.exp(log_rates)
    fall = mu + _interpolate(np.arange(W.shape[1]), GROWTH)
    log_people = fall / 2 - np.cumsum(fall, axis=-1)  # in the middle of each age
    # Count from the first age of each group, so that exp cannot underflow a whole row.
    relative = log_people - log_people[..., inside.argmax(axis=1)] @ inside
    relative *= inside.any(axis=0)
    return relative - np.log(np.exp(relative) @ W.T) @ inside


def past_99(n_ages: int) -> Array:
    """How far the log rate at each age from 100 lies above the one at 99.

    A logistic (Kannisto) curve, with the slope of recent HMD life tables and their
    rate at age 99.
    """
    slope, rate_99 = 0.125, 0.42
    years = np.arange(1, n_ages - N_AGES + 1)
    return -np.log(rate_99 + (1 - rate_99) * np.exp(-slope * years))


def open_group_credit(lower: Array, deaths: Array) -> Array:
    """The share of an open group's deaths and exposure that the fit may count.

    The ages within the group are a guess, which puts an error of about ``tau`` on its
    log rate. Adding ``tau ** 2`` to the Poisson variance ``1 / D`` is the same as
    observing only this share of the group.
    """
    return 1 / (1 + _interpolate(lower, TAU) ** 2 * deaths)


def _interpolate(ages: ArrayLike, table: dict[int, float]) -> Array:
    return np.interp(np.asarray(ages, float), list(table), list(table.values()))
