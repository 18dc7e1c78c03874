"""Clear a table's body of its footer, repeated headers and headings."""

import re
from itertools import takewhile

import numpy as np
import pandas as pd

from mortlib.errors import DataError
from mortlib.read.common import words
from mortlib.read.common.cells import Grid, each, n_filled, recoded, to_column
from mortlib.read.common.options import Options
from mortlib.read.layout.outline import (
    Layout,
    Row,
    find_layout,
    is_note,
    is_step,
    joined,
    rows_as_text,
)
from mortlib.read.terms.headers import is_year, names_age, read_header
from mortlib.read.terms.labels import PLACED, kind_of, start_of
from mortlib.read.terms.numbers import is_number, is_value, to_number
from mortlib.read.terms.sexes import named_sex

# Columns made from headings between the rows, numbered apart from the real ones.
SEX_HEADINGS, OTHER_HEADINGS, AGE_HEADINGS, ONES = -1, -2, -100, -101


def read_layout(grid: Grid, options: Options) -> Layout:
    """Find the table, with only rows of data in its body and headings as columns."""
    layout = find_layout(grid, options)
    if options.records:  # every row is a death, but for a note in a single cell
        layout.body = layout.body[
            n_filled(layout.body) >= min(2, len(layout.headers) - 1)
        ]
        return layout
    layout.body = _without_steps(layout)
    headings: dict[int, str] = {}
    settings: dict[str, dict[int, str]] = {}  # such as 'Date: 2021' above each block
    _move_lone_ages(layout)
    body = layout.body
    if layout.age is None:
        is_data = _rows_with_counts(layout)
    else:
        ages = recoded(body[layout.age], options.recode.get("age", {}))
        is_data = each(ages, lambda cell: kind_of(cell) in PLACED, bool)
        headings = _headings_with_totals(ages)
    _drop_last_notes(layout, is_data)

    last = np.flatnonzero(is_data).max(initial=-1)
    others = np.flatnonzero(~is_data)
    header_rows = {
        tuple(words.fold(row[j]) for j in layout.headers) for row in layout.header_rows
    }
    for i, row in zip(others.tolist(), rows_as_text(body.iloc[others]), strict=True):
        text = [cell for cell in row if cell]
        is_rule = not "".join(text).strip("-=_:|+ ") and (i < last or not text)
        if is_rule or i in headings or tuple(map(words.fold, row)) in header_rows:
            continue
        if i < last and len(text) == 2 and _setting(text[0], layout):
            settings.setdefault(text[0].rstrip(": "), {})[i] = text[1]
        elif _has_counts(row, layout):
            is_data[i] = True
        elif i > last and (is_note(text[0]) or not any(map(is_value, text[1:]))):
            layout.footer.append(joined(list(takewhile(bool, row)) or row))
        elif len(text) == 1:
            headings[i] = text[0]
        elif _is_other_header(row, layout):
            raise DataError(
                f"{layout.name}, row {body.index[i]} starts another table, with other "
                "columns."
            )
        else:
            is_data[i] = True
    if any(re.match("Dataset:|Query Parameters:", text) for text in headings.values()):
        raise DataError(
            f"{layout.name} holds several WONDER downloads, one after another. Keep "
            "each in a file of its own, and give the list."
        )
    if not is_data.any():
        raise DataError(f"{layout.name} has a header, but no rows of counts by age.")
    for j, (name, values) in enumerate(
        settings.items(), OTHER_HEADINGS - len(settings)
    ):
        _add_column(layout, j, name, _setting(name, layout), values)
    if not settings:  # or else the lone lines are each block's titles and notes
        _add_headings(layout, dict(sorted(headings.items())))
    layout.body = layout.body[is_data]
    _blank_summed_ages(layout)
    return layout


def _without_steps(layout: Layout) -> pd.DataFrame:
    """Where each label has a row to itself, move it down to its first counts."""
    body = layout.body
    top = rows_as_text(body.iloc[:3])
    if (
        len(top) < 3
        or next(iter(layout.headers.values())).name
        or not is_step(*top[:2])
    ):
        return body
    labels = list(filter(None, top[0]))
    if not (is_step(*top[1:]) or labels[1:] or kind_of(labels[0])):
        return body  # plain headings
    filled = np.column_stack([each(column, bool, bool) for _, column in body.items()])
    ends = filled.shape[1] - filled[:, ::-1].argmax(axis=1)
    stays = np.r_[ends[:-1] > filled.argmax(axis=1)[1:], True]
    result, lands = body[stays].copy(), np.cumsum(stays) - stays
    for j, shown in zip(body.columns, filled.T, strict=True):
        origins = np.flatnonzero(stays)
        origins[lands[shown]] = np.flatnonzero(shown)
        result[j] = body[j].array[origins]
    return result


