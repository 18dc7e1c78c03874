"""One model for both methods, and how it meets a table's age groups."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import N_AGES, Array, check_choice
from .counts import Counts
from .likelihood import Design, Observed
from .linalg import Sandwich
from .penalties import Penalty
from .weights import (
    equal_weights,
    exposure_weights,
    log_tilt,
    open_group_credit,
    past_99,
)


@dataclass(frozen=True, eq=False)
class Method:
    """What TOPALS or a D-spline adds to the likelihood, apart from the offset."""

    name: str
    B: Array
    penalty: Penalty
    start: Array
    exact_cov: bool  # invert the exact Hessian, and not the expected information

    @cached_property
    def _row_products(self) -> tuple[NDArray, Array]:
        return Sandwich(self.B.T, self.B).table

    def standard_errors(self, cov: Array) -> Array:
        """The root of the diagonal of ``B cov B'``, for a stack of ``cov``."""
        cells, products = self._row_products
        return np.sqrt(cov.reshape(len(cov), -1)[:, cells] @ products.T)


@dataclass(frozen=True, eq=False)
class Grouping:
    """A method's basis and the weights, for one set of age groups.

    If a group reaches past age 99, both run on to age 110 or more. The log rates there
    are the one at 99 plus a fixed rise, so the basis repeats its last row.
    """

    design: Design
    tilted: NDArray[np.bool_]  # which groups get survivorship weights

    @classmethod
    def of(cls, counts: Counts, method: Method, weights: str | ArrayLike) -> Grouping:
        lower, upper = tuple(counts.lower.tolist()), tuple(counts.upper.tolist())
        design = _equal_design(method, lower, upper)
        if isinstance(weights, str):
            check_choice(weights, "weights", ("equal", "survivorship"))
            return cls(design, counts.upper > (N_AGES if weights == "equal" else 0))
        W = exposure_weights(design.W, weights, "weights")
        return cls(Design(W, design.B), W[:, np.size(weights) :].sum(axis=1) > 0)

    def extend(self, offset: Array) -> Array:
        """An offset at ages 0-99, carried on to every age of the design."""
        n_ages = len(self.design.B)
        if n_ages == N_AGES:
            return offset
        return np.r_[offset, offset[-1] + past_99(n_ages)]

    def offset(self, offset: Array, theta: Array) -> Array:
        """The offset of each population, with the tilt that its ``theta`` implies."""
        offset = self.extend(offset)
        if not self.tilted.any():
            return offset[None].repeat(len(theta), axis=0)
        log_rates = offset + theta @ self.design.B.T
        return offset + log_tilt(self.design.W[self.tilted], log_rates)

    def observed(self, counts: Counts, open_group: str) -> Observed:
        """The counts as a stack, with any open group discounted or dropped."""
        check_choice(open_group, "open_group", ("discount", "drop"))
        data = Observed.of(counts)
        data = data[None] if data.D.ndim == 1 else data
        if counts.upper.max() <= N_AGES:
            return data
        share = np.ones_like(data.D)
        if open_group == "drop":
            share[:, counts.upper > N_AGES] = 0
        else:
            guessed = self.tilted & (counts.upper > N_AGES) & ~data.hidden
            share[guessed] = open_group_credit(counts.lower, data.D)[guessed]
        D_max = None if data.D_max is None else share * data.D_max
        return Observed(share * data.D, share * data.N, D_max)


@lru_cache(maxsize=16)
def _equal_design(method: Method, lower: tuple, upper: tuple) -> Design:
    W = equal_weights(np.array(lower), np.array(upper))
    return Design(W, method.B[np.minimum(np.arange(W.shape[1]), N_AGES - 1)])
