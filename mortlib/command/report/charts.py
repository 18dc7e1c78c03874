"""Where the marks of the report's pictures go. The templates draw them as SVG.

Positions are percentages of a picture's width and height, so that a picture can
stretch to a phone or to paper while its words keep their size.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from ..units import Estimate

BINS = 30


class Axis(NamedTuple):
    low: float
    high: float

    @classmethod
    def around(cls, *values: ArrayLike) -> "Axis":
        """An axis that holds all the values, with a margin at each end."""
        numbers = np.concatenate([np.ravel(part) for part in values]).astype(float)
        numbers = numbers[np.isfinite(numbers)]
        low, high = (numbers.min(), numbers.max()) if numbers.size else (0.0, 1.0)
        margin = 0.06 * (high - low) or 0.01 * abs(high) or 1.0
        return cls(low - margin, high + margin)

    def at(self, value: float) -> float:
        return round(float(100 * (value - self.low) / (self.high - self.low)), 1)

    def ticks(self, most: int = 6) -> list[tuple[float, str]]:
        """The positions and the labels of a few round values."""
        values = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(self.low, self.high)
        decimals = max(0, -int(np.floor(np.log10(values[1] - values[0]) + 1e-6)))
        places = ((self.at(value), f"{value:z,.{decimals}f}") for value in values)
        inside = [(place, label) for place, label in places if 2 <= place <= 98]
        return inside if len(inside) > 1 or most > 6 else self.ticks(most + 2)


class Bar(NamedTuple):
    """One line of a picture of intervals. Without an estimate it is a note."""

    label: str
    estimate: Estimate | None = None
    text: str = ""
    doubtful: bool = False
    marked: bool = False
    area: int | None = None  # whose profile it opens


class Intervals(NamedTuple):
    """Estimates one above another, and a line to compare them with."""

    bars: list[Bar]
    axis: Axis
    line: float | None

    @property
    def has_doubts(self) -> bool:
        return any(bar.doubtful for bar in self.bars)

    @classmethod
    def of(cls, bars: list[Bar], line: float | None = None) -> "Intervals":
        estimates = [bar.estimate for bar in bars if bar.estimate]
        return cls(bars, Axis.around(estimates, [] if line is None else [line]), line)


class Histogram(NamedTuple):
    columns: list[tuple[float, float, float]]  # left edge, width and height
    axis: Axis
    line: float

    @classmethod
    def of(cls, values: ArrayLike, axis: Axis, line: float) -> "Histogram":
        counts = np.histogram(np.asarray(values, float), BINS, axis)[0]
        width = 100 / BINS
        heights = np.maximum(100 * counts / counts.max(), 2)  # a lone area must show
        columns = [
            (round(i * width, 1), round(0.9 * width, 1), round(heights[i], 1))
            for i in np.flatnonzero(counts).tolist()
        ]
        return cls(columns, axis, line)


class Frame(NamedTuple):
    """The two axes of a picture of lines."""

    x: dict[str, float]  # the position of each label, such as a year
    y: Axis

    @classmethod
    def of(cls, labels: Sequence[str], values: ArrayLike, y: Axis) -> "Frame":
        x = Axis.around(values)
        return cls(dict(zip(labels, map(x.at, np.asarray(values)), strict=True)), y)

    def ticks(self) -> list[tuple[float, str]]:
        """The first and last labels, and those between that have room on a phone."""
        places = [(place, label) for label, place in self.x.items()]
        room = 3.4 * max(map(len, self.x)) + 4
        kept = places[:1]
        for place, label in places[1:-1]:
            if min(place - kept[-1][0], places[-1][0] - place) >= room:
                kept.append((place, label))
        return kept + places[1:][-1:]

    def paths(self, estimates: dict[str, Estimate]) -> tuple[str, str]:
        """The SVG paths of a line and its band, which break where a label has none."""
        runs: list[list[tuple[float, ...]]] = [[]]
        for label, x in self.x.items():
            if label in estimates:
                runs[-1].append((x, *(100 - self.y.at(v) for v in estimates[label])))
            else:
                runs.append([])
        line = band = ""
        for run in filter(None, runs):
            lows = [(x, low) for x, _, low, _ in run]
            highs = [(x, high) for x, _, _, high in reversed(run)]
            # A step of no length draws a lone point as a dot.
            line += _path([(x, y) for x, y, _, _ in run]) + "h0"
            band += _path(lows + highs) + "z"
        return line, band


def _path(points: list[tuple[float, float]]) -> str:
    """The templates' paths are in thousandths of the picture."""
    return "M" + " ".join(f"{10 * x:.0f} {10 * y:.0f}" for x, y in points)


class Line(NamedTuple):
    """A line with its band and its dots, and whether each dot is doubtful."""

    frame: Frame
    line: str
    band: str
    dots: list[tuple[float, float, bool]]

    @property
    def has_doubts(self) -> bool:
        return any(doubtful for _, _, doubtful in self.dots)

    @classmethod
    def of(
        cls, frame: Frame, estimates: dict[str, Estimate], doubtful: Sequence[str] = ()
    ) -> "Line":
        dots = [
            (frame.x[label], round(100 - frame.y.at(value), 1), label in doubtful)
            for label, (value, _, _) in estimates.items()
        ]
        return cls(frame, *frame.paths(estimates), dots)
