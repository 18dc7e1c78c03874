"""Read a table that is not of deaths by age, such as a life table or covariates."""

from typing import Any

import pandas as pd

from mortlib.errors import DataError
from mortlib.read.common.cells import Cell, distinct, each
from mortlib.read.common.remarks import Remarks
from mortlib.read.layout.outline import is_note
from mortlib.read.sources import open_sheets
from mortlib.read.terms.numbers import is_number, proven_marks, to_number


def read_plain(path: Any, encoding: str | None = None) -> pd.DataFrame:
    """The cells of a text file or a first sheet, as text, under one header row.

    Titles and notes are skipped, and numbers are written as Python reads them.
    """
    remarks = Remarks()
    grid = next(iter(open_sheets(path, 0, "sheet", encoding, remarks).values()))
    cells = [cell for _, column in grid.cells.items() for cell in distinct(column)]
    marks = [*proven_marks(cells)] or ["."] * (grid.separator != ";")

    def plain(cell: Cell) -> str:
        if len(marks) == 1 and is_number(cell) and not str(cell).isdigit():
            number = to_number(cell, marks[0])
            if "," in str(cell) or marks == [","]:
                return f"{number:.15g}" if pd.notna(number) else str(cell)
        return str(cell)

    rows = pd.DataFrame({j: each(c, plain, object) for j, c in grid.cells.items()})
    filled = (rows != "").sum(axis=1)
    is_title = ((filled > 1) & (2 * filled >= filled.max())).cumsum() == 0
    rows = rows[~is_title & (filled > rows[0].map(is_note))]
    if len(rows) < 2:
        raise DataError(f"{grid.name} needs a header row, and two columns or more.")
    rows = rows.loc[:, (rows != "").any()]
    remarks.warn()
    return rows[1:].set_axis(list(rows.iloc[0]), axis=1).reset_index(drop=True)
