"""Figures of one population: its data, its schedule and its life expectancy."""

from __future__ import annotations

from typing import Protocol, runtime_checkable

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullLocator
from numpy.typing import ArrayLike

from ..checks import Array, as_schedule, check_type
from ..counts import Counts
from ..errors import DataError
from ..style import (
    BLUE,
    FLOOR,
    GREY,
    MID_AGES,
    ORANGE,
    PER,
    RATE_LABEL,
    RATE_LIMITS,
    SHADE,
    Marks,
)
from .look import with_legend


@runtime_checkable
class Drawable(Protocol):
    """What a figure needs of a ``Fit``. Fits draw themselves, so none is imported."""

    counts: Counts
    method: str
    log_rates: Array

    def band(self, level: float) -> tuple[Array, Array]: ...
    def e0_draws(self) -> Array: ...
    def e0_interval(self, level: float) -> Array: ...


def curve(log_rates: ArrayLike, ax: Axes | None = None, **style: object) -> Axes:
    """Draw a schedule, or a stack of them, as deaths per 10,000 on a log axis.

    ``style`` goes to :meth:`matplotlib.axes.Axes.plot`. A stack has one legend entry.
    """
    ax = _rate_axes(ax)
    rates = PER * np.exp(as_schedule(log_rates, "log_rates", stack=True))
    for line in ax.plot(MID_AGES, rates.T, **style)[1:]:  # type: ignore[arg-type]
        line.set_label(None)
    return with_legend(ax)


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
            ax.set_ylim(bottom=float(rate.min()) / 1.5)
    if zeros.size:
        floor = np.full(zeros.size, FLOOR)
        ax.plot(zeros, floor, "v", color=ORANGE, ms=5, label="No deaths")
    if boxes[0].size:
        start, end, least, most = boxes
        look = {"color": ORANGE, "alpha": SHADE, "lw": 0, "label": "Hidden range"}
        ax.bar(start, most - least, end - start, least, align="edge", **look)  # type: ignore[arg-type]
    return with_legend(ax)


def schedule(
    fit: Drawable,
    ax: Axes | None = None,
    *,
    truth: ArrayLike | None = None,
    standard: ArrayLike | None = None,
    level: float = 0.8,
) -> Axes:
    """Draw a fit's data, its schedule and its band.

    ``truth`` adds log rates as dots, and ``standard`` as a dashed line.
    """
    _check_fit(fit)
    ax = observed(fit.counts, ax)
    if standard is not None:
        curve(standard, ax, color=GREY, ls="--", lw=1.2, label="Standard")
    if truth is not None:
        curve(truth, ax, color="black", ls="", marker=".", ms=3, label="True rates")
    low, high = PER * np.exp(np.clip(fit.band(level), -50, 50))
    ax.fill_between(MID_AGES, low, high, color=BLUE, alpha=SHADE, lw=0)
    label = f"{fit.method} fit, {level:.0%} band"
    return curve(fit.log_rates, ax, color=BLUE, label=label)


def e0_density(fit: Drawable, ax: Axes | None = None, *, level: float = 0.8) -> Axes:
    """Draw the density of simulated life expectancy, its median and its interval."""
    from scipy.stats import gaussian_kde

    _check_fit(fit)
    if fit.counts.deaths.ndim != 1:
        raise DataError("a figure shows one population, but this is a stack")
    ax = _axes(ax)
    draws = fit.e0_draws()
    low, high = fit.e0_interval(level)
    first, last = np.quantile(draws, [0.0005, 0.9995])
    years = np.sort(np.r_[np.linspace(first, last, 150), low, high])
    density = gaussian_kde(draws[(first <= draws) & (draws <= last)])(years)
    inside = (low <= years) & (years <= high)
    ax.plot(years, density, color=BLUE)
    label = f"{level:.0%} interval"
    ax.fill_between(
        years[inside], density[inside], color=BLUE, alpha=SHADE, label=label
    )
    ax.axvline(float(np.median(draws)), color=GREY, ls=":", label="Median")
    ax.set(xlabel="Life expectancy at birth (years)", ylabel="Density")
    ax.set_ylim(0, 1.15 * density.max())
    return with_legend(ax)


def _check_fit(fit: object) -> None:
    if not isinstance(fit, Drawable):
        raise DataError(f"fit must be of type Fit, not {type(fit).__name__}")


def _axes(ax: Axes | None) -> Axes:
    ax = plt.subplots()[1] if ax is None else ax
    check_type(ax, "ax", Axes)
    return ax


def _rate_axes(ax: Axes | None) -> Axes:
    ax = _axes(ax)
    if ax.get_yscale() != "log":
        ax.set(yscale="log", xlim=(0, 100), ylim=RATE_LIMITS)
        ax.set(xlabel="Age", ylabel=RATE_LABEL)
        ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,g}"))
        ax.yaxis.set_minor_locator(NullLocator())
    return ax
