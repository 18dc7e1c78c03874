"""A small SVG chart, which takes a millisecond to draw and a few kilobytes to store.

A matplotlib figure costs about a hundred times as much, at every step of a slider. The
curves here stretch to any width, while the text keeps its size and the page's colour.
"""

from __future__ import annotations

from collections.abc import Container
from html import escape

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from .. import style
from ..checks import (
    Array,
    as_numbers,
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

SIZE = 1000  # coordinates are whole numbers, with the plot from 0 to SIZE both ways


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
        self._title, self._xlabel = title, xlabel
        self._x = x = as_pair(x, "x")
        self._y = style.RATE_LIMITS if y is None else as_pair(y, "y")
        self._log = y is None if log is None else log
        check_flag(self._log, "log")
        self._ylabel = ylabel or (style.RATE_LABEL if y is None else "")
        if x[0] >= x[1] or self._y[0] >= self._y[1] or (self._log and self._y[0] <= 0):
            raise DataError("limits must be (low, high), and above 0 on a log axis")
        self._paths: list[str] = []
        self._legend: list[str] = []
        self._marks: list[str] = []  # shapes that keep their size as the plot stretches
        self._handles: list[str] = []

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
        dashes = " stroke-dasharray='6 4'" if dashed else ""
        look = f"stroke='{escape(color)}' stroke-width='{width:g}'{dashes}"
        return self._add(self._trace(x, y), look, label, "M0 6h22")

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
        placed = self._place(x, y)
        placed = placed[np.isfinite(placed).all(axis=1)].astype(int).tolist()
        path = "".join(f"M{across} {down}h0" for across, down in placed)
        look = (
            f"stroke='{escape(color)}' stroke-width='{size:g}' stroke-linecap='round'"
        )
        return self._add(path, look, label, "M11 6h0")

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
        x, low, high = _together(x=x, low=low, high=high)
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
        return self._symbols(zeros, style.FLOOR, "M0 4l4-8h-8z", "No deaths", ORANGE)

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
        look = f"fill='{escape(color)}' fill-opacity='{style.SHADE}'"
        return self._add(self._trace(x, y), look, label, "M0 0h22v12h-22")

    def _add(self, path: str, look: str, label: str, sample: str) -> Chart:
        check_texts(label="" if label is None else label)
        self._paths.append(
            f"<path d='{path}' {look} vector-effect='non-scaling-stroke'/>"
        )
        return self._key(label if path else "", look, sample)

    def _key(self, label: str, look: str, sample: str) -> Chart:
        if label:
            self._legend.append(
                "<span class='mortlib-key'>"
                "<svg width='22' height='12' fill='none' aria-hidden='true'>"
                f"<path d='{sample}' {look}/></svg> {escape(label)}</span>"
            )
        return self

    def _symbols(
        self, x: ArrayLike, y: ArrayLike, shape: str, label: str, color: str
    ) -> Chart:
        """Draw ``shape``, a path in pixels around (0, 0), at each point in view."""
        look = f"fill='{color}'"
        placed = self._place(x, y)
        placed = placed[((placed >= 0) & (placed <= SIZE)).all(axis=1)]
        for across, down in (100 * placed / SIZE).tolist():
            self._marks.append(
                f"<svg x='{across:g}%' y='{down:g}%' style='overflow:visible'>"
                f"<path d='{shape}' {look}/></svg>"
            )
        look += " transform='translate(11 7)'"
        return self._key(label if placed.size else "", look, shape)

    def _name(self, name: str) -> Chart:
        """Name the path that was drawn last, so that a script can redraw it."""
        self._paths[-1] = self._paths[-1].replace(" ", f" data-part='{name}' ", 1)
        return self

    def _handle(self, x: float, y: float, attributes: str) -> None:
        """Add a ring for the reader to drag."""
        across, down = np.clip(100 * self._locate(x, y)[0] / SIZE, 0, 100)
        self._handles.append(
            f"<div class='mortlib-handle' {attributes} "
            f"style='left:{across:.1f}%;top:{down:.1f}%'></div>"
        )

    def _locate(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Points in the SVG's coordinates, a row each."""
        across, up = _together(x=x, y=y)
        limits = np.array(self._y, float)
        if self._log:
            up, limits = np.log(np.maximum(up, 1e-300)), np.log(limits)
        shares = [
            (across - self._x[0]) / (self._x[1] - self._x[0]),
            (limits[1] - up) / (limits[1] - limits[0]),
        ]
        return SIZE * np.clip(np.column_stack(shares), -9, 9)

    def _place(self, x: ArrayLike, y: ArrayLike) -> Array:
        return np.round(self._locate(x, y))

    def _trace(self, x: ArrayLike, y: ArrayLike) -> str:
        """A path through the points, in short relative steps."""
        commands, previous = [], None
        for across, down in self._place(x, y).tolist():
            if np.isnan(across + down):
                previous = None
                continue
            if previous is None:
                commands.append(f"M{across:.0f} {down:.0f}")
            else:
                commands.append(f"l{across - previous[0]:.0f} {down - previous[1]:.0f}")
            previous = across, down
        return "".join(commands)

    def _axes(self) -> str:
        """Grid lines and numbers, placed by percentages."""
        x_ticks = MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(*self._x)
        y_ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(*self._y)
        if self._log:
            first, last = np.log10(self._y)
            y_ticks = (10 ** np.arange(np.floor(first), last + 1)).tolist()
        grid = "stroke='currentColor' stroke-opacity='.12'"
        parts = [
            f"<line y1='{top}' x2='{right}' y2='100%' stroke='{style.GREY}'/>"
            for top, right in [("0", "0"), ("100%", "100%")]
        ]
        for tick, at in zip(x_ticks, self._place(x_ticks, 1)[:, 0] / 10, strict=True):
            if 0 <= at <= 100:
                parts.append(
                    f"<line x1='{at}%' x2='{at}%' y2='100%' {grid}/><text x='{at}%' "
                    f"y='100%' dy='17' text-anchor='middle'>{_number(tick)}</text>"
                )
        for tick, at in zip(y_ticks, self._place(0, y_ticks)[:, 1] / 10, strict=True):
            if 0 <= at <= 100:
                parts.append(
                    f"<line y1='{at}%' y2='{at}%' x2='100%' {grid}/><text x='-6' "
                    f"y='{at}%' dy='4' text-anchor='end'>{_number(tick)}</text>"
                )
        return "".join(parts)

    def _pieces(self, alt: str, explained: Container[str] = ()) -> list[str]:
        """The panel's HTML. Its legend leaves out what is ``explained`` already."""
        return [
            "<div class='mortlib-panel'><div class='mortlib-title'>",
            escape(self._title),
            f"</div><div>{escape(self._ylabel)}</div><div class='mortlib-plot'>"
            f"<svg role='img' aria-label='{escape(alt)}' width='100%' height='280' "
            f"fill='currentColor'>{self._axes()}"
            f"<svg viewBox='0 0 {SIZE} {SIZE}' preserveAspectRatio='none' fill='none' "
            "stroke-linejoin='round' style='overflow:hidden'>",
            *self._paths,
            "</svg>",
            *self._marks,
            f"</svg>{''.join(self._handles)}</div>"
            f"<div class='mortlib-xlabel'>{escape(self._xlabel)}</div><div>",
            *(key for key in self._legend if key not in explained),
            "</div></div>",
        ]


def decimal(value: float, digits: int) -> str:
    return f"{value:z,.{digits}f}".replace("-", "\N{MINUS SIGN}")


def _together(**coordinates: ArrayLike) -> tuple[Array, ...]:
    """Flat arrays of one length. A single number serves for every point."""
    arrays = [as_numbers(values, name).ravel() for name, values in coordinates.items()]
    if len({array.size for array in arrays} - {1}) > 1:
        raise DataError(f"{' and '.join(coordinates)} must have the same length")
    return np.broadcast_arrays(*arrays)


def _runs(*columns: Array) -> Array:
    """Each row of the columns as a run of points, with NaN between the runs."""
    return np.column_stack([*columns, np.full(len(columns[0]), np.nan)]).ravel()


def _number(tick: float) -> str:
    return f"{round(tick, 10) + 0.0:,g}".replace("-", "\N{MINUS SIGN}")
