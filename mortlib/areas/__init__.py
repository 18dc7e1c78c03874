"""From a table of many areas to a table of results."""

from .pool import fit_pool
from .results import area_schedules, fit_areas

__all__ = ["area_schedules", "fit_areas", "fit_pool"]
