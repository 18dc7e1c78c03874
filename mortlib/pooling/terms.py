"""What places may have in common, and how large we expect each thing to be.

A term is a set of effects with one prior covariance. That is a mixture of patterns,
each with a size that the data are to choose. Chapters 14 to 16.
"""

from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array, csr_array, diags_array, eye_array

from ..checks import N_AGES, Array
from ..maths.bases import cubic_basis
from ..models.spread import patterns, wide_reference

B = cubic_basis()
B_PLUS = np.linalg.pinv(B)
N_COEFFICIENTS = B.shape[1]

OWN_SIZES = (0.32, 0.1, 0.08, 0.05)  # of the four patterns in models/spread.py
WIDE = 1.0  # a level of this size is left to the data
SMOOTHNESS = 0.9  # Leroux's lambda: 0 ignores the map, and 1 ties neighbours fully
PERSISTENCE = 0.8  # the correlation of an area's level from one year to the next


@dataclass(frozen=True, eq=False)
class Term:
    """Effects with covariance ``fixed + sum(size ** 2 * pattern)``."""

    name: str
    patterns: Array
    usual_sizes: tuple[float, ...]  # what we expect before seeing any area
    fixed: Array | float = 0.0

    def covariance(self, sizes: Array) -> Array:
        return self.fixed + np.tensordot(sizes**2, self.patterns, axes=1)


@dataclass(frozen=True, eq=False, kw_only=True)
class Shared(Term):
    """A whole pattern of age for each column of ``x``, which is rows by columns."""

    x: Array
    values: list | None = None  # the category of each column; None for a number
    unknown: NDArray[np.bool_] | bool = False  # rows whose x is only the average
    rank: int = N_COEFFICIENTS  # how many directions of each pattern to estimate


@dataclass(frozen=True, eq=False, kw_only=True)
class Levels(Term):
    """A level of mortality for each of many values. ``index`` gives each row's."""

    index: NDArray[np.intp]
    precision: csr_array  # at size 1
    values: list = field(default_factory=list)


@cache
def age_patterns(sex: str) -> Array:
    """The four patterns of ``models/spread.py``, for spline coefficients."""
    return B_PLUS @ patterns(sex) @ B_PLUS.T


def level_pattern() -> Array:
    """How a level moves the coefficients: in full when young, and less in old age."""
    return B_PLUS @ np.sqrt(np.diag(patterns("total")[1]))


def flat_pattern() -> Array:
    return B_PLUS @ np.ones(N_AGES)


def center(sex: str, n_rows: int) -> Shared:
    """What all rows share. Its prior is wide enough for any country."""
    wide = B_PLUS @ wide_reference(sex).cov @ B_PLUS.T
    none = np.zeros((0, *wide.shape))
    return Shared("center", none, (), wide, x=np.ones((n_rows, 1)))


def own_shape(sex: str) -> Term:
    """How an area differs from its center at each age, in all its years."""
    return Term("each area", age_patterns(sex), OWN_SIZES)


def own_path(times: Array) -> Term:
    """How an area's level wanders, and drifts, from year to year."""
    wander = PERSISTENCE ** np.abs(np.subtract.outer(times, times))
    decades = (times - times.mean()) / 10
    kernels = np.array([wander, np.outer(decades, decades)])
    return Term("each area over time", kernels, (0.03, 0.12))


def shared(
    name: str,
    sex: str,
    x: Array,
    wide: bool = False,
    values: list | None = None,
    **more: Any,
) -> Shared:
    """The effects of a covariate or of a few groups, as a level and a shape.

    The size of the level is learned, so that a useless covariate does little harm. If
    it is ``wide`` it is not: two groups could not tell us how much groups differ.
    """
    countries, tapered, long_waves, short_waves = age_patterns(sex)
    level = tapered + np.outer(flat_pattern(), flat_pattern()) / 4
    shape = countries + long_waves + short_waves / 4
    more |= {"x": x, "values": values}
    if wide:
        return Shared(name, shape[None], (0.05,), WIDE**2 * level, **more)
    return Shared(name, np.array([level, shape]), (0.15, 0.03), **more)


def groups(name: str, index: NDArray, values: list) -> Levels:
    """An independent level for each of many groups, such as states."""
    precision = csr_array(eye_array(index.max() + 1))
    one = np.ones((1, 1, 1))
    return Levels(name, one, (0.1,), index=index, precision=precision, values=values)


def neighbours(place: NDArray, pairs: NDArray) -> Levels:
    """A level for each place, penalized for differing from those that it touches.

    This is the prior of Leroux, Lei and Breslow (2000). ``u' L u`` adds up the squared
    differences of neighbours, as the penalty of TOPALS does for neighbouring knots.
    """
    n = place.max() + 1
    touching = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(n, n))
    touching = touching + touching.T
    L = diags_array(touching.sum(axis=1)) - touching
    precision = csr_array(SMOOTHNESS * L + (1 - SMOOTHNESS) * eye_array(n))
    return Levels("map", np.ones((1, 1, 1)), (0.1,), index=place, precision=precision)
