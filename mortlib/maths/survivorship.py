"""Weights for wide and open age groups, within which the old are few. Chapter 13."""

from copy import copy
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..checks import N_AGES, Array
from ..counts import Counts
from .likelihood import Likelihood

# The old are fewer than today's life table implies: their cohorts were born smaller, or
# met higher death rates. So from each age to the next, numbers fall by this much more.
GROWTH = {65: 0.01, 90: 0.04}

# The error allowed for in the log rate of an open group, by its first age. It is about
# twice what recent HMD populations show, since other populations differ more.
TAU = {0: 1.0, 50: 0.3, 65: 0.2, 85: 0.07}


class TiltedLikelihood(Likelihood):
    """A likelihood in which the ``tilted`` groups are to get survivorship weights.

    To tilt a group is to shift its weight from its older ages to its younger ones. The
    ``tilt`` is the log of that factor at each age. It is part of ``offset``, and is
    zero until :meth:`reweighted` sets it.
    """

    def __init__(
        self, counts: Counts, B: Array, offset: Array, W: Array, tilted: NDArray
    ) -> None:
        super().__init__(counts, B, offset, W)
        self.tilted, self.untilted_offset = tilted, self.offset

    @property
    def tilt(self) -> Array:
        return self.offset - self.untilted_offset

    def reweighted(self, theta: Array) -> Self:
        """The likelihood with the weights of the survivors that ``theta`` implies."""
        new = copy(self)
        if self.tilted.any():
            log_rates = self.untilted_offset + theta @ self.B.T
            new.offset = self.untilted_offset + log_tilt(self.W[self.tilted], log_rates)
        return new


def log_tilt(W: Array, log_rates: Array) -> Array:
    """The log of the factor that turns equal weights into survivorship weights.

    From age to age, numbers are taken to fall at the rate ``mu + GROWTH``. No age is in
    two groups, so the new weights are ``W diag(tilt)``, and the group rates are
    ``W (tilt * mu)``. The tilt can therefore join the model's offset, and one ``W``
    serves a whole stack. Ages in no group of ``W`` have a tilt of 1.
    """
    inside = (W > 0).astype(float)
    mu = np.exp(log_rates)
    fall = mu + interpolate(np.arange(W.shape[1]), GROWTH)
    log_people = fall / 2 - np.cumsum(fall, axis=-1)  # in the middle of each age
    # Count from the first age of each group, so that exp cannot underflow a whole row.
    relative = log_people - log_people[..., inside.argmax(axis=1)] @ inside
    relative *= inside.any(axis=0)
    return relative - np.log(np.exp(relative) @ W.T) @ inside


def past_99(n_ages: int) -> Array:
    """How far the log rate at each age from 100 lies above the one at 99.

    A logistic (Kannisto) curve, with the slope of recent HMD life tables and their
    rate at age 99.
    """
    slope, rate_99 = 0.125, 0.42
    years = np.arange(1, n_ages - N_AGES + 1)
    return -np.log(rate_99 + (1 - rate_99) * np.exp(-slope * years))


def open_group_discount(lower: Array, deaths: Array) -> Array:
    """The share of an open group's deaths and exposure that the fit may count.

    The ages within the group are a guess, which puts an error of about ``tau`` on its
    log rate. Adding ``tau ** 2`` to the Poisson variance ``1 / D`` is the same as
    observing only this share of the group.
    """
    return 1 / (1 + interpolate(lower, TAU) ** 2 * deaths)


def interpolate(ages: ArrayLike, table: dict[int, float]) -> Array:
    """A table of values by age: linear between its ages, and level beyond them."""
    return np.interp(np.asarray(ages, float), list(table), list(table.values()))
