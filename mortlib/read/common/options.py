"""Check the keyword arguments of ``read_table``."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

from numpy import isscalar

from mortlib.errors import DataError
from mortlib.read.common.cells import Cell, to_cell
from mortlib.read.common.remarks import listed, quoted
from mortlib.read.common.words import fold

ROLES = ("age", "lower", "upper", "deaths", "exposure", "sex", "keys", "ignore")
RECODED = ("age", "sex", "deaths", "exposure")
CHOICES = {
    "last_open": (True, False),
    "decimal": (".", ","),
    "absent": ("zero", "missing"),
}


@dataclass
class Options:
    """What the caller settled. ``found`` gathers the named columns met so far."""

    columns: Any  # becomes a list of names for each role
    recode: Any  # becomes a dict of cells for each role
    suppressed: tuple[float, float] | None
    last_open: bool | None
    decimal: str | None
    encoding: str | None
    absent: str | None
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

    def names(self, *roles: str) -> list[str]:
        return [name for role in roles for name in self.columns.get(role, [])]

    def age(self, cell: Cell) -> Cell:
        """What a cell of ages means, once it is recoded."""
        return self.recode.get("age", {}).get(cell, cell)

    def is_named(self, header: str, *roles: str) -> bool:
        """Whether the caller gave this header one of these roles, in any case."""
        return any(fold(name) == fold(header) for name in self.names(*roles))


def check_sheet(sheet: Any, argument: str) -> None:
    if isinstance(sheet, bool) or not isinstance(sheet, str | Integral | None):
        raise DataError(
            f"{argument} must be one name, or a position from 0, not {sheet!r}."
        )


def _by_role(given: Any, argument: str, roles: tuple[str, ...]) -> Mapping[str, Any]:
    if given is None:
        return {}
    if not isinstance(given, Mapping) or not set(given) <= set(roles):
        raise DataError(
            f"{argument} must be a dict whose keys are among {listed(roles)}, "
            f"not {quoted(given)}."
        )
    return given


def _columns(given: Any) -> dict[str, list[str]]:
    columns = {}
    for role, names in _by_role(given, "columns", ROLES).items():
        names = names if isinstance(names, list | tuple) else [names]
        columns[role] = [str(to_cell(name)) for name in names]
    if set(columns.get("deaths", [])) & set(columns.get("age", [])):
        raise DataError("`columns` names one column for age and deaths.", columns=None)
    return columns


def _recode(given: Any) -> dict[str, dict[Cell, Cell]]:
    recode = {}
    for role, pairs in _by_role(given, "recode", RECODED).items():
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
