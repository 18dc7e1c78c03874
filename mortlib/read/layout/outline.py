"""Find the table in a grid: its titles, its header rows, its body and its footer."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from mortlib.errors import DataError
from mortlib.read.common import words
from mortlib.read.common.cells import RANGE, Cell, Grid, column_number, distinct, each
from mortlib.read.common.options import Options
from mortlib.read.common.remarks import listed, quoted
from mortlib.read.common.rows import COLUMNS
from mortlib.read.terms.headers import (
    Header,
    is_life_table,
    is_year,
    names_age,
    read_header,
    split_age,
)
from mortlib.read.terms.labels import PLACED, kind_of, read_label, spells_age
from mortlib.read.terms.numbers import is_number, is_value
from mortlib.read.terms.sexes import named_sex

Row = list[str]
SEARCHED_ROWS = 200


@dataclass
class Layout:
    """A table taken apart. ``age`` is a column of ages, or None if they run across."""

    name: str
    titles: list[str]
    headers: dict[int, Header]
    body: pd.DataFrame
    footer: list[str]
    age: int | None
    separator: str | None
    header_rows: list[Row]
    left: int  # the sheet's columns before the table's first

    def place(self, row: Any, column: int, cell: Cell) -> str:
        name = self.headers[column].name
        where = quoted(name) if name else column + 1
        return f"{self.name}, row {row}, column {where}: {quoted(cell)}"

    def found(self) -> str:
        return listed((h.name for h in self.headers.values() if h.name), 20)


def find_layout(grid: Grid, options: Options) -> Layout:
    filled = pd.DataFrame({j: each(c, bool, bool) for j, c in grid.cells.items()})
    if not filled.any(axis=None):
        raise DataError(f"{grid.name} is empty.")
    cells = grid.cells.loc[filled.any(axis=1).to_numpy()]
    head = rows_as_text(cells.iloc[:SEARCHED_ROWS])
    # A header may hold words for ages or sexes that only ``recode`` explains.
    given = options.recode.get("sex", {}) | options.recode.get("age", {})
    odd = {a: str(b) for a, b in given.items() if len(str(a)) > 2 and not kind_of(a)}
    head = [[odd.get(cell, cell) for cell in row] for row in head]

    top, bottom, age = _header_rows(grid, cells, head, options)
    rows = [row for row in head[top:bottom] if age is None or not _is_numbering(row)]
    parts = _stack_headers(rows or [[""] * cells.shape[1]], age)
    life_table = is_life_table([" ".join(part) for part in parts])
    headers = {
        j: read_header(part, age is None, life_table)
        for j, part in enumerate(parts)
        if part or filled[j].any()
    }
    if any(re.fullmatch("OBS_VALUE(:.*)?", h.name) for h in headers.values()):
        # SDMX, whose keys may bear the name of the table
        headers = {j: replace(header, measure=None) for j, header in headers.items()}
    titles = [" ".join(x.split()) for x in (*grid.titles, *map(joined, head[:top]))]
    body = cells.iloc[bottom:][list(headers)]
    if grid.lengths is not None and top < bottom:
        _check_lengths(grid, grid.lengths, cells.index[top:bottom], body, age)
    return Layout(
        grid.name, titles, headers, body, [], age, grid.separator, rows, grid.left
    )


def cut_out(grid: Grid, cells: str) -> Grid:
    """Keep a range such as A5:K40, and the titles that stand just above it."""
    a, top, b, bottom = RANGE.findall(cells.upper())[0]
    left, first = column_number(a or "A") - 1, int(top or 1) - 1
    last, right = int(bottom or 10**9), column_number(b or "ZZZ")
    kept = grid.cells.iloc[first:last, left:right]
    if kept.empty:
        raise DataError(f"{grid.name} has nothing in {cells}.")
    titles: list[str] = []
    for row in reversed(rows_as_text(grid.cells.iloc[:first].iloc[-30:])):
        if sum(map(bool, row)) > 1 + row[0].endswith(":"):
            break
        titles[:0] = filter(None, [joined(row)])
    lengths = None if grid.lengths is None or b else grid.lengths - left
    kept = kept.set_axis(range(kept.shape[1]), axis=1)
    return Grid(grid.name, kept, grid.separator, lengths, left, tuple(titles))


def _header_rows(
    grid: Grid, cells: pd.DataFrame, head: list[Row], options: Options
) -> tuple[int, int, int | None]:
    """The header's first row, the row below its last, and the column of ages."""
    left = next(j for j, column in enumerate(zip(*head, strict=True)) if any(column))
    written = {words.fold(cell) for row in head for cell in row}
    names = [x for x in options.names("age", "lower") if words.fold(x) not in written]
    lettered = [j - grid.left for x in names for j in options.letters(x, "age")]
    age = next((j for j in lettered if 0 <= j < cells.shape[1]), None)

    # A header that is given starts at the first row of a range, or below the titles.
    n = options.where.header_rows
    is_cut = re.match(r"\D*\d+:", options.where.cells or "")
    top = next((i for i, row in enumerate(head) if is_cut or any(row[left + 1 :])), 0)
    ends = [i for i, row in enumerate(head[:12]) if i > top and _is_numbering(row)]
    if ends and _column_of_ages(cells, options) is not None:
        n = max(n or 0, ends[0] + 1 - top)
    elif n is None and (options.records or age is not None):
        sizes = [sum(map(bool, row)) for row in head[:20]]
        top = next(i for i, size in enumerate(sizes) if 2 * size > max(sizes))
        n = 1 if options.records else None
    elif n is None:
        top, age = _find_header(grid.name, cells, head, options)
    if n is None:
        return *_widened(head, top, age, left), age
    if age is None:
        age = _find_ages(grid.name, cells, head[top : top + n], options)
    return top, top + n, age


