"""The Poisson likelihood of grouped counts, and its derivatives. Chapters 5, 6, 10.

The model is ``log mu = offset + B theta`` at single ages, with group rates
``M = W mu`` and expected deaths ``Dhat = N M``. Every array may have a leading axis
of populations.
"""

from copy import copy
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import N_AGES, Array, as_numbers, check_type
from ..counts import Counts
from ..errors import DataError
from .linalg import sandwich
from .observed import Observed
from .weights import weight_matrix


class Likelihood:
    """The log likelihood of ``counts`` under ``log mu = offset + B theta``.

    ``sum(D log M - N M)`` over the published groups, plus the log probability of its
    range for each suppressed one. There is no penalty in it. Each method takes
    ``theta`` of shape (K,) or (populations, K).

    Parameters
    ----------
    counts : Counts
    B : array_like, shape (100, K)
        The basis.
    offset : array_like, shape (100,), optional
        The standard for TOPALS; zero for D-splines.
    W : array_like, shape (G, 100), optional
        By default, equal weights within each group.

    Examples
    --------
    >>> import mortlib as ml
    >>> italy, canada = ml.datasets.italy_1980(), ml.datasets.canada_1959()
    >>> likelihood = ml.Likelihood(italy, ml.linear_basis(), canada)
    >>> likelihood.hessian([0.0] * 7).shape
    (7, 7)
    """

    def __init__(
        self,
        counts: Counts,
        B: ArrayLike,
        offset: ArrayLike = 0.0,
        W: ArrayLike | None = None,
    ) -> None:
        check_type(counts, "counts", Counts)
        W = weight_matrix(counts.lower, counts.upper) if W is None else W
        self.W, self.B = as_numbers(W, "W"), as_numbers(B, "B")
        self.offset = as_numbers(offset, "offset")
        if self.B.ndim != 2 or self.W.shape != (counts.lower.size, len(self.B)):
            raise DataError(
                f"B must be {N_AGES} ages by K and W {counts.lower.size} groups by "
                f"{N_AGES} ages, but they have shapes {self.B.shape} and {self.W.shape}"
            )
        if self.offset.shape[-1:] not in ((), (len(self.B),)):
            raise DataError(
                f"offset must have {len(self.B)} values, one for each row of B"
            )
        self.data = Observed.of(counts)

    def __getitem__(self, rows: NDArray | slice) -> Self:
        """The likelihood of some populations of a stack."""
        some = copy(self)
        some.data = self.data[rows]
        if self.offset.ndim == 2:
            some.offset = self.offset[rows]
        return some

    def value(self, theta: ArrayLike) -> Array:
        """The log likelihood, without the terms that ``theta`` cannot change."""
        mu = np.exp(self._checked(theta) @ self.B.T + self.offset)
        return self.data.log_likelihoods(mu @ self.W.T).sum(axis=-1)

    def gradient(self, theta: ArrayLike) -> Array:
        """``X' ((D - Dhat) / M)``, where ``X = W diag(mu) B``."""
        at = Point(self, self._checked(theta))
        return np.vecdot(at.X.mT, ((at.D - at.Dhat) / at.M)[..., None, :])

    def information(self, theta: ArrayLike) -> Array:
        """The expected information, ``X' diag(N / M) X``."""
        at = Point(self, self._checked(theta))
        return sandwich(at.X.mT, (at.Dhat - at.variance) / at.M**2, at.X)

    def hessian(self, theta: ArrayLike) -> Array:
        """``B' diag(mu * W' ((D - Dhat) / M)) B - X' diag(D / M**2) X``."""
        at, B = Point(self, self._checked(theta)), self.B
        u = at.mu * (((at.D - at.Dhat) / at.M) @ self.W)
        weights = (at.D - at.variance) / at.M**2
        return sandwich(B.T, u, B) - sandwich(at.X.mT, weights, at.X)

    def _checked(self, theta: ArrayLike) -> Array:
        theta, K = as_numbers(theta, "theta"), self.B.shape[1]
        if theta.shape[-1:] != (K,):
            raise DataError(f"theta must have {K} values, but has shape {theta.shape}")
        return theta


class Point:
    """The likelihood at one value of ``theta``: its rates and its expected deaths.

    ``D`` and ``variance`` are each count's mean and variance, given what is published.
    """

    def __init__(self, likelihood: Likelihood, theta: Array) -> None:
        self.likelihood = likelihood
        self.mu: Array = np.exp(likelihood.offset + theta @ likelihood.B.T)
        self.M = self.mu @ likelihood.W.T
        self.Dhat = likelihood.data.N * self.M
        self.D, self.variance = likelihood.data.deaths_given(self.M)

    @cached_property
    def X(self) -> Array:
        """``W diag(mu) B``: the derivative of the group rates by ``theta``."""
        return sandwich(self.likelihood.W, self.mu, self.likelihood.B)
