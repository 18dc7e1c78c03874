"""Single-year death rates and life expectancy for small places.

The public interface is ``__all__``, with the ``__all__`` of ``datasets``, ``plots`` and
``sliders``. All other modules are here to be read, and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from . import datasets
from .answers import check_answer
from .counts import Counts
from .errors import DataError, DataWarning, FitError, FitWarning
from .maths.bases import cubic_basis, linear_basis
from .maths.lifetable import life_expectancy
from .maths.likelihood import Likelihood
from .maths.penalties import Penalty, dspline_penalty, topals_penalty
from .maths.weights import weight_matrix
from .models.chiang import chiang
from .models.compare import difference
from .models.dspline import fit_dspline
from .models.fit import Fit
from .models.simulate import simulate
from .models.tables import life_table
from .models.topals import fit_topals
from .reference import Reference, reference

if TYPE_CHECKING:
    from . import plots, sliders
    from .areas import area_schedules, fit_areas, fit_pool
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
    "difference",
    "dspline_penalty",
    "fit_areas",
    "fit_dspline",
    "fit_pool",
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
_LAZY = {
    "area_schedules": "areas",
    "fit_areas": "areas",
    "fit_pool": "areas",
    "read_table": "read",
}


def __getattr__(name: str) -> Any:
    if name in ("plots", "sliders"):
        return import_module(f".{name}", __name__)
    if name in _LAZY:
        return getattr(import_module(f".{_LAZY[name]}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