def _widened(head: list[Row], top: int, age: int | None, left: int) -> tuple[int, int]:
    """Widen a header from one row to all of its rows."""
    bottom = top + 1
    while bottom < len(head) and _continues(head[bottom], age):
        bottom += 1
    in_use = [j for j in range(len(head[0])) if any(row[j] for row in head[bottom:])]
    for more in range(8):
        above = head[top - 1][left:] if top else [""]
        is_title = not any(above[1:]) or (more > 2 and above[0])
        if not is_title and _spans(head[top - 1], head[top:bottom], in_use, age):
            top -= 1
    return top, bottom


def _find_ages(
    name: str, cells: pd.DataFrame, header: list[Row], options: Options
) -> int | None:
    """The column of ages under a given header, or None if they run across it."""
    named = _where(header, lambda cell: options.is_named(cell, "age", "lower"))
    spelt = any(sum(map(spells_age, row)) > 2 for row in header)
    for _, j in named or _where(header, names_age) * (not spelt):
        kinds = (kind_of(options.age(cell)) for cell in distinct(cells[j]))
        if named or options.records or any(kind in PLACED for kind in kinds):
            return j
    age = None if spelt or options.records else _column_of_ages(cells, options)
    if age is None and (options.records or not any(map(_has_ages_across, header))):
        raise _no_ages(name, header or [[]])
    return age


def _is_numbering(row: Row) -> bool:
    """Whether a row only numbers the columns, as a printed header's last row may."""
    n = sum(map(bool, row))
    return n > 4 and any(row[:n] == [*map(str, range(i, n + i))] for i in (0, 1))


def rows_as_text(cells: pd.DataFrame) -> list[Row]:
    columns = [each(column, str, object) for _, column in cells.items()]
    return [list(row) for row in zip(*columns, strict=True)]


def joined(row: Row) -> str:
    return ", ".join(cell for cell in row if cell)


def is_step(row: Row, below: Row) -> bool:
    """Whether a row ends before the next begins, as in a staircase of labels."""
    return not any(row[[*map(bool, below), True].index(True) :])


