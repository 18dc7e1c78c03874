"""The error for cells that cannot be read, which names them all at once."""

from mortlib.errors import DataError
from mortlib.read.common.cells import Cell
from mortlib.read.common.remarks import listed
from mortlib.read.terms.headers import is_year, names_age, read_header, year_of_date
from mortlib.read.terms.sexes import named_sex

MEANINGS = {
    "age": "a label such as '0', '1-4', '85+', 'total' or 'unknown'",
    "sex": "'female', 'male' or 'total'",
}


def unknown_cells(place: str, fault: str, role: str, cells: list[Cell]) -> DataError:
    """``place`` is the first one's. Recoding a header or a note would hide a fault."""
    text = f"{place} {fault}."
    if cells[1:]:
        text += (
            f" The same goes for {listed(cells[1:], 30 if len(cells) <= 30 else 5)}."
        )
    if role != "sex" and any(_is_heading(str(cell), role) for cell in cells):
        return DataError(f"{text} This looks like part of a header or a note.")
    if len(cells) > 30:
        return DataError(f"{text} If these are codes, convert them in the file.")
    meanings = MEANINGS.get(role, "a number, 'suppressed' or 'missing'")
    return DataError(
        f"{text} Correct the file, or give {meanings} with `recode`.",
        recode={role: dict.fromkeys(cells, ...)},
    )


def _is_heading(cell: str, role: str) -> bool:
    if role == "age" and any(map(str.isdigit, cell)):
        return is_year(cell) and not year_of_date(cell)
    is_sex = named_sex(cell) or cell in ("M", "F")
    is_prose = role != "age" and len(cell.split()) > 3
    return bool(is_sex or is_prose or names_age(cell) or read_header((cell,)).measure)
