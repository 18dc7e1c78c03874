"""Sliders that work both in Jupyter and on a static page.

You write a function from the sliders' values to a :class:`Chart`. In Jupyter it runs
at every step. For a static page it runs once for each combination of values, and the
page switches between the results. :func:`drag_knots` and :func:`climb_hill` let the
reader take hold of the chart itself.
"""

import os
from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

from .chart import Chart
from .hill import climb_hill
from .knots import drag_knots
from .map import Map
from .states import Control, States
from .static import static_slider

__all__ = ["Chart", "Control", "Map", "climb_hill", "drag_knots", "slider"]


def slider(view: Callable[..., Any], alt: str, **controls: Control) -> Any:
    """Sliders above the chart that ``view`` draws for their values.

    The result is live ipywidgets, or plain HTML if ipywidgets is not installed or the
    environment variable ``MORTLIB_STATIC_SLIDERS`` is set.

    Parameters
    ----------
    view : function
        Takes one keyword argument for each control, and returns a :class:`Chart`, a
        :class:`Map` or a list of them. If it raises :class:`FitError`, the cause is
        shown instead; a :class:`FitWarning` is shown under the chart.
    alt : str
        Describes the chart to a reader who cannot see it.
    **controls : Control

    Examples
    --------
    >>> from mortlib.sliders import Chart, Control, slider
    >>> def view(slope):
    ...     return Chart(f"Slope {slope}", y=(0, 300)).line([0, 100], [0, 100 * slope])
    >>> slider(view, "A straight line", slope=Control("Slope", [1, 2, 3], start=2))
    Slider at Slope = 2: Slope 2
    """
    states = States(view, alt, controls)
    if os.environ.get("MORTLIB_STATIC_SLIDERS") or not find_spec("ipywidgets"):
        return static_slider(states)
    from .live import LiveSlider

    return LiveSlider(states)