def _find_header(
    name: str, cells: pd.DataFrame, head: list[Row], options: Options
) -> tuple[int, int | None]:
    """Give the header's row and the age column: by name, or else by content."""

    def is_age(cell: str) -> bool:
        return kind_of(options.age(cell)) in PLACED

    def is_chosen(cell: str) -> bool:
        return bool(cell) and options.is_named(cell, "age", "lower")

    def is_usual(cell: str) -> bool:
        return names_age(cell) and not options.is_named(cell, "ignore", "keys")

    saved = [
        (i, x.index("lower")) for i, x in enumerate(head) if set(COLUMNS) <= set(x)
    ]
    named = _where(head, is_chosen) or saved
    if named:
        return next((at for at in named if sum(map(bool, head[at[0]])) > 1), named[0])

    usual = _where(head, is_usual)
    # 'Deaths by age' heads the ages only if no plainer header does.
    ranked = sorted(usual[::-1], key=lambda at: words.has(head[at[0]][at[1]], words.BY))
    for i, row in enumerate(head):
        is_across = _has_ages_across(row)
        # The first row of data belongs to the nearest age header above it.
        for top, j in (at for at in ranked if i - 12 <= at[0] < i):
            n_names = len(set(head[top]) - {""})
            is_title = n_names == 1 and top < i - 1
            is_span = is_across and n_names < sum(map(bool, row))
            nearer = any(top < other[0] < i for other in usual)
            is_data = is_age(row[j]) and any(map(is_value, row[:j] + row[j + 1 :]))
            if is_data and not (is_title or is_span or nearer):
                return top, j
        if is_across:
            return i, None

    if (age := _column_of_ages(cells, options)) is not None:
        first = int(each(cells[age], is_age, bool).argmax())
        top = _row_above_data(rows_as_text(cells.iloc[: first + 1]), age)
        if top < 0:
            rows = f"{options.where.prefix}header_rows"
            raise DataError(
                f"{name} has no header. Add one, or give `{rows}` and name the "
                "columns by letter, with `columns`.",
                **{rows: 0, "columns": {"age": ..., "deaths": ...}},
            )
        if top < len(head):
            return top, age
    for i, j in usual:
        if sum(map(bool, head[i])) > 1:
            return i, j
    raise _no_ages(name, head)


def _no_ages(name: str, head: list[Row]) -> DataError:
    widest = max(head[:20], key=lambda row: sum(map(bool, row)))
    return DataError(
        f"{name} has no column of ages among {listed(filter(None, widest), 20)}. "
        "Export the table by age, or name the column with `columns`. If some headers "
        "are ages, say which age each is, with `recode`.",
        recode={"age": {...: ...}},
        columns={"age": ...},
    )


def _column_of_ages(cells: pd.DataFrame, options: Options) -> int | None:
    """The first column that reads as ages, or the labels beside it if it has codes."""
    found, most = None, 0
    for j in range(cells.shape[1]):
        sample = [options.age(cell) for cell in distinct(cells[j])[:500]]
        spelt = sum(map(spells_age, sample))
        bare = {str(cell).removesuffix(".0") for cell in sample}
        if found is not None:
            return j if spelt >= max(most, 1) else found
        if (
            spelt >= 3
            or ({"0", "5", "10", "15"} <= bare and "3" not in bare)
            or (spelt and {"0", "1", "2"} <= bare)
        ):
            found, most = j, spelt
    return found


def _row_above_data(rows: list[Row], age: int) -> int:
    """The header's row: the one above the first age, past totals and headings."""
    first = len(rows) - 1
    lone = [
        i for i, row in enumerate(rows) if joined(row) == row[age] and kind_of(row[age])
    ]
    if first in lone:  # each age stands above its rows, and so may the total
        first = lone[0]
    for i in reversed(range(first)):
        kind, steps = kind_of(rows[i][age]), i > 0 and is_step(*rows[i : i + 2])
        is_heading = steps or (i > 0 and not any(rows[i][1:]))
        is_summary = kind in ("total", "unknown") and (steps or any(rows[i][1:]))
        if is_summary or (is_heading and i == first - 1):
            first = i
        elif kind != "blank":
            break
    return first - 1


def _where(head: list[Row], test: Callable[[str], bool]) -> list[tuple[int, int]]:
    return [
        (i, j) for i, row in enumerate(head) for j, cell in enumerate(row) if test(cell)
    ]


