"""What each age group adds to the likelihood, published or hidden. Chapters 5, 13."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy

from ..checks import Array
from ..counts import Counts, bounded_deaths
from .censoring import likeliest_mean, log_probability, moments


@dataclass(eq=False)
class Observed:
    """Counts as the likelihood needs them, with no NaN.

    A group that is left out has ``D = N = 0``, and so adds nothing to any sum. A hidden
    count lies between ``D`` and ``D_max``; ``D_max`` is None if there are none.

    Years that share a schedule can be added up if they are published. Hidden ones
    cannot, for each has its own range. ``years`` then holds them, along a last axis,
    and the other fields are their totals.
    """

    D: Array
    N: Array
    D_max: Array | None
    years: Observed | None = None

    @classmethod
    def of(cls, counts: Counts) -> Observed:
        if counts.suppressed is not None and counts.parts:
            parts = [bounded_deaths(part) for part in counts.parts]
            D, D_max, N = np.stack(parts, axis=-1)
            return cls(D.sum(-1), N.sum(-1), D_max.sum(-1), years=cls(D, N, D_max))
        D, D_max, N = bounded_deaths(counts)
        return cls(D, N, None if counts.suppressed is None else D_max)

    def __getitem__(self, rows: slice | NDArray | None) -> Observed:
        D_max = None if self.D_max is None else self.D_max[rows]
        years = None if self.years is None else self.years[rows]
        return Observed(self.D[rows], self.N[rows], D_max, years)

    def scaled(self, share: Array) -> Observed:
        """This ``share`` of each group's deaths and exposure."""
        D_max = None if self.D_max is None else share * self.D_max
        years = None if self.years is None else self.years.scaled(share[..., None])
        return Observed(share * self.D, share * self.N, D_max, years)

    @property
    def hidden(self) -> NDArray[np.bool_]:
        return (self.D if self.D_max is None else self.D_max) > self.D

    def log_likelihoods(self, M: Array) -> Array:
        """Each group's ``D log M - N M``, or the log probability of its range."""
        if self.years is not None:
            return self.years.log_likelihoods(M[..., None]).sum(axis=-1)
        Dhat = self.N * M
        terms = self.D * np.log(M) - Dhat
        if self.D_max is not None and self.hidden.any():
            low, high, Dhat = np.broadcast_arrays(self.D, self.D_max, Dhat)
            hidden = high > low
            terms[hidden] = log_probability(Dhat[hidden], low[hidden], high[hidden])
        return terms

    def deaths_given(self, M: Array) -> tuple[Array, Array]:
        """The mean and variance of each count, given the rates and what is known."""
        if self.years is not None:
            D, variance = self.years.deaths_given(M[..., None])
            return D.sum(axis=-1), variance.sum(axis=-1)
        if self.D_max is None or not self.hidden.any():
            return self.D, np.zeros(self.D.shape)
        low, high, Dhat = np.broadcast_arrays(self.D, self.D_max, self.N * M)
        hidden, D, variance = high > low, low.copy(), np.zeros(Dhat.shape)
        D[hidden], variance[hidden] = moments(Dhat[hidden], low[hidden], high[hidden])
        return D, variance

    def deviances(self, Dhat: Array) -> Array:
        """Twice the log likelihood that each group loses against its best fit."""
        D, hidden = self.D, self.hidden
        loss = xlogy(D, D) - xlogy(D, Dhat) - (D - Dhat)
        if hidden.any():
            some = self[hidden]
            at_best = some.log_likelihoods(_likeliest_deaths(some) / some.N)
            loss[hidden] = at_best - some.log_likelihoods(Dhat[hidden] / some.N)
        return 2 * np.maximum(loss, 0)


def _likeliest_deaths(data: Observed) -> Array:
    """The ``Dhat`` at which each hidden count's range is most probable."""
    assert data.D_max is not None
    low, high = data.D, data.D_max
    if data.years is None:
        return np.maximum(likeliest_mean(low, high), 1e-200)  # its log is taken
    for _ in range(16):  # years have no formula, so bisect for Dhat = E[D]
        middle = (low + high) / 2
        too_few = middle < data.deaths_given(middle / data.N)[0]
        low, high = np.where(too_few, middle, low), np.where(too_few, high, middle)
    return (low + high) / 2
