"""Figures, drawn with matplotlib. Each function returns its axes."""

from ..style import BLUE, GOLD, GREEN, GREY, ORANGE, PURPLE
from .choropleths import choropleth
from .look import use_style
from .places import funnel, ranked
from .schedules import curve, e0_density, observed, schedule
from .trends import trend

__all__ = [
    "BLUE",
    "GOLD",
    "GREEN",
    "GREY",
    "ORANGE",
    "PURPLE",
    "choropleth",
    "curve",
    "e0_density",
    "funnel",
    "observed",
    "ranked",
    "schedule",
    "trend",
    "use_style",
]
