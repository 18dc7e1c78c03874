"""What a run found, as the screen, the files and the report ask for it."""

from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..checks import Array
from ..errors import DataError
from ..maps.outlines import Outlines
from ..models.status import DOUBTFUL, NO_ESTIMATE
from ..read.common.remarks import counted
from ..read.common.rows import n_groups
from .estimates import WITHHELD, Estimates, key_of_years
from .fitted import Fitted
from .groups import plural_of
from .used import Used
from .wording import as_flag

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
        # A county's races are several populations, and one place.
        self.n_populations = rows["area"][~rows["is_total"]].nunique()
        self.group_keys = groups = self.fitted.group_keys
        self.place_keys = [key for key in self.fitted.place_keys if key not in groups]
        keys = self.areas.table[self.place_keys]
        self.n_places = n_groups(keys[~rows["is_total"]], self.place_keys)
        self.plural = plural_of(keys)
        self.places, self.parts = self._places()
        self.marked |= {p for p, some in self.parts.items() if self.marked >= set(some)}

    def _places(self) -> tuple[Estimates, dict[int, list[int]]]:
        """Each place with its groups taken together, and the numbers of those groups.

        The places are numbered after the groups, so that each number has one profile.
        """
        if self.pool is None or not self.group_keys or self.n_places == 1:
            return self.areas, {}
        places, area = self.fitted.totals(self.place_keys), self.areas.rows["area"]
        rows = places.rows.assign(area=places.rows["area"] + area.max() + 1)
        members = self.fitted.sums.groups(self.place_keys)[1]
        parts: dict[int, set[int]] = {}
        for place, group in zip(rows["area"], members, strict=True):
            parts.setdefault(place, set()).update(
                area.to_numpy()[group.numbers].tolist()
            )
        return replace(places, rows=rows), {p: sorted(a) for p, a in parts.items()}

    @property
    def profiled(self) -> list[Estimates]:
        """The results that the reader can look up, with places before their groups."""
        return [self.places, self.areas] if self.parts else [self.areas]

    @cached_property
    def whole(self) -> Estimates | None:
        """All the areas taken together, which only a pool of several can give."""
        if self.pool is None or self.n_populations == 1:
            return None
        return self.fitted.totals([])

    def whole_in(self, sex: str, period: str) -> Any:
        """The row of the whole in one sex and year, or None if it has no figure."""
        if self.whole is None:
            return None
        rows = self.whole.during(sex, period).dropna(subset="value")
        return next(rows.itertuples(), None)

    def latest_period(self, sex: str) -> str:
        """The last period in which some area of this sex has a figure."""
        rows = self.areas.rows[self.areas.rows["sex"] == sex]
        has_figure = rows["value"].notna() & ~rows["is_total"]
        rows = rows[has_figure] if has_figure.any() else rows
        return str(rows["period"].iloc[rows["when"].argmax()])

    def latest(self, sex: str) -> pd.DataFrame:
        """The places in that period, without those that are totals of others."""
        rows = self.places.during(sex, self.latest_period(sex))
        return rows[~rows["is_total"]]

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

    @cached_property
    def learned(self) -> pd.DataFrame:
        """What the pool learned, but for any effect that is a withheld total's own."""
        assert self.pool is not None
        table = self.pool.learned
        if not (self.args.withhold and self.used.hidden_up_to):
            return table
        known = [*self.fitted.place_keys, *self.fitted.covariates]
        effects = table[(table["kind"] == "effect") & (table["value"] != "")]
        for term in set(effects["term"]).intersection(known):
            totals = self.fitted.totals([term])
            values = totals.table[term][totals.few.any(axis=1)]
            chosen = (table["term"] == term) & table["value"].isin(values)
            table.loc[chosen, ["e0", "e0_low", "e0_high"]] = np.nan
        return table

    def own_share(self, row: Any) -> str:
        """How much of a row's estimate is its own data, if the method borrows any."""
        if self.args.method not in ("pooled", "prior") or np.isnan(row.own_data):
            return ""
        if row.own_data > 0.99:
            return "Over 99%"
        return "Under 1%" if row.own_data < 0.01 else f"{row.own_data:.0%}"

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
        if len(self.periods) > 1 and not self.args.over:
            yield (
                "Each year was fitted by itself. To let each area borrow from its "
                f"other years, add {as_flag('over', self.fitted.strata.time_keys[0])}."
            )
        elif not self.args.over and (key := key_of_years(self.fitted.areas.keys)):
            yield (
                f"The values of {key!r} look like years, but were added together as "
                f"groups. To keep them apart, add {as_flag('over', key)}."
            )
        if self.n_populations == 1:
            yield (
                "One place has no others to borrow from. If it is small, give its "
                "nation's file with --reference."
            )
