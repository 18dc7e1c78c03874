import itertools
import warnings

import openpyxl
import pytest

from mortlib.errors import DataWarning


@pytest.fixture(autouse=True)
def no_unexpected_warnings():
    """A test that does not ask for a warning asserts that there is none."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("error", DataWarning)
        yield


@pytest.fixture
def write(tmp_path):
    """Write text or bytes to a new file."""
    numbers = itertools.count(1)

    def write(content, name=None, encoding="utf-8"):
        path = tmp_path / (name or f"file{next(numbers)}.csv")
        path.write_bytes(
            content.encode(encoding) if isinstance(content, str) else content
        )
        return path

    return write


@pytest.fixture
def workbook(tmp_path):
    """Write an xlsx file, with a keyword for each sheet."""

    def workbook(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return workbook
