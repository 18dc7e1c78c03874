"""Deaths and exposure by age group: the input of every fit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .checks import Array, as_numbers, set_fields
from .errors import DataError
from .frames import Names, combining_keys, frame_columns, without_totals

if TYPE_CHECKING:
    import pandas as pd

OLDEST = 150  # a bound above this is a code, such as 999, and not an age
WIDEST_RANGE = 1000  # the likelihood of a hidden count has a term for each value


@dataclass(frozen=True, eq=False, init=False)
class Counts:
    """Deaths and exposure in age groups, for one population or a stack of them.

    Parameters
    ----------
    lower, upper : array_like, shape (G,)
        Group ``g`` holds the ages from ``lower[g]`` up to, but not including,
        ``upper[g]``, which is ``inf`` for an open group. Groups may come in any
        order and leave gaps, but may not overlap.
    deaths : array_like, shape (G,) or (populations, G)
        NaN means not published. The group is then left out, unless ``suppressed``
        gives its range.
    exposure : array_like, shape (G,) or (populations, G)
        Person-years lived. NaN means not published, and the group is left out.
    suppressed : (min, max), optional
        The range, both ends included, in which every NaN count of deaths lies. Each
        end is a number, or has a value for each group, NaN where it is unknown.
    caveat : str, or one for each population, optional
        What is wrong with the table. It makes every fit of these counts doubtful.
    parts : tuple of Counts, optional
        The counts of which these are the totals, as :meth:`from_frame` sets them for
        several years, so that each hidden count keeps its own range. They are kept
        only if they still add up, so replacing the deaths or the exposure drops them.

    Examples
    --------
    >>> import mortlib as ml
    >>> ml.Counts([0, 1, 5], [1, 5, 10], [12, None, 10], [2e3, 8e3, 9e3], (1, 9))
    Counts(3 groups, ages 0-9, 22 deaths, 19,000 person-years, 1 hidden)
    """

    lower: Array
    upper: Array
    deaths: Array
    exposure: Array
    suppressed: tuple[Array, Array] | None
    caveat: str | tuple[str, ...] = ""
    parts: tuple[Counts, ...] = ()

    def __init__(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        deaths: ArrayLike,
        exposure: ArrayLike,
        suppressed: tuple[ArrayLike, ArrayLike] | None = None,
        *,
        caveat: str | Sequence[str] = "",
        parts: Sequence[Counts] = (),
    ) -> None:
        lower, upper = check_groups(lower, upper)
        set_fields(self, lower=lower, upper=upper, suppressed=_as_range(suppressed))
        set_fields(self, deaths=as_numbers(deaths, "deaths"))
        set_fields(self, exposure=as_numbers(exposure, "exposure"))
        self._check_shapes()
        self._check_values()
        if caveat := self._as_caveat(caveat):
            set_fields(self, caveat=caveat)
        if parts := self._as_parts(parts):
            set_fields(self, parts=parts)

    def __setstate__(self, state: dict[str, object]) -> None:
        """Unpickle. An earlier release kept ``_caveat`` and ``_parts``."""
        set_fields(self, **{name.lstrip("_"): value for name, value in state.items()})

    @classmethod
    def from_frame(cls, rows: pd.DataFrame, combine: Names = None) -> Counts:
        """The counts of one area, from its rows of a :func:`read_table` result.

        ``rows`` needs the columns ``lower``, ``upper``, ``deaths`` and ``exposure``.
        ``deaths_min`` and ``deaths_max``, if present, give the hidden ranges, and a
        ``caveat`` makes every fit of these counts doubtful.

        ``combine`` names a key, such as ``"year"``, over which the rows are joined, as
        in :func:`fit_areas`. Every hidden count keeps its own range, and a part
        that is the total of other parts is left out.
        """
        lower, upper, deaths, exposure, low, high = columns = frame_columns(rows)
        caveat = joined_caveats(rows.get("caveat", ()))
        if (keys := combining_keys(rows, combine)) and len(rows):
            rows = without_totals(rows, columns, [], keys)[0]
            groups = rows[["lower", "upper"]].drop_duplicates()
            parts = [
                cls.from_frame(groups.merge(part, how="left"))  # NaN if it lacks one
                for _, part in rows.groupby(keys, dropna=False, observed=True)
            ]
            return combined(parts, caveat)
        if "year" in rows and rows["year"].nunique() > 1 and len({*lower}) < len(rows):
            raise DataError(
                "age groups overlap, in rows of several years: select one year, or "
                "join them with `combine`",
                combine="year",
            )
        hidden = not np.isnan([low, high]).all()
        ends = (low, high) if hidden else None
        return cls(lower, upper, deaths, exposure, ends, caveat=caveat)

    def __repr__(self) -> str:
        ages = group_label(self.lower.min(), self.upper.max())
        parts = [f"{self.lower.size} groups", f"ages {ages}"]
        if self.deaths.ndim == 2:
            parts.insert(0, f"{len(self.deaths):,} populations")
        else:
            parts.append(f"{np.nansum(self.deaths):,.0f} deaths")
            parts.append(f"{np.nansum(self.exposure):,.0f} person-years")
            if hidden := np.isnan(self.deaths).sum():
                parts.append(f"{hidden} hidden")
        return f"Counts({', '.join(parts)})"

    def _as_caveat(self, caveat: str | Sequence[str]) -> str | tuple[str, ...]:
        if isinstance(caveat, str):
            return caveat
        texts = tuple(caveat) if np.iterable(caveat) else ()
        n = len(np.atleast_2d(self.deaths))
        if len(texts) != n or not all(isinstance(text, str) for text in texts):
            raise DataError(f"caveat must be a text, or {n}: one for each population")
        return texts

    def _as_parts(self, parts: Sequence[Counts]) -> tuple[Counts, ...]:
        if not np.iterable(parts) or not all(isinstance(p, Counts) for p in parts):
            raise DataError("parts must be a tuple of Counts")
        if not parts or any(part.deaths.shape != self.deaths.shape for part in parts):
            return ()
        add_up = np.array_equal(_totals(parts), bounded_deaths(self))
        return tuple(parts) if add_up else ()

    def _check_shapes(self) -> None:
        shape, G = self.deaths.shape, self.lower.size
        if len(shape) not in (1, 2) or shape[-1] != G or shape[0] == 0:
            raise DataError(
                f"deaths has shape {shape}, but lower has length {G}: "
                "give one count a group, or a table of populations by groups"
            )
        if self.exposure.shape not in ((G,), shape):
            raise DataError(
                f"exposure has shape {self.exposure.shape}, but deaths has shape "
                f"{shape}: give one value a group"
            )
        for end in self.suppressed or ():
            if end.shape not in ((), (G,), shape):
                raise DataError(
                    f"suppressed has an end of shape {end.shape}, but deaths has "
                    f"shape {shape}: give a number, or one value a group"
                )

    def _check_values(self) -> None:
        D, N = self.deaths, self.exposure
        self._refuse((D < 0) | np.isinf(D), "deaths are negative or infinite")
        self._refuse((N < 0) | np.isinf(N), "exposure is negative or infinite")
        self._refuse((D > 0) & (N == 0), "there are deaths but the exposure is zero")
        if self.suppressed is None:
            return
        low, high = self.suppressed
        self._refuse(np.isnan(low) != np.isnan(high), "suppressed has only one end")
        self._refuse(
            (low < 0) | (high < low) | (np.floor(low) < low) | (np.floor(high) < high),
            "suppressed is not a range (min, max) of whole numbers, such as (1, 9),",
        )
        self._refuse(
            np.isinf(high) | (high > low + WIDEST_RANGE),
            f"suppressed spans more than {WIDEST_RANGE} values",
        )
        self._refuse(
            np.isnan(D) & (low > 0) & (N == 0),
            "there are suppressed deaths but the exposure is zero",
        )

    def _refuse(self, faulty: NDArray[np.bool_], fault: str) -> None:
        if faulty.any():
            *row, g = np.argwhere(np.broadcast_to(faulty, self.deaths.shape))[0]
            group = group_label(self.lower[g], self.upper[g])
            population = f" of population {row[0]}" if row else ""
            raise DataError(
                f"{fault} in age group {group} (index {g}){population}; "
                "correct it, or use NaN for a value that is not known"
            )


def bounded_deaths(counts: Counts) -> tuple[Array, Array, Array]:
    """The least and the most deaths, and the exposure; all 0 in a group left out."""
    low = high = counts.deaths
    if counts.suppressed is not None:
        low, high = (np.where(np.isnan(low), end, low) for end in counts.suppressed)
    used = (low >= 0) & (counts.exposure > 0)  # false for NaN
    low, high, exposure = (np.where(used, x, 0.0) for x in (low, high, counts.exposure))
    return low, high, exposure


def combined(parts: Sequence[Counts], caveat: str | tuple[str, ...] = "") -> Counts:
    """The totals of counts with the same groups, which remember their ``parts``.

    The sum of hidden counts is shown with the sum of their ranges. That says much less
    than the ranges do one by one, so the likelihood goes back to the parts.
    """
    if len(parts) == 1:
        return replace(parts[0], caveat=caveat)
    low, high, exposure = _totals(parts)
    hidden, used = high > low, exposure > 0
    ends = np.where(hidden, [low, high], np.nan)
    return Counts(
        parts[0].lower,
        parts[0].upper,
        np.where(used & ~hidden, low, np.nan),
        np.where(used, exposure, np.nan),
        (ends[0], ends[1]) if hidden.any() else None,
        caveat=caveat,
        parts=parts,
    )


def _totals(parts: Sequence[Counts]) -> tuple[Array, Array, Array]:
    """The sums of :func:`bounded_deaths`, with whole numbers at a range's ends."""
    low, high, exposure = np.sum([bounded_deaths(part) for part in parts], axis=0)
    low, high = np.where(high > low, [np.floor(low), np.ceil(high)], low)
    return low, high, exposure


