"""The ways in which places differ, as covariances of their log rates. Chapter 14."""

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from ..checks import N_AGES, Array
from ..maths.lifetable import e0_gradient
from ..maths.survivorship import interpolate
from ..moments import Moments, hmd_moments

# Rates differ less between places at old ages than at young ones.
TAPER = {40: 1.0, 65: 0.6, 99: 0.25}
REACH = (np.inf, 20, 7)  # years of age over which a difference persists


@cache
def patterns(sex: str) -> Array:
    """Four covariances of log rates, each a way in which places may differ.

    They differ as HMD countries do; in their level; in long waves over age; and in
    short waves.
    """
    ages = np.arange(N_AGES)
    taper = interpolate(ages, TAPER)
    apart = np.subtract.outer(ages, ages)
    waves = [np.outer(taper, taper) * np.exp(-((apart / r) ** 2) / 2) for r in REACH]
    return np.array([hmd_moments(sex).cov, *waves])


def mixture(sex: str, sizes: ArrayLike) -> Array:
    """The covariance in which each of the :func:`patterns` has the given size."""
    return np.tensordot(np.square(sizes), patterns(sex), axes=1)


@cache
def wide_reference(sex: str) -> Moments:
    """A reference wide enough for any country: the HMD's, with room to differ."""
    return Moments(hmd_moments(sex).mean, mixture(sex, [2**0.5, 0, 0.3, 0.15]))


def e0_variance(log_rates: Array, cov: Array) -> float:
    slope = e0_gradient(np.exp(log_rates))
    return max(float(slope @ cov @ slope), 0)


def is_local(center: Array, center_cov: Array, sex: str) -> bool:
    """Whether the standard error of a center's e0 is under half the nations' spread."""
    nations = hmd_moments(sex).cov
    return e0_variance(center, center_cov) < e0_variance(center, nations) / 4
