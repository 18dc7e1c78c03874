"""``fit_pool``, and the questions that its result can answer."""

import warnings
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..checks import Array, check_flag, check_level
from ..errors import DataError, DataWarning, FitError
from ..frames import Names
from ..matching import listed, same_values
from ..maths.linalg import one_thread
from ..maths.uncertainty import central
from ..models.fit import Fit
from ..models.measures import MeasureLike
from ..models.status import NO_ESTIMATE, kinds
from ..pooling.learned import Finding, findings
from .disclosure import hidden_up_to, too_few
from .inequality import SLOPE, ranks_of, tenths
from .pooled import Pooled
from .stacks import Areas, numbered
from .tables import Measures, beside, by_name, status_columns, summary_of
from .totals import Group, Totals


@one_thread()
def fit_pool(
    table: pd.DataFrame,
    sex: str | None = None,
    covariates: pd.DataFrame | None = None,
    neighbours: Any = None,
    over: str | None = None,
    within: Names = None,
    combine: Names = None,
) -> "Pool":
    """Fit all the areas of a table in one model, in which they borrow from each other.

    Each area is pulled towards its own center: what its groups, its covariates, its
    neighbours and its other years lead us to expect. The data decide how much each of
    those counts. Any key whose values several areas share, such as a state or a race,
    has an effect of its own, so its differences are kept. An area that is unlike all
    the others keeps to its own deaths, and its status says so. Chapters 14 to 16 build
    the model.

    Parameters
    ----------
    table : DataFrame
        As :func:`read_table` returns it. Areas may differ in their age groups.
    sex : {"female", "male", "total"}, optional
        For a table without a ``sex`` column. Each sex is pooled by itself.
    covariates : DataFrame, optional
        It shares a key with the table, and its other columns are numbers or categories.
        An area that lacks a value is taken to be average, and gets a wider interval.
    neighbours : DataFrame, GeoDataFrame or path, optional
        Two columns of a key's values, with a row for each pair of areas that touch. Or
        a map: GeoJSON, TopoJSON, a zipped shapefile or a GeoPackage, which needs
        ``mortlib[maps]``.
    over : str, optional
        The key that is time. Each row of an area then borrows from its other years.
        Without it, each year is pooled by itself.
    within : str or list of str, optional
        Keys whose values are each pooled by themselves, with no borrowing between.
    combine : str or list of str, optional
        A key, such as ``"year"``, over which each area gets one schedule. Every hidden
        count keeps its own range, which summing the rows yourself would lose.

    Examples
    --------
    >>> import mortlib as ml
    >>> state = ml.datasets.simulated_florida()
    >>> pool = ml.fit_pool(state.table, covariates=state.incomes)
    >>> pool
    Pool(67 rows: 67 ok)
    >>> list(pool.summary(by=[]))
    ['sex', 'e0', 'e0_low', 'e0_high', 'areas', 'status']
    """
    areas = Areas(table, None, combine)
    return Pool(Totals(Pooled(areas, sex, covariates, neighbours, over, within)))


