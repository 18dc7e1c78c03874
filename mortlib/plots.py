"""Figures, drawn with matplotlib. Each function returns its axes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullLocator
from numpy.typing import ArrayLike

from .checks import as_schedule
from .counts import Counts
from .errors import DataError
from .fit import Fit
from .style import (
    BLUE,
    FLOOR,
    GOLD,
    GREEN,
    GREY,
    MID_AGES,
    ORANGE,
    PER,
    PURPLE,
    RATE_LABEL,
    RATE_LIMITS,
    Marks,
)

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "BLUE",
    "GOLD",
    "GREEN",
    "GREY",
    "ORANGE",
    "PURPLE",
    "curve",
    "e0_density",
    "observed",
    "ranked",
    "schedule",
    "use_style",
]


def use_style() -> None:
    """Give all later matplotlib figures the book's size, type and colours."""
    plt.style.use(
        {
            "figure.figsize": (6, 3.8),
            "figure.constrained_layout.use": True,
            "font.size": 11,
            "axes.titlesize": 12,
            "axes.titlelocation": "left",
            "axes.prop_cycle": f"cycler(color={[BLUE, ORANGE, GREEN, PURPLE, GOLD]})",
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.grid": True,
            "axes.axisbelow": True,
            "grid.color": "#e6e6e6",
            "legend.frameon": False,
            "legend.fontsize": 10,
            "lines.linewidth": 2,
        }
    )


def curve(log_rates: ArrayLike, ax: Axes | None = None, **style: object) -> Axes:
    """Draw a schedule, or a stack of them, as deaths per 10,000 on a log axis.

    ``style`` goes to :meth:`matplotlib.axes.Axes.plot`. A stack has one legend entry.
    """
    ax = _rate_axes(ax)
    rates = PER * np.exp(as_schedule(log_rates, "log_rates", stack=True))
    for line in ax.plot(MID_AGES, rates.T, **style)[1:]:  # type: ignore[arg-type]
        line.set_label(None)
    return _with_legend(ax)


def observed(counts: Counts, ax: Axes | None = None) -> Axes:
    """Draw each group's observed rate as a bar across its ages.

    A group with no deaths is a triangle on the floor, and a hidden count is a box
    that spans its range.
    """
    ax = _rate_axes(ax)
    bars, zeros, boxes = Marks.of(counts)
    if bars[0].size:
        start, end, rate = bars
        ax.hlines(rate, start, end, color=ORANGE, lw=2.5, zorder=3, label="Observed")
        if rate.min() < ax.get_ylim()[0]:
            ax.set_ylim(bottom=rate.min() / 1.5)
    if zeros.size:
        floor = np.full(zeros.size, FLOOR)
        ax.plot(zeros, floor, "v", color=ORANGE, ms=5, label="No deaths")
    if boxes[0].size:
        start, end, least, most = boxes
        look = {"color": ORANGE, "alpha": 0.2, "lw": 0, "label": "Hidden range"}
        ax.bar(start, most - least, end - start, least, align="edge", **look)  # type: ignore[arg-type]
    return _with_legend(ax)


def schedule(
    fit: Fit,
    ax: Axes | None = None,
    *,
    truth: ArrayLike | None = None,
    standard: ArrayLike | None = None,
    level: float = 0.8,
) -> Axes:
    """Draw a fit's data, its schedule and its band.

    ``truth`` adds log rates as dots, and ``standard`` as a dashed line.
    """
    ax = observed(fit.counts, ax)
    if standard is not None:
        curve(standard, ax, color=GREY, ls="--", lw=1.2, label="Standard")
    if truth is not None:
        curve(truth, ax, color="black", ls="", marker=".", ms=3, label="True rates")
    low, high = PER * np.exp(np.clip(fit.band(level), -50, 50))
    ax.fill_between(MID_AGES, low, high, color=BLUE, alpha=0.2, lw=0)
    label = f"{fit.method} fit, {level:.0%} band"
    return curve(fit.log_rates, ax, color=BLUE, label=label)


