"""Figures, drawn with matplotlib. Each function returns its axes."""

from ..style import BLUE, GOLD, GREEN, GREY, ORANGE, PURPLE
from .look import use_style
from .places import funnel, ranked
from .schedules import curve, e0_density, observed, schedule

__all__ = [
    "BLUE",
    "GOLD",
    "GREEN",
    "GREY",
    "ORANGE",
    "PURPLE",
    "curve",
    "e0_density",
    "funnel",
    "observed",
    "ranked",
    "schedule",
    "use_style",
]
