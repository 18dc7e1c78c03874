"""The look that all matplotlib figures share."""

import matplotlib.pyplot as plt
from matplotlib.axes import Axes

from ..style import BLUE, GOLD, GREEN, GREY, ORANGE, PURPLE

CROWD = 500  # more marks or areas than this are an image, even in SVG or PDF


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
            "axes.edgecolor": GREY,
            "xtick.major.size": 0,
            "ytick.major.size": 0,
            "xtick.major.pad": 6,
            "ytick.major.pad": 5,
            "axes.grid": True,
            "axes.axisbelow": True,
            "grid.color": "#e6e6e6",
            "legend.frameon": False,
            "legend.fontsize": 10,
            "lines.linewidth": 2,
        }
    )


def with_legend(ax: Axes) -> Axes:
    if ax.get_legend_handles_labels()[1]:
        if ax.get_yscale() == "log":  # under the curve, and clear of the floor
            ax.legend(loc="lower right", bbox_to_anchor=(1, 0.03), labelspacing=0.3)
        else:
            ax.legend(loc="best")
    return ax
