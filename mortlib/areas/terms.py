"""From a pool's keys, covariates, map and years to the terms of its model."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..checks import Array
from ..pooling import terms
from ..pooling.layout import Grid, Terms
from ..pooling.rows import Rows
from ..pooling.terms import Levels, Shared
from .stacks import numbered

FEW_GROUPS = 5  # too few to learn from them how much groups differ
SOME_GROUPS, MANY_GROUPS = 12, 30  # up to these, each may have its own pattern of age
SMOOTH = 8  # directions estimated in each pattern of age, if there are many patterns
MANY_DEATHS = 1000  # with this many in a year, the year's level is left to the data


@dataclass(frozen=True)
class Known:
    """What is known of each row of a table, besides its deaths."""

    keys: pd.DataFrame  # those that tell areas apart, and so not the time
    covariates: pd.DataFrame
    periods: pd.Series | None  # the values of the key that is time
    times: Array | None  # the same, in years
    place: NDArray | None  # the number of the row's place on the map
    pairs: NDArray | None  # the places that touch, a row for each pair


def terms_of(known: Known, numbers: NDArray, rows: Rows) -> tuple[Grid, Terms]:
    """The model of the pool that holds these rows of the table."""
    keys, sex = known.keys.iloc[numbers], rows.sex
    area = numbered(keys, list(keys)) if known.periods is not None else None
    area = np.arange(len(numbers)) if area is None else area
    year, path = np.zeros(len(numbers), np.intp), None
    found: list[Shared | Levels] = [terms.center(sex, len(numbers))]

    if known.periods is not None and known.times is not None:
        order = np.argsort(known.times[numbers], kind="stable")
        periods = known.periods.iloc[numbers]
        year[order], values = pd.factorize(periods.iloc[order])
        if len(values) > 1:
            times = np.zeros(len(values))
            times[year] = known.times[numbers]
            path = terms.own_path(times)
            wide = float(rows.deaths.sum()) >= MANY_DEATHS * len(values)
            x, over = np.eye(len(values))[year], str(periods.name)
            found.append(terms.shared(over, sex, x, wide, list(values), rank=SMOOTH))
    grid = Grid(area, year)

    seen = [area]
    for name, column in keys.items():
        index, values = pd.factorize(column, use_na_sentinel=False)
        if len(values) > 1 and not any(_same_groups(index, other) for other in seen):
            seen.append(index)
            found.append(_categories(name, sex, index, list(values), grid, True))
    for name, column in known.covariates.iloc[numbers].items():
        if column.nunique() < 2:
            continue
        if column.dtype.kind == "f":
            x = ((column - column.mean()) / column.std()).fillna(0).to_numpy()[:, None]
            found.append(terms.shared(str(name), sex, x, unknown=column.isna().values))
        else:
            index, values = pd.factorize(column)
            if not any(_same_groups(index, other) for other in seen):
                seen.append(index)
                found.append(_categories(name, sex, index, list(values), grid, False))
    if known.place is not None and known.pairs is not None:
        found += _map(known.place[numbers], known.pairs)

    shared = [term for term in found if isinstance(term, Shared)]
    levels = [term for term in found if isinstance(term, Levels)]
    return grid, Terms(terms.own_shape(sex), path, shared, levels)


def _categories(
    name: Hashable, sex: str, index: NDArray, values: list, grid: Grid, is_key: bool
) -> Shared | Levels:
    """An effect for each value. An ``index`` of -1 means that the value is unknown."""
    n_values, unknown = len(values), index < 0
    well_filled = n_values**2 <= 2 * grid.shape[0]
    is_few = n_values <= (MANY_GROUPS if well_filled else SOME_GROUPS)
    if not is_few and (grid.by_area(index)[grid.area] == index).all():
        # An area of unknown group gets a level of its own.
        index = index.copy()
        index[unknown] = n_values + pd.factorize(grid.area[unknown])[0]
        return terms.groups(str(name), index, values)
    x = np.eye(n_values)[index]
    x[unknown] = x[~unknown].mean(axis=0)
    wide = is_key and well_filled and n_values <= FEW_GROUPS
    rank = terms.N_COEFFICIENTS if n_values <= FEW_GROUPS else SMOOTH
    return terms.shared(str(name), sex, x, wide, values, unknown=unknown, rank=rank)


def _map(place: NDArray, pairs: NDArray) -> list[Levels]:
    """The map's term, for the places of this pool, unless none of them touch."""
    places, place = np.unique(place, return_inverse=True)
    pairs = np.searchsorted(places, pairs[np.isin(pairs, places).all(axis=1)])
    return [terms.neighbours(place, pairs)] if len(pairs) else []


def _same_groups(one: NDArray, other: NDArray) -> bool:
    """Whether two keys, such as a name and its code, divide the rows alike."""
    return np.array_equal(pd.factorize(one)[0], pd.factorize(other)[0])
