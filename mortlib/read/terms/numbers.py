"""Read counts: decimal commas, thousands marks, and signs for what is not shown."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache

from mortlib.read.common.cells import Cell
from mortlib.read.common.words import fold

MISSING = frozenset(
    ["", ".", "..", "...", "....", ":", "?", "/", "na", "n/a", "n.a.", "nan", "<na>"]
    + ["null", "none", "nd", "n.d.", "n/d", "#n/a", "#n/d", "#nv", "missing", "[x]"]
    + ["[z]", "not applicable", "not available", "unreliable", "\\n", "unknown"]
    + ["#div/0!", "#ref!", "#value!", "#num!", "#name?"]
)
HIDDEN = frozenset(
    ["suppressed", "supp", "confidential", "censored", "hidden", "masked", "secret"]
    + ["*", "**", "***", "x", "(x)", "s", "(s)", "c", "[c]", ": c", "(d)", "suprimido"]
)
ENDLESS = ("inf", "+inf", "infinity", "∞", "+", "open", "w", "ω")
DASHES = frozenset(["-", "--", "---"])

# Digits and marks, then perhaps a flag such as Eurostat's 'p' for provisional.
NUMBER = re.compile(
    r"'?\+?(-?[.,]?\d[\d.,]*(?:[ '’\xa0\u2009\u202f]\d{3}(?!\d)[\d.,]*)*"
    r"(?:[eE][-+]?\d+)?)"
    r"(?: [bdeprsu]{1,3}| ?\*+| ?[(\[](?:[a-z]|note \d+)[)\]])?",
    re.ASCII,
)
SPACES = re.compile(r"[ '’\xa0\u2009\u202f]")
WITH_POINT = re.compile(
    r"-?([1-9]\d{0,2}(,\d{3})+|[1-9]\d?(,\d\d)+,\d{3})(\.\d*)?"
    r"|-?\d*(\.\d*)?([eE][-+]?\d+)?"
)
WIDE = {0xFEE0 + code: code for code in range(0x21, 0x7F)}
SWAP = str.maketrans(".,", ",.")


def sign(cell: Cell) -> str | None:
    """Whether a cell stands for a 'missing' or 'hidden' count, or is a 'dash'."""
    text = fold(cell)
    if text in HIDDEN or stated_range(cell):
        return "hidden"
    if text in MISSING or re.fullmatch(r": [a-z]+", text):
        return "missing"
    return "dash" if text in DASHES else None


def stated_range(cell: Cell) -> tuple[int, int] | None:
    """The counts that '<10', '≤5' or '1-9' allow."""
    text = fold(cell).replace(" ", "")
    if match := re.fullmatch(r"(<|<=|≤)([1-9][0-9]?)", text):
        return 0, int(match[2]) - (match[1] == "<")
    if match := re.fullmatch(r"([01])-([1-9][0-9]?)", text):
        return int(match[1]), int(match[2])
    return None


def narrow(cell: Cell) -> Cell:
    """Turn full-width digits and marks, as East Asian keyboards type them, to ASCII."""
    return cell if isinstance(cell, float) or cell.isascii() else cell.translate(WIDE)


def is_number(cell: Cell) -> bool:
    return isinstance(cell, float) or NUMBER.fullmatch(str(narrow(cell))) is not None


def is_value(cell: Cell) -> bool:
    """Whether a cell is a number, or a sign in place of one."""
    return cell != "" and (is_number(cell) or sign(cell) is not None)


def to_number(cell: Cell, decimal: str) -> float:
    """Read a number with this decimal mark, or give NaN."""
    if isinstance(cell, float):
        return cell
    if cell.isascii() and cell.isdigit():
        return float(cell)
    match = NUMBER.fullmatch(cell)
    if match is None:
        return math.nan
    text = SPACES.sub("", match[1])
    text = text.translate(SWAP) if decimal == "," else text
    return float(text.replace(",", "")) if WITH_POINT.fullmatch(text) else math.nan


def to_bound(cell: Cell) -> float:
    """Read the end of a range, which has no thousands and may be infinite."""
    is_endless = fold(cell) in ENDLESS
    return math.inf if is_endless else to_number(str(cell).replace(",", "."), ".")


def proven_marks(cells: Iterable[Cell]) -> dict[str, str]:
    """The decimal marks that cells prove, each with a cell that only it can read."""
    proofs: dict[str, str] = {}
    for cell in cells:
        if isinstance(cell, str) and not cell.isdigit():
            mark = _mark_of_shape(cell.translate(SHAPE))
            if mark:
                proofs.setdefault(mark, cell)
    return proofs


SHAPE = str.maketrans("23456789", "1" * 8)


@lru_cache(maxsize=1 << 14)
def _mark_of_shape(shape: str) -> str | None:
    marks = [mark for mark in ".," if not math.isnan(to_number(shape, mark))]
    if len(marks) == 2 and SPACES.search(shape) and re.search(r"\d [\d ]+[.,]", shape):
        return "." if "." in shape else ","
    return marks[0] if len(marks) == 1 else None


def is_ambiguous(cell: Cell) -> bool:
    """Whether a cell, such as '1.234', has a different value with each mark."""
    if isinstance(cell, float) or cell.isdigit():
        return False
    return abs(to_number(cell, ".") - to_number(cell, ",")) > 0
