"""The phrases that several parts of the report share."""

from collections.abc import Collection, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from ..findings import Findings
from ..units import Estimate

SEXES = {"female": "females", "male": "males", "total": "both sexes"}
FEW = "†"


def sex_name(sex: str) -> str:
    return SEXES.get(sex.lower(), sex)


def key_name(key: str) -> str:
    return key.replace("_", " ")


def joined(parts: Sequence[str]) -> str:
    """Such as 'a, b and c'."""
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:] + ("" if text.endswith(".") else ".")


def during(period: str) -> str:
    return f" in {period}" if period else ""


def named(row: Any) -> str:
    """A row's name, with a mark if its estimate may rest on very few deaths."""
    return row.label + FEW * row.few


def ranks(row: Any) -> str:
    """A row's range of ranks, such as '3 to 12' or 'only 1'."""
    if row.rank_low == row.rank_high:
        return f"only {row.rank_low:,.0f}"
    return f"{row.rank_low:,.0f} to {row.rank_high:,.0f}"


def compared(found: Findings, gap: Estimate, up: str, down: str) -> tuple[str, str]:
    """A difference and its interval: '1.7 years below' and '0.9 to 2.5'.

    An interval that holds zero is spelt out, as in '0.9 below to 0.4 above'.
    """
    units, (value, low, high) = found.units, gap
    digit = 10.0**-units.decimals
    size = f"{units.amount(max(abs(value), digit))} {up if value >= 0 else down}"
    if abs(value) < digit / 2:
        size = f"less than {size}"
    if gap.sign() == np.sign(value):
        return size, units.span(*sorted([abs(low), abs(high)]))
    ends = (f"{units.number(abs(x))} {up if x >= 0 else down}" for x in (low, high))
    return size, " to ".join(ends)


def difference(found: Findings, gap: Estimate, than: str) -> str:
    """Such as '2.1 years higher than in 2010 (80% interval 1.9 to 2.3)'."""
    size, span = compared(found, gap, "higher", "lower")
    return f"{size} {than} ({found.level} interval {span})"


def periods(found: Findings, some: Collection[str]) -> str:
    """Such as '2010 to 2014 and 2017'."""
    parts = []
    for is_chosen, group in groupby(found.periods, key=lambda period: period in some):
        run = list(group) if is_chosen else []
        parts += [f"{run[0]} to {run[-1]}"] if len(run) > 2 else run
    return joined(parts)
