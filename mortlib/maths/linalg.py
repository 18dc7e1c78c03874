"""Products and solves for a whole stack of populations, arranged to be quick.

The book derives nothing here. Each docstring says all that a caller needs to know.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import cycle, pairwise

import numpy as np
from scipy.linalg.lapack import dposv
from threadpoolctl import LibController, ThreadpoolController

from ..checks import Array

# Linux's allocator hands freed memory back to the system, and so pays for it again at
# every step, unless it has once freed a larger block than any that we use. This is one.
np.empty(2**21)


def sandwich(left: Array, v: Array, right: Array) -> Array:
    """``left @ diag(v) @ right``, for each row of ``v``."""
    if left.ndim > 2 or v.ndim != 2 or len(v) <= 16:
        return left @ (v[..., None] * right)
    if len(left) > max(40, right.shape[1]):  # the transpose has fewer rows to loop over
        return sandwich(right.T, v, left.T).mT
    # A row of left is a spline or an age group, and is zero but for a few ages. One
    # product over just those ages gives that row of the result for the whole stack.
    result = np.empty((len(v), len(left), right.shape[1]))
    used = left != 0
    starts, stops = used.argmax(axis=1), len(right) - used[:, ::-1].argmax(axis=1)
    for i, ages in enumerate(map(slice, starts, stops)):
        np.matmul(v[:, ages], left[i, ages, None] * right[ages], out=result[:, i])
    return result


def solve_positive(C: Array, right: Array) -> Array:
    """Solve ``C[i] x = right[i]``, or give NaN if ``C[i]`` is not positive definite.

    ``C`` has shape (populations, K, K). ``right`` has shape (populations, K) or
    (populations, K, columns), or (1, K, columns) if they share it.
    """
    if right.ndim == 2:
        return solve_positive(C, right[..., None])[..., 0]
    if len(C) > 32 and C.shape[-1] < 12:  # many small matrices
        return _eliminate(C, right)
    solutions = np.empty((len(C), *right.shape[1:]))
    for i, (matrix, b) in enumerate(zip(C.mT, cycle(right))):
        _, x, failed = dposv(matrix, b, True)  # LAPACK's Cholesky solver
        solutions[i] = np.nan if failed else x
    return solutions


def _eliminate(C: Array, right: Array) -> Array:
    """Gaussian elimination on all the matrices at once.

    A symmetric matrix is positive definite exactly when every pivot is positive.
    """
    K = C.shape[-1]
    rows = np.empty((K, K + right.shape[-1], len(C)))  # the populations come last
    rows[:, :K], rows[:, K:] = C.transpose(1, 2, 0), right.transpose(1, 2, 0)
    for k in range(K):
        pivot = rows[k, k]
        rows[k, k + 1 :] /= np.where(pivot > 0, pivot, np.nan)
        rows[k + 1 :, k + 1 :] -= rows[k + 1 :, k, None] * rows[k, k + 1 :]
    for k in range(K - 1, 0, -1):
        rows[:k, K:] -= rows[:k, k, None] * rows[k, K:]
    return rows[:, K:].transpose(2, 0, 1)


def blocks(n: int, size: int) -> list[slice]:
    """``n`` populations, ``size`` at a time, so that arrays stay in the CPU's cache."""
    size = max(size, 1)
    return [slice(first, first + size) for first in range(0, n, size)]


def running_total(values: Array) -> Array:
    """``cumsum`` along the last axis, but quicker if that axis is first in memory."""
    if values.size < 30_000 or values.strides[-1] == values.itemsize:
        return np.cumsum(values, axis=-1)
    totals = np.copy(values)
    for before, this in pairwise(np.moveaxis(totals, -1, 0)):
        this += before
    return totals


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
