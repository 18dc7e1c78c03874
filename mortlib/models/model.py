"""One model for every method, and how it meets a table's age groups."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import N_AGES, Array, check_choice
from ..counts import Counts
from ..maths.likelihood import Likelihood
from ..maths.observed import Observed
from ..maths.penalties import Penalty
from ..maths.products import Sandwich
from ..maths.survivorship import open_group_credit, past_99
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

    def likelihood(
        self, counts: Counts, weights: str | ArrayLike, open_group: str
    ) -> tuple[Likelihood, NDArray[np.bool_]]:
        """The likelihood of ``counts`` as a stack, and which of its groups are tilted.

        A tilted group has equal weights in ``W``, which the fit is to turn into
        survivorship weights. If a group reaches past age 99, the model runs on to age
        110 or more. The log rates there are the one at 99 plus a fixed rise.
        """
        likelihood = copy(_blank(self, counts.lower.tobytes(), counts.upper.tobytes()))
        if isinstance(weights, str):
            check_choice(weights, "weights", ("equal", "survivorship"))
            tilted = counts.upper > (N_AGES if weights == "equal" else 0)
        else:
            W = exposure_weights(likelihood.W, weights, "weights")
            tilted = W[:, np.size(weights) :].sum(axis=1) > 0
            likelihood = Likelihood(counts, likelihood.B, likelihood.offset, W)
        data = Observed.of(counts)
        data = data[None] if counts.deaths.ndim == 1 else data
        likelihood.data = _discounted(data, counts, tilted, open_group)
        return likelihood, tilted

    def standard_errors(self, cov: Array) -> Array:
        """The root of the diagonal of ``B cov B'``, for a stack of ``cov``."""
        cells, products = self._row_products
        return np.sqrt(cov.reshape(len(cov), -1)[:, cells] @ products.T)

    @cached_property
    def _row_products(self) -> tuple[NDArray, Array]:
        return Sandwich(self.B.T, self.B).table


@lru_cache(maxsize=16)  # a study or a slider fits the same groups again and again
def _blank(model: Model, lower: bytes, upper: bytes) -> Likelihood:
    """A likelihood for these age groups, with equal weights and as yet no data."""
    bounds = np.frombuffer(lower), np.frombuffer(upper)
    W = equal_weights(*bounds)
    B, offset, (G, n_ages) = model.B, model.offset, W.shape
    if n_ages > N_AGES:
        B = B[np.minimum(np.arange(n_ages), N_AGES - 1)]
        offset = np.r_[offset, offset[-1] + past_99(n_ages)]
    return Likelihood(Counts(*bounds, np.zeros(G), np.zeros(G)), B, offset, W)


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
        share[guessed] = open_group_credit(counts.lower, data.D)[guessed]
    return data.scaled(share)
