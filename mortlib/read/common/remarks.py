"""Collect what was left out or looks suspect, to warn once of each kind."""

import warnings
from collections.abc import Iterable
from typing import Any

from mortlib.errors import DataWarning


class Remarks:
    """The remarks of one call of ``read_table``, by kind."""

    def __init__(self) -> None:
        self.details: dict[str, list[str]] = {}
        self.advice: dict[str, dict[str, Any]] = {}

    def add(self, kind: str, detail: str, **advice: Any) -> None:
        self.advice.setdefault(kind, advice)
        details = self.details.setdefault(kind, [])
        if detail not in details:
            details.append(detail)

    def warn(self) -> None:
        """Issue the warnings, in the name of whoever called ``read_table``."""
        for kind, details in self.details.items():
            more = f"; and {len(details) - 3} more" if len(details) > 3 else ""
            message = f"{kind}: {'; '.join(details[:3])}{more}."
            warnings.warn(DataWarning(message, **self.advice[kind]), stacklevel=3)


def counted(number: float, noun: str) -> str:
    """Write '1 row' or '1,204 rows'."""
    digits = f"{number:,.2f}".removesuffix(".00")
    return f"{digits} {noun}{'' if number == 1 else 's'}"


def quoted(value: object) -> str:
    """Quote a cell for a message, cut short if it is long."""
    text = str(value)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(values: Iterable[object], limit: int = 12) -> str:
    items = list(values)
    more = f" and {len(items) - limit:,} more" if len(items) > limit else ""
    return ", ".join(map(quoted, items[:limit])) + more
