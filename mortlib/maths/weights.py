"""The matrix ``W`` that averages single-year rates into age-group rates. Chapter 3."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import N_AGES, Array, as_numbers
from ..counts import check_groups, group_label
from ..errors import DataError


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
