"""The columns of a tidy table: its numbers, and the keys that say whose they are."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from .checks import Array, as_numbers
from .errors import DataError, DataWarning
from .sums import ranks, sums_among

if TYPE_CHECKING:
    import pandas as pd

RANGE = ("deaths_min", "deaths_max")  # the columns that bound a hidden count
NUMBERS = ("lower", "upper", "deaths", "exposure", *RANGE)  # all other columns are keys

Names = str | Sequence[str] | None


def frame_columns(rows: pd.DataFrame) -> list[Array]:
    """A table's lower, upper, deaths, exposure, deaths_min and deaths_max."""
    if not hasattr(rows, "columns"):
        raise DataError(f"the table must be a DataFrame, not {type(rows).__name__}")
    needed = ["lower", "upper", "deaths", "exposure"]
    if missing := [name for name in needed if name not in rows]:
        raise DataError(
            f"the table has no column {missing[0]!r}; pass it through read_table first"
        )
    if twice := rows.columns[rows.columns.duplicated()].tolist():
        raise DataError(f"the table has two columns named {twice[0]!r}")
    columns = []
    for name, column in rows.reindex(columns=[*needed, *RANGE]).items():
        kind = float if column.dtype.kind in "iuf" else object
        values = column.to_numpy(kind, na_value=np.nan)
        columns.append(as_numbers(values, f"column {name}"))
    _warn_if_summed(columns[2], *columns[4:])
    return columns


def _warn_if_summed(deaths: Array, low: Array, high: Array) -> None:
    """Summing rows drops their hidden deaths, but leaves the ranges behind."""
    both = ~np.isnan(deaths) & ~np.isnan(high)
    if (high > low)[both].any() and np.ptp(high[both]) > 0:
        warnings.warn(
            DataWarning(
                "some rows have both deaths and a range of hidden deaths, as if they "
                "were sums in which a hidden count was taken for zero. Their ranges "
                "are ignored, so mortality may be far too low: leave the rows apart, "
                "and join them with `combine`",
                combine="year",
            ),
            stacklevel=3,
        )


def key_names(table: pd.DataFrame, given: object, argument: str) -> list:
    """The keys that an argument names, as a list."""
    keys = [name for name in table.columns if name not in NUMBERS]
    if given is None:
        return []
    names = [*given] if np.iterable(given) and not isinstance(given, str) else [given]
    for name in names:
        if not isinstance(name, Hashable) or name not in keys:
            raise DataError(
                f"`{argument}` names {name!r}, but the table's keys are {keys}",
                **{argument: None},
            )
    return [*dict.fromkeys(names)]


def combining_keys(table: pd.DataFrame, combine: Names) -> list:
    """The keys over which rows are to share one schedule."""
    names = key_names(table, combine, "combine")
    if "sex" in names:
        raise DataError(
            "`combine` joins rows that share a schedule, and the sexes do not: use a "
            "table that is published for both sexes together",
            combine=None,
        )
    return names


def without_totals(
    table: pd.DataFrame, columns: list[Array], by: list, combine: list
) -> tuple[pd.DataFrame, list[Array]]:
    """A table and its columns, less the rows that ``combine`` would count twice."""
    groups = table.groupby([*by, *combine], sort=False, dropna=False, observed=True)
    part = groups.ngroup().to_numpy()
    keys = table[[*by, *combine]].iloc[np.unique(part, return_index=True)[1]]
    is_total, area = sums_among(columns, part, keys, by), ranks(keys, by)
    is_total &= (np.bincount(area, ~is_total) > 0)[area]  # one with no parts is needed
    if not is_total.any():
        return table, columns
    totals = keys[combine][is_total].drop_duplicates().to_numpy(object)
    names = [repr(", ".join(map(str, values))) for values in totals]
    more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
    warnings.warn(
        DataWarning(
            "`combine` left out the rows that are totals of others, so as not to count "
            f"them twice: {', '.join(names[:3])}{more}",
            combine=None,
        ),
        stacklevel=5,
    )
    kept = ~is_total[part]
    return table[kept], [column[kept] for column in columns]
