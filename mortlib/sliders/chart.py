"""A small SVG chart, which takes a millisecond to draw and a few kilobytes to store.

A matplotlib figure costs about a hundred times as much, at every step of a slider.
"""

from __future__ import annotations

from html import escape

import numpy as np
from numpy.typing import ArrayLike

from .. import style
from ..checks import (
    Array,
    as_pair,
    as_schedule,
    check_flag,
    check_number,
    check_texts,
    check_type,
)
from ..counts import Counts
from ..errors import DataError
from ..models.fit import Fit
from ..style import BLUE, MID_AGES, ORANGE, PER
from .plot import Plot, same_length, stroke


class Chart:
    """One panel of a slider. Each drawing method returns the chart, so calls chain.

    Parameters
    ----------
    title : str
        Shown above the panel: the place for numbers that move with the slider.
    x, y : (low, high)
        The limits of the axes. Keep them fixed, so that only the data move.
    xlabel, ylabel : str
    log : bool
        Whether the vertical axis is logarithmic.

    Notes
    -----
    With the defaults, the panel shows deaths per 10,000 by age, and :meth:`curve`,
    :meth:`observed` and :meth:`schedule` draw on it as their namesakes in ``plots`` do.
    Giving ``y`` makes the axis linear and unlabelled, unless you say otherwise.
    """

    def __init__(
        self,
        title: str,
        *,
        x: tuple[float, float] = (0, 100),
        y: tuple[float, float] | None = None,
        xlabel: str = "Age",
        ylabel: str | None = None,
        log: bool | None = None,
    ) -> None:
        check_texts(title=title, xlabel=xlabel, ylabel="" if ylabel is None else ylabel)
        x, limits = as_pair(x, "x"), style.RATE_LIMITS if y is None else as_pair(y, "y")
        log = y is None if log is None else log
        check_flag(log, "log")
        if x[0] >= x[1] or limits[0] >= limits[1] or (log and limits[0] <= 0):
            raise DataError("limits must be (low, high), and above 0 on a log axis")
        ylabel = ylabel or (style.RATE_LABEL if y is None else "")
        self.plot = Plot(title, x, limits, xlabel, ylabel, log)

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        label: str = "",
        color: str = BLUE,
        *,
        width: float = 2.5,
        dashed: bool = False,
    ) -> Chart:
        """Join the points. A NaN breaks the line."""
        check_texts(color=color)
        check_number(width, "width")
        check_flag(dashed, "dashed")
        paint = stroke(color, width) + (" stroke-dasharray='6 4'" if dashed else "")
        return self._draw(self.plot.line(x, y), paint, label, "M0 6h22")

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        label: str = "",
        color: str = "currentColor",
        *,
        size: float = 4,
    ) -> Chart:
        """Draw a dot at each point, by default in the colour of the page's text."""
        check_texts(color=color)
        check_number(size, "size")
        paint = f"{stroke(color, size)} stroke-linecap='round'"
        return self._draw(self.plot.dots(x, y), paint, label, "M11 6h0")

    def band(
        self,
        x: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        label: str = "",
        color: str = BLUE,
    ) -> Chart:
        """Shade between two lines."""
        check_texts(color=color)
        x, low, high = same_length(x=x, low=low, high=high)
        return self._shade(np.r_[x, x[::-1]], np.r_[low, high[::-1]], label, color)

    def curve(
        self,
        log_rates: ArrayLike,
        label: str = "",
        color: str = BLUE,
        *,
        width: float = 2.5,
        dashed: bool = False,
    ) -> Chart:
        """Draw log rates at ages 0-99 as deaths per 10,000."""
        rates = PER * np.exp(as_schedule(log_rates, "log_rates"))
        return self.line(MID_AGES, rates, label, color, width=width, dashed=dashed)

    def observed(self, counts: Counts) -> Chart:
        """Draw rates as bars, no deaths as triangles, and ranges as boxes."""
        (start, end, rate), zeros, (left, right, least, most) = style.Marks.of(counts)
        corners = _runs(left, right, right, left), _runs(least, least, most, most)
        self._shade(*corners, "Hidden range", ORANGE)
        self.line(_runs(start, end), _runs(rate, rate), "Observed", ORANGE, width=3)
        self.plot.add_symbols(zeros, style.FLOOR, "M0 4l4-8h-8z", "No deaths", ORANGE)
        return self

    def schedule(self, fit: Fit, *, truth: ArrayLike | None = None) -> Chart:
        """Draw a fit's data, schedule and 80% band, and ``truth`` as dots."""
        check_type(fit, "fit", Fit)
        self.observed(fit.counts)
        low, high = PER * np.exp(np.clip(fit.band(), -50, 50))
        self.band(MID_AGES, low, high)
        if truth is not None:
            rates = PER * np.exp(as_schedule(truth, "truth"))
            self.points(MID_AGES, rates, "True rates", size=3)
        return self.curve(fit.log_rates, f"{fit.method} fit, 80% band")

    def _shade(self, x: Array, y: Array, label: str, color: str) -> Chart:
        paint = f"fill='{escape(color)}' fill-opacity='{style.SHADE}'"
        return self._draw(self.plot.line(x, y), paint, label, "M0 0h22v12h-22")

    def _draw(self, path: str, paint: str, label: str, sample: str) -> Chart:
        check_texts(label="" if label is None else label)
        self.plot.add_path(path, paint)
        if path:
            self.plot.add_key(label, paint, sample)
        return self


def _runs(*columns: Array) -> Array:
    """Each row of the columns as a run of points, with NaN between the runs."""
    return np.column_stack([*columns, np.full(len(columns[0]), np.nan)]).ravel()
