"""What real mortality schedules look like: their mean and their covariance."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .checks import Array, as_schedule, check_choice, is_number, set_fields
from .counts import Counts
from .errors import DataError
from .maths.lifetable import e0
from .maths.linalg import one_thread
from .models.national import as_log_rates, schedule_of
from .models.spread import e0_variance, is_local, mixture
from .moments import ERAS, SEXES, Moments, hmd_moments
from .pooling.fits import center_and_spread

MUNICIPAL_SIZES = np.array([0.22, 0.15, 0.15, 0.10])  # of the patterns in `spread`


@dataclass(frozen=True, eq=False, repr=False)
class Reference(Moments):
    """The mean and covariance of a collection of log-rate schedules.

    Attributes
    ----------
    mean : ndarray, shape (100,)
        The mean log rate at ages 0-99. It also serves as a TOPALS standard.
    cov : ndarray, shape (100, 100)
    local : bool
        Whether the mean is that of the place's own nation or neighbours. A fit that
        leans on such a reference is not doubtful for that reason.
    coarse : bool
        Whether the mean may rest on age groups as wide as the place's own. It then
        cannot correct them, so wide groups are doubted sooner.
    origin : str
        Where :meth:`around` or :meth:`from_areas` took the mean from. It is printed.
    e0_se : float
        The standard error of the mean's life expectancy. It is printed too.
    """

    _: KW_ONLY
    origin: str = ""
    e0_se: float = 0.0

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Unpickle. An earlier release kept ``_local``, and its repr as ``_story``."""
        local, printed = state.pop("_local", False), state.pop("_story", "")
        coarse = printed.startswith("learned from")
        set_fields(self, **{"local": local, "coarse": coarse, **state})
        pattern = r"(.+): e0 \S+ \+/- (\S+); places differ by (\S+)"
        if found := re.match(pattern, printed):
            # Both figures were rounded. Choose an e0_se that prints them both again.
            spreads = float(found[3]) + np.array([0.049, -0.049])
            limits = np.maximum(e0_variance(self.mean, self.cov) - spreads**2, 0) ** 0.5
            e0_se = float(np.clip(float(found[2]), *limits))
            set_fields(self, origin=found[1], e0_se=e0_se)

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
        if isinstance(log_rates, list | tuple):
            log_rates = [as_log_rates(row, "log_rates") for row in log_rates]
        rows = as_schedule(log_rates, "log_rates", stack=True)
        if rows.ndim != 2 or len(rows) < 2:
            raise DataError("log_rates must hold at least two schedules, a row each")
        return cls(rows.mean(axis=0), np.cov(rows, rowvar=False))

    @classmethod
    @one_thread()
    def around(cls, national: Any, sex: str, *, spread: float = 1.0) -> Reference:
        """A reference for places within a nation, centered on the nation's own table.

        Use it with the ``"prior"`` method. Chapter 14 derives it.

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
        check_choice(sex, "sex", SEXES)
        if not is_number(spread) or not 0.1 <= spread <= 10:
            raise DataError(
                f"`spread` must be a number from 0.1 to 10, not {spread!r}", spread=None
            )
        center, center_cov, coarse = schedule_of(national, sex, "national")
        between = mixture(sex, spread * MUNICIPAL_SIZES)
        return _borrowed(center, center_cov, between, sex, "around a nation", coarse)

    @classmethod
    @one_thread()
    def from_areas(
        cls,
        counts: Counts | Sequence[Counts],
        sex: str,
        *,
        weights: str | ArrayLike = "survivorship",
        open_group: str = "discount",
    ) -> Reference:
        """A reference whose center and spread are learned from the areas themselves.

        It is the center and the spread of :func:`fit_pool` with no terms added, to be
        used with the ``"prior"`` method. Printing it shows the center's life expectancy
        with its standard error, and how much the areas truly differ, as a standard
        deviation. The fewer the areas, the wider it is; one area alone gets a reference
        that is wide enough for any country. Chapter 14 derives it.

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
        Reference(learned from 50 areas: e0 77.7 +/- 0.2; places differ by 0.4 years)
        """
        check_choice(sex, "sex", SEXES)
        stacks: list = list(counts) if isinstance(counts, list | tuple) else [counts]
        if not stacks or not all(isinstance(stack, Counts) for stack in stacks):
            raise DataError(
                "counts must be a Counts, or a list of them; for a table, use fit_pool"
            )
        n = sum(len(np.atleast_2d(stack.deaths)) for stack in stacks)
        origin = f"learned from {n:,} areas" if n > 1 else "wide, for a lone area"
        learned = center_and_spread(stacks, sex, weights, open_group)
        return _borrowed(*learned, sex, origin, coarse=True)

    def __repr__(self) -> str:
        if not self.origin:
            return f"Reference(mean log rate {self.mean[0]:.2f} at age 0, 100 ages)"
        spread = max(e0_variance(self.mean, self.cov) - self.e0_se**2, 0) ** 0.5
        return (
            f"Reference({self.origin}: e0 {e0(np.exp(self.mean)):.1f} +/- "
            f"{self.e0_se:.1f}; places differ by {spread:.1f} years)"
        )


def _borrowed(
    center: Array,
    center_cov: Array,
    between: Array,
    sex: str,
    origin: str,
    coarse: bool,
) -> Reference:
    """A place differs from the center, and the center is itself uncertain."""
    e0_se = e0_variance(center, center_cov) ** 0.5
    local = is_local(center, center_cov, sex)
    cov = between + center_cov
    return Reference(
        center, cov, local=local, coarse=coarse, origin=origin, e0_se=e0_se
    )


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
    moments = hmd_moments(sex, era)
    return Reference(moments.mean, moments.cov)
