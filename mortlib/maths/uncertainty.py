"""Any measure of a schedule, under coefficients drawn from ``Normal(estimate, cov)``.

Chapter 11.
"""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from ..checks import Array, Seed, as_generator, check_count
from .linalg import one_thread, square_root

Measure = Callable[[Array], Array]  # from log rates of shape (..., 100) to shape (...)

BLOCK = 1500  # schedules made at once: the arrays then stay in the CPU's cache
NUDGE = 1e-5  # standard errors, for the gradient by finite differences
NEAR = 0.4  # standard errors, on either side of a quantile


class Draws:
    """Stratified draws of a measure, for each population of a stack.

    A draw is ``log_rates + B L z``, where ``L L' = cov`` and ``z`` is standard normal.
    Nearly all the variation of a measure lies along one direction of ``z``, its
    gradient. Along that one, evenly spaced normal quantiles ``t`` replace the random
    numbers. The distribution is the same, but a few hundred draws then pin its
    quantiles as well as many thousands of plain ones.

    All populations share ``z`` and ``t``, so each gets the values that it would get
    alone. They must be shuffled before one population's are paired with another's.
    """

    def __init__(
        self, log_rates: Array, B: Array, cov: Array, draws: int, rng: Seed
    ) -> None:
        check_count(draws, "draws", least=2)
        self.log_rates, self.B, self.cov = log_rates, B, cov
        self.fitted = np.flatnonzero(np.isfinite(log_rates[:, 0]))
        generator = as_generator(rng)
        self.z = generator.standard_normal((draws, B.shape[1]))
        self.t = generator.permutation(ndtri((np.arange(draws) + 0.5) / draws))

    def values(self, measure: Measure) -> Array:
        """Populations by draws; NaN for a population with no estimate."""
        values = np.full((len(self.log_rates), self.t.size), np.nan)
        values[self.fitted] = self._values(measure, self.fitted, self.z, self.t)
        return values

    def interval(self, measure: Measure, level: float) -> Array:
        """The central interval of :meth:`values`, a row ``[low, high]`` each.

        A measure keeps close to the order of ``t``. So only the draws whose ``t`` is
        near a limit are worked out, and the others just count as below or above it.
        A population that does not keep the order well enough gets every draw.
        """
        tails = np.array([1 - level, 1 + level]) / 2
        gaps = self.t - ndtri(tails)[:, None]
        near = np.abs(gaps) < NEAR
        limits = np.full((len(self.log_rates), 2), np.nan)
        rows = self.fitted
        if near.sum(axis=1).min() >= 20 and np.ptp(ndtri(tails)) > 2 * NEAR:
            some = near.any(axis=0)
            found = self._values(measure, rows, self.z[some], self.t[some])
            in_order = np.ones(len(rows), bool)
            for side, tail in enumerate(tails):
                values, t = found[:, near[side, some]], self.t[near[side]]
                share = (tail * self.t.size - np.sum(gaps[side] <= -NEAR)) / t.size
                limits[rows, side] = quantile(values, share)
                in_order &= _correlation(values, t) > 0.8
            rows = rows[~in_order]
        if rows.size:
            values = self._values(measure, rows, self.z, self.t)
            limits[rows] = quantile(values, tails).T
        return limits

    @one_thread()
    def _values(self, measure: Measure, rows: NDArray, z: Array, t: Array) -> Array:
        values = np.empty((len(rows), t.size))
        nudges = NUDGE * np.eye(z.shape[1] + 1, z.shape[1], k=-1)  # the first is none
        for block in _blocks(len(rows), BLOCK // t.size):
            log_rates, L = (
                self.log_rates[rows[block]],
                square_root(self.cov[rows[block]]),
            )
            nudged = measure(self._schedules(log_rates, nudges @ L.mT))
            u = _direction(nudged[:, 1:] - nudged[:, :1])[:, None, :]
            stratified = z + (t - np.vecdot(z, u))[..., None] * u
            values[block] = measure(self._schedules(log_rates, stratified @ L.mT))
        return values

    def _schedules(self, log_rates: Array, changes: Array) -> Array:
        """Populations by draws by ages, for these changes in the coefficients."""
        # The limits only keep exp finite when the covariance is enormous.
        return np.clip(log_rates[:, None] + changes @ self.B.T, -100, 100)


def quantile(values: Array, shares: Array | float) -> Array:
    """Along the last axis, with each value standing for the middle of its slice."""
    return np.quantile(values, shares, axis=-1, method="hazen")


def _direction(gradient: Array) -> Array:
    """Rows of length 1, or zero where the measure has no slope to follow."""
    with np.errstate(all="ignore"):
        u = gradient / np.linalg.norm(gradient, axis=1, keepdims=True)
    return np.where(np.isfinite(u).all(axis=1, keepdims=True), u, 0)


def _correlation(values: Array, t: Array) -> Array:
    return _direction(values - values.mean(axis=1, keepdims=True)) @ (
        (t - t.mean()) / np.linalg.norm(t - t.mean())
    )


def _blocks(n: int, size: int) -> Iterator[slice]:
    size = max(size, 1)
    return (slice(first, first + size) for first in range(0, n, size))
