"""Figures that compare the areas of a table."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator
from numpy.typing import NDArray

from ..checks import Array, check_level, check_number, check_type
from ..errors import DataError
from ..style import BLUE, GREY, ORANGE
from .look import CROWD
from .naming import AS_TEXT, area_names, find_areas, measure_title, shortened, times
from .rows import Rows, numbers

if TYPE_CHECKING:
    import pandas as pd

ALL_NAMED = 110  # a longer ranking names only its ends and the marked areas
ENDS = 5
LINE = 0.17  # inches for a name
MARGINS = 1.3  # inches for a title, the axis and the legend


def ranked(
    results: pd.DataFrame,
    ax: Axes | None = None,
    *,
    names: Sequence[str] | None = None,
    measure: str | None = None,
    mark: str | Sequence[str] | None = None,
) -> Axes:
    """Draw the areas of :func:`fit_areas` from highest to lowest, with intervals.

    Up to 110 areas are all named, if the axes have room. Otherwise the first and last
    five are, and those that you mark. A doubtful estimate is hollow. A note under the
    axis counts the areas that have no estimate, and the totals of other areas, which
    are left out if the table has the ``details`` that mark them. The years of a single
    area are not ranked, but stand in order of time; :func:`trend` suits them better.

    Parameters
    ----------
    results : DataFrame
    ax : Axes, optional
    names : list of str, optional
        The columns that name an area; by default, the fewest that tell areas apart.
    measure : str, optional
        A column with ``_low`` and ``_high`` beside it; by default, the first.
    mark : str or list of str, optional
        Areas to pick out, by the value of any key, such as a name or a code.
    """
    places = _Places.of(results, measure, names, mark)
    n = len(places.value)
    if ax is None:
        ax = plt.subplots(figsize=(6, ranking_height(n)), layout="constrained")[1]
    check_type(ax, "ax", Axes)
    room = _lines_that_fit(ax)
    rank, marked, note = np.arange(1, n + 1), places.marked, places.note
    look: dict[str, Any] = {"color": BLUE, "lw": 1.5, "alpha": 0.6}
    if n > room:
        look |= {"lw": min(max(200 / n, 0.3), 1), "alpha": 0.4, "rasterized": n > CROWD}
    ax.hlines(rank, places.low, places.high, **look)
    ax.hlines(rank[marked], places.low[marked], places.high[marked], "black", lw=2)
    places.draw_dots(ax, places.value, rank, size=5 if n <= room else 2.5)

    if n <= room:
        named, heights, labels = rank - 1, rank.astype(float), places.names
        ax.set_ylim(n + 0.8, 0.2)
    else:
        ends = min(ENDS, room // 4)
        chosen = (rank <= ends) | (rank > n - ends)
        chosen[np.flatnonzero(marked)[: room - 2 * ends]] = True
        named, gap = np.flatnonzero(chosen), n / room
        heights = _spread(rank[named], gap, 1, n)
        labels = [places.names[i] for i in named]
        if not places.by_year:
            labels = [f"{places.names[i]} ({i + 1:,})" for i in named]
            note = f"\nRanks, in brackets, are out of {n:,}" + note
        for i, height in zip(named, heights, strict=True):
            line = {"arrowstyle": "-", "color": GREY, "lw": 0.5, "ls": ":"}
            edge = ax.get_yaxis_transform()
            point = (places.low[i], i + 1)
            ax.annotate("", point, (0, height), textcoords=edge, arrowprops=line)
        ax.set_ylim(n + gap, 1 - gap)
        ax.grid(False, axis="y")
    ax.set_yticks(heights, labels, fontsize=10, **AS_TEXT)
    for label, i in zip(ax.get_yticklabels(), named, strict=True):
        label.set_fontweight("bold" if marked[i] else "normal")
    if 40 < n <= room:  # so tall a figure needs its scale at both ends
        ax.tick_params(axis="x", top=True, labeltop=True)
    ax.set_xlabel(places.title + note, loc="right", **AS_TEXT)  # so that it is not cut
    if ax.get_legend_handles_labels()[1]:
        ax.legend(loc="lower right" if n > 12 else "best")
    return ax


def ranking_height(n: int) -> float:
    """The inches that :func:`ranked` needs for ``n`` areas."""
    return MARGINS + LINE * (max(n, 4) if n <= ALL_NAMED else 28)


def funnel(
    results: pd.DataFrame,
    ax: Axes | None = None,
    *,
    names: Sequence[str] | None = None,
    measure: str | None = None,
    mark: str | Sequence[str] | None = None,
    center: float | None = None,
    level: float | None = None,
) -> Axes:
    """Draw each area's estimate against its margin of error, with small areas left.

    The margin is the arm of the interval that points to ``center``. So an area lies
    outside the shaded funnel just when its interval excludes that value. The other
    arguments are those of :func:`ranked`.

    Parameters
    ----------
    center : float, optional
        The value to compare with, such as the nation's. By default it is the mean of
        the areas, weighted by their precision.
    level : float, optional
        That of the table's intervals. If you give it, 99.8% limits are drawn too,
        from the normal distribution.
    """
    places = _Places.of(results, measure, names, mark)
    value, width = places.value, places.high - places.low
    if not (len(value) and (width > 0).all()):
        raise DataError("a funnel needs estimates, each with an interval of some width")
    if level is not None:
        check_level(level)
    if center is None:
        center = float(np.average(value, weights=width**-2.0))
    check_number(center, "center")
    margin = np.where(value > center, value - places.low, places.high - value)
    margin = np.where(margin > 0, margin, width / 2)

    if ax is None:
        ax = plt.subplots(figsize=(6, 4.2), layout="constrained")[1]
    check_type(ax, "ax", Axes)
    x = np.geomspace(1.25 * margin.max(), margin.min() / 1.25, 100)
    label = "Chance alone" if level is None else f"{100 * level:g}% limits"
    look: dict[str, Any] = {"color": GREY, "alpha": 0.2, "lw": 0, "label": label}
    ax.fill_between(x, center - x, center + x, **look)
    ax.axhline(center, color=GREY, lw=1)
    places.draw_dots(ax, margin, value, size=5 if len(value) <= ALL_NAMED else 2.5)
    if level is not None:
        z = NormalDist().inv_cdf
        wide = x * z(0.999) / z((1 + level) / 2)
        look = {"color": GREY, "ls": "--", "lw": 1, "scaley": False}
        ax.set_ylim(ax.get_ylim())  # the limits may run off the figure
        ax.plot(x, center + wide, label="99.8% limits", **look)
        ax.plot(x, center - wide, **look)

    # A name stands above its mark, and runs towards the middle.
    named, (bottom, top) = np.flatnonzero(places.marked)[:10][::-1], ax.get_ylim()
    gap = 1.3 * (top - bottom) / _lines_that_fit(ax)
    top = np.max(value[named] + 3 * gap, initial=top)
    ax.set_ylim(bottom, top)
    heights = _spread(value[named] + 2 * gap, gap, bottom + gap, top - gap)
    for i, height in zip(named, heights, strict=True):
        on_right = bool(margin[i] < x[50])
        ax.annotate(
            places.names[i],
            (margin[i], value[i]),
            (margin[i], height),
            arrowprops={"arrowstyle": "-", "lw": 0.6, "relpos": (on_right, 0)},
            bbox={"fc": "white", "lw": 0, "alpha": 0.8, "pad": 1},
            ha="right" if on_right else "left",
            va="center",
            fontsize=10,
            fontweight="bold",
            **AS_TEXT,
        )
    ax.set(xscale="log", xlim=(x[0], x[-1]))
    ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.set_xlabel("Margin of error (larger areas lie to the right)" + places.note)
    ax.set_ylabel(places.title.replace(" (", "\n("), **AS_TEXT)
    ax.legend(loc="lower right")
    return ax


class _Places(NamedTuple):
    """The areas that have an estimate, highest first."""

    value: Array
    low: Array
    high: Array
    doubtful: NDArray[np.bool_]
    marked: NDArray[np.bool_]
    names: list[str]
    title: str
    note: str
    by_year: bool  # the rows are one area's years, and so in order of time

    @classmethod
    def of(
        cls,
        results: pd.DataFrame,
        measure: str | None,
        names: Sequence[str] | None,
        mark: str | Sequence[str] | None,
    ) -> _Places:
        rows = Rows.of(results, measure, names)
        keys, figures = rows.keys, np.column_stack([rows.value, rows.low, rows.high])
        marked, labels = find_areas(keys, mark), area_names(keys, rows.names)
        shown = np.isfinite(figures).all(axis=1)
        varying = {key for key in keys if keys[key].nunique() > 1}
        by_year = "year" in varying and varying <= {"year", "sex"}
        position = times(keys["year"]) if by_year else -rows.value
        order = np.flatnonzero(shown)[np.argsort(position[shown], kind="stable")]
        note = ""
        if not shown.all():
            note = f"\nNot shown, having no estimate: {(~shown).sum():,}"
        if (lost := (marked & ~shown).sum()) > 0:
            note += f" ({lost:,} marked)"
        is_total = numbers(results, "is_total")[order] == 1
        if is_total.any() and not is_total.all():
            note += f"\nNot shown, being totals of other areas: {is_total.sum():,}"
            order = order[~is_total]
        value, low, high = figures[order].T
        labels = [shortened(labels[i]) for i in order]
        doubtful, title = rows.doubtful[order], measure_title(rows.measure)
        marked = marked[order]
        return cls(value, low, high, doubtful, marked, labels, title, note, by_year)

    def draw_dots(self, ax: Axes, x: NDArray, y: NDArray, size: float) -> None:
        doubtful, marked = self.doubtful, self.marked
        crowd = len(x) > CROWD
        look: dict[str, Any] = {"color": BLUE, "ms": size, "mew": 0}
        ax.plot(x[~doubtful], y[~doubtful], "o", rasterized=crowd, **look)
        if doubtful.any():
            look |= {"color": ORANGE, "mfc": "white", "mew": size / 5}
            label = "Doubtful"
            ax.plot(x[doubtful], y[doubtful], "o", label=label, **look)
        for rows, fill in (marked & ~doubtful, "black"), (marked & doubtful, "white"):
            if rows.any():
                ax.plot(x[rows], y[rows], "D", color="black", mfc=fill, ms=6)


def _lines_that_fit(ax: Axes) -> int:
    """How many names can stand one above another beside these axes."""
    inches = ax.get_position().height * ax.figure.bbox.height / ax.figure.dpi
    if len(ax.figure.axes) == 1:  # the layout will give these axes the whole figure
        inches = ax.figure.bbox.height / ax.figure.dpi - MARGINS
    return max(4, round(inches / LINE))


def _spread(wanted: NDArray, gap: float, first: float, last: float) -> Array:
    """Move rising positions apart, to ``gap`` at least, within the two limits."""
    steps = gap * np.arange(len(wanted))
    pushed = np.maximum.accumulate(np.maximum(wanted - steps, first))
    return np.minimum(pushed, last - gap * (len(wanted) - 1)) + steps
