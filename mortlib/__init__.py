"""Single-year death rates and life expectancy for small places.

The public interface is ``__all__``, with the ``__all__`` of ``datasets``, ``plots`` and
``sliders``. All other modules are here to be read, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import datasets
from .answers import check_answer
from .bases import cubic_basis, linear_basis
from .chiang import chiang
from .counts import Counts
from .dspline import fit_dspline
from .errors import DataError, DataWarning, FitError, FitWarning
from .fit import Fit
from .lifetable import life_expectancy, life_table
from .likelihood import Likelihood
from .penalties import Penalty, dspline_penalty, topals_penalty
from .reference import Reference, reference
from .simulate import simulate
from .topals import fit_topals
from .weights import weight_matrix

if TYPE_CHECKING:
    from . import plots, sliders
    from .areas import area_schedules, fit_areas
    from .read import read_table

__all__ = [
    "Counts",
    "DataError",
    "DataWarning",
    "Fit",
    "FitError",
    "FitWarning",
    "Likelihood",
    "Penalty",
    "Reference",
    "area_schedules",
    "check_answer",
    "chiang",
    "cubic_basis",
    "datasets",
    "dspline_penalty",
    "fit_areas",
    "fit_dspline",
    "fit_topals",
    "life_expectancy",
    "life_table",
    "linear_basis",
    "plots",
    "read_table",
    "reference",
    "simulate",
    "sliders",
    "topals_penalty",
    "weight_matrix",
]

# These need pandas or matplotlib, which are slow to load, so they load on first use.
_LAZY = {"area_schedules": "areas", "fit_areas": "areas", "read_table": "read"}


def __getattr__(name: str) -> Any:
    if name in ("plots", "sliders"):
        return import_module(f".{name}", __name__)
    if name in _LAZY:
        return getattr(import_module(f".{_LAZY[name]}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