def e0_density(fit: Fit, ax: Axes | None = None, *, level: float = 0.8) -> Axes:
    """Draw the density of simulated life expectancy, its median and its interval."""
    from scipy.stats import gaussian_kde

    if fit.counts.deaths.ndim != 1:
        raise DataError("a figure shows one population, but this is a stack")
    ax = ax or plt.subplots()[1]
    draws = fit.e0_draws()
    low, high = fit.e0_interval(level)
    first, last = np.quantile(draws, [0.0005, 0.9995])
    years = np.sort(np.r_[np.linspace(first, last, 150), low, high])
    density = gaussian_kde(draws[(first <= draws) & (draws <= last)])(years)
    inside = (low <= years) & (years <= high)
    ax.plot(years, density, color=BLUE)
    label = f"{level:.0%} interval"
    ax.fill_between(years[inside], density[inside], color=BLUE, alpha=0.2, label=label)
    ax.axvline(float(np.median(draws)), color=GREY, ls=":", label="Median")
    ax.set(xlabel="Life expectancy at birth (years)", ylabel="Density")
    ax.set_ylim(0, 1.15 * density.max())
    return _with_legend(ax)


def ranked(
    results: pd.DataFrame, ax: Axes | None = None, *, names: Sequence[str] | None = None
) -> Axes:
    """Draw the areas of :func:`fit_areas` in order of e0, with their intervals.

    Up to 60 areas are named, by the columns in ``names``; by default, by every key
    that differs between them. A doubtful estimate is hollow. A note under the axis
    counts the areas that have no estimate.
    """
    needed = ["e0", "e0_low", "e0_high", "status"]
    if isinstance(names, str):
        names = [names]
    if missing := [name for name in [*needed, *(names or ())] if name not in results]:
        raise DataError(f"results has no column {missing[0]!r}; pass fit_areas' table")
    if names is None:
        keys = results.columns[: list(results).index("e0")]
        names = [key for key in keys if results[key].nunique() > 1] or list(keys)
    rows = results.dropna(subset="e0").sort_values("e0")
    named = len(rows) <= 60
    height = 1.5 + 0.2 * len(rows) if named else 5
    ax = ax or plt.subplots(figsize=(6, height), layout="constrained")[1]

    rank, sure = np.arange(len(rows), 0, -1), (rows["status"] == "ok").to_numpy()
    alpha, size = (0.7, 5) if named else (min(0.6, 200 / len(rows)), 2)
    ax.hlines(rank, rows["e0_low"], rows["e0_high"], color=BLUE, lw=1.5, alpha=alpha)
    ax.plot(rows["e0"][sure], rank[sure], "o", color=BLUE, ms=size)
    if not sure.all():
        hollow = {"color": ORANGE, "mfc": "white", "ms": size, "label": "Doubtful"}
        ax.plot(rows["e0"][~sure], rank[~sure], "o", **hollow)  # type: ignore[arg-type]
    if named:
        labels = [
            ", ".join(map(str, row)) for row in rows[list(names)].to_numpy(object)
        ]
        ax.set_yticks(rank, labels, parse_math=False, usetex=False, fontsize=10)
    else:
        ax.set_ylabel("Rank")
    ax.set_ylim(len(rows) + 0.8, 0.2)
    left_out = len(results) - len(rows)
    note = f"\nNot shown, having no estimate: {left_out:,}" if left_out else ""
    ax.set_xlabel("Life expectancy at birth (years)" + note)
    return _with_legend(ax)


def _rate_axes(ax: Axes | None) -> Axes:
    ax = ax or plt.subplots()[1]
    if ax.get_yscale() != "log":
        ax.set(yscale="log", xlim=(0, 100), ylim=RATE_LIMITS)
        ax.set(xlabel="Age", ylabel=RATE_LABEL)
        ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
        ax.yaxis.set_minor_locator(NullLocator())
    return ax


def _with_legend(ax: Axes) -> Axes:
    if ax.get_legend_handles_labels()[1]:
        if ax.get_yscale() == "log":  # under the curve, and clear of the floor
            ax.legend(loc="lower right", bbox_to_anchor=(1, 0.03), labelspacing=0.3)
        else:
            ax.legend(loc="best")
    return ax
