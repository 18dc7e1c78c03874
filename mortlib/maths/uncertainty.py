"""Life expectancy under coefficients drawn from their normal approximation.

Chapter 11.
"""

import numpy as np
from scipy.special import ndtri

from ..checks import Array
from ..errors import DataError
from .lifetable import e0, e0_gradient

Seed = int | np.random.Generator | None


def e0_draws(log_rates: Array, B: Array, cov: Array, draws: int, rng: Seed) -> Array:
    """Populations by ``draws`` values of e0, for ``theta ~ Normal(estimate, cov)``.

    Nearly all the variation of e0 lies along one direction, its gradient. Along that
    one, evenly spaced normal quantiles replace the random numbers. The distribution is
    the same, but a few hundred draws then pin its quantiles as well as many thousands
    of plain ones. All populations share the random numbers, so each gets the result
    that it would get alone.
    """
    if not isinstance(draws, int | np.integer) or draws < 2:
        raise DataError(f"draws must be a whole number above 1, not {draws!r}")
    generator = np.random.default_rng(rng)
    z = generator.standard_normal((draws, B.shape[1]))
    even = generator.permutation(ndtri((np.arange(draws) + 0.5) / draws))
    result = np.full((len(log_rates), draws), np.nan)
    for i in np.flatnonzero(np.isfinite(log_rates[:, 0])):
        root = B @ _square_root(cov[i])  # root @ z has the log rates' covariance
        u = e0_gradient(np.exp(log_rates[i])) @ root
        u /= np.linalg.norm(u) or 1  # zero if the rates let nobody survive infancy
        stratified = z + np.outer(even - z @ u, u)
        # The limits only keep exp finite when the covariance is enormous.
        schedules = np.clip(log_rates[i] + stratified @ root.T, -100, 100)
        result[i] = e0(np.exp(schedules))
    return result


def _square_root(cov: Array) -> Array:
    try:
        return np.linalg.cholesky(cov)
    except np.linalg.LinAlgError:  # rounding can leave an eigenvalue just below zero
        values, vectors = np.linalg.eigh(cov)
        return vectors * np.sqrt(np.maximum(values, 0))
