"""Split a table of many areas into stacks that share their age groups."""

import warnings
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..checks import check_choice
from ..counts import Counts, combined, group_label, joined_caveats
from ..errors import DataError, DataWarning
from ..frames import (
    NUMBERS,
    Names,
    combining_keys,
    frame_columns,
    key_names,
    without_totals,
)
from ..moments import SEXES

STACK = 1024  # areas fitted in one call; this bounds the memory used


class Areas:
    """The areas of a table, numbered in order of first appearance.

    ``keys`` has a row for each. ``refusals`` gives the reason for every area that
    :meth:`stacks` has had to pass over. Rows that differ only in the columns of
    ``combine``, such as the year, are parts of one age group of one area, unless
    they are totals of other parts. ``columns`` are the table's numbers, as
    :func:`frame_columns` gives them, and ``area_of_row`` says whose each row is.
    """

    def __init__(self, table: pd.DataFrame, by: Names, combine: Names = None) -> None:
        if not isinstance(table, pd.DataFrame) or table.empty:
            raise DataError("table must be a DataFrame with rows, as read_table gives")
        columns = frame_columns(table)
        by, combine = _by_and_combine(table, by, combine)
        if combine:
            table, columns = without_totals(table, columns, by, combine)
        self._table, self.columns = table, columns
        self.area_of_row, part = numbered(table, by), numbered(table, combine)
        lower, upper = self.columns[:2]
        order = np.lexsort((part, upper, lower, self.area_of_row))

        # Compare each sorted row with the one before. With the same area and group it
        # repeats that row if it is of the same part, and otherwise joins it.
        area, part = self.area_of_row[order], part[order]
        alike = _as_before(area) & _as_before(lower[order])
        repeats = alike & _as_before(part)
        self._refuse_omitted_keys(order, np.flatnonzero(repeats), by, combine)
        joins = alike & _as_before(upper[order]) & ~repeats
        if part.any() and not joins.any():
            warnings.warn(
                DataWarning(
                    "`combine` joined no rows, because those that differ in it also "
                    f"differ in their ages or in one of {by}",
                    combine=_one_or_list(combine),
                ),
                stacklevel=4,
            )

        # A line for each group of each area: its rows of the table, then -1 for none.
        group, firsts = np.cumsum(~joins) - 1, np.flatnonzero(~joins)
        place = np.arange(len(order)) - firsts[group]
        self._rows = np.full((len(firsts), place.max() + 1), -1)
        self._rows[group, place] = order
        self._sizes = np.bincount(area[firsts])
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._first_rows = self._rows[self._starts, 0]

        has_caveats = "caveat" in table and "caveat" not in by
        self._caveats = table["caveat"].to_numpy(object) if has_caveats else None
        self.keys = table[by].iloc[self._first_rows].reset_index(drop=True)
        self.refusals: dict[int, str] = {}

    def totals(self) -> pd.DataFrame:
        """Each area's published deaths and exposure, and how many counts it lacks."""
        deaths, exposure = self.columns[2:4]
        rows = dict(deaths=deaths, exposure=exposure, hidden_groups=np.isnan(deaths))
        totals = pd.DataFrame(rows).groupby(self.area_of_row).sum(min_count=1)
        return totals.reset_index(drop=True)

    def sexes(self, sex: str | None) -> list[str]:
        """Each area's sex: the one given, or else the one in the table."""
        if sex is not None:
            check_choice(sex, "sex", SEXES)
        if "sex" not in self._table:
            if sex is None:
                raise DataError(
                    "the table has no column 'sex', so pass `sex` to say which sex it "
                    "counts; the other choices are male and total",
                    sex="female",
                )
            return [sex] * len(self.keys)
        codes, names = pd.factorize(self._table["sex"], use_na_sentinel=False)
        first = codes[self._first_rows]
        if (codes != first[self.area_of_row]).any():
            raise DataError(
                "an area has rows of more than one sex: add 'sex' to `by`", by=None
            )
        found = [str(name).lower() for name in names]
        if sex is None:
            return [found[code] for code in first]
        if others := sorted(set(found) & set(SEXES) - {sex}):
            raise DataError(
                f"you gave `sex`, but the table has rows for {others[0]!r}: leave the "
                "sex out, or select the rows first",
                sex=sex,
            )
        return [sex] * len(self.keys)

    def stacks(self, kinds: Sequence[str]) -> Iterator[tuple[str, NDArray, Counts]]:
        """Stacks of areas of one kind and one set of groups, with their numbers."""
        bounds = np.column_stack(self.columns[:2])[self._rows[:, 0]]
        alike = defaultdict(list)
        for number, (start, size) in enumerate(
            zip(self._starts, self._sizes, strict=True)
        ):
            alike[kinds[number], bounds[start : start + size].tobytes()].append(number)
        for (kind, _), members in alike.items():
            for first in range(0, len(members), STACK):
                numbers = np.array(members[first : first + STACK])
                try:
                    counts = self.counts(numbers)
                except DataError:  # find the faulty areas, and go on without them
                    numbers = numbers[[self._is_sound(number) for number in numbers]]
                    if numbers.size == 0:
                        continue
                    counts = self.counts(numbers)
                yield kind, numbers, counts

    def counts(self, numbers: NDArray | int) -> Counts:
        """The counts of one area, or of a stack of areas with the same age groups."""
        size = self._sizes[np.ravel(numbers)[0]]
        rows = self._rows[np.add.outer(self._starts[numbers], np.arange(size))]
        lower, upper = (c[np.atleast_2d(rows[..., 0])[0]] for c in self.columns[:2])
        parts = []
        for part in np.moveaxis(rows, -1, 0):
            values = (np.where(part < 0, np.nan, c[part]) for c in self.columns[2:])
            deaths, exposure, low, high = values
            ends = None if np.isnan([low, high]).all() else (low, high)
            parts.append(Counts(lower, upper, deaths, exposure, ends))
        if self._caveats is None:
            return combined(parts)
        cells = np.where(rows < 0, "", self._caveats[rows]).reshape(
            np.size(numbers), -1
        )
        return combined(parts, tuple(map(joined_caveats, cells)))

    def _is_sound(self, number: int) -> bool:
        try:
            self.counts(number)
        except DataError as error:
            self.refusals[int(number)] = str(error)
        return number not in self.refusals

    def _refuse_omitted_keys(
        self, order: NDArray, repeats: NDArray, by: list, combine: list
    ) -> None:
        """Raise if an age group repeats within an area, and another column says why."""
        if repeats.size == 0:
            return
        before, after = order[repeats - 1], order[repeats]
        omitted = []
        for name, column in self._table.items():
            if name not in (*by, *NUMBERS, "caveat"):
                codes = pd.factorize(column)[0]
                if (codes[before] != codes[after]).any():
                    omitted.append(name)
        if not omitted:
            return
        group = group_label(*(bound[before[0]] for bound in self.columns[:2]))
        text = (
            f"with `by`, age group {group} repeats within an area, in rows that differ "
            f"by {' and '.join(map(repr, omitted))}: add that to the list, or select "
            "the rows that you want"
        )
        if "sex" in omitted:
            raise DataError(text, by=by)
        raise DataError(
            f"{text}, or pass `combine` for one schedule from them all. Do not sum "
            "them, which loses hidden counts",
            by=by,
            combine=_one_or_list(combine + omitted),
        )


def _by_and_combine(
    table: pd.DataFrame, by: Names, combine: Names
) -> tuple[list, list]:
    joined = combining_keys(table, combine)
    if by is None:
        others = (*NUMBERS, "caveat", *joined)
        return [name for name in table.columns if name not in others], joined
    apart = key_names(table, by, "by")
    if both := [name for name in apart if name in joined]:
        raise DataError(
            f"{both[0]!r} is in both `by` and `combine`; take it out of one",
            by=None,
            combine=None,
        )
    return apart, joined


def numbered(table: pd.DataFrame, names: list) -> NDArray:
    """For each row, the number of its values in these columns."""
    if not names:
        return np.zeros(len(table), int)
    groups = table.groupby(names, sort=False, dropna=False, observed=True)
    return groups.ngroup().to_numpy()


def _as_before(values: NDArray) -> NDArray[np.bool_]:
    return np.r_[False, values[1:] == values[:-1]]


def _one_or_list(names: list) -> object:
    return names[0] if len(names) == 1 else names
