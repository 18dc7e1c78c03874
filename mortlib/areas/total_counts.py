"""The counts of areas taken together, which their standardized rate needs."""

import numpy as np
from numpy.typing import NDArray

from ..checks import Array
from ..maths.observed import Observed
from ..models.fit import counts_used
from ..pooling.posterior import DRAWS
from ..sums import common_groups
from .pooled import Pooled


class TotalCounts:
    """Sums of the counts of any rows of a pool."""

    def __init__(self, pooled: Pooled) -> None:
        self._stack_of, self._row_of = np.full((2, len(pooled.keys)), -1)
        self._deaths = np.zeros(len(pooled.keys))
        self._stacks = []
        for stack, (numbers, fit) in enumerate(pooled.fits):
            data = counts_used(fit)
            D_max = data.D if data.D_max is None else data.D_max
            counts = np.array([data.D, D_max, data.N])
            self._stacks.append((fit.counts.lower, fit.counts.upper, counts))
            self._stack_of[numbers], self._row_of[numbers] = stack, range(len(numbers))
            self._deaths[numbers] = data.D.sum(axis=1)

    def of(self, numbers: NDArray, shares: Array) -> tuple[Array, Array, Observed]:
        """The age groups that these rows have in common, and their counts in them."""
        pieces = []
        for stack in np.unique(self._stack_of[numbers]):
            lower, upper, counts = self._stacks[stack]
            its = self._stack_of[numbers] == stack
            summed = shares[its] @ counts[:, self._row_of[numbers[its]]]
            pieces.append(np.vstack([lower, upper, summed]))
        lower, upper, *counts = np.hstack(pieces)
        group = common_groups(lower, upper)
        members = group == np.arange(group.max() + 1)[:, None]
        D, D_max, N = (np.array(counts) @ members.T)[:, None]
        first = np.where(members, lower, np.inf).min(axis=1)
        return first, np.where(members, upper, 0).max(axis=1), Observed(D, N, D_max)

    def chance(self, numbers: NDArray, shares: Array) -> Array:
        """Standard normal draws of the Poisson noise in these rows' total deaths.

        Each row has its own draws, the same at every call, so the draws of a total are
        correlated with those of its parts.
        """
        sizes = shares * np.sqrt(self._deaths[numbers] + 1)
        total = np.zeros(DRAWS)
        for number, size in zip(numbers, sizes / np.linalg.norm(sizes), strict=True):
            total += size * np.random.default_rng(number).standard_normal(DRAWS)
        return total
