"""One model for every method, and how it meets a table's age groups."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import N_AGES, Array, check_choice
from ..counts import Counts
from ..maths.observed import Observed
from ..maths.penalties import Penalty
from ..maths.survivorship import TiltedLikelihood, open_group_discount, past_99
from ..maths.weights import equal_weights, exposure_weights


@dataclass(frozen=True, eq=False)
class Model:
    """``log mu = offset + B theta`` at ages 0-99, with a penalty on ``theta``."""

    name: str
    offset: Array
    B: Array
    penalty: Penalty
    start: Array
    exact_cov: bool  # invert the exact Hessian, and not the expected information
    borrows: bool = False  # the penalty comes from the place's nation or neighbours
    coarse: bool = False  # its center may come from groups as wide as the place's

    def __getitem__(self, rows: NDArray | slice) -> Self:
        """The model of some populations, if each has a center of its own."""
        return replace(self, penalty=self.penalty[rows])

    def likelihood(
        self, counts: Counts, weights: str | ArrayLike, open_group: str
    ) -> TiltedLikelihood:
        """The likelihood of ``counts`` as a stack.

        If a group reaches past age 99, the model runs on to age 110 or more. The log
        rates there are the one at 99 plus a fixed rise.
        """
        W = equal_weights(counts.lower, counts.upper)
        if isinstance(weights, str):
            check_choice(weights, "weights", ("equal", "survivorship"))
            tilted = counts.upper > (N_AGES if weights == "equal" else 0)
        else:
            W = exposure_weights(W, weights, "weights")
            tilted = W[:, np.size(weights) :].sum(axis=1) > 0
        ages = np.minimum(np.arange(W.shape[1]), N_AGES - 1)
        offset = self.offset[ages]
        offset[N_AGES:] += past_99(len(ages))
        likelihood = TiltedLikelihood(counts, self.B[ages], offset, W, tilted)
        data = likelihood.data[None] if counts.deaths.ndim == 1 else likelihood.data
        likelihood.data = _discounted(data, counts, tilted, open_group)
        return likelihood


def _discounted(
    data: Observed, counts: Counts, tilted: NDArray[np.bool_], open_group: str
) -> Observed:
    """``data`` with any open group discounted or dropped."""
    check_choice(open_group, "open_group", ("discount", "drop"))
    if counts.upper.max() <= N_AGES:
        return data
    share = np.ones_like(data.D)
    if open_group == "drop":
        share[:, counts.upper > N_AGES] = 0
    else:
        guessed = tilted & (counts.upper > N_AGES) & ~data.hidden
        share[guessed] = open_group_discount(counts.lower, data.D)[guessed]
    return data.scaled(share)
