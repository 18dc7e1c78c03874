"""Choose the columns that say whose schedule a row belongs to."""

import re
from itertools import product

import numpy as np
import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.roles import Roles
from mortlib.read.columns.stubs import fill_labels, names_someone, unnamed_stubs
from mortlib.read.common import words
from mortlib.read.common.cells import Cell, distinct, each
from mortlib.read.common.options import Options, same_name
from mortlib.read.common.remarks import quoted
from mortlib.read.common.rows import RESERVED, group_ids, n_groups
from mortlib.read.layout.body import OTHER_HEADINGS
from mortlib.read.layout.outline import Layout
from mortlib.read.layout.publishers import WONDER_CODE_WIDTHS, Context
from mortlib.read.terms.headers import is_year
from mortlib.read.terms.numbers import is_number, is_value


def choose_keys(
    layout: Layout, roles: Roles, context: Context, options: Options
) -> dict[str, int]:
    """Give the key columns by name, having filled the gaps left by merged cells.

    A column is a key if its header says so, if it tells apart rows of the same age,
    or if it is text that stays the same along each schedule. A column with one value is
    noted among the facts of the table.
    """
    if context.publisher is None:
        fill_labels(layout, roles)
    unnamed = unnamed_stubs(layout, roles)
    body, headers = layout.body, layout.headers
    for j in roles.spare:
        if len(cells := distinct(body[j])) == 1 and _kind(layout, j, context):
            context.facts[key_name(layout, j)] = str(cells[0])
    if "keys" in options.columns:
        return by_name(layout, sorted(roles.keys))

    kinds = {
        j: "key" if j in roles.keys else _kind(layout, j, context) for j in roles.spare
    }
    for j, name in product(kinds, [*options.only, *options.sum_over]):
        if same_name(key_name(layout, j), name) and len(distinct(body[j])) > 1:
            kinds[j] = kinds[j] or "key"
    keys = [j for j, kind in kinds.items() if kind == "key"]
    fixed = [j for j in (roles.sex, roles.measure) if j is not None]
    ages = [j for j in (roles.age, roles.upper) if j is not None]
    rows_each = 2 if n_groups(body, ages) > 1 else 1
    told_apart = n_groups(body, keys + fixed + ages)
    for j in (j for k in ("code", "text", "whole") for j in kinds if kinds[j] == k):
        if told_apart == len(body):
            break
        with_it = n_groups(body, [*keys, *fixed, *ages, j])
        schedules = n_groups(body, [*keys, *fixed, j])
        # A key splits whole schedules, while a column of notes marks only a few rows.
        is_sure = kinds[j] != "whole" and "" not in distinct(body[j])
        is_sure |= n_groups(body, ages) <= 2
        splits = with_it - told_apart >= (1 if is_sure else 2)
        if splits and (schedules * rows_each <= with_it or (is_sure and j in unnamed)):
            keys, told_apart = [*keys, j], with_it
    schedules = n_groups(body, keys + fixed)
    labels = [j for j in kinds if kinds[j] in ("code", "text") and headers[j].name]
    labels += [j for j in unnamed if names_someone(layout, j, unnamed)]
    labels = [
        j
        for j in labels
        if j not in (*keys, OTHER_HEADINGS)
        and n_groups(body, [*keys, *fixed, j]) == schedules
    ]
    return by_name(layout, sorted(keys + labels))


def key_values(name: str, column: pd.Series, context: Context) -> np.ndarray:
    """A key as text, with the zeros that a spreadsheet strips from WONDER's codes."""
    width = WONDER_CODE_WIDTHS.get(name, 0) if context.publisher == "wonder" else 0
    is_integer = is_year_key(name) or width > 0

    def read(cell: Cell) -> str:
        text = re.sub(r"^(.+): \1$", r"\1", str(cell)) if is_integer else str(cell)
        if is_integer and re.fullmatch(r"[0-9]+[.,]0+", text):
            text = text.rstrip("0")[:-1]
        return text.zfill(width) if text.isdigit() else text

    return each(column, read, object)


def is_year_key(name: str) -> bool:
    if words.fold(name) == "ar":  # år, which among headers could be Arkansas
        return True
    return words.has(name, words.YEAR) and not words.has(name, words.BIRTH | words.CODE)


def _kind(layout: Layout, j: int, context: Context) -> str | None:
    """Give 'key' for a key, 'code', 'text' or 'whole' if it may be one, or None."""
    header = layout.headers[j]
    name, cells = header.own, [c for c in distinct(layout.body[j])[:1000] if c != ""]
    is_place = words.has(name, words.PLACE) and j != OTHER_HEADINGS
    is_code = words.has(name, words.CODE)
    if not cells or words.has(name, words.NOTES):
        return None
    if words.is_one_of(name, words.METADATA) or words.fold(name) == "year code":
        return "whole"
    numeric = all(map(is_value, cells)) and any(map(is_number, cells))
    whole = all(str(cell).isdigit() or not is_number(cell) for cell in cells)
    if header.derived and not is_code and (numeric or not is_place):
        return None
    has_years = words.is_one_of(name, words.YEAR) or all(map(is_year, cells))
    if is_year_key(name) and has_years and j != OTHER_HEADINGS:
        return "key"
    if words.has(name, words.NAME) and not numeric:
        return "key"
    if is_place and (not numeric or is_code or words.is_one_of(name, words.PLACE)):
        return "key"
    if numeric and not (whole or is_code or has_years):
        return None
    may_count = context.publisher == "hmd" and numeric and not is_code
    if context.publisher and name and not may_count:
        return "key"
    if is_code or any(re.fullmatch(r"0[0-9]+", str(cell)) for cell in cells):
        return "code"
    return "whole" if numeric else "text"


def is_unnamed(key: str) -> bool:
    return re.fullmatch(r"column_\d+", key) is not None


def key_name(layout: Layout, j: int) -> str:
    own = re.sub(r"^([A-Z_\d]+): .+", r"\1", layout.headers[j].own)  # 'REGION: Region'
    name = words.snake(own) or f"column_{j + 1}"
    return f"{name}_key" if name in (*RESERVED, "sex") else name


def by_name(layout: Layout, columns: list[int]) -> dict[str, int]:
    keys: dict[str, int] = {}
    for j in columns:
        name = key_name(layout, j)
        if name in keys and OTHER_HEADINGS in (j, keys[name]):
            name += "_2"
        if name not in keys:
            keys[name] = j
            continue
        ids = [group_ids(layout.body, [k]) for k in (j, keys[name])]
        if not np.array_equal(ids[0], ids[1]):
            raise DataError(
                f"{layout.name} has two columns called {quoted(name)}, which differ. "
                "Rename one, if the tables do not stand side by side."
            )
    return keys
