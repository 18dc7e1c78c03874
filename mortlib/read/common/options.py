"""Check the keyword arguments of ``read_table``."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

from numpy import isscalar
from pandas.api.types import is_list_like

from mortlib.errors import DataError
from mortlib.read.common.cells import RANGE, Cell, column_number, to_cell
from mortlib.read.common.remarks import listed, quoted
from mortlib.read.common.words import fold

ROLES = (
    *("age", "lower", "upper", "deaths", "exposure"),
    *("sex", "measure", "keys", "ignore"),
)
RECODED = ("age", "sex", "deaths", "exposure", "measure", "unit")  # and any key
CHOICES = {
    "last_open": (True, False),
    "records": (True, False),
    "decimal": (".", ","),
    "absent": ("zero", "missing"),
}


@dataclass
class Where:
    """Where a table lies. ``prefix`` starts the names of the arguments that say so."""

    sheet: str | int | None = None
    cells: str | None = None
    header_rows: int | None = None
    prefix: str = ""

    def __post_init__(self) -> None:
        n = 0 if self.header_rows is None else self.header_rows
        is_sheet = isinstance(self.sheet, str | Integral | None)
        is_range = isinstance(self.cells, str) and RANGE.fullmatch(self.cells.upper())
        for name, is_sound, what in (
            ("sheet", is_sheet, "one name, or a position from 0"),
            ("cells", is_range or self.cells is None, "a range such as A5:K40"),
            ("header_rows", isinstance(n, Integral) and 0 <= n < 50, "from 0 to 49"),
        ):
            value, name = getattr(self, name), self.prefix + name
            if isinstance(value, bool) or not is_sound:
                raise DataError(
                    f"`{name}` must be {what}, not {value!r}.", **{name: None}
                )


@dataclass
class Options:
    """What the caller said. ``found`` gathers the columns and keys met so far."""

    columns: Any = None  # becomes a list of names for each role
    recode: Any = None  # becomes a dict of cells for each role or key
    suppressed: tuple[float, float] | None = None
    last_open: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    absent: str | None = None
    only: Any = None  # becomes a list of patterns for each key
    sum_over: Any = None  # becomes a list of keys
    records: bool = False
    sex: str | None = None  # of deaths that do not state theirs; the command's --sex
    where: Where = field(default_factory=Where)
    found: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        for name, (a, b) in CHOICES.items():
            value = getattr(self, name)
            if value is not None and not (isscalar(value) and value in (a, b)):
                raise DataError(f"{name} must be {a!r} or {b!r}, not {value!r}.")
        try:
            "a".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, TypeError, ValueError):
            raise DataError(
                "`encoding` is unknown. Try 'utf-8' or 'cp1252'.",
                encoding=self.encoding,
            ) from None
        self.columns, self.recode = _columns(self.columns), _recode(self.recode)
        self.suppressed = _range(self.suppressed)
        self.only = {k: _texts(v) for k, v in _mapping(self.only, "only").items()}
        if not all(self.only.values()):
            raise DataError("`only` needs a value for each key.", only=None)
        self.sum_over = [] if self.sum_over is None else _texts(self.sum_over)

    def names(self, *roles: str) -> list[str]:
        return [name for role in roles for name in self.columns.get(role, [])]

    def age(self, cell: Cell) -> Cell:
        """What a cell of ages means, once it is recoded."""
        return self.recode.get("age", {}).get(cell, cell)

    def letters(self, name: str, role: str) -> range:
        """The positions of the columns 'C' or 'C:J' in a sheet.

        Letters are those of the deaths' table, unless written as in 'exposure:C'.
        """
        found = re.fullmatch(r"(exposure:)?([A-Z]{1,3})(?::([A-Z]{1,3}))?", name)
        if not found or (
            role != "exposure" and bool(found[1]) != bool(self.where.prefix)
        ):
            return range(0)
        return range(column_number(found[2]) - 1, column_number(found[3] or found[2]))

    def is_named(self, header: str, *roles: str) -> bool:
        """Whether the caller gave this header one of these roles, in any case."""
        return any(fold(name) == fold(header) for name in self.names(*roles))


def same_name(a: str, b: str) -> bool:
    """Whether two names agree but for case, accents, spaces and signs."""
    return re.sub(r"[\W_]", "", fold(a)) == re.sub(r"[\W_]", "", fold(b))


def _texts(given: Any) -> list[str]:
    return [str(to_cell(x)) for x in (given if is_list_like(given) else [given])]


def _mapping(given: Any, argument: str) -> dict[str, Any]:
    if not isinstance(given, Mapping | None):
        raise DataError(f"{argument} must be a dict, not {quoted(given)}.")
    return {str(key): value for key, value in (given or {}).items()}


def _columns(given: Any) -> dict[str, list[str]]:
    columns = {role: _texts(x) for role, x in _mapping(given, "columns").items()}
    if not set(columns) <= set(ROLES):
        raise DataError(
            f"columns takes the roles {listed(ROLES)}, not {quoted(given)}."
        )
    if set(columns.get("deaths", [])) & set(columns.get("age", [])):
        raise DataError("`columns` names one column for age and deaths.", columns=None)
    return columns


def _recode(given: Any) -> dict[str, dict[Cell, Cell]]:
    recode = {}
    for role, pairs in _mapping(given, "recode").items():
        if not isinstance(pairs, Mapping):
            raise DataError(
                f"recode[{role!r}] must be a dict from what the file writes to what "
                f"it means, not {quoted(pairs)}."
            )
        recode[role] = {to_cell(old): to_cell(new) for old, new in pairs.items()}
    return recode


def _range(given: Any) -> tuple[float, float] | None:
    if given is None:
        return None
    try:
        low, high = map(float, given)
        if not isinstance(given, str) and 0 <= low <= high and low.is_integer():
            return low, high
    except (TypeError, ValueError):
        pass
    raise DataError(
        "suppressed must be the least and the greatest hidden count, such as (1, 9), "
        f"not {given!r}."
    )
