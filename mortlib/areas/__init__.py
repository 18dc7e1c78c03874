"""From a table of many areas to a table of results."""

from .results import area_schedules, fit_areas

__all__ = ["area_schedules", "fit_areas"]
