"""The Poisson likelihood of grouped counts, and its derivatives. Chapters 5, 6, 10.

The model is ``log mu = offset + B theta`` at single ages, with group rates
``M = W mu`` and expected deaths ``Dhat = N M``. Every array may have a leading axis
of populations.
"""

from __future__ import annotations

from copy import copy

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import N_AGES, Array, as_numbers, check_type
from ..counts import Counts
from ..errors import DataError
from .observed import Observed
from .products import Dense, Sandwich, Sparse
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
        self.W_diag_B = Sandwich(self.W, self.B)
        self.Bt_diag_B = Sandwich(self.B.T, self.B)

    def __copy__(self) -> Likelihood:
        twin = object.__new__(type(self))  # as copy would, in a tenth of the time
        twin.__dict__.update(self.__dict__)
        return twin

    def __getitem__(self, rows: NDArray) -> Likelihood:
        """The likelihood of some populations of a stack."""
        some = copy(self)
        some.data = self.data[rows]
        if self.offset.ndim == 2:
            some.offset = self.offset[rows]
        return some

    def value(self, theta: ArrayLike) -> Array:
        """The log likelihood, without the terms that ``theta`` cannot change."""
        return self._at(theta).value

    def gradient(self, theta: ArrayLike) -> Array:
        """``X' ((D - Dhat) / M)``, where ``X = W diag(mu) B``."""
        return self._at(theta).gradient()

    def information(self, theta: ArrayLike) -> Array:
        """The expected information, ``X' diag(N / M) X``."""
        return self._at(theta).information()

    def hessian(self, theta: ArrayLike) -> Array:
        """``B' diag(mu * W' ((D - Dhat) / M)) B - X' diag(D / M**2) X``."""
        return self._at(theta).hessian()

    def _at(self, theta: ArrayLike) -> Point:
        theta, K = as_numbers(theta, "theta"), self.B.shape[1]
        if theta.shape[-1:] != (K,):
            raise DataError(f"theta must have {K} values, but has shape {theta.shape}")
        return Point(self, theta)


class Point:
    """The likelihood at one value of ``theta``.

    For a hidden count, ``D`` is its expectation given its range, and ``variance`` is
    the information that hiding it has cost.
    """

    def __init__(self, likelihood: Likelihood, theta: Array) -> None:
        self.likelihood, data = likelihood, likelihood.data
        log_mu = likelihood.offset + theta @ likelihood.B.T
        self.mu: Array = np.exp(log_mu, out=log_mu)
        self.M = self.mu @ likelihood.W.T
        self.Dhat = data.N * self.M
        terms, self.D, self.variance = data.given(self.M, self.Dhat)
        self.value: Array = terms.sum(axis=-1)
        self._X: Dense | Sparse | None = None

    @property
    def X(self) -> Dense | Sparse:
        """``W diag(mu) B``: the derivative of the group rates by ``theta``."""
        if self._X is None:
            self._X = self.likelihood.W_diag_B.design(self.mu)
        return self._X

    def gradient(self) -> Array:
        return self.X.times((self.D - self.Dhat) / self.M)

    def information(self) -> Array:
        return self.X.squared((self.Dhat - self.variance) / self.M**2)

    def hessian(self) -> Array:
        by_age = self.mu * (((self.D - self.Dhat) / self.M) @ self.likelihood.W)
        hessian = self.likelihood.Bt_diag_B(by_age)
        hessian -= self.X.squared((self.D - self.variance) / self.M**2)
        return hessian
