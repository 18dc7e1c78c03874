"""When each value of the key ``over`` was, in years."""

import re
import warnings
from collections.abc import Hashable, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Array
from ..errors import DataError, DataWarning

YEAR = r"(?<!\d)([12]\d{3})(?!\d)"
LONGEST_USUAL_STEP = 10  # years; numbers further apart, as 20190101, are not years


def times_of(values: Sequence[Any], key: Hashable) -> Array:
    """The middle of each year, period, quarter, month, date or numbered wave."""
    texts = [_text(value) for value in values]
    # 2010-14 is a period, unless the column also has a value such as 2010-03.
    pairs = [re.fullmatch(r"\d\d(\d\d)[-/](\d\d)", text) for text in texts]
    months = all(p and int(p[2]) <= 12 for p in pairs) and any(
        p and 0 < int(p[2]) <= int(p[1]) for p in pairs
    )
    spans = [_span(text, months) for text in texts]
    if None in spans:
        raise DataError(
            f"`over` needs a key whose values are times, such as 2019, 2015-2019 or a "
            f"date, but {key!r} has the value {texts[spans.index(None)]!r}",
            over=None,
        )
    start, end = np.array(spans, float).T
    order = np.argsort(start)
    if (overlaps := np.flatnonzero(start[order][1:] < end[order][:-1] - 1e-9)).size:
        first, second = (texts[i] for i in order[overlaps[0] : overlaps[0] + 2])
        warnings.warn(
            f"the periods {first!r} and {second!r} overlap. If they count the same "
            "deaths, the intervals are too narrow: keep periods that do not overlap",
            DataWarning,
            stacklevel=2,
        )
    middle = (start + end) / 2
    step = np.median(np.diff(np.sort(middle))) if len(middle) > 1 else 1
    return middle / step if step > LONGEST_USUAL_STEP else middle


def _text(value: Any) -> str:
    if isinstance(value, date) and not pd.isna(value):
        return value.strftime("%Y-%m-%d")
    return re.sub(r"\.0$", "", str(value).strip()).replace("\N{EN DASH}", "-")


def _span(text: str, months: bool) -> tuple[float, float] | None:
    """The start and the end. A date, or a wave, has no length."""
    if found := re.search(rf"{YEAR}\W?[QKT]([1-4])$", text, re.IGNORECASE):
        return _part_of_year(found[1], found[2], 4)
    if found := re.fullmatch(rf"{YEAR}{'[-/]' if months else 'M'}(\d\d)", text):
        return _part_of_year(found[1], found[2], 12)
    for pattern in rf"{YEAR}[-/](\d\d?)[-/]\d\d?\b.*", rf"\d\d?[./](\d\d?)[./]{YEAR}":
        if found := re.fullmatch(pattern, text):
            month, year = sorted(map(int, found.groups()))
            return (year + (min(month, 12) - 1) / 12,) * 2
    if found := re.fullmatch(rf"{YEAR}[-/](\d\d)", text):
        first = int(found[1])
        last = first + (int(found[2]) - first) % 100
        # 2019/20 is one year that runs from summer to summer.
        return (first + 0.5, last + 0.5) if last == first + 1 else (first, last + 1)
    if years := [int(year) for year in re.findall(YEAR, text)]:
        return min(years), max(years) + 1
    if found := re.fullmatch(r"\D*?(-?\d+(?:\.\d+)?)\D*", text):
        return (float(found[1]),) * 2
    return None


def _part_of_year(year: str, part: str, parts: int) -> tuple[float, float]:
    return int(year) + (int(part) - 1) / parts, int(year) + int(part) / parts
