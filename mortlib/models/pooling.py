"""A reference learned from the areas themselves, by empirical Bayes. Chapter 16.

Fit every area; learn the center and the spread from their working regressions; and
repeat. This is Breslow and Clayton's (1993) penalized quasi-likelihood.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import minimize
from tqdm import tqdm

from ..checks import N_AGES, Array
from ..counts import Counts
from ..maths.climb import climb
from ..maths.likelihood import Point
from ..maths.newton import newton_step
from ..maths.penalties import Penalty
from ..maths.random_effects import Evidence, Regression, evidence, working_regression
from ..maths.survivorship import TAU, TiltedLikelihood, interpolate
from .dspline import dspline_model
from .misfit import chi_square_limit, degrees_of_freedom, penalized_deviance
from .spread import anywhere, mixture, patterns

# Before seeing any area, we take the size of each pattern to be about this, and the
# log of each size to have this standard deviation.
USUAL_SIZES = np.array([0.32, 0.1, 0.08, 0.05])
SIZE_DOUBT = 0.75
MAX_ROUNDS = 12
SETTLED = 0.02  # stop when no log rate of the center, and no size, moves further
BLOCK = 256  # areas at once


def learn(
    stacks: Sequence[Counts], sex: str, weights: str | ArrayLike, open_group: str
) -> tuple[Array, Array, Array]:
    """The center's log rates, their covariance, and that of the areas about them."""
    wide = anywhere(sex)
    model = dspline_model(wide, "prior")
    B, m0, P0 = model.B, model.penalty.center, model.penalty.P
    B_plus = np.linalg.pinv(B)
    shapes = B_plus @ patterns(sex) @ B_plus.T  # the patterns, for coefficients

    blocks = []
    for counts in stacks:
        likelihood = model.likelihood(counts, weights, open_group)
        rows = np.flatnonzero(likelihood.data.N.any(axis=1))
        for first in range(0, len(rows), BLOCK):
            blocks.append(likelihood[rows[first : first + BLOCK]])
    thetas = [np.tile(m0, (len(likelihood.data.N), 1)) for likelihood in blocks]
    n = sum(map(len, thetas))
    if n < 2:
        return wide.mean, wide.cov, mixture(sex, USUAL_SIZES)

    m, C, log_sizes = m0, np.linalg.inv(P0), np.log(USUAL_SIZES)
    for _ in tqdm(range(MAX_ROUNDS), "Pooling", unit=" rounds", delay=3, leave=False):
        before = np.r_[B @ m, np.exp(log_sizes)]
        S = np.tensordot(np.exp(2 * log_sizes), shapes, axes=1)
        prior = Penalty(np.linalg.inv(S + C), m, 0.0, 0)
        with np.errstate(all="ignore"):  # a trial step may overflow, and is then halved
            regressions = _regressions(blocks, thetas, prior, m0)
        log_sizes, found = _likeliest_sizes(regressions, shapes, P0, log_sizes)
        # Each area is to be fitted against this center, and its data must not count
        # twice. So one area's worth of the evidence is held back.
        others = 1 - 1 / n
        C = np.linalg.inv(P0 + others * found.information)
        m = m0 + others * C @ found.score
        if np.abs(np.r_[B @ m, np.exp(log_sizes)] - before).max() < SETTLED:
            break
    doubt = B @ C @ B.T + _open_group_doubt(stacks)
    return B @ m, doubt, mixture(sex, np.exp(log_sizes))


def _open_group_doubt(stacks: Sequence[Counts]) -> Array:
    """Neighbours share their error in an open group's ages, so pooling keeps it."""
    error = np.zeros(N_AGES)
    sizes = [len(np.atleast_2d(counts.deaths)) for counts in stacks]
    for counts, size in zip(stacks, sizes, strict=True):
        if counts.upper.max() > N_AGES:
            first, share = counts.lower.max(), size / sum(sizes)
            tau = interpolate(first, TAU) / 2  # as observed
            error += share * tau * np.clip((np.arange(N_AGES) - first + 5) / 10, 0, 1)
    return np.outer(error, error)


def _regressions(
    blocks: list[TiltedLikelihood],
    thetas: list[Array],
    prior: Penalty,
    m0: Array,
) -> list[Regression]:
    """Refit every area, updating ``thetas``. The regressions are for ``theta - m0``."""
    found, strain = [], []
    for untilted, theta in zip(blocks, thetas, strict=True):
        likelihood = untilted.reweighted(theta)
        best = climb(likelihood, prior, theta, newton_step, max_iter=200)[0]
        theta[:] = np.where(np.isnan(best), prior.center, best)
        point = Point(likelihood, theta)
        found.append(working_regression(point, theta - m0))
        misfit = penalized_deviance(likelihood.data.deviances(point.Dhat), prior, theta)
        strain.append(misfit / chi_square_limit(degrees_of_freedom(likelihood, prior)))
    # An area that fails the test of fit, as after a typing error, has less say.
    limit = max(1, float(np.median(np.concatenate(strain))))
    return [
        Regression(Z, y, np.minimum(1, limit / own) ** 2)
        for (Z, y), own in zip(found, strain, strict=True)
    ]


def _likeliest_sizes(
    regressions: list[Regression], shapes: Array, P0: Array, start: Array
) -> tuple[Array, Evidence]:
    """The log sizes that maximize the restricted likelihood times their prior."""
    tried = {}

    def loss(log_sizes: Array) -> tuple[float, Array]:
        parts = np.exp(2 * log_sizes)[:, None, None] * shapes
        found = tried[log_sizes.tobytes()] = evidence(regressions, parts.sum(0), P0)
        z = (log_sizes - np.log(USUAL_SIZES)) / SIZE_DOUBT
        slope = 2 * np.tensordot(parts, found.slope)
        return float(z @ z) / 2 - found.value, z / SIZE_DOUBT - slope

    n = sum(len(regression.y) for regression in regressions)
    options = {"gtol": 0.02 * np.sqrt(n), "ftol": 0}  # well within a standard error
    bounds = [(np.log(0.005), np.log(3))] * len(start)
    best = minimize(loss, start, jac=True, bounds=bounds, options=options).x
    return best, tried[best.tobytes()]
