"""The products and solves of chapter 6, arranged to be quick on many populations."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dposv
from threadpoolctl import LibController, ThreadpoolController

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


def square_root(cov: Array) -> Array:
    """``L`` such that ``L L' = cov``, for each matrix of a stack."""
    try:
        return np.linalg.cholesky(cov)
    except np.linalg.LinAlgError:  # rounding can leave an eigenvalue just below zero
        if cov.ndim > 2:
            return np.array([square_root(matrix) for matrix in cov])
        values, vectors = np.linalg.eigh(cov)
        return vectors * np.sqrt(np.maximum(values, 0))


@contextmanager
def one_thread() -> Iterator[None]:
    """Hold BLAS to one thread, and then put back the user's setting.

    Our matrices are too small to share out, and on a busy machine the threads spend
    their time waiting for each other. Write ``with one_thread():``, or decorate with
    ``@one_thread()``. Only what was changed is put back, so calls may overlap.
    """
    changed = [(blas, n) for blas in _libraries() if (n := blas.num_threads or 1) > 1]
    try:
        for blas, _ in changed:
            blas.set_num_threads(1)
        yield
    finally:
        for blas, n in changed:
            blas.set_num_threads(n)


@cache
def _libraries() -> list[LibController]:
    """NumPy's BLAS and SciPy's. Finding them takes longer than a fit."""
    return ThreadpoolController().select(user_api="blas").lib_controllers
