"""Clear a table's body of its footer, repeated headers and headings."""

import re

import numpy as np
import pandas as pd

from mortlib.errors import DataError
from mortlib.read import words
from mortlib.read.cells import each, mapped, to_column
from mortlib.read.headers import is_year, names_age, read_header
from mortlib.read.labels import PLACED, kind_of
from mortlib.read.layout import Layout, is_note, joined, rows_as_text
from mortlib.read.numbers import is_value
from mortlib.read.options import Options
from mortlib.read.sexes import named_sex

# Columns made from headings between the rows, numbered so as to meet no real one.
SEX_HEADINGS, OTHER_HEADINGS = -1, -2


def clear_body(layout: Layout, options: Options) -> None:
    """Leave only rows of data in ``layout.body``, with their headings as columns."""
    body = layout.body
    if layout.age is None:
        is_data = np.zeros(len(body), bool)
        for j, header in layout.headers.items():
            if header.age is not None:
                is_data |= each(body[j], is_value, bool)
        signature = [j for j, h in layout.headers.items() if h.age is not None]
        repeats = np.ones(len(body), bool)
        for j in signature:
            above = {row[j] for row in layout.header_rows}
            repeats &= each(body[j], above.__contains__, bool)
        is_data &= ~repeats
    else:
        pairs = options.recode.get("age", {})
        ages = mapped(body[layout.age], lambda cell: pairs.get(cell, cell))
        is_data = each(ages, lambda cell: kind_of(cell) in PLACED, bool)
        _drop_numbered_notes(body, is_data)

    last = np.flatnonzero(is_data).max(initial=-1)
    others = np.flatnonzero(~is_data)
    known_rows = {
        tuple(words.fold(row[j]) for j in body.columns) for row in layout.header_rows
    }
    headings: dict[int, str] = {}
    for i, row in zip(others, rows_as_text(body.iloc[others]), strict=True):
        text = [cell for cell in row if cell]
        if not text or tuple(map(words.fold, row)) in known_rows:
            continue
        if i > last and (is_note(text[0]) or not any(map(is_value, text[1:]))):
            layout.footer.append(joined(row))
        elif len(text) == 1:
            headings[i] = text[0]
        elif _is_other_header(row, layout):
            raise DataError(
                f"{layout.name}, row {body.index[i]} starts another table, with other "
                "columns. Put each table in a file of its own, and give the list."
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
    layout.body = body
    _add_headings(layout, headings)
    layout.body = layout.body[is_data]


def _drop_numbered_notes(body: pd.DataFrame, is_data: np.ndarray) -> None:
    """A last row such as '1, Figures are provisional' is a footnote, and no age."""
    for i in np.flatnonzero(is_data)[::-1]:
        text = [cell for cell in rows_as_text(body.iloc[[i]])[0] if cell]
        is_prose = len(text) == 2 and " " in text[1] and not is_value(text[1])
        if not (is_prose and kind_of(text[0]) == "bare" and len(text[0]) == 1):
            return
        is_data[i] = False


def _is_other_header(row: list[str], layout: Layout) -> bool:
    if layout.age is None or any(is_value(c) and not is_year(c) for c in row):
        return False
    return names_age(row[list(layout.body.columns).index(layout.age)])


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
        codes = np.searchsorted(list(found), np.arange(len(layout.body)), "right")
        column = to_column(codes, [above[-1] if above else "", *found.values()])
        name = "year" if all(map(is_year, found.values())) else "area"
        layout.headers[j] = read_header(("sex" if found is sexes else name,))
        layout.body = layout.body.copy(deep=False)
        layout.body[j] = pd.Series(column, layout.body.index)
