"""The counts of a pool, as chapter 6's working response and weights."""

from collections.abc import Sequence
from zlib import crc32

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import N_AGES, Array
from ..counts import Counts
from ..maths.likelihood import Point
from ..maths.survivorship import TAU, TiltedLikelihood, interpolate
from ..models.dspline import dspline_model
from ..models.spread import wide_reference

Stack = tuple[NDArray[np.intp], Counts]  # the numbers of some rows, and their counts


class Rows:
    """A row is one area in one year. Rows may differ in their age groups.

    They are laid out on all the groups that any of them has, and a group that a row
    lacks has no weight.
    """

    def __init__(
        self,
        stacks: Sequence[Stack],
        sex: str,
        weights: str | ArrayLike,
        open_group: str,
        label: int = 0,
    ) -> None:
        self.sex, self.weights, self.open_group = sex, weights, open_group
        self._model = dspline_model(wide_reference(sex), "prior")
        self.prior_mean = self._model.penalty.center
        self.stacks = stacks
        numbers: dict[tuple, int] = {}
        self._parts = []
        for rows, counts in stacks:
            ends = zip(counts.lower, counts.upper, strict=True)
            groups = [numbers.setdefault(group, len(numbers)) for group in ends]
            self._parts.append((rows, np.array(groups), self.likelihood(counts)))
        self.shape = sum(len(rows) for rows, _ in stacks), len(numbers)
        self.deaths, self.exposure = np.zeros((2, self.shape[0]))
        for rows, _, likelihood in self._parts:
            self.deaths[rows] = likelihood.data.D.sum(axis=1)
            self.exposure[rows] = likelihood.data.N.sum(axis=1)
        self.has_data = self.exposure > 0
        # Pools with other data or another label get other draws, which are independent.
        self.seed = [crc32(np.rint(self.deaths).astype("<i8").tobytes()), label]

    def likelihood(self, counts: Counts) -> TiltedLikelihood:
        return self._model.likelihood(counts, self.weights, self.open_group)

    def start(self) -> Array:
        """Each row's coefficients, if only its level differed from the prior's."""
        theta = np.tile(self.prior_mean, (self.shape[0], 1))
        D, Dhat = np.zeros((2, self.shape[0]))
        for rows, _, likelihood in self._parts:
            point = Point(likelihood.reweighted(theta[:1]), theta[rows])
            D[rows], Dhat[rows] = point.D.sum(axis=1), point.Dhat.sum(axis=1)
        in_all = (D.sum() + 5) / (Dhat.sum() + 5)
        return theta + np.log((D + 5) / (Dhat + 5 / in_all))[:, None]

    def regression(self, theta: Array) -> tuple[Array, Array, Array]:
        """``X``, ``w`` and ``y``, for ``theta`` less the prior's mean.

        ``X`` is the derivative of the groups' log rates by the coefficients. It hardly
        differs between rows, so that of a typical row serves for all. Each row's
        fitted deaths are its own.
        """
        X = np.zeros((self.shape[1], theta.shape[1]))
        w, residual = np.zeros((2, *self.shape))
        typical = np.median(theta[self.has_data], axis=0)
        for rows, groups, likelihood in self._parts:
            mu = np.exp(likelihood.reweighted(typical).offset + likelihood.B @ typical)
            deaths = likelihood.W * mu
            X[groups] = deaths / deaths.sum(axis=1, keepdims=True) @ likelihood.B

            point = Point(likelihood.reweighted(theta[rows]), theta[rows])
            excess = point.D - point.Dhat
            # Far from the deaths, the usual weight would make a step far too long.
            weight = np.maximum(point.Dhat - point.variance, (excess - 4) / 2)
            weight = np.maximum(weight, abs(excess) / 1e6)
            # An absurdly high rate would otherwise outweigh all the other rows.
            w[np.ix_(rows, groups)] = np.minimum(weight, 100 * (point.D + 10))
            residual[np.ix_(rows, groups)] = excess / np.maximum(weight, 1e-300)
        return X, w, (theta - self.prior_mean) @ X.T + residual

    def open_group_error(self) -> Array:
        """The error at each age that comes of guessing the ages in the open group.

        All the rows share it, so no amount of pooling removes it.
        """
        error = np.zeros(N_AGES)
        for rows, counts in self.stacks:
            if counts.upper.max() > N_AGES:
                first = counts.lower.max()
                tau = interpolate(first, TAU) / 2  # TAU is twice the observed error
                onset = np.clip((np.arange(N_AGES) - first + 5) / 10, 0, 1)
                error += self.has_data[rows].sum() * tau * onset
        return error / max(int(self.has_data.sum()), 1)
