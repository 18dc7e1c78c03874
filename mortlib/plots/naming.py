"""What to call the areas and the measures of a table of results."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ..checks import Array
from ..errors import DataError
from ..times import on_axis

if TYPE_CHECKING:
    import pandas as pd

STANDARDS = {"esp2013": "European 2013", "us2000": "US 2000", "who": "WHO"}
DETAILS = ("rank", "rank_low", "rank_high", "stands_apart", "status")
YEAR = re.compile(r"(?<!\d)(?:1[6-9]|2[01])\d\d(?!\d)")
LONGEST_NAME = 32
AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}


def measures_in(results: pd.DataFrame) -> list[str]:
    """The columns that have an interval, other than a pool's ranks."""
    found = [
        str(name)
        for name in results
        if f"{name}_low" in results and f"{name}_high" in results
    ]
    return [name for name in found if name != "rank"] or found


def keys_in(results: pd.DataFrame) -> list[str]:
    """The columns that say whose row it is: those before the first measure."""
    columns = [*results.columns]
    first = [*measures_in(results), None][0]
    return [
        name
        for name in columns[: columns.index(first) if first else None]
        if name not in DETAILS and not str(name).endswith("_unpooled")
    ]


def time_key(keys: pd.DataFrame) -> str | None:
    """The key ``year``, or else one whose values all hold years."""
    dated = [k for k in keys.columns if all(YEAR.search(str(v)) for v in {*keys[k]})]
    dated.sort(key=lambda key: keys[key].nunique() == 1)
    return "year" if "year" in keys else [*dated, None][0]


def times(values: pd.Series) -> Array:
    """Where each row lies on an axis of time."""
    rows, distinct = values.factorize(use_na_sentinel=False)
    return on_axis(list(distinct))[rows]


def measure_title(measure: str) -> str:
    """A measure in words, with its unit."""
    if match := re.fullmatch(r"e(\d+)", measure):
        age = "birth" if match[1] == "0" else f"age {match[1]}"
        return f"Life expectancy at {age} (years)"
    if match := re.fullmatch(r"(\d+)q(\d+)", measure):
        span, start = map(int, match.groups())
        return f"Chance of dying between ages {start} and {start + span}"
    if measure == "rank":
        return "Rank (1 is highest)"
    if measure.startswith("asr_"):
        standard = measure.removeprefix("asr_")
        return f"Deaths per 100,000 ({STANDARDS.get(standard, standard)} standard)"
    return measure


def area_names(keys: pd.DataFrame, columns: Sequence[str] | None = None) -> list[str]:
    """A name for each row: by default from the fewest keys that tell them apart."""
    if columns is None:
        # A name is tried before a code or a year, and a place before a sex.
        def lateness(key: str) -> tuple[bool, bool]:
            has_digits = all(re.search(r"\d\d", str(cell)) for cell in keys[key])
            return key == "sex", has_digits

        columns, told_apart = [], 1
        ordered = sorted(keys.columns, key=lateness)
        for key in ordered:
            if (n := len(keys[[*columns, key]].drop_duplicates())) > told_apart:
                columns, told_apart = [*columns, key], n
        columns = columns or ordered[:1]
    rows = keys[list(columns)].to_numpy(object)
    return [", ".join(map(str, row)) or "All" for row in rows]


def find_areas(keys: pd.DataFrame, wanted: object) -> NDArray[np.bool_]:
    """The rows in which some key has a wanted value, whatever its case."""
    if isinstance(wanted, str) or not isinstance(wanted, Iterable):
        wanted = [] if wanted is None else [wanted]
    cells = keys.to_numpy(object).astype(str)
    folded = np.vectorize(str.casefold, otypes=[object])(cells)
    found = np.zeros(len(keys), bool)
    for name in map(str, wanted):
        rows = (folded == name.casefold()).any(axis=1)
        if not rows.any():
            known = list(dict.fromkeys(cells.ravel().tolist()))
            near = [cell for cell in known if name.casefold() in cell.casefold()]
            near = near[:3] or get_close_matches(name, known)
            hint = f"; try {' or '.join(map(repr, near))}" if near else ""
            raise DataError(f"there is no area {name!r} to mark{hint}")
        found |= rows
    return found


def shortened(name: str) -> str:
    """One printable line. A long name keeps both ends, since either may be the clue."""
    name = "".join(char if char.isprintable() else " " for char in name)
    if len(name) <= LONGEST_NAME:
        return name
    return f"{name[: LONGEST_NAME - 13]}…{name[-12:]}"
