"""The results as a workbook, in which names and codes stay text."""

import io
import re
import textwrap
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.styles import Alignment, Font, PatternFill

from .findings import Findings
from .fitted import RANKS
from .notes import SHEETS, WHOLE, meaning, settings_of
from .saving import rounded

WIDEST = 90  # characters
DECIMALS = {"df": 1, "fit_p_value": 3, "own_data": 2, "reference_spread": 2}
DECIMALS |= {"reference_e0": 1}
BOLD, SHADED = Font("Calibri", 11, bold=True), PatternFill("solid", fgColor="E8EEF4")
WORDS = Alignment("left", indent=1)
NUMBERS = Alignment("right", indent=2)  # which leaves room for a filter's button
LINE = 15  # points


def workbook(found: Findings) -> bytes:
    tables = {"Results": found.areas.table}
    if found.whole is not None:
        tables["Totals"] = _totals(found)
    if not found.slopes.empty:
        tables["Inequality"] = found.slopes
    if found.pool is not None:
        tables["Learned"] = found.learned
    decimals = DECIMALS | {units.measure: units.decimals for units in found.all_units}
    decimals["sii"] = found.units.decimals

    book = Workbook()
    book.remove(book.active)
    for title, table in tables.items():
        sheet = book.create_sheet(title)
        _fill(sheet, rounded(table), {"e0": 2} if title == "Learned" else decimals)
        sheet.auto_filter.ref = sheet.dimensions
    _add_notes(book.create_sheet("Notes"), found, tables)
    book.save(file := io.BytesIO())
    return file.getvalue()


def _add_notes(sheet: Any, found: Findings, tables: dict[str, pd.DataFrame]) -> None:
    """The inputs and the warnings, and then each sheet with its columns."""
    notes = [*settings_of(found), *(("warning", text) for text in found.warnings)]
    headings = []
    for title, table in tables.items():
        headings.append(len(notes) + 2)  # rows count from 1, which is the header
        notes.append((f"Sheet {title}", SHEETS[title]))
        notes += [(name, meaning(found, title, name)) for name in map(str, table)]
    _fill(sheet, pd.DataFrame(notes, columns=["about", "note"]), {})
    for row in sheet.rows:
        # Not every program makes a row tall enough for its text.
        lines = len(textwrap.wrap(row[1].value or "", WIDEST - 10))
        sheet.row_dimensions[row[1].row].height = min(LINE * max(lines, 1), 400)
        for cell in row:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
            if cell.row in headings:
                cell.font, cell.fill = BOLD, SHADED


def _totals(found: Findings) -> pd.DataFrame:
    """The whole, and beneath it the totals that were asked for."""
    assert found.whole is not None
    whole = found.whole.table
    ranks = list(whole.columns.intersection(RANKS))  # the whole has no peers
    if not found.total_keys:
        return whole.drop(columns=ranks)
    whole = whole.assign(**dict.fromkeys(ranks, float("nan")))
    parts = found.fitted.totals(found.total_keys).table
    whole = whole.reindex(columns=parts.columns, fill_value=WHOLE)
    return pd.concat([whole, parts], ignore_index=True)


def _fill(sheet: Any, table: pd.DataFrame, decimals: dict[str, int]) -> None:
    for j, (header, column) in enumerate(table.items(), 1):
        places = decimals.get(re.sub("_(low|high|unpooled)$", "", str(header)), 0)
        number_format = f"#,##0.{'0' * places}".removesuffix(".")
        alignment = NUMBERS if column.dtype.kind in "fi" else WORDS
        for i, value in enumerate([header, *column], 1):
            sheet.cell(i, j).alignment = alignment
            if isinstance(value, str):
                cell = sheet.cell(i, j, _for_xml(value))
                cell.data_type, cell.number_format = "s", "@"  # never a formula
            elif pd.notna(value):
                cell = sheet.cell(i, j, value)
                if isinstance(value, float):
                    cell.number_format = number_format
        top = sheet.cell(1, j)
        top.font, top.fill = BOLD, SHADED
        longest = max(len(str(value)) for value in [header, *column])
        sheet.column_dimensions[top.column_letter].width = min(longest + 6, WIDEST)
    sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
    sheet.sheet_properties.pageSetUpPr.fitToPage = True  # in width, but not in height
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0


def _for_xml(text: str) -> str:
    """Write the characters that XML forbids as a workbook does."""
    forbidden = r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)"
    return re.sub(forbidden, lambda match: f"_x{ord(match[0]):04X}_", text)
