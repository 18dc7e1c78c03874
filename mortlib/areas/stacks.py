"""Split a table of many areas into stacks that share their age groups."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..checks import check_choice
from ..counts import Counts, frame_columns, group_label, joined_caveats, with_caveat
from ..errors import DataError
from ..reference import SEXES

MEASURES = ("lower", "upper", "deaths", "exposure", "deaths_min", "deaths_max")
STACK = 1024  # areas fitted in one call; this bounds the memory used


class Areas:
    """The areas of a table, numbered in order of first appearance.

    ``keys`` has a row for each. ``refusals`` gives the reason for every area that
    :meth:`stacks` has had to pass over.
    """

    def __init__(self, table: pd.DataFrame, by: str | Sequence[str] | None) -> None:
        if not isinstance(table, pd.DataFrame) or table.empty:
            raise DataError("table must be a DataFrame with rows, as read_table gives")
        self._columns = frame_columns(table)
        by = _key_names(table, by)
        area = np.zeros(len(table), int)
        if by:
            groups = table.groupby(by, sort=False, dropna=False, observed=True)
            area = groups.ngroup().to_numpy()
        lower = self._columns[0]
        self._order = np.lexsort((lower, area))  # by area, and by age within it
        self._sizes = np.bincount(area)
        self._starts = np.cumsum(self._sizes) - self._sizes
        self._table = table
        has_caveats = "caveat" in table and "caveat" not in by
        self._caveats = table["caveat"].to_numpy(object) if has_caveats else None
        self.keys = table[by].iloc[self._order[self._starts]].reset_index(drop=True)
        self.refusals: dict[int, str] = {}
        self._refuse_omitted_keys(area, by)

    def sexes(self, sex: str | None) -> list[str]:
        """Each area's sex: the one given, or else the one in the table."""
        if sex is not None:
            check_choice(sex, "sex", SEXES)
        if "sex" not in self._table:
            if sex is None:
                raise DataError(
                    'the table has no column "sex": pass sex="female", "male" or '
                    '"total", to choose the reference'
                )
            return [sex] * len(self.keys)
        codes, names = pd.factorize(self._table["sex"], use_na_sentinel=False)
        codes = codes[self._order]
        first = codes[self._starts]
        if (codes != first.repeat(self._sizes)).any():
            raise DataError("an area has rows of more than one sex: add 'sex' to by")
        found = [str(name).lower() for name in names]
        if sex is None:
            return [found[code] for code in first]
        if others := sorted(set(found) & set(SEXES) - {sex}):
            raise DataError(
                f"sex={sex!r}, but the table has rows for {others[0]!r}: "
                "leave sex out, or select the rows first"
            )
        return [sex] * len(self.keys)

    def stacks(self, kinds: Sequence[str]) -> Iterator[tuple[str, NDArray, Counts]]:
        """Stacks of areas of one kind and one set of groups, with their numbers."""
        bounds = np.column_stack(self._columns[:2])[self._order]
        alike = defaultdict(list)
        for number, (start, size) in enumerate(
            zip(self._starts, self._sizes, strict=True)
        ):
            alike[kinds[number], bounds[start : start + size].tobytes()].append(number)
        for (kind, _), members in alike.items():
            for first in range(0, len(members), STACK):
                numbers = np.array(members[first : first + STACK])
                try:
                    counts = self._counts(numbers)
                except DataError:  # find the faulty areas, and go on without them
                    numbers = numbers[[self._is_sound(number) for number in numbers]]
                    if numbers.size == 0:
                        continue
                    counts = self._counts(numbers)
                yield kind, numbers, counts

    def _counts(self, numbers: NDArray | int) -> Counts:
        size = self._sizes[np.ravel(numbers)[0]]
        rows = self._order[np.add.outer(self._starts[numbers], np.arange(size))]
        lower, upper, deaths, exposure, low, high = (c[rows] for c in self._columns)
        lower, upper = np.atleast_2d(lower)[0], np.atleast_2d(upper)[0]
        hidden = not np.isnan([low, high]).all()
        counts = Counts(lower, upper, deaths, exposure, (low, high) if hidden else None)
        if self._caveats is None:
            return counts
        cells = self._caveats[np.atleast_2d(rows)]
        return with_caveat(counts, tuple(map(joined_caveats, cells)))

    def _is_sound(self, number: int) -> bool:
        try:
            self._counts(number)
        except DataError as error:
            self.refusals[int(number)] = str(error)
        return number not in self.refusals

    def _refuse_omitted_keys(self, area: NDArray, by: list[str]) -> None:
        """Raise if an age group repeats within an area, and another column says why."""
        lower, upper = self._columns[:2]
        before, after = self._order[:-1], self._order[1:]
        repeats = (area[before] == area[after]) & (lower[before] == lower[after])
        before, after = before[repeats], after[repeats]
        if before.size == 0:
            return
        omitted = []
        for name, column in self._table.items():
            if name not in (*by, *MEASURES):
                codes = pd.factorize(column)[0]
                if (codes[before] != codes[after]).any():
                    omitted.append(name)
        if omitted:
            group = group_label(lower[before[0]], upper[before[0]])
            raise DataError(
                f"with by={by}, age group {group} repeats within an area, in rows that "
                f"differ by {' and '.join(map(repr, omitted))}: add that to by, or "
                "select or sum those rows first"
            )


def _key_names(table: pd.DataFrame, by: str | Sequence[str] | None) -> list[str]:
    keys = [name for name in table.columns if name not in MEASURES]
    if by is None:
        return [name for name in keys if name != "caveat"]
    names = [by] if isinstance(by, str) else [*dict.fromkeys(by)]
    if unknown := [name for name in names if name not in keys]:
        raise DataError(f"by names {unknown[0]!r}, but the table's keys are {keys}")
    return names
