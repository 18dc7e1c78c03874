"""Linear systems in stacks, where one bad matrix must not stop the others."""

from contextlib import suppress

import numpy as np
from scipy.linalg.lapack import dposv

from .checks import Array


def solve_positive(C: Array, right: Array) -> Array:
    """Solve ``C[i] x = right[i]``, or give NaN if ``C[i]`` is not positive definite.

    ``C`` has shape (populations, K, K), and ``right`` (populations, K, columns).
    """
    if len(C) > 4 and C.shape[-1] < 20:
        # NumPy is quickest on many small matrices, but gives up on all if one fails.
        with suppress(np.linalg.LinAlgError):
            np.linalg.cholesky(C)
            return np.linalg.solve(C, right)
    solutions = np.empty(right.shape)
    for i in range(len(C)):
        _, x, failed = dposv(C[i].T, right[i], lower=True)
        solutions[i] = np.nan if failed else x
    return solutions