def _move_lone_ages(layout: Layout) -> None:
    """Where each age has a row to itself, it is the age of the rows below it."""
    if layout.age is None:
        return
    body, ages = layout.body, layout.body[layout.age]
    alone = n_filled(body) == 1
    placed = each(ages, lambda cell: kind_of(cell) in PLACED, bool)
    if placed.sum() > 2 and alone[placed].all() and not alone.all():
        alone &= each(ages, bool, bool)
        later = {i: str(ages.iloc[i]) for i in np.flatnonzero(alone).tolist()}
        _add_column(layout, AGE_HEADINGS, "age", "", later)
        layout.headers[layout.age] = read_header(("area",))
        layout.body, layout.age = layout.body[~alone], AGE_HEADINGS
        layout.header_rows = []


def _rows_with_counts(layout: Layout) -> np.ndarray:
    """Where ages run across: rows with a count, other than the header again."""
    has_count = np.zeros(len(layout.body), bool)
    is_header = np.ones(len(layout.body), bool)
    for j, header in layout.headers.items():
        if header.age is not None:
            above = {row[j] for row in layout.header_rows}
            has_count |= each(layout.body[j], is_value, bool)
            is_header &= each(layout.body[j], above.__contains__, bool)
    return has_count & ~is_header


def _headings_with_totals(ages: pd.Series) -> dict[int, str]:
    """Find the names that stand among the ages, each just above an age 0."""
    opens = np.r_[each(ages, start_of, float)[1:] == 0, False]
    is_name = each(ages, lambda c: not (kind_of(c) or re.search(r"\d", str(c))), bool)
    is_name &= ~each(ages, lambda cell: names_age(str(cell)), bool)
    is_total = each(ages, words.is_total, bool)
    found = np.flatnonzero(opens & (is_name | is_total)).tolist()
    if not (opens & is_name).any() or len(found) < 2:
        return {}
    return {i: str(ages.iloc[i]) for i in found}


def _drop_last_notes(layout: Layout, is_data: np.ndarray) -> None:
    """Drop last rows that only look like data, such as '1, Figures are final'."""
    for i in np.flatnonzero(is_data)[::-1]:
        text = [cell for cell in rows_as_text(layout.body.iloc[[i]])[0] if cell]
        if layout.age is None:
            is_remark = is_note(text[0]) and sum(map(is_value, text)) < 3
        else:
            is_prose = len(text) == 2 and " " in text[1] and not is_value(text[1])
            is_remark = is_prose and text[0].isdigit() and len(text[0]) == 1
        if not is_remark:
            return
        is_data[i] = False


def _blank_summed_ages(layout: Layout) -> None:
    """A spreadsheet's total row may add up every column, the ages too."""
    if layout.age is None:
        return
    ages = layout.body[layout.age]
    last = ages.iloc[-1]
    if kind_of(last) is None and any(map(words.is_total, layout.body.iloc[-1])):
        values = each(ages, lambda cell: to_number(cell, "."), float)
        if values[-1] == np.nansum(values[:-1]):
            layout.body = layout.body.copy(deep=False)
            layout.body[layout.age] = recoded(ages, {last: ""})


def _has_counts(row: Row, layout: Layout) -> bool:
    """Whether a row without an age holds numbers that must be accounted for."""
    cells = dict(zip(layout.headers, row, strict=True))
    counts = [j for j, h in layout.headers.items() if h.measure and is_number(cells[j])]
    if len(counts) > 1 or (counts and not is_note(joined(row))):
        return True
    kind = None if layout.age is None else kind_of(cells[layout.age])
    return kind in ("total", "unknown") and any(map(is_number, row))


def _is_other_header(row: Row, layout: Layout) -> bool:
    if layout.age is None or any(is_value(c) and not is_year(c) for c in row):
        return False
    return any(map(names_age, row)) and any(read_header((c,)).measure for c in row)


def _add_headings(layout: Layout, headings: dict[int, str]) -> None:
    sexes = {i: text for i, text in headings.items() if named_sex(text)}
    if not any(named_sex(text) != "total" for text in sexes.values()):
        sexes = {}
    others = {i: text for i, text in headings.items() if i not in sexes}
    for j, found in ((SEX_HEADINGS, sexes), (OTHER_HEADINGS, others)):
        if not found:
            continue
        # The first block's heading may stand above the header.
        above = [
            t for t in layout.titles[-2:] if bool(named_sex(t)) == (found is sexes)
        ]
        name = "year" if all(map(is_year, found.values())) else "area"
        name = "sex" if found is sexes else name
        _add_column(layout, j, name, above[-1] if above else "", found)


def _setting(name: str, layout: Layout) -> str:
    """The value in a title of two cells, such as 'Date:' and '2021'."""
    pattern = re.escape(" ".join(name.rstrip(": ").split())) + " ?:, (.+)"
    return next((m[1] for t in layout.titles if (m := re.fullmatch(pattern, t))), "")


def _add_column(
    layout: Layout, j: int, name: str, first: str, later: dict[int, str]
) -> None:
    """Add a column that takes a new value at each of some rows."""
    codes = np.searchsorted(list(later), np.arange(len(layout.body)), "right")
    layout.headers[j] = read_header((name,))
    layout.body = layout.body.copy(deep=False)
    layout.body[j] = to_column(codes, [first, *later.values()])