def _has_ages_across(row: Row) -> bool:
    texts = {at[1]: read_label(at[1]) for cell in row if (at := split_age(cell))}
    labels = [x for x in texts.values() if x and x.kind in PLACED and x.kind != "rest"]
    starts = list(dict.fromkeys(x.low for x in labels))
    if len(starts) < 3:
        return False
    spelt = sum(map(spells_age, texts))
    if spelt >= 3 or (
        spelt and sum(x.kind != "bare" for x in labels) >= 3 and 0 in starts
    ):
        return True
    steps = [b - a for a, b in pairwise(starts)]
    return len(steps) >= 8 and steps == sorted(steps) and set(steps) <= {1, 4, 5, 10}


def _continues(row: Row, age: int | None) -> bool:
    """Whether a row below the header is more header, such as the sexes or the units."""
    if age is None:  # or the names of the keys, such as 'GEO (Labels)'
        sexes = [named_sex(cell) for cell in row[1:] if cell]
        if {"female", "male"} <= set(sexes) and not any(map(is_value, row)):
            return True
        return all(words.has(cell, words.LABELS) for cell in row if cell)
    if kind_of(row[age]) not in ("blank", None) or not any(row[age + 1 :]):
        return False
    return all(is_year(cell) or not is_value(cell) for cell in row)


def _spans(above: Row, rows: list[Row], in_use: list[int], age: int | None) -> bool:
    """Whether the row above the header is needed to tell its columns apart."""
    parts = _stack_headers(rows, age)
    names = [parts[j] for j in in_use if j not in (0, age)]
    names = list(filter(None, names)) if above[0] else names
    if len(set(names)) < len(names) or not any(names):
        return True
    said = [read_header((cell,)) for cell in above[1:] if cell]
    return not above[0] and all((h.measure or h.sex) and not h.rest for h in said)


def _stack_headers(rows: list[Row], age: int | None) -> list[tuple[str, ...]]:
    """Join each column's header cells. A merged cell reaches to its right."""
    parts: list[tuple[str, ...]] = [() for _ in rows[0]]
    for i, row in enumerate(rows):
        reaching = ""
        for j, cell in enumerate(row):
            below = any(other[j] for other in rows[i + 1 :])
            if cell or not below:
                is_corner = names_age(cell) if j == age else j == 0 and len(cell) > 0
                is_heading = bool(read_header((cell,)).sex) and len(cell.split()) < 3
                reaching = "" if is_corner and not is_heading else cell
            text = " ".join((cell or reaching).split())
            if text and text not in parts[j]:
                parts[j] += (text,)
    return parts


def _check_lengths(
    grid: Grid,
    lengths: pd.Series,
    header: pd.Index,
    body: pd.DataFrame,
    age: int | None,
) -> None:
    """Refuse a row with too many or too few fields, as an unquoted '1,234' gives."""
    width = int(lengths[header].max())
    is_data = np.ones(len(body), bool)
    if age is not None and grid.separator not in (" ", "  "):
        is_data = each(body[age], kind_of, object) != "blank"
    slipped = np.zeros(len(body), bool)
    for j in (j for j in map(int, body.columns) if j >= width):
        slipped |= each(body[j], is_value, bool)
    if grid.separator in (" ", "  "):
        slipped |= lengths[body.index].to_numpy() != width
    suspects = body[slipped & is_data].iloc[:1000]
    for number, row in zip(suspects.index, rows_as_text(suspects), strict=True):
        text = [cell for cell in row if cell]
        has_age = age is not None and kind_of(suspects[age][number]) in PLACED
        is_numeric = 2 * sum(map(is_number, text)) >= len(text)
        if is_numeric and (has_age or not is_note(text[0])):
            raise DataError(
                f"{grid.name}, row {number} has {lengths[number]} fields, but the "
                f"header has {width}. Fill or name every column, and put quotes "
                "around any cell that holds the separator."
            )


NOTE = re.compile(
    r"(sources?|notes?|notas?|footnotes?|fonte|fuente|quelle|stand|page|copyright"
    r"|created|generated|exported|printed|updated|last|data|table)\b|[©*†#(]|\d\) |\D*:"
)


def is_note(text: str) -> bool:
    return len(text) > 60 or NOTE.match(words.fold(text)) is not None