class Pool:
    """Many areas fitted together, as :func:`fit_pool` returns them.

    Totals, differences, ranks and gaps all come from one set of joint draws, which is
    the same at every call. Sexes and years are never added together or ranked against
    each other. A row that is the total of others, such as a nation among its regions,
    has its own estimate, and no part in totals, ranks or gaps.
    """

    def __init__(self, totals: Totals) -> None:
        self._pooled, self._totals = totals.pooled, totals

    @one_thread()
    def summary(
        self,
        measures: Measures = "e0",
        level: float = 0.8,
        details: bool = False,
        by: Names = None,
    ) -> pd.DataFrame:
        """The table of :func:`fit_areas`, or the same for areas taken together.

        Parameters
        ----------
        measures, level
            As in :func:`fit_areas`.
        details : bool
            The details of :func:`fit_areas`, and more. ``e0_unpooled``, or the like for
            each measure, is the estimate of TOPALS from the area's own deaths. ``rank``
            orders the first measure, with 1 for the highest, and ``rank_low`` and
            ``rank_high`` are its interval. ``stands_apart`` marks an area, or a year,
            that is unlike the others.
        by : str or list of str, optional
            Keys or covariates. Areas that share their values are taken together, by
            weighting their rates at each age by their exposure, and ``areas`` counts
            them. ``by=[]`` gives the whole.
        """
        check_level(level)
        check_flag(details, "details")
        named, pooled = by_name(measures), self._pooled
        if by is not None:
            return self._summary_by(by, named, level, details)
        more = None
        if details:
            more = self._unpooled(named) | self._ranks(None, named, level)
            more |= {"stands_apart": pooled.stands_apart(), "is_total": pooled.is_total}
        return summary_of(
            pooled.areas, pooled.fits, pooled.status, named, level, details, more
        )

    @one_thread()
    def draws(self, measure: MeasureLike = "e0", by: Names = None) -> Array:
        """A row for each row of :meth:`summary`, and a column for each joint draw.

        The columns agree between calls, so the draws of a total may be subtracted from
        those of its areas. A row with no estimate is NaN.
        """
        return self._totals.of(by, measure)[1].copy()

    @one_thread()
    def difference(
        self,
        a: Mapping[str, Any],
        b: Mapping[str, Any],
        measure: MeasureLike = "e0",
        level: float = 0.8,
    ) -> tuple[float, float, float]:
        """How far a measure of ``a`` lies above that of ``b``, and its interval.

        Each is a dict of the values of keys or covariates, such as
        ``{"county": "Liberty", "year": 2019}``. Several areas that match are taken
        together, so ``{"year": 2019}`` is the whole in that year.
        """
        check_level(level)
        groups = [Group(self._select(a, "a")), Group(self._select(b, "b"))]
        for name, group in zip("ab", groups, strict=True):
            if (status := self._totals.status(group)).kind == NO_ESTIMATE:
                raise FitError(f"{name} has no estimate: {status.cause}")
            self._warn_if_few(group, measure, f"the measure of {name}")
        estimates, draws = self._totals.values(groups, measure)
        low, high = central(draws[0] - draws[1], level)
        return float(estimates[0] - estimates[1]), float(low), float(high)

    @one_thread()
    def inequality(
        self, covariate: str, measure: MeasureLike = "e0", level: float = 0.8
    ) -> pd.DataFrame:
        """The slope index of inequality, with its interval, for each sex and year.

        The areas are ordered by the covariate, and cut into tenths of the population.
        ``sii`` is the slope of a line through the tenths' measures: the gap between the
        people at the very top of the covariate and those at the very bottom.
        """
        check_level(level)
        keys, estimates, draws = tenths(self._totals, covariate, measure)
        low, high = central(SLOPE @ draws, level)
        columns = {"sii": estimates @ SLOPE, "sii_low": low, "sii_high": high}
        return beside(keys, pd.DataFrame(columns))

    @one_thread()
    def fit(self, **keys: Any) -> Fit:
        """The :class:`Fit` of the one row that has these values of its keys."""
        numbers = self._select(keys, "fit")
        if len(numbers) > 1:
            raise DataError(
                f"{len(numbers):,} rows match {keys}; name one by its keys, which are "
                f"{list(self._pooled.keys)}"
            )
        if not self._pooled.has_estimate[numbers[0]]:
            raise FitError(self._pooled.status[numbers[0]].cause)
        self._warn_if_few(Group(numbers), "e0", "this fit")
        return self._pooled.fit(numbers[0])

    @property
    def learned(self) -> pd.DataFrame:
        """Each effect and each spread, in years of e0, with an 80% interval.

        ``kind`` is ``"center"`` for the average area. An ``"effect"`` is how far that
        moves with one standard deviation of a number, or with one ``value`` of a
        category. A ``"spread"`` is the standard deviation of what a ``term`` adds. That
        of ``"each area"`` is what nothing else explains, among the areas that do not
        stand apart.
        """
        return self._learned.copy()

    def __repr__(self) -> str:
        status = kinds(self._pooled.status).tolist()
        tally = (f"{status.count(kind):,} {kind}" for kind in dict.fromkeys(status))
        return f"Pool({len(status):,} rows: {', '.join(tally)})"

    @cached_property
    @one_thread()
    def _learned(self) -> pd.DataFrame:
        pooled, firsts, found = self._pooled, [], []
        of_peers = [pool for pool in pooled.pools if not pooled.is_total[pool[0][0]]]
        for numbers, fits in sorted(of_peers, key=lambda pool: pool[0][0]):
            for finding in findings(fits.posterior):
                firsts.append(numbers[0])
                found.append(finding)
        keys = pooled.keys[pooled.apart].iloc[firsts].reset_index(drop=True)
        keys = keys.rename(columns={name: f"{name}_key" for name in Finding._fields})
        return beside(keys, pd.DataFrame(found, columns=Finding._fields))

    def _summary_by(
        self, by: Names, named: dict[str, MeasureLike], level: float, details: bool
    ) -> pd.DataFrame:
        keys, groups = self._totals.groups(by)
        columns: dict[str, Any] = {}
        for name, measure in named.items():
            estimates, draws = self._totals.of(by, measure)
            low, high = central(draws, level)
            columns |= {name: estimates, f"{name}_low": low, f"{name}_high": high}
        found = self._pooled.has_estimate
        columns["areas"] = [found[group.numbers].sum() for group in groups]
        if details:
            counts = self._pooled.areas.totals()
            for heading in counts:
                values = counts[heading].fillna(0).to_numpy()
                columns[str(heading)] = [
                    values[group.numbers].sum() for group in groups
                ]
            columns |= self._ranks(by, named, level)
        status = np.array([self._totals.status(group) for group in groups], object)
        few = self._totals.few_deaths(groups, named)
        columns |= status_columns(self._pooled.areas, status, few, details)
        return beside(keys, pd.DataFrame(columns))

    def _warn_if_few(self, group: Group, measure: MeasureLike, what: str) -> None:
        if self._totals.few_deaths([group], {what: measure})[what].any():
            message = too_few([what], hidden_up_to(self._pooled.areas))
            warnings.warn(message, DataWarning, stacklevel=4)

    def _ranks(
        self, by: Names, named: dict[str, MeasureLike], level: float
    ) -> dict[str, Any]:
        keys = self._totals.groups(by)[0]
        estimates, draws = self._totals.of(by, next(iter(named.values())))
        ranked = ~np.isnan(estimates) & (self._pooled.is_peer if by is None else True)
        stratum = np.where(ranked, numbered(keys, self._pooled.strata), -1)
        ranks = ranks_of(estimates, draws, stratum, level)
        return dict(zip(["rank", "rank_low", "rank_high"], ranks, strict=True))

    def _unpooled(self, named: dict[str, MeasureLike]) -> dict[str, Any]:
        values = np.full((len(named), len(self._pooled.keys)), np.nan)
        for numbers, counts, fits in self._pooled.by_stack():
            alone = fits.unpooled(counts)
            values[:, numbers] = [alone.measure(measure) for measure in named.values()]
        return {
            f"{name}_unpooled": row for name, row in zip(named, values, strict=True)
        }

    def _select(self, wanted: Mapping[str, Any], argument: str) -> NDArray:
        """The rows that have these values, which must be of one sex and year."""
        if not isinstance(wanted, Mapping):
            raise DataError(
                f"{argument} must be a dict of keys and their values, such as "
                f'{{"county": "Liberty"}}, not {type(wanted).__name__}'
            )
        pooled = self._pooled
        columns = pooled.columns(list(wanted), argument)
        chosen = np.ones(len(columns), bool)
        for name, value in wanted.items():
            ours, (theirs,) = same_values(
                columns[name], pd.Series([value], dtype=object)
            )
            if theirs < 0 or not (ours == theirs).any():
                known = listed(list(columns[name].unique()))
                raise DataError(f"no area has the {name} {value!r}; there are {known}")
            chosen &= ours == theirs
        if not chosen.any():
            raise DataError(f"no area has all of {dict(wanted)}")
        for key in pooled.strata:
            if columns[key][chosen].nunique(dropna=False) > 1:
                raise DataError(f"{argument} matches more than one {key}; add it")
        parts = chosen & ~pooled.is_total
        if not parts.any() and chosen.sum() > 1:
            raise DataError(f"{argument} matches several totals, which may overlap")
        return np.flatnonzero(parts if parts.any() else chosen)
