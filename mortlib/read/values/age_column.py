"""Read a column of age labels, or one of lower bounds and one of upper bounds."""

import math

import numpy as np
import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.roles import Roles
from mortlib.read.common import words
from mortlib.read.common.cells import Cell, distinct, each
from mortlib.read.common.options import Options
from mortlib.read.common.remarks import quoted
from mortlib.read.common.rows import group_ids
from mortlib.read.layout.outline import Layout
from mortlib.read.layout.publishers import Context
from mortlib.read.terms.labels import OLDEST, PLACED, Label, kind_of, read_label
from mortlib.read.terms.numbers import sign, to_bound
from mortlib.read.values.unknown import unknown_cells


def label_of(cell: Cell, options: Options) -> Label:
    cell = options.age(cell)
    if options.records and 0 <= (exact := to_bound(cell)) < 1000:
        cell = str(int(exact))  # an age at death such as 73.4
    return read_label(cell) or Label("unreadable")


def check_not_numbered(layout: Layout, labels: list[Label]) -> None:
    """Refuse ages that run 1, 2, 3 to about 20, as the numbers of age groups do."""
    ranks = {label for label in labels if label.kind in PLACED}
    are_ranks = all(x.kind == "bare" and 0 <= x.low <= len(ranks) for x in ranks)
    if are_ranks and 8 <= len(ranks) <= 30:
        raise DataError(
            f"{layout.name} seems to number the age groups. Say what each number "
            "means, as in `recode`, with labels such as '0-4', '85+' or 'total'.",
            recode={"age": {1: ..., 2: ...}},
        )


def row_labels(
    layout: Layout, roles: Roles, context: Context, options: Options
) -> tuple[list[Label], np.ndarray]:
    """Give the different labels, and each row's position among them."""
    j = roles.age
    assert j is not None
    column = layout.body[j]
    unit = words.SHORT_UNITS.intersection(words.tokens(layout.headers[j].name))
    if unit and all(kind_of(cell) != "infant" for cell in distinct(column)):
        raise DataError(
            f"{layout.name}: the ages in {quoted(layout.headers[j].name)} are in "
            f"{min(unit)}. Convert them to years, and rename the column."
        )
    if words.has(layout.headers[j].name, words.GROUP | words.CODE):
        check_not_numbered(layout, [label_of(c, options) for c in distinct(column)])
    labels = each(column, lambda c: label_of(c, options), object)
    unreadable = each(column, lambda c: label_of(c, options).kind == "unreadable", bool)
    last = np.flatnonzero(~unreadable).max(initial=-1)
    # A last label without a digit is a note, or a name for the unknown.
    has_digit = each(column, lambda cell: any(map(str.isdigit, str(cell))), bool)
    unreadable &= has_digit | (np.arange(len(column)) < last) | (last < 0)
    if unreadable.any():
        cells = distinct(column[unreadable])
        where = layout.place(column.index[unreadable][0], j, cells[0])
        raise unknown_cells(where, "is not an age in whole years", "age", cells)
    if roles.upper is not None:
        exact = context.publisher == "mortlib"
        labels = _from_bounds(layout, j, roles.upper, labels, exact)
    codes, unique = pd.factorize(labels)
    return list(unique), codes


def _from_bounds(
    layout: Layout, lower: int, upper: int, starts: np.ndarray, exact: bool
) -> np.ndarray:
    """An upper bound is left out of its group, unless the neighbours say otherwise."""
    body = layout.body
    is_open = each(body[upper], lambda cell: sign(cell) in ("missing", "dash"), bool)
    tops = np.where(is_open, math.inf, each(body[upper], to_bound, float))
    ids = group_ids(body, [lower, upper])
    firsts = np.unique(ids, return_index=True)[1]
    pairs = [(starts[i].low, tops[i]) for i in firsts if starts[i].kind == "bare"]
    lows = {low for low, _ in pairs}
    meeting = sum(top in lows and top > low for low, top in pairs)
    next_to = sum(
        top + 1 in lows and (top == low or top not in lows) for low, top in pairs
    )
    includes = not exact and next_to > meeting

    labels = np.empty(len(firsts), dtype=object)
    for k, i in enumerate(firsts):
        is_infancy = tops[i] == 1 and starts[i].low == 0 and 1 in lows  # 0-1, then 1-4
        start, top = starts[i], tops[i] + (includes and not is_infancy)
        if start.kind != "bare":
            labels[k] = start
        elif top > start.low and (top == math.inf or top % 1 == 0):
            labels[k] = Label("exact", start.low, top if top <= OLDEST else math.inf)
        else:
            place = layout.place(body.index[i], upper, body[upper].iloc[i])
            raise DataError(f"{place} cannot be the end of a group from {start.low:g}.")
    return labels[ids]
