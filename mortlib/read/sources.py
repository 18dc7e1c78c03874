"""Take each source through the steps, be it a DataFrame, a text file or a workbook."""

import os
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd

from mortlib.errors import DataError
from mortlib.read.columns.keys import choose_keys
from mortlib.read.columns.records import add_units, record_keys
from mortlib.read.columns.roles import RoleFinder, Roles
from mortlib.read.combine.parts import Part
from mortlib.read.common import words
from mortlib.read.common.cells import Grid, distinct, each, from_frame
from mortlib.read.common.options import Options, Where
from mortlib.read.common.remarks import Remarks, listed
from mortlib.read.grid.delimited import read_text
from mortlib.read.grid.encodings import open_text
from mortlib.read.grid.files import is_workbook, load
from mortlib.read.grid.workbooks import menu, read_sheets
from mortlib.read.layout.body import read_layout
from mortlib.read.layout.outline import Layout, cut_out
from mortlib.read.layout.publishers import read_context
from mortlib.read.terms.numbers import is_number
from mortlib.read.values.melt import Tidier, drop_comments

PREVIEW = "To see how the file was read, run the command with --preview."


@dataclass
class Seen:
    """How far the reading of one source got, which a preview shows."""

    grid: Grid
    layout: Layout | None = None
    roles: Roles | None = None
    keys: dict[str, int] | None = None
    parts: list[Part] = field(default_factory=list)


def read_sources(
    sources: Any,
    argument: str,
    wanted: str | None,
    options: Options,
    remarks: Remarks,
    seen: list[Seen],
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
            grid = _open(item, options, remarks)
        else:
            raise DataError(
                f"{argument} must be a path, a DataFrame or a list of them, "
                f"not {type(item).__name__}."
            )
        seen.append(Seen(grid))
        try:
            parts += _read_grid(seen, wanted, options, remarks)
        except DataError as error:
            if {"suppressed", "decimal"} & set(error.advice):
                raise
            cells, rows = (options.where.prefix + x for x in ("cells", "header_rows"))
            text = f"{error.text} {PREVIEW}"
            if rows not in error.advice:
                text += " If the wrong rows were taken for the table or its header, "
                text += f"give `{cells}` or `{rows}`."
            raise DataError(text, **{cells: ..., rows: ...} | error.advice) from None
    return parts


def _read_grid(
    seen: list[Seen], wanted: str | None, options: Options, remarks: Remarks
) -> list[Part]:
    """Give one part, or two if the rows themselves say what they count."""
    own, cells = seen[-1], options.where.cells
    grid = cut_out(own.grid, cells) if cells else own.grid
    layout = own.layout = read_layout(grid, options)
    context = read_context(layout)
    roles = own.roles = RoleFinder(layout, context, options).find(wanted)
    if options.records:  # their exposure has been read already
        people = [p.rows for s in seen for p in s.parts if "exposure" in p.measures]
        add_units(layout, roles, options)
        keys = record_keys(layout, roles, context, pd.concat(people), options, remarks)
    else:
        drop_comments(layout, roles, context, options)
        keys = choose_keys(layout, roles, context, options)
    own.keys = keys
    if any(words.snake(layout.headers[j].own) == "caveat" for j in keys.values()):
        remarks.add("A key was renamed, as the name is taken", "caveat is caveat_key")
    strays = [layout.headers[j].name for j in roles.strays if j not in keys.values()]
    if strays:
        kind = "Columns of numbers were left out. If they hold counts, give them "
        kind += "headers like the others" + ", or use `recode`" * (layout.age is None)
        remarks.add(
            kind, f"{listed(strays)} in {layout.name}", recode={"age": {...: ...}}
        )
    heads = [layout.headers[j].name for j in roles.counts.get("exposure", [])]
    context.person_years = words.has(" ".join(heads), words.PERSON_YEARS)

    found = list(roles.counts)
    for measures in [found] if roles.measure is None else [[m] for m in found]:
        view, its = replace(layout), replace(roles)
        its.counts = {measure: roles.counts[measure] for measure in measures}
        if roles.measure is not None:
            said = each(layout.body[roles.measure], roles.measures.get, object)
            view.body = layout.body[said == measures[0]]
        if len(view.body):
            rows = Tidier(view, its, context, options, remarks).tidy(keys)
            context.shows_zero |= bool((rows["deaths"] == 0).any())
            own.parts.append(Part(view.name, rows, set(measures), context, view, its))
    if not own.parts:
        raise DataError(f"{layout.name} has no rows of {wanted}.")
    return own.parts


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


def _open(path: Any, options: Options, remarks: Remarks) -> Grid:
    chooser = f"{options.where.prefix}sheet"
    grids = open_sheets(path, options.where.sheet, chooser, options.encoding, remarks)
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
        layout = read_layout(grid, replace(options, where=Where(), records=False))
    except DataError:
        return False
    cells = (cell for _, c in layout.body.items() for cell in distinct(c)[:50])
    return sum(map(is_number, cells)) > len(layout.body.iloc[:50]) / 2
