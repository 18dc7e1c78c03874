"""How the areas of a table change from year to year."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING, Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ..checks import Array, check_type
from ..errors import DataError
from ..style import BLUE, GOLD, GREEN, GREY, ORANGE, PURPLE, SHADE
from .look import CROWD
from .naming import (
    AS_TEXT,
    area_names,
    find_areas,
    measure_title,
    shortened,
    time_key,
    times,
)
from .rows import Rows

if TYPE_CHECKING:
    import pandas as pd

COLOURS = (BLUE, ORANGE, GREEN, PURPLE, GOLD)  # and so the most areas that are named


def trend(
    results: pd.DataFrame,
    ax: Axes | None = None,
    *,
    names: Sequence[str] | None = None,
    measure: str | None = None,
    mark: str | Sequence[str] | None = None,
    over: str | None = None,
) -> Axes:
    """Draw each area's estimates through time, with their intervals as a band.

    Up to five areas are all named. Of more, only those that you mark are; the others
    are grey, and their median is black. A doubtful estimate is hollow, and a line
    breaks where an estimate is missing. The sexes stand side by side on one scale, and
    the first axes are returned; on your own ``ax`` they differ in their dashes. The
    other arguments are those of :func:`ranked`.

    Parameters
    ----------
    over : str, optional
        The key that is time; by default ``year``, or else the key that holds years.
        A period such as 2010-2014 is drawn at its middle.
    """
    rows = Rows.of(results, measure, names, needs_interval=False)
    over = _checked_time_key(rows.keys, over)
    if np.isnan(rows.value).all():
        raise DataError(f"results has no estimate of {rows.measure} to draw")
    x, first, when = np.unique(
        times(rows.keys[over]), return_index=True, return_inverse=True
    )
    keys = rows.keys.drop(columns=over)
    # Another spelling of the time, such as WONDER's year_code, names no area.
    spellings = [k for k in keys if _is_same_key(keys[k], rows.keys[over])]
    keys = keys.drop(columns=spellings)
    places = keys.drop(columns="sex", errors="ignore")
    area, sex = _numbered(places), _numbered(keys.filter(["sex"]))
    if len(np.unique(np.c_[sex, area, when], axis=0)) < len(when):
        raise DataError(f"results has several rows for one area and one {over}")

    grid = np.full((4, sex.max() + 1, area.max() + 1, len(x)), np.nan)
    grid[:, sex, area, when] = rows.value, rows.low, rows.high, rows.doubtful
    firsts = np.unique(area, return_index=True)[1]
    labels = area_names(places.iloc[firsts], _among(rows.names, places))
    marked = np.unique(area[find_areas(places, mark)])
    named = np.arange(len(labels)) if len(labels) <= len(COLOURS) else marked
    sexes = [str(s).capitalize() for s in keys["sex"].unique()] if "sex" in keys else []

    side_by_side = ax is None and len(sexes) > 1 and len(labels) > 1
    if ax is None:
        n = len(sexes) if side_by_side else 1
        look: dict[str, Any] = {"layout": "constrained", "sharey": True}
        axes = np.ravel(plt.subplots(1, n, figsize=(4.5 + 1.5 * n, 4), **look)[1])
    else:
        check_type(ax, "ax", Axes)
        axes = np.array([ax])

    legend: list[tuple[Line2D, str]] = []
    for i, dashes in zip(range(grid.shape[1]), cycle(("-", "--", ":"))):
        here, dashes = (axes[i], "-") if side_by_side else (axes[0], dashes)
        shares = len(sexes) > 1 and not side_by_side
        lines = []
        if len(named) < len(labels):
            lines += _draw_crowd(here, x, grid[0, i], dashes)
        for j, colour in zip(named, cycle(COLOURS)):
            if len(labels) == 1:  # colour is free to tell the sexes apart
                colour, dashes = COLOURS[i % len(COLOURS)], "-"
            width = 3 if j in marked and len(marked) < len(named) else 1.8
            line = _draw_area(here, x, grid[:, i, j], color=colour, ls=dashes, lw=width)
            lines.append((line, shortened(labels[j]) if places.shape[1] else ""))
        if shares:
            legend += [
                (line, f"{text}, {sexes[i]}".strip(", ")) for line, text in lines
            ]
        else:
            legend = [(line, text) for line, text in lines if text]
            here.set_title(sexes[i] if sexes else "", **AS_TEXT)
    if (grid[3][:, named] == 1).any():
        hollow = Line2D([], [], marker="o", ls="", color=GREY, mfc="white", ms=5)
        legend.append((hollow, "Doubtful"))

    for here in axes:
        _label_times(here, x, [str(t) for t in rows.keys[over].iloc[first]], over)
    axes[0].set_ylabel(measure_title(rows.measure), **AS_TEXT)
    _add_legend(axes[0], legend, own_figure=ax is None)
    return axes[0]


def _checked_time_key(keys: pd.DataFrame, over: str | None) -> str:
    over = time_key(keys) if over is None else over
    if not isinstance(over, str) or over not in keys:
        raise DataError(
            f"a trend needs a key that is time, but the keys are {[*keys]}; name it "
            "with `over`",
            over=...,
        )
    if keys[over].isna().any():
        raise DataError(f"some rows of results have no {over}; leave them out")
    return over


def _is_same_key(one: pd.Series, other: pd.Series) -> bool:
    return other.nunique() > 1 and (one.factorize()[0] == other.factorize()[0]).all()


def _numbered(keys: pd.DataFrame) -> NDArray:
    """For each row, the number of its values, in order of first appearance."""
    if keys.columns.empty:
        return np.zeros(len(keys), int)
    groups = keys.groupby([*keys], sort=False, dropna=False, observed=True)
    return groups.ngroup().to_numpy()


def _among(names: list[str] | None, places: pd.DataFrame) -> list[str] | None:
    return [name for name in names or () if name in places] or None


def _draw_crowd(ax: Axes, x: Array, values: Array, dashes: str) -> list:
    """Every area as a faint line, and their median."""
    n = len(values)
    breaks = np.c_[values, np.full(n, np.nan)].ravel()  # one line, broken between areas
    look: dict[str, Any] = {"color": GREY, "ls": dashes, "rasterized": n > CROWD}
    look |= {"lw": min(0.8, 8 / np.sqrt(n)), "alpha": 0.35, "marker": ".", "ms": 1.5}
    ax.plot(np.tile(np.r_[x, np.nan], n), breaks, **look)
    median = np.ma.median(np.ma.masked_invalid(values), axis=0)
    (line,) = ax.plot(x, median, color="black", ls=dashes, lw=1.8, marker=".", zorder=3)
    return [(line, f"Median of {np.isfinite(values).any(axis=1).sum():,} areas")]


def _draw_area(ax: Axes, x: Array, series: Array, **look: Any) -> Line2D:
    value, low, high, doubtful = series
    colour, known = look["color"], np.pad(np.isfinite(value), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]  # a band needs two years
    ax.fill_between(x, low, high, color=colour, alpha=SHADE, lw=0, zorder=2.5)
    ax.vlines(x[alone], low[alone], high[alone], colour, alpha=2 * SHADE, lw=4)
    (line,) = ax.plot(x, value, marker="o", ms=3.5, zorder=4, **look)
    if (hollow := doubtful == 1).any():
        ax.plot(x[hollow], value[hollow], "o", c=colour, mfc="white", ms=5, zorder=5)
    return line


def _label_times(ax: Axes, x: Array, texts: list[str], over: str) -> None:
    if len(x) > 3 and all(text.removesuffix(".0").isdigit() for text in texts):
        ax.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
        ax.ticklabel_format(axis="x", useOffset=False)
    else:
        step = -(-len(x) // (3 if len(ax.figure.axes) > 1 else 5))
        labels = [shortened(t.removesuffix(" 00:00:00")) for t in texts[::step]]
        ax.set_xticks(x[::step], labels, **AS_TEXT)
    ax.set_xlabel(over.replace("_", " ").capitalize(), **AS_TEXT)


def _add_legend(ax: Axes, entries: list[tuple[Line2D, str]], own_figure: bool) -> None:
    if not entries:
        return
    lines, blanks = [line for line, _ in entries], ["x"] * len(entries)
    columns = 3 if max(len(text) for _, text in entries) <= 20 else 2
    look: dict[str, Any] = {"ncols": columns, "frameon": False, "fontsize": 9}
    if own_figure:
        legend = ax.figure.legend(lines, blanks, loc="outside lower center", **look)
    elif len(entries) > 3:  # too many to find room among the lines
        look |= {"bbox_to_anchor": (0.5, 0), "borderaxespad": 4.5}
        legend = ax.legend(lines, blanks, loc="upper center", **look)
    else:
        legend = ax.legend(lines, blanks)
    # Set afterwards, or matplotlib would drop a name that begins with an underscore.
    for label, (_, text) in zip(legend.get_texts(), entries, strict=True):
        label.set(text=text, **AS_TEXT)
