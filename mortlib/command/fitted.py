"""Fit the table as the flags say: in one pool, or else area by area."""

from argparse import Namespace
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..areas import disclosure
from ..areas.fitting import References, fit_stacks
from ..areas.inequality import ranks_of
from ..areas.nested import totals_among
from ..areas.pool import Pool
from ..areas.pooled import Pooled
from ..areas.stacks import Areas, numbered
from ..areas.tables import summary_of
from ..areas.totals import Totals
from ..models.fit import Fit
from ..models.status import NO_ESTIMATE, Status, codes, has_estimate, sentences
from ..models.verdict import TRY_PRIOR
from ..read.columns.keys import is_year_key
from .estimates import (
    WITHHELD,
    Estimates,
    Strata,
    in_order,
    is_telling,
    key_of_years,
    places,
    verdicts,
)
from .groups import group_keys
from .units import Units

RANKS = ["rank", "rank_low", "rank_high"]


class Fitted:
    """The fits of ``areas``, and their results in the form that the outputs take.

    ``terms`` are the arguments of ``fit_pool``, which other methods do without.
    """

    def __init__(
        self,
        args: Namespace,
        areas: Areas,
        measures: dict[str, Any],
        reference: References,
        terms: dict[str, Any],
    ) -> None:
        self.args, self.areas, self.measures = args, areas, measures
        self.first_measure = next(iter(measures.values()))
        self.hidden_up_to = disclosure.hidden_up_to(areas)
        self.pool: Pool | None = None
        self.fits: Iterable[tuple[NDArray, Fit]]
        self.asked = asked = measures, args.level, bool(args.details or args.report)
        if args.method == "pooled":
            pooled = Pooled(areas, args.sex, **terms)  # as fit_pool does, with --by
            self.sums = Totals(pooled)
            self.pool, self.fits = Pool(self.sums), pooled.fits
            status, is_total = pooled.status, pooled.is_total
            self.covariates, time_keys = pooled.covariates, pooled.strata
            table = self.pool.summary(*asked)
        else:
            status, is_total = np.empty(len(areas.keys), object), totals_among(areas)
            fits = fit_stacks(areas, status, args.method, args.sex, reference, {})
            self.fits = list(fits) if args.report else []  # only the report draws them
            self.covariates = areas.keys[[]]
            time_keys = [key for key in areas.keys if is_year_key(str(key))]
            table = summary_of(areas, self.fits or fits, status, *asked)

        time_keys = [key for key in time_keys if key != "sex"]
        time_keys.sort(key=lambda key: key != terms["over"])
        if not time_keys and (key := key_of_years(areas.keys)):
            # A pool of several places takes such years for groups, and adds them up.
            others = areas.keys.drop(columns=[key, "sex"], errors="ignore")
            if self.pool is None or (others.nunique() <= 1).all():
                time_keys = [key]
        sex = None if "sex" in areas.keys else areas.sexes(args.sex)[0]
        self.strata = Strata(time_keys, sex)
        self.periods = in_order(self.strata.of(table)["period"].tolist())
        self.place_keys = self.strata.place_keys(areas.keys)
        self.group_keys = group_keys(areas.keys[self.place_keys][~is_total])
        self.status, self.has_estimate = status, has_estimate(status)
        self.units = [Units.of(name, table[name]) for name in measures]
        few = disclosure.few_deaths(areas, measures)
        self.results = self._estimates(None, table, status, few, is_total)
        self._totals: dict[tuple[str, ...], Estimates] = {}

    def totals(self, by: list[str]) -> Estimates:
        """The pool's areas, taken together by these keys or covariates."""
        assert self.pool is not None
        self.sums.pooled.columns(by, "--total-by")  # raises if a covariate was left out
        if tuple(by) not in self._totals:
            groups = self.sums.groups(by)[1]
            table = self.pool.summary(*self.asked, by=by)
            status = np.array([self.sums.status(group) for group in groups], object)
            few = self.sums.few_deaths(groups, self.measures)
            is_total = np.zeros(len(table), bool)
            self._totals[tuple(by)] = self._estimates(by, table, status, few, is_total)
        return self._totals[tuple(by)]

    def _estimates(
        self,
        by: list[str] | None,
        table: pd.DataFrame,
        status: NDArray,
        few: pd.DataFrame,
        is_total: NDArray[np.bool_],
    ) -> Estimates:
        first = next(iter(self.measures))
        few.loc[~has_estimate(status)] = False
        withheld = few & self.args.withhold
        for name in self.measures:
            columns = [name + end for end in ("", "_low", "_high", "_unpooled")]
            table.loc[withheld[name], table.columns.intersection(columns)] = np.nan
        table["status"] = self._sentences(status, few)

        keys = table.iloc[:, : list(table).index(first)]
        rows = self.strata.of(table).join(places(keys[self.strata.place_keys(keys)]))
        rows = rows.join(verdicts(status, few, self.hidden_up_to, self.args.withhold))
        rows = rows.assign(
            when=rows["period"].map(self.periods),
            value=table[first],
            low=table[f"{first}_low"],
            high=table[f"{first}_high"],
            few=few[first],
            is_total=is_total,
        )
        rows["is_telling"] = is_telling(rows) & bool(self.hidden_up_to)
        if "deaths" in table and self.args.withhold:
            table.loc[withheld.all(axis=1) | rows["is_telling"], "deaths"] = np.nan
        is_ranked = rows["value"].notna() & ~is_total
        stratum = np.where(is_ranked, numbered(rows, ["sex", "period"]), -1)
        if self.pool is not None and "rank" in table and withheld[first].any():
            # A gap in the ranks would give a withheld estimate away.
            draws, values = self.pool.draws(self.first_measure, by), rows["value"]
            table[RANKS] = ranks_of(
                values.to_numpy(), draws, stratum, self.args.level
            ).T
        ranked = rows["value"].where(is_ranked).groupby(stratum)
        rows["rank"] = ranked.rank(method="first", ascending=False)
        rows["peers"] = ranked.transform("count")
        return self._with_details(Estimates(by, table, few, rows))

    def _sentences(self, status: NDArray, few: pd.DataFrame) -> NDArray:
        """The column ``status``: the library's, but for what the flags change."""
        status, limit = status.copy(), self.hidden_up_to
        for number in np.flatnonzero(codes(status) == "max_iter"):  # no flag sets it
            status[number] = replace(status[number], advice=TRY_PRIOR)
        if self.args.withhold:
            cause = f"withheld, as it may rest on {limit} or fewer deaths"
            status[few.all(axis=1).to_numpy()] = Status(NO_ESTIMATE, WITHHELD, cause)
        return sentences(disclosure.marked(status, few, limit))

    def _with_details(self, results: Estimates) -> Estimates:
        """Give the rows the details that the report needs, which the table may lack."""
        table, first = results.table, next(iter(self.measures))
        unpooled = f"{first}_unpooled"
        needed = ["exposure", "hidden_groups", "own_data", *RANKS[1:], unpooled]
        details = table.loc[:, first:].reindex(columns=[*needed, "reference_e0"])
        rows = results.rows.join(details.rename(columns={unpooled: "unpooled"}))
        if not self.args.details:
            last = "df" if results.by is None else "areas"
            table = table.loc[:, :last].assign(status=table["status"])
        return replace(results, table=table, rows=rows)
