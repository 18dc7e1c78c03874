"""Make age labels from a column of lower bounds and one of upper bounds."""

import math

import numpy as np

from mortlib.errors import DataError
from mortlib.read import words
from mortlib.read.cells import Cell, each
from mortlib.read.labels import OLDEST, Label
from mortlib.read.layout import Layout
from mortlib.read.numbers import sign, to_number
from mortlib.read.rows import group_ids

ENDLESS = ("inf", "+inf", "infinity", "∞", "+", "open", "w", "ω")


def labels_from_bounds(
    layout: Layout, lower: int, upper: int, starts: np.ndarray, exact: bool
) -> np.ndarray:
    """An upper bound is left out of its group, unless the neighbours say otherwise."""
    body = layout.body
    tops = each(body[upper], _top, float)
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
        start, top = starts[i], tops[i] + includes
        if start.kind != "bare":
            labels[k] = start
        elif top > start.low and (top == math.inf or top % 1 == 0):
            labels[k] = Label("exact", start.low, top if top <= OLDEST else math.inf)
        else:
            place = layout.place(body.index[i], upper, body[upper].iloc[i])
            raise DataError(
                f"{place} is no upper bound for a group from {start.low:g}."
            )
    return labels[ids]


def _top(cell: Cell) -> float:
    if words.fold(cell) in ENDLESS or sign(cell) in ("missing", "dash"):
        return math.inf
    return to_number(str(cell).replace(",", "."), ".")
