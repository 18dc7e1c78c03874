"""The grid of cells that every source becomes before anything is guessed.

A cell is trimmed text, or a float where the source itself held a fraction. Columns
are categorical, so each distinct cell is stored and parsed once.
"""

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import count, zip_longest
from typing import Any

import numpy as np
import pandas as pd

from mortlib.errors import DataError

Cell = str | float

MAX_CELLS = 100_000_000
MAX_COLUMNS = 16_384
RANGE = re.compile(r"\$?([A-Z]{0,3})\$?([1-9]\d*|):\$?([A-Z]{0,3})\$?([1-9]\d*|)")
BLANKS = " \t\r\n\xa0\u2007\u2009\u202f\u3000\u200b\ufeff\x1a\x00"


@dataclass
class Grid:
    """Cells under column numbers, indexed by the row numbers that messages quote."""

    name: str
    cells: pd.DataFrame
    separator: str | None = None
    lengths: pd.Series | None = None  # the number of fields in each line of text
    left: int = 0  # the columns that were cut off before the first
    titles: tuple[str, ...] = ()  # the lines just above a range that was cut out


def column_number(letters: str) -> int:
    """Count columns as a spreadsheet names them: A is 1, AA is 27."""
    return sum((ord(c) - 64) * 26**i for i, c in enumerate(letters.upper()[:-9:-1]))


def column_letters(j: int) -> str:
    """The letters of the column at position j, from 0."""
    return (column_letters(j // 26 - 1) if j >= 26 else "") + chr(65 + j % 26)


def to_cell(value: Any) -> Cell:
    if isinstance(value, str):
        value = value.strip(BLANKS)
        is_formula = value.startswith('="') and value.endswith('"')  # keeps zeros
        return value[2:-1] if is_formula else value
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating):
        if math.isfinite(value):
            return str(int(value)) if value == int(value) else float(value)
        return "" if math.isnan(value) else str(value)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return str(value)


def to_column(codes: np.ndarray, values: Iterable[Any]) -> pd.Categorical:
    """Build a column from distinct values and each row's position among them."""
    merged, cells = pd.factorize(np.array([to_cell(v) for v in values], dtype=object))
    categories = pd.Index(cells, dtype=object)
    return pd.Categorical.from_codes(np.asarray(merged)[codes], categories)


def _factorize(column: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """Each row's position among the cells in use, and those cells."""
    values: Any = column.array
    codes, used = pd.factorize(values.codes)
    return codes, values.categories.to_numpy()[used]


def distinct(column: pd.Series) -> list[Any]:
    """The different cells of a column, in the order of their first rows."""
    return list(_factorize(column)[1])


def each(column: pd.Series, read: Callable[[Any], Any], dtype: Any) -> np.ndarray:
    """Apply ``read`` once to each distinct cell, and give its result for every row."""
    codes, cells = _factorize(column)
    return np.fromiter(map(read, cells), dtype, len(cells))[codes]


def n_filled(cells: pd.DataFrame) -> np.ndarray:
    """How many cells of each row hold something."""
    return np.sum([each(column, bool, bool) for _, column in cells.items()], axis=0)


def mapped(column: pd.Series, change: Callable[[Any], Any]) -> pd.Series:
    codes, cells = _factorize(column)
    return pd.Series(to_column(codes, map(change, cells)), column.index)


def recoded(column: pd.Series, pairs: dict[Cell, Cell]) -> pd.Series:
    return mapped(column, lambda cell: pairs.get(cell, cell)) if pairs else column


def first_row(column: pd.Series, cell: Cell) -> Any:
    return column.index[each(column, lambda other: other == cell, bool)][0]


def check_shape(name: str, rows: int, columns: int, limit: int = MAX_CELLS) -> None:
    if columns > MAX_COLUMNS or rows * columns > limit:
        raise DataError(
            f"{name} spans {rows:,} rows and {columns:,} columns, past the size limit "
            f"of {limit:,} cells and {MAX_COLUMNS:,} columns. Delete stray cells far "
            "from the table, or split it."
        )


def from_rows(name: str, rows: Iterable[Sequence[Any]]) -> Grid:
    """Store rows of any lengths, a batch at a time."""
    known: list[dict[Any, int]] = []
    codes: list[list[np.ndarray]] = []
    lengths: list[int] = []
    batch: list[Sequence[Any]] = []

    def store() -> None:
        done = len(lengths) - len(batch)
        while len(known) < width:
            known.append(defaultdict(count(1).__next__, {"": 0}))
            codes.append([np.zeros(done, np.int32)])
        columns = zip_longest(*batch, fillvalue="")
        for seen, parts in zip(known, codes, strict=True):
            cells = next(columns, None) or [""] * len(batch)
            parts.append(np.fromiter(map(seen.__getitem__, cells), np.int32))
        batch.clear()

    width = 1
    for row in rows:
        batch.append(row)
        lengths.append(len(row))
        width = max(width, len(row))
        if len(batch) * width > 50_000:
            check_shape(name, len(lengths), width)
            store()
    check_shape(name, len(lengths), width)
    store()

    index = pd.RangeIndex(1, len(lengths) + 1)
    columns = {
        j: to_column(np.concatenate(codes.pop(0)), known.pop(0)) for j in range(width)
    }
    return Grid(name, pd.DataFrame(columns, index), lengths=pd.Series(lengths, index))


def from_frame(name: str, frame: pd.DataFrame) -> Grid:
    """Put a DataFrame's labels above and beside its values, as a file has them."""
    depth = frame.columns.nlevels
    sources: list[tuple[Any, Any]] = []
    for level, label in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        is_counter = label is None and pd.api.types.is_integer_dtype(values)
        if not is_counter and label not in list(frame.columns):
            sources.append(([""] * (depth - 1) + [label], values))
    for j, label in enumerate(frame.columns):
        sources.append((list(label) if depth > 1 else [label], frame.iloc[:, j]))

    columns = {}
    for j, (labels, values) in enumerate(sources):
        try:
            codes, uniques = pd.factorize(values)
        except (TypeError, NotImplementedError):  # lists, dicts and the like
            codes, uniques = pd.factorize(values.map(str))
        labels = ["" if str(x).startswith("Unnamed: ") else x for x in labels]
        codes = np.r_[np.arange(depth), codes + depth + 1]
        columns[j] = to_column(codes, [*labels, "", *uniques])
    return Grid(name, pd.DataFrame(columns, pd.RangeIndex(-depth, len(frame))))
