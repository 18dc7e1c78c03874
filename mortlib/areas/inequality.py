"""Who is worse off: ranks, and the slope index of inequality. Chapter 17.

For the index, line up the people by their area's value of a covariate, and cut them
into tenths. The index is the slope of the tenths' measure on their midpoints, which run
from 0 to 1.
"""

from collections.abc import Hashable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..checks import Array
from ..errors import DataError
from ..maths.uncertainty import central
from ..models.measures import MeasureLike
from .totals import Group, Totals

PARTS = 10
MIDPOINTS = (np.arange(PARTS) + 0.5) / PARTS
# The tenths have equal populations, so the weighted slope is the ordinary one.
SLOPE = (MIDPOINTS - 0.5) / ((MIDPOINTS - 0.5) ** 2).sum()


def ranks_of(estimates: Array, draws: Array, stratum: NDArray, level: float) -> Array:
    """Rows of ranks, lower limits and upper limits. The highest in a stratum is 1.

    A stratum of -1 has no rank.
    """
    ranks = np.full((3, len(stratum)), np.nan)
    for rows in (stratum == number for number in np.unique(stratum[stratum >= 0])):
        rank = (-estimates[rows]).argsort().argsort() + 1
        drawn = (-draws[rows]).argsort(axis=0).argsort(axis=0) + 1
        low, high = np.rint(central(drawn, level))
        ranks[:, rows] = rank, np.minimum(low, rank), np.maximum(high, rank)
    return ranks


def tenths(
    totals: Totals, covariate: str, measure: MeasureLike
) -> tuple[pd.DataFrame, Array, Array]:
    """The sexes and years; the estimates of their tenths; and the draws of those."""
    values = numeric_covariate(totals, covariate)
    people = totals.population * totals.pooled.has_estimate
    keys, wholes = totals.groups([])
    groups = [g for whole in wholes for g in tenths_of(whole.numbers, values, people)]
    estimates, draws = totals.values(groups, measure, name=("tenths", covariate))
    return keys, estimates.reshape(-1, PARTS), draws.reshape(len(keys), PARTS, -1)


def numeric_covariate(totals: Totals, name: Hashable) -> Array:
    """Each row's value of a covariate, or of a key, that can order the areas."""
    covariates, keys = totals.pooled.covariates, totals.pooled.keys
    if not isinstance(name, Hashable) or (name not in covariates and name not in keys):
        raise DataError(
            f"{name!r} is not among the pool's covariates, which are "
            f"{list(covariates) or 'none'}; give it in `covariates`",
            covariates=...,
        )
    column = (covariates if name in covariates else keys)[name]
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    if (np.isnan(numbers) & column.notna()).any():
        raise DataError(
            f"{name!r} has categories, which do not order the areas. Give it as "
            "numbers, or compare the categories with `by` in the pool's summary",
            by=name,
        )
    if len(np.unique(numbers[~np.isnan(numbers)])) < 2:
        raise DataError(f"{name!r} is the same in every area, so it cannot order them")
    return numbers


def tenths_of(numbers: NDArray, values: Array, people: Array) -> list[Group]:
    """The rows in each tenth, from the lowest values to the highest.

    An area that straddles a cut gives each side its share, and areas with equal values
    count as one. All tenths are empty if the values cannot order these rows.
    """
    numbers = numbers[~np.isnan(values[numbers]) & (people[numbers] > 0)]
    distinct, rank = np.unique(values[numbers], return_inverse=True)
    if len(distinct) < 2:
        return [Group(numbers[:0])] * PARTS
    width = np.bincount(rank, people[numbers]) * PARTS / people[numbers].sum()
    end = np.cumsum(width)
    groups = []
    for part in range(PARTS):
        inside = np.minimum(end, part + 1) - np.maximum(end - width, part)
        shares = (inside / width)[rank]
        groups.append(Group(numbers[shares > 1e-9], shares[shares > 1e-9]))
    return groups
