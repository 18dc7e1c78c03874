"""What a run found, as the screen, the files and the report ask for it."""

from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Array
from ..errors import DataError
from ..maps.outlines import Outlines
from ..models.status import DOUBTFUL, NO_ESTIMATE
from ..read.common.remarks import counted
from .estimates import WITHHELD, Estimates, key_of_years
from .fitted import Fitted
from .used import Used

SEX_ORDER = {"female": 0, "male": 1}


@dataclass
class Findings:
    args: Namespace
    fitted: Fitted
    areas: Estimates
    used: Used
    titles: list[str]  # those of the files
    place: str  # the name of all that the table covers, if it gives one
    years: list[str]  # all those of the table, in order, even if they are combined
    marked: set[int]  # the numbers of the areas to pick out
    total_keys: list[str]
    outlines: Outlines | None
    warnings: list[str] = field(default_factory=list)
    unmatched: list[tuple[str, list[str]]] = field(default_factory=list)

    def __post_init__(self) -> None:
        rows = self.areas.rows
        self.pool, self.periods = self.fitted.pool, self.fitted.periods
        self.all_units = self.fitted.units
        self.units = self.all_units[0]
        self.level = f"{100 * self.args.level:g}%"
        self.few_in_words = f"{self.used.hidden_up_to} or fewer deaths"
        self.sexes = sorted(rows["sex"].unique(), key=lambda s: SEX_ORDER.get(s, 2))
        self.n_places = rows["area"][~rows["is_total"]].nunique()

    @cached_property
    def whole(self) -> Estimates | None:
        """All the areas taken together, which only a pool of several can give."""
        if self.pool is None or self.n_places == 1:
            return None
        return self.fitted.totals([])

    def whole_in(self, sex: str, period: str) -> Any:
        """The row of the whole in one sex and year, or None if it has no figure."""
        if self.whole is None:
            return None
        rows = self.whole.estimated()
        rows = rows[(rows["sex"] == sex) & (rows["period"] == period)]
        return next(rows.itertuples(), None)

    def latest_period(self, sex: str) -> str:
        """The last period in which some area of this sex has a figure."""
        rows = self.areas.rows[self.areas.rows["sex"] == sex]
        has_figure = rows["value"].notna() & ~rows["is_total"]
        rows = rows[has_figure] if has_figure.any() else rows
        return str(rows["period"].iloc[rows["when"].argmax()])

    def latest(self, sex: str) -> pd.DataFrame:
        """The rows of that period, without those that are totals of others."""
        rows = self.areas.rows
        chosen = (rows["sex"] == sex) & (rows["period"] == self.latest_period(sex))
        return rows[chosen & ~rows["is_total"]]

    def draws(self, estimates: Estimates) -> Array:
        """The pool's joint draws of the first measure, for each of these rows."""
        assert self.pool is not None
        return self.pool.draws(self.fitted.first_measure, estimates.by)

    @cached_property
    def slopes(self) -> pd.DataFrame:
        """The slope index of inequality of each covariate that is a number."""
        tables = []
        if self.pool is not None and self.whole is not None:
            measure, level = self.fitted.first_measure, self.args.level
            for name in map(str, self.fitted.covariates.select_dtypes("number")):
                try:
                    table = self.pool.inequality(name, measure, level)
                except DataError:  # it is the same everywhere, as a warning has said
                    continue
                table.insert(0, "covariate", name, allow_duplicates=True)
                tables.append(table[~self.whole.rows["few"].to_numpy()])
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()

    def own_share(self, number: int) -> str:
        """How much of a row's estimate is its own data, if the method borrows any."""
        share = self.areas.rows["own_data"].iat[number]
        if self.args.method not in ("pooled", "prior") or np.isnan(share):
            return ""
        return (
            "Over 99%"
            if share > 0.99
            else "Under 1%"
            if share < 0.01
            else f"{share:.0%}"
        )

    def tally(self) -> str:
        """Such as '67 areas: 60 ok, 7 doubtful'."""
        rows = self.areas.rows
        kinds = Counter(rows["kind"])
        words = {"ok": "ok", DOUBTFUL: "doubtful", WITHHELD: "withheld"}
        words[NO_ESTIMATE] = "with no estimate"
        parts = [f"{kinds[kind]:,} {words[kind]}" for kind in words if kinds[kind]]
        noun = "area" if rows["area"].is_unique else "result"
        return f"{counted(len(rows), noun)}: {', '.join(parts)}"

    def causes(self) -> list[tuple[str, int]]:
        """Each status but ok, with its number of rows, the commonest first."""
        troubled = self.areas.rows["kind"] != "ok"
        return Counter(self.areas.table["status"][troubled]).most_common()

    def hints(self) -> Iterator[str]:
        """Flags that would improve the estimates of this table."""
        if self.pool is None:
            return
        key = key_of_years(self.fitted.areas.keys)
        key = self.fitted.strata.time_keys[0] if len(self.periods) > 1 else key
        if key and not self.args.over:
            yield (
                f"The table has several years. With --over {key}, each area borrows "
                "from its own other years."
            )
        if self.n_places == 1:
            yield (
                "One place has no neighbours. If it is small, give --reference a "
                "nation."
            )
