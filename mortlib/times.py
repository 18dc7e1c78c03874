"""Read the values of a key such as "year" or "period" as times, in years."""

import re
from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from .checks import Array

YEAR = r"(?<!\d)([12]\d{3})(?!\d)"
LONGEST_USUAL_STEP = 10  # years; numbers further apart, as 20190101, are not years


def spans_of(values: Sequence[Any]) -> Array:
    """The start and the end of each year, period, quarter or month, a row each.

    A date, or a numbered wave, has no length. Any other value gives NaN.
    """
    texts = [_text(value) for value in values]
    # 2010-14 is a period, unless the column also has a value such as 2010-03.
    pairs = [re.fullmatch(r"\d\d(\d\d)[-/](\d\d)", text) for text in texts]
    months = all(p and int(p[2]) <= 12 for p in pairs) and any(
        p and 0 < int(p[2]) <= int(p[1]) for p in pairs
    )
    spans = np.array([_span(text, months) for text in texts], float).reshape(-1, 2)
    steps = np.diff(np.unique(spans.mean(axis=1)))
    usual_step = np.median(steps) if steps.size else 1
    return spans / usual_step if usual_step > LONGEST_USUAL_STEP else spans


def on_axis(values: Sequence[Any]) -> Array:
    """Where to draw each of some distinct values. Numbers lie where they say.

    A period lies at its middle. If any value is not a time, they lie at 0, 1, 2, ...
    """
    texts = [_text(value) for value in values]
    if all(re.fullmatch(r"-?\d+(\.\d+)?", text) for text in texts):
        return np.array(texts, float)
    middles = spans_of(values).mean(axis=1)
    if np.isnan(middles).any():
        return np.arange(len(values), dtype=float)
    if len(set(middles)) < len(values):
        return np.argsort(np.lexsort((np.array(texts), middles))).astype(float)
    return middles - 0.5  # so that 2012 and 2010-2014 lie at the number 2012


def _text(value: Any) -> str:
    if isinstance(value, date) and not pd.isna(value):
        return value.strftime("%Y-%m-%d")
    return re.sub(r"\.0$", "", str(value).strip()).replace("\N{EN DASH}", "-")


def _span(text: str, months: bool) -> tuple[float, float]:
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
    return np.nan, np.nan


def _part_of_year(year: str, part: str, parts: int) -> tuple[float, float]:
    return int(year) + (int(part) - 1) / parts, int(year) + int(part) / parts
