"""Spline bases: the matrix ``B`` that turns a few coefficients into 100 ages.

Chapter 4 derives the hats, and chapter 9 the cubics.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline

from ..checks import N_AGES, Array, as_numbers
from ..errors import DataError

TOPALS_KNOTS = (0, 1, 10, 20, 40, 70, 99)
DSPLINE_KNOTS = tuple(range(0, 100, 3))


def linear_basis(knots: ArrayLike = TOPALS_KNOTS) -> Array:
    """Hat functions: column ``k`` is 1 at knot ``k`` and 0 at all other knots.

    Parameters
    ----------
    knots : array_like
        Increasing ages. The ends, 0 and 99, are knots whether listed or not.

    Returns
    -------
    ndarray, shape (100, number of knots)

    Examples
    --------
    >>> import mortlib as ml
    >>> ml.linear_basis()[15]  # age 15 is halfway between the knots at 10 and 20
    array([0. , 0. , 0.5, 0.5, 0. , 0. , 0. ])
    """
    return _basis(knot_tuple(knots), degree=1).copy()


def cubic_basis(knots: ArrayLike = DSPLINE_KNOTS) -> Array:
    """Cubic B-splines, by default with a knot at every third age.

    Parameters
    ----------
    knots : array_like
        Increasing ages. The ends, 0 and 99, are knots whether listed or not.

    Returns
    -------
    ndarray, shape (100, number of knots + 2)

    Examples
    --------
    >>> import mortlib as ml
    >>> ml.cubic_basis().shape
    (100, 36)
    """
    return _basis(knot_tuple(knots), degree=3).copy()


def knot_tuple(knots: ArrayLike) -> tuple[float, ...]:
    """``knots`` in a form that can key a cache."""
    return tuple(as_numbers(knots, "knots").ravel().tolist())


@lru_cache(maxsize=16)  # building a basis takes as long as a fit
def _basis(knots: tuple[float, ...], degree: int) -> Array:
    t, last = np.array(knots), N_AGES - 1
    if not ((t >= 0) & (t <= last)).all() or (np.diff(t) <= 0).any():
        raise DataError(f"knots must be increasing ages from 0 to 99, not {t.tolist()}")
    # Repeating the end knots lets the spline take any value at ages 0 and 99.
    padded = np.r_[[0] * (degree + 1), t[(t > 0) & (t < last)], [last] * (degree + 1)]
    return BSpline.design_matrix(np.arange(N_AGES), padded, degree).toarray()
