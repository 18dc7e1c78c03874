"""The death rate that a place would have with a standard population. Chapter 17.

An office finds the direct rate, ``sum(w D / N)``, from the standard's weight ``w`` of
each age group. A small place does better with its fitted rates for ``D / N``. But no
curve fits a large place exactly, and there the direct rate is the better one. So each
group's rate moves from the curve's toward its own, as far as its deaths allow.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..checks import N_AGES, Array
from .observed import Observed
from .survivorship import GROWTH, TAU, interpolate, past_99
from .uncertainty import Draws, Measure

PER = 100_000
ROUGHNESS = 0.05  # the true log rate of a closed group lies about this far off a curve
# Where a table has wider groups than the standard, an office merges the standard's
# groups. We do so for closed groups up to this width, and an open one from this age.
WIDEST_MERGED, YOUNGEST_MERGED = 10, 75

# Each maps the first age of a group to its weight. The last group is open.
# fmt: off
STANDARDS: dict[str, dict[int, float]] = {
    "esp2013": {  # Eurostat's European Standard Population of 2013
        0: 1000, 1: 4000, 5: 5500, 10: 5500, 15: 5500, 20: 6000, 25: 6000, 30: 6500,
        35: 7000, 40: 7000, 45: 7000, 50: 7000, 55: 6500, 60: 6000, 65: 5500,
        70: 5000, 75: 4000, 80: 2500, 85: 1500, 90: 800, 95: 200,
    },
    "us2000": {  # the US standard million of 2000
        0: 13818, 1: 55317, 5: 145565, 15: 138646, 25: 135573, 35: 162613,
        45: 134834, 55: 87247, 65: 66037, 75: 44842, 85: 15508,
    },
    "who": {  # the WHO World Standard for 2000-2025
        0: 8.86, 5: 8.69, 10: 8.60, 15: 8.47, 20: 8.22, 25: 7.93, 30: 7.61, 35: 7.15,
        40: 6.59, 45: 6.04, 50: 5.37, 55: 4.55, 60: 3.72, 65: 2.96, 70: 2.21,
        75: 1.52, 80: 0.91, 85: 0.44, 90: 0.15, 95: 0.04, 100: 0.005,
    },
}
# fmt: on


class Standard(NamedTuple):
    """The first age and the weight of each group. The last group is open."""

    lower: Array
    weights: Array

    def open_from(self, age: float) -> "Standard":
        """The standard with its oldest groups merged, to suit a table's open group."""
        first = np.searchsorted(self.lower, age, "right") - 1
        rest = self.weights[first:]
        if first < 0 or self.lower[first] < YOUNGEST_MERGED or not rest.all():
            return self
        return Standard(
            self.lower[: first + 1], np.r_[self.weights[:first], rest.sum()]
        )


class StandardizedRate(NamedTuple):
    """``by_age @ mu + counted``, for each population of a stack.

    The first term is what the curve gives, and the second what the groups' own rates
    give. ``error`` is the standard error that the second adds.
    """

    by_age: Array
    counted: Array
    error: Array

    def value(self, log_rates: Array, z: Array | float = 0.0) -> Array:
        """At schedules of shape (..., populations, 100), and standard normal ``z``."""
        return np.vecdot(self.by_age, np.exp(log_rates)) + self.counted + self.error * z

    def of_rows(self, rows: NDArray) -> "StandardizedRate":
        return StandardizedRate(*(field[rows] for field in self))

    def draws(
        self, log_rates: Array, B: Array, cov: Array, z: Array, t: Array
    ) -> Draws:
        """Draws of the rate. ``counted`` is drawn as if it were a 101st log rate."""
        grow = [(0, 1), (0, 1)]
        B, cov = np.pad(B, grow), np.pad(cov, [(0, 0), *grow])
        B[-1, -1], cov[:, -1, -1] = 1 / PER, self.error**2 + 1e-12
        terms = log_rates + np.log(self.by_age + 1e-12)
        total = Measure(lambda x: np.exp(x[..., :-1]).sum(axis=-1) + PER * x[..., -1])
        start = np.c_[terms, self.counted / PER]
        return Draws(total, start, B, cov, z, t)


def rate_of_schedule(standard: Standard, log_rates: Array) -> Array:
    """The standardized rate of schedules that are known exactly.

    An office takes each group's rate from a real population, in which the older ages
    of the group are the fewer. To agree with its figure, the ages here have
    survivorship weights. Equal ones would double the rate of a group such as 85+.
    """
    mu, people = _survivors(log_rates, int(standard.lower.max()))
    weights = _shared_out(standard.weights, _members(standard.lower, mu), people)
    return PER * np.vecdot(weights, mu) / standard.weights.sum()


