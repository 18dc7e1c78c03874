"""Turn the sheets of an xlsx or xls workbook into grids."""

import io
import re
import struct
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from python_calamine import CalamineWorkbook, SheetTypeEnum

from mortlib.errors import DataError
from mortlib.read.common.cells import Grid, check_shape, column_number, from_rows
from mortlib.read.common.words import fold
from mortlib.read.grid.files import ZIP

# A sheet is loaded as a full rectangle, however few of its cells are filled.
MAX_SHEET_CELLS = 20_000_000
FILLED_CELL = re.compile(
    rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)?r\s*=\s*["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>"""
)
ROW = re.compile(
    rb"""<(?:\w+:)?row\s(?:[^<>]*?\s)?r\s*=\s*["'](\d+)["'][^<>]*(?<!/)>"""
)
XLS_DIMENSIONS = re.compile(rb"\x00\x02\x0e\x00(.{12})\x00\x00", re.DOTALL)


def read_sheets(
    name: str, data: bytes, sheet: str | int | None, argument: str
) -> dict[str, Grid]:
    """Give the chosen sheet, or else every sheet, by title."""
    with _as_data_error(name):
        (_check_xlsx if data.startswith(ZIP) else _check_xls)(name, data)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        titles = [
            s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet
        ]
        grids = {}
        chosen = titles if sheet is None else [_choose(name, titles, sheet, argument)]
        for title in chosen:
            rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
            label = f"{name}, sheet {title!r}" if len(titles) > 1 else name
            grids[title] = Grid(label, from_rows(label, rows).cells)
        return grids


def menu(titles: list[str]) -> str:
    return ", ".join(f"{title!r} ({i})" for i, title in enumerate(titles))


def _choose(name: str, titles: list[str], sheet: str | int, argument: str) -> str:
    if isinstance(sheet, str):
        for title in sorted(titles, key=lambda title: title != sheet):
            if fold(title) == fold(sheet):
                return title
    # Sheets are often named 1 or 2020, so digits are a position only if no name fits.
    if str(sheet) in map(str, range(-len(titles), len(titles))):
        return titles[int(sheet)]
    raise DataError(
        f"{name} has no sheet {sheet!r}. Give `{argument}` a name or position from 0: "
        f"{menu(titles)}.",
        **{argument: ...},
    )


@contextmanager
def _as_data_error(name: str) -> Iterator[None]:
    try:
        yield
    except (DataError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise DataError(
            f"{name} is damaged, locked by a password, or not a workbook: {error}."
        ) from None


def _check_xlsx(name: str, data: bytes) -> None:
    """Measure each sheet by its filled cells, as its stated size is often wrong."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        for member in archive.infolist():
            rows, columns, tail = 0, 0, b""
            with archive.open(member) as stream:  # fails if larger than it states
                while block := stream.read(1 << 20):
                    text, tail = tail + block, block[-500:]
                    cells = FILLED_CELL.findall(text)
                    numbers = {row for _, row in cells} or ROW.findall(text)
                    rows = max([rows, *map(int, numbers)])
                    letters = map(bytes.decode, {c for c, _ in cells})
                    columns = max([columns, *map(column_number, letters)])
                    check_shape(name, rows, max(columns, 1), MAX_SHEET_CELLS)


def _check_xls(name: str, data: bytes) -> None:
    """Memory is set aside for the size that an xls sheet states, so check that."""
    for record in XLS_DIMENSIONS.findall(data):
        top, bottom, left, right = struct.unpack("<IIHH", record)
        if top < 65_536 and left < 256:  # else these bytes are something else
            rows = (bottom - top) % 2**32
            check_shape(name, rows, abs(right - left), MAX_SHEET_CELLS)
