"""Figures that compare the areas of a table."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from ..errors import DataError
from ..style import BLUE, ORANGE
from .look import with_legend

if TYPE_CHECKING:
    import pandas as pd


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
    return with_legend(ax)
