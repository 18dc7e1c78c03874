"""What real mortality schedules look like: their mean and their covariance."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from .checks import N_AGES, Array, as_numbers, as_schedule, check_choice
from .errors import DataError

SEXES = ("female", "male", "total")
ERAS = ("modern", "all")

# An installed package holds its data; a checkout keeps them beside the package.
_PACKAGE = Path(__file__).parent
DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent / "data"


@dataclass(frozen=True, eq=False, repr=False)
class Reference:
    """The mean and covariance of a collection of log-rate schedules.

    Attributes
    ----------
    mean : ndarray, shape (100,)
        The mean log rate at ages 0-99. It also serves as a TOPALS standard.
    cov : ndarray, shape (100, 100)
    """

    mean: Array
    cov: Array

    def __post_init__(self) -> None:
        mean, cov = as_schedule(self.mean, "mean"), as_numbers(self.cov, "cov")
        if cov.shape != (N_AGES, N_AGES) or not np.isfinite(cov).all():
            raise DataError("cov must be a 100 by 100 matrix of finite numbers")
        values = np.linalg.eigvalsh(cov)
        if not np.allclose(cov, cov.T) or values[0] < -1e-8 * values[-1]:
            raise DataError("cov must be symmetric and positive semidefinite")
        vars(self).update(mean=mean, cov=cov)

    @classmethod
    def from_schedules(cls, log_rates: ArrayLike) -> Reference:
        """A reference from your own schedules, a row each, at ages 0-99.

        Two schedules give a mean. A D-spline penalty needs more schedules than its
        basis has columns (36), and is the better for a few hundred.

        Examples
        --------
        >>> import mortlib as ml
        >>> both = [ml.datasets.canada_1959(), ml.datasets.italy_1980_log_rates()]
        >>> print(f"{ml.Reference.from_schedules(both).mean[0]:.2f}")
        -4.14
        """
        rows = as_schedule(log_rates, "log_rates", stack=True)
        if rows.ndim != 2 or len(rows) < 2:
            raise DataError("log_rates must hold at least two schedules, a row each")
        return cls(rows.mean(axis=0), np.cov(rows, rowvar=False))

    def __repr__(self) -> str:
        return f"Reference(mean log rate {self.mean[0]:.2f} at age 0, 100 ages)"


def reference(sex: str, era: str = "modern") -> Reference:
    """The mean and covariance of the Human Mortality Database's decade schedules.

    Parameters
    ----------
    sex : {"female", "male", "total"}
    era : {"modern", "all"}
        ``"modern"`` uses periods that end after 1970. ``"all"`` reaches back to 1751
        and reproduces the published D-spline results.

    Examples
    --------
    >>> import mortlib as ml
    >>> ml.reference("female").cov.shape
    (100, 100)
    """
    check_choice(sex, "sex", SEXES)
    check_choice(era, "era", ERAS)
    return _load(sex, era)


@cache
def _load(sex: str, era: str) -> Reference:
    table = np.loadtxt(DATA / f"reference_{sex}_{era}.csv", delimiter=",", skiprows=1)
    return Reference(table[:, 1], table[:, 2:])
