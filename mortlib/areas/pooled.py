"""Split a table into pools, fit each, and keep all that can be asked afterwards."""

import warnings
from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from ..checks import N_AGES, Array
from ..counts import Counts
from ..errors import DataError, DataWarning
from ..frames import Names
from ..maps import neighbour_pairs
from ..matching import written
from ..maths.bases import DSPLINE_KNOTS, knot_tuple
from ..models.fit import Fit, statuses_of
from ..models.verdict import NO_DATA
from ..moments import SEXES
from ..pooling.fits import Fits
from ..pooling.learn import learn
from ..pooling.rows import Rows
from ..pooling.terms import B
from ..progress import progress
from ..read.columns.keys import is_year_key
from ..times import spans_of
from .covariates import joined_covariates
from .fitting import no_reference, record_refusals
from .nested import totals_among
from .stacks import Areas, numbered
from .terms import Known, terms_of


class Pooled:
    """A table's pools, fitted. Each array has a value for each row of ``keys``.

    Rows of different ``strata``, which are the sex and the year, are never ranked or
    added together. Rows that differ in one of ``apart`` borrow nothing from each other.
    """

    def __init__(
        self,
        areas: Areas,
        sex: str | None = None,
        covariates: Any = None,
        neighbours: Any = None,
        over: Hashable | None = None,
        within: Names = None,
        weights: str | ArrayLike = "survivorship",
        open_group: str = "discount",
        knots: ArrayLike = DSPLINE_KNOTS,
    ) -> None:
        self.areas, self.keys, sexes = areas, areas.keys, areas.sexes(sex)
        in_time = _keys_in_time(self.keys, over)
        kept_apart = _within(self.keys, within, over)
        years = [key for key in self.keys if is_year_key(str(key).lower())]
        strata = {"sex", *years, *in_time}
        self.over, self.strata = over, [key for key in self.keys if key in strata]
        apart = strata - {*in_time} | {*kept_apart}
        self.apart = [key for key in self.keys if key in apart]

        self.covariates = _covariates(self.keys, covariates)
        known = Known(
            self.keys.drop(columns=in_time),
            self.covariates,
            *_times(self.keys, over),
            *(None, None)
            if neighbours is None
            else neighbour_pairs(neighbours, self.keys),
        )

        # A nation that stands among its own regions is fitted in a separate pool.
        self.is_total = totals_among(areas)
        pools = numbered(self.keys, self.apart)
        labels = [
            f"{s} {p} {t}" for s, p, t in zip(sexes, pools, self.is_total, strict=True)
        ]
        members = defaultdict(list)
        for label, numbers, counts in areas.stacks(labels):
            members[label].append((numbers, counts))

        n = len(self.keys)
        self.status = np.full(n, NO_DATA)
        self.pools: list[tuple[NDArray, Fits]] = []
        self.fits: list[tuple[NDArray, Fit]] = []
        self.pool_of, self.row_of = np.full((2, n), -1)
        for stacks in progress(members.values(), "Pooling", unit=" pools"):
            self._fit(stacks, sexes, known, weights, open_group)
        if (knots := knot_tuple(knots)) != DSPLINE_KNOTS:
            self.fits = [
                (numbers, fits.refit(self.row_of[numbers], counts, knots))
                for numbers, counts, fits in self.by_stack()
            ]
        record_refusals(areas, self.status)
        self.log_rates = np.full((n, N_AGES), np.nan)
        for numbers, fit in self.fits:
            self.status[numbers], self.log_rates[numbers] = (
                statuses_of(fit),
                fit.log_rates,
            )
        self.has_estimate = ~np.isnan(self.log_rates[:, 0])
        self.is_peer = self.has_estimate & ~self.is_total

    def fit(self, number: int) -> Fit:
        """The fit of one row."""
        fits = self.pools[self.pool_of[number]][1]
        return fits.fit(self.row_of[[number]], self.areas.counts(number))

    def columns(self, names: list, argument: str) -> pd.DataFrame:
        """The keys and the covariates, if they include these names."""
        keys, covariates = self.keys, self.covariates
        columns = keys.join(covariates[[c for c in covariates if c not in keys]])
        for name in names:
            if not isinstance(name, Hashable) or name not in columns:
                raise DataError(
                    f"{argument} names {name!r}, but the pool's keys and covariates "
                    f"are {list(columns)}"
                )
        return columns

    def by_stack(self) -> Iterator[tuple[NDArray, Counts, Fits]]:
        """Each stack's numbers, its counts, and its pool."""
        for numbers, fit in self.fits:
            yield numbers, fit.counts, self.pools[self.pool_of[numbers[0]]][1]

    def errors(self, number: int) -> Array:
        """Joint draws of a row's log rates less their estimate, ages by draws."""
        posterior = self.pools[self.pool_of[number]][1].posterior
        errors = posterior.errors(self.row_of[number])
        # Single precision halves the time, and the limit keeps it from overflowing.
        return B.astype(np.float32) @ errors.astype(np.float32).clip(-30, 30)

    def stands_apart(self) -> NDArray[np.bool_]:
        found = np.zeros(len(self.keys), bool)
        for numbers, fits in self.pools:
            found[numbers] = fits.posterior.stands_apart | fits.posterior.shocked
        return found

    def _fit(
        self,
        stacks: list[tuple[NDArray, Counts]],
        sexes: list[str],
        known: Known,
        weights: str | ArrayLike,
        open_group: str,
    ) -> None:
        numbers = np.sort(np.concatenate([some for some, _ in stacks]))
        sex = sexes[numbers[0]]
        if sex not in SEXES:
            self.status[numbers] = no_reference(sex)
            return
        self.row_of[numbers] = np.arange(len(numbers))
        local = [(self.row_of[some], counts) for some, counts in stacks]
        rows = Rows(local, sex, weights, open_group, label=len(self.pools))
        if not rows.has_data.any():
            return
        fits = Fits(learn(rows, *terms_of(known, numbers, rows)))
        self.pool_of[numbers] = len(self.pools)
        self.pools.append((numbers, fits))
        self.fits += [(numbers[some], fits.fit(some, counts)) for some, counts in local]


