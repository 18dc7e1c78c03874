"""What each age group adds to the likelihood, published or hidden. Chapters 5, 13."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import xlogy

from ..checks import Array
from ..counts import Counts, bounded_deaths
from .censoring import in_range, likeliest_mean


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
        if counts.suppressed is not None and counts._parts:
            parts = [bounded_deaths(part) for part in counts._parts]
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
        return (
            np.zeros(self.D.shape, bool) if self.D_max is None else self.D_max > self.D
        )

    def given(self, M: Array, Dhat: Array) -> tuple[Array, Array, Array | float]:
        """At these rates: each group's log likelihood, ``E[D]`` and ``Var[D]``."""
        if self.years is not None:
            M = M[..., None]
            terms, D, variance = self.years.given(M, self.years.N * M)
            return terms.sum(-1), D.sum(-1), np.broadcast_to(variance, D.shape).sum(-1)
        terms = self.D * np.log(M) - Dhat
        if self.D_max is None or not self.hidden.any():
            return terms, self.D, 0.0
        low, high, Dhat = np.broadcast_arrays(self.D, self.D_max, Dhat)
        hidden, D, variance = high > low, low.copy(), np.zeros_like(Dhat)
        terms[hidden], D[hidden], variance[hidden] = in_range(
            Dhat[hidden], low[hidden], high[hidden]
        )
        return terms, D, variance

    def deviances(self, Dhat: Array) -> Array:
        """Twice the log likelihood that each group loses against its best fit."""
        D, hidden = self.D, self.hidden
        loss = xlogy(D, D) - xlogy(D, Dhat) - (D - Dhat)
        if self.years is not None and hidden.any():
            some = self[hidden]
            best, fitted = some._likeliest_deaths(), Dhat[hidden]
            at_best = some.given(best / some.N, best)[0]
            loss[hidden] = at_best - some.given(fitted / some.N, fitted)[0]
        elif self.D_max is not None and hidden.any():
            ends = D[hidden], self.D_max[hidden]
            at_best = in_range(likeliest_mean(*ends), *ends)[0]
            loss[hidden] = at_best - in_range(Dhat[hidden], *ends)[0]
        return 2 * np.maximum(loss, 0)

    def _likeliest_deaths(self) -> Array:
        """The ``Dhat`` that equals ``E[D]``, by bisection: years have no formula."""
        assert self.D_max is not None
        low, high = self.D, self.D_max
        for _ in range(16):
            middle = (low + high) / 2
            too_few = middle < self.given(middle / self.N, middle)[1]
            low, high = np.where(too_few, middle, low), np.where(too_few, high, middle)
        return (low + high) / 2
