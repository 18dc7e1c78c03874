"""Quadratic penalties: what each method believes before it sees the data.

Chapter 5 derives that of TOPALS, and chapter 9 those of the D-splines.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import N_AGES, Array, as_numbers, check_choice, check_count, is_number
from ..errors import DataError

DSPLINE_METHODS = ("D-1", "D-2", "D-LC", "prior")

# Eigenvalues below this share of the largest count as zero. The published results
# rest on this cut-off, which is R's; NumPy's default is far smaller.
CUTOFF = np.sqrt(np.finfo(float).eps)


@dataclass(frozen=True, eq=False)
class Penalty:
    """The penalty ``(theta - center)' P (theta - center) / 2 + minimum``.

    Attributes
    ----------
    P : ndarray, shape (K, K)
        The penalty's matrix of second derivatives.
    center : ndarray, shape (K,) or (populations, K)
        Coefficients at which the penalty is smallest.
    minimum : float
        The penalty there. It moves the objective, and never the estimate.
    n_free : int
        How many directions are left to the data alone: 0, 1 (the level of
        mortality) or 2 (its level and its slope).
    """

    P: Array
    center: Array
    minimum: float
    n_free: int

    def __post_init__(self) -> None:
        P, center = as_numbers(self.P, "P"), as_numbers(self.center, "center")
        square = P.shape == 2 * center.shape[-1:] and center.ndim in (1, 2)
        if not (square and is_number(self.minimum)):
            raise DataError("P must be K by K, center K numbers, and minimum a number")

    __iter__ = None  # not iterable, though it has __getitem__

    def __getitem__(self, rows: NDArray | slice) -> Self:
        """The penalty of some populations of a stack."""
        if np.ndim(self.center) == 1:
            return self
        return replace(self, center=self.center[rows])

    def value(self, theta: ArrayLike) -> Array:
        """The penalty at ``theta``, of shape (K,) or (populations, K)."""
        gap = self._gap(theta)
        return np.vecdot(gap @ self.P, gap) / 2 + self.minimum

    def gradient(self, theta: ArrayLike) -> Array:
        """``P (theta - center)``."""
        return self._gap(theta) @ self.P

    def _gap(self, theta: ArrayLike) -> Array:
        try:
            return np.asarray(theta) - self.center
        except (TypeError, ValueError):
            raise DataError(f"theta must be {len(self.P)} numbers") from None


def topals_penalty(n_coef: int = 7, precision: float = 2.0) -> Penalty:
    """``precision / 2`` times the summed squared differences of neighbours.

    Examples
    --------
    >>> import mortlib as ml
    >>> print(ml.topals_penalty(3).value([0.0, 1.0, 3.0]))  # 1 ** 2 + 2 ** 2
    5.0
    """
    check_count(n_coef, "n_coef")
    value = as_numbers(precision, "precision")
    if value.shape != () or not 0 <= float(value) < np.inf:
        raise DataError(f"precision must be zero or more, and finite, not {precision}")
    differences = np.diff(np.eye(int(n_coef)), axis=0)
    return Penalty(value * differences.T @ differences, np.zeros(int(n_coef)), 0.0, 1)


def dspline_penalty(m: Array, S: Array, B: Array, method: str) -> Penalty:
    """A penalty learned from the mean and covariance of real schedules.

    D-1, D-2 and D-LC are ``eps' V^-1 eps / 2``, with residuals
    ``eps = A (B theta - m)`` and their covariance ``V = A S A'``. ``A`` takes first
    differences, takes second differences, or removes the leading eigenvector of
    ``S``. ``"prior"`` is ``theta ~ Normal(B+ m, B+ S B+')``, with ``B+`` the
    pseudo-inverse of ``B``.

    Parameters
    ----------
    m, S : ndarray, shapes (100,) and (100, 100)
        The ``mean`` and ``cov`` of a :class:`Reference`.
    B : ndarray, shape (100, K)
        The basis.
    method : {"D-1", "D-2", "D-LC", "prior"}

    Examples
    --------
    >>> import mortlib as ml
    >>> men = ml.reference("male")
    >>> ml.dspline_penalty(men.mean, men.cov, ml.cubic_basis(), "D-2").P.shape
    (36, 36)
    """
    check_choice(method, "method", DSPLINE_METHODS)
    m, S, B = as_numbers(m, "m"), as_numbers(S, "S"), as_numbers(B, "B")
    K = B.size // N_AGES
    shapes = dict(m=(N_AGES,), S=(N_AGES, N_AGES), B=(N_AGES, max(K, 1)))
    for (name, shape), array in zip(shapes.items(), (m, S, B), strict=True):
        if array.shape != shape or not np.isfinite(array).all():
            raise DataError(
                f"{name} must be finite, and of a shape like {shape}, not {array.shape}"
            )
    if np.linalg.matrix_rank(B) < K:
        raise DataError(f"knots are too close: 100 ages cannot fix {K} coefficients")
    B_plus = np.linalg.pinv(B)
    closest = B_plus @ m  # the spline nearest to the mean schedule
    if method == "prior":
        root = _inverse_root(B_plus @ S @ B_plus.T, K, cutoff=1e-13)
        return Penalty(root.T @ root, closest, 0.0, 0)

    if method == "D-LC":
        v = np.linalg.eigh(S).eigenvectors[:, -1]
        A = np.eye(N_AGES) - np.outer(v, v)
    else:
        A = np.diff(np.eye(N_AGES), n=1 if method == "D-1" else 2, axis=0)

    # The penalty is half the squared length of R (B theta - m): a least-squares
    # problem, whose solution is the center and whose residual gives the minimum.
    R = _inverse_root(A @ S @ A.T, K, CUTOFF) @ A
    RB = R @ B
    center = closest + np.linalg.lstsq(RB, R @ (m - B @ closest), rcond=1e-10)[0]
    residual = R @ (B @ center - m)
    n_free = 2 if method == "D-2" else 1
    return Penalty(RB.T @ RB, center, float(residual @ residual) / 2, n_free)


def _inverse_root(V: Array, rank_needed: int, cutoff: float) -> Array:
    """A matrix ``R`` such that ``R' R`` is the pseudo-inverse of ``V``."""
    values, vectors = np.linalg.eigh(V)
    keep = values > cutoff * values[-1]
    if keep.sum() < rank_needed:
        raise DataError(
            f"the reference varies in only {keep.sum()} directions, and this penalty "
            f"needs {rank_needed}: build it from more schedules, or use its mean as "
            "the standard of fit_topals"
        )
    return (vectors[:, keep] / np.sqrt(values[keep])).T
