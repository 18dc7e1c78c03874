"""Room for the area, or the year, that is unlike the others. Chapter 15.

Most effects have the usual size, and a few are many times as large. Given the data,
Bayes' rule says which. A wide effect follows its own area's deaths, and so tells the
other areas next to nothing.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import softmax

from ..checks import Array


class Tails(NamedTuple):
    """An effect's standard deviation is one of ``scales`` times the usual one."""

    scales: tuple[float, ...]
    chances: tuple[float, ...]
    power: float  # the scales are averaged at this power; -2 averages precisions
    apart: float  # an effect whose likely scale exceeds this stands apart


AREAS = Tails((1, 3, 20), (0.94, 0.05, 0.01), power=-2.0, apart=2.5)
YEARS = Tails((1, 50, 200), (0.98, 0.016, 0.004), power=0.5, apart=9)
SHOCK = 0.004  # the usual size of a shock to all of an area's log rates in one year


class Scales:
    """How many times as wide as usual the prior of each of ``n`` effects is."""

    def __init__(self, tails: Tails, n: int | np.integer) -> None:
        self.tails, self.scale = tails, np.ones(n)
        self._last_step, self._share = np.zeros(n), np.ones(n)

    @property
    def stands_apart(self) -> NDArray[np.bool_]:
        return self.scale > self.tails.apart

    @property
    def counted(self) -> Array:
        """Each effect's weight in learning the usual size. The widest get almost 0."""
        return np.minimum(1, self.tails.scales[1] / self.scale) ** 4

    def update(self, mean: Array, cov: Array) -> None:
        """Move to the likeliest scales, given each effect's present posterior."""
        scales, power, now = np.array(self.tails.scales), self.tails.power, self.scale
        mean, cov = mean / now[:, None], cov / now[:, None, None] ** 2
        log_factors = np.full((len(now), len(scales)), -np.inf)
        rows = np.arange(len(now))
        for s, scale in enumerate(scales):
            log_factors[rows, s] = log_bayes_factor(mean, cov, scale / now[rows])
            if s > 0:  # try a wider scale only where this one was an improvement
                better = log_factors[rows, s] > log_factors[rows, s - 1]
                rows, mean, cov = rows[better], mean[better], cov[better]
        chances = softmax(log_factors + np.log(self.tails.chances), axis=1)
        step = np.log(chances @ scales**power) / power - np.log(now)
        # With very few deaths, a scale may swing back and forth. Each swing halves its
        # later steps.
        self._share[step * self._last_step < -0.25] /= 2
        self._last_step = step
        self.scale = now * np.exp(self._share * step)

    def take_out_the_usual(self) -> float:
        """Divide out a factor that most scales share, and return it.

        If most scales are wide, it is the usual size that was too small.
        """
        usual = float(np.quantile(self.scale, 0.4, method="lower"))
        if usual < 1.5:
            return 1.0
        self.scale = np.maximum(self.scale / usual, 1)
        return usual


def log_bayes_factor(mean: Array, cov: Array, ratio: Array) -> Array:
    """How much likelier the data are if a prior ``Normal(0, I)`` is ``ratio`` as wide.

    That is the posterior expectation of the new prior's density over the old one's.
    With ``k = 1 / ratio ** 2 - 1`` and ``V = I + k cov``, its log is
    ``-r log(ratio) - log|V| / 2 - k mean' V^-1 mean / 2``, for ``r`` coefficients.
    """
    n, r = mean.shape
    k = 1 / ratio**2 - 1
    # With the mean as a last row, the Cholesky factor's last row is L^-1 mean.
    bordered = np.full((n, r + 1, r + 1), 1e100)
    bordered[:, :r, :r] = np.eye(r) + k[:, None, None] * cov
    bordered[:, r, :r] = mean
    L = np.linalg.cholesky(bordered)
    half_log_det = np.log(np.linalg.diagonal(L)[:, :r]).sum(axis=1)
    squares = np.vecdot(L[:, r, :r], L[:, r, :r])
    return -r * np.log(ratio) - half_log_det - k * squares / 2
