"""How far a curve is from its data, and how much its age groups leave to chance.

``verdict`` turns these figures into a status. Chapter 18 explains them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, chdtri

from ..checks import N_AGES, Array
from ..counts import Counts
from ..maths.lifetable import e0_gradient, ex
from ..maths.likelihood import Likelihood, Point
from ..maths.linalg import solve_positive
from ..maths.penalties import Penalty
from ..maths.survivorship import interpolate, log_tilt
from .solution import Solution

SIGNIFICANCE = 1e-4  # a sound population fails the test of fit this seldom

# No real schedule is quite smooth. Allowing each group's log rate this much error of
# its own keeps a whole nation from failing the test over tiny departures.
ROUGHNESS = 0.05
# A spline cannot follow the steep fall from infancy. It is too high at age 1 and too
# low at age 2, so a group that holds only one of the two is allowed a larger error.
ROUGHNESS_AT_1_OR_2 = 0.2

# Survivorship weights assume how fast a population shrinks from one age to the next.
# This is the usual error of that rate, for each width of group. It is larger in the
# widest groups, because they also hide the shape of the schedule.
SLOPE_ERROR = {10: 0.015, 30: 0.03, 60: 0.06}
# An open group that starts below this age holds most of the deaths, and the years lived
# in it may be wrong by this share, however large the place.
EARLY_OPEN, EARLY_OPEN_ERROR = 75, 0.1


class GoodnessOfFit(NamedTuple):
    """For each population, a statistic that is about chi-square if the model holds."""

    statistic: Array
    df: Array
    drop: Array  # for each group: how far the statistic would fall without it
    gap: Array  # for each group: its log rate, less what the other groups predict

    @property
    def p(self) -> Array:
        return chdtrc(np.maximum(self.df, 1), self.statistic)


def chi_square_limit(df: NDArray) -> Array:
    """The value that a chi-square exceeds with probability ``SIGNIFICANCE``."""
    return chdtri(np.arange(df.max(initial=1)) + 1, SIGNIFICANCE)[np.maximum(df, 1) - 1]


def degrees_of_freedom(likelihood: Likelihood, penalty: Penalty) -> NDArray:
    """The groups that were used, less the directions that the penalty leaves free."""
    return (likelihood.data.N > 0).sum(axis=1) - penalty.n_free


def penalized_deviance(deviances: Array, penalty: Penalty, theta: Array) -> Array:
    """The deviance plus twice the penalty, measured from its minimum."""
    return deviances.sum(axis=1) + 2 * (penalty.value(theta) - penalty.minimum)


def goodness_of_fit(
    likelihood: Likelihood, penalty: Penalty, theta: Array
) -> GoodnessOfFit:
    """The penalized deviance, had the fit allowed for ``ROUGHNESS``.

    Adding ``ROUGHNESS ** 2`` to the variance of a group's log rate is the same as
    observing only a share of the group. Instead of fitting those shares afresh, we take
    one PIRLS step from ``theta``.
    """
    point = Point(likelihood, theta)
    information = np.maximum(point.Dhat - point.variance, 0)
    holds_1_or_2 = np.abs(likelihood.W[:, 1] - likelihood.W[:, 2])
    roughness = np.maximum(ROUGHNESS, ROUGHNESS_AT_1_OR_2 * holds_1_or_2)
    share = 1 / (1 + roughness**2 * information)
    deviances = likelihood.data.deviances(point.Dhat) * share
    root_weight = np.sqrt(share * information)
    Z = point.X * (root_weight / point.M)[..., None]
    residual = np.sign(point.D - point.Dhat) * np.sqrt(deviances)
    gradient = (residual[:, None] @ Z)[:, 0] - penalty.gradient(theta)

    right = np.concatenate([gradient[..., None], Z.mT], axis=2)
    solved = solve_positive(Z.mT @ Z + penalty.P, right)
    step, leverage = solved[..., 0], np.vecdot(Z, solved[..., 1:].mT)
    statistic = penalized_deviance(deviances, penalty, theta)
    statistic -= np.vecdot(gradient, step)
    residual -= np.vecdot(Z, step[:, None])
    # Leaving a group out of a regression divides its residual by 1 - leverage.
    unexplained = np.maximum(1 - leverage, 1e-6)
    return GoodnessOfFit(
        np.maximum(statistic, 0),
        degrees_of_freedom(likelihood, penalty),
        residual**2 / unexplained,
        residual / unexplained / np.maximum(root_weight, 1e-6),
    )


def grouping_error(counts: Counts, solution: Solution) -> Array:
    """How far e0 may be off because the ages within wide groups are unknown."""
    lower, upper = counts.lower, counts.upper
    error: Array = np.zeros(len(solution.coef))
    if (wide := (upper - lower > 5) & (upper <= N_AGES)).any():
        error = _closed_groups_error(solution, wide, (upper - lower)[wide])
    if upper.max() > N_AGES and lower.max() < EARLY_OPEN:
        mu, age = np.exp(solution.log_rates), int(lower.max())
        lived = np.exp(-mu[:, :age].sum(axis=1)) * ex(mu, age)
        used = solution.likelihood.data.N[:, lower.argmax()] > 0
        error = np.hypot(error, EARLY_OPEN_ERROR * lived * used)
    return error


def _closed_groups_error(solution: Solution, wide: NDArray, widths: Array) -> Array:
    """The error of e0 from the ``wide`` groups.

    A group's rate changes if its people are spread otherwise than the fit assumed. The
    error from each group is that change, times the derivative of e0 by the group's log
    rate.
    """
    likelihood, point, cov = solution.likelihood, solution.point, solution.cov
    W, mu = likelihood.W[wide], point.mu / np.exp(likelihood.tilt)
    people = np.exp(log_tilt(W, np.log(mu)))
    ages = np.arange(W.shape[1])
    rate = (people * mu) @ W.T
    # The deaths of a group are older than its people, or in childhood younger.
    age_gap = (people * mu * ages) @ W.T / rate - (people * ages) @ W.T

    by_age = e0_gradient(mu[:, :N_AGES])
    if solution.model.coarse:
        # The center may come from the same wide groups, and then corrects nothing.
        by_group = by_age @ (likelihood.W[:, :N_AGES] > 0).T * (likelihood.data.N > 0)
    else:
        slope, X = by_age @ likelihood.B[:N_AGES], point.X / point.M[..., None]
        by_group = (X @ cov @ slope[..., None])[..., 0] * (point.Dhat - point.variance)
    bias = np.vecdot(by_group[:, wide], np.log(rate / point.M[:, wide]))
    rate_error = interpolate(widths, SLOPE_ERROR) * age_gap
    chance = np.linalg.norm(by_group[:, wide] * rate_error, axis=1)
    return np.hypot(bias, chance)
