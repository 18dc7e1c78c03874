"""Take each source through the steps, be it a DataFrame, a text file or a workbook."""

import os
from typing import Any

import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.keys import choose_keys
from mortlib.read.columns.roles import RoleFinder
from mortlib.read.combine.caveats import mark_restricted
from mortlib.read.combine.parts import Part, settle
from mortlib.read.common import words
from mortlib.read.common.cells import Grid, distinct, each, from_frame
from mortlib.read.common.options import Options
from mortlib.read.common.remarks import Remarks, listed
from mortlib.read.grid.delimited import read_text
from mortlib.read.grid.encodings import open_text
from mortlib.read.grid.files import is_workbook, load
from mortlib.read.grid.workbooks import menu, read_sheets
from mortlib.read.layout.body import read_layout
from mortlib.read.layout.publishers import read_context
from mortlib.read.terms.headers import read_header
from mortlib.read.terms.numbers import is_number
from mortlib.read.values.melt import Tidier, drop_comments


def read_sources(
    sources: Any,
    argument: str,
    wanted: str | None,
    sheet: str | int | None,
    options: Options,
    remarks: Remarks,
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
            chooser = "exposure_sheet" if argument == "exposure" else "sheet"
            grid = _open(item, sheet, chooser, options, remarks)
        else:
            raise DataError(
                f"{argument} must be a path, a DataFrame or a list of them, "
                f"not {type(item).__name__}."
            )
        parts += _read_grid(grid, wanted, options, remarks)
    return parts


def _read_grid(
    grid: Grid, wanted: str | None, options: Options, remarks: Remarks
) -> list[Part]:
    """Give one part, or two if the rows themselves say what they count."""
    layout = read_layout(grid, options)
    context = read_context(layout)
    roles = RoleFinder(layout, context, options).find(wanted)
    drop_comments(layout, roles, context, options)
    keys = choose_keys(layout, roles, context, options)
    if any(words.snake(layout.headers[j].own) == "caveat" for j in keys.values()):
        remarks.add("A key was renamed, as the name is taken", "caveat is caveat_key")
    if strays := [
        layout.headers[j].name for j in roles.strays if j not in keys.values()
    ]:
        remarks.add(
            "Columns of numbers were left out; if they hold counts, head them as their "
            "neighbours are",
            f"{listed(strays)} in {layout.name}",
        )

    def part() -> Part:
        rows = Tidier(layout, roles, context, options, remarks).tidy(keys)
        rows = settle(layout.name, rows, context, remarks)
        if "deaths" in roles.counts and context.publisher != "mortlib":
            mark_restricted(rows, layout, roles, context)
        return Part(layout.name, rows, set(roles.counts), context, layout.found())

    if roles.measure is None:
        return [part()]

    parts, body, counts = [], layout.body, roles.counts
    said = each(body[roles.measure], lambda c: read_header((str(c),)).measure, object)
    for measure in (m for m in counts if m in said):
        layout.body, roles.counts = body[said == measure], {measure: counts[measure]}
        parts.append(part())
    if not parts:
        raise DataError(f"{layout.name} has no rows of {wanted}.")
    return parts


def open_sheets(
    path: Any,
    sheet: str | int | None,
    chooser: str,
    encoding: str | None,
    remarks: Remarks,
) -> dict[str, Grid]:
    """A workbook's chosen sheet, or all of them, or the one grid of a text file."""
    name, data = load(path)
    if is_workbook(data):
        return read_sheets(name, data, sheet, chooser)
    return {name: read_text(name, open_text(name, data, encoding, remarks))}


def _open(
    path: Any, sheet: str | int | None, chooser: str, options: Options, remarks: Remarks
) -> Grid:
    grids = open_sheets(path, sheet, chooser, options.encoding, remarks)
    tables = list(grids.values())
    if len(tables) > 1:
        tables = [grid for grid in tables if _has_table(grid, options)]
    if len(tables) != 1:
        raise DataError(
            f"{os.path.basename(path)} has {len(tables) or 'no'} sheets with a table "
            f"by age. Choose one with `{chooser}`, by its name or position from 0: "
            f"{menu(list(grids))}.",
            **{chooser: ...},
        )
    return tables[0]


def _has_table(grid: Grid, options: Options) -> bool:
    """Whether a sheet has ages and numbers, unlike a cover or a page of notes."""
    try:
        layout = read_layout(grid, options)
    except DataError:
        return False
    cells = (cell for _, c in layout.body.items() for cell in distinct(c)[:50])
    return sum(map(is_number, cells)) > len(layout.body.iloc[:50]) / 2
