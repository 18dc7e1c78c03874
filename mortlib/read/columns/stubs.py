"""Make sense of the stubs: the columns of labels to the left of the counts."""

import re

import numpy as np
import pandas as pd

from mortlib.read.columns.roles import Roles
from mortlib.read.common.cells import distinct, each
from mortlib.read.common.rows import group_ids
from mortlib.read.layout.outline import Layout
from mortlib.read.terms.headers import is_year, read_header


def fill_labels(layout: Layout, roles: Roles) -> None:
    """Carry down the labels that are printed once for a block of rows."""
    body = layout.body.copy(deep=False)
    for j in (roles.age, *roles.spare, roles.sex, roles.measure):
        if j is None or (shown := each(body[j], bool, bool)).all() or not shown[0]:
            continue
        # Every block starts at the same age. A subtotal has no age, so starts none.
        ages = body[j if roles.age is None else roles.age]
        opens = shown & each(ages, bool, bool)
        is_sparse = 2 * opens.sum() <= len(body)
        at_one_age = roles.age in (None, j) or len(distinct(ages[opens])) <= 1
        if (is_sparse and at_one_age) or (
            (is_sparse or not layout.headers[j].name)
            and _is_outer(layout, roles, j, shown)
        ):
            above = np.maximum.accumulate(np.where(shown, np.arange(len(body)), 0))
            body[j] = pd.Series(body[j].array[above], body.index)
    layout.body = body


def unnamed_stubs(layout: Layout, roles: Roles) -> list[int]:
    """The stubs with no header and no role. One that holds years is named 'year'."""
    headers = layout.headers
    found = [
        j for j in _stubs(layout, roles) if j in roles.spare and not headers[j].name
    ]
    if not any(is_year(part) for header in headers.values() for part in header.parts):
        years = [
            j
            for j in found
            if all(map(is_year, filter(None, distinct(layout.body[j]))))
        ]
        if years:  # the last, as a code stands before its name
            headers[years[-1]] = read_header(("year",))
            found.remove(years[-1])
    return found


def names_someone(layout: Layout, j: int, unnamed: list[int]) -> bool:
    """Whether a stub holds names of populations, or the codes of such names."""
    if j not in unnamed:
        return False
    cells = [str(cell) for cell in distinct(layout.body[j])]
    if all(re.fullmatch(r"[^a-z ]+", cell) for cell in cells):
        return names_someone(layout, j + 1, unnamed)
    headers = [read_header((cell,)) for cell in cells]
    return all(cells) and not all(h.measure or h.sex or not h.rest for h in headers)


def _stubs(layout: Layout, roles: Roles) -> list[int]:
    first = min(min(columns) for columns in roles.counts.values())
    return [j for j in layout.headers if 0 <= j < first]


def _is_outer(layout: Layout, roles: Roles, j: int, shown: np.ndarray) -> bool:
    """Whether a stub prints each label once, above the rows that it applies to."""
    stubs = _stubs(layout, roles)
    outer, inner = (
        np.diff(group_ids(layout.body, columns), prepend=-1) != 0
        for columns in ([k for k in stubs if k <= j], [k for k in stubs if k > j])
    )
    return j in stubs and bool(np.where(shown, outer, inner).all())
