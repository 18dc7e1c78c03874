"""The mean and covariance of log-rate schedules: all that a model needs of a reference.

``Reference`` adds the constructors. Some of those fit models, so it cannot be imported
by the models, and they use this class instead.
"""

from dataclasses import KW_ONLY, dataclass
from functools import cache
from pathlib import Path

import numpy as np

from .checks import N_AGES, Array, as_numbers, as_schedule, check_flag, set_fields
from .errors import DataError

SEXES = ("female", "male", "total")
ERAS = ("modern", "all")

# An installed package holds its data; a checkout keeps them beside the package.
_PACKAGE = Path(__file__).parent
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"


@dataclass(frozen=True, eq=False, repr=False)
class Moments:
    """``Reference`` describes the fields."""

    mean: Array
    cov: Array
    _: KW_ONLY
    local: bool = False
    coarse: bool = False

    def __post_init__(self) -> None:
        mean, cov = as_schedule(self.mean, "mean"), as_numbers(self.cov, "cov")
        if cov.shape != (N_AGES, N_AGES) or not np.isfinite(cov).all():
            raise DataError("cov must be a 100 by 100 matrix of finite numbers")
        values = np.linalg.eigvalsh(cov)
        if not np.allclose(cov, cov.T) or values[0] < -1e-8 * values[-1]:
            raise DataError("cov must be symmetric and positive semidefinite")
        check_flag(self.local, "local")
        check_flag(self.coarse, "coarse")
        set_fields(self, mean=mean, cov=cov)


@cache
def hmd_moments(sex: str, era: str = "modern") -> Moments:
    """The moments of the Human Mortality Database's decade schedules."""
    table = np.loadtxt(DATA / f"reference_{sex}_{era}.csv", delimiter=",", skiprows=1)
    return Moments(table[:, 1], table[:, 2:])
