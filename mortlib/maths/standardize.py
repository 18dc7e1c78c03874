"""The death rate that a schedule would give in a standard population. Chapter 17."""

import numpy as np

from ..checks import N_AGES, Array
from .survivorship import log_tilt, past_99
from .weights import equal_weights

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


def standardized_rate(log_rates: Array, lower: Array, weights: Array) -> Array:
    """Deaths per 100,000, if the groups that start at ``lower`` had these weights.

    An office takes each group's rate from a real population, in which the older ages
    of the group are the fewer. To agree with its figure, the ages here have
    survivorship weights. Equal ones would double the rate of a group such as 85+.
    """
    W = equal_weights(lower, np.r_[lower[1:], np.inf])
    oldest = log_rates[..., N_AGES - 1 :] + past_99(W.shape[1])
    log_rates = np.concatenate([log_rates, oldest], axis=-1)
    by_age = weights @ W / weights.sum()
    return 100_000 * np.exp(log_rates + log_tilt(W, log_rates)) @ by_age
