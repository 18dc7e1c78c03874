"""How a measure is named, and how many of its digits mean anything."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..plots.naming import measure_title


class Estimate(NamedTuple):
    value: float
    low: float
    high: float

    @classmethod
    def of(cls, row: Any) -> "Estimate":
        return cls(row.value, row.low, row.high)

    def sign(self) -> int:
        """1 if the whole interval is above zero, -1 if it is below, and otherwise 0."""
        return int(self.low > 0) - int(self.high < 0)


@dataclass(frozen=True)
class Units:
    """The words and the decimals of one measure."""

    measure: str  # its column
    title: str  # for a heading, with the unit
    noun: str  # for a sentence
    unit: str
    decimals: int
    better: int  # 1 if more is better, and -1 if less is

    @classmethod
    def of(cls, measure: str, values: ArrayLike) -> "Units":
        title = measure_title(measure)
        if re.fullmatch(r"e\d+", measure):
            noun = title.removesuffix(" (years)").lower()
            return cls(measure, title, noun, "years", 1, 1)
        numbers = np.asarray(values, float)
        numbers = numbers[numbers > 0]
        typical = np.median(numbers) if numbers.size else 1.0
        decimals = max(0, 2 - int(np.floor(np.log10(typical))))  # for three digits
        if measure.startswith("asr"):
            noun = "the age-standardized death rate"
            return cls(measure, title, noun, "per 100,000", decimals, -1)
        return cls(measure, title, f"the {title.lower()}", "", decimals, -1)

    def number(self, value: float) -> str:
        return "" if np.isnan(value) else f"{value:z,.{self.decimals}f}"

    def amount(self, value: float) -> str:
        """Such as '78.3 years'."""
        return f"{self.number(value)} {self.unit}".strip()

    def span(self, low: float, high: float) -> str:
        return f"{self.number(low)} to {self.number(high)}"

    def cell(self, estimate: Estimate) -> str:
        """Such as '78.3 (77.1 to 79.4)', or nothing if there is no estimate."""
        if np.isnan(estimate.value):
            return ""
        return f"{self.number(estimate.value)} ({self.span(*estimate[1:])})"