def _within(keys: pd.DataFrame, within: Any, over: Hashable | None) -> list:
    names = list(within) if isinstance(within, list | tuple) else [within]
    names = [] if within is None else names
    if unknown := [name for name in names if not _is_key(name, keys)]:
        raise DataError(
            f"`within` names {unknown[0]!r}, but the areas' keys are {list(keys)}",
            within=None,
        )
    if over is not None and over in names:
        raise DataError(
            f"`within` keeps the values of {over!r} apart, and `over` lets them borrow "
            "from each other; choose one",
            within=None,
            over=None,
        )
    return names


def _keys_in_time(keys: pd.DataFrame, over: Hashable | None) -> list:
    """``over``, and the keys that only repeat it, such as a code for the year."""
    if over is None:
        return []
    if not _is_key(over, keys) or over == "sex":
        raise DataError(
            f"`over` must name the key that is time, not {over!r}; the areas' keys "
            f"are {list(keys)}. A key that `combine` has joined is not among them",
            over=None,
            combine=None,
        )
    period = numbered(keys, [over])
    repeats = [
        key
        for key in keys
        if key != "sex"
        and keys[key].nunique(dropna=False) > 1
        and numbered(keys, [over, key]).max() == period.max()
    ]
    return [*dict.fromkeys([over, *repeats])]


def _is_key(name: object, keys: pd.DataFrame) -> bool:
    return isinstance(name, Hashable) and name in list(keys)


def _times(keys: pd.DataFrame, over: Hashable | None) -> tuple[Any, Any]:
    if over is None:
        return None, None
    period, values = pd.factorize(keys[over], use_na_sentinel=False)
    start, end = spans_of(list(values)).T
    if np.isnan(start).any():
        raise DataError(
            "`over` needs a key whose values are times, such as 2019, 2015-2019 or a "
            f"date, but {over!r} has the value {written(values[np.isnan(start)][0])!r}",
            over=None,
        )
    order = np.argsort(start)
    for earlier, later in pairwise(order):
        if start[later] < end[earlier] - 1e-9:
            _warn(
                f"the periods {written(values[earlier])} and {written(values[later])} "
                "overlap. If they count the same deaths, the intervals are too narrow: "
                "keep only periods that do not overlap"
            )
            break
    return keys[over], (start + end)[period] / 2


def _covariates(keys: pd.DataFrame, covariates: Any) -> pd.DataFrame:
    """The covariates of each row, with a word on those that can add nothing."""
    if covariates is None:
        return keys[[]]
    joined = joined_covariates(keys, covariates)
    for name in joined.columns[joined.nunique() < 2]:
        _warn(f"the covariate {name!r} is the same in every area, so it has no effect")
    correlation = joined.select_dtypes("float").corr()
    for i, j in zip(*np.nonzero(np.triu(abs(correlation) > 0.999, 1)), strict=True):
        one, other = correlation.columns[[i, j]]
        _warn(
            f"the covariates {one!r} and {other!r} say the same, so they share one "
            "effect. The areas' estimates are sound, but neither effect means much "
            "by itself"
        )
    return joined


def _warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=6)
