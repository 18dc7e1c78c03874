"""Read one source, be it a DataFrame, a text file or a workbook."""

import os
from typing import Any

import pandas as pd

from mortlib.errors import DataError
from mortlib.read.body import clear_body
from mortlib.read.cells import Grid, distinct, from_frame
from mortlib.read.delimited import read_text
from mortlib.read.encodings import open_text
from mortlib.read.files import is_workbook, load
from mortlib.read.layout import find_layout
from mortlib.read.numbers import is_number
from mortlib.read.options import Options
from mortlib.read.report import Report
from mortlib.read.tidy import Part, read_grid
from mortlib.read.workbooks import menu, read_sheets


def read_sources(
    sources: Any,
    argument: str,
    wanted: str | None,
    sheet: str | int | None,
    options: Options,
    report: Report,
) -> list[Part]:
    """Read what was given for ``source`` or ``exposure``."""
    single = (str, bytes, os.PathLike, pd.DataFrame, dict)
    is_list = not isinstance(sources, single) and hasattr(sources, "__iter__")
    is_list &= not hasattr(sources, "read")
    items = list(sources) if is_list else [sources]
    if not items:
        raise DataError(f"{argument} is an empty list. Check the pattern that made it.")
    parts = []
    for i, item in enumerate(items):
        if isinstance(item, pd.DataFrame):
            name = f"{argument}[{i}]" if is_list else f"the {argument} DataFrame"
            grid = from_frame(name, item)
        elif isinstance(item, str | os.PathLike):
            grid = _open(item, sheet, options, report)
        else:
            raise DataError(
                f"{argument} must be a path, a DataFrame or a list of them, "
                f"not {type(item).__name__}."
            )
        parts += read_grid(grid, wanted, options, report)
    return parts


def _open(path: Any, sheet: str | int | None, options: Options, report: Report) -> Grid:
    name, data = load(path)
    if not is_workbook(data):
        return read_text(name, open_text(name, data, options.encoding, report))
    grids = read_sheets(name, data, sheet)
    tables = list(grids.values())
    if len(tables) > 1:
        tables = [grid for grid in tables if _has_table(grid, options)]
    if len(tables) != 1:
        raise DataError(
            f"{name} has {len(tables) or 'no'} sheets with a table by age. Choose one "
            f"with sheet=, by its name or its position from 0: {menu(list(grids))}."
        )
    return tables[0]


def _has_table(grid: Grid, options: Options) -> bool:
    """Whether a sheet has ages and numbers, unlike a cover or a page of notes."""
    try:
        layout = find_layout(grid, options)
        clear_body(layout, options)
    except DataError:
        return False
    cells = (cell for _, c in layout.body.items() for cell in distinct(c)[:50])
    return sum(map(is_number, cells)) > len(layout.body.iloc[:50]) / 2