def joined_caveats(cells: Iterable[object]) -> str:
    """The different texts among the cells of a ``caveat`` column, as one."""
    return "; also, ".join(dict.fromkeys(c for c in cells if isinstance(c, str) and c))


def check_groups(lower: ArrayLike, upper: ArrayLike) -> tuple[Array, Array]:
    """The bounds as arrays, if they describe age groups that do not overlap."""
    low, high = as_numbers(lower, "lower"), as_numbers(upper, "upper")
    if low.ndim != 1 or low.shape != high.shape or low.size == 0:
        raise DataError(
            "lower and upper must be lists of equal length, with at least one group, "
            f"but have shapes {low.shape} and {high.shape}"
        )
    previous = (0.0, 0.0)
    for a, b in sorted(zip(low.tolist(), high.tolist(), strict=True)):
        is_open = b == np.inf
        if not (a.is_integer() and (is_open or b.is_integer()) and 0 <= a < b):
            raise DataError(
                f"age group [{a:g}, {b:g}) needs whole ages with 0 <= lower < upper; "
                "upper is excluded, so the first year of life is lower=0, upper=1"
            )
        if (a if is_open else b) > OLDEST:
            raise DataError(
                f"age group [{a:g}, {b:g}) reaches past age {OLDEST}; "
                "use upper=inf for an open group, and leave out unknown ages"
            )
        if a < previous[1]:
            raise DataError(
                f"age groups {group_label(*previous)} and {group_label(a, b)} overlap;"
                " each age may belong to one group of one population"
            )
        previous = (a, b)
    return low, high


def group_label(lower: float | np.floating, upper: float | np.floating) -> str:
    """A group as demographers write it: ``0``, ``1-4``, ``85+``."""
    if upper == np.inf:
        return f"{lower:g}+"
    return f"{lower:g}" if upper == lower + 1 else f"{lower:g}-{upper - 1:g}"


def _as_range(
    suppressed: tuple[ArrayLike, ArrayLike] | None,
) -> tuple[Array, Array] | None:
    if suppressed is None:
        return None
    try:
        low, high = suppressed
    except (TypeError, ValueError):
        raise DataError(
            f"suppressed must be a pair (min, max), such as (1, 9), not {suppressed!r}"
        ) from None
    return as_numbers(low, "suppressed"), as_numbers(high, "suppressed")
