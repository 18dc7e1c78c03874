"""The products and solves of chapter 6, arranged to be quick on many populations."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dposv

from ..checks import Array


class Sandwich:
    """``left @ diag(v) @ right`` for any ``v``, without forming ``diag(v)``."""

    def __init__(self, left: Array, right: Array) -> None:
        self.left, self.right = left, right

    def __call__(self, v: Array) -> Array:
        if v.ndim != 2 or len(v) <= 4:  # too few to repay the table
            return (self.left * v[..., None, :]) @ self.right
        cells, products = self.table
        result = np.zeros((len(v), len(self.left) * self.right.shape[1]))
        result[:, cells] = v @ products
        return result.reshape(len(v), len(self.left), -1)

    @cached_property
    def table(self) -> tuple[NDArray, Array]:
        """The cells of the result that can differ from zero, and how ``v`` fills them.

        The result is linear in ``v``, so a whole stack costs one matrix product. Most
        cells are zero, because a spline or a group covers only a few ages.
        """
        products = np.einsum("ix,xj->xij", self.left, self.right)
        products = products.reshape(len(self.right), -1)
        cells = np.flatnonzero(products.any(axis=0))
        return cells, products[:, cells]


def solve_positive(C: Array, right: Array) -> Array:
    """Solve ``C[i] x = right[i]``, or give NaN if ``C[i]`` is not positive definite.

    ``C`` has shape (populations, K, K), and ``right`` (populations, K, columns).
    """
    if len(C) > 32 and C.shape[-1] < 12:  # many small matrices
        return _eliminate(C, right)
    solutions = np.empty(right.shape)
    for i in range(len(C)):
        _, x, failed = dposv(C[i].T, right[i], lower=True)
        solutions[i] = np.nan if failed else x
    return solutions


def _eliminate(C: Array, right: Array) -> Array:
    """Gauss-Jordan elimination on all the matrices at once.

    A symmetric matrix is positive definite exactly when every pivot is positive.
    """
    K = C.shape[-1]
    rows = np.concatenate([C, right], axis=2).transpose(1, 2, 0).copy()
    for k in range(K):
        pivot = rows[k, k]
        row = rows[k, k + 1 :] / np.where(pivot > 0, pivot, np.nan)
        rows[:, k + 1 :] -= rows[:, k, None] * row
        rows[k, k + 1 :] = row
    return rows[:, K:].transpose(2, 0, 1)