def standardized_rate(
    standard: Standard, log_rates: Array, lower: Array, upper: Array, data: Observed
) -> StandardizedRate:
    """The rate of populations with these fitted schedules, age groups and counts."""
    if upper.max() > N_AGES:
        standard = standard.open_from(float(lower.max()))
    mu, people = _survivors(log_rates, int(max(standard.lower.max(), lower.max())))
    ages = np.arange(mu.shape[-1])
    in_group = (lower[:, None] <= ages) & (ages < upper[:, None])
    in_standard = _members(standard.lower, mu)
    people = people * _at_each_age(data.N / (people @ in_group.T), in_group)
    w = _shared_out(
        PER * standard.weights / standard.weights.sum(), in_standard, people
    )

    # The direct rate can use a group that is narrow, or lies within one group of the
    # standard. Such a group's weight is shared among its ages as its people are.
    narrow = upper - lower <= WIDEST_MERGED
    unsplit = (in_group @ in_standard.T).sum(axis=1) == 1
    left_out = in_group @ (standard.weights @ in_standard == 0)
    direct = (narrow | unsplit) & ~left_out
    w_group = w @ in_group.T
    w_direct = _shared_out(w_group[:, direct], in_group[direct], people)
    w = np.where(in_group[direct].any(axis=0), w_direct, w)

    # A group's rate is (1 - k) M + k D / N, where k = tau^2 / (tau^2 + variance). The
    # variance is that of log(D / N). tau is the usual error of a curve, or is larger if
    # the group lies more than three standard errors from this one.
    M = (people * mu) @ in_group.T / (people @ in_group.T)
    N = np.where(data.N > 0, data.N, 1)
    D_max = data.D if data.D_max is None else data.D_max
    D = np.clip(N * M, data.D, D_max)  # a hidden count: the nearest in its range
    variance = (N * M + (D_max - data.D) ** 2 / 12) / (N * M) ** 2
    is_open = upper > N_AGES
    beyond_chance = np.sqrt(np.clip((D / (N * M) - 1) ** 2 - 9 * variance, 0, 0.1))
    tau = np.where(is_open, interpolate(lower, TAU), ROUGHNESS)
    tau = np.maximum(tau, beyond_chance)
    k = (direct & (data.N > 0)) * tau**2 / (tau**2 + variance)
    # The curve rests on the same deaths, so its draws already hold (1 - k)^2 of their
    # variance, and we add the rest. In the open group the fit has also allowed for tau,
    # and the rest is k.
    rest = np.where(is_open, k, 1 - (1 - k) ** 2)
    rate = (1 - k) * M + k * D / N
    error = np.sqrt((w_group**2 * rest * variance * M * rate).sum(axis=1))

    w = w * (1 - k @ in_group)
    by_age = w[:, :N_AGES]
    by_age[:, -1] += w[:, N_AGES:] @ np.exp(past_99(len(ages)))
    return StandardizedRate(by_age, (w_group * k * D / N).sum(axis=1), error)


def _survivors(log_rates: Array, last_start: int) -> tuple[Array, Array]:
    """Death rates to age 110 or more, and the people that survivorship implies."""
    ages = np.arange(max(111, last_start + 1))
    oldest = log_rates[..., N_AGES - 1 :] + past_99(len(ages))
    mu = np.exp(np.concatenate([log_rates, oldest], axis=-1))
    fall = np.minimum(mu, 3) + interpolate(ages, GROWTH)  # so that some always survive
    return mu, np.exp(fall / 2 - np.cumsum(fall, axis=-1, dtype=float))


def _members(lower: Array, mu: Array) -> NDArray[np.bool_]:
    """Groups by ages: whether each group of a standard holds each age."""
    ages = np.arange(mu.shape[-1])
    return (lower[:, None] <= ages) & (ages < np.r_[lower[1:], np.inf][:, None])


def _shared_out(weights: Array, members: NDArray[np.bool_], people: Array) -> Array:
    """Each group's weight, shared among its ages in proportion to their people."""
    return people * ((weights / (people @ members.T)) @ members)


def _at_each_age(by_group: Array, in_group: NDArray[np.bool_]) -> Array:
    """Each group's value at each of its ages. An age with none takes the nearest."""
    by_age = by_group @ in_group
    ages = np.arange(by_age.shape[1])
    last = np.maximum.accumulate(np.where(by_age > 0, ages, 0), axis=1)
    nearest = np.maximum(last, (by_age > 0).argmax(axis=1, keepdims=True))
    found = np.take_along_axis(by_age, nearest, axis=1)
    return np.where(found > 0, found, 1)
