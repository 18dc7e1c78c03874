"""Two pieces of linear algebra, arranged to be quick on stacks of populations."""

from contextlib import suppress
from functools import cached_property

import numpy as np
from scipy.linalg.lapack import dposv

from .checks import Array

FEW = 4  # up to this many populations, working one by one is quicker


class Sandwich:
    """``left @ diag(v) @ right`` for any ``v``, without forming ``diag(v)``."""

    def __init__(self, left: Array, right: Array) -> None:
        self.left, self.right = left, right

    def __call__(self, v: Array) -> Array:
        if v.ndim == 1 or len(v) <= FEW:
            return (self.left * v[..., None, :]) @ self.right
        shape = (*v.shape[:-1], len(self.left), -1)
        return (v @ self.table).reshape(shape)

    @cached_property
    def table(self) -> Array:
        """The result is linear in ``v``, so a whole stack costs one matrix product."""
        products = np.einsum("ix,xj->xij", self.left, self.right, order="C")
        return products.reshape(len(self.right), -1)


def solve_positive(C: Array, right: Array) -> Array:
    """Solve ``C[i] x = right[i]``, or give NaN if ``C[i]`` is not positive definite.

    ``C`` has shape (populations, K, K), and ``right`` (populations, K, columns).
    """
    if len(C) > FEW and C.shape[-1] < 20:
        # NumPy is quickest on many small matrices, but gives up on all if one fails.
        with suppress(np.linalg.LinAlgError):
            np.linalg.cholesky(C)
            return np.linalg.solve(C, right)
    solutions = np.empty(right.shape)
    for i in range(len(C)):
        _, x, failed = dposv(C[i].T, right[i], lower=True)
        solutions[i] = np.nan if failed else x
    return solutions
