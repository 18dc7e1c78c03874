"""What real mortality schedules look like: their mean and their covariance."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .checks import N_AGES, Array, as_numbers, as_schedule, check_choice
from .errors import DataError

if TYPE_CHECKING:
    from .counts import Counts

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
    # These are no fields, since the defaults must serve objects pickled without them.
    _local: ClassVar[bool] = False  # centered by the place's nation or neighbours
    _story: ClassVar[str] = ""  # what was learned, for the repr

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

        A list may also hold counts or life tables, as :meth:`around` takes them.
        Two schedules give a mean. A D-spline penalty needs more schedules than its
        basis has columns (36), and is the better for a few hundred.

        Examples
        --------
        >>> import mortlib as ml
        >>> both = [ml.datasets.canada_1959(), ml.datasets.italy_1980_log_rates()]
        >>> print(f"{ml.Reference.from_schedules(both).mean[0]:.2f}")
        -4.14
        """
        from .models.national import as_log_rates

        if isinstance(log_rates, list | tuple):
            log_rates = [as_log_rates(row, "log_rates") for row in log_rates]
        rows = as_schedule(log_rates, "log_rates", stack=True)
        if rows.ndim != 2 or len(rows) < 2:
            raise DataError("log_rates must hold at least two schedules, a row each")
        return cls(rows.mean(axis=0), np.cov(rows, rowvar=False))

    @classmethod
    def around(cls, national: Any, sex: str, *, spread: float = 1.0) -> Reference:
        """A reference for places within a nation, centered on the nation's own table.

        Use it with the ``"prior"`` method. Chapter 16 derives it.

        Parameters
        ----------
        national : Counts, DataFrame or array_like
            The nation's counts; or its 100 log rates; or its life table, with the
            columns ``age`` and either ``mx`` or ``qx``. That may be abridged, hold
            zeros and end at any age. Its last row is open, unless the label is a range
            or ``qx`` is below 1. Counts and tables are smoothed.
        sex : {"female", "male", "total"}
        spread : float
            How much places differ, as a multiple of what suits European
            municipalities. US counties need about 1.5.

        Examples
        --------
        >>> import mortlib as ml
        >>> ml.Reference.around(ml.datasets.italy_1980(), "female")
        Reference(around a nation: e0 77.5 +/- 0.1; places differ by 1.5 years)
        """
        from .models.borrowing import around

        return around(national, sex, spread)

    @classmethod
    def from_areas(
        cls,
        counts: Counts | Sequence[Counts],
        sex: str,
        *,
        weights: str | ArrayLike = "survivorship",
        open_group: str = "discount",
    ) -> Reference:
        """A reference whose center and spread are learned from the areas themselves.

        Use it with the ``"prior"`` method; ``fit_areas(table, method="pooled")`` does
        both. Printing it shows the center's life expectancy with its standard error,
        and how much the areas truly differ, as a standard deviation. The fewer the
        areas, the wider it is; one area alone gets a reference that is wide enough for
        any country. Chapter 16 derives it.

        Parameters
        ----------
        counts : Counts, or list of Counts
            A stack of areas, or a list of areas or stacks whose age groups differ.
        sex : {"female", "male", "total"}
        weights, open_group
            As in :func:`fit_topals`.

        Examples
        --------
        >>> import mortlib as ml
        >>> towns = ml.simulate(ml.datasets.italy_1980(), 20_000, samples=50, rng=1)
        >>> ml.Reference.from_areas(towns, "female")
        Reference(learned from 50 areas: e0 77.7 +/- 0.2; places differ by 0.6 years)
        """
        from .models.borrowing import from_areas

        return from_areas(counts, sex, weights, open_group)

    def __repr__(self) -> str:
        if self._story:
            return f"Reference({self._story})"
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
