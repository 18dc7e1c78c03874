"""Any measure of a schedule, under coefficients drawn from ``Normal(estimate, cov)``.

Chapter 11.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import DTypeLike, NDArray
from scipy.special import ndtri

from ..checks import Array, Seed, as_generator, check_count
from .linalg import blocks, square_root

BLOCK = 1500  # schedules made at once
NUDGE = 1e-5  # standard errors, for a gradient by finite differences
# An interval's limit is sought among the draws in a window around it.
WINDOW = 0.35  # standard errors, on either side of the limit
FEWEST_IN_WINDOW = 30  # draws
LEAST_CORRELATION = 0.8  # of their values with t; below it, all the draws are used


class Measure(NamedTuple):
    """A function from log rates of shape (..., 100) to a number for each schedule."""

    value: Callable[[Array], Array]
    gradient: Callable[[Array], Array] | None = None  # by each log rate, if it is known


def random_numbers(draws: int, K: int, rng: Seed) -> tuple[Array, Array]:
    """Standard normal ``z``, and evenly spaced normal quantiles ``t`` in any order."""
    check_count(draws, "draws", least=2)
    generator = as_generator(rng)
    z = generator.standard_normal((draws, K))
    return z, generator.permutation(ndtri((np.arange(draws) + 0.5) / draws))


class Draws:
    """Stratified draws of a measure, for each population of a stack.

    A draw is ``log_rates + B L z``, where ``L L' = cov``. Nearly all the variation of a
    measure lies along one direction of ``z``, its gradient ``u``. Along that one, ``t``
    replaces the random numbers. The distribution is the same, but a few hundred draws
    then pin its quantiles as well as many thousands of plain ones.

    All populations share ``z`` and ``t``, so each gets the values that it would get
    alone. They must be shuffled before one population's are paired with another's.
    """

    def __init__(
        self,
        measure: Measure,
        log_rates: Array,
        B: Array,
        cov: Array,
        z: Array,
        t: Array,
    ) -> None:
        self.measure, self.log_rates, self.B = measure, log_rates, B
        self.L, self.z, self.t = square_root(cov), z, t
        self.u = _unit(self._gradient())

    def values(self) -> Array:
        """Populations by draws."""
        return self._values(np.arange(len(self.L)), np.arange(self.t.size))

    def interval(self, level: float) -> Array:
        """The central interval of :meth:`values`, a row ``[low, high]`` each.

        This is a quick form of ``central(self.values(), level)``, and a first reading
        may skip it. Each limit lies between two draws, and only those two need be
        worked out exactly. The values are nearly in the order of ``t``, so we look for
        the two among the draws whose ``t`` is near the limit, in single precision. If
        a population's values are not nearly in that order, all its draws are searched.
        Now and then a limit is off by one draw, which matters less than the seed does.
        """
        rows, order, tail = np.arange(len(self.L)), np.argsort(self.t), (1 - level) / 2
        gaps = np.abs(self.t[order] - ndtri(tail))
        window = max(WINDOW, np.sort(gaps)[:FEWEST_IN_WINDOW][-1])
        near = np.flatnonzero(gaps <= window)
        sides = np.array([order[near], order[::-1][near]])  # each from the outside in
        with np.errstate(all="ignore"):
            rough = self._values(rows, sides.ravel(), np.float32)
            rough = rough.reshape(-1, *sides.shape)
            rough[:, 1] *= -1
            correlations = _correlation(rough, self.t[order[near]])
            in_order = (correlations > LEAST_CORRELATION).all(axis=1)

        rank, share = divmod(max(tail * self.t.size - 0.5, 0), 1)  # as in `central`
        first = int(rank) - near[0]
        pairs = sides[[[0], [1]], np.argsort(rough)[..., first : first + 2]]
        exact = self._values(rows, pairs.reshape(-1, 4)).reshape(-1, 2, 2)
        limits = exact @ [1 - share, share]
        if not in_order.all():
            limits[~in_order] = self._search_every_draw(rows[~in_order], level)
        return limits

    def _search_every_draw(self, rows: NDArray, level: float) -> Array:
        """The limits for populations whose values are not in the order of ``t``."""
        every = np.arange(self.t.size)
        rank, share = divmod(max((1 - level) / 2 * every.size - 0.5, 0), 1)
        ends = np.clip(int(rank) + np.arange(2), 0, every.size - 1)
        with np.errstate(all="ignore"):
            rough = self._values(rows, every, np.float32)
            pairs = np.argsort(rough)[:, np.r_[ends, -1 - ends]]
            exact = self._values(rows, pairs)
            limits = exact.reshape(-1, 2, 2) @ [1 - share, share]
            # Single precision may overflow, or be too coarse for a user's measure.
            error = abs(np.take_along_axis(rough, pairs, axis=1) - exact).max(axis=1)
            good = error < 1e-4 * (limits[:, 1] - limits[:, 0])
        if (redo := ~(good & np.isfinite(rough).all(axis=1))).any():
            limits[redo] = central(self._values(rows[redo], every), level).T
        return limits

    def _gradient(self) -> Array:
        """The measure's derivative by ``z``, a row for each population."""
        if self.measure.gradient is not None:
            by_theta = self.measure.gradient(self.log_rates) @ self.B
            return (by_theta[:, None] @ self.L)[:, 0]
        K = self.B.shape[1]
        nudges = NUDGE * np.eye(K + 1, K, k=-1)  # none, and then one along each axis
        nudged = self._measure_at(np.arange(len(self.L)), nudges)
        return (nudged[:, 1:] - nudged[:, :1]) / NUDGE

    def _values(self, rows: NDArray, draws: NDArray, dtype: DTypeLike = float) -> Array:
        """These populations at these ``draws``: one list for all, or a list each."""
        values = np.empty((len(rows), draws.shape[-1]))
        z, t, u = (x.astype(dtype) for x in (self.z[draws], self.t[draws], self.u))
        for some in blocks(len(rows), BLOCK * 8 // z.itemsize // draws.shape[-1]):
            own = some if draws.ndim == 2 else slice(None)
            along = u[rows[some], None]
            stratified = z[own] + (t[own, ..., None] - z[own] @ along.mT) * along
            values[some] = self._measure_at(rows[some], stratified)
        return values

    def _measure_at(self, rows: NDArray, z: Array) -> Array:
        """The measure of ``log_rates + B L z``, in the precision of ``z``."""
        parts = self.log_rates[rows], self.B, self.L[rows]
        log_rates, B, L = (part.astype(z.dtype, copy=False) for part in parts)
        # In memory the ages come first, which suits a life table's running totals.
        changes = (z @ L.mT).reshape(-1, B.shape[1])
        schedules = (B @ changes.T).reshape(len(B), len(rows), -1)
        schedules += log_rates.T[..., None]
        schedules.clip(-100, 100, out=schedules)  # in case the covariance is enormous
        return self.measure.value(schedules.transpose(1, 2, 0))


def central(values: Array, level: float) -> Array:
    """``[low, high]`` along the last axis. Draw i of n is quantile (i - 1/2) / n."""
    tails = [(1 - level) / 2, (1 + level) / 2]
    return np.quantile(values, tails, axis=-1, method="hazen")


def _unit(vectors: Array) -> Array:
    """Scaled to length 1 along the last axis, or zero if there is no direction."""
    with np.errstate(all="ignore"):
        length = np.sqrt(np.vecdot(vectors, vectors))[..., None]
        return np.where((length > 0) & (length < np.inf), vectors / length, 0)


def _correlation(values: Array, t: Array) -> Array:
    return _unit(values - values.mean(axis=-1, keepdims=True)) @ _unit(t - t.mean())
