"""Estimated coefficients and their covariance, with the model and data behind them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ..checks import Array, Seed, check_count
from ..maths.climb import Step
from ..maths.likelihood import Likelihood, Point
from ..maths.linalg import blocks, one_thread, solve_positive
from ..maths.penalties import Penalty
from ..maths.standardize import StandardizedRate
from ..maths.survivorship import TiltedLikelihood
from ..maths.uncertainty import Draws, Measure, random_numbers
from .model import Model

FitMeasure = Measure | StandardizedRate  # a standardized rate needs the counts too


@dataclass(frozen=True, eq=False)
class Solution:
    """Every array has a row for each population, which is NaN if it has no estimate."""

    model: Model
    likelihood: TiltedLikelihood  # with its final weights
    coef: Array
    cov: Array
    steps: Sequence[Step] = ()

    @property
    def found(self) -> NDArray[np.bool_]:
        return ~np.isnan(self.coef[:, 0])

    @cached_property
    def log_rates(self) -> Array:
        log_rates = self.coef @ self.model.B.T
        log_rates += self.model.offset  # in place, since a stack may be large
        return log_rates

    @cached_property
    def se(self) -> Array:
        """The root of the diagonal of ``B cov B'``."""
        B = self.model.B
        j, k = np.nonzero(B.T @ B)  # the pairs of splines that overlap
        variances = self.cov[:, j, k] @ (B[:, j] * B[:, k]).T
        return np.sqrt(variances, out=variances)

    @cached_property
    def point(self) -> Point:
        with np.errstate(all="ignore"):
            return Point(self.likelihood, self.coef)

    @property
    def deviances(self) -> Array:
        return self.likelihood.data.deviances(self.point.Dhat)

    def value(self, measure: FitMeasure) -> Array:
        values, rows = np.full(len(self.coef), np.nan), self.found
        if isinstance(measure, StandardizedRate):
            measure = measure.of_rows(rows)
        if rows.any():
            values[rows] = measure.value(self.log_rates[rows])
        return values

    @one_thread()
    def interval(
        self, measure: FitMeasure, level: float, draws: int, rng: Seed
    ) -> Array:
        """A row ``[low, high]`` for each population."""
        limits = np.full((len(self.coef), 2), np.nan)
        for rows, drawn in self._draws(measure, draws, rng):
            limits[rows] = drawn.interval(level)
        return limits

    @one_thread()
    def draws(self, measure: FitMeasure, draws: int, rng: Seed) -> Array:
        """Populations by draws, in an order that they all share."""
        check_count(draws, "draws", least=2)
        values = np.full((len(self.coef), draws), np.nan)
        for rows, drawn in self._draws(measure, draws, rng):
            values[rows] = drawn.values()
        return values

    def _draws(
        self, measure: FitMeasure, draws: int, rng: Seed
    ) -> Iterator[tuple[NDArray, Draws]]:
        """The populations that have an estimate, some at a time, with their draws."""
        K = self.coef.shape[1] + isinstance(measure, StandardizedRate)
        z, t = random_numbers(draws, K, rng)
        B, fitted = self.model.B, np.flatnonzero(self.found)
        for some in blocks(len(fitted), 96):
            rows = fitted[some]
            fit = self.log_rates[rows], B, self.cov[rows]
            if isinstance(measure, StandardizedRate):
                yield rows, measure.of_rows(rows).draws(*fit, z, t)
            else:
                yield rows, Draws(measure, *fit, z, t)


def covariance(
    likelihood: Likelihood, penalty: Penalty, theta: Array, exact: bool
) -> Array:
    """``(P - H)^-1`` if ``exact``, and otherwise ``(F + P)^-1``. Chapter 11."""
    curvature = -likelihood.hessian(theta) if exact else likelihood.information(theta)
    return solve_positive(curvature + penalty.P, np.eye(theta.shape[1])[None])
