"""The results as a workbook, in which names and codes stay text."""

import io
import re
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font

from .findings import Findings
from .notes import meaning, settings_of
from .saving import rounded

WHOLE = "(all)"
WIDEST = 90  # characters
DECIMALS = {"df": 1, "fit_p_value": 3, "own_data": 2, "reference_spread": 2}
DECIMALS |= {"reference_e0": 1}


def workbook(found: Findings) -> bytes:
    tables = {"Results": found.areas.table}
    if found.whole is not None:
        tables["Totals"] = _totals(found)
    if not found.slopes.empty:
        tables["Inequality"] = found.slopes
    if found.pool is not None:
        tables["Learned"] = found.pool.learned
    columns = dict.fromkeys(str(name) for table in tables.values() for name in table)
    notes = [
        *settings_of(found),
        *((column, meaning(found, column)) for column in columns),
        *(("warning", warning) for warning in found.warnings),
    ]
    decimals = DECIMALS | {units.measure: units.decimals for units in found.all_units}
    decimals["sii"] = found.units.decimals

    book = Workbook()
    book.remove(book.active)
    for title, table in tables.items():
        sheet = book.create_sheet(title)
        _fill(sheet, rounded(table), {"e0": 2} if title == "Learned" else decimals)
        sheet.auto_filter.ref = sheet.dimensions
    sheet = book.create_sheet("Notes")
    _fill(sheet, pd.DataFrame(notes, columns=["about", "note"]), {})
    for row in sheet.rows:
        for cell in row:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
    book.save(file := io.BytesIO())
    return file.getvalue()


def _totals(found: Findings) -> pd.DataFrame:
    """The whole, and beneath it the totals that were asked for."""
    assert found.whole is not None
    whole = found.whole.table
    if not found.total_keys:
        return whole
    parts = found.fitted.totals(found.total_keys).table
    whole = whole.reindex(columns=parts.columns, fill_value=WHOLE)
    return pd.concat([whole, parts], ignore_index=True)


def _fill(sheet: Any, table: pd.DataFrame, decimals: dict[str, int]) -> None:
    for j, (header, column) in enumerate(table.items(), 1):
        places = decimals.get(re.sub("_(low|high|unpooled)$", "", str(header)), 0)
        for i, value in enumerate([header, *column], 1):
            if isinstance(value, str):
                cell = sheet.cell(i, j, _for_xml(value))
                cell.data_type, cell.number_format = "s", "@"  # never a formula
            elif pd.notna(value):
                cell = sheet.cell(i, j, value)
                if isinstance(value, float):
                    cell.number_format = "#,##0" + ".".ljust(places + 1, "0") * (
                        places > 0
                    )
        top = sheet.cell(1, j)
        top.font = Font(bold=True)
        longest = max(len(str(value)) for value in [header, *column])
        sheet.column_dimensions[top.column_letter].width = min(longest + 4, WIDEST)
    sheet.freeze_panes = "A2"


def _for_xml(text: str) -> str:
    """Write the characters that XML forbids as a workbook does."""
    forbidden = r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)"
    return re.sub(forbidden, lambda match: f"_x{ord(match[0]):04X}_", text)
